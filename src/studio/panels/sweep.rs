//! This panel varies one parameter or setting in the background, and plots the problem's results, γ,
//! λ or the error against it.

mod form;

use egui::{Button, ComboBox, ProgressBar, Ui};

use super::explained::{self, BelowPlot};
use crate::geometry::VertexId;
use crate::io::Case;
use crate::io::chart::{Chart, Key, Mark, Pen, Style};
use crate::jobs::sweep::{Plotted, Sweep, Swept, Varied};
use crate::numerics::train::Method;
use crate::studio::forms::{SweepForm, training_words};
use crate::studio::sliders::Sliders;
use crate::studio::study::{Study, Sweeping};
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

const DIRECT_TITLE: &str = "Direct solve";
/// At most so many earlier sweeps are drawn with the one in view.
const OVERLAID: usize = 2;
/// A row of controls has about this height.
const ROW: f32 = 32.0;
/// The form for the next sweep has about this height.
const FORM: f32 = 7.5 * ROW;

fn label(varied: &Varied) -> String {
    varied.name().replace('-', " ")
}

fn titles(case: &Case, methods: &[Method]) -> String {
    if methods.is_empty() {
        return DIRECT_TITLE.into();
    }
    methods
        .iter()
        .map(|&method| case.title_of(method))
        .collect::<Vec<_>>()
        .join(", ")
}

fn name(sweep: &Sweeping) -> String {
    let plan = &sweep.swept.plan;
    let methods = if plan.is_direct() {
        String::new()
    } else {
        format!(": {}", titles(&plan.case, &plan.methods))
    };
    let state = if sweep.is_cut_short() {
        " (unfinished)"
    } else {
        ""
    };
    format!("{}. {}{state}{methods}", sweep.number, label(&plan.varied))
}

fn plot_name(plotted: Plotted, plan: &Sweep) -> String {
    let kind = plan.case.draft.kind;
    match plotted {
        Plotted::Error => "Error".into(),
        Plotted::Gamma => format!("{} at vertex {}", kind.intensity_letter(), plan.vertex),
        Plotted::Exponent => format!("Exponent λ at vertex {}", plan.vertex),
        Plotted::Peak if kind.is_mechanical() => "Peak von Mises stress".into(),
        Plotted::Peak => "Peak of |∇u|".into(),
        Plotted::Result(index) => plan.results()[index].name.clone(),
    }
}

/// Returns whether two sweeps vary the same thing on the same problem.
fn is_alike(a: &Sweep, b: &Sweep) -> bool {
    a.varied == b.varied && a.vertex == b.vertex && a.motion == b.motion && a.is_of(&b.case.posed())
}

/// Says how the runs of a sweep are made.
fn terms(plan: &Sweep) -> String {
    if plan.is_direct() {
        return "Each value is solved directly, and nothing is trained.".into();
    }
    let method = plan.methods.iter().find(|method| method.has_recipes());
    let side = plan.side(*method.unwrap_or(&plan.methods[0]));
    let words = training_words(&side.plan());
    format!("Apart from what is varied, each run trains {words}.")
}

/// Says what the plots of the sweep in view lack, and which problem they are of. What the problem's
/// results lack matters only while one of them is plotted.
fn remarks(ui: &mut Ui, study: &Study, sweep: &Sweeping, plots_result: bool) {
    let warning = Palette::of(ui).warning;
    let swept = &sweep.swept;
    if study.present_sweep().is_none() {
        let title = text::title(&swept.plan.case.draft);
        ui.colored_label(warning, format!("Of another problem: {title}"));
    }
    if sweep.is_cut_short() {
        let done = swept.progress_words();
        ui.colored_label(warning, format!("Unfinished: it was stopped after {done}."));
    }
    let mut caveats = swept.caveats();
    if plots_result {
        caveats.extend(swept.missing_results());
    }
    for caveat in caveats {
        // A caveat may quote the user's own text, so it is not typeset.
        let caveat = egui::RichText::new(text::sentence(&caveat)).size(12.0);
        ui.label(caveat.color(Palette::of(ui).weak));
    }
    if swept.plan.varied == Varied::Angle {
        widgets::remark(ui, swept.plan.motion.words());
    }
}

pub(super) struct SweepTab<'a> {
    pub(super) case: &'a Case,
    pub(super) study: &'a mut Study,
    pub(super) form: &'a mut SweepForm,
    pub(super) sliders: &'a mut Sliders,
    pub(super) vertex: Option<VertexId>,
}

impl SweepTab<'_> {
    fn progress(&mut self, ui: &mut Ui, share: f32) {
        ui.horizontal(|ui| {
            let stop = ui
                .button("Stop the sweep")
                .on_hover_text("The runs that have finished are kept");
            if stop.clicked() {
                self.study.stop_sweep();
            }
            ui.add(ProgressBar::new(share).desired_height(8.0))
                .accessible_name("Progress of the sweep");
        });
    }

    fn choose_sweep(&mut self, ui: &mut Ui) {
        let study = &mut *self.study;
        let mut shown = None;
        ui.horizontal(|ui| {
            let present = study.shown_sweep().map_or("Earlier sweeps".into(), name);
            let about = study.shown_sweep().map(|sweep| terms(&sweep.swept.plan));
            let has_errors = study
                .shown_sweep()
                .is_none_or(|sweep| !sweep.swept.plan.is_direct());
            let beside = if has_errors { 150.0 } else { 80.0 };
            let width = (ui.available_width() - beside).max(60.0);
            let list = ComboBox::from_id_salt("sweeps")
                .width(width)
                .truncate()
                .selected_text(present);
            // A list grows with its text, unless it is given no more room.
            let list = ui.allocate_ui(egui::vec2(width, ui.available_height()), |ui| {
                list.show_ui(ui, |ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                    for sweep in &study.sweeps {
                        let title = &sweep.swept.plan.case.draft.title;
                        if ui.button(name(sweep)).on_hover_text(title).clicked() {
                            shown = shown.or(Some(sweep.number));
                        }
                    }
                })
            });
            list.inner
                .response
                .accessible_name("Sweep in view")
                .on_hover_text(about.unwrap_or("Choose a sweep to see its plots".into()));
            if has_errors {
                super::learning::choose_norm(ui, &mut study.look.norm);
            }
            let can_forget = study.shown_sweep().is_some() && study.sweep_progress().is_none();
            if ui
                .add_enabled(can_forget, Button::new("Forget"))
                .accessible_name("Forget this sweep")
                .on_hover_text("Remove this sweep from the list")
                .clicked()
            {
                study
                    .sweeps
                    .retain(|sweep| Some(sweep.number) != study.look.sweep);
            }
        });
        study.look.sweep = shown.or(study.look.sweep);
    }

    /// Offers all that the sweep in view can have in its main plot, if there is a choice.
    fn choose_plot(&mut self, ui: &mut Ui) {
        let Some(Sweeping { swept, .. }) = self.study.shown_sweep() else {
            return;
        };
        let plots = swept.plots();
        if plots.len() < 2 {
            return;
        }
        let present = self.main_plot(swept);
        let chosen = &mut self.form.plotted;
        ui.horizontal(|ui| {
            ui.label("Plot");
            let list = ComboBox::from_id_salt("result")
                .width(ui.available_width() - 8.0)
                .truncate()
                .selected_text(plot_name(present, &swept.plan))
                .show_ui(ui, |ui| {
                    for plotted in plots {
                        if ui
                            .selectable_label(plotted == present, plot_name(plotted, &swept.plan))
                            .clicked()
                        {
                            *chosen = Some(plotted);
                        }
                    }
                });
            list.response
                .accessible_name("What the sweep plots")
                .on_hover_text("Each run has recorded all of these");
        });
    }

    /// Returns what the user has chosen to plot if a sweep has it, and otherwise the usual plot.
    fn main_plot(&self, swept: &Swept) -> Plotted {
        let plots = swept.plots();
        let chosen = self.form.plotted.filter(|chosen| plots.contains(chosen));
        chosen.unwrap_or(plots[0])
    }

    /// Marks the value that the varied parameter has now, if the sweep is of the present problem.
    fn mark_present_value(&self, chart: &mut Chart) {
        let draft = &self.case.draft;
        let Some(swept) = self.study.present_sweep() else {
            return;
        };
        let Some(index) = swept.plan.varied.index_in(draft) else {
            return;
        };
        let at = draft.parameters[index].value;
        let [low, high] = swept.value_range();
        if (low..=high).contains(&at) {
            chart.marks.push(Mark {
                at,
                colour: Pen::Weak,
            });
            chart.keys.push(Key {
                name: "In the picture".into(),
                colour: Pen::Weak,
                style: Style::Thin,
            });
        }
    }

    /// Makes the charts of the sweep in view, with the main one first.
    fn charts(&self, sweep: &Sweeping) -> Vec<Chart> {
        let swept = &sweep.swept;
        let sweeps = self.study.sweeps.iter();
        let earlier: Vec<_> = sweeps
            .filter(|other| other.number < sweep.number && is_alike(&swept.plan, &other.swept.plan))
            .take(OVERLAID)
            .map(|other| (format!("Sweep {}", other.number), &other.swept))
            .collect();
        let main = self.main_plot(swept);
        let below: &[Plotted] = match swept.plan.varied {
            Varied::Radius => &[Plotted::Peak],
            _ if swept.plan.is_direct() => &[],
            _ => &[Plotted::Error, Plotted::Gamma],
        };
        let mut charts = Vec::new();
        for &plotted in [&main]
            .into_iter()
            .chain(below.iter().filter(|&&other| other != main))
        {
            let mut chart = swept.chart(plotted, self.study.look.norm, &earlier);
            self.mark_present_value(&mut chart);
            charts.push(chart);
        }
        charts
    }

    /// Shows the plots of the sweep in view, with the controls that belong to them.
    fn outcome(&mut self, ui: &mut Ui, mut charts: Vec<Chart>) {
        let others = charts.split_off(1);
        let below = BelowPlot {
            near_controls: ROW,
            far_controls: FORM + ROW,
            plots: others.len(),
        };
        explained::main_plot(ui, charts.remove(0), below);
        if let Some(share) = self.study.sweep_progress() {
            self.progress(ui, share);
        }
        self.choose_plot(ui);
        self.choose_sweep(ui);
        if let Some(sweep) = self.study.shown_sweep() {
            let plots_result = matches!(self.main_plot(&sweep.swept), Plotted::Result(_));
            remarks(ui, self.study, sweep, plots_result);
        }
        explained::plots_within(ui, others, ui.available_height() - FORM);
    }

    pub(super) fn show(&mut self, ui: &mut Ui) {
        self.form.follow(&self.case.draft);
        let question = if self.case.draft.parameters.is_empty() {
            "How does the answer change with one setting? A sweep tries each value in turn."
        } else {
            "How does the answer change with a parameter? A sweep tries each value in turn."
        };
        explained::question(ui, question);
        let charts = self.study.shown_sweep().map(|sweep| self.charts(sweep));
        let has_charts = charts.is_some();
        // The scope keeps the form's fields in focus while the widgets above them come and go.
        ui.scope(|ui| {
            if let Some(charts) = charts {
                self.outcome(ui, charts);
            } else if let Some(share) = self.study.sweep_progress() {
                self.progress(ui, share);
            }
        });
        if has_charts {
            // In a small panel the form is folded, which leaves its room to the plot.
            let is_small = super::one_plot::is_collecting(ui);
            egui::CollapsingHeader::new("Another sweep")
                .id_salt(("another sweep", is_small))
                .default_open(!is_small)
                .show_unindented(ui, |ui| self.form(ui));
        } else {
            self.form(ui);
            if !self.study.sweeps.is_empty() {
                self.choose_sweep(ui);
            }
        }
    }
}
