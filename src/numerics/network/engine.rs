//! What is asked of a network, cut into chunks of points for either engine.

use std::ops::Range;

use faer::MatMut;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{Batch, Pull, Weights, fused, module};
use crate::math::{Jet, Jet3};

/// The engine is the code that evaluates and differentiates the network.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Engine {
    /// This is the vector kernel, with its derivatives written out.
    Fused,
    /// This is burn's automatic differentiation.
    Burn,
}

/// This says what to compute for one chunk, and has room for the result.
pub(super) enum ChunkTask<'a> {
    /// The network's jets go into one slice for each channel.
    Channels(Vec<&'a mut [f64]>),
    /// The rows go into the slice.
    Rows(&'a mut [f64]),
    /// The rows' derivatives go into one slice for each parameter.
    Jacobian(Vec<&'a mut [f64]>),
    /// The rows go into the first slice, and the gradient of the pull's loss into the second.
    Gradient(&'a Pull, &'a mut [f64], &'a mut [f64]),
}

/// A chunk is one thread's piece of work.
pub(super) struct Chunk<'a> {
    pub(super) weights: &'a Weights,
    pub(super) batch: &'a Batch,
    pub(super) rows: Range<usize>,
    pub(super) task: ChunkTask<'a>,
}

impl Engine {
    /// Returns the number of points in a chunk. It is fixed, so that sums do not depend on the
    /// threads.
    fn chunk(self) -> usize {
        match self {
            Self::Fused => fused::CHUNK,
            Self::Burn => module::CHUNK,
        }
    }

    /// Carries out one task for each chunk of the batch, in parallel.
    fn run<'a>(self, weights: &Weights, batch: &Batch, tasks: impl Iterator<Item = ChunkTask<'a>>) {
        let tasks: Vec<_> = tasks.collect();
        tasks.into_par_iter().enumerate().for_each(|(k, task)| {
            let chunk = Chunk {
                weights,
                batch,
                rows: k * self.chunk()..batch.len().min((k + 1) * self.chunk()),
                task,
            };
            match self {
                Self::Fused => fused::run(chunk),
                Self::Burn => module::run(chunk),
            }
        });
    }

    /// Cuts every column into chunks, and lists the pieces that belong to each chunk.
    fn pieces<'a>(
        self,
        batch: &Batch,
        columns: impl Iterator<Item = &'a mut [f64]>,
    ) -> impl Iterator<Item = Vec<&'a mut [f64]>> {
        let mut chunks: Vec<Vec<&mut [f64]>> = (0..batch.len().div_ceil(self.chunk()))
            .map(|_| Vec::new())
            .collect();
        for column in columns {
            for (chunk, piece) in chunks.iter_mut().zip(column.chunks_mut(self.chunk())) {
                chunk.push(piece);
            }
        }
        chunks.into_iter()
    }
}

impl Weights {
    /// Returns the network's jet at each of the batch's points.
    pub(crate) fn jets(&self, engine: Engine, batch: &Batch) -> Vec<Jet3> {
        let mut channels = vec![vec![0.0; batch.len()]; batch.operator.len()];
        let pieces = engine.pieces(batch, channels.iter_mut().map(Vec::as_mut_slice));
        engine.run(self, batch, pieces.map(ChunkTask::Channels));
        let [value, dx, dy, dz @ .., laplacian] = &channels[..] else {
            unreachable!("a jet has at least four channels")
        };
        (0..batch.len())
            .map(|i| Jet3 {
                plane: Jet {
                    value: value[i],
                    dx: dx[i],
                    dy: dy[i],
                    laplacian: laplacian[i],
                },
                dz: dz.first().map_or(0.0, |dz| dz[i]),
            })
            .collect()
    }

    /// Returns the network's part of each row.
    pub(crate) fn rows(&self, engine: Engine, batch: &Batch) -> Vec<f64> {
        let mut values = vec![0.0; batch.len()];
        engine.run(
            self,
            batch,
            values.chunks_mut(engine.chunk()).map(ChunkTask::Rows),
        );
        values
    }

    /// Writes the derivative of each row by each parameter.
    pub(crate) fn jacobian(&self, engine: Engine, batch: &Batch, into: MatMut<'_, f64>) {
        let columns = into.col_iter_mut().map(|column| {
            column
                .try_as_col_major_mut()
                .expect("the Jacobian is stored by columns")
                .as_slice_mut()
        });
        engine.run(
            self,
            batch,
            engine.pieces(batch, columns).map(ChunkTask::Jacobian),
        );
    }

    /// Returns the rows, and the gradient by the parameters of the loss that `pull` describes.
    pub(crate) fn rows_and_gradient(
        &self,
        engine: Engine,
        batch: &Batch,
        pull: &Pull,
    ) -> (Vec<f64>, Vec<f64>) {
        let count = self.values.len();
        let mut values = vec![0.0; batch.len()];
        let mut parts = vec![0.0; count * batch.len().div_ceil(engine.chunk())];
        let rooms = values
            .chunks_mut(engine.chunk())
            .zip(parts.chunks_mut(count));
        engine.run(
            self,
            batch,
            rooms.map(|(values, part)| ChunkTask::Gradient(pull, values, part)),
        );
        // Each chunk has its own gradient, and those are summed in order.
        let gradient = (0..count).map(|k| parts.iter().skip(k).step_by(count).sum());
        (values, gradient.collect())
    }
}
