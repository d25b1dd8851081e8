//! How far the numbers that are read from a solution can be trusted. For any quantity Q of the size S,
//!
//! ```text
//! error of Q = share · |Q − Q of the witness| + the witness's own error of Q + floor · S
//! ```

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Solution;
use crate::math::{Point, length};
use crate::platform::wire;

/// The points of the domain at which the size of u, and its largest change, are found.
const SAMPLES: usize = 2000;
/// No outline of one material has a lower exponent.
const FLAT: f64 = 0.25;
/// With no witness, a quantity counts as this many times less accurate than u is in L².
const UNWITNESSED: f64 = 10.0;

/// A number with its error. The value is undefined where it does not exist, and infinite where it is unbounded.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Measured {
    pub(crate) value: f64,
    /// An estimate of its absolute error. Undefined or infinite where there is none.
    pub(crate) error: f64,
}

impl Measured {
    pub(crate) fn unmeasured(value: f64) -> Self {
        Self {
            value,
            error: f64::NAN,
        }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            error: self.error * factor.abs(),
        }
    }

    /// Whether its error could account for all of it.
    pub(crate) fn may_be_zero(self) -> bool {
        self.error.is_finite() && self.value.abs() <= self.error
    }

    /// The value, or zero where the error could account for it, and the significant digits that the error allows.
    /// Only the last of them is in doubt.
    pub(crate) fn significant(self) -> (f64, usize) {
        let digits = self.value.abs().log10().floor() - (2.0 * self.error).log10().floor();
        match self.error {
            error if !error.is_finite() => (self.value, 3),
            _ if self.may_be_zero() => (0.0, 1),
            _ => (self.value, digits.clamp(1.0, 14.0) as usize),
        }
    }
}

/// Another solution of the same problem.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Witness {
    #[serde(with = "wire::Shared")]
    pub(crate) solution: Arc<Solution>,
    /// If it is the rougher of the two: the share of their difference that is left in the finer.
    pub(crate) remainder: Option<f64>,
}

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

    /// From the estimate of a solution alone. An eigenmode has half the digits of its eigenvalue.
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

    /// That of a trained model, beside the direct solve.
    pub(crate) fn beside_finer(solution: &Arc<Solution>) -> Self {
        Self {
            floor: 0.0,
            witness: Some(Witness {
                solution: Arc::clone(solution),
                remainder: None,
            }),
        }
    }

    /// A quantity of some size with its error, from what the witness makes of it.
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

impl Solution {
    fn is_at_flat_corner(&self, [x, y, _]: [f64; 3]) -> bool {
        let domain = &self.problem.domain;
        let at = domain.unit_from_user(Point::new(x, y));
        let mut flat = self.intensities.iter().filter(|term| term.exponent < FLAT);
        flat.any(|term| length(domain.corners[term.corner].at - at) < 10.0 * domain.resolution())
    }

    /// u with its error at points `[x, y, z]` in the user's units. It is undefined outside, and at a point source.
    pub(crate) fn measured_values(&self, points: &[[f64; 3]], mode: usize) -> Vec<Measured> {
        let problem = &self.problem;
        let rule = problem
            .coarsest
            .layered_rule(2, problem.layer_depth())
            .thinned(SAMPLES);
        let sites = problem.stacked(&rule, 2).0;
        let sampled = |solution: &Self| {
            solution
                .jets_at(&sites, mode)
                .into_iter()
                .map(|jet| jet.plane.value)
        };
        let own: Vec<_> = sampled(self).collect();
        let farthest_from =
            |level: f64| own.iter().fold(0.0, |most, u| (u - level).abs().max(most));
        let peak = farthest_from(problem.level).min(farthest_from(0.0));
        // Two fits cross here and there, so no point counts as better than the place where they differ most.
        let least = match &self.doubt.witness {
            Some(Witness {
                solution,
                remainder: Some(remainder),
            }) => {
                remainder
                    * own
                        .iter()
                        .zip(sampled(solution))
                        .fold(0.0, |most, (u, v)| (u - v).abs().max(most))
            }
            _ => 0.0,
        };
        // So flat a function hardly differs from a constant, so the error of its γ goes into u at its vertex.
        let flat = self.intensities.iter().filter(|term| term.exponent < FLAT);
        let least = flat
            .map(|term| term.gammas[0].error * problem.domain.scale.powf(term.exponent))
            .fold(least, f64::max);
        let witnessed = self
            .doubt
            .witness
            .as_ref()
            .map(|witness| witness.solution.measured_values(points, mode));
        let measure = |(k, sample): (usize, Vec<f64>)| {
            let found =
                self.doubt
                    .measure(sample[0], peak, witnessed.as_ref().map(|values| values[k]));
            // At that vertex itself, two fits have hardly begun to agree, so all of their difference counts.
            let change = witnessed
                .as_ref()
                .filter(|_| self.is_at_flat_corner(points[k]))
                .map_or(0.0, |values| values[k].value - found.value);
            Measured {
                error: found.error + least + change.abs(),
                ..found
            }
        };
        self.samples(points, mode)
            .into_iter()
            .enumerate()
            .map(measure)
            .collect()
    }
}
