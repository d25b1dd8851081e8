//! This bar leads the student through the steps of a lesson.
//!
//! From the top it has the buttons, the *story*, the *task*, and the controls for an answer. The bar
//! takes a limited share of the window's height. The story then scrolls first, so that the task
//! stays in view.

mod question;
mod scrolling;
mod student;

use egui::{Button, Color32, RichText, Sides, Ui, vec2};

use crate::studio::controls::Controls;
use crate::studio::lesson::{CatchUp, LiveValues, Reply, Walkthrough};
use crate::studio::state::Command;
use crate::studio::study::Playback;
use crate::studio::theme::Palette;
use crate::studio::{text, theme, widgets};
use scrolling::{Heights, scrolled};

/// The bar takes at most this share of the window's height.
const MOST_SHARE: f32 = 0.45;
/// The panel round the bar has margins of this height in all.
const MARGINS: f32 = 18.0;
/// This is the height of the row of buttons, with the gaps between the parts.
const HEADING_HEIGHT: f32 = 40.0;
/// This is the width of the step's number and the four buttons. A title that does not fit between
/// them goes below.
const CONTROLS_WIDTH: f32 = 240.0;
/// Next has this width whatever it says, so that Back never moves.
const NEXT_WIDTH: f32 = 54.0;
const TEXT_SIZE: f32 = 13.5;

pub(in crate::studio) struct LessonBar<'a> {
    pub(in crate::studio) walkthrough: &'a mut Walkthrough,
    pub(in crate::studio) readings: LiveValues<'a>,
    pub(in crate::studio) reply: Option<Reply>,
    pub(in crate::studio) hint: Option<String>,
    /// The question of this step was skipped, and still hides something.
    pub(in crate::studio) skipped: Option<usize>,
    pub(in crate::studio) controls: &'a mut Controls,
    /// The student has just given this name.
    pub(in crate::studio) signed: Option<String>,
}

/// Shows a text with formulas, unless it is empty.
fn paragraph(ui: &mut Ui, words: &str, colour: Color32) {
    if !words.is_empty() {
        ui.label(text::typeset(words, TEXT_SIZE, colour));
    }
}

fn height_of(ui: &Ui, words: &str) -> f32 {
    let mut job = text::typeset(words, TEXT_SIZE, Color32::PLACEHOLDER);
    job.wrap.max_width = ui.available_width();
    ui.painter().layout_job(job).size().y
}

impl LessonBar<'_> {
    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 4.0;
        let room = MOST_SHARE * ui.ctx().content_rect().height() - MARGINS - HEADING_HEIGHT;
        let has_title = self.heading(ui);
        if self.walkthrough.lesson.needs_name() || self.walkthrough.typed_name.is_some() {
            return self.ask_for_name(ui, has_title);
        }
        let Walkthrough { lesson, place, .. } = &*self.walkthrough;
        // Each stage of a step starts at the top of its text.
        let tries = self.reply.as_ref().map(|reply| reply.tries.len());
        let is_over = self.walkthrough.ending.is_some();
        let stage = (lesson.key, *place, self.walkthrough.done, is_over, tries);
        let limits = Heights::load(ui).shared_out(room);
        let top = ui.cursor().top();
        let heights = Heights {
            story: scrolled(ui, "The lesson's text", stage, limits.story, |ui| {
                self.story(ui, has_title);
            }),
            task: scrolled(ui, "The lesson's task", stage, limits.task, |ui| {
                self.task(ui);
            }),
            footer: ui.scope(|ui| self.footer(ui)).response.rect.height(),
        };
        heights.store(ui);
        self.keep_height(ui, ui.cursor().top() - top, room);
    }

    /// Gives both stages of an action the same room, so that the picture does not jump under a
    /// dragging hand.
    fn keep_height(&self, ui: &mut Ui, used: f32, room: f32) {
        let Walkthrough { lesson, place, .. } = &*self.walkthrough;
        let step = self.walkthrough.step();
        if step.question.is_some() || step.until.is_empty() || self.walkthrough.ending.is_some() {
            return;
        }
        let gaps = 3.0 * ui.spacing().item_spacing.y;
        let before =
            height_of(ui, &self.readings.filled_in(&step.say)) + height_of(ui, &self.ask());
        let after = height_of(ui, &self.closing_words());
        let id = ui.make_persistent_id(("lesson", place, ui.available_width() as u32, lesson.key));
        let earlier = ui.data(|data| data.get_temp(id)).unwrap_or(0.0);
        let height = before.max(after).max(earlier);
        ui.data_mut(|data| data.insert_temp(id, height));
        ui.add_space((height.min(room) + gaps - used).max(0.0));
    }

    /// Shows the step's number and the buttons. Returns whether the title has fitted between them.
    fn heading(&mut self, ui: &mut Ui) -> bool {
        let palette = Palette::of(ui);
        let Walkthrough { lesson, place, .. } = &*self.walkthrough;
        let title =
            ui.painter()
                .layout_no_wrap(lesson.title.clone(), theme::bold(14.0), palette.ink);
        let number = format!("{}/{}", place + 1, lesson.steps.len());
        let hover = lesson.title.clone();
        let has_title = title.size().x + CONTROLS_WIDTH < ui.available_width();
        Sides::new().height(24.0).shrink_left().show(
            ui,
            |ui| {
                ui.label(RichText::new(number).color(palette.weak))
                    .on_hover_text(hover);
                if has_title {
                    ui.label(title);
                }
            },
            |ui| self.buttons(ui),
        );
        has_title
    }

    /// Shows the buttons, from right to left.
    fn buttons(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let walkthrough = &mut *self.walkthrough;
        ui.spacing_mut().item_spacing.x = 4.0;
        self.controls.control(ui, Command::EndLesson, |ui| {
            ui.button("×").accessible_name(Command::EndLesson.label())
        });
        let label = match &walkthrough.ending {
            Some(ending) if !matches!(ending.following, Some(Ok(_))) => "Close",
            None if walkthrough.is_at_last_step() => "Done",
            _ => "Next",
        };
        let is_open = walkthrough.step().has_goal() && !walkthrough.done;
        let next = if is_open || walkthrough.ending.is_some() {
            Button::new(label)
        } else {
            Button::new(RichText::new(label).color(palette.paper)).fill(palette.accent)
        };
        self.controls.control(ui, Command::NextStep, |ui| {
            ui.add_sized(vec2(NEXT_WIDTH, 24.0), next)
        });
        self.controls.button(ui, Command::PreviousStep);
        let hint = Button::new("Hint").selected(walkthrough.wants_hint);
        if ui
            .add_enabled(is_open && walkthrough.ending.is_none(), hint)
            .clicked()
        {
            walkthrough.wants_hint = !walkthrough.wants_hint;
        }
    }

    /// Shows what leads up to the task. In a narrow bar, only the first step has room for the title.
    fn story(&self, ui: &mut Ui, has_title: bool) {
        let palette = Palette::of(ui);
        let walkthrough = &*self.walkthrough;
        let step = walkthrough.step();
        if walkthrough.ending.is_some() {
            return;
        }
        if !has_title && walkthrough.place == 0 && !walkthrough.done {
            ui.label(RichText::new(&walkthrough.lesson.title).font(theme::bold(14.0)));
        }
        if self.is_closed() {
            paragraph(ui, &self.ask(), palette.weak);
        } else if !walkthrough.done || step.question.is_some() {
            paragraph(ui, &self.readings.filled_in(&step.say), palette.ink);
        }
    }

    /// Shows what the student is to do now, or what there is to see once it is done.
    fn task(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        if self.walkthrough.ending.is_some() {
            return self.last_words(ui);
        }
        let is_question = self.walkthrough.step().question.is_some();
        if is_question {
            self.question(ui);
        } else if self.walkthrough.done {
            let mut job = text::typeset("✓ ", TEXT_SIZE, palette.good);
            let see = self.readings.filled_in(&self.walkthrough.step().see);
            text::append(&mut job, &see, TEXT_SIZE, palette.ink);
            ui.label(job);
        } else {
            paragraph(ui, &self.ask(), palette.accent);
            self.hint(ui);
        }
        if let Some(number) = self.skipped {
            let words = format!("Some things stay hidden until you answer step {number}.");
            widgets::remark(ui, &words);
        }
    }

    fn hint(&self, ui: &mut Ui) {
        if let Some(hint) = &self.hint {
            ui.label(text::typeset(hint, 12.5, Palette::of(ui).warning));
        }
    }

    /// Returns what the step asks for, or how the training that it waits for is going.
    fn ask(&self) -> String {
        let step = self.walkthrough.step();
        let is_playing = self.readings.study.playback() == Some(Playback::Playing);
        let words = if self.walkthrough.catch_up == CatchUp::Training {
            "This step compares with the run of an earlier one, which is being made first. Its \
             error is {error} after {steps} steps."
        } else if is_playing && step.waits_for_training() && step.question.is_none() {
            "Training… the error is {error} after {steps} steps."
        } else {
            &step.ask
        };
        self.readings.filled_in(words)
    }

    fn closing_words(&self) -> String {
        format!(
            "✓ {}",
            self.readings.filled_in(&self.walkthrough.step().see)
        )
    }

    fn last_words(&self, ui: &mut Ui) {
        let title = &self.walkthrough.lesson.title;
        ui.label(RichText::new(format!("This is the end of “{title}”.")).size(TEXT_SIZE));
        if let Some(ending) = &self.walkthrough.ending
            && let Some(Err(why)) = &ending.following
        {
            let words = format!("The next lesson cannot be opened. {why}");
            ui.colored_label(Palette::of(ui).warning, words);
        }
    }

    /// Shows the controls below the text, which never scroll away.
    fn footer(&mut self, ui: &mut Ui) {
        if self.walkthrough.ending.is_some() {
            return self.offers(ui);
        }
        if self.walkthrough.step().question.is_some() {
            self.answer_controls(ui);
        }
        if self.hint.is_some() {
            self.controls.button(ui, Command::RestartStep);
        }
        self.student(ui);
    }

    /// Offers the next lesson, and the hand-in.
    fn offers(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        if let Some(ending) = &self.walkthrough.ending
            && let Some(Ok(following)) = &ending.following
        {
            let label = format!("Next lesson: {}", following.title);
            let button = Button::new(RichText::new(label).color(palette.paper));
            if ui.add(button.fill(palette.accent).wrap()).clicked() {
                self.controls.asked.push(Command::NextStep);
            }
        }
        let can_hand_in = !self.controls.disabled.contains(&Command::HandIn);
        if can_hand_in && self.walkthrough.lesson.has_questions() {
            self.controls.button(ui, Command::HandIn);
        }
    }
}
