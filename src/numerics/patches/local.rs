//! One patch's share of the least-squares problem.
//!
//! The patch's functions solve the equation exactly, so its rows are only the jumps of value and flux
//! across its interior facets, and the conditions on its boundary facets. Value rows carry 1/√ℓ and flux rows √ℓ for a
//! local length ℓ, which makes the sum of squares an energy that does not depend on the patch's size.
//! In a material, values also carry the root of its bottleneck, and fluxes k ∂u/∂n its inverse. With the root of k itself,
//! the level of a good conductor that floats in a poor one would be held too weakly. An interface is one more interior facet.

use std::ops::Range;

use faer::Mat;

use super::trial::Trial;
use crate::math::{Jet, Point, algebra::Span, cross, gauss, length, quadrature::crowded};
use crate::model::{Edge, Slice, Well};
use crate::numerics::solution::{
    basis::{Expansion, PatchBasis, Readings},
    layout::{BoundaryFacet, Layout, Patch},
};

/// About the slope, times the radius, of a patch's low harmonics of unit size.
const RIM_RATE: f64 = 3.0;
/// Gauss points for each degree: on any piece of a rim, and for each radius of its length. Fewer let functions hide.
const RIM_POINTS: f64 = 0.15;
const RIM_DENSITY: f64 = 0.5;

/// With more wells than this, a patch takes only those within `WELL_REACH` of its radii off u. The fields of the others are
/// smooth on it, so its series holds them.
const FEW_WELLS: usize = 8;
const WELL_REACH: f64 = 4.0;

/// What all the patches of one system share.
#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub(crate) slice: &'a Slice<'a>,
    /// Replaces the slice's, so that an eigenproblem can be shifted.
    pub(crate) reaction: f64,
    pub(crate) degree: usize,
    pub(crate) source_degree: usize,
    /// Whether each function of a source keeps a particular solution of its own, so that the source can change.
    pub(crate) keeps_sources: bool,
    /// Whether the series are added to a network.
    pub(crate) has_network: bool,
    /// The factors on the squared rows of the essential edges and of the natural ones.
    pub(crate) penalties: [f64; 2],
}

/// A point with one row on a boundary facet, or two on an interior facet.
struct GaussPoint {
    at: Point,
    beside: Point,
    rows: [Option<Jet>; 2],
    /// The flux that this patch loses there, for a unit of residual in the last row.
    lost_flux: f64,
    /// For each row: what its residual is multiplied by in Green's formula, as a stencil on the other function.
    duals: [Jet; 2],
    /// Whether it is on a boundary facet or an interface.
    is_on_face: bool,
}

/// A row on a boundary facet or an interface. A network that is smooth in each material adds to these, and to no interior facet.
pub(crate) struct FaceRow {
    pub(crate) row: usize,
    pub(crate) at: Point,
    pub(crate) stencil: Jet,
}

/// A row on the boundary, whose target is `weight` times the edge's data.
pub(crate) struct BoundaryRow {
    pub(crate) row: usize,
    pub(crate) edge: usize,
    pub(crate) at: Point,
    pub(crate) weight: f64,
}

pub(crate) struct LocalSystem {
    pub(crate) basis: PatchBasis,
    pub(crate) functions: Vec<Expansion>,
    /// The rows of `functions`, made orthonormal.
    pub(crate) span: Span,
    /// Each neighbour with the rows shared with it. It lists the same points in the same order.
    pub(crate) interior_facets: Vec<(usize, Range<usize>)>,
    pub(crate) boundary_facets: Vec<BoundaryRow>,
    /// It is empty unless there is a network.
    pub(crate) face_rows: Vec<FaceRow>,
    /// The flux that the patch loses, for a unit of residual in each row.
    lost_fluxes: Vec<f64>,
    /// Solutions for the sources.
    pub(crate) particular: Vec<Expansion>,
    /// The wells whose fields are added to the series.
    pub(crate) wells: Vec<Well>,
    /// The rows of those fields, if there are any.
    pub(crate) well_rows: Vec<f64>,
    /// The rows of the source's particular solutions.
    pub(crate) particular_rows: Mat<f64>,
    /// In the direct solve of an eigenproblem, the dual stencils on `functions` and on `particular`.
    pub(crate) duals: Option<[Mat<f64>; 2]>,
}

impl<'a> Space<'a> {
    /// The space of series that stand alone, and have one fixed source.
    pub(crate) fn new(
        slice: &'a Slice<'a>,
        reaction: f64,
        degree: usize,
        source_degree: usize,
    ) -> Self {
        Self {
            slice,
            reaction,
            degree,
            source_degree,
            keeps_sources: false,
            has_network: false,
            penalties: [1.0; 2],
        }
    }

    /// The wells whose known fields are added to a patch's series. A network has all of them added everywhere.
    pub(crate) fn wells_of(&self, patch: &Patch) -> Vec<Well> {
        let wells = &self.slice.problem.wells;
        let takes_all = self.has_network || wells.len() <= FEW_WELLS;
        let reach = if takes_all {
            f64::INFINITY
        } else {
            WELL_REACH * patch.radius()
        };
        wells
            .iter()
            .copied()
            .filter(|well| (well.at - patch.centre).norm_sqr() < reach * reach)
            .collect()
    }

    /// The length that trades a jump in value against one in flux.
    fn balance(&self, radius: f64, conductivity: f64) -> f64 {
        1.0 / (RIM_RATE / radius + (self.reaction.abs() / conductivity).sqrt())
    }

    /// Enough Gauss points on a piece of a patch's rim that no function can hide between them.
    fn rule(&self, share_of_radius: f64) -> &'static [(f64, f64)] {
        gauss(
            2 + (self.degree as f64 * (RIM_POINTS + RIM_DENSITY * share_of_radius.min(1.2)))
                as usize,
        )
    }

    /// The points of the interior facet between two patches. The lower-numbered patch counts as positive.
    fn interior_facet(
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
            for (_, start) in [quad.from, quad.to]
                .into_iter()
                .enumerate()
                .filter(|&(k, _)| quad.neighbours[k] == second)
            {
                let along = quad.middle - start;
                let span = length(quad.middle - start);
                let half_outwards = 0.5 * cross(along, quad.middle - first.centre).signum();
                for &(t, w) in self.rule(span / radius) {
                    let value =
                        Jet::new(root * sign * (w * span / balance).sqrt(), Point::ZERO, 0.0);
                    let flux = Jet::new(
                        0.0,
                        Point::I * along * (stiffness * root * sign * (w * balance / span).sqrt()),
                        0.0,
                    );
                    points.push(GaussPoint {
                        at: start + along * t,
                        beside: quad.triangle.incentre(),
                        rows: [Some(value), Some(flux)],
                        lost_flux: root * half_outwards * (w * span / balance).sqrt(),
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

    /// The points of a boundary facet, each with the length that it stands for.
    pub(crate) fn along(
        &self,
        patch: &Patch,
        facet: &BoundaryFacet,
        forced: Option<usize>,
    ) -> impl Iterator<Item = (Point, f64)> + use<> {
        let (power, count) = match patch.corner.map(|i| &self.slice.domain().corners[i]) {
            _ if let Some(orders) = forced => (1, orders + 1),
            None => (1, 3 + 2 * self.degree / 3),
            // Derived modes have exponents so close together that a sum of them could hide next to the vertex.
            Some(corner) if corner.is_perturbed() || corner.joins_materials() => {
                (2, 2 * (self.degree + 2))
            }
            Some(_) => (1, self.degree + 2),
        };
        let curve = facet.curve;
        crowded(power, count).map(move |(t, w)| (curve.point(t), w * curve.length()))
    }

    /// Likewise the points of the interface between two patches.
    fn interface(&self, layout: &Layout, own: usize, other: usize, points: &mut Vec<GaussPoint>) {
        let [mine, theirs] = [own, other].map(|index| &layout.patches[index]);
        let low = mine.bottleneck.min(theirs.bottleneck);
        let high = mine.bottleneck.max(theirs.bottleneck);
        let balance = self.balance(mine.radius().min(theirs.radius()), low);
        let sign = if own < other { 1.0 } else { -1.0 };
        let mut boundary_facets: Vec<_> = mine
            .boundary_facets
            .iter()
            .filter(|facet| facet.across == Some(other))
            .collect();
        boundary_facets.sort_by_key(|facet| facet.leaves == (own < other));
        for facet in boundary_facets {
            for (at, span) in self.along(mine, facet, None) {
                let value = Jet::new(sign * (low * span / balance).sqrt(), Point::ZERO, 0.0);
                let outward = self.slice.domain().face(facet.face).0.normal(at);
                let flux = Jet::new(
                    0.0,
                    outward * (mine.conductivity * (span * balance / high).sqrt()),
                    0.0,
                );
                let lost_flux = 0.5 * (high * span / balance).sqrt();
                let duals = [
                    flux * (-0.5 * sign * (high / low).sqrt()),
                    Jet::new(lost_flux, Point::ZERO, 0.0),
                ];
                let rows = [Some(value), Some(flux)];
                points.push(GaussPoint {
                    at,
                    beside: facet.beside,
                    rows,
                    lost_flux,
                    duals,
                    is_on_face: true,
                });
            }
        }
    }

    fn boundary_facets(
        &self,
        patch: &Patch,
        forced: Option<usize>,
        points: &mut Vec<GaussPoint>,
    ) -> Vec<BoundaryRow> {
        let balance = self.balance(patch.radius(), patch.conductivity);
        let first_row = 2 * points.len();
        let mut boundary_facets = Vec::new();
        for facet @ &BoundaryFacet {
            face: edge, beside, ..
        } in &patch.boundary_facets
        {
            let Some(Edge {
                curve, operator, ..
            }) = self.slice.domain().edges.get(edge)
            else {
                continue;
            };
            // The γ beside a Robin edge read u at every scale, so there it is held at every scale.
            let apex = patch
                .corner
                .map(|i| &self.slice.domain().corners[i])
                .filter(|corner| corner.transfer() > 0.0);
            for (at, span) in self.along(patch, facet, forced) {
                let apex = apex.filter(|_| operator.is_essential());
                let balance = apex.map_or(balance, |corner| balance.min(length(at - corner.at)));
                let stiffness = if operator.is_essential() {
                    1.0
                } else {
                    patch.conductivity / patch.bottleneck
                };
                let penalty = self.penalties[usize::from(!operator.is_essential())];
                let weight = stiffness
                    * operator.response(balance)
                    * (penalty * patch.bottleneck * span / balance).sqrt();
                boundary_facets.push(BoundaryRow {
                    row: first_row + boundary_facets.len(),
                    edge,
                    at,
                    weight,
                });
                let rows = [Some(operator.stencil(curve.normal(at)) * weight), None];
                let lost_flux = operator.beta * weight / (stiffness * balance);
                let dual = Jet::new(operator.beta / balance, -curve.normal(at), 0.0);
                let duals =
                    [dual * (patch.conductivity * span * operator.response(balance) / weight); 2];
                points.push(GaussPoint {
                    at,
                    beside,
                    rows,
                    lost_flux,
                    duals,
                    is_on_face: true,
                });
            }
        }
        boundary_facets
    }
}

fn face_rows(points: &[GaussPoint]) -> Vec<FaceRow> {
    let rows = points.iter().flat_map(|point| {
        point
            .rows
            .iter()
            .flatten()
            .map(move |&stencil| (point, stencil))
    });
    let on_faces = rows.enumerate().filter(|(_, (point, _))| point.is_on_face);
    on_faces
        .map(|(row, (point, stencil))| FaceRow {
            row,
            at: point.at,
            stencil,
        })
        .collect()
}

/// The patches that touch one, ascending.
pub(crate) fn neighbours(patch: &Patch) -> Vec<usize> {
    let mut list: Vec<_> = patch
        .quads
        .iter()
        .flat_map(|quad| quad.neighbours)
        .chain(
            patch
                .boundary_facets
                .iter()
                .filter_map(|facet| facet.across),
        )
        .collect();
    list.sort_unstable();
    list.dedup();
    list
}

impl LocalSystem {
    /// A `pinned` patch also holds u to zero at one point, for a solution that would otherwise float.
    pub(crate) fn new(
        space: Space<'_>,
        layout: &Layout,
        index: usize,
        trials: &[Trial],
        particular: Vec<Expansion>,
        pinned: bool,
    ) -> Self {
        let patch = &layout.patches[index];
        let trial = &trials[index];
        let mut points = Vec::new();
        let mut interior_facets = Vec::new();
        for other in neighbours(patch) {
            let first = points.len();
            let space = Space {
                degree: trial.degree.max(trials[other].degree),
                ..space
            };
            space.interior_facet(layout, index, other, &mut points);
            space.interface(layout, index, other, &mut points);
            interior_facets.push((other, 2 * first..2 * points.len()));
        }
        let boundary_facets = Space {
            degree: trial.degree,
            ..space
        }
        .boundary_facets(patch, trial.forced, &mut points);
        if pinned {
            let at = patch.quads[0].middle;
            let rows = [Some(Jet::new(1.0, Point::ZERO, 0.0)), None];
            points.push(GaussPoint {
                at,
                beside: at,
                rows,
                lost_flux: 0.0,
                duals: Default::default(),
                is_on_face: false,
            });
        }

        let basis = trial.basis.clone();
        let problem = space.slice.problem;
        let functions =
            trial.functions(space.reaction * patch.radius().powi(2) / patch.conductivity);
        let wells = space.wells_of(patch);
        let of_wells = |point: &GaussPoint| {
            let field = Well::field(&wells, point.at);
            point
                .rows
                .into_iter()
                .flatten()
                .map(move |row| field.weighted(row))
        };
        let well_rows = points
            .iter()
            .filter(|_| !wells.is_empty())
            .flat_map(of_wells)
            .collect();
        let of_rows = |point: &GaussPoint| {
            point.rows[1]
                .map(|_| 0.0)
                .into_iter()
                .chain([point.lost_flux])
        };
        let lost_fluxes: Vec<f64> = points.iter().flat_map(of_rows).collect();
        let mut jets = Vec::new();
        let mut readings = Readings::new(&basis, lost_fluxes.len());
        let per_unit = patch.unit.inv();
        let mut duals = (problem.equation.is_eigen() && !space.has_network)
            .then(|| Readings::new(&basis, lost_fluxes.len()));
        for point in &points {
            let [zeta, beside] = [point.at, point.beside].map(|p| (p - patch.centre) * per_unit);
            basis.evaluate(zeta, beside, &mut jets);
            let local = |row: &Jet| Jet::new(row.value, row.gradient() * per_unit, 0.0);
            for (row, dual) in point.rows.iter().flatten().zip(&point.duals) {
                readings.push(zeta, &jets, local(row));
                if let Some(duals) = &mut duals {
                    duals.push(zeta, &jets, local(dual));
                }
            }
        }
        let read = |readings: Readings| {
            [&functions, &particular].map(|expansions| readings.of(expansions))
        };
        let [rows, particular_rows] = read(readings);
        let duals = duals.map(read);
        Self {
            basis,
            functions,
            span: Span::new(rows.as_ref(), 0.0),
            interior_facets,
            boundary_facets,
            face_rows: if space.has_network {
                face_rows(&points)
            } else {
                Vec::new()
            },
            lost_fluxes,
            particular,
            wells,
            well_rows,
            particular_rows,
            duals,
        }
    }

    /// The net flux that these residuals lose. A least-squares fit does not conserve it.
    pub(crate) fn lost_flux(&self, residuals: &Mat<f64>) -> f64 {
        self.lost_fluxes
            .iter()
            .zip(residuals.col(0).iter())
            .map(|(lost_flux, residual)| lost_flux * residual)
            .sum()
    }

    pub(crate) fn rows_shared_with(&self, other: usize) -> Range<usize> {
        self.interior_facets
            .iter()
            .find(|(neighbour, _)| *neighbour == other)
            .map_or(0..0, |(_, rows)| rows.clone())
    }

    /// The patch's part of a solution, from its coordinates and the coefficients of its source.
    pub(crate) fn expansion(
        &self,
        coordinates: faer::MatRef<'_, f64>,
        source: faer::MatRef<'_, f64>,
    ) -> Expansion {
        let coefficients = self.span.coefficients(coordinates);
        let own = self
            .functions
            .iter()
            .zip(coefficients.col(0).iter().copied());
        Expansion::sum(
            self.basis.len(),
            own.chain(self.particular.iter().zip(source.col(0).iter().copied())),
        )
    }
}
