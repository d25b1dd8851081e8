//! The commands that read or make a problem, and solve nothing.

use std::path::Path;

use super::arguments::{Import, Solver};
use super::{Failure, Printout};
use crate::io::export::{prose, summary::Corners};
use crate::io::import::{self, Options, Source};
use crate::io::{self, Case, ProblemFile};
use crate::model::Domain;
use crate::numerics::train::Setup;

/// A file with any flags in place of its settings, and its checked case.
pub(super) fn read(path: &Path, flags: Option<&Solver>) -> Result<(ProblemFile, Setup), Failure> {
    let mut file = io::read_problem(path)?;
    file.case
        .settings
        .check()
        .map_err(|fault| file.locate(&fault))?;
    flags.map_or(Ok(()), |flags| flags.apply(&mut file.case))?;
    let setup = file.setup()?;
    Ok((file, setup))
}

pub(super) fn corners(file: &Path, json: bool) -> Result<Printout, Failure> {
    let (file, setup) = read(file, None)?;
    let report = Corners::new(&file.case.draft.title, &setup.problem, &[]);
    Ok(Printout::new(&report, json, || prose::corners(&report)))
}

pub(super) fn presets(name: Option<&str>, json: bool) -> Result<Printout, Failure> {
    if let Some(name) = name.map(|name| name.strip_prefix("preset:").unwrap_or(name)) {
        io::read_problem(format!("preset:{name}"))?;
        let text = io::presets()
            .iter()
            .find(|preset| preset.name.eq_ignore_ascii_case(name))
            .map_or("", |preset| preset.text);
        return Ok(Printout::new(
            &serde_json::json!({ "name": name, "text": text }),
            json,
            || text.trim_end().into(),
        ));
    }
    let rows: Vec<_> = io::presets()
        .iter()
        .map(|preset| vec![preset.name.to_owned(), preset.case().draft.title])
        .collect();
    let listed: Vec<_> = rows
        .iter()
        .map(|row| serde_json::json!({ "name": row[0], "title": row[1] }))
        .collect();
    Ok(Printout::new(
        &serde_json::json!({ "presets": listed }),
        json,
        || prose::table(&rows),
    ))
}

/// Keeps a file that is about to be replaced, and says where.
pub(super) fn keep_copy(path: &Path, replacement: &[u8]) -> Result<Option<String>, Failure> {
    let copy = io::keep_copy(path, replacement).map_err(Failure::unwritten)?;
    Ok(copy.map(|copy| format!("The file that was there is now {}.", copy.display())))
}

pub(super) fn import(
    Import {
        outline,
        to,
        tolerance,
        layer,
        shape,
    }: &Import,
    json: bool,
) -> Result<Printout, Failure> {
    super::check_target("--to", to, "toml", &[outline])?;
    let options = Options {
        tolerance: *tolerance,
        layers: layer.clone(),
        shape: shape.map(usize::from),
    };
    let import::Import {
        draft,
        mut notices,
        choices,
    } = Source::open(outline)?.import(&options);
    let rows: Vec<_> = choices
        .iter()
        .map(|choice| vec![format!("  {}", choice.flag), choice.words.clone()])
        .collect();
    let listed: Vec<_> = (!rows.is_empty())
        .then(|| format!("The choices are:\n{}", prose::table(&rows)))
        .into_iter()
        .collect();
    let refuse = |why: String| Failure::Input([&[why], &notices[..], &listed].concat().join("\n"));
    let draft = draft.map_err(|error| refuse(error.to_string()))?;
    let domain = Domain::new(&draft.outlines)
        .map_err(|fault| refuse(format!("{}: {fault}", outline.display())))?;
    let choices: Vec<_> = choices
        .iter()
        .map(|choice| serde_json::json!({ "flag": choice.flag, "meaning": choice.words }))
        .collect();
    let case = Case::from(draft);
    notices.extend(keep_copy(to, io::problem_text(&case).as_bytes())?);
    io::save_problem(&case, to).map_err(Failure::unwritten)?;
    let vertices = domain
        .corners
        .iter()
        .filter(|corner| corner.is_listed())
        .count();
    let holes = domain.loops.len() - 1;
    let report = serde_json::json!({ "written": to.to_string_lossy(), "vertices": vertices, "holes": holes, "notices": notices, "choices": choices });
    Ok(Printout::new(&report, json, || {
        let holes = format!("{holes} hole{}", if holes == 1 { "" } else { "s" });
        let head = format!(
            "Wrote {}: {vertices} vertices, {holes}, the source 1, and every edge held at 0.",
            to.display()
        );
        [vec![head], notices, listed].concat().join("\n")
    }))
}
