//! These tests cover what shows when: the first screen, the tabs, presenting, a bare figure, and
//! the glossary.

use egui::accesskit::Action;
use egui::{Rect, Vec2, vec2};

use super::*;
use crate::geometry::VertexId;
use crate::numerics::train::Method;
use crate::studio::state::{Chrome, ControlGroup, Section, Selection};

/// A projector's 1024 by 768 pixels are so many points with large type.
const PROJECTOR: Vec2 = vec2(788.0, 590.0);

impl Window {
    fn started_with(name: Option<&str>) -> Self {
        Self::prepared(Case::default(), None, |app| {
            app.take_up(Opening::at_start(name).unwrap());
        })
    }

    fn resize(&mut self, size: Vec2) {
        self.0.set_size(size);
        self.0.run_steps(4);
    }

    /// Names everything that can be clicked or take the focus.
    fn controls(&self) -> Vec<String> {
        let nodes = self.0.query_all_by(|node| {
            let data = node.data();
            data.supports_action(Action::Click) || data.supports_action(Action::Focus)
        });
        nodes
            .map(|node| node.accesskit_node().label().unwrap_or_default())
            .collect()
    }

    fn place_of(&self, label: &str) -> Rect {
        self.control(label).unwrap().rect()
    }

    fn plot_frames(&self) -> Vec<Rect> {
        let plots = self.0.query_all_by_label_contains("Plot: ");
        plots.map(|plot| plot.rect()).collect()
    }

    fn canvas_frame(&self) -> Rect {
        self.0.get_by_role_and_label(Role::Canvas, "Drawing").rect()
    }

    fn rest_pointer_at(&mut self, at: Pos2) {
        self.0.run_steps(5);
        self.0.hover_at(at);
        self.0.run_steps(20);
    }

    /// Starts a lesson whose steps have these keys, and a text of the usual length.
    fn start_steps(&mut self, steps: &[&str]) {
        let say = "The colours show how steep the sheet is. ".repeat(8);
        let mut text = "title = 'A lesson with a long title'".to_owned();
        for step in steps {
            text = format!("{text}\n[[step]]\nproblem = 'preset:l-shape'\nsay = '{say}'\n{step}");
        }
        let lesson = lesson::Lesson::parse(&text, None).unwrap();
        self.0.state_mut().begin_lesson(lesson);
        self.0.run_steps(3);
    }
}

#[test]
fn the_first_screen_has_a_glowing_corner_few_controls_and_no_plot() {
    let mut window = Window::started_with(None);
    window.wait_for_picture();
    let picture = &window.app().study.shown().unwrap().picture;
    assert!(picture.field == Field::Gradient && picture.scale.clipped);
    for size in [vec2(1400.0, 900.0), PROJECTOR] {
        window.resize(size);
        let controls = window.controls();
        assert!(controls.len() <= 20, "{controls:?}");
        for label in ["Train", "Take the tour", "Examples"] {
            assert!(Rect::from_min_size(Pos2::ZERO, size).contains_rect(window.place_of(label)));
        }
        assert!(window.plot_frames().is_empty() && window.shows("A PINN is a neural network"));
    }
    window.press("Take the tour");
    let walkthrough = window.app().walkthrough.as_ref().unwrap();
    assert_eq!(walkthrough.lesson.key, lesson::built_in()[0].key);
    assert!(!window.shows("Take the tour"));
}

#[test]
fn the_first_screen_gives_way_to_a_drag_or_an_example_and_can_be_switched_off() {
    let mut window = Window::started_with(None);
    let target = window.screen([0.4, -0.4]);
    window.grab([0.0, 0.0], [0.2, -0.2]);
    window.0.run_steps(3);
    window.0.event(Event::PointerMoved(target));
    window.0.run_steps(2);
    assert_eq!(window.vertices(0)[0], [0.4, -0.4]);
    window.button([0.4, -0.4], false);
    assert!(window.control("Source").is_some());

    window.press("Help");
    window.press("The first screen ");
    assert_eq!(window.vertices(0), L_SHAPE);
    window.press("Show this at the start");
    window.0.state_mut().controls.asked.push(Command::Preset(1));
    let ctx = window.0.ctx.clone();
    window.0.state_mut().perform_queued(&ctx);
    let App { viewer, study, .. } = window.app();
    assert_eq!(
        (viewer.tab, study.look.field),
        (Tab::Results, Field::Solution)
    );
    assert!(!viewer.is_welcoming);

    window
        .0
        .state_mut()
        .take_up(Opening::at_start(None).unwrap());
    assert!(!window.app().viewer.is_welcoming);
}

#[test]
fn a_finished_run_says_what_it_has_learned() {
    let mut window = Window::l_shape();
    window.0.state_mut().document.case.settings.method = Some(Method::SeriesOnly);
    window.0.run_steps(2);
    window.press("Train");
    assert_eq!(window.app().viewer.tab, Tab::Learning);
    window.wait_for_picture();
    window.wait_until("the verdict", |window| window.shows("What was learned"));
    assert!(window.shows("The series has learned the solution"));
    assert!(window.control("Pace").is_none());
    assert!(window.shows("it found 0.401931, and the direct solve has 0.401931"));
}

#[test]
fn the_three_tabs_and_the_canvas_stay_put_on_every_page() {
    let mut window = Window::l_shape();
    window.resize(vec2(1024.0, 768.0));
    window.press("Learning");
    assert!(window.shows("No network is learning yet") && window.plot_frames().is_empty());
    let places = |window: &Window| {
        let tabs = Section::VARIANTS.iter();
        let tabs: Vec<_> = tabs.map(|tab| window.place_of(tab.label())).collect();
        (tabs, window.canvas_frame().x_range())
    };
    let first = places(&window);
    window.key(Modifiers::NONE, Key::S);
    window.wait_for_iteration(1);
    window.0.state_mut().study.training.as_mut().unwrap().name = "w".repeat(200);
    for tab in Tab::VARIANTS {
        if !matches!(tab, Tab::Modes | Tab::Edges) {
            window.press(tab.label());
            assert_eq!((window.app().viewer.tab, &places(&window)), (*tab, &first));
        }
    }
}

#[test]
fn a_side_panel_keeps_its_share_as_the_window_changes_and_as_it_is_dragged() {
    let mut window = Window::l_shape();
    window.key(Modifiers::NONE, Key::F9);
    let share = |window: &Window, width: f32| window.canvas_frame().width() / width;
    // Each press of Ctrl and + leaves a projector so many points.
    for width in [1024.0, 931.0, 853.0, 788.0] {
        window.resize(vec2(width, 590.0));
        assert!((share(&window, width) - 0.64).abs() < 0.005, "{width}");
    }
    let border = window.canvas_frame().right_center() + vec2(2.0, 0.0);
    let middle = Pos2::new(394.0, border.y);
    window.0.hover_at(border);
    window.0.run_steps(2);
    window.0.drag_at(border);
    window.0.run_steps(2);
    window.0.hover_at(middle);
    window.0.run_steps(2);
    window.0.drop_at(middle);
    window.0.run_steps(2);
    window.resize(vec2(1024.0, 768.0));
    let dragged = share(&window, 1024.0);
    assert!((dragged - 0.5).abs() < 0.005, "{dragged}");
}

#[test]
fn the_sum_goes_where_it_leaves_the_picture_larger() {
    for (preset, is_beside) in [("preset:l-shape", true), ("preset:motz", false)] {
        let mut window = Window::open(io::load_problem(preset).unwrap());
        window.resize(vec2(1200.0, 750.0));
        window.key(Modifiers::NONE, Key::S);
        window.wait_until("the sum", |window| window.shows("+ Singular functions"));
        let sum = window.0.get_by_label_contains("+ Singular functions");
        assert_eq!(sum.rect().left() > window.canvas_frame().right(), is_beside);
    }
}

#[test]
fn the_bottom_bar_is_brief_where_it_would_be_cut_off() {
    let mut window = Window::l_shape();
    window.start_steps(&["controls = []"]);
    window.wait_for_picture();
    assert!(window.shows("Solved directly in"));
    window.resize(PROJECTOR);
    let status = window
        .0
        .get_by_label_contains("Solved directly: estimated error");
    assert!(status.rect().right() < window.canvas_frame().right() && status.rect().height() < 30.0);
}

#[test]
fn each_setting_beside_train_has_a_name_and_a_click_elsewhere_closes_them() {
    let mut window = Window::l_shape();
    window.press(SETTINGS);
    for role in [Role::SpinButton, Role::TextInput, Role::ComboBox] {
        for node in window.0.get_all_by_role(role) {
            let node = node.accesskit_node();
            assert!(node.label().is_some() || node.labelled_by().next().is_some());
        }
    }
    window.press("As fast as possible");
    assert!(window.case().settings.recipe.is_some() && window.shows("Restore the defaults"));
    window.press("Learning");
    assert!(!window.shows("Restore the defaults"));
}

#[test]
fn a_term_explains_itself_under_the_pointer_and_under_help() {
    let mut window = Window::l_shape();
    let wedge = window
        .0
        .get_by_label("ω = 270°, Dirichlet–Dirichlet")
        .rect();
    window.rest_pointer_at(wedge.left_center() + vec2(3.0, 0.0));
    assert!(window.shows("ω: The angle of a corner"));
    window.rest_pointer_at(wedge.right_center() - vec2(10.0, 0.0));
    assert!(window.shows("On a Dirichlet edge") && !window.shows("The angle of a corner"));
    // A control keeps its own tooltip.
    window.rest_pointer_at(window.place_of("Singular").center());
    assert!(window.shows(Field::Singular.entry().meaning) && window.shows("At a singular point"));
    window.press("Help");
    window.press("Glossary ");
    assert!(window.shows("L-BFGS: ") && window.shows("Re-entrant: "));
}

#[test]
fn presenting_leaves_the_picture_one_plot_and_train_until_escape() {
    let mut window = Window::l_shape();
    window.resize(vec2(1024.0, 768.0));
    window.click([0.0, 0.0]);
    window.key(Modifiers::NONE, Key::F9);
    assert_eq!(window.plot_frames().len(), 1);
    for label in ["File", "Source", "Results", "Edit the shape"] {
        assert!(window.control(label).is_none(), "{label}");
    }
    window.press("Train");
    window.wait_for_iteration(1);
    assert_eq!(window.app().viewer.plots.len(), 1);
    assert!(window.shows("Plot: Error"));
    window.press("Which plot");
    window.press("Loss");
    assert!(window.shows("Plot: Loss") && !window.shows("Plot: Error"));
    window.key(Modifiers::NONE, Key::Escape);
    assert!(window.control("File").is_some());
}

#[test]
fn on_a_projector_each_step_has_its_plot_in_view_and_next_stays_put() {
    let mut window = Window::l_shape();
    window.resize(PROJECTOR);
    let steps = [
        "tab = 'probe'",
        "tab = 'corner'\nsubtract = 1",
        "tab = 'rates'",
    ];
    window.start_steps(&[&steps[..], &["tab = 'results'"]].concat());
    let buttons = |window: &Window| [window.place_of("Back"), window.place_of("Next")];
    let first = buttons(&window);
    let screen = Rect::from_min_size(Pos2::ZERO, PROJECTOR);
    for step in steps {
        window.wait_until(step, |window| window.plot_frames().len() == 1);
        window.0.run_steps(10);
        let plot = window.plot_frames()[0];
        let text = window.0.get_by_label_contains("The colours show").rect();
        assert!(
            screen.contains_rect(plot) && text.bottom() < plot.top(),
            "{step}: {plot}"
        );
        assert_eq!(buttons(&window), first, "{step}");
        window.press("Problem");
        window.press("Next");
    }
}

#[test]
fn a_step_shows_only_the_controls_that_it_offers() {
    let mut viewer = viewer::Viewer::new(state::Preferences::default());
    let offered = |viewer: &viewer::Viewer| -> Vec<_> {
        let groups = ControlGroup::VARIANTS.iter().copied();
        groups.filter(|&group| viewer.offers(group)).collect()
    };
    viewer.offered = Some(vec![ControlGroup::Race]);
    assert_eq!(offered(&viewer), [ControlGroup::Race]);
    viewer.shows_all = true;
    assert_eq!(offered(&viewer), ControlGroup::VARIANTS);
    viewer.chrome = Chrome::Presenting;
    assert_eq!(offered(&viewer), [ControlGroup::Train, ControlGroup::Race]);
}

#[test]
fn a_link_chooses_how_much_shows_and_is_copied_as_a_frame() {
    let links = include_str!("../../../tests/format-3/show-links.txt").lines();
    for (link, &chrome) in links.zip(Chrome::VARIANTS) {
        let mut window = Window::started_with(Some(link));
        assert_eq!(window.app().viewer.chrome, chrome);
        let again = window.0.state_mut().fragment().unwrap();
        assert_eq!(again.contains("show="), chrome != Chrome::Full);
    }
    let mut window = Window::started_with(Some("https://example.org/#preset=motz&show=figure"));
    assert!(window.canvas_frame().width() > 1350.0);
    assert!(window.control("File").is_none() && window.control("Train").is_none());
    window.press("Show all the controls");
    window.0.state_mut().document.case.draft.title = "\"><b>".into();
    window.press("File");
    window.press("Copy link ");
    window.press("The figure alone");
    window.press("As HTML, to embed in a course page");
    let html = window.0.get_by_label("Link").value().unwrap();
    assert!(
        html.starts_with("<iframe src=\"http://localhost:8080/#show=figure&amp;"),
        "{html}"
    );
    assert!(html.contains("title=\"&quot;&gt;&lt;b&gt;\""), "{html}");
    let refusal = Opening::at_start(Some("https://example.org/#preset=motz&show=all"));
    assert!(refusal.err().unwrap().contains("full, present, figure"));
}

#[test]
fn any_vertex_on_a_corner_of_materials_brings_its_card_into_view() {
    let mut window = Window::open(io::load_problem("preset:checkerboard").unwrap());
    window.resize(vec2(1024.0, 560.0));
    let outlines = window.draft().outlines.clone();
    let domain = window.app().study.domain.clone().unwrap();
    let corner = domain
        .corners
        .iter()
        .find(|corner| corner.user_at == Point::ZERO)
        .unwrap()
        .id;
    // Both regions have a vertex at the origin, and the corner is named after only one.
    let other = VertexId::all(&outlines)
        .find(|&id| id != corner && outlines[id.outline][id.index].at == Point::ZERO)
        .unwrap();
    let canvas = &mut window.0.state_mut().viewer.canvas;
    canvas.select(Selection::Vertex(other), &outlines);
    window.0.run_steps(20);
    let card = format!("Card of vertex {corner}");
    let card = window.0.get_by_label(&card);
    for words in [&text::item("Vertex", corner), "Direct solve"] {
        let line = card.get_by_label(words).rect();
        assert!(line.top() > 45.0 && line.bottom() < 540.0, "{line}");
    }
    assert_eq!(window.app().viewer.inspected, Some(corner));
}

#[test]
fn a_jump_in_the_data_is_the_corner_in_hand() {
    let mut window = Window::open(io::load_problem("preset:lid").unwrap());
    window.wait_for_picture();
    window.press("Corner");
    assert!(window.shows("2 singular corners") && window.shows("This corner is singular"));
}

#[test]
fn a_new_prism_is_cut_between_its_caps() {
    let mut window = Window::l_shape();
    let cap = Condition::Dirichlet;
    for (z, wanted) in [([0.0, 1.0], 0.75), ([0.0, 2.0], 0.75), ([0.75, 1.75], 1.5)] {
        window.0.state_mut().document.case.draft.prism = Some(Prism {
            z,
            bottom: cap,
            top: cap,
        });
        window.0.step();
        assert_eq!(window.app().study.look.view.z, wanted);
    }
}
