//! A sweep's samples as charts.

use super::results::Spread;
use super::{Parameter, Sample, Swept, result_heading};
use crate::io::chart::{Chart, Key, Mark, Pen, Style, Trace};
use crate::notation::short;
use crate::numerics::measure::Norm;
use crate::numerics::train::Method;

/// Values that span more than this ratio get a logarithmic axis.
const WIDE: f64 = 15.0;

/// Returns the points of the curve through the medians.
fn medians(spreads: &[(f64, Spread)]) -> impl Iterator<Item = [f64; 2]> {
    spreads.iter().map(|&(x, spread)| [x, spread.median])
}

/// Returns the ends of a bar over each spread, with a gap after each bar.
fn bars(spreads: &[(f64, Spread)]) -> impl Iterator<Item = [f64; 2]> {
    spreads
        .iter()
        .flat_map(|&(x, spread)| [[x, spread.least], [x, spread.greatest], [x, f64::NAN]])
}

impl Swept {
    /// Returns the least and the greatest value of the parameter.
    fn value_range(&self) -> [f64; 2] {
        let values = self.plan.values.iter().copied();
        let low = values.clone().reduce(f64::min).unwrap_or(1.0);
        let high = values.reduce(f64::max).unwrap_or(1.0);
        [low, high]
    }

    /// Makes a chart of `what` against the parameter, with no curves yet. It marks each value that
    /// was refused a run, and says so if some runs are still missing.
    fn empty_chart(&self, what: &str, meaning: &'static str) -> Chart {
        let parameter = self.plan.parameter;
        let [low, high] = self.value_range();
        let is_wide = high > WIDE * low && parameter != Parameter::SEED;
        let logarithmic_across = low > 0.0 && (self.is_direct() || is_wide);
        let name = parameter.name().replace('-', " ");
        let unit = if parameter == Parameter::Angle {
            " in degrees"
        } else {
            ""
        };
        let mut chart = Chart {
            title: format!("{what} against {name}{unit}"),
            meaning,
            span: Some([low, high].map(|end| if logarithmic_across { end.log10() } else { end })),
            logarithmic_across,
            categories: parameter.choices(),
            ..Chart::default()
        };
        for at in self.values_where(|sample| sample.refused.is_some()) {
            chart.marks.push(Mark {
                at,
                colour: Pen::Warning,
            });
        }
        if !chart.marks.is_empty() {
            chart.keys.push(Key {
                name: "No run".into(),
                colour: Pen::Warning,
                style: Style::Thin,
            });
        }
        if !self.is_finished() {
            chart.value = self.progress_words();
        }
        chart
    }

    /// Returns each value of the parameter, in ascending order, with the spread of a number over
    /// the seeds.
    fn spreads(&self, method: Method, number: &impl Fn(&Sample) -> f64) -> Vec<(f64, Spread)> {
        let mut spreads: Vec<_> = self
            .groups()
            .filter(|group| group.method == method)
            .map(|group| (group.value, group.spread(number)))
            .collect();
        spreads.sort_by(|a, b| a.0.total_cmp(&b.0));
        spreads
    }

    /// Adds the medians of each method, with a bar from the least to the greatest of its seeds.
    fn add_medians(&self, chart: &mut Chart, number: &impl Fn(&Sample) -> f64) {
        let style = if chart.categories.is_empty() {
            Style::Beads
        } else {
            Style::Dots
        };
        for &method in &self.plan.methods {
            let name = self.plan.case.title_of(method);
            let spreads = self.spreads(method, number);
            let pen = Pen::of_method(method);
            if self.plan.seeds > 1 {
                let name = format!("{name}, range");
                let range = Trace::new(&name, pen, Style::Thin, bars(&spreads));
                chart.series.push(range);
            }
            chart.add_keyed(Trace::new(name, pen, style, medians(&spreads)));
        }
        if self.plan.seeds > 1 {
            chart.keys.push(Key {
                name: format!("Range of {} seeds", self.plan.seeds),
                colour: Pen::Weak,
                style: Style::Thin,
            });
        }
    }

    /// Adds the medians of earlier sweeps, each paler than the last. They are drawn only within
    /// this sweep's values, so that they leave its axis as it is.
    fn add_earlier(
        &self,
        chart: &mut Chart,
        earlier: &[(String, &Self)],
        number: &impl Fn(&Sample) -> f64,
    ) {
        let has_choices = !chart.categories.is_empty();
        let style = if has_choices {
            Style::Dots
        } else {
            Style::Thin
        };
        let [low, high] = self.value_range();
        for (age, (title, swept)) in (1..).zip(earlier) {
            for &method in &swept.plan.methods {
                let mut spreads = swept.spreads(method, number);
                spreads.retain(|(value, _)| has_choices || (low..=high).contains(value));
                if !spreads.is_empty() {
                    let name = format!("{title}, {}", swept.plan.case.title_of(method));
                    let pen = Pen::of_repeat(method, age);
                    chart.add_keyed(Trace::new(&name, pen, style, medians(&spreads)));
                }
            }
        }
    }

    /// Adds the curve of a number that the direct solve gives.
    fn add_direct(&self, chart: &mut Chart, number: &impl Fn(&Sample) -> f64) {
        let style = if self.is_direct() {
            Style::Beads
        } else {
            Style::Dashed
        };
        let direct = self.spreads(self.plan.methods[0], number);
        chart.add_keyed(Trace::new(
            "Direct solve",
            Pen::Ink,
            style,
            medians(&direct),
        ));
    }

    fn peak_chart(&self) -> Chart {
        let mut chart = if self.plan.case.draft.kind.is_mechanical() {
            let meaning = "This is the largest von Mises stress on the arc. As the radius shrinks, it \
                           grows as radius^(λ − 1), where λ is the exponent of the sharp corner.";
            self.empty_chart("Peak von Mises stress", meaning)
        } else {
            let meaning = "|∇u| is the steepness of u, and this is its largest value on the arc. As \
                           the radius shrinks, it grows as radius^(λ − 1), where λ is the exponent of \
                           the sharp corner.";
            self.empty_chart("Peak of $|∇u|$", meaning)
        };
        chart.logarithmic = true;
        let peaks = self.spreads(self.plan.methods[0], &|sample| {
            sample.peak_gradient.unwrap_or(f64::NAN)
        });
        chart.add_keyed(Trace::new(
            "Direct solve",
            Pen::Ink,
            Style::Beads,
            medians(&peaks),
        ));

        let exponent = self
            .samples
            .iter()
            .map(|sample| sample.exponent)
            .find(|exponent| exponent.is_finite());
        let anchor = medians(&peaks).find(|[_, peak]| peak.is_finite());
        if let Some(exponent) = exponent
            && let Some([first_radius, first_peak]) = anchor
        {
            let slope = exponent - 1.0;
            let law = peaks
                .iter()
                .map(|&(radius, _)| [radius, first_peak * (radius / first_radius).powf(slope)]);
            let name = format!("Slope $λ − 1$ = {}", short(slope, 3));
            chart.add_keyed(Trace::new(&name, Pen::Singular, Style::Dashed, law));
        }
        chart
    }

    fn error_chart(&self, norm: Norm, earlier: &[(String, &Self)]) -> Chart {
        let meaning = "The relative error of each run. With several seeds it is their median, and \
                       a bar spans them.";
        let mut chart = self.empty_chart(norm.title(), meaning);
        chart.logarithmic = true;
        self.add_medians(&mut chart, &|sample| sample.error_in(norm));
        self.add_earlier(&mut chart, earlier, &|sample| sample.error_in(norm));
        chart
    }

    fn gamma_chart(&self) -> Chart {
        let kind = self.plan.case.draft.kind;
        let meaning = if kind.is_mechanical() {
            "K says how much of the vertex's strongest singular function u holds. At a crack or a \
             notch it is the K of opening. There is none where the vertex is not singular."
        } else {
            "γ says how much of the vertex's strongest singular function u holds. There is none \
             where the vertex is not singular."
        };
        let what = format!(
            "${}$ at vertex {}",
            kind.intensity_letter(),
            self.plan.vertex
        );
        let mut chart = self.empty_chart(&what, meaning);
        self.add_medians(&mut chart, &|sample| sample.gamma);
        self.add_direct(&mut chart, &|sample| sample.direct_gamma);
        chart
    }

    /// Charts the problem's result with this index.
    pub(crate) fn result_chart(&self, index: usize) -> Chart {
        let meaning = "This is one of the problem's results, as each run gives it.";
        // A dollar sign in a title would open a formula.
        let heading = result_heading(&self.plan.results()[index]).replace('$', "dollar");
        let mut chart = self.empty_chart(&heading, meaning);
        if !self.is_direct() {
            self.add_medians(&mut chart, &|sample| sample.result(index).value);
        }
        self.add_direct(&mut chart, &|sample| sample.direct_result(index));
        chart
    }

    /// Charts the error and then γ, or for a radius the peak alone. `earlier` sweeps of the same
    /// setting come with their names.
    pub(crate) fn charts(&self, norm: Norm, earlier: &[(String, &Self)]) -> Vec<Chart> {
        if self.is_direct() {
            vec![self.peak_chart()]
        } else {
            vec![self.error_chart(norm, earlier), self.gamma_chart()]
        }
    }
}
