//! The run file: a problem with its solution, history and optimiser state. `docs/formats.md` gives the layout.

mod components;
mod tensors;

use std::{fs::File, io::Read, path::Path, sync::Arc};

use serde::{Deserialize, Serialize};
use tensors::{Flaw, Tensors, damaged, misfit};

use super::{FileError, Outcome, ProblemFile, Termination, reader, text, writer};
use crate::model::{Kind, Problem};
use crate::numerics::solution::{Intensity, Solution, Stopped, singular_terms};
use crate::numerics::train::{Loss, OptimiserState, Record};

pub(crate) const RUN_EXTENSION: &str = "sepinn";
const MOST_MEGABYTES: u64 = 512;
/// The columns of `history` before the γ and the eigenvalues.
const FIXED_COLUMNS: usize = 7;

#[derive(Serialize, Deserialize)]
struct Contents {
    stopped: Stopped,
    iterations: usize,
    sheets: Vec<components::Entry>,
}

/// The length of the index, which is far below 2³², and then the brace that opens it.
fn has_signature(bytes: &[u8]) -> bool {
    matches!(bytes, [_, _, _, _, 0, 0, 0, 0, b'{', ..])
}

/// Whether a file is meant as a run, by its name or by its first bytes.
pub(crate) fn is_run(path: &Path) -> bool {
    let mut start = [0; 9];
    // A pipe can be read only once.
    super::extension(path) == RUN_EXTENSION
        || path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && has_signature(&start)
}

fn history_row(record: &Record) -> impl Iterator<Item = f64> {
    let head = [record.iteration as f64, record.seconds, record.stage as f64].into_iter().chain(record.loss.parts());
    head.chain([record.error]).chain(record.gammas.iter().chain(&record.eigenvalues).copied())
}

fn history(tensors: &Tensors, solution: &Solution) -> Result<Vec<Record>, Flaw> {
    let (values, gammas) = (tensors.list("history")?, solution.intensities.len());
    let width = FIXED_COLUMNS + gammas + solution.eigenvalues.len();
    let record = |row: &[f64]| Record {
        iteration: row[0] as usize,
        seconds: row[1],
        stage: row[2] as usize,
        loss: Loss { interior: row[3], dirichlet: row[4], neumann: row[5] },
        error: row[6],
        gammas: row[FIXED_COLUMNS..][..gammas].into(),
        eigenvalues: row[FIXED_COLUMNS + gammas..].into(),
    };
    if values.len() % width == 0 { Ok(values.chunks(width).map(record).collect()) } else { Err(misfit("history")) }
}

fn intensities(tensors: &Tensors, problem: &Problem) -> Result<Vec<Intensity>, Flaw> {
    let (terms, modes) = (tensors.rows::<3>("terms")?, tensors.width("gammas").max(1));
    let gammas = tensors.list("gammas")?;
    let stored = terms.iter().map(|term| term[0] as usize);
    if gammas.len() != terms.len() * modes || !stored.eq(singular_terms(problem).iter().map(|term| term.0)) {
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
    let components = components::put(&mut tensors, &solution.components);
    let contents = Contents { stopped: termination.stopped, iterations: termination.iterations, sheets: components };
    tensors.texts.insert("problem".into(), writer::write(case));
    tensors.texts.insert("contents".into(), serde_json::to_string(&contents).expect("the fields are plain"));
    tensors.put("seconds_loss_and_estimate", &[termination.seconds, termination.loss, termination.estimate]);
    tensors.put("eigenvalues", &solution.eigenvalues);

    let terms = &solution.intensities;
    let term = |term: &Intensity| [term.corner as f64, term.exponent, term.trained.unwrap_or(f64::NAN)];
    tensors.put_rows("terms", 3, &terms.iter().flat_map(term).collect::<Vec<_>>());
    let gammas: Vec<_> = terms.iter().flat_map(|term| &term.gammas).copied().collect();
    tensors.put_rows("gammas", terms.first().map_or(1, |term| term.gammas.len()), &gammas);
    let width = FIXED_COLUMNS + terms.len() + solution.eigenvalues.len();
    tensors.put_rows("history", width, &history.iter().flat_map(history_row).collect::<Vec<_>>());

    for (name, values) in &memory.lists {
        tensors.put(&format!("optimiser.{name}"), values);
    }
    tensors.put_bytes("lbfgs", &memory.lbfgs);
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
    let contents: Contents = serde_json::from_str(tensors.text("contents")?).map_err(|_| misfit("contents"))?;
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
    let mut memory = OptimiserState { lbfgs: tensors.bytes("lbfgs").into(), ..OptimiserState::default() };
    for (name, key) in tensors.names().filter_map(|name| Some((name, name.strip_prefix("optimiser.")?))) {
        memory.lists.insert(key.into(), tensors.list(name)?);
    }
    let [seconds, loss, estimate] = tensors.array("seconds_loss_and_estimate")?;
    let termination =
        Termination { stopped: contents.stopped, seconds, iterations: contents.iterations, loss, estimate };
    Ok(Outcome { case, history: history(tensors, &solution)?, solution: Arc::new(solution), termination, memory })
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
    let bytes = pack(outcome).encode().ok().filter(|bytes| bytes.len() as u64 <= MOST_MEGABYTES << 20);
    super::save(path, &bytes.ok_or_else(too_large)?)
}

#[cfg(test)]
mod tests;
