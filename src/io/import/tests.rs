use std::fmt::Write;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::io::tests::damaged;
use crate::physics::diffusion::Domain;

pub(super) const PLATE: &str = include_str!("../../../tests/drawings/plate.dxf");
const L_SHAPE: [(f64, f64); 6] = [(0., 0.), (2., 0.), (2., 1.), (1., 1.), (1., 2.5), (0., 2.5)];

pub(super) fn import(text: &str, options: &Options) -> Import {
    DrawingSource::of_text("text", text)
        .unwrap()
        .import(options)
}

pub(super) fn within(tolerance: f64) -> Options {
    Options {
        tolerance: Some(tolerance),
        ..Options::default()
    }
}

fn outlines(text: &str) -> Vec<Vec<Point>> {
    let draft = import(text, &Options::default())
        .draft
        .unwrap_or_else(|error| panic!("{error}\n{text}"));
    draft
        .outlines
        .iter()
        .map(|outline| outline.iter().map(|vertex| vertex.at).collect())
        .collect()
}

pub(super) fn areas(text: &str) -> Vec<f64> {
    import(text, &Options::default())
        .draft
        .unwrap()
        .outlines
        .iter()
        .map(|ring| ring.area().abs())
        .collect()
}

/// Checks the area of each outline to four digits.
#[track_caller]
pub(super) fn assert_areas(text: &str, wanted: &[f64]) {
    let found = areas(text);
    let is_near = found
        .iter()
        .zip(wanted)
        .all(|(found, wanted)| (found / wanted - 1.0).abs() < 1e-4);
    assert!(is_near && found.len() == wanted.len(), "{found:?}");
}

fn svg(body: &str) -> String {
    format!(
        r#"<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 10">{body}</svg>"#
    )
}

pub(super) fn lines(segments: impl IntoIterator<Item = [(f64, f64); 2]>) -> String {
    let mut text = "0\nSECTION\n2\nENTITIES\n".to_owned();
    for [(x1, y1), (x2, y2)] in segments {
        write!(
            text,
            "0\nLINE\n8\n0\n10\n{x1}\n20\n{y1}\n11\n{x2}\n21\n{y2}\n"
        )
        .unwrap();
    }
    text + "0\nENDSEC\n0\nEOF\n"
}

pub(super) fn side(k: usize) -> [(f64, f64); 2] {
    [L_SHAPE[k], L_SHAPE[(k + 1) % 6]]
}

fn l_shapes() -> Vec<String> {
    let [a, b] = side(4);
    vec![
        "x;y\n0;0\n2;0\n2;1\n1;1\n1;2,5\n0;2,5\n0;0".into(),
        "Polygon (mm)\nx,y\n0,0\n2,0\n2,1\n1,1\n1,2.5\n0,2.5".into(),
        "polygon ((0 0, 2 0, 2 1, 1 1, 1 2.5, 0 2.5, 0 0))".into(),
        "WKT,id\n\"POLYGON ((0 0,2 0,2 1,1 1,1 2.5,0 2.5,0 0))\",1".into(),
        "SRID=4326;MULTIPOLYGON Z (((0 0 7, 2 0 7, 2 1 7, 1 1 7, 1 2.5 7, 0 2.5 7, 0 0 7)))".into(),
        svg(r#"<polygon points="0,10 2,10 2,9 1,9 1,7.5 0,7.5"/>"#),
        svg(
            r#"<rect width="100%" height="100%"/><g transform="translate(0 10) scale(.5 -.5)"><path d="m0 0h4v2H2v3H0z"/></g>"#,
        ),
        svg(
            r##"<defs><path id="a" d="M0 0h2v-1H1v-1.5H0"/></defs><use href="#a" y="10"/><circle r="9" style="display: none"/>"##,
        ),
        svg(
            r#"<style>.off{display:none} g>path{transform:translate(0px,10px) scale(2)}</style><g><path d="M0 0h1v-.5H.5v-.75H0z"/></g>
            <circle class="a off" r="9"/><circle r="8" opacity="0"/><g stroke="none"><circle r="7" fill="none"/></g>"#,
        ),
        svg(
            r##"<symbol id="a" viewBox="0 0 4 5"><path d="M0 5h4V3H2V0H0z"/></symbol><use href="#a" y="7.5" width="2" height="2.5"/>"##,
        ),
        "x,y\n0,0\n2,0\n2,1\n\n1,1\n1,2.5\n0,2.5".into(),
"x (mm) y (mm) u (K)\n0 0 1\n2 0 2\n2 1 3\n1 1 4\n1 2.5 5\n0 2.5 6".into(),
"name,wkt,area (m2)\nPlot (north),\"LINEARRING (0 0 1,2 0 1,2 1 1,1 1 1,1 2.5 1,0 2.5 1,0 0 1)\",3.5\n(1 row)".into(),
r#"{"features": [{"geometry": {"type": "Polygon", "coordinates": [[[0,0],[2,0],[2,1],[1,1],[1,2.5],[0,2.5],[0,0]]]}}]}"#.into(),
svg(r#"<path d="M0 0h9v9H0z" fill="none"/><rect width="9" height="9" fill-opacity="0"/><path d="M0 10h2v-1H1v-1.5H0l.001 2.501z"/>"#),
svg(r#"<clipPath id="c"><path d="M0 10h2v-1H1v-1.5H0z"/></clipPath><rect x="-1" width="9" height="11" clip-path="url(#c)"/>"#),
svg(r#"<path d="M0 10h2v-1H1v-1.5H0zM.2 9.8h.5v-.5H.2z"/>"#),
        "0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLAYER\n0\nLAYER\n2\nice\n70\n1\n0\nENDTAB\n0\nENDSEC\n".to_owned()
            + &lines((0..6).map(side)).replace(
                "0\nENDSEC",
                "0\nCIRCLE\n8\nice\n40\n9\n0\nCIRCLE\n6\nCENTER2\n40\n8\n0\nCIRCLE\n60\n1\n40\n7\n0\nENDSEC",
            ),
        "Bracket, 2 by 3, issue 4\n0 0\n2 0\n2 1\n1 1\n1 2.5\n0 2.5".into(),
        "name,x,y\na,0,0\nb,2,0\nc,2,1\nd,1,1\ne,1,2.5\nf,0,2.5\nTotal,6,7".into(),
        "GEOMETRYCOLLECTION (POLYGON ((0 0, 2 0, 2 1, 1 1, 1 2.5, 0 2.5, 0 0)), LINESTRING (.1 .1, .5 .1, .5 .5))".into(),
        "LINESTRING (0 0, 2 0, 2 1, 1 1, 1 2.5, 0 2.5)".into(),
        r#"<svg width="4cm" height="4cm" viewBox="0 0 8 8"><path d="M0 8h4v-2H2v-3H0z"/></svg>"#.into(),
        lines([side(0), side(3), [b, a], side(1), side(5), side(2), side(2)]),
    ]
}

#[test]
fn every_format_gives_the_same_outline_the_right_way_up() {
    for text in l_shapes() {
        assert_eq!(
            outlines(&text),
            [L_SHAPE.map(|(x, y)| Point::new(x, y))],
            "{text}"
        );
    }
}

#[test]
fn inner_loops_become_holes() {
    for text in [
        "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1))".into(),
        "0 0\n4 0\n4 4\n0 4\n0 0\n1 1\n2 1\n2 2\n1 2".into(),
        "0 0\n4 0\n4 4\n0 4\n\n1 1\n2 1\n2 2\n1 2".into(),
        "ring,x,y\nout,0,0\nout,4,0\nout,4,4\nout,0,4\nin,1,1\nin,2,1\nin,2,2\nin,1,2".into(),
        svg(r#"<rect x="1" y="1" width="1" height="1"/><path d="M0 0H4V4H0Z"/>"#),
    ] {
        assert_eq!(areas(&text), [16.0, 1.0], "{text}");
    }
}

#[test]
fn a_hole_or_a_clip_that_is_not_as_drawn_gets_a_notice() {
    let outer = "(0 0, 4 0, 4 4, 0 0)";
    let inner = "(2 1, 3 1, 3 2, 2 1)";
    let rings = ["[[0,0],[4,0],[4,4],[0,0]]", "[[2,1],[3,1],[3,2],[2,1]]"];
    let multiple = |between| {
        format!(
            r#"{{"type": "MultiPolygon", "coordinates": [[{}]]}}"#,
            rings.join(between)
        )
    };
    for (text, notice, is_given) in [
        (
            format!("MULTIPOLYGON (({outer}), ({inner}))"),
            "Separate",
            true,
        ),
        (
            format!("MULTIPOLYGON (({outer}, {inner}))"),
            "Separate",
            false,
        ),
        (multiple("],["), "Separate", true),
        (multiple(","), "Separate", false),
        (
            svg(r#"<path d="M0 0H4V4Z"/><path d="M2 1H3V2Z"/>"#),
            "Separate",
            true,
        ),
        (
            svg(r#"<path d="M0 0H4V4ZM2 1H3V2Z" fill-rule="evenodd"/>"#),
            "Separate",
            false,
        ),
        (
            svg(r#"<path d="M0 0H4V4Z" style="clip-path: inset(0 50% 0 0)"/>"#),
            "CSS shape",
            true,
        ),
    ] {
        assert_eq!(
            import(&text, &Options::default())
                .notices
                .concat()
                .contains(notice),
            is_given,
            "{text}"
        );
    }
}

#[test]
fn a_crack_in_a_table_stays_in_its_outline() {
    assert_eq!(
        outlines("0 0\n0 -1\n2 -1\n2 1\n0 1\n0 0\n1 0")
            .concat()
            .len(),
        7
    );
}

#[test]
fn curves_keep_within_the_stated_tolerance() {
    let text = svg(r#"<ellipse cx="5" cy="5" rx="4" ry="2"/>"#);
    for (tolerance, most) in [(0.1, 12), (0.005, 28)] {
        let Import { draft, notices, .. } = import(&text, &within(tolerance));
        let outlines = draft.unwrap().outlines;
        let ellipse = (0..999)
            .map(f64::from)
            .map(|t| Point::new(5.0 + 4.0 * t.cos(), 5.0 + 2.0 * t.sin()));
        let worst = ellipse
            .map(|p| {
                outlines[0]
                    .curves()
                    .map(|arc| arc.distance(p))
                    .fold(9.0, f64::min)
            })
            .fold(0.0, f64::max);
        assert!(
            worst <= 1.2 * tolerance && outlines[0].len() <= most,
            "{worst} {}",
            outlines[0].len()
        );
        assert!(
            notices[0].contains(&format!("within {tolerance}")),
            "{notices:?}"
        );
    }
}

#[test]
fn circles_and_arcs_are_exact_and_a_smooth_outline_has_no_singular_corner() {
    let read = |body: &str| {
        import(&svg(body), &Options::default())
            .draft
            .unwrap()
            .outlines
    };
    let circle = read(r#"<circle cx="5" cy="5" r="4"/>"#);
    assert!(
        circle[0].radius() == Some(4.0) && circle[0][0].at == Point::new(5.0, 5.0),
        "{circle:?}"
    );
    for (path, count) in [
        ("M0 0H9V4H5A1 1 0 0 0 4 5V9H0Z", Some(7)),
        ("M0 0H9V4H5.0003A1 1 0 0 0 4 5V9H0Z", Some(7)),
        ("M1 5C1 1 4 1 5 3S9 1 9 5S6.01 9 5 7C4 5.01 1 9 1 5Z", None),
    ] {
        let outlines = read(&format!(r#"<path d="{path}"/>"#));
        assert!(
            !Domain::of(&outlines)
                .unwrap()
                .corners
                .iter()
                .any(crate::physics::diffusion::Corner::is_singular),
            "{path}"
        );
        assert!(
            count.map_or(outlines[0].len() < 40, |count| outlines[0].len() == count),
            "{outlines:?}"
        );
    }
}

#[test]
fn each_refusal_names_its_cause() {
    let deep = format!("{}{}", "<g>".repeat(50_000), "</g>".repeat(50_000));
    for (text, cause) in [
        (lines((0..5).map(side)), "open between (0, 0) and (0, 2.5)"),
        (
            lines((0..6).map(side).chain([[(2.0, 0.0), (1.0, 1.0)]])),
            "branch at (2, 0)",
        ),
        (lines((0..6).map(side))[..90].into(), "cut short"),
        (
            "POLYGON ((0 0, 1 0, 0 1, 0 0))\nPOLYGON ((5 5, 6 5, 5 5.5, 5 5))".into(),
            "separate shape at (5, 5)",
        ),
        (
            svg(r#"<rect width="4" height="4"/><circle cx="4.5" cy="2" r="1"/>"#),
            "across the outline",
        ),
        (lines([[(0.0, 0.0), (1.0, 0.0)]]), "xy plane"),
        (r#"{"type": "Polygon"}"#.into(), "JSON"),
        ("POLYGON ((0 0, 1 0, 0 1, 0 0)".into(), "never closed"),
        (
            "POLYGON ((0 0, 1 0 0 1, 1 1, 0 0))".into(),
            "not like the others",
        ),
        (
            "CURVEPOLYGON (CIRCULARSTRING (0 0, 1 1, 2 0, 0 0))".into(),
            "odd number",
        ),
        (
            "[Format] = 4.0\n[NumPoints] = 2\n0 0 0 0\n1 0 0 0".into(),
            "FEMM",
        ),
        (
            lines([
                side(0),
                side(1),
                [(2.0, 1.1), L_SHAPE[3]],
                side(3),
                side(4),
                [L_SHAPE[5], (0.0, 0.1)],
            ]),
            "and (2, 1)",
        ),
        (
            svg(
                r#"<clipPath id="c"><rect width="4" height="4"/></clipPath><circle r="3" clip-path="url(#c)"/>"#,
            ),
            "clip path",
        ),
        (svg(r#"<path d="M0 0 L1 x"/>"#), "the `d` of this <path>"),
        (svg(r#"<polygon points="0 0 1 0 1"/>"#), "the `points`"),
        (svg(r##"<g id="a"><use href="#a"/></g>"##), "no outline"),
        (svg(&deep), "deep"),
        (svg("<text>hello</text>"), "no outline"),
        ("1 2\n".repeat(20_000), "the limit is 2000"),
        (" \n".into(), "empty"),
    ] {
        let message = import(&text, &Options::default())
            .draft
            .unwrap_err()
            .to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn damaged_drawings_never_panic() {
    let pieces = [
        "",
        "\n",
        "0",
        "-",
        "9e99",
        "1e308",
        "nan",
        "(",
        ")",
        ",",
        "\"",
        "<",
        "/>",
        "z",
        "A1 1 0 1 1 ",
        "é",
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut read = 0;
    let rounds = std::env::var("SEPINN_FUZZ").map_or(1, |rounds| rounds.parse().unwrap());
    for (text, count) in l_shapes()
        .into_iter()
        .map(|text| (text, 400))
        .chain([(PLATE.into(), 150)])
    {
        for _ in 0..count * rounds {
            if let Ok(draft) = import(&damaged(&text, &pieces, &mut rng), &Options::default()).draft
            {
                assert!(
                    draft
                        .outlines
                        .iter()
                        .flatten()
                        .all(|vertex| vertex.at.is_finite())
                );
                read += 1;
            }
        }
    }
    assert!(read > 100);
}

#[test]
fn an_svg_keeps_the_digits_that_were_typed() {
    let text = r#"<svg width="7cm" height="3cm" viewBox="-0.1 -3 7 3"><polygon transform="translate(0.123456789012)" points="0,0 5000000.1,0 5000000.2,-0.8660254037844386"/></svg>"#;
    let wanted = [
        (0.0, 0.0),
        (5_000_000.1, 0.0),
        (5_000_000.2, 0.866_025_403_784_438_6),
    ];
    assert_eq!(
        outlines(text),
        [wanted.map(|(x, y)| Point::new(x + 0.123_456_789_012, y))]
    );
}

#[test]
fn a_poly_file_has_only_the_holes_that_it_marks() {
    let mut text = "# three squares\n12 2 0 0\n".to_owned();
    for (k, (low, high)) in [(0, 9), (1, 2), (4, 6)].into_iter().enumerate() {
        for (j, (x, y)) in [(low, low), (high, low), (high, high), (low, high)]
            .into_iter()
            .enumerate()
        {
            writeln!(text, "{} {x} {y}", 4 * k + j).unwrap();
        }
    }
    text += "12 0\n";
    (0..12).for_each(|k| writeln!(text, "{k} {k} {}", k / 4 * 4 + (k + 1) % 4).unwrap());
    let marked = |at: &str| {
        DrawingSource::of_text("a.poly", &format!("{text}1\n0 {at}"))
            .unwrap()
            .import(&Options::default())
    };
    assert!(
        marked("8 8")
            .draft
            .unwrap_err()
            .to_string()
            .contains("outermost region")
    );
    let Import { draft, notices, .. } = marked("5 5");
    let firsts: Vec<_> = draft
        .unwrap()
        .outlines
        .iter()
        .map(|outline| outline[0].at.re)
        .collect();
    assert!(
        firsts == [0.0, 4.0] && notices[0].contains("left out (1)"),
        "{firsts:?} {notices:?}"
    );
}
