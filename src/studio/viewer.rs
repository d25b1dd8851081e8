//! How the user looks at the problem: the canvas, the open tab, the corner in hand, and lasting preferences.

use super::canvas::Canvas;
use super::meter::Meter;
use super::panels::{Gallery, RaceForm, SweepForm, Tab, Thumbnails};
use super::study::Study;
use crate::jobs::sweep::sharpest;
use crate::model::{Corner, VertexId};
use crate::notation::Choice;

/// Choices that outlast the window.
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub(super) struct Preferences {
    pub(super) snap: bool,
    pub(super) snap_angles: bool,
    pub(super) contours: bool,
    pub(super) sum: bool,
    /// Plots against seconds, not iterations.
    pub(super) against_time: bool,
    /// In degrees.
    pub(super) sector_angle: u16,
    pub(super) polygon_sides: u16,
    /// The name of the open tab.
    pub(super) tab: String,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            snap: true,
            snap_angles: false,
            contours: true,
            sum: true,
            against_time: false,
            sector_angle: 300,
            polygon_sides: 6,
            tab: String::new(),
        }
    }
}

pub(super) struct Viewer {
    pub(super) canvas: Canvas,
    pub(super) preferences: Preferences,
    pub(super) tab: Tab,
    /// Which side panel a narrow window shows.
    pub(super) shows_problem: bool,
    /// The vertex that was last selected, and the power of ten that it is magnified by.
    pub(super) inspected: Option<VertexId>,
    pub(super) depth: u8,
    pub(super) sweep_form: SweepForm,
    pub(super) race_form: RaceForm,
    pub(super) thumbnails: Thumbnails,
    pub(super) gallery: Gallery,
    pub(super) meter: Meter,
}

impl Viewer {
    pub(super) fn new(preferences: Preferences) -> Self {
        Self {
            canvas: Canvas::default(),
            tab: Tab::named(&preferences.tab).unwrap_or(Tab::Learning),
            preferences,
            shows_problem: false,
            inspected: None,
            depth: 0,
            sweep_form: SweepForm::default(),
            race_form: RaceForm::default(),
            thumbnails: Thumbnails::default(),
            gallery: Gallery::default(),
            meter: Meter::default(),
        }
    }

    /// The selected vertex, or the one last selected, or else the most singular.
    pub(super) fn corner_in_hand<'a>(&self, study: &'a Study) -> Option<&'a Corner> {
        let domain = study.domain.as_ref()?;
        let find = |id| domain.corners.iter().find(|corner| corner.id == id && !corner.sectors.is_empty());
        self.inspected.and_then(find).or_else(|| find(sharpest(domain)))
    }
}
