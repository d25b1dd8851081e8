//! These tests find parameters on the page Measurements, from tables and from simulated sensors.

use std::fmt::Write as _;

use super::lessons::UNWATCHED;
use super::*;
use crate::numerics::Stopped;
use crate::numerics::fit::Assessment;
use crate::studio::lesson::Lesson;
use crate::studio::study::Attempt;

pub(super) const FIND: &str = "Find the unknowns";

/// On this square u = base + slope·x, whatever its height is.
const RAMP: &str = r#"
title = "Ramp"
[parameters]
slope = { value = 1, range = [0, 5] }
base = { value = 0, range = [-2, 2] }
[equation]
source = "0"
[domain]
vertices = [[0, 0], [1, 0], [1, 1], [0, 1]]
edges = [{ neumann = 0 }, { dirichlet = "base + slope" }, { neumann = 0 }, { dirichlet = "base" }]
[[results]]
name = "Middle"
formula = "u(0.5, 0.5)"
"#;

fn ramp() -> Case {
    io::parse_problem("ramp", RAMP).unwrap().case
}

/// Writes a grid of readings of u = 0.5 + 3x under a header. They are off by ±0.01 in turn.
fn ramp_table(header: &str, side: u32) -> String {
    let mut table = format!("{header}\n");
    for index in 0..side * side {
        let [x, y] = [index / side, index % side].map(|k| (f64::from(k) + 0.5) / f64::from(side));
        let noise = if (index / side + index % side).is_multiple_of(2) {
            0.01
        } else {
            -0.01
        };
        writeln!(table, "{x},{y},{}", 0.5 + 3.0 * x + noise).unwrap();
    }
    table
}

impl Window {
    fn on_measurements(case: Case, copies: Option<&Path>) -> Self {
        let mut window = Self::with_copies(case, copies);
        window.0.state_mut().study.set_pace(UNWATCHED);
        window.press("Measurements");
        window
    }

    pub(super) fn wait_for_fit_work(&mut self) {
        self.wait_until("the worker for fits", |window| {
            let study = &window.app().study;
            study.fit_work().is_none() && !study.fits.is_wanted
        });
    }

    fn paste_table(&mut self, table: String) {
        self.0.event(Event::Paste(table));
        self.0.run_steps(2);
        self.wait_for_fit_work();
    }

    fn find(&mut self) {
        self.press(FIND);
        self.wait_for_fit_work();
        assert_eq!(self.app().study.fits.failure, None);
    }

    pub(super) fn attempt(&self) -> &Attempt {
        self.app().study.present_fit().unwrap()
    }

    pub(super) fn assessment(&self, place: usize) -> &Assessment {
        let search = &self.attempt().searches[place];
        search
            .assessment()
            .unwrap_or_else(|| panic!("{:?}", search.ending))
    }

    fn parameter_values(&self) -> Vec<f64> {
        self.draft()
            .parameters
            .iter()
            .map(|each| each.value)
            .collect()
    }

    fn sensor_places(&self) -> Vec<[f64; 3]> {
        let sensors = self
            .app()
            .study
            .datasets
            .current()
            .unwrap()
            .measurements
            .iter();
        sensors.map(|sensor| sensor.at).collect()
    }

    fn table_in_use(&self) -> String {
        self.app().study.datasets.current().unwrap().csv()
    }

    #[track_caller]
    fn assert_ramp_found(&self) {
        let values = self.parameter_values();
        assert!(
            (values[0] - 3.0).abs() < 1e-3 && (values[1] - 0.5).abs() < 1e-3,
            "{values:?}"
        );
    }
}

#[test]
fn a_newcomer_opens_the_example_and_finds_its_hidden_source() {
    let mut window = Window::on_measurements(Draft::l_shape("", "1").into(), None);
    assert!(window.shows("this problem has none"));
    window.press("Open an example");
    let start = window.parameter_values();
    window.press("Scatter sensors");
    window.wait_for_fit_work();
    assert!(window.shows("20 sensors") && !window.shows("truth 0"));
    window.find();

    let found = window.parameter_values();
    for (place, unknown) in window.assessment(0).unknowns.iter().enumerate() {
        let truth = window.attempt().true_value(place).unwrap();
        let number = unknown.number;
        assert!(
            (number.value - truth).abs() < 4.0 * number.error,
            "{unknown:?}, {truth}"
        );
        assert!(number.error < 0.05 * truth && (start[place] - truth).abs() > number.error);
        assert_eq!(found[place], number.value);
    }
    assert!(window.shows("truth 0") && window.shows("Mean temperature: 2"));
    let plot = window.plot("Unknown x0");
    let curve = &plot.series[0].points;
    assert_eq!(
        [curve[0][1], curve[curve.len() - 1][1]],
        [start[0], found[0]]
    );
    assert_eq!(Some(plot.levels[0].value), window.attempt().true_value(0));

    // The readings stay as they are while only the unknowns change.
    let readings = window.table_in_use();
    window.key(Modifiers::COMMAND, Key::Z);
    window.wait_for_fit_work();
    assert_eq!(
        (window.parameter_values(), window.table_in_use()),
        (start, readings.clone())
    );
    window.activate("Use the values of Direct solve");
    assert_eq!(window.parameter_values(), found);

    window.activate("Another truth");
    window.wait_for_fit_work();
    assert!(window.table_in_use() != readings && !window.shows("truth 0"));
}

#[test]
fn a_pasted_table_is_fitted_saved_and_read_again() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on_measurements(ramp(), None);
    window.paste_table(ramp_table("x,y,u", 6) + "0.5,0.5,\n2,0.5,1\n");
    assert!(window.shows("38 points from “Pasted text”"));
    window.find();
    window.assert_ramp_found();
    let left_out = window.assessment(0).left_out;
    assert_eq!([left_out.empty, left_out.outside], [1, 1]);
    assert!(window.shows(&text::sentence(&left_out.remark().unwrap())));
    assert!(window.shows("Middle: 2.00") && !window.shows("truth"));

    // The readings scatter ten times more than this noise allows.
    window.activate("The noise is known");
    window.enter("Noise of a reading", "0.001");
    assert!(window.shows("have changed since this fit"));
    window.find();
    assert!(!window.assessment(0).is_explained);
    assert!(window.shows(&text::sentence(&window.assessment(0).remarks[0])));

    let path = folder.path().join("saved.csv");
    let table = window.table_in_use();
    window.activate("Save as CSV…");
    window.answer_path(&path);
    window.wait_until("the table", |window| window.app().shell.writing == 0);
    window.activate("Clear");
    window.press("Open a table…");
    window.answer_path(&path);
    window.wait_for_fit_work();
    assert!(window.shows("The table gives the noise"));
    assert_eq!(window.table_in_use(), table);
}

#[test]
fn columns_that_are_not_recognised_are_chosen_and_a_bad_table_keeps_the_good_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("survey.csv");
    std::fs::write(&path, ramp_table("east,north,level", 4)).unwrap();
    let mut window = Window::on_measurements(ramp(), None);
    window.0.state_mut().open_dropped(&path).unwrap();
    window.wait_for_fit_work();
    assert!(window.shows("Which columns are meant?"));
    for (name, heading) in [("x", "east"), ("y", "north"), ("u", "level")] {
        window.press(&format!("Column of {name}"));
        window.press(heading);
    }
    window.press("Read these columns");
    window.wait_for_fit_work();
    window.find();
    window.assert_ramp_found();

    window.paste_table("x,y,u\n0.1,0.2,0.3\n0.4,abc,0.5\n".into());
    assert!(window.shows("Pasted text, line 3") && window.shows("16 points from “survey.csv”"));
}

#[test]
fn sensors_are_placed_and_removed_by_the_pointer_and_by_typing() {
    let mut window = Window::on_measurements(ramp(), None);
    let drawing = window.draft().clone();
    window.press("Place sensors");
    assert!(window.shows("Place some sensors first"));
    for at in [[0.2, 0.4], [0.8, 0.6], [1.06, 0.5], [0.6, 0.2], [0.8, 0.6]] {
        window.click(at);
    }
    assert_eq!(window.sensor_places(), [[0.2, 0.4, 0.0], [0.6, 0.2, 0.0]]);
    window.enter("Sensor's x", "0.9");
    window.enter("Sensor's y", "1/4");
    window.activate("Add a sensor");
    assert_eq!(window.sensor_places()[2], [0.9, 0.25, 0.0]);
    window.activate("Remove the last");
    window.enter("Sensors to scatter", "5");
    window.activate("Scatter");
    assert_eq!(window.sensor_places().len(), 7);

    // A parameter with no tick keeps its value, in the hidden truth too.
    window.activate("Find base");
    window.find();
    assert!(window.assessment(0).is_explained && window.parameter_values()[1] == 0.0);
    assert!(window.draft().outlines == drawing.outlines);
    window.key(Modifiers::NONE, Key::Escape);
    window.click([0.5, 0.9]);
    assert_eq!(window.sensor_places().len(), 7);
    window.activate("Find slope");
    assert!(window.shows("Tick at least one unknown"));
}

#[test]
fn a_race_keeps_each_methods_colour_and_a_stopped_fit_changes_nothing() {
    let mut window = Window::on_measurements(ramp(), None);
    window.paste_table(ramp_table("x,y,u", 4));
    window.press("Method of the fit");
    window.press("Race of 3");
    // At this pace the direct solve waits for ever before its first step.
    window.0.state_mut().study.set_pace(1e-6);
    window.press(FIND);
    window.press("Stop the fit");
    window.wait_for_fit_work();
    let ending = &window.attempt().searches[0].ending;
    assert!(matches!(ending, Some(Ok((_, Stopped::Cancelled)))));
    assert!(window.shows("did not begin") && window.parameter_values() == [1.0, 0.0]);

    window.0.state_mut().study.set_pace(UNWATCHED);
    window.enter("Seconds of each network", "0.3");
    window.find();
    window.assert_ramp_found();
    let biases = [0, 1, 2].map(|place| window.assessment(place).unknowns[0].bias.is_some());
    assert!(biases == [false, true, true] && window.shows("bias"));
    let methods = [
        crate::numerics::train::Method::Sepinn,
        crate::numerics::train::Method::Pinn,
    ];
    let pens: Vec<_> = window
        .plot("Misfit")
        .series
        .iter()
        .map(|own| own.colour)
        .collect();
    assert!(pens[1..] == methods.map(io::chart::Pen::of_method));
}

#[test]
fn a_network_is_not_asked_for_the_length_of_a_crack() {
    let mut window =
        Window::on_measurements(io::load_problem("preset:centre-crack").unwrap(), None);
    window.paste_table("x,y,ux,uy\n40,50,-0.01,0.1\n".into());
    window.press("Method of the fit");
    window.press("Plain PINN");
    assert!(window.shows("A network cannot find “a”"));
    window.activate("Find a");
    assert!(!window.shows("A network cannot find"));
}

#[test]
fn an_edit_ends_a_fit_and_another_problem_puts_the_measurements_away() {
    let mut window = Window::on_measurements(ramp(), None);
    window.paste_table(ramp_table("x,y,u", 4));
    window.0.state_mut().study.set_pace(1e-6);
    window.press(FIND);
    window.drag([1., 1.], [1., 0.9]);
    assert!(!window.app().study.is_fitting() && window.shows("have changed since this fit"));

    let crack = io::load_problem("preset:centre-crack").unwrap();
    window.0.state_mut().open(crack, None);
    window.0.run_steps(2);
    window.press("Earlier measurements ▾");
    window.press("16 points from “Pasted text”");
    assert!(window.shows("this problem needs x, y, ux, uy"));
}

#[test]
fn measurements_and_sensors_come_back_in_the_next_window() {
    let folder = tempfile::tempdir().unwrap();
    let start = || Window::on_measurements(ramp(), Some(folder.path()));
    let mut window = start();
    window.press("Scatter sensors");
    window.wait_for_fit_work();
    let sensors = window.table_in_use();
    window.paste_table(ramp_table("x,y,u", 4) + "0.5,0.5,\n");
    let table = window.table_in_use();
    for _ in 0..2 {
        assert!(!window.refuses_to_close());
        drop(window);
        window = start();
        window.wait_until("both", |window| {
            window.app().study.datasets.earlier().len() == 2
        });
    }
    for (name, wanted) in [
        ("17 points from “Pasted text”", table),
        ("20 sensors on “Ramp”", sensors),
    ] {
        window.press("Earlier measurements ▾");
        window.press(name);
        window.wait_for_fit_work();
        assert_eq!(window.table_in_use(), wanted);
        window.activate("Clear");
    }
}

#[test]
fn kept_measurements_of_format_3_still_open() {
    let folder = tempfile::tempdir().unwrap();
    let kept = folder.path().join("kept/window-old");
    std::fs::create_dir_all(&kept).unwrap();
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-3/measurements");
    for sample in std::fs::read_dir(samples).unwrap().flatten() {
        std::fs::copy(sample.path(), kept.join(sample.file_name())).unwrap();
    }
    let mut window = Window::on_measurements(ramp(), Some(folder.path()));
    window.wait_until("the sample", |window| window.shows("Earlier measurements"));
    window.press("Earlier measurements ▾");
    window.press("3 sensors on “Ramp”");
    window.find();
    let truths = [0, 1].map(|place| window.attempt().true_value(place));
    assert_eq!(truths, [Some(3.0), Some(0.5)]);
}

#[test]
fn a_hundred_thousand_measurements_are_thinned_on_the_canvas() {
    let mut window = Window::on_measurements(ramp(), None);
    let corners = |window: &Window| -> usize {
        let shapes = window.0.output().shapes.iter();
        shapes
            .map(|clipped| match &clipped.shape {
                egui::Shape::Mesh(mesh) => mesh.vertices.len(),
                _ => 1,
            })
            .sum()
    };
    window.wait_for_picture();
    let before = corners(&window);
    window.paste_table(ramp_table("x,y,u", 317));
    assert!(window.shows("100489 points"));
    let dots = (corners(&window) - before) / 4;
    assert!((1000..12_000).contains(&dots), "{dots}");
}

#[test]
fn a_lesson_can_start_a_fit_and_its_slips_are_named() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-3/lessons/fit.toml");
    let mut window = Window::l_shape();
    window.0.state_mut().study.set_pace(UNWATCHED);
    window.0.state_mut().open_path(&path).unwrap();
    window.wait_until("the fit", |window| window.shows("✓"));
    assert!(window.shows("The truth is 80, from 5 sensors."));

    for (fit, words) in [
        ("{ truth = { powr = 3 } }", "did you mean `power`"),
        (
            "{ truth = { power = 900 } }",
            "choose a value from 5 to 200",
        ),
        ("{ unknowns = [] }", "there is no unknown"),
        ("{ sensors = [[1]] }", "sensor 1 needs 2"),
        ("{ scatter = 9999 }", "too many sensors"),
        ("{ noise = 0 }", "`noise` must be a positive number"),
        ("{ methods = ['pin'] }", "did you mean `pinn`"),
        ("{ sensor = [] }", "did you mean `sensors`"),
    ] {
        let text =
            format!("title = 'Mine'\n[[step]]\nproblem = 'preset:hidden-source'\nfit = {fit}");
        let message = Lesson::parse(&text, None).err().unwrap();
        assert!(message.contains(words), "{message}");
    }
}
