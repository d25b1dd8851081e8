//! The library's public face. It is kept small, because every release must keep it.

use std::{fmt::Display, path::Path, sync::Arc};

use crate::io::{self, Case, Outcome, ProblemFile};
use crate::math::{Measured, Point};
use crate::numerics::solve::solve;
use crate::numerics::train::{Budget, Run, Setup};
use crate::numerics::{finish, measure};
use crate::physics::diffusion::Field;
use crate::platform::Stopwatch;

/// An error says why something was refused. Its message names the place and the cure.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

fn refusal(why: impl Display) -> Error {
    Error(why.to_string())
}

/// A problem has been checked, and carries its settings for training.
#[derive(Clone, Debug)]
pub struct Problem {
    case: Arc<Case>,
    setup: Setup,
}

/// A solution is the result of a direct solve or of training.
#[derive(Clone, Debug)]
pub struct Solution(Outcome);

/// A term is one singular function r^λ φ(λθ), with its intensity. In a solid or a flow, a complex
/// exponent has two terms, for the real and the imaginary part of its K.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Term {
    /// The function is singular at this vertex.
    pub at: [f64; 2],
    /// The exponent λ is below one. Of a complex one, this is the real part.
    pub exponent: f64,
    /// This is zero unless the stress of a solid or a flow oscillates.
    pub exponent_imaginary: f64,
    /// The intensity is called `γ` in diffusion, and else `K_I`, `K_II`, `K`, `Re K` or `Im K`.
    pub name: &'static str,
    /// There is one γ, or one for each eigenmode or each z-mode of a prism.
    pub gammas: Vec<f64>,
    /// Each γ has an estimate of its absolute error, which is not finite where there is none.
    pub errors: Vec<f64>,
}

/// A result is a number that is worked out from a solution, such as a heat loss.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ResultValue {
    /// The value is finite.
    pub value: f64,
    /// This estimates the absolute error. It is not finite where there is no estimate.
    pub error: f64,
}

fn result_value(number: Result<Measured, String>) -> Result<ResultValue, Error> {
    let Measured { value, error } = number.map_err(refusal)?;
    Ok(ResultValue { value, error })
}

impl Problem {
    fn check(file: ProblemFile) -> Result<Self, Error> {
        Ok(Self {
            setup: file.setup().map_err(refusal)?,
            case: Arc::new(file.case),
        })
    }

    /// Reads a problem file, or `preset:NAME`.
    ///
    /// # Errors
    /// If the file cannot be read, or does not hold a valid problem.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::check(io::read_problem(path).map_err(refusal)?)
    }

    /// Reads the text of a problem file.
    ///
    /// # Errors
    /// If it does not hold a valid problem.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::check(io::parse_problem("the text", text).map_err(refusal)?)
    }

    /// Lists the problem's parameters, each with its name and its value.
    #[must_use]
    pub fn parameters(&self) -> Vec<(String, f64)> {
        let parameters = self.case.draft.parameters.iter();
        parameters
            .map(|parameter| (parameter.name.clone(), parameter.value))
            .collect()
    }

    /// Returns the problem with other values for the parameters that are named.
    ///
    /// # Errors
    /// If a name is unknown, a value is out of its range, or the values make the problem invalid.
    pub fn with_parameters(&self, values: &[(&str, f64)]) -> Result<Self, Error> {
        let mut case = Case::clone(&self.case);
        let mut indexed = Vec::new();
        for &(name, value) in values {
            indexed.push((case.draft.parameter_named(name).map_err(refusal)?, value));
        }
        case.draft = case.draft.with_parameters(indexed).map_err(refusal)?;
        Ok(Self {
            setup: case.setup().map_err(refusal)?,
            case: Arc::new(case),
        })
    }

    /// Solves directly, to a relative error or as near to it as can be reached: see
    /// [`Solution::error_estimate`].
    ///
    /// # Errors
    /// If the tolerance is not between 0 and 1, or the problem is past the solver's limits.
    pub fn solve(&self, tolerance: f64) -> Result<Solution, Error> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(refusal(
                "the tolerance must lie between 0 and 1, such as 1e-6",
            ));
        }
        let start = Stopwatch::start();
        let answer = solve(&self.setup.problem, tolerance).map_err(refusal)?;
        Ok(Solution(Outcome::of_answer(
            &self.case,
            &answer,
            start.seconds(),
        )))
    }

    /// Trains a network with the problem's settings, for at most so many steps.
    ///
    /// # Errors
    /// If the settings make no sense for the problem, or would exhaust memory.
    pub fn train(&self, iterations: usize) -> Result<Solution, Error> {
        let budget = Budget {
            iterations: Some(iterations),
            ..Budget::default()
        };
        let mut run =
            Run::new(&self.setup, self.setup.reference_solver(None), budget).map_err(refusal)?;
        let stopped = finish(&mut run).map_err(refusal)?;
        Ok(Solution(Outcome::of_run(&self.case, &run, stopped)))
    }
}

impl Solution {
    /// Reads a run file.
    ///
    /// # Errors
    /// If it cannot be read, is damaged, or is from a newer version.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        io::load_run(path.as_ref()).map(Self).map_err(refusal)
    }

    /// Writes a run file.
    ///
    /// # Errors
    /// If it cannot be written. A file already there then stays whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        io::save_run(&self.0, path.as_ref()).map_err(refusal)
    }

    /// Evaluates u, or the first eigenmode, at points `[x, y, z]`. A point outside the domain gives
    /// `None`. Only a prism reads z. In a solid or a flow this is the length of u, and
    /// [`Self::vectors`] gives its parts.
    #[must_use]
    pub fn values(&self, points: &[[f64; 3]]) -> Vec<Option<f64>> {
        let solution = &self.0.solution;
        if solution.problem.elastic().is_none() {
            return solution.values_at(points, 0);
        }
        let flat: Vec<_> = points.iter().map(|&[x, y, _]| [x, y]).collect();
        let vectors = self.vectors(&flat).into_iter();
        vectors.map(|u| u.map(|[x, y]| x.hypot(y))).collect()
    }

    /// Evaluates some fields of a solid or a flow, at each point where all of them are finite.
    fn fields<const N: usize>(
        &self,
        fields: [Field; N],
        points: &[[f64; 2]],
    ) -> Vec<Option<[f64; N]>> {
        let points: Vec<_> = points.iter().map(|&[x, y]| Point::new(x, y)).collect();
        let columns = fields.map(|field| self.0.solution.field_at(field, &points));
        let rows = (0..points.len()).map(|k| columns.each_ref().map(|column| column[k]));
        rows.map(|row| row.iter().all(|value| value.is_finite()).then_some(row))
            .collect()
    }

    /// Evaluates the displacement of a solid, or the velocity of a flow, at points `[x, y]`. A point
    /// outside the domain gives `None`, and so does every point of any other problem.
    #[must_use]
    pub fn vectors(&self, points: &[[f64; 2]]) -> Vec<Option<[f64; 2]>> {
        self.fields([Field::AlongX, Field::AlongY], points)
    }

    /// Evaluates the stresses `[σxx, σyy, σxy]` as [`Self::vectors`] does u. A singular vertex gives
    /// `None` too. The pressure of a flow is −(σxx + σyy)/2.
    #[must_use]
    pub fn stresses(&self, points: &[[f64; 2]]) -> Vec<Option<[f64; 3]>> {
        self.fields([Field::StressXx, Field::StressYy, Field::StressXy], points)
    }

    /// Returns the relative L² error of u, or that of the worst eigenvalue, found without any exact
    /// solution.
    #[must_use]
    pub fn error_estimate(&self) -> f64 {
        self.0.termination.estimate
    }

    /// Returns the eigenvalues in ascending order, with multiplicity. There are none unless this is
    /// an eigenproblem.
    #[must_use]
    pub fn eigenvalues(&self) -> &[f64] {
        &self.0.solution.eigenvalues
    }

    /// Works out the results that the problem defines, each under its name.
    #[must_use]
    pub fn results(&self) -> Vec<(String, Result<ResultValue, Error>)> {
        let results = measure::results(&self.0.case.draft, &self.0.solution);
        results
            .into_iter()
            .map(|result| (result.name, result_value(result.number)))
            .collect()
    }

    /// Works out any formula that a result may have, such as `-flux(2)/area`.
    ///
    /// # Errors
    /// If the formula is faulty, or has no finite value.
    pub fn result_of(&self, formula: &str) -> Result<ResultValue, Error> {
        let Outcome { case, solution, .. } = &self.0;
        result_value(measure::result_of(formula, &case.draft, solution))
    }

    /// Lists the singular functions of all vertices.
    #[must_use]
    pub fn terms(&self) -> Vec<Term> {
        let solution = &self.0.solution;
        let mut terms = Vec::new();
        for (index, intensity) in solution.intensities.iter().enumerate() {
            let corner = &solution.problem.domain.corners[intensity.corner];
            terms.push(Term {
                at: [corner.user_at.re, corner.user_at.im],
                exponent: intensity.exponent,
                exponent_imaginary: corner.singular_function(intensity.exponent).imaginary,
                name: solution.intensity_name(index),
                gammas: intensity.gammas.iter().map(|gamma| gamma.value).collect(),
                errors: intensity.gammas.iter().map(|gamma| gamma.error).collect(),
            });
        }
        terms
    }
}
