//! The study holds what is known about the case: its faults, its solution, the run, and their
//! pictures.
//!
//! Each change to the problem starts a new revision. Results of older revisions are dropped, except
//! during a drag, when the last finished picture stands in for the one being computed.

mod datasets;
mod findings;
mod fits;
mod pens;
mod pictures;
mod results;
mod run;
mod sweeps;
mod training;

use std::path::PathBuf;
use std::sync::Arc;

use crate::io::{Case, Outcome};
use crate::jobs::worker::{FileContents, News, Order, Report, Solved, Task, Workers};
use crate::math::Point;
use crate::model::{Draft, numbers_alike};
use crate::notation;
use crate::numerics::solve::Answer;
use crate::physics::Kind;
use crate::physics::diffusion::{Corner, Domain, Formulas};
use crate::physics::{Fault, Place};
use crate::platform::Stopwatch;
use crate::studio::state::usual_field;
use crate::studio::state::{FieldSource, Look};
use crate::studio::text::worded;

pub(super) use datasets::ListedDataset;
pub(super) use findings::Inspected;
pub(super) use fits::{Attempt, FitForm, FitWork, MethodSearch, method_title};
pub(super) use pictures::Shown;
pub(super) use run::{Playback, Training, run_name};
pub(super) use sweeps::Sweeping;
pub(super) use training::{RUNS_KEPT, watched};

/// An error estimate above this gets a warning.
const ROUGH: f64 = 1e-5;

pub(super) struct Study {
    pub(super) workers: Workers,
    /// A test sets this during a click, so that no report moves the control away.
    #[cfg(test)]
    pub(super) is_holding_reports: bool,
    /// This is the case as last seen.
    case: Case,
    /// This is the same problem, without what matters only to training.
    posed: Draft,
    revision: u64,
    revised: Stopwatch,
    /// This is the oldest revision whose results may still be shown.
    floor: u64,
    /// The vertices have had their present numbers since this revision.
    renumbered: u64,
    /// This says whether the present revision is a step of a drag.
    quick: bool,
    /// This is the last ticket given to a run or a picture.
    tickets: u64,
    pub(super) domain: Option<Domain>,
    pub(super) is_nonlinear: bool,
    /// The formulas use these names, which could become parameters.
    pub(super) unknown_names: Vec<String>,
    /// These faults stop the problem from being solved.
    pub(super) faults: Vec<Fault>,
    /// This fault has stopped a run or a picture.
    pub(super) mishap: Option<Fault>,
    solved: Option<(u64, Solved)>,
    pub(super) training: Option<Training>,
    /// These are the other sides of a race.
    pub(super) rivals: Vec<Training>,
    /// A run goes at this share of its full speed.
    pub(super) pace: f64,
    /// These runs have ended. The newest comes first.
    pub(super) kept: Vec<Training>,
    runs_made: usize,
    /// The newest sweep comes first.
    pub(super) sweeps: Vec<Sweeping>,
    sweeps_made: usize,
    pub(super) datasets: datasets::Datasets,
    pub(super) fits: fits::Fits,
    findings: findings::Measurements,
    /// This says how the writing of files has gone, for the window to tell.
    pub(super) written: Vec<Result<PathBuf, String>>,
    /// This says why the last recovery copy has failed, until the window has told.
    pub(super) uncopied: Option<String>,
    pub(super) look: Look,
    pictures: pictures::Pictures,
}

impl Study {
    pub(super) fn new(workers: Workers, case: &Case) -> Self {
        let mut study = Self {
            workers,
            #[cfg(test)]
            is_holding_reports: false,
            case: case.clone(),
            revision: 0,
            revised: Stopwatch::start(),
            floor: 0,
            renumbered: 0,
            quick: false,
            tickets: 0,
            domain: None,
            is_nonlinear: false,
            unknown_names: Vec::new(),
            faults: Vec::new(),
            mishap: None,
            solved: None,
            training: None,
            posed: case.posed(),
            rivals: Vec::new(),
            pace: 1.0,
            kept: Vec::new(),
            runs_made: 0,
            sweeps: Vec::new(),
            sweeps_made: 0,
            datasets: datasets::Datasets::default(),
            fits: fits::Fits::default(),
            findings: findings::Measurements::default(),
            written: Vec::new(),
            uncopied: None,
            look: Look::of(case.draft.kind),
            pictures: pictures::Pictures::default(),
        };
        study.revise(false, true);
        study
    }

    /// Catches up with the case. Returns whether anything had changed.
    pub(super) fn follow(&mut self, case: &Case, dragging: bool) -> bool {
        if *case == self.case {
            let released = self.quick && !dragging;
            if released {
                self.revise(false, true);
            }
            return released;
        }
        let old = std::mem::replace(&mut self.case, case.clone());
        if usual_field(old.draft.kind) != usual_field(case.draft.kind) {
            self.look.field = usual_field(case.draft.kind);
        }
        if std::mem::replace(&mut self.posed, case.posed()) != self.posed {
            if !dragging && !vertices(&old).eq(vertices(case)) {
                self.pictures.clear(FieldSource::Solve);
            }
            self.revise(dragging, dragging);
            if !numbers_alike(&old.draft.outlines, &case.draft.outlines) {
                self.renumbered = self.revision;
            }
        } else if old.settings != case.settings
            || old.draft.switched_off() != case.draft.switched_off()
        {
            self.retire_run();
        }
        self.relabel_runs();
        true
    }

    /// Gives the present runs the problem's title, names and results as they are now, so that they
    /// are saved and exported with them.
    fn relabel_runs(&mut self) {
        let draft = &self.case.draft;
        for run in self.training.iter_mut().chain(&mut self.rivals) {
            if run.case.draft != *draft {
                run.case.draft.take_labels(draft);
            }
            if let Some(snapshot) = &mut run.snapshot
                && snapshot.outcome.case.draft != *draft
            {
                let case = Arc::make_mut(&mut snapshot.outcome.case);
                case.draft.take_labels(draft);
            }
        }
    }

    /// Starts a revision. A `continuous` one differs little from the last, whose results stay in
    /// sight.
    fn revise(&mut self, quick: bool, continuous: bool) {
        self.retire_run();
        self.leave_other_sweeps();
        self.revise_fit();
        self.revision += 1;
        self.revised = Stopwatch::start();
        self.quick = quick;
        self.faults = Formulas::check(&self.case.draft);
        self.unknown_names = crate::studio::parameters::unknown_names(&self.case.draft);
        self.is_nonlinear = self.case.draft.is_nonlinear();
        match self.case.draft.domain() {
            Ok(domain) => self.domain = Some(domain),
            Err(fault) => {
                self.faults.insert(0, fault);
                self.domain = None;
                self.pictures.clear(FieldSource::Solve);
            }
        }
        if !continuous || !self.faults.is_empty() {
            self.floor = self.revision;
            self.solved = None;
            self.workers.send(0, Order::Discard(Task::Solve));
        }
        if self.faults.is_empty() {
            self.workers.send(
                self.revision,
                Order::Solve {
                    draft: Box::new(self.posed.clone()),
                    quick,
                },
            );
        }
    }

    /// Takes in what the workers have reported.
    pub(super) fn receive(&mut self) {
        #[cfg(test)]
        if self.is_holding_reports {
            return;
        }
        while let Some(Report { task, ticket, news }) = self.workers.next_report() {
            match news {
                News::Solved(solved) => self.accept_solved(ticket, solved),
                News::Trained(snapshot) => self.accept_snapshot(ticket, *snapshot),
                News::Measured(finding) => self.accept_finding(ticket, Some(finding)),
                News::Swept(sample) => self.accept_sample(ticket, sample),
                News::Fit(news) => self.accept_fit_news(ticket, *news),
                News::Written(outcome) => self
                    .written
                    .push(outcome.map_err(|error| error.to_string())),
                News::Uncopied(error) => self.uncopied = Some(error.to_string()),
                News::Painted(picture) => self.accept_picture(ticket, Some(picture)),
                News::Crashed(fault) if task == Task::Train => {
                    for ticket in self.present().map(|run| run.ticket).collect::<Vec<_>>() {
                        self.break_run(ticket, fault.clone());
                    }
                }
                News::Refused(fault) | News::Crashed(fault) => {
                    self.accept_fault(task, ticket, fault);
                }
            }
        }
        self.relabel_runs();
    }

    fn accept_solved(&mut self, revision: u64, solved: Solved) {
        // After a drag, the first levels of the full solve are worse than the answer in sight.
        let worse = self
            .solved()
            .is_some_and(|old| solved.answer.estimate > old.answer.estimate);
        if revision >= self.floor && (solved.finished || solved.quick || !worse) {
            if revision == self.revision
                && self.training.is_some()
                && solved.answer.estimate.is_finite()
            {
                self.workers
                    .send(0, Order::Refer(Box::new(solved.answer.clone())));
            }
            let domain = &solved.answer.solution.problem.domain;
            if revision == self.revision && domain.corners.iter().any(|corner| corner.follows_u) {
                // Only a solve can find the exponents of such a corner.
                self.domain = Some(domain.clone());
            }
            self.solved = Some((revision, solved));
        }
    }

    fn accept_fault(&mut self, task: Task, ticket: u64, fault: Fault) {
        match task {
            Task::Solve if ticket == self.revision => {
                if fault.place == Place::Unsolved {
                    // An earlier picture would pass for a solution.
                    self.floor = self.revision;
                    self.pictures.clear(FieldSource::Solve);
                }
                self.faults.push(fault);
                self.solved = None;
                self.retire_run();
            }
            Task::Solve => {}
            Task::Fit => self.accept_fit_fault(ticket, fault),
            Task::Train => self.break_run(ticket, fault),
            Task::Write => self.written.push(Err(fault.message)),
            Task::Measure => {
                self.accept_finding(ticket, None);
                self.mishap = Some(fault);
            }
            Task::Sweep => {
                self.stop_sweep();
                self.mishap = Some(fault);
            }
            Task::Paint => {
                self.accept_picture(ticket, None);
                self.mishap = Some(fault);
            }
        }
    }

    /// Returns the direct solve's best answer. During a drag it may be a step behind.
    pub(super) fn solved(&self) -> Option<&Solved> {
        self.solved.as_ref().map(|(_, solved)| solved)
    }

    /// Returns the corners at which the Dirichlet data jump, as far as the direct solve has found.
    pub(super) fn jumps(&self) -> Vec<&Corner> {
        let Some(problem) = self.solved().map(|solved| &solved.answer.solution.problem) else {
            return Vec::new();
        };
        let corners = problem.domain.corners.iter().enumerate();
        corners
            .filter(|&(index, _)| problem.jump(index) != 0.0)
            .map(|(_, corner)| corner)
            .collect()
    }

    /// Returns what the picture shows, as a run that can be saved or exported.
    pub(super) fn outcome(&self) -> Option<Outcome> {
        match self.source() {
            FieldSource::Network => self.training.as_ref()?.outcome().cloned(),
            FieldSource::Solve => {
                let solved = self.current_solve()?;
                Some(Outcome::of_answer(
                    &Arc::new(self.case.clone()),
                    &solved.answer,
                    solved.seconds,
                ))
            }
        }
    }

    pub(super) fn is_solving(&self) -> bool {
        let is_done = self.current_solve().is_some_and(|solved| solved.finished);
        self.faults.is_empty() && !is_done
    }

    /// Returns whether the present revision has a fault or some answer, however rough.
    pub(super) fn has_caught_up(&self) -> bool {
        !self.faults.is_empty() || self.current_solve().is_some()
    }

    /// Returns the direct solve's best answer, if it is of the present revision.
    fn current_solve(&self) -> Option<&Solved> {
        let (revision, solved) = self.solved.as_ref()?;
        (*revision == self.revision).then_some(solved)
    }

    /// Returns the direct solve's final answer, if it is too rough to pass without a warning.
    pub(super) fn shortfall(&self) -> Option<&Answer> {
        let solved = self
            .solved()
            .filter(|solved| !solved.quick && !self.is_solving())?;
        let answer = &solved.answer;
        let plan = self.case.plan();
        let tolerance = ROUGH.max(plan.reference_tolerance(&answer.solution.problem));
        (answer.estimate > tolerance || answer.estimate.is_nan()).then_some(answer)
    }

    /// Writes an error of the present run.
    pub(super) fn written_error(&self, error: f64) -> String {
        self.training.as_ref().map_or_else(
            || notation::scientific(error, 2),
            |run| run.written_error(error),
        )
    }

    /// Returns the value of the parameter with a name, unless a result has that name too.
    pub(super) fn parameter(&self, name: &str) -> Option<f64> {
        let draft = &self.case.draft;
        let mut results = draft.meaning.results.iter();
        let is_result = results.any(|result| result.name.trim().eq_ignore_ascii_case(name));
        let parameter = draft.parameters.iter().find(|own| own.name == name)?;
        (!is_result).then_some(parameter.value)
    }

    pub(super) fn kind(&self) -> Kind {
        self.case.draft.kind
    }

    /// Returns the program's own words, with the letter that this problem has for an intensity.
    pub(super) fn worded(&self, words: &str) -> String {
        worded(words, self.kind())
    }

    /// Has a worker write a file.
    pub(super) fn write(&self, path: PathBuf, contents: FileContents) {
        self.workers.send(0, Order::Write(path, Box::new(contents)));
    }

    pub(super) fn fault_at(&self, place: &Place) -> Option<&Fault> {
        self.faults
            .iter()
            .chain(&self.mishap)
            .find(|fault| fault.place == *place)
    }

    fn next_ticket(&mut self) -> u64 {
        self.tickets += 1;
        self.tickets
    }
}

fn vertices(case: &Case) -> impl Iterator<Item = Point> {
    case.draft.outlines.iter().flatten().map(|vertex| vertex.at)
}
