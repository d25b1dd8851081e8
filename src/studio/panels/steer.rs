//! This panel lets a student interfere with Adam and L-BFGS: hold γ at a wrong value, or change a
//! rate or a penalty.

use egui::{Button, Grid, Sides, Slider, Ui};

use super::curves::Curves;
use super::plot;
use crate::io::chart::{Chart, Key, Mark, Pen, Style, Trace};
use crate::notation;
use crate::numerics::train::{
    Control, LossProfile, Phase, Record, SETTINGS, Steering, growth, plotted_gammas,
};
use crate::physics::diffusion::Corner;
use crate::studio::state::Command;
use crate::studio::study::{Playback, Study, Training};
use crate::studio::{text, widgets};

/// This is the singular function that is steered.
#[derive(Clone, Copy)]
struct SteeredTerm {
    place: usize,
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
            target: targets[place],
            range,
        },
        text::item("Vertex", corners[intensity.corner].id),
    ))
}

pub(super) fn show(
    ui: &mut Ui,
    study: &mut Study,
    corner: Option<&Corner>,
    commands: &mut Vec<Command>,
) {
    let Some((run, history)) = study
        .training
        .as_ref()
        .and_then(|run| Some((run, run.history()?)))
    else {
        return;
    };
    let phase = run
        .samples()
        .last()
        .map(|now| now.phase)
        .filter(|phase| phase.is_descent() && run.playback != Playback::Over);
    let steering = Steering::after(&history.interventions);
    let term = term(study, corner);
    let loss_profile = term
        .as_ref()
        .and_then(|(term, _)| *run.snapshot.as_ref()?.loss_profiles.get(term.place)?);
    let mut turned = None;
    let is_flat = run.case.draft.prism.is_none();
    if let Some(phase) = phase {
        let is_eigen = study
            .solved()
            .is_some_and(|solved| solved.answer.solution.problem.equation.is_eigen());
        if let Some((term, name)) = &term
            && let Some(loss_profile) = loss_profile
        {
            let held = steering.value(Control::Gamma(term.place), &run.case.plan());
            turned = gamma_slider(ui, *term, name, loss_profile, held);
        } else if term.is_some() && run.case.plan().method.is_enriched() && (is_eigen || !is_flat) {
            widgets::remark(
                ui,
                "$γ$ cannot be held on a prism, where it varies along the edge, nor in an \
                 eigenmode, whose size is free.",
            );
        }
        turned = controls(ui, study, run, &steering, phase).or(turned);
    } else {
        widgets::remark(
            ui,
            "You can interfere while Adam or L-BFGS is at work. The pace above the picture gives \
             you time.",
        );
        if ui.button("Train again").clicked() {
            commands.extend([Command::Reset, Command::Train]);
        }
    }
    let curves = Curves::new(study, false);
    let against_gamma = term
        .filter(|_| is_flat)
        .and_then(|(term, _)| against_gamma(run.samples(), term, loss_profile));
    plot::stack(
        ui,
        against_gamma
            .into_iter()
            .chain([curves.dress(curves.loss())])
            .collect(),
    );
    if let Some(Turn { control, value }) = turned {
        study.turn(control, value);
    }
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
    let (_, let_go) = Sides::new().height(26.0).show(
        ui,
        |ui| ui.label(label),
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
/// stands.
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
    if let Some(LossProfile {
        gamma,
        loss,
        slope,
        curvature,
    }) = loss_profile
    {
        let [low, high] = term.range;
        // The points crowd towards the present γ, where the loss profile is narrow.
        let shifts = (-60..=60).map(|k| (f64::from(k) / 60.0).powi(3) * (high - low));
        let points =
            shifts.map(|shift| [gamma + shift, loss + shift * (slope + shift * curvature)]);
        let points = points.filter(|point| (low..=high).contains(&point[0]));
        series.push(Trace::new(
            "With these weights",
            Pen::Singular,
            Style::Solid,
            points,
        ));
    }
    let meaning = "With the weights fixed, the loss is a steep parabola in γ. But the network can \
        imitate most of the singular function, so once the weights have followed, a wrong γ costs \
        little. That is why the trained γ lags.";
    let chart = Chart {
        title: "Loss against $γ$".into(),
        meaning,
        series,
        marks: vec![Mark {
            at: term.target,
            colour: Pen::Weak,
        }],
        span: Some(term.range),
        logarithmic: true,
        ..Chart::default()
    };
    let mut chart = chart.keyed();
    chart.keys.push(Key {
        name: "Direct solve".into(),
        colour: Pen::Weak,
        style: Style::Solid,
    });
    chart
        .series
        .push(Trace::new("Now", Pen::Ink, Style::Dots, now));
    Some(chart)
}
