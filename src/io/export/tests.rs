use std::sync::Arc;

use kurbo::Rect;

use super::*;
use crate::io::{Case, load_problem};
use crate::numerics::solve::solve;
use crate::physics::diffusion::Problem;

fn preset(name: &str) -> Case {
    load_problem(format!("preset:{name}")).unwrap()
}

fn request(case: Case, format: Format) -> Request {
    let problem = Arc::new(Problem::new(&case.draft).unwrap());
    let answer = solve(&problem, 1e-2).unwrap();
    Request {
        outcome: Outcome::of_answer(&Arc::new(case), &answer, 0.0),
        format,
        figure: Figure::Field(Field::Solution),
        table: Table::Corners,
        view: View {
            mode: 0,
            z: problem.extent.usual_height(),
        },
        points: Vec::new(),
        options: FigureOptions::default(),
    }
}

fn markup(request: &Request) -> String {
    String::from_utf8(request.write(None).unwrap()).unwrap()
}

/// Lists the texts of a figure, as a reader of XML finds them.
fn texts(markup: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(markup).unwrap();
    let nodes = document
        .descendants()
        .filter(|node| node.has_tag_name("text"));
    nodes
        .filter_map(|node| node.text())
        .map(String::from)
        .collect()
}

/// Lists the boxes that the texts of a figure take, once they are set in the real fonts.
fn text_boxes(group: &resvg::usvg::Group, boxes: &mut Vec<Rect>) {
    for node in group.children() {
        match node {
            resvg::usvg::Node::Group(inner) => text_boxes(inner, boxes),
            resvg::usvg::Node::Text(text) => {
                let rect = text.abs_bounding_box();
                let [x0, y0, x1, y1] =
                    [rect.left(), rect.top(), rect.right(), rect.bottom()].map(f64::from);
                // A line's box is taller than its letters.
                boxes.push(Rect::new(x0, y0, x1, y1).inflate(0.0, -0.12 * (y1 - y0)));
            }
            _ => {}
        }
    }
}

#[test]
fn no_text_of_a_figure_is_turned_or_covers_another_or_leaves_the_sheet() {
    for name in [
        "thermal-bridge",
        "coax",
        "checkerboard",
        "star",
        "prism",
        "wells",
        "slit",
    ] {
        let mut request = request(preset(name), Format::Svg);
        for size in [None, Some("600x900"), Some("1200x300")] {
            request.options.size = size.map(|size| size.parse().unwrap());
            let title = &request.outcome.case.draft.title;
            let svg = request.draw(request.figure, title, None).unwrap();
            assert!(!svg.markup().contains("rotate("));
            let mut boxes = Vec::new();
            text_boxes(raster::tree(&svg).root(), &mut boxes);
            assert!(boxes.len() > 15, "{name}");
            for (k, rect) in boxes.iter().enumerate() {
                assert!(
                    svg.outer_size().to_rect().contains_rect(*rect),
                    "{name}, {size:?}: {rect:?}"
                );
                let covered = boxes[..k].iter().find(|other| other.overlaps(*rect));
                assert_eq!(covered, None, "{name}, {size:?}: {rect:?}");
            }
        }
    }
}

#[test]
fn a_figure_names_its_corners_edges_materials_and_units() {
    let mut case = preset("thermal-bridge");
    let meaning = &mut case.draft.meaning;
    meaning.name = "Heat".into();
    meaning.unit = "$<b>".into();
    meaning.length = "mm".into();
    for vertex in &mut case.draft.outlines[0] {
        vertex.name.clear();
    }
    case.draft.outlines[0].material.clear();
    case.draft.outlines[1].material = "Slab".into();
    case.draft.outlines[0][7].name = "Air & </text>".into();
    let texts = texts(&markup(&request(case, Format::Svg)));
    for wanted in [
        "Heat ($<b>)",
        "x (mm)",
        "y (mm)",
        "1",
        "Slab, k = 2",
        "k = 0.04",
        "Air & </text>",
        "Air & </text>: k ∂u/∂n + 25 u = 0 on edge 8",
        "Robin: k ∂u/∂n + 7.7 u = 154 on edges 2, 3, 5, 6",
        "Neumann: k ∂u/∂n = 0",
        "Singular corner",
    ] {
        assert!(
            texts.iter().any(|text| text == wanted),
            "{wanted}: {texts:?}"
        );
    }
    assert_eq!(texts.iter().filter(|text| text.contains("λ = ")).count(), 4);
}

#[test]
fn a_figure_takes_its_size_title_and_range() {
    let mut request = request(preset("l-shape"), Format::Svg);
    request.options = FigureOptions {
        size: Some("801x333".parse().unwrap()),
        title: Some("Mine".into()),
        range: Some("-70,70".parse().unwrap()),
    };
    let markup = markup(&request);
    let texts = texts(&markup);
    assert!(markup.contains(r#"width="801" height="333""#));
    assert_eq!(texts[0], "Mine");
    assert!(
        texts.contains(&"−40".into()) && texts.contains(&"1, λ = 2/3".into()),
        "{texts:?}"
    );
    request.format = Format::Png;
    let png = request.write(None).unwrap();
    assert_eq!(
        png[16..24],
        [801_u32.to_be_bytes(), 333_u32.to_be_bytes()].concat()
    );
}

#[test]
fn absurd_sizes_and_ranges_are_refused_with_their_cure() {
    for (size, cure) in [
        ("1600", "width and the height"),
        ("-5x300", "width and the height"),
        ("99999999999x300", "width and the height"),
        ("0x0", "from 200 to 6000"),
        ("60000x60000", "from 200 to 6000"),
        ("6000x200", "at most 4 times"),
    ] {
        assert!(
            size.parse::<FigureSize>().unwrap_err().contains(cure),
            "{size}"
        );
    }
    for (range, cure) in [
        ("1", "two numbers"),
        ("0,5,1", "two numbers"),
        ("nan,1", "between"),
        ("0,inf", "between"),
        ("2,2", "lower end first"),
        ("1,1.0000000000001", "further apart"),
        ("0,1e-300", "further apart"),
    ] {
        assert!(
            range.parse::<ValueRange>().unwrap_err().contains(cure),
            "{range}"
        );
    }
}

#[test]
fn the_loss_of_interfaces_is_not_called_dirichlet() {
    for (name, title) in [
        ("thermal-bridge", "Interfaces"),
        ("checkerboard", "Dirichlet, Interfaces"),
        ("l-shape", "Dirichlet"),
    ] {
        let problem = Problem::new(&preset(name).draft).unwrap();
        assert_eq!(problem.domain.essential_title(), title);
    }
}
