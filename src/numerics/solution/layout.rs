//! The patches that tile the domain: one round each node of a mesh.
//!
//! A point of a triangle belongs to the node with the largest barycentric coordinate. So each
//! triangle gives each of its nodes a quadrilateral, and every patch is star-shaped about its node.

use std::{collections::HashMap, sync::Arc};

use serde::{Deserialize, Serialize};

use crate::geometry::{Mesh, Node};
use crate::math::Locator;
use crate::math::{Curve, Point, Rule, Triangle, length};
use crate::physics::Fault;
use crate::physics::diffusion::{Corner, Domain};

/// A triangle's share of a patch. Its vertices are the patch's centre, `from`, `middle` and `to`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Quad {
    /// The triangle's first vertex is the patch's centre.
    pub(crate) triangle: Triangle,
    pub(crate) from: Point,
    /// The triangle's centroid.
    pub(crate) middle: Point,
    pub(crate) to: Point,
    /// The patches across the sides that end at `from` and at `to`.
    pub(crate) neighbours: [usize; 2],
}

/// The part of the domain round one node of the mesh.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Patch {
    pub(crate) centre: Point,
    /// The vector from the centre to ζ = 1: as long as the patch's radius, and at a corner along θ
    /// = 0.
    pub(crate) unit: Point,
    pub(crate) corner: Option<usize>,
    /// The angle of its own sector of that corner.
    pub(crate) angle: f64,
    /// The conductivity and the bottleneck are those of the patch's material.
    pub(crate) conductivity: f64,
    pub(crate) bottleneck: f64,
    pub(crate) quads: Vec<Quad>,
    pub(crate) boundary_facets: Vec<BoundaryFacet>,
}

impl Quad {
    /// Returns `from`, `middle` and `to` as they are in the straight triangle.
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
    /// This is true if the face also runs away from the centre.
    pub(crate) leaves: bool,
    /// A point that is well inside the triangle beside it.
    pub(crate) beside: Point,
    /// On an interface, this is the patch on the other side.
    pub(crate) across: Option<usize>,
}

impl Patch {
    pub(crate) fn radius(&self) -> f64 {
        length(self.unit)
    }

    /// Returns a point that is well inside the patch's material.
    pub(crate) fn inside(&self) -> Point {
        self.quads[0].triangle.incentre()
    }

    /// Returns the distance from the centre to the nearest other patch.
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

    /// Returns the patch's own coordinate ζ of a point.
    pub(crate) fn zeta(&self, p: Point) -> Point {
        (p - self.centre) / self.unit
    }
}

/// A mesh with its patches, and a tree that finds the triangle of a point.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) mesh: Mesh,
    /// These are the cuts of the domain that was meshed.
    pub(crate) cuts: Vec<Curve>,
    /// The patches are indexed like the mesh's nodes.
    pub(crate) patches: Vec<Patch>,
    locator: Locator,
}

impl Quad {
    /// Returns the share of a triangle that belongs to its vertex `k`.
    fn new(shape: Triangle, nodes: [usize; 3], k: usize) -> Self {
        let order @ [_, next, previous] = [k, (k + 1) % 3, (k + 2) % 3];
        Self {
            triangle: Triangle {
                points: order.map(|j| shape.points[j]),
                bulges: order.map(|j| shape.bulges[j]),
            },
            from: shape.side(k).middle(),
            middle: shape.points.iter().sum::<Point>() / 3.0,
            to: shape.side(previous).reversed().middle(),
            neighbours: [nodes[next], nodes[previous]],
        }
    }
}

/// A side of a triangle that lies on a face, seen from the node at one of its ends.
#[derive(Clone, Copy)]
struct FaceSide {
    face: usize,
    /// The curve runs away from that node.
    curve: Curve,
    leaves: bool,
    beside: Point,
}

/// A face with the exact ends of a side on it.
type SideKey = (usize, [[u64; 2]; 2]);

impl FaceSide {
    /// Returns the sides on faces that end at the vertex `k` of a triangle.
    fn at_vertex(
        shape: Triangle,
        faces: [Option<usize>; 3],
        k: usize,
    ) -> impl Iterator<Item = Self> {
        let previous = (k + 2) % 3;
        let leaving = faces[k].map(|face| Self {
            face,
            curve: shape.side(k),
            leaves: true,
            beside: shape.incentre(),
        });
        let arriving = faces[previous].map(|face| Self {
            face,
            curve: shape.side(previous).reversed(),
            leaves: false,
            beside: shape.incentre(),
        });
        leaving.into_iter().chain(arriving)
    }

    /// Returns the key of the side with the same ends on a face.
    fn key(&self, face: usize) -> SideKey {
        let ends = self.curve.ends().map(|p| [p.re.to_bits(), p.im.to_bits()]);
        (face, ends)
    }

    /// Returns the nearer half of the side. `owners` has the node of each side on an interface.
    fn facet(&self, domain: &Domain, owners: &HashMap<SideKey, usize>) -> BoundaryFacet {
        let twin = domain.twin(self.face);
        BoundaryFacet {
            face: self.face,
            curve: self.curve.between(self.curve.start, self.curve.middle()),
            leaves: self.leaves,
            beside: self.beside,
            across: twin.and_then(|twin| owners.get(&self.key(twin)).copied()),
        }
    }
}

/// Returns the direction in which a patch's sector of a corner starts, and the sector's angle.
fn own_sector(corner: &Corner, facets: &[BoundaryFacet]) -> Option<(Point, f64)> {
    let mut sectors = corner.sectors.iter();
    let sector = sectors.find(|sector| facets.iter().any(|facet| facet.face == sector.faces[0]))?;
    Some((corner.ray(sector.from), sector.angle))
}

impl Patch {
    fn new(
        domain: &Domain,
        node: &Node,
        quads: Vec<Quad>,
        boundary_facets: Vec<BoundaryFacet>,
    ) -> Self {
        let rim = quads
            .iter()
            .flat_map(|quad| [quad.from, quad.middle, quad.to]);
        let radius = rim.map(|p| length(p - node.at)).fold(0.0, f64::max);
        let sector = node
            .corner
            .and_then(|i| own_sector(&domain.corners[i], &boundary_facets));
        let (direction, angle) = sector.unwrap_or((Point::ONE, 0.0));
        let material = match boundary_facets.first() {
            Some(facet) => domain.face(facet.face).1,
            None => domain.material_at(node.at),
        };
        Self {
            centre: node.at,
            unit: direction * radius,
            corner: node.corner,
            angle,
            conductivity: domain.materials[material].conductivity,
            bottleneck: domain.materials[material].bottleneck,
            quads,
            boundary_facets,
        }
    }
}

impl Layout {
    pub(crate) fn new(domain: &Domain, mesh: Mesh) -> Self {
        let mut quads = vec![Vec::new(); mesh.nodes.len()];
        let mut sides = vec![Vec::new(); mesh.nodes.len()];
        let mut owners = HashMap::new();

        for (t, (&nodes, &faces)) in mesh.triangles.iter().zip(&mesh.boundary_facets).enumerate() {
            let shape = mesh.shape(t);
            for (k, node) in nodes.into_iter().enumerate() {
                quads[node].push(Quad::new(shape, nodes, k));
                for side in FaceSide::at_vertex(shape, faces, k) {
                    if domain.twin(side.face).is_some() {
                        owners.insert(side.key(side.face), node);
                    }
                    sides[node].push(side);
                }
            }
        }
        let mut patches = Vec::with_capacity(mesh.nodes.len());
        for ((node, quads), sides) in mesh.nodes.iter().zip(quads).zip(sides) {
            let facets = sides.iter().map(|side| side.facet(domain, &owners));
            patches.push(Patch::new(domain, node, quads, facets.collect()));
        }
        let locator = Locator::new((0..mesh.triangles.len()).map(|t| mesh.shape(t)));
        Self {
            mesh,
            cuts: domain.cuts.clone(),
            patches,
            locator,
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

    /// Returns the patch that holds `p`, or else one nearby, and a point that is well inside its
    /// triangle there.
    ///
    /// `guess` is the triangle of the last point. It only saves time.
    pub(crate) fn locate(&self, p: Point, guess: &mut usize) -> (usize, Point) {
        let shares = self.locator.locate(p, guess, |t| self.mesh.shape(t));
        let shape = self.mesh.shape(*guess);
        let k = (0..3)
            .max_by(|&j, &k| shares[j].total_cmp(&shares[k]))
            .unwrap_or(0);
        (self.mesh.triangles[*guess][k], shape.incentre())
    }
}
