//! The lines and curves in the model space of a DXF drawing, seen from above.

use std::f64::consts::TAU;

use dxf::Vector;
use dxf::entities::{Entity, EntityType};
use kurbo::{Affine, Arc, BezPath, Point, Shape};

use super::{Complaint, Drawing, Options, loops, polyline, spline::spline};
use crate::notation::quoted;

/// The records that hold outlines. The others are where programs differ most, so the parser never
/// sees them.
const READ: &str = "SECTION ENDSEC BLOCK ENDBLK INSERT ATTRIB SEQEND LINE LWPOLYLINE POLYLINE VERTEX CIRCLE ARC ELLIPSE \
    SPLINE TABLE ENDTAB LAYER LTYPE";
/// An arc that is this near to a whole turn, in radians, is one whose angles were rounded.
const WHOLE_TURN: f64 = 1e-3;
/// Parts of the standard names of dashed line types, which some drawings use without defining them.
const DASHED: [&str; 8] = [
    "DASH", "HIDDEN", "CENTER", "PHANTOM", "DOT", "DIVIDE", "BORDER", "ISO",
];

const HATCHES: &str = "Hatches were left out. A hole needs an outline of its own.";
const PAPER: &str = "Paper space was left out: only model space is read.";

pub(super) fn is_same_name(a: &str, b: &str) -> bool {
    a.to_lowercase() == b.to_lowercase()
}

pub(super) fn flat(point: &dxf::Point) -> Point {
    Point::new(point.x, point.y)
}

/// An entity that faces downwards has its own x axis reversed.
fn facing(normal: &Vector) -> Affine {
    if normal.z < 0.0 {
        Affine::FLIP_X
    } else {
        Affine::IDENTITY
    }
}

/// Part of the unit circle, counter-clockwise.
fn arc(start: f64, end: f64, precision: f64) -> BezPath {
    let is_whole = |sweep: f64| sweep <= 1e-9 || (end - start - TAU).abs() < WHOLE_TURN;
    let sweep = Some((end - start).rem_euclid(TAU))
        .filter(|&sweep| !is_whole(sweep))
        .unwrap_or(TAU);
    Arc::new((0.0, 0.0), (1.0, 1.0), start, sweep, 0.0).to_path(precision)
}

/// A vertex's bulge is the tangent of a quarter of the angle of the arc that leaves it.
pub(super) fn bulging(
    vertices: &[(Point, f64)],
    closed: bool,
    precision: &dyn Fn(f64) -> f64,
) -> Result<BezPath, Complaint> {
    loops::check_count(vertices.len())?;
    let mut path = polyline(vertices.first().map(|(p, _)| (p.x, p.y)));
    for (k, &(from, bulge)) in vertices
        .iter()
        .enumerate()
        .take(vertices.len().saturating_sub(usize::from(!closed)))
    {
        let to = vertices[(k + 1) % vertices.len()].0;
        if (1e-9..1e9).contains(&bulge.abs()) && (1e-60..1e60).contains(&from.distance(to)) {
            let centre = from.midpoint(to) + (to - from).turn_90() * (0.25 * (1.0 / bulge - bulge));
            let radius = centre.distance(from);
            let arc = Arc::new(
                centre,
                (radius, radius),
                (from - centre).atan2(),
                4.0 * bulge.atan(),
                0.0,
            );
            path.extend(arc.append_iter(precision(radius) * radius));
        } else {
            path.line_to(to);
        }
    }
    if closed && !vertices.is_empty() {
        path.close_path();
    }
    Ok(path)
}

/// `precision` gives the share of its radius by which an arc's cubics may stray.
fn shape(
    entity: &EntityType,
    precision: &dyn Fn(f64) -> f64,
) -> Result<Option<BezPath>, Complaint> {
    let round = |centre, radius, normal| {
        facing(normal) * Affine::translate(flat(centre).to_vec2()) * Affine::scale(radius)
    };
    Ok(Some(match entity {
        EntityType::Line(line) => polyline([&line.p1, &line.p2].map(|p| (p.x, p.y))),
        EntityType::LwPolyline(line) => {
            let vertices: Vec<_> = line
                .vertices
                .iter()
                .map(|v| (Point::new(v.x, v.y), v.bulge))
                .collect();
            facing(&line.extrusion_direction) * bulging(&vertices, line.is_closed(), precision)?
        }
        EntityType::Polyline(line) if !line.is_polyface_mesh() && !line.is_3d_polygon_mesh() => {
            let drawn = line
                .vertices()
                .filter(|v| !v.is_spline_frame_control_point());
            facing(&line.normal)
                * bulging(
                    &drawn
                        .map(|v| (flat(&v.location), v.bulge))
                        .collect::<Vec<_>>(),
                    line.is_closed(),
                    precision,
                )?
        }
        EntityType::Circle(circle) => {
            round(&circle.center, circle.radius, &circle.normal)
                * arc(0.0, 0.0, precision(circle.radius))
        }
        EntityType::Arc(part) => {
            round(&part.center, part.radius, &part.normal)
                * arc(
                    part.start_angle.to_radians(),
                    part.end_angle.to_radians(),
                    precision(part.radius),
                )
        }
        EntityType::Ellipse(ellipse) => {
            let major = &ellipse.major_axis;
            let ratio = ellipse.minor_axis_ratio.copysign(ellipse.normal.z);
            Affine::new([
                major.x,
                major.y,
                -ratio * major.y,
                ratio * major.x,
                ellipse.center.x,
                ellipse.center.y,
            ]) * arc(
                ellipse.start_parameter,
                ellipse.end_parameter,
                precision(major.x.hypot(major.y)),
            )
        }
        EntityType::Spline(curve) => spline(curve)?,
        _ => return Ok(None),
    }))
}

/// Whether an entity is drawn in a plane that is not level.
fn is_tilted(entity: &EntityType) -> bool {
    let normal = match entity {
        EntityType::LwPolyline(line) => &line.extrusion_direction,
        EntityType::Polyline(line) if !line.is_3d_polyline() => &line.normal,
        EntityType::Circle(circle) => &circle.normal,
        EntityType::Arc(arc) => &arc.normal,
        EntityType::Ellipse(ellipse) => &ellipse.normal,
        EntityType::Insert(insert) => &insert.extrusion_direction,
        _ => return false,
    };
    normal.x.hypot(normal.y) > 1e-6 * normal.z.abs()
}

/// Whether an entity that is given by points in space has them at several heights.
fn is_sloping(entity: &EntityType) -> bool {
    let points: Vec<_> = match entity {
        EntityType::Line(line) => vec![&line.p1, &line.p2],
        EntityType::Polyline(line) if line.is_3d_polyline() => {
            line.vertices().map(|v| &v.location).collect()
        }
        EntityType::Spline(curve) => curve
            .control_points
            .iter()
            .chain(&curve.fit_points)
            .collect(),
        _ => return false,
    };
    points
        .iter()
        .any(|p| (p.z - points[0].z).abs() > 1e-6 * flat(p).distance(flat(points[0])))
}

struct File<'a> {
    drawing: dxf::Drawing,
    /// The names of the frozen layers, which the parser does not report.
    frozen: Vec<String>,
    options: &'a Options,
}

/// What an entity takes from the reference to its block.
#[derive(Clone, Copy)]
struct Context<'a> {
    placement: Affine,
    /// In place of layer 0.
    layer: &'a str,
    /// In place of BYBLOCK.
    line_type: &'a str,
    /// That of a reference, which hides all of its block.
    frozen: Option<&'a str>,
    depth: usize,
}

impl File<'_> {
    fn is_dashed(&self, name: &str) -> bool {
        let defined = self
            .drawing
            .line_types()
            .find(|kind| is_same_name(&kind.name, name));
        match defined
            .map(|kind| &kind.dash_dot_space_lengths)
            .filter(|pattern| !pattern.is_empty())
        {
            Some(pattern) => pattern.iter().any(|&length| length < 0.0),
            None => DASHED.iter().any(|part| name.to_uppercase().contains(part)),
        }
    }
}

fn visit(
    file: &File<'_>,
    entity: &Entity,
    outer: Context<'_>,
    drawing: &mut Drawing,
) -> Result<(), Complaint> {
    let common = &entity.common;
    let depth = outer.depth;
    drawing.visit(depth)?;
    let name = if common.layer == "0" {
        outer.layer
    } else {
        &common.layer
    };
    let layer = file
        .drawing
        .layers()
        .find(|layer| is_same_name(&layer.name, name));
    let name = layer.map_or(name, |layer| &layer.name);
    let frozen = outer.frozen.or(file
        .frozen
        .iter()
        .any(|frozen| is_same_name(frozen, name))
        .then_some(name));
    let line_type = match common.line_type_name.to_uppercase().as_str() {
        "BYLAYER" => layer.map_or("", |layer| &layer.line_type_name),
        "BYBLOCK" => outer.line_type,
        _ => &common.line_type_name,
    };
    let reason = match &entity.specific {
        EntityType::Text(text) if text.value == "HATCH" => Some(HATCHES),
        _ if common.is_in_paper_space => Some(PAPER),
        _ if !common.is_visible => Some("Invisible entities were left out."),
        entity if is_tilted(entity) => {
            Some("Entities that are tilted out of the xy plane were left out.")
        }
        _ => None,
    };
    let precision = |radius: f64| {
        file.options.tolerance.map_or(1e-3, |asked| {
            (0.02 * asked / radius.abs()).clamp(1e-9, 1e-3)
        })
    };
    if let Some(reason) = reason {
        drawing.note(reason);
    } else if let Some(path) = shape(&entity.specific, &precision)? {
        if !drawing.layers.iter().any(|known| is_same_name(known, name)) {
            drawing.layers.push(name.into());
        }
        let wanted = &file.options.layers;
        let hidden = frozen.or(layer.filter(|layer| !layer.is_layer_on).map(|_| name));
        if let Some(hidden) = hidden.filter(|_| wanted.is_empty()) {
            drawing.note(&format!(
                "The layer {} is off or frozen, and was left out.",
                quoted(hidden)
            ));
        } else if wanted.is_empty() || wanted.iter().any(|wanted| is_same_name(wanted, name)) {
            drawing.layer = name.into();
            drawing.is_dashed = file.is_dashed(line_type);
            drawing.add(outer.placement * path, false)?;
            if has_width(&entity.specific) {
                drawing.note("Polylines with a width were taken along their middles. For a trace, draw its outline.");
            }
            if is_sloping(&entity.specific) {
                drawing
                    .note("Lines that rise or fall in z were taken as they are seen from above.");
            }
        }
    } else if let EntityType::Insert(insert) = &entity.specific {
        let block = file
            .drawing
            .blocks()
            .find(|block| is_same_name(&block.name, &insert.name));
        let Some(block) = block.filter(|block| !block.is_xref()) else {
            drawing.note(&format!(
                "The block {} is not in this file, and was left out.",
                quoted(&insert.name)
            ));
            return Ok(());
        };
        for (row, column) in (0..insert.row_count.max(1))
            .flat_map(|r| (0..insert.column_count.max(1)).map(move |c| (r, c)))
        {
            drawing.visit(depth)?;
            let placement = outer.placement
                * facing(&insert.extrusion_direction)
                * Affine::translate(flat(&insert.location).to_vec2())
                * Affine::rotate(insert.rotation.to_radians())
                * Affine::translate((
                    f64::from(column) * insert.column_spacing,
                    f64::from(row) * insert.row_spacing,
                ))
                * Affine::scale_non_uniform(insert.x_scale_factor, insert.y_scale_factor)
                * Affine::translate(-flat(&block.base_point).to_vec2());
            let context = Context {
                placement,
                layer: name,
                line_type,
                frozen,
                depth: depth + 1,
            };
            block
                .entities
                .iter()
                .try_for_each(|inner| visit(file, inner, context, drawing))?;
        }
    } else {
        let kind = if let EntityType::Text(text) = &entity.specific {
            text.value.as_str()
        } else {
            ""
        };
        drawing.note(match kind {
            "TEXT" | "MTEXT" | "ATTDEF" | "DIMENSION" | "LEADER" | "MULTILEADER" | "TOLERANCE" => {
                "Text and dimensions were left out."
            }
            _ => "Entities that are no lines or curves, such as points, faces, regions and solids, were left out.",
        });
    }
    Ok(())
}

/// The value of one of the header's variables.
fn variable<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines()
        .map(str::trim)
        .take_while(|&line| line != "ENDSEC")
        .skip_while(|&line| line != name)
        .nth(2)
}

/// A drawing from before 2007 is in the code page that its header names, and not in the one that
/// was `guessed`.
pub(super) fn decode(bytes: &[u8], guessed: &str) -> String {
    let page = variable(guessed, "$DWGCODEPAGE")
        .filter(|_| str::from_utf8(bytes).is_err() && !bytes.contains(&0));
    let label = match page
        .map(str::to_ascii_lowercase)
        .as_deref()
        .and_then(|page| page.strip_prefix("ansi_"))
    {
        Some("932") => "shift_jis".into(),
        Some("936") => "gbk".into(),
        Some("949") => "euc-kr".into(),
        Some("950") => "big5".into(),
        number => format!("windows-{}", number.unwrap_or_default()),
    };
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes());
    encoding.map_or_else(
        || guessed.into(),
        |encoding| encoding.decode(bytes).0.into_owned(),
    )
}

/// The name of the unit with a code of `$INSUNITS`.
fn unit(code: usize) -> Option<&'static str> {
    let names = [
        "inches",
        "feet",
        "miles",
        "mm",
        "cm",
        "m",
        "km",
        "microinches",
        "mils",
        "yards",
        "Å",
        "nm",
        "µm",
        "dm",
    ];
    names.get(code.checked_sub(1)?).copied()
}

fn has_width(entity: &EntityType) -> bool {
    match entity {
        EntityType::LwPolyline(line) => {
            line.constant_width > 0.0
                || line
                    .vertices
                    .iter()
                    .any(|v| v.starting_width.max(v.ending_width) > 0.0)
        }
        EntityType::Polyline(line) => {
            line.default_starting_width > 0.0
                || line
                    .vertices()
                    .any(|v| v.starting_width.max(v.ending_width) > 0.0)
        }
        _ => false,
    }
}

/// Only what holds geometry. Each entity that is not read becomes a text with its name.
fn geometry_sections(text: &str) -> Result<String, Complaint> {
    let lines: Vec<_> = text.lines().collect();
    let pairs = lines.as_chunks::<2>().0;
    let mut kept = String::new();
    let mut ended = false;
    let mut section = "";
    let mut is_read = true;
    for (k, [code, value]) in pairs.iter().enumerate() {
        let Ok(code) = code.trim().parse::<i32>() else {
            return Err((
                Some(2 * k + 1),
                "this should be a DXF group code: save the drawing again".into(),
            ));
        };
        if (code, value.trim()) == (0, "SECTION") {
            section = pairs.get(k + 1).map_or("", |[_, name]| name.trim());
            ended = false;
        }
        let keeping = ["TABLES", "BLOCKS", "ENTITIES"].contains(&section);
        if code == 0 {
            is_read = READ.split(' ').any(|name| name == value.trim());
        }
        if keeping && !is_read && code == 0 && section != "TABLES" {
            kept.extend(["0\nTEXT\n1\n", value.trim(), "\n"]);
        } else if keeping && (is_read || code == 67) {
            kept.extend([&code.to_string(), "\n", value.trim(), "\n"]);
        }
        match (code, value.trim()) {
            (0, "ENDSEC") => (section, ended) = ("", true),
            (0, "EOF") => break,
            _ => {}
        }
    }
    if ended {
        Ok(kept + "0\nEOF\n")
    } else {
        Err((None, "is cut short: save the drawing again".into()))
    }
}

/// Whether a layer's flags, which follow its name, say that it is frozen.
fn is_frozen(bytes: &[u8], name: &str) -> bool {
    let after = |bytes: &'_ [u8], mark: &[u8]| {
        bytes
            .windows(mark.len())
            .position(|window| window == mark)
            .map(|place| place + mark.len())
    };
    if let Ok(text) = str::from_utf8(bytes)
        && !text.contains('\0')
    {
        let lines: Vec<_> = text.lines().collect();
        let mut records = lines
            .as_chunks::<2>()
            .0
            .chunk_by(|_, [code, _]| *code != "0");
        let flags = records
            .find(|record| record[0] == ["0", "LAYER"] && record.contains(&["2", name]))
            .and_then(|record| record.iter().find(|[code, _]| *code == "70"));
        return flags
            .is_some_and(|[_, flags]| flags.parse::<u16>().is_ok_and(|flags| flags & 1 == 1));
    }
    // In a binary file a code has two bytes, or before release 13 one.
    let layers = &bytes[after(bytes, b"LAYER\0").unwrap_or(0)..];
    [&b"\0"[..], b""].iter().any(|high| {
        let mark = [b"\x02", *high, name.as_bytes(), b"\0\x46", *high].concat();
        after(layers, &mark)
            .and_then(|place| layers.get(place))
            .is_some_and(|flags| flags & 1 == 1)
    })
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Drawing, Complaint> {
    let text = str::from_utf8(bytes)
        .ok()
        .filter(|text| !text.contains('\0'));
    let sections = text.map(geometry_sections).transpose()?;
    let bytes = sections.as_ref().map_or(bytes, String::as_bytes);
    let file =
        dxf::Drawing::load_with_encoding(&mut &*bytes, encoding_rs::UTF_8).map_err(|error| {
            (
                None,
                format!("is not valid DXF ({error}): save it again as ASCII DXF"),
            )
        })?;
    let mut drawing = Drawing::default();
    let code = text.map_or(Some(file.header.default_drawing_units as usize), |text| {
        variable(text, "$INSUNITS")?.parse().ok()
    });
    code.and_then(unit).inspect(|unit| drawing.note_unit(unit));
    if bytes.windows(7).any(|window| window == b"\0HATCH\0") {
        drawing.note(HATCHES);
    }
    // The tables come first.
    let tables = &bytes[..bytes
        .windows(8)
        .position(|window| window == b"\nBLOCKS\n" || window == b"ENTITIES")
        .unwrap_or(bytes.len())];
    let frozen = file
        .layers()
        .map(|layer| layer.name.clone())
        .filter(|name| is_frozen(tables, name))
        .collect();
    let file = File {
        drawing: file,
        frozen,
        options,
    };
    let context = Context {
        placement: Affine::IDENTITY,
        layer: "0",
        line_type: "",
        frozen: None,
        depth: 0,
    };
    file.drawing
        .entities()
        .try_for_each(|entity| visit(&file, entity, context, &mut drawing))?;
    if file
        .drawing
        .blocks()
        .any(|block| block.name.to_lowercase().starts_with("*paper") && !block.entities.is_empty())
    {
        drawing.note(PAPER);
    }
    Ok(drawing)
}
