//! The conductivity k of one material: a number, a formula of x, y and u, or a matrix of those.
//!
//! All of it is in the user's units. k must be positive definite everywhere, so its formula is
//! searched for dips between the samples too.

use serde::{Deserialize, Serialize};

use super::coefficients::MAX_CONTRAST;
use crate::geometry::{Geometry, Mesh};
use crate::math::formula::{Formula, THIRD};
use crate::math::{Point, Tensor, coordinates};
use crate::notation::rounded;
use crate::physics::{Fault, Place};

/// The two entries off the diagonal may differ by this share of the matrix.
const ASYMMETRY: f64 = 1e-12;

/// A formula with its derivatives by x, y and u.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sloped {
    pub(crate) value: Formula,
    pub(crate) slopes: [Formula; 3],
}

/// The compiled conductivity of one material.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Medium {
    /// There is one entry, or the four of a matrix by rows.
    pub(crate) entries: Vec<Sloped>,
    /// A matrix has its determinant here.
    pub(crate) determinant: Option<Formula>,
    /// This says where the user wrote it.
    pub(crate) place: Place,
}

impl Medium {
    pub(super) fn is_matrix(&self) -> bool {
        self.entries.len() > 1
    }

    /// Returns k if it is one number.
    pub(super) fn constant(&self) -> Option<f64> {
        self.entries[0]
            .value
            .constant()
            .filter(|_| !self.is_matrix())
    }

    pub(super) fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.entries.iter().map(|entry| &entry.value)
    }

    /// Lists k along x and along y, or only once if it is not a matrix.
    pub(super) fn diagonal(&self) -> impl Iterator<Item = &Formula> {
        self.formulas().step_by(3)
    }

    pub(super) fn varies(&self) -> bool {
        self.formulas().any(|formula| formula.constant().is_none())
    }

    /// Tells whether k reads the third variable, which in a flat problem is u.
    pub(super) fn reads_third(&self) -> bool {
        self.formulas().any(Formula::reads_third)
    }

    fn tensor(&self, entry: impl Fn(&Sloped) -> f64) -> Tensor {
        match &self.entries[..] {
            [xx, xy, _, yy] => Tensor {
                xx: entry(xx),
                xy: entry(xy),
                yy: entry(yy),
            },
            all => Tensor::isotropic(entry(&all[0])),
        }
    }

    pub(super) fn at(&self, p: Point, u: f64) -> Tensor {
        self.tensor(|entry| entry.value.value([p.re, p.im, u]))
    }

    /// Returns the derivative of k by x, y or u, which are the axes 0, 1 and 2.
    pub(super) fn slope(&self, axis: usize, p: Point, u: f64) -> Tensor {
        self.tensor(|entry| entry.slopes[axis].value([p.re, p.im, u]))
    }

    pub(super) fn slope_by_u(&self, p: Point, u: f64) -> Tensor {
        self.slope(THIRD, p, u)
    }

    /// Returns k, or a fault if it is not positive and finite.
    pub(super) fn checked(&self, p: Point, u: f64) -> Result<Tensor, Fault> {
        let k = self.at(p, u);
        if k.is_positive() && (1e-60..1e60).contains(&k.mean()) {
            Ok(k)
        } else {
            Err(self.refusal(p, u))
        }
    }

    fn refusal(&self, p: Point, u: f64) -> Fault {
        let k = self.at(p, u);
        let mut what = if !(k.xx + k.xy + k.yy).is_finite() && self.varies() {
            "has no finite value".into()
        } else if self.is_matrix() {
            let [low, high] = k.eigenvalues().map(|value| rounded(value, 4));
            format!("has the eigenvalues {low} and {high}")
        } else {
            format!("is {}", rounded(k.xx, if self.varies() { 4 } else { 10 }))
        };
        if self.varies() {
            what = format!("{what} at {}", coordinates(p));
        }
        let why = if self.reads_third() {
            format!(
                "{what}, where u = {}: keep it positive, or start from another u by `guess`",
                rounded(u, 6)
            )
        } else if self.is_matrix() {
            format!("{what}: both must be positive, so make the diagonal outweigh the rest")
        } else if self.varies() {
            format!(
                "{what}: keep it positive everywhere, and within {MAX_CONTRAST:e} times its usual size"
            )
        } else {
            format!(
                "{what}: give a positive number. A perfect insulator is a hole with Neumann edges"
            )
        };
        let fault = Fault::new(self.place.clone(), why);
        if self.varies() { fault.at(p) } else { fault }
    }

    fn check_symmetry(&self, p: Point, u: f64) -> Result<(), Fault> {
        let [_, above, below, _] = &self.entries[..] else {
            return Ok(());
        };
        let [above, below] = [above, below].map(|entry| entry.value.value([p.re, p.im, u]));
        if (above - below).abs() <= ASYMMETRY * self.at(p, u).mean() {
            return Ok(());
        }
        let why = format!(
            "is not symmetric, since it has {} above the diagonal and {} below: make them equal",
            rounded(above, 10),
            rounded(below, 10)
        );
        Err(Fault::new(self.place.clone(), why))
    }

    /// Checks k at some points with their u, and returns its geometric mean over them.
    pub(super) fn typical(&self, samples: &[(Point, f64)]) -> Result<f64, Fault> {
        let mut logarithms = 0.0;
        for &(p, u) in samples {
            logarithms += self.checked(p, u)?.mean().ln();
            self.check_symmetry(p, u)?;
        }
        let mean = (logarithms / samples.len() as f64).exp();
        Ok(self.constant().unwrap_or(mean))
    }

    /// Refuses a k that all but vanishes anywhere in its material, at this u.
    pub(super) fn check_dips(
        &self,
        (geometry, mesh): (&Geometry, &Mesh),
        material: usize,
        typical: f64,
        u: f64,
    ) -> Result<(), Fault> {
        let mut triangles = Vec::new();
        for shape in (0..mesh.triangles.len()).map(|triangle| mesh.shape(triangle)) {
            if geometry.material_at(shape.incentre()) != material {
                continue;
            }
            triangles.push(shape.points);
            // One more triangle covers what an arc adds to the straight one.
            for arc in (0..3)
                .map(|k| shape.side(k))
                .filter(|side| side.bulge > 0.0)
            {
                let beyond = arc.middle() + 2.0 * (arc.middle() - 0.5 * (arc.start + arc.end));
                triangles.push([arc.start, beyond, arc.end]);
            }
        }
        for corners in &mut triangles {
            *corners = corners.map(|p| geometry.user_from_unit(p));
        }
        let is_in_material = |p: Point| {
            let p = geometry.unit_from_user(p);
            geometry.contains(p) && geometry.material_at(p) == material
        };
        let floor = typical / MAX_CONTRAST;
        let mut dip = self.entries[0]
            .value
            .dip(&triangles, u, floor, &is_in_material);
        if let Some(determinant) = &self.determinant {
            dip = dip.or(determinant.dip(&triangles, u, floor * typical, &is_in_material));
        }
        dip.map_or(Ok(()), |p| Err(self.refusal(p, u)))
    }
}
