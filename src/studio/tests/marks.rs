//! These tests look at what the canvas paints: its rings, labels, notes and wires.

use egui::epaint::{CircleShape, ClippedShape};
use egui::{Rect, Shape};

use super::*;
use crate::model::Meaning;
use crate::physics::diffusion::Outline;

impl Window {
    /// Lists the shapes that were painted on the canvas, from the back.
    fn canvas_shapes(&self) -> Vec<&Shape> {
        let response = self.0.ctx.read_response(canvas::canvas_id()).unwrap();
        let area = response.rect.expand(1.0);
        let shapes = self.0.output().shapes.iter();
        shapes
            .filter(|ClippedShape { clip_rect, .. }| area.contains_rect(*clip_rect))
            .map(|clipped| &clipped.shape)
            .collect()
    }

    /// Lists where the canvas has written a text that contains these words.
    fn canvas_texts(&self, words: &str) -> Vec<Rect> {
        let mut places = Vec::new();
        for shape in self.canvas_shapes() {
            if let Shape::Text(text) = shape
                && text.galley.text().contains(words)
            {
                places.push(Rect::from_min_size(text.pos, text.galley.size()));
            }
        }
        places
    }

    /// Opens a preset in a lesson's step that hides its corners.
    pub(super) fn hiding_corners(preset: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lesson.toml");
        let step = format!("problem = 'preset:{preset}'\nuntil = ['error < 1e-30']");
        let lesson = format!("title = 'Guess'\n[[step]]\n{step}\nhide = ['corners']");
        std::fs::write(&path, lesson).unwrap();
        let mut window = Self::l_shape();
        window.0.state_mut().take_up(Opening::read(&path).unwrap());
        window.wait_for_picture();
        assert!(window.app().study.look.hides(state::Hidden::Corners));
        window
    }

    /// Rests the pointer on the screen for long enough to bring a note up.
    pub(super) fn point_at(&mut self, at: Pos2) {
        self.0.hover_at(at);
        self.0.run_steps(20);
    }
}

fn solved(case: impl Into<Case>) -> Window {
    let mut window = Window::open(case);
    window.wait_for_picture();
    window
}

fn with_square_hole(half: f64) -> Draft {
    let mut draft = Draft::polygon(&[[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]], "", "1");
    let corners = [[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]];
    let hole = corners.map(|[x, y]| Vertex::new(half * Point::new(x, y)));
    draft.outlines.push(Outline::from(hole.to_vec()));
    draft
}

#[test]
fn nothing_covers_the_bright_spot_of_a_corner_even_when_it_is_selected() {
    let mut window = Window::l_shape();
    window.0.state_mut().study.look.field = Field::Gradient;
    window.wait_for_picture();
    let corner = window.screen([0., 0.]);
    for _ in 0..2 {
        let mut rings = 0;
        for shape in window.canvas_shapes() {
            if let Shape::Circle(CircleShape {
                center,
                radius,
                fill,
                ..
            }) = shape
                && center.distance(corner) < 20.0
            {
                assert!(*radius > 25.0 && fill.a() == 0, "{shape:?}");
                rings += 1;
            }
        }
        assert!(rings > 0 && window.canvas_texts("λ = 2/3").len() == 1);
        let texts = window.canvas_texts("");
        assert!(texts.iter().all(|text| text.distance_to_pos(corner) > 25.0));
        window.key(Modifiers::NONE, Key::J);
    }
}

#[test]
fn the_labels_of_a_small_hole_lie_nearest_to_their_own_corners() {
    for half in [0.03, 0.08, 0.16] {
        let mut window = Window::open(with_square_hole(half));
        window.0.run_steps(2);
        let corners = window.vertices(1);
        for own in 0..4 {
            let label = window.canvas_texts(&format!("Hole 1, vertex {}", own + 1))[0];
            let distance = |k: usize| label.distance_to_pos(window.screen(corners[k]));
            let nearest = (0..4).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            assert_eq!(nearest, Some(own), "{half}");
        }
    }
}

#[test]
fn labels_keep_off_the_thermal_bridge_and_edges_off_the_colour_bar() {
    let mut window = solved(io::load_problem("preset:thermal-bridge").unwrap());
    let labels = [window.canvas_texts("λ ="), window.canvas_texts("k = 2")].concat();
    assert_eq!(labels.len(), 5);
    let domain = window.app().study.domain.as_ref().unwrap();
    let zoom = 1.0 / window.app().viewer.canvas.camera.pixel();
    let origin = window.screen([0., 0.]);
    for label in labels {
        for at in [label.left_center(), label.center(), label.right_center()] {
            let offset = at - origin;
            let point = Point::new(offset.x.into(), (-offset.y).into()) / zoom;
            assert!(!domain.contains(domain.unit_from_user(point)), "{label}");
        }
    }

    // The slab's edges now run under the bar, whose plate must be painted over them.
    window
        .0
        .state_mut()
        .viewer
        .canvas
        .zoom_on(Point::new(0.5, 1.0), 0.3);
    window.wait_for_picture();
    let canvas = window
        .0
        .ctx
        .read_response(canvas::canvas_id())
        .unwrap()
        .rect;
    let shapes = window.canvas_shapes();
    let plate = shapes.iter().rposition(|shape| {
        matches!(shape, Shape::Rect(plate) if plate.fill.is_opaque()
            && plate.rect.contains(canvas.right_center() - egui::vec2(40.0, 0.0)))
    });
    let last_edge = shapes
        .iter()
        .rposition(|shape| matches!(shape, Shape::Path(line) if !line.closed));
    assert!(last_edge.is_some() && plate > last_edge);
}

#[test]
fn a_mesh_that_is_too_fine_to_see_has_no_wires() {
    let mut window = Window::l_shape();
    window.0.state_mut().viewer.tab = Tab::Rates;
    window.wait_until("the elements", |window| {
        window.app().study.convergences().is_some()
    });
    let mut wires_at = |level: usize, radius: f64| {
        let app = window.0.state_mut();
        app.study.look.level = level;
        app.viewer.canvas.zoom_on(Point::ZERO, radius);
        window.0.run_steps(3);
        let shapes = window.canvas_shapes().into_iter();
        let slanted = shapes.filter(|shape| {
            matches!(shape, Shape::LineSegment { points: [a, b], .. } if a.x != b.x && a.y != b.y)
        });
        slanted.count()
    };
    assert!(wires_at(1, 1.0) > 10);
    assert_eq!(wires_at(usize::MAX, 4.0), 0);
    assert!(wires_at(usize::MAX, 0.1) > 10);
}

#[test]
fn a_fillet_shows_the_peak_of_its_gradient() {
    let mut window = solved(io::load_problem("preset:fillet").unwrap());
    window.wait_until("the peak", |window| {
        !window.canvas_texts("Peak |∇u|").is_empty()
    });
    let arc = window.draft().numbered(7).unwrap();
    let study = &window.app().study;
    let solution = &study.solved().unwrap().answer.solution;
    let peak = crate::numerics::measure::steepest(solution, arc);
    let words = format!("Peak |∇u| ≈ {}", crate::notation::printed(peak, 3));
    assert!(
        peak > 1.0 && window.canvas_texts(&words).len() == 1,
        "{words}"
    );

    let mut window = Window::hiding_corners("fillet");
    window.wait_until("the hidden peak", |window| {
        window.app().study.peak_on(arc).is_some()
    });
    assert!(window.canvas_texts("Peak").is_empty());
}

#[test]
fn names_and_units_label_the_picture_and_the_fluxes() {
    let mut draft = Draft::l_shape("", "1");
    draft.outlines[0][2].data = "20".into();
    draft.meaning = Meaning {
        name: "Temperature".into(),
        unit: "°C".into(),
        length: "m".into(),
        ..Meaning::default()
    };
    let mut window = solved(draft);
    assert_eq!(window.canvas_texts("u = 20").len(), 1);
    // One is the caption, and the other is over the colour bar.
    assert_eq!(window.canvas_texts("Temperature (°C)").len(), 2);
    window.click([0.5, 1.]);
    window.enter("Name of the edge", "Air $2$");
    window.press("Split edge");
    window.wait_for_picture();
    assert!(window.canvas_texts("u = 20").is_empty());
    assert_eq!(window.canvas_texts("Air $2$").len(), 1);
    window.hover([-0.5, 0.8]);
    assert_eq!(window.canvas_texts("Temperature ≈").len(), 1);
    assert_eq!(window.canvas_texts(" °C\n(").len(), 1);
    window.press("Probe");
    window.wait_until("the fluxes", |window| window.shows("Edge 4, Air $2$"));
    assert!(window.shows("Air $2$ (2 edges)"));
}

#[test]
fn the_marks_explain_themselves_under_the_pointer() {
    let mut window = solved(Draft::l_shape("DDR", "1"));
    let label = window.canvas_texts("λ = 2/3")[0];
    window.point_at(label.right_center());
    assert!(window.shows("λ = 2/3 is its exponent"));
    window.point_at(window.screen([-0.5, 0.5]));
    assert!(!window.shows("A ring marks"));
    window.point_at(window.screen([-0.05, 0.05]));
    assert!(window.shows("A ring marks a singular corner"));
    window.point_at(window.screen([-0.6, 1.]));
    assert!(window.shows("Edge 3: Robin") && window.shows("α says how easily"));

    let mut window = Window::hiding_corners("l-shape");
    window.point_at(window.screen([0., 0.]));
    assert!(window.shows("Vertex 1. Drag it") && !window.shows("A ring marks"));
}

#[test]
fn a_hole_is_selected_and_deleted_whole() {
    let mut window = Window::open(with_square_hole(0.3));
    window.click([0., 0.]);
    window.press("Neumann");
    let mut edges = window.draft().outlines[1].iter();
    assert!(edges.all(|edge| edge.condition == Condition::Neumann));
    window.press("Delete");
    assert_eq!(window.draft().outlines.len(), 1);
}

#[test]
fn the_background_pans_while_drawing_and_the_probe_comes_along() {
    let mut window = Window::l_shape();
    window.draw("Draw", &[[0.2, -0.8], [0.8, -0.8]]);
    let start = window.screen([0., 0.]);
    let shift = egui::vec2(-90.0, -60.0);
    window.hover([0., 0.]);
    window.button([0., 0.], true);
    for share in [0.1, 0.5, 1.0] {
        window.0.hover_at(start + share * shift);
        window.0.step();
    }
    window.0.drop_at(start + shift);
    window.0.run_steps(13);
    assert!(window.screen([0., 0.]).distance(start + shift) < 0.5);
    assert_eq!(window.app().viewer.canvas.sketch.len(), 2);
    for at in [[0.8, -0.2], [0.2, -0.2], [0.2, -0.8]] {
        window.click(at);
    }
    for end in window.app().viewer.canvas.probe {
        assert!((0.2..0.8).contains(&end.re) && (-0.8..-0.2).contains(&end.im));
    }
}

#[test]
fn the_slab_of_the_thermal_bridge_follows_its_corners() {
    let mut window = Window::open(io::load_problem("preset:thermal-bridge").unwrap());
    let before = window.draft().clone();
    window.drag([1.3, 0.9], [1.2, 0.7]);
    window.drag([0.3, 1.1], [0.4, 1.2]);
    assert!(window.app().study.domain.is_some());
    let slab = window.vertices(1);
    assert!(
        slab.contains(&[1.2, 0.7]) && slab.contains(&[0.4, 1.2]),
        "{slab:?}"
    );
    for _ in 0..2 {
        window.key(Modifiers::COMMAND, Key::Z);
    }
    assert_eq!(*window.draft(), before);
}

#[test]
fn the_colour_bar_keeps_off_the_second_pane() {
    let mut window = Window::open(io::load_problem("preset:l-shape").unwrap());
    window.0.set_size(egui::vec2(1024.0, 768.0));
    let look = &mut window.0.state_mut().study.look;
    look.field = Field::Gradient;
    look.beside = Some(state::Beside::Solve);
    window.key(Modifiers::NONE, Key::S);
    window.wait_until("two panes", |window| {
        let shown = window.app().study.shown();
        shown.is_some_and(|shown| shown.picture.beside.is_some())
    });
    let captions = window.canvas_texts("Lengths in");
    let shift = (captions[0].left() - captions[1].left()).abs();
    // This is the middle of the drawing's right edge, in the second pane.
    let edge = window.screen([1.0, 0.5]) + egui::vec2(shift, 0.0);
    for shape in window.canvas_shapes() {
        // Only the background has square corners.
        if let Shape::Rect(plate) = shape
            && plate.corner_radius.nw > 0
        {
            assert!(!plate.rect.expand(4.0).contains(edge), "{plate:?}");
        }
    }
}
