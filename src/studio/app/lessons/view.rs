//! This module sets the view that a lesson's step asks for.

use crate::io::lesson::Criterion;
use crate::io::picture::Pose;

use crate::notation::Choice;
use crate::numerics::measure::{DEEPEST, Magnifier};
use crate::physics::Kind;
use crate::studio::app::App;
use crate::studio::forms::{RaceForm, SweepForm};
use crate::studio::lesson::LessonStep;
use crate::studio::state::{Look, Tab, Tool};

impl App {
    /// Puts away all that an earlier lesson, or the user, has brought into view.
    pub(super) fn clear_view(&mut self) {
        for run in &mut self.study.kept {
            run.overlaid = false;
        }
        let draft = &self.document.case.draft;
        self.study.look = Look::of(draft.kind);
        self.viewer.cut_afresh(draft.extent(), &mut self.study.look);
        self.viewer.canvas.take(Tool::Select, &draft.outlines);
        self.viewer.canvas.pose = Pose::default();
        self.viewer.inspected = None;
        self.viewer.shows_problem = false;
        self.viewer.shows_all = false;
        self.viewer.preferences.against_time = false;
        self.viewer.race_form = RaceForm::counted();
        self.viewer.sweep_form = SweepForm::default();
        self.clear_keys_of_view();
    }

    /// Gives each key that a step can set its default.
    fn clear_keys_of_view(&mut self) {
        self.viewer.tab = Tab::Learning;
        self.viewer.magnifier = Magnifier::default();
        self.viewer.shows_terms = false;
        self.magnify(0);
        let usual = Look::of(self.study.kind());
        let look = &mut self.study.look;
        look.field = usual.field;
        look.surface = usual.surface;
        look.solid = usual.solid;
        look.flux_lines = usual.flux_lines;
        look.deformed = usual.deformed;
        look.elements = usual.elements;
        look.level = usual.level;
        look.norm = usual.norm;
    }

    /// Sets the view that these steps leave when each is done, so that nothing stays of later ones.
    pub(super) fn replay_views(&mut self, earlier: &[LessonStep]) {
        self.clear_keys_of_view();
        // The vertices of an earlier problem mean nothing in this one.
        let since = earlier.iter().rposition(|step| step.case.is_some());
        for (place, step) in earlier.iter().enumerate() {
            if since.is_none_or(|since| place >= since) {
                self.set_view(step);
            } else {
                self.set_look(step);
            }
            for criterion in &step.until {
                self.meet_by_view(criterion);
            }
        }
    }

    /// Meets a condition that only asks for something to be in view.
    fn meet_by_view(&mut self, criterion: &Criterion) {
        let look = &mut self.study.look;
        match criterion {
            Criterion::Shows(field) => look.field = *field,
            Criterion::Opens(name) => self.viewer.tab = Tab::named(name).unwrap_or(self.viewer.tab),
            Criterion::Uses(elements) => look.elements = *elements,
            Criterion::Measures(norm) => look.norm = *norm,
            Criterion::Above(..) | Criterion::Below(..) => {}
        }
    }

    pub(super) fn set_view(&mut self, step: &LessonStep) {
        if let Some(case) = &step.case {
            self.viewer.magnifier = Magnifier::default();
            self.magnify(0);
            if case.draft.kind == Kind::Eigen && self.viewer.tab == Tab::Learning {
                self.viewer.tab = Tab::Modes;
            }
        }
        self.set_corner(step);
        self.set_look(step);
        if let Some(setup) = &step.fit {
            self.set_fit(setup);
        }
    }

    /// Sets the vertex in hand, and how it is looked at.
    fn set_corner(&mut self, step: &LessonStep) {
        let draft = &self.document.case.draft;
        if let Some(id) = step.vertex.and_then(|number| draft.numbered(number)) {
            self.viewer.canvas.take(Tool::Select, &draft.outlines);
            self.viewer.inspected = Some(id);
        }
        if let Some(depth) = step.zoom {
            self.magnify(depth.min(DEEPEST));
        }
        if let Some(subtracted) = step.subtract {
            self.viewer.magnifier.subtracted = subtracted;
            self.viewer.magnifier.slip = 0.0;
            self.viewer.shows_terms = true;
        }
        self.viewer.magnifier.ray = step.ray.or(self.viewer.magnifier.ray);
    }

    /// Sets the tab, the picture and the plots.
    fn set_look(&mut self, step: &LessonStep) {
        let look = &mut self.study.look;
        if let Some(varied) = step.varied(&self.document.case.draft) {
            self.viewer.sweep_form = SweepForm::of(varied, &step.values);
            look.sweep = None;
        }
        if let Some(tab) = step.opened_tab() {
            self.viewer.tab = tab;
            self.viewer.shows_problem = false;
        }
        self.viewer.chosen_plot.clone_from(&step.plot);
        look.field = step.field.unwrap_or(look.field);
        look.surface = step.solid.or(step.surface).unwrap_or(look.surface);
        look.solid = step.solid.is_some() || step.surface.is_none() && look.solid;
        look.flux_lines = step.flux_lines.unwrap_or(look.flux_lines);
        look.deformed = step.deformed.unwrap_or(look.deformed);
        look.elements = step.elements.unwrap_or(look.elements);
        look.level = step.mesh.map_or(look.level, |mesh| mesh.saturating_sub(1));
        look.norm = step.norm.unwrap_or(look.norm);
    }
}
