//! These types say which tool the canvas uses, and what is selected.

use crate::geometry::{Role, VertexId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::studio) enum Tool {
    #[default]
    Select,
    Outline,
    Hole,
    Crack,
    Region,
    /// This draws a round hole or region.
    Circle(Role),
    Well,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::studio) enum Selection {
    #[default]
    Nothing,
    Vertex(VertexId),
    /// The list is never empty.
    Edges(Vec<VertexId>),
}

impl Selection {
    /// Returns the vertex, if one is selected.
    pub(in crate::studio) fn vertex(&self) -> Option<VertexId> {
        match self {
            Self::Vertex(id) => Some(*id),
            _ => None,
        }
    }

    /// Returns the selected edges, which may be none.
    pub(in crate::studio) fn edges(&self) -> &[VertexId] {
        match self {
            Self::Edges(ids) => ids,
            _ => &[],
        }
    }

    /// Returns the edge, if just one is selected.
    pub(in crate::studio) fn single_edge(&self) -> Option<VertexId> {
        match self.edges() {
            [id] => Some(*id),
            _ => None,
        }
    }
}
