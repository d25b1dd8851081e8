//! The rows of one level, factored once, for a network that changes from step to step.
//!
//! A *load* is the source at each interior point, times the root of the point's weight. The network
//! takes its part of the load, each patch's polynomials take what they can of the rest, and the
//! series then join the patches and meet the edges.

use std::ops::Range;
use std::sync::Arc;

use faer::{Mat, MatMut};
use rayon::prelude::*;

use super::level::PatchLevel;
use super::sources::SourceRows;
use crate::math::algebra::{column_mut, squared_norm};
use crate::math::{Jet, Jet3, Site};
use crate::numerics::network::{Batch, Engine, Weights};
use crate::numerics::patches::local::{BoundaryRow, LocalSystem, Space};
use crate::numerics::patches::system::{Blocks, Fitted, System};
use crate::numerics::patches::{Halt, work::Work};
use crate::numerics::solution::{
    Ansatz, Coupling, Enriched, Patches, Piecewise, enriched::batch_in_parts,
};
use crate::numerics::train::marquardt::Marquardt;
use crate::numerics::train::{Loss, Marker, Settings, Setup};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::LossPart;
use crate::physics::diffusion::Problem;

/// A linear solve ends once its last correction is this small, relative to the whole.
pub(super) const PRECISION: f64 = 1e-9;
/// A finer level may take a direct solve's allowance divided by this, which leaves it 200 MB.
const ALLOWANCE_DIVISOR: u64 = 36;
/// For a tolerance the allowance is divided by this instead, which leaves 350 MB.
const ALLOWANCE_DIVISOR_FOR_TOLERANCE: u64 = 12;
/// The network rests if its Jacobian would have more entries than this, which take 160 MB.
const MOST_JACOBIAN: usize = 20_000_000;
/// The damping of the network's step is at most this share of the interior loss.
const FIRST_DAMPING: f64 = 1e-3;
/// At this penalty, the essential edges weigh as much as the jumps of u between patches.
const USUAL_DIRICHLET_PENALTY: f64 = 900.0;
/// At this penalty, the natural edges weigh as much as the jumps of the flux.
const USUAL_NEUMANN_PENALTY: f64 = 100.0;
/// The rule of a patch needs no higher order than this for the network's sake.
const HIGHEST_ORDER: usize = 24;

/// A patchwork holds the rows of one level.
pub(super) struct Patchwork {
    pub(super) level: PatchLevel,
    pub(super) system: System,
    pub(super) sources: Vec<SourceRows>,
    pub(super) couplings: Vec<Coupling>,
    /// This lists where each patch's points start in a load, and then the load's length.
    starts: Vec<usize>,
    /// There are no batches if every gain is zero.
    batches: Option<Batches>,
    ansatz: Arc<Ansatz>,
    engine: Engine,
}

/// The network is read at these points.
struct Batches {
    /// This gives the network's part of the load.
    inside: Batch,
    /// This gives its part of the rows on boundary facets and interfaces, patch after patch.
    faces: Batch,
}

/// A design is what a [`Patchwork`] is made from.
pub(super) struct Design<'a> {
    pub(super) setup: &'a Setup,
    /// This is the setup's problem, cut along the jumps of its source.
    pub(super) problem: &'a Problem,
    pub(super) ansatz: &'a Arc<Ansatz>,
    pub(super) level: PatchLevel,
    /// The network's output is multiplied by one of these on each patch.
    pub(super) gains: Vec<f64>,
    /// This is A² in unit coordinates, or in an eigenproblem minus the shift.
    pub(super) reaction: f64,
}

/// These are the series that go best with one network.
pub(super) struct PatchworkFit {
    pub(super) series: Fitted,
    /// These are the coefficients of each patch's particular solutions.
    pub(super) sources: Blocks,
    /// These are the interior rows of the loss.
    misfits: Vec<f64>,
}

/// Returns the weights of the essential and the natural edges, relative to the usual ones.
fn relative_penalties(given: &Settings) -> [f64; 2] {
    let essential = given.dirichlet_penalty.unwrap_or(USUAL_DIRICHLET_PENALTY);
    let natural = given.neumann_penalty.unwrap_or(USUAL_NEUMANN_PENALTY);
    [
        essential / USUAL_DIRICHLET_PENALTY,
        natural / USUAL_NEUMANN_PENALTY,
    ]
}

/// Returns the work that a level may take. A first level may take all that a direct solve may. A
/// finer one is built beside the last, and gets less.
fn allowance(setup: &Setup, is_first: bool) -> Work {
    if is_first {
        Work::new(1)
    } else if setup.tolerance.is_some() {
        Work::new(ALLOWANCE_DIVISOR_FOR_TOLERANCE)
    } else {
        Work::new(ALLOWANCE_DIVISOR)
    }
}

/// Returns the loss in one patch's rows on its facets, before its conductivity is divided out.
fn facet_loss(problem: &Problem, local: &LocalSystem, rows: &[f64]) -> Loss {
    let mut loss = Loss::default();
    // An interior facet has a row of values and then one of fluxes at each point. It counts half in
    // each of its two patches.
    for (_, range) in &local.interior_facets {
        for [value, flux] in rows[range.clone()].as_chunks().0 {
            loss.essential += 0.5 * value * value;
            loss.natural += 0.5 * flux * flux;
        }
    }
    for facet in &local.boundary_facets {
        let square = rows[facet.row].powi(2);
        if problem.domain.edges[facet.edge].is_essential() {
            loss.essential += square;
        } else {
            loss.natural += square;
        }
    }
    loss
}

impl Design<'_> {
    /// Builds and factors the rows. `is_first` says that no other level is in memory.
    pub(super) fn build(self, is_first: bool, interrupt: Interrupt<'_>) -> Result<Patchwork, Halt> {
        let Self {
            setup,
            problem,
            ansatz,
            level,
            gains,
            reaction,
        } = self;
        let slice = problem.slice();
        let has_polynomials = level.source_degree.is_some();
        let space = Space {
            keeps_sources: has_polynomials,
            has_network: gains.iter().any(|&gain| gain != 0.0),
            penalties: relative_penalties(&setup.plan.given),
            ..Space::new(
                &slice,
                reaction,
                level.degree,
                level.source_degree.unwrap_or(0),
            )
        };
        // The rules have about as many points in all as the plan asks for.
        let quads = 3 * level.layout.mesh.triangles.len();
        let least_order =
            ((setup.plan.points as f64 / quads as f64).sqrt().ceil() as usize).min(HIGHEST_ORDER);
        let (system, sources) = System::new(
            space,
            &level.layout,
            |patch, trial| {
                Ok(SourceRows::new(
                    space,
                    patch,
                    trial,
                    has_polynomials,
                    least_order,
                ))
            },
            &allowance(setup, is_first),
            interrupt,
        )?;
        let mut starts = vec![0];
        for source in &sources {
            starts.push(starts[starts.len() - 1] + source.rule.points.len());
        }
        let mut patchwork = Patchwork {
            couplings: Coupling::all(&setup.problem, &level.layout, gains),
            ansatz: Arc::clone(ansatz),
            engine: setup.plan.engine,
            batches: None,
            level,
            system,
            sources,
            starts,
        };
        patchwork.batches = space
            .has_network
            .then(|| patchwork.batches(&setup.problem, reaction));
        Ok(patchwork)
    }
}

impl Patchwork {
    /// Prepares the points at which the network is read, with its gains in the stencils.
    fn batches(&self, problem: &Problem, reaction: f64) -> Batches {
        let mut inside = Vec::new();
        let mut faces = Vec::new();
        for (k, patch) in self.level.layout.patches.iter().enumerate() {
            let Coupling { gain, part } = self.couplings[k];
            let equation = Jet {
                value: reaction,
                laplacian: -patch.conductivity,
                ..Jet::default()
            };
            let rule = &self.sources[k].rule;
            for (&at, weight) in rule.points.iter().zip(&rule.weights) {
                inside.push((
                    Site { at, z: 0.0 },
                    part,
                    Jet3::flat(equation * (gain * weight.sqrt())),
                ));
            }
            for row in &self.system.locals[k].face_rows {
                faces.push((
                    Site { at: row.at, z: 0.0 },
                    part,
                    Jet3::flat(row.stencil * gain),
                ));
            }
        }
        let [inside, faces] = [inside, faces].map(|rows| {
            let (sites, parts, stencils): (Vec<_>, Vec<_>, Vec<_>) = rows.into_iter().collect();
            batch_in_parts(problem, &self.ansatz, &sites, &parts, &stencils)
        });
        Batches { inside, faces }
    }

    /// Returns the length of a load.
    pub(super) fn len(&self) -> usize {
        self.starts[self.sources.len()]
    }

    /// Returns the place of a patch's points in a load.
    pub(super) fn points_of(&self, patch: usize) -> Range<usize> {
        self.starts[patch]..self.starts[patch + 1]
    }

    /// Cuts some rows into those of each patch.
    fn split<'a>(&self, mut rows: MatMut<'a, f64>) -> Vec<MatMut<'a, f64>> {
        let mut blocks = Vec::new();
        for source in &self.sources {
            let (block, later) = rows.split_at_row_mut(source.rule.points.len());
            blocks.push(block);
            rows = later;
        }
        blocks
    }

    /// Turns columns of loads into the interior rows of the loss.
    fn project(&self, loads: MatMut<'_, f64>) {
        self.split(loads)
            .into_par_iter()
            .zip(&self.sources)
            .for_each(|(block, source)| drop(source.project(block)));
    }

    /// Returns what a network leaves of a load.
    fn remainder(&self, network: Option<&Weights>, load: &[f64]) -> Vec<f64> {
        let Some((network, batches)) = network.zip(self.batches.as_ref()) else {
            return load.into();
        };
        let taken = network.rows(self.engine, &batches.inside);
        load.iter()
            .zip(taken)
            .map(|(load, own)| load - own)
            .collect()
    }

    /// Returns the interior rows of the loss.
    fn misfits(&self, network: Option<&Weights>, load: &[f64]) -> Vec<f64> {
        let mut rows = self.remainder(network, load);
        self.project(column_mut(&mut rows));
        rows
    }

    /// Multiplies a network's output by the factor that suits a load best, so that it is never
    /// worse than none.
    pub(super) fn rescale(&self, network: &mut Weights, load: &[f64]) {
        let wanted = self.misfits(None, load);
        let negated = self.misfits(Some(network), &vec![0.0; self.len()]);
        let factor =
            -wanted.iter().zip(&negated).map(|(a, b)| a * b).sum::<f64>() / squared_norm(&negated);
        if factor.is_finite() {
            network.amplify(factor, 0.0);
        }
    }

    /// Takes one step of Newton's method on the interior rows, which are divided by `size`. The
    /// series take care of all other rows.
    pub(super) fn train(
        &self,
        network: &Weights,
        load: &[f64],
        size: f64,
        marquardt: &mut Marquardt,
        damping: &mut f64,
    ) -> Result<Weights, Stopped> {
        let Some(Batches { inside, .. }) = &self.batches else {
            return Err(Stopped::Stalled);
        };
        if self.len() * network.values.len() > MOST_JACOBIAN {
            return Err(Stopped::Stalled);
        }
        let mut jacobian = Mat::zeros(inside.len(), network.values.len());
        network.jacobian(self.engine, inside, jacobian.as_mut());
        jacobian.truncate(self.len(), network.values.len());
        self.project(jacobian.as_mut());
        jacobian *= -1.0 / size;
        let residual = |networks: &[Weights]| {
            let rows = self.misfits(networks.first(), load);
            rows.into_iter().map(|row| row / size).collect::<Vec<_>>()
        };
        let networks = std::slice::from_ref(network);
        let now = residual(networks);
        *damping = damping.min(FIRST_DAMPING * squared_norm(&now));
        let (mut better, _) =
            marquardt.step(networks, jacobian.as_ref(), &now, damping, residual)?;
        Ok(better.remove(0))
    }

    /// Fits the series. `data` has the weighted data of each patch's boundary facets, or is empty
    /// if they are all zero.
    pub(super) fn fit(
        &self,
        network: Option<&Weights>,
        load: &[f64],
        data: &[Vec<f64>],
    ) -> PatchworkFit {
        let mut misfits = self.remainder(network, load);
        let blocks = self.split(column_mut(&mut misfits));
        let sources: Blocks = blocks
            .into_par_iter()
            .zip(&self.sources)
            .map(|(rows, source)| source.fit(rows))
            .collect();
        let mut targets = self.system.targets(&sources);
        for ((local, target), data) in self.system.locals.iter().zip(&mut targets).zip(data) {
            for (facet, datum) in local.boundary_facets.iter().zip(data) {
                target[(facet.row, 0)] += datum;
            }
        }
        if let Some((network, batches)) = network.zip(self.batches.as_ref()) {
            let mut own = network.rows(self.engine, &batches.faces).into_iter();
            for (local, target) in self.system.locals.iter().zip(&mut targets) {
                for (face, own) in local.face_rows.iter().zip(&mut own) {
                    target[(face.row, 0)] -= own;
                }
            }
        }
        PatchworkFit {
            series: self.system.solve(targets, PRECISION),
            sources,
            misfits,
        }
    }

    /// Returns the loss of each patch, for u divided by `size`.
    pub(super) fn losses(&self, problem: &Problem, fit: &PatchworkFit, size: f64) -> Vec<Loss> {
        let mut losses = Vec::with_capacity(self.system.locals.len());
        for (k, local) in self.system.locals.iter().enumerate() {
            let rows = fit.series.residuals[k].col_as_slice(0);
            let conductivity = self.level.layout.patches[k].bottleneck;
            let mut loss = facet_loss(problem, local, rows) * conductivity.recip();
            loss.interior = squared_norm(&fit.misfits[self.points_of(k)]);
            losses.push(loss * size.powi(-2));
        }
        losses
    }

    /// Returns the series of a fit, in the form that a model keeps.
    pub(super) fn patches(&self, fit: &PatchworkFit) -> Patches {
        let series = Piecewise {
            wells: Vec::new(),
            ..self.system.piecewise(&fit.series.coordinates, &fit.sources)
        };
        Patches {
            series,
            couplings: self.couplings.clone(),
            rayleigh: None,
        }
    }

    /// Puts a network and the patches' series together.
    pub(super) fn model(&self, network: Option<&Weights>, patches: Patches) -> Enriched {
        Enriched {
            vector_patches: None,
            ansatz: Arc::clone(&self.ansatz),
            factor: 1.0,
            networks: network.into_iter().cloned().collect(),
            coefficients: Vec::new(),
            patches: Some(Arc::new(patches)),
        }
    }

    /// Returns a network's values at the interior points, before its gains. There are none if every
    /// gain is zero.
    pub(super) fn network_values(&self, network: &Weights) -> Vec<f64> {
        let jets = self
            .batches
            .iter()
            .flat_map(|batches| network.jets(self.engine, &batches.inside));
        jets.map(|jet| jet.plane.value).collect()
    }

    /// Returns the gains that carry the same network over to another level.
    pub(super) fn gains_on(&self, level: &PatchLevel) -> Vec<f64> {
        let mut guess = 0;
        let mut gains = Vec::with_capacity(level.layout.patches.len());
        for patch in &level.layout.patches {
            let old_patch = self.level.layout.locate(patch.inside(), &mut guess).0;
            gains.push(self.couplings[old_patch].gain);
        }
        gains
    }

    pub(super) fn markers(&self, problem: &Problem) -> Vec<Marker> {
        let mut markers = Vec::new();
        for &at in self.sources.iter().flat_map(|source| &source.rule.points) {
            markers.push(Marker::plain(Site { at, z: 0.0 }, LossPart::Interior));
        }
        for local in &self.system.locals {
            for &BoundaryRow { at, edge, .. } in &local.boundary_facets {
                let part = problem.domain.edges[edge].loss_part();
                markers.push(Marker::plain(Site { at, z: 0.0 }, part));
            }
        }
        markers
    }
}
