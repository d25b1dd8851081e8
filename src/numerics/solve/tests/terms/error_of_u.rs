use super::*;

/// This needs the degree change, and the factor two in the remainder.
#[test]
fn the_degree_change_covers_a_source_with_a_cusp() {
    let draft = square_with("NNDN", "abs(x - 0.51 + 0.26*y)^2.5");
    assert_honest(&solved(&draft, 1e-3));
}

/// The load change covers this, and so does the check of the load where a misfit hardly falls.
#[test]
fn the_load_change_covers_a_faint_spike_of_the_source() {
    let draft = square_with("", "x^2 + 1e-5*((x - 0.7)^2 + (y - 0.83)^2)^0.6");
    assert_covered(&solved(&draft, 1e-5));
}

/// This needs the check of the load where a misfit hardly falls, and its `SAFETY`.
#[test]
fn a_finer_rule_covers_a_faint_spike_on_which_both_fits_err_alike() {
    let draft = square_with("NNDN", "x^2 + 1e-5*((x - 0.61)^2 + (y - 0.37)^2)^0.75");
    let answer = solved(&draft, 1e-7);
    assert_within(true_error(&answer), 2.0 * answer.estimate);
}

/// This needs the lost flux in the flux defect.
#[test]
fn lost_flux_covers_a_narrow_peak() {
    let draft = square_with("DNDR", "x*y + exp(-((x - 0.3)^2 + (y - 0.6)^2)/1e-6)");
    for answer in first_levels(&with_alpha(draft, 2.0), 1e-6, 3) {
        assert_honest(&answer);
    }
}

/// This needs the sum of the missed loads in the flux defect.
#[test]
fn the_missed_load_covers_a_source_that_is_infinite_along_an_edge() {
    for answer in first_levels(&square_with("NNDN", "x^1.1"), 1e-3, 4) {
        assert_honest(&answer);
    }
}

/// This needs the sum of the squares of the missed loads in the flux defect.
#[test]
fn the_missed_load_counts_where_it_cancels_between_patches() {
    for answer in first_levels(&square_with("NDNN", "x^1.05*(y - 0.5)"), 1e-3, 4) {
        assert_honest(&answer);
    }
}

/// This needs the share of the lost flux that drains into a steep Dirichlet edge.
#[test]
fn flux_that_drains_into_an_edge_asks_for_no_refinement() {
    assert_converged_within(&solved(&square_with("", "x^0.6"), 1e-4), 21_000);
}

/// This needs `GREEN_REACH`. Without it, the estimate of such a strip is barely its error.
#[test]
fn lost_flux_is_felt_beyond_the_nearest_dirichlet_edge() {
    let draft = comb(25, "N");
    let answer = first_level(&draft, 3e-4);
    let error = distance(&answer, &solved(&draft, 1e-6));
    assert_within(error, 0.5 * answer.estimate);
}

/// This needs the reach of Green's function, which Dirichlet edges shorten.
#[test]
fn dirichlet_edges_confine_lost_flux() {
    assert_converged_within(&solved(&comb(20, "D"), 1e-4), 4800);
}

/// This needs floating holes not to count as grounded in that reach.
#[test]
fn a_floating_hole_does_not_confine_lost_flux() {
    let mut draft = comb(20, "N");
    let outline = &mut draft.outlines[0];
    outline[0].condition = Condition::Neumann;
    outline.last_mut().unwrap().condition = Condition::Dirichlet;
    let bar = [[1.0, 0.3], [39.5, 0.3], [39.5, 0.6], [1.0, 0.6]];
    draft.outlines.push(Outline {
        load: "0".into(),
        ..outline_of(Role::Floating, &bar)
    });
    let answer = first_level(&draft, 3e-5);
    assert_within(distance(&answer, &solved(&draft, 1e-7)), answer.estimate);
}

/// This needs the screening in the norm of Green's function.
#[test]
fn screening_confines_lost_flux() {
    let draft = screened(unit_square("", "1", None), 200.0);
    assert_converged_within(&solved(&draft, 1e-2), 7500);
}

/// This needs the bottleneck, both in the flux defect and in the residual.
#[test]
fn a_good_conductor_that_is_held_asks_for_no_refinement() {
    let corners = [[0.6, 0.15], [0.11, 0.48], [-0.65, -0.26], [0.13, -0.39]];
    let draft = bow_tie(&corners, "", [200.0, 6e-4]);
    assert_converged_within(&solved(&draft, 1e-7), 1050);
}

/// This needs the residual floor.
#[test]
fn the_residual_floor_covers_a_very_low_exponent() {
    let corners = [
        [0.63, 0.19],
        [0.3, 0.5],
        [-0.65, 0.18],
        [-0.75, -0.41],
        [0.09, -0.43],
    ];
    let draft = bow_tie(&corners, "DNDDN", [8e-5, 8e-4]);
    let answer = solved(&draft, 1e-4);
    assert_within(distance(&answer, &solved(&draft, 1e-7)), answer.estimate);
}

/// This needs the containment in the residual floor, as a divisor and as a power. Two good
/// conductors touch the Dirichlet edge only at its ends, so a wrong level in them leaves little
/// residual.
#[test]
fn the_residual_floor_covers_a_conductor_that_is_held_at_a_point() {
    let corners = [[0.45, 0.19], [-0.07, 0.58], [-0.57, -0.08], [-0.1, -0.43]];
    let draft = bow_tie(&corners, "DNNN", [2e-4, 4e-5]);
    let answer = solved(&draft, 1e-3);
    let error = distance(&answer, &solved(&draft, 1e-5));
    assert_within(error, 2.0 * answer.estimate);
}

/// This needs the screened reach in the residual floor.
#[test]
fn screening_confines_a_residual() {
    let answer = solved(&screened(square_with("NNNN", "cos(3*x*y)"), 200.0), 1e-6);
    assert_covered(&answer);
    assert_converged_within(&answer, 275);
}

/// This needs the last correction of the linear solve in the algebraic error.
#[test]
fn the_algebraic_error_covers_a_long_bar_that_is_held_at_one_end() {
    let draft = Draft {
        exact: Some("x*(2e4 - x)/2".into()),
        ..rectangle(1e4, "NNND", "1")
    };
    assert_covered(&solved(&draft, 1e-4));
}

/// This needs the error of the known mean in the algebraic error.
#[test]
fn the_algebraic_error_covers_the_mean_under_weak_screening() {
    let draft = screened(square_with("NNNN", "x*y + cos(x)"), 1e-6);
    assert_covered(&first_level(&draft, 1e-3));
}

/// This needs the fitted share of u in the algebraic error.
#[test]
fn a_large_known_mean_adds_no_algebraic_error() {
    let draft = with_alpha(square_with("RRRR", "1e6 + sin(3*x)*y"), 1e-6);
    let answer = first_level(&draft, 1e-6);
    assert_covered(&answer);
    assert_eq!(answer.stopped, Stopped::Converged);
}

/// This needs the pollution of u.
#[test]
fn pollution_covers_a_source_that_is_rough_at_a_crack() {
    for answer in first_levels(&crack_with("r1^2.5*sin(theta1/4)"), 1e-4, 3) {
        assert_covered(&answer);
    }
}

/// This needs `POLLUTION_PRIORITY`.
#[test]
fn a_polluting_patch_is_halved_ahead_of_others() {
    let draft = screened(crack_with("0"), 3.0);
    assert_converged_within(&solved(&draft, 1e-3), 1100);
}

/// This needs the misfit of the source in the residual.
#[test]
fn refinement_follows_the_misfit_of_the_source() {
    let draft = crack_with("r1^1.5*sin(theta1/4)");
    assert_converged_within(&solved(&draft, 1e-3), 1100);
}

/// This needs the unresolved data, in the errors of both u and γ.
#[test]
fn a_layer_that_is_too_thin_to_follow_counts_in_u_and_gamma() {
    let u = "r1^(2/3)*sin(2*theta1/3) - abs(y - 0.427)/2";
    let layer = "exp(-((y - 0.427)/1e-5)^2)/(sqrt(pi)*1e-5)";
    let draft = with_source(Draft::l_shape("", "0").manufactured(u), layer);
    let answer = solved(&draft, 1e-3);
    assert_covered(&answer);
    assert_gamma_covered(first_gamma(&answer), 1.0);
}

/// This needs `LEAST_ERROR`.
#[test]
fn the_least_error_covers_the_rounding_of_a_constant() {
    assert_covered(&solved(&screened(square_with("NNNN", "1"), 0.07), 1e-6));
}

/// This needs the rounding of the coordinates.
#[test]
fn the_least_error_grows_far_from_the_origin() {
    assert_covered(&solved(&far_square("DNDN").manufactured("x - 1e6"), 1e-6));
}

/// This needs `LEAST_SHARE_OF_LEVEL`.
#[test]
fn data_that_are_constant_but_for_rounding_converge_at_once() {
    let draft = Draft::l_shape("", "0").manufactured("sin(x)^2 + cos(x)^2");
    let answer = first_level(&with_source(draft, "0"), 1e-6);
    assert_eq!(answer.stopped, Stopped::Converged);
}

/// This needs the norm of u with its constant level, where that is the smaller.
#[test]
fn the_error_is_relative_to_u_where_that_falls_far_below_its_data() {
    let draft = square_with("NNND", "0.001*y + exp(-100*x)");
    assert_covered(&solved(&draft, 1e-3));
}
