//! The error monitor turns models into a solution, and measures that against the reference
//! solution at points that training never sees.
//!
//! `field.rs` has the errors of a boundary value problem, and `modes.rs` those of eigenmodes.
//! `extraction.rs` finds each γ from u, and `vector.rs` reads a solid or a flow.

mod extraction;
mod field;
mod modes;
mod plotted;
mod vector;

use std::sync::Arc;

use rayon::prelude::*;

use super::{Setup, eigen::Forms, linear::Linear};
use crate::math::{Jet, Jet3, Measured, Point, Rule, Site};
use crate::numerics::network::Engine;
use crate::numerics::solution::{Ansatz, Doubt, Enriched, Solution, Summand, singular_terms};
use crate::numerics::solve::Answer;
use crate::physics::Fault;
use crate::physics::diffusion::{Extent, Extractor, FrozenExtractor, Problem};
use extraction::{GammaProjection, extractor, frozen_extractor};
use plotted::plotted;

pub(crate) use plotted::{plotted_gamma, plotted_gammas};

/// A mesh with at least this many triangles gets a rule of lower order.
const FINE_MESH: usize = 400;
/// The error is measured at no more points than this.
const MOST_POINTS: usize = 4000;
/// The rule for the mean motion and the mean pressure has this order.
const DRIFT_ORDER: usize = 5;
/// The true error of a direct solve is usually this share of its estimate.
const LEAST_SHARE: f64 = 0.1;

/// The error monitor holds the points at which a run's models are measured.
pub(super) struct ErrorMonitor {
    setup: Setup,
    /// The L² norms are taken with this rule.
    rule: Rule,
    extractor: Extractor,
    /// A general problem has this in place of the extractor and its projections.
    frozen: Option<FrozenExtractor>,
    /// There is one projection for each z-mode whose γ are extracted, or one for the plane.
    projections: Vec<GammaProjection>,
    /// These are the rule's points, and then the extractor's at one height after another.
    sites: Vec<Site>,
    /// A solid or a flow is read by its states, and has none of these.
    stencils: Vec<Jet3>,
    /// This takes the means of a solid or a flow whose edges leave some open.
    drift_rule: Option<Rule>,
    ansatz: Arc<Ansatz>,
    /// This applies the stencils to any model of the ansatz.
    values: Linear,
    /// An eigenproblem has these, for its Rayleigh quotients.
    forms: Option<Forms>,
    reference: Option<Reference>,
}

/// This is the reference solution, as the monitor has sampled it.
struct Reference {
    solution: Arc<Solution>,
    /// For each mode, this holds u at the rule's points.
    values: Vec<Vec<f64>>,
    /// No smaller error than this is shown, since a nearer model only shares the reference
    /// solution's errors.
    least_error: f64,
}

/// This solution is made from some models, and comes with its errors.
pub(super) struct MeasuredSolution {
    pub(super) solution: Arc<Solution>,
    /// This is the relative L² distance from the reference solution, or the relative error of the
    /// worst eigenvalue. It is NaN while there is no reference solution.
    pub(super) error: f64,
    /// On a flat boundary value problem, this is the worst γ's error relative to the largest γ.
    pub(super) gamma_error: f64,
    /// These are the model's own γ, as in [`super::Record::trained`].
    pub(super) trained: Vec<f64>,
    /// This has the index of the model that each eigenmode came from.
    pub(super) order: Vec<usize>,
}

/// Returns whether a model has a term for the singular function with this corner and exponent.
fn holds_function(problem: &Problem, model: &Enriched, corner: usize, exponent: f64) -> bool {
    let Ansatz { bands, fluxes, .. } = &*model.ansatz;
    model.patches.is_some()
        || bands
            .iter()
            .any(|band| !band.holding(problem, corner, exponent).is_empty())
        || fluxes.iter().any(|flux| flux.corner == corner)
}

/// Sets the error of each γ to its distance from the reference solution's, plus that one's error.
fn measure_gammas(solution: &mut Solution, reference: &Solution) {
    for (own, direct) in solution.intensities.iter_mut().zip(&reference.intensities) {
        // The direct solve leaves out the modes that are below its error.
        let beyond = Measured {
            value: 0.0,
            error: direct.gammas[direct.gammas.len() - 1].error,
        };
        for (mode, gamma) in own.gammas.iter_mut().enumerate() {
            let wanted = direct.gammas.get(mode).unwrap_or(&beyond);
            gamma.error = (gamma.value - wanted.value).abs() + wanted.error;
        }
    }
}

impl ErrorMonitor {
    pub(super) fn new(setup: &Setup, ansatz: &Arc<Ansatz>) -> Result<Self, Fault> {
        let problem = &*setup.problem;
        let mesh = problem.mesh(0.5)?;
        let order = if mesh.triangles.len() < FINE_MESH {
            3
        } else {
            2
        };
        let rule = mesh
            .layered_rule(order, problem.layer_depth())
            .thinned(MOST_POINTS);
        let (mut sites, rule) = problem.stacked(&rule, 3);
        let mut stencils = vec![Jet3::VALUE; sites.len()];

        // With cuts, no sector of the extraction reaches across a jump of the source.
        let is_vector = problem.elastic().is_some();
        let cut = if problem.extent == Extent::Plane && !problem.is_general() && !is_vector {
            problem.fitted()
        } else {
            None
        };
        let fitted = cut.as_ref().unwrap_or(problem);
        let frozen = problem.is_general().then(|| frozen_extractor(setup));
        let (extractor, modes) = if frozen.is_some() || is_vector {
            (Extractor::default(), 0)
        } else {
            extractor(setup, fitted)
        };
        for &at in frozen.iter().flat_map(|frozen| &frozen.points) {
            sites.extend([Site { at, z: 0.0 }; 3]);
            stencils.extend([
                Jet3::VALUE,
                Jet3::slope(Point::ONE, 0.0),
                Jet3::slope(Point::I, 0.0),
            ]);
        }
        let heights = problem.extent.heights(2 * modes + 4);
        for &(z, _) in &heights {
            sites.extend(Site::all(&extractor.points, z));
            stencils.extend(extractor.stencils.iter().copied().map(Jet3::flat));
        }

        let drift_rule = problem
            .elastic()
            .filter(|elastic| elastic.drifts())
            .map(|_| mesh.energy_rule(&problem.domain, DRIFT_ORDER, f64::INFINITY));
        if is_vector {
            stencils.clear();
        }
        let values = Linear::new(
            problem,
            ansatz,
            &sites[..stencils.len()],
            &stencils,
            Engine::Fused,
        );
        let forms = if problem.equation.is_eigen() {
            Some(Forms::new(problem, ansatz)?)
        } else {
            None
        };
        let projections = (0..modes)
            .into_par_iter()
            .map(|mode| GammaProjection::new(fitted, &extractor, &heights, mode))
            .collect();
        Ok(Self {
            setup: setup.clone(),
            rule,
            extractor,
            frozen,
            projections,
            sites,
            stencils,
            drift_rule,
            ansatz: Arc::clone(ansatz),
            values,
            forms,
            reference: None,
        })
    }

    /// Measures against this solution from now on.
    pub(super) fn refer(&mut self, answer: &Answer) {
        let Answer {
            solution, estimate, ..
        } = answer;
        let sites = &self.sites[..self.rule.points.len()];
        let mut values = Vec::new();
        for mode in 0..solution.eigenvalues.len().max(1) {
            let jets = solution.jets_at(sites, mode);
            values.push(jets.iter().map(|jet| jet.plane.value).collect());
        }
        let least_error = if estimate.is_finite() {
            LEAST_SHARE * estimate
        } else {
            0.0
        };
        self.reference = Some(Reference {
            values,
            solution: Arc::clone(solution),
            least_error,
        });
    }

    /// Gets ready for models of an ansatz. Returns whether it is a new one.
    pub(super) fn adopt(&mut self, ansatz: &Arc<Ansatz>) -> bool {
        let is_new = !Arc::ptr_eq(&self.ansatz, ansatz);
        if is_new {
            self.values = Linear::new(
                &self.setup.problem,
                ansatz,
                &self.sites[..self.stencils.len()],
                &self.stencils,
                Engine::Fused,
            );
            self.ansatz = Arc::clone(ansatz);
            if let Some(forms) = &mut self.forms {
                forms.adopt(&self.setup.problem, ansatz);
            }
        }
        is_new
    }

    /// Returns the model's own coefficient of each singular function, if u is `size` times the
    /// model. It is NaN where the model lacks that function, and a baseline has none at all.
    fn trained(&self, model: &Enriched, size: f64) -> Vec<f64> {
        let Setup { problem, plan, .. } = &self.setup;
        let mut trained = Vec::new();
        if !plan.method.is_enriched() {
            return trained;
        }
        for (corner, exponent) in singular_terms(problem) {
            let mut gammas = model.intensity(problem, corner, exponent, self.setup.axial_modes());
            for gamma in &mut gammas {
                *gamma = *gamma * size / problem.domain.scale.powf(exponent);
            }
            let is_held = holds_function(problem, model, corner, exponent);
            trained.push(if is_held {
                plotted(problem, &gammas)
            } else {
                f64::NAN
            });
        }
        trained
    }

    /// Makes a solution of the models, and measures it.
    pub(super) fn read(&self, models: Vec<Enriched>) -> MeasuredSolution {
        let only = |models: Vec<Enriched>| models.into_iter().next().expect("a run has a model");
        let mut reading = match (&self.forms, self.setup.problem.elastic()) {
            (Some(forms), _) => self.read_modes(forms, &models),
            (None, Some(elastic)) => self.read_vector(elastic, only(models)),
            (None, None) => self.read_field(only(models)),
        };
        if let Some(reference) = &self.reference
            && reading.error < reference.least_error
        {
            reading.error = reference.least_error;
        }
        reading
    }

    /// Puts a solution together. `gammas` has a list for each eigenmode or z-mode.
    fn solution(
        &self,
        summands: Vec<Summand>,
        gammas: &[Vec<f64>],
        eigenvalues: Vec<f64>,
    ) -> Solution {
        let gammas: Vec<Vec<_>> = gammas
            .iter()
            .map(|list| list.iter().copied().map(Measured::unmeasured).collect())
            .collect();
        let mut solution = Solution::new(
            Arc::clone(&self.setup.problem),
            summands,
            &gammas,
            eigenvalues,
        );
        let mut doubt = Doubt::UNKNOWN;
        if let Some(reference) = &self.reference {
            measure_gammas(&mut solution, &reference.solution);
            doubt = Doubt::beside_finer(&reference.solution);
        }
        Solution {
            cutoff_radius: self.setup.plan.cutoff_radius,
            doubt,
            ..solution
        }
    }

    /// Returns each γ of `size` times a general problem's model, from what the stencils have read at
    /// the frozen extractor's points. A plain problem has none.
    fn frozen_gammas(&self, on_sectors: &[f64], reaction: f64, size: f64) -> Option<Vec<f64>> {
        let frozen = self.frozen.as_ref()?;
        let (readings, _) = on_sectors.as_chunks::<3>();
        let jets: Vec<_> = readings[..frozen.points.len()]
            .iter()
            .map(|&[value, dx, dy]| Jet::new(value, Point::new(dx, dy), 0.0))
            .collect();
        let gammas = frozen.gammas(&self.setup.problem, reaction, &jets);
        Some(gammas.iter().map(|gamma| gamma.value * size).collect())
    }

    /// Returns what the stencils read of a model.
    fn rows(&self, model: &Enriched) -> Vec<f64> {
        if model.patches.is_none() {
            return self.values.rows(model);
        }
        let jets = model.jets(&self.setup.problem, &self.sites);
        jets.into_iter()
            .zip(&self.stencils)
            .map(|(jet, &stencil)| jet.weighted(stencil))
            .collect()
    }
}
