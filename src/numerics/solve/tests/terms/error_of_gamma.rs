use super::*;

/// This needs the degree change of γ.
#[test]
fn the_degree_change_covers_a_first_level() {
    let draft = Draft::l_shape("", "0").manufactured("(r1^(2/3) + r1^1.5)*sin(2*theta1/3)");
    assert_gamma_covered(first_gamma(&first_level(&draft, 1e-3)), 1.0);
}

/// This needs the pollution of γ.
#[test]
fn pollution_covers_a_source_that_is_singular_at_a_crack() {
    for answer in first_levels(&screened(crack_with("0"), 3.0), 1e-5, 5) {
        assert_gamma_covered(first_gamma(&answer), 1.0);
    }
}

/// This needs the floor from the error of u.
#[test]
fn no_gamma_counts_as_far_better_than_u() {
    let corners = [
        [0.65, 0.18],
        [0.14, 0.43],
        [-0.51, 0.7],
        [-0.9, -0.36],
        [0.54, -0.66],
    ];
    let draft = bow_tie(&corners, "DNNND", [400.0, 400.0]);
    assert_gammas_agree(&solved(&draft, 1e-5), &solved(&draft, 1e-8), 1.0);
}

/// The floor from the corner's residual covers this, and so does that from the error of u.
#[test]
fn no_gamma_counts_as_far_better_than_the_fit_at_its_corner() {
    let corners = [
        [0.75, -0.01],
        [0.47, 0.7],
        [-0.63, 0.4],
        [-0.78, -0.56],
        [0.01, -0.92],
    ];
    let draft = bow_tie(&corners, "DNNNN", [3000.0, 6000.0]);
    assert_gammas_agree(&solved(&draft, 1e-3), &solved(&draft, 1e-7), 1.6);
}

/// This needs `LEAST_CONTAINMENT`. The checkerboard's exponent is 0.004.
#[test]
fn a_gamma_of_a_very_low_exponent_keeps_its_digits() {
    let corners = [[1., 0.], [0., 1.], [-1., 0.], [0., -1.]];
    let draft = bow_tie(&corners, "DNDN", [1e5, 1e5]);
    assert_converged_within(&solved(&draft, 1e-3), 600);
    let answer = solved(&draft, 1e-6);
    let terms = answer.solution.intensities.iter();
    let lowest = terms.min_by(|a, b| a.exponent.total_cmp(&b.exponent));
    let gamma = lowest.unwrap().gammas[0];
    assert_within(gamma.error, 1e-4 * gamma.value.abs());
}

/// This needs `LUCKY_DOUBT` and `EXTRACTION_REACH`.
#[test]
fn the_quadrature_error_covers_data_that_rounding_spoils() {
    assert_gamma_covered(first_gamma(&solved(&blunt_corner(1e6), 1e-5)), 0.0);
}

/// This needs γ in the test of convergence, and the quadrature error in its change. The
/// rounding of the data leaves 4e-9 in γ, whereas this tolerance allows it under 1e-9.
#[test]
fn a_solve_does_not_converge_while_a_gamma_misses_its_goal() {
    let answer = first_level(&blunt_corner(1e6), 1e-8);
    let is_accurate = first_gamma(&answer).value.abs() < 1e-9;
    assert!(is_accurate || answer.stopped != Stopped::Converged);
}

/// This needs `LEAST_GAMMA`.
#[test]
fn a_gamma_of_zero_does_not_keep_a_solve_from_converging() {
    let answer = first_level(&blunt_corner(0.0), 1e-5);
    assert_gamma_covered(first_gamma(&answer), 0.0);
    assert_eq!(answer.stopped, Stopped::Converged);
}

/// This needs `GAMMA_SLACK`.
#[test]
fn a_gamma_that_meets_the_tolerance_asks_for_no_more_levels() {
    let answer = solved(&crack_with("r1^1.5*sin(theta1/4)"), 1e-2);
    assert_within((first_gamma(&answer).value - 1.0).abs(), 5e-2);
    assert_converged_within(&answer, 650);
}
