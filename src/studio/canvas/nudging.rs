//! This module moves the selection with the arrow keys. A burst of presses is one gesture, as a
//! drag is: it gets quick pictures, and is undone in one step.

use egui::Context;

use super::Canvas;
use crate::geometry::VertexId;
use crate::math::Point;
use crate::model::Fillet;
use crate::studio::document::Document;
use crate::studio::outline;
use crate::studio::outline::{Outlines, as_typed};
use crate::studio::state::Selection;

/// A burst ends after so many seconds with no press. A held key starts to repeat sooner than that.
const PAUSE: f64 = 0.8;

pub(super) struct Burst {
    /// This is the drawing before the first press, and the next is what was selected in it.
    before: Outlines,
    held: Selection,
    /// The presses add up to so many steps along x and y, each of the length `grid`.
    steps: Point,
    grid: f64,
    /// The last press left this drawing and this selection. Any other change ends the burst.
    after: Outlines,
    selection: Selection,
    /// This is the time on egui's clock at which the burst ends.
    ends_at: f64,
}

/// Moves a point by so many lines of the grid. A coordinate that does not move stays as it is.
pub(super) fn along_grid(point: Point, steps: Point, grid: f64) -> Point {
    let [x, y] = [(point.re, steps.re), (point.im, steps.im)].map(|(value, lines)| {
        if lines == 0.0 {
            value
        } else {
            as_typed(((value / grid).round() + lines) * grid)
        }
    });
    Point::new(x, y)
}

impl Canvas {
    /// Returns whether the arrow keys are in the middle of a burst.
    pub(in crate::studio) fn is_nudging(&self, ctx: &Context) -> bool {
        let now = ctx.input(|input| input.time);
        self.burst.as_ref().is_some_and(|burst| now < burst.ends_at)
    }

    /// Returns whether one vertex, one edge, or a whole hole or region is selected.
    pub(super) fn can_nudge(&self, outlines: &Outlines) -> bool {
        self.selection.vertex().is_some()
            || self.selection.single_edge().is_some()
            || self.selected_part(outlines).is_some()
    }

    pub(super) fn nudge(&mut self, ctx: &Context, document: &mut Document, steps: Point) {
        let outlines = &mut document.case.draft.outlines;
        let mut burst = self.burst.take().unwrap_or_else(|| Burst {
            before: outlines.clone(),
            held: self.selection.clone(),
            steps: Point::ZERO,
            grid: self.camera.grid_step(),
            after: Outlines::new(),
            selection: Selection::Nothing,
            ends_at: 0.0,
        });
        burst.steps += steps;
        outlines.clone_from(&burst.before);
        self.selection = burst.held.clone();
        if burst.steps != Point::ZERO {
            self.move_selection(outlines, burst.steps, burst.grid);
        }
        document.follow_edit();
        let outlines = &document.case.draft.outlines;
        self.bring_selection_into_view(outlines);
        burst.after.clone_from(outlines);
        burst.selection = self.selection.clone();
        burst.ends_at = ctx.input(|input| input.time) + PAUSE;
        self.burst = Some(burst);
        ctx.request_repaint();
    }

    fn move_selection(&mut self, outlines: &mut Outlines, steps: Point, grid: f64) {
        if let Some(id) = self.selection.vertex() {
            let to = along_grid(outlines[id.outline][id.index].at, steps, grid);
            self.selection = Selection::Vertex(outline::move_vertex(outlines, id, to));
        } else if let Some(part) = self.selected_part(outlines) {
            outlines[part] = outline::shifted(&outlines[part], steps * grid);
        } else if let Some(edge) = self.selection.single_edge() {
            self.move_middle(outlines, edge, steps * grid);
        }
    }

    /// Bends an edge by its middle. A fillet's radius grows with the right and the up arrow.
    fn move_middle(&mut self, outlines: &mut Outlines, edge: VertexId, shift: Point) {
        if let Some(fillet) = Fillet::of_edge(&outlines[edge.outline], edge.index) {
            let radius = self.radius(fillet.radius + shift.re + shift.im, false);
            self.set_radius(outlines, edge.outline, &fillet, radius);
        } else {
            let middle = outline::curve(outlines, edge).middle() + shift;
            let middle = Point::new(as_typed(middle.re), as_typed(middle.im));
            let bend = self.bend_through(outlines, edge, middle, false);
            outline::bend(outlines, edge, bend);
        }
    }

    /// Ends the burst if the keys have rested, or the user has turned to something else.
    pub(super) fn end_finished_burst(&mut self, ctx: &Context, document: &mut Document) {
        let Some(burst) = &self.burst else { return };
        let rest = burst.ends_at - ctx.input(|input| input.time);
        if burst.after != document.case.draft.outlines {
            self.burst = None;
            document.commit_unless(false);
        } else if rest <= 0.0
            || burst.selection != self.selection
            || super::is_control_focused(ctx)
            || ctx.input(|input| input.pointer.any_pressed())
        {
            self.end_burst(document);
        } else {
            ctx.request_repaint_after_secs(rest as f32);
        }
    }

    /// Makes the burst one step of the undo history.
    pub(super) fn end_burst(&mut self, document: &mut Document) {
        let Some(burst) = self.burst.take() else {
            return;
        };
        if burst.held.vertex().is_some() {
            self.merge_coincident_vertices(&mut document.case.draft.outlines);
        }
        if document.commit_unless(false) {
            self.forget_dropped_sketch();
        }
    }
}
