//! Tests exponents against the paper's tables, and the extraction of γ against known solutions.

use super::Draft;
use crate::math::{Point, Site};
use crate::physics::Kind;
use crate::physics::diffusion::{Condition, Domain, Extractor, Problem, SingularFunction};

/// A fan with the angle ω at the origin, the given conditions there, and Dirichlet edges elsewhere.
fn sector(degrees: f64, first: char, last: char) -> Draft {
    let rim = (0..=5)
        .map(|k| Point::cis(degrees.to_radians() * f64::from(k) / 5.0))
        .map(|p| [p.re, p.im]);
    let points: Vec<_> = [[0.0, 0.0]].into_iter().chain(rim).collect();
    Draft::polygon(&points, &format!("{first}DDDDD{last}"), "0")
}

fn formulas(degrees: f64, first: char, last: char) -> Vec<String> {
    let domain = Domain::of(&sector(degrees, first, last).outlines).unwrap();
    assert!((domain.corners[0].angle - degrees.to_radians()).abs() < 1e-12);
    domain.corners[0]
        .singular_functions()
        .iter()
        .map(SingularFunction::formula)
        .collect()
}

/// Table 1 of the paper is printed transposed. The edge at θ = 0 decides between sine and cosine.
#[test]
fn each_pair_of_conditions_has_its_basis_and_meets_both_conditions() {
    for (first, last, shift, sine) in [
        ('D', 'D', 0.0, true),
        ('D', 'N', 0.5, true),
        ('N', 'D', 0.5, false),
        ('N', 'N', 0.0, false),
    ] {
        for degrees in [35.0, 90.0, 180.0, 257.0, 360.0] {
            let domain = Domain::of(&sector(degrees, first, last).outlines).unwrap();
            let corner = &domain.corners[0];
            assert_eq!(corner.is_sine(), sine);
            for (k, exponent) in corner.exponents(12.0).into_iter().enumerate() {
                assert!((exponent - (k as f64 + 1.0 - shift) * 180.0 / degrees).abs() < 1e-12);
                for (condition, theta) in corner
                    .flanks
                    .unwrap()
                    .map(|flank| flank.condition)
                    .into_iter()
                    .zip([0.0, corner.angle])
                {
                    let (value, slope) = corner.profile(exponent, theta);
                    assert!(
                        if condition == Condition::Dirichlet {
                            value
                        } else {
                            slope
                        }
                        .abs()
                            < 1e-12
                    );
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
        (
            300.0,
            'D',
            'N',
            &["r^(3/10) sin(3θ/10)", "r^(9/10) sin(9θ/10)"],
        ),
        (360.0, 'N', 'D', &["r^(1/4) cos(θ/4)", "r^(3/4) cos(3θ/4)"]),
    ] {
        assert_eq!(
            formulas(degrees, first, last),
            wanted,
            "{degrees}° {first}{last}"
        );
    }
}

fn extracted(draft: &Draft) -> Vec<f64> {
    let problem = Problem::new(draft).unwrap();
    let slice = problem.slice();
    let domain = &problem.domain;
    let extractor = Extractor::new(domain, slice.reaction, Extractor::FINE, &|_| f64::INFINITY);
    let values: Vec<_> = problem
        .exact_values(&Site::all(&extractor.points, 0.0))
        .unwrap()
        .iter()
        .map(|u| u / problem.magnitude)
        .collect();
    let at_origin = extractor
        .functionals(&slice, slice.reaction, 1.0)
        .into_iter()
        .filter(|term| term.corner == 0);
    at_origin
        .map(|term| term.gamma(&values) * problem.magnitude / domain.scale.powf(term.exponent))
        .collect()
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
            let corner = Domain::of(&sector(degrees, first, last).outlines)
                .unwrap()
                .corners[0]
                .clone();
            let half = 0.5 * corner.angle;
            let theta = format!(
                "({half} + atan2(y*cos({half}) - x*sin({half}), x*cos({half}) + y*sin({half})))"
            );
            let phi = if first == 'D' { "sin" } else { "cos" };
            let wanted = &[1.7, -0.6][..corner.exponents(1.0).len()];
            let terms = corner
                .exponents(1.0)
                .into_iter()
                .zip(wanted)
                .map(|(l, gamma)| format!("{gamma}*hypot(x, y)^{l}*{phi}({l}*{theta})"));
            let u = format!(
                "{} + exp(x/2)*cos(y + 1) + x*y^2",
                terms.collect::<Vec<_>>().join(" + ")
            );
            let draft = Draft {
                kind: Kind::Screened,
                screening,
                ..sector(degrees, first, last).manufactured(&u)
            };
            for (found, wanted) in extracted(&draft).into_iter().zip(wanted) {
                let bound = if degrees == 180.01 { 1e-5 } else { 1e-7 };
                assert!(
                    (found - wanted).abs() < bound,
                    "{degrees}° {first}{last}, A = {screening}: {found}"
                );
            }
        }
    }
}

#[test]
fn extraction_sees_through_a_jump_and_knows_when_no_gamma_exists() {
    let theta = "(3*pi/4 + atan2(-x - y, y - x))";
    let jump = format!("2 + 3*{theta} + 0.8*hypot(x, y)^(2/3)*sin(2*{theta}/3)");
    let harmonic = Draft {
        source: "0".into(),
        ..Draft::l_shape("", "0").manufactured(&jump)
    };
    let gamma = extracted(&harmonic)[0];
    assert!((gamma - 0.8).abs() < 1e-7, "{gamma}");
    assert!(
        extracted(&Draft {
            exact: Some("0".into()),
            ..Draft::l_shape("", "hypot(x, y)^-1.5")
        })[0]
            .is_nan()
    );
    let rough = format!("hypot(x, y)^0.4*cos(0.4*{theta})");
    assert!(extracted(&Draft::l_shape("", "0").manufactured(&rough))[0].is_nan());
}
