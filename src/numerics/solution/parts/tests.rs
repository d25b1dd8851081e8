use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::*;
use crate::io::load_problem;
use crate::math::Point;
use crate::model::Draft;
use crate::numerics::solution::View;
use crate::numerics::solve::solve;
use crate::physics::diffusion::{Field, Problem};

fn solved(draft: &Draft) -> Arc<Solution> {
    let problem = Arc::new(Problem::new(draft).unwrap());
    solve(&problem, 1e-5).unwrap().solution
}

fn preset(name: &str) -> Arc<Solution> {
    solved(&load_problem(format!("preset:{name}")).unwrap().draft)
}

/// Evaluates a field at one point in the user's units.
fn at(solution: &Solution, field: Field, p: Point, view: View) -> f64 {
    let p = solution.problem.domain.unit_from_user(p);
    solution.field(&[p], field, view, Split::Uncut)[0]
}

/// Returns r^(2/3) sin(2θ/3) round the origin.
fn of_l_shape(p: Point) -> f64 {
    p.norm().powf(2.0 / 3.0) * (2.0 / 3.0 * p.arg().rem_euclid(TAU)).sin()
}

#[test]
fn the_parts_of_a_known_sum_are_its_two_terms() {
    let u = "3*hypot(x, y)^(2/3)*sin(2/3*(atan2(-x - y, y - x) + 3*pi/4)) + x*y + 5";
    let mut draft = Draft::l_shape("", "0").manufactured(u);
    // Unit coordinates then differ from the user's.
    for vertex in &mut draft.outlines[0] {
        vertex.at *= 4.0;
    }
    let solution = solved(&draft);
    for [x, y] in [[0.01, 0.02], [3.9, 3.9], [-3.0, 1.0], [-0.5, -3.9]] {
        let p = Point::new(x, y);
        let singular = at(&solution, Field::Singular, p, View::default());
        let regular = at(&solution, Field::Regular, p, View::default());
        assert!((singular - 3.0 * of_l_shape(p)).abs() < 1e-3, "{p}");
        assert!((regular - x * y - 5.0).abs() < 1e-3, "{p}");
    }
}

#[test]
fn kelloggs_solution_is_all_singular() {
    let solution = preset("checkerboard");
    for k in 0..8 {
        let p = Point::from_polar(0.9, 0.3 + f64::from(k) * PI / 4.0);
        let regular = at(&solution, Field::Regular, p, View::default());
        assert!(regular.abs() < 1e-5, "{p}: {regular}");
    }
}

#[test]
fn a_prism_and_an_eigenmode_have_the_gamma_of_their_view() {
    let p = Point::new(-0.6, 0.7);
    for (name, view) in [
        ("prism", View { mode: 0, z: 0.3 }),
        ("eigen-l-shape", View { mode: 0, z: 0.0 }),
        ("eigen-l-shape", View { mode: 1, z: 0.0 }),
    ] {
        let solution = preset(name);
        let corner = &solution.problem.domain.corners[solution.intensities[0].corner];
        let function = corner.jet(solution.intensities[0].exponent, p - corner.user_at);
        let wanted = solution.gamma(0, view).value * function.value;
        let singular = at(&solution, Field::Singular, p, view);
        assert!((singular - wanted).abs() < 1e-10, "{name}: {singular}");
    }
}

/// A branch cut in the domain would show as a jump on the way round a hole, or along a spiral.
#[test]
fn the_singular_part_is_continuous_and_takes_the_singularity_away() {
    for name in ["coax", "spiral", "slit", "thermal-bridge", "star"] {
        let solution = preset(name);
        let domain = &solution.problem.domain;
        let mesh = solution.problem.mesh(0.04).unwrap();
        let points: Vec<_> = mesh.nodes.iter().map(|node| node.inside).collect();
        let values = solution.field(&points, Field::Singular, View::default(), Split::Uncut);
        let gammas = solution.intensities.iter().map(|term| {
            let gamma = term.gammas[0].value.abs() * domain.scale.powf(term.exponent);
            (gamma, term.exponent)
        });
        for &[a, b, _] in &mesh.triangles {
            let step = (points[a] - points[b]).norm();
            let most: f64 = gammas
                .clone()
                .map(|(gamma, power)| gamma * step.powf(power))
                .sum();
            assert!(
                (values[a] - values[b]).abs() < 2.0 * most,
                "{name}: {}",
                points[a]
            );
        }
        // With λ close to one, the smooth terms are as steep as s at any r that a float can hold.
        for term in solution
            .intensities
            .iter()
            .filter(|term| term.exponent < 0.8)
        {
            let corner = &domain.corners[term.corner];
            let pair = [1e-11, 2e-11].map(|r| corner.at + corner.ray(0.4 * corner.angle) * r);
            let [whole, regular] = [Field::Solution, Field::Regular].map(|field| {
                let values = solution.field(&pair, field, View::default(), Split::Uncut);
                (values[1] - values[0]).abs()
            });
            let is_excited = term.gammas[0].value.abs() > 1e-3 * solution.problem.magnitude;
            assert!(
                !is_excited || regular < 0.2 * whole,
                "{name}: {}",
                corner.id
            );
        }
    }
}

#[test]
fn the_papers_split_ends_at_its_radius() {
    let solution = preset("l-shape");
    let split = Split::CutOff { radius: Some(0.8) };
    let points = [0.3, 0.85].map(|r| Point::from_polar(r, 2.0));
    let values = solution.field(&points, Field::Singular, View::default(), split);
    assert!((values[0] - 0.401_931 * of_l_shape(points[0])).abs() < 1e-5);
    assert_eq!(values[1], 0.0);
}
