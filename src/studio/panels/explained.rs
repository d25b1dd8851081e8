//! A page of the right panel opens with the question that it answers, and then its main plot. The
//! controls come below, so that the plot stays in view in a small panel.

use egui::{Ui, vec2};

use super::plot;
use crate::io::chart::Chart;
use crate::studio::theme::Palette;
use crate::studio::{text, theme};

/// The main plot gets this height before any other plot gets room.
const COMFORTABLE: f32 = 215.0;

/// Shows the sentence that says what a page is for. It should fit two lines of a narrow panel.
pub(super) fn question(ui: &mut Ui, sentence: &str) {
    let ink = Palette::of(ui).ink;
    ui.label(text::typeset(sentence, theme::SMALL + 1.0, ink));
}

/// This is what a page shows below its main plot.
#[derive(Clone, Copy)]
pub(super) struct BelowPlot {
    /// The controls that should stay in view with the plot have this height.
    pub(super) near_controls: f32,
    /// The other controls have this height. A small panel scrolls to them.
    pub(super) far_controls: f32,
    pub(super) plots: usize,
}

/// Shows a page's main plot, and leaves room for what comes below it.
pub(super) fn main_plot(ui: &mut Ui, chart: Chart, below: BelowPlot) {
    let room = ui.available_height() - below.near_controls;
    let equal_share = (room - below.far_controls) / (1 + below.plots) as f32;
    plots_within(ui, vec![chart], equal_share.max(room.min(COMFORTABLE)));
}

/// Stacks charts in a given height, or in more if they need it.
pub(super) fn plots_within(ui: &mut Ui, charts: Vec<Chart>, height: f32) {
    if !charts.is_empty() {
        let size = vec2(ui.available_width(), height.max(0.0));
        ui.allocate_ui(size, |ui| plot::stack(ui, charts));
    }
}

/// Shows a page's plots, of which the first is the main one. `controls` go between it and the rest,
/// and take about the height `near_controls`.
pub(super) fn plots_around(
    ui: &mut Ui,
    mut charts: Vec<Chart>,
    near_controls: f32,
    controls: impl FnOnce(&mut Ui),
) {
    let others = charts.split_off(1);
    let below = BelowPlot {
        near_controls,
        far_controls: 0.0,
        plots: others.len(),
    };
    main_plot(ui, charts.remove(0), below);
    controls(ui);
    plots_within(ui, others, ui.available_height());
}
