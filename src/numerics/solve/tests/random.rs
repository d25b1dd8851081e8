//! Seeded random polygons with manufactured singular solutions.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::numerics::tests::{GAMMAS, assert_honest, random_outlines, random_problem};
use crate::physics::diffusion::Vertex;

pub(super) fn honest_solve(draft: &Draft) -> Result<bool, String> {
    honest_solve_by(SolverKind::Trefftz, draft)
}

pub(super) fn honest_solve_by(kind: SolverKind, draft: &Draft) -> Result<bool, String> {
    let error = |answer: &Answer| answer.solution.exact_errors().unwrap()[0].unwrap();
    let mut solver =
        Solver::with(&Arc::new(Problem::new(draft).unwrap()), 1e-6, Some(kind)).unwrap();
    let mut earlier = Vec::new();
    while solver.step(&|| false).unwrap().is_none() {
        earlier.extend(
            solver
                .news()
                .filter(|answer| answer.estimate < 1.0)
                .cloned(),
        );
    }
    // A solve that is cut short gives one of these.
    if let Some(early) = earlier
        .iter()
        .find(|early| error(early) > 3.0 * early.estimate)
    {
        return Err(format!(
            "rung {}: error {:.1e}, estimate {:.1e}",
            early.levels,
            error(early),
            early.estimate
        ));
    }
    let answer = solver.into_answer();
    honest(&answer, error(&answer), 0)
}

/// Whether a solve converged, if this true error, and those of a corner's γ, are what it says.
pub(super) fn honest(answer: &Answer, error: f64, corner: usize) -> Result<bool, String> {
    let terms = answer
        .solution
        .intensities
        .iter()
        .filter(|term| term.corner == corner && term.exponent < 0.95);
    let misses: Vec<_> = terms
        .zip(GAMMAS)
        .map(|(term, wanted)| Measured {
            value: term.gammas[0].value - wanted,
            ..term.gammas[0]
        })
        .collect();
    let meets_tolerance = error < 1e-6 && misses.iter().all(|miss| miss.value.abs() < 2e-5);
    let is_honest = error < 3.0 * answer.estimate
        && misses
            .iter()
            .all(|miss| miss.value.abs() < 3.0 * miss.error)
        && (meets_tolerance || answer.stopped != Stopped::Converged);
    is_honest
        .then_some(answer.stopped == Stopped::Converged)
        .ok_or_else(|| {
            format!(
                "{:?}, error {error:.1e}, estimate {:.1e}, γ {misses:?}",
                answer.stopped, answer.estimate
            )
        })
}

#[test]
fn random_polygons_meet_the_tolerance_with_an_honest_estimate() {
    assert_honest(12, |rng| {
        honest_solve(&random_problem(random_outlines(rng), rng))
    });
}

#[test]
fn moving_turning_scaling_reversing_and_renumbering_change_only_what_they_should() {
    for seed in 0..4 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut outlines = random_outlines(&mut rng);
        outlines[0][2].condition = Condition::Dirichlet;
        let draft = Draft {
            outlines,
            source: "1".into(),
            ..Draft::default()
        };
        let size = 10_f64.powi(rng.random_range(-6..7));
        let turn = Point::from_polar(size, rng.random_range(0.0..TAU));
        let shift = Point::new(300.0, -70.0) * size;
        let mut other = draft.clone();
        for ring in &mut other.outlines {
            let old = ring.clone();
            let count = ring.len();
            let first = rng.random_range(0..ring.len());
            for (k, vertex) in ring.iter_mut().enumerate() {
                let index = (2 * count + first - k) % count;
                *vertex = Vertex {
                    at: old[index].at * turn + shift,
                    ..old[(index + count - 1) % count].clone()
                };
            }
        }
        let [before, after] = [draft, other].map(|draft| solved(&draft, 1e-7).solution);
        let probe = Point::from_polar(0.1, 0.3);
        let [u, v] = [(&before, probe), (&after, probe * turn + shift)]
            .map(|(solution, p)| solution.values_at(&[[p.re, p.im, 0.0]], 0)[0].unwrap());
        assert!((v / (u * size * size) - 1.0).abs() < 1e-5, "seed {seed}");
        let [own, moved] = [(&before, 1.0_f64), (&after, size)].map(|(solution, size)| {
            let mut gammas: Vec<_> = solution
                .intensities
                .iter()
                .map(|term| term.gammas[0].value / size.powf(2.0 - term.exponent))
                .collect();
            gammas.sort_by(f64::total_cmp);
            gammas
        });
        assert!(
            own.len() == moved.len() && own.iter().zip(&moved).all(|(a, b)| (a - b).abs() < 1e-5),
            "seed {seed}: {own:?} {moved:?}"
        );
    }
}

#[test]
fn random_robin_edges_meet_the_tolerance_with_an_honest_estimate() {
    assert_honest(8, |rng| {
        let mut outlines = random_outlines(rng);
        for vertex in outlines.iter_mut().flatten() {
            if vertex.condition == Condition::Neumann || rng.random_bool(0.4) {
                vertex.condition = Condition::Robin;
                vertex.alpha = 10_f64.powf(rng.random_range(-2.0..2.0));
            }
        }
        honest_solve(&random_problem(outlines, rng))
    });
}

/// These have a peak that both fits of an early level misjudge alike, or a second γ that a singular source spoils.
#[test]
fn the_hardest_seeds_of_a_long_run_are_honest() {
    for seed in [138, 151, 346] {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        assert_eq!(
            honest_solve(&random_problem(random_outlines(rng), rng)),
            Ok(true),
            "seed {seed}"
        );
    }
}
