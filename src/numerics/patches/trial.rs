//! The functions among which a fit chooses on one patch.
//!
//! On straight Dirichlet and Neumann edges with polynomial data, a few low harmonics meet the data exactly. Beyond those,
//! a patch needs only the functions that leave its boundary facets alone: a corner's own modes, or half of the harmonics beside
//! an edge. Such a patch is *lean*. It has about half the unknowns, and few rows on its boundary facets. Beside a network
//! no patch is lean, since what the network leaves of the data is no polynomial.

use rstar::{RTree, primitives::GeomWithData};

use super::local::Space;
use crate::math::Point;
use crate::model::{Corner, Domain};
use crate::numerics::solution::{
    basis::{Expansion, PatchBasis},
    layout::{BoundaryFacet, Patch},
};

/// Up to this order, a corner's modes join the polynomials as sources. Higher ones are all but polynomials themselves.
const ROUGHEST_SOURCE: f64 = 3.0;
/// A corner whose first exponent is higher has next to no modes of its own.
const SHARPEST: f64 = 12.5;
/// The logarithm of the gain that a degree should bring, beside a corner that is not singular and one that is.
const RATES: [f64; 2] = [0.48, 0.6];
const RICHEST: f64 = 1.6;
/// A lean patch needs so many times the degree of a whole one, for the same error.
const LEAN_LEAD: f64 = 1.2;

/// A harmonic function: one of a basis, or a mixture of two that have the same order.
#[derive(Clone, Copy)]
struct Harmonic {
    order: f64,
    parts: [(usize, f64); 2],
}

impl Harmonic {
    fn of(basis: &PatchBasis, index: usize) -> Self {
        Self {
            order: basis.order(index),
            parts: [(index, 1.0), (index, 0.0)],
        }
    }

    /// The same mixture of what each of its parts gives.
    fn mixed(self, of_part: impl Fn(usize) -> Expansion) -> Expansion {
        let mut parts = self.parts.into_iter().filter(|&(_, share)| share != 0.0);
        let mut whole = parts
            .next()
            .map(|(index, share)| of_part(index).times(share))
            .unwrap_or_default();
        whole
            .0
            .extend(parts.flat_map(|(index, share)| of_part(index).times(share).0));
        whole
    }
}

/// The degree of each patch, as a share of the fit's. A series gains the factor radius/distance for each degree, with
/// the distance to the next corner, so with these all patches gain alike.
fn richness(domain: &Domain, patches: &[Patch]) -> Vec<f64> {
    let weighed = |corner: &Corner| {
        GeomWithData::new(
            [corner.at.re, corner.at.im],
            RATES[usize::from(corner.is_singular())],
        )
    };
    let corners = RTree::bulk_load(domain.corners.iter().map(weighed).collect());
    let share = |patch: &Patch| {
        let nearest =
            corners.nearest_neighbor_iter_with_distance_2(&[patch.centre.re, patch.centre.im]);
        let others = nearest.filter(|&(_, square)| square > 0.0).take(3);
        let needs = others
            .map(|(corner, square)| corner.data / (square.sqrt() / patch.radius()).ln().max(1e-3));
        needs.fold(1.0, f64::max).min(RICHEST)
    };
    patches.iter().map(share).collect()
}

pub(crate) struct Trial {
    pub(crate) basis: PatchBasis,
    /// That its rows must resolve.
    pub(crate) degree: usize,
    harmonics: Vec<Harmonic>,
    /// Of a lean patch: how many orders of harmonics it has for its data.
    pub(crate) forced: Option<usize>,
}

impl Trial {
    /// All the functions of a basis.
    pub(crate) fn whole(basis: PatchBasis) -> Self {
        Self {
            harmonics: (0..basis.len())
                .map(|index| Harmonic::of(&basis, index))
                .collect(),
            degree: basis.degree,
            basis,
            forced: None,
        }
    }

    /// One for each patch.
    pub(crate) fn all(space: Space<'_>, patches: &[Patch]) -> Vec<Self> {
        let trial =
            |(patch, share): (&Patch, f64)| Self::new(space, patch, share * space.degree as f64);
        patches
            .iter()
            .zip(richness(space.slice.domain(), patches))
            .map(trial)
            .collect()
    }

    /// A corner's patch that is not lean keeps the fit's degree, since its many modes are nearly dependent already.
    fn new(space: Space<'_>, patch: &Patch, rich: f64) -> Self {
        let Space { slice, degree, .. } = space;
        let domain = slice.domain();
        let corner = patch
            .corner
            .map(|i| (&domain.corners[i], slice.jump(i) != 0.0));
        let forced = patch.boundary_facets.iter().try_fold(0, |most, facet| {
            Some(slice.forced_orders(facet.face)?.max(most))
        });
        let is_plain = corner.is_none_or(|(corner, _)| {
            !corner.joins_materials() && corner.leading_exponent() < SHARPEST
        });
        let (Some(forced), Some(&BoundaryFacet { face, .. })) = (
            forced.filter(|&forced| forced <= degree && is_plain && !space.has_network),
            patch.boundary_facets.first(),
        ) else {
            return Self::whole(corner.map_or(
                PatchBasis::polynomial(rich.round() as usize),
                |(corner, jumps)| PatchBasis::at_corner(degree, corner, patch.angle, jumps),
            ));
        };
        let degree = (LEAN_LEAD * rich).round() as usize;
        let basis = corner.map_or(PatchBasis::polynomial(degree), |(corner, jumps)| {
            PatchBasis::of_modes(degree, forced, corner, jumps)
        });
        let is_held = patch
            .boundary_facets
            .iter()
            .any(|facet| domain.edges[facet.face].operator.is_essential());
        let whole = (0..(2 * forced).saturating_sub(1).max(usize::from(!is_held)))
            .chain(2 * basis.degree + 1..basis.len());
        let mut harmonics: Vec<_> = whole.map(|index| Harmonic::of(&basis, index)).collect();
        let curve = domain.edges[face].curve;
        for order in forced.max(1)..=basis.degree {
            let Point { re, im } = curve.tangent(curve.start).conj().powi(order as i32);
            let [cosine, sine] = if is_held { [im, re] } else { [re, -im] };
            harmonics.push(Harmonic {
                order: order as f64,
                parts: [(2 * order - 1, cosine), (2 * order, sine)],
            });
        }
        Self {
            basis,
            degree: rich.round() as usize,
            harmonics,
            forced: Some(forced),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.harmonics.len()
    }

    /// The solutions of Δu = reaction·u that start as its harmonics.
    pub(crate) fn functions(&self, reaction: f64) -> Vec<Expansion> {
        self.harmonics
            .iter()
            .map(|harmonic| harmonic.mixed(|index| self.basis.homogeneous(index, reaction)))
            .collect()
    }

    /// The sources sᵐ h up to a degree, the lowest first, each with a solution of −Δu + reaction·u = factor · sᵐ h.
    pub(crate) fn sources(
        &self,
        degree: usize,
        reaction: f64,
        factor: f64,
    ) -> (Vec<Expansion>, Vec<Expansion>) {
        let mut list = Vec::new();
        for &harmonic in self
            .harmonics
            .iter()
            .filter(|harmonic| self.basis.is_power(harmonic.parts[0].0))
        {
            let is_extra = self.forced.is_none() && harmonic.parts[0].0 > 2 * self.basis.degree;
            let highest = if is_extra {
                ROUGHEST_SOURCE
            } else {
                (degree as f64 + 0.5).max(self.harmonics[0].order)
            };
            let orders = (0..=degree / 2).map(|m| (harmonic.order + (2 * m) as f64, harmonic, m));
            list.extend(orders.take_while(|&(order, ..)| order <= highest));
        }
        list.sort_by(|a, b| a.0.total_cmp(&b.0));
        let pair = |(_, harmonic, m): (f64, Harmonic, usize)| {
            let source = harmonic.mixed(|index| Expansion::monomial(index, m));
            (
                source,
                harmonic.mixed(|index| self.basis.particular(index, m, reaction).times(factor)),
            )
        };
        list.into_iter().map(pair).unzip()
    }
}
