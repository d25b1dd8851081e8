//! The experiments of Hu, Jin and Zhou, with the figures that they report. `docs/paper.md` explains
//! each.

use serde::{Deserialize, Serialize};

use crate::io::{self, Case};
use crate::notation::Choice;
use crate::numerics::solve::solve;
use crate::numerics::train::{Budget, Method, Recipe, ReferenceSolver, Run};
use crate::numerics::{Stopped, drive};
use crate::physics::Fault;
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
    /// This is the paper's e: the relative L² error of the regular part.
    Regular,
    Whole,
    /// This is the largest relative error of the eigenvalues.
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

/// An experiment is one row of the table.
#[derive(Clone)]
pub(crate) struct Experiment {
    pub(crate) group: &'static str,
    pub(crate) name: String,
    pub(crate) case: Case,
    pub(crate) measure: Measure,
    pub(crate) published: Published,
    /// The `newton` recipe takes this many steps. The `paper` recipe runs to its end.
    steps: usize,
}

/// A finished run of an experiment is one row of the CSV file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ExperimentRun {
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

/// This stands for a figure that the paper does not give.
const UNKNOWN: f64 = f64::NAN;

/// The paper reports these figures. Either may be [`UNKNOWN`].
#[derive(Clone, Copy)]
pub(crate) struct Published {
    pub(crate) error: f64,
    pub(crate) seconds: f64,
}

impl Published {
    const fn new(error: f64, seconds: f64) -> Self {
        Self { error, seconds }
    }
}

/// The paper trains an example with these settings.
#[derive(Clone, Copy)]
struct PaperSettings {
    depth: usize,
    width: usize,
    dirichlet_penalty: f64,
    neumann_penalty: f64,
    max_penalty: f64,
    learning_rate: f64,
    gamma_learning_rate: f64,
}

impl Experiment {
    /// Poses a preset's problem with the `newton` recipe, and otherwise the usual settings.
    fn newton(
        group: &'static str,
        preset: &str,
        method: Method,
        steps: usize,
        published: Published,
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

    /// Names the experiment by its method, a detail and its recipe.
    fn named(self, detail: &str) -> Self {
        let title = self.case.title_of(self.case.plan().method);
        Self {
            name: format!("{title}{detail}, {}", self.case.plan().recipe.name()),
            ..self
        }
    }

    /// Returns a changed copy, with a name to match.
    fn with(&self, detail: &str, change: impl FnOnce(&mut Self)) -> Self {
        let mut changed = self.clone();
        change(&mut changed);
        changed.named(detail)
    }

    /// Returns a copy with the paper's recipe, points and settings.
    fn paper(&self, paper: PaperSettings) -> Self {
        self.with("", |Self { case, .. }| {
            let settings = &mut case.settings;
            settings.recipe = Some(Recipe::Paper);
            settings.layers = Some(vec![paper.width; paper.depth]);
            settings.points = Some(10_000);
            settings.boundary_points = Some(if self.group == "5.4" { 2000 } else { 800 });
            settings.dirichlet_penalty = Some(paper.dirichlet_penalty);
            settings.neumann_penalty = Some(paper.neumann_penalty);
            settings.max_penalty = Some(paper.max_penalty);
            settings.learning_rate = Some(paper.learning_rate);
            settings.gamma_learning_rate = Some(paper.gamma_learning_rate);
            settings.flux_layers = Some(vec![10, 10, 10]);
        })
    }

    fn with_stage_iterations(&self, iterations: usize) -> Self {
        self.with("", |this| {
            this.case.settings.stage_iterations = Some(iterations);
        })
    }

    /// Cuts the experiment down to a few seconds, enough to see that it runs and the error falls.
    fn shorten(&mut self) {
        let plan = self.case.plan();
        let settings = &mut self.case.settings;
        settings.points = Some(plan.points.min(1500));
        settings.boundary_points = Some(plan.boundary_points.min(600));
        settings.adam_iterations = Some(200);
        settings.stage_iterations = Some(60);
        self.steps = self.steps.min(30);
    }

    /// Runs the experiment with one seed. No step reads the exact solution or the direct solve.
    /// `watch` may call the run off, which gives `None`.
    pub(crate) fn run(
        &self,
        seed: u64,
        quick: bool,
        watch: &dyn Fn(&Run) -> bool,
    ) -> Result<Option<ExperimentRun>, Fault> {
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
        let budget = Budget {
            iterations,
            ..Budget::default()
        };
        let mut run = Run::new(&setup, ReferenceSolver::given(truth), budget)?;
        let stopped = drive(&mut run, &|| false, |run| {
            watch(run).then_some(Stopped::Cancelled)
        })?;
        if stopped == Stopped::Cancelled {
            return Ok(None);
        }
        let seconds = start.seconds();
        let [whole, regular] = run.solution().exact_errors()?;
        let error = match self.measure {
            Measure::Regular => regular,
            Measure::Whole => whole,
            Measure::Eigenvalues => Some(run.record().error),
        };
        let paper_error = Some(self.published.error).filter(|error| error.is_finite());
        let paper_seconds = Some(self.published.seconds).filter(|seconds| seconds.is_finite());
        Ok(Some(ExperimentRun {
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

/// Lists the examples in the plane, each with the paper's recipe and then with `newton`.
fn flat_examples() -> Vec<Experiment> {
    let wide = PaperSettings {
        depth: 3,
        width: 20,
        dirichlet_penalty: 100.0,
        neumann_penalty: 100.0,
        max_penalty: 1200.0,
        learning_rate: 2e-3,
        gamma_learning_rate: 8e-3,
    };
    let narrow = PaperSettings {
        width: 10,
        max_penalty: 800.0,
        ..wide
    };
    let examples = [
        ("5.1", "paper-l-shape", Published::new(1.84e-3, 690.0), wide),
        ("5.2", "paper-mixed", Published::new(4.62e-3, 109.0), narrow),
        (
            "screened",
            "paper-screened",
            Published::new(7.15e-3, UNKNOWN),
            wide,
        ),
    ];
    let mut all = Vec::new();
    for (group, preset, published, settings) in examples {
        let newton = Experiment::newton(group, preset, Method::Sepinn, 100, published);
        all.push(newton.paper(settings));
        all.push(newton);
    }
    all
}

/// Returns an example on a prism with the paper's recipe, and then with `newton`.
fn prism_example(
    group: &'static str,
    preset: &str,
    method: Method,
    published: Published,
    settings: PaperSettings,
) -> [Experiment; 2] {
    let is_cube = group == "5.4";
    let steps = if method == Method::Sepinn { 100 } else { 300 };
    let stage_iterations = if is_cube && method == Method::SepinnN {
        2500
    } else {
        600
    };
    let mut newton = Experiment::newton(group, preset, method, steps, published);
    let paper = newton
        .paper(settings)
        .with_stage_iterations(stage_iterations);
    if is_cube {
        // The cube's Φ has a logarithm, so the modes that are left out would be most of the error.
        let truncation = &mut newton.case.settings.truncation;
        *truncation = truncation.map(|modes| 2 * modes);
    }
    [paper, newton]
}

fn prism_examples() -> Vec<Experiment> {
    use Method::{Sepinn, SepinnN};
    let prism = PaperSettings {
        depth: 3,
        width: 10,
        dirichlet_penalty: 400.0,
        neumann_penalty: 400.0,
        max_penalty: 4000.0,
        learning_rate: 1e-3,
        gamma_learning_rate: 8e-3,
    };
    let prism_n = PaperSettings {
        max_penalty: 5000.0,
        ..prism
    };
    let cube = PaperSettings {
        dirichlet_penalty: 100.0,
        neumann_penalty: 100.0,
        max_penalty: 1000.0,
        learning_rate: 2e-3,
        gamma_learning_rate: 1e-2,
        ..prism
    };
    let cube_n = PaperSettings {
        neumann_penalty: 400.0,
        max_penalty: 4000.0,
        learning_rate: 4e-3,
        ..cube
    };
    let screened = PaperSettings {
        gamma_learning_rate: 4e-3,
        ..prism
    };
    let screened_n = PaperSettings {
        width: 20,
        ..screened
    };
    [
        prism_example(
            "5.3",
            "paper-prism",
            Sepinn,
            Published::new(5.04e-2, 4161.0),
            prism,
        ),
        prism_example(
            "5.3",
            "paper-prism",
            SepinnN,
            Published::new(3.80e-2, 2095.0),
            prism_n,
        ),
        prism_example(
            "5.4",
            "paper-cube",
            Sepinn,
            Published::new(2.08e-2, 10071.0),
            cube,
        ),
        prism_example(
            "5.4",
            "paper-cube",
            SepinnN,
            Published::new(3.83e-2, 6493.0),
            cube_n,
        ),
        prism_example(
            "screened-prism",
            "paper-screened-prism",
            Sepinn,
            Published::new(4.34e-2, UNKNOWN),
            screened,
        ),
        prism_example(
            "screened-prism",
            "paper-screened-prism",
            SepinnN,
            Published::new(3.07e-2, UNKNOWN),
            screened_n,
        ),
    ]
    .concat()
}

/// Returns the eigenproblem with the paper's recipe, and then with `newton`.
fn eigen_example(method: Method, published: Published) -> [Experiment; 2] {
    let settings = PaperSettings {
        depth: 6,
        width: 10,
        dirichlet_penalty: 50.0,
        neumann_penalty: 50.0,
        max_penalty: 600.0,
        learning_rate: 2e-3,
        gamma_learning_rate: 2e-3,
    };
    let newton = Experiment::newton("5.5", "eigen-l-shape", method, 100, published);
    let paper = newton.paper(settings).with_stage_iterations(900);
    [paper, newton].map(|experiment| experiment.with("", |this| this.case.draft.modes = 2))
}

fn eigen_examples() -> Vec<Experiment> {
    // The paper has 9.6226 from SEPINN and 10.4840 from the PINN, for 9.6397.
    [
        eigen_example(Method::Sepinn, Published::new(1.8e-3, 1396.0)),
        eigen_example(Method::Pinn, Published::new(8.8e-2, UNKNOWN)),
    ]
    .concat()
}

/// Varies the method of example 5.2.
fn baselines(mixed: &Experiment) -> [Experiment; 5] {
    let published_errors = [
        (Method::Sepinn, UNKNOWN),
        (Method::Fipinn, 3.65e-2),
        (Method::Sapinn, 4.40e-2),
        (Method::Pinn, 7.33e-2),
        (Method::Ritz, 1.86e-1),
    ];
    published_errors.map(|(method, error)| {
        mixed.with("", |this| {
            this.group = "baselines";
            this.measure = Measure::Whole;
            this.published = Published::new(error, UNKNOWN);
            this.case.settings.method = Some(method);
            this.case.settings.stage_iterations = Some(2500);
        })
    })
}

/// Varies the network of example 5.2.
fn architectures(mixed: &Experiment) -> [Experiment; 4] {
    [(3, 10), (5, 10), (3, 20), (5, 20)].map(|(depth, width)| {
        mixed.with(&format!(", {depth} layers of {width}"), |this| {
            this.group = "architecture";
            this.published = Published::new(UNKNOWN, UNKNOWN);
            this.case.settings.layers = Some(vec![width; depth]);
        })
    })
}

/// Varies the number of modes along the prism of example 5.3.
fn truncations(prism: &Experiment) -> [Experiment; 4] {
    let published_errors = [(5, 7.14e-2), (10, 3.23e-2), (15, 5.77e-2), (20, 3.80e-2)];
    published_errors.map(|(modes, error)| {
        prism.with(&format!(", N = {modes}"), |this| {
            this.group = "truncation";
            this.published = Published::new(error, UNKNOWN);
            // The paper counts every second mode.
            this.case.settings.truncation = Some(2 * modes);
        })
    })
}

fn first_of(experiments: &[Experiment], group: &str) -> Experiment {
    let first = experiments
        .iter()
        .find(|experiment| experiment.group == group);
    first.expect("the group has an example").clone()
}

pub(crate) fn experiments() -> Vec<Experiment> {
    let mut all = [flat_examples(), prism_examples(), eigen_examples()].concat();
    let mixed = first_of(&all, "5.2");
    let prism = first_of(&all, "5.3");
    all.extend(baselines(&mixed));
    all.extend(architectures(&mixed));
    all.extend(truncations(&prism));
    all
}
