//! FIPINN's choice of new points (Gao, Yan and Zhou): self-adaptive importance sampling.
//!
//! A site *fails* where the residual exceeds a threshold. A Gaussian is moved, round by round, onto the
//! worst tenth of its own samples until a tenth of them fail. Its failing samples then join the training
//! points, unless they show the failing share of the domain to be negligible.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::{Setup, collocation::Collocation};
use crate::math::{Jet3, Point, Site};
use crate::model::{Extent, Problem};
use crate::numerics::solution::Enriched;

/// The residual at which a site fails, where that of the untrained network is about ten.
const THRESHOLD: f64 = 0.1;
/// The failing share of the domain below which no points are added.
const NEGLIGIBLE: f64 = 1e-4;
const SCOUTS: usize = 600;
const ELITE: usize = SCOUTS / 10;
const MOST_MOVES: usize = 10;

/// In the cube [−1, 1]³, with independent axes.
struct Gaussian {
    mean: [f64; 3],
    spread: [f64; 3],
}

impl Gaussian {
    fn fit(samples: &[([f64; 3], f64)]) -> Self {
        let average = |of: &dyn Fn(&[f64; 3]) -> f64| {
            samples.iter().map(|(p, _)| of(p)).sum::<f64>() / samples.len() as f64
        };
        let mean = [0, 1, 2].map(|k| average(&|p| p[k]));
        Self {
            mean,
            spread: [0, 1, 2].map(|k| average(&|p| (p[k] - mean[k]).powi(2)).sqrt().max(1e-6)),
        }
    }

    fn draw(&self, rng: &mut ChaCha8Rng) -> [f64; 3] {
        [0, 1, 2].map(|k| self.mean[k] + self.spread[k] * rng.sample::<f64, _>(StandardNormal))
    }

    fn density(&self, p: [f64; 3], dimension: usize) -> f64 {
        let along = |k: usize| {
            (-0.5 * ((p[k] - self.mean[k]) / self.spread[k]).powi(2)).exp()
                / (self.spread[k] * TAU.sqrt())
        };
        (0..dimension).map(along).product()
    }
}

fn site(problem: &Problem, [x, y, level]: [f64; 3]) -> Site {
    Site {
        at: Point::new(x, y),
        z: problem.extent.height_at(level.midpoint(1.0)),
    }
}

/// Up to `count` samples that fall inside, worst first with their residuals, and how many were drawn for them.
fn survey(
    problem: &Problem,
    model: &Enriched,
    count: usize,
    mut draw: impl FnMut() -> [f64; 3],
) -> (Vec<([f64; 3], f64)>, usize) {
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
    let residual = |(jet, site): (Jet3, &Site)| {
        let row = Collocation::inside(*site).row(problem, problem.reaction());
        row.map_or(f64::NAN, |row| {
            ((jet.weighted(row.stencil) - row.target) / model.factor).abs()
        })
    };
    let residuals = model
        .jets(problem, &sites)
        .into_iter()
        .zip(&sites)
        .map(residual);
    let mut samples: Vec<_> = points
        .into_iter()
        .zip(residuals)
        .filter(|(_, r)| r.is_finite())
        .collect();
    samples.sort_by(|a, b| b.1.total_cmp(&a.1));
    (samples, drawn)
}

/// The new points of one round: at most a tenth as many as the run started with.
pub(super) fn failing_sites(setup: &Setup, model: &Enriched, round: usize) -> Vec<Site> {
    let problem = &*setup.problem;
    let mut rng = ChaCha8Rng::seed_from_u64(setup.plan.seed);
    rng.set_stream(2 + round as u64);
    let mut scouts = survey(problem, model, SCOUTS, || {
        [(); 3].map(|()| rng.random_range(-1.0..1.0))
    })
    .0;
    for _ in 0..MOST_MOVES {
        if scouts
            .get(ELITE)
            .is_none_or(|&(_, residual)| residual > THRESHOLD)
        {
            break;
        }
        let proposal = Gaussian::fit(&scouts[..ELITE]);
        scouts = survey(problem, model, SCOUTS, || proposal.draw(&mut rng)).0;
    }
    if scouts.len() < ELITE {
        return Vec::new();
    }
    let proposal = Gaussian::fit(&scouts[..ELITE]);
    let dimension = problem.extent.dimension();
    let (mut samples, drawn) = survey(problem, model, setup.plan.points.div_ceil(10), || {
        proposal.draw(&mut rng)
    });
    samples.retain(|&(_, residual)| residual > THRESHOLD);
    let volume = problem.domain.area() * if dimension == 3 { 2.0 } else { 1.0 };
    let share = samples
        .iter()
        .map(|&(p, _)| 1.0 / proposal.density(p, dimension))
        .sum::<f64>()
        / (drawn as f64 * volume);
    if share < NEGLIGIBLE {
        Vec::new()
    } else {
        samples.into_iter().map(|(p, _)| site(problem, p)).collect()
    }
}
