//! Colour maps, and the range of values that a picture spreads over one.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::DisplayMesh;
use crate::physics::Nature;
use crate::physics::diffusion::Field;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ColourMap {
    /// This map is for a field of one sign.
    Sequential,
    /// This map is for a magnitude that peaks at the corners.
    Heat,
    /// This map is for a signed field, with zero in the middle.
    Diverging,
    /// This map has the bands that a stressed, clear plastic shows in white light.
    Fringes,
}

impl ColourMap {
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) const ALL: [Self; 4] =
        [Self::Sequential, Self::Heat, Self::Diverging, Self::Fringes];

    /// Returns the sRGB colour at a shade between 0 and 1.
    pub(crate) fn colour(self, shade: f64) -> [u8; 3] {
        match self {
            Self::Sequential => colorous::VIRIDIS.eval_continuous(shade),
            Self::Heat => colorous::INFERNO.eval_continuous(0.08 + 0.92 * shade),
            Self::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - shade),
            Self::Fringes => return fringe_colour(FRINGE_ORDERS * shade),
        }
        .into_array()
    }
}

/// The colour map of fringes has so many bands.
const FRINGE_ORDERS: f64 = 10.0;

/// Returns the colour between crossed polarisers, where green light is delayed by `order` wavelengths.
/// Red and blue fall out of step with it, so the high orders fade.
fn fringe_colour(order: f64) -> [u8; 3] {
    let contrast = (-order / FRINGE_ORDERS).exp();
    [1.12, 1.0, 0.86].map(|wavelength| {
        let intensity = 0.5 - 0.5 * contrast * (TAU * order / wavelength).cos();
        (255.0 * intensity.powf(0.7)) as u8
    })
}

/// A scale holds the values at the two ends of a colour map.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scale {
    pub(crate) map: ColourMap,
    pub(crate) low: f64,
    pub(crate) high: f64,
    /// This is set if the field peaks beyond the scale, as a gradient does at a singular corner.
    pub(crate) clipped: bool,
    /// This is set if the field falls below the scale.
    pub(crate) clipped_below: bool,
}

impl Scale {
    /// `values` may hold several fields on the mesh, one after another. A misfit below `rounding`
    /// is drawn as none.
    pub(super) fn fit(field: Field, mesh: &DisplayMesh, values: &[f64], rounding: f64) -> Self {
        let areas = mesh.areas.iter().copied().cycle();
        let seen: Vec<(f64, f64)> = values
            .iter()
            .copied()
            .zip(areas)
            .filter(|&(value, area)| value.is_finite() && area > 0.0)
            .collect();
        let seen_values = || seen.iter().map(|&(value, _)| value);
        let least = seen_values().reduce(f64::min).unwrap_or(0.0);
        let most = seen_values().reduce(f64::max).unwrap_or(0.0);
        let peak = most.max(-least);
        let (map, low, high) = match field.entry().nature {
            _ if field == Field::Fringes => (ColourMap::Fringes, 0.0, bulk_size(seen)),
            Nature::Magnitude => (ColourMap::Heat, 0.0, bulk_size(seen)),
            // Tension is red and compression blue, even where there is only one of them.
            Nature::Value if field.entry().is_unbounded => {
                let size = bulk_size(seen);
                (ColourMap::Diverging, -size, size)
            }
            // The two senses in which a flow can turn have a colour each. Its lines would be lost on the
            // darkest colours.
            _ if field == Field::Stream && most.min(-least) > -0.05 * peak => {
                (ColourMap::Diverging, -1.4 * peak, 1.4 * peak)
            }
            Nature::Misfit => {
                let size = bulk_size(seen).max(rounding);
                (ColourMap::Diverging, -size, size)
            }
            _ if most.min(-least) > 0.05 * peak => (ColourMap::Diverging, -peak, peak),
            _ => {
                // An end that misses zero by the solution's own error is zero.
                let tidy = |end: f64| if end.abs() < 0.01 * peak { 0.0 } else { end };
                (ColourMap::Sequential, tidy(least), tidy(most))
            }
        };
        // A constant field gets a range round its value, not one that magnifies its rounding.
        let size = high.max(-low);
        if high - low <= 1e-7 * size || size < 1e-290 {
            let margin = if size < 1e-290 { 1.0 } else { size };
            return Self {
                map,
                low: low - margin,
                high: high + margin,
                clipped: false,
                clipped_below: false,
            };
        }
        Self {
            map,
            low,
            high,
            clipped: most > high + 0.05 * size,
            clipped_below: least < low - 0.05 * size,
        }
    }

    /// Returns the upper half of a scale, for a field that has turned out to be a length.
    pub(super) fn of_length(self) -> Self {
        Self {
            map: ColourMap::Heat,
            low: 0.0,
            clipped_below: false,
            ..self
        }
    }

    /// Returns the scale between two given values, for a field that has these `values`.
    pub(super) fn with_range(self, [low, high]: [f64; 2], values: &[f64]) -> Self {
        // The white middle of the diverging map must stand for zero.
        let map = match self.map {
            ColourMap::Diverging if low != -high => ColourMap::Sequential,
            map => map,
        };
        let margin = 0.01 * (high - low);
        Self {
            map,
            low,
            high,
            clipped: values.iter().any(|&value| value > high + margin),
            clipped_below: values.iter().any(|&value| value < low - margin),
        }
    }

    /// Lists the ends of the colour map, 1 or 0, that the field goes past.
    pub(crate) fn overflows(&self) -> impl Iterator<Item = f64> {
        [(self.clipped, 1.0), (self.clipped_below, 0.0)]
            .into_iter()
            .filter_map(|(clipped, end)| clipped.then_some(end))
    }

    /// Returns a value's place on the colour map. Values off the scale fall a little outside 0 to
    /// 1.
    pub(crate) fn shade(&self, value: f64) -> f32 {
        let shade = (value - self.low) / (self.high - self.low);
        if shade.is_nan() {
            1.0
        } else {
            shade.clamp(-1.0, 2.0) as f32
        }
    }

    /// Returns about `count` round values on the scale.
    pub(crate) fn ticks(&self, count: usize) -> Vec<f64> {
        let step = tick_step([self.low, self.high], 1.5 * count as f64);
        let first = (self.low / step).ceil() as i64;
        let last = (self.high / step).floor() as i64;
        (first..=last)
            .take(2 * count)
            .map(|k| k as f64 * step)
            .collect()
    }

    /// Returns the contour levels. They keep clear of zero and of the scale's ends, where a field
    /// that is constant along an edge would have a contour made of noise.
    pub(super) fn levels(&self, count: usize) -> Vec<f64> {
        let ticks = self.ticks(count);
        let margin = 0.01 * (self.high - self.low);
        let mut levels: Vec<f64> = if self.map == ColourMap::Diverging {
            ticks
                .windows(2)
                .map(|pair| pair[0].midpoint(pair[1]))
                .collect()
        } else {
            ticks
        };
        let clear = self.low + margin..self.high - margin;
        levels.retain(|level| *level != 0.0 && clear.contains(level));
        levels
    }
}

/// Returns the size that the field exceeds on only a five-hundredth of the area.
fn bulk_size(mut seen: Vec<(f64, f64)>) -> f64 {
    seen.sort_unstable_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let mut spare = 0.002 * seen.iter().map(|&(_, area)| area).sum::<f64>();
    for (value, area) in seen {
        spare -= area;
        if spare < 0.0 {
            return value.abs();
        }
    }
    0.0
}

/// Returns a round step that has at most about `count` multiples in a range, but at least two.
pub(crate) fn tick_step([low, high]: [f64; 2], count: f64) -> f64 {
    let step = round_step((high - low) / count.max(1.0));
    // Each round step is followed by the next smaller one.
    let steps = std::iter::successors(Some(step), |step| Some(round_step(0.39 * step)));
    let mut enough = steps
        .take(4)
        .filter(|step| (high / step).floor() > (low / step).ceil());
    enough.next().unwrap_or(step)
}

/// Returns the smallest of 1, 2 and 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    let factor = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|factor| factor * decade >= least);
    factor.unwrap_or(10.0) * decade
}
