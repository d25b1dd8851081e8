//! The coefficients of a flat problem at one point, for one value of the unknown.
//!
//! Everything is in unit coordinates, and for the scaled unknown v = (u − level)/magnitude:
//!
//! ```text
//! −div(girth · k∇v)/girth + reaction · v = source(v),      k∇v · n = inflow(v)  on natural edges.
//! ```

use super::Problem;
use crate::math::formula::Formula;
use crate::math::{Point, Tensor, coordinates};
use crate::notation::rounded;
use crate::physics::{Fault, Place};

/// A number with its derivative by v.
#[derive(Clone, Copy)]
pub(super) struct Varying {
    pub(super) value: f64,
    pub(super) by_v: f64,
}

impl Problem {
    pub(crate) fn is_nonlinear(&self) -> bool {
        self.formulas.is_nonlinear
    }

    /// Tells whether any material's conductivity is a matrix.
    pub(crate) fn has_grain(&self) -> bool {
        self.formulas.media.iter().any(super::Medium::is_matrix)
    }

    /// Tells whether any material's conductivity changes with the place or with u.
    pub(crate) fn has_varying_conductivity(&self) -> bool {
        self.formulas.media.iter().any(super::Medium::varies)
    }

    /// Tells the same of the materials round one corner.
    #[cfg(feature = "gui")]
    pub(crate) fn has_varying_conductivity_at(&self, corner: &super::Corner) -> bool {
        corner.sectors.iter().any(|sector| {
            let (_, material) = self.domain.face(sector.faces[0]);
            self.formulas.media[material].varies()
        })
    }

    /// Names what makes the problem general, as words to follow "it". A plain problem has none.
    pub(crate) fn generality(&self) -> Option<&'static str> {
        if self.is_nonlinear() {
            Some("is nonlinear")
        } else if self.domain.is_revolved() {
            Some("is revolved")
        } else if self.has_grain() {
            Some("has a conductivity that is a matrix")
        } else {
            self.has_varying_conductivity()
                .then_some("has a conductivity that varies")
        }
    }

    pub(crate) fn is_general(&self) -> bool {
        self.generality().is_some()
    }

    /// Returns the user's source that is one in unit coordinates.
    pub(super) fn unit_of_source(&self) -> f64 {
        self.magnitude * self.domain.conductivity / self.domain.scale.powi(2)
    }

    fn unscaled(&self, v: f64) -> f64 {
        self.level + self.magnitude * v
    }

    /// Returns the v that a solve starts from.
    pub(crate) fn start_at(&self, p: Point) -> f64 {
        if !self.is_nonlinear() {
            return 0.0;
        }
        (self.formulas.start_at(self.domain.user_from_unit(p)) - self.level) / self.magnitude
    }

    /// Returns k in a material, or a fault if it is not positive.
    pub(super) fn conductivity(&self, material: usize, p: Point, v: f64) -> Result<Tensor, Fault> {
        let medium = &self.formulas.media[material];
        if medium.constant().is_some() {
            return Ok(Tensor::isotropic(
                self.domain.materials[material].conductivity,
            ));
        }
        let k = medium.checked(self.domain.user_from_unit(p), self.unscaled(v))?;
        Ok(k * self.domain.conductivity.recip())
    }

    /// Returns k in a material. It is undefined where it is not positive.
    pub(super) fn conductivity_or_nan(&self, material: usize, p: Point, v: f64) -> Tensor {
        self.conductivity(material, p, v)
            .unwrap_or(Tensor::isotropic(f64::NAN))
    }

    pub(super) fn conductivity_by_v(&self, material: usize, p: Point, v: f64) -> Tensor {
        if !self.is_nonlinear() {
            return Tensor::default();
        }
        let at = self.domain.user_from_unit(p);
        let by_u = self.formulas.media[material].slope_by_u(at, self.unscaled(v));
        by_u * (self.magnitude / self.domain.conductivity)
    }

    /// Returns the divergence of k's rows, at a fixed v.
    pub(super) fn conductivity_divergence(&self, material: usize, p: Point, v: f64) -> Point {
        let at = self.domain.user_from_unit(p);
        let [by_x, by_y] =
            [0, 1].map(|axis| self.formulas.media[material].slope(axis, at, self.unscaled(v)));
        (by_x.apply(Point::ONE) + by_y.apply(Point::I))
            * (self.domain.scale / self.domain.conductivity)
    }

    /// Returns k at a point, for the v that a solve starts from.
    pub(super) fn starting_conductivity(&self, p: Point) -> Tensor {
        self.conductivity_or_nan(self.domain.material_at(p), p, self.start_at(p))
    }

    /// Returns the size √det k of the conductivity at a point. The rows of a linear equation are
    /// divided by it.
    pub(crate) fn diffusivity(&self, p: Point) -> f64 {
        self.starting_conductivity(p).mean()
    }

    /// Returns the shape M = k/√det k of the conductivity. The jets of a solution carry M : ∇²u in
    /// place of the Laplacian.
    pub(crate) fn metric(&self, p: Point) -> Tensor {
        if self.has_grain() {
            self.starting_conductivity(p).shape()
        } else {
            Tensor::IDENTITY
        }
    }

    /// Tells whether the shape of a matrix conductivity changes with u.
    pub(crate) fn has_shifting_grain(&self) -> bool {
        self.is_nonlinear()
            && self.coarsest.rule(2).points.into_iter().any(|p| {
                let material = self.domain.material_at(p);
                let shape = self
                    .conductivity_or_nan(material, p, self.start_at(p) + 0.37)
                    .shape();
                shape.distance(self.metric(p)) > 1e-10
            })
    }

    /// Refuses the value of a formula if it is not finite. If the formula reads u, the fault names that.
    pub(super) fn finite(
        &self,
        (formula, place): (&Formula, &Place),
        value: f64,
        p: Point,
        v: impl FnOnce() -> f64,
    ) -> Result<f64, Fault> {
        if value.is_finite() || !self.is_nonlinear() || !formula.reads_third() {
            return self.domain.finite(value, place, p);
        }
        let at = self.domain.user_from_unit(p);
        let why = format!(
            "has no finite value at {}, where u = {}: keep u within the formula's range, as \
             sqrt(max(u, 0)) does, or start from another u by `guess`",
            coordinates(at),
            rounded(self.unscaled(v()), 6)
        );
        Err(Fault::new(place.clone(), why).at(at))
    }

    /// Evaluates a formula of u with its derivative, or says where it is not finite. `unit` takes both
    /// to unit coordinates.
    fn varying(
        &self,
        [value, by_u]: [&Formula; 2],
        place: &Place,
        p: Point,
        v: f64,
        unit: f64,
    ) -> Result<Varying, Fault> {
        let at = self.domain.user_from_unit(p);
        let variables = [at.re, at.im, self.unscaled(v)];
        let found = value.value(variables) * unit / self.magnitude;
        Ok(Varying {
            value: self.finite((value, place), found, p, || v)?,
            by_v: by_u.value(variables) * unit,
        })
    }

    /// Returns the source in a material, or a fault if it is not finite.
    pub(super) fn source_at(&self, material: usize, p: Point, v: f64) -> Result<Varying, Fault> {
        let source = &self.formulas.sources[material];
        let unit = self.domain.scale.powi(2) / self.domain.conductivity;
        self.varying([&source.formula, &source.by_u], &source.place, p, v, unit)
    }

    /// Returns the flux k∇v · n that a natural edge's condition gives.
    pub(super) fn inflow_at(&self, edge: usize, p: Point, v: f64) -> Result<Varying, Fault> {
        let domain = &self.domain;
        let data = self.edge_data(edge);
        let conductivity = domain.conductivity_by(edge);
        let transfer = domain.edges[edge].operator.alpha * conductivity;
        let given = if data.value.reads_third() {
            let found = self.varying(
                [&data.value, &data.by_u],
                &Place::Edge(domain.edges[edge].id),
                p,
                v,
                domain.scale / domain.conductivity,
            )?;
            Varying {
                value: found.value - transfer * self.level / self.magnitude,
                ..found
            }
        } else {
            Varying {
                value: conductivity * self.slice().checked_data(edge, p)?,
                by_v: 0.0,
            }
        };
        Ok(Varying {
            value: given.value - transfer * v,
            by_v: given.by_v - transfer,
        })
    }
}
