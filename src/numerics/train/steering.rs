//! What a student does to a run while Adam or L-BFGS is at work on it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Plan;

/// What can be changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Dial {
    LearningRate,
    GammaLearningRate,
    DirichletPenalty,
    NeumannPenalty,
    /// Holds the trained γ of a singular function, by its place among the solution's.
    Gamma(usize),
}

impl Dial {
    pub(crate) const SETTINGS: [Self; 4] =
        [Self::LearningRate, Self::GammaLearningRate, Self::DirichletPenalty, Self::NeumannPenalty];

    /// That of the setting that it replaces, or `gamma`.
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

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Intervention {
    /// The steps that had been taken.
    pub(crate) iteration: usize,
    pub(crate) dial: Dial,
    /// `None` lets go.
    pub(crate) value: Option<f64>,
}

/// Where the dials stand after some interventions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Steering(BTreeMap<Dial, f64>);

impl Steering {
    pub(crate) fn after(interventions: &[Intervention]) -> Self {
        let mut dials = BTreeMap::new();
        for &Intervention { dial, value, .. } in interventions {
            match value {
                Some(value) => dials.insert(dial, value),
                None => dials.remove(&dial),
            };
        }
        Self(dials)
    }

    /// The value in force. That of a γ which is free is undefined.
    pub(crate) fn value(&self, dial: Dial, plan: &Plan) -> f64 {
        self.0.get(&dial).copied().unwrap_or(match dial {
            Dial::LearningRate => plan.learning_rate,
            Dial::GammaLearningRate => plan.gamma_learning_rate,
            Dial::DirichletPenalty => plan.dirichlet_penalty,
            Dial::NeumannPenalty => plan.neumann_penalty,
            Dial::Gamma(_) => f64::NAN,
        })
    }

    /// The penalties on the essential and the natural edges, when they have grown by a factor.
    pub(super) fn penalties(&self, plan: &Plan, growth: f64) -> [f64; 2] {
        [Dial::DirichletPenalty, Dial::NeumannPenalty].map(|dial| growth * self.value(dial, plan))
    }

    /// Each term that is held, with its γ.
    pub(crate) fn held(&self) -> impl Iterator<Item = (usize, f64)> {
        self.0
            .iter()
            .filter_map(|(dial, &gamma)| if let Dial::Gamma(term) = *dial { Some((term, gamma)) } else { None })
    }
}

/// The loss along one trained γ, with all else as it stands. It is a parabola, since γ enters u linearly.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Valley {
    pub(crate) gamma: f64,
    pub(crate) loss: f64,
    pub(crate) slope: f64,
    /// Half the second derivative.
    pub(crate) curvature: f64,
}
