//! This module changes the selection, and carries out the commands that act on it.

use super::{Canvas, DroppedSketch};
use crate::geometry::{Bend, Role, VertexId};
use crate::io::picture::round_step;
use crate::math::Point;
use crate::model::Fillet;
use crate::physics::diffusion::Condition;
use crate::studio::outline;
use crate::studio::outline::Outlines;
use crate::studio::state::{Selection, Tool};

impl Canvas {
    /// Takes up a tool, and drops whatever was in hand. With no outline, only drawing one makes
    /// sense.
    pub(in crate::studio) fn take(&mut self, tool: Tool, outlines: &Outlines) {
        if self.can_finish() {
            self.dropped = Some(DroppedSketch {
                tool: self.tool,
                points: std::mem::take(&mut self.sketch),
                outlines: outlines.clone(),
            });
        }
        self.tool = if outlines.first().is_none_or(|outer| outer.is_empty()) {
            Tool::Outline
        } else {
            tool
        };
        self.selection = Selection::Nothing;
        self.sketch.clear();
        self.drag = None;
    }

    /// Drops a selection that an undo has left pointing at nothing.
    pub(in crate::studio) fn recover(&mut self, outlines: &Outlines) {
        let selection = std::mem::take(&mut self.selection);

        self.take(Tool::Select, outlines);
        match &selection {
            Selection::Vertex(id) if exists(outlines, *id) => self.selection = selection,
            Selection::Edges(ids) if ids.iter().all(|&id| exists(outlines, id)) => {
                self.selection = selection;
            }
            _ => {}
        }
    }

    pub(in crate::studio) fn select(&mut self, selection: Selection, outlines: &Outlines) {
        self.selection = selection;
        self.recover(outlines);
        if let Selection::Vertex(id) = self.selection {
            self.reveal = Some(id);
        }
    }

    /// Selects every edge that has a boundary condition.
    pub(in crate::studio) fn select_boundary(&mut self, outlines: &Outlines) {
        let edges = outline::ids(outlines).filter(|id| outlines[id.outline].role.is_boundary());
        self.select(Selection::Edges(edges.collect()), outlines);
    }

    /// Selects the next of the drawing's [`stops`]. The first follows the last.
    pub(in crate::studio) fn select_next(&mut self, outlines: &Outlines) {
        self.select_after(stops(outlines), outlines);
    }

    pub(in crate::studio) fn select_previous(&mut self, outlines: &Outlines) {
        let mut stops = stops(outlines);
        stops.reverse();
        self.select_after(stops, outlines);
    }

    fn select_after(&mut self, mut stops: Vec<Selection>, outlines: &Outlines) {
        if stops.is_empty() {
            return;
        }
        // Several edges that are no stop themselves count as the last of them.
        let last_edge = self.selection.edges().last().copied();
        let present = stops.iter().position(|stop| *stop == self.selection);
        let present = present.or_else(|| {
            let edge = last_edge?;
            stops.iter().position(|stop| stop.edges() == [edge])
        });
        let next = present.map_or(0, |present| (present + 1) % stops.len());
        self.select(stops.swap_remove(next), outlines);
        self.bring_selection_into_view(outlines);
    }

    /// Returns the hole or region that is selected whole.
    pub(in crate::studio) fn selected_part(&self, outlines: &Outlines) -> Option<usize> {
        outline::whole(outlines, self.selection.edges())
    }

    /// Returns the selected vertex, or the middle of the first selected edge.
    pub(super) fn selected_point(&self, outlines: &Outlines) -> Option<Point> {
        match &self.selection {
            Selection::Nothing => None,
            Selection::Vertex(id) => Some(outline::get(outlines, *id)?.at),
            Selection::Edges(ids) => Some(outline::curve(outlines, ids[0]).middle()),
        }
    }

    pub(super) fn bring_selection_into_view(&mut self, outlines: &Outlines) {
        if let Some(point) = self.selected_point(outlines) {
            self.camera.keep_in_view(point);
        }
    }

    /// Merges a vertex that has been moved onto its neighbour with it.
    pub(super) fn merge_coincident_vertices(&mut self, outlines: &mut Outlines) {
        for ring in outlines {
            if outline::tidy(ring) {
                self.selection = Selection::Nothing;
            }
        }
    }

    /// Gives a fillet of one outline a radius, or the largest that fits, and selects its arc.
    pub(super) fn set_radius(
        &mut self,
        outlines: &mut Outlines,
        part: usize,
        fillet: &Fillet,
        radius: f64,
    ) {
        outline::round(outlines, part, fillet, radius.min(0.95 * fillet.largest()));
        self.selection = Selection::Edges(vec![VertexId::new(outlines, part, fillet.index)]);
    }

    pub(in crate::studio) fn tag(&self, outlines: &mut Outlines, condition: Condition) {
        for id in self.selection.edges() {
            outline::tag(outlines, *id, condition);
            let ring = &mut outlines[id.outline];
            if ring.role == Role::Floating {
                ring.role = Role::Boundary;
            }
        }
    }

    pub(in crate::studio) fn split(&mut self, outlines: &mut Outlines) {
        if let Selection::Edges(ids) = &self.selection {
            let middle = outline::curve(outlines, ids[0]).middle();
            self.selection = Selection::Vertex(outline::split(outlines, ids[0], middle));
        }
    }

    /// Rounds the selected vertex, and selects the arc.
    pub(in crate::studio) fn round(&mut self, outlines: &mut Outlines) {
        let Selection::Vertex(id) = self.selection else {
            return;
        };
        if let Some(fillet) = outline::sharp_vertex(outlines, id) {
            let step = round_step(0.15 * fillet.largest());
            self.set_radius(outlines, id.outline, &fillet, step);
        }
    }

    pub(in crate::studio) fn straighten(&mut self, outlines: &mut Outlines) {
        let Selection::Edges(ids) = &self.selection else {
            return;
        };
        let id = ids[0];
        match Fillet::of_edge(&outlines[id.outline], id.index) {
            Some(fillet) => {
                outline::round(outlines, id.outline, &fillet, 0.0);
                let index = fillet.index;
                self.selection = Selection::Vertex(VertexId { index, ..id });
            }
            None => outline::bend(outlines, id, Bend::Straight),
        }
    }

    pub(in crate::studio) fn can_delete(&self, outlines: &Outlines) -> bool {
        !self.sketch.is_empty()
            || self.selection.vertex().is_some()
            || self.selected_part(outlines).is_some()
    }

    /// Takes back the last point of a sketch, or else deletes the selected vertex, hole or region.
    pub(in crate::studio) fn delete(&mut self, outlines: &mut Outlines) {
        if self.sketch.pop().is_some() {
            return;
        }
        if let Some(part) = self.selected_part(outlines) {
            outlines.remove(part);
            self.take(Tool::Select, outlines);
        } else if let Some(id) = self.selection.vertex() {
            match outline::remove(outlines, id) {
                Ok(()) => self.take(Tool::Select, outlines),
                Err(reason) => self.objection = Some(reason),
            }
        }
    }
}

/// Returns whether an id still names a vertex of the same part of the drawing.
fn exists(outlines: &Outlines, id: VertexId) -> bool {
    outline::get(outlines, id).is_some() && id == VertexId::new(outlines, id.outline, id.index)
}

/// Lists what the keyboard steps through: a vertex, its edge, the next vertex, and so on. After
/// its last edge comes a hole or region as a whole.
fn stops(outlines: &Outlines) -> Vec<Selection> {
    let mut stops = Vec::new();
    for id in outline::ids(outlines) {
        let ring = &outlines[id.outline];
        stops.push(Selection::Vertex(id));
        if ring.role != Role::Well {
            stops.push(Selection::Edges(vec![id]));
        }
        if id.outline > 0 && id.index > 0 && id.index + 1 == ring.len() {
            let edges = (0..ring.len()).map(|index| VertexId { index, ..id });
            stops.push(Selection::Edges(edges.collect()));
        }
    }
    stops
}
