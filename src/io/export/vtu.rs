//! A VTK unstructured grid: triangles, or on a prism tetrahedra, graded towards the singular
//! corners.

use std::fmt::{Display, Write};

use crate::io::picture::{Detail, DisplayMesh};
use crate::math::{Jet3, Site, relative};
use crate::model::Fault;
use crate::numerics::solution::Solution;

/// The layers of cells in a prism.
const LAYERS: usize = 24;
const TRIANGLE: u8 = 5;
const TETRAHEDRON: u8 = 10;

fn array(
    kind: &str,
    name: &str,
    summands: usize,
    values: impl Iterator<Item = impl Display>,
) -> String {
    let summands = if summands > 1 {
        format!(r#" NumberOfComponents="{summands}""#)
    } else {
        String::new()
    };
    let mut text = format!(r#"<DataArray type="{kind}" Name="{name}"{summands} format="ascii">"#);
    for (k, value) in values.enumerate() {
        _ = write!(text, "{}{value}", if k % 6 == 0 { '\n' } else { ' ' });
    }
    text + "\n</DataArray>\n"
}

fn floats(name: &str, summands: usize, values: impl Iterator<Item = f64>) -> String {
    array(
        "Float64",
        name,
        summands,
        values.map(|value| format!("{value:e}")),
    )
}

/// The wedge above a counter-clockwise triangle, whose upper nodes are numbered `above` higher.
/// Each node is lifted in turn, lowest number first, so that two wedges cut the face between them
/// alike.
fn tetrahedra(mut triangle: [usize; 3], above: usize) -> [[usize; 4]; 3] {
    let mut order = [0, 1, 2];
    order.sort_by_key(|&k| triangle[k]);
    order.map(|k| {
        let [a, b, c] = triangle;
        triangle[k] += above;
        [a, b, c, triangle[k]]
    })
}

pub(super) fn write(solution: &Solution, mode: usize, remark: &str) -> Result<String, Fault> {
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

    let jets = solution.jets_at(&sites, mode);
    let singular = solution.singular_part(&sites, mode);
    let mut data = floats("u", 1, jets.iter().map(|jet| jet.plane.value));
    let gradients = |layer: &[Jet3]| {
        let lengths = mesh.tame(layer.iter().map(|jet| jet.steepness()).collect());
        let tamed = layer
            .iter()
            .zip(lengths)
            .map(|(&jet, length)| jet * relative(length, jet.steepness()));
        tamed
            .flat_map(|jet| [jet.plane.dx, jet.plane.dy, jet.dz])
            .collect::<Vec<_>>()
    };
    data += &floats(
        "gradient",
        3,
        jets.chunks(mesh.nodes.len()).flat_map(gradients),
    );
    data += &floats(
        "regular",
        1,
        jets.iter()
            .zip(&singular)
            .map(|(jet, part)| jet.plane.value - part),
    );
    data += &floats("singular", 1, singular.into_iter());
    for k in 0..solution.eigenvalues.len() {
        data += &floats(
            &format!("mode_{}", k + 1),
            1,
            solution
                .jets_at(&sites, k)
                .iter()
                .map(|jet| jet.plane.value),
        );
    }

    let (kind, size, nodes): (u8, usize, Vec<usize>) = if prism.is_some() {
        let in_layer = |layer: usize| {
            let cells = mesh
                .triangles
                .iter()
                .flat_map(|&triangle| tetrahedra(triangle, mesh.nodes.len()));
            cells
                .flatten()
                .map(|node| node + layer * mesh.nodes.len())
                .collect::<Vec<_>>()
        };
        (TETRAHEDRON, 4, (0..LAYERS).flat_map(in_layer).collect())
    } else {
        (TRIANGLE, 3, mesh.triangles.concat())
    };
    let count = nodes.len() / size;
    let cells = array("Int64", "connectivity", 1, nodes.iter())
        + &array("Int64", "offsets", 1, (1..=count).map(|k| k * size))
        + &array("UInt8", "types", 1, std::iter::repeat_n(kind, count));
    Ok(format!(
        r#"<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian">
<!-- {remark} -->
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{count}">
<PointData Scalars="u" Vectors="gradient">
{data}</PointData>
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
