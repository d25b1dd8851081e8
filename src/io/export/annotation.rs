//! What a picture says of its problem: labels at the corners, the edges and the materials, and the
//! entries of its legend. A label that finds no room is left out, so the legend is complete without
//! them.

use std::f64::consts::PI;

use kurbo::{Rect, Vec2};

use super::heatmap::Viewport;
use super::legend::{LegendEntry, Swatch};
use super::placement::{Berth, Cover, Label, PlacedLabel, Placement};
use super::svg::wrapped;
use crate::geometry::{CornerKind, Role, VertexId};
use crate::io::chart::{EdgeStyle, Pen};
use crate::io::picture::names::{edge_data, exponent, has_data, tag};
use crate::io::picture::signs;
use crate::math::{self, Curve};
use crate::model::Draft;
use crate::notation::maths::plain;
use crate::notation::short;
use crate::physics::Kind;
use crate::physics::diffusion::{Condition, Corner, Edge, Outline, Problem};

/// With more singular corners than this, the legend gives the range of their exponents instead.
const MOST_EXPONENTS: usize = 12;
/// With more corners than this, only the singular ones are numbered.
const MOST_NUMBERED: usize = 40;
/// The legend lists at most this many edges with one condition, or of one kind of thing.
const MOST_LISTED: usize = 8;
/// A user's text is cut off at this width in a label, and at this in the legend.
const LABEL_WIDTH: f64 = 190.0;
const LEGEND_WIDTH: f64 = 360.0;
/// An edge that is shorter than this in the picture gets no label.
const SHORTEST_EDGE: f64 = 30.0;
/// The middle of a material is looked for on a grid with this many points along each side.
const GRID: u8 = 31;

/// Returns as much of a user's text as fits into a width.
fn excerpt(text: &str, width: f64) -> String {
    wrapped(text, width, 1).concat()
}

/// Turns a direction of the user's plane into one of the figure, whose y runs down.
fn on_paper(direction: math::Point) -> Vec2 {
    Vec2::new(direction.re, -direction.im)
}

/// Returns the direction in which a corner's label has most room.
fn outward(corner: &Corner) -> Vec2 {
    let widest = corner
        .sectors
        .iter()
        .max_by(|a, b| a.angle.total_cmp(&b.angle));
    match widest {
        None => Vec2::from_angle(-0.25 * PI),
        Some(sector) if corner.flanks.is_none() => {
            on_paper(corner.ray(sector.from + 0.5 * sector.angle))
        }
        // Behind a crack's tip is the crack itself.
        Some(_) if corner.angle > 1.9 * PI => on_paper(corner.ray(0.75 * PI)),
        Some(_) => -on_paper(corner.ray(0.5 * corner.angle)),
    }
}

/// Writes the name and the properties of a material, such as "Concrete, k = 2".
fn material_words(outline: &Outline, kind: Kind) -> String {
    let parts = kind.entry().properties.iter().map(|property| {
        let value = property.of(outline).label();
        format!("{} {value}", plain(property.entry().label))
    });
    let name = Some(excerpt(&outline.material, LABEL_WIDTH)).filter(|name| !name.is_empty());
    let parts: Vec<_> = name.into_iter().chain(parts).collect();
    parts.join(", ")
}

/// Joins the first few of some words, and counts the rest.
fn listed(words: &[String], separator: &str) -> String {
    let (named, rest) = words.split_at(words.len().min(MOST_LISTED));
    match rest.len() {
        0 => named.join(separator),
        count => format!("{} and {count} more", named.join(separator)),
    }
}

/// Edges with equal captions share an entry of the legend.
#[derive(PartialEq)]
struct EdgeCaption {
    condition: Condition,
    name: String,
    /// This is the condition with its data, such as "u = 1".
    statement: String,
    /// A plain edge has no name and no data, so the style of its line says all.
    is_plain: bool,
}

/// This describes the problem of a picture. Whatever the draft lacks is left unsaid.
#[derive(Clone, Copy)]
pub(super) struct Annotation<'a> {
    pub(super) problem: &'a Problem,
    pub(super) draft: &'a Draft,
}

impl<'a> Annotation<'a> {
    fn subject(self, condition: Condition) -> String {
        plain(condition.entry().subject.text(self.draft.is_uniform()))
    }

    /// An edge on the axis has no condition, and so no caption.
    fn caption(self, edge: &Edge) -> Option<EdgeCaption> {
        let outline = self.draft.outlines.get(edge.id.outline)?;
        let vertex = outline.get(edge.id.index)?;
        if self.draft.is_axis(edge.id) {
            return None;
        }
        let is_floating = outline.role == Role::Floating;
        let data = if is_floating {
            outline.load.clone()
        } else {
            edge_data(vertex)
        };
        let data = match data.trim() {
            "" => "0".into(),
            "exact" => "that of the exact solution".into(),
            data => excerpt(data, LEGEND_WIDTH),
        };
        let statement = if is_floating {
            format!("u floats, flux {data}")
        } else if edge.condition.entry().data == 0 {
            self.subject(edge.condition)
        } else {
            let alpha = format!("{} ", short(vertex.alpha, 4));
            format!(
                "{} {data}",
                self.subject(edge.condition).replace('α', &alpha)
            )
        };

        let name = excerpt(&vertex.name, LEGEND_WIDTH);
        Some(EdgeCaption {
            condition: edge.condition,
            is_plain: name.is_empty() && !has_data(vertex) && !is_floating,
            name,
            statement,
        })
    }

    /// Lists each edge of the drawing, as the pieces that the domain has of it.
    fn drawn_edges(self) -> impl Iterator<Item = &'a [Edge]> {
        self.problem.domain.edges.chunk_by(|a, b| a.id == b.id)
    }

    /// Lists the outline that describes each material, unless k is one everywhere.
    fn materials(self) -> impl Iterator<Item = &'a Outline> {
        let outlines = &self.draft.outlines;
        let regions = outlines
            .iter()
            .filter(|outline| outline.role == Role::Region);
        let count = if self.draft.is_uniform() {
            0
        } else {
            self.problem.domain.material_count()
        };
        outlines.first().into_iter().chain(regions).take(count)
    }

    fn exponent_corners(self) -> Vec<&'a Corner> {
        let corners = self.problem.domain.corners.iter();
        corners.filter(|corner| corner.is_singular()).collect()
    }

    /// Returns an entry for each condition with its data. It lists its edges, unless the style of
    /// their line is enough to find them.
    fn edge_entries(self) -> Vec<LegendEntry> {
        let mut groups: Vec<(EdgeCaption, Vec<VertexId>)> = Vec::new();
        for edge in self.drawn_edges().map(|pieces| &pieces[0]) {
            let Some(caption) = self.caption(edge) else {
                continue;
            };
            match groups.iter_mut().find(|(known, _)| *known == caption) {
                Some((_, edges)) => edges.push(edge.id),
                None => groups.push((caption, vec![edge.id])),
            }
        }
        for (_, edges) in &mut groups {
            edges.sort_by_key(|id| (id.outline, id.index));
        }
        let mut entries = Vec::new();
        for (caption, edges) in &groups {
            let name = if caption.name.is_empty() {
                caption.condition.title()
            } else {
                &caption.name
            };
            let alike = groups
                .iter()
                .filter(|(other, _)| other.condition == caption.condition);
            let tags: Vec<_> = edges.iter().copied().map(tag).collect();
            let place = match &tags[..] {
                _ if alike.count() == 1 => String::new(),
                [only] => format!(" on edge {only}"),
                _ => format!(" on edges {}", listed(&tags, ", ")),
            };
            let words = format!("{name}: {}{place}", caption.statement);
            entries.push(LegendEntry::new(Swatch::Edge(caption.condition), words));
        }
        entries
    }

    fn cap_entry(self) -> Option<LegendEntry> {
        let prism = self.problem.extent.prism()?;
        let [bottom, top] = [prism.bottom, prism.top].map(|cap| self.subject(cap));
        let [low, high] = prism.z.map(|z| short(z, 6));
        let words = format!("Caps: {bottom} 0 at z = {low}, {top} 0 at z = {high}");
        Some(LegendEntry::new(Swatch::Blank, words))
    }

    fn axis_entry(self) -> Option<LegendEntry> {
        let domain = &self.problem.domain;
        if (0..domain.edges.len()).any(|edge| domain.is_axis(edge)) {
            Some(LegendEntry::new(Swatch::Axis, "Axis of revolution"))
        } else {
            let words = "Revolved about x = 0";
            domain
                .is_revolved()
                .then(|| LegendEntry::new(Swatch::Blank, words))
        }
    }

    fn material_entry(self) -> Option<LegendEntry> {
        if self.problem.domain.interfaces.is_empty() {
            return None;
        }
        let regions = self.materials().enumerate().skip(1);
        let regions: Vec<_> = regions
            .map(|(k, outline)| format!("R{k}: {}", material_words(outline, self.draft.kind)))
            .collect();
        let words = if regions.is_empty() {
            "Border of a material".into()
        } else {
            format!("Border of a material ({})", listed(&regions, "; "))
        };
        Some(LegendEntry::new(Swatch::Interface, words))
    }

    fn corner_entry(self) -> Option<LegendEntry> {
        self.problem.singular_corners().next()?;
        let corners = self.exponent_corners();
        let words = if corners.len() > MOST_EXPONENTS {
            let exponents = corners.iter().map(|corner| corner.leading_exponent());
            let least = short(exponents.clone().fold(1.0, f64::min), 3);
            let most = short(exponents.fold(0.0, f64::max), 3);
            if least == most {
                format!("Singular corner, λ = {least}")
            } else {
                format!("Singular corner, λ from {least} to {most}")
            }
        } else if corners.len() == self.problem.singular_corners().count() {
            "Singular corner".into()
        } else {
            "Singular point".into()
        };
        Some(LegendEntry::new(Swatch::SingularCorner, words))
    }

    /// Lists the entries for the edges, the caps and the axis, which are all that a solid shows.
    pub(super) fn boundary_entries(self) -> Vec<LegendEntry> {
        let mut entries = self.edge_entries();
        entries.extend(self.cap_entry());
        entries.extend(self.axis_entry());
        entries
    }

    pub(super) fn legend_entries(self) -> Vec<LegendEntry> {
        let mut entries = Vec::from_iter(self.corner_entry());
        entries.extend(self.material_entry());
        entries.extend(self.boundary_entries());
        entries
    }

    /// Labels the picture in a viewport. No label leaves the `bounds`.
    pub(super) fn labels(self, viewport: Viewport, bounds: Rect) -> Vec<PlacedLabel> {
        let mut labeller = Labeller {
            annotation: self,
            viewport,
            placement: Placement::new(&self.problem.domain, viewport, bounds),
        };
        let named = labeller.singular_corners();
        labeller.vertices(&named);
        labeller.edges();
        labeller.materials();
        labeller.placement.labels
    }
}

struct Labeller<'a> {
    annotation: Annotation<'a>,
    viewport: Viewport,
    placement: Placement<'a>,
}

fn framed(words: String, pen: Pen) -> Label {
    Label {
        words,
        pen,
        is_framed: true,
    }
}

impl Labeller<'_> {
    /// Returns the place in the figure of a point in unit coordinates.
    fn place(&self, p: math::Point) -> kurbo::Point {
        self.viewport
            .place(self.annotation.problem.domain.user_from_unit(p))
    }

    /// Returns what a singular corner's label says beside its number.
    fn singularity(&self, corner: &Corner) -> Option<String> {
        match corner.singular_functions().first() {
            Some(leading) => Some(format!("λ = {}", exponent(leading))),
            None if corner.kind == CornerKind::Well => {
                let well = self.annotation.draft.outlines.get(corner.id.outline)?;
                Some(format!(
                    "strength {}",
                    excerpt(&well.load, 0.5 * LABEL_WIDTH)
                ))
            }
            None => Some("u jumps".into()),
        }
    }

    /// Labels each singular corner if there are few, and lists those that have a label.
    fn singular_corners(&mut self) -> Vec<VertexId> {
        let mut corners: Vec<_> = self.annotation.problem.singular_corners().collect();
        for corner in &corners {
            let dot = Rect::from_center_size(self.place(corner.at), (9.0, 9.0));
            self.placement.reserve(dot);
        }
        if corners.len() > MOST_EXPONENTS {
            corners = self.annotation.exponent_corners();
        }
        let mut named = Vec::new();
        if corners.len() > MOST_EXPONENTS {
            return named;
        }
        for corner in corners {
            let Some(words) = self.singularity(corner) else {
                continue;
            };
            let label = framed(format!("{}, {words}", tag(corner.id)), Pen::Singular);
            if self
                .placement
                .put_near(label, self.place(corner.at), outward(corner))
            {
                named.push(corner.id);
            }
        }
        named
    }

    /// Numbers the vertices that are not `named` yet.
    fn vertices(&mut self, named: &[VertexId]) {
        let corners = &self.annotation.problem.domain.corners;
        if corners.len() > MOST_NUMBERED {
            return;
        }
        for corner in corners {
            if !corner.is_listed() || named.contains(&corner.id) {
                continue;
            }
            let straight = Berth {
                anchor: self.place(corner.at),
                direction: outward(corner),
                distance: 6.5,
            };
            let berths = [0.0, 0.7, -0.7, 1.4, -1.4, PI].map(|turn| straight.turned(turn));
            let label = Label {
                words: tag(corner.id),
                pen: Pen::Ink,
                is_framed: false,
            };
            self.placement
                .put_beside(label, &berths, &[Cover::Nothing, Cover::Field]);
        }
    }

    /// Lists places along a curve: on its right, or else on its left.
    fn berths_along(&self, curve: Curve, sides: &[f64], condition: Condition) -> Vec<Berth> {
        let mut berths = Vec::new();
        for side in sides {
            for fraction in [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9] {
                let at = curve.point(fraction);
                berths.push(Berth {
                    anchor: self.place(at),
                    direction: *side * on_paper(curve.normal(at)),
                    distance: 7.0 + signs::depth(condition),
                });
            }
        }
        berths
    }

    /// Writes beside each edge its name, or else its condition if that has data.
    fn edges(&mut self) {
        let annotation = self.annotation;
        let pixel = self.viewport.pixel() / annotation.problem.domain.scale;
        let mut labelled = Vec::new();
        for pieces in annotation.drawn_edges() {
            let edge = &pieces[(pieces.len() - 1) / 2];
            let length: f64 = pieces.iter().map(|piece| piece.curve.length()).sum();
            let Some(caption) = annotation.caption(edge) else {
                continue;
            };
            if caption.is_plain || length < SHORTEST_EDGE * pixel {
                continue;
            }
            let words = if caption.name.is_empty() {
                &caption.statement
            } else {
                &caption.name
            };
            let label = framed(
                excerpt(words, LABEL_WIDTH),
                EdgeStyle::of(edge.condition).pen,
            );
            // The right of a crack's face is the side of its other face.
            let sides: &[f64] = if edge.is_crack { &[-1.0] } else { &[1.0, -1.0] };
            let berths = self.berths_along(edge.curve, sides, edge.condition);
            // Saying the same again is not worth hiding some of the field.
            let covers: &[Cover] = if labelled.contains(&caption) {
                &[Cover::Nothing]
            } else {
                &[Cover::Nothing, Cover::Field]
            };
            if self.placement.put_beside(label, &berths, covers) {
                labelled.push(caption);
            }
        }
    }

    /// Lists the points of a grid that lie in each material, those furthest from its border first.
    fn points_by_material(&self) -> Vec<Vec<kurbo::Point>> {
        let domain = &self.annotation.problem.domain;
        let region = self.viewport.region;
        let steps = (0..GRID).map(|k| 2.0 * (f64::from(k) + 0.5) / f64::from(GRID) - 1.0);
        let mut inside = Vec::new();
        for x in steps.clone() {
            for y in steps.clone() {
                let offset = math::Point::new(x * region.reach.re, y * region.reach.im);
                let p = domain.unit_from_user(region.centre + offset);
                if domain.contains(p) {
                    let to_interfaces = domain.interfaces.iter().map(|own| own.curve.distance(p));
                    inside.push((to_interfaces.fold(domain.distance(p), f64::min), p));
                }
            }
        }
        inside.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut points = vec![Vec::new(); domain.material_count()];
        for (_, p) in inside {
            points[domain.material_at(p)].push(self.place(p));
        }
        points
    }

    /// Writes each material's properties within it or, where it is too thin, beside it. A region
    /// with no room for its name gets its number, which the legend explains.
    fn materials(&mut self) {
        if self.annotation.materials().next().is_none() {
            return;
        }
        let materials = self.annotation.materials().zip(self.points_by_material());
        for (number, (outline, points)) in materials.enumerate() {
            let Some(&deepest) = points.first() else {
                continue;
            };
            let within = points.iter().take(40).map(|&anchor| Berth {
                anchor,
                direction: Vec2::ZERO,
                distance: 0.0,
            });
            let within: Vec<_> = within.collect();
            let words = material_words(outline, self.annotation.draft.kind);
            let mut choices = vec![words.clone()];
            if (1..=MOST_LISTED).contains(&number) && !outline.material.trim().is_empty() {
                choices.push(format!("R{number}"));
            }
            let is_within = choices.into_iter().any(|choice| {
                self.placement
                    .put_beside(framed(choice, Pen::Ink), &within, &[Cover::Field])
            });
            if !is_within {
                self.placement
                    .put_near(framed(words, Pen::Ink), deepest, Vec2::new(1.0, 0.0));
            }
        }
    }
}
