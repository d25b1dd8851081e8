//! Solids and flows: their problem files, their reports and their exports.

use std::f64::consts::TAU;

use crate::refusals::assert_refused;
use crate::{Scratch, assert_has, assert_near, assert_parts_near, items, number};

const BAR: &str = r#"[equation]
kind = "elastic"
plane = "stress"
young = 1000
poisson_ratio = 0.3
[domain]
vertices = [[0, 0], [2, 0], [2, 1], [0, 1]]
edges = ["free", { traction = [1, 0] }, "free", "clamped"]
"#;
const CHANNEL: &str = include_str!("../format-3/stokes.toml");
const COLUMN: &str = include_str!("../format-3/elastic.toml");
const CRACK: &str = include_str!("../../presets/shear-crack.toml");
/// Independent finite elements give the crack these two K, and this u at [`POINT`].
const INTENSITIES: [f64; 2] = [34.042_541, 4.536_940_6];
const DISPLACEMENT: [f64; 2] = [1.348_617_0e-5, 1.377_599_0e-6];
const POINT: &str = "4.054819935,11.844554886";

fn with_problem(text: &str) -> Scratch {
    Scratch::new().with("p.toml", text)
}

/// Returns what a command prints, with single spaces between the words.
fn words(scratch: &Scratch, line: &str) -> String {
    scratch
        .text(line)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// Returns the cells of one column of a table that has no quoted cells.
fn column(table: &str, heading: &str) -> Vec<String> {
    let mut rows = table.lines().map(|line| line.split(','));
    let place = rows.next().unwrap().position(|own| own == heading);
    let place = place.unwrap_or_else(|| panic!("there is no `{heading}` in:\n{table}"));
    rows.map(|mut row| row.nth(place).unwrap().into()).collect()
}

#[test]
fn a_mistyped_solid_is_refused_with_its_line_and_its_cure() {
    for (old, new, line, cure) in [
        ("young = 1000", "", 1, "such as young = 210000"),
        ("plane = \"stress\"", "", 1, "for a thin plate"),
        ("poisson_ratio = 0.3", "", 1, "such as poisson_ratio = 0.3"),
        ("kind = \"elastic\"", "", 3, "set kind = \"elastic\""),
        ("\"elastic\"", "\"solid\"", 2, "did you mean \"elastic\"?"),
        ("young", "E", 4, "did you mean `young`?"),
        ("poisson_ratio", "nu", 5, "did you mean `poisson_ratio`?"),
        ("1000", "\"210 GPa\"", 4, "a number with no unit"),
        ("1000", "[[1, 0], [0, 1]]", 4, "a finite number"),
        ("1000", "\"1 + x\"", 4, "draw a region"),
        ("0.3", "0.5", 5, "give rubber 0.4999"),
        ("[1, 0] }", "1 }", 8, "a pair of numbers or formulas"),
        ("[1, 0] }", "[0, \"free\"] }", 8, "make it \"sliding\""),
        (
            "{ traction = [1, 0] }",
            "\"pressure\"",
            8,
            "{ pressure = 1 }",
        ),
        ("traction", "force", 8, "did you mean \"traction\"?"),
        ("\"clamped\"", "\"D\"", 8, "did you mean \"clamped\"?"),
        ("\"clamped\"", "\"fixed\"", 8, "did you mean \"clamped\"?"),
        ("\"clamped\"", "\"neumann\"", 8, "did you mean \"free\"?"),
        ("\"clamped\"", "\"axis\"", 8, "did you mean \"sliding\"?"),
        ("[domain]", "density = 8\n[domain]", 6, "as a `force`"),
        ("[domain]", "source = 1\n[domain]", 6, "has a `force`"),
        ("[domain]", "modes = 3\n[domain]", 6, "is for eigenproblems"),
        (
            "[domain]",
            "point_sources = [{ at = [1, 0.5], strength = [0, 1] }]\n[domain]",
            6,
            "over a small region",
        ),
        (
            "[domain]",
            "[domain]\nrevolved = true",
            7,
            "remove `revolved`",
        ),
        (
            "[domain]",
            "[domain.prism]\nz = [0, 1]\n[domain]",
            7,
            "solved in its plane",
        ),
    ] {
        let output = with_problem(&BAR.replacen(old, new, 1)).run("solve p.toml");
        assert_eq!(
            (output.status, output.stdout.as_str()),
            (Some(2), ""),
            "{new}"
        );
        assert_has(&output.stderr, &format!("line {line}: "));
        assert_has(&output.stderr, cure);
    }
}

#[test]
fn loads_with_no_solution_and_conditions_of_another_equation_are_refused() {
    let (_, domain) = BAR.split_once("[domain]").unwrap();
    for (text, words) in [
        (BAR.replace("clamped", "free"), "add up to the force (1, 0)"),
        (
            CHANNEL.replace("traction = [0, \"-4*y\"]", "wall = true"),
            "net inflow of 0.6667",
        ),
        (
            CHANNEL.replace("\"wall\"", "\"no-slip\""),
            "did you mean \"wall\"?",
        ),
        (
            format!("[domain]{domain}"),
            "line 3: `free` is a condition of a solid or a flow",
        ),
    ] {
        assert_refused(&with_problem(&text), "solve p.toml", words);
    }
}

#[test]
fn what_only_diffusion_has_is_refused_with_the_reason() {
    let scratch = with_problem(BAR);
    scratch.text("solve p.toml --tolerance 1e-2 --out run.sepinn");
    for (line, words) in [
        ("rates p.toml", "a solid or a flow"),
        ("solve p.toml --order 2", "--order is for diffusion"),
        ("solve p.toml --mode 1", "--mode is for eigenproblems"),
        ("solve p.toml --solver trefftz", "use the solver elements"),
        ("train p.toml --method ritz", "written for diffusion"),
        ("export run.sepinn --to u.png --z 1", "--z is for prisms"),
        ("export run.sepinn --to u.png --show gradient", "von-mises"),
        ("export run.sepinn --to u.png --show stream", "von-mises"),
    ] {
        assert_refused(&scratch, line, words);
    }
}

#[test]
fn the_corners_are_listed_with_their_conditions_exponents_and_eddies() {
    for (preset, wanted) in [
        (
            "shear-crack",
            "360° free-free r^0.5 U(θ) K_I r^0.5 U(θ) K_II",
        ),
        (
            "punch",
            "180° displacement-free r^(0.5 ± 0.1255i) U(θ) Re K",
        ),
        ("punch", "Vertices 4, 5: λ is complex"),
        ("cavity", "velocity-wall U(θ), as the data jump by 1"),
        (
            "cavity",
            "Vertices 1, 2: λ = 2.74 ± 1.119i makes a row of eddies, each 16.57 times smaller",
        ),
    ] {
        assert_has(
            &words(&Scratch::new(), &format!("corners preset:{preset}")),
            wanted,
        );
    }
}

#[test]
fn a_crack_reports_its_intensities_its_direction_and_the_forces() {
    let scratch = with_problem(CRACK).with("at.csv", format!("{POINT}\n3.5,8\n99,99"));
    let report = scratch.json("solve p.toml --at at.csv --out run.sepinn");
    let tip = &report["corners"][5];
    let [k1, k2] = INTENSITIES;
    assert_near(&tip["k1"], k1, 1e-5);
    assert_near(&tip["k2"], k2, 1e-5);
    // The hoop stress is largest where K_I sin θ + K_II (3 cos θ − 1) vanishes.
    let angle = number(&tip["growth_angle"]);
    assert!(angle < 0.0 && (k1 * angle.sin() + k2 * (3.0 * angle.cos() - 1.0)).abs() < 1e-3);
    assert!((1e-12..1e-3).contains(&number(&tip["growth_angle_error"])));
    assert_parts_near(&report["values"][0], &DISPLACEMENT, 1e-5);
    assert_parts_near(&report["reactions"][0], &[-7.0, 0.0], 1e-2);
    assert!(report["stresses"][1].is_null() && report["values"][2].is_null());

    let text = words(&scratch, "eval run.sepinn --at at.csv");
    for wanted in [
        "K_I = 34.04",
        "K_II = 4.53",
        "uniform stress T = ",
        "The crack would grow at 14.6",
        "degrees clockwise",
        "Force on edge 3 (7, 0",
        "x y u_x u_y σ_xx σ_yy σ_xy 4.054819935 11.844554886 1.3486",
        "unbounded unbounded unbounded 99 99 outside",
    ] {
        assert_has(&text, wanted);
    }
    assert!(
        !text.contains(['γ', 'ψ']) && !text.contains("Warning"),
        "{text}"
    );
}

#[test]
fn a_crack_that_is_pressed_shut_gets_a_warning_and_no_direction() {
    let scratch = with_problem(&CRACK.replace("traction = [1, 0]", "pressure = 1"));
    let warning = "K_I is negative at vertex 6, so the crack's faces would overlap";
    let text = scratch.text("solve p.toml --tolerance 1e-3");
    assert_has(&text, warning);
    assert!(!text.contains("would grow"));
    assert_has(
        &scratch.run("solve p.toml --tolerance 1e-3 --json").stderr,
        warning,
    );
}

#[test]
fn the_tables_have_what_the_json_has() {
    let scratch = with_problem(CHANNEL).with("at.csv", "0.5,0.5\n9,9");
    let report = scratch.json("solve p.toml --at at.csv --out flow.sepinn");
    assert!(number(&report["error"]) < 1e-8);
    assert_near(&report["pressures"][0], 4.5, 1e-6);
    scratch.text("export flow.sepinn --to values.csv --at at.csv");
    let table = scratch.read("values.csv");
    for (heading, wanted) in [
        ("ux", &report["values"][0][0]),
        ("uy", &report["values"][0][1]),
        ("sxy", &report["stresses"][0][2]),
        ("pressure", &report["pressures"][0]),
        ("stream", &report["stream"][0]),
    ] {
        let cells = column(&table, heading);
        assert_near(wanted, cells[0].parse().unwrap(), 1e-14);
        assert_eq!(cells[1], "");
    }

    let report = scratch.json("train preset:shear-crack --iterations 1 --out crack.sepinn");
    scratch.text("export crack.sepinn --to corners.csv --show corners");
    scratch.text("export crack.sepinn --to history.csv");
    let table = scratch.read("corners.csv");
    let [names, values] = ["quantity", "value"].map(|heading| column(&table, heading));
    for (name, field) in [
        ("K_I", "k1"),
        ("K_II", "k2"),
        ("T", "t_stress"),
        ("growth_angle", "growth_angle"),
    ] {
        let row = names.iter().position(|own| own == name).unwrap();
        assert_near(
            &report["corners"][5][field],
            values[row].parse().unwrap(),
            1e-14,
        );
    }
    let last = column(&scratch.read("history.csv"), "k2_6").pop().unwrap();
    assert_near(&report["corners"][5]["k2"], last.parse().unwrap(), 1e-9);
}

#[test]
fn a_report_a_plot_and_a_problem_file_are_those_of_a_solid() {
    let scratch = with_problem(COLUMN);
    let solved = scratch.json("solve p.toml --out column.sepinn");
    scratch.text("export column.sepinn --to again.toml");
    assert_eq!(
        scratch.json("solve again.toml")["results"],
        solved["results"]
    );
    scratch.text("export column.sepinn --to report.html");
    let page = scratch.read("report.html");
    for wanted in [
        "in plane strain. Outside the regions, E = 100 and ν = 0.25.",
        "von Mises",
        "Force on edge 1",
    ] {
        assert_has(&page, wanted);
    }

    scratch.text("train preset:l-bracket --iterations 1 --out bracket.sepinn");
    scratch.text("export bracket.sepinn --to plot.svg --show gamma");
    assert_has(&scratch.read("plot.svg"), "at vertex 4, r^0.9085");
}

#[test]
fn races_and_sweeps_speak_of_k() {
    let scratch = Scratch::new();
    let race = words(&scratch, "race preset:l-bracket --iterations 1 --layers 4");
    assert_has(&race, "K_I at vertex 4");
    let sweep = words(
        &scratch,
        "sweep preset:l-bracket --vary angle --values 280 --iterations 1",
    );
    assert_has(&sweep, "K at vertex 4 direct K");
    assert!(!race.contains('γ') && !sweep.contains('γ'));
}

/// A small fillet's stress goes as K radius^(λ − 1).
#[test]
fn a_sweep_of_a_radius_gives_the_peak_stress() {
    let report = Scratch::new().json("sweep preset:l-bracket --vary radius --values 0.05,0.5");
    let peaks: Vec<_> = items(&report["samples"])
        .iter()
        .map(|sample| number(&sample["peak_gradient"]))
        .collect();
    assert!(
        ((peaks[0] / peaks[1]).log10() - 0.4555).abs() < 0.02,
        "{peaks:?}"
    );
    // The sharp corner has this stress at one radius from its vertex, and the fillet has a few times that.
    let ahead = 530.515 * 0.5_f64.powf(-0.4555) / TAU.sqrt();
    assert!((2.0..4.0).contains(&(peaks[1] / ahead)), "{peaks:?}");
}

/// The figures are those of the release that wrote the runs.
#[test]
fn each_kind_of_run_of_format_3_opens_and_trains_on() {
    let runs: [(&[u8], [f64; 2], [f64; 3]); 3] = [
        (
            include_bytes!("../format-3/mixed.sepinn"),
            [0.749_999_982_545, 2.284_457e-9],
            [-4.499_999_695_528, -4.500_000_695_491, -2.000_000_319_850],
        ),
        (
            include_bytes!("../format-3/potentials.sepinn"),
            [-2.920_202_676e-5, -0.031_795_209_585],
            [-1.520_016_033_763, -4.512_753_920_365, -3.352_237_17e-4],
        ),
        (
            include_bytes!("../format-3/williams.sepinn"),
            [-1.398_295_982_104e-8, -1.462_629_718_011e-8],
            [0.049_318_892_840, 0.268_345_451_110, 0.111_685_661_158],
        ),
    ];
    for (run, u, stresses) in runs {
        let scratch = Scratch::new()
            .with("old.sepinn", run)
            .with("at.csv", "0.5,0.5");
        let before = scratch.json("eval old.sepinn --at at.csv");
        assert_parts_near(&before["values"][0], &u, 1e-9);
        assert_parts_near(&before["stresses"][0], &stresses, 1e-9);
        if before["method"] != "direct" {
            let later = scratch.json("train old.sepinn --iterations 2 --out new.sepinn");
            assert!(number(&later["loss"]) < number(&before["loss"]));
        }
    }
}
