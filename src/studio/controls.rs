//! These buttons and menu entries stand for commands. A panel queues a command, and so needs no
//! access to its effects.

use egui::{Button, Response, Ui};

use crate::platform::IN_BROWSER;
use crate::studio::state::Command;

#[derive(Default)]
pub(super) struct Controls {
    /// These commands were not possible when the frame began.
    pub(super) disabled: Vec<Command>,
    /// These commands were asked for during this frame, and are carried out at its end.
    pub(super) asked: Vec<Command>,
}

impl Controls {
    pub(super) fn entries(&mut self, ui: &mut Ui, commands: &[Command]) {
        for &command in commands {
            let keys = command
                .shortcut()
                .filter(|_| !(IN_BROWSER && command == Command::New))
                .map(|keys| ui.ctx().format_shortcut(&keys));
            let entry = Button::new(command.label()).shortcut_text(keys.unwrap_or_default());
            if ui
                .add_enabled(!self.disabled.contains(&command), entry)
                .clicked()
            {
                self.asked.push(command);
            }
        }
    }

    /// Makes a control stand for a command.
    pub(super) fn control(
        &mut self,
        ui: &mut Ui,
        command: Command,
        add: impl FnOnce(&mut Ui) -> Response,
    ) {
        let response = ui
            .add_enabled_ui(!self.disabled.contains(&command), add)
            .inner;
        if response.on_hover_text(command.tooltip(ui.ctx())).clicked() {
            self.asked.push(command);
        }
    }

    pub(super) fn button(&mut self, ui: &mut Ui, command: Command) {
        self.control(ui, command, |ui| ui.button(command.label()));
    }
}
