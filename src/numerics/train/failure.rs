//! FIPINN's choice of new points (Gao, Yan and Zhou): self-adaptive importance sampling.
//!
//! A site *fails* where the residual exceeds a threshold. A Gaussian is moved, round by round, onto
//! the worst tenth of its own samples until a tenth of them fail. Its failing samples then join the
//! training points, unless they show the failing share of the domain to be negligible. That share
//! is estimated from n draws of the Gaussian with the density q as
//!
//! ```text
//! Σ over failing samples of 1/q, divided by n times the domain's volume
//! ```

use std::f64::consts::TAU;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::Setup;
use crate::math::{Point, Site};
use crate::numerics::solution::Enriched;
use crate::physics::Collocation;
use crate::physics::diffusion::{Extent, Problem};

/// A site fails above this residual. That of the untrained network is about ten.
const THRESHOLD: f64 = 0.1;
/// No points are added if less than this share of the domain fails.
const NEGLIGIBLE: f64 = 1e-4;
/// Each move of the Gaussian looks at this many samples.
const SCOUTS: usize = 600;
/// The Gaussian is fitted to this many of the worst samples.
const ELITE: usize = SCOUTS / 10;
/// It moves at most this many times in a round.
const MOST_MOVES: usize = 10;

/// A sample is a point of the cube [−1, 1]³, with the size of the model's residual there.
struct ResidualSample {
    point: [f64; 3],
    residual: f64,
}

/// A survey holds those of some draws that fell inside the domain.
struct ResidualSurvey {
    /// The worst sample comes first.
    samples: Vec<ResidualSample>,
    /// This many points were drawn, with those that fell outside.
    drawn: usize,
}

/// This is a normal distribution in the cube, with independent axes.
struct Gaussian {
    mean: [f64; 3],
    spread: [f64; 3],
}

impl Gaussian {
    /// Returns the Gaussian with the mean and the standard deviation of some samples.
    fn fit(samples: &[ResidualSample]) -> Self {
        let count = samples.len() as f64;
        let mut mean = [0.0; 3];
        let mut spread = [0.0; 3];
        for k in 0..3 {
            let coordinates = samples.iter().map(|sample| sample.point[k]);
            mean[k] = coordinates.clone().sum::<f64>() / count;
            let variance = coordinates.map(|x| (x - mean[k]).powi(2)).sum::<f64>() / count;
            spread[k] = variance.sqrt().max(1e-6);
        }
        Self { mean, spread }
    }

    fn draw(&self, rng: &mut ChaCha8Rng) -> [f64; 3] {
        [0, 1, 2].map(|k| self.mean[k] + self.spread[k] * rng.sample::<f64, _>(StandardNormal))
    }

    fn density(&self, p: [f64; 3], dimension: usize) -> f64 {
        let mut density = 1.0;
        for (k, x) in p.into_iter().enumerate().take(dimension) {
            let deviation = (x - self.mean[k]) / self.spread[k];
            density *= (-0.5 * deviation.powi(2)).exp() / (self.spread[k] * TAU.sqrt());
        }
        density
    }
}

/// Returns the site at a point of the cube, whose third axis spans a prism's height.
fn site(problem: &Problem, [x, y, level]: [f64; 3]) -> Site {
    Site {
        at: Point::new(x, y),
        z: problem.extent.height_at(level.midpoint(1.0)),
    }
}

/// Draws points until `count` have fallen inside the domain, and finds the residual at each.
fn survey(
    problem: &Problem,
    model: &Enriched,
    count: usize,
    mut draw: impl FnMut() -> [f64; 3],
) -> ResidualSurvey {
    let mut points = Vec::new();
    let mut drawn = 0;
    while points.len() < count && drawn < 200 * count {
        let p = draw();
        drawn += 1;
        if problem.domain.contains(Point::new(p[0], p[1]))
            && (problem.extent == Extent::Plane || p[2].abs() < 1.0)
        {
            points.push(p);
        }
    }
    let sites: Vec<_> = points.iter().map(|&p| site(problem, p)).collect();
    let jets = model.jets(problem, &sites);
    let mut samples = Vec::new();
    for ((point, site), jet) in points.into_iter().zip(sites).zip(jets) {
        let Ok(row) = Collocation::inside(site).row(problem, problem.reaction()) else {
            continue;
        };
        let residual = ((jet.weighted(row.stencil) - row.target) / model.factor).abs();
        if residual.is_finite() {
            samples.push(ResidualSample { point, residual });
        }
    }
    samples.sort_by(|a, b| b.residual.total_cmp(&a.residual));
    ResidualSurvey { samples, drawn }
}

/// Returns the new points of one round, which are at most a tenth as many as the run started with.
pub(super) fn failing_sites(setup: &Setup, model: &Enriched, round: usize) -> Vec<Site> {
    let problem = &*setup.problem;
    let mut rng = setup.rng(2 + round as u64);
    let Some(proposal) = proposal(problem, model, &mut rng) else {
        return Vec::new();
    };
    let count = setup.plan.points.div_ceil(10);
    let ResidualSurvey { mut samples, drawn } =
        survey(problem, model, count, || proposal.draw(&mut rng));
    samples.retain(|sample| sample.residual > THRESHOLD);

    let dimension = problem.extent.dimension();
    let height = if dimension == 3 { 2.0 } else { 1.0 };
    let volume = problem.domain.area() * height;
    let weights = samples
        .iter()
        .map(|sample| 1.0 / proposal.density(sample.point, dimension));
    let failing_share = weights.sum::<f64>() / (drawn as f64 * volume);
    if failing_share < NEGLIGIBLE {
        return Vec::new();
    }
    samples
        .iter()
        .map(|sample| site(problem, sample.point))
        .collect()
}

/// Moves a Gaussian onto the places where the model fails. Returns `None` if too few samples fall
/// inside the domain.
fn proposal(problem: &Problem, model: &Enriched, rng: &mut ChaCha8Rng) -> Option<Gaussian> {
    let uniform = || [(); 3].map(|()| rng.random_range(-1.0..1.0));
    let mut scouts = survey(problem, model, SCOUTS, uniform).samples;
    for _ in 0..MOST_MOVES {
        if scouts
            .get(ELITE)
            .is_none_or(|sample| sample.residual > THRESHOLD)
        {
            break;
        }
        let gaussian = Gaussian::fit(&scouts[..ELITE]);
        scouts = survey(problem, model, SCOUTS, || gaussian.draw(rng)).samples;
    }
    scouts.get(..ELITE).map(Gaussian::fit)
}
