//! What the edges leave open: the rigid motions of a body that nothing holds, and the level of the
//! pressure in a sealed vessel. Each is given the mean zero.

use serde::{Deserialize, Serialize};

use super::{COMPONENTS, Elastic, State, Support};
use crate::math::{Jet, Point, Rule, cross, dot};

/// Sliding edges that resist a motion by less than this leave it free.
const NO_HOLD: f64 = 1e-9;

/// This is the motion u = shift + i · turn · p.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct RigidMotion {
    pub(crate) shift: Point,
    pub(crate) turn: f64,
}

impl RigidMotion {
    pub(crate) fn at(self, p: Point) -> Point {
        self.shift + Point::I * p * self.turn
    }

    fn dot(self, other: Self) -> f64 {
        dot(self.shift, other.shift) + self.turn * other.turn
    }

    fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            shift: self.shift + other.shift * factor,
            turn: self.turn + other.turn * factor,
        }
    }
}

/// Adds to an orthonormal list what is new in a motion, unless that is below `least`.
fn extend(
    basis: &mut Vec<RigidMotion>,
    mut motion: RigidMotion,
    least: f64,
    product: impl Fn(RigidMotion, RigidMotion) -> f64,
) {
    for &known in basis.iter().chain(&*basis) {
        motion = motion.plus(-product(known, motion), known);
    }
    let size = product(motion, motion).sqrt();
    if size > least {
        basis.push(RigidMotion::default().plus(size.recip(), motion));
    }
}

/// This is added to a solution to give it those means. It is in unit coordinates, and of unit size.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Drift {
    pub(crate) motion: RigidMotion,
    pub(crate) pressure: f64,
}

impl Drift {
    /// Returns its jets at a point of a material with this modulus.
    pub(crate) fn jets(self, p: Point, shear: f64) -> [Jet; COMPONENTS] {
        let u = self.motion.at(p);
        [
            Jet::new(u.re, -Point::I * self.motion.turn, 0.0),
            Jet::new(u.im, self.motion.turn.into(), 0.0),
            Jet::new(self.pressure / shear, Point::ZERO, 0.0),
        ]
    }

    pub(crate) fn numbers(self) -> [f64; 4] {
        [
            self.motion.shift.re,
            self.motion.shift.im,
            self.motion.turn,
            self.pressure,
        ]
    }

    pub(crate) fn of_numbers([x, y, turn, pressure]: [f64; 4]) -> Self {
        Self {
            motion: RigidMotion {
                shift: Point::new(x, y),
                turn,
            },
            pressure,
        }
    }
}

impl Elastic<'_> {
    /// Lists independent rigid motions that no edge resists.
    pub(crate) fn free_motions(self) -> Vec<RigidMotion> {
        let domain = self.domain();
        let mut basis = Vec::new();
        for (index, edge) in domain.edges.iter().enumerate() {
            match self.support(index) {
                Support::Held => return Vec::new(),
                Support::Loaded => {}
                Support::Sliding => {
                    let least = NO_HOLD + 10.0 * domain.rounding / edge.curve.length();
                    for p in [0.0, 0.5, 1.0].map(|share| edge.curve.point(share)) {
                        let normal = edge.curve.normal(p);
                        let resisted = RigidMotion {
                            shift: normal,
                            turn: cross(p, normal),
                        };
                        extend(&mut basis, resisted, least, RigidMotion::dot);
                    }
                }
            }
        }
        let resisted = basis.len();
        for (shift, turn) in [(Point::ONE, 0.0), (Point::I, 0.0), (Point::ZERO, 1.0)] {
            extend(
                &mut basis,
                RigidMotion { shift, turn },
                0.1,
                RigidMotion::dot,
            );
        }
        basis.split_off(resisted)
    }

    /// Tells whether this is a flow in which no edge sets the pressure.
    pub(crate) fn is_sealed(self) -> bool {
        self.is_flow()
            && (0..self.domain().edges.len()).all(|edge| self.support(edge) != Support::Loaded)
    }

    /// Tells whether the edges leave anything open.
    pub(crate) fn drifts(self) -> bool {
        self.is_sealed() || !self.free_motions().is_empty()
    }

    /// Returns the drift of a solution with these states at the points of a rule.
    pub(crate) fn drift(self, rule: &Rule, states: &[State]) -> Drift {
        let product = |a: RigidMotion, b: RigidMotion| {
            rule.integral(rule.points.iter().map(|&p| dot(a.at(p), b.at(p))))
        };
        let mut basis = Vec::new();
        for motion in self.free_motions() {
            extend(&mut basis, motion, 0.0, product);
        }
        let mut drift = Drift::default();
        for motion in basis {
            let samples = rule.points.iter().zip(states);
            let share = rule.integral(samples.map(|(&p, state)| dot(motion.at(p), state.u)));
            drift.motion = drift.motion.plus(-share, motion);
        }
        if self.is_sealed() {
            drift.pressure = rule.integral(states.iter().map(|state| state.mean))
                / rule.weights.iter().sum::<f64>();
        }
        drift
    }
}
