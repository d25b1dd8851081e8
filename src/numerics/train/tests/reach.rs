//! How far training gets, on smooth data and on hard data.

use super::*;

const SQUARE: [[f64; 2]; 4] = [[0., 0.], [1., 0.], [1., 1.], [0., 1.]];

#[track_caller]
pub(super) fn reaching(case: &Case, tolerance: f64, steps: usize) -> Run {
    let setup = case.setup().unwrap();
    let tolerance = Some(tolerance);
    let budget = Budget {
        tolerance,
        iterations: Some(steps),
        seconds: None,
    };
    let mut run = Run::new(&setup, setup.reference_solver(tolerance), budget).unwrap();
    assert_eq!(
        finish(&mut run).unwrap(),
        Stopped::Converged,
        "{:?}",
        run.record()
    );
    run
}

#[test]
fn newton_reaches_eight_digits() {
    for (name, gamma) in [("l-shape", 0.401_931_031_013_7), ("motz", 401.162_453_745)] {
        let run = reaching(&preset(name, |_| {}), 1e-8, 150);
        assert!(
            (run.record().gammas[0] / gamma - 1.0).abs() < 1e-7,
            "{name}"
        );
    }
}

#[test]
fn a_source_between_the_usual_points_is_learnt() {
    let source = "exp(-((x - 0.62)^2 + (y - 0.27)^2)/0.001^2)/(pi*0.001^2)";
    let run = reaching(&Draft::polygon(&SQUARE, "", source).into(), 1e-3, 200);
    // The square's Green's function, as a sine series in x.
    let term = |k: f64| {
        2.0 * (k * 0.62).sin() * (k * 0.4).sin() * (k * 0.27).sinh() * (k * 0.3).sinh()
            / (k * k.sinh())
    };
    let wanted: f64 = (1..40).map(|n| term(f64::from(n) * PI)).sum();
    let found = run.solution().values_at(&[[0.4, 0.7, 0.0]], 0)[0].unwrap();
    assert!((found / wanted - 1.0).abs() < 5e-3, "{found} {wanted}");
}

#[test]
fn strong_screening_and_a_wavy_source_are_learnt() {
    reaching(
        &Draft {
            screening: 30.0,
            kind: crate::physics::Kind::Screened,
            ..Draft::l_shape("", "1")
        }
        .into(),
        1e-3,
        200,
    );
    reaching(
        &Draft::l_shape("", "sin(3*pi*x)*cos(3*pi*y)").into(),
        1e-3,
        200,
    );
}

#[test]
fn deep_ritz_ends_near_its_best() {
    let mut case = Case::from(preset("paper-mixed", |_| {}).draft);
    case.settings.method = Some(Method::Ritz);
    let (run, _) = finished(&case, Some(&reference(&case, 1e-5)), None);
    assert!(
        run.record().error < 0.06 && run.history().warning(true).is_none(),
        "{:?}",
        run.record()
    );
}

#[test]
fn the_series_alone_solves_a_polynomial_source_and_the_network_wins_on_a_peak() {
    let alone = |source: &str| {
        let mut case = Case::from(Draft::l_shape("", source));
        case.settings.method = Some(Method::SeriesOnly);
        case.settings.enrichment = Some(Enrichment::Series);
        finished(&case, Some(&reference(&case, 1e-9)), None).0
    };
    let easy = alone("1");
    assert!(easy.solution().model(0).unwrap().networks.is_empty());
    assert!(
        (easy.record().gammas[0] - 0.401_931_031_013_7).abs() < 1e-7,
        "{:?}",
        easy.record()
    );
    assert!(
        alone("sin(4*pi*x)*cos(4*pi*y)").record().error < 1e-2,
        "the first degrees gain nothing"
    );
    let peak = "exp(-((x + 0.4)^2 + (y - 0.3)^2)/1e-4)";
    let case = Case::from(Draft::l_shape("", peak));
    let run = reaching(&case, 1e-3, 200);
    assert!(alone(peak).record().error > 0.05);
    let gamma = reference(&case, 1e-6).solution.intensities[0].gammas[0].value;
    assert!(
        (run.record().gammas[0] / gamma - 1.0).abs() < 5e-3,
        "{:?}",
        run.record()
    );
}

#[test]
fn a_run_that_has_learned_nothing_says_so() {
    let mut case = Case::from(Draft::polygon(&SQUARE, "", "sin(8*pi*x)*sin(8*pi*y)"));
    case.settings.layers = Some(vec![2]);
    let (run, _) = finished(&case, Some(&reference(&case, 1e-3)), Some(5));
    assert!(
        run.history()
            .warning(true)
            .unwrap()
            .words()
            .contains("learned nothing")
    );
    assert_eq!(run.history().warning(false), None);
}

#[test]
fn zero_data_are_solved_at_once() {
    assert!(reaching(&Draft::l_shape("", "0").into(), 1e-6, 5).estimate() < 1e-12);
}

#[test]
fn the_error_in_a_thin_boundary_layer_is_measured() {
    let layer = Draft {
        kind: crate::physics::Kind::Screened,
        screening: 2000.0,
        ..Draft::polygon(&SQUARE, "", "0")
    };
    let case = Case::from(layer.manufactured("1 - exp(-2000*x)"));
    let (run, _) = finished(&case, Some(&reference(&case, 1e-5)), Some(10));
    // By the midpoint rule, in a coordinate that stretches the layer.
    let cell = |k: u32| {
        let s = (f64::from(k / 40) + 0.5) / 400.0;
        let y = (f64::from(k % 40) + 0.5) / 40.0;
        let miss = run.solution().values_at(&[[s.powi(4), y, 0.0]], 0)[0].unwrap() - 1.0
            + (-2000.0 * s.powi(4)).exp();
        miss * miss * 4.0 * s.powi(3) / 16_000.0
    };
    let error = (0..16_000).map(cell).sum::<f64>().sqrt();
    for measured in [
        run.estimate(),
        run.solution().exact_errors().unwrap()[0].unwrap(),
    ] {
        assert!(
            (measured / error - 1.0).abs() < 0.3,
            "{measured} is not {error}"
        );
    }
}

#[test]
fn gamma_on_a_prism_is_extracted_with_the_cut_off_too() {
    let case = preset("prism", |settings| {
        (settings.enrichment, settings.truncation) = (Some(Enrichment::Cutoff), Some(5));
    });
    let direct = reference(&case, 1e-4);
    let (run, _) = finished(&case, Some(&direct), Some(15));
    let [own, wanted] =
        [run.solution(), &direct.solution].map(|solution| solution.intensities[0].gammas[0]);
    let miss = (own.value - wanted.value).abs();
    assert!(
        miss < 0.1 * wanted.value.abs() && miss <= own.error,
        "{own:?} {wanted:?}"
    );
}

#[test]
fn close_eigenmodes_that_are_not_told_apart_are_named() {
    let mixed = |width: f64| {
        let rectangle = Draft::polygon(&[[0., 0.], [width, 0.], [width, 1.], [0., 1.]], "", "0");
        let case = Case::from(Draft {
            kind: crate::physics::Kind::Eigen,
            modes: 2,
            ..rectangle
        });
        finished(&case, Some(&reference(&case, 1e-9)), Some(25))
            .0
            .solution()
            .mixed_modes
            .clone()
    };
    assert_eq!([mixed(1.0001), mixed(1.6)], [vec![1], vec![]]);
}
