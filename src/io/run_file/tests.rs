use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::io::{Case, load_problem};
use crate::math::Point;
use crate::numerics::solve::solve;
use crate::numerics::train::{Budget, Control, Enrichment, Method, Recipe, ReferenceSolver, Run};
use crate::numerics::{finish, network::Activation};

const POINTS: [[f64; 3]; 4] = [
    [-0.3, 0.2, 0.4],
    [0.01, 0.02, 0.1],
    [0.0, 0.0, 0.5],
    [-1.0, 0.5, 0.3],
];

fn steps(count: usize) -> Budget {
    Budget {
        iterations: Some(count),
        ..Budget::default()
    }
}

fn small(preset: &str, method: Method, recipe: Recipe, enrichment: Enrichment) -> Arc<Case> {
    let mut case = load_problem(format!("preset:{preset}")).unwrap();
    let settings = &mut case.settings;
    settings.method = Some(method);
    settings.recipe = Some(recipe);
    settings.enrichment = Some(enrichment);
    settings.layers = Some(vec![6, 5]);
    settings.flux_layers = Some(vec![4]);
    settings.truncation = Some(3);
    settings.points = Some(150);
    settings.boundary_points = Some(60);
    settings.adam_iterations = Some(3);
    settings.stage_iterations = Some(6);
    case.draft.modes = 2;
    Arc::new(case)
}

fn finished(case: &Arc<Case>, mut run: Run) -> Outcome {
    let stopped = finish(&mut run).unwrap();
    Outcome::of_run(case, &run, stopped)
}

fn train(case: &Arc<Case>, count: usize) -> Outcome {
    finished(
        case,
        Run::new(
            &case.setup().unwrap(),
            ReferenceSolver::given(None),
            steps(count),
        )
        .unwrap(),
    )
}

fn reopened(outcome: &Outcome) -> Outcome {
    unpack(
        "run",
        &Tensors::decode(&pack(outcome).encode().unwrap()).unwrap(),
    )
    .unwrap()
}

#[test]
fn every_method_reopens_with_the_same_values_and_resumes_as_if_unbroken() {
    use Enrichment::{Cutoff, Series};
    use Recipe::{Newton, Paper, Staged};
    // Within each phase, and just before and after Newton's begins.
    const BREAKS: [(Recipe, usize); 5] = [
        (Newton, 2),
        (Paper, 2),
        (Paper, 18),
        (Staged, 43),
        (Staged, 47),
    ];
    let cases = [
        ("l-shape-mixed", Method::Sepinn, Series),
        ("screened", Method::Sepinn, Cutoff),
        ("cooled-wall", Method::Sepinn, Series),
        ("l-shape", Method::Pinn, Series),
        ("l-shape", Method::Sapinn, Series),
        ("l-shape", Method::Fipinn, Series),
        ("l-shape", Method::Ritz, Series),
        ("l-shape", Method::SeriesOnly, Series),
        ("eigen-l-shape", Method::Sepinn, Series),
        ("prism", Method::Sepinn, Cutoff),
        ("prism", Method::SepinnN, Cutoff),
    ];
    for ((preset, method, enrichment), (recipe, first)) in cases
        .into_iter()
        .flat_map(|case| BREAKS.map(|recipe| (case, recipe)))
    {
        if method == Method::Ritz && recipe != Paper
            || method == Method::SeriesOnly && recipe != Newton
        {
            continue;
        }
        let problem = small(preset, method, recipe, enrichment);
        let case = format!("{preset} {method:?} {recipe:?} {first}");
        let [part, whole] = [first, first + 5].map(|count| train(&problem, count));
        let stored = reopened(&part);
        assert_eq!(
            stored.solution.values_at(&POINTS, 1),
            part.solution.values_at(&POINTS, 1),
            "{case}"
        );
        assert_eq!(way(&stored), way(&part), "{case}");
        let resumed = finished(
            &stored.case,
            stored
                .resume(ReferenceSolver::given(None), steps(5))
                .unwrap(),
        );
        assert_eq!(
            resumed.termination.iterations, whole.termination.iterations,
            "{case}"
        );
        assert_eq!(
            resumed.solution.values_at(&POINTS, 0),
            whole.solution.values_at(&POINTS, 0),
            "{case}"
        );
    }
}

#[test]
fn a_run_on_patches_reopens_with_the_same_values_and_resumes_as_if_unbroken() {
    for (preset, method) in [
        ("screened", Method::Sepinn),
        ("checkerboard", Method::Sepinn),
        ("box-section", Method::Sepinn),
        ("l-shape", Method::SeriesOnly),
        ("eigen-l-shape", Method::Sepinn),
    ] {
        let mut case = load_problem(format!("preset:{preset}")).unwrap();
        case.settings.method = Some(method);
        case.settings.enrichment = Some(Enrichment::Patches);
        let case = Arc::new(case);
        let [part, whole] = [2, 8].map(|count| train(&case, count));
        let stored = reopened(&part);
        assert_eq!(way(&stored), way(&part), "{preset}");
        let resumed = finished(
            &case,
            stored
                .resume(ReferenceSolver::given(None), steps(6))
                .unwrap(),
        );
        assert_eq!(
            resumed.solution.values_at(&POINTS, 0),
            whole.solution.values_at(&POINTS, 0),
            "{preset}"
        );
    }
}

/// Lists all that a solid or a flow has at some points inside it, with its K and T.
fn mechanical_state(outcome: &Outcome) -> String {
    let solution = &outcome.solution;
    let points = [Point::new(0.1, -0.3), Point::new(-0.2, -0.05)];
    let factors: Vec<_> = solution
        .intensities
        .iter()
        .map(|term| term.gammas[0].value)
        .collect();
    format!(
        "{:?}",
        (solution.states(&points), factors, solution.mechanics.drift)
    )
}

#[test]
fn a_solid_or_a_flow_reopens_with_the_same_state_and_resumes_as_if_unbroken() {
    for (preset, method, recipe, enrichment) in [
        (
            "shear-crack",
            Method::Sepinn,
            Recipe::Newton,
            Enrichment::Patches,
        ),
        (
            "cavity",
            Method::Sepinn,
            Recipe::Newton,
            Enrichment::Patches,
        ),
        ("dam", Method::Sepinn, Recipe::Newton, Enrichment::Patches),
        ("punch", Method::Sepinn, Recipe::Staged, Enrichment::Series),
        ("step", Method::Sepinn, Recipe::Paper, Enrichment::Series),
        (
            "butt-joint",
            Method::Pinn,
            Recipe::Newton,
            Enrichment::Series,
        ),
    ] {
        let case = small(preset, method, recipe, enrichment);
        let [part, whole] = [1, 3].map(|count| train(&case, count));
        let stored = reopened(&part);
        assert_eq!(
            mechanical_state(&stored),
            mechanical_state(&part),
            "{preset}"
        );
        assert_eq!(way(&stored), way(&part), "{preset}");
        let run = stored
            .resume(ReferenceSolver::given(None), steps(2))
            .unwrap();
        assert_eq!(
            mechanical_state(&finished(&case, run)),
            mechanical_state(&whole),
            "{preset}"
        );
    }
    for preset in ["shear-crack", "cavity"] {
        let outcome = solved(preset);
        let stored = reopened(&outcome);
        assert_eq!(
            mechanical_state(&stored),
            mechanical_state(&outcome),
            "{preset}"
        );
        assert_eq!(
            format!("{:?}", stored.solution.mechanics),
            format!("{:?}", outcome.solution.mechanics)
        );
    }
}

/// The records and the interventions, and u at each moment that can be scrubbed to.
fn way(outcome: &Outcome) -> String {
    let frames = outcome
        .history
        .timeline
        .0
        .iter()
        .map(|(record, u)| (record, u.values_at(&POINTS, 0)));
    format!(
        "{:?}",
        (
            &outcome.history.records,
            &outcome.history.interventions,
            frames.collect::<Vec<_>>()
        )
    )
}

#[test]
fn what_was_done_to_a_run_is_saved_and_still_acts_after_it_resumes() {
    let case = small(
        "l-shape",
        Method::Sepinn,
        Recipe::Staged,
        Enrichment::Series,
    );
    let [part, whole] = [2, 12].map(|count| {
        let mut run = Run::new(
            &case.setup().unwrap(),
            ReferenceSolver::given(None),
            steps(count),
        )
        .unwrap();
        run.intervene(Control::DirichletPenalty, Some(7.0));
        finished(&case, run)
    });
    let stored = reopened(&part);
    assert_eq!(
        (way(&stored), stored.history.interventions.len()),
        (way(&part), 1)
    );
    let resumed = finished(
        &case,
        stored
            .resume(ReferenceSolver::given(None), steps(10))
            .unwrap(),
    );
    assert_eq!(
        resumed.solution.values_at(&POINTS, 0),
        whole.solution.values_at(&POINTS, 0)
    );
    assert_ne!(
        resumed.solution.values_at(&POINTS, 0),
        train(&case, 12).solution.values_at(&POINTS, 0)
    );
}

#[test]
fn a_run_that_magnifies_a_peak_and_renews_its_points_resumes_as_if_unbroken() {
    let mut case = Case::from(crate::model::Draft::l_shape(
        "",
        "exp(-((x + 0.4)^2 + (y - 0.3)^2)/1e-4)",
    ));
    case.settings.layers = Some(vec![12, 12]);
    case.settings.activation = Some(Activation::Swish);
    let case = Arc::new(case);
    let [part, whole] = [30, 55].map(|count| train(&case, count));
    let resumed = finished(
        &case,
        reopened(&part)
            .resume(ReferenceSolver::given(None), steps(25))
            .unwrap(),
    );
    assert_eq!(
        resumed.solution.values_at(&POINTS, 0),
        whole.solution.values_at(&POINTS, 0)
    );
}

fn solved(preset: &str) -> Outcome {
    let case = Arc::new(load_problem(format!("preset:{preset}")).unwrap());
    Outcome::of_answer(
        &case,
        &solve(&case.setup().unwrap().problem, 1e-2).unwrap(),
        0.0,
    )
}

#[test]
fn a_direct_solve_reopens_with_the_same_values() {
    for preset in ["coax", "edge-crack", "lid", "eigen-l-shape", "prism"] {
        let outcome = solved(preset);
        let stored = reopened(&outcome);
        assert_eq!(
            stored.solution.values_at(&POINTS, 1),
            outcome.solution.values_at(&POINTS, 1),
            "{preset}"
        );
        assert_eq!(
            format!("{:?}", stored.solution.intensities),
            format!("{:?}", outcome.solution.intensities)
        );
    }
}

#[test]
fn a_solve_that_is_cut_along_its_sources_jumps_reopens_with_the_same_values() {
    let mut case = load_problem("preset:l-shape").unwrap();
    case.draft.source = "(y > 0.15) + (hypot(x + 0.5, y + 0.4) < 0.3)".into();
    let case = Arc::new(case);
    let outcome = Outcome::of_answer(
        &case,
        &solve(&case.setup().unwrap().problem, 1e-4).unwrap(),
        0.0,
    );
    assert!(pack(&outcome).names().any(|name| name == "layout0.cuts"));
    assert_eq!(
        reopened(&outcome).solution.values_at(&POINTS, 0),
        outcome.solution.values_at(&POINTS, 0)
    );
}

#[test]
fn a_damaged_file_is_refused_or_gives_the_same_values() {
    let outcome = solved("l-shape");
    let bytes = pack(&outcome).encode().unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..1500 {
        let mut copy = bytes.clone();
        let place = (bytes.len() as f64 * rng.random::<f64>().powi(3)) as usize;
        if rng.random_bool(0.2) {
            copy.truncate(place);
        } else {
            copy[place] ^= 1 << rng.random_range(0..8);
        }
        if let Ok(stored) = Tensors::decode(&copy).and_then(|tensors| unpack("run", &tensors)) {
            assert_eq!(
                stored.solution.values_at(&POINTS, 0),
                outcome.solution.values_at(&POINTS, 0)
            );
        }
    }
}

/// Another program may write such a file, with a checksum that holds.
#[test]
fn arrays_that_do_not_fit_together_never_panic() {
    let problem = small("prism", Method::SepinnN, Recipe::Paper, Enrichment::Cutoff);
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut refused = 0;
    let on_patches = small(
        "l-shape",
        Method::Sepinn,
        Recipe::Newton,
        Enrichment::Patches,
    );
    let potentials = small(
        "shear-crack",
        Method::Sepinn,
        Recipe::Newton,
        Enrichment::Patches,
    );
    let williams = small("step", Method::Sepinn, Recipe::Paper, Enrichment::Series);
    let trained = [problem, on_patches, potentials, williams].map(|case| train(&case, 1));
    for outcome in [solved("l-shape"), solved("step")]
        .into_iter()
        .chain(trained)
    {
        for _ in 0..150 {
            let mut tensors = pack(&outcome);
            let name = tensors
                .names()
                .collect::<Vec<_>>()
                .choose(&mut rng)
                .unwrap()
                .to_string();
            let mut values = tensors.list(&name).unwrap_or_default();
            match rng.random_range(0..=values.len()) {
                place if place == values.len() || rng.random_bool(0.3) => {
                    values.truncate(place / 2);
                }
                place => {
                    values[place] = *[-1.0, 0.0, 77.0, 1e30, f64::NAN].choose(&mut rng).unwrap();
                }
            }
            let width = Some(tensors.width(&name))
                .filter(|&width| width > 0 && values.len().is_multiple_of(width));
            tensors.put_rows(&name, width.unwrap_or(1), &values);
            match unpack("run", &tensors) {
                Ok(stored) => {
                    assert_eq!(stored.solution.values_at(&POINTS, 0).len(), POINTS.len());
                    assert!(stored.solution.states(&[Point::new(0.1, 0.1)]).len() <= 1);
                }
                Err(flaw) => refused += usize::from(flaw.contains("damaged")),
            }
        }
    }
    assert!(refused > 50, "{refused}");
}
