//! Data with features that evenly spread points would miss.

use super::*;

#[test]
fn a_tolerance_out_of_reach_is_owned_up_to_with_its_place() {
    // The data jump in the middle of an edge, where no vertex has a function for that.
    let mut draft = Draft::polygon(&[[0., 0.], [1., 0.], [1., 1.], [0., 1.]], "", "0");
    draft.outlines[0][0].data = "sign(x - 0.3137)*x*(1 - x)".into();
    let answer = solved(&draft, 1e-13);
    assert!(answer.stopped != Stopped::Converged && answer.estimate > 1e-13);
    assert!(
        (answer.worst - Point::new(0.3137, 0.0)).norm() < 0.05,
        "{}",
        answer.worst
    );
}

#[test]
fn a_thin_sheet_of_source_in_a_prism_is_found() {
    let answer = solved(
        &unit_square(
            "NNNN",
            "sin(pi*z) + exp(-((z - 0.43)/1e-4)^2)/(sqrt(pi)*1e-4)",
            Some(1.0),
        ),
        1e-3,
    );
    // The component adds Green's function of the interval.
    let u = answer.solution.values_at(&[[0.5, 0.5, 0.5]], 0)[0].unwrap();
    assert!((u - PI.powi(-2) - 0.43 * 0.5).abs() < 1e-3, "{u}");
}

#[test]
fn a_sharp_source_in_a_prism_is_found() {
    let spike = "exp(-((x - 0.37)^2 + (y - 0.61)^2 + (z - 0.43)^2)/1e-6)/(pi^1.5*1e-9)";
    let answer = solved(
        &unit_square(
            "",
            &format!("sin(pi*x)*sin(pi*y)*sin(pi*z) + {spike}"),
            Some(1.0),
        ),
        1e-2,
    );
    // By separation of variables, for a point of unit strength. It makes most of u here.
    let term = |m: f64, n: f64| {
        let k = PI * m.hypot(n);
        4.0 * ((m * PI * 0.61).sin() * (n * PI * 0.43).sin()).powi(2)
            * (0.37 * k).sinh()
            * (0.3 * k).sinh()
            / (k * k.sinh())
    };
    let point: f64 = (1..30)
        .flat_map(|m| (1..30).map(move |n| term(f64::from(m), f64::from(n))))
        .sum();
    let smooth = [0.7, 0.61, 0.43]
        .map(|at| (PI * at).sin())
        .iter()
        .product::<f64>()
        / (3.0 * PI * PI);
    let u = answer.solution.values_at(&[[0.7, 0.61, 0.43]], 0)[0].unwrap();
    assert!(
        (u / (point + smooth) - 1.0).abs() < 0.02,
        "{u} {point} {smooth}"
    );
}

#[test]
fn a_hot_spot_on_a_prisms_wall_excites_every_mode() {
    let mut draft = unit_square("NNNN", "sin(pi*z)", Some(1.0));
    draft.outlines[0][3].data = "exp(-((y - 0.427)^2 + (z - 0.371)^2)/9e-6)/(pi*9e-6)".into();
    let answer = solved(&draft, 1e-2);
    // By separation of variables, for a point of unit flux.
    let term = |m: f64, n: f64| {
        let k = PI * m.hypot(n);
        let across = if m == 0.0 {
            1.0
        } else {
            2.0 * (m * PI * 0.427).cos().powi(2)
        };
        2.0 * (n * PI * 0.371).sin().powi(2) * across * (0.7 * k).cosh() / (k * k.sinh())
    };
    let spot: f64 = (0..30)
        .flat_map(|m| (1..30).map(move |n| term(f64::from(m), f64::from(n))))
        .sum();
    let u = answer.solution.values_at(&[[0.3, 0.427, 0.371]], 0)[0].unwrap();
    assert!(
        (u - spot - (PI * 0.371).sin() / (PI * PI)).abs() < 3e-3,
        "{u}"
    );
}

/// Green's function of the unit square, between (0.313, 0.427) and (0.7, 0.8).
fn green() -> f64 {
    let term = |k: f64| {
        2.0 * (0.313 * k).sin() * (0.7 * k).sin() * (0.427 * k).sinh() * (0.2 * k).sinh()
            / (k * k.sinh())
    };
    (1..200).map(|n| term(f64::from(n) * PI)).sum()
}

#[test]
fn a_point_source_is_found_however_it_is_written_and_whatever_it_stands_on() {
    let at_probe = |source: &str| {
        solved(&unit_square("", source, None), 1e-7)
            .solution
            .values_at(&[[0.7, 0.8, 0.0]], 0)[0]
            .unwrap()
    };
    let square = "(x - 0.313)^2 + (y - 0.427)^2";
    for (background, square, width, load) in [
        (
            "1",
            "x*x - 0.626*x + 0.313^2 + y*y - 0.854*y + 0.427^2",
            1e-3,
            1.0,
        ),
        (
            "1",
            "hypot(x, y)^2 + 0.313^2 + 0.427^2 - 2*hypot(x, y)*hypot(0.313, 0.427)*cos(atan2(y, x) - atan2(0.427, 0.313))",
            1e-3,
            1.0,
        ),
        ("sin(9*x*y)*cos(7*x - y)", square, 2e-3, 1e-5),
    ] {
        let whole =
            format!("{background} + {load:e}*exp(-({square})/{width:e}^2)/(pi*{width:e}^2)");
        let added = (at_probe(&whole) - at_probe(background)) / load;
        assert!((added / green() - 1.0).abs() < 1e-2, "{whole}: {added}");
    }
}

/// At some of these widths, the survey of the data runs out of cells just before it is done.
#[test]
fn no_width_of_a_layer_is_lost_without_a_trace() {
    for step in 0..24 {
        let width = 2e-5 * 1.1_f64.powi(step);
        let source = format!("1 + exp(-((y - 0.427)/{width:e})^2)/(sqrt(pi)*{width:e})");
        let problem = Problem::new(&unit_square("DNDN", &source, None)).unwrap();
        let hidden = problem.unresolved_error() * problem.magnitude;
        assert!(
            hidden > 1e-2 || problem.peaks.len() > 100,
            "{width:e}: {hidden:e}"
        );
    }
}

#[test]
fn a_thin_layer_of_source_is_resolved_or_owned_up_to() {
    for (layer, resolved) in [
        ("exp(-((y - 0.427)/2e-3)^2)/(sqrt(pi)*2e-3)", true),
        ("exp(-((y - 0.427)/1e-5)^2)/(sqrt(pi)*1e-5)", false),
        ("exp(-((y - 0.427)/5e-5)^2)/(sqrt(pi)*5e-5)", false),
        ("(sign(y - 0.42699) - sign(y - 0.42701))/4e-5", false),
    ] {
        let answer = solved(&unit_square("DNDN", &format!("1 + {layer}"), None), 1e-3);
        let error = (answer.solution.values_at(&[[0.7, 0.8, 0.0]], 0)[0].unwrap()
            / (0.08 + 0.427 * 0.2)
            - 1.0)
            .abs();
        assert_eq!(answer.stopped == Stopped::Converged, resolved, "{layer}");
        assert!(
            error < 3.0 * answer.estimate && (resolved || (answer.worst.im - 0.427).abs() < 1e-3),
            "{layer}: {error}"
        );
    }
}

/// Each is 10% wrong if the feature between the samples is left out.
#[test]
fn data_that_no_sample_lands_on_are_found() {
    let at = |answer: &Answer, place| answer.solution.values_at(&[place], 0)[0].unwrap();
    let across = "sin(pi*z/0.02) + 0.1*sin(33*pi*z/0.02)";
    let plate = solved(&unit_square("", "0", Some(0.02)).manufactured(across), 1e-5);
    let flux = solved(
        &unit_square("NDDD", "0", None).manufactured("x + 0.1*ln(hypot(x - 0.313, y + 1e-6))"),
        1e-5,
    );
    for answer in [plate, flux] {
        let error = answer.solution.exact_errors().unwrap()[0].unwrap();
        assert!(
            answer.stopped == Stopped::Converged && error < 1e-5,
            "{:?} {error}",
            answer.stopped
        );
    }
    let tent = |axis, at| {
        format!(
            "(abs({axis} - {at} + 0.003) - 2*abs({axis} - {at}) + abs({axis} - {at} - 0.003))/(2*0.003^2)"
        )
    };
    let [loaded, plain] = [
        format!("1 + {}*{}", tent("x", 0.313), tent("y", 0.427)),
        "1".into(),
    ]
    .map(|source| {
        at(
            &solved(&unit_square("", &source, None), 1e-4),
            [0.7, 0.8, 0.0],
        )
    });
    assert!(((loaded - plain) / green() - 1.0).abs() < 1e-3, "{loaded}");
}

#[test]
fn a_narrow_peak_elsewhere_costs_gamma_no_digits() {
    // The peak's source is 1e8 times u, so that no error of the data may be judged against its size.
    let x = "(x - 0.1)";
    let y = "(y - 0.3)";
    let singular =
        format!("0.7*hypot({x}, {y})^(1/3)*sin((3*pi/4 + atan2(-{y} - {x}, {y} - {x}))/3)");
    let corners = [
        [0.1, 0.3],
        [1.1, 0.3],
        [1.1, 1.3],
        [-0.9, 1.3],
        [-0.9, -0.7],
        [0.1, -0.7],
    ];
    let u = format!("{singular} + hypot({x}, {y})^2 + exp(-((x + 0.4)^2 + (y - 0.8)^2)/4e-8)");
    let answer = solved(
        &Draft::polygon(&corners, "DDDDDN", "0").manufactured(&u),
        1e-6,
    );
    let Measured { value, error } = answer.solution.intensities[0].gammas[0];
    assert!(
        (value - 0.7).abs() < 3.0 * error && error < 1e-5,
        "{value} ± {error}"
    );
}

#[test]
fn flux_that_the_fit_loses_at_a_peak_counts_in_the_estimate() {
    let mut draft = unit_square("DNDN", "0", None);
    draft.outlines[0][3].condition = Condition::Robin;
    draft.outlines[0][3].alpha = 2.0;
    let answer = solved(
        &draft.manufactured("x*y + exp(-((x - 0.3)^2 + (y - 0.6)^2)/1e-6)"),
        1e-6,
    );
    let error = answer.solution.exact_errors().unwrap()[0].unwrap();
    assert!(
        error < (3.0 * answer.estimate).min(1e-6),
        "{error} {}",
        answer.estimate
    );
}

#[test]
fn a_heated_patch_has_the_value_of_its_double_series() {
    let across = |k: f64, from: f64, to: f64| 2.0 * ((k * from).cos() - (k * to).cos()) / k;
    // Above the patch, each sine in x has the interval's Green's function in y.
    let term = |k: f64| {
        let upwards = ((0.6 * k).cosh() - (0.4 * k).cosh()) * (0.1 * k).sinh() / (k * k * k.sinh());
        across(k, 0.3, 0.5) * (0.45 * k).sin() * upwards
    };
    let wanted: f64 = (1..100).map(|n| term(f64::from(n) * PI)).sum();
    for source in [
        "(abs(x - 0.4) < 0.1)*(abs(y - 0.5) < 0.1)",
        "(1 - sign(max(abs(x - 0.4), abs(y - 0.5)) - 0.1))/2",
    ] {
        let answer = solved(&unit_square("", source, None), 1e-8);
        let u = answer.solution.values_at(&[[0.45, 0.9, 0.0]], 0)[0].unwrap();
        assert!(
            answer.stopped == Stopped::Converged && (u / wanted - 1.0).abs() < 1e-7,
            "{source}: {u} {wanted}"
        );
    }
}

/// After Mitchell, "A collection of 2D elliptic problems for testing adaptive grid refinement algorithms", Applied
/// Mathematics and Computation 220 (2013).
#[test]
fn mitchells_hard_problems_converge_with_honest_estimates() {
    for (u, tolerance) in [
        ("exp(-100000*((x - 0.51)^2 + (y - 0.117)^2))", 1e-7),
        ("2^40*x^10*(1 - x)^10*y^10*(1 - y)^10", 1e-8),
        ("atan(100*(hypot(x + 0.05, y + 0.05) - 0.7))", 1e-6),
        ("x^0.6", 1e-6),
    ] {
        let answer = solved(&unit_square("", "0", None).manufactured(u), tolerance);
        let error = answer.solution.exact_errors().unwrap()[0].unwrap();
        assert_eq!(answer.stopped, Stopped::Converged, "{u}");
        assert!(
            error < tolerance.min(3.0 * answer.estimate),
            "{u}: {error:e} {:e}",
            answer.estimate
        );
    }
}

#[test]
fn a_jump_that_hugs_a_side_of_the_mesh_counts_in_the_estimate() {
    for bend in [1e-4, 1e-6, 1e-8] {
        let answer = solved(
            &unit_square("", "0", None).manufactured(&format!("max(x - 0.5 - {bend:e}*y^2, 0)^2")),
            1e-3,
        );
        let error = answer.solution.exact_errors().unwrap()[0].unwrap();
        assert!(
            error < 3.0 * answer.estimate && answer.stopped == Stopped::Converged,
            "{bend}: {error:e} {:e}",
            answer.estimate
        );
    }
}

#[test]
fn only_a_true_circle_is_cut_along() {
    let cuts = |stretch: f64| {
        let draft = unit_square(
            "",
            &format!("(x - 0.5)^2 + {stretch}*(y - 0.5)^2 < 0.09"),
            None,
        );
        Problem::new(&draft)
            .unwrap()
            .fitted()
            .map_or(0, |fitted| fitted.domain.cuts.len())
    };
    assert_eq!([1.0, 1.00001, 1.1].map(cuts), [2, 0, 0]);
}

#[test]
fn a_source_that_is_barely_integrable_at_an_edge_or_not_at_all_is_owned_up_to() {
    for (tags, u) in [
        ("DDDN", "x^1.1"),
        ("DDDD", "x^0.1"),
        ("DDDN", "x^0.6*(1 + y)"),
    ] {
        let answer = solved(&unit_square(tags, "0", None).manufactured(u), 1e-3);
        let error = answer.solution.exact_errors().unwrap()[0].unwrap();
        assert!(
            error.min(1.0) < 3.0 * answer.estimate,
            "{u}: {error:e} {:e}",
            answer.estimate
        );
    }
}

#[test]
fn a_narrow_band_of_flux_in_the_middle_of_an_edge_is_found() {
    let mut draft = Draft::polygon(&[[0., 0.], [4., 0.], [4., 1.], [0., 1.]], "NNND", "0");
    draft.outlines[0][2].data = "100*(1.99 < x < 2.01)".into();
    // All of the flux runs back along half of the strip, and u is level beyond the band.
    let u = solved(&draft, 1e-2)
        .solution
        .values_at(&[[4.0, 0.5, 0.0]], 0)[0]
        .unwrap();
    assert!((u - 4.0).abs() < 0.1, "{u}");
}
