//! This module follows a fit, from what the user has chosen for it to the values that it finds.

use super::Study;
use crate::io::chart::Pen;
use crate::io::dataset::MeasurementShape;
use crate::jobs::fit::Fit;
use crate::jobs::worker::{FitEnding, FitNews, FitOrder, Order, Task};
use crate::model::Draft;
use crate::notation::quoted;
use crate::numerics::Stopped;
use crate::numerics::fit::{Assessment, FitStep};
use crate::numerics::train::Method;
use crate::physics::Fault;

/// A network trains for at most so many seconds, unless the user says otherwise.
const USUAL_SECONDS: f64 = 10.0;

/// This form holds what the user has chosen for the next fit.
pub(in crate::studio) struct FitForm {
    /// All parameters but these are unknowns.
    pub(in crate::studio) known: Vec<String>,
    /// The list is never empty. `None` stands for the direct solve.
    pub(in crate::studio) methods: Vec<Option<Method>>,
    pub(in crate::studio) seconds: f64,
}

impl Default for FitForm {
    fn default() -> Self {
        Self {
            known: Vec::new(),
            methods: vec![None],
            seconds: USUAL_SECONDS,
        }
    }
}

/// The worker for fits does one of these at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum FitWork {
    Reading,
    Simulating,
    Fitting,
    /// The fit is to end at once, with the errors that it has there.
    Stopping,
}

/// A search is one method's part of a fit.
pub(in crate::studio) struct MethodSearch {
    pub(in crate::studio) method: Option<Method>,
    pub(in crate::studio) steps: Vec<FitStep>,
    /// This has the model less each measurement, at the last step.
    pub(in crate::studio) misfits: Vec<[f64; 2]>,
    /// This is the problem with the values of the last step.
    pub(in crate::studio) trial: Option<Draft>,
    pub(in crate::studio) ending: Option<Result<(Assessment, Stopped), Fault>>,
}

/// Names a method of fitting.
pub(in crate::studio) fn method_title(method: Option<Method>) -> &'static str {
    method.map_or("Direct solve", Method::title)
}

impl MethodSearch {
    pub(in crate::studio) fn title(&self) -> &'static str {
        method_title(self.method)
    }

    pub(in crate::studio) fn pen(&self) -> Pen {
        self.method.map_or(Pen::Ink, Pen::of_method)
    }

    pub(in crate::studio) fn assessment(&self) -> Option<&Assessment> {
        let (assessment, _) = self.ending.as_ref()?.as_ref().ok()?;
        Some(assessment)
    }
}

/// An attempt is one fit, by one method or by several in turn.
pub(in crate::studio) struct Attempt {
    /// The searches start from this problem.
    pub(in crate::studio) start: Draft,
    /// These are the indices of the unknowns among its parameters.
    pub(in crate::studio) unknowns: Vec<usize>,
    pub(in crate::studio) searches: Vec<MethodSearch>,
    /// Simulated sensors have read this problem.
    truth: Option<Draft>,
    /// The measurements had this edition.
    edition: u64,
    /// This says whether the problem still differs from `start` in the unknowns alone.
    is_of_this_problem: bool,
    /// This says whether no search is under way, or still to come.
    pub(in crate::studio) is_over: bool,
}

impl Attempt {
    /// Returns the hidden problem, once there is an answer to compare with it.
    pub(in crate::studio) fn revealed_truth(&self) -> Option<&Draft> {
        let mut searches = self.searches.iter();
        let has_answer = searches.any(|search| search.assessment().is_some());
        self.truth.as_ref().filter(|_| self.is_over && has_answer)
    }

    /// Returns the true value of an unknown, by its place among them, once that is revealed.
    pub(in crate::studio) fn true_value(&self, unknown: usize) -> Option<f64> {
        Some(self.revealed_truth()?.parameters[self.unknowns[unknown]].value)
    }

    /// Returns the search under way, or else the first that has got anywhere.
    pub(in crate::studio) fn search_in_view(&self) -> Option<&MethodSearch> {
        let mut begun = self
            .searches
            .iter()
            .filter(|search| !search.steps.is_empty());
        if self.is_over {
            begun.next()
        } else {
            begun.next_back()
        }
    }

    /// Tells whether a problem becomes `start` when its unknowns are set back.
    fn is_of(&self, posed: &Draft) -> bool {
        let values = self.unknowns.iter();
        let values = values.map(|&index| (index, self.start.parameters[index].value));
        posed.parameters.len() == self.start.parameters.len()
            && posed.with_parameters(values).ok() == self.start.with_parameters([]).ok()
    }

    /// Records the steps of the first search that has not ended, and returns that search.
    fn advance(
        &mut self,
        steps: Vec<FitStep>,
        misfits: Vec<[f64; 2]>,
    ) -> Option<&mut MethodSearch> {
        let search = self
            .searches
            .iter_mut()
            .find(|search| search.ending.is_none())?;
        if let Some(last) = steps.last() {
            let values = self
                .unknowns
                .iter()
                .copied()
                .zip(last.values.iter().copied());
            search.trial = self.start.with_parameters(values).ok();
            search.steps = steps;
            search.misfits = misfits;
        }
        Some(search)
    }
}

#[derive(Default)]
pub(in crate::studio) struct Fits {
    pub(in crate::studio) form: FitForm,
    pub(in crate::studio) attempt: Option<Attempt>,
    /// This says why the last table, simulation or fit has come to nothing.
    pub(in crate::studio) failure: Option<String>,
    /// A fit is to begin as soon as the sensors have their readings.
    pub(in crate::studio) is_wanted: bool,
    /// The values of the search at this place are to go into the problem.
    pub(in crate::studio) adopted: Option<usize>,
    /// The worker has this in hand, under this ticket.
    work: Option<(FitWork, u64)>,
}

impl Study {
    /// Lists the names of the parameters that the next fit is to find.
    pub(in crate::studio) fn unknowns(&self) -> Vec<String> {
        let names = self
            .case
            .draft
            .parameters
            .iter()
            .map(|each| each.name.clone());
        names
            .filter(|name| !self.fits.form.known.contains(name))
            .collect()
    }

    pub(in crate::studio) fn fit_work(&self) -> Option<FitWork> {
        self.fits.work.map(|(work, _)| work)
    }

    pub(in crate::studio) fn is_fitting(&self) -> bool {
        matches!(self.fit_work(), Some(FitWork::Fitting | FitWork::Stopping))
    }

    /// Returns the last fit, if it is of the problem and the measurements as they are now.
    pub(in crate::studio) fn present_fit(&self) -> Option<&Attempt> {
        let edition = self.datasets.in_use()?.edition;
        let attempt = self.fits.attempt.as_ref()?;
        (attempt.is_of_this_problem && attempt.edition == edition).then_some(attempt)
    }

    /// Tells whether the problem has the values at which a search has ended.
    pub(in crate::studio) fn has_values_of(&self, search: &MethodSearch) -> bool {
        let trial = search.trial.as_ref();
        trial.is_some_and(|trial| trial.parameters == self.posed.parameters)
    }

    /// Says why no fit can begin, if none can.
    pub(in crate::studio) fn fit_objection(&self) -> Option<String> {
        let draft = &self.case.draft;
        let unknowns = self.unknowns();
        let shape = MeasurementShape::of(draft);
        let why = match self.datasets.current() {
            _ if !self.faults.is_empty() => "Mend the problem first.".into(),
            _ if self.measurement_count() == 0 => "Place some sensors first.".into(),
            _ if unknowns.is_empty() => "Tick at least one unknown.".into(),
            Some(dataset) if dataset.origin.shape != shape && !self.has_sensors() => format!(
                "These measurements have {}, but this problem needs {}: open another table.",
                dataset.origin.shape.headings().join(", "),
                shape.headings().join(", ")
            ),
            _ if self.fits.form.methods == [None] => return None,
            _ => {
                let mut parameters = draft.parameters.iter().enumerate();
                let (_, moving) = parameters.find(|&(index, each)| {
                    unknowns.contains(&each.name) && draft.moves_outline(index)
                })?;
                format!(
                    "A network cannot find {}, which moves the outline: use the direct solve.",
                    quoted(&moving.name)
                )
            }
        };
        Some(why)
    }

    /// Keeps the sensors' readings up to date, and begins the fit that waits for them.
    pub(in crate::studio) fn request_fit(&mut self) {
        self.request_readings();
        if self.fits.work.is_none()
            && std::mem::take(&mut self.fits.is_wanted)
            && self.fit_objection().is_none()
        {
            self.begin_fit();
        }
    }

    fn begin_fit(&mut self) {
        let Some(listed) = self.datasets.in_use() else {
            return;
        };
        let form = &self.fits.form;
        let names = self.unknowns();
        let indices = names
            .iter()
            .filter_map(|name| self.posed.parameter_named(name).ok());
        let searches = form.methods.iter().map(|&method| MethodSearch {
            method,
            steps: Vec::new(),
            misfits: Vec::new(),
            trial: None,
            ending: None,
        });
        let hidden = listed.dataset.origin.truth.clone();
        let attempt = Attempt {
            start: self.posed.clone(),
            unknowns: indices.collect(),
            searches: searches.collect(),
            truth: hidden.and_then(|mut truth| truth.problem(&self.posed, &names).ok()),
            edition: listed.edition,
            is_of_this_problem: true,
            is_over: false,
        };
        let fit = Fit {
            case: self.case.clone(),
            measurements: listed.dataset.measurements.to_vec(),
            unknowns: names,
            noise: listed.dataset.origin.noise,
            method: None,
            seconds: None,
        };
        let order = FitOrder::Begin {
            fit: Box::new(fit),
            methods: form.methods.clone(),
            training_seconds: form.seconds,
            pace: self.pace,
        };
        self.order_fit_work(FitWork::Fitting, order);
        self.fits.attempt = Some(attempt);
    }

    pub(in crate::studio) fn stop_fit(&mut self) {
        if let Some((work @ FitWork::Fitting, ticket)) = &mut self.fits.work {
            *work = FitWork::Stopping;
            self.workers
                .send(*ticket, Order::Fit(Box::new(FitOrder::Stop)));
        }
    }

    /// Gives the worker an order in place of the one that it has.
    pub(super) fn order_fit_work(&mut self, work: FitWork, order: FitOrder) {
        self.drop_fit_work();
        let ticket = self.next_ticket();
        self.fits.work = Some((work, ticket));
        self.fits.failure = None;
        self.workers.send(ticket, Order::Fit(Box::new(order)));
    }

    pub(super) fn drop_fit_work(&mut self) {
        if self.fits.work.take().is_some() {
            self.workers.send(0, Order::Discard(Task::Fit));
        }
        if let Some(attempt) = &mut self.fits.attempt {
            attempt.is_over = true;
        }
    }

    pub(super) fn clear_fit(&mut self) {
        self.drop_fit_work();
        self.fits = Fits {
            form: std::mem::take(&mut self.fits.form),
            ..Fits::default()
        };
    }

    /// Catches up with an edit of the problem, which ends a fit under way.
    pub(super) fn revise_fit(&mut self) {
        if self.is_fitting() {
            self.drop_fit_work();
        }
        if let Some(attempt) = &mut self.fits.attempt {
            attempt.is_of_this_problem = attempt.is_of(&self.posed);
        }
    }

    pub(super) fn accept_fit_news(&mut self, ticket: u64, news: FitNews) {
        let Some((work, _)) = self.fits.work.filter(|&(_, own)| own == ticket) else {
            return;
        };
        match news {
            FitNews::Read(table) => {
                self.fits.work = None;
                self.accept_table(table);
            }
            FitNews::Simulated {
                measurements,
                noise,
            } => {
                self.fits.work = None;
                self.accept_readings(measurements, noise);
            }
            FitNews::Stepped { steps, misfits } => {
                if let Some(attempt) = &mut self.fits.attempt {
                    attempt.advance(steps, misfits);
                }
            }
            FitNews::Ended(ending) => self.accept_ending(ending, work == FitWork::Stopping),
        }
    }

    fn accept_ending(&mut self, ending: Result<Box<FitEnding>, Fault>, is_stopped: bool) {
        let Some(attempt) = &mut self.fits.attempt else {
            return;
        };
        let (steps, misfits, ending) = match ending.map(|ending| *ending) {
            Ok(FitEnding {
                steps,
                mut assessment,
                stopped,
            }) => (
                steps,
                std::mem::take(&mut assessment.misfits),
                Ok((assessment, stopped)),
            ),
            Err(fault) => (Vec::new(), Vec::new(), Err(fault)),
        };
        if let Some(search) = attempt.advance(steps, misfits) {
            search.ending = Some(ending);
        }
        attempt.is_over = is_stopped || attempt.searches.iter().all(|own| own.ending.is_some());
        if attempt.is_over {
            self.fits.work = None;
            // The user who stops a fit may not want its values, and can still ask for them.
            let first = attempt
                .searches
                .iter()
                .position(|own| own.assessment().is_some());
            self.fits.adopted = first.filter(|_| !is_stopped);
        }
    }

    /// Takes in a refusal or a crash. A step of a web worker that crashes has no ticket.
    pub(super) fn accept_fit_fault(&mut self, ticket: u64, fault: Fault) {
        if let Some((work, _)) = self
            .fits
            .work
            .filter(|&(_, own)| ticket == own || ticket == 0)
        {
            self.drop_fit_work();
            if work == FitWork::Simulating {
                self.lose_readings(fault.message);
            } else {
                self.fits.failure = Some(fault.message);
            }
        }
    }

    /// Hands over the indices and the values of the parameters that are to go into the problem.
    pub(in crate::studio) fn take_found_values(&mut self) -> Option<Vec<(usize, f64)>> {
        let place = self.fits.adopted.take()?;
        let attempt = self.present_fit()?;
        let values = attempt.searches[place].steps.last()?.values.iter().copied();
        Some(attempt.unknowns.iter().copied().zip(values).collect())
    }
}
