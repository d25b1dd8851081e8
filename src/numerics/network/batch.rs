//! What a network is evaluated on: points, and the weights that make one row of its jet at each.

use crate::math::{Jet3, algebra::lanes::WIDEST};

/// Stored channel by channel, and padded with empty rows to whole vectors.
pub(crate) struct Batch {
    pub(super) inputs: Vec<Vec<f64>>,
    /// The derivative of each input by its own coordinate.
    pub(super) rates: Vec<f64>,
    /// For the value, each derivative, and the Laplacian.
    pub(super) operator: Vec<Vec<f64>>,
}

fn padded(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.resize(values.len().next_multiple_of(WIDEST), 0.0);
    values
}

impl Batch {
    /// The network has as many inputs as there are `rates`: two or three.
    pub(crate) fn new(inputs: &[[f64; 3]], rates: &[f64], stencils: &[Jet3]) -> Self {
        let channel = |pick: fn(&Jet3) -> f64| padded(stencils.iter().map(pick));
        let mut operator = vec![channel(|s| s.plane.value), channel(|s| s.plane.dx), channel(|s| s.plane.dy)];
        operator.extend((rates.len() == 3).then(|| channel(|s| s.dz)));
        operator.push(channel(|s| s.plane.laplacian));
        let inputs = (0..rates.len()).map(|axis| padded(inputs.iter().map(|input| input[axis]))).collect();
        Self { inputs, rates: rates.to_vec(), operator }
    }

    /// The number of rows, padding included.
    pub(crate) fn len(&self) -> usize {
        self.inputs[0].len()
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
        Self { slopes: padded(pairs.clone().map(|pair| pair.0)), offsets: padded(pairs.map(|pair| pair.1)) }
    }
}
