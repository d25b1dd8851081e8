//! Engineering parts, which train on patches.

use super::phases::advance;
use super::reach::reaching;
use super::*;
use crate::geometry::Role;
use crate::numerics::{measure::Integrals, solution::View};
use crate::physics::Kind;
use crate::physics::diffusion::{Outline, Quantity, Vertex};

fn part(name: &str) -> Case {
    load_problem(format!(
        "{}/benches/parts/{name}.toml",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn integrals(run: &Run) -> Integrals {
    Integrals::new(run.solution(), View::default()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!(
        (found / wanted - 1.0).abs() < tolerance,
        "{found} is not {wanted}"
    );
}

#[track_caller]
fn assert_eigenvalues(run: &Run, wanted: &[f64], tolerance: f64) {
    assert_eq!(run.solution().eigenvalues.len(), wanted.len());
    for (&found, &wanted) in run.solution().eigenvalues.iter().zip(wanted) {
        assert_near(found, wanted, tolerance);
    }
}

/// The sleeves have a closed form. The other two energies are from hp finite elements.
#[test]
fn layered_parts_reach_their_energies() {
    for (name, energy) in [
        ("roof-profile", 146.510_872),
        ("grouted-halves", 4.993_573_68e12),
        ("trace-pair", 5.264_626_02),
    ] {
        assert_near(
            integrals(&reaching(&part(name), 1e-6, 100))
                .total(Quantity::Energy)
                .value,
            energy,
            1e-4,
        );
    }
}

/// Outside a heater of the radius a, u = −½ a² ln r. Its centre is ¼ a² warmer than its rim.
#[test]
fn a_source_that_jumps_is_learnt_by_the_network() {
    let run = reaching(&part("heater"), 1e-5, 100);
    let centre = run.solution().values_at(&[[0.0; 3]], 0)[0].unwrap();
    assert_near(centre, 0.01 * (0.25 - 0.5 * 0.1_f64.ln()), 1e-4);
    let records = &run.history().records;
    let weights_moved =
        |pair: &[Record]| pair[0].stage == pair[1].stage && pair[1].error < 0.5 * pair[0].error;
    assert!(records.windows(2).any(weights_moved), "{records:#?}");
}

/// The squares of the first zeros of J₀, J₁ and J₂.
#[test]
fn a_round_drum_has_bessels_eigenvalues() {
    let wanted = [
        5.783_185_963,
        14.681_970_642,
        14.681_970_642,
        26.374_616_427,
    ];
    assert_eigenvalues(&reaching(&part("round-drum"), 1e-6, 200), &wanted, 1e-6);
}

/// A string whose second half has k = 4. Matching u and k u′ gives cot(√μ/2) + 2 cot(√μ/4) = 0, or tan²(√μ/4) = 5.
#[test]
fn a_drum_of_two_materials_has_the_eigenvalue_of_a_string() {
    let mut draft = Draft::polygon(&[[0., 0.], [1., 0.], [1., 0.1], [0., 0.1]], "NDND", "0");
    let half =
        [[0.5, 0.], [1., 0.], [1., 0.1], [0.5, 0.1]].map(|[x, y]| Vertex::new(Point::new(x, y)));
    draft.outlines.push(Outline {
        conductivity: (4.0).into(),
        ..Outline::new(Role::Region, half.into())
    });
    let case = Case::from(Draft {
        kind: Kind::Eigen,
        modes: 1,
        ..draft
    });
    let wanted = (4.0 * 5_f64.sqrt().atan()).powi(2);
    assert_eigenvalues(&reaching(&case, 1e-6, 200), &[wanted], 1e-6);
}

#[test]
fn a_run_with_no_tolerance_ends_at_its_best_and_near_the_series_alone() {
    let mut case = part("heater");
    let direct = reference(&case, 1e-9);
    let (run, _) = finished(&case, Some(&direct), None);
    let best = run
        .history()
        .records
        .iter()
        .map(|record| record.error)
        .fold(1.0, f64::min);
    assert!(
        run.record().error < 1e-6 && run.record().error < 3.0 * best,
        "{:?}",
        run.record()
    );
    case.settings.method = Some(Method::SeriesOnly);
    assert!(finished(&case, Some(&direct), None).0.record().error < 1e-6);
}

#[test]
fn a_slow_run_moves_to_patches_without_a_rise_unless_its_enrichment_is_given() {
    let mut case = Case::from(Draft::l_shape("", "sin(6*pi*x)*cos(6*pi*y)"));
    let run = reaching(&case, 1e-4, 200);
    let frames = &run.history().timeline.0;
    let first = frames
        .iter()
        .position(|(_, solution)| solution.is_on_patches())
        .unwrap();
    assert!(first > 0 && frames[first].0.error < frames[first - 1].0.error);
    case.settings.enrichment = Some(Enrichment::Series);
    assert!(
        !finished(&case, None, Some(run.record().iteration))
            .0
            .solution()
            .is_on_patches()
    );
}

#[test]
fn the_reference_does_not_steer_a_run_on_patches() {
    let case = part("heater");
    let (run, _) = finished(&case, Some(&reference(&case, 1e-8)), Some(8));
    assert_eq!(
        run.record().loss.total(),
        trained(&case, Some(8)).termination.loss
    );
}

/// Kellogg's γ is −sin(π/40).
#[test]
fn gamma_where_materials_meet_is_shown_held_and_found() {
    let setup = preset("checkerboard", |settings| {
        settings.recipe = Some(Recipe::Staged);
    })
    .setup()
    .unwrap();
    let budget = Budget {
        tolerance: Some(1e-5),
        ..Budget::default()
    };
    let mut run = Run::new(&setup, setup.reference_solver(budget.tolerance), budget).unwrap();
    assert_eq!(run.record().trained, [0.0]);
    run.intervene(Control::Gamma(0), Some(0.3));
    advance(&mut run, 50);
    assert_near(run.record().trained[0], 0.3, 1e-10);
    run.intervene(Control::Gamma(0), None);
    assert_eq!(finish(&mut run).unwrap(), Stopped::Converged);
    assert_near(run.record().trained[0], -(PI / 40.0).sin(), 1e-3);
}

/// Each is held to the direct solve, which has other means of finding modes.
#[test]
fn drums_with_a_soft_layer_or_a_thin_neck_converge() {
    let mut layered = Draft::polygon(&[[0., 0.], [3., 0.], [3., 1.], [0., 1.]], "NNND", "0");
    let layer =
        [[1., 0.], [1.2, 0.], [1.2, 1.], [1., 1.]].map(|[x, y]| Vertex::new(Point::new(x, y)));
    layered.outlines.push(Outline {
        conductivity: (1e-4).into(),
        ..Outline::new(Role::Region, layer.into())
    });
    let rooms = [
        [0., 0.],
        [1., 0.],
        [1., 0.495],
        [3., 0.495],
        [3., 0.],
        [4., 0.],
        [4., 1.1],
        [3., 1.1],
        [3., 0.505],
        [1., 0.505],
        [1., 1.],
        [0., 1.],
    ];
    for draft in [layered, Draft::polygon(&rooms, &"N".repeat(12), "0")] {
        let mut case = Case::from(Draft {
            kind: Kind::Eigen,
            ..draft
        });
        case.settings.enrichment = Some(Enrichment::Patches);
        reaching(&case, 1e-5, 200);
    }
}
