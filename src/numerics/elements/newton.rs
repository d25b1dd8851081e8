//! Solves a weak form by Newton's method, which takes one step if the form is linear.
//!
//! ```text
//! J δ = R(u),      u ← u − τ δ
//! ```
//!
//! J need be neither symmetric nor definite. So only its stable part P is factored, and GMRES
//! solves P⁻¹J δ = P⁻¹R. The damping τ is halved until ‖P⁻¹R‖ falls.

use super::assembly::Linearisation;
use super::factor::Factor;
use super::space::Space;
use crate::math::algebra::{gmres, squared_norm};
use crate::numerics::patches::{Halt, work::Work};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::WeakForm;

const MOST_STEPS: usize = 60;
/// The damping is halved at most this many times.
const MOST_HALVINGS: i32 = 12;
const MOST_GMRES_STEPS: usize = 80;
/// GMRES leaves at most this share of the residual.
const ROUGHEST_SHARE: f64 = 1e-2;
/// After a step of less than this share of u, the last factors are still good.
const SMALL_STEP: f64 = 0.03;
/// A relative correction below this that will not fall is rounding.
const ROUNDING: f64 = 1e-8;
/// One solve of a linear form can be trusted to this precision. Beyond it, its residual is checked.
const TRUSTED: f64 = 1e-10;
const MOST_REFINEMENTS: usize = 4;

fn norm(vector: &[f64]) -> f64 {
    squared_norm(vector).sqrt()
}

fn stepped(u: &[f64], damping: f64, step: &[f64]) -> Vec<f64> {
    u.iter()
        .zip(step)
        .map(|(value, change)| value - damping * change)
        .collect()
}

/// Solves from a start, to a relative `precision`. It has diverged if it finds no solution.
pub(crate) fn solve<const C: usize>(
    space: &Space,
    form: &impl WeakForm<C>,
    start: Vec<f64>,
    precision: f64,
    work: &Work,
    interrupt: Interrupt<'_>,
) -> Result<Vec<f64>, Halt> {
    let given = space.given(form)?;
    let mut u = start;
    let mut here = Linearisation::new(space, form, &u, &given)?;
    let mut factor = Factor::<C>::new(space, &here.tangents, work, interrupt)?;
    let mut correction = factor.solve(&here.residual);
    if form.is_linear() {
        drop(here);
        u = stepped(&u, 1.0, &correction);
        for _ in (0..MOST_REFINEMENTS).take_while(|_| precision < TRUSTED) {
            correction = factor.solve(&Linearisation::new(space, form, &u, &given)?.residual);
            u = stepped(&u, 1.0, &correction);
            if norm(&correction) <= precision * norm(&u) {
                break;
            }
        }
        return Ok(u);
    }

    for _ in 0..MOST_STEPS {
        work.spend(0, 0, interrupt)?;
        let merit = norm(&correction);
        let relative = merit / norm(&u).max(merit).max(f64::MIN_POSITIVE);
        let share = relative.max(0.1 * precision / relative).min(ROUGHEST_SHARE);
        let apply = |vector: &[f64]| factor.solve(&here.apply::<C>(space, vector));
        let step = gmres(&apply, &correction, share, MOST_GMRES_STEPS);
        let stride = norm(&step) / norm(&u).max(f64::MIN_POSITIVE);
        // What this step leaves is of the order of its square, and of what GMRES has left.
        if stride * stride.max(share) <= precision || merit == 0.0 {
            return Ok(stepped(&u, 1.0, &step));
        }

        let found = (0..MOST_HALVINGS).find_map(|halvings| {
            let damping = 0.5_f64.powi(halvings);
            let trial = stepped(&u, damping, &step);
            // A trial at which a formula is undefined, or k is not positive, has gone too far.
            let there = Linearisation::new(space, form, &trial, &given).ok()?;
            let next = factor.solve(&there.residual);
            (norm(&next) < (1.0 - 0.25 * damping) * merit).then_some((trial, there, next))
        });
        match found {
            Some(next) => (u, here, correction) = next,
            None if stride < ROUNDING => return Ok(u),
            None => break,
        }
        if stride > SMALL_STEP {
            drop(factor);
            factor = Factor::new(space, &here.tangents, work, interrupt)?;
            correction = factor.solve(&here.residual);
        }
    }
    Err(Stopped::Diverged.into())
}
