//! The patches that tile the domain: one round each node of a mesh.
//!
//! A point of a triangle belongs to the node with the largest barycentric coordinate. So each triangle
//! gives each of its nodes a quadrilateral, and every patch is star-shaped about its node.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::math::{Curve, Point, Rule, bounding_box, geometry::side, length};
use crate::model::{Domain, Mesh, Node};

/// A triangle's share of a patch. Its vertices are the patch's centre, `from`, `middle` and `to`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quad {
    pub(crate) from: Point,
    /// The triangle's centroid.
    pub(crate) middle: Point,
    pub(crate) to: Point,
    /// The patches across the sides that end at `from` and at `to`.
    pub(crate) neighbours: [usize; 2],
    /// The domain's edges that the sides from the centre to `from` and to `to` lie on.
    pub(crate) walls: [Option<usize>; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Patch {
    pub(crate) centre: Point,
    /// The vector from the centre to ζ = 1: as long as the patch's radius, and at a corner along θ = 0.
    pub(crate) unit: Point,
    pub(crate) corner: Option<usize>,
    pub(crate) quads: Vec<Quad>,
}

impl Patch {
    pub(crate) fn radius(&self) -> f64 {
        length(self.unit)
    }

    /// The distance from the centre to the nearest other patch.
    pub(crate) fn inradius(&self) -> f64 {
        let seams = self.quads.iter().flat_map(|quad| [(quad.from, quad.middle), (quad.middle, quad.to)]);
        seams.map(|(a, b)| Curve::segment(a, b).distance(self.centre)).fold(f64::INFINITY, f64::min)
    }

    /// The pieces of edges that the patch touches: each edge, its point half-way to the next node, and the centroid beside it.
    pub(crate) fn walls(&self) -> impl Iterator<Item = (usize, Point, Point)> {
        let of_quad = |quad: &Quad| [(quad.walls[0], quad.from, quad.middle), (quad.walls[1], quad.to, quad.middle)];
        self.quads.iter().flat_map(of_quad).filter_map(|(edge, end, beside)| Some((edge?, end, beside)))
    }

    /// Adds a rule that is crowded towards the centre.
    pub(crate) fn add_rule(&self, rule: &mut Rule, outward: usize, across: usize) {
        for quad in &self.quads {
            rule.add_triangle([self.centre, quad.from, quad.middle], outward, across);
            rule.add_triangle([self.centre, quad.middle, quad.to], outward, across);
        }
    }

    pub(crate) fn zeta(&self, p: Point) -> Point {
        (p - self.centre) / self.unit
    }
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) mesh: Mesh,
    /// Indexed like the mesh's nodes.
    pub(crate) patches: Vec<Patch>,
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

impl Layout {
    pub(crate) fn new(domain: &Domain, mesh: Mesh) -> Self {
        let mut quads = vec![Vec::new(); mesh.nodes.len()];
        let mut boxes = Vec::new();
        for (t, (triangle, walls)) in mesh.triangles.iter().zip(&mesh.walls).enumerate() {
            let points = triangle.map(|node| mesh.nodes[node].at);
            let middle = points.iter().sum::<Point>() / 3.0;
            for (k, next, previous) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
                let [from, to] = [next, previous].map(|other| 0.5 * (points[k] + points[other]));
                let neighbours = [triangle[next], triangle[previous]];
                quads[triangle[k]].push(Quad { from, middle, to, neighbours, walls: [walls[k], walls[previous]] });
            }
            let [low, high] = bounding_box(points).map(|p| [p.re, p.im]);
            boxes.push(GeomWithData::new(Rectangle::from_corners(low, high), t));
        }
        let patch = |(node, quads): (&Node, Vec<Quad>)| {
            let rim = quads.iter().flat_map(|quad| [quad.from, quad.middle, quad.to]);
            let radius = rim.map(|p| length(p - node.at)).fold(0.0, f64::max);
            let direction = node.corner.map_or(Point::ONE, |corner| domain.corners[corner].direction);
            Patch { centre: node.at, unit: direction * radius, corner: node.corner, quads }
        };
        let patches = mesh.nodes.iter().zip(quads).map(patch).collect();
        Self { mesh, patches, boxes: RTree::bulk_load(boxes) }
    }

    /// The patch that holds `p`, or else one nearby, and the centroid of its triangle there.
    pub(crate) fn locate(&self, p: Point) -> (usize, Point) {
        let vertices = |t: usize| self.mesh.triangles[t].map(|node| self.mesh.nodes[node].at);
        let barycentric = |t: usize| {
            let [a, b, c] = vertices(t);
            let areas = [side(b, c, p), side(c, a, p), side(a, b, p)];
            areas.map(|area| area / areas.iter().sum::<f64>())
        };
        let depth = |shares: &[f64; 3]| shares[0].min(shares[1]).min(shares[2]);
        let around = AABB::from_corners([p.re - 1e-12, p.im - 1e-12], [p.re + 1e-12, p.im + 1e-12]);
        let candidates =
            self.boxes.locate_in_envelope_intersecting(&around).map(|found| (found.data, barycentric(found.data)));
        let (t, shares) = candidates.max_by(|a, b| depth(&a.1).total_cmp(&depth(&b.1))).unwrap_or_else(|| {
            let nearest = p
                .is_finite()
                .then(|| self.boxes.nearest_neighbor(&[p.re, p.im]))
                .flatten()
                .map_or(0, |found| found.data);
            (nearest, barycentric(nearest))
        });
        let k = (0..3).max_by(|&j, &k| shares[j].total_cmp(&shares[k])).unwrap_or(0);
        (self.mesh.triangles[t][k], vertices(t).iter().sum::<Point>() / 3.0)
    }
}
