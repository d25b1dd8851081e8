//! In this dialog a student hands the answers in, or leaves the computer to another student.

use egui::{Button, CollapsingHeader, Context, Key, TextEdit, Ui};

use super::{Dialog, Dialogs, Purpose};
use crate::platform::disk;
use crate::studio::app::App;
use crate::studio::lesson::Answers;
use crate::studio::state::Product;
use crate::studio::widgets;

const LONGEST_NAME: usize = 200;

impl Dialogs {
    /// Asks where to save a hand-in, and suggests a file with this stem.
    fn choose_file_for_answers(&mut self, ctx: &Context, stem: &str) {
        let purpose = Purpose::Export(Product::Answers);
        let name = format!("{stem}.{}", purpose.extensions()[0]);
        self.suggestion = disk::absolute(&self.suggestion.with_file_name(name));
        self.open = Some(Dialog::Waiting(purpose, self.pick(ctx, purpose)));
    }
}

impl App {
    pub(super) fn hand_in(&mut self, ui: &mut Ui) -> bool {
        let Some(answers) = self.homework.last_mut() else {
            return true;
        };
        ui.heading("Hand in your answers");
        ui.label(format!("{}: {}.", answers.title, answers.score()));
        // The tries were made with the numbers of this name, so they cannot go under another.
        let field = ui
            .add_enabled_ui(!answers.is_signed(), |ui| {
                name_field(ui, &mut answers.student, "Your name")
            })
            .inner
            .on_disabled_hover_text("Your numbers were drawn from this name");
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        widgets::remark(
            ui,
            "The report holds all your tries, and its file has your name. Send it to your \
             lecturer. Your answers are also kept here, even after you quit.",
        );
        if answers.has_ungiven_text() {
            widgets::remark(
                ui,
                "The text that you have typed goes in as your answer, and counts as a try.",
            );
        }
        let has_name = !answers.student.trim().is_empty();
        let [save, later] = ui.horizontal(|ui| buttons(ui, has_name, is_entered)).inner;
        let has_changed = CollapsingHeader::new("Another student uses this computer")
            .show_unindented(ui, |ui| change_student(ui, answers))
            .body_returned;
        if has_changed == Some(true) {
            let key = answers.key;
            // The next student starts at the first step, with nothing typed.
            if let Some(walkthrough) = self.walkthrough.take_if(|own| own.lesson.key == key) {
                self.begin_lesson(walkthrough.lesson);
            }
            return true;
        }
        if save {
            let stem = answers.file_stem();
            self.gather_answers();
            self.shell.dialogs.choose_file_for_answers(ui.ctx(), &stem);
        }
        save || later
    }
}

fn name_field(ui: &mut Ui, name: &mut String, label: &str) -> egui::Response {
    let edit = TextEdit::singleline(name)
        .hint_text(label)
        .desired_width(f32::INFINITY)
        .char_limit(LONGEST_NAME);
    ui.add(edit.margin(4)).accessible_name(label)
}

/// Returns whether Save and Later were pressed. Enter in the name's field leads on to Save.
fn buttons(ui: &mut Ui, has_name: bool, is_entered: bool) -> [bool; 2] {
    let save = ui
        .add_enabled(has_name, Button::new("Save the report…"))
        .on_disabled_hover_text("Type your name first");
    if is_entered && has_name {
        save.request_focus();
    }
    [save.clicked() && !is_entered, ui.button("Later").clicked()]
}

/// Offers to set the answers aside for another student. Returns whether that was done.
fn change_student(ui: &mut Ui, answers: &mut Answers) -> bool {
    widgets::remark(
        ui,
        "The answers so far stay under the name above, and come back with it. Each report says \
         that the lesson was also answered under another name.",
    );
    let id = ui.make_persistent_id("other student");
    let mut name: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    name_field(ui, &mut name, "The other student's name");
    let is_pressed = ui
        .add_enabled(answers.can_change_to(&name), Button::new("Change student"))
        .on_disabled_hover_text("Type two different names first")
        .clicked();
    if is_pressed {
        answers.change_to(&std::mem::take(&mut name));
    }
    ui.data_mut(|data| data.insert_temp(id, name));
    is_pressed
}
