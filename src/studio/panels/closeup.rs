//! The corner inspector plots the power law along a ray, the profile along an arc, and the exponent
//! against the angle.

use egui::{Align, Button, CollapsingHeader, Layout, Ui};

use super::stresses;
use super::tabs::whose;
use super::{expansion, explained};
use crate::io::chart::{Chart, LevelLine, Pen, Style, Trace};
use crate::math::Jet3;
use crate::notation;
use crate::numerics::measure::{Closeup, Magnifier};
use crate::physics::Kind;
use crate::physics::diffusion::Corner;
use crate::studio::controls::Controls;
use crate::studio::state::Command;
use crate::studio::study::{Inspected, Study};
use crate::studio::viewer::Viewer;
use crate::studio::{text, widgets};

/// The row of the zoom and the folded list of terms have this height.
const CONTROLS_HEIGHT: f32 = 60.0;
/// The open list of terms adds about this height.
const TERMS_HEIGHT: f32 = 170.0;

/// Makes the curve λ = `half_turn` / ω, with both in degrees.
fn exponent_curve(name: &str, pen: Pen, half_turn: f64) -> Trace {
    let angles = (20..=180).map(|k| 2.0 * f64::from(k));
    let points = angles.map(|angle| [angle, half_turn / angle]);
    Trace::new(
        name,
        pen,
        Style::Thin,
        points.filter(|point| point[1] <= 2.1),
    )
}

/// Makes the chart of the lowest exponent against the angle.
fn exponents(corner: &Corner) -> Chart {
    let lambda = corner.leading_exponent();
    let angle = corner.angle.to_degrees();
    let meaning = "Near a corner whose angle is ω degrees, u goes as r^λ with the distance r. \
        Below the dashed line the gradient is unbounded. Like edges both fix u, or both fix its \
        flux, and unlike edges do one each.";
    let chart = Chart {
        title: "$λ$ against $ω$".into(),
        meaning,
        value: format!(
            "{} at {}°",
            notation::short(lambda, 3),
            notation::short(angle, 4)
        ),
        series: vec![
            exponent_curve("Like edges", Pen::Ink, 180.0),
            exponent_curve("Unlike edges", Pen::Natural, 90.0),
        ],
        levels: vec![LevelLine {
            value: 1.0,
            colour: Pen::Weak,
        }],
        span: Some([0.0, 360.0]),
        limits: Some([0.0, 2.0]),
        ..Chart::default()
    };
    let mut chart = chart.keyed();
    let dot = Trace::new("This vertex", Pen::Singular, Style::Dots, [[angle, lambda]]);
    chart.series.push(dot);
    chart
}

/// Makes the chart of the lowest exponent against the ratio of the conductivities.
fn contrasts(corner: &Corner) -> Chart {
    let lambda = corner.leading_exponent();
    let ratio = corner.contrast();
    let decades = ratio.log10().ceil().max(3.0);
    let ratios = (-40..=40).map(|k| 10_f64.powf(decades * f64::from(k) / 40.0));
    let curve = Trace::new(
        "Lowest $λ$",
        Pen::Ink,
        Style::Thin,
        ratios.map(|ratio| [ratio, corner.leading_exponent_at(ratio)]),
    );
    Chart {
        title: "$λ$ against the ratio of $k$".into(),
        meaning: "Near this point u goes as r^λ with the distance r. The ratio is that of the \
            highest conductivity k here to the lowest. Below 1 they have changed places.",
        value: format!(
            "{} at {}",
            notation::short(lambda, 3),
            notation::short(ratio, 4)
        ),
        series: vec![
            curve,
            Trace::new("This point", Pen::Singular, Style::Dots, [[ratio, lambda]]),
        ],
        levels: vec![LevelLine {
            value: 1.0,
            colour: Pen::Weak,
        }],
        logarithmic_across: true,
        limits: Some([0.0, 1.2_f64.max(1.1 * lambda)]),
        ..Chart::default()
    }
}

/// Returns whether what is left falls more slowly than the next term, so that it can only come from
/// the data.
pub(super) fn is_forced(near: &Closeup, exponent: f64, magnifier: Magnifier) -> bool {
    magnifier.subtracted > 0 && near.slope < exponent - 1.05
}

/// This is the first term that is left, with the direct solve's γ, as each chart draws it.
struct LeadingTerm {
    gradient: Trace,
    value: Trace,
    arc: Trace,
}

impl LeadingTerm {
    /// Makes the term's curves. `scale` is the user's length of one unit of the scaled domain.
    fn new(found: Inspected, scale: f64) -> Option<Self> {
        let magnifier = found.magnifier;
        let (lambda, gamma) = magnifier.leading(found.expansion)?;
        let corner = &found.expansion.corner;
        let near = found.closeups.first()?;
        if is_forced(near, lambda, magnifier) {
            return None;
        }
        // The term is a power of r on each ray, so its jets at r = 1 give all of it.
        let jet_at = |theta: f64| corner.jet(lambda, corner.ray(theta));
        let on_ray = jet_at(magnifier.theta(corner));
        let steepness = gamma * Jet3::flat(on_ray).steepness();
        let size = gamma * (magnifier.arc_radius(corner) * scale).powf(lambda);
        let wave = near
            .arc
            .iter()
            .map(|&[degrees, _]| [degrees, size * jet_at(degrees.to_radians()).value]);
        let function = text::singular_function(&corner.singular_function(lambda));
        // The θ of such a function is not the one that the chart has.
        let name = if corner.is_conical() || corner.is_stretched() {
            "Leading term".into()
        } else {
            format!("$γ {function}$")
        };
        Some(Self {
            gradient: power_law("λ − 1", steepness, lambda - 1.0, &gradient_on_ray(near)),
            value: power_law("λ", gamma * on_ray.value, lambda, &value_on_ray(near)),
            arc: Trace::new(&name, Pen::Singular, Style::Dashed, wave),
        })
    }
}

/// Makes the curve |factor| r^power, at each r where the `measured` curve has a value.
fn power_law(name: &str, factor: f64, power: f64, measured: &[[f64; 2]]) -> Trace {
    let known = measured.iter().filter(|point| point[1].is_finite());
    let points = known.map(|&[r, _]| [r, factor.abs() * r.powf(power)]);
    let name = format!("Slope ${name}$ = {}", notation::short(power, 3));
    Trace::new(&name, Pen::Singular, Style::Dashed, points)
}

fn gradient_on_ray(near: &Closeup) -> Vec<[f64; 2]> {
    near.ray
        .iter()
        .map(|&[r, _, gradient]| [r, gradient])
        .collect()
}

fn value_on_ray(near: &Closeup) -> Vec<[f64; 2]> {
    near.ray.iter().map(|&[r, value, _]| [r, value]).collect()
}

/// Makes an untitled chart, with one curve for each solution that has been measured at the corner.
fn measured_chart(
    study: &Study,
    corner: &Corner,
    points_of: fn(&Closeup) -> Vec<[f64; 2]>,
) -> Chart {
    let mut chart = Chart::default();
    let (Some(found), Some((question, _))) = (study.inspected(corner), study.finding()) else {
        return chart;
    };
    chart.placeholder = "Only rounding is left";
    for (near, owner) in found.closeups.iter().zip(whose(study, question)) {
        let points = points_of(near);
        if let Some((name, pen)) = owner
            && points.iter().any(|point| point[1].is_finite())
        {
            chart
                .series
                .push(Trace::new(name, pen, Style::Solid, points));
        }
    }
    chart
}

/// Makes the page's charts, with that of the gradient first.
fn charts(study: &Study, corner: &Corner) -> Vec<Chart> {
    let found = study.inspected(corner);
    let (rest, terms) = match found.map_or(0, |found| found.magnifier.subtracted) {
        0 => ("u".into(), String::new()),
        1 => ("(u − 1 term)".into(), " − 1 term".into()),
        count => (format!("(u − {count} terms)"), format!(" − {count} terms")),
    };
    let mut gradient = Chart {
        title: format!("$|∇{rest}|$ against $r$"),
        meaning: "|∇u| is the steepness of u, and r is the distance from the vertex along the \
            ray in the picture. On these logarithmic axes a power of r is a straight line, whose \
            slope is measured near the left end. A curve stops where the solve's own error would \
            show.",
        logarithmic: true,
        logarithmic_across: true,
        ..measured_chart(study, corner, gradient_on_ray)
    };
    let mut value = Chart {
        title: format!("$|u − u_{{0}}{terms}|$ against $r$"),
        meaning: "u₀ is the value at the vertex, and r is the distance from it along the ray in \
            the picture. On these logarithmic axes the slope is the corner's exponent λ.",
        logarithmic: true,
        logarithmic_across: true,
        ..measured_chart(study, corner, value_on_ray)
    };
    let mut arc = Chart {
        title: format!("$u − u_{{0}}{terms}$ against $θ$"),
        meaning: "θ is the angle in degrees along the arc in the picture, and u₀ is the value at \
            the vertex. Zoom in, and only the leading term is left.",
        ..measured_chart(study, corner, |near| near.arc.clone())
    };
    if let Some(near) = found.and_then(|found| found.closeups.first())
        && near.slope.is_finite()
    {
        gradient.value = format!("slope {}", notation::tick(near.slope, 0.001));
    }
    if let Some(found) = found
        && let Some(domain) = &study.domain
        && let Some(leading) = LeadingTerm::new(found, domain.scale)
    {
        add_law(&mut gradient, leading.gradient);
        add_law(&mut value, leading.value);
        add_law(&mut arc, leading.arc);
    }
    let mut charts = vec![gradient.keyed(), value.keyed(), arc.keyed()];
    charts.extend(what_if(corner));
    charts
}

/// Makes the chart of what the exponent would be at another angle or ratio of conductivities. The
/// laws that it plots are those of a wedge whose materials have no grain.
fn what_if(corner: &Corner) -> Option<Chart> {
    if corner.is_conical() || corner.is_stretched() || corner.caveat.is_some() {
        None
    } else if corner.contrast() > 1.0 {
        Some(contrasts(corner))
    } else {
        Some(exponents(corner))
    }
}

/// Adds what theory predicts to a chart, if anything was measured.
fn add_law(chart: &mut Chart, law: Trace) {
    if !chart.series.is_empty() {
        chart.series.push(law);
    }
}

/// Names the vertex, beside the buttons that magnify it.
fn zoom_row(ui: &mut Ui, corner: &Corner, magnifier: Magnifier, controls: &mut Controls) {
    ui.horizontal(|ui| {
        widgets::heading(ui, &text::item("Vertex", corner.id))
            .on_hover_text("Click another vertex to inspect it");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            for (command, sign) in [(Command::ZoomIn, "+"), (Command::ZoomOut, "−")] {
                controls.control(ui, command, |ui| {
                    ui.add_sized([28.0, 24.0], Button::new(sign))
                        .accessible_name(command.label())
                });
            }
            let power = if magnifier.depth == 0 {
                "1".into()
            } else {
                notation::power_of_ten(magnifier.depth)
            };
            ui.label(format!("Zoom ×{power}"))
                .on_hover_text("Each press of + looks ten times closer at the vertex");
        });
    });
}

pub(super) fn show(ui: &mut Ui, study: &Study, viewer: &mut Viewer, controls: &mut Controls) {
    let question = match study.kind() {
        Kind::Elastic => {
            "How high does the stress get near this corner? $r$ is the distance from it."
        }
        Kind::Stokes => "How does the fluid move near this corner? $r$ is the distance from it.",
        _ => "How steep does $u$ get near this corner? $r$ is the distance from it.",
    };
    explained::question(ui, question);
    let Some(corner) = viewer.corner_in_hand(study) else {
        widgets::remark(
            ui,
            "A corner is shown here once the outline and its edges are valid.",
        );
        return;
    };
    if corner.williams.is_some() {
        let charts = stresses::charts(study, corner);
        return explained::plots_around(ui, charts, 0.5 * CONTROLS_HEIGHT, |ui| {
            zoom_row(ui, corner, viewer.magnifier, controls);
        });
    }
    let terms_height = if viewer.shows_terms {
        TERMS_HEIGHT
    } else {
        0.0
    };
    let charts = charts(study, corner);
    explained::plots_around(ui, charts, CONTROLS_HEIGHT + terms_height, |ui| {
        zoom_row(ui, corner, viewer.magnifier, controls);
        let terms = CollapsingHeader::new("Terms and ray")
            .open(Some(viewer.shows_terms))
            .show_unindented(ui, |ui| {
                expansion::show(ui, study, corner, &mut viewer.magnifier);
            });
        let header = terms.header_response.on_hover_text(
            "Take the corner's terms away one by one, or turn the ray that the plots follow",
        );
        viewer.shows_terms ^= header.clicked();
    });
}
