//! A fit finds parameters from measurements, by the direct solve or by a network.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::io::{Case, Outcome};
use crate::model::Draft;
use crate::notation::with_deviation;
use crate::numerics::fit::{
    Assessment, Finding, FitStep, ForwardModel, Measurement, Search, root_mean_square,
};
use crate::numerics::solve::Answer;
use crate::numerics::train::{InverseRun, Method};
use crate::numerics::{Interrupt, Job, Stopped, finish};
use crate::physics::Fault;
use crate::platform::Stopwatch;

/// The direct fit that measures a network gets this many seconds, if the network was cut short.
const GRACE: f64 = 1.0;

/// This says what is to be found, and how.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Fit {
    /// The search starts from the values that its parameters have.
    pub(crate) case: Case,
    pub(crate) measurements: Vec<Measurement>,
    /// These are the names of the parameters to find.
    pub(crate) unknowns: Vec<String>,
    /// This is the standard deviation of each measurement that has none of its own.
    pub(crate) noise: Option<f64>,
    /// With no method of training, the direct solve is used.
    pub(crate) method: Option<Method>,
    pub(crate) seconds: Option<f64>,
}

/// This is what a fit has found.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Fitted {
    /// Its case has the values that were found, and the errors of its γ include theirs.
    pub(crate) outcome: Outcome,
    pub(crate) assessment: Assessment,
    /// The last of these steps has the values that were found.
    pub(crate) steps: Vec<FitStep>,
    pub(crate) stopped: Stopped,
    /// A direct fit has its last solve here. The window has no use for it.
    #[serde(skip)]
    pub(crate) answer: Option<Answer>,
}

/// A saved run has a paragraph in its description that starts with this, if it is from a fit.
const PROVENANCE: &str = "Fitted to measurements: ";

/// Returns the paragraph that says which of a draft's values were fitted, if any were.
pub(crate) fn provenance(draft: &Draft) -> Option<&str> {
    let description = &draft.meaning.description;
    description
        .find(PROVENANCE)
        .map(|start| &description[start..])
}

impl Fitted {
    /// Returns the outcome for a run file. That keeps no measurements, so its description states the errors.
    pub(crate) fn for_saving(&self) -> Outcome {
        let Assessment {
            unknowns, results, ..
        } = &self.assessment;
        let of_unknowns = unknowns
            .iter()
            .map(|unknown| (&unknown.name, unknown.number));
        let of_results = results
            .iter()
            .filter_map(|result| Some((&result.name, result.number.clone().ok()?)));
        let numbers: Vec<_> = of_unknowns
            .chain(of_results)
            .map(|(name, number)| {
                format!("{name} = {}", with_deviation(number.value, number.error))
            })
            .collect();
        let mut case = Case::clone(&self.outcome.case);
        let old = provenance(&case.draft).map_or(0, str::len);
        let description = &mut case.draft.meaning.description;
        let own = description[..description.len() - old].trim_end();
        let paragraph = format!(
            "{PROVENANCE}{}. Any other error of this run takes the fitted values as exact.",
            numbers.join(", ")
        );
        *description = format!("{own}\n\n{paragraph}").trim_start().into();
        Outcome {
            case: Arc::new(case),
            ..self.outcome.clone()
        }
    }
}

/// A fitter is a fit under way.
pub(crate) struct Fitter {
    case: Case,
    forward: ForwardModel,
    seeker: Seeker,
    steps: Vec<FitStep>,
    clock: Stopwatch,
    seconds: f64,
}

enum Seeker {
    Direct(Box<Search>),
    Network(Box<InverseRun>),
}

/// Runs a search to its end or until it is interrupted, but at least until it has values with their slopes.
fn complete(
    search: &mut Search,
    forward: &ForwardModel,
    interrupt: Interrupt<'_>,
) -> Result<(), Fault> {
    if search.best().is_none() {
        search.step(forward, &|| false)?;
    }
    while !interrupt() && search.step(forward, interrupt)?.is_none() {}
    Ok(())
}

impl Fitter {
    /// Refuses a fit that cannot be made, with the reason.
    pub(crate) fn new(fit: Fit) -> Result<Self, Fault> {
        let clock = Stopwatch::start();
        let mut case = fit.case;
        case.settings.check()?;
        let forward = ForwardModel::new(&case.draft, &fit.unknowns, fit.measurements, fit.noise)?;
        let seeker = if let Some(method) = fit.method {
            case.settings = InverseRun::settings(&case.settings, method);
            Seeker::Network(Box::new(InverseRun::new(&forward, case.plan())?))
        } else {
            Seeker::Direct(Box::new(Search::new(&forward, forward.start())))
        };
        let seconds = fit.seconds.unwrap_or(f64::INFINITY);
        let mut fitter = Self {
            case,
            forward,
            seeker,
            steps: Vec::new(),
            clock,
            seconds,
        };
        fitter.note();
        Ok(fitter)
    }

    /// Lists the steps so far.
    pub(crate) fn steps(&self) -> &[FitStep] {
        &self.steps
    }

    /// Lists the present model less each measurement. Those that are left out are undefined, and so are
    /// most of a very long table while a network trains.
    pub(crate) fn misfits(&self) -> Vec<[f64; 2]> {
        match &self.seeker {
            Seeker::Network(run) => run.misfits(),
            Seeker::Direct(search) => match search.best() {
                Some(best) => best.middle.misfits(&self.forward),
                None => vec![[f64::NAN; 2]; self.forward.measurements.len()],
            },
        }
    }

    /// Adds the present values to the steps, if there are any yet.
    fn note(&mut self) {
        let values = match &self.seeker {
            Seeker::Network(run) => Some(run.values()),
            Seeker::Direct(search) => search.best().map(|best| best.middle.values.as_slice()),
        };
        if let Some(values) = values {
            self.steps.push(FitStep {
                seconds: self.clock.seconds(),
                values: values.into(),
                misfit: root_mean_square(self.misfits().as_flattened()),
            });
        }
    }

    /// Works out the errors, wherever the fit has stopped. This may take a few more solves.
    pub(crate) fn finish(mut self, stopped: Stopped) -> Result<Fitted, Fault> {
        if let Seeker::Direct(search) = &mut self.seeker
            && search.best().is_none()
        {
            complete(search, &self.forward, &|| true)?;
            self.note();
        }
        let values = self
            .steps
            .last()
            .expect("it has values by now")
            .values
            .clone();
        let case = Arc::new(Case {
            draft: self.forward.draft_at(&values)?,
            ..self.case
        });
        let (mut outcome, search) = match self.seeker {
            Seeker::Direct(search) => {
                let answer = &search.best().expect("it has values by now").middle.answer;
                (
                    Outcome::of_answer(&case, answer, self.clock.seconds()),
                    *search,
                )
            }
            Seeker::Network(inverse) => {
                let mut run = inverse.into_run()?;
                finish(&mut run)?;
                // The direct fit only measures the network's, as the direct solve measures any run.
                let mut search = Search::new(&self.forward, values.clone());
                let is_cut_short = matches!(stopped, Stopped::Budget | Stopped::Cancelled);
                let clock = Stopwatch::start();
                complete(&mut search, &self.forward, &|| {
                    is_cut_short && clock.seconds() > GRACE
                })?;
                (Outcome::of_run(&case, &run, stopped), search)
            }
        };
        let finding = Finding {
            values: &values,
            draft: &case.draft,
            solution: Arc::make_mut(&mut outcome.solution),
        };
        let best = search.best().expect("it has values by now");
        let assessment = Assessment::new(&self.forward, best, finding);
        Ok(Fitted {
            answer: (!outcome.is_trained()).then(|| best.middle.answer.clone()),
            outcome,
            assessment,
            steps: self.steps,
            stopped,
        })
    }
}

impl Job for Fitter {
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Fault> {
        let clock = self.clock;
        let seconds = self.seconds;
        let is_due = || interrupt() || clock.seconds() >= seconds;
        let stopped = match &mut self.seeker {
            _ if is_due() => Some(Stopped::Cancelled),
            Seeker::Direct(search) => search.step(&self.forward, &is_due)?,
            Seeker::Network(run) => run.step(&self.forward, clock.seconds())?,
        };
        if stopped == Some(Stopped::Cancelled) {
            return Ok(Some(if interrupt() {
                Stopped::Cancelled
            } else {
                Stopped::Budget
            }));
        }
        self.note();
        Ok(stopped)
    }
}

#[cfg(test)]
mod tests;
