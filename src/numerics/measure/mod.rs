//! What the window's inspectors show of a solution: a corner close up, a cut along a line, and integrals.

mod integrals;

use super::solution::{Solution, View};
use crate::math::{Point, Site, length};
use crate::model::{Corner, Edge, Fault, VertexId};

pub(crate) use integrals::Integrals;

/// How many powers of ten a corner can be magnified by.
pub(crate) const DEEPEST: u8 = 6;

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

/// θ of the ray on which the leading term is large.
pub(crate) fn ray(corner: &Corner) -> f64 {
    if corner.joins_materials() {
        let middles =
            corner.sectors.iter().flat_map(|sector| [0.25, 0.5, 0.75].map(|share| sector.from + share * sector.angle));
        let size = |theta: f64| corner.profile(corner.leading_exponent(), theta).0.abs();
        return middles.max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or_default();
    }
    corner.angle * if !corner.is_mixed() && !corner.is_sine() { 0.25 } else { 0.5 }
}

/// In unit coordinates.
pub(crate) fn arc_radius(corner: &Corner, depth: u8) -> f64 {
    0.5 * corner.clearance * 0.1_f64.powi(depth.into())
}

pub(crate) fn closeup(solution: &Solution, corner: &Corner, depth: u8, view: View) -> Closeup {
    let (scale, radius) = (solution.problem.domain.scale, arc_radius(corner, depth));
    let along = |radii: &[f64]| {
        let site = |r| Site { at: corner.at + corner.ray(ray(corner)) * r, z: view.z };
        solution.jets_at(&radii.iter().map(site).collect::<Vec<_>>(), view.mode)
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
            .map(|(r, u)| [r * scale, (u.plane.value - apex).abs(), u.steepness()])
            .collect(),
        arc: angles.iter().zip(around).map(|(theta, u)| [theta.to_degrees(), u - apex]).collect(),
        slope: (pair[0].steepness() / pair[1].steepness()).log(0.95),
    }
}

/// The largest |∇u| along an edge of the draft. It is infinite if that ends in a singular corner.
pub(crate) fn steepest(solution: &Solution, id: VertexId) -> f64 {
    let problem = &solution.problem;
    let edges = || problem.domain.edges.iter().filter(|edge| edge.id == id);
    if problem.singular_corners().any(|corner| edges().any(|edge| edge.curve.ends().contains(&corner.at))) {
        return f64::INFINITY;
    }
    let along =
        |edge: &Edge| (1..400).map(|k| edge.just_inside(edge.curve.point(f64::from(k) / 400.0))).collect::<Vec<_>>();
    let view = View { mode: 0, z: problem.extent.height_at(0.5) };
    solution.slopes(&edges().flat_map(along).collect::<Vec<_>>(), view).into_iter().fold(0.0, f64::max)
}

pub(crate) fn cut(solution: &Solution, [from, to]: [Point; 2], view: View) -> Result<Cut, Fault> {
    let shares: Vec<f64> = (0..=400).map(|k| f64::from(k) / 400.0).collect();
    let points: Vec<_> = shares.iter().map(|share| from + (to - from) * share).map(|p| [p.re, p.im, view.z]).collect();
    let sample = |(share, row): (&f64, Vec<f64>)| {
        [share * length(to - from), row[0], row[1..].iter().fold(0.0, |length, part| part.hypot(length))]
    };
    Ok(Cut {
        samples: shares.iter().zip(solution.samples(&points, view.mode)).map(sample).collect(),
        integrals: Integrals::new(solution, view)?,
    })
}

#[cfg(test)]
mod tests {
    use std::{f64::consts::PI, sync::Arc};

    use super::*;
    use crate::model::{Draft, Problem};
    use crate::numerics::{solution::Solution, solve};

    fn solved(draft: &Draft) -> Arc<Solution> {
        solve::solve(&Arc::new(Problem::new(draft).unwrap()), 1e-9).unwrap().solution
    }

    #[test]
    fn a_millionfold_zoom_still_shows_the_singular_function() {
        let solution = solved(&Draft::l_shape("", "1"));
        let near = closeup(&solution, &solution.problem.domain.corners[0], DEEPEST, View::default());
        assert!((near.slope + 1.0 / 3.0).abs() < 1e-5, "{}", near.slope);
        // γ is from hp finite elements.
        let size = 0.401_931_031 * 0.5e-6_f64.powf(2.0 / 3.0);
        assert!(near.arc.iter().all(|&[theta, u]| (u / size - (2.0 * theta.to_radians() / 3.0).sin()).abs() < 1e-4));
    }

    #[test]
    fn the_integrals_of_a_sine_meet_their_closed_forms() {
        let square = Draft::polygon(&[[0., 0.], [3., 0.], [3., 3.], [0., 3.]], "", "2*pi^2/9*sin(pi*x/3)*sin(pi*y/3)");
        let found = Integrals::new(&solved(&square), View::default()).unwrap();
        assert!((found.total - 36.0 / PI.powi(2)).abs() < 1e-7 && (found.energy - PI.powi(2) / 2.0).abs() < 1e-7);
        assert!(found.fluxes.iter().all(|(_, flux)| (flux + 2.0).abs() < 1e-7));
    }

    #[test]
    fn singular_integrals_obey_greens_formulas() {
        for tags in ["DDDDDD", "NDDDDD"] {
            let found = Integrals::new(&solved(&Draft::l_shape(tags, "1")), View::default()).unwrap();
            assert!((found.energy / found.total - 1.0).abs() < 1e-6, "{tags}: {}", found.energy / found.total);
            let outflow: f64 = found.fluxes.iter().map(|(_, flux)| flux).sum();
            assert!((outflow + 3.0).abs() < 1e-5, "{tags}: {outflow}");
        }
    }
}
