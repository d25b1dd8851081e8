//! This module keeps a screen reader informed. On the desktop that goes through AccessKit. eframe
//! has none in a browser, so there the page gets the same text in elements that are not seen.

use egui::Context;
#[cfg(any(target_family = "wasm", test))]
use egui::accesskit::{Role, Toggled, TreeUpdate};

use super::App;
use crate::platform::IN_BROWSER;
use crate::studio::canvas::canvas_id;
#[cfg(any(target_family = "wasm", test))]
use {crate::notation::maths, crate::studio::lesson::LiveValues};

impl App {
    /// Writes the problem and its results as text, if anyone may be listening.
    pub(super) fn inform_screen_reader(&mut self, ctx: &Context) {
        if !IN_BROWSER && !ctx.has_accesskit_node(canvas_id()) {
            return;
        }
        let canvas = &mut self.viewer.canvas;
        if ctx.dragged_id().is_none() && !canvas.is_nudging(ctx) {
            if !self.study.is_solving() {
                self.study.request_results();
            }
            canvas.update_reading(&self.document.case.draft, &self.study);
        }
        canvas.reading.publish(ctx);
        #[cfg(target_family = "wasm")]
        self.mirror_on_page(ctx);
    }

    #[cfg(target_family = "wasm")]
    fn mirror_on_page(&self, ctx: &Context) {
        use crate::platform::host;

        // The names of controls are known only to AccessKit, whose tree costs time in every frame.
        if ctx.input(|input| input.key_pressed(egui::Key::Tab)) {
            ctx.enable_accesskit();
            ctx.request_repaint();
        }
        let reading = &self.viewer.canvas.reading;
        host::mirror("problem", &reading.whole());
        host::mirror("news", reading.news());
        // A lesson's words may quote numbers, which never rest during training or a drag.
        let is_training = self.study.playback() == Some(crate::studio::study::Playback::Playing);
        if !is_training && ctx.dragged_id().is_none() {
            host::mirror("lesson", &self.lesson_in_words());
        }
    }

    /// Returns the lesson's step as its bar shows it, or nothing if there is no lesson.
    #[cfg(any(target_family = "wasm", test))]
    pub(in crate::studio) fn lesson_in_words(&self) -> String {
        let Some(walkthrough) = &self.walkthrough else {
            return String::new();
        };
        let lesson = &walkthrough.lesson;
        let step = walkthrough.step();
        let values = LiveValues {
            study: &self.study,
            viewer: &self.viewer,
        };
        let number = walkthrough.place + 1;
        let count = lesson.steps.len();
        let mut parts = vec![format!("{}, step {number} of {count}.", lesson.title)];
        // What follows a question may give its answer away, so it is left to the lesson's own bar.
        let shown = if walkthrough.done && self.reply().is_none() {
            ["Done.", step.see.as_str()]
        } else {
            [step.say.as_str(), step.ask.as_str()]
        };
        parts.extend(shown.map(|words| maths::plain(&values.filled_in(words))));
        parts.extend(self.hint().map(|hint| maths::plain(&hint)));
        parts.join(" ")
    }
}

/// Gives the page what only the tree of the frame knows.
#[cfg(target_family = "wasm")]
pub(super) fn mirror_tree(tree: &TreeUpdate) {
    crate::platform::host::mirror("control", &focused_control(tree));
    crate::platform::host::mirror("panels", &written_words(tree));
}

/// Lists the words of the panels and the dialogs, with one label to a line.
#[cfg(any(target_family = "wasm", test))]
pub(in crate::studio) fn written_words(tree: &TreeUpdate) -> String {
    let nodes: std::collections::HashMap<_, _> =
        tree.nodes.iter().map(|(id, node)| (*id, node)).collect();
    let mut lines = Vec::new();
    let mut unread = vec![egui::accesskit_root_id().accesskit_id()];
    while let Some(id) = unread.pop() {
        let Some(node) = nodes.get(&id) else { continue };
        if node.role() == Role::Label && node.live().is_none() {
            lines.extend(node.value());
        }
        unread.extend(node.children().iter().rev());
    }
    lines.join("\n")
}

/// Names the control that has the keyboard's focus, with its kind and its value.
#[cfg(any(target_family = "wasm", test))]
pub(in crate::studio) fn focused_control(tree: &TreeUpdate) -> String {
    let find = |wanted| {
        let (_, node) = tree.nodes.iter().find(|(id, _)| *id == wanted)?;
        Some(node)
    };
    let Some(node) = find(tree.focus).filter(|node| node.role() != Role::Window) else {
        return String::new();
    };
    let label = node.labelled_by().first().and_then(|&id| find(id));
    let name = node
        .label()
        .or(label.and_then(|label| label.value().or(label.label())));
    let kind = match node.role() {
        Role::Button => Some("button"),
        Role::CheckBox => Some("check box"),
        Role::RadioButton => Some("choice"),
        Role::ComboBox => Some("list"),
        Role::Slider => Some("slider"),
        Role::SpinButton => Some("number field"),
        Role::TextInput | Role::MultilineTextInput => Some("text field"),
        _ => None,
    };
    let number = node
        .numeric_value()
        .map(|number| crate::notation::short(number, 6));
    let value = node.value().or(number.as_deref());
    let state = match node.toggled() {
        Some(Toggled::True) => Some("on"),
        Some(Toggled::False) if node.role() != Role::Button => Some("off"),
        _ => None,
    };
    let parts: Vec<_> = [name, kind, value, state].into_iter().flatten().collect();
    parts.join(", ")
}
