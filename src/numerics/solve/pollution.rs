//! How far the misfit of a source at a singular corner spreads.
//!
//! What a polynomial fit misses has no low moments, so in most patches it acts only nearby. At a
//! corner it can still have a moment m against r^λ φ(λθ), as a source that is itself singular there
//! does. Its error then falls off only as m/(λω) · r^−λ, and is nearly the same at every degree, so
//! comparing two fits does not show it.
//!
//! ```text
//! strength   = |∫ misfit · r^λ φ| / (2λ ‖φ‖²)     over the corner's patch
//! error of u = 2 · strength · reach^(1 − λ)
//! error of γ = strength · inradius^(−2λ)
//! ```
//!
//! The reach is the size of the domain, or the length of decay if screening makes that shorter.

use crate::math::Rule;
use crate::numerics::solution::Piecewise;
use crate::physics::diffusion::Slice;

/// The error that one singular function carries away from one patch.
#[derive(Clone)]
pub(super) struct Pollution {
    pub(super) corner: usize,
    pub(super) exponent: f64,
    pub(super) patch: usize,
    /// This is its share of the L² error of u.
    pub(super) error: f64,
    /// This is its share of the error of that exponent's γ.
    pub(super) gamma_error: f64,
}

/// Returns what a fit leaves of the equation, reaction · u − kΔu − f, at the points of a rule.
fn source_misfits(
    slice: &Slice<'_>,
    piecewise: &Piecewise,
    shift: f64,
    conductivity: f64,
    rule: &Rule,
) -> Vec<f64> {
    let jets = piecewise.jets(&rule.points);
    let mut misfits = Vec::with_capacity(jets.len());
    for (&p, u) in rule.points.iter().zip(jets) {
        misfits.push(
            slice.reaction * (u.value + shift) - conductivity * u.laplacian - slice.source(p),
        );
    }
    misfits
}

/// Returns one pollution for each exponent in each sector of a singular corner. There is none if
/// the source is a polynomial of at most the degree that is fitted.
pub(super) fn pollutions(
    slice: &Slice<'_>,
    piecewise: &Piecewise,
    shift: f64,
    fitted_degree: usize,
) -> Vec<Pollution> {
    let source_degree = slice.source_degree();
    if source_degree.is_some_and(|degree| degree <= fitted_degree) {
        return Vec::new();
    }
    let domain = slice.domain();
    let mut pollutions = Vec::new();
    for (patch_index, patch) in piecewise.layout.patches.iter().enumerate() {
        let Some(corner_index) = patch.corner else {
            continue;
        };
        let corner = &domain.corners[corner_index];
        if !corner.is_singular() {
            continue;
        }
        let mut rule = Rule::default();
        patch.add_rule(&mut rule, fitted_degree + 8, fitted_degree / 2 + 3);
        let misfits = source_misfits(slice, piecewise, shift, patch.conductivity, &rule);
        for exponent in corner.exponents(1.0) {
            let samples = rule.points.iter().zip(&misfits);
            let products =
                samples.map(|(&p, misfit)| misfit * corner.jet(exponent, p - corner.at).value);
            let moment = rule.integral(products);
            let strength = moment.abs() / (2.0 * exponent * corner.squared_norm(exponent));
            let reach = slice.reaction.sqrt().recip().min(domain.area().sqrt());
            pollutions.push(Pollution {
                corner: corner_index,
                exponent,
                patch: patch_index,
                error: 2.0 * strength * reach.powf(1.0 - exponent),
                gamma_error: strength * patch.inradius().powf(-2.0 * exponent),
            });
        }
    }
    pollutions
}
