//! The exponents λ and the profiles φ of a corner where materials meet: (kφ′)′ + λ²kφ = 0, with φ and kφ′ continuous.
//!
//! In each sector φ is a sinusoid. Its phase, Prüfer's angle, ends higher for a higher λ, so counting its half turns
//! skips no root. Round an inner point, the periodic roots lie one between each two that vanish at both ends.

use std::f64::consts::{FRAC_PI_2, PI};

use serde::{Deserialize, Serialize};

use crate::math::Point;

/// Roots closer than this are one double root. The second is raised by `APART`, so that its exponent names it.
const DOUBLE: f64 = 1e-9;
const APART: f64 = 4e-12;

/// A sector's angle and conductivity.
pub(super) type Layer = [f64; 2];

/// φ. At the angle t into a sector, it is the real part of that sector's amplitude times e^(iλt).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Profile {
    pub(crate) exponent: f64,
    pub(super) amplitudes: Vec<Point>,
}

/// The point in a range at which something becomes true.
fn bisect([mut low, mut high]: [f64; 2], is_past: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = low.midpoint(high);
        *if is_past(middle) { &mut high } else { &mut low } = middle;
    }
    high
}

/// The λ at which the phase goes from `start` to `end`. φ vanishes where the phase is a multiple of π.
fn root(layers: &[Layer], start: f64, end: f64) -> f64 {
    let phase = |exponent: f64| {
        let step = |(phase, before): (f64, f64), &[angle, k]: &Layer| {
            let whole = (phase / PI).round() * PI;
            (
                whole
                    + (k * (phase - whole).sin()).atan2(before * (phase - whole).cos())
                    + exponent * angle,
                k,
            )
        };
        layers.iter().fold((start, layers[0][1]), step).0
    };
    let highest =
        (end + FRAC_PI_2 * layers.len() as f64) / layers.iter().map(|layer| layer[0]).sum::<f64>();
    bisect([0.0, highest], |exponent| phase(exponent) >= end)
}

/// The amplitude in each sector from that in the first, and then in the first again after a whole turn.
fn carried(layers: &[Layer], exponent: f64, first: Point) -> Vec<Point> {
    let mut amplitudes = vec![first];
    for (j, &[angle, k]) in layers.iter().enumerate() {
        let end = amplitudes[j] * Point::cis(exponent * angle);
        amplitudes.push(Point::new(
            end.re,
            end.im * k / layers[(j + 1) % layers.len()][1],
        ));
    }
    amplitudes
}

/// What a whole turn makes of the amplitudes 1 and i.
fn monodromy(layers: &[Layer], exponent: f64) -> [Point; 2] {
    [Point::ONE, Point::I].map(|first| carried(layers, exponent, first)[layers.len()])
}

/// The exponents below a bound, ascending. `essential` is of the first edge and the last, if there are any.
pub(super) fn exponents(layers: &[Layer], essential: Option<[bool; 2]>, below: f64) -> Vec<f64> {
    let nth = |n: u16| {
        let turns = f64::from(n) * PI;
        let Some([first, last]) = essential else {
            // The trace is below 2 on one side of a root. Written so, the test keeps its digits at a double one.
            let is_band = |exponent: f64| {
                let [a, b] = monodromy(layers, exponent);
                a.re + b.im < 0.0 || (b.re - a.im).abs() > (a.re - b.im).hypot(b.re + a.im)
            };
            let range = [turns, turns + PI].map(|end| root(layers, 0.0, end));
            return bisect(range, |exponent| is_band(exponent) == n.is_multiple_of(2));
        };
        let start = if first { 0.0 } else { FRAC_PI_2 };
        root(
            layers,
            start,
            start + turns - if first == last { 0.0 } else { FRAC_PI_2 },
        )
    };
    let mut roots: Vec<f64> = (1..=u16::MAX)
        .map(nth)
        .take_while(|&exponent| exponent < below)
        .collect();
    for n in 1..roots.len() {
        if roots[n] - roots[n - 1] < DOUBLE {
            roots[n] = roots[n - 1] + APART;
        }
    }
    roots
}

/// ∫ k φ ψ dθ of two functions with one exponent.
pub(super) fn product(layers: &[Layer], exponent: f64, [a, b]: [&[Point]; 2]) -> f64 {
    let of_sector = |((&[angle, k], a), b): ((&Layer, &Point), &Point)| {
        let wave = Point::from_polar((exponent * angle).sin() / exponent, exponent * angle);
        0.5 * k * (a * b.conj() * angle + a * b * wave).re
    };
    layers.iter().zip(a).zip(b).map(of_sector).sum()
}

/// One for each exponent, with a largest size of 1. Those of a double root are orthogonal.
pub(super) fn profiles(
    layers: &[Layer],
    essential: Option<[bool; 2]>,
    exponents: &[f64],
) -> Vec<Profile> {
    let is_double = |n: usize| {
        exponents
            .get(n + 1)
            .is_some_and(|next| next - exponents[n] < DOUBLE)
    };
    let profile = |(n, &exponent): (usize, &f64)| {
        let from = |first| carried(layers, exponent, first);
        let first = match essential {
            Some([true, _]) => -Point::I,
            Some([false, _]) => Point::ONE,
            None if is_double(n) => Point::ONE,
            None if n > 0 && is_double(n - 1) => {
                let with_first =
                    |other| product(layers, exponent, [&from(Point::ONE), &from(other)]);
                Point::new(with_first(Point::I) / with_first(Point::ONE), -1.0)
            }
            None => {
                let [a, b] = monodromy(layers, exponent);
                let upper = Point::new(b.re, 1.0 - a.re);
                let lower = Point::new(1.0 - b.im, a.im);
                if upper.norm() > lower.norm() {
                    upper
                } else {
                    lower
                }
            }
        };
        let amplitudes = &from(first)[..layers.len()];
        let peak = |(amplitude, &[angle, _]): (&Point, &Layer)| {
            let has_crest = (-amplitude.arg()).rem_euclid(PI) <= exponent * angle;
            let at_ends = amplitude
                .re
                .abs()
                .max((amplitude * Point::cis(exponent * angle)).re.abs());
            if has_crest { amplitude.norm() } else { at_ends }
        };
        let largest = amplitudes.iter().zip(layers).map(peak).fold(0.0, f64::max);
        Profile {
            exponent,
            amplitudes: amplitudes
                .iter()
                .map(|amplitude| amplitude / largest)
                .collect(),
        }
    };
    exponents.iter().enumerate().map(profile).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Kellogg, "On the Poisson equation with intersecting interfaces", Applicable Analysis 4 (1974), with the ratio of
    /// Morin, Nochetto and Siebert, SIAM J. Numer. Anal. 38 (2000).
    #[test]
    fn the_checkerboard_has_kelloggs_exponent() {
        let layers = [161.447_638_797_588_1, 1.0]
            .repeat(2)
            .into_iter()
            .map(|k| [FRAC_PI_2, k])
            .collect::<Vec<_>>();
        let found = exponents(&layers, None, 2.5);
        assert!(
            found.len() == 5
                && found
                    .iter()
                    .zip([0.1, 1.9, 2.0, 2.0, 2.1])
                    .all(|(a, b)| (a - b).abs() < 1e-11),
            "{found:?}"
        );
    }

    /// Linear elements on a ring or an arc, whose matrices are solved as they stand.
    #[test]
    fn no_root_of_random_sectors_is_skipped() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        for essential in [
            None,
            None,
            Some([true; 2]),
            Some([true, false]),
            Some([false, true]),
            Some([false; 2]),
        ] {
            let cells: Vec<usize> =
                vec![30, rng.random_range(10..50), rng.random_range(10..50), 20];
            let count = cells.iter().sum::<usize>();
            let ring = usize::from(essential.is_none());
            let step = 2.0 * PI / count as f64;
            let layers: Vec<Layer> = cells
                .iter()
                .map(|&n| [n as f64 * step, 10_f64.powf(rng.random_range(0.0..2.0))])
                .collect();
            let size = count + 1 - ring;
            let mut stiffness = faer::Mat::<f64>::zeros(size, size);
            let mut mass = faer::Mat::<f64>::zeros(size, size);
            for (cell, k) in cells
                .iter()
                .zip(&layers)
                .flat_map(|(&n, layer)| vec![layer[1]; n])
                .enumerate()
            {
                for (i, j) in [(cell, (cell + 1) % size), ((cell + 1) % size, cell)] {
                    stiffness[(i, i)] += k / step;
                    stiffness[(i, j)] -= k / step;
                    mass[(i, i)] += k * step * 5.0 / 12.0;
                    mass[(i, j)] += k * step / 12.0;
                }
            }
            let [first, last] = essential.unwrap_or_default().map(usize::from);
            let free = |matrix: faer::Mat<f64>| {
                matrix
                    .get(first..size - last, first..size - last)
                    .to_owned()
            };
            let (squares, _) =
                crate::math::algebra::krylov::rayleigh_ritz(free(stiffness), free(mass)).unwrap();
            let wanted: Vec<_> = squares
                .iter()
                .map(|square| square.sqrt())
                .filter(|&root| root > 1e-4 && root < 3.3)
                .collect();
            let found = exponents(&layers, essential, 3.3);
            assert!(
                found.len() == wanted.len()
                    && found.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-4),
                "{found:?} {wanted:?}"
            );
        }
    }
}
