//! Unit coordinates: p = (user's point − centre)/scale, so that the longer side spans [−1, 1].

use serde::{Deserialize, Serialize};

use super::{Bend, Contour, Flaw, Location, Owner, VertexId};
use crate::math::{Point, bounds};

pub(crate) const MAX_VERTICES: usize = 2000;
/// Points closer than this, in unit coordinates, coincide.
const COINCIDENT: f64 = 1e-10;

/// The map between the user's coordinates and unit coordinates.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Frame {
    centre: Point,
    /// The user's length of one unit.
    pub(crate) scale: f64,
    /// The spacing of floats at the user's coordinates, in unit coordinates.
    pub(crate) rounding: f64,
}

impl Frame {
    /// Checks the numbers of a drawing, and frames its outer contour.
    pub(crate) fn new(outlines: &[impl Contour]) -> Result<Self, Flaw> {
        let count: usize = outlines.iter().map(Contour::vertex_count).sum();
        let whole = Location::Outline(Owner::Outline);
        if count > MAX_VERTICES {
            let why = format!("has {count} vertices: the limit is {MAX_VERTICES}, so simplify it");
            return Err(Flaw::new(whole, why));
        }
        for id in VertexId::all(outlines) {
            check_numbers(&outlines[id.outline], id)?;
        }
        let [low, high] = bounds(outlines.iter().take(1).flat_map(Contour::curves));
        let scale = 0.5 * (high.re - low.re).max(high.im - low.im);
        if scale <= 0.0 {
            return Err(Flaw::too_few_vertices(Owner::Outline));
        }
        let rounding = f64::EPSILON * low.l1_norm().max(high.l1_norm()) / scale;
        if scale < 1e-60 || rounding > 1e-5 {
            let why = "is too small for the digits of its coordinates: \
                       enlarge it, or move it nearer to the origin";
            return Err(Flaw::new(whole, why));
        }
        Ok(Self {
            centre: 0.5 * (low + high),
            scale,
            rounding,
        })
    }

    /// Returns the least distance at which two points are distinct.
    pub(crate) fn resolution(&self) -> f64 {
        COINCIDENT.max(4.0 * self.rounding)
    }

    pub(crate) fn unit_from_user(&self, p: Point) -> Point {
        (p - self.centre) / self.scale
    }

    pub(crate) fn user_from_unit(&self, p: Point) -> Point {
        self.centre + p * self.scale
    }
}

fn is_finite(p: Point) -> bool {
    p.l1_norm() <= 1e60
}

/// Checks a vertex, and the bend of the edge that leaves it.
fn check_numbers(contour: &impl Contour, id: VertexId) -> Result<(), Flaw> {
    let at = contour.point(id.index);
    let next = contour.point(contour.after(id.index));
    match contour.bend(id.index) {
        _ if !is_finite(at) => Err(Flaw::new(
            Location::Vertex(id),
            "has a coordinate that is not a finite number below 1e60: correct it",
        )),
        Bend::Circle(radius) if !(radius > 0.0 && radius < 1e60) => Err(Flaw::new(
            Location::Outline(id.owner),
            "has a radius that is not a positive number: correct it",
        )),
        Bend::Through(_) if at == next => Err(Flaw::new(
            Location::Edge(id),
            "is an arc that ends where it starts: give a `circle`, or two arcs",
        )),
        Bend::Through(p)
            if !is_finite(p)
                || p == at
                || p == next
                || contour.edge(id.index).any(|arc| arc.bulge.abs() > 1e6) =>
        {
            Err(Flaw::new(
                Location::Edge(id),
                "is no arc, since its `through` point is at or in line beyond its ends: \
                 move that to its middle",
            ))
        }
        _ => Ok(()),
    }
}
