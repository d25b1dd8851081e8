//! What is saved comes back the same, and a save that fails loses nothing.

use std::{fs, path::Path};

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::samples;
use crate::geometry::Bend;
use crate::io::{Case, load_problem, reader, save_problem, text::decode, writer};
use crate::math::Point;
use crate::model::{Draft, Meaning, ResultFormula};
use crate::notation::{Choice, exact};
use crate::numerics::train::{Limits, SETTINGS, Value};
use crate::physics::Kind;
use crate::physics::diffusion::{Condition, Prism, PropertyValue, Vertex};

const HOSTILE: [&str; 12] = [
    "",
    "0",
    " padded ",
    "\"",
    "'''\"\"\"",
    "ends in a backslash\\",
    "two\nlines\r\nand a\rreturn\n",
    "\"\n[domain]\nvertices = []\n#",
    "<script>alert(1)</script>",
    "=1+1",
    "\0\u{8}\t\u{1b}[2J\u{7f}",
    "γ\u{feff}\u{2028}角🙂",
];

/// Through the writer, the file's bytes and the reader.
fn reread(case: &Case) -> Case {
    let text = decode(writer::write(case).as_bytes());
    reader::parse("saved.toml", &text)
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
        .case
}

fn any<T: Choice>(rng: &mut ChaCha8Rng) -> T {
    *T::VARIANTS.choose(rng).unwrap()
}

fn any_text(rng: &mut ChaCha8Rng) -> String {
    (*HOSTILE.choose(rng).unwrap()).into()
}

fn any_number(rng: &mut ChaCha8Rng) -> f64 {
    let bits = f64::from_bits(rng.random());
    let whole = f64::from(rng.random_range(-100..100));
    let number = *[bits, whole, whole / 10.0, whole * 1e14, f64::INFINITY]
        .choose(rng)
        .unwrap();
    if number.is_nan() { 0.0 } else { number }
}

/// A part that is a plain number is written as one, and so comes back in its shortest form.
fn any_vector(rng: &mut ChaCha8Rng) -> [String; 2] {
    [any_text(rng), exact(any_number(rng))]
}

/// Gives the outer outline of a solid or a flow a material, and the draft an exact solution.
fn add_mechanics(draft: &mut Draft, rng: &mut ChaCha8Rng) {
    for property in draft.kind.entry().properties {
        *property.of_mut(&mut draft.outlines[0]) = PropertyValue::Scalar(any_text(rng));
    }
    let [along_x, along_y] = any_vector(rng);
    draft.exact = Some(along_x);
    draft.exact_y = along_y;
    draft.regular = None;
    if draft.kind == Kind::Stokes {
        draft.exact_pressure = any_text(rng);
    }
}

fn any_meaning(rng: &mut ChaCha8Rng) -> Meaning {
    let results = (0..rng.random_range(0..3)).map(|_| ResultFormula {
        name: any_text(rng),
        formula: any_text(rng),
        unit: any_text(rng),
    });
    Meaning {
        results: results.collect(),
        description: any_text(rng),
        name: any_text(rng),
        unit: any_text(rng),
        length: any_text(rng),
    }
}

/// Whatever the editor could hold, sound or not.
fn any_case(rng: &mut ChaCha8Rng) -> Case {
    let mut draft = Draft {
        title: any_text(rng),
        meaning: any_meaning(rng),
        kind: any(rng),
        outlines: Vec::new(),
        ..Draft::default()
    };
    match draft.kind {
        Kind::Poisson => draft.source = any_text(rng),
        Kind::Screened => (draft.source, draft.screening) = (any_text(rng), any_number(rng)),
        Kind::Eigen => draft.modes = rng.random_range(0..100),
        Kind::Elastic => (draft.plane, draft.force) = (any(rng), any_vector(rng)),
        Kind::Stokes => draft.force = any_vector(rng),
    }
    draft.names = HOSTILE
        .sample(rng, 3)
        .map(|&name| (name.into(), any_text(rng)))
        .collect();
    for _ in 0..rng.random_range(1..4) {
        let count = rng.random_range(0..12);
        let vertex = |_| {
            let at = Point::new(any_number(rng), any_number(rng));
            let condition = *draft.kind.entry().conditions.choose(rng).unwrap();
            let [data, data_y] = match condition.entry().data {
                0 => ["0".into(), "0".into()],
                1 => [any_text(rng), "0".into()],
                _ => any_vector(rng),
            };
            let alpha = if condition.has_alpha() {
                any_number(rng)
            } else {
                1.0
            };
            let bend = if rng.random() {
                Bend::Through(Point::new(any_number(rng), any_number(rng)))
            } else {
                Bend::Straight
            };
            Vertex {
                at,
                bend,
                condition,
                data,
                data_y,
                alpha,
                enriched: rng.random(),
                name: any_text(rng),
                ..Vertex::new(at)
            }
        };
        let outline = (0..count).map(vertex).collect();
        draft.outlines.push(outline);
    }
    draft.outlines[0].material = any_text(rng);
    let [bottom, top] = [(); 2].map(|()| *Condition::PLAIN.choose(rng).unwrap());
    let prism = Prism {
        z: [any_number(rng), any_number(rng)],
        bottom,
        top,
    };
    draft.prism = rng.random_bool(0.5).then_some(prism);
    [draft.exact, draft.regular] = [(); 2].map(|()| rng.random_bool(0.5).then(|| any_text(rng)));
    if draft.kind.is_mechanical() {
        add_mechanics(&mut draft, rng);
    }
    let mut case = Case::from(draft);
    for setting in SETTINGS {
        let value = match setting.limits {
            Limits::Whole(_) => Value::Whole(rng.random::<u64>() >> 1),
            Limits::Real(_) | Limits::Length => Value::Real(any_number(rng)),
            Limits::Widths => {
                Value::Widths(vec![rng.random_range(0..1000); rng.random_range(0..40)])
            }
            Limits::Choices(names) => Value::Choice(names().choose(rng).unwrap()),
        };
        (setting.set)(&mut case.settings, Some(value.clone()));
        assert_eq!(
            (setting.given)(&case.settings),
            Some(value.clone()),
            "`{}` has limits of another type",
            setting.key
        );
        (setting.set)(&mut case.settings, rng.random_bool(0.5).then_some(value));
    }
    case
}

fn names_in(folder: &Path) -> Vec<String> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

#[test]
fn every_sample_comes_back_the_same() {
    for text in samples() {
        let case = reader::parse("sample.toml", text).unwrap().case;
        assert_eq!(reread(&case), case);
    }
}

#[test]
fn any_draft_comes_back_the_same() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..2000 {
        let case = any_case(&mut rng);
        assert_eq!(reread(&case), case);
    }
}

#[test]
fn a_hostile_title_stays_a_title() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("titled.toml");
    for title in HOSTILE {
        let case = Case::from(Draft {
            title: title.into(),
            ..Draft::l_shape("DN", "1")
        });
        save_problem(&case, &path).unwrap();
        assert_eq!(load_problem(&path).unwrap(), case);
    }
    assert_eq!(names_in(folder.path()), ["titled.toml"]);
}

#[test]
fn a_save_that_fails_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.toml");
    let old = Case::from(Draft::l_shape("", "1"));
    save_problem(&old, &path).unwrap();
    let refusal = |case: &Case, path: &Path| save_problem(case, path).unwrap_err().to_string();

    let twice = Draft {
        names: vec![("a".into(), "1".into()); 2],
        ..old.draft.clone()
    }
    .into();
    assert!(refusal(&twice, &path).contains("could not be opened again"));
    let huge = Draft {
        title: "long ".repeat(1 << 20),
        ..old.draft.clone()
    }
    .into();
    assert!(refusal(&huge, &path).contains("could not be opened again"));
    assert!(
        refusal(&old, &folder.path().join("absent/new.toml")).contains("choose another folder")
    );
    assert!(refusal(&old, folder.path()).contains("not an ordinary file"));

    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    assert!(refusal(&Case::from(Draft::l_shape("", "2")), &path).contains("read-only"));

    assert_eq!(load_problem(&path).unwrap(), old);
    assert_eq!(names_in(folder.path()), ["old.toml"]);
}

#[cfg(unix)]
#[test]
fn a_save_replaces_the_file_at_once_and_keeps_its_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("real.toml");
    let link = folder.path().join("link.toml");
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o660)).unwrap();
    symlink(&path, &link).unwrap();
    let opened_before = fs::File::open(&path).unwrap();

    let case = Case::from(Draft::l_shape("", "1"));
    save_problem(&case, &link).unwrap();
    assert_eq!(load_problem(&path).unwrap(), case);
    assert_eq!(std::io::read_to_string(opened_before).unwrap(), "old");
    assert_eq!(
        fs::metadata(&path).unwrap().permissions().mode() & 0o777,
        0o660
    );
    assert!(link.is_symlink());
}
