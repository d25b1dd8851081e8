//! The mean of u where the edges hold it weakly or not at all. A least-squares fit cannot find it there.

use rayon::prelude::*;

use super::{local::Space, source};
use crate::math::{Rule, gauss};
use crate::model::Slice;
use crate::numerics::solution::layout::{Layout, Patch};

/// With no essential edge, a smaller reaction coefficient, or as little α for each unit of area, holds u too weakly for a least-squares fit to find its mean.
const WEAK: f64 = 0.1;
/// The orders of two rules for the load, beyond the source's degree. A bent patch needs them even for a constant source.
const LOAD_ORDERS: [usize; 2] = [12, 16];

/// The mean of a weakly held u, from reaction·∫u + ∮αu = ∫f + ∮g, and what its rule and rounding may leave in it.
pub(crate) fn known_mean(space: Space<'_>, layout: &Layout) -> Option<(f64, f64)> {
    let slice = space.slice;
    let domain = space.slice.domain();
    let hold = slice.reaction * domain.area()
        + domain
            .edges
            .iter()
            .enumerate()
            .map(|(i, edge)| domain.conductivity_by(i) * edge.operator.alpha * edge.curve.length())
            .sum::<f64>();
    if domain.edges.iter().any(|edge| edge.operator.is_essential())
        || hold == 0.0
        || hold >= WEAK * domain.area()
    {
        return None;
    }
    let sums = |patch: &Patch, order: usize| {
        let rule = source::rule(patch, gauss(space.source_degree + order));
        let inside = rule
            .points
            .iter()
            .zip(&rule.weights)
            .map(|(&p, weight)| weight * slice.source(p));
        let fluxes = patch
            .boundary_facets
            .iter()
            .filter(|facet| facet.face < domain.edges.len())
            .flat_map(|facet| {
                space
                    .along(patch, facet, None)
                    .map(|(at, span)| patch.conductivity * span * slice.data(facet.face, at))
            });
        let terms = inside.chain(fluxes);
        terms.fold((0.0, 0.0), |(sum, size), term| {
            (sum + term, size + term.abs())
        })
    };
    let [[rough, _], [mean, size]] = LOAD_ORDERS.map(|order| {
        let wells = slice
            .problem
            .wells
            .par_iter()
            .map(|well| (well.strength, well.strength.abs()));
        let (sums, sizes): (Vec<f64>, Vec<f64>) = layout
            .patches
            .par_iter()
            .map(|patch| sums(patch, order))
            .chain(wells)
            .unzip();
        [sums, sizes].map(|parts| parts.iter().sum::<f64>() / hold)
    });
    mean.is_finite()
        .then_some((mean, (mean - rough).abs() + 4.0 * f64::EPSILON * size))
}

/// A rule for the mean of u, weighted by the reaction coefficient and the α that hold it. If nothing does, it is the plain mean.
pub(crate) fn mean_rule(slice: &Slice<'_>, layout: &Layout, degree: usize) -> Rule {
    let mut rule = Rule::default();
    let patches = &layout.patches;
    let outward = |patch: &Patch| {
        if patch.corner.is_some() {
            4 * degree
        } else {
            degree / 2 + 2
        }
    };
    for patch in patches {
        patch.add_rule(&mut rule, outward(patch), degree / 2 + 3);
    }
    let density = if slice.floats() { 1.0 } else { slice.reaction };
    rule.weights
        .iter_mut()
        .for_each(|weight| *weight *= density);
    for (patch, facet) in patches.iter().flat_map(|patch| {
        patch
            .boundary_facets
            .iter()
            .map(move |facet| (patch, facet))
    }) {
        let Some(edge) = slice
            .domain()
            .edges
            .get(facet.face)
            .filter(|edge| edge.operator.transfer() > 0.0)
        else {
            continue;
        };
        for &(t, w) in gauss(outward(patch)) {
            rule.points.push(edge.just_inside(facet.curve.point(t)));
            rule.weights
                .push(patch.conductivity * edge.operator.alpha * w * facet.curve.length());
        }
    }
    let total: f64 = rule.weights.iter().sum();
    rule.weights.iter_mut().for_each(|weight| *weight /= total);
    rule
}
