//! A prism as a solid that can be seen through, with one section across it and one along it.

use super::relief::{Piece, Projection, Spot, colours};
use super::{Picture, Section};
use crate::io::chart::{EdgeStyle, Pen};
use crate::math::Point;
use crate::notation::short;
use crate::physics::diffusion::Prism;

/// With more singular edges than this, none is labelled.
const FEW_EDGES: usize = 6;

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

    /// Lists the straight pieces of the outline, each with the pen of its condition.
    fn sides(&self) -> impl Iterator<Item = ([Point; 2], Pen)> {
        self.picture.problem.domain.edges.iter().flat_map(|edge| {
            let points = || edge.curve.flattened(2e-3);
            points()
                .zip(points().skip(1))
                .map(|ends| (ends.into(), EdgeStyle::of(edge.condition).pen))
        })
    }

    fn outline(&self, z: f64, width: f32) -> impl Iterator<Item = Piece> {
        self.sides()
            .map(move |(ends, pen)| Piece::Line(ends.map(|p| self.spot(p, z)), pen, width))
    }

    /// Returns the upright line over a point, between two heights.
    fn upright(&self, p: Point, heights: [f64; 2], pen: Pen, width: f32) -> Piece {
        Piece::Line(heights.map(|z| self.spot(p, z)), pen, width)
    }

    /// Adds the walls and their upright edges between two heights, each with its nearness.
    fn add_walls(&self, heights: [f64; 2], pieces: &mut Vec<(f32, Piece)>) {
        let problem = &self.picture.problem;
        let [bottom, top] = heights;
        for ([a, b], _) in self.sides() {
            let corners =
                [(a, bottom), (b, bottom), (b, top), (a, top)].map(|(p, z)| self.spot(p, z));
            pieces.push((self.nearness(0.5 * (a + b)), Piece::Wall(corners)));
        }
        for corner in &problem.domain.corners {
            if corner.is_listed() {
                let edge = self.upright(corner.at, heights, Pen::Weak, 1.0);
                pieces.push((self.nearness(corner.at), edge));
            }
        }
        if self.marks_edges {
            for corner in problem.singular_corners() {
                let edge = self.upright(corner.at, heights, Pen::Singular, 3.5);
                // A singular edge is not hidden by the section that is hinged on it.
                pieces.push((self.nearness(corner.at) + 0.05, edge));
            }
        }
    }

    /// Adds the section along the prism between two heights, each piece with its nearness.
    fn add_section(&self, [bottom, top]: [f64; 2], pieces: &mut Vec<(f32, Piece)>) {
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
                    pieces.push((nearness, Piece::Facet(spots, shades.map(&colour))));
                }
            }
        }

        // The section's frame is drawn over all of its facets.
        let near = columns[0];
        let far = columns[columns.len() - 1];
        let nearness = self.nearness(near).max(self.nearness(far));
        pieces.push((nearness, self.upright(far, [bottom, top], Pen::Ink, 1.2)));
        for z in [bottom, top] {
            let ends = [near, far].map(|p| self.spot(p, z));
            pieces.push((nearness, Piece::Line(ends, Pen::Ink, 1.2)));
        }
    }

    /// Returns all that stands upright between two heights, from back to front.
    fn storey(&self, heights: [f64; 2]) -> impl Iterator<Item = Piece> {
        let mut pieces = Vec::new();
        self.add_walls(heights, &mut pieces);
        self.add_section(heights, &mut pieces);
        pieces.sort_by(|a, b| a.0.total_cmp(&b.0));
        pieces.into_iter().map(|(_, piece)| piece)
    }

    /// Labels the top of each singular edge with its exponent, if there are few.
    fn add_labels(&self, pieces: &mut Vec<Piece>) {
        let corners = self.picture.problem.singular_corners();
        let singular: Vec<_> = corners.filter(|corner| corner.is_singular()).collect();
        if singular.len() <= FEW_EDGES {
            for corner in singular {
                let words = format!("$λ$ = {}", short(corner.leading_exponent(), 3));
                pieces.push(Piece::Label(self.spot(corner.at, self.prism.z[1]), words));
            }
        }
    }

    /// Returns the pieces from the bottom up. Seen from above, the section across hides what is
    /// below it.
    pub(super) fn pieces(&self) -> Vec<Piece> {
        let Picture { mesh, shades, .. } = self.picture;
        let [bottom, top] = self.prism.z;
        let cut = self.picture.view.z;
        let colour = colours(self.picture);
        let mut pieces: Vec<_> = self.outline(bottom, 1.2).collect();
        pieces.extend(self.storey([bottom, cut]));
        pieces.extend(mesh.triangles.iter().map(|triangle| {
            let spots = triangle.map(|node| self.spot(mesh.probes[node], cut));
            Piece::Facet(spots, triangle.map(|node| colour(shades[node])))
        }));
        pieces.extend(self.outline(cut, 1.6));
        pieces.extend(self.storey([cut, top]));
        pieces.extend(self.outline(top, 1.2));
        if self.marks_edges {
            self.add_labels(&mut pieces);
        }
        pieces
    }
}
