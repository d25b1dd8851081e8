//! These tests listen to the window as a screen reader does.

use egui::accesskit::Live;

use super::*;
use crate::model::ResultFormula;
use crate::studio::app::reading::{focused_control, written_words};

impl Window {
    fn description(&self) -> String {
        let canvas = self.0.get_by_role_and_label(Role::Canvas, "Drawing");
        canvas.accesskit_node().description().unwrap()
    }

    fn announcement(&self) -> String {
        let mut live = self.0.query_all_by(|node| node.live() == Live::Polite);
        let value = live.next().unwrap().accesskit_node().value();
        value.unwrap()
    }
}

fn plate() -> Window {
    let mut draft = Draft::l_shape("", "1");
    draft.title = "A plate".into();
    draft.outlines[0][2].name = "Top".into();
    draft.meaning.description = "It is heated all over.".into();
    draft.meaning.results.push(ResultFormula {
        name: "Size".into(),
        formula: "area".into(),
        unit: "m²".into(),
    });
    let mut window = Window::open(draft);
    window.wait_until("the result", |window| {
        window.description().contains("Size is")
    });
    window
}

#[test]
fn the_canvas_describes_the_problem_and_leaves_out_what_a_lesson_hides() {
    let description = plate().description();
    for words in [
        "A plate.\nIt is heated all over.\nThe equation is −Δu = f; f = 1.",
        "Edge 3, Top: Dirichlet, u = 0; from (1, 1) to (−1, 1).",
        "Vertex 1 at (0, 0) is singular, with an angle of 270°",
        "its exponent λ is 2/3; its strength γ is 0.40193.",
        "Size is 3.0000 m².",
        "Nothing is selected.",
    ] {
        assert!(description.contains(words), "{words} in {description}");
    }

    let mut window = Window::hiding_corners("l-shape");
    window.wait_until("the hidden results", |window| {
        window.app().study.results().is_some()
    });
    window.key(Modifiers::NONE, Key::J);
    let result = format!("\n{} is ", window.app().study.results().unwrap()[0].name);
    let heard = window.description() + &window.announcement();
    assert!(heard.contains("Selected: Vertex 1 at (0, 0)."), "{heard}");
    for secret in ["λ", "γ", "is singular,", &result] {
        assert!(!heard.contains(secret), "{secret} in {heard}");
    }
}

#[test]
fn only_what_has_changed_is_announced_and_only_once_it_has_settled() {
    let mut window = plate();
    window.click([1., 1.]);
    assert_eq!(window.announcement(), "Selected: Vertex 3 at (1, 1).");
    window.grab([1., 1.], [1., 0.6]);
    window.wait_until("the drag's solve", |window| {
        window.value_at([0.9, 0.9]).is_none()
    });
    assert_eq!(window.announcement(), "Selected: Vertex 3 at (1, 1).");
    window.button([1., 0.6], false);
    window.wait_until("the new result", |window| {
        window.announcement().contains("Size is 2.6000 m².")
    });
    window.key(Modifiers::NONE, Key::S);
    window.wait_until("the run's state", |window| {
        window.description().contains("iterations with an error of")
    });
}

#[test]
fn the_page_is_told_the_lesson_and_the_focused_control() {
    let mut window = Window::l_shape();
    assert_eq!(window.app().lesson_in_words(), "");
    let ctx = window.0.ctx.clone();
    window.0.state_mut().controls.asked.push(Command::Lesson(0));
    window.0.state_mut().perform_queued(&ctx);
    let words = window.app().lesson_in_words();
    assert!(words.contains(", step 1 of ") && words.len() > 100 && !words.contains('$'));

    let ctx = egui::Context::default();
    ctx.enable_accesskit();
    let mut output = ctx.run_ui(egui::RawInput::default(), |ui| {
        ui.label("First");
        ui.checkbox(&mut true, "Contours").request_focus();
        ui.label("Second");
    });
    output.textures_delta.clear();
    let tree = output.platform_output.accesskit_update.unwrap();
    assert_eq!(focused_control(&tree), "Contours, check box, on");
    assert_eq!(written_words(&tree), "First\nSecond");
}
