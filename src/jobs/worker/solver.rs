//! The direct solve of the drawing, as the window wants it.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use crate::io::Case;
use crate::model::Draft;
use crate::numerics::solve::{Answer, Solver};
use crate::numerics::train::Setup;
use crate::numerics::{Interrupt, drive};
use crate::physics::Fault;
use crate::platform::Stopwatch;

/// The pictures that follow a dragged vertex are solved to this accuracy.
pub(crate) const DRAG_TOLERANCE: f64 = 1e-3;
/// A step of a drag that takes more seconds than this shows its levels, and gives way to the next.
const PATIENCE: f64 = 0.04;

/// The solver reports its best answer so far in this form.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Solved {
    pub(crate) answer: Answer,
    pub(crate) seconds: f64,
    /// The final answer also has its distance from `[exact]`.
    pub(crate) exact_error: Option<f64>,
    pub(crate) quick: bool,
    /// This is set if no better answer will follow.
    pub(crate) finished: bool,
}

/// Solves a draft and publishes each level, until a newer order has `overtaken` this one.
pub(super) fn solve(
    draft: Draft,
    quick: bool,
    overtaken: Interrupt<'_>,
    publish: &dyn Fn(Solved),
) -> Result<(), Fault> {
    if overtaken() {
        return Ok(());
    }
    let clock = Stopwatch::start();
    let Setup { problem, plan, .. } = Case::from(draft).setup()?;
    let solved = |answer, finished| Solved {
        answer,
        seconds: clock.seconds(),
        exact_error: None,
        quick,
        finished,
    };
    // A step of a drag that gave way before its first level would leave the picture standing.
    let has_level = AtomicBool::new(false);
    let interrupt = || {
        overtaken() && (!quick || clock.seconds() > PATIENCE && has_level.load(Ordering::Relaxed))
    };
    let tolerance = if quick {
        DRAG_TOLERANCE
    } else {
        plan.reference_tolerance(&problem)
    };
    let mut solver = Solver::new(&problem, tolerance)?;
    drive(&mut solver, &interrupt, |solver| {
        let answer = solver.news()?;
        has_level.store(true, Ordering::Relaxed);
        if !quick || clock.seconds() > PATIENCE {
            publish(solved(answer.clone(), false));
        }
        None
    })?;
    let mut last = solved(solver.into_answer(), true);
    if !quick
        && !overtaken()
        && let Ok([error, _]) = last.answer.solution.exact_errors()
    {
        last.exact_error = error;
    }
    publish(last);
    Ok(())
}
