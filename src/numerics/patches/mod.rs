//! Series on patches, joined by one sparse least-squares problem.
//!
//! Each node of a mesh owns the patch round it. On a patch, u is a short series that solves the equation exactly, and at
//! a vertex that series includes the singular functions. The rows of the problem are the jumps of u and of its flux
//! between patches, and the misfit on the edges. The direct solve uses such series alone. Training adds them to a
//! network, on a mesh of its own, where one series for the whole domain is not enough.

pub(crate) mod floating;
pub(crate) mod local;
pub(crate) mod mean;
pub(crate) mod source;
pub(crate) mod system;
pub(crate) mod trial;
pub(crate) mod work;

use crate::math::bounds;
use crate::model::{Domain, Edge, Fault, Place};
use crate::numerics::Stopped;

/// The largest screening times a patch's radius, beyond which its Bessel functions would overflow.
pub(crate) const STEEPEST: f64 = 150.0;
/// The wavenumber times a patch's radius: just under half a wave, so a patch has no resonance of its own.
pub(crate) const WIDEST_PHASE: f64 = 3.0;
/// In roundings of a coordinate. A smaller patch has too few digits for its own points.
const SMALLEST_PATCH: f64 = 1e5;

/// A patch with a smaller radius than this is not halved.
pub(crate) fn smallest_radius(domain: &Domain) -> f64 {
    SMALLEST_PATCH * domain.rounding.max(f64::EPSILON)
}

/// A drum that is held all round sounds no lower than a strip that holds it.
pub(crate) fn eigenvalue_floor(domain: &Domain) -> f64 {
    if domain
        .edges
        .iter()
        .any(|edge| !edge.operator.is_essential())
    {
        return 0.0;
    }
    let width = |edge: &Edge| {
        let along = edge.curve.tangent(edge.curve.start);
        let [low, high] = bounds(domain.curves().map(|curve| curve.mapped(|p| p / along)));
        (high - low).im
    };
    0.99 * (std::f64::consts::PI / domain.edges.iter().map(width).fold(f64::INFINITY, f64::min))
        .powi(2)
}

/// Why a fit could not be made.
pub(crate) enum Halt {
    Stopped(Stopped),
    Fault(Fault),
}

impl Halt {
    /// How a job ends that has a result already. Only an interrupt lets it go on later.
    pub(crate) fn ending(self) -> Stopped {
        if matches!(self, Self::Stopped(Stopped::Cancelled)) {
            Stopped::Cancelled
        } else {
            Stopped::Stalled
        }
    }

    pub(crate) fn into_fault(self) -> Fault {
        let why = match self {
            Self::Fault(fault) => return fault,
            Self::Stopped(Stopped::Cancelled) => {
                "was not solved, because the solve was called off before its first result"
            }
            Self::Stopped(Stopped::Budget) => {
                "is past the solver's limit of memory: use fewer vertices, or wider gaps between them"
            }
            Self::Stopped(_) => "cannot be solved in double precision: widen its thinnest parts",
        };
        Fault::new(Place::Whole, why)
    }
}

impl From<Stopped> for Halt {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}
