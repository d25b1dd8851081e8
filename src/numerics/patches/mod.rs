//! Series on patches, joined by one sparse least-squares problem.
//!
//! Each node of a mesh owns the patch round it. On a patch, u is a short series that solves the
//! equation exactly, and at a vertex that series includes the singular functions. The rows of the
//! problem are the jumps of u and of its flux between patches, and the misfit on the edges. The
//! direct solve uses such series alone. Training adds them to a network, on a mesh of its own,
//! where one series for the whole domain is not enough.

pub(crate) mod floating;
pub(crate) mod local;
pub(crate) mod mean;
mod rows;
pub(crate) mod source;
pub(crate) mod system;
pub(crate) mod trial;
pub(crate) mod work;

use crate::math::bounds;
use crate::numerics::Stopped;
use crate::physics::diffusion::{Domain, Edge};
use crate::physics::{Fault, Place};

/// The screening times a patch's radius is at most this. Beyond it, the Bessel functions would
/// overflow.
pub(crate) const STEEPEST: f64 = 150.0;
/// The wavenumber times a patch's radius is at most this. That is just under half a wave, so a
/// patch has no resonance of its own.
pub(crate) const WIDEST_PHASE: f64 = 3.0;
/// A patch's radius is at least this many roundings of a coordinate. A smaller patch has too few
/// digits for its own points.
const SMALLEST_PATCH: f64 = 1e5;

/// A patch with a smaller radius than this is not halved.
pub(crate) fn smallest_radius(domain: &Domain) -> f64 {
    SMALLEST_PATCH * domain.rounding.max(f64::EPSILON)
}

/// Returns the width of the domain across the direction in which an edge starts.
fn width_across(domain: &Domain, edge: &Edge) -> f64 {
    let along = edge.curve.tangent(edge.curve.start);
    let [low, high] = bounds(domain.curves().map(|curve| curve.mapped(|p| p / along)));
    (high - low).im
}

/// Returns a number below the lowest eigenvalue. With Dirichlet edges all round, that eigenvalue is
/// at least (π/w)² for the width w of any strip that holds the domain.
pub(crate) fn eigenvalue_floor(domain: &Domain) -> f64 {
    if !domain.edges.iter().all(Edge::is_essential) {
        return 0.0;
    }
    let widths = domain.edges.iter().map(|edge| width_across(domain, edge));
    let narrowest = widths.fold(f64::INFINITY, f64::min);
    0.99 * (std::f64::consts::PI / narrowest).powi(2)
}

/// Why a fit could not be made.
pub(crate) enum Halt {
    Stopped(Stopped),
    Fault(Fault),
}

impl Halt {
    /// Says how a job ends that has a result already. Only an interrupt lets it go on later.
    pub(crate) fn ending(self) -> Stopped {
        if matches!(self, Self::Stopped(Stopped::Cancelled)) {
            Stopped::Cancelled
        } else {
            Stopped::Stalled
        }
    }

    /// Says why a job that has no result has failed.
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
