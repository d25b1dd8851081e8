//! A Python module that evaluates a solution: `assets/export/solution.py`, with the numbers filled
//! in.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::io::run_file::stored;
use crate::math::Point;
use crate::model::{AxialMode, Corner, Domain, Edge, Well};
use crate::notation::Choice;
use crate::numerics::enrichment::leftmost;
use crate::numerics::network::Weights;
use crate::numerics::solution::{Body, Enriched, Piecewise, Solution, Summand, layout::Layout};

const TEMPLATE: &str = include_str!("../../../assets/export/solution.py");

fn pair(point: Point) -> [f64; 2] {
    [point.re, point.im]
}

fn network(weights: &Weights) -> Value {
    let layer = |(inputs, matrix, biases): (usize, &[f64], &[f64])| {
        json!([matrix.chunks(inputs).collect::<Vec<_>>(), biases])
    };
    weights.layers().into_iter().map(layer).collect()
}

fn layout(layout: &Arc<Layout>) -> Value {
    let bulges: Vec<_> = (0..layout.mesh.triangles.len())
        .map(|t| layout.mesh.shape(t).bulges)
        .collect();
    let (centres, units): (Vec<_>, Vec<_>) = layout
        .patches
        .iter()
        .map(|patch| (pair(patch.centre), pair(patch.unit)))
        .unzip();
    json!({ "centres": centres, "units": units, "triangles": layout.mesh.triangles, "bulges": bulges })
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

fn outline(domain: &Domain) -> Value {
    let corner = |(corner, edge): (&Corner, &Edge)| {
        let [at, next, direction] = [corner.at, edge.curve.end, corner.direction].map(pair);
        let angle = corner.angle;
        let curvatures = corner.sectors[0].curvatures;
        json!({ "at": at, "next": next, "bulge": edge.curve.bulge, "direction": direction, "angle": angle, "curvatures": curvatures, "sine": corner.is_sine() })
    };
    let (first, lead) = leftmost(domain);
    let corners: Value = domain
        .corners
        .iter()
        .zip(&domain.edges)
        .map(corner)
        .collect();
    json!({ "corners": corners, "outer": domain.loops[0].end, "leftmost": [first, pair(lead.end), lead.bulge] })
}

pub(super) fn write(title: &str, solution: &Solution) -> String {
    let domain = &solution.problem.domain;
    let summand = |summand: &Summand| {
        let body = match &summand.body {
            Body::Enriched(model) => enriched(model),
            Body::Piecewise(piecewise) => {
                let mut body = patchwork(piecewise);
                body["wells"] = json!(piecewise.well_numbers(&solution.problem.wells));
                body
            }
        };
        json!({ "body": body, "scale": summand.scale, "offset": summand.offset, "z_mode": summand.axial.map(|axial| axial.index) })
    };
    let well = |well: &Well| json!({ "at": pair(well.at), "logarithm": well.logarithm(), "decay": well.decay });
    let model = json!({
        "title": title,
        "centre": pair(domain.user_from_unit(Point::ZERO)),
        "scale": domain.scale,
        "resolution": domain.resolution(),
        "whole": outline(domain),
        "parts": solution.problem.parts().iter().map(|part| outline(&part.domain)).collect::<Value>(),
        "junctions": domain.corners[domain.edges.len()..].iter().map(|corner| pair(corner.at)).collect::<Vec<_>>(),
        "wells": solution.problem.wells.iter().map(well).collect::<Value>(),
        "prism": solution.problem.extent.prism().map(|prism| json!({
            "z": prism.z,
            "first_wavenumber": AxialMode::new(prism, 0).wavenumber,
            "sine": prism.caps()[0].is_essential(),
        })),
        "eigenvalues": solution.eigenvalues,
        "sheets": solution.summands.iter().map(summand).collect::<Value>(),
    });
    // A JSON string is also a Python string, so the title cannot become code.
    TEMPLATE.replacen(
        r#"json.loads("{}")"#,
        &format!("json.loads({})", Value::from(model.to_string())),
        1,
    )
}
