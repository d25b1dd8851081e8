//! Run files, and the way from a drawing to a result. `tests/readers` opens the exports with other
//! programs.

use std::{fs, path::Path};

use serde_json::Value;

use crate::{Scratch, assert_near, items, number, refusals::assert_refused};

const POINTS: &str = "x,y,z\n-0.5,0.5,0.3\n0.01,0.02,0.6\n0,0,0.5\n9,9,9\n";

#[test]
fn a_saved_run_gives_the_same_report_and_resumes_as_if_unbroken() {
    let scratch = Scratch::new().with("at.csv", POINTS);
    let first =
        scratch.json("train preset:l-shape-mixed --iterations 4 --at at.csv --out run.sepinn");
    let reopened = scratch.json("eval run.sepinn --at at.csv");
    for field in [
        "values",
        "value_errors",
        "flux_errors",
        "gradients",
        "corners",
        "loss",
        "error_estimate",
        "iterations",
        "stopped",
    ] {
        assert_eq!(first[field], reopened[field], "{field}");
    }
    assert!(reopened["values"][3].is_null() && reopened["gradients"][2].is_null());
    let resumed = scratch.json("train run.sepinn --iterations 3 --at at.csv --out run.sepinn");
    assert_eq!(
        resumed["values"],
        scratch.json("train preset:l-shape-mixed --iterations 7 --at at.csv")["values"]
    );
    assert_eq!(scratch.json("eval run.sepinn")["iterations"], 7);
}

#[test]
fn a_run_that_out_replaces_is_kept_unless_training_goes_on_from_it() {
    let scratch = Scratch::new();
    scratch.text("train preset:motz --iterations 1 --out run.sepinn");
    scratch.text("train run.sepinn --iterations 1 --out run.sepinn");
    for copy in ["run.old.sepinn", "run.old-2.sepinn"] {
        let output = scratch.run("solve preset:l-shape --out run.sepinn");
        assert!(
            output.status == Some(0) && output.stderr.contains(copy),
            "{}",
            output.stderr
        );
    }
    assert_eq!(scratch.json("eval run.old.sepinn")["iterations"], 2);
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_training_with_no_out_is_kept_in_the_data_folder() {
    let scratch = Scratch::new();
    let output = scratch.run("train preset:pinn --recipe paper --iterations 2 --checkpoint 1e-9");
    assert!(
        output.stderr.contains("sepinn/runs/pinn.sepinn"),
        "{}",
        output.stderr
    );
    assert_eq!(
        scratch.json("eval sepinn/runs/pinn.sepinn")["iterations"],
        2
    );
}

#[test]
fn runs_of_format_2_open_with_the_values_of_finite_elements() {
    for run in [
        &include_bytes!("../format-2/solve.sepinn")[..],
        include_bytes!("../format-2/train.sepinn"),
    ] {
        let scratch = Scratch::new()
            .with("at.csv", "0.15851999728097899,0.7402847284458041")
            .with("old.sepinn", run);
        assert_near(
            &scratch.json("eval old.sepinn --at at.csv")["values"][0],
            0.389_572_44,
            1e-5,
        );
    }
}

/// −u″ = (x > 1) between u(0) = u(2) = 0. The patches are lean, and end at x = 1.
#[test]
fn a_solve_of_format_2_with_a_cut_opens_with_its_closed_form() {
    let scratch = Scratch::new().with("at.csv", "0.5,0.3\n1.5,0.9");
    let report = scratch
        .with("old.sepinn", include_bytes!("../format-2/cut.sepinn"))
        .json("eval old.sepinn --at at.csv");
    assert_near(&report["values"][0], 0.125, 1e-8);
    assert_near(&report["values"][1], 0.25, 1e-8);
}

/// The figures are those of the release that wrote it.
#[test]
fn a_staged_run_of_format_2_keeps_what_was_done_to_it_and_trains_on() {
    let sample = include_bytes!("../format-2/staged.sepinn");
    let scratch = Scratch::new()
        .with("at.csv", "-0.2,0.1")
        .with("old.sepinn", sample);
    let report = scratch.json("eval old.sepinn --at at.csv");
    assert_near(&report["values"][0], 0.085_735_653_100_559, 1e-10);
    let values: Vec<_> = items(&report["interventions"])
        .iter()
        .map(|done| done["value"].as_f64())
        .collect();
    assert_eq!(values, [Some(0.25), None, Some(50.0)]);
    assert_near(
        &scratch.json("train old.sepinn --iterations 2 --out new.sepinn")["loss"],
        0.893_226_630,
        1e-5,
    );
}

/// Each sample has the report of the release that wrote it.
#[test]
fn runs_of_format_1_open_whole_and_train_on() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1/runs");
    let reports: Value =
        serde_json::from_slice(&fs::read(folder.join("reports.json")).unwrap()).unwrap();
    let more: Value =
        serde_json::from_slice(&fs::read(folder.join("gammas-and-losses.json")).unwrap()).unwrap();
    assert!(reports.as_object().unwrap().len() >= 6);
    for (name, then) in reports.as_object().unwrap() {
        let scratch = Scratch::new()
            .with("at.csv", POINTS)
            .with("old.sepinn", fs::read(folder.join(name)).unwrap());
        let now = scratch.json("eval old.sepinn --at at.csv");
        for (now, then) in items(&now["values"]).iter().zip(items(&then["values"])) {
            assert!(
                now == then || (number(now) - number(then)).abs() < 1e-10,
                "{name}: {now} was {then}"
            );
        }
        for field in [
            "title",
            "loss",
            "error_estimate",
            "iterations",
            "stopped",
            "eigenvalues",
        ] {
            assert_eq!(now[field], then[field], "{name}: {field}");
        }
        let terms: Vec<_> = items(&now["corners"])
            .iter()
            .flat_map(|corner| items(&corner["terms"]))
            .collect();
        assert_eq!(terms.len(), items(&more[name]["terms"]).len(), "{name}");
        for (now, then) in terms.into_iter().zip(items(&more[name]["terms"])) {
            assert!(
                then.as_object()
                    .unwrap()
                    .iter()
                    .all(|(key, value)| now[key] == *value),
                "{name}: {now} was {then}"
            );
        }
        if !name.starts_with("solve") {
            assert!(
                scratch
                    .run("train old.sepinn --iterations 1")
                    .stderr
                    .contains("--out saves the new steps")
            );
            let output = scratch.run("train old.sepinn --iterations 2 --out new.sepinn --json");
            assert_eq!(output.status, Some(0), "{name}: {}", output.stderr);
            let later: Value = serde_json::from_str(&output.stdout).unwrap();
            assert_eq!(
                number(&later["iterations"]),
                number(&then["iterations"]) + 2.0,
                "{name}"
            );
            // These files hold no points, and today's are not those of their release.
            let ratio = number(&later["loss"]) / number(&more[name]["loss_two_steps_later"]);
            assert!((1.0 / 3.0..3.0).contains(&ratio), "{name}: {ratio}");
        }
    }
}

/// Starts a training that would go on for hours, and waits for its first checkpoint in `out`. The
/// time limit only ends a run that a failed test has left behind.
#[cfg(unix)]
fn start_until_checkpoint(scratch: &Scratch, out: &str) -> std::process::Child {
    let line = format!(
        "train preset:pinn --recipe paper --adam-iterations 9000000 --threads 1 --seconds 600 \
         --checkpoint 0.25 --out {out} --json"
    );
    scratch.start_until_written(&line, out)
}

#[cfg(unix)]
#[test]
fn a_long_run_checkpoints_and_a_closing_terminal_saves_it() {
    let scratch = Scratch::new();
    let child = start_until_checkpoint(&scratch, "long.sepinn");
    crate::send_signals(&child, "HUP HUP TERM HUP");
    let output = crate::Output::from(child.wait_with_output().unwrap());
    assert_eq!(output.status, Some(3));
    assert!(
        output.stderr.contains("the run so far is in long.sepinn"),
        "{}",
        output.stderr
    );
    let report: Value = serde_json::from_str(&output.stdout).unwrap();
    let saved = scratch.json("eval long.sepinn");
    assert!(
        report["stopped"] == "cancelled"
            && saved["iterations"] == report["iterations"]
            && number(&saved["iterations"]) > 0.0
    );
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_old_file_whole_and_still_reports() {
    let scratch = Scratch::new().with("old.sepinn", "precious");
    let script = r#"trap "" XFSZ; ulimit -f 2; exec "$0" solve preset:motz --out old.sepinn"#;
    let mut shell = std::process::Command::new("sh");
    let output: crate::Output = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_sepinn")])
        .current_dir(scratch.path(""))
        .output()
        .unwrap()
        .into();
    assert_eq!(
        (output.status, scratch.read("old.sepinn").as_str()),
        (Some(1), "precious")
    );
    assert!(output.stdout.contains("401.162") && output.stderr.contains("cannot be written"));
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

#[test]
fn a_drawing_becomes_a_problem_a_run_and_tables() {
    let scratch = Scratch::new()
        .with(
            "l.svg",
            r#"<svg xmlns="http://www.w3.org/2000/svg"><path d="M0 0H1V-1H-1V1H0z"/></svg>"#,
        )
        .with("plate.dxf", include_str!("../drawings/plate.dxf"))
        .with("at.csv", POINTS);
    let plate = scratch.json("import plate.dxf --to plate.toml --tolerance 0.5");
    assert!(plate["holes"] == 4 && plate["notices"].to_string().contains("within 0.5"));
    let scratch = scratch.with("l.toml", "# my edits");
    assert!(
        scratch
            .text("import l.svg --to l.toml")
            .contains("l.old.toml")
            && scratch.read("l.old.toml") == "# my edits"
    );
    let trained = scratch.json("train l.toml --tolerance 1e-4 --at at.csv --out l.sepinn");
    assert_near(
        &trained["corners"][0]["terms"][0]["gamma"],
        0.401_931_03,
        1e-3,
    );
    for (flags, row, starts) in [
        ("--at at.csv", 1, format!("-0.5,0.5,{},", trained["values"][0])),
        ("--at at.csv", 4, "9,9,,,".into()),
        ("", 0, "iteration,seconds,stage,loss,loss_interior,loss_dirichlet,loss_neumann,error,gamma_1".into()),
        (
            "--show corners",
            1,
            "1,0,0,4.71238898038469,dirichlet,dirichlet,0.6666666666666666,r^(2/3) sin(2θ/3),,0.401".into(),
        ),
    ] {
        scratch.text(&format!("export l.sepinn --to out.csv {flags}"));
        assert!(scratch.read("out.csv").lines().nth(row).unwrap().starts_with(&starts), "{}", scratch.read("out.csv"));
    }
}

#[test]
fn what_cannot_be_done_with_a_run_is_refused_before_any_work() {
    let scratch = Scratch::new()
        .with("at.csv", POINTS)
        .with("tie.csv", "0,0\n1,1\n1,0\n0,1.5\n");
    scratch.text("solve preset:l-shape --tolerance 1e-2 --out solved.sepinn");
    scratch.text("train preset:l-shape --iterations 1 --out run.sepinn");
    let bytes = fs::read(scratch.path("run.sepinn")).unwrap();
    let mut flipped = bytes.clone();
    let mut newer = bytes.clone();
    flipped[bytes.len() - 99] ^= 1;
    newer[bytes
        .windows(13)
        .position(|word| word == b"sepinn_format")
        .unwrap()
        + 16] = b'9';
    let scratch = scratch
        .with("cut.sepinn", &bytes[..bytes.len() / 2])
        .with("flipped.sepinn", flipped)
        .with("newer.sepinn", newer);
    fs::File::create(scratch.path("huge.sepinn"))
        .unwrap()
        .set_len(600 << 20)
        .unwrap();
    for (line, words) in [
        ("eval cut.sepinn", "cut short"),
        ("train flipped.sepinn", "checksum"),
        ("eval newer.sepinn", "newer version"),
        ("eval huge.sepinn", "the limit is 512 MB"),
        ("eval at.csv", "not a run file"),
        ("eval preset:motz", "is a problem, not a run"),
        ("train run.sepinn --seed 2", "resumes with its own settings"),
        ("solve run.sepinn --out run.sepinn", "is being read"),
        ("export solved.sepinn --to out.svg --show edge", "no prism"),
        ("train preset:motz --out run.toml", "ends in .sepinn"),
        (
            "train preset:motz --out absent/run.sepinn",
            "cannot be written",
        ),
        ("export run.sepinn --to out.jpg", "end it in .png"),
        (
            "export run.sepinn --to out.png --show history",
            "choose from u, regular",
        ),
        ("export run.sepinn --to out.png --z 1", "for prisms"),
        (
            "export run.sepinn --to out.csv --range -1,1",
            "is for a figure",
        ),
        (
            "export run.sepinn --to out.png --show loss --range 0,1",
            "above zero",
        ),
        ("rates preset:l-shape --title Mine", "is for a figure"),
        ("export run.sepinn --to at.csv --at at.csv", "is being read"),
        (
            "export solved.sepinn --to out.svg --show loss",
            "no history",
        ),
        ("import tie.csv --to tie.toml", "edge 1 crosses edge 3"),
        ("solve tie.csv", "sepinn import"),
    ] {
        assert_refused(&scratch, line, words);
    }
}

#[test]
fn each_shell_gets_completions() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Scratch::new().text(&format!("completions {shell}"));
        assert!(
            script.contains("reproduce") && script.contains("cutoff-radius"),
            "{shell}"
        );
    }
}

/// The test interrupts the run once it has warned.
#[cfg(unix)]
#[test]
fn a_checkpoint_that_fails_is_reported_at_once_and_the_run_is_rescued() {
    use std::io::{BufRead, BufReader};
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("stick")).unwrap();
    let mut child = start_until_checkpoint(&scratch, "stick/run.sepinn");
    fs::rename(scratch.path("stick"), scratch.path("pulled")).unwrap();

    let mut stderr = BufReader::new(child.stderr.take().unwrap()).lines();
    let first = stderr.next().unwrap().unwrap();
    crate::send_signals(&child, "TERM");
    let rest: Vec<_> = stderr.map(Result::unwrap).collect();
    let status = child.wait().unwrap().code();

    assert!(
        first.starts_with("warning: no checkpoint was made"),
        "{first}"
    );
    // An interrupt alone gives status 3, but a save that fails outranks it.
    assert_eq!(status, Some(1), "{rest:?}");
    assert!(number(&scratch.json("eval interrupted.sepinn")["iterations"]) > 0.0);
}

#[test]
fn every_result_says_what_made_it() {
    let scratch = Scratch::new().with("at.csv", POINTS);
    let report =
        scratch.json("train preset:l-shape --method pinn --seed 7 --iterations 1 --out run.sepinn");
    assert!(
        report["method"] == "pinn" && report["settings"]["seed"] == 7,
        "{report}"
    );
    for flags in [
        "csv --at at.csv",
        "csv --show history",
        "csv --show corners",
        "toml",
        "html",
    ] {
        scratch.text(&format!("export run.sepinn --to out.{flags}"));
        let text = scratch.read(&format!("out.{}", flags.split(' ').next().unwrap()));
        assert!(
            text.contains("pinn") && text.contains("seed=7"),
            "{flags}: {text}"
        );
    }
    let direct = scratch.json("solve preset:l-shape --tolerance 1e-4");
    assert!(direct["method"] == "direct" && direct["settings"]["tolerance"] == 1e-4);
    let term = &direct["corners"][0]["terms"][0];
    assert!(
        (number(&term["gamma"]) - 0.401_931_031).abs() < 3.0 * number(&term["gamma_error"]),
        "{term}"
    );
}

/// The figure is that of the release that wrote it. The closed form is 4.75.
#[test]
fn a_run_on_patches_of_format_3_opens_and_trains_on() {
    let sample = include_bytes!("../format-3/patches.sepinn");
    let scratch = Scratch::new()
        .with("at.csv", "1.5,0.3")
        .with("old.sepinn", sample);
    assert_near(
        &scratch.json("eval old.sepinn --at at.csv")["values"][0],
        4.740_522_596_184_249,
        1e-10,
    );
    let later = scratch.json("train old.sepinn --tolerance 1e-6 --at at.csv --out new.sepinn");
    assert_near(&later["values"][0], 4.75, 1e-5);
}
