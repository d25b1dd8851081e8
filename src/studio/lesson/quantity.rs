//! The live numbers that a lesson can quote, and wait for.

use strum::{IntoStaticStr, VariantArray};

use crate::model::{Domain, Edge};
use crate::notation;
use crate::notation::Choice;
use crate::numerics::measure;
use crate::numerics::measure::Norm;
use crate::numerics::solution::Solution;
use crate::studio::study::{Study, Training};
use crate::studio::text;
use crate::studio::viewer::Viewer;

/// Those of a corner are of the vertex in hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Quantity {
    /// In degrees.
    Angle,
    /// The lowest exponent.
    Lambda,
    /// Of the direct solve, for the mode and height in view.
    Gamma,
    /// Likewise of the present run.
    NetworkGamma,
    /// The coefficient that the present run has given the singular function.
    TrainedGamma,
    /// Of log |∇u| against log r close to the vertex, while the Corner tab is open.
    Slope,
    /// Likewise of the present run.
    NetworkSlope,
    /// Likewise of its first rival in a race.
    RivalSlope,
    /// How many terms the Corner tab has taken away.
    Subtracted,
    /// Of the elements in view, from 1.
    Mesh,
    /// The powers of h of those elements.
    H1Rate,
    L2Rate,
    /// Of the present run, while a tab shows them.
    ErrorH1,
    ErrorMax,
    /// The power of ten.
    Zoom,
    /// Their number.
    SingularCorners,
    /// Of the present run.
    Error,
    /// Of its first rival in a race.
    RivalError,
    /// Of the last run that is kept.
    PreviousError,
    /// Of the present run.
    Steps,
    /// Of the present run.
    Seconds,
    /// In view, from 1.
    Mode,
    /// Of the mode in view.
    Eigenvalue,
    /// In view.
    #[strum(serialize = "z")]
    Height,
    /// The share of the sweep's runs that are done.
    SweepDone,
    /// The least error of the sweep.
    SweepBest,
    /// The greatest error of the sweep.
    SweepWorst,
    /// Of the peak against the radius, on logarithmic axes, between a sweep's first two values.
    SweepSlope,
    /// Of the tightest arc of the boundary.
    Radius,
    /// The largest |∇u| on that arc.
    Peak,
    /// One if the surface is shown, and else zero.
    Surface,
    /// Likewise of flux lines.
    FluxLines,
}

impl Quantity {
    /// Those that a formula names.
    pub(in crate::studio) fn within(formula: &str) -> impl Iterator<Item = Self> {
        formula
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter_map(Self::named)
    }

    /// What it takes for it to exist.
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

    /// With no more digits than the direct solve can vouch for.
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

fn tightest(domain: &Domain) -> Option<&Edge> {
    let arcs = domain.edges.iter().filter(|edge| !edge.curve.is_straight());
    arcs.max_by(|a, b| {
        a.curve
            .curvature()
            .abs()
            .total_cmp(&b.curve.curvature().abs())
    })
}

/// What the quantities are read from.
#[derive(Clone, Copy)]
pub(in crate::studio) struct LiveValues<'a> {
    pub(in crate::studio) study: &'a Study,
    pub(in crate::studio) viewer: &'a Viewer,
}

impl LiveValues<'_> {
    /// A text with the present value of each `{quantity}`.
    pub(in crate::studio) fn filled_in(&self, text: &str) -> String {
        super::script::filled_in(text, |quantity| {
            Some(quantity.written(self.quantity(quantity)?, self.study))
        })
    }

    /// Of a formula of quantities.
    pub(in crate::studio) fn value_of(&self, formula: &str) -> Option<f64> {
        let named = |quantity: Quantity| {
            Some((
                quantity.name().to_owned(),
                format!("{:e}", self.quantity(quantity)?),
            ))
        };
        super::answers::number(
            formula,
            &Quantity::within(formula)
                .map(named)
                .collect::<Option<Vec<_>>>()?,
        )
    }

    /// `None` while it is being computed, or where it does not exist.
    pub(in crate::studio) fn quantity(&self, quantity: Quantity) -> Option<f64> {
        use Quantity as Q;
        let study = self.study;
        let look = &self.study.look;
        let corner = self.viewer.corner_in_hand(self.study);
        let direct = study
            .solved()
            .filter(|solved| solved.quick || !study.is_solving())
            .map(|solved| &solved.answer.solution);
        let now = |run: Option<&Training>| run?.samples().last().cloned();
        let term = |solution: &Solution| {
            let corners = &solution.problem.domain.corners;
            solution
                .intensities
                .iter()
                .position(|term| Some(corners[term.corner].id) == corner.map(|corner| corner.id))
        };
        let gamma = |solution: &Solution| {
            let (value, digits) = solution.gamma(term(solution)?, look.view).significant();
            notation::rounded(value, digits).parse::<f64>().ok()
        };
        let slope = |k: usize| Some(study.inspected(corner?)?.closeups.get(k)?.slope);
        let ladder = || Some(&study.ladders()?[look.elements as usize]);
        let error = |norm: Norm| Some(study.training.as_ref()?.errors.last()?.1[norm]);
        let sweep = study
            .present_sweep()
            .filter(|sweep| sweep.plan.parameter == self.viewer.sweep_form.parameter);
        let errors = || {
            sweep
                .into_iter()
                .flat_map(|sweep| &sweep.samples)
                .map(|sample| sample.error)
        };
        let value = match quantity {
            Q::Angle => corner?.angle.to_degrees(),
            Q::Lambda => corner?.leading_exponent(),
            Q::Gamma => gamma(direct?)?,
            Q::NetworkGamma => gamma(&study.training.as_ref()?.at(look.moment)?.1)?,
            Q::TrainedGamma => {
                let solution = &study.training.as_ref()?.at(look.moment)?.1;
                solution.intensities[term(solution)?].trained?
            }
            Q::Slope => slope(0)?,
            Q::NetworkSlope => slope(1)?,
            Q::RivalSlope => slope(2)?,
            Q::Subtracted => study.inspected(corner?)?.magnifier.subtracted as f64,
            Q::Mesh => ladder()?.levels.len().min(look.level + 1) as f64,
            Q::H1Rate => ladder()?.rate(Norm::H1),
            Q::L2Rate => ladder()?.rate(Norm::L2),
            Q::ErrorH1 => error(Norm::H1)?,
            Q::ErrorMax => error(Norm::Max)?,
            Q::Zoom => self.viewer.magnifier.depth.into(),
            Q::SingularCorners => study
                .domain
                .as_ref()?
                .corners
                .iter()
                .filter(|corner| corner.is_singular())
                .count() as f64,
            Q::Error => now(study.training.as_ref())?.error,
            Q::RivalError => now(study.rivals.first())?.error,
            Q::PreviousError => {
                now(study.kept.iter().find(|run| study.is_of_this_problem(run)))?.error
            }
            Q::Steps => now(study.training.as_ref())?.iteration as f64,
            Q::Seconds => now(study.training.as_ref())?.seconds,
            Q::Mode => look.view.mode as f64 + 1.0,
            Q::Eigenvalue => *direct?.eigenvalues.get(look.view.mode)?,
            Q::Height => look.view.z,
            Q::SweepDone => sweep?.samples.len() as f64 / sweep?.plan.count() as f64,
            Q::SweepBest => errors().reduce(f64::min)?,
            Q::SweepWorst => errors().reduce(f64::max)?,
            Q::SweepSlope => {
                let [first, second] = sweep?.samples.first_chunk()?;
                let [small, large] = sweep?.plan.values.first_chunk()?;
                (second.peak_gradient? / first.peak_gradient?).log(large / small)
            }
            Q::Radius => study.domain.as_ref().and_then(|domain| {
                Some(domain.scale / tightest(domain)?.curve.curvature().abs())
            })?,
            Q::Peak => measure::steepest(direct?, tightest(&direct?.problem.domain)?.id),
            Q::Surface => look.surface.into(),
            Q::FluxLines => look.flux_lines.into(),
        };
        value.is_finite().then_some(value)
    }
}
