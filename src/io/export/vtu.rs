//! A VTK unstructured grid: triangles, or on a prism tetrahedra, graded towards the singular
//! corners.

use std::fmt::{Display, Write};

use super::mechanics::stress_fields;
use crate::io::picture::{Detail, DisplayMesh};
use crate::math::{Jet3, Site, relative};
use crate::numerics::solution::{Solution, Split, View};

use crate::physics::Fault;
use crate::physics::elasticity::Elastic;

/// A prism has this many layers of cells.
const LAYERS: usize = 24;
/// VTK numbers its kinds of cell like this.
const TRIANGLE: u8 = 5;
const TETRAHEDRON: u8 = 10;

fn array(
    kind: &str,
    name: &str,
    components: usize,
    values: impl Iterator<Item = impl Display>,
) -> String {
    let components = if components > 1 {
        format!(r#" NumberOfComponents="{components}""#)
    } else {
        String::new()
    };
    let mut text = format!(r#"<DataArray type="{kind}" Name="{name}"{components} format="ascii">"#);
    for (k, value) in values.enumerate() {
        _ = write!(text, "{}{value}", if k % 6 == 0 { '\n' } else { ' ' });
    }
    text + "\n</DataArray>\n"
}

fn floats(name: &str, components: usize, values: impl Iterator<Item = f64>) -> String {
    array(
        "Float64",
        name,
        components,
        values.map(|value| format!("{value:e}")),
    )
}

/// Cuts up the wedge above a counter-clockwise triangle, whose upper nodes are numbered `above`
/// higher. Each node is lifted in turn, lowest number first, so that two wedges cut the face
/// between them alike.
fn tetrahedra(mut triangle: [usize; 3], above: usize) -> [[usize; 4]; 3] {
    let mut order = [0, 1, 2];
    order.sort_by_key(|&k| triangle[k]);
    order.map(|k| {
        let [a, b, c] = triangle;
        triangle[k] += above;
        [a, b, c, triangle[k]]
    })
}

/// Returns the gradient at each node of one layer, held to a finite length at singular vertices.
fn tamed_gradients(mesh: &DisplayMesh, layer: &[Jet3]) -> Vec<f64> {
    let lengths = mesh.tame(layer.iter().map(|jet| jet.steepness()).collect());
    let mut components = Vec::with_capacity(3 * layer.len());
    for (&jet, length) in layer.iter().zip(lengths) {
        let tamed = jet * relative(length, jet.steepness());
        components.extend([tamed.plane.dx, tamed.plane.dy, tamed.dz]);
    }
    components
}

/// Writes the tag that names the usual arrays, and then all the arrays.
fn tagged(scalars: &str, vectors: &str, arrays: &str) -> String {
    format!("<PointData Scalars=\"{scalars}\" Vectors=\"{vectors}\">\n{arrays}</PointData>")
}

/// Writes the arrays of a solid or a flow. A stress is held to a finite size at singular vertices.
fn vector_data(
    solution: &Solution,
    elastic: Elastic<'_>,
    mesh: &DisplayMesh,
    split: Split,
) -> String {
    let (scalars, vectors) = if elastic.is_flow() {
        ("pressure", "velocity")
    } else {
        ("von_mises", "displacement")
    };
    let states = solution.states(&mesh.probes).into_iter();
    let motions = states.map(|state| elastic.in_user_units(state).u);
    let mut data = floats(vectors, 3, motions.flat_map(|u| [u.re, u.im, 0.0]));
    for (name, field) in stress_fields(elastic) {
        let mut values = solution.field(&mesh.probes, field, View::default(), split);
        if field.entry().is_unbounded {
            values = mesh.tame(values);
        }
        data += &floats(name, 1, values.into_iter());
    }
    tagged(scalars, vectors, &data)
}

/// Writes the arrays of u, its gradient, its two parts and any eigenmodes.
fn point_data(
    solution: &Solution,
    mesh: &DisplayMesh,
    sites: &[Site],
    mode: usize,
    split: Split,
) -> String {
    let jets = solution.jets_at(sites, mode);
    let singular = solution.singular_part(sites, mode, split);
    let gradients = jets
        .chunks(mesh.nodes.len())
        .flat_map(|layer| tamed_gradients(mesh, layer));
    let regular = jets
        .iter()
        .zip(&singular)
        .map(|(jet, part)| jet.plane.value - part);
    let mut data = floats("u", 1, jets.iter().map(|jet| jet.plane.value));
    data += &floats("gradient", 3, gradients);
    data += &floats("regular", 1, regular);
    data += &floats("singular", 1, singular.into_iter());
    for k in 0..solution.eigenvalues.len() {
        let jets = solution.jets_at(sites, k);
        let name = format!("mode_{}", k + 1);
        data += &floats(&name, 1, jets.iter().map(|jet| jet.plane.value));
    }
    tagged("u", "gradient", &data)
}

/// The cells of a grid are all of one kind.
struct Cells {
    kind: u8,
    nodes_per_cell: usize,
    /// The nodes of one cell follow those of the cell before.
    nodes: Vec<usize>,
}

impl Cells {
    fn of_plane(mesh: &DisplayMesh) -> Self {
        Self {
            kind: TRIANGLE,
            nodes_per_cell: 3,
            nodes: mesh.triangles.concat(),
        }
    }

    fn of_prism(mesh: &DisplayMesh) -> Self {
        let per_layer = mesh.nodes.len();
        let mut nodes = Vec::new();
        for layer in 0..LAYERS {
            for &triangle in &mesh.triangles {
                let wedge = tetrahedra(triangle, per_layer).into_iter().flatten();
                nodes.extend(wedge.map(|node| node + layer * per_layer));
            }
        }
        Self {
            kind: TETRAHEDRON,
            nodes_per_cell: 4,
            nodes,
        }
    }

    fn count(&self) -> usize {
        self.nodes.len() / self.nodes_per_cell
    }

    fn arrays(&self) -> String {
        let offsets = (1..=self.count()).map(|k| k * self.nodes_per_cell);
        let kinds = std::iter::repeat_n(self.kind, self.count());
        array("Int64", "connectivity", 1, self.nodes.iter())
            + &array("Int64", "offsets", 1, offsets)
            + &array("UInt8", "types", 1, kinds)
    }
}

pub(super) fn write(
    solution: &Solution,
    mode: usize,
    split: Split,
    remark: &str,
) -> Result<String, Fault> {
    let prism = solution.problem.extent.prism();
    let mesh = DisplayMesh::new(
        &solution.problem.domain,
        Detail {
            quick: prism.is_some(),
            region: None,
        },
    )?;
    let heights: Vec<_> = prism.map_or(vec![0.0], |prism| {
        (0..=LAYERS)
            .map(|k| prism.height_at(k as f64 / LAYERS as f64))
            .collect()
    });
    let sites: Vec<_> = heights
        .iter()
        .flat_map(|&z| Site::all(&mesh.probes, z))
        .collect();
    let points = floats(
        "Points",
        3,
        heights
            .iter()
            .flat_map(|&z| mesh.nodes.iter().flat_map(move |p| [p.re, p.im, z])),
    );

    let data = match solution.problem.elastic() {
        Some(elastic) => vector_data(solution, elastic, &mesh, split),
        None => point_data(solution, &mesh, &sites, mode, split),
    };
    let cells = if prism.is_some() {
        Cells::of_prism(&mesh)
    } else {
        Cells::of_plane(&mesh)
    };
    let count = cells.count();
    let cells = cells.arrays();
    Ok(format!(
        r#"<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian">
<!-- {remark} -->
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{count}">
{data}
<Points>
{points}</Points>
<Cells>
{cells}</Cells>
</Piece>
</UnstructuredGrid>
</VTKFile>
"#,
        sites.len()
    ))
}
