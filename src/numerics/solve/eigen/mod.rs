//! The lowest eigenpairs, from the largest eigenvalues of the solution operator (−Δ − shift)⁻¹.
//!
//! The operator acts on piecewise polynomials in an orthonormal basis, where it is a nearly
//! symmetric matrix. A block Krylov method finds all its leading eigenvectors at once, so none is
//! skipped. Each is then mapped once more, which gives it its singular terms, and Rayleigh-Ritz on
//! those images gives μ.
//!
//! The estimate is the relative error of the worst eigenvalue:
//!
//! ```text
//! error = max(degree change, residual², algebraic error, rounding floor)
//! ```

mod operator;
mod spectrum;

use std::{cell::Cell, f64::consts::PI, sync::Arc};

use faer::{Mat, MatRef};
use rand::{RngExt, SeedableRng};

use operator::{Images, PatchSources, SolutionOperator};
use spectrum::Spectrum;

use super::adaptive::{AdaptiveLoop, Discretisation, Estimate, SeriesFit};
use super::{Answer, Progress, Strategy};
use crate::geometry::Mesh;
use crate::math::Rule;
use crate::math::algebra::krylov::{self, RitzPairs};
use crate::numerics::patches::mean::{edge_conductance, has_essential_edge, mean_rule};
use crate::numerics::patches::system::{Blocks, System};
use crate::numerics::patches::{
    Halt, WIDEST_PHASE, eigenvalue_floor, local::Space, source, work::Work,
};
use crate::numerics::solution::{Piecewise, layout::Layout};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::Fault;
use crate::physics::diffusion::{Domain, Problem, Slice};

/// The block has this many more vectors than are wanted. They keep the last wanted one apart from
/// the rest of the spectrum.
const SPARE: usize = 3;
/// An eigenvalue's error is the square of its Krylov residual, times at most about this.
const QUADRATIC_ERROR: f64 = 10.0;
/// Where materials meet, the error of an eigenvalue need not fall from one degree to the next. So at
/// least this share of its change counts as left.
const MATERIAL_SHARE: f64 = 0.5;
/// A first eigenvalue below this would lose too many digits beside the shift.
const HARDLY_HELD: f64 = 1e-3;
/// Below this Krylov residual, rounding limits an eigenvalue.
const LEAST_RESIDUAL: f64 = 1e-9;
/// The shift follows only pairs with a smaller residual than this, or it could pass the lowest
/// eigenvalue.
const TRUSTED_RESIDUAL: f64 = 1e-2;
/// The first level has this many degrees for each digit that is wanted. That is fewer than for u,
/// as an eigenvalue has twice the digits of its mode.
const DEGREES_PER_DIGIT: f64 = 1.15;
const LEAST_FIRST_DEGREE: f64 = 8.0;
/// The linear solves may use up this share of the tolerance.
const ALGEBRAIC_SHARE: f64 = 1e-3;
/// The Krylov iteration aims at this share of the residual that would just meet the tolerance.
const KRYLOV_SHARE: f64 = 0.1;
/// The shift stays at least this far below the lowest eigenvalue.
const LEAST_MARGIN: f64 = 1e-3;

/// The discretisation of an eigenproblem. It remembers enough of one fit to speed up the next.
pub(super) struct Eigen {
    wanted: usize,
    /// This is true if the first eigenvalue is zero.
    floats: bool,
    tolerance: f64,
    /// The shift lies just below the lowest eigenvalue, which spreads a crowded spectrum.
    shift: f64,
    /// The lowest eigenvalue of the last fit.
    lowest: f64,
    /// The highest wanted eigenvalue of the last fit, or at first a guess of it.
    highest: f64,
    /// The iteration finds each eigenvalue less the shift. So the relative error of a small
    /// eigenvalue is this many times that of the iteration.
    magnification: f64,
    previous: Option<PreviousVectors>,
}

/// The eigenvectors of the last fit, with one block for each patch.
struct PreviousVectors {
    layout: Arc<Layout>,
    blocks: Blocks,
}

/// The eigenpairs of one system, including the spare ones.
struct Eigenpairs {
    values: Vec<f64>,
    /// Each column is the source whose solution is one mode.
    vectors: Mat<f64>,
    /// The modes are these solutions.
    images: Images,
    /// The modes at the points of each patch's rule, times the roots of the weights.
    samples: Blocks,
}

impl Eigenpairs {
    /// Returns the sign that mode `j` is given. A weight fixes it that no symmetry of the domain is
    /// likely to share.
    fn sign(&self, operator: &SolutionOperator<'_>, j: usize) -> f64 {
        let patches = operator.patches.iter().zip(&self.samples);
        let moments = patches.map(|(patch, samples)| skewed_moment(&patch.rule, samples, j));
        moments.sum::<f64>().signum()
    }

    fn mode(&self, operator: &SolutionOperator<'_>, j: usize) -> Arc<Piecewise> {
        let sign = self.sign(operator, j);
        let coordinates = signed_column(&self.images.fitted.coordinates, j, sign);
        let sources = signed_column(&self.images.sources, j, sign);
        Arc::new(operator.system.piecewise(&coordinates, &sources))
    }
}

/// Integrates column `j` of a patch's samples against exp(0.9x + 0.4y).
fn skewed_moment(rule: &Rule, samples: &Mat<f64>, j: usize) -> f64 {
    let terms = rule.points.iter().enumerate().map(|(i, p)| {
        let skew = (0.9 * p.re + 0.4 * p.im).exp();
        rule.weights[i].sqrt() * skew * samples[(i, j)]
    });
    terms.sum()
}

fn signed_column(blocks: &Blocks, j: usize, sign: f64) -> Blocks {
    blocks
        .iter()
        .map(|block| block.subcols(j, 1) * sign)
        .collect()
}

impl Eigen {
    /// Returns the vectors that the iteration starts from.
    ///
    /// Sources come lowest first, so on the same layout the last fit's vectors are the first rows
    /// of better ones. The last vector is always noise, which lets a mode that the others lack
    /// grow.
    fn start(&self, operator: &SolutionOperator<'_>) -> Mat<f64> {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let width = self.wanted + SPARE;
        let previous = self.previous.as_ref();
        let known =
            previous.filter(|previous| Arc::ptr_eq(&previous.layout, &operator.system.layout));
        operator.stack(width, |k, patch| {
            Mat::from_fn(patch.span.len(), width, |i, j| {
                match known.filter(|_| j + 1 < width) {
                    Some(known) if i < known.blocks[k].nrows() => known.blocks[k][(i, j)],
                    Some(_) => 0.0,
                    None => rng.random_range(-1.0..1.0),
                }
            })
        })
    }

    /// Returns the relative precision that the linear solves need.
    fn precision(&self) -> f64 {
        (ALGEBRAIC_SHARE * self.tolerance / self.magnification).sqrt()
    }

    /// Returns the size against which eigenvalue `k` is measured. A zero eigenvalue is exact.
    fn size(&self, values: &[f64], k: usize) -> f64 {
        if k == 0 && self.floats {
            f64::INFINITY
        } else {
            values[k].abs()
        }
    }

    /// Runs the block Krylov method, for as long as the work allows.
    fn iterate(
        &self,
        operator: &SolutionOperator<'_>,
        work: &Work,
        interrupt: Interrupt<'_>,
    ) -> Option<RitzPairs> {
        let length = operator.dimension() as u64;
        let width = (self.wanted + SPARE) as u64;
        let patches = operator.patches.len() as u64;
        let unknowns = operator.system.unknowns() as u64;
        // These are rough counts for one cycle of the method.
        let solving = 50 * ((unknowns + length) * length / patches + 1000 * unknowns);
        let orthogonalising = 400 * width * length;
        let operations = width * (solving + orthogonalising);
        let entries = 16 * width * length;
        let proceed = || work.spend(operations, entries, interrupt).is_ok();

        let precision = Cell::new(self.precision());
        let apply = |vectors: MatRef<'_, f64>| {
            let images = operator.images(vectors, precision.get());
            // Where the first solve needs no correction, the others go without.
            if images.fitted.passes <= 2 && images.fitted.unsettled < precision.get() {
                precision.set(f64::INFINITY);
            }
            operator.projected(&images)
        };
        let goal =
            (KRYLOV_SHARE * (self.tolerance / self.magnification).sqrt()).max(LEAST_RESIDUAL);
        krylov::largest(&apply, self.start(operator), self.wanted, goal, &proceed)
    }

    /// Turns the vectors of the iteration into eigenpairs of −Δ, unless a value is undefined.
    fn eigenpairs(
        &self,
        operator: &SolutionOperator<'_>,
        vectors: MatRef<'_, f64>,
    ) -> Option<Eigenpairs> {
        let (shifted, vectors) = operator.rayleigh_ritz(vectors, self.precision())?;
        let values: Vec<f64> = shifted.iter().map(|value| value + self.shift).collect();
        if !values.iter().all(|value| value.is_finite()) {
            return None;
        }
        let images = operator.images(vectors.as_ref(), self.precision());
        let samples = operator.samples(&images);
        Some(Eigenpairs {
            values,
            vectors,
            images,
            samples,
        })
    }

    /// Returns the residual of all wanted modes on patch `k`, each relative to its eigenvalue. It
    /// has the residual of the patch's rows, and the misfit between (μ − shift) u and the source.
    fn patch_residual(
        &self,
        operator: &SolutionOperator<'_>,
        pairs: &Eigenpairs,
        k: usize,
        source_degree: usize,
    ) -> f64 {
        let reach = operator.system.layout.patches[k].radius() / (2 * source_degree + 2) as f64;
        let squares = (0..self.wanted).map(|j| {
            let source =
                operator.patches[k].span.top() * pairs.vectors.col(j).get(operator.rows_of(k));
            let misfit =
                (pairs.samples[k].col(j) * (pairs.values[j] - self.shift) - source).norm_l2();
            let of_rows = pairs.images.fitted.residuals[k].col(j).squared_norm_l2();
            (of_rows + (misfit * reach).powi(2)) / self.size(&pairs.values, j)
        });
        squares.sum::<f64>().sqrt()
    }

    /// Returns a shift below the lowest of some new eigenvalues. It keeps half of their spread
    /// away, and more than the lowest is likely to move.
    fn shift_below(&self, values: &[f64]) -> f64 {
        let lowest = values[0];
        let last_move = (lowest - self.lowest).abs();
        let likely_move = (3.0 * last_move).clamp(1e-3 * lowest.abs(), 0.05 * lowest.abs());
        let half_spread = 0.5 * (values[self.wanted] - lowest);
        lowest - half_spread.max(likely_move).max(LEAST_MARGIN)
    }

    /// Keeps what the next fit needs to know of these eigenvalues.
    fn remember(&mut self, values: &[f64], ritz: &RitzPairs) {
        self.magnification = (0..self.wanted)
            .map(|k| (values[k] - self.shift).abs() / self.size(values, k))
            .fold(1.0, f64::max);
        if ritz.residual < TRUSTED_RESIDUAL && ritz.values.iter().all(|&value| value > 0.0) {
            self.shift = self.shift_below(values);
        }
        self.lowest = values[0];
        self.highest = values[self.wanted - 1];
    }

    /// The degree change is the share of the eigenvalues' largest relative change that is
    /// left in the fine fit. An eigenvalue's error goes with the square of its mode's residual, but
    /// a very small one's only with the first power.
    fn degree_change(
        &self,
        domain: &Domain,
        coarse: &SeriesFit<Spectrum>,
        fine: &SeriesFit<Spectrum>,
    ) -> f64 {
        let before = &coarse.result.values;
        let after = &fine.result.values;
        let change = (0..self.wanted)
            .map(|k| (before[k] - after[k]).abs() / self.size(after, k))
            .fold(0.0, f64::max);
        let remainder = fine.remainder(coarse);
        let share = remainder * (remainder * self.magnification).min(1.0);
        let least = if domain.interfaces.is_empty() {
            0.0
        } else {
            MATERIAL_SHARE
        };
        share.max(least) * change
    }

    /// The rounding floor is the least relative error of some eigenvalues. Rounding acts on
    /// the scale of a thin domain's width, and on that of the first shift.
    fn rounding_floor(&self, domain: &Domain, values: &[f64]) -> f64 {
        let lowest = (0..self.wanted)
            .map(|k| self.size(values, k))
            .fold(f64::INFINITY, f64::min);
        let sensitivity = domain.perimeter().powi(2) / domain.area() + lowest.recip();
        domain.rounding + 10.0 * f64::EPSILON * sensitivity
    }
}

fn mean(mode: &Piecewise, rule: &Rule) -> f64 {
    rule.integral(mode.values(&rule.points)) / rule.weights.iter().sum::<f64>()
}

/// Returns the first eigenvalue of a drum with no essential edge, from μ ∫u = ∮ αu. Nothing cancels
/// in that, however small μ is.
fn balanced_eigenvalue(slice: &Slice<'_>, mode: &Piecewise, degree: usize) -> f64 {
    let domain = slice.domain();
    let on_edges = mean(mode, &mean_rule(slice, &mode.layout, degree));
    let inside = mean(mode, &mode.layout.mesh.rule(degree / 2 + 2));
    edge_conductance(domain) * on_edges / (domain.area() * inside)
}

impl Discretisation for Eigen {
    type Result = Spectrum;

    fn fit(
        &mut self,
        slice: &Slice<'_>,
        layout: &Arc<Layout>,
        degree: usize,
        work: &Work,
        interrupt: Interrupt<'_>,
    ) -> Result<SeriesFit<Spectrum>, Halt> {
        let source_degree = source::degree_for(degree);
        let space = Space {
            keeps_sources: true,
            ..Space::new(slice, -self.shift, degree, source_degree)
        };
        let (system, sources) = System::new(
            space,
            layout,
            |patch, trial| Ok(PatchSources::new(space, patch, trial)),
            work,
            interrupt,
        )?;
        let operator = SolutionOperator::new(&system, sources);

        let ritz = self
            .iterate(&operator, work, interrupt)
            .ok_or(Stopped::Diverged)?;
        let pairs = self
            .eigenpairs(&operator, ritz.vectors.as_ref())
            .ok_or(Stopped::Diverged)?;
        let residuals = (0..layout.patches.len())
            .map(|k| self.patch_residual(&operator, &pairs, k, source_degree))
            .collect();
        let modes: Vec<_> = (0..self.wanted).map(|j| pairs.mode(&operator, j)).collect();

        self.previous = Some(PreviousVectors {
            layout: Arc::clone(layout),
            blocks: operator.split(pairs.vectors.as_ref()),
        });
        self.remember(&pairs.values, &ritz);

        let mut values = pairs.values;
        if slice.floats() {
            values[0] = 0.0;
        } else if values[0] < HARDLY_HELD && !has_essential_edge(slice.domain()) {
            values[0] = balanced_eigenvalue(slice, &modes[0], degree);
        }
        let next = values[self.wanted];
        values.truncate(self.wanted);
        let left_by_iteration = QUADRATIC_ERROR * ritz.residual.powi(2);
        let left_by_solve = pairs.images.fitted.unsettled.powi(2);
        let unsettled = left_by_iteration.max(left_by_solve);
        Ok(SeriesFit {
            result: Spectrum {
                values,
                next,
                modes,
                unsettled,
            },
            layout: Arc::clone(layout),
            residuals,
            unknowns: system.unknowns(),
        })
    }

    fn estimate(
        &self,
        slice: &Slice<'_>,
        coarse: &SeriesFit<Spectrum>,
        fine: &SeriesFit<Spectrum>,
    ) -> Estimate {
        let relative_error = self
            .degree_change(slice.domain(), coarse, fine)
            .max(fine.residual().powi(2))
            .max(fine.result.unsettled)
            .max(self.rounding_floor(slice.domain(), &fine.result.values));
        Estimate {
            relative_error,
            gamma_errors: Vec::new(),
            error_over_tolerance: relative_error / self.tolerance,
            influence: vec![1.0; fine.residuals.len()],
            wants_degree: false,
        }
    }

    /// A patch spans less than a wavelength of the highest mode.
    fn largest_radius(&self) -> f64 {
        WIDEST_PHASE / self.highest.max(self.shift).max(0.0).sqrt()
    }
}

/// Guesses the highest of the first `count` eigenvalues. It adds Weyl's law, for the area over the
/// conductivity, to the lowest eigenvalue of a strip of the same mean width.
fn guess_highest(domain: &Domain, mesh: &Mesh, count: usize) -> f64 {
    let rule = mesh.rule(2);
    let resistivities = rule
        .points
        .iter()
        .map(|&p| domain.conductivity_at(p).recip());
    let by_weyl = 4.0 * PI * count as f64 / rule.integral(resistivities);

    let depth = domain.area() / domain.perimeter();
    let held_lengths = domain
        .edges
        .iter()
        .map(|edge| edge.curve.length() * edge.operator.alpha * edge.operator.response(depth));
    let of_strip = (held_lengths.sum::<f64>() / domain.area()).powi(2);
    by_weyl + of_strip
}

/// Starts the adaptive loop for the `wanted` lowest eigenpairs.
pub(super) fn adaptive_loop(
    problem: &Problem,
    wanted: usize,
    tolerance: f64,
) -> Result<AdaptiveLoop<Eigen>, Fault> {
    let domain = &problem.domain;
    let mesh = problem.solver_mesh()?;
    let discretisation = Eigen {
        wanted,
        floats: problem.slice().floats(),
        tolerance,
        shift: eigenvalue_floor(domain) - 1.0,
        lowest: 0.0,
        highest: guess_highest(domain, &mesh, wanted + SPARE),
        magnification: 1.0,
        previous: None,
    };
    let degree = (-DEGREES_PER_DIGIT * tolerance.log10())
        .round()
        .max(LEAST_FIRST_DEGREE) as usize;
    AdaptiveLoop::new(discretisation, domain, mesh, degree, Work::new(1))
}

impl Strategy for AdaptiveLoop<Eigen> {
    fn step(
        &mut self,
        problem: &Arc<Problem>,
        interrupt: Interrupt<'_>,
    ) -> Result<Progress<Answer>, Halt> {
        let Progress { better, stopped } = self.advance(&problem.slice(), interrupt)?;
        let better = better.map(|level| {
            let spectrum = &level.fit.result;
            level.answer(spectrum.solution(problem, &level.fit.layout, level.estimate))
        });
        Ok(Progress { better, stopped })
    }
}
