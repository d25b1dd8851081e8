//! What is wrong with a problem, and where.

use std::fmt;

use crate::math::Point;
use crate::notation::quoted;

/// A vertex of a [`super::Draft`], or the edge that leaves it. Users see these numbers from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct VertexId {
    pub(crate) outline: usize,
    pub(crate) index: usize,
}

impl fmt::Display for VertexId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.outline {
            0 => write!(f, "{}", self.index + 1),
            hole => write!(f, "{} of hole {hole}", self.index + 1),
        }
    }
}

/// The part of a draft that a fault is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Name(String),
    Source,
    Screening,
    Modes,
    Outline(usize),
    Vertex(VertexId),
    Edge(VertexId),
    Prism,
    Exact,
    Regular,
    Setting(&'static str),
    Whole,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "the formula named {}", quoted(name)),
            Self::Source => f.write_str("the source"),
            Self::Screening => f.write_str("the screening"),
            Self::Modes => f.write_str("the number of modes"),
            Self::Outline(0) => f.write_str("the outline"),
            Self::Outline(hole) => write!(f, "hole {hole}"),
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
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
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
        Self { message: format!("{place} {predicate}"), place, at: None, partner: None }
    }

    pub(crate) fn at(self, point: Point) -> Self {
        Self { at: Some(point), ..self }
    }
}
