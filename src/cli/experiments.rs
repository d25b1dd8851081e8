//! `sweep` and `race`.

use super::arguments::{Race, Sweep};
use super::progress::Bar;
use super::{Failure, Printout, deadline, problems};
use crate::io::export::{self, Drawing, Format, origin::Origin, prose, summary::Summary};
use crate::io::{self, Termination};

use crate::jobs::race;
use crate::jobs::sweep::{self, Group, Sample, Spread, Swept};
use crate::notation::{Choice, rounded};
use crate::numerics::solution::Measured;
use crate::numerics::{
    Stopped, drive,
    train::{Budget, Run, plotted_gamma},
};
use crate::platform::process::{catch_interrupts, interrupted};

fn number(value: f64, digits: usize) -> String {
    if value.is_finite() {
        rounded(value, digits)
    } else {
        "–".into()
    }
}

fn small(value: f64) -> String {
    if value.is_finite() {
        format!("{value:.1e}")
    } else {
        "–".into()
    }
}

/// Each cell with its heading. With several seeds, each number is their median.
fn cells(swept: &Swept, group: &Group) -> Vec<(String, String)> {
    let plan = &swept.plan;
    let median = |number: fn(&Sample) -> f64| group.spread(number).median;
    let Spread {
        least,
        median: error,
        greatest,
    } = group.spread(|sample| sample.error);
    let bound = if group.samples.iter().any(|sample| sample.is_bound) {
        "< "
    } else {
        ""
    };
    let gamma = |value: f64, error| {
        if value.is_finite() {
            prose::significant(Measured { value, error })
        } else {
            "–".into()
        }
    };
    let peak = median(|sample| sample.peak_gradient.unwrap_or(f64::NAN));
    let trains = !swept.is_direct();
    let cells = [
        (
            true,
            plan.parameter.name(),
            plan.parameter.written(group.value),
        ),
        (
            plan.methods.len() > 1,
            "method".into(),
            group.method.name().into(),
        ),
        (true, "error".into(), format!("{bound}{}", small(error))),
        (
            plan.seeds > 1,
            "its range".into(),
            format!("{} to {}", small(least), small(greatest)),
        ),
        (
            trains,
            "of ∇u".into(),
            small(median(|sample| sample.error_h1)),
        ),
        (
            trains,
            "largest".into(),
            small(median(|sample| sample.error_max)),
        ),
        (
            true,
            "λ".into(),
            number(median(|sample| sample.exponent), 4),
        ),
        (
            !trains,
            "peak of |∇u|".into(),
            if peak.is_infinite() {
                "unbounded".into()
            } else {
                number(peak, 4)
            },
        ),
        (
            trains,
            format!("γ at vertex {}", plan.vertex),
            gamma(
                median(|sample| sample.gamma),
                median(|sample| sample.gamma_error),
            ),
        ),
        (
            trains,
            "direct γ".into(),
            gamma(
                median(|sample| sample.direct_gamma),
                median(|sample| sample.direct_gamma_error),
            ),
        ),
        (
            true,
            "seconds".into(),
            number(median(|sample| sample.seconds), 2),
        ),
    ];
    cells
        .into_iter()
        .filter(|(is_shown, ..)| *is_shown)
        .map(|(_, heading, cell)| (heading, cell))
        .collect()
}

fn sweep_prose(swept: &Swept) -> String {
    let plan = &swept.plan;
    let mut rows = Vec::new();
    for (group, samples) in swept
        .groups()
        .zip(swept.samples.chunks(plan.seeds as usize))
    {
        let (header, mut row): (Vec<_>, Vec<_>) = cells(swept, &group).into_iter().unzip();
        let diverged = samples.iter().filter(|sample| !sample.is_sound()).count();
        row.extend(
            samples
                .iter()
                .find_map(|sample| sample.refused.clone())
                .or((diverged > 0).then(|| format!("{diverged} diverged"))),
        );
        rows.extend(rows.is_empty().then_some(header));
        rows.push(row);
    }
    let whose = if swept.is_direct() {
        "Solved directly. At a singular corner the peak goes as radius^(λ − 1)".into()
    } else {
        let medians = if plan.seeds > 1 {
            format!("Medians of {} seeds. ", plan.seeds)
        } else {
            String::new()
        };
        format!(
            "{medians}Varied from {}",
            Origin::of_plan(&plan.case.plan(), plan.case.situation()).words()
        )
    };
    format!("{}\n\n{whose}", prose::table(&rows))
}

fn sweep_plan(arguments: &Sweep) -> Result<sweep::Sweep, Failure> {
    let (file, setup) = problems::read(&arguments.file, Some(&arguments.solver))?;
    let parameter = arguments.vary;
    let draft = &file.case.draft;
    let domain = &setup.problem.domain;
    let vertex = arguments
        .vertex
        .map_or(Some(sweep::sharpest(domain)), |number| {
            draft.numbered(number)
        });
    let vertex = vertex.ok_or_else(|| {
        Failure::Input("--vertex names no vertex: `sepinn corners` lists them".into())
    })?;
    let refuse = |why| Failure::Input(format!("cannot sweep {}: {why}", parameter.name()));
    let values = arguments
        .values
        .as_ref()
        .map(|words| words.iter().map(|word| parameter.read(word)).collect());
    let mut methods = arguments
        .methods
        .clone()
        .unwrap_or_else(|| vec![setup.plan.method]);
    methods.extend(
        arguments
            .solver
            .method()
            .filter(|method| !methods.contains(method)),
    );
    let plan = sweep::Sweep {
        case: file.case.clone(),
        parameter,
        vertex,
        values: values
            .transpose()
            .map_err(refuse)?
            .unwrap_or_else(|| parameter.usual_values(domain)),
        methods,
        seeds: arguments.seeds,
        budget: Budget {
            tolerance: None,
            seconds: arguments.seconds,
            iterations: arguments.iterations,
        },
    };
    plan.check().map(|()| plan).map_err(refuse)
}

const INTERRUPTED_SWEEP: &str = "interrupted: these are the finished runs";

pub(super) fn sweep(arguments: &Sweep, json: bool) -> Result<Printout, Failure> {
    let plan = sweep_plan(arguments)?;
    let formats = super::figure_targets(&arguments.to, "csv")?;
    let write = |swept: &Swept| {
        let figure = |format| {
            let mut charts = swept.charts(arguments.norm, &[]);
            let chart = if arguments.gamma {
                charts.remove(charts.len() - 1)
            } else {
                charts.remove(0)
            };
            Drawing::Chart(swept.plan.case.draft.title.clone(), Box::new(chart)).write(format)
        };
        let is_due = |(_, format): &(_, &Option<Format>)| {
            format.is_none() || swept.samples.len() == swept.plan.count() || interrupted()
        };
        let mut targets = arguments.to.iter().zip(&formats).filter(is_due);
        targets.try_for_each(|(to, format)| {
            io::save(to, &format.map_or_else(|| swept.table(), figure))
        })
    };
    catch_interrupts();
    deadline::watch(None);
    let bar = Bar::new("Sweeping");
    let count = plan.count();
    let mut sweeper = sweep::Sweeper::new(plan);
    drive(&mut sweeper, &interrupted, |sweeper| {
        let done = sweeper
            .news()
            .map(|_| sweeper.swept.samples.len())
            .filter(|&done| done < count)?;
        bar.show(
            done as f64 / count as f64,
            format!("{done} of {count} runs are done"),
        );
        // The last write reports any failure.
        _ = deadline::uncut(|| write(&sweeper.swept));
        let printout = Printout::new(&sweeper.swept.report(), json, || {
            sweep_prose(&sweeper.swept)
        });
        deadline::offer(|| Printout {
            trouble: Some(Failure::Shortfall(INTERRUPTED_SWEEP.into())),
            ..printout
        });
        None
    })?;
    drop(bar);
    deadline::lift();
    let swept = sweeper.swept;
    let refusals: Vec<_> = swept
        .samples
        .iter()
        .filter_map(|sample| sample.refused.as_ref())
        .collect();
    if let Some(&why) = refusals.first().filter(|_| refusals.len() == count) {
        return Err(Failure::Input(why.clone()));
    }
    let trouble = match (
        if swept.samples.is_empty() {
            Ok(())
        } else {
            write(&swept)
        },
        refusals.first(),
    ) {
        (Err(error), _) => Some(Failure::unwritten(error)),
        _ if interrupted() => Some(Failure::Shortfall(INTERRUPTED_SWEEP.into())),
        (_, Some(why)) => Some(Failure::Shortfall(format!(
            "not every value has a run: {why}"
        ))),
        _ => swept
            .runs()
            .find(|(_, sample)| !sample.is_sound())
            .map(|(trial, _)| {
                let value = swept.plan.parameter.written(trial.value);
                Failure::Shortfall(format!(
                    "the run at {value} diverged: try another --seed, or smaller penalties or rates"
                ))
            }),
    };
    Ok(Printout {
        trouble,
        ..Printout::new(&swept.report(), json, || sweep_prose(&swept))
    })
}

pub(super) fn race(arguments: &Race, json: bool) -> Result<Printout, Failure> {
    let Race {
        file,
        methods,
        seconds,
        iterations,
        to,
        solver,
    } = arguments;
    let (file, setup) = problems::read(file, Some(solver))?;
    let formats = super::figure_targets(to, "gif")?;
    let mut methods = methods
        .clone()
        .unwrap_or_else(|| race::usual_methods(&file.case));
    methods.extend(solver.method().filter(|method| !methods.contains(method)));
    if methods.len() < 2 || (1..methods.len()).any(|k| methods[..k].contains(&methods[k])) {
        return Err(Failure::Input(
            "--methods needs two or more that differ, as in sepinn,pinn".into(),
        ));
    }
    let seconds = seconds.or(iterations.is_none().then_some(race::USUAL_SECONDS));
    let bar = Bar::new("Racing");
    let budget = Budget {
        seconds,
        iterations: *iterations,
        tolerance: None,
    };
    catch_interrupts();
    deadline::watch(None);
    let is_plain = std::cell::Cell::new(false);
    let watch = |side: usize, run: &Run| {
        bar.show_run((side as f64 + run.progress()) / methods.len() as f64, run);
        if run.due().is_some() {
            is_plain.set(is_plain.get() || run.is_plain_fipinn());
        }
    };
    let (sides, reference) = race::race(
        race::rivals(&file.case, &methods),
        budget,
        &interrupted,
        watch,
    )
    .map_err(|fault| file.locate(&fault))?;
    for ((to, format), reference) in to
        .iter()
        .zip(formats)
        .zip(reference.iter().cycle())
        .filter(|_| !interrupted())
    {
        bar.show(1.0, "drawing".into());
        io::save(
            to,
            &export::race::write(&sides, &reference.solution, format)?,
        )
        .map_err(Failure::unwritten)?;
    }
    drop(bar);
    if is_plain.get() {
        super::remark("note", race::PLAIN_FIPINN);
    }
    let domain = &setup.problem.domain;
    let vertex = sweep::sharpest(&setup.problem.domain);
    let term = sides[0]
        .solution
        .intensities
        .iter()
        .position(|term| domain.corners[term.corner].id == vertex);
    let gamma = |solution: &_| {
        term.map_or(String::new(), |k| {
            prose::significant(plotted_gamma(solution, k))
        })
    };
    let heading = term.map_or(String::new(), |_| format!("γ at vertex {vertex}"));
    let mut rows = vec![
        [
            "Method", "Steps", "Seconds", "Loss", "Error", "Of ∇u", "Largest", &heading,
        ]
        .map(String::from)
        .to_vec(),
    ];
    let mut runs = Vec::new();
    for outcome in &sides {
        let method = outcome.case.plan().method;
        let Termination {
            iterations,
            seconds,
            loss,
            estimate,
            ..
        } = outcome.termination;
        let mut summary = Summary::new(outcome)?;
        summary.measure(&outcome.solution, reference.as_ref(), 0)?;
        let errors = [
            estimate,
            summary.error_h1.unwrap_or(f64::NAN),
            summary.error_max.unwrap_or(f64::NAN),
        ]
        .map(small);
        runs.push(serde_json::json!({ "method": method.name(), "result": summary }));
        let figures = [
            iterations.to_string(),
            rounded(seconds, 2),
            format!("{loss:.1e}"),
        ];
        rows.push(
            [method.title().into()]
                .into_iter()
                .chain(figures)
                .chain(errors)
                .chain([gamma(&outcome.solution)])
                .collect(),
        );
    }
    rows.extend(reference.map(|direct| {
        [
            "Direct solve",
            "",
            "",
            "",
            &format!("{:.1e}", direct.estimate),
            "",
            "",
            &gamma(&direct.solution),
        ]
        .map(String::from)
        .to_vec()
    }));
    let diverged = sides
        .iter()
        .find(|side| side.termination.stopped == Stopped::Diverged);
    let diverged = diverged.map(|side| {
        format!(
            "{} diverged: its row is that of its last good weights",
            side.case.plan().method.title()
        )
    });
    let trouble = interrupted()
        .then(|| "interrupted: not every side had its turn".into())
        .or(diverged)
        .map(Failure::Shortfall);
    let origins: Vec<_> = sides.iter().map(|side| Origin::new(side).words()).collect();
    Ok(Printout {
        trouble,
        ..Printout::new(&serde_json::json!({ "runs": runs }), json, || {
            format!("{}\n\n{}", prose::table(&rows), origins.join("\n"))
        })
    })
}
