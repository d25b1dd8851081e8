//! Where a fit is too coarse.
//!
//! An element's error indicator is the size of its highest coefficients, times a power of its
//! diameter h that says how much an error there disturbs u:
//!
//! ```text
//! indicator = surplus · h^min(λ, 1)   round a corner,      surplus · h   elsewhere.
//! ```

use rustc_hash::FxHashMap;

use super::fit::Fit;
use crate::math::{Point, length};
use crate::numerics::elements::{Cell, Surplus};
use crate::numerics::solution::singular_terms;
use crate::physics::diffusion::Problem;

/// Coefficients that fall by less than this over two degrees belong to a rough function.
const SMOOTH_FALL: f64 = 0.3;
/// A layer is sought within this share of the way from a face to the middle of its triangle.
const LAYER_DEPTH: f64 = 0.3;
/// In a layer, u is at least this many times as steep as beyond it.
const LAYER_CONTRAST: f64 = 2.0;

/// One element's error indicators, in ξ and in η.
pub(super) struct Indicator {
    pub(super) cell: Cell,
    pub(super) sizes: [f64; 2],
    pub(super) is_smooth: bool,
    centre: Point,
}

pub(super) fn indicators(problem: &Problem, fit: &Fit) -> Vec<Indicator> {
    let tiling = &fit.fields[0].tiling;
    let indicators = tiling.cells().map(|cell| {
        let fan = &tiling.fans[cell.fan];
        let mut all = Surplus::default();
        for field in fit.wanted_fields(problem) {
            let own = field.surplus(cell);
            all.highest = [0, 1].map(|axis| all.highest[axis].hypot(own.highest[axis]));
            all.lower = all.lower.hypot(own.lower);
        }
        let outline = fan.outline(cell);
        let diameter = length(outline[2] - outline[0]).max(length(outline[3] - outline[1]));
        let corner = fan.corner.map(|corner| &problem.domain.corners[corner]);
        let power = match corner {
            // An eigenvalue's error is the square of its mode's error in energy.
            _ if problem.equation.is_eigen() => 0.0,
            Some(corner) if !corner.is_conical() => corner.leading_exponent().min(1.0),
            _ => 1.0,
        };
        Indicator {
            cell,
            sizes: all.highest.map(|size| size * diameter.powf(power)),
            is_smooth: all.size() < SMOOTH_FALL * all.lower,
            centre: outline.iter().sum::<Point>() / 4.0,
        }
    });
    indicators.collect()
}

impl Indicator {
    pub(super) fn size(&self) -> f64 {
        self.sizes[0].hypot(self.sizes[1])
    }
}

/// Returns the centre of the element with the largest indicator.
pub(super) fn worst(problem: &Problem, fit: &Fit) -> Point {
    let all = indicators(problem, fit).into_iter();
    let worst = all.max_by(|a, b| a.size().total_cmp(&b.size()));
    worst.map_or(Point::ZERO, |worst| worst.centre)
}

/// Returns for each singular function the largest surplus of an element round its corner. The tip is
/// left out, since little of γ is read there.
pub(super) fn surpluses_at_terms(problem: &Problem, fit: &Fit) -> Vec<f64> {
    let field = &fit.fields[0];
    let mut largest = FxHashMap::default();
    let key = |at: Point| [at.re, at.im].map(f64::to_bits);
    for cell in field.tiling.cells().filter(|cell| cell.ring > 0) {
        let fan = &field.tiling.fans[cell.fan];
        if fan.corner.is_some() && cell.ring + 3 >= fan.rings.len() {
            let entry = largest.entry(key(fan.shape.points[0])).or_insert(0.0);
            for field in fit.wanted_fields(problem) {
                *entry = field.surplus(cell).size().max(*entry);
            }
        }
    }
    let corners = singular_terms(problem)
        .into_iter()
        .map(|(corner, _)| problem.domain.corners[corner].at);
    corners
        .map(|at| largest.get(&key(at)).copied().unwrap_or(0.0))
        .collect()
}

/// Returns the indicator of all elements together.
pub(super) fn total_indicator(problem: &Problem, fit: &Fit) -> f64 {
    indicators(problem, fit)
        .iter()
        .map(Indicator::size)
        .fold(0.0, f64::hypot)
}

/// Lists the faces of a triangle along which u has a thin layer. A nonlinear equation may make one
/// that no formula shows.
pub(super) fn faces_with_layers(fit: &Fit, triangle: usize) -> impl Iterator<Item = usize> {
    let field = &fit.fields[0];
    let fan = &field.tiling.fans[triangle];
    let has_layer = |side: usize| {
        [0.3, 0.5, 0.7].into_iter().all(|share| {
            let on_face = fan.shape.side(side).point(share);
            let inwards = fan.shape.incentre() - on_face;
            let jets = field.jets(&[1e-6, LAYER_DEPTH].map(|depth| on_face + inwards * depth));
            length(jets[0].gradient()) > LAYER_CONTRAST * length(jets[1].gradient())
        })
    };
    (0..3).filter_map(move |side| fan.faces[side].filter(|_| has_layer(side)))
}
