//! Published values and closed forms.

mod general;
mod mechanics;
mod media;
mod random;
mod random_elements;
mod random_mechanics;
mod random_media;
mod random_numbers;
mod random_plain;
mod sharp;
mod terms;

use std::f64::consts::PI;

use super::*;
use crate::math::Measured;
use crate::model::Draft;
use crate::physics::Kind;
use crate::physics::diffusion::{Condition, Prism};

fn solved(draft: &Draft, tolerance: f64) -> Answer {
    solve(&settled(Problem::new(draft).unwrap()), tolerance).unwrap()
}

#[track_caller]
fn assert_eigenvalues(draft: Draft, wanted: &[f64], tolerance: f64) {
    let answer = solved(
        &Draft {
            kind: Kind::Eigen,
            modes: wanted.len(),
            ..draft
        },
        tolerance,
    );
    let found = &answer.solution.eigenvalues;
    assert!(
        found
            .iter()
            .zip(wanted)
            .all(|(found, wanted)| (found - wanted).abs() <= tolerance * wanted.max(1.0)),
        "{found:?}"
    );
    assert_eq!(
        (found.len(), answer.stopped),
        (wanted.len(), Stopped::Converged)
    );
}

/// Betcke and Trefethen, "Reviving the method of particular solutions", SIAM Review 47 (2005).
#[test]
fn the_l_shape_has_its_published_eigenvalues() {
    assert_eigenvalues(
        Draft::l_shape("", "0"),
        &[9.639_723_844_021_9, 15.197_251_926_454, 2.0 * PI * PI],
        1e-9,
    );
}

/// Driscoll, "Eigenmodes of isospectral drums", SIAM Review 39 (1997).
#[test]
fn both_gordon_webb_wolpert_drums_have_the_published_eigenvalue() {
    let first = [
        [-1., -1.],
        [1., -1.],
        [1., -3.],
        [3., -1.],
        [3., 1.],
        [-1., 1.],
        [-1., 3.],
        [-3., 1.],
    ];
    let second = [
        [1., 1.],
        [-1., 1.],
        [-1., 3.],
        [-3., 3.],
        [-3., 1.],
        [1., -3.],
        [1., -1.],
        [3., -1.],
    ];
    for drum in [first, second] {
        assert_eigenvalues(Draft::polygon(&drum, "", "0"), &[2.537_943_999_80], 1e-9);
    }
}

/// Lu, Hu and Li, "Highly accurate solutions of Motz's and the cracked beam problems", Engineering Analysis with
/// Boundary Elements 28 (2004).
#[test]
fn motzs_problem_has_its_published_coefficient() {
    let answer = solved(&crate::io::load_problem("preset:motz").unwrap().draft, 1e-9);
    assert!(
        (answer.solution.intensities[0].gammas[0].value / 401.162_453_745_234 - 1.0).abs() < 1e-9
    );
}

/// Far from its ends, u is that of an endless strip. So nothing but the length should change with the length.
#[test]
fn a_longer_toothed_strip_needs_no_higher_degree() {
    let unknowns_per_tooth = |teeth: u32| {
        let mut outline = vec![[0.0, 0.0], [f64::from(2 * teeth), 0.0]];
        for x in (0..teeth).rev().map(|k| f64::from(2 * k)) {
            outline.extend([[x + 2.0, 1.0], [x + 1.0, 1.0], [x + 1.0, 2.0], [x, 2.0]]);
        }
        let answer = solved(&Draft::polygon(&outline, "", "1"), 1e-4);
        assert_eq!(answer.stopped, Stopped::Converged);
        answer.unknowns as f64 / f64::from(teeth)
    };
    assert!(unknowns_per_tooth(100) < 1.15 * unknowns_per_tooth(10));
}

#[test]
fn multiple_and_zero_eigenvalues_are_all_found() {
    let square = [[0., 0.], [PI, 0.], [PI, PI], [0., PI]];
    assert_eigenvalues(
        Draft::polygon(&square, "", "0"),
        &[2., 5., 5., 8., 10., 10., 13., 13.],
        1e-7,
    );
    assert_eigenvalues(
        Draft::polygon(&square, "NNNN", "0"),
        &[0., 1., 1., 2., 4., 4.],
        1e-7,
    );
}

#[test]
fn a_prism_with_each_pair_of_caps_meets_a_closed_form() {
    use Condition::{Dirichlet, Neumann};
    for (bottom, top, along) in [
        (Dirichlet, Dirichlet, "sin(pi*z)"),
        (Dirichlet, Neumann, "sin(pi*z/2)"),
        (Neumann, Dirichlet, "cos(3*pi*z/2)"),
        (Neumann, Neumann, "(1 + cos(pi*z))"),
    ] {
        let draft = Draft::l_shape("DDNDDD", "0").manufactured(&format!("exp(x - y/2)*{along}"));
        let answer = solved(
            &Draft {
                prism: Some(Prism {
                    z: [0.0, 1.0],
                    bottom,
                    top,
                }),
                ..draft
            },
            1e-6,
        );
        assert!(
            answer.solution.exact_errors().unwrap()[0].unwrap() < 1e-6,
            "{along}"
        );
    }
}

fn with_alpha(mut draft: Draft, alpha: f64) -> Draft {
    draft.outlines[0]
        .iter_mut()
        .for_each(|vertex| vertex.alpha = alpha);
    draft
}

#[test]
fn a_slab_cooled_on_both_faces_meets_its_closed_form_at_every_alpha() {
    for alpha in [1e-8, 1e-2, 3.0, 1e3, 1e7] {
        let slab = Draft::polygon(&[[0., 0.], [6., 0.], [6., 1.], [0., 1.]], "NRNR", "1");
        let u = solved(&with_alpha(slab, alpha), 1e-9)
            .solution
            .values_at(&[[1.0, 0.3, 0.0]], 0)[0]
            .unwrap();
        assert!(
            (u / (2.5 + 3.0 / alpha) - 1.0).abs() < 1e-8,
            "α = {alpha}: {u}"
        );
    }
}

/// On a side of length 1, cos k(x − ½) meets the condition where k tan(k/2) = α.
#[test]
fn a_square_with_robin_edges_has_its_eigenvalue() {
    for k in [0.1_f64, 2.0, 3.1] {
        assert_eigenvalues(
            with_alpha(unit_square("RRRR", "0", None), k * (0.5 * k).tan()),
            &[2.0 * k * k],
            1e-8,
        );
    }
}

#[test]
fn a_robin_corner_passes_from_neumanns_to_dirichlets() {
    let u = |tags, alpha| {
        let answer = solved(&with_alpha(Draft::l_shape(tags, "1 + x"), alpha), 1e-8);
        assert_eq!(answer.stopped, Stopped::Converged, "{tags} {alpha}");
        answer.solution.values_at(&[[0.2, 0.1, 0.0]], 0)[0].unwrap()
    };
    assert!((u("RDDDDR", 1e-8) / u("NDDDDN", 0.0) - 1.0).abs() < 1e-7);
    assert!((u("RDDDDR", 1e8) / u("DDDDDD", 0.0) - 1.0).abs() < 1e-6);
    assert_eq!(u("RDDDDR", 0.0), u("NDDDDN", 0.0));
}

fn unit_square(tags: &str, source: &str, height: Option<f64>) -> Draft {
    let prism = height.map(|top| Prism {
        z: [0.0, top],
        bottom: Condition::Dirichlet,
        top: Condition::Dirichlet,
    });
    Draft {
        prism,
        ..Draft::polygon(&[[0., 0.], [1., 0.], [1., 1.], [0., 1.]], tags, source)
    }
}

#[test]
fn weakly_held_solutions_keep_their_mean() {
    for top in [200.0, 2000.0] {
        let draft = Draft {
            exact: Some(format!("z*({top} - z)/2")),
            ..unit_square("NNNN", "1", Some(top))
        };
        let answer = solved(&draft, 1e-4);
        assert!(
            answer.solution.exact_errors().unwrap()[0].unwrap() < 1e-4
                && answer.stopped == Stopped::Converged,
            "{top}"
        );
    }
    let draft = Draft {
        kind: Kind::Screened,
        screening: 1e-4,
        ..Draft::l_shape("NNNNNN", "0").manufactured("x*y + cos(x)")
    };
    assert!(solved(&draft, 1e-3).solution.exact_errors().unwrap()[0].unwrap() < 1e-3);
}

#[test]
fn a_constant_in_the_data_costs_gamma_no_digits() {
    let mut draft = Draft::l_shape("", "1");
    draft.outlines[0]
        .iter_mut()
        .for_each(|vertex| vertex.data = "1e9".into());
    let solution = solved(&draft, 1e-7).solution;
    assert!((solution.intensities[0].gammas[0].value - 0.401_931_031).abs() < 1e-6);
    assert!((solution.values_at(&[[1.0, 0.5, 0.0]], 0)[0].unwrap() - 1e9).abs() < 1e-5);
}

#[test]
fn both_gammas_of_a_wide_mixed_corner_are_within_their_errors() {
    let theta = "(5*pi/6 + atan2(-y*sqrt(3) - x, y - x*sqrt(3)))";
    let singular =
        format!("1.5*hypot(x, y)^0.3*sin(0.3*{theta}) - 0.7*hypot(x, y)^0.9*sin(0.9*{theta})");
    let corners = [
        [0., 0.],
        [1., 0.],
        [1., 1.],
        [-1., 1.],
        [-1., -1.],
        [0.5, -1.],
        [0.5, -0.5 * 3_f64.sqrt()],
    ];
    for smooth in ["0", "sin(3*x)*cos(2*y)*exp(x*y)"] {
        let answer = solved(
            &Draft::polygon(&corners, "DDDDDDN", "0")
                .manufactured(&format!("{singular} + {smooth}")),
            1e-7,
        );
        for (term, wanted) in answer.solution.intensities.iter().zip([1.5, -0.7]) {
            let Measured { value, error } = term.gammas[0];
            assert!(
                (value - wanted).abs() < 3.0 * error && error < 1e-5,
                "{smooth}: {value} ± {error}"
            );
        }
    }
}
