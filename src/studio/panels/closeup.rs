//! The corner inspector: the power law along a ray, the profile along an arc, and the exponent against the angle.

use egui::Ui;

use super::{plot, tabs::whose};
use crate::io::chart::{Chart, Level, Pen, Style, Trace};
use crate::jobs::inspection::{Finding, Topic};
use crate::model::Corner;
use crate::notation;
use crate::numerics::measure::{Closeup, arc_radius, ray};
use crate::studio::study::Study;

/// The close-ups of this corner, the direct solve's first.
pub(in crate::studio) fn closeups<'a>(study: &'a Study, corner: &Corner) -> &'a [Closeup] {
    match study.finding() {
        Some((question, Finding::Corner(list))) if matches!(question.topic, Topic::Corner(id, _) if id == corner.id) => {
            list
        }
        _ => &[],
    }
}

fn exponents(corner: &Corner) -> Chart {
    let curve = |name, colour, half_turns: f64| {
        let points = (20..=180).map(|k| 2.0 * f64::from(k)).map(|angle| [angle, half_turns / angle]);
        Trace::new(name, colour, Style::Thin, points.filter(|point| point[1] <= 2.1))
    };
    let (lambda, angle) = (corner.leading_exponent(), corner.angle.to_degrees());
    let mut chart = Chart {
        title: "$λ$ against $ω$".into(),
        meaning: "The lowest exponent for each angle in degrees. Below the dashed line the gradient is unbounded.",
        value: format!("{} at {}°", notation::short(lambda, 3), notation::short(angle, 4)),
        series: vec![curve("Like edges", Pen::Ink, 180.0), curve("Unlike edges", Pen::Natural, 90.0)],
        levels: vec![Level { value: 1.0, colour: Pen::Weak }],
        span: Some([0.0, 360.0]),
        limits: Some([0.0, 2.0]),
        ..Chart::default()
    }
    .keyed();
    chart.series.push(Trace::new("This vertex", Pen::Singular, Style::Dots, [[angle, lambda]]));
    chart
}

fn contrasts(corner: &Corner) -> Chart {
    let (lambda, ratio) = (corner.leading_exponent(), corner.contrast());
    let decades = ratio.log10().ceil().max(3.0);
    let ratios = (-40..=40).map(|k| 10_f64.powf(decades * f64::from(k) / 40.0));
    let curve =
        Trace::new("Lowest $λ$", Pen::Ink, Style::Thin, ratios.map(|ratio| [ratio, corner.leading_exponent_at(ratio)]));
    Chart {
        title: "$λ$ against the ratio of $k$".into(),
        meaning: "The lowest exponent for each ratio of the best conductor here to the worst. Below 1 they have changed places.",
        value: format!("{} at {}", notation::short(lambda, 3), notation::short(ratio, 4)),
        series: vec![curve, Trace::new("This point", Pen::Singular, Style::Dots, [[ratio, lambda]])],
        levels: vec![Level { value: 1.0, colour: Pen::Weak }],
        logarithmic_across: true,
        limits: Some([0.0, 1.2_f64.max(1.1 * lambda)]),
        ..Chart::default()
    }
}

pub(super) fn show(ui: &mut Ui, study: &Study, corner: &Corner, depth: u8) {
    let (lambda, list) = (corner.leading_exponent(), closeups(study, corner));
    let names = study.finding().map(|(question, _)| whose(study, question)).unwrap_or_default();
    let each = |points: &dyn Fn(&Closeup) -> Vec<[f64; 2]>| {
        let series = |(near, who): (&Closeup, &Option<_>)| {
            who.map(|(name, colour)| Trace::new(name, colour, Style::Solid, points(near)))
        };
        list.iter().zip(&names).filter_map(series).collect::<Vec<_>>()
    };
    let mut value = Chart {
        title: "$|u − u_{0}|$ against $r$".into(),
        series: each(&|near| near.ray.iter().map(|p| [p[0], p[1]]).collect()),
        ..Chart::default()
    };
    let mut slope = Chart {
        title: "$|∇u|$ against $r$".into(),
        series: each(&|near| near.ray.iter().map(|p| [p[0], p[2]]).collect()),
        ..Chart::default()
    };
    let mut profile =
        Chart {
            title: "$u − u_{0}$ against $θ$".into(), series: each(&|near| near.arc.clone()), ..Chart::default()
        };
    value.meaning = "Along the ray in the picture, on logarithmic axes. u₀ is the value at the vertex.";
    slope.meaning = "Along the ray in the picture, on logarithmic axes. The slope is measured near the left end.";
    profile.meaning = "Along the arc in the picture, in degrees. Zoom in, and only the leading term is left.";

    // The leading term, with the direct solve's γ, which is not fitted to these curves.
    let solution = study.solved().map(|solved| &solved.answer.solution);
    let term = solution.and_then(|s| {
        Some((s, s.intensities.iter().position(|term| s.problem.domain.corners[term.corner].id == corner.id)?))
    });
    if let (Some((solution, term)), Some(near)) = (term, list.first()) {
        let (gamma, phi) = (solution.gamma(term, study.look.view).value, |theta: f64| corner.profile(lambda, theta).0);
        let law = |name: &str, factor: f64, power: f64| {
            Trace::new(
                name,
                Pen::Singular,
                Style::Dashed,
                near.ray.iter().map(|p| [p[0], factor.abs() * p[0].powf(power)]),
            )
        };
        value.series.push(law(
            &format!("Slope $λ$ = {}", notation::short(lambda, 3)),
            gamma * phi(ray(corner)),
            lambda,
        ));
        slope.series.push(law(
            &format!("Slope $λ − 1$ = {}", notation::short(lambda - 1.0, 3)),
            gamma * lambda * phi(ray(corner)).hypot(corner.profile(lambda, ray(corner)).1),
            lambda - 1.0,
        ));
        let size = gamma * (arc_radius(corner, depth) * solution.problem.domain.scale).powf(lambda);
        let wave = near.arc.iter().map(|p| [p[0], size * phi(p[0].to_radians())]);
        let name = if corner.joins_materials() {
            "$γ r^{λ} φ(θ)$"
        } else if corner.is_sine() {
            "$γ r^{λ} sin λθ$"
        } else {
            "$γ r^{λ} cos λθ$"
        };
        profile.series.push(Trace::new(name, Pen::Singular, Style::Dashed, wave));
    }
    slope.value = list
        .first()
        .filter(|near| near.slope.is_finite())
        .map(|near| format!("slope {}", notation::tick(near.slope, 0.001)))
        .unwrap_or_default();
    let [value, slope] =
        [value, slope].map(|chart| Chart { logarithmic: true, logarithmic_across: true, ..chart.keyed() });
    plot::stack(
        ui,
        vec![
            slope,
            value,
            profile.keyed(),
            if corner.contrast() > 1.0 { contrasts(corner) } else { exponents(corner) },
        ],
    );
}
