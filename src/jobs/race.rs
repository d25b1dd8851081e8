//! SEPINN against a plain PINN, on equal terms.

use std::sync::Arc;

use crate::io::{Case, Outcome};
use crate::model::Fault;
use crate::numerics::solution::Stopped;
use crate::numerics::solve::{Answer, Watch, solve};
use crate::numerics::train::{Budget, Method, Run, Setup, Timeline};

/// The direct solve that measures a run on this problem.
pub(crate) fn reference(
    Setup { problem, plan }: &Setup,
    cancelled: &(dyn Fn() -> bool + Sync),
) -> Result<Answer, Fault> {
    solve(problem, plan.reference_tolerance(problem), &Watch { cancelled, rung: &|_| {} })
}

/// SEPINN and a plain PINN, with the same network, first weights, points, penalties and recipe.
pub(crate) fn rivals(case: &Case) -> [Case; 2] {
    let enriched = Some(case.plan().method).filter(|method| method.is_enriched()).unwrap_or(Method::Sepinn);
    [enriched, Method::Pinn].map(|method| {
        let mut rival = case.clone();
        rival.settings.method = Some(method);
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
        case: Case,
        reference: &Answer,
        budget: Budget,
        watch: &dyn Fn(&Run) -> Option<Stopped>,
    ) -> Result<Self, Fault> {
        let mut run = Run::new(&case.setup()?, Some(reference), budget)?;
        let mut timeline = Timeline::new(run.record(), run.solution());
        let stopped = run.finish(|run| {
            timeline.add(run);
            watch(run)
        });
        timeline.add(&run);
        Ok(Self { outcome: Outcome::of_run(&Arc::new(case), &run, stopped), timeline })
    }

    pub(crate) fn name(&self) -> &'static str {
        self.outcome.case.plan().method.title()
    }
}
