//! These tests answer a homework whose numbers are drawn from the student's name.

use super::*;
use crate::io::export::Format;
use crate::studio::lesson::Lesson;

const STRIP: &str = include_str!("../../../tests/format-3/drawn/strip.toml");

impl Window {
    fn sign_as(&mut self, name: &str) {
        self.enter("Your name", name);
        self.0.run_steps(2);
    }
}

/// In the middle of the strip, u is f w²/8k.
#[test]
fn a_student_gets_the_numbers_of_a_name_and_is_marked_with_them() {
    let mut window = Window::at_work(STRIP, None);
    assert!(window.control("Your answer").is_none() && !window.shows("wide"));
    window.sign_as("Student B");
    assert!(window.shows("The strip is 2.5 wide, and its source is 3.07."));
    window.press("Change the name");
    window.sign_as(" student  a");
    assert!(window.shows("its source is 2.53.") && window.control("Parameter f").is_none());
    window.give("1.977");
    window.press("Next");
    assert!(window.shows("Its conductivity is now 4.") && window.parameter("f") == 2.53);

    window.slide("Parameter f", 3.0);
    assert!(window.shows("The problem has changed"));
    window.press("Set the step up again");
    window.give("0.494");
    for format in [Format::Csv, Format::Html] {
        let student = window.marked(format);
        assert_eq!((student.right, &student.notes[..]), (2, &[][..]));
    }
    assert!(
        window
            .hand_in_text(Format::Csv)
            .contains(r#"""drawn"":{""f"":2.53,""w"":2.5}"#)
    );
    window.press("Back");
    assert_eq!(window.parameter("k"), 1.0);
}

#[test]
fn a_name_that_is_changed_late_takes_no_try_along_and_a_restart_keeps_the_name() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::at_work(STRIP, Some(folder.path()));
    window.sign_as("Student A");
    window.give("1.977");
    window.press("Change the name");
    window.sign_as("Student B");
    assert!(window.shows("2 tries left") && window.parameter("f") == 3.07);
    window.give("1.977");
    assert!(window.shows("Your answer 1.977 is wrong"));
    assert!(window.marked(Format::Csv).notes[0].contains("also answered under another name"));
    window.press("Change the name");
    window.sign_as("STUDENT A");
    assert!(window.shows("Your answer 1.977 is right") && window.parameter("f") == 2.53);
    window.press("Hand in my answers…");
    assert!(
        window
            .control("Your name")
            .unwrap()
            .accesskit_node()
            .is_disabled()
    );
    eframe::App::on_exit(window.0.state_mut(), None);
    drop(window);

    let mut window = Window::at_work(STRIP, Some(folder.path()));
    window.wait_until("the kept answers", |window| {
        window.shows("Your answer 1.977 is right")
    });
    assert_eq!(window.parameter("f"), 2.53);
}

#[test]
fn a_lesson_that_sets_or_draws_what_it_cannot_is_refused() {
    for (old, new, words) in [
        (
            "set = { k = 4 }",
            "set = { kk = 4 }",
            "step 2: in `set`, the problem has no parameter `kk`",
        ),
        (
            "set = { k = 4 }",
            "set = { w = 9 }",
            "choose a value from 0.5 to 4",
        ),
        ("range = [1, 3]", "range = [1, 5]", "step 1: in `draw`"),
        ("f = [2, 5]", "k = [0, 5]", "k = 0 makes a faulty problem"),
        (
            "f = [2, 5]",
            "f = [5, 2]",
            "line 21: a drawn parameter needs a range",
        ),
        (
            "set = { k = 4 }",
            "set = { k = 4 }\ndraw = { k = [1, 2] }",
            "in both",
        ),
    ] {
        let why = Lesson::parse(&STRIP.replace(old, new), None).err().unwrap();
        assert!(why.contains(words), "{why}");
    }
    let why = Lesson::parse("title = 'A'\n[[step]]\nset = { a = 1 }", None)
        .err()
        .unwrap();
    assert!(why.contains("need a `problem`"), "{why}");
}
