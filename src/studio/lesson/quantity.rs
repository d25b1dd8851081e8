//! This module reads the present values of a lesson's quantities and results off the window.

use crate::io::lesson::{LessonReading, Observable, ProblemValues, filled_in};
use crate::jobs::sweep::Swept;
use crate::math::Measured;
use crate::notation;
use crate::numerics::ladders::Convergence;
use crate::numerics::measure::{NamedResult, Norm};
use crate::numerics::solution::Solution;
use crate::numerics::train::Record;
use crate::studio::study::{Study, Training};
use crate::studio::text;
use crate::studio::viewer::Viewer;

/// A text quotes at most so many digits of a result.
const RESULT_DIGITS: usize = 4;

impl Observable {
    /// Says what the user must do for the quantity to exist.
    fn origin(self) -> &'static str {
        match self {
            Self::Slope | Self::Subtracted => "open the Corner tab",
            Self::NetworkSlope => "press Train, and open the Corner tab",
            Self::RivalSlope | Self::RivalError | Self::RivalErrorMax => "press Race",
            Self::NetworkGamma
            | Self::TrainedGamma
            | Self::Error
            | Self::ErrorH1
            | Self::ErrorMax
            | Self::Steps
            | Self::Seconds => "press Train",
            Self::PreviousError => {
                "it takes an earlier run of this problem, so press Train, Reset and Train"
            }
            Self::SweepDone | Self::SweepBest | Self::SweepWorst | Self::SweepSlope => {
                "start the sweep"
            }
            Self::Mesh | Self::H1Rate | Self::L2Rate => "open The mesh in the Sweep tab",
            Self::Radius | Self::Peak => "round a corner",
            _ if self.is_of_fit() => "press “Find the unknowns” on the page Measurements",
            Self::EddySize | Self::EddyStrength => "it takes a corner of a flow that has eddies",
            Self::Eigenvalue => "it takes a solved eigenproblem",
            _ => "it takes a solved problem, and for γ a singular vertex",
        }
    }

    /// Writes a value with no more digits than the direct solve can vouch for.
    fn written(self, value: f64, study: &Study) -> String {
        let digits = study
            .solved()
            .map_or(2, |solved| text::trusted_digits(solved.answer.estimate));
        match self {
            Self::Error | Self::RivalError | Self::PreviousError => study.written_error(value),
            Self::H1Rate | Self::L2Rate => notation::tick((100.0 * value).round() / 100.0, 0.01),
            Self::ErrorH1
            | Self::ErrorMax
            | Self::RivalErrorMax
            | Self::SweepBest
            | Self::SweepWorst => notation::scientific(value, 2),
            Self::Slope | Self::NetworkSlope | Self::RivalSlope | Self::SweepSlope => {
                notation::tick(value, 0.001)
            }
            Self::Gamma | Self::NetworkGamma | Self::Eigenvalue => {
                notation::short(value, digits.min(6))
            }
            Self::TrainedGamma | Self::Peak => notation::short(value, 3),
            Self::Steps => notation::short(value, 6),
            _ if self.is_of_fit() => super::fit::written(self, value, study),
            _ => notation::short(value, 4),
        }
    }
}

fn latest(run: Option<&Training>) -> Option<&Record> {
    run?.samples().last()
}

/// This reads the present values of the quantities off the study and the viewer.
#[derive(Clone, Copy)]
pub(in crate::studio) struct LiveValues<'a> {
    pub(in crate::studio) study: &'a Study,
    pub(in crate::studio) viewer: &'a Viewer,
}

impl LiveValues<'_> {
    /// Returns a text with the present value of each `{quantity}` and `{result}`.
    pub(in crate::studio) fn filled_in(&self, text: &str) -> String {
        filled_in(text, |reading| self.written(reading))
    }

    fn written(&self, reading: &LessonReading) -> Option<String> {
        match reading {
            _ if self.viewer.withheld.contains(reading) => Some("(hidden)".into()),
            &LessonReading::Quantity(quantity) => {
                Some(quantity.written(self.quantity(quantity)?, self.study))
            }
            LessonReading::Result(name) if let Some(value) = self.study.parameter(name) => {
                Some(notation::short(value, 12))
            }
            LessonReading::Result(name) => {
                let number = text::measured(self.measured(name)?, RESULT_DIGITS);
                // A dollar sign would start a formula.
                let unit = self.result(name)?.unit.replace('$', "");
                Some(format!("{number} {unit}").trim_end().into())
            }
        }
    }

    /// Returns the value of a quantity or a result, if it is known.
    pub(in crate::studio) fn value(&self, reading: &LessonReading) -> Option<f64> {
        match reading {
            &LessonReading::Quantity(quantity) => self.quantity(quantity),
            LessonReading::Result(name) if let Some(value) = self.study.parameter(name) => {
                Some(value)
            }
            LessonReading::Result(name) => LessonReading::value_of(self.measured(name)?),
        }
    }

    /// Says why a quantity or a result has no value, or what the user must do for it to have one.
    pub(in crate::studio) fn origin(&self, reading: &LessonReading) -> String {
        match reading {
            LessonReading::Quantity(quantity) => quantity.origin().into(),
            LessonReading::Result(name) => match self.result(name).map(|result| &result.number) {
                Some(Err(why)) => why.clone(),
                _ => "wait for the problem to be solved".into(),
            },
        }
    }

    fn result(&self, name: &str) -> Option<&NamedResult> {
        let results = self.study.quoted_results()?;
        results.iter().find(|result| result.name == name)
    }

    fn measured(&self, name: &str) -> Option<Measured> {
        self.result(name)?.number.as_ref().ok().copied()
    }

    /// Returns the direct solve's solution, unless it is still being refined.
    fn direct(&self) -> Option<&Solution> {
        let solved = self.study.solved()?;
        (solved.quick || !self.study.is_solving()).then_some(&*solved.answer.solution)
    }

    fn problem(&self) -> ProblemValues<'_> {
        ProblemValues {
            domain: self.study.domain.as_ref(),
            direct: self.direct(),
            corner: self.viewer.corner_in_hand(self.study),
            view: self.study.look.view,
        }
    }

    /// Returns the slope of the k-th close-up. The direct solve's is the first.
    fn slope(&self, k: usize) -> Option<f64> {
        let corner = self.viewer.corner_in_hand(self.study)?;
        if let Some(closeup) = self.study.stresses_at(corner).get(k) {
            return Some(closeup.slope());
        }
        Some(self.study.inspected(corner)?.closeups.get(k)?.slope)
    }

    /// Returns how the elements in view converge.
    fn convergence(&self) -> Option<&Convergence> {
        Some(&self.study.convergences()?[self.study.look.elements as usize])
    }

    /// Returns the present run's last measured error.
    fn error(&self, norm: Norm) -> Option<f64> {
        let (_, errors) = self.study.training.as_ref()?.errors.last()?;
        Some(errors[norm])
    }

    /// Returns the run that the step compares with, or else the last that is kept of this problem.
    fn previous_run(&self) -> Option<&Training> {
        let study = self.study;
        let mut runs = study
            .kept
            .iter()
            .filter(|run| study.is_of_this_problem(run));
        let baseline = runs
            .clone()
            .find(|run| Some(run.number) == study.look.baseline);
        baseline.or_else(|| runs.next())
    }

    /// Returns the sweep in view, if it is of this problem and varies what the form says.
    fn sweep(&self) -> Option<&Swept> {
        let sweep = self.study.present_sweep()?;
        (sweep.plan.varied == self.viewer.sweep_form.varied).then_some(sweep)
    }

    fn sweep_errors(&self) -> Option<impl Iterator<Item = f64>> {
        Some(self.sweep()?.samples.iter().map(|sample| sample.error))
    }

    /// Returns a quantity's value, or `None` while it is being computed or where it does not exist.
    pub(in crate::studio) fn quantity(&self, quantity: Observable) -> Option<f64> {
        use Observable as Q;
        let study = self.study;
        let look = &self.study.look;
        let corner = self.viewer.corner_in_hand(self.study);
        let run = study.training.as_ref();
        let sweep = self.sweep();
        let problem = self.problem();
        let value = match quantity {
            Q::Angle
            | Q::Lambda
            | Q::LambdaImaginary
            | Q::EddySize
            | Q::EddyStrength
            | Q::Gamma
            | Q::SingularCorners
            | Q::Mode
            | Q::Eigenvalue
            | Q::Height
            | Q::Radius
            | Q::Peak => problem.quantity(quantity)?,
            Q::NetworkGamma => problem.gamma(&study.present_moment()?.1)?,
            Q::TrainedGamma => {
                let solution = &study.present_moment()?.1;
                solution.intensities[problem.term(solution)?].trained?
            }
            Q::Slope => self.slope(0)?,
            Q::NetworkSlope => self.slope(1)?,
            Q::RivalSlope => self.slope(2)?,
            Q::Subtracted => study.inspected(corner?)?.magnifier.subtracted as f64,
            Q::Mesh => self.convergence()?.levels.len().min(look.level + 1) as f64,
            Q::H1Rate => self.convergence()?.rate(Norm::H1),
            Q::L2Rate => self.convergence()?.rate(Norm::L2),
            Q::ErrorH1 => self.error(Norm::H1)?,
            Q::ErrorMax => self.error(Norm::Max)?,
            Q::RivalErrorMax => study.rivals.first()?.errors.last()?.1[Norm::Max],
            Q::Zoom => self.viewer.magnifier.depth.into(),
            Q::Error => latest(run)?.error,
            Q::RivalError => latest(study.rivals.first())?.error,
            Q::PreviousError => latest(self.previous_run())?.error,
            Q::Steps => latest(run)?.iteration as f64,
            Q::Seconds => latest(run)?.seconds,
            Q::SweepDone => sweep?.samples.len() as f64 / sweep?.plan.count() as f64,
            Q::SweepBest => self.sweep_errors()?.reduce(f64::min)?,
            Q::SweepWorst => self.sweep_errors()?.reduce(f64::max)?,
            Q::SweepSlope => {
                let [first, second] = sweep?.samples.first_chunk()?;
                let [small, large] = sweep?.plan.values.first_chunk()?;
                (second.peak_gradient? / first.peak_gradient?).log(large / small)
            }
            Q::FitSensors
            | Q::FitDone
            | Q::FitMisfit
            | Q::FitValue
            | Q::FitError
            | Q::FitMiss
            | Q::FitDeviation
            | Q::FitUndetermined
            | Q::FitTruth
            | Q::FitRivalValue
            | Q::FitRivalMiss => super::fit::value(quantity, study)?,
            Q::Surface => look.surface.into(),
            Q::FluxLines => look.flux_lines.into(),
            Q::Deformed => look.deformed.into(),
        };
        value.is_finite().then_some(value)
    }
}
