//! These tests watch a run's phases, its sum and its neurons, and interfere with it.

use super::*;
use crate::jobs::inspection::Finding;
use crate::numerics::train::{Control, Enrichment, Phase, Recipe};

impl Window {
    pub(super) fn hold_gamma(&mut self, gamma: f64) {
        self.slide("Trained γ", gamma);
        self.wait_until("the held γ", |window| {
            window
                .now()
                .is_some_and(|now| (now.trained[0] - gamma).abs() < 1e-6)
        });
    }

    fn watch_until(&mut self, iteration: usize) {
        self.press("Train");
        self.wait_for_iteration(iteration);
        self.press("Pause");
        self.wait_for_picture();
    }
}

#[test]
fn nothing_that_needs_a_run_shows_before_there_is_one() {
    let mut window = Window::l_shape();
    window.wait_for_picture();
    window.press("Learning");
    for label in ["Step", "Reset", "Pace", "Neurons", "Steer", "Run"] {
        assert!(window.0.query_by_label(label).is_none(), "{label}");
    }
}

#[test]
fn train_plays_three_named_acts_and_leaves_the_file_as_it_was() {
    let mut window = Window::l_shape();
    window.press("Train");
    for words in [
        "Phase 1 of 3: Adam",
        "Phase 2 of 3: L-BFGS",
        "Phase 3 of 3: Newton",
    ] {
        window.wait_until(words, |window| window.shows(words));
    }
    let records = window.app().study.training.as_ref().unwrap().samples();
    assert_eq!(
        (&records[0].trained[..], records[0].phase),
        (&[0.0][..], Phase::Adam)
    );
    assert_eq!(window.case().settings.recipe, None);
}

#[test]
fn the_papers_way_has_the_cut_off_and_warns_of_it() {
    let mut window = Window::l_shape();
    window.choose_way("As in the paper");
    assert_eq!(
        (window.case().plan().recipe, window.case().plan().enrichment),
        (Recipe::Paper, Enrichment::Cutoff)
    );
    window.watch_until(1);
    assert!(window.shows("will drop out"));
}

#[test]
fn the_sum_has_the_trained_gamma_in_its_singular_part() {
    let mut window = Window::l_shape();
    window.watch_until(300);
    let is_current = |window: &Window| {
        let study = &window.app().study;
        let now = &study.training.as_ref().unwrap().outcome().unwrap().solution;
        study
            .sum()
            .is_some_and(|(question, _)| std::sync::Arc::ptr_eq(&question.solutions[1].1, now))
    };
    window.wait_until("the sum", is_current);
    assert!(window.shows("u = Network + Singular functions"));
    let Some((question, Finding::Sum(sum))) = window.app().study.sum() else {
        panic!("there is no sum")
    };
    let gamma = question.solutions[1].1.intensities[0].trained.unwrap();
    for (k, node) in sum
        .mesh
        .nodes
        .iter()
        .enumerate()
        .filter(|(_, node)| node.re < -0.01)
    {
        let singular = node.norm().powf(2.0 / 3.0)
            * (2.0 / 3.0 * node.arg().rem_euclid(std::f64::consts::TAU)).sin();
        assert!(
            (sum.parts[2][k] - gamma * singular).abs() < 1e-6 && gamma > 0.01,
            "{node}"
        );
    }
}

#[test]
fn the_neurons_are_drawn_and_a_dial_is_recorded() {
    let mut window = Window::l_shape();
    window.watch_until(1);
    window.press("Neurons");
    window.wait_until("the network", |window| {
        window.shows("Network of [2, 16, 16, 1] neurons")
    });
    window.press("Steer");
    window.hold_gamma(0.9);
    assert!(window.shows("Plot: Loss against γ") && window.shows("is held"));
    window.slide("Dirichlet penalty now", 1000.0);
    let controls = |window: &Window| -> Vec<_> {
        let history = window
            .app()
            .study
            .training
            .as_ref()
            .unwrap()
            .history()
            .unwrap();
        history
            .interventions
            .iter()
            .map(|done| done.control)
            .collect()
    };
    window.wait_until("the penalty", |window| {
        controls(window) == [Control::Gamma(0), Control::DirichletPenalty]
    });
}

#[test]
fn a_zoom_holds_while_the_run_goes_on() {
    let mut window = Window::l_shape();
    window.watch_until(20);
    let start = window.0.get_by_label("Loss").rect().left_bottom() + egui::vec2(100.0, 45.0);
    for (pos, pressed) in [(start, true), (start + egui::vec2(60.0, 25.0), false)] {
        // The box begins where the pointer first moves to.
        for at in [start.lerp(pos, 0.3), pos] {
            window.0.hover_at(at);
            window.0.run_steps(2);
        }
        window.0.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        window.0.run_steps(2);
    }
    let later = window.now().unwrap().iteration + 100;
    window.press("Resume");
    window.wait_for_iteration(later);
    window.press("Zoom out");
    assert!(!window.shows("Zoom out"));
}

#[test]
fn three_chosen_methods_race_for_so_many_steps() {
    let mut window = Window::l_shape();
    window.press("Set the race up");
    window.press("Series only");
    window.enter("Steps of the race", "3");
    window.press("Start the race");
    window.wait_until("the race's end", |window| {
        window.app().study.playback() == Some(Playback::Over)
    });
    let sides: Vec<_> = window
        .app()
        .study
        .present()
        .map(|run| (&run.name[..], run.samples().len()))
        .collect();
    assert_eq!(
        sides,
        [("SEPINN", 4), ("Plain PINN", 4), ("Series only", 4)]
    );
}
