//! The patches that tile the domain: one round each node of a mesh.
//!
//! A point of a triangle belongs to the node with the largest barycentric coordinate. So each triangle
//! gives each of its nodes a quadrilateral, and every patch is star-shaped about its node.

use std::{collections::HashMap, sync::Arc};

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use serde::{Deserialize, Serialize};

use crate::math::{Curve, Point, Rule, Triangle, bounds, length};
use crate::model::{Domain, Fault, Mesh, Node};

/// A triangle's share of a patch. Its vertices are the patch's centre, `from`, `middle` and `to`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Quad {
    /// It starts at the patch's centre.
    pub(crate) triangle: Triangle,
    pub(crate) from: Point,
    /// The triangle's centroid.
    pub(crate) middle: Point,
    pub(crate) to: Point,
    /// The patches across the sides that end at `from` and at `to`.
    pub(crate) neighbours: [usize; 2],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Patch {
    pub(crate) centre: Point,
    /// The vector from the centre to ζ = 1: as long as the patch's radius, and at a corner along θ = 0.
    pub(crate) unit: Point,
    pub(crate) corner: Option<usize>,
    /// The angle of its own sector of that corner.
    pub(crate) angle: f64,
    /// These two are its material's.
    pub(crate) conductivity: f64,
    pub(crate) bottleneck: f64,
    pub(crate) quads: Vec<Quad>,
    pub(crate) boundary_facets: Vec<BoundaryFacet>,
}

impl Quad {
    /// The vertices that it has in the straight triangle.
    pub(crate) fn straight(&self) -> [Point; 3] {
        let [centre, next, previous] = self.triangle.points;
        [
            0.5 * (centre + next),
            self.middle,
            0.5 * (centre + previous),
        ]
    }
}

/// The stretch of a face from a patch's centre half-way to the next node.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct BoundaryFacet {
    pub(crate) face: usize,
    pub(crate) curve: Curve,
    /// Whether the face runs the same way.
    pub(crate) leaves: bool,
    /// A point that is well inside the triangle beside it.
    pub(crate) beside: Point,
    /// Across an interface, the patch on the other side.
    pub(crate) across: Option<usize>,
}

impl Patch {
    pub(crate) fn radius(&self) -> f64 {
        length(self.unit)
    }

    /// A point that is well inside its material.
    pub(crate) fn inside(&self) -> Point {
        self.quads[0].triangle.incentre()
    }

    /// The distance from the centre to the nearest other patch.
    pub(crate) fn inradius(&self) -> f64 {
        let interior_facets = self
            .quads
            .iter()
            .flat_map(|quad| [(quad.from, quad.middle), (quad.middle, quad.to)]);
        interior_facets
            .map(|(a, b)| Curve::segment(a, b).distance(self.centre))
            .fold(f64::INFINITY, f64::min)
    }

    /// Adds a rule that is crowded towards the centre.
    pub(crate) fn add_rule(&self, rule: &mut Rule, outward: usize, across: usize) {
        for quad in &self.quads {
            let [from, middle, to] = quad.straight();
            let first = rule.points.len();
            rule.add_triangle([self.centre, from, middle], outward, across);
            rule.add_triangle([self.centre, middle, to], outward, across);
            quad.triangle.bend(rule, first);
        }
    }

    pub(crate) fn zeta(&self, p: Point) -> Point {
        (p - self.centre) / self.unit
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) mesh: Mesh,
    /// Those of the domain that the mesh is of.
    pub(crate) cuts: Vec<Curve>,
    /// Indexed like the mesh's nodes.
    pub(crate) patches: Vec<Patch>,
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

impl Layout {
    pub(crate) fn new(domain: &Domain, mesh: Mesh) -> Self {
        let mut quads = vec![Vec::new(); mesh.nodes.len()];
        let mut boundary_facets = vec![Vec::new(); mesh.nodes.len()];
        let mut boxes = Vec::new();
        let mut owners = HashMap::new();
        let key = |face: usize, half: Curve| {
            (face, half.ends().map(|p| [p.re.to_bits(), p.im.to_bits()]))
        };
        for (t, (nodes, faces)) in mesh.triangles.iter().zip(&mesh.boundary_facets).enumerate() {
            let shape = mesh.shape(t);
            let middle = shape.points.iter().sum::<Point>() / 3.0;
            for order @ [k, next, previous] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
                let triangle = Triangle {
                    points: order.map(|j| shape.points[j]),
                    bulges: order.map(|j| shape.bulges[j]),
                };
                let sides = [shape.side(k), shape.side(previous).reversed()];
                let [from, to] = sides.map(Curve::middle);
                quads[nodes[k]].push(Quad {
                    triangle,
                    from,
                    middle,
                    to,
                    neighbours: [nodes[next], nodes[previous]],
                });
                for (face, side, leaves) in [(faces[k], true), (faces[previous], false)]
                    .into_iter()
                    .zip(sides)
                    .filter_map(|((face, leaves), side)| Some((face?, side, leaves)))
                {
                    owners.extend(domain.twin(face).map(|_| (key(face, side), nodes[k])));
                    boundary_facets[nodes[k]].push((face, side, leaves, shape.incentre()));
                }
            }
            let [low, high] = bounds((0..3).map(|k| shape.side(k))).map(|p| [p.re, p.im]);
            boxes.push(GeomWithData::new(Rectangle::from_corners(low, high), t));
        }
        let facet = |&(face, side, leaves, beside): &(usize, Curve, bool, Point)| BoundaryFacet {
            leaves,
            face,
            curve: side.between(side.start, side.middle()),
            beside,
            across: domain
                .twin(face)
                .and_then(|twin| owners.get(&key(twin, side)).copied()),
        };
        let patch = |((node, quads), boundary_facets): ((&Node, Vec<Quad>), &Vec<_>)| {
            let rim = quads
                .iter()
                .flat_map(|quad| [quad.from, quad.middle, quad.to]);
            let radius = rim.map(|p| length(p - node.at)).fold(0.0, f64::max);
            let boundary_facets: Vec<BoundaryFacet> = boundary_facets.iter().map(facet).collect();
            let own = node.corner.map(|i| &domain.corners[i]).and_then(|corner| {
                let sector = corner.sectors.iter().find(|sector| {
                    boundary_facets
                        .iter()
                        .any(|facet| facet.face == sector.faces[0])
                })?;
                Some((corner.ray(sector.from), sector.angle))
            });
            let (direction, angle) = own.unwrap_or((Point::ONE, 0.0));
            let material = &domain.materials[boundary_facets.first().map_or_else(
                || domain.material_at(node.at),
                |facet| domain.face(facet.face).1,
            )];
            let conductivity = material.conductivity;
            let bottleneck = material.bottleneck;
            Patch {
                centre: node.at,
                unit: direction * radius,
                corner: node.corner,
                angle,
                conductivity,
                bottleneck,
                quads,
                boundary_facets,
            }
        };
        let patches = mesh
            .nodes
            .iter()
            .zip(quads)
            .zip(&boundary_facets)
            .map(patch)
            .collect();
        Self {
            mesh,
            cuts: domain.cuts.clone(),
            patches,
            boxes: RTree::bulk_load(boxes),
        }
    }

    /// Refines a mesh until no patch has a larger radius than it may.
    pub(crate) fn limited(
        domain: &Domain,
        mut mesh: Mesh,
        largest_radius: impl Fn(&Patch) -> f64,
    ) -> Result<Arc<Self>, Fault> {
        loop {
            let layout = Self::new(domain, mesh);
            let marked: Vec<_> = layout
                .patches
                .iter()
                .map(|patch| patch.radius() > largest_radius(patch))
                .collect();
            if !marked.contains(&true) {
                return Ok(Arc::new(layout));
            }
            mesh = layout.mesh.refined(domain, &marked)?;
        }
    }

    /// The patch that holds `p`, or else one nearby, and a point that is well inside its triangle there.
    ///
    /// `guess` is the triangle of the last point. It only saves time.
    pub(crate) fn locate(&self, p: Point, guess: &mut usize) -> (usize, Point) {
        let mut shape = self.mesh.shape(*guess);
        let mut shares = shape.shares(p);
        if shape.bulges != [0.0; 3] || !shares.iter().all(|&share| share > 1e-9) {
            (*guess, shares) = self.search(p);
            shape = self.mesh.shape(*guess);
        }
        let k = (0..3)
            .max_by(|&j, &k| shares[j].total_cmp(&shares[k]))
            .unwrap_or(0);
        (self.mesh.triangles[*guess][k], shape.incentre())
    }

    /// The triangle that `p` is deepest in, and its barycentric coordinates there.
    fn search(&self, p: Point) -> (usize, [f64; 3]) {
        let barycentric = |t: usize| self.mesh.shape(t).shares(p);
        let depth = |shares: &[f64; 3]| shares[0].min(shares[1]).min(shares[2]);
        let around = AABB::from_corners([p.re - 1e-12, p.im - 1e-12], [p.re + 1e-12, p.im + 1e-12]);
        let candidates = self
            .boxes
            .locate_in_envelope_intersecting(&around)
            .map(|found| (found.data, barycentric(found.data)));
        candidates
            .max_by(|a, b| depth(&a.1).total_cmp(&depth(&b.1)))
            .unwrap_or_else(|| {
                let nearest = p
                    .is_finite()
                    .then(|| self.boxes.nearest_neighbor(&[p.re, p.im]))
                    .flatten()
                    .map_or(0, |found| found.data);
                (nearest, barycentric(nearest))
            })
    }
}
