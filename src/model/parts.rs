//! The connected stretches of one material. u is smooth within each, so training gives each a series of its own.

use serde::{Deserialize, Serialize};

use super::{Condition, Corner, Domain, Edge, Flank, Sector};
use crate::math::{Curve, Point, winding};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Part {
    /// Its interfaces are Dirichlet edges here.
    pub(crate) domain: Domain,
    /// The whole domain's face for each of its edges, and corner for each of its corners.
    pub(crate) faces: Vec<usize>,
    pub(crate) origins: Vec<usize>,
}

/// The sectors along a loop of faces, each with its corner.
type Ring = Vec<(usize, Sector)>;

impl Domain {
    fn rings(&self) -> Vec<Ring> {
        let all = self
            .corners
            .iter()
            .enumerate()
            .flat_map(|(i, corner)| corner.sectors.iter().map(move |&sector| (i, sector)));
        let mut left: Ring = all.collect();
        let mut rings: Vec<Ring> = Vec::new();
        while !left.is_empty() {
            let mut ring = vec![left.remove(0)];
            while let Some(next) = left
                .iter()
                .position(|(_, sector)| sector.faces[1] == ring[ring.len() - 1].1.faces[0])
            {
                ring.push(left.remove(next));
            }
            rings.push(ring);
        }
        rings
    }

    fn part(&self, rings: &[&Ring]) -> Part {
        let mut part = Part {
            domain: self.emptied(),
            faces: Vec::new(),
            origins: Vec::new(),
        };
        for ring in rings {
            let first = part.faces.len();
            part.domain.loops.push(first..first + ring.len());
            let edge = |&(
                origin,
                Sector {
                    faces: [face, _], ..
                },
            ): &(usize, Sector)| {
                let (curve, material) = self.face(face);
                let condition = Condition::Dirichlet;
                let operator = condition.operator(0.0);
                let id = self.corners[origin].id;
                self.edges.get(face).cloned().unwrap_or(Edge {
                    curve,
                    condition,
                    operator,
                    id,
                    is_crack: false,
                    material,
                })
            };
            part.domain.edges.extend(ring.iter().map(edge));
            for (k, &(origin, sector)) in ring.iter().enumerate() {
                let whole = &self.corners[origin];
                let faces = [first + k, first + (k + ring.len() - 1) % ring.len()];
                let flank = |edge: usize| Flank {
                    edge,
                    condition: part.domain.edges[edge].condition,
                    operator: part.domain.edges[edge].operator,
                };
                let corner = Corner {
                    angle: sector.angle,
                    direction: whole.ray(sector.from),
                    flanks: Some(faces.map(flank)),
                    sectors: vec![Sector {
                        faces,
                        from: 0.0,
                        ..sector
                    }],
                    profiles: Vec::new(),
                    ..whole.clone()
                };
                part.domain.corners.push(corner);
                part.faces.push(sector.faces[0]);
                part.origins.push(origin);
            }
        }
        part
    }

    pub(super) fn parts(&self) -> Vec<Part> {
        let rings = self.rings();
        let curves = |ring: &Ring| {
            ring.iter()
                .map(|(_, sector)| self.face(sector.faces[0]).0)
                .collect::<Vec<Curve>>()
        };
        let area = |ring: &Ring| {
            curves(ring)
                .iter()
                .map(|curve| curve.swept(self.corners[ring[0].0].at))
                .sum::<f64>()
        };
        let (outers, holes): (Vec<&Ring>, Vec<_>) = rings.iter().partition(|ring| area(ring) > 0.0);
        let home = |hole: &&Ring| {
            let face = hole[0].1.faces[0];
            let inside: Point = self.beside(face, self.face(face).0.middle());
            let around =
                (0..outers.len()).filter(|&k| winding(curves(outers[k]).into_iter(), inside) != 0);
            around.min_by(|&a, &b| area(outers[a]).total_cmp(&area(outers[b])))
        };
        let homes: Vec<_> = holes.iter().map(home).collect();
        let part = |(k, &outer): (usize, &&Ring)| {
            let own = holes
                .iter()
                .zip(&homes)
                .filter(|(_, home)| **home == Some(k))
                .map(|(&hole, _)| hole);
            self.part(&[outer].into_iter().chain(own).collect::<Vec<_>>())
        };
        outers.iter().enumerate().map(part).collect()
    }
}
