//! These forms hold what the user has chosen for the next race and for the next sweep.

use crate::io::Case;
use crate::jobs::race::{USUAL_SECONDS, rivals, usual_methods};
use crate::jobs::sweep::{Parameter, USUAL_STEPS};
use crate::numerics::train::{Budget, Method, Recipe};
use crate::studio::study::Study;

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
    pub(super) parameter: Parameter,
    /// The values are kept as they were typed. If there are none, the usual ones are taken.
    pub(super) values: String,
    /// If there are none, the case's own method is taken.
    pub(super) methods: Vec<Method>,
    pub(super) seeds: u64,
    pub(super) steps: usize,
}

impl SweepForm {
    pub(super) fn of(parameter: Parameter, values: &[f64]) -> Self {
        let values: Vec<_> = values
            .iter()
            .map(|&value| parameter.written(value))
            .collect();
        Self {
            parameter,
            values: values.join(", "),
            methods: Vec::new(),
            seeds: 1,
            steps: USUAL_STEPS,
        }
    }

    /// Returns the chosen methods that suit the case, or its own method if none does.
    pub(super) fn methods(&self, case: &Case) -> Vec<Method> {
        let mut chosen = self.methods.clone();
        chosen.retain(|&method| self.parameter != Parameter::Radius && can_race(case, method));
        if chosen.is_empty() {
            vec![case.plan().method]
        } else {
            chosen
        }
    }

    pub(super) fn takes_seeds(&self) -> bool {
        ![Parameter::Radius, Parameter::SEED].contains(&self.parameter)
    }
}
