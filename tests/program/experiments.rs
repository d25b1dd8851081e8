//! `sweep`, `race`, `rates` and `reproduce`, in short versions.

use crate::{Scratch, assert_near, items, number, refusals::assert_refused};

#[test]
fn a_sweep_reports_each_value_and_owns_up_to_those_it_cannot_run() {
    let scratch = Scratch::new();
    let output =
        scratch.run("sweep preset:l-shape --vary angle --values 240,270,359,400,500 --iterations 20 --to out.csv --json");
    assert!(
        output.status == Some(3) && output.stderr.contains("No run at 400, 500"),
        "{}",
        output.stderr
    );
    let report: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    assert_near(&report["samples"][0]["exponent"], 0.75, 1e-9);
    assert_near(&report["samples"][1]["gamma"], 0.401_931_03, 1e-3);
    assert_near(&report["samples"][2]["exponent"], 180.0 / 359.0, 1e-9);
    assert_eq!(report["motion"], "edges");
    let table = scratch.read("out.csv");
    assert!(
        table.contains("\n400,,,,,,,false,refused,sepinn,,0,,,1"),
        "{table}"
    );
    for knob in [
        "width",
        "depth",
        "points",
        "penalty",
        "cutoff-radius",
        "seed",
    ] {
        let report = scratch.json(&format!(
            "sweep preset:l-shape --vary {knob} --iterations 1 --layers 4"
        ));
        let errors: Vec<_> = items(&report["samples"])
            .iter()
            .map(|sample| number(&sample["error"]))
            .collect();
        assert!(
            errors.windows(2).all(|pair| pair[0] != pair[1]),
            "{knob}: {errors:?}"
        );
    }
    assert_refused(
        &scratch,
        "sweep preset:l-shape --vary width --values 2.5",
        "whole numbers",
    );
    assert_refused(
        &scratch,
        "sweep preset:pinn --vary cutoff-radius",
        "has no cut-off",
    );
    assert_refused(
        &scratch,
        "sweep preset:edge-crack --vary angle",
        "tip of a crack",
    );
}

#[test]
fn a_sweep_lists_and_draws_the_results_of_its_problem() {
    let problem = "[equation]\nsource = 1\n[domain]\n\
        vertices = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]\n\
        [[results]]\nname = \"Volume\"\nformula = \"integral\"\nunit = \"m³\"";
    let scratch = Scratch::new().with("p.toml", problem);
    let sweep = "sweep p.toml --vary width --values 8 --iterations 30";
    let report = scratch.json(&format!("{sweep} --result volume --to a.svg --to a.csv"));
    let result = &report["samples"][0]["results"][0];
    assert!(result["name"] == "Volume" && result["unit"] == "m³");
    assert_near(&result["value"], 0.214_075_802_69, 1e-3);
    assert_near(&result["direct_value"], 0.214_075_802_69, 1e-6);
    assert!(scratch.read("a.svg").contains(">Volume (m³)<"));
    assert!(scratch.read("a.csv").contains(",result: Volume (m³),"));
    assert!(scratch.text(sweep).contains("Volume (m³)"));
    assert_refused(&scratch, &format!("{sweep} --result mass"), "choose from");
}

#[test]
fn a_race_gives_both_the_same_problem_and_draws_an_animation() {
    let scratch = Scratch::new();
    let flags = "--recipe paper --adam-iterations 100 --stage-iterations 20 --layers 8,8 --points 300 --seconds 1000";
    let report = scratch.json(&format!("race preset:motz {flags} --to race.gif"));
    let [sepinn, pinn] = [0, 1].map(|k| number(&report["runs"][k]["result"]["error_estimate"]));
    assert!(
        report["runs"][1]["method"] == "pinn" && sepinn < pinn,
        "{sepinn} {pinn}"
    );
    assert!(
        std::fs::read(scratch.path("race.gif"))
            .unwrap()
            .starts_with(b"GIF89a")
    );
}

#[cfg(unix)]
#[test]
fn reproduce_keeps_its_finished_runs_through_an_interruption() {
    let scratch = Scratch::new();
    let line = "reproduce 5.2 5.3 --quick --seeds 1";
    assert_eq!(
        scratch.interrupt(line, "reproduce.csv", "INT").status,
        Some(3)
    );
    let kept = scratch.read("reproduce.csv");
    let report = scratch.json(line);
    assert!(
        scratch.read("reproduce.csv").starts_with(&kept)
            && scratch.read("reproduce.csv").lines().count() == 7
    );
    for row in items(&report["experiments"])
        .iter()
        .filter(|row| row["name"] == "SEPINN, newton" || row["name"] == "SEPINN-C, newton")
    {
        assert!(number(&row["error"]) < number(&row["paper_error"]), "{row}");
    }
    assert!(scratch.text(line).contains("4.62e-3"));
    assert_refused(
        &scratch.with("mine.csv", "a,b\n1,2\n"),
        "reproduce --to mine.csv",
        "something other than",
    );
}

#[test]
fn combinations_that_make_no_sense_or_exhaust_memory_are_refused() {
    for (flags, words) in [
        ("l-shape --method sepinn-n", "add a prism"),
        ("l-shape --method ritz --recipe newton", "no sum of squares"),
        ("eigen-l-shape --method fipinn", "use sepinn or pinn"),
        (
            "l-shape --layers 512,512 --points 1000000",
            "the limit is 2 GB",
        ),
    ] {
        assert_refused(&Scratch::new(), &format!("train preset:{flags}"), words);
    }
}

#[test]
fn any_methods_race_for_so_many_steps() {
    let scratch = Scratch::new();
    let output =
        scratch.run("race preset:l-shape --methods series-only,sepinn,ritz,fipinn --iterations 3 --to race.gif --json");
    assert!(
        output.status == Some(0) && output.stderr.contains("added no points"),
        "{}",
        output.stderr
    );
    let report: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    let runs = items(&report["runs"]);
    let names: Vec<_> = runs
        .iter()
        .map(|run| run["method"].as_str().unwrap())
        .collect();
    assert_eq!(names, ["series-only", "sepinn", "ritz", "fipinn"]);
    assert!(
        runs.iter()
            .all(|run| run["result"]["iterations"] == 3 && run["result"]["loss"].is_number())
    );
    assert_near(
        &runs[0]["result"]["corners"][0]["terms"][0]["gamma"],
        0.401_931_03,
        1e-4,
    );
    assert_refused(
        &scratch,
        "race preset:l-shape --methods pinn,pinn",
        "two or more that differ",
    );
}

#[test]
fn a_sweep_measures_against_the_exact_solution_and_owns_up_to_divergence() {
    let scratch = Scratch::new();
    let flags = "preset:paper-mixed --iterations 5";
    let swept = scratch.json(&format!("sweep {flags} --vary seed --values 0"));
    assert_eq!(
        swept["samples"][0]["error"],
        scratch.json(&format!("train {flags}"))["error"]
    );
    let output = scratch
        .run("sweep preset:l-shape --vary seed --values 0 --recipe paper --learning-rate 1000");
    assert!(
        output.status == Some(3) && output.stdout.contains("diverged"),
        "{}",
        output.stdout
    );
}

#[test]
fn a_method_that_is_named_joins_the_race() {
    let output = Scratch::new().run("race preset:l-shape --method fipinn --iterations 2");
    assert!(
        output.stdout.contains("method=fipinn") && output.stderr.contains("added no points"),
        "{}",
        output.stdout
    );
}

#[test]
fn a_sweep_takes_methods_seeds_and_any_setting_and_draws_itself() {
    let scratch = Scratch::new();
    let flags = "--methods sepinn,pinn --seeds 3 --iterations 4 --layers 6 --to a.svg --to a.csv --to a.pdf";
    let report = scratch.json(&format!(
        "sweep preset:l-shape --vary activation --values sin,tanh {flags}"
    ));
    let samples = items(&report["samples"]);
    let last = &report["medians"][3];
    let mut errors: Vec<_> = samples[9..]
        .iter()
        .map(|sample| number(&sample["error"]))
        .collect();
    errors.sort_by(f64::total_cmp);
    assert_eq!(
        [
            &last["error_range"][0],
            &last["error"],
            &last["error_range"][1]
        ]
        .map(number),
        errors[..]
    );
    let alone = scratch.json(
        "train preset:l-shape --method pinn --activation tanh --seed 2 --iterations 4 --layers 6",
    );
    assert_near(&samples[11]["error_h1"], number(&alone["error_h1"]), 1e-2);
    assert!(
        last["value"] == "tanh"
            && samples[11]["settings"]["seed"] == 2
            && scratch.read("a.csv").lines().count() == 13
    );
    assert!(
        [">Plain PINN<", ">tanh<"]
            .iter()
            .all(|words| scratch.read("a.svg").contains(words))
    );
    assert!(
        std::fs::read(scratch.path("a.pdf"))
            .unwrap()
            .starts_with(b"%PDF")
    );
    for (flags, words) in [
        ("learning-rate", "no effect on SEPINN"),
        ("activation --values relu", "choose from tanh"),
        ("seed --seeds 2", "its values are the seeds"),
        ("width --methods pinn,pinn", "each method once"),
        ("width --to a.gif", "ends in .csv, .png"),
    ] {
        assert_refused(
            &scratch,
            &format!("sweep preset:l-shape --vary {flags}"),
            words,
        );
    }
}

/// With u = x and a network that has not been trained, both errors follow from values and gradients
/// that `--at` gives.
#[test]
fn the_errors_of_the_gradient_and_at_the_worst_point_are_those_of_a_fine_grid() {
    let problem = "[equation]\nsource = 0\n[domain]\nvertices = [[0, 0], [2, 0], [2, 2], [0, 2]]\nedges = [\"N\", { D = 2 }, \"N\", \"D\"]";
    let places: Vec<[f64; 2]> = (0..1600)
        .map(|k| [k % 40, k / 40].map(|i| (f64::from(i) + 0.5) / 20.0))
        .collect();
    let table = places
        .iter()
        .map(|[x, y]| format!("{x},{y}"))
        .collect::<Vec<_>>()
        .join("\n");
    let scratch = Scratch::new().with("p.toml", problem).with("at.csv", table);
    let report = scratch.json("train p.toml --method pinn --iterations 0 --at at.csv");
    let square = |gradient: &serde_json::Value| {
        (number(&gradient[0]) - 1.0).powi(2) + number(&gradient[1]).powi(2)
    };
    assert_near(
        &report["error_h1"],
        (items(&report["gradients"]).iter().map(square).sum::<f64>() / 1600.0).sqrt(),
        1e-3,
    );
    let misses = items(&report["values"])
        .iter()
        .zip(&places)
        .map(|(u, [x, _])| (number(u) - x).abs());
    assert_near(&report["error_max"], misses.fold(0.0, f64::max) / 2.0, 0.05);
}

#[test]
fn rates_are_those_of_the_theory_and_a_run_stands_beside_them() {
    let scratch = Scratch::new();
    scratch.json("train preset:motz --iterations 10 --out run.sepinn");
    let report = scratch.json("rates preset:motz --run run.sepinn --to rates.svg");
    for (ladder, (elements, rate)) in
        items(&report["ladders"])
            .iter()
            .zip([("uniform", 0.5), ("graded", 1.0), ("enriched", 1.0)])
    {
        assert!(
            ladder["elements"] == elements
                && items(&ladder["h1"]).len() == items(&ladder["unknowns"]).len()
        );
        assert_near(&ladder["h1_rate"], rate, 0.08);
        assert_near(&ladder["l2_rate"], 2.0 * rate, 0.08);
    }
    assert!(
        scratch.read("rates.svg").contains("theory 0.5<")
            && scratch.read("rates.svg").contains(">SEPINN<")
    );
    assert_refused(
        &scratch,
        "rates preset:l-shape --run run.sepinn",
        "another problem",
    );
    assert_refused(&scratch, "rates preset:prism", "remove the prism");
}

#[test]
fn solve_gives_the_expansion_beside_the_terms() {
    let scratch = Scratch::new();
    let corner = &scratch.json("solve preset:motz --order 2.5")["corners"][0];
    assert_eq!(
        (
            items(&corner["terms"]).len(),
            &corner["expansion"][2]["function"]
        ),
        (1, &"r^(5/2) cos(5θ/2)".into())
    );
    assert_near(&corner["expansion"][2]["gamma"], 17.237_915_079, 1e-5);
    assert_refused(
        &scratch,
        "solve preset:prism --order 2",
        "for flat problems",
    );
    let polar = "[equation]\nsource = \"r9\"\n[domain]\nvertices = [[0, 0], [1, 0], [0, 1]]";
    assert_refused(
        &scratch.with("p.toml", polar),
        "solve p.toml",
        "numbered 1 to 3",
    );
}

#[test]
fn the_rates_of_a_source_that_jumps_are_the_theorys() {
    let folder = Scratch::new().with("p.toml", include_str!("../../benches/parts/heater.toml"));
    let report = folder.json("rates p.toml");
    assert!(
        (number(&report["ladders"][0]["l2_rate"]) - 2.0).abs() < 0.1,
        "{report}"
    );
}
