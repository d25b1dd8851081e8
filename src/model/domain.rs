//! The checked polygon, in unit coordinates: centred, and scaled so that its longer side spans [−1, 1].
//!
//! Every edge has the domain on its left, and corner `i` is at the start of edge `i`.

use std::{f64::consts::TAU, ops::Range};

use strum::VariantArray;

use super::{BoundaryOperator, Condition, Corner, Fault, Place, Vertex, VertexId, simplicity};
use crate::math::{Curve, Point, bounding_box, length, winding};
use crate::notation::rounded;

pub(crate) const MAX_VERTICES: usize = 2000;
/// The largest α, times half the domain's size. A mesh is graded down to 1/α, which must stay far above rounding.
const MAX_ALPHA: f64 = 1e8;

/// Points closer than this, in unit coordinates, coincide.
const COINCIDENT: f64 = 1e-10;
/// Some fifty roundings of a unit coordinate: enough to fix a point's side of an edge, and too little to change u.
pub(super) const HAIR: f64 = 1e-14;

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) curve: Curve,
    /// What the user calls the operator.
    pub(crate) condition: Condition,
    pub(crate) operator: BoundaryOperator,
    /// The draft's vertex that carries this edge's data.
    pub(crate) id: VertexId,
    /// Whether the outline walks this edge in both directions.
    pub(crate) is_crack: bool,
}

impl Edge {
    /// A point of the edge, moved just far enough into the domain to tell the faces of a crack apart.
    pub(crate) fn just_inside(&self, p: Point) -> Point {
        p - self.curve.normal(p) * HAIR
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Domain {
    centre: Point,
    /// The user's length of one unit.
    pub(crate) scale: f64,
    /// The spacing of floats at the user's coordinates, in unit coordinates.
    pub(crate) rounding: f64,
    pub(crate) edges: Vec<Edge>,
    pub(crate) corners: Vec<Corner>,
    /// The edges of the outer outline, then those of each hole.
    pub(crate) loops: Vec<Range<usize>>,
}

impl Domain {
    pub(crate) fn new(outlines: &[Vec<Vertex>]) -> Result<Self, Fault> {
        let mut domain = Self::framing(outlines)?;
        let mut starts = Vec::new();
        for (outline, vertices) in outlines.iter().enumerate() {
            domain.add_loop(outline, vertices, &mut starts)?;
        }
        for i in 0..domain.edges.len() {
            let reversed = domain.edges[i].curve.reversed();
            domain.edges[i].is_crack = domain.edges.iter().any(|other| other.curve == reversed);
        }
        for range in domain.loops.clone() {
            for i in range.clone() {
                let last_edge = if i == range.start { range.end - 1 } else { i - 1 };

                domain.corners.push(domain.corner(i, last_edge, starts[i], outlines));
            }
        }
        simplicity::check(&domain)?;
        Ok(domain)
    }

    /// A domain with the frame of the outer outline, and no edges yet.
    fn framing(outlines: &[Vec<Vertex>]) -> Result<Self, Fault> {
        let count: usize = outlines.iter().map(Vec::len).sum();
        if count > MAX_VERTICES {
            let message = format!("has {count} vertices: the limit is {MAX_VERTICES}, so simplify it");
            return Err(Fault::new(Place::Outline(0), message));
        }
        for (outline, vertices) in outlines.iter().enumerate() {
            if let Some(index) = vertices.iter().position(|v| !v.at.is_finite() || v.at.l1_norm() > 1e60) {
                let place = Place::Vertex(VertexId { outline, index });
                return Err(Fault::new(place, "has a coordinate that is not a finite number below 1e60: correct it"));
            }
        }
        let [low, high] = bounding_box(outlines.first().into_iter().flatten().map(|vertex| vertex.at));
        let scale = 0.5 * (high.re - low.re).max(high.im - low.im);
        if scale <= 0.0 {
            return Err(too_few(0));
        }
        let rounding = f64::EPSILON * low.l1_norm().max(high.l1_norm()) / scale;
        if scale < 1e-60 || rounding > 1e-5 {
            let message = "is too small for the digits of its coordinates: enlarge it, or move it nearer to the origin";
            return Err(Fault::new(Place::Outline(0), message));
        }
        Ok(Self {
            centre: 0.5 * (low + high),
            scale,
            rounding,
            edges: Vec::new(),
            corners: Vec::new(),
            loops: Vec::new(),
        })
    }

    /// Drops repeated neighbours, orients the outline and appends its edges, with the vertex that starts each.
    fn add_loop(&mut self, outline: usize, vertices: &[Vertex], starts: &mut Vec<VertexId>) -> Result<(), Fault> {
        let mut points: Vec<Point> = Vec::with_capacity(vertices.len());
        for vertex in vertices {
            let p = self.unit_from_user(vertex.at);
            points.push(points.iter().copied().find(|&q| length(p - q) < self.resolution()).unwrap_or(p));
        }
        let kept: Vec<usize> = (0..points.len()).filter(|&i| points[i] != points[(i + 1) % points.len()]).collect();
        if kept.len() < 3 {
            return Err(too_few(outline));
        }
        let id = |index| VertexId { outline, index };
        let mut sides: Vec<[usize; 3]> =
            (0..kept.len()).map(|k| [kept[k], kept[(k + 1) % kept.len()], kept[k]]).collect();
        let area: f64 = sides.iter().map(|&[a, b, _]| Curve::segment(points[a], points[b]).swept(points[0])).sum();
        if (area > 0.0) != (outline == 0) {
            sides = sides.iter().rev().map(|&[a, b, owner]| [b, a, owner]).collect();
        }
        self.loops.push(self.edges.len()..self.edges.len() + sides.len());
        for [a, b, owner] in sides {
            let Vertex { condition, alpha, .. } = vertices[owner];
            if condition.has_alpha() {
                self.check_alpha(alpha, id(owner))?;
            }
            self.edges.push(Edge {
                curve: Curve::segment(points[a], points[b]),
                condition,
                operator: condition.operator(alpha * self.scale),
                id: id(owner),
                is_crack: false,
            });
            starts.push(id(a));
        }
        Ok(())
    }

    fn check_alpha(&self, alpha: f64, edge: VertexId) -> Result<(), Fault> {
        let most = MAX_ALPHA / self.scale;
        let cure = if alpha > most {
            "beyond that, make it a Dirichlet edge"
        } else {
            "∂u/∂n points outward, so cooling has α > 0"
        };
        let message =
            format!("has alpha = {}: on this domain its limits are 0 and {most:.2e}; {cure}", rounded(alpha, 10));
        if (0.0..=most).contains(&alpha) { Ok(()) } else { Err(Fault::new(Place::Edge(edge), message)) }
    }

    fn corner(&self, first_edge: usize, last_edge: usize, id: VertexId, outlines: &[Vec<Vertex>]) -> Corner {
        let (first, last) = (&self.edges[first_edge], &self.edges[last_edge]);
        let at = first.curve.start;
        let direction = first.curve.tangent(at);
        let turn = last.curve.reversed().tangent(at) * direction.conj();
        let others = self.edges.iter().filter(|edge| !edge.curve.ends().contains(&at));
        Corner {
            at,
            user_at: outlines[id.outline][id.index].at,
            id,
            number: outlines[..id.outline].iter().map(Vec::len).sum::<usize>() + id.index + 1,
            angle: if last.curve == first.curve.reversed() { TAU } else { turn.arg().rem_euclid(TAU) },
            direction,
            first: first.condition,
            last: last.condition,
            operators: [first.operator, last.operator],
            last_edge,
            clearance: others
                .map(|edge| edge.curve.distance(at))
                .fold(first.curve.length().min(last.curve.length()), f64::min),
        }
    }

    /// The least distance at which two points are distinct.
    pub(crate) fn resolution(&self) -> f64 {
        COINCIDENT.max(4.0 * self.rounding)
    }

    pub(crate) fn unit_from_user(&self, p: Point) -> Point {
        (p - self.centre) / self.scale
    }

    pub(crate) fn user_from_unit(&self, p: Point) -> Point {
        self.centre + p * self.scale
    }

    /// Whether `p` is inside. On the boundary the answer may be either.
    pub(crate) fn contains(&self, p: Point) -> bool {
        winding(self.edges.iter().map(|edge| edge.curve), p) > 0
    }

    /// The distance from `p` to the boundary.
    pub(crate) fn distance(&self, p: Point) -> f64 {
        self.edges.iter().map(|edge| edge.curve.distance(p)).fold(f64::INFINITY, f64::min)
    }

    /// The point at which to evaluate `p`: itself if it is inside, a hair inside if it is on the boundary.
    pub(crate) fn admit(&self, p: Point) -> Option<Point> {
        let near = 10.0 * self.resolution();
        let edges = self.edges.iter().map(|edge| (edge.curve.distance(p), edge));
        let (distance, edge) = edges.min_by(|a, b| a.0.total_cmp(&b.0))?;
        if distance > HAIR && self.contains(p) {
            Some(p)
        } else if let Some(corner) = self.corners.iter().find(|corner| length(p - corner.at) < near) {
            Some(corner.at)
        } else {
            (distance < near).then(|| edge.just_inside(edge.curve.nearest(p)))
        }
    }

    pub(crate) fn area(&self) -> f64 {
        self.edges.iter().map(|edge| edge.curve.swept(Point::ZERO)).sum()
    }

    pub(crate) fn perimeter(&self) -> f64 {
        self.edges.iter().map(|edge| edge.curve.length()).sum()
    }

    /// The conditions in use, in the order in which they are declared.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = Condition> {
        Condition::VARIANTS
            .iter()
            .copied()
            .filter(|&condition| self.edges.iter().any(|edge| edge.condition == condition))
    }

    /// The name of the part of a loss that the natural edges make.
    pub(crate) fn natural_title(&self) -> String {
        let natural = self.conditions().filter(|&condition| condition != Condition::Dirichlet);
        let titles: Vec<_> = natural.map(Condition::title).collect();
        // A prism's cap may be the only one.
        if titles.is_empty() { Condition::Neumann.title().into() } else { titles.join(", ") }
    }

    /// Whether some edge resists a change of u by a constant.
    pub(crate) fn is_held(&self) -> bool {
        self.edges.iter().any(|edge| edge.operator.alpha > 0.0)
    }
}

fn too_few(outline: usize) -> Fault {
    Fault::new(Place::Outline(outline), "needs at least three distinct vertices")
}
