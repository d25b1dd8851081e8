//! The `newton` recipe on an eigenproblem: block inverse iteration.
//!
//! In each iteration every network takes one step of Newton's method towards the solution of
//!
//! ```text
//! −Δu + u = (μ + 1) v
//! ```
//!
//! where (μ, v) is its Ritz pair from the last iteration. The map from v to u enlarges the lowest
//! modes most, so they are the ones found.

use rand::RngExt;

use super::Forms;
use crate::math::{Jet3, Point, algebra::squared_norm, dot};
use crate::numerics::network::Engine;
use crate::numerics::solution::Enriched;
use crate::numerics::train::{
    Learner, Loss, Marker, OptimiserState, Setup,
    linear::Linear,
    newton::{FIRST_DAMPING, Newton},
    objective::Weighted,
};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::{Collocation, Fault, diffusion};

/// This shift makes the operator invertible when every edge is Neumann.
const SHIFT: f64 = 1.0;
/// The first, random sources are fitted for this many steps.
const WARM_UP: usize = 5;
/// This share of a source's last change is added to the next. It speeds up the mode whose neighbour
/// above is nearest.
const MOMENTUM: f64 = 0.5;
/// A mode whose square changes by less than this share no longer trades places with another.
const SETTLED: f64 = 0.01;
/// The relative noise in the Ritz values is at most about this many times the relative loss.
const NOISE: f64 = 10.0;

/// This is the learner of Newton's phase on an eigenproblem.
pub(in crate::numerics::train) struct Inverse {
    newton: Newton,
    /// This gives a model's values at the sites of Newton's rows.
    values: Linear,
    /// Each row has been divided by this conductivity.
    diffusivities: Vec<f64>,
    forms: Forms,
    models: Vec<Enriched>,
    dampings: Vec<f64>,
    /// For each mode, this holds (μ + 1) v at each row's site.
    sources: Vec<Vec<f64>>,
    /// These are the sources of the iteration before.
    earlier: Vec<Vec<f64>>,
    loss: Loss,
    steps: usize,
}

/// Returns the first source of a mode at each row: a few long waves of random direction and phase.
fn random_source(setup: &Setup, weighted: &Weighted, mode: usize) -> Vec<f64> {
    let mut rng = setup.rng(2 + mode as u64);
    let factor = super::factor(&setup.problem);
    let reach = 2.0 * (mode as f64).sqrt() * factor.max(0.7) + 0.5;
    let mut waves: Vec<(Point, f64)> = Vec::new();
    for _ in 0..6 {
        let along_x = rng.random_range(-reach..reach);
        let along_y = rng.random_range(-reach..reach);
        let phase = rng.random_range(0.0..6.3);
        waves.push((Point::new(along_x, along_y), phase));
    }
    let size = 5.0 * factor;
    let mut source = Vec::with_capacity(weighted.rows.len());
    for row in &weighted.rows {
        let heights = waves
            .iter()
            .map(|&(wavevector, phase)| (dot(wavevector, row.site.at) + phase).cos());
        source.push(size * heights.sum::<f64>());
    }
    source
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
        let rows = diffusion::rows(problem, points, SHIFT)?;
        let weighted = Weighted::new(setup, ansatz, rows, setup.penalties());
        let sites: Vec<_> = weighted.rows.iter().map(|row| row.site).collect();
        let count = models.len();
        let sources = memory
            .vectors("sources", count, sites.len())
            .unwrap_or_else(|| {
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
            diffusivities: sites
                .iter()
                .map(|site| problem.diffusivity(site.at))
                .collect(),
            forms: Forms::new(problem, ansatz)?,
            newton: Newton::new(weighted),
            dampings: memory.padded_list("dampings", count, FIRST_DAMPING),
            earlier: memory
                .vectors("earlier", count, sites.len())
                .unwrap_or_else(|| sources.clone()),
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

    /// Returns the weighted targets of a mode: its source with momentum inside, and zero on the
    /// edges.
    fn targets(&self, k: usize) -> Vec<f64> {
        let Weighted { rows, roots, .. } = &self.newton.weighted;
        let now = &self.sources[k];
        let earlier = &self.earlier[k];
        let mut targets = vec![0.0; rows.len()];
        for (i, row) in rows.iter().enumerate() {
            if row.part.is_inside() {
                let source = now[i] + MOMENTUM * (now[i] - earlier[i]);
                targets[i] = source * roots[i] / (self.models[k].factor * self.diffusivities[i]);
            }
        }
        targets
    }

    fn add_loss(&mut self, residuals: &[f64]) {
        self.loss = self.loss + self.newton.weighted.loss(residuals);
    }

    /// Makes each mode's next source from the Ritz pairs of the present models. Returns `None` if
    /// those cannot be found.
    fn renew_sources(&mut self) -> Option<()> {
        let size: f64 = (0..self.models.len())
            .map(|k| squared_norm(&self.targets(k)))
            .sum();
        let noise = NOISE * self.loss.total() / size;
        let (eigenvalues, mixes) = self.forms.products(&self.models).ritz(noise)?;
        let values: Vec<_> = self
            .models
            .iter()
            .map(|model| self.values.rows(model))
            .collect();
        for (k, eigenvalue) in eigenvalues.into_iter().enumerate() {
            let weight = (eigenvalue.max(0.0) + SHIFT) * mixes[(k, k)].signum();
            let mut source = vec![0.0; self.sources[k].len()];
            for (i, entry) in source.iter_mut().enumerate() {
                let shares = values.iter().enumerate().map(|(j, u)| mixes[(j, k)] * u[i]);
                *entry = weight * shares.sum::<f64>();
            }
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
        let models_before = self.models.clone();
        let loss_before = std::mem::take(&mut self.loss);
        let mut moved = false;
        let mut has_diverged = false;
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
                Err(Stopped::Diverged) => has_diverged = true,
                Err(_) => {}
            }
            self.add_loss(&residual.values);
        }
        if !has_diverged && self.steps >= WARM_UP {
            has_diverged = self.renew_sources().is_none();
        }
        if has_diverged {
            self.models = models_before;
            self.loss = loss_before;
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
