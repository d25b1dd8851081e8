//! Seeded random drawings with arcs, materials, slits and wells, and manufactured singular solutions.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::random::{honest, honest_solve};
use super::*;
use crate::geometry::{Bend, Role};
use crate::math::Site;
use crate::numerics::tests::{GAMMAS, assert_honest, random_curved_problem};
use crate::physics::diffusion::{Domain, Outline, Vertex};

#[test]
fn random_arcs_slits_and_wells_meet_the_tolerance_with_an_honest_estimate() {
    assert_honest(4, |rng| honest_solve(&random_curved_problem(rng)));
}

/// Its corner's patch gets so small that rounding spoils the data on an arc.
#[test]
fn a_second_gamma_beside_an_arc_has_an_honest_error() {
    assert_eq!(
        honest_solve(&random_curved_problem(&mut ChaCha8Rng::seed_from_u64(197))),
        Ok(true)
    );
}

/// Draws the outline and a region of random conductivity between each two rays, bent by
/// z = w/(1 + cw).
fn random_sectors(
    rng: &mut ChaCha8Rng,
    c: Point,
    rays: &[f64],
    angle: f64,
    is_inner: bool,
) -> Vec<Outline> {
    let count = rays.len() - 1;
    let z = |w: Point| w / (1.0 + c * w);
    let rim = |theta: f64| Vertex::new(z(Point::cis(theta % TAU)));
    let spoke = |vertex: Vertex, theta: f64| Vertex {
        bend: Bend::Through(z(0.5 * Point::cis(theta % TAU))),
        ..vertex
    };
    let thirds = |k: usize| {
        [0.0, 1.0, 2.0].map(|third| rim(rays[k] + (rays[k + 1] - rays[k]) * third / 3.0))
    };
    let mut outer: Vec<_> = (0..count).flat_map(thirds).collect();
    if !is_inner {
        outer.insert(0, spoke(Vertex::new(Point::ZERO), 0.0));
        outer.push(spoke(rim(angle), angle));
        for edge in [0, outer.len() - 1] {
            outer[edge].condition = Condition::PLAIN[rng.random_range(0..2)];
        }
    }
    let mut outlines = vec![Outline::from(outer)];
    for k in 0..count {
        let vertices = [
            &[spoke(Vertex::new(Point::ZERO), rays[k])][..],
            &thirds(k),
            &[spoke(rim(rays[k + 1]), rays[k + 1])],
        ]
        .concat();
        let conductivity = 10_f64.powf(rng.random_range(-1.3..1.3));
        outlines.push(Outline {
            conductivity: conductivity.into(),
            load: format!("-4*{conductivity:?}/d^2"),
            ..Outline::new(Role::Region, vertices)
        });
    }
    outlines
}

/// Sectors of random materials round the origin of w = z/(1 − cz), which bends them into arcs and changes no γ. u is
/// Σ γ r^λ φ in w, plus |w|², which has no flux across a sector's sides.
#[test]
fn random_junctions_of_materials_meet_the_tolerance_with_an_honest_estimate() {
    assert_honest(10, |rng| {
        let c = Point::from_polar(
            [0.0, 0.4][rng.random_range(0..2)],
            rng.random_range(0.0..TAU),
        );
        let is_inner = rng.random_bool(0.5);
        let count = rng.random_range(2..6) + usize::from(is_inner);
        let angle = if is_inner {
            TAU
        } else {
            rng.random_range(0.5..1.9) * PI
        };
        let rays: Vec<f64> = (0..=count)
            .map(|k| {
                angle
                    * (k as f64
                        + if k % count == 0 {
                            0.0
                        } else {
                            rng.random_range(-0.3..0.3)
                        })
                    / count as f64
            })
            .collect();
        let mut outlines = random_sectors(rng, c, &rays, angle, is_inner);
        let domain = Domain::of(&outlines).unwrap();
        let (index, corner) = domain
            .corners
            .iter()
            .enumerate()
            .find(|(_, corner)| corner.user_at == Point::ZERO)
            .unwrap();
        let terms: Vec<_> = corner.exponents(1.0).into_iter().zip(GAMMAS).collect();
        let re = c.re;
        let im = c.im;
        let names = [
            (
                "d",
                format!("(1 - ({re:?})*x + ({im:?})*y)^2 + (({re:?})*y + ({im:?})*x)^2"),
            ),
            ("s", format!("(x - ({re:?})*(x^2 + y^2))/d")),
            ("t", format!("(y + ({im:?})*(x^2 + y^2))/d")),
        ];
        let formula = |k: usize| {
            let middle = rays[k].midpoint(rays[k + 1]);
            let (sin, cos) = rays[k].midpoint(rays[k + 1]).sin_cos();
            let term = |&(lambda, gamma): &(f64, f64)| {
                let (size, phase) = (gamma * corner.phasor(lambda, k, middle)).to_polar();
                format!(
                    " + {size:?}*hypot(s, t)^{lambda:?}*cos({lambda:?}*atan2(t*({cos:?}) - s*({sin:?}), s*({cos:?}) + t*({sin:?})) + ({phase:?}))"
                )
            };
            format!(
                "1 + s^2 + t^2{}",
                terms.iter().map(term).collect::<String>()
            )
        };
        for (edge, vertex) in outlines[0].iter_mut().enumerate() {
            vertex.data = match edge
                .checked_sub(usize::from(!is_inner))
                .filter(|&edge| edge < 3 * count)
            {
                Some(edge) => formula(edge / 3),
                None if vertex.condition == Condition::Dirichlet => "1 + s^2 + t^2".into(),
                None => "0".into(),
            };
        }
        let names = names.map(|(name, text)| (name.into(), text)).into();
        let draft = Draft {
            names,
            outlines,
            ..Draft::default()
        };
        let answer = solved(&draft, 1e-6);

        let rule = answer.solution.problem.mesh(0.2).unwrap().rule(4);
        let exact = |&p: &Point| {
            let w = domain.user_from_unit(p) / (1.0 - c * domain.user_from_unit(p));
            1.0 + w.norm_sqr()
                + terms
                    .iter()
                    .map(|&(lambda, gamma)| gamma * corner.jet(lambda, w).value)
                    .sum::<f64>()
        };
        let found: Vec<_> = answer
            .solution
            .jets_at(&Site::all(&rule.points, 0.0), 0)
            .iter()
            .map(|u| u.plane.value)
            .collect();
        let wanted: Vec<_> = rule.points.iter().map(exact).collect();
        honest(
            &answer,
            rule.distance(&found, &wanted) / rule.norm(wanted.iter().copied()),
            index,
        )
    });
}
