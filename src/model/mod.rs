//! What is to be solved. Files and the editor yield a [`Draft`], which is checked once into a [`Problem`].

mod balance;
mod corner;
mod domain;
mod draft;
mod extent;
mod extraction;
mod fault;
mod formulas;
mod mesh;
pub(crate) mod mode;
mod peaks;
mod problem;
mod simplicity;
mod slice;

pub(crate) use corner::{SingularFunction, proposals};
pub(crate) use domain::{Corner, Domain, Edge, MAX_VERTICES};
pub(crate) use draft::{Condition, Draft, Kind, Vertex};
pub(crate) use extent::{AxialMode, Extent, Prism};
pub(crate) use extraction::Extractor;
pub(crate) use fault::{Fault, Place, VertexId};
pub(crate) use formulas::Formulas;
pub(crate) use mesh::{Mesh, Node};
pub(crate) use problem::{Equation, MAX_MODES, MAX_SCREENING, Problem};
pub(crate) use slice::Slice;
