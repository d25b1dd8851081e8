use std::f64::consts::{PI, TAU};

use super::*;
use crate::math::{Site, dot, panel};
use crate::model::{Condition, Draft, Extractor, Kind, Problem, SingularFunction, Vertex, proposals};
use crate::numerics::solution::singular_terms;

/// A fan with the angle ω at the origin, the given conditions there, and Dirichlet edges elsewhere.
fn sector(degrees: f64, first: char, last: char) -> Draft {
    let rim = (0..=5).map(|k| Point::cis(degrees.to_radians() * f64::from(k) / 5.0)).map(|p| [p.re, p.im]);
    let points: Vec<_> = [[0.0, 0.0]].into_iter().chain(rim).collect();
    Draft::polygon(&points, &format!("{first}DDDDD{last}"), "0")
}

fn formulas(degrees: f64, first: char, last: char) -> Vec<String> {
    let domain = Domain::new(&sector(degrees, first, last).outlines).unwrap();
    assert!((domain.corners[0].angle - degrees.to_radians()).abs() < 1e-12);
    proposals(&domain.corners[0]).iter().map(SingularFunction::formula).collect()
}

/// Table 1 of the paper. It is printed transposed; the edge at θ = 0 decides between sine and cosine.
#[test]
fn each_pair_of_conditions_has_its_basis_and_meets_both_conditions() {
    for (first, last, shift, sine) in
        [('D', 'D', 0.0, true), ('D', 'N', 0.5, true), ('N', 'D', 0.5, false), ('N', 'N', 0.0, false)]
    {
        for degrees in [35.0, 90.0, 180.0, 257.0, 360.0] {
            let domain = Domain::new(&sector(degrees, first, last).outlines).unwrap();
            let corner = &domain.corners[0];
            assert_eq!(corner.is_sine(), sine);
            for (k, exponent) in corner.exponents(12.0).into_iter().enumerate() {
                assert!((exponent - (k as f64 + 1.0 - shift) * 180.0 / degrees).abs() < 1e-12);
                for (condition, theta) in [(corner.first, 0.0), (corner.last, corner.angle)] {
                    let (value, slope) = corner.profile(exponent * theta);
                    assert!(if condition == Condition::Dirichlet { value } else { slope }.abs() < 1e-12);
                }
            }
        }
    }
}

/// Table 2 of the paper, with both ends of each range of angles.
#[test]
fn the_singular_functions_are_those_of_the_paper() {
    for (degrees, first, last, wanted) in [
        (180.0, 'D', 'D', &[][..]),
        (180.0, 'N', 'N', &[]),
        (270.0, 'D', 'D', &["r^(2/3) sin(2θ/3)"]),
        (270.0, 'N', 'N', &["r^(2/3) cos(2θ/3)"]),
        (360.0, 'D', 'D', &["r^(1/2) sin(θ/2)"]),
        (360.0, 'N', 'N', &["r^(1/2) cos(θ/2)"]),
        (90.0, 'D', 'N', &[]),
        (90.0, 'N', 'D', &[]),
        (90.001, 'D', 'N', &["r^0.999989 sin(0.999989θ)"]),
        (180.0, 'D', 'N', &["r^(1/2) sin(θ/2)"]),
        (180.0, 'N', 'D', &["r^(1/2) cos(θ/2)"]),
        (270.0, 'D', 'N', &["r^(1/3) sin(θ/3)"]),
        (270.0, 'N', 'D', &["r^(1/3) cos(θ/3)"]),
        (300.0, 'D', 'N', &["r^(3/10) sin(3θ/10)", "r^(9/10) sin(9θ/10)"]),
        (360.0, 'N', 'D', &["r^(1/4) cos(θ/4)", "r^(3/4) cos(3θ/4)"]),
    ] {
        assert_eq!(formulas(degrees, first, last), wanted, "{degrees}° {first}{last}");
    }
}

fn extracted(draft: Draft) -> Vec<f64> {
    let problem = Problem::new(&draft).unwrap();
    let (slice, domain) = (problem.slice(), &problem.domain);
    let extractor = Extractor::new(&slice, slice.mass, &|i| 0.5 * domain.corners[i].clearance);
    let values: Vec<_> = problem
        .exact_values(&Site::all(&extractor.points, 0.0))
        .unwrap()
        .iter()
        .map(|u| u / problem.magnitude)
        .collect();
    let at_origin = extractor.terms().zip(extractor.gammas(&values)).filter(|((corner, _), _)| *corner == 0);
    at_origin.map(|((_, exponent), gamma)| gamma * problem.magnitude / domain.scale.powf(exponent)).collect()
}

#[test]
fn extraction_finds_gamma_under_a_smooth_part_that_puts_data_on_both_edges() {
    for (degrees, first, last) in [
        (270.0, 'D', 'D'),
        (300.0, 'D', 'N'),
        (359.0, 'N', 'D'),
        (215.0, 'N', 'N'),
        (180.0, 'N', 'D'),
        (180.01, 'D', 'D'),
    ] {
        for screening in [0.0, 2.0] {
            let corner = Domain::new(&sector(degrees, first, last).outlines).unwrap().corners[0].clone();
            let half = 0.5 * corner.angle;
            let theta = format!("({half} + atan2(y*cos({half}) - x*sin({half}), x*cos({half}) + y*sin({half})))");
            let phi = if first == 'D' { "sin" } else { "cos" };
            let wanted = &[1.7, -0.6][..corner.exponents(1.0).len()];
            let terms = corner
                .exponents(1.0)
                .into_iter()
                .zip(wanted)
                .map(|(l, gamma)| format!("{gamma}*hypot(x, y)^{l}*{phi}({l}*{theta})"));
            let u = format!("{} + exp(x/2)*cos(y + 1) + x*y^2", terms.collect::<Vec<_>>().join(" + "));
            let draft = Draft { kind: Kind::Screened, screening, ..sector(degrees, first, last).manufactured(&u) };
            for (found, wanted) in extracted(draft).into_iter().zip(wanted) {
                let bound = if degrees == 180.01 { 1e-5 } else { 1e-7 };
                assert!((found - wanted).abs() < bound, "{degrees}° {first}{last}, A = {screening}: {found}");
            }
        }
    }
}

#[test]
fn extraction_sees_through_a_jump_and_knows_when_no_gamma_exists() {
    let theta = "(3*pi/4 + atan2(-x - y, y - x))";
    let jump = format!("2 + 3*{theta} + 0.8*hypot(x, y)^(2/3)*sin(2*{theta}/3)");
    let harmonic = Draft { source: "0".into(), ..Draft::l_shape("", "0").manufactured(&jump) };
    let gamma = extracted(harmonic)[0];
    assert!((gamma - 0.8).abs() < 1e-7, "{gamma}");
    assert!(extracted(Draft { exact: Some("0".into()), ..Draft::l_shape("", "hypot(x, y)^-1.5") })[0].is_nan());
    let rough = format!("hypot(x, y)^0.4*cos(0.4*{theta})");
    assert!(extracted(Draft::l_shape("", "0").manufactured(&rough))[0].is_nan());
}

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
    let hole = [[3.0, 0.3], [4.7, 0.3], [4.7, 2.0], [4.4, 2.0], [4.4, 0.6], [3.0, 0.6]];
    draft.outlines.push(hole.map(|[x, y]| Vertex::new(Point::new(x, y))).to_vec());
    Problem::new(&Draft { kind: Kind::Screened, ..draft }).unwrap()
}

#[test]
fn every_term_is_continuous_and_its_jet_matches_finite_differences() {
    let problem = tangle();
    let domain = &problem.domain;
    let every: Vec<_> = (0..domain.corners.len()).collect();
    let cutoff = |(i, exponent): (usize, f64)| Cutoff::new(i, exponent, 0.5 * domain.corners[i].clearance, 2.0);
    for terms in [
        Terms::Series(Series::new(&problem, &every, 3.5, true, 700)),
        Terms::Cutoff(singular_terms(&problem).into_iter().map(cutoff).collect()),
    ] {
        let jets = |p| {
            let mut jets = Vec::new();
            terms.jets(domain, p, &mut jets);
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
                let gradient: Point = ring.iter().map(|(e, around)| e * around[j].value / (4.0 * h)).sum();
                let laplacian: f64 = ring.iter().map(|(_, around)| (around[j].value - jet.value) / (2.0 * h * h)).sum();
                assert!((gradient - jet.gradient()).norm() < 1e-4 * size, "term {j} at {centre}");
                assert!((laplacian - jet.laplacian).abs() * h < 1e-5 * size, "term {j} at {centre}");
            }
        }
        // A cut would show as a difference that the gradient does not account for.
        for triangle in mesh.triangles.iter().filter(|t| t.iter().all(|&n| domain.distance(mesh.nodes[n].at) > 0.02)) {
            let [a, b] = [0, 1].map(|k| mesh.nodes[triangle[k]].at);
            let path: Vec<_> = panel(0.0, 1.0, 40).map(|(t, w)| (w, jets(a + (b - a) * t))).collect();
            for (j, (from, to)) in jets(a).into_iter().zip(jets(b)).enumerate() {
                let rise: f64 = path.iter().map(|(w, at)| w * dot(at[j].gradient(), b - a)).sum();
                assert!(
                    (to.value - from.value - rise).abs() < 1e-3 * (1.0 + from.value.abs() + to.value.abs()),
                    "term {j} from {a}"
                );
            }
        }
    }
}
