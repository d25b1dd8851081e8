//! `eval` and `export`.

use std::path::Path;

use strum::VariantArray;

use super::arguments::{Eval, Export};
use super::{Failure, Printout};
use crate::io::export::{Figure, Format, Request, Table, prose, summary::Summary};
use crate::io::picture::Field;
use crate::io::{self, Outcome};
use crate::jobs;
use crate::model::{Equation, Extent, Problem};
use crate::notation::Choice;
use crate::numerics::solution::View;

/// The index of the eigenmode that `--mode` names.
pub(super) fn mode_index(mode: Option<u16>, problem: &Problem) -> Result<usize, Failure> {
    match (mode.map(usize::from), problem.equation) {
        (None, _) => Ok(0),
        (Some(_), Equation::Source { .. }) => Err(Failure::Input(
            "--mode is for eigenproblems: leave it out".into(),
        )),
        (Some(mode), Equation::Eigen { modes }) if mode > modes => Err(Failure::Input(format!(
            "--mode is {mode}, but the problem asks for {modes} modes: raise `modes`"
        ))),
        (Some(mode), _) => Ok(mode - 1),
    }
}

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

pub(super) fn eval(Eval { run, at, mode }: &Eval, json: bool) -> Result<Printout, Failure> {
    let outcome = load(run)?;
    let problem = &outcome.solution.problem;
    let mode = mode_index(*mode, problem)?;
    let mut summary = Summary::new(&outcome)?;
    let points = at
        .as_ref()
        .map(|path| io::load_points(path, problem.extent.dimension()))
        .transpose()?;
    if let Some(points) = &points {
        summary.sample(&outcome.solution, points, mode);
    }
    Ok(Printout::new(&summary, json, || {
        prose::summary(&summary, points.as_deref(), problem.extent.dimension())
    }))
}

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

/// The option that `--show` names, among those of a format.
fn shown<T: Copy>(show: Option<&str>, options: &[(&str, T)], usual: T) -> Result<T, Failure> {
    let Some(show) = show else { return Ok(usual) };
    options
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(show))
        .map(|&(_, option)| option)
        .ok_or_else(|| {
            let names: Vec<_> = options.iter().map(|&(name, _)| name).collect();
            let cure = if names.is_empty() {
                "leave it out".into()
            } else {
                format!("choose from {}", names.join(", "))
            };
            Failure::Input(format!(
                "--show {show} does not go with this kind of file: {cure}"
            ))
        })
}

pub(super) fn export(
    Export {
        run,
        to,
        show,
        at,
        mode,
        z,
    }: &Export,
    json: bool,
) -> Result<Printout, Failure> {
    let format = Format::of(to).ok_or_else(|| {
        let names: Vec<_> = Format::names().collect();
        Failure::Input(format!(
            "--to {} names no format: end it in .{}",
            to.display(),
            names.join(", .")
        ))
    })?;
    super::check_target(
        "--to",
        to,
        format.name(),
        &[Some(run), at.as_ref()]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>(),
    )?;
    let outcome = load(run)?;
    let show = show.as_deref();
    let problem = &outcome.solution.problem;
    let mut figure = Figure::Field(Field::Solution);
    let mut table = if outcome.is_trained() {
        Table::History
    } else {
        Table::Corners
    };
    match format {
        Format::Png | Format::Svg | Format::Pdf => {
            figure = shown(
                show,
                &Figure::all()
                    .map(|figure| (figure.name(), figure))
                    .collect::<Vec<_>>(),
                figure,
            )?;
        }
        Format::Csv => {
            let options: Vec<_> = Table::VARIANTS
                .iter()
                .map(|&table| (table.name(), table))
                .collect();
            table = shown(
                show,
                &options,
                if at.is_some() { Table::Values } else { table },
            )?;
        }
        _ => shown(show, &[], ())?,
    }
    let points = match (at, (format, table) == (Format::Csv, Table::Values)) {
        (Some(path), true) => io::load_points(path, problem.extent.dimension())?,
        (None, false) => Vec::new(),
        (None, true) => {
            return Err(Failure::Input(
                "values need points: add --at POINTS.csv".into(),
            ));
        }
        (Some(_), false) => {
            return Err(Failure::Input(
                "--at is for a .csv of values: leave it out".into(),
            ));
        }
    };
    let view = View {
        mode: mode_index(*mode, problem)?,
        z: height(*z, problem.extent)?,
    };
    let bytes = jobs::export::export(&Request {
        outcome: outcome.clone(),
        format,
        figure,
        table,
        view,
        points,
    })?;
    let notice = if format == Format::Problem {
        super::problems::keep_copy(to, &bytes)?
    } else {
        None
    };
    io::save(to, &bytes).map_err(Failure::unwritten)?;
    let report = serde_json::json!({ "written": to.to_string_lossy(), "bytes": bytes.len() });
    Ok(Printout::new(&report, json, || {
        format!(
            "Wrote {}{}",
            to.display(),
            notice.map_or(String::new(), |notice| format!(". {notice}"))
        )
    }))
}
