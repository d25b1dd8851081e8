//! What the two kinds of file hold: a case, and its outcome.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::Draft;
use crate::numerics::Stopped;
use crate::numerics::solution::Solution;
use crate::numerics::solve::Answer;
use crate::numerics::solve::settled;
use crate::numerics::train::{
    Budget, Enrichment, History, Method, OptimiserState, Phase, Plan, Record, ReferenceSolver, Run,
    Settings, Setup, Situation,
};
use crate::physics::Fault;
use crate::physics::diffusion::Problem;
use crate::platform::wire;

/// A SEPINN run that ends with a larger error than this has failed.
const FAR: f64 = 1e-2;

/// A case is everything that a problem file says. Either part may be invalid.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Case {
    pub(crate) draft: Draft,
    pub(crate) settings: Settings,
}

impl From<Draft> for Case {
    fn from(draft: Draft) -> Self {
        Self {
            draft,
            settings: Settings::default(),
        }
    }
}

impl Case {
    /// Returns the problem without what matters only to training or to the reader.
    pub(crate) fn posed(&self) -> Draft {
        let mut posed = self.draft.clone();
        posed.clear_labels();
        for vertex in posed.outlines.iter_mut().flatten() {
            vertex.enriched = true;
        }
        posed
    }

    pub(crate) fn situation(&self) -> Situation {
        self.settings
            .situation(self.draft.equation(), self.draft.extent())
    }

    pub(crate) fn plan(&self) -> Plan {
        self.settings
            .plan(self.situation(), self.draft.switched_off())
    }

    /// Checks the problem, and returns it with the settings in force.
    pub(crate) fn setup(&self) -> Result<Setup, Fault> {
        self.settings.check()?;
        Ok(Setup::new(settled(Problem::new(&self.draft)?), self.plan()))
    }

    /// Returns a method's name on this problem.
    pub(crate) fn title_of(&self, method: Method) -> &'static str {
        if method == Method::Sepinn && self.draft.prism.is_some() {
            "SEPINN-C"
        } else {
            method.title()
        }
    }
}

/// A termination records how a solver ended.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Termination {
    pub(crate) stopped: Stopped,
    pub(crate) seconds: f64,
    /// This counts the steps of training, or the levels of the direct solve.
    pub(crate) iterations: usize,
    pub(crate) loss: f64,
    pub(crate) estimate: f64,
    /// This is the tolerance that was asked for.
    pub(crate) tolerance: Option<f64>,
}

/// An outcome is what a run file holds: a result with all that is needed to report it, and to train
/// on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outcome {
    #[serde(with = "wire::Shared")]
    pub(crate) case: Arc<Case>,
    #[serde(with = "wire::Shared")]
    pub(crate) solution: Arc<Solution>,
    pub(crate) termination: Termination,

    pub(crate) history: History,
    pub(crate) memory: OptimiserState,
}

impl Outcome {
    pub(crate) fn of_answer(case: &Arc<Case>, answer: &Answer, seconds: f64) -> Self {
        let &Answer {
            stopped,
            levels: iterations,
            loss,
            estimate,
            tolerance,
            ..
        } = answer;
        Self {
            case: Arc::clone(case),
            solution: Arc::new(Solution {
                cutoff_radius: case.settings.cutoff_radius,
                ..(*answer.solution).clone()
            }),
            termination: Termination {
                stopped,
                seconds,
                iterations,
                loss,
                estimate,
                tolerance: Some(tolerance),
            },
            history: History::default(),
            memory: OptimiserState::default(),
        }
    }

    /// Returns the error estimate for the values of u. An eigenmode has half the digits of its
    /// eigenvalue.
    pub(crate) fn value_error(&self) -> f64 {
        if self.solution.eigenvalues.is_empty() {
            self.termination.estimate
        } else {
            self.termination.estimate.sqrt()
        }
    }

    pub(crate) fn of_run(case: &Arc<Case>, run: &Run, stopped: Stopped) -> Self {
        let &Record {
            seconds,
            iteration: iterations,
            loss,
            ..
        } = run.record();
        Self {
            case: Arc::clone(case),
            solution: Arc::clone(run.solution()),
            termination: Termination {
                stopped,
                seconds,
                iterations,
                loss: loss.total(),
                estimate: run.estimate(),
                tolerance: run.tolerance(),
            },
            history: run.history().clone(),
            memory: run.memory(),
        }
    }

    /// Returns the settings that the run began with, and the enrichment that it has come to.
    pub(crate) fn plan(&self) -> Plan {
        let plan = self.case.plan();
        if self.solution.is_on_patches() {
            Plan {
                enrichment: Enrichment::Patches,
                ..plan
            }
        } else {
            plan
        }
    }

    /// Says how far from the answer a failed SEPINN run has ended, and what to change. A run that
    /// ends with the paper's recipe, or with the steps that it was given, has done what was asked.
    pub(crate) fn shortfall(&self, is_out_of_time: bool) -> Option<String> {
        let Record { phase, error, .. } = *self.history.records.last()?;
        let plan = self.case.plan();
        let has_given_up = match self.termination.stopped {
            Stopped::Stalled => true,
            Stopped::Finished => phase == Phase::Newton,
            Stopped::Budget => is_out_of_time,
            _ => false,
        };
        let is_far = error > FAR && matches!(plan.method, Method::Sepinn | Method::SepinnN);
        let what = if is_out_of_time {
            "the time ran out"
        } else {
            "training has stalled"
        };
        let cure = plan.cure(&self.solution.problem, is_out_of_time);
        (has_given_up && is_far).then(|| format!("{what} at an error of {error:.1e}: {cure}"))
    }

    /// Returns the name of its method.
    pub(crate) fn title(&self) -> &'static str {
        if self.is_trained() {
            self.case.title_of(self.case.plan().method)
        } else {
            "Direct solve"
        }
    }

    pub(crate) fn is_trained(&self) -> bool {
        !self.history.records.is_empty()
    }

    /// Goes on training, exactly as if there had been no break.
    pub(crate) fn resume(
        &self,
        reference_solver: ReferenceSolver,
        budget: Budget,
    ) -> Result<Run, Fault> {
        Run::resume(
            self.case.plan(),
            &self.solution,
            &self.history,
            &self.memory,
            reference_solver,
            budget,
        )
    }
}
