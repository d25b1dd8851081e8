//! Where u is read in order to extract each γ, and with what weights.
//!
//! The extractor gives γ as a linear functional of u on a sector round the corner. On a prism, u
//! is first projected onto each mode Zₙ in z, by a rule over some heights:
//!
//! ```text
//! uₙ(x, y) = mean over z of u(x, y, z) Zₙ(z) / mean(Zₙ²)
//! ```

use crate::math::{Point, length};
use crate::numerics::enrichment::Lens;
use crate::numerics::solution::singular_terms;
use crate::numerics::train::Setup;
use crate::physics::diffusion::{
    AxialMode, Equation, Extent, Extractor, FrozenExtractor, Functional, Problem, Slice,
};

/// On a prism, γ is extracted for at most this many z-modes. A higher mode needs a sector so small
/// that a network is smooth in it, so the model's own coefficient is its γ.
const MOST_MODES: usize = 12;
/// Fewer z-modes are extracted if there would be more γ than this in all.
const MOST_GAMMAS: usize = 200;
/// On a prism a sector has this many rings, and points on each, since every point is needed at many
/// heights.
const COARSE: [usize; 2] = [8, 12];
/// The rules of a general problem have this order, which keeps about seven digits.
const FROZEN_ORDER: usize = 7;
/// They come this near to the vertex.
const FROZEN_NEAREST: f64 = 1e-8;
/// The points must serve any eigenvalue, which changes as the networks learn. So an eigenproblem's
/// are placed for this reaction coefficient, which allows a radius of 1.
const EIGEN_REACTION: f64 = -9.0;

/// Returns the largest radius of a sector at a vertex. A sector's rule would not resolve a narrow
/// peak of the data, so it keeps clear of them.
pub(super) fn room_at(problem: &Problem, lenses: &[Lens], vertex: Point) -> f64 {
    let to_lenses = lenses.iter().map(|lens| 0.5 * lens.spread(vertex).sqrt());
    let to_peaks = problem
        .peaks
        .iter()
        .map(|peak| 4.0 * (peak.size + length(peak.site.at - vertex)));
    to_lenses.chain(to_peaks).fold(f64::INFINITY, f64::min)
}

/// Returns the extractor, and the number of z-modes that it serves.
pub(super) fn extractor(setup: &Setup, problem: &Problem) -> (Extractor, usize) {
    let domain = &problem.domain;
    let (reaction, rings, modes) = match (problem.equation, problem.extent) {
        (Equation::Eigen { .. }, _) => (EIGEN_REACTION, Extractor::FINE, 0),
        (_, Extent::Plane) => (problem.reaction(), Extractor::FINE, 1),
        (_, Extent::Prism(prism)) => {
            let terms = singular_terms(problem).len();
            if terms > MOST_GAMMAS {
                return (Extractor::default(), 0);
            }
            let affordable = MOST_GAMMAS / terms.max(1);
            let modes = setup.plan.truncation.min(MOST_MODES).min(affordable);
            let middle = AxialMode::new(prism, modes.div_ceil(2)).wavenumber * domain.scale;
            (problem.reaction() + middle * middle, COARSE, modes)
        }
    };
    let room = |corner: usize| room_at(problem, &setup.lenses, domain.corners[corner].at);
    (Extractor::new(domain, reaction, rings, &room), modes)
}

/// A projection extracts the γ of one z-mode, or those of a flat problem.
pub(super) struct GammaProjection {
    /// This holds a weight for each height.
    weights: Vec<f64>,
    /// This holds a functional for each singular function.
    functionals: Vec<Functional>,
}

impl GammaProjection {
    /// `heights` is a rule in z, as pairs of a height and its weight.
    pub(super) fn new(
        problem: &Problem,
        extractor: &Extractor,
        heights: &[(f64, f64)],
        mode: usize,
    ) -> Self {
        let mut heights = heights.to_vec();
        let mut wavenumber = 0.0;
        if let Some(axial) = problem.extent.mode(mode) {
            wavenumber = axial.wavenumber;
            for (z, weight) in &mut heights {
                *weight = *weight * axial.value(*z) / axial.mean_square();
            }
        }
        let weights = heights.iter().map(|&(_, weight)| weight).collect();
        let slice = Slice::new(problem, heights, wavenumber);
        Self {
            weights,
            functionals: extractor.functionals(&slice, slice.reaction, 1.0),
        }
    }

    /// Returns each γ of `size` times u. `values` holds what the extractor's `points` read of u, at
    /// one height after another.
    pub(super) fn gammas(&self, values: &[f64], points: usize, size: f64) -> Vec<f64> {
        let mut projected: Vec<f64> = Vec::with_capacity(points);
        for i in 0..points {
            let heights = values.chunks(points).zip(&self.weights);
            projected.push(heights.map(|(u, weight)| weight * u[i]).sum());
        }
        self.functionals
            .iter()
            .map(|functional| functional.gamma(&projected) * size)
            .collect()
    }
}

/// Returns the extractor of a general problem.
pub(super) fn frozen_extractor(setup: &Setup) -> FrozenExtractor {
    let problem = &*setup.problem;
    let reaction = if problem.equation.is_eigen() {
        EIGEN_REACTION
    } else {
        problem.reaction()
    };
    let reach = |corner: usize| {
        [
            FROZEN_NEAREST,
            room_at(problem, &setup.lenses, problem.domain.corners[corner].at),
        ]
    };
    FrozenExtractor::new(problem, reaction, FROZEN_ORDER, &reach)
}
