//! This module runs one frame of the canvas. It takes the input, and paints the layers of one or
//! two panes.

use egui::{Margin, Painter, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, vec2};

use super::camera::MARGIN;
use super::labels::Labels;
use super::pointer::{Device, Hit};
use super::{Canvas, Overlay, Scene, boundary, field, overlays, surface};
use crate::io::picture::{Picture, Relief};
use crate::math::Point;
use crate::studio::outline::Outlines;
use crate::studio::state::{Command, Hidden, Preferences, Tool};
use crate::studio::study::{Shown, Study};
use crate::studio::text;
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
}

impl Canvas {
    pub(in crate::studio) fn show(
        &mut self,
        ui: &mut Ui,
        outlines: &mut Outlines,
        study: &Study,
        preferences: &Preferences,
        commands: &mut Vec<Command>,
    ) {
        // Its id is fixed, so that a drag goes on when the panels round it come or go.
        let (_, rect) = ui.allocate_space(ui.available_size());
        let response = ui.interact(rect, egui::Id::unique("canvas"), Sense::CLICK | Sense::DRAG);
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
            is_surface: shown.is_some() && study.look.surface && self.tool == Tool::Select,
        };
        self.place_camera(response.rect, beside.is_some());
        self.watch_fingers(ui, &response, commands);
        if showing.is_surface {
            surface::steer(&mut self.pose, ui, &response);
        }
        if let (Some(shown), Some(picture)) = (shown, beside) {
            self.paint_second_pane(showing, shown, picture, outlines);
        }
        if let Some(shown) = shown
            && showing.is_surface
        {
            self.paint_surface(showing, shown);
        } else {
            let pointing = self.follow_pointer(ui, &response, outlines, preferences, commands);
            self.paint_flat(showing, outlines, pointing);
        }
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
        response: &Response,
        outlines: &mut Outlines,
        preferences: &Preferences,
        commands: &mut Vec<Command>,
    ) -> Pointing {
        let shift = ui.input(|input| input.modifiers.shift);
        self.snap_angles = preferences.snap_angles && !shift;
        self.navigate(ui, response);
        let snap = preferences.snap != shift;
        let mut pointing = Pointing::default();
        match (self.device, self.tool) {
            (Device::Fingers, _) => {}
            (_, Tool::Select) => pointing.hover = self.edit(ui, response, outlines, snap),
            _ => pointing.aim = self.draw(response, outlines, snap, commands),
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
        outlines: &Outlines,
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
            boundary::plain(scene, outlines);
            if let Some(position) = response.hover_pos()
                && camera.rect.contains(position)
            {
                field::probe(scene, &Labels::new(scene), picture, position);
            }
        }
        field::caption(scene, picture, &shown.captions[1]);
        let divider = Stroke::new(1.0, palette.line);
        painter.vline(camera.rect.left(), response.rect.y_range(), divider);
    }

    fn paint_surface(&mut self, showing: Showing, shown: &Shown) {
        let Showing { painter, study, .. } = showing;
        let scene = Scene {
            painter: &painter.with_clip_rect(self.camera.rect),
            camera: &self.camera,
            palette: showing.palette,
        };
        let picture = &shown.picture;
        surface::paint(scene, self.camera.room(), self.relief(picture, study));
        field::caption(scene, picture, caption(study, shown));
        let unclipped = Scene { painter, ..scene };
        self.maps
            .colour_bar(unclipped, showing.response.rect, &picture.scale);
    }

    /// Paints the flat view, layer by layer from the back.
    fn paint_flat(&mut self, showing: Showing, outlines: &Outlines, pointing: Pointing) {
        let Showing {
            painter,
            study,
            shown,
            ..
        } = showing;
        let Pointing { hover, aim } = pointing;
        let scene = Scene {
            painter: &painter.with_clip_rect(self.camera.rect),
            camera: &self.camera,
            palette: showing.palette,
        };
        let mut labels = Labels::new(scene);
        field::grid(scene);
        if let Some(shown) = shown {
            let faint = self.is_faint(shown, study);
            self.maps
                .heatmap(scene, &shown.picture, faint, showing.contours);
        }
        if let Overlay::Corner(id, magnifier) = self.overlay
            && let Some(domain) = &study.domain
            && self.tool == Tool::Select
        {
            overlays::ray_and_arc(scene, domain, id, magnifier);
        }
        field::axes(scene);
        if let Some(shown) = shown {
            let unclipped = Scene { painter, ..scene };
            let whole = showing.response.rect;
            labels.reserve(self.maps.colour_bar(unclipped, whole, &shown.picture.scale));
            labels.reserve(field::caption(scene, &shown.picture, caption(study, shown)));
        }
        if study.look.points
            && !study.look.on_mesh
            && let Some(run) = &study.training
            && let Some(snapshot) = &run.snapshot
        {
            overlays::points(scene, &mut labels, snapshot);
        }
        if self.tool == Tool::Outline {
            boundary::ghost(scene, outlines);
        } else {
            self.paint_boundary(scene, &mut labels, outlines, study, hover);
        }
        if self.overlay == Overlay::Probe && self.tool == Tool::Select {
            overlays::probe_line(scene, &mut labels, self.probe);
        }
        self.paint_sketch(scene, &mut labels, outlines, aim);

        let dragged = self.drag.as_ref().and_then(|drag| drag.position(outlines));
        if let Some(at) = aim.or(dragged) {
            labels.readout(self.camera.screen_from_user(at), &text::point(at));
        } else if let Some(shown) = shown
            && let Some(position) = showing.response.hover_pos()
            && self.camera.rect.contains(position)
            && hover.is_none()
        {
            field::probe(scene, &labels, &shown.picture, position);
        }
    }
}

fn caption<'a>(study: &Study, shown: &'a Shown) -> &'a str {
    if study.is_outdated(shown) {
        "Before the last edit"
    } else {
        &shown.captions[0]
    }
}
