use std::{f64::consts::PI, fmt::Write};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::io::tests::damaged;
use crate::physics::diffusion::Domain;

const PLATE: &str = include_str!("../../../tests/drawings/plate.dxf");
const L_SHAPE: [(f64, f64); 6] = [(0., 0.), (2., 0.), (2., 1.), (1., 1.), (1., 2.5), (0., 2.5)];

fn import(text: &str, options: &Options) -> Import {
    DrawingFile::of_text("text", text).unwrap().import(options)
}

fn within(tolerance: f64) -> Options {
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

fn areas(text: &str) -> Vec<f64> {
    import(text, &Options::default())
        .draft
        .unwrap()
        .outlines
        .iter()
        .map(|ring| ring.area().abs())
        .collect()
}

fn svg(body: &str) -> String {
    format!(
        r#"<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 10">{body}</svg>"#
    )
}

fn lines(segments: impl IntoIterator<Item = [(f64, f64); 2]>) -> String {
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

fn side(k: usize) -> [(f64, f64); 2] {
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
            !Domain::new(&outlines)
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

/// The file was written by ezdxf. It has a bulge, a mirrored arc with its chord, a block, an
/// ellipse and a spline.
#[test]
fn a_cad_drawing_has_the_areas_of_its_shapes() {
    let draft = import(PLATE, &within(2e-3)).draft.unwrap();
    let wanted = [
        100.0 * 60.0 + 0.5 * PI * 900.0,
        0.5 * PI * 64.0,
        4.0 * 25.0,
        PI * 10.0 * 5.0,
        PI * 36.0,
    ];
    let mut found: Vec<_> = (draft.outlines.iter())
        .map(|outline| outline.area().abs())
        .collect();
    for wanted in wanted {
        let k = found
            .iter()
            .position(|area| (area / wanted - 1.0).abs() < 1e-3);
        found.remove(k.unwrap_or_else(|| panic!("{wanted} is not among {found:?}")));
    }
    assert!(found.is_empty());
    Domain::new(&draft.outlines).unwrap();
}

/// The areas are those of SciPy's `CubicSpline` on the chords' lengths. For the open ones, ezdxf
/// agrees.
#[test]
fn a_spline_through_fit_points_encloses_its_area() {
    let points =
        "11\n0\n21\n0\n31\n0\n11\n2\n21\n6\n31\n0\n11\n9\n21\n8\n31\n0\n11\n12\n21\n0\n31\n0\n";
    let chord = "0\nLINE\n10\n0\n20\n0\n11\n12\n21\n0\n";
    for (keys, rest, wanted) in [
        ("", chord, 79.884_275),
        ("12\n0\n22\n2\n13\n3\n23\n-4\n", chord, 76.172_422),
        ("70\n1\n", "", 108.216_750),
    ] {
        let text = format!(
            "0\nSECTION\n2\nENTITIES\n0\nSPLINE\n71\n3\n{keys}{points}{rest}0\nENDSEC\n0\nEOF\n"
        );
        let draft = import(&text, &within(1e-4)).draft.unwrap();
        let found = draft.outlines[0].area().abs();
        assert!((found - wanted).abs() < 5e-3, "{found} is not {wanted}");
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
        DrawingFile::of_text("a.poly", &format!("{text}1\n0 {at}"))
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

/// A square of side 8 on the layer Part, with these tables, blocks and other entities. A space
/// stands for a new line.
fn sheet(layers: &str, blocks: &str, entities: &str) -> String {
    let text = format!(
        "0 SECTION 2 TABLES 0 TABLE 2 LAYER {layers} 0 ENDTAB 0 ENDSEC 0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {} {entities} 0 ENDSEC 0 EOF",
        square("Part", 0, 8)
    );
    text.split_whitespace().collect::<Vec<_>>().join("\n")
}

fn square(layer: &str, low: i32, high: i32) -> String {
    format!(
        "0 LWPOLYLINE 8 {layer} 70 1 10 {low} 20 {low} 10 {high} 20 {low} 10 {high} 20 {high} 10 {low} 20 {high}"
    )
}

#[test]
fn a_dxf_has_the_holes_that_its_program_shows_and_a_notice_for_the_rest() {
    let hole = square("Pads", 1, 3);
    let block = format!("0 BLOCK 2 PAD {} 0 ENDBLK", square("0", 1, 3));
    for (text, wanted, notice) in [
        (
            sheet("0 LAYER 2 0 62 -7", &block, "0 INSERT 8 Part 2 pad"),
            &[64.0, 4.0][..],
            "",
        ),
        (
            sheet(
                "0 LAYER 2 Ice 70 1",
                &format!("0 BLOCK 2 PAD {hole} 0 ENDBLK"),
                "0 INSERT 8 Ice 2 PAD",
            ),
            &[64.0],
            "`Ice` is off or frozen",
        ),
        (
            sheet("0 LAYER 2 PADS 70 1", "", &hole),
            &[64.0],
            "`PADS` is off or frozen",
        ),
        (
            sheet("0 LAYER 2 Pads 6 ACAD_ISO04W100", "", &hole),
            &[64.0],
            "Dashed lines",
        ),
        (
            sheet("", "", "0 CIRCLE 10 4 20 4 40 1 210 0 220 1 230 0"),
            &[64.0],
            "tilted",
        ),
        (
            sheet("", "", "0 LINE 8 Part 10 1 20 1 11 2 21 1 31 5"),
            &[64.0],
            "seen from above",
        ),
        (
            sheet("", "", "0 DIMENSION 70 32 50 nonsense 0 INSERT 2 gone"),
            &[64.0],
            "dimensions",
        ),
        (sheet("", "", &square("Border", -90, 90)), &[64.0], "border"),
    ] {
        let notices = import(&text, &Options::default()).notices.concat();
        assert!(
            areas(&text) == wanted && notices.contains(notice),
            "{text}\n{notices}"
        );
    }
}

#[test]
fn what_is_left_out_does_not_coarsen_the_rest() {
    let circle = "0 ELLIPSE 10 4 20 4 11 2 21 0 40 1 41 0 42 6.2832";
    let strays = "0 LINE 10 5000 20 0 11 5001 21 0 0 LINE 10 -900 20 -1 11 900 21 -1";
    let alone = areas(&sheet("", "", circle));
    assert!(
        (alone[1] / (4.0 * PI) - 1.0).abs() < 0.02
            && areas(&sheet("", "", &format!("{circle} {strays}"))) == alone
    );
}

#[test]
fn each_choice_that_is_listed_gives_its_shape() {
    let text = sheet(
        "",
        "",
        &[square("Part", 1, 7), square("Other", 20, 23)].join(" "),
    );
    let Import { draft, choices, .. } = import(&text, &Options::default());
    assert!(draft.unwrap_err().to_string().contains("separate shape"));
    let outcome = |choice: &Alternative| {
        let outlines = import(&text, &choice.options).draft.unwrap().outlines;
        (
            choice.flag.clone(),
            outlines
                .iter()
                .map(|outline| outline[0].at.re)
                .collect::<Vec<_>>(),
        )
    };
    let wanted = [
        ("--layer Part", &[0.0, 1.0][..]),
        ("--layer Other", &[20.0]),
        ("--shape 1", &[0.0, 1.0]),
        ("--shape 2", &[20.0]),
    ];
    assert_eq!(
        choices.iter().map(outcome).collect::<Vec<_>>(),
        wanted.map(|(flag, firsts)| (flag.to_owned(), firsts.to_vec()))
    );
}

#[test]
fn arcs_that_are_flat_or_in_wkt_keep_their_areas() {
    let x = 25_000.0 * 0.02_f64.to_radians().cos();
    let y = 25_000.0 * 0.02_f64.to_radians().sin();
    let corners = [(x, y), (x - 20.0, y), (x - 20.0, -y), (x, -y)];
    let flat = lines(corners.array_windows().copied()).replace(
        "0\nENDSEC",
        "0\nARC\n40\n25000\n50\n359.98\n51\n0.02\n0\nENDSEC",
    );
    let half = "COMPOUNDCURVE ((0 0, 4 0), CIRCULARSTRING (4 0, 2 2, 0 0))";
    let holed = format!("CURVEPOLYGON ({half}, CIRCULARSTRING (1.5 1, 2.5 1, 1.5 1))");
    for (text, wanted) in [
        (flat, vec![349.065_843]),
        (holed, vec![2.0 * PI, 0.25 * PI]),
    ] {
        let found = areas(&text);
        let is_near = found
            .iter()
            .zip(&wanted)
            .all(|(found, wanted)| (found / wanted - 1.0).abs() < 1e-4);
        assert!(is_near && found.len() == wanted.len(), "{found:?}");
    }
}

#[test]
fn tiny_strokes_and_ends_that_miss_by_rounding_are_joined() {
    let tiny = [
        [(0.0, 0.0), (1.0, 0.0)],
        [(1.0, 0.0), (1.00001, 0.0)],
        [(1.00002, 0.0), (1.00001, 0.0)],
    ];
    let with_tiny = lines(
        tiny.into_iter()
            .chain([[(1.00002, 0.0), (2.0, 0.0)]])
            .chain((1..6).map(side)),
    );
    let loose = lines(
        (0..6)
            .map(side)
            .map(|[(x, y), end]| [(x + 2e-4, y - 1e-4), end]),
    );
    for text in [with_tiny, loose] {
        assert!((areas(&text)[0] - 3.5).abs() < 2e-3, "{text}");
    }
}

#[test]
fn a_dxf_is_read_in_its_code_page_and_names_its_unit_and_its_widths() {
    let header = "0 SECTION 2 HEADER 9 $DWGCODEPAGE 3 ANSI_1250 9 $INSUNITS 70 4 0 ENDSEC "
        .replace(' ', "\n");
    let text = header + &sheet("", "", &format!("{} 43 0.1", square("Część", 1, 3)));
    let bytes = encoding_rs::WINDOWS_1250.encode(&text).0.into_owned();
    let Import {
        notices, choices, ..
    } = DrawingFile {
        name: "a.dxf".into(),
        bytes,
        nodes: None,
    }
    .import(&Options::default());
    assert!(
        choices.iter().any(|choice| choice.words.contains("Część")),
        "{choices:?}"
    );
    assert!(
        notices.concat().contains("in mm") && notices.concat().contains("a width"),
        "{notices:?}"
    );
}

#[test]
fn wkt_that_seems_to_be_in_degrees_gets_a_notice() {
    let notices = |text| import(text, &Options::default()).notices.concat();
    assert!(notices("POLYGON ((8.5 47.3, 8.6 47.3, 8.6 47.4, 8.5 47.3))").contains("projected"));
    assert!(notices("POLYGON ((0 0, 1 0, 0 1, 0 0))").is_empty());
}
