//! This module says in words what the picture shows: in its caption, over the colour bar, and beside
//! the pointer. It uses the problem's own name for u and its units, if it has any.

use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{FontId, Galley, Pos2, Rect, vec2};

use super::{Scene, labels, wording};
use crate::io::picture::FieldNames;
use crate::io::picture::{Picture, round_step};
use crate::math::Point;
use crate::model::Meaning;
use crate::notation;
use crate::physics::diffusion::Field;
use crate::studio::{text, theme};

const READOUT_SIZE: f32 = 12.5;

/// Names a field with its unit, unless the problem says nothing of what u is.
pub(super) fn meaningful_name(names: FieldNames, meaning: &Meaning) -> Option<String> {
    let [name, unit, length] =
        [&meaning.name, &meaning.unit, &meaning.length].map(|words| wording::name(words));
    let is_named = !name.is_empty() || !unit.is_empty();
    let fitted = Meaning {
        name,
        unit,
        length,
        ..Meaning::default()
    };
    (is_named && names.follows_u()).then(|| names.in_words(&fitted))
}

/// The caption says which field is shown, and whose. It is laid out before the labels so that they
/// can avoid it, and painted after the edges so that none strikes through it.
pub(super) struct Caption {
    title: Arc<Galley>,
    whose: Arc<Galley>,
    pub(super) plate: Rect,
}

impl Caption {
    pub(super) fn new(scene: Scene, picture: &Picture, whose: &str, meaning: &Meaning) -> Self {
        let Scene {
            painter,
            camera,
            palette,
        } = scene;
        let width = camera.rect.width() - 20.0;
        let mut title = match meaningful_name(picture.field_names(), meaning) {
            Some(name) => wording::verbatim(&name, 15.0, palette.ink),
            None => text::typeset(picture.field_names().entry().title, 15.0, palette.ink),
        };
        title.wrap.max_width = width;
        title.wrap.max_rows = 2;
        let title = painter.layout_job(title);
        let whose = match picture.exaggeration {
            Some(exaggeration) => format!("{whose}, {}", exaggeration.in_words()),
            None => whose.into(),
        };
        let whose = match wording::name(&meaning.length) {
            length if length.is_empty() => whose,
            length => format!("{whose}. Lengths in {length}"),
        };
        let font = FontId::proportional(theme::SMALL + 0.5);
        let whose = painter.layout(whose, font, palette.weak, width);
        let size = vec2(
            title.size().x.max(whose.size().x),
            title.size().y + whose.size().y + 1.0,
        );
        let plate = Rect::from_min_size(camera.rect.min + vec2(12.0, 8.0), size).expand(4.0);
        Self {
            title,
            whose,
            plate,
        }
    }

    pub(super) fn paint(self, scene: Scene) {
        let Scene {
            painter, palette, ..
        } = scene;
        painter.rect_filled(self.plate, 6, palette.paper);
        let inside = self.plate.shrink(4.0);
        let second_line = inside.left_bottom() - vec2(0.0, self.whose.size().y);
        painter.galley(second_line, self.whose, palette.weak);
        painter.galley(inside.min, self.title, palette.ink);
    }
}

/// Says in the caption's place why there is no picture.
pub(super) fn no_solution(scene: Scene, labels: &mut labels::Labels) {
    let plate = scene.painter.text(
        scene.camera.rect.min + vec2(12.0, 8.0),
        egui::Align2::LEFT_TOP,
        "No solution was found",
        theme::bold(17.0),
        scene.palette.fault,
    );
    labels.reserve(plate, "");
}

/// Writes the value under the pointer beside it.
pub(super) fn read_value(scene: Scene, picture: &Picture, meaning: &Meaning, position: Pos2) {
    let Scene {
        camera, palette, ..
    } = scene;
    let at = camera.user_from_screen(position);
    let Some(value) = picture.value_at(at) else {
        return;
    };
    let mut words = LayoutJob::default();
    let name = wording::name(&meaning.name);
    if picture.field == Field::Solution && !name.is_empty() {
        wording::append_verbatim(&mut words, &name, READOUT_SIZE, palette.paper);
    } else {
        let symbol = picture.field_names().entry().symbol;
        text::append(&mut words, symbol, READOUT_SIZE, palette.paper);
    }
    let has_unit = picture.field_names().follows_u();
    let unit = if has_unit {
        wording::unit_of(picture.field, meaning)
    } else {
        String::new()
    };
    let value = wording::with_unit(&notation::printed(value, 3), &unit);
    let step = round_step(camera.pixel());
    let [x, y] =
        [at.re, at.im].map(|coordinate| notation::tick((coordinate / step).round() * step, step));
    let place = wording::with_unit(&format!("({x}, {y})"), &meaning.length);
    // The point of a deformed solid that is under the pointer has come from elsewhere.
    let rest = if picture.exaggeration.is_some() {
        format!(" ≈ {value}")
    } else {
        format!(" ≈ {value}\n{place}")
    };
    wording::append_verbatim(&mut words, &rest, READOUT_SIZE, palette.paper);
    labels::readout(scene, position, words);
}

/// Writes a point's coordinates beside it.
pub(super) fn read_point(scene: Scene, at: Point, meaning: &Meaning) {
    let place = wording::with_unit(&text::point(at), &meaning.length);
    let words = wording::verbatim(&place, READOUT_SIZE, scene.palette.paper);
    labels::readout(scene, scene.camera.screen_from_user(at), words);
}
