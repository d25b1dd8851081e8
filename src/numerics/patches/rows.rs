//! The rows of the least-squares problem, point by point along the rim of a patch.
//!
//! A patch's functions solve the equation exactly, so only the jumps [·] between patches and the
//! edge conditions are left to minimise. For unit conductivity, the sum of the squared rows is
//!
//! ```text
//! Σ over interior facets   ∫ [u]²/ℓ + ℓ [∂u/∂n]² ds
//! Σ over boundary facets   ∫ (response · (αu + β ∂u/∂n − g))²/ℓ ds
//! ```
//!
//! The local length ℓ makes this an energy that does not depend on the patch's size, and the
//! response turns a misfit of the condition into one of u.
//!
//! In a material, values also carry the root of its bottleneck, and fluxes k ∂u/∂n the inverse of
//! that. With the root of k itself, the level of a good conductor that floats in a poor one would
//! be held too weakly. An interface is one more interior facet.

use super::local::{BoundaryRow, Space};
use crate::math::{Jet, Point, cross, gauss, length, quadrature::crowded};
use crate::numerics::solution::layout::{BoundaryFacet, Layout, Patch};

/// This is about the slope, times the radius, of a patch's low harmonics of unit size.
const RIM_RATE: f64 = 3.0;
/// Any piece of a rim has this many Gauss points for each degree. Fewer let functions hide.
const RIM_POINTS: f64 = 0.15;
/// It has this many more for each radius of its length.
const RIM_DENSITY: f64 = 0.5;

/// A point with one row on a boundary facet, or two on an interior facet.
pub(super) struct GaussPoint {
    pub(super) at: Point,
    /// This point is well inside the patch on the same side of any crack.
    pub(super) beside: Point,
    /// Each row is a stencil: the weights of u and of its gradient.
    pub(super) rows: [Option<Jet>; 2],
    /// The patch loses this flux there, for a unit of residual in the last row.
    pub(super) lost_flux: f64,
    /// Green's formula multiplies each row's residual by this stencil of the other function.
    pub(super) duals: [Jet; 2],
    /// This is true on a boundary facet or an interface.
    pub(super) is_on_face: bool,
}

impl GaussPoint {
    /// Makes a row that holds u to zero at one point.
    pub(super) fn pin(at: Point) -> Self {
        Self {
            at,
            beside: at,
            rows: [Some(value_stencil(1.0)), None],
            lost_flux: 0.0,
            duals: Default::default(),
            is_on_face: false,
        }
    }
}

/// Returns the stencil of `weight · u`.
fn value_stencil(weight: f64) -> Jet {
    Jet::new(weight, Point::ZERO, 0.0)
}

/// Returns the stencil of `direction · ∇u`.
fn slope_stencil(direction: Point) -> Jet {
    Jet::new(0.0, direction, 0.0)
}

impl Space<'_> {
    /// Returns the length ℓ, which trades a jump in value against one in flux.
    fn balance(&self, radius: f64, conductivity: f64) -> f64 {
        1.0 / (RIM_RATE / radius + (self.reaction.abs() / conductivity).sqrt())
    }

    /// Returns enough Gauss points on a piece of a patch's rim that no function can hide between
    /// them.
    fn rim_rule(&self, share_of_radius: f64) -> &'static [(f64, f64)] {
        let per_degree = RIM_POINTS + RIM_DENSITY * share_of_radius.min(1.2);
        gauss(2 + (self.degree as f64 * per_degree) as usize)
    }

    /// Adds the points of the interior facets between two patches. The lower-numbered patch counts
    /// as positive in a jump.
    pub(super) fn add_interior_facets(
        &self,
        layout: &Layout,
        own: usize,
        other: usize,
        points: &mut Vec<GaussPoint>,
    ) {
        let first = &layout.patches[own.min(other)];
        let second = own.max(other);
        let radius = first.radius().min(layout.patches[second].radius());
        let balance = self.balance(radius, first.conductivity);
        let sign = if own < other { 1.0 } else { -1.0 };
        let root = first.bottleneck.sqrt();
        let stiffness = first.conductivity / first.bottleneck;
        for quad in &first.quads {
            for (start, neighbour) in [quad.from, quad.to].into_iter().zip(quad.neighbours) {
                if neighbour != second {
                    continue;
                }
                let along = quad.middle - start;
                let span = length(along);
                // Each of the two patches takes half of what is lost between them.
                let half_outwards = 0.5 * cross(along, quad.middle - first.centre).signum();
                for &(t, dt) in self.rim_rule(span / radius) {
                    let value_weight = (dt * span / balance).sqrt();
                    let flux_weight = stiffness * root * sign * (dt * balance / span).sqrt();
                    let value = value_stencil(root * sign * value_weight);
                    let flux = slope_stencil(Point::I * along * flux_weight);
                    points.push(GaussPoint {
                        at: start + along * t,
                        beside: quad.triangle.incentre(),
                        rows: [Some(value), Some(flux)],
                        lost_flux: root * half_outwards * value_weight,
                        duals: [
                            flux * (-sign * half_outwards),
                            value * (sign * half_outwards),
                        ],
                        is_on_face: false,
                    });
                }
            }
        }
    }

    /// Returns the points of a boundary facet, each with the length that it stands for. `forced` is
    /// that of the patch's trial functions.
    pub(crate) fn along(
        &self,
        patch: &Patch,
        facet: &BoundaryFacet,
        forced: Option<usize>,
    ) -> impl Iterator<Item = (Point, f64)> + use<> {
        let corner = patch.corner.map(|i| &self.slice.domain().corners[i]);
        let rule = match (forced, corner) {
            (Some(orders), _) => crowded(1, orders + 1),
            (None, None) => crowded(1, 3 + 2 * self.degree / 3),
            // Derived modes have exponents so close together that a sum of them could hide next to
            // the vertex.
            (None, Some(corner)) if corner.is_perturbed() || corner.joins_materials() => {
                crowded(2, 2 * (self.degree + 2))
            }
            (None, Some(_)) => crowded(1, self.degree + 2),
        };
        let curve = facet.curve;
        rule.map(move |(t, dt)| (curve.point(t), dt * curve.length()))
    }

    /// Adds the points of the interface between two patches of different materials.
    pub(super) fn add_interface(
        &self,
        layout: &Layout,
        own: usize,
        other: usize,
        points: &mut Vec<GaussPoint>,
    ) {
        let mine = &layout.patches[own];
        let theirs = &layout.patches[other];
        let low = mine.bottleneck.min(theirs.bottleneck);
        let high = mine.bottleneck.max(theirs.bottleneck);
        let balance = self.balance(mine.radius().min(theirs.radius()), low);
        let sign = if own < other { 1.0 } else { -1.0 };
        let facets = mine.boundary_facets.iter();
        let mut shared: Vec<_> = facets.filter(|facet| facet.across == Some(other)).collect();
        // Both patches must list the facets in the same order.
        shared.sort_by_key(|facet| facet.leaves == (own < other));
        for facet in shared {
            for (at, span) in self.along(mine, facet, None) {
                let (curve, _) = self.slice.domain().face(facet.face);
                let flux_weight = mine.conductivity * (span * balance / high).sqrt();
                let value = value_stencil(sign * (low * span / balance).sqrt());
                let flux = slope_stencil(curve.normal(at) * flux_weight);
                let lost_flux = 0.5 * (high * span / balance).sqrt();
                points.push(GaussPoint {
                    at,
                    beside: facet.beside,
                    rows: [Some(value), Some(flux)],
                    lost_flux,
                    duals: [
                        flux * (-0.5 * sign * (high / low).sqrt()),
                        value_stencil(lost_flux),
                    ],
                    is_on_face: true,
                });
            }
        }
    }

    /// Adds the points of a patch's edge conditions, and returns their rows. All `points` so far
    /// must have two rows.
    pub(super) fn add_boundary_facets(
        &self,
        patch: &Patch,
        forced: Option<usize>,
        points: &mut Vec<GaussPoint>,
    ) -> Vec<BoundaryRow> {
        let domain = self.slice.domain();
        let patch_balance = self.balance(patch.radius(), patch.conductivity);
        let corner = patch.corner.map(|i| &domain.corners[i]);
        let robin_corner = corner.filter(|corner| corner.transfer() > 0.0);
        let first_row = 2 * points.len();
        let mut rows = Vec::new();
        for facet in &patch.boundary_facets {
            let Some(edge) = domain.edges.get(facet.face) else {
                continue;
            };
            let operator = &edge.operator;
            let is_essential = operator.is_essential();
            let stiffness = if is_essential {
                1.0
            } else {
                patch.conductivity / patch.bottleneck
            };
            let penalty = self.penalties[usize::from(!is_essential)];
            for (at, span) in self.along(patch, facet, forced) {
                let balance = match robin_corner {
                    // The γ beside a Robin edge read u at every scale, so there it is held at every
                    // scale.
                    Some(corner) if is_essential => patch_balance.min(length(at - corner.at)),
                    _ => patch_balance,
                };
                let response = operator.response(balance);
                let weight =
                    stiffness * response * (penalty * patch.bottleneck * span / balance).sqrt();
                rows.push(BoundaryRow {
                    row: first_row + rows.len(),
                    edge: facet.face,
                    at,
                    weight,
                });
                let normal = edge.curve.normal(at);
                let dual = Jet::new(operator.beta / balance, -normal, 0.0);
                points.push(GaussPoint {
                    at,
                    beside: facet.beside,
                    rows: [Some(operator.stencil(normal) * weight), None],
                    lost_flux: operator.beta * weight / (stiffness * balance),
                    duals: [dual * (patch.conductivity * span * response / weight); 2],
                    is_on_face: true,
                });
            }
        }
        rows
    }
}
