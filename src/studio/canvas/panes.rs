//! This module runs one frame of the canvas. It takes the input, and paints the layers of one or
//! two panes.

use egui::{
    Margin, Painter, Pos2, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2,
};

use super::camera::MARGIN;
use super::caption::Caption;
use super::field::ColourBar;
use super::labels::Labels;
use super::mechanics;
use super::pointer::{Device, Hit};
use super::{
    Canvas, Overlay, Scene, boundary, canvas_id, caption, field, notes, overlays, surface,
};
use crate::io::picture::{Picture, Relief};
use crate::math::Point;
use crate::model::{Draft, Meaning};
use crate::physics::Place;
use crate::studio::document::Document;
use crate::studio::outline::Outlines;
use crate::studio::state::{Command, Hidden, Preferences, Tool};
use crate::studio::study::{Shown, Study};
use crate::studio::theme::Palette;

/// Each pane has these margins, when there are two.
const PANE_MARGIN: Margin = Margin {
    left: 34,
    right: 18,
    top: 64,
    bottom: 48,
};

/// This is what the canvas shows in this frame, and where.
#[derive(Clone, Copy)]
struct Showing<'a> {
    /// It paints on the whole canvas.
    painter: &'a Painter,
    palette: &'static Palette,
    response: &'a Response,
    study: &'a Study,
    shown: Option<&'a Shown>,
    contours: bool,
    /// This says whether the picture is drawn in space, and not flat.
    is_surface: bool,
}

/// This is what the pointer is doing in the flat view.
#[derive(Clone, Copy, Default)]
struct Pointing {
    hover: Option<Hit>,
    /// This is where a click would put a point.
    aim: Option<Point>,
    /// This end of the probe line has the keyboard's focus.
    probe_end: Option<usize>,
}

impl Canvas {
    pub(in crate::studio) fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        study: &Study,
        preferences: &Preferences,
        commands: &mut Vec<Command>,
    ) {
        let (_, rect) = ui.allocate_space(ui.available_size());
        let response = ui.interact(rect, canvas_id(), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Drawing"));
        let shown = study.shown().filter(|_| self.tool != Tool::Outline);
        let beside = shown.and_then(|shown| shown.picture.beside.as_deref());
        let showing = Showing {
            painter: &ui.painter_at(rect),
            palette: Palette::of(ui),
            response: &response,
            study,
            shown,
            contours: preferences.contours,
            is_surface: self.is_surface(study),
        };
        self.place_camera(response.rect, beside.is_some());
        self.watch_fingers(ui, &response, commands);
        self.watch_focus(ui, &response);
        if showing.is_surface {
            surface::steer(&mut self.pose, ui, &response);
        }
        if let (Some(shown), Some(picture)) = (shown, beside) {
            self.paint_second_pane(showing, shown, picture, &document.case.draft);
        }
        if let Some(shown) = shown
            && showing.is_surface
        {
            self.paint_surface(showing, shown, &document.case.draft.meaning);
        } else {
            let outlines = &mut document.case.draft.outlines;
            let pointing = self.follow_pointer(ui, showing, outlines, preferences, commands);
            // A dragged vertex is painted on the track of its formulas, and not under the pointer.
            document.follow_edit();
            self.paint_flat(showing, &document.case.draft, pointing);
        }
        if self.has_focus() {
            let frame = Stroke::new(2.0, showing.palette.accent);
            ui.painter().rect_stroke(rect, 0, frame, StrokeKind::Inside);
        }
    }

    /// Returns whether the picture is drawn in space, and not flat.
    pub(in crate::studio) fn is_surface(&self, study: &Study) -> bool {
        self.tool == Tool::Select && study.look.surface && study.shown().is_some()
    }

    fn shows_probe(&self) -> bool {
        self.overlay == Overlay::Probe && self.tool == Tool::Select
    }

    fn place_camera(&mut self, whole: Rect, has_second_pane: bool) {
        let is_held = self.is_dragging();
        if has_second_pane {
            // The second pane also holds the colour bar.
            let first_pane = whole.with_max_x(whole.center().x - 36.0);
            self.camera.resize(first_pane, PANE_MARGIN, is_held);
        } else {
            self.camera.resize(whole, MARGIN, is_held);
        }
    }

    /// Lets the pointer move the view, and work the tool in hand.
    fn follow_pointer(
        &mut self,
        ui: &Ui,
        showing: Showing,
        outlines: &mut Outlines,
        preferences: &Preferences,
        commands: &mut Vec<Command>,
    ) -> Pointing {
        let response = showing.response;
        let shift = ui.input(|input| input.modifiers.shift);
        self.snap_angles = preferences.snap_angles && !shift;
        self.navigate(ui, response);
        let snap = preferences.snap != shift;
        let mut pointing = Pointing::default();
        match (self.device, self.tool) {
            (Device::Fingers, _) => {}
            _ if self.places_sensors() => {
                pointing.aim = self.place_sensors(response, showing.study, snap, commands);
            }
            (_, Tool::Select) => pointing.hover = self.edit(ui, response, outlines, snap),
            _ => pointing.aim = self.draw(response, outlines, snap, commands),
        }
        if self.shows_probe() {
            pointing.probe_end = self.offer_probe_ends(ui);
        }
        pointing
    }

    fn relief(&self, picture: &Picture, study: &Study) -> Relief {
        Relief::new(picture, self.pose, !study.look.hides(Hidden::Corners))
    }

    /// Returns whether a picture is painted faintly, as it is while out of date or under a sketch.
    fn is_faint(&self, shown: &Shown, study: &Study) -> bool {
        study.is_outdated(shown) || self.tool != Tool::Select
    }

    fn paint_second_pane(
        &mut self,
        showing: Showing,
        shown: &Shown,
        picture: &Picture,
        draft: &Draft,
    ) {
        let Showing {
            painter,
            palette,
            response,
            study,
            ..
        } = showing;
        let camera = self.camera.moved(vec2(self.camera.rect.width(), 0.0));
        let scene = Scene {
            painter: &painter.with_clip_rect(camera.rect),
            camera: &camera,
            palette,
        };
        if showing.is_surface {
            surface::paint(scene, camera.room(), self.relief(picture, study));
        } else {
            field::grid(scene);
            let faint = self.is_faint(shown, study);
            self.maps.heatmap(scene, picture, faint, showing.contours);
            mechanics::paint_signs(scene, study);
            boundary::plain(scene, draft);
            if let Some(position) = response.hover_pos()
                && camera.rect.contains(position)
            {
                caption::read_value(scene, picture, &draft.meaning, position);
            }
        }
        Caption::new(scene, picture, &shown.captions[1], &draft.meaning).paint(scene);
        let divider = Stroke::new(1.0, palette.line);
        painter.vline(camera.rect.left(), response.rect.y_range(), divider);
    }

    fn paint_surface(&mut self, showing: Showing, shown: &Shown, meaning: &Meaning) {
        let Showing { painter, study, .. } = showing;
        let scene = Scene {
            painter: &painter.with_clip_rect(self.camera.rect),
            camera: &self.camera,
            palette: showing.palette,
        };
        let picture = &shown.picture;
        surface::paint(scene, self.camera.room(), self.relief(picture, study));
        Caption::new(scene, picture, whose(study, shown), meaning).paint(scene);
        let bar = ColourBar::new(scene, showing.response.rect, picture, meaning);
        self.maps.colour_bar(Scene { painter, ..scene }, bar);
    }

    /// Paints the flat view, layer by layer from the back.
    fn paint_flat(&mut self, showing: Showing, draft: &Draft, pointing: Pointing) {
        let Showing { painter, study, .. } = showing;
        let scene = Scene {
            painter: &painter.with_clip_rect(self.camera.rect),
            camera: &self.camera,
            palette: showing.palette,
        };
        let mut labels = Labels::new(scene, &draft.outlines);
        field::grid(scene);
        let mut legend = None;
        if let Some(shown) = showing.shown {
            let picture = &shown.picture;
            let faint = self.is_faint(shown, study);
            self.maps.heatmap(scene, picture, faint, showing.contours);
            let caption = Caption::new(scene, picture, whose(study, shown), &draft.meaning);
            let bar = ColourBar::new(scene, showing.response.rect, picture, &draft.meaning);
            labels.reserve(caption.plate, picture.field_names().entry().meaning);
            labels.reserve(bar.plate, notes::COLOUR_BAR);
            legend = Some((caption, bar));
        } else if study.fault_at(&Place::Unsolved).is_some() {
            caption::no_solution(scene, &mut labels);
        }
        self.paint_drawing(scene, &mut labels, draft, study, pointing);
        field::axes(scene, &mut labels);
        if let Some((caption, bar)) = legend {
            caption.paint(scene);
            self.maps.colour_bar(Scene { painter, ..scene }, bar);
        }
        self.paint_readout(scene, &labels, showing, draft, pointing);
        if let Some(position) = showing.response.hover_pos()
            && self.tool == Tool::Select
            && self.drag.is_none()
            && let Some(note) = note_at(position, &labels, draft, pointing.hover)
        {
            showing.response.clone().on_hover_text_at_pointer(note);
        }
    }

    /// Paints all that lies over the field: the overlays, the outlines and the sketch.
    fn paint_drawing(
        &self,
        scene: Scene,
        labels: &mut Labels,
        draft: &Draft,
        study: &Study,
        pointing: Pointing,
    ) {
        if let Overlay::Corner(id, magnifier) = self.overlay
            && let Some(domain) = &study.domain
            && self.tool == Tool::Select
        {
            overlays::ray_and_arc(scene, domain, id, magnifier);
        }
        if study.look.points
            && !study.look.on_mesh
            && let Some(run) = &study.training
            && let Some(snapshot) = &run.snapshot
        {
            overlays::points(scene, labels, snapshot);
        }
        if self.shows_probe() {
            overlays::reserve_probe_ends(scene, labels, self.probe);
        }
        if self.overlay == Overlay::Sensors && self.tool == Tool::Select && !study.look.deformed {
            super::sensors::paint(scene, labels, study, draft, self.places_sensors());
        }
        if self.tool == Tool::Outline {
            boundary::ghost(scene, &draft.outlines);
        } else {
            self.paint_boundary(scene, labels, draft, study, pointing.hover);
        }
        if self.shows_probe() {
            overlays::probe_line(scene, self.probe, pointing.probe_end);
        }
        self.paint_sketch(scene, labels, draft, pointing.aim);
    }

    /// Writes where the point in hand is, or else the value under the pointer.
    fn paint_readout(
        &self,
        scene: Scene,
        labels: &Labels,
        showing: Showing,
        draft: &Draft,
        pointing: Pointing,
    ) {
        let in_hand = pointing.aim.or(self.dragged_point(&draft.outlines));
        if let Some(at) = in_hand.or(pointing.probe_end.map(|end| self.probe[end])) {
            caption::read_point(scene, at, &draft.meaning);
        } else if let Some(shown) = showing.shown
            && let Some(position) = showing.response.hover_pos()
            && self.camera.rect.contains(position)
            && pointing.hover.is_none()
            && !labels.covers(position)
        {
            caption::read_value(scene, &shown.picture, &draft.meaning, position);
        }
    }
}

/// Explains what is under the pointer: a label or a ring, or else a vertex or an edge.
fn note_at(at: Pos2, labels: &Labels, draft: &Draft, hover: Option<Hit>) -> Option<String> {
    if let Some(note) = labels.note_at(at) {
        return Some(note.into());
    }
    Some(match hover? {
        Hit::Vertex(id) => notes::vertex(id),
        Hit::Edge(id) if draft.is_axis(id) => notes::AXIS.into(),
        Hit::Edge(id) => notes::edge(draft, id),
    })
}

/// Says whose field is shown.
fn whose<'a>(study: &Study, shown: &'a Shown) -> &'a str {
    if study.is_outdated(shown) {
        "Before the last edit"
    } else {
        &shown.captions[0]
    }
}
