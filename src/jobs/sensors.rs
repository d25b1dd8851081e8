//! Simulated sensors read a hidden truth, so that a fit can be tried without an experiment.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::io::dataset::HiddenTruth;
use crate::math::{Point, bounds};
use crate::model::Draft;
use crate::notation::rounded;
use crate::numerics::fit::{Measurement, simulate};
use crate::physics::diffusion::{Domain, Extent};
use crate::physics::{Fault, Place};

/// Scattering gives up after so many points, which a very thin domain may need.
const MOST_CANDIDATES: usize = 20_000;
/// A hidden value keeps this share of its range away from either end.
const END_MARGIN: f64 = 0.15;
/// So many truths are drawn before it is clear that the ranges hold too few valid problems.
const MOST_DRAWS: usize = 20;
/// Unless the noise is given, it is this share of the span of u.
const USUAL_NOISE: f64 = 0.01;
/// That span is found at so many points.
const SPAN_POINTS: usize = 64;

/// Returns one term of van der Corput's sequence, which fills [0, 1] ever more finely.
fn radical_inverse(mut index: usize, base: usize) -> f64 {
    let mut sum = 0.0;
    let mut digit_value = 1.0;
    while index > 0 {
        digit_value /= base as f64;
        sum += digit_value * (index % base) as f64;
        index /= base;
    }
    sum
}

/// Spreads points evenly over a domain, by Halton's sequence. It passes over the first `skipped`
/// of them, so that a second call fills the gaps that the first has left.
pub(crate) fn scatter(
    domain: &Domain,
    extent: Extent,
    skipped: usize,
    count: usize,
) -> Vec<[f64; 3]> {
    let [low, high] = bounds(domain.curves());
    let candidates = (1..MOST_CANDIDATES).map(|index| {
        let [along_x, along_y, along_z] = [2, 3, 5].map(|base| radical_inverse(index, base));
        let size = high - low;
        (
            low + Point::new(along_x * size.re, along_y * size.im),
            along_z,
        )
    });
    // A point on a crack would have two readings.
    let clearance = 0.01 * (high - low).re.min((high - low).im);
    candidates
        .filter(|&(at, _)| domain.contains(at) && domain.distance(at) > clearance)
        .skip(skipped)
        .take(count)
        .map(|(at, along_z)| {
            let at = domain.user_from_unit(at);
            [at.re, at.im, extent.height_at(along_z)]
        })
        .collect()
}

impl HiddenTruth {
    /// Returns the problem that the sensors read. Each unknown that has no hidden value gets one.
    pub(crate) fn problem(&mut self, draft: &Draft, unknowns: &[String]) -> Result<Draft, Fault> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        for _ in 0..MOST_DRAWS {
            let mut candidate = self.clone();
            if let Ok(problem) = candidate.draw(draft, unknowns, &mut rng) {
                *self = candidate;
                return Ok(problem);
            }
            // An edit may have made the values that were drawn before impossible.
            self.drawn.clear();
        }
        let why = "is invalid at all the values that were tried for the hidden truth: narrow the \
            ranges of its unknowns";
        Err(Fault::new(Place::Whole, why))
    }

    fn draw(
        &mut self,
        draft: &Draft,
        unknowns: &[String],
        rng: &mut ChaCha8Rng,
    ) -> Result<Draft, Fault> {
        let mut values = Vec::new();
        for (index, parameter) in draft.parameters.iter().enumerate() {
            let name = &parameter.name;
            let share = rng.random_range(END_MARGIN..1.0 - END_MARGIN);
            if let Some(&value) = self.given.get(name) {
                values.push((index, value));
            } else if unknowns.contains(name) {
                let [low, high] = parameter.usual_range();
                let drawn = self.drawn.entry(name.clone());
                values.push((index, *drawn.or_insert(low + share * (high - low))));
            }
        }
        let problem = draft.with_parameters(values)?;
        problem.domain()?;
        Ok(problem)
    }
}

/// A simulation has all that the readings of some sensors depend on.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Simulation {
    pub(crate) truth: Draft,
    pub(crate) sensors: Vec<[f64; 3]>,
    /// With no noise given, one is chosen that suits the size of u.
    pub(crate) noise: Option<f64>,
    pub(crate) seed: u64,
}

impl Simulation {
    /// Solves the hidden problem, and returns the readings with their noise.
    pub(crate) fn readings(&self) -> Result<(Vec<Measurement>, f64), Fault> {
        let noise = match self.noise {
            Some(noise) => noise,
            None => self.usual_noise()?,
        };
        let readings = simulate(&self.truth, &self.sensors, noise, self.seed)?;
        Ok((readings, noise))
    }

    fn usual_noise(&self) -> Result<f64, Fault> {
        let points = scatter(&self.truth.domain()?, self.truth.extent(), 0, SPAN_POINTS);
        let readings = simulate(&self.truth, &points, 0.0, self.seed)?;
        let values = readings.iter().flat_map(|reading| reading.values);
        let low = values.clone().fold(f64::INFINITY, f64::min);
        let high = values.fold(f64::NEG_INFINITY, f64::max);
        // A constant u has a span of rounding errors alone, and so goes by its size.
        let span = (high - low).max(0.01 * high.abs());
        let noise = USUAL_NOISE * if span.is_normal() { span } else { 1.0 };
        Ok(rounded(noise, 1).parse().unwrap_or(noise))
    }
}
