//! The line above the picture says what the run is doing, and has the control of its pace. When the
//! run is over, it says what was learned.

use egui::text::LayoutJob;
use egui::{ComboBox, Label, Sides, TextFormat, Ui};

use super::verdict;
use crate::notation;
use crate::numerics::train::{Enrichment, Phase, Plan, Recipe, Record, last_growth};
use crate::physics::diffusion::Extent;
use crate::studio::forms::race_terms;
use crate::studio::study::{Playback, Study, Training};
use crate::studio::theme::Palette;
use crate::studio::{text, theme};

/// Each pace is a share of the full speed, with its name.
const PACES: [(f64, &str); 4] = [
    (1.0, "Full pace"),
    (1.0 / 3.0, "Slow"),
    (0.1, "Slower"),
    (1.0 / 30.0, "Slowest"),
];

fn heading(plan: &Plan, phase: Phase) -> String {
    let phases = plan.phases();
    match phases
        .iter()
        .position(|&(other, _)| other == phase)
        .filter(|_| phases.len() > 1)
    {
        Some(k) => format!("Phase {} of {}: {}", k + 1, phases.len(), phase.title()),
        None => phase.title().into(),
    }
}

fn explanation(plan: &Plan, now: &Record, has_gamma: bool, is_on_patches: bool) -> String {
    let is_series = plan.method.is_enriched() && plan.enrichment == Enrichment::Series;
    let words = match now.phase {
        Phase::Adam if has_gamma => {
            "Small steps downhill move the weights and $γ$ together, from $γ$ = 0."
        }
        Phase::Adam => "Small steps downhill move the weights.",
        Phase::Lbfgs => {
            let growth = notation::short(last_growth(plan), 2);
            return format!(
                "The network must now match the edges more closely: a miss there will come to \
                 count {growth} times as much."
            );
        }
        Phase::Newton if is_on_patches => {
            "The part is cut into patches, each with a short series. The network learns any \
             source, and the patches get finer where the loss sits."
        }
        Phase::LeastSquares if is_on_patches => {
            "There is no network. Each patch has a short series, and the patches get finer where \
             the loss sits."
        }
        Phase::Newton if is_series && plan.recipe == Recipe::Staged => {
            "A longer series and second-order steps win the last digits."
        }
        Phase::Newton if is_series => {
            "The whole series is fitted before the first step, with no help from the network. \
             Second-order steps then move the weights."
        }
        Phase::Newton => "Second-order steps move the weights.",
        Phase::LeastSquares => {
            "There is no network. Each step fits a longer series and a polynomial of higher degree."
        }
    };
    words.into()
}

/// Starts a paragraph with some words in bold.
fn lead(words: &str, palette: &Palette) -> LayoutJob {
    let format = TextFormat::simple(theme::bold(13.0), palette.ink);
    LayoutJob::single_section(format!("{words}. "), format)
}

/// Says what a run is doing at the moment in sight.
fn progress(study: &Study, run: &Training, palette: &Palette) -> LayoutJob {
    let plan = run.case.plan();
    let now = run.at(study.look.moment).map(|(now, _)| now);
    let has_gamma = plan.method.is_enriched()
        && now.is_none_or(|now| now.trained.iter().any(|gamma| gamma.is_finite()));
    let is_on_patches = run
        .at(study.look.moment)
        .is_some_and(|(_, solution)| solution.is_on_patches());
    let mut words = LayoutJob::default();
    if let Some(now) = now {
        words = lead(&heading(&plan, now.phase), palette);
        let explanation =
            race_terms(study).unwrap_or_else(|| explanation(&plan, now, has_gamma, is_on_patches));
        text::append(&mut words, &study.worded(&explanation), 13.0, palette.ink);
    }
    if has_gamma
        && plan.enrichment == Enrichment::Cutoff
        && run.case.draft.extent() == Extent::Plane
        && run.case.draft.regular.is_none()
    {
        let warning = " Unless $u$ was built from this cut-off, the trained $γ$ will drop out: \
            the cliff of $η$ is harder to learn than the corner.";
        text::append(&mut words, warning, 13.0, palette.warning);
    }
    words
}

pub(in crate::studio) fn show(ui: &mut Ui, study: &mut Study) {
    let Some(run) = &study.training else { return };
    let palette = Palette::of(ui);
    let words = match verdict::words(study) {
        Some(verdict) => {
            let mut words = lead("What was learned", palette);
            text::append(&mut words, &verdict, 13.0, palette.ink);
            words
        }
        None => progress(study, run, palette),
    };
    let mut pace = study.pace;
    let has_pace = study.playback() != Some(Playback::Over);
    Sides::new().height(34.0).shrink_left().wrap().show(
        ui,
        |ui| ui.add(Label::new(words).wrap()),
        |ui| {
            if has_pace {
                choose_pace(ui, &mut pace);
            }
        },
    );
    study.set_pace(pace);
}

fn choose_pace(ui: &mut Ui, pace: &mut f64) {
    let present = PACES.iter().find(|(share, _)| share == pace);
    let name = present.map_or("", |&(_, name)| name);
    let list = ComboBox::from_id_salt("pace")
        .width(84.0)
        .selected_text(name)
        .show_ui(ui, |ui| {
            for (share, name) in PACES {
                ui.selectable_value(pace, share, name);
            }
        });
    list.response
        .accessible_name("Pace")
        .on_hover_text("Slows the run down. Its results stay the same.");
}
