//! What is wrong with a problem, and where.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Outline, Role};
use crate::math::Point;
use crate::notation::quoted;
use crate::platform::wire;

/// What users call an outline. They see these numbers from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Owner {
    Outline,
    Hole(usize),
    Region(usize),
    Well(usize),
}

impl Owner {
    pub(crate) fn of(outlines: &[Outline], outline: usize) -> Self {
        let role = outlines[outline].role;
        let number = || {
            outlines[..=outline]
                .iter()
                .filter(|other| other.role == role)
                .count()
        };
        match role {
            _ if outline == 0 => Self::Outline,
            Role::Boundary | Role::Floating => Self::Hole(outline),
            Role::Region => Self::Region(number()),
            Role::Well => Self::Well(number()),
        }
    }
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Outline => f.write_str("the outline"),
            Self::Hole(number) => write!(f, "hole {number}"),
            Self::Region(number) => write!(f, "region {number}"),
            Self::Well(number) => write!(f, "point source {number}"),
        }
    }
}

/// A vertex of a [`super::Draft`], or the edge that leaves it. Users see its index from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct VertexId {
    pub(crate) outline: usize,
    pub(crate) index: usize,
    pub(crate) owner: Owner,
}

impl VertexId {
    pub(crate) fn new(outlines: &[Outline], outline: usize, index: usize) -> Self {
        Self {
            outline,
            index,
            owner: Owner::of(outlines, outline),
        }
    }

    /// Every vertex, which is also every edge.
    pub(crate) fn all(outlines: &[Outline]) -> impl Iterator<Item = Self> {
        (0..outlines.len()).flat_map(|outline| {
            let first = Self::new(outlines, outline, 0);
            (0..outlines[outline].len()).map(move |index| Self { index, ..first })
        })
    }
}

impl fmt::Display for VertexId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.owner {
            Owner::Outline => write!(f, "{}", self.index + 1),
            owner => write!(f, "{} of {owner}", self.index + 1),
        }
    }
}

/// The part of a draft that a fault is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Place {
    Name(String),
    Source,
    Screening,
    Modes,
    Outline(Owner),
    Conductivity(Owner),
    /// See [`Outline::load`].
    Load(Owner),
    Vertex(VertexId),
    Edge(VertexId),
    Prism,
    Exact,
    Regular,
    Setting(#[serde(with = "wire::Named")] wire::Name),
    Whole,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "the formula named {}", quoted(name)),
            Self::Source => f.write_str("the source"),
            Self::Screening => f.write_str("the screening"),
            Self::Modes => f.write_str("the number of modes"),
            Self::Outline(owner) => owner.fmt(f),
            Self::Conductivity(Owner::Outline) => f.write_str("the conductivity"),
            Self::Conductivity(owner) => write!(f, "the conductivity of {owner}"),
            Self::Load(owner @ Owner::Hole(_)) => write!(f, "the flux of {owner}"),
            Self::Load(owner @ Owner::Well(_)) => write!(f, "the strength of {owner}"),
            Self::Load(owner) => write!(f, "the source of {owner}"),
            Self::Vertex(id) => write!(f, "vertex {id}"),
            Self::Edge(id) => write!(f, "edge {id}"),
            Self::Prism => f.write_str("the prism"),
            Self::Exact => f.write_str("the exact solution"),
            Self::Regular => f.write_str("the exact regular part"),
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
    /// Names the place and the cure.
    pub(crate) message: String,
    /// The point to mark, in the user's units.
    pub(crate) at: Option<Point>,
    /// The other edge, where two meet that must not.
    pub(crate) partner: Option<VertexId>,
}

impl Fault {
    /// A fault whose message is the place's name followed by `predicate`.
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
