//! An inverse PINN: the measurements are one more part of the loss, and the unknown parameters p train with
//! the weights θ.
//!
//! ```text
//! loss(θ, c, p) = the usual loss of the problem with p  +  weight · mean of (u − d)²
//! ```
//!
//! A step is that of `newton.rs`, with one more column of the Jacobian for each unknown. The rows, the
//! exponents and so the terms may all depend on p. That column is therefore a difference of two residuals,
//! each with its own best coefficients c. The points stay where they are, so p must not move the outline.
//!
//! The run goes in rounds. Between two rounds it weighs the measurements afresh, and renews its poles and
//! points if p has moved far.

mod data;

use std::sync::Arc;

use data::Data;
use rayon::prelude::*;

use super::linear::{flatten, refill};
use super::marquardt::Marquardt;
use super::newton::{FIRST_DAMPING, Newton};
use super::objective::Objective;
use super::{
    Enrichment, History, Method, OptimiserState, Plan, Recipe, Record, Run, Settings, Setup,
};
use crate::math::algebra::{inner_product, squared_norm};
use crate::numerics::Stopped;
use crate::numerics::fit::{ForwardModel, root_mean_square};
use crate::numerics::solution::{Ansatz, Enriched, singular_terms};
use crate::numerics::solve::settled;
use crate::physics::diffusion::Problem;
use crate::physics::{Fault, Place};

/// A round has this many steps.
const ROUND: usize = 10;
const MOST_STEPS: usize = 200;
/// The unknowns wait for at most this many steps, until the network knows the equation better than the data.
const WAITING_STEPS: usize = 10;
/// An unknown is trained in units of this share of its usual range, so that the damping suits it.
const UNIT_SHARE: f64 = 0.1;
/// Its differences take a step of this many units.
const DIFFERENCE_STEP: f64 = 1e-3;
/// The poles and the points are renewed once an unknown has moved by this many units.
const FAR_MOVE: f64 = 0.2;
/// The run ends with a round that gains less than this share of the loss of one measurement.
const LEAST_GAIN: f64 = 0.1;

/// A state is a model with its problem and its rows, for some values of the unknowns.
struct State {
    values: Vec<f64>,
    objective: Objective,
    model: Enriched,
    newton: Newton,
    residuals: Vec<f64>,
}

/// A trial is a state, or an infinite residual if its values make the problem invalid.
enum Trial {
    Valid(Box<State>),
    Invalid(Vec<f64>),
}

impl AsRef<[f64]> for Trial {
    fn as_ref(&self) -> &[f64] {
        match self {
            Self::Valid(state) => &state.residuals,
            Self::Invalid(residuals) => residuals,
        }
    }
}

impl State {
    /// Gives a model its best coefficients for the rows of an objective and of the data.
    fn new(values: Vec<f64>, objective: Objective, mut model: Enriched, data: &Data) -> Self {
        let setup = &objective.setup;
        let measured = data.rows(&setup.problem, setup.plan.dirichlet_penalty);
        let newton = Newton::new(objective.weighted_with(&model.ansatz, &measured));
        let targets = newton.weighted.targets(model.factor);
        let residuals = newton.fit_terms(&mut model, &targets).values;
        Self {
            values,
            objective,
            model,
            newton,
            residuals,
        }
    }

    fn problem(&self) -> &Problem {
        &self.objective.setup.problem
    }

    fn loss(&self) -> f64 {
        squared_norm(&self.residuals)
    }

    /// Returns the measurements' part of the loss.
    fn data_loss(&self) -> f64 {
        let rows = self.newton.weighted.rows.iter().zip(&self.residuals);
        rows.filter(|(row, _)| row.measure == 0.0)
            .map(|(_, residual)| residual * residual)
            .sum()
    }
}

pub(crate) struct InverseRun {
    state: State,
    data: Data,
    /// This holds the present points.
    memory: OptimiserState,
    /// The poles and the points were made for these values.
    anchored: Vec<f64>,
    /// The rows of a nonlinear problem are linear about this model, whose factor is in the user's units. All
    /// trials share it with the present state, so that their residuals differ only by their own change.
    about: Option<Enriched>,
    marquardt: Marquardt,
    damping: f64,
    history: History,
    steps: usize,
    /// The present round began at this step, with this loss.
    round_start: (usize, f64),
}

/// Refuses the methods whose loss cannot take measurements, and the unknowns that move the points.
fn check(forward: &ForwardModel, method: Method) -> Result<(), Fault> {
    let why = match method {
        Method::Ritz => Some("whose energy is least for no load at all, so it cannot find one"),
        Method::Sapinn => Some("which would weigh the equation down until any value fits"),
        Method::SeriesOnly => Some("which has no network to train beside the unknowns"),
        Method::Sepinn | Method::SepinnN | Method::Pinn | Method::Fipinn => None,
    };
    if let Some(why) = why {
        let why = format!(
            "is {}, {why}: fit by direct, sepinn, pinn or fipinn",
            method.title()
        );
        return Err(Fault::new(Place::Setting("method"), why));
    }
    for &index in &forward.unknowns {
        if forward.draft.moves_outline(index) {
            let place = Place::Parameter(forward.draft.parameters[index].name.clone());
            let why = "moves the outline, but a network trains at fixed points: find it by the direct solve";
            return Err(Fault::new(place, why));
        }
    }
    Ok(())
}

impl InverseRun {
    /// Returns the settings that a fit by a method trains with. It takes Newton's steps, on one series.
    pub(crate) fn settings(given: &Settings, method: Method) -> Settings {
        let has_cutoff = given.enrichment == Some(Enrichment::Cutoff);
        Settings {
            method: Some(method),
            recipe: Some(Recipe::Newton),
            enrichment: Some(if has_cutoff {
                Enrichment::Cutoff
            } else {
                Enrichment::Series
            }),
            ..given.clone()
        }
    }

    pub(crate) fn new(forward: &ForwardModel, plan: Plan) -> Result<Self, Fault> {
        check(forward, plan.method)?;
        let setup = Setup::new(settled(Problem::new(&forward.draft)?), plan);
        setup.check()?;
        let mut model = setup.first_models(setup.ansatz()?)?.remove(0);
        let memory = OptimiserState::at(setup.collocations(&model.ansatz)?);
        let objective = Objective::new(&setup, &memory.points, &memory)?;
        let data = Data::new(
            &setup.problem,
            &forward.measurements,
            setup.plan.method.is_enriched(),
        );
        // The start may have far smaller loads than the truth, or none.
        let of_data = root_mean_square(data.misfits(&setup.problem, &model).as_flattened());
        model.factor = objective.factor().max(of_data / setup.problem.magnitude);
        let state = State::new(forward.start(), objective, model, &data);
        let mut run = Self {
            round_start: (0, state.loss()),
            anchored: forward.start(),
            about: None,
            marquardt: Marquardt::default(),
            damping: FIRST_DAMPING,
            history: History::default(),
            steps: 0,
            state,
            data,
            memory,
        };
        run.note(0.0);
        Ok(run)
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.state.values
    }

    /// Returns the model less each measurement. A very long table has most of them undefined.
    pub(crate) fn misfits(&self) -> Vec<[f64; 2]> {
        self.data.misfits(self.state.problem(), &self.state.model)
    }

    fn note(&mut self, seconds: f64) {
        let loss = self.state.newton.weighted.loss(&self.state.residuals);
        self.history.push(Record {
            iteration: self.steps,
            seconds,
            loss,
            error: f64::NAN,
            ..Record::default()
        });
    }

    /// Returns the unit in which each unknown is trained.
    fn units(&self, forward: &ForwardModel) -> Vec<f64> {
        let values = self.state.values.iter().enumerate();
        values
            .map(|(index, value)| {
                let unknown = forward.unknown(index);
                let [low, high] = unknown.usual_range();
                let grown = if unknown.range.is_some() {
                    0.0
                } else {
                    value.abs()
                };
                UNIT_SHARE * (high - low).max(grown)
            })
            .collect()
    }

    /// Returns the state with other weights and values, on the same points and poles.
    fn state_at(
        &self,
        forward: &ForwardModel,
        weights: &[f64],
        values: Vec<f64>,
    ) -> Result<State, Fault> {
        let now = &self.state;
        let problem = settled(Problem::new(&forward.draft_at(&values)?)?);
        let setup = Setup {
            problem,
            ..now.objective.setup.clone()
        };
        let ansatz = setup.ansatz_like(&now.model.ansatz)?;
        let mut model = self.model_for(&setup.problem, ansatz);
        model.networks = refill(&model.networks, weights.iter().copied());
        let objective = self.objective(&setup, &self.memory)?;
        Ok(State::new(values, objective, model, &self.data))
    }

    /// Returns the present networks with an ansatz of another problem. They stand for the same u there.
    fn model_for(&self, problem: &Problem, ansatz: Ansatz) -> Enriched {
        Enriched {
            factor: self.user_factor() / problem.magnitude,
            coefficients: vec![0.0; ansatz.len()],
            ansatz: Arc::new(ansatz),
            ..self.state.model.clone()
        }
    }

    /// Returns the model's factor in the user's units, which stays the same for all values of the unknowns.
    fn user_factor(&self) -> f64 {
        self.state.model.factor * self.state.problem().magnitude
    }

    /// Returns the rows of a problem at some points.
    fn objective(&self, setup: &Setup, memory: &OptimiserState) -> Result<Objective, Fault> {
        let mut objective = Objective::new(setup, &memory.points, memory)?;
        if let Some(about) = &self.about {
            let in_units = Enriched {
                factor: about.factor / setup.problem.magnitude,
                ..about.clone()
            };
            objective.follow(&in_units, true);
        }
        Ok(objective)
    }

    /// Returns the trial for a list of the weights and then of the unknowns, each in its unit.
    fn trial(&self, forward: &ForwardModel, parameters: &[f64], units: &[f64]) -> Trial {
        let (weights, scaled) = parameters.split_at(parameters.len() - units.len());
        let mut values = self.state.values.clone();
        for (index, (change, unit)) in scaled.iter().zip(units).enumerate() {
            values[index] = forward.within_range(index, values[index] + change * unit);
        }
        let len = self.state.residuals.len();
        match self.state_at(forward, weights, values) {
            Ok(mut state) => {
                // Another number of terms changes only the number of the ridge's rows, which are tiny.
                state.residuals.resize(len.max(state.residuals.len()), 0.0);
                Trial::Valid(Box::new(state))
            }
            Err(_) => Trial::Invalid(vec![f64::INFINITY; len]),
        }
    }

    /// Returns the derivative of the residuals by one unknown, in its unit. It is zero at an end of the
    /// unknown's range, if the loss falls beyond that.
    fn column(
        &self,
        forward: &ForwardModel,
        parameters: &[f64],
        units: &[f64],
        index: usize,
    ) -> Vec<f64> {
        let now = &self.state;
        let value = now.values[index];
        for step in [DIFFERENCE_STEP, -DIFFERENCE_STEP] {
            let wanted = value + step * units[index];
            let mut moved = parameters.to_vec();
            moved[parameters.len() - units.len() + index] = step;
            if forward.within_range(index, wanted) == wanted
                && let Trial::Valid(state) = self.trial(forward, &moved, units)
            {
                let pairs = state.residuals.iter().zip(&now.residuals);
                let column: Vec<_> = pairs
                    .map(|(after, before)| (after - before) / step)
                    .collect();
                let slope = inner_product(&column, &now.residuals);
                let downhill = value - slope.signum() * DIFFERENCE_STEP * units[index];
                if forward.within_range(index, downhill) != value {
                    return column;
                }
                break;
            }
        }
        vec![0.0; now.residuals.len()]
    }

    /// Takes one step of the weights and, once they have waited, of the unknowns.
    fn descend(&mut self, forward: &ForwardModel) -> Result<(), Stopped> {
        let is_waiting =
            self.steps < WAITING_STEPS && self.state.loss() > 2.0 * self.state.data_loss();
        let units = if is_waiting {
            Vec::new()
        } else {
            self.units(forward)
        };
        let mut parameters = flatten(&self.state.model.networks);
        let weights = parameters.len();
        parameters.resize(weights + units.len(), 0.0);
        let mut jacobian = self
            .state
            .newton
            .jacobian_with_room(&self.state.model.networks, units.len());
        let columns: Vec<_> = (0..units.len())
            .into_par_iter()
            .map(|index| self.column(forward, &parameters, &units, index))
            .collect();
        for (index, column) in columns.iter().enumerate() {
            let entries = jacobian.col_as_slice_mut(weights + index);
            entries.copy_from_slice(&column[..entries.len()]);
        }
        let mut marquardt = std::mem::take(&mut self.marquardt);
        let mut damping = self.damping;
        let found = marquardt.step_from(
            &parameters,
            jacobian.as_ref(),
            &self.state.residuals,
            &mut damping,
            |moved| self.trial(forward, moved, &units),
        );
        self.marquardt = marquardt;
        self.damping = damping;
        if let (_, Trial::Valid(state)) = found? {
            self.state = *state;
        }
        Ok(())
    }

    /// Writes the present rows afresh, after the points, the poles, the data or a nonlinear u have changed.
    fn rewrite(&mut self, ansatz: Ansatz) -> Result<(), Fault> {
        self.about = Some(Enriched {
            factor: self.user_factor(),
            ..self.state.model.clone()
        });
        let objective = self.objective(&self.state.objective.setup, &self.memory)?;
        let model = self.model_for(self.state.problem(), ansatz);
        self.state = State::new(self.state.values.clone(), objective, model, &self.data);
        Ok(())
    }

    /// Renews what has been left as it was during a round, and tells whether that changed much.
    fn begin_round(&mut self, forward: &ForwardModel) -> Result<bool, Fault> {
        self.data
            .follow(&self.state.objective.setup.problem, &self.state.model);
        let data_loss = self.state.data_loss();
        let is_reweighed = self.data.reweigh(data_loss, self.state.loss() - data_loss);
        let moves = self
            .state
            .values
            .iter()
            .zip(&self.anchored)
            .map(|(now, then)| (now - then).abs());
        let has_moved = moves
            .zip(self.units(forward))
            .any(|(distance, unit)| distance > FAR_MOVE * unit);
        let State {
            objective,
            model,
            values,
            ..
        } = &mut self.state;
        let mut ansatz = Ansatz::clone(&model.ansatz);
        let mut is_renewed = has_moved || is_reweighed;
        if has_moved {
            ansatz = Ansatz {
                lenses: ansatz.lenses,
                ..objective.setup.ansatz()?
            };
            self.memory = OptimiserState::at(objective.setup.collocations(&ansatz)?);
            self.anchored.clone_from(values);
        } else {
            is_renewed |= objective.review(model);
            is_renewed |= objective.refine(model, self.steps / ROUND);
            objective.remember(&mut self.memory);
        }
        self.rewrite(ansatz)?;
        self.round_start = (self.steps, self.state.loss());
        Ok(is_renewed)
    }

    /// Takes one step, and says why the run has ended, if it has. It has run for `seconds` so far.
    pub(crate) fn step(
        &mut self,
        forward: &ForwardModel,
        seconds: f64,
    ) -> Result<Option<Stopped>, Fault> {
        let outcome = self.descend(forward);
        if outcome == Err(Stopped::Diverged) {
            return Ok(outcome.err());
        }
        self.steps += 1;
        let (first_step, first_loss) = self.round_start;
        let mut is_settled = false;
        if outcome.is_err() || self.steps >= first_step + ROUND {
            let of_one = self.state.data_loss() / self.data.row_count() as f64;
            let is_idle = first_step > 0 && first_loss - self.state.loss() < LEAST_GAIN * of_one;
            let is_renewed = self.begin_round(forward)?;
            is_settled = is_idle && !is_renewed;
        } else if self.state.problem().is_nonlinear() {
            self.rewrite(Ansatz::clone(&self.state.model.ansatz))?;
        }
        self.note(seconds);
        if is_settled {
            return Ok(Some(Stopped::Converged));
        }
        Ok((self.steps >= MOST_STEPS).then_some(Stopped::Finished))
    }

    /// Returns an ordinary run of the model, on the problem with the values that were found.
    pub(crate) fn into_run(self) -> Result<Run, Fault> {
        let State {
            objective, model, ..
        } = self.state;
        let mut history = self.history;
        for record in &mut history.records {
            record.gammas = vec![f64::NAN; singular_terms(&objective.setup.problem).len()];
        }
        Run::adopting(
            &objective.setup,
            model,
            history,
            &self.memory.of_trained_models(),
        )
    }
}
