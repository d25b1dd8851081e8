//! Errors against `[exact]`, on points that no solver has seen.

use super::Solution;
use crate::math::{Rule, relative};
use crate::physics::Fault;
use crate::physics::elasticity::Elastic;

/// Integrates a function of the index of a rule's points.
fn integrate(rule: &Rule, integrand: impl Fn(usize) -> f64) -> f64 {
    rule.integral((0..rule.weights.len()).map(integrand))
}

impl Solution {
    /// Returns the relative L² errors of u and of its regular part, where the problem gives them
    /// exactly.
    pub(crate) fn exact_errors(&self) -> Result<[Option<f64>; 2], Fault> {
        let problem = &*self.problem;
        if !problem.has_exact() && !problem.has_regular() {
            return Ok([None, None]);
        }
        let plane_rule = problem.mesh(0.2)?.layered_rule(4, problem.layer_depth());
        let (sites, rule) = problem.stacked(&plane_rule, 3);
        if let Some(elastic) = problem.elastic() {
            return Ok([self.vector_error(elastic, &plane_rule), None]);
        }
        let whole = self.site_values(&sites, 0);
        let singular = self.cut_off_part(&sites, 0, self.cutoff_radius);
        let regular: Vec<_> = whole.iter().zip(singular).map(|(u, s)| u - s).collect();
        let exact_whole = problem.exact_values(&sites);
        let exact_regular = problem.regular_values(&sites);
        Ok([
            exact_whole.map(|exact| self.relative_error(&rule, &whole, &exact)),
            exact_regular.map(|exact| self.relative_error(&rule, &regular, &exact)),
        ])
    }

    /// Returns the relative error of a vector u. The exact one is first given the same mean motion.
    fn vector_error(&self, elastic: Elastic<'_>, rule: &Rule) -> Option<f64> {
        let magnitude = self.problem.magnitude;
        let exact = rule
            .points
            .iter()
            .map(|&p| Some(elastic.exact_state(0, p)? * magnitude.recip()));
        let exact: Vec<_> = exact.collect::<Option<_>>()?;
        let misses = self.states(&rule.points).into_iter().zip(&exact);
        let misses: Vec<_> = misses.map(|(own, &exact)| own + exact * -1.0).collect();
        let drift = elastic.drift(rule, &misses);
        let squared_error = integrate(rule, |i| {
            (misses[i].u + drift.motion.at(rule.points[i])).norm_sqr()
        });
        Some(relative(squared_error, integrate(rule, |i| exact[i].u.norm_sqr())).sqrt())
    }

    /// Returns ‖stretch · u + shift − exact‖ / ‖exact‖. Only an eigenmode is stretched, and only a
    /// floating solution is shifted, each so as to fit best.
    fn relative_error(&self, rule: &Rule, u: &[f64], exact: &[f64]) -> f64 {
        let shift = if self.problem.floats() {
            integrate(rule, |i| exact[i] - u[i]) / integrate(rule, |_| 1.0)
        } else {
            0.0
        };
        let stretch = if self.eigenvalues.is_empty() {
            1.0
        } else {
            integrate(rule, |i| exact[i] * u[i]) / integrate(rule, |i| u[i] * u[i])
        };
        // Dividing by the largest value keeps the squares within the range of a float.
        let size = exact
            .iter()
            .fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
        let squared_error = integrate(rule, |i| {
            ((stretch * u[i] + shift - exact[i]) / size).powi(2)
        });
        let squared_norm = integrate(rule, |i| (exact[i] / size).powi(2));
        relative(squared_error, squared_norm).sqrt()
    }
}
