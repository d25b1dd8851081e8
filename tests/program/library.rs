//! Every public item of the crate, used as another program would use it.

use std::{env, process::ExitCode};

use sepinn::{Error, Problem, Solution, Term};

use crate::Scratch;

/// γ for −Δu = 1 on the L-shape, from hp finite elements.
const GAMMA: f64 = 0.401_931_031;
const POINTS: [[f64; 3]; 2] = [[-0.5, 0.5, 0.0], [0.5, -0.5, 0.0]];

#[test]
fn a_problem_is_solved_and_trained_from_a_preset_a_file_or_a_text() {
    let text = include_str!("../../presets/l-shape.toml");
    let scratch = Scratch::new().with("l.toml", text);
    for problem in [
        Problem::open("preset:l-shape"),
        Problem::open(scratch.path("l.toml")),
        Problem::parse(text),
    ] {
        let problem: Problem = problem.unwrap();
        let direct: Solution = problem.solve(1e-8).unwrap();
        let [
            Term {
                at,
                exponent,
                gammas,
                ..
            },
        ] = &direct.terms()[..]
        else {
            panic!("{:?}", direct.terms())
        };
        assert_eq!((*at, gammas.len()), ([0.0, 0.0], 1));
        assert!((exponent - 2.0 / 3.0).abs() < 1e-12 && (gammas[0] - GAMMA).abs() < 1e-7);
        assert!(direct.error_estimate() < 1e-8 && direct.eigenvalues().is_empty());

        let network = problem.train(20).unwrap();
        let [Some(u), None] = network.values(&POINTS)[..] else {
            panic!("{:?}", network.values(&POINTS))
        };
        assert!(
            (u - direct.values(&POINTS)[0].unwrap()).abs() < 1e-4
                && network.error_estimate() < 1e-3
        );
    }
}

#[test]
fn a_solid_gives_vectors_stresses_and_named_intensities() {
    let column = Problem::parse(include_str!("../format-3/elastic.toml")).unwrap();
    let column = column.solve(1e-6).unwrap();
    let points = [[0.5, 0.5], [9.0, 9.0]];
    let [Some([ux, uy]), None] = column.vectors(&points)[..] else {
        panic!()
    };
    let [Some([xx, yy, xy]), None] = column.stresses(&points)[..] else {
        panic!()
    };
    assert!(ux.hypot(uy + 0.031_875) < 1e-7 && (xx + 1.5).hypot(yy + 4.5).hypot(xy) < 1e-5);
    assert_eq!(column.values(&[[0.5, 0.5, 0.0]]), [Some(ux.hypot(uy))]);

    let punch = Problem::open("preset:punch").unwrap().solve(1e-2).unwrap();
    let terms = punch.terms();
    assert_eq!([terms[0].name, terms[1].name], ["Re K", "Im K"]);
    assert!((terms[1].exponent_imaginary - 0.125_486_886).abs() < 1e-8);

    let membrane = Problem::open("preset:l-shape").unwrap().solve(0.1).unwrap();
    assert_eq!(membrane.vectors(&[[-0.5, 0.5]]), [None]);
    assert_eq!(membrane.terms()[0].name, "γ");
}

#[test]
fn a_solution_is_saved_and_opened_with_its_problem() {
    let scratch = Scratch::new();
    let modes = Problem::open("preset:eigen-l-shape")
        .unwrap()
        .solve(1e-6)
        .unwrap();
    modes.save(scratch.path("modes.sepinn")).unwrap();
    let reopened = Solution::open(scratch.path("modes.sepinn")).unwrap();
    assert!((reopened.eigenvalues()[0] / 9.639_723_844 - 1.0).abs() < 1e-6);
    assert_eq!(reopened.values(&POINTS), modes.values(&POINTS));
    assert_eq!(
        scratch.json("eval modes.sepinn")["title"],
        scratch.json("corners preset:eigen-l-shape")["title"]
    );
}

#[test]
fn each_function_refuses_with_an_error_that_names_the_cause() {
    let scratch = Scratch::new();
    let triangle = |more| {
        Problem::parse(&format!(
            "[domain]\nvertices = [[0, 0], [1, 0], [0, 1]]\n{more}"
        ))
    };
    let solved = triangle("").unwrap().solve(0.1).unwrap();
    let refusals: [(Error, &str); 7] = [
        (
            Problem::open("preset:mots").unwrap_err(),
            "did you mean `motz`?",
        ),
        (triangle("edges = []").unwrap_err(), "line 3"),
        (triangle("[solver]\npoints = 1").unwrap_err(), "line 4"),
        (
            triangle("").unwrap().solve(2.0).unwrap_err(),
            "between 0 and 1",
        ),
        (
            triangle("[solver]\nmethod = 'sepinn-n'")
                .unwrap()
                .train(1)
                .unwrap_err(),
            "add a prism",
        ),
        (
            Solution::open(scratch.path("absent.sepinn")).unwrap_err(),
            "no such file",
        ),
        (
            solved.save(scratch.path("absent/run.sepinn")).unwrap_err(),
            "cannot be written",
        ),
    ];
    for (error, words) in refusals {
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn the_types_go_between_threads_and_through_a_caught_panic() {
    fn shared<T: Clone + Send + Sync + std::fmt::Debug + std::panic::RefUnwindSafe + 'static>(
        value: &T,
    ) -> String {
        let copy = value.clone();
        std::thread::spawn(move || format!("{copy:?}"))
            .join()
            .unwrap()
    }
    let problem = Problem::open("preset:motz").unwrap();
    let solution = problem.solve(0.1).unwrap();
    assert!(shared(&problem).starts_with("Problem") && shared(&solution).starts_with("Solution"));
    assert!(shared(&solution.terms()[0]).starts_with("Term"));
    let error = problem.solve(0.0).unwrap_err();
    assert!(shared(&error).starts_with("Error") && std::error::Error::source(&error).is_none());
}

/// `run` reads the arguments of its process. So this test starts itself again, with a command as
/// the last filter.
#[test]
fn presets_are_listed_by_run() {
    if env::args().skip(1).eq(["presets"]) && env::var_os("SEPINN_INNER").is_some() {
        return assert_eq!(sepinn::run(), ExitCode::SUCCESS);
    }
    if env::var_os("SEPINN_INNER").is_none() {
        let mut again = std::process::Command::new(env::current_exe().unwrap());
        let output: crate::Output = again
            .arg("presets")
            .env("SEPINN_INNER", "1")
            .output()
            .unwrap()
            .into();
        assert!(
            output.status == Some(0) && output.stdout.contains("Motz problem"),
            "{}",
            output.stdout
        );
    }
}

/// On the sector, the exponent is 180° over the angle.
#[test]
fn a_problem_takes_other_values_of_its_parameters() {
    let problem = Problem::open("preset:sector").unwrap();
    let wider = problem.with_parameters(&[("angle", 300.0)]).unwrap();
    assert_eq!(wider.parameters(), [("angle".to_owned(), 300.0)]);
    assert!((wider.solve(1e-4).unwrap().terms()[0].exponent - 0.6).abs() < 1e-9);
    for values in [("angle", 400.0), ("radius", 1.0)] {
        assert!(problem.with_parameters(&[values]).is_err());
    }
}
