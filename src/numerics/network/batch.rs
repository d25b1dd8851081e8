//! What a network is evaluated on: the jets of its inputs at some points, and the weights that make
//! one row of its own jet at each.

use crate::math::{Jet3, algebra::lanes::WIDEST};

/// This holds a jet at each point, as one list for the value, each derivative, and the Laplacian.
pub(super) type Channels = Vec<Vec<f64>>;

/// A batch holds the points at which a network is evaluated. It is padded with empty rows to whole
/// vectors.
pub(crate) struct Batch {
    /// These are the jets of each of the network's inputs.
    pub(super) inputs: Vec<Channels>,
    /// These are the stencils, which make one row from the network's jet at each point.
    pub(super) operator: Channels,
}

fn padded(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.resize(values.len().next_multiple_of(WIDEST), 0.0);
    values
}

/// Splits jets into their channels, with derivatives along two or three axes.
fn channels(axes: usize, jets: &[Jet3]) -> Channels {
    let mut channels = vec![
        padded(jets.iter().map(|jet| jet.plane.value)),
        padded(jets.iter().map(|jet| jet.plane.dx)),
        padded(jets.iter().map(|jet| jet.plane.dy)),
    ];
    if axes == 3 {
        channels.push(padded(jets.iter().map(|jet| jet.dz)));
    }
    channels.push(padded(jets.iter().map(|jet| jet.plane.laplacian)));
    channels
}

impl Batch {
    /// Each input has a jet for each stencil, with derivatives along two or three axes.
    pub(crate) fn new(axes: usize, inputs: &[Vec<Jet3>], stencils: &[Jet3]) -> Self {
        Self {
            inputs: inputs.iter().map(|jets| channels(axes, jets)).collect(),
            operator: channels(axes, stencils),
        }
    }

    /// Returns the number of rows, padding included.
    pub(crate) fn len(&self) -> usize {
        self.operator[0].len()
    }
}

/// A pull describes a loss by its derivative with respect to each row: `slope · row + offset`.
pub(crate) struct Pull {
    pub(super) slopes: Vec<f64>,
    pub(super) offsets: Vec<f64>,
}

impl Pull {
    /// Takes one slope and one offset for each of a batch's points.
    pub(crate) fn new(pairs: impl Iterator<Item = (f64, f64)> + Clone) -> Self {
        Self {
            slopes: padded(pairs.clone().map(|(slope, _)| slope)),
            offsets: padded(pairs.map(|(_, offset)| offset)),
        }
    }
}
