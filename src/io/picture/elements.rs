//! Finite elements on their own mesh.

use std::sync::Arc;

use super::{DisplayMesh, Field, Picture, Scale};
use crate::math::{Point, length};
use crate::model::Problem;
use crate::numerics::elements::Level;
use crate::numerics::solution::View;

impl Picture {
    /// u, or else its error at the nodes. The colour scale is that of `standard`.
    #[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "for the window"))]
    pub(crate) fn of_elements(
        problem: &Arc<Problem>,
        level: &Level,
        standard: &Level,
        field: Field,
    ) -> Self {
        let mesh = |level: &Level| DisplayMesh::of_mesh(&problem.domain, &level.mesh, None);
        let values = |level: &Level| {
            if field == Field::Error {
                level.misses.clone()
            } else {
                level.values.clone()
            }
        };
        let scale = Scale::fit(
            field,
            &mesh(standard),
            &values(standard),
            1e-13 * problem.magnitude,
        );
        Self {
            problem: Arc::clone(problem),
            view: View::default(),
            legend: field.legend().into(),
            mesh: Arc::new(mesh(level)),
            has_wires: true,
            field,
            shades: values(level)
                .iter()
                .map(|&value| scale.shade(value))
                .collect(),
            values: values(level),
            scale,
            contours: Vec::new(),
            flux_lines: Vec::new(),
            section: None,
            beside: None,
        }
    }

    /// The inner sides of the mesh, if it is drawn.
    pub(crate) fn wires(&self) -> impl Iterator<Item = [Point; 2]> {
        let triangles = self.mesh.triangles.iter().take_while(|_| self.has_wires);
        let sides = triangles.flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        sides
            .filter(|[from, to]| from < to)
            .map(|ends| ends.map(|node| self.mesh.nodes[node]))
    }

    /// In pixels. The wires of a fine mesh must leave its colours in sight.
    pub(crate) fn wire_width(&self, pixel: f64) -> f32 {
        let (sum, count) = self.wires().fold((0.0, 1.0), |(sum, count), [a, b]| {
            (sum + length((b - a) / pixel), count + 1.0)
        });
        (sum / count / 22.0).min(0.9) as f32
    }
}
