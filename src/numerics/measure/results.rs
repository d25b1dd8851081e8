//! The results that a problem defines, such as its heat loss, with their errors.

use serde::{Deserialize, Serialize};

use super::Integrals;
use crate::geometry::VertexId;
use crate::math::Measured;
use crate::model::{CompiledResult, Draft, Reading};
use crate::numerics::solution::{Solution, View};
use crate::physics::diffusion::Quantity;

/// The results of a prism may integrate over this many cross-sections.
const MOST_SECTIONS: usize = 20;
/// No eigenvalue is known better than this share of the highest.
const EIGENVALUE_ROUNDING: f64 = 1e-13;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NamedResult {
    pub(crate) name: String,
    pub(crate) unit: String,
    /// The value is finite. If there is none, a message says why.
    pub(crate) number: Result<Measured, String>,
}

/// Works out each result that a draft defines. This may integrate, so it is slow.
pub(crate) fn results(draft: &Draft, solution: &Solution) -> Vec<NamedResult> {
    ResultMeter::new(draft, solution).results()
}

/// Works out any formula of results. This may integrate, so it is slow.
pub(crate) fn result_of(
    formula: &str,
    draft: &Draft,
    solution: &Solution,
) -> Result<Measured, String> {
    let compiled = CompiledResult::new(formula, draft, &solution.problem.domain);
    ResultMeter::new(draft, solution).number(compiled)
}

/// Returns an eigenvalue with its error. It has twice the digits of its mode.
fn eigenvalue(solution: &Solution, mode: usize) -> Option<Measured> {
    let value = *solution.eigenvalues.get(mode)?;
    let highest = solution.eigenvalues.last()?;
    let doubt = &solution.doubt;
    let witnessed = match &doubt.witness {
        Some(witness) => Some(eigenvalue(&witness.solution, mode)?),
        None => None,
    };
    let mut number = doubt.measure(value, doubt.floor * value.abs(), witnessed);
    number.error += EIGENVALUE_ROUNDING * highest.abs();
    Some(number)
}

/// The meter reads results from one solution, and integrates at most once at each height.
pub(crate) struct ResultMeter<'a> {
    draft: &'a Draft,
    solution: &'a Solution,
    sections: Vec<IntegratedSection>,
}

struct IntegratedSection {
    z: f64,
    integrals: Integrals,
}

impl<'a> ResultMeter<'a> {
    pub(crate) fn new(draft: &'a Draft, solution: &'a Solution) -> Self {
        Self {
            draft,
            solution,
            sections: Vec::new(),
        }
    }

    /// Works out each result that the draft defines.
    pub(crate) fn results(&mut self) -> Vec<NamedResult> {
        let draft = self.draft;
        let domain = &self.solution.problem.domain;
        let formulas = &draft.meaning.results;
        let mut results = Vec::with_capacity(formulas.len());
        for (index, result) in formulas.iter().enumerate() {
            results.push(NamedResult {
                name: result.name.clone(),
                unit: result.unit.clone(),
                number: self.number(CompiledResult::listed(formulas, index, draft, domain)),
            });
        }
        results
    }

    /// Takes the integrals of a flat problem that are known already.
    pub(crate) fn reuse(&mut self, integrals: Integrals) {
        self.sections.push(IntegratedSection { z: 0.0, integrals });
    }

    fn number(&mut self, compiled: Result<CompiledResult, String>) -> Result<Measured, String> {
        compiled
            .and_then(|compiled| self.evaluate(&compiled))
            .map_err(|predicate| format!("the result {predicate}"))
    }

    fn evaluate(&mut self, compiled: &CompiledResult) -> Result<Measured, String> {
        let mut values = self.values(&compiled.readings).into_iter();
        let mut numbers = Vec::with_capacity(compiled.readings.len());
        for reading in &compiled.readings {
            numbers.push(match *reading {
                Reading::Known(number) => number,
                Reading::Quantity {
                    quantity,
                    ref edges,
                    z,
                } => self.quantity(quantity, edges, z)?,
                Reading::TStress(corner) => self.solution.t_stress(corner).ok_or("needs a T that has not been found")?,
Reading::Field(field, at) => Some(self.solution.measured_field(field, &[at])[0]).filter(|number| number.value.is_finite())
.ok_or("needs a stress at a singular corner, where it is unbounded: move the point")?,
Reading::Gamma { corner, function, z } => self.gamma(corner, function, z)
                    .ok_or("needs a γ that does not exist, since the data there are too rough")?,
                Reading::Value(_) => values
                    .next()
                    .filter(|u| u.value.is_finite())
                    .ok_or("needs u at a point source, where it is unbounded: move the point")?,
                Reading::Eigenvalue(mode) => eigenvalue(self.solution, mode)
                    .ok_or("needs an eigenvalue that has not been found")?,
            });
        }
        let number = compiled.formula.measured(&numbers);
        if number.value.is_finite() {
            Ok(number)
        } else {
            let why = "is not a finite number: look for a division by zero, or for the root or \
                       logarithm of a negative number";
            Err(why.into())
        }
    }

    /// Returns u at each point among some readings. They are found together, which is faster.
    fn values(&self, readings: &[Reading]) -> Vec<Measured> {
        let mut points = Vec::new();
        for reading in readings {
            if let Reading::Value(point) = reading {
                points.push(*point);
            }
        }
        if points.is_empty() {
            return Vec::new();
        }
        self.solution.measured_values(&points, 0)
    }

    fn gamma(&self, corner: usize, function: usize, z: f64) -> Option<Measured> {
        let mut intensities = self.solution.intensities.iter();
        let term = intensities.position(|intensity| intensity.corner == corner)?;
        let gamma = self.solution.gamma(term + function, View { mode: 0, z });
        gamma.value.is_finite().then_some(gamma)
    }

    fn integrals(&mut self, z: f64) -> Result<&Integrals, String> {
        let known = self.sections.iter().position(|section| section.z == z);
        let index = known.unwrap_or(self.sections.len());
        if index == MOST_SECTIONS {
            return Err(format!(
                "takes the integrals past their limit of {MOST_SECTIONS} heights: use fewer"
            ));
        }
        if known.is_none() {
            let integrals = Integrals::new(self.solution, View { mode: 0, z })
                .map_err(|fault| format!("cannot be integrated, since {fault}"))?;
            self.sections.push(IntegratedSection { z, integrals });
        }
        Ok(&self.sections[index].integrals)
    }

    fn quantity(
        &mut self,
        quantity: Quantity,
        edges: &[VertexId],
        z: f64,
    ) -> Result<Measured, String> {
        let mut sum = Measured {
            value: 0.0,
            error: 0.0,
        };
        for part in self.integrals(z)?.of(quantity) {
            if part.edge.is_none_or(|edge| edges.contains(&edge)) {
                sum.value += part.number.value;
                sum.error += part.number.error;
            }
        }
        if sum.value.is_finite() {
            Ok(sum)
        } else {
            Err(format!(
                "is unbounded, since a jump in the data or a point source makes `{}` infinite",
                quantity.entry().word
            ))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;
    use std::sync::Arc;

    use super::*;
    use crate::numerics::solve::solve;
    use crate::physics::Kind;
    use crate::physics::diffusion::{Condition, Prism, Problem};

    fn solved(draft: &Draft) -> Arc<Solution> {
        let problem = Arc::new(Problem::new(draft).unwrap());
        solve(&problem, 1e-6).unwrap().solution
    }

    fn square(source: &str) -> Draft {
        Draft::polygon(&[[0., 0.], [3., 0.], [3., 3.], [0., 3.]], "", source)
    }

    /// Checks that each error is small, and yet covers the distance from the truth.
    #[track_caller]
    fn assert_results(draft: &Draft, truths: &[(&str, f64)]) {
        let solution = solved(draft);
        for &(formula, truth) in truths {
            let found = result_of(formula, draft, &solution).unwrap();
            assert!(
                (found.value - truth).abs() <= found.error && found.error < 1e-3 * truth.abs(),
                "{formula} is {found:?}, not {truth}"
            );
        }
    }

    #[test]
    fn the_results_of_a_sine_meet_their_closed_forms() {
        let mut draft = square("2*pi^2/9*sin(pi*x/3)*sin(pi*y/3)");
        draft.names.push(("half".into(), "3/2".into()));
        draft.outlines[0][0].name = "Warm side".into();
        draft.outlines[0][2].name = "Warm side".into();
        assert_results(
            &draft,
            &[
                ("integral/area", 4.0 / PI.powi(2)),
                ("sqrt(2*Energy)", PI),
                ("-flux(2)", 2.0),
                ("flux(\"Warm side\") + flux('Warm side')", -8.0),
                ("u(half, half) + u(half, 1/2)", 1.5),
                ("exponent(3)", 2.0),
            ],
        );
    }

    /// γ is from hp finite elements, and the eigenvalue is the published one.
    #[test]
    fn the_results_of_the_l_shape_meet_independent_values() {
        let mut draft = Draft::l_shape("", "1");
        assert_results(
            &draft,
            &[("gamma(1)", 0.401_931_031), ("exponent(1)", 2.0 / 3.0)],
        );
        draft.kind = Kind::Eigen;
        draft.modes = 3;
        assert_results(
            &draft,
            &[
                ("eigenvalue(1)", 9.639_723_844_021_9),
                ("eigenvalue(3)", 2.0 * PI * PI),
            ],
        );
    }

    #[test]
    fn a_prism_is_read_at_a_height() {
        let mut draft = square("(2/9 + 1)*pi^2*sin(pi*x/3)*sin(pi*y/3)*sin(pi*z)");
        draft.prism = Some(Prism {
            z: [0.0, 1.0],
            bottom: Condition::Dirichlet,
            top: Condition::Dirichlet,
        });
        assert_results(&draft, &[("u(1.5, 1.5, 1/6)", 0.5), ("flux(1, 0.5)", -2.0)]);
    }

    #[test]
    fn a_faulty_formula_gets_its_cure() {
        let mut draft = Draft::l_shape("", "1");
        draft.outlines[0][2].data = "1".into();
        draft.outlines[0][2].name = "Lid".into();
        let solution = solved(&draft);
        for (formula, words) in [
            ("", "is empty"),
            ("enrgy", "did you mean `energy`?"),
            ("heat", "use integral, energy"),
            ("2*x", "a result is one number"),
            ("r1", "a result is one number"),
            ("u(x, 0)", "write numbers"),
            ("u(area, 0)", "write numbers"),
            ("u(0.5, -0.5)", "outside the domain"),
            ("u(1/0, 0)", "outside the domain"),
            ("u(0.5)", "write u(x, y)"),
            ("flux", "write flux(edge)"),
            ("flux(1 + 1)", "in digits"),
            ("flux(0)", "numbered 1 to 6"),
            ("flux(7)", "numbered 1 to 6"),
            ("flux(\"lids\")", "did you mean `Lid`?"),
            ("flux(\"\")", "there are none"),
            ("flux(\"Lid)", "close the quotes"),
            ("flux(Lid)", "in quotes"),
            ("flux(?)", "in place of the question mark"),
            ("flux(3)", "is unbounded"),
            ("floating(1)", "no floating hole"),
            ("gamma(2)", "not singular"),
            ("exponent(9)", "numbered 1 to 6"),
            ("eigenvalue(1)", "no eigenproblem"),
            ("sqrt(-area)", "not a finite number"),
        ] {
            let message = result_of(formula, &draft, &solution).unwrap_err();
            assert!(message.contains(words), "{formula}: {message}");
        }
    }
}
