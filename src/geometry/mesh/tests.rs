use std::f64::consts::TAU;

use super::{Growth, Mesh};
use crate::geometry::{Bend, Contour, Geometry, Role};
use crate::math::Point;

struct Polygon(Vec<Point>);

impl Contour for Polygon {
    fn role(&self) -> Role {
        Role::Boundary
    }

    fn vertex_count(&self) -> usize {
        self.0.len()
    }

    fn point(&self, index: usize) -> Point {
        self.0[index]
    }

    fn bend(&self, _: usize) -> Bend {
        Bend::Straight
    }
}

fn polygon(points: Vec<Point>) -> Geometry {
    Geometry::new(&[Polygon(points)]).unwrap()
}

#[test]
fn grading_comes_to_an_end_at_every_angle_and_ratio_of_edges() {
    for degrees in (20..170).step_by(5) {
        for tenths in 3..20 {
            let far = Point::from_polar(f64::from(tenths) / 10.0, f64::from(degrees).to_radians());
            let geometry = polygon(vec![Point::ZERO, Point::ONE, far + 1.0, far]);
            for size in [f64::INFINITY, 0.3] {
                let mesh = Mesh::new(&geometry, &|_| size).unwrap();
                let spans = mesh.all_sides().map(|side| mesh.chord_length(side));
                let shortest = spans.fold(1.0, f64::min);
                let room = geometry.wedges[0].clearance.min(size);
                assert!(
                    shortest > 0.05 * room,
                    "{degrees}°, {tenths} tenths: {shortest}"
                );
            }
        }
    }
}

#[test]
fn a_round_outline_takes_nodes_in_proportion_to_its_vertices() {
    for count in [100_usize, 800] {
        let points = (0..count).map(|k| Point::from_polar(1.0, TAU * k as f64 / count as f64));
        let geometry = polygon(points.collect());
        let mesh = Mesh::grown(&geometry, &|_| f64::INFINITY, Growth::Sparing).unwrap();
        let nodes = mesh.nodes.len();
        assert!(nodes < 8 * count, "{nodes} nodes for {count} vertices");
    }
}
