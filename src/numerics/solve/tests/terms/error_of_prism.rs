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
