//! The method with no network: the corners' series and polynomials, fitted by least squares.
//!
//! Each step lengthens both and fits afresh, on points enough for them. The best fit is kept. A
//! polynomial gains nothing until its degree resolves the source, so levels that bring nothing end
//! the run only once the loss is small.

use std::sync::Arc;

use super::fitting::Fitting;
use super::objective::Objective;
use super::{Learner, Loss, Marker, OptimiserState, Setup};
use crate::numerics::{Interrupt, Stopped, solution::Enriched};
use crate::physics::Fault;

/// A run tries at most this many levels.
const LEVELS: usize = 10;
/// With a small loss, it ends once this many levels in a row have gained nothing.
const PATIENCE: usize = 2;
/// A loss below this is small. That of u = 0 is about a hundred.
const SMALL_LOSS: f64 = 1e-6;
/// A fit counts as a gain below this share of the least loss.
const GAIN: f64 = 0.8;
/// Each level adds this much to the series' order.
const ORDER_STEP: f64 = 2.0;
/// Each level adds this much to the polynomials' degree.
const DEGREE_STEP: usize = 4;
/// Each polynomial gets this many points. With fewer, a fit can swing between them.
const POINTS_EACH: usize = 4;

pub(super) struct SeriesOnly {
    setup: Setup,
    best: Fitting,
    best_level: usize,
    /// This is the last level that was tried.
    level: usize,
}

/// Returns the setup of one level. The settings that the user has given stay.
pub(super) fn at_level(setup: &Setup, level: usize) -> Setup {
    let mut setup = setup.clone();
    let degree = DEGREE_STEP * (level + 1);
    let points = POINTS_EACH * (degree + 1) * (degree + 2) / 2;
    setup.degree = degree;
    let plan = &mut setup.plan;
    plan.series_order = plan
        .given
        .series_order
        .unwrap_or(2.5 + ORDER_STEP * level as f64);
    plan.points = plan.given.points.unwrap_or(plan.points.max(points));
    setup
}

impl SeriesOnly {
    pub(super) fn new(
        setup: &Setup,
        model: Enriched,
        memory: &OptimiserState,
    ) -> Result<Self, Fault> {
        let [level, best_level] = memory
            .array("levels")
            .unwrap_or([0.0; 2])
            .map(|level| level as usize);
        let best = Fitting::new(
            Objective::new(setup, &memory.points, memory)?,
            model,
            memory,
        );
        Ok(Self {
            setup: setup.clone(),
            best,
            best_level,
            level,
        })
    }

    /// Fits the series and the polynomials of one level, on fresh points.
    fn fit(&self, level: usize) -> Result<Fitting, Fault> {
        let setup = at_level(&self.setup, level);
        let fresh = OptimiserState::default();
        let ansatz = Arc::new(setup.ansatz()?);
        let objective = Objective::new(&setup, &setup.collocations(&ansatz)?, &fresh)?;
        let model = Enriched {
            ansatz,
            ..self.best.models().remove(0)
        };
        Ok(Fitting::new(objective, model, &fresh))
    }
}

impl Learner for SeriesOnly {
    fn step(&mut self, _: Interrupt<'_>) -> Result<(), Stopped> {
        self.level += 1;
        // A level that does not fit in memory is the end.
        let fit = self.fit(self.level).map_err(|_| Stopped::Finished)?;
        if fit.loss().total() < GAIN * self.best.loss().total() {
            self.best = fit;
            self.best_level = self.level;
        }
        Ok(())
    }

    fn models(&self) -> Vec<Enriched> {
        self.best.models()
    }

    fn loss(&self) -> Loss {
        self.best.loss()
    }

    fn progress(&self) -> Option<f64> {
        let has_ceased_to_gain = self.level >= self.best_level + PATIENCE;
        if has_ceased_to_gain && self.loss().total() < SMALL_LOSS {
            return Some(1.0);
        }
        Some(self.level as f64 / (LEVELS - 1) as f64)
    }

    fn markers(&self) -> Vec<Marker> {
        self.best.markers()
    }

    fn remember(&self, memory: &mut OptimiserState) {
        self.best.remember(memory);
        memory.put("levels", vec![self.level as f64, self.best_level as f64]);
    }
}
