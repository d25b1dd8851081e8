//! These tests start, pause, keep and recall runs in the window.

use super::*;
use crate::jobs::worker::Order;
use crate::model::Draft;
use crate::numerics::train::Record;

impl Window {
    pub(super) fn now(&self) -> Option<&Record> {
        self.app().study.training.as_ref()?.samples().last()
    }

    pub(super) fn wait_for_iteration(&mut self, iteration: usize) {
        self.wait_until("an iteration", |window| {
            window.now().is_some_and(|now| now.iteration >= iteration)
        });
    }

    pub(super) fn choose_way(&mut self, name: &str) {
        self.press(SETTINGS);
        self.press(name);
        self.press(SETTINGS);
    }

    /// Takes single steps of Newton's method, where the method has any.
    pub(super) fn step_to(&mut self, iteration: usize) {
        if self.case().settings.recipe.is_none() && self.case().plan().method.has_recipes() {
            self.choose_way("As fast as possible");
        }
        for next in 1..=iteration {
            self.key(Modifiers::NONE, Key::S);
            self.wait_for_iteration(next);
        }
    }
}

#[test]
fn a_drawn_and_tagged_l_trains_to_the_known_intensity() {
    let mut window = Window::open(Draft::polygon(
        &[[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]],
        "",
        "0",
    ));
    assert!(window.shows("No singular corners"));
    window.draw("Draw", &[&L_SHAPE[..], &L_SHAPE[..1]].concat());
    assert_eq!(window.vertices(0), L_SHAPE);
    window.wait_for_picture();
    assert!(window.shows(&format!("γ = {L_SHAPE_GAMMA:.6}")));

    window.click([-1., 0.3]);
    window.press("Neumann");
    assert!(window.shows("1 singular corner"));
    let card = window.0.get_by_label("Card of vertex 1");
    card.get_by_label("ω = 270°, Dirichlet–Dirichlet");
    card.get_by_label("γ r2/3 sin(2θ/3)");

    window.press("Train");
    window.wait_until("an accurate network", |window| {
        window.now().is_some_and(|now| now.error < 2e-5)
            || window.app().study.playback() != Some(Playback::Playing)
    });
    // From hp finite elements.
    let gamma = window.now().unwrap().gammas[0];
    assert!((gamma - 0.54676).abs() < 1e-4, "{gamma}");
    let card = window.0.get_by_label("Card of vertex 1");
    assert_eq!(
        card.query_all_by_label_contains("γ = 0.54").count(),
        3,
        "direct, extracted and trained"
    );
    assert!(card.query_all_by_label_contains("γ = 0.546").count() >= 2);
}

#[test]
fn pause_holds_a_run_and_an_edit_ends_it() {
    let mut window = Window::l_shape();
    window.step_to(2);
    window.wait_for_picture();
    assert_eq!(
        window.app().study.shown().unwrap().captions[0],
        "SEPINN, iteration 2"
    );
    window.press("Resume");
    window.wait_for_iteration(4);
    window.drag([1., 1.], [0.8, 0.8]);
    let study = &window.app().study;
    assert!(study.training.is_none() && !study.is_of_this_problem(&study.kept[0]));
    window.wait_for_picture();
    assert_eq!(
        window.app().study.shown().unwrap().captions[0],
        "Direct solve"
    );
}

#[test]
fn switching_the_corner_off_costs_accuracy_and_the_curves_are_kept() {
    let mut window = Window::l_shape();
    window.step_to(12);
    let enriched = window.now().unwrap().error;
    window.press("Enrich vertex 1");
    assert!(window.now().is_none());
    window.step_to(12);
    assert!(window.now().unwrap().error > 5.0 * enriched);
    assert_eq!(
        window.app().study.kept[0].samples().last().unwrap().error,
        enriched
    );
}

#[test]
fn a_panic_in_the_worker_leaves_the_window_and_the_drawing_alive() {
    let mut window = Window::l_shape();
    window.step_to(1);
    window.app().study.workers.send(0, Order::Panic);
    window.wait_until("the report of the panic", |window| {
        window.shows("a fault planted by a test")
    });
    assert_eq!(window.vertices(0), L_SHAPE);
    window.press("Train");
    window.wait_for_iteration(3);
    assert!(!window.shows("a fault planted by a test"));
}

impl Window {
    fn choose_method(&mut self, title: &str) {
        self.press("Method of training");
        self.press(title);
    }
}

#[test]
fn every_method_trains_or_says_why_not() {
    let mut window = Window::l_shape();
    for title in ["Plain PINN", "SAPINN", "FIPINN", "Deep Ritz"] {
        window.choose_method(title);
        window.step_to(1);
        let run = window.app().study.training.as_ref().unwrap();
        assert!(
            run.name.starts_with(title)
                && run.samples()[1].loss.total() < run.samples()[0].loss.total(),
            "{title}"
        );
    }
    window.choose_method("SEPINN-N");
    assert!(window.shows("add a prism") && !window.app().is_enabled(Command::Train));
}

#[test]
fn a_run_is_kept_through_an_edit_and_recalled_with_its_problem() {
    let mut window = Window::l_shape();
    window.step_to(3);
    let third = window.now().unwrap().clone();
    window.drag([1., 1.], [0.8, 0.8]);
    window.press("Runs");
    assert!(window.shows("Of another problem"));
    window.press("Recall run 1");
    assert_eq!(
        (window.vertices(0), window.now()),
        (L_SHAPE.into(), Some(&third))
    );
    window.press("Step");
    window.wait_for_iteration(4);
    assert!(window.now().unwrap().loss.total() < third.loss.total());
    // The card may still be growing, and a click by position would then miss.
    window.activate("Forget run 1");
    assert_eq!(window.app().study.runs().count(), 0);
}

#[test]
fn scrubbing_back_shows_the_untrained_field() {
    let mut window = Window::l_shape();
    window.step_to(8);
    window.wait_for_picture();
    let learnt = window.value_at([-0.4, 0.4]).unwrap();
    window.slide("Moment of the run", 0.0);
    window.wait_for_picture();
    assert_eq!(
        window.app().study.shown().unwrap().captions[0],
        "SEPINN, iteration 0"
    );
    assert!(window.value_at([-0.4, 0.4]).unwrap().abs() < 0.1 * learnt);
}

#[test]
fn a_run_that_was_set_up_for_its_points_shows_the_network_once_it_trains() {
    let mut window = Window::l_shape();
    window.press("Show ▾");
    window.press("Collocation points");
    window.key(Modifiers::NONE, Key::Escape);
    window.wait_for_iteration(0);
    window.press("Train");
    window.wait_for_iteration(2);
    assert_eq!(window.app().study.source(), state::FieldSource::Network);
}

#[test]
fn an_exact_solution_that_does_not_fit_is_pointed_out() {
    let mut window = Window::open(Draft {
        exact: Some("x*y".into()),
        ..Draft::l_shape("", "1")
    });
    window.wait_for_picture();
    assert!(window.shows("from the exact solution: check its formula"));
}

/// The edit ends the run, and so takes its controls from under the canvas.
#[test]
fn a_vertex_that_is_dragged_after_training_lands_under_the_pointer() {
    let mut window = Window::l_shape();
    window.step_to(1);
    let target = window.screen([0.6, -0.6]);
    window.grab([0.0, 0.0], [0.2, -0.2]);
    window.0.run_steps(3);
    window.0.event(Event::PointerMoved(target));
    window.0.run_steps(2);
    assert_eq!(window.vertices(0)[0], [0.6, -0.6]);
}
