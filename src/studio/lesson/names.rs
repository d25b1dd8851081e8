//! A lesson's file names parts of the window, such as tabs. This module checks and reads those
//! names.

use std::path::Path;

use crate::io::lesson::{Criterion, Lesson, LessonStep, chosen};
use crate::jobs::sweep::Varied;
use crate::model::Draft;
use crate::notation::Choice;
use crate::studio::document::comparable;
use crate::studio::state::{ControlGroup, Hidden, Tab};

impl Lesson {
    /// Reads a lesson for the window. Files that it names are sought in `folder`. With none, no
    /// file is read.
    pub(in crate::studio) fn parse(text: &str, folder: Option<&Path>) -> Result<Self, String> {
        Self::from_text(text, folder)?.checked()
    }

    /// Refuses a lesson that the window could not show.
    pub(in crate::studio) fn checked(self) -> Result<Self, String> {
        for (step, number) in self.steps.iter().zip(1..) {
            step.check(step.posed_case().map(|case| &case.draft))
                .map_err(|why| format!("step {number}: {why}"))?;
        }
        Ok(self)
    }
}

fn check_names<'a, T: Choice>(
    key: &str,
    names: impl IntoIterator<Item = &'a String>,
) -> Result<(), String> {
    for name in names {
        chosen::<T>(name).map_err(|why| format!("in `{key}`, {why}"))?;
    }
    Ok(())
}

fn all_named<T: Choice>(names: &[String]) -> Vec<T> {
    names.iter().filter_map(|name| T::named(name)).collect()
}

impl LessonStep {
    /// Checks the names in a step. `draft` is the problem that the lesson has set by then, if any.
    fn check(&self, draft: Option<&Draft>) -> Result<(), String> {
        check_names::<Tab>("tab", &self.tab)?;
        check_names::<Hidden>("hide", self.hide.iter().flatten())?;
        check_names::<ControlGroup>("controls", self.controls.iter().flatten())?;
        for criterion in &self.until {
            if let Criterion::Opens(name) = criterion {
                check_names::<Tab>("until", [name])?;
            }
        }
        if let Some(name) = &self.sweep {
            Varied::named(name, draft.unwrap_or(&Draft::default()))
                .map_err(|why| format!("in `sweep`, {why}"))?;
        }
        if let Some(case) = &self.case {
            comparable(case.clone(), "`problem`")?;
        }
        Ok(())
    }

    pub(in crate::studio) fn opened_tab(&self) -> Option<Tab> {
        Tab::named(self.tab.as_ref()?)
    }

    pub(in crate::studio) fn varied(&self, draft: &Draft) -> Option<Varied> {
        Varied::named(self.sweep.as_ref()?, draft).ok()
    }

    /// Returns the controls that the step needs, or `None` if it leaves all of them.
    pub(in crate::studio) fn offered(&self) -> Option<Vec<ControlGroup>> {
        self.controls.as_deref().map(all_named)
    }

    /// Returns what the step hides until it is answered or done.
    pub(in crate::studio) fn hidden(&self) -> Vec<Hidden> {
        match &self.hide {
            Some(names) => all_named(names),
            None if self.number_answer().is_some() => vec![Hidden::Corners, Hidden::Plots],
            None => Vec::new(),
        }
    }
}
