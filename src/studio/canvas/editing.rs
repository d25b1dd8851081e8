//! This module changes the selection, and carries out the commands that act on it.

use super::{Canvas, DroppedSketch};
use crate::geometry::{Bend, Role, VertexId};
use crate::io::picture::round_step;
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

    /// Walks round the drawing: a vertex, its edge, the next vertex.
    pub(in crate::studio) fn select_next(&mut self, outlines: &Outlines) {
        let next = match &self.selection {
            Selection::Nothing => vertex_after(outlines, None),
            Selection::Vertex(id) if outlines[id.outline].role == Role::Well => {
                vertex_after(outlines, Some(id))
            }
            Selection::Vertex(id) => Selection::Edges(vec![*id]),
            Selection::Edges(ids) => vertex_after(outlines, ids.last()),
        };
        self.select(next, outlines);
    }

    pub(in crate::studio) fn tag(&self, outlines: &mut Outlines, condition: Condition) {
        for id in self.selection.edges() {
            let ring = &mut outlines[id.outline];
            ring[id.index].condition = condition;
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
            outlines[id.outline] = fillet.rounded(step);
            self.selection = Selection::Edges(vec![id]);
        }
    }

    pub(in crate::studio) fn straighten(&mut self, outlines: &mut Outlines) {
        let Selection::Edges(ids) = &self.selection else {
            return;
        };
        let id = ids[0];
        match Fillet::of_edge(&outlines[id.outline], id.index) {
            Some(Fillet { sharp, index, .. }) => {
                outlines[id.outline] = sharp;
                self.selection = Selection::Vertex(VertexId { index, ..id });
            }
            None => outline::bend(outlines, id, Bend::Straight),
        }
    }

    /// Takes back the last point of a sketch, or else deletes the selected vertex.
    pub(in crate::studio) fn delete(&mut self, outlines: &mut Outlines) {
        if self.sketch.pop().is_some() {
            return;
        }
        if let Some(id) = self.selection.vertex() {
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

/// Selects the vertex that follows another. The first follows the last.
fn vertex_after(outlines: &Outlines, id: Option<&VertexId>) -> Selection {
    let later = outline::ids(outlines).find(|other| Some(other) > id);
    let next = later.or(outline::ids(outlines).next());
    next.map_or(Selection::Nothing, Selection::Vertex)
}
