//! How the user looks at the problem: the canvas, the open tab, the corner in hand, and lasting preferences.

use std::{path::Path, sync::Arc};

use super::canvas::Canvas;
use super::meter::Meter;
use super::panels::{Gallery, RaceForm, SweepForm, Tab, Thumbnails};
use super::study::Study;
use crate::io::{chart::Chart, picture::Field};
use crate::jobs::sweep::{Parameter, sharpest};
use crate::model::{Corner, VertexId};
use crate::notation::Choice;
use crate::numerics::measure::Magnifier;
use crate::platform::disk;

const RECENT_FILES: usize = 8;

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
    /// The files that were last opened or saved, the newest first.
    pub(super) recent: Vec<String>,
    /// The address that links start with, if it is not the usual one.
    pub(super) page: String,
    /// That of the screen which the window was last on.
    pub(super) usual_zoom: f32,
    /// eframe keeps the zoom of a window, but not that of a page.
    pub(super) page_zoom: f32,
}

impl Preferences {
    pub(super) fn remember(&mut self, path: &Path) {
        if let Some(path) = disk::absolute(path)
            .to_str()
            .filter(|_| disk::is_file(path))
        {
            self.recent.retain(|other| other != path);
            self.recent.insert(0, path.into());
            self.recent.truncate(RECENT_FILES);
        }
    }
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
            recent: Vec::new(),
            page: String::new(),
            usual_zoom: 1.0,
            page_zoom: 1.0,
        }
    }
}

pub(super) struct Viewer {
    pub(super) canvas: Canvas,
    pub(super) preferences: Preferences,
    pub(super) tab: Tab,
    /// Which side panel a narrow window shows.
    pub(super) shows_problem: bool,
    /// The vertex that was last selected, and how it is looked at.
    pub(super) inspected: Option<VertexId>,
    pub(super) magnifier: Magnifier,
    pub(super) shows_terms: bool,
    /// Those of the last frame.
    pub(super) plots: Vec<Arc<Chart>>,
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
            magnifier: Magnifier::default(),
            shows_terms: false,
            plots: Vec::new(),
            sweep_form: SweepForm::of(Parameter::Width, &[]),
            race_form: RaceForm::default(),
            thumbnails: Thumbnails::default(),
            gallery: Gallery::default(),
            meter: Meter::default(),
        }
    }

    /// Beside a picture of the regular part, the singular terms are taken away.
    pub(super) fn magnifier_for(&self, corner: &Corner, study: &Study) -> Magnifier {
        let least = if study.look.field == Field::Regular {
            corner.exponents(1.0).len()
        } else {
            0
        };
        Magnifier {
            subtracted: self.magnifier.subtracted.max(least),
            ..self.magnifier
        }
    }

    /// The selected vertex, or the one last selected, or else the most singular.
    pub(super) fn corner_in_hand<'a>(&self, study: &'a Study) -> Option<&'a Corner> {
        let domain = study.domain.as_ref()?;
        let find = |id| {
            domain
                .corners
                .iter()
                .find(|corner| corner.id == id && !corner.sectors.is_empty())
        };
        self.inspected
            .and_then(find)
            .or_else(|| find(sharpest(domain)))
    }
}
