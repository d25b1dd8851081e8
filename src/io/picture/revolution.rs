//! A revolved outline as a solid, with a third of it cut away to show the field inside.
//!
//! The solid is made of thin slices round its axis. A line of sight passes them in the order of
//! their angles from the viewer, so they can be painted one after the other.

use std::f64::consts::TAU;

use super::Picture;
use super::mesh::sides;
use super::relief::{Primitive, Projection, Spot, colours, lit};
use super::solid::{exponent_labels, outline_pieces};
use crate::io::chart::Pen;
use crate::math::Point;

/// The solid is drawn from the plane of the outline round to this angle.
const SWEEP: f64 = TAU * 2.0 / 3.0;
const SLICES: u8 = 32;

pub(super) struct Revolution<'a> {
    pub(super) picture: &'a Picture,
    /// The view is centred on the axis.
    pub(super) view: &'a Projection,
    /// This y is drawn at the height zero.
    pub(super) middle: f64,
    pub(super) marks_corners: bool,
}

/// This is a side of the mesh on the boundary. It sweeps a band of the solid's surface.
struct Band {
    nodes: [usize; 2],
    /// The normal points out of the solid, in the plane of the outline.
    normal: Point,
    /// A node that is a vertex sweeps a rim, which has a pen and a width.
    rims: [Option<(Pen, f32)>; 2],
}

fn angle_of(slice: u8) -> f64 {
    SWEEP * f64::from(slice) / f64::from(SLICES)
}

impl Revolution<'_> {
    /// Turns a vector of the outline's plane about the axis. Returns how far right, up and near it
    /// then points.
    fn turned(&self, vector: Point, angle: f64) -> [f32; 3] {
        let height = vector.im / self.view.radius;
        self.view
            .place(Point::from_polar(vector.re, angle), height as f32)
    }

    /// Projects a point of the outline's plane, in the user's units, once it is turned by an angle.
    fn spot(&self, p: Point, angle: f64) -> Spot {
        let [x, y, _] = self.turned(p - Point::new(0.0, self.middle), angle);
        [x, y]
    }

    fn rim_at(&self, node: usize) -> Option<(Pen, f32)> {
        let Picture { mesh, problem, .. } = self.picture;
        let corner = &problem.domain.corners[mesh.corners[node]?];
        if self.marks_corners && corner.is_singular() {
            Some((Pen::Singular, 3.5))
        } else {
            corner.is_listed().then_some((Pen::Ink, 1.0))
        }
    }

    fn bands(&self) -> Vec<Band> {
        let Picture { mesh, problem, .. } = self.picture;
        let domain = &problem.domain;
        let is_on_axis = |node: usize| domain.touches_axis(domain.unit_from_user(mesh.nodes[node]));
        let mut bands = Vec::new();
        for (&triangle, neighbours) in mesh.triangles.iter().zip(mesh.neighbours()) {
            for (nodes, across) in sides(triangle).into_iter().zip(neighbours) {
                if across.is_none() && !nodes.into_iter().all(is_on_axis) {
                    bands.push(Band {
                        nodes,
                        normal: (mesh.nodes[nodes[0]] - mesh.nodes[nodes[1]]) * Point::I,
                        rims: nodes.map(|node| self.rim_at(node).filter(|_| !is_on_axis(node))),
                    });
                }
            }
        }
        bands
    }

    /// Adds the part of the surface that lies in one slice and faces the viewer, from back to front.
    fn add_slice(
        &self,
        slice: u8,
        bands: &[Band],
        colours: &[[u8; 3]],
        primitives: &mut Vec<Primitive>,
    ) {
        let nodes = &self.picture.mesh.nodes;
        let angles = [slice, slice + 1].map(angle_of);
        let nearness = |vector: Point| self.turned(vector, angles[0].midpoint(angles[1]))[2];
        let mut in_view: Vec<_> = bands
            .iter()
            .filter(|band| nearness(band.normal) > 0.0)
            .map(|band| (nearness(nodes[band.nodes[0]] + nodes[band.nodes[1]]), band))
            .collect();
        in_view.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, band) in in_view {
            let [from, to] = band.nodes;
            let first = [(from, 0), (to, 0), (to, 1)];
            let second = [(from, 0), (to, 1), (from, 1)];
            for triangle in [first, second] {
                primitives.push(Primitive::Facet(
                    triangle.map(|(node, side)| self.spot(nodes[node], angles[side])),
                    triangle.map(|(node, side)| {
                        lit(colours[node], self.turned(band.normal, angles[side]))
                    }),
                ));
            }
            for (node, rim) in band.nodes.into_iter().zip(band.rims) {
                if let Some((pen, width)) = rim {
                    let ends = angles.map(|angle| self.spot(nodes[node], angle));
                    primitives.push(Primitive::Line(ends, pen, width));
                }
            }
        }
    }

    /// Adds a face of the cut. It is not shaded, so that it has the colours of the scale.
    fn add_face(&self, angle: f64, colours: &[[u8; 3]], primitives: &mut Vec<Primitive>) {
        let Picture { mesh, problem, .. } = self.picture;
        let domain = &problem.domain;
        primitives.extend(mesh.triangles.iter().map(|triangle| {
            let spots = triangle.map(|node| self.spot(mesh.nodes[node], angle));
            Primitive::Facet(spots, triangle.map(|node| colours[node]))
        }));
        primitives.extend(outline_pieces(domain).map(|(ends, pen)| {
            let ends = ends.map(|p| self.spot(domain.user_from_unit(p), angle));
            Primitive::Line(ends, pen, 1.6)
        }));
    }

    /// Returns the primitives from back to front.
    pub(super) fn primitives(&self) -> Vec<Primitive> {
        let shades = self.picture.shades.iter().copied();
        let colours: Vec<_> = shades.map(colours(self.picture)).collect();
        let bands = self.bands();
        let nearness = |angle: f64| self.turned(Point::ONE, angle)[2];
        let middle_of = |slice: u8| angle_of(slice).midpoint(angle_of(slice + 1));
        let mut slices: Vec<_> = (0..SLICES).collect();
        slices.sort_by(|&a, &b| nearness(middle_of(a)).total_cmp(&nearness(middle_of(b))));

        let mut primitives = Vec::new();
        for slice in slices {
            self.add_slice(slice, &bands, &colours, &mut primitives);
            // Each face looks a quarter of a turn away from the solid.
            if slice == 0 && nearness(-0.25 * TAU) > 0.0 {
                self.add_face(0.0, &colours, &mut primitives);
            }
            if slice == SLICES - 1 && nearness(SWEEP + 0.25 * TAU) > 0.0 {
                self.add_face(SWEEP, &colours, &mut primitives);
            }
        }
        if self.marks_corners {
            let labels = exponent_labels(&self.picture.problem, |corner| {
                self.spot(corner.user_at, 0.0)
            });
            primitives.extend(labels);
        }
        primitives
    }
}
