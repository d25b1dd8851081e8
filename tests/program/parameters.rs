//! `--set`, sweeps of a parameter, and `fit`.

use std::f64::consts::PI;
use std::fmt::Write;

use serde_json::Value;

use crate::refusals::assert_refused;
use crate::{Scratch, assert_has, assert_near, items, number};

/// Here u = lift + heat x(1 − x)/(2k), so readings fix only the ratio of `heat` and `k`.
const SLAB: &str = r#"
[parameters]
heat = 1
k = { value = 1, range = [0.1, 10] }
lift = 0
[equation]
source = "heat"
conductivity = "k"
[domain]
vertices = [[0, 0], [1, 0], [1, 1], [0, 1]]
edges = ["neumann", { dirichlet = "lift" }, "neumann", { dirichlet = "lift" }]
[[results]]
name = "Peak"
formula = "u(0.5, 0.5)"
"#;

/// Has the slab, and 40 readings for heat = 8 and lift = 2 that are off by 0.01 in turn up and down.
/// One more row has no reading, and one lies outside.
fn measured_slab() -> Scratch {
    let mut table = "Monday\nx;y;u\n0,5;0,5;n/a\n7;7;1\n".to_owned();
    for k in 0..40 {
        let x = (f64::from(k) + 0.5) / 40.0;
        let u = 2.0 + 4.0 * x * (1.0 - x) + 0.01 * (-1_f64).powi(k);
        let row = format!("{x};{};{u:.5}", 0.1 + 0.2 * f64::from(k % 5));
        writeln!(table, "{}", row.replace('.', ",")).unwrap();
    }
    Scratch::new().with("slab.toml", SLAB).with("t.csv", table)
}

const FIT: &str = "fit slab.toml --data t.csv";

/// Runs a command whose result falls short. Returns its JSON and its message.
#[track_caller]
fn falling_short(scratch: &Scratch, line: &str) -> (Value, String) {
    let output = scratch.run(&format!("{line} --json"));
    assert_eq!(output.status, Some(3), "{line}: {}", output.stderr);
    (serde_json::from_str(&output.stdout).unwrap(), output.stderr)
}

#[test]
fn set_changes_a_parameter_for_every_command_and_reports_say_so() {
    let scratch = measured_slab();
    let line = "solve slab.toml --set heat=2*4,k=2 --set lift=-1 --out a.sepinn";
    assert_has(&scratch.text(line), "heat=8, k=2, lift=-1");
    let report = scratch.json("eval a.sepinn");
    assert_near(&report["results"][0]["value"], -0.5, 1e-6);
    assert!(report["parameters"][1]["name"] == "k" && report["parameters"][1]["value"] == 2.0);
    scratch.text("export a.sepinn --to a.html");
    assert_has(&scratch.read("a.html"), "<td>heat=8, k=2, lift=-1<");

    let corners = scratch.json("corners preset:sector --set angle=359");
    assert_near(
        &corners["corners"][0]["terms"][0]["exponent"],
        180.0 / 359.0,
        1e-9,
    );
    for command in [
        "corners",
        "train --iterations 1",
        "race --iterations 1",
        "rates",
        "sweep --vary k --methods direct",
    ] {
        let report = scratch.json(&format!("{command} slab.toml --set heat=3"));
        assert_eq!(report["parameters"][0]["value"], 3.0, "{command}");
    }
    for (line, words) in [
        ("solve slab.toml --set haet=2", "did you mean `heat`"),
        ("solve slab.toml --set k=2,5", "with a decimal point"),
        ("solve slab.toml --set k=20", "from 0.1 to 10"),
        ("solve slab.toml --set k=two", "the value in `k=two`"),
        ("solve slab.toml --set k=2 --set k=3", "two values"),
        ("train a.sepinn --set k=3", "cannot change a run"),
        ("eval a.sepinn --set k=3", "cannot change a run"),
    ] {
        assert_refused(&scratch, line, words);
    }
}

#[test]
fn a_direct_sweep_spans_the_range_of_a_parameter() {
    let scratch = measured_slab();
    let report = scratch
        .json("sweep preset:sector --vary angle --methods direct --exponent --to a.svg --to a.csv");
    let samples = items(&report["samples"]);
    assert!(samples[0]["value"] == 185.0 && samples.last().unwrap()["value"] == 359.0);
    for sample in samples {
        let exponent = 180.0 / number(&sample["value"]);
        assert_near(&sample["exponent"], exponent, 1e-9);
        assert_near(
            &sample["gamma"],
            4.0 / (PI * (4.0 - exponent * exponent)),
            1e-5,
        );
    }
    assert!(
        scratch
            .read("a.csv")
            .starts_with("angle,error,exponent,gamma,")
    );
    assert_has(&scratch.read("a.svg"), "Exponent");

    let sweep = "sweep slab.toml --methods direct --vary";
    let report = scratch.json(&format!("{sweep} lift --values -1,1"));
    assert_near(&report["samples"][0]["results"][0]["value"], -0.875, 1e-6);
    let (report, message) = falling_short(&scratch, &format!("{sweep} k --values 20,2"));
    assert_has(&message, "No run at 20");
    assert_near(&report["samples"][1]["results"][0]["value"], 0.0625, 1e-6);
    assert_refused(
        &scratch,
        &format!("{sweep} mass"),
        "choose from heat, k, lift, angle",
    );
    assert_refused(
        &scratch,
        &format!("{sweep} width"),
        "no effect on the direct solve",
    );
    assert_refused(&scratch, &format!("{sweep} k --seeds 2"), "trains nothing");
}

#[test]
fn a_fit_finds_its_unknowns_with_their_errors_and_saves_the_run() {
    let scratch = measured_slab();
    let line = format!("{FIT} --unknown heat,lift --noise 0.01");
    let report = scratch.json(&format!("{line} --out a.sepinn --at t.csv"));
    // These are the errors of a linear regression on 1 and x(1 − x)/2.
    for (found, (name, value, error)) in items(&report["parameters"])
        .iter()
        .zip([("heat", 8.0, 0.0425), ("lift", 2.0, 0.003_88)])
    {
        assert_eq!(found["name"], name);
        assert_near(&found["value"], value, 1e-3);
        assert_near(&found["error"], error, 0.05);
    }
    assert_near(&report["correlations"][0][1], -0.913, 0.01);
    assert_near(&report["misfit"], 0.01, 0.05);
    assert_near(&report["values"][0], 3.0, 1e-3);
    // The peak is a result and the first point of `--at`. The integral is the mean of the readings.
    assert_near(&report["results"][0]["error"], 0.002_37, 0.05);
    assert_near(&report["value_errors"][0], 0.002_37, 0.05);
    assert_near(&report["integral_error"], 0.01 / 40_f64.sqrt(), 0.05);
    assert_near(&report["flux_errors"][1], 0.0425 / 2.0, 0.05);
    assert!(report["used"] == 40 && items(&report["undetermined"]).is_empty());
    assert!(report["left_out"]["empty"] == 1 && report["left_out"]["outside"] == 1);
    assert_eq!(report["given_parameters"][0]["name"], "k");
    assert!(number(&report["unknowns"]) > 0.0 && items(&report["worst_at"]).len() == 2);
    let saved = scratch.run("eval a.sepinn --json");
    assert_has(
        &saved.stderr,
        "Fitted to measurements: heat = 8.000 ± 0.042",
    );
    let saved: Value = serde_json::from_str(&saved.stdout).unwrap();
    assert_near(&saved["parameters"][0]["value"], 8.0, 1e-3);
    let prose = scratch.text(&line);
    assert_has(&prose, " ± 0.04");
    assert_has(&prose, "over 40 measurements");
}

/// The stresses and the forces are in proportion to the load, and so are their errors.
#[test]
fn a_solid_inherits_the_error_of_its_load_from_a_table_that_export_wrote() {
    let scratch = Scratch::new().with("at.csv", "x,y\n40,50\n-70,20\n500,0\n");
    scratch.text("solve preset:centre-crack --set load=80 --out a.sepinn");
    scratch.text("export a.sepinn --at at.csv --to t.csv");
    let report = scratch
        .json("fit preset:centre-crack --data t.csv --unknown load --noise 0.001 --at at.csv");
    let load = &report["parameters"][0];
    assert_near(&load["value"], 80.0, 1e-3);
    assert_eq!(report["left_out"]["empty"], 1);
    let share = number(&load["error"]) / 80.0;
    assert_near(
        &report["stress_errors"][0][1],
        share * number(&report["stresses"][0][1]),
        0.01,
    );
    assert_near(&report["reaction_errors"][2][1], share * 80.0 * 200.0, 0.01);
}

#[test]
fn a_network_fits_the_same_table() {
    let report = measured_slab().json(&format!(
        "{FIT} --unknown heat,lift --method sepinn --layers 6"
    ));
    assert!(report["method"] == "sepinn" && number(&report["error_h1"]) < 0.01);
    assert_near(&report["parameters"][0]["value"], 8.0, 0.01);
    assert!(number(&report["parameters"][0]["bias"]).abs() < 0.08);
}

#[test]
fn a_fit_that_cannot_be_trusted_falls_short() {
    let scratch = measured_slab();
    let (report, message) = falling_short(&scratch, &format!("{FIT} --unknown heat,k,lift"));
    assert_eq!(report["undetermined"], serde_json::json!(["heat", "k"]));
    assert_has(&message, "heat");
    let (report, _) = falling_short(&scratch, &format!("{FIT} --unknown heat --noise 0.01"));
    assert_eq!(report["is_explained"], false);
    let line = format!("{FIT} --unknown k --set heat=40,lift=2,k=0.2 --iterations 1");
    assert_has(&falling_short(&scratch, &line).1, "has not converged");
}

#[test]
fn a_fit_refuses_bad_input() {
    let scratch = measured_slab();
    for (flags, words) in [
        ("--unknown mass", "no parameter `mass`"),
        (
            "--unknown k --columns x,y,T",
            "t.csv, line 2: there is no column `T`",
        ),
        ("--unknown k --noise 0", "positive standard deviation"),
        ("--unknown k --layers 4", "add --method sepinn"),
        ("--unknown k --out t.csv", "ends in .sepinn"),
    ] {
        assert_refused(&scratch, &format!("{FIT} {flags}"), words);
    }
}
