//! The interior points of one patch, and the polynomials that fit what the network leaves of the
//! source there.
//!
//! With Q for those polynomials made orthonormal, and r for what the network leaves, the patch's
//! interior rows are `influence · (r − QQᵀr)`.

use faer::{Mat, MatMut};

use crate::math::Rule;
use crate::math::algebra::{Span, add_product, product};
use crate::numerics::patches::local::Space;
use crate::numerics::patches::source::{SourceFit, SteepFacets, misfit_reach};
use crate::numerics::patches::trial::Trial;
use crate::numerics::solution::basis::{BasisSum, Readings};
use crate::numerics::solution::layout::Patch;

/// This is about the wavenumber of a domain's lowest mode. A residual that no polynomial has been
/// taken from acts over the inverse of it.
const LOWEST_WAVENUMBER: f64 = 3.0;

/// This holds what turns a source on one patch into rows of the loss.
pub(super) struct SourceRows {
    pub(super) rule: Rule,
    /// For each point, this has the factor that turns its misfit into a row of the loss.
    influences: Vec<f64>,
    /// These are the polynomials at the points, made orthonormal, if the level has any.
    polynomials: Option<Span>,
    /// In an eigenproblem, these are the patch's harmonic functions at the points, times the roots
    /// of the weights.
    pub(super) readings: Option<Readings>,
}

/// Returns the factor at each point of a rule, for a misfit that acts over the distance `reach`.
fn influences(steep: &SteepFacets, rule: &Rule, reach: f64, conductivity: f64) -> Vec<f64> {
    rule.points
        .iter()
        .map(|&p| steep.influence(p, reach) / conductivity)
        .collect()
}

impl SourceRows {
    /// Returns a particular solution for each polynomial, and the patch's source. The rule has at
    /// least the Gauss order `least_order`.
    pub(super) fn new(
        space: Space<'_>,
        patch: &Patch,
        trial: &Trial,
        has_polynomials: bool,
        least_order: usize,
    ) -> (Vec<BasisSum>, Self) {
        let steep = SteepFacets::new(space.slice, patch);

        if !has_polynomials {
            let rule = steep.rule(patch, least_order);
            let reach = 1.0 / (LOWEST_WAVENUMBER + space.slice.reaction.sqrt());
            let influences = influences(&steep, &rule, reach, patch.bottleneck);
            let source = Self {
                rule,
                influences,
                polynomials: None,
                readings: None,
            };
            return (Vec::new(), source);
        }
        let SourceFit {
            rule,
            readings,
            span,
            particular,
        } = SourceFit::new(space, patch, trial, |order| {
            steep.rule(patch, order.max(least_order))
        });
        let source = Self {
            influences: influences(
                &steep,
                &rule,
                misfit_reach(space, patch),
                patch.conductivity,
            ),
            rule,
            polynomials: Some(span.polished()),
            readings: space.slice.problem.equation.is_eigen().then_some(readings),
        };
        (particular, source)
    }

    /// Takes columns of a source's values, times the roots of the weights, and leaves the rows of
    /// the loss in their place. Returns the coordinates of the polynomials that were taken out.
    pub(super) fn project(&self, mut values: MatMut<'_, f64>) -> Mat<f64> {
        let mut coordinates = Mat::zeros(0, values.ncols());
        if let Some(span) = &self.polynomials {
            coordinates = product(span.top().transpose(), values.as_ref());
            add_product(values.as_mut(), -1.0, span.top(), coordinates.as_ref());
        }
        for column in values.col_iter_mut() {
            for (value, influence) in column.iter_mut().zip(&self.influences) {
                *value *= influence;
            }
        }
        coordinates
    }

    /// Does the same, but returns the coefficients of the particular solutions.
    pub(super) fn fit(&self, values: MatMut<'_, f64>) -> Mat<f64> {
        let coordinates = self.project(values);
        match &self.polynomials {
            Some(span) => span.coefficients(coordinates.as_ref()),
            None => Mat::zeros(0, 1),
        }
    }
}
