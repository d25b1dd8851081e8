//! A quantity is a number that a lesson can quote, wait for or ask for, and that needs no formula.

use strum::{IntoStaticStr, VariantArray};

use crate::io::picture::names::eddies;
use crate::notation::{Choice, rounded};
use crate::numerics::measure;
use crate::numerics::solution::{Solution, View};
use crate::physics::diffusion::{Corner, Domain, Edge};

/// A quantity is a number that a lesson can name. Those of a corner belong to the vertex in hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Observable {
    /// This is the corner's angle, in degrees.
    Angle,
    /// This is the corner's lowest exponent.
    Lambda,
    /// This is the imaginary part of that exponent, which only a solid or a flow can have.
    LambdaImaginary,
    /// Each eddy in the corner is this many times smaller than the last.
    EddySize,
    /// It is this many times weaker.
    EddyStrength,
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
    /// This is the largest error of the run's first rival in a race, while a tab shows it.
    RivalErrorMax,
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
    /// The measurements in use are at so many points.
    FitSensors,
    /// This is the share of the fit's methods that have found an answer.
    FitDone,
    /// This and the next five are of the fit's first method. This is its misfit.
    FitMisfit,
    /// This is its value of the first unknown.
    FitValue,
    /// This is the error of that value.
    FitError,
    /// This is that value less the truth.
    FitMiss,
    /// The unknown that is furthest from the truth is so many of its errors away.
    FitDeviation,
    /// The measurements leave so many unknowns open.
    FitUndetermined,
    /// This is the true value of the first unknown, once that is revealed.
    FitTruth,
    /// This and the next are the value and the miss of the fit's last method.
    FitRivalValue,
    FitRivalMiss,
    /// This is the radius of the tightest arc of the boundary.
    Radius,
    /// This is the largest |∇u| on that arc.
    Peak,
    /// This is one if the surface is shown, and else zero.
    Surface,
    /// This is one if flux lines are shown, and else zero.
    FluxLines,
    /// This is one if the deformed shape is shown, and else zero.
    Deformed,
}

impl Observable {
    /// Lists the quantities that a formula names.
    pub(super) fn within(formula: &str) -> impl Iterator<Item = Self> {
        formula
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter_map(Self::named)
    }

    /// Lists all names, for a message.
    pub(super) fn listed() -> String {
        Self::names().collect::<Vec<_>>().join(", ")
    }

    /// Returns whether [`ProblemValues`] can give the quantity.
    pub(crate) fn is_of_problem(self) -> bool {
        self.is_of_viewpoint() || matches!(self, Self::SingularCorners | Self::Radius | Self::Peak)
    }

    /// Returns whether it is a quantity of the problem that also depends on the vertex, the mode or
    /// the height in view.
    pub(super) fn is_of_viewpoint(self) -> bool {
        matches!(
            self,
            Self::Angle
                | Self::Lambda
                | Self::LambdaImaginary
                | Self::EddySize
                | Self::EddyStrength
                | Self::Gamma
                | Self::Eigenvalue
                | Self::Mode
                | Self::Height
        )
    }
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

/// This reads the quantities of a problem and its direct solve. The window and the marking share it,
/// and so agree.
#[derive(Clone, Copy)]
pub(crate) struct ProblemValues<'a> {
    pub(crate) domain: Option<&'a Domain>,
    pub(crate) direct: Option<&'a Solution>,
    pub(crate) corner: Option<&'a Corner>,
    pub(crate) view: View,
}

impl ProblemValues<'_> {
    /// Finds the corner's first term among a solution's intensities.
    pub(crate) fn term(&self, solution: &Solution) -> Option<usize> {
        let id = self.corner?.id;
        let corners = &solution.problem.domain.corners;
        let mut terms = solution.intensities.iter();
        terms.position(|term| corners[term.corner].id == id)
    }

    /// Returns that term's γ, with only the digits that its error allows.
    pub(crate) fn gamma(&self, solution: &Solution) -> Option<f64> {
        let gamma = solution.gamma(self.term(solution)?, self.view);
        let (value, digits) = gamma.significant();
        rounded(value, digits).parse().ok()
    }

    /// Returns a quantity's value, or `None` if it does not exist or is not one of the problem.
    pub(crate) fn quantity(&self, quantity: Observable) -> Option<f64> {
        let value = match quantity {
            Observable::Angle => self.corner?.angle.to_degrees(),
            Observable::Lambda => self.corner?.leading_exponent(),
            Observable::LambdaImaginary => self
                .corner?
                .williams
                .as_ref()
                .map_or(0.0, |williams| williams.leading.im),
            Observable::EddySize => eddies(self.corner?)?.size_ratio,
            Observable::EddyStrength => eddies(self.corner?)?.strength_ratio,
            Observable::Gamma => self.gamma(self.direct?)?,
            Observable::SingularCorners => {
                let corners = self.domain?.corners.iter();
                corners.filter(|corner| corner.is_singular()).count() as f64
            }
            Observable::Mode => self.view.mode as f64 + 1.0,
            Observable::Eigenvalue => *self.direct?.eigenvalues.get(self.view.mode)?,
            Observable::Height => self.view.z,
            Observable::Radius => {
                let domain = self.domain?;
                domain.scale / tightest(domain)?.curve.curvature().abs()
            }
            Observable::Peak => {
                let direct = self.direct?;
                measure::steepest(direct, tightest(&direct.problem.domain)?.id)
            }
            _ => return None,
        };
        value.is_finite().then_some(value)
    }
}
