//! Errors against `[exact]`, on points that no solver has seen.

use super::Solution;
use crate::math::relative;
use crate::model::Fault;

impl Solution {
    /// The relative L² errors of u and of its regular part, where the problem gives them exactly.
    ///
    /// An eigenfunction is compared at unit norm and like sign; a floating solution, at zero mean.
    pub(crate) fn exact_errors(&self) -> Result<[Option<f64>; 2], Fault> {
        let problem = &*self.problem;
        if !problem.has_exact() && !problem.has_regular() {
            return Ok([None, None]);
        }
        let (sites, rule) = problem.stacked(
            &problem.mesh(0.2)?.layered_rule(4, problem.layer_depth()),
            3,
        );
        let whole: Vec<f64> = self
            .jets_at(&sites, 0)
            .iter()
            .map(|jet| jet.plane.value)
            .collect();
        let regular = whole
            .iter()
            .zip(self.cut_off_part(&sites, 0))
            .map(|(u, singular)| u - singular)
            .collect();
        let sum = |f: &dyn Fn(usize) -> f64| rule.integral((0..sites.len()).map(f));
        Ok([
            (whole, problem.exact_values(&sites)),
            (regular, problem.regular_values(&sites)),
        ]
        .map(|(u, exact)| {
            let exact = exact?;
            let size = exact
                .iter()
                .fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
            let shift = if problem.floats() {
                sum(&|i| exact[i] - u[i]) / sum(&|_| 1.0)
            } else {
                0.0
            };
            let stretch = if self.eigenvalues.is_empty() {
                1.0
            } else {
                sum(&|i| exact[i] * u[i]) / sum(&|i| u[i] * u[i])
            };
            let error = sum(&|i| ((stretch * u[i] + shift - exact[i]) / size).powi(2));
            Some(relative(error, sum(&|i| (exact[i] / size).powi(2))).sqrt())
        }))
    }
}
