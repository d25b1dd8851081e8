//! These tools place points one by one, to draw an outline, a hole, a crack, a region, a circle or
//! a well.

use egui::{Align2, CursorIcon, FontId, PointerButton, Pos2, Response, Shape, Stroke, Vec2};

use super::corners::Ring;
use super::labels::Labels;
use super::pointer::Hit;
use super::{Canvas, Scene, boundary, usual_probe};
use crate::geometry::{Role, VertexId};
use crate::io::Case;
use crate::math::{Curve, Point};
use crate::model::{Draft, Meaning};
use crate::physics::diffusion::{Condition, Outline, Vertex};
use crate::studio::document::Document;
use crate::studio::outline;
use crate::studio::outline::Outlines;
use crate::studio::state::{Command, Selection, Tool};

impl Canvas {
    /// Works a drawing tool, and returns where a click would put a point.
    pub(super) fn draw(
        &mut self,
        response: &Response,
        outlines: &Outlines,
        snap: bool,
        commands: &mut Vec<Command>,
    ) -> Option<Point> {
        if self.pan_while_drawing(response) {
            response.ctx.set_cursor_icon(CursorIcon::Grabbing);
            return None;
        }
        if let Some(aim) = self.aim_of_cursor(outlines) {
            return Some(aim);
        }
        let position = response.interact_pointer_pos().or(response.hover_pos())?;
        response.ctx.set_cursor_icon(CursorIcon::Crosshair);
        let aim = self.aim(outlines, position, snap);
        let is_clicked = response.clicked_by(PointerButton::Primary)
            || response.drag_stopped_by(PointerButton::Primary);
        if is_clicked && self.place_point(aim) {
            commands.push(Command::Finish);
        }
        Some(aim)
    }

    /// Adds a point to the sketch, unless it is the last one again or closes the sketch. Returns
    /// whether the sketch is then complete.
    pub(super) fn place_point(&mut self, aim: Point) -> bool {
        if self.sketch.last() == Some(&aim) || self.closes(aim) {
            return self.can_finish();
        }
        self.sketch.push(aim);
        self.needs() == Some(self.sketch.len())
    }

    /// Returns the number of points, for a tool that takes just so many.
    fn needs(&self) -> Option<usize> {
        match self.tool {
            Tool::Well => Some(1),
            Tool::Circle(_) => Some(2),
            _ => None,
        }
    }

    /// Returns where a click would put a point. The ends of the sketch attract it most, and then
    /// the drawing.
    pub(super) fn aim(&mut self, outlines: &Outlines, position: Pos2, snap: bool) -> Point {
        let on_drawing = self.point_on_drawing(outlines, position, snap);
        if self.starts_crack() {
            self.crack_edge = on_drawing.map(|(edge, _)| edge);
        }
        if let Some(&first) = self.sketch.first()
            && self.closes(first)
            && self.camera.distance(first, position) <= self.reach()
        {
            first
        } else if let Some(&last) = self.sketch.last()
            && self.camera.distance(last, position) <= self.reach() / 2.0
        {
            last
        } else if let Some((_, at)) = on_drawing {
            at
        } else {
            self.next_point(position, snap)
        }
    }

    fn starts_crack(&self) -> bool {
        self.tool == Tool::Crack && self.sketch.is_empty()
    }

    /// Returns the edge under the pointer, and the point on it, if the tool may use one. A crack
    /// starts on the boundary, and a region may end on any edge.
    fn point_on_drawing(
        &self,
        outlines: &Outlines,
        position: Pos2,
        snap: bool,
    ) -> Option<(VertexId, Point)> {
        let hit = self.hit(outlines, position)?;
        let (Hit::Vertex(id) | Hit::Edge(id)) = hit;
        let ring = &outlines[id.outline];
        let may_use = self.tool == Tool::Region || self.starts_crack() && ring.role.is_boundary();
        match hit {
            Hit::Vertex(_) if may_use && ring.len() > 1 => Some((id, ring[id.index].at)),
            Hit::Edge(_) if may_use => Some((id, self.point_on_edge(outlines, id, position, snap))),
            _ => None,
        }
    }

    fn closes(&self, at: Point) -> bool {
        matches!(self.tool, Tool::Outline | Tool::Hole | Tool::Region)
            && self.can_finish()
            && self.sketch.first() == Some(&at)
    }

    pub(in crate::studio) fn can_finish(&self) -> bool {
        let least = if self.tool == Tool::Crack { 2 } else { 3 };
        self.sketch.len() >= self.needs().unwrap_or(least)
    }

    /// Puts the sketch into the drawing.
    pub(in crate::studio) fn finish(&mut self, document: &mut Document) {
        let old = &document.case.draft;
        let outlines = self.with_sketch(old, &self.sketch);
        if self.tool == Tool::Outline && old.outlines.iter().any(|ring| !ring.is_empty()) {
            // A new outline is another problem, which leaves the old one's file alone.
            let blank = Case {
                draft: blank_like(old),
                ..document.case.clone()
            };
            document.open(blank, None);
            document.case.draft.outlines = outlines;
            document.amend();
        } else {
            document.case.draft.outlines = outlines;
        }
        let outlines = &document.case.draft.outlines;
        if self.tool == Tool::Outline {
            self.probe = usual_probe(outlines);
        } else {
            self.keep_probe_inside(outlines);
        }
        let role = self.role();
        self.sketch.clear();
        self.dropped = None;
        self.take(Tool::Select, outlines);
        // What has numbers of its own comes up selected, so that they can be set.
        if !role.is_boundary()
            && let Some(k) = outlines.iter().rposition(|ring| ring.role == role)
        {
            self.selection = if role == Role::Well {
                Selection::Vertex(VertexId::new(outlines, k, 0))
            } else {
                Selection::Edges(outline::ids_of(outlines, k))
            };
        }
    }

    /// Returns the role of what the tool draws.
    fn role(&self) -> Role {
        match self.tool {
            Tool::Region => Role::Region,
            Tool::Circle(role) => role,
            Tool::Well => Role::Well,
            _ => Role::Boundary,
        }
    }

    /// Returns whether a sketch was given up, and nothing has been drawn since.
    pub(in crate::studio) fn can_restore(&self, outlines: &Outlines) -> bool {
        self.sketch.is_empty()
            && self
                .dropped
                .as_ref()
                .is_some_and(|dropped| dropped.outlines == *outlines)
    }

    /// Forgets the dropped sketch, since after a later edit Undo is for that edit.
    pub(in crate::studio) fn forget_dropped_sketch(&mut self) {
        self.dropped = None;
    }

    pub(in crate::studio) fn restore(&mut self, outlines: &Outlines) {
        if let Some(dropped) = self.dropped.take() {
            self.take(dropped.tool, outlines);
            self.sketch = dropped.points;
        }
    }

    /// Returns the outlines as they would be if the sketch were finished with these points.
    fn with_sketch(&self, draft: &Draft, points: &[Point]) -> Outlines {
        let kind = draft.kind;
        let vertex = |at: &Point| Vertex {
            condition: kind.usual_condition(),
            ..Vertex::new(*at)
        };
        let mut ring = Outline::new(self.role(), points.iter().map(vertex).collect());
        let mut outlines = draft.outlines.clone();
        match (self.tool, self.crack_edge, points) {
            (Tool::Outline, ..) => {
                outline::copy_material(&outlines, &mut ring, kind);
                return vec![ring];
            }
            (Tool::Crack, Some(edge), _) => {
                if points.len() > 1 && outline::get(&outlines, edge).is_some() {
                    outline::cut_crack(&mut outlines, edge, points, kind);
                }
                return outlines;
            }
            (Tool::Crack, None, _) => {
                // A slit is a hole that goes out along its path, and comes back.
                let way_back = points.iter().skip(1).rev().skip(1);
                ring.extend(way_back.map(vertex));
                for face in ring.iter_mut().filter(|_| !kind.is_mechanical()) {
                    face.condition = Condition::Neumann;
                }
            }
            (Tool::Circle(_), _, &[centre, rim]) => {
                let circle = Vertex::circle(centre, self.radius((rim - centre).norm(), true));
                ring.vertices = vec![Vertex {
                    condition: kind.usual_condition(),
                    ..circle
                }];
            }
            _ => {}
        }
        if ring.role == Role::Region
            && let Some(outer) = outline::material_round(&outlines, &ring)
        {
            ring.contrast_with(outer);
        }
        let part = outline::add(&mut outlines, ring);
        for id in outline::ids_of(&outlines, part) {
            outline::share_formulas(&mut outlines, id);
        }
        outlines
    }

    pub(super) fn paint_sketch(
        &self,
        scene: Scene,
        labels: &mut Labels,
        draft: &Draft,
        aim: Option<Point>,
    ) {
        let Scene {
            painter,
            camera,
            palette,
        } = scene;
        if self.tool == Tool::Outline && self.sketch.is_empty() {
            let centre = camera.rect.center_top() + egui::vec2(0.0, 28.0);
            let font = FontId::proportional(16.0);
            let words = if self.has_focus() {
                "Press Space to place the first vertex"
            } else {
                "Click to place the first vertex"
            };
            painter.text(centre, Align2::CENTER_CENTER, words, font, palette.weak);
        }
        let mut points = self.sketch.clone();
        points.extend(aim.filter(|at| !self.sketch.contains(at)));
        self.paint_sketched_lines(scene, &points);
        for &at in &points {
            let radius = if !self.closes(at) {
                4.0
            } else if aim == Some(at) {
                9.0
            } else {
                6.5
            };
            let rim = Stroke::new(2.0, palette.accent);
            painter.circle(camera.screen_from_user(at), radius, palette.paper, rim);
        }
        if let Some(at) = aim.filter(|_| self.has_focus()) {
            crosshair(scene, camera.screen_from_user(at));
        }
        let least = match self.tool {
            Tool::Hole | Tool::Region => 3,
            _ => 2,
        };
        if points.len() >= least {
            self.preview(scene, labels, draft, &points);
        }
    }

    /// Joins the points, with a dashed line where the sketch would close.
    fn paint_sketched_lines(&self, scene: Scene, points: &[Point]) {
        let Scene {
            painter,
            camera,
            palette,
        } = scene;
        let curves: Vec<Curve> = match (self.tool, points) {
            (Tool::Circle(_), &[centre, rim]) => {
                Curve::circle(centre, self.radius((rim - centre).norm(), true)).into()
            }
            _ => points
                .windows(2)
                .map(|pair| Curve::segment(pair[0], pair[1]))
                .collect(),
        };
        for line in curves.into_iter().flat_map(|curve| camera.trace(curve)) {
            painter.line(line, Stroke::new(2.5, palette.accent));
        }
        if matches!(self.tool, Tool::Outline | Tool::Hole | Tool::Region)
            && let &[first, _, .., last] = points
            && let Some(closing) = camera.clip([last, first])
        {
            let stroke = Stroke::new(1.2, palette.accent);
            painter.extend(Shape::dashed_line(&closing, stroke, 4.0, 5.0));
        }
    }

    /// Marks the singular corners that the sketch would make, or the fault that it would cause.
    fn preview(&self, scene: Scene, labels: &mut Labels, draft: &Draft, points: &[Point]) {
        let draft = Draft {
            outlines: self.with_sketch(draft, points),
            ..draft.clone()
        };
        match draft.domain() {
            Ok(domain) => {
                let pixel = scene.camera.pixel();
                for corner in domain.corners.iter().filter(|corner| corner.is_singular()) {
                    let at = domain.user_from_unit(corner.at);
                    if points.iter().any(|point| (point - at).norm() < pixel) {
                        let ring = Ring::new(scene, &domain, corner, scene.palette.singular);
                        ring.paint(scene, labels);
                        ring.label(scene, labels, true);
                    }
                }
            }
            // An unfinished outline may well cross the line that would close it.
            Err(_) if self.tool == Tool::Outline => {}
            Err(fault) => boundary::fault_mark(scene, &fault),
        }
    }
}

/// Marks the keyboard's cursor.
fn crosshair(scene: Scene, at: Pos2) {
    for stroke in [
        Stroke::new(4.0, scene.palette.paper),
        Stroke::new(1.5, scene.palette.accent),
    ] {
        for way in [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT] {
            let arm = [at + 7.0 * way, at + 18.0 * way];
            scene.painter.line_segment(arm, stroke);
        }
    }
}

/// Returns a problem with no outline, and what of the old one still makes sense without its domain.
fn blank_like(old: &Draft) -> Draft {
    // A new outline has zero data, so with no source there would be nothing to see.
    let keeps_source = !["0", "", "exact"].contains(&old.source.trim().to_lowercase().as_str());
    Draft {
        title: String::new(),
        meaning: Meaning::default(),
        source: if keeps_source {
            old.source.clone()
        } else {
            "1".into()
        },
        names: if keeps_source || !old.parameters.is_empty() || !old.formulas.is_empty() {
            old.names.clone()
        } else {
            Vec::new()
        },
        force: Draft::default().force,
        outlines: vec![Vec::new().into()],
        exact: None,
        regular: None,
        ..old.clone()
    }
}
