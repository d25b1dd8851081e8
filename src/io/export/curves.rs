//! Draws a chart as a figure.

mod run;

use kurbo::{Point, Rect, Size};

use super::FigureOptions;
use super::legend::LegendEntry;
use super::sheet::Sheet;
use super::svg::{
    AXIS_HEIGHT, DIGIT_WIDTH, INK, LINE_HEIGHT, Svg, path, text_width, upright_ticks, widest,
};
use crate::io::chart::{Axis, Chart, LevelLine, Mark, Pen, Style};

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

/// Draws a line, which is broken if a `dash` has a length.
pub(super) fn stroke(svg: &mut Svg, data: &str, pen: Pen, width: f64, dash: Option<f32>) {
    let (colour, opacity) = colour(pen);
    let dashes = dash.map_or("none".into(), |dash| format!("{dash} {}", dash.min(4.0)));
    let attributes = format!(r#"stroke-opacity="{opacity}" stroke-dasharray="{dashes}""#);
    svg.stroke(data, colour, width, &attributes);
}

pub(super) fn curve(svg: &mut Svg, points: &[Point], pen: Pen, style: Style) {
    if style != Style::Dots {
        let line = path(points.iter().copied());
        stroke(svg, &line, pen, style.width().into(), style.dash());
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
        Self {
            frame,
            x: chart.horizontal_axis(),
            y: chart.vertical_axis(),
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
        for tick in upright_ticks(self.y, self.frame.height()) {
            let y = self.height(self.y.share(tick.at));
            rules += &path([self.frame.x0, self.frame.x1].map(|x| Point::new(x, y)));
        }
        svg.stroke(&rules, "#e3e7ec", 1.0, "");
    }
}

/// A chart has this size, with its axes, unless another is asked for.
const USUAL_SIZE: Size = Size::new(720.0, 420.0);

impl Chart {
    /// Draws a chart that is [`Self::scaled`] as far as `until` on the x axis. Its axes and their
    /// names are within the `room` too.
    pub(super) fn draw(&self, svg: &mut Svg, room: Rect, until: f64) {
        let lines_above = if self.stretches.is_empty() { 1.0 } else { 2.0 };
        let top = room.y0 + LINE_HEIGHT * lines_above + 14.0;
        let bottom = room.y1 - AXIS_HEIGHT;
        let labels = widest(&upright_ticks(self.vertical_axis(), bottom - top));
        let frame = Rect::new(room.x0 + labels + 24.0, top, room.x1 - 30.0, bottom);
        let area = PlotArea::new(self, frame);
        area.draw_grid(svg);
        svg.clipped(frame, |svg| {
            self.draw_guides(svg, &area);
            self.draw_series(svg, &area, until);
        });
        self.name_stretches(svg, &area);

        let ticks = self.horizontal_ticks(frame.width() / DIGIT_WIDTH);
        let tick_length = if self.labels_stretches() { 0.0 } else { 5.0 };
        svg.lower_axis(frame, area.x, &ticks, tick_length);
        svg.left_axis(frame, area.y, true);
        let [across, up] = self.axis_names();
        svg.formula(frame.center().x, bottom + 38.0, "middle", across, "");
        svg.formula(room.x0 + 16.0, room.y0 + 15.0, "start", up, "");
    }

    /// Draws the levels, the marks, and the borders between the stretches.
    fn draw_guides(&self, svg: &mut Svg, area: &PlotArea) {
        for &LevelLine { value, colour } in &self.levels {
            stroke(
                svg,
                &area.horizontal_line(value),
                colour,
                1.0,
                Style::Dashed.dash(),
            );
        }
        for &Mark { at, colour } in &self.marks {
            stroke(svg, &area.vertical_line(at), colour, 1.0, None);
        }
        for stretch in self.stretches.iter().skip(1) {
            let border = area.vertical_line(self.drawn_from_value(stretch.from));
            stroke(svg, &border, Pen::Weak, 1.0, None);
        }
    }

    /// Writes the name of each stretch above it, where there is room.
    fn name_stretches(&self, svg: &mut Svg, area: &PlotArea) {
        for stretch in &self.stretches {
            let [left, right] = [stretch.from, stretch.to].map(|end| {
                let at = self.drawn_from_value(end).clamp(area.x.low, area.x.high);
                area.place([at, area.y.high]).x
            });
            if right - left > text_width(stretch.name) {
                let y = area.frame.y0 - 11.0;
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

    pub(super) fn legend_entries(&self) -> Vec<LegendEntry> {
        self.keys.iter().map(LegendEntry::of_key).collect()
    }

    /// A range that the chart's axis cannot have is left unused.
    pub(super) fn figure(self, usual_title: &str, options: &FigureOptions) -> Svg {
        let sheet = Sheet::new(usual_title, self.legend_entries(), options);
        let mut chart = self.scaled();
        if let Some(Ok(up)) = options.range.map(|range| range.drawn_on(&chart)) {
            chart.zoom = Some([chart.horizontal_range(), up]);
        }
        let size = sheet.room().unwrap_or(USUAL_SIZE);
        let mut svg = Svg::new(size.width, size.height);
        chart.draw(&mut svg, size.to_rect(), f64::INFINITY);
        sheet.finish(&svg)
    }
}
