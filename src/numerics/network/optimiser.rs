//! burn's Adam and L-BFGS, on a plain vector of parameters.

use burn::module::{Module, Param};
use burn::optim;
use burn::optim::{
    AdamConfig, AdamState, AdaptiveMomentumState, GradientsParams, LBFGSConfig, LineSearchFn,
    Optimizer,
};
use burn::tensor::{Bytes, Tensor};

use super::module::{numbers, tensor};

/// L-BFGS remembers this many steps.
const HISTORY: usize = 50;

fn vector(values: &[f64]) -> Tensor<1> {
    tensor(values, [values.len()]).inner()
}

/// This is Adam, with the moments of its gradients so far.
#[derive(Clone)]
pub(crate) struct Adam {
    rule: optim::Adam,
    state: Option<AdamState<1>>,
}

impl Adam {
    pub(crate) fn new() -> Self {
        Self {
            rule: AdamConfig::new().with_epsilon(1e-8).build(),
            state: None,
        }
    }

    /// Goes on from the moments that [`Self::moments`] gave after this many steps.
    pub(crate) fn resumed(steps: usize, first: &[f64], second: &[f64]) -> Self {
        let momentum = AdaptiveMomentumState::new(steps, vector(first), vector(second));
        Self {
            state: Some(AdamState { momentum }),
            ..Self::new()
        }
    }

    pub(crate) fn steps(&self) -> usize {
        self.state.as_ref().map_or(0, |state| state.momentum.time)
    }

    /// Returns the first and the second moment, once a step has been taken.
    pub(crate) fn moments(&self) -> Option<[Vec<f64>; 2]> {
        let momentum = &self.state.as_ref()?.momentum;
        Some([&momentum.moment_1, &momentum.moment_2].map(|moment| numbers(moment.clone())))
    }

    /// Takes up a gradient, and returns the step at a learning rate of one.
    pub(crate) fn direction(&mut self, gradient: &[f64]) -> Vec<f64> {
        let origin = vector(&vec![0.0; gradient.len()]);
        let (step, state) = self
            .rule
            .step(1.0, origin, vector(gradient), self.state.take());
        self.state = state;
        numbers(step)
    }
}

/// This wraps a plain vector of parameters as the module that burn's L-BFGS asks for.
#[derive(Module, Debug)]
struct Flat {
    values: Param<Tensor<1>>,
}

/// This is L-BFGS with a strong Wolfe line search.
#[derive(Clone)]
pub(crate) struct Lbfgs(optim::LBFGS);

impl Lbfgs {
    pub(crate) fn new() -> Self {
        let config = LBFGSConfig::new()
            .with_max_iter(1)
            .with_max_eval(Some(26))
            .with_history_size(HISTORY)
            .with_tolerance_grad(0.0)
            .with_tolerance_change(1e-14)
            .with_line_search_fn(LineSearchFn::StrongWolfe);
        Self(config.init())
    }

    /// Goes on from a record. One that this version of burn cannot read only costs the history of
    /// steps.
    pub(crate) fn resumed(record: &[u8]) -> Self {
        // burn loads onto the default device, which must have been set to double precision by then.
        drop(vector(&[0.0]));
        Self::new()
            .0
            .from_bytes(Bytes::from_bytes_vec(record.to_vec()))
            .map_or_else(|_| Self::new(), Self)
    }

    pub(crate) fn record(&self) -> Vec<u8> {
        self.0
            .into_bytes()
            .map(|bytes| bytes.to_vec())
            .unwrap_or_default()
    }

    /// Takes one iteration from `start`. `evaluate` gives the loss and its gradient. burn forgets a
    /// step whose curvature is below 1e-10, so the loss should be scaled well above that.
    pub(crate) fn step(
        &mut self,
        start: &[f64],
        mut evaluate: impl FnMut(&[f64]) -> (f64, Vec<f64>),
    ) -> Vec<f64> {
        let module = Flat {
            values: Param::from_tensor(tensor(start, [start.len()])),
        };
        let (module, _) = self.0.step(1.0, module, |module| {
            let (loss, gradient) = evaluate(&numbers(module.values.val()));
            let mut gradients = GradientsParams::new();
            gradients.register(module.values.id, vector(&gradient));
            (loss, gradients)
        });
        numbers(module.values.val())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lbfgs_finds_the_minimum_of_rosenbrocks_valley() {
        let rosenbrock = |p: &[f64]| {
            let x = p[0];
            let gap = p[1] - p[0] * p[0];
            (
                (1.0 - x).powi(2) + 100.0 * gap * gap,
                vec![2.0 * (x - 1.0) - 400.0 * x * gap, 200.0 * gap],
            )
        };
        let mut optimiser = Lbfgs::new();
        let end = (0..60).fold(vec![-1.2, 1.0], |point, _| {
            optimiser.step(&point, rosenbrock)
        });
        assert!(
            (end[0] - 1.0).abs() < 1e-5 && (end[1] - 1.0).abs() < 1e-5,
            "{end:?}"
        );
    }

    #[test]
    fn adams_first_step_is_minus_the_sign_of_the_gradient() {
        let step = Adam::new().direction(&[3.0, -0.01]);
        assert!(
            (step[0] + 1.0).abs() < 1e-4 && (step[1] - 1.0).abs() < 1e-4,
            "{step:?}"
        );
    }
}
