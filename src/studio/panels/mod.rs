//! The panels round the canvas, and their arrangement. Each is lent only what it shows.

mod closeup;
mod corners;
mod equation;
mod gallery;
mod inspector;
mod learning;
mod lesson;
mod method;
mod narration;
mod network;
mod plot;
mod probe;
mod rates;
mod runs;
mod spectrum;
mod status;
mod steer;
mod sum;
mod sweep;
mod tabs;
mod thumbnail;
mod toolbar;
mod top;
mod transport;

pub(super) use closeup::inspected;
use egui::{CentralPanel, Frame, Margin, Panel, ScrollArea, Ui};
pub(super) use plot::shrink;

use super::{App, lesson::Readings, study::Hidden, study::Source, theme::Palette, viewer::Viewer};
use crate::jobs::inspection::Topic;

pub(super) use gallery::Gallery;
pub(super) use inspector::direct_typing;
pub(super) use network::Thumbnails;
pub(super) use sweep::SweepForm;
pub(super) use tabs::Tab;
pub(super) use transport::RaceForm;

/// A window narrower than this shows one side panel at a time.
const NARROW: f32 = 950.0;
/// With less height than this, the picture needs all of it.
const ROOM_FOR_SUM: f32 = 420.0;

impl App {
    fn problem_panel(&mut self, ui: &mut Ui) {
        let room = 0.3 * ui.available_height();
        let frame = Frame::new()
            .fill(Palette::of(ui).panel)
            .inner_margin(Margin::symmetric(12, 10));
        Panel::bottom("method")
            .resizable(false)
            .frame(frame)
            .show(ui, |ui| {
                method::show(ui, &mut self.document.case, &self.study, room)
            });
        ScrollArea::vertical()
            .auto_shrink(false)
            .content_margin(12)
            .show(ui, |ui| {
                equation::show(ui, &mut self.document.case.draft, &self.study);
                ui.add_space(10.0);
                corners::show(
                    ui,
                    &mut self.document.case.draft.outlines,
                    &self.study,
                    &mut self.viewer.canvas,
                );
            });
    }

    fn tabs(&mut self) -> tabs::Tabs<'_> {
        tabs::Tabs {
            case: &self.document.case,
            study: &mut self.study,
            viewer: &mut self.viewer,
            controls: &mut self.controls,
        }
    }

    fn lesson_panel(&mut self, ui: &mut Ui) {
        let reply = self.reply().cloned();
        let hint = self.hint();
        if let Some(walkthrough) = &mut self.walkthrough {
            let readings = Readings {
                study: &self.study,
                viewer: &self.viewer,
            };
            let mut bar = lesson::LessonBar {
                walkthrough,
                readings,
                reply,
                hint,
                controls: &mut self.controls,
            };
            let frame = Frame::new()
                .fill(Palette::of(ui).tint)
                .inner_margin(Margin::symmetric(14, 9));
            Panel::top("lesson")
                .resizable(false)
                .frame(frame)
                .show(ui, |ui| bar.show(ui));
        }
    }

    /// What appears round the picture once there is a run.
    fn run_panels(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let height = ui.available_height();
        let frame = |fill| {
            Frame::new()
                .fill(fill)
                .inner_margin(Margin::symmetric(12, 4))
        };
        if self.study.training.is_some() {
            Panel::top("narration")
                .resizable(false)
                .frame(frame(palette.tint))
                .show(ui, |ui| narration::show(ui, &mut self.study));
        }
        let has_sum = self.viewer.preferences.sum
            && self.study.source() == Source::Network
            && height > ROOM_FOR_SUM;
        if has_sum
            && self.study.rivals.is_empty()
            && !self.study.look.on_mesh
            && !self.study.look.hides(Hidden::Picture)
        {
            let panel = Panel::bottom("sum")
                .exact_size((0.25 * height).min(220.0))
                .resizable(false);
            panel
                .frame(frame(palette.paper))
                .show(ui, |ui| sum::show(ui, &self.study));
            self.study.request_finding(Topic::Sum);
        }
    }

    fn side_switch(&mut self, ui: &mut Ui) {
        let width = 0.5 * ui.available_width() - 3.0;
        super::widgets::segments(ui, |ui| {
            for (problem, label) in [(true, "Problem"), (false, "Plots")] {
                if super::widgets::wide_segment(
                    ui,
                    self.viewer.shows_problem == problem,
                    label,
                    width,
                )
                .clicked()
                {
                    self.viewer.shows_problem = problem;
                }
            }
        });
    }

    pub(super) fn show_panels(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let frame = |x, y| {
            Frame::new()
                .fill(palette.panel)
                .inner_margin(Margin::symmetric(x, y))
        };
        let width = ui.available_width();
        // The side panels start in proportion to the window, and always leave the canvas its room. Each size of window
        // has widths of its own, so that shrinking it for a moment does not squeeze them for good.
        let narrow = width < NARROW;
        let class = (width / 250.0) as u32;
        let side = |panel: Panel, share: f32| {
            let most = if narrow {
                290.0
            } else {
                ((width - 450.0) / 2.0).clamp(236.0, 640.0)
            };
            panel
                .default_size((share * width).clamp(280.0, 420.0).min(most))
                .size_range(236.0..=most)
        };
        Panel::top("top")
            .resizable(false)
            .frame(frame(12, 7).fill(palette.paper))
            .show(ui, |ui| {
                top::TopBar {
                    case: &mut self.document.case,
                    study: &mut self.study,
                    viewer: &mut self.viewer,
                    controls: &mut self.controls,
                }
                .show(ui);
            });
        Panel::bottom("status")
            .resizable(false)
            .frame(frame(12, 3))
            .show(ui, |ui| {
                let Viewer { canvas, meter, .. } = &mut self.viewer;
                let outlines = &self.document.case.draft.outlines;
                status::StatusBar {
                    outlines,
                    study: &self.study,
                    canvas,
                    notice: self.shell.notice.as_deref(),
                    meter,
                }
                .show(ui);
            });
        let room = ui.available_rect_before_wrap();
        if narrow {
            side(Panel::right("both"), 0.3)
                .frame(frame(0, 0))
                .show(ui, |ui| {
                    // Above the picture, the lesson would leave it no room.
                    self.lesson_panel(ui);
                    frame(12, 6).show(ui, |ui| self.side_switch(ui));
                    if self.viewer.shows_problem {
                        self.problem_panel(ui);
                    } else {
                        frame(12, 0).show(ui, |ui| self.tabs().show(ui));
                    }
                });
        } else {
            side(Panel::left(format!("problem {class}")), 0.22)
                .frame(frame(0, 0))
                .show(ui, |ui| self.problem_panel(ui));
            side(Panel::right(format!("learning {class}")), 0.25)
                .frame(frame(12, 10))
                .show(ui, |ui| self.tabs().show(ui));
        }
        self.tabs().ask_for_tab();
        if !narrow {
            self.lesson_panel(ui);
        }
        Panel::top("tools")
            .resizable(false)
            .frame(frame(8, 6))
            .show(ui, |ui| {
                let Viewer {
                    canvas,
                    preferences,
                    ..
                } = &mut self.viewer;
                let extent = self.document.case.draft.extent();
                toolbar::Toolbar {
                    extent,
                    tool: canvas.tool,
                    study: &mut self.study,
                    preferences,
                    controls: &mut self.controls,
                }
                .show(ui);
            });
        Panel::bottom("inspector")
            .exact_size(66.0)
            .resizable(false)
            .frame(frame(10, 6))
            .show(ui, |ui| {
                let draft = &mut self.document.case.draft;
                inspector::Inspector {
                    draft,
                    study: &self.study,
                    canvas: &mut self.viewer.canvas,
                    controls: &mut self.controls,
                }
                .show(ui);
            });
        self.run_panels(ui);
        CentralPanel::no_frame()
            .frame(Frame::new().fill(palette.paper))
            .show(ui, |ui| {
                let outlines = &mut self.document.case.draft.outlines;
                self.viewer.canvas.show(
                    ui,
                    outlines,
                    &self.study,
                    &self.viewer.preferences,
                    &mut self.controls.asked,
                );
            });
        self.viewer.plots = plot::finish(ui.ctx(), room, &mut self.controls);
    }
}
