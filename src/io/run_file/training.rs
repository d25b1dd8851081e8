//! What a run file keeps of training: its history, its points and the optimiser's state.

use super::tensors::{Flaw, Tensors, misfit};
use crate::math::{Point, Site};
use crate::model::{Extent, Problem};
use crate::numerics::solution::Solution;
use crate::numerics::train::{
    Loss, OptimiserState, Part, Record,
    collocation::{Collocation, Face},
};

const FIXED_COLUMNS: [&str; 7] =
    ["iteration", "seconds", "stage", "loss_interior", "loss_dirichlet", "loss_neumann", "error"];
/// By their numbers in the file.
const PARTS: [Part; 4] = [Part::Interior, Part::Near, Part::Essential, Part::Natural];

/// The columns of the history that is written, which are also those of a file that names none.
pub(super) fn columns(solution: &Solution) -> Vec<String> {
    let gammas = (1..=solution.intensities.len()).map(|k| format!("gamma_{k}"));
    let eigenvalues = (1..=solution.eigenvalues.len()).map(|k| format!("eigenvalue_{k}"));
    FIXED_COLUMNS.map(String::from).into_iter().chain(gammas).chain(eigenvalues).collect()
}

pub(super) fn put_history(tensors: &mut Tensors, width: usize, history: &[Record]) {
    let row = |record: &Record| {
        let counts = [record.iteration as f64, record.seconds, record.stage as f64];
        [&counts[..], &record.loss.parts(), &[record.error], &record.gammas, &record.eigenvalues].concat()
    };
    tensors.put_rows("history", width, &history.iter().flat_map(row).collect::<Vec<_>>());
}

/// Columns are found by the names that are `stored`. Any others are passed over.
pub(super) fn take_history(tensors: &Tensors, stored: &[String], solution: &Solution) -> Result<Vec<Record>, Flaw> {
    let wanted = columns(solution);
    let stored = if stored.is_empty() { &wanted } else { stored };
    let values = tensors.list("history")?;
    let places: Option<Vec<_>> = wanted.iter().map(|name| stored.iter().position(|column| column == name)).collect();
    let places = places.filter(|_| values.len().is_multiple_of(stored.len())).ok_or_else(|| misfit("history"))?;
    let record = |row: &[f64]| {
        let row: Vec<f64> = places.iter().map(|&place| row[place]).collect();
        let (gammas, eigenvalues) = row[FIXED_COLUMNS.len()..].split_at(solution.intensities.len());
        Record {
            iteration: row[0] as usize,
            seconds: row[1],
            stage: row[2] as usize,
            loss: Loss { interior: row[3], essential: row[4], natural: row[5] },
            error: row[6],
            gammas: gammas.into(),
            eigenvalues: eigenvalues.into(),
        }
    };
    Ok(values.chunks(stored.len()).map(record).collect())
}

pub(super) fn put_memory(tensors: &mut Tensors, memory: &OptimiserState) {
    for (name, values) in &memory.lists {
        tensors.put(&format!("optimiser.{name}"), values);
    }
    tensors.put_bytes("lbfgs", &memory.lbfgs);
    let row = |&Collocation { site, measure, part, face }: &Collocation| {
        let (face, on) = match face {
            Face::Inside => (-1.0, site.at),
            Face::Cap(cap) => (-2.0 - cap as f64, site.at),
            Face::Wall(edge, on) => (edge as f64, on),
        };
        let part = PARTS.iter().take_while(|&&other| other != part).count() as f64;
        [site.at.re, site.at.im, site.z, measure, part, face, on.re, on.im]
    };
    tensors.put_rows("points", 8, &memory.points.iter().flat_map(row).collect::<Vec<_>>());
}

pub(super) fn take_memory(tensors: &Tensors, problem: &Problem) -> Result<OptimiserState, Flaw> {
    let point = |[x, y, z, measure, part, face, on_x, on_y]: [f64; 8]| {
        let face = match face {
            -1.0 => Face::Inside,
            -2.0 | -3.0 if problem.extent != Extent::Plane => Face::Cap((-2.0 - face) as usize),
            _ if (0.0..problem.domain.edges.len() as f64).contains(&face) => {
                Face::Wall(face as usize, Point::new(on_x, on_y))
            }
            _ => return None,
        };
        Some(Collocation { site: Site { at: Point::new(x, y), z }, measure, part: *PARTS.get(part as usize)?, face })
    };
    // The first release kept no points, and drew them again.
    let rows = if tensors.has("points") { tensors.rows("points")? } else { Vec::new() };
    let points = rows.into_iter().map(point).collect::<Option<_>>().ok_or_else(|| misfit("points"))?;
    let lists = tensors.names().filter_map(|name| Some((name, name.strip_prefix("optimiser.")?)));
    let lists = lists.map(|(name, key)| Ok((key.into(), tensors.list(name)?))).collect::<Result<_, Flaw>>()?;
    Ok(OptimiserState { lists, lbfgs: tensors.bytes("lbfgs").into(), points })
}
