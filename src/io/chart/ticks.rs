//! The ticks of an axis, for the window and the figures alike. Every axis gets at least two, since
//! one alone gives no scale.

use super::{Chart, Stretch};
use crate::io::picture::{round_step, tick_step};
use crate::notation::{power_of_ten, tick};

/// An axis has no more ticks than this, whatever its range.
const MOST_TICKS: usize = 50;

#[derive(Clone, Debug)]
pub(crate) struct Tick {
    /// This is the place on the axis, as it is drawn.
    pub(crate) at: f64,
    pub(crate) label: String,
}

/// An axis is a range of values. On a logarithmic axis they are exponents of ten.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) logarithmic: bool,
}

/// Lists the multiples of a step within a range.
fn multiples([low, high]: [f64; 2], step: f64) -> impl Iterator<Item = f64> {
    let factors = (low / step).ceil() as i64..=(high / step).floor() as i64;
    factors.take(MOST_TICKS).map(move |k| k as f64 * step)
}

/// Returns about `count` round numbers within a range.
fn round_ticks(range: [f64; 2], count: f64) -> Vec<Tick> {
    let step = tick_step(range, count);
    let ticks = multiples(range, step).map(|at| Tick {
        at,
        label: tick(at, step),
    });
    ticks.collect()
}

impl Axis {
    pub(crate) fn linear([low, high]: [f64; 2]) -> Self {
        Self {
            low,
            high,
            logarithmic: false,
        }
    }

    /// Returns how far along the axis a value lies, from 0 to 1.
    pub(crate) fn share(self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// Returns at most about `count` ticks.
    pub(crate) fn ticks(self, count: f64) -> Vec<Tick> {
        let range = [self.low, self.high];
        if !self.logarithmic {
            return round_ticks(range, count);
        }
        let decades = self.high - self.low;
        let powers = self.whole_powers(count);
        if powers.len() >= 2 && (decades >= 2.0 || count < 3.0 * decades) {
            return powers;
        }
        let within = self.within_decades();
        if within.len() >= 3 {
            return within;
        }
        let mut ticks = round_ticks(range.map(|power| 10_f64.powf(power)), count.min(5.0));
        for tick in &mut ticks {
            tick.at = tick.at.log10();
        }
        ticks
    }

    /// Returns ticks along a horizontal axis, as many as have room for their labels. `room` is the
    /// axis's length over the width of a digit.
    pub(crate) fn ticks_across(self, room: f64) -> Vec<Tick> {
        let labels = self.ticks(8.0).into_iter().map(|tick| tick.label);
        let longest = labels.map(|label| label.chars().count()).max();
        self.ticks(room / (longest.unwrap_or(0) + 3).max(7) as f64)
    }

    fn whole_powers(self, count: f64) -> Vec<Tick> {
        let range = [self.low, self.high];
        let step = ((self.high - self.low) / count.max(2.0)).ceil();
        let step = if multiples(range, step).count() < 2 {
            (0.5 * (self.high - self.low)).floor().max(1.0)
        } else {
            step
        };
        let ticks = multiples(range, step).map(|at| Tick {
            at,
            label: power_of_ten(at as i32),
        });
        ticks.collect()
    }

    /// Returns ticks at 1, 2 and 5 times each power of ten.
    fn within_decades(self) -> Vec<Tick> {
        let mut ticks = Vec::new();
        for decade in 0..4 {
            for digit in [1.0_f64, 2.0, 5.0] {
                let at = self.low.floor() + f64::from(decade) + digit.log10();
                if (self.low..=self.high).contains(&at) {
                    let value = 10_f64.powf(at);
                    let label = tick(value, value);
                    ticks.push(Tick { at, label });
                }
            }
        }
        ticks
    }
}

/// This is the part of a stretch that is in view.
struct VisibleStretch {
    stretch: Stretch,
    /// The stretch is drawn from this place to the next whole number.
    start: f64,
    left: f64,
    right: f64,
}

impl VisibleStretch {
    /// Returns how many steps into the stretch a place is.
    fn steps(&self, at: f64) -> f64 {
        (at - self.start).powi(2) * (self.stretch.to - self.stretch.from)
    }

    /// Returns one label for all that is in view, in at most `room` letters if that can be done.
    fn summary(&self, room: f64) -> Option<Tick> {
        let first = self.steps(self.left).round();
        let last = self.steps(self.right).round();
        let labels = if self.right - self.left < 1.0 {
            [format!("steps {first}–{last}"), format!("{first}–{last}")]
        } else if last == 1.0 {
            ["1 step".into(), "1".into()]
        } else {
            [format!("{last} steps"), format!("{last}")]
        };
        let label = labels
            .into_iter()
            .find(|label| label.chars().count() as f64 <= room)?;
        let at = self.left.midpoint(self.right);
        Some(Tick { at, label })
    }

    /// Returns about `count` ticks at round numbers of steps.
    fn ticks(&self, count: f64) -> Vec<Tick> {
        let pieces = count.clamp(2.0, 10.0).floor();
        let gap = (self.right - self.left) / pieces;
        let length = self.stretch.to - self.stretch.from;
        let mut ticks = Vec::<Tick>::new();
        for piece in 0..=pieces as usize {
            let wanted = self.left + gap * piece as f64;
            let unit = (self.steps(wanted + 0.5 * gap) - self.steps(wanted)) / 3.0;
            let unit = round_step(unit).max(1.0);
            let least = (self.steps(self.left) / unit).ceil();
            let most = (self.steps(self.right) / unit).floor();
            let steps = (self.steps(wanted) / unit).round().max(least).min(most) * unit;
            let at = self.start + (steps / length).sqrt();
            if least <= most && ticks.last().is_none_or(|last| at > last.at + 0.6 * gap) {
                let label = steps.to_string();
                ticks.push(Tick { at, label });
            }
        }
        ticks
    }
}

impl Chart {
    pub(crate) fn horizontal_axis(&self) -> Axis {
        Axis {
            logarithmic: self.logarithmic_across,
            ..Axis::linear(self.horizontal_range())
        }
    }

    pub(crate) fn vertical_axis(&self) -> Axis {
        Axis {
            logarithmic: self.logarithmic,
            ..Axis::linear(self.vertical_range())
        }
    }

    /// Returns the ticks of the horizontal axis, whose length is `room` times the width of a digit.
    ///
    /// Each stretch counts its steps from zero, so the ticks of several would read as numbers that
    /// go up and down. Each is labelled with its length instead.
    pub(crate) fn horizontal_ticks(&self, room: f64) -> Vec<Tick> {
        let axis = self.horizontal_axis();
        if !self.categories.is_empty() {
            return self.category_ticks(axis);
        }
        match &self.visible_stretches(axis)[..] {
            [] => axis.ticks_across(room),
            [only] => only.ticks(room / 8.0),
            several => {
                let room = room / (axis.high - axis.low);
                let summaries = several
                    .iter()
                    .filter_map(|part| part.summary(room * (part.right - part.left)));
                summaries.collect()
            }
        }
    }

    /// Tells whether the labels of the horizontal axis name whole stretches, and not places.
    pub(crate) fn labels_stretches(&self) -> bool {
        self.visible_stretches(self.horizontal_axis()).len() > 1
    }

    fn category_ticks(&self, axis: Axis) -> Vec<Tick> {
        let places = (0..).map(f64::from).zip(&self.categories);
        let ticks = places.map(|(at, &name)| Tick {
            at,
            label: name.into(),
        });
        ticks
            .filter(|tick| (axis.low..=axis.high).contains(&tick.at))
            .collect()
    }

    fn visible_stretches(&self, axis: Axis) -> Vec<VisibleStretch> {
        let stretches = self.stretches.iter().filter(|_| self.is_stretched);
        let starts = (0..).map(f64::from);
        let parts = starts
            .zip(stretches)
            .map(|(start, &stretch)| VisibleStretch {
                stretch,
                start,
                left: axis.low.max(start),
                right: axis.high.min(start + 1.0),
            });
        parts.filter(|part| part.left < part.right).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_axis_has_two_ticks_or_more_that_read_differently() {
        for logarithmic in [false, true] {
            for start in -40..40 {
                for span in [0.003, 0.11, 0.5, 0.8, 1.3, 1.6, 1.99, 2.6, 3.6, 7.0, 16.6] {
                    for count in [0.5, 1.5, 2.0, 3.0, 9.0] {
                        let low = 0.173 * f64::from(start);
                        let axis = Axis {
                            logarithmic,
                            ..Axis::linear([low, low + span])
                        };
                        let ticks = axis.ticks(count);
                        let is_inside = |tick: &Tick| (axis.share(tick.at) - 0.5).abs() < 0.500_001;
                        assert!(
                            (2..=11).contains(&ticks.len())
                                && ticks.iter().all(is_inside)
                                && ticks.windows(2).all(|pair| pair[0].label != pair[1].label),
                            "{low} + {span}, {count}: {ticks:?}"
                        );
                    }
                }
            }
        }
    }

    fn labels(lengths: &[f64], room: f64) -> Vec<String> {
        let starts = (0..).map(|k| 1e6 * f64::from(k));
        let stretches = starts.zip(lengths).map(|(from, length)| Stretch {
            name: "",
            from,
            to: from + length,
        });
        let chart = Chart {
            stretches: stretches.collect(),
            is_stretched: true,
            ..Chart::default()
        };
        let ticks = chart.horizontal_ticks(room);
        ticks.into_iter().map(|tick| tick.label).collect()
    }

    #[test]
    fn the_steps_never_count_up_twice() {
        let lengths = [1500.0, 1500.0, 12.0];
        assert_eq!(
            labels(&lengths, 36.0),
            ["1500 steps", "1500 steps", "12 steps"]
        );
        assert_eq!(labels(&[60.0], 20.0), ["0", "20", "60"]);
        assert_eq!(labels(&[1.0], 60.0), ["0", "1"]);
    }
}
