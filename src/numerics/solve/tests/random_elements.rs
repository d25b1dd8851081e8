//! Seeded random problems for the finite elements: plain ones beside the Trefftz solver, and general
//! ones with manufactured singular solutions.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::random::honest_solve_by;
use super::*;
use crate::geometry::{Bend, Role};
use crate::numerics::solution::View;
use crate::numerics::tests::{
    GAMMAS, assert_honest, attempt, random_curved_outlines, random_curved_problem, random_outlines,
};
use crate::physics::diffusion::{Outline, PropertyValue, Vertex};

fn solved_by(kind: SolverKind, draft: &Draft, tolerance: f64) -> Answer {
    let problem = Arc::new(Problem::new(draft).unwrap());
    let mut solver = Solver::with(&problem, tolerance, Some(kind)).unwrap();
    finish(&mut solver).unwrap();
    solver.into_answer()
}

/// Tells whether an answer has converged, if each true error is below three times its estimate.
fn verdict(draft: &Draft, answer: &Answer, mut errors: Vec<[f64; 2]>) -> Result<bool, String> {
    errors.retain(|&[error, estimate]| error >= 3.0 * estimate || (error + estimate).is_nan());
    if errors.is_empty() {
        Ok(answer.stopped == Stopped::Converged)
    } else {
        Err(format!(
            "{:?}, errors and estimates {errors:?} of\n{}",
            answer.stopped,
            crate::io::problem_text(&draft.clone().into())
        ))
    }
}

/// Gives the [`verdict`] on an answer beside a better one.
fn agrees(draft: &Draft, answer: &Answer, truth: &Answer) -> Result<bool, String> {
    let mut errors = Vec::new();
    let eigenvalues = answer
        .solution
        .eigenvalues
        .iter()
        .zip(&truth.solution.eigenvalues);
    errors.extend(eigenvalues.map(|(found, wanted)| {
        [
            (found / wanted - 1.0).abs() - truth.estimate,
            answer.estimate,
        ]
    }));
    if errors.is_empty() {
        let rule = answer.solution.problem.mesh(0.2).unwrap().rule(5);
        let [found, wanted] =
            [answer, truth].map(|own| own.solution.values(&rule.points, View::default()));
        let error = rule.distance(&found, &wanted) / rule.norm(wanted.iter().copied());
        errors.push([error - truth.estimate, answer.estimate]);
    }
    for (found, wanted) in answer
        .solution
        .intensities
        .iter()
        .zip(&truth.solution.intensities)
    {
        let [found, wanted] = [found, wanted].map(|term| term.gammas[0]);
        if wanted.value.is_finite() && !answer.solution.mixed_modes.contains(&0) {
            errors.push([
                (found.value - wanted.value).abs() - wanted.error,
                found.error,
            ]);
        }
    }
    verdict(draft, answer, errors)
}

fn random_tolerance(rng: &mut ChaCha8Rng) -> f64 {
    0.1_f64.powi(rng.random_range(3..7))
}

/// Adds a small polygon of another material, if it fits.
fn add_region(outlines: &mut Vec<Outline>, conductivity: PropertyValue, rng: &mut ChaCha8Rng) {
    let centre = outlines[0][0].at + Point::from_polar(0.25, rng.random_range(0.6..2.6));
    let count = rng.random_range(3..6);
    let corners = (0..count).map(|k| {
        let angle = TAU * (f64::from(k) + rng.random_range(0.0..0.5)) / f64::from(count);
        Vertex::new(centre + Point::from_polar(0.1, angle))
    });
    let region = Outline {
        conductivity,
        ..Outline::new(Role::Region, corners.collect())
    };
    attempt(outlines, |outlines| outlines.push(region));
}

/// Draws an outline that may have arcs, a hole, a slit and Robin edges, and holds one of its edges.
fn any_outlines(rng: &mut ChaCha8Rng) -> Vec<Outline> {
    let mut outlines = if rng.random_bool(0.25) {
        random_curved_outlines(rng).0
    } else {
        random_outlines(rng)
    };
    for vertex in outlines[0]
        .iter_mut()
        .filter(|vertex| vertex.condition == Condition::Neumann)
    {
        vertex.condition = [Condition::Neumann, Condition::Robin][rng.random_range(0..2)];
        vertex.alpha = 10_f64.powf(rng.random_range(-1.0..1.5));
    }
    outlines[0][2].condition = Condition::Dirichlet;
    outlines
}

#[test]
fn random_plain_problems_have_the_same_solution_by_both_solvers() {
    assert_honest(6, |rng| {
        let mut outlines = any_outlines(rng);
        let is_eigen = rng.random_bool(0.25);
        for vertex in outlines.iter_mut().flatten().filter(|_| !is_eigen) {
            vertex.data = ["0", "0", "0", "0", "1", "x - y^2"][rng.random_range(0..6)].into();
        }
        if rng.random_bool(0.4) {
            add_region(
                &mut outlines,
                10_f64.powf(rng.random_range(-2.0..2.0)).into(),
                rng,
            );
        }
        let kind = if is_eigen {
            Kind::Eigen
        } else {
            [Kind::Poisson, Kind::Screened][rng.random_range(0..2)]
        };
        let draft = Draft {
            outlines,
            kind,
            modes: 2,
            screening: 4.0,
            source: "1 + 3*x*y".into(),
            ..Draft::default()
        };
        let tolerance = random_tolerance(rng);
        let truth = solved_by(SolverKind::Trefftz, &draft, 0.1 * tolerance);
        agrees(
            &draft,
            &solved_by(SolverKind::Elements, &draft, tolerance),
            &truth,
        )
    });
}

#[test]
fn random_arcs_peaks_and_wells_meet_the_tolerance_by_elements() {
    assert_honest(2, |rng| {
        honest_solve_by(SolverKind::Elements, &random_curved_problem(rng))
    });
}

/// Draws a conductivity that may vary, have a grain and depend on u.
fn random_conductivity(is_nonlinear: bool, rng: &mut ChaCha8Rng) -> PropertyValue {
    let [a, b, c] = [1.5, 1.0, 4.0].map(|most: f64| rng.random_range(-most..most));
    let mut factor = if rng.random_bool(0.6) {
        format!("exp({a:?}*x + {b:?}*sin({c:?}*y))")
    } else {
        format!("{:?}", a.exp())
    };
    if is_nonlinear {
        factor += [" * (1 + 0.3*u^2)", " * exp(0.4*u)"][rng.random_range(0..2)];
    }
    if rng.random_bool(0.5) {
        return PropertyValue::Scalar(factor);
    }
    let ratio = 10_f64.powf(rng.random_range(0.0..1.2));
    let twist = [0.0, 0.5][rng.random_range(0..2)];
    let angle = format!("({:?} + {twist:?}*y)", rng.random_range(0.0..PI));
    let entry =
        |unit: &str, product: String| format!("{factor} * ({unit} + {:?}*{product})", ratio - 1.0);
    let across = entry("0", format!("sin{angle}*cos{angle}"));
    PropertyValue::Matrix([
        [entry("1", format!("cos{angle}^2")), across.clone()],
        [across, entry("1", format!("sin{angle}^2"))],
    ])
}

/// Moves a drawing to the right of the axis, and turns it about that.
fn revolve(draft: &mut Draft, shift: f64) {
    draft.is_revolved = true;
    for vertex in draft.outlines.iter_mut().flatten() {
        vertex.at += shift;
        if let Bend::Through(middle) = &mut vertex.bend {
            *middle += shift;
        }
    }
}

/// Returns a solution with the first singular terms of vertex 1, whose γ are [`GAMMAS`]. It is
/// written from the definition: k at the vertex is the identity in the coordinates of its terms.
fn singular_solution(draft: &Draft) -> String {
    let with_unit_value = Draft {
        guess: "1".into(),
        ..draft.clone().manufactured("1")
    };
    let domain = with_unit_value.domain().unwrap();
    let corner = domain
        .corners
        .iter()
        .find(|corner| corner.number == 1)
        .unwrap();
    let map = corner.sectors[0].map;
    let bisector = map.apply(corner.ray(0.5 * corner.angle));
    let half = (bisector / map.apply(corner.direction))
        .arg()
        .rem_euclid(TAU);
    let [by_x, by_y] =
        [Point::ONE, Point::I].map(|unit| map.apply(unit) * bisector.conj() / bisector.norm());
    let x = format!("(x - {:?})", corner.user_at.re);
    let along = format!("({:?})*{x} + ({:?})*y", by_x.re, by_y.re);
    let across = format!("({:?})*{x} + ({:?})*y", by_x.im, by_y.im);
    let phi = if corner.is_sine() { "sin" } else { "cos" };
    let mut parts = vec![format!("1 + sin(2*{x}*y)*exp({x}) + y^2")];
    for (lambda, gamma) in corner.exponents(1.5).into_iter().zip(GAMMAS) {
        parts.push(format!(
            "({gamma})*hypot({along}, {across})^{lambda:?}*{phi}({lambda:?}*({half:?} + atan2({across}, {along})))"
        ));
    }
    parts.join(" + ")
}

#[test]
fn random_general_problems_with_singular_solutions_have_honest_estimates() {
    assert_honest(10, |rng| {
        let mut draft = Draft {
            outlines: any_outlines(rng),
            ..Draft::default()
        };
        draft.outlines[0].conductivity = random_conductivity(rng.random_bool(0.3), rng);
        if rng.random_bool(0.3) {
            revolve(&mut draft, rng.random_range(1.4..3.0));
        }
        let exact = singular_solution(&draft);
        let draft = draft.manufactured(&exact);
        let answer = solved(&draft, random_tolerance(rng));
        let mut errors = vec![[
            answer.solution.exact_errors().unwrap()[0].unwrap(),
            answer.estimate,
        ]];
        let terms = answer.solution.intensities.iter();
        let own =
            terms.filter(|term| answer.solution.problem.domain.corners[term.corner].number == 1);
        for (term, wanted) in own.zip(GAMMAS).filter(|(term, _)| term.exponent < 0.95) {
            let Measured { value, error } = term.gammas[0];
            // The square of the first term may be stronger than the second, which then has no γ.
            if wanted == GAMMAS[0] || value.is_finite() {
                errors.push([(value - wanted).abs(), error]);
            }
        }
        verdict(&draft, &answer, errors)
    });
}

/// Draws a body of revolution with a conical point at the origin.
fn random_cone(rng: &mut ChaCha8Rng) -> Vec<Outline> {
    let opening = rng.random_range(0.55..0.97) * PI;
    let count = rng.random_range(3..6);
    let mut outline = vec![Vertex::new(Point::ZERO)];
    for k in 0..=count {
        let angle = opening * f64::from(k) / f64::from(count);
        let r = rng.random_range(0.5..1.0);
        outline.push(Vertex::new(Point::new(r * angle.sin(), -r * angle.cos())));
    }
    for vertex in &mut outline[2..] {
        vertex.condition = [
            Condition::Dirichlet,
            Condition::Dirichlet,
            Condition::Neumann,
            Condition::Robin,
        ][rng.random_range(0..4)];
    }
    vec![outline.into()]
}

/// These have materials, cones, nonlinear data and eigenmodes, and so no solution in closed form.
#[test]
fn random_general_problems_agree_with_a_finer_solve_within_an_honest_estimate() {
    assert_honest(6, |rng| {
        let is_cone = rng.random_bool(0.35);
        let mut draft = Draft {
            outlines: if is_cone {
                random_cone(rng)
            } else {
                any_outlines(rng)
            },
            ..Draft::default()
        };
        let choice = rng.random_range(0..4);
        let is_nonlinear = choice == 1;
        if !is_cone && rng.random_bool(0.5) {
            add_region(&mut draft.outlines, random_conductivity(false, rng), rng);
        }
        draft.outlines[0].conductivity = random_conductivity(is_nonlinear, rng);
        draft.source = if is_nonlinear { "3 - u^3" } else { "2 + y" }.into();
        for vertex in draft.outlines[0]
            .iter_mut()
            .filter(|vertex| is_nonlinear && vertex.condition == Condition::Neumann)
        {
            vertex.data = "0.5 - u^4".into();
        }
        if choice == 0 {
            draft.kind = Kind::Eigen;
            draft.modes = 2;
        }
        draft.is_revolved = is_cone;
        draft.tag_axis();
        let tolerance = 10.0 * random_tolerance(rng);
        agrees(
            &draft,
            &solved(&draft, tolerance),
            &solved(&draft, 0.03 * tolerance),
        )
    });
}

/// The rings at this hole's corners reach the limit that rounding sets.
#[test]
fn the_gamma_of_a_jump_on_a_tiny_hole_is_the_same_by_both_solvers() {
    let text = "[domain]\nvertices = [[-1, -1], [1, -1], [1, 1], [-1, 1]]\n[[domain.holes]]\n\
                vertices = [[0.003, 0.002], [0, 0.001], [0.001, -0.001]]\n\
                edges = [{ dirichlet = 1 }, 'dirichlet', { dirichlet = 1 }]";
    let draft = crate::io::parse_problem("test", text).unwrap().case.draft;
    let truth = solved_by(SolverKind::Trefftz, &draft, 1e-9);
    let answer = solved_by(SolverKind::Elements, &draft, 1e-6);
    assert!(answer.estimate < 1e-6);
    agrees(&draft, &answer, &truth).unwrap();
}
