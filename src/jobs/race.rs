//! Several methods on equal terms.

use std::sync::Arc;

use crate::io::{Case, Outcome};
use crate::numerics::train::{Budget, Enrichment, Method, Recipe, Run, Setup};
use crate::numerics::{Interrupt, Stopped, drive, solve::Answer};
use crate::physics::Fault;

/// Each side gets this many seconds, unless another budget is given.
pub(crate) const USUAL_SECONDS: f64 = 3.0;

pub(crate) const PLAIN_FIPINN: &str =
    "FIPINN has added no points yet, so it is the plain PINN: give it more time or steps";

/// Pairs the case's method with its natural rival: a network with singular functions, or else a
/// plain one.
pub(crate) fn usual_methods(case: &Case) -> Vec<Method> {
    match case.plan().method {
        method @ (Method::Sepinn | Method::SepinnN) => vec![method, Method::Pinn],
        baseline => vec![Method::Sepinn, baseline],
    }
}

/// Returns whether a list names some method twice.
pub(crate) fn has_repeats(methods: &[Method]) -> bool {
    (1..methods.len()).any(|k| methods[..k].contains(&methods[k]))
}

/// Gives a case another method. It keeps the network, first weights and points. It also keeps the
/// recipe with its penalties, except that Deep Ritz has only the paper's.
pub(super) fn rival(case: &Case, method: Method) -> Case {
    let mut rival = case.clone();
    let settings = &mut rival.settings;
    settings.method = Some(method);
    match method {
        Method::Ritz => {
            // The paper's recipe would bring a larger network and more points than the others have.
            let others = self::rival(case, Method::Pinn).plan();
            if others.recipe != Recipe::Paper {
                settings.layers = Some(others.layers);
                settings.points = Some(others.points);
                settings.boundary_points = Some(others.boundary_points);
            }
            settings.recipe = Some(Recipe::Paper);
        }
        Method::SeriesOnly if settings.enrichment == Some(Enrichment::Cutoff) => {
            settings.enrichment = Some(Enrichment::Series);
        }
        _ => {}
    }
    rival
}

/// Makes a [`rival`] for each method.
pub(crate) fn rivals(case: &Case, methods: &[Method]) -> Vec<Case> {
    methods.iter().map(|&method| rival(case, method)).collect()
}

/// Runs the sides in turn, against one direct solve. `watch` sees a side's number and its run after
/// each step.
pub(crate) fn race(
    sides: Vec<Case>,
    budget: Budget,
    interrupt: Interrupt<'_>,
    watch: impl Fn(usize, &Run),
) -> Result<(Vec<Outcome>, Option<Answer>), Fault> {
    let setups: Vec<_> = sides.iter().map(Case::setup).collect::<Result<_, _>>()?;
    setups.iter().try_for_each(Setup::check)?;
    let mut reference_solver = setups[0].reference_solver(None);
    let mut outcomes = Vec::new();
    for (side, (case, setup)) in sides.into_iter().zip(&setups).enumerate() {
        let mut run = Run::new(setup, reference_solver, budget)?;
        let stopped = drive(&mut run, interrupt, |run| {
            watch(side, run);
            interrupt().then_some(Stopped::Cancelled)
        })?;
        outcomes.push(Outcome::of_run(&Arc::new(case), &run, stopped));
        reference_solver = run.into_reference_solver();
    }
    Ok((outcomes, reference_solver.answer))
}

#[cfg(test)]
#[test]
fn deep_ritz_races_on_the_network_and_the_points_of_the_others() {
    for own_method in [Method::Sepinn, Method::Ritz] {
        for recipe in [None, Some(Recipe::Staged), Some(Recipe::Paper)] {
            let mut case = Case::from(crate::model::Draft::l_shape("", "1"));
            case.settings.method = Some(own_method);
            case.settings.recipe = recipe;
            let sepinn = rival(&case, Method::Sepinn).plan();
            let ritz = rival(&case, Method::Ritz).plan();
            assert_eq!(ritz.recipe, Recipe::Paper);
            assert_eq!(ritz.layers, sepinn.layers);
            assert_eq!(ritz.points, sepinn.points);
            assert_eq!(ritz.boundary_points, sepinn.boundary_points);
        }
    }
}
