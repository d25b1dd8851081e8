//! A step can set parameters of its problem, and can draw them from the student's name. They keep
//! those values until a later step changes them, or has another problem.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Lesson, LessonStep};
use crate::io::Case;
use crate::model::Draft;
use crate::notation::{exact, quoted};

/// This lists values of parameters by their names.
pub(crate) type ParameterValues = BTreeMap<String, f64>;

/// Writes values as in "a = 3, k = 2.5".
pub(crate) fn written_values(values: &ParameterValues) -> String {
    let entries: Vec<_> = values
        .iter()
        .map(|(name, &value)| format!("{name} = {}", exact(value)))
        .collect();
    entries.join(", ")
}

/// Returns a draft with other values of some parameters, or says why it cannot have them.
pub(crate) fn with_values(draft: &Draft, values: &ParameterValues) -> Result<Draft, String> {
    let mut changes = Vec::new();
    for (name, &value) in values {
        changes.push((
            draft.parameter_named(name).map_err(|fault| fault.message)?,
            value,
        ));
    }
    draft
        .with_parameters(changes)
        .map_err(|fault| fault.message)
}

impl LessonStep {
    /// Tells whether a draft has all the values that were drawn for this step.
    pub(crate) fn has_drawn_values(&self, draft: &Draft) -> bool {
        self.drawn.iter().all(|(name, &value)| {
            let mut parameters = draft.parameters.iter();
            parameters.any(|own| own.name == *name && own.value == value)
        })
    }

    /// Returns the values that this step itself gives, whether they are set or drawn.
    pub(crate) fn own_values(&self) -> ParameterValues {
        let mut values = self.drawn.clone();
        values.retain(|name, _| self.draw.contains_key(name));
        values.extend(self.set.clone());
        values
    }

    /// Refuses a draw that is also set, or that makes a faulty problem at an end of its range.
    fn check_draws(&self, draft: &Draft) -> Result<(), String> {
        for (name, draw) in &self.draw {
            if self.set.contains_key(name) {
                return Err(format!(
                    "{} is in both `set` and `draw`: remove one",
                    quoted(name)
                ));
            }
            for end in draw.ends() {
                let values = [(name.clone(), end)].into();
                let moved =
                    with_values(draft, &values).map_err(|why| format!("in `draw`, {why}"))?;
                moved.domain().map_err(|fault| {
                    format!(
                        "in `draw`, {} makes a faulty problem: {}",
                        written_values(&values),
                        fault.message
                    )
                })?;
            }
        }
        Ok(())
    }
}

impl Lesson {
    /// Tells whether the lesson's numbers depend on the student's name.
    pub(crate) fn draws(&self) -> bool {
        self.steps.iter().any(|step| !step.draw.is_empty())
    }

    /// Tells whether the lesson cannot go on until it has the student's name.
    pub(crate) fn needs_name(&self) -> bool {
        self.draws() && self.student.is_empty()
    }

    /// Returns the lesson with the numbers of one student. It fails only if a formula has no value
    /// with those.
    pub(crate) fn for_student(&self, name: &str) -> Result<Self, String> {
        let mut lesson = self.clone();
        name.trim().clone_into(&mut lesson.student);
        for place in 0..lesson.steps.len() {
            lesson
                .pose(place)
                .map_err(|why| format!("step {}: {why}", place + 1))?;
        }
        Ok(lesson)
    }

    /// Lists the values that were drawn for the student, each with its step, from 1.
    pub(crate) fn drawn_values(&self) -> Vec<(usize, ParameterValues)> {
        let mut all = Vec::new();
        for (step, number) in self.steps.iter().zip(1..) {
            let mut values = step.drawn.clone();
            values.retain(|name, _| step.draw.contains_key(name));
            all.extend((!values.is_empty()).then_some((number, values)));
        }
        all
    }

    /// Finds the problem of a step, given those of the earlier ones. With no student, nothing is
    /// drawn.
    pub(super) fn pose(&mut self, place: usize) -> Result<(), String> {
        let (earlier, later) = self.steps.split_at_mut(place);
        let step = &mut later[0];
        let previous = earlier.last().filter(|_| step.case.is_none());
        step.drawn = previous.map(|own| own.drawn.clone()).unwrap_or_default();
        step.posed = match previous {
            Some(previous) => previous.posed.clone(),
            None => step.case.clone().map(Arc::new),
        };
        if step.set.is_empty() && step.draw.is_empty() {
            return Ok(());
        }
        let case = step.posed.take();
        let case =
            case.ok_or("`set` and `draw` need a `problem` in this step or an earlier one")?;
        let draft =
            with_values(&case.draft, &step.set).map_err(|why| format!("in `set`, {why}"))?;
        step.drawn.retain(|name, _| !step.set.contains_key(name));
        if self.student.is_empty() {
            step.check_draws(&draft)?;
        } else {
            for (name, draw) in &step.draw {
                step.drawn
                    .insert(name.clone(), draw.value(&self.student, name));
            }
        }
        let draft = with_values(&draft, &step.drawn)
            .map_err(|why| format!("with {}, {why}", written_values(&step.drawn)))?;
        step.posed = Some(Arc::new(Case {
            draft,
            settings: case.settings.clone(),
        }));
        Ok(())
    }
}
