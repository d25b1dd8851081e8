//! These tests walk the lessons on fits as their words ask, and check what they claim.

use super::fits::FIND;
use super::*;
use crate::studio::lesson::Observable as Q;

fn find(window: &mut Window) {
    window.press(FIND);
}

/// Returns an action that clicks on some places, and then fits.
fn find_with(places: &[[f64; 2]]) -> impl Fn(&mut Window) {
    move |window| {
        for &at in places {
            window.click(at);
        }
        find(window);
    }
}

#[track_caller]
fn assert_truth_within_three_errors(window: &Window) {
    let deviation = window.get(Q::FitDeviation);
    assert!(deviation < 3.0, "{deviation}");
    assert_eq!(window.get(Q::FitUndetermined), 0.0);
}

#[test]
fn finding_the_hidden_heat_source() {
    let mut window = Window::lesson("hidden-source");
    window.walk(find, |window| {
        assert_truth_within_three_errors(window);
        assert!(window.get(Q::FitError) < 0.02 && window.get(Q::FitTruth) == 0.7);
    });

    // The step's own thermometers are too few, and as many more far from the heater do not help.
    find_with(&[[0.9, 0.1], [0.9, 0.5], [0.6, 0.1]])(&mut window);
    window.wait_for_fit_work();
    assert!(window.get(Q::FitError) > 0.005);
    window.give_up();
    window.walk(
        find_with(&[[0.2, 0.7], [0.4, 0.7], [0.3, 0.8]]),
        assert_truth_within_three_errors,
    );

    // The race takes seconds, so it is made only once.
    window.complete(find);
    window.assert_fits_projector();
    assert_truth_within_three_errors(&window);
    let miss = window.get(Q::FitRivalMiss);
    assert!(miss.abs() > 10.0 * window.get(Q::FitError), "{miss}");
    let bias = window.assessment(1).unknowns[0].bias.unwrap();
    assert!((bias / miss - 1.0).abs() < 0.2, "{bias}, {miss}");
    window.press("Next");
    window.finish_with("A singular function");
}

/// A fit of a solid takes seconds, so each step of this lesson is completed only once.
#[test]
fn measuring_a_crack() {
    let mut window = Window::lesson("measure-a-crack");
    let mut complete_step = |places: &[[f64; 2]]| {
        window.wait_for_picture();
        window.complete(find_with(places));
        window.assert_fits_projector();
        let assessment = window.assessment(0).clone();
        assert!(assessment.is_explained && window.get(Q::FitDeviation) < 3.0);
        window.press("Next");
        let factor = assessment.results[0].number.clone().unwrap();
        (assessment.unknowns[0].number.error, factor)
    };
    let (far, _) = complete_step(&[]);
    let (near, factor) = complete_step(&[]);
    assert!(near < 0.5 * far, "{near}, {far}");
    // K grows a little faster than the root of a, which is 50.
    let growth = factor.error / factor.value / (near / 50.0);
    assert!((0.5..1.5).contains(&growth), "{growth}");
    let (with_load, _) = complete_step(&[]);
    assert!(with_load > 50.0 * near, "{with_load}");
    complete_step(&[[90., 90.], [-90., 90.], [-90., -90.], [90., -90.]]);
    window.finish_with("Only if no others meet them too");
}
