//! The reading of a boundary value problem's model u, against the reference solution u*.
//!
//! ```text
//! error = ‖u − u*‖ / ‖u* − level‖        γ error = max |γ − γ*| / max |γ*|
//! ```
//!
//! The level is the constant that the problem has taken off its data. If the conditions fix u only
//! up to a constant, the mean of u − u* is taken off first.

use std::sync::Arc;

use super::{ErrorMonitor, MeasuredSolution, Reference};
use crate::math::relative;
use crate::numerics::solution::{Body, Enriched, Summand, singular_terms};
use crate::physics::diffusion::Extent;

/// This stands in for the norm of u = 0. A model of zero data is far smaller still.
const LEAST_NORM: f64 = 1e-50;
/// The errors of γ are relative to no less than this share of the root mean square of u.
const LEAST_GAMMA: f64 = 0.01;

impl ErrorMonitor {
    pub(super) fn read_field(&self, model: Enriched) -> MeasuredSolution {
        let problem = &*self.setup.problem;
        let magnitude = problem.magnitude;
        let values = self.rows_with_wells(&model);
        let (on_rule, on_sectors) = values.split_at(self.rule.points.len());
        let gammas = self.field_gammas(&model, on_sectors);
        let trained = self.trained(&model, magnitude);
        let offset = if problem.floats() {
            self.rule.integral(self.misses(on_rule)) / problem.domain.area()
        } else {
            0.0
        };

        let summand = Summand {
            body: Body::Enriched(Arc::new(model)),
            scale: magnitude,
            offset: offset + problem.level,
            axial: None,
        };
        let mut solution = self.solution(vec![summand], &gammas, Vec::new());
        let is_flat = problem.extent == Extent::Plane;
        for (intensity, &gamma) in solution.intensities.iter_mut().zip(&trained) {
            intensity.trained = (is_flat && !gamma.is_nan()).then_some(gamma);
        }

        let mut error = f64::NAN;
        let mut gamma_error = 0.0;
        if let Some(reference) = &self.reference {
            let scaled = reference.values[0]
                .iter()
                .map(|u| (u - problem.level) / magnitude);
            let norm = self.rule.norm(scaled).max(LEAST_NORM);
            let misses = self.misses(on_rule).map(|miss| (miss - offset) / magnitude);
            error = relative(self.rule.norm(misses), norm);
            if is_flat {
                gamma_error = self.gamma_error(reference, &gammas[0], norm);
            }
        }
        MeasuredSolution {
            solution: Arc::new(solution),
            error,
            gamma_error,
            trained,
            order: Vec::new(),
        }
    }

    /// Returns what the stencils read of the model and the point sources' fields together.
    fn rows_with_wells(&self, model: &Enriched) -> Vec<f64> {
        let mut values = self.rows(model);
        for ((value, site), stencil) in values.iter_mut().zip(&self.sites).zip(&self.stencils) {
            *value += self.setup.problem.wells_at(site.at).weighted(stencil.plane);
        }
        values
    }

    /// Lists u* − u in the user's units, given the model's values at the rule's points. With no
    /// reference solution, u* counts as the problem's level.
    fn misses(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        let problem = &*self.setup.problem;
        let reference = self.reference.as_ref();
        values.iter().enumerate().map(move |(i, value)| {
            let wanted = reference.map_or(0.0, |reference| reference.values[0][i] - problem.level);
            wanted - problem.magnitude * value
        })
    }

    /// Returns a list of γ for each z-mode. The lower modes' are extracted from the values on the
    /// sectors, and the higher modes' are the model's own coefficients.
    fn field_gammas(&self, model: &Enriched, on_sectors: &[f64]) -> Vec<Vec<f64>> {
        let problem = &*self.setup.problem;
        let magnitude = problem.magnitude;
        if let Some(gammas) = self.frozen_gammas(on_sectors, problem.reaction(), magnitude) {
            return vec![gammas];
        }
        let points = self.extractor.points.len();
        let mut gammas = Vec::new();
        for projection in &self.projections {
            gammas.push(projection.gammas(on_sectors, points, magnitude));
        }
        let modes = self.setup.axial_modes();
        let coefficients: Vec<_> = singular_terms(problem)
            .into_iter()
            .map(|(corner, exponent)| model.intensity(problem, corner, exponent, modes))
            .collect();
        for mode in self.projections.len()..modes {
            gammas.push(
                coefficients
                    .iter()
                    .map(|own| own[mode] * magnitude)
                    .collect(),
            );
        }
        gammas
    }

    /// Returns the worst γ's error relative to the largest γ. `norm` is that of u* in unit size.
    fn gamma_error(&self, reference: &Reference, gammas: &[f64], norm: f64) -> f64 {
        let problem = &*self.setup.problem;
        let domain = &problem.domain;
        let wanted = reference
            .solution
            .intensities
            .iter()
            .map(|term| term.gammas[0].value * domain.scale.powf(term.exponent));
        let least = LEAST_GAMMA * norm * problem.magnitude / domain.area().sqrt();
        let largest = wanted
            .clone()
            .fold(least, |most, gamma| most.max(gamma.abs()));
        let errors = gammas
            .iter()
            .zip(wanted)
            .map(|(found, wanted)| (found - wanted).abs());
        relative(errors.fold(0.0, |most, error| error.max(most)), largest)
    }
}
