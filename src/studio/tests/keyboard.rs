//! These tests work the canvas with no pointer.

use super::*;
use crate::geometry::{Bend, Role as OutlineRole};
use crate::studio::state::{Selection, Tool};

impl Window {
    fn tap(&mut self, keys: &[Key]) {
        for &key in keys {
            self.0.key_press(key);
            self.0.step();
        }
        self.0.step();
    }

    /// Moves the keyboard's cursor by three lines of the grid for each step, and presses Space.
    fn stride_and_place(&mut self, arrows: &[Key]) {
        for &arrow in arrows {
            self.tap(&[arrow; 3]);
        }
        self.tap(&[Key::Space]);
    }

    /// Lets a burst of the arrow keys end.
    fn rest(&mut self) {
        self.0.run_steps(20);
    }

    fn has_canvas_focus(&self) -> bool {
        self.app().viewer.canvas.has_focus()
    }

    fn selected(&self) -> &Selection {
        &self.app().viewer.canvas.selection
    }

    /// Takes up a tool as a menu's entry does when Enter is pressed on it.
    fn choose_by_key(&mut self, tool: Tool) {
        self.tap(&[Key::F12]);
        let ctx = self.0.ctx.clone();
        self.0.state_mut().controls.asked.push(Command::Use(tool));
        self.0.state_mut().perform_queued(&ctx);
        self.0.run_steps(2);
    }
}

#[test]
fn tab_reaches_the_canvas_and_leaves_it() {
    let mut window = Window::l_shape();
    for _ in 0..150 {
        if !window.has_canvas_focus() {
            window.tap(&[Key::Tab]);
        }
    }
    assert!(window.has_canvas_focus());
    window.tap(&[Key::J, Key::J, Key::N]);
    assert_eq!(window.draft().outlines[0][0].condition, Condition::Neumann);
    window.tap(&[Key::Escape]);
    assert!(window.has_canvas_focus() && *window.selected() == Selection::Nothing);
    window.tap(&[Key::Tab]);
    assert!(!window.has_canvas_focus() && canvas::is_control_focused(&window.0.ctx));
}

#[test]
fn a_burst_of_arrows_moves_a_vertex_and_is_undone_in_one_step() {
    let mut window = Window::l_shape();
    window.key(Modifiers::SHIFT, Key::J);
    assert_eq!(window.selected().single_edge().unwrap().index, 5);
    window.tap(&[Key::J, Key::ArrowRight]);
    let [step, y] = window.vertices(0)[0];
    assert!(step > 0.0 && y == 0.0 && window.has_canvas_focus());
    window.tap(&[Key::ArrowRight, Key::ArrowDown]);
    window.rest();
    assert_eq!(window.vertices(0)[0], [2.0 * step, -step]);
    window.key(Modifiers::SHIFT, Key::ArrowUp);
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.vertices(0)[0], [2.0 * step, -step]);
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.vertices(0), L_SHAPE);
    assert!(!window.app().is_enabled(Command::Undo));

    window.tap(&[Key::J, Key::ArrowDown]);
    let middle = Point::new(0.5, -step);
    assert_eq!(window.draft().outlines[0][0].bend, Bend::Through(middle));
    window.tap(&[Key::ArrowUp]);
    window.rest();
    assert!(!window.app().is_enabled(Command::Undo));
}

#[test]
fn keys_pan_and_zoom_and_turn_the_surface() {
    let mut window = Window::l_shape();
    let origin = window.screen([0., 0.]);
    let pixel = window.app().viewer.canvas.camera.pixel();
    window.tap(&[Key::ArrowRight, Key::ArrowUp]);
    let shift = window.screen([0., 0.]) - origin;
    assert!(shift.x < -10.0 && shift.y > 10.0, "{shift}");
    window.tap(&[Key::Plus, Key::Plus, Key::Minus]);
    assert!((pixel / window.app().viewer.canvas.camera.pixel() - 1.25).abs() < 1e-6);
    window.tap(&[Key::J]);
    window.key(Modifiers::COMMAND, Key::ArrowLeft);
    assert_eq!(window.vertices(0), L_SHAPE);

    window.tap(&[Key::Num3]);
    window.wait_for_picture();
    let before = window.app().viewer.canvas.pose;
    window.tap(&[Key::ArrowRight, Key::ArrowDown, Key::Plus]);
    let after = window.app().viewer.canvas.pose;
    assert!(after.turn > before.turn && after.tilt > before.tilt && after.zoom > before.zoom);
}

#[test]
fn every_part_is_drawn_with_no_pointer() {
    use Key::{ArrowDown as Down, ArrowLeft as Left, ArrowRight as Right, ArrowUp as Up};

    let mut window = Window::l_shape();
    window.tap(&[Key::P]);
    window.stride_and_place(&[Left, Left, Left, Down, Down, Down]);
    for way in [Right, Up, Left, Down] {
        window.stride_and_place(&[way; 6]);
    }
    let [side, _] = window.vertices(0)[2];
    let square = [[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]];
    assert_eq!(window.vertices(0), square.map(|at| at.map(|x| x * side)));

    window.tap(&[Key::C]);
    window.stride_and_place(&[Right; 3]);
    window.stride_and_place(&[Left]);
    window.tap(&[Key::Enter]);
    assert_eq!(window.vertices(0).len(), 7);
    for (tool, way) in [(Tool::Hole, Up), (Tool::Region, Down)] {
        window.choose_by_key(tool);
        for way in [way, way, Left] {
            window.stride_and_place(&[way]);
        }
        window.tap(&[Key::Enter]);
    }
    window.choose_by_key(Tool::Well);
    window.stride_and_place(&[Left]);
    let roles: Vec<_> = window
        .draft()
        .outlines
        .iter()
        .map(|ring| ring.role)
        .collect();
    assert_eq!(
        roles[1..],
        [
            OutlineRole::Boundary,
            OutlineRole::Region,
            OutlineRole::Well
        ]
    );
    let study = &window.app().study;
    assert!(study.faults.is_empty() && study.training.is_none());

    // The well is selected. Before it comes the region as a whole.
    window.key(Modifiers::SHIFT, Key::J);
    let before = window.vertices(2);
    window.tap(&[Right]);
    let mut pairs = before.iter().zip(window.vertices(2));
    assert!(pairs.all(|(old, new)| new[0] > old[0] && new[1] == old[1]));
    window.tap(&[Key::Delete]);
    assert_eq!(window.draft().outlines[2].role, OutlineRole::Well);
}

#[test]
fn the_ends_of_the_probe_follow_the_canvas_and_move_with_the_arrows() {
    let mut window = Window::l_shape();
    window.press("Probe");
    let [a, b] = window.app().viewer.canvas.probe;
    window.tap(&[Key::Escape, Key::ArrowLeft, Key::Tab, Key::ArrowUp]);
    window.tap(&[Key::Tab, Key::ArrowLeft]);
    let [new_a, new_b] = window.app().viewer.canvas.probe;
    assert!(new_a.im > a.im && new_a.re == a.re, "{new_a}");
    assert!(new_b.re < b.re && new_b.im == b.im, "{new_b}");
}
