//! The lowest eigenpairs, from the largest eigenvalues of the solution operator (−Δ − shift)⁻¹.
//!
//! The operator acts on piecewise polynomials in an orthonormal basis, where it is a nearly symmetric
//! matrix. A block Krylov method finds all its leading eigenvectors at once, so none is skipped. Each is
//! then mapped once more, which gives it its singular terms, and Rayleigh-Ritz on those images gives μ.

use std::{cell::Cell, sync::Arc};

use faer::{Mat, MatRef};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::adaptive::{AdaptiveLoop, Discretisation, Estimate, Fit};
use super::boundary_value::extractor;
use super::{Answer, Progress, Strategy};
use crate::math::algebra::{Span, add_gram, add_product, krylov, product};
use crate::math::{Rule, gauss};
use crate::model::{AxialMode, Edge, Fault, Functional, Problem, Slice};
use crate::numerics::patches::local::{LocalSystem, Space};
use crate::numerics::patches::mean::mean_rule;
use crate::numerics::patches::source::{self, SourceFit};
use crate::numerics::patches::system::{Blocks, Fitted, System};
use crate::numerics::patches::{Halt, WIDEST_PHASE, eigenvalue_floor, trial::Trial, work::Work};
use crate::numerics::solution::{
    Body, Measured, Piecewise, Solution, Summand,
    basis::Expansion,
    layout::{Layout, Patch},
};
use crate::numerics::{Interrupt, Stopped};

/// Vectors beyond those wanted, which keep the last of these apart from the rest of the spectrum.
const SPARE: usize = 3;
/// An eigenvalue's error is the square of its Krylov residual, times at most about this.
const QUADRATIC_ERROR: f64 = 10.0;
/// A lower first eigenvalue would lose too many digits beside the shift.
const HARDLY_HELD: f64 = 1e-3;
/// Below this Krylov residual, rounding limits an eigenvalue.
const LEAST_RESIDUAL: f64 = 1e-9;
/// The error of a mode near a corner, over the root of its eigenvalue's.
const MODE_ERROR: f64 = 0.3;
/// Modes mix by the error of their eigenvalues over the gap between them. They are told apart by a gap of so many errors.
const LEAST_GAP: f64 = 10.0;
/// The shift follows only pairs that are this good, or it could pass the lowest eigenvalue.
const TRUSTED_RESIDUAL: f64 = 1e-2;
/// The rings and points of a corner's sector that keep the digits which a mode has.
const SECTOR_RULE: [usize; 2] = [12, 12];
/// Fewer than for u, as an eigenvalue has twice the digits of its mode.
const DEGREES_PER_DIGIT: f64 = 1.15;

#[derive(Clone)]
pub(super) struct Spectrum {
    /// In unit coordinates, ascending.
    values: Vec<f64>,
    /// The one after them.
    next: f64,
    /// Of unit norm.
    modes: Vec<Arc<Piecewise>>,
    /// The relative error that the Krylov iteration and rounding may have left in the values.
    unsettled: f64,
}

pub(super) struct Eigen {
    wanted: usize,
    /// Whether the first eigenvalue is zero.
    floats: bool,
    tolerance: f64,
    /// Just below the lowest eigenvalue, which spreads a crowded spectrum.
    shift: f64,
    /// Of the last fit.
    lowest: f64,
    highest: f64,
    /// The iteration finds each eigenvalue less the shift, so the relative error of a small one is this many times its own.
    magnification: f64,
    /// Its layout, and its vectors on each patch.
    previous: Option<(Arc<Layout>, Blocks)>,
}

/// The solution operator of one system.
struct Operator<'a> {
    system: &'a System,
    /// Where each patch's source coordinates start in a vector, and the vector's length.
    starts: Vec<usize>,
    patches: Vec<Sampled>,
}

/// What is kept of one patch's sources.
struct Sampled {
    rule: Rule,
    span: Span,
    /// Its functions and particular solutions at the rule's points, times the roots of the weights.
    samples: [Mat<f64>; 2],
    /// Their projections onto the sources.
    projections: [Mat<f64>; 2],
}

fn sample(space: Space<'_>, patch: &Patch, trial: &Trial) -> (Vec<Expansion>, Sampled) {
    let SourceFit {
        rule,
        readings,
        span,
        particular,
    } = SourceFit::new(space, patch, trial, |order| {
        source::rule(patch, gauss(order))
    });
    let functions = trial.functions(space.reaction * patch.radius().powi(2) / patch.conductivity);
    let samples = [&functions, &particular].map(|expansions| readings.of(expansions));
    let projections = samples
        .each_ref()
        .map(|samples| product(span.top().transpose(), samples.as_ref()));
    (
        particular,
        Sampled {
            rule,
            span,
            samples,
            projections,
        },
    )
}

/// The solutions for several sources.
struct Images {
    sources: Blocks,
    fitted: Fitted,
    /// Of each patch's functions.
    coefficients: Blocks,
}

impl Images {
    /// From the same readings of a patch's functions and of its particular solutions.
    fn read(&self, patch: usize, [functions, particular]: &[Mat<f64>; 2]) -> Mat<f64> {
        let mut values = product(functions.as_ref(), self.coefficients[patch].as_ref());
        add_product(
            values.as_mut(),
            1.0,
            particular.as_ref(),
            self.sources[patch].as_ref(),
        );
        values
    }
}

impl<'a> Operator<'a> {
    fn new(system: &'a System, patches: Vec<Sampled>) -> Self {
        let mut starts = vec![0];
        for patch in &patches {
            starts.push(starts[starts.len() - 1] + patch.span.len());
        }
        Self {
            system,
            starts,
            patches,
        }
    }

    fn images(&self, vectors: MatRef<'_, f64>, precision: f64) -> Images {
        let source = |k: usize| {
            self.patches[k]
                .span
                .coefficients(vectors.get(self.starts[k]..self.starts[k + 1], ..))
        };
        let sources: Blocks = (0..self.patches.len()).map(source).collect();
        let fitted = self.system.solve(self.system.targets(&sources), precision);
        let own = |(local, coordinates): (&LocalSystem, &Mat<f64>)| {
            local.span.coefficients(coordinates.as_ref())
        };
        let coefficients = self
            .system
            .locals
            .iter()
            .zip(&fitted.coordinates)
            .map(own)
            .collect();
        Images {
            sources,
            fitted,
            coefficients,
        }
    }

    /// Like [`Sampled::samples`].
    fn samples(&self, images: &Images) -> Blocks {
        self.patches
            .par_iter()
            .enumerate()
            .map(|(k, patch)| images.read(k, &patch.samples))
            .collect()
    }

    /// The L² projection onto the sources, from that on each patch.
    fn project(
        &self,
        width: usize,
        mut on_patch: impl FnMut(usize, &Sampled) -> Mat<f64>,
    ) -> Mat<f64> {
        let mut vectors = Mat::zeros(self.starts[self.patches.len()], width);
        for (k, patch) in self.patches.iter().enumerate() {
            vectors
                .get_mut(self.starts[k]..self.starts[k + 1], ..)
                .copy_from(on_patch(k, patch));
        }
        vectors
    }

    fn projected(&self, images: &Images) -> Mat<f64> {
        self.project(images.sources[0].ncols(), |k, patch| {
            images.read(k, &patch.projections)
        })
    }
}

impl Eigen {
    /// Sources come lowest first, so on the same layout the last fit's vectors are the first rows of better ones. The
    /// last vector is always noise, which lets a mode that the others lack grow.
    fn start(&self, operator: &Operator<'_>) -> Mat<f64> {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let width = self.wanted + SPARE;
        let known = self
            .previous
            .as_ref()
            .filter(|(layout, _)| Arc::ptr_eq(layout, &operator.system.layout));
        operator.project(width, |k, patch| {
            Mat::from_fn(patch.span.len(), width, |i, j| {
                match known.filter(|_| j + 1 < width) {
                    Some((_, blocks)) if i < blocks[k].nrows() => blocks[k][(i, j)],
                    Some(_) => 0.0,
                    None => rng.random_range(-1.0..1.0),
                }
            })
        })
    }

    /// The combinations of the images that are orthonormal and diagonalise −Δ, with their eigenvalues.
    fn rayleigh_ritz(
        &self,
        operator: &Operator<'_>,
        vectors: MatRef<'_, f64>,
    ) -> Option<(Vec<f64>, Mat<f64>)> {
        let images = operator.images(vectors, self.precision());
        let mut reaction = Mat::zeros(vectors.ncols(), vectors.ncols());
        operator
            .samples(&images)
            .iter()
            .for_each(|values| add_gram(reaction.as_mut(), 1.0, values.as_ref()));
        let mut stiffness = product(vectors.transpose(), operator.projected(&images).as_ref());
        // With the jumps' terms of Green's formula, the error is the square of the residual.
        for (k, duals) in operator
            .system
            .locals
            .iter()
            .filter_map(|local| local.duals.as_ref())
            .enumerate()
        {
            let residuals = images.fitted.residuals[k].get(..duals[0].nrows(), ..);
            add_product(
                stiffness.as_mut(),
                -1.0,
                images.read(k, duals).transpose(),
                residuals,
            );
        }
        let (values, mixes) = krylov::rayleigh_ritz(stiffness, reaction)?;
        Some((
            values.iter().map(|value| value + self.shift).collect(),
            product(vectors, mixes.as_ref()),
        ))
    }

    /// Of the linear solves.
    fn precision(&self) -> f64 {
        (1e-3 * self.tolerance / self.magnification).sqrt()
    }

    /// The size against which eigenvalue `k` is measured. A zero eigenvalue is exact.
    fn size(&self, values: &[f64], k: usize) -> f64 {
        if k == 0 && self.floats {
            f64::INFINITY
        } else {
            values[k].abs()
        }
    }
}

/// The first eigenvalue of a drum with no essential edge, from μ ∫u = ∮ αu. Nothing cancels in that, however small μ is.
fn balanced_eigenvalue(slice: &Slice<'_>, mode: &Piecewise, degree: usize) -> f64 {
    let domain = slice.domain();
    let hold = |(i, edge): (usize, &Edge)| {
        domain.conductivity_by(i) * edge.operator.alpha * edge.curve.length()
    };
    let mean =
        |rule: Rule| rule.integral(mode.values(&rule.points)) / rule.weights.iter().sum::<f64>();
    let on_edges = mean(mean_rule(slice, &mode.layout, degree));
    let inside = mean(mode.layout.mesh.rule(degree / 2 + 2));
    domain.edges.iter().enumerate().map(hold).sum::<f64>() * on_edges / (domain.area() * inside)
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
    ) -> Result<Fit<Spectrum>, Halt> {
        let source_degree = (2 * degree / 3).min(degree - 2);
        let space = Space {
            keeps_sources: true,
            ..Space::new(slice, -self.shift, degree, source_degree)
        };
        let (system, patches) = System::new(
            space,
            layout,
            |patch, trial| Ok(sample(space, patch, trial)),
            work,
            interrupt,
        )?;
        let operator = Operator::new(&system, patches);

        let length = operator.starts[system.locals.len()] as u64;
        let [width, patches, unknowns] =
            [self.wanted + SPARE, system.locals.len(), system.unknowns()].map(|count| count as u64);
        let cycle = width
            * (50 * ((unknowns + length) * length / patches + 1000 * unknowns)
                + 400 * width * length);
        let proceed = || work.spend(cycle, 16 * width * length, interrupt).is_ok();
        let precision = Cell::new(self.precision());
        let apply = |vectors: MatRef<'_, f64>| {
            let images = operator.images(vectors, precision.get());
            // Where the first solve needs no correction, the others go without.
            precision.update(|now| {
                if images.fitted.passes <= 2 && images.fitted.unsettled < now {
                    f64::INFINITY
                } else {
                    now
                }
            });
            operator.projected(&images)
        };
        let goal = (0.1 * (self.tolerance / self.magnification).sqrt()).max(LEAST_RESIDUAL);
        let pairs = krylov::largest(&apply, self.start(&operator), self.wanted, goal, &proceed)
            .ok_or(Stopped::Diverged)?;
        let (mut values, vectors) = self
            .rayleigh_ritz(&operator, pairs.vectors.as_ref())
            .ok_or(Stopped::Diverged)?;
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Stopped::Diverged.into());
        }

        let images = operator.images(vectors.as_ref(), self.precision());
        let samples = operator.samples(&images);
        let Images {
            sources, fitted, ..
        } = images;
        let residual = |(k, patch): (usize, &Sampled)| {
            let of_mode = |j: usize| {
                let source = patch.span.top()
                    * vectors
                        .col(j)
                        .get(operator.starts[k]..operator.starts[k + 1]);
                let misfit = (samples[k].col(j) * (values[j] - self.shift) - source).norm_l2();
                let reach = layout.patches[k].radius() / (2 * source_degree + 2) as f64;
                (fitted.residuals[k].col(j).squared_norm_l2() + (misfit * reach).powi(2))
                    / self.size(&values, j)
            };
            (0..self.wanted).map(of_mode).sum::<f64>().sqrt()
        };
        let residuals = operator.patches.iter().enumerate().map(residual).collect();
        let mode = |j: usize| {
            // A mode's sign is fixed by a weight that no symmetry of the domain is likely to share.
            let lean = |(Sampled { rule, .. }, values): (&Sampled, &Mat<f64>)| -> f64 {
                let weight = |i: usize| {
                    rule.weights[i].sqrt()
                        * (0.9 * rule.points[i].re + 0.4 * rule.points[i].im).exp()
                };
                (0..rule.points.len())
                    .map(|i| weight(i) * values[(i, j)])
                    .sum()
            };
            let sign = operator
                .patches
                .iter()
                .zip(&samples)
                .map(lean)
                .sum::<f64>()
                .signum();
            let pick = |blocks: &Blocks| {
                blocks
                    .iter()
                    .map(|block| block.subcols(j, 1) * sign)
                    .collect()
            };
            Arc::new(system.piecewise(&pick(&fitted.coordinates), &pick(&sources)))
        };
        let modes: Vec<_> = (0..self.wanted).map(mode).collect();

        let blocks = operator
            .starts
            .array_windows()
            .map(|&[from, to]| vectors.get(from..to, ..).to_owned());
        self.previous = Some((Arc::clone(layout), blocks.collect()));
        let magnification = |k: usize| (values[k] - self.shift).abs() / self.size(&values, k);
        self.magnification = (0..self.wanted).map(magnification).fold(1.0, f64::max);
        let doubt = (3.0 * (values[0] - self.lowest).abs())
            .clamp(1e-3 * values[0].abs(), 0.05 * values[0].abs());
        self.lowest = values[0];
        self.highest = values[self.wanted - 1];
        let next_shift = values[0]
            - (0.5 * (values[self.wanted] - values[0]))
                .max(doubt)
                .max(1e-3);
        self.shift =
            if pairs.residual < TRUSTED_RESIDUAL && pairs.values.iter().all(|&value| value > 0.0) {
                next_shift
            } else {
                self.shift
            };
        if slice.floats() {
            values[0] = 0.0;
        } else if values[0] < HARDLY_HELD
            && !slice
                .domain()
                .edges
                .iter()
                .any(|edge| edge.operator.is_essential())
        {
            values[0] = balanced_eigenvalue(slice, &modes[0], degree);
        }
        let next = values[self.wanted];
        values.truncate(self.wanted);
        let unsettled = self.magnification
            * (QUADRATIC_ERROR * pairs.residual.powi(2)).max(fitted.unsettled.powi(2));
        Ok(Fit {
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

    fn judge(&self, slice: &Slice<'_>, lower: &Fit<Spectrum>, higher: &Fit<Spectrum>) -> Estimate {
        let low = &lower.result.values;
        let high = &higher.result.values;
        let change = (0..self.wanted)
            .map(|k| (low[k] - high[k]).abs() / self.size(high, k))
            .fold(0.0, f64::max);

        // Rounding acts on the scale of a thin domain's width, and on that of the first shift.
        let domain = slice.domain();
        let lowest = (0..self.wanted)
            .map(|k| self.size(high, k))
            .fold(f64::INFINITY, f64::min);
        let sensitivity = domain.perimeter().powi(2) / domain.area() + lowest.recip();
        let floor = 1e-13 + domain.rounding + 10.0 * f64::EPSILON * sensitivity;
        // An eigenvalue's error goes with the square of its mode's residual, but a very small one's only with the first power.
        let remainder = higher.remainder(lower);
        let estimate = (remainder * (remainder * self.magnification).min(1.0) * change)
            .max(higher.residual().powi(2))
            .max(higher.result.unsettled)
            .max(floor);
        Estimate {
            estimate,
            gamma_errors: Vec::new(),
            error_over_tolerance: estimate / self.tolerance,
            influence: vec![1.0; higher.residuals.len()],
            wants_degree: false,
        }
    }

    /// A patch spans less than a wavelength of the highest mode.
    fn largest_radius(&self) -> f64 {
        WIDEST_PHASE / self.highest.max(self.shift).max(0.0).sqrt()
    }
}

impl Spectrum {
    /// On a prism, each plane mode is paired with each z-mode, and the lowest pairs are kept.
    pub(super) fn solution(
        &self,
        problem: &Arc<Problem>,
        layout: &Layout,
        estimate: f64,
    ) -> Solution {
        let slice = problem.slice();
        let scale = problem.domain.scale;
        let count = self.values.len();
        let gammas = |(mode, value): (&Arc<Piecewise>, &f64)| {
            let extractor = extractor(&slice, layout, -value, SECTOR_RULE);
            let values = extractor.read(mode.jets(&extractor.points), 0.0);
            // A mode has half the digits of its eigenvalue.
            let error = |term: &Functional| {
                MODE_ERROR * (estimate / problem.domain.area()).sqrt() * term.gain()
            };
            let gamma = |term| Measured {
                error: error(term),
                value: term.gamma(&values),
            };
            extractor
                .functionals(&slice, -value, 1.0)
                .iter()
                .map(gamma)
                .collect::<Vec<_>>()
        };
        let gammas: Vec<_> = self.modes.iter().zip(&self.values).map(gammas).collect();
        let axials: Vec<_> = problem.extent.prism().map_or(vec![None], |prism| {
            (0..count).map(|n| Some(AxialMode::new(prism, n))).collect()
        });
        let pair = |k: usize, axial: Option<AxialMode>| {
            let squared = self.values[k] / (scale * scale)
                + axial.map_or(0.0, |axial| axial.wavenumber.powi(2));
            (problem.domain.conductivity * squared, k, axial)
        };
        let mut pairs: Vec<_> = (0..count)
            .flat_map(|k| axials.iter().map(move |&axial| pair(k, axial)))
            .collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let height = problem
            .extent
            .prism()
            .map_or(1.0, |prism| prism.z[1] - prism.z[0]);
        let summand = |&(_, k, axial): &(f64, usize, Option<AxialMode>)| {
            let norm = scale * (height * axial.map_or(1.0, |axial| axial.mean_square())).sqrt();
            let body = Body::Piecewise(Arc::clone(&self.modes[k]));
            (
                Summand {
                    body,
                    scale: 1.0 / norm,
                    offset: 0.0,
                    axial,
                },
                gammas[k]
                    .iter()
                    .map(|gamma| gamma.times(norm.recip()))
                    .collect(),
            )
        };
        let (summands, gammas): (_, Vec<Vec<Measured>>) =
            pairs[..count].iter().map(summand).unzip();
        let is_mixed = |k: usize| {
            let others = self
                .values
                .iter()
                .chain([&self.next])
                .enumerate()
                .filter(|&(j, _)| j != k);
            others
                .map(|(_, other)| (other - self.values[k]).abs())
                .any(|gap| gap < LEAST_GAP * estimate * self.values[k])
        };
        let mixed_modes = (0..count)
            .filter(|&rank| estimate.is_finite() && is_mixed(pairs[rank].1))
            .collect();
        let eigenvalues = pairs[..count].iter().map(|pair| pair.0).collect();
        Solution {
            mixed_modes,
            ..Solution::new(Arc::clone(problem), summands, &gammas, eigenvalues)
        }
    }
}

pub(super) fn adaptive(
    problem: &Problem,
    wanted: usize,
    tolerance: f64,
) -> Result<AdaptiveLoop<Eigen>, Fault> {
    let domain = &problem.domain;
    // Weyl's law for the area over the conductivity, and the lowest mode of a strip of the same mean width.
    let held = |edge: &Edge| {
        edge.curve.length()
            * edge.operator.alpha
            * edge.operator.response(domain.area() / domain.perimeter())
    };
    let fixed: f64 = domain.edges.iter().map(held).sum();
    let mesh = problem.solver_mesh()?;
    let rule = mesh.rule(2);
    let soft_area = rule.integral(
        rule.points
            .iter()
            .map(|&p| domain.conductivity_at(p).recip()),
    );
    let highest = 4.0 * std::f64::consts::PI * (wanted + SPARE) as f64 / soft_area
        + (fixed / domain.area()).powi(2);
    let discretisation = Eigen {
        wanted,
        floats: problem.slice().floats(),
        tolerance,
        shift: eigenvalue_floor(domain) - 1.0,
        lowest: 0.0,
        highest,
        magnification: 1.0,
        previous: None,
    };
    let degree = (-DEGREES_PER_DIGIT * tolerance.log10()).round().max(8.0) as usize;
    AdaptiveLoop::new(discretisation, domain, mesh, degree, Work::new(1))
}

impl Strategy for AdaptiveLoop<Eigen> {
    fn step(
        &mut self,
        problem: &Arc<Problem>,
        interrupt: Interrupt<'_>,
    ) -> Result<Progress<Answer>, Halt> {
        let Progress { better, stopped } = self.advance(&problem.slice(), interrupt)?;
        Ok(Progress {
            better: better.map(|level| {
                level.answer(
                    level
                        .fit
                        .result
                        .solution(problem, &level.fit.layout, level.estimate),
                )
            }),
            stopped,
        })
    }
}
