//! Halves the cells on which one formula may hide something, the most urgent first.

use std::collections::BinaryHeap;

use super::Datum;
use super::cell::Cell;
use crate::geometry::Geometry;
use crate::math::formula::{Formula, Roughness};
use crate::math::{Point, cross, length};

/// One formula may add so many cells.
const MOST_CELLS: usize = 30_000;
/// It may take so many operations on all of them.
const MOST_OPERATIONS: usize = 4_000_000;
/// Cells that are cut along z too need this many times the operations.
const FOR_HEIGHT: usize = 5;
/// A cell that hides less than this share of the data is left alone.
pub(super) const NEGLIGIBLE: f64 = 1e-14;
/// No cell is smaller than this, in unit coordinates.
const SMALLEST: f64 = 1e-13;
/// Where the formula is unbounded, none is smaller than this.
const SMALLEST_UNBOUNDED: f64 = 1e-10;
/// Where it is unbounded in the area round a vertex, none is smaller than this.
const SMALLEST_AT_VERTEX: f64 = 1e-5;
/// A cell with no bound takes its turn as if it hid this many times the data.
const UNBOUNDED: f64 = 1e3;
/// No symmetry singles out this share of a height.
const ASKEW: f64 = 0.382;

/// A cell on which the formula is not tame.
pub(super) struct Suspect {
    pub(super) cell: Cell,
    pub(super) roughness: Roughness,
    /// The most that it may add to u.
    pub(super) effect: f64,
    pub(super) is_halved: bool,
    /// Whether it is too small to be halved.
    pub(super) is_smallest: bool,
    /// The suspect that it is a part of.
    pub(super) parent: Option<usize>,
}

/// The search of one formula, in one material or on one edge.
pub(super) struct Search<'a> {
    pub(super) geometry: &'a Geometry,
    pub(super) formula: &'a Formula,
    /// See [`Datum::response`].
    response: f64,
    has_breaks: bool,
    /// The bottom and the top of a prism.
    z: [f64; 2],
    /// This vector moves the points of an edge off a branch cut that may follow it.
    hair: Point,
    /// The size of u, as far as it is known.
    pub(super) size: f64,
    pub(super) suspects: Vec<Suspect>,
    /// The suspects that are yet to be halved, each after the bits of its urgency. Positive floats
    /// are ordered as their bits are.
    queue: BinaryHeap<(u64, usize)>,
    visits: usize,
}

impl<'a> Search<'a> {
    /// `outward` is the normal of an edge that must be searched a hair inside, and else zero.
    pub(super) fn new(
        geometry: &'a Geometry,
        datum: Datum<'a>,
        z: [f64; 2],
        size: f64,
        outward: Point,
    ) -> Self {
        Self {
            geometry,
            formula: datum.formula,
            response: datum.response,
            has_breaks: !datum.formula.switches().is_empty(),
            z,
            hair: -8.0 * geometry.rounding.max(f64::EPSILON) * geometry.scale * outward,
            size,
            suspects: Vec::new(),
            queue: BinaryHeap::new(),
            visits: 0,
        }
    }

    /// Starts from flat cells. They get the prism's height if the formula depends on z.
    pub(super) fn run(&mut self, cells: &[Cell]) {
        let has_height = self.formula.reads_third();
        let z = if has_height { self.z } else { [self.z[0]; 2] };
        for &cell in cells {
            self.visit(
                Cell {
                    z,
                    on_caps: [has_height; 2],
                    ..cell
                },
                None,
            );
        }
        self.visits = 0;
        let operations = MOST_OPERATIONS * if has_height { FOR_HEIGHT } else { 1 };
        let budget = MOST_CELLS.min(operations / self.formula.cost());
        while self.visits < budget
            && let Some((_, next)) = self.queue.pop()
        {
            let effect = self.suspects[next].effect;
            // Along a singular line the cells with no bound never end. So they stop at half the
            // budget, and leave the others time to finish.
            if effect > NEGLIGIBLE * self.size && (effect.is_finite() || 2 * self.visits < budget) {
                let parts = self.parts(next);
                self.suspects[next].is_halved = !parts.is_empty();
                self.suspects[next].is_smallest = parts.is_empty();
                for part in parts {
                    self.visit(part, Some(next));
                }
            }
        }
    }

    fn prism_height(&self) -> f64 {
        self.z[1] - self.z[0]
    }

    /// Queues a cell as a suspect, unless the formula is tame on it.
    fn visit(&mut self, cell: Cell, parent: Option<usize>) {
        self.visits += 1;
        let moved = self.off_the_cut(cell);
        let mut roughness = moved.roughness(self.formula);
        // A narrow band of an edge's data may straddle the end of a piece, and leave one break in each.
        if roughness.size == 0.0 && self.has_breaks && cell.is_segment() {
            let around = moved.widened().roughness(self.formula);
            if around.singular.is_empty() && !around.is_sliver {
                roughness = around;
            }
        }
        let is_rough = roughness.size > 0.0;
        if !is_rough || roughness.is_sliver && self.is_tame_around(moved) {
            return;
        }
        let measure = self.measure(cell);
        let centre = cell.centre();
        let value = self
            .formula
            .value([centre.re, centre.im, cell.height_at(ASKEW)]);
        if value.is_finite() {
            self.size = self
                .size
                .max(self.response * measure * value.abs().min(roughness.size));
        }
        let effect = self.response * measure * roughness.size;
        let urgency = if effect.is_finite() {
            effect
        } else {
            UNBOUNDED * measure * self.size
        };
        self.queue.push((urgency.to_bits(), self.suspects.len()));
        self.suspects.push(Suspect {
            cell,
            roughness,
            effect,
            is_halved: false,
            is_smallest: false,
            parent,
        });
    }

    /// Moves the ends of a piece of an edge by the hair. The ends of the edge itself stay.
    fn off_the_cut(&self, cell: Cell) -> Cell {
        let [from, to] = [0, 1].map(|end| {
            if cell.on_boundary[end] {
                Point::ZERO
            } else {
                self.hair
            }
        });
        let [a, b, c] = cell.corners;
        Cell {
            corners: [a + from, b + to, c + to],
            ..cell
        }
    }

    /// Returns a cell's length or area in unit coordinates, times its share of a prism's height.
    fn measure(&self, cell: Cell) -> f64 {
        let [a, b, c] = cell
            .corners
            .map(|p| (p - cell.corners[0]) / self.geometry.scale);
        let in_plane = if cell.is_segment() {
            length(b - a)
        } else {
            0.5 * cross(b, c).abs()
        };
        if cell.height() > 0.0 {
            in_plane * (cell.height() / self.prism_height())
        } else {
            in_plane
        }
    }

    /// Tells whether samples beside a cell see what a break cuts off it.
    fn is_tame_around(&self, cell: Cell) -> bool {
        let wider = cell.widened();
        wider.roughness(self.formula).size == 0.0
            && wider.corners.iter().all(|&p| self.is_in_domain(p))
    }

    fn is_in_domain(&self, user_point: Point) -> bool {
        let p = self.geometry.unit_from_user(user_point);
        let slack = 100.0 * self.geometry.rounding.max(f64::EPSILON);
        self.geometry.contains(p) || self.geometry.distance(p) < slack
    }

    /// Halves a suspect, unless it is too small. It is halved only in the directions that the
    /// roughness lies in, so that a sheet or a line costs no more than a point.
    fn parts(&mut self, suspect: usize) -> Vec<Cell> {
        let cell = self.suspects[suspect].cell;
        let roughness = self.suspects[suspect].roughness.size;
        let mut across = true;
        let mut along = false;
        if cell.height() > 0.0 {
            let plane = Cell {
                z: [cell.height_at(ASKEW); 2],
                ..cell
            };
            let line = Cell {
                corners: [cell.centre(); 3],
                ..cell
            };
            let in_plane = plane.roughness(self.formula).size >= 1e-3 * roughness;
            let on_line = line.roughness(self.formula).size >= 1e-3 * roughness;
            across = in_plane || !on_line;
            along = on_line || !in_plane;
            self.visits += 2;
        }
        let smallest = self.smallest_size(cell, roughness);
        if across && cell.diameter() < smallest * self.geometry.scale
            || along && cell.height() < smallest * self.prism_height()
        {
            return Vec::new();
        }
        let parts = if across {
            cell.halved_across()
        } else {
            vec![cell]
        };
        if along {
            parts.into_iter().flat_map(Cell::halved_along).collect()
        } else {
            parts
        }
    }

    /// Returns the size in unit coordinates below which such a cell is not halved.
    fn smallest_size(&self, cell: Cell, roughness: f64) -> f64 {
        let mut vertices = self.geometry.wedges.iter().map(|wedge| wedge.user_at);
        let smallest = if roughness.is_finite() {
            SMALLEST
        } else if !cell.is_segment() && vertices.any(|vertex| cell.corners.contains(&vertex)) {
            SMALLEST_AT_VERTEX
        } else {
            SMALLEST_UNBOUNDED
        };
        smallest.max(100.0 * self.geometry.rounding)
    }
}
