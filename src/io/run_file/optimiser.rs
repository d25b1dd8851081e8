//! What a run file keeps of training: its points and the optimiser's state.

use super::tensors::{Damage, Tensors, misfit};
use crate::math::{Point, Site};
use crate::physics::diffusion::{Extent, Problem};

use crate::numerics::train::OptimiserState;
use crate::physics::{Collocation, Locus, LossPart};

/// A file numbers the parts of the loss in this order.
const PARTS: [LossPart; 4] = [
    LossPart::Interior,
    LossPart::Near,
    LossPart::Essential,
    LossPart::Natural,
];

/// Writes a point as x, y, z, its measure, its part, its face, and the x and y of its place on that
/// face. The face is −1 inside, −2 or −3 on a cap, and else the number of a boundary facet.
fn row(point: &Collocation) -> [f64; 8] {
    let Site { at, z } = point.site;
    let (face, on) = match point.face {
        Locus::Inside => (-1.0, at),
        Locus::Cap(cap) => (-2.0 - cap as f64, at),
        Locus::BoundaryFacet(edge, on) => (edge as f64, on),
    };
    let part = PARTS
        .iter()
        .take_while(|&&other| other != point.part)
        .count() as f64;
    [at.re, at.im, z, point.measure, part, face, on.re, on.im]
}

/// Reads a [`row`] back, or returns `None` if the problem has no such face or part.
fn restore_point(row: [f64; 8], emphasis: f64, problem: &Problem) -> Option<Collocation> {
    let [x, y, z, measure, part, face, on_x, on_y] = row;
    let face = match face {
        -1.0 => Locus::Inside,
        -2.0 | -3.0 if problem.extent != Extent::Plane => Locus::Cap((-2.0 - face) as usize),
        _ if (0.0..problem.domain.face_count() as f64).contains(&face) => {
            Locus::BoundaryFacet(face as usize, Point::new(on_x, on_y))
        }
        _ => return None,
    };
    Some(Collocation {
        site: Site {
            at: Point::new(x, y),
            z,
        },
        measure,
        emphasis,
        part: *PARTS.get(part as usize)?,
        face,
    })
}

pub(super) fn put(tensors: &mut Tensors, memory: &OptimiserState) {
    for (name, values) in &memory.lists {
        tensors.put(&format!("optimiser.{name}"), values);
    }
    tensors.put_bytes("lbfgs", &memory.lbfgs);
    let rows: Vec<_> = memory.points.iter().flat_map(row).collect();
    tensors.put_rows("points", 8, &rows);
    let emphases: Vec<_> = memory.points.iter().map(|point| point.emphasis).collect();
    tensors.put("points.emphasis", &emphases);
}

pub(super) fn take(tensors: &Tensors, problem: &Problem) -> Result<OptimiserState, Damage> {
    // The first release kept no points, and drew them again.
    let rows = if tensors.has("points") {
        tensors.rows("points")?
    } else {
        Vec::new()
    };
    let emphases = tensors
        .list("points.emphasis")
        .unwrap_or_default()
        .into_iter()
        .chain(std::iter::repeat(1.0));
    let points = rows
        .into_iter()
        .zip(emphases)
        .map(|(row, emphasis)| restore_point(row, emphasis, problem))
        .collect::<Option<_>>()
        .ok_or_else(|| misfit("points"))?;
    let lists = tensors
        .names()
        .filter_map(|name| Some((name, name.strip_prefix("optimiser.")?)));
    let lists = lists
        .map(|(name, key)| Ok((key.into(), tensors.list(name)?)))
        .collect::<Result<_, Damage>>()?;
    Ok(OptimiserState {
        lists,
        lbfgs: tensors.bytes("lbfgs").into(),
        points,
    })
}
