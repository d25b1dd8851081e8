//! The curves of a run. The window and the exports both take their points from here, and each gives
//! them its own names and colours.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::io::Outcome;
use crate::io::chart::{Chart, Pen, Style, Trace};
use crate::io::export::heatmap::with_unit;
use crate::io::phases::PhaseAxis;
use crate::numerics::solution::{Solution, View};
use crate::numerics::train::Record;

/// This says what a figure of a run shows. All but the last are plotted against the iteration.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Plot {
    /// The loss and its parts.
    Loss,
    /// The error against the direct solve.
    Convergence,
    /// Each γ, or each K of a solid or a flow.
    Gamma,
    /// Each eigenvalue.
    Eigenvalues,
    /// γ along each singular edge of a prism.
    Edge,
}

/// These are the points of one curve.
type CurvePoints = Vec<[f64; 2]>;

/// This reads curves off the records of a run.
#[derive(Clone, Copy)]
pub(crate) struct RunCurves<'a> {
    records: &'a [Record],
    /// With no axis, each record stands at its iteration.
    axis: Option<&'a PhaseAxis>,
    /// If this is set, only every so-many-th record is read, and then the last.
    stride: Option<usize>,
}

impl PhaseAxis {
    /// Returns the curves of a run on this axis.
    pub(crate) fn curves<'a>(&'a self, records: &'a [Record]) -> RunCurves<'a> {
        RunCurves {
            records,
            axis: Some(self),
            stride: None,
        }
    }
}

impl<'a> RunCurves<'a> {
    fn by_iteration(records: &'a [Record]) -> Self {
        Self {
            records,
            axis: None,
            stride: None,
        }
    }

    /// Leaves records out, for a chart with too many curves to draw in full at every frame.
    #[cfg(feature = "gui")]
    pub(crate) fn thinned(self, stride: usize) -> Self {
        Self {
            stride: Some(stride),
            ..self
        }
    }

    fn place(self, record: &Record) -> f64 {
        match self.axis {
            Some(axis) => axis.place(self.records, record),
            None => record.iteration as f64,
        }
    }

    fn points(self, value: impl Fn(&Record) -> f64) -> CurvePoints {
        let regular = self.records.iter().step_by(self.stride.unwrap_or(1));
        let last = self.records.last().filter(|_| self.stride.is_some());
        regular
            .chain(last)
            .map(|record| [self.place(record), value(record)])
            .collect()
    }

    /// Returns one part of the loss, unless it is zero throughout. The parts are those of the
    /// equation, of the essential conditions and of the natural ones.
    pub(crate) fn loss_part(self, part: usize) -> Option<CurvePoints> {
        let is_used = self
            .records
            .iter()
            .any(|record| record.loss.parts()[part] != 0.0);
        is_used.then(|| self.points(|record| record.loss.parts()[part]))
    }

    /// Returns the relative L² error against the reference solution.
    pub(crate) fn error(self) -> CurvePoints {
        self.points(|record| record.error)
    }

    pub(crate) fn eigenvalue(self, mode: usize) -> CurvePoints {
        self.points(|record| record.eigenvalues.get(mode).copied().unwrap_or(f64::NAN))
    }

    /// Returns the γ that is extracted from the whole of u.
    pub(crate) fn extracted_gamma(self, term: usize) -> CurvePoints {
        self.points(|record| record.gammas.get(term).copied().unwrap_or(f64::NAN))
    }

    /// Returns the coefficient of a singular function, if the run has ever had one.
    pub(crate) fn trained_gamma(self, term: usize) -> Option<CurvePoints> {
        let points = self.points(|record| record.trained_gamma(term));
        points
            .iter()
            .any(|point| point[1].is_finite())
            .then_some(points)
    }
}

impl Solution {
    /// Names the two parts of the loss beside the equation's: that of values, and that of fluxes.
    pub(crate) fn edge_loss_titles(&self) -> [String; 2] {
        let domain = &self.problem.domain;
        if self.is_on_patches() {
            // Each also holds the jumps from patch to patch.
            let natural = if self.problem.elastic().is_some() {
                "traction"
            } else {
                "flux"
            };
            ["Mismatch of u".into(), format!("Mismatch of {natural}")]
        } else {
            [domain.essential_title(), domain.natural_title()]
        }
    }

    /// Returns a term's γ against z, in so many equal steps along a prism's edge. A plane problem
    /// gives no points.
    pub(crate) fn gamma_along_edge(&self, term: usize, mode: usize, steps: u32) -> CurvePoints {
        let Some(prism) = self.problem.extent.prism() else {
            return Vec::new();
        };
        let heights = (0..=steps).map(|k| prism.height_at(f64::from(k) / f64::from(steps)));
        heights
            .map(|z| [z, self.gamma(term, View { mode, z }).value])
            .collect()
    }
}

/// Makes the k-th curve of a figure.
fn solid(name: &str, k: usize, points: CurvePoints) -> Trace {
    Trace::new(name, Pen::Nth(k, 1.0), Style::Solid, points)
}

/// Names each singular term by its vertex and its function.
fn term_names(solution: &Solution) -> Vec<String> {
    let mut names = Vec::new();
    for (k, term) in solution.intensities.iter().enumerate() {
        let corner = &solution.problem.domain.corners[term.corner];
        let function = corner.singular_function(term.exponent).formula();
        let name = format!("vertex {}, {function}", corner.id);
        names.push(match solution.loading(k) {
            Some(loading) => format!("{} at {name}", loading.name()),
            None => name,
        });
    }
    names
}

fn loss_traces(curves: RunCurves, solution: &Solution) -> Vec<Trace> {
    let [essential, natural] = solution.edge_loss_titles();
    let mut traces = vec![solid(
        "total",
        0,
        curves.points(|record| record.loss.total()),
    )];
    for (part, name) in ["equation", &essential, &natural].into_iter().enumerate() {
        if let Some(points) = curves.loss_part(part) {
            traces.push(solid(name, traces.len(), points));
        }
    }
    traces
}

fn error_trace(curves: RunCurves, outcome: &Outcome) -> Trace {
    let pen = Pen::of_method(outcome.case.plan().method);
    Trace::new(outcome.title(), pen, Style::Solid, curves.error())
}

fn gamma_traces(curves: RunCurves, solution: &Solution) -> Vec<Trace> {
    let mut traces = Vec::new();
    for (k, name) in term_names(solution).iter().enumerate() {
        let extracted = curves.extracted_gamma(k);
        if let Some(trained) = curves.trained_gamma(k) {
            traces.push(solid(&format!("{name}, extracted"), k, extracted));
            let name = format!("{name}, trained");
            traces.push(Trace::new(&name, Pen::Nth(k, 1.0), Style::Dashed, trained));
        } else {
            traces.push(solid(name, k, extracted));
        }
    }
    traces
}

fn eigenvalue_traces(curves: RunCurves, solution: &Solution) -> Vec<Trace> {
    (0..solution.eigenvalues.len())
        .map(|k| solid(&format!("mode {}", k + 1), k, curves.eigenvalue(k)))
        .collect()
}

fn edge_traces(solution: &Solution, mode: usize) -> Vec<Trace> {
    let names = term_names(solution).into_iter().enumerate();
    names
        .map(|(k, name)| solid(&name, k, solution.gamma_along_edge(k, mode, 200)))
        .collect()
}

impl Chart {
    /// Makes the chart of a figure. If the run has several phases, each gets a stretch of the axis.
    pub(in crate::io::export) fn of_run(plot: Plot, outcome: &Outcome, view: View) -> Self {
        let run = &outcome.history;
        let solution = &*outcome.solution;
        let records = &run.records;
        let has_phases = plot != Plot::Edge
            && records
                .iter()
                .any(|record| record.phase != records[0].phase);
        let axis = has_phases.then(|| PhaseAxis::of_steps([run], None));
        let curves = match &axis {
            Some(axis) => axis.curves(records),
            None => RunCurves::by_iteration(records),
        };
        let is_prism = solution.problem.extent.prism().is_some();
        let (title, series) = match plot {
            Plot::Loss => ("loss", loss_traces(curves, solution)),
            Plot::Convergence => ("relative error", vec![error_trace(curves, outcome)]),
            Plot::Gamma if is_prism => (
                "root mean square of γ along the edge",
                gamma_traces(curves, solution),
            ),
            Plot::Gamma => (
                outcome.case.draft.kind.intensity_letter(),
                gamma_traces(curves, solution),
            ),
            Plot::Eigenvalues => ("μ", eigenvalue_traces(curves, solution)),
            Plot::Edge => ("γ", edge_traces(solution, view.mode)),
        };
        let logarithmic = match plot {
            // Deep Ritz minimises an energy, which is negative.
            Plot::Loss => records.iter().all(|record| record.loss.interior >= 0.0),
            Plot::Convergence => true,
            Plot::Gamma | Plot::Eigenvalues | Plot::Edge => false,
        };
        let title = if plot == Plot::Edge {
            // A chart's title would take a dollar sign for the start of a formula.
            let length = outcome.case.draft.meaning.length.replace('$', "");
            format!("{title} against {}", with_unit("z", &length))
        } else {
            title.into()
        };
        let chart = Self {
            title,
            across: "iteration",
            logarithmic,
            series,
            ..Self::default()
        };
        match axis {
            Some(axis) => axis.dress(chart.keyed(), Some(run)),
            None => chart.keyed(),
        }
    }
}
