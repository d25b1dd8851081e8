//! The source on one patch: fitted by a short series, for which a particular solution is known
//! exactly.
//!
//! ```text
//! f ≈ Σ cⱼ fⱼ in L²,    particular solution = Σ cⱼ uⱼ,    where −kΔuⱼ + reaction · uⱼ = fⱼ
//! ```
//!
//! A source may grow without bound towards an edge, as that of u = x^0.6 does. A boundary facet
//! there is called *steep*. The rule is then graded towards it, and on an essential edge the fit is
//! weighted by the distance, as Green's function is.

use faer::Mat;

use super::local::Space;
use super::trial::Trial;
use crate::math::quadrature::{crowded, panel};
use crate::math::{Jet, Point, Rule, algebra::Span, cross, gauss};
use crate::numerics::solution::{
    basis::{BasisSum, PatchBasis, Readings},
    layout::{BoundaryFacet, Patch},
};
use crate::physics::Fault;
use crate::physics::diffusion::{Edge, Slice, Well};

/// The source is sampled at these distances from a boundary facet, in radii. The facet is steep if
/// the source changes about as much over the second step as over the first, or more.
const APPROACH: [f64; 3] = [1e-3, 1e-5, 1e-7];
/// A patch needs a radius of this many roundings of a coordinate for a graded rule. In a smaller
/// one, the points would fall on the edge.
const SMALLEST_GRADED: f64 = 1e9;
/// A fit that leaves more than this share of a source does not resolve it.
const UNRESOLVED: f64 = 3e-3;
/// This stands for the share that a rule misses of an integral which has no bound.
const ENDLESS: f64 = 1e3;
/// This ridge keeps the fit stable where the sources are nearly dependent.
const SOURCE_RIDGE: f64 = 1e-10;

/// What is needed to fit any source on one patch.
pub(crate) struct SourceFit {
    pub(crate) rule: Rule,
    /// The values at the rule's points, times the roots of its weights.
    pub(crate) readings: Readings,
    /// This is the span of the sources at those points, so its coordinates are those in an
    /// L²-orthonormal basis.
    pub(crate) span: Span,
    /// There is one particular solution for each source.
    pub(crate) particular: Vec<BasisSum>,
}

/// Returns the degree of the source's series in a fit of some degree.
pub(crate) fn degree_for(degree: usize) -> usize {
    (2 * degree / 3).min(degree - 2)
}

/// Returns the Gauss order that gives a patch twice as many points as sources, and integrates their
/// products well.
pub(crate) fn rule_order(patch: &Patch, degree: usize, sources: usize) -> usize {
    let enough = (2 * sources) as f64 / patch.quads.len() as f64;
    (2 + degree / 2).max(enough.sqrt().ceil() as usize)
}

/// A weighted point of the unit square.
#[derive(Clone, Copy)]
struct SquarePoint {
    s: f64,
    t: f64,
    weight: f64,
}

/// Returns the product of a rule on [0, 1] with itself, on each of the patch's quadrilaterals.
/// Boundary facets lie at 0.
pub(crate) fn rule(patch: &Patch, line: &[(f64, f64)]) -> Rule {
    let mut square = Vec::with_capacity(line.len().pow(2));
    for &(s, ds) in line {
        for &(t, dt) in line {
            square.push(SquarePoint {
                s,
                t,
                weight: ds * dt,
            });
        }
    }
    on_quads(patch, &square)
}

/// Maps some points of the unit square bilinearly onto each of the patch's quadrilaterals.
fn on_quads(patch: &Patch, square: &[SquarePoint]) -> Rule {
    let mut rule = Rule::default();
    for quad in &patch.quads {
        let [from, _, to] = quad.straight();
        let first = rule.points.len();
        let a = from - patch.centre;
        let b = to - patch.centre;
        let twist = quad.middle - patch.centre - a - b;
        for &SquarePoint { s, t, weight } in square {
            rule.points
                .push(patch.centre + a * s + b * t + twist * (s * t));
            rule.weights
                .push(cross(a + twist * t, b + twist * s).abs() * weight);
        }
        quad.triangle.bend(&mut rule, first);
    }
    rule
}

/// Returns a rule on [0, 1] for a power of t, times polynomials that Gauss's rule of this order
/// integrates.
fn graded(order: usize) -> Vec<(f64, f64)> {
    let innermost = crowded(3, 6).map(|(t, dt)| (0.02 * t, 0.02 * dt));
    innermost
        .chain(panel(0.02, 0.15, 3 + order / 2))
        .chain(panel(0.15, 1.0, order + 1))
        .collect()
}

/// Returns the load that a break along a quadrilateral's side hides from a rule whose points stay
/// `gap` away.
fn hidden_load(slice: &Slice<'_>, patch: &Patch, gap: f64) -> f64 {
    // The points come in pairs: one on a side of the square, and one `gap` inside it.
    let mut square = Vec::with_capacity(24);
    for ends in [[0.0, gap], [1.0, 1.0 - gap]] {
        for &(along, width) in gauss(3) {
            let weight = width * gap;
            square.extend(ends.map(|s| SquarePoint {
                s,
                t: along,
                weight,
            }));
            square.extend(ends.map(|t| SquarePoint {
                s: along,
                t,
                weight,
            }));
        }
    }
    let rule = on_quads(patch, &square);
    let (pairs, _) = rule.points.as_chunks();
    let (weights, _) = rule.weights.as_chunks();
    let loads = pairs.iter().zip(weights);
    loads
        .map(|(&pair, [_, weight])| weight * slice.source_beyond_break(pair))
        .sum()
}

/// Returns what [`graded`] leaves out of the integral of t^power, as a share of what it finds.
fn shortfall(power: f64) -> f64 {
    let found: f64 = graded(6).iter().map(|(t, dt)| dt * t.powf(power)).sum();
    if power > -0.999 {
        1.0 / (found * (power + 1.0)) - 1.0
    } else {
        ENDLESS
    }
}

/// A boundary facet towards which the source grows without bound.
struct SteepFacet<'a> {
    edge: &'a Edge,
    /// The source grows as this power of the distance.
    power: f64,
}

impl<'a> SteepFacet<'a> {
    /// Samples the source on the way to a facet, and returns `None` unless that is steep.
    fn detect(slice: &Slice<'a>, patch: &Patch, facet: &BoundaryFacet) -> Option<Self> {
        let edge = slice.domain().edges.get(facet.face)?;
        let at = facet.curve.middle();
        let [far, near, nearest] =
            APPROACH.map(|gap| slice.source(at - edge.curve.normal(at) * gap * patch.radius()));
        let growth = ((nearest - near) / (near - far)).abs();
        let is_steep = growth > 0.9 && (near - far).abs() > 0.01 * far.abs();
        is_steep.then(|| Self {
            edge,
            power: growth.log(APPROACH[1] / APPROACH[0]),
        })
    }

    /// Returns the share of the load that the graded rule misses. On an essential edge, the weight
    /// of the fit adds one to the power.
    fn shortfall(&self) -> f64 {
        shortfall(self.power + f64::from(self.edge.is_essential())).abs()
    }
}

/// The steep boundary facets of one patch.
pub(crate) struct SteepFacets<'a>(Vec<SteepFacet<'a>>);

impl<'a> SteepFacets<'a> {
    pub(crate) fn new(slice: &Slice<'a>, patch: &Patch) -> Self {
        let is_polynomial = slice.source_degree().is_some();
        let can_be_graded = patch.radius() > SMALLEST_GRADED * slice.domain().rounding;
        if is_polynomial || !can_be_graded {
            return Self(Vec::new());
        }
        let facets = patch.boundary_facets.iter();
        Self(
            facets
                .filter_map(|facet| SteepFacet::detect(slice, patch, facet))
                .collect(),
        )
    }

    fn essential(&self) -> impl Iterator<Item = &Edge> {
        let edges = self.0.iter().map(|facet| facet.edge);
        edges.filter(|edge| edge.is_essential())
    }

    /// Returns about the size of Green's function at a point.
    fn green(&self, p: Point) -> f64 {
        self.essential()
            .map(|edge| edge.curve.distance(p))
            .fold(1.0, f64::min)
    }

    /// Returns the rule that the patch's source is fitted on.
    pub(crate) fn rule(&self, patch: &Patch, order: usize) -> Rule {
        let mut rule = if self.0.is_empty() {
            rule(patch, gauss(order))
        } else {
            rule(patch, &graded(order))
        };
        for (weight, &p) in rule.weights.iter_mut().zip(&rule.points) {
            *weight *= self.green(p);
        }
        rule
    }

    /// Returns the factor that turns a misfit at a point of that rule into the units of a residual.
    /// Away from the steep facets it is the `reach`, the length over which the misfit acts.
    pub(crate) fn influence(&self, p: Point, reach: f64) -> f64 {
        let gap = self
            .0
            .iter()
            .map(|facet| facet.edge.curve.distance(p))
            .fold(f64::INFINITY, f64::min);
        reach * (gap / reach).min(1.0).powi(2) / self.green(p).sqrt()
    }
}

/// Returns the length over which a misfit acts. It is short, since what a polynomial fit misses
/// oscillates.
pub(crate) fn misfit_reach(space: Space<'_>, patch: &Patch) -> f64 {
    1.0 / (2.0 * (space.source_degree + 1) as f64 / patch.radius() + space.slice.reaction.sqrt())
}

/// Returns the source of u less a constant `base` and the fields of some wells, at a point of a
/// patch.
pub(crate) fn remaining(
    slice: &Slice<'_>,
    wells: &[Well],
    patch: &Patch,
    base: f64,
    p: Point,
) -> Result<f64, Fault> {
    let known = Well::field(wells, p);
    Ok(slice.checked_source(p)?
        - (slice.reaction * (base + known.value) - patch.conductivity * known.laplacian))
}

impl SourceFit {
    /// Prepares a fit by the sources that a trial's harmonics give. `rule` is given the Gauss order
    /// that they need.
    pub(crate) fn new(
        space: Space<'_>,
        patch: &Patch,
        trial: &Trial,
        rule: impl FnOnce(usize) -> Rule,
    ) -> Self {
        let factor = patch.radius().powi(2) / patch.conductivity;
        let (sources, particular) =
            trial.sources(space.source_degree, space.reaction * factor, factor);
        let rule = rule(rule_order(patch, space.source_degree, sources.len()));
        let besides = patch
            .quads
            .iter()
            .map(|quad| patch.zeta(quad.triangle.incentre()));
        let besides = besides
            .flat_map(|beside| std::iter::repeat_n(beside, rule.points.len() / patch.quads.len()));
        let mut readings = Readings::new(&trial.basis, rule.points.len());
        let mut jets = Vec::new();
        for ((&p, weight), beside) in rule.points.iter().zip(&rule.weights).zip(besides) {
            let zeta = patch.zeta(p);
            trial.basis.evaluate(zeta, beside, &mut jets);
            readings.push(
                zeta,
                &jets,
                Jet {
                    value: weight.sqrt(),
                    ..Jet::default()
                },
            );
        }
        Self {
            span: Span::new(readings.of(&sources).as_ref(), SOURCE_RIDGE),
            rule,
            readings,
            particular,
        }
    }
}

/// How well a patch's source is fitted.
pub(crate) struct Misfit {
    /// This is the size of the misfit, in the units of a residual.
    pub(crate) energy: f64,
    /// The source's integral, by the rule that it was fitted on.
    pub(crate) load: f64,
    /// That rule is known to miss this much of the integral.
    pub(crate) missed: f64,
    /// This is true if the patch has a steep facet on an essential edge, which takes up lost flux.
    pub(crate) drains: bool,
}

/// The source that is left for the series on one patch.
struct PatchSource<'a> {
    space: Space<'a>,
    patch: &'a Patch,
    wells: Vec<Well>,
    base: f64,
    steep: SteepFacets<'a>,
}

impl PatchSource<'_> {
    fn at(&self, p: Point) -> Result<f64, Fault> {
        remaining(self.space.slice, &self.wells, self.patch, self.base, p)
    }

    fn integral(&self, rule: &Rule) -> Result<f64, Fault> {
        let values: Result<Vec<_>, Fault> = rule.points.iter().map(|&p| self.at(p)).collect();
        Ok(rule.integral(values?))
    }

    /// Estimates what the fit's rule, which has found `load`, misses of the source's integral.
    fn missed_load(&self, load: f64, is_unresolved: bool) -> Result<f64, Fault> {
        let mut order = 2 + self.space.source_degree / 2;
        let missed = if is_unresolved && self.steep.0.is_empty() {
            // On a source that they do not resolve, the rules of two fits may err alike.
            order = 2 * order + 1;
            self.integral(&rule(self.patch, gauss(order)))? - load
        } else {
            let shortfalls = self.steep.0.iter().map(SteepFacet::shortfall);
            load * shortfalls.fold(0.0, f64::max)
        };
        let slice = self.space.slice;
        let hidden = if slice.problem.has_breaks() {
            let (gap, _) = gauss(order)[0];
            hidden_load(slice, self.patch, gap)
        } else {
            0.0
        };
        Ok((missed + hidden) / self.patch.conductivity)
    }

    /// Returns the size of the weighted `misfits` at a rule's points, in the units of a residual.
    fn misfit_energy(&self, rule: &Rule, misfits: &Mat<f64>) -> f64 {
        let reach = misfit_reach(self.space, self.patch);
        let points = rule.points.iter().enumerate();
        let squares =
            points.map(|(i, &p)| (misfits[(i, 0)] * self.steep.influence(p, reach)).powi(2));
        squares.sum::<f64>().sqrt() / self.patch.conductivity
    }
}

/// Finds a particular solution on a patch for the source of u, less `base` and the wells.
pub(crate) fn fit(
    space: Space<'_>,
    patch: &Patch,
    base: f64,
) -> Result<(Vec<BasisSum>, Misfit), Fault> {
    let source = PatchSource {
        space,
        patch,
        wells: space.wells_of(patch),
        base,
        steep: SteepFacets::new(space.slice, patch),
    };
    let polynomials = Trial::whole(PatchBasis::polynomial(space.source_degree));
    let SourceFit {
        rule,
        span,
        particular,
        ..
    } = SourceFit::new(space, patch, &polynomials, |order| {
        source.steep.rule(patch, order)
    });

    let mut values = Mat::zeros(span.q.nrows(), 1);
    for (i, (&p, weight)) in rule.points.iter().zip(&rule.weights).enumerate() {
        values[(i, 0)] = weight.sqrt() * source.at(p)?;
    }
    let weights = rule.weights.iter().enumerate();
    let load: f64 = weights
        .map(|(i, weight)| weight.sqrt() * values[(i, 0)])
        .sum();
    let size = values.norm_l2();

    let coordinates = span.remove_from(values.as_mut(), 2);
    let misfits = values;
    let coefficients = span.coefficients(coordinates.as_ref());
    let terms = particular.iter().zip(coefficients.col(0).iter().copied());
    let solution = BasisSum::sum(polynomials.len(), terms);

    let missed = source.missed_load(load, misfits.norm_l2() > UNRESOLVED * size)?;
    let misfit = Misfit {
        energy: source.misfit_energy(&rule, &misfits).hypot(missed),
        load,
        missed,
        drains: source.steep.essential().next().is_some(),
    };
    Ok((vec![solution], misfit))
}
