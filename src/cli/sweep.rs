//! The command `sweep`.

use super::arguments::SweepArguments;
use super::cells::{number, small};
use super::progress::Bar;
use super::{Failure, Printout, deadline, problems};
use crate::io::chart::Chart;
use crate::io::export::parameters::assignments;
use crate::io::export::{Format, Illustration, prose};
use crate::io::{self, FileError};
use crate::jobs::sweep::{
    AngleMotion, Plotted, Sample, SeedGroup, Sweep, Sweeper, Swept, Varied, result_heading,
    sharpest,
};
use crate::math::Measured;
use crate::notation::Choice;
use crate::numerics::drive;
use crate::numerics::train::{Budget, Method};
use crate::platform::process::{catch_interrupts, interrupted};

const INTERRUPTED: &str = "interrupted: these are the finished runs";

pub(super) fn sweep(arguments: &SweepArguments, json: bool) -> Result<Printout, Failure> {
    let plan = read_plan(arguments)?;
    let formats = super::figure_targets(&arguments.to, "csv")?;
    arguments
        .figure
        .check(formats.iter().any(Option::is_some))?;
    catch_interrupts();
    deadline::watch(None);
    let bar = Bar::new("Sweeping");
    let count = plan.count();
    let mut sweeper = Sweeper::new(plan);
    drive(&mut sweeper, &interrupted, |sweeper| {
        let swept = &sweeper.swept;
        let done = swept.samples.len();
        if sweeper.news().is_some() && done < count {
            bar.show(
                done as f64 / count as f64,
                format!("{done} of {count} runs are done"),
            );
            // The last write reports any failure.
            _ = deadline::uncut(|| write_files(arguments, &formats, swept));
            let trouble = Failure::Shortfall(INTERRUPTED.into());
            let printout = report(swept, json).with_trouble(Some(trouble));
            deadline::offer(|| printout);
        }
        None
    })?;
    drop(bar);
    deadline::lift();

    let swept = sweeper.swept;
    if reasons_refused(&swept).count() == count
        && let Some(why) = reasons_refused(&swept).next()
    {
        return Err(if swept.samples[0].is_unsolved {
            Failure::Shortfall(why.clone())
        } else {
            Failure::Input(why.clone())
        });
    }
    let written = if swept.samples.is_empty() {
        Ok(())
    } else {
        write_files(arguments, &formats, &swept)
    };
    let trouble = match written {
        Ok(()) => shortfall(&swept).map(Failure::Shortfall),
        Err(error) => Some(Failure::unwritten(error)),
    };
    Ok(report(&swept, json).with_trouble(trouble))
}

/// Reads the problem, and makes a checked sweep from the flags.
fn read_plan(arguments: &SweepArguments) -> Result<Sweep, Failure> {
    let (file, setup) = problems::read(&arguments.problem, Some(&arguments.settings))?;
    let draft = &file.case.draft;
    let varied = Varied::named(&arguments.vary, draft)
        .map_err(|why| Failure::Input(format!("in --vary, {why}")))?;
    let domain = &setup.problem.domain;
    let vertex = match arguments.vertex {
        Some(number) => draft.numbered(number).ok_or_else(|| {
            Failure::Input("--vertex names no vertex: `sepinn corners` lists them".into())
        })?,
        None => sharpest(domain),
    };
    let name = varied.name();
    let refuse = |why| Failure::Input(format!("cannot sweep {name}: {why}"));
    let values = match &arguments.values {
        Some(words) => {
            let values = words.iter().map(|word| varied.read(word));
            values.collect::<Result<_, _>>().map_err(refuse)?
        }
        None => varied.usual_values(draft, domain),
    };
    // The direct solve measures every run, so beside a method of training it adds nothing.
    let mut methods = match &arguments.methods {
        Some(names) => names
            .iter()
            .filter_map(|name| Method::named(name))
            .collect(),
        None => vec![setup.plan.method],
    };
    arguments.settings.add_method_to(&mut methods);
    let mut plan = Sweep {
        case: file.case.clone(),
        varied,
        vertex,
        values,
        motion: AngleMotion::default(),
        methods,
        seeds: arguments.seeds,
        budget: Budget {
            tolerance: arguments.tolerance,
            seconds: arguments.seconds,
            iterations: arguments.iterations,
        },
    };
    plan.check().map_err(refuse)?;
    if plan.methods.is_empty() && arguments.iterations.is_some() {
        return Err(refuse(
            "it trains nothing, so it takes no --iterations".into(),
        ));
    }
    if let Some(name) = &arguments.result {
        plan.result_named(name)
            .map_err(|why| Failure::Input(format!("cannot draw --result: {why}")))?;
    }
    plan.choose_motion();
    Ok(plan)
}

/// Writes the tables that `--to` names, and also the figures if the sweep has ended.
fn write_files(
    arguments: &SweepArguments,
    formats: &[Option<Format>],
    swept: &Swept,
) -> Result<(), FileError> {
    for (path, &format) in arguments.to.iter().zip(formats) {
        let has_ended = swept.is_finished() || interrupted();
        match format {
            None => io::save(path, &swept.table())?,
            Some(format) if has_ended => io::save(
                path,
                &figure(arguments, swept).write(format, &arguments.figure.options()),
            )?,
            Some(_) => {}
        }
    }
    Ok(())
}

fn figure(arguments: &SweepArguments, swept: &Swept) -> Illustration {
    let heading = swept.plan.case.draft.title.clone();
    Illustration::Chart(heading, Box::new(chosen_chart(arguments, swept)))
}

/// Makes the chart that the flags ask for: that of a result, of γ, of λ, or the usual one.
fn chosen_chart(arguments: &SweepArguments, swept: &Swept) -> Chart {
    let name = arguments.result.as_ref();
    let plotted = match name.and_then(|name| swept.plan.result_named(name).ok()) {
        Some(index) => Plotted::Result(index),
        None if arguments.exponent => Plotted::Exponent,
        // A rounded vertex has its peak in place of γ.
        None if arguments.gamma && swept.plan.varied != Varied::Radius => Plotted::Gamma,
        None => swept.plots()[0],
    };
    swept.chart(plotted, arguments.norm, &[])
}

/// Lists the reason of each run that was refused.
fn reasons_refused(swept: &Swept) -> impl Iterator<Item = &String> {
    swept
        .samples
        .iter()
        .filter_map(|sample| sample.refused.as_ref())
}

/// Says why a sweep lacks some of its results, if it does.
fn shortfall(swept: &Swept) -> Option<String> {
    if interrupted() {
        return Some(INTERRUPTED.into());
    }
    let refusals = swept.refusals();
    if !refusals.is_empty() {
        return Some(format!("not every value has a run. {}", refusals.join(" ")));
    }
    if let Some(values) = swept.unconverged() {
        return Some(format!(
            "the solve at {values} missed its tolerance: `sepinn solve` shows where the trouble is"
        ));
    }
    let value = swept.listed_where(|sample| !sample.is_sound())?;
    Some(format!(
        "the run at {value} diverged: try another --seed, or smaller penalties or rates"
    ))
}

fn report(swept: &Swept, json: bool) -> Printout {
    Printout::new(&swept.report(), json, || {
        format!("{}\n\n{}", table(swept), footnotes(swept).join("\n"))
    })
}

/// A row of the table keeps the heading of each of its cells.
#[derive(Default)]
struct HeadedRow {
    headings: Vec<String>,
    cells: Vec<String>,
}

impl HeadedRow {
    fn push(&mut self, heading: &str, cell: String) {
        self.headings.push(heading.into());
        self.cells.push(cell);
    }
}

fn measured_cell(value: f64, error: f64) -> String {
    if value.is_finite() {
        prose::significant(Measured { value, error })
    } else {
        "–".into()
    }
}

/// Adds what a row says of the sweep's vertex. A direct sweep says nothing if it is never singular.
fn push_vertex_cells(row: &mut HeadedRow, swept: &Swept, group: &SeedGroup) {
    let plan = &swept.plan;
    let kind = plan.case.draft.kind;
    let median = |number: fn(&Sample) -> f64| group.spread(number).median;
    let exponent = number(median(|sample| sample.exponent), 4);
    if plan.varied == Varied::Radius {
        row.push("λ", exponent);
        let peak = median(|sample| sample.peak_gradient.unwrap_or(f64::NAN));
        let cell = if peak.is_infinite() {
            "unbounded".into()
        } else {
            number(peak, 4)
        };
        let heading = if kind.is_mechanical() {
            "peak von Mises stress"
        } else {
            "peak of |∇u|"
        };
        row.push(heading, cell);
        return;
    }
    let letter = kind.intensity_letter();
    if !plan.is_direct() || swept.has_gamma() {
        row.push("λ", exponent);
        let own = measured_cell(
            median(|sample| sample.gamma),
            median(|sample| sample.gamma_error),
        );
        row.push(&format!("{letter} at vertex {}", plan.vertex), own);
    }
    if !plan.is_direct() {
        let direct = measured_cell(
            median(|sample| sample.direct_gamma),
            median(|sample| sample.direct_gamma_error),
        );
        row.push(&format!("direct {letter}"), direct);
    }
}

/// Makes the row of one method at one value. With several seeds, each number is their median.
fn row(swept: &Swept, group: &SeedGroup) -> HeadedRow {
    let plan = &swept.plan;
    let median = |number: fn(&Sample) -> f64| group.spread(number).median;
    let mut row = HeadedRow::default();
    row.push(&plan.varied.name(), plan.varied.written(group.value));
    if let Some(method) = group.method.filter(|_| plan.methods.len() > 1) {
        row.push("method", method.name().into());
    }
    let error = group.spread(|sample| sample.error);
    let is_bound = group.samples.iter().any(|sample| sample.is_bound);
    let sign = if is_bound { "< " } else { "" };
    row.push("error", format!("{sign}{}", small(error.median)));
    if plan.seeds > 1 {
        row.push(
            "its range",
            format!("{} to {}", small(error.least), small(error.greatest)),
        );
    }
    if !plan.is_direct() {
        row.push("of ∇u", small(median(|sample| sample.error_h1)));
        row.push("largest", small(median(|sample| sample.error_max)));
    }
    push_vertex_cells(&mut row, swept, group);
    for (index, result) in plan.results().iter().enumerate() {
        let value = group.spread(|sample| sample.result(index).value).median;
        let error = group.spread(|sample| sample.result(index).error).median;
        row.push(&result_heading(result), measured_cell(value, error));
    }
    row.push("seconds", number(median(|sample| sample.seconds), 2));
    row
}

fn table(swept: &Swept) -> String {
    let mut rows = Vec::new();
    let samples_by_group = swept.samples.chunks(swept.plan.seeds as usize);
    for (group, samples) in swept.groups().zip(samples_by_group) {
        let HeadedRow {
            headings,
            mut cells,
        } = row(swept, &group);
        let diverged = samples.iter().filter(|sample| !sample.is_sound()).count();
        if let Some(why) = samples.iter().find_map(|sample| sample.refused.clone()) {
            cells.push(why);
        } else if diverged > 0 {
            cells.push(format!("{diverged} diverged"));
        }
        if rows.is_empty() {
            rows.push(headings);
        }
        rows.push(cells);
    }
    prose::table(&rows)
}

/// Says what made the numbers of the table, and why any result is missing.
fn footnotes(swept: &Swept) -> Vec<String> {
    let plan = &swept.plan;
    let mut lines = swept.missing_results();
    if plan.varied == Varied::Angle {
        lines.push(plan.motion.words().into());
    }
    if let Some(values) = assignments(&plan.given_parameters()) {
        lines.push(format!("Held fixed: {values}."));
    }
    let origin = swept.origin_words();
    lines.push(if plan.varied == Varied::Radius {
        "Solved directly. At a singular corner the peak goes as radius^(λ − 1)".into()
    } else if plan.is_direct() {
        "Solved directly. Each error is an estimate".into()
    } else if plan.seeds > 1 {
        format!("Medians of {} seeds. Varied from {origin}", plan.seeds)
    } else {
        format!("Varied from {origin}")
    });
    lines
}
