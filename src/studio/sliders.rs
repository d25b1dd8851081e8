//! This is what the sliders remember beside the problem: their ends, and which of them plays.

use std::collections::HashMap;

use egui::{Context, Event};

use crate::model::{Draft, Parameter};

/// A slider that plays takes so many seconds from one end to the other, if the solves keep up.
const SECONDS_ACROSS: f64 = 4.0;
/// It moves by at most this share of its length from one solve to the next.
const LONGEST_STEP: f64 = 0.04;

/// A motion is a slider that plays, to and fro.
struct Motion {
    name: String,
    /// It has gone this share of the way, which runs up the slider from 0 to 1, and down to 2.
    phase: f64,
    /// It last moved at this time on egui's clock.
    moved_at: f64,
}

#[derive(Default)]
pub(super) struct Sliders {
    /// A parameter with no range of its own has these ends, by its name.
    ends: HashMap<String, [f64; 2]>,
    motion: Option<Motion>,
    /// The click or the key that is under way has stopped the slider with this name.
    just_stopped: Option<String>,
    /// This says why a parameter could not take the last value that it was given.
    pub(super) refusal: Option<String>,
}

/// Returns the step by which a slider between two ends moves. It is a power of ten.
pub(super) fn step_between([low, high]: [f64; 2]) -> f64 {
    10_f64.powf(((high - low) / 200.0).log10().floor())
}

/// Rounds a value to a slider's step, and keeps it between the ends.
pub(super) fn on_step(value: f64, ends: [f64; 2]) -> f64 {
    let step = step_between(ends);
    let nearest = crate::studio::outline::as_typed((value / step).round() * step);
    nearest.max(ends[0]).min(ends[1])
}

impl Sliders {
    /// Returns the ends of a parameter's slider. With no range they stay where they were first put,
    /// until the value leaves them.
    pub(super) fn ends(&mut self, parameter: &Parameter) -> [f64; 2] {
        let usual = parameter.usual_range();
        if parameter.range.is_some() {
            return usual;
        }
        let ends = self.ends.entry(parameter.name.clone()).or_insert(usual);
        if !(ends[0]..=ends[1]).contains(&parameter.value) {
            *ends = [ends[0].min(usual[0]), ends[1].max(usual[1])];
        }
        *ends
    }

    /// Lets a slider keep its ends under a new name.
    pub(super) fn rename(&mut self, old: &str, new: &str) {
        if let Some(ends) = self.ends.remove(old) {
            self.ends.insert(new.into(), ends);
        }
    }

    /// Forgets the ends of parameters that are gone, since a new one may take such a name.
    pub(super) fn forget_removed(&mut self, draft: &Draft) {
        let parameters = &draft.parameters;
        self.ends
            .retain(|name, _| parameters.iter().any(|own| own.name == *name));
    }

    /// Gives a parameter a value. If a formula would then have none, nothing changes.
    pub(super) fn set(&mut self, draft: &mut Draft, index: usize, value: f64) {
        match draft.with_parameters([(index, value)]) {
            Ok(changed) => {
                *draft = changed;
                self.refusal = None;
            }
            Err(fault) => self.refusal = Some(fault.message),
        }
    }

    /// Returns the name of the parameter that plays.
    pub(super) fn playing(&self) -> Option<&str> {
        Some(&self.motion.as_ref()?.name)
    }

    /// Starts to play a parameter from its value, unless this very click has paused it.
    pub(super) fn play(&mut self, ctx: &Context, parameter: &Parameter) {
        if self.just_stopped.take().as_ref() == Some(&parameter.name) {
            return;
        }
        let [low, high] = self.ends(parameter);
        self.motion = Some(Motion {
            name: parameter.name.clone(),
            phase: (parameter.value - low) / (high - low),
            moved_at: ctx.input(|input| input.time),
        });
    }

    /// Stops playing when the user does anything else, and returns whether it has.
    pub(super) fn yield_to_user(&mut self, ctx: &Context) -> bool {
        let is_clicking =
            ctx.input(|input| input.pointer.any_down() || input.pointer.any_released());
        if !is_clicking {
            self.just_stopped = None;
        }
        let stopped = self
            .motion
            .take_if(|_| ctx.input(|input| input.events.iter().any(is_action)));
        let has_stopped = stopped.is_some();
        if let Some(motion) = stopped {
            self.just_stopped = Some(motion.name);
        }
        has_stopped
    }

    /// Moves the slider that plays on, by the time that has passed.
    pub(super) fn advance(&mut self, ctx: &Context, draft: &mut Draft) {
        let Some(mut motion) = self.motion.take() else {
            return;
        };
        let Ok(index) = draft.parameter_named(&motion.name) else {
            return;
        };
        let now = ctx.input(|input| input.time);
        let step = ((now - motion.moved_at) / SECONDS_ACROSS).min(LONGEST_STEP);
        motion.moved_at = now;
        motion.phase = (motion.phase + step).rem_euclid(2.0);
        let [low, high] = self.ends(&draft.parameters[index]);
        let share = 1.0 - (motion.phase - 1.0).abs();
        self.set(
            draft,
            index,
            on_step(low + share * (high - low), [low, high]),
        );
        self.motion = Some(motion);
    }
}

fn is_action(event: &Event) -> bool {
    matches!(
        event,
        Event::PointerButton { pressed: true, .. }
            | Event::Key {
                pressed: true,
                repeat: false,
                ..
            }
            | Event::Text(_)
            | Event::Paste(_)
            | Event::AccessKitActionRequest(_)
    )
}
