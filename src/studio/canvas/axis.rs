//! This module draws the axis of a revolved outline, with dashes and dots as on a technical drawing.

use egui::{Pos2, Shape, Stroke, Vec2, pos2};

use super::labels::{Freedom, Label, Labels, Site};
use super::{Scene, notes};
use crate::math::Point;
use crate::model::Draft;
use crate::studio::text;

/// The line repeats a dash and a dot of these lengths, each followed by the gap.
const DASHES: [f32; 2] = [14.0, 2.0];
const GAP: f32 = 4.0;

/// Returns the top and the bottom of the axis on the screen, if there is one in view.
fn ends(scene: Scene, draft: &Draft) -> Option<[Pos2; 2]> {
    let rect = scene.camera.rect;
    let x = scene.camera.screen_from_user(Point::ZERO).x;
    let is_in_view = draft.is_revolved && rect.x_range().contains(x);
    is_in_view.then(|| [pos2(x, rect.top()), pos2(x, rect.bottom())])
}

pub(super) fn paint(scene: Scene, draft: &Draft) {
    let Some(ends) = ends(scene, draft) else {
        return;
    };
    let painter = scene.painter;
    painter.line_segment(ends, Stroke::new(3.0, scene.palette.paper));
    let stroke = Stroke::new(1.4, scene.palette.ink);
    painter.extend(Shape::dashed_line_with_offset(
        &ends, stroke, &DASHES, &[GAP; 2], 0.0,
    ));
}

pub(super) fn label(scene: Scene, labels: &mut Labels, draft: &Draft) {
    let Some([top, bottom]) = ends(scene, draft) else {
        return;
    };
    let sites = [0.25, 0.75, 0.4, 0.6, 0.12].map(|share| Site {
        anchor: top.lerp(bottom, share),
        direction: Vec2::LEFT,
    });
    labels.place(Label {
        words: text::typeset("axis", 12.0, scene.palette.ink),
        sites: sites.into(),
        gap: 5.0,
        freedom: Freedom::AlongEdge,
        border: None,
        note: notes::AXIS.into(),
    });
}
