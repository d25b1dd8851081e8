//! One recipe at work on one kind of problem, and the choice of it.

use serde::{Deserialize, Serialize};

use super::descent::Descent;
use super::fitting::Fitting;
use super::objective::Objective;
use super::paper::Paper;
use super::series_only::SeriesOnly;
use super::{Loss, LossProfile, OptimiserState, Part, Phase, Setup, Steering, eigen, patches};
use crate::math::Site;
use crate::model::Fault;
use crate::numerics::{Interrupt, Stopped, solution::Enriched};

/// A collocation point.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
pub(crate) struct Marker {
    pub(crate) site: Site,
    pub(crate) part: Part,
    /// Whether FIPINN added it.
    pub(crate) added: bool,
    /// SAPINN's weight for its part, and otherwise one.
    pub(crate) weight: f64,
}

impl Marker {
    pub(super) fn plain(site: Site, part: Part) -> Self {
        Self {
            site,
            part,
            added: false,
            weight: 1.0,
        }
    }
}

pub(super) trait Learner: Send {
    /// Takes one iteration. One that fails leaves the last good weights. One that is interrupted can be tried again.
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<(), Stopped>;
    /// One model, or one for each eigenmode.
    fn models(&self) -> Vec<Enriched>;
    fn loss(&self) -> Loss;
    fn stage(&self) -> usize {
        0
    }
    /// The share that is done of a recipe that has an end of its own.
    fn progress(&self) -> Option<f64> {
        None
    }
    /// Takes up new positions of the controls.
    fn steer(&mut self, _: &Steering) {}
    /// One for each singular function, where its γ can be held.
    fn loss_profiles(&self, _terms: usize) -> Vec<Option<LossProfile>> {
        Vec::new()
    }
    fn markers(&self) -> Vec<Marker>;
    fn remember(&self, memory: &mut OptimiserState);
}

/// The learner of a phase, from where `memory` left it.
pub(super) fn learner(
    setup: &Setup,
    phase: Phase,
    mut models: Vec<Enriched>,
    memory: &OptimiserState,
    steering: Steering,
) -> Result<Box<dyn Learner>, Fault> {
    if models[0].patches.is_some() {
        return patches::learner(setup, models, memory);
    }
    let objective = || Objective::new(setup, &memory.points, memory);
    Ok(match (setup.problem.equation.is_eigen(), phase) {
        (_, Phase::LeastSquares) => Box::new(SeriesOnly::new(setup, models.remove(0), memory)?),
        (false, Phase::Newton) => Box::new(Fitting::new(objective()?, models.remove(0), memory)),
        (false, Phase::Adam | Phase::Lbfgs) => {
            let (landscape, parameters) = Descent::new(objective()?, models.remove(0), memory);
            Box::new(Paper::new(
                landscape,
                parameters,
                setup.plan.clone(),
                memory,
                steering,
            ))
        }
        (true, Phase::Newton) => {
            Box::new(eigen::Inverse::new(setup, &memory.points, models, memory)?)
        }
        (true, Phase::Adam | Phase::Lbfgs) => {
            let (landscape, parameters) = eigen::Penalised::new(setup, &memory.points, models)?;
            Box::new(Paper::new(
                landscape,
                parameters,
                setup.plan.clone(),
                memory,
                steering,
            ))
        }
    })
}
