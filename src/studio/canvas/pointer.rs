//! Selecting, dragging, panning and zooming.

use egui::{CursorIcon, PointerButton, Pos2, Response, Ui, Vec2};

use super::{Canvas, Overlay, Selection};
use crate::math::{Curve, Point, geometry::with_angle};
use crate::model::VertexId;
use crate::studio::outline::{self, Outlines};

/// How near the pointer must be to a vertex or an edge, in screen points.
pub(super) const REACH: f64 = 9.0;
/// Snapped angles are multiples of 15°.
const ANGLE_STEP: f64 = std::f64::consts::PI / 12.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hit {
    Vertex(VertexId),
    Edge(VertexId),
}

pub(super) enum Drag {
    /// A vertex and its twins.
    Vertices(Vec<VertexId>),
    /// An end of the probe line.
    Probe(usize),
    View,
}

impl Drag {
    pub(super) fn position(&self, outlines: &Outlines) -> Option<Point> {
        match self {
            Self::Vertices(ids) => Some(outline::get(outlines, *ids.first()?)?.at),
            Self::Probe(_) | Self::View => None,
        }
    }
}

impl Canvas {
    pub(super) fn navigate(&mut self, ui: &Ui, response: &Response) {
        if response.dragged_by(PointerButton::Middle) || response.dragged_by(PointerButton::Secondary) {
            self.camera.pan(response.drag_delta());
        }
        if let Some(pivot) = response.hover_pos() {
            let (pinch, scroll) = ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta()));
            if pinch != 1.0 || scroll != Vec2::ZERO {
                self.camera.zoom_about(pivot, pinch * (0.005 * scroll.y).exp());
            }
        }
    }

    /// The select tool. Returns what is under the pointer.
    pub(super) fn edit(&mut self, ui: &Ui, response: &Response, outlines: &mut Outlines, snap: bool) -> Option<Hit> {
        if response.drag_started_by(PointerButton::Primary) {
            let origin = ui.input(|input| input.pointer.press_origin());
            self.drag = Some(match origin.and_then(|origin| self.hit(outlines, origin)) {
                _ if let Some(end) = origin.and_then(|origin| self.probe_end(origin)) => Drag::Probe(end),
                Some(Hit::Vertex(id)) => {
                    self.select(Selection::Vertex(id), outlines);
                    Drag::Vertices(outline::twins(outlines, id))
                }
                _ => Drag::View,
            });
        }
        if self.drag.is_some() {
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
            self.go_on_dragging(response, outlines, snap);
            return None;
        }
        let position = response.interact_pointer_pos().or(response.hover_pos())?;
        if self.probe_end(position).is_some() {
            ui.ctx().set_cursor_icon(CursorIcon::Grab);
            return None;
        }
        let hit = self.hit(outlines, position);
        if response.clicked() {
            let extend = ui.input(|input| input.modifiers.shift || input.modifiers.command);
            let selection = match (hit, &self.selection) {
                (Some(Hit::Edge(id)), Selection::Edges(ids)) if extend => toggled(ids, id),
                (Some(Hit::Edge(id)), Selection::Edges(ids)) if response.double_clicked() && *ids == [id] => {
                    let at = self.point_on_edge(outlines, id, position, snap);
                    let is_new = !outline::ends(outlines, id).contains(&at);
                    if is_new {
                        Selection::Vertex(outline::split(outlines, id, at))
                    } else {
                        Selection::Edges(vec![id])
                    }
                }
                (Some(Hit::Edge(id)), _) => Selection::Edges(vec![id]),
                (Some(Hit::Vertex(id)), _) => Selection::Vertex(id),
                (None, _) => Selection::Nothing,
            };
            self.select(selection, outlines);
        }
        match hit {
            Some(Hit::Vertex(_)) => ui.ctx().set_cursor_icon(CursorIcon::Grab),
            Some(Hit::Edge(_)) => ui.ctx().set_cursor_icon(CursorIcon::PointingHand),
            None => {}
        }
        hit
    }

    fn go_on_dragging(&mut self, response: &Response, outlines: &mut Outlines, snap: bool) {
        match (&self.drag, response.interact_pointer_pos()) {
            (Some(Drag::Vertices(ids)), Some(position)) => {
                let at = self.point_at(self.camera.rect.clamp(position), snap);
                let (ring, index) = (&outlines[ids[0].outline], ids[0].index);
                let [before, after] = [ring.len() - 1, 1].map(|step| ring[(index + step) % ring.len()].at);
                let steps =
                    (((before - at) / (after - at)).arg().rem_euclid(std::f64::consts::TAU) / ANGLE_STEP).round();
                let snaps = self.snap_angles && ids.len() == 1 && before != after && (1.0..24.0).contains(&steps);
                outline::place(
                    outlines,
                    ids,
                    if snaps { with_angle([before, at, after], steps * ANGLE_STEP) } else { at },
                );
            }
            (Some(Drag::Probe(end)), Some(position)) => {
                self.probe[*end] = self.point_at(self.camera.rect.clamp(position), snap);
            }
            _ => self.camera.pan(response.drag_delta()),
        }
        // A vertex dropped on its neighbour merges with it.
        if !response.dragged()
            && let Some(Drag::Vertices(ids)) = self.drag.take()
            && outline::tidy(&mut outlines[ids[0].outline])
        {
            self.selection = Selection::Nothing;
        }
    }

    fn probe_end(&self, position: Pos2) -> Option<usize> {
        let is_near = |&end: &Point| self.camera.screen_from_user(end).distance(position) < 11.0;
        self.probe.iter().position(is_near).filter(|_| self.overlay == Overlay::Probe)
    }

    /// Where a click would put the next point of a sketch.
    pub(super) fn next_point(&self, position: Pos2, snap: bool) -> Point {
        let at = self.point_at(position, snap);
        let Some(&last) = self.sketch.last().filter(|_| self.snap_angles) else { return at };
        let (reach, angle) = (at - last).to_polar();
        let (snapped, step) = ((angle / ANGLE_STEP).round() * ANGLE_STEP, self.camera.grid_step());
        let reach = if snap { (reach / step).round() * step } else { reach };
        if (snapped - angle).abs() < 1e-9 { at } else { last + Point::from_polar(reach, snapped) }
    }

    pub(super) fn point_at(&self, position: Pos2, snap: bool) -> Point {
        let point = self.camera.user_from_screen(position);
        if snap { self.camera.snap(point) } else { point }
    }

    /// The point of an edge under the pointer; a grid point, if the edge passes through it.
    pub(super) fn point_on_edge(&self, outlines: &Outlines, edge: VertexId, position: Pos2, snap: bool) -> Point {
        let point = self.point_at(position, snap);
        let foot = outline::curve(outlines, edge).nearest(point);
        if (foot - point).norm() < 1e-9 * self.camera.pixel() { point } else { foot }
    }

    /// The vertex or edge under the pointer. Of a crack's two faces, it is the one on the pointer's side.
    pub(super) fn hit(&self, outlines: &Outlines, position: Pos2) -> Option<Hit> {
        let point = self.camera.user_from_screen(position);
        let nearest = |distance: &dyn Fn(Curve) -> f64| {
            outline::ids(outlines)
                .map(|id| (distance(outline::curve(outlines, id)), id))
                .filter(|(distance, _)| *distance <= REACH * self.camera.pixel())
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, id)| id)
        };
        if let Some(id) = nearest(&|edge| (edge.start - point).norm()) {
            return Some(Hit::Vertex(id));
        }
        let edge = nearest(&|edge| edge.distance(point))?;
        let behind = ((point - outline::ends(outlines, edge)[0]) / outline::inward(outlines, edge)).re < 0.0;
        Some(Hit::Edge(outline::twin_edge(outlines, edge).filter(|_| behind).unwrap_or(edge)))
    }
}

fn toggled(ids: &[VertexId], id: VertexId) -> Selection {
    let mut rest: Vec<VertexId> = ids.iter().copied().filter(|other| *other != id).collect();
    if rest.len() == ids.len() {
        rest.push(id);
    }
    if rest.is_empty() { Selection::Nothing } else { Selection::Edges(rest) }
}
