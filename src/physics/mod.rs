//! The equations. Each physics has a folder, and builds on a [`crate::geometry::Geometry`].
//!
//! A physics supplies the coefficients of each material and the condition on each edge, with their
//! limits; the exponents and functions of a wedge; the way in which their intensities are extracted
//! from a solution; and a checked problem, whose data are scaled to unit size and balance where
//! they must. Any physics can report a [`Fault`], and have the [`survey`] search its formulas.

pub(crate) mod diffusion;
mod fault;
pub(crate) mod survey;

pub(crate) use fault::{Fault, Place};
