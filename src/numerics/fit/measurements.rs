//! Measurements of u, and what a solution says at their points.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::math::{Point, Site, length};
use crate::numerics::solution::{Solution, admit};
use crate::physics::diffusion::Problem;

/// A point this near to a crack, in unit coordinates, could belong to either face. Tables round
/// their coordinates, so this is far more than the geometry's own resolution.
const ON_CRACK: f64 = 1e-6;

/// A measurement gives u at one point. All of it is in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Measurement {
    /// A flat problem lies at z = 0.
    pub(crate) at: [f64; 3],
    /// This is u, or its parts along x and y. What was not measured is undefined.
    pub(crate) values: [f64; 2],
    /// This is the standard deviation of each value, if it is known.
    pub(crate) sigma: Option<f64>,
}

/// Returns the number of values that u has at a point.
fn component_count(problem: &Problem) -> usize {
    if problem.elastic().is_some() { 2 } else { 1 }
}

/// Tells whether u has no single value at a point in unit coordinates.
fn is_on_crack_or_well(problem: &Problem, at: Point) -> bool {
    let mut cracks = problem.domain.edges.iter().filter(|edge| edge.is_crack);
    let mut wells = problem.wells.iter();
    cracks.any(|edge| edge.curve.distance(at) < ON_CRACK)
        || wells.any(|well| length(at - well.at) < ON_CRACK)
}

impl Measurement {
    /// Returns the site at which to read one component of u, unless u has no single value there.
    pub(crate) fn site(&self, problem: &Problem, component: usize) -> Option<Site> {
        if component >= component_count(problem) {
            return None;
        }
        let site = admit(problem, self.at).filter(|site| !is_on_crack_or_well(problem, site.at))?;
        Some(match problem.elastic() {
            Some(_) => Site::of_component(site.at, component),
            None => site,
        })
    }

    pub(super) fn is_empty(&self, problem: &Problem) -> bool {
        !self.values[..component_count(problem)]
            .iter()
            .any(|value| value.is_finite())
    }
}

/// Returns u at the point of each measurement. It is undefined where it has no single value.
pub(super) fn predictions(solution: &Solution, measurements: &[Measurement]) -> Vec<[f64; 2]> {
    let problem = &*solution.problem;
    let sites: Vec<_> = measurements
        .par_iter()
        .with_min_len(256)
        .map(|measurement| [0, 1].map(|component| measurement.site(problem, component)))
        .collect();
    let inside: Vec<_> = sites.iter().flatten().flatten().copied().collect();
    let mut jets = solution.jets_at(&inside, 0).into_iter();
    let mut next_value = |site: Option<Site>| {
        site.and_then(|_| jets.next())
            .map_or(f64::NAN, |jet| jet.plane.value)
    };
    sites
        .into_iter()
        .map(|pair| pair.map(&mut next_value))
        .collect()
}

/// Returns the Euclidean norm of those numbers that are defined.
pub(super) fn norm(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers
        .filter(|number| number.is_finite())
        .map(|number| number * number)
        .sum::<f64>()
        .sqrt()
}

/// Returns the root mean square of those numbers that are defined.
pub(crate) fn root_mean_square(numbers: &[f64]) -> f64 {
    let defined = numbers.iter().filter(|number| number.is_finite());
    let count = defined.clone().count() as f64;
    (defined.map(|number| number * number).sum::<f64>() / count).sqrt()
}

/// Sorts some indices of measurements into groups of at most `most` that lie close together.
pub(crate) fn neighbourhoods(
    measurements: &[Measurement],
    mut indices: Vec<usize>,
    most: usize,
) -> Vec<Vec<usize>> {
    if indices.len() <= most {
        return vec![indices];
    }
    let widths = [0, 1, 2].map(|axis| {
        let coordinates = indices.iter().map(|&index| measurements[index].at[axis]);
        coordinates.clone().fold(f64::MIN, f64::max) - coordinates.fold(f64::MAX, f64::min)
    });
    let widest = (0..3)
        .max_by(|&a, &b| widths[a].total_cmp(&widths[b]))
        .unwrap_or(0);
    indices.sort_by(|&a, &b| measurements[a].at[widest].total_cmp(&measurements[b].at[widest]));
    let beyond = indices.split_off((indices.len() / 2).next_multiple_of(most));
    let mut groups = neighbourhoods(measurements, indices, most);
    groups.extend(neighbourhoods(measurements, beyond, most));
    groups
}

/// These are the numbers of the measurements that a fit cannot use, by their cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LeftOut {
    pub(crate) empty: usize,
    pub(crate) outside: usize,
    /// On a crack u has two values, and at a point source it has none.
    pub(crate) on_crack: usize,
}

impl LeftOut {
    pub(super) fn count(problem: &Problem, measurements: &[Measurement]) -> Self {
        let mut counts = Self::default();
        for measurement in measurements {
            if measurement.is_empty(problem) {
                counts.empty += 1;
            } else if admit(problem, measurement.at).is_none() {
                counts.outside += 1;
            } else if measurement.site(problem, 0).is_none() {
                counts.on_crack += 1;
            }
        }
        counts
    }

    pub(crate) fn total(self) -> usize {
        self.empty + self.outside + self.on_crack
    }

    /// Lists the counts that are not zero, each with its cause.
    pub(super) fn causes(self) -> String {
        let causes = [
            (self.empty, "with no reading"),
            (self.outside, "outside the domain"),
            (self.on_crack, "on a crack or a point source"),
        ];
        let counted = causes.into_iter().filter(|&(count, _)| count > 0);
        let parts: Vec<_> = counted
            .map(|(count, cause)| format!("{count} {cause}"))
            .collect();
        parts.join(", ")
    }

    /// Says what was left out, if anything was.
    pub(crate) fn remark(self) -> Option<String> {
        let rows = match self.total() {
            0 => return None,
            1 => "One row was".into(),
            total => format!("{total} rows were"),
        };
        Some(format!("{rows} left out: {}.", self.causes()))
    }
}

/// Makes noisy measurements of a draft's solution. A point outside the domain gets no values.
#[cfg(any(test, feature = "gui"))]
pub(crate) fn simulate(
    truth: &crate::model::Draft,
    points: &[[f64; 3]],
    noise: f64,
    seed: u64,
) -> Result<Vec<Measurement>, crate::physics::Fault> {
    use rand::{RngExt, SeedableRng};

    use crate::numerics::solve::{settled, solve};

    super::forward::check_kind(truth)?;
    let tolerance = if truth.prism.is_some() { 1e-4 } else { 1e-7 };
    let answer = solve(&settled(Problem::new(truth)?), tolerance)?;
    let mut measurements: Vec<_> = points
        .iter()
        .map(|&at| Measurement {
            at,
            values: [f64::NAN; 2],
            sigma: None,
        })
        .collect();
    let exact = predictions(&answer.solution, &measurements);
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    // The caller may have drawn the points from the same seed.
    rng.set_stream(1);
    for (measurement, values) in measurements.iter_mut().zip(exact) {
        measurement.values =
            values.map(|value| value + noise * rng.sample::<f64, _>(rand_distr::StandardNormal));
    }
    Ok(measurements)
}
