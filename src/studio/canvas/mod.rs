//! The canvas is both the editor of the polygon and the picture of the solution.

mod annotations;
mod axis;
pub(super) mod boundary;
mod camera;
mod caption;
mod corners;
mod editing;
mod field;
mod footprint;
mod keyboard;
mod labels;
pub(super) mod mechanics;
pub(super) mod notes;
mod nudging;
mod overlays;
mod panes;
mod pointer;
mod probe;
mod reading;
mod sensors;
mod sketch;
mod surface;
pub(super) mod wording;

use crate::geometry::VertexId;
use crate::io::picture::{Pose, Region};
use crate::math::Point;
use crate::studio::outline;
use crate::studio::outline::Outlines;
use crate::studio::state::{Selection, Tool};
use crate::studio::theme::Palette;

pub(super) use keyboard::{is_control_focused, is_tabbing};
pub(super) use overlays::Overlay;
pub(super) use probe::usual_probe;

#[derive(Default)]
pub(super) struct Canvas {
    pub(super) camera: camera::Camera,
    pub(super) tool: Tool,
    pub(super) selection: Selection,
    /// A drawing tool has placed these points so far.
    pub(super) sketch: Vec<Point>,
    /// Undo can bring back the sketch that was last given up.
    dropped: Option<DroppedSketch>,
    /// This corner's card is under the pointer.
    pub(super) spotlight: Option<VertexId>,
    /// This corner's card should scroll into view.
    pub(super) reveal: Option<VertexId>,
    /// This says why the last click or key did nothing.
    pub(super) objection: Option<&'static str>,
    /// The sketched crack starts from this edge. A slit has none.
    crack_edge: Option<VertexId>,
    drag: Option<pointer::Drag>,
    /// This is the drawing as it was when the drag began. Each frame of the drag starts from it,
    /// so that nothing sticks to a vertex that merely passes by.
    grabbed: Outlines,
    device: pointer::Device,
    keyboard: keyboard::Keyboard,
    /// These presses of the arrow keys are moving the selection.
    burst: Option<nudging::Burst>,
    /// This is what a screen reader was last given.
    pub(super) reading: reading::Reading,
    /// This says whether a finger was down in the last frame.
    is_touched: bool,
    /// Typing goes to this field, which is that of the selection's data, k, flux or strength.
    pub(super) data_field: Option<egui::Id>,
    pub(super) overlay: Overlay,
    /// This says whether a click places a sensor, in place of selecting.
    pub(super) is_placing_sensors: bool,
    /// These are the ends of the probe line.
    pub(super) probe: [Point; 2],
    /// This says whether angles snap to multiples of 15°.
    snap_angles: bool,
    maps: field::Maps,
    pub(super) pose: Pose,
}

struct DroppedSketch {
    tool: Tool,
    points: Vec<Point>,
    /// This is the drawing as it was then.
    outlines: Outlines,
}

/// Returns the id of the canvas. It is fixed, so that a drag goes on when the panels round it come
/// or go.
pub(super) fn canvas_id() -> egui::Id {
    egui::Id::unique("canvas")
}

impl Canvas {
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
}

/// A scene holds what all painting on the canvas needs.
#[derive(Clone, Copy)]
struct Scene<'a> {
    painter: &'a egui::Painter,
    camera: &'a camera::Camera,
    palette: &'static Palette,
}
