//! The fans that finite elements lie on, to and from a run file.

use super::layouts::{index, number, put_cuts, take_cuts};
use super::tensors::{Damage, Tensors, misfit};
use crate::math::{Point, Triangle};
use crate::numerics::elements::{Fan, Tiling};
use crate::physics::diffusion::{Domain, Problem};

/// A fan's row has its three points, three bulges, three faces, its corner and its power. The last
/// two numbers count the ends of its rings and of its slices.
const COLUMNS: usize = 16;

pub(super) fn put(tensors: &mut Tensors, name: &str, tiling: &Tiling) {
    let mut rows = Vec::with_capacity(COLUMNS * tiling.fans.len());
    let mut ends = Vec::new();
    for fan in &tiling.fans {
        rows.extend(fan.shape.points.iter().flat_map(|p| [p.re, p.im]));
        rows.extend(fan.shape.bulges);
        rows.extend(fan.faces.map(number));
        rows.extend([
            number(fan.corner),
            fan.power,
            fan.rings.len() as f64,
            fan.slices.len() as f64,
        ]);
        ends.extend(fan.rings.iter().chain(&fan.slices));
    }
    tensors.put_rows(&format!("{name}.fans"), COLUMNS, &rows);
    tensors.put(&format!("{name}.ends"), &ends);
    put_cuts(tensors, name, &tiling.cuts);
}

/// Reads a fan from its row, and takes its ends off the front of a list.
fn fan(row: [f64; COLUMNS], ends: &mut &[f64], domain: &Domain) -> Option<Fan> {
    let [.., corner, power, rings, slices] = row;
    let corner = index(corner);
    let is_singular = match corner {
        Some(corner) => domain.corners.get(corner)?.is_singular(),
        None => false,
    };
    let fan = Fan {
        shape: Triangle {
            points: [0, 2, 4].map(|k| Point::new(row[k], row[k + 1])),
            bulges: [6, 7, 8].map(|k| row[k]),
        },
        faces: [9, 10, 11].map(|k| index(row[k])),
        corner,
        power,
        is_singular,
        rings: ends.split_off(..rings as usize)?.into(),
        slices: ends.split_off(..slices as usize)?.into(),
    };
    let mut faces = fan.faces.into_iter().flatten();
    (fan.is_sound() && faces.all(|face| face < domain.face_count())).then_some(fan)
}

pub(super) fn take(tensors: &Tensors, name: &str, problem: &Problem) -> Result<Tiling, Damage> {
    let cuts = take_cuts(tensors, name)?;
    let problem = if cuts.is_empty() {
        problem
    } else {
        &problem.cut(&cuts).map_err(|_| misfit(name))?
    };

    let ends = tensors.list(&format!("{name}.ends"))?;
    let mut rest = ends.as_slice();
    let mut fans = Vec::new();
    for row in tensors.rows(&format!("{name}.fans"))? {
        fans.push(fan(row, &mut rest, &problem.domain).ok_or_else(|| misfit(name))?);
    }
    if fans.is_empty() || problem.extent.prism().is_some() {
        return Err(misfit(name));
    }
    Ok(Tiling::new(fans, cuts))
}
