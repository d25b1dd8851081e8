//! These tests work the canvas, the plots, the neurons and the cards with no pointer.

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

    /// Presses Tab until the control with this name has the focus.
    pub(super) fn tab_to(&mut self, label: &str) {
        for _ in 0..100 {
            if self.is_focused(label) {
                return;
            }
            self.tap(&[Key::Tab]);
        }
        panic!("Tab never reaches {label}");
    }

    fn is_focused(&self, label: &str) -> bool {
        let mut nodes = self.0.query_all_by_label(label);
        nodes.any(|node| node.is_focused())
    }

    /// Returns the angle and the exponent of like edges that the plot of λ reads at its cursor.
    fn exponent_at_cursor(&self) -> [f64; 2] {
        let readout = self.0.get_by_label_contains("Like edges: ");
        let words = readout.value().unwrap();
        ["At ", "Like edges: "].map(|lead| {
            let (_, rest) = words.split_once(lead).unwrap();
            rest.split_whitespace().next().unwrap().parse().unwrap()
        })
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

const EXPONENTS: &str = "Plot: λ against ω";

#[test]
fn the_arrows_read_a_plot_and_the_signs_zoom_it() {
    let mut window = Window::l_shape();
    window.press("Corner");
    window.wait_for_picture();
    window.tab_to(EXPONENTS);
    window.rest();
    assert_eq!(window.exponent_at_cursor(), [360.0, 0.5]);
    window.key(Modifiers::SHIFT, Key::ArrowLeft);
    window.tap(&[Key::ArrowLeft, Key::ArrowLeft, Key::ArrowRight]);
    let [angle, exponent] = window.exponent_at_cursor();
    assert!(angle == 272.0 && (exponent - 180.0 / angle).abs() < 1e-6);

    let pixel = window.app().viewer.canvas.camera.pixel();
    window.tap(&[Key::Plus, Key::Plus]);
    let [[left, right], [bottom, top]] = window.plot("$λ$").zoom.unwrap();
    assert!((left.midpoint(right) - angle).abs() < 1e-9 && right - left < 100.0);
    assert!(bottom < exponent && exponent < top && top < 1.5);
    assert_eq!(window.app().viewer.canvas.camera.pixel(), pixel);

    // The view follows a cursor that leaves it.
    for _ in 0..3 {
        window.key(Modifiers::SHIFT, Key::ArrowLeft);
    }
    let [angle, _] = window.exponent_at_cursor();
    let [[new_left, _], _] = window.plot("$λ$").zoom.unwrap();
    assert!(new_left < angle && angle < left, "{angle}");
    window.tap(&[Key::Minus, Key::Minus]);
    assert!(window.plot("$λ$").zoom.is_none() && window.is_focused(EXPONENTS));
}

#[test]
fn an_enlarged_plot_takes_the_keys_until_escape() {
    let mut window = Window::l_shape();
    window.press("Corner");
    window.wait_for_picture();
    window.tab_to("Enlarge λ against ω");
    window.tap(&[Key::Enter]);
    window.rest();
    let mut plots = window.0.query_all_by_label(EXPONENTS);
    let focused = plots.find(egui_kittest::Node::is_focused).unwrap();
    assert!(focused.rect().width() > 1200.0);
    drop(plots);
    window.tap(&[Key::ArrowLeft]);
    assert_eq!(window.exponent_at_cursor()[0], 352.0);
    window.tap(&[Key::Escape]);
    assert!(window.control("Close").is_none());
}

#[test]
fn the_arrows_go_from_neuron_to_neuron() {
    let mut window = Window::l_shape();
    window.0.state_mut().document.case.settings.layers = Some(vec![3, 2]);
    window.0.run_steps(2);
    window.tap(&[Key::S]);
    window.wait_for_iteration(1);
    window.press("Neurons");
    window.wait_until("the network", |window| window.shows("Network of"));
    window.tab_to("Network of [2, 3, 2, 1] neurons");
    assert!(window.shows("The input x"));
    for (key, name) in [
        (Key::ArrowDown, "The input y"),
        (Key::ArrowRight, "Neuron 2 of layer 1"),
        (Key::ArrowDown, "Neuron 3 of layer 1"),
        (Key::ArrowRight, "Neuron 2 of layer 2"),
        (Key::ArrowRight, "The network's part of u"),
        (Key::ArrowRight, "The network's part of u"),
        (Key::ArrowLeft, "Neuron 1 of layer 2"),
    ] {
        window.tap(&[key]);
        assert!(window.shows(name), "{name}");
    }
}

#[test]
fn tab_brings_each_card_into_view_and_enter_selects_its_corner() {
    let mut window = Window::open(io::load_problem("preset:thermal-bridge").unwrap());
    window.0.set_size(egui::vec2(1024.0, 560.0));
    window.rest();
    let domain = window.app().study.domain.clone().unwrap();
    let singular = domain.corners.iter().filter(|corner| corner.is_singular());
    let mut vertices: Vec<_> = singular.map(|corner| corner.id).collect();
    vertices.sort();
    assert_eq!(vertices.len(), 4);
    for vertex in vertices {
        let name = format!("Card of vertex {vertex}");
        window.tab_to(&name);
        window.rest();
        let card = window.0.get_by_label(&name).rect();
        assert!(card.top() > 40.0 && card.bottom() < 545.0, "{card}");
        assert_eq!(window.app().viewer.canvas.spotlight, Some(vertex));
        window.tap(&[Key::Enter]);
        assert_eq!(*window.selected(), Selection::Vertex(vertex));
    }
}
