//! The run file: a problem with its solution, history and optimiser state. `docs/formats.md` gives the layout.

mod components;
pub(super) mod stored;
mod tensors;
mod training;

use std::{path::Path, sync::Arc};

use tensors::{Flaw, Tensors, damaged, misfit};

use super::{FileError, Outcome, ProblemFile, Termination, reader, text, writer};
use crate::model::Problem;
use crate::notation::Choice;
use crate::numerics::Stopped;
use crate::numerics::solution::{Intensity, Solution};
use crate::platform::disk;

pub(crate) const RUN_EXTENSION: &str = "sepinn";
const MOST_MEGABYTES: u64 = 512;

/// The length of the index, which is far below 2³², and then the brace that opens it.
fn has_signature(bytes: &[u8]) -> bool {
    matches!(bytes, [_, _, _, _, 0, 0, 0, 0, b'{', ..])
}

/// Whether a file is meant as a run, by its name or by its first bytes.
pub(crate) fn is_run(path: &Path) -> bool {
    // A pipe can be read only once.
    super::extension(path) == RUN_EXTENSION
        || disk::is_file(path) && disk::read(path, 9).is_ok_and(|start| has_signature(&start))
}

/// The stored terms are trusted, so that a better way to find them changes no saved run.
fn intensities(tensors: &Tensors, problem: &Problem) -> Result<Vec<Intensity>, Flaw> {
    let (terms, modes) = (tensors.rows::<3>("terms")?, tensors.width("gammas").max(1));
    let gammas = tensors.list("gammas")?;
    let is_sound = |&[corner, exponent, _]: &[f64; 3]| {
        (0.0..problem.domain.corners.len() as f64).contains(&corner) && exponent > 0.0
    };
    if gammas.len() != terms.len() * modes || !terms.iter().all(is_sound) {
        return Err(misfit("terms"));
    }
    let intensity = |(&[corner, exponent, trained], gammas): (&[f64; 3], &[f64])| Intensity {
        corner: corner as usize,
        exponent,
        gammas: gammas.into(),
        trained: Some(trained).filter(|gamma| !gamma.is_nan()),
    };
    Ok(terms.iter().zip(gammas.chunks(modes)).map(intensity).collect())
}

fn pack(outcome: &Outcome) -> Tensors {
    let (Outcome { case, solution, termination, history, memory }, mut tensors) = (outcome, Tensors::default());
    let contents = stored::Contents {
        stopped: termination.stopped.name().into(),
        iterations: termination.iterations,
        sheets: components::put(&mut tensors, &solution.components),
        columns: training::columns(solution),
    };
    tensors.texts.insert("problem".into(), writer::write(case));
    tensors.texts.insert("contents".into(), serde_json::to_string(&contents).expect("the fields are plain"));
    tensors.put("seconds_loss_and_estimate", &[termination.seconds, termination.loss, termination.estimate]);
    tensors.put("eigenvalues", &solution.eigenvalues);

    let terms = &solution.intensities;
    let term = |term: &Intensity| [term.corner as f64, term.exponent, term.trained.unwrap_or(f64::NAN)];
    tensors.put_rows("terms", 3, &terms.iter().flat_map(term).collect::<Vec<_>>());
    let gammas: Vec<_> = terms.iter().flat_map(|term| &term.gammas).copied().collect();
    tensors.put_rows("gammas", terms.first().map_or(1, |term| term.gammas.len()), &gammas);
    training::put_history(&mut tensors, contents.columns.len(), history);
    training::put_memory(&mut tensors, memory);
    tensors
}

fn problem_of(name: &str, tensors: &Tensors) -> Result<ProblemFile, Flaw> {
    reader::parse(name, tensors.text("problem")?)
        .map(ProblemFile::without_lines)
        .map_err(|error| damaged(error.message))
}

fn unpack(name: &str, tensors: &Tensors) -> Result<Outcome, Flaw> {
    let case = Arc::new(problem_of(name, tensors)?.case);
    let problem = case.setup().map_err(damaged)?.problem;
    let contents: stored::Contents = serde_json::from_str(tensors.text("contents")?).map_err(|_| misfit("contents"))?;
    let solution = Solution {
        components: components::take(tensors, contents.sheets, &problem)?,
        eigenvalues: tensors.list("eigenvalues")?,
        intensities: intensities(tensors, &problem)?,
        cutoff_radius: case.settings.cutoff_radius,
        problem,
    };
    let (equation, modes) = (solution.problem.equation, solution.eigenvalues.len());
    let counts = solution.intensities.iter().map(|term| term.gammas.len());
    let mut counts = counts.chain([modes, solution.components.len()]);
    if if equation.is_eigen() { counts.any(|count| count != equation.unknowns()) } else { modes > 0 } {
        return Err(misfit("eigenvalues"));
    }
    let memory = training::take_memory(tensors, &solution.problem)?;
    let stopped = Stopped::named(&contents.stopped).ok_or_else(|| misfit("contents"))?;
    let [seconds, loss, estimate] = tensors.array("seconds_loss_and_estimate")?;
    let termination = Termination { stopped, seconds, iterations: contents.iterations, loss, estimate };
    Ok(Outcome {
        case,
        history: training::take_history(tensors, &contents.columns, &solution)?,
        solution: Arc::new(solution),
        termination,
        memory,
    })
}

fn open<T>(path: &Path, read: impl FnOnce(&str, &Tensors) -> Result<T, Flaw>) -> Result<T, FileError> {
    let (name, bytes) = (path.display().to_string(), text::read_bytes(path, MOST_MEGABYTES)?);
    Tensors::decode(&bytes).and_then(|tensors| read(&name, &tensors)).map_err(|flaw| FileError::new(&name, None, flaw))
}

pub(super) fn read_problem(path: &Path) -> Result<ProblemFile, FileError> {
    open(path, problem_of)
}

pub(crate) fn load_run(path: &Path) -> Result<Outcome, FileError> {
    open(path, unpack)
}

/// If writing fails, a file already there stays whole.
pub(crate) fn save_run(outcome: &Outcome, path: &Path) -> Result<(), FileError> {
    let name = path.display().to_string();
    let too_large = || FileError::new(&name, None, format!("not saved, as a run's limit is {MOST_MEGABYTES} MB"));
    let bytes =
        pack(outcome).encode(outcome.case.format()).ok().filter(|bytes| bytes.len() as u64 <= MOST_MEGABYTES << 20);
    super::save(path, &bytes.ok_or_else(too_large)?)
}

#[cfg(test)]
mod tests;
