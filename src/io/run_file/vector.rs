//! What a run file keeps only for a solid or a flow. Like those of `stored.rs`, the structs are the format.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::stored::{Family, MOST};
use super::tensors::{Damage, Tensors, misfit};
use crate::math::{Measured, Point};
use crate::numerics::enrichment;
use crate::numerics::solution::layout::Layout;
use crate::numerics::solution::{Body, Mechanics, Solution, VectorPatches};
use crate::physics::diffusion::{Domain, Problem};
use crate::physics::elasticity::{Drift, Potentials, Power};

/// A power is stored as its exponent and its coefficients in φ and ψ, each with two parts.
type PowerRow = [f64; 6];

fn power_row(power: Power) -> PowerRow {
    let Power {
        exponent, phi, psi, ..
    } = power;
    [exponent.re, exponent.im, phi.re, phi.im, psi.re, psi.im]
}

fn power([a, b, c, d, e, f]: PowerRow, has_log: bool) -> Power {
    Power {
        exponent: Point::new(a, b),
        has_log,
        phi: Point::new(c, d),
        psi: Point::new(e, f),
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct WilliamsTerm {
    powers: [PowerRow; 2],
    function: Option<usize>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct WilliamsSeries {
    kappa: f64,
    families: Vec<(Family, Vec<WilliamsTerm>)>,
    degree: Option<usize>,
}

impl WilliamsSeries {
    pub(super) fn new(series: &enrichment::WilliamsSeries) -> Self {
        let families = series.families.iter().map(|(family, terms)| {
            let terms = terms.iter().map(|term| WilliamsTerm {
                powers: term.powers.map(power_row),
                function: term.function,
            });
            (Family::new(family), terms.collect())
        });
        Self {
            kappa: series.kappa,
            families: families.collect(),
            degree: series.degree,
        }
    }

    pub(super) fn restore(self, domain: &Domain) -> Option<enrichment::WilliamsSeries> {
        let families = self.families.into_iter().map(|(family, terms)| {
            let terms = terms.into_iter().map(|term| enrichment::WilliamsTerm {
                powers: term.powers.map(|row| power(row, false)),
                function: term.function,
            });
            Some((family.restore(domain)?, terms.collect()))
        });
        let series = enrichment::WilliamsSeries {
            kappa: self.kappa,
            families: families.collect::<Option<_>>()?,
            degree: self.degree,
        };
        self.degree
            .is_none_or(|degree| degree <= MOST)
            .then_some(series)
    }
}

/// Writes the potentials of each patch, and returns the degree of their polynomials.
pub(super) fn put_patches(tensors: &mut Tensors, name: &str, patches: &VectorPatches) -> usize {
    let mut polynomials = Vec::new();
    let mut powers = Vec::new();
    for (patch, (potentials, _)) in patches.pieces.iter().enumerate() {
        polynomials.extend(
            potentials
                .polynomial
                .iter()
                .flat_map(|[phi, psi]| [phi.re, phi.im, psi.re, psi.im]),
        );
        for &power in &potentials.powers {
            powers.extend(
                [patch as f64, power.has_log.into()]
                    .into_iter()
                    .chain(power_row(power)),
            );
        }
    }
    tensors.put_rows(&format!("{name}.polynomials"), 4, &polynomials);
    tensors.put_rows(&format!("{name}.powers"), 8, &powers);
    patches.pieces[0].0.polynomial.len() - 1
}

pub(super) fn take_patches(
    tensors: &Tensors,
    name: &str,
    (layout, degree): (Arc<Layout>, usize),
    problem: &Problem,
) -> Result<VectorPatches, Damage> {
    let elastic = problem.elastic().ok_or_else(|| misfit(name))?;
    let rows = tensors.rows::<4>(&format!("{name}.polynomials"))?;
    if degree > MOST || rows.len() != layout.patches.len() * (degree + 1) || !layout.cuts.is_empty()
    {
        return Err(misfit(name));
    }
    let mut pieces = Vec::with_capacity(layout.patches.len());
    for (patch, rows) in layout.patches.iter().zip(rows.chunks(degree + 1)) {
        let polynomial = rows
            .iter()
            .map(|&[a, b, c, d]| [Point::new(a, b), Point::new(c, d)]);
        let potentials = Potentials {
            polynomial: polynomial.collect(),
            powers: Vec::new(),
        };
        pieces.push((potentials, elastic.material_at(patch.inside()).kappa));
    }
    for [patch, has_log, row @ ..] in tensors.rows::<8>(&format!("{name}.powers"))? {
        let (potentials, _) = pieces.get_mut(patch as usize).ok_or_else(|| misfit(name))?;
        potentials.powers.push(power(row, has_log != 0.0));
    }
    Ok(VectorPatches { layout, pieces })
}

pub(super) fn put_mechanics(tensors: &mut Tensors, prefix: &str, mechanics: &Mechanics) {
    let cracks = mechanics.t_stresses.iter();
    let rows: Vec<_> = cracks
        .flat_map(|&(corner, stress)| [corner as f64, stress.value, stress.error])
        .collect();
    tensors.put(&format!("{prefix}drift"), &mechanics.drift.numbers());
    tensors.put_rows(&format!("{prefix}t_stresses"), 3, &rows);
}

/// Reads the rest of a solution of a solid or a flow, and checks that it has what a vector needs.
pub(super) fn take_mechanics(
    tensors: &Tensors,
    prefix: &str,
    solution: &Solution,
) -> Result<Mechanics, Damage> {
    let Some(elastic) = solution.problem.elastic() else {
        return Ok(Mechanics::default());
    };
    let summands = &solution.summands;
    let is_whole = match &summands[0].body {
        Body::Enriched(model) => summands.len() == 1 && model.patches.is_none(),
        _ => {
            (2..=3).contains(&summands.len())
                && summands
                    .iter()
                    .all(|own| matches!(own.body, Body::Elements(_)))
        }
    };
    let corners = elastic.singular_functions().map(|(corner, _)| corner);
    if !is_whole || !corners.eq(solution.intensities.iter().map(|term| term.corner)) {
        return Err(misfit("terms"));
    }
    let rows = tensors.rows::<3>(&format!("{prefix}t_stresses"))?;
    Ok(Mechanics {
        drift: Drift::of_numbers(tensors.array(&format!("{prefix}drift"))?),
        t_stresses: rows
            .into_iter()
            .map(|[corner, value, error]| (corner as usize, Measured { value, error }))
            .collect(),
    })
}
