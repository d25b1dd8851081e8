//! This module paints the outlines: edges by their condition, vertices, singular corners and
//! faults.

use egui::{Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use super::corners::Ring;
use super::labels::{Freedom, Label, Labels, Site};
use super::mechanics;
use super::pointer::Hit;
use super::{Canvas, Scene, annotations, axis, corners, notes};
use crate::geometry::{Contour as _, Role, VertexId};
use crate::io::chart::EdgeStyle;
use crate::math::Point;
use crate::model::Draft;
use crate::physics::diffusion::{Condition, Outline};
use crate::physics::{Fault, Place};
use crate::studio::outline::Outlines;
use crate::studio::state::Tool;
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{outline, text};

impl Canvas {
    /// Paints the marks first, so that the labels know what to keep clear of.
    pub(super) fn paint_boundary(
        &self,
        scene: Scene,
        labels: &mut Labels,
        draft: &Draft,
        study: &Study,
        hover: Option<Hit>,
    ) {
        let outlines = &draft.outlines;
        let hovered_edge = hover.and_then(Hit::edge);
        let in_hand = [
            self.selection.vertex(),
            self.spotlight,
            hover.and_then(Hit::vertex),
        ];
        let in_hand: Vec<_> = in_hand.into_iter().flatten().collect();
        let rings = if self.tool == Tool::Select {
            Ring::all(scene, outlines, study)
        } else {
            Vec::new()
        };
        for arrow in mechanics::paint_signs(scene, study) {
            labels.reserve(arrow, "");
        }
        self.paint_edges(scene, draft, study, hovered_edge);
        axis::paint(scene, draft);
        for ring in &rings {
            ring.paint(scene, labels);
        }
        if self.tool == Tool::Select {
            mechanics::paint_growth(scene, labels, study);
        }
        vertices(scene, outlines, &rings, &in_hand);
        for id in self.selection.single_edge().into_iter().chain(hovered_edge) {
            bending_handle(scene, outlines, id);
        }
        annotations::point_sources(scene, labels, draft);

        corners::label_rings(scene, labels, &rings, &in_hand);
        axis::label(scene, labels, draft);
        match &study.domain {
            Some(domain) if self.tool == Tool::Select => {
                annotations::peaks(scene, labels, draft, study);
                annotations::edges(scene, labels, draft);
                annotations::media(scene, labels, draft);
                corners::number(scene, labels, domain, &rings);
            }
            Some(_) => annotations::media(scene, labels, draft),
            None => {
                annotations::number_edges(scene, labels, draft);
                annotations::media(scene, labels, draft);
            }
        }
        for fault in study.faults.iter().chain(&study.mishap) {
            fault_mark(scene, fault);
        }
        if let Some(answer) = study.shortfall() {
            largest_residual(scene, labels, answer.worst);
        }
    }

    fn paint_edges(&self, scene: Scene, draft: &Draft, study: &Study, hovered: Option<VertexId>) {
        let outlines = &draft.outlines;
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
            if !draft.is_axis(id) {
                styled(scene, &outlines[id.outline], id.index, &lines);
            }
        }
    }
}

fn blames_edge(fault: &Fault, id: VertexId) -> bool {
    [Place::Edge(id), Place::Outline(id.owner)].contains(&fault.place) || fault.partner == Some(id)
}

/// Paints a handle for each vertex, which is smaller beside a short edge. A vertex with a ring has
/// that for its handle.
fn vertices(scene: Scene, outlines: &Outlines, rings: &[Ring], in_hand: &[VertexId]) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    let mut ids: Vec<_> = outline::ids(outlines).collect();
    ids.sort_by_key(|id| in_hand.contains(id));
    for id in ids {
        let part = &outlines[id.outline];
        let at = camera.screen_from_user(part.point(id.index));
        if !camera.rect.expand(40.0).contains(at) {
            continue;
        }
        let ring = rings.iter().find(|ring| ring.centre.distance(at) < 0.5);
        match (ring, in_hand.contains(&id)) {
            (Some(ring), true) => ring.highlight(scene),
            (Some(_), false) => {}
            (None, true) => {
                painter.circle(at, 6.0, palette.accent, Stroke::new(2.0, palette.paper));
            }
            (None, false) => {
                let [back, on] = [part.before(id.index), part.after(id.index)]
                    .map(|other| camera.distance(part.point(other), at) as f32);
                let room = if part.len() == 1 { 15.0 } else { back.min(on) };
                let radius = (room / 5.0).clamp(1.5, 4.0);
                let rim = Stroke::new((0.5 * radius).min(1.5), palette.ink);
                painter.circle(at, radius, palette.paper, rim);
            }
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

/// Marks where a rough solve is at its worst.
fn largest_residual(scene: Scene, labels: &mut Labels, worst: Point) {
    let colour = scene.palette.warning;
    let at = scene.camera.screen_from_user(worst);
    let square = Rect::from_center_size(at, Vec2::splat(14.0));
    let stroke = Stroke::new(2.0, colour);
    scene
        .painter
        .rect_stroke(square, 2, stroke, egui::StrokeKind::Middle);
    labels.place(Label {
        words: text::typeset("largest residual", 11.5, colour),
        sites: vec![Site {
            anchor: at,
            direction: Vec2::UP,
        }],
        gap: 12.0,
        freedom: Freedom::Roaming,
        border: Some(colour),
        note: notes::LARGEST_RESIDUAL.into(),
    });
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
pub(super) fn plain(scene: Scene, draft: &Draft) {
    let outlines = &draft.outlines;
    axis::paint(scene, draft);
    for id in back_to_front(outlines)
        .into_iter()
        .filter(|&id| !draft.is_axis(id))
    {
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
