//! How far the misfit of a source at a singular corner spreads.
//!
//! What a polynomial fit misses has no low moments, so in most patches it acts only nearby. At a corner it can still
//! have a moment m against r^λ φ(λθ), as a source that is itself singular there does. Its error then falls off only as
//! m/(λω) · r^−λ, and is nearly the same at every degree, so comparing two fits does not show it.

use crate::math::{Jet, Point, Rule};
use crate::model::Slice;
use crate::numerics::solution::Piecewise;

#[derive(Clone)]
pub(super) struct Pollution {
    pub(super) corner: usize,
    pub(super) exponent: f64,
    pub(super) patch: usize,
    /// Its share of the L² error of u.
    pub(super) error: f64,
    /// And of that exponent's γ.
    pub(super) gamma_error: f64,
}

/// One for each exponent in each sector of a singular corner, unless the source is a polynomial of at most the degree that is fitted.
pub(super) fn pollutions(
    slice: &Slice<'_>,
    piecewise: &Piecewise,
    shift: f64,
    fitted_degree: usize,
) -> Vec<Pollution> {
    if slice
        .source_degree()
        .is_some_and(|degree| degree <= fitted_degree)
    {
        return Vec::new();
    }
    let domain = slice.domain();
    let mut pollutions = Vec::new();
    for (patch, area) in piecewise.layout.patches.iter().enumerate() {
        let Some(index) = area
            .corner
            .filter(|&index| domain.corners[index].is_singular())
        else {
            continue;
        };
        let corner = &domain.corners[index];
        let mut rule = Rule::default();
        area.add_rule(&mut rule, fitted_degree + 8, fitted_degree / 2 + 3);
        let misfit = |(&p, u): (&Point, Jet)| {
            slice.reaction * (u.value + shift) - area.conductivity * u.laplacian - slice.source(p)
        };
        let misfits: Vec<_> = rule
            .points
            .iter()
            .zip(piecewise.jets(&rule.points))
            .map(misfit)
            .collect();
        for exponent in corner.exponents(1.0) {
            let moment = rule.integral(
                rule.points
                    .iter()
                    .zip(&misfits)
                    .map(|(&p, f)| f * corner.jet(exponent, p - corner.at).value),
            );
            let strength = moment.abs() / (2.0 * exponent * corner.squared_norm(exponent));
            let reach = slice.reaction.sqrt().recip().min(domain.area().sqrt());
            let error = 2.0 * strength * reach.powf(1.0 - exponent);
            let gamma_error = strength * area.inradius().powf(-2.0 * exponent);
            pollutions.push(Pollution {
                corner: index,
                exponent,
                patch,
                error,
                gamma_error,
            });
        }
    }
    pollutions
}
