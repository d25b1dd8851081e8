//! What is to be solved. Files and the editor yield a [`Draft`], which is checked once into a [`Problem`].

mod axial;
mod balance;
mod corner;
mod domain;
mod draft;
mod extraction;
mod fault;
mod formulas;
mod mesh;
pub(crate) mod mode;
mod peaks;
mod problem;
mod settings;
mod simplicity;
mod slice;

pub(crate) use axial::AxialMode;
pub(crate) use corner::{SingularFunction, proposals};
pub(crate) use domain::{Corner, Domain, Edge, MAX_VERTICES};
pub(crate) use draft::{Condition, Draft, Kind, Prism, Vertex};
pub(crate) use extraction::Extractor;
pub(crate) use fault::{Fault, Place, VertexId};
pub(crate) use formulas::Formulas;
pub(crate) use mesh::{Mesh, Node};
pub(crate) use problem::{MAX_MODES, MAX_SCREENING, Problem};
pub(crate) use settings::{Engine, Enrichment, Method, Plan, Recipe, Settings};
pub(crate) use slice::Slice;
