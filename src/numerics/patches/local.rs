//! One patch's share of the least-squares problem: its functions, read at the points of
//! [`super::rows`].

use std::ops::Range;

use faer::Mat;

use super::rows::GaussPoint;
use super::trial::Trial;
use crate::math::{Jet, Point, algebra::Span};
use crate::numerics::solution::{
    basis::{BasisSum, PatchBasis, Readings},
    layout::{Layout, Patch},
};
use crate::physics::diffusion::{Slice, Well};

/// With more wells than this, a patch takes only the near ones off u. The fields of the others are
/// smooth on it, so its series holds them.
const FEW_WELLS: usize = 8;
/// A well is near a patch if it is within this many of its radii.
const WELL_REACH: f64 = 4.0;

/// What all the patches of one system share.
#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub(crate) slice: &'a Slice<'a>,
    /// This replaces the slice's reaction coefficient, so that an eigenproblem can be shifted.
    pub(crate) reaction: f64,
    pub(crate) degree: usize,
    pub(crate) source_degree: usize,
    /// If this is true, each function of a source keeps a particular solution of its own, so that
    /// the source can change.
    pub(crate) keeps_sources: bool,
    /// This is true if the series are added to a network.
    pub(crate) has_network: bool,
    /// These factors weigh the squared rows of the essential edges and of the natural ones.
    pub(crate) penalties: [f64; 2],
}

/// Some rows, applied to each function of a patch's series.
pub(crate) struct SeriesRows {
    /// This has a column for each solution of the homogeneous equation.
    pub(crate) functions: Mat<f64>,
    /// This has a column for each particular solution.
    pub(crate) particular: Mat<f64>,
}

impl SeriesRows {
    pub(crate) fn new(
        readings: &Readings,
        functions: &[BasisSum],
        particular: &[BasisSum],
    ) -> Self {
        Self {
            functions: readings.of(functions),
            particular: readings.of(particular),
        }
    }
}

/// A row on a boundary facet or an interface. A network that is smooth in each material adds to
/// these, and to no interior facet.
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

/// The columns of the least-squares problem that belong to one patch.
pub(crate) struct LocalSystem {
    pub(crate) basis: PatchBasis,
    /// These are the solutions of the homogeneous equation that the fit combines.
    pub(crate) functions: Vec<BasisSum>,
    /// The rows of `functions`, made orthonormal.
    pub(crate) span: Span,
    /// This lists each neighbour with the rows that are shared with it. The neighbour has the same
    /// points in the same order.
    pub(crate) interior_facets: Vec<(usize, Range<usize>)>,
    pub(crate) boundary_facets: Vec<BoundaryRow>,
    /// This list is empty unless there is a network.
    pub(crate) face_rows: Vec<FaceRow>,
    /// The flux that the patch loses, for a unit of residual in each row.
    lost_fluxes: Vec<f64>,
    /// There is one particular solution for each source.
    pub(crate) particular: Vec<BasisSum>,
    /// The wells whose fields are added to the series.
    pub(crate) wells: Vec<Well>,
    /// The rows of those fields, if there are any.
    pub(crate) well_rows: Vec<f64>,
    /// The rows of the source's particular solutions.
    pub(crate) particular_rows: Mat<f64>,
    /// The direct solve of an eigenproblem also needs the dual stencils of Green's formula.
    pub(crate) duals: Option<SeriesRows>,
}

impl<'a> Space<'a> {
    /// Makes the space of series that stand alone, and have one fixed source.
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

    /// Returns the wells whose known fields are added to a patch's series. A network has all of
    /// them added everywhere.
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

    /// Returns the reaction coefficient in a patch's own coordinate ζ, for unit conductivity.
    pub(crate) fn local_reaction(&self, patch: &Patch) -> f64 {
        self.reaction * patch.radius().powi(2) / patch.conductivity
    }

    fn with_degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }
}

/// Returns each row of some points, with its point.
fn rows(points: &[GaussPoint]) -> impl Iterator<Item = (&GaussPoint, Jet)> {
    points.iter().flat_map(|point| {
        let stencils = point.rows.iter().flatten();
        stencils.map(move |&stencil| (point, stencil))
    })
}

fn face_rows(points: &[GaussPoint]) -> Vec<FaceRow> {
    let mut face_rows = Vec::new();
    for (row, (point, stencil)) in rows(points).enumerate() {
        if point.is_on_face {
            face_rows.push(FaceRow {
                row,
                at: point.at,
                stencil,
            });
        }
    }
    face_rows
}

/// Applies each row to the field of some wells. With no wells, the list is empty.
fn well_rows(points: &[GaussPoint], wells: &[Well]) -> Vec<f64> {
    if wells.is_empty() {
        return Vec::new();
    }
    let mut values = Vec::new();
    for point in points {
        let field = Well::field(wells, point.at);
        values.extend(point.rows.iter().flatten().map(|&row| field.weighted(row)));
    }
    values
}

/// Returns the flux that is lost for a unit of residual in each row. A jump of the value loses
/// none.
fn lost_fluxes(points: &[GaussPoint]) -> Vec<f64> {
    let mut fluxes = Vec::with_capacity(2 * points.len());
    for point in points {
        if point.rows[1].is_some() {
            fluxes.push(0.0);
        }
        fluxes.push(point.lost_flux);
    }
    fluxes
}

/// Restates a stencil for the gradient in ζ = (z − centre) · `per_unit`.
fn in_zeta(stencil: &Jet, per_unit: Point) -> Jet {
    Jet::new(stencil.value, stencil.gradient() * per_unit, 0.0)
}

/// Applies the rows of some points to a patch's basis, and also their duals if those are wanted.
fn read_basis(
    patch: &Patch,
    basis: &PatchBasis,
    points: &[GaussPoint],
    wants_duals: bool,
) -> (Readings, Option<Readings>) {
    let count = rows(points).count();
    let mut readings = Readings::new(basis, count);
    let mut duals = wants_duals.then(|| Readings::new(basis, count));
    let per_unit = patch.unit.inv();
    let mut jets = Vec::new();
    for point in points {
        let zeta = (point.at - patch.centre) * per_unit;
        let beside = (point.beside - patch.centre) * per_unit;
        basis.evaluate(zeta, beside, &mut jets);
        for (row, dual) in point.rows.iter().flatten().zip(&point.duals) {
            readings.push(zeta, &jets, in_zeta(row, per_unit));
            if let Some(duals) = &mut duals {
                duals.push(zeta, &jets, in_zeta(dual, per_unit));
            }
        }
    }
    (readings, duals)
}

/// Returns the patches that touch one, ascending.
pub(crate) fn neighbours(patch: &Patch) -> Vec<usize> {
    let in_material = patch.quads.iter().flat_map(|quad| quad.neighbours);
    let across_interfaces = patch
        .boundary_facets
        .iter()
        .filter_map(|facet| facet.across);
    let mut list: Vec<_> = in_material.chain(across_interfaces).collect();
    list.sort_unstable();
    list.dedup();
    list
}

impl LocalSystem {
    /// Assembles the patch `index`. If it is `pinned`, it also holds u to zero at one point, for a
    /// solution that would otherwise float.
    pub(crate) fn new(
        space: Space<'_>,
        layout: &Layout,
        index: usize,
        trials: &[Trial],
        particular: Vec<BasisSum>,
        pinned: bool,
    ) -> Self {
        let patch = &layout.patches[index];
        let trial = &trials[index];
        let mut points = Vec::new();
        let mut interior_facets = Vec::new();
        for other in neighbours(patch) {
            let first = points.len();
            let shared = space.with_degree(trial.degree.max(trials[other].degree));
            shared.add_interior_facets(layout, index, other, &mut points);
            shared.add_interface(layout, index, other, &mut points);
            interior_facets.push((other, 2 * first..2 * points.len()));
        }
        let own = space.with_degree(trial.degree);
        let boundary_facets = own.add_boundary_facets(patch, trial.forced, &mut points);
        if pinned {
            points.push(GaussPoint::pin(patch.quads[0].middle));
        }

        let functions = trial.functions(space.local_reaction(patch));
        let wants_duals = space.slice.problem.equation.is_eigen() && !space.has_network;
        let (readings, duals) = read_basis(patch, &trial.basis, &points, wants_duals);
        let rows = SeriesRows::new(&readings, &functions, &particular);
        let duals = duals.map(|duals| SeriesRows::new(&duals, &functions, &particular));
        let wells = space.wells_of(patch);
        Self {
            basis: trial.basis.clone(),
            functions,
            span: Span::new(rows.functions.as_ref(), 0.0),
            interior_facets,
            boundary_facets,
            face_rows: if space.has_network {
                face_rows(&points)
            } else {
                Vec::new()
            },
            lost_fluxes: lost_fluxes(&points),
            particular,
            well_rows: well_rows(&points, &wells),
            wells,
            particular_rows: rows.particular,
            duals,
        }
    }

    /// Returns the net flux that these residuals lose. A least-squares fit does not conserve it.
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

    /// Returns the patch's part of a solution, from its coordinates and the coefficients of its
    /// source.
    pub(crate) fn expansion(
        &self,
        coordinates: faer::MatRef<'_, f64>,
        source: faer::MatRef<'_, f64>,
    ) -> BasisSum {
        let coefficients = self.span.coefficients(coordinates);
        let own = self
            .functions
            .iter()
            .zip(coefficients.col(0).iter().copied());
        let forced = self.particular.iter().zip(source.col(0).iter().copied());
        BasisSum::sum(self.basis.len(), own.chain(forced))
    }
}
