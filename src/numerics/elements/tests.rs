//! The elements on a weak form that is not diffusion's.

use super::*;
use crate::math::Point;
use crate::model::Draft;
use crate::numerics::patches::work::Work;
use crate::physics::diffusion::Problem;
use crate::physics::{Channels, Fault, Hold, Integrand, Load, WeakForm};

/// Navier's equation −Δu − 2 grad div u = f, with the whole boundary held to [`displacement`].
struct Navier<'a>(&'a Problem);

fn displacement(p: Point) -> [f64; 2] {
    [(p.re + 2.0 * p.im).sin(), p.re * p.im * p.im]
}

impl WeakForm<2> for Navier<'_> {
    fn inside(&self, _: usize, p: Point, u: [Channels; 2]) -> Result<Integrand<2>, Fault> {
        let wave = (p.re + 2.0 * p.im).sin();
        let force = [7.0 * wave - 4.0 * p.im, 4.0 * wave - 6.0 * p.re];
        let mut integrand = Integrand {
            residual: [[0.0; 3]; 2],
            tangent: [[[[0.0; 3]; 3]; 2]; 2],
        };
        for c in 0..2 {
            integrand.residual[c] = [-force[c], u[c][1], u[c][2]];
            integrand.residual[c][1 + c] += 2.0 * (u[0][1] + u[1][2]);
            for d in 0..2 {
                integrand.tangent[c][c][1 + d][1 + d] += 1.0;
                integrand.tangent[c][d][1 + c][1 + d] += 2.0;
            }
        }
        Ok(integrand)
    }

    fn on_edge(&self, _: usize, _: Point, _: [f64; 2]) -> Result<Integrand<2>, Fault> {
        unreachable!("no edge is free")
    }

    fn hold(&self, _: usize) -> Hold {
        Hold::Given
    }

    fn given(&self, _: usize, at: Point) -> Result<[f64; 2], Fault> {
        Ok(displacement(at))
    }

    fn given_at_corner(&self, corner: usize) -> [f64; 2] {
        displacement(self.0.domain.corners[corner].at)
    }

    fn loads(&self) -> Vec<Load<2>> {
        Vec::new()
    }

    fn free_motions(&self, _: Point) -> Vec<[f64; 2]> {
        Vec::new()
    }

    fn is_linear(&self) -> bool {
        true
    }
}

#[test]
fn two_coupled_components_converge_exponentially_on_rings_strips_and_an_arc() {
    let mut draft = Draft::polygon(&[[0., 0.], [2., 0.], [2., 1.], [0., 1.5]], "", "0");
    draft.outlines[0][1].bend = crate::geometry::Bend::Through(Point::new(2.1, 0.5));
    let problem = Problem::new(&draft).unwrap();
    let domain = &problem.domain;
    let mut grading = Grading::new(domain, problem.solver_mesh().unwrap());
    grading.rings.fill(2);
    grading.is_layered[..2].fill(true);
    grading.strips = 2;
    grading.halve(domain, &[]).unwrap();
    assert!(grading.is_layered[0]);

    let form = Navier(&problem);
    let points = problem.coarsest.rule(4).points;
    let errors = [2, 4, 6, 8].map(|degree| {
        let space = Space::new(domain, &grading, degree, &form);
        let vector = solve(
            &space,
            &form,
            space.zero::<2>(),
            1e-9,
            &Work::new(1),
            &|| false,
        );
        let fields = space.fields::<2>(&vector.ok().unwrap());
        let mut error: f64 = 0.0;
        for (c, field) in fields.iter().enumerate() {
            for (value, &p) in field.values(&points).iter().zip(&points) {
                error = error.max((value - displacement(p)[c]).abs());
            }
        }
        error
    });
    assert!(
        errors.is_sorted_by(|a, b| *b < a / 30.0) && errors[3] < 1e-7,
        "{errors:?}"
    );
}
