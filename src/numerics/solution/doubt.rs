//! How far the numbers that are read from a solution can be trusted. For any quantity Q of the size
//! S,
//!
//! ```text
//! error of Q = share · |Q − Q of the witness| + the witness's own error of Q + floor · S
//! ```
//!
//! The *witness* is another solution of the same problem. A direct solve has its own coarse fit:
//! the share is then the remainder of their difference, and the witness's error does not count. A
//! trained model has the direct solve, and the share is one.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Body, Intensity, Solution, Summand};
use crate::math::{Measured, Point, Site, length};
use crate::platform::wire;

/// The size of u, and its largest change, are found at this many points of the domain.
const SAMPLES: usize = 2000;
/// A singular function with a lower exponent is called flat. Only materials give rise to one.
const FLAT: f64 = 0.25;
/// With no witness, a quantity counts as this many times less accurate than u is in L².
const UNWITNESSED: f64 = 10.0;

/// Another solution of the same problem.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Witness {
    #[serde(with = "wire::Shared")]
    pub(crate) solution: Arc<Solution>,
    /// If the witness is the rougher of the two, this share of their difference is left in the
    /// finer.
    pub(crate) remainder: Option<f64>,
}

/// What a solution needs to give each of its numbers an error.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Doubt {
    /// The least relative error of anything. It is undefined if nothing is known.
    pub(crate) floor: f64,
    pub(crate) witness: Option<Witness>,
}

impl Doubt {
    pub(crate) const UNKNOWN: Self = Self {
        floor: f64::NAN,
        witness: None,
    };

    /// Makes the doubt of a solution that has only an estimate. An eigenmode has half the digits of
    /// its eigenvalue.
    pub(crate) fn of_estimate(estimate: f64, is_eigen: bool) -> Self {
        Self {
            floor: if is_eigen {
                estimate.sqrt()
            } else {
                UNWITNESSED * estimate
            },
            witness: None,
        }
    }

    /// Makes the doubt of a trained model, whose witness is the direct solve.
    pub(crate) fn beside_finer(solution: &Arc<Solution>) -> Self {
        Self {
            floor: 0.0,
            witness: Some(Witness {
                solution: Arc::clone(solution),
                remainder: None,
            }),
        }
    }

    /// Gives a quantity of some size its error, from what the witness makes of it.
    pub(crate) fn measure(&self, value: f64, size: f64, witnessed: Option<Measured>) -> Measured {
        let remainder = self.witness.as_ref().and_then(|witness| witness.remainder);
        let seen = witnessed.map_or(0.0, |other| match remainder {
            Some(remainder) => remainder * (value - other.value).abs(),
            None => (value - other.value).abs() + other.error,
        });
        Measured {
            value,
            error: seen + self.floor * size + f64::EPSILON * value.abs(),
        }
    }
}

fn largest_size(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| value.abs().max(most))
}

impl Solution {
    fn flat_terms(&self) -> impl Iterator<Item = &Intensity> {
        self.intensities.iter().filter(|term| term.exponent < FLAT)
    }

    fn is_at_flat_corner(&self, [x, y, _]: [f64; 3]) -> bool {
        let domain = &self.problem.domain;
        let at = domain.unit_from_user(Point::new(x, y));
        let near = 10.0 * domain.resolution();
        self.flat_terms()
            .any(|term| length(domain.corners[term.corner].at - at) < near)
    }

    /// Returns sites that are spread over the whole domain.
    fn survey_sites(&self) -> Vec<Site> {
        let problem = &self.problem;
        let rule = problem.coarsest.layered_rule(2, problem.layer_depth());
        let (sites, _) = problem.stacked(&rule.thinned(SAMPLES), 2);
        sites
    }

    /// Returns the error that every value has at least, from the `values` of u at some `sites`.
    fn least_error_of_values(&self, sites: &[Site], values: &[f64], mode: usize) -> f64 {
        let mut least = 0.0;
        // Two fits cross here and there, so no point counts as better than the place where they
        // differ most.
        if let Some(witness) = &self.doubt.witness
            && let Some(remainder) = witness.remainder
        {
            let rough = witness.solution.site_values(sites, mode);
            least = remainder * largest_size(values.iter().zip(rough).map(|(u, v)| u - v));
        }
        // A flat function hardly differs from a constant, so the error of its γ goes into u at its
        // vertex.
        for term in self.flat_terms() {
            let unit_from_user = self.problem.domain.scale.powf(term.exponent);
            least = least.max(term.gammas[0].error * unit_from_user);
        }
        least
    }

    /// Returns what the finite elements at the corners add to the error of u at some points.
    fn errors_of_tips(&self, points: &[[f64; 3]], mode: usize) -> Vec<f64> {
        let Some(Summand {
            body: Body::Elements(field),
            scale,
            ..
        }) = self.summands.get(mode)
        else {
            return vec![0.0; points.len()];
        };
        let domain = &self.problem.domain;
        let points: Vec<_> = points
            .iter()
            .map(|&[x, y, _]| domain.unit_from_user(Point::new(x, y)))
            .collect();
        field
            .tip_surpluses(&points)
            .iter()
            .map(|surplus| surplus * scale.abs())
            .collect()
    }

    /// Returns u with its error at points `[x, y, z]` in the user's units. It is undefined outside,
    /// and at a point source.
    pub(crate) fn measured_values(&self, points: &[[f64; 3]], mode: usize) -> Vec<Measured> {
        let sites = self.survey_sites();
        let surveyed = self.site_values(&sites, mode);
        let variation = largest_size(surveyed.iter().map(|u| u - self.problem.level));
        let size = variation.min(largest_size(surveyed.iter().copied()));
        let least = self.least_error_of_values(&sites, &surveyed, mode);
        let witness = self.doubt.witness.as_ref();
        let witnessed = witness.map(|witness| witness.values(points, mode));

        let of_tips = self.errors_of_tips(points, mode);

        let mut values = Vec::with_capacity(points.len());
        for (k, sample) in self.samples(points, mode).iter().enumerate() {
            let other = witnessed.as_ref().map(|values| values[k]);
            let mut found = self.doubt.measure(sample[0], size, other);
            // At a flat corner, two fits have hardly begun to agree, so all of their difference
            // counts.
            let change = match other {
                Some(other) if self.is_at_flat_corner(points[k]) => other.value - found.value,
                _ => 0.0,
            };
            found.error = found.error + least + change.abs() + of_tips[k];
            values.push(found);
        }
        values
    }
}

impl Witness {
    /// Returns the witness's u at some points. Only a finer witness needs their errors.
    fn values(&self, points: &[[f64; 3]], mode: usize) -> Vec<Measured> {
        if self.remainder.is_none() {
            return self.solution.measured_values(points, mode);
        }
        let samples = self.solution.samples(points, mode);
        samples
            .iter()
            .map(|sample| Measured::unmeasured(sample[0]))
            .collect()
    }
}
