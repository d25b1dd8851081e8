//! Cuts the triangles of a mesh into elements that shrink towards the corners and some faces.
//!
//! ```text
//! the rings of a corner end at   r = σⁿ, …, σ², σ, 1
//! ```
//!
//! The *strips* along a face follow the same law. Every side is thus cut only towards one of its
//! ends, and alike from both of its triangles, so the elements meet side to side.

use rustc_hash::FxHashMap;

use super::fan::{Fan, Tiling};
use crate::geometry::Mesh;
use crate::math::{Curve, Point, Triangle, length};
use crate::physics::Fault;
use crate::physics::diffusion::{Corner, Domain};

/// This is σ, the ratio of each ring or strip to the next.
pub(crate) const RING_RATIO: f64 = 0.3;
/// A tip or a strip spans at least this many roundings of a coordinate.
const LEAST_ROUNDINGS: f64 = 1e4;
/// The power of a tip in the plane is at most this.
const HIGHEST_POWER: f64 = 1e4;
/// That of a conical point is at most this, since little of the body lies near the axis to hold it.
const HIGHEST_CONICAL_POWER: f64 = 4.5;
/// At a corner that is not singular, a tip inside rings has this power. A whole number keeps the
/// smooth part of u a polynomial, and this one smooths terms such as r^1.2 and r² ln r. A tip on the
/// axis has too little weight to be stretched so far.
const POWER_OF_PLAIN_TIP: f64 = 3.0;
/// The faces with strips are parted from each other in at most this many rounds.
const MOST_ROUNDS: usize = 16;

/// Wide fans are halved in at most this many rounds.
const MOST_NARROWINGS: usize = 4;
/// A corner whose exponent is below this needs narrower fans than others.
const STRONG_EXPONENT: f64 = 0.8;
/// The far side of a fan keeps this many of its own lengths from such a corner.
const GAP_AT_STRONG_CORNER: f64 = 1.0;
const GAP_AT_OTHER_CORNER: f64 = 0.45;

/// This says how finely a domain is cut into elements.
#[derive(Clone)]
pub(crate) struct Grading {
    pub(crate) mesh: Mesh,
    /// Each corner has this many rings outside its tip.
    pub(crate) rings: Vec<usize>,
    /// This tells of each face whether it has strips.
    pub(crate) is_layered: Vec<bool>,
    pub(crate) strips: usize,
}

/// Returns 0, σⁿ, …, σ, 1.
fn towards_start(count: usize) -> Vec<f64> {
    let powers = (0..=count as i32).rev().map(|n| RING_RATIO.powi(n));
    [0.0].into_iter().chain(powers).collect()
}

fn towards_end(count: usize) -> Vec<f64> {
    towards_start(count)
        .iter()
        .rev()
        .map(|end| 1.0 - end)
        .collect()
}

/// Returns the power of a corner's tip. With it, the leading singular function is linear in ξ.
fn tip_power(corner: &Corner, rings: usize) -> f64 {
    let highest = if corner.is_conical() {
        HIGHEST_CONICAL_POWER
    } else {
        HIGHEST_POWER
    };
    if corner.is_singular() {
        corner.leading_exponent().recip().min(highest)
    } else if rings > 0 && !corner.is_conical() {
        POWER_OF_PLAIN_TIP
    } else {
        1.0
    }
}

impl Grading {
    /// Starts with no rings and no strips.
    pub(crate) fn new(domain: &Domain, mesh: Mesh) -> Self {
        Self {
            mesh,
            rings: vec![0; domain.corners.len()],
            is_layered: vec![false; domain.face_count()],
            strips: 0,
        }
    }

    /// Returns the grading with one strip fewer, and one ring fewer where there are several.
    pub(crate) fn coarser(&self) -> Self {
        Self {
            rings: self
                .rings
                .iter()
                .map(|&count| count - usize::from(count > 1))
                .collect(),
            strips: self.strips.saturating_sub(1),
            ..self.clone()
        }
    }

    fn has_strips(&self, face: Option<usize>) -> bool {
        face.is_some_and(|face| self.is_layered[face])
    }

    /// Tells of each node whether the elements shrink towards it.
    fn graded_nodes(&self) -> Vec<bool> {
        let mesh = &self.mesh;
        let mut is_graded: Vec<_> = mesh
            .nodes
            .iter()
            .map(|node| node.corner.is_some())
            .collect();
        for (nodes, &faces) in mesh.triangles.iter().zip(&mesh.boundary_facets) {
            for k in (0..3).filter(|&k| self.has_strips(faces[k])) {
                is_graded[nodes[k]] = true;
                is_graded[nodes[(k + 1) % 3]] = true;
            }
        }
        is_graded
    }

    /// Lists the sides that would have to be cut towards both their ends.
    fn torn_sides(&self) -> Vec<[usize; 2]> {
        let is_graded = self.graded_nodes();
        let mut sides = Vec::new();
        for (nodes, &faces) in self.mesh.triangles.iter().zip(&self.mesh.boundary_facets) {
            for k in (0..3).filter(|&k| !self.has_strips(faces[k])) {
                let ends = [nodes[k], nodes[(k + 1) % 3]];
                if ends.iter().all(|&node| is_graded[node]) {
                    sides.push(ends);
                }
            }
        }
        sides
    }

    /// Halves some sides, and then any others that the strips need halved. If that does not end,
    /// the strips are given up.
    pub(crate) fn halve(&mut self, domain: &Domain, sides: &[[usize; 2]]) -> Result<(), Fault> {
        if !sides.is_empty() {
            self.mesh = self.mesh.with_halved(domain, sides)?;
        }
        for _ in 0..MOST_ROUNDS {
            let torn = self.torn_sides();
            if torn.is_empty() {
                return Ok(());
            }
            self.mesh = self.mesh.with_halved(domain, &torn)?;
        }
        self.is_layered.fill(false);
        Ok(())
    }

    /// Halves the far sides of the corners' fans until each keeps some of its lengths from the apex.
    /// A wide fan converges slowly.
    pub(crate) fn narrow_fans(&mut self, domain: &Domain) -> Result<(), Fault> {
        for _ in 0..MOST_NARROWINGS {
            let mut sides = Vec::new();
            for triangle in 0..self.mesh.triangles.len() {
                let [apex, a, b] = self.mesh.corner_first(triangle);
                let Some(corner) = self.mesh.nodes[apex]
                    .corner
                    .map(|corner| &domain.corners[corner])
                else {
                    continue;
                };
                let [start, end] = [a, b].map(|node| self.mesh.nodes[node].at - corner.at);
                let map = corner.map_towards(start + end);
                let side = Curve::segment(map.apply(start), map.apply(end));
                let gap = if corner.leading_exponent() < STRONG_EXPONENT {
                    GAP_AT_STRONG_CORNER
                } else {
                    GAP_AT_OTHER_CORNER
                };
                if side.distance(Point::ZERO) < gap * side.length() {
                    sides.push([a, b]);
                }
            }
            self.halve(domain, &sides)?;
            if sides.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Returns the most rings or strips that a side of this length has the digits for.
    pub(crate) fn most_cuts(domain: &Domain, side: f64) -> usize {
        let least = LEAST_ROUNDINGS * domain.rounding.max(f64::EPSILON);
        (least / side).log(RING_RATIO).max(0.0) as usize
    }

    /// Returns the shortest side at each corner.
    pub(crate) fn shortest_sides(&self) -> Vec<f64> {
        let mut shortest = vec![f64::INFINITY; self.rings.len()];
        for triangle in 0..self.mesh.triangles.len() {
            let nodes = self
                .mesh
                .corner_first(triangle)
                .map(|node| &self.mesh.nodes[node]);
            if let Some(corner) = nodes[0].corner {
                for other in &nodes[1..] {
                    shortest[corner] = shortest[corner].min(length(other.at - nodes[0].at));
                }
            }
        }
        shortest
    }

    /// Chooses the vertex of a triangle that is to be its apex.
    fn apex(&self, triangle: usize, is_graded: &[bool]) -> usize {
        let nodes = self.mesh.triangles[triangle];
        let faces = self.mesh.boundary_facets[triangle];
        let shape = self.mesh.shape(triangle);
        let corner = (0..3).find(|&k| self.mesh.nodes[nodes[k]].corner.is_some());
        let facing_strips = (0..3).find(|&k| self.has_strips(faces[(k + 1) % 3]));
        let graded = (0..3).find(|&k| is_graded[nodes[k]]);
        // Any other fan opens at its narrowest angle, which makes it most nearly a rectangle.
        let far_side = |k: usize| shape.side((k + 1) % 3).chord().norm_sqr();
        let narrowest = (0..3).min_by(|&j, &k| far_side(j).total_cmp(&far_side(k)));
        corner
            .or(facing_strips)
            .or(graded)
            .or(narrowest)
            .unwrap_or(0)
    }

    fn fan(&self, domain: &Domain, triangle: usize, order: [usize; 3], is_graded: bool) -> Fan {
        let shape = self.mesh.shape(triangle);
        let faces = order.map(|k| self.mesh.boundary_facets[triangle][k]);
        let corner = self.mesh.nodes[self.mesh.triangles[triangle][order[0]]].corner;
        let [on_first, on_far, on_last] = faces.map(|face| self.has_strips(face));
        let rings = match corner {
            Some(corner) => towards_start(self.rings[corner]),
            None if on_far => towards_end(self.strips),
            None => towards_start(if is_graded { self.strips } else { 0 }),
        };
        let slices = if on_last {
            towards_end(self.strips)
        } else {
            towards_start(if on_first { self.strips } else { 0 })
        };
        Fan {
            shape: Triangle {
                points: order.map(|k| shape.points[k]),
                bulges: order.map(|k| shape.bulges[k]),
            },
            power: corner.map_or(1.0, |corner| {
                tip_power(&domain.corners[corner], self.rings[corner])
            }),
            is_singular: corner.is_some_and(|corner| domain.corners[corner].is_singular()),
            faces,
            corner,
            rings,
            slices,
        }
    }

    /// Makes one fan of each triangle. It also returns the numbers of the vertices of each fan's
    /// elements, by ring and then by slice. Elements that meet share them.
    pub(super) fn tile(&self, domain: &Domain) -> (Tiling, Vec<Vec<usize>>) {
        let is_graded = self.graded_nodes();
        let merged = self.mesh.merged_across_interfaces(domain);
        let mut numbers = FxHashMap::default();
        let mut fans = Vec::with_capacity(self.mesh.triangles.len());
        let mut vertices = Vec::with_capacity(self.mesh.triangles.len());
        for (triangle, nodes) in self.mesh.triangles.iter().enumerate() {
            let apex = self.apex(triangle, &is_graded);
            let order = [apex, (apex + 1) % 3, (apex + 2) % 3];
            let fan = self.fan(domain, triangle, order, is_graded[nodes[apex]]);
            let mut own = Vec::with_capacity(fan.rings.len() * fan.slices.len());
            for ring in 0..fan.rings.len() {
                for slice in 0..fan.slices.len() {
                    let place = VertexPlace::of(
                        &fan,
                        triangle,
                        order.map(|k| merged[nodes[k]]),
                        [ring, slice],
                    );
                    let next = numbers.len();
                    own.push(*numbers.entry(place).or_insert(next));
                }
            }
            fans.push(fan);
            vertices.push(own);
        }
        (Tiling::new(fans, domain.cuts.clone()), vertices)
    }
}

/// This names a vertex of the elements alike from every fan that has it.
#[derive(PartialEq, Eq, Hash)]
enum VertexPlace {
    Node(usize),
    /// The vertex is so many cuts along the side from the lower of two nodes to the higher.
    Side([usize; 2], usize),
    Inside(usize, [usize; 2]),
}

impl VertexPlace {
    fn on_side([from, to]: [usize; 2], cut: usize, last: usize) -> Self {
        match cut {
            0 => Self::Node(from),
            _ if cut == last => Self::Node(to),
            _ if from < to => Self::Side([from, to], cut),
            _ => Self::Side([to, from], last - cut),
        }
    }

    fn of(fan: &Fan, triangle: usize, [apex, a, b]: [usize; 3], [ring, slice]: [usize; 2]) -> Self {
        let last_ring = fan.rings.len() - 1;
        let last_slice = fan.slices.len() - 1;
        if ring == 0 || slice == 0 {
            Self::on_side([apex, a], ring, last_ring)
        } else if slice == last_slice {
            Self::on_side([apex, b], ring, last_ring)
        } else if ring == last_ring {
            Self::on_side([a, b], slice, last_slice)
        } else {
            Self::Inside(triangle, [ring, slice])
        }
    }
}
