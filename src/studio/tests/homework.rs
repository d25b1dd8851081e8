//! These tests answer a homework as a student would, and mark what is handed in.

use super::*;
use crate::io::export::Format;
use crate::io::lesson::hand_in::HandIn;
use crate::jobs::marking::{self, Student, Submission, Verdict};
use crate::studio::lesson::{Lesson, Observable as Q, Walkthrough};
use crate::studio::state::{ControlGroup, Hidden};

const WALL: &str = include_str!("../../../tests/format-3/homework/wall.toml");
/// A projector's 1024 by 768 pixels are so many points with large type.
const PROJECTOR: [f32; 2] = [788.0, 590.0];

impl Window {
    pub(super) fn at_work(lesson: &str, copies: Option<&Path>) -> Self {
        let mut window = Self::with_copies(Draft::default(), copies);
        window.begin(lesson);
        window
    }

    fn begin(&mut self, lesson: &str) {
        let lesson = Lesson::parse(lesson, None).unwrap();
        self.0.state_mut().begin_lesson(lesson);
        self.0.run_steps(4);
    }

    fn under_way(&self) -> &Walkthrough {
        self.app().walkthrough.as_ref().unwrap()
    }

    fn type_answer(&mut self, text: &str) {
        self.press("Your answer");
        self.key(Modifiers::COMMAND, Key::A);
        self.0.event(Event::Text(text.into()));
        self.0.run_steps(2);
    }

    /// Types an answer, and gives it once the right one is known.
    pub(super) fn give(&mut self, text: &str) {
        self.type_answer(text);
        self.wait_until("the right answer", |window| {
            window.app().is_enabled(Command::Answer)
        });
        self.press("Answer");
    }

    fn choose(&mut self, choice: &str) {
        self.press(choice);
        self.press("Answer");
    }

    pub(super) fn hand_in_text(&self, format: Format) -> String {
        String::from_utf8(self.app().homework.last().unwrap().report(format)).unwrap()
    }

    pub(super) fn marked(&self, format: Format) -> Student {
        let submission = Submission {
            path: "file".into(),
            hand_in: HandIn::from_text(&self.hand_in_text(format)).unwrap(),
        };
        marking::mark(&self.under_way().lesson, vec![submission])
            .students
            .remove(0)
    }

    fn box_of(&self, label: &str) -> egui::Rect {
        self.0.get_all_by_label(label).next().unwrap().rect()
    }
}

fn verdicts(student: &Student) -> Vec<Verdict> {
    student.marks.iter().map(|mark| mark.verdict).collect()
}

#[test]
fn three_kinds_of_question_are_answered_handed_in_and_marked_alike() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::at_work(WALL, None);
    assert_eq!(window.app().viewer.tab, Tab::Results);
    assert_eq!(
        window.app().viewer.offered,
        Some(vec![ControlGroup::Fields])
    );
    window.give("5");
    assert!(window.shows("Your answer 5 is wrong.") && window.shows("1 try left"));
    assert!(window.app().study.look.hides(Hidden::Plots) && !window.shows("The wall loses"));
    assert!(window.hand_in_text(Format::Csv).contains(",5,5,,wrong,1,"));
    window.give("4 W/m");
    assert!(window.shows("is right: it is 4 W/m") && window.shows("The wall loses 4.000 W/m."));

    window.press("Next");
    assert_eq!(window.app().viewer.offered, None);
    window.choose("The same");
    assert!(window.shows("“The same” is wrong.") && !window.shows("Half as much"));

    window.press("Next");
    window.0.state_mut().document.case.draft.outlines[0].conductivity = (0.02).into();
    window.give("2");
    assert!(window.shows("Your answer 2 is right"));
    window.press("Next");
    window.give("2/3");
    window.press("Next");
    window.give("No idea");
    window.give("=Heat <crowds>\nthere");
    window.press("Done");
    window.enter("Your name", "../Student: A?");
    window.press("Save the report…");
    window.wait_until("the path field", |window| {
        window.shows("Type the file's path")
    });
    let suggested = window.0.get_by_label("Path").value().unwrap();
    assert!(
        suggested.ends_with("Student-A-Heat-through-a-wall.html"),
        "{suggested}"
    );
    window.answer_path(&folder.path().join("student-a.html"));
    let page = std::fs::read_to_string(folder.path().join("student-a.html")).unwrap();
    assert!(!page.contains("Half as much") && !page.contains("<crowds>"));

    for format in [Format::Html, Format::Csv] {
        use Verdict::{Right, ToBeRead, Wrong};
        let student = window.marked(format);
        assert_eq!(verdicts(&student), [Right, Wrong, Right, Right, ToBeRead]);
        assert_eq!(
            student.notes,
            ["Step 3 is marked on the student's own drawing."]
        );
        let text = marking::MarkedValue::Text("=Heat <crowds> there".into());
        assert_eq!(student.marks[4].answer, Some(text));
    }
    window.press("Next lesson: A singularity with no corner");
    assert_eq!(window.under_way().lesson.name, Some("motz"));
}

const TWO_CORNERS: &str = "format = 3\ntitle = 'Two'\n\
    [[step]]\nproblem = 'preset:l-shape'\nvertex = 1\nask = 'First?'\nanswer = 'lambda'\n\
    [[step]]\nvertex = 2\nask = 'Second?'\nanswer = 'lambda'";

#[test]
fn an_answer_shows_nothing_that_another_question_hides() {
    let mut window = Window::at_work(TWO_CORNERS, None);
    window.give("2/3");
    assert!(window.shows("is right") && window.app().study.look.hides(Hidden::Corners));
    window.press("Next");
    window.give("2");
    assert!(window.shows("is right") && window.app().study.look.hidden.is_empty());
}

#[test]
fn a_question_keeps_to_the_lessons_problem_and_vertex() {
    let mut window = Window::at_work(TWO_CORNERS, None);
    window.0.state_mut().viewer.inspected = window.draft().numbered(3);
    window.enter("Your answer", "2");
    assert!(window.shows("about another vertex") && window.app().reply().is_none());
    window.press("Set the step up again");
    window.assert_near(Q::Lambda, 2.0 / 3.0, 1e-12);
    window.0.state_mut().document.case.draft.source = "x".into();
    window.press("Next");
    assert_eq!(window.draft().source, "1");
    window.press("Back");
    assert!(window.shows("The problem has changed since"));
    window.press("Set the step up again");
    assert_eq!(window.draft().source, "1");
}

#[test]
fn a_student_never_gets_a_try_back() {
    let mut window = Window::at_work(TWO_CORNERS, None);
    window.give("1");
    assert!(window.shows("is wrong: it is 0.6667"));
    window.0.state_mut().homework[0].student = "Student A".into();
    window.press("Hand in my answers…");
    window.press("Another student uses this computer");
    window.0.run_steps(10);
    window.enter("The other student's name", " student a");
    window.press("Change student");
    assert!(window.app().reply().is_some());
    window.enter("The other student's name", "Student B");
    window.press("Change student");
    window.give("2/3");
    let notes = window.marked(Format::Csv).notes;
    assert!(notes[0].contains("another name"), "{notes:?}");
    window.0.state_mut().homework[0].change_to("STUDENT A");
    window.begin(TWO_CORNERS);
    assert!(window.shows("Your answer 1 is wrong") && !window.shows("1 try left"));
}

#[test]
fn two_open_windows_share_their_tries() {
    let folder = tempfile::tempdir().unwrap();
    let [mut first, mut second] =
        [(); 2].map(|()| Window::at_work(TWO_CORNERS, Some(folder.path())));
    first.give("1");
    second.give("2/3");
    assert!(second.shows("Your answer 1 is wrong"));
    second.press("Next");
    second.give("2");
    first.0.event(Event::WindowFocused(true));
    first.0.run_steps(2);
    assert_eq!(
        verdicts(&first.marked(Format::Csv)),
        [Verdict::Wrong, Verdict::Right]
    );
}

#[test]
fn tries_that_were_made_apart_are_all_kept_and_the_wrong_one_counts() {
    let [right, wrong] = ["2/3", "1"].map(|typed| {
        let mut window = Window::at_work(TWO_CORNERS, None);
        window.give(typed);
        window.app().homework[0].clone()
    });
    for [mut own, other] in [[right.clone(), wrong.clone()], [wrong, right]] {
        own.merge(other.clone());
        own.merge(other);
        let reply = own.reply(1).unwrap();
        assert!(reply.tries.len() == 2 && !reply.is_right());
    }
}

#[test]
fn a_lesson_starts_with_nothing_of_the_view_of_the_last() {
    let mut window = Window::at_work(
        "title = 'A'\n[[step]]\nproblem = 'preset:l-shape'\ntab = 'corner'\nvertex = 2\nzoom = 2\n\
         subtract = 1\nfield = 'gradient'\nsweep = 'seed'\ncontrols = []",
        None,
    );
    window.begin("title = 'B'\n[[step]]\nsay = 'One'\n[[step]]\nfield = 'error'\ntab = 'runs'");
    for _ in 0..2 {
        let App { viewer, study, .. } = window.app();
        assert_eq!(
            (viewer.tab, study.look.field),
            (Tab::Learning, Field::Solution)
        );
        assert_eq!(
            (viewer.magnifier.depth, viewer.magnifier.subtracted),
            (0, 0)
        );
        assert!(viewer.inspected.is_none() && viewer.offered.is_none() && !viewer.shows_terms);
        assert!(viewer.sweep_form.varied != crate::jobs::sweep::Varied::SEED);
        window.press("Next");
        window.press("Back");
    }
}

#[test]
fn a_step_that_compares_two_runs_survives_skipping_back_and_reset() {
    let mut window = Window::at_work(
        "format = 3\ntitle = 'Compare'\n\
         [[step]]\nproblem = 'preset:l-shape'\nsolver = { method = 'series-only' }\n\
         until = ['error < 1e-3']\n\
         [[step]]\nsolver = { method = 'pinn', layers = [3], recipe = 'newton', points = 50 }\n\
         until = ['steps > 1', 'previous_error < 1e-3']\n\
         [[step]]\nsolver = { seed = 1 }",
        None,
    );
    window.press("Next");
    window.wait_until("the run that was skipped", |window| {
        window.case().plan().method.name() == "pinn" && window.app().study.kept.len() == 1
    });
    for detour in [
        &[][..],
        &[Command::NextStep, Command::PreviousStep],
        &[Command::Reset],
    ] {
        window.0.state_mut().controls.asked.extend(detour);
        let ctx = window.0.ctx.clone();
        window.0.state_mut().perform_queued(&ctx);
        window.0.run_steps(2);
        assert!(!window.under_way().done);
        window.0.state_mut().study.play_or_pause();
        window.wait_until("the step", |window| window.under_way().done);
        assert!(window.get(Q::Error) > 10.0 * window.get(Q::PreviousError));
    }
}

#[test]
fn reset_brings_a_steps_race_back() {
    let lesson = "title = 'Race'\n[[step]]\nproblem = 'preset:l-shape'\nrace = true";
    let mut window = Window::at_work(lesson, None);
    let first = window.app().study.rivals[0].ticket;
    window.key(Modifiers::NONE, Key::R);
    assert_ne!(window.app().study.rivals[0].ticket, first);
}

#[test]
fn each_built_in_lesson_is_sound_and_offers_the_next() {
    let lessons = lesson::built_in();
    for (place, lesson) in lessons.iter().enumerate() {
        assert_eq!(lesson.clone().checked().err(), None);
        let following = lesson.following().map(|next| next.unwrap().key);
        assert_eq!(following, lessons.get(place + 1).map(|next| next.key));
    }
}

#[test]
fn a_lesson_leads_to_a_file_beside_it_but_a_link_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let text = "title = 'One'\nnext = 'two.toml'\n[[step]]\nsay = 'Hello'";
    assert!(Lesson::parse(text, None).unwrap().following().is_none());
    let mut window = Window::open(Draft::default());
    let lesson = Lesson::parse(text, Some(folder.path())).unwrap();
    window.0.state_mut().begin_lesson(lesson);
    window.key(Modifiers::NONE, Key::PageDown);
    assert!(window.shows("The next lesson cannot be opened") && window.shows("two.toml"));
    std::fs::write(folder.path().join("two.toml"), text.replace("One", "Two")).unwrap();
    window.press("Back");
    window.press("Done");
    window.press("Next lesson: Two");
    assert_eq!(window.under_way().lesson.title, "Two");
}

#[test]
fn on_a_projector_the_bar_is_compact_and_works_by_keyboard() {
    let story = "This sentence is one of very many. ".repeat(30);
    let lesson = format!(
        "format = 3\ntitle = 'A lesson with a long title'\n\
         [[step]]\nproblem = 'preset:l-shape'\nsay = '{story}'\nask = 'Which?'\n\
         choices = ['This', 'That', 'Neither']\nanswer = 2\n\
         [[step]]\nsay = '{story}'\nask = 'Why?'\nfree_text = true\n\
         [[step]]\nsay = 'Short.'"
    );
    let mut window = Window::at_work(&lesson, None);
    window.0.set_size(PROJECTOR.into());
    window.0.run_steps(6);
    let back = window.box_of("Back");
    let next = window.box_of("Next");
    let assert_in_view = |window: &Window, ask: &str| {
        let answer = window.box_of("Answer");
        assert!(
            answer.bottom() - back.top() + 18.0 <= 0.45 * PROJECTOR[1],
            "{answer:?}"
        );
        assert!((back.bottom()..answer.top()).contains(&window.box_of(ask).center().y));
    };
    assert_in_view(&window, "Which?");

    let story_top = |window: &Window| window.0.get_by_label_contains("very many").rect().top();
    let top = story_top(&window);
    window.tab_to("The lesson's text");
    window.key(Modifiers::NONE, Key::ArrowDown);
    window.0.run_steps(10);
    assert!(story_top(&window) < top - 10.0);
    window.tab_to("That");
    window.key(Modifiers::NONE, Key::Space);
    window.tab_to("Answer");
    window.key(Modifiers::NONE, Key::Enter);
    assert!(window.shows("“That” is right"));

    window.key(Modifiers::NONE, Key::PageDown);
    window.0.run_steps(3);
    assert_in_view(&window, "Why?");
    window.tab_to("Your answer");
    window.0.event(Event::Text("Half a thought".into()));
    window.0.run_steps(2);
    window.key(Modifiers::NONE, Key::PageDown);
    assert_eq!([window.box_of("Back"), window.box_of("Done")], [back, next]);
    window.key(Modifiers::NONE, Key::PageUp);
    assert_eq!(window.under_way().pending().text, "Half a thought");
}

#[test]
fn a_slip_in_a_question_is_refused_with_its_cure() {
    for (keys, wanted) in [
        ("answer = 1\ntries = 0", "line 6: `tries` is a whole number"),
        ("tries = 2", "belong to a question"),
        ("choices = ['a']\nanswer = 1", "at least two"),
        ("choices = ['a', 'a']\nanswer = 1", "twice"),
        ("choices = ['a', 'b']", "its place from 1 to 2"),
        ("choices = ['a', 'b']\nanswer = 3", "its place from 1 to 2"),
        ("choices = ['2', '3']\nanswer = 2", "a choice or its place"),
        (
            "choices = ['a', 'b']\nanswer = 1\ntolerance = 0.1",
            "`tolerance`",
        ),
        ("free_text = true\nanswer = 1", "takes no `answer`"),
        ("answer = 'flux(9)'", "names edge 9"),
        ("say = '{Heat los}'", "`Heat los` is unknown"),
        ("until = ['flux(9) > 1']", "names edge 9"),
        ("controls = ['trian']", "in `controls`, `trian` is unknown"),
        ("trys = 2", "unknown field `trys`: did you mean `tries`?"),
        ("freetext = true", "did you mean `free_text`?"),
        ("tab = 'reslts'", "did you mean `results`?"),
        ("say = '{lamda}'", "did you mean `lambda`?"),
        ("tab = 'plots'", "in `tab`, `plots` is unknown"),
    ] {
        let text = format!("format = 3\ntitle = 'a'\n[[step]]\nproblem = 'preset:l-shape'\n{keys}");
        let why = Lesson::parse(&text, None).err().unwrap();
        assert!(why.contains(wanted), "{why}");
    }
    for (text, wanted) in [
        (
            "title = 'a'\nnext = 'lesson:mots'\n[[step]]",
            "no built-in lesson `mots`",
        ),
        (
            "title = 'a'\n[[step]]\nanswer = 'energy'",
            "needs a `problem`",
        ),
    ] {
        assert!(Lesson::parse(text, None).err().unwrap().contains(wanted));
    }
}

#[test]
fn a_mistyped_result_gets_a_short_suggestion() {
    for (right, wrong, wanted) in [
        (
            "= \"Heat loss\"\nhint",
            "= \"Heat los\"\nhint",
            "is no answer",
        ),
        ("{Heat loss}", "{Heat los}", "is unknown"),
    ] {
        let why = Lesson::parse(&WALL.replace(right, wrong), None)
            .err()
            .unwrap();
        assert_eq!(
            why,
            format!("step 1: `Heat los` {wanted}: did you mean `Heat loss`?")
        );
    }
}

const SECRET: &str = "format = 3\ntitle = 'Secret'\nshow_answers = false\n\
    [[step]]\nproblem = \"\"\"\ndescription = 'A square plate.'\n\
    [domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]\n\"\"\"\nsay = 'Look.'\n\
    [[step]]\nask = 'Which?'\nchoices = ['This', 'That']\nanswer = 1\n\
    [[step]]\nask = 'How large?'\nanswer = 90\n\
    [[step]]\nask = 'Why?'\nfree_text = true\n\
    [[step]]\nproblem = 'preset:l-shape'";

#[test]
fn a_secret_answer_is_hidden_on_every_step_with_its_problem() {
    let mut window = Window::at_work(SECRET, None);
    assert_eq!(window.app().viewer.tab, Tab::Results);
    for place in 0..4 {
        if place == 2 {
            window.give("1");
            assert!(window.shows("Your answer 1 is wrong. No tries are left."));
        }
        assert_eq!(
            window.app().study.look.hidden,
            [Hidden::Corners, Hidden::Plots]
        );
        assert!(window.shows("A square plate.") && window.shows("The results are hidden"));
        window.press("Next");
    }
    assert!(window.app().study.look.hidden.is_empty());

    window.begin(&SECRET.replace("show_answers = false", "show_answers = true"));
    assert!(window.app().study.look.hidden.is_empty());

    window.begin(&SECRET.replace("Secret", "Found"));
    window.press("Next");
    window.press("Next");
    window.give("90");
    window.press("Next");
    assert!(window.app().study.look.hidden.is_empty());
}

#[test]
fn a_skipped_question_keeps_its_answer_off_the_later_steps() {
    let mut window = Window::at_work(WALL, None);
    window.press("Next");
    window.wait_for_picture();
    assert!(window.shows("The wall loses (hidden).") && window.shows("until you answer step 1"));
    assert!(window.shows("The results are hidden"));
    // The third step needs the results, and says so with `hide = []`.
    window.press("Next");
    assert!(window.app().study.look.hidden.is_empty() && !window.shows("until you answer"));

    window.press("Back");
    window.press("Back");
    window.give("4");
    window.press("Next");
    window.wait_until("the quoted result", |window| {
        window.shows("The wall loses 4.000 W/m.")
    });
    assert!(window.app().study.look.hidden.is_empty() && !window.shows("until you answer"));
}

#[test]
fn a_skipped_question_hides_nothing_of_another_problem_or_in_an_older_format() {
    let steps = "title = 'Skip'\n\
        [[step]]\nproblem = 'preset:l-shape'\nanswer = 'lambda'\n\
        [[step]]\nsay = 'Here it is {lambda}.'\n\
        [[step]]\nproblem = 'preset:motz'\nsay = 'There it is {lambda}.'";
    for (format, quoted, hidden) in [(3, "(hidden)", 2), (2, "0.6667", 0)] {
        let mut window = Window::at_work(&format!("format = {format}\n{steps}"), None);
        window.press("Next");
        assert!(window.shows(&format!("Here it is {quoted}.")));
        assert_eq!(window.app().study.look.hidden.len(), hidden);
        window.press("Next");
        assert!(window.shows("There it is 0.5.") && window.app().study.look.hidden.is_empty());
    }
}

#[test]
fn a_step_chooses_its_one_plot() {
    let lesson = include_str!("../../../tests/format-3/lessons/chosen-plot.toml");
    let mut window = Window::at_work(lesson, None);
    window.0.set_size(PROJECTOR.into());
    window.0.run_steps(6);
    assert!(window.shows("Plot: λ against ω") && !window.shows("Plot: |∇u|"));
    window.press("Next");
    assert!(window.shows("Plot: |∇u|") && !window.shows("Plot: λ against ω"));
    window.press("Back");
    assert!(window.shows("Plot: λ against ω"));
}

#[test]
fn a_question_hides_the_description_of_a_preset() {
    let window = Window::at_work(TWO_CORNERS, None);
    assert!(window.shows("The results are hidden") && !window.shows("An even pressure"));
}

#[test]
fn free_text_that_was_only_typed_outlasts_the_window_and_is_handed_in() {
    let essay = "format = 3\ntitle = 'Essay'\n[[step]]\nask = 'Why?'\nfree_text = true";
    let copies = tempfile::tempdir().unwrap();
    let mut window = Window::at_work(essay, Some(copies.path()));
    window.type_answer("Half a thought");
    assert!(!window.refuses_to_close());
    drop(window);

    let mut window = Window::at_work(essay, Some(copies.path()));
    window.wait_until("the text", |window| {
        window.under_way().pending().text == "Half a thought"
    });
    assert!(window.app().reply().is_none());
    window.type_answer("A whole thought");
    window.press("Done");
    assert!(window.shows("Essay: 1 for the lecturer to read."));
    window.enter("Your name", "Student A");
    window.press("Save the report…");
    let folder = tempfile::tempdir().unwrap();
    window.answer_path(&folder.path().join("student-a.csv"));
    let table = std::fs::read_to_string(folder.path().join("student-a.csv")).unwrap();
    assert!(
        table.contains(",A whole thought,,,to be read,1,"),
        "{table}"
    );
    assert_eq!(window.app().reply().unwrap().tries.len(), 1);
    assert!(!window.app().homework[0].is_due());
}
