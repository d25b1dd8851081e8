//! The meshes that patches lie on, to and from a run file.

use std::sync::Arc;

use super::tensors::{Damage, Tensors, misfit};
use crate::geometry::{Mesh, Node};
use crate::math::{Curve, Point};
use crate::numerics::solution::layout::Layout;
use crate::physics::diffusion::Problem;

/// A file's solution and its frames share its layouts, and name them by their places in this list.
#[derive(Default)]
pub(super) struct Layouts(Vec<Arc<Layout>>);

impl Layouts {
    pub(super) fn take(tensors: &Tensors, problem: &Problem) -> Result<Self, Damage> {
        let mut layouts = Vec::new();
        loop {
            let name = format!("layout{}", layouts.len());
            if !tensors.has(&format!("{name}.nodes")) {
                return Ok(Self(layouts));
            }
            layouts.push(Arc::new(take_layout(tensors, &name, problem)?));
        }
    }

    pub(super) fn get(&self, place: usize) -> Option<Arc<Layout>> {
        self.0.get(place).cloned()
    }

    /// Writes a layout unless it is known, and returns its place.
    pub(super) fn put(&mut self, tensors: &mut Tensors, layout: &Arc<Layout>) -> usize {
        if let Some(place) = self.0.iter().position(|known| Arc::ptr_eq(known, layout)) {
            return place;
        }
        let place = self.0.len();
        put_layout(tensors, &format!("layout{place}"), layout);
        self.0.push(Arc::clone(layout));
        place
    }
}

/// Turns an index into a number of an array, with −1 for none.
pub(super) fn number(index: Option<usize>) -> f64 {
    index.map_or(-1.0, |index| index as f64)
}

pub(super) fn index(number: f64) -> Option<usize> {
    (number >= 0.0).then_some(number as usize)
}

fn put_layout(tensors: &mut Tensors, name: &str, Layout { mesh, cuts, .. }: &Layout) {
    let nodes: Vec<_> = mesh
        .nodes
        .iter()
        .flat_map(|node| [node.at.re, node.at.im, number(node.corner)])
        .collect();
    tensors.put_rows(&format!("{name}.nodes"), 3, &nodes);

    let mut triangles = Vec::new();
    for (nodes, boundary_facets) in mesh.triangles.iter().zip(&mesh.boundary_facets) {
        triangles.extend(nodes.map(|node| node as f64));
        triangles.extend(boundary_facets.map(number));
    }
    tensors.put_rows(&format!("{name}.triangles"), 6, &triangles);

    put_cuts(tensors, name, cuts);
}

pub(super) fn put_cuts(tensors: &mut Tensors, name: &str, cuts: &[Curve]) {
    if !cuts.is_empty() {
        let rows: Vec<_> = cuts
            .iter()
            .flat_map(|cut| {
                [
                    cut.start.re,
                    cut.start.im,
                    cut.end.re,
                    cut.end.im,
                    cut.bulge,
                ]
            })
            .collect();
        tensors.put_rows(&format!("{name}.cuts"), 5, &rows);
    }
}

/// Reads the curves that the direct solve laid interfaces along. Most layouts have none.
pub(super) fn take_cuts(tensors: &Tensors, name: &str) -> Result<Vec<Curve>, Damage> {
    let mut cuts = Vec::new();
    for [x0, y0, x1, y1, bulge] in tensors.rows(&format!("{name}.cuts")).unwrap_or_default() {
        let cut = Curve {
            start: Point::new(x0, y0),
            end: Point::new(x1, y1),
            bulge,
        };
        let is_sound =
            (f64::MIN_POSITIVE..10.0).contains(&cut.length()) && cut.start.l1_norm() < 3.0;
        if !is_sound {
            return Err(misfit(name));
        }
        cuts.push(cut);
    }
    Ok(cuts)
}

/// Reads a mesh, and checks that each of its indices names something.
fn take_mesh(tensors: &Tensors, name: &str, problem: &Problem) -> Result<Mesh, Damage> {
    let domain = &problem.domain;
    let mut nodes = Vec::new();
    for [x, y, corner] in tensors.rows(&format!("{name}.nodes"))? {
        let at = Point::new(x, y);
        nodes.push(Node {
            at,
            inside: at,
            corner: index(corner),
        });
    }
    let mut triangles = Vec::new();
    let mut boundary_facets = Vec::new();
    for [a, b, c, facets @ ..] in tensors.rows::<6>(&format!("{name}.triangles"))? {
        triangles.push([a, b, c].map(|node| node as usize));
        boundary_facets.push(facets.map(index));
    }

    let has_sound_nodes = nodes.iter().all(|node| {
        node.at.l1_norm() < 3.0 && node.corner.is_none_or(|i| i < domain.corners.len())
    });
    let has_sound_triangles =
        !triangles.is_empty() && triangles.iter().flatten().all(|&i| i < nodes.len());
    let has_sound_facets = boundary_facets
        .iter()
        .flatten()
        .flatten()
        .all(|&face| face < domain.face_count());
    if has_sound_nodes && has_sound_triangles && has_sound_facets {
        Ok(Mesh::fixed(domain, nodes, triangles, boundary_facets))
    } else {
        Err(misfit(name))
    }
}

fn take_layout(tensors: &Tensors, name: &str, problem: &Problem) -> Result<Layout, Damage> {
    let cuts = take_cuts(tensors, name)?;
    let problem = if cuts.is_empty() {
        problem
    } else {
        &problem.cut(&cuts).map_err(|_| misfit(name))?
    };
    let layout = Layout::new(&problem.domain, take_mesh(tensors, name, problem)?);
    if layout.patches.iter().any(|patch| patch.quads.is_empty()) {
        return Err(misfit(name));
    }
    Ok(layout)
}
