//! Every reported number of seeded random problems, against a far finer solve of a turned copy at the origin.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::geometry::{Bend, Role};
use crate::numerics::measure::Integrals;
use crate::numerics::solution::View;
use crate::numerics::tests::{assert_honest, attempt, random_curved_outlines};
use crate::physics::diffusion::{Outline, Quantity, Vertex};

/// A problem with constant data. Its edges may hold it weakly, and it may have a material and a screened well.
fn random_draft(rng: &mut ChaCha8Rng) -> Draft {
    let (mut outlines, well) = random_curved_outlines(rng);
    let is_weak = rng.random_bool(0.3);
    for vertex in outlines.iter_mut().flatten() {
        if is_weak || rng.random_bool(0.3) {
            vertex.condition = Condition::Robin;
            vertex.alpha = 10_f64.powf(if is_weak {
                rng.random_range(-7.0..-3.0)
            } else {
                rng.random_range(-2.0..3.0)
            });
        }
        vertex.data = if vertex.condition == Condition::Dirichlet {
            "1"
        } else {
            ["0", "2"][rng.random_range(0..2)]
        }
        .into();
    }
    if !is_weak {
        outlines[0][2].condition = Condition::Dirichlet;
        outlines[0][2].data = "1".into();
    }
    let from = rng.random_range(0.3..1.2);
    let to = rng.random_range(1.6..2.8);
    let wedge = [
        Point::ZERO,
        Point::from_polar(0.08, from),
        Point::from_polar(0.08, to),
    ]
    .map(Vertex::new);
    let region = Outline {
        conductivity: (10_f64.powf(rng.random_range(-4.0..4.0))).into(),
        ..Outline::new(Role::Region, wedge.into())
    };
    for outline in [region, Outline::new(Role::Well, vec![Vertex::new(well)])] {
        if rng.random_bool(0.5) {
            attempt(&mut outlines, |outlines| outlines.push(outline));
        }
    }
    let kind = if rng.random_bool(0.4) {
        Kind::Screened
    } else {
        Kind::Poisson
    };
    let screening = 10_f64.powf(rng.random_range(-3.0..1.3));
    Draft {
        kind,
        screening,
        outlines,
        source: ["1", "-30"][rng.random_range(0..2)].into(),
        ..Draft::default()
    }
}

fn moved(draft: &Draft, place: impl Fn(Point) -> Point) -> Draft {
    let mut draft = draft.clone();
    for vertex in draft.outlines.iter_mut().flatten() {
        vertex.at = place(vertex.at);
        if let Bend::Through(middle) = &mut vertex.bend {
            *middle = place(*middle);
        }
    }
    draft
}

/// Each number with its name. The γ of inner points are left out, since their θ does not turn with the drawing.
fn numbers(solution: &Solution, points: &[Point]) -> Vec<(String, Measured)> {
    let mut all = Vec::new();
    for integral in Integrals::new(solution, View::default()).unwrap().0 {
        let name = match (integral.quantity, integral.edge) {
            (Quantity::Integral, _) => "integral".to_owned(),
            (Quantity::Energy, _) => "energy".to_owned(),
            (Quantity::Flux, Some(edge)) => format!("flux {edge}"),
            _ => continue,
        };
        all.push((name, integral.number));
    }
    let points: Vec<_> = points.iter().map(|p| [p.re, p.im, 0.0]).collect();
    all.extend(
        solution
            .measured_values(&points, 0)
            .into_iter()
            .enumerate()
            .map(|(k, u)| (format!("value {k}"), u)),
    );
    for term in solution.intensities.iter().filter(|term| {
        solution.problem.domain.corners[term.corner]
            .flanks
            .is_some()
    }) {
        all.push((
            format!(
                "γ of corner {} and the exponent {:.3}",
                term.corner, term.exponent
            ),
            term.gammas[0],
        ));
    }
    all
}

/// Returns whether the solve has converged.
fn trial(rng: &mut ChaCha8Rng) -> Result<bool, String> {
    let draft = random_draft(rng);
    let shift = Point::new(1.0, 2.0) * [0.0, 0.0, 1e4][rng.random_range(0..3)];
    let turn = Point::cis(rng.random_range(0.0..TAU));
    // On a crack, either face's value would be right.
    let outer = &draft.outlines[0];
    let mut points: Vec<_> = outer
        .iter()
        .filter(|v| v.at != outer[1].at)
        .map(|v| 0.999 * v.at)
        .collect();
    points.extend((0..20).map(|_| {
        Point::from_polar(
            0.5 * 1e-4_f64.powf(rng.random()),
            rng.random_range(0.1..3.0),
        )
    }));
    let answer = solved(
        &moved(&draft, |p| p + shift),
        [1e-4, 1e-6][rng.random_range(0..2)],
    );
    let truth = solved(&moved(&draft, |p| p * turn), 1e-2 * answer.tolerance);
    let found = numbers(
        &answer.solution,
        &points.iter().map(|p| p + shift).collect::<Vec<_>>(),
    );
    let wanted = numbers(
        &truth.solution,
        &points.iter().map(|p| p * turn).collect::<Vec<_>>(),
    );
    for ((name, found), (_, wanted)) in found.into_iter().zip(wanted) {
        if (found.value - wanted.value).abs() > 3.0 * (found.error + wanted.error) {
            return Err(format!("{name} is {found:?}, and not {wanted:?}"));
        }
    }
    Ok(answer.stopped == Stopped::Converged)
}

#[test]
fn every_number_of_a_random_problem_has_an_honest_estimate() {
    assert_honest(6, trial);
}

/// One has a value at a vertex with the exponent 0.02, and the other a Robin flux that is right to eight digits.
#[test]
fn the_hardest_numbers_of_a_long_run_are_honest() {
    for seed in [27, 38] {
        trial(&mut ChaCha8Rng::seed_from_u64(seed)).unwrap();
    }
}
