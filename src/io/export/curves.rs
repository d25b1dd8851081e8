//! The curves of a run as a figure.

use kurbo::{Point, Rect};
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::svg::{Axis, INK, Svg, path, text_width};
use crate::io::chart::{Chart, Level, Mark, Pen, Style, Trace};
use crate::io::phases::PhaseAxis;
use crate::numerics::solution::{Intensity, Solution, View};
use crate::numerics::train::{History, Record};

pub(super) fn colour(pen: Pen) -> (&'static str, f32) {
    const NTH: [&str; 6] = [
        "#d1217a", "#1f62d0", "#17875a", "#b87800", "#7a48c8", "#0a8da3",
    ];
    match pen {
        Pen::Nth(index, opacity) => (NTH[index % NTH.len()], opacity),
        Pen::Ink => (INK, 1.0),
        Pen::Weak => (INK, 0.6),
        Pen::Faint => (INK, 0.2),
        Pen::Accent => (NTH[1], 1.0),
        Pen::Singular => (NTH[0], 1.0),
        Pen::Natural => ("#dd6b00", 1.0),
        Pen::Transfer => (NTH[2], 1.0),
        Pen::Warning => (NTH[3], 1.0),
    }
}

pub(super) fn stroke(svg: &mut Svg, data: &str, pen: Pen, width: f64, dashed: bool) {
    let (colour, opacity) = colour(pen);
    svg.stroke(
        data,
        colour,
        width,
        &format!(
            r#"stroke-opacity="{opacity}" stroke-dasharray="{}""#,
            if dashed { "6 4" } else { "none" }
        ),
    );
}

fn curve(svg: &mut Svg, points: &[Point], pen: Pen, style: Style) {
    if style != Style::Dots {
        let width = if matches!(style, Style::Thin | Style::Dashed) {
            1.3
        } else {
            2.0
        };
        stroke(
            svg,
            &path(points.iter().copied()),
            pen,
            width,
            style == Style::Dashed,
        );
    }
    let (colour, opacity) = colour(pen);
    for Point { x, y } in points
        .iter()
        .filter(|_| matches!(style, Style::Dots | Style::Beads) || points.len() == 1)
    {
        svg.add(&format!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.2" fill="{colour}" fill-opacity="{opacity}"/>"#
        ));
    }
}

/// The legend names no more lines than this.
const MOST_NAMES: usize = 14;

/// What is plotted: against the iteration, but for the last.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Plot {
    /// The loss and its parts.
    Loss,
    /// The error against the direct solve.
    Convergence,
    /// Each γ.
    Gamma,
    /// Each eigenvalue.
    Eigenvalues,
    /// γ along each singular edge of a prism.
    Edge,
}

impl Chart {
    pub(super) fn of_run(curve: Plot, run: &History, solution: &Solution, view: View) -> Self {
        let history = &run.records;
        let has_phases = curve != Plot::Edge
            && history
                .iter()
                .any(|record| record.phase != history[0].phase);
        let axis = has_phases.then(|| PhaseAxis::of_steps([run], None));
        let place = |record: &Record| {
            axis.as_ref()
                .map_or(record.iteration as f64, |axis| axis.place(history, record))
        };
        let corners = &solution.problem.domain.corners;
        let prism = solution.problem.extent.prism();
        let label = |term: &Intensity| {
            let corner = &corners[term.corner];
            format!(
                "vertex {}, {}",
                corner.id,
                corner.singular_function(term.exponent).formula()
            )
        };
        let terms = solution.intensities.iter().map(label).enumerate();
        let line = |name: &str, value: &dyn Fn(&Record) -> f64| {
            (
                name.to_owned(),
                history
                    .iter()
                    .map(|record| [place(record), value(record)])
                    .collect::<Vec<_>>(),
            )
        };
        let (name, logarithmic, lines) = match curve {
            Plot::Loss => {
                let natural = solution.problem.domain.natural_title();
                let parts = ["equation", "Dirichlet", &natural].into_iter().enumerate();
                let used = parts
                    .filter(|&(k, _)| history.iter().any(|record| record.loss.parts()[k] != 0.0));
                let parts = used.map(|(k, name)| line(name, &|record| record.loss.parts()[k]));
                let positive = history.iter().all(|record| record.loss.interior >= 0.0);
                (
                    "loss",
                    positive,
                    [line("total", &|record| record.loss.total())]
                        .into_iter()
                        .chain(parts)
                        .collect(),
                )
            }
            Plot::Convergence => (
                "relative error",
                true,
                vec![line("error", &|record| record.error)],
            ),
            Plot::Gamma => {
                let name = if prism.is_some() {
                    "root mean square of γ along the edge"
                } else {
                    "γ"
                };
                (
                    name,
                    false,
                    terms
                        .map(|(k, name)| line(&name, &|record| record.gammas[k]))
                        .collect(),
                )
            }
            Plot::Edge => {
                let heights = || {
                    prism.into_iter().flat_map(|prism| {
                        (0..=200).map(move |k| prism.height_at(f64::from(k) / 200.0))
                    })
                };
                let along = |k| {
                    heights()
                        .map(|z| [z, solution.gamma(k, View { z, ..view }).value])
                        .collect()
                };
                (
                    "γ",
                    false,
                    terms.map(|(k, name)| (name, along(k))).collect::<Vec<_>>(),
                )
            }
            Plot::Eigenvalues => {
                let modes = 0..solution.eigenvalues.len();
                (
                    "μ",
                    false,
                    modes
                        .map(|k| line(&format!("mode {}", k + 1), &|record| record.eigenvalues[k]))
                        .collect(),
                )
            }
        };
        let trace = |((name, points), k): ((String, _), usize)| {
            Trace::new(&name, Pen::Nth(k, 1.0), Style::Solid, points)
        };
        let mut series: Vec<_> = lines.into_iter().zip(0..).map(trace).collect();
        let trained = |k: &usize| {
            curve == Plot::Gamma
                && history
                    .iter()
                    .any(|record| record.trained_gamma(*k).is_finite())
        };
        for k in (0..series.len()).filter(trained).rev() {
            let (name, points) = line(&format!("{}, trained", series[k].name), &|record| {
                record.trained_gamma(k)
            });
            series[k].name += ", extracted";
            series.insert(
                k + 1,
                Trace::new(&name, Pen::Nth(k, 1.0), Style::Dashed, points),
            );
        }
        let across = if curve == Plot::Edge {
            "z"
        } else {
            "iteration"
        };
        let chart = Self {
            title: name.into(),
            across,
            logarithmic,
            series,
            ..Self::default()
        }
        .keyed();
        if let Some(axis) = axis {
            axis.dress(chart, Some(run))
        } else {
            chart
        }
    }

    /// Draws a chart that is [`Self::scaled`] as far as `until` on the x axis, with the legend to the right of the frame.
    pub(super) fn draw(&self, svg: &mut Svg, frame: Rect, until: f64) {
        let axis = |[low, high]: [f64; 2], logarithmic| Axis {
            low,
            high,
            logarithmic,
        };
        let x = axis(self.horizontal_range(), self.logarithmic_across);
        let y = axis(self.vertical_range(), self.logarithmic);
        let level = |share: f64| frame.y1 - share * frame.height();
        let rule = |(share, _): &(f64, String)| {
            path([frame.x0, frame.x1].map(|x| Point::new(x, level(*share))))
        };
        svg.stroke(
            &y.ticks(frame.height() / 38.0)
                .iter()
                .map(rule)
                .collect::<String>(),
            "#e3e7ec",
            1.0,
            "",
        );
        let place = |point: &[f64; 2]| {
            let [across, up] =
                [x.share(point[0]), y.share(point[1])].map(|share| share.clamp(-1e3, 1e3));
            Point::new(frame.x0 + across * frame.width(), level(up))
        };
        let upright = |at: f64| path([[at, y.low], [at, y.high]].iter().map(place));
        svg.clipped(frame, |svg| {
            for &Level { value, colour } in &self.levels {
                stroke(
                    svg,
                    &path([[x.low, value], [x.high, value]].iter().map(place)),
                    colour,
                    1.0,
                    true,
                );
            }
            for &Mark { at, colour } in &self.marks {
                stroke(svg, &upright(at), colour, 1.0, false);
            }
            for (k, stretch) in self.stretches.iter().enumerate() {
                let [from, to] = [stretch.from, stretch.to].map(|end| self.drawn_from_value(end));
                stroke(svg, &upright(from), Pen::Weak, f64::from(k > 0), false);
                let [left, right] =
                    [from, to].map(|at| place(&[at.clamp(x.low, x.high), y.high]).x);
                if right - left > text_width(stretch.name) {
                    svg.text(
                        left.midpoint(right),
                        frame.y0 + 12.0,
                        "middle",
                        stretch.name,
                        "",
                    );
                }
            }
            for trace in &self.series {
                for piece in trace
                    .points
                    .split(|point| !point[1].is_finite() || point[0] > until)
                {
                    curve(
                        svg,
                        &piece.iter().map(place).collect::<Vec<_>>(),
                        trace.colour,
                        trace.style,
                    );
                }
            }
        });
        for (k, key) in self.keys.iter().take(MOST_NAMES).enumerate() {
            let left = frame.x1 + 12.0;
            let middle = frame.y0 + 10.0 + 21.0 * k as f64;
            let places: &[f64] = if key.style == Style::Dots {
                &[9.0]
            } else {
                &[0.0, 18.0]
            };
            let style = if key.style == Style::Beads {
                Style::Solid
            } else {
                key.style
            };
            curve(
                svg,
                &places
                    .iter()
                    .map(|x| Point::new(left + x, middle))
                    .collect::<Vec<_>>(),
                key.colour,
                style,
            );
            svg.formula(left + 24.0, middle, "start", &key.name, "");
        }
        match self.own_ticks(frame.width() / 60.0) {
            Some(ticks) => svg.axes_with(
                frame,
                ticks
                    .into_iter()
                    .map(|(at, label)| (x.share(at), label))
                    .collect(),
                y,
                self.axis_names(),
            ),
            None => svg.axes(frame, [x, y], self.axis_names()),
        }
    }

    pub(super) fn figure(self, title: &str) -> Svg {
        let legend = self
            .keys
            .iter()
            .map(|key| text_width(&key.name))
            .fold(0.0, f64::max);
        let frame = Rect::new(100.0, 40.0, 600.0, 360.0);
        let mut svg = Svg::new(frame.x1 + legend + 46.0, frame.y1 + 54.0);
        self.scaled().draw(&mut svg, frame, f64::INFINITY);
        svg.heading(frame, title);
        svg
    }
}
