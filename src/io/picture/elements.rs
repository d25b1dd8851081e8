//! Finite elements on their own mesh.

use std::sync::Arc;

use super::mesh::sides;
use super::{DisplayMesh, Picture, Scale};
use crate::math::{Point, length};
use crate::numerics::ladders::ElementLevel;
use crate::numerics::solution::View;
use crate::physics::diffusion::{Field, Problem};

fn nodal_values(level: &ElementLevel, field: Field) -> &[f64] {
    if field == Field::Error {
        &level.misses
    } else {
        &level.values
    }
}

impl Picture {
    /// Paints u, or else its error at the nodes. The colour scale is that of `standard`.
    #[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "for the window"))]
    pub(crate) fn of_elements(
        problem: &Arc<Problem>,
        level: &ElementLevel,
        standard: &ElementLevel,
        field: Field,
    ) -> Self {
        let standard_mesh = DisplayMesh::of_mesh(&problem.domain, &standard.mesh, None);
        let rounding = 1e-13 * problem.magnitude;
        let scale = Scale::fit(
            field,
            &standard_mesh,
            nodal_values(standard, field),
            rounding,
        );
        let values = nodal_values(level, field);
        Self {
            problem: Arc::clone(problem),
            view: View::default(),
            view_in_words: String::new(),
            mesh: Arc::new(DisplayMesh::of_mesh(&problem.domain, &level.mesh, None)),
            has_wires: true,
            field,
            shades: values.iter().map(|&value| scale.shade(value)).collect(),
            values: values.to_vec(),
            scale,
            contours: Vec::new(),
            flux_lines: Vec::new(),
            exaggeration: None,
            section: None,
            is_revolution: false,
            beside: None,
        }
    }

    /// Lists the inner sides of the mesh, if it is drawn.
    pub(crate) fn wires(&self) -> impl Iterator<Item = [Point; 2]> {
        let triangles = self.mesh.triangles.iter().take_while(|_| self.has_wires);
        triangles
            .copied()
            .flat_map(sides)
            .filter(|[from, to]| from < to)
            .map(|ends| ends.map(|node| self.mesh.nodes[node]))
    }

    /// Returns the width of a wire in pixels. The wires of a fine mesh must leave its colours in
    /// sight.
    pub(crate) fn wire_width(&self, pixel: f64) -> f32 {
        let mut sum = 0.0;
        let mut count = 1.0;
        for [a, b] in self.wires() {
            sum += length((b - a) / pixel);
            count += 1.0;
        }
        (sum / count / 22.0).min(0.9) as f32
    }
}
