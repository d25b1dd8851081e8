//! The functions of one patch, in its own coordinate ζ, with |ζ| ≤ 1 and s = |ζ|².
//!
//! Everything on a patch is a sum of harmonic functions h, each times a polynomial in s. If h is
//! homogeneous of order ν, then Δ(sᵐ h) = 4m(m + ν) sᵐ⁻¹ h. So the Laplacian is inverted term by term,
//! and particular solutions and Bessel functions both come from a two-term recurrence.

use std::f64::consts::{PI, TAU};

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};
use serde::{Deserialize, Serialize};

use crate::math::{Jet, Point, dot};
use crate::model::{Corner, CornerMode};

/// Above this reaction coefficient, the finite descending series is the better-conditioned particular solution.
const HEAVY: f64 = 64.0;
/// A mode is kept up to this far above the degree, so long as the nearest whole power is still in the basis.
const SPARE_EXPONENT: f64 = 0.4;

/// 1, then Re ζᵏ and Im ζᵏ for k up to the degree, and then a corner's modes, with θ = arg ζ.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PatchBasis {
    pub(crate) degree: usize,
    /// Of the corner's sector.
    pub(crate) angle: f64,
    pub(crate) modes: Vec<CornerMode>,
}

/// Harmonic functions by their index, each with the coefficients of its polynomial in s.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Expansion(pub(crate) Vec<(usize, Vec<f64>)>);

/// Continues `series` by the recurrence of Δ − mass, until its terms no longer count.
fn ascend(mut series: Vec<f64>, order: f64, reaction: f64) -> Vec<f64> {
    let mut largest = 0.0_f64;
    loop {
        let m = series.len() as f64;
        let last = series[series.len() - 1];
        let next = reaction * last / (4.0 * m * (m + order));
        largest = largest.max(last.abs());
        if next.abs() <= 1e-17 * largest {
            return series;
        }
        series.push(next);
    }
}

impl PatchBasis {
    pub(crate) fn polynomial(degree: usize) -> Self {
        Self {
            degree,
            angle: 0.0,
            modes: Vec::new(),
        }
    }

    /// `angle` is that of the patch's own sector.
    pub(crate) fn at_corner(degree: usize, corner: &Corner, angle: f64, jumps: bool) -> Self {
        let mut modes = Vec::new();
        // More would outnumber the points on the patch's rim.
        let crowded = 0.5 * degree as f64 + SPARE_EXPONENT;
        if corner.joins_materials() {
            CornerMode::of_materials(&mut modes, corner, crowded);
        } else {
            let exponents = corner.exponents(degree as f64 + SPARE_EXPONENT).into_iter();
            modes.extend(
                exponents
                    .map(|exponent| CornerMode::beside_polynomials(exponent, corner.is_sine())),
            );
        }
        modes.extend(jumps.then(CornerMode::angle));

        CornerMode::derive(&mut modes, corner, crowded);
        Self {
            degree,
            angle,
            modes,
        }
    }

    /// A plain corner's modes up to a degree, and at least the first, beside polynomials of so many `orders`.
    pub(crate) fn of_modes(degree: usize, orders: usize, corner: &Corner, jumps: bool) -> Self {
        let mode = |exponent: f64| {
            let make = if exponent.round() < orders as f64 {
                CornerMode::beside_polynomials
            } else {
                CornerMode::power
            };
            make(exponent, corner.is_sine())
        };
        let exponents =
            corner.exponents(corner.leading_exponent().max(degree as f64) + SPARE_EXPONENT);
        let modes = exponents
            .into_iter()
            .map(mode)
            .chain(jumps.then(CornerMode::angle))
            .collect();
        Self {
            degree: orders.saturating_sub(1),
            angle: corner.angle,
            modes,
        }
    }

    /// The corner's mode that a function is, unless it is a polynomial.
    pub(crate) fn mode(&self, index: usize) -> Option<&CornerMode> {
        index
            .checked_sub(2 * self.degree + 1)
            .map(|k| &self.modes[k])
    }

    /// The power of |ζ| that a function starts with.
    pub(crate) fn order(&self, index: usize) -> f64 {
        self.mode(index)
            .map_or(index.div_ceil(2) as f64, |mode| mode.exponent)
    }

    /// Whether a function has no logarithm, and no other exponent.
    pub(crate) fn is_power(&self, index: usize) -> bool {
        self.mode(index)
            .is_none_or(|mode| mode.confluent.is_empty())
    }

    /// A solution of −Δu + reaction·u = sᵐ h, for a function h that is a power.
    pub(crate) fn particular(&self, index: usize, m: usize, reaction: f64) -> Expansion {
        let rate = |m: usize| (4 * m) as f64 * (m as f64 + self.order(index));
        let mut series = vec![0.0; m + 1];
        if reaction > HEAVY {
            series[m] = reaction.recip();
            for j in (0..m).rev() {
                series[j] = series[j + 1] * rate(j + 1) / reaction;
            }
        } else {
            series.push(-rate(m + 1).recip());
            series = ascend(series, self.order(index), reaction);
        }
        Expansion(vec![(index, series)])
    }

    pub(crate) fn len(&self) -> usize {
        2 * self.degree + 1 + self.modes.len()
    }

    /// Replaces `jets` by those of all the functions. `beside` is a point well inside the wedge and
    /// near ζ, which tells the two faces of a crack apart.
    pub(crate) fn evaluate(&self, zeta: Point, beside: Point, jets: &mut Vec<Jet>) {
        jets.resize(self.len(), Jet::default());
        let (polynomials, others) = jets.split_at_mut(2 * self.degree + 1);
        polynomials[0] = Jet {
            value: 1.0,
            ..Jet::default()
        };
        let mut power = Point::ONE;
        let mut order = 0.0;
        for pair in polynomials[1..].as_chunks_mut().0 {
            order += 1.0;
            let derivative = power * order;
            power *= zeta;
            *pair = [
                Jet::harmonic(power, derivative, false),
                Jet::harmonic(power, derivative, true),
            ];
        }
        if self.modes.is_empty() {
            return;
        }
        let is_vertex = zeta.norm_sqr() < 1e-200;
        let zeta = if is_vertex {
            Point::from_polar(1e-100, 0.5 * self.angle)
        } else {
            zeta
        };
        let near = if self.angle < 1.5 * PI {
            0.5 * self.angle
        } else {
            beside.arg().rem_euclid(TAU)
        };
        let principal = zeta.arg();
        let log = Point::new(
            0.5 * zeta.norm_sqr().ln(),
            principal + TAU * ((near - principal) / TAU).round(),
        );
        let inverse = zeta.inv();
        // Exponents mostly rise in equal steps, and a product is far cheaper than a power.
        let mut last = (0.0, Point::ONE);
        let mut step = (0.0, Point::ONE);
        for (mode, jet) in self.modes.iter().zip(others) {
            let rise = mode.exponent - last.0;
            if rise > 0.0 && (rise - step.0).abs() > 1e-13 {
                step = (rise, (log * rise).exp());
            }
            last = (
                mode.exponent,
                if rise > 0.0 {
                    last.1 * step.1
                } else {
                    (log * mode.exponent).exp()
                },
            );
            let (value, rate) = mode.analytic(log, last.1);
            // A low power is far from zero at any distance that a float can hold.
            let value = if is_vertex && mode.exponent > 0.0 {
                Point::ZERO
            } else {
                value
            };
            *jet = Jet::harmonic(value, rate * inverse, mode.sine);
        }
    }

    /// The index of a mode, which may be a polynomial. Im ζ⁰ has none.
    fn index_of(&self, mode: &CornerMode) -> Option<usize> {
        let own = self
            .modes
            .iter()
            .position(|other| other == mode)
            .map(|k| 2 * self.degree + 1 + k);
        own.or((mode.exponent > 0.0).then(|| 2 * mode.exponent as usize - usize::from(!mode.sine)))
    }

    /// The solution of Δu = reaction·u that starts as function `index`.
    pub(crate) fn homogeneous(&self, index: usize, reaction: f64) -> Expansion {
        let mode = self.mode(index);
        let mut parts = vec![(index, ascend(vec![1.0], self.order(index), reaction))];
        // The Laplacian of sᵐ times a divided power also holds 4m sᵐ⁻¹ times its parent.
        for parent in std::iter::successors(
            mode.filter(|_| reaction != 0.0)
                .and_then(CornerMode::parent),
            CornerMode::parent,
        ) {
            let mut series = vec![0.0];
            for (m, child) in parts[0].1.iter().enumerate().skip(1) {
                series.push(
                    (reaction * series[m - 1] / (4 * m) as f64 - child)
                        / (m as f64 + parent.exponent),
                );
            }
            parts.splice(..0, self.index_of(&parent).map(|index| (index, series)));
        }
        Expansion(parts)
    }
}

/// Stencils of value and gradient at some points, applied to each harmonic function of a basis.
pub(crate) struct Readings {
    /// For each group of stencils and then each function: what the stencils give, and the function's values.
    entries: Vec<[Group; 2]>,
    functions: usize,
    /// For each group: s, and what the stencils' gradients give of s.
    radial: Vec<[Group; 2]>,
    count: usize,
}

/// So many stencils go through a series side by side, in registers.
const GROUP: usize = 16;
type Group = [f64; GROUP];

impl Readings {
    pub(crate) fn new(basis: &PatchBasis, stencils: usize) -> Self {
        let zeros = |each: usize| vec![[[0.0; GROUP]; 2]; each * stencils.div_ceil(GROUP)];
        Self {
            entries: zeros(basis.len()),
            functions: basis.len(),
            radial: zeros(1),
            count: 0,
        }
    }

    /// `harmonics` are the functions' jets at ζ.
    pub(crate) fn push(&mut self, zeta: Point, harmonics: &[Jet], stencil: Jet) {
        let group = self.count / GROUP;
        let k = self.count % GROUP;
        for ([readings, values], h) in self.entries[group * self.functions..]
            .iter_mut()
            .zip(harmonics)
        {
            readings[k] = h.value * stencil.value + h.dx * stencil.dx + h.dy * stencil.dy;
            values[k] = h.value;
        }
        let [squares, rises] = &mut self.radial[group];
        squares[k] = zeta.norm_sqr();
        rises[k] = 2.0 * dot(zeta, stencil.gradient());
        self.count += 1;
    }

    /// A row for each stencil, and a column for each expansion.
    pub(crate) fn of(&self, expansions: &[Expansion]) -> Mat<f64> {
        Arch::new().dispatch(Tabulation(self, expansions))
    }

    /// Adds the readings of one function times a series in s.
    #[inline(always)]
    fn add(&self, column: &mut [f64], index: usize, series: &[f64]) {
        for (group, (rows, [squares, rises])) in column
            .as_chunks_mut::<GROUP>()
            .0
            .iter_mut()
            .zip(&self.radial)
            .enumerate()
        {
            let [mut values, mut slopes] = [[0.0; GROUP]; 2];
            for coefficient in series.iter().rev() {
                for k in 0..GROUP {
                    slopes[k] = slopes[k] * squares[k] + values[k];
                    values[k] = values[k] * squares[k] + coefficient;
                }
            }
            let [readings, h] = &self.entries[group * self.functions + index];
            let mut sums = *rows;
            for k in 0..GROUP {
                sums[k] += values[k] * readings[k] + slopes[k] * rises[k] * h[k];
            }
            *rows = sums;
        }
    }
}

/// [`Readings::of`], compiled for each set of vector instructions.
struct Tabulation<'a>(&'a Readings, &'a [Expansion]);

impl WithSimd for Tabulation<'_> {
    type Output = Mat<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Mat<f64> {
        let Self(readings, expansions) = self;
        let mut matrix = Mat::zeros(GROUP * readings.radial.len(), expansions.len());
        for (j, Expansion(parts)) in expansions.iter().enumerate() {
            for (index, series) in parts {
                readings.add(matrix.col_as_slice_mut(j), *index, series);
            }
        }
        matrix.truncate(readings.count, expansions.len());
        matrix
    }
}

impl Expansion {
    /// sᵐ h.
    pub(crate) fn monomial(index: usize, m: usize) -> Self {
        Self(vec![(index, (0..=m).map(|j| f64::from(j == m)).collect())])
    }

    pub(crate) fn times(mut self, factor: f64) -> Self {
        self.0
            .iter_mut()
            .flat_map(|(_, series)| series)
            .for_each(|term| *term *= factor);
        self
    }

    /// The weighted sum of expansions in `count` harmonic functions.
    pub(crate) fn sum<'a>(count: usize, terms: impl Iterator<Item = (&'a Self, f64)>) -> Self {
        let mut parts: Vec<(usize, Vec<f64>)> =
            (0..count).map(|index| (index, Vec::new())).collect();
        for (expansion, weight) in terms {
            for (index, series) in &expansion.0 {
                let total = &mut parts[*index].1;
                total.resize(total.len().max(series.len()), 0.0);
                total
                    .iter_mut()
                    .zip(series)
                    .for_each(|(total, term)| *total += weight * term);
            }
        }
        Self(parts)
    }

    /// The jet at ζ, from the jets of the harmonic functions there.
    #[inline]
    pub(crate) fn jet(&self, zeta: Point, harmonics: &[Jet]) -> Jet {
        let s = zeta.norm_sqr();
        let mut total = Jet::default();
        for (index, series) in &self.0 {
            let h = harmonics[*index];
            if let [constant] = series[..] {
                total = total + h * constant;
                continue;
            }
            let mut value = 0.0;
            let mut slope = 0.0;
            let mut half_curvature = 0.0;
            for &coefficient in series.iter().rev() {
                half_curvature = half_curvature * s + slope;
                slope = slope * s + value;
                value = value * s + coefficient;
            }
            let laplacian = 4.0
                * ((2.0 * s * half_curvature + slope) * h.value + slope * dot(zeta, h.gradient()));
            total = total
                + Jet::new(
                    value * h.value,
                    h.gradient() * value + zeta * (2.0 * slope * h.value),
                    laplacian,
                );
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Domain, Draft};

    #[test]
    fn every_function_solves_its_equation_by_finite_differences() {
        let domain = Domain::new(
            &Draft::polygon(
                &[[0., 0.], [1., 0.], [0., 1.], [-1., 0.], [0.01, -1.]],
                "",
                "0",
            )
            .outlines,
        )
        .unwrap();
        let harmonics = PatchBasis::at_corner(6, &domain.corners[0], domain.corners[0].angle, true);
        let zeta = Point::new(-0.5, 0.4);
        let h = 1e-4;
        let check = |expansion: &Expansion, reaction: f64, source: f64| {
            let jet = |p: Point| {
                let mut jets = Vec::new();
                harmonics.evaluate(p, p, &mut jets);
                expansion.jet(p, &jets)
            };
            let here = jet(zeta);
            let around =
                [Point::ONE, Point::I, -Point::ONE, -Point::I].map(|e| jet(zeta + e * h).value);
            let size = 1.0 + here.value.abs() * (1.0 + reaction.abs());
            assert!(((around[0] - around[2]) / (2.0 * h) - here.dx).abs() < 1e-6 * size);
            assert!(
                ((around.iter().sum::<f64>() - 4.0 * here.value) / (h * h) - here.laplacian).abs()
                    < 1e-5 * size
            );
            assert!((reaction * here.value - here.laplacian - source).abs() < 1e-12 * size);
        };
        let mut jets = Vec::new();
        harmonics.evaluate(zeta, zeta, &mut jets);
        for reaction in [0.0, 7.0, -9.0, 300.0] {
            for index in 0..harmonics.len() {
                check(&harmonics.homogeneous(index, reaction), reaction, 0.0);
            }
            for (index, m) in (0..harmonics.len())
                .filter(|&index| harmonics.is_power(index))
                .zip((0..3).cycle())
            {
                check(
                    &harmonics.particular(index, m, reaction),
                    reaction,
                    zeta.norm_sqr().powi(m as i32) * jets[index].value,
                );
            }
        }
    }
}
