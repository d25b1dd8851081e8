//! Seeded random problems with manufactured solutions, for the tests of both solvers.

mod mechanics;

pub(super) use mechanics::{random_body, random_notch};

use std::f64::consts::{PI, TAU};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::geometry::{Bend, Role};
use crate::math::{Curve, Point};
use crate::model::Draft;
use crate::physics::Kind;
use crate::physics::diffusion::{Condition, Corner, Domain, Edge, Outline, Vertex};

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
            let shift = if k % count == 0 {
                0.0
            } else {
                rng.random_range(-0.49..0.49)
            };
            Point::from_polar(
                rng.random_range(0.4..1.0),
                angle * (f64::from(k) + shift) / f64::from(count),
            )
        })
        .collect();
    if angle == TAU {
        rim[count as usize] = rim[0];
    }
    let mut rings = vec![[vec![Point::ZERO], rim].concat()];
    if rng.random_bool(0.3) {
        let centre = Point::from_polar(0.12, 0.5 * angle);
        let size = 0.05 * 0.03_f64.powf(rng.random());
        rings.push(
            (0..3)
                .map(|k| centre + Point::from_polar(size, 2.0 * f64::from(k) + rng.random::<f64>()))
                .collect(),
        );
    }
    let vertex = |at| Vertex {
        condition: if rng.random_bool(0.3) {
            Condition::Neumann
        } else {
            Condition::Dirichlet
        },
        ..Vertex::new(at)
    };
    let mut vertex = vertex;
    rings
        .into_iter()
        .map(|ring| ring.into_iter().map(&mut vertex).collect())
        .collect()
}

/// The γ of the origin's first terms in a random problem.
pub(super) const GAMMAS: [f64; 4] = [0.7, -0.4, 0.3, 0.2];

/// A problem whose solution has all the origin's terms up to r², a smooth part that puts data on its edges, and often a
/// narrow peak. Every other corner of the outline that can see the outside along its bisector is excited too.
pub(super) fn random_problem(outlines: Vec<Outline>, rng: &mut ChaCha8Rng) -> Draft {
    let domain = Domain::of(&outlines).unwrap();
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
                && domain
                    .edges
                    .iter()
                    .all(|edge| edge.curve.crossing(ray).is_none())
    };
    for corner in domain.corners.iter().filter(looks_out) {
        let half = 0.5 * corner.angle;
        let phi = if corner.is_sine() { "sin" } else { "cos" };
        let Point { re: cos, im: sin } = corner.ray(half);
        let Point { re, im } = corner.user_at;
        let x = format!("(x - ({re:?}))");
        let y = format!("(y - ({im:?}))");
        let theta = format!(
            "({half:?} + atan2({y}*({cos:?}) - {x}*({sin:?}), {x}*({cos:?}) + {y}*({sin:?})))"
        );
        let terms = corner.exponents(2.0).into_iter().zip(GAMMAS);
        parts.extend(terms.map(|(lambda, gamma)| {
            format!("({gamma})*hypot({x}, {y})^{lambda:?}*{phi}({lambda:?}*{theta})")
        }));
    }
    if rng.random_bool(0.5) {
        let edge = &domain.edges[rng.random_range(1..domain.loops[0].end - 1)];
        let Point { re, im } = domain.user_from_unit(edge.curve.point(rng.random_range(0.2..0.8)))
            * [1.0, 0.6][rng.random_range(0..2)];
        let width = 0.1_f64.powf(rng.random_range(2.0..4.0));
        let square = format!("((x - ({re:?}))^2 + (y - ({im:?}))^2)/{width:?}^2");
        parts.push(if rng.random() {
            format!("exp(-{square})")
        } else {
            format!("0.02*ln(1 + {square})")
        });
    }
    let (kind, screening) = if rng.random_bool(0.3) {
        (Kind::Screened, rng.random_range(0.5..6.0))
    } else {
        (Kind::Poisson, 1.0)
    };
    Draft {
        kind,
        screening,
        outlines,
        ..Draft::default()
    }
    .manufactured(&parts.join(" + "))
}

fn any_condition(vertex: &mut Vertex, rng: &mut ChaCha8Rng) {
    vertex.condition =
        [Condition::Dirichlet, Condition::Neumann, Condition::Robin][rng.random_range(0..3)];
    vertex.alpha = 10_f64.powf(rng.random_range(-1.0..1.0));
}

/// Makes a change if the drawing stays valid, and the origin's functions keep their branch cut outside it.
pub(super) fn attempt(outlines: &mut Vec<Outline>, change: impl FnOnce(&mut Vec<Outline>)) {
    let mut changed = outlines.clone();
    change(&mut changed);
    let is_clear = |domain: Domain| {
        let origin = &domain.corners[0];
        let outward = -domain.corners[0].ray(0.5 * domain.corners[0].angle);
        let cut = Curve::segment(origin.at + 1e-6 * outward, origin.at + 9.0 * outward);
        let is_cut = |edge: &Edge| !edge.is_crack && edge.curve.crossing(cut).is_some();
        !domain.edges.iter().any(is_cut) && (origin.angle == TAU || !domain.contains(cut.start))
    };
    if Domain::of(&changed).is_ok_and(is_clear) {
        *outlines = changed;
    }
}

/// [`random_outlines`] with arcs, a round hole and a slit, and a place for a well.
pub(super) fn random_curved_outlines(rng: &mut ChaCha8Rng) -> (Vec<Outline>, Point) {
    let mut outlines = random_outlines(rng);
    let count = outlines[0].len();
    let is_cracked = outlines[0][1].at == outlines[0][outlines[0].len() - 1].at;
    for index in (0..count).filter(|&index| !is_cracked || (1..count - 1).contains(&index)) {
        let arc = Curve {
            bulge: rng.random_range(-0.3..0.3),
            ..outlines[0].edge(index).next().unwrap()
        };
        if rng.random_bool(0.6) {
            attempt(&mut outlines, |outlines| {
                outlines[0][index].bend = Bend::Through(arc.middle());
            });
        }
    }
    let [centre, tip, well] =
        [(); 3].map(|()| Point::from_polar(rng.random_range(0.1..0.5), rng.random_range(0.0..3.0)));
    let circle = vec![Vertex::circle(centre, 0.2 * 0.03_f64.powf(rng.random()))];
    let slit = vec![
        Vertex::new(tip),
        Vertex::new(tip + Point::from_polar(0.1, rng.random_range(0.0..TAU))),
    ];
    for mut hole in [circle, slit] {
        for vertex in &mut hole {
            any_condition(vertex, rng);
        }
        attempt(&mut outlines, |outlines| outlines.push(hole.into()));
    }
    (outlines, well)
}

/// A [`random_problem`] on those, with the well unless there is screening.
pub(super) fn random_curved_problem(rng: &mut ChaCha8Rng) -> Draft {
    let (outlines, well) = random_curved_outlines(rng);
    let mut draft = random_problem(outlines, rng);
    if draft.kind == Kind::Poisson {
        attempt(&mut draft.outlines, |outlines| {
            outlines.push(Outline::new(Role::Well, vec![Vertex::new(well)]));
        });
    }
    if draft.outlines.iter().any(|ring| ring.role == Role::Well) {
        let exact = draft.exact.as_mut().unwrap();
        *exact = format!(
            "{exact} - ln(hypot(x - ({:?}), y - ({:?})))/(2*pi)",
            well.re, well.im
        );
    }
    draft
}

/// A bent profile whose walls are 10 to 200 times as long as they are thick. It may have a flange.
pub(super) fn random_thin_problem(rng: &mut ChaCha8Rng) -> Draft {
    let angle = rng.random_range(1.15..1.7) * PI;
    let [first, second, flange] = [(); 3].map(|()| 0.1 * 0.05_f64.powf(rng.random()));
    let end = Point::from_polar(rng.random_range(0.5..1.0), angle);
    let mitre = Point::new((second + first * angle.cos()) / angle.sin(), first);
    let mut points = vec![Point::ZERO, Point::ONE];
    if rng.random_bool(0.5) {
        let height = rng.random_range(0.2..0.6);
        points.extend([
            Point::new(1.0, height),
            Point::new(1.0 - flange, height),
            Point::new(1.0 - flange, first),
        ]);
    } else {
        points.push(Point::new(1.0, first));
    }
    points.extend([
        mitre,
        end + Point::from_polar(second, angle - 0.5 * PI),
        end,
    ]);
    let mut outline: Outline = points.into_iter().map(Vertex::new).collect();
    outline
        .iter_mut()
        .skip(1)
        .for_each(|vertex| any_condition(vertex, rng));
    random_problem(vec![outline], rng)
}

/// A wall of up to a dozen layers, whose thicknesses differ 300-fold and whose conductivities 10,000-fold. With any k(y),
/// u = cos(mx + φ) (1 + ∫ cos(ny)/k dy) is continuous, and so is its flux.
pub(super) fn random_layered_problem(rng: &mut ChaCha8Rng) -> Draft {
    let rectangle = |bottom: f64, top: f64| {
        [[0.0, bottom], [1.0, bottom], [1.0, top], [0.0, top]]
            .map(|[x, y]| Vertex::new(Point::new(x, y)))
            .to_vec()
    };
    let [m, n, phase] = [6.0, 20.0, TAU].map(|most: f64| rng.random_range(1.0..most));
    let mut outlines = Vec::new();
    let mut profile = "1".to_owned();
    let mut top = 0.0_f64;
    for _ in 0..rng.random_range(2..=12) {
        let bottom = top;
        top += 0.3 * 300_f64.powf(-rng.random::<f64>());
        let conductivity = 10_f64.powf(rng.random_range(-2.0..2.0));
        outlines.push(Outline {
            conductivity: conductivity.into(),
            ..Outline::new(Role::Region, rectangle(bottom, top))
        });
        let rise = format!("sin({n:?}*clamp(y, {bottom:?}, {top:?})) - sin({n:?}*{bottom:?})");
        profile = format!("{profile} + ({rise})/{:?}", n * conductivity);
    }
    let mut facet = Outline::from(rectangle(0.0, top));
    facet
        .iter_mut()
        .take(3)
        .for_each(|vertex| any_condition(vertex, rng));
    outlines.insert(0, facet);
    Draft {
        outlines,
        ..Draft::default()
    }
    .manufactured(&format!("cos({m:?}*x + {phase:?})*({profile})"))
}
