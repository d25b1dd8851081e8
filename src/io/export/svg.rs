//! A drawing in SVG, and the axes that every figure has. Lengths are pixels, with y downwards.
//!
//! No text is ever turned, since a turned u reads as an n.

use std::fmt::Write;

use kurbo::{Point, Rect, Size};

use super::FigureSize;
use crate::io::chart::{Axis, Tick};
use crate::notation::maths::{Typesetting, plain, spans};

pub(super) const INK: &str = "#1c2430";
pub(super) const FONT_SIZE: f64 = 14.0;
/// Lines of text stand this far apart.
pub(super) const LINE_HEIGHT: f64 = 19.0;
/// A digit is about this wide.
pub(super) const DIGIT_WIDTH: f64 = 8.0;
/// The ticks, numbers and name of a horizontal axis take this much height.
pub(super) const AXIS_HEIGHT: f64 = 50.0;

/// Escapes a text so that XML and HTML show it as it is.
pub(super) fn escaped(text: &str) -> String {
    // XML has no way at all to write these.
    let allowed = text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    );
    xml::escape::escape_str_attribute(&allowed).into()
}

/// Returns about the width that a character will have, and seldom less.
fn character_width(character: char) -> f64 {
    let share = match character {
        ' ' | '.' | ',' | ':' | ';' | '\'' | '!' | '|' | 'i' | 'j' | 'l' | 'I' => 0.3,
        '(' | ')' | '/' | 'f' | 'r' | 't' => 0.4,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' | '\u{2e80}'.. => 1.0,
        'a'..='z' => 0.6,
        _ if character.is_uppercase() => 0.74,
        _ => 0.65,
    };
    share * FONT_SIZE
}

/// Returns about the width that a plain text will have, and seldom less.
pub(super) fn text_width(text: &str) -> f64 {
    text.chars().map(character_width).sum()
}

/// Does [`text_width`] for a text with formulas.
pub(super) fn formula_width(source: &str) -> f64 {
    text_width(&plain(source))
}

/// Returns the width of the widest label.
pub(super) fn widest(ticks: &[Tick]) -> f64 {
    let widths = ticks.iter().map(|tick| text_width(&tick.label));
    widths.fold(0.0, f64::max).ceil()
}

/// Returns how many bytes of a text fill a line. It ends between two words, if it can.
fn line_length(text: &str, room: f64) -> usize {
    let mut width = 0.0;
    for (index, character) in text.char_indices() {
        width += character_width(character);
        if width > room && index > 0 {
            let is_between_words = character.is_whitespace();
            let last_space = text[..index].rfind(char::is_whitespace);
            return last_space.filter(|_| !is_between_words).unwrap_or(index);
        }
    }
    text.len()
}

/// Breaks a plain text into lines that are no wider than `room`. One that needs more than `most`
/// lines is cut short.
pub(super) fn wrapped(text: &str, room: f64, most: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut rest = text.trim();
    while !rest.is_empty() && lines.len() < most {
        let is_cut = lines.len() + 1 == most && text_width(rest) > room;
        let ending = if is_cut { "…" } else { "" };
        let (line, after) = rest.split_at(line_length(rest, room - text_width(ending)));
        lines.push(format!("{line}{ending}"));
        rest = after.trim_start();
    }
    lines
}

/// Returns the ticks of an upright axis of this height.
pub(super) fn upright_ticks(axis: Axis, height: f64) -> Vec<Tick> {
    axis.ticks(height / 38.0)
}

pub(super) struct Svg {
    pub(super) width: f64,
    pub(super) height: f64,
    /// The whole drawing is scaled to this size, if one was asked for.
    pub(super) pixels: Option<FigureSize>,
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
            pixels: None,
            body: String::new(),
        }
    }

    /// Returns the size of the finished SVG, in pixels.
    pub(super) fn outer_size(&self) -> Size {
        match self.pixels {
            Some(pixels) => Size::new(pixels.width.into(), pixels.height.into()),
            None => Size::new(self.width, self.height),
        }
    }

    /// Adds another drawing, with its upper left corner at a point.
    pub(super) fn insert(&mut self, other: &Self, Point { x, y }: Point) {
        let body = &other.body;
        self.add(&format!(
            r#"<g transform="translate({x:.0} {y:.0})">{body}</g>"#
        ));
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
        let room = frame.width() + 4.0;
        // A text that would leave its room is set smaller, and then cut short.
        let shrink = (room / (text_width(text) + 1.0)).clamp(0.7, 1.0);
        let size = format!(r#"font-size="{:.1}""#, shrink * FONT_SIZE);
        for line in wrapped(text, room / shrink, 1) {
            self.text(frame.center().x, frame.y0 - 13.0, "middle", &line, &size);
        }
    }

    /// Draws a frame, with ticks of a `length` and their labels along its lower side.
    pub(super) fn lower_axis(&mut self, frame: Rect, axis: Axis, ticks: &[Tick], length: f64) {
        let Rect { x0, y0, x1, y1 } = frame;
        let mut lines = format!("M{x0:.1} {y0:.1}H{x1:.1}V{y1:.1}H{x0:.1}Z");
        for Tick { at, label } in ticks {
            let x = x0 + axis.share(*at) * frame.width();
            _ = write!(lines, "M{x:.1} {y1:.1}v{length}");
            self.text(x, y1 + 17.0, "middle", label, "");
        }
        self.stroke(&lines, INK, 1.0, "");
    }

    /// Draws ticks along the left side of a frame, with their labels if it `has_labels`.
    pub(super) fn left_axis(&mut self, frame: Rect, axis: Axis, has_labels: bool) {
        let mut lines = String::new();
        for Tick { at, label } in upright_ticks(axis, frame.height()) {
            let y = frame.y1 - axis.share(at) * frame.height();
            _ = write!(lines, "M{:.1} {y:.1}h-5", frame.x0);
            if has_labels {
                self.text(frame.x0 - 8.0, y, "end", &label, "");
            }
        }
        self.stroke(&lines, INK, 1.0, "");
    }

    pub(super) fn markup(&self) -> String {
        let Self {
            width,
            height,
            body,
            ..
        } = self;
        let Size {
            width: outer_width,
            height: outer_height,
        } = self.outer_size();
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{outer_width}" height="{outer_height}" viewBox="0 0 {width} {height}" font-family="Inter, Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}" fill="{INK}" stroke-linejoin="round">
<rect width="100%" height="100%" fill="#fff"/>
{body}</svg>
"##
        )
    }
}
