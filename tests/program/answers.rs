//! Every preset and every stored sample, against the independent values in its closing comment.

use std::{fs, path::Path};

use crate::{Scratch, assert_near, assert_parts_near, items, number};

/// The files of a folder in the repository, as names and texts.
fn files(folder: &str) -> Vec<(String, String)> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let read = |path: &Path| {
        (
            path.file_stem().unwrap().to_str().unwrap().into(),
            fs::read_to_string(path).unwrap(),
        )
    };
    let paths = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "toml"));
    paths.map(|path| read(&path)).collect()
}

/// Checks one line such as `# gamma at (0, 0) = 0.4`, and says whether the line was of that kind.
fn holds(scratch: Scratch, problem: &str, tolerance: f64, line: &str) -> bool {
    let Some((what, value)) = line
        .strip_prefix("# ")
        .and_then(|line| line.split_once(" = "))
    else {
        return false;
    };
    let place = |prefix| {
        what.strip_prefix(prefix)
            .map(|place: &str| place.trim_matches(['(', ')']))
    };
    let solve = format!("solve {problem} --tolerance {tolerance}");
    println!("{problem}: {line}");
    // The tolerance is on the norm of u, so a single γ or a single value gets ten times as much.
    if let Some(place) = place("gamma at ") {
        let report = scratch.json(&solve);
        let at: Vec<f64> = place.split(", ").flat_map(str::parse).collect();
        let corner = items(&report["corners"])
            .iter()
            .find(|c| items(&c["at"]).iter().map(number).eq(at.clone()));
        assert_near(
            &corner.unwrap()["terms"][0]["gamma"],
            value.parse().unwrap(),
            10.0 * tolerance,
        );
    } else if let Some(point) = place("u at ").or(place("stresses at ")) {
        let report = scratch
            .with("at.csv", point)
            .json(&format!("{solve} --at at.csv"));
        let found = &report[if what.starts_with('u') {
            "values"
        } else {
            "stresses"
        }][0];
        match serde_json::from_str::<Vec<f64>>(value) {
            Ok(parts) => assert_parts_near(found, &parts, 10.0 * tolerance),
            Err(_) => assert_near(found, value.parse().unwrap(), 10.0 * tolerance),
        }
    } else if let Some(name) = what.strip_prefix("result ") {
        let report = scratch.json(&solve);
        let result = items(&report["results"])
            .iter()
            .find(|result| result["name"] == name.trim_matches('"'));
        assert_near(
            &result.unwrap()["value"],
            value.parse().unwrap(),
            10.0 * tolerance,
        );
    } else if what == "energy" {
        assert_near(
            &scratch.json(&solve)["energy"],
            value.parse().unwrap(),
            tolerance,
        );
    } else if let Some(edge) = place("flux ") {
        let index = edge.parse::<usize>().unwrap() - 1;
        assert_near(
            &scratch.json(&solve)["fluxes"][index],
            value.parse().unwrap(),
            tolerance,
        );
    } else if let Some(mode) = place("eigenvalue ") {
        let index = mode.parse::<usize>().unwrap() - 1;
        assert_near(
            &scratch.json(&solve)["eigenvalues"][index],
            value.parse().unwrap(),
            tolerance,
        );
    } else {
        return false;
    }
    true
}

/// These are the paper's examples for training in three dimensions. Their sources are too rough for
/// six digits, so each has a test of its own that trains it.
const TRAINED_PRESETS: [&str; 4] = [
    "paper-cube",
    "paper-prism",
    "paper-prism-n",
    "paper-screened-prism",
];

/// Trains a preset for so many steps, and checks its value of u and its error.
fn assert_trains_to_its_value(name: &str, steps: usize) {
    let text = Scratch::new().text(&format!("presets {name}"));
    let (_, line) = text.split_once("# u at (").unwrap();
    let (place, value) = line.split_once(") = ").unwrap();
    let report = Scratch::new().with("at.csv", place).json(&format!(
        "train preset:{name} --iterations {steps} --at at.csv"
    ));
    assert_near(&report["values"][0], value.trim().parse().unwrap(), 0.01);
    let error = number(&report["error"]);
    let estimate = number(&report["error_estimate"]);
    assert!(
        error < 0.05 && error < 2.0 * estimate,
        "{name}: {error} {estimate}"
    );
}

/// Solves each preset whose text is chosen, unless it is trained, and checks its independent values.
fn assert_presets_solve_to_their_values(is_chosen: impl Fn(&str) -> bool, tolerance: f64) {
    for (name, text) in files("presets") {
        if TRAINED_PRESETS.contains(&name.as_str()) || !is_chosen(&text) {
            continue;
        }
        let problem = format!("preset:{name}");
        let checked = text
            .lines()
            .filter(|line| holds(Scratch::new(), &problem, tolerance, line))
            .count();
        assert!(
            checked > 0,
            "presets/{name}.toml names no independent value"
        );
    }
}

#[test]
fn every_preset_without_a_cut_off_meets_its_independent_value() {
    assert_presets_solve_to_their_values(|text| !text.contains("cutoff"), 1e-6);
}

/// A source that is made from a cut-off has kinks along circles, which no patch follows.
#[test]
fn every_preset_with_a_cut_off_meets_its_independent_value() {
    assert_presets_solve_to_their_values(|text| text.contains("cutoff"), 1e-4);
}

#[test]
fn preset_paper_cube_meets_its_independent_value() {
    assert_trains_to_its_value("paper-cube", 30);
}

#[test]
fn preset_paper_prism_meets_its_independent_value() {
    assert_trains_to_its_value("paper-prism", 30);
}

#[test]
fn preset_paper_prism_n_meets_its_independent_value() {
    assert_trains_to_its_value("paper-prism-n", 30);
}

#[test]
fn preset_paper_screened_prism_meets_its_independent_value() {
    assert_trains_to_its_value("paper-screened-prism", 60);
}

#[test]
fn each_format_means_what_it_meant() {
    for (name, text) in [
        files("tests/format-1"),
        files("tests/format-2"),
        files("tests/format-3"),
    ]
    .concat()
    {
        let checked = text
            .lines()
            .filter(|line| holds(Scratch::new().with(&name, &text), &name, 1e-6, line))
            .count();
        assert!(checked > 0, "{name} names no independent value");
    }
}

#[test]
fn solve_train_and_eval_report_the_results_with_honest_errors() {
    let scratch = Scratch::new().with("wall.toml", include_str!("../format-3/meaning.toml"));
    for line in [
        "solve wall.toml",
        "train wall.toml --iterations 3 --out wall.sepinn",
        "eval wall.sepinn",
    ] {
        let report = scratch.json(line);
        let loss = &report["results"][0];
        assert!(
            loss["name"] == "Heat loss" && loss["unit"] == "W/m",
            "{loss}"
        );
        assert!(
            (number(&loss["value"]) - 8.0).abs() <= number(&loss["error"]),
            "{line}: {loss}"
        );
        assert_eq!(report["edge_names"][1], "Outside");
    }
}

#[test]
fn reports_lead_with_the_results_and_keep_a_users_words_as_text() {
    let text = include_str!("../format-3/meaning.toml")
        .replace("Heat loss", "Heat <i>loss\\u001b")
        .replace("A wall", "A <script>wall");
    let scratch = Scratch::new().with("wall.toml", text);
    let report = scratch.text("solve wall.toml --out wall.sepinn");
    let first = report.lines().nth(2).unwrap();
    assert!(
        first.starts_with("Heat <i>loss ") && first.ends_with(" W/m"),
        "{report}"
    );
    let mut fluxes = report
        .lines()
        .filter(|line| line.starts_with("Flux through"));
    assert!(fluxes.nth(1).unwrap().ends_with("  Outside"), "{report}");

    scratch.text("export wall.sepinn --to wall.html");
    let page = scratch.read("wall.html");
    assert!(!page.contains("<script>") && !page.contains("<i>"));
    let [description, result, picture] =
        ["A &lt;script", "Heat &lt;i", "<svg"].map(|words| page.find(words).unwrap());
    assert!(description < result && result < picture);
}

#[test]
fn the_settings_of_format_1_still_train() {
    let scratch = Scratch::new().with("old.toml", include_str!("../format-1/screened.toml"));
    let [first, later] =
        [0, 3].map(|steps| scratch.json(&format!("train old.toml --iterations {steps}")));
    assert!(number(&later["loss"]) < number(&first["loss"]));
}

#[test]
fn presets_lists_the_folder_and_prints_each_file() {
    let scratch = Scratch::new();
    let files = files("presets");
    let listed = scratch.json("presets");
    let table = scratch.text("presets");
    assert_eq!(items(&listed["presets"]).len(), files.len());
    for (name, text) in files {
        let entry = items(&listed["presets"])
            .iter()
            .find(|entry| entry["name"] == name)
            .unwrap();
        let title = entry["title"].as_str().unwrap();
        let group = entry["group"].as_str().unwrap();
        let mut rows = table.lines().filter(|line| line.starts_with(&name));
        assert!(
            rows.any(|line| line.contains(group) && line.ends_with(title)),
            "{name}"
        );
        assert_eq!(scratch.text(&format!("presets {name}")), text);
    }
}

#[test]
fn training_reaches_the_direct_solve_with_arcs_materials_floating_holes_slits_and_wells() {
    for name in [
        "fillet",
        "checkerboard",
        "slit",
        "wells",
        "box-section",
        "cable",
    ] {
        let scratch = Scratch::new();
        let trained = scratch.json(&format!(
            "train preset:{name} --tolerance 1e-4 --out run.sepinn"
        ));
        let [solved, stored] = [format!("solve preset:{name}"), "eval run.sepinn".into()]
            .map(|line| scratch.json(&line));
        // Where u is odd, its integral is zero, and the tolerance itself is the bound.
        let size = number(&solved["integral"]).abs().max(0.1);
        assert!(
            (number(&trained["integral"]) - number(&solved["integral"])).abs() < 1e-3 * size,
            "{name}"
        );
        assert_eq!(
            (&trained["stopped"], &stored["fluxes"]),
            (&"converged".into(), &trained["fluxes"]),
            "{name}"
        );
    }
}
