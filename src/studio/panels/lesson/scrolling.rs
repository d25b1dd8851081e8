//! This module shares the bar's height out among its parts, and lets their texts scroll.

use std::fmt::Debug;
use std::hash::Hash;

use egui::style::ScrollStyle;
use egui::{Id, Key, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo};

use crate::studio::theme::Palette;
use crate::studio::widgets;

/// The story keeps this height, which is that of two lines, however long the task is.
const LEAST_STORY: f32 = 36.0;
/// An arrow key scrolls by one line.
const LINE: f32 = 18.0;

/// These are the heights of the bar's parts.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Heights {
    pub(super) story: f32,
    pub(super) task: f32,
    pub(super) footer: f32,
}

impl Heights {
    fn id() -> Id {
        Id::unique("heights of the lesson's bar")
    }

    /// Returns the heights that the parts needed in the last frame.
    pub(super) fn load(ui: &Ui) -> Self {
        ui.data(|data| data.get_temp(Self::id()))
            .unwrap_or_default()
    }

    /// Keeps the heights that the parts need, and asks for another frame if they are new.
    pub(super) fn store(self, ui: &Ui) {
        if self != Self::load(ui) {
            ui.data_mut(|data| data.insert_temp(Self::id(), self));
            ui.ctx().request_repaint();
        }
    }

    /// Returns the most that each part may take of some room. The footer is served first, and the
    /// story last.
    pub(super) fn shared_out(self, room: f32) -> Self {
        let for_text = room - self.footer;
        let task = (for_text - self.story.min(LEAST_STORY)).max(LEAST_STORY);
        Self {
            story: (for_text - self.task.min(task)).max(LINE),
            task,
            footer: self.footer,
        }
    }
}

/// Shows contents within a height, and returns the height that they need. Contents that are cut
/// off can take the focus under their `name`, and then scroll with the arrow keys.
pub(super) fn scrolled(
    ui: &mut Ui,
    name: &str,
    stage: impl Hash + Debug,
    most_height: f32,
    contents: impl FnOnce(&mut Ui),
) -> f32 {
    let id = ui.make_persistent_id(name);
    let has_focus = ui.memory(|memory| memory.has_focus(id));
    // A bar that is always drawn tells that there is more to read.
    ui.spacing_mut().scroll = ScrollStyle::solid();
    let output = ScrollArea::vertical()
        .id_salt((name, stage))
        .auto_shrink([false, true])
        .min_scrolled_height(most_height)
        .max_height(most_height)
        .show(ui, |ui| {
            if has_focus {
                scroll_by_keys(ui, id);
            }
            contents(ui);
        });
    let needed = output.content_size.y;
    if needed > most_height {
        let area = ui.interact(output.inner_rect, id, Sense::focusable_noninteractive());
        area.widget_info(|| WidgetInfo::labeled(Role::ScrollView, true, name));
        if has_focus {
            let stroke = Stroke::new(1.0, Palette::of(ui).accent);
            ui.painter()
                .rect_stroke(output.inner_rect, 2, stroke, StrokeKind::Outside);
        }
    }
    needed.ceil()
}

fn scroll_by_keys(ui: &Ui, id: Id) {
    widgets::keep_arrows(ui, id);
    let lines = widgets::net_presses(ui, Key::ArrowDown, Key::ArrowUp);
    if lines != 0 {
        ui.scroll_with_delta(egui::vec2(0.0, LINE * lines as f32));
    }
}
