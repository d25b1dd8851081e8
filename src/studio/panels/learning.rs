//! The curves of training: the loss by part, the error, and each γ or eigenvalue.

use egui::{Sides, Slider, Ui};

use super::plot;
use crate::io::chart::{Chart, Key, Level, Pen, Style, Trace};
use crate::model::{Domain, VertexId};
use crate::notation;
use crate::numerics::train::{Record, plotted_gammas};
use crate::studio::canvas::{Canvas, Selection};
use crate::studio::study::{Source, Study, Training};
use crate::studio::{text, widgets};

/// All the γ curves together have at most about this many points.
const GAMMA_POINTS: usize = 3000;
/// The legend names no more runs than this; the list of runs has the colours of all.
const NAMED_RUNS: usize = 6;

/// The slider that looks back through the run.
fn scrubber(ui: &mut Ui, study: &mut Study) {
    let frames =
        study.training.as_ref().and_then(|run| run.snapshot.as_ref()).map_or(&[][..], |now| now.timeline.frames());
    let last = frames.len().saturating_sub(1);
    let mut frame = study
        .look
        .moment
        .map_or(last.max(1), |moment| frames.partition_point(|(record, _)| record.seconds < moment).min(last));
    ui.spacing_mut().slider_width = (ui.available_width() - 4.0).max(40.0);
    let response = ui.add_enabled(last > 0, Slider::new(&mut frame, 0..=last.max(1)).show_value(false));
    let meaning = "Drag back to watch the field being learned";
    if response.accessible_name("Moment of the run").on_hover_text(meaning).on_disabled_hover_text(meaning).changed() {
        study.look.moment = (frame < last).then(|| frames[frame].0.seconds);
        study.look.source = Source::Network;
    }
}

pub(super) fn show(ui: &mut Ui, study: &mut Study, canvas: &Canvas, against_time: &mut bool) {
    let axes = |ui: &mut Ui| {
        widgets::segments(ui, |ui| {
            ui.spacing_mut().button_padding.x = 5.0;
            for (time, label) in [(true, "Seconds"), (false, "Steps")] {
                if widgets::segment(ui, *against_time == time, label)
                    .on_hover_text("The plots' horizontal axis")
                    .clicked()
                {
                    *against_time = time;
                }
            }
        });
    };
    Sides::new().height(28.0).shrink_left().show(ui, |ui| scrubber(ui, study), axes);
    let samples = study.training.as_ref().map_or(&[][..], Training::samples);
    let moment = study.look.moment.and_then(|moment| Some(&study.training.as_ref()?.at(Some(moment))?.0));
    let curves = Curves { study, samples, now: moment.or(samples.last()), against_time: *against_time };
    let selected = if let Selection::Vertex(id) = canvas.selection { Some(id) } else { None };
    let third = curves.eigenvalues().unwrap_or_else(|| curves.gammas(canvas.spotlight.or(selected)));
    let span = Some([0.0, if *against_time { 1.0 } else { 10.0 }]);
    let mark = moment.map(|record| curves.point(record, 0.0)[0]);
    plot::stack(ui, [curves.loss(), curves.error(), third].map(|chart| Chart { mark, span, ..chart }).into());
}

struct Curves<'a> {
    study: &'a Study,
    samples: &'a [Record],
    /// The moment in sight.
    now: Option<&'a Record>,
    against_time: bool,
}

impl Curves<'_> {
    fn point(&self, sample: &Record, value: f64) -> [f64; 2] {
        [if self.against_time { sample.seconds } else { sample.iteration as f64 }, value]
    }

    fn points(&self, samples: &[Record], value: impl Fn(&Record) -> f64) -> Vec<[f64; 2]> {
        samples.iter().map(|sample| self.point(sample, value(sample))).collect()
    }

    fn loss(&self) -> Chart {
        // Deep Ritz minimises an energy, which is negative.
        let energy = self.samples.iter().any(|sample| sample.loss.interior < 0.0);
        let natural = self.study.domain.as_ref().map(Domain::natural_title).unwrap_or_default();
        let parts = [
            (if energy { "|Energy|" } else { "Equation" }, Pen::Accent),
            ("Dirichlet", Pen::Ink),
            (&natural, Pen::Natural),
        ];
        let series = (parts.into_iter().enumerate())
            .filter(|(part, _)| self.samples.iter().any(|sample| sample.loss.parts()[*part] != 0.0))
            .map(|(part, (name, colour))| {
                Trace::new(
                    name,
                    colour,
                    Style::Solid,
                    self.points(self.samples, |sample| sample.loss.parts()[part].abs()),
                )
            });
        Chart {
            title: "Loss".into(),
            meaning: "What training minimises: the mean squared residuals at the collocation points. It is not the error.",
            value: self.now.map(|now| notation::scientific(now.loss.total(), 2)).unwrap_or_default(),
            series: series.collect(),
            logarithmic: true,
            placeholder: "Press Train to watch it fall",
            ..Chart::default()
        }
        .keyed()
    }

    fn eigenvalues(&self) -> Option<Chart> {
        let wanted = Some(&self.study.solved()?.answer.solution.eigenvalues).filter(|wanted| !wanted.is_empty())?;
        let (mode, colour) = (self.study.look.view.mode, |k: usize| Pen::Nth(k, 1.0));
        let curve = |k: usize| {
            let points = self.points(self.samples, |sample| sample.eigenvalues.get(k).copied().unwrap_or(f64::NAN));
            Trace::new(
                &format!("Mode {}", k + 1),
                colour(k),
                if k == mode { Style::Solid } else { Style::Thin },
                points,
            )
        };
        let now = self.now.and_then(|now| now.eigenvalues.get(mode));
        Some(Chart {
            title: "Eigenvalues $μ$".into(),
            meaning: "Each network's Rayleigh quotient, beside the direct solve's value",
            value: now.map(|&mu| format!("$μ_{{{}}}$ = {}", mode + 1, notation::printed(mu, 7))).unwrap_or_default(),
            keys: vec![Key { name: "Direct solve".into(), colour: Pen::Weak, dashed: true }],
            series: (0..wanted.len()).filter(|_| !self.samples.is_empty()).map(curve).collect(),
            levels: wanted.iter().enumerate().map(|(k, &value)| Level { value, colour: colour(k) }).collect(),
            limits: wanted.last().map(|highest| [0.0, 1.6 * highest]),
            ..Chart::default()
        })
    }

    fn error(&self) -> Chart {
        let study = self.study;
        let present = study.training.iter().chain(&study.rival).map(|run| (run, Style::Solid));
        let kept =
            study.kept.iter().filter(|run| run.overlaid && study.is_of_this_problem(run)).map(|run| (run, Style::Thin));
        let curve = |(run, style): (&Training, _)| {
            Trace::new(
                &format!("{}. {}", run.number, run.name),
                run.pen(),
                style,
                self.points(run.samples(), |sample| sample.error),
            )
        };
        let mut series: Vec<Trace> =
            present.chain(kept).filter(|(run, _)| !run.samples().is_empty()).map(curve).collect();
        let mut keys: Vec<Key> = series.iter().take(NAMED_RUNS).map(Key::of).collect();
        series.reverse();

        // The error is measured against the direct solve, and means little near that one's own.
        let floor = study.solved().map_or(0.0, |solved| solved.answer.estimate);
        let error = self.now.map(|now| now.error);
        let mut levels = Vec::new();
        if error.is_some_and(|error| error < 100.0 * floor) {
            levels.push(Level { value: floor, colour: Pen::Warning });
            keys.push(Key { name: "The direct solve's own error".into(), colour: Pen::Warning, dashed: true });
        }
        Chart {
            title: "Error".into(),
            meaning: "The relative L² distance from the direct solve, at points that training never sees. \
                      Earlier runs on the same problem stay for comparison.",
            value: error.map(|error| study.written_error(error)).unwrap_or_default(),
            keys,
            series,
            levels,
            logarithmic: true,
            placeholder: "Against the direct solve",
            ..Chart::default()
        }
    }

    /// The corner in `focus` stands out, if it is singular.
    fn gammas(&self, focus: Option<VertexId>) -> Chart {
        let mut chart = Chart {
            title: "Intensity $γ$".into(),
            meaning: "The strength of each singular term, extracted from the network's solution by a contour integral. \
                      On a prism it is the root mean square along the edge.",
            ..Chart::default()
        };
        let Some(solution) = self.study.solved().map(|solved| &solved.answer.solution) else { return chart };
        if solution.problem.extent.prism().is_some() {
            chart.title = "Root mean square of $γ$".into();
        }
        let (corners, intensities) = (&solution.problem.domain.corners, &solution.intensities);
        let singular: Vec<VertexId> =
            corners.iter().filter(|corner| corner.is_singular()).map(|corner| corner.id).collect();
        let focus = focus.filter(|id| singular.contains(id));
        let stride = 1 + intensities.len() * self.samples.len() / GAMMA_POINTS;
        let (mut size, targets) = (0.0_f64, plotted_gammas(solution));
        for (index, intensity) in intensities.iter().enumerate() {
            let id = corners[intensity.corner].id;
            let rank = singular.iter().position(|other| *other == id).unwrap_or(0);
            let prominent = focus.map_or(intensities.len() <= 8, |focus| focus == id);
            let opacity = if prominent {
                1.0
            } else if focus.is_some() {
                0.2
            } else {
                0.7
            };
            let colour = Pen::Nth(rank, opacity);
            let target = targets[index];
            size = size.max(target.abs());
            if prominent || intensities.len() <= 60 {
                chart.levels.push(Level { value: target, colour: Pen::Nth(rank, 0.8 * opacity) });
            }
            let thinned = self.samples.iter().step_by(stride).chain(self.samples.last());
            let points: Vec<[f64; 2]> =
                thinned.filter_map(|sample| Some(self.point(sample, *sample.gammas.get(index)?))).collect();
            let Some(&now) = self.now.and_then(|now| now.gammas.get(index)).filter(|_| !points.is_empty()) else {
                continue;
            };
            let name = text::item("Vertex", id);
            let named = chart.keys.iter().any(|key| key.name == name);
            if prominent && !named && (focus.is_some() || singular.len() <= 8) {
                chart.keys.push(Key { name: name.clone(), colour, dashed: false });
                if focus.is_some() || intensities.len() == 1 {
                    chart.value = notation::printed(now, 6);
                }
            }
            chart.series.push(Trace {
                name,
                colour,
                style: if prominent { Style::Solid } else { Style::Thin },
                points,
            });
        }
        if intensities.is_empty() {
            chart.placeholder = "No singular corners";
        } else {
            chart.keys.push(Key { name: "Direct solve".into(), colour: Pen::Weak, dashed: true });
            chart.limits = (size
                > 1e-6 * chart.series.iter().map(|series| series.points[0][1].abs()).fold(0.0, f64::max))
            .then_some([-2.0 * size, 2.0 * size]);
        }
        chart
    }
}
