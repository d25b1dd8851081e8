use super::*;

/// Betcke and Trefethen, SIAM Review 47 (2005), give this first eigenvalue of the L-shape.
const L_SHAPE: f64 = 9.639_723_844_021_9;

fn drum(draft: Draft, modes: usize) -> Draft {
    Draft {
        kind: Kind::Eigen,
        modes,
        ..draft
    }
}

/// Asserts that the first level's eigenvalue is within its estimate of the `wanted` one.
#[track_caller]
fn assert_first_covered(draft: Draft, tolerance: f64, wanted: f64) {
    let answer = first_level(&drum(draft, 1), tolerance);
    let error = (answer.solution.eigenvalues[0] / wanted - 1.0).abs();
    assert_within(error, answer.estimate);
}

/// Asserts that each eigenvalue is within three times its estimate of a solve to 1e-9.
#[track_caller]
fn assert_agrees_with_finer(draft: &Draft, tolerance: f64) {
    let answer = solved(draft, tolerance);
    let reference = solved(draft, 1e-9);
    let eigenvalues = answer.solution.eigenvalues.iter();
    for (found, wanted) in eigenvalues.zip(&reference.solution.eigenvalues) {
        assert_within((found / wanted - 1.0).abs(), 3.0 * answer.estimate);
    }
}

/// Checks the square with Robin edges whose first mode is cos k(x − ½) cos k(y − ½).
#[track_caller]
fn assert_robin_square_covered(k: f64, tolerance: f64) {
    let draft = with_alpha(unit_square("RRRR", "0", None), k * (0.5 * k).tan());
    assert_first_covered(draft, tolerance, 2.0 * k * k);
}

/// Checks a strip that is held at one end, whose first mode is a quarter of a wave.
#[track_caller]
fn assert_strip_covered(length: f64, tolerance: f64) {
    let wanted = (0.5 * PI / length).powi(2);
    assert_first_covered(rectangle(length, "NNND", "0"), tolerance, wanted);
}

/// This needs the degree change, and `LEAST_REMAINDER`.
#[test]
fn one_fast_fall_of_the_residual_is_not_trusted() {
    assert_first_covered(rectangle(2.0, "DNDN", "0"), 1e-4, PI * PI);
}

/// This needs `SLOWEST_FALL`, without which a residual that rises gives a negative remainder.
/// It also needs the misfit of the source in the residual.
#[test]
fn a_residual_that_does_not_fall_leaves_a_large_remainder() {
    assert_robin_square_covered(0.03, 1e-8);
}

/// This needs the square of the remainder in the degree change.
#[test]
fn an_eigenvalue_converges_twice_as_fast_as_its_mode() {
    let answer = solved(&drum(Draft::l_shape("", "0"), 1), 3e-7);
    assert_within((answer.solution.eigenvalues[0] / L_SHAPE - 1.0).abs(), 3e-7);
    assert_converged_within(&answer, 175);
}

/// This needs the magnification in the degree change.
#[test]
fn a_very_small_eigenvalue_converges_only_as_fast_as_its_mode() {
    let draft = with_alpha(Draft::l_shape("RRRRRR", "0"), 1e-5);
    assert_agrees_with_finer(&drum(draft, 1), 1e-6);

    let draft = drum(with_alpha(Draft::l_shape("RRRRRR", "0"), 1e-4), 1);
    let answer = first_level(&draft, 1e-4);
    let wanted = solved(&draft, 1e-10).solution.eigenvalues[0];
    let error = (answer.solution.eigenvalues[0] / wanted - 1.0).abs();
    assert_within(error, 0.5 * answer.estimate);
}

/// This needs `MATERIAL_SHARE`.
#[test]
fn half_of_the_change_is_left_where_materials_meet() {
    let corners = [
        [0.53, -0.04],
        [0.39, 0.47],
        [-0.15, 0.39],
        [-0.73, 0.26],
        [-0.71, -0.52],
        [-0.15, -0.72],
        [0.55, -0.65],
    ];
    let mut draft = Draft::polygon(&corners, "DDDNNDN", "0");
    let triangle = [[0.0, 0.0], corners[0], corners[1]];
    draft.outlines.push(region(&triangle, 0.09));
    assert_agrees_with_finer(&drum(draft, 3), 1e-2);
}

/// This needs the rule that is crowded towards a corner where materials meet.
#[test]
fn quadrature_does_not_spoil_an_eigenvalue_where_materials_meet() {
    let corners = [[0.82, 0.39], [0.06, 0.85], [-0.49, 0.19], [-0.3, -0.84]];
    let mut draft = Draft::polygon(&corners, "DDNN", "0");
    let triangle = [[0.0, 0.0], corners[0], corners[1]];
    draft.outlines.push(region(&triangle, 0.9));
    let reference = solved(&drum(draft.clone(), 1), 1e-11);
    assert_first_covered(draft, 1e-8, reference.solution.eigenvalues[0]);
}

/// This needs the rule that is crowded towards a corner with a Robin edge.
#[test]
fn quadrature_does_not_spoil_an_eigenvalue_at_robin_edges() {
    let corners = [
        [0.73, 0.1],
        [0.12, 0.94],
        [-0.3, 0.32],
        [-0.51, -0.73],
        [0.22, -0.32],
    ];
    let draft = with_alpha(Draft::polygon(&corners, "RDDRR", "0"), 0.3);
    let reference = solved(&drum(draft.clone(), 1), 1e-11);
    assert_first_covered(draft, 1e-8, reference.solution.eigenvalues[0]);
}

/// This needs `LEAST_GAP`. By symmetry a regular heptagon's second eigenvalue is double, but the
/// solve splits it by more than its estimate.
#[test]
fn a_double_eigenvalue_that_the_solve_splits_still_has_mixed_modes() {
    let corners: Vec<_> = (0..7)
        .map(|k| Point::cis(2.0 * PI * f64::from(k) / 7.0))
        .map(|p| [p.re, p.im])
        .collect();
    let draft = drum(Draft::polygon(&corners, "NNNNNNN", "0"), 3);
    assert_eq!(solved(&draft, 1e-2).solution.mixed_modes, [1, 2]);
}

/// This needs the squared residual.
#[test]
fn the_residual_covers_two_fits_that_agree_by_chance() {
    let corners = [
        [0.63, 0.1],
        [0.23, 0.73],
        [-0.34, 0.18],
        [-0.86, -0.35],
        [0.23, -0.73],
    ];
    let draft = Draft::polygon(&corners, "DNDND", "0");
    let reference = solved(&drum(draft.clone(), 1), 1e-11);
    assert_first_covered(draft, 1e-8, reference.solution.eigenvalues[0]);
}

/// This needs the Krylov residual in the algebraic error, and `QUADRATIC_ERROR`.
#[test]
fn the_algebraic_error_covers_a_crowded_spectrum() {
    assert_first_covered(rectangle(12.0, "DNDN", "0"), 0.1, PI * PI);
}

/// This needs the last correction of the linear solve in the algebraic error.
#[test]
fn the_algebraic_error_covers_a_very_long_strip() {
    assert_strip_covered(700.0, 1e-2);
}

/// This needs the domain's thinness in the rounding floor.
#[test]
fn the_rounding_floor_grows_in_a_thin_domain() {
    assert_strip_covered(100.0, 1e-10);
}

/// This needs the lowest eigenvalue in the rounding floor.
#[test]
fn the_rounding_floor_grows_for_a_small_eigenvalue() {
    assert_robin_square_covered(0.05, 1e-11);
}

/// This needs the rounding of the coordinates in the rounding floor.
#[test]
fn the_rounding_floor_grows_far_from_the_origin() {
    assert_first_covered(far_square(""), 1e-11, 2.0 * PI * PI / 0.49);
}

/// This needs `MODE_ERROR`, and the root of the estimate that it multiplies.
#[test]
fn a_gamma_of_a_mode_has_half_the_digits_of_its_eigenvalue() {
    let draft = drum(Draft::l_shape("", "0"), 1);
    assert_gammas_agree(&solved(&draft, 1e-6), &solved(&draft, 1e-11), 1.0);
}
