//! A sweep's samples as charts.

use super::results::Spread;
use super::{Parameter, Sample, Swept};
use crate::io::chart::{Chart, Key, Pen, Style, Trace};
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
    /// Makes a chart of `what` against the parameter, with no curves yet.
    fn empty_chart(&self, what: &str, meaning: &'static str) -> Chart {
        let parameter = self.plan.parameter;
        let values = &self.plan.values;
        let low = values.iter().copied().reduce(f64::min).unwrap_or(1.0);
        let high = values.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let is_wide = low > 0.0 && high > WIDE * low && parameter != Parameter::SEED;
        let logarithmic_across = self.is_direct() || is_wide;
        let name = parameter.name().replace('-', " ");
        let unit = if parameter == Parameter::Angle {
            " in degrees"
        } else {
            ""
        };
        Chart {
            title: format!("{what} against {name}{unit}"),
            meaning,
            span: Some([low, high].map(|end| if logarithmic_across { end.log10() } else { end })),
            logarithmic_across,
            categories: parameter.choices(),
            ..Chart::default()
        }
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
    /// Earlier sweeps are thin, and have no bars.
    fn plot(
        &self,
        chart: &mut Chart,
        earlier: &[(String, &Self)],
        number: impl Fn(&Sample) -> f64,
    ) {
        let mut sweeps = vec![(String::new(), self)];
        for (name, swept) in earlier {
            sweeps.push((format!("{name}, "), *swept));
        }
        for (age, (prefix, swept)) in sweeps.into_iter().enumerate() {
            let is_current = prefix.is_empty();
            let style = if !chart.categories.is_empty() {
                Style::Dots
            } else if is_current {
                Style::Beads
            } else {
                Style::Thin
            };
            for &method in &swept.plan.methods {
                let name = format!("{prefix}{}", swept.plan.case.title_of(method));
                let spreads = swept.spreads(method, &number);
                let pen = Pen::of_repeat(method, age);
                if is_current && swept.plan.seeds > 1 {
                    let name = format!("{name}, range");
                    chart
                        .series
                        .push(Trace::new(&name, pen, Style::Thin, bars(&spreads)));
                }
                chart.add_keyed(Trace::new(&name, pen, style, medians(&spreads)));
            }
        }
        if self.plan.seeds > 1 {
            chart.keys.push(Key {
                name: format!("Range of {} seeds", self.plan.seeds),
                colour: Pen::Weak,
                style: Style::Thin,
            });
        }
    }

    fn peak_chart(&self) -> Chart {
        let meaning = "The largest |∇u| on the arc. As the radius shrinks it follows the sharp \
                       corner's power law.";
        let mut chart = self.empty_chart("Peak of $|∇u|$", meaning);
        chart.logarithmic = true;
        let peaks = self.spreads(self.plan.methods[0], &|sample| {
            sample.peak_gradient.unwrap_or(f64::NAN)
        });
        chart.add_keyed(Trace::new(
            "Direct solve",
            Pen::Accent,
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
        self.plot(&mut chart, earlier, |sample| sample.error_in(norm));
        chart
    }

    fn gamma_chart(&self) -> Chart {
        let meaning = "The intensity of the vertex's strongest term. There is none where the \
                       vertex is not singular.";
        let mut chart = self.empty_chart(&format!("$γ$ at vertex {}", self.plan.vertex), meaning);
        self.plot(&mut chart, &[], |sample| sample.gamma);
        let direct = self.spreads(self.plan.methods[0], &|sample| sample.direct_gamma);
        chart.add_keyed(Trace::new(
            "Direct solve",
            Pen::Ink,
            Style::Dashed,
            medians(&direct),
        ));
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
