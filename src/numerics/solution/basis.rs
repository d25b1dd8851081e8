//! The functions of one patch, in its own coordinate ζ, with |ζ| ≤ 1 and s = |ζ|².
//!
//! Everything on a patch is a sum of harmonic functions h, each times a polynomial in s. If h is
//! homogeneous of order ν, then Δ(sᵐ h) = 4m(m + ν) sᵐ⁻¹ h. So the Laplacian is inverted term by
//! term, and particular solutions and Bessel functions both come from a two-term recurrence.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

use crate::math::{Jet, Point, dot};
use crate::physics::diffusion::{Corner, CornerMode};

pub(crate) use super::readings::Readings;

/// Above this reaction coefficient, the finite descending series is the better-conditioned
/// particular solution.
const HEAVY: f64 = 64.0;
/// A mode is kept up to this far above the degree, so long as the nearest whole power is still in
/// the basis.
const SPARE_EXPONENT: f64 = 0.4;
/// A series ends at a term that is below this share of its largest.
const NEGLIGIBLE_TERM: f64 = 1e-17;
/// The vertex itself has no θ, so its functions are taken this far out along the bisector.
const VERTEX_OFFSET: f64 = 1e-100;

/// The harmonic functions of a patch: 1, then Re ζᵏ and Im ζᵏ for k up to the degree, and then a
/// corner's modes, with θ = arg ζ.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PatchBasis {
    pub(crate) degree: usize,
    /// This is the angle of the corner's sector.
    pub(crate) angle: f64,
    pub(crate) modes: Vec<CornerMode>,
}

/// Harmonic functions by their index, each with the coefficients of its polynomial in s.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct BasisSum(pub(crate) Vec<(usize, Vec<f64>)>);

/// The powers ζ^λ of one ζ. Exponents mostly rise in equal steps, and a product is far cheaper than
/// a power.
struct Powers {
    log: Point,
    exponent: f64,
    power: Point,
    /// The exponent last rose by this much, which multiplied the power by `factor`.
    step: f64,
    factor: Point,
}

impl Powers {
    fn new(log: Point) -> Self {
        Self {
            log,
            exponent: 0.0,
            power: Point::ONE,
            step: 0.0,
            factor: Point::ONE,
        }
    }

    #[inline]
    fn raise_to(&mut self, exponent: f64) -> Point {
        let rise = exponent - self.exponent;
        if rise > 0.0 {
            if (rise - self.step).abs() > 1e-13 {
                self.step = rise;
                self.factor = (self.log * rise).exp();
            }
            self.power *= self.factor;
        } else {
            self.power = (self.log * exponent).exp();
        }
        self.exponent = exponent;
        self.power
    }
}

/// Continues `series` by the recurrence of Δ − reaction, until its terms no longer count.
fn ascend(mut series: Vec<f64>, order: f64, reaction: f64) -> Vec<f64> {
    let mut largest = 0.0_f64;
    loop {
        let m = series.len() as f64;
        let last = series[series.len() - 1];
        let next = reaction * last / (4.0 * m * (m + order));
        largest = largest.max(last.abs());
        if next.abs() <= NEGLIGIBLE_TERM * largest {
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

    /// Makes a basis of polynomials and a corner's modes. `angle` is that of the patch's own
    /// sector, and `jumps` says whether the Dirichlet data jump at the corner.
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

    /// Makes a basis of a plain corner's modes up to a degree, and at least the first, beside
    /// polynomials of a number of `orders`.
    pub(crate) fn of_modes(degree: usize, orders: usize, corner: &Corner, jumps: bool) -> Self {
        let highest = corner.leading_exponent().max(degree as f64) + SPARE_EXPONENT;
        let mut modes = Vec::new();
        for exponent in corner.exponents(highest) {
            modes.push(if exponent.round() < orders as f64 {
                CornerMode::beside_polynomials(exponent, corner.is_sine())
            } else {
                CornerMode::power(exponent, corner.is_sine())
            });
        }
        modes.extend(jumps.then(CornerMode::angle));
        Self {
            degree: orders.saturating_sub(1),
            angle: corner.angle,
            modes,
        }
    }

    /// Returns the corner's mode that a function is, unless it is a polynomial.
    pub(crate) fn mode(&self, index: usize) -> Option<&CornerMode> {
        index
            .checked_sub(2 * self.degree + 1)
            .map(|k| &self.modes[k])
    }

    /// Returns the power of |ζ| that a function starts with.
    pub(crate) fn order(&self, index: usize) -> f64 {
        self.mode(index)
            .map_or(index.div_ceil(2) as f64, |mode| mode.exponent)
    }

    /// Tells whether a function has no logarithm, and no other exponent.
    pub(crate) fn is_power(&self, index: usize) -> bool {
        self.mode(index)
            .is_none_or(|mode| mode.confluent.is_empty())
    }

    /// Returns a solution of −Δu + reaction · u = sᵐ h, for a function h that is a power.
    pub(crate) fn particular(&self, index: usize, m: usize, reaction: f64) -> BasisSum {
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
        BasisSum(vec![(index, series)])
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
        if !self.modes.is_empty() {
            self.evaluate_modes(zeta, beside, others);
        }
    }

    /// Returns log ζ on the branch that is continuous in the corner's sector.
    #[inline]
    fn logarithm(&self, zeta: Point, beside: Point) -> Point {
        // In a wide sector, the bisector may be nearly half a turn from ζ.
        let near = if self.angle < 1.5 * PI {
            0.5 * self.angle
        } else {
            beside.arg().rem_euclid(TAU)
        };
        let principal = zeta.arg();
        let turns = ((near - principal) / TAU).round();
        Point::new(0.5 * zeta.norm_sqr().ln(), principal + TAU * turns)
    }

    #[inline]
    fn evaluate_modes(&self, zeta: Point, beside: Point, jets: &mut [Jet]) {
        let is_vertex = zeta.norm_sqr() < 1e-200;
        let zeta = if is_vertex {
            Point::from_polar(VERTEX_OFFSET, 0.5 * self.angle)
        } else {
            zeta
        };
        let log = self.logarithm(zeta, beside);
        let inverse = zeta.inv();
        let mut powers = Powers::new(log);
        for (mode, jet) in self.modes.iter().zip(jets) {
            let (mut value, rate) = mode.analytic(log, powers.raise_to(mode.exponent));
            // A low power is far from zero at any distance that a float can hold.
            if is_vertex && mode.exponent > 0.0 {
                value = Point::ZERO;
            }
            *jet = Jet::harmonic(value, rate * inverse, mode.sine);
        }
    }

    /// Returns the index of a mode, which may be a polynomial. Im ζ⁰ has none.
    fn index_of(&self, mode: &CornerMode) -> Option<usize> {
        if let Some(k) = self.modes.iter().position(|other| other == mode) {
            return Some(2 * self.degree + 1 + k);
        }
        (mode.exponent > 0.0).then(|| 2 * mode.exponent as usize - usize::from(!mode.sine))
    }

    /// Returns the solution of Δu = reaction · u that starts as function `index`.
    pub(crate) fn homogeneous(&self, index: usize, reaction: f64) -> BasisSum {
        let mut parts = vec![(index, ascend(vec![1.0], self.order(index), reaction))];
        if reaction == 0.0 {
            return BasisSum(parts);
        }
        // The Laplacian of sᵐ times a divided power also holds 4m sᵐ⁻¹ times its parent.
        let first_parent = self.mode(index).and_then(CornerMode::parent);
        for parent in std::iter::successors(first_parent, CornerMode::parent) {
            let (_, of_child) = &parts[0];
            let mut series = vec![0.0];
            for (m, child) in of_child.iter().enumerate().skip(1) {
                let right_side = reaction * series[m - 1] / (4 * m) as f64 - child;
                series.push(right_side / (m as f64 + parent.exponent));
            }
            if let Some(index) = self.index_of(&parent) {
                parts.insert(0, (index, series));
            }
        }
        BasisSum(parts)
    }
}

impl BasisSum {
    /// Returns sᵐ h, for the function h with this index.
    pub(crate) fn monomial(index: usize, m: usize) -> Self {
        Self(vec![(index, (0..=m).map(|j| f64::from(j == m)).collect())])
    }

    pub(crate) fn times(mut self, factor: f64) -> Self {
        for term in self.0.iter_mut().flat_map(|(_, series)| series) {
            *term *= factor;
        }
        self
    }

    /// Returns the weighted sum of expansions in `count` harmonic functions.
    pub(crate) fn sum<'a>(count: usize, terms: impl Iterator<Item = (&'a Self, f64)>) -> Self {
        let mut parts: Vec<(usize, Vec<f64>)> =
            (0..count).map(|index| (index, Vec::new())).collect();
        for (expansion, weight) in terms {
            for (index, series) in &expansion.0 {
                let total = &mut parts[*index].1;
                total.resize(total.len().max(series.len()), 0.0);
                for (total, term) in total.iter_mut().zip(series) {
                    *total += weight * term;
                }
            }
        }
        Self(parts)
    }

    /// Returns the jet at ζ, from the jets of the harmonic functions there.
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
            // Horner's rule gives the polynomial in s and its first two derivatives.
            let mut value = 0.0;
            let mut slope = 0.0;
            let mut half_curvature = 0.0;
            for &coefficient in series.iter().rev() {
                half_curvature = half_curvature * s + slope;
                slope = slope * s + value;
                value = value * s + coefficient;
            }
            let radial = (2.0 * s * half_curvature + slope) * h.value;
            let laplacian = 4.0 * (radial + slope * dot(zeta, h.gradient()));
            let gradient = h.gradient() * value + zeta * (2.0 * slope * h.value);
            total = total + Jet::new(value * h.value, gradient, laplacian);
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Draft;
    use crate::physics::diffusion::Domain;

    #[test]
    fn every_function_solves_its_equation_by_finite_differences() {
        let domain = Domain::of(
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
        let check = |expansion: &BasisSum, reaction: f64, source: f64| {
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
