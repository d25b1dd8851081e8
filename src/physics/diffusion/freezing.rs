//! Gives a corner of a general problem the exponents of its equation *frozen* at the vertex.
//!
//! Each sector takes the k that its material has at the vertex. If that is a matrix, the frozen
//! coordinates are
//!
//! ```text
//! ζ = k^(−1/2) · (p − vertex),
//! ```
//!
//! in which the equation is Laplace's, but the sector has another angle. Its conductivity counts as
//! √det k. Each later sector's map is scaled until it agrees with the last one's on their interface.

use std::f64::consts::PI;

use super::cone::{Cone, Mantle, Shell};
use super::corner::Caveat;
use super::{Corner, Domain, Formulas};
use crate::math::{Point, Tensor, cross, length};

/// k is read this far from the vertex, as a share of the clearance, to see whether it jumps there.
const BESIDE: f64 = 1e-9;
/// It jumps if it differs by more than this share of itself between two such places.
const JUMP: f64 = 1e-4;
/// A spiral factor this near to one is rounding.
const NO_SPIRAL: f64 = 1e-12;

/// This is u at a vertex, in the user's units, as a solve has found it.
pub(super) type VertexValue = (Point, f64);

impl Domain {
    /// Returns the value that an essential edge holds a corner to, in the user's units.
    fn held_value(&self, corner: &Corner, formulas: &Formulas) -> Option<f64> {
        let flanks = corner.flanks?;
        let held = flanks.iter().find(|flank| {
            flank.operator.is_essential() && self.floating_of(flank.edge).is_none()
        })?;
        let id = self.edges[held.edge].id;
        let at = corner.user_at;
        let value = formulas.edges[id.outline][id.index]
            .value
            .value([at.re, at.im, 0.0]);
        value.is_finite().then_some(value)
    }

    /// Returns k in one sector at the vertex, in the user's units, and tells whether it jumps there.
    fn frozen_conductivity(
        &self,
        corner: &Corner,
        sector: usize,
        formulas: &Formulas,
        u: f64,
    ) -> (Tensor, bool) {
        let own = &corner.sectors[sector];
        let medium = &formulas.media[self.face(own.faces[0]).1];
        let r = (BESIDE * corner.clearance).max(1e3 * self.rounding);
        let beside = [0.5, 0.02, 0.25, 0.75, 0.98].map(|share| {
            let at = corner.at + corner.ray(own.from + share * own.angle) * r;
            medium.at(self.user_from_unit(at), u)
        });
        let is_alike = |k: &Tensor| k.distance(beside[0]) <= JUMP * beside[0].mean();
        let jumps = !formulas.switches.is_empty() && !beside.iter().all(is_alike);
        let at_vertex = medium.at(corner.user_at, u);
        (
            if is_alike(&at_vertex) {
                at_vertex
            } else {
                beside[0]
            },
            jumps,
        )
    }

    /// Freezes the equation at a corner. `known` has u at some vertices.
    pub(super) fn freeze(&self, corner: &mut Corner, formulas: &Formulas, known: &[VertexValue]) {
        let held = self.held_value(corner, formulas);
        let solved = known.iter().find(|(at, _)| *at == corner.at);
        let u = held
            .or(solved.map(|&(_, u)| u))
            .unwrap_or_else(|| formulas.start_at(corner.user_at));
        for sector in 0..corner.sectors.len() {
            let medium = &formulas.media[self.face(corner.sectors[sector].faces[0]).1];
            let is_sensitive = corner.joins_materials() || medium.is_matrix();
            corner.follows_u |= formulas.is_nonlinear
                && medium.reads_third()
                && is_sensitive
                && held.is_none()
                && corner.is_listed();
            let (k, jumps) = self.frozen_conductivity(corner, sector, formulas, u);
            if jumps {
                corner.caveat = Some(Caveat::Jumps);
            }
            if !k.is_positive() {
                // The checks of the problem, or the solver, refuse such a k.
                continue;
            }
            corner.sectors[sector].conductivity = k.mean() / self.conductivity;
            if medium.is_matrix() {
                corner.sectors[sector].map = k.root().inverse();
            }
        }
        if corner.is_stretched() {
            join_maps(corner);
        }
        if self.touches_axis(corner.at) {
            corner.cone = self.cone_at(corner);
        }
    }

    fn cone_at(&self, corner: &Corner) -> Option<Cone> {
        let mantles = corner
            .flanks?
            .map(|flank| match flank.operator.is_essential() {
                _ if self.is_axis(flank.edge) => Mantle::Axis,
                true => Mantle::Essential,
                false => Mantle::Natural,
            });
        let shells = corner.sectors.iter().map(|sector| {
            let down = sector.map.apply(-Point::I);
            let start = sector.map.apply(corner.ray(sector.from));
            let from = (start * down.conj()).arg().abs();
            // The map changes the distance from the axis, which weighs the flux.
            let widening = cross(down, sector.map.apply(Point::ONE)) / length(down);
            Shell {
                span: [from, (from + sector.frozen_angle).min(PI)],
                conductivity: sector.conductivity / widening,
            }
        });
        Some(Cone {
            shells: shells.collect(),
            mantles,
        })
    }
}

/// Finds the frozen angles, and scales the maps so that ρ is continuous from sector to sector.
fn join_maps(corner: &mut Corner) {
    let mut theta = corner.sectors[0].from;
    let mut radius = None;
    for index in 0..corner.sectors.len() {
        let own = corner.sectors[index];
        let [start, end] = [own.from, own.from + own.angle].map(|theta| corner.ray(theta));
        let sector = &mut corner.sectors[index];
        sector.map = own.map * radius.map_or(1.0, |radius| radius / length(own.map.apply(start)));
        sector.frozen_from = theta;
        sector.frozen_angle = own.angle + own.map.turn(end) - own.map.turn(start);
        theta += sector.frozen_angle;
        radius = Some(length(sector.map.apply(end)));
    }
    if corner.flanks.is_none() {
        let first = corner.sectors[0];
        let spiral = radius.unwrap_or(1.0) / length(first.map.apply(corner.ray(first.from)));
        if (spiral - 1.0).abs() > NO_SPIRAL {
            corner.spiral = spiral;
        }
    }
}
