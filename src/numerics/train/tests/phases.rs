//! The three phases of `staged`, and what a student can do to them.

use super::*;
use crate::numerics::{Job, drive};

/// γ for −Δu = 1 on the L-shape, from hp finite elements.
const GAMMA: f64 = 0.401_931_031_013_7;

fn staged(name: &str, tolerance: Option<f64>) -> Run {
    let setup = preset(name, |settings| settings.recipe = Some(Recipe::Staged))
        .setup()
        .unwrap();
    Run::new(
        &setup,
        setup.reference_solver(tolerance),
        Budget {
            tolerance,
            ..Budget::default()
        },
    )
    .unwrap()
}

pub(super) fn advance(run: &mut Run, steps: usize) {
    let end = run.record().iteration + steps;
    drive(run, &|| false, |run| {
        (run.record().iteration >= end).then_some(Stopped::Budget)
    })
    .unwrap();
}

#[test]
fn gamma_is_trained_from_zero_and_each_act_gains_on_the_last() {
    for (name, gamma) in [("l-shape", GAMMA), ("motz", 401.162_453_745)] {
        let mut run = staged(name, Some(1e-6));
        assert_eq!(finish(&mut run).unwrap(), Stopped::Converged, "{name}");
        let phases: Vec<_> = run
            .history()
            .records
            .chunk_by(|a, b| a.phase == b.phase)
            .collect();
        assert_eq!(
            phases
                .iter()
                .map(|phase| phase[0].phase)
                .collect::<Vec<_>>(),
            [Phase::Adam, Phase::Lbfgs, Phase::Newton]
        );
        let ends: Vec<_> = phases.iter().map(|phase| phase.last().unwrap()).collect();
        assert!(
            ends.windows(2)
                .all(|pair| pair[1].error < 0.5 * pair[0].error),
            "{name}: {ends:?}"
        );
        let miss = |record: &Record| (record.trained[0] / gamma - 1.0).abs();
        assert_eq!(phases[0][0].trained, [0.0]);
        assert!(
            miss(&phases[0][5]) > 0.5 && miss(ends[1]) < 0.2 && miss(ends[2]) < 1e-3,
            "{name}: {ends:?}"
        );
    }
}

#[test]
fn a_held_gamma_stays_and_raises_the_loss_by_the_parabola_that_is_drawn() {
    let mut run = staged("l-shape", None);
    advance(&mut run, 1000);
    let LossProfile {
        gamma,
        loss,
        slope,
        curvature,
    } = run.loss_profiles()[0].unwrap();
    run.intervene(Control::Gamma(0), Some(-0.3));
    let shift = -0.3 - gamma;
    let raised = run.record().loss.total();
    assert!(
        raised > 10.0 * loss
            && (raised / (loss + shift * (slope + shift * curvature)) - 1.0).abs() < 1e-9
    );
    advance(&mut run, 3000);
    assert_eq!(run.record().phase, Phase::Adam, "the phase waits");
    assert!((run.record().trained[0] + 0.3).abs() < 1e-12 && run.record().loss.total() < raised);
    run.intervene(Control::Gamma(0), None);
    advance(&mut run, 3000);
    assert!(run.record().trained[0] > 0.5 * GAMMA, "{:?}", run.record());
    assert_eq!(
        run.history()
            .interventions
            .iter()
            .map(|done| done.value)
            .collect::<Vec<_>>(),
        [Some(-0.3), None]
    );
}

#[test]
fn a_penalty_scales_its_part_of_the_loss_and_a_rate_the_step() {
    let mut run = staged("l-shape", None);
    advance(&mut run, 20);
    let before = run.record().clone();
    run.intervene(Control::DirichletPenalty, Some(300.0));
    assert!((run.record().loss.essential / before.loss.essential - 3.0).abs() < 1e-9);
    assert!((run.record().loss.interior / before.loss.interior - 1.0).abs() < 1e-9);
    run.intervene(Control::GammaLearningRate, Some(1e-9));
    advance(&mut run, 20);
    assert!((run.record().trained[0] - before.trained[0]).abs() < 1e-6);
}

#[test]
fn a_run_takes_its_first_step_before_any_direct_solve_and_is_measured_afterwards() {
    let mut run = staged("l-shape", None);
    run.step(&|| false).unwrap();
    assert!(run.record().iteration == 1 && run.reference().is_none());
    advance(&mut run, 50);
    assert!((run.history().records[0].error - 1.0).abs() < 0.1);
    let own = run.reference().unwrap().estimate;
    assert!(own > 1e-8 && own < 0.1 * run.record().error, "{own}");
}
