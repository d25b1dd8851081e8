//! Makes sure that no part of the data lies hidden between a solver's points.
//!
//! The domain, and each edge, is divided into cells. [`Formula::roughness`] bounds what samples on
//! a cell could miss, so the most that the cell can add to the solution unseen is
//!
//! ```text
//! effect = response · measure of the cell · roughness.
//! ```
//!
//! The physics gives the response of each formula. The cell with the largest effect is halved,
//! until none hides anything or the budget is used. Each cell that had to be halved marks a *peak*,
//! round which meshes are finer. What the others may still hide goes into the error estimate.

mod cell;
mod findings;
mod search;

use serde::{Deserialize, Serialize};

use crate::geometry::{Geometry, Mesh, Node};
use crate::math::formula::Formula;
use crate::math::{Curve, Point, Site};
use cell::{Cell, hull};
use search::Search;

/// A place where the data vary within `size` in the plane, and within `height` in z.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Peak {
    pub(crate) site: Site,
    pub(crate) size: f64,
    pub(crate) height: f64,
    /// The edge whose data it is of, or `None` for the source.
    pub(crate) edge: Option<usize>,
}

/// Data that are too fine to be resolved.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Unresolved {
    /// Where most of them lie.
    pub(crate) site: Site,
    pub(crate) edge: Option<usize>,
    /// They add at most about this to the L² norm of u, in its own units over unit coordinates.
    pub(crate) effect: f64,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) peaks: Vec<Peak>,
    pub(super) unresolved: Vec<Unresolved>,
}

/// One formula of the data.
#[derive(Clone, Copy)]
pub(super) struct Datum<'a> {
    pub(super) formula: &'a Formula,
    /// What a unit of the formula adds to u, on a unit of area or length in unit coordinates.
    pub(super) response: f64,
}

impl Datum<'_> {
    fn can_hide_nothing(self) -> bool {
        self.response == 0.0 || self.formula.constant().is_some()
    }
}

/// It searches one formula after another, and collects what it finds.
pub(super) struct Survey<'a> {
    geometry: &'a Geometry,
    /// The bottom and the top of a prism. Both are zero in the plane.
    z: [f64; 2],
    /// The size of u, as far as samples of the data show it.
    size: f64,
    /// For each material, the cells that a search starts from.
    area_cells: Vec<Vec<Cell>>,
    /// For each edge that is an arc, the cells that a search starts from.
    arc_cells: Vec<Vec<Cell>>,
    findings: Findings,
}

impl<'a> Survey<'a> {
    /// Takes the first cells from a mesh.
    pub(super) fn new(geometry: &'a Geometry, mesh: &Mesh, z: [f64; 2], size: f64) -> Self {
        let mut area_cells = vec![Vec::new(); geometry.material_count()];
        let mut arc_cells = vec![Vec::new(); geometry.edges.len()];
        for (triangle, faces) in mesh.boundary_facets.iter().enumerate() {
            let corners =
                mesh.triangles[triangle].map(|node| user_point(geometry, &mesh.nodes[node]));
            let shape = mesh.shape(triangle);
            let cells = &mut area_cells[geometry.material_at(shape.incentre())];
            cells.push(Cell::triangle(corners, faces.map(|face| face.is_some())));
            for k in (0..3).filter(|&k| shape.bulges[k] != 0.0) {
                let arc = Curve {
                    start: corners[k],
                    end: corners[(k + 1) % 3],
                    bulge: shape.bulges[k],
                };
                // One more cell covers what an arc adds to its straight triangle.
                if arc.bulge > 0.0 {
                    cells.push(Cell::triangle(hull(arc), [true, true, false]));
                }
                if let Some(pieces) = faces[k].and_then(|edge| arc_cells.get_mut(edge)) {
                    pieces.push(Cell::along(arc));
                }
            }
        }
        Self {
            geometry,
            z,
            size,
            area_cells,
            arc_cells,
            findings: Findings::default(),
        }
    }

    pub(super) fn search_material(&mut self, material: usize, datum: Datum<'_>) {
        if datum.can_hide_nothing() {
            return;
        }
        let mut search = Search::new(self.geometry, datum, self.z, self.size, Point::ZERO);
        search.run(&self.area_cells[material]);
        search.report(None, &mut self.findings);
    }

    /// Searches an edge, whose `ends` are given in the user's own digits. If a branch cut of the
    /// formula may follow a straight edge, the edge is searched a hair inside.
    pub(super) fn search_edge(
        &mut self,
        edge: usize,
        ends: [Point; 2],
        may_be_cut: bool,
        datum: Datum<'_>,
    ) {
        if datum.can_hide_nothing() {
            return;
        }
        let geometry = self.geometry;
        let curve = geometry.edges[edge].curve;
        let outward = if may_be_cut && curve.is_straight() {
            curve.normal(Point::ZERO)
        } else {
            Point::ZERO
        };
        let mut search = Search::new(geometry, datum, self.z, self.size, outward);
        if self.arc_cells[edge].is_empty() {
            search.run(&[Cell::along(Curve::segment(ends[0], ends[1]))]);
        } else {
            search.run(&self.arc_cells[edge]);
        }
        search.report(Some(edge), &mut self.findings);
    }

    /// Returns all that was found, with the largest of the unresolved parts first.
    pub(super) fn finish(mut self) -> Findings {
        self.findings
            .unresolved
            .sort_by(|a, b| b.effect.total_cmp(&a.effect));
        self.findings
    }
}

/// A vertex keeps the user's digits, so that a formula which is singular there is exactly so.
fn user_point(geometry: &Geometry, node: &Node) -> Point {
    match node.corner {
        Some(corner) => geometry.wedges[corner].user_at,
        None => geometry.user_from_unit(node.at),
    }
}
