//! Seeded random polygons with manufactured singular solutions.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::math::Curve;
use crate::model::{Corner, Domain, Outline, Vertex};

/// A star-shaped polygon whose first vertex, the origin, is re-entrant or a crack's tip. It may have a hole.
pub(super) fn random_outlines(rng: &mut ChaCha8Rng) -> Vec<Outline> {
    let angle = match rng.random_range(0..6) {
        0 => TAU,
        1 => PI * [1.0, 1.5][rng.random_range(0..2)] + 0.1_f64.powi(rng.random_range(1..9)),
        _ => rng.random_range(1.05..1.99) * PI,
    };
    let count = rng.random_range(5..12);
    let mut rim: Vec<Point> = (0..=count)
        .map(|k| {
            let shift = if k % count == 0 { 0.0 } else { rng.random_range(-0.49..0.49) };
            Point::from_polar(rng.random_range(0.4..1.0), angle * (f64::from(k) + shift) / f64::from(count))
        })
        .collect();
    if angle == TAU {
        rim[count as usize] = rim[0];
    }
    let mut rings = vec![[vec![Point::ZERO], rim].concat()];
    if rng.random_bool(0.3) {
        let (centre, size) = (Point::from_polar(0.12, 0.5 * angle), 0.05 * 0.03_f64.powf(rng.random()));
        rings
            .push((0..3).map(|k| centre + Point::from_polar(size, 2.0 * f64::from(k) + rng.random::<f64>())).collect());
    }
    let vertex = |at| Vertex {
        condition: if rng.random_bool(0.3) { Condition::Neumann } else { Condition::Dirichlet },
        ..Vertex::new(at)
    };
    let mut vertex = vertex;
    rings.into_iter().map(|ring| ring.into_iter().map(&mut vertex).collect()).collect()
}

/// The γ of the origin's first terms in a random problem.
pub(super) const GAMMAS: [f64; 4] = [0.7, -0.4, 0.3, 0.2];

/// A problem whose solution has all the origin's terms up to r², a smooth part that puts data on its edges, and often a
/// narrow peak. Every other corner of the outline that can see the outside along its bisector is excited too.
pub(super) fn random_problem(outlines: Vec<Outline>, rng: &mut ChaCha8Rng) -> Draft {
    let domain = Domain::new(&outlines).unwrap();
    // A smooth part with a gradient at the origin would merge with the leading term as λ nears one.
    let mut parts = vec!["1 + sin(2*x*y)*exp(x) + y^2".to_owned()];
    let looks_out = |corner: &&Corner| {
        let ray = Curve::segment(
            corner.at - 1e-6 * corner.ray(0.5 * corner.angle),
            corner.at - 9.0 * corner.ray(0.5 * corner.angle),
        );
        corner.number == 1
            || corner.is_singular()
                && corner.leading_exponent() < 0.9
                && domain.edges.iter().all(|edge| edge.curve.crossing(ray).is_none())
    };
    for corner in domain.corners.iter().filter(looks_out) {
        let (half, phi) = (0.5 * corner.angle, if corner.is_sine() { "sin" } else { "cos" });
        let (Point { re: cos, im: sin }, Point { re, im }) = (corner.ray(half), corner.user_at);
        let [x, y] = [format!("(x - ({re:?}))"), format!("(y - ({im:?}))")];
        let theta = format!("({half:?} + atan2({y}*({cos:?}) - {x}*({sin:?}), {x}*({cos:?}) + {y}*({sin:?})))");
        let terms = corner.exponents(2.0).into_iter().zip(GAMMAS);
        parts.extend(
            terms.map(|(lambda, gamma)| format!("({gamma})*hypot({x}, {y})^{lambda:?}*{phi}({lambda:?}*{theta})")),
        );
    }
    if rng.random_bool(0.5) {
        let edge = &domain.edges[rng.random_range(1..domain.loops[0].end - 1)];
        let (Point { re, im }, width) = (
            domain.user_from_unit(edge.curve.point(rng.random_range(0.2..0.8))) * [1.0, 0.6][rng.random_range(0..2)],
            0.1_f64.powf(rng.random_range(2.0..4.0)),
        );
        let square = format!("((x - ({re:?}))^2 + (y - ({im:?}))^2)/{width:?}^2");
        parts.push(if rng.random() { format!("exp(-{square})") } else { format!("0.02*ln(1 + {square})") });
    }
    let (kind, screening) =
        if rng.random_bool(0.3) { (Kind::Screened, rng.random_range(0.5..6.0)) } else { (Kind::Poisson, 1.0) };
    Draft { kind, screening, outlines, ..Draft::default() }.manufactured(&parts.join(" + "))
}

pub(super) fn honest_solve(draft: &Draft) -> Result<bool, String> {
    let error = |answer: &Answer| answer.solution.exact_errors().unwrap()[0].unwrap();
    let (mut solver, mut earlier) = (Solver::new(&Arc::new(Problem::new(draft).unwrap()), 1e-6).unwrap(), Vec::new());
    while solver.step(&|| false).unwrap().is_none() {
        earlier.extend(solver.news().filter(|answer| answer.estimate < 1.0).cloned());
    }
    // A solve that is cut short gives one of these.
    if let Some(early) = earlier.iter().find(|early| error(early) > 3.0 * early.estimate) {
        return Err(format!("rung {}: error {:.1e}, estimate {:.1e}", early.rungs, error(early), early.estimate));
    }
    let answer = solver.into_answer();
    honest(&answer, error(&answer), 0)
}

/// Whether a solve converged, if this true error, and those of a corner's γ, are what it says.
pub(super) fn honest(answer: &Answer, error: f64, corner: usize) -> Result<bool, String> {
    let terms = answer.solution.intensities.iter().filter(|term| term.corner == corner && term.exponent < 0.95);
    let misses: Vec<_> = terms
        .zip(GAMMAS)
        .map(|(term, wanted)| Gamma { value: term.gammas[0].value - wanted, ..term.gammas[0] })
        .collect();
    let meets_tolerance = error < 1e-6 && misses.iter().all(|miss| miss.value.abs() < 2e-5);
    let is_honest = error < 3.0 * answer.estimate
        && misses.iter().all(|miss| miss.value.abs() < 3.0 * miss.error)
        && (meets_tolerance || answer.stopped != Stopped::Converged);
    is_honest.then_some(answer.stopped == Stopped::Converged).ok_or_else(|| {
        format!("{:?}, error {error:.1e}, estimate {:.1e}, γ {misses:?}", answer.stopped, answer.estimate)
    })
}

/// All must be honest, and the first `count` must converge. `SEPINN_FUZZ=10` runs ten times as many.
pub(super) fn assert_honest(count: u64, trial: impl Fn(&mut ChaCha8Rng) -> Result<bool, String>) {
    let rounds = std::env::var("SEPINN_FUZZ").map_or(1, |rounds| rounds.parse().unwrap());
    let failure = |seed| match trial(&mut ChaCha8Rng::seed_from_u64(seed)) {
        Ok(true) => None,
        Ok(false) => {
            println!("seed {seed} did not converge");
            (seed < count).then(|| format!("seed {seed} did not converge"))
        }
        Err(fault) => Some(format!("seed {seed}: {fault}")),
    };
    let failures: Vec<_> = (0..count * rounds).filter_map(failure).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn random_polygons_meet_the_tolerance_with_an_honest_estimate() {
    assert_honest(12, |rng| honest_solve(&random_problem(random_outlines(rng), rng)));
}

#[test]
fn moving_turning_scaling_reversing_and_renumbering_change_only_what_they_should() {
    for seed in 0..4 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut outlines = random_outlines(&mut rng);
        outlines[0][2].condition = Condition::Dirichlet;
        let draft = Draft { outlines, source: "1".into(), ..Draft::default() };
        let size = 10_f64.powi(rng.random_range(-6..7));
        let (turn, shift) = (Point::from_polar(size, rng.random_range(0.0..TAU)), Point::new(300.0, -70.0) * size);
        let mut other = draft.clone();
        for ring in &mut other.outlines {
            let (old, count, first) = (ring.clone(), ring.len(), rng.random_range(0..ring.len()));
            for (k, vertex) in ring.iter_mut().enumerate() {
                let index = (2 * count + first - k) % count;
                *vertex = Vertex { at: old[index].at * turn + shift, ..old[(index + count - 1) % count].clone() };
            }
        }
        let [before, after] = [draft, other].map(|draft| solved(&draft, 1e-7).solution);
        let probe = Point::from_polar(0.1, 0.3);
        let [u, v] = [(&before, probe), (&after, probe * turn + shift)]
            .map(|(solution, p)| solution.values_at(&[[p.re, p.im, 0.0]], 0)[0].unwrap());
        assert!((v / (u * size * size) - 1.0).abs() < 1e-5, "seed {seed}");
        let [own, moved] = [(&before, 1.0_f64), (&after, size)].map(|(solution, size)| {
            let mut gammas: Vec<_> =
                solution.intensities.iter().map(|term| term.gammas[0].value / size.powf(2.0 - term.exponent)).collect();
            gammas.sort_by(f64::total_cmp);
            gammas
        });
        assert!(
            own.len() == moved.len() && own.iter().zip(&moved).all(|(a, b)| (a - b).abs() < 1e-5),
            "seed {seed}: {own:?} {moved:?}"
        );
    }
}

#[test]
fn random_robin_edges_meet_the_tolerance_with_an_honest_estimate() {
    assert_honest(8, |rng| {
        let mut outlines = random_outlines(rng);
        for vertex in outlines.iter_mut().flatten() {
            if vertex.condition == Condition::Neumann || rng.random_bool(0.4) {
                (vertex.condition, vertex.alpha) = (Condition::Robin, 10_f64.powf(rng.random_range(-2.0..2.0)));
            }
        }
        honest_solve(&random_problem(outlines, rng))
    });
}

/// These have a peak that both fits of an early rung misjudge alike, or a second γ that a singular source spoils.
#[test]
fn the_hardest_seeds_of_a_long_run_are_honest() {
    for seed in [138, 151, 346] {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        assert_eq!(honest_solve(&random_problem(random_outlines(rng), rng)), Ok(true), "seed {seed}");
    }
}
