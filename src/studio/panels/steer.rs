//! This panel lets a student interfere with Adam and L-BFGS: hold γ at a wrong value, or change a
//! rate or a penalty.

use egui::{Button, Grid, Sides, Slider, Ui};

use super::curves::Curves;
use super::explained;
use crate::io::chart::{Chart, Key, Mark, Pen, Style, Trace};
use crate::notation;
use crate::numerics::train::{
    Control, LossProfile, Phase, Record, SETTINGS, Steering, growth, plotted_gammas,
};
use crate::physics::diffusion::Corner;
use crate::studio::state::Command;
use crate::studio::study::{Playback, Study, Training};
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

/// The slider for γ has this height with its label.
const SLIDER_HEIGHT: f32 = 58.0;
/// The parabola is drawn in this many straight pieces.
const PARABOLA_PIECES: u32 = 80;

/// This is the singular function that is steered.
#[derive(Clone, Copy)]
struct SteeredTerm {
    place: usize,
    /// Its vertex has this number.
    vertex: usize,
    /// This is the direct solve's γ.
    target: f64,
    /// The slider and the plot cover this range.
    range: [f64; 2],
}

/// Returns the strongest term of the corner in hand, or else the first of all, with the name of its
/// vertex.
fn term(study: &Study, corner: Option<&Corner>) -> Option<(SteeredTerm, String)> {
    let solution = &study.solved()?.answer.solution;
    let corners = &solution.problem.domain.corners;
    let targets = plotted_gammas(solution);
    let place = solution
        .intensities
        .iter()
        .position(|term| Some(corners[term.corner].id) == corner.map(|corner| corner.id));
    let place = place.unwrap_or(0);
    let problem = &solution.problem;
    let intensity = solution.intensities.get(place)?;
    // The data may leave a term unexcited, or allow it no γ at all.
    let usual = 0.02 * problem.magnitude / problem.domain.scale.powf(intensity.exponent);
    let size = if targets[place].abs() > usual {
        targets[place]
    } else {
        usual
    };
    let range = [(-size).min(2.5 * size), (-size).max(2.5 * size)];
    Some((
        SteeredTerm {
            place,
            vertex: corners[intensity.corner].number,
            target: targets[place],
            range,
        },
        text::item("Vertex", corners[intensity.corner].id),
    ))
}

/// Says why the present run has no γ that could be held.
fn why_no_gamma(study: &Study, run: &Training, term: Option<SteeredTerm>) -> &'static str {
    let plan = run.case.plan();
    let draft = &run.case.draft;
    let is_asleep = run
        .snapshot
        .as_ref()
        .is_none_or(|snapshot| snapshot.loss_profiles.is_empty());
    match term {
        _ if !plan.method.is_enriched() => {
            "This method has no singular functions, so there is no $γ$ to hold. SEPINN has them."
        }
        _ if draft.prism.is_some() => {
            "$γ$ cannot be held on a prism, since it varies along the edge."
        }
        _ if draft.equation().is_eigen() => {
            "$γ$ cannot be held in an eigenmode, whose size is free."
        }
        None if study.solved().is_none() => "$γ$ can be held once the direct solve has an answer.",
        None => "No corner of this problem has a singular function, so there is no $γ$ to hold.",
        Some(term) if plan.corners_off.contains(&term.vertex) => {
            "This corner is switched off, so the run has no $γ$ for it."
        }
        Some(_) if is_asleep => "Press Step or Resume, and then $γ$ can be held.",
        Some(_) => {
            "This $γ$ cannot be held, since it has no coefficient of its own. The two tips of a \
             slit, for example, share their functions."
        }
    }
}

/// Says that a γ is held, with a button that lets go. Any page can show this.
pub(super) fn held_notice(ui: &mut Ui, study: &mut Study) {
    let run = study.training.as_ref();
    let held = run.map_or_else(Vec::new, Training::held_gammas);
    if held.is_empty() {
        return;
    }
    let values: Vec<_> = held
        .iter()
        .map(|&(_, gamma)| notation::printed(gamma, 3))
        .collect();
    let words = format!(
        "$γ$ is held at {}, so the phase waits.",
        values.join(" and ")
    );
    let words = text::typeset(&words, 12.5, Palette::of(ui).warning);
    let (_, let_go) = Sides::new().height(26.0).shrink_left().wrap().show(
        ui,
        |ui| ui.label(words),
        |ui| {
            ui.button("Let go")
                .on_hover_text("Let training move γ again")
        },
    );
    if let_go.clicked() {
        for (term, _) in held {
            study.turn(Control::Gamma(term), None);
        }
    }
}

pub(super) fn show(
    ui: &mut Ui,
    study: &mut Study,
    corner: Option<&Corner>,
    commands: &mut Vec<Command>,
) {
    explained::question(
        ui,
        "What if the corner's strength $γ$ were wrong? Interfere, and see the loss answer.",
    );
    let Some((run, history)) = study
        .training
        .as_ref()
        .and_then(|run| Some((run, run.history()?)))
    else {
        widgets::remark(ui, "Press Train, and there will be a run to steer.");
        return;
    };
    let steering = Steering::after(&history.interventions);
    let (term, vertex) = term(study, corner).unzip();
    let loss_profile =
        term.and_then(|term| *run.snapshot.as_ref()?.loss_profiles.get(term.place)?);
    let phase = run
        .samples()
        .last()
        .map(|now| now.phase)
        .filter(|phase| phase.is_descent() && run.playback != Playback::Over);

    let curves = Curves::new(study, false);
    let against_gamma = term
        .filter(|_| run.case.draft.prism.is_none())
        .and_then(|term| against_gamma(run.samples(), term, loss_profile));
    let mut charts = Vec::from_iter(against_gamma);
    charts.push(curves.dress(curves.loss()));

    let mut turned = None;
    explained::plots_around(ui, charts, SLIDER_HEIGHT, |ui| {
        let Some(phase) = phase else {
            return offer_another_run(ui, commands);
        };
        if let (Some(term), Some(vertex), Some(loss_profile)) = (term, &vertex, loss_profile) {
            let held = steering.value(Control::Gamma(term.place), &run.case.plan());
            turned = gamma_slider(ui, term, vertex, loss_profile, held);
        } else {
            widgets::remark(ui, why_no_gamma(study, run, term));
        }
        turned = controls(ui, study, run, &steering, phase).or(turned);
    });
    // The slider lets go of its own γ only.
    let on_slider = loss_profile.and(term).map(|term| term.place);
    if steering.held().any(|(place, _)| Some(place) != on_slider) {
        held_notice(ui, study);
    }
    if let Some(Turn { control, value }) = turned {
        study.turn(control, value);
    }
}

fn offer_another_run(ui: &mut Ui, commands: &mut Vec<Command>) {
    let again = ui
        .button("Train again")
        .on_hover_text("Start a new run from its first phase");
    if again.clicked() {
        commands.extend([Command::Reset, Command::Train]);
    }
    widgets::remark(
        ui,
        "You can interfere in the first two phases, Adam and L-BFGS. A slower pace gives you time.",
    );
}

/// A turn is what the user has done to a control in this frame.
#[derive(Clone, Copy)]
struct Turn {
    control: Control,
    /// With no value, the control is let go.
    value: Option<f64>,
}

fn gamma_slider(
    ui: &mut Ui,
    term: SteeredTerm,
    name: &str,
    loss_profile: LossProfile,
    held: f64,
) -> Option<Turn> {
    let control = Control::Gamma(term.place);
    let is_held = !held.is_nan();
    let mut gamma = if is_held { held } else { loss_profile.gamma };
    let label = text::body(
        ui,
        &format!("{name}: $γ$ = {}", notation::printed(gamma, 3)),
    );
    let meaning = "γ is the coefficient of this corner's singular function. Training moves it like \
        any weight, unless you hold it.";
    let (_, let_go) = Sides::new().height(26.0).show(
        ui,
        |ui| ui.label(label).on_hover_text(meaning),
        |ui| {
            ui.add_enabled(is_held, Button::new("Let go"))
                .on_hover_text("Let training move γ again")
        },
    );
    let slider = ui.scope(|ui| {
        ui.spacing_mut().slider_width = ui.available_width() - 4.0;
        let slider = Slider::new(&mut gamma, term.range[0]..=term.range[1])
            .clamping(egui::SliderClamping::Edits);
        ui.add(slider.smart_aim(false).show_value(false))
            .accessible_name("Trained γ")
            .on_hover_text("Drag to hold γ at a value of your own")
    });
    widgets::remark(
        ui,
        if is_held {
            "$γ$ is held, and the phase waits for you."
        } else {
            "Drag $γ$ to a wrong value: it stays there."
        },
    );
    let value = if let_go.clicked() {
        None
    } else if slider.inner.changed() {
        Some(gamma)
    } else {
        return None;
    };
    Some(Turn { control, value })
}

/// Returns whether the domain has an essential edge or, if `essential` is false, a natural one.
fn has_edge(study: &Study, essential: bool) -> bool {
    let mut edges = study.domain.iter().flat_map(|domain| &domain.edges);
    edges.any(|edge| edge.is_essential() == essential)
}

/// Shows a slider for each rate and penalty that acts in this phase.
fn controls(
    ui: &mut Ui,
    study: &Study,
    run: &Training,
    steering: &Steering,
    phase: Phase,
) -> Option<Turn> {
    let plan = run.case.plan();
    let mut turned = None;

    let now = run.samples().last()?;
    let width = ui.available_width();
    Grid::new("dials")
        .num_columns(3)
        .min_col_width(0.0)
        .spacing([6.0, 0.0])
        .show(ui, |ui| {
            ui.spacing_mut().slider_width = (width - 176.0).max(40.0);
            for control in Control::SETTINGS {
                let (range, is_used) = match control {
                    Control::LearningRate => (1e-5..=1.0, phase == Phase::Adam),
                    Control::GammaLearningRate => {
                        (1e-5..=1.0, phase == Phase::Adam && !now.trained.is_empty())
                    }
                    _ => (
                        0.1..=1e5,
                        has_edge(study, control == Control::DirichletPenalty),
                    ),
                };
                let Some(setting) = SETTINGS
                    .iter()
                    .find(|setting| setting.key == control.key())
                    .filter(|_| is_used)
                else {
                    continue;
                };
                // The control holds a penalty's first value, and the slider shows the present one.
                let grown = if phase == Phase::Lbfgs {
                    growth(now.stage)
                } else {
                    1.0
                };
                let mut value = grown * steering.value(control, &plan);
                ui.label(egui::RichText::new(setting.label).size(12.5))
                    .on_hover_text(setting.about);
                let slider = Slider::new(&mut value, range)
                    .logarithmic(true)
                    .clamping(egui::SliderClamping::Edits);
                if ui
                    .add(slider.show_value(false))
                    .accessible_name(format!("{} now", setting.label))
                    .on_hover_text(setting.about)
                    .changed()
                {
                    turned = Some(Turn {
                        control,
                        value: Some(value / grown),
                    });
                }
                ui.label(egui::RichText::new(notation::short(value, 2)).size(12.0));
                ui.end_row();
            }
        });
    turned
}

/// Makes a chart of the way that training has taken, and of the loss along γ alone as it now
/// stands. The axis of the loss is linear, since a logarithmic one would draw the parabola as a cusp.
fn against_gamma(
    records: &[Record],
    term: SteeredTerm,
    loss_profile: Option<LossProfile>,
) -> Option<Chart> {
    let way: Vec<_> = records
        .iter()
        .filter(|record| record.phase.is_descent())
        .map(|record| [record.trained_gamma(term.place), record.loss.total()])
        .filter(|point| point[0].is_finite())
        .collect();
    let now =
        Some(*way.last()?).filter(|_| records.last().is_some_and(|now| now.phase.is_descent()));
    let mut series = vec![Trace::new("So far", Pen::Accent, Style::Thin, way)];
    let mut value = String::new();
    if let Some(profile) = loss_profile {
        let [low, high] = term.range;
        let points = (0..=PARABOLA_PIECES).map(|k| {
            let gamma = low + (high - low) * f64::from(k) / f64::from(PARABOLA_PIECES);
            [gamma, profile.loss_at(gamma)]
        });
        series.push(Trace::new(
            "These weights",
            Pen::Singular,
            Style::Solid,
            points,
        ));
        value = format!("least at {}", notation::printed(profile.best_gamma(), 2));
    }
    let meaning = "The loss is what training minimises. With the weights fixed, it is a parabola \
        in γ. Its lowest point is the best γ for these weights, and not the true γ: the network can \
        imitate most of the singular function, so the parabola follows any γ that you hold. That is \
        why the trained γ is slow to reach the direct solve's.";
    let chart = Chart {
        title: "Loss against $γ$".into(),
        meaning,
        value,
        series,
        marks: vec![Mark {
            at: term.target,
            colour: Pen::Weak,
        }],
        span: Some(term.range),
        ..Chart::default()
    };
    let mut chart = chart.keyed();
    chart.keys.push(Key {
        name: "True $γ$".into(),
        colour: Pen::Weak,
        style: Style::Solid,
    });
    chart
        .series
        .push(Trace::new("Now", Pen::Ink, Style::Dots, now));
    Some(chart)
}
