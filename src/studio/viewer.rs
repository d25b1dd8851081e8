//! The viewer holds how the user looks at the problem: the canvas, the open tab, the corner in
//! hand, and lasting preferences.

use std::sync::Arc;

use crate::geometry::VertexId;
use crate::io::chart::Chart;
use crate::jobs::sweep::{Parameter, sharpest};
use crate::notation::Choice;
use crate::numerics::measure::Magnifier;
use crate::physics::diffusion::{Corner, Field};
use crate::studio::canvas::Canvas;
use crate::studio::forms::{RaceForm, SweepForm};
use crate::studio::meter::Meter;
use crate::studio::outline::Outlines;
use crate::studio::state::{Chrome, ControlGroup, Preferences, Tab};
use crate::studio::study::Study;

pub(super) struct Viewer {
    pub(super) canvas: Canvas,
    pub(super) preferences: Preferences,
    pub(super) tab: Tab,
    pub(super) chrome: Chrome,
    /// A lesson's step needs only these controls. With `None`, all of them show.
    pub(super) offered: Option<Vec<ControlGroup>>,
    /// This says whether a narrow window shows the problem's panel, and not the plots.
    pub(super) shows_problem: bool,
    /// This vertex was last selected. The magnifier says how it is looked at.
    pub(super) inspected: Option<VertexId>,
    pub(super) magnifier: Magnifier,
    pub(super) shows_terms: bool,
    /// These charts were shown in the last frame.
    pub(super) plots: Vec<Arc<Chart>>,
    pub(super) sweep_form: SweepForm,
    pub(super) race_form: RaceForm,
    pub(super) meter: Meter,
}

impl Viewer {
    pub(super) fn new(preferences: Preferences) -> Self {
        Self {
            canvas: Canvas::default(),
            tab: Tab::named(&preferences.tab).unwrap_or(Tab::Learning),
            preferences,
            chrome: Chrome::Full,
            offered: None,
            shows_problem: false,
            inspected: None,
            magnifier: Magnifier::default(),
            shows_terms: false,
            plots: Vec::new(),
            sweep_form: SweepForm::of(Parameter::Width, &[]),
            race_form: RaceForm::default(),
            meter: Meter::default(),
        }
    }

    /// Magnifies the corner in hand by a power of ten. At depth zero the whole drawing is in view.
    pub(super) fn magnify(&mut self, depth: u8, study: &mut Study, outlines: &Outlines) {
        self.magnifier.depth = depth;
        if depth > 0
            && let Some(corner) = self.corner_in_hand(study)
            && let Some(domain) = &study.domain
        {
            let centre = domain.user_from_unit(corner.at);
            let radius = 2.0 * domain.scale * self.magnifier.arc_radius(corner);
            self.canvas.zoom_on(centre, radius);
            study.look.surface = false;
        } else {
            self.canvas.fit(outlines);
        }
    }

    /// Returns how a corner is looked at. Beside a picture of the regular part, the singular terms
    /// are taken away.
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

    /// Returns the selected vertex, or the one last selected, or else the most singular.
    pub(super) fn corner_in_hand<'a>(&self, study: &'a Study) -> Option<&'a Corner> {
        let domain = study.domain.as_ref()?;
        let find = |id| {
            let mut corners = domain.corners.iter();
            corners.find(|corner| corner.id == id && !corner.sectors.is_empty())
        };
        self.inspected
            .and_then(find)
            .or_else(|| find(sharpest(domain)))
    }
}
