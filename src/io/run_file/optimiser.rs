//! What a run file keeps of training: its points and the optimiser's state.

use super::tensors::{Flaw, Tensors, misfit};
use crate::math::{Point, Site};
use crate::model::{Extent, Problem};

use crate::numerics::train::{
    OptimiserState, Part,
    collocation::{Collocation, Face},
};

/// By their numbers in the file.
const PARTS: [Part; 4] = [Part::Interior, Part::Near, Part::Essential, Part::Natural];

pub(super) fn put(tensors: &mut Tensors, memory: &OptimiserState) {
    for (name, values) in &memory.lists {
        tensors.put(&format!("optimiser.{name}"), values);
    }
    tensors.put_bytes("lbfgs", &memory.lbfgs);
    let row = |&Collocation {
                   site,
                   measure,
                   part,
                   face,
                   ..
               }: &Collocation| {
        let (face, on) = match face {
            Face::Inside => (-1.0, site.at),
            Face::Cap(cap) => (-2.0 - cap as f64, site.at),
            Face::BoundaryFacet(edge, on) => (edge as f64, on),
        };
        let part = PARTS.iter().take_while(|&&other| other != part).count() as f64;
        [
            site.at.re, site.at.im, site.z, measure, part, face, on.re, on.im,
        ]
    };
    tensors.put_rows(
        "points",
        8,
        &memory.points.iter().flat_map(row).collect::<Vec<_>>(),
    );
    tensors.put(
        "points.emphasis",
        &memory
            .points
            .iter()
            .map(|point| point.emphasis)
            .collect::<Vec<_>>(),
    );
}

pub(super) fn take(tensors: &Tensors, problem: &Problem) -> Result<OptimiserState, Flaw> {
    let point = |([x, y, z, measure, part, face, on_x, on_y], emphasis): ([f64; 8], f64)| {
        let face = match face {
            -1.0 => Face::Inside,
            -2.0 | -3.0 if problem.extent != Extent::Plane => Face::Cap((-2.0 - face) as usize),
            _ if (0.0..problem.domain.face_count() as f64).contains(&face) => {
                Face::BoundaryFacet(face as usize, Point::new(on_x, on_y))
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
    };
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
        .map(point)
        .collect::<Option<_>>()
        .ok_or_else(|| misfit("points"))?;
    let lists = tensors
        .names()
        .filter_map(|name| Some((name, name.strip_prefix("optimiser.")?)));
    let lists = lists
        .map(|(name, key)| Ok((key.into(), tensors.list(name)?)))
        .collect::<Result<_, Flaw>>()?;
    Ok(OptimiserState {
        lists,
        lbfgs: tensors.bytes("lbfgs").into(),
        points,
    })
}
