//! What is to be solved. Files and the editor yield a [`Draft`], which is checked once into a [`Problem`].

mod balance;
mod condition;
mod corner;
mod domain;
mod draft;
mod extent;
mod extraction;
mod fault;
mod formulas;
mod mesh;
mod mode;

mod problem;
mod simplicity;
mod slice;
mod survey;

pub(crate) use condition::{BoundaryOperator, Condition};
pub(crate) use corner::{Corner, SingularFunction};
pub(crate) use domain::{Domain, Edge, MAX_VERTICES};
pub(crate) use draft::{Draft, Kind, Vertex};
pub(crate) use extent::{AxialMode, Extent, Prism};
pub(crate) use extraction::{Extractor, Functional};
pub(crate) use fault::{Fault, Place, VertexId};
pub(crate) use formulas::Formulas;
pub(crate) use mesh::{Mesh, Node};
pub(crate) use mode::CornerMode;

#[cfg(feature = "gui")]
pub(crate) use problem::MAX_MODES;
pub(crate) use problem::{Equation, MAX_SCREENING, Problem};
pub(crate) use slice::Slice;
pub(crate) use survey::Peak;

#[cfg(test)]
mod tests;
