//! The shape of a problem: its edges, regions, wedges and meshes. Nothing here knows an equation.
//!
//! A drawing is a list of [`Contour`]s. [`Geometry::new`] takes it through three steps, any of which
//! may find a [`Flaw`].
//!
//! 1. `frame` checks the numbers, and chooses the unit coordinates.
//! 2. `arrangement` checks that the contours bound a domain, and lays the regions over it.
//! 3. `corners` finds the [`Wedge`] at each corner.

mod arrangement;
pub(crate) mod breaks;
mod contour;
mod corners;
mod cuts;
mod domain;
mod fillet;
mod flaw;
mod frame;
mod mesh;
mod parts;
mod pieces;
mod simplicity;
mod wedge;

pub(crate) use contour::{Bend, Contour, EdgeCurves, Role};
pub(crate) use domain::{EdgeShape, Geometry, HAIR};
pub(crate) use fillet::{FilletShape, SharpVertex};
pub(crate) use flaw::{Flaw, Location, Owner, VertexId};
pub(crate) use frame::{Frame, MAX_VERTICES};
pub(crate) use mesh::{Growth, LAYER_GROWTH, Mesh, Node};
pub(crate) use parts::PartShape;
pub(crate) use wedge::{CornerKind, SectorShape, Wedge};
