//! This module paints the outlines: edges by their condition, vertices, singular corners and
//! faults.

use egui::{Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use strum::VariantArray;

use super::labels::Labels;
use super::pointer::Hit;
use super::{Canvas, Scene, corners};
use crate::geometry::{Role, VertexId};
use crate::io::chart::EdgeStyle;
use crate::math::Point;
use crate::physics::diffusion::{Condition, Domain, Outline, Property};
use crate::physics::{Fault, Place};
use crate::studio::outline::Outlines;
use crate::studio::state::{Hidden, Tool};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{outline, text};

impl Canvas {
    pub(super) fn paint_boundary(
        &self,
        scene: Scene,
        labels: &mut Labels,
        outlines: &Outlines,
        study: &Study,
        hover: Option<Hit>,
    ) {
        let hovered_edge = hover.and_then(Hit::edge);
        let in_hand = [
            self.selection.vertex(),
            self.spotlight,
            hover.and_then(Hit::vertex),
        ];
        let in_hand: Vec<_> = in_hand.into_iter().flatten().collect();
        self.paint_edges(scene, outlines, study, hovered_edge);
        vertices(scene, outlines);
        for id in self.selection.single_edge().into_iter().chain(hovered_edge) {
            bending_handle(scene, outlines, id);
        }
        media(scene, labels, outlines);
        for id in outline::ids(outlines).filter(|id| in_hand.contains(id)) {
            let at = scene
                .camera
                .screen_from_user(outline::ends(outlines, id)[0]);
            let rim = Stroke::new(2.0, scene.palette.paper);
            scene.painter.circle(at, 6.0, scene.palette.accent, rim);
        }
        match &study.domain {
            Some(domain) if self.tool == Tool::Select => {
                let is_open = !study.look.hides(Hidden::Corners);
                let (singular, plain): (Vec<_>, Vec<_>) = domain
                    .corners
                    .iter()
                    .partition(|corner| is_open && corner.is_singular());
                corners::ring_all(scene, labels, outlines, domain, &singular, &in_hand);
                if is_open {
                    corners::ring_jumps(scene, domain, &plain, &study.jumps());
                }
                edge_data(scene, labels, outlines, domain);
                corners::number(scene, labels, domain, &plain);
            }
            Some(_) => {}
            // A message about a faulty outline names its edges.
            None => number_edges(scene, labels, outlines),
        }
        for fault in study.faults.iter().chain(&study.mishap) {
            fault_mark(scene, fault);
        }
        if let Some(answer) = study.shortfall() {
            largest_residual(scene, labels, answer.worst);
        }
    }

    fn paint_edges(
        &self,
        scene: Scene,
        outlines: &Outlines,
        study: &Study,
        hovered: Option<VertexId>,
    ) {
        let Scene {
            painter,
            camera,
            palette,
        } = scene;
        let edges = study.domain.iter().flat_map(|domain| &domain.edges);
        let cracks: Vec<VertexId> = edges
            .filter(|edge| edge.is_crack)
            .map(|edge| edge.id)
            .collect();
        for id in back_to_front(outlines) {
            let mut lines = lines(scene, outlines, id);
            if cracks.contains(&id) {
                // The faces of a crack are drawn side by side, each on its own side of the cut.
                for at in lines.iter_mut().flatten() {
                    let inward = outline::inward(outlines, id, camera.user_from_screen(*at));
                    *at += 2.0 * on_screen(inward);
                }
            }
            let glow = if self.selection.edges().contains(&id) {
                Some(palette.accent.gamma_multiply(0.6))
            } else if study.faults.iter().any(|fault| blames_edge(fault, id)) {
                Some(palette.fault.gamma_multiply(0.4))
            } else {
                (hovered == Some(id)).then(|| palette.accent.gamma_multiply(0.3))
            };
            if let Some(colour) = glow {
                for line in &lines {
                    painter.line(line.clone(), Stroke::new(12.0, colour));
                }
            }
            styled(scene, &outlines[id.outline], id.index, &lines);
        }
    }
}

fn blames_edge(fault: &Fault, id: VertexId) -> bool {
    [Place::Edge(id), Place::Outline(id.owner)].contains(&fault.place) || fault.partner == Some(id)
}

/// Paints a dot for each vertex, which is smaller beside a short edge.
fn vertices(scene: Scene, outlines: &Outlines) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    for id in outline::ids(outlines) {
        let [at, next] = outline::ends(outlines, id).map(|end| camera.screen_from_user(end));
        let radius = if outlines[id.outline].len() == 1 {
            3.0
        } else {
            (at.distance(next) / 5.0).clamp(2.0, 4.0)
        };
        if camera.rect.expand(10.0).contains(at) {
            painter.circle(at, radius, palette.paper, Stroke::new(1.5, palette.ink));
        }
    }
}

/// Paints the diamond in the middle of an edge, by which it can be bent.
fn bending_handle(scene: Scene, outlines: &Outlines, id: VertexId) {
    let middle = outline::curve(outlines, id).middle();
    let at = scene.camera.screen_from_user(middle);
    let diamond = [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT].map(|way| at + 6.5 * way);
    let rim = Stroke::new(1.5, scene.palette.paper);
    let shape = Shape::convex_polygon(diamond.into(), scene.palette.accent, rim);
    scene.painter.add(shape);
}

fn number_edges(scene: Scene, labels: &mut Labels, outlines: &Outlines) {
    let edges = outline::ids(outlines).filter(|id| outlines[id.outline].role != Role::Well);
    for id in edges.take(200) {
        let middle = outline::curve(outlines, id).middle();
        let outward = -on_screen(outline::inward(outlines, id, middle));
        let job = text::typeset(&format!("edge {}", text::tag(id)), 11.0, scene.palette.weak);
        let at = scene.camera.screen_from_user(middle);
        labels.place(at, outward, 5.0, job, None);
    }
}

/// Marks where a rough solve is at its worst.
fn largest_residual(scene: Scene, labels: &mut Labels, worst: Point) {
    let colour = scene.palette.warning;
    let at = scene.camera.screen_from_user(worst);
    let square = Rect::from_center_size(at, Vec2::splat(14.0));
    let stroke = Stroke::new(2.0, colour);
    scene
        .painter
        .rect_stroke(square, 2, stroke, egui::StrokeKind::Middle);
    let job = text::typeset("largest residual", 11.5, colour);
    labels.place(at, Vec2::UP, 12.0, job, Some(colour));
}

/// Lists the edges in the order of painting. Those of regions lie under those of the boundary.
fn back_to_front(outlines: &Outlines) -> Vec<VertexId> {
    let mut ids: Vec<_> = outline::ids(outlines).collect();
    ids.sort_by_key(|id| outlines[id.outline].role.is_boundary());
    ids
}

fn lines(scene: Scene, outlines: &Outlines, id: VertexId) -> Vec<Vec<Pos2>> {
    outlines[id.outline]
        .edge(id.index)
        .flat_map(|curve| scene.camera.trace(curve))
        .collect()
}

fn styled(scene: Scene, ring: &Outline, index: usize, lines: &[Vec<Pos2>]) {
    let Scene {
        painter, palette, ..
    } = scene;
    let strokes = match ring.role {
        Role::Boundary => {
            for line in lines {
                edge(painter, palette, line, ring[index].condition);
            }
            return;
        }
        Role::Floating => [
            Stroke::new(4.5, palette.condition(Condition::Dirichlet)),
            Stroke::new(1.5, palette.paper),
        ],
        Role::Region | Role::Well => [
            Stroke::new(3.0, palette.paper.gamma_multiply(0.8)),
            Stroke::new(1.2, palette.ink),
        ],
    };
    for stroke in strokes {
        for line in lines {
            painter.line(line.clone(), stroke);
        }
    }
}

/// Paints the edges alone, for the second pane.
pub(super) fn plain(scene: Scene, outlines: &Outlines) {
    for id in back_to_front(outlines) {
        styled(
            scene,
            &outlines[id.outline],
            id.index,
            &lines(scene, outlines, id),
        );
    }
}

pub(in crate::studio) fn edge(
    painter: &Painter,
    palette: &Palette,
    line: &[Pos2],
    condition: Condition,
) {
    let colour = palette.condition(condition);
    if let Some([dash, gap]) = EdgeStyle::of(condition).dashes {
        painter.line(line.into(), Stroke::new(3.0, palette.paper));
        painter.extend(Shape::dashed_line(
            line,
            Stroke::new(3.0, colour),
            dash,
            gap,
        ));
    } else {
        painter.line(line.into(), Stroke::new(2.5, colour));
    }
}

/// Names what each region, floating hole and well holds.
fn media(scene: Scene, labels: &mut Labels, outlines: &Outlines) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    for id in outline::ids(outlines).filter(|id| id.index == 0) {
        let ring = &outlines[id.outline];
        let words = match ring.role {
            Role::Boundary => continue,
            Role::Floating => format!("Flux {}", excerpt(&ring.load)),
            Role::Region => material(ring),
            Role::Well => format!("Strength {}", excerpt(&ring.load)),
        };
        let id = longest_edge(outlines, id);
        let middle = outline::curve(outlines, id).middle();
        let at = camera.screen_from_user(middle);
        let inward = on_screen(outline::inward(outlines, id, middle));
        let way = match ring.role {
            Role::Well => Vec2::UP,
            Role::Region => inward,
            // It would cover a small hole.
            _ if ring
                .iter()
                .all(|vertex| camera.screen_from_user(vertex.at).distance(at) < 70.0) =>
            {
                inward
            }
            _ => -inward,
        };
        if ring.role == Role::Well {
            painter.circle_stroke(at, 7.0, Stroke::new(4.0, palette.paper));
            painter.circle_stroke(at, 7.0, Stroke::new(2.0, palette.singular));
        }
        labels.place(
            at,
            way,
            12.0,
            text::typeset(&words, 12.0, palette.ink),
            Some(palette.line),
        );
    }
}

/// Returns the longest edge of the outline that a vertex belongs to.
fn longest_edge(outlines: &Outlines, id: VertexId) -> VertexId {
    let edges = (0..outlines[id.outline].len()).map(|index| VertexId { index, ..id });
    // The bits of lengths have the order of the lengths.
    edges
        .max_by_key(|&edge| outline::curve(outlines, edge).length().to_bits())
        .unwrap_or(id)
}

/// Returns the start of a user's formula, as plain text.
fn excerpt(formula: &str) -> String {
    let shown = formula
        .trim()
        .chars()
        .filter(|&c| c != '$' && !c.is_control())
        .take(16);
    shown
        .chain((formula.trim().chars().count() > 16).then_some('…'))
        .collect()
}

/// Writes the data beside each edge that has any, and room for it.
fn edge_data(scene: Scene, labels: &mut Labels, outlines: &Outlines, domain: &Domain) {
    let Scene {
        camera, palette, ..
    } = scene;
    // An edge in several pieces is named once.
    for pieces in domain.edges.chunk_by(|a, b| a.id == b.id) {
        let edge = &pieces[(pieces.len() - 1) / 2];
        let Some(vertex) = outline::get(outlines, edge.id) else {
            continue;
        };
        if outlines[edge.id.outline].role != Role::Boundary {
            continue;
        }
        let data = vertex.data.trim();
        let curve = edge.curve.mapped(|p| domain.user_from_unit(p));
        let Some([start, end]) = camera.clip(curve.ends()) else {
            continue;
        };
        let is_plain = ["", "0", "exact"].contains(&data) && !edge.condition.has_alpha();
        if is_plain || start.distance(end) < 70.0 {
            continue;
        }
        let colour = palette.condition(edge.condition);
        let shown = excerpt(data);
        let middle = if curve.is_straight() {
            start.lerp(end, 0.5)
        } else {
            camera.screen_from_user(curve.middle())
        };
        let side =
            edge.curve.normal(edge.curve.point(0.5)) * if edge.is_crack { -1.0 } else { 1.0 };
        let subject = edge
            .condition
            .entry()
            .subject
            .text(outlines.iter().all(Outline::is_uniform))
            .replace('α', &crate::notation::short(vertex.alpha, 3));
        let job = text::typeset(&format!("{subject} {shown}"), 12.0, colour);
        labels.place(middle, on_screen(side), 7.0, job, Some(palette.line));
    }
}

/// Writes the properties of a region's material.
fn material(region: &Outline) -> String {
    let mut parts = Vec::new();
    for property in Property::VARIANTS {
        let value = crate::notation::short(property.of(region), 4);
        parts.push(format!("{} {value}", property.entry().label));
    }
    parts.join(", ")
}

pub(super) fn fault_mark(scene: Scene, fault: &Fault) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    let Some(at) = fault.at.map(|at| camera.screen_from_user(at)) else {
        return;
    };
    painter.circle(at, 10.0, palette.fault, Stroke::new(2.0, palette.paper));
    for arm in [vec2(4.0, 4.0), vec2(4.0, -4.0)] {
        painter.line_segment([at - arm, at + arm], Stroke::new(2.0, palette.paper));
    }
}

/// Paints a pale copy of the drawing that a new outline is about to replace.
pub(super) fn ghost(scene: Scene, outlines: &Outlines) {
    for line in outline::ids(outlines).flat_map(|id| lines(scene, outlines, id)) {
        scene.painter.line(
            line,
            Stroke::new(1.5, scene.palette.weak.gamma_multiply(0.35)),
        );
    }
}

/// Turns a direction of the user's plane into one of the screen, whose y runs down.
pub(super) fn on_screen(direction: Point) -> Vec2 {
    vec2(direction.re as f32, -direction.im as f32)
}
