//! The run file: a problem with its solution, history and optimiser state. `docs/formats.md` gives
//! the layout.

mod doubt;
mod history;
mod layouts;
mod optimiser;
mod solution;
pub(super) mod stored;
mod stored_frozen;
mod summands;
mod tensors;
mod tilings;
mod vector;

use std::{path::Path, sync::Arc};

use layouts::Layouts;
use tensors::{Damage, Tensors, damaged, misfit};

use super::{Case, FileError, Outcome, ProblemFile, Termination, reader, text, writer};

use crate::notation::Choice;
use crate::numerics::Stopped;
use crate::numerics::solution::{Doubt, Solution};
use crate::numerics::train::Setup;
use crate::physics::diffusion::Problem;

use crate::platform::disk;

pub(crate) const RUN_EXTENSION: &str = "sepinn";
pub(super) const MOST_MEGABYTES: u64 = 512;

/// A run file starts with the length of its index, which is far below 2³², and then the brace that
/// opens it.
fn has_signature(bytes: &[u8]) -> bool {
    matches!(bytes, [_, _, _, _, 0, 0, 0, 0, b'{', ..])
}

/// Returns whether a file is meant as a run, by its name or by its first bytes.
pub(crate) fn is_run(path: &Path) -> bool {
    // A pipe can be read only once.
    super::extension(path) == RUN_EXTENSION
        || disk::is_file(path) && disk::read(path, 9).is_ok_and(|start| has_signature(&start))
}

fn pack(outcome: &Outcome) -> Tensors {
    let Outcome {
        case,
        solution,
        termination,
        history,
        memory,
    } = outcome;
    let mut tensors = Tensors::default();
    let mut layouts = Layouts::default();
    let mut contents = stored::Contents {
        stopped: termination.stopped.name().into(),
        iterations: termination.iterations,
        sheets: solution::put(&mut tensors, &mut layouts, "", solution),
        witnesses: doubt::put(&mut tensors, &mut layouts, &solution.doubt),
        ..stored::Contents::default()
    };
    history::put(&mut tensors, &mut layouts, &mut contents, history, solution);
    optimiser::put(&mut tensors, memory);
    tensors.texts.insert("problem".into(), writer::write(case));
    tensors.texts.insert(
        "contents".into(),
        serde_json::to_string(&contents).expect("the fields are plain"),
    );
    tensors.put(
        "seconds_loss_and_estimate",
        &[termination.seconds, termination.loss, termination.estimate],
    );
    if let Some(tolerance) = termination.tolerance {
        tensors.put("tolerance", &[tolerance]);
    }
    tensors
}

fn problem_of(name: &str, tensors: &Tensors) -> Result<ProblemFile, Damage> {
    reader::parse(name, tensors.text("problem")?)
        .map(ProblemFile::without_lines)
        .map_err(|error| damaged(error.message))
}

/// Checks the stored problem, and scales it as it was scaled when the run was made.
fn setup_of(case: &Case, tensors: &Tensors) -> Result<Setup, Damage> {
    case.settings.check().map_err(damaged)?;
    let mut problem = Problem::new(&case.draft).map_err(damaged)?;
    // Samples of the data give the magnitude, and another version may take other samples.
    let [magnitude, _] = tensors.array("sheet0.scale_and_offset")?;
    if !problem.equation.is_eigen() && magnitude.is_normal() && magnitude > 0.0 {
        problem = problem.with_magnitude(magnitude);
    }
    Ok(Setup::new(Arc::new(problem), case.plan()))
}

fn unpack(name: &str, tensors: &Tensors) -> Result<Outcome, Damage> {
    let case = Arc::new(problem_of(name, tensors)?.case);
    let setup = setup_of(&case, tensors)?;
    let mut contents: stored::Contents =
        serde_json::from_str(tensors.text("contents")?).map_err(|_| misfit("contents"))?;
    let layouts = Layouts::take(tensors, &setup.problem)?;
    let memory = optimiser::take(tensors, &setup.problem)?;
    let stopped = Stopped::named(&contents.stopped).ok_or_else(|| misfit("contents"))?;
    let [seconds, loss, estimate] = tensors.array("seconds_loss_and_estimate")?;
    let doubt = if tensors.has("doubts") {
        let witnesses = std::mem::take(&mut contents.witnesses);
        doubt::take(tensors, &layouts, witnesses, &setup)?
    } else {
        Doubt::of_estimate(estimate, setup.problem.equation.is_eigen())
    };
    let sheets = std::mem::take(&mut contents.sheets);
    let solution = solution::take(tensors, &layouts, "", sheets, &setup)?;
    let solution = Arc::new(Solution { doubt, ..solution });
    let tolerance = if tensors.has("tolerance") {
        Some(tensors.array::<1>("tolerance")?[0])
    } else {
        None
    };
    let termination = Termination {
        stopped,
        seconds,
        iterations: contents.iterations,
        loss,
        estimate,
        tolerance,
    };
    Ok(Outcome {
        case,
        history: history::take(tensors, &layouts, contents, &solution, &setup)?,
        solution,
        termination,
        memory,
    })
}

fn open<T>(
    path: &Path,
    read: impl FnOnce(&str, &Tensors) -> Result<T, Damage>,
) -> Result<T, FileError> {
    let name = path.display().to_string();
    let bytes = text::read_bytes(path, MOST_MEGABYTES)?;
    Tensors::decode(&bytes)
        .and_then(|tensors| read(&name, &tensors))
        .map_err(|flaw| FileError::new(&name, None, flaw))
}

pub(super) fn read_problem(path: &Path) -> Result<ProblemFile, FileError> {
    open(path, problem_of)
}

pub(crate) fn load_run(path: &Path) -> Result<Outcome, FileError> {
    open(path, unpack)
}

/// Writes a run file. If that fails, a file already there stays whole.
pub(crate) fn save_run(outcome: &Outcome, path: &Path) -> Result<(), FileError> {
    match pack(outcome).encode() {
        Ok(bytes) if bytes.len() as u64 <= MOST_MEGABYTES << 20 => super::save(path, &bytes),
        _ => {
            let why = format!("not saved, as a run's limit is {MOST_MEGABYTES} MB");
            Err(FileError::new(&path.display().to_string(), None, why))
        }
    }
}

#[cfg(test)]
mod tests;
