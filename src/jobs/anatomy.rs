//! A trained solution taken apart: into the two parts of its sum, and into its neurons.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::io::picture::{Detail, DisplayMesh, Field, Renderer, Subject};
use crate::math::{Jet3, Point, Site};
use crate::model::Fault;
use crate::numerics::network::Weights;
use crate::numerics::solution::{Solution, View, enriched::main_batch};
use crate::platform::wire;

/// The pixels along each side of a neuron's picture, which covers the square of unit coordinates.
pub(crate) const PIXELS: usize = 32;
/// A network with more neurons than this is not drawn.
pub(crate) const MOST_NEURONS: usize = 400;

#[derive(Serialize, Deserialize)]
pub(crate) struct Sum {
    #[serde(with = "wire::Shared")]
    pub(crate) mesh: Arc<DisplayMesh>,
    /// u, the network's part and the rest, at each node.
    pub(crate) parts: [Vec<f64>; 3],
}

pub(crate) fn sum(solution: &Arc<Solution>, view: View) -> Result<Sum, Fault> {
    let mut renderer = Renderer::default();
    let detail = Detail {
        quick: true,
        region: None,
    };
    let mut paint = |field| {
        renderer.paint(&Subject {
            detail,
            ..Subject::new(solution, field, view)
        })
    };
    let whole = paint(Field::Solution)?;
    let network = paint(Field::Network)?;
    let rest = whole
        .values
        .iter()
        .zip(&network.values)
        .map(|(u, network)| u - network)
        .collect();
    Ok(Sum {
        mesh: whole.mesh,
        parts: [whole.values, network.values, rest],
    })
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Neurons {
    pub(crate) weights: Weights,
    /// For the inputs, each hidden layer and the output: each neuron's values, row by row from the top.
    pub(crate) fields: Vec<Vec<Vec<f64>>>,
    /// Which of the pixels are in the domain, or next to it.
    pub(crate) inside: Vec<bool>,
}

/// Those of the main network, if there is one that is small enough.
pub(crate) fn neurons(solution: &Solution, view: View) -> Option<Neurons> {
    let model = solution.model(view.mode)?;
    let weights = model
        .networks
        .first()
        .filter(|network| network.hidden().iter().sum::<usize>() <= MOST_NEURONS)?;
    let middle = |k: usize| (2 * k + 1) as f64 / PIXELS as f64 - 1.0;
    let site = |k: usize| Site {
        at: Point::new(middle(k % PIXELS), -middle(k / PIXELS)),
        z: view.z,
    };
    let sites: Vec<_> = (0..PIXELS * PIXELS).map(site).collect();
    let batch = main_batch(
        &solution.problem,
        &model.ansatz,
        &sites,
        &vec![Jet3::default(); sites.len()],
    );
    let domain = &solution.problem.domain;
    let inside = sites
        .iter()
        .map(|site| domain.contains(site.at) || domain.distance(site.at) < 1.5 / PIXELS as f64)
        .collect();
    Some(Neurons {
        inside,
        fields: weights.neurons(&batch),
        weights: weights.clone(),
    })
}
