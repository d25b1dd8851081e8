//! This module says which parts of the screen the domain covers, so that labels can keep off it.

use egui::{Rangef, Rect, pos2};

use super::camera::Camera;
use crate::math::Point;
use crate::studio::outline;
use crate::studio::outline::Outlines;

/// The footprint is known along rows that lie so many screen points apart.
const ROW_SPACING: f32 = 5.0;

#[derive(Default)]
pub(super) struct Footprint {
    /// The first row is at this height on the screen.
    top: f32,
    /// Each row has the ranges of x in which it is inside the domain.
    rows: Vec<Vec<Rangef>>,
}

impl Footprint {
    pub(super) fn new(camera: &Camera, outlines: &Outlines) -> Self {
        let polygons = outline::boundary_polygons(outlines);
        let top = camera.rect.top();
        let mut rows = Vec::new();
        for row in 0..=(camera.rect.height() / ROW_SPACING) as usize {
            let height = top + row as f32 * ROW_SPACING;
            let y = camera.user_from_screen(pos2(0.0, height)).im;
            let stretches = outline::stretches_inside(&polygons, y).into_iter();
            let ranges = stretches.map(|ends| {
                let [left, right] = ends.map(|x| camera.screen_from_user(Point::new(x, y)).x);
                Rangef::new(left, right)
            });
            rows.push(ranges.collect());
        }
        Self { top, rows }
    }

    /// Returns the share of a rectangle that lies over the domain.
    pub(super) fn share_of(&self, rect: Rect) -> f32 {
        let first = ((rect.top() - self.top) / ROW_SPACING).ceil() as usize;
        let last = ((rect.bottom() - self.top) / ROW_SPACING) as usize;
        let count = (last + 1).saturating_sub(first).max(1);
        let ranges = self.rows.iter().skip(first).take(count).flatten();
        let overlaps = ranges.map(|range| range.intersection(rect.x_range()).span().max(0.0));
        overlaps.sum::<f32>() / (count as f32 * rect.width())
    }
}
