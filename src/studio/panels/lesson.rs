//! The bar that leads through a lesson.

use egui::{Button, RichText, Sides, Ui};

use crate::studio::command::Command;
use crate::studio::controls::Controls;
use crate::studio::lesson::{Readings, Walkthrough};
use crate::studio::study::Phase;
use crate::studio::theme::Palette;
use crate::studio::{text, theme};

/// The width of the step's number and the three buttons. A title that does not fit between them goes below.
const CONTROLS: f32 = 175.0;

pub(super) struct LessonBar<'a> {
    pub(super) walkthrough: &'a Walkthrough,
    pub(super) readings: Readings<'a>,
    pub(super) controls: &'a mut Controls,
}

impl LessonBar<'_> {
    pub(super) fn show(&mut self, ui: &mut Ui) {
        let walkthrough = self.walkthrough;
        let (palette, step, place, done) = (Palette::of(ui), walkthrough.step(), walkthrough.place, walkthrough.done);
        let (count, title) = (walkthrough.lesson.steps.len(), walkthrough.lesson.title.clone());
        let [say, ask, see] = [&step.say, &step.ask, &step.see].map(|words| self.readings.filled_in(words));
        let playing = self.readings.study.phase() == Some(Phase::Playing) && step.waits_for_training();
        let ask = if playing {
            self.readings.filled_in("Training… the error is {error} after {steps} steps.")
        } else {
            ask
        };
        ui.spacing_mut().item_spacing.y = 4.0;
        let title = ui.painter().layout(title, theme::bold(14.0), palette.ink, ui.available_width());
        let beside = title.size().x + CONTROLS < ui.available_width();
        let heading = |ui: &mut Ui| {
            ui.label(RichText::new(format!("{}/{count}", place + 1)).color(palette.weak));
            if beside {
                ui.label(title.clone());
            }
        };
        Sides::new().height(24.0).shrink_left().show(ui, heading, |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            self.controls
                .control(ui, Command::EndLesson, |ui| ui.button("×").accessible_name(Command::EndLesson.label()));
            let label = if place + 1 == count { "Done" } else { "Next" };
            let next = if done {
                Button::new(RichText::new(label).color(palette.paper)).fill(palette.accent)
            } else {
                Button::new(label)
            };
            self.controls.control(ui, Command::NextStep, |ui| ui.add(next));
            self.controls.button(ui, Command::PreviousStep);
        });
        if !beside {
            ui.label(title);
        }
        // Both stages take the same room, so that the picture does not jump under a dragging hand.
        let width = ui.available_width();
        let stage = |parts: &[(&str, egui::Color32)]| {
            let mut job = egui::text::LayoutJob::default();
            for &(words, colour) in parts {
                text::append(&mut job, &format!("{words} "), 13.5, colour);
            }
            job.wrap.max_width = width;
            ui.painter().layout_job(job)
        };
        let stages =
            [stage(&[(&say, palette.ink), (&ask, palette.accent)]), stage(&[("✓", palette.good), (&see, palette.ink)])];
        let id = ui.make_persistent_id(("lesson", place, width as u32, count));
        let height = stages
            .iter()
            .map(|galley| galley.size().y)
            .fold(ui.data(|data| data.get_temp(id)).unwrap_or(0.0), f32::max);
        ui.data_mut(|data| data.insert_temp(id, height));
        let used = ui.label(stages[usize::from(done)].clone()).rect.height();
        ui.add_space(height - used);
    }
}
