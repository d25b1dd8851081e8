//! What a run starts from: the checks on its settings, its singular functions, its first weights and its points.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::collocation::{Collocation, Sampler, grow};
use super::{Enrichment, Method, Plan, Recipe};
use crate::model::{Corner, Equation, Extent, Fault, Place, Problem};
use crate::notation::rounded;
use crate::numerics::enrichment::{Cutoff, Series, Terms};
use crate::numerics::network::{Engine, Weights};
use crate::numerics::solution::{
    Ansatz, Enriched,
    enriched::{Band, EdgeFlux},
    singular_terms,
};
use crate::numerics::solve::{Answer, solve};

/// A series' order is lowered until it has no more functions than this, over all z-modes.
const MOST_FUNCTIONS: usize = 700;
const MOST_BYTES: f64 = 2e9;
/// Each eigenmode has a network of its own.
const MOST_TRAINED_MODES: usize = 12;

/// A checked problem, and how to train on it.
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub(crate) problem: Arc<Problem>,
    pub(crate) plan: Plan,
}

impl Plan {
    /// Refuses a combination that makes no sense. This is cheap, and needs no valid outline.
    pub(crate) fn check(&self, equation: Equation, extent: Extent) -> Result<(), Fault> {
        let refuse =
            |why: &str| Err(Fault::new(Place::Setting("method"), format!("is {}, {why}", self.method.title())));
        match (self.method, equation, extent) {
            (_, Equation::Eigen { .. }, Extent::Prism(_)) => Err(Fault::new(
                Place::Prism,
                "needs no training for its eigenmodes, which are those of the cross-section times sines: remove the prism, or use `solve`",
            )),
            (_, Equation::Eigen { modes }, _) if modes > MOST_TRAINED_MODES => Err(Fault::new(
                Place::Modes,
                format!(
                    "is {modes}, and each needs its own network: train at most {MOST_TRAINED_MODES}, or use `solve`"
                ),
            )),
            (Method::SepinnN, _, Extent::Plane) => {
                refuse("which learns how γ varies along a prism's edge: add a prism, or use sepinn")
            }
            (Method::Sapinn | Method::Fipinn | Method::Ritz, Equation::Eigen { .. }, _) => {
                refuse("which is defined for problems with data: for eigenmodes use sepinn or pinn")
            }
            (Method::Ritz, ..) if self.recipe == Recipe::Newton => {
                refuse("whose energy is no sum of squares, as the newton recipe needs: use the paper recipe")
            }
            _ => Ok(()),
        }
    }

    /// The accuracy of a direct solve that is far below the error of training.
    pub(crate) fn reference_tolerance(&self, problem: &Problem) -> f64 {
        match (problem.extent, problem.equation, self.enrichment) {
            (Extent::Prism(_), ..) => 1e-4,
            (_, Equation::Eigen { .. }, _) => 1e-7,
            (.., Enrichment::Cutoff) => 1e-6,
            (.., Enrichment::Series) => 1e-9,
        }
    }
}

/// The points that each edge needs for series of this order.
fn least_per_edge(order: f64) -> usize {
    4 + (3.0 * order) as usize
}

impl Setup {
    /// Refuses what a run would refuse, before any time goes into a reference.
    pub(crate) fn check(&self) -> Result<(), Fault> {
        self.first_models().map(drop)
    }

    /// The direct solve that measures a run.
    pub(crate) fn reference(&self) -> Result<Answer, Fault> {
        solve(&self.problem, self.plan.reference_tolerance(&self.problem))
    }

    /// The weight of each [`super::Part`], when the penalties have grown by a factor.
    pub(super) fn penalties(&self, growth: f64) -> [f64; 4] {
        [1.0, 1.0, growth * self.plan.dirichlet_penalty, growth * self.plan.neumann_penalty]
    }

    /// The number of z-modes of each singular function. The plane has one.
    pub(super) fn axial_modes(&self) -> usize {
        self.problem.extent.prism().map_or(1, |_| self.plan.truncation)
    }

    pub(super) fn cutoff_radius(&self, corner: &Corner) -> f64 {
        Cutoff::radius(&self.problem.domain, corner, self.plan.cutoff_radius)
    }

    fn enriched_corners(&self) -> Vec<usize> {
        let corners = &self.problem.domain.corners;
        (0..corners.len()).filter(|&i| self.plan.enriches(&corners[i])).collect()
    }

    fn cutoffs(&self, mass: f64) -> Result<Terms, Fault> {
        let domain = &self.problem.domain;
        let mut terms = Vec::new();
        for (i, exponent) in
            singular_terms(&self.problem).into_iter().filter(|&(i, _)| self.plan.enriches(&domain.corners[i]))
        {
            let corner = &domain.corners[i];
            let room = corner.clearance * domain.scale;
            if let Some(radius) = self.plan.cutoff_radius.filter(|&radius| radius > room * (1.0 + 1e-9)) {
                let most = rounded(room, 10);
                let message = format!(
                    "is {radius}, which reaches from vertex {} past another edge: use at most {most}",
                    corner.id
                );
                return Err(Fault::new(Place::Setting("cutoff_radius"), message).at(corner.user_at));
            }
            terms.push(Cutoff::new(i, exponent, self.cutoff_radius(corner), mass));
        }
        Ok(Terms::Cutoff(terms))
    }

    fn series(&self) -> Series {
        let problem = &*self.problem;
        let corners = self.enriched_corners();
        let is_flat = problem.extent == Extent::Plane;
        let screened = problem.mass() > 0.0 || problem.equation.is_eigen() || !is_flat;
        let mut series =
            Series::new(problem, &corners, self.plan.series_order, screened, MOST_FUNCTIONS / self.axial_modes());
        // Poles would stand in for the functions of a corner that was switched off on purpose.
        if is_flat && corners.len() == problem.domain.corners.len() {
            let counts = Sampler::new(self).counts(least_per_edge(series.order));
            grow(&mut series, &problem.domain, &problem.base_mesh.rule(1), &counts, MOST_FUNCTIONS);
        }
        series
    }

    fn ansatz(&self) -> Result<Ansatz, Fault> {
        let Self { problem, plan } = self;
        let mut ansatz = Ansatz { bands: Vec::new(), carriers: Terms::Cutoff(Vec::new()), fluxes: Vec::new() };
        match (plan.method, plan.enrichment) {
            (Method::Sepinn, Enrichment::Series) => {
                ansatz.bands.push(Band { terms: Terms::Series(self.series()), modes: 0..self.axial_modes() });
            }
            (Method::Sepinn, Enrichment::Cutoff) => {
                for mode in 0..self.axial_modes() {
                    let rate = problem.extent.mode(mode).map_or(0.0, |axial| axial.wavenumber * problem.domain.scale);
                    ansatz
                        .bands
                        .push(Band { terms: self.cutoffs(problem.mass() + rate * rate)?, modes: mode..mode + 1 });
                }
            }
            (Method::SepinnN, enrichment) => {
                let cut = enrichment == Enrichment::Cutoff;
                ansatz.carriers = if cut {
                    self.cutoffs(0.0)?
                } else {
                    Terms::Series(Series::new(problem, &self.enriched_corners(), 1.0, false, 0))
                };
                for (corner, exponent) in singular_terms(problem) {
                    let reach = if cut { self.cutoff_radius(&problem.domain.corners[corner]) } else { 2.0 };
                    let carrier = ansatz.carriers.holding(corner, exponent).first().map(|&(carrier, _)| carrier);
                    ansatz.fluxes.extend(carrier.map(|carrier| EdgeFlux { corner, exponent, carrier, reach }));
                }
            }
            _ => {}
        }
        Ok(ansatz)
    }

    pub(super) fn check_memory(&self, ansatz: &Ansatz, rows: usize) -> Result<(), Fault> {
        let Self { problem, plan } = self;
        let modes = problem.equation.unknowns() as f64;
        let weights = Weights::count(problem.extent.dimension(), &plan.layers)
            + ansatz.fluxes.len() * Weights::count(2, &plan.flux_layers);
        // Deep Ritz has four rows at each point, and FIPINN may double the points.
        let rows = rows
            * match plan.method {
                Method::Ritz => 4,
                Method::Fipinn => 2,
                _ => 1,
            };
        let (terms, count) = (ansatz.len() as f64, weights as f64);
        let neurons = plan.layers.iter().sum::<usize>() as f64;
        let (per_row, besides) = match (plan.recipe, plan.engine) {
            (Recipe::Newton, Engine::Fused) => (count, 2.0 * count * count),
            (Recipe::Newton, Engine::Burn) => (8.0 * count, 2.0 * count * count),
            // The gradients of each 512 rows, and the history of L-BFGS.
            (Recipe::Paper, Engine::Fused) => (count / 512.0, 150.0 * count * modes),
            (Recipe::Paper, Engine::Burn) => (60.0 * neurons, 150.0 * count * modes),
        };
        let bytes = 8.0
            * ((rows as f64 + terms) * (per_row + 5.0 * terms + 60.0 * modes + 4.0 * ansatz.fluxes.len() as f64)
                + besides);
        if bytes <= MOST_BYTES {
            return Ok(());
        }
        let message = format!(
            "needs {:.1} GB to train {weights} weights and {terms} singular terms on {rows} rows: the limit is {} GB, so use \
         narrower `layers`, fewer `points` or a smaller `truncation`",
            bytes / 1e9,
            MOST_BYTES / 1e9
        );
        Err(Fault::new(Place::Whole, message))
    }

    /// The points of a run with this ansatz. They are refused if they would not fit in memory.
    pub(super) fn collocations(&self, ansatz: &Ansatz) -> Result<Vec<Collocation>, Fault> {
        let Self { problem, plan } = self;
        self.check_memory(ansatz, plan.points + plan.boundary_points)?;
        // A baseline gets the points that the series would need, so that all methods have the same.
        let series = (plan.enrichment == Enrichment::Series).then(|| match ansatz.bands.first() {
            Some(Band { terms: Terms::Series(series), .. }) => series.clone(),
            _ => self.series(),
        });
        let least = match (&series, problem.extent) {
            (Some(series), _) => least_per_edge(series.order) * self.axial_modes(),
            (None, Extent::Prism(_)) => least_per_edge(1.0),
            (None, Extent::Plane) => least_per_edge(4.0),
        };
        self.check_memory(ansatz, plan.points + plan.boundary_points.max(least * problem.domain.edges.len()))?;
        Ok(Sampler::new(self).collocations(least, series.as_ref()))
    }

    /// One untrained model, or one for each eigenmode. Their factor is yet to be set.
    pub(super) fn first_models(&self) -> Result<Vec<Enriched>, Fault> {
        let Self { problem, plan } = self;
        plan.check(problem.equation, problem.extent)?;
        let ansatz = Arc::new(self.ansatz()?);
        self.check_memory(&ansatz, plan.points + plan.boundary_points)?;
        let mut rng = ChaCha8Rng::seed_from_u64(plan.seed);
        let model = |_| {
            let mut networks = vec![Weights::random(problem.extent.dimension(), &plan.layers, &mut rng)];
            networks.extend(ansatz.fluxes.iter().map(|_| Weights::random(2, &plan.flux_layers, &mut rng)));
            Enriched { ansatz: Arc::clone(&ansatz), factor: 1.0, networks, coefficients: vec![0.0; ansatz.len()] }
        };
        Ok((0..problem.equation.unknowns()).map(model).collect())
    }
}
