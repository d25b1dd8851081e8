//! Seeded random solids and flows, whose errors of u and of K must be honest.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::math::Point;
use crate::numerics::tests::{assert_honest, random_body, random_notch};

/// Checks a solve against a true error and true K. It tells whether the solve has converged.
fn judge(answer: &Answer, error: f64, factors: &[Measured]) -> Result<bool, String> {
    let terms = answer.solution.intensities.iter().zip(factors);
    let misses: Vec<_> = terms
        .map(|(term, wanted)| Measured {
            value: term.gammas[0].value - wanted.value,
            error: term.gammas[0].error + wanted.error,
        })
        .collect();
    let is_honest = error < 3.0 * answer.estimate
        && !misses
            .iter()
            .any(|miss| miss.value.abs() > 3.0 * miss.error);
    is_honest
        .then_some(answer.stopped == Stopped::Converged)
        .ok_or_else(|| {
            format!(
                "{:?}, error {error:.1e}, estimate {:.1e}, K {misses:?}",
                answer.stopped, answer.estimate
            )
        })
}

fn tolerance(rng: &mut ChaCha8Rng) -> f64 {
    [1e-3, 1e-4, 1e-5][rng.random_range(0..3)]
}

#[test]
fn random_notches_meet_their_williams_fields_with_honest_errors() {
    assert_honest(8, |rng| {
        let (draft, factors) = random_notch(rng);
        let answer = solved(&draft, tolerance(rng));
        // The exact solution is smooth at every other corner, so each further K is zero.
        let factors: Vec<_> = factors
            .into_iter()
            .chain(std::iter::repeat(0.0))
            .take(answer.solution.intensities.len())
            .map(|value| Measured { value, error: 0.0 })
            .collect();
        judge(
            &answer,
            answer.solution.exact_errors().unwrap()[0].unwrap(),
            &factors,
        )
    });
}

/// These have no closed form, so each is held to a solve for two more digits.
#[test]
fn random_loaded_bodies_and_flows_have_honest_errors() {
    assert_honest(6, |rng| {
        let draft = random_body(rng);
        let [answer, finer] = [1e-3, 1e-5].map(|tolerance| solved(&draft, tolerance));
        let rule = answer.solution.problem.coarsest.rule(4);
        let [own, truth] = [&answer, &finer].map(|answer| answer.solution.states(&rule.points));
        let norm = |vectors: Vec<Point>| rule.norm(vectors.iter().map(|vector| vector.norm()));
        let miss = norm(
            own.iter()
                .zip(&truth)
                .map(|(own, truth)| own.u - truth.u)
                .collect(),
        );
        let error = miss / norm(truth.iter().map(|state| state.u).collect());
        let factors: Vec<_> = finer
            .solution
            .intensities
            .iter()
            .map(|term| term.gammas[0])
            .collect();
        Ok(judge(&answer, error, &factors)? && finer.stopped == Stopped::Converged)
    });
}
