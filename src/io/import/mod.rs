//! Outlines from other programs: vertex tables, WKT, SVG and DXF.
//!
//! Each reader yields strokes. These are flattened, joined end to end, and sorted into an outline and its holes.

mod dxf;
mod loops;
mod spline;
mod style;
mod svg;
mod table;
mod wkt;

use std::path::Path;

use kurbo::BezPath;

use super::{FileError, text};
use crate::math::{Point, cross};
use crate::model::{Draft, Vertex};

pub(crate) const OUTLINE_EXTENSIONS: [&str; 7] = ["dxf", "svg", "wkt", "csv", "tsv", "txt", "dat"];
const MOST_MEGABYTES: u64 = 16;
/// Far more than an outline within the limit of vertices has, and few enough to be joined at once.
const MOST_STROKES: usize = 5000;
/// How deep groups, blocks and brackets may lie within each other.
const MOST_DEPTH: usize = 100;

/// The line of the file, if one is to blame, and what is wrong.
type Complaint = (Option<usize>, String);

/// A problem made from a drawing: −Δu = 1, held at zero on every edge.
#[derive(Debug)]
pub(crate) struct Import {
    pub(crate) draft: Draft,
    /// What was changed or left out on the way.
    pub(crate) notices: Vec<String>,
}

/// What a reader found.
#[derive(Default)]
struct Drawing {
    /// Each path, and whether it closes by itself where it meets no other.
    strokes: Vec<(BezPath, bool)>,
    notices: Vec<String>,
    /// The elements that have been looked at, which references to blocks can multiply.
    visits: usize,
}

fn too_intricate() -> Complaint {
    (None, format!("has too many parts: the limit is {MOST_STROKES}, so keep only the outline and its holes"))
}

impl Drawing {
    fn add(&mut self, path: BezPath, closes: bool) -> Result<(), Complaint> {
        self.strokes.push((path, closes));
        if self.strokes.len() > MOST_STROKES { Err(too_intricate()) } else { Ok(()) }
    }

    /// Gives a notice, but only once.
    fn note(&mut self, notice: &str) {
        if !self.notices.iter().any(|given| given == notice) {
            self.notices.push(notice.into());
        }
    }

    fn visit(&mut self, depth: usize) -> Result<(), Complaint> {
        self.visits += 1;
        if depth > MOST_DEPTH {
            return Err((None, format!("has groups more than {MOST_DEPTH} deep, or one within itself: ungroup them")));
        }
        if self.visits > 40 * MOST_STROKES { Err(too_intricate()) } else { Ok(()) }
    }
}

fn polyline(points: impl IntoIterator<Item = (f64, f64)>) -> BezPath {
    let mut path = BezPath::new();
    for point in points {
        if path.elements().is_empty() { path.move_to(point) } else { path.line_to(point) }
    }
    path
}

/// Twice the signed area.
fn area(points: &[Point]) -> f64 {
    points.windows(2).map(|pair| cross(pair[0] - points[0], pair[1] - points[0])).sum()
}

/// The content decides the format, since pasted text has no name.
fn read(bytes: &[u8], extension: &str) -> Result<Drawing, Complaint> {
    if bytes.starts_with(b"AutoCAD Binary DXF") {
        return dxf::read(bytes);
    }
    let text = text::decode(bytes);
    let start = text.trim_start();
    match extension {
        _ if start.is_empty() => Err((None, "is empty: give it an outline".into())),
        _ if text.contains('\0') => {
            Err((None, "is not a text file: save the outline as DXF, uncompressed SVG, WKT or CSV".into()))
        }
        _ if start.starts_with('<') => svg::read(&text),
        _ if wkt::recognises(start) => wkt::read(start),
        _ if start.lines().take(40).any(|line| line.trim() == "SECTION") => dxf::read(start.as_bytes()),
        "svg" | "dxf" => {
            Err((None, format!("does not hold {}: check its name, or save it again", extension.to_uppercase())))
        }
        "wkt" => wkt::read(start),
        _ if start.starts_with('{') => {
            Err((None, "looks like JSON, which is not read: save it as WKT, DXF, SVG or CSV".into()))
        }
        _ => table::read(&text),
    }
}

fn import(name: &str, bytes: &[u8], tolerance: Option<f64>) -> Result<Import, FileError> {
    let located = |(line, message): Complaint| FileError::new(name, line, message);
    let mut drawing = read(bytes, &super::extension(Path::new(name))).map_err(located)?;
    let outlines = loops::assemble(&mut drawing, tolerance).map_err(located)?;
    let draft = Draft {
        title: Path::new(name).file_stem().unwrap_or_default().to_string_lossy().into(),
        source: "1".into(),
        outlines: outlines.into_iter().map(|points| points.into_iter().map(Vertex::new).collect()).collect(),
        ..Draft::default()
    };
    Ok(Import { draft, notices: drawing.notices })
}

/// `tolerance` is how far a flattened curve may stray, in the drawing's units. The outline may still be invalid.
pub(crate) fn import_file(path: &Path, tolerance: Option<f64>) -> Result<Import, FileError> {
    import(&path.display().to_string(), &text::read_bytes(path, MOST_MEGABYTES)?, tolerance)
}

#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
pub(crate) fn import_text(name: &str, text: &str) -> Result<Import, FileError> {
    text::check_size(name, text.len(), MOST_MEGABYTES)?;
    import(name, text.as_bytes(), None)
}

#[cfg(test)]
mod tests;
