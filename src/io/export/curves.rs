//! The curves of a run as a figure.

use kurbo::{Point, Rect};
use strum::{IntoStaticStr, VariantArray};

use super::svg::{Axis, Svg, path};
use crate::numerics::solution::{Solution, View};
use crate::numerics::train::Record;

const COLOURS: [&str; 6] = ["#d1217a", "#1f62d0", "#17875a", "#b87800", "#7a48c8", "#0a8da3"];
/// The legend names no more lines than this.
const MOST_NAMES: usize = 14;

/// What is plotted: against the iteration, but for the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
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

pub(super) struct Chart {
    pub(super) names: [&'static str; 2],
    pub(super) logarithmic: bool,
    pub(super) lines: Vec<(String, Vec<[f64; 2]>)>,
}

impl Chart {
    pub(super) fn of_run(curve: Plot, history: &[Record], solution: &Solution, view: View) -> Self {
        let (corners, prism) = (&solution.problem.domain.corners, solution.problem.extent.prism());
        let terms = solution.intensities.iter().map(|term| format!("vertex {}", corners[term.corner].id)).enumerate();
        let line = |name: &str, value: &dyn Fn(&Record) -> f64| {
            (name.to_owned(), history.iter().map(|record| [record.iteration as f64, value(record)]).collect())
        };
        let (name, logarithmic, lines) = match curve {
            Plot::Loss => {
                let parts = ["equation", "Dirichlet", "Neumann"].into_iter().enumerate();
                let used = parts.filter(|&(k, _)| history.iter().any(|record| record.loss.parts()[k] != 0.0));
                let parts = used.map(|(k, name)| line(name, &|record| record.loss.parts()[k]));
                let positive = history.iter().all(|record| record.loss.interior >= 0.0);
                ("loss", positive, [line("total", &|record| record.loss.total())].into_iter().chain(parts).collect())
            }
            Plot::Convergence => ("relative error", true, vec![line("error", &|record| record.error)]),
            Plot::Gamma => {
                let name = if prism.is_some() { "root mean square of γ along the edge" } else { "γ" };
                (name, false, terms.map(|(k, name)| line(&name, &|record| record.gammas[k])).collect())
            }
            Plot::Edge => {
                let heights = || {
                    prism.into_iter().flat_map(|prism| (0..=200).map(move |k| prism.height_at(f64::from(k) / 200.0)))
                };
                let along = |k| heights().map(|z| [z, solution.gamma(k, View { z, ..view })]).collect();
                return Self {
                    names: ["z", "γ"],
                    logarithmic: false,
                    lines: terms.map(|(k, name)| (name, along(k))).collect(),
                };
            }
            Plot::Eigenvalues => {
                let modes = 0..solution.eigenvalues.len();
                ("μ", false, modes.map(|k| line(&format!("mode {}", k + 1), &|record| record.eigenvalues[k])).collect())
            }
        };
        Self { names: ["iteration", name], logarithmic, lines }
    }

    fn plotted(&self, points: &[[f64; 2]]) -> impl Iterator<Item = [f64; 2]> {
        let scaled = |&[x, y]: &[f64; 2]| [x, if self.logarithmic { y.log10() } else { y }];
        points.iter().map(scaled).filter(|point| point[1].is_finite())
    }

    /// Axes that hold every line.
    pub(super) fn axes(&self) -> [Axis; 2] {
        [0, 1].map(|k| {
            let values = || self.lines.iter().flat_map(|(_, points)| self.plotted(points)).map(|point| point[k]);
            let (low, high) = (values().reduce(f64::min).unwrap_or(0.0), values().reduce(f64::max).unwrap_or(1.0));
            let logarithmic = k == 1 && self.logarithmic;
            let margin = if high - low > 1e-12 * high.abs() {
                0.04 * k as f64 * (high - low)
            } else {
                0.5 * high.abs().max(1.0)
            };
            let (low, high) = (low - margin, high + margin);
            if logarithmic {
                Axis { low: low.floor(), high: high.ceil(), logarithmic }
            } else {
                Axis { low, high, logarithmic }
            }
        })
    }

    /// Draws the lines as far as `until` on the x axis, with the legend to the right of the frame.
    pub(super) fn draw(&self, svg: &mut Svg, frame: Rect, until: f64) {
        let [x, y] = self.axes();
        let level = |share: f64| frame.y1 - share * frame.height();
        let rule = |(share, _): &(f64, String)| path([frame.x0, frame.x1].map(|x| Point::new(x, level(*share))));
        svg.stroke(&y.ticks(frame.height() / 38.0).iter().map(rule).collect::<String>(), "#e3e7ec", 1.0, "");
        for (k, (name, points)) in self.lines.iter().enumerate() {
            let place =
                |point: [f64; 2]| Point::new(frame.x0 + x.share(point[0]) * frame.width(), level(y.share(point[1])));
            let colour = COLOURS[k % COLOURS.len()];
            svg.stroke(&path(self.plotted(points).filter(|point| point[0] <= until).map(place)), colour, 1.8, "");
            if k < MOST_NAMES {
                let (left, middle) = (frame.x1 + 12.0, frame.y0 + 10.0 + 21.0 * k as f64);
                svg.stroke(&format!("M{left} {middle}h18"), colour, 2.5, "");
                svg.text(left + 24.0, middle, "start", name, "");
            }
        }
        svg.axes(frame, [x, y], self.names);
    }

    pub(super) fn figure(&self, title: &str) -> Svg {
        let legend = self.lines.iter().map(|(name, _)| super::svg::text_width(name)).fold(0.0, f64::max);
        let frame = Rect::new(90.0, 40.0, 590.0, 360.0);
        let mut svg = Svg::new(frame.x1 + legend + 46.0, frame.y1 + 54.0);
        self.draw(&mut svg, frame, f64::INFINITY);
        svg.heading(frame, title);
        svg
    }
}
