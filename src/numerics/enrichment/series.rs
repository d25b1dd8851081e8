//! Singular functions with no cut-off: a [`Family`] for each corner, and poles outside the domain.
//!
//! ```text
//! Σ over corners and λ < order of c · r^λ φ(λθ)  +  Σ over poles of c · Re or Im (ζ − pole)^−k
//! ```
//!
//! Each function is harmonic on the whole domain, so it adds nothing to the interior residual of
//! Poisson's equation and is paid for on the boundary alone.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::Holding;
use super::family::{Family, outer_angles, powers};
use super::poles::{self, Charted, Pole};
use crate::math::{Jet, Point, length};
use crate::physics::diffusion::{Corner, Domain, Part, Problem, Wave};

/// The order of too long a series is multiplied by this. Small steps keep most of what fits.
const ORDER_STEP: f64 = 0.85;
/// This many first corners keep their polynomials when a series is too long.
const FULL_CORNERS: usize = 4;
/// A corner gets a chart of its own above this angle. A flatter one leaves room for poles in the
/// plane.
const CHARTED: f64 = 1.2 * PI;
/// An image in a straight edge is a logarithm. This many multipoles make up for an arc or a Robin
/// edge.
const IMAGE_ORDERS: usize = 3;

/// A series holds the functions of all corners of one part, and its poles.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Series {
    /// This is the order that was used, which may be below the one asked for.
    pub(crate) order: f64,
    pub(crate) families: Vec<Family>,
    pub(crate) poles: Vec<Pole>,
}

impl Series {
    /// Builds the series of some corners of a part, with exponents below `order`.
    /// The order is lowered until there are at most `most` functions, which bounds the cost of a
    /// step.
    pub(crate) fn new(
        problem: &Problem,
        part: &Part,
        corners: &[usize],
        order: f64,
        screened: bool,
        most: usize,
    ) -> Self {
        let domain = &part.domain;
        let holes = poles::Holes::new(domain);

        let families = corners
            .iter()
            .map(|&i| Family::new(domain, i, holes.anchor(domain, i)))
            .collect();
        let mut series = Self {
            order,
            families,
            poles: Vec::new(),
        };
        let mut lean = false;
        loop {
            for family in &mut series.families {
                let is_lean = lean && family.corner >= FULL_CORNERS;
                family.powers = powers(problem, part, family, series.order, screened, is_lean);
            }
            series.poles = holes.poles(series.order);
            series.add_slit_logarithms();
            if series.len() <= most || series.order <= 1.0 {
                return series;
            }
            // Too long a series first loses its near-polynomials, and only then its order.
            if lean {
                series.order = (ORDER_STEP * series.order).max(1.0);
            }
            lean = true;
        }
    }

    /// Adds log |ζ| in the chart of each tip of a slit, which carries the slit's net flux.
    fn add_slit_logarithms(&mut self) {
        for (index, family) in self.families.iter().enumerate() {
            if family.slit {
                // In a tip's chart, infinity lies at i.
                self.poles
                    .push(Pole::multipole(index + 1, Point::I, 1.0, 0));
            }
        }
    }

    /// Returns the number of functions.
    pub(crate) fn len(&self) -> usize {
        let powers = self.families.iter().flat_map(|family| &family.powers);
        let of_corners: usize = powers.map(|power| 1 + power.companions).sum();
        let of_poles: usize = self.poles.iter().map(Pole::len).sum();
        of_corners + of_poles
    }

    pub(super) fn is_harmonic(&self) -> bool {
        self.families
            .iter()
            .flat_map(|family| &family.powers)
            .all(|power| power.companions == 0)
    }

    /// Returns the functions that hold r^λ φ(λθ) at a corner, where φ is this wave.
    pub(super) fn holding(
        &self,
        domain: &Domain,
        corner: usize,
        exponent: f64,
        wave: Wave,
    ) -> Vec<Holding> {
        let mut found = Vec::new();
        let mut index = 0;
        // At a slit the functions of both tips share in it, so none is singled out.
        if self
            .families
            .iter()
            .any(|family| family.corner == corner && family.slit)
        {
            return found;
        }
        let mut amplitudes = wave.amplitudes;
        for family in &self.families {
            for power in &family.powers {
                if family.corner == corner
                    && let Some(share) = power.mode.share(exponent)
                {
                    let part = usize::from(power.mode.sine);
                    // The first term with each part makes up the function.
                    let amplitude = std::mem::take(&mut amplitudes[part]) / share;
                    found.push(Holding {
                        term: index,
                        share: share * wave.weights[part],
                        amplitude,
                    });
                }
                index += 1 + power.companions;
            }
        }
        // A corner's chart is ζ = z^(π/ω), so a pole there holds its term linear in ζ.
        let is_charted = (exponent - PI / domain.corners[corner].angle).abs() < 1e-12;
        for pole in &self.poles {
            if is_charted && pole.chart > 0 && self.families[pole.chart - 1].corner == corner {
                let slope = -pole.size / (pole.at * pole.at);
                let shares = slope * Point::new(wave.weights[0], wave.weights[1]);
                found.push(Holding {
                    term: index,
                    share: shares.re,
                    amplitude: 0.0,
                });
                found.push(Holding {
                    term: index + 1,
                    share: shares.im,
                    amplitude: 0.0,
                });
            }
            index += pole.len();
        }
        found
    }

    /// Returns the same series without the Bessel terms.
    pub(crate) fn harmonic(&self) -> Self {
        let mut series = self.clone();
        for family in &mut series.families {
            for power in &mut family.powers {
                power.companions = 0;
            }
        }
        series
    }

    pub(crate) fn add(&mut self, pole: Pole) {
        self.poles.push(pole);
    }

    /// Adds what the field of each well needs in a part: its images in the near edges, or in
    /// another part its own pole.
    pub(crate) fn mirror_wells(&mut self, problem: &Problem, domain: &Domain) {
        for well in &problem.wells {
            let mut places = if domain.contains(well.at) {
                images(domain, well.at)
            } else {
                vec![well.at]
            };
            places.retain(|&at| !domain.contains(at));
            for at in places {
                let size = domain.distance(at);
                if size > 0.3 * domain.distance(well.at) {
                    self.poles.push(Pole::multipole(0, at, size, IMAGE_ORDERS));
                }
            }
        }
    }

    /// Lists the plane, and then the charts of the re-entrant corners, sharpest first.
    pub(crate) fn charts(&self, domain: &Domain) -> Vec<usize> {
        let angle = |chart: usize| domain.corners[self.families[chart - 1].corner].angle;
        let mut opened: Vec<_> = (1..=self.families.len())
            .filter(|&chart| angle(chart) > CHARTED)
            .collect();
        opened.sort_by(|&a, &b| angle(b).total_cmp(&angle(a)));
        opened.insert(0, 0);
        opened
    }

    /// Returns a function that gives the coordinate of `p` in any chart.
    pub(crate) fn atlas<'a>(
        &'a self,
        domain: &'a Domain,
        p: Point,
    ) -> impl Fn(usize) -> Charted + 'a {
        let angles = outer_angles(domain, nudged(domain, p));
        move |chart| self.charted(domain, p, &angles, chart)
    }

    fn charted(&self, domain: &Domain, p: Point, outer_angles: &[f64], chart: usize) -> Charted {
        let Some(family) = chart.checked_sub(1).map(|k| &self.families[k]) else {
            return Charted {
                at: p,
                rate: Point::ONE,
            };
        };
        let corner = &domain.corners[family.corner];
        let (log, slope) = family.logarithm(corner, p, outer_angles);
        let exponent = PI / corner.angle;
        let at = (log * exponent).exp();
        Charted {
            at,
            rate: at * slope * exponent,
        }
    }

    /// Returns about the distance from `p` to the nearest place outside the domain where a function
    /// is unbounded.
    pub(crate) fn clearance(&self, domain: &Domain, p: Point) -> f64 {
        let atlas = self.atlas(domain, p);
        let poles = self.poles.iter().map(|pole| {
            let Charted { at, rate } = atlas(pole.chart);
            length(at - pole.at) / length(rate)
        });
        let anchors = self
            .families
            .iter()
            .filter_map(|family| family.anchor.filter(|_| !family.slit))
            .map(|anchor| length(p - anchor));
        poles.chain(anchors).fold(f64::INFINITY, f64::min)
    }

    /// Appends the jet of every function at `p`.
    pub(crate) fn push_jets(&self, domain: &Domain, p: Point, jets: &mut Vec<Jet>) {
        let angles = outer_angles(domain, nudged(domain, p));
        for family in &self.families {
            family.push_jets(&domain.corners[family.corner], p, &angles, jets);
        }
        for poles in self.poles.chunk_by(|a, b| a.chart == b.chart) {
            let charted = self.charted(domain, p, &angles, poles[0].chart);
            for pole in poles {
                pole.push_jets(charted, jets);
            }
        }
    }
}

/// Returns the mirror images of a point in the two nearest places of the boundary.
fn images(domain: &Domain, p: Point) -> Vec<Point> {
    let mut feet: Vec<_> = domain.curves().map(|curve| curve.nearest(p)).collect();
    feet.sort_by(|a, b| length(a - p).total_cmp(&length(b - p)));
    feet.dedup();
    feet.into_iter()
        .take(2)
        .map(|foot| 2.0 * foot - p)
        .collect()
}

/// Returns the point itself or, if it is a vertex, one a hair inside.
pub(super) fn nudged(domain: &Domain, p: Point) -> Point {
    domain
        .corners
        .iter()
        .find(|corner| corner.at == p)
        .map_or(p, Corner::just_inside)
}
