//! hp finite elements for any [`WeakForm`](crate::physics::WeakForm) (Babuška and Guo, Comput.
//! Mech. 1, 1986).
//!
//! Each triangle of a mesh is a *fan* about one of its vertices, and is cut into rings and slices.
//! Each piece is an element: the image of the unit square, with the products of polynomials of one
//! degree in each direction. Towards a corner the rings shrink geometrically, and the innermost one
//! is stretched so that r^λ is among its functions. The error then falls exponentially as the
//! degree and the number of rings rise together.
//!
//! | File | Has |
//! |---|---|
//! | `shapes` | the polynomials on [0, 1] |
//! | `fan` | the map from the unit square to an element |
//! | `grading` | the rings and slices of each fan |
//! | `space` | the numbers of the unknowns |
//! | `assembly` | the residual and the tangent |
//! | `matrix` | the matrix of one element |
//! | `factor` | the factorisation, with each element's interior condensed |
//! | `newton`, `modes` | the solvers of an equation and of an eigenproblem |
//! | `mixed` | the solver of a form with a pressure |
//! | `field` | a solution, which can be evaluated anywhere |
//!
//! The adaptive loop that drives them is in [`super::solve`].

mod assembly;
mod factor;
mod fan;
mod field;
mod grading;
mod matrix;
mod mixed;
mod modes;
mod newton;
mod shapes;
mod space;
#[cfg(test)]
mod tests;

pub(crate) use fan::{Cell, Fan, Tiling};
pub(crate) use field::{ElementField, Surplus};
pub(crate) use grading::{Grading, RING_RATIO};
pub(crate) use mixed::solve_mixed;
pub(crate) use modes::lowest_modes;
pub(crate) use newton::solve;
pub(crate) use shapes::MOST_DEGREE;
pub(crate) use space::Space;
