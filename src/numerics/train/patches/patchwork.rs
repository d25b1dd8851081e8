//! The rows of one level, factored once, for a network that changes from step to step.
//!
//! A *load* is the source at each interior point, times the root of the point's weight. The network takes its part of the
//! load, each patch's polynomials take what they can of the rest, and the series then join the patches and meet the edges.

use std::ops::Range;
use std::sync::Arc;

use faer::{Mat, MatMut};
use rayon::prelude::*;

use super::level::Level;
use super::sources::PatchSource;
use crate::math::algebra::{column_mut, squared_norm};
use crate::math::{Jet, Jet3, Site};
use crate::model::Problem;
use crate::numerics::network::{Batch, Engine, Weights};
use crate::numerics::patches::local::{LocalSystem, Space};
use crate::numerics::patches::system::{Blocks, Fitted, System};
use crate::numerics::patches::{Halt, work::Work};
use crate::numerics::solution::{
    Ansatz, Coupling, Enriched, Patches, Piecewise, enriched::batch_in_parts,
};
use crate::numerics::train::marquardt::Marquardt;
use crate::numerics::train::{Loss, Marker, Part, Setup};
use crate::numerics::{Interrupt, Stopped};

/// The size of the last correction of a linear solve, relative to the whole.
pub(super) const PRECISION: f64 = 1e-9;
/// A finer level may take one of so many parts of a solve's allowance. That leaves it 200 MB, or for a tolerance 350 MB.
const ALLOWANCE_PARTS: [u64; 2] = [36, 12];
/// The most entries of a Jacobian, which then takes 160 MB. With more, the network rests.
const MOST_JACOBIAN: usize = 20_000_000;
/// The damping of the network's first step on a level, as a share of the loss.
const FIRST_DAMPING: f64 = 1e-3;
/// The penalties at which the edges weigh as much as the jumps between patches.
const USUAL_PENALTIES: [f64; 2] = [900.0, 100.0];
/// The rule of a patch needs no higher order than this for the network's sake.
const HIGHEST_ORDER: usize = 24;

pub(super) struct Patchwork {
    pub(super) level: Level,
    pub(super) system: System,
    pub(super) sources: Vec<PatchSource>,
    pub(super) couplings: Vec<Coupling>,
    /// Where each patch's points start in a load, and then the load's length.
    starts: Vec<usize>,
    /// There are none if every gain is zero.
    batches: Option<Batches>,
    ansatz: Arc<Ansatz>,
    engine: Engine,
}

/// Where the network is read.
struct Batches {
    /// Its part of the load.
    inside: Batch,
    /// Its part of the rows on boundary facets and interfaces, patch after patch.
    faces: Batch,
}

/// What a [`Patchwork`] is made from.
pub(super) struct Design<'a> {
    pub(super) setup: &'a Setup,
    /// The same problem, cut along the jumps of its source.
    pub(super) problem: &'a Problem,
    pub(super) ansatz: &'a Arc<Ansatz>,
    pub(super) level: Level,
    /// The network's, on each patch.
    pub(super) gains: Vec<f64>,
    /// A² in unit coordinates, or in an eigenproblem minus the shift.
    pub(super) reaction: f64,
}

/// The series that go best with one network.
pub(super) struct Fit {
    pub(super) series: Fitted,
    /// The coefficients of each patch's particular solutions.
    pub(super) sources: Blocks,
    /// The interior rows of the loss.
    misfits: Vec<f64>,
}

impl Design<'_> {
    /// A first level may take all the memory that a solve may. A finer one is built beside the last, and gets less.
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
        let given = [
            setup.plan.given.dirichlet_penalty,
            setup.plan.given.neumann_penalty,
        ];
        let space = Space {
            keeps_sources: level.source_degree.is_some(),
            has_network: gains.iter().any(|&gain| gain != 0.0),
            penalties: [0, 1].map(|k| given[k].map_or(1.0, |penalty| penalty / USUAL_PENALTIES[k])),
            ..Space::new(
                &slice,
                reaction,
                level.degree,
                level.source_degree.unwrap_or(0),
            )
        };
        let quads = 3 * level.layout.mesh.triangles.len();
        let least_order =
            ((setup.plan.points as f64 / quads as f64).sqrt().ceil() as usize).min(HIGHEST_ORDER);
        let (system, sources) = System::new(
            space,
            &level.layout,
            |patch, trial| {
                Ok(PatchSource::new(
                    space,
                    patch,
                    trial,
                    level.source_degree.is_some(),
                    least_order,
                ))
            },
            &Work::new(if is_first {
                1
            } else {
                ALLOWANCE_PARTS[usize::from(setup.tolerance.is_some())]
            }),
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
    fn batches(&self, problem: &Problem, reaction: f64) -> Batches {
        let mut inside = Vec::new();
        let mut faces = Vec::new();
        for (k, (patch, &Coupling { gain, part })) in self
            .level
            .layout
            .patches
            .iter()
            .zip(&self.couplings)
            .enumerate()
        {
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

    /// The length of a load.
    pub(super) fn len(&self) -> usize {
        self.starts[self.sources.len()]
    }

    /// The place of a patch's points in a load.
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

    /// What a network leaves of a load.
    fn remainder(&self, network: Option<&Weights>, load: &[f64]) -> Vec<f64> {
        match network.zip(self.batches.as_ref()) {
            Some((network, batches)) => load
                .iter()
                .zip(network.rows(self.engine, &batches.inside))
                .map(|(load, own)| load - own)
                .collect(),
            None => load.into(),
        }
    }

    /// The interior rows of the loss.
    fn misfits(&self, network: Option<&Weights>, load: &[f64]) -> Vec<f64> {
        let mut rows = self.remainder(network, load);
        self.project(column_mut(&mut rows));
        rows
    }

    /// Multiplies a network's output by the factor that suits a load best, so that it is never worse than none.
    pub(super) fn rescale(&self, network: &mut Weights, load: &[f64]) {
        let wanted = self.misfits(None, load);
        let negated = self.misfits(Some(network), &vec![0.0; self.len()]);
        let factor =
            -wanted.iter().zip(&negated).map(|(a, b)| a * b).sum::<f64>() / squared_norm(&negated);
        if factor.is_finite() {
            network.amplify(factor, 0.0);
        }
    }

    /// Whether there is a network to train, with a Jacobian that is not too large.
    pub(super) fn can_train(&self, network: &Weights) -> bool {
        self.batches.is_some() && self.len() * network.values.len() <= MOST_JACOBIAN
    }

    /// One step of Newton's method on the interior rows, in units in which the load is `size` times smaller. The series
    /// take care of all other rows.
    pub(super) fn train(
        &self,
        network: &Weights,
        load: &[f64],
        size: f64,
        marquardt: &mut Marquardt,
        damping: &mut f64,
    ) -> Result<Weights, Stopped> {
        let inside = &self
            .batches
            .as_ref()
            .filter(|_| self.can_train(network))
            .ok_or(Stopped::Stalled)?
            .inside;
        let mut jacobian = Mat::zeros(inside.len(), network.values.len());
        network.jacobian(self.engine, inside, jacobian.as_mut());
        jacobian.truncate(self.len(), network.values.len());
        self.project(jacobian.as_mut());
        jacobian *= -1.0 / size;
        let residual = |networks: &[Weights]| {
            self.misfits(networks.first(), load)
                .into_iter()
                .map(|row| row / size)
                .collect::<Vec<_>>()
        };
        let networks = std::slice::from_ref(network);
        let now = residual(networks);
        *damping = damping.min(FIRST_DAMPING * squared_norm(&now));
        Ok(marquardt
            .step(networks, jacobian.as_ref(), &now, damping, residual)?
            .0
            .remove(0))
    }

    /// Fits the series. `data` has the weighted data of each patch's boundary facets, or is empty if they are all zero.
    pub(super) fn fit(&self, network: Option<&Weights>, load: &[f64], data: &[Vec<f64>]) -> Fit {
        let mut misfits = self.remainder(network, load);
        let blocks = self.split(column_mut(&mut misfits));
        let sources: Blocks = blocks
            .into_par_iter()
            .zip(&self.sources)
            .map(|(rows, source)| source.fit(rows))
            .collect();
        let mut targets = self.system.targets(&sources);
        for ((local, target), data) in self.system.locals.iter().zip(&mut targets).zip(data) {
            local
                .boundary_facets
                .iter()
                .zip(data)
                .for_each(|(facet, datum)| target[(facet.row, 0)] += datum);
        }
        if let Some((network, batches)) = network.zip(self.batches.as_ref()) {
            let mut own = network.rows(self.engine, &batches.faces).into_iter();
            for (local, target) in self.system.locals.iter().zip(&mut targets) {
                local
                    .face_rows
                    .iter()
                    .zip(&mut own)
                    .for_each(|(face, own)| target[(face.row, 0)] -= own);
            }
        }
        Fit {
            series: self.system.solve(targets, PRECISION),
            sources,
            misfits,
        }
    }

    /// The loss of each patch, for a u of this size.
    pub(super) fn losses(&self, problem: &Problem, fit: &Fit, size: f64) -> Vec<Loss> {
        let of_patch = |(k, local): (usize, &LocalSystem)| {
            let rows = fit.series.residuals[k].col_as_slice(0);
            let mut loss = Loss::default();
            // An interior facet has a row of values and then one of fluxes at each point, and counts in both its patches.
            for [value, flux] in local
                .interior_facets
                .iter()
                .flat_map(|(_, interior_facet)| rows[interior_facet.clone()].as_chunks().0)
            {
                loss.essential += 0.5 * value * value;
                loss.natural += 0.5 * flux * flux;
            }
            for facet in &local.boundary_facets {
                let is_essential = problem.domain.edges[facet.edge].operator.is_essential();
                *if is_essential {
                    &mut loss.essential
                } else {
                    &mut loss.natural
                } += rows[facet.row].powi(2);
            }
            let interior = squared_norm(&fit.misfits[self.points_of(k)]);
            Loss {
                interior,
                ..loss * self.level.layout.patches[k].bottleneck.recip()
            } * size.powi(-2)
        };
        self.system
            .locals
            .iter()
            .enumerate()
            .map(of_patch)
            .collect()
    }

    pub(super) fn patches(&self, fit: &Fit) -> Patches {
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

    pub(super) fn model(&self, network: Option<&Weights>, patches: Patches) -> Enriched {
        Enriched {
            ansatz: Arc::clone(&self.ansatz),
            factor: 1.0,
            networks: network.into_iter().cloned().collect(),
            coefficients: Vec::new(),
            patches: Some(Arc::new(patches)),
        }
    }

    /// The values of a network at the interior points, before its gains. There are none if every gain is zero.
    pub(super) fn network_values(&self, network: &Weights) -> Vec<f64> {
        let jets = self
            .batches
            .iter()
            .flat_map(|batches| network.jets(self.engine, &batches.inside));
        jets.map(|jet| jet.plane.value).collect()
    }

    /// The gains that carry the same network over to another level.
    pub(super) fn gains_on(&self, level: &Level) -> Vec<f64> {
        let mut guess = 0;
        let places = level
            .layout
            .patches
            .iter()
            .map(|patch| self.level.layout.locate(patch.inside(), &mut guess).0);
        places.map(|patch| self.couplings[patch].gain).collect()
    }

    pub(super) fn markers(&self, problem: &Problem) -> Vec<Marker> {
        let marker = |at, part| Marker::plain(Site { at, z: 0.0 }, part);
        let inside = self
            .sources
            .iter()
            .flat_map(|source| &source.rule.points)
            .map(|&at| marker(at, Part::Interior));
        let boundary_facets = self
            .system
            .locals
            .iter()
            .flat_map(|local| &local.boundary_facets);
        inside
            .chain(
                boundary_facets.map(|facet| {
                    marker(facet.at, problem.domain.edges[facet.edge].operator.into())
                }),
            )
            .collect()
    }
}
