//! The shape of a problem: its edges, regions, wedges and meshes. Nothing here knows an equation.
//!
//! A drawing is a list of [`Contour`]s. It becomes a [`Geometry`] in three steps, any of which may
//! find a [`Flaw`]. Between them a physics checks what it has attached to the drawing.
//!
//! 1. [`Frame::new`] checks the numbers, and chooses the unit coordinates.
//! 2. [`Arrangement::new`] checks that the contours bound a domain, and lays the regions over it.
//! 3. [`Arrangement::finish`] finds the [`Wedge`] at each corner.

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

pub(crate) use arrangement::Arrangement;
pub(crate) use contour::{Bend, Contour, EdgeCurves, Role};
pub(crate) use domain::{EdgeShape, Geometry, HAIR};
pub(crate) use fillet::{FilletShape, SharpVertex};
pub(crate) use flaw::{Flaw, Location, Owner, VertexId};
pub(crate) use frame::{Frame, MAX_VERTICES};
pub(crate) use mesh::{Growth, LAYER_GROWTH, Mesh, Node};
pub(crate) use parts::PartShape;
pub(crate) use wedge::{CornerKind, SectorShape, Wedge};
