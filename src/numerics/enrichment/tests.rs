use std::f64::consts::{PI, TAU};

use super::*;
use crate::math::{dot, panel};
use crate::model::Draft;
use crate::numerics::solution::singular_terms;
use crate::physics::Kind;
use crate::physics::diffusion::{Problem, Vertex};

/// A spiral with a bent hole: no straight branch cut, and no single point of the hole, would do.
fn tangle() -> Problem {
    let outer = [
        [0., 0.],
        [5., 0.],
        [5., 5.],
        [0., 5.],
        [0., 2.],
        [3., 2.],
        [3., 3.],
        [1., 3.],
        [1., 4.],
        [4., 4.],
        [4., 1.],
        [0., 1.],
    ];
    let mut draft = Draft::polygon(&outer, "DNDDNDNDDDNN", "1");
    let hole = [
        [3.0, 0.3],
        [4.7, 0.3],
        [4.7, 2.0],
        [4.4, 2.0],
        [4.4, 0.6],
        [3.0, 0.6],
    ];
    draft.outlines.push(
        hole.map(|[x, y]| Vertex::new(Point::new(x, y)))
            .to_vec()
            .into(),
    );
    Problem::new(&Draft {
        kind: Kind::Screened,
        ..draft
    })
    .unwrap()
}

#[test]
fn every_term_is_continuous_and_its_jet_matches_finite_differences() {
    let problem = tangle();
    let domain = &problem.domain;
    let every: Vec<_> = (0..domain.corners.len()).collect();
    let cutoff = |(i, exponent): (usize, f64)| {
        Cutoff::new(i, exponent, 0.5 * domain.corners[i].clearance, 2.0)
    };
    for terms in [
        Terms::Series(Series::new(
            &problem,
            &problem.parts()[0],
            &every,
            3.5,
            true,
            700,
        )),
        Terms::Cutoff(singular_terms(&problem).into_iter().map(cutoff).collect()),
    ] {
        let jets = |p| {
            let mut jets = Vec::new();
            terms.jets(
                domain,
                crate::math::Site { at: p, z: 0.0 },
                crate::math::Tensor::IDENTITY,
                &mut jets,
            );
            jets
        };
        assert_eq!(jets(domain.corners[0].at).len(), terms.len());
        let mesh = problem.mesh(0.1).unwrap();
        for centre in mesh.rule(1).points.into_iter().step_by(7) {
            // By the mean value property, a cut anywhere near would show in the mean over this circle.
            let h = 3e-4 * domain.distance(centre);
            let ring: Vec<_> = (0..8)
                .map(|k| Point::cis(TAU * f64::from(k) / 8.0 + PI / 7.0))
                .map(|e| (e, jets(centre + e * h)))
                .collect();
            for (j, jet) in jets(centre).into_iter().enumerate() {
                let size = jet.value.abs() / domain.distance(centre) + jet.gradient().norm() + 1.0;
                let gradient: Point = ring
                    .iter()
                    .map(|(e, around)| e * around[j].value / (4.0 * h))
                    .sum();
                let laplacian: f64 = ring
                    .iter()
                    .map(|(_, around)| (around[j].value - jet.value) / (2.0 * h * h))
                    .sum();
                assert!(
                    (gradient - jet.gradient()).norm() < 1e-4 * size,
                    "term {j} at {centre}"
                );
                assert!(
                    (laplacian - jet.laplacian).abs() * h < 1e-5 * size,
                    "term {j} at {centre}"
                );
            }
        }
        // A cut would show as a difference that the gradient does not account for.
        for triangle in mesh
            .triangles
            .iter()
            .filter(|t| t.iter().all(|&n| domain.distance(mesh.nodes[n].at) > 0.02))
        {
            let [a, b] = [0, 1].map(|k| mesh.nodes[triangle[k]].at);
            let path: Vec<_> = panel(0.0, 1.0, 40)
                .map(|(t, w)| (w, jets(a + (b - a) * t)))
                .collect();
            for (j, (from, to)) in jets(a).into_iter().zip(jets(b)).enumerate() {
                let rise: f64 = path
                    .iter()
                    .map(|(w, at)| w * dot(at[j].gradient(), b - a))
                    .sum();
                assert!(
                    (to.value - from.value - rise).abs()
                        < 1e-3 * (1.0 + from.value.abs() + to.value.abs()),
                    "term {j} from {a}"
                );
            }
        }
    }
}
