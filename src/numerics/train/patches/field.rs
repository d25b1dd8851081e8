//! A boundary value problem on patches.

use std::sync::Arc;

use rayon::prelude::*;

use super::level::{PatchLevel, SOURCE_STEP};
use super::patchwork::{Design, PRECISION, Patchwork};
use super::schedule::{Schedule, is_finished};
use super::whole_jets;
use crate::math::{Rule, gauss};
use crate::numerics::network::Weights;
use crate::numerics::patches::floating::FloatingHoles;
use crate::numerics::patches::local::{LocalSystem, Space};
use crate::numerics::patches::mean::{known_mean, mean_rule};
use crate::numerics::patches::{Halt, source, work::Work};
use crate::numerics::solution::layout::{Layout, Patch};
use crate::numerics::solution::{Enriched, Patches, basis::BasisSum};
use crate::numerics::train::marquardt::Marquardt;
use crate::numerics::train::{Learner, Loss, Marker, OptimiserState, Setup};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::Fault;
use crate::physics::diffusion::{Problem, Slice};

/// A network whose output is near one has a Laplacian of about this size.
const NETWORK_CURVATURE: f64 = 10.0;
/// The loss is that of u divided by this share of its peak, so that a useless model has about a
/// hundred, as elsewhere.
const SIZE_SHARE: f64 = 0.1;

/// This is the learner of a boundary value problem on patches.
pub(super) struct FieldOnPatches {
    setup: Setup,
    /// This is the setup's problem, cut along the jumps of its source.
    problem: Arc<Problem>,
    rows: LoadedPatchwork,
    state: FittedModel,
    /// In the loss, u is divided by this.
    size: f64,
    schedule: Schedule,
    marquardt: Marquardt,
    damping: f64,
}

/// These are the rows of one level, with the problem's data in them.
struct LoadedPatchwork {
    patchwork: Patchwork,
    load: Vec<f64>,
    /// This holds the weighted data on each patch's boundary facets.
    data: Vec<Vec<f64>>,
    holes: Option<FloatingHoles>,
    /// The mean of u is set afterwards where the edges hold u too weakly to fix it.
    mean: Option<WantedMean>,
}

/// This is the mean of u that the data call for, with a rule that takes the mean.
struct WantedMean {
    value: f64,
    rule: Rule,
}

/// This is a model with the loss of each of its patches.
struct FittedModel {
    model: Enriched,
    losses: Vec<Loss>,
}

/// Lists the patches of each connected part that no interface or cut divides.
fn connected_parts(layout: &Layout) -> Vec<Vec<usize>> {
    let mut is_seen = vec![false; layout.patches.len()];
    let mut parts = Vec::new();
    for first in 0..layout.patches.len() {
        let mut part = Vec::new();
        let mut stack = vec![first];
        while let Some(patch) = stack.pop() {
            if !std::mem::replace(&mut is_seen[patch], true) {
                part.push(patch);
                for quad in &layout.patches[patch].quads {
                    stack.extend(quad.neighbours);
                }
            }
        }
        if !part.is_empty() {
            parts.push(part);
        }
    }
    parts
}

/// Returns the network's gain on each patch, which is about the size of the u that the mean source
/// of its part makes.
fn first_gains(slice: &Slice<'_>, layout: &Layout) -> Result<Vec<f64>, Fault> {
    let mut gains = vec![0.0; layout.patches.len()];
    for part in connected_parts(layout) {
        let mut area = 0.0;
        let mut total = 0.0;
        let mut absolute = 0.0;
        for patch in part.iter().map(|&patch| &layout.patches[patch]) {
            let rule = source::rule(patch, gauss(3));
            for (&p, weight) in rule.points.iter().zip(&rule.weights) {
                let load = weight * source::remaining(slice, &slice.problem.wells, patch, 0.0, p)?;
                area += weight;
                total += load;
                absolute += load.abs();
            }
        }
        let stiffness = NETWORK_CURVATURE * layout.patches[part[0]].conductivity + slice.reaction;
        for patch in part {
            gains[patch] = absolute.copysign(total) / (area * stiffness);
        }
    }
    Ok(gains)
}

/// Returns the load: the source that is left for u − `base` at each interior point, times the root
/// of the point's weight.
fn load(slice: &Slice<'_>, patchwork: &Patchwork, base: f64) -> Result<Vec<f64>, Fault> {
    let patches = patchwork.level.layout.patches.par_iter().enumerate();
    let loads: Vec<_> = patches
        .map(|(k, patch)| patch_load(slice, patch, &patchwork.sources[k].rule, base))
        .collect();
    Ok(loads.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
}

fn patch_load(slice: &Slice<'_>, patch: &Patch, rule: &Rule, base: f64) -> Result<Vec<f64>, Fault> {
    let mut load = Vec::with_capacity(rule.points.len());
    for (&p, weight) in rule.points.iter().zip(&rule.weights) {
        let source = source::remaining(slice, &slice.problem.wells, patch, base, p)?;
        load.push(weight.sqrt() * source);
    }
    Ok(load)
}

/// Returns the weighted data for u − `base` on one patch's boundary facets.
fn boundary_data(slice: &Slice<'_>, local: &LocalSystem, base: f64) -> Result<Vec<f64>, Fault> {
    let mut data = Vec::with_capacity(local.boundary_facets.len());
    for facet in &local.boundary_facets {
        let held = slice.domain().edges[facet.edge].operator.alpha * base;
        data.push(facet.weight * (slice.checked_data(facet.edge, facet.at)? - held));
    }
    Ok(data)
}

impl LoadedPatchwork {
    fn new(design: Design<'_>, is_first: bool, interrupt: Interrupt<'_>) -> Result<Self, Halt> {
        let slice = design.problem.slice();
        let patchwork = design.build(is_first, interrupt)?;
        let PatchLevel { layout, degree, .. } = &patchwork.level;
        let space = Space::new(&slice, slice.reaction, *degree, degree / 2);
        let weak_mean = known_mean(space, layout).map(|(mean, _)| mean);
        let base = weak_mean.unwrap_or(0.0);
        let load = load(&slice, &patchwork, base)?;
        let system = &patchwork.system;
        let mut data = Vec::with_capacity(system.locals.len());
        for local in &system.locals {
            data.push(boundary_data(&slice, local, base)?);
        }
        let holes = FloatingHoles::new(&slice, system, PRECISION, &Work::new(1), interrupt)?;
        let mean = (weak_mean.is_some() || slice.floats()).then(|| WantedMean {
            value: base,
            rule: mean_rule(&slice, layout, *degree),
        });
        Ok(Self {
            patchwork,
            load,
            data,
            holes,
            mean,
        })
    }

    /// Fits the best series for a network. `whole` is the problem as it was drawn, and `problem`
    /// the one with cuts.
    fn fit(
        &self,
        whole: &Problem,
        problem: &Problem,
        network: Option<&Weights>,
        size: f64,
    ) -> FittedModel {
        let patchwork = &self.patchwork;
        let mut fit = patchwork.fit(network, &self.load, &self.data);
        if let Some(holes) = &self.holes {
            let grounded = patchwork.model(network, patchwork.patches(&fit));
            holes.settle(&problem.slice(), &mut fit.series, &|points| {
                whole_jets(whole, &grounded, points)
            });
        }
        let mut model = patchwork.model(network, patchwork.patches(&fit));
        if let Some(WantedMean { value, rule }) = &self.mean {
            let jets = whole_jets(whole, &model, &rule.points);
            let found = rule.integral(jets.iter().map(|jet| jet.value));
            if let Some(patches) = &mut model.patches {
                add_constant(Arc::make_mut(patches), value - found);
            }
        }
        FittedModel {
            model,
            losses: patchwork.losses(problem, &fit, size),
        }
    }
}

/// Adds a constant to the series of every patch.
fn add_constant(patches: &mut Patches, constant: f64) {
    let one = BasisSum::monomial(0, 0);
    for (basis, expansion) in &mut patches.series.pieces {
        *expansion = BasisSum::sum(
            basis.len(),
            [(&*expansion, 1.0), (&one, constant)].into_iter(),
        );
    }
}

/// Returns the largest |u| among one point of each patch and of each boundary facet.
fn peak(problem: &Problem, model: &Enriched, layout: &Layout) -> f64 {
    let mut points: Vec<_> = layout.patches.iter().map(Patch::inside).collect();
    for patch in &layout.patches {
        points.extend(
            patch
                .boundary_facets
                .iter()
                .map(|facet| facet.curve.middle()),
        );
    }
    let jets = whole_jets(problem, model, &points);
    jets.iter()
        .fold(1e-100, |most, jet| jet.value.abs().max(most))
}

impl FieldOnPatches {
    /// Resumes a model that has patches, and gives any other its first ones.
    pub(super) fn new(
        setup: &Setup,
        model: Enriched,
        memory: &OptimiserState,
    ) -> Result<Self, Fault> {
        let whole = &setup.problem;
        let Enriched {
            ansatz,
            mut networks,
            patches,
            ..
        } = model;
        let ansatz = Arc::new(ansatz.without_terms());
        let mut network = networks.pop();
        let cut = match &patches {
            Some(patches) if patches.series.layout.cuts.is_empty() => None,
            Some(patches) => Some(whole.cut(&patches.series.layout.cuts)?),
            None => whole.fitted(),
        };
        let problem = cut.map_or_else(|| Arc::clone(whole), Arc::new);
        let (level, gains) = if let Some(patches) = &patches {
            let gains = patches.couplings.iter().map(|coupling| coupling.gain);
            (
                PatchLevel::resumed(&patches.series.layout, memory),
                gains.collect(),
            )
        } else if network.is_some() {
            let level = PatchLevel::first(&problem, &setup.plan, None)?;
            let gains = first_gains(&problem.slice(), &level.layout)?;
            (level, gains)
        } else {
            let level = PatchLevel::first(&problem, &setup.plan, Some(SOURCE_STEP))?;
            let gains = vec![0.0; level.layout.patches.len()];
            (level, gains)
        };
        let design = Design {
            setup,
            problem: &problem,
            ansatz: &ansatz,
            level,
            gains,
            reaction: problem.reaction(),
        };
        let rows = LoadedPatchwork::new(design, true, &|| false).map_err(Halt::into_fault)?;
        if patches.is_none()
            && let Some(network) = &mut network
        {
            rows.patchwork.rescale(network, &rows.load);
        }
        let [size, damping] = memory.array("patches.field").unwrap_or_else(|| {
            let first = rows.fit(whole, &problem, network.as_ref(), 1.0);
            [
                SIZE_SHARE * peak(whole, &first.model, &rows.patchwork.level.layout),
                f64::MAX,
            ]
        });
        Ok(Self {
            state: rows.fit(whole, &problem, network.as_ref(), size),
            setup: setup.clone(),
            schedule: Schedule::resumed(memory),
            marquardt: Marquardt::default(),
            problem,
            rows,
            size,
            damping,
        })
    }

    /// Moves the weights, if that lowers the whole loss.
    fn train_network(&mut self) -> Result<(), Stopped> {
        let Self {
            rows,
            marquardt,
            damping,
            ..
        } = self;
        let network = self.state.model.networks.first().ok_or(Stopped::Stalled)?;
        let network = rows
            .patchwork
            .train(network, &rows.load, self.size, marquardt, damping)?;
        let state = rows.fit(
            &self.setup.problem,
            &self.problem,
            Some(&network),
            self.size,
        );
        let before = self.loss();
        let after: Loss = state.losses.iter().copied().sum();
        if after.total() < before.total() {
            self.state = state;
            self.schedule
                .note_step(before, after, &self.rows.patchwork.level);
            return Ok(());
        }
        Err(Stopped::Stalled)
    }

    /// Goes on to a finer level.
    fn refine(&mut self, interrupt: Interrupt<'_>) -> Result<(), Stopped> {
        let Self {
            setup,
            problem,
            rows,
            state,
            ..
        } = &*self;
        let need = self.schedule.need().ok_or(Stopped::Stalled)?;
        let level = rows
            .patchwork
            .level
            .finer(problem, &setup.plan, &state.losses, need)
            .ok_or(Stopped::Stalled)?;
        let gains = rows.patchwork.gains_on(&level);
        let design = Design {
            setup,
            problem,
            ansatz: &state.model.ansatz,
            level,
            gains,
            reaction: problem.reaction(),
        };
        let rows = LoadedPatchwork::new(design, false, interrupt).map_err(Halt::ending)?;
        let state = rows.fit(
            &setup.problem,
            problem,
            state.model.networks.first(),
            self.size,
        );
        let after: Loss = state.losses.iter().copied().sum();
        if !after.total().is_finite() {
            return Err(Stopped::Stalled);
        }
        let left = after.total() / self.loss().total();
        self.schedule
            .note_level(&self.rows.patchwork.level, &rows.patchwork.level, left);
        self.rows = rows;
        self.state = state;
        Ok(())
    }
}

impl Learner for FieldOnPatches {
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<(), Stopped> {
        if is_finished(&self.setup, self.loss()) {
            return Err(Stopped::Finished);
        }
        if self.schedule.is_networks_turn(self.loss()) {
            if self.train_network().is_ok() {
                return Ok(());
            }
            self.schedule.rest();
        }
        self.refine(interrupt)
    }

    fn models(&self) -> Vec<Enriched> {
        vec![self.state.model.clone()]
    }

    fn loss(&self) -> Loss {
        self.state.losses.iter().copied().sum()
    }

    fn stage(&self) -> usize {
        self.schedule.levels
    }

    fn markers(&self) -> Vec<Marker> {
        self.rows.patchwork.markers(&self.problem)
    }

    fn remember(&self, memory: &mut OptimiserState) {
        self.rows.patchwork.level.remember(memory);
        self.schedule.remember(memory);
        memory.put("patches.field", vec![self.size, self.damping]);
    }
}
