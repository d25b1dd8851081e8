//! What is measured of a solution: its errors, its corners' terms, a cut along a line,
//! integrals, and the results that its problem defines.

#[cfg(feature = "gui")]
mod closeup;
mod errors;
mod expansion;
mod integrals;
mod results;
#[cfg(feature = "gui")]
mod stresses;

#[cfg(feature = "gui")]
use serde::{Deserialize, Serialize};

use super::solution::{Solution, View};
use crate::geometry::VertexId;
#[cfg(feature = "gui")]
use crate::math::{Point, length};
use crate::numerics::solution::Split;
#[cfg(feature = "gui")]
use crate::physics::Fault;
use crate::physics::diffusion::Field;

#[cfg(feature = "gui")]
pub(crate) use closeup::{Closeup, DEEPEST, Magnifier};
pub(crate) use errors::{Errors, Norm, Truth};
pub(crate) use expansion::Expansion;
pub(crate) use integrals::Integrals;
pub(crate) use results::{NamedResult, ResultMeter, result_of, results};
#[cfg(feature = "gui")]
pub(crate) use stresses::{PolarSample, StressCloseup};

/// An edge or a cut is sampled in this many equal steps.
const STEPS: u16 = 400;

/// A solution along a straight line.
#[cfg(feature = "gui")]
#[derive(Serialize, Deserialize)]
pub(crate) struct Cut {
    /// Each entry is the distance along the line, u and |∇u|. The last two are undefined outside
    /// the domain. A solid or a flow has its [`cut_fields`] in their place.
    pub(crate) samples: Vec<[f64; 3]>,
    pub(crate) integrals: Integrals,
}

/// Returns the largest |∇u| along an edge of the draft, or of a vector the largest von Mises stress. It
/// is infinite if the edge ends in a singular corner.
pub(crate) fn steepest(solution: &Solution, id: VertexId) -> f64 {
    let problem = &solution.problem;
    let mut points = Vec::new();
    for edge in problem.domain.edges.iter().filter(|edge| edge.id == id) {
        let ends = edge.curve.ends();
        if problem
            .singular_corners()
            .any(|corner| ends.contains(&corner.at))
        {
            return f64::INFINITY;
        }
        for k in 1..STEPS {
            let share = f64::from(k) / f64::from(STEPS);
            points.push(edge.just_inside(edge.curve.point(share)));
        }
    }
    let view = View {
        mode: 0,
        z: problem.extent.height_at(0.5),
    };
    let field = if problem.elastic().is_some() {
        Field::VonMises
    } else {
        Field::Gradient
    };
    let slopes = solution.field(&points, field, view, Split::Uncut);
    slopes.into_iter().fold(0.0, f64::max)
}

/// Names the two fields that a cut through a solid or a flow has.
#[cfg(feature = "gui")]
pub(crate) fn cut_fields(is_flow: bool) -> [Field; 2] {
    [
        Field::Solution,
        if is_flow {
            Field::Pressure
        } else {
            Field::VonMises
        },
    ]
}

/// Samples a solution between two points in the user's units.
#[cfg(feature = "gui")]
pub(crate) fn cut(solution: &Solution, [from, to]: [Point; 2], view: View) -> Result<Cut, Fault> {
    let shares: Vec<f64> = (0..=STEPS)
        .map(|k| f64::from(k) / f64::from(STEPS))
        .collect();
    let points: Vec<_> = shares
        .iter()
        .map(|share| from + (to - from) * share)
        .map(|p| [p.re, p.im, view.z])
        .collect();
    if let Some(elastic) = solution.problem.elastic() {
        let points: Vec<_> = points.iter().map(|&[x, y, _]| Point::new(x, y)).collect();
        let [first, second] =
            cut_fields(elastic.is_flow()).map(|field| solution.field_at(field, &points));
        let samples =
            (0..shares.len()).map(|k| [shares[k] * length(to - from), first[k], second[k]]);
        return Ok(Cut {
            samples: samples.collect(),
            integrals: Integrals::new(solution, view)?,
        });
    }
    let mut samples = Vec::with_capacity(shares.len());
    for (share, row) in shares.iter().zip(solution.samples(&points, view.mode)) {
        let gradient = &row[1..];
        let steepness = gradient.iter().fold(0.0, |length, part| part.hypot(length));
        samples.push([share * length(to - from), row[0], steepness]);
    }
    Ok(Cut {
        samples,
        integrals: Integrals::new(solution, view)?,
    })
}

#[cfg(test)]
mod tests {
    use std::{f64::consts::PI, sync::Arc};

    use super::*;
    use crate::model::Draft;
    use crate::numerics::{solution::Solution, solve};
    use crate::physics::diffusion::{Problem, Quantity};

    fn solved(draft: &Draft) -> Arc<Solution> {
        solve::solve(&Arc::new(Problem::new(draft).unwrap()), 1e-9)
            .unwrap()
            .solution
    }

    #[test]
    fn a_millionfold_zoom_still_shows_the_singular_function() {
        let solution = solved(&Draft::l_shape("", "1"));
        let view = View::default();
        let magnifier = Magnifier {
            depth: DEEPEST,
            ..Magnifier::default()
        };
        let near = Closeup::new(
            &solution,
            &Expansion::new(&solution, 0, 3.0, view, 1e-9),
            magnifier,
            view,
        );
        assert!((near.slope + 1.0 / 3.0).abs() < 1e-5, "{}", near.slope);
        // γ is from hp finite elements.
        let size = 0.401_931_031 * 0.5e-6_f64.powf(2.0 / 3.0);
        assert!(
            near.arc.iter().all(
                |&[theta, u]| (u / size - (2.0 * theta.to_radians() / 3.0).sin()).abs() < 1e-4
            )
        );
    }

    #[test]
    fn the_integrals_of_a_sine_meet_their_closed_forms() {
        let square = Draft::polygon(
            &[[0., 0.], [3., 0.], [3., 3.], [0., 3.]],
            "",
            "2*pi^2/9*sin(pi*x/3)*sin(pi*y/3)",
        );
        let found = Integrals::new(&solved(&square), View::default()).unwrap();
        assert!(
            (found.total(Quantity::Integral).value - 36.0 / PI.powi(2)).abs() < 1e-7
                && (found.total(Quantity::Energy).value - PI.powi(2) / 2.0).abs() < 1e-7
        );
        assert!(
            found
                .numbers(Quantity::Flux)
                .iter()
                .all(|flux| (flux.value + 2.0).abs() < 1e-7)
        );
    }

    #[test]
    fn singular_integrals_obey_greens_formulas() {
        for tags in ["DDDDDD", "NDDDDD"] {
            let found =
                Integrals::new(&solved(&Draft::l_shape(tags, "1")), View::default()).unwrap();
            assert!(
                (found.total(Quantity::Energy).value / found.total(Quantity::Integral).value - 1.0)
                    .abs()
                    < 1e-6,
                "{tags}: {}",
                found.total(Quantity::Energy).value / found.total(Quantity::Integral).value
            );
            let outflow: f64 = found
                .numbers(Quantity::Flux)
                .iter()
                .map(|flux| flux.value)
                .sum();
            assert!((outflow + 3.0).abs() < 1e-5, "{tags}: {outflow}");
        }
    }
}
