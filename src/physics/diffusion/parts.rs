//! The connected stretches of one material. u is smooth within each, so training gives each a
//! series of its own.

use super::{Condition, Corner, Domain, Edge, Problem};
use crate::geometry::PartShape;
use crate::math::Point;

#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// The part as a domain of its own, in which the interfaces are Dirichlet edges.
    pub(crate) domain: Domain,
    /// For each edge, the whole domain's face.
    pub(crate) faces: Vec<usize>,
    /// For each corner, the whole domain's corner.
    pub(crate) origins: Vec<usize>,
}

impl Part {
    fn new(whole: &Domain, shape: PartShape) -> Self {
        let PartShape {
            geometry,
            faces,
            origins,
        } = shape;
        let mut edges = Vec::with_capacity(faces.len());
        for (&shape, &face) in geometry.edges.iter().zip(&faces) {
            edges.push(match whole.edges.get(face) {
                Some(edge) => edge.clone(),
                None => Edge::new(shape, Condition::Dirichlet, 0.0),
            });
        }
        let corners = geometry
            .wedges
            .iter()
            .map(|wedge| Corner::new(wedge, &edges, |edge| whole.conductivity_by(faces[edge])))
            .collect();
        Self {
            domain: Domain {
                geometry,
                edges,
                corners,
                ..Domain::default()
            },
            faces,
            origins,
        }
    }
}

impl Problem {
    pub(crate) fn parts(&self) -> &[Part] {
        self.parts.get_or_init(|| {
            let shapes = self.domain.parts().into_iter();
            shapes.map(|shape| Part::new(&self.domain, shape)).collect()
        })
    }

    /// Finds the part that holds a point, or else the nearest.
    pub(crate) fn part_at(&self, p: Point) -> usize {
        let parts = self.parts();
        if parts.len() == 1 {
            return 0;
        }
        if let Some(holder) = parts.iter().position(|part| part.domain.contains(p)) {
            return holder;
        }
        let distance = |k: usize| parts[k].domain.distance(p);
        (0..parts.len())
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(0)
    }
}
