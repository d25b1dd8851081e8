//! One plane boundary value problem: a flat problem, or one z-mode of a prism.

use std::sync::Arc;

use faer::Mat;

use super::adaptive::{AdaptiveLoop, Discretisation, Estimate, Fit, Level};
use super::estimate::Comparison;
use super::flux_defect::flux_defect;
use super::pollution::{Pollution, pollutions};
use super::{Answer, Progress, Strategy};
use crate::math::{Rule, relative};
use crate::model::{Corner, Extractor, Fault, Functional, Problem, Slice};
use crate::numerics::patches::mean::{known_mean, mean_rule};
use crate::numerics::patches::source;
use crate::numerics::patches::system::System;
use crate::numerics::patches::{
    Halt, STEEPEST, floating::FloatingHoles, local::Space, trial::Trial, work::Work,
};
use crate::numerics::solution::{
    Body, Doubt, Measured, Piecewise, Solution, Summand, Witness,
    layout::{Layout, Patch},
};
use crate::numerics::{Interrupt, Stopped};

/// The share of a corner's patch that extraction uses. The fit is at its worst on the rim.
const EXTRACTION_REACH: f64 = 0.9;
/// The radius of the sectors that check a γ, as a share of those that give it.
const INNER_SECTOR: f64 = 0.1;
/// The share of the tolerance that the linear solve may use up: too little to show in the estimate.
const ALGEBRAIC_SHARE: f64 = 1e-3;

#[derive(Clone)]
pub(super) struct Approximation {
    piecewise: Arc<Piecewise>,
    /// What is added to it, to give u its mean.
    shift: f64,
    /// At the probe's points, with the shift.
    pub(super) values: Vec<f64>,
    pub(super) norm: f64,
    pub(super) gammas: Vec<f64>,
    /// The same from the probe's smaller sectors, if it has any.
    pub(super) inner_gammas: Option<Vec<f64>>,
    /// The relative error that rounding, or a fit that has lost its hold, may have left.
    pub(super) unsettled: f64,
    pub(super) pollutions: Vec<Pollution>,
    /// The integral of the source over each patch, by the rule that it was fitted on.
    pub(super) loads: Vec<f64>,
    /// The error that comes from the flux which is lost between the patches, and from the load that their rules miss.
    pub(super) flux_defect: f64,
}

impl Approximation {
    /// The field, in the user's units.
    pub(super) fn summand(&self, problem: &Problem) -> Summand {
        let body = Body::Piecewise(Arc::clone(&self.piecewise));
        let magnitude = problem.magnitude;
        Summand {
            body,
            scale: magnitude,
            offset: self.shift * magnitude + problem.level,
            axial: None,
        }
    }
}

impl Level<Approximation> {
    /// For u in the user's units.
    pub(super) fn gammas(&self, problem: &Problem) -> Vec<Measured> {
        let error = |k: usize| self.gamma_errors.get(k).copied().unwrap_or(f64::INFINITY);
        let gammas = self.fit.result.gammas.iter().enumerate();
        gammas
            .map(|(k, &value)| {
                Measured {
                    value,
                    error: error(k),
                }
                .times(problem.magnitude)
            })
            .collect()
    }
}

/// How accurate to be.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) tolerance: f64,
    /// Errors are relative to at least this norm of u, and this γ: those of a larger whole.
    pub(super) least_norm: f64,
    pub(super) least_gamma: f64,
}

/// The points on one layout at which fits are measured. None of them is fitted.
pub(super) struct Probe {
    layout: Arc<Layout>,
    pub(super) rule: Rule,
    extractor: Extractor,
    pub(super) functionals: Vec<Functional>,
    /// The same in smaller sectors, where materials meet at an arc or a Robin edge. There both degrees can miss alike.
    inner: Option<(Extractor, Vec<Functional>)>,
}

/// Extraction stays within each corner's own patch, where the data are known to be resolved.
pub(super) fn extractor(
    slice: &Slice<'_>,
    layout: &Layout,
    reaction: f64,
    rule: [usize; 2],
) -> Extractor {
    let mut radii = vec![f64::INFINITY; slice.domain().corners.len()];
    for patch in &layout.patches {
        if let Some(corner) = patch.corner {
            radii[corner] = radii[corner].min(EXTRACTION_REACH * patch.inradius());
        }
    }
    Extractor::new(slice.domain(), reaction, rule, &|corner| radii[corner])
}

pub(super) struct BoundaryValue {
    goal: Goal,
    reaction: f64,
    probe: Option<Probe>,
}

/// The largest of the γ that exist.
pub(super) fn largest(gammas: impl IntoIterator<Item = f64>) -> f64 {
    gammas
        .into_iter()
        .fold(0.0, |most, gamma| most.max(gamma.abs()))
}

impl BoundaryValue {
    fn measure(
        &mut self,
        slice: &Slice<'_>,
        piecewise: Piecewise,
        [degree, source_degree]: [usize; 2],
        base: Option<f64>,
    ) -> Approximation {
        let layout = &piecewise.layout;
        self.probe
            .take_if(|probe| !Arc::ptr_eq(&probe.layout, layout));
        let probe = self.probe.get_or_insert_with(|| {
            let extractor = extractor(slice, layout, slice.reaction, Extractor::FINE);
            let rule = layout.mesh.layered_rule(3, slice.reaction.sqrt().recip());
            let size = largest(piecewise.values(&extractor.points))
                .max(self.goal.least_norm)
                .min(1.0);
            let functionals = extractor.functionals(slice, slice.reaction, size);
            let is_doubtful = |corner: &Corner| {
                corner.is_singular() && corner.joins_materials() && corner.is_perturbed()
            };
            let inner = slice.domain().corners.iter().any(is_doubtful).then(|| {
                let radius = |corner| INNER_SECTOR * extractor.radius(corner);
                let inner =
                    Extractor::new(slice.domain(), slice.reaction, Extractor::FINE, &radius);
                let functionals = inner.functionals(slice, slice.reaction, size);
                (inner, functionals)
            });
            Probe {
                layout: Arc::clone(layout),
                rule,
                extractor,
                functionals,
                inner,
            }
        });
        let known = base.or(slice.floats().then_some(0.0));
        let shift = known.map_or(0.0, |known| {
            let rule = mean_rule(slice, layout, degree);
            known - rule.integral(piecewise.values(&rule.points))
        });
        let values: Vec<f64> = piecewise
            .values(&probe.rule.points)
            .into_iter()
            .map(|u| u + shift)
            .collect();
        let near_corners = probe
            .extractor
            .read(piecewise.jets(&probe.extractor.points), shift);
        let gammas = probe
            .functionals
            .iter()
            .map(|term| term.gamma(&near_corners))
            .collect();
        let inner_gammas = probe.inner.as_ref().map(|(extractor, functionals)| {
            let near_corners = extractor.read(piecewise.jets(&extractor.points), shift);
            functionals
                .iter()
                .map(|term| term.gamma(&near_corners))
                .collect()
        });
        // A source may carry u so far from the level of its edges that u itself is the smaller.
        let level = slice.problem.level / slice.problem.magnitude;
        let norm = probe
            .rule
            .norm(values.iter().copied())
            .min(probe.rule.norm(values.iter().map(|u| u + level)));
        let pollutions = pollutions(slice, &piecewise, shift, source_degree);
        Approximation {
            piecewise: Arc::new(piecewise),
            shift,
            values,
            norm,
            gammas,
            inner_gammas,
            unsettled: 0.0,
            pollutions,
            loads: Vec::new(),
            flux_defect: 0.0,
        }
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
    ) -> Result<Fit<Approximation>, Halt> {
        let source_degree = (2 * degree / 3)
            .min(degree - 2)
            .min(slice.source_degree().unwrap_or(usize::MAX));
        let space = Space::new(slice, slice.reaction, degree, source_degree);
        let (base, rounding) = known_mean(space, layout).unzip();
        let fit = |patch: &Patch, _: &Trial| source::fit(space, patch, base.unwrap_or(0.0));
        let (system, misfits) = System::new(space, layout, fit, work, interrupt)?;
        let sources = vec![Mat::ones(1, 1); misfits.len()];
        let mut targets = system.targets(&sources);
        for (local, target) in system.locals.iter().zip(&mut targets) {
            for facet in &local.boundary_facets {
                let held = slice.domain().edges[facet.edge].operator.alpha * base.unwrap_or(0.0);
                target[(facet.row, 0)] +=
                    facet.weight * (slice.checked_data(facet.edge, facet.at)? - held);
            }
        }
        let precision = ALGEBRAIC_SHARE * self.goal.tolerance;
        let mut fitted = system.solve(targets, precision);
        if let Some(holes) = FloatingHoles::new(slice, &system, precision, work, interrupt)? {
            let grounded = system.piecewise(&fitted.coordinates, &sources);
            holes.settle(slice, &mut fitted, &|points| grounded.jets(points));
        }
        let residual = |(k, patch): (usize, &Patch)| {
            (fitted.residuals[k].norm_l2() / patch.bottleneck.sqrt()).hypot(misfits[k].energy)
        };
        let residuals = layout.patches.iter().enumerate().map(residual).collect();
        let mut result = self.measure(
            slice,
            system.piecewise(&fitted.coordinates, &sources),
            [degree, source_degree],
            base,
        );
        result.loads = misfits.iter().map(|misfit| misfit.load).collect();
        result.flux_defect = flux_defect(slice, &system, &fitted.residuals, &misfits);
        // A part that hangs by a thin neck moves at almost no cost, so the fit would rather leave its load unmet.
        let unmet = if slice.reaction < 1.0 && fitted.unmet.0 > 1e-9 {
            (2.0 * fitted.unmet.0 / fitted.unmet.1).powi(2)
        } else {
            0.0
        };
        let rounding = relative(
            rounding.unwrap_or(0.0) * slice.domain().area().sqrt(),
            result.norm,
        );
        // A known mean is no part of what was fitted.
        let peak = |shift: f64| largest(result.values.iter().map(|u| u - shift));
        let fitted_share = base.map_or(1.0, |base| relative(peak(base), peak(0.0)));
        result.unsettled = (fitted_share * fitted.unsettled.max(unmet.min(1.0))).max(rounding);
        if !result.norm.is_finite() {
            return Err(Stopped::Diverged.into());
        }
        Ok(Fit {
            result,
            layout: Arc::clone(layout),
            residuals,
            unknowns: system.unknowns(),
        })
    }

    fn judge(
        &self,
        slice: &Slice<'_>,
        lower: &Fit<Approximation>,
        higher: &Fit<Approximation>,
    ) -> Estimate {
        let probe = self.probe.as_ref().expect("a fit leaves its probe");
        Comparison {
            slice,
            probe,
            coarse: lower,
            fine: higher,
        }
        .verdict(self.goal)
    }

    fn largest_radius(&self) -> f64 {
        STEEPEST / self.reaction.sqrt()
    }
}

/// An adaptive loop that starts from the degree that `digits` of this field usually take.
pub(super) fn adaptive(
    slice: &Slice<'_>,
    goal: Goal,
    digits: f64,
    work: Work,
) -> Result<AdaptiveLoop<BoundaryValue>, Fault> {
    let discretisation = BoundaryValue {
        goal,
        reaction: slice.reaction,
        probe: None,
    };
    AdaptiveLoop::new(
        discretisation,
        slice.domain(),
        slice.problem.solver_mesh()?,
        (2.0 * digits).round() as usize,
        work,
    )
}

pub(super) fn flat_loop(
    problem: &Problem,
    tolerance: f64,
) -> Result<AdaptiveLoop<BoundaryValue>, Fault> {
    // Where u is its level but for rounding, there is nothing smaller to resolve.
    let goal = Goal {
        tolerance,
        least_norm: 1e-9 * problem.level.abs() / problem.magnitude,
        least_gamma: 0.0,
    };
    // The first level makes up for the digits that a contrast costs the energy.
    adaptive(
        &problem.slice(),
        goal,
        problem.domain.amplification().log10().floor() - tolerance.log10(),
        Work::new(1),
    )
}

impl Strategy for AdaptiveLoop<BoundaryValue> {
    fn step(
        &mut self,
        problem: &Arc<Problem>,
        interrupt: Interrupt<'_>,
    ) -> Result<Progress<Answer>, Halt> {
        let Progress { better, stopped } = self.advance(&problem.slice(), interrupt)?;
        let answer = |level: &Level<Approximation>| {
            let solution = |fit: &Approximation| {
                Solution::new(
                    Arc::clone(problem),
                    vec![fit.summand(problem)],
                    &[level.gammas(problem)],
                    Vec::new(),
                )
            };
            let witness = |(lower, remainder): &(Approximation, f64)| Witness {
                solution: Arc::new(solution(lower)),
                remainder: Some(*remainder),
            };
            let doubt = Doubt {
                floor: level.estimate,
                witness: level.lower.as_ref().map(witness),
            };
            level.answer(Solution {
                doubt,
                ..solution(&level.fit.result)
            })
        };
        Ok(Progress {
            better: better.map(answer),
            stopped,
        })
    }
}
