//! What is wrong with a problem, and where.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::geometry::{Flaw, Location, Owner, VertexId};
use crate::math::Point;
use crate::notation::quoted;
use crate::platform::wire;

/// The part of a draft that a fault is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Place {
    Name(String),
    Parameter(String),
    Source,
    Screening,
    Modes,
    /// A nonlinear solve starts from the guess.
    Guess,
    Outline(Owner),
    Conductivity(Owner),
    Young(Owner),
    PoissonRatio(Owner),
    Viscosity(Owner),
    Force(Owner),
    Plane,
    /// A floating hole's flux, a well's strength or a region's source.
    Load(Owner),
    Vertex(VertexId),
    Edge(VertexId),
    Prism,
    Revolved,
    Exact,
    Regular,
    /// The results count from 0.
    Result(usize),
    Setting(#[serde(with = "wire::Named")] wire::Name),
    Whole,
    /// The problem is well formed, but no solution of its nonlinear equation was found.
    Unsolved,
}

/// Names a property, with its region if it has one.
fn of_material(f: &mut fmt::Formatter<'_>, property: &str, owner: Owner) -> fmt::Result {
    match owner {
        Owner::Outline => f.write_str(property),
        _ => write!(f, "{property} of {owner}"),
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "the formula named {}", quoted(name)),
            Self::Parameter(name) => write!(f, "the parameter {}", quoted(name)),
            Self::Source => f.write_str("the source"),
            Self::Screening => f.write_str("the screening"),
            Self::Modes => f.write_str("the number of modes"),
            Self::Outline(owner) => owner.fmt(f),
            Self::Conductivity(owner) => of_material(f, "the conductivity", *owner),
            Self::Young(owner) => of_material(f, "Young's modulus", *owner),
            Self::PoissonRatio(owner) => of_material(f, "Poisson's ratio", *owner),
            Self::Viscosity(owner) => of_material(f, "the viscosity", *owner),
            Self::Force(owner) => of_material(f, "the body force", *owner),
            Self::Plane => f.write_str("the plane"),
            Self::Load(owner @ Owner::Hole(_)) => write!(f, "the flux of {owner}"),
            Self::Load(owner @ Owner::Well(_)) => write!(f, "the strength of {owner}"),
            Self::Load(owner) => write!(f, "the source of {owner}"),
            Self::Vertex(id) => write!(f, "vertex {id}"),
            Self::Edge(id) => write!(f, "edge {id}"),
            Self::Guess => f.write_str("the guess"),
            Self::Revolved => f.write_str("the revolved outline"),
            Self::Unsolved => f.write_str("the nonlinear equation"),
            Self::Prism => f.write_str("the prism"),
            Self::Exact => f.write_str("the exact solution"),
            Self::Regular => f.write_str("the exact regular part"),
            Self::Result(index) => write!(f, "result {}", index + 1),
            Self::Setting(key) => write!(f, "the setting `{key}`"),
            Self::Whole => f.write_str("the problem"),
        }
    }
}

/// A reason to refuse a problem.
#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
#[error("{message}")]
pub(crate) struct Fault {
    pub(crate) place: Place,
    /// The message names the place and the remedy.
    pub(crate) message: String,
    /// The point to mark, in the user's units.
    pub(crate) at: Option<Point>,
    /// The other edge, where two meet that must not.
    pub(crate) partner: Option<VertexId>,
}

impl Fault {
    /// Makes a fault whose message is the place's name followed by `predicate`.
    pub(crate) fn new(place: Place, predicate: impl fmt::Display) -> Self {
        Self {
            message: format!("{place} {predicate}"),
            place,
            at: None,
            partner: None,
        }
    }

    pub(crate) fn at(self, point: Point) -> Self {
        Self {
            at: Some(point),
            ..self
        }
    }
}

impl From<Flaw> for Fault {
    fn from(flaw: Flaw) -> Self {
        let place = match flaw.location {
            Location::Outline(owner) => Place::Outline(owner),
            Location::Vertex(id) => Place::Vertex(id),
            Location::Edge(id) => Place::Edge(id),
        };
        Self {
            at: flaw.at,
            partner: flaw.partner,
            ..Self::new(place, flaw.predicate)
        }
    }
}
