//! A learner is one optimiser at work on one kind of problem. This module chooses it.

use serde::{Deserialize, Serialize};

use super::descent::Descent;
use super::fitting::Fitting;
use super::objective::Objective;
use super::paper::Paper;
use super::series_only::SeriesOnly;
use super::{Loss, LossProfile, OptimiserState, Phase, Setup, Steering, eigen, patches};
use crate::math::Site;
use crate::numerics::{Interrupt, Stopped, solution::Enriched};
use crate::physics::{Fault, LossPart};

/// A marker is a collocation point as the window draws it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
pub(crate) struct Marker {
    pub(crate) site: Site,
    pub(crate) part: LossPart,
    /// This is true if FIPINN added the point.
    pub(crate) added: bool,
    /// This is SAPINN's weight for the point's part of the loss, and otherwise one.
    pub(crate) weight: f64,
}

impl Marker {
    pub(super) fn plain(site: Site, part: LossPart) -> Self {
        Self {
            site,
            part,
            added: false,
            weight: 1.0,
        }
    }
}

/// A learner owns the models of one phase, and improves them one iteration at a time.
pub(super) trait Learner: Send {
    /// Takes one iteration. One that fails leaves the last good weights. One that is interrupted
    /// can be tried again.
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<(), Stopped>;
    /// Returns one model, or one for each eigenmode.
    fn models(&self) -> Vec<Enriched>;
    fn loss(&self) -> Loss;
    /// Returns the number of times that the loss itself has changed, as by new penalties.
    fn stage(&self) -> usize {
        0
    }

    /// Returns the share that is done, if the recipe has an end of its own.
    fn progress(&self) -> Option<f64> {
        None
    }

    /// Takes up new positions of the controls.
    fn steer(&mut self, _: &Steering) {}
    /// Returns an entry for each singular function, which is a profile if its γ can be held.
    fn loss_profiles(&self, _terms: usize) -> Vec<Option<LossProfile>> {
        Vec::new()
    }

    fn markers(&self) -> Vec<Marker>;
    /// Stores what the learner needs in order to resume.
    fn remember(&self, memory: &mut OptimiserState);
}

/// Returns the learner of a phase, which goes on from where `memory` left it.
pub(super) fn learner(
    setup: &Setup,
    phase: Phase,
    mut models: Vec<Enriched>,
    memory: &OptimiserState,
    steering: Steering,
) -> Result<Box<dyn Learner>, Fault> {
    if models[0].is_on_patches() {
        return patches::learner(setup, models, memory);
    }
    let points = &memory.points;
    let is_eigen = setup.problem.equation.is_eigen();
    Ok(match phase {
        Phase::LeastSquares => Box::new(SeriesOnly::new(setup, models.remove(0), memory)?),
        Phase::Newton if is_eigen => Box::new(eigen::Inverse::new(setup, points, models, memory)?),
        Phase::Newton => {
            let objective = Objective::new(setup, points, memory)?;
            Box::new(Fitting::new(objective, models.remove(0), memory))
        }
        Phase::Adam | Phase::Lbfgs if is_eigen => {
            let (landscape, parameters) = eigen::Penalised::new(setup, points, models)?;
            let plan = setup.plan.clone();
            Box::new(Paper::new(landscape, parameters, plan, memory, steering))
        }
        Phase::Adam | Phase::Lbfgs => {
            let objective = Objective::new(setup, points, memory)?;
            let (landscape, parameters) = Descent::new(objective, models.remove(0), memory);
            let plan = setup.plan.clone();
            Box::new(Paper::new(landscape, parameters, plan, memory, steering))
        }
    })
}
