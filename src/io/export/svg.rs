//! A drawing in SVG, and the axes that every figure has. Lengths are pixels, with y downwards.

use std::fmt::Write;

use kurbo::{Point, Rect};

use crate::io::picture::round_step;
use crate::notation::maths::{Typesetting, plain, spans};
use crate::notation::{power_of_ten, tick};

pub(super) const INK: &str = "#1c2430";
const FONT_SIZE: f64 = 14.0;

/// Escapes a text so that XML and HTML show it as it is.
pub(super) fn escaped(text: &str) -> String {
    // XML has no way at all to write these.
    let allowed = text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    );
    xml::escape::escape_str_attribute(&allowed).into()
}

/// Returns about the width that a text will have, and seldom less.
pub(super) fn text_width(text: &str) -> f64 {
    0.6 * FONT_SIZE * plain(text).chars().count() as f64
}

/// Returns the width of the widest label.
pub(super) fn widest(ticks: &[(f64, String)]) -> f64 {
    ticks
        .iter()
        .map(|(_, label)| text_width(label))
        .fold(0.0, f64::max)
}

/// An axis is a range of values. On a logarithmic axis they are exponents of ten.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) logarithmic: bool,
}

impl Axis {
    pub(super) fn share(self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// Returns at most about `count` round values, each as its share of the axis and its label.
    pub(super) fn ticks(self, count: f64) -> Vec<(f64, String)> {
        let step = round_step((self.high - self.low) / count.max(1.5));
        if self.logarithmic && self.high - self.low < 2.5 {
            return self.minor_ticks();
        }
        let step = if self.logarithmic {
            step.max(1.0)
        } else {
            step
        };
        let first = (self.low / step).ceil() as i64;
        let last = (self.high / step).floor() as i64;
        let mut ticks = Vec::new();
        for k in (first..=last).take(50) {
            let value = k as f64 * step;
            let label = if self.logarithmic {
                power_of_ten(value as i32)
            } else {
                tick(value, step)
            };
            ticks.push((self.share(value), label));
        }
        ticks
    }

    /// Returns the ticks of a logarithmic axis that spans few powers of ten.
    fn minor_ticks(self) -> Vec<(f64, String)> {
        let [low, high] = [self.low, self.high].map(|power| 10_f64.powf(power));
        let step = round_step((high - low) / 5.0);
        let values: Vec<f64> = if self.high - self.low < 0.7 {
            (0..8)
                .map(|k| ((low / step).ceil() + f64::from(k)) * step)
                .collect()
        } else {
            (0..4)
                .flat_map(|k| {
                    [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(self.low.floor() as i32 + k))
                })
                .collect()
        };
        let shown = values
            .into_iter()
            .filter(|value| (low..=high).contains(value));
        shown
            .map(|value| (self.share(value.log10()), tick(value, step.min(value))))
            .collect()
    }
}

pub(super) struct Svg {
    pub(super) width: f64,
    pub(super) height: f64,
    body: String,
}

/// Writes the data of a path through some points.
pub(super) fn path(points: impl IntoIterator<Item = Point>) -> String {
    let mut data = String::new();
    for point in points {
        _ = write!(
            data,
            "{}{:.2} {:.2}",
            if data.is_empty() { 'M' } else { 'L' },
            point.x,
            point.y
        );
    }
    data
}

impl Svg {
    pub(super) fn new(width: f64, height: f64) -> Self {
        Self {
            width: width.ceil(),
            height: height.ceil(),
            body: String::new(),
        }
    }

    /// Adds markup, in which any text of a user is already escaped.
    pub(super) fn add(&mut self, markup: &str) {
        self.body.extend([markup, "\n"]);
    }

    pub(super) fn stroke(&mut self, data: &str, colour: &str, width: f64, more: &str) {
        self.add(&format!(
            r#"<path d="{data}" fill="none" stroke="{colour}" stroke-width="{width}" {more}/>"#
        ));
    }

    /// Writes a line of text. `y` is the middle of the line, and `anchor` is `start`, `middle` or
    /// `end`.
    pub(super) fn text(&mut self, x: f64, y: f64, anchor: &str, text: &str, more: &str) {
        self.write(x, y, anchor, &escaped(text), more);
    }

    /// Writes a line of text with formulas, placed as by [`Self::text`].
    pub(super) fn formula(&mut self, x: f64, y: f64, anchor: &str, source: &str, more: &str) {
        let mut markup = Vec::new();
        let mut last_drop = 0;
        for (text, setting) in spans(source) {
            if text.is_empty() {
                continue;
            }
            // A superscript or a subscript stands this many pixels below the line.
            let drop = match setting {
                Typesetting::Above => -5,
                Typesetting::Below => 3,
                _ => 0,
            };
            let step = drop - last_drop;
            last_drop = drop;
            let text = escaped(text);
            markup.push(match (step, drop) {
                (0, 0) => text,
                (_, 0) => format!(r#"<tspan dy="{step}">{text}</tspan>"#),
                _ => format!(r#"<tspan dy="{step}" font-size="10">{text}</tspan>"#),
            });
        }
        self.write(x, y, anchor, &markup.concat(), more);
    }

    fn write(&mut self, x: f64, y: f64, anchor: &str, markup: &str, more: &str) {
        let y = y + 0.35 * FONT_SIZE;
        self.add(&format!(
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" {more}>{markup}</text>"#
        ));
    }

    /// Draws only within a frame.
    pub(super) fn clipped(
        &mut self,
        frame @ Rect { x0, y0, x1, y1 }: Rect,
        draw: impl FnOnce(&mut Self),
    ) {
        let id = format!("frame-{:.0}-{:.0}-{:.0}", frame.x0, frame.y0, frame.area());
        self.add(&format!(
            r#"<clipPath id="{id}"><path d="M{x0} {y0}H{x1}V{y1}H{x0}Z"/></clipPath><g clip-path="url(#{id})">"#
        ));
        draw(self);
        self.add("</g>");
    }

    /// Writes a plain line just above a frame.
    pub(super) fn caption(&mut self, frame: Rect, text: &str) {
        self.fitted(
            frame.center().x,
            frame.y0 - 13.0,
            frame.width() + 20.0,
            text,
            "",
        );
    }

    /// Writes a title above a frame.
    pub(super) fn heading(&mut self, frame: Rect, text: &str) {
        let x = frame.center().x;
        self.fitted(
            x,
            frame.y0 - 18.0,
            2.0 * x.min(self.width - x),
            text,
            r#"font-weight="600" "#,
        );
    }

    /// A text that would leave its room is set smaller, and then cut short.
    fn fitted(&mut self, x: f64, y: f64, room: f64, text: &str, more: &str) {
        let shrink = (room / text_width(text)).clamp(0.65, 1.0);
        let most = (room / (shrink * text_width("m"))).round() as usize;
        let shown: String = text
            .chars()
            .take(most)
            .chain(text.chars().nth(most).map(|_| '…'))
            .collect();
        self.text(
            x,
            y,
            "middle",
            &shown,
            &format!(r#"{more}font-size="{:.1}""#, shrink * FONT_SIZE),
        );
    }

    /// Draws a frame with ticks, numbers and names on its lower and left sides. An upright axis
    /// with no name has no numbers.
    pub(super) fn axes(&mut self, frame: Rect, [x, y]: [Axis; 2], names: [&str; 2]) {
        let across = x.ticks(frame.width() / (widest(&x.ticks(8.0)) + 22.0).max(55.0));
        self.axes_with(frame, across, y, names);
    }

    /// Draws the same frame with the given ticks along its lower side.
    pub(super) fn axes_with(
        &mut self,
        frame: Rect,
        across: Vec<(f64, String)>,
        y: Axis,
        names: [&str; 2],
    ) {
        let Rect { x0, y0, x1, y1 } = frame;
        let mut lines = format!("M{x0:.1} {y0:.1}H{x1:.1}V{y1:.1}H{x0:.1}Z");
        for (share, label) in across {
            let at = x0 + share * frame.width();
            _ = write!(lines, "M{at:.1} {y1:.1}v5");
            self.text(at, y1 + 16.0, "middle", &label, "");
        }
        let ticks = y.ticks(frame.height() / 38.0);
        for (share, label) in &ticks {
            let at = y1 - share * frame.height();
            _ = write!(lines, "M{x0:.1} {at:.1}h-5");
            self.text(
                x0 - 8.0,
                at,
                "end",
                if names[1].is_empty() { "" } else { label },
                "",
            );
        }
        self.stroke(&lines, INK, 1.0, "");
        self.formula(frame.center().x, y1 + 38.0, "middle", names[0], "");
        let left = (x0 - widest(&ticks) - 22.0).max(9.0);
        let middle = frame.center().y;
        self.formula(
            left,
            middle,
            "middle",
            names[1],
            &format!(r#"transform="rotate(-90 {left:.1} {middle:.1})""#),
        );
    }

    pub(super) fn markup(&self) -> String {
        let Self {
            width,
            height,
            body,
        } = self;
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Inter, Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}" fill="{INK}" stroke-linejoin="round">
<rect width="100%" height="100%" fill="#fff"/>
{body}</svg>
"##
        )
    }
}
