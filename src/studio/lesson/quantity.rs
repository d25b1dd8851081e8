//! A quantity is a live number that a lesson can quote, or wait for.

use strum::{IntoStaticStr, VariantArray};

use crate::jobs::sweep::Swept;
use crate::notation;
use crate::notation::Choice;
use crate::numerics::elements::Convergence;
use crate::numerics::measure;
use crate::numerics::measure::Norm;
use crate::numerics::solution::Solution;
use crate::numerics::train::Record;
use crate::physics::diffusion::{Domain, Edge};
use crate::studio::study::{Study, Training};
use crate::studio::text;
use crate::studio::viewer::Viewer;

/// A quantity is a number that a lesson can name. Those of a corner belong to the vertex in hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Observable {
    /// This is the corner's angle, in degrees.
    Angle,
    /// This is the corner's lowest exponent.
    Lambda,
    /// This is the direct solve's γ, for the mode and the height in view.
    Gamma,
    /// This is the γ that is extracted from the present run.
    NetworkGamma,
    /// This is the coefficient that the present run has given the singular function.
    TrainedGamma,
    /// This is the slope of log |∇u| against log r close to the vertex, while the Corner tab is
    /// open.
    Slope,
    /// This is that slope for the present run.
    NetworkSlope,
    /// This is that slope for the run's first rival in a race.
    RivalSlope,
    /// The Corner tab has taken so many terms away.
    Subtracted,
    /// This is the number of the elements' mesh in view, from 1.
    Mesh,
    /// This and the next are the powers of h at which those elements converge.
    H1Rate,
    L2Rate,
    /// This and the next are errors of the present run, while a tab shows them.
    ErrorH1,
    ErrorMax,
    /// The corner is magnified by this power of ten.
    Zoom,
    /// The domain has so many singular corners.
    SingularCorners,
    /// This is the L² error of the present run.
    Error,
    /// This is the error of the run's first rival in a race.
    RivalError,
    /// This is the error of the last run that is kept.
    PreviousError,
    /// The present run has taken so many steps.
    Steps,
    /// The present run has trained for so many seconds.
    Seconds,
    /// This is the number of the mode in view, from 1.
    Mode,
    /// This is the eigenvalue of the mode in view.
    Eigenvalue,
    /// The picture cuts a prism at this height.
    #[strum(serialize = "z")]
    Height,
    /// This is the share of the sweep's runs that are done.
    SweepDone,
    /// This is the least error of the sweep.
    SweepBest,
    /// This is the greatest error of the sweep.
    SweepWorst,
    /// This is the slope of the peak against the radius, on logarithmic axes, between a sweep's
    /// first two values.
    SweepSlope,
    /// This is the radius of the tightest arc of the boundary.
    Radius,
    /// This is the largest |∇u| on that arc.
    Peak,
    /// This is one if the surface is shown, and else zero.
    Surface,
    /// This is one if flux lines are shown, and else zero.
    FluxLines,
}

impl Observable {
    /// Lists the quantities that a formula names.
    pub(in crate::studio) fn within(formula: &str) -> impl Iterator<Item = Self> {
        formula
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter_map(Self::named)
    }

    /// Says what the user must do for the quantity to exist.
    pub(in crate::studio) fn origin(self) -> &'static str {
        match self {
            Self::Slope | Self::Subtracted => "open the Corner tab",
            Self::NetworkSlope => "press Train, and open the Corner tab",
            Self::RivalSlope | Self::RivalError => "press Race",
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
            Self::ErrorH1 | Self::ErrorMax | Self::SweepBest | Self::SweepWorst => {
                notation::scientific(value, 2)
            }
            Self::Slope | Self::NetworkSlope | Self::RivalSlope | Self::SweepSlope => {
                notation::tick(value, 0.001)
            }
            Self::Gamma | Self::NetworkGamma | Self::Eigenvalue => {
                notation::short(value, digits.min(6))
            }
            Self::TrainedGamma | Self::Peak => notation::short(value, 3),
            Self::Steps => notation::short(value, 6),
            _ => notation::short(value, 4),
        }
    }
}

fn latest(run: Option<&Training>) -> Option<&Record> {
    run?.samples().last()
}

/// Finds the arc of the boundary with the least radius.
fn tightest(domain: &Domain) -> Option<&Edge> {
    let arcs = domain.edges.iter().filter(|edge| !edge.curve.is_straight());
    arcs.max_by(|a, b| {
        a.curve
            .curvature()
            .abs()
            .total_cmp(&b.curve.curvature().abs())
    })
}

/// This reads the present values of the quantities off the study and the viewer.
#[derive(Clone, Copy)]
pub(in crate::studio) struct LiveValues<'a> {
    pub(in crate::studio) study: &'a Study,
    pub(in crate::studio) viewer: &'a Viewer,
}

impl LiveValues<'_> {
    /// Returns a text with the present value of each `{quantity}`.
    pub(in crate::studio) fn filled_in(&self, text: &str) -> String {
        super::script::filled_in(text, |quantity| {
            Some(quantity.written(self.quantity(quantity)?, self.study))
        })
    }

    /// Evaluates a formula of quantities.
    pub(in crate::studio) fn value_of(&self, formula: &str) -> Option<f64> {
        let mut names = Vec::new();
        for quantity in Observable::within(formula) {
            let value = self.quantity(quantity)?;
            names.push((quantity.name().to_owned(), format!("{value:e}")));
        }
        super::answers::number(formula, &names)
    }

    /// Returns the direct solve's solution, unless it is still being refined.
    fn direct(&self) -> Option<&Solution> {
        let solved = self.study.solved()?;
        (solved.quick || !self.study.is_solving()).then_some(&*solved.answer.solution)
    }

    /// Finds the first term of the corner in hand among a solution's intensities.
    fn term(&self, solution: &Solution) -> Option<usize> {
        let id = self.viewer.corner_in_hand(self.study)?.id;
        let corners = &solution.problem.domain.corners;
        let mut terms = solution.intensities.iter();
        terms.position(|term| corners[term.corner].id == id)
    }

    /// Returns that term's γ, with only the digits that its error allows.
    fn gamma(&self, solution: &Solution) -> Option<f64> {
        let gamma = solution.gamma(self.term(solution)?, self.study.look.view);
        let (value, digits) = gamma.significant();
        notation::rounded(value, digits).parse().ok()
    }

    /// Returns the slope of the k-th close-up. The direct solve's is the first.
    fn slope(&self, k: usize) -> Option<f64> {
        let corner = self.viewer.corner_in_hand(self.study)?;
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

    /// Returns the sweep in view, if it is of this problem and varies what the form says.
    fn sweep(&self) -> Option<&Swept> {
        let sweep = self.study.present_sweep()?;
        (sweep.plan.parameter == self.viewer.sweep_form.parameter).then_some(sweep)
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
        let value = match quantity {
            Q::Angle => corner?.angle.to_degrees(),
            Q::Lambda => corner?.leading_exponent(),
            Q::Gamma => self.gamma(self.direct()?)?,
            Q::NetworkGamma => self.gamma(&study.present_moment()?.1)?,
            Q::TrainedGamma => {
                let solution = &study.present_moment()?.1;
                solution.intensities[self.term(solution)?].trained?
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
            Q::Zoom => self.viewer.magnifier.depth.into(),
            Q::SingularCorners => study
                .domain
                .as_ref()?
                .corners
                .iter()
                .filter(|corner| corner.is_singular())
                .count() as f64,
            Q::Error => latest(run)?.error,
            Q::RivalError => latest(study.rivals.first())?.error,
            Q::PreviousError => {
                latest(study.kept.iter().find(|run| study.is_of_this_problem(run)))?.error
            }
            Q::Steps => latest(run)?.iteration as f64,
            Q::Seconds => latest(run)?.seconds,
            Q::Mode => look.view.mode as f64 + 1.0,
            Q::Eigenvalue => *self.direct()?.eigenvalues.get(look.view.mode)?,
            Q::Height => look.view.z,
            Q::SweepDone => sweep?.samples.len() as f64 / sweep?.plan.count() as f64,
            Q::SweepBest => self.sweep_errors()?.reduce(f64::min)?,
            Q::SweepWorst => self.sweep_errors()?.reduce(f64::max)?,
            Q::SweepSlope => {
                let [first, second] = sweep?.samples.first_chunk()?;
                let [small, large] = sweep?.plan.values.first_chunk()?;
                (second.peak_gradient? / first.peak_gradient?).log(large / small)
            }
            Q::Radius => study.domain.as_ref().and_then(|domain| {
                Some(domain.scale / tightest(domain)?.curve.curvature().abs())
            })?,
            Q::Peak => {
                measure::steepest(self.direct()?, tightest(&self.direct()?.problem.domain)?.id)
            }
            Q::Surface => look.surface.into(),
            Q::FluxLines => look.flux_lines.into(),
        };
        value.is_finite().then_some(value)
    }
}
