//! One plane boundary value problem: a flat problem, or one z-mode of a prism.
//!
//! ```text
//! −∇·(k∇u) + reaction · u = f    in the domain
//!          αu + β ∂u/∂n   = g    on the edges
//! ```
//!
//! A fit takes a particular solution for f on each patch, and finds the rest of u by least squares.
//! It then measures everything that [`super::estimate`] needs.

use std::sync::Arc;

use faer::Mat;

use super::adaptive::{AdaptiveLevel, AdaptiveLoop, Discretisation, Estimate, SeriesFit};
use super::estimate::Comparison;
use super::flux_defect::flux_defect;
use super::missed_load::MisfitSizes;
use super::pollution::{Pollution, pollutions};
use super::probe::Probe;
use super::{Answer, Progress, Strategy};
use crate::math::{Measured, relative};
use crate::numerics::patches::mean::{known_mean, mean_rule};
use crate::numerics::patches::source::{self, Misfit};
use crate::numerics::patches::system::{Blocks, Fitted, System};
use crate::numerics::patches::{Halt, STEEPEST, floating::FloatingHoles, local::Space, work::Work};
use crate::numerics::solution::{
    Body, Doubt, Piecewise, Solution, Summand, Witness, layout::Layout,
};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::Fault;
use crate::physics::diffusion::{Problem, Slice};

/// The linear solve may use up this share of the tolerance, which is too little to show in the
/// estimate.
const ALGEBRAIC_SHARE: f64 = 1e-3;
/// Errors are relative to at least this share of the constant level that was taken off u. Where u
/// is its level but for rounding, there is nothing smaller to resolve.
const LEAST_SHARE_OF_LEVEL: f64 = 1e-9;
/// The first level has this many degrees for each digit that is wanted.
const DEGREES_PER_DIGIT: f64 = 2.0;

/// The u of one fit, with what the error estimate needs to know about it.
#[derive(Clone)]
pub(super) struct Approximation {
    piecewise: Arc<Piecewise>,
    /// This constant is added to `piecewise`, to give u its mean.
    shift: f64,
    /// The values of u at the probe's points, with the shift.
    pub(super) values: Vec<f64>,
    pub(super) norm: f64,
    pub(super) gammas: Vec<f64>,
    /// The γ from the probe's smaller sectors, if it has any.
    pub(super) inner_gammas: Option<Vec<f64>>,
    /// The relative error that the linear solve may have left, or that a known mean may have.
    pub(super) unsettled: f64,
    pub(super) pollutions: Vec<Pollution>,
    /// The integral of the source over each patch, by the rule that it was fitted on.
    pub(super) loads: Vec<f64>,
    /// The error that comes from the flux which is lost between the patches, and from the load that
    /// their rules miss.
    pub(super) flux_defect: f64,
}

impl Approximation {
    /// Returns u in the user's units.
    pub(super) fn summand(&self, problem: &Problem) -> Summand {
        Summand {
            body: Body::Piecewise(Arc::clone(&self.piecewise)),
            scale: problem.magnitude,
            offset: self.shift * problem.magnitude + problem.level,
            axial: None,
        }
    }
}

impl AdaptiveLevel<Approximation> {
    /// Returns each γ with its error, for u in the user's units.
    pub(super) fn gammas(&self, problem: &Problem) -> Vec<Measured> {
        let mut gammas = Vec::new();
        for (k, &value) in self.fit.result.gammas.iter().enumerate() {
            let error = self.gamma_errors.get(k).copied().unwrap_or(f64::INFINITY);
            gammas.push(Measured { value, error }.times(problem.magnitude));
        }
        gammas
    }

    /// Makes a solution from either of this level's two fits, with the γ of the fine one.
    fn solution_of(&self, problem: &Arc<Problem>, u: &Approximation) -> Solution {
        let summands = vec![u.summand(problem)];
        let gammas = [self.gammas(problem)];
        Solution::new(Arc::clone(problem), summands, &gammas, Vec::new())
    }

    /// Returns the fine fit, with the coarse one as the witness of its errors.
    fn solution(&self, problem: &Arc<Problem>) -> Solution {
        let witness = self.coarse.as_ref().map(|coarse| Witness {
            solution: Arc::new(self.solution_of(problem, &coarse.result)),
            remainder: Some(coarse.remainder),
        });
        Solution {
            doubt: Doubt {
                floor: self.estimate,
                witness,
            },
            ..self.solution_of(problem, &self.fit.result)
        }
    }
}

/// The accuracy that an adaptive loop aims at.
#[derive(Clone, Copy)]
pub(super) struct AccuracyGoal {
    pub(super) tolerance: f64,
    /// The error of u is relative to at least this norm, such as that of all the modes of a prism.
    pub(super) least_norm: f64,
    /// The errors of the γ are likewise relative to at least this.
    pub(super) least_gamma: f64,
}

/// The discretisation of a boundary value problem.
pub(super) struct BoundaryValue {
    goal: AccuracyGoal,
    reaction: f64,
    /// This is the probe of the last fit's layout.
    probe: Option<Probe>,
    /// The next fit compares the misfits of its source with these, which are the last fit's.
    last_misfits: Option<MisfitSizes>,
}

/// Returns the largest absolute value, and passes over any that is undefined.
pub(super) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .fold(0.0, |most, value| most.max(value.abs()))
}

/// Returns the right-hand side for u − `mean`: the edges' data, less the particular solutions.
fn targets(
    slice: &Slice<'_>,
    system: &System,
    sources: &Blocks,
    mean: f64,
) -> Result<Blocks, Fault> {
    let mut targets = system.targets(sources);
    for (local, target) in system.locals.iter().zip(&mut targets) {
        for facet in &local.boundary_facets {
            let met_by_mean = slice.domain().edges[facet.edge].operator.alpha * mean;
            let data = slice.checked_data(facet.edge, facet.at)?;
            target[(facet.row, 0)] += facet.weight * (data - met_by_mean);
        }
    }
    Ok(targets)
}

/// Returns the residual of each patch: that of its rows, together with the misfit of its source.
fn patch_residuals(layout: &Layout, fitted: &Fitted, misfits: &[Misfit]) -> Vec<f64> {
    let mut residuals = Vec::with_capacity(layout.patches.len());
    for (k, patch) in layout.patches.iter().enumerate() {
        let of_rows = fitted.residuals[k].norm_l2() / patch.bottleneck.sqrt();
        residuals.push(of_rows.hypot(misfits[k].energy));
    }
    residuals
}

/// Returns the constant that gives a fit its known `mean`, or the mean zero if u floats.
fn shift_to_mean(
    slice: &Slice<'_>,
    piecewise: &Piecewise,
    degree: usize,
    mean: Option<f64>,
) -> f64 {
    let Some(wanted) = mean.or(slice.floats().then_some(0.0)) else {
        return 0.0;
    };
    let rule = mean_rule(slice, &piecewise.layout, degree);
    wanted - rule.integral(piecewise.values(&rule.points))
}

/// Returns the share of u that the linear solve has found. A known mean is no part of that.
fn fitted_share(values: &[f64], mean: Option<f64>) -> f64 {
    let Some(mean) = mean else {
        return 1.0;
    };
    let variation = largest(values.iter().map(|u| u - mean));
    relative(variation, largest(values.iter().copied()))
}

impl BoundaryValue {
    /// Returns the probe for a fit. All fits on one layout share it, so that they can be compared.
    fn probe_for(&mut self, slice: &Slice<'_>, piecewise: &Piecewise) -> &Probe {
        self.probe.take_if(|probe| !probe.is_for(&piecewise.layout));
        self.probe
            .get_or_insert_with(|| Probe::new(slice, piecewise, self.goal.least_norm))
    }
}

impl Discretisation for BoundaryValue {
    type Result = Approximation;

    fn fit(
        &mut self,
        slice: &Slice<'_>,
        layout: &Arc<Layout>,
        degree: usize,
        work: &Work,
        interrupt: Interrupt<'_>,
    ) -> Result<SeriesFit<Approximation>, Halt> {
        // Assemble. Where the edges hold u weakly, its mean is known and only the rest is fitted.
        let source_degree =
            source::degree_for(degree).min(slice.source_degree().unwrap_or(usize::MAX));
        let space = Space::new(slice, slice.reaction, degree, source_degree);
        let (mean, error_of_mean) = known_mean(space, layout).unzip();
        let base = mean.unwrap_or(0.0);
        let (system, mut misfits) = System::new(
            space,
            layout,
            |patch, _| source::fit(space, patch, base),
            work,
            interrupt,
        )?;
        // Each patch has one particular solution, whose coefficient is one.
        let sources = vec![Mat::ones(1, 1); misfits.len()];

        // Solve.
        let precision = ALGEBRAIC_SHARE * self.goal.tolerance;
        let mut fitted = system.solve(targets(slice, &system, &sources, base)?, precision);
        if let Some(holes) = FloatingHoles::new(slice, &system, precision, work, interrupt)? {
            let grounded = system.piecewise(&fitted.coordinates, &sources);
            holes.settle(slice, &mut fitted, &|points| grounded.jets(points));
        }
        let piecewise = system.piecewise(&fitted.coordinates, &sources);
        let shift = shift_to_mean(slice, &piecewise, degree, mean);

        // Measure.
        let last_misfits = self
            .last_misfits
            .replace(MisfitSizes::new(layout, &misfits));
        if let Some(last) = last_misfits.filter(|last| last.is_for(layout)) {
            last.find_missed_loads(space, base, &mut misfits)?;
        }
        let probe = self.probe_for(slice, &piecewise);
        let values = probe.values(&piecewise, shift);
        let norm = probe.norm(slice, &values);
        if !norm.is_finite() {
            return Err(Stopped::Diverged.into());
        }
        let left_by_solve = fitted_share(&values, mean) * fitted.unsettled;
        let left_in_mean = error_of_mean.unwrap_or(0.0) * slice.domain().area().sqrt();
        let result = Approximation {
            gammas: probe.gammas(&piecewise, shift),
            inner_gammas: probe.inner_gammas(&piecewise, shift),
            unsettled: left_by_solve.max(relative(left_in_mean, norm)),
            pollutions: pollutions(slice, &piecewise, shift, source_degree),
            loads: misfits.iter().map(|misfit| misfit.load).collect(),
            flux_defect: flux_defect(slice, &system, &fitted.residuals, &misfits),
            piecewise: Arc::new(piecewise),
            shift,
            values,
            norm,
        };
        Ok(SeriesFit {
            result,
            layout: Arc::clone(layout),
            residuals: patch_residuals(layout, &fitted, &misfits),
            unknowns: system.unknowns(),
        })
    }

    fn estimate(
        &self,
        slice: &Slice<'_>,
        coarse: &SeriesFit<Approximation>,
        fine: &SeriesFit<Approximation>,
    ) -> Estimate {
        let probe = self.probe.as_ref().expect("a fit leaves its probe");
        let comparison = Comparison {
            slice,
            probe,
            coarse,
            fine,
        };
        comparison.estimate(self.goal)
    }

    fn largest_radius(&self) -> f64 {
        STEEPEST / self.reaction.sqrt()
    }
}

/// Starts an adaptive loop from the degree that a number of `digits` usually takes.
pub(super) fn adaptive_loop(
    slice: &Slice<'_>,
    goal: AccuracyGoal,
    digits: f64,
    work: Work,
) -> Result<AdaptiveLoop<BoundaryValue>, Fault> {
    let discretisation = BoundaryValue {
        goal,
        reaction: slice.reaction,
        probe: None,
        last_misfits: None,
    };
    let mesh = slice.problem.solver_mesh()?;
    let degree = (DEGREES_PER_DIGIT * digits).round() as usize;
    AdaptiveLoop::new(discretisation, slice.domain(), mesh, degree, work)
}

/// Starts the adaptive loop of a flat problem.
pub(super) fn flat_loop(
    problem: &Problem,
    tolerance: f64,
) -> Result<AdaptiveLoop<BoundaryValue>, Fault> {
    let goal = AccuracyGoal {
        tolerance,
        least_norm: LEAST_SHARE_OF_LEVEL * problem.level.abs() / problem.magnitude,
        least_gamma: 0.0,
    };
    // The first level makes up for the digits that a contrast costs the energy.
    let lost_digits = problem.domain.amplification().log10().floor();
    let digits = lost_digits - tolerance.log10();
    adaptive_loop(&problem.slice(), goal, digits, Work::new(1))
}

impl Strategy for AdaptiveLoop<BoundaryValue> {
    fn step(
        &mut self,
        problem: &Arc<Problem>,
        interrupt: Interrupt<'_>,
    ) -> Result<Progress<Answer>, Halt> {
        let Progress { better, stopped } = self.advance(&problem.slice(), interrupt)?;
        Ok(Progress {
            better: better.map(|level| level.answer(level.solution(problem))),
            stopped,
        })
    }
}
