//! These forms hold what the user has chosen for the next race and for the next sweep.

use crate::io::Case;
use crate::jobs::race::{USUAL_SECONDS, rivals, usual_methods};
use crate::jobs::sweep::{Plotted, USUAL_STEPS, Varied};
use crate::model::Draft;
use crate::numerics::train::{Budget, Method, Plan, Recipe};
use crate::studio::study::{Study, watched};

/// Each side of a lesson's race takes this many steps.
pub(super) const COUNTED_STEPS: usize = 200;

/// A limit says what ends each side's turn in a race.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RaceLimit {
    /// Newton's method gets a few seconds, and any other recipe runs to its end.
    Usual,
    /// Newton's method gets [`COUNTED_STEPS`], and any other recipe runs to its end.
    Counted,
    Seconds,
    Steps,
}

/// This form holds what the user has chosen for the next race.
pub(super) struct RaceForm {
    /// This is `None` until the user has chosen.
    pub(super) methods: Option<Vec<Method>>,
    pub(super) limit: RaceLimit,
    pub(super) seconds: f64,
    pub(super) steps: usize,
    /// This says whether a race of a case that names no recipe is watched in phases.
    pub(super) in_phases: bool,
}

impl Default for RaceForm {
    fn default() -> Self {
        Self {
            methods: None,
            limit: RaceLimit::Usual,
            seconds: 10.0,
            steps: 100,
            in_phases: false,
        }
    }
}

/// Says how a plan trains, and on what network and points. It completes a sentence such as "Each
/// run trains".
pub(super) fn training_words(plan: &Plan) -> String {
    if plan.method == Method::SeriesOnly {
        return "by least squares, with no network".into();
    }
    let way = match plan.recipe {
        Recipe::Newton => "as fast as possible, by Newton's method alone",
        Recipe::Paper => "by Adam and L-BFGS",
        Recipe::Staged => "in three phases",
    };
    let layers: Vec<_> = plan.layers.iter().map(usize::to_string).collect();
    let layers = layers.join("-");
    format!("{way}, with layers {layers} and {} points", plan.points)
}

/// Says how the sides of the present race train, if there is a race.
pub(super) fn race_terms(study: &Study) -> Option<String> {
    let plans: Vec<_> = study.present().map(|run| run.case.plan()).collect();
    if plans.len() < 2 {
        return None;
    }
    let usual = plans.iter().find(|plan| plan.method.has_recipes());
    let ritz = plans.iter().find(|plan| plan.method == Method::Ritz);
    let usual = usual.or(ritz)?;
    let mut terms = format!("This race trains {}.", training_words(usual));
    if ritz.is_some() && usual.recipe != Recipe::Paper {
        terms.push_str(" Deep Ritz can use only Adam and L-BFGS.");
    }
    Some(terms)
}

/// Returns whether a method makes sense on a problem.
pub(super) fn can_race(case: &Case, method: Method) -> bool {
    let side = &rivals(case, &[method])[0];
    side.plan()
        .check(case.draft.equation(), case.draft.extent())
        .is_ok()
}

impl RaceForm {
    /// Makes the form of a race that ends the same on any machine.
    pub(super) fn counted() -> Self {
        Self {
            limit: RaceLimit::Counted,
            ..Self::default()
        }
    }

    /// Returns the chosen methods that suit the case, or the usual ones if fewer than two do.
    pub(super) fn methods(&self, case: &Case) -> Vec<Method> {
        let mut chosen = self.methods.clone().unwrap_or_default();
        chosen.retain(|&method| can_race(case, method));
        if chosen.len() > 1 {
            chosen
        } else {
            usual_methods(case)
        }
    }

    pub(super) fn start(&self, study: &mut Study, case: &Case) {
        let mut case = case.clone();
        let usual = if self.in_phases {
            Recipe::Staged
        } else {
            Recipe::Newton
        };
        let recipe = *case.settings.recipe.get_or_insert(usual);
        study.race(&case, &self.methods(&case), self.budget(recipe));
    }

    fn budget(&self, recipe: Recipe) -> Budget {
        let is_newton = recipe == Recipe::Newton;
        let mut budget = Budget::default();
        match self.limit {
            RaceLimit::Usual => budget.seconds = is_newton.then_some(USUAL_SECONDS),
            RaceLimit::Counted => budget.iterations = is_newton.then_some(COUNTED_STEPS),
            RaceLimit::Seconds => budget.seconds = Some(self.seconds),
            RaceLimit::Steps => budget.iterations = Some(self.steps),
        }
        budget
    }
}

/// This form holds what the user has chosen for the next sweep.
pub(super) struct SweepForm {
    pub(super) varied: Varied,
    /// The values are kept as they were typed. If there are none, the usual ones are taken.
    pub(super) values: String,
    /// This is `None` until the user has chosen. The direct solve has no methods.
    pub(super) methods: Option<Vec<Method>>,
    pub(super) seeds: u64,
    pub(super) steps: usize,
    /// This says whether a case that names no recipe is swept in phases.
    pub(super) in_phases: bool,
    /// This is the main plot, if the sweep in view has it.
    pub(super) plotted: Option<Plotted>,
    /// The problem had these parameters when the form was last shown. It is `None` if a lesson has
    /// just filled the form in.
    known_parameters: Option<Vec<String>>,
}

impl Default for SweepForm {
    fn default() -> Self {
        Self {
            known_parameters: Some(Vec::new()),
            ..Self::of(Varied::Width, &[])
        }
    }
}

impl SweepForm {
    pub(super) fn of(varied: Varied, values: &[f64]) -> Self {
        let values: Vec<_> = values.iter().map(|&value| varied.written(value)).collect();
        Self {
            varied,
            values: values.join(", "),
            methods: None,
            seeds: 1,
            steps: USUAL_STEPS,
            in_phases: false,
            plotted: None,
            known_parameters: None,
        }
    }

    /// Varies something else. A parameter starts with the direct solve, and a setting with training.
    pub(super) fn choose(&mut self, varied: Varied) {
        if varied.is_parameter() != self.varied.is_parameter() {
            self.methods = None;
        }
        if varied != self.varied {
            self.values.clear();
        }
        self.varied = varied;
    }

    /// Turns to the problem's first parameter when its parameters change, unless one of them is
    /// chosen already.
    pub(super) fn follow(&mut self, draft: &Draft) {
        let names: Vec<_> = draft
            .parameters
            .iter()
            .map(|parameter| parameter.name.clone())
            .collect();
        let has_changed = self
            .known_parameters
            .as_ref()
            .is_some_and(|known| *known != names);
        let is_gone = !Varied::all(draft).contains(&self.varied);
        if is_gone || has_changed && !names.is_empty() && !self.varied.is_parameter() {
            self.choose(
                names
                    .first()
                    .cloned()
                    .map_or(Varied::Width, Varied::Parameter),
            );
        }
        self.known_parameters = Some(names);
    }

    /// Returns the case as it would be swept. One that names no recipe takes the quickest, unless
    /// phases are asked for or needed.
    pub(super) fn swept_case(&self, case: &Case) -> Case {
        if self.in_phases || self.needs_phases(case) {
            watched(case)
        } else {
            case.clone()
        }
    }

    /// Returns whether the varied setting, such as a learning rate, acts only in phases.
    pub(super) fn needs_phases(&self, case: &Case) -> bool {
        self.varied.setting().is_some_and(|setting| {
            !(setting.is_shown)(case.situation()) && (setting.is_shown)(watched(case).situation())
        })
    }

    /// Returns the chosen methods that suit the case, or else its own. The direct solve has none.
    pub(super) fn methods(&self, case: &Case) -> Vec<Method> {
        if self.is_direct() {
            return Vec::new();
        }
        let mut chosen = self.methods.clone().unwrap_or_default();
        chosen.retain(|&method| can_race(case, method));
        if chosen.is_empty() {
            vec![case.plan().method]
        } else {
            chosen
        }
    }

    /// Returns whether each value would be solved directly.
    pub(super) fn is_direct(&self) -> bool {
        match &self.methods {
            _ if self.varied == Varied::Radius => true,
            Some(methods) => methods.is_empty() && self.varied.changes_problem(),
            None => self.varied.is_parameter(),
        }
    }

    pub(super) fn takes_seeds(&self) -> bool {
        !self.is_direct() && self.varied != Varied::SEED
    }
}
