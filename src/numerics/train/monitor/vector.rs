//! The reading of a model of a solid or a flow, against the reference solution u*.
//!
//! ```text
//! error = ‖u − u*‖ / ‖u*‖        K error = max size · |K − K*| / max size · |K*|
//! ```
//!
//! Each K is weighed by the size of its function.

use std::sync::Arc;

use super::extraction::room_at;
use super::{ErrorMonitor, MeasuredSolution, Reference};
use crate::math::{Measured, Point, relative};
use crate::numerics::solution::{Body, Enriched, Mechanics, Solution, Summand};
use crate::physics::elasticity::{Drift, Elastic, Reach};

/// The rules of the extraction have this order, which keeps about eight digits.
const ORDER: usize = 7;
/// They come this near to the vertex.
const NEAREST: f64 = 1e-9;
/// The errors of K are relative to no less than this share of the root mean square of u.
const LEAST_FACTOR: f64 = 0.01;

impl ErrorMonitor {
    pub(super) fn read_vector(&self, elastic: Elastic<'_>, model: Enriched) -> MeasuredSolution {
        let problem = &*self.setup.problem;
        let magnitude = problem.magnitude;
        let drift = self
            .drift_rule
            .as_ref()
            .map_or_else(Drift::default, |rule| {
                elastic.drift(rule, &model.states(problem, Drift::default(), &rule.points))
            });
        let states = |points: &[Point]| model.states(problem, drift, points);
        let found = elastic.intensities(&states, &|corner| Reach {
            order: ORDER,
            nearest: NEAREST,
            room: room_at(
                problem,
                &self.setup.lenses,
                problem.domain.corners[corner].at,
            ),
        });
        // The rule has each point twice, once for each component.
        let at_points = states(&self.rule.points[..self.rule.points.len() / 2]);
        let along_x = at_points.iter().map(|state| magnitude * state.u.re);
        let values: Vec<_> = along_x
            .chain(at_points.iter().map(|state| magnitude * state.u.im))
            .collect();
        let trained = self.trained_factors(elastic, &model);
        let factors = found
            .factors
            .iter()
            .map(|factor| factor * magnitude)
            .collect();
        let summand = Summand {
            body: Body::Enriched(Arc::new(model)),
            scale: magnitude,
            offset: 0.0,
            axial: None,
        };
        let mut solution = self.solution(vec![summand], &[factors], Vec::new());
        for (intensity, &factor) in solution.intensities.iter_mut().zip(&trained) {
            intensity.trained = (!factor.is_nan()).then_some(factor);
        }
        let t_stresses = found.t_stresses.iter().map(|&(corner, value)| {
            (
                corner,
                Measured::unmeasured(value * elastic.unit_of_stress()),
            )
        });
        solution.mechanics = Mechanics {
            drift,
            t_stresses: t_stresses.collect(),
        };
        solution.measure_t_stresses();
        let mut error = f64::NAN;
        let mut gamma_error = 0.0;
        if let Some(reference) = &self.reference {
            let norm = self
                .rule
                .norm(reference.values[0].iter().copied())
                .max(1e-50 * magnitude);
            error = relative(self.rule.distance(&values, &reference.values[0]), norm);
            gamma_error = self.factor_error(elastic, &solution, reference, norm);
        }
        MeasuredSolution {
            solution: Arc::new(solution),
            error,
            gamma_error,
            trained,
            order: Vec::new(),
        }
    }

    /// Returns the model's own coefficient of each singular function. It is NaN on patches, where
    /// other functions of the same patch may take a share of it.
    fn trained_factors(&self, elastic: Elastic<'_>, model: &Enriched) -> Vec<f64> {
        let problem = &self.setup.problem;
        let functions = elastic.singular_functions().enumerate();
        let factors = functions
            .filter(|_| self.setup.plan.method.is_enriched())
            .map(|(index, (_, function))| {
                let holders = model.ansatz.holders(index);
                let shares = holders
                    .iter()
                    .map(|held| held.share * model.coefficients[held.term]);
                let unit = model.factor * problem.magnitude
                    / problem.domain.scale.powf(function.exponent.re);
                shares.reduce(|a, b| a + b).unwrap_or(f64::NAN) * unit
            });
        factors.collect()
    }

    /// Returns the worst K's error relative to the largest K. `norm` is that of u*.
    fn factor_error(
        &self,
        elastic: Elastic<'_>,
        solution: &Solution,
        reference: &Reference,
        norm: f64,
    ) -> f64 {
        let domain = &self.setup.problem.domain;
        let mut largest = LEAST_FACTOR * norm / domain.area().sqrt();
        let mut worst: f64 = 0.0;
        let terms = solution
            .intensities
            .iter()
            .zip(&reference.solution.intensities);
        for ((own, wanted), size) in terms.zip(elastic.term_sizes()) {
            let size = size * domain.scale.powf(own.exponent);
            largest = largest.max(size * wanted.gammas[0].value.abs());
            worst = worst.max(size * (own.gammas[0].value - wanted.gammas[0].value).abs());
        }
        relative(worst, largest)
    }
}
