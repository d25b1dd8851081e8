//! The canvas's tools, and what they have selected.

use crate::model::{Role, VertexId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::studio) enum Tool {
    #[default]
    Select,
    Outline,
    Hole,
    Crack,
    Region,
    /// A round hole or region.
    Circle(Role),
    Well,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::studio) enum Selection {
    #[default]
    Nothing,
    Vertex(VertexId),
    /// Never empty.
    Edges(Vec<VertexId>),
}
