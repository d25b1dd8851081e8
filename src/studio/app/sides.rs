//! This module arranges the panels to the sides of the canvas, and gives the lesson its place.

use egui::{Frame, Id, Panel, PanelState, ScrollArea, Ui, UiBuilder};

use super::App;
use super::layout::frame;
use crate::studio::panels::{SliderCard, Tabs, Welcome, corners, equation};
use crate::studio::state::{Chrome, ControlGroup};
use crate::studio::theme::Palette;

/// No side panel is narrower than this.
const NARROWEST: f32 = 236.0;
/// Between two side panels, the canvas keeps this width.
const CANVAS: f32 = 450.0;
/// The shared side panel takes this share of the window's width. Beside a presented picture it
/// takes less, unless it has a lesson's text to hold.
const SHARED: f32 = 0.44;
const PRESENTED: f32 = 0.36;

/// A side panel's width follows that of the window, and so the size of the type. What lasts is the
/// factor by which the user has dragged it wider than usual.
struct SideWidth {
    name: &'static str,
    usual: f32,
    most: f32,
}

impl SideWidth {
    /// Gives one of two side panels a share of the window's width.
    fn one_of_two(name: &'static str, share: f32, window_width: f32) -> Self {
        let most = ((window_width - CANVAS) / 2.0).clamp(NARROWEST, 640.0);
        let usual = (share * window_width).clamp(280.0, 420.0).min(most);
        Self { name, usual, most }
    }

    /// Gives the only side panel a share of the window's width.
    fn alone(share: f32, window_width: f32) -> Self {
        Self {
            name: "side",
            usual: (share * window_width).clamp(NARROWEST, 560.0),
            most: (0.6 * window_width).max(NARROWEST),
        }
    }

    /// Shows the panel that `side` makes, such as [`Panel::left`], at this width.
    fn show(self, side: fn(&'static str) -> Panel, ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
        let id = Id::unique(("stretch of a side panel", self.name));
        let stretch = ui.data_mut(|data| data.get_persisted(id)).unwrap_or(1.0);
        let wanted = (stretch * self.usual).clamp(NARROWEST, self.most);
        let panel = side(self.name)
            .default_size(wanted)
            .size_range(NARROWEST..=self.most);
        // egui keeps the width of the last frame under this id, and would prefer it.
        let state_id = ui.make_persistent_id(self.name);
        ui.data_mut(|data| data.remove::<PanelState>(state_id));
        let free_width = ui.available_width();
        show_steady(panel, ui, contents);
        let width = free_width - ui.available_width();
        if (width - wanted).abs() > 1.0 && width >= NARROWEST {
            ui.data_mut(|data| data.insert_persisted(id, width / self.usual));
        }
    }
}

/// Shows a side panel whose width only the user can change. egui would widen it for good to fit
/// whatever is too wide, so the contents are laid out apart from it.
fn show_steady(panel: Panel, ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let background = Frame::new().fill(Palette::of(ui).panel);
    panel.frame(background).show(ui, |ui| {
        let room = ui.available_rect_before_wrap();
        contents(&mut ui.new_child(UiBuilder::new().id_salt("contents").max_rect(room)));
        ui.expand_to_include_rect(room);
    });
}

impl App {
    pub(super) fn welcome_side(&mut self, ui: &mut Ui, width: f32) {
        let mut welcome = Welcome {
            study: &mut self.study,
            preferences: &mut self.viewer.preferences,
            gallery: &mut self.gallery,
            controls: &mut self.controls,
        };
        let panel = Panel::left("welcome")
            .resizable(false)
            .exact_size((0.45 * width).clamp(NARROWEST, 420.0));
        show_steady(panel, ui, |ui| {
            ScrollArea::vertical()
                .auto_shrink(false)
                .content_margin(20)
                .show(ui, |ui| welcome.show(ui));
        });
    }

    /// Shows the problem on the left, the tabs on the right, and a lesson between them.
    pub(super) fn both_sides(&mut self, ui: &mut Ui, width: f32) {
        let palette = Palette::of(ui);
        if self.viewer.offers_problem() || self.has_sliders() {
            let left = SideWidth::one_of_two("problem", 0.22, width);
            left.show(Panel::left, ui, |ui| {
                self.sliders(ui);
                self.problem_panel(ui);
            });
        }
        let right = SideWidth::one_of_two("learning", 0.25, width);
        right.show(Panel::right, ui, |ui| {
            frame(palette.panel, 12, 10).show(ui, |ui| {
                self.tabs().choose_tab(ui, false);
                self.tabs().show_page(ui);
            });
        });
        if self.walkthrough.is_some() {
            Panel::top("lesson")
                .resizable(false)
                .frame(frame(palette.tint, 14, 9))
                .show(ui, |ui| self.lesson_bar(ui));
        }
    }

    /// Shows the one side panel of a narrow window or a presentation. It has any lesson at its top,
    /// where the picture loses no room to it, and below that either a page or the problem.
    pub(super) fn shared_side(&mut self, ui: &mut Ui, width: f32) {
        let fill = Palette::of(ui).panel;
        let is_plot_alone = self.viewer.chrome == Chrome::Presenting && self.walkthrough.is_none();
        let share = if is_plot_alone { PRESENTED } else { SHARED };
        SideWidth::alone(share, width).show(Panel::right, ui, |ui| {
            let spacing = std::mem::replace(&mut ui.spacing_mut().item_spacing.y, 2.0);
            if self.walkthrough.is_some() {
                frame(Palette::of(ui).tint, 12, 6).show(ui, |ui| {
                    ui.take_available_width();
                    self.lesson_bar(ui);
                });
            }
            self.sliders(ui);
            let has_problem = self.viewer.offers_problem();
            frame(fill, 10, 0).show(ui, |ui| {
                ui.add_space(4.0);
                self.tabs().choose_tab(ui, has_problem);
            });
            ui.spacing_mut().item_spacing.y = spacing;
            if has_problem && self.viewer.shows_problem {
                self.problem_panel(ui);
            } else {
                frame(fill, 10, 0).show(ui, |ui| {
                    ui.set_max_height((ui.available_height() - 4.0).max(0.0));
                    self.tabs().show_page(ui);
                });
            }
        });
    }

    pub(super) fn has_sliders(&self) -> bool {
        !self.document.case.draft.parameters.is_empty() && self.viewer.offers(ControlGroup::Sliders)
    }

    /// Shows the sliders above the rest of a panel, where they never scroll away.
    pub(super) fn sliders(&mut self, ui: &mut Ui) {
        if !self.has_sliders() {
            // The controls below keep their ids, and so the focus, when the first slider comes.
            return ui.skip_ahead_auto_ids(1);
        }
        let mut card = SliderCard {
            is_editable: self.viewer.chrome == Chrome::Full
                && self.viewer.offers(ControlGroup::Equation),
            draft: &mut self.document.case.draft,
            study: &self.study,
            sliders: &mut self.viewer.sliders,
        };
        let palette = Palette::of(ui);
        let shown = frame(palette.paper, 12, 8).show(ui, |ui| card.show(ui));
        let rect = shown.response.rect;
        ui.painter()
            .hline(rect.x_range(), rect.bottom(), (1.0, palette.line));
    }

    fn problem_panel(&mut self, ui: &mut Ui) {
        let draft = &mut self.document.case.draft;
        ScrollArea::vertical()
            .id_salt("problem")
            .auto_shrink(false)
            .content_margin(12)
            .show(ui, |ui| {
                if self.viewer.offers(ControlGroup::Equation) {
                    equation::show(ui, draft, &self.study, &mut self.controls.asked);
                    ui.add_space(10.0);
                }
                if self.viewer.offers(ControlGroup::Corners) {
                    let canvas = &mut self.viewer.canvas;
                    corners::show(ui, &mut draft.outlines, &self.study, canvas);
                }
            });
    }

    pub(super) fn tabs(&mut self) -> Tabs<'_> {
        Tabs {
            case: &mut self.document.case,
            study: &mut self.study,
            viewer: &mut self.viewer,
            neurons: &mut self.neurons,
            controls: &mut self.controls,
            is_in_lesson: self.walkthrough.is_some(),
        }
    }
}
