//! An export, with the direct solve that a picture of the error may need.

use crate::io::Outcome;
use crate::io::export::{Figure, Format, Request};
use crate::numerics::solve::solve;
use crate::physics::Fault;
use crate::physics::diffusion::Field;
use crate::physics::elasticity::Elastic;

/// The reference solution is this much more accurate than what it measures, down to what rounding
/// allows.
const FINER: f64 = 0.02;
const FINEST: f64 = 1e-11;

/// The error is measured against `[exact]` where that fixes u, and otherwise against a finer direct
/// solve.
pub(crate) fn export(request: &Request) -> Result<Vec<u8>, Fault> {
    let Outcome {
        case,
        solution,
        termination,
        ..
    } = &request.outcome;
    let problem = &solution.problem;
    let shows_error =
        Format::FIGURES.contains(&request.format) && request.figure == Figure::Field(Field::Error);
    let is_left_open = problem.equation.is_eigen()
        || problem.floats()
        || problem.elastic().is_some_and(Elastic::drifts);
    let has_exact_u = problem.has_exact() && !is_left_open;
    if !shows_error || has_exact_u {
        return request.write(None);
    }
    let tolerance = case
        .plan()
        .reference_tolerance(problem)
        .min(FINER * termination.estimate)
        .max(FINEST);
    request.write(Some(solve(problem, tolerance)?.solution))
}
