//! The experiments of Hu, Jin and Zhou, with the figures that they report. `docs/paper.md` explains each.

use serde::{Deserialize, Serialize};

use crate::io::{self, Case};
use crate::model::Fault;
use crate::notation::Choice;
use crate::numerics::solve::solve;
use crate::numerics::train::{Budget, Method, Recipe, ReferenceSolver, Run};
use crate::numerics::{Stopped, drive};
use crate::platform::Stopwatch;

pub(crate) const GROUPS: [&str; 10] = [
    "5.1",
    "5.2",
    "screened",
    "5.3",
    "5.4",
    "screened-prism",
    "5.5",
    "baselines",
    "architecture",
    "truncation",
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    /// The paper's e: the relative L² error of the regular part.
    Regular,
    Whole,
    /// The largest relative error.
    Eigenvalues,
}

impl Measure {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Regular => "e",
            Self::Whole => "error of u",
            Self::Eigenvalues => "error of μ",
        }
    }
}

/// One row of the table.
#[derive(Clone)]
pub(crate) struct Experiment {
    pub(crate) group: &'static str,
    pub(crate) name: String,
    pub(crate) case: Case,
    pub(crate) measure: Measure,
    /// The paper's error and seconds; undefined where it gives none.
    pub(crate) published: [f64; 2],
    /// Of the `newton` recipe. The `paper` recipe runs to its end.
    steps: usize,
}

/// One run of an experiment.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trial {
    pub(crate) experiment: String,
    pub(crate) name: String,
    pub(crate) quick: bool,
    pub(crate) seed: u64,
    pub(crate) error: f64,
    pub(crate) seconds: f64,
    pub(crate) iterations: usize,
    pub(crate) paper_error: Option<f64>,
    pub(crate) paper_seconds: Option<f64>,
}

const UNKNOWN: f64 = f64::NAN;

impl Experiment {
    /// The preset's problem with the `newton` recipe, and otherwise the usual settings.
    fn newton(
        group: &'static str,
        preset: &str,
        method: Method,
        steps: usize,
        published: [f64; 2],
    ) -> Self {
        let mut case =
            io::load_problem(format!("preset:{preset}")).expect("a test builds every experiment");
        let old = std::mem::take(&mut case.settings);
        let settings = &mut case.settings;
        settings.method = Some(method);
        settings.enrichment = old.enrichment;
        // A given number of points stays fixed, as in the paper.
        settings.points = case.draft.regular.is_some().then_some(4000);
        settings.cutoff_radius = old.cutoff_radius;
        settings.truncation = old.truncation;
        let measure = if case.draft.regular.is_some() {
            Measure::Regular
        } else {
            Measure::Eigenvalues
        };
        Self {
            group,
            name: String::new(),
            case,
            measure,
            published,
            steps,
        }
        .named("")
    }

    fn named(self, detail: &str) -> Self {
        let title = self.case.title_of(self.case.plan().method);
        Self {
            name: format!("{title}{detail}, {}", self.case.plan().recipe.name()),
            ..self
        }
    }

    fn with(&self, detail: &str, change: impl FnOnce(&mut Self)) -> Self {
        let mut changed = self.clone();
        change(&mut changed);
        changed.named(detail)
    }

    /// With the paper's recipe, network, points, first and last penalties, and rates for the weights and for γ.
    fn paper(&self, layers: &[usize], penalties: [f64; 3], rates: [f64; 2]) -> Self {
        self.with("", |Self { case, .. }| {
            let settings = &mut case.settings;
            settings.recipe = Some(Recipe::Paper);
            settings.layers = Some(layers.into());
            settings.points = Some(10_000);
            settings.boundary_points = Some(if self.group == "5.4" { 2000 } else { 800 });
            [
                settings.dirichlet_penalty,
                settings.neumann_penalty,
                settings.max_penalty,
            ] = penalties.map(Some);
            [settings.learning_rate, settings.gamma_learning_rate] = rates.map(Some);
            settings.flux_layers = Some(vec![10, 10, 10]);
        })
    }

    /// A few seconds' worth, to see that it runs and the error falls.
    fn shorten(&mut self) {
        let plan = self.case.plan();
        let settings = &mut self.case.settings;
        settings.points = Some(plan.points.min(1500));
        settings.boundary_points = Some(plan.boundary_points.min(600));
        settings.adam_iterations = Some(200);
        settings.stage_iterations = Some(60);
        self.steps = self.steps.min(30);
    }

    /// No step reads the exact solution or the direct solve. `watch` may call the run off, which gives nothing.
    pub(crate) fn run(
        &self,
        seed: u64,
        quick: bool,
        watch: &dyn Fn(&Run) -> bool,
    ) -> Result<Option<Trial>, Fault> {
        let mut this = self.clone();
        this.case.settings.seed = Some(seed);
        if quick {
            this.shorten();
        }
        let start = Stopwatch::start();
        let iterations = (this.case.plan().recipe == Recipe::Newton).then_some(this.steps);
        let setup = this.case.setup()?;
        let truth = (self.measure == Measure::Eigenvalues)
            .then(|| solve(&setup.problem, 1e-8))
            .transpose()?;
        let mut run = Run::new(
            &setup,
            ReferenceSolver::given(truth),
            Budget {
                iterations,
                ..Budget::default()
            },
        )?;
        if drive(&mut run, &|| false, |run| {
            watch(run).then_some(Stopped::Cancelled)
        })? == Stopped::Cancelled
        {
            return Ok(None);
        }
        let seconds = start.seconds();
        let [whole, regular] = run.solution().exact_errors()?;
        let error = match self.measure {
            Measure::Regular => regular,
            Measure::Whole => whole,
            Measure::Eigenvalues => Some(run.record().error),
        };
        let [paper_error, paper_seconds] = self
            .published
            .map(|figure| Some(figure).filter(|figure| figure.is_finite()));
        Ok(Some(Trial {
            experiment: self.group.into(),
            name: self.name.clone(),
            quick,
            seed,
            error: error.unwrap_or(f64::NAN),
            seconds,
            iterations: run.record().iteration,
            paper_error,
            paper_seconds,
        }))
    }
}

fn flat_examples() -> Vec<Experiment> {
    let example = |group, preset, published, width: usize, last: f64| {
        let newton = Experiment::newton(group, preset, Method::Sepinn, 100, published);
        [
            newton.paper(&[width; 3], [100.0, 100.0, last], [2e-3, 8e-3]),
            newton,
        ]
    };
    [
        example("5.1", "paper-l-shape", [1.84e-3, 690.0], 20, 1200.0),
        example("5.2", "paper-mixed", [4.62e-3, 109.0], 10, 800.0),
        example("screened", "paper-screened", [7.15e-3, UNKNOWN], 20, 1200.0),
    ]
    .concat()
}

fn prism_examples() -> Vec<Experiment> {
    use Method::{Sepinn, SepinnN};
    let example = |group, preset, method, published, width: usize, penalties, rates| {
        let newton = Experiment::newton(
            group,
            preset,
            method,
            if method == Sepinn { 100 } else { 300 },
            published,
        );
        // The cube's Φ has a logarithm, so the modes that are left out would be most of the error.
        let more = newton.with("", |this| {
            this.case.settings.truncation = this.case.settings.truncation.map(|modes| 2 * modes)
        });
        let iterations = if (group, method) == ("5.4", SepinnN) {
            2500
        } else {
            600
        };
        let paper = newton
            .paper(&[width; 3], penalties, rates)
            .with("", |this| {
                this.case.settings.stage_iterations = Some(iterations)
            });
        [paper, if group == "5.4" { more } else { newton }]
    };
    let screened = "paper-screened-prism";
    [
        example(
            "5.3",
            "paper-prism",
            Sepinn,
            [5.04e-2, 4161.0],
            10,
            [400.0, 400.0, 4000.0],
            [1e-3, 8e-3],
        ),
        example(
            "5.3",
            "paper-prism",
            SepinnN,
            [3.80e-2, 2095.0],
            10,
            [400.0, 400.0, 5000.0],
            [1e-3, 8e-3],
        ),
        example(
            "5.4",
            "paper-cube",
            Sepinn,
            [2.08e-2, 10071.0],
            10,
            [100.0, 100.0, 1000.0],
            [2e-3, 1e-2],
        ),
        example(
            "5.4",
            "paper-cube",
            SepinnN,
            [3.83e-2, 6493.0],
            10,
            [100.0, 400.0, 4000.0],
            [4e-3, 1e-2],
        ),
        example(
            "screened-prism",
            screened,
            Sepinn,
            [4.34e-2, UNKNOWN],
            10,
            [400.0, 400.0, 4000.0],
            [1e-3, 4e-3],
        ),
        example(
            "screened-prism",
            screened,
            SepinnN,
            [3.07e-2, UNKNOWN],
            20,
            [400.0, 400.0, 4000.0],
            [1e-3, 4e-3],
        ),
    ]
    .concat()
}

fn eigen_examples() -> Vec<Experiment> {
    let example = |method, published| {
        let newton = Experiment::newton("5.5", "eigen-l-shape", method, 100, published);
        let paper = newton
            .paper(&[10; 6], [50.0, 50.0, 600.0], [2e-3, 2e-3])
            .with("", |this| this.case.settings.stage_iterations = Some(900));
        [paper, newton].map(|experiment| experiment.with("", |this| this.case.draft.modes = 2))
    };
    // The paper has 9.6226 from SEPINN and 10.4840 from the PINN, for 9.6397.
    [
        example(Method::Sepinn, [1.8e-3, 1396.0]),
        example(Method::Pinn, [8.8e-2, UNKNOWN]),
    ]
    .concat()
}

pub(crate) fn experiments() -> Vec<Experiment> {
    let mut all = [flat_examples(), prism_examples(), eigen_examples()].concat();
    let first = |group| {
        all.iter()
            .find(|experiment| experiment.group == group)
            .cloned()
            .expect("it is listed above")
    };
    let mixed = first("5.2");
    let prism = first("5.3");
    let baselines = [
        (Method::Sepinn, UNKNOWN),
        (Method::Fipinn, 3.65e-2),
        (Method::Sapinn, 4.40e-2),
        (Method::Pinn, 7.33e-2),
        (Method::Ritz, 1.86e-1),
    ];
    all.extend(baselines.map(|(method, error)| {
        mixed.with("", |this| {
            this.group = "baselines";
            this.measure = Measure::Whole;
            this.published = [error, UNKNOWN];
            this.case.settings.method = Some(method);
            this.case.settings.stage_iterations = Some(2500);
        })
    }));
    all.extend([(3, 10), (5, 10), (3, 20), (5, 20)].map(|(depth, width)| {
        mixed.with(&format!(", {depth} layers of {width}"), |this| {
            this.group = "architecture";
            this.published = [UNKNOWN; 2];
            this.case.settings.layers = Some(vec![width; depth]);
        })
    }));
    all.extend(
        [(5, 7.14e-2), (10, 3.23e-2), (15, 5.77e-2), (20, 3.80e-2)].map(|(level, error)| {
            prism.with(&format!(", N = {level}"), |this| {
                this.group = "truncation";
                this.published = [error, UNKNOWN];
                // The paper counts every second mode.
                this.case.settings.truncation = Some(2 * level);
            })
        }),
    );
    all
}
