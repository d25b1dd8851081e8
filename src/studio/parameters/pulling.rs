//! This module keeps each number of the drawing equal to its formula, whatever an edit has done.
//!
//! An edit, such as a drag, knows nothing of formulas. It may *pull* a number away from its formula.
//! The parameters p then move to make Σ (formulaᵢ(p) − numberᵢ)² least over the pulled numbers, and
//! all numbers follow them. So a dragged vertex slides along the track that its formulas give it.

use super::Input;
use super::naming::parameters_in;
use crate::math::Point;
use crate::math::algebra::inner_product;
use crate::model::{Draft, Slot};
use crate::notation::{quoted, rounded};
use crate::physics::diffusion::VertexNumber;
use crate::studio::outline;

/// Each parameter takes at most so many steps of Gauss and Newton.
const MOST_STEPS: usize = 30;
/// A step that does not help is halved at most so many times.
const MOST_HALVINGS: i32 = 20;
/// A pulled parameter keeps so many digits of its change.
const DIGITS: i32 = 4;

/// A target is the value that a formula should have.
pub(super) struct Target {
    pub(super) formula: String,
    pub(super) value: f64,
}

/// Returns how far each formula is from its target, unless one has no value.
fn misses(draft: &Draft, targets: &[Target]) -> Option<Vec<f64>> {
    let miss = |target: &Target| Some(draft.value_of(&target.formula).ok()? - target.value);
    targets.iter().map(miss).collect()
}

/// Sets a parameter as near to a value as its range allows, and leaves the slots as they are.
fn set_within_range(draft: &mut Draft, index: usize, value: f64) {
    let parameter = &mut draft.parameters[index];
    let [low, high] = parameter.range.unwrap_or([f64::MIN, f64::MAX]);
    parameter.value = value.max(low).min(high);
}

/// Takes one step of Gauss and Newton in one parameter. Returns `None` if no step helps.
fn improve(draft: &mut Draft, targets: &[Target], index: usize) -> Option<()> {
    let start = draft.parameters[index].value;
    let [low, high] = draft.parameters[index].usual_range();
    let here = misses(draft, targets)?;
    // The difference looks into the range, since a formula may have no value outside it.
    let size = (high - low).max(1e-3 * inner_product(&here, &here).sqrt().min(1e12));
    let nudge = (1e-6 * size).copysign(low.midpoint(high) - start);
    draft.parameters[index].value = start + nudge;
    let there = misses(draft, targets);
    draft.parameters[index].value = start;
    let slopes: Vec<_> = there?
        .iter()
        .zip(&here)
        .map(|(b, a)| (b - a) / nudge)
        .collect();
    let step = -inner_product(&slopes, &here) / inner_product(&slopes, &slopes);
    if !step.is_normal() {
        return None;
    }
    for halvings in 0..MOST_HALVINGS {
        set_within_range(draft, index, start + step * 0.5_f64.powi(halvings));
        if misses(draft, targets)
            .is_some_and(|new| inner_product(&new, &new) < inner_product(&here, &here))
        {
            return Some(());
        }
    }
    draft.parameters[index].value = start;
    None
}

/// Moves the parameters at some indices, in turn, until the formulas are nearest to their targets.
pub(super) fn meet(draft: &mut Draft, targets: &[Target], indices: &[usize]) {
    for _ in 0..MOST_STEPS {
        let mut has_moved = false;
        for &index in indices {
            has_moved |= improve(draft, targets, index).is_some();
        }
        if !has_moved {
            return;
        }
    }
}

/// Chooses the parameters that a pull moves. It takes no more than there are targets, and prefers
/// those that the fewest numbers depend on. So the tip at `w/2 + a` changes a, and not the width w.
fn parameters_to_move(draft: &Draft, targets: &[Target]) -> Vec<usize> {
    let mut uses = vec![0; draft.parameters.len()];
    for (_, formula) in draft.bound_slots() {
        for index in parameters_in(draft, formula) {
            uses[index] += 1;
        }
    }
    let mut chosen = Vec::new();
    for target in targets {
        let mut own = parameters_in(draft, &target.formula);
        own.retain(|index| !chosen.contains(index));
        chosen.extend(own.into_iter().min_by_key(|&index| uses[index]));
    }
    chosen
}

/// Rounds a parameter that has moved from a start, to a number that a user could have typed.
fn readable(value: f64, start: f64) -> f64 {
    let change = (value - start).abs();
    if change <= 1e-9 * start.abs() || !change.is_normal() {
        return start;
    }
    let step = 10_f64.powi(change.log10().floor() as i32 + 1 - DIGITS);
    outline::as_typed((value / step).round() * step)
}

fn is_position(slot: Slot) -> bool {
    matches!(slot, Slot::Vertex(_, VertexNumber::X | VertexNumber::Y))
}

fn positions(draft: &Draft) -> impl Iterator<Item = Point> {
    draft.outlines.iter().flatten().map(|vertex| vertex.at)
}

fn evaluated(draft: &Draft) -> Option<Draft> {
    draft.with_parameters([]).ok()
}

/// Removes the formulas of numbers that are gone, such as the middle of a straightened arc.
fn drop_idle_formulas(draft: &mut Draft) {
    for vertex in draft.outlines.iter_mut().flatten() {
        let mut formulas = std::mem::take(&mut vertex.formulas);
        formulas.retain(|&which, _| vertex.number(which).is_some());
        vertex.formulas = formulas;
    }
    let mut formulas = std::mem::take(&mut draft.formulas);
    formulas.retain(|&which, _| draft.number_in(Slot::Draft(which)).is_some());
    draft.formulas = formulas;
}

/// Lists the slots that differ from those `at_rest`. A vertex is pulled with both its coordinates.
/// An arc that only followed a vertex is not pulled.
fn pulled_slots(draft: &Draft, at_rest: &Draft, has_moved_vertex: bool) -> Vec<Slot> {
    let differs = |slot| draft.number_in(slot) != at_rest.number_in(slot);
    let is_pulled = |slot: &Slot| match *slot {
        Slot::Vertex(id, VertexNumber::X | VertexNumber::Y) => [VertexNumber::X, VertexNumber::Y]
            .into_iter()
            .any(|which| differs(Slot::Vertex(id, which))),
        Slot::Vertex(id, VertexNumber::ThroughX | VertexNumber::ThroughY) => {
            let bend = |draft: &Draft| draft.outlines[id.outline][id.index].bend;
            !has_moved_vertex && bend(draft) != bend(at_rest)
        }
        slot => differs(slot),
    };
    draft
        .bound_slots()
        .into_iter()
        .map(|(slot, _)| slot)
        .filter(is_pulled)
        .collect()
}

/// Puts each pulled vertex on its track as a drag would, so that all that is attached to it follows.
fn return_to_tracks(draft: &mut Draft, pulled: &[Slot]) {
    let Some(settled) = evaluated(draft) else {
        return;
    };
    let count = positions(draft).count();
    for &slot in pulled {
        if let Slot::Vertex(id, _) = slot
            && is_position(slot)
            && positions(draft).count() == count
        {
            let place = settled.outlines[id.outline][id.index].at;
            outline::move_vertex(&mut draft.outlines, id, place);
        }
    }
    _ = draft.evaluate_slots();
}

/// Moves the parameters to follow the numbers that have changed since `start`. Returns what to tell
/// the user.
fn pull(draft: &mut Draft, start: &Draft) -> Option<String> {
    let at_rest = evaluated(&Draft {
        parameters: start.parameters.clone(),
        ..draft.clone()
    })?;
    let has_moved_vertex = !positions(draft).eq(positions(start));
    let pulled = pulled_slots(draft, &at_rest, has_moved_vertex);
    let mut targets = Vec::new();
    for &slot in &pulled {
        let formula = Input::Slot(slot).formula(draft)?.to_owned();
        let value = draft.number_in(slot)?;
        if !parameters_in(draft, &formula).is_empty() {
            targets.push(Target { formula, value });
        } else if at_rest.number_in(slot) != Some(value) {
            // No parameter could follow, so the formula must go.
            Input::Slot(slot).forget_formula(draft);
        }
    }
    let indices = parameters_to_move(draft, &targets);
    meet(draft, &targets, &indices);
    for (index, old) in start.parameters.iter().enumerate() {
        let value = if indices.contains(&index) {
            readable(draft.parameters[index].value, old.value)
        } else {
            old.value
        };
        set_within_range(draft, index, value);
    }
    if evaluated(draft).is_none() {
        draft.parameters.clone_from(&start.parameters);
    }
    return_to_tracks(draft, &pulled);
    account(draft, &indices)
}

/// Says what the parameters at some indices have come to.
fn account(draft: &Draft, indices: &[usize]) -> Option<String> {
    let mut values = Vec::new();
    for parameter in indices.iter().map(|&index| &draft.parameters[index]) {
        let is_at_end = parameter
            .range
            .is_some_and(|range| range.contains(&parameter.value));
        let end = if is_at_end {
            " (the end of its range)"
        } else {
            ""
        };
        values.push(format!(
            "{} = {}{end}",
            parameter.name,
            rounded(parameter.value, 6)
        ));
    }
    (!values.is_empty())
        .then(|| format!("The drawing keeps to its formulas: {}.", values.join(", ")))
}

/// Names a formula that fewer numbers follow than did `before`, unless it has only been replaced.
fn loss(draft: &Draft, before: &Draft) -> Option<String> {
    let slots = draft.bound_slots();
    let mut lost = before.bound_slots();
    if slots.len() >= lost.len() {
        return None;
    }
    for (_, formula) in slots {
        if let Some(kept) = lost.iter().position(|(_, old)| *old == formula) {
            lost.swap_remove(kept);
        }
    }
    let (_, formula) = lost.first()?;
    Some(format!(
        "A number no longer follows the formula {}. Undo brings that back.",
        quoted(formula)
    ))
}

/// A reconciler follows the edits of one gesture.
#[derive(Default)]
pub(in crate::studio) struct Reconciler {
    /// This is the draft before the gesture first pulled a number. Each frame of a drag starts from
    /// that drawing again, so a number that is as it was then has not been pulled.
    start: Option<Draft>,
}

impl Reconciler {
    /// Makes each number equal its formula again, after an edit of the draft `before`. Returns what
    /// to tell the user. While a formula has a fault, the numbers stay as they are.
    pub(in crate::studio) fn reconcile(
        &mut self,
        draft: &mut Draft,
        before: &Draft,
    ) -> Option<String> {
        drop_idle_formulas(draft);
        if draft.parameters != before.parameters || draft.names != before.names {
            self.start = None;
            _ = draft.evaluate_slots();
            return None;
        }
        let is_pulled = !draft.bound_slots().is_empty()
            && evaluated(draft).is_some_and(|settled| settled != *draft);
        let mut remark = None;
        if is_pulled {
            remark = pull(draft, self.start.get_or_insert_with(|| before.clone()));
        }
        loss(draft, self.start.as_ref().unwrap_or(before)).or(remark)
    }
}
