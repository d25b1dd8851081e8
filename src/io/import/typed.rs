//! The coordinates of an SVG file with all the digits that were typed. usvg keeps only seven.

use kurbo::{Affine, BezPath, Rect, Shape};
use roxmltree::{Document, Node};
use svgtypes::{NumberListParser, SimplePathSegment, SimplifyingPathParser, Transform};

use super::{Complaint, loops, polyline};
use crate::notation::quoted;

/// This allows for a few roundings of single precision.
const SINGLE: f64 = 4.0 * f32::EPSILON as f64;

/// Refuses an attribute that cannot be read. A renderer would draw what it can of the element, and
/// say nothing.
fn fault(node: Node, name: &str) -> Complaint {
    let line = node.document().text_pos_at(node.range().start).row as usize;
    let tag = node.tag_name().name();
    let value = quoted(node.attribute(name).unwrap_or_default());
    (
        Some(line),
        format!("the `{name}` of this <{tag}> is {value}, which cannot be read: correct it"),
    )
}

fn path(node: Node) -> Result<BezPath, Complaint> {
    let mut path = BezPath::new();
    for segment in SimplifyingPathParser::from(node.attribute("d").unwrap_or_default()) {
        match segment.map_err(|_| fault(node, "d"))? {
            SimplePathSegment::MoveTo { x, y } => path.move_to((x, y)),
            SimplePathSegment::LineTo { x, y } => path.line_to((x, y)),
            SimplePathSegment::Quadratic { x1, y1, x, y } => path.quad_to((x1, y1), (x, y)),
            SimplePathSegment::CurveTo {
                x1,
                y1,
                x2,
                y2,
                x,
                y,
            } => path.curve_to((x1, y1), (x2, y2), (x, y)),
            SimplePathSegment::ClosePath => path.close_path(),
        }
        loops::check_count(path.elements().len())?;
    }
    Ok(path)
}

/// Reads an attribute that is a plain number of pixels. A missing one is zero.
fn number(node: Node, name: &str) -> Option<f64> {
    match node.attribute(name) {
        Some(text) => text.trim().trim_end_matches("px").parse().ok(),
        None => Some(0.0),
    }
}

fn shape(node: Node) -> Result<Option<BezPath>, Complaint> {
    let pair = |x, y| number(node, x).zip(number(node, y));
    Ok(match node.tag_name().name() {
        "path" => Some(path(node)?),
        tag @ ("polygon" | "polyline") => {
            let numbers: Result<Vec<f64>, _> =
                NumberListParser::from(node.attribute("points").unwrap_or_default().trim())
                    .collect();
            let numbers = numbers
                .ok()
                .filter(|numbers| numbers.len() % 2 == 0)
                .ok_or_else(|| fault(node, "points"))?;
            loops::check_count(numbers.len() / 2)?;
            let mut path = polyline(numbers.chunks(2).map(|xy| (xy[0], xy[1])));
            if tag == "polygon" && !numbers.is_empty() {
                path.close_path();
            }
            Some(path)
        }
        "line" => pair("x1", "y1")
            .zip(pair("x2", "y2"))
            .map(|(from, to)| polyline([from, to])),
        "rect" => pair("x", "y")
            .zip(pair("width", "height"))
            .map(|(origin, size)| Rect::from_origin_size(origin, size).to_path(1.0)),
        _ => None,
    })
}

/// Returns the shortest decimal that single precision cannot tell from this number.
pub(super) fn decimal(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(f64::NAN)
}

/// Returns the summed distance between two lists of numbers, if no pair differs by more than
/// `slack`.
fn distance(numbers: &[f64], wanted: &[f64], slack: f64) -> Option<f64> {
    if numbers.len() != wanted.len() {
        return None;
    }
    let mut misses = numbers.iter().zip(wanted).map(|(a, b)| (a - b).abs());
    misses.try_fold(0.0, |sum, miss| (miss <= slack).then_some(sum + miss))
}

/// Finds the item whose list of numbers rounds to `wanted`.
fn nearest<'a, T>(known: &'a [(Vec<f64>, T)], wanted: &[f64]) -> Option<&'a T> {
    let size = wanted
        .iter()
        .fold(0.0, |most, number| number.abs().max(most));
    let near = known
        .iter()
        .filter(|(numbers, _)| !numbers.is_empty())
        .filter_map(|(numbers, item)| Some((distance(numbers, wanted, SINGLE * size)?, item)));
    near.min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, item)| item)
}

/// Returns the coordinates of the points that a path draws to. Its moves are left out, since usvg
/// tidies them.
fn drawn(path: &BezPath) -> Vec<f64> {
    let segments = path
        .iter()
        .enumerate()
        .filter(|(k, element)| *k == 0 || !matches!(element, kurbo::PathEl::MoveTo(_)));
    segments
        .filter_map(|(_, element)| element.end_point())
        .flat_map(|p| [p.x, p.y])
        .collect()
}

/// This holds every shape and transform of a document as it was typed, whether it shows or not.
/// Each comes with the numbers that it is found by.
#[derive(Default)]
pub(super) struct Typed {
    shapes: Vec<(Vec<f64>, BezPath)>,
    transforms: Vec<(Vec<f64>, Affine)>,
}

impl Typed {
    pub(super) fn new(document: &Document) -> Result<Self, Complaint> {
        let mut typed = Self::default();
        for node in document.descendants().filter(Node::is_element) {
            typed
                .shapes
                .extend(shape(node)?.map(|path| (drawn(&path), path)));
            if let Some(text) = node
                .attribute("transform")
                .filter(|text| text.trim() != "none")
            {
                let Transform { a, b, c, d, e, f } =
                    text.parse().map_err(|_| fault(node, "transform"))?;
                typed
                    .transforms
                    .push((vec![a, b, c, d, e, f], Affine::new([a, b, c, d, e, f])));
            }
            if typed.shapes.len().max(typed.transforms.len()) > 4 * super::MOST_STROKES {
                return Err(super::too_intricate());
            }
        }
        Ok(typed)
    }

    /// Returns the shape that a path of usvg's was made from, if that was given in plain numbers.
    pub(super) fn shape(&self, rounded: &BezPath) -> Option<&BezPath> {
        nearest(&self.shapes, &drawn(rounded))
    }

    /// Returns the typed transform that rounds to these coefficients, or else the coefficients as
    /// short decimals.
    pub(super) fn transform(&self, rounded: [f32; 6]) -> Affine {
        let rounded = rounded.map(decimal);
        nearest(&self.transforms, &rounded)
            .copied()
            .filter(|typed| {
                let mut pairs = typed.as_coeffs().into_iter().zip(rounded);
                pairs.all(|(a, b)| (a - b).abs() <= SINGLE * b.abs())
            })
            .unwrap_or(Affine::new(rounded))
    }
}
