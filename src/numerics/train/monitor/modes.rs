//! The reading of an eigenproblem's models, against the reference solution's eigenvalues μ*.
//!
//! Each model's μ is its Rayleigh quotient, and the error is the largest |μ − μ*|/μ*.

use std::sync::Arc;

use super::{ErrorMonitor, MeasuredSolution, Reference};
use crate::numerics::solution::{Body, Enriched, Solution, Summand};
use crate::numerics::train::eigen::{Forms, Rayleigh};

/// A trained mode may be mixed with another if the sine of its angle to the reference solution's
/// mode exceeds this.
const MIXED: f64 = 0.03;
/// It is so if the two eigenvalues are within this share of each other.
const CLOSE: f64 = 0.1;

/// Returns the norm and the Rayleigh quotient of each model.
fn rayleigh_quotients(forms: &Forms, models: &[Enriched]) -> Vec<Rayleigh> {
    // Patches bring their own, from a rule that follows them.
    let own: Option<Vec<_>> = models.iter().map(Rayleigh::on_patches).collect();
    own.unwrap_or_else(|| {
        let products = forms.products(models);
        (0..models.len()).map(|k| products.of(k)).collect()
    })
}

impl ErrorMonitor {
    pub(super) fn read_modes(&self, forms: &Forms, models: &[Enriched]) -> MeasuredSolution {
        let problem = &*self.setup.problem;
        let scale = problem.domain.scale;
        let rayleighs = rayleigh_quotients(forms, models);
        let mut order: Vec<usize> = (0..models.len()).collect();
        order.sort_by(|&a, &b| rayleighs[a].quotient.total_cmp(&rayleighs[b].quotient));
        let reference = self.reference.as_ref();

        let mut summands = Vec::new();
        let mut gammas = Vec::new();
        let mut eigenvalues = Vec::new();
        let mut mixed_modes = Vec::new();
        for (rank, &k) in order.iter().enumerate() {
            let Rayleigh { norm, quotient } = rayleighs[k];
            let values = self.rows(&models[k]);
            // A mode's sign is free, so it gets the one that the reference solution has.
            let overlap = reference.map_or(1.0, |reference| self.overlap(reference, rank, &values));
            let size = overlap.signum() / (norm * scale);
            summands.push(Summand {
                body: Body::Enriched(Arc::new(models[k].clone())),
                scale: size,
                offset: 0.0,
                axial: None,
            });

            let on_sectors = &values[self.rule.points.len()..];
            gammas.push(
                self.frozen_gammas(on_sectors, -quotient, size)
                    .unwrap_or_else(|| {
                        let functionals =
                            self.extractor.functionals(&problem.slice(), -quotient, 1.0);
                        functionals
                            .iter()
                            .map(|term| term.gamma(on_sectors) * size)
                            .collect()
                    }),
            );

            let eigenvalue = problem.domain.user_eigenvalue(quotient);
            eigenvalues.push(eigenvalue);
            if reference
                .is_some_and(|reference| self.is_mixed(reference, rank, &values, eigenvalue))
            {
                mixed_modes.push(rank);
            }
        }

        let error = reference.map_or(f64::NAN, |reference| {
            self.eigenvalue_error(reference, &eigenvalues)
        });
        let trained = self.trained(&models[order[0]], summands[0].scale);
        let solution = Solution {
            mixed_modes,
            ..self.solution(summands, &gammas, eigenvalues)
        };
        MeasuredSolution {
            solution: Arc::new(solution),
            error,
            gamma_error: 0.0,
            trained,
            order,
        }
    }

    /// Returns the L² product of a model's values with the reference solution's mode of this rank.
    fn overlap(&self, reference: &Reference, rank: usize, values: &[f64]) -> f64 {
        let products = reference.values[rank]
            .iter()
            .zip(values)
            .map(|(a, b)| a * b);
        self.rule.integral(products)
    }

    /// Returns whether a mode is mixed with a close neighbour. At an angle θ from the true mode,
    /// its eigenvalue is off by sin²θ times the gap to the mode that it is mixed with.
    fn is_mixed(
        &self,
        reference: &Reference,
        rank: usize,
        values: &[f64],
        eigenvalue: f64,
    ) -> bool {
        let wanted_norm = self.rule.norm(reference.values[rank].iter().copied());
        let own_norm = self.rule.norm(values.iter().copied());
        let cosine = self.overlap(reference, rank, values) / (wanted_norm * own_norm);
        let squared_sine = 1.0 - cosine.powi(2);
        squared_sine > MIXED * MIXED
            && (eigenvalue / reference.solution.eigenvalues[rank] - 1.0).abs()
                < CLOSE * squared_sine
    }

    /// Returns the relative error of the worst eigenvalue.
    fn eigenvalue_error(&self, reference: &Reference, eigenvalues: &[f64]) -> f64 {
        let domain = &self.setup.problem.domain;
        // The constant mode between Neumann edges has the eigenvalue zero, and is measured by this.
        let unit = domain.user_eigenvalue(1.0);
        let pairs = eigenvalues.iter().zip(&reference.solution.eigenvalues);
        let errors = pairs.map(|(found, &wanted)| {
            let size = if wanted == 0.0 { unit } else { wanted };
            (found - wanted).abs() / size
        });
        errors.max_by(f64::total_cmp).unwrap_or(f64::NAN)
    }
}
