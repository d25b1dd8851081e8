//! The work that the benchmark times inside the process, because no command does it alone.
//! This is no part of the stable interface.

use std::hint::black_box;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::math::{Jet3, Point};
use crate::numerics::network::{Batch, Engine, Pull, Weights};

/// The loss and its gradient for −Δu = 1 with zero edge values and a penalty of 100, by a 2-20-20-20-1
/// network at random points. Each call of the result computes both once.
pub fn loss_and_gradient(interior: usize, boundary: usize) -> impl Fn() + Send {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let weights = Weights::random(2, &[20, 20, 20], &mut rng);
    let points: Vec<[f64; 3]> = (0..interior + boundary).map(|_| rng.random()).collect();
    let (inside, edge) = ((1.0 / interior as f64).sqrt(), (100.0 / boundary as f64).sqrt());
    let mut stencils = vec![Jet3::equation(0.0) * inside; interior];
    stencils.resize(points.len(), Jet3::VALUE * edge);
    let mut targets = vec![inside; interior];
    targets.resize(points.len(), 0.0);
    let (batch, pull) =
        (Batch::new(&points, &[1.0; 2], &stencils), Pull::new(targets.iter().map(|target| (2.0, -2.0 * target))));
    move || {
        let (rows, gradient) = weights.rows_and_gradient(Engine::Fused, &batch, &pull);
        black_box((rows.iter().zip(&targets).map(|(row, target)| (row - target).powi(2)).sum::<f64>(), gradient));
    }
}

/// Makes the picture of the L-shape with its re-entrant vertex dragged to `(x, y)`, from nothing.
///
/// # Panics
///
/// If the outline then crosses itself.
#[cfg(feature = "gui")]
pub fn drag_picture(x: f64, y: f64) {
    let mut draft = crate::io::load_problem("preset:l-shape").expect("the preset exists").draft;
    draft.outlines[0][0].at = Point::new(x, y);
    black_box(crate::io::picture::drag_picture(&draft).expect("the outline stays simple"));
}
