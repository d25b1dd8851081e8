//! A prism as a solid that can be seen through, with one section across it and one along it.

use super::relief::{Primitive, Projection, Spot, colours};
use super::{Picture, Section};
use crate::io::chart::{EdgeStyle, Pen};
use crate::math::Point;
use crate::notation::short;
use crate::physics::diffusion::{Corner, Domain, Prism, Problem};

/// With more singular edges than this, none is labelled.
const FEW_EDGES: usize = 6;

/// Lists the straight pieces of the outline in unit coordinates, each with the pen of its condition.
pub(super) fn outline_pieces(domain: &Domain) -> impl Iterator<Item = ([Point; 2], Pen)> {
    domain.edges.iter().enumerate().flat_map(|(index, edge)| {
        let pen = if domain.is_axis(index) {
            Pen::Weak
        } else {
            EdgeStyle::of(edge.condition).pen
        };
        let points = || edge.curve.flattened(2e-3);
        points()
            .zip(points().skip(1))
            .map(move |ends| (ends.into(), pen))
    })
}

/// Labels each singular corner with its exponent, if there are few.
pub(super) fn exponent_labels(problem: &Problem, spot: impl Fn(&Corner) -> Spot) -> Vec<Primitive> {
    let mut labels = Vec::new();
    for corner in problem.singular_corners() {
        if corner.is_singular() {
            let words = format!("$λ$ = {}", short(corner.leading_exponent(), 3));
            labels.push(Primitive::Label(spot(corner), words));
        }
    }
    if labels.len() > FEW_EDGES {
        labels.clear();
    }
    labels
}

pub(super) struct Solid<'a> {
    pub(super) picture: &'a Picture,
    pub(super) section: &'a Section,
    pub(super) prism: Prism,
    pub(super) view: &'a Projection,
    /// The prism is drawn this high, in half diagonals of its base.
    pub(super) height: f64,
    pub(super) marks_edges: bool,
}

impl Solid<'_> {
    /// Projects a point in unit coordinates, at the user's z.
    fn spot(&self, p: Point, z: f64) -> Spot {
        let [bottom, top] = self.prism.z;
        let height = self.height * (z - bottom) / (top - bottom);
        let p = self.picture.problem.domain.user_from_unit(p);
        self.view.spot(p, height as f32)
    }

    fn nearness(&self, p: Point) -> f32 {
        self.view
            .nearness(self.picture.problem.domain.user_from_unit(p))
    }

    fn sides(&self) -> impl Iterator<Item = ([Point; 2], Pen)> {
        outline_pieces(&self.picture.problem.domain)
    }

    fn outline(&self, z: f64, width: f32) -> impl Iterator<Item = Primitive> {
        self.sides()
            .map(move |(ends, pen)| Primitive::Line(ends.map(|p| self.spot(p, z)), pen, width))
    }

    /// Returns the upright line over a point, between two heights.
    fn upright(&self, p: Point, heights: [f64; 2], pen: Pen, width: f32) -> Primitive {
        Primitive::Line(heights.map(|z| self.spot(p, z)), pen, width)
    }

    /// Adds the walls and their upright edges between two heights, each with its nearness.
    fn add_walls(&self, heights: [f64; 2], primitives: &mut Vec<(f32, Primitive)>) {
        let problem = &self.picture.problem;
        let [bottom, top] = heights;
        for ([a, b], _) in self.sides() {
            let corners =
                [(a, bottom), (b, bottom), (b, top), (a, top)].map(|(p, z)| self.spot(p, z));
            primitives.push((self.nearness(0.5 * (a + b)), Primitive::Wall(corners)));
        }
        for corner in &problem.domain.corners {
            if corner.is_listed() {
                let edge = self.upright(corner.at, heights, Pen::Weak, 1.0);
                primitives.push((self.nearness(corner.at), edge));
            }
        }
        if self.marks_edges {
            for corner in problem.singular_corners() {
                let edge = self.upright(corner.at, heights, Pen::Singular, 3.5);
                // A singular edge is not hidden by the section that is hinged on it.
                primitives.push((self.nearness(corner.at) + 0.05, edge));
            }
        }
    }

    /// Adds the section along the prism between two heights, each primitive with its nearness.
    fn add_section(&self, [bottom, top]: [f64; 2], primitives: &mut Vec<(f32, Primitive)>) {
        let Section {
            columns,
            heights,
            values,
        } = self.section;
        let colour = colours(self.picture);
        let scale = &self.picture.scale;
        for (k, ends) in columns.windows(2).enumerate() {
            let nearness = self.nearness(0.5 * (ends[0] + ends[1]));
            for row in
                (1..heights.len()).filter(|&row| bottom <= heights[row - 1] && heights[row] <= top)
            {
                let lower = [(k, row - 1), (k + 1, row - 1), (k + 1, row)];
                let upper = [(k, row - 1), (k + 1, row), (k, row)];
                for triangle in [lower, upper] {
                    let spots = triangle.map(|(k, row)| self.spot(columns[k], heights[row]));
                    let shades =
                        triangle.map(|(k, row)| scale.shade(values[row * columns.len() + k]));
                    primitives.push((nearness, Primitive::Facet(spots, shades.map(&colour))));
                }
            }
        }

        // The section's frame is drawn over all of its facets.
        let near = columns[0];
        let far = columns[columns.len() - 1];
        let nearness = self.nearness(near).max(self.nearness(far));
        primitives.push((nearness, self.upright(far, [bottom, top], Pen::Ink, 1.2)));
        for z in [bottom, top] {
            let ends = [near, far].map(|p| self.spot(p, z));
            primitives.push((nearness, Primitive::Line(ends, Pen::Ink, 1.2)));
        }
    }

    /// Returns all that stands upright between two heights, from back to front.
    fn storey(&self, heights: [f64; 2]) -> impl Iterator<Item = Primitive> {
        let mut primitives = Vec::new();
        self.add_walls(heights, &mut primitives);
        self.add_section(heights, &mut primitives);
        primitives.sort_by(|a, b| a.0.total_cmp(&b.0));
        primitives.into_iter().map(|(_, primitive)| primitive)
    }

    /// Returns the primitives from the bottom up. Seen from above, the section across hides what is
    /// below it.
    pub(super) fn primitives(&self) -> Vec<Primitive> {
        let Picture { mesh, shades, .. } = self.picture;
        let [bottom, top] = self.prism.z;
        let cut = self.picture.view.z;
        let colour = colours(self.picture);
        let mut primitives: Vec<_> = self.outline(bottom, 1.2).collect();
        primitives.extend(self.storey([bottom, cut]));
        primitives.extend(mesh.triangles.iter().map(|triangle| {
            let spots = triangle.map(|node| self.spot(mesh.probes[node], cut));
            Primitive::Facet(spots, triangle.map(|node| colour(shades[node])))
        }));
        primitives.extend(self.outline(cut, 1.6));
        primitives.extend(self.storey([cut, top]));
        primitives.extend(self.outline(top, 1.2));
        if self.marks_edges {
            let labels = exponent_labels(&self.picture.problem, |corner| self.spot(corner.at, top));
            primitives.extend(labels);
        }
        primitives
    }
}
