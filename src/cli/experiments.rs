//! `sweep` and `race`.

use super::arguments::{Race, Sweep};
use super::progress::Bar;
use super::{Failure, Printout, problems};
use crate::io::export::{animation, origin::Origin, prose, summary::Summary};
use crate::io::{self, Termination};

use crate::jobs::race;
use crate::jobs::sweep::{self, Sample};
use crate::notation::{Choice, rounded};
use crate::numerics::solution::Gamma;
use crate::numerics::{
    Stopped, drive,
    train::{Budget, Run, plotted_gamma},
};
use crate::platform::threads::{catch_interrupts, interrupted};

fn sample_row(sample: &Sample) -> Vec<String> {
    let number = |value: f64, digits| if value.is_finite() { rounded(value, digits) } else { "–".into() };
    let bound = if sample.is_bound { "< " } else { "" };
    let error = if sample.error.is_finite() { format!("{bound}{:.1e}", sample.error) } else { "–".into() };
    let gamma =
        |value: f64, error| if value.is_finite() { prose::significant(Gamma { value, error }) } else { "–".into() };
    let gammas = [gamma(sample.gamma, sample.gamma_error), gamma(sample.direct_gamma, sample.direct_gamma_error)];
    let remark = sample.refused.clone().or((!sample.is_sound()).then(|| "diverged".into()));
    let head = [number(sample.value, 9), error, number(sample.exponent, 4)];
    let gammas = sample
        .peak_gradient
        .map_or(gammas.into(), |peak| vec![if peak.is_finite() { rounded(peak, 4) } else { "unbounded".into() }]);
    head.into_iter().chain(gammas).chain([number(sample.seconds, 2)]).chain(remark).collect()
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
    let origin = Origin::of_plan(&file.case.plan(), file.case.situation());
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
        _ => samples.iter().find(|sample| !sample.is_sound()).map(|Sample { value, .. }| {
            Failure::Shortfall(format!(
                "the run at {value} diverged: try another --seed, or smaller penalties or rates"
            ))
        }),
    };
    let is_direct = parameter == sweep::Parameter::Radius;
    let report = serde_json::json!({ "method": if is_direct { "direct" } else { origin.method }, "varied": parameter.name(), "vertex": arguments.vertex.or(domain.corners.iter().find(|corner| corner.id == vertex).map(|corner| corner.number)), "samples": samples });
    let gamma = format!("γ at vertex {vertex}");
    let measured: &[&str] = if is_direct { &["peak of |∇u|"] } else { &[&gamma, "direct γ"] };
    let header =
        [&[parameter.name(), "error", "λ"], measured, &["seconds"]].concat().into_iter().map(String::from).collect();
    let rows: Vec<_> = [header].into_iter().chain(samples.iter().map(sample_row)).collect();
    let whose = if is_direct {
        "Solved directly. At a singular corner the peak goes as radius^(λ − 1)".into()
    } else {
        format!("Varied from {}", origin.words())
    };
    Ok(Printout { trouble, ..Printout::new(&report, json, || format!("{}\n\n{whose}", prose::table(&rows))) })
}

pub(super) fn race(arguments: &Race, json: bool) -> Result<Printout, Failure> {
    let Race { file, methods, seconds, iterations, to, solver } = arguments;
    let (file, setup) = problems::read(file, Some(solver))?;
    to.as_ref().map_or(Ok(()), |to| super::check_target("--to", to, "gif", &[]))?;
    let mut methods = methods.clone().unwrap_or_else(|| race::usual_methods(&file.case));
    methods.extend(solver.method().filter(|method| !methods.contains(method)));
    if methods.len() < 2 || (1..methods.len()).any(|k| methods[..k].contains(&methods[k])) {
        return Err(Failure::Input("--methods needs two or more that differ, as in sepinn,pinn".into()));
    }
    let seconds = seconds.or(iterations.is_none().then_some(race::USUAL_SECONDS));
    let (bar, budget) = (Bar::new("Racing"), Budget { seconds, iterations: *iterations, tolerance: None });
    catch_interrupts();
    let is_plain = std::cell::Cell::new(false);
    let watch = |side: usize, run: &Run| {
        bar.show_run((side as f64 + run.progress()) / methods.len() as f64, run);
        if run.due().is_some() {
            is_plain.set(is_plain.get() || run.is_plain_fipinn());
        }
    };
    let (sides, reference) = race::race(race::rivals(&file.case, &methods), budget, &interrupted, watch)
        .map_err(|fault| file.locate(&fault))?;
    if let Some((to, reference)) = to.as_ref().zip(reference.as_ref()).filter(|_| !interrupted()) {
        bar.show(1.0, "drawing".into());
        io::save(to, &animation::race(&sides, &reference.solution)?).map_err(Failure::unwritten)?;
    }
    drop(bar);
    if is_plain.get() {
        super::remark("note", race::PLAIN_FIPINN);
    }
    let (domain, vertex) = (&setup.problem.domain, sweep::sharpest(&setup.problem.domain));
    let term = sides[0].solution.intensities.iter().position(|term| domain.corners[term.corner].id == vertex);
    let gamma = |solution: &_| term.map_or(String::new(), |k| prose::significant(plotted_gamma(solution, k)));
    let heading = term.map_or(String::new(), |_| format!("γ at vertex {vertex}"));
    let mut rows = vec![["Method", "Steps", "Seconds", "Loss", "Error", &heading].map(String::from).to_vec()];
    let mut runs = Vec::new();
    for outcome in &sides {
        let (method, Termination { iterations, seconds, loss, estimate, .. }) =
            (outcome.case.plan().method, outcome.termination);
        runs.push(serde_json::json!({ "method": method.name(), "result": Summary::new(outcome)? }));
        let figures = [iterations.to_string(), rounded(seconds, 2), format!("{loss:.1e}"), format!("{estimate:.1e}")];
        rows.push([method.title().into()].into_iter().chain(figures).chain([gamma(&outcome.solution)]).collect());
    }
    rows.extend(reference.map(|direct| {
        ["Direct solve", "", "", "", &format!("{:.1e}", direct.estimate), &gamma(&direct.solution)]
            .map(String::from)
            .to_vec()
    }));
    let diverged = sides.iter().find(|side| side.termination.stopped == Stopped::Diverged);
    let diverged = diverged
        .map(|side| format!("{} diverged: its row is that of its last good weights", side.case.plan().method.title()));
    let trouble =
        interrupted().then(|| "interrupted: not every side had its turn".into()).or(diverged).map(Failure::Shortfall);
    let origins: Vec<_> = sides.iter().map(|side| Origin::new(side).words()).collect();
    Ok(Printout {
        trouble,
        ..Printout::new(&serde_json::json!({ "runs": runs }), json, || {
            format!("{}\n\n{}", prose::table(&rows), origins.join("\n"))
        })
    })
}
