//! The source on one patch: fitted by a short series, for which a particular solution is known exactly.
//!
//! A source may grow without bound towards a boundary facet, as that of u = x^0.6 does. Such a boundary facet is *steep*. The rule is then
//! graded towards it, and on an essential boundary facet the fit is weighted by the distance, as Green's function is.

use faer::Mat;

use super::local::Space;
use super::trial::Trial;
use crate::math::quadrature::{crowded, panel};
use crate::math::{Jet, Point, Rule, algebra::Span, cross, gauss};
use crate::model::{Edge, Fault, Slice, Well};
use crate::numerics::solution::{
    basis::{Expansion, PatchBasis, Readings},
    layout::{BoundaryFacet, Patch},
};

/// A boundary facet is steep if, over each of these steps towards it, in radii, the source changes by more than over the last.
const APPROACH: [f64; 3] = [1e-3, 1e-5, 1e-7];
/// In roundings of a coordinate. In a smaller patch, a graded rule's points would fall on the boundary facet.
const SMALLEST_GRADED: f64 = 1e9;
/// A fit that leaves more than this share of a source does not resolve it.
const UNRESOLVED: f64 = 3e-3;
/// Stands for the share that a rule misses of an integral which has no bound.
const ENDLESS: f64 = 1e3;

pub(crate) struct SourceFit {
    pub(crate) rule: Rule,
    /// The values at the rule's points, times the roots of its weights.
    pub(crate) readings: Readings,
    /// Of the sources, as they are read there. So its coordinates are those in an L²-orthonormal basis.
    pub(crate) span: Span,
    /// A particular solution for each source.
    pub(crate) particular: Vec<Expansion>,
}

/// The Gauss order that gives a patch twice as many points as sources, and integrates their products well.
pub(crate) fn rule_order(patch: &Patch, degree: usize, sources: usize) -> usize {
    let enough = (2 * sources) as f64 / patch.quads.len() as f64;
    (2 + degree / 2).max(enough.sqrt().ceil() as usize)
}

/// The product of a rule on [0, 1] with itself, on each of the patch's quadrilaterals. Boundary facets lie at 0.
pub(crate) fn rule(patch: &Patch, line: &[(f64, f64)]) -> Rule {
    on_quads(
        patch,
        &line
            .iter()
            .flat_map(|&(s, ds)| line.iter().map(move |&(t, dt)| [s, t, ds * dt]))
            .collect::<Vec<_>>(),
    )
}

/// The same from any points of the unit square, with their weights.
fn on_quads(patch: &Patch, square: &[[f64; 3]]) -> Rule {
    let mut rule = Rule::default();
    for quad in &patch.quads {
        let [from, _, to] = quad.straight();
        let first = rule.points.len();
        let a = from - patch.centre;
        let b = to - patch.centre;
        let twist = quad.middle - patch.centre - a - b;
        for &[s, t, weight] in square {
            rule.points
                .push(patch.centre + a * s + b * t + twist * (s * t));
            rule.weights
                .push(cross(a + twist * t, b + twist * s).abs() * weight);
        }
        quad.triangle.bend(&mut rule, first);
    }
    rule
}

/// A rule on [0, 1] for a power of t, times polynomials that Gauss's rule of this order integrates.
fn graded(order: usize) -> Vec<(f64, f64)> {
    let innermost = crowded(3, 6).map(|(t, dt)| (0.02 * t, 0.02 * dt));
    innermost
        .chain(panel(0.02, 0.15, 3 + order / 2))
        .chain(panel(0.15, 1.0, order + 1))
        .collect()
}

/// The load that a break along a quadrilateral's side hides from a rule whose points stay `gap` away.
fn hidden_load(slice: &Slice<'_>, patch: &Patch, gap: f64) -> f64 {
    let sides = [[0.0, gap], [1.0, 1.0 - gap]].into_iter();
    let pairs = sides.flat_map(|ends| {
        gauss(3)
            .iter()
            .map(move |&(t, dt)| ends.map(|s| [s, t, dt * gap]))
    });
    let square: Vec<_> = pairs
        .flat_map(|pair| [pair, pair.map(|[s, t, weight]| [t, s, weight])])
        .flatten()
        .collect();
    let Rule { points, weights } = on_quads(patch, &square);
    let pairs = points.as_chunks().0.iter().zip(weights.as_chunks().0);
    pairs
        .map(|(&ends, [_, weight])| weight * slice.source_beyond_break(ends))
        .sum()
}

/// What [`graded`] leaves out of the integral of t^power, as a share of what it finds.
fn shortfall(power: f64) -> f64 {
    let found: f64 = graded(6).iter().map(|(t, dt)| dt * t.powf(power)).sum();
    if power > -0.999 {
        1.0 / (found * (power + 1.0)) - 1.0
    } else {
        ENDLESS
    }
}

/// The edges of a patch's steep boundary facets, each with the power of the distance that the source grows as.
pub(crate) struct SteepFacets<'a>(Vec<(&'a Edge, f64)>);

impl<'a> SteepFacets<'a> {
    pub(crate) fn new(slice: &Slice<'a>, patch: &Patch) -> Self {
        let domain = slice.domain();
        let steep = |facet: &BoundaryFacet| {
            let edge = domain.edges.get(facet.face)?;
            let at = facet.curve.middle();
            let [far, near, nearest] =
                APPROACH.map(|gap| slice.source(at - edge.curve.normal(at) * gap * patch.radius()));
            let growth = ((nearest - near) / (near - far)).abs();
            let is_steep = growth > 0.9 && (near - far).abs() > 0.01 * far.abs();
            is_steep.then(|| (edge, growth.log(APPROACH[1] / APPROACH[0])))
        };
        let is_possible =
            slice.source_degree().is_none() && patch.radius() > SMALLEST_GRADED * domain.rounding;
        Self(
            patch
                .boundary_facets
                .iter()
                .filter(|_| is_possible)
                .filter_map(steep)
                .collect(),
        )
    }

    fn essential(&self) -> impl Iterator<Item = &Edge> {
        self.0
            .iter()
            .map(|&(edge, _)| edge)
            .filter(|edge| edge.operator.is_essential())
    }

    /// About the size of Green's function at a point.
    fn green(&self, p: Point) -> f64 {
        self.essential()
            .map(|edge| edge.curve.distance(p))
            .fold(1.0, f64::min)
    }

    /// The rule that the patch's source is fitted on.
    pub(crate) fn rule(&self, patch: &Patch, order: usize) -> Rule {
        let mut rule = if self.0.is_empty() {
            rule(patch, gauss(order))
        } else {
            rule(patch, &graded(order))
        };
        rule.weights
            .iter_mut()
            .zip(&rule.points)
            .for_each(|(weight, &p)| *weight *= self.green(p));
        rule
    }

    /// The factor that turns a misfit at a point of that rule into the units of a residual. Away from the boundary facets it is
    /// the `reach`, the length over which the misfit acts.
    pub(crate) fn influence(&self, p: Point, reach: f64) -> f64 {
        let gap = self
            .0
            .iter()
            .map(|(edge, _)| edge.curve.distance(p))
            .fold(f64::INFINITY, f64::min);
        reach * (gap / reach).min(1.0).powi(2) / self.green(p).sqrt()
    }
}

/// What a polynomial fit misses oscillates, so it acts over this short length.
pub(crate) fn misfit_reach(space: Space<'_>, patch: &Patch) -> f64 {
    1.0 / (2.0 * (space.source_degree + 1) as f64 / patch.radius() + space.slice.reaction.sqrt())
}

/// The source of u less a constant `base` and the fields of some wells, at a point of a patch.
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
    /// By the sources that a trial's harmonics give. `rule` is given the Gauss order that they need.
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
            span: Span::new(readings.of(&sources).as_ref(), 1e-10),
            rule,
            readings,
            particular,
        }
    }
}

/// How well a patch's source is fitted.
pub(crate) struct Misfit {
    /// In the units of a residual.
    pub(crate) energy: f64,
    /// The source's integral, by the rule that it was fitted on.
    pub(crate) load: f64,
    /// What that rule is known to miss of it.
    pub(crate) missed: f64,
    /// Whether the patch has a steep essential boundary facet.
    pub(crate) drains: bool,
}

/// A particular solution on a patch for the source of u, less `base` and the wells.
pub(crate) fn fit(
    space: Space<'_>,
    patch: &Patch,
    base: f64,
) -> Result<(Vec<Expansion>, Misfit), Fault> {
    let slice = space.slice;
    let polynomials = Trial::whole(PatchBasis::polynomial(space.source_degree));
    let steep = SteepFacets::new(slice, patch);
    let SourceFit {
        rule,
        span,
        particular,
        ..
    } = SourceFit::new(space, patch, &polynomials, |order| steep.rule(patch, order));
    let wells = space.wells_of(patch);
    let source = |p: Point| remaining(slice, &wells, patch, base, p);
    let mut values = Mat::zeros(span.q.nrows(), 1);
    for (i, (&p, weight)) in rule.points.iter().zip(&rule.weights).enumerate() {
        values[(i, 0)] = weight.sqrt() * source(p)?;
    }
    let load: f64 = rule
        .weights
        .iter()
        .enumerate()
        .map(|(i, weight)| weight.sqrt() * values[(i, 0)])
        .sum();
    let size = values.norm_l2();
    let coefficients = span.coefficients(span.remove_from(values.as_mut(), 2).as_ref());
    let whole = Expansion::sum(
        polynomials.len(),
        particular.iter().zip(coefficients.col(0).iter().copied()),
    );
    let reach = misfit_reach(space, patch);
    let square = |(i, &p): (usize, &Point)| (values[(i, 0)] * steep.influence(p, reach)).powi(2);
    let short = steep
        .0
        .iter()
        .map(|(edge, power)| shortfall(power + f64::from(edge.operator.is_essential())).abs());
    let mut missed = load * short.fold(0.0, f64::max);
    let mut order = 2 + space.source_degree / 2;
    // On a source that they do not resolve, the rules of two fits may err alike.
    if steep.0.is_empty() && values.norm_l2() > UNRESOLVED * size {
        order = 2 * order + 1;
        let finer = self::rule(patch, gauss(order));
        missed = finer.integral(
            finer
                .points
                .iter()
                .map(|&p| source(p))
                .collect::<Result<Vec<_>, Fault>>()?,
        ) - load;
    }
    let hidden = if slice.problem.has_breaks() {
        hidden_load(slice, patch, gauss(order)[0].0)
    } else {
        0.0
    };
    let missed = (missed + hidden) / patch.conductivity;
    let energy = (rule
        .points
        .iter()
        .enumerate()
        .map(square)
        .sum::<f64>()
        .sqrt()
        / patch.conductivity)
        .hypot(missed);
    Ok((
        vec![whole],
        Misfit {
            energy,
            load,
            missed,
            drains: steep.essential().next().is_some(),
        },
    ))
}
