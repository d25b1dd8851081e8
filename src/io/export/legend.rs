//! The legend of a figure, which says what each kind of line and dot stands for.

use kurbo::Point;

use super::curves::curve;
use super::heatmap::{axis_line, interface_line, sign_lines, singular_dot, styled_edge};
use super::svg::{LINE_HEIGHT, Svg, formula_width, path, text_width, wrapped};
use crate::io::chart::{Key, Pen, Style};
use crate::io::picture::signs;
use crate::notation::maths::plain;
use crate::physics::diffusion::Condition;

/// A legend has at most this many entries, and then counts the rest.
const MOST_ENTRIES: usize = 16;
/// The sample of a line is this long, and its words start this far from its start.
const SAMPLE: f64 = 26.0;
const INDENT: f64 = 33.0;
/// Entries in one row stand this far apart.
const GAP: f64 = 18.0;

/// A swatch shows what an entry is about.
#[derive(Clone, Copy)]
pub(super) enum Swatch {
    Curve(Pen, Style),
    Edge(Condition),
    Interface,
    Axis,
    SingularCorner,
    /// The entry is a remark, with nothing to show.
    Blank,
}

#[derive(Clone)]
pub(super) struct LegendEntry {
    swatch: Swatch,
    words: String,
    /// If this is set, the words may have formulas between dollar signs.
    has_formulas: bool,
}

impl LegendEntry {
    /// Makes an entry whose words are shown just as they are.
    pub(super) fn new(swatch: Swatch, words: impl Into<String>) -> Self {
        Self {
            swatch,
            words: words.into(),
            has_formulas: false,
        }
    }

    pub(super) fn of_key(key: &Key) -> Self {
        Self {
            has_formulas: true,
            ..Self::new(Swatch::Curve(key.colour, key.style), &key.name)
        }
    }

    fn indent(&self) -> f64 {
        if matches!(self.swatch, Swatch::Blank) {
            0.0
        } else {
            INDENT
        }
    }

    fn width(&self) -> f64 {
        let measure = if self.has_formulas {
            formula_width
        } else {
            text_width
        };
        self.indent() + measure(&self.words)
    }

    /// Breaks an entry that is wider than a row into several.
    fn broken(&self, room: f64) -> Vec<Self> {
        let words = if self.has_formulas {
            plain(&self.words)
        } else {
            self.words.clone()
        };
        let mut swatch = self.swatch;
        let lines = wrapped(&words, room - INDENT, 3).into_iter();
        lines
            .map(|line| Self::new(std::mem::replace(&mut swatch, Swatch::Blank), line))
            .collect()
    }

    /// Draws the entry to the right of a point.
    fn draw(&self, svg: &mut Svg, at: Point) {
        let ends = [at, at + (SAMPLE, 0.0)];
        let middle = ends[0].midpoint(ends[1]);
        match self.swatch {
            Swatch::Curve(pen, Style::Dots) => curve(svg, &[middle], pen, Style::Dots),
            Swatch::Curve(pen, Style::Beads) => curve(svg, &ends, pen, Style::Solid),
            Swatch::Curve(pen, style) => curve(svg, &ends, pen, style),
            Swatch::Edge(condition) => edge_swatch(svg, at, condition),
            Swatch::Interface => interface_line(svg, &path(ends)),
            Swatch::Axis => axis_line(svg, &path(ends)),
            Swatch::SingularCorner => singular_dot(svg, middle, 4.0),
            Swatch::Blank => {}
        }
        let write = if self.has_formulas {
            Svg::formula
        } else {
            Svg::text
        };
        write(svg, at.x + self.indent(), at.y, "start", &self.words, "");
    }
}

/// Draws a piece of an edge to the right of a point. It lies lower if it has signs above it.
fn edge_swatch(svg: &mut Svg, at: Point, condition: Condition) {
    let marks = signs::sample(condition, SAMPLE);
    let start = if marks.is_empty() {
        at
    } else {
        at + (0.0, 5.0)
    };
    let paths = marks
        .iter()
        .map(|line| path(line.iter().map(|p| start + (p.re, -p.im))));
    sign_lines(svg, &paths.collect::<String>(), condition);
    styled_edge(svg, &path([start, start + (SAMPLE, 0.0)]), condition);
}

/// This is a legend that has been laid out in rows.
pub(super) struct Legend {
    rows: Vec<Vec<LegendEntry>>,
}

fn row_width(row: &[LegendEntry]) -> f64 {
    row.iter().map(|entry| entry.width() + GAP).sum::<f64>() - GAP
}

impl Legend {
    pub(super) fn new(entries: &[LegendEntry], room: f64) -> Self {
        let (named, rest) = entries.split_at(entries.len().min(MOST_ENTRIES));
        let count = LegendEntry::new(Swatch::Blank, format!("and {} more", rest.len()));
        let mut rows: Vec<Vec<LegendEntry>> = Vec::new();
        for entry in named.iter().chain((!rest.is_empty()).then_some(&count)) {
            match rows.last_mut() {
                Some(row) if row_width(row) + GAP + entry.width() <= room => {
                    row.push(entry.clone());
                }
                _ if entry.width() <= room => rows.push(vec![entry.clone()]),
                _ => rows.extend(entry.broken(room).into_iter().map(|line| vec![line])),
            }
        }
        Self { rows }
    }

    pub(super) fn height(&self) -> f64 {
        (LINE_HEIGHT + 1.0) * self.rows.len() as f64
    }

    /// Draws the rows flush left, in a block that is centred on `middle`.
    pub(super) fn draw(&self, svg: &mut Svg, middle: f64, top: f64) {
        let width = self
            .rows
            .iter()
            .map(|row| row_width(row))
            .fold(0.0, f64::max);
        for (k, row) in self.rows.iter().enumerate() {
            let mut at = Point::new(
                middle - 0.5 * width,
                top + (LINE_HEIGHT + 1.0) * (k as f64 + 0.6),
            );
            for entry in row {
                entry.draw(svg, at);
                at.x += entry.width() + GAP;
            }
        }
    }
}
