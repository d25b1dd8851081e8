//! What each command reports.

use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::{Scratch, assert_near, items, number};

/// u = 3 r^(2/3) sin(2θ/3) + xy on an L-shape.
const MANUFACTURED: &str = r#"
[let]
theta = "3*pi/4 + atan2(-x - y, y - x)"
[domain]
vertices = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]
edges = ["D", { D = "exact" }, { N = "exact" }, { D = "exact" }, { D = "exact" }, "D"]
[exact]
u = "3*hypot(x, y)^(2/3)*sin(2*theta/3) + x*y"
"#;

fn manufactured(x: f64, y: f64) -> f64 {
    3.0 * x.hypot(y).powf(2.0 / 3.0) * (2.0 * y.atan2(x) / 3.0).sin() + x * y
}

/// The points are inside, outside, on an edge, and at a vertex.
fn scratch() -> Scratch {
    Scratch::new()
        .with("l.toml", MANUFACTURED)
        .with("at.csv", "x,y\n-0.5,0.25\n0.5,-0.5\n1,0.5\n1,1\n")
}

#[track_caller]
fn assert_solves_manufactured(report: &Value, tolerance: f64) {
    assert_eq!(report["stopped"], "converged");
    let error = number(&report["error"]);
    let estimate = number(&report["error_estimate"]);
    assert!(
        error <= tolerance && estimate <= tolerance && error <= 3.0 * estimate,
        "{error:e}, {estimate:e}"
    );
    assert!(
        number(&report["seconds"]) > 0.0
            && number(&report["iterations"]) >= 1.0
            && number(&report["loss"]) > 0.0
    );
    assert_near(
        &report["corners"][0]["terms"][0]["gamma"],
        3.0,
        10.0 * tolerance,
    );
    let [inside, outside, edge, vertex] = items(&report["values"]) else {
        panic!("{report}")
    };
    for (found, x, y) in [(inside, -0.5, 0.25), (edge, 1.0, 0.5), (vertex, 1.0, 1.0)] {
        assert_near(found, manufactured(x, y), 10.0 * tolerance);
    }
    assert!(outside.is_null());
}

#[test]
fn corners_lists_every_vertex_with_its_functions() {
    let report = Scratch::new().json("corners preset:l-shape-mixed");
    let singular: Vec<_> = items(&report["corners"])
        .iter()
        .map(|corner| corner["singular"] == true)
        .collect();
    assert_eq!(singular, [true, false, false, false, false, false]);
    let corner = &report["corners"][0];
    assert_eq!(
        (&corner["vertex"], &corner["at"]),
        (&json!(1), &json!([0.0, 0.0]))
    );
    assert_eq!(corner["conditions"], json!(["dirichlet", "neumann"]));
    assert_near(&corner["angle"], 1.5 * PI, 1e-14);
    let [term] = items(&corner["terms"]) else {
        panic!("{corner}")
    };
    assert_near(&term["exponent"], 1.0 / 3.0, 1e-14);
    assert_eq!(term["function"], "r^(1/3) sin(θ/3)");
}

#[test]
fn corners_reports_holes_and_jumps() {
    let coax = Scratch::new().json("corners preset:coax");
    assert_eq!(
        (&coax["corners"][4]["vertex"], &coax["corners"][4]["at"]),
        (&json!(5), &json!([-0.5, -0.5]))
    );
    let lid = Scratch::new().json("corners preset:lid");
    let jumps: Vec<_> = items(&lid["corners"])
        .iter()
        .map(|corner| corner["jump"].as_f64().map(f64::abs))
        .collect();
    assert_eq!(jumps, [None, None, Some(1.0), Some(1.0)]);
}

#[test]
fn solve_meets_the_tolerance_that_it_is_given() {
    assert_solves_manufactured(&scratch().json("solve l.toml --at at.csv"), 1e-6);
    assert_solves_manufactured(
        &scratch().json("solve l.toml --at at.csv --tolerance 1e-8"),
        1e-8,
    );
}

#[test]
fn train_meets_the_tolerance_that_it_is_given() {
    assert_solves_manufactured(
        &scratch().json("train l.toml --at at.csv --tolerance 1e-4"),
        1e-4,
    );
}

#[test]
fn a_plain_network_falls_far_behind() {
    let run = |method| scratch().json(&format!("train l.toml --iterations 25 --method {method}"));
    let plain = run("pinn");
    let enriched = run("sepinn");
    assert_eq!(
        (&plain["stopped"], &plain["iterations"]),
        (&json!("budget"), &json!(25))
    );
    assert!(number(&plain["error"]) > 10.0 * number(&enriched["error"]));
}

#[test]
fn a_flag_does_what_its_key_does() {
    let scratch = scratch().with(
        "set.toml",
        format!("{MANUFACTURED}[solver]\nseed = 5\nlayers = [7]"),
    );
    let loss = |rest| number(&scratch.json(&format!("train --iterations 2 {rest}"))["loss"]);
    assert_eq!(loss("set.toml"), loss("l.toml --seed 5 --layers 7"));
    assert_eq!(
        loss("set.toml --seed 6"),
        loss("l.toml --seed 6 --layers 7")
    );
    assert_ne!(loss("set.toml --seed 6"), loss("set.toml"));
}

#[test]
fn an_eigenmode_has_unit_norm() {
    let scratch = Scratch::new()
        .with("drum.toml", include_str!("../format-1/eigen.toml"))
        .with("at.csv", "0.5,0.5");
    let report = scratch.json("solve drum.toml --at at.csv --mode 2");
    assert_eq!(items(&report["eigenvalues"]).len(), 3);
    for (found, k) in items(&report["eigenvalues"]).iter().zip([0.25, 0.75, 1.25]) {
        assert_near(found, PI * PI * (1.0 + k * k), 1e-6);
    }
    assert_near(
        &json!(number(&report["values"][0]).abs()),
        2.0_f64.sqrt() * (0.375 * PI).sin(),
        1e-3,
    );
}

#[test]
fn a_prism_has_a_gamma_for_each_mode_and_ends_at_its_caps() {
    let scratch = Scratch::new().with("at.csv", "x,y,z\n-0.5,0.5,0\n-0.5,0.5,1\n-0.5,0.5,1.1\n");
    let report = scratch.json("solve preset:prism --tolerance 1e-3 --at at.csv");
    let [middle, cap, above] = items(&report["values"]) else {
        panic!("{report}")
    };
    assert!(number(cap).abs() < 1e-6 * number(middle) && above.is_null());
    // The load is even in z, so the second mode, which is odd, is absent.
    let gammas = &report["corners"][0]["terms"][0]["gammas"];
    assert!(number(&gammas[1]).abs() < 1e-6 * number(&gammas[0]));
}

#[test]
fn text_for_people_has_the_same_figures() {
    let text = Scratch::new()
        .with("at.csv", "1,0.5\n0,5\n")
        .text("solve preset:motz --at at.csv");
    for words in [
        "Motz problem",
        "converged",
        "180°",
        "N-D",
        "r^(1/2) cos(θ/2)",
        "401.162",
        "outside",
    ] {
        assert!(text.contains(words), "{words} is not in\n{text}");
    }
    assert!(
        Scratch::new()
            .text("corners preset:l-shape")
            .contains("r^(2/3) sin(2θ/3)")
    );
}

#[test]
fn a_title_cannot_break_the_json_or_drive_the_terminal() {
    let scratch = Scratch::new().with(
        "l.toml",
        format!(r#"title = "a\"\n\u001b[2J"{MANUFACTURED}"#),
    );
    assert_eq!(scratch.json("corners l.toml")["title"], "a\"\n\u{1b}[2J");
    assert_eq!(
        scratch.text("corners l.toml").lines().next(),
        Some("a\"  [2J")
    );
}

#[test]
fn files_from_windows_give_the_same_values() {
    let table = "\u{feff}Probes\r\nY;X\r\n0,25;-0,5\r\n-0,5;0,5\r\n0,5;1\r\n1;1\r\n;\r\n";
    let scratch = scratch()
        .with(
            "notepad.toml",
            format!("\u{feff}{}", MANUFACTURED.replace('\n', "\r\n")),
        )
        .with(
            "excel.csv",
            table
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>(),
        );
    let clean = scratch.json("solve l.toml --at at.csv");
    assert_eq!(
        scratch.json("solve notepad.toml --at excel.csv")["values"],
        clean["values"]
    );
}

#[test]
fn the_number_of_threads_changes_no_digit() {
    let scratch = scratch();
    for line in [
        "solve preset:star --at at.csv",
        "solve preset:eigen-l-shape --tolerance 1e-3 --at at.csv",
        "solve preset:prism --tolerance 1e-3",
        "train preset:star --iterations 5 --at at.csv",
    ] {
        let [one, two, three] = [1, 2, 3].map(|threads| {
            let mut report = scratch.json(&format!("{line} --threads {threads}"));
            report["seconds"].take();
            report
        });
        assert_eq!(one, two, "{line}");
        assert_eq!(one, three, "{line}");
    }
}

#[test]
fn a_missed_tolerance_gives_the_best_result_and_status_3() {
    for (line, cure) in [
        ("solve l.toml --tolerance 1e-17", "The residual sits near ("),
        (
            "train l.toml --tolerance 1e-6 --iterations 2",
            "Train for longer",
        ),
    ] {
        let output = scratch().run(&format!("{line} --json"));
        assert_eq!(output.status, Some(3), "{line}");
        assert!(
            output.stderr.contains("misses the tolerance") && output.stderr.contains(cure),
            "{}",
            output.stderr
        );
        let report: Value = serde_json::from_str(&output.stdout).unwrap();
        assert_ne!(report["stopped"], "converged");
        assert!(
            number(&report["error"]) <= 3.0 * number(&report["error_estimate"]),
            "{report}"
        );
    }
}

/// Adam never reaches this tolerance, so on any machine it is the time that ends the run.
#[test]
fn training_ends_when_its_time_is_up() {
    let endless = "train l.toml --recipe paper --adam-iterations 9000000 --json";
    for limits in ["--tolerance 1e-6 --seconds 0.5", "--seconds 1e-9"] {
        let output = scratch().run(&format!("{endless} {limits}"));
        assert_eq!(output.status, Some(3), "{}", output.stderr);
        assert!(
            output.stderr.contains("give more --seconds"),
            "{}",
            output.stderr
        );
        let report: Value = serde_json::from_str(&output.stdout).unwrap();
        assert_eq!(report["stopped"], "budget");
    }
}

/// No machine checks so many holes in the time, and checking asks for no interrupt.
#[test]
fn the_time_limit_also_ends_the_checks_of_a_problem() {
    let mut problem = String::from(
        "[equation]\nsource = 1\n[domain]\nvertices = [[0, 0], [44, 0], [44, 44], [0, 44]]\n",
    );
    for k in 0..44 * 44 {
        let hole = format!(
            "[[domain.holes]]\ncircle = {{ centre = [{}.5, {}.5], radius = 0.25 }}\n",
            k / 44,
            k % 44
        );
        problem.push_str(&hole);
    }
    let scratch = Scratch::new().with("sieve.toml", problem);
    for command in ["solve", "train"] {
        let output = scratch.run(&format!("{command} sieve.toml --seconds 0.01 --threads 1"));
        assert_eq!(output.status, Some(1));
        assert!(
            output.stderr.contains("there was no result in time"),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn help_names_the_commands_and_the_version() {
    let help = Scratch::new().text("--help");
    assert!(
        ["corners", "solve", "train", "presets", "Exit status"]
            .iter()
            .all(|word| help.contains(word)),
        "{help}"
    );
    assert_eq!(
        Scratch::new().text("--version"),
        format!("sepinn {}\n", env!("CARGO_PKG_VERSION"))
    );
}
