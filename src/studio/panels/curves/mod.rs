//! These charts show the loss, the error and the eigenvalues of the runs in the window.

mod gammas;

use crate::io::chart::{Chart, Key, LevelLine, Mark, Pen, Style, Trace};
use crate::io::phases::PhaseAxis;
use crate::notation;
use crate::numerics::measure::Norm;
use crate::numerics::train::Record;
use crate::studio::study::{Study, Training};

/// The legend names no more runs than this; the list of runs has the colours of all.
const NAMED_RUNS: usize = 7;

/// This makes the charts of the present run, of its rivals in a race, and of the earlier runs that
/// are overlaid.
pub(super) struct Curves<'a> {
    study: &'a Study,
    /// These are the records of the present run.
    records: &'a [Record],
    /// This is the record of the moment in sight.
    now: Option<&'a Record>,
    axis: PhaseAxis,
}

/// Lists the earlier runs whose error is drawn. A race has the plots to itself.
fn overlaid(study: &Study) -> impl Iterator<Item = &Training> {
    study
        .kept
        .iter()
        .filter(|run| run.overlaid && study.is_of_this_problem(run) && study.rivals.is_empty())
}

/// Makes an axis with room for all runs that are drawn, and for the phases that are to come.
fn axis_of_steps(study: &Study) -> PhaseAxis {
    let under_way = study.training.as_ref().filter(|run| run.is_under_way());
    let to_come = under_way.map(|run| run.case.plan());
    let runs = study.present().chain(overlaid(study));
    PhaseAxis::of_steps(runs.filter_map(Training::history), to_come.as_ref())
}

/// Makes the legend's entry for the dashed lines at the direct solve's values.
fn direct_solve_key() -> Key {
    Key {
        name: "Direct solve".into(),
        colour: Pen::Weak,
        style: Style::Dashed,
    }
}

impl<'a> Curves<'a> {
    pub(super) fn new(study: &'a Study, against_time: bool) -> Self {
        let run = study.training.as_ref();
        let records = run.map_or(&[][..], Training::samples);
        let looked_back_at = study.look.moment.and_then(|moment| run?.at(Some(moment)));
        let axis = if against_time {
            PhaseAxis::of_time()
        } else {
            axis_of_steps(study)
        };
        Self {
            study,
            records,
            now: looked_back_at.map(|(record, _)| record).or(records.last()),
            axis,
        }
    }

    fn is_race(&self) -> bool {
        !self.study.rivals.is_empty()
    }

    /// Marks the phases on a chart, and the moment that is looked back at.
    pub(super) fn dress(&self, mut chart: Chart) -> Chart {
        if let Some(now) = self.now
            && self.study.look.moment.is_some()
        {
            chart.marks.push(Mark {
                at: self.axis.place(self.records, now),
                colour: Pen::Ink,
            });
        }
        chart.span = Some([0.0, 1.0]);
        // Each side of a race has its own phases and stages.
        let alone = self.study.training.as_ref().filter(|_| !self.is_race());
        self.axis.dress(chart, alone.and_then(Training::history))
    }

    /// Makes one curve for each side of a race, from that side's records.
    fn sides(&self, points: impl Fn(&[Record]) -> Vec<[f64; 2]>) -> Vec<Trace> {
        self.study
            .present()
            .map(|run| Trace::new(&run.name, run.pen(), Style::Solid, points(run.samples())))
            .collect()
    }

    pub(super) fn loss(&self) -> Chart {
        let series = if self.is_race() {
            self.sides(|records| {
                self.axis
                    .points(records, |record| record.loss.total().abs())
            })
        } else {
            self.loss_parts()
        };
        let value = self
            .now
            .map(|now| notation::scientific(now.loss.total(), 2));
        let meaning = "The loss says how badly the network breaks the equation and the conditions \
            on the edges, at the points where it is trained. Training makes it small. It is not \
            the error. At each faint line the edges begin to count for more, and at each amber \
            line you stepped in.";
        let chart = Chart {
            title: "Loss".into(),
            meaning,
            value: value.unwrap_or_default(),
            series,
            logarithmic: true,
            placeholder: "Press Train to watch it fall",
            ..Chart::default()
        };
        chart.keyed()
    }

    fn loss_parts(&self) -> Vec<Trace> {
        // Deep Ritz minimises an energy, which is negative.
        let is_energy = self.records.iter().any(|record| record.loss.interior < 0.0);
        let outcome = self.study.training.as_ref().and_then(Training::outcome);
        let titles = outcome.map(|outcome| outcome.solution.edge_loss_titles());
        let [essential, natural] = titles.unwrap_or_default();
        let parts = [
            (if is_energy { "|Energy|" } else { "Equation" }, Pen::Accent),
            (&essential, Pen::Ink),
            (&natural, Pen::Natural),
        ];
        let mut series = Vec::new();
        for (part, (name, pen)) in parts.into_iter().enumerate() {
            if let Some(points) = self.axis.curves(self.records).loss_part(part) {
                let sizes = points.into_iter().map(|[x, loss]| [x, loss.abs()]);
                series.push(Trace::new(name, pen, Style::Solid, sizes));
            }
        }
        series
    }

    /// Makes the chart of the eigenvalues, if the problem has any.
    pub(super) fn eigenvalues(&self) -> Option<Chart> {
        let wanted = &self.study.solved()?.answer.solution.eigenvalues;
        let highest = wanted.last()?;
        let mode = self.study.look.view.mode;
        let series = if self.is_race() {
            self.sides(|records| self.axis.curves(records).eigenvalue(mode))
        } else if self.records.is_empty() {
            Vec::new()
        } else {
            (0..wanted.len()).map(|k| self.eigenvalue(k)).collect()
        };
        let now = self.now.and_then(|now| now.eigenvalues.get(mode));
        let value = now.map(|&mu| format!("$μ_{{{}}}$ = {}", mode + 1, notation::printed(mu, 7)));
        let levels = wanted.iter().enumerate().map(|(k, &value)| LevelLine {
            value,
            colour: Pen::Nth(k, 1.0),
        });
        Some(Chart {
            title: "Eigenvalues $μ$".into(),
            meaning: "Each curve is the eigenvalue that a network has reached so far. It should \
                settle on the dashed line, which is the direct solve's value.",
            value: value.unwrap_or_default(),
            keys: vec![direct_solve_key()],
            series,
            levels: levels.collect(),
            limits: Some([0.0, 1.6 * highest]),
            ..Chart::default()
        })
    }

    fn eigenvalue(&self, mode: usize) -> Trace {
        let in_view = mode == self.study.look.view.mode;
        let style = if in_view { Style::Solid } else { Style::Thin };
        let name = format!("Mode {}", mode + 1);
        let points = self.axis.curves(self.records).eigenvalue(mode);
        Trace::new(&name, Pen::Nth(mode, 1.0), style, points)
    }

    /// Makes the chart of the error, in the norm that the user has chosen.
    pub(super) fn error(&self) -> Chart {
        let present = self.study.present().map(|run| (run, Style::Solid));
        let earlier =
            overlaid(self.study).map(|run| (run, Style::of_repeat(self.study.repeat_of(run))));
        let mut series = Vec::new();
        for (run, style) in present.chain(earlier) {
            if !run.samples().is_empty() {
                series.push(Trace::new(
                    &self.legend_of(run),
                    self.study.pen_of(run),
                    style,
                    self.errors_of(run),
                ));
            }
        }
        let keys = series.iter().take(NAMED_RUNS).map(Key::of).collect();
        // The present run is drawn last, over the others.
        series.reverse();
        let mut chart = Chart {
            keys,
            series,
            logarithmic: true,
            ..Chart::default()
        };
        match self.study.look.norm {
            Norm::L2 => self.describe_l2_error(&mut chart),
            norm => self.describe_measured_error(&mut chart, norm),
        }
        chart
    }

    /// Names a run in a legend. Its number is added only if another that is drawn has its name.
    fn legend_of(&self, run: &Training) -> String {
        let drawn = self.study.present().chain(overlaid(self.study));
        if drawn.filter(|other| other.name == run.name).count() > 1 {
            run.title()
        } else {
            run.name.clone()
        }
    }

    /// Returns the points of a run's error. Every record has the L² error. The other norms are
    /// measured afterwards, at some moments.
    fn errors_of(&self, run: &Training) -> Vec<[f64; 2]> {
        match self.study.look.norm {
            Norm::L2 => self.axis.curves(run.samples()).error(),
            norm => run
                .errors
                .iter()
                .map(|(record, errors)| [self.axis.place(run.samples(), record), errors[norm]])
                .collect(),
        }
    }

    fn describe_measured_error(&self, chart: &mut Chart, norm: Norm) {
        chart.title = norm.title().into();
        chart.meaning = "This shows how far the network is from the direct solve, by a measure \
            that feels the corners, where a smooth network is at its worst. It is relative, and is \
            taken at up to 80 moments of each run.";
        let (Some(run), Some(now)) = (&self.study.training, self.now) else {
            return;
        };
        let mut measured = run.errors.iter();
        if let Some((_, errors)) = measured.rfind(|(record, _)| record.iteration <= now.iteration) {
            chart.value = notation::scientific(errors[norm], 2);
        }
    }

    fn describe_l2_error(&self, chart: &mut Chart) {
        chart.title = "Error".into();
        chart.meaning = "The error says how far the network is from the direct solve, on average \
            over the domain: 0.01 means one percent. It is the relative L² distance, at points \
            that training never sees. Earlier runs on the same problem stay for comparison.";
        chart.placeholder = "Against the direct solve";
        let Some(now) = self.now else { return };
        chart.value = self.study.written_error(now.error);
        // The error is measured against the direct solve, and means little near that one's own.
        let floor = self.study.training.as_ref().map_or(0.0, Training::floor);
        if now.error < 100.0 * floor {
            chart.levels.push(LevelLine {
                value: floor,
                colour: Pen::Warning,
            });
            chart.keys.push(Key {
                name: "The direct solve's own".into(),
                colour: Pen::Warning,
                style: Style::Dashed,
            });
        }
    }
}
