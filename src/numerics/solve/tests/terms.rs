//! One test for each term and each tuned constant of the error estimate.
//!
//! Each test fails if what its comment names is taken out. A term that widens the estimate has a
//! problem whose true error only that term covers. A term that narrows it has a problem that would
//! otherwise take more unknowns, or never converge.

use super::*;
use crate::geometry::Role;
use crate::numerics::solution::View;
use crate::physics::diffusion::{Outline, Vertex};

/// Returns the answers that a solve gives up to level `last`, or up to its end if that is sooner.
fn first_levels(draft: &Draft, tolerance: f64, last: usize) -> Vec<Answer> {
    let problem = Arc::new(Problem::new(draft).unwrap());
    let mut solver = Solver::new(&problem, tolerance).unwrap();
    let mut answers = Vec::new();
    while solver.step(&|| false).unwrap().is_none() {
        let Some(answer) = solver.news().filter(|answer| answer.levels > 0) else {
            continue;
        };
        answers.push(answer.clone());
        if answer.levels >= last {
            return answers;
        }
    }
    answers.push(solver.into_answer());
    answers
}

fn first_level(draft: &Draft, tolerance: f64) -> Answer {
    first_levels(draft, tolerance, 1).remove(0)
}

/// Returns the relative error of u against the problem's exact solution.
fn true_error(answer: &Answer) -> f64 {
    answer.solution.exact_errors().unwrap()[0].unwrap()
}

/// Returns the relative distance of u from that of a far finer solve.
fn distance(answer: &Answer, reference: &Answer) -> f64 {
    let rule = answer.solution.problem.mesh(0.2).unwrap().rule(4);
    let found = answer.solution.values(&rule.points, View::default());
    let wanted = reference.solution.values(&rule.points, View::default());
    rule.distance(&found, &wanted) / rule.norm(wanted.iter().copied())
}

#[track_caller]
fn assert_within(error: f64, bound: f64) {
    assert!(error <= bound, "the error {error:e} exceeds {bound:e}");
}

/// Asserts that the true error of u is at most its estimate.
#[track_caller]
fn assert_covered(answer: &Answer) {
    assert_within(true_error(answer), answer.estimate);
}

/// Asserts the standard of the random tests: the true error is at most three times the estimate.
#[track_caller]
fn assert_honest(answer: &Answer) {
    assert_within(true_error(answer), 3.0 * answer.estimate);
}

fn first_gamma(answer: &Answer) -> Measured {
    answer.solution.intensities[0].gammas[0]
}

#[track_caller]
fn assert_gamma_covered(gamma: Measured, wanted: f64) {
    assert_within((gamma.value - wanted).abs(), gamma.error);
}

/// Asserts that each γ is within `factor` times its error of that of a far finer solve.
#[track_caller]
fn assert_gammas_agree(answer: &Answer, reference: &Answer, factor: f64) {
    let terms = answer.solution.intensities.iter();
    for (found, wanted) in terms.zip(&reference.solution.intensities) {
        let found = found.gammas[0];
        let wanted = wanted.gammas[0];
        let miss = (found.value - wanted.value).abs();
        assert_within(miss, factor * found.error + wanted.error);
    }
}

#[track_caller]
fn assert_converged_within(answer: &Answer, most_unknowns: usize) {
    assert_eq!(answer.stopped, Stopped::Converged);
    assert!(answer.unknowns <= most_unknowns, "{}", answer.unknowns);
}

/// Makes the problem on the unit square whose solution is `u`.
fn square_with(tags: &str, u: &str) -> Draft {
    unit_square(tags, "0", None).manufactured(u)
}

fn rectangle(length: f64, tags: &str, source: &str) -> Draft {
    let corners = [[0.0, 0.0], [length, 0.0], [length, 1.0], [0.0, 1.0]];
    Draft::polygon(&corners, tags, source)
}

fn screened(draft: Draft, screening: f64) -> Draft {
    Draft {
        kind: Kind::Screened,
        screening,
        ..draft
    }
}

/// Replaces the source that was derived from the exact solution.
fn with_source(draft: Draft, source: &str) -> Draft {
    Draft {
        source: source.into(),
        ..draft
    }
}

fn outline_of(role: Role, points: &[[f64; 2]]) -> Outline {
    let vertices = points.iter().map(|&[x, y]| Vertex::new(Point::new(x, y)));
    Outline::new(role, vertices.collect())
}

fn region(points: &[[f64; 2]], conductivity: f64) -> Outline {
    Outline {
        conductivity: conductivity.into(),
        ..outline_of(Role::Region, points)
    }
}

/// Makes a loaded polygon with u = 1 on its first edge. Two triangles of other materials reach from
/// its first and third edges to the origin, where their contrast makes a very low exponent.
fn bow_tie(corners: &[[f64; 2]], tags: &str, conductivities: [f64; 2]) -> Draft {
    let mut draft = Draft::polygon(corners, tags, "1");
    draft.outlines[0][0].data = "1".into();
    for (edge, conductivity) in [0, 2].into_iter().zip(conductivities) {
        let triangle = [[0.0, 0.0], corners[edge], corners[edge + 1]];
        draft.outlines.push(region(&triangle, conductivity));
    }
    draft
}

/// Makes the problem on a cracked square whose solution is the tip's singular function, with γ = 1,
/// plus `rest`. One face of the crack is insulated, so the exponent is ¼.
fn crack_with(rest: &str) -> Draft {
    let corners = [
        [0., 0.],
        [1., 0.],
        [1., 1.],
        [-1., 1.],
        [-1., -1.],
        [1., -1.],
        [1., 0.],
    ];
    let u = format!("r1^0.25*sin(theta1/4) + {rest}");
    Draft::polygon(&corners, "DDDDDDN", "0").manufactured(&u)
}

/// Makes a problem with a corner of the exponent 0.94 at (`shift`, `shift`). Its u is smooth, so γ
/// is zero, but the integral of the data for γ is nearly divergent.
fn blunt_corner(shift: f64) -> Draft {
    let corners = [[0., 0.], [1., 0.], [1., 1.], [-1., 1.], [-1., -0.2]];
    let shifted = corners.map(|[x, y]| [x + shift, y + shift]);
    let u = format!("exp(x - {shift})*(cos(y - {shift}) + sin(y - {shift}))");
    with_source(Draft::polygon(&shifted, "", "0").manufactured(&u), "0")
}

/// Makes a square with sides of 0.7, so far from the origin that its coordinates lose six digits.
fn far_square(tags: &str) -> Draft {
    let corners = [[0., 0.], [0.7, 0.], [0.7, 0.7], [0., 0.7]];
    Draft::polygon(&corners.map(|[x, y]| [x + 1e6, y + 1e6]), tags, "0")
}

/// Makes a loaded strip with teeth. Its straight side is a Dirichlet edge, and `tag` gives the
/// condition of all others.
fn comb(teeth: u32, tag: &str) -> Draft {
    let mut corners = vec![[0.0, 0.0], [f64::from(2 * teeth), 0.0]];
    for x in (0..teeth).rev().map(|k| f64::from(2 * k)) {
        corners.extend([[x + 2.0, 1.0], [x + 1.0, 1.0]]);
        corners.extend([[x + 1.0, 2.0], [x, 2.0]]);
    }
    let tags = format!("D{}", tag.repeat(corners.len() - 1));
    Draft::polygon(&corners, &tags, "1")
}

mod error_of_u;

mod error_of_gamma;

mod error_of_eigenvalue;

mod error_of_prism;
