//! One solve on one plan of elements, with the γ that are extracted from it.
//!
//! Where Newton's method fails on a nonlinear equation, the load is raised step by step from zero.
//! If that comes to a halt too, as it does at a fold, the fault says how far it got.

use std::sync::Arc;

use super::refinement::Plan;
use crate::math::{Jet, Measured, Point, length};
use crate::notation::rounded;
use crate::numerics::elements::{self, ElementField, Space};
use crate::numerics::patches::{Halt, work::Work};
use crate::numerics::solution::Mechanics;

use crate::numerics::{Interrupt, Stopped};
use crate::physics::diffusion::{Diffusion, FrozenExtractor, Problem};
use crate::physics::{Fault, Place};

/// The algebra may use up this share of the tolerance.
pub(super) const ALGEBRAIC_SHARE: f64 = 1e-3;
/// The load first rises by this share of the whole.
const FIRST_RISE: f64 = 0.25;
/// It has come to a halt once it cannot rise by this share of itself.
const LEAST_RISE: f64 = 2e-3;
/// It is tried at most this many times.
const MOST_RISES: usize = 60;
/// The solves on the way to the whole load need only this precision.
const ROUGH_PRECISION: f64 = 1e-4;
/// This many more modes are found than are wanted. They keep the last wanted one apart from the rest.
const SPARE_MODES: usize = 3;
/// An eigenvalue's error is the square of its Krylov residual, times at most about this.
const QUADRATIC_ERROR: f64 = 10.0;

/// u is read this many digits near to a vertex, and nearer still as the degree rises.
const NEAREST_DIGITS: f64 = 5.0;
/// Where the data jump, it is read no nearer than this many sizes of the tip.
const TIP_MARGIN: f64 = 300.0;

/// The solution on one plan, in unit coordinates.
pub(super) struct Fit {
    /// There is one field, one for each component, or one for each eigenmode and each spare one.
    pub(super) fields: Vec<Arc<ElementField>>,
    /// This constant is added to a field that floats, to give it the mean zero.
    pub(super) shift: f64,
    pub(super) eigenvalues: Vec<f64>,
    /// The Krylov iteration may have left this relative error in them.
    pub(super) unsettled: f64,
    /// For each mode, this has the γ of each singular function.
    pub(super) gammas: Vec<Vec<Measured>>,
    /// This is about the size of each singular function, where its γ is extracted.
    pub(super) term_sizes: Vec<f64>,
    pub(super) unknowns: usize,
    /// Only a solid or a flow has anything here.
    pub(super) mechanics: Mechanics,
}

impl Fit {
    /// Returns the fields whose errors count: all but the spare modes and a pressure.
    pub(super) fn wanted_fields(&self, problem: &Problem) -> &[Arc<ElementField>] {
        let count = if problem.elastic().is_some() {
            2
        } else {
            problem.equation.unknowns()
        };
        &self.fields[..count]
    }

    /// Returns u at some points. A vector has all its parts along x, and then those along y.
    pub(super) fn components(&self, problem: &Problem, points: &[Point]) -> Vec<f64> {
        if problem.elastic().is_none() {
            return self.values(points);
        }
        let mut all = Vec::with_capacity(2 * points.len());
        for (component, field) in self.fields[..2].iter().enumerate() {
            let drifts = points
                .iter()
                .map(|&p| self.mechanics.drift.jets(p, 1.0)[component].value);
            all.extend(
                field
                    .values(points)
                    .into_iter()
                    .zip(drifts)
                    .map(|(u, drift)| u + drift),
            );
        }
        all
    }

    /// Returns the norm of p/G, if the fit is a vector's with a pressure of its own.
    pub(super) fn pressure_norm(&self, problem: &Problem) -> Option<f64> {
        let pressure = problem.elastic().and(self.fields.get(2))?;
        let rule = pressure.tiling.rule(2);
        Some(rule.norm(pressure.pressures(&rule.points)))
    }

    pub(super) fn values(&self, points: &[Point]) -> Vec<f64> {
        self.fields[0]
            .values(points)
            .iter()
            .map(|u| u + self.shift)
            .collect()
    }
}

/// This makes the fits of one problem.
pub(super) struct Fitter<'a> {
    pub(super) problem: &'a Problem,
    /// This is the same problem, with the cuts that the elements follow.
    pub(super) meshed: &'a Problem,
    pub(super) tolerance: f64,
    pub(super) work: &'a Work,
    pub(super) interrupt: Interrupt<'a>,
}

/// Says that no solution was found, and how much of the load had one.
fn unsolved(load: f64) -> Fault {
    let how_far = if load > 0.0 {
        format!(
            "Newton's method followed one up to {}% of the load, and there it ends",
            rounded(100.0 * load, 3)
        )
    } else {
        "Newton's method found none even for a small share of the load".into()
    };
    Fault::new(
        Place::Unsolved,
        format!(
            "has no solution that could be found. {how_far}: lower the source or the edges' data, \
             or start from another `guess`. If a formula jumps or has a kink in u, smooth it with tanh"
        ),
    )
}

impl Fitter<'_> {
    /// Solves on a plan. An `earlier` fit gives the iteration its start.
    pub(super) fn fit(&self, plan: &Plan, earlier: Option<&Fit>) -> Result<Fit, Halt> {
        if let Some(elastic) = self.meshed.elastic() {
            return self.vector_fit(elastic, plan);
        }
        let mut fit = if self.problem.equation.is_eigen() {
            self.modes(plan, earlier)?
        } else {
            self.field(plan, earlier)?
        };
        self.extract(&mut fit);
        Ok(fit)
    }

    fn newton(
        &self,
        space: &Space,
        load: f64,
        start: Vec<f64>,
        precision: f64,
    ) -> Result<Vec<f64>, Halt> {
        let form = Diffusion::new(self.meshed, load);
        elements::solve(space, &form, start, precision, self.work, self.interrupt)
    }

    fn start(&self, space: &Space) -> Vec<f64> {
        space.approximate(&|points| points.iter().map(|&p| [self.meshed.start_at(p)]).collect())
    }

    /// Raises the load from zero, with each solution as the start of the next solve.
    fn continuation(&self, space: &Space, precision: f64) -> Result<Vec<f64>, Halt> {
        let mut u = self.start(space);
        let mut load: f64 = 0.0;
        let mut rise = FIRST_RISE;
        for _ in 0..MOST_RISES {
            let next = (load + rise).min(1.0);
            match self.newton(
                space,
                next,
                u.clone(),
                if next == 1.0 {
                    precision
                } else {
                    ROUGH_PRECISION
                },
            ) {
                Ok(found) if next == 1.0 => return Ok(found),
                Ok(found) => {
                    u = found;
                    load = next;
                    rise *= 1.5;
                }
                Err(Halt::Stopped(Stopped::Diverged)) => rise = 0.3 * (next - load),
                Err(halt) => return Err(halt),
            }
            if rise < LEAST_RISE * load.max(1e-9) {
                break;
            }
        }
        Err(unsolved(load).into())
    }

    fn nonlinear(
        &self,
        space: &Space,
        earlier: Option<&Fit>,
        precision: f64,
    ) -> Result<Vec<f64>, Halt> {
        let start = match earlier {
            Some(earlier) => space
                .approximate(&|points| earlier.values(points).into_iter().map(|u| [u]).collect()),
            None => self.start(space),
        };
        match self.newton(space, 1.0, start, precision) {
            Err(Halt::Stopped(Stopped::Diverged)) => self.continuation(space, precision),
            // An earlier fit may overshoot to a u at which the formulas fail.
            Err(Halt::Fault(_)) if earlier.is_some() => self.nonlinear(space, None, precision),
            outcome => outcome,
        }
    }

    fn field(&self, plan: &Plan, earlier: Option<&Fit>) -> Result<Fit, Halt> {
        let problem = self.meshed;
        let domain = &problem.domain;
        let space = Space::new(
            domain,
            &plan.grading,
            plan.degree,
            &Diffusion::new(problem, 1.0),
        );
        let precision = ALGEBRAIC_SHARE * self.tolerance / problem.conditioning();
        let vector = if problem.is_nonlinear() {
            self.nonlinear(&space, earlier, precision)?
        } else {
            self.newton(&space, 1.0, space.zero::<1>(), precision)?
        };
        let [field] = space.fields(&vector);
        let mut shift = 0.0;
        if problem.floats() {
            let rule = domain.swept(&field.tiling.rule(plan.degree + 2));
            shift = -rule.integral(field.values(&rule.points)) / rule.weights.iter().sum::<f64>();
        }
        Ok(Fit {
            fields: vec![Arc::new(field)],
            shift,
            eigenvalues: Vec::new(),
            unsettled: 0.0,
            gammas: Vec::new(),
            term_sizes: Vec::new(),
            unknowns: space.unknowns(),
            mechanics: Mechanics::default(),
        })
    }

    fn modes(&self, plan: &Plan, earlier: Option<&Fit>) -> Result<Fit, Halt> {
        let domain = &self.meshed.domain;
        let wanted = self.problem.equation.unknowns();
        // The shift makes the form positive, even if its lowest eigenvalue is zero.
        let shift = 1.0;
        let form = Diffusion::shifted(self.meshed, shift);
        let space = Space::new(domain, &plan.grading, plan.degree, &form);
        let known: Vec<_> = earlier
            .iter()
            .flat_map(|fit| &fit.fields)
            .map(|field| &**field)
            .collect();
        let goal = (0.1 * self.tolerance.sqrt()).max(1e-9);
        let counts = [wanted, wanted + SPARE_MODES];
        let modes = elements::lowest_modes(
            (&space, &form),
            &|p| domain.girth(p),
            &known,
            counts,
            goal,
            self.work,
            self.interrupt,
        )?;
        let mut eigenvalues: Vec<_> = modes.values.iter().map(|value| value - shift).collect();
        let floats = self.meshed.slice().floats();
        if floats {
            eigenvalues[0] = 0.0;
        }
        let lowest = eigenvalues[usize::from(floats)];
        let magnification = (lowest + shift) / lowest;
        Ok(Fit {
            fields: modes.fields.into_iter().map(Arc::new).collect(),
            shift: 0.0,
            eigenvalues,
            unsettled: magnification.abs()
                * (QUADRATIC_ERROR * modes.residual.powi(2) + 100.0 * f64::EPSILON),
            gammas: Vec::new(),
            term_sizes: Vec::new(),
            unknowns: space.unknowns(),
            mechanics: Mechanics::default(),
        })
    }

    /// Returns the least and the largest distance from a corner at which a field is read for its γ.
    pub(super) fn reach(&self, corner: usize, field: &ElementField) -> [f64; 2] {
        let domain = &self.problem.domain;
        let at = domain.corners[corner].at;
        let mut nearest = 0.1_f64.powf(NEAREST_DIGITS + 0.4 * field.degree as f64);
        if self.problem.jump(corner) != 0.0 {
            // A tip cannot follow a jump, and spoils the rings next to it.
            let fans = field
                .tiling
                .fans
                .iter()
                .filter(|fan| fan.shape.points[0] == at);
            nearest = fans
                .map(|fan| TIP_MARGIN * fan.rings[1] * fan.shape.side(0).length())
                .fold(nearest, f64::max);
        }
        // A sector's rule must not reach across a cut, or over a peak that it would not resolve.
        let to_cuts = self.meshed.domain.cuts.iter().map(|cut| cut.distance(at));
        let to_peaks = self
            .problem
            .peaks
            .iter()
            .map(|peak| 0.5 * (0.1 * peak.size + length(peak.site.at - at)));
        let gaps = to_cuts
            .filter(|&gap| gap > domain.resolution())
            .chain(to_peaks);
        [nearest, gaps.fold(f64::INFINITY, f64::min)]
    }

    /// Finds the γ of each wanted field. The rules get finer with the degree, so that the two fits of
    /// a level do not share their errors.
    fn extract(&self, fit: &mut Fit) {
        let problem = self.problem;
        let wanted = problem.equation.unknowns();
        let degree = fit.fields[0].degree;
        let reaction = |mode: usize| {
            fit.eigenvalues
                .get(mode)
                .map_or(problem.reaction(), |value| -value)
        };
        let reach = |corner: usize| self.reach(corner, &fit.fields[0]);
        let extractor = FrozenExtractor::new(problem, reaction(wanted - 1), degree + 1, &reach);
        let gammas = fit.fields[..wanted]
            .iter()
            .enumerate()
            .map(|(mode, field)| {
                let jets = field.jets(&extractor.points).into_iter();
                let jets: Vec<_> = jets
                    .map(|jet| Jet {
                        value: jet.value + fit.shift,
                        ..jet
                    })
                    .collect();
                extractor.gammas(problem, reaction(mode), &jets)
            });
        fit.gammas = gammas.collect();
        fit.term_sizes = extractor.sizes(problem);
    }
}
