//! The lowest eigenpairs of a linear form A, from the largest of its solution operator.
//!
//! With B for the values of the functions at the points of the rule, each times the root of the
//! point's mass,
//!
//! ```text
//! A u = μ BᵀB u      becomes      B A⁻¹ Bᵀ y = y/μ,      u = μ A⁻¹ Bᵀ y.
//! ```
//!
//! That operator is symmetric, so a block Krylov method finds its leading eigenvectors.

use faer::{Mat, MatRef};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::assembly::{Linearisation, Quadrature};
use super::factor::Factor;
use super::field::ElementField;
use super::space::Space;
use crate::math::Point;
use crate::math::algebra::krylov;
use crate::numerics::patches::{Halt, work::Work};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::WeakForm;

/// Some eigenpairs, in ascending order.
pub(crate) struct Modes {
    pub(crate) values: Vec<f64>,
    /// Each mode has unit mass.
    pub(crate) fields: Vec<ElementField>,
    /// This is the largest relative residual among the pairs that were wanted.
    pub(crate) residual: f64,
}

/// This is B, with the points that it reads.
struct Sampling<'a> {
    space: &'a Space,
    points: Vec<Point>,
    roots: Vec<f64>,
}

impl<'a> Sampling<'a> {
    fn new(space: &'a Space, density: &dyn Fn(Point) -> f64) -> Self {
        let mut sampling = Self {
            space,
            points: Vec::new(),
            roots: Vec::new(),
        };
        for element in &space.elements {
            for (_, coordinates, weight) in Quadrature::inside(space).points() {
                let placement = space.place(element, coordinates);
                sampling.points.push(placement.at);
                sampling
                    .roots
                    .push((weight * placement.area() * density(placement.at)).sqrt());
            }
        }
        sampling
    }

    fn apply(&self, u: &[f64]) -> Vec<f64> {
        let quadrature = Quadrature::inside(self.space);
        let mut samples = Vec::with_capacity(self.roots.len());
        for element in &self.space.elements {
            let [coefficients] = self.space.gather(element, u);
            let values = quadrature.evaluate(0, &coefficients);
            samples.extend(quadrature.points().map(|(index, ..)| values[index]));
        }
        samples
            .iter()
            .zip(&self.roots)
            .map(|(value, root)| value * root)
            .collect()
    }

    /// Returns Bᵀy, with zeros in the held entries.
    fn apply_transposed(&self, y: impl Iterator<Item = f64>) -> Vec<f64> {
        let space = self.space;
        let quadrature = Quadrature::inside(space);
        let mut weighted = y.zip(&self.roots).map(|(value, root)| value * root);
        let mut locals = Vec::with_capacity(space.elements.len());
        for _ in &space.elements {
            let mut factors = quadrature.zeros();
            for ((index, ..), value) in quadrature.points().zip(&mut weighted) {
                factors[index] = value;
            }
            let mut sums = Mat::zeros(space.degree + 1, space.degree + 1);
            quadrature.add_tested(0, &factors, &mut sums);
            locals.push([sums]);
        }
        let mut load = space.scatter(&locals, |entry, share| *entry += share);
        for entry in space.held_entries::<1>() {
            load[entry] = 0.0;
        }
        load
    }

    /// Returns some earlier modes as the first columns, and noise as the rest and as the last.
    fn start(&self, earlier: &[&ElementField], width: usize) -> Mat<f64> {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let mut start = Mat::from_fn(self.roots.len(), width, |i, _| {
            self.roots[i] * rng.random_range(-1.0..1.0)
        });
        for (j, mode) in earlier.iter().enumerate().take(width - 1) {
            for (i, value) in mode.values(&self.points).into_iter().enumerate() {
                start[(i, j)] = self.roots[i] * value;
            }
        }
        start
    }

    /// Returns the sign that a mode is given. A weight fixes it that no symmetry is likely to share.
    fn sign(&self, y: impl Iterator<Item = f64>) -> f64 {
        let weights = self
            .points
            .iter()
            .zip(&self.roots)
            .map(|(p, root)| root * (0.9 * p.re + 0.4 * p.im).exp());
        y.zip(weights)
            .map(|(value, weight)| value * weight)
            .sum::<f64>()
            .signum()
    }
}

/// Finds the `width` lowest pairs, of which the first `wanted` reach the residual `goal`.
pub(crate) fn lowest_modes(
    (space, form): (&Space, &impl WeakForm<1>),
    density: &dyn Fn(Point) -> f64,
    earlier: &[&ElementField],
    [wanted, width]: [usize; 2],
    goal: f64,
    work: &Work,
    interrupt: Interrupt<'_>,
) -> Result<Modes, Halt> {
    let zero = space.zero::<1>();
    let tangents = Linearisation::new(space, form, &zero, &zero)?.tangents;
    let factor = Factor::<1>::new(space, &tangents, work, interrupt)?;
    let sampling = Sampling::new(space, density);
    let image = |block: MatRef<'_, f64>, j: usize| {
        factor.solve(&sampling.apply_transposed(block.col(j).iter().copied()))
    };
    let apply = |block: MatRef<'_, f64>| {
        let images: Vec<_> = (0..block.ncols())
            .into_par_iter()
            .map(|j| sampling.apply(&image(block, j)))
            .collect();
        Mat::from_fn(block.nrows(), block.ncols(), |i, j| images[j][i])
    };

    // These are rough counts for one cycle of the method.
    let entries = (16 * width * sampling.roots.len()) as u64;
    let operations = entries * (300 + 25 * width as u64);
    work.spend(0, entries, interrupt)?;
    let proceed = || work.spend(operations, entries, interrupt).is_ok();
    let pairs = krylov::largest(
        &apply,
        sampling.start(earlier, width),
        wanted,
        goal,
        &proceed,
    )
    .ok_or(Stopped::Diverged)?;

    let mut order: Vec<_> = (0..width).collect();
    order.sort_by(|&a, &b| pairs.values[b].total_cmp(&pairs.values[a]));
    let fields = order.iter().map(|&j| {
        let size = sampling.sign(pairs.vectors.col(j).iter().copied()) / pairs.values[j];
        let mode: Vec<_> = image(pairs.vectors.as_ref(), j)
            .iter()
            .map(|entry| entry * size)
            .collect();
        let [field] = space.fields(&mode);
        field
    });
    Ok(Modes {
        fields: fields.collect(),
        values: order.iter().map(|&j| pairs.values[j].recip()).collect(),
        residual: pairs.residual,
    })
}
