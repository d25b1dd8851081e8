//! What a student does to a run while Adam or L-BFGS is at work on it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Plan;

/// A control is something that the user can change during a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Control {
    LearningRate,
    GammaLearningRate,
    DirichletPenalty,
    NeumannPenalty,
    /// This holds the trained γ of a singular function, given by its index in the solution.
    Gamma(usize),
}

impl Control {
    pub(crate) const SETTINGS: [Self; 4] = [
        Self::LearningRate,
        Self::GammaLearningRate,
        Self::DirichletPenalty,
        Self::NeumannPenalty,
    ];

    /// Returns the key of the setting that the control replaces, or `gamma`.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::LearningRate => "learning_rate",
            Self::GammaLearningRate => "gamma_learning_rate",
            Self::DirichletPenalty => "dirichlet_penalty",
            Self::NeumannPenalty => "neumann_penalty",
            Self::Gamma(_) => "gamma",
        }
    }
}

/// An intervention is one change of one control.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Intervention {
    /// This many steps had been taken before it.
    pub(crate) iteration: usize,
    pub(crate) control: Control,
    /// `None` lets go.
    pub(crate) value: Option<f64>,
}

/// The steering says where the controls stand after some interventions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Steering(BTreeMap<Control, f64>);

impl Steering {
    pub(crate) fn after(interventions: &[Intervention]) -> Self {
        let mut controls = BTreeMap::new();
        for &Intervention { control, value, .. } in interventions {
            match value {
                Some(value) => controls.insert(control, value),
                None => controls.remove(&control),
            };
        }
        Self(controls)
    }

    /// Returns the value in force. That of a γ which is not held is NaN.
    pub(crate) fn value(&self, control: Control, plan: &Plan) -> f64 {
        self.0.get(&control).copied().unwrap_or(match control {
            Control::LearningRate => plan.learning_rate,
            Control::GammaLearningRate => plan.gamma_learning_rate,
            Control::DirichletPenalty => plan.dirichlet_penalty,
            Control::NeumannPenalty => plan.neumann_penalty,
            Control::Gamma(_) => f64::NAN,
        })
    }

    /// Returns the penalties on the essential and the natural edges, grown by a factor.
    pub(super) fn penalties(&self, plan: &Plan, growth: f64) -> [f64; 2] {
        [Control::DirichletPenalty, Control::NeumannPenalty]
            .map(|control| growth * self.value(control, plan))
    }

    /// Lists the index of each singular function that is held, with its γ.
    pub(crate) fn held(&self) -> impl Iterator<Item = (usize, f64)> {
        self.0.iter().filter_map(|(control, &gamma)| {
            if let Control::Gamma(term) = *control {
                Some((term, gamma))
            } else {
                None
            }
        })
    }
}

/// A loss profile is the loss along one trained γ, with all else as it stands. It is a parabola,
/// since γ enters u linearly.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct LossProfile {
    pub(crate) gamma: f64,
    pub(crate) loss: f64,
    pub(crate) slope: f64,
    /// This is half the second derivative.
    pub(crate) curvature: f64,
}

#[cfg(feature = "gui")]
impl LossProfile {
    /// Returns the loss that another γ would have, with the same weights.
    pub(crate) fn loss_at(self, gamma: f64) -> f64 {
        let shift = gamma - self.gamma;
        self.loss + shift * (self.slope + shift * self.curvature)
    }

    /// Returns the γ that has the least loss with these weights.
    pub(crate) fn best_gamma(self) -> f64 {
        self.gamma - 0.5 * self.slope / self.curvature
    }
}
