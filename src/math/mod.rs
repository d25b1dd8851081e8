//! Mathematics that knows nothing of the problem: algebra, jets, formulas, plane geometry and
//! quadrature.

pub(crate) mod algebra;
mod bessel;
mod curve;
pub(crate) mod formula;
pub(crate) mod geometry;
mod jet;
mod measured;
mod panels;
pub(crate) mod polynomial;
pub(crate) mod quadrature;
mod triangle;

pub(crate) use bessel::bessel_k;
pub(crate) use curve::{Curve, bounds, winding};
pub(crate) use geometry::{Point, Site, bounding_box, coordinates, cross, dot, length};
pub(crate) use jet::{Jet, Jet3};
pub(crate) use measured::Measured;
pub(crate) use panels::Panels;
pub(crate) use quadrature::{Rule, gauss, panel, relative};
pub(crate) use triangle::Triangle;
