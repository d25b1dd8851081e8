//! The functions on one triangle: three hats, and perhaps some singular functions.
//!
//! A singular function is taken times the cut-off (1 − r²/R²)², and less its interpolant, so that
//! it vanishes at every node. A narrow cut-off would itself take many meshes to resolve, so R is as
//! large as the function's branch cut allows. A triangle on an arc is curved, and its functions
//! stay linear in x and y.

use std::f64::consts::TAU;

use crate::geometry::Mesh;
use crate::math::{Curve, Jet, Point, Triangle, cross, dot, length};
use crate::numerics::solution::singular_terms;
use crate::physics::diffusion::{Corner, Domain, Problem};

/// A cut-off of this radius covers any domain.
const WIDEST: f64 = 3.0;
/// More singular functions than this keep to their corners, or the matrix would be too dense.
const MOST_WIDE: usize = 12;

/// Returns how far the outer bisector of a plain corner runs before it meets an edge.
fn free_reach(domain: &Domain, corner: &Corner) -> Option<f64> {
    let here = domain.corners.iter().filter(|other| other.at == corner.at);
    if here.count() != 1 || corner.joins_materials() || corner.is_curved() || corner.is_conical() {
        return None;
    }
    let far_end = corner.at - corner.ray(0.5 * corner.angle) * WIDEST;
    let cut = Curve::segment(corner.at, far_end);
    let crossings = domain
        .curves()
        .filter(|edge| !edge.ends().contains(&corner.at))
        .filter_map(|edge| edge.crossing(cut));
    let touches = domain
        .curves()
        .map(|edge| edge.start)
        .filter(|&p| p != corner.at && cut.distance(p) < 1e-9);
    let distances = crossings.chain(touches).map(|p| length(p - corner.at));
    Some(distances.fold(WIDEST, f64::min))
}

/// A singular function that joins the elements.
#[derive(Clone, Copy)]
pub(super) struct EnrichmentFunction<'a> {
    corner: &'a Corner,
    exponent: f64,
    /// This is the radius of its cut-off. With none, it keeps to its own wedge, within the corner's
    /// clearance.
    reach: Option<f64>,
}

impl<'a> EnrichmentFunction<'a> {
    pub(super) fn all(problem: &'a Problem) -> Vec<Self> {
        let domain = &problem.domain;
        let terms = singular_terms(problem);
        let may_be_wide = terms.len() <= MOST_WIDE;
        let mut functions = Vec::new();
        for (index, exponent) in terms {
            let corner = &domain.corners[index];
            let reach = if may_be_wide {
                free_reach(domain, corner)
            } else {
                None
            };
            functions.push(Self {
                corner,
                exponent,
                reach,
            });
        }
        functions
    }

    fn radius(&self) -> f64 {
        self.reach.unwrap_or(self.corner.clearance)
    }

    /// Returns the offset from the corner of a point just inside a triangle, where that is nearest
    /// to the corner. There is none if the cut-off ends before the triangle.
    fn anchor(&self, shape: Triangle) -> Option<Point> {
        let vertex = self.corner.at;
        let perimeter: f64 = (0..3).map(|k| length(shape.side(k).chord())).sum();
        if length(shape.points[0] - vertex) > self.radius() + perimeter {
            return None;
        }
        let feet = (0..3).map(|k| shape.side(k).nearest(vertex) - vertex);
        let foot = feet.min_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()))?;
        (length(foot) < self.radius()).then(|| foot + 0.05 * (shape.incentre() - vertex - foot))
    }

    /// Returns the function's branch on a triangle, or `None` if it vanishes there.
    fn on(self, shape: Triangle) -> Option<Branch<'a>> {
        let anchor = self.anchor(shape)?;
        for turn in [0.0, TAU, -TAU] {
            let theta = self.corner.theta(anchor) + turn;
            let sector = self.corner.sectors.iter().position(|sector| {
                let [from, to] = sector.span(length(anchor));
                self.reach.is_some() || (from..=to).contains(&theta)
            });
            if let Some(sector) = sector {
                return Some(Branch {
                    function: self,
                    sector,
                    anchor,
                    theta,
                });
            }
        }
        None
    }
}

/// One singular function on one triangle.
struct Branch<'a> {
    function: EnrichmentFunction<'a>,
    sector: usize,
    /// The offset and the θ of a point of the triangle tell the faces of a crack apart.
    anchor: Point,
    theta: f64,
}

impl Branch<'_> {
    fn jet(&self, p: Point) -> Jet {
        let EnrichmentFunction {
            corner, exponent, ..
        } = self.function;
        let offset = p - corner.at;
        let square = self.function.radius().powi(2);
        let fade = 1.0 - offset.norm_sqr() / square;
        if fade <= 0.0 || offset == Point::ZERO {
            return Jet::default();
        }
        let theta = self.theta + (offset / self.anchor).arg();

        let cutoff = Jet::new(fade * fade, offset * (-4.0 * fade / square), 0.0);
        corner
            .jet_in(exponent, self.sector, length(offset), theta)
            .times(cutoff)
    }
}

/// The functions that do not vanish on a triangle: its three hats, and then any singular ones.
pub(super) struct Element<'a> {
    /// A hat has the number of its node, and the singular functions are numbered after all nodes.
    pub(super) functions: Vec<usize>,
    first_vertex: Point,
    /// These are the gradients of the hats.
    slopes: [Point; 3],
    /// Each singular function comes with its values at the nodes.
    singular: Vec<(Branch<'a>, [f64; 3])>,
}

impl<'a> Element<'a> {
    pub(super) fn new(mesh: &Mesh, triangle: usize, singular: &[EnrichmentFunction<'a>]) -> Self {
        let shape = mesh.shape(triangle);
        let twice_area = cross(shape.side(0).chord(), shape.side(1).chord());
        let mut element = Self {
            functions: mesh.triangles[triangle].into(),
            first_vertex: shape.points[0],
            slopes: [1, 2, 0].map(|k| Point::I * shape.side(k).chord() / twice_area),
            singular: Vec::new(),
        };
        for (number, function) in singular.iter().enumerate() {
            if let Some(branch) = function.on(shape) {
                let values = shape.points.map(|p| branch.jet(p).value);
                element.functions.push(mesh.nodes.len() + number);
                element.singular.push((branch, values));
            }
        }
        element
    }

    /// Replaces `jets` by those of the element's functions at a point.
    pub(super) fn evaluate(&self, p: Point, jets: &mut Vec<Jet>) {
        let hats = [0, 1, 2].map(|k| {
            let value = f64::from(k == 0) + dot(self.slopes[k], p - self.first_vertex);
            Jet::new(value, self.slopes[k], 0.0)
        });
        jets.clear();
        jets.extend(hats);
        for (branch, at_nodes) in &self.singular {
            let mut jet = branch.jet(p);
            for (&hat, &value) in hats.iter().zip(at_nodes) {
                jet = jet + hat * -value;
            }
            jets.push(jet);
        }
    }
}
