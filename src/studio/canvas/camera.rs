//! The camera maps between the user's plane and the screen.

use egui::{Margin, Pos2, Rect, Vec2, pos2};

use crate::io::picture::{Region, round_step};
use crate::math::{Curve, Point};
use crate::studio::outline::as_typed;

/// A fitted drawing leaves this room for the caption, the labels and the colour bar.
pub(super) const MARGIN: Margin = Margin {
    left: 48,
    right: 104,
    top: 64,
    bottom: 48,
};
const LEAST_ROOM: f32 = 40.0;
/// The lines of the grid are at least so many screen points apart.
const GRID_SPACING: f64 = 9.0;
const SQUARE: [Point; 2] = [Point::new(-1.0, -1.0), Point::new(1.0, 1.0)];

#[derive(Clone)]
pub(in crate::studio) struct Camera {
    pub(super) rect: Rect,
    margin: Margin,
    centre: Point,
    /// One of the user's units covers so many screen points.
    zoom: f64,
    /// This is the box of the last fit, which the limits of zooming are relative to.
    home: [Point; 2],
    /// This box is kept in view as the window is resized, until the user pans or zooms.
    framed: Option<[Point; 2]>,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            rect: Rect::ZERO,
            margin: MARGIN,
            centre: Point::ZERO,
            zoom: 1.0,
            home: SQUARE,
            framed: None,
        }
    }
}

impl Camera {
    /// Brings a box into view; with none, or one of no usable size, the square [−1, 1]².
    pub(super) fn frame(&mut self, bounds: Option<[Point; 2]>) {
        self.magnify(bounds.unwrap_or(SQUARE));
        self.home = self.framed.unwrap_or(SQUARE);
    }

    /// Brings a detail into view, from which the user can still zoom all the way out.
    pub(super) fn magnify(&mut self, bounds @ [low, high]: [Point; 2]) {
        self.framed = Some(if (1e-60..1e61).contains(&(high - low).norm()) {
            bounds
        } else {
            SQUARE
        });
    }

    /// Returns the centre and the radius of the largest disc in view, unless the drawing is fitted.
    pub(in crate::studio) fn disc(&self) -> Option<(Point, f64)> {
        match self.framed {
            Some(bounds) if bounds == self.home => None,
            Some([low, high]) => Some((0.5 * (low + high), 0.5 * (high - low).re)),
            None => Some((
                self.centre,
                0.5 * f64::from(self.room().size().min_elem().max(LEAST_ROOM)) / self.zoom,
            )),
        }
    }

    fn zoom_to_fit(&self, [low, high]: [Point; 2]) -> f64 {
        let room = self.room().size().max(Vec2::splat(LEAST_ROOM));
        (f64::from(room.x) / (high.re - low.re)).min(f64::from(room.y) / (high.im - low.im))
    }

    /// Returns the zoom that the fitted drawing would have on a canvas of another size.
    pub(in crate::studio) fn zoom_on_canvas(&self, size: Vec2) -> f64 {
        let camera = Self {
            rect: Rect::from_min_size(Pos2::ZERO, size),
            ..self.clone()
        };
        camera.zoom_to_fit(self.home)
    }

    /// Returns the same view in another place on the screen.
    pub(super) fn moved(&self, shift: Vec2) -> Self {
        Self {
            rect: self.rect.translate(shift),
            ..self.clone()
        }
    }

    /// Returns where a fitted drawing lies.
    pub(super) fn room(&self) -> Rect {
        self.rect - self.margin
    }

    /// Gives the view a new place on the screen. While something `is_held` by the pointer, the
    /// drawing stays where it is on the screen.
    pub(super) fn resize(&mut self, rect: Rect, margin: Margin, is_held: bool) {
        if is_held {
            self.centre = self.user_from_screen((rect - margin).center());
        }
        self.rect = rect;
        self.margin = margin;
        if let Some([low, high]) = self.framed.filter(|_| !is_held) {
            self.zoom = self.zoom_to_fit([low, high]);
            self.centre = 0.5 * (low + high);
        }
    }

    pub(super) fn pan(&mut self, shift: Vec2) {
        self.framed = None;
        self.centre -= Point::new(shift.x.into(), (-shift.y).into()) / self.zoom;
    }

    /// Pans so that a point is clear of the margins, unless it is there already.
    pub(super) fn keep_in_view(&mut self, point: Point) {
        let clear = self.room().expand(20.0);
        let at = self.screen_from_user(point);
        if !clear.is_positive() || clear.contains(at) {
            return;
        }
        if self.rect.contains(at) {
            self.pan(clear.clamp(at) - at);
        } else {
            self.framed = None;
            self.centre = point;
        }
    }

    pub(super) fn zoom_about(&mut self, pivot: Pos2, factor: f32) {
        self.framed = None;
        let before = self.user_from_screen(pivot);
        let home = self.zoom_to_fit(self.home);
        self.zoom = (self.zoom * f64::from(factor)).clamp(1e-3 * home, 1e7 * home);
        self.centre += before - self.user_from_screen(pivot);
    }

    pub(in crate::studio) fn screen_from_user(&self, point: Point) -> Pos2 {
        let offset = (point - self.centre) * self.zoom;
        let origin = self.room().center();
        let finite = |length: f64| length.clamp(-1e12, 1e12) as f32;
        pos2(origin.x + finite(offset.re), origin.y - finite(offset.im))
    }

    pub(super) fn user_from_screen(&self, position: Pos2) -> Point {
        let offset = position - self.room().center();
        self.centre + Point::new(offset.x.into(), (-offset.y).into()) / self.zoom
    }

    /// Returns how many screen points lie between a point of the user's plane and the pointer.
    pub(super) fn distance(&self, point: Point, pointer: Pos2) -> f64 {
        self.screen_from_user(point).distance(pointer).into()
    }

    /// Returns the user's length of one screen point.
    pub(in crate::studio) fn pixel(&self) -> f64 {
        1.0 / self.zoom
    }

    /// Returns the lower left and upper right corners of the view.
    pub(super) fn visible(&self) -> [Point; 2] {
        [
            self.user_from_screen(self.rect.left_bottom()),
            self.user_from_screen(self.rect.right_top()),
        ]
    }

    /// Returns the view, if it is small enough against the drawing to need a mesh and colours of
    /// its own.
    pub(super) fn region(&self, [low, high]: [Point; 2]) -> Option<Region> {
        let [from, to] = self.visible();
        let zoomed = to.re - from.re < 0.9 * (high.re - low.re)
            || to.im - from.im < 0.9 * (high.im - low.im);
        (zoomed && self.rect.area() > 1.0).then(|| Region::between([from, to]))
    }

    /// Returns the view, and a little more.
    pub(super) fn surroundings(&self) -> Region {
        Region::between(self.visible()).widened(20.0 * self.pixel())
    }

    pub(super) fn clip(&self, ends: [Point; 2]) -> Option<[Pos2; 2]> {
        Some(
            self.surroundings()
                .clip(ends)?
                .map(|end| self.screen_from_user(end)),
        )
    }

    /// Returns the pieces of a curve that are in view, as lines on the screen.
    pub(super) fn trace(&self, curve: Curve) -> Vec<Vec<Pos2>> {
        let mut lines = Vec::new();
        for line in self.surroundings().trace(curve, self.pixel()) {
            lines.push(line.into_iter().map(|p| self.screen_from_user(p)).collect());
        }
        lines
    }

    pub(super) fn grid_step(&self) -> f64 {
        round_step(GRID_SPACING * self.pixel())
    }

    /// Returns the nearest grid point, as the decimal number that a user would have typed.
    pub(super) fn snap(&self, point: Point) -> Point {
        let step = self.grid_step();
        let [x, y] = [point.re, point.im].map(|value| as_typed((value / step).round() * step));
        Point::new(x, y)
    }
}
