//! Extra inputs for a network, which magnify a narrow peak of the data.
//!
//! Round a peak, u changes on every scale from the peak's width to the domain's. A network of x and
//! y would need a neuron for each. With ρ² = |p − centre|² + width², it is smooth in log ρ, and the
//! two dipoles make up for a centre that is a little off. With (x, y) = p − centre, the inputs are
//!
//! ```text
//! log(ρ²/width²)/3 − 1        width · x/ρ²        width · y/ρ²
//! ```

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::math::{Jet, Point, length};
use crate::physics::diffusion::{Problem, Slice};

/// A network gets at most this many lenses.
const MOST_LENSES: usize = 6;
/// At most this many peaks are looked at, highest first.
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

/// A lens magnifies one peak, which has this centre and width.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Lens {
    pub(crate) at: Point,
    pub(crate) width: f64,
}

/// This is a place from which the search for a peak starts.
struct PeakCandidate {
    at: Point,
    /// The peak is expected to be about this wide, or narrower.
    size: f64,
    /// The peak is in the data of this edge, or else in the source.
    edge: Option<usize>,
    /// This is the value of those data at the place.
    height: f64,
}

/// Lists the peaks that the survey of the data has found, and the place of the largest source. The
/// highest comes first.
fn candidates(problem: &Problem, slice: &Slice<'_>) -> Vec<PeakCandidate> {
    let mut candidates = Vec::new();
    for peak in &problem.peaks {
        let at = peak.site.at;
        let height = match peak.edge {
            Some(edge) => slice.data(edge, at),
            None => slice.source(at),
        };
        candidates.push(PeakCandidate {
            at,
            size: peak.size,
            edge: peak.edge,
            height,
        });
    }
    // A polynomial has no narrow peak.
    if slice.source_degree().is_none() {
        let points = problem.base_mesh().rule(4).points.into_iter();
        let on_mesh = points.map(|at| PeakCandidate {
            at,
            size: 4.0 * WIDEST,
            edge: None,
            height: slice.source(at).abs(),
        });
        candidates.extend(on_mesh.max_by(|a, b| a.height.total_cmp(&b.height)));
    }
    candidates.sort_by(|a, b| b.height.abs().total_cmp(&a.height.abs()));
    candidates
}

/// These are the data that a search looks at, with the directions in which it may move.
struct PeakSearch<'a> {
    data: &'a dyn Fn(Point) -> f64,
    ways: &'a [Point],
}

impl PeakSearch<'_> {
    /// Returns the lens of the peak or the dip that a candidate is on, whichever stands out more.
    fn lens_round(&self, candidate: &PeakCandidate) -> Option<Lens> {
        [1.0, -1.0]
            .into_iter()
            .filter_map(|sense| self.climb(candidate, sense))
            .filter(|&lens| self.contrast(lens) > FAINT * (self.data)(candidate.at).abs())
            .max_by(|&a, &b| self.contrast(a).total_cmp(&self.contrast(b)))
    }

    /// Returns the least change of the data from a lens's centre to twice its width.
    fn contrast(&self, lens: Lens) -> f64 {
        let data = self.data;
        let changes = self
            .ways
            .iter()
            .map(|way| (data(lens.at) - data(lens.at + way * (2.0 * lens.width))).abs());
        changes.fold(f64::INFINITY, f64::min)
    }

    /// Goes up, or with a negative `sense` down, as far as it can, and measures the width there.
    fn climb(&self, candidate: &PeakCandidate, sense: f64) -> Option<Lens> {
        let data = self.data;
        let mut at = candidate.at;
        let mut step = candidate.size / 16.0;
        for _ in 0..300 {
            let mut neighbours = self.ways.iter().map(|way| at + way * step);
            if let Some(next) = neighbours.find(|&next| sense * (data(next) - data(at)) > 0.0) {
                at = next;
                step *= 1.5;
            } else {
                step *= 0.5;
            }
        }
        let width = std::iter::successors(Some(NARROWEST), |width| Some(1.2 * width))
            .take_while(|&width| width < WIDEST)
            .find(|&width| self.stands_alone(at, width))?;
        (data(at).is_finite() && width > NARROWEST).then_some(Lens { at, width })
    }

    /// Returns whether, in every direction, little of a peak is left at twice this width.
    fn stands_alone(&self, at: Point, width: f64) -> bool {
        self.ways.iter().all(|way| {
            let [top, foot, ground] =
                [0.0, 2.0, 8.0].map(|widths| (self.data)(at + way * (widths * width)));
            (foot - ground).abs() < FOOT * (top - ground).abs()
        })
    }
}

impl PeakCandidate {
    /// Searches along the candidate's edge, or else in eight directions of the plane.
    fn lens(&self, slice: &Slice<'_>) -> Option<Lens> {
        if let Some(edge) = self.edge {
            let along = slice.problem.domain.edges[edge].curve.tangent(self.at);
            let search = PeakSearch {
                data: &|p| slice.data(edge, p),
                ways: &[along, -along],
            };
            return search.lens_round(self);
        }
        let ways: Vec<_> = (0..8)
            .map(|k| Point::from_polar(1.0, TAU * f64::from(k) / 8.0))
            .collect();
        let search = PeakSearch {
            data: &|p| slice.source(p),
            ways: &ways,
        };
        search.lens_round(self)
    }
}

impl Lens {
    /// Returns whether the lenses are at their limit, so that some peak may have none.
    pub(crate) fn are_used_up(lenses: &[Self]) -> bool {
        lenses.len() == MOST_LENSES
    }

    /// Each lens gives a network this many inputs.
    pub(crate) const INPUTS: usize = 3;

    /// Returns ρ² at a point.
    pub(crate) fn spread(self, p: Point) -> f64 {
        (p - self.at).norm_sqr() + self.width * self.width
    }

    /// Returns the jets of the logarithm and of the two dipoles.
    pub(crate) fn inputs(self, p: Point) -> [Jet; Self::INPUTS] {
        let offset = p - self.at;
        let square = self.spread(p);
        let core = self.width * self.width;
        let log = Jet::new(
            (square / core).ln() - STRETCH,
            offset * (2.0 / square),
            4.0 * core / (square * square),
        );
        let along_x = self.dipole(p, Point::ONE, offset.re);
        let along_y = self.dipole(p, Point::I, offset.im);
        [log * STRETCH.recip(), along_x, along_y]
    }

    /// Returns the jet of the dipole along an axis. `along` is the offset of `p` on that axis.
    fn dipole(self, p: Point, axis: Point, along: f64) -> Jet {
        let square = self.spread(p);
        let core = self.width * self.width;
        let gradient = (axis - (p - self.at) * (2.0 * along / square)) / square;
        let laplacian = -8.0 * core * along / square.powi(3);
        Jet::new(along / square, gradient, laplacian) * self.width
    }

    fn covers(self, p: Point) -> bool {
        length(p - self.at) < 2.0 * self.width
    }

    /// Returns a lens for each narrow peak that stands alone, in the source or along an edge of a
    /// flat problem.
    pub(crate) fn find(problem: &Problem) -> Vec<Self> {
        let slice = problem.slice();
        let domain = &problem.domain;
        if problem.equation.is_eigen() || problem.extent.prism().is_some() {
            return Vec::new();
        }
        let mut lenses = Vec::<Self>::new();
        let mut tried = 0;
        for candidate in candidates(problem, &slice) {
            if tried == MOST_CANDIDATES || Self::are_used_up(&lenses) {
                break;
            }
            if lenses.iter().any(|lens| lens.covers(candidate.at)) {
                continue;
            }
            tried += 1;
            let Some(new) = candidate.lens(&slice) else {
                continue;
            };
            let is_near = domain.contains(new.at) || domain.distance(new.at) < 2.0 * new.width;
            if is_near && !lenses.iter().any(|old| old.covers(new.at)) {
                lenses.push(new);
            }
        }
        lenses
    }
}
