//! These tests drive the real widgets with pointer and key events, and the real workers behind
//! them.

mod classroom;
mod drawn;
mod editing;
mod exploring;
mod figures;
mod files;
mod fit_lessons;
mod fits;
mod general;
mod guidance;
mod homework;
mod keyboard;
mod layout;
mod lessons;
mod marks;
mod meaning;
mod mechanics;
mod media;
mod parameters;
mod random;
mod reading;
mod sharing;
mod studies;
mod training;
mod watching;

use std::path::Path;
use std::time::Duration;

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role, ViewportCommand};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT as _, Queryable as _};
use strum::VariantArray;

use super::app::App;
use super::opening::Opening;
use super::state::{Command, Tab};
use super::study::Playback;
use super::*;
use crate::io::{self, Case};
use crate::math::Point;
use crate::model::Draft;
use crate::notation::Choice;
use crate::physics::Kind;
use crate::physics::diffusion::{Condition, Field, Prism, Vertex};

const L_SHAPE: [[f64; 2]; 6] = [
    [0., 0.],
    [1., 0.],
    [1., 1.],
    [-1., 1.],
    [-1., -1.],
    [0., -1.],
];

/// γ for −Δu = 1 on the L-shape with zero Dirichlet data, from hp finite elements.
const L_SHAPE_GAMMA: f64 = 0.401_931_031_013_7;

/// This is the name of the button that opens the settings of training.
const SETTINGS: &str = "Settings: Details of the method";

struct Window(Harness<'static, App>);

impl Window {
    /// A window on a machine with no file dialog.
    fn open(draft: impl Into<Case>) -> Self {
        Self::with_copies(draft, None)
    }

    fn with_copies(draft: impl Into<Case>, copies: Option<&Path>) -> Self {
        Self::prepared(draft, copies, |_| ())
    }

    /// Opens a window whose app is changed before its first frame.
    fn prepared(
        draft: impl Into<Case>,
        copies: Option<&Path>,
        prepare: impl FnOnce(&mut App),
    ) -> Self {
        let harness = Harness::builder()
            .with_size([1400.0, 900.0])
            .with_step_dt(0.05)
            .build_eframe(|creation| {
                let mut app = App::new(creation, draft.into(), copies).unwrap();
                app.shell.dialogs.picker = |_, _| None;
                prepare(&mut app);
                app
            });
        let mut window = Self(harness);
        window.0.run_steps(2);
        window
    }

    fn l_shape() -> Self {
        Self::open(Draft::l_shape("", "1"))
    }

    fn app(&self) -> &App {
        self.0.state()
    }

    fn case(&self) -> &Case {
        &self.app().document.case
    }

    fn draft(&self) -> &Draft {
        &self.app().document.case.draft
    }

    fn vertices(&self, outline: usize) -> Vec<[f64; 2]> {
        self.draft().outlines[outline]
            .iter()
            .map(|vertex| [vertex.at.re, vertex.at.im])
            .collect()
    }

    fn shows(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    /// Runs frames until the workers have brought something about. The limit only ends a hang.
    fn wait_until(&mut self, what: &str, done: impl Fn(&Self) -> bool) {
        let mut waited = Duration::ZERO;
        while waited < Duration::from_mins(5) {
            if done(self) {
                return self.0.run_steps(2);
            }
            let pause = self.pause_after(waited);
            std::thread::sleep(pause);
            waited += pause;
            self.0.step();
        }
        panic!(
            "never happened: {what}; faults: {:?}, {:?}",
            self.app().study.faults,
            self.app().study.mishap
        );
    }

    /// Returns the time until the next frame of a wait. Each frame has a playing run painted anew,
    /// so a long wait for one takes fewer frames, and overshoots by a twentieth at most.
    fn pause_after(&self, waited: Duration) -> Duration {
        let shortest = Duration::from_millis(10);
        if self.app().study.playback() == Some(Playback::Playing) {
            shortest.max(waited / 20)
        } else {
            shortest
        }
    }

    fn wait_for_picture(&mut self) {
        self.wait_until("a picture of the solved problem", |window| {
            let study = &window.app().study;
            assert_eq!((&study.faults[..], &study.mishap), (&[][..], &None));
            !study.is_solving() && study.is_painted()
        });
    }

    /// Finds a control that is on the screen.
    fn control<'a>(&'a self, label: &'a str) -> Option<egui_kittest::Node<'a>> {
        let mut nodes = self.0.query_all_by_label(label);
        nodes.find(|node| node.accesskit_node().role() != Role::Label)
    }

    /// Clicks a control. If it is put away in a tab or a menu, that is opened first.
    fn press(&mut self, label: &str) {
        let label = match label {
            "Presets ▾" => "Examples ▾",
            "How to train" => SETTINGS,
            "A setting" => Tab::Sweep.label(),
            label => label,
        };
        if self.control(label).is_none()
            && let Some(holder) = holder_of(label)
        {
            self.press(holder);
        }
        self.operate(|window| {
            let control = window.control(label);
            control
                .unwrap_or_else(|| panic!("no control is named {label}"))
                .click();
        });
    }

    /// Clicks the control whose label has some words.
    fn press_containing(&mut self, words: &str) {
        self.operate(|window| window.0.get_by_label_contains(words).click());
    }

    /// Presses a control wherever it is, even if its panel has to scroll to it.
    fn activate(&mut self, label: &str) {
        self.operate(|window| window.0.get_by_label(label).click_accesskit());
    }

    /// Moves a slider, once it can be moved.
    fn slide(&mut self, label: &str, value: f64) {
        self.wait_until(label, |window| {
            let slider = window.0.query_by_role_and_label(Role::Slider, label);
            slider.is_some_and(|slider| !slider.accesskit_node().is_disabled())
        });
        self.operate(|window| {
            let slider = window.0.get_by_role_and_label(Role::Slider, label);
            slider.set_value_accesskit(value);
        });
    }

    /// Acts on a control while the window stands still, and then lets the window follow.
    fn operate(&mut self, action: impl FnOnce(&Self)) {
        self.0.state_mut().study.is_holding_reports = true;
        self.0.step();
        action(self);
        self.0.step();
        self.0.state_mut().study.is_holding_reports = false;
        self.0.run_steps(2);
    }

    fn key(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.0.run_steps(3);
    }

    /// Replaces the text of a field, and presses Enter.
    fn enter(&mut self, label: &str, text: &str) {
        self.press(label);
        self.key(Modifiers::COMMAND, Key::A);
        self.0.event(Event::Text(text.into()));
        self.0.run_steps(2);
        self.key(Modifiers::NONE, Key::Enter);
    }

    fn screen(&self, [x, y]: [f64; 2]) -> Pos2 {
        self.app()
            .viewer
            .canvas
            .camera
            .screen_from_user(Point::new(x, y))
    }

    fn hover(&mut self, at: [f64; 2]) {
        self.0.hover_at(self.screen(at));
        self.0.step();
    }

    fn button(&mut self, at: [f64; 2], pressed: bool) {
        let pos = self.screen(at);
        let button = PointerButton::Primary;
        let modifiers = Modifiers::NONE;
        self.0.event(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers,
        });
        self.0.step();
    }

    /// Clicks on the canvas, and lets the time of a double click pass.
    fn click(&mut self, at: [f64; 2]) {
        self.hover(at);
        self.button(at, true);
        self.button(at, false);
        self.0.run_steps(13);
    }

    fn draw(&mut self, tool: &str, clicks: &[[f64; 2]]) {
        self.press(tool);
        for &at in clicks {
            self.click(at);
        }
    }

    /// Presses at `from` and moves to `to`, with the button still down.
    fn grab(&mut self, from: [f64; 2], to: [f64; 2]) {
        self.hover(from);
        self.button(from, true);
        self.hover([0, 1].map(|k| from[k].midpoint(to[k])));
        self.hover(to);
    }

    fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        self.grab(from, to);
        self.button(to, false);
        self.0.run_steps(2);
    }

    fn value_at(&self, [x, y]: [f64; 2]) -> Option<f64> {
        self.app().study.shown()?.picture.value_at(Point::new(x, y))
    }
}

/// Names the control that brings another out.
fn holder_of(label: &str) -> Option<&'static str> {
    if let Some(tab) = Tab::VARIANTS.iter().find(|tab| tab.label() == label) {
        return Some(tab.section().label());
    }
    match label {
        "Select" | "Draw" | "Hole" | "Crack" | "Add ▾" | "Shapes ▾" | "Snap ▾" => {
            Some("Edit the shape")
        }
        "Regular" | "Error" | "Residual" => Some("More fields"),
        _ => None,
    }
}

#[test]
fn every_sign_in_the_source_has_a_glyph() {
    fn collect(folder: &Path, signs: &mut std::collections::BTreeSet<char>) {
        for path in std::fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
        {
            if path.is_dir() && !path.ends_with("tests") {
                collect(&path, signs);
            } else if path.is_file() && !path.ends_with("tests.rs") {
                let source = std::fs::read_to_string(path).unwrap();
                let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
                let code = product
                    .lines()
                    .filter(|line| !line.trim_start().starts_with(['/', '#']));
                signs.extend(code.flat_map(str::chars).filter(|sign| !sign.is_control()));
            }
        }
    }
    let mut signs = "Задача Πρόβλημα Łódź ∂∫√∞≈".chars().collect();
    for folder in [
        "src/studio",
        "src/notation",
        "src/math",
        "src/model",
        "src/numerics",
        "src/jobs",
        "src/io/import",
        "src/io/lesson",
        "presets",
        "assets/lessons",
    ] {
        collect(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join(folder),
            &mut signs,
        );
    }
    assert!(signs.contains(&'∇'));
    let window = Window::l_shape();
    for font in [
        egui::FontId::proportional(12.0),
        egui::FontId::monospace(12.0),
        theme::bold(12.0),
        theme::maths(12.0, true),
    ] {
        let missing: String = signs
            .iter()
            .filter(|&&sign| !window.0.ctx.fonts_mut(|fonts| fonts.has_glyph(&font, sign)))
            .collect();
        assert_eq!(missing, "", "{font:?}");
    }
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let mut window = Window::l_shape();
    window.wait_for_picture();
    window.0.run_steps(20);
    assert!(
        !window.0.ctx.has_requested_repaint(),
        "{:?}",
        window.0.ctx.repaint_causes()
    );
}

#[test]
fn every_field_of_the_l_shape_is_painted() {
    let mut window = Window::l_shape();
    let [u, regular, singular, gradient, error, residual] = std::array::from_fn(|k| {
        let field = Field::VARIANTS[k];
        window.press(&field.entry().button.replace('$', ""));
        window.wait_for_picture();
        assert_eq!(window.app().study.shown().unwrap().picture.field, field);
        window.value_at([-0.03, 0.03]).unwrap()
    });
    // On the bisector near the corner, the singular part is γ r^(2/3).
    let r = 0.03 * 2f64.sqrt();
    assert!(
        (singular / (L_SHAPE_GAMMA * r.powf(2.0 / 3.0)) - 1.0).abs() < 0.02,
        "{singular}"
    );
    assert!((u - regular - singular).abs() < 1e-9);
    assert!(
        (gradient / (2.0 / 3.0 * L_SHAPE_GAMMA * r.powf(-1.0 / 3.0)) - 1.0).abs() < 0.1,
        "{gradient}"
    );
    assert!(
        error.abs() < 1e-4 && residual.abs() < 1e-2,
        "{error} {residual}"
    );
}

#[test]
fn an_eigenproblem_lists_its_modes_and_shows_the_chosen_one() {
    let mut window = Window::l_shape();
    window.press("Eigen");
    window.wait_for_picture();
    // 9.6397238440219 is the L-shape's first eigenvalue. Its third mode is sin(πx) sin(πy), normalised.
    window.press("Modes");
    window.wait_until("the gallery", |window| window.shows("Mode 1, μ = 9.6397"));
    window.press_containing("Mode 3");
    window.wait_for_picture();
    assert!((window.value_at([0.5, 0.5]).unwrap().abs() - 2.0 / 3f64.sqrt()).abs() < 0.01);
}

#[test]
fn the_height_slider_moves_through_a_prism() {
    let cap = Condition::Dirichlet;
    let prism = Some(Prism {
        z: [0.0, 1.0],
        bottom: cap,
        top: cap,
    });
    // With Neumann walls the solution is sin(πz).
    let mut window = Window::open(Draft {
        prism,
        ..Draft::l_shape("NNNNNN", "pi^2*sin(pi*z)")
    });
    for z in [0.25, 0.5] {
        window.slide("Height z", z);
        window.wait_for_picture();
        assert!(
            (window.value_at([-0.5, 0.5]).unwrap() - (std::f64::consts::PI * z).sin()).abs() < 1e-4
        );
    }
    window.slide("Height z", 1.0 / 3.0);
    window.press("|∇u|");
    window.wait_for_picture();
    let slope =
        std::f64::consts::PI * (std::f64::consts::PI * window.app().study.look.view.z).cos();
    assert!((window.value_at([-0.5, 0.5]).unwrap() - slope).abs() < 1e-3 && slope > 1.0);
}
