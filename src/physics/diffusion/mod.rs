//! Diffusion of one real, scalar u, in the plane, in a prism or in a body of revolution:
//!
//! ```text
//! −div(k∇u) + A²u = f   or   −div(k∇u) = μu   in the domain,      αu + β ∂u/∂n = g   on each edge.
//! ```
//!
//! u and the flux k∇u · n are continuous across interfaces. A problem is *plain* if it is linear and
//! not revolved, and k is one number in each material. Any other problem is *general*.
//!
//! | Subject | Files |
//! |---|---|
//! | What the user gives | `equation`, `condition`, `outline`, `extent`, `formulas` |
//! | The geometry with k and the conditions | `domain`, `coefficients`, `medium`, `axis`, `parts` |
//! | Corner functions | `corner`, `freezing`, `spectrum`, `cone`, `mode`, `singular`, and `extraction` for their γ |
//! | The checked problem | `problem`, `checks`, `start`, `scaling`, `balance`, `peaks`, `breaks`, `well` |
//! | What the solvers read | `weak_form`, `rows`, `residuals`, `slice`, `state`, `meshes`, `rules`, `exact` |
//! | What is read from a solution | `fields`, `quantities` |

mod axis;
mod balance;
mod breaks;
mod checks;
mod coefficients;
mod condition;
mod cone;
mod corner;
mod domain;
mod equation;
mod exact;
mod extent;
mod extraction;
mod fields;
mod formulas;
mod freezing;
mod medium;
mod meshes;
mod mode;
mod outline;
mod parts;
mod peaks;
mod problem;
mod quantities;
mod residuals;
mod rows;
mod rules;
mod scaling;
mod singular;
mod slice;
mod spectrum;
mod start;
mod state;
mod weak_form;
mod well;

pub(crate) use axis::is_on_axis;
pub(super) use balance::panel_ends;
pub(crate) use coefficients::{Property, PropertyValue};
pub(crate) use condition::{BoundaryOperator, Condition};
pub(crate) use corner::{Caveat, Corner, Flank, Sector, Wave};
pub(crate) use domain::{Domain, Edge};
pub(crate) use equation::{Coefficient, Equation, MAX_MODES, MAX_SCREENING};
pub(super) use equation::{EIGEN, POISSON, SCREENED};
pub(crate) use exact::manufactured_source;
pub(crate) use extent::{AxialMode, Extent, Prism};
pub(crate) use extraction::{
    ExpansionTerm, Extractor, FrozenExtractor, Functional, HIGHEST_ORDER, project,
};
pub(crate) use fields::Field;
pub(crate) use formulas::{EdgeData, Formulas, Source};
pub(crate) use medium::{Medium, Sloped};
pub(crate) use mode::CornerMode;
pub(crate) use outline::{Outline, Vertex, VertexNumber};
pub(crate) use parts::Part;
pub(crate) use problem::Problem;
pub(crate) use quantities::{Quantity, QuantityRules, RawQuantity, integrate};
pub(crate) use rows::{energy_rows, rows, rows_about};
pub(crate) use singular::{ProfileKind, SingularFunction};
pub(crate) use slice::Slice;
pub(crate) use weak_form::Diffusion;
pub(crate) use well::Well;
