//! A trained solution taken apart: into the two parts of its sum, and into its neurons.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::io::picture::{DisplayMesh, Renderer, Subject};
use crate::math::{Jet3, Point, Site};
use crate::numerics::network::Weights;
use crate::numerics::solution::{Solution, View, enriched::main_batch};
use crate::physics::Fault;
use crate::physics::diffusion::Field;
use crate::platform::wire;

/// A neuron's picture covers the square of unit coordinates, with this many pixels along each side.
pub(crate) const PIXELS: usize = 32;
/// A network with more neurons than this is not drawn.
pub(crate) const MOST_NEURONS: usize = 400;

#[derive(Serialize, Deserialize)]
pub(crate) struct Sum {
    #[serde(with = "wire::Shared")]
    pub(crate) mesh: Arc<DisplayMesh>,
    /// The parts are u, the network's part and the rest, at each node.
    pub(crate) parts: [Vec<f64>; 3],
}

pub(crate) fn sum(solution: &Arc<Solution>, view: View) -> Result<Sum, Fault> {
    let mut renderer = Renderer::default();
    let whole = renderer.paint(&Subject::quick(solution, Field::Solution, view))?;
    let network = renderer.paint(&Subject::quick(solution, Field::Network, view))?;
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
    /// The inputs, each hidden layer and the output have a list, with each neuron's values row by
    /// row from the top.
    pub(crate) fields: Vec<Vec<Vec<f64>>>,
    /// A pixel counts as inside if it is in the domain, or next to it.
    pub(crate) inside: Vec<bool>,
}

/// Returns the centre of a pixel in unit coordinates. Pixels are numbered row by row from the top.
fn pixel_centre(pixel: usize) -> Point {
    let middle = |k: usize| (2 * k + 1) as f64 / PIXELS as f64 - 1.0;
    Point::new(middle(pixel % PIXELS), -middle(pixel / PIXELS))
}

/// Evaluates the neurons of the main network, if there is one that is small enough.
pub(crate) fn neurons(solution: &Solution, view: View) -> Option<Neurons> {
    let model = solution.model(view.mode)?;
    let weights = model
        .networks
        .first()
        .filter(|network| network.hidden().iter().sum::<usize>() <= MOST_NEURONS)?;
    let sites: Vec<_> = (0..PIXELS * PIXELS)
        .map(|pixel| Site {
            at: pixel_centre(pixel),
            z: view.z,
        })
        .collect();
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
