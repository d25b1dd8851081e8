//! The form in which a physics gives the finite elements its equation. The unknown u has `C`
//! components. For each function v that vanishes where u is held,
//!
//! ```text
//! ∫ residual(u) · (v, ∇v)  +  ∮ residual(u) · v  =  Σ load · v(place of the load)
//! ```
//!
//! where ∮ runs over the edges that are free. All of it is in unit coordinates.

use super::Fault;
use crate::math::Point;

/// These are a value, its derivative by x, and its derivative by y.
pub(crate) type Channels = [f64; 3];

/// This is the weak form at one point.
#[derive(Clone, Copy)]
pub(crate) struct Integrand<const C: usize> {
    /// These are the factors of the channels of each component of v.
    pub(crate) residual: [Channels; C],
    /// The derivative of `residual[c][i]` by channel `j` of u's component `d` is `tangent[c][d][i][j]`.
    pub(crate) tangent: [[[Channels; 3]; C]; C],
}

/// This says how an edge holds u.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hold {
    Free,
    /// u has given values on it.
    Given,
    /// u is an unknown constant on it, and on all other edges of the body with this index.
    Body(usize),
}

/// This is a load that acts on a corner, or on a body.
pub(crate) struct Load<const C: usize> {
    /// A body's load acts on any one of its corners.
    pub(crate) corner: usize,
    pub(crate) size: [f64; C],
}

/// A mixed form of a vector u adds −∫ p div v, with a pressure p that obeys this law in one material.
#[derive(Clone, Copy)]
pub(crate) struct VolumeLaw {
    /// p is minus this times div u. It is infinite if the volume cannot change.
    pub(crate) modulus: f64,
    /// This is the size of the form's own coefficients.
    pub(crate) stiffness: f64,
    /// The solution has this multiple of p.
    pub(crate) reported: f64,
}

/// An equation in its weak form.
pub(crate) trait WeakForm<const C: usize>: Sync {
    /// Returns the integrand at a point of a material.
    fn inside(&self, material: usize, at: Point, u: [Channels; C]) -> Result<Integrand<C>, Fault>;

    /// Returns the integrand at a point of a free edge.
    fn on_edge(&self, edge: usize, at: Point, u: [f64; C]) -> Result<Integrand<C>, Fault>;

    fn hold(&self, edge: usize) -> Hold;

    /// Returns u at a point of an edge on which it is given.
    fn given(&self, edge: usize, at: Point) -> Result<[f64; C], Fault>;

    /// Returns u at a corner of such an edge.
    fn given_at_corner(&self, corner: usize) -> [f64; C];

    fn loads(&self) -> Vec<Load<C>>;

    /// Returns the value at a point of each function that can be added to u without changing the
    /// residual, such as a constant or a rigid motion.
    fn free_motions(&self, at: Point) -> Vec<[f64; C]>;

    /// Tells whether the tangent is the same for every u. It must then be symmetric and positive.
    fn is_linear(&self) -> bool;
}
