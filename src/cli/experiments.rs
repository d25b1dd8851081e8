//! `sweep` and `race`.

use super::arguments::{Race, Sweep};
use super::progress::Bar;
use super::{Failure, Printout, problems};
use crate::io;
use crate::io::export::{animation, prose, summary::Summary};
use crate::jobs::race::{contend, rivals};
use crate::jobs::sweep;
use crate::notation::{Choice, rounded};
use crate::numerics::{drive, train::Budget};
use crate::platform::threads::{catch_interrupts, interrupted};

fn sample_row(sample: &sweep::Sample) -> Vec<String> {
    let number = |value: f64, digits| if value.is_finite() { rounded(value, digits) } else { "–".into() };
    let error = if sample.error.is_finite() { format!("{:.1e}", sample.error) } else { "–".into() };
    let figures = [(sample.exponent, 4), (sample.gamma, 7), (sample.direct_gamma, 7), (sample.seconds, 2)];
    let figures = figures.map(|(value, digits)| number(value, digits));
    [number(sample.value, 9), error].into_iter().chain(figures).chain(sample.refused.clone()).collect()
}

pub(super) fn sweep(arguments: &Sweep, json: bool) -> Result<Printout, Failure> {
    let ((file, setup), parameter) = (problems::read(&arguments.file, Some(&arguments.solver))?, arguments.vary);
    let (draft, domain) = (&file.case.draft, &setup.problem.domain);
    let vertex = arguments.vertex.map_or(Some(sweep::sharpest(domain)), |number| draft.numbered(number));
    let vertex =
        vertex.ok_or_else(|| Failure::Input("--vertex names no vertex: `sepinn corners` lists them".into()))?;
    let plan = sweep::Sweep {
        case: file.case.clone(),
        parameter,
        vertex,
        values: arguments.values.clone().unwrap_or_else(|| parameter.usual_values(domain)),
        budget: Budget { tolerance: None, seconds: arguments.seconds, iterations: arguments.iterations },
    };
    plan.check().map_err(|why| Failure::Input(format!("cannot sweep {}: {why}", parameter.name())))?;
    arguments.to.as_ref().map_or(Ok(()), |to| super::check_target("--to", to, "csv", &[]))?;
    catch_interrupts();
    let bar = Bar::new("Sweeping");
    let count = plan.values.len() as f64;
    let mut sweeper = sweep::Sweeper::new(plan);
    let mut saved = Ok(());
    drive(&mut sweeper, &interrupted, |sweeper| {
        bar.show(
            sweeper.samples.len() as f64 / count,
            format!("{} {} is done", parameter.name(), sweeper.news()?.value),
        );
        saved = arguments.to.as_ref().map_or(Ok(()), |to| io::save(to, &sweep::table(parameter, &sweeper.samples)));
        None
    })?;
    drop(bar);
    let samples = sweeper.samples;
    let refusals: Vec<_> = samples.iter().filter_map(|sample| sample.refused.as_ref()).collect();
    let trouble = match (saved, refusals.first()) {
        (Err(error), _) => Some(Failure::unwritten(error)),
        _ if interrupted() => Some(Failure::Shortfall("interrupted: these are the finished runs".into())),
        (_, Some(&why)) if refusals.len() == samples.len() => return Err(Failure::Input(why.clone())),
        (_, Some(why)) => Some(Failure::Shortfall(format!("not every value has a run: {why}"))),
        _ => None,
    };
    let report = serde_json::json!({ "varied": parameter.name(), "vertex": arguments.vertex.or(domain.corners.iter().find(|corner| corner.id == vertex).map(|corner| corner.number)), "samples": samples });
    let header =
        [parameter.name(), "error", "λ", &format!("γ at vertex {vertex}"), "direct γ", "seconds"].map(String::from);
    let rows: Vec<_> = [header.into()].into_iter().chain(samples.iter().map(sample_row)).collect();
    Ok(Printout { trouble, ..Printout::new(&report, json, || prose::table(&rows)) })
}

pub(super) fn race(Race { file, seconds, to, solver }: &Race, json: bool) -> Result<Printout, Failure> {
    let (file, setup) = problems::read(file, Some(solver))?;
    to.as_ref().map_or(Ok(()), |to| super::check_target("--to", to, "gif", &[]))?;
    let located = |fault| file.locate(&fault);
    setup.check().map_err(located)?;
    let bar = Bar::new("Racing");
    let reference = setup.reference().map_err(located)?;
    let [first, second] = rivals(&file.case).map(|case| {
        let before = if case.plan().method.is_enriched() { 0.0 } else { 0.5 };
        contend(case, &reference, Budget { seconds: Some(*seconds), ..Budget::default() }, |run| {
            bar.show_run(before + 0.5 * run.progress(), run);
        })
    });
    let contenders = [first.map_err(located)?, second.map_err(located)?];
    if let Some(to) = to {
        bar.show(1.0, "drawing".into());
        io::save(to, &animation::race(&contenders, &reference.solution)?).map_err(Failure::unwritten)?;
    }
    let (mut runs, mut rows) = (Vec::new(), vec![["Method", "Steps", "Seconds", "Error"].map(String::from).to_vec()]);
    for (outcome, _) in &contenders {
        let termination = outcome.termination;
        runs.push(serde_json::json!({ "method": outcome.case.plan().method.name(), "result": Summary::new(outcome)? }));
        rows.push(vec![
            outcome.case.plan().method.title().into(),
            termination.iterations.to_string(),
            rounded(termination.seconds, 2),
            format!("{:.1e}", termination.estimate),
        ]);
    }
    Ok(Printout::new(&serde_json::json!({ "runs": runs }), json, || prose::table(&rows)))
}
