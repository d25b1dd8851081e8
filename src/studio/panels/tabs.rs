//! The right panel has a row of tabs. This module shows them, and says what each asks of the canvas
//! and the workers.

use egui::{ScrollArea, Ui};
use strum::VariantArray;

use super::network::NeuronTexture;
use super::sweep::SweepTab;
use super::{closeup, edges, expansion, learning, network, probe, rates, runs, spectrum, steer};
use crate::io::Case;
use crate::io::chart::Pen;
use crate::jobs::inspection::{Question, Topic};
use crate::notation;
use crate::notation::Choice;
use crate::numerics::measure::{Magnifier, Norm};
use crate::numerics::train::Method;
use crate::physics::Kind;
use crate::physics::diffusion::Field;
use crate::studio::canvas::Overlay;
use crate::studio::controls::Controls;
use crate::studio::state::{Command, Hidden, Tab};
use crate::studio::study::Study;
use crate::studio::viewer::Viewer;
use crate::studio::{text, widgets};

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
    pub(in crate::studio) case: &'a Case,
    pub(in crate::studio) study: &'a mut Study,
    pub(in crate::studio) viewer: &'a mut Viewer,
    pub(in crate::studio) neurons: &'a mut NeuronTexture,
    pub(in crate::studio) controls: &'a mut Controls,
}

impl Tabs<'_> {
    fn has_tab(&self, tab: Tab) -> bool {
        let case = self.case;
        let plan = self.study.training.as_ref().map(|run| run.case.plan());
        match tab {
            Tab::Modes => case.draft.kind == Kind::Eigen,
            Tab::Edges => case.draft.prism.is_some() && case.draft.kind != Kind::Eigen,
            Tab::Network => plan.is_some_and(|plan| plan.method != Method::SeriesOnly),
            Tab::Steer => {
                plan.is_some_and(|plan| plan.phase(0).is_descent()) && self.study.rivals.is_empty()
            }
            _ => true,
        }
    }

    /// Returns the tab to show. The curves stand in for a tab that does not exist just now.
    fn open_tab(&self) -> Tab {
        if self.has_tab(self.viewer.tab) {
            self.viewer.tab
        } else {
            Tab::Learning
        }
    }

    /// Opens a tab. The page of finite elements comes with their error in the picture, and takes it
    /// away again.
    fn turn_to(&mut self, tab: Tab) {
        let field = &mut self.study.look.field;
        match (std::mem::replace(&mut self.viewer.tab, tab), tab) {
            (_, Tab::Rates) => *field = Field::Error,
            (Tab::Rates, _) if *field == Field::Error => *field = Field::Solution,
            _ => {}
        }
    }

    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        if self.study.look.hides(Hidden::Plots) {
            widgets::remark(ui, "The lesson hides the plots until this step is done.");
            return;
        }
        let open = self.open_tab();
        self.inspect_selected_vertex();
        self.choose_tab(ui, open);
        if matches!(open, Tab::Sweep | Tab::Rates) {
            self.choose_kind_of_sweep(ui, open);
        }
        ScrollArea::vertical()
            .id_salt(open.name())
            .auto_shrink(false)
            .show(ui, |ui| self.page(ui, open));
    }

    /// Takes the selected vertex in hand. Another vertex than before starts unmagnified.
    fn inspect_selected_vertex(&mut self) {
        let Some(id) = self.viewer.canvas.selection.vertex() else {
            return;
        };
        let earlier = self.viewer.inspected.replace(id);
        if earlier.is_some_and(|earlier| earlier != id) {
            self.viewer.magnifier = Magnifier::default();
        }
    }

    /// Shows the tabs in one row, or in two if the panel is narrow.
    fn choose_tab(&mut self, ui: &mut Ui, open: Tab) {
        let mut tabs = Tab::VARIANTS.to_vec();
        tabs.retain(|&tab| tab != Tab::Rates && self.has_tab(tab));
        let columns = if ui.available_width() < 58.0 * tabs.len() as f32 {
            tabs.len().div_ceil(2)
        } else {
            tabs.len()
        };
        for row in tabs.chunks(columns) {
            let width = ((ui.available_width() - 3.0) / row.len() as f32 - 1.0).floor();
            widgets::segments(ui, |ui| {
                ui.spacing_mut().button_padding.x = 1.0;
                for &tab in row {
                    let chosen = open.label() == tab.label();
                    let segment = widgets::wide_segment(ui, chosen, tab.label(), width);
                    if segment.on_hover_text(tab.meaning()).clicked() {
                        self.turn_to(tab);
                    }
                }
            });
        }
    }

    fn choose_kind_of_sweep(&mut self, ui: &mut Ui, open: Tab) {
        let kinds = [
            (Tab::Sweep, "A setting", "Train at each value of a setting"),
            (
                Tab::Rates,
                "The mesh",
                "See linear finite elements lose their rate",
            ),
        ];
        let width = 0.5 * ui.available_width() - 3.0;
        widgets::segments(ui, |ui| {
            for (tab, label, meaning) in kinds {
                let segment = widgets::wide_segment(ui, open == tab, label, width);
                if segment.on_hover_text(meaning).clicked() {
                    self.turn_to(tab);
                }
            }
        });
    }

    fn page(&mut self, ui: &mut Ui, open: Tab) {
        let study = &mut *self.study;
        let viewer = &mut *self.viewer;
        match open {
            Tab::Results => {}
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
            Tab::Corner => self.corner_tab(ui),
            Tab::Probe => probe::show(ui, study, &mut viewer.canvas, &self.case.draft.outlines),
            Tab::Sweep => {
                let vertex = viewer.corner_in_hand(study).map(|corner| corner.id);
                let mut tab = SweepTab {
                    case: self.case,
                    study,
                    form: &mut viewer.sweep_form,
                    vertex,
                };
                tab.show(ui);
            }
            Tab::Rates => rates::show(ui, study),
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
            (Tab::Network, _) => (Overlay::Nothing, Some(Topic::Neurons)),
            (Tab::Modes, _) => (Overlay::Nothing, Some(Topic::Modes)),
            _ => (Overlay::Nothing, None),
        };
        self.viewer.canvas.overlay = overlay;
        self.study.look.on_mesh = open == Tab::Rates;
        if let Some(topic) = topic {
            self.study.request_finding(topic);
        }
        match open {
            Tab::Rates => self.study.request_rates(),
            Tab::Learning if self.study.look.norm != Norm::L2 => self.study.request_errors(true),
            _ => {}
        }
        if matches!(open, Tab::Rates | Tab::Runs) {
            self.study.request_errors(false);
        }
    }

    fn corner_tab(&mut self, ui: &mut Ui) {
        let Some(corner) = self.viewer.corner_in_hand(self.study).cloned() else {
            widgets::remark(
                ui,
                "A corner is shown here once the outline and its edges are valid.",
            );
            return;
        };
        ui.horizontal(|ui| {
            widgets::heading(ui, &text::item("Vertex", corner.id))
                .on_hover_text("Click another vertex to inspect it");
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                for (command, sign) in [(Command::ZoomIn, "+"), (Command::ZoomOut, "−")] {
                    self.controls.control(ui, command, |ui| {
                        ui.add_sized([28.0, 24.0], egui::Button::new(sign))
                            .accessible_name(command.label())
                    });
                }
                let power = if self.viewer.magnifier.depth == 0 {
                    "1".into()
                } else {
                    notation::power_of_ten(self.viewer.magnifier.depth)
                };
                ui.label(format!("Zoom ×{power}"));
            });
        });
        let Viewer {
            shows_terms,
            magnifier,
            ..
        } = self.viewer;
        let terms = egui::CollapsingHeader::new("Terms and ray")
            .open(Some(*shows_terms))
            .show_unindented(ui, |ui| expansion::show(ui, self.study, &corner, magnifier));
        *shows_terms ^= terms.header_response.clicked();
        closeup::show(ui, self.study, &corner);
    }
}
