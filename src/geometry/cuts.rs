//! Adds *cuts* to a domain: interfaces between a material and itself. A mesh follows them as it
//! follows any interface, so data that jump along a cut are smooth on every triangle.

use super::corners::{self, Label};
use super::domain::Interface;
use super::pieces::{self, Piece};
use super::{CornerKind, EdgeShape, Flaw, Geometry};
use crate::math::{Curve, Point, length};

/// A domain with cuts, which have split some of its edges.
pub(crate) struct CutGeometry {
    pub(crate) geometry: Geometry,
    /// For each edge, the edge of the uncut domain that it is a piece of.
    pub(crate) parents: Vec<usize>,
}

/// Lists all the points where two curves cross.
fn crossings(a: Curve, b: Curve) -> Vec<Point> {
    let Some(first) = a.crossing(b) else {
        return Vec::new();
    };
    let mut points = Vec::new();
    if !(a.is_straight() && b.is_straight()) {
        points.extend(a.between(a.start, first).crossing(b));
        points.extend(a.between(first, a.end).crossing(b));
    }
    points.push(first);
    points
}

impl Geometry {
    /// Returns the stretches of some curves that run through the domain, from one crossing to the
    /// next. They can serve as cuts.
    pub(crate) fn stretches(&self, curves: &[Curve]) -> Vec<Curve> {
        let mut known: Vec<_> = self.wedges.iter().map(|wedge| wedge.at).collect();
        for (k, &curve) in curves.iter().enumerate() {
            let others = self.all_curves().chain(curves[..k].iter().copied());
            for p in others.flat_map(|other| crossings(curve, other)) {
                if known.iter().all(|&q| length(p - q) >= self.resolution()) {
                    known.push(p);
                }
            }
        }
        curves
            .iter()
            .flat_map(|&curve| pieces::split_curve(curve, &known, self.resolution()))
            .filter(|stretch| self.is_inside_a_material(stretch.middle()))
            .collect()
    }

    fn is_inside_a_material(&self, p: Point) -> bool {
        self.contains(p)
            && self
                .all_curves()
                .all(|face| face.distance(p) > self.resolution())
    }

    /// Returns the same domain with cuts, which must end on its faces or on each other.
    pub(crate) fn cut(&self, cuts: &[Curve]) -> Result<CutGeometry, Flaw> {
        let ends: Vec<_> = cuts.iter().flat_map(|cut| cut.ends()).collect();
        let mut geometry = Self {
            interfaces: self.interfaces_with(cuts, &ends),
            cuts: cuts.into(),
            borders: self.borders.clone(),
            precedence: self.precedence.clone(),
            ..Self::empty(self.frame)
        };
        let mut parents = Vec::new();
        let mut labels = Vec::new();
        for edges in &self.loops {
            let whole: Vec<_> = self.edges[edges.clone()].iter().map(as_piece).collect();
            let first = labels.len();
            let mut parent = edges.start;
            for (k, piece) in pieces::split_loop(&whole, &ends, self.resolution())
                .iter()
                .enumerate()
            {
                if piece.start.is_some() {
                    parent += usize::from(k > 0);
                    labels.push(Label::of(&self.wedges[parent]));
                } else {
                    labels.push(self.junction(piece.curve.start));
                }
                geometry.edges.push(EdgeShape {
                    curve: piece.curve,
                    ..self.edges[parent]
                });
                parents.push(parent);
            }
            geometry.loops.push(first..labels.len());
        }
        labels.extend(self.wedges[self.edges.len()..].iter().map(Label::of));
        for at in ends {
            if labels.iter().all(|label| label.at != at) {
                labels.push(self.junction(at));
            }
        }
        geometry.wedges = corners::wedges(&geometry, &labels)?;
        Ok(CutGeometry { geometry, parents })
    }

    /// Returns the interfaces, split at the ends of the cuts, and then the cuts themselves.
    fn interfaces_with(&self, cuts: &[Curve], ends: &[Point]) -> Vec<Interface> {
        let mut interfaces = Vec::new();
        for whole in &self.interfaces {
            for curve in pieces::split_curve(whole.curve, ends, self.resolution()) {
                interfaces.push(Interface { curve, ..*whole });
            }
        }
        for &curve in cuts {
            let materials = [self.material_at(curve.middle()); 2];
            interfaces.push(Interface { curve, materials });
        }
        interfaces
    }

    /// Labels the end of a cut. It is no vertex of the drawing, so it borrows the first's name.
    fn junction(&self, at: Point) -> Label {
        Label {
            at,
            user_at: self.user_from_unit(at),
            kind: CornerKind::Junction,
            ..Label::of(&self.wedges[0])
        }
    }
}

fn as_piece(edge: &EdgeShape) -> Piece {
    Piece {
        curve: edge.curve,
        id: edge.id,
        start: Some(edge.id),
        material: 0,
    }
}
