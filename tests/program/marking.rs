//! The command `mark`, on the homework of `tests/format-3`.

use std::fs;
use std::path::Path;

use crate::{Scratch, assert_near, items};

const STUDENT_B: &str = "hand-ins/Student-B-Heat-through-a-wall.csv";

/// Makes a folder with the lesson, and its five hand-ins in a folder beside it.
fn homework() -> Scratch {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-3/homework");
    let scratch = Scratch::new();
    fs::copy(sample.join("wall.toml"), scratch.path("wall.toml")).unwrap();
    fs::create_dir(scratch.path("hand-ins")).unwrap();
    for file in fs::read_dir(sample.join("hand-ins")).unwrap().flatten() {
        fs::copy(file.path(), scratch.path("hand-ins").join(file.file_name())).unwrap();
    }
    scratch
}

#[test]
fn five_hand_ins_are_marked_with_one_command() {
    let scratch = homework();
    let report = scratch.json("mark wall.toml hand-ins --to marks.csv");
    // The wall loses k ΔT h/d, and the L-shape's exponent is π/ω.
    let marks = &report["students"][0]["marks"];
    assert_near(&marks[0]["wanted"], 0.04 * 20.0 / 0.2, 1e-7);
    assert_near(&marks[2]["wanted"], 0.02 * 20.0 / 0.2, 1e-7);
    assert_near(&marks[3]["wanted"], 2.0 / 3.0, 1e-12);
    let table = scratch.read("marks.csv");
    let starts = [
        "student,right,out_of,unchecked,step_1_answer,step_1_wanted,step_1_tries,step_1_verdict,",
        "Student A,4,4,0,",
        "Student B,1,4,0,",
        "Student C,4,4,0,",
        "Student D,4,4,0,",
        "Student E,2,4,0,",
    ];
    assert_eq!(table.lines().count(), starts.len());
    for (row, start) in table.lines().zip(starts) {
        assert!(row.starts_with(start), "{row}");
    }
    assert!(table.contains(r#","'=1+1, or <b>so</b> I ""think""",,1,to be read,"#));
}

#[test]
fn each_file_that_cannot_be_marked_is_named_and_the_rest_are_marked() {
    let scratch = homework();
    let student_b = scratch.read(STUDENT_B);
    let scratch = scratch
        .with("hand-ins/again.csv", &student_b)
        .with("hand-ins/essay.pdf", b"%PDF\0\xff")
        .with(
            "hand-ins/other.csv",
            "student,lesson,step,typed\nStudent F,Drums,1,2\n",
        );
    let output = scratch.run("mark wall.toml . gone.csv --to marks.csv --json");
    assert_eq!(output.status, Some(3));
    for words in [
        "essay.pdf: ",
        "other.csv: belongs to another lesson",
        "gone.csv: there is no",
    ] {
        assert!(output.stderr.contains(words), "{}", output.stderr);
    }
    let report: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!(items(&report["unmarked"]).len(), 3);
    assert_eq!(items(&report["students"]).len(), 5);
    assert!(scratch.read("marks.csv").contains("Handed in twice"));
}

#[test]
fn marking_replaces_no_hand_in_and_keeps_an_earlier_table() {
    let scratch = homework().with("marks.csv", "my own marks");
    for line in [
        format!("mark wall.toml hand-ins --to {STUDENT_B}"),
        "mark lesson:finite-elements hand-ins --to marks.csv".into(),
        format!("mark {STUDENT_B} hand-ins --to marks.csv"),
    ] {
        assert_eq!(scratch.run(&line).status, Some(2), "{line}");
    }
    assert_eq!(
        scratch.run("mark wall.toml hand-ins --to marks.csv").status,
        Some(0)
    );
    assert_eq!(scratch.read("marks.old.csv"), "my own marks");
}

#[test]
fn the_printed_table_says_whose_free_text_waits() {
    let printed = homework().run("mark wall.toml hand-ins").stdout;
    let waiting = printed.matches("The text of step 5 waits to be read.");
    assert_eq!(waiting.count(), 4, "{printed}");
}

/// In the middle of the strip, u is f w²/8k.
#[test]
fn each_student_is_marked_with_the_numbers_that_the_name_draws() {
    let student_a = include_str!("../format-3/drawn/hand-ins/Student-A-A-heated-strip.csv");
    let student_b = include_str!("../format-3/drawn/hand-ins/Student-B-A-heated-strip.csv");
    let scratch = Scratch::new()
        .with("strip.toml", include_str!("../format-3/drawn/strip.toml"))
        .with("a.csv", student_a)
        .with("b.csv", student_b)
        .with("copied.csv", student_a.replace("Student A", "Student C"))
        .with("nameless.csv", student_a.replace("Student A", ""));
    let report = scratch.json("mark strip.toml a.csv b.csv copied.csv nameless.csv --to marks.csv");
    let [nameless, a, b, copied] = [0, 1, 2, 3].map(|k| &report["students"][k]);
    assert_near(&a["marks"][0]["wanted"], 2.53 * 6.25 / 8.0, 1e-7);
    assert_near(&b["marks"][1]["wanted"], 3.07 * 6.25 / 32.0, 1e-7);
    assert_eq!(b["drawn"][0]["parameters"]["f"], 3.07);
    assert_eq!([&a["right"], &b["right"], &copied["right"]], [2, 1, 0]);
    assert!(items(&a["notes"]).is_empty());
    assert!(
        copied["notes"][0]
            .to_string()
            .contains("Answered with f = 2.53, w = 2.5, but")
    );
    assert_eq!(nameless["unchecked"], 2);
    assert!(
        scratch
            .read("marks.csv")
            .contains("\"f = 3.07, w = 2.5\",b.csv")
    );
}
