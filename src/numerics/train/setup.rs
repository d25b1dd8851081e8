//! What a run starts from: the checks on its settings, its singular functions, its first weights and its points.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::model::{AxialMode, Draft, Engine, Enrichment, Fault, Kind, Method, Place, Plan, Problem, Recipe};
use crate::numerics::{
    collocation::{Collocation, Sampler, grow},
    enrichment::{Cutoff, Series, Terms},
    network::Weights,
    solution::{
        Ansatz, Enriched,
        enriched::{Band, EdgeFlux},
        singular_terms,
    },
};

/// A series' order is lowered until it has no more functions than this, over all z-modes.
const MOST_FUNCTIONS: usize = 700;
const MOST_BYTES: f64 = 2e9;
/// Each eigenmode has a network of its own.
const MOST_TRAINED_MODES: usize = 12;

/// Refuses a combination that makes no sense. This is cheap, and needs no valid outline.
pub(crate) fn check(draft: &Draft) -> Result<(), Fault> {
    let (method, eigen) = (draft.settings.method, draft.kind == Kind::Eigen);
    let refuse = |why: &str| Err(Fault::new(Place::Setting("method"), format!("is {}, {why}", method.title())));
    match method {
        _ if eigen && draft.prism.is_some() => Err(Fault::new(
            Place::Prism,
            "needs no training for its eigenmodes, which are those of the cross-section times sines: remove the prism, or use `solve`",
        )),
        _ if eigen && draft.modes > MOST_TRAINED_MODES => Err(Fault::new(
            Place::Modes,
            format!(
                "is {}, and each needs its own network: train at most {MOST_TRAINED_MODES}, or use `solve`",
                draft.modes
            ),
        )),
        Method::SepinnN if draft.prism.is_none() => {
            refuse("which learns how γ varies along a prism's edge: add a prism, or use sepinn")
        }
        Method::Sapinn | Method::Fipinn | Method::Ritz if eigen => {
            refuse("which is defined for problems with data: for eigenmodes use sepinn or pinn")
        }
        Method::Ritz if draft.plan().recipe == Recipe::Newton => {
            refuse("whose energy is no sum of squares, as the newton recipe needs: use the paper recipe")
        }
        _ => Ok(()),
    }
}

pub(super) fn mode_count(draft: &Draft) -> usize {
    if draft.kind == Kind::Eigen { draft.modes } else { 1 }
}

/// The points that each edge needs for series of this order.
fn least_per_edge(order: f64) -> usize {
    4 + (3.0 * order) as usize
}

fn series(problem: &Problem, plan: &Plan) -> Series {
    let draft = &problem.draft;
    let modes = if draft.prism.is_some() { plan.truncation } else { 1 };
    let screened = problem.mass() > 0.0 || draft.kind == Kind::Eigen || draft.prism.is_some();
    let mut series = Series::new(problem, plan.series_order, screened, MOST_FUNCTIONS / modes);
    // Poles would stand in for the functions of a corner that was switched off on purpose.
    if draft.prism.is_none() && problem.domain.corners.iter().all(|corner| corner.enriched) {
        let counts = Sampler::new(problem).counts(least_per_edge(series.order));
        grow(&mut series, &problem.domain, &problem.base_mesh.rule(1), &counts, MOST_FUNCTIONS);
    }
    series
}

fn choose_ansatz(problem: &Problem, plan: &Plan) -> Result<Ansatz, Fault> {
    let (settings, prism) = (&problem.draft.settings, problem.draft.prism);
    let mut ansatz = Ansatz { bands: Vec::new(), carriers: Terms::Cutoff(Vec::new()), fluxes: Vec::new() };
    let modes = if prism.is_some() { plan.truncation } else { 1 };
    match (settings.method, settings.enrichment) {
        (Method::Sepinn, Enrichment::Series) => {
            ansatz.bands.push(Band { terms: Terms::Series(series(problem, plan)), modes: 0..modes });
        }
        (Method::Sepinn, Enrichment::Cutoff) => {
            for mode in 0..modes {
                let rate = prism.map_or(0.0, |prism| AxialMode::new(prism, mode).wavenumber * problem.domain.scale);
                let terms = Terms::Cutoff(Cutoff::all(problem, problem.mass() + rate * rate)?);
                ansatz.bands.push(Band { terms, modes: mode..mode + 1 });
            }
        }
        (Method::SepinnN, enrichment) => {
            let cut = enrichment == Enrichment::Cutoff;
            ansatz.carriers = if cut {
                Terms::Cutoff(Cutoff::all(problem, 0.0)?)
            } else {
                Terms::Series(Series::new(problem, 1.0, false, 0))
            };
            for (corner, exponent) in singular_terms(problem) {
                let reach = if cut { Cutoff::radius(problem, corner) } else { 2.0 };
                let carrier = ansatz.carriers.holding(corner, exponent).first().map(|&(carrier, _)| carrier);
                ansatz.fluxes.extend(carrier.map(|carrier| EdgeFlux { corner, exponent, carrier, reach }));
            }
        }
        _ => {}
    }
    Ok(ansatz)
}

fn check_memory(problem: &Problem, plan: &Plan, ansatz: &Ansatz, rows: usize) -> Result<(), Fault> {
    let (settings, modes) = (&problem.draft.settings, mode_count(&problem.draft) as f64);
    let weights =
        Weights::count(problem.dimension(), &plan.layers) + ansatz.fluxes.len() * Weights::count(2, &plan.flux_layers);
    // Deep Ritz has four rows at each point, and FIPINN may double the points.
    let rows = rows
        * match settings.method {
            Method::Ritz => 4,
            Method::Fipinn => 2,
            _ => 1,
        };
    let (terms, count) = (ansatz.len() as f64, weights as f64);
    let neurons = plan.layers.iter().sum::<usize>() as f64;
    let (per_row, besides) = match (plan.recipe, settings.engine) {
        (Recipe::Newton, Engine::Fused) => (count, 2.0 * count * count),
        (Recipe::Newton, Engine::Burn) => (8.0 * count, 2.0 * count * count),
        // The gradients of each 512 rows, and the history of L-BFGS.
        (Recipe::Paper, Engine::Fused) => (count / 512.0, 150.0 * count * modes),
        (Recipe::Paper, Engine::Burn) => (60.0 * neurons, 150.0 * count * modes),
    };
    let bytes = 8.0
        * ((rows as f64 + terms) * (per_row + 5.0 * terms + 60.0 * modes + 4.0 * ansatz.fluxes.len() as f64) + besides);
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
pub(super) fn collocations(problem: &Problem, ansatz: &Ansatz) -> Result<Vec<Collocation>, Fault> {
    let (draft, plan) = (&problem.draft, problem.draft.plan());
    check_memory(problem, &plan, ansatz, plan.points + plan.boundary_points)?;
    // A baseline gets the points that the series would need, so that all methods have the same.
    let series = (draft.settings.enrichment == Enrichment::Series).then(|| match ansatz.bands.first() {
        Some(Band { terms: Terms::Series(series), .. }) => series.clone(),
        _ => series(problem, &plan),
    });
    let least = match (&series, draft.prism) {
        (Some(series), Some(_)) => least_per_edge(series.order) * plan.truncation,
        (Some(series), None) => least_per_edge(series.order),
        (None, Some(_)) => least_per_edge(1.0),
        (None, None) => least_per_edge(4.0),
    };
    check_memory(problem, &plan, ansatz, plan.points + plan.boundary_points.max(least * problem.domain.edges.len()))?;
    Ok(Sampler::new(problem).collocations(least, series.as_ref()))
}

/// One untrained model, or one for each eigenmode. Their factor is yet to be set.
pub(super) fn first_models(problem: &Problem) -> Result<Vec<Enriched>, Fault> {
    let plan = problem.draft.plan();
    let ansatz = Arc::new(choose_ansatz(problem, &plan)?);
    check_memory(problem, &plan, &ansatz, plan.points + plan.boundary_points)?;
    let mut rng = ChaCha8Rng::seed_from_u64(problem.draft.settings.seed);
    let model = |_| {
        let mut networks = vec![Weights::random(problem.dimension(), &plan.layers, &mut rng)];
        networks.extend(ansatz.fluxes.iter().map(|_| Weights::random(2, &plan.flux_layers, &mut rng)));
        Enriched { ansatz: Arc::clone(&ansatz), factor: 1.0, networks, coefficients: vec![0.0; ansatz.len()] }
    };
    Ok((0..mode_count(&problem.draft)).map(model).collect())
}
