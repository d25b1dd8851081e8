//! Eigenmodes on patches, by block inverse iteration with a shift σ:
//!
//! ```text
//! −div(k∇u) − σu = (μ − σ) v
//! ```
//!
//! for each Ritz pair (μ, v) of the last step. Some spare vectors with no network keep the last
//! wanted mode apart from the next. The shift follows the lowest eigenvalue from below, which
//! spreads the crowded spectrum of a thin drum.

use std::sync::Arc;

use faer::Mat;
use rand::RngExt;
use rayon::prelude::*;

use super::level::{PatchLevel, SOURCE_STEP};
use super::patchwork::{Design, Patchwork};
use super::schedule::{Schedule, is_finished};
use crate::math::Site;
use crate::math::algebra::{product, squared_norm};
use crate::numerics::network::Weights;
use crate::numerics::patches::{Halt, WIDEST_PHASE, eigenvalue_floor};
use crate::numerics::solution::layout::{Layout, Patch};
use crate::numerics::solution::{Enriched, Patches};
use crate::numerics::train::eigen::Products;
use crate::numerics::train::marquardt::Marquardt;
use crate::numerics::train::{Learner, Loss, Marker, OptimiserState, Setup};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::Fault;

/// There are this many spare vectors, and one more for every two modes.
const SPARE: usize = 4;
/// The shift is moved after this many iterations, if they have not settled.
const ROUND: usize = 8;
/// The iteration counts as stuck only after this many steps on a level.
const LEAST_ITERATIONS: usize = 3;
/// It is stuck if a step leaves this share of what is unsettled. The patches are then too coarse.
const STUCK: f64 = 0.95;
/// The shift stays below the lowest Ritz value by this many times its residual.
const SHIFT_RESIDUALS: f64 = 3.0;
/// It also stays below by this share of that value.
const SHIFT_GAP: f64 = 1e-3;
/// The loss is that of a mode with this many units of energy, so that a useless one has about a
/// hundred, as elsewhere.
const ENERGY: f64 = 100.0;

/// This is the learner of an eigenproblem on patches.
pub(super) struct ModesOnPatches {
    setup: Setup,
    patchwork: Patchwork,
    shift: f64,
    /// These are the wanted modes, and then the spare ones.
    vectors: Vec<ModeVector>,
    /// Each wanted mode has a damping for its network.
    dampings: Vec<f64>,
    /// This many inverse iterations have been taken with this shift on this level.
    iterations: usize,
    /// This much was unsettled before the last of them.
    was_unsettled: f64,
    schedule: Schedule,
    marquardt: Marquardt,
}

/// This is one vector of the block: the solution u for one load.
struct ModeVector {
    load: Vec<f64>,
    model: Enriched,
    /// This is u at the interior points, times the roots of their weights.
    values: Vec<f64>,
    /// This is the Rayleigh quotient μ of u.
    eigenvalue: f64,
    /// This is the norm of −div(k∇u) − μu over that of u, where the load stands for the first part.
    residual: f64,
    losses: Vec<Loss>,
}

impl ModeVector {
    fn new(
        setup: &Setup,
        patchwork: &Patchwork,
        shift: f64,
        network: Option<&Weights>,
        load: Vec<f64>,
    ) -> Self {
        let fit = patchwork.fit(network, &load, &[]);
        let patches = patchwork.patches(&fit);
        let values = weighted_values(patchwork, &patches, network);
        let norm = squared_norm(&values).sqrt();
        let pairs = load.iter().zip(&values);
        // The load is −div(k∇u) − σu, so its product with u gives μ − σ.
        let above_shift = pairs.clone().map(|(load, u)| load * u).sum::<f64>() / (norm * norm);
        let misses: Vec<_> = pairs.map(|(load, u)| load - above_shift * u).collect();
        let eigenvalue = shift + above_shift;
        let patches = Patches {
            rayleigh: Some((norm, eigenvalue)),
            ..patches
        };
        let size = norm * (eigenvalue.max(1.0) / ENERGY).sqrt();
        Self {
            model: patchwork.model(network, patches),
            losses: patchwork.losses(&setup.problem, &fit, size),
            residual: squared_norm(&misses).sqrt() / norm,
            load,
            values,
            eigenvalue,
        }
    }

    /// Returns the part of the loss that more iterations would remove.
    fn unsettled(&self) -> f64 {
        ENERGY * (self.residual / self.eigenvalue.max(1.0)).powi(2)
    }
}

/// Returns u at the interior points, times the roots of their weights.
fn weighted_values(
    patchwork: &Patchwork,
    patches: &Patches,
    network: Option<&Weights>,
) -> Vec<f64> {
    let own = network.map_or(Vec::new(), |network| patchwork.network_values(network));
    let mut values = Vec::with_capacity(patchwork.len());
    for (k, source) in patchwork.sources.iter().enumerate() {
        let readings = source
            .readings
            .as_ref()
            .expect("an eigenproblem's patches keep their readings");
        let mut column = readings.of(std::slice::from_ref(&patches.series.pieces[k].1));
        let own = own.get(patchwork.points_of(k)).unwrap_or_default();
        let series = column.col_as_slice_mut(0).iter_mut();
        for ((value, own), weight) in series.zip(own).zip(&source.rule.weights) {
            *value += patches.couplings[k].gain * own * weight.sqrt();
        }
        values.extend(column.col_as_slice(0));
    }
    values
}

/// Returns the same for a model from another level, or one with no patches.
fn resampled(setup: &Setup, patchwork: &Patchwork, model: &Enriched) -> Vec<f64> {
    let rules = patchwork.sources.iter().map(|source| &source.rule);
    let sites: Vec<_> = rules
        .clone()
        .flat_map(|rule| Site::all(&rule.points, 0.0))
        .collect();
    let weights = rules.flat_map(|rule| &rule.weights);
    model
        .jets(&setup.problem, &sites)
        .iter()
        .zip(weights)
        .map(|(u, weight)| u.plane.value * weight.sqrt())
        .collect()
}

/// Returns a random load, which holds some of every mode.
fn noise(setup: &Setup, patchwork: &Patchwork, stream: usize) -> Vec<f64> {
    let mut rng = setup.rng(2 + stream as u64);
    (0..patchwork.len())
        .map(|_| rng.random_range(-1.0..1.0))
        .collect()
}

/// Returns the loads of a block that starts afresh. Trained models give theirs, and all other loads
/// are noise.
fn first_loads(
    setup: &Setup,
    patchwork: &Patchwork,
    models: &[Enriched],
    count: usize,
    memory: &OptimiserState,
) -> Vec<Vec<f64>> {
    let mut loads: Vec<_> = (0..count).map(|k| noise(setup, patchwork, k)).collect();
    if memory.has_trained_models() || models[0].patches.is_some() {
        for (load, model) in loads.iter_mut().zip(models) {
            *load = resampled(setup, patchwork, model);
        }
    }
    loads
}

/// Scales each network's output to suit its load.
fn rescale_all(patchwork: &Patchwork, networks: &mut [Weights], loads: &[Vec<f64>]) {
    for (network, load) in networks.iter_mut().zip(loads) {
        patchwork.rescale(network, load);
    }
}

fn as_columns<'a>(lists: impl Iterator<Item = &'a Vec<f64>>) -> Mat<f64> {
    let lists: Vec<_> = lists.collect();
    Mat::from_fn(lists[0].len(), lists.len(), |i, j| lists[j][i])
}

impl ModesOnPatches {
    /// Models with patches are resumed. Other trained ones give the first loads.
    pub(super) fn new(
        setup: &Setup,
        models: &[Enriched],
        memory: &OptimiserState,
    ) -> Result<Self, Fault> {
        let problem = &*setup.problem;
        let level = match &models[0].patches {
            Some(patches) => PatchLevel::resumed(&patches.series.layout, memory),
            None => PatchLevel::first(problem, &setup.plan, None)?,
        };
        let level = PatchLevel {
            source_degree: level.source_degree.or(Some(SOURCE_STEP)),
            ..level
        };
        let [shift, iterations, was_unsettled] = memory.array("patches.modes").unwrap_or([
            eigenvalue_floor(&problem.domain) - 1.0,
            0.0,
            0.0,
        ]);
        let patchwork = patchwork(setup, &models[0], level, shift, true, &|| false)
            .map_err(Halt::into_fault)?;
        let count = models.len() + models.len() / 2 + SPARE;
        let mut networks: Vec<_> = models
            .iter()
            .flat_map(|model| model.networks.clone())
            .collect();
        let loads = if let Some(saved) = memory.vectors("patches.loads", count, patchwork.len()) {
            saved
        } else {
            let loads = first_loads(setup, &patchwork, models, count, memory);
            rescale_all(&patchwork, &mut networks, &loads);
            loads
        };
        Ok(Self {
            vectors: solve(setup, &patchwork, shift, &networks, loads),
            dampings: memory.padded_list("patches.dampings", networks.len(), f64::MAX),
            iterations: iterations as usize,
            was_unsettled,
            setup: setup.clone(),
            schedule: Schedule::resumed(memory),
            marquardt: Marquardt::default(),
            patchwork,
            shift,
        })
    }

    /// Returns the vectors of the modes that the user has asked for.
    fn wanted(&self) -> &[ModeVector] {
        &self.vectors[..self.dampings.len()]
    }

    /// Returns the loss of each patch, summed over the wanted modes.
    fn losses(&self) -> Vec<Loss> {
        (0..self.patchwork.sources.len())
            .map(|k| self.wanted().iter().map(|mode| mode.losses[k]).sum())
            .collect()
    }

    /// Returns the loss that would be left if the iteration had settled.
    fn settled_loss(&self) -> Loss {
        self.losses().into_iter().sum()
    }

    fn unsettled(&self) -> f64 {
        self.wanted().iter().map(ModeVector::unsettled).sum()
    }

    /// Returns whether more iterations are in vain, now that this much is unsettled. A thin neck or
    /// a soft layer magnifies the patches' own error, which then keeps the modes from settling.
    fn is_stuck(&self, unsettled: f64) -> bool {
        self.iterations >= LEAST_ITERATIONS && unsettled > STUCK * self.was_unsettled
    }

    /// Returns the Ritz values, and in each column the vectors' combination for one of them.
    fn ritz(&self) -> Result<(Vec<f64>, Mat<f64>), Stopped> {
        let values = as_columns(self.vectors.iter().map(|vector| &vector.values));
        let loads = as_columns(self.vectors.iter().map(|vector| &vector.load));
        let energy = product(values.transpose(), loads.as_ref());
        let products = Products {
            mass: product(values.transpose(), values.as_ref()),
            energy: (&energy + energy.transpose()) * 0.5,
        };
        let (above_shift, mixes) = products.ritz(0.0).ok_or(Stopped::Stalled)?;
        let eigenvalues = above_shift.iter().map(|value| value + self.shift).collect();
        Ok((eigenvalues, mixes))
    }

    /// Returns the networks, each scaled to suit its next load.
    fn networks_for(&self, patchwork: &Patchwork, loads: &[Vec<f64>]) -> Vec<Weights> {
        let mut networks: Vec<_> = self
            .wanted()
            .iter()
            .flat_map(|mode| mode.model.networks.clone())
            .collect();
        rescale_all(patchwork, &mut networks, loads);
        networks
    }

    /// Lets each network take one step towards its new load.
    fn train_networks(
        &mut self,
        networks: &mut [Weights],
        loads: &[Vec<f64>],
        eigenvalues: &[f64],
    ) {
        for (k, network) in networks.iter_mut().enumerate() {
            let size = (eigenvalues[k].max(1.0) / ENERGY).sqrt();
            let damping = &mut self.dampings[k];
            match self
                .patchwork
                .train(network, &loads[k], size, &mut self.marquardt, damping)
            {
                Ok(better) => *network = better,
                Err(_) => self.schedule.rest(),
            }
        }
    }

    /// Takes one inverse iteration from the settled loss `before`. On their turn, the networks are
    /// trained first.
    fn iterate(&mut self, before: Loss, is_networks_turn: bool) -> Result<(), Stopped> {
        self.was_unsettled = self.unsettled();
        let (eigenvalues, mixes) = self.ritz()?;
        let values = as_columns(self.vectors.iter().map(|vector| &vector.values));
        let loads = ritz_loads(&values, &eigenvalues, &mixes, self.shift);
        let mut networks = self.networks_for(&self.patchwork, &loads);
        if is_networks_turn {
            self.train_networks(&mut networks, &loads, &eigenvalues);
        }
        self.vectors = solve(&self.setup, &self.patchwork, self.shift, &networks, loads);
        self.iterations += 1;
        if is_networks_turn && self.schedule.is_networks_turn(before) {
            self.schedule
                .note_step(before, self.settled_loss(), &self.patchwork.level);
        }
        Ok(())
    }

    /// Returns a shift that is safely below the lowest Ritz value, and no lower than the last.
    fn next_shift(&self, eigenvalues: &[f64]) -> f64 {
        let lowest = eigenvalues[0];
        let spread = eigenvalues[self.dampings.len()] - lowest;
        let gap = (0.5 * spread)
            .max(SHIFT_RESIDUALS * self.vectors[0].residual)
            .max(SHIFT_GAP * lowest.max(1.0));
        self.shift.max(lowest - gap)
    }

    /// Moves the shift up, and goes on to a level that is at least as fine.
    fn restart(&mut self, mut level: PatchLevel, interrupt: Interrupt<'_>) -> Result<(), Stopped> {
        let Self { setup, vectors, .. } = &*self;
        let (eigenvalues, mixes) = self.ritz()?;
        let shift = self.next_shift(&eigenvalues);
        // No patch may be too wide for the waves of the highest wanted mode.
        let highest = eigenvalues[self.dampings.len() - 1].max(0.0);
        let largest_radius = |patch: &Patch| WIDEST_PHASE * (patch.conductivity / highest).sqrt();
        let mesh = level.layout.mesh.refinable(&setup.problem.domain);
        level.layout = Layout::limited(&setup.problem.domain, mesh, largest_radius)
            .map_err(|_| Stopped::Stalled)?;
        let patchwork = patchwork(setup, &vectors[0].model, level, shift, false, interrupt)
            .map_err(Halt::ending)?;
        let values: Vec<_> = vectors
            .iter()
            .map(|vector| resampled(setup, &patchwork, &vector.model))
            .collect();
        let mut loads = ritz_loads(&as_columns(values.iter()), &eigenvalues, &mixes, shift);
        // Fresh noise lets a mode grow that the coarser patches could not hold.
        loads[vectors.len() - 1] = noise(setup, &patchwork, vectors.len() + self.schedule.levels);
        let networks = self.networks_for(&patchwork, &loads);
        let vectors = solve(setup, &patchwork, shift, &networks, loads);
        let before = self.loss();
        self.vectors = vectors;
        let left = self.settled_loss().total() / before.total();
        self.schedule
            .note_level(&self.patchwork.level, &patchwork.level, left);
        self.patchwork = patchwork;
        self.shift = shift;
        self.iterations = 0;
        Ok(())
    }
}

/// Builds the rows of −div(k∇u) − shift·u on a level.
fn patchwork(
    setup: &Setup,
    model: &Enriched,
    level: PatchLevel,
    shift: f64,
    is_first: bool,
    interrupt: Interrupt<'_>,
) -> Result<Patchwork, Halt> {
    let gains = level
        .layout
        .patches
        .iter()
        .map(|patch| patch.conductivity.recip())
        .collect();
    let ansatz = &Arc::new(model.ansatz.without_terms());
    Design {
        setup,
        problem: &setup.problem,
        ansatz,
        level,
        gains,
        reaction: -shift,
    }
    .build(is_first, interrupt)
}

/// Returns (μ − σ) v for each Ritz pair, with the sign that its vector had.
fn ritz_loads(
    values: &Mat<f64>,
    eigenvalues: &[f64],
    mixes: &Mat<f64>,
    shift: f64,
) -> Vec<Vec<f64>> {
    let mixed = product(values.as_ref(), mixes.as_ref());
    let mut loads = Vec::with_capacity(eigenvalues.len());
    for (k, eigenvalue) in eigenvalues.iter().enumerate() {
        let factor = (eigenvalue - shift) * mixes[(k, k)].signum();
        let vector = mixed.col_as_slice(k);
        loads.push(vector.iter().map(|value| factor * value).collect());
    }
    loads
}

/// Solves for one vector from each load. The first vectors have networks.
fn solve(
    setup: &Setup,
    patchwork: &Patchwork,
    shift: f64,
    networks: &[Weights],
    loads: Vec<Vec<f64>>,
) -> Vec<ModeVector> {
    loads
        .into_par_iter()
        .enumerate()
        .map(|(k, load)| ModeVector::new(setup, patchwork, shift, networks.get(k), load))
        .collect()
}

/// Returns the whole loss, in which what is unsettled counts as interior.
fn whole_loss(settled: Loss, unsettled: f64) -> Loss {
    settled
        + Loss {
            interior: unsettled,
            ..Loss::default()
        }
}

impl Learner for ModesOnPatches {
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<(), Stopped> {
        let losses = self.losses();
        let settled: Loss = losses.iter().copied().sum();
        let unsettled = self.unsettled();
        if is_finished(&self.setup, whole_loss(settled, unsettled)) {
            return Err(Stopped::Finished);
        }
        let mut need = self.schedule.need().ok_or(Stopped::Stalled)?;
        let is_unsettled = unsettled > settled.total();
        if is_unsettled && self.is_stuck(unsettled) {
            need.source = true;
        } else if is_unsettled || self.iterations == 0 {
            return if self.iterations < ROUND {
                self.iterate(settled, false)
            } else {
                self.restart(self.patchwork.level.clone(), interrupt)
            };
        } else if self.schedule.is_networks_turn(settled) {
            return self.iterate(settled, true);
        }
        let Setup { problem, plan, .. } = &self.setup;
        let finer = self.patchwork.level.finer(problem, plan, &losses, need);
        self.restart(finer.ok_or(Stopped::Stalled)?, interrupt)
    }

    fn models(&self) -> Vec<Enriched> {
        self.wanted()
            .iter()
            .map(|mode| mode.model.clone())
            .collect()
    }

    fn loss(&self) -> Loss {
        whole_loss(self.settled_loss(), self.unsettled())
    }

    fn stage(&self) -> usize {
        self.schedule.levels
    }

    fn markers(&self) -> Vec<Marker> {
        self.patchwork.markers(&self.setup.problem)
    }

    fn remember(&self, memory: &mut OptimiserState) {
        self.patchwork.level.remember(memory);
        self.schedule.remember(memory);
        memory.put(
            "patches.modes",
            vec![self.shift, self.iterations as f64, self.was_unsettled],
        );
        memory.put("patches.dampings", self.dampings.clone());
        let loads = self.vectors.iter().flat_map(|vector| &vector.load);
        memory.put("patches.loads", loads.copied().collect());
    }
}
