//! Mathematics that knows nothing of the problem: algebra, jets, formulas, plane geometry and
//! quadrature.

pub(crate) mod algebra;
mod bessel;
mod curve;
pub(crate) mod formula;
pub(crate) mod geometry;
mod jet;
mod legendre;
mod locator;
mod measured;
mod panels;
mod polar;
pub(crate) mod polynomial;
pub(crate) mod quadrature;
mod roots;
mod small;
mod tensor;
mod triangle;

pub(crate) use bessel::bessel_k;
pub(crate) use curve::{Curve, bounds, winding};
pub(crate) use geometry::{Point, Site, bounding_box, coordinates, cross, dot, length};
pub(crate) use jet::{Jet, Jet3};
pub(crate) use legendre::Legendre;
pub(crate) use locator::Locator;
pub(crate) use measured::Measured;
pub(crate) use panels::Panels;
pub(crate) use polar::LogPolar;
pub(crate) use quadrature::{Rule, gauss, panel, relative};
pub(crate) use roots::{Root, RootSearch};
pub(crate) use small::{SmallMatrix, SmallVector};
pub(crate) use tensor::Tensor;
pub(crate) use triangle::Triangle;
