//! These tests cover what a problem means: its results, their editors, and the examples.

use egui::{Rect, vec2};

use super::*;
use crate::model::ResultFormula;

impl Window {
    fn on_results(case: impl Into<Case>) -> Self {
        Self::prepared(case, None, |app| app.viewer.tab = Tab::Results)
    }

    fn wait_for_words(&mut self, words: &str) {
        self.wait_until(words, |window| window.shows(words));
    }

    fn result_formula(&self, index: usize) -> &str {
        &self.draft().meaning.results[index].formula
    }
}

#[test]
fn a_newcomer_finds_a_heat_problem_changes_its_insulation_and_reads_the_new_loss() {
    let mut window = Window::on_results(Draft::l_shape("", "1"));
    window.press("Examples ▾");
    assert!(window.shows("Heat"));
    window.press("Thermal bridge");
    // The loss is from hp finite elements.
    window.wait_for_words("6.7187 W/m");
    assert!(window.shows("A concrete floor"));
    // A floor that insulates too only covers a tenth of a plain wall.
    window.enter("Conductivity", "0.02");
    window.enter("Conductivity of region 1", "0.02");
    window.wait_until("the new loss", |window| {
        let study = &window.app().study;
        !study.is_solving() && study.results().is_some()
    });
    let results = window.app().study.results().unwrap();
    let loss = results[0].number.clone().unwrap().value;
    let plain_wall = 2.0 * 20.0 / (1.0 / 7.7 + 0.3 / 0.02 + 1.0 / 25.0);
    assert!((0.9 * plain_wall..plain_wall).contains(&loss), "{loss}");
    assert!(!window.shows("6.7187"));
}

#[test]
fn results_are_edited_without_solving_again_or_ending_the_run() {
    let mut window = Window::on_results(Draft::l_shape("", "1"));
    window.wait_for_picture();
    window.wait_for_words("Strength γ of corner 1");
    // This is the integral of u, from hp finite elements.
    window.wait_for_words("0.21408");
    window.0.state_mut().study.step();
    window.wait_for_words(", off by ");
    let solution = |window: &Window| {
        std::sync::Arc::clone(&window.app().study.solved().unwrap().answer.solution)
    };
    let before = solution(&window);

    window.press("Edit results and description");
    window.0.run_steps(10);
    window.press("Add a result");
    window.enter("Name of result 1", "Mean");
    window.enter("Unit of result 1", "mm");
    window.enter("Formula of result 1", "integrl/area");
    window.wait_for_words("did you mean “integral”?");
    window.enter("Formula of result 1", "integral/area");
    window.wait_for_words("0.071359 mm");
    window.enter("Name of u, for display", "Deflection");
    window.0.state_mut().document.case.draft.outlines[0][0].name = "Frame".into();
    window.0.run_steps(2);

    let study = &window.app().study;
    assert!(study.faults.is_empty() && std::sync::Arc::ptr_eq(&before, &solution(&window)));
    let saved = study.training.as_ref().unwrap().outcome().unwrap();
    assert_eq!(saved.case.draft, *window.draft());
    assert_eq!(saved.case.draft.meaning.name, "Deflection");
    window.press("Remove result 1");
    window.wait_for_words("Strength γ of corner 1");
}

#[test]
fn a_result_keeps_its_edge_through_a_split_a_deletion_and_their_undoing() {
    let mut draft = Draft::l_shape("", "1");
    draft.outlines[0][1].name = "Side".into();
    for formula in ["flux(2) + flux(4)", "flux('Side') - flux(2)"] {
        draft.meaning.results.push(ResultFormula {
            name: formula.into(),
            formula: formula.into(),
            unit: "W".into(),
        });
    }
    let mut window = Window::on_results(draft);
    window.click([1.0, 0.3]);
    window.key(Modifiers::NONE, Key::I);
    assert_eq!(window.result_formula(0), "(flux(2) + flux(3)) + flux(5)");
    window.wait_until("both results", |window| {
        let study = &window.app().study;
        !study.is_solving() && study.results().is_some()
    });
    let difference = &window.app().study.results().unwrap()[1].number;
    assert!(difference.as_ref().unwrap().value.abs() < 1e-12);

    window.click([-1.0, -1.0]);
    window.key(Modifiers::NONE, Key::Delete);
    assert_eq!(window.result_formula(0), "(flux(2) + flux(3)) + flux(?)");
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.result_formula(0), "(flux(2) + flux(3)) + flux(5)");
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.result_formula(0), "flux(2) + flux(4)");
}

#[test]
fn the_examples_fit_a_projector_and_the_papers_unfold() {
    let mut window = Window::l_shape();
    // A projector's 1024 by 768 pixels are so many points with large type.
    let screen = Rect::from_min_size(Pos2::ZERO, vec2(788.0, 590.0));
    window.0.set_size(screen.size());
    window.0.run_steps(4);
    window.press("Examples ▾");
    for title in ["Rounded corner", "Motz problem", "Thermal bridge"] {
        let card = window.0.get_by_role_and_label(Role::Button, title).rect();
        assert!(screen.contains_rect(card), "{title}: {card}");
    }
    assert!(!window.shows("Example 5.1"));
    window.0.get_by_label("The paper's examples").scroll_to_me();
    window.0.run_steps(20);
    window.press("The paper's examples");
    window.0.run_steps(20);
    window.press("Example 5.1: L-shape");
    assert_eq!(
        *window.case(),
        io::load_problem("preset:paper-l-shape").unwrap()
    );
    assert!(!window.shows("First steps"));
}
