//! The one model of a plot. The window draws it with `egui_plot`, and an export into a file.

mod ticks;

use serde::{Deserialize, Serialize};
use strum::VariantArray;

use crate::numerics::measure::Norm;
use crate::numerics::train::Method;
use crate::physics::EdgeLine;
use crate::physics::diffusion::Condition;
use crate::platform::wire;

pub(crate) use ticks::{Axis, Tick};

/// A pen names a colour by what it means, so that each theme can choose its own.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Pen {
    Ink,
    Weak,
    Faint,
    Accent,
    Natural,
    Transfer,
    Singular,
    Warning,
    /// This pen draws the n-th of several like curves, with the given opacity.
    Nth(usize, f32),
}

/// Runs of one method take these opacities in turn.
const SHADES: [f32; 3] = [1.0, 0.7, 0.45];

impl Pen {
    /// Returns the pen of a method, which is the same in every plot, list and figure.
    pub(crate) fn of_method(method: Method) -> Self {
        Self::of_repeat(method, 0)
    }

    /// Returns the pen of one of several runs or sweeps of a method, counted from 0. The first has
    /// the method's own colour, and the later ones have paler shades of it.
    pub(crate) fn of_repeat(method: Method, repeat: usize) -> Self {
        let colour = match method {
            Method::Sepinn => 1,
            Method::SeriesOnly => 2,
            Method::Pinn => 3,
            Method::Ritz => 4,
            Method::SepinnN => 5,
            Method::Sapinn => 6,
            Method::Fipinn => 7,
        };
        Self::Nth(colour, SHADES[repeat % SHADES.len()])
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Style {
    Solid,
    Thin,
    Dashed,
    /// This is a line of very short dashes.
    Dotted,
    LongDashed,
    Dots,
    /// Beads are dots with a line through them.
    Beads,
}

impl Style {
    /// Returns the thin line of one of several runs of a method, counted as by [`Pen::of_repeat`].
    /// With the shades, these make twelve looks for each method.
    #[cfg(feature = "gui")]
    pub(crate) fn of_repeat(repeat: usize) -> Self {
        [Self::Thin, Self::Dashed, Self::Dotted, Self::LongDashed][repeat % 4]
    }

    /// Returns the width of the line, in points.
    pub(crate) fn width(self) -> f32 {
        match self {
            Self::Solid | Self::Beads | Self::Dotted => 2.0,
            Self::Thin | Self::Dashed | Self::LongDashed | Self::Dots => 1.3,
        }
    }

    /// Returns the length of a dash in points, unless the line is unbroken.
    pub(crate) fn dash(self) -> Option<f32> {
        match self {
            Self::Dotted => Some(2.5),
            Self::Dashed => Some(6.0),
            Self::LongDashed => Some(13.0),
            Self::Solid | Self::Thin | Self::Dots | Self::Beads => None,
        }
    }
}

/// An edge is drawn in this style, both in the window and in a figure.
pub(crate) struct EdgeStyle {
    pub(crate) pen: Pen,
    /// These are the lengths of a dash and a gap, in points.
    pub(crate) dashes: Option<[f32; 2]>,
    /// This word describes the dashes.
    pub(crate) look: &'static str,
}

impl EdgeStyle {
    pub(crate) fn of(condition: Condition) -> Self {
        match condition.entry().line {
            EdgeLine::Solid => Self {
                pen: Pen::Ink,
                dashes: None,
                look: "solid",
            },
            EdgeLine::Dashed => Self {
                pen: Pen::Natural,
                dashes: Some([8.0, 5.0]),
                look: "dashed",
            },
            EdgeLine::Dotted => Self {
                pen: Pen::Transfer,
                dashes: Some([3.0, 3.0]),
                look: "dotted",
            },
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Trace {
    pub(crate) name: String,
    pub(crate) colour: Pen,
    pub(crate) style: Style,
    /// An undefined value leaves a gap.
    pub(crate) points: Vec<[f64; 2]>,
}

impl Trace {
    pub(crate) fn new(
        name: &str,
        colour: Pen,
        style: Style,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        Self {
            name: name.into(),
            colour,
            style,
            points: points.into_iter().collect(),
        }
    }
}

/// A level line is dashed and horizontal, and marks one value.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct LevelLine {
    pub(crate) value: f64,
    pub(crate) colour: Pen,
}

/// A mark is drawn as a vertical line.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Mark {
    pub(crate) at: f64,
    pub(crate) colour: Pen,
}

/// A stretch is a part of the horizontal axis that has a name.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Stretch {
    #[serde(with = "wire::Named")]
    pub(crate) name: wire::Name,
    pub(crate) from: f64,
    pub(crate) to: f64,
}

/// A key is an entry of the legend.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Key {
    pub(crate) name: String,
    pub(crate) colour: Pen,
    pub(crate) style: Style,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Chart {
    /// The title may have formulas between dollar signs. One such as "a against b" names both axes.
    pub(crate) title: String,
    /// This names the horizontal axis, unless the title does.
    #[serde(with = "wire::Named")]
    pub(crate) across: wire::Name,
    #[serde(with = "wire::Named")]
    pub(crate) meaning: wire::Name,
    /// The present value is shown beside the title.
    pub(crate) value: String,
    pub(crate) keys: Vec<Key>,
    pub(crate) series: Vec<Trace>,
    pub(crate) levels: Vec<LevelLine>,
    pub(crate) marks: Vec<Mark>,
    pub(crate) stretches: Vec<Stretch>,
    /// If this is set, the stretches are drawn equally wide. Each then counts from zero, and goes
    /// by the square root, which spreads out its start.
    pub(crate) is_stretched: bool,
    pub(crate) logarithmic: bool,
    /// Values outside this range do not stretch the axis.
    pub(crate) limits: Option<[f64; 2]>,
    /// The horizontal axis covers at least this range.
    pub(crate) span: Option<[f64; 2]>,
    pub(crate) logarithmic_across: bool,
    /// An axis of choices has these names for 0, 1, 2 and so on.
    #[serde(with = "wire::Names")]
    pub(crate) categories: Vec<wire::Name>,
    /// The view is zoomed in on these ranges, across and up, as they are drawn.
    pub(crate) zoom: Option<[[f64; 2]; 2]>,
    /// This text is written across a plot with no curves.
    #[serde(with = "wire::Named")]
    pub(crate) placeholder: wire::Name,
}

impl Key {
    pub(crate) fn of(series: &Trace) -> Self {
        Self {
            name: series.name.clone(),
            colour: series.colour,
            style: series.style,
        }
    }
}

impl Chart {
    /// Returns the chart as it is drawn: with exponents of ten along its logarithmic axes, and its
    /// stretches side by side.
    pub(crate) fn scaled(mut self) -> Self {
        let mut series = std::mem::take(&mut self.series);
        for [x, y] in series.iter_mut().flat_map(|series| &mut series.points) {
            *x = self.drawn_from_value(*x);
            if self.logarithmic {
                *y = y.log10();
            }
        }
        self.series = series;
        let mut marks = std::mem::take(&mut self.marks);
        for mark in &mut marks {
            mark.at = self.drawn_from_value(mark.at);
        }
        self.marks = marks;
        if self.logarithmic {
            for level in &mut self.levels {
                level.value = level.value.log10();
            }
        }
        self.levels.retain(|level| level.value.is_finite());
        self
    }

    /// Returns the place where a value of the horizontal axis is drawn.
    pub(crate) fn drawn_from_value(&self, x: f64) -> f64 {
        if self.is_stretched
            && let Some(k) = self.stretches.iter().rposition(|stretch| stretch.from <= x)
        {
            let Stretch { from, to, .. } = self.stretches[k];
            k as f64 + ((x - from) / (to - from)).sqrt()
        } else if self.logarithmic_across {
            x.log10()
        } else {
            x
        }
    }

    /// Returns the stretch that is drawn at a place, and the value there.
    #[cfg(feature = "gui")]
    pub(crate) fn value_from_drawn(&self, at: f64) -> (Option<Stretch>, f64) {
        let last = self.stretches.len().saturating_sub(1);
        let k = (at.ceil() as usize).saturating_sub(1).min(last);
        if self.is_stretched
            && at >= 0.0
            && let Some(&stretch) = self.stretches.get(k)
        {
            let steps = (at - k as f64).powi(2) * (stretch.to - stretch.from);
            (Some(stretch), stretch.from + steps)
        } else if self.logarithmic_across {
            (None, 10_f64.powf(at))
        } else {
            (None, at)
        }
    }

    /// Returns the name of the stretch that holds a value of the horizontal axis, and the value
    /// within it.
    pub(crate) fn within_stretch(&self, x: f64) -> (&'static str, f64) {
        match self.stretches.iter().rfind(|stretch| stretch.from <= x) {
            Some(stretch) if self.is_stretched => (stretch.name, x - stretch.from),
            Some(stretch) => (stretch.name, x),
            None => ("", x),
        }
    }

    /// Returns the names of the horizontal and the vertical axis.
    pub(crate) fn axis_names(&self) -> [&str; 2] {
        let across = if self.is_stretched {
            "iteration within each phase"
        } else {
            self.across
        };
        let (up, across) = self
            .title
            .split_once(" against ")
            .unwrap_or((&self.title, across));
        // A figure has no tooltip to say which error it is.
        [
            across,
            Norm::VARIANTS
                .iter()
                .find(|norm| norm.title() == up)
                .map_or(up, |norm| norm.full_title()),
        ]
    }

    pub(crate) fn vertical_range(&self) -> [f64; 2] {
        let points = self
            .series
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| point[1])
            .filter(|y| y.is_finite());
        let [least, most] = self.limits.unwrap_or([f64::MIN, f64::MAX]);
        let values = points
            .chain(self.levels.iter().map(|level| level.value))
            .map(|value| value.max(least).min(most));
        let range = values
            .map(|value| [value; 2])
            .reduce(|[low, high], [value, _]| [low.min(value), high.max(value)]);
        match range {
            _ if let Some([_, up]) = self.zoom => up,
            None if self.logarithmic => [-6.3, 0.3],
            Some([low, _]) if self.logarithmic && self.series.is_empty() => {
                [low.floor() - 0.3, 0.3]
            }
            // A power law is all there at once. A curve that grows gets whole decades, so that its
            // axis seldom moves.
            Some([low, high])
                if self.logarithmic && self.logarithmic_across && high - low > 1.0 =>
            {
                [low - 0.2, high + 0.2]
            }
            Some([low, high]) if self.logarithmic => {
                [low.floor() - 0.3, high.ceil().max(low.floor() + 1.0) + 0.3]
            }
            None => [-0.1, 1.1],
            Some([low, high]) => {
                let size = low.abs().max(high.abs());
                let margin = if size == 0.0 {
                    1.0
                } else {
                    (0.12 * (high - low)).max(0.03 * size)
                };
                [low - margin, high + margin]
            }
        }
    }

    pub(crate) fn horizontal_range(&self) -> [f64; 2] {
        if let Some([across, _]) = self.zoom {
            return across;
        } else if !self.categories.is_empty() {
            return [-0.5, self.categories.len() as f64 - 0.5];
        } else if self.is_stretched {
            return [-0.01, 1.01].map(|share| share * self.stretches.len() as f64);
        }
        let points = self.series.iter().flat_map(|series| &series.points);
        let places = points
            .map(|point| point[0])
            .chain(self.span.into_iter().flatten())
            .filter(|x| x.is_finite());
        let low = places.clone().reduce(f64::min).unwrap_or(0.0);
        let high = places.reduce(f64::max).unwrap_or(0.0);
        let width = if high > low { high - low } else { 10.0 };
        [low - 0.03 * width, high + 0.06 * width]
    }

    /// Adds a series with its entry of the legend.
    pub(crate) fn add_keyed(&mut self, series: Trace) {
        self.keys.push(Key::of(&series));
        self.series.push(series);
    }

    /// Gives each series an entry of the legend.
    pub(crate) fn keyed(self) -> Self {
        Self {
            keys: self.series.iter().map(Key::of).collect(),
            ..self
        }
    }
}
