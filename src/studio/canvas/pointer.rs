//! Selecting, dragging, panning and zooming.

use egui::{CursorIcon, PointerButton, Pos2, Response, Ui, Vec2};

use super::{Canvas, Overlay};
use crate::math::geometry::with_angle;
use crate::math::{Curve, Point};
use crate::model::{Bend, Fillet, Outline, VertexId};
use crate::notation::rounded;
use crate::studio::outline;
use crate::studio::outline::Outlines;
use crate::studio::state::{Command, Selection};

/// Snapped angles are multiples of 15°.
const ANGLE_STEP: f64 = std::f64::consts::PI / 12.0;

/// What has last pressed on the window.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Device {
    #[default]
    Mouse,
    Finger,
    /// These only move the view, also while they lift one by one.
    Fingers,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hit {
    Vertex(VertexId),
    Edge(VertexId),
}

pub(super) enum Drag {
    /// A vertex and its twins.
    Vertices(Vec<VertexId>),
    /// The middle of an edge, or any point of a circle.
    Bend(VertexId),
    /// The middle of a fillet, in its outline.
    Radius(usize, Box<Fillet>),
    /// A whole hole or region: its index, how it was, and where it was taken hold of.
    Whole(usize, Box<Outline>, Point),
    /// An end of the probe line.
    Probe(usize),
    View,
}

impl Drag {
    pub(super) fn position(&self, outlines: &Outlines) -> Option<Point> {
        match self {
            Self::Vertices(ids) => Some(outline::get(outlines, *ids.first()?)?.at),
            _ => None,
        }
    }
}

impl Canvas {
    /// How near the pointer must be to a vertex or an edge, in screen points.
    pub(super) fn reach(&self) -> f64 {
        if self.device == Device::Mouse {
            9.0
        } else {
            20.0
        }
    }

    /// A second finger takes back what the first has begun to drag.
    pub(super) fn watch_fingers(
        &mut self,
        ui: &Ui,
        response: &Response,
        commands: &mut Vec<Command>,
    ) {
        let (fingers, is_pressed, is_touched) = ui.input(|input| {
            let is_touch = |event: &egui::Event| matches!(event, egui::Event::Touch { .. });
            (
                input.multi_touch(),
                input.pointer.any_pressed(),
                input.events.iter().any(is_touch),
            )
        });
        if fingers.is_some_and(|fingers| response.rect.contains(fingers.start_pos)) {
            if self.is_dragging() {
                commands.push(Command::Cancel);
            } else {
                self.drag = None;
            }
            self.device = Device::Fingers;
        } else if is_pressed && !(self.device == Device::Fingers && self.is_touched) {
            self.device = if is_touched {
                Device::Finger
            } else {
                Device::Mouse
            };
        }
        self.is_touched = ui.input(egui::InputState::any_touches);
    }

    pub(super) fn navigate(&mut self, ui: &Ui, response: &Response) {
        if let Some(fingers) = ui
            .input(egui::InputState::multi_touch)
            .filter(|_| self.device == Device::Fingers)
        {
            self.camera.pan(fingers.translation_delta);
            return self
                .camera
                .zoom_about(fingers.center_pos, fingers.zoom_delta);
        }
        if response.dragged_by(PointerButton::Middle)
            || response.dragged_by(PointerButton::Secondary)
        {
            self.camera.pan(response.drag_delta());
        }
        if let Some(pivot) = response.hover_pos() {
            let (pinch, scroll) =
                ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta()));
            if pinch != 1.0 || scroll != Vec2::ZERO {
                self.camera
                    .zoom_about(pivot, pinch * (0.005 * scroll.y).exp());
            }
        }
    }

    /// The select tool. Returns what is under the pointer.
    pub(super) fn edit(
        &mut self,
        ui: &Ui,
        response: &Response,
        outlines: &mut Outlines,
        snap: bool,
    ) -> Option<Hit> {
        if response.drag_started_by(PointerButton::Primary) {
            let origin = ui.input(|input| input.pointer.press_origin());
            self.drag = Some(match origin.and_then(|origin| self.hit(outlines, origin)) {
                _ if let Some(end) = origin.and_then(|origin| self.probe_end(origin)) => {
                    Drag::Probe(end)
                }
                Some(Hit::Vertex(id)) => {
                    self.select(Selection::Vertex(id), outlines);
                    Drag::Vertices(outline::twins(outlines, id))
                }
                Some(Hit::Edge(id))
                    if origin.is_some_and(|origin| self.bends(outlines, id, origin)) =>
                {
                    self.select(Selection::Edges(vec![id]), outlines);
                    Fillet::of_edge(&outlines[id.outline], id.index)
                        .map_or(Drag::Bend(id), |fillet| {
                            Drag::Radius(id.outline, Box::new(fillet))
                        })
                }
                hit if let Some(origin) = origin
                    && let Some(k) = self.body(outlines, hit, origin) =>
                {
                    Drag::Whole(
                        k,
                        Box::new(outlines[k].clone()),
                        self.point_at(origin, snap),
                    )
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
                (Some(Hit::Edge(id)), Selection::Edges(ids))
                    if response.double_clicked() && *ids == [id] =>
                {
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
                (None, _) => {
                    let body = self
                        .body(outlines, None, position)
                        .filter(|&k| !outlines[k].role.is_boundary());
                    body.map_or(Selection::Nothing, |k| {
                        Selection::Edges(
                            outline::ids(outlines)
                                .filter(|id| id.outline == k)
                                .collect(),
                        )
                    })
                }
            };
            self.select(selection, outlines);
        }
        match hit {
            Some(Hit::Vertex(_)) => ui.ctx().set_cursor_icon(CursorIcon::Grab),
            Some(Hit::Edge(id)) if self.bends(outlines, id, position) => {
                ui.ctx().set_cursor_icon(CursorIcon::Grab)
            }
            Some(Hit::Edge(_)) => ui.ctx().set_cursor_icon(CursorIcon::PointingHand),
            None => {}
        }
        hit
    }

    fn go_on_dragging(&mut self, response: &Response, outlines: &mut Outlines, snap: bool) {
        match (&self.drag, response.interact_pointer_pos()) {
            (Some(Drag::Vertices(ids)), Some(position)) => {
                let at = self.point_at(self.camera.rect.clamp(position), snap);
                let ring = &outlines[ids[0].outline];
                let index = ids[0].index;
                let [before, after] =
                    [ring.len() - 1, 1].map(|step| ring[(index + step) % ring.len()].at);
                let steps = (((before - at) / (after - at))
                    .arg()
                    .rem_euclid(std::f64::consts::TAU)
                    / ANGLE_STEP)
                    .round();
                let snaps = self.snap_angles
                    && ids.len() == 1
                    && before != after
                    && (1.0..24.0).contains(&steps);
                outline::place(
                    outlines,
                    ids,
                    if snaps {
                        with_angle([before, at, after], steps * ANGLE_STEP)
                    } else {
                        at
                    },
                );
            }
            (Some(Drag::Bend(id)), Some(position)) => {
                let at = self.point_at(self.camera.rect.clamp(position), snap);
                let [start, end] = outline::ends(outlines, *id);
                let is_flat = Curve::segment(start, end).side(at).abs()
                    < 0.5 * self.reach() * self.camera.pixel() * (end - start).norm();
                let bend = match outlines[id.outline].radius() {
                    Some(_) => Bend::Circle(self.radius((at - start).norm(), snap)),
                    None if is_flat => Bend::Straight,
                    None => Bend::Through(at),
                };
                outline::bend(outlines, *id, bend);
            }
            (Some(Drag::Radius(k, fillet)), Some(position)) => {
                let radius = self.radius(fillet.radius_at(self.point_at(position, false)), snap);
                outlines[*k] = fillet.rounded(radius.min(0.95 * fillet.largest()));
                self.selection = Selection::Edges(vec![VertexId::new(outlines, *k, fillet.index)]);
            }
            (Some(Drag::Whole(k, ring, from)), Some(position)) => {
                outlines[*k] = outline::shifted(
                    ring,
                    self.point_at(self.camera.rect.clamp(position), snap) - from,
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

    /// A radius that can be seen, and has two digits if it snaps.
    pub(super) fn radius(&self, radius: f64, snap: bool) -> f64 {
        let radius = radius.max(self.camera.pixel());
        if snap {
            rounded(radius, 2).parse().unwrap_or(radius)
        } else {
            radius
        }
    }

    /// Whether a drag from here would bend an edge.
    fn bends(&self, outlines: &Outlines, edge: VertexId, position: Pos2) -> bool {
        let middle = self
            .camera
            .screen_from_user(outline::curve(outlines, edge).middle());
        outlines[edge.outline].radius().is_some()
            || f64::from(middle.distance(position)) <= 1.5 * self.reach()
    }

    /// The hole or region whose edge was hit, or that lies under the pointer.
    fn body(&self, outlines: &Outlines, hit: Option<Hit>, position: Pos2) -> Option<usize> {
        match hit {
            Some(Hit::Edge(id)) => Some(id.outline).filter(|&k| k > 0),
            _ => outline::enclosing(outlines, self.camera.user_from_screen(position)),
        }
    }

    fn probe_end(&self, position: Pos2) -> Option<usize> {
        let is_near = |&end: &Point| {
            f64::from(self.camera.screen_from_user(end).distance(position)) < self.reach() + 2.0
        };
        self.probe
            .iter()
            .position(is_near)
            .filter(|_| self.overlay == Overlay::Probe)
    }

    /// Where a click would put the next point of a sketch.
    pub(super) fn next_point(&self, position: Pos2, snap: bool) -> Point {
        let at = self.point_at(position, snap);
        let Some(&last) = self.sketch.last().filter(|_| self.snap_angles) else {
            return at;
        };
        let (reach, angle) = (at - last).to_polar();
        let snapped = (angle / ANGLE_STEP).round() * ANGLE_STEP;
        let step = self.camera.grid_step();
        let reach = if snap {
            (reach / step).round() * step
        } else {
            reach
        };
        if (snapped - angle).abs() < 1e-9 {
            at
        } else {
            last + Point::from_polar(reach, snapped)
        }
    }

    pub(super) fn point_at(&self, position: Pos2, snap: bool) -> Point {
        let point = self.camera.user_from_screen(position);
        if snap { self.camera.snap(point) } else { point }
    }

    /// The point of an edge under the pointer; a grid point, if the edge passes through it.
    pub(super) fn point_on_edge(
        &self,
        outlines: &Outlines,
        edge: VertexId,
        position: Pos2,
        snap: bool,
    ) -> Point {
        let point = self.point_at(position, snap);
        let foot = outline::nearest_curve(outlines, edge, point).nearest(point);
        if (foot - point).norm() < 1e-9 * self.camera.pixel() {
            point
        } else {
            foot
        }
    }

    /// The vertex or edge under the pointer. Of a crack's two faces, it is the one on the pointer's side.
    pub(super) fn hit(&self, outlines: &Outlines, position: Pos2) -> Option<Hit> {
        let point = self.camera.user_from_screen(position);
        let nearest = |distance: &dyn Fn(VertexId) -> f64| {
            outline::ids(outlines)
                .map(|id| (distance(id), id))
                .filter(|(distance, _)| *distance <= self.reach() * self.camera.pixel())
                .min_by(|a, b| a.0.total_cmp(&b.0))
        };
        // The middle of a short arc would be hidden by its ends.
        let arc = |id: VertexId| match outlines[id.outline][id.index].bend {
            Bend::Through(_) => (outline::curve(outlines, id).middle() - point).norm(),
            _ => f64::INFINITY,
        };
        let vertex = nearest(&|id| (outline::ends(outlines, id)[0] - point).norm());
        if let Some((_, id)) = vertex
            .filter(|(distance, _)| nearest(&arc).is_none_or(|(to_arc, _)| *distance < to_arc))
        {
            return Some(Hit::Vertex(id));
        }
        let (_, edge) = nearest(&arc).or_else(|| {
            nearest(&|id| outline::nearest_curve(outlines, id, point).distance(point))
        })?;
        let foot = outline::nearest_curve(outlines, edge, point).nearest(point);
        let behind = ((point - foot) / outline::inward(outlines, edge, foot)).re < 0.0;
        Some(Hit::Edge(
            outline::twin_edge(outlines, edge)
                .filter(|_| behind)
                .unwrap_or(edge),
        ))
    }
}

fn toggled(ids: &[VertexId], id: VertexId) -> Selection {
    let mut rest: Vec<VertexId> = ids.iter().copied().filter(|other| *other != id).collect();
    if rest.len() == ids.len() {
        rest.push(id);
    }
    if rest.is_empty() {
        Selection::Nothing
    } else {
        Selection::Edges(rest)
    }
}
