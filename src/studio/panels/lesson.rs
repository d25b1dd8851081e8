//! The bar that leads through a lesson.

use egui::{Button, Key, RichText, Sides, TextEdit, Ui};

use crate::notation;
use crate::studio::controls::Controls;
use crate::studio::lesson::{LiveValues, Reply, Walkthrough, typed_number};
use crate::studio::state::Command;
use crate::studio::study::Playback;
use crate::studio::theme::Palette;
use crate::studio::{text, theme, widgets};

/// The width of the step's number and the four buttons. A title that does not fit between them goes below.
const CONTROLS: f32 = 230.0;

/// The room that the button for handing in needs. With less, its words would wrap.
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
        let Walkthrough {
            lesson,
            place,
            done,
            wants_hint,
            ..
        } = &mut *self.walkthrough;
        let title = ui.painter().layout(
            lesson.title.clone(),
            theme::bold(14.0),
            palette.ink,
            ui.available_width(),
        );
        let count = lesson.steps.len();
        let beside = title.size().x + CONTROLS < ui.available_width();
        let heading = |ui: &mut Ui| {
            ui.label(RichText::new(format!("{}/{count}", *place + 1)).color(palette.weak));
            if beside {
                ui.label(title.clone());
            }
        };
        Sides::new()
            .height(24.0)
            .shrink_left()
            .show(ui, heading, |ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                self.controls.control(ui, Command::EndLesson, |ui| {
                    ui.button("×").accessible_name(Command::EndLesson.label())
                });
                let label = if *place + 1 == count { "Done" } else { "Next" };
                let next = if *done {
                    Button::new(RichText::new(label).color(palette.paper)).fill(palette.accent)
                } else {
                    Button::new(label)
                };
                self.controls
                    .control(ui, Command::NextStep, |ui| ui.add(next));
                self.controls.button(ui, Command::PreviousStep);
                *wants_hint ^= ui
                    .add_enabled(
                        !*done && lesson.steps[*place].has_goal(),
                        Button::new("Hint").selected(*wants_hint),
                    )
                    .clicked();
            });
        if !beside {
            ui.label(title);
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
        let stage = |parts: &[(&str, egui::Color32)]| {
            let mut job = egui::text::LayoutJob::default();
            for &(words, colour) in parts.iter().filter(|(words, _)| !words.is_empty()) {
                text::append(&mut job, &format!("{words} "), 13.5, colour);
            }
            job.wrap.max_width = width;
            ui.painter().layout_job(job)
        };
        let lead = if step.answer.is_some() {
            (ask.as_str(), palette.weak)
        } else {
            ("✓", palette.good)
        };
        let stages = [
            stage(&[(&say, palette.ink), (&ask, palette.accent)]),
            stage(&[lead, (&see, palette.ink)]),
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
        let palette = Palette::of(ui);
        ui.horizontal_wrapped(|ui| {
            if let Some(Reply {
                given,
                wanted,
                is_right,
                ..
            }) = &self.reply
            {
                let (verdict, colour) = if *is_right {
                    ("is right", palette.good)
                } else {
                    ("is off", palette.fault)
                };
                ui.colored_label(
                    colour,
                    format!(
                        "Your answer {given} {verdict}: it is {}.",
                        notation::short(*wanted, 4)
                    ),
                );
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
            self.controls
                .asked
                .extend(is_entered.then_some(Command::Answer));
            self.controls.button(ui, Command::Answer);
        });
    }
}
