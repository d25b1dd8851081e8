//! These charts show a fit's unknowns and its misfit, step by step.

use crate::io::chart::{Chart, Key, LevelLine, Pen, Style, Trace};
use crate::numerics::fit::FitStep;
use crate::studio::study::{Attempt, MethodSearch};

/// The unknowns take these styles in turn, where they share a chart. Colours tell methods apart.
const STYLES: [Style; 4] = [
    Style::Solid,
    Style::Dashed,
    Style::Dotted,
    Style::LongDashed,
];
const TRUTH: Pen = Pen::Transfer;
/// With more steps than this, the axis of steps is logarithmic, so that the first ones stay apart.
const MOST_EVEN_STEPS: usize = 40;
const ALL_UNKNOWNS: &str = "Unknowns (% of range) against step";
/// An even axis has at least these steps.
const FIRST_STEPS: [f64; 2] = [1.0, 6.0];

/// Makes the charts of a fit, with the main one first.
pub(super) fn charts(attempt: Option<&Attempt>) -> Vec<Chart> {
    let Some(attempt) = attempt else {
        return vec![Chart {
            title: "Unknowns against step".into(),
            span: Some(FIRST_STEPS),
            meaning: "The values that a fit tries, step by step",
            placeholder: "Press “Find the unknowns”",
            ..Chart::default()
        }];
    };
    let count = attempt.unknowns.len();
    let mut charts = Vec::new();
    charts.extend((count > 1).then(|| all_unknowns(attempt)));
    charts.extend((0..count).map(|unknown| one_unknown(attempt, unknown)));
    charts.push(misfit(attempt));
    charts
}

/// Makes a chart with no curves yet. The first values are step 1.
fn blank(attempt: &Attempt, title: String, meaning: &'static str) -> Chart {
    let mut searches = attempt.searches.iter();
    let is_long = searches.any(|search| search.steps.len() > MOST_EVEN_STEPS);
    Chart {
        title,
        span: (!is_long).then_some(FIRST_STEPS),
        meaning,
        logarithmic_across: is_long,
        placeholder: if attempt.is_over {
            "No step was taken"
        } else {
            "Setting the fit up…"
        },
        ..Chart::default()
    }
}

fn begun(attempt: &Attempt) -> impl Iterator<Item = &MethodSearch> {
    attempt
        .searches
        .iter()
        .filter(|search| !search.steps.is_empty())
}

fn curve(
    search: &MethodSearch,
    name: &str,
    style: Style,
    value: impl Fn(&FitStep) -> f64,
) -> Trace {
    let steps = search.steps.iter().zip(1..);
    let points = steps.map(|(step, number)| [f64::from(number), value(step)]);
    Trace::new(name, search.pen(), style, points)
}

fn key(name: &str, colour: Pen, style: Style) -> Key {
    Key {
        name: name.into(),
        colour,
        style,
    }
}

fn one_unknown(attempt: &Attempt, unknown: usize) -> Chart {
    let name = &attempt.start.parameters[attempt.unknowns[unknown]].name;
    let mut chart = blank(
        attempt,
        format!("Unknown {name} against step"),
        "The value that the fit tries at each step",
    );
    for search in begun(attempt) {
        chart.add_keyed(curve(search, search.title(), Style::Solid, |step| {
            step.values[unknown]
        }));
    }
    if let Some(value) = attempt.true_value(unknown) {
        chart.levels.push(LevelLine {
            value,
            colour: TRUTH,
        });
        chart.keys.push(key("Truth", TRUTH, Style::Dashed));
    }
    chart
}

fn all_unknowns(attempt: &Attempt) -> Chart {
    let meaning = "Each unknown goes from 0 at the low end of its range to 100 at the high end";
    let mut chart = blank(attempt, ALL_UNKNOWNS.into(), meaning);
    let is_race = attempt.searches.len() > 1;
    for (unknown, &index) in attempt.unknowns.iter().enumerate() {
        let parameter = &attempt.start.parameters[index];
        let [low, high] = parameter.usual_range();
        let percent = |value: f64| 100.0 * (value - low) / (high - low);
        let style = STYLES[unknown % STYLES.len()];
        for search in begun(attempt) {
            let name = format!("{}, {}", parameter.name, search.title());
            chart.series.push(curve(search, &name, style, |step| {
                percent(step.values[unknown])
            }));
        }
        let colour = if is_race {
            Pen::Weak
        } else {
            attempt.searches[0].pen()
        };
        chart.keys.push(key(&parameter.name, colour, style));
        let truth = attempt.true_value(unknown).map(percent);
        chart.levels.extend(truth.map(|value| LevelLine {
            value,
            colour: TRUTH,
        }));
    }
    if is_race {
        chart
            .keys
            .extend(begun(attempt).map(|search| key(search.title(), search.pen(), Style::Solid)));
    }
    if !chart.levels.is_empty() {
        chart.keys.push(key("Truth", TRUTH, Style::Dashed));
    }
    chart
}

fn misfit(attempt: &Attempt) -> Chart {
    let meaning = "The root mean square of the model less the measurements. It cannot fall far below their noise.";
    let mut chart = blank(attempt, "Misfit against step".into(), meaning);
    chart.logarithmic = true;
    for search in begun(attempt) {
        chart.add_keyed(curve(search, search.title(), Style::Solid, |step| {
            step.misfit
        }));
    }
    chart
}
