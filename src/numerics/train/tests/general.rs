//! Training on equations with a varying k, a grain, u in their coefficients, or an axis.

use super::reach::reaching;
use super::*;
use crate::io::parse_problem;

fn case_of(text: &str) -> Case {
    parse_problem("test", text).unwrap().case
}

#[track_caller]
fn assert_value(run: &Run, [x, y]: [f64; 2], wanted: f64, tolerance: f64) {
    let found = run.solution().values_at(&[[x, y, 0.0]], 0)[0].unwrap();
    assert!(
        (found / wanted - 1.0).abs() < tolerance,
        "{found} is not {wanted}"
    );
}

/// With k = 1 + x, a slab between u = 0 and u = 1 has u = ln(1 + x)/ln 2.
#[test]
fn a_graded_slab_has_its_logarithm() {
    let case = case_of(
        r#"
        [equation]
        conductivity = "1 + x"
        [domain]
        vertices = [[0, 0], [1, 0], [1, 1], [0, 1]]
        edges = ["neumann", { dirichlet = 1 }, "neumann", "dirichlet"]"#,
    );
    assert_value(&reaching(&case, 1e-5, 60), [0.5, 0.3], 1.5_f64.log2(), 1e-4);
}

/// The grain makes the hole an ellipse whose axes are as 2.4 to 1. A half turn about the middle
/// takes u to 1 − u.
#[test]
fn a_round_hole_in_a_grain_is_learnt() {
    let case = case_of(
        r#"
        [equation]
        conductivity = [[3, 1], [1, 1]]
        [domain]
        vertices = [[0, 0], [2, 0], [2, 1], [0, 1]]
        edges = ["neumann", { dirichlet = 1 }, "neumann", "dirichlet"]
        [[domain.holes]]
        circle = { centre = [1, 0.5], radius = 0.2 }
        edges = ["neumann"]"#,
    );
    let run = reaching(&case, 1e-3, 40);
    let opposite = run.solution().values_at(&[[1.3, 0.6, 0.0]], 0)[0].unwrap();
    assert_value(&run, [0.7, 0.4], 1.0 - opposite, 1e-2);
}

/// The function u + u²/2 is harmonic. Another program's hp elements give it as 1.5 × 0.7301355 here.
#[test]
fn a_cone_whose_conductivity_grows_with_u_is_learnt() {
    let case = case_of(include_str!("../../../../tests/format-3/revolved.toml"));
    let wanted = (1.0 + 3.0 * 0.730_135_5_f64).sqrt() - 1.0;
    assert_value(
        &reaching(&case, 1e-4, 20),
        [1.158_52, 1.480_569_4],
        wanted,
        3e-4,
    );
}

/// The constant has no row of its own here. By symmetry, u is odd about y = ½ if its mean is zero.
#[test]
fn an_insulated_graded_plate_has_the_mean_zero() {
    let case = case_of(
        r#"
        [equation]
        conductivity = "1 + x"
        source = "cos(pi*y)"
        [domain]
        vertices = [[0, 0], [1, 0], [1, 1], [0, 1]]
        edges = ["neumann", "neumann", "neumann", "neumann"]"#,
    );
    let run = reaching(&case, 1e-4, 40);
    let opposite = run.solution().values_at(&[[0.2, 0.9, 0.0]], 0)[0].unwrap();
    assert_value(&run, [0.2, 0.1], -opposite, 1e-3);
}

#[test]
fn a_bent_slit_trains_on_patches_at_once_or_is_refused() {
    let slit = r"
        [domain]
        vertices = [[-2, -2], [2, -2], [2, 2], [-2, 2]]
        [[domain.holes]]
        vertices = [[0, 0], [1, 0], [1, 1], [1, 0]]
        edges = [{ dirichlet = 1 }, { dirichlet = 1 }, { dirichlet = 1 }, { dirichlet = 1 }]";
    let run = reaching(&case_of(slit), 1e-3, 10);
    assert_value(&run, [0.5, -1e-4], 1.0, 1e-2);

    let graded = case_of(&format!("[equation]\nconductivity = \"3 + x\"\n{slit}"));
    let refusal = graded.setup().and_then(|setup| {
        Run::new(&setup, setup.reference_solver(None), Budget::default()).map(|_| ())
    });
    assert!(format!("{:?}", refusal.unwrap_err()).contains("slit that bends"));
}

/// The fin is a small part, with as many functions as the large one.
#[test]
fn a_steel_fin_in_the_lagging_of_a_pipe_is_learnt() {
    let case = case_of(
        r#"
        [equation]
        conductivity = 0.04
        [domain]
        revolved = true
        vertices = [[0.05, 0], [0.12, 0], [0.12, 0.2], [0.05, 0.2]]
        edges = ["neumann", { robin = 200, alpha = 10 }, "neumann", { dirichlet = 150 }]
        [[domain.regions]]
        vertices = [
            [0.05, 0], [0.06, 0], [0.06, 0.09], [0.1, 0.09],
            [0.1, 0.11], [0.06, 0.11], [0.06, 0.2], [0.05, 0.2],
        ]
        conductivity = 50"#,
    );
    let run = reaching(&case, 1e-3, 40);
    let mirrored = run.solution().values_at(&[[0.09, 0.15, 0.0]], 0)[0].unwrap();
    assert_value(&run, [0.09, 0.05], mirrored, 5e-3);
}
