//! The one number that the curves of a run show for each singular function.
//!
//! It is γ itself, or that of the first eigenmode. On a prism it is the root mean square of γ
//! along the edge, √(Σ γₙ² · mean(Zₙ²)) over the modes Zₙ in z.

use crate::math::Measured;
use crate::numerics::solution::Solution;
use crate::physics::diffusion::{AxialMode, Problem};

/// Returns that number, from a singular function's γ in each eigenmode or z-mode.
pub(super) fn plotted(problem: &Problem, gammas: &[f64]) -> f64 {
    match problem.extent.prism() {
        Some(prism) if !problem.equation.is_eigen() => {
            let squares = gammas
                .iter()
                .enumerate()
                .map(|(n, gamma)| gamma * gamma * AxialMode::new(prism, n).mean_square());
            squares.sum::<f64>().sqrt()
        }
        _ => gammas[0],
    }
}

/// Returns the plotted γ of one singular function of a solution, with its error.
pub(crate) fn plotted_gamma(solution: &Solution, term: usize) -> Measured {
    let (values, errors): (Vec<_>, Vec<_>) = solution.intensities[term]
        .gammas
        .iter()
        .map(|gamma| (gamma.value, gamma.error))
        .unzip();
    Measured {
        value: plotted(&solution.problem, &values),
        error: plotted(&solution.problem, &errors),
    }
}

/// Returns the plotted γ of every singular function of a solution.
pub(crate) fn plotted_gammas(solution: &Solution) -> Vec<f64> {
    (0..solution.intensities.len())
        .map(|term| plotted_gamma(solution, term).value)
        .collect()
}
