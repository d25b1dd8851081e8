//! These tests walk the lessons on general equations, solids and flows.

use super::*;

#[test]
fn the_lightning_rod() {
    /// This is the least λ whose Legendre function vanishes on the cone.
    const OF_CONE: f64 = 0.231_688_397_374_5;
    let of_wedge = 0.5 * PI / (PI - 0.25_f64.atan());
    let mut window = Window::lesson("lightning-rod");
    window.walk(
        |window| window.zoom_in(2),
        |window| {
            window.assert_near(Q::Lambda, of_wedge, 1e-12);
            window.assert_near(Q::Slope, -0.458, 1e-3);
        },
    );
    window.walk(
        |window| {
            if window.control("Revolved about the y axis").is_none() {
                window.press("Material, 3D, parameters and more");
            }
            window.press("Revolved about the y axis");
        },
        |window| {
            window.assert_near(Q::Lambda, OF_CONE, 1e-9);
            window.assert_near(Q::Slope, OF_CONE - 1.0, 1e-3);
        },
    );
    window.walk(
        |window| window.press("3D"),
        |window| assert!(window.picture().is_solid()),
    );
    let [at_blade, at_tip] = [of_wedge, OF_CONE].map(|lambda| 10_f64.powf(1.0 - lambda));
    assert!((at_blade - 2.9).abs() < 0.05 && (at_tip / at_blade - 2.0).abs() < 0.05);
    window.finish_with("5.9");
}

#[test]
fn when_the_series_is_not_enough() {
    let mut window = Window::lesson("series-fails");
    window.walk(
        |window| window.press("|∇u|"),
        |window| {
            window.assert_near(Q::Lambda, 2.0 / 3.0, 1e-12);
            let [before, behind] = [-0.15, 0.15].map(|x| window.value_at([x, 0.5]).unwrap());
            assert!(before > 5.0 * behind, "{before}, {behind}");
        },
    );
    window.walk(
        |window| window.press("Race"),
        |window| {
            assert_eq!(window.app().study.rivals[0].name, "Series only");
            assert!(window.get(Q::RivalError) > 20.0 * window.get(Q::Error));
        },
    );
    window.finish_with("The bend of u at the front");
}

#[test]
fn a_fillet_a_notch_and_a_crack() {
    let mut window = Window::lesson("crack-and-notch");
    let pull = |window: &Window| {
        let solution = &window.app().study.solved().unwrap().answer.solution;
        solution.field_at(Field::StressYy, &[Point::new(0.501, 0.0)])[0]
    };
    let mut at_notch = 0.0;
    window.walk(
        |window| window.zoom_in(2),
        |window| {
            // An opened notch has sin λω = −λ sin ω.
            let lambda = window.get(Q::Lambda);
            let angle = window.get(Q::Angle).to_radians();
            assert!(((lambda * angle).sin() + lambda * angle.sin()).abs() < 1e-9);
            window.assert_near(Q::Slope, lambda - 1.0, 0.01);
            assert!((100_f64.powf(1.0 - lambda) - 5.2).abs() < 0.05, "{lambda}");
            at_notch = pull(window);
        },
    );
    window.walk(
        |window| {
            window.click([0.5, 0.]);
            window.press("Round");
        },
        |window| assert!(window.get(Q::Peak) < 0.5 * at_notch),
    );
    window.walk(
        |window| window.press("Deformed"),
        |window| {
            window.assert_near(Q::Slope, -0.5, 0.01);
            assert!(pull(window) > 1.2 * at_notch);
        },
    );
    window.finish_with("10");
}

/// Returns the degrees by which the plotted tilt turns from r = 0.001 to r = 0.0001.
fn turn_of_tilt(window: &Window) -> f64 {
    let mut plots = window.app().viewer.plots.iter();
    let plot = plots.find(|plot| plot.title.starts_with("Tilt")).unwrap();
    let points = &plot.series[0].points;
    let inner = points.partition_point(|[r, _]| *r < 1e-4);
    assert!(inner > 0 && (points[inner + 8][0] / points[inner][0] - 10.0).abs() < 1e-9);
    (points[inner + 8][1] - points[inner][1]).abs()
}

#[test]
fn a_stress_that_oscillates() {
    let mut window = Window::lesson("bonded-corner");
    window.walk(
        |window| window.zoom_in(2),
        |window| {
            window.assert_near(Q::Lambda, 0.711_172_932_971_466, 1e-9);
            assert!(turn_of_tilt(window) < 0.5);
        },
    );
    // The imaginary part is ln κ/2π, with κ = 3 − 4ν.
    let check = |window: &Window, kappa: f64, degrees: f64| {
        window.assert_near(Q::LambdaImaginary, kappa.ln() / (2.0 * PI), 1e-9);
        assert!(
            (turn_of_tilt(window) - degrees).abs() < 0.6,
            "{}",
            turn_of_tilt(window)
        );
    };
    window.walk(
        |window| window.zoom_in(2),
        |window| check(window, 1.8, 12.0),
    );
    window.walk(
        |window| window.enter("Poisson's ratio", "0"),
        |window| check(window, 3.0, 23.0),
    );
    window.finish_with("7.8");
}

#[test]
fn eddies_without_end() {
    let mut window = Window::lesson("eddies");
    window.walk(
        |window| window.press("Streamlines"),
        |window| assert!(mechanics::count_eddies(window.picture()) >= 3),
    );
    window.walk(
        |window| window.zoom_in(1),
        |window| {
            window.assert_near(Q::EddySize, 16.567, 1e-3);
            window.assert_near(Q::EddyStrength, 36_268.0, 1.0);
            assert!(mechanics::count_eddies(window.picture()) >= 1);
        },
    );
    window.finish_with("0.036");
}
