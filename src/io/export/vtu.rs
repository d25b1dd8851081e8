//! A VTK unstructured grid: triangles, or on a prism wedges, graded towards the singular corners.

use std::fmt::{Display, Write};

use crate::io::picture::{Detail, DisplayMesh};
use crate::math::Site;
use crate::model::Fault;
use crate::numerics::solution::Solution;

/// The layers of wedges in a prism.
const LAYERS: usize = 24;
const TRIANGLE: u8 = 5;
const WEDGE: u8 = 13;

fn array(kind: &str, name: &str, components: usize, values: impl Iterator<Item = impl Display>) -> String {
    let components = if components > 1 { format!(r#" NumberOfComponents="{components}""#) } else { String::new() };
    let mut text = format!(r#"<DataArray type="{kind}" Name="{name}"{components} format="ascii">"#);
    for (k, value) in values.enumerate() {
        _ = write!(text, "{}{value}", if k % 6 == 0 { '\n' } else { ' ' });
    }
    text + "\n</DataArray>\n"
}

fn floats(name: &str, components: usize, values: impl Iterator<Item = f64>) -> String {
    array("Float64", name, components, values.map(|value| format!("{value:e}")))
}

pub(super) fn write(solution: &Solution, mode: usize) -> Result<String, Fault> {
    let prism = solution.problem.extent.prism();
    let mesh = DisplayMesh::new(&solution.problem.domain, Detail { quick: prism.is_some(), region: None })?;
    let heights: Vec<_> =
        prism.map_or(vec![0.0], |prism| (0..=LAYERS).map(|k| prism.height_at(k as f64 / LAYERS as f64)).collect());
    let sites: Vec<_> = heights.iter().flat_map(|&z| Site::all(&mesh.probes, z)).collect();
    let points =
        floats("Points", 3, heights.iter().flat_map(|&z| mesh.nodes.iter().flat_map(move |p| [p.re, p.im, z])));

    let (jets, singular) = (solution.jets_at(&sites, mode), solution.singular_part(&sites, mode));
    let mut data = floats("u", 1, jets.iter().map(|jet| jet.plane.value));
    data += &floats("gradient", 3, jets.iter().flat_map(|jet| [jet.plane.dx, jet.plane.dy, jet.dz]));
    data += &floats("regular", 1, jets.iter().zip(&singular).map(|(jet, part)| jet.plane.value - part));
    data += &floats("singular", 1, singular.into_iter());
    for k in 0..solution.eigenvalues.len() {
        data += &floats(&format!("mode_{}", k + 1), 1, solution.jets_at(&sites, k).iter().map(|jet| jet.plane.value));
    }

    let (kind, size, nodes): (u8, usize, Vec<usize>) = if prism.is_some() {
        // A wedge's first triangle faces away from its second.
        let wedge = |layer: usize, [a, b, c]: [usize; 3]| {
            [layer, layer + 1].map(|k| [a, c, b].map(|i| i + k * mesh.nodes.len()))
        };
        (
            WEDGE,
            6,
            (0..LAYERS).flat_map(|layer| mesh.triangles.iter().flat_map(move |&t| wedge(layer, t))).flatten().collect(),
        )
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
