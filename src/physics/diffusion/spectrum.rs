//! The exponents λ and the profiles φ of a corner where materials meet. They solve
//!
//! ```text
//! (kφ′)′ + λ²kφ = 0,   with φ and kφ′ continuous.
//! ```
//!
//! In each sector φ is a sinusoid. Its phase, Prüfer's angle, ends higher for a higher λ, so
//! counting its half turns skips no root. Round an inner point, the periodic roots lie one between
//! each two that vanish at both ends.
//!
//! Where k is a matrix, each sector is first stretched until k is a number there. A whole turn round
//! an inner point may then multiply the radius by a *spiral* factor c. With M for what the turn
//! does to φ, the roots are those of trace M = c^λ + c^−λ. They come in pairs, which may be complex.

use std::f64::consts::{FRAC_PI_2, PI};

use serde::{Deserialize, Serialize};

use crate::math::Point;

/// Roots closer than this are one double root.
const DOUBLE: f64 = 1e-9;
/// The second of a double root is raised by this much, so that its exponent names it.
const APART: f64 = 4e-12;

/// All that the spectrum needs to know of a sector.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub(super) angle: f64,
    pub(super) conductivity: f64,
}

/// At the angle t into a sector, φ is the real part of that sector's amplitude times e^(iλt).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Profile {
    pub(super) exponent: f64,
    pub(super) amplitudes: Vec<Point>,
}

/// Finds the point in a range at which something becomes true.
pub(super) fn bisect([mut low, mut high]: [f64; 2], is_past: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = low.midpoint(high);
        if is_past(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// Carries Prüfer's angle through all the sectors. φ vanishes where it is a multiple of π.
fn final_phase(layers: &[Layer], exponent: f64, start: f64) -> f64 {
    let mut phase = start;
    let mut before = layers[0].conductivity;
    for layer in layers {
        // At an interface the phase's tangent is scaled by the ratio of the conductivities.
        let half_turns = (phase / PI).round() * PI;
        let rest = phase - half_turns;
        let refracted = (layer.conductivity * rest.sin()).atan2(before * rest.cos());
        phase = half_turns + refracted + exponent * layer.angle;
        before = layer.conductivity;
    }
    phase
}

/// Finds the λ at which the phase goes from `start` to `end`.
fn root(layers: &[Layer], start: f64, end: f64) -> f64 {
    let whole_angle: f64 = layers.iter().map(|layer| layer.angle).sum();
    let highest = (end + FRAC_PI_2 * layers.len() as f64) / whole_angle;
    bisect([0.0, highest], |exponent| {
        final_phase(layers, exponent, start) >= end
    })
}

/// From the amplitude in the first sector, finds that in each, and then that in the first again
/// after a whole turn.
fn carried(layers: &[Layer], exponent: f64, first: Point) -> Vec<Point> {
    let mut amplitudes = vec![first];
    for (j, layer) in layers.iter().enumerate() {
        let next = layers[(j + 1) % layers.len()];
        let end = amplitudes[j] * Point::cis(exponent * layer.angle);
        amplitudes.push(Point::new(
            end.re,
            end.im * layer.conductivity / next.conductivity,
        ));
    }
    amplitudes
}

/// Returns what a whole turn makes of the amplitudes 1 and i. They are the columns of a matrix.
fn monodromy(layers: &[Layer], exponent: f64) -> [Point; 2] {
    [Point::ONE, Point::I].map(|first| carried(layers, exponent, first)[layers.len()])
}

/// Tells whether the monodromy's trace is below 2. That changes at each periodic root. Written so,
/// the test keeps its digits at a double one.
fn is_trace_below_two(layers: &[Layer], exponent: f64) -> bool {
    let [a, b] = monodromy(layers, exponent);
    a.re + b.im < 0.0 || (b.re - a.im).abs() > (a.re - b.im).hypot(b.re + a.im)
}

/// Finds exponent `n`, counted from 1.
fn nth_exponent(layers: &[Layer], essential: Option<[bool; 2]>, n: u16) -> f64 {
    let turns = f64::from(n) * PI;
    if let Some([first, last]) = essential {
        let start = if first { 0.0 } else { FRAC_PI_2 };
        let shortfall = if first == last { 0.0 } else { FRAC_PI_2 };
        root(layers, start, start + turns - shortfall)
    } else {
        let range = [turns, turns + PI].map(|end| root(layers, 0.0, end));
        bisect(range, |exponent| {
            is_trace_below_two(layers, exponent) == n.is_multiple_of(2)
        })
    }
}

/// Finds the exponents below a bound, in ascending order. `essential` tells of the first edge and
/// of the last whether it is essential. An inner point has no edges.
pub(super) fn exponents(layers: &[Layer], essential: Option<[bool; 2]>, below: f64) -> Vec<f64> {
    let mut roots: Vec<f64> = (1..=u16::MAX)
        .map(|n| nth_exponent(layers, essential, n))
        .take_while(|&exponent| exponent < below)
        .collect();
    for n in 1..roots.len() {
        if roots[n] - roots[n - 1] < DOUBLE {
            roots[n] = roots[n - 1] + APART;
        }
    }
    roots
}

/// Finds the first pair of exponents of an inner point with a spiral factor. If the pair is
/// complex, the error has about its real part.
pub(super) fn spiral_exponents(layers: &[Layer], spiral: f64) -> Result<[f64; 2], f64> {
    let excess = |exponent: f64| {
        let [a, b] = monodromy(layers, exponent);
        a.re + b.im - spiral.powf(exponent) - spiral.powf(-exponent)
    };
    // The trace is above 2 only between two periodic roots, and has one peak there.
    let [low, high] = [1, 2].map(|n| nth_exponent(layers, None, n));
    let step = 1e-6 * (high - low);
    let peak = bisect([low, high], |exponent| {
        excess(exponent + step) < excess(exponent - step)
    });
    if excess(peak) <= 0.0 {
        return Err(peak);
    }
    Ok([
        bisect([low, peak], |exponent| excess(exponent) > 0.0),
        bisect([peak, high], |exponent| excess(exponent) < 0.0),
    ])
}

/// Makes the profile that a whole turn multiplies by `gain`.
pub(super) fn spiral_profile(layers: &[Layer], exponent: f64, gain: f64) -> Profile {
    scaled_profile(
        layers,
        exponent,
        eigenvector(monodromy(layers, exponent), gain),
    )
}

/// Returns ∫ k φ ψ dθ of two functions with one exponent, from their amplitudes.
pub(super) fn product(layers: &[Layer], exponent: f64, [phi, psi]: [&[Point]; 2]) -> f64 {
    let of_sectors = layers.iter().zip(phi).zip(psi).map(|((layer, a), b)| {
        let turn = exponent * layer.angle;
        let wave = Point::from_polar(turn.sin() / exponent, turn);
        0.5 * layer.conductivity * (a * b.conj() * layer.angle + a * b * wave).re
    });
    of_sectors.sum()
}

/// Makes a profile for each exponent, with a largest size of 1.
pub(super) fn profiles(
    layers: &[Layer],
    essential: Option<[bool; 2]>,
    exponents: &[f64],
) -> Vec<Profile> {
    let mut profiles = Vec::with_capacity(exponents.len());
    for (n, &exponent) in exponents.iter().enumerate() {
        let first = match essential {
            Some([true, _]) => -Point::I,
            Some([false, _]) => Point::ONE,
            None => periodic_amplitude(layers, exponents, n),
        };
        profiles.push(scaled_profile(layers, exponent, first));
    }
    profiles
}

/// Makes the profile that starts with a multiple of an amplitude, and has a largest size of 1.
fn scaled_profile(layers: &[Layer], exponent: f64, first: Point) -> Profile {
    let amplitudes = &carried(layers, exponent, first)[..layers.len()];
    let largest = amplitudes
        .iter()
        .zip(layers)
        .map(|(&amplitude, layer)| largest_size(amplitude, exponent * layer.angle))
        .fold(0.0, f64::max);
    Profile {
        exponent,
        amplitudes: amplitudes
            .iter()
            .map(|amplitude| amplitude / largest)
            .collect(),
    }
}

/// Finds a first amplitude that a whole turn gives back, for exponent `n` of an inner point. At a
/// double root every amplitude is given back, and the two profiles are made orthogonal.
fn periodic_amplitude(layers: &[Layer], exponents: &[f64], n: usize) -> Point {
    let exponent = exponents[n];
    if exponents
        .get(n + 1)
        .is_some_and(|next| next - exponent < DOUBLE)
    {
        return Point::ONE;
    }
    if n > 0 && exponent - exponents[n - 1] < DOUBLE {
        let from_one = carried(layers, exponent, Point::ONE);
        let from_i = carried(layers, exponent, Point::I);
        let overlap = product(layers, exponent, [&from_one, &from_i]);
        return Point::new(overlap / product(layers, exponent, [&from_one; 2]), -1.0);
    }
    eigenvector(monodromy(layers, exponent), 1.0)
}

/// Returns the amplitude that a monodromy multiplies by `gain`.
fn eigenvector([a, b]: [Point; 2], gain: f64) -> Point {
    // Either row of the monodromy less the gain gives its null vector. The larger is taken.
    let upper = Point::new(b.re, gain - a.re);
    let lower = Point::new(gain - b.im, a.im);
    if upper.norm() > lower.norm() {
        upper
    } else {
        lower
    }
}

/// Returns the largest |φ| in a sector across which the phase advances by `turn`.
fn largest_size(amplitude: Point, turn: f64) -> f64 {
    let has_crest = (-amplitude.arg()).rem_euclid(PI) <= turn;
    if has_crest {
        amplitude.norm()
    } else {
        amplitude
            .re
            .abs()
            .max((amplitude * Point::cis(turn)).re.abs())
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Kellogg, "On the Poisson equation with intersecting interfaces", Applicable Analysis 4
    /// (1974), with the ratio of Morin, Nochetto and Siebert, SIAM J. Numer. Anal. 38 (2000).
    #[test]
    fn the_checkerboard_has_kelloggs_exponent() {
        let layers = [161.447_638_797_588_1, 1.0]
            .repeat(2)
            .into_iter()
            .map(|conductivity| Layer {
                angle: FRAC_PI_2,
                conductivity,
            })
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
                .map(|&n| Layer {
                    angle: n as f64 * step,
                    conductivity: 10_f64.powf(rng.random_range(0.0..2.0)),
                })
                .collect();
            let size = count + 1 - ring;
            let mut stiffness = faer::Mat::<f64>::zeros(size, size);
            let mut mass = faer::Mat::<f64>::zeros(size, size);
            for (cell, k) in cells
                .iter()
                .zip(&layers)
                .flat_map(|(&n, layer)| vec![layer.conductivity; n])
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
