//! The mean of u where the edges hold it weakly or not at all.
//!
//! A least-squares fit cannot find the mean there, but the integral of the equation gives it:
//!
//! ```text
//! reaction · ∫u + ∮ kαu = ∫f + ∮ kg + Σ strengths of the point sources
//! ```
//!
//! The left side is a weighted mean of u, times the *hold*: reaction · area + ∮ kα.

use rayon::prelude::*;

use super::{local::Space, source};
use crate::math::{Rule, gauss};
use crate::numerics::solution::layout::{Layout, Patch};
use crate::physics::diffusion::{Domain, Edge, Slice};

/// With no essential edge, a hold below this for each unit of area is too weak for a least-squares
/// fit to find the mean of u.
const WEAK: f64 = 0.1;
/// Two rules for the load have these orders, beyond the source's degree. A bent patch needs them
/// even for a constant source.
const LOAD_ORDERS: [usize; 2] = [12, 16];

pub(crate) fn has_essential_edge(domain: &Domain) -> bool {
    domain.edges.iter().any(Edge::is_essential)
}

/// Returns ∮ kα, which is the flux that a unit of u drives through Robin edges.
pub(crate) fn edge_conductance(domain: &Domain) -> f64 {
    let edges = domain.edges.iter().enumerate();
    edges
        .map(|(i, edge)| domain.conductivity_by(i) * edge.operator.alpha * edge.curve.length())
        .sum()
}

/// A sum of loads.
#[derive(Default)]
struct Load {
    net: f64,
    /// The sum of the absolute values, which sets the size of the rounding.
    gross: f64,
}

impl Load {
    fn add(&mut self, term: f64) {
        self.net += term;
        self.gross += term.abs();
    }

    /// Returns ∫f + ∮ kg over one patch.
    fn on_patch(space: Space<'_>, patch: &Patch, order: usize) -> Self {
        let slice = space.slice;
        let mut load = Self::default();
        let rule = source::rule(patch, gauss(space.source_degree + order));
        for (&p, weight) in rule.points.iter().zip(&rule.weights) {
            load.add(weight * slice.source(p));
        }
        for facet in &patch.boundary_facets {
            let is_on_edge = facet.face < slice.domain().edges.len();
            if is_on_edge {
                for (at, span) in space.along(patch, facet, None) {
                    load.add(patch.conductivity * span * slice.data(facet.face, at));
                }
            }
        }
        load
    }

    /// Returns the whole right side of the balance.
    fn total(space: Space<'_>, layout: &Layout, order: usize) -> Self {
        let patches = layout.patches.par_iter();
        let mut parts: Vec<_> = patches
            .map(|patch| Self::on_patch(space, patch, order))
            .collect();
        for well in &space.slice.problem.wells {
            parts.push(Self {
                net: well.strength,
                gross: well.strength.abs(),
            });
        }
        Self {
            net: parts.iter().map(|part| part.net).sum(),
            gross: parts.iter().map(|part| part.gross).sum(),
        }
    }
}

/// Returns the mean of a weakly held u, and the error that its rule and rounding may leave in that.
pub(crate) fn known_mean(space: Space<'_>, layout: &Layout) -> Option<(f64, f64)> {
    let domain = space.slice.domain();
    let hold = space.slice.reaction * domain.area() + edge_conductance(domain);
    if has_essential_edge(domain) || hold == 0.0 || hold >= WEAK * domain.area() {
        return None;
    }
    let [rough, fine] = LOAD_ORDERS.map(|order| Load::total(space, layout, order));
    let mean = fine.net / hold;
    let error_of_rule = (mean - rough.net / hold).abs();
    let rounding = 4.0 * f64::EPSILON * (fine.gross / hold);
    mean.is_finite().then_some((mean, error_of_rule + rounding))
}

/// Returns the order of a rule from a patch's centre outwards. A singular function needs a high
/// one.
fn outward_order(patch: &Patch, degree: usize) -> usize {
    if patch.corner.is_some() {
        4 * degree
    } else {
        degree / 2 + 2
    }
}

/// Adds the points of ∮ kαu along a patch's Robin edges.
fn add_robin_edges(rule: &mut Rule, domain: &Domain, patch: &Patch, order: usize) {
    for facet in &patch.boundary_facets {
        if let Some(edge) = domain.edges.get(facet.face)
            && edge.operator.transfer() > 0.0
        {
            for &(t, dt) in gauss(order) {
                let weight = patch.conductivity * edge.operator.alpha * dt * facet.curve.length();
                rule.points.push(edge.just_inside(facet.curve.point(t)));
                rule.weights.push(weight);
            }
        }
    }
}

/// Returns a rule for the mean of u, weighted by the reaction coefficient and the α that hold it.
/// If nothing does, it is the plain mean.
pub(crate) fn mean_rule(slice: &Slice<'_>, layout: &Layout, degree: usize) -> Rule {
    let mut rule = Rule::default();
    for patch in &layout.patches {
        patch.add_rule(&mut rule, outward_order(patch, degree), degree / 2 + 3);
    }
    let density = if slice.floats() { 1.0 } else { slice.reaction };
    for weight in &mut rule.weights {
        *weight *= density;
    }
    for patch in &layout.patches {
        add_robin_edges(
            &mut rule,
            slice.domain(),
            patch,
            outward_order(patch, degree),
        );
    }
    let total: f64 = rule.weights.iter().sum();
    for weight in &mut rule.weights {
        *weight /= total;
    }
    rule
}
