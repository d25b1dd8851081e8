//! This module says why a step is not done.

use crate::io::lesson::{LessonQuestion, Wanted};
use crate::studio::app::App;
use crate::studio::lesson::{CatchUp, LessonStep, Walkthrough};
use crate::studio::study::Playback;

impl App {
    /// Says why the step is not done, if the user has asked or if it has come to a stop.
    pub(in crate::studio::app) fn hint(&self) -> Option<String> {
        let walkthrough = self.walkthrough.as_ref()?;
        let is_waiting = !walkthrough.done
            && walkthrough.ending.is_none()
            && walkthrough.catch_up != CatchUp::Training;
        if !is_waiting || !walkthrough.wants_hint && !self.is_stuck(walkthrough) {
            return None;
        }
        let step = walkthrough.step();
        let mut sentences = vec![self.readings().filled_in(&step.hint)];
        sentences.extend(self.obstacles(walkthrough));
        sentences.retain(|sentence| !sentence.is_empty());
        if sentences.is_empty() {
            sentences.extend(step.question.as_ref().map(how_to_answer));
        }
        Some(sentences.join(" "))
    }

    /// Returns whether the run that the step waits for has ended.
    fn has_run_ended(&self, step: &LessonStep) -> bool {
        step.waits_for_training()
            && self.study.playback() == Some(Playback::Over)
            && !self.study.is_solving()
    }

    /// Returns whether waiting, or doing as the step asks, would lead nowhere.
    fn is_stuck(&self, walkthrough: &Walkthrough) -> bool {
        let step = walkthrough.step();
        let pending = walkthrough.pending();
        let has_answer = match step.number_answer() {
            Some(answer) => answer.read(&pending.text).is_some(),
            None => pending.choice.is_some(),
        };
        let is_pending = self.study.is_solving() && !self.looks_elsewhere(step);
        let is_unanswerable = has_answer && self.candidate().is_none() && !is_pending;
        let is_dead_end = self.has_run_ended(step)
            || !self.study.faults.is_empty()
            || self.lacks_race()
            || self.missing_baseline().is_some();
        is_unanswerable || self.has_strayed(walkthrough) || is_dead_end && !self.is_met(step)
    }

    /// Lists what stands between the student and the end of the step.
    fn obstacles(&self, walkthrough: &Walkthrough) -> Vec<String> {
        let step = walkthrough.step();
        let readings = self.readings();
        let mut sentences = Vec::new();
        if self.has_strayed(walkthrough) {
            sentences.push("The problem has changed since the question was set.".into());
        } else if self.looks_elsewhere(step) {
            sentences.push("The question is about another vertex, mode or height.".into());
        }
        let unmet = step
            .until
            .iter()
            .find(|criterion| !criterion.holds(readings));
        sentences.extend(unmet.map(|criterion| criterion.lack(readings)));
        let needed = step
            .number_answer()
            .map(|answer| answer.expression.readings());
        if let Some(missing) = needed
            .iter()
            .flatten()
            .find(|own| readings.value(own).is_none())
        {
            let origin = readings.origin(missing);
            sentences.push(format!("The answer is not known yet: {origin}."));
        }
        if self.lacks_race() {
            sentences.push("The race that this step needs has ended.".into());
        }
        if let Some(place) = self.missing_baseline() {
            sentences.push(format!("The run of step {} is missing.", place + 1));
        }
        if !self.study.faults.is_empty() {
            sentences.push("The problem has a fault, which the bottom bar names.".into());
        }
        if unmet.is_some() && self.has_run_ended(step) {
            sentences.push("The run has ended short of that.".into());
        }
        sentences
    }
}

fn how_to_answer(question: &LessonQuestion) -> String {
    let words = match question.wanted {
        Wanted::Number(_) => "Type a number, such as 0.7 or 7/10.",
        Wanted::Choice { .. } => "Choose one, and press Answer.",
        Wanted::FreeText => "Write in your own words, and press Answer.",
    };
    words.into()
}
