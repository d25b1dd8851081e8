//! The commands `eval` and `export`.

use std::path::Path;

use strum::VariantArray;

use super::arguments::{EvalArguments, ExportArguments};
use super::figure_flags::needs_figure;
use super::problem_flags::refuse_for_run;
use super::{Failure, Printout};
use crate::io::export::{Figure, FigureOptions, Format, Request, Table, prose, summary::Summary};
use crate::io::{self, Outcome};
use crate::jobs;
use crate::notation::Choice;
use crate::numerics::solution::View;
use crate::physics::diffusion::{Equation, Extent, Problem};

/// Returns the index of the eigenmode that `--mode` names.
pub(super) fn mode_index(mode: Option<u16>, problem: &Problem) -> Result<usize, Failure> {
    match (mode.map(usize::from), problem.equation) {
        (None, _) => Ok(0),
        (Some(_), equation) if !equation.is_eigen() => Err(Failure::Input(
            "--mode is for eigenproblems: leave it out".into(),
        )),
        (Some(mode), Equation::Eigen { modes }) if mode > modes => Err(Failure::Input(format!(
            "--mode is {mode}, but the problem asks for {modes} modes: raise `modes`"
        ))),
        (Some(mode), _) => Ok(mode - 1),
    }
}

/// Reads a run file, and says what to do if it is given a problem file.
pub(super) fn load(path: &Path) -> Result<Outcome, Failure> {
    if !io::is_run(path) && io::read_problem(path).is_ok() {
        let cure = "make one with `sepinn solve` or `sepinn train`, and `--out RUN.sepinn`";
        return Err(Failure::Input(format!(
            "{} is a problem, not a run: {cure}",
            path.display()
        )));
    }
    Ok(io::load_run(path)?)
}

/// Reads the points that `--at` names, if it was given.
pub(super) fn load_optional_points(
    path: Option<&Path>,
    problem: &Problem,
) -> Result<Option<Vec<[f64; 3]>>, Failure> {
    let Some(path) = path else { return Ok(None) };
    Ok(Some(io::load_points(path, problem.extent.dimension())?))
}

pub(super) fn eval(arguments: &EvalArguments, json: bool) -> Result<Printout, Failure> {
    refuse_for_run(&arguments.set)?;
    let outcome = load(&arguments.run)?;
    let problem = &outcome.solution.problem;
    let mode = mode_index(arguments.mode, problem)?;
    if let Some(words) = crate::jobs::fit::provenance(&outcome.case.draft) {
        super::remark("note", words);
    }
    let mut summary = Summary::new(&outcome)?;
    let points = load_optional_points(arguments.at.as_deref(), problem)?;
    if let Some(points) = &points {
        summary.sample(&outcome.solution, points, mode);
    }
    Ok(Printout::new(&summary, json, || {
        prose::summary(&summary, points.as_deref(), problem.extent.dimension())
    }))
}

/// Returns the height at which a figure cuts a prism.
fn height(z: Option<f64>, extent: Extent) -> Result<f64, Failure> {
    match (extent.prism(), z) {
        (None, Some(_)) => Err(Failure::Input("--z is for prisms: leave it out".into())),
        (Some(prism), Some(z)) if !(prism.z[0]..=prism.z[1]).contains(&z) => {
            Err(Failure::Input(format!(
                "--z is {z}: give a height from {} to {}",
                prism.z[0], prism.z[1]
            )))
        }
        (_, z) => Ok(z.unwrap_or(extent.usual_height())),
    }
}

/// Returns the option that `--show` names, among those of a format.
fn shown<T: Copy>(show: Option<&str>, options: &[(&str, T)], usual: T) -> Result<T, Failure> {
    let Some(show) = show else { return Ok(usual) };
    if let Some(&(_, option)) = options
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(show))
    {
        return Ok(option);
    }
    let names: Vec<_> = options.iter().map(|&(name, _)| name).collect();
    let cure = if names.is_empty() {
        "leave it out".into()
    } else {
        format!("choose from {}", names.join(", "))
    };
    Err(Failure::Input(format!(
        "--show {show} does not go with this kind of file or equation: {cure}"
    )))
}

/// Returns the format that the extension of `--to` names.
fn target_format(path: &Path) -> Result<Format, Failure> {
    Format::of(path).ok_or_else(|| {
        let names: Vec<_> = Format::names().collect();
        Failure::Input(format!(
            "--to {} names no format: end it in .{}",
            path.display(),
            names.join(", .")
        ))
    })
}

fn figure_options(arguments: &ExportArguments, format: Format) -> Result<FigureOptions, Failure> {
    let is_figure = Format::FIGURES.contains(&format);
    arguments.figure.check(is_figure)?;
    if arguments.range.is_some() && !is_figure {
        return Err(needs_figure("--range"));
    }
    Ok(FigureOptions {
        range: arguments.range,
        ..arguments.figure.options()
    })
}

/// Reads the run, and refuses any flag that does not go with the format.
fn read_request(arguments: &ExportArguments, format: Format) -> Result<Request, Failure> {
    let options = figure_options(arguments, format)?;
    let outcome = load(&arguments.run)?;
    let problem = &outcome.solution.problem;
    let show = arguments.show.as_deref();
    let at = arguments.at.as_deref();
    let kind = outcome.case.draft.kind;
    let mut figure = Figure::usual(kind);
    let mut table = if outcome.is_trained() {
        Table::History
    } else {
        Table::Corners
    };
    match format {
        Format::Png | Format::Svg | Format::Pdf => {
            let options: Vec<_> = Figure::all()
                .filter(|figure| figure.suits(kind))
                .map(|figure| (figure.name(), figure))
                .collect();
            figure = shown(show, &options, figure)?;
        }
        Format::Csv => {
            let options: Vec<_> = Table::VARIANTS
                .iter()
                .map(|&table| (table.name(), table))
                .collect();
            let usual = if at.is_some() { Table::Values } else { table };
            table = shown(show, &options, usual)?;
        }
        _ => shown(show, &[], ())?,
    }

    let needs_points = format == Format::Csv && table == Table::Values;
    if needs_points && at.is_none() {
        return Err(Failure::Input(
            "values need points: add --at POINTS.csv".into(),
        ));
    }
    if !needs_points && at.is_some() {
        return Err(Failure::Input(
            "--at is for a .csv of values: leave it out".into(),
        ));
    }
    let points = load_optional_points(at, problem)?.unwrap_or_default();
    let view = View {
        mode: mode_index(arguments.mode, problem)?,
        z: height(arguments.z, problem.extent)?,
    };
    Ok(Request {
        outcome,
        format,
        figure,
        table,
        view,
        points,
        options,
    })
}

pub(super) fn export(arguments: &ExportArguments, json: bool) -> Result<Printout, Failure> {
    refuse_for_run(&arguments.set)?;
    let to = &arguments.to;
    let format = target_format(to)?;
    let mut inputs = vec![&arguments.run];
    inputs.extend(&arguments.at);
    super::check_target("--to", to, format.name(), &inputs)?;
    let bytes = jobs::export::export(&read_request(arguments, format)?)?;
    let notice = if format == Format::Problem {
        super::problems::keep_copy(to, &bytes)?
    } else {
        None
    };
    io::save(to, &bytes).map_err(Failure::unwritten)?;
    let report = serde_json::json!({ "written": to.to_string_lossy(), "bytes": bytes.len() });
    Ok(Printout::new(&report, json, || match notice {
        Some(notice) => format!("Wrote {}. {notice}", to.display()),
        None => format!("Wrote {}", to.display()),
    }))
}
