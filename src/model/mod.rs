//! What is to be solved. Files and the editor yield a [`Draft`], which is checked once into a [`Problem`].

mod arrangement;
mod balance;
mod breaks;
mod condition;
mod corner;
mod cuts;
mod domain;
mod draft;
mod extent;
mod extraction;
mod fault;
mod fillet;
mod formulas;
mod mesh;
mod mode;
mod outline;
mod parts;

mod problem;
mod rules;
mod simplicity;
mod slice;
mod spectrum;
mod survey;
mod wedges;
mod well;

pub(crate) use condition::{BoundaryOperator, Condition};
pub(crate) use corner::{Corner, CornerKind, Flank, Sector, SingularFunction, Wave};
pub(crate) use domain::{Domain, Edge, MAX_VERTICES};
pub(crate) use draft::{Draft, Kind};
pub(crate) use extent::{AxialMode, Extent, Prism};
pub(crate) use extraction::{Extractor, Functional};
pub(crate) use fault::{Fault, Owner, Place, VertexId};
pub(crate) use fillet::Fillet;
pub(crate) use formulas::Formulas;
pub(crate) use mesh::{Growth, Mesh, Node};
pub(crate) use mode::CornerMode;
pub(crate) use outline::{Bend, Outline, Role, Vertex};
pub(crate) use parts::Part;
pub(crate) use well::Well;

#[cfg(feature = "gui")]
pub(crate) use problem::MAX_MODES;
pub(crate) use problem::{Equation, MAX_SCREENING, Problem};
pub(crate) use slice::Slice;
pub(crate) use survey::Peak;

#[cfg(test)]
mod tests;
