//! A corner's expansion u = Σ γ r^λ φ + the data's own terms, past λ = 1. The physics projects u
//! onto each term.

use serde::{Deserialize, Serialize};

use crate::math::Measured;
use crate::numerics::solution::{Solution, View};
use crate::physics::diffusion::{Corner, ExpansionTerm, project};

/// The first terms of u at one corner.
#[derive(Serialize, Deserialize)]
pub(crate) struct Expansion {
    /// This copy of the corner has the profiles of all the terms.
    pub(crate) corner: Corner,
    pub(crate) terms: Vec<ExpansionTerm>,
    /// The typical error of u, in the user's units.
    pub(crate) noise: f64,
}

/// Returns the typical error of u in the user's units, from its relative error.
fn noise(solution: &Solution, view: View, error: f64) -> f64 {
    let problem = &solution.problem;
    let rule = problem.base_mesh().rule(2).thinned(100);
    let values = solution.values(&rule.points, view);
    let norm = rule.norm(values.into_iter().map(|u| u - problem.level));
    error * norm / problem.domain.area().sqrt() + f64::EPSILON * problem.level.abs()
}

impl Expansion {
    /// Finds the terms with exponents up to `order` at the corner `index`. `error` is the relative
    /// error of u.
    pub(crate) fn new(
        solution: &Solution,
        index: usize,
        order: f64,
        view: View,
        error: f64,
    ) -> Self {
        let corner = solution.problem.domain.corners[index].clone();
        let corner = corner.with_profiles(order.max(1.0) + 1e-6);
        let exponents = corner.exponents(order + 1e-6).into_iter();
        let unknown = exponents.map(|exponent| ExpansionTerm {
            exponent,
            gamma: Measured::unmeasured(f64::NAN),
            logarithm: 0.0,
        });
        let mut expansion = Self {
            terms: unknown.collect(),
            corner,
            noise: noise(solution, view, error),
        };
        project(
            &mut expansion.terms,
            &solution.problem,
            (index, &expansion.corner),
            solution.eigenvalues.get(view.mode).copied(),
            expansion.noise,
            &|points| solution.values(points, view),
        );
        // The solve itself has extracted the singular terms.
        let singular =
            (0..solution.intensities.len()).filter(|&k| solution.intensities[k].corner == index);
        for (term, k) in expansion.terms.iter_mut().zip(singular) {
            term.gamma = solution.gamma(k, view);
        }
        expansion
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::numerics::solve::solve;

    fn terms(text: &str, order: f64) -> Vec<ExpansionTerm> {
        let problem = crate::io::parse_problem("test.toml", text)
            .unwrap()
            .setup()
            .unwrap()
            .problem;
        let answer = solve(&problem, 1e-9).unwrap();
        let error = if problem.equation.is_eigen() {
            answer.estimate.sqrt()
        } else {
            answer.estimate
        };
        Expansion::new(&answer.solution, 0, order, View::default(), error).terms
    }

    #[track_caller]
    fn assert_gammas(terms: &[ExpansionTerm], wanted: &[f64], tolerance: f64) {
        assert_eq!(terms.len(), wanted.len());
        for (term, wanted) in terms.iter().zip(wanted) {
            let miss = (term.gamma.value - wanted).abs();
            assert!(
                miss < tolerance && miss < 3.0 * term.gamma.error + 1e-9,
                "{term:?} is not {wanted}"
            );
        }
    }

    /// Lu, Hu and Li, Eng. Anal. Bound. Elem. 28 (2004).
    #[test]
    fn motzs_problem_has_its_published_coefficients() {
        let text = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, 0]]\nedges = [\"N\", { D = 500 }, \"N\", \"N\", \"D\"]";
        let wanted = [
            401.162_453_745,
            87.655_920_195,
            17.237_915_079,
            -8.071_215_260,
            1.440_272_717,
            0.331_054_886,
            0.275_437_345,
            -0.086_932_995,
        ];
        assert_gammas(
            &terms(&format!("[equation]\nsource = 0\n{text}"), 7.5),
            &wanted,
            1e-6,
        );
    }

    #[test]
    fn smooth_data_and_screening_leave_the_terms_as_they_were_made() {
        let edges = [r#"{ N = "exact" }"#]
            .into_iter()
            .chain([r#"{ D = "exact" }"#; 4])
            .collect::<Vec<_>>()
            .join(", ");
        let text = format!(
            "[equation]\nkind = \"screened\"\nscreening = 0.5\nsource = \"0.25*s\"\n[let]\ns = \"exp(x/3)*cos(y/3)\"\n\
             [domain]\nvertices = [[0, 0], [3, 0], [3, 3], [-3, 3], [-3, 0]]\nedges = [{edges}]\n\
             [exact]\nu = \"s + 2*sinh(r1/2)/sqrt(r1)*cos(theta1/2) - 24*(cosh(r1/2) - 2*sinh(r1/2)/r1)/sqrt(r1)*cos(1.5*theta1)\""
        );
        assert_gammas(&terms(&text, 3.5), &[1.0, -2.0, 0.0, 0.0], 1e-6);
    }

    /// Near a right angle −Δu = 1 forces −(1/π) r² log r sin 2θ, whatever the unit of length.
    #[test]
    fn a_source_forces_a_logarithm_at_a_whole_exponent() {
        let [small, large] = [1, 10].map(|side| {
            terms(
                &format!(
                    "[equation]\nsource = 1\n[domain]\nvertices = [[0, 0], [{side}, 0], [{side}, {side}], [0, {side}]]"
                ),
                2.0,
            )[0]
        });
        assert!(
            [small, large]
                .iter()
                .all(|term| (term.logarithm * PI + 1.0).abs() < 1e-9),
            "{small:?}"
        );
        assert!((large.gamma.value - small.gamma.value - 10_f64.ln() / PI).abs() < 1e-7);
    }

    /// On a sector of radius one, each term of the source's sine series in θ has its own solution.
    #[test]
    fn a_source_that_jumps_at_or_near_the_corner_has_its_terms() {
        let sector = |source: &str| {
            let domain =
                "vertices = [[0, 0], [1, 0], [0, -1]]\narcs = [{ edge = 2, through = [-1, 0] }]";
            terms(
                &format!("[equation]\nsource = \"{source}\"\n[domain]\n{domain}"),
                1.5,
            )
        };
        let of_ray = |lambda: f64| {
            4.0 * (1.0 - (0.5 * lambda * PI).cos()) / (3.0 * PI * lambda * (4.0 - lambda * lambda))
        };
        assert_gammas(&sector("x > 0"), &[2.0 / 3.0, 4.0 / 3.0].map(of_ray), 1e-7);
        // Inside a disc of radius a, the term is a^(2 − λ) times as large, but for the far
        // boundary.
        let Measured { value, error } = sector("(x > 0)*(hypot(x, y) < 0.01)")[1].gamma;
        let lambda = 4.0 / 3.0;
        let wanted = of_ray(lambda) * 0.01_f64.powf(2.0 - lambda) * (2.0 + lambda) / (2.0 * lambda);
        assert!(
            (value - wanted).abs() < 3.0 * error + 1e-7,
            "{value} ± {error}, not {wanted}"
        );
    }

    /// The first mode of the unit square is 2 sin πx sin πy.
    #[test]
    fn an_eigenmode_has_its_taylor_coefficient() {
        let found = terms(
            "[equation]\nkind = \"eigen\"\n[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]",
            4.0,
        );
        assert_gammas(&found, &[PI * PI, 0.0], 1e-3);
    }
}
