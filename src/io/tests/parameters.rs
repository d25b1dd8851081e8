//! Parameters, and the numbers that follow them.

use crate::geometry::Bend;
use crate::io::{parse_problem, problem_text};
use crate::math::Point;

const SAMPLE: &str = include_str!("../../../tests/format-3/parameters.toml");

#[test]
fn every_number_follows_the_parameters_and_is_saved_as_its_formula() {
    let mut case = parse_problem("p.toml", SAMPLE).unwrap().case;
    case.draft = case
        .draft
        .with_parameters([(0, 3.0), (1, 0.125), (3, 25.0)])
        .unwrap();
    let draft = &case.draft;
    let [outline, hole, well] = &draft.outlines[..] else {
        panic!()
    };
    assert_eq!(outline[2].at, Point::new(3.0, 1.0));
    assert_eq!(outline[3].at, Point::new(0.0, 1.0), "cos(π/2) is zero");
    assert_eq!(
        (outline[1].bend, outline[1].alpha),
        (Bend::Through(Point::new(3.125, 0.5)), 25.0)
    );
    assert_eq!(
        (hole[0].at, hole[0].bend),
        (Point::new(1.5, 0.5), Bend::Circle(0.125))
    );
    assert_eq!(
        (well[0].at, draft.screening),
        (Point::new(0.75, 0.875), 0.5)
    );
    assert_eq!(
        [0, 1, 2, 3].map(|index| draft.moves_outline(index)),
        [true, true, false, false]
    );
    let saved = parse_problem("p.toml", &problem_text(&case)).unwrap();
    assert_eq!(saved.case, case);
    saved.setup().unwrap();

    let prism = "[parameters]\nh = 2\n[domain]\nvertices = [[0, 0], [1, 0], [0, 1]]\n[domain.prism]\nz = [\"-h\", \"2*h\"]";
    let case = parse_problem("p.toml", prism).unwrap().case;
    assert_eq!(
        case.draft
            .with_parameters([(0, 3.0)])
            .unwrap()
            .prism
            .unwrap()
            .z,
        [-3.0, 6.0]
    );
    assert_eq!(
        parse_problem("p.toml", &problem_text(&case)).unwrap().case,
        case
    );
}

#[test]
fn a_mistake_with_a_parameter_names_its_line_and_its_cure() {
    for (sound, mistyped, line, cure) in [
        ("value = 2,", "value = 9,", 5, "from 1.5 to 4"),
        ("[1.5, 4]", "[4, 1.5]", 5, "the lower one first"),
        ("range = [1.5", "rang = [1.5", 5, "did you mean \"range\""),
        ("hole = 0.25", "hole = \"1/4\"", 6, "belongs under [let]"),
        ("hole = 0.25", "hole = nan", 6, "a finite number"),
        ("k = 3", "k = 3\npi = 3", 8, "built in"),
        ("half = ", "k = \"1\"\nhalf = ", 11, "defined twice"),
        (
            "[\"width\", 0]",
            "[\"widht\", 0]",
            21,
            "did you mean `width`",
        ),
        (
            "[\"width\", 0]",
            "[\"width + x\", 0]",
            21,
            "must be one number",
        ),
        (
            "[\"width\", 0]",
            "[\"1/(k - 3)\", 0]",
            21,
            "division by zero",
        ),
    ] {
        let text = SAMPLE.replacen(sound, mistyped, 1);
        let checked = parse_problem("p.toml", &text).and_then(|file| file.setup());
        let message = checked.unwrap_err().to_string();
        assert!(
            message.contains(cure) && message.contains(&format!("{line}:")),
            "{message}"
        );
    }
}
