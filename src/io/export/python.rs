//! A Python module that evaluates a solution: `assets/export/solution.py`, with the numbers filled
//! in.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::io::run_file::stored;
use crate::math::Point;
use crate::notation::Choice;
use crate::numerics::elements::{ElementField, Fan};
use crate::numerics::enrichment::leftmost;
use crate::numerics::network::Weights;
use crate::numerics::solution::{
    Body, Enriched, Piecewise, Solution, Summand, VectorPatches, layout::Layout,
};
use crate::physics::diffusion::{AxialMode, Corner, Domain, Edge, Problem, Well};
use crate::physics::elasticity::Elastic;

const TEMPLATE: &str = include_str!("../../../assets/export/solution.py");

fn pair(point: Point) -> [f64; 2] {
    [point.re, point.im]
}

fn network(weights: &Weights) -> Value {
    let layers = weights.layers().into_iter();
    layers
        .map(|(inputs, matrix, biases)| json!([matrix.chunks(inputs).collect::<Vec<_>>(), biases]))
        .collect()
}

fn layout(layout: &Arc<Layout>) -> Value {
    let bulges: Vec<_> = (0..layout.mesh.triangles.len())
        .map(|t| layout.mesh.shape(t).bulges)
        .collect();
    let centres: Vec<_> = layout
        .patches
        .iter()
        .map(|patch| pair(patch.centre))
        .collect();
    let units: Vec<_> = layout
        .patches
        .iter()
        .map(|patch| pair(patch.unit))
        .collect();
    json!({
        "centres": centres,
        "units": units,
        "triangles": layout.mesh.triangles,
        "bulges": bulges,
    })
}

/// All the coefficients are in one list. Each patch has a range of it for each of its harmonic
/// functions.
fn patchwork(piecewise: &Piecewise) -> Value {
    let mut coefficients = Vec::new();
    let mut pieces = Vec::new();
    for (basis, expansion) in &piecewise.pieces {
        let mut ranges = Vec::new();
        for (index, series) in &expansion.0 {
            ranges.push([
                *index,
                coefficients.len(),
                coefficients.len() + series.len(),
            ]);
            coefficients.extend_from_slice(series);
        }
        pieces.push((stored::Harmonics::new(basis), ranges));
    }
    json!({ "layout": layout(&piecewise.layout), "pieces": pieces, "coefficients": coefficients })
}

/// Describes the potentials of a solid or a flow on each patch. Their coefficients are added to the
/// list, where each pair of φ and ψ takes four numbers.
fn potentials(patches: &VectorPatches, coefficients: &mut Vec<f64>) -> Value {
    let mut pieces = Vec::new();
    for (patch, (potentials, kappa)) in patches.layout.patches.iter().zip(&patches.pieces) {
        let powers = &potentials.powers;
        let exponents: Vec<_> = powers
            .iter()
            .map(|power| (pair(power.exponent), power.has_log))
            .collect();
        pieces.push(json!({
            "first": coefficients.len(),
            "monomials": potentials.polynomial.len(),
            "powers": exponents,
            "angle": patch.angle,
            "kappa": kappa,
        }));
        let of_powers = powers.iter().map(|power| [power.phi, power.psi]);
        let pairs = potentials.polynomial.iter().copied().chain(of_powers);
        coefficients.extend(pairs.flatten().flat_map(pair));
    }
    json!({ "layout": layout(&patches.layout), "pieces": pieces })
}

fn fan(fan: &Fan) -> Value {
    json!({
        "points": fan.shape.points.map(pair),
        "bulges": fan.shape.bulges,
        "power": fan.power,
        "singular": fan.is_singular,
        "rings": fan.rings,
        "slices": fan.slices,
    })
}

fn elements(field: &ElementField) -> Value {
    json!({
        "fans": field.tiling.fans.iter().map(fan).collect::<Value>(),
        "degree": field.degree,
        "coefficients": field.coefficients,
    })
}

fn enriched(model: &Enriched) -> Value {
    let mut body = json!({ "coefficients": model.coefficients });
    if let Some(patches) = &model.patches {
        body = patchwork(&patches.series);
        body["gains"] = patches
            .couplings
            .iter()
            .map(|coupling| coupling.gain)
            .collect();
        body["parts"] = patches
            .couplings
            .iter()
            .map(|coupling| coupling.part)
            .collect();
    }
    if let Some(patches) = &model.vector_patches {
        let mut coefficients = model.coefficients.clone();
        body["potentials"] = potentials(patches, &mut coefficients);
        body["coefficients"] = json!(coefficients);
    }
    body["ansatz"] = json!(stored::Ansatz::new(&model.ansatz));
    body["factor"] = json!(model.factor);
    body["activation"] = json!(
        model
            .networks
            .first()
            .map(|network| network.activation.name())
    );
    body["networks"] = model.networks.iter().map(network).collect();
    body
}

/// Describes a corner, and the edge that leaves it.
fn corner(corner: &Corner, edge: &Edge) -> Value {
    json!({
        "at": pair(corner.at),
        "next": pair(edge.curve.end),
        "bulge": edge.curve.bulge,
        "direction": pair(corner.direction),
        "angle": corner.angle,
        "curvatures": corner.sectors[0].curvatures,
        "sine": corner.is_sine(),
    })
}

fn outline(domain: &Domain) -> Value {
    let (first, lead) = leftmost(domain);
    let pairs = domain.corners.iter().zip(&domain.edges);
    json!({
        "corners": pairs.map(|(start, edge)| corner(start, edge)).collect::<Value>(),
        "outer": domain.loops[0].end,
        "leftmost": [first, pair(lead.end), lead.bulge],
    })
}

fn sheet(summand: &Summand, wells: &[Well]) -> Value {
    let body = match &summand.body {
        Body::Enriched(model) => enriched(model),
        Body::Elements(field) => elements(field),
        Body::Piecewise(piecewise) => {
            let mut body = patchwork(piecewise);
            body["wells"] = json!(piecewise.well_numbers(wells));
            body
        }
    };
    json!({
        "body": body,
        "scale": summand.scale,
        "offset": summand.offset,
        "z_mode": summand.axial.map(|axial| axial.index),
    })
}

fn well(problem: &Problem, well: &Well) -> Value {
    let (logarithm, map) = problem.well_logarithm(well);
    json!({
        "at": pair(well.at),
        "logarithm": logarithm,
        "map": [map.xx, map.xy, map.yy],
        "decay": if problem.is_general() { 0.0 } else { well.decay },
    })
}

/// Describes what turns the sheets of a solid or a flow into its motion and its stresses.
fn mechanics(solution: &Solution, elastic: Elastic<'_>) -> Value {
    let problem = &solution.problem;
    let materials = problem.parts().iter().map(|part| {
        let material = elastic.material(part.domain.edges[0].material);
        [material.shear, material.compressibility()]
    });
    let singular = problem.singular_corners().map(|corner| pair(corner.at));
    json!({
        "materials": materials.collect::<Vec<_>>(),
        "singular": singular.collect::<Vec<_>>(),
        "drift": solution.mechanics.drift.numbers(),
        "unit_of_u": problem.magnitude,
        "unit_of_stress": elastic.unit_of_stress(),
    })
}

pub(super) fn write(title: &str, solution: &Solution) -> String {
    let domain = &solution.problem.domain;
    let wells = &solution.problem.wells;
    let parts = solution
        .problem
        .parts()
        .iter()
        .map(|part| outline(&part.domain));
    let junctions = domain.corners[domain.edges.len()..]
        .iter()
        .map(|corner| pair(corner.at));
    let sheets = solution
        .summands
        .iter()
        .map(|summand| sheet(summand, wells));
    let model = json!({
        "title": title,
        "centre": pair(domain.user_from_unit(Point::ZERO)),
        "scale": domain.scale,
        "resolution": domain.resolution(),
        "whole": outline(domain),
        "parts": parts.collect::<Value>(),
        "junctions": junctions.collect::<Vec<_>>(),
        "wells": wells.iter().map(|own| well(&solution.problem, own)).collect::<Value>(),
        "prism": solution.problem.extent.prism().map(|prism| json!({
            "z": prism.z,
            "first_wavenumber": AxialMode::new(prism, 0).wavenumber,
            "sine": prism.caps()[0].is_essential(),
        })),
        "eigenvalues": solution.eigenvalues,
        "mechanics": solution.problem.elastic().map(|elastic| mechanics(solution, elastic)),
        "sheets": sheets.collect::<Value>(),
    });
    // A JSON string is also a Python string, so the title cannot become code.
    TEMPLATE.replacen(
        r#"json.loads("{}")"#,
        &format!("json.loads({})", Value::from(model.to_string())),
        1,
    )
}
