//! Divides a domain into *parts*: the connected stretches of one material.

use super::{EdgeShape, Geometry, SectorShape, Wedge};
use crate::math::{Curve, winding};

/// One part, as a domain of its own. The interfaces round it are edges here.
pub(crate) struct PartShape {
    pub(crate) geometry: Geometry,
    /// For each edge, the whole domain's face.
    pub(crate) faces: Vec<usize>,
    /// For each wedge, the whole domain's wedge that it is a sector of.
    pub(crate) origins: Vec<usize>,
}

/// A sector, with the index of its wedge. A walk round a part passes through one at each vertex.
#[derive(Clone, Copy)]
struct WalkStep {
    wedge: usize,
    sector: SectorShape,
}

impl WalkStep {
    fn leaving_face(&self) -> usize {
        self.sector.faces[0]
    }

    fn arriving_face(&self) -> usize {
        self.sector.faces[1]
    }
}

/// A closed chain of faces that has one material on its left.
type Walk = Vec<WalkStep>;

impl Geometry {
    pub(crate) fn parts(&self) -> Vec<PartShape> {
        let walks = self.walks();
        let (outers, holes): (Vec<&Walk>, Vec<&Walk>) =
            walks.iter().partition(|walk| self.area_within(walk) > 0.0);
        let mut groups: Vec<_> = outers.iter().map(|&outer| vec![outer]).collect();
        for hole in holes {
            if let Some(home) = self.smallest_around(hole, &outers) {
                groups[home].push(hole);
            }
        }
        groups.iter().map(|walks| self.part(walks)).collect()
    }

    /// Chains all the sectors into walks.
    fn walks(&self) -> Vec<Walk> {
        let mut left = Vec::new();
        for (wedge, own) in self.wedges.iter().enumerate() {
            left.extend(own.sectors.iter().map(|&sector| WalkStep { wedge, sector }));
        }
        let mut walks = Vec::new();
        while !left.is_empty() {
            let mut step = left.remove(0);
            let mut walk = vec![step];
            while let Some(next) = left
                .iter()
                .position(|next| next.arriving_face() == step.leaving_face())
            {
                step = left.remove(next);
                walk.push(step);
            }
            walks.push(walk);
        }
        walks
    }

    fn curves_along(&self, walk: &[WalkStep]) -> impl Iterator<Item = Curve> {
        walk.iter().map(|step| self.face_curve(step.leaving_face()))
    }

    /// The area is positive for the outer walk of a part, and not for a walk round a hole.
    fn area_within(&self, walk: &[WalkStep]) -> f64 {
        let origin = self.wedges[walk[0].wedge].at;
        self.curves_along(walk)
            .map(|curve| curve.swept(origin))
            .sum()
    }

    /// Finds the outer walk of the part that a hole belongs to.
    fn smallest_around(&self, hole: &[WalkStep], outers: &[&Walk]) -> Option<usize> {
        let face = hole[0].leaving_face();
        let inside = self.beside(face, self.face_curve(face).middle());
        (0..outers.len())
            .filter(|&k| winding(self.curves_along(outers[k]), inside) != 0)
            .min_by(|&a, &b| {
                self.area_within(outers[a])
                    .total_cmp(&self.area_within(outers[b]))
            })
    }

    /// Makes a part from its outer walk, and those round its holes.
    fn part(&self, walks: &[&Walk]) -> PartShape {
        let mut geometry = Self::empty(self.frame);
        let mut faces = Vec::new();
        let mut origins = Vec::new();
        for walk in walks {
            let first = faces.len();
            geometry.loops.push(first..first + walk.len());
            for (k, step) in walk.iter().enumerate() {
                let edges = [first + k, first + (k + walk.len() - 1) % walk.len()];
                geometry.edges.push(self.edge_of_part(step));
                geometry.wedges.push(self.wedge_of_part(step, edges));
                faces.push(step.leaving_face());
                origins.push(step.wedge);
            }
        }
        PartShape {
            geometry,
            faces,
            origins,
        }
    }

    fn edge_of_part(&self, step: &WalkStep) -> EdgeShape {
        if let Some(&edge) = self.edges.get(step.leaving_face()) {
            return edge;
        }
        let (curve, material) = self.face(step.leaving_face());
        EdgeShape {
            curve,
            id: self.wedges[step.wedge].id,
            is_crack: false,
            material,
        }
    }

    /// Makes one sector a wedge of its own, between two edges of the part.
    fn wedge_of_part(&self, step: &WalkStep, edges: [usize; 2]) -> Wedge {
        let whole = &self.wedges[step.wedge];
        Wedge {
            angle: step.sector.angle,
            direction: whole.ray(step.sector.from),
            edges: Some(edges),
            sectors: vec![SectorShape {
                faces: edges,
                from: 0.0,
                ..step.sector
            }],
            ..*whole
        }
    }
}
