//! How a run goes on from a saved solution.

use std::sync::Arc;

use super::{Budget, Run};
use crate::numerics::solution::{Body, Enriched, Solution, Summand, singular_terms};
use crate::numerics::train::trainer::Trainer;
use crate::numerics::train::{
    Control, History, OptimiserState, Plan, ReferenceSolver, Setup, Steering,
};
use crate::physics::diffusion::Problem;
use crate::physics::{Fault, Place};

impl Run {
    /// Takes up a model that was trained elsewhere, so that it is measured and can train on.
    pub(in crate::numerics::train) fn adopting(
        setup: &Setup,
        model: Enriched,
        history: History,
        memory: &OptimiserState,
    ) -> Result<Self, Fault> {
        let trainer = Trainer::resume(setup, None, vec![model], memory, &history)?;
        let budget = Budget {
            iterations: Some(0),
            ..Budget::default()
        };
        Self::start(trainer, history, setup.reference_solver(None), budget)
    }

    /// Goes on from a trained solution, exactly as if there had been no break. Only a γ that was
    /// held is let go.
    pub(crate) fn resume(
        plan: Plan,
        solution: &Solution,
        history: &History,
        memory: &OptimiserState,
        reference_solver: ReferenceSolver,
        budget: Budget,
    ) -> Result<Self, Fault> {
        let problem = &solution.problem;
        plan.check(problem.equation, problem.extent)?;
        let setup = Setup::new(Arc::clone(problem), plan);
        let models = models_of(solution, memory)?;
        let trainer = Trainer::resume(&setup, budget.tolerance, models, memory, history)?;
        let mut history = history.clone();
        reorder_gammas(&mut history, solution);
        let mut run = Self::start(trainer, history, reference_solver, budget)?;
        for (term, _) in Steering::after(&run.history.interventions).held() {
            run.intervene(Control::Gamma(term), None);
        }
        Ok(run)
    }
}

/// Returns the models of a trained solution, in the order of training.
fn models_of(solution: &Solution, memory: &OptimiserState) -> Result<Vec<Enriched>, Fault> {
    // A solution lists its modes by eigenvalue, which need not be the order of the networks.
    let order = memory.list("order");
    let mut placed: Vec<_> = solution.summands.iter().enumerate().collect();
    placed.sort_by_key(|&(k, _)| order.get(k).map_or(k, |&place| place as usize));
    placed
        .into_iter()
        .map(|(_, summand)| model_of(&solution.problem, summand))
        .collect()
}

/// Returns the model in one summand of a solution, in the units of training.
fn model_of(problem: &Problem, summand: &Summand) -> Result<Enriched, Fault> {
    match &summand.body {
        Body::Enriched(model) if problem.equation.is_eigen() => Ok(Enriched::clone(model)),
        Body::Enriched(model) => Ok(Enriched {
            factor: model.factor * (summand.scale / problem.magnitude),
            ..Enriched::clone(model)
        }),
        Body::Piecewise(_) | Body::Elements(_) => Err(Fault::new(
            Place::Whole,
            "was solved directly, so it has no network to go on from",
        )),
    }
}

/// Lists each record's γ in the order of the problem's singular terms. The run may have been saved
/// with other terms than are found today, and the γ of a term that it lacked is NaN.
fn reorder_gammas(history: &mut History, saved: &Solution) {
    let mut places = Vec::new();
    for (corner, exponent) in singular_terms(&saved.problem) {
        // A crack in a solid has two terms with one exponent.
        let mut unused = (0..saved.intensities.len()).filter(|&k| !places.contains(&Some(k)));
        let place = unused.find(|&k| {
            let term = &saved.intensities[k];
            term.corner == corner && (term.exponent - exponent).abs() < 1e-9
        });
        places.push(place);
    }
    for record in &mut history.records {
        for list in [&mut record.gammas, &mut record.trained] {
            if !list.is_empty() {
                *list = places
                    .iter()
                    .map(|place| place.map_or(f64::NAN, |k| list[k]))
                    .collect();
            }
        }
    }
}
