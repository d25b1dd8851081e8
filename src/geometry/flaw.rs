//! The names of the parts of a drawing, and what can be wrong with its shape.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Contour, Role};
use crate::math::Point;

/// Messages call a well by this name.
pub(super) const WELL_TITLE: &str = "point source";

/// What users call a contour. They see these numbers from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Owner {
    Outline,
    Hole(usize),
    Region(usize),
    Well(usize),
}

impl Owner {
    pub(crate) fn of(outlines: &[impl Contour], outline: usize) -> Self {
        let role = outlines[outline].role();
        let alike = outlines[..=outline]
            .iter()
            .filter(|other| other.role() == role);
        match role {
            _ if outline == 0 => Self::Outline,
            Role::Boundary | Role::Floating => Self::Hole(outline),
            Role::Region => Self::Region(alike.count()),
            Role::Well => Self::Well(alike.count()),
        }
    }
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Outline => f.write_str("the outline"),
            Self::Hole(number) => write!(f, "hole {number}"),
            Self::Region(number) => write!(f, "region {number}"),
            Self::Well(number) => write!(f, "{WELL_TITLE} {number}"),
        }
    }
}

/// A vertex of a drawing, or the edge that leaves it. Users see its index from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct VertexId {
    pub(crate) outline: usize,
    pub(crate) index: usize,
    pub(crate) owner: Owner,
}

impl VertexId {
    pub(crate) fn new(outlines: &[impl Contour], outline: usize, index: usize) -> Self {
        Self {
            outline,
            index,
            owner: Owner::of(outlines, outline),
        }
    }

    /// Lists every vertex, and so also every edge.
    pub(crate) fn all(outlines: &[impl Contour]) -> impl Iterator<Item = Self> {
        (0..outlines.len()).flat_map(|outline| {
            let first = Self::new(outlines, outline, 0);
            (0..outlines[outline].vertex_count()).map(move |index| Self { index, ..first })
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

/// The part of a drawing that a flaw is about.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Location {
    Outline(Owner),
    Vertex(VertexId),
    Edge(VertexId),
}

/// A reason why a drawing bounds no domain, or why its domain has no mesh.
#[derive(Debug)]
pub(crate) struct Flaw {
    pub(crate) location: Location,
    /// These words follow the location's name in a message. They end with a remedy.
    pub(crate) predicate: String,
    /// The point to mark, in the user's units.
    pub(crate) at: Option<Point>,
    /// The other edge, where two meet that must not.
    pub(crate) partner: Option<VertexId>,
}

impl Flaw {
    pub(super) fn new(location: Location, predicate: impl Into<String>) -> Self {
        Self {
            location,
            predicate: predicate.into(),
            at: None,
            partner: None,
        }
    }

    pub(super) fn at(self, point: Point) -> Self {
        Self {
            at: Some(point),
            ..self
        }
    }

    pub(super) fn too_few_vertices(owner: Owner) -> Self {
        let least = if matches!(owner, Owner::Hole(_)) {
            "three distinct vertices, or two for a slit"
        } else {
            "three distinct vertices"
        };
        Self::new(Location::Outline(owner), format!("needs at least {least}"))
    }
}
