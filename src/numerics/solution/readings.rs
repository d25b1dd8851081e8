//! Stencils of value and gradient at many points, applied to many expansions at once.
//!
//! For a harmonic function h and a polynomial P in s = |ζ|², a stencil L gives
//!
//! ```text
//! L(P h) = P · L(h) + P′ · (gradient part of L)(s) · h
//! ```
//!
//! So L(h), h, s and the rise of s are stored once, and each expansion costs only its polynomials.

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

use super::basis::{BasisSum, PatchBasis};
use crate::math::{Jet, Point, dot};

/// This many stencils go through a series side by side, in registers.
const GROUP: usize = 16;

/// One number for each stencil of a group.
type PerStencil = [f64; GROUP];

/// One harmonic function h at a group of stencils.
#[derive(Clone, Copy, Default)]
struct HarmonicReadings {
    /// This is L(h).
    readings: PerStencil,
    values: PerStencil,
}

/// The function s = |ζ|² at a group of stencils.
#[derive(Clone, Copy, Default)]
struct RadialReadings {
    squares: PerStencil,
    /// This is what the stencils' gradients give of s.
    rises: PerStencil,
}

/// Some stencils, applied to each harmonic function of a basis.
pub(crate) struct Readings {
    /// The entries are sorted by group, and then by function.
    entries: Vec<HarmonicReadings>,
    functions: usize,
    /// There is one entry for each group.
    radial: Vec<RadialReadings>,
    count: usize,
}

impl Readings {
    /// Makes room for a number of stencils.
    pub(crate) fn new(basis: &PatchBasis, stencils: usize) -> Self {
        let groups = stencils.div_ceil(GROUP);
        Self {
            entries: vec![HarmonicReadings::default(); basis.len() * groups],
            functions: basis.len(),
            radial: vec![RadialReadings::default(); groups],
            count: 0,
        }
    }

    /// Adds a stencil at ζ. `harmonics` are the functions' jets there.
    pub(crate) fn push(&mut self, zeta: Point, harmonics: &[Jet], stencil: Jet) {
        let group = self.count / GROUP;
        let k = self.count % GROUP;
        let entries = &mut self.entries[group * self.functions..];
        for (entry, h) in entries.iter_mut().zip(harmonics) {
            entry.readings[k] = h.value * stencil.value + h.dx * stencil.dx + h.dy * stencil.dy;
            entry.values[k] = h.value;
        }
        let radial = &mut self.radial[group];
        radial.squares[k] = zeta.norm_sqr();
        radial.rises[k] = 2.0 * dot(zeta, stencil.gradient());
        self.count += 1;
    }

    /// Returns a matrix with a row for each stencil, and a column for each expansion.
    pub(crate) fn of(&self, expansions: &[BasisSum]) -> Mat<f64> {
        Arch::new().dispatch(Tabulation(self, expansions))
    }

    /// Adds the readings of one function times a series in s.
    #[inline(always)]
    fn add(&self, column: &mut [f64], index: usize, series: &[f64]) {
        let (groups, _) = column.as_chunks_mut::<GROUP>();
        for (group, (rows, radial)) in groups.iter_mut().zip(&self.radial).enumerate() {
            let RadialReadings { squares, rises } = radial;
            // Horner's rule gives P and P′ together.
            let mut values = [0.0; GROUP];
            let mut slopes = [0.0; GROUP];
            for coefficient in series.iter().rev() {
                for k in 0..GROUP {
                    slopes[k] = slopes[k] * squares[k] + values[k];
                    values[k] = values[k] * squares[k] + coefficient;
                }
            }
            let h = &self.entries[group * self.functions + index];
            let mut sums = *rows;
            for k in 0..GROUP {
                sums[k] += values[k] * h.readings[k] + slopes[k] * rises[k] * h.values[k];
            }
            *rows = sums;
        }
    }
}

/// The work of [`Readings::of`], which is compiled for each set of vector instructions.
struct Tabulation<'a>(&'a Readings, &'a [BasisSum]);

impl WithSimd for Tabulation<'_> {
    type Output = Mat<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Mat<f64> {
        let Self(readings, expansions) = self;
        let mut matrix = Mat::zeros(GROUP * readings.radial.len(), expansions.len());
        for (j, BasisSum(parts)) in expansions.iter().enumerate() {
            for (index, series) in parts {
                readings.add(matrix.col_as_slice_mut(j), *index, series);
            }
        }
        matrix.truncate(readings.count, expansions.len());
        matrix
    }
}
