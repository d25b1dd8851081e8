//! The damped Gauss–Newton method, which the manual calls Newton's, on the networks' weights θ.
//! Beside them is one series for the whole domain.
//!
//! The rows are N(θ) + S c − b, where N is the networks' share, S has a column for each singular
//! term, c holds the terms' coefficients, and b the targets. S never changes, so it is factored
//! once as S = QR. The best c for any θ then leaves the residual and the Jacobian
//!
//! ```text
//! r(θ) = (I − QQᵀ)(N(θ) − b)        J = (I − QQᵀ) ∂N/∂θ        c = −R⁻¹Qᵀ(N(θ) − b)
//! ```
//!
//! and [`Marquardt`] minimises ‖r(θ)‖² over θ alone. This is known as variable projection. A small
//! ridge under S keeps it well defined where the terms are nearly dependent.

use faer::Mat;
use rayon::prelude::*;

use super::linear::weight_count;
use super::marquardt::Marquardt;
use super::objective::Weighted;
use crate::math::algebra::{Span, column_mut, squared_norm};
use crate::numerics::{Stopped, network::Weights, solution::Enriched};

/// The damping of Levenberg and Marquardt starts at this value.
pub(super) const FIRST_DAMPING: f64 = 0.1;
/// One thread projects this many columns of the Jacobian at a time.
const STRIP: usize = 96;
/// With more terms than this, projecting them out of the Jacobian is most of a step.
const MANY_TERMS: usize = 300;
/// While the rows that those terms reach hold less than this share of the loss, a step is first
/// tried that looks at the other rows alone.
const FAINT: f64 = 0.3;

/// This holds the weighted rows, and the factors that project the terms out of them.
pub(super) struct Newton {
    pub(super) weighted: Weighted,
    /// This is the span of the terms' columns. It covers the last of the weighted rows, and its
    /// ridge rows follow those in every residual.
    span: Span,
    jacobian: Mat<f64>,
    marquardt: Marquardt,
}

/// This is the residual r of some networks.
pub(super) struct Residual {
    pub(super) values: Vec<f64>,
    /// These are the coordinates in the span of what was projected out, and they give c.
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

    /// Returns the length of a residual, with its ridge rows.
    fn len(&self) -> usize {
        self.weighted.linear.len() + self.span.len()
    }

    /// Computes r: the networks' rows less the targets, with the terms projected out.
    fn residual(&self, networks: &[Weights], targets: &[f64]) -> Residual {
        let linear = &self.weighted.linear;
        let mut values = linear.network_rows(networks);
        for (value, target) in values.iter_mut().zip(targets) {
            *value -= target;
        }
        values.resize(self.len(), 0.0);
        let reached = column_mut(&mut values[linear.first..]);
        let coordinates = self.span.remove_from(reached, 2);
        Residual {
            values,
            coordinates,
        }
    }

    /// Gives the model the coefficients c that belong to a residual.
    fn take_coefficients(&self, model: &mut Enriched, residual: &Residual) {
        let removed = self.span.coefficients(residual.coordinates.as_ref());
        model.coefficients = removed.col(0).iter().map(|c| -c).collect();
    }

    /// Gives the model the best coefficients for its networks.
    pub(super) fn fit_terms(&self, model: &mut Enriched, targets: &[f64]) -> Residual {
        let residual = self.residual(&model.networks, targets);
        self.take_coefficients(model, &residual);
        residual
    }

    /// Computes ∂N/∂θ.
    fn fill_jacobian(&mut self, networks: &[Weights]) {
        let linear = &self.weighted.linear;
        let rows = self.len();
        let columns = weight_count(networks);
        if self.jacobian.shape() != (rows, columns) {
            self.jacobian = Mat::zeros(rows, columns);
        }
        linear.jacobian(networks, self.jacobian.get_mut(..linear.len(), ..));
        self.jacobian.get_mut(linear.len().., ..).fill(0.0);
    }

    /// Turns ∂N/∂θ into J, by projecting the terms out of each column.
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

    /// Returns J, with room for some further columns.
    pub(super) fn jacobian_with_room(&mut self, networks: &[Weights], further: usize) -> Mat<f64> {
        self.fill_jacobian(networks);
        self.project_jacobian();
        let mut jacobian = std::mem::replace(&mut self.jacobian, Mat::new());
        jacobian.resize_with(jacobian.nrows(), jacobian.ncols() + further, |_, _| 0.0);
        jacobian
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
        if self.span.len() > MANY_TERMS && is_faint {
            // The rows above `first` need no projection, so this attempt is cheap.
            let outcome = self.search(first, model, targets, residual, damping);
            if outcome.is_ok() {
                return outcome;
            }
        }
        self.project_jacobian();
        self.search(self.len(), model, targets, residual, damping)
    }

    /// Looks for a step from the Jacobian's first `rows`. It must lower the loss of all rows.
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
        let found = marquardt.step(
            &model.networks,
            jacobian,
            &residual.values,
            damping,
            |networks| self.residual(networks, targets),
        );
        self.marquardt = marquardt;
        (model.networks, *residual) = found?;
        self.take_coefficients(model, residual);
        Ok(())
    }
}
