//! These tests hold what is true of every lesson, also of one that a teacher has written.

use super::*;

#[test]
fn each_lesson_ends_in_a_question_and_each_step_names_its_controls() {
    let lessons = lesson::built_in();
    assert_eq!(lessons[0].name, Some("tour"));
    for Lesson { title, steps, .. } in lessons {
        assert!(steps.last().unwrap().question.is_some(), "{title}");
        assert!(steps.iter().all(|step| step.offered().is_some()), "{title}");
    }
}

/// Returns whether a step has a plot, once any run or sweep that it asks for has begun.
fn has_plot(step: &LessonStep, tab: Tab) -> bool {
    !matches!(tab, Tab::Results | Tab::Modes) && !step.hidden().contains(&Hidden::Plots)
}

#[test]
fn on_a_projector_every_step_has_its_plot_its_text_and_next_in_view() {
    let mut window = Window::lesson("tour");
    window.change_size(PROJECTOR);
    for lesson in lesson::built_in() {
        for step in &lesson.steps {
            window.0.run_steps(4);
            window.assert_step_in_view();
            let App { viewer, study, .. } = window.app();
            // The walks look at the plot of a sweep, which takes time to make.
            if has_plot(step, viewer.tab) && viewer.tab != Tab::Sweep {
                if study.training.is_none() && matches!(viewer.tab, Tab::Learning | Tab::Steer) {
                    window.key(Modifiers::NONE, Key::S);
                }
                let name = window.step_name();
                // Each built-in step names its plot by the start of the title.
                let plot = format!("Plot: {}", step.plot);
                window.wait_until(&name, |window| window.shows(&plot));
                window.assert_step_in_view();
            }
            window.key(Modifiers::NONE, Key::PageDown);
        }
        assert!(window.shows(&format!("This is the end of “{}”", lesson.title)));
        window.key(Modifiers::NONE, Key::PageDown);
    }
}

#[test]
fn an_answer_that_was_kept_before_its_lesson_was_reworded_still_counts() {
    let kept = "title = 'Why finite elements slow down'\nkey = 1414968240\nstudent = ''\n\
        is_handed_in = false\n[[replies]]\nstep = 2\n\
        question = 'Which slope do you expect for it here?'\n\
        given = '4/3'\nwanted = 1.3333333333333333\nis_right = true";
    let kept: Answers = toml::from_str(kept).unwrap();
    let mut window = Window::l_shape();
    window.0.state_mut().homework.push(kept);
    window.press("Lessons ▾");
    window.press("3. Why finite elements slow down");
    window.press("Next");
    assert!(window.shows("Your answer 4/3 is right"));
}

#[test]
fn a_teachers_own_lesson_opens_and_its_slips_are_named() {
    let mut window = Window::l_shape();
    let opening = Opening::read(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1/lessons/every-key.toml"),
    );
    window.0.state_mut().take_up(opening.unwrap());
    window.wait_until("the quoted angle", |window| {
        window.shows("The angle is 90°")
    });
    assert_eq!(window.case().plan().seed, 3);
    for (step, words) in [
        ("feild = 'u'", "line 3: unknown field `feild`"),
        ("field = 'speed'", "choose from u, regular"),
        ("until = ['angle is 3']", "with one of angle, lambda"),
        (
            "answer = 'lamda'",
            "step 1: `lamda` is no answer: write a number, or a formula of angle",
        ),
        ("hide = ['cards']", "choose from corners, plots, picture"),
        ("sweep = 'size'", "choose from angle, radius"),
        (r#"say = "$\lambda$""#, "between single quotes"),
        ("say = 'It is {gama}'", "step 1: `gama` is unknown"),
        ("say = '{{'", "never closed"),
        ("problem = 'preset:mots'", "did you mean `motz`"),
        ("solver = { layer = [3] }", "did you mean `layers`"),
    ] {
        let message = Lesson::parse(&format!("title = 'Mine'\n[[step]]\n{step}"), None)
            .err()
            .unwrap();
        assert!(message.contains(words), "{message}");
    }
}
