//! Levenberg-Marquardt with geodesic acceleration, on the networks' weights alone.
//!
//! The singular terms enter linearly and their columns never change. So they are factored once and
//! projected out, and at every step their coefficients are the best ones for the current networks.
//!
//! The loss of a network lies in a long curved valley. The acceleration bends each Gauss-Newton step
//! along the valley, from one extra residual, and so allows far longer steps.

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;

use super::linear::{flatten, refill};
use super::objective::Weighted;
use crate::math::algebra::{
    Span, add_gram, add_product, backward, cholesky, column, column_mut, forward, product, squared_norm,
};
use crate::numerics::{Stopped, network::Weights, solution::Enriched};

pub(super) const FIRST_DAMPING: f64 = 0.1;
/// The share of a step at which its curvature is measured.
const PROBE: f64 = 0.1;
const TRIES: usize = 25;
/// Columns of the Jacobian in one thread's piece of work.
const STRIP: usize = 96;
/// Marquardt's factors on the damping, after a step that gains and one that does not. They differ, so that it cannot cycle.
const RELAX: f64 = 3.0;
const STIFFEN: f64 = 2.5;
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
    /// The Gram matrix and its factor. Made afresh at each step, they would leave a hole in the heap behind every
    /// solution that is kept.
    squares: [Mat<f64>; 2],
}

/// The residual of some networks, and where the terms stand for them.
pub(super) struct Residual {
    pub(super) values: Vec<f64>,
    coordinates: Mat<f64>,
}

/// Adds the lower triangle of aᵀa, in pieces that depend only on the size.
fn add_gram_in_pieces(target: MatMut<'_, f64>, a: MatRef<'_, f64>) {
    if a.ncols() < 128 {
        return add_gram(target, 1.0, a);
    }
    let half = (a.ncols() / 2).next_multiple_of(12);
    let ((first, _, across, second), (left, right)) = (target.split_at_mut(half, half), a.split_at_col(half));
    let halves = || [(first, left), (second, right)].into_par_iter().for_each(|(target, a)| add_gram(target, 1.0, a));
    rayon::join(halves, || add_product(across, 1.0, right.transpose(), left));
}

impl Newton {
    pub(super) fn new(weighted: Weighted) -> Self {
        Self {
            span: Span::new(weighted.linear.columns.as_ref(), 1e-10).polished(),
            weighted,
            jacobian: Mat::new(),
            squares: [Mat::new(), Mat::new()],
        }
    }

    fn len(&self) -> usize {
        self.weighted.linear.len() + self.span.len()
    }

    fn residual(&self, networks: &[Weights], targets: &[f64]) -> Residual {
        let linear = &self.weighted.linear;
        let mut values = linear.network_rows(networks);
        values.iter_mut().zip(targets).for_each(|(value, target)| *value -= target);
        values.resize(self.len(), 0.0);
        let coordinates = self.span.remove_from(column_mut(&mut values[linear.first..]), 2);
        Residual { values, coordinates }
    }

    fn take_coefficients(&self, model: &mut Enriched, residual: &Residual) {
        model.coefficients = self.span.coefficients(residual.coordinates.as_ref()).col(0).iter().map(|c| -c).collect();
    }

    /// Gives the model the best coefficients for its networks.
    pub(super) fn fit_terms(&self, model: &mut Enriched, targets: &[f64]) -> Residual {
        let residual = self.residual(&model.networks, targets);
        self.take_coefficients(model, &residual);
        residual
    }

    fn fill_jacobian(&mut self, networks: &[Weights]) {
        let (linear, shape) =
            (&self.weighted.linear, (self.len(), networks.iter().map(|network| network.values.len()).sum()));
        if self.jacobian.shape() != shape {
            self.jacobian = Mat::zeros(shape.0, shape.1);
            self.squares = [(); 2].map(|()| Mat::zeros(shape.1, shape.1));
        }
        linear.jacobian(networks, self.jacobian.get_mut(..linear.len(), ..));
        self.jacobian.get_mut(linear.len().., ..).fill(0.0);
    }

    fn project_jacobian(&mut self) {
        let (mut rest, mut strips) = (self.jacobian.get_mut(self.weighted.linear.first.., ..), Vec::new());
        while rest.ncols() > 0 {
            let width = STRIP.min(rest.ncols());
            let (strip, later) = rest.split_at_col_mut(width);
            strips.push(strip);
            rest = later;
        }
        strips.into_par_iter().for_each(|strip| drop(self.span.remove_from(strip, 1)));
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
        let mut squares = std::mem::replace(&mut self.squares, [Mat::new(), Mat::new()]);
        let first = self.weighted.linear.first;
        let is_faint = squared_norm(&residual.values[first..]) < FAINT * squared_norm(&residual.values);
        let mut outcome = Err(Stopped::Stalled);
        if self.span.len() > MANY_TERMS && is_faint {
            outcome = self.search(first, &mut squares, model, targets, residual, damping);
        }
        if outcome.is_err() {
            self.project_jacobian();
            outcome = self.search(self.len(), &mut squares, model, targets, residual, damping);
        }
        self.squares = squares;
        outcome
    }

    /// The step comes from the first `rows`, and must lower the loss of all.
    fn search(
        &self,
        rows: usize,
        [gram, factor]: &mut [Mat<f64>; 2],
        model: &mut Enriched,
        targets: &[f64],
        residual: &mut Residual,
        damping: &mut f64,
    ) -> Result<(), Stopped> {
        let (jacobian, count, start) = (self.jacobian.get(..rows, ..), self.jacobian.ncols(), flatten(&model.networks));
        gram.fill(0.0);
        add_gram_in_pieces(gram.as_mut(), jacobian);
        let gradient = product(jacobian.transpose(), column(&residual.values[..rows]));
        if !gradient.is_all_finite() || (0..count).any(|j| !gram[(j, j)].is_finite()) {
            return Err(Stopped::Diverged);
        }
        let moved = |step: &Mat<f64>, share: f64| {
            refill(&model.networks, start.iter().zip(step.col_as_slice(0)).map(|(weight, step)| weight + share * step))
        };
        let mut trial = *damping;
        for _ in 0..TRIES {
            factor.copy_from(&*gram);
            (0..count).for_each(|j| factor[(j, j)] += trial);
            if !cholesky(factor.as_mut()) {
                trial *= 4.0;
                continue;
            }
            let solve = |mut right: Mat<f64>| {
                forward(factor.as_ref(), right.as_mut());
                backward(factor.as_ref(), right.as_mut());
                right
            };
            let velocity = solve(-&gradient);
            let mut bend = column(&self.residual(&moved(&velocity, PROBE), targets).values[..rows])
                - column(&residual.values[..rows]);
            add_product(bend.as_mut(), -PROBE, jacobian, velocity.as_ref());
            let networks =
                moved(&(velocity - solve(product(jacobian.transpose(), bend.as_ref())) / (PROBE * PROBE)), 1.0);
            let reached = self.residual(&networks, targets);
            if squared_norm(&reached.values) < squared_norm(&residual.values) {
                (model.networks, *residual, *damping) = (networks, reached, (trial / RELAX).max(1e-18));
                self.take_coefficients(model, residual);
                return Ok(());
            }
            trial *= STIFFEN;
        }
        Err(Stopped::Stalled)
    }
}
