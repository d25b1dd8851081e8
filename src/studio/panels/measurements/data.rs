//! These controls bring measurements in: from a table, from simulated sensors, or from earlier work.

use egui::containers::menu::MenuButton;
use egui::{Button, ComboBox, Grid, Id, Label, Ui};

use super::MeasurementsTab;
use crate::io::dataset::{Dataset, MeasurementShape};
use crate::io::lesson::MOST_SENSORS;
use crate::math::Point;
use crate::studio::canvas::wording;
use crate::studio::number::NumberField;
use crate::studio::state::{Command, Product};
use crate::studio::widgets;

/// So many sensors are scattered, unless the user says otherwise.
const USUAL_SENSORS: usize = 20;

fn description(dataset: &Dataset) -> String {
    let count = dataset.measurements.len();
    let plural = if count == 1 { "" } else { "s" };
    let name = wording::name(&dataset.origin.name);
    match dataset.origin.truth {
        Some(_) => format!("{count} sensor{plural} on “{name}”"),
        None => format!("{count} point{plural} from “{name}”"),
    }
}

/// Lends a value that outlasts the frame, and that nothing else needs.
fn remembered<T: Clone + Send + Sync + 'static>(
    ui: &mut Ui,
    name: &str,
    usual: T,
    edit: impl FnOnce(&mut Ui, &mut T),
) {
    let id = Id::unique(("measurements", name));
    let mut value = ui.data(|data| data.get_temp(id)).unwrap_or(usual);
    edit(ui, &mut value);
    ui.data_mut(|data| data.insert_temp(id, value));
}

impl MeasurementsTab<'_> {
    /// Offers the ways to get measurements, while there are none.
    pub(super) fn offer_data(&mut self, ui: &mut Ui) {
        let headings = MeasurementShape::of(self.draft).headings().join(", ");
        widgets::card(ui).show(ui, |ui| {
            ui.take_available_width();
            widgets::heading(ui, "Your own measurements");
            widgets::remark(
                ui,
                &format!("Open, drop or paste a table with the columns {headings}."),
            );
            self.controls.button(ui, Command::OpenMeasurements);
        });
        widgets::card(ui).show(ui, |ui| {
            ui.take_available_width();
            widgets::heading(ui, "A simulated experiment");
            widgets::remark(ui, "The program hides other values of the parameters. Sensors take noisy readings of that hidden truth.");
            let [scatter, place] = widgets::buttons(ui, ["Scatter sensors", "Place sensors"]);
            if scatter || place {
                self.study.start_sensors();
                *self.is_placing_sensors = place;
            }
            if scatter {
                self.study.scatter_sensors(USUAL_SENSORS);
            }
        });
        if !self.study.datasets.earlier().is_empty() {
            MenuButton::new("Earlier measurements ▾").ui(ui, |ui| self.earlier(ui));
        }
    }

    fn earlier(&mut self, ui: &mut Ui) {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let mut chosen = None;
        for listed in self.study.datasets.earlier() {
            if ui.button(description(&listed.dataset)).clicked() {
                chosen = Some(listed.number);
            }
        }
        ui.separator();
        if ui.button("Forget all of these").clicked() {
            self.study.datasets.forget_earlier();
        }
        if let Some(number) = chosen {
            self.study.use_earlier_dataset(number);
        }
    }

    /// Shows the measurements in use, with what can be done to them.
    pub(super) fn data(&mut self, ui: &mut Ui) {
        let Some(dataset) = self.study.datasets.current() else {
            return;
        };
        ui.add(Label::new(description(dataset)).wrap());
        if self.study.has_sensors() {
            self.sensors(ui);
        }
        ui.horizontal(|ui| self.noise(ui));
        ui.horizontal_wrapped(|ui| {
            let can_save = self.study.can_export(Product::Measurements);
            let save = ui.add_enabled(can_save, Button::new("Save as CSV…"));
            if save
                .on_hover_text("The command sepinn fit reads this table")
                .clicked()
            {
                self.controls
                    .asked
                    .push(Command::Export(Product::Measurements));
            }
            if let Some(table) = &mut self.study.datasets.table
                && ui
                    .button("Columns…")
                    .on_hover_text("Read other columns of the table")
                    .clicked()
            {
                table.is_choosing = true;
            }
            let meaning =
                "Start again with other measurements. These stay under Earlier measurements.";
            if ui.button("Clear").on_hover_text(meaning).clicked() {
                self.study.put_measurements_away();
            }
        });
    }

    fn sensors(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            let place = ui.add(Button::new("Place sensors").selected(*self.is_placing_sensors));
            let meaning =
                "A click on the picture places a sensor, or removes one. Escape ends that.";
            *self.is_placing_sensors ^= place.on_hover_text(meaning).clicked();
            remembered(ui, "count", USUAL_SENSORS, |ui, count| {
                let scatter = ui
                    .button("Scatter")
                    .on_hover_text("Spread so many more sensors evenly");
                ui.add(NumberField::new(count, 0.5).range(1..=MOST_SENSORS))
                    .accessible_name("Sensors to scatter");
                if scatter.clicked() {
                    self.study.scatter_sensors(*count);
                }
            });
        });
        if *self.is_placing_sensors {
            ui.horizontal_wrapped(|ui| self.typed_sensor(ui));
        }
    }

    /// Places a sensor by its coordinates, which also serves the keyboard.
    fn typed_sensor(&mut self, ui: &mut Ui) {
        let speed = self
            .study
            .domain
            .as_ref()
            .map_or(0.01, |domain| 0.01 * domain.scale);
        remembered(ui, "place", Point::ZERO, |ui, at| {
            for (axis, coordinate) in [("x", &mut at.re), ("y", &mut at.im)] {
                widgets::remark(ui, &format!("${axis}$"));
                ui.add(NumberField::new(coordinate, speed))
                    .accessible_name(format!("Sensor's {axis}"));
            }
            self.controls.control(ui, Command::AddSensor(*at), |ui| {
                ui.button("Add").accessible_name("Add a sensor")
            });
        });
        if let Some(last) = self.study.measurement_count().checked_sub(1) {
            self.controls.button(ui, Command::RemoveSensor(last));
        }
    }

    fn noise(&mut self, ui: &mut Ui) {
        let Some(dataset) = self.study.datasets.current() else {
            return;
        };
        let before = dataset.origin.noise;
        let mut noise = before;
        let meaning = "The standard deviation of one reading, in the unit of u";
        if self.study.has_sensors() {
            ui.label("Noise").on_hover_text(meaning);
        } else if dataset.has_own_sigmas() {
            widgets::remark(ui, "The table gives the noise of each reading.");
        } else {
            let mut is_known = noise.is_some();
            let meaning = "With no tick, the noise is estimated from the misfit. A known noise also \
                tells whether the model explains the measurements.";
            if ui
                .checkbox(&mut is_known, "The noise is known")
                .on_hover_text(meaning)
                .changed()
            {
                noise = is_known.then(|| self.likely_noise());
            }
        }
        if let Some(noise) = &mut noise {
            let speed = 0.02 * *noise;
            ui.add(NumberField::new(noise, speed).range(f64::MIN_POSITIVE..=f64::MAX))
                .accessible_name("Noise of a reading")
                .on_hover_text(meaning);
        }
        if noise != before
            && let Some(dataset) = self.study.datasets.edit()
        {
            dataset.origin.noise = noise;
        }
        let meaning = "Hide other values of the unknowns, and take new readings";
        if self.study.has_sensors() && ui.button("Another truth").on_hover_text(meaning).clicked() {
            self.study.hide_another_truth();
        }
    }

    /// Returns a first value for the noise's field: the last misfit, if there is one.
    fn likely_noise(&self) -> f64 {
        let search = self
            .study
            .present_fit()
            .and_then(|attempt| attempt.search_in_view());
        let misfit = search.and_then(|search| Some(search.steps.last()?.misfit));
        misfit
            .filter(|misfit| misfit.is_normal())
            .map_or(0.01, crate::notation::rounded_up)
    }

    /// Lets the user say which column holds each coordinate and each value.
    pub(super) fn choose_columns(&mut self, ui: &mut Ui) {
        let Some(table) = self
            .study
            .datasets
            .table
            .as_mut()
            .filter(|table| table.is_choosing)
        else {
            return;
        };
        let Some(columns) = &mut table.columns else {
            return;
        };
        let shape = MeasurementShape {
            coordinates: columns.point.len(),
            components: columns.values.len(),
        };
        let names = shape.headings().into_iter().chain(["sigma"]);
        let card = widgets::card(ui).show(ui, |ui| {
            ui.take_available_width();
            widgets::heading(ui, "Which columns are meant?");
            let width = ui.available_width() - 60.0;
            let choices = columns
                .point
                .iter_mut()
                .chain(&mut columns.values)
                .chain([&mut columns.sigma]);
            Grid::new("columns").show(ui, |ui| {
                for (name, column) in names.zip(choices) {
                    ui.label(name);
                    choose_column(ui, name, column, &table.headings, width);
                    ui.end_row();
                }
            });
            let buttons = ui.horizontal(|ui| {
                let read = ui.add_enabled(columns.is_complete(), Button::new("Read these columns"));
                [read.clicked(), ui.button("Cancel").clicked()]
            });
            buttons.inner
        });
        let [read, cancel] = card.inner;
        if cancel {
            table.is_choosing = false;
            self.study.fits.failure = None;
        } else if read {
            self.study.read_table();
        }
    }
}

fn choose_column(
    ui: &mut Ui,
    name: &str,
    column: &mut Option<usize>,
    headings: &[String],
    width: f32,
) {
    let title = |column: Option<usize>| match column {
        None => "None".into(),
        Some(index) if headings[index].trim().is_empty() => format!("Column {}", index + 1),
        Some(index) => wording::name(&headings[index]),
    };
    let list = ComboBox::from_id_salt(("column", name))
        .width(width)
        .truncate()
        .selected_text(title(*column))
        .show_ui(ui, |ui| {
            for choice in (0..headings.len()).map(Some).chain([None]) {
                ui.selectable_value(column, choice, title(choice));
            }
        });
    list.response.accessible_name(format!("Column of {name}"));
}
