//! The tools that place points one by one: outline, hole, crack, region, circle and well.

use egui::{Align2, CursorIcon, FontId, PointerButton, Pos2, Response, Shape, Stroke};

use super::labels::Labels;
use super::pointer::Hit;
use super::{Canvas, Scene, boundary};
use crate::io::Case;
use crate::math::{Curve, Point};
use crate::model::{Condition, Domain, Draft, Outline, Role, Vertex, VertexId};
use crate::studio::document::Document;
use crate::studio::outline;
use crate::studio::outline::Outlines;
use crate::studio::state::{Command, Selection, Tool};

impl Canvas {
    /// A drawing tool. Returns where a click would put a point.
    pub(super) fn draw(
        &mut self,
        response: &Response,
        outlines: &Outlines,
        snap: bool,
        commands: &mut Vec<Command>,
    ) -> Option<Point> {
        let position = response.interact_pointer_pos().or(response.hover_pos())?;
        response.ctx.set_cursor_icon(CursorIcon::Crosshair);
        let aim = self.aim(outlines, position, snap);
        // A hand that slips while it clicks still means a click.
        if response.clicked() || response.drag_stopped_by(PointerButton::Primary) {
            if self.sketch.last() == Some(&aim) || self.closes(aim) {
                commands.extend(self.can_finish().then_some(Command::Finish));
            } else {
                self.sketch.push(aim);
                commands.extend(
                    self.needs()
                        .is_some_and(|count| count == self.sketch.len())
                        .then_some(Command::Finish),
                );
            }
        }
        Some(aim)
    }

    /// The number of points, for a tool that takes just so many.
    fn needs(&self) -> Option<usize> {
        match (self.tool, self.crack_edge) {
            (Tool::Well, _) => Some(1),
            (Tool::Circle(_), _) | (Tool::Crack, None) => Some(2),
            _ => None,
        }
    }

    fn aim(&mut self, outlines: &Outlines, position: Pos2, snap: bool) -> Point {
        // A crack starts on the boundary, and a region may end on any edge.
        let is_boundary =
            |&(Hit::Vertex(id) | Hit::Edge(id)): &Hit| outlines[id.outline].role.is_boundary();
        let starts = self.tool == Tool::Crack && self.sketch.is_empty();
        let hit = self.hit(outlines, position);
        let on =
            hit.filter(|hit| starts && is_boundary(hit) || self.tool == Tool::Region)
                .and_then(|hit| match hit {
                    Hit::Vertex(id) => (outlines[id.outline].len() > 1)
                        .then(|| (id, outline::ends(outlines, id)[0])),
                    Hit::Edge(id) => Some((id, self.point_on_edge(outlines, id, position, snap))),
                });
        if starts {
            self.crack_edge = on.map(|(edge, _)| edge);
        }
        let distance = |at: Point| f64::from(self.camera.screen_from_user(at).distance(position));
        let first = self
            .sketch
            .first()
            .copied()
            .filter(|&at| self.closes(at) && distance(at) <= self.reach());
        let last = self
            .sketch
            .last()
            .copied()
            .filter(|&at| distance(at) <= self.reach() / 2.0);
        first
            .or(last)
            .or(on.map(|(_, at)| at))
            .unwrap_or_else(|| self.next_point(position, snap))
    }

    fn closes(&self, at: Point) -> bool {
        matches!(self.tool, Tool::Outline | Tool::Hole | Tool::Region)
            && self.can_finish()
            && self.sketch.first() == Some(&at)
    }

    pub(in crate::studio) fn can_finish(&self) -> bool {
        self.sketch.len()
            >= self
                .needs()
                .unwrap_or(if self.tool == Tool::Crack { 2 } else { 3 })
    }

    /// Puts the sketch into the drawing.
    pub(in crate::studio) fn finish(&mut self, document: &mut Document) {
        if self.tool == Tool::Outline
            && document
                .case
                .draft
                .outlines
                .iter()
                .any(|outline| !outline.is_empty())
        {
            document.open(
                Case {
                    draft: blank_like(&document.case.draft),
                    ..document.case.clone()
                },
                None,
            );
            document.case.draft.outlines = self.with_sketch(&Outlines::new(), &self.sketch);
            document.amend();
        } else {
            document.case.draft.outlines =
                self.with_sketch(&document.case.draft.outlines, &self.sketch);
        }
        let outlines = &document.case.draft.outlines;
        let role = self.role();
        self.sketch.clear();
        self.dropped = None;
        self.take(Tool::Select, &document.case.draft.outlines);
        // What has numbers of its own comes up selected, so that they can be set.
        let new = outlines
            .iter()
            .rposition(|ring| ring.role == role)
            .filter(|_| !role.is_boundary());
        match new.map(|k| VertexId::new(outlines, k, 0)) {
            Some(id) if role == Role::Well => self.selection = Selection::Vertex(id),
            Some(id) => {
                self.selection = Selection::Edges(
                    outline::ids(outlines)
                        .filter(|other| other.outline == id.outline)
                        .collect(),
                );
            }
            None => {}
        }
    }

    /// Of what the tool draws.
    fn role(&self) -> Role {
        match self.tool {
            Tool::Region => Role::Region,
            Tool::Circle(role) => role,
            Tool::Well => Role::Well,
            _ => Role::Boundary,
        }
    }

    /// Whether a sketch was given up, and nothing has been drawn since.
    pub(in crate::studio) fn can_restore(&self, outlines: &Outlines) -> bool {
        self.sketch.is_empty()
            && self
                .dropped
                .as_ref()
                .is_some_and(|(.., then)| then == outlines)
    }

    /// After a later edit, Undo is for that edit.
    pub(in crate::studio) fn forget_dropped_sketch(&mut self) {
        self.dropped = None;
    }

    pub(in crate::studio) fn restore(&mut self, outlines: &Outlines) {
        if let Some((tool, sketch, _)) = self.dropped.take() {
            self.take(tool, outlines);
            self.sketch = sketch;
        }
    }

    /// The outlines as they would be if the sketch were finished with these points.
    fn with_sketch(&self, outlines: &Outlines, points: &[Point]) -> Outlines {
        let mut ring = Outline::new(
            self.role(),
            points.iter().map(|&at| Vertex::new(at)).collect(),
        );
        let conductivity = outlines.first().map_or(1.0, |outer| outer.conductivity);
        let mut outlines = outlines.clone();
        match (self.tool, self.crack_edge, points) {
            (Tool::Outline, ..) => return vec![ring],
            (Tool::Crack, Some(edge), _) => {
                if points.len() > 1 && outline::get(&outlines, edge).is_some() {
                    outline::cut_crack(&mut outlines, edge, points);
                }
                return outlines;
            }
            (Tool::Crack, None, _) => ring
                .iter_mut()
                .for_each(|face| face.condition = Condition::Neumann),
            (Tool::Circle(_), _, &[centre, rim]) => {
                ring.vertices = vec![Vertex::circle(
                    centre,
                    self.radius((rim - centre).norm(), true),
                )];
            }
            _ => {}
        }
        if ring.role == Role::Region {
            ring.conductivity = 10.0 * conductivity;
        }
        outline::add(&mut outlines, ring);
        outlines
    }

    pub(super) fn paint_sketch(
        &self,
        scene: Scene,
        labels: &mut Labels,
        outlines: &Outlines,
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
            painter.text(
                centre,
                Align2::CENTER_CENTER,
                "Click to place the first vertex",
                font,
                palette.weak,
            );
        }
        let mut points = self.sketch.clone();
        points.extend(aim.filter(|at| !self.sketch.contains(at)));
        let stroke = Stroke::new(2.5, palette.accent);
        let mut curves: Vec<_> = points
            .windows(2)
            .map(|pair| Curve::segment(pair[0], pair[1]))
            .collect();
        if let (Tool::Circle(_), &[centre, rim]) = (self.tool, &points[..]) {
            curves = Curve::circle(centre, self.radius((rim - centre).norm(), true)).into();
        }
        painter.extend(
            curves
                .into_iter()
                .flat_map(|curve| camera.trace(curve))
                .map(|line| Shape::line(line, stroke)),
        );
        if let (Tool::Outline | Tool::Hole | Tool::Region, &[first, _, .., last]) =
            (self.tool, &points[..])
            && let Some(closing) = camera.clip([last, first])
        {
            painter.extend(Shape::dashed_line(
                &closing,
                Stroke::new(1.2, palette.accent),
                4.0,
                5.0,
            ));
        }
        for &at in &points {
            let radius = if self.closes(at) {
                if aim == Some(at) { 9.0 } else { 6.5 }
            } else {
                4.0
            };
            painter.circle(
                camera.screen_from_user(at),
                radius,
                palette.paper,
                Stroke::new(2.0, palette.accent),
            );
        }
        if points.len()
            < if matches!(self.tool, Tool::Hole | Tool::Region) {
                3
            } else {
                2
            }
        {
            return;
        }
        match Domain::new(&self.with_sketch(outlines, &points)) {
            Ok(domain) => {
                let on_sketch = |at: Point| {
                    points
                        .iter()
                        .any(|point| (point - at).norm() < camera.pixel())
                };
                for corner in domain.corners.iter().filter(|corner| corner.is_singular()) {
                    if on_sketch(domain.user_from_unit(corner.at)) {
                        boundary::singular_corner(
                            scene,
                            labels,
                            &domain,
                            corner,
                            palette.singular,
                            true,
                        );
                    }
                }
            }
            // An unfinished outline may well cross the line that would close it.
            Err(fault) if self.tool != Tool::Outline => boundary::fault_mark(scene, &fault),
            Err(_) => {}
        }
    }
}

/// A problem with no outline, and what of the old one still makes sense without its domain.
fn blank_like(old: &Draft) -> Draft {
    // A new outline has zero data, so with no source there would be nothing to see.
    let keeps_source = !["0", "", "exact"].contains(&old.source.trim().to_lowercase().as_str());
    Draft {
        title: String::new(),
        source: if keeps_source {
            old.source.clone()
        } else {
            "1".into()
        },
        names: if keeps_source {
            old.names.clone()
        } else {
            Vec::new()
        },
        outlines: vec![Vec::new().into()],
        exact: None,
        regular: None,
        ..old.clone()
    }
}
