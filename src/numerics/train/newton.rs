//! Newton's method on the networks' weights alone, beside one series for the whole domain.
//!
//! The singular terms enter linearly and their columns never change. So they are factored once and
//! projected out, and at every step their coefficients are the best ones for the current networks.

use faer::Mat;
use rayon::prelude::*;

use super::marquardt::Marquardt;
use super::objective::Weighted;
use crate::math::algebra::{Span, column_mut, squared_norm};
use crate::numerics::{Stopped, network::Weights, solution::Enriched};

pub(super) const FIRST_DAMPING: f64 = 0.1;
/// Columns of the Jacobian in one thread's piece of work.
const STRIP: usize = 96;
/// With more terms than this, projecting them out is most of a step. While the rows that they reach hold less than
/// `FAINT` of the loss, a step is first tried that looks at the other rows alone.
const MANY_TERMS: usize = 300;
const FAINT: f64 = 0.3;

/// Weighted rows with the terms projected out.
pub(super) struct Newton {
    pub(super) weighted: Weighted,
    /// Its rows end with the weighted ones, and its ridge rows follow them in every residual.
    span: Span,
    jacobian: Mat<f64>,
    marquardt: Marquardt,
}

/// The residual of some networks, and where the terms stand for them.
pub(super) struct Residual {
    pub(super) values: Vec<f64>,
    coordinates: Mat<f64>,
}

impl AsRef<[f64]> for Residual {
    fn as_ref(&self) -> &[f64] {
        &self.values
    }
}

impl Newton {
    pub(super) fn new(weighted: Weighted) -> Self {
        Self {
            span: Span::new(weighted.linear.columns.as_ref(), 1e-10).polished(),
            weighted,
            jacobian: Mat::new(),
            marquardt: Marquardt::default(),
        }
    }

    fn len(&self) -> usize {
        self.weighted.linear.len() + self.span.len()
    }

    fn residual(&self, networks: &[Weights], targets: &[f64]) -> Residual {
        let linear = &self.weighted.linear;
        let mut values = linear.network_rows(networks);
        values
            .iter_mut()
            .zip(targets)
            .for_each(|(value, target)| *value -= target);
        values.resize(self.len(), 0.0);
        let coordinates = self
            .span
            .remove_from(column_mut(&mut values[linear.first..]), 2);
        Residual {
            values,
            coordinates,
        }
    }

    fn take_coefficients(&self, model: &mut Enriched, residual: &Residual) {
        model.coefficients = self
            .span
            .coefficients(residual.coordinates.as_ref())
            .col(0)
            .iter()
            .map(|c| -c)
            .collect();
    }

    /// Gives the model the best coefficients for its networks.
    pub(super) fn fit_terms(&self, model: &mut Enriched, targets: &[f64]) -> Residual {
        let residual = self.residual(&model.networks, targets);
        self.take_coefficients(model, &residual);
        residual
    }

    fn fill_jacobian(&mut self, networks: &[Weights]) {
        let linear = &self.weighted.linear;
        let shape = (
            self.len(),
            networks.iter().map(|network| network.values.len()).sum(),
        );
        if self.jacobian.shape() != shape {
            self.jacobian = Mat::zeros(shape.0, shape.1);
        }
        linear.jacobian(networks, self.jacobian.get_mut(..linear.len(), ..));
        self.jacobian.get_mut(linear.len().., ..).fill(0.0);
    }

    fn project_jacobian(&mut self) {
        let mut rest = self.jacobian.get_mut(self.weighted.linear.first.., ..);
        let mut strips = Vec::new();
        while rest.ncols() > 0 {
            let width = STRIP.min(rest.ncols());
            let (strip, later) = rest.split_at_col_mut(width);
            strips.push(strip);
            rest = later;
        }
        strips
            .into_par_iter()
            .for_each(|strip| drop(self.span.remove_from(strip, 1)));
    }

    /// Takes one step that lowers the loss. Otherwise the model and its residual stay as they are.
    pub(super) fn step(
        &mut self,
        model: &mut Enriched,
        targets: &[f64],
        residual: &mut Residual,
        damping: &mut f64,
    ) -> Result<(), Stopped> {
        self.fill_jacobian(&model.networks);
        let first = self.weighted.linear.first;
        let is_faint =
            squared_norm(&residual.values[first..]) < FAINT * squared_norm(&residual.values);
        let mut outcome = Err(Stopped::Stalled);
        if self.span.len() > MANY_TERMS && is_faint {
            outcome = self.search(first, model, targets, residual, damping);
        }
        if outcome.is_err() {
            self.project_jacobian();
            outcome = self.search(self.len(), model, targets, residual, damping);
        }
        outcome
    }

    /// The step comes from the first `rows`, and must lower the loss of all.
    fn search(
        &mut self,
        rows: usize,
        model: &mut Enriched,
        targets: &[f64],
        residual: &mut Residual,
        damping: &mut f64,
    ) -> Result<(), Stopped> {
        let mut marquardt = std::mem::take(&mut self.marquardt);
        let jacobian = self.jacobian.get(..rows, ..);
        let of_networks = |networks: &[Weights]| self.residual(networks, targets);
        let found = marquardt.step(
            &model.networks,
            jacobian,
            &residual.values,
            damping,
            of_networks,
        );
        self.marquardt = marquardt;
        (model.networks, *residual) = found?;
        self.take_coefficients(model, residual);
        Ok(())
    }
}
