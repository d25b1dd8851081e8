//! What the window's inspectors show of a solution: a corner close up, a cut along a line, integrals and modes.

mod integrals;

use std::sync::Arc;

use super::solution::{Solution, View};
use crate::io::picture::{Detail, Field, Picture, Renderer, Subject};
use crate::math::{Point, length};
use crate::model::{Corner, Fault, VertexId};

pub(crate) use integrals::Integrals;

/// How many powers of ten a corner can be magnified by.
pub(crate) const DEEPEST: u8 = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Topic {
    /// A vertex, magnified by a power of ten.
    Corner(VertexId, u8),
    /// A line, in the user's units.
    Line([Point; 2]),
    Modes,
}

#[derive(Clone)]
pub(crate) struct Question {
    /// All of one problem, each with the ticket of its run. The direct solve comes first, with zero.
    pub(crate) solutions: Vec<(u64, Arc<Solution>)>,
    pub(crate) view: View,
    pub(crate) topic: Topic,
}

impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        let addresses = |question: &Self| question.solutions.iter().map(|(_, s)| Arc::as_ptr(s)).collect::<Vec<_>>();
        (self.view, self.topic) == (other.view, other.topic) && addresses(self) == addresses(other)
    }
}

/// One solution near a corner, in the user's units.
pub(crate) struct Closeup {
    /// r, |u − u(vertex)| and |∇u| along [`ray`].
    pub(crate) ray: Vec<[f64; 3]>,
    /// θ in degrees, and u − u(vertex), along the arc of [`arc_radius`].
    pub(crate) arc: Vec<[f64; 2]>,
    /// Of log |∇u| against log r, where the ray meets the arc, but at least 10,000 times magnified.
    pub(crate) slope: f64,
}

pub(crate) struct Cut {
    /// The distance along the line, u and |∇u|, which are undefined outside the domain.
    pub(crate) samples: Vec<[f64; 3]>,
    pub(crate) integrals: Integrals,
}

/// Lists have an entry for each solution, and the modes are those of the last.
pub(crate) enum Finding {
    Corner(Vec<Closeup>),
    Line(Vec<Cut>),
    Modes(Vec<Picture>),
}

/// θ of the ray on which the leading term is large.
pub(crate) fn ray(corner: &Corner) -> f64 {
    corner.angle * if !corner.is_mixed() && !corner.is_sine() { 0.25 } else { 0.5 }
}

/// In unit coordinates.
pub(crate) fn arc_radius(corner: &Corner, depth: u8) -> f64 {
    0.5 * corner.clearance * 0.1_f64.powi(depth.into())
}

fn closeup(solution: &Solution, corner: &Corner, depth: u8, view: View) -> Closeup {
    let (scale, radius) = (solution.problem.domain.scale, arc_radius(corner, depth));
    let along = |radii: &[f64]| {
        solution.jets(&radii.iter().map(|r| corner.at + corner.ray(ray(corner)) * r).collect::<Vec<_>>(), view)
    };
    let apex = solution.values(&[corner.at], view)[0];
    let radii: Vec<f64> =
        (0..=8 * (DEEPEST + 1)).rev().map(|k| 0.9 * corner.clearance * 0.1_f64.powf(f64::from(k) / 8.0)).collect();
    let angles: Vec<f64> = (0..=72).map(|k| corner.angle * (f64::from(k) / 72.0).clamp(1e-5, 1.0 - 1e-5)).collect();
    let around =
        solution.values(&angles.iter().map(|&theta| corner.at + corner.ray(theta) * radius).collect::<Vec<_>>(), view);
    let pair = along(&[0.95, 1.0].map(|share| share * arc_radius(corner, depth.max(4))));
    Closeup {
        ray: radii
            .iter()
            .zip(along(&radii))
            .map(|(r, u)| [r * scale, (u.value - apex).abs(), length(u.gradient())])
            .collect(),
        arc: angles.iter().zip(around).map(|(theta, u)| [theta.to_degrees(), u - apex]).collect(),
        slope: (length(pair[0].gradient()) / length(pair[1].gradient())).log(0.95),
    }
}

fn cut(solution: &Solution, [from, to]: [Point; 2], view: View) -> Result<Cut, Fault> {
    let shares: Vec<f64> = (0..=400).map(|k| f64::from(k) / 400.0).collect();
    let points: Vec<_> = shares.iter().map(|share| from + (to - from) * share).map(|p| [p.re, p.im, view.z]).collect();
    let sample = |(share, row): (&f64, Vec<f64>)| [share * length(to - from), row[0], row[1].hypot(row[2])];
    Ok(Cut {
        samples: shares.iter().zip(solution.samples(&points, view.mode)).map(sample).collect(),
        integrals: Integrals::new(solution, view)?,
    })
}

fn modes(solution: &Arc<Solution>, view: View) -> Result<Vec<Picture>, Fault> {
    let (mut renderer, detail) = (Renderer::default(), Detail { quick: true, region: None });
    let subject = |mode| Subject { detail, ..Subject::new(solution, Field::Solution, View { mode, ..view }) };
    (0..solution.eigenvalues.len()).map(|mode| renderer.paint(&subject(mode))).collect()
}

impl Question {
    pub(crate) fn answer(&self) -> Result<Finding, Fault> {
        let mut solutions = self.solutions.iter().map(|(_, solution)| solution);
        Ok(match self.topic {
            Topic::Corner(id, depth) => {
                let near = |solution: &Arc<Solution>| {
                    let corner = solution.problem.domain.corners.iter().find(|corner| corner.id == id)?;
                    Some(closeup(solution, corner, depth, self.view))
                };
                Finding::Corner(solutions.filter_map(near).collect())
            }
            Topic::Line(line) => {
                Finding::Line(solutions.map(|solution| cut(solution, line, self.view)).collect::<Result<_, _>>()?)
            }
            Topic::Modes => {
                Finding::Modes(solutions.next_back().map_or(Ok(Vec::new()), |last| modes(last, self.view))?)
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::model::{Draft, Problem};
    use crate::numerics::solution::Solution;
    use crate::numerics::solve;
    use crate::numerics::solve::Watch;

    fn solved(draft: Draft) -> Arc<Solution> {
        solve::solve(&Arc::new(Problem::new(&draft).unwrap()), 1e-9, &Watch::NONE).unwrap().solution
    }

    #[test]
    fn a_millionfold_zoom_still_shows_the_singular_function() {
        let solution = solved(Draft::l_shape("", "1"));
        let near = closeup(&solution, &solution.problem.domain.corners[0], DEEPEST, View::default());
        assert!((near.slope + 1.0 / 3.0).abs() < 1e-5, "{}", near.slope);
        // γ is from hp finite elements.
        let size = 0.401_931_031 * 0.5e-6_f64.powf(2.0 / 3.0);
        assert!(near.arc.iter().all(|&[theta, u]| (u / size - (2.0 * theta.to_radians() / 3.0).sin()).abs() < 1e-4));
    }

    #[test]
    fn the_integrals_of_a_sine_meet_their_closed_forms() {
        let square = Draft::polygon(&[[0., 0.], [3., 0.], [3., 3.], [0., 3.]], "", "2*pi^2/9*sin(pi*x/3)*sin(pi*y/3)");
        let found = Integrals::new(&solved(square), View::default()).unwrap();
        assert!((found.total - 36.0 / PI.powi(2)).abs() < 1e-7 && (found.energy - PI.powi(2) / 2.0).abs() < 1e-7);
        assert!(found.fluxes.iter().all(|(_, flux)| (flux + 2.0).abs() < 1e-7));
    }

    #[test]
    fn singular_integrals_obey_greens_formulas() {
        for tags in ["DDDDDD", "NDDDDD"] {
            let found = Integrals::new(&solved(Draft::l_shape(tags, "1")), View::default()).unwrap();
            assert!((found.energy / found.total - 1.0).abs() < 1e-6, "{tags}: {}", found.energy / found.total);
            let outflow: f64 = found.fluxes.iter().map(|(_, flux)| flux).sum();
            assert!((outflow + 3.0).abs() < 1e-5, "{tags}: {outflow}");
        }
    }
}
