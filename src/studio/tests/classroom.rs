//! These tests cover questions and their report, figures of what is on the screen, and work that
//! outlasts the window.

use super::*;
use crate::io::chart::Chart;
use crate::studio::lesson::Observable as Q;

impl Window {
    /// The plot in view whose title starts so.
    pub(super) fn plot(&self, title: &str) -> &Chart {
        let plots = &self.app().viewer.plots;
        plots
            .iter()
            .find(|chart| chart.title.starts_with(title))
            .unwrap_or_else(|| panic!("no plot is named {title}"))
    }

    fn quiz(copies: Option<&Path>) -> Self {
        let mut window = Self::with_copies(Draft::default(), copies);
        let quiz = Opening::read(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-2/lessons/quiz.toml"),
        );
        window.0.state_mut().take_up(quiz.unwrap());
        window.wait_for_picture();
        window
    }

    /// Exports from the File menu, and reads the file back.
    pub(super) fn exported(&mut self, entry: &str, name: &str) -> String {
        let path = tempfile::tempdir().unwrap();
        self.export(entry);
        self.answer_path(&path.path().join(name));
        self.wait_until(name, |_| path.path().join(name).exists());
        String::from_utf8_lossy(&std::fs::read(path.path().join(name)).unwrap()).into()
    }
}

#[test]
fn a_quiz_hides_its_answers_and_is_handed_in_after_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::quiz(Some(folder.path()));
    assert!(window.shows("ω = 3π/2") && !window.shows("2/3") && !window.shows("0.4019"));
    assert!(window.app().viewer.plots.is_empty() && !window.app().is_enabled(Command::SaveRun));
    window.drag([0., 0.], [-0.2, 0.2]);
    window.enter("Your answer", "0.67");
    assert!(window.shows("The problem has changed since") && window.app().reply().is_none());
    window.press("Set the step up again");
    window.wait_for_picture();
    window.press("Hint");
    assert!(window.shows("It is π/ω."));
    window.enter("Your answer", "0,67");
    assert!(window.shows("is right") && window.shows("It is 0.6667") && window.shows("0.4019"));
    assert!(!window.refuses_to_close());
    drop(window);

    let mut window = Window::quiz(Some(folder.path()));
    window.wait_until("the earlier answer", |window| {
        window.shows("Your answer 0,67 is right")
    });
    window.press("Next");
    window.wait_until("the slope", |window| window.shows("slope −0.333"));
    window.enter("Your answer", "-1/2");
    assert!(window.shows("is wrong: it is −0.3333"));
    window.press("Next");
    assert!(window.app().study.shown().is_none());
    window.press("Done");
    window.enter("Your name", "@Student A");
    window.press("Save the report…");
    window.answer_path(&folder.path().join("answers.csv"));
    let table = std::fs::read_to_string(folder.path().join("answers.csv")).unwrap();
    let rows: Vec<_> = table.lines().skip(1).collect();
    assert!(
        rows[0].starts_with("'@Student A,'=Quiz <b>,1,What is λ?,\"0,67\",0.67,0.666")
            && rows[0].contains(",right,1,"),
        "{table}"
    );
    assert!(
        rows[1].contains(",'-1/2,-0.5,")
            && rows[1].contains(",wrong,1,")
            && rows[2].contains(",not answered,,"),
        "{table}"
    );
    let page =
        String::from_utf8(window.app().homework[0].report(io::export::Format::Html)).unwrap();
    assert!(
        page.contains("=Quiz &lt;b&gt;")
            && page.contains("@Student A: 1 of 3 right, and 1 not answered")
    );
    assert!(!window.refuses_to_close());
    drop(window);

    let mut window = Window::quiz(Some(folder.path()));
    window.wait_until("the answer that was handed in", |window| {
        window.shows("Your answer 0,67 is right")
    });
}

#[test]
fn a_step_that_a_run_has_not_met_gives_a_hint_and_can_be_set_up_again() {
    let text = "title = 'Hard'\n[[step]]\nproblem = 'preset:l-shape'\nsolver = { method = 'series-only' }\nuntil = ['error < 1e-30']";
    let mut window = Window::l_shape();
    window
        .0
        .state_mut()
        .begin_lesson(lesson::Lesson::parse(text, None).unwrap());
    window.wait_for_picture();
    window.drag([1., 1.], [0.8, 0.8]);
    window.press("Train");
    window.wait_until("the hint", |window| {
        window.shows("It waits for “error” to be below 1×10⁻³⁰")
    });
    window.press("Set the step up again");
    assert!(window.vertices(0) == L_SHAPE && !window.shows("It waits"));
}

#[test]
fn runs_and_sweeps_come_back_with_their_names() {
    let folder = tempfile::tempdir().unwrap();
    let start = || Window::with_copies(Draft::l_shape("", "1"), Some(folder.path()));
    let mut window = start();
    window.step_to(3);
    window.use_path(Key::S, &folder.path().join("l.toml"));
    window.press("Runs");
    window.enter("Name of run 1", "My first");
    window.press("Sweep");
    window.enter("Values to try", "3");
    window.press("Start the sweep");
    window.wait_until("the sweep", |window| {
        window.app().study.sweep_progress().is_none()
    });
    let now = window.now().cloned();
    let table = window.app().study.present_sweep().unwrap().table();
    for _ in 0..2 {
        assert!(!window.refuses_to_close());
        drop(window);
        window = start();
        window.wait_until("the run", |window| !window.app().study.kept.is_empty());
        let study = &window.app().study;
        assert_eq!(
            (
                study.kept.len(),
                study.kept[0].name.as_str(),
                study.sweeps[0].swept.table()
            ),
            (1, "My first", table.clone())
        );
    }
    window.press("Runs");
    window.press("Recall run 1");
    assert_eq!(window.now(), now.as_ref());
    window.press("Forget run 1");
    window.use_path(Key::S, &folder.path().join("recalled.toml"));
    assert!(!window.refuses_to_close());
    drop(window);
    let mut window = start();
    window.wait_until("the sweep", |window| !window.app().study.sweeps.is_empty());
    assert!(window.app().study.kept.is_empty());
}

#[test]
fn what_a_window_of_format_2_kept_comes_back() {
    let folder = tempfile::tempdir().unwrap();
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-2");
    let kept = folder.path().join("kept/window-old");
    std::fs::create_dir_all(&kept).unwrap();
    for sample in std::fs::read_dir(samples.join("kept")).unwrap().flatten() {
        std::fs::copy(sample.path(), kept.join(sample.file_name())).unwrap();
    }
    std::fs::copy(
        samples.join("staged.sepinn"),
        kept.join("run-000001.sepinn"),
    )
    .unwrap();
    std::fs::write(kept.join("sweep-000009.toml"), "format = 2\nsweep = 3").unwrap();
    let mut window = Window::with_copies(Draft::l_shape("", "1"), Some(folder.path()));
    window.wait_until("the notice", |window| window.shows("could not be taken up"));
    let App {
        study, homework, ..
    } = window.app();
    assert_eq!(
        (study.kept[0].name.as_str(), homework[0].score().as_str()),
        ("Steered", "1 of 2 right, and 1 not answered")
    );
    assert_eq!(study.sweeps[0].swept.report()["samples"][1]["value"], "sin");
    assert!(kept.join("sweep-000009.toml").exists() && !kept.join("run-000001.sepinn").exists());
}

#[test]
fn a_saved_file_is_offered_among_the_recent_ones() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::l_shape();
    window.use_path(Key::S, &folder.path().join("mine.toml"));
    window.key(Modifiers::COMMAND, Key::N);
    window.press("File");
    window.press_containing("Open recent");
    window.press("mine.toml");
    assert_eq!(window.vertices(0), L_SHAPE);
}

#[test]
fn a_sweep_of_two_methods_and_three_seeds_is_enlarged_and_exported() {
    let mut window = Window::l_shape();
    window.press("Sweep");
    window.0.state_mut().viewer.sweep_form.varied = crate::jobs::sweep::Varied::Angle;
    window.enter("Values to try", "240, 270");
    window.enter("Seeds of each run", "3");
    window.enter("Steps of each run", "8");
    window.press("Methods to compare");
    window.press("Plain PINN");
    window.key(Modifiers::NONE, Key::Escape);
    window.press("Start the sweep");
    window.wait_until("the sweep", |window| {
        window.app().study.sweep_progress().is_none()
    });
    let swept = window.app().study.present_sweep().unwrap();
    let chart = window.plot("Error against angle");
    let mut errors: Vec<_> = swept.samples[9..]
        .iter()
        .map(|sample| sample.error)
        .collect();
    errors.sort_by(f64::total_cmp);
    assert_eq!(
        [
            chart.series[2].points[3][1],
            chart.series[3].points[1][1],
            chart.series[2].points[4][1]
        ],
        errors[..]
    );

    window.press("Enlarge Error against angle in degrees");
    let plots = window
        .0
        .query_all_by_label("Plot: Error against angle in degrees");
    assert!(
        plots
            .filter_map(|plot| plot.accesskit_node().bounding_box())
            .any(|frame| frame.width() > 1300.0)
    );
    window.key(Modifiers::NONE, Key::Escape);
    assert!(!window.shows("Export…"));
    let figure = window.exported("The plot “Error against", "angle.svg");
    assert!(
        [
            ">SEPINN<",
            ">Plain PINN<",
            ">Range of 3 seeds<",
            ">angle in degrees<"
        ]
        .iter()
        .all(|words| figure.contains(words))
    );
    assert!(
        window
            .exported("The plot “γ at", "gamma.pdf")
            .starts_with("%PDF")
    );
}

#[test]
fn both_sides_of_a_race_are_exported_as_they_are_zoomed() {
    let mut window = Window::l_shape();
    window.press("Race");
    window.wait_for_iteration(3);
    window.press("Pause");
    window.press("Which error");
    window.press("∇u");
    window.wait_until("both curves", |window| {
        window
            .plot("Error of")
            .series
            .iter()
            .all(|curve| curve.points.len() > 1)
    });
    window.press("Corner");
    window.press("Zoom in tenfold");
    window.press("Zoom in tenfold");
    window.wait_for_picture();
    let figure = window.exported("This picture", "race.svg");
    assert!(
        figure.contains(">SEPINN, iteration")
            && figure.contains(">Plain PINN, iteration")
            && figure.contains(">0.01<")
    );
    assert_eq!(
        figure.matches("<image").count(),
        3,
        "two panes, and one colour bar"
    );
    let table = window.exported("The plot “|∇u|", "slope.csv");
    assert!(
        table.starts_with("curve,act,r,|∇u|\nDirect solve,,")
            && table.contains("Slope λ − 1 = −0.333")
    );
}

#[test]
fn each_term_taken_from_motzs_corner_raises_the_slope_by_one() {
    let mut window = Window::open(crate::io::load_problem("preset:motz").unwrap());
    window.wait_for_picture();
    window.press("Corner");
    window.press("Terms and ray");
    window.wait_until("the second coefficient", |window| window.shows("87.6559"));
    window.slide("Angle of the ray", 30.0);
    for count in [1, 2] {
        window.press(&format!("Subtract term {count}"));
        window.wait_until("the rest", |window| {
            window.app().readings().quantity(Q::Subtracted) == Some(count.into())
        });
        window.assert_near(Q::Slope, f64::from(count) - 0.5, 0.03);
    }
    assert!((window.app().viewer.magnifier.ray.unwrap() - 1.0 / 6.0).abs() < 1e-9);
}

#[test]
fn a_prism_is_a_solid_with_a_section_along_its_singular_edge() {
    let mut window = Window::open(crate::io::load_problem("preset:prism").unwrap());
    window.press("3D");
    window.wait_for_picture();
    window.wait_until("the section", |window| {
        window
            .app()
            .study
            .shown()
            .unwrap()
            .picture
            .section
            .is_some()
    });
    let figure = window.exported("This picture", "solid.svg");
    assert!(
        figure.contains("λ = 0.667") && figure.contains(r##"stroke="#d1217a" stroke-width="3.5""##)
    );
}

#[test]
fn undo_never_stops_at_a_formula_that_is_half_typed() {
    let mut window = Window::l_shape();
    let type_in = |window: &mut Window, text: &str| {
        for letter in text.chars() {
            window.0.event(Event::Text(letter.into()));
            window.0.run_steps(25);
        }
    };
    window.press("Source");
    type_in(&mut window, "+sin(");
    window.click([0.5, -0.5]);
    window.press("Source");
    type_in(&mut window, "x)");
    window.key(Modifiers::NONE, Key::Enter);
    assert_eq!(window.draft().source, "1+sin(x)");
    window.press("Source");
    type_in(&mut window, "*y");
    for wanted in ["1+sin(x)", "1"] {
        window.key(Modifiers::COMMAND, Key::Z);
        assert_eq!(window.draft().source, wanted);
    }
}

/// A projector's 1024 by 768 pixels, less a title bar, are so many points with large type.
#[test]
fn a_projector_has_the_error_in_view() {
    let mut window = Window::l_shape();
    window.step_to(2);
    window.0.set_size([787.0, 565.0].into());
    window.0.run_steps(5);
    let screen = egui::Rect::from_min_size(Pos2::ZERO, [787.0, 565.0].into());
    let error = |node: &egui_kittest::Node| {
        let words = node.accesskit_node().label().or(node.value());
        node.accesskit_node().has_bounds() && words.is_some_and(|words| words.contains('×'))
    };
    assert!(
        window
            .0
            .query_all_by_label_contains("Error ")
            .filter(error)
            .any(|node| screen.contains_rect(node.rect()))
    );
    assert!(screen.contains_rect(window.0.get_by_label("Plot: Error").rect()));
}

#[test]
fn a_lesson_with_a_slip_is_refused_with_its_cure() {
    for (step, wanted) in [
        (r"say = '$\lamda$'", r"step 1: `\lamda` cannot be set"),
        (
            "problem = 'preset:l-shape'\nvertex = 9",
            "step 1: the problem has no vertex 9",
        ),
        (
            "answer = 1\ntolerance = 5",
            "line 5: `tolerance` is a share",
        ),
        (
            "answer = 1\ntolerance = '5%'",
            "line 5: `tolerance` is a share",
        ),
    ] {
        let why =
            lesson::Lesson::parse(&format!("format = 2\ntitle = 'a'\n[[step]]\n{step}"), None)
                .err()
                .unwrap();
        assert!(why.starts_with(wanted), "{why}");
    }
    assert!(
        lesson::Lesson::parse(
            "title = 'a'\n[[step]]\nproblem = 'preset:motz'\nvertex = 9\nsay = '$\\a$'",
            None
        )
        .is_ok()
    );
}

#[test]
fn a_term_that_the_source_forces_is_not_taken_for_the_next_one() {
    let mut window = Window::l_shape();
    window.press("Corner");
    window.press("Terms and ray");
    window.wait_until("the terms", |window| window.shows("Subtract term 3"));
    window.press("Subtract term 3");
    window.wait_until("the remark", |window| {
        window.shows("the slope rises no further")
    });
    assert_eq!(window.plot("$|∇").series.len(), 1);
}
