//! Where there is room for only one plot, this module keeps it in view.
//!
//! A page hands its charts over in place of drawing them. Its controls scroll in the room above,
//! and one chart is drawn below them, with a list of the others.

use egui::{ComboBox, Id, ScrollArea, Ui, vec2};

use super::plot;
use crate::io::chart::Chart;
use crate::notation::maths;
use crate::studio::text;

/// The list of the other plots takes this height.
const LIST: f32 = 26.0;
/// The plot and the list need at least this height.
const LEAST_HEIGHT: f32 = plot::LOWEST + LIST + 8.0;

/// These charts have been handed over by the page that is being shown.
#[derive(Clone, Default)]
struct Collected(Vec<Chart>);

fn collection_id() -> Id {
    Id::unique("collected charts")
}

/// Returns whether charts are to be given to [`collect`], and not drawn.
pub(super) fn is_collecting(ui: &Ui) -> bool {
    ui.data(|data| data.get_temp::<bool>(collection_id()).is_some())
}

pub(super) fn collect(ui: &Ui, chart: Chart) {
    ui.data_mut(|data| {
        let Collected(charts) = data.get_temp_mut_or_default(collection_id());
        charts.push(chart);
    });
}

/// Finds the chart whose title is `chosen`, or else the first whose title has those words, or else
/// the first of all.
fn place_of(chosen: &str, titles: &[String]) -> usize {
    let exact = titles.iter().position(|title| title == chosen);
    let words = maths::plain(chosen);
    let partial = titles
        .iter()
        .position(|title| maths::plain(title).contains(&words));
    exact.or(partial).unwrap_or(0)
}

/// Shows a page with the one of its charts that is `chosen`.
pub(super) fn show(ui: &mut Ui, name: &str, chosen: &mut String, page: impl FnOnce(&mut Ui)) {
    let mut charts = controls_of(ui, name, page);
    if charts.is_empty() {
        return;
    }
    let titles: Vec<_> = charts.iter().map(|chart| chart.title.clone()).collect();
    let place = place_of(chosen, &titles);
    let list = if titles.len() > 1 { LIST } else { 0.0 };
    let room = (ui.available_size() - vec2(0.0, list)).max(egui::Vec2::ZERO);
    let chart = charts.swap_remove(place);
    ui.allocate_ui(room, |ui| plot::stack(ui, vec![chart]));
    if titles.len() > 1 {
        choose(ui, &titles, place, chosen);
    }
}

/// Shows all of a page but its charts, and returns those.
fn controls_of(ui: &mut Ui, name: &str, page: impl FnOnce(&mut Ui)) -> Vec<Chart> {
    // A page that had no chart in the last frame gets all the room.
    let id = ui.make_persistent_id(("has charts", name));
    let had_charts = ui.data(|data| data.get_temp(id)).unwrap_or(true);
    let reserved = if had_charts { LEAST_HEIGHT } else { 0.0 };
    ui.data_mut(|data| data.insert_temp(collection_id(), true));
    // A bar that is always drawn tells that there are more controls.
    ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
    ScrollArea::vertical()
        .id_salt(name)
        .max_height((ui.available_height() - reserved).max(0.0))
        .min_scrolled_height(28.0)
        .auto_shrink([false, true])
        .show(ui, page);
    let Collected(charts) = ui.data_mut(|data| {
        data.remove::<bool>(collection_id());
        data.remove_temp(collection_id()).unwrap_or_default()
    });
    if had_charts == charts.is_empty() {
        ui.data_mut(|data| data.insert_temp(id, !had_charts));
        ui.ctx().request_repaint();
    }
    charts
}

fn choose(ui: &mut Ui, titles: &[String], place: usize, chosen: &mut String) {
    ui.spacing_mut().interact_size.y = 18.0;
    ui.spacing_mut().button_padding.y = 1.0;
    let words = format!("Plot {} of {}", place + 1, titles.len());
    let list = ComboBox::from_id_salt("which plot")
        .selected_text(text::remark(ui, &words))
        .show_ui(ui, |ui| {
            for (k, title) in titles.iter().enumerate() {
                let label = text::body(ui, title);
                if ui.selectable_label(k == place, label).clicked() {
                    chosen.clone_from(title);
                }
            }
        });
    list.response
        .accessible_name("Which plot")
        .on_hover_text("There is room for one plot. Choose another here.");
}
