//! The corner inspector: the power law along a ray, the profile along an arc, and the exponent against the angle.

use egui::{Checkbox, Sides, Ui};

use super::plot;
use super::tabs::whose;
use crate::io::chart::{Chart, Level, Pen, Style, Trace};
use crate::model::Corner;
use crate::notation;
use crate::numerics::measure::{Closeup, Magnifier};
use crate::studio::study::{Inspected, Study};
use crate::studio::{number, text, widgets};

/// The terms of the expansion, each with a box that takes it away, and the ray.
pub(super) fn terms(ui: &mut Ui, study: &Study, corner: &Corner, magnifier: &mut Magnifier) {
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.spacing_mut().interact_size.y = 19.0;
    let Some(Inspected {
        expansion,
        magnifier: in_force,
        closeups,
    }) = study.inspected(corner)
    else {
        return;
    };
    let known = expansion
        .terms
        .iter()
        .take_while(|term| term.gamma.value.is_finite());
    // The scroll bar floats over the right margin.
    ui.set_max_width(ui.available_width() - 10.0);
    Sides::new().show(
        ui,
        |ui| widgets::remark(ui, "Tick a term to take it away"),
        |ui| widgets::remark(ui, "Its γ"),
    );
    for (k, term) in known.clone().enumerate() {
        let function = text::body(
            ui,
            &format!(
                "${}$",
                text::singular_function(&corner.singular_function(term.exponent))
            ),
        );
        let mut is_taken = k < in_force.subtracted;
        let taker = |ui: &mut Ui| {
            let response = ui
                .add(Checkbox::new(&mut is_taken, function))
                .accessible_name(format!("Subtract term {}", k + 1));
            response
                .on_hover_text("Take this term away, and all before it")
                .changed()
        };
        let log = if term.logarithm == 0.0 {
            ""
        } else {
            ", and a log"
        };
        let value = text::body(ui, &format!("{}{log}", text::measured(term.gamma, 7)));
        if Sides::new()
            .shrink_left()
            .show(ui, taker, |ui| {
                ui.label(value).on_hover_text(
                    "A source or an edge's data may force the same term times log r.",
                )
            })
            .0
        {
            magnifier.subtracted = k + usize::from(is_taken);
            magnifier.slip = 0.0;
        }
    }
    let next = in_force.leading(expansion).zip(closeups.first());
    if next.is_some_and(|((exponent, _), near)| is_forced(near, exponent, in_force)) {
        let words = "What is left is led by a term that the source or the edges' data force, such as r² log r. It has no γ, so the \
                     slope rises no further. Motz's problem has no such terms.";
        widgets::remark(ui, words);
    }
    if known.count() < expansion.terms.len() {
        widgets::remark(
            ui,
            "Higher terms are not told apart on a prism, an arc or a Robin edge, or between screened materials.",
        );
    }
    ui.spacing_mut().slider_width = (ui.available_width() - 150.0).max(40.0);
    ui.add_enabled_ui(in_force.subtracted > 0, |ui| {
        let mut percent = 100.0 * magnifier.slip;
        let slider = number::slider(ui, &mut percent, -100.0..=100.0, |slider| {
            slider
                .logarithmic(true)
                .smallest_positive(0.01)
                .max_decimals(2)
                .suffix("%")
                .text("γ is off")
        });
        let slider = slider.accessible_name("Slip of the last γ");
        if slider
            .on_hover_text("Subtract the last term with a wrong γ")
            .changed()
        {
            magnifier.slip = 0.01 * percent;
        }
    });
    let mut degrees = magnifier.theta(corner).to_degrees();
    let slider = number::slider(
        ui,
        &mut degrees,
        0.0..=corner.angle.to_degrees(),
        |slider| slider.max_decimals(1).suffix("°").text("Ray"),
    );
    if slider.accessible_name("Angle of the ray").changed() {
        magnifier.ray = Some(degrees.to_radians() / corner.angle);
    }
}

fn exponents(corner: &Corner) -> Chart {
    let curve = |name, colour, half_turns: f64| {
        let points = (20..=180)
            .map(|k| 2.0 * f64::from(k))
            .map(|angle| [angle, half_turns / angle]);
        Trace::new(
            name,
            colour,
            Style::Thin,
            points.filter(|point| point[1] <= 2.1),
        )
    };
    let lambda = corner.leading_exponent();
    let angle = corner.angle.to_degrees();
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
    chart.series.push(Trace::new(
        "This vertex",
        Pen::Singular,
        Style::Dots,
        [[angle, lambda]],
    ));
    chart
}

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
        meaning: "The lowest exponent for each ratio of the best conductor here to the worst. Below 1 they have changed places.",
        value: format!(
            "{} at {}",
            notation::short(lambda, 3),
            notation::short(ratio, 4)
        ),
        series: vec![
            curve,
            Trace::new("This point", Pen::Singular, Style::Dots, [[ratio, lambda]]),
        ],
        levels: vec![Level {
            value: 1.0,
            colour: Pen::Weak,
        }],
        logarithmic_across: true,
        limits: Some([0.0, 1.2_f64.max(1.1 * lambda)]),
        ..Chart::default()
    }
}

/// Whether what is left falls more slowly than the next term, so that it can only come from the data.
fn is_forced(near: &Closeup, exponent: f64, magnifier: Magnifier) -> bool {
    magnifier.subtracted > 0 && near.slope < exponent - 1.05
}

/// The first term that is left, with the direct solve's γ, on the charts of the slope, the value and the arc.
fn laws(
    Inspected {
        expansion,
        closeups,
        magnifier,
    }: Inspected,
    scale: f64,
) -> Option<[Trace; 3]> {
    let (lambda, gamma) = magnifier.leading(expansion)?;
    let corner = &expansion.corner;
    let near = closeups.first()?;
    if is_forced(near, lambda, magnifier) {
        return None;
    }
    let (phi, turn) = corner.profile(lambda, magnifier.theta(corner));
    let law = |name: &str, factor: f64, power: f64, column: usize| {
        let points = near
            .ray
            .iter()
            .filter(|p| p[column].is_finite())
            .map(|p| [p[0], factor.abs() * p[0].powf(power)]);
        Trace::new(
            &format!("Slope ${name}$ = {}", notation::short(power, 3)),
            Pen::Singular,
            Style::Dashed,
            points,
        )
    };
    let size = gamma * (magnifier.arc_radius(corner) * scale).powf(lambda);
    let wave = near
        .arc
        .iter()
        .map(|p| [p[0], size * corner.profile(lambda, p[0].to_radians()).0]);
    let name = format!(
        "$γ {}$",
        text::singular_function(&corner.singular_function(lambda))
    );
    Some([
        law("λ − 1", gamma * lambda * phi.hypot(turn), lambda - 1.0, 2),
        law("λ", gamma * phi, lambda, 1),
        Trace::new(&name, Pen::Singular, Style::Dashed, wave),
    ])
}

pub(super) fn show(ui: &mut Ui, study: &Study, corner: &Corner) {
    let found = study.inspected(corner);
    let list = found.map_or(&[][..], |found| found.closeups);
    let names = study
        .finding()
        .map(|(question, _)| whose(study, question))
        .unwrap_or_default();
    let chart = |title: String, meaning, points: &dyn Fn(&Closeup) -> Vec<[f64; 2]>| {
        let series = |(near, who): (&Closeup, &Option<_>)| {
            who.map(|(name, colour)| Trace::new(name, colour, Style::Solid, points(near)))
        };
        let series = list
            .iter()
            .zip(&names)
            .filter_map(series)
            .filter(|trace| trace.points.iter().any(|p| p[1].is_finite()));
        Chart {
            title,
            meaning,
            series: series.collect(),
            placeholder: if found.is_some() {
                "Only rounding is left"
            } else {
                ""
            },
            ..Chart::default()
        }
    };
    let (rest, terms) = match found.map_or(0, |found| found.magnifier.subtracted) {
        0 => ("u".into(), String::new()),
        1 => ("(u − 1 term)".into(), " − 1 term".into()),
        count => (format!("(u − {count} terms)"), format!(" − {count} terms")),
    };
    let mut charts = [
        chart(
            format!("$|∇{rest}|$ against $r$"),
            "Along the ray in the picture, on logarithmic axes. The slope is measured near the left end. A curve stops where the solve's own error would show.",
            &|near| near.ray.iter().map(|p| [p[0], p[2]]).collect(),
        ),
        chart(
            format!("$|u − u_{{0}}{terms}|$ against $r$"),
            "Along the ray in the picture, on logarithmic axes. u₀ is the value at the vertex.",
            &|near| near.ray.iter().map(|p| [p[0], p[1]]).collect(),
        ),
        chart(
            format!("$u − u_{{0}}{terms}$ against $θ$"),
            "Along the arc in the picture, in degrees. Zoom in, and only the leading term is left.",
            &|near| near.arc.clone(),
        ),
    ];
    let laws = found
        .zip(study.domain.as_ref())
        .and_then(|(found, domain)| laws(found, domain.scale));
    for (chart, law) in charts
        .iter_mut()
        .zip(laws.into_iter().flatten())
        .filter(|(chart, _)| !chart.series.is_empty())
    {
        chart.series.push(law);
    }
    let slope = list
        .first()
        .map(|near| near.slope)
        .filter(|slope| slope.is_finite());
    charts[0].value = slope
        .map(|slope| format!("slope {}", notation::tick(slope, 0.001)))
        .unwrap_or_default();
    for chart in &mut charts[..2] {
        chart.logarithmic = true;
        chart.logarithmic_across = true;
    }
    let exponent = if corner.contrast() > 1.0 {
        contrasts(corner)
    } else {
        exponents(corner)
    };
    plot::stack(
        ui,
        charts
            .into_iter()
            .map(Chart::keyed)
            .chain([exponent])
            .collect(),
    );
}
