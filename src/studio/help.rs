//! This module lists the gestures and keys for the user.

use egui::{Grid, RichText, ScrollArea, Ui};

use crate::platform::IN_BROWSER;
use crate::studio::state::Command;
use crate::studio::theme::Palette;

/// Each gesture stands beside what it does.
const MOUSE: [(&str, &str); 15] = [
    ("Point at a term", "Read what it means"),
    ("Drag a vertex", "Move it"),
    ("Drag an edge's middle", "Bend it"),
    ("Drag a hole or region", "Move it whole"),
    ("Click a vertex", "Type its coordinates"),
    ("Click an edge", "Tag it and give its data"),
    ("Shift-click edges", "Select several"),
    ("Double-click an edge", "Put a vertex there"),
    ("Hold Shift", "Leave the grid"),
    ("Scroll or pinch", "Zoom"),
    ("Drag elsewhere", "Pan"),
    ("Right-drag", "Pan from anywhere"),
    ("Drag with two fingers", "The same"),
    ("Drop a file", "Open or import it"),
    ("Paste", "Open an outline or a link"),
];

/// Shows the list, and returns whether it was closed.
pub(super) fn show(ui: &mut Ui) -> bool {
    ui.heading(Command::Help.label());
    ui.spacing_mut().interact_size.y = 14.0;
    let height = ui.ctx().content_rect().height() - 150.0;
    ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height)
        .show(ui, |ui| {
            ui.horizontal_top(|ui| {
                Grid::new("mouse").spacing([14.0, 3.0]).show(ui, gestures);
                ui.add_space(24.0);
                Grid::new("keys").spacing([14.0, 3.0]).show(ui, keys);
            })
        });
    ui.button("Close").clicked()
}

fn gestures(ui: &mut Ui) {
    for (gesture, effect) in MOUSE {
        row(ui, gesture, effect);
    }
}

fn keys(ui: &mut Ui) {
    row(ui, "Arrows", "Move the selection, the cursor or the view");
    row(ui, "Shift+Arrows", "Go ten times as far");
    row(ui, "+ and −", "Zoom the picture, or a plot");
    row(ui, "Arrows, in a plot", "Read its values");
    row(ui, "Space, in a sketch", "Place a point at the cursor");
    row(
        ui,
        "D, N, B in a solid or flow",
        "Clamped or wall, free, sliding",
    );
    for command in Command::keyed() {
        // A browser keeps those two keys for itself.
        if IN_BROWSER && matches!(command, Command::New | Command::Quit) {
            continue;
        }
        let keys = command
            .shortcut()
            .map(|keys| ui.ctx().format_shortcut(&keys));
        let effect = command.purpose().trim_end_matches('…');
        row(ui, &keys.unwrap_or_default(), effect);
    }
}

fn row(ui: &mut Ui, input: &str, effect: &str) {
    let accent = Palette::of(ui).accent;
    ui.label(RichText::new(input).size(12.5).color(accent));
    ui.label(RichText::new(effect).size(12.5));
    ui.end_row();
}
