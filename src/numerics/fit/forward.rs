//! The forward model: from values of the unknowns, by a direct solve, to the residuals
//!
//! ```text
//! r = (u − d)/σ
//! ```
//!
//! Each measurement has two of them, and one that is not used is undefined. Where σ is not known it
//! counts as one. If the edges leave a constant or a rigid motion open, the one that fits best is
//! added to u.

use super::measurements::{LeftOut, Measurement, norm, predictions, root_mean_square};
use crate::math::Point;
use crate::model::{Draft, Parameter};
use crate::notation::{exact, quoted};
use crate::numerics::solution::{Solution, Split, View};
use crate::numerics::solve::{Answer, Solver, settled};
use crate::numerics::{Interrupt, drive};
use crate::physics::diffusion::{Field, Problem};
use crate::physics::{Fault, Kind, Place};

/// Each unknown costs two solves in every step.
const MOST_UNKNOWNS: usize = 20;
/// The size of u is taken from about this many points of the domain.
const SIZE_SAMPLES: usize = 100;

pub(crate) struct ForwardModel {
    /// Its parameters have the values that the fit starts from.
    pub(crate) draft: Draft,
    /// These are the indices of the parameters to find.
    pub(crate) unknowns: Vec<usize>,
    /// Either all that have a value have a σ, or none has.
    pub(crate) measurements: Vec<Measurement>,
    pub(super) has_noise: bool,
}

/// An evaluation is the forward model at one set of values.
#[derive(Clone)]
pub(crate) struct Evaluation {
    pub(crate) values: Vec<f64>,
    pub(crate) draft: Draft,
    pub(crate) answer: Answer,
    pub(super) residuals: Vec<f64>,
    /// This is about the norm that the residuals would have if u were all wrong.
    pub(super) size: f64,
}

impl Evaluation {
    /// Returns the solution less each measurement, in the user's units.
    pub(crate) fn misfits(&self, model: &ForwardModel) -> Vec<[f64; 2]> {
        model.misfits_of(&self.residuals)
    }
    /// Estimates the norm of what the solve's own error adds to the residuals.
    pub(super) fn solver_error(&self) -> f64 {
        self.answer.estimate.clamp(1e-13, 1.0) * self.size
    }

    pub(super) fn count(&self) -> usize {
        self.residuals.iter().filter(|r| r.is_finite()).count()
    }

    /// Returns its χ² divided by that of another, over the residuals that both have. It is infinite if
    /// it has lost most of the other's, since a domain must not fit by shrinking away from the data.
    pub(super) fn cost_against(&self, other: &Self) -> f64 {
        let mut shared = 0;
        let mut own_cost = 0.0;
        let mut other_cost = 0.0;
        for (own, others) in self.residuals.iter().zip(&other.residuals) {
            if own.is_finite() && others.is_finite() {
                shared += 1;
                own_cost += own * own;
                other_cost += others * others;
            }
        }
        if 2 * shared <= other.count() {
            f64::INFINITY
        } else {
            own_cost / other_cost
        }
    }
}

fn refuse<T>(why: impl std::fmt::Display) -> Result<T, Fault> {
    Err(Fault {
        message: why.to_string(),
        ..Fault::new(Place::Whole, "")
    })
}

pub(super) fn check_kind(draft: &Draft) -> Result<(), Fault> {
    if draft.kind == Kind::Eigen {
        return refuse(
            "an eigenmode has no size of its own, so it cannot be fitted to measurements of u: \
            sweep the parameter, and compare the eigenvalues",
        );
    }
    Ok(())
}

fn indices_of(draft: &Draft, names: &[String]) -> Result<Vec<usize>, Fault> {
    let mut indices = Vec::new();
    for name in names {
        let index = draft.parameter_named(name)?;
        if indices.contains(&index) {
            return refuse(format!(
                "the unknown {} is named twice: name it once",
                quoted(name)
            ));
        }
        indices.push(index);
    }
    match indices.len() {
        0 => refuse("there is nothing to find: name at least one parameter as an unknown"),
        1..=MOST_UNKNOWNS => Ok(indices),
        count => refuse(format!(
            "a fit takes at most {MOST_UNKNOWNS} unknowns, and has {count}: hold some fixed"
        )),
    }
}

/// Gives each measurement its σ, and tells whether they have any.
fn assign_noise(measurements: &mut [Measurement], noise: Option<f64>) -> Result<bool, Fault> {
    let mut with_sigma = 0;
    let mut without_sigma = 0;
    for measurement in measurements {
        measurement.sigma = measurement.sigma.or(noise);
        match measurement.sigma {
            _ if !measurement.values.iter().any(|value| value.is_finite()) => {}
            None => without_sigma += 1,
            Some(sigma) if (1e-100..1e100).contains(&sigma) => with_sigma += 1,
            Some(sigma) => {
                return refuse(format!(
                    "a measurement has the standard deviation {}: give a positive one, or none, so that it is \
                 estimated from the misfit",
                    exact(sigma)
                ));
            }
        }
    }
    if with_sigma > 0 && without_sigma > 0 {
        return refuse(format!(
            "`sigma` is missing for {without_sigma} of the measurements: fill it in, or give a noise for those"
        ));
    }
    Ok(with_sigma > 0)
}

/// Lists what may be added to u at a point without breaking any condition.
fn free_fields(problem: &Problem) -> Vec<Box<dyn Fn(Point) -> Point>> {
    let mut fields: Vec<Box<dyn Fn(Point) -> Point>> = Vec::new();
    if let Some(elastic) = problem.elastic() {
        for motion in elastic.free_motions() {
            fields.push(Box::new(move |p| motion.at(p)));
        }
    } else if problem.floats() {
        fields.push(Box::new(|_| Point::ONE));
    }
    fields
}

/// Takes the part along `direction` out of a vector. Undefined entries stay as they are.
fn remove_along(vector: &mut [f64], direction: &[f64]) {
    let pairs = vector
        .iter()
        .zip(direction)
        .filter(|(entry, _)| entry.is_finite());
    let along: f64 = pairs.clone().map(|(entry, towards)| entry * towards).sum();
    let square: f64 = pairs.map(|(_, towards)| towards * towards).sum();
    if square > 0.0 {
        for (entry, towards) in vector.iter_mut().zip(direction) {
            *entry -= towards * along / square;
        }
    }
}

impl ForwardModel {
    /// Refuses a fit that cannot be made. `noise` is the σ of the measurements that have none.
    pub(crate) fn new(
        draft: &Draft,
        unknowns: &[String],
        mut measurements: Vec<Measurement>,
        noise: Option<f64>,
    ) -> Result<Self, Fault> {
        check_kind(draft)?;
        let model = Self {
            draft: draft.clone(),
            unknowns: indices_of(draft, unknowns)?,
            has_noise: assign_noise(&mut measurements, noise)?,
            measurements,
        };
        model.check_count(&Problem::new(draft)?)?;
        Ok(model)
    }

    /// Refuses too few measurements to fix the unknowns and, if it is not given, the noise.
    fn check_count(&self, problem: &Problem) -> Result<(), Fault> {
        let left_out = LeftOut::count(problem, &self.measurements);
        if self.measurements.is_empty() {
            return refuse("there are no measurements: give at least one for each unknown");
        }
        if left_out.total() == self.measurements.len() {
            return refuse(format!(
                "none of the measurements can be used ({}): check their columns, and that their coordinates \
                 have the problem's origin and units",
                left_out.causes()
            ));
        }
        let mut usable = 0;
        for measurement in &self.measurements {
            let given = (0..2).filter(|&component| measurement.values[component].is_finite());
            usable += given
                .filter_map(|component| measurement.site(problem, component))
                .count();
        }
        let needed = self.fitted_count(problem) + 1;
        if !self.has_noise && usable < needed {
            return refuse(format!(
                "it takes at least {needed} values to find these unknowns and the noise, but only {usable} \
                 can be used: measure at more points, or give the noise"
            ));
        }
        Ok(())
    }

    /// Counts the numbers that are fitted: the unknowns, and any free constant or motions.
    pub(super) fn fitted_count(&self, problem: &Problem) -> usize {
        self.unknowns.len() + free_fields(problem).len()
    }

    /// Returns one of the unknowns, with the value that it starts from.
    pub(crate) fn unknown(&self, index: usize) -> &Parameter {
        &self.draft.parameters[self.unknowns[index]]
    }

    pub(crate) fn start(&self) -> Vec<f64> {
        (0..self.unknowns.len())
            .map(|index| self.unknown(index).value)
            .collect()
    }

    /// Returns the value of an unknown that is nearest to a wanted one, within its range.
    pub(crate) fn within_range(&self, index: usize, wanted: f64) -> f64 {
        self.unknown(index)
            .range
            .map_or(wanted, |[low, high]| wanted.clamp(low, high))
    }

    pub(crate) fn draft_at(&self, values: &[f64]) -> Result<Draft, Fault> {
        self.draft
            .with_parameters(self.unknowns.iter().copied().zip(values.iter().copied()))
    }

    /// Returns the σ that a residual has been divided by.
    pub(super) fn sigma(&self, row: usize) -> f64 {
        self.measurements[row / 2].sigma.unwrap_or(1.0)
    }

    fn residuals(&self, solution: &Solution) -> Vec<f64> {
        let mut residuals = predictions(solution, &self.measurements).into_flattened();
        for (row, residual) in residuals.iter_mut().enumerate() {
            *residual = (*residual - self.measurements[row / 2].values[row % 2]) / self.sigma(row);
        }
        self.remove_free_fields(&solution.problem, &mut residuals);
        residuals
    }

    /// Adds the constant or the rigid motion that lowers the residuals most, by Gram and Schmidt.
    fn remove_free_fields(&self, problem: &Problem, residuals: &mut [f64]) {
        let mut earlier: Vec<Vec<f64>> = Vec::new();
        for field in free_fields(problem) {
            let mut direction = vec![0.0; residuals.len()];
            for row in (0..residuals.len()).filter(|&row| residuals[row].is_finite()) {
                let [x, y, _] = self.measurements[row / 2].at;
                let value = field(problem.domain.unit_from_user(Point::new(x, y)));
                direction[row] = [value.re, value.im][row % 2] / self.sigma(row);
            }
            for other in &earlier {
                remove_along(&mut direction, other);
            }
            remove_along(residuals, &direction);
            earlier.push(direction);
        }
    }

    /// Returns a solution less each measurement, in the user's units.
    pub(crate) fn misfits(&self, solution: &Solution) -> Vec<[f64; 2]> {
        self.misfits_of(&self.residuals(solution))
    }

    fn misfits_of(&self, residuals: &[f64]) -> Vec<[f64; 2]> {
        let first_rows = (0..residuals.len()).step_by(2);
        first_rows
            .map(|first| [first, first + 1].map(|row| residuals[row] * self.sigma(row)))
            .collect()
    }

    /// Returns √χ² for such misfits.
    pub(super) fn norm_of(&self, misfits: &[[f64; 2]]) -> f64 {
        let rows = misfits.as_flattened().iter().enumerate();
        norm(rows.map(|(row, misfit)| misfit / self.sigma(row)))
    }

    /// Returns [`Evaluation::size`], from u in the whole domain or else from the residuals.
    fn size(&self, solution: &Solution, residuals: &[f64]) -> f64 {
        let problem = &*solution.problem;
        let points = problem.coarsest.rule(2).thinned(SIZE_SAMPLES).points;
        let view = View {
            mode: 0,
            z: problem.extent.usual_height(),
        };
        let field = Field::Solution;
        let mut values = solution.field(&points, field, view, Split::Uncut);
        for value in &mut values {
            *value -= problem.level;
        }
        let used = (0..residuals.len()).filter(|&row| residuals[row].is_finite());
        let weight = used.map(|row| self.sigma(row).powi(-2)).sum::<f64>().sqrt();
        let of_solution = root_mean_square(&values) * weight;
        if of_solution > 0.0 {
            return of_solution;
        }
        norm(residuals.iter().copied()).max(f64::MIN_POSITIVE)
    }

    /// Solves the problem for some values of the unknowns. It fails if they make it invalid.
    pub(super) fn evaluate(
        &self,
        values: &[f64],
        tolerance: f64,
        interrupt: Interrupt<'_>,
    ) -> Result<Evaluation, Fault> {
        let draft = self.draft_at(values)?;
        let problem = settled(Problem::new(&draft)?);
        let mut solver = Solver::new(&problem, tolerance)?;
        drive(&mut solver, interrupt, |_| None)?;
        if interrupt() {
            return refuse("the fit was stopped before its solve had ended");
        }
        let answer = solver.into_answer();
        let residuals = self.residuals(&answer.solution);
        Ok(Evaluation {
            values: values.into(),
            size: self.size(&answer.solution, &residuals),
            draft,
            answer,
            residuals,
        })
    }
}
