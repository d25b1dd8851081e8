//! The measurements' part of the loss:
//!
//! ```text
//! weight · mean of (u − d)²
//! ```
//!
//! With too little weight, the unknowns move to where the network trains best, as towards no load at all. With
//! too much, the network bends the equation to follow the noise. So the weight is the lower, the better
//! the network has learned the equation.
//!
//! Each measurement counts in the mean by 1/σ². A very long table is cut into groups of neighbours, and one
//! point stands for each group. Its d is the model's own value there, less the group's mean misfit. That uses
//! every measurement, and does not blur u as a mean of their values would.

use crate::math::{Jet3, Site};
use crate::numerics::fit::{Measurement, neighbourhoods};
use crate::numerics::solution::Enriched;
use crate::physics::diffusion::Problem;
use crate::physics::{LossPart, LossRow};

/// The weight of the measurements stays between these, where that of the equation is one.
const LEAST_WEIGHT: f64 = 3.0;
const MOST_WEIGHT: f64 = 3000.0;
/// Within those limits, their loss is made this many times that of the equation and the edges.
const LOSS_RATIO: f64 = 3.0;
/// The loss has about this many rows at most for each component of the measurements.
const MOST_GROUPS: usize = 1000;

/// A datum is one measured value.
#[derive(Clone, Copy)]
struct Datum {
    /// This is its place among the flattened values of all measurements.
    row: usize,
    site: Site,
    value: f64,
    /// This is its share of the mean.
    share: f64,
}

pub(super) struct Data {
    groups: Vec<Vec<Datum>>,
    /// Each group has one datum that stands for it.
    delegates: Vec<Datum>,
    /// The measurements have this many flattened values.
    len: usize,
    weight: f64,
}

/// Returns a model less each of some data, in the user's units.
fn misfits(problem: &Problem, model: &Enriched, data: &[Datum]) -> Vec<f64> {
    let sites: Vec<_> = data.iter().map(|datum| datum.site).collect();
    let jets = model.jets(problem, &sites).into_iter().zip(data);
    jets.map(|(jet, datum)| {
        let unit_value = jet.plane.value + problem.wells_at(datum.site.at).value;
        problem.level + problem.magnitude * unit_value - datum.value
    })
    .collect()
}

impl Data {
    /// Takes the measurements that can be used. A method that `is_enriched` is expected to learn the equation well.
    pub(super) fn new(problem: &Problem, measurements: &[Measurement], is_enriched: bool) -> Self {
        let mut groups: Vec<Vec<Datum>> = Vec::new();
        for component in 0..2 {
            let datum = |index: usize| {
                let measurement = &measurements[index];
                Some(Datum {
                    row: 2 * index + component,
                    value: Some(measurement.values[component]).filter(|value| value.is_finite())?,
                    site: measurement.site(problem, component)?,
                    share: measurement.sigma.map_or(1.0, |sigma| sigma.powi(-2)),
                })
            };
            let used: Vec<_> = (0..measurements.len())
                .filter(|&index| datum(index).is_some())
                .collect();
            let most = used.len().div_ceil(MOST_GROUPS);
            for indices in neighbourhoods(measurements, used, most) {
                groups.push(indices.into_iter().filter_map(datum).collect());
            }
        }
        groups.retain(|group| !group.is_empty());
        let total: f64 = groups.iter().flatten().map(|datum| datum.share).sum();
        for datum in groups.iter_mut().flatten() {
            datum.share /= total;
        }
        let delegates = groups.iter().map(|group| Datum {
            share: group.iter().map(|datum| datum.share).sum(),
            ..group[group.len() / 2]
        });
        Self {
            delegates: delegates.collect(),
            groups,
            len: 2 * measurements.len(),
            weight: if is_enriched {
                LEAST_WEIGHT
            } else {
                MOST_WEIGHT
            },
        }
    }

    /// Balances its present loss against that of the rest, and tells whether its weight has changed much.
    pub(super) fn reweigh(&mut self, own_loss: f64, other_loss: f64) -> bool {
        let before = self.weight;
        let wanted = before * LOSS_RATIO * other_loss / own_loss.max(f64::MIN_POSITIVE);
        self.weight = wanted.clamp(LEAST_WEIGHT, MOST_WEIGHT);
        !(0.5..2.0).contains(&(self.weight / before))
    }

    /// Counts the rows that it adds to the loss.
    pub(super) fn row_count(&self) -> usize {
        self.delegates.len()
    }

    /// Gives each delegate the value at which a model's misfit there is the mean of its group.
    pub(super) fn follow(&mut self, problem: &Problem, model: &Enriched) {
        let mut of_all = misfits(problem, model, &self.groups.concat()).into_iter();
        let of_delegates = misfits(problem, model, &self.delegates);
        for ((delegate, own), group) in self
            .delegates
            .iter_mut()
            .zip(of_delegates)
            .zip(&self.groups)
        {
            let shares = group.iter().zip(&mut of_all);
            let sum: f64 = shares.map(|(datum, misfit)| datum.share * misfit).sum();
            delegate.value += own - sum / delegate.share;
        }
    }

    /// Returns its rows. They count with the essential edges, whose `penalty` they are divided by, and have
    /// no measure.
    pub(super) fn rows(&self, problem: &Problem, penalty: f64) -> Vec<LossRow> {
        let rows = self.delegates.iter().map(|datum| LossRow {
            site: datum.site,
            stencil: Jet3::VALUE,
            more: Vec::new(),
            target: (datum.value - problem.level) / problem.magnitude
                - problem.wells_at(datum.site.at).value,
            measure: 0.0,
            weight: self.weight * datum.share / penalty,
            part: LossPart::Essential,
            stiffness: None,
        });
        rows.collect()
    }

    /// Returns a model less each measurement. All but one of each group are left undefined.
    pub(super) fn misfits(&self, problem: &Problem, model: &Enriched) -> Vec<[f64; 2]> {
        let data: Vec<_> = self
            .groups
            .iter()
            .map(|group| group[group.len() / 2])
            .collect();
        let mut all = vec![[f64::NAN; 2]; self.len / 2];
        for (datum, misfit) in data.iter().zip(misfits(problem, model, &data)) {
            all.as_flattened_mut()[datum.row] = misfit;
        }
        all
    }
}
