//! These tests use the probe, the starting shapes and a sweep, and check that every control has a
//! name.

use super::*;
use crate::jobs::inspection::Finding;
use crate::model::Draft;
use crate::physics::diffusion::Domain;

#[test]
fn the_probe_line_follows_its_handles_and_the_fluxes_are_listed() {
    let mut window = Window::open(
        Draft::polygon(&[[0., 0.], [2., 0.], [2., 1.], [0., 1.]], "", "0").manufactured("x*y"),
    );
    window.press("Probe");
    let [a, b] = window.app().viewer.canvas.probe.map(|end| [end.re, end.im]);
    window.drag(a, [0.5, 0.5]);
    window.drag(b, [1.5, 0.8]);
    window.wait_for_picture();
    window.wait_until("the cut", |window| !window.app().study.is_measuring());
    let Some((_, Finding::Line(cuts))) = window.app().study.finding() else {
        panic!("there is no cut")
    };
    assert!(
        (cuts[0].samples[0][1] - 0.25).abs() < 1e-8 && (cuts[0].samples[400][1] - 1.2).abs() < 1e-8
    );
    // ∫u is 1, the energy 10/3, and the flux through the bottom −2.
    assert!(window.shows("1.0000") && window.shows("3.3333") && window.shows("−2.0000"));
}

#[test]
fn each_starting_shape_has_the_corners_that_it_should() {
    let mut window = Window::l_shape();
    for (shape, words) in [
        ("Rectangle", "No singular corners"),
        ("Sector", "ω = 300°"),
        ("Regular polygon", "No singular corners"),
        ("L-shape", "ω = 270°"),
    ] {
        window.press("Shapes ▾");
        window.press(shape);
        window.wait_for_picture();
        assert!(window.shows(words), "{shape}");
    }
    let disc = Domain::of(&state::StarterShape::Sector(360).draft().outlines).unwrap();
    assert_eq!(disc.corners[0].angle, std::f64::consts::TAU);
}

#[test]
fn angles_snap_to_fifteen_degrees() {
    let mut window = Window::l_shape();
    window.press("Snap ▾");
    window.press("To 15°");
    window.key(Modifiers::NONE, Key::Escape);
    window.drag([0., 0.], [0.23, -0.11]);
    let degrees = window.app().study.domain.as_ref().unwrap().corners[0]
        .angle
        .to_degrees();
    assert!(
        (degrees - 240.0).abs() < 1e-6 || (degrees - 255.0).abs() < 1e-6,
        "{degrees}"
    );
    window.draw("Draw", &[[0., 0.], [0.8, 0.5]]);
    assert!((window.app().viewer.canvas.sketch[1].arg().to_degrees() - 30.0).abs() < 1e-9);
}

#[test]
fn a_sweep_of_the_angle_plots_gamma_against_it() {
    let mut window = Window::l_shape();
    window.press("Sweep");
    window.press("Setting to vary");
    window.press("angle");
    window.enter("Values to try", "270, 200, 400");
    window.press("Start the sweep");
    window.wait_until("the sweep's end", |window| window.shows("No run at 400"));
    let samples = &window.app().study.present_sweep().unwrap().samples;
    assert!(
        (samples[0].exponent - 0.9).abs() < 1e-9 && (samples[1].gamma - L_SHAPE_GAMMA).abs() < 1e-4
    );
    assert_eq!(window.vertices(0), L_SHAPE);
    window.drag([1., 1.], [0.8, 0.8]);
    assert!(window.app().study.present_sweep().is_none());
}

#[test]
fn every_control_has_a_name() {
    let mut window = Window::open(crate::io::load_problem("preset:paper-recipe").unwrap());
    window.press_containing("Details");
    window.press_containing("Material, 3D");
    window.step_to(1);
    for tab in [
        "Curves", "Neurons", "Steer", "Runs", "Corner", "Probe", "Sweep",
    ] {
        window.press(tab);
        let roles = [
            Role::Button,
            Role::CheckBox,
            Role::Slider,
            Role::SpinButton,
            Role::TextInput,
            Role::MultilineTextInput,
            Role::ComboBox,
        ];
        for node in roles
            .into_iter()
            .flat_map(|role| window.0.query_all_by_role(role))
        {
            let node = node.accesskit_node();
            assert!(
                node.label().is_some_and(|label| !label.is_empty())
                    || node.labelled_by().next().is_some(),
                "{tab}: {:?} at {:?}",
                node.role(),
                node.bounding_box()
            );
        }
    }
}

#[test]
fn a_jump_in_the_data_is_called_singular() {
    let mut lid = Draft::polygon(&[[0., 0.], [1., 0.], [1., 1.], [0., 1.]], "", "0");
    lid.outlines[0][2].data = "1".into();
    let mut window = Window::open(lid);
    window.wait_for_picture();
    window.click([1., 1.]);
    assert!(window.shows("2 singular corners") && window.shows("singular, since the data jump"));
}
