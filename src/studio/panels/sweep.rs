//! One setting varied in the background, with the error and γ plotted against it.

use egui::{Button, ComboBox, DragValue, Grid, ProgressBar, TextEdit, Ui};
use strum::VariantArray;

use super::plot;
use crate::io::Case;
use crate::io::chart::{Chart, Pen, Style, Trace};
use crate::jobs::sweep::{Parameter, Sample, Sweep, USUAL_STEPS};
use crate::model::VertexId;
use crate::numerics::train::{Budget, Recipe};
use crate::studio::study::{Study, run_name};
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

/// What the user has chosen for the next sweep.
pub(in crate::studio) struct SweepForm {
    pub(in crate::studio) parameter: Parameter,
    /// Empty for the usual values.
    pub(in crate::studio) values: String,
    steps: usize,
}

impl Default for SweepForm {
    fn default() -> Self {
        Self { parameter: Parameter::Width, values: String::new(), steps: USUAL_STEPS }
    }
}

fn words(parameter: Parameter) -> [&'static str; 2] {
    match parameter {
        Parameter::Width => ["width", "The width of every hidden layer"],
        Parameter::Depth => ["depth", "The number of hidden layers"],
        Parameter::Points => ["points", "The collocation points inside the domain"],
        Parameter::Penalty => ["penalty", "The weight of the edges in the loss"],
        Parameter::CutoffRadius => {
            ["cut-off radius", "Where η reaches zero. This uses the cut-off, whatever the enrichment is now."]
        }
        Parameter::Radius => ["radius", "Round the selected vertex, and solve directly for the peak of |∇u| there"],
        Parameter::Seed => ["seed", "The first weights and the points"],
        Parameter::Angle => {
            ["angle", "The selected vertex's angle in degrees. It moves square to the line between its neighbours."]
        }
    }
}

fn charts(plan: &Sweep, samples: &[Sample]) -> Vec<Chart> {
    let logarithmic_across = matches!(plan.parameter, Parameter::Penalty | Parameter::Points | Parameter::Radius);
    let scaled = || plan.values.iter().map(|&value| if logarithmic_across { value.log10() } else { value });
    let span = scaled().reduce(f64::min).zip(scaled().reduce(f64::max)).map(<[f64; 2]>::from);
    let series = |name, colour, style, value: fn(&Sample) -> f64| {
        Trace::new(name, colour, style, samples.iter().filter(|s| s.is_sound()).map(|s| [s.value, value(s)]))
    };
    if plan.parameter == Parameter::Radius {
        let mut peaks =
            vec![series("Direct solve", Pen::Accent, Style::Beads, |sample| sample.peak_gradient.unwrap_or(f64::NAN))];
        if let Some((first, peak)) = samples.iter().find_map(|sample| Some((sample, sample.peak_gradient?))) {
            let law =
                plan.values.iter().map(|&radius| [radius, peak * (radius / first.value).powf(first.exponent - 1.0)]);
            let name = format!("Slope $λ − 1$ = {}", crate::notation::short(first.exponent - 1.0, 3));
            peaks.push(Trace::new(&name, Pen::Singular, Style::Dashed, law));
        }
        let meaning = "The largest |∇u| on the arc. As the radius shrinks it follows the sharp corner's power law.";
        let chart = Chart {
            title: "Peak of $|∇u|$ against the radius".into(),
            meaning,
            series: peaks,
            logarithmic: true,
            ..Chart::default()
        };
        return vec![Chart { span, logarithmic_across, ..chart.keyed() }];
    }
    let error = Chart {
        title: format!("Error against {}", words(plan.parameter)[0]),
        meaning: "The relative L² error of each trained network",
        series: vec![series("Error", Pen::Accent, Style::Beads, |sample| sample.error)],
        logarithmic: true,
        ..Chart::default()
    };
    let gamma = Chart {
        title: format!("$γ$ at vertex {}", text::tag(plan.vertex)),
        meaning: "The intensity of the vertex's strongest term. There is none where the vertex is not singular.",
        series: vec![
            series("Network", Pen::Accent, Style::Beads, |sample| sample.gamma),
            series("Direct solve", Pen::Ink, Style::Dashed, |sample| sample.direct_gamma),
        ],
        ..Chart::default()
    };
    [error, gamma.keyed()].map(|chart| Chart { span, logarithmic_across, ..chart }).into()
}

pub(super) struct SweepTab<'a> {
    pub(super) case: &'a Case,
    pub(super) study: &'a mut Study,
    pub(super) form: &'a mut SweepForm,
    pub(super) vertex: Option<VertexId>,
}

impl SweepTab<'_> {
    fn sweep_plan(&self, usual: Vec<f64>) -> Result<Sweep, String> {
        let (form, case) = (&*self.form, self.case);
        let vertex = self.vertex.filter(|_| self.study.faults.is_empty()).ok_or("mend the problem first")?;
        self.study
            .objection()
            .filter(|_| form.parameter != Parameter::Radius)
            .map_or(Ok(()), |fault| Err(fault.message))?;
        let words = form.values.split([',', ';', ' ']).filter(|word| !word.is_empty());
        let typed: Vec<f64> =
            words.map(str::parse).collect::<Result<_, _>>().map_err(|_| "give numbers between commas")?;
        let mut values = if typed.is_empty() { usual } else { typed };
        values.sort_by(f64::total_cmp);
        let iterations = (case.plan().recipe == Recipe::Newton).then_some(form.steps);
        let plan = Sweep {
            case: case.clone(),
            parameter: form.parameter,
            vertex,
            values,
            budget: Budget { iterations, ..Budget::default() },
        };
        plan.check().map(|()| plan)
    }

    fn sweep_fields(&mut self, ui: &mut Ui, usual: &[f64]) {
        let (form, width) = (&mut *self.form, ui.available_width() - 70.0);
        Grid::new("sweep").num_columns(2).show(ui, |ui| {
            ui.label("Vary");
            let choice =
                ComboBox::from_id_salt("knob").width(width).selected_text(words(form.parameter)[0]).show_ui(ui, |ui| {
                    for &parameter in Parameter::VARIANTS {
                        if ui
                            .selectable_value(&mut form.parameter, parameter, words(parameter)[0])
                            .on_hover_text(words(parameter)[1])
                            .changed()
                        {
                            form.values.clear();
                        }
                    }
                });
            choice.response.accessible_name("Setting to vary").on_hover_text(words(form.parameter)[1]);
            ui.end_row();
            ui.label("Values");
            let hint: Vec<_> = usual.iter().map(f64::to_string).collect();
            let field =
                TextEdit::singleline(&mut form.values).hint_text(hint.join(", ")).desired_width(width - 8.0).margin(4);
            ui.add(field)
                .accessible_name("Values to try")
                .on_hover_text("Numbers between commas. Leave it empty for the usual ones.");
            ui.end_row();
            if self.case.plan().recipe == Recipe::Newton && form.parameter != Parameter::Radius {
                ui.label("Steps");
                ui.add(DragValue::new(&mut form.steps).range(1..=100_000))
                    .accessible_name("Steps of each run")
                    .on_hover_text("The length of each run");
                ui.end_row();
            }
        });
    }

    pub(super) fn show(&mut self, ui: &mut Ui) {
        let usual =
            self.study.domain.as_ref().map(|domain| self.form.parameter.usual_values(domain)).unwrap_or_default();
        self.sweep_fields(ui, &usual);
        let (plan, palette) = (self.sweep_plan(usual), Palette::of(ui));
        let running = self
            .study
            .sweep
            .as_ref()
            .filter(|sweep| sweep.running)
            .map(|sweep| sweep.samples.len() as f32 / sweep.plan.values.len() as f32);
        ui.horizontal(|ui| {
            if let Some(share) = running {
                if ui.button("Stop the sweep").clicked() {
                    self.study.stop_sweep();
                }
                ui.add(ProgressBar::new(share).desired_height(8.0)).accessible_name("Progress of the sweep");
            } else if ui
                .add_enabled(plan.is_ok(), Button::new("Start the sweep"))
                .on_hover_text("Run once for each value")
                .clicked()
                && let Ok(plan) = &plan
            {
                self.study.start_sweep(plan.clone());
            }
        });
        if let Err(why) = &plan {
            ui.colored_label(palette.fault, text::sentence(why));
        }
        let Some(sweep) = self.study.present_sweep() else { return };
        if sweep.plan.parameter != Parameter::Radius {
            widgets::remark(ui, &format!("Swept with {}", run_name(&sweep.plan.case)));
        }
        if let Some((value, why)) =
            sweep.samples.iter().find_map(|sample| Some((sample.value, sample.refused.as_ref()?)))
        {
            widgets::remark(ui, &format!("No run at {value}: {why}."));
        }
        if let Some(sample) = sweep.samples.iter().find(|sample| !sample.is_sound()) {
            widgets::remark(ui, &format!("The run at {} diverged, and is not plotted.", sample.value));
        }
        if let Some(sample) = sweep.samples.iter().find(|sample| sample.is_bound) {
            widgets::remark(
                ui,
                &format!("At {} the error is near the direct solve's own, so it is only a bound.", sample.value),
            );
        }
        plot::stack(ui, charts(&sweep.plan, &sweep.samples));
    }
}
