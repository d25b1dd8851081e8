//! SEPINN against a plain PINN, on equal terms.

use std::sync::Arc;

use crate::model::{Draft, Fault, Method, Problem};
use crate::numerics::{
    solution::Stopped,
    solve::{Answer, Watch, solve},
    train::{self, Budget, Outcome, Run, Timeline},
};

/// The direct solve that measures a run on this problem.
pub(crate) fn reference(problem: &Arc<Problem>, cancelled: &(dyn Fn() -> bool + Sync)) -> Result<Answer, Fault> {
    solve(problem, train::reference_tolerance(&problem.draft), &Watch { cancelled, rung: &|_| {} })
}

/// SEPINN and a plain PINN, with the same network, first weights, points, penalties and recipe.
pub(crate) fn rivals(draft: &Draft) -> [Draft; 2] {
    let enriched = Some(draft.settings.method).filter(|method| method.is_enriched()).unwrap_or(Method::Sepinn);
    [enriched, Method::Pinn].map(|method| {
        let mut rival = draft.clone();
        rival.settings.method = method;
        rival
    })
}

/// One side of a race.
pub(crate) struct Contender {
    pub(crate) outcome: Outcome,
    pub(crate) timeline: Timeline,
}

impl Contender {
    /// `watch` sees the run after each step, and may end it.
    pub(crate) fn run(
        draft: Draft,
        reference: &Answer,
        budget: Budget,
        watch: &dyn Fn(&Run) -> Option<Stopped>,
    ) -> Result<Self, Fault> {
        let mut run = Run::new(&Arc::new(Problem::new(draft)?), Some(reference), budget)?;
        let mut timeline = Timeline::new(run.record(), run.solution());
        let stopped = run.finish(|run| {
            timeline.add(run);
            watch(run)
        });
        timeline.add(&run);
        Ok(Self { outcome: run.outcome(stopped), timeline })
    }

    pub(crate) fn name(&self) -> &'static str {
        self.outcome.solution.problem.draft.settings.method.title()
    }
}
