//! The canvas, which is both the editor of the polygon and the picture of the solution.

pub(super) mod boundary;
mod camera;
mod field;
mod labels;
mod overlays;
mod pointer;
mod sketch;
mod surface;

use egui::{Margin, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, vec2};

use crate::io::picture::{Picture, Pose, Region, Relief};
use crate::math::Point;
use crate::model;
use crate::model::{Bend, Condition, Fillet, VertexId};
use crate::studio::outline::Outlines;
use crate::studio::state::{Command, Hidden, Preferences, Selection, Tool};
use crate::studio::study::{Shown, Study};
use crate::studio::theme::Palette;
use crate::studio::{outline, text};

pub(super) use overlays::Overlay;

#[derive(Default)]
pub(super) struct Canvas {
    pub(super) camera: camera::Camera,
    pub(super) tool: Tool,
    pub(super) selection: Selection,
    /// The points placed so far with a drawing tool.
    pub(super) sketch: Vec<Point>,
    /// The sketch that was last given up, with its tool, and the outlines as they were then.
    dropped: Option<(Tool, Vec<Point>, Outlines)>,
    /// The corner whose card is under the pointer.
    pub(super) spotlight: Option<VertexId>,
    /// The corner whose card should scroll into view.
    pub(super) reveal: Option<VertexId>,
    /// Why the last click or key did nothing.
    pub(super) objection: Option<&'static str>,
    /// The edge that the sketched crack starts from. A slit has none.
    crack_edge: Option<VertexId>,
    drag: Option<pointer::Drag>,
    device: pointer::Device,
    /// Whether a finger was down in the last frame.
    is_touched: bool,
    /// The field that typing goes to: that of the selection's data, k, flux or strength.
    pub(super) data_field: Option<egui::Id>,
    pub(super) overlay: Overlay,
    /// The ends of the probe line.
    pub(super) probe: [Point; 2],
    /// Whether angles snap to multiples of 15°.
    snap_angles: bool,
    maps: field::Maps,
    pub(super) pose: Pose,
}

/// A probe line across the drawing.
pub(super) fn usual_probe(outlines: &Outlines) -> [Point; 2] {
    let [low, high] = outline::bounds(outlines).unwrap_or_default();
    [0.08, 0.92].map(|share| low + Point::new(share * (high - low).re, 0.56 * (high - low).im))
}

impl Canvas {
    pub(super) fn show(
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
        let painter = ui.painter_at(rect);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Drawing"));
        let palette = Palette::of(ui);
        let whole = response.rect;
        let editing = self.tool == Tool::Select;
        let shown = study.shown().filter(|_| self.tool != Tool::Outline);
        let beside = shown.and_then(|shown| Some((shown, shown.picture.beside.as_deref()?)));
        if beside.is_some() {
            // The second pane also holds the colour bar.
            self.camera.resize(
                whole.with_max_x(whole.center().x - 36.0),
                Margin {
                    left: 34,
                    right: 18,
                    top: 64,
                    bottom: 48,
                },
                self.is_dragging(),
            );
        } else {
            self.camera
                .resize(whole, camera::MARGIN, self.is_dragging());
        }
        self.watch_fingers(ui, &response, commands);
        let surface = shown.filter(|_| study.look.surface && editing);
        if surface.is_some() {
            surface::steer(&mut self.pose, ui, &response);
        }
        let pose = self.pose;
        let relief =
            |picture: &Picture| Relief::new(picture, pose, !study.look.hides(Hidden::Corners));
        if let Some((shown, picture)) = beside {
            let camera = self.camera.moved(vec2(self.camera.rect.width(), 0.0));
            let scene = Scene {
                painter: &painter.with_clip_rect(camera.rect),
                camera: &camera,
                palette,
            };
            if surface.is_some() {
                surface::paint(scene, camera.room(), relief(picture));
            } else {
                field::grid(scene);
                self.maps.heatmap(
                    scene,
                    picture,
                    study.is_outdated(shown) || !editing,
                    preferences.contours,
                );
                boundary::plain(scene, outlines);
                if let Some(position) = response
                    .hover_pos()
                    .filter(|&position| camera.rect.contains(position))
                {
                    field::probe(scene, &labels::Labels::new(scene), picture, position);
                }
            }
            field::caption(scene, picture, &shown.captions[1]);
            painter.vline(
                camera.rect.left(),
                whole.y_range(),
                Stroke::new(1.0, palette.line),
            );
        }
        let scale = shown.map(|shown| &shown.picture.scale);
        if let Some(shown) = surface {
            let scene = Scene {
                painter: &painter.with_clip_rect(self.camera.rect),
                camera: &self.camera,
                palette,
            };
            surface::paint(scene, self.camera.room(), relief(&shown.picture));
            field::caption(scene, &shown.picture, caption(study, shown));
        } else {
            let shift = ui.input(|input| input.modifiers.shift);
            self.snap_angles = preferences.snap_angles && !shift;
            self.navigate(ui, &response);
            let snap = preferences.snap != shift;
            let phases = self.device != pointer::Device::Fingers;
            let hover = (phases && editing)
                .then(|| self.edit(ui, &response, outlines, snap))
                .flatten();
            let aim = (phases && !editing)
                .then(|| self.draw(&response, outlines, snap, commands))
                .flatten();
            let plan = FlatView {
                study,
                shown,
                contours: preferences.contours,
                hover,
                aim,
                whole,
            };
            return self.paint_plan(&painter, palette, &response, outlines, &plan);
        }
        if let Some(scale) = scale {
            self.maps.colour_bar(
                Scene {
                    painter: &painter,
                    camera: &self.camera,
                    palette,
                },
                whole,
                scale,
            );
        }
    }

    fn paint_plan(
        &mut self,
        painter: &egui::Painter,
        palette: &'static Palette,
        response: &Response,
        outlines: &Outlines,
        plan: &FlatView,
    ) {
        let FlatView {
            study,
            shown,
            hover,
            aim,
            ..
        } = *plan;
        let scene = Scene {
            painter: &painter.with_clip_rect(self.camera.rect),
            camera: &self.camera,
            palette,
        };
        let mut labels = labels::Labels::new(scene);
        field::grid(scene);
        if let Some(shown) = shown {
            self.maps.heatmap(
                scene,
                &shown.picture,
                study.is_outdated(shown) || self.tool != Tool::Select,
                plan.contours,
            );
        }
        if let (Overlay::Corner(id, magnifier), Some(domain), Tool::Select) =
            (self.overlay, &study.domain, self.tool)
        {
            overlays::ray_and_arc(scene, domain, id, magnifier);
        }
        field::axes(scene);
        if let Some(shown) = shown {
            labels.reserve(self.maps.colour_bar(
                Scene { painter, ..scene },
                plan.whole,
                &shown.picture.scale,
            ));
            labels.reserve(field::caption(scene, &shown.picture, caption(study, shown)));
        }
        if let Some(snapshot) = study
            .training
            .as_ref()
            .and_then(|run| run.snapshot.as_ref())
            .filter(|_| study.look.points && !study.look.on_mesh)
        {
            overlays::points(scene, &mut labels, snapshot);
        }
        if self.tool == Tool::Outline {
            boundary::ghost(scene, outlines);
        } else {
            self.paint_boundary(scene, &mut labels, outlines, study, hover);
        }
        if (self.overlay, self.tool) == (Overlay::Probe, Tool::Select) {
            overlays::probe_line(scene, &mut labels, self.probe);
        }
        self.paint_sketch(scene, &mut labels, outlines, aim);

        let dragged = self.drag.as_ref().and_then(|drag| drag.position(outlines));
        let pointer = response
            .hover_pos()
            .filter(|&position| self.camera.rect.contains(position));
        if let Some(at) = aim.or(dragged) {
            labels.readout(self.camera.screen_from_user(at), &text::point(at));
        } else if let (Some(position), Some(shown), None) = (pointer, shown, hover) {
            field::probe(scene, &labels, &shown.picture, position);
        }
    }

    /// Fills the view with a disc.
    pub(super) fn zoom_on(&mut self, centre: Point, radius: f64) {
        self.camera
            .magnify([-radius, radius].map(|reach| centre + Point::new(reach, reach)));
    }

    pub(super) fn is_dragging(&self) -> bool {
        !matches!(
            self.drag,
            None | Some(pointer::Drag::View | pointer::Drag::Probe(_))
        )
    }

    pub(super) fn region(&self, outlines: &Outlines) -> Option<Region> {
        self.camera.region(outline::bounds(outlines)?)
    }

    pub(super) fn fit(&mut self, outlines: &Outlines) {
        self.camera.frame(outline::bounds(outlines));
    }

    /// Takes up a tool, and drops whatever was in hand. With no outline, only drawing one makes sense.
    pub(super) fn take(&mut self, tool: Tool, outlines: &Outlines) {
        if self.can_finish() {
            self.dropped = Some((
                self.tool,
                std::mem::take(&mut self.sketch),
                outlines.clone(),
            ));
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
    pub(super) fn recover(&mut self, outlines: &Outlines) {
        let selection = std::mem::take(&mut self.selection);
        let exists = |id: &VertexId| {
            outline::get(outlines, *id).is_some()
                && *id == VertexId::new(outlines, id.outline, id.index)
        };
        self.take(Tool::Select, outlines);
        match &selection {
            Selection::Vertex(id) if exists(id) => self.selection = selection,
            Selection::Edges(ids) if ids.iter().all(exists) => self.selection = selection,
            _ => {}
        }
    }

    pub(super) fn select(&mut self, selection: Selection, outlines: &Outlines) {
        self.selection = selection;
        self.recover(outlines);
        if let Selection::Vertex(id) = self.selection {
            self.reveal = Some(id);
        }
    }

    /// Walks round the drawing: a vertex, its edge, the next vertex.
    pub(super) fn select_next(&mut self, outlines: &Outlines) {
        let after = |id: Option<&VertexId>| {
            let next = outline::ids(outlines)
                .find(|other| Some(other) > id)
                .or(outline::ids(outlines).next());
            next.map_or(Selection::Nothing, Selection::Vertex)
        };
        let next = match &self.selection {
            Selection::Nothing => after(None),
            Selection::Vertex(id) if outlines[id.outline].role == model::Role::Well => {
                after(Some(id))
            }
            Selection::Vertex(id) => Selection::Edges(vec![*id]),
            Selection::Edges(ids) => after(ids.last()),
        };
        self.select(next, outlines);
    }

    pub(super) fn tag(&self, outlines: &mut Outlines, condition: Condition) {
        if let Selection::Edges(ids) = &self.selection {
            for id in ids {
                outlines[id.outline][id.index].condition = condition;
                if outlines[id.outline].role == model::Role::Floating {
                    outlines[id.outline].role = model::Role::Boundary;
                }
            }
        }
    }

    pub(super) fn split(&mut self, outlines: &mut Outlines) {
        if let Selection::Edges(ids) = &self.selection {
            let middle = outline::curve(outlines, ids[0]).middle();
            self.selection = Selection::Vertex(outline::split(outlines, ids[0], middle));
        }
    }

    /// Rounds the selected vertex, and selects the arc.
    pub(super) fn round(&mut self, outlines: &mut Outlines) {
        let Selection::Vertex(id) = self.selection else {
            return;
        };
        if let Some(fillet) = outline::sharp_vertex(outlines, id) {
            let step = crate::io::picture::round_step(0.15 * fillet.largest());
            outlines[id.outline] = fillet.rounded(step);
            self.selection = Selection::Edges(vec![id]);
        }
    }

    pub(super) fn straighten(&mut self, outlines: &mut Outlines) {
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

    pub(super) fn delete(&mut self, outlines: &mut Outlines) {
        if let (None, Selection::Vertex(id)) = (self.sketch.pop(), &self.selection) {
            match outline::remove(outlines, *id) {
                Ok(()) => self.take(Tool::Select, outlines),
                Err(reason) => self.objection = Some(reason),
            }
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

/// What the flat view shows in this frame.
struct FlatView<'a> {
    study: &'a Study,
    shown: Option<&'a Shown>,
    contours: bool,
    hover: Option<pointer::Hit>,
    /// Where a click would put a point.
    aim: Option<Point>,
    /// Both panes.
    whole: Rect,
}

/// What all painting on the canvas needs.
#[derive(Clone, Copy)]
struct Scene<'a> {
    painter: &'a egui::Painter,
    camera: &'a camera::Camera,
    palette: &'static Palette,
}
