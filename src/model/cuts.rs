//! A domain with *cuts*: interfaces between a material and itself, along the breaks of the source. The direct solve's
//! patches end there, so each sees a smooth source.

use super::arrangement::{self, Piece};
use super::domain::Interface;
use super::wedges::{self, Label};
use super::{Corner, CornerKind, Domain, Edge, Fault, Problem};
use crate::math::{Curve, Point, length};

/// All the points where two curves cross.
fn crossings(a: Curve, b: Curve) -> impl Iterator<Item = Point> {
    let first = a.crossing(b);
    let rest = first
        .filter(|_| !(a.is_straight() && b.is_straight()))
        .into_iter();
    rest.flat_map(move |p| [a.between(a.start, p), a.between(p, a.end)])
        .filter_map(move |part| part.crossing(b))
        .chain(first)
}

impl Domain {
    /// The stretches of some curves that run through the domain, from one crossing to the next.
    fn stretches(&self, curves: &[Curve]) -> Vec<Curve> {
        let mut known: Vec<_> = self.corners.iter().map(|corner| corner.at).collect();
        for (k, &curve) in curves.iter().enumerate() {
            for p in self
                .all_curves()
                .chain(curves[..k].iter().copied())
                .flat_map(|other| crossings(curve, other))
            {
                if known.iter().all(|&q| length(p - q) >= self.resolution()) {
                    known.push(p);
                }
            }
        }
        let is_inner = |part: &Curve| {
            self.contains(part.middle())
                && self
                    .all_curves()
                    .all(|face| face.distance(part.middle()) > self.resolution())
        };
        curves
            .iter()
            .flat_map(|&curve| arrangement::split(curve, &known, self.resolution()))
            .filter(is_inner)
            .collect()
    }

    /// The same domain with cuts, which end on its faces or on each other.
    pub(crate) fn cut(&self, cuts: &[Curve]) -> Result<Self, Fault> {
        let ends: Vec<_> = cuts.iter().flat_map(|cut| cut.ends()).collect();
        let mut domain = Self {
            edges: Vec::new(),
            loops: Vec::new(),
            cuts: cuts.into(),
            ..self.clone()
        };
        let junction = |at| Label {
            at,
            user_at: self.user_from_unit(at),
            kind: CornerKind::Junction,
            ..Label::of(&self.corners[0])
        };
        let mut labels = Vec::new();
        for edges in &self.loops {
            let piece = |edge: &Edge| Piece {
                curve: edge.curve,
                id: edge.id,
                start: Some(edge.id),
                material: 0,
            };
            let pieces: Vec<_> = self.edges[edges.clone()].iter().map(piece).collect();
            let first = labels.len();
            let mut whole = edges.start;
            for (k, Piece { curve, start, .. }) in
                arrangement::cut(&pieces, &ends, self.resolution())
                    .into_iter()
                    .enumerate()
            {
                whole += usize::from(k > 0 && start.is_some());
                labels.push(start.map_or_else(
                    || junction(curve.start),
                    |_| Label::of(&self.corners[whole]),
                ));
                domain.edges.push(Edge {
                    curve,
                    ..self.edges[whole].clone()
                });
            }
            domain.loops.push(first..labels.len());
        }
        let split = |&Interface { curve, materials }| {
            arrangement::split(curve, &ends, self.resolution())
                .into_iter()
                .map(move |curve| Interface { curve, materials })
        };
        let added = cuts.iter().map(|&curve| Interface {
            curve,
            materials: [self.material_at(curve.middle()); 2],
        });
        domain.interfaces = self
            .interfaces
            .iter()
            .flat_map(split)
            .chain(added)
            .collect();
        labels.extend(self.corners[self.edges.len()..].iter().map(Label::of));
        for at in ends {
            if labels.iter().all(|label| label.at != at) {
                labels.push(junction(at));
            }
        }
        Ok(Self {
            corners: wedges::corners(&domain, &labels)?,
            ..domain
        })
    }

    /// Where each singular function has its corner, and enough of its values to tell it from another.
    fn singular_marks(&self) -> Vec<f64> {
        let marks = |corner: &Corner, exponent| {
            [
                corner.at.re,
                corner.at.im,
                exponent,
                corner.profile(exponent, 0.7 * corner.angle).0,
            ]
        };
        let of_corner = |corner| {
            Corner::exponents(corner, 1.0)
                .into_iter()
                .flat_map(move |exponent| marks(corner, exponent))
        };
        self.corners.iter().flat_map(of_corner).collect()
    }
}

impl Problem {
    /// The same problem, cut along the breaks of its source. There is none if the cuts would graze an arc, meet a
    /// point source, or change a singular function.
    pub(crate) fn fitted(&self) -> Option<Self> {
        let cuts = Some(self.domain.stretches(&self.breaks())).filter(|cuts| !cuts.is_empty())?;
        let fitted = self.cut(&cuts).ok()?;
        let [before, after] = [self, &fitted].map(|problem| problem.domain.singular_marks());
        (before.len() == after.len()
            && before.iter().zip(after).all(|(a, b)| (a - b).abs() < 1e-10))
        .then_some(fitted)
    }
}
