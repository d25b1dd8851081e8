//! The curves of training: the loss, the error, and each γ or eigenvalue.

use egui::{ComboBox, Sides, Slider, Ui};

use super::plot;
use crate::io::chart::{Chart, Key, Level, Mark, Pen, Style, Trace};
use crate::io::phases::PhaseAxis;
use crate::model::{Domain, VertexId};
use crate::notation;
use crate::numerics::measure::Norm;
use crate::numerics::solution::Solution;
use crate::numerics::train::{Record, plotted_gammas};
use crate::studio::canvas::Canvas;
use crate::studio::state::{FieldSource, Selection};
use crate::studio::study::{Study, Training};
use crate::studio::{text, widgets};

/// All the curves of one kind of γ together have at most about this many points.
const GAMMA_POINTS: usize = 4000;
/// The legend names no more runs than this; the list of runs has the colours of all.
const NAMED_RUNS: usize = 7;
/// With more singular functions than this, only those of the corner in focus stand out.
const FEW_TERMS: usize = 8;

/// The slider that looks back through the run.
fn scrubber(ui: &mut Ui, study: &mut Study) {
    let frames = study
        .training
        .as_ref()
        .and_then(Training::history)
        .map_or(&[][..], |history| &history.timeline.0);
    let last = frames.len().saturating_sub(1);
    let mut frame = study.look.moment.map_or(last.max(1), |moment| {
        frames
            .partition_point(|(record, _)| record.seconds < moment)
            .min(last)
    });
    ui.spacing_mut().slider_width = (ui.available_width() - 4.0).max(40.0);
    let response = ui.add_enabled(
        last > 0,
        Slider::new(&mut frame, 0..=last.max(1)).show_value(false),
    );
    let meaning = "Drag back to watch the field being learned";
    if response
        .accessible_name("Moment of the run")
        .on_hover_text(meaning)
        .on_disabled_hover_text(meaning)
        .changed()
    {
        study.look.moment = (frame < last).then(|| frames[frame].0.seconds);
        study.look.source = FieldSource::Network;
    }
}

pub(super) fn choose_norm(ui: &mut Ui, norm: &mut Norm) {
    let words = [
        ("L²", "The error of u, in the mean"),
        ("∇u", "The error of the gradient, in the mean"),
        ("Max", "The largest error of u"),
    ];
    let list = ComboBox::from_id_salt("norm")
        .width(52.0)
        .selected_text(words[*norm as usize].0)
        .show_ui(ui, |ui| {
            for (option, (label, meaning)) in [Norm::L2, Norm::H1, Norm::Max].into_iter().zip(words)
            {
                ui.selectable_value(norm, option, label)
                    .on_hover_text(meaning);
            }
        });
    list.response
        .accessible_name("Which error")
        .on_hover_text("Which error is plotted");
}

pub(super) fn show(ui: &mut Ui, study: &mut Study, canvas: &Canvas, against_time: &mut bool) {
    let mut norm = study.look.norm;
    let has_runs = study.runs().any(|run| run.overlaid);
    let axes = |ui: &mut Ui| {
        if has_runs {
            choose_norm(ui, &mut norm);
        }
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
    Sides::new()
        .height(28.0)
        .shrink_left()
        .show(ui, |ui| scrubber(ui, study), axes);
    study.look.norm = norm;
    let curves = Curves::new(study, *against_time);
    let selected = if let Selection::Vertex(id) = canvas.selection {
        Some(id)
    } else {
        None
    };
    let mut charts = vec![curves.loss(), curves.error()];
    // With room for only one plot, it is the error's.
    if ui.available_height() < 2.0 * plot::LOWEST {
        charts.reverse();
    }
    match curves.eigenvalues() {
        Some(chart) => charts.push(chart),
        None => charts.extend(curves.gammas(canvas.spotlight.or(selected))),
    }
    plot::stack(
        ui,
        charts
            .into_iter()
            .map(|chart| curves.dress(chart))
            .collect(),
    );
}

pub(super) struct Curves<'a> {
    study: &'a Study,
    samples: &'a [Record],
    /// The moment in sight.
    now: Option<&'a Record>,
    axis: PhaseAxis,
}

/// The earlier runs whose error is drawn. A race has the plots to itself.
fn overlaid(study: &Study) -> impl Iterator<Item = &Training> {
    study
        .kept
        .iter()
        .filter(|run| run.overlaid && study.is_of_this_problem(run) && study.rivals.is_empty())
}

impl<'a> Curves<'a> {
    pub(super) fn new(study: &'a Study, against_time: bool) -> Self {
        let run = study.training.as_ref();
        let samples = run.map_or(&[][..], Training::samples);
        let moment = study
            .look
            .moment
            .and_then(|moment| Some(&run?.at(Some(moment))?.0));
        let axis = if against_time {
            PhaseAxis::of_time()
        } else {
            let to_come = run
                .filter(|run| run.is_under_way())
                .map(|run| run.case.plan());
            PhaseAxis::of_steps(
                study
                    .present()
                    .chain(overlaid(study))
                    .filter_map(Training::history),
                to_come.as_ref(),
            )
        };
        Self {
            study,
            samples,
            now: moment.or(samples.last()),
            axis,
        }
    }

    pub(super) fn dress(&self, mut chart: Chart) -> Chart {
        let moment = self.now.filter(|_| self.study.look.moment.is_some());
        chart.marks.extend(moment.map(|record| Mark {
            at: self.axis.place(self.samples, record),
            colour: Pen::Ink,
        }));
        // Each side of a race has its own acts and stages.
        let alone = self
            .study
            .training
            .as_ref()
            .filter(|_| self.study.rivals.is_empty());
        self.axis.dress(
            Chart {
                span: Some([0.0, 1.0]),
                ..chart
            },
            alone.and_then(Training::history),
        )
    }

    /// One curve for each side of a race.
    fn sides(&self, value: impl Fn(&Record) -> f64) -> Vec<Trace> {
        let curve = |run: &Training| {
            Trace::new(
                &run.name,
                run.pen(),
                Style::Solid,
                self.axis.points(run.samples(), &value),
            )
        };
        self.study.present().map(curve).collect()
    }

    pub(super) fn loss(&self) -> Chart {
        // Deep Ritz minimises an energy, which is negative.
        let energy = self.samples.iter().any(|sample| sample.loss.interior < 0.0);
        let natural = self
            .study
            .domain
            .as_ref()
            .map(Domain::natural_title)
            .unwrap_or_default();
        let parts = [
            (if energy { "|Energy|" } else { "Equation" }, Pen::Accent),
            ("Dirichlet", Pen::Ink),
            (&natural, Pen::Natural),
        ];
        let series = (parts.into_iter().enumerate())
            .filter(|(part, _)| {
                self.samples
                    .iter()
                    .any(|sample| sample.loss.parts()[*part] != 0.0)
            })
            .map(|(part, (name, colour))| {
                let points = self
                    .axis
                    .points(self.samples, |sample| sample.loss.parts()[part].abs());
                Trace::new(name, colour, Style::Solid, points)
            });
        Chart {
            title: "Loss".into(),
            meaning: "What training minimises: the mean squared residuals at the collocation points. It is not the error. \
                      At each faint line the penalties on the edges grow by half, and at each amber one you interfered.",
            value: self.now.map(|now| notation::scientific(now.loss.total(), 2)).unwrap_or_default(),
            series: if self.study.rivals.is_empty() { series.collect() } else { self.sides(|sample| sample.loss.total().abs()) },
            logarithmic: true,
            placeholder: "Press Train to watch it fall",
            ..Chart::default()
        }
        .keyed()
    }

    fn eigenvalues(&self) -> Option<Chart> {
        let wanted = Some(&self.study.solved()?.answer.solution.eigenvalues)
            .filter(|wanted| !wanted.is_empty())?;
        let mode = self.study.look.view.mode;
        let colour = |k: usize| Pen::Nth(k, 1.0);
        let of_mode = |k: usize| {
            move |sample: &Record| sample.eigenvalues.get(k).copied().unwrap_or(f64::NAN)
        };
        let curve = |k: usize| {
            let style = if k == mode { Style::Solid } else { Style::Thin };
            Trace::new(
                &format!("Mode {}", k + 1),
                colour(k),
                style,
                self.axis.points(self.samples, of_mode(k)),
            )
        };
        let now = self.now.and_then(|now| now.eigenvalues.get(mode));
        let modes = (0..wanted.len())
            .filter(|_| !self.samples.is_empty())
            .map(curve);
        Some(Chart {
            title: "Eigenvalues $μ$".into(),
            meaning: "Each network's Rayleigh quotient, beside the direct solve's value",
            value: now
                .map(|&mu| format!("$μ_{{{}}}$ = {}", mode + 1, notation::printed(mu, 7)))
                .unwrap_or_default(),
            keys: vec![Key {
                name: "Direct solve".into(),
                colour: Pen::Weak,
                style: Style::Dashed,
            }],
            series: if self.study.rivals.is_empty() {
                modes.collect()
            } else {
                self.sides(of_mode(mode))
            },
            levels: wanted
                .iter()
                .enumerate()
                .map(|(k, &value)| Level {
                    value,
                    colour: colour(k),
                })
                .collect(),
            limits: wanted.last().map(|highest| [0.0, 1.6 * highest]),
            ..Chart::default()
        })
    }

    fn error(&self) -> Chart {
        let study = self.study;
        let norm = self.study.look.norm;
        let runs = study
            .present()
            .map(|run| (run, Style::Solid))
            .chain(overlaid(study).map(|run| (run, Style::Thin)));
        let curve = |(run, style): (&Training, _)| {
            let measured = run
                .errors
                .iter()
                .map(|(record, errors)| [self.axis.place(run.samples(), record), errors[norm]]);
            let points = if norm == Norm::L2 {
                self.axis.points(run.samples(), |sample| sample.error)
            } else {
                measured.collect()
            };
            Trace::new(&run.title(), run.pen(), style, points)
        };
        let mut series: Vec<Trace> = runs
            .filter(|(run, _)| !run.samples().is_empty())
            .map(curve)
            .collect();
        let mut keys: Vec<Key> = series.iter().take(NAMED_RUNS).map(Key::of).collect();
        series.reverse();

        if norm != Norm::L2 {
            let errors = study.training.iter().flat_map(|run| &run.errors);
            let now = errors.rev().find(|(record, _)| {
                self.now
                    .is_some_and(|now| record.iteration <= now.iteration)
            });
            return Chart {
                title: norm.title().into(),
                meaning: "Relative, against the direct solve, at up to 80 moments of each run. A smooth network is at its worst at a singular corner, which the mean of u hardly feels.",
                value: now
                    .map(|(_, errors)| notation::scientific(errors[norm], 2))
                    .unwrap_or_default(),
                keys,
                series,
                logarithmic: true,
                ..Chart::default()
            };
        }

        // The error is measured against the direct solve, and means little near that one's own.
        let floor = study.training.as_ref().map_or(0.0, Training::floor);
        let error = self.now.map(|now| now.error);
        let mut levels = Vec::new();
        if error.is_some_and(|error| error < 100.0 * floor) {
            levels.push(Level {
                value: floor,
                colour: Pen::Warning,
            });
            keys.push(Key {
                name: "The direct solve's own".into(),
                colour: Pen::Warning,
                style: Style::Dashed,
            });
        }
        Chart {
            title: "Error".into(),
            meaning: "The relative L² distance from the direct solve, at points that training never sees. \
                      Earlier runs on the same problem stay for comparison.",
            value: error
                .map(|error| study.written_error(error))
                .unwrap_or_default(),
            keys,
            series,
            levels,
            logarithmic: true,
            placeholder: "Against the direct solve",
            ..Chart::default()
        }
    }

    /// The γ, and once there is a run their distances from the direct solve's. The corner in `focus` stands out.
    fn gammas(&self, focus: Option<VertexId>) -> Vec<Chart> {
        let mut chart = Chart {
            title: "Intensity $γ$".into(),
            meaning: "The strength of each singular term. The trained γ is the coefficient of the singular function. The \
                      extracted γ is read off the whole of u by a contour integral, so it includes what the network has \
                      imitated of that function. On a prism both are root mean squares along the edge.",
            ..Chart::default()
        };
        let Some(solution) = self.study.solved().map(|solved| &solved.answer.solution) else {
            return vec![chart];
        };
        if solution.problem.extent.prism().is_some() {
            chart.title = "Root mean square of $γ$".into();
        }
        if solution.intensities.is_empty() {
            return vec![Chart {
                placeholder: "No singular corners",
                ..chart
            }];
        }
        let terms = PlottedTerms::new(solution, focus);
        let size = terms
            .targets
            .iter()
            .fold(0.0_f64, |most, gamma| most.max(gamma.abs()));
        let mut misses = Chart {
            title: "Distance $|γ − γ^{*}|$".into(),
            meaning: "How far each γ is from the direct solve's γ*",
            logarithmic: true,
            ..Chart::default()
        };
        let lead = (0..terms.targets.len())
            .find(|&k| terms.is_prominent(k))
            .unwrap_or(0);
        for k in (0..terms.targets.len()).filter(|&k| self.study.rivals.is_empty() || k == lead) {
            let curves = self.curves_of(&terms, k);
            let miss = |&[x, gamma]: &[f64; 2]| [x, (gamma - terms.targets[k]).abs()];
            misses.series.extend(curves.iter().map(|curve| {
                Trace::new(
                    &curve.name,
                    curve.colour,
                    curve.style,
                    curve.points.iter().map(miss),
                )
            }));
            chart.series.extend(curves);
            if terms.is_prominent(k) || terms.targets.len() <= 60 {
                chart.levels.push(Level {
                    value: terms.targets[k],
                    colour: Pen::Faint,
                });
            }
        }
        chart.keys = self.gamma_keys(&terms, &chart.series);
        if let Some(now) = self
            .now
            .filter(|_| terms.focus.is_some() || terms.targets.len() == 1)
        {
            let own = Some(now.trained_gamma(lead))
                .filter(|gamma| gamma.is_finite() && self.study.rivals.is_empty())
                .or(now.gammas.get(lead).copied());
            chart.value = own
                .map(|gamma| notation::printed(gamma, 6))
                .unwrap_or_default();
            misses.value = own
                .map(|gamma| notation::scientific((gamma - terms.targets[lead]).abs(), 2))
                .unwrap_or_default();
        }
        let start = chart
            .series
            .iter()
            .filter_map(|series| series.points.first())
            .fold(0.0, |most: f64, p| most.max(p[1].abs()));
        chart.limits = (size > 1e-6 * start).then_some([-2.0 * size, 2.0 * size]);
        if self.samples.is_empty() {
            vec![chart]
        } else {
            vec![chart, misses]
        }
    }

    /// The trained and the extracted γ of one singular function, or in a race that extracted from each side.
    fn curves_of(&self, terms: &PlottedTerms, k: usize) -> Vec<Trace> {
        let extracted = |sample: &Record| sample.gammas.get(k).copied().unwrap_or(f64::NAN);
        if !self.study.rivals.is_empty() {
            return self.sides(extracted);
        }
        let stride = 1 + terms.targets.len() * self.samples.len() / GAMMA_POINTS;
        let opacity = if terms.is_prominent(k) {
            1.0
        } else if terms.focus.is_some() {
            0.2
        } else {
            0.7
        };
        let curve = |kind: &str, colour, style, value: &dyn Fn(&Record) -> f64| {
            let thinned = self
                .samples
                .iter()
                .step_by(stride)
                .chain(self.samples.last());
            let points =
                thinned.map(|sample| [self.axis.place(self.samples, sample), value(sample)]);
            Trace::new(
                &format!("{}, {kind}", terms.names[k]),
                colour,
                style,
                points,
            )
        };
        let own = terms.pen(k, opacity);
        let trained = curve("trained", own, Style::Solid, &|sample| {
            sample.trained_gamma(k)
        });
        let has_both = trained.points.iter().any(|point| point[1].is_finite());
        let extracted = match (has_both, terms.targets.len()) {
            (true, 1) => curve("extracted", Pen::Accent, Style::Thin, &extracted),
            (true, _) => curve(
                "extracted",
                terms.pen(k, 0.45 * opacity),
                Style::Thin,
                &extracted,
            ),
            (false, _) => curve("extracted", own, Style::Solid, &extracted),
        };
        [extracted, trained]
            .into_iter()
            .filter(|curve| curve.points.iter().any(|point| point[1].is_finite()))
            .collect()
    }

    /// The two kinds of curve. Each corner has the colour of its ring.
    fn gamma_keys(&self, terms: &PlottedTerms, series: &[Trace]) -> Vec<Key> {
        let key = |name: &str, colour| Key {
            name: name.into(),
            colour,
            style: Style::Solid,
        };
        let named: Vec<_> = (0..terms.targets.len())
            .filter(|&k| terms.is_prominent(k))
            .collect();
        let name = |k: usize| &terms.names[k];
        let mut keys = Vec::new();
        if self.study.rivals.is_empty() && !series.is_empty() {
            let lead = format!("{}, ", name(named.first().copied().unwrap_or(0)));
            let kinds = series
                .iter()
                .rev()
                .filter_map(|curve| Some(key(curve.name.strip_prefix(&lead)?, curve.colour)));
            let greys = [Pen::Ink, Pen::Faint].map(|grey| (named.len() != 1).then_some(grey));
            keys.extend(
                kinds.zip(greys).map(|(kind, grey)| {
                    key(&text::sentence(&kind.name), grey.unwrap_or(kind.colour))
                }),
            );
            keys.extend(
                named
                    .iter()
                    .filter(|_| terms.targets.len() > 1)
                    .map(|&k| key(name(k), terms.pen(k, 1.0))),
            );
        } else if !series.is_empty() {
            keys.push(key(
                &format!(
                    "Extracted, at {}",
                    name(named.first().copied().unwrap_or(0)).to_lowercase()
                ),
                Pen::Weak,
            ));
        }
        keys.push(Key {
            name: "Direct solve".into(),
            colour: Pen::Weak,
            style: Style::Dashed,
        });
        keys
    }
}

/// The singular functions of the problem.
struct PlottedTerms {
    vertices: Vec<VertexId>,
    /// With the exponent, where a vertex has several terms.
    names: Vec<String>,
    /// The direct solve's γ.
    targets: Vec<f64>,
    focus: Option<VertexId>,
}

impl PlottedTerms {
    fn new(solution: &Solution, focus: Option<VertexId>) -> Self {
        let vertices: Vec<_> = solution
            .intensities
            .iter()
            .map(|term| solution.problem.domain.corners[term.corner].id)
            .collect();
        let name = |(term, &vertex): (&crate::numerics::solution::Intensity, &VertexId)| {
            let is_alone = vertices.iter().filter(|&&other| other == vertex).count() == 1;
            let exponent = if is_alone {
                String::new()
            } else {
                format!(" ($λ$ = {})", notation::short(term.exponent, 3))
            };
            text::item("Vertex", vertex) + &exponent
        };
        let names = solution
            .intensities
            .iter()
            .zip(&vertices)
            .map(name)
            .collect();
        Self {
            names,
            focus: focus.filter(|id| vertices.contains(id)),
            vertices,
            targets: plotted_gammas(solution),
        }
    }

    /// A corner's first term has the colour of its ring, and the later ones of all corners have those that follow.
    fn pen(&self, k: usize, opacity: f32) -> Pen {
        let corners = |vertices: &[VertexId]| vertices.chunk_by(|a, b| a == b).count();
        let rank = corners(&self.vertices[..=k]) - 1;
        let is_first = k == 0 || self.vertices[k - 1] != self.vertices[k];
        Pen::Nth(
            if is_first {
                rank
            } else {
                corners(&self.vertices) + k - rank - 1
            },
            opacity,
        )
    }

    fn is_prominent(&self, k: usize) -> bool {
        self.focus.map_or(self.targets.len() <= FEW_TERMS, |focus| {
            focus == self.vertices[k]
        })
    }
}
