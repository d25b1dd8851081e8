//! Draws a chart as a figure.

mod run;

use kurbo::{Point, Rect};

use super::svg::{Axis, INK, Svg, path, text_width};
use crate::io::chart::{Chart, LevelLine, Mark, Pen, Style};

pub(crate) use run::Plot;

/// Returns a pen's colour on paper, and its opacity.
pub(super) fn colour(pen: Pen) -> (&'static str, f32) {
    const NTH: [&str; 9] = [
        "#d1217a", "#1f62d0", "#17875a", "#b87800", "#7a48c8", "#0a8da3", "#8a5a3c", "#6b8e00",
        "#46536b",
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
    let dashes = if dashed { "6 4" } else { "none" };
    let attributes = format!(r#"stroke-opacity="{opacity}" stroke-dasharray="{dashes}""#);
    svg.stroke(data, colour, width, &attributes);
}

fn curve(svg: &mut Svg, points: &[Point], pen: Pen, style: Style) {
    if style != Style::Dots {
        let is_thin = matches!(style, Style::Thin | Style::Dashed);
        let width = if is_thin { 1.3 } else { 2.0 };
        let line = path(points.iter().copied());
        stroke(svg, &line, pen, width, style == Style::Dashed);
    }
    if matches!(style, Style::Dots | Style::Beads) || points.len() == 1 {
        let (colour, opacity) = colour(pen);
        let fill = format!(r#"fill="{colour}" fill-opacity="{opacity}""#);
        for Point { x, y } in points {
            svg.add(&format!(
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.2" {fill}/>"#
            ));
        }
    }
}

/// This is the frame of a chart on the page, with the values that it spans.
struct PlotArea {
    frame: Rect,
    x: Axis,
    y: Axis,
}

impl PlotArea {
    fn new(chart: &Chart, frame: Rect) -> Self {
        let [left, right] = chart.horizontal_range();
        let [low, high] = chart.vertical_range();
        Self {
            frame,
            x: Axis {
                low: left,
                high: right,
                logarithmic: chart.logarithmic_across,
            },
            y: Axis {
                low,
                high,
                logarithmic: chart.logarithmic,
            },
        }
    }

    /// Returns the page's y at a share of the frame's height.
    fn height(&self, share: f64) -> f64 {
        self.frame.y1 - share * self.frame.height()
    }

    fn place(&self, [x, y]: [f64; 2]) -> Point {
        let across = self.x.share(x).clamp(-1e3, 1e3);
        let up = self.y.share(y).clamp(-1e3, 1e3);
        Point::new(self.frame.x0 + across * self.frame.width(), self.height(up))
    }

    fn horizontal_line(&self, y: f64) -> String {
        path([self.x.low, self.x.high].map(|x| self.place([x, y])))
    }

    fn vertical_line(&self, x: f64) -> String {
        path([self.y.low, self.y.high].map(|y| self.place([x, y])))
    }

    fn draw_grid(&self, svg: &mut Svg) {
        let mut rules = String::new();
        for (share, _) in self.y.ticks(self.frame.height() / 38.0) {
            let y = self.height(share);
            rules += &path([self.frame.x0, self.frame.x1].map(|x| Point::new(x, y)));
        }
        svg.stroke(&rules, "#e3e7ec", 1.0, "");
    }
}

/// The legend names no more lines than this.
const MOST_NAMES: usize = 14;

impl Chart {
    /// Draws a chart that is [`Self::scaled`] as far as `until` on the x axis, with the legend to
    /// the right of the frame.
    pub(super) fn draw(&self, svg: &mut Svg, frame: Rect, until: f64) {
        let area = PlotArea::new(self, frame);
        area.draw_grid(svg);
        svg.clipped(frame, |svg| {
            self.draw_guides(svg, &area);
            self.draw_series(svg, &area, until);
        });
        self.draw_legend(svg, frame);
        let PlotArea { x, y, .. } = area;
        match self.own_ticks(frame.width() / 60.0) {
            Some(ticks) => {
                let ticks = ticks.into_iter().map(|(at, label)| (x.share(at), label));
                svg.axes_with(frame, ticks.collect(), y, self.axis_names());
            }
            None => svg.axes(frame, [x, y], self.axis_names()),
        }
    }

    /// Draws the levels, the marks, and the borders and names of the stretches.
    fn draw_guides(&self, svg: &mut Svg, area: &PlotArea) {
        for &LevelLine { value, colour } in &self.levels {
            stroke(svg, &area.horizontal_line(value), colour, 1.0, true);
        }
        for &Mark { at, colour } in &self.marks {
            stroke(svg, &area.vertical_line(at), colour, 1.0, false);
        }
        for (k, stretch) in self.stretches.iter().enumerate() {
            let [from, to] = [stretch.from, stretch.to].map(|end| self.drawn_from_value(end));
            let width = if k == 0 { 0.0 } else { 1.0 };
            stroke(svg, &area.vertical_line(from), Pen::Weak, width, false);
            let [left, right] = [from, to].map(|at| {
                area.place([at.clamp(area.x.low, area.x.high), area.y.high])
                    .x
            });
            if right - left > text_width(stretch.name) {
                let y = area.frame.y0 + 12.0;
                svg.text(left.midpoint(right), y, "middle", stretch.name, "");
            }
        }
    }

    fn draw_series(&self, svg: &mut Svg, area: &PlotArea, until: f64) {
        for trace in &self.series {
            for piece in trace.points.split(|&[x, y]| !y.is_finite() || x > until) {
                let points: Vec<_> = piece.iter().map(|&point| area.place(point)).collect();
                curve(svg, &points, trace.colour, trace.style);
            }
        }
    }

    fn draw_legend(&self, svg: &mut Svg, frame: Rect) {
        let left = frame.x1 + 12.0;
        for (k, key) in self.keys.iter().take(MOST_NAMES).enumerate() {
            let middle = frame.y0 + 10.0 + 21.0 * k as f64;
            let offsets: &[f64] = match key.style {
                Style::Dots => &[9.0],
                _ => &[0.0, 18.0],
            };
            let style = match key.style {
                Style::Beads => Style::Solid,
                style => style,
            };
            let sample: Vec<_> = offsets
                .iter()
                .map(|x| Point::new(left + x, middle))
                .collect();
            curve(svg, &sample, key.colour, style);
            svg.formula(left + 24.0, middle, "start", &key.name, "");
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
