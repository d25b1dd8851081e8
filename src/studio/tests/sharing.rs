//! These tests cover links, and what differs between systems and screens.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};

use super::*;
use crate::studio::link::Link;

const PAGE: &str = "https://example.org/sepinn/#";

fn packed(text: &str) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec_zlib(
        text.as_bytes(),
        1,
    ))
}

impl Window {
    pub(super) fn copied_link(&mut self) -> String {
        self.press("File");
        self.press("Copy link ");
        let link = self.0.get_by_label("Link").value().unwrap();
        self.press("Close");
        link
    }

    pub(super) fn on_link(link: &str) -> Self {
        let mut window = Self::l_shape();
        window.0.event(Event::Paste(link.into()));
        window.0.run_steps(3);
        window
    }
}

#[test]
fn a_link_carries_the_problem_its_settings_and_the_view_through_a_mail() {
    let mut case = io::load_problem("preset:checkerboard").unwrap();
    case.draft.title = "a&b=c #d %41 я <i>".into();
    case.settings.seed = Some(7);
    let mut window = Window::open(case.clone());
    window.press("|∇u|");
    window.press("Corner");
    window
        .0
        .state_mut()
        .viewer
        .canvas
        .zoom_on(Point::new(0.25, -0.5), 0.125);
    let link = window.copied_link();
    assert!(link.starts_with("http://localhost:8080/#"), "{link}");

    let mut other = Window::on_link(&format!(" <{}\r\n{}>.\n", &link[..70], &link[70..]));
    assert_eq!(
        (
            other.case(),
            other.app().study.look.field,
            other.app().viewer.tab
        ),
        (&case, Field::Gradient, Tab::Corner)
    );
    assert_eq!(
        other.app().viewer.canvas.camera.disc(),
        Some((Point::new(0.25, -0.5), 0.125))
    );
    assert_eq!(other.copied_link(), link);
    other.0.state_mut().viewer.preferences.page = " example.org/a/#old".into();
    assert!(
        other
            .copied_link()
            .starts_with("https://example.org/a/#field")
    );
}

#[test]
fn a_link_opens_every_step_of_every_lesson() {
    let mut window = Window::l_shape();
    for lesson in lesson::built_in() {
        for step in 1..=lesson.steps.len() {
            let app = window.0.state_mut();
            app.open_path(Path::new(&format!(
                "{PAGE}lesson={}&step={step}",
                lesson.name.unwrap()
            )))
            .unwrap();
            let case = app.document.case.clone();
            let own = app.fragment().unwrap();
            app.open_path(Path::new(&format!("{PAGE}{own}"))).unwrap();
            let walkthrough = app.walkthrough.as_ref().unwrap();
            assert_eq!(
                (
                    walkthrough.lesson.key,
                    walkthrough.place + 1,
                    &app.document.case
                ),
                (lesson.key, step, &case)
            );
        }
    }
}

#[test]
fn a_link_to_a_lesson_of_ones_own_needs_none_of_its_files() {
    let folder = tempfile::tempdir().unwrap();
    let case = Case::from(Draft::l_shape("", "x*y"));
    io::save_problem(&case, &folder.path().join("own.toml")).unwrap();
    let text = "title = 'Mine'\n[[step]]\nproblem = 'preset:motz'\nsay = 'One'\n[[step]]\nproblem = 'own.toml'\nsay = 'Two'";
    std::fs::write(folder.path().join("lesson.toml"), text).unwrap();
    let mut window = Window::l_shape();
    window
        .0
        .state_mut()
        .open_path(&folder.path().join("lesson.toml"))
        .unwrap();
    let link = window.copied_link();
    drop(folder);
    let mut other = Window::on_link(&link);
    other.key(Modifiers::NONE, Key::PageDown);
    assert_eq!(other.case(), &case);
    // The answers are kept under this.
    let key = |window: &Window| window.app().walkthrough.as_ref().unwrap().lesson.key;
    assert_eq!(key(&other), key(&window));
    assert_eq!(key(&Window::on_link(&other.copied_link())), key(&window));
}

#[test]
fn a_bad_link_says_what_is_wrong_and_leaves_the_drawing() {
    let problem = packed(&io::problem_text(&Draft::l_shape("", "2").into()));
    let file = concat!(
        "title = ''\n[[step]]\nproblem = '",
        env!("CARGO_MANIFEST_DIR"),
        "/presets/motz.toml'"
    );
    for (fragment, words) in [
        (String::new(), "holds no problem"),
        (format!("problem={}", "A".repeat(1_000_000)), "too long"),
        (
            format!("problem={}", packed(&" ".repeat(5 << 20))),
            "more than 4 MB",
        ),
        (
            format!("problem={}", packed("[domain]\nvertices = 3")),
            "line 2",
        ),
        (format!("script={}", packed(file)), "names a file"),
        (format!("preset=motz&problem={problem}"), "give one"),
        ("preset=mots".into(), "did you mean `motz`"),
        ("preset=motz&step=2".into(), "no lesson"),
        ("lesson=motz&step=99".into(), "give 1 to"),
        ("preset=motz&field=w".into(), "choose from"),
        ("preset=motz&x=nan".into(), "not finite"),
        ("preset=motz&feild=u".into(), "did you mean `field`"),
        ("preset=motz&surface=1".into(), "bad value in `surface=1`"),
        ("preset=motz&preset=star".into(), "each key once"),
    ] {
        let why = Link::read(&format!("{PAGE}{fragment}")).err().unwrap();
        assert!(why.contains(words), "{why}");
    }
    for end in 0..problem.len() {
        assert!(
            Link::read(&format!("{PAGE}problem={}", &problem[..end]))
                .err()
                .unwrap()
                .contains("cut short")
        );
    }
    let window = Window::on_link(&format!("{PAGE}problem={}", &problem[1..]));
    assert!(window.shows("The link could not be used") && window.draft().source == "1");
}

#[test]
fn the_wildest_view_in_a_link_still_gives_a_picture() {
    let most = usize::MAX >> 32;
    let counts = format!("vertex={most}&zoom=255&subtract={most}&mode={most}&mesh={most}");
    let lengths = "x=1e308&y=0&radius=-1&z=1e300&turn=1e38&tilt=-9";
    for tab in Tab::names() {
        Window::on_link(&format!(
            "{PAGE}preset=l-shape&tab={tab}&{counts}&{lengths}"
        ))
        .wait_for_picture();
    }
}

#[test]
fn a_window_that_is_ended_unasked_keeps_its_last_edit() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_copies(Draft::l_shape("", "1"), Some(folder.path()));
    window.0.state_mut().document.case.draft.source = "x + 3".into();
    eframe::App::on_exit(window.0.state_mut(), None);
    drop(window);
    let mut next = Window::with_copies(Draft::l_shape("", "1"), Some(folder.path()));
    next.press("Restore");
    assert_eq!(next.draft().source, "x + 3");
}

#[test]
fn an_unscaled_4k_screen_gets_type_of_the_usual_size() {
    let mut window = Window::l_shape();
    for (pixels, zoom) in [(2160.0, 2.0), (1080.0, 1.0)] {
        for _ in 0..4 {
            let size = egui::vec2(16.0 / 9.0, 1.0) * pixels / window.0.ctx.zoom_factor();
            window
                .0
                .input_mut()
                .viewports
                .entry(egui::ViewportId::ROOT)
                .or_default()
                .monitor_size = Some(size);
            window.0.step();
        }
        assert_eq!(window.0.ctx.zoom_factor(), zoom);
    }
}

#[test]
fn a_link_that_a_site_has_escaped_or_marked_opens_as_the_clean_one() {
    let clean = "preset=prism&tab=learning&surface=true&solid=false";
    for fragment in [
        clean.replace('&', "&amp;"),
        clean.replace('=', "%3D").replace('&', "%26"),
        format!("{clean}&utm_id=1"),
    ] {
        assert!(
            Window::on_link(&format!("{PAGE}{fragment}"))
                .copied_link()
                .contains(clean),
            "{fragment}"
        );
    }
}

/// Together they use every key.
#[test]
fn the_links_of_format_2_open_whole() {
    for link in include_str!("../../../tests/format-2/links.txt").lines() {
        let mut window = Window::on_link(link);
        let again = window.copied_link();
        let (packed, plain): (Vec<_>, Vec<_>) = link
            .split(['#', '&'])
            .skip(1)
            .partition(|pair| pair.len() > 40);
        for pair in plain {
            assert!(
                again.split(['#', '&']).any(|own| own == pair),
                "{again} has lost {pair}"
            );
        }
        if !packed.is_empty() {
            assert!(
                window.shows("Two")
                    && window.case().settings.seed == Some(3)
                    && window.vertices(0).len() == 3
            );
        }
    }
}
