//! These lessons are built into the program.

use std::sync::LazyLock;

use super::Lesson;
use crate::notation::quoted;

macro_rules! files {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../../assets/lessons/", $name, ".toml")))),+]
    };
}

/// Each file has its name and its text. A lesson's own name is that of its file without the number.
/// At its end, a lesson offers the next of this list. Links name a lesson and a step's number, so
/// add a new step at the end of its lesson.
const FILES: &[(&str, &str)] = files![
    "1-tour",
    "2-angle",
    "3-finite-elements",
    "4-motz",
    "5-plain-pinn",
    "6-gamma",
    "7-cut-off",
    "8-drums-and-edges",
    "9-who-does-the-work",
    "10-round-the-corner",
    "11-no-boundary",
    "12-lightning-rod",
    "13-series-fails",
    "14-crack-and-notch",
    "15-bonded-corner",
    "16-eddies",
    "17-hidden-source",
    "18-measure-a-crack",
];

/// Answers are kept under a lesson's key, which is the checksum of its text. These lessons have been
/// reworded, but still ask their earlier questions in the same steps, so they keep their earlier keys.
const EARLIER_KEYS: &[(&str, u32)] = &[("3-finite-elements", 0x5456_b3b0)];

/// A built-in lesson is named by this and its name, where a file could be named too.
pub(super) const PREFIX: &str = "lesson:";

fn without_number(file: &str) -> &str {
    file.split_once('-').map_or(file, |(_, name)| name)
}

/// Finds the place of a built-in lesson in their list.
pub(super) fn place_of(name: &str) -> Result<usize, String> {
    let names: Vec<_> = FILES.iter().map(|(file, _)| without_number(file)).collect();
    let place = names.iter().position(|own| own.eq_ignore_ascii_case(name));
    place.ok_or_else(|| {
        format!(
            "there is no built-in lesson {}: choose from {}",
            quoted(name),
            names.join(", ")
        )
    })
}

pub(crate) fn built_in() -> &'static [Lesson] {
    static LESSONS: LazyLock<Vec<Lesson>> = LazyLock::new(|| {
        let mut lessons = Vec::new();
        for (file, text) in FILES {
            let mut lesson = Lesson::from_text(text, None)
                .unwrap_or_else(|why| panic!("the built-in lesson {file} has a fault: {why}"));
            lesson.name = Some(without_number(file));
            if let Some(&(_, key)) = EARLIER_KEYS.iter().find(|(own, _)| own == file) {
                lesson.key = key;
            }
            lessons.push(lesson);
        }
        lessons
    });
    &LESSONS
}
