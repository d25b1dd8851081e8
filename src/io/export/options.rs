//! What a user may ask of a figure: its size, its title and the range of its colours.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::io::chart::Chart;

/// Each side of a figure has at least and at most this many pixels.
const SIDES: [u32; 2] = [200, 6000];
/// One side is at most this many times as long as the other.
const MOST_OBLONG: u32 = 4;
/// A title that is asked for has at most this many characters.
pub(crate) const LONGEST_TITLE: usize = 200;
/// The ends of a range are no larger than this, and no closer together than its inverse.
const LARGEST_END: f64 = 1e100;
/// The ends of a range differ by at least this share of their size, so that ticks tell them apart.
const NARROWEST: f64 = 1e-10;

/// Whatever is left open here is chosen to suit the figure.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FigureOptions {
    pub(crate) size: Option<FigureSize>,
    /// An empty title leaves the figure without one.
    pub(crate) title: Option<String>,
    /// This is the range of a picture's colours, or of a plot's vertical axis.
    pub(crate) range: Option<ValueRange>,
}

/// A size is in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FigureSize {
    pub(super) width: u32,
    pub(super) height: u32,
}

impl FigureSize {
    pub(crate) fn longer_side(self) -> u32 {
        self.width.max(self.height)
    }
}

impl FromStr for FigureSize {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let sides = text
            .split_once(['x', 'X', '×'])
            .map(|(width, height)| [width, height].map(|side| side.trim().parse::<u32>()));
        let Some([Ok(width), Ok(height)]) = sides else {
            return Err("give the width and the height in pixels, such as 1600x1200".into());
        };
        let [least, most] = SIDES;
        if width.min(height) < least || width.max(height) > most {
            return Err(format!(
                "give each side from {least} to {most} pixels, such as 1600x1200"
            ));
        }
        if width.max(height) > MOST_OBLONG * width.min(height) {
            return Err(format!(
                "make one side at most {MOST_OBLONG} times as long as the other"
            ));
        }
        Ok(Self { width, height })
    }
}

/// A range has a lower end that is below its upper end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ValueRange([f64; 2]);

impl ValueRange {
    pub(crate) fn new(low: f64, high: f64) -> Result<Self, String> {
        if !(low.abs() <= LARGEST_END && high.abs() <= LARGEST_END) {
            return Err(format!(
                "give two numbers between -{LARGEST_END:e} and {LARGEST_END:e}"
            ));
        }
        if low >= high {
            return Err("give the lower end first, and then a higher one".into());
        }
        if high - low < (NARROWEST * high.max(-low)).max(LARGEST_END.recip()) {
            return Err("give two ends that are further apart".into());
        }
        Ok(Self([low, high]))
    }

    pub(super) fn ends(self) -> [f64; 2] {
        self.0
    }

    /// Returns the ends as a chart draws them on its vertical axis, or says why it cannot.
    pub(crate) fn drawn_on(self, chart: &Chart) -> Result<[f64; 2], &'static str> {
        let Self([low, _]) = self;
        if !chart.logarithmic {
            Ok(self.0)
        } else if low > 0.0 {
            Ok(self.0.map(f64::log10))
        } else {
            Err("the plot's axis is logarithmic: give a range above zero, such as 1e-6 to 1")
        }
    }
}

impl FromStr for ValueRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let ends = text
            .split_once(',')
            .map(|(low, high)| [low, high].map(|end| end.trim().parse::<f64>()));
        match ends {
            Some([Ok(low), Ok(high)]) => Self::new(low, high),
            _ => Err("give two numbers with a comma between them, such as -1,2.5".into()),
        }
    }
}
