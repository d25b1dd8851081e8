//! Fits to closed forms, and to noisy readings of a known truth.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::{Fit, Fitted, Fitter};
use crate::io::{Case, parse_problem};
use crate::numerics::fit::{LeftOut, Measurement, simulate};
use crate::numerics::train::Method;
use crate::numerics::{Stopped, drive, finish};

const SQUARE: &str = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]\n";
const L_SHAPE: &str = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]\n";

fn case(text: &str) -> Case {
    parse_problem("test.toml", text).unwrap().case
}

/// Draws points from the square between two coordinates.
fn scattered(count: usize, [low, high]: [f64; 2], seed: u64) -> Vec<[f64; 3]> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..count)
        .map(|_| {
            [
                rng.random_range(low..high),
                rng.random_range(low..high),
                0.0,
            ]
        })
        .collect()
}

/// Measures a closed form.
fn measured(
    points: &[[f64; 3]],
    noise: f64,
    seed: u64,
    u: impl Fn(f64, f64) -> [f64; 2],
) -> Vec<Measurement> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    // The noise must not follow the points, which the same seed has drawn.
    rng.set_stream(1);
    let measurements = points.iter().map(|&at| Measurement {
        at,
        values: u(at[0], at[1]).map(|value| value + noise * rng.sample::<f64, _>(StandardNormal)),
        sigma: None,
    });
    measurements.collect()
}

/// Measures a problem whose first parameters have other values.
fn simulated(case: &Case, truth: &[f64], points: &[[f64; 3]], noise: f64) -> Vec<Measurement> {
    let draft = case
        .draft
        .with_parameters(truth.iter().copied().enumerate())
        .unwrap();
    simulate(&draft, points, noise, 1).unwrap()
}

/// Asks for all the parameters of a case, by the direct solve.
fn fit_of(case: &Case, measurements: Vec<Measurement>) -> Fit {
    Fit {
        case: case.clone(),
        measurements,
        unknowns: case
            .draft
            .parameters
            .iter()
            .map(|parameter| parameter.name.clone())
            .collect(),
        noise: None,
        method: None,
        seconds: None,
    }
}

fn run(fit: Fit) -> Fitted {
    let mut fitter = Fitter::new(fit).unwrap();
    let stopped = finish(&mut fitter).unwrap();
    fitter.finish(stopped).unwrap()
}

fn refusal(fit: Fit) -> String {
    Fitter::new(fit).err().expect("it is refused").message
}

/// Checks that each unknown is within three errors of the truth, and that these are small.
#[track_caller]
fn assert_found(fitted: &Fitted, truth: &[f64], largest_error: f64) {
    let assessment = &fitted.assessment;
    let found = format!("{:?} {:?}", assessment.unknowns, assessment.remarks);
    for (unknown, truth) in assessment.unknowns.iter().zip(truth) {
        assert!(
            (unknown.number.value - truth).abs() < 3.0 * unknown.number.error,
            "{found}"
        );
        assert!(unknown.number.error < largest_error, "{found}");
    }
    assert!(
        assessment.undetermined.is_empty() && assessment.is_explained,
        "{found}"
    );
}

/// A heated slab between two plates has u = top · y + y (1 − y)/(2k).
fn slab() -> Case {
    case(&format!(
        "[parameters]\nk = 1\ntop = 0\n[equation]\nsource = 1\nconductivity = \"k\"\n{SQUARE}\
         edges = [\"dirichlet\", \"neumann\", {{ dirichlet = \"top\" }}, \"neumann\"]\n\
         [[results]]\nname = \"Mean\"\nformula = \"integral\""
    ))
}

fn slab_readings(count: usize, noise: f64, seed: u64) -> Vec<Measurement> {
    measured(&scattered(count, [0.0, 1.0], seed), noise, seed, |_, y| {
        [0.3 * y + 2.0 * y * (1.0 - y), f64::NAN]
    })
}

#[test]
fn about_95_in_100_fits_lie_within_two_errors() {
    const SEEDS: u64 = 100;
    // These are k, the top's temperature, and the mean of u.
    let truth = [0.25, 0.3, 0.15 + 1.0 / 3.0];
    let mut within_one = 0;
    let mut within_two = 0;
    for (count, noise) in [(30, Some(0.01)), (30, None), (6, None)] {
        let mut covered = 0;
        for seed in 0..SEEDS {
            let fit = Fit {
                noise,
                ..fit_of(
                    &slab(),
                    slab_readings(count, 0.01, seed + count as u64 * SEEDS),
                )
            };
            let assessment = run(fit).assessment;
            let numbers = assessment.unknowns.iter().map(|unknown| unknown.number);
            for (number, truth) in numbers
                .chain(assessment.results[0].number.clone())
                .zip(truth)
            {
                let distance = (number.value - truth).abs() / number.error;
                within_one += usize::from(distance < 1.0);
                covered += usize::from(distance < 2.0);
            }
        }
        assert!(
            (270..=297).contains(&covered),
            "{covered} of 300, from {count} readings and {noise:?}"
        );
        within_two += covered;
    }
    assert!((837..=873).contains(&within_two), "{within_two} of 900");
    assert!((570..=700).contains(&within_one), "{within_one} of 900");
}

#[test]
fn exact_readings_give_many_digits_in_any_units() {
    assert_found(
        &run(fit_of(&slab(), slab_readings(20, 0.0, 0))),
        &[0.25, 0.3],
        1e-6,
    );
    for size in [1e-6, 1e4] {
        // The right edge is at x = width, and is held at one. The other unknown starts from zero.
        let text = format!(
            "[parameters]\nwidth = {}\nleft = 0\n[domain]\n\
             vertices = [[0, 0], [\"width\", 0], [\"width\", {size:e}], [0, {size:e}]]\n\
             edges = [\"neumann\", {{ dirichlet = 1 }}, \"neumann\", {{ dirichlet = \"left*{size:e}\" }}]",
            3.0 * size
        );
        let points = scattered(20, [0.0, size], 0);
        let readings = measured(&points, 0.0, 0, |x, _| [0.5 + 0.25 * x / size, f64::NAN]);
        let unknowns = run(fit_of(&case(&text), readings)).assessment.unknowns;
        assert!(
            (unknowns[0].number.value / size - 2.0).abs() < 1e-6,
            "{unknowns:?}"
        );
        assert!(
            (unknowns[1].number.value * size - 0.5).abs() < 1e-6,
            "{unknowns:?}"
        );
    }
}

#[test]
fn a_well_in_a_disc_is_found_from_far_away() {
    // This is Green's function of the unit disc, by the image of the well.
    let u = |x: f64, y: f64| {
        let p = crate::math::Point::new(x, y);
        let well = crate::math::Point::new(0.45, -0.3);
        [
            2.0 / (2.0 * PI) * ((1.0 - p * well.conj()).norm() / (p - well).norm()).ln(),
            f64::NAN,
        ]
    };
    for (seed, start) in [
        "x0 = -0.6\ny0 = 0.5\nq = 0.2",
        "x0 = 0\ny0 = 0\nq = -1",
        "x0 = 0\ny0 = 0.9\nq = 0",
    ]
    .into_iter()
    .enumerate()
    {
        let disc = case(&format!(
            "[parameters]\n{start}\n[equation]\npoint_sources = [{{ at = [\"x0\", \"y0\"], strength = \"q\" }}]\n\
             [domain]\ncircle = {{ centre = [0, 0], radius = 1 }}"
        ));
        let fitted = run(fit_of(
            &disc,
            measured(&scattered(120, [-1.0, 1.0], seed as u64), 0.005, 0, u),
        ));
        assert_found(&fitted, &[0.45, -0.3, 2.0], 0.02);
        assert_eq!(fitted.stopped, Stopped::Converged);
    }
}

#[test]
fn a_crack_is_measured_whatever_rigid_motion_the_readings_have() {
    let plate = case(
        "[parameters]\na = 0.85\n[equation]\nkind = \"elastic\"\nplane = \"stress\"\nyoung = 1\npoisson_ratio = 0.3\n\
         [domain]\nvertices = [[-1, -1], [1, -1], [1, 1], [-1, 1]]\n\
         edges = [{ traction = [0, -1] }, \"free\", { traction = [0, 1] }, \"free\"]\n\
         [[domain.holes]]\nvertices = [[\"-a\", 0], [\"a\", 0]]",
    );
    let mut points = scattered(40, [-1.0, 1.0], 0);
    points.extend([
        [0.1, 0.0, 0.0],
        [0.7, 0.0, 0.0],
        [3.0, 0.0, 0.0],
        [0.5, 0.5, 0.0],
    ]);
    let mut readings = simulated(&plate, &[0.4], &points, 0.003);
    readings[40].values = [9.0; 2];
    readings[42].values = [9.0; 2];
    readings[43].values = [f64::NAN; 2];
    readings[0].values[0] = f64::NAN;
    for reading in &mut readings {
        reading.values[0] += 5.0 - 0.2 * reading.at[1];
        reading.values[1] += 0.2 * reading.at[0];
    }
    let fitted = run(fit_of(&plate, readings));
    assert_found(&fitted, &[0.4], 2e-3);
    assert_eq!(
        fitted.assessment.left_out,
        LeftOut {
            empty: 1,
            outside: 1,
            on_crack: 1
        }
    );
    assert_eq!(fitted.assessment.used, 41);
    // K grows a little faster than √a, and so inherits at least half of its relative error.
    let length = fitted.assessment.unknowns[0].number;
    let opening = fitted.outcome.solution.intensities[0].gammas[0];
    let ratio = (opening.error / opening.value) / (length.error / length.value);
    assert!((0.5..1.5).contains(&ratio), "{ratio}");
}

#[test]
fn a_trial_that_breaks_the_outline_is_stepped_back_from() {
    // Between circles of the radii r and 1, u = ln ρ / ln r. The first step overshoots to a negative r.
    let ring = case(
        "[parameters]\nr = 0.45\n[domain]\ncircle = { centre = [0, 0], radius = 1 }\n\
         [[domain.holes]]\ncircle = { centre = [0, 0], radius = \"r\" }\nedges = [{ dirichlet = 1 }]",
    );
    let points = scattered(10, [0.4, 0.7], 0);
    let readings = measured(&points, 1e-4, 0, |x, y| {
        [x.hypot(y).ln() / 0.02_f64.ln(), f64::NAN]
    });
    assert_found(&run(fit_of(&ring, readings)), &[0.02], 1e-4);
}

#[test]
fn unknowns_that_the_data_cannot_fix_are_named() {
    let mut slab = case(&format!(
        "[parameters]\nk = 1\ntop = 0\nheat = 2\nunused = 1\n[equation]\nsource = \"heat\"\nconductivity = \"k\"\n{SQUARE}\
         edges = [\"dirichlet\", \"neumann\", {{ dirichlet = \"top\" }}, \"neumann\"]\n\
         [[results]]\nname = \"Mean\"\nformula = \"integral\"\n[[results]]\nname = \"Flux\"\nformula = \"flux(1)\""
    ));
    let assessment = run(fit_of(&slab, slab_readings(30, 0.01, 0))).assessment;
    assert_eq!(assessment.undetermined, ["k", "heat", "unused"]);
    assert!(
        assessment.remarks[0].contains("does not change with unused"),
        "{:?}",
        assessment.remarks
    );
    assert!(
        assessment.remarks[1].contains("cannot tell k and heat apart"),
        "{:?}",
        assessment.remarks
    );
    let errors: Vec<_> = assessment
        .unknowns
        .iter()
        .map(|unknown| unknown.number.error)
        .collect();
    assert!(errors[0].is_infinite() && errors[1] < 0.01, "{errors:?}");
    // The mean depends on heat/k alone, but the flux needs the heat itself.
    let [mean, flux] = [0, 1].map(|index| assessment.results[index].number.clone().unwrap());
    assert!(
        mean.error < 0.005 && flux.error.is_infinite(),
        "{mean:?} {flux:?}"
    );

    slab.draft.parameters.truncate(3);
    slab.draft.parameters[1].range = Some([-1.0, 0.1]);
    let fit = Fit {
        unknowns: vec!["k".into(), "top".into()],
        ..fit_of(&slab, slab_readings(30, 0.01, 0))
    };
    let assessment = run(fit).assessment;
    assert!(
        assessment.remarks.concat().contains("top has ended at 0.1"),
        "{:?}",
        assessment.remarks
    );
}

#[test]
fn a_model_that_cannot_explain_the_data_is_named() {
    let points = scattered(150, [0.0, 1.0], 0);
    let tilted = measured(&points, 0.01, 0, |x, y| {
        [0.3 * y + 2.0 * y * (1.0 - y) + 0.2 * x * y, f64::NAN]
    });
    let unaware = run(fit_of(&slab(), tilted.clone())).assessment;
    assert!(
        unaware.is_explained && unaware.remarks[0].contains("has a pattern"),
        "{:?}",
        unaware.remarks
    );
    let sideways = measured(&points, 0.01, 0, |x, _| [x, f64::NAN]);
    assert!(!run(fit_of(&slab(), sideways)).assessment.is_explained);
    let aware = run(Fit {
        noise: Some(0.01),
        ..fit_of(&slab(), tilted)
    })
    .assessment;
    assert!(
        !aware.is_explained && aware.remarks[0].contains("cannot explain"),
        "{:?}",
        aware.remarks
    );
}

#[test]
fn a_fit_that_is_stopped_early_says_how_far_it_may_be_off() {
    for method in [None, Some(Method::Sepinn)] {
        let mut fitter = Fitter::new(Fit {
            method,
            ..fit_of(&slab(), slab_readings(30, 0.001, 0))
        })
        .unwrap();
        let stopped = drive(&mut fitter, &|| true, |_| None).unwrap();
        let fitted = fitter.finish(stopped).unwrap();
        let k = fitted.assessment.unknowns[0].number;
        assert_eq!((fitted.stopped, k.value), (Stopped::Cancelled, 1.0));
        assert!(k.error > 0.5, "{k:?}");
    }
}

#[test]
fn a_fit_that_cannot_be_made_is_refused_with_its_cure() {
    let sound = fit_of(&slab(), slab_readings(10, 0.01, 0));
    let named = |names: &[&str]| Fit {
        unknowns: names.iter().map(|&name| name.into()).collect(),
        ..sound.clone()
    };
    let mut patchy = sound.clone();
    patchy.measurements[0].sigma = Some(0.1);
    let far = measured(&scattered(10, [2.0, 3.0], 0), 0.0, 0, |_, _| [1.0; 2]);
    let drum = case(&format!(
        "[parameters]\nk = 1\n[equation]\nkind = \"eigen\"\n{SQUARE}"
    ));
    let wedge =
        case("[parameters]\nh = 1\n[domain]\nvertices = [[0, 0], [1, 0], [1, \"h\"], [0, 1]]");
    for (fit, cure) in [
        (named(&["tip"]), "did you mean `top`"),
        (named(&["k", "k"]), "name it once"),
        (named(&[]), "at least one parameter"),
        (
            Fit {
                noise: Some(-1.0),
                ..sound.clone()
            },
            "give a positive one",
        ),
        (patchy, "missing for 9"),
        (fit_of(&slab(), far), "10 outside the domain"),
        (
            fit_of(&slab(), slab_readings(2, 0.01, 0)),
            "at least 3 values",
        ),
        (
            fit_of(&drum, slab_readings(10, 0.01, 0)),
            "compare the eigenvalues",
        ),
        (
            Fit {
                method: Some(Method::Ritz),
                ..sound.clone()
            },
            "fit by direct",
        ),
        (
            Fit {
                method: Some(Method::Pinn),
                ..fit_of(&wedge, slab_readings(10, 0.01, 0))
            },
            "`h` moves the outline",
        ),
    ] {
        let message = refusal(fit);
        assert!(message.contains(cure), "{message}");
    }
}

#[test]
fn a_network_finds_a_closed_form_from_a_long_table() {
    let fit = Fit {
        method: Some(Method::Sepinn),
        ..fit_of(&slab(), slab_readings(20_000, 0.05, 0))
    };
    let fitted = run(fit);
    assert_found(&fitted, &[0.25, 0.3], 1.5e-3);
    assert!(fitted.outcome.is_trained() && fitted.outcome.termination.estimate < 1e-3);
}

#[test]
fn a_plain_pinn_is_biased_by_the_corner_that_sepinn_has() {
    let corner = case(&format!(
        "[parameters]\nheat = 3\n[equation]\nsource = \"heat\"\n{L_SHAPE}[solver]\nlayers = [10, 10]\npoints = 400"
    ));
    let readings = simulated(&corner, &[1.0], &scattered(80, [-0.4, 0.4], 0), 1e-4);
    let [enriched, plain] = [Method::Sepinn, Method::Pinn].map(|method| {
        let fitted = run(Fit {
            method: Some(method),
            ..fit_of(&corner, readings.clone())
        });
        assert_found(&fitted, &[1.0], 0.2);
        fitted.assessment.unknowns[0].bias.unwrap().abs()
    });
    assert!(
        enriched < 1e-4 && plain > 10.0 * enriched,
        "{enriched} {plain}"
    );
}

#[test]
fn the_error_does_not_depend_on_where_the_search_starts() {
    let errors = [0.25, 1e-3, 300.0].map(|start| {
        let mut slab = slab();
        slab.draft.parameters[0].value = start;
        let fitted = run(fit_of(&slab, slab_readings(30, 0.01, 0)));
        assert_found(&fitted, &[0.25, 0.3], 0.01);
        fitted.assessment.unknowns[0].number.error
    });
    assert!(
        errors
            .iter()
            .all(|error| (error / errors[0] - 1.0).abs() < 0.01),
        "{errors:?}"
    );
}

#[test]
fn a_search_that_leaves_the_domain_starts_afresh() {
    // At first it pays to push the heater out through the nearest edge.
    let heater = case(&format!(
        "[parameters]\nx0 = 0.5\ny0 = 0.5\n[equation]\nsource = \"exp(-((x - x0)^2 + (y - y0)^2)/0.05)\"\n{L_SHAPE}"
    ));
    let readings = simulated(
        &heater,
        &[-0.6, -0.4],
        &scattered(120, [-1.0, 1.0], 0),
        1e-4,
    );
    assert_found(&run(fit_of(&heater, readings)), &[-0.6, -0.4], 0.005);
}

#[test]
fn a_network_moves_a_well_and_does_not_bend_to_a_few_sensors() {
    let plate = case(include_str!("../../../presets/hidden-source.toml"));
    let truth = [0.63, 0.48, 130.0];
    let readings = simulated(&plate, &truth, &scattered(20, [0.0, 1.0], 0), 0.4);
    let fitted = run(Fit {
        method: Some(Method::Sepinn),
        ..fit_of(&plate, readings)
    });
    assert_found(&fitted, &truth, 5.0);
    assert!(
        fitted.assessment.remarks.is_empty(),
        "{:?}",
        fitted.assessment.remarks
    );
}

#[test]
fn an_unknown_with_no_effect_leaves_the_others_as_they_are() {
    // Along a bar in tension, u = x/E whatever Poisson's ratio is.
    let bar = case(&format!(
        "[parameters]\nE = 1e11\nnu = 0.2\n[equation]\nkind = \"elastic\"\nplane = \"stress\"\nyoung = \"E\"\n\
         poisson_ratio = \"nu\"\n{SQUARE}edges = [\"sliding\", {{ traction = [1e8, 0] }}, \"free\", \"sliding\"]"
    ));
    let readings = measured(&scattered(30, [0.0, 1.0], 0), 1e-7, 0, |x, _| {
        [1e8 * x / 2.1e11, f64::NAN]
    });
    let assessment = run(fit_of(&bar, readings)).assessment;
    let young = assessment.unknowns[0].number;
    assert_eq!(assessment.undetermined, ["nu"]);
    assert!(
        (young.value - 2.1e11).abs() < 3.0 * young.error && young.error < 1e8,
        "{young:?}"
    );
}

#[test]
fn a_mistyped_reading_and_readings_inside_a_hole_are_named() {
    let mut readings = slab_readings(30, 0.01, 0);
    readings[7].values[0] = -99.0;
    let remarks = run(fit_of(&slab(), readings)).assessment.remarks;
    assert!(remarks[0].starts_with("The reading -99 at"), "{remarks:?}");

    let ring = case(
        "[parameters]\nr = 0.3\n[domain]\ncircle = { centre = [0, 0], radius = 1 }\n\
         [[domain.holes]]\ncircle = { centre = [0, 0], radius = \"r\" }\nedges = [{ dirichlet = 1 }]",
    );
    let mut points = scattered(10, [0.4, 0.7], 0);
    points.push([0.25, 0.0, 0.0]);
    let readings = measured(&points, 1e-3, 0, |x, y| {
        [x.hypot(y).ln() / 0.4_f64.ln(), f64::NAN]
    });
    let fitted = run(fit_of(&ring, readings));
    let remarks = &fitted.assessment.remarks;
    assert!(
        remarks[0].contains("passes over 1 of the readings"),
        "{remarks:?}"
    );
    let saved = fitted.for_saving();
    let stated = super::provenance(&saved.case.draft).unwrap();
    assert!(
        stated.contains("r = 0.") && stated.contains(" ± 0.000"),
        "{stated}"
    );
}

#[test]
fn a_network_finds_how_a_conductivity_grows_with_u() {
    // With k = 1 + bu, the flux is constant where u + bu²/2 is linear in y. Here b = 1.
    let wall = case(&format!(
        "[parameters]\nb = 0.2\n[equation]\nconductivity = \"1 + b*u\"\n{SQUARE}\
         edges = [\"dirichlet\", \"neumann\", {{ dirichlet = 1 }}, \"neumann\"]\n\
         [solver]\nlayers = [8, 8]\npoints = 200\nseries_order = 1"
    ));
    let readings = measured(&scattered(40, [0.0, 1.0], 0), 1e-3, 0, |_, y| {
        [(1.0 + 3.0 * y).sqrt() - 1.0, f64::NAN]
    });
    let fitted = run(Fit {
        method: Some(Method::Sepinn),
        ..fit_of(&wall, readings)
    });
    assert_found(&fitted, &[1.0], 0.01);
}
