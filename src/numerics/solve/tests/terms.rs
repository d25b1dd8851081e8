//! One test for each term and each tuned constant of the error estimate.
//!
//! Each test fails if what its comment names is taken out. A term that widens the estimate has a
//! problem whose true error only that term covers. A term that narrows it has a problem that would
//! otherwise take more unknowns, or never converge.

use super::*;
use crate::geometry::Role;
use crate::numerics::solution::View;
use crate::physics::diffusion::{Outline, Vertex};

/// Returns the answers that a solve gives up to level `last`, or up to its end if that is sooner.
fn first_levels(draft: &Draft, tolerance: f64, last: usize) -> Vec<Answer> {
    let problem = Arc::new(Problem::new(draft).unwrap());
    let mut solver = Solver::new(&problem, tolerance).unwrap();
    let mut answers = Vec::new();
    while solver.step(&|| false).unwrap().is_none() {
        let Some(answer) = solver.news().filter(|answer| answer.levels > 0) else {
            continue;
        };
        answers.push(answer.clone());
        if answer.levels >= last {
            return answers;
        }
    }
    answers.push(solver.into_answer());
    answers
}

fn first_level(draft: &Draft, tolerance: f64) -> Answer {
    first_levels(draft, tolerance, 1).remove(0)
}

/// Returns the relative error of u against the problem's exact solution.
fn true_error(answer: &Answer) -> f64 {
    answer.solution.exact_errors().unwrap()[0].unwrap()
}

/// Returns the relative distance of u from that of a far finer solve.
fn distance(answer: &Answer, reference: &Answer) -> f64 {
    let rule = answer.solution.problem.mesh(0.2).unwrap().rule(4);
    let found = answer.solution.values(&rule.points, View::default());
    let wanted = reference.solution.values(&rule.points, View::default());
    rule.distance(&found, &wanted) / rule.norm(wanted.iter().copied())
}

#[track_caller]
fn assert_within(error: f64, bound: f64) {
    assert!(error <= bound, "the error {error:e} exceeds {bound:e}");
}

/// Asserts that the true error of u is at most its estimate.
#[track_caller]
fn assert_covered(answer: &Answer) {
    assert_within(true_error(answer), answer.estimate);
}

/// Asserts the standard of the random tests: the true error is at most three times the estimate.
#[track_caller]
fn assert_honest(answer: &Answer) {
    assert_within(true_error(answer), 3.0 * answer.estimate);
}

fn first_gamma(answer: &Answer) -> Measured {
    answer.solution.intensities[0].gammas[0]
}

#[track_caller]
fn assert_gamma_covered(gamma: Measured, wanted: f64) {
    assert_within((gamma.value - wanted).abs(), gamma.error);
}

/// Asserts that each γ is within `factor` times its error of that of a far finer solve.
#[track_caller]
fn assert_gammas_agree(answer: &Answer, reference: &Answer, factor: f64) {
    let terms = answer.solution.intensities.iter();
    for (found, wanted) in terms.zip(&reference.solution.intensities) {
        let found = found.gammas[0];
        let wanted = wanted.gammas[0];
        let miss = (found.value - wanted.value).abs();
        assert_within(miss, factor * found.error + wanted.error);
    }
}

#[track_caller]
fn assert_converged_within(answer: &Answer, most_unknowns: usize) {
    assert_eq!(answer.stopped, Stopped::Converged);
    assert!(answer.unknowns <= most_unknowns, "{}", answer.unknowns);
}

/// Makes the problem on the unit square whose solution is `u`.
fn square_with(tags: &str, u: &str) -> Draft {
    unit_square(tags, "0", None).manufactured(u)
}

fn rectangle(length: f64, tags: &str, source: &str) -> Draft {
    let corners = [[0.0, 0.0], [length, 0.0], [length, 1.0], [0.0, 1.0]];
    Draft::polygon(&corners, tags, source)
}

fn screened(draft: Draft, screening: f64) -> Draft {
    Draft {
        kind: Kind::Screened,
        screening,
        ..draft
    }
}

/// Replaces the source that was derived from the exact solution.
fn with_source(draft: Draft, source: &str) -> Draft {
    Draft {
        source: source.into(),
        ..draft
    }
}

fn outline_of(role: Role, points: &[[f64; 2]]) -> Outline {
    let vertices = points.iter().map(|&[x, y]| Vertex::new(Point::new(x, y)));
    Outline::new(role, vertices.collect())
}

fn region(points: &[[f64; 2]], conductivity: f64) -> Outline {
    Outline {
        conductivity: conductivity.into(),
        ..outline_of(Role::Region, points)
    }
}

/// Makes a loaded polygon with u = 1 on its first edge. Two triangles of other materials reach from
/// its first and third edges to the origin, where their contrast makes a very low exponent.
fn bow_tie(corners: &[[f64; 2]], tags: &str, conductivities: [f64; 2]) -> Draft {
    let mut draft = Draft::polygon(corners, tags, "1");
    draft.outlines[0][0].data = "1".into();
    for (edge, conductivity) in [0, 2].into_iter().zip(conductivities) {
        let triangle = [[0.0, 0.0], corners[edge], corners[edge + 1]];
        draft.outlines.push(region(&triangle, conductivity));
    }
    draft
}

/// Makes the problem on a cracked square whose solution is the tip's singular function, with γ = 1,
/// plus `rest`. One face of the crack is insulated, so the exponent is ¼.
fn crack_with(rest: &str) -> Draft {
    let corners = [
        [0., 0.],
        [1., 0.],
        [1., 1.],
        [-1., 1.],
        [-1., -1.],
        [1., -1.],
        [1., 0.],
    ];
    let u = format!("r1^0.25*sin(theta1/4) + {rest}");
    Draft::polygon(&corners, "DDDDDDN", "0").manufactured(&u)
}

/// Makes a problem with a corner of the exponent 0.94 at (`shift`, `shift`). Its u is smooth, so γ
/// is zero, but the integral of the data for γ is nearly divergent.
fn blunt_corner(shift: f64) -> Draft {
    let corners = [[0., 0.], [1., 0.], [1., 1.], [-1., 1.], [-1., -0.2]];
    let shifted = corners.map(|[x, y]| [x + shift, y + shift]);
    let u = format!("exp(x - {shift})*(cos(y - {shift}) + sin(y - {shift}))");
    with_source(Draft::polygon(&shifted, "", "0").manufactured(&u), "0")
}

/// Makes a square with sides of 0.7, so far from the origin that its coordinates lose six digits.
fn far_square(tags: &str) -> Draft {
    let corners = [[0., 0.], [0.7, 0.], [0.7, 0.7], [0., 0.7]];
    Draft::polygon(&corners.map(|[x, y]| [x + 1e6, y + 1e6]), tags, "0")
}

/// Makes a loaded strip with teeth. Its straight side is a Dirichlet edge, and `tag` gives the
/// condition of all others.
fn comb(teeth: u32, tag: &str) -> Draft {
    let mut corners = vec![[0.0, 0.0], [f64::from(2 * teeth), 0.0]];
    for x in (0..teeth).rev().map(|k| f64::from(2 * k)) {
        corners.extend([[x + 2.0, 1.0], [x + 1.0, 1.0]]);
        corners.extend([[x + 1.0, 2.0], [x, 2.0]]);
    }
    let tags = format!("D{}", tag.repeat(corners.len() - 1));
    Draft::polygon(&corners, &tags, "1")
}

mod error_of_u {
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
}

mod error_of_gamma {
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
}

mod error_of_eigenvalue {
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
}

mod error_of_prism {
    use super::*;

    fn prism(draft: Draft, height: f64, caps: Condition) -> Draft {
        let prism = Prism {
            z: [0.0, height],
            bottom: caps,
            top: caps,
        };
        Draft {
            prism: Some(prism),
            ..draft
        }
    }

    /// Makes a cube with insulated walls, whose u depends on z alone.
    fn column(source: &str, u: &str) -> Draft {
        Draft {
            exact: Some(u.into()),
            ..unit_square("NNNN", source, Some(1.0))
        }
    }

    fn l_prism(source: &str) -> Draft {
        prism(Draft::l_shape("", source), 1.0, Condition::Dirichlet)
    }

    /// Returns the γ that the source sin(nπz) gives an L-shaped prism, from a plane problem.
    fn gamma_of_mode(n: f64) -> f64 {
        first_gamma(&solved(&screened(Draft::l_shape("", "1"), n * PI), 1e-7)).value
    }

    /// This needs the errors of the modes that are solved.
    #[test]
    fn the_error_of_a_solved_mode_counts() {
        let draft = unit_square("", "0", Some(1.0)).manufactured("exp(x)*sin(2*y)*sin(pi*z)");
        assert_covered(&solved(&draft, 1e-3));
    }

    /// This needs the sizes of the listed modes that are not solved.
    #[test]
    fn the_modes_that_are_left_out_count() {
        assert_honest(&solved(&column("1", "z*(1 - z)/2"), 1e-3));
    }

    /// This needs the correction of those sizes by the modes that are solved.
    #[test]
    fn modes_that_are_larger_than_predicted_are_not_left_out() {
        let section = square_with("RNNN", "1 + 0.01*cos(pi*z/500) + 0.01*cos(2*pi*z/500)");
        let draft = prism(with_alpha(section, 1e-4), 500.0, Condition::Neumann);
        assert_covered(&solved(&draft, 1e-3));
    }

    /// This needs the bound on the modes beyond the list.
    #[test]
    fn a_mode_beyond_the_list_counts() {
        let u = "sin(pi*z) + 0.1*sin(601*pi*z)";
        assert_covered(&solved(&column("exact", u), 1e-2));
    }

    /// This needs the misfit of the data in z.
    #[test]
    fn data_that_are_too_rough_in_z_count() {
        let source = "1.02*0.02*abs(z - 0.4)^(-0.98)";
        let u = "0.4^1.02*(1 - z) + 0.6^1.02*z - abs(z - 0.4)^1.02";
        assert_covered(&solved(&column(source, u), 1e-3));
    }

    /// This needs `LEAST_REACTION`, without which the constant mode has no finite size.
    #[test]
    fn a_prism_with_insulated_caps_has_an_estimate() {
        let draft = prism(square_with("", "exp(x)*cos(pi*z)"), 1.0, Condition::Neumann);
        let answer = solved(&draft, 1e-4);
        assert_covered(&answer);
        assert_eq!(answer.stopped, Stopped::Converged);
    }

    /// This needs `least_gamma` in the goal of a mode.
    #[test]
    fn the_gamma_of_a_small_mode_needs_few_digits_of_its_own() {
        assert_converged_within(&solved(&l_prism("z*(1 - z)"), 1e-5), 5500);
    }

    /// This needs the error of the γ of a mode that is skipped.
    #[test]
    fn the_gamma_of_a_skipped_mode_is_zero_only_within_an_error() {
        let source = "sin(pi*z) + 1e-5*sin(2*pi*z) + sin(3*pi*z)";
        let answer = solved(&l_prism(source), 1e-3);
        let gamma = answer.solution.intensities[0].gammas[1];
        assert_gamma_covered(gamma, 1e-5 * gamma_of_mode(2.0));
    }

    /// This needs the misfit of the data in z, in the error of each γ.
    #[test]
    fn data_that_are_too_rough_in_z_count_in_gamma() {
        // The source has the coefficient 4 ∫ t^−0.7 cos(πt) dt over [0, ½] in the first mode.
        let mut coefficient = 0.0;
        let mut taylor_term = 1.0;
        for power in (0..20).step_by(2).map(f64::from) {
            coefficient += 4.0 * taylor_term * 0.5_f64.powf(power + 0.3) / (power + 0.3);
            taylor_term *= -PI * PI / ((power + 1.0) * (power + 2.0));
        }
        let answer = first_level(&l_prism("abs(z - 0.5)^(-0.7)"), 1e-5);
        assert_gamma_covered(first_gamma(&answer), coefficient * gamma_of_mode(1.0));
    }
}
