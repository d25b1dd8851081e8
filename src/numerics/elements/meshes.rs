//! Nested meshes: each cuts every triangle of the last into four.

use std::collections::HashMap;

use crate::model::{Corner, Domain, Fault, Mesh, Node};

/// A side at a singular corner is cut at 2^(−GRADING/λ) of its length. Any number above one restores the rate, but near
/// one it takes very many meshes.
const GRADING: f64 = 1.6;
/// Nearer cuts than this make triangles so flat that they lose more than they gain.
const NEAREST_CUT: f64 = 0.05;

/// The share of its length at which a side that leaves a corner is cut.
pub(super) fn grading(corner: &Corner) -> f64 {
    if corner.is_singular() { (-GRADING / corner.leading_exponent()).exp2().max(NEAREST_CUT) } else { 0.5 }
}

/// Its triangles are about half as wide as the domain's limbs, and the two sides of an interface share their nodes.
pub(super) fn coarsest(domain: &Domain) -> Result<Mesh, Fault> {
    let size = (1.45 * domain.area() / domain.perimeter()).clamp(0.1, 0.55);
    let Mesh { nodes, triangles, walls, .. } = Mesh::new(domain, &|_| size)?;
    let (mut parents, mut seen): (Vec<usize>, _) = ((0..nodes.len()).collect(), HashMap::new());
    let root = |parents: &[usize], node: usize| {
        std::iter::successors(Some(node), |&node| Some(parents[node]).filter(|&parent| parent != node)).last()
    };
    for (triangle, walls) in triangles.iter().zip(&walls) {
        for (k, node) in (0..3).flat_map(|k| [(k, triangle[k]), (k, triangle[(k + 1) % 3])]) {
            let Some(interface) = walls[k].and_then(|face| Some(face.min(domain.twin(face)?))) else { continue };
            let twin =
                *seen.entry((interface, nodes[node].at.re.to_bits(), nodes[node].at.im.to_bits())).or_insert(node);
            let [own, other] = [node, twin].map(|node| root(&parents, node).unwrap_or(node));
            parents[own] = other;
        }
    }
    let kept: Vec<usize> = (0..nodes.len()).filter(|&node| parents[node] == node).collect();
    let place = |node: usize| kept.partition_point(|&other| Some(other) < root(&parents, node));
    let triangles = triangles.iter().map(|triangle| triangle.map(place)).collect();
    Ok(Mesh::fixed(domain, kept.iter().map(|&node| nodes[node].clone()).collect(), triangles, walls))
}

pub(super) fn quartered(domain: &Domain, mesh: &Mesh, is_graded: bool) -> Mesh {
    let (mut nodes, mut cuts) = (mesh.nodes.clone(), HashMap::new());
    let (mut triangles, mut walls) = (Vec::new(), Vec::new());
    let share =
        |node: usize| mesh.nodes[node].corner.filter(|_| is_graded).map_or(0.5, |i| grading(&domain.corners[i]));
    for (index, (&triangle @ [a, b, c], &faces)) in mesh.triangles.iter().zip(&mesh.walls).enumerate() {
        let [ab, bc, ca] = [0, 1, 2].map(|k| {
            let (from, to) = (triangle[k], triangle[(k + 1) % 3]);
            *cuts.entry([from.min(to), from.max(to)]).or_insert_with(|| {
                // No side joins two corners.
                let at = mesh.shape(index).side(k).point(0.5 + share(from) - share(to));
                nodes.push(Node { at, inside: faces[k].map_or(at, |face| domain.beside(face, at)), corner: None });
                nodes.len() - 1
            })
        });
        let [first, second, third] = faces;
        triangles.extend([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]);
        walls.extend([[first, None, third], [first, second, None], [None, second, third], [None; 3]]);
    }
    Mesh::fixed(domain, nodes, triangles, walls)
}
