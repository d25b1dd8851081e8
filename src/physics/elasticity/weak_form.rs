//! The weak form of a solid or a flow. For each v that vanishes where u is held,
//!
//! ```text
//! ∫ 2G dev ε(u) : ε(v) + K div u div v − f · v  −  ∮ traction · v  +  ∮ S (u · n)(v · n) = 0,
//! ```
//!
//! where K = 2G/(κ − 1), and the last integral runs over the sliding edges with a very stiff spring S.
//!
//! If a material can hardly be compressed, polynomials cannot keep div u small enough at every point.
//! The form is then *mixed*: it keeps only a small part of K, and the elements give the rest to a
//! pressure of their own.

use super::{Elastic, Material, State, Support};
use crate::math::{Jet, Point, dot};
use crate::physics::{Channels, Fault, Hold, Integrand, Load, VolumeLaw, WeakForm};

/// A material whose K is above this many times its G needs the mixed form.
const STIFFEST_BULK: f64 = 12.0;
/// S is this many times G, over the edge's length. An edge gives way by the inverse share of u.
const SPRING: f64 = 1e10;

/// No solve has a smaller relative error than this.
const ROUNDING: f64 = 1e-12;

pub(crate) struct Elasticity<'a> {
    elastic: Elastic<'a>,
    is_mixed: bool,
    /// Each material has the part of K that the form keeps.
    materials: Vec<(Material, f64)>,
    free_motions: Vec<super::rigid::RigidMotion>,
}

fn bulk_modulus(material: Material) -> f64 {
    material.shear / material.compressibility()
}

impl<'a> Elasticity<'a> {
    pub(crate) fn new(elastic: Elastic<'a>) -> Self {
        let all = (0..elastic.data.materials.len()).map(|index| elastic.material(index));
        let is_mixed = all
            .clone()
            .any(|material| bulk_modulus(material) > STIFFEST_BULK * material.shear);
        let materials = all.map(|material| {
            let bulk = bulk_modulus(material);
            (
                material,
                if is_mixed {
                    material.shear.min(0.5 * bulk)
                } else {
                    bulk
                },
            )
        });
        Self {
            elastic,
            is_mixed,
            materials: materials.collect(),
            free_motions: elastic.free_motions(),
        }
    }

    /// Returns what a mixed form leaves to the pressure in each material.
    pub(crate) fn volume_laws(&self) -> Option<Vec<VolumeLaw>> {
        let laws = self.materials.iter().map(|&(material, kept)| VolumeLaw {
            modulus: bulk_modulus(material) - kept,
            stiffness: material.shear,
            // The whole pressure has the share of the kept part too, and q is that over G.
            reported: 1.0 / (material.shear * (1.0 - kept / bulk_modulus(material))),
        });
        self.is_mixed.then(|| laws.collect())
    }
}

impl Elastic<'_> {
    fn slides(self) -> bool {
        (0..self.domain().edges.len()).any(|edge| self.support(edge) == Support::Sliding)
    }

    /// Returns the least relative error that rounding and the springs of sliding edges leave.
    pub(crate) fn least_error(self) -> f64 {
        if self.slides() {
            8.0 / SPRING
        } else {
            ROUNDING
        }
    }

    /// Estimates by what factor the springs, and bending, magnify the rounding of a solve.
    pub(crate) fn conditioning(self) -> f64 {
        let domain = self.domain();
        let slenderness = domain.perimeter().powi(2) / (16.0 * domain.area());
        let of_bending = (0.1 * slenderness).max(1.0).powi(4);
        if self.slides() { SPRING } else { of_bending }
    }

    /// Returns the jets of all components from those of u, for a form that is not mixed.
    pub(crate) fn with_pressure(self, at: Point, [x, y]: [Jet; 2]) -> [Jet; 3] {
        let q = -(x.dx + y.dy) / self.material_at(at).compressibility();
        [x, y, Jet::new(q, Point::ZERO, 0.0)]
    }
}

impl WeakForm<2> for Elasticity<'_> {
    fn inside(
        &self,
        material: usize,
        at: Point,
        [x, y]: [Channels; 2],
    ) -> Result<Integrand<2>, Fault> {
        let force = self.elastic.force(material, at)?;
        let (Material { shear, .. }, bulk) = self.materials[material];
        let state = State {
            u: Point::ZERO,
            mean: bulk * (x[1] + y[2]),
            deviator: Point::new(x[1] - y[2], x[2] + y[1]) * shear,
        };
        let [xx, yy, xy] = state.stress();
        let block = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [[0.0; 3], [0.0, a, b], [0.0, c, d]];
        Ok(Integrand {
            residual: [[-force.re, xx, xy], [-force.im, xy, yy]],
            tangent: [
                [
                    block([bulk + shear, 0.0], [0.0, shear]),
                    block([0.0, bulk - shear], [shear, 0.0]),
                ],
                [
                    block([0.0, shear], [bulk - shear, 0.0]),
                    block([shear, 0.0], [0.0, bulk + shear]),
                ],
            ],
        })
    }

    fn on_edge(&self, edge: usize, at: Point, [x, y]: [f64; 2]) -> Result<Integrand<2>, Fault> {
        let mut tangent = [[[[0.0; 3]; 3]; 2]; 2];
        let traction = if self.elastic.support(edge) == Support::Sliding {
            let shape = &self.elastic.domain().edges[edge];
            let normal = shape.curve.normal(at);
            let spring = SPRING * self.materials[shape.material].0.shear / shape.curve.length();
            for (row, of_row) in tangent.iter_mut().zip([normal.re, normal.im]) {
                for (block, of_column) in row.iter_mut().zip([normal.re, normal.im]) {
                    block[0][0] = spring * of_row * of_column;
                }
            }
            normal * (-spring * dot(Point::new(x, y), normal))
        } else {
            self.elastic.edge_data(edge, at)?
        };
        Ok(Integrand {
            residual: [[-traction.re, 0.0, 0.0], [-traction.im, 0.0, 0.0]],
            tangent,
        })
    }

    fn hold(&self, edge: usize) -> Hold {
        if self.elastic.support(edge) == Support::Held {
            Hold::Given
        } else {
            Hold::Free
        }
    }

    fn given(&self, edge: usize, at: Point) -> Result<[f64; 2], Fault> {
        self.elastic.edge_data(edge, at).map(|u| [u.re, u.im])
    }

    fn given_at_corner(&self, corner: usize) -> [f64; 2] {
        let u = self.elastic.held_at_corner(corner).unwrap_or_default();
        [u.re, u.im]
    }

    fn loads(&self) -> Vec<Load<2>> {
        Vec::new()
    }

    fn free_motions(&self, at: Point) -> Vec<[f64; 2]> {
        self.free_motions
            .iter()
            .map(|motion| motion.at(at))
            .map(|u| [u.re, u.im])
            .collect()
    }

    fn is_linear(&self) -> bool {
        true
    }
}
