//! The `newton` recipe on an eigenproblem: block inverse iteration.
//!
//! In each iteration every network takes one step towards the solution of −Δu + u = (μ + 1) v, where
//! (μ, v) is its Ritz pair from the last iteration. That map enlarges the lowest modes most, so they are the
//! ones found.

use rand::{RngExt, SeedableRng};

use super::Forms;
use crate::math::{Jet3, Point, algebra::squared_norm, dot};
use crate::model::Fault;
use crate::numerics::network::Engine;
use crate::numerics::solution::Enriched;
use crate::numerics::train::{
    Learner, Loss, Marker, OptimiserState, Setup,
    collocation::{self, Collocation},
    linear::Linear,
    newton::{FIRST_DAMPING, Newton},
    objective::Weighted,
};
use crate::numerics::{Interrupt, Stopped};

/// It makes the operator invertible when every edge is Neumann.
const SHIFT: f64 = 1.0;
/// The steps that fit the first, random sources.
const WARM_UP: usize = 5;
/// The share of a source's last change that is added to the next. It speeds up the mode whose
/// neighbour above is nearest.
const MOMENTUM: f64 = 0.5;
/// A mode whose square changes by less than this share no longer trades places with another.
const SETTLED: f64 = 0.01;
/// The relative noise in the Ritz values is at most about this many times the relative loss.
const NOISE: f64 = 10.0;

pub(in crate::numerics::train) struct Inverse {
    newton: Newton,
    /// The values at the sites of Newton's rows.
    values: Linear,
    forms: Forms,
    models: Vec<Enriched>,
    dampings: Vec<f64>,
    /// For each mode, (μ + 1) v at each row's site.
    sources: Vec<Vec<f64>>,
    /// Those of the iteration before.
    earlier: Vec<Vec<f64>>,
    loss: Loss,
    steps: usize,
}

/// A few long waves of random direction and phase.
fn random_source(setup: &Setup, weighted: &Weighted, mode: usize) -> Vec<f64> {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(setup.plan.seed);
    rng.set_stream(2 + mode as u64);
    let reach = 2.0 * (mode as f64).sqrt() * super::factor(&setup.problem).max(0.7) + 0.5;
    let mut wave = || {
        (
            Point::new(
                rng.random_range(-reach..reach),
                rng.random_range(-reach..reach),
            ),
            rng.random_range(0.0..6.3),
        )
    };
    let waves: Vec<(Point, f64)> = (0..6).map(|_| wave()).collect();
    let size = 5.0 * super::factor(&setup.problem);
    weighted
        .rows
        .iter()
        .map(|row| {
            size * waves
                .iter()
                .map(|&(k, phase)| (dot(k, row.site.at) + phase).cos())
                .sum::<f64>()
        })
        .collect()
}

impl Inverse {
    pub(in crate::numerics::train) fn new(
        setup: &Setup,
        points: &[Collocation],
        models: Vec<Enriched>,
        memory: &OptimiserState,
    ) -> Result<Self, Fault> {
        let problem = &*setup.problem;
        let ansatz = &*models[0].ansatz;
        let rows = collocation::rows(problem, points, SHIFT)?;
        let weighted = Weighted::new(setup, ansatz, rows, setup.penalties());
        let sites: Vec<_> = weighted.rows.iter().map(|row| row.site).collect();
        let stored = |name: &str| {
            let list = memory.list(name);
            (list.len() == models.len() * sites.len()).then(|| {
                list.chunks(sites.len())
                    .map(<[f64]>::to_vec)
                    .collect::<Vec<_>>()
            })
        };
        let sources = stored("sources").unwrap_or_else(|| {
            (0..models.len())
                .map(|mode| random_source(setup, &weighted, mode))
                .collect()
        });
        let mut inverse = Self {
            values: Linear::new(
                problem,
                ansatz,
                &sites,
                &vec![Jet3::VALUE; sites.len()],
                Engine::Fused,
            ),
            forms: Forms::new(problem, ansatz)?,
            newton: Newton::new(weighted),
            dampings: (0..models.len())
                .map(|k| {
                    memory
                        .list("dampings")
                        .get(k)
                        .copied()
                        .unwrap_or(FIRST_DAMPING)
                })
                .collect(),
            earlier: stored("earlier").unwrap_or_else(|| sources.clone()),
            sources,
            loss: Loss::default(),
            steps: memory.array("steps").map_or(0, |[steps]| steps as usize),
            models,
        };
        if memory.has_trained_models() && inverse.renew_sources().is_some() {
            inverse.steps = WARM_UP;
            inverse.earlier = inverse.sources.clone();
        }
        for k in 0..inverse.models.len() {
            let residual = inverse
                .newton
                .fit_terms(&mut inverse.models[k].clone(), &inverse.targets(k));
            inverse.add_loss(&residual.values);
        }
        Ok(inverse)
    }

    fn targets(&self, k: usize) -> Vec<f64> {
        let weighted = &self.newton.weighted;
        let now = &self.sources[k];
        let earlier = &self.earlier[k];
        let target = |i: usize| {
            (now[i] + MOMENTUM * (now[i] - earlier[i])) * weighted.roots[i] / self.models[k].factor
        };
        (0..weighted.rows.len())
            .map(|i| {
                if weighted.rows[i].part.is_inside() {
                    target(i)
                } else {
                    0.0
                }
            })
            .collect()
    }

    fn add_loss(&mut self, residuals: &[f64]) {
        self.loss = self.loss + self.newton.weighted.loss(residuals);
    }

    fn renew_sources(&mut self) -> Option<()> {
        let size: f64 = (0..self.models.len())
            .map(|k| squared_norm(&self.targets(k)))
            .sum();
        let (eigenvalues, mixes) = self
            .forms
            .products(&self.models)
            .ritz(NOISE * self.loss.total() / size)?;
        let values: Vec<_> = self
            .models
            .iter()
            .map(|model| self.values.rows(model))
            .collect();
        for (k, eigenvalue) in eigenvalues.into_iter().enumerate() {
            let weight = (eigenvalue.max(0.0) + SHIFT) * mixes[(k, k)].signum();
            let at = |i: usize| {
                weight
                    * values
                        .iter()
                        .enumerate()
                        .map(|(j, values)| mixes[(j, k)] * values[i])
                        .sum::<f64>()
            };
            let source: Vec<f64> = (0..self.sources[k].len()).map(at).collect();
            // Momentum is for the slow end of the approach, not for modes that still trade places.
            let old = std::mem::replace(&mut self.sources[k], source.clone());
            let change: f64 = old
                .iter()
                .zip(&source)
                .map(|(old, new)| (old - new).powi(2))
                .sum();
            self.earlier[k] = if change < SETTLED * squared_norm(&source) {
                old
            } else {
                source
            };
        }
        Some(())
    }
}

impl Learner for Inverse {
    fn step(&mut self, _: Interrupt<'_>) -> Result<(), Stopped> {
        let before = (self.models.clone(), std::mem::take(&mut self.loss));
        let mut moved = false;
        let mut outcome = Ok(());
        for k in 0..self.models.len() {
            let targets = self.targets(k);
            let mut residual = self.newton.fit_terms(&mut self.models[k], &targets);
            match self.newton.step(
                &mut self.models[k],
                &targets,
                &mut residual,
                &mut self.dampings[k],
            ) {
                Ok(()) => moved = true,
                Err(Stopped::Diverged) => outcome = Err(Stopped::Diverged),
                Err(_) => {}
            }
            self.add_loss(&residual.values);
        }
        if outcome.is_err() || self.steps >= WARM_UP && self.renew_sources().is_none() {
            (self.models, self.loss) = before;
            return Err(Stopped::Diverged);
        }
        self.steps += 1;
        if moved { Ok(()) } else { Err(Stopped::Stalled) }
    }

    fn models(&self) -> Vec<Enriched> {
        self.models.clone()
    }

    fn loss(&self) -> Loss {
        self.loss
    }

    fn markers(&self) -> Vec<Marker> {
        self.newton
            .weighted
            .rows
            .iter()
            .map(|row| Marker::plain(row.site, row.part))
            .collect()
    }

    fn remember(&self, memory: &mut OptimiserState) {
        memory.put("dampings", self.dampings.clone());
        memory.put("sources", self.sources.concat());
        memory.put("earlier", self.earlier.concat());
        memory.put("steps", vec![self.steps as f64]);
    }
}
