//! The solution operator (−Δ − shift)⁻¹ of one system, as a matrix.
//!
//! A vector holds the coordinates of a source in an L²-orthonormal basis, patch after patch. The
//! operator solves for that source, and projects the solution back onto the basis.

use faer::{Mat, MatRef};
use rayon::prelude::*;

use crate::math::algebra::{Span, add_gram, add_product, krylov, product};
use crate::math::{Rule, gauss, quadrature::crowded};
use crate::numerics::patches::local::{SeriesRows, Space};
use crate::numerics::patches::source::{self, SourceFit};
use crate::numerics::patches::system::{Blocks, Fitted, System};
use crate::numerics::patches::trial::Trial;
use crate::numerics::solution::{basis::BasisSum, layout::Patch};

/// A rule that is crowded towards a corner has this many more points along each side, to make up
/// for those that it takes from the rim.
const CROWDED_POINTS: usize = 3;

/// Returns the rule of a patch's sources, which also gives the integrals of Rayleigh-Ritz.
///
/// An eigenvalue has twice the digits of its mode only if the rule integrates the mode's misfit
/// well. At a plain corner the sources hold all of the corner's powers, so the misfit is smooth.
/// With materials, Robin edges or arcs they do not, and the rule is crowded towards the vertex.
fn source_rule(space: Space<'_>, patch: &Patch, order: usize) -> Rule {
    let corner = patch.corner.map(|i| &space.slice.domain().corners[i]);
    if corner.is_some_and(|corner| corner.joins_materials() || corner.is_perturbed()) {
        let line: Vec<_> = crowded(2, order + CROWDED_POINTS).collect();
        source::rule(patch, &line)
    } else {
        source::rule(patch, gauss(order))
    }
}

/// The sources of one patch, and its series at the points of their rule.
pub(super) struct PatchSources {
    pub(super) rule: Rule,
    pub(super) span: Span,
    /// The values at the rule's points, times the roots of the weights.
    samples: SeriesRows,
    /// The projections of those values onto the sources.
    projections: SeriesRows,
}

impl PatchSources {
    /// Returns a particular solution for each of a patch's sources, and the sources themselves.
    pub(super) fn new(space: Space<'_>, patch: &Patch, trial: &Trial) -> (Vec<BasisSum>, Self) {
        let SourceFit {
            rule,
            readings,
            span,
            particular,
        } = SourceFit::new(space, patch, trial, |order| {
            source_rule(space, patch, order)
        });
        let functions = trial.functions(space.local_reaction(patch));
        let samples = SeriesRows::new(&readings, &functions, &particular);
        let projections = SeriesRows {
            functions: product(span.top().transpose(), samples.functions.as_ref()),
            particular: product(span.top().transpose(), samples.particular.as_ref()),
        };
        (
            particular,
            Self {
                rule,
                span,
                samples,
                projections,
            },
        )
    }
}

/// The solutions for several sources, with a column for each.
pub(super) struct Images {
    /// The coefficients of each patch's particular solutions.
    pub(super) sources: Blocks,
    pub(super) fitted: Fitted,
    /// The coefficients of each patch's functions.
    coefficients: Blocks,
}

impl Images {
    /// Applies some rows of a patch to the solutions.
    fn read(&self, patch: usize, rows: &SeriesRows) -> Mat<f64> {
        let mut values = product(rows.functions.as_ref(), self.coefficients[patch].as_ref());
        add_product(
            values.as_mut(),
            1.0,
            rows.particular.as_ref(),
            self.sources[patch].as_ref(),
        );
        values
    }
}

/// The solution operator of one system.
pub(super) struct SolutionOperator<'a> {
    pub(super) system: &'a System,
    pub(super) patches: Vec<PatchSources>,
    /// The coordinates of each patch start at these rows of a vector. The last is its length.
    starts: Vec<usize>,
}

impl<'a> SolutionOperator<'a> {
    pub(super) fn new(system: &'a System, patches: Vec<PatchSources>) -> Self {
        let mut starts = vec![0];
        for patch in &patches {
            starts.push(starts[starts.len() - 1] + patch.span.len());
        }
        Self {
            system,
            patches,
            starts,
        }
    }

    /// Returns the length of a vector.
    pub(super) fn dimension(&self) -> usize {
        self.starts[self.patches.len()]
    }

    /// Returns the rows of a vector that belong to a patch.
    pub(super) fn rows_of(&self, patch: usize) -> std::ops::Range<usize> {
        self.starts[patch]..self.starts[patch + 1]
    }

    /// Cuts vectors into one block for each patch.
    pub(super) fn split(&self, vectors: MatRef<'_, f64>) -> Blocks {
        (0..self.patches.len())
            .map(|k| vectors.get(self.rows_of(k), ..).to_owned())
            .collect()
    }

    /// Stacks one block for each patch into `width` vectors.
    pub(super) fn stack(
        &self,
        width: usize,
        mut on_patch: impl FnMut(usize, &PatchSources) -> Mat<f64>,
    ) -> Mat<f64> {
        let mut vectors = Mat::zeros(self.dimension(), width);
        for (k, patch) in self.patches.iter().enumerate() {
            vectors
                .get_mut(self.rows_of(k), ..)
                .copy_from(on_patch(k, patch));
        }
        vectors
    }

    /// Solves for the source in each column of `vectors`.
    pub(super) fn images(&self, vectors: MatRef<'_, f64>, precision: f64) -> Images {
        let mut sources = Vec::with_capacity(self.patches.len());
        for (k, patch) in self.patches.iter().enumerate() {
            sources.push(patch.span.coefficients(vectors.get(self.rows_of(k), ..)));
        }
        let fitted = self.system.solve(self.system.targets(&sources), precision);
        let locals = self.system.locals.iter().zip(&fitted.coordinates);
        let coefficients = locals
            .map(|(local, coordinates)| local.span.coefficients(coordinates.as_ref()))
            .collect();
        Images {
            sources,
            fitted,
            coefficients,
        }
    }

    /// Returns the images at the points of each patch's rule, times the roots of the weights.
    pub(super) fn samples(&self, images: &Images) -> Blocks {
        let patches = self.patches.par_iter().enumerate();
        patches
            .map(|(k, patch)| images.read(k, &patch.samples))
            .collect()
    }

    /// Returns the L² projections of the images onto the sources.
    pub(super) fn projected(&self, images: &Images) -> Mat<f64> {
        let width = images.sources[0].ncols();
        self.stack(width, |k, patch| images.read(k, &patch.projections))
    }

    /// Finds the combinations of `vectors` whose images are orthonormal and diagonalise −Δ − shift.
    /// It returns the eigenvalues of that operator, and the combinations.
    pub(super) fn rayleigh_ritz(
        &self,
        vectors: MatRef<'_, f64>,
        precision: f64,
    ) -> Option<(Vec<f64>, Mat<f64>)> {
        let images = self.images(vectors, precision);
        let mut mass = Mat::zeros(vectors.ncols(), vectors.ncols());
        for values in self.samples(&images) {
            add_gram(mass.as_mut(), 1.0, values.as_ref());
        }
        let mut stiffness = product(vectors.transpose(), self.projected(&images).as_ref());
        // With the jumps' terms of Green's formula, the error is the square of the residual.
        let all_duals = self
            .system
            .locals
            .iter()
            .filter_map(|local| local.duals.as_ref());
        for (k, duals) in all_duals.enumerate() {
            let residuals = images.fitted.residuals[k].get(..duals.functions.nrows(), ..);
            add_product(
                stiffness.as_mut(),
                -1.0,
                images.read(k, duals).transpose(),
                residuals,
            );
        }
        let (values, mixes) = krylov::rayleigh_ritz(stiffness, mass)?;
        Some((values, product(vectors, mixes.as_ref())))
    }
}
