//! A trained solution taken apart: into the two parts of its sum, and into its neurons.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::io::picture::{DisplayMesh, Renderer, Subject};
use crate::math::{Jet3, Point, Site};
use crate::numerics::network::Weights;
use crate::numerics::solution::{Enriched, Solution, View, enriched::main_batch};
use crate::physics::Fault;
use crate::physics::diffusion::Field;
use crate::platform::wire;

/// A neuron's picture covers the square of unit coordinates, with this many pixels along each side.
pub(crate) const PIXELS: usize = 32;
/// A network with more neurons than this is not drawn.
pub(crate) const MOST_NEURONS: usize = 400;

/// Two fields that differ by less than this share of the largest |u| look the same.
const UNSEEN: f64 = 1e-6;

#[derive(Serialize, Deserialize)]
pub(crate) struct Sum {
    #[serde(with = "wire::Shared")]
    pub(crate) mesh: Arc<DisplayMesh>,
    /// The parts are u, its regular part and its singular part, at each node. A run with no
    /// singular functions has a singular part of zero.
    pub(crate) parts: [Vec<f64>; 3],
    /// This is set if the regular part has more in it than the network, such as the smooth terms of
    /// the series.
    pub(crate) has_smooth_terms: bool,
}

pub(crate) fn sum(solution: &Arc<Solution>, view: View) -> Result<Sum, Fault> {
    let mut renderer = Renderer::default();
    let whole = renderer.paint(&Subject::quick(solution, Field::Solution, view))?;
    let network = renderer.paint(&Subject::quick(solution, Field::Network, view))?;
    let singular = if solution.model(view.mode).is_some_and(Enriched::is_bare) {
        vec![0.0; whole.values.len()]
    } else {
        let subject = Subject::quick(solution, Field::Singular, view);
        renderer.paint(&subject)?.values
    };
    let pairs = whole.values.iter().zip(&singular);
    let regular: Vec<f64> = pairs.map(|(u, singular)| u - singular).collect();
    let peak = whole.values.iter().map(|u| u.abs()).fold(0.0, f64::max);
    let mut pairs = regular.iter().zip(&network.values);
    let has_smooth_terms = pairs.any(|(w, network)| (w - network).abs() > UNSEEN * peak);
    Ok(Sum {
        mesh: whole.mesh,
        parts: [whole.values, regular, singular],
        has_smooth_terms,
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
