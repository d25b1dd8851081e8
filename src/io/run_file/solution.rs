//! A solution to and from a run file: the run's own, or that of a frame along the way.

use super::stored::Sheet;
use super::summands::{self, Layouts};
use super::tensors::{Flaw, Tensors, misfit};
use crate::model::Problem;
use crate::numerics::solution::{Doubt, Intensity, Measured, Solution};
use crate::numerics::train::Setup;

/// The names of its arrays start with `prefix`.
pub(super) fn put(
    tensors: &mut Tensors,
    layouts: &mut Layouts,
    prefix: &str,
    solution: &Solution,
) -> Vec<Sheet> {
    let terms = &solution.intensities;
    let term = |term: &Intensity| {
        [
            term.corner as f64,
            term.exponent,
            term.trained.unwrap_or(f64::NAN),
        ]
    };
    let (gammas, errors): (Vec<_>, Vec<_>) = terms
        .iter()
        .flat_map(|term| &term.gammas)
        .map(|gamma| (gamma.value, gamma.error))
        .unzip();
    tensors.put_rows(
        &format!("{prefix}terms"),
        3,
        &terms.iter().flat_map(term).collect::<Vec<_>>(),
    );
    tensors.put_rows(
        &format!("{prefix}gammas"),
        terms.first().map_or(1, |term| term.gammas.len()),
        &gammas,
    );
    tensors.put(&format!("{prefix}gammas.errors"), &errors);
    tensors.put(&format!("{prefix}eigenvalues"), &solution.eigenvalues);
    if !solution.mixed_modes.is_empty() {
        tensors.put(
            &format!("{prefix}mixed_modes"),
            &solution
                .mixed_modes
                .iter()
                .map(|&mode| mode as f64)
                .collect::<Vec<_>>(),
        );
    }
    summands::put(tensors, layouts, prefix, solution)
}

/// The stored terms are trusted, so that a better way to find them changes no saved run.
fn intensities(tensors: &Tensors, prefix: &str, problem: &Problem) -> Result<Vec<Intensity>, Flaw> {
    let [terms, gammas] = ["terms", "gammas"].map(|name| format!("{prefix}{name}"));
    let terms = tensors.rows::<3>(&terms)?;
    let modes = tensors.width(&gammas).max(1);
    let gammas = tensors.list(&gammas)?;
    let is_sound = |&[corner, exponent, _]: &[f64; 3]| {
        corner >= 0.0
            && problem
                .domain
                .corners
                .get(corner as usize)
                .is_some_and(|corner| !corner.sectors.is_empty())
            && exponent > 0.0
    };
    if gammas.len() != terms.len() * modes || !terms.iter().all(is_sound) {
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
    let intensity = |(&[corner, exponent, trained], gammas): (&[f64; 3], &[Measured])| Intensity {
        corner: corner as usize,
        exponent,
        gammas: gammas.into(),
        trained: Some(trained).filter(|gamma| !gamma.is_nan()),
    };
    Ok(terms
        .iter()
        .zip(gammas.chunks(modes))
        .map(intensity)
        .collect())
}

pub(super) fn take(
    tensors: &Tensors,
    layouts: &Layouts,
    prefix: &str,
    sheets: Vec<Sheet>,
    setup: &Setup,
) -> Result<Solution, Flaw> {
    let solution = Solution {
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
    let equation = solution.problem.equation;
    let modes = solution.eigenvalues.len();
    let counts = solution.intensities.iter().map(|term| term.gammas.len());
    let mut counts = counts.chain([modes, solution.summands.len()]);
    let misfits = if equation.is_eigen() {
        counts.any(|count| count != equation.unknowns())
    } else {
        modes > 0
    };
    if misfits {
        Err(misfit("eigenvalues"))
    } else {
        Ok(solution)
    }
}
