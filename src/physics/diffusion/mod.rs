//! Diffusion of one real, scalar u, in the plane or in a prism:
//!
//! ```text
//! −div(k∇u) + A²u = f   or   −div(k∇u) = μu   in the domain,      αu + β ∂u/∂n = g   on each edge.
//! ```
//!
//! The conductivity k is constant in each material. u and k ∂u/∂n are continuous across interfaces.
//!
//! | Subject | Files |
//! |---|---|
//! | What the user gives | `equation`, `condition`, `outline`, `extent`, `formulas` |
//! | The geometry with k and the conditions | `domain`, `coefficients`, `parts` |
//! | Corner functions | `corner`, `spectrum`, `mode`, `singular`, and `extraction` for their γ |
//! | The checked problem | `problem`, `checks`, `scaling`, `balance`, `peaks`, `breaks`, `well` |
//! | What the solvers read | `weak_form`, `rows`, `slice`, `meshes`, `rules`, `exact` |
//! | What is read from a solution | `fields`, `quantities` |

mod balance;
mod breaks;
mod checks;
mod coefficients;
mod condition;
mod corner;
mod domain;
mod equation;
mod exact;
mod extent;
mod extraction;
mod fields;
mod formulas;
mod meshes;
mod mode;
mod outline;
mod parts;
mod peaks;
mod problem;
mod quantities;
mod rows;
mod rules;
mod scaling;
mod singular;
mod slice;
mod spectrum;
mod weak_form;
mod well;

pub(crate) use coefficients::Property;
pub(crate) use condition::{BoundaryOperator, Condition};
pub(crate) use corner::{Corner, Flank, Sector, Wave};
pub(crate) use domain::{Domain, Edge};
pub(crate) use equation::{Coefficient, Equation, MAX_MODES, MAX_SCREENING};
pub(super) use equation::{EIGEN, POISSON, SCREENED};
pub(crate) use exact::manufactured_source;
pub(crate) use extent::{AxialMode, Extent, Prism};
pub(crate) use extraction::{ExpansionTerm, Extractor, Functional, HIGHEST_ORDER, project};
pub(crate) use fields::Field;
pub(crate) use formulas::{EdgeData, Formulas, Source};
pub(crate) use mode::CornerMode;
pub(crate) use outline::{Outline, Vertex};
pub(crate) use parts::Part;
pub(crate) use problem::Problem;
pub(crate) use quantities::{Quantity, RawQuantity, integrate};
pub(crate) use rows::{energy_rows, rows};
pub(crate) use singular::SingularFunction;
pub(crate) use slice::Slice;
pub(crate) use weak_form::Integrand;
pub(crate) use well::Well;
