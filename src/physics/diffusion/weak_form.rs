//! The weak form of diffusion. For each function v that vanishes on the essential edges,
//!
//! ```text
//! ∫ k ∇u·∇v + reaction · uv + ∮ kαuv = ∫ fv + ∮ kgv + Σ strength · v(well)
//! ```
//!
//! where ∮ runs over the natural edges. Finite elements integrate it as it stands. A network's
//! Rayleigh quotient uses it integrated by parts, with Nitsche's terms on the essential edges.

use super::{Domain, Slice};
use crate::math::{Jet, Jet3, Point, dot};
use crate::physics::Fault;

/// The factors of ∇u·∇v, of uv and of v at one point of a rule, with its weight.
#[derive(Clone, Copy)]
pub(crate) struct Integrand {
    stiffness: f64,
    reaction: f64,
    load: f64,
}

impl Integrand {
    /// Returns the point's share of the left side.
    pub(crate) fn energy(self, u: &Jet, v: &Jet) -> f64 {
        self.stiffness * dot(u.gradient(), v.gradient()) + self.reaction * u.value * v.value
    }

    /// Returns the point's share of the right side.
    pub(crate) fn load(self, v: &Jet) -> f64 {
        self.load * v.value
    }
}

impl Slice<'_> {
    /// Returns the integrand at a point inside a material.
    pub(crate) fn integrand(
        &self,
        material: usize,
        p: Point,
        weight: f64,
    ) -> Result<Integrand, Fault> {
        Ok(Integrand {
            stiffness: self.domain().materials[material].conductivity * weight,
            reaction: self.reaction * weight,
            load: self.checked_source(p)? * weight,
        })
    }

    /// Returns the integrand at a point of a natural edge.
    pub(crate) fn edge_integrand(
        &self,
        edge: usize,
        p: Point,
        weight: f64,
    ) -> Result<Integrand, Fault> {
        let conductivity = self.domain().conductivity_by(edge);
        Ok(Integrand {
            stiffness: 0.0,
            reaction: self.domain().edges[edge].operator.alpha * conductivity * weight,
            load: self.checked_data(edge, p)? * conductivity * weight,
        })
    }
}

impl Domain {
    /// Returns the stencil −kΔ. Applied to v, it is the factor of u in the energy inside.
    pub(crate) fn energy_stencil(&self, at: Point) -> Jet3 {
        Jet3::equation(0.0) * self.conductivity_at(at)
    }

    /// Returns the same stencil on a face. It is applied to v beyond an interface, and else to v
    /// beside the face.
    pub(crate) fn face_energy_stencil(&self, face: usize, at: Point) -> Jet3 {
        let normal = self.face(face).0.normal(at);
        let stencil = match self.edges.get(face) {
            Some(edge) if !edge.is_essential() => edge.operator.stencil(normal),
            _ => Jet::new(0.0, -normal, 0.0),
        };
        Jet3::flat(stencil * self.conductivity_by(self.twin(face).unwrap_or(face)))
    }
}
