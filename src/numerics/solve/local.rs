//! One patch's share of the least-squares problem.
//!
//! The patch's functions solve the equation exactly, so its rows are only the jumps of value and flux
//! across its seams, and the conditions on its walls. Value rows carry 1/√ℓ and flux rows √ℓ for a
//! local length ℓ, which makes the sum of squares an energy that does not depend on the patch's size.

use std::ops::Range;

use faer::Mat;

use super::source::SourceFit;
use crate::math::{Jet, Point, algebra::Span, cross, gauss, length, quadrature::crowded};
use crate::model::{Edge, Slice};
use crate::numerics::solution::{
    basis::{Expansion, PatchBasis},
    layout::{Layout, Patch},
};

/// About the slope, times the radius, of a patch's low harmonics of unit size.
const RIM_RATE: f64 = 3.0;
/// Gauss points for each degree: on any piece of a rim, and for each radius of its length. Fewer let functions hide.
const RIM_POINTS: f64 = 0.15;
const RIM_DENSITY: f64 = 0.5;

/// What all the patches of one system share.
#[derive(Clone, Copy)]
pub(super) struct Space<'a> {
    pub(super) slice: &'a Slice<'a>,
    /// Replaces the slice's, so that an eigenproblem can be shifted.
    pub(super) mass: f64,
    pub(super) degree: usize,
    pub(super) source_degree: usize,
}

/// A point with one row on a wall, or two on a seam.
struct GaussPoint {
    at: Point,
    beside: Point,
    rows: [Option<Jet>; 2],
    /// The flux that this patch loses there, for a unit of residual in the last row.
    spill: f64,
}

/// A row on the boundary, whose target is `weight` times the edge's data.
pub(super) struct WallRow {
    pub(super) row: usize,
    pub(super) edge: usize,
    pub(super) at: Point,
    pub(super) weight: f64,
    /// Of the edge, that it stands for.
    pub(super) length: f64,
}

pub(super) struct LocalSystem {
    pub(super) basis: PatchBasis,
    pub(super) functions: Vec<Expansion>,
    /// The rows of `functions`, made orthonormal.
    pub(super) span: Span,
    /// Each neighbour with the rows shared with it. It lists the same points in the same order.
    pub(super) seams: Vec<(usize, Range<usize>)>,
    pub(super) walls: Vec<WallRow>,
    /// The flux that the patch loses, for a unit of residual in each row.
    spills: Vec<f64>,
    pub(super) source: SourceFit,
    /// The rows of the source's particular solutions.
    pub(super) particular_rows: Mat<f64>,
}

impl Space<'_> {
    /// The length that trades a jump in value against one in flux.
    fn balance(&self, radius: f64) -> f64 {
        1.0 / (RIM_RATE / radius + self.mass.abs().sqrt())
    }

    /// Enough Gauss points on a piece of a patch's rim that no function can hide between them.
    fn rule(&self, share_of_radius: f64) -> &'static [(f64, f64)] {
        gauss(2 + (self.degree as f64 * (RIM_POINTS + RIM_DENSITY * share_of_radius.min(1.2))) as usize)
    }

    pub(super) fn basis(&self, patch: &Patch) -> PatchBasis {
        match patch.corner {
            Some(i) => PatchBasis::at_corner(self.degree, &self.slice.domain().corners[i], self.slice.jump(i) != 0.0),
            None => PatchBasis::polynomial(self.degree),
        }
    }

    /// The points of the seam between two patches. The lower-numbered patch counts as positive.
    fn seam(&self, layout: &Layout, own: usize, other: usize, points: &mut Vec<GaussPoint>) {
        let (first, second) = (&layout.patches[own.min(other)], own.max(other));
        let radius = first.radius().min(layout.patches[second].radius());
        let (balance, sign) = (self.balance(radius), if own < other { 1.0 } else { -1.0 });
        for quad in &first.quads {
            for (_, start) in
                [quad.from, quad.to].into_iter().enumerate().filter(|&(k, _)| quad.neighbours[k] == second)
            {
                let (along, span) = (quad.middle - start, length(quad.middle - start));
                let half_outwards = 0.5 * cross(along, quad.middle - first.centre).signum();
                for &(t, w) in self.rule(span / radius) {
                    let value = Jet::new(sign * (w * span / balance).sqrt(), Point::ZERO, 0.0);
                    let flux = Jet::new(0.0, Point::I * along * (sign * (w * balance / span).sqrt()), 0.0);
                    points.push(GaussPoint {
                        at: start + along * t,
                        beside: quad.middle,
                        rows: [Some(value), Some(flux)],
                        spill: half_outwards * (w * span / balance).sqrt(),
                    });
                }
            }
        }
    }

    fn walls(&self, patch: &Patch, points: &mut Vec<GaussPoint>) -> Vec<WallRow> {
        let (balance, first_row) = (self.balance(patch.radius()), 2 * points.len());
        let (power, count) = match patch.corner {
            None => (1, 3 + 2 * self.degree / 3),
            // Derived modes have exponents so close together that a sum of them could hide next to the vertex.
            Some(i) if self.slice.domain().corners[i].transfer() > 0.0 => (2, 2 * (self.degree + 2)),
            Some(_) => (1, self.degree + 2),
        };
        let mut walls = Vec::new();
        for (edge, end, beside) in patch.walls() {
            let Edge { curve, operator, .. } = self.slice.domain().edges[edge];
            let span = length(end - patch.centre);
            for (t, w) in crowded(power, count) {
                let at = patch.centre + (end - patch.centre) * t;
                let weight = operator.response(balance) * (w * span / balance).sqrt();
                walls.push(WallRow { row: first_row + walls.len(), edge, at, weight, length: w * span });
                let rows = [Some(operator.stencil(curve.normal(at)) * weight), None];
                points.push(GaussPoint { at, beside, rows, spill: operator.beta * weight / balance });
            }
        }
        walls
    }
}

/// The patches that touch one, ascending.
pub(super) fn neighbours(patch: &Patch) -> Vec<usize> {
    let mut list: Vec<_> = patch.quads.iter().flat_map(|quad| quad.neighbours).collect();
    list.sort_unstable();
    list.dedup();
    list
}

impl LocalSystem {
    /// A `pinned` patch also holds u to zero at one point, for a solution that would otherwise float.
    pub(super) fn new(space: Space<'_>, layout: &Layout, index: usize, pinned: bool) -> Self {
        let patch = &layout.patches[index];
        let (mut points, mut seams) = (Vec::new(), Vec::new());
        for other in neighbours(patch) {
            let first = points.len();
            space.seam(layout, index, other, &mut points);
            seams.push((other, 2 * first..2 * points.len()));
        }
        let walls = space.walls(patch, &mut points);
        if pinned {
            let at = patch.quads[0].middle;
            points.push(GaussPoint { at, beside: at, rows: [Some(Jet::new(1.0, Point::ZERO, 0.0)), None], spill: 0.0 });
        }

        let (basis, mass) = (space.basis(patch), space.mass * patch.radius().powi(2));
        let functions: Vec<_> = (0..basis.len()).map(|j| basis.homogeneous(j, mass)).collect();
        let source = SourceFit::new(patch, space.source_degree, mass);
        let of_rows = |point: &GaussPoint| point.rows[1].map(|_| 0.0).into_iter().chain([point.spill]);
        let spills: Vec<f64> = points.iter().flat_map(of_rows).collect();
        let mut matrices = [functions.len(), source.particular.len()].map(|columns| Mat::zeros(spills.len(), columns));
        let (mut jets, mut row) = (Vec::new(), 0);
        for point in &points {
            let zeta = patch.zeta(point.at);
            basis.evaluate(zeta, patch.zeta(point.beside), &mut jets);
            let operators =
                point.rows.map(|operator| operator.map(|op| Jet::new(op.value, op.gradient() / patch.unit, 0.0)));
            for (matrix, expansions) in matrices.iter_mut().zip([&functions, &source.particular]) {
                for (j, expansion) in expansions.iter().enumerate() {
                    let jet = expansion.jet(zeta, &jets);
                    for (k, operator) in operators.iter().flatten().enumerate() {
                        matrix[(row + k, j)] = jet.weighted(*operator);
                    }
                }
            }
            row += operators.iter().flatten().count();
        }
        let [rows, particular_rows] = matrices;
        Self { basis, functions, span: Span::new(rows.as_ref(), 0.0), seams, walls, spills, source, particular_rows }
    }

    /// The net flux that these residuals lose. A least-squares fit does not conserve it.
    pub(super) fn spill(&self, residuals: &Mat<f64>) -> f64 {
        self.spills.iter().zip(residuals.col(0).iter()).map(|(spill, residual)| spill * residual).sum()
    }

    pub(super) fn rows_shared_with(&self, other: usize) -> Range<usize> {
        self.seams.iter().find(|(neighbour, _)| *neighbour == other).map_or(0..0, |(_, rows)| rows.clone())
    }

    /// The patch's part of a solution, from its coordinates and the coefficients of its source.
    pub(super) fn expansion(&self, coordinates: faer::MatRef<'_, f64>, source: faer::MatRef<'_, f64>) -> Expansion {
        let coefficients = self.span.coefficients(coordinates);
        let own = self.functions.iter().zip(coefficients.col(0).iter().copied());
        Expansion::sum(self.basis.len(), own.chain(self.source.particular.iter().zip(source.col(0).iter().copied())))
    }
}
