//! This module turns the pointer's gestures into selecting, dragging, panning and zooming.

use std::f64::consts::{PI, TAU};

use egui::{CursorIcon, PointerButton, Pos2, Response, Ui, Vec2};

use super::{Canvas, Overlay};
use crate::geometry::{Bend, VertexId};
use crate::math::geometry::with_angle;
use crate::math::{Curve, Point};
use crate::model::Fillet;
use crate::notation::rounded;
use crate::physics::diffusion::Outline;
use crate::studio::outline;
use crate::studio::outline::Outlines;
use crate::studio::state::{Command, Selection};

/// Snapped angles are multiples of 15°.
const ANGLE_STEP: f64 = PI / 12.0;

/// This is what has last pressed on the window.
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

impl Hit {
    pub(super) fn vertex(self) -> Option<VertexId> {
        match self {
            Self::Vertex(id) => Some(id),
            Self::Edge(_) => None,
        }
    }

    pub(super) fn edge(self) -> Option<VertexId> {
        match self {
            Self::Edge(id) => Some(id),
            Self::Vertex(_) => None,
        }
    }
}

/// This is what a drag with the select tool moves.
pub(super) enum Drag {
    /// A vertex moves, with its twins.
    Vertex(VertexId),
    /// The middle of an edge moves, or any point of a circle.
    Bend(VertexId),
    /// The middle of a fillet moves.
    Radius {
        outline: usize,
        fillet: Box<Fillet>,
    },
    /// A whole hole or region moves.
    Whole {
        outline: usize,
        held_at: Point,
    },
    /// An end of the probe line moves.
    Probe(usize),
    View,
}

impl Canvas {
    /// Returns how near the pointer must be to a vertex or an edge, in screen points.
    pub(super) fn reach(&self) -> f64 {
        if self.device == Device::Mouse {
            9.0
        } else {
            20.0
        }
    }

    /// Notes which device is in use. A second finger takes back what the first has begun to drag.
    pub(super) fn watch_fingers(
        &mut self,
        ui: &Ui,
        response: &Response,
        commands: &mut Vec<Command>,
    ) {
        let fingers = ui.input(egui::InputState::multi_touch);
        let is_pressed = ui.input(|input| input.pointer.any_pressed());
        let is_touched = ui.input(|input| {
            let mut events = input.events.iter();
            events.any(|event| matches!(event, egui::Event::Touch { .. }))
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
            let pinch = ui.input(egui::InputState::zoom_delta);
            let scroll = ui.input(egui::InputState::smooth_scroll_delta);
            if pinch != 1.0 || scroll != Vec2::ZERO {
                self.camera
                    .zoom_about(pivot, pinch * (0.005 * scroll.y).exp());
            }
        }
    }

    /// Pans with a drag of the background while a drawing tool is in hand. Returns whether the
    /// pointer is doing that, or has just stopped. A hand that slips a little still means a click.
    pub(super) fn pan_while_drawing(&mut self, response: &Response) -> bool {
        let is_dragged = response.dragged_by(PointerButton::Primary);
        if self.drag.is_some() {
            self.camera.pan(response.drag_delta());
            self.drag.take_if(|_| !is_dragged);
            return true;
        }
        let moved = response.total_drag_delta().unwrap_or_default();
        if is_dragged && f64::from(moved.length()) > 2.0 * self.reach() {
            self.camera.pan(moved);
            self.drag = Some(Drag::View);
        }
        self.drag.is_some()
    }

    /// Returns the vertex that is being dragged.
    pub(super) fn dragged_point(&self, outlines: &Outlines) -> Option<Point> {
        let is_dragged = matches!(self.drag, Some(Drag::Vertex(_)));
        is_dragged.then(|| self.selected_point(outlines))?
    }

    /// Works the select tool, and returns what is under the pointer.
    pub(super) fn edit(
        &mut self,
        ui: &Ui,
        response: &Response,
        outlines: &mut Outlines,
        snap: bool,
    ) -> Option<Hit> {
        if response.drag_started_by(PointerButton::Primary) {
            self.drag = Some(match ui.input(|input| input.pointer.press_origin()) {
                Some(origin) => self.begin_drag(outlines, origin, snap),
                None => Drag::View,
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
        if response.clicked_by(PointerButton::Primary) {
            let extend = ui.input(|input| input.modifiers.shift || input.modifiers.command);
            let selection = match (hit, &self.selection) {
                (Some(Hit::Edge(id)), Selection::Edges(ids)) if extend => toggled(ids, id),
                (Some(Hit::Edge(id)), Selection::Edges(ids))
                    if response.double_clicked() && *ids == [id] =>
                {
                    self.split_under_pointer(outlines, id, position, snap)
                }
                (Some(Hit::Edge(id)), _) => Selection::Edges(vec![id]),
                (Some(Hit::Vertex(id)), _) => Selection::Vertex(id),
                (None, _) => self.part_under_pointer(outlines, position),
            };
            self.select(selection, outlines);
        }
        let cursor = match hit? {
            Hit::Edge(id) if !self.bends(outlines, id, position) => CursorIcon::PointingHand,
            _ => CursorIcon::Grab,
        };
        ui.ctx().set_cursor_icon(cursor);
        hit
    }

    /// Takes hold of what lies where the button went down.
    fn begin_drag(&mut self, outlines: &Outlines, origin: Pos2, snap: bool) -> Drag {
        if let Some(end) = self.probe_end(origin) {
            return Drag::Probe(end);
        }
        self.grabbed.clone_from(outlines);
        match self.hit(outlines, origin) {
            Some(Hit::Vertex(id)) => {
                self.select(Selection::Vertex(id), outlines);
                Drag::Vertex(id)
            }
            Some(Hit::Edge(id)) if self.bends(outlines, id, origin) => {
                self.select(Selection::Edges(vec![id]), outlines);
                match Fillet::of_edge(&outlines[id.outline], id.index) {
                    Some(fillet) => Drag::Radius {
                        outline: id.outline,
                        fillet: Box::new(fillet),
                    },
                    None => Drag::Bend(id),
                }
            }
            hit => match self.body(outlines, hit, origin) {
                Some(k) => Drag::Whole {
                    outline: k,
                    held_at: self.point_at(origin, snap),
                },
                None => Drag::View,
            },
        }
    }

    /// Puts a vertex into an edge, unless one is there already. Returns what to select.
    fn split_under_pointer(
        &self,
        outlines: &mut Outlines,
        edge: VertexId,
        position: Pos2,
        snap: bool,
    ) -> Selection {
        let at = self.point_on_edge(outlines, edge, position, snap);
        if outline::ends(outlines, edge).contains(&at) {
            Selection::Edges(vec![edge])
        } else {
            Selection::Vertex(outline::split(outlines, edge, at))
        }
    }

    /// Selects all edges of the hole or region under the pointer, if there is one.
    fn part_under_pointer(&self, outlines: &Outlines, position: Pos2) -> Selection {
        match self.body(outlines, None, position) {
            Some(part) => Selection::Edges(outline::ids_of(outlines, part)),
            None => Selection::Nothing,
        }
    }

    fn go_on_dragging(&mut self, response: &Response, outlines: &mut Outlines, snap: bool) {
        match response.interact_pointer_pos() {
            Some(position) if !matches!(self.drag, Some(Drag::View)) => {
                self.drag_to(position, outlines, snap);
            }
            _ => self.camera.pan(response.drag_delta()),
        }
        if !response.dragged() && matches!(self.drag.take(), Some(Drag::Vertex(_))) {
            self.merge_coincident_vertices(outlines);
        }
    }

    /// Moves what is in hand to the pointer, but no further than the edge of the view.
    fn drag_to(&mut self, position: Pos2, outlines: &mut Outlines, snap: bool) {
        let at = self.point_at(self.camera.rect.clamp(position), snap);
        if self.is_dragging() {
            outlines.clone_from(&self.grabbed);
        }
        match &self.drag {
            &Some(Drag::Vertex(id)) => {
                let at = if self.snap_angles && outline::twins(outlines, id).len() == 1 {
                    with_snapped_angle(&outlines[id.outline], id.index, at)
                } else {
                    at
                };
                self.selection = Selection::Vertex(outline::move_vertex(outlines, id, at));
            }
            Some(Drag::Bend(id)) => {
                let bend = self.bend_through(outlines, *id, at, snap);
                outline::bend(outlines, *id, bend);
            }
            Some(Drag::Radius { outline: k, fillet }) => {
                let radius = self.radius(fillet.radius_at(self.point_at(position, false)), snap);
                self.set_radius(outlines, *k, &fillet.clone(), radius);
            }
            Some(Drag::Whole {
                outline: k,
                held_at,
            }) => outlines[*k] = outline::shifted(&outlines[*k], at - held_at),
            Some(Drag::Probe(end)) => self.probe[*end] = at,
            Some(Drag::View) | None => {}
        }
    }

    /// Returns the bend that takes an edge through a point. Close to its chord, the edge is
    /// straight.
    pub(super) fn bend_through(
        &self,
        outlines: &Outlines,
        edge: VertexId,
        at: Point,
        snap: bool,
    ) -> Bend {
        let [start, end] = outline::ends(outlines, edge);
        let tolerance = 0.5 * self.reach() * self.camera.pixel() * (end - start).norm();
        let is_flat = Curve::segment(start, end).side(at).abs() < tolerance;
        match outlines[edge.outline].radius() {
            Some(_) => Bend::Circle(self.radius((at - start).norm(), snap)),
            None if is_flat => Bend::Straight,
            None => Bend::Through(at),
        }
    }

    /// Returns a radius that can be seen, and has two digits if it snaps.
    pub(super) fn radius(&self, radius: f64, snap: bool) -> f64 {
        let radius = radius.max(self.camera.pixel());
        if snap {
            rounded(radius, 2).parse().unwrap_or(radius)
        } else {
            radius
        }
    }

    /// Returns whether a drag from here would bend an edge.
    fn bends(&self, outlines: &Outlines, edge: VertexId, position: Pos2) -> bool {
        let middle = outline::curve(outlines, edge).middle();
        outlines[edge.outline].radius().is_some()
            || self.camera.distance(middle, position) <= 1.5 * self.reach()
    }

    /// Finds the hole or region whose edge was hit, or that lies under the pointer.
    fn body(&self, outlines: &Outlines, hit: Option<Hit>, position: Pos2) -> Option<usize> {
        match hit {
            Some(Hit::Edge(id)) => Some(id.outline).filter(|&k| k > 0),
            _ => outline::enclosing(outlines, self.camera.user_from_screen(position)),
        }
    }

    /// Returns the end of the probe line that is under the pointer, if the line is shown.
    fn probe_end(&self, position: Pos2) -> Option<usize> {
        if self.overlay != Overlay::Probe {
            return None;
        }
        self.probe
            .iter()
            .position(|&end| self.camera.distance(end, position) < self.reach() + 2.0)
    }

    /// Returns where a click would put the next point of a sketch.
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

    /// Returns the point of an edge under the pointer. That is a grid point, if the edge passes
    /// through one there.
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

    /// Returns the vertex or edge under the pointer. Of a crack's two faces, it is the one on the
    /// pointer's side.
    pub(super) fn hit(&self, outlines: &Outlines, position: Pos2) -> Option<Hit> {
        let point = self.camera.user_from_screen(position);
        let vertex = self.nearest(outlines, |id| {
            (outline::ends(outlines, id)[0] - point).norm()
        });
        // The middle of a short arc would be hidden by its ends.
        let arc = self.nearest(outlines, |id| match outlines[id.outline][id.index].bend {
            Bend::Through(_) => (outline::curve(outlines, id).middle() - point).norm(),
            _ => f64::INFINITY,
        });
        if let Some((id, distance)) = vertex
            && arc.is_none_or(|(_, to_arc)| distance < to_arc)
        {
            return Some(Hit::Vertex(id));
        }
        let (edge, _) = arc.or_else(|| {
            self.nearest(outlines, |id| {
                outline::nearest_curve(outlines, id, point).distance(point)
            })
        })?;
        let foot = outline::nearest_curve(outlines, edge, point).nearest(point);
        let is_behind = ((point - foot) / outline::inward(outlines, edge, foot)).re < 0.0;
        let twin = outline::twin_edge(outlines, edge).filter(|_| is_behind);
        Some(Hit::Edge(twin.unwrap_or(edge)))
    }

    /// Finds the vertex or edge with the least distance, if that is within the pointer's reach.
    fn nearest(
        &self,
        outlines: &Outlines,
        distance: impl Fn(VertexId) -> f64,
    ) -> Option<(VertexId, f64)> {
        let reach = self.reach() * self.camera.pixel();
        outline::ids(outlines)
            .map(|id| (id, distance(id)))
            .filter(|&(_, distance)| distance <= reach)
            .min_by(|(_, a), (_, b)| a.total_cmp(b))
    }
}

/// Moves a vertex's new place so that its angle is a multiple of 15°.
fn with_snapped_angle(ring: &Outline, index: usize, at: Point) -> Point {
    let before = ring[(index + ring.len() - 1) % ring.len()].at;
    let after = ring[(index + 1) % ring.len()].at;
    let angle = ((before - at) / (after - at)).arg().rem_euclid(TAU);
    let steps = (angle / ANGLE_STEP).round();
    if before != after && (1.0..24.0).contains(&steps) {
        with_angle([before, at, after], steps * ANGLE_STEP)
    } else {
        at
    }
}

/// Adds an edge to those that are selected, or takes it out.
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
