//! Results that look right and may not be, and what is said of them.

use crate::{Scratch, assert_near, number};

/// A rectangle of unit width, with these keys of `[equation]` and one condition all round.
fn rectangle(equation: &str, height: f64, edge: &str) -> String {
    let (vertices, edges) = (format!("[[0, 0], [1, 0], [1, {height}], [0, {height}]]"), [edge; 4].join(", "));
    format!("[equation]\n{equation}\n[domain]\nvertices = {vertices}\nedges = [{edges}]\n")
}

#[test]
fn modes_that_are_closer_than_their_error_are_named_until_a_finer_solve_parts_them() {
    let folder = Scratch::new()
        .with("p.toml", rectangle("kind = 'eigen'\nmodes = 2", 1.000_000_1, "'D'"))
        .with("at.csv", "0.3,0.2");
    assert!(folder.text("solve p.toml").contains("mode 2 is not told apart"));
    let fine = folder.json("solve p.toml --tolerance 1e-10 --at at.csv --mode 2");
    let wanted = 2.0 * (0.3 * std::f64::consts::PI).sin() * (0.4 * std::f64::consts::PI).sin();
    assert!(fine["mixed_modes"].is_null() && (number(&fine["values"][0]).abs() - wanted).abs() < 1e-4, "{fine}");
}

#[test]
fn an_exact_solution_that_does_not_solve_the_problem_gets_a_warning() {
    let text = rectangle("source = 'exact'", 1.0, "{ dirichlet = 'exact' }") + "[exact]\nu = 'abs(x - 0.37)'";
    assert!(Scratch::new().with("p.toml", text).text("solve p.toml --tolerance 1e-3").contains("further from [exact]"));
}

#[test]
fn training_owns_up_to_data_that_are_too_thin() {
    let text = rectangle("source = '1 + (1 + sign(1e-6 - abs(x - 0.3)))/4e-6'", 1.0, "'D'");
    let output = Scratch::new().with("p.toml", text).run("train p.toml --iterations 5");
    assert!(output.status == Some(3) && output.stderr.contains("too thin"), "{}", output.stderr);
}

#[test]
fn data_may_balance_along_a_prism() {
    let text = rectangle("source = 'z - 0.5'", 1.0, "'N'") + "[domain.prism]\nz = [0, 1]\nbottom = 'N'\ntop = 'N'";
    let folder = Scratch::new().with("p.toml", text).with("at.csv", "0.3,0.6,1");
    assert_near(&folder.json("solve p.toml --tolerance 1e-5 --at at.csv")["values"][0], 1.0 / 24.0, 1e-4);
}

#[test]
fn a_grid_and_a_module_name_their_method() {
    let folder = Scratch::new();
    folder.text("solve preset:l-shape --out a.sepinn");
    for name in ["a.vtu", "a.py"] {
        folder.text(&format!("export a.sepinn --to {name}"));
        assert!(folder.read(name).contains("Made with method=direct tolerance=1e-6, error_estimate="), "{name}");
    }
}

#[test]
fn a_run_that_ends_far_from_the_answer_says_what_to_change() {
    let folder = Scratch::new().with("p.toml", include_str!("../../benches/parts/roof-profile.toml"));
    let stalled = folder.run("train p.toml --enrichment series --series-order 1 --layers 2");
    assert_eq!(stalled.status, Some(3), "{}", stalled.stdout);
    assert!(
        stalled.stderr.contains("stalled at an error of") && stalled.stderr.contains("leave `"),
        "{}",
        stalled.stderr
    );
    // Whoever counts the steps gets what they asked for.
    assert!(number(&folder.json("train preset:paper-recipe --iterations 5")["error_estimate"]) > 1e-2);
}
