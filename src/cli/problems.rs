//! The commands that read or make a problem, and solve nothing.

use std::path::Path;

use serde_json::json;

use super::arguments::ImportArguments;
use super::problem_flags::ProblemFlags;
use super::setting_flags::SettingFlags;
use super::{Failure, Printout};
use crate::io::export::parameters::{ParameterReport, assignments};
use crate::io::export::{prose, summary::Corners};
use crate::io::import::{self, DrawingSource, Options};
use crate::io::{self, Case, ProblemFile};
use crate::numerics::train::Setup;

/// Reads a problem file, puts any flags in place of its settings, and checks the case.
pub(super) fn read(
    problem: &ProblemFlags,
    flags: Option<&SettingFlags>,
) -> Result<(ProblemFile, Setup), Failure> {
    let mut file = problem.read()?;
    file.case
        .settings
        .check()
        .map_err(|fault| file.locate(&fault))?;
    if let Some(flags) = flags {
        flags.apply(&mut file.case)?;
    }
    let setup = file.setup()?;
    Ok((file, setup))
}

/// Adds the values of a problem's parameters, if it has any, to a report that has no place for them.
pub(super) fn printout_with_parameters(
    report: &impl serde::Serialize,
    parameters: &[ParameterReport],
    json: bool,
    prose: impl FnOnce() -> String,
) -> Printout {
    #[derive(serde::Serialize)]
    struct Extended<'a, T> {
        #[serde(flatten)]
        report: &'a T,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        parameters: &'a [ParameterReport],
    }

    Printout::new(
        &Extended { report, parameters },
        json,
        || match assignments(parameters) {
            Some(values) => format!("{}\n\nThe parameters are {values}.", prose()),
            None => prose(),
        },
    )
}

pub(super) fn corners(problem: &ProblemFlags, json: bool) -> Result<Printout, Failure> {
    let (file, setup) = read(problem, None)?;
    let draft = &file.case.draft;
    let report = Corners::new(&draft.title, &setup.problem, None);
    let parameters = ParameterReport::all(draft);
    Ok(printout_with_parameters(&report, &parameters, json, || {
        prose::corners(&report)
    }))
}

pub(super) fn presets(name: Option<&str>, json: bool) -> Result<Printout, Failure> {
    match name {
        Some(name) => print_preset(name.strip_prefix("preset:").unwrap_or(name), json),
        None => Ok(list_presets(json)),
    }
}

fn print_preset(name: &str, json: bool) -> Result<Printout, Failure> {
    // This refuses an unknown name, with a hint.
    io::read_problem(format!("preset:{name}"))?;
    let text = io::presets()
        .iter()
        .find(|preset| preset.name.eq_ignore_ascii_case(name))
        .map_or("", |preset| preset.text);
    let report = json!({ "name": name, "text": text });
    Ok(Printout::new(&report, json, || text.trim_end().into()))
}

fn list_presets(json: bool) -> Printout {
    let mut rows = Vec::new();
    let mut entries = Vec::new();
    for preset in io::presets() {
        let draft = preset.case().draft;
        let group = preset.group.title();
        entries.push(json!({
            "name": preset.name,
            "title": draft.title,
            "group": group,
            "description": draft.meaning.description,
        }));
        rows.push(prose::row([preset.name, group, &draft.title]));
    }
    Printout::new(&json!({ "presets": entries }), json, || prose::table(&rows))
}

/// Keeps a file that is about to be replaced, and says where.
pub(super) fn keep_copy(path: &Path, replacement: &[u8]) -> Result<Option<String>, Failure> {
    let copy = io::keep_copy(path, replacement).map_err(Failure::unwritten)?;
    Ok(copy.map(|copy| format!("The file that was there is now {}.", copy.display())))
}

/// Puts a headline above the notices of an import, and the other ways to read the drawing.
fn with_notices(headline: String, notices: &[String], choices: &[import::Alternative]) -> String {
    let mut lines = vec![headline];
    lines.extend_from_slice(notices);
    if !choices.is_empty() {
        let rows: Vec<_> = choices
            .iter()
            .map(|choice| vec![format!("  {}", choice.flag), choice.words.clone()])
            .collect();
        lines.push(format!("The choices are:\n{}", prose::table(&rows)));
    }
    lines.join("\n")
}

pub(super) fn import(arguments: &ImportArguments, json: bool) -> Result<Printout, Failure> {
    let ImportArguments { outline, to, .. } = arguments;
    super::check_target("--to", to, "toml", &[outline])?;
    let options = Options {
        tolerance: arguments.tolerance,
        layers: arguments.layer.clone(),
        shape: arguments.shape.map(usize::from),
    };
    let import::Import {
        draft,
        mut notices,
        choices,
    } = DrawingSource::open(outline)?.import(&options);
    let refuse = |why| Failure::Input(with_notices(why, &notices, &choices));
    let draft = draft.map_err(|error| refuse(error.to_string()))?;
    let domain = draft
        .domain()
        .map_err(|fault| refuse(format!("{}: {fault}", outline.display())))?;

    let case = Case::from(draft);
    notices.extend(keep_copy(to, io::problem_text(&case).as_bytes())?);
    io::save_problem(&case, to).map_err(Failure::unwritten)?;

    let vertices = domain
        .corners
        .iter()
        .filter(|corner| corner.is_listed())
        .count();
    let holes = domain.loops.len() - 1;
    let choice_entries: Vec<_> = choices
        .iter()
        .map(|choice| json!({ "flag": choice.flag, "meaning": choice.words }))
        .collect();
    let report = json!({
        "written": to.to_string_lossy(),
        "vertices": vertices,
        "holes": holes,
        "notices": notices,
        "choices": choice_entries,
    });
    Ok(Printout::new(&report, json, || {
        let holes = format!("{holes} hole{}", if holes == 1 { "" } else { "s" });
        let headline = format!(
            "Wrote {}: {vertices} vertices, {holes}, the source 1, and every edge held at 0.",
            to.display()
        );
        with_notices(headline, &notices, &choices)
    }))
}
