//! The functions among which a fit chooses on one patch.
//!
//! On straight Dirichlet and Neumann edges with polynomial data, a few low harmonics meet the data
//! exactly. Beyond those, a patch needs only the functions that leave its boundary facets alone: a
//! corner's own modes, or half of the harmonics beside an edge. Such a patch is *lean*. It has
//! about half the unknowns, and few rows on its boundary facets. Beside a network no patch is lean,
//! since what the network leaves of the data is no polynomial.

use rstar::{RTree, primitives::GeomWithData};

use super::local::Space;
use crate::math::Point;
use crate::numerics::solution::{
    basis::{BasisSum, PatchBasis},
    layout::Patch,
};
use crate::physics::diffusion::{Corner, Domain, Slice};

/// Up to this order, a corner's modes join the polynomials as sources. Higher ones are all but
/// polynomials themselves.
const ROUGHEST_SOURCE: f64 = 3.0;
/// A corner whose first exponent is higher than this has next to no modes of its own.
const SHARPEST: f64 = 12.5;
/// A degree should bring a gain with this logarithm, beside a corner that is not singular and
/// beside one that is.
const RATES: [f64; 2] = [0.48, 0.6];
/// No patch has more than this many times the fit's degree.
const RICHEST: f64 = 1.6;
/// A lean patch needs this many times the degree of a whole one, for the same error.
const LEAN_LEAD: f64 = 1.2;

/// A harmonic function: one of a basis, or a mixture of two that have the same order.
#[derive(Clone, Copy)]
struct Harmonic {
    order: f64,
    /// Each part is the index of a function in the basis, with its weight.
    parts: [(usize, f64); 2],
}

impl Harmonic {
    fn of(basis: &PatchBasis, index: usize) -> Self {
        Self {
            order: basis.order(index),
            parts: [(index, 1.0), (index, 0.0)],
        }
    }

    /// Returns the harmonic of an order that vanishes on a straight edge if that is `essential`,
    /// and else has no slope across it.
    fn beside_edge(order: usize, tangent: Point, essential: bool) -> Self {
        let Point { re, im } = tangent.conj().powi(order as i32);
        let [cosine, sine] = if essential { [im, re] } else { [re, -im] };
        Self {
            order: order as f64,
            parts: [(2 * order - 1, cosine), (2 * order, sine)],
        }
    }

    fn first_index(self) -> usize {
        self.parts[0].0
    }

    /// Returns the same mixture of what `of_part` gives for each of its parts.
    fn mixed(self, of_part: impl Fn(usize) -> BasisSum) -> BasisSum {
        let mut parts = self.parts.into_iter().filter(|&(_, share)| share != 0.0);
        let Some((index, share)) = parts.next() else {
            return BasisSum::default();
        };
        let mut whole = of_part(index).times(share);
        for (index, share) in parts {
            whole.0.extend(of_part(index).times(share).0);
        }
        whole
    }
}

/// The source sᵐ h, for a harmonic h and s = |ζ|².
struct SourceTerm {
    harmonic: Harmonic,
    m: usize,
}

impl SourceTerm {
    fn order(&self) -> f64 {
        self.harmonic.order + (2 * self.m) as f64
    }
}

/// The corners of a domain, each with its entry of [`RATES`].
type CornerTree = RTree<GeomWithData<[f64; 2], f64>>;

fn corner_tree(domain: &Domain) -> CornerTree {
    let corners = domain.corners.iter().map(|corner| {
        let rate = RATES[usize::from(corner.is_singular())];
        GeomWithData::new([corner.at.re, corner.at.im], rate)
    });
    RTree::bulk_load(corners.collect())
}

/// Returns the degree of a patch as a multiple of the fit's. A series gains the factor
/// radius/distance for each degree, with the distance to the next corner, so with these multiples
/// all patches gain alike.
fn richness(corners: &CornerTree, patch: &Patch) -> f64 {
    let nearest =
        corners.nearest_neighbor_iter_with_distance_2(&[patch.centre.re, patch.centre.im]);
    let others = nearest.filter(|&(_, squared_distance)| squared_distance > 0.0);
    let mut richness: f64 = 1.0;
    for (corner, squared_distance) in others.take(3) {
        let rate = (squared_distance.sqrt() / patch.radius()).ln().max(1e-3);
        richness = richness.max(corner.data / rate);
    }
    richness.min(RICHEST)
}

/// Returns the corner at a patch's centre, and whether the data jump there.
fn corner_of<'a>(slice: &'a Slice<'_>, patch: &Patch) -> Option<(&'a Corner, bool)> {
    let index = patch.corner?;
    Some((&slice.domain().corners[index], slice.jump(index) != 0.0))
}

/// Returns how many orders of harmonics meet the data on a patch's edges, if the patch can be lean.
fn forced_orders(space: Space<'_>, patch: &Patch) -> Option<usize> {
    if space.has_network || patch.boundary_facets.is_empty() {
        return None;
    }
    let mut forced = 0;
    for facet in &patch.boundary_facets {
        forced = space.slice.forced_orders(facet.face)?.max(forced);
    }
    let is_plain = corner_of(space.slice, patch).is_none_or(|(corner, _)| {
        !corner.joins_materials() && corner.leading_exponent() < SHARPEST
    });
    (is_plain && forced <= space.degree).then_some(forced)
}

/// The trial functions of one patch.
pub(crate) struct Trial {
    pub(crate) basis: PatchBasis,
    /// The patch's rows must resolve this degree.
    pub(crate) degree: usize,
    harmonics: Vec<Harmonic>,
    /// A lean patch has this many orders of harmonics for its data.
    pub(crate) forced: Option<usize>,
}

impl Trial {
    /// Takes all the functions of a basis.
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

    /// Chooses the trial functions of each patch.
    pub(crate) fn all(space: Space<'_>, patches: &[Patch]) -> Vec<Self> {
        let corners = corner_tree(space.slice.domain());
        patches
            .iter()
            .map(|patch| {
                Self::new(
                    space,
                    patch,
                    richness(&corners, patch) * space.degree as f64,
                )
            })
            .collect()
    }

    /// Chooses functions of about `own_degree`. A corner's patch that is not lean keeps the fit's
    /// degree, since its many modes are nearly dependent already.
    fn new(space: Space<'_>, patch: &Patch, own_degree: f64) -> Self {
        if let Some(forced) = forced_orders(space, patch) {
            return Self::lean(space.slice, patch, own_degree, forced);
        }
        Self::whole(match corner_of(space.slice, patch) {
            Some((corner, jumps)) => {
                PatchBasis::at_corner(space.degree, corner, patch.angle, jumps)
            }
            None => PatchBasis::polynomial(own_degree.round() as usize),
        })
    }

    /// Takes all harmonics below the order `forced`, and beyond that only those which leave the
    /// edges alone.
    fn lean(slice: &Slice<'_>, patch: &Patch, own_degree: f64, forced: usize) -> Self {
        let edges = &slice.domain().edges;
        let degree = (LEAN_LEAD * own_degree).round() as usize;
        let basis = match corner_of(slice, patch) {
            Some((corner, jumps)) => PatchBasis::of_modes(degree, forced, corner, jumps),
            None => PatchBasis::polynomial(degree),
        };
        let facets = &patch.boundary_facets;
        let is_essential = facets.iter().any(|facet| edges[facet.face].is_essential());
        // The constant leaves natural edges alone, so with those it is always kept.
        let low = 0..(2 * forced)
            .saturating_sub(1)
            .max(usize::from(!is_essential));
        let corner_modes = 2 * basis.degree + 1..basis.len();
        let mut harmonics: Vec<_> = low
            .chain(corner_modes)
            .map(|index| Harmonic::of(&basis, index))
            .collect();
        let curve = edges[facets[0].face].curve;
        for order in forced.max(1)..=basis.degree {
            harmonics.push(Harmonic::beside_edge(
                order,
                curve.tangent(curve.start),
                is_essential,
            ));
        }
        Self {
            basis,
            degree: own_degree.round() as usize,
            harmonics,
            forced: Some(forced),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.harmonics.len()
    }

    /// Returns the solutions of Δu = reaction · u that start as its harmonics.
    pub(crate) fn functions(&self, reaction: f64) -> Vec<BasisSum> {
        self.harmonics
            .iter()
            .map(|harmonic| harmonic.mixed(|index| self.basis.homogeneous(index, reaction)))
            .collect()
    }

    /// Lists the sources up to a degree, the lowest first.
    fn source_terms(&self, degree: usize) -> Vec<SourceTerm> {
        let mut terms = Vec::new();
        for &harmonic in &self.harmonics {
            if !self.basis.is_power(harmonic.first_index()) {
                continue;
            }
            let is_extra = self.forced.is_none() && harmonic.first_index() > 2 * self.basis.degree;
            let highest = if is_extra {
                ROUGHEST_SOURCE
            } else {
                (degree as f64 + 0.5).max(self.harmonics[0].order)
            };
            let multiples = (0..=degree / 2).map(|m| SourceTerm { harmonic, m });
            terms.extend(multiples.take_while(|term| term.order() <= highest));
        }
        terms.sort_by(|a, b| a.order().total_cmp(&b.order()));
        terms
    }

    /// Returns the sources sᵐ h up to a degree, the lowest first, and for each a solution of −Δu +
    /// reaction · u = factor · sᵐ h.
    pub(crate) fn sources(
        &self,
        degree: usize,
        reaction: f64,
        factor: f64,
    ) -> (Vec<BasisSum>, Vec<BasisSum>) {
        let terms = self.source_terms(degree);
        let mut sources = Vec::with_capacity(terms.len());
        let mut solutions = Vec::with_capacity(terms.len());
        for SourceTerm { harmonic, m } in terms {
            sources.push(harmonic.mixed(|index| BasisSum::monomial(index, m)));
            solutions.push(
                harmonic.mixed(|index| self.basis.particular(index, m, reaction).times(factor)),
            );
        }
        (sources, solutions)
    }
}
