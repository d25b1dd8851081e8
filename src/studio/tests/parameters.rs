//! These tests make parameters in the window, slide them, and edit the drawing that follows them.

use super::*;
use crate::model::Fillet;
use crate::studio::state::{Chrome, Selection};

/// This is a sector of 90°, and the next is a plate with a crack from its left side.
pub(super) const SECTOR: &str = r#"
[parameters]
angle = { value = 90, range = [30, 170] }
[let]
t = "angle*pi/180"
[equation]
source = "1"
[domain]
vertices = [[0, 0], [1, 0], ["cos(t)", "sin(t)"]]
arcs = [{ edge = 2, through = ["cos(t/2)", "sin(t/2)"] }]
"#;
pub(super) const PLATE: &str = r#"
[parameters]
w = 1
a = { value = 0.5, range = [0.1, 1.5] }
m = 0
[equation]
source = "1"
[domain]
vertices = [["-w", -1], ["w", -1], ["w", 1], ["-w", 1], ["-w", "m"], ["a - w", "m"], ["-w", "m"]]
[[domain.holes]]
circle = { centre = ["w/2", 0.5], radius = "w/5" }
[[results]]
name = "At the tip"
formula = "u(a - w + 0.1, m)"
"#;

impl Window {
    pub(super) fn on_problem(text: &str) -> Self {
        Self::open(io::parse_problem("test", text).unwrap().case)
    }

    pub(super) fn parameter(&self, name: &str) -> f64 {
        let draft = self.draft();
        draft.parameters[draft.parameter_named(name).unwrap()].value
    }

    fn slot_formulas(&self) -> Vec<&str> {
        let slots = self.draft().bound_slots().into_iter();
        slots.map(|(_, formula)| formula).collect()
    }

    /// Checks that each number equals its formula, unless a formula has a fault.
    pub(super) fn assert_formulas_hold(&self) {
        if let Ok(evaluated) = self.draft().with_parameters([]) {
            assert_eq!(*self.draft(), evaluated);
        }
    }

    fn make_parameter(&mut self, entry: &str) {
        self.press("Make a parameter");
        self.press(entry);
    }

    fn take_back(&mut self) {
        self.key(Modifiers::COMMAND, Key::Z);
    }
}

#[test]
fn the_tip_of_a_crack_gets_a_slider_and_a_drag_of_it_is_one_step() {
    let mut window = Window::open(io::load_problem("preset:shear-crack").unwrap());
    assert!(window.0.query_by_role(Role::Slider).is_none());
    window.click([3.5, 8.0]);
    let corner = window.screen([7.0, 16.0]);
    window.make_parameter("x = 3.5");
    assert_eq!(window.slot_formulas(), ["a"]);
    let slider = window.0.get_by_label("Parameter a").rect();
    let [from, to] = [0.5, 0.8].map(|share| slider.lerp_inside([share, 0.5]));
    window.0.drag_at(from);
    window.0.step();
    for share in [0.3, 0.6, 1.0] {
        window.0.hover_at(from.lerp(to, share));
        window.0.step();
    }
    window.wait_until("a quick solve", |window| {
        window
            .app()
            .study
            .solved()
            .is_some_and(|solved| solved.quick)
    });
    window.0.drop_at(to);
    window.0.run_steps(3);
    let length = window.parameter("a");
    assert!((4.4..4.8).contains(&length), "{length}");
    assert_eq!(window.vertices(0)[5], [length, 8.0]);
    assert_eq!(window.screen([7.0, 16.0]), corner);
    window.take_back();
    assert_eq!(window.parameter("a"), 3.5);
    window.take_back();
    assert!(window.draft().parameters.is_empty() && !window.app().document.is_unsaved());
}

#[test]
fn an_unknown_name_becomes_a_parameter_that_keeps_the_number() {
    let mut window = Window::open(io::load_problem("preset:shear-crack").unwrap());
    window.click([0.0, 8.0]);
    window.enter("Coordinate y", "2*h");
    window.press("Make “h” a parameter");
    assert_eq!(window.parameter("h"), 4.0);
    window.enter("Value of h", "4.5");
    let vertices = window.vertices(0);
    assert_eq!([vertices[4], vertices[6]], [[0.0, 9.0]; 2]);

    window.enter("Young's modulus", "E");
    window.press("Make “E” a parameter");
    assert_eq!(window.parameter("E"), 3e7);
    assert_eq!(window.app().study.faults, []);

    for (text, why) in [
        ("h + x", "varies from point"),
        ("3 mm", "has an unexpected"),
        ("nan", "“nan”"),
    ] {
        window.enter("Coordinate y", text);
        assert!(window.shows(why), "{text}");
        assert_eq!(window.slot_formulas(), ["2*h"; 2]);
    }
    window.enter("Coordinate y", "7,5");
    assert!(window.slot_formulas().is_empty() && window.vertices(0)[6] == [0.0, 7.5]);

    window.key(Modifiers::COMMAND, Key::N);
    assert_eq!(window.parameter("E"), 3e7);
}

#[test]
fn every_offered_number_becomes_a_parameter_and_leaves_the_problem_as_it_was() {
    use crate::studio::parameters::Offer;
    for name in ["shear-crack", "thermal-bridge"] {
        let before = io::load_problem(format!("preset:{name}")).unwrap().draft;
        let mut draft = before.clone();
        let mut offers = Offer::of_equation(&draft);
        for id in outline::ids(&before.outlines) {
            offers.extend(Offer::of_selection(&draft, &Selection::Vertex(id)));
            offers.extend(Offer::of_selection(&draft, &Selection::Edges(vec![id])));
        }
        for offer in &offers {
            if offer.is_open(&draft) {
                offer.accept(&mut draft);
            }
            assert!(!offer.is_open(&draft), "{}", offer.title);
        }
        assert!(draft.parameters.len() > 12);
        Case::from(draft.clone()).setup().unwrap();
        while draft.parameters.len() > before.parameters.len() {
            crate::studio::parameters::remove(&mut draft, before.parameters.len());
        }
        let [after, before] = [draft, before].map(|draft| io::problem_text(&draft.into()));
        assert_eq!(after, before);
    }

    let mut draft = Draft::l_shape("", "1 + x");
    Offer::of_equation(&draft)[0].accept(&mut draft);
    assert_eq!(
        (draft.source.as_str(), draft.parameters[0].value),
        ("f*(1 + x)", 1.0)
    );
}

#[test]
fn a_crowded_strip_keeps_its_fields_and_offers_parameters_under_more() {
    let mut window = Window::on_problem(SECTOR);
    window.0.set_size(egui::vec2(800.0, 600.0));
    window.0.run_steps(3);
    window.click([0.5_f64.sqrt(); 2]);
    window.press("Robin");
    assert!(window.control("Edge data").unwrap().rect().width() > 60.0);
    window
        .0
        .get_all_by_label("More ▾")
        .max_by_key(|menu| menu.rect().top() as i32)
        .unwrap()
        .click();
    window.0.run_steps(3);
    window.enter("Coordinate x of the arc", "0.8");
    window.press("α = 1");
    assert_eq!(
        window.slot_formulas(),
        ["sin(t/2)", "alpha", "cos(t)", "sin(t)"]
    );
}

#[test]
fn a_dragged_vertex_slides_on_its_track_and_stops_at_the_end_of_the_range() {
    let mut window = Window::on_problem(SECTOR);
    window.grab([0.0, 1.0], [0.6, 0.6]);
    assert_eq!(window.parameter("angle"), 45.0);
    window.assert_formulas_hold();
    window.0.run_steps(2);
    assert!(window.shows("The drawing keeps to its formulas: angle = 45."));
    window.hover([0.0, 1.0]);
    assert_eq!(window.parameter("angle"), 90.0);
    window.hover([0.8, 0.1]);
    window.button([0.8, 0.1], false);
    window.0.run_steps(2);
    assert!(window.shows("angle = 30 (the end of its range)"));
    window.take_back();
    assert!(!window.app().document.is_unsaved());

    // A vertex with no formula moves no parameter, though it takes the arc along.
    window.drag([1.0, 0.0], [0.9, 0.1]);
    assert_eq!(window.parameter("angle"), 90.0);
    assert_eq!(window.vertices(0)[1], [0.9, 0.1]);
    window.assert_formulas_hold();
}

#[test]
fn a_drag_or_a_nudge_moves_the_parameter_that_the_fewest_numbers_follow() {
    let mut window = Window::on_problem(PLATE);
    window.drag([-0.5, 0.0], [-0.2, -0.3]);
    assert_eq!(
        ["w", "a", "m"].map(|name| window.parameter(name)),
        [1.0, 0.8, -0.3]
    );
    assert_eq!(window.vertices(0)[6], [-1.0, -0.3]);
    let dragged = window.case().clone();
    for _ in 0..3 {
        window.key(Modifiers::NONE, Key::ArrowRight);
    }
    assert!(window.parameter("a") > 0.82 && window.parameter("w") == 1.0);
    window.take_back();
    assert_eq!(*window.case(), dragged);

    window.drag([0.5, 0.5], [0.4, 0.6]);
    assert_eq!(window.vertices(1), [[0.4, 0.6]]);
    assert_eq!(window.parameter("w"), 0.8);
    window.assert_formulas_hold();
}

#[test]
fn new_vertices_follow_their_edge_and_a_formula_that_must_go_is_named() {
    let mut window = Window::on_problem(PLATE);
    window.draw("Crack", &[[1.0, -0.5], [0.6, -0.5], [0.6, -0.5]]);
    window.slide("Parameter w", 1.2);
    assert_eq!(
        window.vertices(0)[2..5],
        [[1.2, -0.5], [0.6, -0.5], [1.2, -0.5]]
    );
    window.take_back();

    window.click([1.0, 1.0]);
    window.press("Round");
    assert!(window.shows("A number no longer follows the formula “w”."));
    assert_eq!(window.parameter("w"), 1.0);
    window.assert_formulas_hold();

    let mut window = Window::on_problem(&SECTOR.replace("[1, 0]", r#"["sqrt(1)", 0]"#));
    window.drag([1.0, 0.0], [0.9, 0.0]);
    assert_eq!(window.vertices(0)[1], [0.9, 0.0]);
    assert!(window.shows("no longer follows the formula “sqrt(1)”"));
}

#[test]
fn a_fillet_stays_tangent_while_its_radius_slides() {
    let mut window = Window::l_shape();
    window.click([0.0, 0.0]);
    window.press("Round");
    window.enter("Radius", "0.2");
    window.make_parameter("Radius = 0.2");
    window.slide("Parameter radius", 0.3);
    let fillet = Fillet::of_edge(&window.draft().outlines[0], 0).unwrap();
    assert!((fillet.radius - 0.3).abs() < 1e-10);
    assert_eq!(window.control("Radius").unwrap().value().unwrap(), "radius");
    window.enter("Radius", "10*radius");
    assert!(window.shows("does not fit"));
    window.press("Straighten");
    assert!(window.slot_formulas().is_empty() && window.shows("no longer follows"));
}

#[test]
fn renaming_limiting_and_removing_keep_the_formulas_sound() {
    let mut window = Window::on_problem(PLATE);
    window.enter("Value of a", "2");
    assert!(window.shows("is too large") && window.parameter("a") == 0.5);
    window.press("Edit the parameter a");
    for (name, why) in [
        ("w", "is taken"),
        ("u", "is built in"),
        ("2a", "is no name"),
    ] {
        window.enter("Name of the parameter", name);
        assert!(window.shows(why), "{name}");
    }
    window.enter("Name of the parameter", "length");
    let result = |window: &Window| window.draft().meaning.results[0].formula.clone();
    assert_eq!(result(&window), "u(length - w + 0.1, m)");
    window.enter("Least value", "0.75");
    assert_eq!(window.draft().parameters[1].range, Some([0.75, 1.5]));
    assert_eq!(window.vertices(0)[5], [-0.25, 0.0]);
    window.press("Remove the parameter");
    assert_eq!(result(&window), "u(0.75 - w + 0.1, m)");
    assert_eq!(window.vertices(0)[5], [-0.25, 0.0]);
    assert_eq!(window.app().study.faults, []);

    window.tab_to("Parameter w");
    window.key(Modifiers::NONE, Key::ArrowRight);
    assert!((1.0001..1.05).contains(&window.parameter("w")));
}

#[test]
fn a_slider_plays_to_and_fro_as_one_step_until_the_user_acts() {
    let mut window = Window::on_problem(&SECTOR.replace("value = 90", "value = 160"));
    window.press("Play angle");
    window.wait_until("the top", |window| window.parameter("angle") > 166.0);
    window.wait_until("the way back", |window| window.parameter("angle") < 155.0);
    window.assert_formulas_hold();
    window.press("Pause angle");
    let paused = window.parameter("angle");
    window.wait_for_picture();
    assert!(!window.app().study.solved().unwrap().quick && window.parameter("angle") == paused);

    window.press("Play angle");
    window.wait_until("a move", |window| window.parameter("angle") > paused);
    window.take_back();
    assert_eq!(window.parameter("angle"), paused);
    window.take_back();
    assert!(!window.app().document.can_undo() && !window.app().document.is_unsaved());
}

#[test]
fn sliders_work_in_a_presentation_a_figure_and_a_link_and_outlast_a_new_outline() {
    let mut window = Window::on_problem(SECTOR);
    for (chrome, angle) in [
        (Chrome::Presenting, 100.0),
        (Chrome::Figure, 110.0),
        (Chrome::Full, 120.0),
    ] {
        window.0.state_mut().viewer.chrome = chrome;
        window.slide("Parameter angle", angle);
        assert!((window.vertices(0)[2][0] - angle.to_radians().cos()).abs() < 1e-12);
    }
    assert_eq!(Window::on_link(&window.copied_link()).case(), window.case());
    window.draw("Draw", &[[0.1, 0.1], [0.8, 0.1], [0.1, 0.8], [0.1, 0.1]]);
    assert!(window.parameter("angle") == 120.0 && window.slot_formulas().is_empty());
}

#[test]
fn faulty_formulas_of_numbers_are_recovered_but_never_saved_into_a_file_that_would_not_open() {
    let folder = tempfile::tempdir().unwrap();
    let sample = include_str!("../../../tests/format-3/recovery-formulas.txt");
    let mut window = files::restoring(folder.path(), "unsaved.toml", sample, "Half mended");
    assert_eq!(window.slot_formulas(), ["a", "height", "a"]);
    let copy = folder.path().join("copy.toml");
    std::fs::write(&copy, window.app().unsaved().text()).unwrap();
    assert!(crate::studio::unsaved::Unsaved::read(&copy).unwrap() == window.app().unsaved());

    let file = folder.path().join("mine.toml");
    window.use_path(Key::S, &file);
    assert!(window.shows("cannot be saved until this is mended") && !file.exists());
    window.0.state_mut().document.case.draft.names[0].1 = "3*a".into();
    window.0.run_steps(2);
    assert_eq!(
        (window.vertices(0)[2], window.parameter("a")),
        ([0.0, 9.0], 3.0)
    );
}
