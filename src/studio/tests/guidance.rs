//! These tests cover the help that a newcomer gets: hints, the focus, and what Enter does.

use super::*;

impl Window {
    /// Replaces the text of a field, and leaves the focus there.
    pub(super) fn fill(&mut self, label: &str, text: &str) {
        self.press(label);
        self.key(Modifiers::COMMAND, Key::A);
        self.0.event(Event::Text(text.into()));
        self.0.run_steps(2);
    }
}

#[test]
fn enter_in_the_title_of_a_figure_saves_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("entered.svg");
    let mut window = Window::l_shape();
    window.wait_for_picture();
    window.export("This picture");
    window.fill("Path", path.to_str().unwrap());
    window.enter("Title of the figure", "Entered");
    assert!(!window.shows("Title of the figure"));
    window.wait_until("the figure", |_| path.exists());
    assert!(std::fs::read_to_string(path).unwrap().contains(">Entered<"));
}

#[test]
fn a_new_result_takes_the_typing_and_its_words_are_listed() {
    let draft = Draft::l_shape("", "1");
    let mut window = Window::prepared(draft, None, |app| app.viewer.tab = Tab::Results);
    window.wait_for_picture();
    window.wait_until("the results", |window| window.shows("0.21408"));
    window.press("Edit results and description");
    window.0.run_steps(10);
    window.press("Add a result");
    window.0.event(Event::Text("Mean".into()));
    window.0.run_steps(2);
    assert_eq!(window.draft().meaning.results[0].name, "Mean");
    assert!(window.shows("flux(edge), ") && !window.shows("eigenvalue(n)"));
}

#[test]
fn the_legend_and_the_hint_fit_under_a_narrow_canvas() {
    let mut window = Window::open(Draft::l_shape("DNR", "1"));
    // A projector's 1024 by 768 pixels are so many points with large type.
    window.0.set_size(egui::vec2(788.0, 590.0));
    window.0.run_steps(4);
    let canvas = window.0.ctx.read_response(canvas::canvas_id()).unwrap();
    for words in ["Singularity", "Click an edge to set its condition"] {
        let labels = window.0.query_all_by_label_contains(words);
        let rects = labels.map(|label| label.rect());
        let rect = rects.reduce(egui::Rect::union).unwrap();
        assert!(rect.right() <= canvas.rect.right(), "{words}: {rect}");
        assert!(
            rect.bottom() <= canvas.rect.bottom() + 67.0,
            "{words}: {rect}"
        );
    }
}
