//! This module sees to the runs that a step speaks of: its race, and the earlier run that it
//! compares with. That earlier run is the step's *baseline*, and `previous_error` is its error.

use crate::studio::app::App;
use crate::studio::forms::RaceForm;
use crate::studio::lesson::{CatchUp, LessonStep, Observable, Walkthrough};
use crate::studio::state::Command;
use crate::studio::study::{Playback, Training, watched};

/// Returns whether a run's error meets all that a step asks of `previous_error`.
fn can_be_baseline(run: &Training, step: &LessonStep) -> bool {
    let mut bounds = step
        .until
        .iter()
        .filter(|criterion| criterion.compares(Observable::PreviousError));
    let last = run.samples().last().filter(|_| !run.is_untrained());
    last.is_some_and(|record| bounds.all(|bound| bound.admits(record.error)))
}

impl App {
    /// Keeps the runs as the step needs them, in every frame.
    pub(super) fn follow_runs(&mut self, ctx: &egui::Context) {
        // Reset, or an edit, has ended the race. One that has broken would only break again.
        let is_idle = self.study.training.is_none() && self.study.mishap.is_none();
        if is_idle && ctx.dragged_id().is_none() && self.viewer.sliders.playing().is_none() {
            self.start_race_if_needed();
        }
        match self.walkthrough.as_ref().map(|own| own.catch_up) {
            Some(CatchUp::NotBegun) => self.start_catching_up(),
            Some(CatchUp::Training) if self.has_caught_up() => self.stop_catching_up(),
            _ => {}
        }
        self.study.look.baseline = self.baseline().map(|run| run.number);
    }

    /// Returns whether the step speaks of a race, and there is none.
    pub(super) fn lacks_race(&self) -> bool {
        let walkthrough = self.walkthrough.as_ref().filter(|own| own.ending.is_none());
        walkthrough.is_some_and(|own| own.step().race) && self.study.rivals.is_empty()
    }

    pub(super) fn start_race_if_needed(&mut self) {
        if self.lacks_race() && self.is_enabled(Command::Race) {
            RaceForm::counted().start(&mut self.study, &self.document.case);
        }
    }

    /// Finds the place of the last earlier step that asks for a run of this problem, if the present
    /// step compares with one.
    fn step_of_baseline(&self, walkthrough: &Walkthrough) -> Option<usize> {
        if !walkthrough
            .step()
            .quantities
            .contains(&Observable::PreviousError)
        {
            return None;
        }
        let earlier = &walkthrough.lesson.steps[..walkthrough.place];
        let place = earlier.iter().rposition(LessonStep::waits_for_training)?;
        (walkthrough.ends[place].posed() == self.document.case.posed()).then_some(place)
    }

    /// Chooses among the kept runs that meet the step's conditions. The last that was made with the
    /// earlier step's settings comes first, unless the student has changed the settings since.
    fn baseline(&self) -> Option<&Training> {
        let walkthrough = self.walkthrough.as_ref()?;
        let step = walkthrough.step();
        if !step.quantities.contains(&Observable::PreviousError) {
            return None;
        }
        let kept = self.study.kept.iter();
        let mut fitting =
            kept.filter(|run| self.study.is_of_this_problem(run) && can_be_baseline(run, step));
        let is_as_set = self.document.case.settings == walkthrough.start().settings;
        let earlier = self.step_of_baseline(walkthrough).filter(|_| is_as_set);
        let settings = earlier.map(|place| watched(&walkthrough.ends[place]).settings);
        let own = fitting
            .clone()
            .find(|run| Some(&run.case.settings) == settings.as_ref());
        own.or_else(|| fitting.next())
    }

    /// Returns the place of the earlier step whose run the present one needs, if no run will do.
    pub(super) fn missing_baseline(&self) -> Option<usize> {
        let walkthrough = self.walkthrough.as_ref()?;
        let place = self.step_of_baseline(walkthrough)?;
        let mut runs = self.study.runs();
        let has_one = runs.any(|run| {
            self.study.is_of_this_problem(run) && can_be_baseline(run, walkthrough.step())
        });
        (!has_one).then_some(place)
    }

    /// Trains with the earlier step's settings, if its run is missing.
    fn start_catching_up(&mut self) {
        let missing = self.missing_baseline();
        let Some(walkthrough) = &mut self.walkthrough else {
            return;
        };
        walkthrough.catch_up = CatchUp::Over;
        if let Some(place) = missing {
            walkthrough.catch_up = CatchUp::Training;
            self.document.case.settings = walkthrough.starts[place].settings.clone();
            self.study.follow(&self.document.case, false);
            self.study.retire_run();
            self.study.play_or_pause();
        }
    }

    /// Returns whether that run has gone as far as the earlier step asks, or can go no further.
    fn has_caught_up(&self) -> bool {
        let Some(walkthrough) = &self.walkthrough else {
            return true;
        };
        let Some(place) = self.step_of_baseline(walkthrough) else {
            return true;
        };
        let criteria = walkthrough.lesson.steps[place].until.iter();
        let is_far_enough = criteria
            .filter(|criterion| criterion.waits_for_training())
            .all(|criterion| criterion.holds(self.readings()));
        let has_ended = matches!(self.study.playback(), None | Some(Playback::Over));
        has_ended || is_far_enough && self.missing_baseline().is_none()
    }

    /// Keeps that run, and brings the present step's settings back.
    pub(super) fn stop_catching_up(&mut self) {
        if let Some(walkthrough) = &mut self.walkthrough
            && walkthrough.catch_up == CatchUp::Training
        {
            walkthrough.catch_up = CatchUp::Over;
            self.study.retire_run();
            self.document.case.settings = walkthrough.start().settings.clone();
            self.study.follow(&self.document.case, false);
        }
    }
}
