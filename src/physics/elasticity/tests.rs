//! The exponents of wedges against their closed equations, and against published values.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Support::{Held, Loaded, Sliding};
use super::spectrum::{Layer, Spectrum};
use super::*;
use crate::math::Point;

fn layer(angle: f64, shear: f64, kappa: f64) -> Layer {
    Layer {
        angle,
        material: Material {
            shear,
            kappa,
            transverse: 0.0,
        },
    }
}

/// Lists the exponents below a bound. A multiple one is repeated.
fn exponents(layers: &[Layer], supports: Option<[Support; 2]>, below: f64) -> Vec<Point> {
    let roots = Spectrum::new(layers, supports).roots(below);
    roots
        .iter()
        .flat_map(|root| vec![root.value; root.nullity])
        .collect()
}

#[track_caller]
fn assert_exponents(found: &[Point], wanted: &[[f64; 2]]) {
    let is_near =
        |(found, &[re, im]): (&Point, &[f64; 2])| (found - Point::new(re, im)).norm() < 1e-12;
    assert!(
        found.len() == wanted.len() && found.iter().zip(wanted).all(is_near),
        "{found:?}"
    );
}

#[test]
fn wedges_of_one_material_have_their_known_exponents() {
    let of = |angle, kappa, supports| exponents(&[layer(angle, 1.0, kappa)], Some(supports), 0.999);
    assert_exponents(&of(TAU, 1.8, [Loaded; 2]), &[[0.5, 0.0]; 2]);
    assert_exponents(
        &of(1.5 * PI, 1.8, [Loaded; 2]),
        &[[0.544_483_736_782_464, 0.0], [0.908_529_189_846_099, 0.0]],
    );
    assert_exponents(
        &of(FRAC_PI_2, 1.8, [Held, Loaded]),
        &[[0.711_172_932_971_466, 0.0]],
    );
    assert_exponents(&of(PI, 1.8, [Loaded, Held]), &[[0.5, 1.8_f64.ln() / TAU]]);
    assert_exponents(&of(PI, 1.0, [Held, Sliding]), &[[0.5, 0.0]]);
    assert_exponents(&of(0.75 * PI, 1.8, [Sliding; 2]), &[[1.0 / 3.0, 0.0]]);
    let of_flow = exponents(&[layer(FRAC_PI_2, 1.0, 1.0)], Some([Held; 2]), 3.0);
    assert_exponents(
        &of_flow,
        &[[1.0, 0.0], [2.739_593_356_324_6, 1.119_024_534_342_42]],
    );
}

/// λ = ½ ± iε, with 2πε = ln((κ₁/G₁ + 1/G₂)/(κ₂/G₂ + 1/G₁)).
#[test]
fn an_interface_crack_oscillates_as_its_closed_form_says() {
    for contrast in [1.5, 70.0, 1e6] {
        let found = exponents(
            &[layer(PI, 1.0, 1.48), layer(PI, contrast, 1.8)],
            Some([Loaded; 2]),
            0.999,
        );
        let epsilon = ((1.48 + 1.0 / contrast) / (1.8 / contrast + 1.0)).ln() / TAU;
        assert_exponents(&found, &[[0.5, epsilon.abs()]]);
    }
}

/// Finds the roots of a closed equation by Newton's method from a fine grid.
fn roots_by_grid(equation: impl Fn(Point) -> Point, below: f64) -> Vec<Point> {
    let mut roots: Vec<Point> = Vec::new();
    for k in 0..600 {
        let mut at = Point::new(
            below * f64::from(k / 6 + 1) / 100.0,
            0.01 + 0.3 * f64::from(k % 6),
        );
        for _ in 0..40 {
            at -= equation(at) * 2e-6 / (equation(at + 1e-6) - equation(at - 1e-6));
        }
        at.im = at.im.abs();
        let is_new = roots.iter().all(|known| (known - at).norm() > 1e-6);
        if equation(at).norm() < 1e-10 && (0.01..below).contains(&at.re) && is_new {
            roots.push(at);
        }
    }
    roots
}

#[test]
fn random_wedges_have_every_root_of_their_equation_and_no_other() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for trial in 0..90 {
        let angle = rng.random_range(1.0..TAU);
        let kappa = rng.random_range(1.0..3.0);
        let (supports, factor, rest) = [
            ([Loaded; 2], 1.0, 0.0),
            ([Held; 2], kappa * kappa, 0.0),
            ([Held, Loaded], -kappa, 0.25 * (kappa + 1.0_f64).powi(2)),
        ][trial % 3];
        let equation =
            |at: Point| (at * angle).sin().powi(2) * factor - (at * angle.sin()).powi(2) + rest;
        let wanted = roots_by_grid(equation, 3.3);
        // The same wedge is also cut in two, which must change nothing.
        let halves = [0.3, 0.7].map(|share| layer(share * angle, 5.0, kappa));
        for layers in [&[layer(angle, 1.0, kappa)][..], &halves] {
            let found = exponents(layers, Some(supports), 3.3);
            let has_all = wanted
                .iter()
                .all(|root| found.iter().any(|own| (own - root).norm() < 1e-8));
            assert!(
                has_all && found.len() == wanted.len(),
                "{angle} {kappa} {supports:?}: {found:?} {wanted:?}"
            );
        }
    }
}

#[test]
fn no_exponent_is_lost_where_two_real_ones_merge_into_a_pair() {
    let roots = |angle: f64| exponents(&[layer(angle, 1.0, 1.8)], Some([Held, Loaded]), 0.999);
    let is_real = |angle: &f64| roots(*angle).iter().filter(|root| root.im == 0.0).count() == 2;
    let mut real = (100..180)
        .rev()
        .map(|degrees| f64::from(degrees).to_radians())
        .find(is_real)
        .unwrap();
    let mut complex = real + 1_f64.to_radians();
    for _ in 0..32 {
        let middle = real.midpoint(complex);
        match roots(middle)[..] {
            [pair] if pair.im > 0.0 => complex = middle,
            [first, second] if first.im == 0.0 && second.im == 0.0 => real = middle,
            ref other => panic!("{middle}: {other:?}"),
        }
    }
    assert!((roots(real)[1] - roots(complex)[0]).norm() < 1e-5);
}

#[test]
fn an_inner_point_of_one_material_has_only_whole_exponents() {
    let layers = [1.0, 2.0, TAU - 3.0].map(|angle| layer(angle, 3.0, 2.0));
    assert_exponents(&exponents(&layers, None, 1.5), &[[1.0, 0.0]; 4]);
}
