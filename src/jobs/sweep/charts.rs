//! A sweep's samples as charts.

use super::results::Spread;
use super::varied::LOGARITHMIC_RATIO;
use super::{Sample, Swept, Varied, result_heading};
use crate::io::chart::{Chart, Key, Mark, Pen, Style, Trace};
use crate::notation::short;
use crate::numerics::measure::Norm;
use crate::numerics::train::Method;

/// Values that span more than this ratio get a logarithmic axis.
const WIDE: f64 = 15.0;

/// A chart of a sweep has one of these on its vertical axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Plotted {
    Error,
    /// This is the γ or the K of the sweep's vertex.
    Gamma,
    Exponent,
    /// This is the peak on the arc of a rounded vertex.
    Peak,
    /// This is the problem's result with this index.
    Result(usize),
}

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
    /// Returns the least and the greatest of the values.
    pub(crate) fn value_range(&self) -> [f64; 2] {
        let values = self.plan.values.iter().copied();
        let low = values.clone().reduce(f64::min).unwrap_or(1.0);
        let high = values.reduce(f64::max).unwrap_or(1.0);
        [low, high]
    }

    /// Makes a chart of `what` against what is varied, with no curves yet. It marks each value that
    /// was refused a run, and says so if some runs are still missing.
    fn empty_chart(&self, what: &str, meaning: &'static str) -> Chart {
        let varied = &self.plan.varied;
        let [low, high] = self.value_range();
        let is_wide = match *varied {
            Varied::Radius => true,
            Varied::SEED => false,
            Varied::Parameter(_) => high >= LOGARITHMIC_RATIO * low,
            _ => high > WIDE * low,
        };
        let logarithmic_across = low > 0.0 && is_wide;
        let name = varied.name().replace('-', " ");
        let unit = if *varied == Varied::Angle {
            " in degrees"
        } else {
            ""
        };
        let mut chart = Chart {
            title: format!("{what} against {name}{unit}"),
            meaning,
            span: Some([low, high].map(|end| if logarithmic_across { end.log10() } else { end })),
            logarithmic_across,
            categories: varied.choices(),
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

    /// Returns each value, in ascending order, with the spread of a number over
    /// the seeds.
    fn spreads(
        &self,
        method: Option<Method>,
        number: &impl Fn(&Sample) -> f64,
    ) -> Vec<(f64, Spread)> {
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
        for &method in self.plan.trained_methods() {
            let name = self.plan.case.title_of(method);
            let spreads = self.spreads(Some(method), number);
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
            for &method in swept.plan.trained_methods() {
                let mut spreads = swept.spreads(Some(method), number);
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
        let style = if self.plan.is_direct() {
            Style::Beads
        } else {
            Style::Dashed
        };
        let first_method = self.plan.trained_methods().first().copied();
        let direct = self.spreads(first_method, number);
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
        let peaks = self.spreads(None, &|sample| sample.peak_gradient.unwrap_or(f64::NAN));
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

    fn exponent_chart(&self) -> Chart {
        let meaning = "Near the vertex, u goes as r^λ. Below 1 the vertex is singular, and the more \
                       so the lower λ is.";
        let what = format!("$λ$ at vertex {}", self.plan.vertex);
        let mut chart = self.empty_chart(&what, meaning);
        let first_method = self.plan.trained_methods().first().copied();
        let exponents = self.spreads(first_method, &|sample| sample.exponent);
        chart.add_keyed(Trace::new(
            "Exponent",
            Pen::Ink,
            Style::Beads,
            medians(&exponents),
        ));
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
    fn result_chart(&self, index: usize) -> Chart {
        let meaning = "This is one of the problem's results, as each run gives it.";
        // A dollar sign in a title would open a formula.
        let heading = result_heading(&self.plan.results()[index]).replace('$', "dollar");
        let mut chart = self.empty_chart(&heading, meaning);
        self.add_medians(&mut chart, &|sample| sample.result(index).value);
        self.add_direct(&mut chart, &|sample| sample.direct_result(index));
        chart
    }

    /// Returns whether the vertex is singular at any of the values so far.
    pub(crate) fn has_gamma(&self) -> bool {
        self.samples.iter().any(|sample| sample.gamma.is_finite())
    }

    /// Lists all that the sweep can plot, with the usual choice first.
    pub(crate) fn plots(&self) -> Vec<Plotted> {
        let results = (0..self.plan.results().len()).map(Plotted::Result);
        let mut plots = Vec::new();
        if self.plan.varied == Varied::Radius {
            plots.push(Plotted::Peak);
            plots.extend(results);
            return plots;
        }
        plots.extend((!self.plan.is_direct()).then_some(Plotted::Error));
        plots.extend(results);
        plots.extend(self.has_gamma().then_some(Plotted::Gamma));
        plots.extend(
            self.plan
                .varied
                .changes_problem()
                .then_some(Plotted::Exponent),
        );
        plots
    }

    /// Makes one chart. That of the error also has the `earlier` sweeps, which come with their names.
    pub(crate) fn chart(&self, plotted: Plotted, norm: Norm, earlier: &[(String, &Self)]) -> Chart {
        match plotted {
            Plotted::Error => self.error_chart(norm, earlier),
            Plotted::Gamma => self.gamma_chart(),
            Plotted::Exponent => self.exponent_chart(),
            Plotted::Peak => self.peak_chart(),
            Plotted::Result(index) => self.result_chart(index),
        }
    }
}
