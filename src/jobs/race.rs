//! SEPINN against a plain PINN, on equal terms.

use std::sync::Arc;

use crate::io::{Case, Outcome};
use crate::model::Fault;
use crate::numerics::drive;
use crate::numerics::solve::Answer;
use crate::numerics::train::{Budget, Method, Run, Timeline};

/// SEPINN and a plain PINN, with the same network, first weights, points, penalties and recipe.
pub(crate) fn rivals(case: &Case) -> [Case; 2] {
    let enriched = Some(case.plan().method).filter(|method| method.is_enriched()).unwrap_or(Method::Sepinn);
    [enriched, Method::Pinn].map(|method| {
        let mut rival = case.clone();
        rival.settings.method = Some(method);
        rival
    })
}

/// Runs one side of a race. `watch` sees it after each step.
pub(crate) fn contend(
    case: Case,
    reference: &Answer,
    budget: Budget,
    watch: impl Fn(&Run),
) -> Result<(Outcome, Timeline), Fault> {
    let mut run = Run::new(&case.setup()?, Some(reference), budget)?;
    let mut timeline = Timeline::new(run.record(), run.solution());
    let stopped = drive(&mut run, &|| false, |run| {
        timeline.add(run);
        watch(run);
        None
    })?;
    Ok((Outcome::of_run(&Arc::new(case), &run, stopped), timeline))
}
