//! These tests edit a drawing and its formulas, and undo the edits.

use rand::{RngExt as _, SeedableRng as _};

use super::*;
use crate::model::Draft;
use crate::physics::diffusion::Condition;

#[test]
fn a_crossing_outline_is_marked_and_stays_editable() {
    let mut window = Window::open(Draft::default());
    window.draw(
        "Draw",
        &[[-1., -1.], [1., 1.], [1., -1.], [-1., 1.], [-1., -1.]],
    );
    assert!(window.shows("crosses"));
    assert!(window.app().study.faults[0].at.unwrap().norm() < 1e-12);
    assert_eq!(
        window.app().study.faults[0].partner.map(|edge| edge.index),
        Some(2)
    );
    assert!(!window.app().is_enabled(Command::Train));
    window.drag([1., 1.], [0., -1.1]);
    window.wait_for_picture();
    assert!(!window.shows("crosses"));
}

#[test]
fn a_drag_is_followed_by_the_picture_and_undone_in_one_step() {
    let mut window = Window::l_shape();
    window.wait_for_picture();
    assert_eq!(window.value_at([0.2, -0.2]), None);
    window.grab([0., 0.], [0.4, -0.4]);
    window.wait_until("a picture during the drag", |window| {
        window.value_at([0.2, -0.2]).is_some()
    });
    window.button([0.4, -0.4], false);
    window.wait_for_picture();
    assert!(!window.app().study.solved().unwrap().quick);
    assert_eq!(window.vertices(0)[0], [0.4, -0.4]);
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.vertices(0), L_SHAPE);
    assert!(!window.app().is_enabled(Command::Undo));
    window.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(window.vertices(0)[0], [0.4, -0.4]);
}

#[test]
fn escape_gives_a_drag_up() {
    let mut window = Window::l_shape();
    window.grab([1., 1.], [0.5, 0.7]);
    assert_ne!(window.vertices(0), L_SHAPE);
    window.key(Modifiers::NONE, Key::Escape);
    window.button([0.5, 0.7], false);
    assert_eq!(window.vertices(0), L_SHAPE);
}

#[test]
fn vertices_are_inserted_typed_and_deleted() {
    let mut window = Window::l_shape();
    window.hover([0.5, 1.]);
    for pressed in [true, false, true, false] {
        window.button([0.5, 1.], pressed);
    }
    window.0.run_steps(2);
    assert_eq!(window.vertices(0)[3], [0.5, 1.]);
    window.enter("Coordinate y", "2/3");
    assert_eq!(window.vertices(0)[3], [0.5, 2. / 3.]);
    assert!(window.shows("2 singular corners"));
    window.key(Modifiers::NONE, Key::Delete);
    assert_eq!(window.vertices(0), L_SHAPE);
}

#[test]
fn a_hole_and_a_crack_are_drawn_and_solved() {
    let mut window = Window::open(Draft::polygon(
        &[[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]],
        "",
        "1",
    ));
    window.draw(
        "Hole",
        &[[-0.6, 0.2], [-0.2, 0.2], [-0.4, 0.6], [-0.6, 0.2]],
    );
    window.draw("Crack", &[[1., -0.4], [0.2, -0.4], [0.2, -0.4]]);
    assert!(window.shows("4 singular corners") && window.shows("ω = 360°"));
    window.drag([1., -0.4], [1., -0.2]);
    assert_eq!(
        window.vertices(0)[2..5],
        [[1., -0.2], [0.2, -0.4], [1., -0.2]]
    );
    window.click([0.6, -0.29]);
    window.press("Neumann");
    let faces = [2, 3].map(|edge| window.draft().outlines[0][edge].condition);
    assert_eq!(faces, [Condition::Dirichlet, Condition::Neumann]);
    window.wait_for_picture();
    assert_eq!(window.value_at([-0.4, 0.3]), None);
    // u jumps across the crack: it is held at zero below, and free above.
    assert!(window.value_at([0.6, -0.29]).unwrap() > 10.0 * window.value_at([0.6, -0.31]).unwrap());
}

#[test]
fn a_bad_formula_is_named_and_its_cure_solves() {
    let mut window = Window::l_shape();
    window.enter("Source", "2*sinn(x)");
    assert!(window.shows("sinn") && !window.app().is_enabled(Command::Train));
    window.enter("Source", "2");
    window.wait_for_picture();
    assert!(window.shows("γ = 0.80386"));
}

#[test]
fn undo_and_redo_retrace_any_sequence_of_gestures() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut window = Window::l_shape();
    let keys = [
        Key::P,
        Key::H,
        Key::C,
        Key::V,
        Key::J,
        Key::J,
        Key::I,
        Key::N,
        Key::Delete,
        Key::Enter,
        Key::Escape,
        Key::Space,
    ];
    for _ in 0..400 {
        let vertices: Vec<&Vertex> = window.draft().outlines.iter().flatten().collect();
        let vertex = vertices[rng.random_range(0..vertices.len())].at;
        let anywhere = [0; 2].map(|_| f64::from(rng.random_range(-4..=4)) / 4.0);
        match rng.random_range(0..8) {
            0..=2 => window.key(Modifiers::NONE, keys[rng.random_range(0..keys.len())]),
            3 | 4 => window.click(anywhere),
            5 => window.click([vertex.re, vertex.im]),
            6 => window.drag([vertex.re, vertex.im], anywhere),
            _ => window.key(
                Modifiers::COMMAND,
                if rng.random() { Key::Z } else { Key::Y },
            ),
        }
    }
    window.key(Modifiers::NONE, Key::Escape);
    let last = window.draft().clone();
    let mut steps = 0;
    while window.app().is_enabled(Command::Undo) {
        window.key(Modifiers::COMMAND, Key::Z);
        steps += 1;
    }
    assert!(steps > 10);
    assert_eq!(*window.draft(), Draft::l_shape("", "1"));
    for _ in 0..steps {
        window.key(Modifiers::COMMAND, Key::Y);
    }
    assert_eq!(*window.draft(), last);
}

#[test]
fn typing_with_an_edge_selected_gives_its_data_and_fires_no_shortcut() {
    let mut window = Window::l_shape();
    window.click([0., 1.]);
    for (key, sign) in [
        (Key::N, "n"),
        (Key::S, "s"),
        (Key::I, "i"),
        (Key::N, "n"),
        (Key::Num9, "("),
        (Key::X, "x)"),
    ] {
        let modifiers = Modifiers::NONE;
        let pressed = Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers,
        };
        window
            .0
            .input_mut()
            .events
            .extend([pressed, Event::Text(sign.into())]);
        window.0.run_steps(2);
    }
    let edge = &window.draft().outlines[0][2];
    assert_eq!(
        (edge.condition.name(), edge.data.as_str()),
        ("neumann", "sin(x)")
    );
    assert!(window.vertices(0) == L_SHAPE && window.app().study.training.is_none());
}

#[test]
fn a_sketch_that_is_given_up_comes_back_and_holds_the_window_open() {
    let mut window = Window::l_shape();
    let triangle = [[-0.5, -0.5], [0.5, -0.5], [0., 0.5]];
    window.draw("Draw", &triangle);
    window.key(Modifiers::NONE, Key::Escape);
    assert!(window.app().viewer.canvas.sketch.is_empty());
    window.key(Modifiers::COMMAND, Key::Z);
    assert!(window.refuses_to_close());
    assert_eq!(window.vertices(0), triangle);
}

#[test]
fn an_edge_is_made_robin_and_given_its_alpha() {
    let mut window = Window::l_shape();
    window.click([0.5, 0.]);
    window.press("Robin");
    window.wait_for_picture();
    let warm = window.value_at([0.5, 0.05]).unwrap();
    window.enter("Edge alpha", "40");
    window.wait_for_picture();
    let edge = &window.draft().outlines[0][0];
    assert_eq!((edge.condition, edge.alpha), (Condition::Robin, 40.0));
    assert!(window.value_at([0.5, 0.05]).unwrap() < 0.5 * warm);
    let card = window
        .0
        .get_all_by_label_contains("Robin–Dirichlet")
        .find(|node| node.rect().right() < 450.0);
    // The line below the conditions has the distance 1/α as its note.
    window.point_at(card.unwrap().rect().left_bottom() + egui::vec2(20.0, 12.0));
    assert!(window.shows("0.025"));
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.draft().outlines[0][0].alpha, 1.0);
}

#[test]
fn a_number_field_takes_a_formula_and_refuses_the_rest_with_a_reason() {
    let mut window = Window::l_shape();
    window.click([1., 1.]);
    window.enter("Coordinate x", "2^-1");
    window.enter("Coordinate x", "2,000");
    assert!(window.vertices(0)[2] == [0.5, 1.0] && window.shows("write 2000, or 2.000"));
    window.click([0., 0.]);
    window.press("Round");
    let rounded = window.vertices(0);
    window.enter("Radius", "0");
    assert!(window.vertices(0) == rounded && window.shows("is too small"));
}

#[test]
fn each_edit_is_one_step_of_undo_beside_a_typo_and_after_a_cancelled_sketch() {
    let mut window = Window::l_shape();
    window.draw("Hole", &[[-0.6, 0.2], [-0.2, 0.2], [-0.2, 0.6]]);
    window.key(Modifiers::NONE, Key::Escape);
    window.enter("Source", "1+");
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.draft().source, "1");
    window.key(Modifiers::COMMAND, Key::Y);
    window.drag([0., 0.], [0.2, 0.2]);
    window.drag([0.2, 0.2], [0.4, 0.4]);
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(
        (window.vertices(0)[0], &window.draft().source[..]),
        ([0.2, 0.2], "1+")
    );
}
