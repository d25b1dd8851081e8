//! The search for the least χ² by direct solves.
//!
//! Each step is one of Levenberg and Marquardt. A trial that is worse, or that makes the problem invalid, is
//! stepped back from by more damping. The search first descends with rough solves. If it ends where the
//! misfit does not look like noise, it descends again from the best of some random starts. Fine solves then
//! finish the best descent.

use super::forward::{Evaluation, ForwardModel};
use super::noise::Leftover;
use super::restarts::Restarts;
use super::slopes::Linearisation;
use crate::numerics::{Interrupt, Stopped};
use crate::physics::Fault;

/// These are the tolerances of the rough solves, and the limits of that of the fine ones.
const FLAT_TOLERANCES: Tolerances = Tolerances {
    rough: 1e-4,
    fine: [1e-8, 1e-6],
};
const PRISM_TOLERANCES: Tolerances = Tolerances {
    rough: 1e-2,
    fine: [1e-4, 1e-3],
};
/// A fine solve should move the unknowns by at most this share of their errors.
const SOLVER_SHARE: f64 = 0.05;
/// The first difference of an unknown takes this share of its usual range as its step.
const FIRST_STEP: f64 = 0.01;
const FIRST_DAMPING: f64 = 1e-2;
/// The damping is multiplied by this after a failed trial, and divided by it after a good one.
const DAMPING_FACTOR: f64 = 6.0;
const MOST_TRIALS: usize = 12;
/// One descent takes at most this many steps.
const MOST_STEPS: usize = 50;

#[derive(Clone, Copy)]
struct Tolerances {
    rough: f64,
    fine: [f64; 2],
}

pub(crate) struct Search {
    tolerances: Tolerances,
    start: Vec<f64>,
    /// The present descent has come this far.
    here: Option<Linearisation>,
    /// This is the best end of an earlier descent.
    best: Option<Linearisation>,
    restarts: Restarts,
    is_fine: bool,
    damping: f64,
    /// The present descent has taken this many steps.
    steps: usize,
}

impl Search {
    pub(crate) fn new(model: &ForwardModel, start: Vec<f64>) -> Self {
        Self {
            tolerances: if model.draft.prism.is_some() {
                PRISM_TOLERANCES
            } else {
                FLAT_TOLERANCES
            },
            start,
            here: None,
            best: None,
            restarts: Restarts::default(),
            is_fine: false,
            damping: FIRST_DAMPING,
            steps: 0,
        }
    }

    /// Returns the best values so far, with their slopes.
    pub(crate) fn best(&self) -> Option<&Linearisation> {
        match (&self.here, &self.best) {
            (Some(here), Some(best)) if here.middle.cost_against(&best.middle) < 1.0 => Some(here),
            (here, best) => best.as_ref().or(here.as_ref()),
        }
    }

    /// Takes one step, and says why the search has ended, if it has. An interrupted step changes nothing.
    pub(crate) fn step(
        &mut self,
        model: &ForwardModel,
        interrupt: Interrupt<'_>,
    ) -> Result<Option<Stopped>, Fault> {
        let outcome = self.advance(model, interrupt);
        if interrupt() {
            Ok(Some(Stopped::Cancelled))
        } else {
            outcome
        }
    }

    fn advance(
        &mut self,
        model: &ForwardModel,
        interrupt: Interrupt<'_>,
    ) -> Result<Option<Stopped>, Fault> {
        let Some(here) = &self.here else {
            let first = model.evaluate(&self.start, self.tolerances.rough, interrupt)?;
            self.move_to(model, first, &first_steps(model), interrupt);
            if let Some(here) = &self.here {
                self.restarts = Restarts::new(here);
            }
            return Ok(None);
        };
        let steps = here.better_steps();
        if self.steps < MOST_STEPS
            && let Some(lower) = self.descend(model, interrupt)
        {
            self.steps += 1;
            self.move_to(model, lower, &steps, interrupt);
            return Ok(None);
        }
        if self.is_fine {
            return Ok(Some(if self.steps < MOST_STEPS {
                Stopped::Converged
            } else {
                Stopped::Stalled
            }));
        }
        self.begin_next_descent(model, interrupt)?;
        Ok(None)
    }

    fn move_to(
        &mut self,
        model: &ForwardModel,
        to: Evaluation,
        steps: &[f64],
        interrupt: Interrupt<'_>,
    ) {
        let linearisation = Linearisation::new(model, to, steps, interrupt);
        if !interrupt() {
            self.here = Some(linearisation);
        }
    }

    /// Finds values with a lower χ², unless there is too little left to gain.
    fn descend(&mut self, model: &ForwardModel, interrupt: Interrupt<'_>) -> Option<Evaluation> {
        let here = self.here.as_ref()?;
        let middle = &here.middle;
        let directions = here.directions(&here.held(model));
        // A fall of χ²/count is worth one standard deviation of the unknowns.
        let count = middle.count() as f64;
        let share = if self.is_fine {
            (2e-3 / count).max(1e-7)
        } else {
            (0.1 / count).max(1e-3)
        };
        let (_, fall) = here.step(&directions, 0.0);
        let cost = if model.has_noise {
            here.cost().max(count)
        } else {
            here.cost()
        };
        if fall <= share * cost + middle.solver_error().powi(2) {
            return None;
        }
        for _ in 0..MOST_TRIALS {
            let (step, _) = here.step(&directions, self.damping);
            let wanted = middle
                .values
                .iter()
                .zip(step)
                .map(|(value, change)| value + change);
            let values: Vec<_> = wanted
                .enumerate()
                .map(|(index, value)| model.within_range(index, value))
                .collect();
            if let Ok(trial) = model.evaluate(&values, middle.answer.tolerance, interrupt)
                && trial.cost_against(middle) < 1.0
            {
                self.damping /= DAMPING_FACTOR;
                return Some(trial);
            }
            // A damping far below every stiffness changes nothing, so it is not worth trying.
            let seen = directions.iter().filter(|direction| direction.is_seen);
            let least = seen.fold(1.0, |least, direction| direction.stiffness.min(least));
            self.damping = (self.damping * DAMPING_FACTOR).max(0.3 * least);
        }
        None
    }

    /// Goes on from a rough descent that has ended: to another start, or else to the fine solves.
    fn begin_next_descent(
        &mut self,
        model: &ForwardModel,
        interrupt: Interrupt<'_>,
    ) -> Result<(), Fault> {
        let best = self.best().expect("a descent has ended");
        let leftover = Leftover::new(model, &best.middle);
        let mut restarts = self.restarts.clone();
        let start = leftover
            .is_suspect()
            .then(|| restarts.next(model, best, interrupt))
            .flatten();
        let is_fine = start.is_none();
        let next = match start {
            Some(start) => Linearisation::new(model, start, &first_steps(model), interrupt),
            None => self.refined(model, &leftover, interrupt)?,
        };
        if interrupt() {
            return Ok(());
        }
        let is_best = self
            .best()
            .zip(self.here.as_ref())
            .is_some_and(|(best, here)| std::ptr::eq(best, here));
        let ended = self.here.replace(next);
        if is_fine {
            self.best = None;
        } else if is_best {
            self.best = ended;
        }
        self.restarts = restarts;
        self.is_fine = is_fine;
        self.damping = if is_fine { 0.0 } else { FIRST_DAMPING };
        self.steps = 0;
        Ok(())
    }

    /// Solves at the best values again, so finely that the solve adds little to their errors.
    fn refined(
        &self,
        model: &ForwardModel,
        leftover: &Leftover,
        interrupt: Interrupt<'_>,
    ) -> Result<Linearisation, Fault> {
        let best = self.best().expect("a descent has ended");
        let [finest, roughest] = self.tolerances.fine;
        let noise = leftover
            .deviation()
            .max(leftover.norm * leftover.pattern.sqrt());
        let tolerance = (SOLVER_SHARE * noise / best.middle.size)
            .max(finest)
            .min(roughest);
        let shortening = (tolerance / self.tolerances.rough).cbrt();
        let steps: Vec<_> = best
            .better_steps()
            .iter()
            .map(|step| step * shortening)
            .collect();
        let middle = model.evaluate(&best.middle.values, tolerance, interrupt)?;
        Ok(Linearisation::new(model, middle, &steps, interrupt))
    }
}

fn first_steps(model: &ForwardModel) -> Vec<f64> {
    let ranges = (0..model.unknowns.len()).map(|index| model.unknown(index).usual_range());
    ranges
        .map(|[low, high]| FIRST_STEP * (high - low))
        .collect()
}
