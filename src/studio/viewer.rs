//! The viewer holds how the user looks at the problem: the canvas, the open tab, the corner in
//! hand, and lasting preferences.

use std::sync::Arc;

use strum::VariantArray;

use crate::geometry::{HAIR, VertexId};
use crate::io::chart::Chart;
use crate::io::lesson::LessonReading;
use crate::io::picture::names::eddies;
use crate::jobs::sweep::sharpest;
use crate::notation::Choice;
use crate::numerics::measure::Magnifier;
use crate::physics::diffusion::{Corner, Domain, Extent, Field};
use crate::studio::canvas::Canvas;
use crate::studio::forms::{RaceForm, SweepForm};
use crate::studio::meter::Meter;
use crate::studio::outline;
use crate::studio::outline::Outlines;
use crate::studio::sliders::Sliders;
use crate::studio::state::{Chrome, ControlGroup, Look, Preferences, Section, Tab};
use crate::studio::study::Study;

#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub(super) struct Viewer {
    pub(super) canvas: Canvas,
    pub(super) preferences: Preferences,
    pub(super) tab: Tab,
    /// Each [`Section`] was last open on this page.
    last_pages: [Tab; 3],
    /// Where there is room for one plot, it is the one with this title, or with these words in it.
    pub(super) chosen_plot: String,
    pub(super) chrome: Chrome,
    /// This says whether the first screen stands in for the panels.
    pub(super) is_welcoming: bool,
    /// This says whether the settings of training are open.
    pub(super) shows_settings: bool,
    /// The user wants all controls, whichever a lesson offers.
    pub(super) shows_all: bool,
    /// The height of the picture's section was chosen for this extent.
    extent: Extent,
    /// A lesson's step needs only these controls. With `None`, all of them show.
    pub(super) offered: Option<Vec<ControlGroup>>,
    /// A lesson's texts may not quote these numbers just now.
    pub(super) withheld: Vec<LessonReading>,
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
    pub(super) sliders: Sliders,
    pub(super) meter: Meter,
}

impl Viewer {
    pub(super) fn new(preferences: Preferences) -> Self {
        Self {
            canvas: Canvas::default(),
            tab: Tab::named(&preferences.tab).unwrap_or(Tab::Results),
            preferences,
            last_pages: std::array::from_fn(|k| Section::VARIANTS[k].pages()[0]),
            chosen_plot: String::new(),
            chrome: Chrome::Full,
            is_welcoming: false,
            shows_settings: false,
            shows_all: false,
            extent: Extent::Plane,
            offered: None,
            withheld: Vec::new(),
            shows_problem: false,
            inspected: None,
            magnifier: Magnifier::default(),
            shows_terms: false,
            plots: Vec::new(),
            sweep_form: SweepForm::default(),
            race_form: RaceForm::default(),
            sliders: Sliders::default(),
            meter: Meter::default(),
        }
    }

    /// Returns whether a group of controls is shown just now.
    pub(super) fn offers(&self, group: ControlGroup) -> bool {
        match self.chrome {
            Chrome::Full if self.is_welcoming => group == ControlGroup::Train,
            Chrome::Full => self.offered.is_none() || self.shows_all || self.step_needs(group),
            Chrome::Presenting | Chrome::Figure if group == ControlGroup::Sliders => {
                self.offered.is_none() || self.step_needs(group)
            }
            Chrome::Presenting => group == ControlGroup::Train || self.step_needs(group),
            Chrome::Figure => false,
        }
    }

    /// Returns whether a lesson's step has asked for a group of controls by name.
    pub(super) fn step_needs(&self, group: ControlGroup) -> bool {
        self.offered.iter().flatten().any(|&own| own == group)
    }

    /// Returns whether the problem's panel has anything to show.
    pub(super) fn offers_problem(&self) -> bool {
        self.offers(ControlGroup::Equation) || self.offers(ControlGroup::Corners)
    }

    /// Opens a page. That of finite elements comes with their error in the picture, and takes it
    /// away again.
    pub(super) fn turn_to(&mut self, tab: Tab, look: &mut Look) {
        let earlier = std::mem::replace(&mut self.tab, tab);
        self.last_pages[earlier.section() as usize] = earlier;
        self.shows_problem = false;
        if tab == Tab::Rates {
            look.field = Field::Error;
        } else if earlier == Tab::Rates && look.field == Field::Error {
            look.field = Field::Solution;
        }
    }

    /// Returns the page that a section was last open on.
    pub(super) fn last_page(&self, section: Section) -> Tab {
        if self.tab.section() == section {
            self.tab
        } else {
            self.last_pages[section as usize]
        }
    }

    /// Cuts a problem that is new to the window at its usual height.
    pub(super) fn cut_afresh(&mut self, extent: Extent, look: &mut Look) {
        self.extent = extent;
        look.view.z = extent.usual_height();
    }

    /// Cuts a prism afresh if an edit has left the section on a cap, where u is often zero.
    pub(super) fn follow_extent(&mut self, extent: Extent, look: &mut Look) {
        let earlier = std::mem::replace(&mut self.extent, extent);
        let heights = extent.prism().map(|prism| prism.z);
        if heights != earlier.prism().map(|prism| prism.z)
            && !heights.is_some_and(|[bottom, top]| bottom < look.view.z && look.view.z < top)
        {
            self.cut_afresh(extent, look);
        }
    }

    /// Takes the selected vertex in hand. Another vertex than before starts unmagnified.
    pub(super) fn inspect_selection(&mut self, study: &Study, outlines: &Outlines) {
        let Some(selected) = self.canvas.selection.vertex() else {
            return;
        };
        let domain = study.domain.as_ref();
        let id = domain.map_or(selected, |domain| corner_name(domain, outlines, selected));
        let earlier = self.inspected.replace(id);
        if earlier.is_some_and(|earlier| earlier != id) {
            self.magnifier = Magnifier::default();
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

    /// Returns the selected vertex, or the one last selected, or else the most singular. A jump
    /// in the data counts as singular, and a corner with eddies comes before that.
    pub(super) fn corner_in_hand<'a>(&self, study: &'a Study) -> Option<&'a Corner> {
        let domain = study.domain.as_ref()?;
        let find = |id| {
            let mut corners = domain.corners.iter();
            corners.find(|corner| corner.id == id && !corner.sectors.is_empty())
        };
        self.inspected
            .and_then(find)
            .or_else(|| find(sharpest(domain)).filter(|corner| corner.is_singular()))
            .or_else(|| {
                domain
                    .corners
                    .iter()
                    .find(|corner| eddies(corner).is_some())
            })
            .or_else(|| find(study.jumps().first()?.id))
            .or_else(|| find(sharpest(domain)))
    }
}

/// Returns the vertex that names the corner at another. Where materials meet, several vertices lie
/// on one corner, and it has the name of only one.
pub(super) fn corner_name(domain: &Domain, outlines: &Outlines, vertex: VertexId) -> VertexId {
    let corners = &domain.corners;
    if corners.iter().any(|corner| corner.id == vertex) {
        return vertex;
    }
    let Some(at) = outline::get(outlines, vertex).map(|vertex| vertex.at) else {
        return vertex;
    };
    let mut corners = corners.iter();
    corners
        .find(|corner| (corner.user_at - at).norm() <= HAIR * domain.scale)
        .map_or(vertex, |corner| corner.id)
}
