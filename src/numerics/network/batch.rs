//! What a network is evaluated on: the jets of its inputs at some points, and the weights that make one row of its own
//! jet at each.

use crate::math::{Jet3, algebra::lanes::WIDEST};

/// A jet at each point, as one list for the value, each derivative, and the Laplacian.
pub(super) type Channels = Vec<Vec<f64>>;

/// Padded with empty rows to whole vectors.
pub(crate) struct Batch {
    pub(super) inputs: Vec<Channels>,
    pub(super) operator: Channels,
}

fn padded(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.resize(values.len().next_multiple_of(WIDEST), 0.0);
    values
}

impl Batch {
    /// Each input has a jet for each stencil, with derivatives along two or three axes.
    pub(crate) fn new(axes: usize, inputs: &[Vec<Jet3>], stencils: &[Jet3]) -> Self {
        let channels = |jets: &[Jet3]| {
            let channel = |pick: fn(&Jet3) -> f64| padded(jets.iter().map(pick));
            let mut channels = vec![
                channel(|s| s.plane.value),
                channel(|s| s.plane.dx),
                channel(|s| s.plane.dy),
            ];
            channels.extend((axes == 3).then(|| channel(|s| s.dz)));
            channels.push(channel(|s| s.plane.laplacian));
            channels
        };
        Self {
            inputs: inputs.iter().map(|jets| channels(jets)).collect(),
            operator: channels(stencils),
        }
    }

    /// The number of rows, padding included.
    pub(crate) fn len(&self) -> usize {
        self.operator[0].len()
    }
}

/// A loss, by its derivative with respect to each row: `slope · row + offset`.
pub(crate) struct Pull {
    pub(super) slopes: Vec<f64>,
    pub(super) offsets: Vec<f64>,
}

impl Pull {
    /// From one slope and one offset for each of a batch's points.
    pub(crate) fn new(pairs: impl Iterator<Item = (f64, f64)> + Clone) -> Self {
        Self {
            slopes: padded(pairs.clone().map(|pair| pair.0)),
            offsets: padded(pairs.map(|pair| pair.1)),
        }
    }
}
