//! These tests open, save and export files, and recover work that was not saved.

use super::*;
use crate::model::Draft;
use crate::studio::unsaved::Unsaved;

impl Window {
    pub(super) fn use_path(&mut self, key: Key, path: &Path) {
        self.key(Modifiers::COMMAND, key);
        self.wait_until("the path field", |window| {
            window.shows("Type the file's path")
        });
        self.enter("Path", path.to_str().unwrap());
    }

    /// Clicks the window's close button, and returns whether the window stays.
    pub(super) fn refuses_to_close(&mut self) -> bool {
        let root = egui::ViewportId::ROOT;
        self.0
            .input_mut()
            .viewports
            .entry(root)
            .or_default()
            .events
            .push(egui::ViewportEvent::Close);
        self.0.step();
        let refuses = self.0.output().viewport_output[&root]
            .commands
            .contains(&ViewportCommand::CancelClose);
        self.0.run_steps(3);
        refuses
    }
}

#[test]
fn a_saved_drawing_opens_again_and_the_opening_can_be_undone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("drawing.toml");
    let mut window = Window::l_shape();
    window.click([-1., 0.3]);
    window.press("Neumann");
    window.enter("Edge data", "y^2");
    let saved = window.draft().clone();
    window.use_path(Key::S, &path);
    assert!(!window.app().document.is_unsaved());

    window.key(Modifiers::COMMAND, Key::N);
    window.draw("Draw", &[[0., 0.], [1., 0.], [0., 1.], [0., 0.]]);
    window.use_path(Key::O, &path);
    assert_eq!(*window.draft(), saved);
    assert_eq!(saved.outlines[0][3].data, "y^2");
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(
        (window.vertices(0).len(), window.app().document.path()),
        (3, None)
    );
}

#[test]
fn a_bad_file_is_reported_and_the_drawing_stays() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.toml");
    std::fs::write(&path, "[domain]\nvertexes = []\n").unwrap();
    let mut window = Window::l_shape();
    window.use_path(Key::O, &path);
    assert!(window.shows("vertexes"));
    assert_eq!(window.vertices(0), L_SHAPE);
}

#[test]
fn a_typed_path_replaces_a_file_only_when_confirmed() {
    let file = tempfile::NamedTempFile::with_suffix(".toml").unwrap();
    let mut window = Window::l_shape();
    window.use_path(Key::S, file.path());
    assert_eq!(std::fs::read(file.path()).unwrap(), b"");
    window.press("Replace");
    assert_eq!(
        crate::io::load_problem(file.path()).unwrap(),
        *window.case()
    );
}

#[test]
fn closing_asks_only_about_unsaved_work() {
    let mut window = Window::l_shape();
    assert!(!window.refuses_to_close());
    window.drag([1., 1.], [0.8, 0.8]);
    assert!(window.refuses_to_close());
    window.press("Cancel");
    assert!(window.refuses_to_close());
    window.press("Close without saving");
    assert!(!window.refuses_to_close());
}

#[test]
fn a_preset_is_picked_from_the_gallery_and_undone() {
    let mut window = Window::open(Draft::polygon(&[[0., 0.], [1., 0.], [0., 1.]], "", "x"));
    let motz = crate::io::load_problem("preset:motz").unwrap();
    window.press("Examples ▾");
    window.press(&motz.draft.title);
    assert_eq!(*window.case(), motz);
    assert!(window.shows("ω = 180°"));
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.draft().source, "x");
}

impl Window {
    pub(super) fn answer_path(&mut self, path: &Path) {
        self.wait_until("the path field", |window| {
            window.shows("Type the file's path")
        });
        self.enter("Path", path.to_str().unwrap());
    }

    pub(super) fn export(&mut self, entry: &str) {
        self.press("File");
        self.press_containing("Export");
        self.press_containing(entry);
    }
}

#[test]
fn a_saved_run_opens_in_another_window_and_trains_on() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::l_shape();
    window.step_to(3);
    window.press("File");
    window.press_containing("Save the run");
    window.answer_path(&folder.path().join("run"));
    let mut other = Window::open(Draft::default());
    other.use_path(Key::O, &folder.path().join("run.sepinn"));
    assert_eq!((other.draft(), other.now()), (window.draft(), window.now()));
    let next = |mut window: Window| {
        window.press("Step");
        window.wait_for_iteration(4);
        window.now().unwrap().loss
    };
    assert_eq!(next(window), next(other));
}

#[test]
fn a_figure_and_values_at_the_users_points_are_exported() {
    let folder = tempfile::tempdir().unwrap();
    let [figure, points, values] =
        ["figure.svg", "points.csv", "values.csv"].map(|name| folder.path().join(name));
    std::fs::write(&points, "x;y\n0,5;0,25\n").unwrap();
    let mut window = Window::open(Draft {
        title: "Saddle".into(),
        ..Draft::l_shape("", "0").manufactured("x*y")
    });
    window.wait_for_picture();
    window.press("|∇u|");
    window.wait_for_picture();
    window.export("This picture");
    window.answer_path(&figure);
    window.wait_until("the figure", |window| window.shows("Wrote"));
    let markup = std::fs::read_to_string(figure).unwrap();
    assert!(markup.contains(">Saddle<") && markup.contains(">|∇u|<"));
    window.export("Values at my points");
    window.answer_path(&points);
    window.answer_path(&values);
    window.wait_until("the table", |_| values.exists());
    let row: Vec<f64> = std::fs::read_to_string(values)
        .unwrap()
        .lines()
        .nth(1)
        .unwrap()
        .split(',')
        .flat_map(str::parse)
        .collect();
    assert!(
        row.iter()
            .zip([0.5, 0.25, 0.125, 0.25, 0.5])
            .all(|(found, wanted)| (found - wanted).abs() < 1e-8),
        "{row:?}"
    );
}

#[test]
fn pasted_text_becomes_an_outline() {
    let mut window = Window::l_shape();
    window
        .0
        .event(Event::Paste("POLYGON ((0 0, 3 0, 0 2, 0 0))".into()));
    window.0.run_steps(3);
    assert_eq!(window.vertices(0), [[0., 0.], [3., 0.], [0., 2.]]);
    assert!(window.app().document.is_unsaved());
    window.0.event(Event::Paste("dear colleague".into()));
    window.0.run_steps(3);
    assert!(window.shows("there are no points") && window.vertices(0).len() == 3);
}

#[test]
fn a_lost_window_offers_its_drawing_back_but_a_living_or_closed_one_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let start = || Window::with_copies(Draft::l_shape("", "1"), Some(folder.path()));
    let copies = || {
        std::fs::read_dir(folder.path().join("recovery"))
            .unwrap()
            .flatten()
            .map(|entry| entry.path().join("unsaved.toml"))
    };
    let mut window = start();
    window.drag([1., 1.], [0.8, 0.8]);
    let drawing = window.draft().clone();
    window.wait_until("the copy", |_| {
        copies()
            .any(|copy| Unsaved::read(&copy).is_ok_and(|copy| copy.drawings[0].draft == drawing))
    });
    assert!(!start().shows("Restore your work?"));
    drop(window);
    // The lock goes when the lost window's writing thread has ended.
    let mut window = std::iter::repeat_with(start)
        .take(100)
        .find(|window| window.shows("Restore your work?"))
        .unwrap();
    window.press("Restore");
    assert!(*window.draft() == drawing && window.refuses_to_close());
    window.press("Close without saving");
    assert!(!window.refuses_to_close() && !copies().any(|copy| copy.exists()));
}

#[test]
fn closing_asks_about_a_drawing_that_a_preset_has_replaced() {
    let mut window = Window::l_shape();
    window.drag([1., 1.], [0.8, 0.8]);
    window.press("Examples ▾");
    window.press("Motz problem");
    assert!(window.refuses_to_close());
    window.press("Go back to it");
    assert_eq!(window.vertices(0)[2], [0.8, 0.8]);
}

#[test]
fn a_click_on_the_window_does_not_drop_the_answer_of_the_save_dialog() {
    static ANSWER: std::sync::OnceLock<std::path::PathBuf> = std::sync::OnceLock::new();
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::l_shape();
    window.0.state_mut().shell.dialogs.picker = |_, _| Some(ANSWER.wait().clone());
    window.key(Modifiers::COMMAND, Key::S);
    window.click([-0.9, 0.9]);
    assert!(window.shows("in the system's dialog"));
    window.press("Cancel");
    let path = ANSWER.get_or_init(|| folder.path().join("late.toml"));
    window.wait_until("the file", |_| path.exists());
}

#[test]
fn closing_waits_for_an_export() {
    let mut window = Window::l_shape();
    window.0.state_mut().shell.writing = 1;
    assert!(window.refuses_to_close() && window.shows("still being written"));
    window
        .0
        .state_mut()
        .study
        .written
        .push(Ok("figure.png".into()));
    window.0.run_steps(3);
    assert!(!window.shows("still being written") && !window.refuses_to_close());
}

#[test]
fn a_drawing_of_two_shapes_offers_each() {
    let mut window = Window::l_shape();
    window.0.event(Event::Paste(
        "MULTIPOLYGON (((0 0, 3 0, 0 2, 0 0)), ((5 0, 6 0, 5 1, 5 0)))".into(),
    ));
    window.0.run_steps(3);
    assert_eq!(window.vertices(0), L_SHAPE);
    window.press("The shape 1 by 1, through (5, 0)");
    assert_eq!(window.vertices(0), [[5., 0.], [6., 0.], [5., 1.]]);
}

#[test]
fn a_covered_window_still_copies_its_drawing() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_copies(Draft::l_shape("", "1"), Some(folder.path()));
    window.0.state_mut().document.case.draft.source = "x + 7".into();
    let ctx = window.0.ctx.clone();
    let copy = std::fs::read_dir(folder.path().join("recovery"))
        .unwrap()
        .flatten()
        .next()
        .unwrap()
        .path();
    let is_copied = |_| {
        std::thread::sleep(Duration::from_millis(10));
        eframe::App::logic(
            window.0.state_mut(),
            &ctx,
            &mut eframe::Frame::_new_kittest(),
        );
        Unsaved::read(&copy.join("unsaved.toml"))
            .is_ok_and(|copy| copy.drawings[0].draft.source == "x + 7")
    };
    assert!((0..30_000).any(is_copied));
}

/// A window that finds a lost one's folder with this file in it, and restores that.
pub(super) fn restoring(folder: &Path, name: &str, text: &str, title: &str) -> Window {
    let lost = folder.join("recovery/window-1");
    std::fs::create_dir_all(&lost).unwrap();
    std::fs::write(lost.join(name), text).unwrap();
    let mut window = Window::with_copies(Draft::l_shape("", "1"), Some(folder));
    assert!(window.shows(title));
    window.press("Restore");
    window
}

#[test]
fn all_unsaved_work_comes_back_as_it_was_typed() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = restoring(
        folder.path(),
        "unsaved.toml",
        include_str!("../../../tests/format-3/recovery.txt"),
        "Half typed",
    );
    let draft = window.draft();
    assert_eq!(
        (
            draft.names.len(),
            &draft.source[..],
            draft.screening,
            draft.modes
        ),
        (2, "x + 7", 2.5, 3)
    );
    assert_eq!(window.app().viewer.canvas.sketch.len(), 2);
    let copy = folder.path().join("copy.toml");
    std::fs::write(&copy, window.app().unsaved().text()).unwrap();
    assert!(Unsaved::read(&copy).unwrap() == window.app().unsaved());
    for _ in 0..3 {
        window.key(Modifiers::COMMAND, Key::Z);
    }
    assert_eq!(window.draft().title, "Replaced");
}

#[test]
fn a_lost_drawing_of_format_2_comes_back() {
    let folder = tempfile::tempdir().unwrap();
    let text = "format = 2\ntitle = 'Disc'\n[domain]\ncircle = { centre = [0, 0], radius = 2 }";
    assert_eq!(
        restoring(folder.path(), "drawing.toml", text, "Disc")
            .draft()
            .outlines[0]
            .radius(),
        Some(2.0)
    );
}
