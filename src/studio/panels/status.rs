//! The bottom bar says what is going on, how good the answer is, and what blocks a solve.

use egui::{Color32, Label, RichText, Sense, Ui, vec2};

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

pub(in crate::studio) struct StatusBar<'a> {
    pub(in crate::studio) outlines: &'a Outlines,
    pub(in crate::studio) study: &'a Study,
    pub(in crate::studio) canvas: &'a mut Canvas,
    pub(in crate::studio) notice: Option<&'a str>,
    pub(in crate::studio) meter: &'a Meter,
    /// While a lesson puts controls away, this is the switch that brings them all back.
    pub(in crate::studio) shows_all: Option<&'a mut bool>,
}

impl StatusBar<'_> {
    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let fault = self.study.faults.first().or(self.study.mishap.as_ref());
        ui.horizontal(|ui| {
            if let Some(shows_all) = self.shows_all.as_deref_mut() {
                ui.checkbox(shows_all, "All controls")
                    .on_hover_text("The lesson shows only the controls that this step needs");
                ui.add_space(14.0);
            }
            if let Some(notice) = self.notice {
                entry(ui, palette.accent, notice);
                ui.add_space(14.0);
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

    /// Says how the direct solve stands, and then the run or the race.
    fn progress(&self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let (colour, message) = solve_status(self.study, palette);
        entry(ui, colour, &message);
        if let Some((colour, message)) = run_status(self.study, palette) {
            let score = race_score(self.study).filter(|_| !self.study.look.hides(Hidden::Plots));
            ui.add_space(14.0);
            entry(ui, colour, &score.unwrap_or(message));
        }
    }
}

fn dot(ui: &mut Ui, colour: Color32) {
    let (rect, _) = ui.allocate_exact_size(vec2(9.0, 9.0), Sense::hover());
    ui.painter().circle_filled(rect.center(), 4.0, colour);
}

fn entry(ui: &mut Ui, colour: Color32, message: &str) {
    dot(ui, colour);
    ui.add(Label::new(RichText::new(message).size(12.5)).truncate());
}

fn solve_status(study: &Study, palette: &Palette) -> (Color32, String) {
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
    } else {
        (
            palette.good,
            format!("Solved directly in {time}: {estimate}"),
        )
    }
}

/// Gives every side's error in a race.
fn race_score(study: &Study) -> Option<String> {
    let mut scores = Vec::new();
    for run in study.present() {
        let error = run.written_error(run.samples().last()?.error);
        scores.push(format!("{} {error}", run.name));
    }
    if scores.len() < 2 {
        return None;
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
