//! Seeded random problems with plain data, which have lean patches, and with sources that jump.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::numerics::solution::View;
use crate::numerics::tests::{assert_honest, random_outlines};
use crate::physics::diffusion::Outline;

fn held_outlines(rng: &mut ChaCha8Rng) -> Vec<Outline> {
    let mut outlines = random_outlines(rng);
    outlines[0][2].condition = Condition::Dirichlet;
    outlines
}

/// Whether a solve converged, if each true error is below three times the estimate beside it.
fn verdict(answer: &Answer, errors: &[[f64; 2]]) -> Result<bool, String> {
    let is_honest = errors
        .iter()
        .all(|&[error, estimate]| error < 3.0 * estimate);
    is_honest
        .then_some(answer.stopped == Stopped::Converged)
        .ok_or_else(|| format!("{:?}, errors and estimates {errors:?}", answer.stopped))
}

/// The truth is that of whole patches, which a source that is no polynomial gets.
#[test]
fn lean_patches_agree_with_whole_ones_within_an_honest_estimate() {
    assert_honest(8, |rng| {
        let mut outlines = held_outlines(rng);
        let source = ["0", "1", "1 + 3*x*y"][rng.random_range(0..3)];
        for vertex in outlines.iter_mut().flatten() {
            vertex.data = ["0", "0", "0", "1", "x - y^2"][rng.random_range(0..5)].into();
        }
        outlines[0][2].data = "x".into();
        let tolerance = [1e-4, 1e-6][rng.random_range(0..2)];
        let draft = Draft {
            outlines,
            source: source.into(),
            ..Draft::default()
        };
        let answer = solved(&draft, tolerance);
        let truth = solved(
            &Draft {
                source: format!("{source} + 1e-30*sin(x)"),
                ..draft
            },
            1e-2 * tolerance,
        );
        let rule = answer.solution.problem.mesh(0.2).unwrap().rule(5);
        let [found, wanted] =
            [&answer, &truth].map(|answer| answer.solution.values(&rule.points, View::default()));
        let error = rule.distance(&found, &wanted) / rule.norm(wanted.iter().copied());
        let mut errors = vec![[error - truth.estimate, answer.estimate]];
        for (found, wanted) in answer
            .solution
            .intensities
            .iter()
            .zip(&truth.solution.intensities)
        {
            let [found, wanted] = [found, wanted].map(|term| term.gammas[0]);
            errors.extend(wanted.value.is_finite().then(|| {
                [
                    (found.value - wanted.value).abs() - wanted.error,
                    found.error,
                ]
            }));
        }
        verdict(&answer, &errors)
    });
}

#[test]
fn random_eigenvalues_are_those_of_a_finer_solve_within_an_honest_estimate() {
    assert_honest(4, |rng| {
        let draft = Draft {
            kind: Kind::Eigen,
            modes: rng.random_range(1..5),
            outlines: held_outlines(rng),
            ..Draft::default()
        };
        let tolerance = [1e-4, 1e-6, 1e-7][rng.random_range(0..3)];
        let answer = solved(&draft, tolerance);
        let truth = solved(&draft, 1e-3 * tolerance);
        let pairs = answer
            .solution
            .eigenvalues
            .iter()
            .zip(&truth.solution.eigenvalues);
        let mut errors: Vec<_> = pairs
            .map(|(found, wanted)| {
                [
                    (found / wanted - 1.0).abs() - truth.estimate,
                    answer.estimate,
                ]
            })
            .collect();
        let is_apart = !answer.solution.mixed_modes.contains(&0);
        for (found, wanted) in answer
            .solution
            .intensities
            .iter()
            .zip(&truth.solution.intensities)
            .filter(|_| is_apart)
        {
            let [found, wanted] = [found, wanted].map(|term| term.gammas[0]);
            errors.push([
                (found.value - wanted.value).abs() - wanted.error,
                found.error,
            ]);
        }
        verdict(&answer, &errors)
    });
}

/// u has a square that starts at a line, and another within a circle.
#[test]
fn random_sources_that_jump_meet_the_tolerance_with_an_honest_estimate() {
    assert_honest(6, |rng| {
        let outlines = held_outlines(rng);
        let normal = Point::cis(rng.random_range(0.0..TAU));
        let centre = Point::from_polar(rng.random_range(0.2..0.6), rng.random_range(0.0..3.0));
        let names = [
            (
                "d",
                format!(
                    "x*({:?}) + y*({:?}) - {:?}",
                    normal.re,
                    normal.im,
                    rng.random_range(0.0..0.3)
                ),
            ),
            (
                "s",
                format!("(x - ({:?}))^2 + (y - ({:?}))^2", centre.re, centre.im),
            ),
            ("q", format!("{:?}", rng.random_range(0.003..0.1))),
        ];
        let draft = Draft {
            names: names.map(|(name, text)| (name.into(), text)).into(),
            outlines,
            ..Draft::default()
        }
        .manufactured("1 + x*y + max(d, 0)^2 + 10*max(q - s, 0)^2");
        let answer = solved(
            &Draft {
                source: "-2*(d > 0) + (s < q)*(80*q - 160*s)".into(),
                ..draft
            },
            1e-6,
        );
        verdict(
            &answer,
            &[[
                answer.solution.exact_errors().unwrap()[0].unwrap(),
                answer.estimate,
            ]],
        )
    });
}
