//! Training on solids and flows. Its patches share no functions with the finite elements that measure
//! it, so each method checks the other.

use std::sync::Arc;

use crate::model::Draft;
use crate::numerics::driver::{Stopped, finish};
use crate::numerics::tests::{assert_honest, random_body};
use crate::numerics::train::{Budget, Enrichment, Method, Recipe, Run, Settings, Setup};
use crate::physics::diffusion::Condition::{Clamped, Free, Traction};
use crate::physics::diffusion::{Problem, Vertex};

fn trained(draft: &Draft, settings: &Settings, budget: Budget) -> (Run, Stopped) {
    let plan = settings.plan(
        settings.situation(draft.equation(), draft.extent()),
        Vec::new(),
    );
    let setup = Setup::new(Arc::new(Problem::new(draft).unwrap()), plan);
    let mut run = Run::new(
        &setup,
        setup.reference_solver(budget.tolerance.or(Some(1e-3))),
        budget,
    )
    .unwrap();
    let stopped = finish(&mut run).unwrap();
    (run, stopped)
}

fn to(tolerance: f64) -> Budget {
    Budget {
        tolerance: Some(tolerance),
        ..Budget::default()
    }
}

fn for_steps(steps: usize) -> Budget {
    Budget {
        iterations: Some(steps),
        ..Budget::default()
    }
}

/// A plate that is clamped below and pulled above, with a slanted slit inside.
fn slit_plate() -> Draft {
    let none = ["0"; 2];
    let edges = [
        (Clamped, none),
        (Free, none),
        (Traction, ["0", "1"]),
        (Free, none),
    ];
    let mut draft = Draft::body(
        &[[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]],
        &edges,
        Some(0.3),
    );
    let tips = [-1.0, 1.0].map(|side| Vertex {
        condition: Free,
        ..Vertex::new(crate::math::Point::new(0.3, 0.2) * side)
    });
    draft.outlines.push(tips.to_vec().into());
    draft
}

/// Independent hp elements give these K at the two tips.
const SLIT_FACTORS: [f64; 4] = [0.841_238_3, 0.523_454_5, 0.867_980_6, 0.523_206_0];
/// They give this K at the first clamped corner.
const CORNER_FACTOR: f64 = 1.4331;

#[test]
fn random_solids_and_flows_train_to_their_direct_solves() {
    assert_honest(4, |rng| {
        let budget = Budget {
            iterations: Some(60),
            ..to(1e-3)
        };
        Ok(trained(&random_body(rng), &Settings::default(), budget).1 == Stopped::Converged)
    });
}

#[test]
fn patches_learn_the_k_of_a_slit_to_five_digits() {
    let (run, stopped) = trained(&slit_plate(), &Settings::default(), to(1e-6));
    assert_eq!(stopped, Stopped::Converged);
    for (found, wanted) in run.record().gammas[2..].iter().zip(SLIT_FACTORS) {
        assert!((found - wanted).abs() < 1e-5, "{found}");
    }
}

#[test]
fn the_network_learns_a_body_force() {
    let draft = Draft {
        force: ["sin(2*y)".into(), "-1".into()],
        ..slit_plate()
    };
    let (run, stopped) = trained(&draft, &Settings::default(), to(1e-3));
    assert_eq!(stopped, Stopped::Converged);
    assert!(!run.solution().model(0).unwrap().networks[0].is_zero());
}

#[test]
fn williams_functions_let_a_network_open_a_slit_that_a_plain_one_cannot() {
    let series = Settings {
        enrichment: Some(Enrichment::Series),
        ..Settings::default()
    };
    let plain = Settings {
        method: Some(Method::Pinn),
        ..Settings::default()
    };
    let [enriched, plain] = [series, plain].map(|settings| {
        trained(&slit_plate(), &settings, for_steps(8))
            .0
            .record()
            .clone()
    });
    assert!(
        enriched.error < 0.01 && plain.error > 0.05,
        "{enriched:?} {plain:?}"
    );
    let miss = |gammas: &[f64]| (gammas[2] - SLIT_FACTORS[0]).abs();
    assert!(miss(&enriched.gammas) < 1e-3 && miss(&plain.gammas) > 0.5);
    // No one coefficient is the K of a slit's tip.
    assert!(enriched.trained[2].is_nan());
}

#[test]
fn k_climbs_from_zero_under_adam() {
    let staged = Settings {
        recipe: Some(Recipe::Staged),
        ..Settings::default()
    };
    let (run, _) = trained(&slit_plate(), &staged, for_steps(400));
    let first = &run.history().records[0];
    assert_eq!(first.trained[0], 0.0);
    let last = run.record();
    assert!(
        last.trained[0] > 0.3 * CORNER_FACTOR && last.gammas[2] > 0.3 * SLIT_FACTORS[0],
        "{last:?}"
    );
}
