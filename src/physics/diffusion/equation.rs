//! The three equations of diffusion, with their coefficients and the limits of those.

use serde::{Deserialize, Serialize};
use strum::VariantArray;

use super::{Condition, Field, Property, Quantity};
use crate::geometry::Owner;
use crate::physics::elasticity::tables;
use crate::physics::{CoefficientEntry, KindEntry, Place, Statement};

pub(crate) const MAX_MODES: usize = 50;
/// The screening A, times half the domain's size and over the root of the least k, is at most this.
pub(crate) const MAX_SCREENING: f64 = 2000.0;

pub(in crate::physics) const POISSON: KindEntry = KindEntry {
    title: "Poisson",
    meaning: "Poisson's equation says that whatever the source f puts in must flow away",
    statement: Statement {
        uniform: "$−Δu = f$",
        general: "$−∇·(k∇u) = f$",
    },
    coefficients: &[Coefficient::Source, Coefficient::Guess],
    properties: &[Property::Conductivity],
    conditions: &[Condition::Dirichlet, Condition::Neumann, Condition::Robin],
    fields: &[
        Field::Solution,
        Field::Regular,
        Field::Singular,
        Field::Gradient,
        Field::Error,
        Field::Residual,
        Field::Network,
    ],
    quantities: &[
        Quantity::Integral,
        Quantity::Energy,
        Quantity::Floating,
        Quantity::Flux,
    ],
};

pub(in crate::physics) const SCREENED: KindEntry = KindEntry {
    title: "Screened",
    meaning: "The screened equation adds a loss A²u everywhere, as from the faces of a warm plate",
    statement: Statement {
        uniform: "$−Δu + A^{2}u = f$",
        general: "$−∇·(k∇u) + A^{2}u = f$",
    },
    coefficients: &[
        Coefficient::Source,
        Coefficient::Screening,
        Coefficient::Guess,
    ],
    ..POISSON
};

pub(in crate::physics) const EIGEN: KindEntry = KindEntry {
    title: "Eigen",
    meaning: "The eigenproblem finds the lowest notes of a drum of this shape, and how it vibrates",
    statement: Statement {
        uniform: "$−Δu = μu$",
        general: "$−∇·(k∇u) = μu$",
    },
    coefficients: &[Coefficient::Modes],
    ..POISSON
};

/// This is an input of an equation that has one value for the whole problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub(crate) enum Coefficient {
    Source,
    Screening,
    Modes,
    Guess,
    Plane,
    Force,
}

impl Coefficient {
    pub(crate) fn entry(self) -> &'static CoefficientEntry {
        match self {
            Self::Plane => &tables::PLANE,
            Self::Force => &tables::FORCE,
            Self::Source => &CoefficientEntry {
                key: "source",
                label: "$f =$",
                title: "Source",
                meaning: "The source is the heating or the load inside the domain, such as 1, x*y \
                    or exp(-20*(x^2 + y^2))",
                if_missing: None,
                if_unread: "an eigenproblem has no source, and a solid or a flow has a `force`: remove it, or change `kind`",
            },
            Self::Screening => &CoefficientEntry {
                key: "screening",
                label: "$A =$",
                title: "Screening",
                meaning: "The screening says how fast u dies away: it does so over the length √k/A",
                if_missing: Some(
                    "the screened equation needs its A: add a line such as screening = 3",
                ),
                if_unread: "`screening` is for the screened equation: set kind = \"screened\", or \
                    remove it",
            },
            Self::Guess => &CoefficientEntry {
                key: "guess",
                label: "Start from $u =$",
                title: "Guess",
                meaning: "A nonlinear solve starts from this u. Leave it empty unless the solve fails, or \
                          you want another of several solutions",
                if_missing: None,
                if_unread: "this equation is linear, and starts from no guess: remove it",
            },
            Self::Modes => &CoefficientEntry {
                key: "modes",
                label: "Modes",
                title: "Number of modes",
                meaning: "How many of the lowest eigenvalues to find",
                if_missing: None,
                if_unread: "`modes` is for eigenproblems: set kind = \"eigen\", or remove it",
            },
        }
    }

    /// Returns the place that its faults name.
    pub(crate) fn place(self) -> Place {
        match self {
            Self::Source => Place::Source,
            Self::Screening => Place::Screening,
            Self::Modes => Place::Modes,
            Self::Guess => Place::Guess,
            Self::Plane => Place::Plane,
            Self::Force => Place::Force(Owner::Outline),
        }
    }
}

/// The differential equation, in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Equation {
    /// −div(k∇u) + A²u = f. With A = 0 it is Poisson's.
    Source { screening: f64 },
    /// −div(k∇u) = μu, for so many of the lowest μ.
    Eigen { modes: usize },
    /// −div σ = f, for a solid or a flow.
    Mechanics,
}

impl Equation {
    pub(crate) fn is_eigen(self) -> bool {
        matches!(self, Self::Eigen { .. })
    }

    /// Returns the number of functions that are sought.
    pub(crate) fn unknowns(self) -> usize {
        match self {
            Self::Source { .. } | Self::Mechanics => 1,
            Self::Eigen { modes } => modes,
        }
    }

    /// Returns A, which is zero in an eigenproblem.
    pub(crate) fn screening(self) -> f64 {
        match self {
            Self::Source { screening } => screening,
            Self::Eigen { .. } | Self::Mechanics => 0.0,
        }
    }
}
