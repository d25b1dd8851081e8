//! The lines and curves in the model space of a DXF drawing, seen from above.

mod geometry;
mod raw;

use dxf::entities::{Entity, EntityType, Insert};
use kurbo::{Affine, BezPath};

use geometry::{facing, has_width, is_sloping, is_tilted, shape};

use super::{Complaint, Drawing, Options};
use crate::notation::quoted;

pub(super) use geometry::{bulging, flat};
pub(super) use raw::decode;

/// The standard names of dashed line types contain these. Some drawings use such a type without
/// defining it.
const DASHED: [&str; 8] = [
    "DASH", "HIDDEN", "CENTER", "PHANTOM", "DOT", "DIVIDE", "BORDER", "ISO",
];

const HATCHES: &str = "Hatches were left out. A hole needs an outline of its own.";
const PAPER: &str = "Paper space was left out: only model space is read.";

pub(super) fn is_same_name(a: &str, b: &str) -> bool {
    a.to_lowercase() == b.to_lowercase()
}

struct DxfFile<'a> {
    drawing: dxf::Drawing,
    /// These layers are frozen, which the parser does not report.
    frozen: Vec<String>,
    options: &'a Options,
}

/// These properties are in force for an entity. One in a block takes them from the reference to
/// that block.
#[derive(Clone, Copy)]
struct Properties<'a> {
    placement: Affine,
    /// An entity on layer 0 of a block is on this layer instead.
    layer: &'a str,
    /// An entity whose line type is BYBLOCK has this one.
    line_type: &'a str,
    /// A frozen layer hides the entity. That of a reference hides all of its block.
    frozen: Option<&'a str>,
    is_layer_off: bool,
    /// The entity lies within this many blocks.
    depth: usize,
}

impl DxfFile<'_> {
    fn is_dashed(&self, name: &str) -> bool {
        let defined = self
            .drawing
            .line_types()
            .find(|kind| is_same_name(&kind.name, name));
        match defined.map(|kind| &kind.dash_dot_space_lengths) {
            Some(pattern) if !pattern.is_empty() => pattern.iter().any(|&length| length < 0.0),
            _ => DASHED.iter().any(|part| name.to_uppercase().contains(part)),
        }
    }

    /// Returns the share of its radius by which an arc's cubics may stray.
    fn precision(&self, radius: f64) -> f64 {
        match self.options.tolerance {
            Some(asked) => (0.02 * asked / radius.abs()).clamp(1e-9, 1e-3),
            None => 1e-3,
        }
    }

    /// Resolves an entity's properties against its layer and against those of the `outer`
    /// reference.
    fn properties<'a>(&'a self, entity: &'a Entity, outer: Properties<'a>) -> Properties<'a> {
        let common = &entity.common;
        let name = if common.layer == "0" {
            outer.layer
        } else {
            &common.layer
        };
        let layer = self
            .drawing
            .layers()
            .find(|layer| is_same_name(&layer.name, name));
        let name = layer.map_or(name, |layer| &layer.name);
        let is_frozen = self.frozen.iter().any(|frozen| is_same_name(frozen, name));
        let line_type = match common.line_type_name.to_uppercase().as_str() {
            "BYLAYER" => layer.map_or("", |layer| &layer.line_type_name),
            "BYBLOCK" => outer.line_type,
            _ => &common.line_type_name,
        };
        Properties {
            layer: name,
            line_type,
            frozen: outer.frozen.or(is_frozen.then_some(name)),
            is_layer_off: layer.is_some_and(|layer| !layer.is_layer_on),
            ..outer
        }
    }

    /// Adds an entity's path to the drawing, unless its layer is hidden or not wanted.
    fn add_path(
        &self,
        entity: &EntityType,
        path: BezPath,
        own: Properties<'_>,
        drawing: &mut Drawing,
    ) -> Result<(), Complaint> {
        let layer = own.layer;
        if !drawing
            .layers
            .iter()
            .any(|known| is_same_name(known, layer))
        {
            drawing.layers.push(layer.into());
        }
        let wanted = &self.options.layers;
        if wanted.is_empty() {
            if let Some(hidden) = own.frozen.or(own.is_layer_off.then_some(layer)) {
                let hidden = quoted(hidden);
                drawing.note(&format!(
                    "The layer {hidden} is off or frozen, and was left out."
                ));
                return Ok(());
            }
        } else if !wanted.iter().any(|wanted| is_same_name(wanted, layer)) {
            return Ok(());
        }
        drawing.layer = layer.into();
        drawing.is_dashed = self.is_dashed(own.line_type);
        drawing.add(own.placement * path, false)?;
        if has_width(entity) {
            drawing.note(
                "Polylines with a width were taken along their middles. For a trace, draw its \
                 outline.",
            );
        }
        if is_sloping(entity) {
            drawing.note("Lines that rise or fall in z were taken as they are seen from above.");
        }
        Ok(())
    }

    /// Visits the entities of a block, once for each row and column of the reference to it.
    fn visit_block(
        &self,
        insert: &Insert,
        own: Properties<'_>,
        drawing: &mut Drawing,
    ) -> Result<(), Complaint> {
        let block = self
            .drawing
            .blocks()
            .find(|block| is_same_name(&block.name, &insert.name));
        let Some(block) = block.filter(|block| !block.is_xref()) else {
            let name = quoted(&insert.name);
            drawing.note(&format!(
                "The block {name} is not in this file, and was left out."
            ));
            return Ok(());
        };
        for row in 0..insert.row_count.max(1) {
            for column in 0..insert.column_count.max(1) {
                drawing.visit(own.depth)?;
                let across = f64::from(column) * insert.column_spacing;
                let up = f64::from(row) * insert.row_spacing;
                let placement = own.placement
                    * facing(&insert.extrusion_direction)
                    * Affine::translate(flat(&insert.location).to_vec2())
                    * Affine::rotate(insert.rotation.to_radians())
                    * Affine::translate((across, up))
                    * Affine::scale_non_uniform(insert.x_scale_factor, insert.y_scale_factor)
                    * Affine::translate(-flat(&block.base_point).to_vec2());
                let inner = Properties {
                    placement,
                    depth: own.depth + 1,
                    ..own
                };
                for entity in &block.entities {
                    self.visit(entity, inner, drawing)?;
                }
            }
        }
        Ok(())
    }

    /// Adds an entity to the drawing, or notes why it is left out.
    fn visit(
        &self,
        entity: &Entity,
        outer: Properties<'_>,
        drawing: &mut Drawing,
    ) -> Result<(), Complaint> {
        drawing.visit(outer.depth)?;
        let own = self.properties(entity, outer);
        if let Some(reason) = reason_to_skip(entity) {
            drawing.note(reason);
        } else if let Some(path) = shape(&entity.specific, &|radius| self.precision(radius))? {
            self.add_path(&entity.specific, path, own, drawing)?;
        } else if let EntityType::Insert(insert) = &entity.specific {
            self.visit_block(insert, own, drawing)?;
        } else {
            drawing.note(notice_of_unread(&entity.specific));
        }
        Ok(())
    }
}

/// Says why an entity is left out whatever it draws, if it is.
fn reason_to_skip(entity: &Entity) -> Option<&'static str> {
    match &entity.specific {
        EntityType::Text(text) if text.value == "HATCH" => Some(HATCHES),
        _ if entity.common.is_in_paper_space => Some(PAPER),
        _ if !entity.common.is_visible => Some("Invisible entities were left out."),
        specific if is_tilted(specific) => {
            Some("Entities that are tilted out of the xy plane were left out.")
        }
        _ => None,
    }
}

/// Returns the notice for an entity that is no line, curve or block. One that the parser never saw
/// has become a text with its name.
fn notice_of_unread(entity: &EntityType) -> &'static str {
    const ANNOTATIONS: [&str; 7] = [
        "TEXT",
        "MTEXT",
        "ATTDEF",
        "DIMENSION",
        "LEADER",
        "MULTILEADER",
        "TOLERANCE",
    ];
    if matches!(entity, EntityType::Text(text) if ANNOTATIONS.contains(&text.value.as_str())) {
        "Text and dimensions were left out."
    } else {
        "Entities that are no lines or curves, such as points, faces, regions and solids, were \
         left out."
    }
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Drawing, Complaint> {
    let text = raw::as_text(bytes);
    let sections = text.map(raw::geometry_sections).transpose()?;
    let bytes = sections.as_ref().map_or(bytes, String::as_bytes);
    let parsed =
        dxf::Drawing::load_with_encoding(&mut &*bytes, encoding_rs::UTF_8).map_err(|error| {
            (
                None,
                format!("is not valid DXF ({error}): save it again as ASCII DXF"),
            )
        })?;

    let mut drawing = Drawing::default();
    let unit_code = match text {
        Some(text) => raw::variable(text, "$INSUNITS").and_then(|code| code.parse().ok()),
        None => Some(parsed.header.default_drawing_units as usize),
    };
    if let Some(unit) = unit_code.and_then(raw::unit) {
        drawing.note_unit(unit);
    }
    if bytes.windows(7).any(|window| window == b"\0HATCH\0") {
        drawing.note(HATCHES);
    }

    let tables = raw::tables(bytes);
    let frozen = parsed
        .layers()
        .map(|layer| layer.name.clone())
        .filter(|name| raw::is_frozen(tables, name))
        .collect();
    let file = DxfFile {
        drawing: parsed,
        frozen,
        options,
    };
    let outermost = Properties {
        placement: Affine::IDENTITY,
        layer: "0",
        line_type: "",
        frozen: None,
        is_layer_off: false,
        depth: 0,
    };
    for entity in file.drawing.entities() {
        file.visit(entity, outermost, &mut drawing)?;
    }
    let uses_paper_space = file
        .drawing
        .blocks()
        .any(|block| block.name.to_lowercase().starts_with("*paper") && !block.entities.is_empty());
    if uses_paper_space {
        drawing.note(PAPER);
    }
    Ok(drawing)
}

#[cfg(test)]
mod tests;
