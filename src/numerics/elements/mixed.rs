//! Solves a form of a vector u together with a pressure p, for a material that keeps its volume.
//!
//! The pressure is a polynomial of one degree less than u on each element, and may jump between them.
//! In a tip it is divided by dr/dξ, as the gradient of u is. In an orthonormal basis of those functions,
//! and with D for the divergence and K for the modulus,
//!
//! ```text
//! A u − Dᵀp = f,      D u + p/K = 0.
//! ```
//!
//! K may be infinite. With a large but finite ρ in its place, p can be eliminated in each element, which
//! leaves the positive matrix A + ρ `DᵀD`. Its factors correct the residuals of the true equations until
//! those are rounding. This is known as the iterated penalty method.

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

use super::ElementField;
use super::assembly::{LEAST_SHARE, Linearisation, Quadrature};
use super::factor::Factor;
use super::space::{Element, Space};
use crate::math::algebra::{add_gram, backward, cholesky, column, forward, product, squared_norm};
use crate::numerics::driver::{Interrupt, Stopped};
use crate::numerics::patches::Halt;
use crate::numerics::patches::work::Work;
use crate::physics::{VolumeLaw, WeakForm};

/// ρ is at most this many times the form's own stiffness. Each correction gains about that factor,
/// less in a long channel, and the pressure keeps that many roundings.
const PENALTY: f64 = 1e7;
const MOST_CORRECTIONS: usize = 60;
/// A correction above this share of the last one is rounding.
const STAGNATION: f64 = 0.9;

/// Lists the degrees (i, j) of the Legendre polynomials that make up the pressure of an element.
fn pressure_degrees(degree: usize) -> Vec<[usize; 2]> {
    (0..degree)
        .flat_map(|i| (0..degree - i).map(move |j| [i, j]))
        .collect()
}

/// This is the pressure of one element.
struct LocalPressure {
    /// This is the Cholesky factor of the mass matrix, which makes the basis orthonormal.
    factor: Mat<f64>,
    /// This is D, with a column for each of `entries`.
    divergence: Mat<f64>,
    /// These are the element's entries of u, in the order of its matrix.
    entries: Vec<usize>,
    /// These are the coordinates of the constant one.
    one: Mat<f64>,
    law: VolumeLaw,
    penalty: f64,
}

impl LocalPressure {
    fn new(space: &Space, element: &Element, law: VolumeLaw) -> Option<Self> {
        let degrees = pressure_degrees(space.degree);
        let [values, slopes] = &space.tables().inside.functions;
        let slots: Vec<_> = (element.skeleton.len()..space.functions.len())
            .chain(0..element.skeleton.len())
            .collect();
        let count = values.ncols().pow(2);
        // Each has a column for each point, with the root of the point's weight in it.
        let mut pressures = Mat::zeros(degrees.len(), count);
        let mut divergences = Mat::zeros(2 * slots.len(), count);
        let mut roots = Vec::with_capacity(count);
        for (point, ((a, b), coordinates, weight)) in Quadrature::inside(space).points().enumerate()
        {
            let placement = space.place(element, coordinates);
            let root = (weight * placement.area()).sqrt();
            let size = root / space.fan(element).radius(element.cell.ring, coordinates[0])[1];
            for (entry, &[i, j]) in pressures.col_as_slice_mut(point).iter_mut().zip(&degrees) {
                *entry = size * slopes[(i + 1, a)] * slopes[(j + 1, b)];
            }
            let [of_xi, of_eta] = placement.gradients().map(|gradient| gradient * root);
            let (pairs, _) = divergences.col_as_slice_mut(point).as_chunks_mut::<2>();
            for (pair, &slot) in pairs.iter_mut().zip(&slots) {
                let [i, j] = space.functions[slot];
                let gradient = of_xi * (slopes[(i, a)] * values[(j, b)])
                    + of_eta * (values[(i, a)] * slopes[(j, b)]);
                let (_, sign) = element.number(slot);
                *pair = [sign * gradient.re, sign * gradient.im];
            }
            roots.push(root);
        }
        let mut factor = Mat::zeros(degrees.len(), degrees.len());
        add_gram(factor.as_mut(), 1.0, pressures.transpose());
        cholesky(factor.as_mut()).then_some(())?;
        forward(factor.as_ref(), pressures.as_mut());
        Some(Self {
            divergence: product(pressures.as_ref(), divergences.transpose()),
            one: product(pressures.as_ref(), column(&roots)),
            entries: slots
                .iter()
                .flat_map(|&slot| [0, 1].map(|c| 2 * element.number(slot).0 + c))
                .collect(),
            penalty: law.modulus.min(PENALTY * law.stiffness),
            factor,
            law,
        })
    }

    /// Adds ρ `DᵀD` to the element's packed matrix.
    fn add_penalty(&self, packed: &mut [f64]) {
        let size = self.entries.len();
        let mut gram = Mat::zeros(size, size);
        add_gram(gram.as_mut(), self.penalty, self.divergence.as_ref());
        let lower = (0..size).flat_map(|j| &gram.col_as_slice(j)[j..]);
        for (entry, share) in packed.iter_mut().zip(lower) {
            *entry += share;
        }
    }

    fn divergence_of(&self, u: &[f64]) -> Mat<f64> {
        let own: Vec<_> = self.entries.iter().map(|&entry| u[entry]).collect();
        product(self.divergence.as_ref(), column(&own))
    }
}

/// Returns D u + p/K in each element. In a sealed vessel no u can change its mean, so that is taken off.
fn volume_defects(
    locals: &[LocalPressure],
    u: &[f64],
    pressures: &[Mat<f64>],
    is_sealed: bool,
) -> Vec<Mat<f64>> {
    let pairs = locals.iter().zip(pressures);
    let mut defects: Vec<_> = pairs
        .map(|(local, pressure)| local.divergence_of(u) + pressure / local.law.modulus)
        .collect();
    if is_sealed {
        let area: f64 = locals.iter().map(|local| local.one.squared_norm_l2()).sum();
        let pairs = locals.iter().zip(&defects);
        let total: f64 = pairs
            .map(|(local, defect)| product(local.one.transpose(), defect.as_ref())[(0, 0)])
            .sum();
        for (local, defect) in locals.iter().zip(&mut defects) {
            *defect -= &local.one * (total / area);
        }
    }
    defects
}

/// Returns the pressure as [`ElementField::pressures`] reads it.
fn pressure_field(
    space: &Space,
    locals: &[LocalPressure],
    pressures: Vec<Mat<f64>>,
) -> ElementField {
    let count = space.degree + 1;
    let degrees = pressure_degrees(space.degree);
    let mut coefficients = vec![0.0; locals.len() * count * count];
    for ((local, mut pressure), own) in locals
        .iter()
        .zip(pressures)
        .zip(coefficients.chunks_mut(count * count))
    {
        backward(local.factor.as_ref(), pressure.as_mut());
        for (&[i, j], value) in degrees.iter().zip(pressure.col_as_slice(0)) {
            own[count * (i + 1) + j + 1] = local.law.reported * value;
        }
    }
    ElementField {
        tiling: Arc::clone(&space.tiling),
        degree: space.degree,
        coefficients,
    }
}

/// Returns u and the pressure, to a relative `precision`. `laws` has one entry for each material.
pub(crate) fn solve_mixed(
    (space, form): (&Space, &impl WeakForm<2>),
    laws: &[VolumeLaw],
    is_sealed: bool,
    precision: f64,
    work: &Work,
    interrupt: Interrupt<'_>,
) -> Result<(Vec<f64>, ElementField), Halt> {
    let count = pressure_degrees(space.degree).len();
    let entries = (space.elements.len() * count * (count + 2 * space.functions.len())) as u64;
    work.spend(
        8 * entries * space.functions.len() as u64,
        4 * entries,
        interrupt,
    )?;
    let elements = space.elements.par_iter().with_min_len(LEAST_SHARE);
    let locals: Option<Vec<_>> = elements
        .map(|element| LocalPressure::new(space, element, laws[element.material]))
        .collect();
    let locals = locals.ok_or(Stopped::Diverged)?;
    let given = space.given(form)?;
    let mut u = given.clone();
    let Linearisation {
        mut residual,
        tangents,
    } = Linearisation::new(space, form, &u, &given)?;
    let add_penalty = |index: usize, packed: &mut [f64]| locals[index].add_penalty(packed);
    let factor = Factor::<2>::with_addition(space, &tangents, &add_penalty, work, interrupt)?;
    drop(tangents);
    let mut pressures = vec![Mat::zeros(count, 1); locals.len()];
    let mut last_size = f64::INFINITY;
    for _ in 0..MOST_CORRECTIONS {
        let defects = volume_defects(&locals, &u, &pressures, is_sealed);
        for ((local, defect), pressure) in locals.iter().zip(&defects).zip(&pressures) {
            let forces = product(
                local.divergence.transpose(),
                (defect * local.penalty - pressure).as_ref(),
            );
            for (&entry, force) in local.entries.iter().zip(forces.col_as_slice(0)) {
                residual[entry] += force;
            }
        }
        for entry in space.held_entries::<2>() {
            residual[entry] = 0.0;
        }
        let correction = factor.solve(&residual);
        for (value, change) in u.iter_mut().zip(&correction) {
            *value -= change;
        }
        for ((local, defect), pressure) in locals.iter().zip(defects).zip(&mut pressures) {
            *pressure -= (defect - local.divergence_of(&correction)) * local.penalty;
        }
        // The next correction would be smaller by about as much as this one is.
        let size = squared_norm(&correction).sqrt();
        let fall = if last_size.is_finite() {
            size / last_size
        } else {
            STAGNATION
        };
        if size * fall.sqrt() <= precision * squared_norm(&u).sqrt() || fall > STAGNATION {
            break;
        }
        last_size = size;
        work.spend(0, 0, interrupt)?;
        residual = Linearisation::new(space, form, &u, &given)?.residual;
    }
    Ok((u, pressure_field(space, &locals, pressures)))
}
