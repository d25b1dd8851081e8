//! Extra inputs for a network, which magnify a narrow peak of the data.
//!
//! Round a peak, u changes on every scale from the peak's width to the domain's. A network of x and y would need a
//! neuron for each. With ρ² = |p − centre|² + width², it is smooth in log ρ, and the two dipoles make up for a centre
//! that is a little off.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::math::{Jet, Point, Site, length};
use crate::model::{Peak, Problem};

const MOST_LENSES: usize = 6;
/// The peaks that are looked at, highest first.
const MOST_CANDIDATES: usize = 60;
/// A network follows a wider peak unaided.
const WIDEST: f64 = 0.15;
/// A peak as narrow as this is taken for a pole of the data, which no lens would resolve.
const NARROWEST: f64 = 1e-6;
/// A peak stands alone if no more than this share of its height is left at twice its width.
const FOOT: f64 = 0.15;
/// A peak that rises by less than this share of the data is noise, or the tail of another.
const FAINT: f64 = 1e-3;
/// A unit of the first input is this many of log ρ², over which a Gaussian's potential bends.
const STRETCH: f64 = 3.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Lens {
    pub(crate) at: Point,
    pub(crate) width: f64,
}

impl Lens {
    /// Whether there are so many that some peak may have none.
    pub(crate) fn are_used_up(lenses: &[Self]) -> bool {
        lenses.len() == MOST_LENSES
    }

    pub(crate) const INPUTS: usize = 3;

    /// ρ².
    pub(crate) fn spread(self, p: Point) -> f64 {
        (p - self.at).norm_sqr() + self.width * self.width
    }

    pub(crate) fn inputs(self, p: Point) -> [Jet; Self::INPUTS] {
        let offset = p - self.at;
        let square = self.spread(p);
        let core = self.width * self.width;
        let log = Jet::new(
            (square / core).ln() - STRETCH,
            offset * (2.0 / square),
            4.0 * core / (square * square),
        );
        let dipole = |axis: Point, along: f64| {
            let gradient = (axis - offset * (2.0 * along / square)) / square;
            Jet::new(
                along / square,
                gradient,
                -8.0 * core * along / square.powi(3),
            ) * self.width
        };
        [
            log * STRETCH.recip(),
            dipole(Point::ONE, offset.re),
            dipole(Point::I, offset.im),
        ]
    }

    /// One for each narrow peak that stands alone, in the source or along an edge of a flat problem.
    pub(crate) fn find(problem: &Problem) -> Vec<Self> {
        let slice = problem.slice();
        let domain = &problem.domain;
        if problem.equation.is_eigen() || problem.extent.prism().is_some() {
            return Vec::new();
        }
        let start = |&Peak {
                         site: Site { at, .. },
                         size,
                         edge,
                         ..
                     }: &Peak| {
            (
                at,
                size,
                edge,
                edge.map_or_else(|| slice.source(at), |edge| slice.data(edge, at)),
            )
        };
        let mut starts: Vec<_> = problem.peaks.iter().map(start).collect();
        if slice.source_degree().is_none() {
            let points = problem
                .base_mesh()
                .rule(4)
                .points
                .into_iter()
                .map(|p| (p, slice.source(p).abs()));
            starts.extend(
                points
                    .max_by(|a, b| a.1.total_cmp(&b.1))
                    .map(|(p, height)| (p, 4.0 * WIDEST, None, height)),
            );
        }
        starts.sort_by(|a, b| b.3.abs().total_cmp(&a.3.abs()));

        let mut lenses = Vec::<Self>::new();
        let mut tried = 0;
        for (start, size, edge, _) in starts {
            let covers = |lens: &Self, p: Point| length(p - lens.at) < 2.0 * lens.width;
            if tried == MOST_CANDIDATES
                || lenses.len() == MOST_LENSES
                || lenses.iter().any(|lens| covers(lens, start))
            {
                continue;
            }
            tried += 1;
            let lens = if let Some(edge) = edge {
                let along = domain.edges[edge].curve.tangent(start);
                Self::round(&|p| slice.data(edge, p), &[along, -along], start, size)
            } else {
                let ways: Vec<_> = (0..8)
                    .map(|k| Point::from_polar(1.0, TAU * f64::from(k) / 8.0))
                    .collect();
                Self::round(&|p| slice.source(p), &ways, start, size)
            };
            let is_near = |lens: &Self| {
                domain.contains(lens.at) || domain.distance(lens.at) < 2.0 * lens.width
            };
            lenses.extend(
                lens.filter(|new| is_near(new) && !lenses.iter().any(|old| covers(old, new.at))),
            );
        }
        lenses
    }

    /// The lens of the peak or the dip that a point is on, whichever stands out more.
    fn round(data: &dyn Fn(Point) -> f64, ways: &[Point], start: Point, size: f64) -> Option<Self> {
        let contrast = |lens: &Self| {
            let steps = ways
                .iter()
                .map(|way| (data(lens.at) - data(lens.at + way * (2.0 * lens.width))).abs());
            steps.fold(f64::INFINITY, f64::min)
        };
        let found = [1.0, -1.0]
            .into_iter()
            .filter_map(|sense| Self::climb(data, ways, start, size, sense));
        found
            .filter(|lens| contrast(lens) > FAINT * data(start).abs())
            .max_by(|a, b| contrast(a).total_cmp(&contrast(b)))
    }

    /// Goes up, or with a negative `sense` down, as far as it can, and measures the width there.
    fn climb(
        data: &dyn Fn(Point) -> f64,
        ways: &[Point],
        mut at: Point,
        size: f64,
        sense: f64,
    ) -> Option<Self> {
        let mut step = size / 16.0;
        for _ in 0..300 {
            match ways
                .iter()
                .map(|way| at + way * step)
                .find(|&next| sense * (data(next) - data(at)) > 0.0)
            {
                Some(next) => (at, step) = (next, 1.5 * step),
                None => step *= 0.5,
            }
        }
        let stands_alone = |&width: &f64| {
            ways.iter().all(|way| {
                let [top, foot, ground] =
                    [0.0, 2.0, 8.0].map(|widths| data(at + way * (widths * width)));
                (foot - ground).abs() < FOOT * (top - ground).abs()
            })
        };
        let mut widths = std::iter::successors(Some(NARROWEST), |width| Some(1.2 * width));
        let width = widths
            .by_ref()
            .take_while(|&width| width < WIDEST)
            .find(stands_alone)?;
        (data(at).is_finite() && width > NARROWEST).then_some(Self { at, width })
    }
}
