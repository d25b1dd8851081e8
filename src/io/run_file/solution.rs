//! A solution to and from a run file: the run's own, or that of a frame along the way.

use super::layouts::Layouts;
use super::stored::Sheet;
use super::summands;
use super::tensors::{Damage, Tensors, misfit};
use super::vector;
use crate::math::Measured;
use crate::numerics::solution::Mechanics;
use crate::numerics::solution::{Doubt, Intensity, Solution};
use crate::numerics::train::Setup;
use crate::physics::diffusion::Problem;

/// Writes a solution. The names of its arrays start with `prefix`.
pub(super) fn put(
    tensors: &mut Tensors,
    layouts: &mut Layouts,
    prefix: &str,
    solution: &Solution,
) -> Vec<Sheet> {
    let mut terms = Vec::new();
    let mut gammas = Vec::new();
    let mut errors = Vec::new();
    for term in &solution.intensities {
        terms.extend([
            term.corner as f64,
            term.exponent,
            term.trained.unwrap_or(f64::NAN),
        ]);
        gammas.extend(term.gammas.iter().map(|gamma| gamma.value));
        errors.extend(term.gammas.iter().map(|gamma| gamma.error));
    }
    let modes = solution
        .intensities
        .first()
        .map_or(1, |term| term.gammas.len());
    tensors.put_rows(&format!("{prefix}terms"), 3, &terms);
    tensors.put_rows(&format!("{prefix}gammas"), modes, &gammas);
    tensors.put(&format!("{prefix}gammas.errors"), &errors);
    tensors.put(&format!("{prefix}eigenvalues"), &solution.eigenvalues);
    if !solution.mixed_modes.is_empty() {
        let mixed: Vec<_> = solution
            .mixed_modes
            .iter()
            .map(|&mode| mode as f64)
            .collect();
        tensors.put(&format!("{prefix}mixed_modes"), &mixed);
    }
    if solution.problem.elastic().is_some() {
        vector::put_mechanics(tensors, prefix, &solution.mechanics);
    }
    summands::put(tensors, layouts, prefix, solution)
}

/// The stored terms are trusted, so that a better way to find them changes no saved run.
fn intensities(
    tensors: &Tensors,
    prefix: &str,
    problem: &Problem,
) -> Result<Vec<Intensity>, Damage> {
    let terms = tensors.rows::<3>(&format!("{prefix}terms"))?;
    let modes = tensors.width(&format!("{prefix}gammas")).max(1);
    let gammas = tensors.list(&format!("{prefix}gammas"))?;
    let are_sound = terms.iter().all(|&[corner, exponent, _]| {
        let named = problem.domain.corners.get(corner as usize);
        corner >= 0.0 && named.is_some_and(|corner| !corner.sectors.is_empty()) && exponent > 0.0
    });
    if gammas.len() != terms.len() * modes || !are_sound {
        return Err(misfit("terms"));
    }
    let errors = tensors
        .list(&format!("{prefix}gammas.errors"))
        .unwrap_or_default()
        .into_iter()
        .chain(std::iter::repeat(f64::NAN));
    let gammas: Vec<_> = gammas
        .into_iter()
        .zip(errors)
        .map(|(value, error)| Measured { value, error })
        .collect();
    let mut intensities = Vec::new();
    for (&[corner, exponent, trained], gammas) in terms.iter().zip(gammas.chunks(modes)) {
        intensities.push(Intensity {
            corner: corner as usize,
            exponent,
            gammas: gammas.into(),
            trained: Some(trained).filter(|gamma| !gamma.is_nan()),
        });
    }
    Ok(intensities)
}

/// Returns whether an eigenproblem has one of everything for each mode, and any other problem has
/// no eigenvalues.
fn has_right_modes(solution: &Solution) -> bool {
    let equation = solution.problem.equation;
    if !equation.is_eigen() {
        return solution.eigenvalues.is_empty();
    }
    let modes = equation.unknowns();
    solution.eigenvalues.len() == modes
        && solution.summands.len() == modes
        && solution
            .intensities
            .iter()
            .all(|term| term.gammas.len() == modes)
}

pub(super) fn take(
    tensors: &Tensors,
    layouts: &Layouts,
    prefix: &str,
    sheets: Vec<Sheet>,
    setup: &Setup,
) -> Result<Solution, Damage> {
    let mut solution = Solution {
        mechanics: Mechanics::default(),
        summands: summands::take(tensors, layouts, prefix, sheets, setup)?,
        eigenvalues: tensors.list(&format!("{prefix}eigenvalues"))?,
        intensities: intensities(tensors, prefix, &setup.problem)?,
        mixed_modes: tensors
            .list(&format!("{prefix}mixed_modes"))
            .unwrap_or_default()
            .into_iter()
            .map(|mode| mode as usize)
            .collect(),
        cutoff_radius: setup.plan.cutoff_radius,
        problem: setup.problem.clone(),
        doubt: Doubt::UNKNOWN,
    };
    solution.mechanics = vector::take_mechanics(tensors, prefix, &solution)?;
    if has_right_modes(&solution) {
        Ok(solution)
    } else {
        Err(misfit("eigenvalues"))
    }
}
