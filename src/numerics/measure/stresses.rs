//! A corner of a solid or a flow close up: its state along a ray and along an arc.

use serde::{Deserialize, Serialize};

use super::Magnifier;
use super::closeup::{arc_angles, ray_radii};
use crate::math::{Point, length};
use crate::numerics::solution::Solution;
use crate::physics::diffusion::Corner;
use crate::physics::elasticity::{Elastic, State};

/// A state is shown only if its error is below this share of its size.
const LARGEST_ERROR: f64 = 0.02;
/// A ray ends after so many points in a row with a larger error. A size may vanish at a single one.
const MOST_MISSES: usize = 3;
/// The slope is measured over so many of the ray's innermost points.
const SLOPE_POINTS: usize = 9;

/// This is what a solution does at one point of the ray or the arc, in the user's units.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct PolarSample {
    pub(crate) r: f64,
    /// This is θ in degrees.
    pub(crate) degrees: f64,
    /// This is the size of the larger principal stress.
    pub(crate) stress: f64,
    /// This is the traction on the ray, as its normal part plus i times its shear.
    pub(crate) traction: Point,
    /// This is u less its value at the vertex, as its radial part plus i times that across the ray.
    pub(crate) motion: Point,
}

/// This is a corner of one solution close up.
#[derive(Serialize, Deserialize)]
pub(crate) struct StressCloseup {
    /// The radii ascend. They start where the solution can be trusted.
    pub(crate) ray: Vec<PolarSample>,
    pub(crate) arc: Vec<PolarSample>,
    /// These are the corner's singular terms alone, at the points of the ray and of the arc.
    pub(crate) ray_of_terms: Vec<PolarSample>,
    pub(crate) arc_of_terms: Vec<PolarSample>,
}

/// This samples solutions round one corner. Polar coordinates are in unit coordinates.
#[derive(Clone, Copy)]
struct Sampler<'a> {
    elastic: Elastic<'a>,
    corner: &'a Corner,
    /// Where the data jump, u has no one value at the vertex.
    has_jump: bool,
    scale: f64,
}

impl Sampler<'_> {
    fn sample(self, [r, theta]: [f64; 2], state: State) -> PolarSample {
        let direction = self.corner.ray(theta);
        let traction = state.traction(Point::I * direction) * direction.conj();
        PolarSample {
            r: r * self.scale,
            degrees: theta.to_degrees(),
            stress: state.mean.abs() + length(state.deviator),
            traction: Point::new(traction.im, traction.re),
            motion: state.u * direction.conj(),
        }
    }

    fn of_solution(self, solution: &Solution, places: &[[f64; 2]]) -> Vec<PolarSample> {
        let offsets = places.iter().map(|&[r, theta]| self.corner.ray(theta) * r);
        let points: Vec<_> = offsets.map(|offset| self.corner.at + offset).collect();
        let apex = solution.states(&[self.corner.at])[0].u;
        let apex = if apex.is_finite() && !self.has_jump {
            apex
        } else {
            Point::ZERO
        };
        let samples = places
            .iter()
            .zip(solution.states(&points))
            .map(|(&place, state)| {
                let relative = State {
                    u: state.u - apex,
                    ..state
                };
                self.sample(place, self.elastic.in_user_units(relative))
            });
        samples.collect()
    }

    /// Counts the innermost samples of a ray that a rougher solution shows to have too large an error.
    fn untrusted(self, solution: &Solution, places: &[[f64; 2]], own: &[PolarSample]) -> usize {
        let witness = solution.doubt.witness.as_ref();
        let Some((witness, remainder)) =
            witness.and_then(|witness| Some((witness, witness.remainder?)))
        else {
            return 0;
        };
        let rough = self.of_solution(&witness.solution, places);
        let mut first = own.len();
        for k in (0..own.len()).rev() {
            let error = if self.elastic.is_flow() {
                length(own[k].motion - rough[k].motion) / length(own[k].motion)
            } else {
                let of_traction = length(own[k].traction - rough[k].traction);
                of_traction.max((own[k].stress - rough[k].stress).abs()) / own[k].stress
            };
            if remainder * error < LARGEST_ERROR {
                first = k;
            } else if first - k >= MOST_MISSES {
                break;
            }
        }
        first
    }
}

impl StressCloseup {
    /// Looks at the corner with this index. Only a solid or a flow has such a close-up.
    pub(crate) fn new(solution: &Solution, index: usize, magnifier: Magnifier) -> Option<Self> {
        let elastic = solution.problem.elastic()?;
        let domain = &solution.problem.domain;
        let corner = &domain.corners[index];
        let sampler = Sampler {
            elastic,
            corner,
            has_jump: elastic.jump(index) != 0.0,
            scale: domain.scale,
        };
        let theta = magnifier.theta(corner);
        let mut on_ray: Vec<_> = ray_radii(corner).into_iter().map(|r| [r, theta]).collect();
        let mut ray = sampler.of_solution(solution, &on_ray);
        let untrusted = sampler.untrusted(solution, &on_ray, &ray);
        on_ray.drain(..untrusted);
        ray.drain(..untrusted);

        let radius = magnifier.arc_radius(corner);
        let mut on_arc: Vec<_> = arc_angles(corner)
            .into_iter()
            .map(|theta| [radius, theta])
            .collect();
        if on_ray.first().is_none_or(|&[nearest, _]| radius < nearest) {
            on_arc.clear();
        }

        let terms = solution
            .intensities
            .iter()
            .filter(|term| term.corner == index);
        let factors: Vec<_> = terms.map(|term| term.gammas[0].value).collect();
        let [ray_of_terms, arc_of_terms] = [&on_ray, &on_arc].map(|places| {
            let places = places.iter().filter(|_| !factors.is_empty());
            places
                .map(|&place| sampler.sample(place, elastic.singular_state(index, &factors, place)))
                .collect()
        });
        Some(Self {
            ray,
            arc: sampler.of_solution(solution, &on_arc),
            ray_of_terms,
            arc_of_terms,
        })
    }

    /// Returns the slope of the logarithm of the stress against that of r, at the ray's inner end.
    pub(crate) fn slope(&self) -> f64 {
        match self.ray.first_chunk::<SLOPE_POINTS>() {
            Some([inner, .., outer]) => (outer.stress / inner.stress).log(outer.r / inner.r),
            None => f64::NAN,
        }
    }
}
