//! The tools that place points one by one: outline, hole and crack.

use egui::{Align2, CursorIcon, FontId, PointerButton, Pos2, Response, Shape, Stroke};

use super::labels::Labels;
use super::pointer::{Hit, REACH};
use super::{Canvas, Scene, Tool, boundary};
use crate::io::Case;
use crate::math::Point;
use crate::model::{Domain, Draft, Vertex};
use crate::studio::command::Command;
use crate::studio::document::Document;
use crate::studio::outline;
use crate::studio::outline::Outlines;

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
            match aim {
                None => self.objection = Some("A crack starts on the boundary: click an edge or a vertex first."),
                Some(at) if self.sketch.last() == Some(&at) || self.closes(at) => {
                    commands.extend(self.can_finish().then_some(Command::Finish));
                }
                Some(at) => self.sketch.push(at),
            }
        }
        aim
    }

    fn aim(&mut self, outlines: &Outlines, position: Pos2, snap: bool) -> Option<Point> {
        if self.tool == Tool::Crack && self.sketch.is_empty() {
            let (edge, at) = match self.hit(outlines, position)? {
                Hit::Vertex(id) => (id, outline::ends(outlines, id)[0]),
                Hit::Edge(id) => (id, self.point_on_edge(outlines, id, position, snap)),
            };
            self.crack_edge = Some(edge);
            return Some(at);
        }
        let distance = |at: Point| f64::from(self.camera.screen_from_user(at).distance(position));
        let first = self.sketch.first().copied().filter(|&at| self.closes(at) && distance(at) <= REACH);
        let last = self.sketch.last().copied().filter(|&at| distance(at) <= REACH / 2.0);
        Some(first.or(last).unwrap_or_else(|| self.next_point(position, snap)))
    }

    fn closes(&self, at: Point) -> bool {
        self.tool != Tool::Crack && self.can_finish() && self.sketch.first() == Some(&at)
    }

    pub(in crate::studio) fn can_finish(&self) -> bool {
        self.sketch.len() >= if self.tool == Tool::Crack { 2 } else { 3 }
    }

    /// Puts the sketch into the drawing.
    pub(in crate::studio) fn finish(&mut self, document: &mut Document) {
        if self.tool == Tool::Outline && document.case.draft.outlines.iter().any(|outline| !outline.is_empty()) {
            document.open(Case { draft: blank_like(&document.case.draft), ..document.case.clone() }, None);
            document.case.draft.outlines = self.with_sketch(&Outlines::new(), &self.sketch);
            document.amend();
        } else {
            document.case.draft.outlines = self.with_sketch(&document.case.draft.outlines, &self.sketch);
        }
        self.sketch.clear();
        self.dropped = None;
        self.take(Tool::Select, &document.case.draft.outlines);
    }

    /// Whether a sketch was given up, and nothing has been drawn since.
    pub(in crate::studio) fn can_restore(&self, outlines: &Outlines) -> bool {
        self.sketch.is_empty() && self.dropped.as_ref().is_some_and(|(.., then)| then == outlines)
    }

    pub(in crate::studio) fn restore(&mut self, outlines: &Outlines) {
        if let Some((tool, sketch, _)) = self.dropped.take() {
            self.take(tool, outlines);
            self.sketch = sketch;
        }
    }

    /// The outlines as they would be if the sketch were finished with these points.
    fn with_sketch(&self, outlines: &Outlines, points: &[Point]) -> Outlines {
        let ring = points.iter().map(|&at| Vertex::new(at)).collect();
        let mut outlines = outlines.clone();
        match (self.tool, self.crack_edge) {
            (Tool::Outline, _) => outlines = vec![ring],
            (Tool::Hole, _) => outlines.push(ring),
            (Tool::Crack, Some(edge)) if points.len() > 1 && outline::get(&outlines, edge).is_some() => {
                outline::cut_crack(&mut outlines, edge, points);
            }
            _ => {}
        }
        outlines
    }

    pub(super) fn paint_sketch(&self, scene: Scene, labels: &mut Labels, outlines: &Outlines, aim: Option<Point>) {
        let Scene { painter, camera, palette } = scene;
        if self.tool == Tool::Outline && self.sketch.is_empty() {
            let (centre, font) = (camera.rect.center_top() + egui::vec2(0.0, 28.0), FontId::proportional(16.0));
            painter.text(centre, Align2::CENTER_CENTER, "Click to place the first vertex", font, palette.weak);
        }
        let mut points = self.sketch.clone();
        points.extend(aim.filter(|at| !self.sketch.contains(at)));
        let stroke = Stroke::new(2.5, palette.accent);
        for segment in points.windows(2).filter_map(|pair| camera.clip([pair[0], pair[1]])) {
            painter.line_segment(segment, stroke);
        }
        if let (Tool::Outline | Tool::Hole, &[first, _, .., last]) = (self.tool, &points[..])
            && let Some(closing) = camera.clip([last, first])
        {
            painter.extend(Shape::dashed_line(&closing, Stroke::new(1.2, palette.accent), 4.0, 5.0));
        }
        for &at in &points {
            let radius = if self.closes(at) { if aim == Some(at) { 9.0 } else { 6.5 } } else { 4.0 };
            painter.circle(camera.screen_from_user(at), radius, palette.paper, Stroke::new(2.0, palette.accent));
        }
        if points.len() < 2 {
            return;
        }
        match Domain::new(&self.with_sketch(outlines, &points)) {
            Ok(domain) => {
                let on_sketch = |at: Point| points.iter().any(|point| (point - at).norm() < camera.pixel());
                for corner in domain.corners.iter().filter(|corner| corner.is_singular()) {
                    if on_sketch(domain.user_from_unit(corner.at)) {
                        boundary::singular_corner(scene, labels, &domain, corner, palette.singular, true);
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
        source: if keeps_source { old.source.clone() } else { "1".into() },
        names: if keeps_source { old.names.clone() } else { Vec::new() },
        outlines: vec![Vec::new()],
        exact: None,
        regular: None,
        ..old.clone()
    }
}
