//! This bar leads the student through the steps of a lesson.

use std::sync::Arc;

use egui::{Button, Color32, Galley, Key, RichText, Sides, TextEdit, Ui};

use crate::notation;
use crate::studio::controls::Controls;
use crate::studio::lesson::{LiveValues, Reply, Walkthrough, typed_number};
use crate::studio::state::Command;
use crate::studio::study::Playback;
use crate::studio::theme::Palette;
use crate::studio::{text, theme, widgets};

/// This is the width of the step's number and the four buttons. A title that does not fit between
/// them goes below.
const CONTROLS: f32 = 230.0;

/// The button for handing in needs this much room. With less, its words would wrap.
const HAND_IN: f32 = 180.0;

pub(in crate::studio) struct LessonBar<'a> {
    pub(in crate::studio) walkthrough: &'a mut Walkthrough,
    pub(in crate::studio) readings: LiveValues<'a>,
    pub(in crate::studio) reply: Option<Reply>,
    pub(in crate::studio) hint: Option<String>,
    pub(in crate::studio) controls: &'a mut Controls,
}

impl LessonBar<'_> {
    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 4.0;
        self.heading(ui);
        self.words(ui);
        if self.walkthrough.step().answer.is_some() {
            self.question(ui);
        }
        if let Some(hint) = &self.hint {
            ui.label(text::typeset(hint, 12.5, Palette::of(ui).warning));
            self.controls.button(ui, Command::RestartStep);
        }
    }

    fn heading(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let Walkthrough { lesson, place, .. } = &*self.walkthrough;
        let width = ui.available_width();
        let title =
            ui.painter()
                .layout(lesson.title.clone(), theme::bold(14.0), palette.ink, width);
        let number = format!("{}/{}", place + 1, lesson.steps.len());
        let beside = title.size().x + CONTROLS < width;
        Sides::new().height(24.0).shrink_left().show(
            ui,
            |ui| {
                ui.label(RichText::new(number).color(palette.weak));
                if beside {
                    ui.label(title.clone());
                }
            },
            |ui| self.buttons(ui),
        );
        if !beside {
            ui.label(title);
        }
    }

    /// Shows the buttons, from right to left.
    fn buttons(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let walkthrough = &mut *self.walkthrough;
        ui.spacing_mut().item_spacing.x = 4.0;
        self.controls.control(ui, Command::EndLesson, |ui| {
            ui.button("×").accessible_name(Command::EndLesson.label())
        });
        let is_last = walkthrough.place + 1 == walkthrough.lesson.steps.len();
        let label = if is_last { "Done" } else { "Next" };
        let next = if walkthrough.done {
            Button::new(RichText::new(label).color(palette.paper)).fill(palette.accent)
        } else {
            Button::new(label)
        };
        self.controls
            .control(ui, Command::NextStep, |ui| ui.add(next));
        self.controls.button(ui, Command::PreviousStep);
        let has_hint = !walkthrough.done && walkthrough.step().has_goal();
        let hint = Button::new("Hint").selected(walkthrough.wants_hint);
        if ui.add_enabled(has_hint, hint).clicked() {
            walkthrough.wants_hint = !walkthrough.wants_hint;
        }
    }

    fn words(&self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let step = self.walkthrough.step();
        let Walkthrough {
            place,
            done,
            lesson,
            ..
        } = &*self.walkthrough;
        let playing = self.readings.study.playback() == Some(Playback::Playing)
            && step.waits_for_training()
            && step.answer.is_none();
        let ask = if playing {
            "Training… the error is {error} after {steps} steps."
        } else {
            &step.ask
        };
        let [say, ask, see] =
            [&step.say, ask, &step.see].map(|words| self.readings.filled_in(words));
        // Both stages take the same room, so that the picture does not jump under a dragging hand.
        let width = ui.available_width();

        let lead = if step.answer.is_some() {
            (ask.as_str(), palette.weak)
        } else {
            ("✓", palette.good)
        };
        let stages = [
            paragraph(ui, &[(&say, palette.ink), (&ask, palette.accent)]),
            paragraph(ui, &[lead, (&see, palette.ink)]),
        ];
        let id = ui.make_persistent_id(("lesson", place, width as u32, lesson.key));
        let height = stages
            .iter()
            .map(|galley| galley.size().y)
            .fold(ui.data(|data| data.get_temp(id)).unwrap_or(0.0), f32::max);
        ui.data_mut(|data| data.insert_temp(id, height));
        let used = ui.label(stages[usize::from(*done)].clone()).rect.height();
        ui.add_space(height - used);
    }

    fn question(&mut self, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            if let Some(reply) = &self.reply {
                verdict(ui, reply);
                if ui.available_size_before_wrap().x < HAND_IN {
                    ui.end_row();
                }
                return self.controls.button(ui, Command::HandIn);
            }
            let typed = &mut self.walkthrough.typed;
            let field = ui.add(
                TextEdit::singleline(typed)
                    .hint_text("a number")
                    .desired_width(130.0)
                    .char_limit(60)
                    .margin(4),
            );
            if !typed.trim().is_empty() && typed_number(typed).is_none() && !field.has_focus() {
                widgets::mark_faulty(ui, field.rect);
            }
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            field.accessible_name("Your answer");
            if is_entered {
                self.controls.asked.push(Command::Answer);
            }
            self.controls.button(ui, Command::Answer);
        });
    }
}

/// Sets pieces of text, each in its own colour, as one paragraph that fills the width.
fn paragraph(ui: &Ui, parts: &[(&str, Color32)]) -> Arc<Galley> {
    let mut job = egui::text::LayoutJob::default();
    for &(words, colour) in parts {
        if !words.is_empty() {
            text::append(&mut job, &format!("{words} "), 13.5, colour);
        }
    }
    job.wrap.max_width = ui.available_width();
    ui.painter().layout_job(job)
}

/// Says whether an answer was right.
fn verdict(ui: &mut Ui, reply: &Reply) {
    let palette = Palette::of(ui);
    let (verdict, colour) = if reply.is_right {
        ("is right", palette.good)
    } else {
        ("is off", palette.fault)
    };
    let wanted = notation::short(reply.wanted, 4);
    let words = format!("Your answer {} {verdict}: it is {wanted}.", reply.given);
    ui.colored_label(colour, words);
}
