//! The weak form of diffusion. For each function v that vanishes on the essential edges,
//!
//! ```text
//! ∫ girth · (k∇u·∇v + reaction · uv − source · v) − ∮ girth · inflow · v = Σ strength · v(well)
//! ```
//!
//! where ∮ runs over the natural edges. Finite elements integrate it as it stands. A network's
//! Rayleigh quotient uses it integrated by parts, with Nitsche's terms on the essential edges.

use super::{Problem, Slice};
use crate::math::{Jet, Jet3, Point};
use crate::physics::{Channels, Fault, Hold, Integrand, Load, WeakForm};

/// The weak form of a flat problem.
pub(crate) struct Diffusion<'a> {
    slice: Slice<'a>,
    /// The problem's own is one. At zero there is no source or inflow, and the edges hold u at the
    /// start. A nonlinear solve may raise it step by step.
    load: f64,
    /// This is true if u is fixed only up to a constant.
    floats: bool,
}

impl<'a> Diffusion<'a> {
    pub(crate) fn new(problem: &'a Problem, load: f64) -> Self {
        Self {
            floats: problem.slice().floats(),
            slice: problem.slice(),
            load,
        }
    }

    /// Returns the form of an eigenproblem, with a shift as its reaction coefficient.
    pub(crate) fn shifted(problem: &'a Problem, shift: f64) -> Self {
        let mut form = Self::new(problem, 1.0);
        form.slice.reaction = shift;
        form.floats = form.slice.floats();
        form
    }

    /// Takes the share of the load of the way from the start to a given value.
    fn partly(&self, given: f64, at: Point) -> [f64; 1] {
        let start = self.slice.problem.start_at(at);
        [if self.load == 1.0 {
            given
        } else {
            start + self.load * (given - start)
        }]
    }
}

impl WeakForm<1> for Diffusion<'_> {
    fn inside(&self, material: usize, at: Point, u: [Channels; 1]) -> Result<Integrand<1>, Fault> {
        let problem = self.slice.problem;
        let [[value, dx, dy]] = u;
        let girth = problem.domain.girth(at);
        let k = problem.conductivity(material, at, value)? * girth;
        let source = problem.source_at(material, at, value)?;

        let gradient = Point::new(dx, dy);
        let flux = k.apply(gradient);
        let flux_by_u = problem
            .conductivity_by_v(material, at, value)
            .apply(gradient)
            * girth;
        let sink = girth * (self.slice.reaction * value - self.load * source.value);
        let sink_by_u = girth * (self.slice.reaction - self.load * source.by_v);
        Ok(Integrand {
            residual: [[sink, flux.re, flux.im]],
            tangent: [[[
                [sink_by_u, 0.0, 0.0],
                [flux_by_u.re, k.xx, k.xy],
                [flux_by_u.im, k.xy, k.yy],
            ]]],
        })
    }

    fn on_edge(&self, edge: usize, at: Point, [u]: [f64; 1]) -> Result<Integrand<1>, Fault> {
        let problem = self.slice.problem;
        let mut integrand = Integrand {
            residual: [[0.0; 3]],
            tangent: [[[[0.0; 3]; 3]]],
        };
        if !problem.domain.is_axis(edge) {
            let inflow = problem.inflow_at(edge, at, u)?;
            let weight = self.load * problem.domain.girth(at);
            integrand.residual[0][0] = -weight * inflow.value;
            integrand.tangent[0][0][0][0] = -weight * inflow.by_v;
        }
        Ok(integrand)
    }

    fn hold(&self, edge: usize) -> Hold {
        let domain = self.slice.domain();
        match domain.floating_of(edge) {
            Some(hole) => Hold::Body(hole),
            None if domain.edges[edge].is_essential() => Hold::Given,
            None => Hold::Free,
        }
    }

    fn given(&self, edge: usize, at: Point) -> Result<[f64; 1], Fault> {
        Ok(self.partly(self.slice.checked_data(edge, at)?, at))
    }

    /// Where the data jump, the corner takes their mean.
    fn given_at_corner(&self, corner: usize) -> [f64; 1] {
        let [first, last] = self.slice.corner_values(corner);
        let mean = first.or(last).unwrap_or(0.0) + 0.5 * self.slice.jump(corner);
        self.partly(mean, self.slice.domain().corners[corner].at)
    }

    fn loads(&self) -> Vec<Load<1>> {
        let problem = self.slice.problem;
        let domain = &problem.domain;
        let mut loads = Vec::new();
        for (&hole, flux) in domain.floating.iter().zip(problem.floating_fluxes()) {
            loads.push(Load {
                corner: domain.loops[hole].start,
                size: [self.load * flux],
            });
        }
        for well in &problem.wells {
            let corner = domain
                .corners
                .iter()
                .position(|corner| corner.at == well.at);
            loads.extend(corner.map(|corner| Load {
                corner,
                size: [self.load * well.strength],
            }));
        }
        loads
    }

    fn free_motions(&self, _: Point) -> Vec<[f64; 1]> {
        vec![[1.0]; usize::from(self.floats)]
    }

    fn is_linear(&self) -> bool {
        !self.slice.problem.is_nonlinear()
    }
}

impl Problem {
    /// Returns the stencil −div(girth · k∇). Applied to v, it is the factor of u in the energy
    /// inside.
    pub(crate) fn energy_stencil(&self, at: Point) -> Jet3 {
        let material = self.domain.material_at(at);
        let k = self.starting_conductivity(at);
        let stencil = Jet::new(0.0, -self.drift(material, at, 0.0, k), -k.mean());
        Jet3::flat(stencil * self.domain.girth(at))
    }

    /// Returns the same stencil on a face. It is applied to v beyond an interface, and else to v
    /// beside the face.
    pub(crate) fn face_energy_stencil(&self, face: usize, at: Point) -> Jet3 {
        let domain = &self.domain;
        let normal = domain.face(face).0.normal(at);
        let (_, material) = domain.face(domain.twin(face).unwrap_or(face));
        let conormal = self.conductivity_or_nan(material, at, 0.0).apply(normal);
        let stencil = match domain.edges.get(face) {
            Some(edge) if !edge.is_essential() => Jet::new(
                edge.operator.alpha * domain.conductivity_by(face),
                conormal,
                0.0,
            ),
            _ => Jet::new(0.0, -conormal, 0.0),
        };
        Jet3::flat(stencil * domain.girth(at))
    }
}
