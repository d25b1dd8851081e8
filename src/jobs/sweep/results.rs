//! A sweep's samples as a table, as JSON and as charts.

use serde_json::{Value, json};

use super::{Parameter, Sample, Swept, Trial};
use crate::io::chart::{Chart, Key, Pen, Style, Trace};
use crate::io::export::origin::Origin;
use crate::io::export::tables::{cell, csv};
use crate::notation::{Choice, short};
use crate::numerics::measure::Norm;
use crate::numerics::train::Method;

/// Values that span more than this ratio get a logarithmic axis.
const WIDE: f64 = 15.0;

/// Of some numbers. Each part is undefined if there are none.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    pub(crate) least: f64,
    pub(crate) median: f64,
    pub(crate) greatest: f64,
}

/// The runs of one method at one value, without those that were refused or have diverged.
pub(crate) struct Group<'a> {
    pub(crate) value: f64,
    pub(crate) method: Method,
    pub(crate) samples: Vec<&'a Sample>,
}

impl Group<'_> {
    pub(crate) fn spread(&self, number: impl Fn(&Sample) -> f64) -> Spread {
        let mut numbers: Vec<f64> = self
            .samples
            .iter()
            .map(|sample| number(sample))
            .filter(|x| !x.is_nan())
            .collect();
        numbers.sort_by(f64::total_cmp);
        let nth = |k: usize| numbers.get(k).copied().unwrap_or(f64::NAN);
        let last = numbers.len().saturating_sub(1);
        Spread {
            least: nth(0),
            median: nth(last / 2).midpoint(nth(last.div_ceil(2))),
            greatest: nth(last),
        }
    }
}

impl Swept {
    pub(crate) fn runs(&self) -> impl Iterator<Item = (Trial, &Sample)> {
        self.plan.trials().zip(&self.samples)
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = Group<'_>> {
        let seeds = self.plan.seeds as usize;
        self.plan
            .trials()
            .step_by(seeds)
            .zip(self.samples.chunks(seeds))
            .map(|(Trial { value, method, .. }, samples)| Group {
                value,
                method,
                samples: samples
                    .iter()
                    .filter(|sample| sample.is_sound() && sample.refused.is_none())
                    .collect(),
            })
    }

    pub(crate) fn is_direct(&self) -> bool {
        self.plan.parameter == Parameter::Radius
    }

    fn origin(&self, trial: Trial, sample: &Sample) -> Option<Origin> {
        let case = self
            .plan
            .case_at(trial)
            .ok()
            .filter(|_| sample.refused.is_none() && !self.is_direct())?;
        Some(Origin::of_plan(&case.plan(), case.situation()))
    }

    fn method_name(&self, method: Method) -> &'static str {
        if self.is_direct() {
            "direct"
        } else {
            method.name()
        }
    }

    /// From 1, through all the outlines.
    pub(crate) fn vertex_number(&self) -> usize {
        let outlines = &self.plan.case.draft.outlines;
        let vertex = self.plan.vertex;
        outlines[..vertex.outline]
            .iter()
            .map(|outline| outline.len())
            .sum::<usize>()
            + vertex.index
            + 1
    }

    pub(crate) fn report(&self) -> Value {
        let parameter = self.plan.parameter;
        let value = |value: f64| {
            parameter
                .choices()
                .get(value as usize)
                .map_or(json!(value), |name| json!(name))
        };
        let sample = |(trial, sample): (Trial, &Sample)| {
            let head = json!({ "value": value(trial.value), "method": self.method_name(trial.method), "seed": trial.seed });
            let parts = [head, json!(sample), json!(self.origin(trial, sample))];
            Value::Object(
                parts
                    .iter()
                    .filter_map(Value::as_object)
                    .flatten()
                    .map(|(key, value)| (key.clone(), value.clone()))
                    .collect(),
            )
        };
        let median = |group: Group| {
            let mut entry = json!({ "value": value(group.value), "method": self.method_name(group.method), "runs": group.samples.len() });
            let errors = [
                ("error", Norm::L2),
                ("error_h1", Norm::H1),
                ("error_max", Norm::Max),
            ];
            let errors =
                errors.map(|(name, norm)| (name, group.spread(|sample| sample.error_in(norm))));
            for (name, spread) in errors
                .into_iter()
                .chain([("gamma", group.spread(|sample| sample.gamma))])
            {
                entry[name] = json!(spread.median);
                entry[format!("{name}_range")] = json!([spread.least, spread.greatest]);
            }
            entry
        };
        json!({
            "method": self.method_name(self.plan.methods[0]),
            "varied": parameter.name(),
            "vertex": self.vertex_number(),
            "samples": self.runs().map(sample).collect::<Vec<_>>(),
            "medians": self.groups().map(median).collect::<Vec<_>>(),
        })
    }

    /// A CSV file, with a row for each run.
    pub(crate) fn table(&self) -> Vec<u8> {
        let parameter = self.plan.parameter;
        let row = |(trial, s): (Trial, &Sample)| {
            let value = parameter
                .choices()
                .get(trial.value as usize)
                .map_or_else(|| cell(trial.value), |&name| name.into());
            let ending = [
                s.stopped.clone().unwrap_or_else(|| "refused".into()),
                self.method_name(trial.method).into(),
            ];
            if self.is_direct() {
                let numbers = [
                    s.peak_gradient.unwrap_or(f64::NAN),
                    s.exponent,
                    s.error,
                    s.seconds,
                ]
                .map(cell);
                return [&[value][..], &numbers, &ending].concat();
            }
            let numbers = [
                s.error,
                s.exponent,
                s.gamma,
                s.direct_gamma,
                s.seconds,
                s.gamma_error,
            ]
            .map(cell);
            let settings = self
                .origin(trial, s)
                .map(|origin| origin.settings())
                .unwrap_or_default();
            let rest = [
                settings,
                trial.seed.to_string(),
                cell(s.error_h1),
                cell(s.error_max),
                self.vertex_number().to_string(),
            ];
            [
                &[value][..],
                &numbers,
                &[s.is_bound.to_string()],
                &ending,
                &rest,
            ]
            .concat()
        };
        let names = if self.is_direct() {
            "peak_gradient exponent error seconds stopped method"
        } else {
            "error exponent gamma direct_gamma seconds gamma_error is_bound stopped method settings run_seed error_h1 error_max gamma_vertex"
        };
        csv(
            &[&*parameter.name()]
                .into_iter()
                .chain(names.split(' '))
                .collect::<Vec<_>>(),
            self.runs().map(row),
        )
    }

    fn chart(&self, what: &str, meaning: &'static str) -> Chart {
        let parameter = self.plan.parameter;
        let values = &self.plan.values;
        let [low, high] =
            [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap_or(1.0));
        let logarithmic_across =
            self.is_direct() || low > 0.0 && high > WIDE * low && parameter != Parameter::SEED;
        let unit = if parameter == Parameter::Angle {
            " in degrees"
        } else {
            ""
        };
        Chart {
            title: format!(
                "{what} against {}{unit}",
                parameter.name().replace('-', " ")
            ),
            meaning,
            span: Some([low, high].map(|end| if logarithmic_across { end.log10() } else { end })),
            logarithmic_across,
            categories: parameter.choices(),
            ..Chart::default()
        }
    }

    fn spreads(&self, method: Method, number: &impl Fn(&Sample) -> f64) -> Vec<(f64, Spread)> {
        let mut spreads: Vec<_> = self
            .groups()
            .filter(|group| group.method == method)
            .map(|group| (group.value, group.spread(number)))
            .collect();
        spreads.sort_by(|a, b| a.0.total_cmp(&b.0));
        spreads
    }

    /// The medians of each method, with a bar from the least to the greatest of its seeds. Earlier sweeps are thin.
    fn plot(
        &self,
        mut chart: Chart,
        earlier: &[(String, &Self)],
        number: impl Fn(&Sample) -> f64,
    ) -> Chart {
        let sweeps = [(String::new(), self)].into_iter().chain(
            earlier
                .iter()
                .map(|(name, swept)| (format!("{name}, "), *swept)),
        );
        let curves = sweeps.flat_map(|(name, swept)| {
            swept
                .plan
                .methods
                .iter()
                .map(move |&method| (name.clone(), swept, method))
        });
        for (k, (prefix, swept, method)) in curves.enumerate() {
            let name = format!("{prefix}{}", swept.plan.case.title_of(method));
            let spreads = swept.spreads(method, &number);
            let pen = Pen::of_run(k);
            let style = match (prefix.is_empty(), chart.categories.is_empty()) {
                (_, false) => Style::Dots,
                (true, _) => Style::Beads,
                _ => Style::Thin,
            };
            let medians = Trace::new(
                &name,
                pen,
                style,
                spreads.iter().map(|&(x, spread)| [x, spread.median]),
            );
            let bars = spreads
                .iter()
                .flat_map(|&(x, spread)| [spread.least, spread.greatest, f64::NAN].map(|y| [x, y]));
            chart.keys.push(Key::of(&medians));
            chart.series.extend(
                (prefix.is_empty() && swept.plan.seeds > 1)
                    .then(|| Trace::new(&format!("{name}, range"), pen, Style::Thin, bars)),
            );
            chart.series.push(medians);
        }
        let bars = Key {
            name: format!("Range of {} seeds", self.plan.seeds),
            colour: Pen::Weak,
            style: Style::Thin,
        };
        chart.keys.extend((self.plan.seeds > 1).then_some(bars));
        chart
    }

    fn peaks(&self) -> Chart {
        let meaning = "The largest |∇u| on the arc. As the radius shrinks it follows the sharp corner's power law.";
        let mut chart = Chart {
            logarithmic: true,
            ..self.chart("Peak of $|∇u|$", meaning)
        };
        let peaks = self.spreads(self.plan.methods[0], &|sample| {
            sample.peak_gradient.unwrap_or(f64::NAN)
        });
        chart.series.push(Trace::new(
            "Direct solve",
            Pen::Accent,
            Style::Beads,
            peaks.iter().map(|&(radius, peak)| [radius, peak.median]),
        ));
        let exponent = self
            .samples
            .iter()
            .map(|sample| sample.exponent)
            .find(|exponent| exponent.is_finite());
        if let Some((&(first, peak), exponent)) = peaks
            .iter()
            .find(|(_, peak)| peak.median.is_finite())
            .zip(exponent)
        {
            let law = peaks
                .iter()
                .map(|&(radius, _)| [radius, peak.median * (radius / first).powf(exponent - 1.0)]);
            chart.series.push(Trace::new(
                &format!("Slope $λ − 1$ = {}", short(exponent - 1.0, 3)),
                Pen::Singular,
                Style::Dashed,
                law,
            ));
        }
        chart.keyed()
    }

    /// The error and then γ, or for a radius the peak alone. `earlier` sweeps of the same setting come with their names.
    pub(crate) fn charts(&self, norm: Norm, earlier: &[(String, &Self)]) -> Vec<Chart> {
        if self.is_direct() {
            return vec![self.peaks()];
        }
        let error = self.chart(
            norm.title(),
            "The relative error of each run. With several seeds it is their median, and a bar spans them.",
        );
        let error = self.plot(
            Chart {
                logarithmic: true,
                ..error
            },
            earlier,
            |sample| sample.error_in(norm),
        );
        let meaning = "The intensity of the vertex's strongest term. There is none where the vertex is not singular.";
        let mut gamma = self.plot(
            self.chart(&format!("$γ$ at vertex {}", self.plan.vertex), meaning),
            &[],
            |sample| sample.gamma,
        );
        let direct = self.spreads(self.plan.methods[0], &|sample| sample.direct_gamma);
        let direct = Trace::new(
            "Direct solve",
            Pen::Ink,
            Style::Dashed,
            direct.iter().map(|&(x, gamma)| [x, gamma.median]),
        );
        gamma.keys.push(Key::of(&direct));
        gamma.series.push(direct);
        vec![error, gamma]
    }
}
