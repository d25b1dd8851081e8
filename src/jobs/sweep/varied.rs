//! What a sweep can vary.

use serde::{Deserialize, Serialize};

use crate::io::Case;
use crate::model::Draft;
use crate::notation::{quoted, rounded};
use crate::numerics::train::{Enrichment, Limits, SETTINGS, Setting, Value};
use crate::physics::diffusion::Domain;
use crate::platform::wire;

/// By default, a parameter's range is cut into at most so many steps.
const MOST_STEPS: f64 = 10.0;
/// A parameter whose values span this ratio is spaced and plotted logarithmically.
pub(super) const LOGARITHMIC_RATIO: f64 = 100.0;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Varied {
    /// This varies the problem's own parameter of this name.
    Parameter(String),
    /// This varies the width of every hidden layer.
    Width,
    /// This varies the number of hidden layers.
    Depth,
    /// This varies the penalty on all edges.
    Penalty,
    /// This varies a vertex's angle in degrees.
    Angle,
    /// This varies the radius to which a vertex is rounded. Each value gets a direct solve, and no
    /// training.
    Radius,
    /// This varies any other setting, named by its key. The value of a choice is its place among
    /// the choices.
    Setting(#[serde(with = "wire::Named")] wire::Name),
}

/// Tells whether the vertex that a sweep takes by default is the tip of a cone.
fn is_sharpest_conical(domain: &Domain) -> bool {
    let id = super::sharpest(domain);
    domain
        .corners
        .iter()
        .any(|corner| corner.id == id && corner.is_conical())
}

impl Varied {
    /// Varying it switches the cut-off on.
    pub(super) const CUTOFF_RADIUS: Self = Self::Setting("cutoff_radius");
    pub(crate) const SEED: Self = Self::Setting("seed");

    /// Lists what can be varied in any problem.
    pub(crate) fn built_in() -> impl Iterator<Item = Self> {
        let others = SETTINGS
            .iter()
            .map(|setting| setting.key)
            .filter(|key| !["method", "layers"].contains(key));
        [
            Self::Angle,
            Self::Radius,
            Self::Width,
            Self::Depth,
            Self::Penalty,
        ]
        .into_iter()
        .chain(others.map(Self::Setting))
    }

    /// Lists what can be varied in a problem. Its own parameters come first, and hide any built-in
    /// of the same name.
    pub(crate) fn all(draft: &Draft) -> Vec<Self> {
        let names = || draft.parameters.iter().map(|parameter| &parameter.name);
        let built_in = Self::built_in().filter(|varied| names().all(|name| *name != varied.name()));
        names()
            .cloned()
            .map(Self::Parameter)
            .chain(built_in)
            .collect()
    }

    pub(crate) fn name(&self) -> String {
        match self {
            Self::Parameter(name) => name.clone(),
            Self::Setting(key) => key.replace('_', "-"),
            _ => format!("{self:?}").to_lowercase(),
        }
    }

    /// Finds a parameter of a problem by its name, or else a built-in by any spelling of its name.
    pub(crate) fn named(name: &str, draft: &Draft) -> Result<Self, String> {
        if let Ok(index) = draft.parameter_named(name) {
            return Ok(Self::Parameter(draft.parameters[index].name.clone()));
        }
        let wanted = name.replace('_', "-");
        let found = Self::built_in().find(|varied| varied.name().eq_ignore_ascii_case(&wanted));
        found.ok_or_else(|| {
            let names: Vec<_> = Self::all(draft).iter().map(Self::name).collect();
            format!(
                "{} is unknown: define it under [parameters], or choose from {}",
                quoted(name),
                names.join(", ")
            )
        })
    }

    pub(crate) fn is_parameter(&self) -> bool {
        matches!(&self, Self::Parameter(_))
    }

    /// Returns its index among a problem's parameters, if it is one of them.
    pub(crate) fn index_in(&self, draft: &Draft) -> Option<usize> {
        match self {
            Self::Parameter(name) => draft.parameter_named(name).ok(),
            _ => None,
        }
    }

    /// Returns whether it changes the problem itself, and not just how that is trained.
    pub(crate) fn changes_problem(&self) -> bool {
        matches!(&self, Self::Parameter(_) | Self::Angle | Self::Radius)
    }

    pub(crate) fn setting(&self) -> Option<&'static Setting> {
        SETTINGS
            .iter()
            .find(|setting| *self == Self::Setting(setting.key))
    }

    /// Lists the names that it can take. The list is empty if its values are numbers.
    pub(crate) fn choices(&self) -> Vec<&'static str> {
        if let Some(Limits::Choices(names)) = self.setting().map(|setting| &setting.limits) {
            names()
        } else {
            Vec::new()
        }
    }

    /// Reads a value as the user writes it.
    pub(crate) fn read(&self, word: &str) -> Result<f64, String> {
        let choices = self.choices();
        let word = word.trim();
        if choices.is_empty() {
            return word.parse().map_err(|_| {
                format!("{} is no number: give numbers between commas", quoted(word))
            });
        }
        let place = choices
            .iter()
            .position(|name| name.eq_ignore_ascii_case(word));
        place.map(|place| place as f64).ok_or_else(|| {
            format!(
                "{} is unknown: choose from {}",
                quoted(word),
                choices.join(", ")
            )
        })
    }

    pub(crate) fn written(&self, value: f64) -> String {
        self.choices()
            .get(value as usize)
            .map_or_else(|| rounded(value, 12), |&name| name.into())
    }

    pub(crate) fn usual_values(&self, draft: &Draft, domain: &Domain) -> Vec<f64> {
        match *self {
            Self::Parameter(_) => self.index_in(draft).map_or_else(Vec::new, |index| {
                spanning(draft.parameters[index].usual_range())
            }),
            Self::Width => vec![2.0, 4.0, 8.0, 12.0, 16.0, 24.0],
            Self::Depth => vec![1.0, 2.0, 3.0, 4.0],
            Self::Penalty => vec![1.0, 10.0, 100.0, 1e3, 1e4, 1e5],
            Self::Angle if is_sharpest_conical(domain) => {
                vec![110.0, 120.0, 130.0, 140.0, 150.0, 160.0, 170.0]
            }
            Self::Angle => vec![190.0, 210.0, 230.0, 250.0, 270.0, 290.0, 310.0],
            Self::Radius => lengths(&[0.002, 0.005, 0.01, 0.02, 0.05, 0.1], domain.scale),
            Self::CUTOFF_RADIUS => {
                let clearance = domain
                    .corners
                    .iter()
                    .filter(|corner| corner.is_singular())
                    .map(|corner| corner.clearance)
                    .reduce(f64::min)
                    .unwrap_or(1.0);
                lengths(&[0.1, 0.25, 0.5, 0.75, 0.95], clearance * domain.scale)
            }
            Self::Setting(_) => {
                let numbers = self
                    .setting()
                    .into_iter()
                    .flat_map(|setting| setting.sweep)
                    .copied();
                numbers
                    .chain((0..self.choices().len()).map(|place| place as f64))
                    .collect()
            }
        }
    }

    /// Returns whether its values must be whole numbers.
    pub(super) fn counts(&self) -> bool {
        match self.setting() {
            Some(setting) => !matches!(setting.limits, Limits::Real(_) | Limits::Length),
            None => matches!(&self, Self::Width | Self::Depth),
        }
    }

    /// Gives a case one value of a setting.
    pub(super) fn set(&self, case: &mut Case, value: f64) {
        let plan = case.plan();
        let count = value as usize;
        let settings = &mut case.settings;
        match *self {
            Self::Width => settings.layers = Some(vec![count; plan.layers.len()]),
            Self::Depth => settings.layers = Some(vec![plan.layers[0]; count.min(100)]),
            Self::Penalty => {
                settings.dirichlet_penalty = Some(value);
                settings.neumann_penalty = Some(value);
                settings.max_penalty = Some(
                    value * plan.max_penalty / plan.dirichlet_penalty.max(plan.neumann_penalty),
                );
            }
            Self::CUTOFF_RADIUS => settings.enrichment = Some(Enrichment::Cutoff),
            _ => {}
        }
        if let Some(setting) = self.setting() {
            let value = match setting.limits {
                Limits::Whole(_) => Some(Value::Whole(value as u64)),
                Limits::Real(_) | Limits::Length => Some(Value::Real(value)),
                Limits::Widths => Some(Value::Widths(vec![count; plan.flux_layers.len()])),
                Limits::Choices(names) => names().get(count).copied().map(Value::Choice),
            };
            (setting.set)(settings, value);
        }
    }
}

/// Rounds a number to so many significant digits.
fn to_digits(value: f64, digits: usize) -> f64 {
    rounded(value, digits).parse().unwrap_or(value)
}

/// Returns both ends of a range, and some round numbers between them.
pub(crate) fn spanning([low, high]: [f64; 2]) -> Vec<f64> {
    let mut values = vec![low];
    if low > 0.0 && high >= LOGARITHMIC_RATIO * low {
        let steps = (2.0 * (high / low).log10()).round().clamp(8.0, 20.0);
        let ratio = (high / low).powf(1.0 / steps);
        values.extend((1..steps as i32).map(|k| to_digits(low * ratio.powi(k), 2)));
    } else {
        let least = (high - low) / MOST_STEPS;
        let power = 10_f64.powf(least.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter();
        let step = steps
            .find(|&step| step >= 0.99 * least)
            .unwrap_or(10.0 * power);
        // A round number that is close to an end would add nothing.
        let inside = low + 0.3 * step..high - 0.3 * step;
        let multiples =
            (0..=MOST_STEPS as i32).map(|k| ((low / step).ceil() + f64::from(k)) * step);
        values.extend(
            multiples
                .filter(|value| inside.contains(value))
                .map(|value| to_digits(value, 14)),
        );
    }
    values.push(high);
    values
}

/// Returns some shares of a length, each rounded to two digits.
fn lengths(shares: &[f64], whole: f64) -> Vec<f64> {
    shares
        .iter()
        .map(|share| to_digits(share * whole, 2))
        .collect()
}

#[cfg(test)]
#[test]
fn a_range_is_spanned_by_round_numbers() {
    assert_eq!(
        spanning([5.0, 42.0]),
        [5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 35.0, 40.0, 42.0]
    );
    assert_eq!(
        spanning([-0.3, 0.3]),
        [-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3]
    );
    assert_eq!(
        spanning([0.01, 100.0]),
        [0.01, 0.032, 0.1, 0.32, 1.0, 3.2, 10.0, 32.0, 100.0]
    );
}
