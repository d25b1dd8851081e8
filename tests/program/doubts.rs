//! Results that look right and may not be, and what is said of them.

use std::f64::consts::PI;

use serde_json::Value;

use crate::{Scratch, assert_near, items, number};

/// A rectangle of unit width, with these keys of `[equation]` and one condition all round.
fn rectangle(equation: &str, height: f64, edge: &str) -> String {
    let vertices = format!("[[0, 0], [1, 0], [1, {height}], [0, {height}]]");
    let edges = [edge; 4].join(", ");
    format!("[equation]\n{equation}\n[domain]\nvertices = {vertices}\nedges = [{edges}]\n")
}

#[test]
fn modes_that_are_closer_than_their_error_are_named_until_a_finer_solve_parts_them() {
    let folder = Scratch::new()
        .with(
            "p.toml",
            rectangle("kind = 'eigen'\nmodes = 2", 1.000_000_1, "'D'"),
        )
        .with("at.csv", "0.3,0.2");
    assert!(
        folder
            .text("solve p.toml")
            .contains("mode 2 is not told apart")
    );
    let fine = folder.json("solve p.toml --tolerance 1e-10 --at at.csv --mode 2");
    let wanted = 2.0 * (0.3 * std::f64::consts::PI).sin() * (0.4 * std::f64::consts::PI).sin();
    assert!(
        fine["mixed_modes"].is_null() && (number(&fine["values"][0]).abs() - wanted).abs() < 1e-4,
        "{fine}"
    );
}

#[test]
fn an_exact_solution_that_does_not_solve_the_problem_gets_a_warning() {
    let text = rectangle("source = 'exact'", 1.0, "{ dirichlet = 'exact' }")
        + "[exact]\nu = 'abs(x - 0.37)'";
    assert!(
        Scratch::new()
            .with("p.toml", text)
            .text("solve p.toml --tolerance 1e-3")
            .contains("further from [exact]")
    );
}

#[test]
fn training_owns_up_to_data_that_are_too_thin() {
    let text = rectangle(
        "source = '1 + (1 + sign(1e-6 - abs(x - 0.3)))/4e-6'",
        1.0,
        "'D'",
    );
    let output = Scratch::new()
        .with("p.toml", text)
        .run("train p.toml --iterations 5");
    assert!(
        output.status == Some(3) && output.stderr.contains("too thin"),
        "{}",
        output.stderr
    );
}

#[test]
fn data_may_balance_along_a_prism() {
    let text = rectangle("source = 'z - 0.5'", 1.0, "'N'")
        + "[domain.prism]\nz = [0, 1]\nbottom = 'N'\ntop = 'N'";
    let folder = Scratch::new()
        .with("p.toml", text)
        .with("at.csv", "0.3,0.6,1");
    assert_near(
        &folder.json("solve p.toml --tolerance 1e-5 --at at.csv")["values"][0],
        1.0 / 24.0,
        1e-4,
    );
}

#[test]
fn a_grid_and_a_module_name_their_method() {
    let folder = Scratch::new();
    folder.text("solve preset:l-shape --out a.sepinn");
    for name in ["a.vtu", "a.py"] {
        folder.text(&format!("export a.sepinn --to {name}"));
        assert!(
            folder
                .read(name)
                .contains("Made with method=direct tolerance=1e-6, error_estimate="),
            "{name}"
        );
    }
}

#[test]
fn a_run_that_ends_far_from_the_answer_says_what_to_change() {
    let folder = Scratch::new().with(
        "p.toml",
        include_str!("../../benches/parts/roof-profile.toml"),
    );
    let stalled = folder.run("train p.toml --enrichment series --series-order 1 --layers 2");
    assert_eq!(stalled.status, Some(3), "{}", stalled.stdout);
    assert!(
        stalled.stderr.contains("stalled at an error of") && stalled.stderr.contains("leave `"),
        "{}",
        stalled.stderr
    );
    // Whoever counts the steps gets what they asked for.
    assert!(
        number(&folder.json("train preset:paper-recipe --iterations 5")["error_estimate"]) > 1e-2
    );
}

/// The right values are closed forms, or agree with far finer solves and with the balance of the
/// fluxes.
#[test]
fn numbers_that_are_hard_to_get_lie_within_their_errors() {
    let disc = "[domain]\ncircle = { centre = [0, 0], radius = 1 }\n";
    let weak = format!("[equation]\nsource = 1\n{disc}edges = [{{ robin = -0.5, alpha = 1e-4 }}]");
    let well = format!(
        "[equation]\nkind = 'screened'\nscreening = 500\npoint_sources = [{{ at = [0.1, 0.2], strength = 1 }}]\n{disc}"
    );
    let fin = "[equation]\nconductivity = 400\n[domain]\nvertices = [[0, 0], [0.01, 0], [0.01, 0.01], [-0.01, 0.01], [-0.01, -0.01], [0, -0.01]]\n\
        edges = [{ dirichlet = 80 }, { robin = 100, alpha = 5 }, 'N', 'N', 'N', 'N']";
    let strip = "[domain]\nvertices = [[0, 0], [10, 0], [10, 1], [0, 1]]\nedges = ['D', 'D', 'D', { dirichlet = 'sin(pi*y)' }]";
    for (text, value, error, wanted, most) in [
        (
            &weak[..],
            "/integral",
            "/integral_error",
            std::f64::consts::PI / 8.0,
            1e-6,
        ),
        (&well, "/integral", "/integral_error", 4e-6, 1e-10),
        (fin, "/fluxes/0", "/flux_errors/0", 2.999_789_348, 1e-5),
        (strip, "/values/0", "/value_errors/0", 5.2e-13, 1e-6),
    ] {
        let report = Scratch::new()
            .with("p.toml", text)
            .with("at.csv", "9,0.5")
            .json("solve p.toml --at at.csv");
        let [value, error] = [value, error].map(|path| number(report.pointer(path).unwrap()));
        assert!(
            (value - wanted).abs() <= error && error < most,
            "{value} ± {error} is not {wanted}:\n{text}"
        );
    }
}

#[test]
fn a_rough_run_gives_each_quantity_with_an_error_that_covers_it() {
    let [rough, direct] = ["train preset:pinn --iterations 8", "solve preset:pinn"]
        .map(|line| Scratch::new().json(line));
    for (value, error) in [
        ("/energy", "/energy_error"),
        ("/fluxes/0", "/flux_errors/0"),
    ] {
        let [found, wanted] =
            [&rough, &direct].map(|report| number(report.pointer(value).unwrap()));
        let error = number(rough.pointer(error).unwrap());
        assert!(
            (found - wanted).abs() <= error && error > 1e-4,
            "{value}: {found} ± {error}"
        );
    }
}

/// The first is 2α to first order. The second is that of the inclusion alone, whose rim the rest
/// holds: (j₀/0.002)² k.
#[test]
fn a_weakly_held_drum_and_a_small_soft_inclusion_have_their_eigenvalues() {
    let disc = "[equation]\nkind = 'eigen'\n[domain]\ncircle = { centre = [0, 0], radius = 1 }\n";
    for (rest, wanted, tolerance) in [
        (
            "edges = [{ robin = 0, alpha = 1e-7 }]",
            1.999_999_95e-7,
            1e-6,
        ),
        (
            "[[domain.regions]]\ncircle = { centre = [0, 0], radius = 0.002 }\nconductivity = 1e-6",
            1.445_796,
            1e-4,
        ),
    ] {
        let output = Scratch::new()
            .with("p.toml", format!("{disc}{rest}"))
            .run("solve p.toml --json");
        assert_eq!(output.status, Some(0), "{}", output.stderr);
        assert_near(
            &serde_json::from_str::<serde_json::Value>(&output.stdout).unwrap()["eigenvalues"][0],
            wanted,
            tolerance,
        );
    }
}

#[test]
fn a_fillet_far_from_the_origin_is_as_smooth_as_one_near_it() {
    let peak = |[x, y]: [i32; 2]| {
        let vertices = [[0, 0], [10, 0], [10, 10], [-10, 10], [-10, -10], [0, -10]]
            .map(|[a, b]| [a + x, b + y]);
        let folder = Scratch::new().with(
            "p.toml",
            format!("[equation]\nsource = 1\n[domain]\nvertices = {vertices:?}"),
        );
        folder.json("sweep p.toml --vary radius --values 0.05")["samples"][0]["peak_gradient"]
            .clone()
    };
    assert_near(&peak([512_345, 5_412_345]), number(&peak([0, 0])), 1e-4);
}

/// Finer solves of it, and of a turned and scaled copy, give 0.008666 to within one in the last
/// digit.
#[test]
fn a_second_gamma_where_materials_meet_a_robin_arc_has_an_honest_error() {
    let folder = Scratch::new().with("p.toml", include_str!("robin-materials.toml"));
    let term = &folder.json("solve p.toml")["corners"][0]["terms"][1];
    let error = number(&term["gamma_error"]);
    assert!(
        (number(&term["gamma"]) - 0.008_666).abs() < error && error < 1e-5,
        "{term}"
    );
}

#[test]
fn a_flux_whose_data_cancel_is_zero_within_its_error() {
    assert!(
        Scratch::new()
            .text("solve preset:l-shape-mixed")
            .contains("edge 3  0 ± ")
    );
}

/// The unit square with this source and this first edge. Its other edges are held at zero.
fn square(source: &str, first_edge: &str) -> Value {
    let edges = format!("[{first_edge}, 'D', 'D', 'D']");
    let text = format!(
        "[equation]\nsource = '{source}'\n[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]\nedges = {edges}"
    );
    let output = Scratch::new()
        .with("p.toml", text)
        .run("solve p.toml --tolerance 1e-4 --json");
    serde_json::from_str(&output.stdout).unwrap_or_else(|_| panic!("{}", output.stderr))
}

fn outflow(report: &Value) -> f64 {
    items(&report["fluxes"]).iter().map(number).sum()
}

#[test]
fn a_small_load_is_found_wherever_its_switch_has_its_extremum() {
    for (source, load) in [
        ("1000*((x-0.86)^2 + (y-0.86)^2 < 0.01^2)", 0.1 * PI),
        ("((x-0.71)^2 + (y-0.3)^2 < 0.003^2)/0.003^2", PI),
        ("max(0, 1 - ((x-0.3)^2 + (y-0.6)^2)/1e-10)/1e-10", 0.5 * PI),
        // The area of x⁴ + y⁴ < 1 is Γ(¼)²/(2√π).
        ("((x-0.3)^4 + (y-0.6)^4 < 0.001^4)/0.001^2", 3.708_149),
        ("(cos(3*(x-0.86)) + cos(3*(y-0.86)) > 2 - 4.5e-6)/1e-6", PI),
    ] {
        let found = outflow(&square(source, "'D'"));
        assert!((found / load + 1.0).abs() < 1e-2, "{source}: {found}");
    }
}

#[test]
fn the_flux_through_a_neumann_edge_is_the_integral_of_its_data() {
    let bumps = [0.13, 0.26, 0.49, 0.61, 0.76]
        .map(|x| (format!("max(0, 1 - (x - {x})^2/1e-6)"), 4e-3 / 3.0));
    let others = [
        ("x^(-0.5)", 2.0),
        ("1 + (abs(x - 0.3) < 0.001)/0.001", 3.0),
        ("x < 0.37", 0.37),
        ("x", 0.5),
    ];
    for (data, wanted) in bumps
        .into_iter()
        .chain(others.map(|(data, flux)| (data.into(), flux)))
    {
        let report = square("0", &format!("{{ neumann = '{data}' }}"));
        let error = number(&report["flux_errors"][0]);
        assert!(
            (number(&report["fluxes"][0]) - wanted).abs() < 3.0 * error && error < 1e-4 * wanted,
            "{data}: {report}"
        );
        assert!(number(&report["integral"]) > 0.0, "{data}");
    }
}

#[test]
fn a_robin_flux_on_a_large_constant_counts_its_rounding() {
    let edges =
        "['N', { robin = '1e4*(1e6 + 1)', alpha = 1e4 }, 'N', { robin = 1e10, alpha = 1e4 }]";
    let text = format!("[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]\nedges = {edges}");
    let report = Scratch::new().with("p.toml", text).json("solve p.toml");
    let miss = number(&report["fluxes"][1]) - 1.0 / (1.0 + 2e-4);
    assert!(miss.abs() < number(&report["flux_errors"][1]), "{report}");
}

#[test]
fn only_a_true_jump_makes_the_energy_unbounded() {
    let is_bounded =
        |data: &str| !square("0", &format!("{{ dirichlet = '{data}' }}"))["energy"].is_null();
    assert!(!is_bounded("x*(1 - x) + 1e-4*(abs(x - 0.5) < 0.2)"));
    for data in [
        "x^0.05*(1 - x)",
        "0.5 - abs(x - 0.5)",
        "x*(1 - x)*tanh(300*(x - 0.4))",
        "x*(1 - x)*sqrt(abs(x - 0.3))",
    ] {
        assert!(is_bounded(data), "{data}");
    }
}

#[test]
fn a_table_says_what_it_has_left_out() {
    let notices = |table: &str| {
        Scratch::new()
            .with("t.csv", table)
            .json("import t.csv --to t.toml")["notices"]
            .to_string()
    };
    assert!(notices("x,y,bulge\n0,0,0\n100,0,1\n100,60,0\n0,60,0").contains("Other columns"));
    assert!(
        !notices("id,x,y,z\n1,0,0,5\n2,100,0,5\n3,100,60,5\n4,0,60,5").contains("Other columns")
    );
    assert!(notices("X,Y\n13.40,52.51\n13.41,52.51\n13.41,52.52").contains("Longitudes"));
}

#[test]
fn an_eigenvalue_where_materials_meet_has_an_honest_estimate() {
    let text = "[equation]\nkind = 'eigen'\n[domain]\n\
        vertices = [[0.58, -0.02], [0.25, 0.81], [-0.55, -0.05], [0.01, -0.49]]\n\
        edges = ['D', 'N', 'N', 'N']\n[[domain.regions]]\n\
        vertices = [[0, 0], [0.58, -0.02], [0.25, 0.81]]\nconductivity = 0.082";
    let report = Scratch::new().with("p.toml", text).json("solve p.toml");
    // Solves to 1e-8 and to 1e-9 agree on this value.
    let estimate = number(&report["error_estimate"]);
    assert_near(
        &report["eigenvalues"][0],
        0.805_991_057,
        1e-9 + 3.0 * estimate,
    );
}

#[test]
fn a_trained_eigenvalue_of_zero_has_no_digits_of_rounding() {
    let text = rectangle("kind = 'eigen'\nmodes = 2", 0.7, "'N'");
    let output = Scratch::new()
        .with("p.toml", text)
        .run("train p.toml --iterations 25");
    let line = output
        .stdout
        .lines()
        .find(|line| line.starts_with("Eigenvalue 1"));
    assert!(
        line.is_some_and(|line| line.ends_with(" 0")),
        "{}",
        output.stdout
    );
}

#[test]
fn a_logarithm_that_an_expansion_leaves_out_adds_to_its_error() {
    let text = "[equation]\nsource = 1\n[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]\n\
        edges = [{ neumann = 1 }, { robin = 'x', alpha = 330 }, { robin = 0, alpha = 0.005 }, 'N']\n\
        [[domain.regions]]\nvertices = [[0.3, 0], [0.3016, 0], [0.3016, 0.8], [0.3, 0.8]]\n\
        conductivity = 1200";
    let report = Scratch::new()
        .with("p.toml", text)
        .json("solve p.toml --order 2.5");
    let terms = items(&report["corners"][6]["expansion"]);
    let square = terms
        .iter()
        .rfind(|term| (number(&term["exponent"]) - 2.0).abs() < 1e-6)
        .unwrap();
    // Solves to 1e-8 and to 1e-10 agree on this value.
    assert!(
        (number(&square["gamma"]) - 77.8951).abs() < 2.0 * number(&square["gamma_error"]),
        "{square}"
    );
}
