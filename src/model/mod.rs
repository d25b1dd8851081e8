//! What is to be solved. Files and the editor yield a [`Draft`], which is checked once into a
//! [`Problem`].

mod draft;
mod fillet;
mod formulas;
#[cfg(test)]
mod tests;

pub(crate) use draft::{Draft, Kind};
pub(crate) use fillet::Fillet;

pub(crate) use crate::geometry::{
    Bend, CornerKind, Growth, MAX_VERTICES, Mesh, Node, Owner, Role, VertexId,
};
#[cfg(any(test, feature = "gui"))]
pub(crate) use crate::physics::diffusion::Formulas;
#[cfg(feature = "gui")]
pub(crate) use crate::physics::diffusion::MAX_MODES;
pub(crate) use crate::physics::diffusion::{
    AxialMode, BoundaryOperator, Condition, Corner, CornerMode, Domain, Edge, Equation, Extent,
    Extractor, Flank, Functional, MAX_SCREENING, Outline, Part, Prism, Problem, Sector,
    SingularFunction, Slice, Vertex, Wave, Well,
};
pub(crate) use crate::physics::survey::Peak;
pub(crate) use crate::physics::{Fault, Place};
