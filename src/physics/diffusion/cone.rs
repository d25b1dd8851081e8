//! The exponents λ and the profiles φ of a *conical point*: a corner on the axis of a revolved
//! body. With the angle ψ from the downward axis, u goes as r^λ φ(ψ), where
//!
//! ```text
//! (k sin ψ · φ′)′ + λ(λ + 1) k sin ψ · φ = 0,   with φ and k φ′ continuous.
//! ```
//!
//! In one material φ is `P_λ` of the cosine of the angle from the axis. The exponents are found by
//! shooting from the first edge to the last.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::spectrum::bisect;
use crate::math::Legendre;

/// The search for roots takes this many steps in each π/ω, which is about the gap between them.
const STEPS_PER_GAP: f64 = 23.0;
/// No search takes more steps than this.
const MOST_STEPS: u16 = 2000;

/// What bounds a cone on one side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Mantle {
    Axis,
    Essential,
    Natural,
}

/// The part of a cone that is of one material.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Shell {
    /// This is ψ at its start and at its end.
    pub(super) span: [f64; 2],
    pub(super) conductivity: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Cone {
    pub(super) shells: Vec<Shell>,
    pub(super) mantles: [Mantle; 2],
}

/// Returns the solution that is one on the upward axis.
fn regular_above(degree: f64, psi: f64) -> Legendre {
    let mirrored = Legendre::regular(degree, PI - psi);
    Legendre {
        flux: -mirrored.flux,
        ..mirrored
    }
}

impl Cone {
    /// Returns φ within a shell, for the solution that meets the first edge's condition.
    fn shot(&self, exponent: f64, shell: usize, psi: f64) -> Legendre {
        let own = self.shells[shell];
        let start = match (shell.checked_sub(1), self.mantles[0]) {
            (None, Mantle::Axis) => return Legendre::regular(exponent, psi),
            (None, Mantle::Essential) => Legendre {
                value: 0.0,
                flux: 1.0,
            },
            (None, Mantle::Natural) => Legendre {
                value: 1.0,
                flux: 0.0,
            },
            (Some(before), _) => {
                let last = self.shells[before];
                let end = self.shot(exponent, before, last.span[1]);
                Legendre {
                    flux: end.flux * last.conductivity / own.conductivity,
                    ..end
                }
            }
        };
        start.carried(exponent, own.span[0], psi)
    }

    fn last(&self) -> usize {
        self.shells.len() - 1
    }

    /// Returns the shot solution and the one that is regular above, in the middle of the last shell.
    fn rivals(&self, exponent: f64) -> [Legendre; 2] {
        let [from, to] = self.shells[self.last()].span;
        let psi = from.midpoint(to);
        [
            self.shot(exponent, self.last(), psi),
            regular_above(exponent, psi),
        ]
    }

    /// Returns what the shot solution misses of the last edge's condition.
    fn miss(&self, exponent: f64) -> f64 {
        let end = self.shells[self.last()].span[1];
        match self.mantles[1] {
            Mantle::Essential => self.shot(exponent, self.last(), end).value,
            Mantle::Natural => self.shot(exponent, self.last(), end).flux,
            Mantle::Axis => {
                let [shot, regular] = self.rivals(exponent);
                shot.value * regular.flux - shot.flux * regular.value
            }
        }
    }

    /// Lists the exponents in ascending order. Each costs a search, so take only those needed.
    pub(super) fn exponents(&self) -> impl Iterator<Item = f64> {
        let opening: f64 = self
            .shells
            .iter()
            .map(|shell| shell.span[1] - shell.span[0])
            .sum();
        let step = PI / (opening * STEPS_PER_GAP);
        (0..MOST_STEPS).filter_map(move |n| {
            let range = [n, n + 1].map(|k| (f64::from(k) * step).max(1e-12));
            let is_positive = self.miss(range[0]) > 0.0;
            let has_changed = |exponent: f64| (self.miss(exponent) > 0.0) != is_positive;
            has_changed(range[1]).then(|| bisect(range, has_changed))
        })
    }

    /// Lists the exponents below a bound, or else the first.
    pub(super) fn leading_exponents(&self, below: f64) -> Vec<f64> {
        let mut exponents = self.exponents();
        let mut leading: Vec<_> = exponents.next().into_iter().collect();
        if leading.iter().all(|&first| first < below) {
            leading.extend(exponents.take_while(|&exponent| exponent < below));
        }
        leading
    }

    /// Returns φ with two derivatives. It is one on the axis, and on the lower if there are two.
    pub(super) fn profile(&self, exponent: f64, shell: usize, psi: f64) -> [f64; 3] {
        if self.mantles[1] != Mantle::Axis {
            return self.shot(exponent, shell, psi).profile(exponent, psi);
        }
        if self.mantles[0] != Mantle::Axis && shell == self.last() {
            return regular_above(exponent, psi).profile(exponent, psi);
        }
        let [shot, regular] = self.rivals(exponent);
        let on_upper_axis = (shot.value * regular.value + shot.flux * regular.flux)
            / (regular.value.powi(2) + regular.flux.powi(2));
        let unit = if self.mantles[0] == Mantle::Axis {
            1.0
        } else {
            on_upper_axis
        };
        let (solution, factor) = if shell == self.last() {
            (regular_above(exponent, psi), on_upper_axis / unit)
        } else {
            (self.shot(exponent, shell, psi), unit.recip())
        };
        solution.profile(exponent, psi).map(|part| part * factor)
    }
}

#[cfg(test)]
#[test]
fn taylors_cone_has_the_exponent_one_half_from_either_side() {
    // P_½ vanishes at 130.7099°, which leaves Taylor's half angle of 49.2901°.
    let opening = 130.709_910_7_f64.to_radians();
    for (span, mantles, on_axis) in [
        ([0.0, opening], [Mantle::Axis, Mantle::Essential], 0.0),
        ([PI - opening, PI], [Mantle::Essential, Mantle::Axis], PI),
    ] {
        let cone = Cone {
            shells: vec![Shell {
                span,
                conductivity: 1.0,
            }],
            mantles,
        };
        let exponent = cone.exponents().next().unwrap();
        assert!((exponent - 0.5).abs() < 1e-8, "{exponent}");
        assert!((cone.profile(exponent, 0, on_axis)[0] - 1.0).abs() < 1e-13);
    }
}
