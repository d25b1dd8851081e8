//! Outlines from other programs: vertex tables, WKT, `GeoJSON`, Triangle's `.poly`, SVG and DXF.
//!
//! Each reader yields strokes. These are made of segments and arcs, joined end to end, and sorted
//! into an outline and its holes.

mod arcs;
mod dxf;
mod geojson;
mod loops;
mod poly;
mod shapes;
mod spline;
mod svg;
mod table;
mod typed;
mod wkt;

use std::path::Path;

use kurbo::{BezPath, Rect, Shape};

use super::{FileError, text};
use crate::math::{Point, cross};
use crate::model::Draft;
use crate::notation::quoted;

pub(crate) const OUTLINE_EXTENSIONS: [&str; 10] = [
    "dxf", "svg", "wkt", "geojson", "json", "poly", "csv", "tsv", "txt", "dat",
];
const MOST_MEGABYTES: u64 = 16;
/// This is far more strokes than an outline within the limit of vertices has, and few enough to be
/// joined at once.
const MOST_STROKES: usize = 5000;
/// Groups, blocks and brackets may lie this deep within each other.
const MOST_DEPTH: usize = 100;

const DEGREES: &str =
    "The coordinates were taken as lengths. Longitudes and latitudes must be projected first.";

/// Returns whether a drawing is small, far from the origin, and within the ranges of longitudes and
/// latitudes.
fn looks_like_degrees(drawing: &Drawing) -> bool {
    let Some(first) = drawing.strokes.first() else {
        return false;
    };
    let frame = kurbo::Shape::bounding_box(&first.path);
    let centre = frame.center();
    centre.x.abs() <= 180.0
        && centre.y.abs() <= 90.0
        && frame.size().max_side() < 0.1 * centre.to_vec2().length()
}

/// A complaint holds the line of the file, if one is to blame, and what is wrong.
type Complaint = (Option<usize>, String);

/// The options say how to read a drawing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Options {
    /// The arcs that stand for a curve may stray this far, in the drawing's units.
    pub(crate) tolerance: Option<f64>,
    /// If there are any, only these are read, hidden or not.
    pub(crate) layers: Vec<String>,
    /// This shape is taken for the outline. Shapes are counted from 1.
    pub(crate) shape: Option<usize>,
}

/// An alternative is another way to read a drawing, with the flag that asks for it.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub(crate) flag: String,
    pub(crate) words: String,
    pub(crate) options: Options,
}

#[derive(Debug)]
pub(crate) struct Import {
    /// The draft poses −Δu = 1, held at zero on every edge. Its outline may still be invalid.
    pub(crate) draft: Result<Draft, FileError>,
    /// The notices say what was changed or left out on the way.
    pub(crate) notices: Vec<String>,
    pub(crate) choices: Vec<Alternative>,
}

#[derive(Clone)]
struct Stroke {
    path: BezPath,
    /// If this is set, the stroke closes by itself where it meets no other.
    closes: bool,
    layer: String,
    is_dashed: bool,
    /// This numbers the filled shape that the stroke bounds, in formats that have them.
    body: usize,
}

impl Stroke {
    fn size(&self) -> f64 {
        self.path.bounding_box().size().max_side()
    }
}

/// A drawing collects what a reader has found.
#[derive(Clone, Default)]
struct Drawing {
    strokes: Vec<Stroke>,
    /// The strokes that are added next get this field and the two after it.
    layer: String,
    is_dashed: bool,
    body: usize,
    /// These layers hold some line or curve, whether it is read or not.
    layers: Vec<String>,
    page: Option<Rect>,
    /// If the format has them, only the loops round these points are holes.
    hole_marks: Option<Vec<Point>>,
    notices: Vec<String>,
    choices: Vec<Alternative>,
    /// This counts the elements or points that have been looked at, which references to blocks can
    /// multiply.
    visits: usize,
}

fn too_intricate() -> Complaint {
    (
        None,
        format!(
            "has too many parts: the limit is {MOST_STROKES}, so keep only the outline and its holes"
        ),
    )
}

impl Drawing {
    fn add(&mut self, path: BezPath, closes: bool) -> Result<(), Complaint> {
        self.strokes.push(Stroke {
            path,
            closes,
            layer: self.layer.clone(),
            is_dashed: self.is_dashed,
            body: self.body,
        });
        if self.strokes.len() > MOST_STROKES {
            Err(too_intricate())
        } else {
            Ok(())
        }
    }

    /// Gives a notice, but only once.
    fn note(&mut self, notice: &str) {
        if !self.notices.iter().any(|given| given == notice) {
            self.notices.push(notice.into());
        }
    }

    /// Names the unit that the coordinates are in.
    fn note_unit(&mut self, unit: &str) {
        self.note(&format!("Lengths are in {unit}, as in the drawing."));
    }

    /// Counts an element, and refuses a drawing that is too deep or too large.
    fn visit(&mut self, depth: usize) -> Result<(), Complaint> {
        self.visits += 1;
        if depth > MOST_DEPTH {
            return Err((
                None,
                format!(
                    "has groups more than {MOST_DEPTH} deep, or one within itself: ungroup them"
                ),
            ));
        }
        if self.visits > 40 * MOST_STROKES {
            Err(too_intricate())
        } else {
            Ok(())
        }
    }
}

fn polyline(points: impl IntoIterator<Item = (f64, f64)>) -> BezPath {
    let mut path = BezPath::new();
    for point in points {
        if path.elements().is_empty() {
            path.move_to(point);
        } else {
            path.line_to(point);
        }
    }
    path
}

/// Returns twice the signed area of a polygon.
fn area(points: &[Point]) -> f64 {
    points
        .windows(2)
        .map(|pair| cross(pair[0] - points[0], pair[1] - points[0]))
        .sum()
}

/// This holds a drawing as it was given, so that it can be read again with other options.
pub(crate) struct DrawingSource {
    name: String,
    bytes: Vec<u8>,
    /// This is the text of the `.node` file beside a `.poly`.
    nodes: Option<String>,
}

impl DrawingSource {
    pub(crate) fn open(path: &Path) -> Result<Self, FileError> {
        let nodes = (super::extension(path) == "poly")
            .then(|| text::read(&path.with_extension("node"), MOST_MEGABYTES).ok());
        Ok(Self {
            name: path.display().to_string(),
            bytes: text::read_bytes(path, MOST_MEGABYTES)?,
            nodes: nodes.flatten(),
        })
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn of_text(name: &str, text: &str) -> Result<Self, FileError> {
        text::check_size(name, text.len(), MOST_MEGABYTES)?;
        Ok(Self {
            name: name.into(),
            bytes: text.into(),
            nodes: None,
        })
    }

    /// The content decides the format where it can, since pasted text has no name.
    fn read(&self, options: &Options) -> Result<Drawing, Complaint> {
        if self.bytes.starts_with(b"AutoCAD Binary DXF") {
            return dxf::read(&self.bytes, options);
        }
        let text = text::decode(&self.bytes);
        let extension = super::extension(Path::new(&self.name));
        let start = text.trim_start();
        match extension.as_str() {
            _ if start.is_empty() => Err((None, "is empty: give it an outline".into())),
            _ if text.contains('\0') => Err((
                None,
                "is not a text file: save the outline as DXF, uncompressed SVG, WKT or CSV".into(),
            )),
            _ if start.starts_with('<') => svg::read(&text),
            _ if start.lines().take(40).any(|line| line.trim() == "SECTION") => dxf::read(
                dxf::decode(&self.bytes, &text).trim_start().as_bytes(),
                options,
            ),
            _ if start.starts_with('{') && start.contains("\"coordinates\"") => {
                geojson::read(&text)
            }
            _ if start.starts_with("[Format]") && start.contains("[NumPoints]") => Err((
                None,
                "is a model of FEMM: save its outline there with File, Export DXF, and import that"
                    .into(),
            )),
            _ if wkt::recognises(start) => wkt::read(&text),
            "svg" | "dxf" | "geojson" | "json" => {
                let format = if extension.ends_with("json") {
                    "GeoJSON".into()
                } else {
                    extension.to_uppercase()
                };
                Err((
                    None,
                    format!("does not hold {format}: check its name, or save it again"),
                ))
            }
            "wkt" => wkt::read(&text),
            "poly" => poly::read(&text, self.nodes.as_deref()),
            _ if start.starts_with('{') => Err((
                None,
                "is JSON with no `coordinates`: save it as GeoJSON".into(),
            )),
            _ => table::read(&text),
        }
    }

    pub(crate) fn import(&self, options: &Options) -> Import {
        let mut drawing = Drawing::default();
        let outlines = self.read(options).and_then(|read| {
            drawing = read;
            offer_layers(&mut drawing, options)?;
            loops::assemble(&mut drawing, options)
        });
        let draft = outlines.map(|outlines| Draft {
            title: Path::new(&self.name)
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            source: "1".into(),
            outlines,
            ..Draft::default()
        });
        drawing.choices.retain(|choice| choice.options != *options);
        let draft = draft.map_err(|(line, message)| FileError::new(&self.name, line, message));
        Import {
            draft,
            notices: drawing.notices,
            choices: drawing.choices,
        }
    }
}

/// Offers to read only one layer.
fn layer_alternative(layer: &str, options: &Options) -> Alternative {
    // The flag is there to be copied into a shell.
    let name = shlex::try_quote(layer)
        .unwrap_or_default()
        .replace(char::is_control, " ");
    Alternative {
        flag: format!("--layer {name}"),
        words: format!("Only the layer {}", quoted(layer)),
        options: Options {
            layers: vec![layer.into()],
            shape: None,
            ..*options
        },
    }
}

/// Offers each layer if there are several, and refuses a layer that the drawing does not have.
fn offer_layers(drawing: &mut Drawing, options: &Options) -> Result<(), Complaint> {
    let layers = &drawing.layers;
    let unknown = options
        .layers
        .iter()
        .find(|name| !layers.iter().any(|layer| dxf::is_same_name(layer, name)));
    if layers.len() > 1 || unknown.is_some() {
        for layer in layers {
            drawing.choices.push(layer_alternative(layer, options));
        }
    }
    let Some(name) = unknown else { return Ok(()) };
    let cure = if layers.is_empty() {
        "only DXF has layers, so leave it out"
    } else {
        "choose one that has"
    };
    Err((
        None,
        format!("has no lines on a layer {}: {cure}", quoted(name)),
    ))
}

#[cfg(test)]
mod tests;
