//! Turns models into a solution, and measures that against the direct solve at points that training never sees.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Setup, eigen::Forms, linear::Linear};
use crate::math::{Jet3, Rule, Site, length, relative};
use crate::model::{AxialMode, Equation, Extent, Extractor, Fault, Functional, Problem, Slice};
use crate::numerics::enrichment::Lens;
use crate::numerics::network::Engine;
use crate::numerics::solution::{
    Ansatz, Body, Doubt, Enriched, Measured, Solution, Summand, enriched::Band, singular_terms,
};
use crate::numerics::solve::Answer;

/// On a prism, γ is extracted for so many z-modes, and for so many of them times the singular functions. A higher mode
/// needs a sector so small that a network is smooth in it, so the model's own coefficient is its γ.
const MOST_MODES: usize = 12;
const MOST_GAMMAS: usize = 200;
/// A trained mode that is further than this from the direct solve's is mixed with another, if their eigenvalues are
/// within this share of each other.
const MIXED: f64 = 0.03;
const CLOSE: f64 = 0.1;
/// The rings of a sector and the points on each, where every point is needed at many heights.
const COARSE: [usize; 2] = [8, 12];

/// A mesh with more triangles than this gets a rougher rule, and no rule has more than so many points.
const FINE_MESH: usize = 400;
const MOST_POINTS: usize = 4000;
/// The share of its estimate that the true error of a direct solve usually is.
const LEAST_SHARE: f64 = 0.1;
/// Stands in for the norm of u = 0. A model of zero data is far smaller still.
const LEAST_NORM: f64 = 1e-50;

pub(super) struct ErrorMonitor {
    setup: Setup,
    rule: Rule,
    extractor: Extractor,
    /// Of each z-mode whose γ are extracted, or of the plane: a weight for each height, and the functionals.
    projections: Vec<(Vec<f64>, Vec<Functional>)>,
    /// The rule's points, then the extractor's, one height after another.
    sites: Vec<Site>,
    stencils: Vec<Jet3>,
    ansatz: Arc<Ansatz>,
    /// The values at the sites.
    values: Linear,
    forms: Option<Forms>,
    reference: Option<Reference>,
}

struct Reference {
    solution: Arc<Solution>,
    /// For each mode, u at the rule's points.
    values: Vec<Vec<f64>>,
    /// A model that is nearer to it than this only shares its errors.
    least_error: f64,
}

pub(super) struct Reading {
    pub(super) solution: Arc<Solution>,
    /// The relative L² distance from the direct solve, or that of the worst eigenvalue. Undefined with no direct solve.
    pub(super) error: f64,
    /// On a flat boundary value problem, the worst γ's distance relative to the largest γ.
    pub(super) gamma_error: f64,
    /// See [`super::Record::trained`].
    pub(super) trained: Vec<f64>,
    /// The model that each eigenmode came from.
    pub(super) order: Vec<usize>,
}

/// The extractor, and the number of z-modes that it serves.
fn extractor(setup: &Setup, problem: &Problem) -> (Extractor, usize) {
    // A sector's rule would not resolve a narrow peak of the data, so it keeps clear of them.
    let room = |corner: usize| {
        let clear = |lens: &Lens| 0.5 * lens.spread(problem.domain.corners[corner].at).sqrt();
        let peaks = problem.peaks.iter().map(|peak| {
            4.0 * (peak.size + length(peak.site.at - problem.domain.corners[corner].at))
        });
        setup
            .lenses
            .iter()
            .map(clear)
            .chain(peaks)
            .fold(f64::INFINITY, f64::min)
    };
    let new = |reaction, rings| Extractor::new(&problem.domain, reaction, rings, &room);
    match (problem.equation, problem.extent) {
        // The points must serve any μ, which changes as the networks learn. This one allows a radius of 1.
        (Equation::Eigen { .. }, _) => (new(-9.0, Extractor::FINE), 0),
        (_, Extent::Plane) => (new(problem.reaction(), Extractor::FINE), 1),
        _ if singular_terms(problem).len() > MOST_GAMMAS => (Extractor::default(), 0),
        (_, Extent::Prism(prism)) => {
            let modes = setup
                .plan
                .truncation
                .min(MOST_MODES)
                .min(MOST_GAMMAS / singular_terms(problem).len().max(1));
            let middle = AxialMode::new(prism, modes.div_ceil(2)).wavenumber * problem.domain.scale;
            (new(problem.reaction() + middle * middle, COARSE), modes)
        }
    }
}

/// One number for the γ of each eigenmode or z-mode: see [`super::Record::gammas`].
fn plotted(problem: &Problem, gammas: &[f64]) -> f64 {
    let Some(prism) = problem
        .extent
        .prism()
        .filter(|_| !problem.equation.is_eigen())
    else {
        return gammas[0];
    };
    gammas
        .iter()
        .enumerate()
        .map(|(n, gamma)| gamma * gamma * AxialMode::new(prism, n).mean_square())
        .sum::<f64>()
        .sqrt()
}

pub(crate) fn plotted_gamma(solution: &Solution, term: usize) -> Measured {
    let (values, errors): (Vec<_>, Vec<_>) = solution.intensities[term]
        .gammas
        .iter()
        .map(|gamma| (gamma.value, gamma.error))
        .unzip();
    Measured {
        value: plotted(&solution.problem, &values),
        error: plotted(&solution.problem, &errors),
    }
}

pub(crate) fn plotted_gammas(solution: &Solution) -> Vec<f64> {
    (0..solution.intensities.len())
        .map(|term| plotted_gamma(solution, term).value)
        .collect()
}

impl ErrorMonitor {
    pub(super) fn new(setup: &Setup, ansatz: &Arc<Ansatz>) -> Result<Self, Fault> {
        let problem = &*setup.problem;
        let mesh = problem.mesh(0.5)?;
        let eigen = problem.equation.is_eigen();
        let rule = mesh
            .layered_rule(
                if mesh.triangles.len() < FINE_MESH {
                    3
                } else {
                    2
                },
                problem.layer_depth(),
            )
            .thinned(MOST_POINTS);
        let (mut sites, rule) = problem.stacked(&rule, 3);
        // With cuts, no sector of the extraction reaches across a jump of the source.
        let cut = (problem.extent == Extent::Plane)
            .then(|| problem.fitted())
            .flatten();
        let fitted = cut.as_ref().unwrap_or(problem);
        let (extractor, modes) = extractor(setup, fitted);
        let heights = problem.extent.heights(2 * modes + 4);
        let mut stencils = vec![Jet3::VALUE; sites.len()];
        sites.extend(
            heights
                .iter()
                .flat_map(|&(z, _)| Site::all(&extractor.points, z)),
        );
        stencils.extend(
            heights
                .iter()
                .flat_map(|_| extractor.stencils.iter().copied().map(Jet3::flat)),
        );
        let projection = |mode| {
            let axial = problem.extent.mode(mode);
            let weighted = |&(z, weight): &(f64, f64)| {
                (
                    z,
                    axial.map_or(weight, |axial| {
                        weight * axial.value(z) / axial.mean_square()
                    }),
                )
            };
            let slice = Slice::new(
                fitted,
                heights.iter().map(weighted).collect(),
                axial.map_or(0.0, |axial| axial.wavenumber),
            );
            (
                heights.iter().map(|height| weighted(height).1).collect(),
                extractor.functionals(&slice, slice.reaction, 1.0),
            )
        };
        Ok(Self {
            values: Linear::new(problem, ansatz, &sites, &stencils, Engine::Fused),
            stencils,
            ansatz: Arc::clone(ansatz),
            forms: eigen.then(|| Forms::new(problem, ansatz)).transpose()?,
            projections: (0..modes).into_par_iter().map(projection).collect(),
            setup: setup.clone(),
            rule,
            extractor,
            sites,
            reference: None,
        })
    }

    /// Measures against this solution from now on.
    pub(super) fn refer(
        &mut self,
        Answer {
            solution, estimate, ..
        }: &Answer,
    ) {
        let sites = &self.sites[..self.rule.points.len()];
        let of_mode = |mode| {
            solution
                .jets_at(sites, mode)
                .iter()
                .map(|jet| jet.plane.value)
                .collect()
        };
        let values = (0..solution.eigenvalues.len().max(1))
            .map(of_mode)
            .collect();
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
                &self.sites,
                &self.stencils,
                Engine::Fused,
            );
            self.ansatz = Arc::clone(ansatz);
            self.forms
                .iter_mut()
                .for_each(|forms| forms.adopt(&self.setup.problem, ansatz));
        }
        is_new
    }

    /// The model's own γ, if u is `size` times the model.
    fn trained(&self, model: &Enriched, size: f64) -> Vec<f64> {
        let Setup { problem, plan, .. } = &self.setup;
        let of_term = |(corner, exponent): (usize, f64)| {
            let mut gammas = model.intensity(problem, corner, exponent, self.setup.axial_modes());
            for gamma in &mut gammas {
                *gamma = *gamma * size / problem.domain.scale.powf(exponent);
            }
            let is_held = |band: &Band| !band.holding(problem, corner, exponent).is_empty();
            let has_flux = model.ansatz.fluxes.iter().any(|flux| flux.corner == corner);
            if model.patches.is_some() || model.ansatz.bands.iter().any(is_held) || has_flux {
                plotted(problem, &gammas)
            } else {
                f64::NAN
            }
        };
        singular_terms(problem)
            .into_iter()
            .filter(|_| plan.method.is_enriched())
            .map(of_term)
            .collect()
    }

    pub(super) fn read(&self, models: Vec<Enriched>) -> Reading {
        let mut reading = match &self.forms {
            Some(forms) => self.read_modes(forms, &models),
            None => self.read_field(models.into_iter().next().expect("a run has a model")),
        };
        if let Some(reference) = self
            .reference
            .as_ref()
            .filter(|reference| reading.error < reference.least_error)
        {
            reading.error = reference.least_error;
        }
        reading
    }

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
        for (own, direct) in solution.intensities.iter_mut().zip(
            self.reference
                .iter()
                .flat_map(|reference| &reference.solution.intensities),
        ) {
            // The direct solve leaves out the modes that are below its error.
            let beyond = Measured {
                value: 0.0,
                error: direct.gammas[direct.gammas.len() - 1].error,
            };
            for (gamma, wanted) in own
                .gammas
                .iter_mut()
                .zip(direct.gammas.iter().chain(std::iter::repeat(&beyond)))
            {
                gamma.error = (gamma.value - wanted.value).abs() + wanted.error;
            }
        }
        let doubt = self.reference.as_ref().map_or(Doubt::UNKNOWN, |direct| {
            Doubt::beside_finer(&direct.solution)
        });
        Solution {
            cutoff_radius: self.setup.plan.cutoff_radius,
            doubt,
            ..solution
        }
    }

    /// What the stencils read of a model.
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

    fn read_field(&self, model: Enriched) -> Reading {
        let problem = &*self.setup.problem;
        let rule = &self.rule;
        let magnitude = problem.magnitude;
        let area = problem.domain.area();
        let terms = singular_terms(problem);
        let mut values = self.rows(&model);
        for ((value, site), stencil) in values.iter_mut().zip(&self.sites).zip(&self.stencils) {
            *value += problem.wells_at(site.at).weighted(stencil.plane);
        }
        let own = |modes| {
            terms
                .iter()
                .map(|&(corner, exponent)| model.intensity(problem, corner, exponent, modes))
                .collect::<Vec<_>>()
        };
        let extracted = |(weights, functionals): &(Vec<f64>, Vec<Functional>)| {
            let levels = || {
                values[rule.points.len()..]
                    .chunks(self.extractor.points.len().max(1))
                    .zip(weights)
            };
            let projected: Vec<f64> = (0..self.extractor.points.len())
                .map(|i| levels().map(|(u, w)| w * u[i]).sum())
                .collect();
            functionals
                .iter()
                .map(|term| term.gamma(&projected) * magnitude)
                .collect()
        };
        let mut gammas: Vec<Vec<f64>> = self.projections.iter().map(extracted).collect();
        let coefficients = own(self.setup.axial_modes());
        gammas.extend(
            (gammas.len()..self.setup.axial_modes())
                .map(|n| coefficients.iter().map(|own| own[n] * magnitude).collect()),
        );
        let trained = self.trained(&model, magnitude);

        let wanted = self
            .reference
            .as_ref()
            .map(|reference| &reference.values[0]);
        let misses = || {
            (0..rule.points.len()).map(|i| {
                wanted.map_or(0.0, |wanted| wanted[i] - problem.level) - magnitude * values[i]
            })
        };
        let offset = if problem.floats() {
            rule.integral(misses()) / area
        } else {
            0.0
        };
        let summand = Summand {
            body: Body::Enriched(Arc::new(model)),
            scale: magnitude,
            offset: offset + problem.level,
            axial: None,
        };
        let mut solution = self.solution(vec![summand], &gammas, Vec::new());
        for (intensity, &trained) in solution.intensities.iter_mut().zip(&trained) {
            intensity.trained =
                Some(trained).filter(|gamma| !gamma.is_nan() && problem.extent == Extent::Plane);
        }
        let mut reading = Reading {
            solution: Arc::new(solution),
            error: f64::NAN,
            gamma_error: 0.0,
            trained,
            order: Vec::new(),
        };
        if let Some(reference) = &self.reference {
            let norm = rule
                .norm(
                    reference.values[0]
                        .iter()
                        .map(|u| (u - problem.level) / magnitude),
                )
                .max(LEAST_NORM);
            reading.error = relative(
                rule.norm(misses().map(|miss| (miss - offset) / magnitude)),
                norm,
            );
            if problem.extent == Extent::Plane {
                let wanted =
                    || {
                        reference.solution.intensities.iter().map(|term| {
                            term.gammas[0].value * problem.domain.scale.powf(term.exponent)
                        })
                    };
                let largest = wanted()
                    .fold(0.01 * norm * magnitude / area.sqrt(), |most, gamma| {
                        most.max(gamma.abs())
                    });
                reading.gamma_error = relative(
                    gammas[0]
                        .iter()
                        .zip(wanted())
                        .fold(0.0, |most, (a, b)| (a - b).abs().max(most)),
                    largest,
                );
            }
        }
        reading
    }

    fn read_modes(&self, forms: &Forms, models: &[Enriched]) -> Reading {
        let problem = &*self.setup.problem;
        let scale = problem.domain.scale;
        // Patches bring their own norms and quotients, from a rule that follows them.
        let own: Option<Vec<_>> = models
            .iter()
            .map(|model| model.patches.as_ref()?.rayleigh)
            .collect();
        let quotients = own.unwrap_or_else(|| {
            let products = forms.products(models);
            (0..models.len()).map(|k| products.of(k)).collect()
        });
        let mut order: Vec<usize> = (0..models.len()).collect();
        order.sort_by(|&a, &b| quotients[a].1.total_cmp(&quotients[b].1));
        let mut summands = Vec::new();
        let mut gammas = Vec::new();
        let mut eigenvalues = Vec::new();
        let mut mixed_modes = Vec::new();
        for (rank, &k) in order.iter().enumerate() {
            let (norm, quotient) = quotients[k];
            let values = self.rows(&models[k]);
            // The sign is free, so it is the one that the direct solve has.
            let lean = |reference: &Reference| {
                self.rule.integral(
                    reference.values[rank]
                        .iter()
                        .zip(&values)
                        .map(|(a, b)| a * b),
                )
            };
            let size = self.reference.as_ref().map_or(1.0, lean).signum() / (norm * scale);
            let functionals = self.extractor.functionals(&problem.slice(), -quotient, 1.0);
            summands.push(Summand {
                body: Body::Enriched(Arc::new(models[k].clone())),
                scale: size,
                offset: 0.0,
                axial: None,
            });
            gammas.push(
                functionals
                    .iter()
                    .map(|term| term.gamma(&values[self.rule.points.len()..]) * size)
                    .collect(),
            );
            eigenvalues.push(problem.domain.conductivity * quotient / (scale * scale));
            // A mode at an angle θ from the true one is off in μ by sin²θ times their gap.
            let is_mixed = |reference: &&Reference| {
                let norms = self.rule.norm(reference.values[rank].iter().copied())
                    * self.rule.norm(values.iter().copied());
                let square = 1.0 - (lean(reference) / norms).powi(2);
                square > MIXED * MIXED
                    && (eigenvalues[rank] / reference.solution.eigenvalues[rank] - 1.0_f64).abs()
                        < CLOSE * square
            };
            mixed_modes.extend(self.reference.as_ref().filter(is_mixed).map(|_| rank));
        }
        let error = self.reference.as_ref().map_or(f64::NAN, |reference| {
            // The constant mode between Neumann edges has the eigenvalue zero.
            let size = |wanted: f64| {
                if wanted == 0.0 {
                    problem.domain.conductivity / (scale * scale)
                } else {
                    wanted
                }
            };
            let misses = eigenvalues
                .iter()
                .zip(&reference.solution.eigenvalues)
                .map(|(found, &wanted)| (found - wanted).abs() / size(wanted));
            misses.max_by(f64::total_cmp).unwrap_or(f64::NAN)
        });
        let trained = self.trained(&models[order[0]], summands[0].scale);
        Reading {
            solution: Arc::new(Solution {
                mixed_modes,
                ..self.solution(summands, &gammas, eigenvalues)
            }),
            error,
            gamma_error: 0.0,
            trained,
            order,
        }
    }
}
