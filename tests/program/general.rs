//! General equations: a conductivity that varies or is a matrix, nonlinear problems, and bodies of
//! revolution.

use crate::refusals::assert_refused;
use crate::{Scratch, assert_has, assert_near, items, number};

const GENERAL: &str = include_str!("../format-3/general.toml");
const REVOLVED: &str = include_str!("../format-3/revolved.toml");
const GRAIN: &str = include_str!("../../benches/general/grain.toml");
const ROD: &str = include_str!("../../benches/general/lightning-rod.toml");
const SQUARE: &str = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]";
const PRISM: &str = "[domain.prism]\nz = [0, 1]";
/// Independent finite elements give the lightning rod this potential at [`POINT`].
const ROD_POTENTIAL: f64 = 0.730_135_5;
const POINT: &str = "1.15852,1.4805694";

fn with_problem(text: &str) -> Scratch {
    Scratch::new().with("p.toml", text)
}

/// On the unit square, Bratu's problem has solutions for factors up to 6.808.
#[test]
fn a_problem_past_its_fold_says_how_far_the_load_went_and_prints_no_numbers() {
    let scratch = with_problem(&format!("[equation]\nsource = '20*exp(u)'\n{SQUARE}"));
    for line in ["solve p.toml --json", "train p.toml"] {
        let output = scratch.run(&format!("{line} --out run.sepinn"));
        assert_eq!((output.status, output.stdout.as_str()), (Some(3), ""));
        assert!(!scratch.path("run.sepinn").exists());
        assert_has(&output.stderr, "no solution");
        let (before, _) = output.stderr.split_once("% of the load").unwrap();
        let share: f64 = before.rsplit(' ').next().unwrap().parse().unwrap();
        assert!((share - 100.0 * 6.808 / 20.0).abs() < 1.5, "{share}");
    }
}

#[test]
fn a_sweep_of_a_problem_with_no_solution_falls_short() {
    let scratch = with_problem(&format!("[equation]\nsource = '20*exp(u)'\n{SQUARE}"));
    let output = scratch.run("sweep p.toml --vary seed --values 1");
    assert_eq!((output.status, output.stdout.as_str()), (Some(3), ""));
    assert_has(&output.stderr, "% of the load");
}

#[test]
fn a_faulty_conductivity_is_refused_with_its_place() {
    for (conductivity, words) in [
        ("'x - 0.25'", "line 2: the conductivity is -"),
        ("'x - 0.25'", " at (0."),
        ("[[1, 2], [2, 1]]", "has the eigenvalues -1 and 3"),
        ("[[3, 1], [0, 1]]", "1 above the diagonal and 0 below"),
        ("[3, 1]", "a matrix of two rows"),
        ("'[[3, 1], [1, 2]]'", "with no quotes round it"),
    ] {
        let text = format!("[equation]\nconductivity = {conductivity}\n{SQUARE}");
        assert_refused(&with_problem(&text), "solve p.toml", words);
    }
}

#[test]
fn a_misused_axis_is_refused_with_its_edge() {
    let across = "[domain]\nrevolved = true\nvertices = [[-1, 0], [1, 0], [1, 1]]";
    let words = "line 3: edge 1 crosses the axis, and reaches (-1, 0)";
    assert_refused(&with_problem(across), "solve p.toml", words);
    for (is_revolved, edges, words) in [
        (true, "'D', 'D', 'D', { N = 1 }", "edge 4 lies on the axis"),
        (true, "'D', 'D', 'D', 'D'", "edge 4 lies on the axis"),
        (
            true,
            "'axis', 'D', 'D', 'axis'",
            "edge 1 is tagged \"axis\"",
        ),
        (false, "'D', 'D', 'D', 'axis'", "add revolved = true"),
    ] {
        let text = format!("{SQUARE}\nrevolved = {is_revolved}\nedges = [{edges}]");
        assert_refused(&with_problem(&text), "solve p.toml", words);
    }
}

#[test]
fn a_combination_that_has_no_meaning_is_refused_with_its_reason() {
    let insulated = "edges = ['N', 'N', 'N', 'N']";
    let revolved_prism = format!("revolved = true\n{PRISM}");
    let hole = "[[domain.holes]]";
    let hollow_on_axis =
        format!("revolved = true\n{hole}\ncircle = {{ centre = [0, 0.5], radius = 0.2 }}");
    let open_slit =
        format!("{hole}\nvertices = [[0.2, 0.2], [0.6, 0.2], [0.6, 0.6]]\nedges = ['N', 'N']");
    for (equation, rest, words) in [
        ("", "edges = ['D', 'D', 'D', { D = 'u' }]", "edge 4 gives u"),
        ("guess = 'u'", "", "the guess gives u"),
        ("source = 'sqrt(u - 2)'", "", "where u = 0: keep u"),
        (
            "",
            "edges = ['D', 'D', 'D', { robin = 0, alpha = '1 + u' }]",
            "the whole flux",
        ),
        ("", &hollow_on_axis, "draw it as a notch"),
        ("", &open_slit, "walks out and back"),
        ("conductivity = '1 + x'", PRISM, "a plain cross-section"),
        ("source = 'exp(u)'", PRISM, "need a linear equation"),
        ("", &revolved_prism, "but the problem is revolved"),
        ("kind = 'eigen'\nconductivity = '1 + u^2'", "", "be linear"),
        ("kind = 'eigen'\nguess = 1", "", "starts from no guess"),
        ("conductivity = '1 + u^2'", insulated, "the level of u"),
    ] {
        let text = format!("[equation]\n{equation}\n{SQUARE}\n{rest}");
        assert_refused(&with_problem(&text), "solve p.toml", words);
    }
}

#[test]
fn a_command_that_does_not_suit_the_problem_is_refused_with_its_reason() {
    let scratch = with_problem(ROD).with("nonlinear.toml", REVOLVED);
    for (line, words) in [
        ("solve p.toml --solver trefftz", "use the solver elements"),
        ("solve preset:prism --solver elements", "is on a prism"),
        ("train p.toml --enrichment patches", "problem is revolved"),
        ("sweep p.toml --vary radius", "vertex 1 is on the axis"),
        ("rates nonlinear.toml", "the problem is nonlinear"),
    ] {
        assert_refused(&scratch, line, words);
    }
}

#[test]
fn a_problem_that_is_written_and_read_back_is_unchanged() {
    for (text, keys) in [
        (
            GENERAL,
            [
                "conductivity = [[3, 1], [1, \"1 + x^2/4\"]]",
                "conductivity = \"2 + y\"",
            ],
        ),
        (REVOLVED, ["guess = \"y/2\"", "revolved = true"]),
    ] {
        let scratch = with_problem(text);
        let [first, second] = ["p", "again"].map(|name| {
            let report = scratch.json(&format!(
                "solve {name}.toml --tolerance 0.1 --out {name}.sepinn"
            ));
            scratch.text(&format!("export {name}.sepinn --to again.toml"));
            (
                report["corners"].clone(),
                report["fluxes"].clone(),
                scratch.read("again.toml"),
            )
        });
        assert_eq!(first, second);
        for key in keys {
            assert_has(&first.2, key);
        }
    }
}

/// The first figure is that of the release that wrote the run.
#[test]
fn a_run_by_elements_of_format_3_opens() {
    let scratch = Scratch::new()
        .with("at.csv", POINT)
        .with("old.sepinn", include_bytes!("../format-3/elements.sepinn"));
    let report = scratch.json("eval old.sepinn --at at.csv");
    assert_eq!(report["solver"], "elements");
    assert_near(&report["values"][0], 0.786_167_094_585, 1e-10);
    let closed_form = (1.0 + 3.0 * ROD_POTENTIAL).sqrt() - 1.0;
    assert_near(&report["values"][0], closed_form, 1e-3);

    scratch.text("export old.sepinn --to report.html");
    let page = scratch.read("report.html");
    for words in [
        "sweeps about the y axis",
        "Here k = 1 + u.",
        "is nonlinear",
        "Axis of revolution",
        "conical point",
    ] {
        assert_has(&page, words);
    }
}

/// The first figure is that of the release that wrote the run.
#[test]
fn a_trained_general_run_of_format_3_opens_and_trains_on() {
    let scratch = Scratch::new()
        .with("at.csv", POINT)
        .with("old.sepinn", include_bytes!("../format-3/frozen.sepinn"));
    let before = scratch.json("eval old.sepinn --at at.csv");
    assert_near(&before["values"][0], 0.729_862_794_829, 1e-10);
    let later = scratch.json("train old.sepinn --iterations 5 --at at.csv --out new.sepinn");
    assert!(number(&later["loss"]) < number(&before["loss"]));
    assert_near(&later["values"][0], ROD_POTENTIAL, 1e-3);
}

#[test]
fn the_report_of_a_cone_names_the_solver_the_axis_and_the_whole_body() {
    let report = with_problem(ROD).text("solve p.toml --tolerance 1e-2");
    let words = report.split_whitespace().collect::<Vec<_>>().join(" ");
    for wanted in [
        "Solver elements",
        "D-axis",
        "Vertex 1: This is a conical point",
        "of the whole body",
    ] {
        assert_has(&words, wanted);
    }
}

#[test]
fn the_corners_tell_of_a_grain_and_of_exponents_that_are_not_listed() {
    let stretched = with_problem(GRAIN).text("corners p.toml");
    assert_has(&stretched, "270°, stretched to 305.3°");
    assert_has(&stretched, "Vertex 1: The grain stretches the corner");
    let jumping = with_problem(&GRAIN.replace("[[3, 1], [1, 1]]", "'1 + (y > 0)'"));
    let report = jumping.text("corners p.toml");
    assert_has(&report, "not listed\n");
    assert_has(&report, "conductivity jumps at this vertex");
}

#[test]
fn the_expansion_of_a_general_problem_has_only_its_singular_terms_and_says_so() {
    let report = with_problem(GRAIN).json("solve p.toml --tolerance 1e-2 --order 3");
    for corner in items(&report["corners"]) {
        let terms = items(&corner["expansion"]);
        assert_eq!(terms.len(), items(&corner["terms"]).len());
        assert!(terms.iter().all(|term| term["gamma"].is_number()));
    }
    assert_has(report["expansion_note"].as_str().unwrap(), "below 1");
}
