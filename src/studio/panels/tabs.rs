//! The right panel has three fixed tabs, each with a row of pages. This module shows them, and says
//! what each page asks of the canvas and the workers.

use egui::{Button, RichText, ScrollArea, Stroke, Ui, vec2};
use strum::VariantArray;

use super::measurements::MeasurementsTab;
use super::network::NeuronTexture;
use super::sweep::SweepTab;
use super::{
    closeup, edges, learning, network, one_plot, probe, rates, results, runs, spectrum, steer,
};
use crate::io::Case;
use crate::io::chart::Pen;
use crate::jobs::inspection::{Question, Topic};
use crate::notation::Choice;
use crate::numerics::measure::Norm;
use crate::numerics::train::Method;
use crate::physics::Kind;
use crate::studio::canvas::Overlay;
use crate::studio::controls::Controls;
use crate::studio::state::{Chrome, ControlGroup, Hidden, Section, Tab};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::viewer::Viewer;
use crate::studio::widgets;

/// A page with less height than this shows one plot at a time.
const ROOM_FOR_PLOTS: f32 = 480.0;

/// Returns the name and the pen of each solution that a question was about. A run that has since
/// ended has none.
pub(super) fn whose<'a>(study: &'a Study, question: &Question) -> Vec<Option<(&'a str, Pen)>> {
    let mut names = Vec::new();
    for &(ticket, _) in &question.solutions {
        names.push(match study.present().find(|run| run.ticket == ticket) {
            Some(run) => Some((run.name.as_str(), run.pen())),
            None if ticket == 0 => Some(("Direct solve", Pen::Ink)),
            None => None,
        });
    }
    names
}

pub(in crate::studio) struct Tabs<'a> {
    pub(in crate::studio) case: &'a mut Case,
    pub(in crate::studio) study: &'a mut Study,
    pub(in crate::studio) viewer: &'a mut Viewer,
    pub(in crate::studio) neurons: &'a mut NeuronTexture,
    pub(in crate::studio) controls: &'a mut Controls,
    pub(in crate::studio) is_in_lesson: bool,
}

impl Tabs<'_> {
    fn has_tab(&self, tab: Tab) -> bool {
        let case = &*self.case;
        let plan = self.study.training.as_ref().map(|run| run.case.plan());
        match tab {
            // These pages take a scalar u apart.
            Tab::Network | Tab::Steer | Tab::Rates if case.draft.kind.is_mechanical() => false,
            Tab::Modes => case.draft.kind == Kind::Eigen,
            Tab::Edges => case.draft.prism.is_some() && case.draft.kind != Kind::Eigen,
            Tab::Network => plan.is_some_and(|plan| plan.method != Method::SeriesOnly),
            Tab::Steer => {
                plan.is_some_and(|plan| plan.phase(0).is_descent()) && self.study.rivals.is_empty()
            }
            _ => true,
        }
    }

    /// Returns the page to show. A section's first page stands in for one that does not exist just
    /// now.
    fn open_tab(&self) -> Tab {
        let wanted = self.viewer.tab;
        let tab = if self.viewer.is_welcoming {
            Tab::Learning
        } else if self.has_tab(wanted) {
            wanted
        } else {
            wanted.section().pages()[0]
        };
        // A presentation has a plot, unless a lesson has chosen the page.
        let needs_plot = self.viewer.chrome == Chrome::Presenting && !self.is_in_lesson;
        if !needs_plot || !matches!(tab, Tab::Results | Tab::Runs | Tab::Learning) {
            tab
        } else if learning::has_curves(self.study) {
            Tab::Learning
        } else {
            Tab::Corner
        }
    }

    /// Shows the three tabs, and the open one's pages. A panel that is shared with the problem
    /// also has the switch for that.
    pub(in crate::studio) fn choose_tab(&mut self, ui: &mut Ui, has_problem: bool) {
        let has_tabs = self.viewer.offers(ControlGroup::Tabs);
        if !has_tabs && !has_problem {
            return;
        }
        let shows_page = !(has_problem && self.viewer.shows_problem);
        let open = Some(self.open_tab()).filter(|_| shows_page);
        ui.horizontal(|ui| {
            if has_problem {
                let switch = Button::new("Problem").selected(!shows_page);
                let switch = ui.add(switch.min_size(vec2(0.0, 28.0)));
                let meaning = "Switch between the problem's panel and the plots";
                self.viewer.shows_problem ^= switch.on_hover_text(meaning).clicked();
            }
            if has_tabs {
                self.sections(ui, open.map(Tab::section));
            }
        });
        if let Some(open) = open.filter(|_| has_tabs) {
            ui.horizontal(|ui| self.pages(ui, open));
        }
    }

    fn sections(&mut self, ui: &mut Ui, open: Option<Section>) {
        let width = ((ui.available_width() - 6.0) / Section::VARIANTS.len() as f32).floor();
        widgets::segments(ui, |ui| {
            ui.spacing_mut().button_padding.x = 1.0;
            for &section in Section::VARIANTS {
                let is_open = open == Some(section);
                let segment = widgets::wide_segment(ui, is_open, section.label(), width);
                if segment.on_hover_text(section.meaning()).clicked() {
                    let page = if is_open {
                        section.pages()[0]
                    } else {
                        self.viewer.last_page(section)
                    };
                    self.viewer.turn_to(page, &mut self.study.look);
                }
            }
        });
    }

    /// Shows the pages of the open page's section, and underlines that one.
    fn pages(&mut self, ui: &mut Ui, open: Tab) {
        let palette = Palette::of(ui);
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.spacing_mut().button_padding.x = 6.0;
        for &tab in open.section().pages() {
            if !self.has_tab(tab) {
                continue;
            }
            let colour = if tab == open {
                palette.accent
            } else {
                palette.weak
            };
            let label = RichText::new(tab.label()).size(12.5).color(colour);
            let button = Button::new(label).selected(tab == open);
            let response = ui.add(button.fill(palette.panel).stroke(Stroke::NONE));
            if tab == open || response.hovered() || response.has_focus() {
                let rect = response.rect.shrink2(vec2(4.0, 1.0));
                let stroke = Stroke::new(2.0, colour);
                ui.painter().hline(rect.x_range(), rect.bottom(), stroke);
            }
            if response
                .on_hover_text(self.study.worded(tab.meaning()))
                .clicked()
            {
                self.viewer.turn_to(tab, &mut self.study.look);
            }
        }
    }

    pub(in crate::studio) fn show_page(&mut self, ui: &mut Ui) {
        let open = self.open_tab();
        if self.study.look.hides(Hidden::Plots) {
            if open == Tab::Results {
                ScrollArea::vertical().show(ui, |ui| {
                    results::show_hidden(ui, &self.case.draft, self.study);
                });
            } else {
                widgets::remark(ui, "The lesson hides the plots for now.");
            }
            return;
        }
        if open != Tab::Steer {
            steer::held_notice(ui, self.study);
        }
        if self.viewer.chrome == Chrome::Presenting || ui.available_height() < ROOM_FOR_PLOTS {
            let mut chosen = std::mem::take(&mut self.viewer.chosen_plot);
            one_plot::show(ui, open.name(), &mut chosen, |ui| self.page(ui, open));
            self.viewer.chosen_plot = chosen;
        } else {
            ScrollArea::vertical()
                .id_salt(open.name())
                .auto_shrink(false)
                .show(ui, |ui| self.page(ui, open));
        }
    }

    /// Says so if the data jump at the corner in hand, since its exponent does not tell.
    fn name_jump(&self, ui: &mut Ui) {
        let corner = self
            .viewer
            .corner_in_hand(self.study)
            .map(|corner| corner.id);
        let is_jump = self
            .study
            .jumps()
            .iter()
            .any(|jump| Some(jump.id) == corner);
        if is_jump && !self.study.look.hides(Hidden::Corners) {
            widgets::remark(
                ui,
                "This corner is singular, since the data jump here. So $|∇u|$ grows like $1/r$, \
                 whatever $λ$ is.",
            );
        }
    }

    fn page(&mut self, ui: &mut Ui, open: Tab) {
        if open == Tab::Corner {
            self.name_jump(ui);
        }
        let study = &mut *self.study;
        let viewer = &mut *self.viewer;
        match open {
            Tab::Results => results::show(ui, &mut self.case.draft, study),
            Tab::Network => network::show(ui, study, self.neurons),
            Tab::Steer => {
                let corner = viewer.corner_in_hand(study).cloned();
                steer::show(ui, study, corner.as_ref(), &mut self.controls.asked);
            }
            Tab::Learning => {
                let against_time = &mut viewer.preferences.against_time;
                learning::show(ui, study, &viewer.canvas, against_time);
            }
            Tab::Runs => runs::show(ui, study, &mut self.controls.asked),
            Tab::Corner => closeup::show(ui, study, viewer, self.controls),
            Tab::Probe => probe::show(ui, study, &mut viewer.canvas, &self.case.draft.outlines),
            Tab::Sweep => {
                let vertex = viewer.corner_in_hand(study).map(|corner| corner.id);
                let mut tab = SweepTab {
                    case: self.case,
                    study,
                    form: &mut viewer.sweep_form,
                    sliders: &mut viewer.sliders,
                    vertex,
                };
                tab.show(ui);
            }
            Tab::Rates => rates::show(ui, study),
            Tab::Measurements => {
                let mut tab = MeasurementsTab {
                    draft: &self.case.draft,
                    study,
                    is_placing_sensors: &mut viewer.canvas.is_placing_sensors,
                    controls: self.controls,
                };
                tab.show(ui);
            }
            Tab::Modes => spectrum::modes(ui, study),
            Tab::Edges => edges::show(ui, study, viewer.corner_in_hand(study)),
        }
    }

    /// Tells the canvas and the workers what the open tab needs.
    pub(in crate::studio) fn ask_for_tab(&mut self) {
        let open = self.open_tab();
        let corner = self.viewer.corner_in_hand(self.study);
        let (overlay, topic) = match (open, corner) {
            (Tab::Corner, Some(corner)) => {
                let magnifier = self.viewer.magnifier_for(corner, self.study);
                let topic = Topic::Corner(corner.id, magnifier);
                (Overlay::Corner(corner.id, magnifier), Some(topic))
            }
            (Tab::Probe, _) => (Overlay::Probe, Some(Topic::Line(self.viewer.canvas.probe))),
            (Tab::Measurements, _) => (Overlay::Sensors, None),
            (Tab::Network, _) => (Overlay::Nothing, Some(Topic::Neurons)),
            (Tab::Modes, _) => (Overlay::Nothing, Some(Topic::Modes)),
            _ => (Overlay::Nothing, None),
        };
        self.viewer.canvas.overlay = overlay;
        self.viewer.canvas.is_placing_sensors &=
            overlay == Overlay::Sensors && self.study.has_sensors();
        self.study.look.on_mesh = open == Tab::Rates;
        if let Some(topic) = topic {
            self.study.request_finding(topic);
        }
        match open {
            Tab::Rates => self.study.request_rates(),
            Tab::Measurements => self.study.request_fit(),
            Tab::Learning if self.study.look.norm != Norm::L2 => self.study.request_errors(true),
            _ => {}
        }
        if matches!(open, Tab::Rates | Tab::Runs) {
            self.study.request_errors(false);
        }
    }
}
