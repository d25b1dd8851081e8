//! Default training on seeded random outlines that are thin, layered or curved.

use rand_chacha::ChaCha8Rng;

use super::*;
use crate::numerics::tests::{
    assert_honest, random_curved_problem, random_layered_problem, random_thin_problem,
};

const TOLERANCE: f64 = 1e-4;

/// Whether a run converged, if its true error is what it says, and it has ended near its best.
fn honest_training(
    problem: fn(&mut ChaCha8Rng) -> Draft,
    rng: &mut ChaCha8Rng,
) -> Result<bool, String> {
    let setup = Case::from(problem(rng)).setup().unwrap();
    let budget = Budget {
        tolerance: Some(TOLERANCE),
        iterations: Some(500),
        seconds: None,
    };
    let mut run = Run::new(&setup, setup.reference_solver(budget.tolerance), budget).unwrap();
    let stopped = finish(&mut run).unwrap();
    let error = run.solution().exact_errors().unwrap()[0].unwrap();
    let errors = run.history().records.iter().map(|record| record.error);
    let best = errors
        .filter(|&error| error > 0.0)
        .fold(f64::INFINITY, f64::min);
    let Record {
        iteration,
        seconds,
        error: last,
        ..
    } = *run.record();
    let report = format!(
        "{stopped:?} after {iteration} steps and {seconds:.1} s: error {error:.1e}, estimate {:.1e}, best {best:.1e}",
        run.estimate()
    );
    println!("{report}");
    let is_converged = stopped == Stopped::Converged;
    let is_honest = error < 3.0 * run.estimate() && (error < TOLERANCE || !is_converged);
    let is_near_best = last < 3.0 * best || last < 0.1 * TOLERANCE;
    if is_honest && is_near_best {
        Ok(is_converged)
    } else {
        Err(report)
    }
}

#[test]
fn random_thin_walls_train_to_four_digits() {
    assert_honest(3, |rng| honest_training(random_thin_problem, rng));
}

#[test]
fn random_layers_train_to_four_digits() {
    assert_honest(3, |rng| honest_training(random_layered_problem, rng));
}

#[test]
fn random_curved_outlines_train_to_four_digits() {
    assert_honest(2, |rng| honest_training(random_curved_problem, rng));
}
