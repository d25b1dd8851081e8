//! Eigenmodes on patches, by block inverse iteration with a shift σ:
//!
//! ```text
//! −div(k∇u) − σu = (μ − σ) v
//! ```
//!
//! for each Ritz pair (μ, v) of the last step. Some spare vectors with no network keep the last wanted mode apart from
//! the next. The shift follows the lowest eigenvalue from below, which spreads the crowded spectrum of a thin drum.

use std::sync::Arc;

use faer::Mat;
use rand::RngExt;
use rayon::prelude::*;

use super::level::{Level, SOURCE_STEP};
use super::patchwork::{Design, Patchwork};
use super::schedule::{Schedule, is_finished};
use crate::math::Site;
use crate::math::algebra::{product, squared_norm};
use crate::model::Fault;
use crate::numerics::network::Weights;
use crate::numerics::patches::{Halt, WIDEST_PHASE, eigenvalue_floor};
use crate::numerics::solution::layout::{Layout, Patch};
use crate::numerics::solution::{Enriched, Patches};
use crate::numerics::train::eigen::Products;
use crate::numerics::train::marquardt::Marquardt;
use crate::numerics::train::{Learner, Loss, Marker, OptimiserState, Setup};
use crate::numerics::{Interrupt, Stopped};

/// There are so many spare vectors, and one more for every two modes.
const SPARE: usize = 4;
/// The iterations after which the shift is moved, if they have not settled.
const ROUND: usize = 8;
/// After so many, one that leaves this share of what is unsettled shows that the patches are too coarse.
const LEAST_ITERATIONS: usize = 3;
const STUCK: f64 = 0.95;
/// The shift stays below the lowest Ritz value by so many times its residual, and by this share of it.
const SHIFT_RESIDUALS: f64 = 3.0;
const SHIFT_GAP: f64 = 1e-3;
/// The loss is that of a mode with this many units of energy, so that a useless one has about a hundred, as elsewhere.
const ENERGY: f64 = 100.0;

pub(super) struct ModesOnPatches {
    setup: Setup,
    patchwork: Patchwork,
    shift: f64,
    /// The wanted modes, and then the spare ones.
    vectors: Vec<Vector>,
    dampings: Vec<f64>,
    /// The inverse iterations with this shift on this level.
    iterations: usize,
    /// What was unsettled before the last of them.
    was_unsettled: f64,
    schedule: Schedule,
    marquardt: Marquardt,
}

/// The solution for one load.
struct Vector {
    load: Vec<f64>,
    model: Enriched,
    /// At the interior points, times the roots of their weights.
    values: Vec<f64>,
    /// Its Rayleigh quotient.
    eigenvalue: f64,
    /// The norm of −div(k∇u) − μu over that of u, where the load stands for the first part.
    residual: f64,
    losses: Vec<Loss>,
}

impl Vector {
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
        let raised = load
            .iter()
            .zip(&values)
            .map(|(load, u)| load * u)
            .sum::<f64>()
            / (norm * norm);
        let misses: Vec<_> = load
            .iter()
            .zip(&values)
            .map(|(load, u)| load - raised * u)
            .collect();
        let eigenvalue = shift + raised;
        Self {
            model: patchwork.model(
                network,
                Patches {
                    rayleigh: Some((norm, eigenvalue)),
                    ..patches
                },
            ),
            losses: patchwork.losses(
                &setup.problem,
                &fit,
                norm * (eigenvalue.max(1.0) / ENERGY).sqrt(),
            ),
            residual: squared_norm(&misses).sqrt() / norm,
            load,
            values,
            eigenvalue,
        }
    }

    /// The part of the loss that more iterations remove.
    fn unsettled(&self) -> f64 {
        ENERGY * (self.residual / self.eigenvalue.max(1.0)).powi(2)
    }
}

/// u at the interior points, times the roots of their weights.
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
        for ((value, own), weight) in column
            .col_as_slice_mut(0)
            .iter_mut()
            .zip(own)
            .zip(&source.rule.weights)
        {
            *value += patches.couplings[k].gain * own * weight.sqrt();
        }
        values.extend(column.col_as_slice(0));
    }
    values
}

/// The same of a model from another level, or with no patches.
fn resampled(setup: &Setup, patchwork: &Patchwork, model: &Enriched) -> Vec<f64> {
    let rules = || patchwork.sources.iter().map(|source| &source.rule);
    let sites: Vec<_> = rules()
        .flat_map(|rule| Site::all(&rule.points, 0.0))
        .collect();
    let weights = rules().flat_map(|rule| &rule.weights);
    model
        .jets(&setup.problem, &sites)
        .iter()
        .zip(weights)
        .map(|(u, weight)| u.plane.value * weight.sqrt())
        .collect()
}

/// A load that holds some of every mode.
fn noise(setup: &Setup, patchwork: &Patchwork, stream: usize) -> Vec<f64> {
    let mut rng = setup.rng(2 + stream as u64);
    (0..patchwork.len())
        .map(|_| rng.random_range(-1.0..1.0))
        .collect()
}

fn as_columns<'a>(lists: impl Iterator<Item = &'a Vec<f64>>) -> Mat<f64> {
    let lists: Vec<_> = lists.collect();
    Mat::from_fn(lists[0].len(), lists.len(), |i, j| lists[j][i])
}

impl ModesOnPatches {
    /// Models with patches are resumed. Other trained ones give the first loads.
    pub(super) fn new(
        setup: &Setup,
        models: Vec<Enriched>,
        memory: &OptimiserState,
    ) -> Result<Self, Fault> {
        let problem = &*setup.problem;
        let level = match &models[0].patches {
            Some(patches) => Level::resumed(patches, memory),
            None => Level::first(problem, &setup.plan, None)?,
        };
        let level = Level {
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
        let stored = memory.list("patches.loads");
        let is_resumed = stored.len() == count * patchwork.len();
        let mut loads: Vec<_> = if is_resumed {
            stored
                .chunks(patchwork.len())
                .map(<[f64]>::to_vec)
                .collect()
        } else {
            (0..count).map(|k| noise(setup, &patchwork, k)).collect()
        };
        if !is_resumed && (memory.has_trained_models() || models[0].patches.is_some()) {
            loads
                .iter_mut()
                .zip(&models)
                .for_each(|(load, model)| *load = resampled(setup, &patchwork, model));
        }
        let mut networks: Vec<_> = models
            .into_iter()
            .flat_map(|model| model.networks)
            .collect();
        if !is_resumed {
            networks
                .iter_mut()
                .zip(&loads)
                .for_each(|(network, load)| patchwork.rescale(network, load));
        }
        let damping = |k: usize| {
            memory
                .list("patches.dampings")
                .get(k)
                .copied()
                .unwrap_or(f64::MAX)
        };
        Ok(Self {
            vectors: solve(setup, &patchwork, shift, &networks, loads),
            dampings: (0..networks.len()).map(damping).collect(),
            iterations: iterations as usize,
            was_unsettled,
            setup: setup.clone(),
            schedule: Schedule::resumed(memory),
            marquardt: Marquardt::default(),
            patchwork,
            shift,
        })
    }

    fn wanted(&self) -> &[Vector] {
        &self.vectors[..self.dampings.len()]
    }

    /// The loss of each patch, over all wanted modes.
    fn losses(&self) -> Vec<Loss> {
        (0..self.patchwork.sources.len())
            .map(|k| self.wanted().iter().map(|mode| mode.losses[k]).sum())
            .collect()
    }

    /// The loss that would be left if the iteration had settled.
    fn settled_loss(&self) -> Loss {
        self.losses().into_iter().sum()
    }

    fn unsettled(&self) -> f64 {
        self.wanted().iter().map(Vector::unsettled).sum()
    }

    /// Whether more iterations are in vain. A thin neck or a soft layer magnifies the patches' own error, which then
    /// keeps the modes from settling.
    fn is_stuck(&self) -> bool {
        self.iterations >= LEAST_ITERATIONS && self.unsettled() > STUCK * self.was_unsettled
    }

    /// The Ritz values, and in each column the vectors' combination for one.
    fn ritz(&self) -> Result<(Vec<f64>, Mat<f64>), Stopped> {
        let values = as_columns(self.vectors.iter().map(|vector| &vector.values));
        let loads = as_columns(self.vectors.iter().map(|vector| &vector.load));
        let energy = product(values.transpose(), loads.as_ref());
        let products = Products {
            reaction: product(values.transpose(), values.as_ref()),
            energy: (&energy + energy.transpose()) * 0.5,
        };
        let (raised, mixes) = products.ritz(0.0).ok_or(Stopped::Stalled)?;
        Ok((
            raised.iter().map(|value| value + self.shift).collect(),
            mixes,
        ))
    }

    /// The networks, each scaled to suit its next load.
    fn networks_for(&self, patchwork: &Patchwork, loads: &[Vec<f64>]) -> Vec<Weights> {
        let mut networks: Vec<_> = self
            .wanted()
            .iter()
            .flat_map(|mode| mode.model.networks.clone())
            .collect();
        networks
            .iter_mut()
            .zip(loads)
            .for_each(|(network, load)| patchwork.rescale(network, load));
        networks
    }

    /// One inverse iteration. On their turn, the networks first take a step towards their new loads.
    fn iterate(&mut self, is_networks_turn: bool) -> Result<(), Stopped> {
        let before = self.settled_loss();
        self.was_unsettled = self.unsettled();
        let (eigenvalues, mixes) = self.ritz()?;
        let values = as_columns(self.vectors.iter().map(|vector| &vector.values));
        let loads = ritz_loads(&values, &eigenvalues, &mixes, self.shift);
        let mut networks = self.networks_for(&self.patchwork, &loads);
        for (k, network) in networks.iter_mut().enumerate().filter(|_| is_networks_turn) {
            let size = (eigenvalues[k].max(1.0) / ENERGY).sqrt();
            match self.patchwork.train(
                network,
                &loads[k],
                size,
                &mut self.marquardt,
                &mut self.dampings[k],
            ) {
                Ok(better) => *network = better,
                Err(_) => self.schedule.rest(),
            }
        }
        self.vectors = solve(&self.setup, &self.patchwork, self.shift, &networks, loads);
        self.iterations += 1;
        if is_networks_turn && self.schedule.is_networks_turn(before) {
            self.schedule
                .note_step(before, self.settled_loss(), &self.patchwork.level);
        }
        Ok(())
    }

    /// Moves the shift up, and goes on to a level that is at least as fine.
    fn restart(&mut self, mut level: Level, interrupt: Interrupt<'_>) -> Result<(), Stopped> {
        let Self { setup, vectors, .. } = &*self;
        let (eigenvalues, mixes) = self.ritz()?;
        let lowest = eigenvalues[0];
        let spread = eigenvalues[self.dampings.len()] - lowest;
        let gap = (0.5 * spread)
            .max(SHIFT_RESIDUALS * vectors[0].residual)
            .max(SHIFT_GAP * lowest.max(1.0));
        let shift = self.shift.max(lowest - gap);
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
        let vectors = solve(
            setup,
            &patchwork,
            shift,
            &self.networks_for(&patchwork, &loads),
            loads,
        );
        let before = self.loss();
        self.vectors = vectors;
        let left = self.settled_loss().total() / before.total();
        self.schedule
            .note_level([&self.patchwork.level, &patchwork.level], left);
        self.patchwork = patchwork;
        self.shift = shift;
        self.iterations = 0;
        Ok(())
    }
}

fn patchwork(
    setup: &Setup,
    model: &Enriched,
    level: Level,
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

/// (μ − σ) v for each Ritz pair, with the sign that its vector had.
fn ritz_loads(
    values: &Mat<f64>,
    eigenvalues: &[f64],
    mixes: &Mat<f64>,
    shift: f64,
) -> Vec<Vec<f64>> {
    let mixed = product(values.as_ref(), mixes.as_ref());
    let load = |(k, eigenvalue): (usize, &f64)| {
        let factor = (eigenvalue - shift) * mixes[(k, k)].signum();
        mixed
            .col_as_slice(k)
            .iter()
            .map(|value| factor * value)
            .collect()
    };
    eigenvalues.iter().enumerate().map(load).collect()
}

/// One vector for each load. The first ones have networks.
fn solve(
    setup: &Setup,
    patchwork: &Patchwork,
    shift: f64,
    networks: &[Weights],
    loads: Vec<Vec<f64>>,
) -> Vec<Vector> {
    let vector = |(k, load)| Vector::new(setup, patchwork, shift, networks.get(k), load);
    loads.into_par_iter().enumerate().map(vector).collect()
}

impl Learner for ModesOnPatches {
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<(), Stopped> {
        let settled = self.settled_loss();
        if is_finished(&self.setup, self.loss()) {
            return Err(Stopped::Finished);
        }
        let mut need = self.schedule.need().ok_or(Stopped::Stalled)?;
        if self.is_stuck() && self.unsettled() > settled.total() {
            need.source = true;
        } else if self.unsettled() > settled.total() || self.iterations == 0 {
            return if self.iterations < ROUND {
                self.iterate(false)
            } else {
                self.restart(self.patchwork.level.clone(), interrupt)
            };
        } else if self.schedule.is_networks_turn(settled) {
            return self.iterate(true);
        }
        let finer =
            self.patchwork
                .level
                .finer(&self.setup.problem, &self.setup.plan, &self.losses(), need);
        self.restart(finer.ok_or(Stopped::Stalled)?, interrupt)
    }

    fn models(&self) -> Vec<Enriched> {
        self.wanted()
            .iter()
            .map(|mode| mode.model.clone())
            .collect()
    }

    fn loss(&self) -> Loss {
        self.settled_loss()
            + Loss {
                interior: self.unsettled(),
                ..Loss::default()
            }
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
        memory.put(
            "patches.loads",
            self.vectors
                .iter()
                .flat_map(|vector| &vector.load)
                .copied()
                .collect(),
        );
    }
}
