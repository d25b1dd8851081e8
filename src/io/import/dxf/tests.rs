//! These tests import DXF drawings, and check their areas, their notices and their choices.

use std::f64::consts::PI;

use crate::io::import::tests::{PLATE, areas, assert_areas, import, lines, side, within};
use crate::io::import::{Alternative, DrawingSource, Import, Options};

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
    draft.domain().unwrap();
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
    } = DrawingSource {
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
fn a_flat_arc_keeps_its_area() {
    let x = 25_000.0 * 0.02_f64.to_radians().cos();
    let y = 25_000.0 * 0.02_f64.to_radians().sin();
    let corners = [(x, y), (x - 20.0, y), (x - 20.0, -y), (x, -y)];
    let flat = lines(corners.array_windows().copied()).replace(
        "0\nENDSEC",
        "0\nARC\n40\n25000\n50\n359.98\n51\n0.02\n0\nENDSEC",
    );
    assert_areas(&flat, &[349.065_843]);
}
