//! The equations. Each physics has a folder, and builds on a [`crate::geometry::Geometry`].
//!
//! A physics supplies the coefficients of each material and the condition on each edge, with their
//! limits; the exponents and functions of a wedge, and the way in which their intensities are
//! extracted; a checked problem, whose data are scaled to unit size; its weak form and its rows for
//! training; and its fields and quantities.
//!
//! The files here serve any physics. `tables` has the form in which the rest of the program learns
//! of it, `rows` the form of its loss, and `weak_form` that for the finite elements. It can report
//! a [`Fault`], and have the [`survey`] search its formulas.

pub(crate) mod diffusion;
pub(crate) mod elasticity;
mod fault;
mod rows;
pub(crate) mod survey;
mod tables;
mod weak_form;

pub(crate) use fault::{Fault, Place};
pub(crate) use rows::{Collocation, Locus, LossPart, LossRow};
pub(crate) use tables::{
    CoefficientEntry, ConditionEntry, EdgeLine, FieldEntry, Kind, KindEntry, Nature, QuantityEntry,
    Scope, Statement,
};
pub(crate) use weak_form::{Channels, Hold, Integrand, Load, VolumeLaw, WeakForm};
