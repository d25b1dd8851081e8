//! The interior points of one patch, and the polynomials that fit what the network leaves of the source there.

use faer::{Mat, MatMut};

use crate::math::Rule;
use crate::math::algebra::{Span, add_product, product};
use crate::numerics::patches::local::Space;
use crate::numerics::patches::source::{SourceFit, SteepFacets, misfit_reach};
use crate::numerics::patches::trial::Trial;
use crate::numerics::solution::basis::{Expansion, Readings};
use crate::numerics::solution::layout::Patch;

/// About the wavenumber of a domain's lowest mode. A residual that no polynomial has been taken from acts over its inverse.
const LOWEST_WAVENUMBER: f64 = 3.0;

pub(super) struct PatchSource {
    pub(super) rule: Rule,
    /// For each point, the factor that turns its misfit into a row of the loss.
    influences: Vec<f64>,
    /// The polynomials at the points, made orthonormal, if the level has any.
    polynomials: Option<Span>,
    /// In an eigenproblem, the patch's harmonic functions at the points, times the roots of the weights.
    pub(super) readings: Option<Readings>,
}

impl PatchSource {
    /// Also returns a particular solution for each polynomial. The rule has at least the Gauss order `least_order`.
    pub(super) fn new(
        space: Space<'_>,
        patch: &Patch,
        trial: &Trial,
        has_polynomials: bool,
        least_order: usize,
    ) -> (Vec<Expansion>, Self) {
        let steep = SteepFacets::new(space.slice, patch);
        let influences = |rule: &Rule, reach: f64, conductivity: f64| {
            rule.points
                .iter()
                .map(|&p| steep.influence(p, reach) / conductivity)
                .collect()
        };
        if !has_polynomials {
            let rule = steep.rule(patch, least_order);
            let reach = 1.0 / (LOWEST_WAVENUMBER + space.slice.reaction.sqrt());
            let influences = influences(&rule, reach, patch.bottleneck);
            return (
                Vec::new(),
                Self {
                    rule,
                    influences,
                    polynomials: None,
                    readings: None,
                },
            );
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
            influences: influences(&rule, misfit_reach(space, patch), patch.conductivity),
            rule,
            polynomials: Some(span.polished()),
            readings: space.slice.problem.equation.is_eigen().then_some(readings),
        };
        (particular, source)
    }

    /// Takes columns of a source's values, times the roots of the weights, and leaves the rows of the loss in their
    /// place. Returns the coordinates of the polynomials that were taken out.
    pub(super) fn project(&self, mut values: MatMut<'_, f64>) -> Mat<f64> {
        let mut coordinates = Mat::zeros(0, values.ncols());
        if let Some(span) = &self.polynomials {
            coordinates = product(span.top().transpose(), values.as_ref());
            add_product(values.as_mut(), -1.0, span.top(), coordinates.as_ref());
        }
        for column in values.col_iter_mut() {
            column
                .iter_mut()
                .zip(&self.influences)
                .for_each(|(value, influence)| *value *= influence);
        }
        coordinates
    }

    /// The same, but it returns the coefficients of the particular solutions.
    pub(super) fn fit(&self, values: MatMut<'_, f64>) -> Mat<f64> {
        let coordinates = self.project(values);
        self.polynomials.as_ref().map_or_else(
            || Mat::zeros(0, 1),
            |span| span.coefficients(coordinates.as_ref()),
        )
    }
}
