//! Short runs of every method, against closed forms, published values and finite differences.

mod general;
mod mechanics;
mod parts;
mod phases;
mod random;
mod reach;

use std::f64::consts::PI;

use strum::VariantArray;

use std::sync::Arc;

use super::{descent::Descent, landscape::Landscape, objective::Objective, *};
use crate::io::{Case, Outcome, load_problem};
use crate::math::{Point, algebra::squared_norm};
use crate::model::Draft;
use crate::numerics::solve::{Answer, solve};
use crate::numerics::{Stopped, finish, network::Engine};
use crate::physics::diffusion::{AxialMode, Condition, Prism};

fn preset(name: &str, change: impl FnOnce(&mut Settings)) -> Case {
    let mut case = load_problem(format!("preset:{name}")).unwrap();
    change(&mut case.settings);
    case
}

fn finished(case: &Case, reference: Option<&Answer>, iterations: Option<usize>) -> (Run, Stopped) {
    let mut run = Run::new(
        &case.setup().unwrap(),
        ReferenceSolver::given(reference.cloned()),
        Budget {
            iterations,
            ..Budget::default()
        },
    )
    .unwrap();
    let stopped = finish(&mut run).unwrap();
    (run, stopped)
}

fn trained(case: &Case, iterations: Option<usize>) -> Outcome {
    let (run, stopped) = finished(case, None, iterations);
    Outcome::of_run(&Arc::new(case.clone()), &run, stopped)
}

fn reference(case: &Case, tolerance: f64) -> Answer {
    solve(&case.setup().unwrap().problem, tolerance).unwrap()
}

/// The relative errors of u and of its regular part.
fn errors(outcome: &Outcome) -> [f64; 2] {
    outcome
        .solution
        .exact_errors()
        .unwrap()
        .map(|error| error.unwrap_or(f64::NAN))
}

fn short_paper(settings: &mut Settings) {
    settings.recipe = Some(Recipe::Paper);
    settings.layers = Some(vec![10; 3]);
    settings.points = Some(1500);
    settings.adam_iterations = Some(400);
    settings.stage_iterations = Some(150);
    settings.max_penalty = Some(350.0);
}

#[test]
fn newton_reaches_the_papers_flat_examples() {
    for (name, most) in [("paper-mixed", 1e-3), ("paper-screened", 2e-3)] {
        let outcome = trained(&preset(name, |_| {}), Some(40));
        let term = &outcome.solution.intensities[0];
        assert!(
            errors(&outcome)[1] < most && (term.trained.unwrap() - 1.0).abs() < 1e-3,
            "{name}"
        );
    }
}

#[test]
fn newton_gets_four_digits_round_holes_cracks_and_thin_parts() {
    let mut holed = Draft::polygon(&[[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]], "", "1");
    holed.outlines.extend(
        Draft::polygon(
            &[[-0.6, -0.2], [-0.2, -0.2], [-0.2, 0.3], [-0.6, 0.3]],
            "",
            "1",
        )
        .outlines,
    );
    holed
        .outlines
        .extend(Draft::polygon(&[[0.2, -0.5], [0.7, -0.4], [0.3, 0.2]], "NNN", "1").outlines);
    let kinked = [
        [-1., -1.],
        [1., -1.],
        [1., 0.],
        [0.3, 0.],
        [-0.1, 0.4],
        [0.3, 0.],
        [1., 0.],
        [1., 1.],
        [-1., 1.],
    ];
    let thin = [
        [0., 0.],
        [20., 0.],
        [20., 1.],
        [1., 1.],
        [1., 20.],
        [0., 20.],
    ];
    for (k, draft) in [
        holed,
        Draft::polygon(&kinked, "", "1"),
        Draft::polygon(&thin, "", "1"),
    ]
    .into_iter()
    .enumerate()
    {
        let case = Case::from(draft);
        let budget = Budget {
            tolerance: Some(1e-4),
            iterations: Some(60),
            seconds: None,
        };
        let mut run = Run::new(
            &case.setup().unwrap(),
            ReferenceSolver::given(Some(reference(&case, 1e-7))),
            budget,
        )
        .unwrap();
        assert_eq!(
            finish(&mut run).unwrap(),
            Stopped::Converged,
            "polygon {k}: {}",
            run.estimate()
        );
    }
}

#[test]
fn the_paper_recipe_learns_gamma_from_zero_and_beats_every_baseline() {
    let [enriched, baselines @ ..] = [
        Method::Sepinn,
        Method::Pinn,
        Method::Sapinn,
        Method::Fipinn,
        Method::Ritz,
    ]
    .map(|method| {
        let outcome = trained(
            &preset("paper-mixed", |settings| {
                short_paper(settings);
                settings.method = Some(method);
            }),
            None,
        );
        assert_eq!(outcome.termination.stopped, Stopped::Finished, "{method:?}");
        (errors(&outcome)[0], outcome.solution.intensities[0].trained)
    });
    assert!(
        enriched.0 < 4.62e-3 && (enriched.1.unwrap() - 1.0).abs() < 0.01,
        "{enriched:?}"
    );
    // The error of u = 0 is one.
    assert!(
        baselines
            .iter()
            .all(|&(error, _)| error > 3.0 * enriched.0 && error < 0.25),
        "{baselines:?}"
    );
}

#[test]
fn sapinn_moves_its_weights_and_fipinn_adds_points_near_the_corner() {
    let markers = |method, recipe, steps| {
        let problem = preset("l-shape", |settings| {
            (settings.method, settings.recipe) = (Some(method), Some(recipe));
        });
        finished(&problem, None, Some(steps)).0.markers()
    };
    let weighted = markers(Method::Sapinn, Recipe::Paper, 300);
    assert!(
        weighted
            .iter()
            .any(|marker| (marker.weight / weighted[0].weight).ln().abs() > 0.1)
    );
    let added: Vec<_> = markers(Method::Fipinn, Recipe::Newton, 60)
        .into_iter()
        .filter(|marker| marker.added)
        .collect();
    assert!(
        added.len() > 20
            && 2 * added
                .iter()
                .filter(|marker| marker.site.at.norm() < 0.5)
                .count()
                > added.len()
    );
}

#[test]
fn sapinn_does_not_give_the_corner_up() {
    let problem = preset("l-shape", |settings| settings.method = Some(Method::Sapinn));
    let direct = reference(&problem, 1e-6).solution;
    let network = trained(&problem, Some(100)).solution;
    // On a small arc round the corner, where u is mostly the singular function.
    let arc: Vec<_> = (1..12)
        .map(|k| Point::from_polar(0.05, PI * f64::from(k) / 8.0))
        .map(|p| [p.re, p.im, 0.0])
        .collect();
    let [wanted, found] = [direct, network].map(|u| {
        u.values_at(&arc, 0)
            .into_iter()
            .map(Option::unwrap)
            .collect::<Vec<_>>()
    });
    let misses: Vec<_> = wanted
        .iter()
        .zip(&found)
        .map(|(wanted, found)| found - wanted)
        .collect();
    let error = (squared_norm(&misses) / squared_norm(&wanted)).sqrt();
    // A tenth of `SAPINN_FLOOR` gives 0.2.
    assert!(error < 0.05, "{error}");
}

#[test]
fn eigenmodes_are_learnt_to_their_published_values() {
    let outcome = trained(
        &preset("paper-eigen", |settings| *settings = Settings::default()),
        Some(60),
    );
    for (found, wanted) in outcome
        .solution
        .eigenvalues
        .iter()
        .zip([9.639_723_844_021_9, 15.197_251_926_454])
    {
        assert!((found / wanted - 1.0).abs() < 1e-5, "{found}");
    }
    assert!((outcome.solution.intensities[0].gammas[0].value.abs() - 2.88156).abs() < 2e-3);
}

#[test]
fn both_prism_methods_learn_the_edge_intensity_with_each_pair_of_caps() {
    for (bottom, top) in Condition::PLAIN
        .into_iter()
        .flat_map(|bottom| Condition::PLAIN.map(|top| (bottom, top)))
    {
        let prism = Prism {
            z: [0.0, 2.0],
            bottom,
            top,
        };
        let mode = AxialMode::new(prism, 1);
        let phi = if bottom == Condition::Dirichlet {
            "sin"
        } else {
            "cos"
        };
        let singular = "hypot(x, y)^(2/3)*sin(2*(3*pi/4 + atan2(-x - y, y - x))/3)";
        let u = format!("(0.8*{singular} + x*y)*{phi}({:?}*z)", mode.wavenumber);
        for method in [Method::Sepinn, Method::SepinnN] {
            let mut case = Case::from(Draft {
                prism: Some(prism),
                ..Draft::l_shape("", "0").manufactured(&u)
            });
            let settings = &mut case.settings;
            settings.method = Some(method);
            settings.layers = Some(vec![12, 12]);
            settings.truncation = Some(3);
            settings.points = Some(1200);
            settings.boundary_points = Some(600);
            let outcome = trained(&case, Some(50));
            let error = errors(&outcome)[0];
            let gamma = outcome.solution.intensities[0].gammas[1].value;
            assert!(
                error < 5e-3 && (gamma - 0.8).abs() < 0.03,
                "{bottom:?} {top:?} {method:?}: {error} {gamma}"
            );
        }
    }
}

fn assert_gradient(landscape: &dyn Landscape, mut parameters: Vec<f64>, case: &str) {
    for (k, parameter) in parameters.iter_mut().enumerate() {
        *parameter += 0.1 * (k as f64).sin();
    }
    let here = landscape.evaluate(&parameters);
    let size = here
        .gradient
        .iter()
        .fold(0.0_f64, |most, slope| most.max(slope.abs()));
    for k in (0..parameters.len()).rev().step_by(3) {
        let [below, above] = [-1e-6, 1e-6].map(|step| {
            let mut moved = parameters.clone();
            moved[k] += step;
            landscape.evaluate(&moved).total
        });
        assert!(
            ((above - below) / 2e-6 - here.gradient[k]).abs() < 1e-6 * size,
            "{case}, parameter {k}"
        );
    }
}

#[test]
fn every_loss_has_the_gradient_of_finite_differences_in_both_engines() {
    use Method::{Pinn, Ritz, Sapinn, Sepinn, SepinnN};
    let cases = [
        ("paper-mixed", Sepinn),
        ("l-shape-mixed", Sapinn),
        ("screened", Ritz),
        ("cooled-wall", Ritz),
        ("paper-prism", Sepinn),
        ("paper-prism", SepinnN),
        ("paper-eigen", Sepinn),
        ("paper-eigen", Pinn),
        ("checkerboard", Sepinn),
    ];
    for ((name, method), &engine) in cases
        .into_iter()
        .flat_map(|case| Engine::VARIANTS.iter().map(move |engine| (case, engine)))
    {
        let problem = preset(name, |settings| {
            settings.method = Some(method);
            settings.engine = Some(engine);
            settings.recipe = Some(Recipe::Paper);
            settings.layers = Some(vec![4, 3]);
            settings.flux_layers = Some(vec![3]);
            settings.truncation = Some(3);
            settings.points = Some(60);
            settings.boundary_points = Some(30);
        });
        let setup = problem.setup().unwrap();
        let mut models = setup.first_models(setup.ansatz().unwrap()).unwrap();
        let points = setup.collocations(&models[0].ansatz).unwrap();
        let case = format!("{name} {method:?} {engine:?}");
        if setup.problem.equation.is_eigen() {
            let (landscape, parameters) = eigen::Penalised::new(&setup, &points, models).unwrap();
            assert_gradient(&landscape, parameters, &case);
        } else {
            let objective = Objective::new(&setup, &points, &OptimiserState::default()).unwrap();
            let (landscape, parameters) =
                Descent::new(objective, models.remove(0), &OptimiserState::default());
            assert_gradient(&landscape, parameters, &case);
        }
    }
}

#[test]
fn a_diverging_run_keeps_its_last_good_weights() {
    let problem = preset("paper-mixed", |settings| {
        short_paper(settings);
        settings.learning_rate = Some(1e3);
    });
    let outcome = trained(&problem, None);
    assert_eq!(outcome.termination.stopped, Stopped::Diverged);
    assert!(outcome.termination.loss <= outcome.history.records[0].loss.total());
    let untrained = trained(&problem, Some(0));
    assert!(
        errors(&outcome)[0] <= errors(&untrained)[0],
        "{:?} {:?}",
        errors(&outcome),
        errors(&untrained)
    );
}

#[test]
fn the_reference_measures_a_run_but_does_not_steer_it() {
    let problem = preset("motz", |_| {});
    let (run, _) = finished(&problem, Some(&reference(&problem, 1e-8)), Some(10));
    assert_eq!(
        run.record().loss.total(),
        trained(&problem, Some(10)).termination.loss
    );
}

#[test]
fn a_better_reference_takes_over_in_the_middle_of_a_run() {
    let problem = preset("l-shape", |_| {});
    let [rough, fine] = [0.3, 1e-8].map(|tolerance| reference(&problem, tolerance));
    let [mut late, early] =
        [&rough, &fine].map(|reference| finished(&problem, Some(reference), Some(15)).0);
    assert!(late.estimate() > 10.0 * early.estimate());
    late.measure_against(&fine);
    assert_eq!(
        (late.estimate(), late.record().error),
        (early.estimate(), early.record().error)
    );
}

#[test]
fn a_network_that_overfits_its_points_is_noticed() {
    let problem = preset("pinn", |settings| {
        (settings.points, settings.boundary_points) = (Some(100), Some(100));
    });
    let (run, _) = finished(&problem, Some(&reference(&problem, 1e-6)), Some(1000));
    let early = History {
        records: run.history().records[..5].into(),
        ..History::default()
    };
    assert!(
        matches!(
            run.history().warning(true),
            Some(Warning::Overfitted { .. })
        ),
        "{:?}",
        run.record()
    );
    assert_eq!(early.warning(false), None);
}

#[test]
fn a_run_whose_loss_has_levelled_off_stops() {
    let outcome = trained(
        &preset("pinn", |settings| settings.layers = Some(vec![4])),
        Some(100_000),
    );
    assert!(
        outcome.termination.stopped == Stopped::Stalled && outcome.termination.iterations < 3000,
        "{:?}",
        outcome.termination
    );
}

#[test]
fn a_network_learns_robin_edges_and_the_gamma_between_them() {
    let mut draft = Draft::l_shape("RNDDNR", "1 + x");
    draft.outlines[0][0].alpha = 20.0;
    draft.outlines[0][5].data = "2 - y".into();
    let case = Case::from(draft);
    let direct = reference(&case, 1e-8);
    let (run, stopped) = finished(&case, Some(&direct), Some(30));
    let gamma = Outcome::of_run(&Arc::new(case), &run, stopped)
        .solution
        .intensities[0]
        .gammas[0]
        .value;
    assert!(run.estimate() < 1e-4, "{}", run.estimate());
    assert!(
        (gamma / direct.solution.intensities[0].gammas[0].value - 1.0).abs() < 1e-3,
        "{gamma}"
    );
}
