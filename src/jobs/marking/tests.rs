//! These tests mark hand-ins that are old, tampered with, or saved again by a spreadsheet.

use super::Verdict::{NotAnswered, Right, ToBeRead, Unchecked, Wrong};
use super::*;
use crate::io::lesson::Answers;

const WALL: &str = include_str!("../../../tests/format-3/homework/wall.toml");
const QUIZ: &str = include_str!("../../../tests/format-2/lessons/quiz.toml");
/// The first answer of this hand-in is off by about one percent.
const STUDENT_B: &str =
    include_str!("../../../tests/format-3/homework/hand-ins/Student-B-Heat-through-a-wall.csv");
const HEADER: &str = "student,lesson,step,question,typed,answer,wanted,verdict,try,version,other_students,circumstances";

fn lesson(text: &str) -> Lesson {
    Lesson::from_text(text, None).unwrap()
}

fn marked(lesson: &Lesson, texts: &[&str]) -> Marks {
    let mut submissions = Vec::new();
    for (k, text) in texts.iter().enumerate() {
        let hand_in = HandIn::from_text(text).unwrap();
        check_lesson(lesson, &hand_in).unwrap();
        submissions.push(Submission {
            path: format!("{k}.csv").into(),
            hand_in,
        });
    }
    mark(lesson, submissions)
}

fn verdicts(student: &Student) -> Vec<Verdict> {
    student.marks.iter().map(|mark| mark.verdict).collect()
}

/// Writes a hand-in that calls each try right. A try is its step, its number, what was typed, and
/// its circumstances, with `|` between them.
fn boastful(lesson: &Lesson, student: &str, tries: &[&str]) -> String {
    let mut lines = vec![HEADER.to_owned()];
    for own in tries {
        let cells: Vec<_> = own.split('|').collect();
        let [step, number, typed, circumstances] = cells[..] else {
            panic!("{own} is no try");
        };
        let circumstances = circumstances.replace('"', "\"\"");
        let Lesson { title, key, .. } = lesson;
        lines.push(format!(
            "{student},{title},{step},?,{typed},,{typed},right,{number},v{key:08x},0,\"{circumstances}\""
        ));
    }
    lines.join("\n")
}

/// Writes the circumstances of the wall with another conductivity.
fn wall_with(conductivity: f64) -> String {
    let mut case = lesson(WALL).steps[0].case.clone().unwrap();
    case.draft.outlines[0].conductivity = (conductivity).into();
    case.draft.meaning.results[0].formula = "1".into();
    serde_json::json!({ "problem": crate::io::problem_text(&case) }).to_string()
}

#[test]
fn verdicts_right_answers_and_forged_circumstances_are_not_trusted() {
    let wall = lesson(WALL);
    let forged = [
        format!("1|1|2|{}", wall_with(0.02)),
        "2|1|The same|".into(),
        format!("3|1|4|{}", wall_with(0.04)),
        r#"4|1|2|{"vertex":2}"#.into(),
    ];
    let text = boastful(&wall, "Student E", &forged.each_ref().map(String::as_str));
    let student = &marked(&wall, &[&text]).students[0];
    assert_eq!(verdicts(student), [Wrong, Wrong, Wrong, Wrong, NotAnswered]);
    let notes = student.notes.join(" ");
    assert!(
        notes.contains("Step 3 was answered on a drawing that does not meet"),
        "{notes}"
    );
    assert!(notes.contains("Step 5 is missing"), "{notes}");
}

#[test]
fn the_limit_on_tries_holds_within_a_hand_in_and_across_two() {
    let wall = lesson(WALL);
    let first = boastful(
        &wall,
        "Student A",
        &["1|1|1|", "1|2|2|", "1|3|4|", "2|1|Half as much|", "4|1|1|"],
    );
    let second = boastful(
        &wall,
        "student  a",
        &["2|1|The same|", "4|1|1|", "4|2|2/3|", "5|1|-2+3|"],
    );
    let marks = marked(&wall, &[&first, &second]);
    let [student] = &marks.students[..] else {
        panic!("a student has one row");
    };
    assert_eq!(
        verdicts(student),
        [Wrong, Wrong, NotAnswered, Right, ToBeRead]
    );
    assert_eq!(student.marks[3].tries, 2);
    let table = String::from_utf8(marks.table()).unwrap();
    for words in [
        "Handed in twice",
        "Step 1 has 3 tries, and the limit is 2",
        ",'-2+3,",
    ] {
        assert!(table.contains(words), "{table}");
    }
    assert!(is_table_of_marks(&table) && !is_table_of_marks(&first));
}

#[test]
fn what_cannot_be_recomputed_is_unchecked_and_says_why() {
    let own = lesson(
        "format = 3\ntitle = 'Own'\n[[step]]\nproblem = 'preset:l-shape'\nanswer = 'error'\n\
         [[step]]\nuntil = ['angle > 280']\nanswer = 'lambda'",
    );
    let text = boastful(
        &own,
        "Student A",
        &[r#"1|1|0.01|{"readings":{"error":0.01}}"#, "2|1|0.6|"],
    );
    let student = &marked(&own, &[&text]).students[0];
    assert_eq!((student.right, student.unchecked), (0, 2));
    assert_eq!(verdicts(student), [Unchecked, Unchecked]);
    assert!(
        student.notes[0].ends_with("own run or view; by the hand-in's own readings it is right.")
    );
    assert!(student.notes[1].contains("own drawing, which the hand-in does not record"));
}

#[test]
fn hand_ins_of_format_2_are_marked_also_after_a_spreadsheet_has_saved_them() {
    let table = "student,lesson,step,question,typed,answer,wanted,verdict\n\
        '@Student A,'=Quiz <b>,1,What is λ?,\"0,67\",0.67,0.6666666666666666,right\n\
        '@Student A,'=Quiz <b>,2,Read off the slope.,'-1/2,-0.5,-0.5,right\n\
        '@Student A,'=Quiz <b>,3,How many edges are there?,,,,not answered\n";
    let page = "<!DOCTYPE html>\n<h1>=Quiz &lt;b&gt;</h1>\n<p>@Student A: 2 of 3 right, and 1 not answered.</p>\n<table>\n\
        <tr><th>Step</th><th>Question</th><th>Answer</th><th>Wanted</th><th>Verdict</th>\n\
        <tr><td>1</td><td>What is λ?</td><td>0,67</td><td>0.66667</td><td>right</td>\n\
        <tr><td>2</td><td>Read off the slope.</td><td>-1/2</td><td>-0.5</td><td>right</td>\n\
        <tr><td>3</td><td>How many edges are there?</td><td></td><td></td><td>not answered</td>\n\
        </table>\n</html>";
    let with_semicolons = "student;lesson;step;question;typed;answer;wanted;verdict\n\
        '@Student A;'=Quiz <b>;3;How many edges are there?;;;;not answered\n\
        '@Student A;'=Quiz <b>;1;What is ??;02/03/2027;0,666666667;0,666666667;right\n\
        '@Student A;'=Quiz <b>;2,00;Read off the slope.;-1/2;-5,00E-01;-0,5;right\n;;;;;;;\n";
    let mut in_one_column = String::new();
    for line in table.lines() {
        let quoted = format!("\"{}\"", line.replace('"', "\"\""));
        in_one_column.extend([if line.contains('"') { &quoted } else { line }, "\n"]);
    }
    let with_capitals = table.replacen("student,lesson,step", "Student,Lesson,STEP", 1);
    for text in [table, page, with_semicolons, &in_one_column, &with_capitals] {
        let student = &marked(&lesson(QUIZ), &[text]).students[0];
        assert_eq!(student.name, "@Student A");
        assert_eq!(verdicts(student), [Right, Wrong, NotAnswered], "{text}");
    }
}

#[test]
fn a_corrected_lesson_marks_afresh_and_another_lesson_is_refused() {
    let text = STUDENT_B;
    let stricter = lesson(&WALL.replace(
        "answer = \"Heat loss\"",
        "answer = \"Heat loss\"\ntolerance = 0.001",
    ));
    let student = &marked(&stricter, &[text]).students[0];
    assert_eq!(student.marks[0].verdict, Wrong);
    assert_eq!(student.notes, ["Answered another version of the lesson."]);
    let hand_in = HandIn::from_text(text).unwrap();
    let namesake = lesson(&QUIZ.replace("=Quiz <b>", "Heat through a wall"));
    assert!(
        check_lesson(&namesake, &hand_in)
            .unwrap_err()
            .contains("other questions")
    );
    assert!(
        check_lesson(&lesson(QUIZ), &hand_in)
            .unwrap_err()
            .contains("`Heat through a wall`")
    );
}

#[test]
fn a_damaged_hand_in_is_refused_with_its_row() {
    let whole = STUDENT_B;
    let first_row = whole.find("Student B").unwrap();
    for (text, wanted) in [
        (String::new(), "is no hand-in"),
        ("<html><pre>x,y</pre>".into(), "is no hand-in"),
        (HEADER.into(), "has no answers"),
        (whole[..first_row + 20].into(), "row 2 is cut short"),
        (
            whole.replacen("wall,2,", "wall,two,", 1),
            "row 3 has `two` for its step",
        ),
        (
            whole.replacen("Student B", "Student F", 1),
            "row 3 is of another student",
        ),
        (
            boastful(&lesson(WALL), "Student A", &["1|1|4|{"]),
            "row 2 has damaged circumstances",
        ),
    ] {
        let why = HandIn::from_text(&text).err().unwrap();
        assert!(why.starts_with(wanted), "{why}");
    }
}

#[test]
fn a_files_name_is_safe_on_any_system() {
    let mut answers = Answers::new(&lesson(QUIZ));
    let long = "я".repeat(200);
    for (name, stem) in [
        ("../Student\\ A'B: <?>.", "Student-A-B-Quiz-b".to_owned()),
        ("CON", "CON-Quiz-b".into()),
        ("李 雷", "李-雷-Quiz-b".into()),
        ("\0/", "student-Quiz-b".into()),
        (&long, format!("{}-Quiz-b", "я".repeat(30))),
    ] {
        answers.student = name.into();
        assert_eq!(answers.file_stem(), stem);
    }
}

#[test]
fn a_text_that_disagrees_with_its_number_is_noted() {
    let edited = STUDENT_B.replace(",4.05,4.05,", ",99,4.05,");
    let student = &marked(&lesson(WALL), &[&edited]).students[0];
    let [note] = &student.notes[..] else {
        panic!("{:?}", student.notes);
    };
    assert!(
        note.starts_with("Step 1 has the text `99` but the number 4.05"),
        "{note}"
    );
}

#[test]
fn a_problem_file_that_has_changed_is_noted() {
    let folder = tempfile::tempdir().unwrap();
    let with_width = |width: u32| {
        let problem = format!("[domain]\nvertices = [[0, 0], [{width}, 0], [0, 1]]");
        std::fs::write(folder.path().join("own.toml"), problem).unwrap();
        let text = "format = 3\ntitle = 'Own'\n\
            [[step]]\nproblem = 'own.toml'\nchoices = ['a', 'b']\nanswer = 1";
        Lesson::from_text(text, Some(folder.path())).unwrap()
    };
    let before = with_width(1);
    let linked = lesson(&before.text);
    let key = linked.steps[0].problem_key().unwrap();
    let text = boastful(
        &before,
        "Student A",
        &[&format!(r#"1|1|a|{{"problem_key":{key}}}"#)],
    );
    assert!(marked(&before, &[&text]).students[0].notes.is_empty());
    let after = with_width(2);
    assert_eq!(
        marked(&after, &[&text]).students[0].notes,
        ["Answered another version of the problem in own.toml."]
    );
    let without_key = boastful(&before, "Student A", &["1|1|a|"]);
    assert!(marked(&after, &[&without_key]).students[0].notes.is_empty());
}

#[test]
fn the_later_typed_text_is_handed_in_and_stays_with_its_student() {
    let mut answers = Answers::new(&lesson(WALL));
    answers.student = "Student A".into();
    answers.keep_typed_text(5, "First");
    let earlier = answers.clone();
    answers.keep_typed_text(5, "Second");
    let mut answers: Answers = toml::from_str(&toml::to_string(&answers).unwrap()).unwrap();
    answers.merge(earlier);
    answers.change_to("Student B");
    assert!(!answers.is_due());
    answers.change_to("Student A");
    let handed_in = answers.handed_in().handed_in();
    let tries = &handed_in.reply(5).unwrap().tries;
    assert!(tries.len() == 1 && tries[0].given == "Second");
}
