//! What a function v leaves over of a general equation and its conditions, and the same made linear
//! about some v. Training takes its rows from here.
//!
//! With κ = √det k and the metric M = k/κ, the equation is divided by κ:
//!
//! ```text
//! −M : ∇²v − (drift · ∇v + ∇v · (∂k/∂v) ∇v − reaction · v + source)/κ,
//! drift = div k + k (1, 0)/radius.
//! ```

use super::Problem;
use crate::math::{Jet, Point, Tensor, dot};
use crate::physics::Fault;

/// A nonlinear residual is differentiated by v over this step, relative to v or to one.
const VALUE_STEP: f64 = 1e-6;

/// Near some v, a residual is `stencil` applied to v, less `target`.
#[derive(Clone, Copy)]
pub(super) struct Linearised {
    pub(super) stencil: Jet,
    pub(super) target: f64,
}

impl Problem {
    /// Returns the factor of ∇v in div(girth · k∇v)/girth, at a fixed v.
    pub(super) fn drift(&self, material: usize, at: Point, v: f64, k: Tensor) -> Point {
        let mut drift = self.conductivity_divergence(material, at, v);
        if let Some(radius) = self.domain.radius_at(at) {
            drift += k.apply(Point::ONE) / radius.max(self.domain.resolution());
        }
        drift
    }

    /// Returns the residual of the equation, divided by κ, and then κ.
    pub(super) fn equation_residual(
        &self,
        at: Point,
        reaction: f64,
        v: Jet,
    ) -> Result<[f64; 2], Fault> {
        let material = self.domain.material_at(at);
        let k = self.conductivity(material, at, v.value)?;
        let gradient = v.gradient();
        let carried = dot(self.drift(material, at, v.value, k), gradient);
        let steepened = self
            .conductivity_by_v(material, at, v.value)
            .between(gradient, gradient);
        let source = self.source_at(material, at, v.value)?.value;
        let lower_orders = carried + steepened - reaction * v.value + source;
        Ok([-v.laplacian - lower_orders / k.mean(), k.mean()])
    }

    /// Returns the flux k∇v · n through a face.
    pub(super) fn face_flux(&self, face: usize, at: Point, v: Jet) -> Result<f64, Fault> {
        let (curve, material) = self.domain.face(face);
        let k = self.conductivity(material, at, v.value)?;
        Ok(k.between(curve.normal(at), v.gradient()))
    }

    /// Returns the residual of a natural edge's condition, divided by κ.
    pub(super) fn edge_residual(&self, edge: usize, at: Point, v: Jet) -> Result<f64, Fault> {
        let material = self.domain.edges[edge].material;
        let inflow = if self.domain.is_axis(edge) {
            // A smooth u has no slope across the axis, but a grain that is slanted there gives it one.
            0.0
        } else {
            self.inflow_at(edge, at, v.value)?.value
        };
        let size = self.conductivity(material, at, v.value)?.mean();
        Ok((self.face_flux(edge, at, v)? - inflow) / size)
    }

    /// Makes a residual linear about a jet. With none, that of the start at this point is taken.
    ///
    /// Central differences are exact in the derivatives of v, since those enter at most squared.
    pub(super) fn linearised(
        &self,
        at: Point,
        about: Option<&Jet>,
        residual: &dyn Fn(Jet) -> Result<f64, Fault>,
    ) -> Result<Linearised, Fault> {
        let about = about
            .copied()
            .unwrap_or(Jet::new(self.start_at(at), Point::ZERO, 0.0));
        let slope = |step: Jet| {
            Ok::<_, Fault>(0.5 * (residual(about + step)? - residual(about + step * -1.0)?))
        };
        let value_step = if self.is_nonlinear() {
            VALUE_STEP * about.value.abs().max(1.0)
        } else {
            1.0
        };
        let zero = Jet::default();
        let stencil = Jet {
            value: slope(Jet {
                value: value_step,
                ..zero
            })? / value_step,
            dx: slope(Jet { dx: 1.0, ..zero })?,
            dy: slope(Jet { dy: 1.0, ..zero })?,
            laplacian: slope(Jet {
                laplacian: 1.0,
                ..zero
            })?,
        };
        Ok(Linearised {
            stencil,
            target: about.weighted(stencil) - residual(about)?,
        })
    }
}
