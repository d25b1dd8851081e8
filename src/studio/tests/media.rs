//! These tests draw and edit arcs, regions, floating holes, slits and wells.

use std::f64::consts::PI;

use super::*;
use crate::geometry::{Bend, Role as OutlineRole};
use crate::numerics::{measure::Integrals, solution::View};
use crate::physics::diffusion::Quantity;

impl Window {
    fn add(&mut self, what: &str, clicks: &[[f64; 2]]) {
        self.press("Add ▾");
        self.draw(what, clicks);
    }

    fn singular(&self) -> Vec<f64> {
        let corners = self
            .app()
            .study
            .domain
            .iter()
            .flat_map(|domain| &domain.corners);
        corners
            .filter(|corner| corner.is_singular())
            .map(crate::physics::diffusion::Corner::leading_exponent)
            .collect()
    }

    fn integrals(&mut self) -> Integrals {
        self.wait_for_picture();
        Integrals::new(
            &self.app().study.solved().unwrap().answer.solution,
            View::default(),
        )
        .unwrap()
    }
}

fn square() -> Window {
    Window::open(Draft::polygon(
        &[[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]],
        "",
        "1",
    ))
}

#[test]
fn an_edge_bends_by_its_middle_keeps_its_shape_and_straightens() {
    let mut window = square();
    window.drag([0., -1.], [0., -0.6]);
    assert_eq!(
        window.draft().outlines[0][0].bend,
        Bend::Through(Point::new(0.0, -0.6))
    );
    window.wait_for_picture();
    assert!(window.value_at([0., -0.7]).is_none() && window.value_at([0., -0.5]).is_some());
    window.drag([1., -1.], [0.6, -1.]);
    assert!((window.draft().outlines[0].edge(0).next().unwrap().bulge + 0.4).abs() < 1e-12);
    window.click([-0.2, -0.68]);
    window.press("Straighten");
    assert_eq!(window.draft().outlines[0][0].bend, Bend::Straight);
}

#[test]
fn a_fillet_follows_the_pointer_and_can_be_made_sharp_again() {
    let mut window = Window::l_shape();
    window.click([0., 0.]);
    window.press("Round");
    window.enter("Radius", "0.5");
    let middle = |radius: f64| [1.0, -1.0].map(|sign| sign * radius * (1.0 - 0.5_f64.sqrt()));
    window.drag(middle(0.5), middle(0.3));
    assert!((window.vertices(0)[1][0] - 0.3).abs() < 1e-12 && window.singular().is_empty());
    window.press("Straighten");
    assert!(window.vertices(0).len() == 6 && (window.singular()[0] - 2.0 / 3.0).abs() < 1e-12);
}

#[test]
fn a_region_is_drawn_given_its_material_and_dragged_whole() {
    let mut window = square();
    window.add(
        "Region",
        &[
            [-0.4, -0.4],
            [0.4, -0.4],
            [0.4, 0.4],
            [-0.4, 0.4],
            [-0.4, -0.4],
        ],
    );
    window.enter("Conductivity of the region", "3");
    // For a right angle, cos(λπ/2) = (k − 1)/(2k + 2).
    assert!(
        window.singular().len() == 4
            && (window.singular()[0] - 0.25_f64.acos() * 2.0 / PI).abs() < 1e-12
    );
    assert!(window.shows("Two materials meet here"));
    window.drag([0., 0.], [0.6, 0.2]);
    assert_eq!(
        window.vertices(1),
        [[0.2, -0.2], [1.0, -0.2], [1.0, 0.6], [0.2, 0.6]]
    );
    window.wait_for_picture();
    window.drag([0.6, 0.2], [0.8, 0.2]);
    assert!(window.shows("crosses"));
    window.drag([0.8, 0.2], [0., 0.]);
    window.wait_for_picture();
}

#[test]
fn a_round_hole_floats_and_a_well_and_a_slit_are_added() {
    let mut window = square();
    window.add("Point source", &[[-0.6, 0.6]]);
    window.enter("Strength", "2");
    window.add("Round hole", &[[0.4, 0.4], [0.6, 0.4]]);
    window.click([0.4, 0.6]);
    window.press("Floating");
    window.enter("Flux of the hole", "area");
    window.draw("Crack", &[[-0.4, -0.4], [0.4, -0.4], [0.4, -0.4]]);
    let roles: Vec<_> = window
        .draft()
        .outlines
        .iter()
        .map(|ring| ring.role)
        .collect();
    assert_eq!(
        (roles, window.singular()),
        (
            vec![
                OutlineRole::Boundary,
                OutlineRole::Floating,
                OutlineRole::Boundary,
                OutlineRole::Well
            ],
            vec![0.5; 2]
        )
    );
    // What leaves through the outline is the source on the whole square, and the well.
    let outflow: f64 = window.integrals().numbers(Quantity::Flux)[..4]
        .iter()
        .map(|flux| flux.value)
        .sum();
    assert!((outflow + 6.0).abs() < 1e-5, "{outflow}");
}

/// ISO 10211 gives 9.5 W/m, and hp finite elements 9.49.
#[test]
fn train_finds_the_heat_loss_of_a_roof_and_shows_each_trained_gamma() {
    let roof = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/benches/parts/roof-profile.toml"
    );
    let mut window = Window::open(crate::io::load_problem(roof).unwrap());
    window.press("Train");
    window.wait_until("the run's end", |window| {
        window.app().study.playback() == Some(Playback::Over)
    });
    let now = window.now().unwrap();
    assert!(
        now.error < 1e-4 && now.trained.iter().all(|gamma| gamma.is_finite()),
        "{now:?}"
    );
    let solution = &window
        .app()
        .study
        .training
        .as_ref()
        .unwrap()
        .outcome()
        .unwrap()
        .solution;
    let heat_loss = Integrals::new(solution, View::default())
        .unwrap()
        .numbers(Quantity::Flux)[0]
        .value;
    assert!((heat_loss - 9.49).abs() < 0.005, "{heat_loss}");
}

#[test]
fn typing_just_after_making_a_thing_sets_its_number() {
    let mut window = square();
    let type_in = |window: &mut Window, text: &str| {
        for letter in text.chars() {
            window.0.event(Event::Text(letter.into()));
            window.0.run_steps(2);
        }
        window.key(Modifiers::NONE, Key::Enter);
    };
    window.add(
        "Region",
        &[[-0.4, -0.4], [0.4, -0.4], [0.4, 0.4], [-0.4, -0.4]],
    );
    type_in(&mut window, "3.5");
    window.add("Point source", &[[-0.6, 0.6]]);
    type_in(&mut window, "-3");
    let outlines = &window.draft().outlines;
    assert_eq!(
        (outlines[1].conductivity.clone(), &outlines[2].load[..]),
        (3.5.into(), "-3")
    );
}
