//! The bottom bar says what is going on, how good the answer is, and what blocks a solve.

use egui::{Color32, FontId, Label, RichText, Sense, Ui, vec2};

use crate::notation;
use crate::numerics::Stopped;
use crate::physics::{Fault, Place};
use crate::studio::canvas::Canvas;
use crate::studio::meter::Meter;
use crate::studio::outline::Outlines;
use crate::studio::state::{Hidden, Selection, Tool};
use crate::studio::study::{Playback, Study};
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

const TYPE_SIZE: f32 = 12.5;
/// The dot before an entry has this width.
const DOT: f32 = 9.0;
/// The entries are this far apart.
const GAP: f32 = 14.0;

/// The bar is worded briefly where it has no room for more.
#[derive(Clone, Copy, PartialEq)]
enum Wording {
    Full,
    Brief,
}

pub(in crate::studio) struct StatusBar<'a> {
    pub(in crate::studio) outlines: &'a Outlines,
    pub(in crate::studio) study: &'a Study,
    pub(in crate::studio) canvas: &'a mut Canvas,
    pub(in crate::studio) notice: Option<&'a str>,
    pub(in crate::studio) meter: &'a Meter,
    /// While a lesson puts controls away, this is the switch that brings them all back.
    pub(in crate::studio) shows_all: Option<&'a mut bool>,
    /// The user has asked for this unknown name to become a parameter.
    pub(in crate::studio) adopted: Option<String>,
}

impl StatusBar<'_> {
    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let fault = self.study.faults.first().or(self.study.mishap.as_ref());
        ui.horizontal_wrapped(|ui| {
            if let Some(shows_all) = self.shows_all.as_deref_mut() {
                ui.checkbox(shows_all, "All controls")
                    .on_hover_text("The lesson shows only the controls that this step needs");
                ui.add_space(GAP);
            }
            self.offer_parameter(ui);
            if let Some(notice) = self.notice {
                entry(ui, palette.accent, notice);
                ui.add_space(GAP);
            }
            if self.canvas.tool == Tool::Outline {
                entry(ui, palette.accent, "Drawing a new outline");
            } else if let Some(fault) = fault {
                self.fault(ui, fault);
            } else {
                self.progress(ui);
            }
        });
        if fault.is_none() {
            widgets::complaint(ui, self.study.objection().as_ref());
        }
        if let Some(summary) = self.meter.summary() {
            widgets::remark(ui, &summary);
        }
    }

    /// Offers to make a parameter of the first name that the formulas do not know.
    fn offer_parameter(&mut self, ui: &mut Ui) {
        let Some(name) = self.study.unknown_names.first() else {
            return;
        };
        let palette = Palette::of(ui);
        let short: String = name.chars().take(20).collect();
        let label = RichText::new(format!("Make “{short}” a parameter")).color(palette.paper);
        let button = ui.add(egui::Button::new(label).small().fill(palette.accent));
        if button
            .on_hover_text("It gets a value and a slider")
            .clicked()
        {
            self.adopted = Some(name.clone());
        }
    }

    /// Names a fault, with a button that selects the vertex or edge at fault.
    fn fault(&mut self, ui: &mut Ui, fault: &Fault) {
        let colour = Palette::of(ui).fault;
        dot(ui, colour);
        let culprit = match fault.place {
            Place::Vertex(id) => Some(Selection::Vertex(id)),
            Place::Edge(id) => Some(Selection::Edges(vec![id])),
            _ => None,
        };
        if let Some(culprit) = culprit {
            let button = ui.small_button("Select");
            if button.accessible_name("Select the faulty part").clicked() {
                self.canvas.select(culprit, self.outlines);
            }
        }
        let message = RichText::new(text::sentence(&fault.message)).color(colour);
        ui.add(Label::new(message).wrap());
    }

    /// Says how the direct solve stands, and then the run or the race. What does not fit the line
    /// is said briefly, and only then takes a second line.
    fn progress(&self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let mut entries = statuses(self.study, palette, Wording::Full);
        let widths = entries.iter().map(|(_, message)| width_of(ui, message));
        if widths.sum::<f32>() - GAP > ui.available_size_before_wrap().x {
            entries = statuses(self.study, palette, Wording::Brief);
        }
        for (place, (colour, message)) in entries.into_iter().enumerate() {
            if place > 0 {
                ui.add_space(GAP);
            }
            entry(ui, colour, &message);
        }
    }
}

fn dot(ui: &mut Ui, colour: Color32) {
    let (rect, _) = ui.allocate_exact_size(vec2(DOT, DOT), Sense::hover());
    ui.painter().circle_filled(rect.center(), 4.0, colour);
}

fn entry(ui: &mut Ui, colour: Color32, message: &str) {
    dot(ui, colour);
    ui.add(Label::new(RichText::new(message).size(TYPE_SIZE)).wrap());
}

/// Returns the width of an entry, with its dot and the gap after it.
fn width_of(ui: &Ui, message: &str) -> f32 {
    let font = FontId::proportional(TYPE_SIZE);
    let words = ui
        .painter()
        .layout_no_wrap(message.into(), font, Color32::PLACEHOLDER);
    DOT + words.size().x + GAP + 2.0 * ui.spacing().item_spacing.x
}

/// Lists the entries of the direct solve and of the run. In brief, a solve that has gone well gives
/// way to the run.
fn statuses(study: &Study, palette: &Palette, wording: Wording) -> Vec<(Color32, String)> {
    let solve = solve_status(study, palette, wording);
    let Some((colour, message)) = run_status(study, palette) else {
        return vec![solve];
    };
    let score = race_score(study, wording).filter(|_| !study.look.hides(Hidden::Plots));
    let run = (colour, score.unwrap_or(message));
    if wording == Wording::Brief && solve.0 != palette.warning {
        vec![run]
    } else {
        vec![solve, run]
    }
}

fn solve_status(study: &Study, palette: &Palette, wording: Wording) -> (Color32, String) {
    let Some(solved) = study.solved() else {
        return (palette.accent, "Solving…".into());
    };
    let estimate = match solved.answer.estimate {
        estimate if estimate.is_finite() => {
            format!("estimated error {}", notation::scientific(estimate, 2))
        }
        _ => "no error estimate".into(),
    };
    let time = if solved.seconds < 1.0 {
        format!("{:.0} ms", 1e3 * solved.seconds)
    } else {
        format!("{:.1} s", solved.seconds)
    };
    if study.is_solving() && !solved.quick {
        (palette.accent, format!("Solving… {estimate} so far"))
    } else if let Some(error) = solved
        .exact_error
        .filter(|&error| error > 1e-9 + 30.0 * solved.answer.estimate)
    {
        let error = notation::scientific(error, 2);
        (
            palette.warning,
            format!(
                "Solved with {estimate}, yet {error} from the exact solution: check its formula"
            ),
        )
    } else if study.shortfall().is_some() {
        let worst = text::point(solved.answer.worst);
        (
            palette.warning,
            format!("Solved roughly in {time}: {estimate}, with the largest residual near {worst}"),
        )
    } else if wording == Wording::Brief {
        (palette.good, format!("Solved directly: {estimate}"))
    } else {
        (
            palette.good,
            format!("Solved directly in {time}: {estimate}"),
        )
    }
}

/// Gives every side's error in a race.
fn race_score(study: &Study, wording: Wording) -> Option<String> {
    let mut scores = Vec::new();
    for run in study.present() {
        let error = run.written_error(run.samples().last()?.error);
        scores.push(format!("{} {error}", run.name));
    }
    if scores.len() < 2 {
        return None;
    }
    if wording == Wording::Brief {
        return Some(scores.join(", "));
    }
    let is_playing = study.playback() == Some(Playback::Playing);
    let stage = if is_playing { "Racing" } else { "Race" };
    let others = scores[1..].join(", ");
    Some(format!("{stage}: {} against {others}", scores[0]))
}

fn run_status(study: &Study, palette: &Palette) -> Option<(Color32, String)> {
    let training = study.training.as_ref()?;
    let warning = training
        .history()
        .and_then(|history| history.warning(training.playback == Playback::Over));
    if let Some(warning) = warning.filter(|_| !study.is_solving()) {
        return Some((palette.warning, text::sentence(&warning.words())));
    }
    let shortfall = training
        .snapshot
        .as_ref()
        .and_then(|snapshot| snapshot.outcome.shortfall(false));
    if let Some(words) = shortfall.filter(|_| !study.is_solving()) {
        return Some((palette.warning, text::sentence(&words)));
    }
    let playback = study.playback()?;
    let Some(snapshot) = &training.snapshot else {
        return Some((palette.accent, "Setting the network up…".into()));
    };
    let (colour, message) = match snapshot.stopped {
        None if playback == Playback::Playing => (palette.accent, "Training…"),
        None if training.is_untrained() => (palette.weak, "The network is ready to train"),
        None => (palette.weak, "Training is paused"),
        Some(Stopped::Diverged) => (
            palette.warning,
            "Training diverged; its last good weights are shown",
        ),
        Some(Stopped::Stalled) => (
            palette.good,
            "Training has stopped: the loss no longer falls",
        ),
        Some(_) => (palette.good, "Training has finished"),
    };
    Some((colour, message.into()))
}
