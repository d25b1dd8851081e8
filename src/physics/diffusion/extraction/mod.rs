//! Extracts γ from the values of any solution, by the dual singular function (Blum and Dobrowolski,
//! Computing 28, 1982).
//!
//! In a sector of radius R, s* = (r^−λ − r^λ/R^2λ) φ(λθ)/(λω) is harmonic and vanishes on the arc.
//! Green's formula gives
//!
//! ```text
//! γ = 2/(ω R^λ) ∫ (u − u₀) φ dθ + ∬ (f − reaction·u) s* + ∫ (g − αu) s* − ∫ (g − u₀) ∂s*/∂n
//! ```
//!
//! over the arc, the sector, its natural edges and its essential edges. u₀ is the essential data's
//! limit at the vertex, linear in θ across a jump. So γ is a weighted sum of values of u, plus a
//! constant from the data. `readings` chooses the points, and `dual` finds the weights and the
//! constant.
//!
//! Where materials meet, 2/ω becomes k/∫kφ², and the terms on the interfaces cancel. A curved edge
//! leaves the ray on which s* meets its condition. What s* and its conjugate differ by between the
//! two is then integrated against ∇u along that edge.
//!
//! All this needs a plain equation. `frozen` has the formula for a general one.

mod dual;
mod frozen;
mod improper;
mod projection;
mod readings;

pub(crate) use frozen::FrozenExtractor;
pub(crate) use projection::{ExpansionTerm, HIGHEST_ORDER, project};

use super::{Domain, Slice};
use crate::math::{Jet, Point};
use dual::DualFunction;
use readings::Reading;

/// The arc of each sector has so many points.
const ARC_POINTS: usize = 32;
/// The radius is at most so many lengths of decay. In a larger sector, the terms would cancel.
const MOST_DECAY: f64 = 3.0;

/// One γ, as a function of u at the extractor's points.
pub(crate) struct Functional {
    pub(crate) corner: usize,
    pub(crate) exponent: f64,
    /// Where its weights start among the points.
    first: usize,
    weights: Vec<f64>,
    constant: f64,
    /// The error of the constant.
    pub(crate) quadrature_error: f64,
}

impl Functional {
    /// Returns the most that an error of one in u changes γ by.
    pub(crate) fn gain(&self) -> f64 {
        self.weights.iter().map(|weight| weight.abs()).sum()
    }

    /// Returns γ in unit coordinates. It is undefined where the data allow none.
    pub(crate) fn gamma(&self, values: &[f64]) -> f64 {
        let terms = self
            .weights
            .iter()
            .zip(&values[self.first..])
            .map(|(w, u)| w * u);
        self.constant + terms.sum::<f64>()
    }
}

/// The part of the domain within some radius of a singular corner.
struct Neighbourhood {
    corner: usize,
    radius: f64,
    readings: Vec<Reading>,
}

/// The points round all singular corners at which u is read.
#[derive(Default)]
pub(crate) struct Extractor {
    pub(crate) points: Vec<Point>,
    /// For each point, the weights of the value and the gradient in what is read there.
    pub(crate) stencils: Vec<Jet>,
    /// Their readings, one after another, are in the order of the points.
    neighbourhoods: Vec<Neighbourhood>,
}

impl Extractor {
    /// So many rings inside a sector, and points on each, keep all the digits of the direct solve.
    pub(crate) const FINE: [usize; 2] = [20, ARC_POINTS];

    /// Chooses the points for equations whose reaction coefficient is at most about `reaction` in
    /// size. `grid` is like [`Self::FINE`], and `most` may limit each corner's radius.
    pub(crate) fn new(
        domain: &Domain,
        reaction: f64,
        grid: [usize; 2],
        most: &dyn Fn(usize) -> f64,
    ) -> Self {
        let mut extractor = Self::default();
        for (index, corner) in domain.corners.iter().enumerate() {
            if !corner.is_singular() {
                continue;
            }
            let decay = reaction.abs().sqrt() + corner.transfer();
            let radius = (0.5 * corner.clearance)
                .min(MOST_DECAY / decay)
                .min(most(index));
            let readings =
                readings::around(domain, index, radius, (reaction != 0.0).then_some(grid));
            for reading in &readings {
                extractor.points.push(reading.point(domain, corner));
                extractor.stencils.push(reading.stencil(domain, corner));
            }
            extractor.neighbourhoods.push(Neighbourhood {
                corner: index,
                radius,
                readings,
            });
        }
        extractor
    }

    /// Returns the radius within which u is read round a singular corner.
    pub(crate) fn radius(&self, corner: usize) -> f64 {
        let own = self.neighbourhoods.iter().find(|own| own.corner == corner);
        own.map_or(f64::INFINITY, |own| own.radius)
    }

    /// Turns the jets at the points into what the functionals take. `shift` is added to u.
    pub(crate) fn read(&self, jets: Vec<Jet>, shift: f64) -> Vec<f64> {
        jets.into_iter()
            .zip(&self.stencils)
            .map(|(jet, stencil)| jet.weighted(*stencil) + shift * stencil.value)
            .collect()
    }

    /// Makes one functional for each singular function. `reaction` replaces the slice's, so that it
    /// can be −μ for an eigenfunction. `size` is about that of u, which beside a narrow source is
    /// far below one.
    pub(crate) fn functionals(
        &self,
        slice: &Slice<'_>,
        reaction: f64,
        size: f64,
    ) -> Vec<Functional> {
        let mut functionals = Vec::new();
        let mut first = 0;
        for Neighbourhood {
            corner,
            radius,
            readings,
        } in &self.neighbourhoods
        {
            for exponent in slice.domain().corners[*corner].exponents(1.0) {
                let dual = DualFunction::new(slice, *corner, *radius, exponent, size);
                let constant = dual.constant();
                functionals.push(Functional {
                    corner: *corner,
                    exponent,
                    first,
                    weights: readings
                        .iter()
                        .map(|reading| dual.weight(reading, reaction))
                        .collect(),
                    constant: constant.value,
                    quadrature_error: constant.error,
                });
            }
            first += readings.len();
        }
        functionals
    }
}
