//! Problem files as people type them.

use rand::{SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::{damaged, samples};
use crate::io::{FileError, reader, text::decode, writer};
use crate::math::Point;
use crate::numerics::train::Setup;
use crate::physics::diffusion::{Condition, Formulas};

const L_SHAPE: &str = "[[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]";

fn check(text: &str) -> Result<Setup, FileError> {
    let file = reader::parse("typed.toml", text)?;
    file.setup()
}

/// The source is on line 2, the vertices are on line 4, and `rest` starts on line 5.
fn file(source: &str, vertices: &str, rest: &str) -> String {
    format!("[equation]\nsource = {source}\n[domain]\nvertices = {vertices}\n{rest}")
}

#[track_caller]
fn assert_refused(text: &str, line: usize, words: &str) {
    let message = check(text).map(drop).unwrap_err().to_string();
    assert!(
        message.starts_with(&format!("typed.toml, line {line}: ")) && message.contains(words),
        "{message}"
    );
}

#[test]
fn other_ways_to_list_an_outline_give_the_same_corners() {
    for vertices in [
        L_SHAPE,
        "[[-1, 1], [1, 1], [1, 0], [0, 0], [0, -1], [-1, -1]]",
        "[[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1], [0, 0]]",
        "[[0, 0], [1, 0], [1, 1], [1, 1], [-1, 1], [-1, -1], [0, -1]]",
        "[[0, 0], [1, 0], [1, 1], [0.9999999999999, 1.0000000000001], [-1, 1], [-1, -1], [0, -1]]",
        "[\n  [0.0, -0.0], # the corner\n  [+1, 0], [1e0, 1], [-1, 1], [-1, -1], [0, -1],\n]",
    ] {
        let corners = check(&file("1", vertices, ""))
            .unwrap()
            .problem
            .domain
            .corners
            .clone();
        let singular: Vec<_> = corners
            .iter()
            .filter(|corner| corner.is_singular())
            .collect();
        assert_eq!((corners.len(), singular.len()), (6, 1), "{vertices}");
        assert!(
            singular[0].at.norm() < 1e-12 && (singular[0].angle.to_degrees() - 270.0).abs() < 1e-9,
            "{vertices}"
        );
    }
}

#[test]
fn tags_ignore_case_and_take_numbers() {
    let edges =
        r#"edges = ["Dirichlet", "NEUMANN", "n", " d ", { N = -2.5 }, { Dirichlet = "x" }]"#;
    let draft = reader::parse("typed.toml", &file("1", L_SHAPE, edges))
        .unwrap()
        .case
        .draft;
    let tags: Vec<_> = draft.outlines[0]
        .iter()
        .map(|vertex| (vertex.condition, vertex.data.as_str()))
        .collect();
    let d = Condition::Dirichlet;
    let n = Condition::Neumann;
    assert_eq!(
        tags,
        [
            (d, "0"),
            (n, "0"),
            (n, "0"),
            (d, "0"),
            (n, "-2.5"),
            (d, "x")
        ]
    );
}

#[test]
fn a_closing_vertex_needs_no_tag() {
    let text = file(
        "1",
        "[[0, 0], [1, 0], [0, 1], [0, 0]]",
        r#"edges = ["D", "D", "N"]"#,
    );
    let corners = check(&text).unwrap().problem.domain.corners.clone();
    let origin = corners
        .iter()
        .find(|corner| corner.at == Point::new(-1.0, -1.0))
        .unwrap();
    let conditions = origin.flanks.unwrap().map(|flank| flank.condition);
    assert_eq!(
        (corners.len(), conditions),
        (3, [Condition::Dirichlet, Condition::Neumann])
    );
}

#[test]
fn every_usual_encoding_and_line_ending_reads_alike() {
    let text = "title = \"Fuß at 90°\"\n[domain]\n";
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    let wide = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    for bytes in [
        windows.clone().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        marked.clone().into_bytes(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(decode(&bytes), text);
    }
    // One or two signs in a file are all that tells Windows-1252 from other encodings.
    for sign in [
        "2×x",
        "90°",
        "5 µm",
        "x²",
        "Größe",
        "côté",
        "año",
        "½",
        "a·b",
        "Øre",
        "x ÷ 2",
        "“L” – ±1",
        "à",
        "£3",
        "Ångström",
    ] {
        let text = format!("title = \"{sign}\"\n[domain]\n");
        assert_eq!(decode(&encoding_rs::WINDOWS_1252.encode(&text).0), text);
    }
}

#[test]
fn a_faulty_outline_is_refused_at_its_line() {
    for (vertices, words) in [
        (
            "[[0, 0], [1, 1], [1, 0], [0, 1]]",
            "edge 1 crosses edge 3 at (0.5, 0.5)",
        ),
        ("[[0, 0], [1, 1], [3, 3]]", "no area"),
        ("[[0, 0], [1, 1]]", "at least three"),
        ("[]", "at least three"),
        (
            "[[0, 0], [1, 0], [1, nan]]",
            "vertex 3 has a coordinate that is not a finite number",
        ),
        ("[[0, 0], [1,5, 0], [0, 1]]", "vertex 2 is not such a pair"),
        ("[0, 0, 1, 0, 0, 1]", "vertex 1 is not such a pair"),
        ("[[0, 0], [−1, 0], [0, 1]]", "use a plain -"),
    ] {
        assert_refused(&file("1", vertices, ""), 4, words);
    }
    assert_refused(
        &file("1", "[\n[0, 0],\n[1, 0],\n[inf, 1],\n]", ""),
        7,
        "vertex 3",
    );
}

#[test]
fn a_faulty_source_is_refused_at_its_line() {
    for (source, words) in [
        ("\"sinn(x)\"", "did you mean `sin`"),
        ("\"sqrt(x)\"", "finite"),
        ("\"exact\"", "no exact solution"),
        ("\"z\"", "the domain is flat"),
        ("sin(x)", "formulas in quotes"),
        (r#""-flux("Air")""#, "put single quotes round"),
        ("“1”", "plain \" quotes"),
        ("true", "a formula in quotes"),
    ] {
        assert_refused(&file(source, L_SHAPE, ""), 2, words);
    }
    assert_refused(
        &file("1", L_SHAPE, r#"edges = ["N", "N", "N", "N", "N", "N"]"#),
        2,
        "do not balance",
    );
}

#[test]
fn a_faulty_key_tag_hole_or_setting_is_refused_at_its_line() {
    for (rest, line, words) in [
        ("egdes = []", 5, "did you mean `edges`?"),
        ("source = 1", 5, "it belongs under [equation]"),
        ("title = \"late\"", 5, "at the top of the file"),
        ("vertices = []", 5, "duplicate key"),
        (
            "edges = [\"D\", \"D\", \"D\", \"D\", \"D\"]",
            5,
            "has 5 conditions, but the outline has 6 edges",
        ),
        (
            "edges = [\"D\", \"D\", \"D\",\n\"nuemann\", \"D\", \"D\"]",
            6,
            "did you mean \"neumann\"?",
        ),
        (
            "edges = [\"D\", \"D\", \"D\", \"D\", \"D\",\n{ D = \"2x\" }]",
            6,
            "edge 6 has an unexpected `x`",
        ),
        (
            "edges = [{ D = 1, N = 0 }, \"D\", \"D\", \"D\", \"D\", \"D\"]",
            5,
            "one condition",
        ),
        ("[domain.holes]\nvertices = []", 5, "double brackets"),
        (
            "[[domain.holes]]\nvertices = [[5, 1], [6, 1], [6, 2]]",
            6,
            "hole 1 lies outside",
        ),
        (
            "[[domain.holes]]\nvertices = [[0, 0.5], [1, 0.5], [0, 0.7]]",
            4,
            "of hole 1 at (1, 0.5)",
        ),
        ("[domain.prism]\ntop = \"N\"", 5, "needs its extent"),
        ("[domain.prism]\nz = [1, 0]", 6, "put the bottom first"),
        ("[let]\na = \"b + 1\"\nb = \"2*a\"", 6, "refers to itself"),
        ("[let]\npi = 3", 6, "built in"),
        ("[solver]\nseed = 1.5", 6, "whole number"),
        ("[solver]\nlayers = [0]", 6, "limits"),
        ("[solver]\ncorners_off = [7]", 6, "numbered 1 to 6"),
    ] {
        assert_refused(&file("1", L_SHAPE, rest), line, words);
    }
}

#[test]
fn a_faulty_result_or_name_is_refused_at_its_line() {
    let result = |formula: &str| format!("[[results]]\nname = 'A'\nformula = '{formula}'\n");
    let hole = "[[domain.holes]]\ncircle = { centre = [-0.5, 0], radius = 0.1 }";
    for (rest, line, words) in [
        (result("flux(7)"), 7, "result 1 names edge 7"),
        (result("gama(1)"), 7, "did you mean `gamma`?"),
        (result("gamma(2)"), 7, "not singular"),
        (result("area").repeat(2), 10, "result 2 has the same name"),
        (
            result("energy") + "[domain.prism]\nz = [0, 1]",
            7,
            "write energy(z)",
        ),
        (
            result("gamma(1, 2)") + "[domain.prism]\nz = [0, 1]",
            7,
            "a height from 0 to 1",
        ),
        (result("area") + "units = 'm'", 8, "did you mean `unit`?"),
        ("[[results]]\nname = 'A'".into(), 5, "needs its formula"),
        ("[[results]]\nformula = 1".into(), 5, "needs its name"),
        ("[results]\nname = 'A'".into(), 5, "double brackets"),
        ("[display]\nunit = 1".into(), 6, "text in quotes"),
        ("description = 'late'".into(), 5, "at the top of the file"),
        ("name = 'Wall'".into(), 5, "name each edge in `edges`"),
        (
            format!("{hole}\nedges = [{{ name = 'Pipe' }}]"),
            7,
            "still needs its condition",
        ),
        (
            format!("{hole}\nedges = [{{ D = 0, nmae = 'Pipe' }}]"),
            7,
            "did you mean \"name\"?",
        ),
        (
            format!("{hole}\nfloating = 0\nedges = ['D']"),
            8,
            "stands in place of `edges`",
        ),
    ] {
        assert_refused(&file("1", L_SHAPE, &rest), line, words);
    }
}

#[test]
fn a_key_of_another_equation_is_not_ignored() {
    assert_refused(
        &file("1\nscreening = 3", L_SHAPE, ""),
        3,
        "kind = \"screened\"",
    );
    assert_refused(&file("1\nmodes = 3", L_SHAPE, ""), 3, "kind = \"eigen\"");
    assert_refused(
        &file("1\nkind = \"eigen\"", L_SHAPE, ""),
        2,
        "has no source",
    );
    assert_refused(
        &file("1\nkind = \"screened\"", L_SHAPE, ""),
        1,
        "needs its A",
    );
}

#[test]
fn a_newer_format_is_refused_before_its_unknown_keys() {
    assert_refused("colour = 3\nformat = 4\n", 2, "newer version");
}

#[test]
fn a_file_past_a_limit_is_refused_with_the_limit() {
    let many = format!("[{}]", "[0, 0],".repeat(50_000));
    let doubling: Vec<_> = (0..20_000)
        .map(|k| format!("a{} = \"a{k} + a{k}\"", k + 1))
        .collect();
    for text in [
        file("1", &many, ""),
        file(
            &format!("\"{}1{}\"", "(".repeat(5000), ")".repeat(5000)),
            L_SHAPE,
            "",
        ),
        file(&format!("\"{}1\"", "x + ".repeat(100_000)), L_SHAPE, ""),
        file(
            "\"a20000\"",
            L_SHAPE,
            &format!("[let]\na0 = \"x\"\n{}", doubling.join("\n")),
        ),
    ] {
        let message = check(&text).map(drop).unwrap_err().to_string();
        assert!(
            message.contains("limit") && message.len() < 300,
            "{message}"
        );
    }
    assert!(check(&file("1", &"[".repeat(100_000), "")).is_err());
}

#[test]
fn a_damaged_file_is_refused_at_a_real_line_or_can_be_saved() {
    let pieces = [
        "",
        "\n",
        "\"",
        "'",
        "[",
        "]",
        "{",
        "}",
        "=",
        ",",
        ".",
        "#",
        "\\",
        "-",
        "0",
        "7",
        "1e999",
        "1e-9",
        "nan",
        "0x1f",
        "é",
        "−",
        "x",
        "(",
        "^",
        "/0",
        "exact",
        "1979-05-27",
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let samples = samples();
    let mut sound = 0;
    let mut faulty = 0;
    for _ in 0..10_000 {
        let text = damaged(samples.choose(&mut rng).unwrap(), &pieces, &mut rng);
        let outcome = reader::parse("typed.toml", &text).and_then(|file| {
            assert!(
                reader::parse("saved.toml", &writer::write(&file.case)).is_ok(),
                "{text}"
            );
            file.setup()
        });
        match outcome {
            Ok(setup) => {
                assert!(
                    setup.problem.magnitude > 0.0 && setup.problem.magnitude.is_finite(),
                    "{text}"
                );
                sound += 1;
            }
            Err(error) => {
                let in_the_file = error
                    .line
                    .is_none_or(|line| (1..=text.lines().count() + 1).contains(&line));
                assert!(
                    in_the_file && error.message.len() < 500 && !error.message.contains('\n'),
                    "{error}\n{text}"
                );
                faulty += 1;
            }
        }
    }
    assert!(
        sound > 500 && faulty > 500,
        "{sound} sound, {faulty} faulty"
    );
}

#[test]
fn a_damaged_formula_is_refused_by_name_or_compiled() {
    let pieces = [
        "", "(", ")", ",", "^", "**", "-", "−", ".", "e", "1e308", "0", " ", "π", "²", "r", "s",
        "w", "max(",
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let sound = crate::io::load_problem("preset:paper-l-shape")
        .unwrap()
        .draft;
    let mut compiled = 0;
    for k in 0..3000 {
        let mut draft = sound.clone();
        let (_, formula) = &mut draft.names[k % sound.names.len()];
        *formula = damaged(formula, &pieces, &mut rng);
        let faults = Formulas::check(&draft);
        assert!(
            faults
                .iter()
                .all(|fault| fault.message.starts_with("the formula named `")),
            "{faults:?}"
        );
        compiled += usize::from(faults.is_empty());
    }
    assert!((100..2900).contains(&compiled), "{compiled}");
}

#[test]
fn a_faulty_robin_edge_is_refused_at_its_line() {
    let with = |rest: &str| {
        format!("[domain]\nvertices = [[0, 0], [2, 0], [0, 2]]\nedges = [\"D\", \"N\",\n{rest}")
    };
    for (edge, words) in [
        ("\"robin\"", "needs its data and one `alpha`"),
        ("{ robin = 1 }", "needs its data and one `alpha`"),
        ("{ alpha = 1 }", "each edge takes one condition"),
        (
            "{ neumann = 1, alpha = 1 }",
            "a Neumann edge has no `alpha`",
        ),
        ("{ robin = 1, alpha = \"2*x\" }", "must be one number"),
        ("{ robin = 1, alpha = -2 }", "edge 3 has alpha = -2"),
        ("{ robin = 1, alpha = nan }", "its limits are 0 and"),
        ("{ robin = 1, alfa = 2 }", "`alfa` is unknown here"),
        ("{ robin = 1, alpha = 1e12 }", "make it a Dirichlet edge"),
    ] {
        assert_refused(&with(&format!("{edge}]")), 4, words);
    }
    assert_refused(
        &with("\"D\"]\n[domain.prism]\nz = [0, 1]\ntop = \"robin\""),
        7,
        "\"dirichlet\" or \"neumann\"",
    );
}
