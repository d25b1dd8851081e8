//! Published values, and seeded random polygons with manufactured singular solutions.

use std::f64::consts::{PI, TAU};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::math::Curve;
use crate::model::{Condition, Corner, Domain, Draft, Kind, Prism, Vertex};
use crate::numerics::solution::Gamma;

fn solved(draft: &Draft, tolerance: f64) -> Answer {
    solve(&Arc::new(Problem::new(draft).unwrap()), tolerance).unwrap()
}

#[track_caller]
fn assert_eigenvalues(draft: Draft, wanted: &[f64], tolerance: f64) {
    let answer = solved(&Draft { kind: Kind::Eigen, modes: wanted.len(), ..draft }, tolerance);
    let found = &answer.solution.eigenvalues;
    assert!(
        found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() <= tolerance * wanted.max(1.0)),
        "{found:?}"
    );
    assert_eq!((found.len(), answer.stopped), (wanted.len(), Stopped::Converged));
}

/// Betcke and Trefethen, "Reviving the method of particular solutions", SIAM Review 47 (2005).
#[test]
fn the_l_shape_has_its_published_eigenvalues() {
    assert_eigenvalues(Draft::l_shape("", "0"), &[9.639_723_844_021_9, 15.197_251_926_454, 2.0 * PI * PI], 1e-9);
}

/// Driscoll, "Eigenmodes of isospectral drums", SIAM Review 39 (1997).
#[test]
fn both_gordon_webb_wolpert_drums_have_the_published_eigenvalue() {
    let first = [[-1., -1.], [1., -1.], [1., -3.], [3., -1.], [3., 1.], [-1., 1.], [-1., 3.], [-3., 1.]];
    let second = [[1., 1.], [-1., 1.], [-1., 3.], [-3., 3.], [-3., 1.], [1., -3.], [1., -1.], [3., -1.]];
    for drum in [first, second] {
        assert_eigenvalues(Draft::polygon(&drum, "", "0"), &[2.537_943_999_80], 1e-9);
    }
}

/// Lu, Hu and Li, "Highly accurate solutions of Motz's and the cracked beam problems", Engineering Analysis with
/// Boundary Elements 28 (2004).
#[test]
fn motzs_problem_has_its_published_coefficient() {
    let answer = solved(&crate::io::load_problem("preset:motz").unwrap().draft, 1e-9);
    assert!((answer.solution.intensities[0].gammas[0].value / 401.162_453_745_234 - 1.0).abs() < 1e-9);
}

#[test]
fn multiple_and_zero_eigenvalues_are_all_found() {
    let square = [[0., 0.], [PI, 0.], [PI, PI], [0., PI]];
    assert_eigenvalues(Draft::polygon(&square, "", "0"), &[2., 5., 5., 8., 10., 10., 13., 13.], 1e-7);
    assert_eigenvalues(Draft::polygon(&square, "NNNN", "0"), &[0., 1., 1., 2., 4., 4.], 1e-7);
}

#[test]
fn a_prism_with_each_pair_of_caps_meets_a_closed_form() {
    use Condition::{Dirichlet, Neumann};
    for (bottom, top, along) in [
        (Dirichlet, Dirichlet, "sin(pi*z)"),
        (Dirichlet, Neumann, "sin(pi*z/2)"),
        (Neumann, Dirichlet, "cos(3*pi*z/2)"),
        (Neumann, Neumann, "(1 + cos(pi*z))"),
    ] {
        let draft = Draft::l_shape("DDNDDD", "0").manufactured(&format!("exp(x - y/2)*{along}"));
        let answer = solved(&Draft { prism: Some(Prism { z: [0.0, 1.0], bottom, top }), ..draft }, 1e-6);
        assert!(answer.solution.exact_errors().unwrap()[0].unwrap() < 1e-6, "{along}");
    }
}

fn with_alpha(mut draft: Draft, alpha: f64) -> Draft {
    draft.outlines[0].iter_mut().for_each(|vertex| vertex.alpha = alpha);
    draft
}

#[test]
fn a_slab_cooled_on_both_faces_meets_its_closed_form_at_every_alpha() {
    for alpha in [1e-8, 1e-2, 3.0, 1e3, 1e7] {
        let slab = Draft::polygon(&[[0., 0.], [6., 0.], [6., 1.], [0., 1.]], "NRNR", "1");
        let u = solved(&with_alpha(slab, alpha), 1e-9).solution.values_at(&[[1.0, 0.3, 0.0]], 0)[0].unwrap();
        assert!((u / (2.5 + 3.0 / alpha) - 1.0).abs() < 1e-8, "α = {alpha}: {u}");
    }
}

/// On a side of length 1, cos k(x − ½) meets the condition where k tan(k/2) = α.
#[test]
fn a_square_with_robin_edges_has_its_eigenvalue() {
    for k in [0.1_f64, 2.0, 3.1] {
        assert_eigenvalues(with_alpha(unit_square("RRRR", "0", None), k * (0.5 * k).tan()), &[2.0 * k * k], 1e-8);
    }
}

#[test]
fn a_robin_corner_passes_from_neumanns_to_dirichlets() {
    let u = |tags, alpha| {
        let answer = solved(&with_alpha(Draft::l_shape(tags, "1 + x"), alpha), 1e-8);
        assert_eq!(answer.stopped, Stopped::Converged, "{tags} {alpha}");
        answer.solution.values_at(&[[0.2, 0.1, 0.0]], 0)[0].unwrap()
    };
    assert!((u("RDDDDR", 1e-8) / u("NDDDDN", 0.0) - 1.0).abs() < 1e-7);
    assert!((u("RDDDDR", 1e8) / u("DDDDDD", 0.0) - 1.0).abs() < 1e-6);
    assert_eq!(u("RDDDDR", 0.0), u("NDDDDN", 0.0));
}

/// A star-shaped polygon whose first vertex, the origin, is re-entrant or a crack's tip. It may have a hole.
fn random_outlines(rng: &mut ChaCha8Rng) -> Vec<Vec<Vertex>> {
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
const GAMMAS: [f64; 4] = [0.7, -0.4, 0.3, 0.2];

/// A problem whose solution has all the origin's terms up to r², a smooth part that puts data on its edges, and often a
/// narrow peak. Every other corner of the outline that can see the outside along its bisector is excited too.
fn random_problem(outlines: Vec<Vec<Vertex>>, rng: &mut ChaCha8Rng) -> Draft {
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

/// What is wrong with the solve of a random problem, if anything is.
fn dishonesty(draft: &Draft) -> Option<String> {
    let answer = solved(draft, 1e-6);
    let error = answer.solution.exact_errors().unwrap()[0].unwrap();
    let terms = answer.solution.intensities.iter().filter(|term| term.corner == 0 && term.exponent < 0.95);
    let misses: Vec<_> = terms
        .zip(GAMMAS)
        .map(|(term, wanted)| Gamma { value: term.gammas[0].value - wanted, ..term.gammas[0] })
        .collect();
    let is_honest = error < (3.0 * answer.estimate).min(1e-6)
        && misses.iter().all(|miss| miss.value.abs() < (3.0 * miss.error).min(2e-5));
    (answer.stopped != Stopped::Converged || !is_honest)
        .then(|| format!("{:?}, error {error:.1e}, estimate {:.1e}, γ {misses:?}", answer.stopped, answer.estimate))
}

/// `SEPINN_FUZZ=30` runs thirty times as many.
fn assert_honest(count: u64, problem: impl Fn(&mut ChaCha8Rng) -> Draft) {
    let rounds = std::env::var("SEPINN_FUZZ").map_or(1, |rounds| rounds.parse().unwrap());
    let failure = |seed| {
        let d = problem(&mut ChaCha8Rng::seed_from_u64(seed));
        Some(format!("seed {seed}: {}", dishonesty(&d)?))
    };
    let failures: Vec<_> = (0..count * rounds).filter_map(failure).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn random_polygons_meet_the_tolerance_with_an_honest_estimate() {
    assert_honest(12, |rng| random_problem(random_outlines(rng), rng));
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
fn a_tolerance_out_of_reach_is_owned_up_to_with_its_place() {
    // The data jump in the middle of an edge, where no vertex has a function for that.
    let mut draft = Draft::polygon(&[[0., 0.], [1., 0.], [1., 1.], [0., 1.]], "", "0");
    draft.outlines[0][0].data = "sign(x - 0.3137)*x*(1 - x)".into();
    let answer = solved(&draft, 1e-13);
    assert!(answer.stopped != Stopped::Converged && answer.estimate > 1e-13);
    assert!((answer.worst - Point::new(0.3137, 0.0)).norm() < 0.05, "{}", answer.worst);
}

fn unit_square(tags: &str, source: &str, height: Option<f64>) -> Draft {
    let prism = height.map(|top| Prism { z: [0.0, top], bottom: Condition::Dirichlet, top: Condition::Dirichlet });
    Draft { prism, ..Draft::polygon(&[[0., 0.], [1., 0.], [1., 1.], [0., 1.]], tags, source) }
}

#[test]
fn a_thin_sheet_of_source_in_a_prism_is_found() {
    let answer = solved(&unit_square("NNNN", "sin(pi*z) + exp(-((z - 0.43)/1e-4)^2)/(sqrt(pi)*1e-4)", Some(1.0)), 1e-3);
    // The component adds Green's function of the interval.
    let u = answer.solution.values_at(&[[0.5, 0.5, 0.5]], 0)[0].unwrap();
    assert!((u - PI.powi(-2) - 0.43 * 0.5).abs() < 1e-3, "{u}");
}

#[test]
fn a_sharp_source_in_a_prism_is_found() {
    let spike = "exp(-((x - 0.37)^2 + (y - 0.61)^2 + (z - 0.43)^2)/1e-6)/(pi^1.5*1e-9)";
    let answer = solved(&unit_square("", &format!("sin(pi*x)*sin(pi*y)*sin(pi*z) + {spike}"), Some(1.0)), 1e-2);
    // By separation of variables, for a point of unit strength. It makes most of u here.
    let term = |m: f64, n: f64| {
        let k = PI * m.hypot(n);
        4.0 * ((m * PI * 0.61).sin() * (n * PI * 0.43).sin()).powi(2) * (0.37 * k).sinh() * (0.3 * k).sinh()
            / (k * k.sinh())
    };
    let point: f64 = (1..30).flat_map(|m| (1..30).map(move |n| term(f64::from(m), f64::from(n)))).sum();
    let smooth = [0.7, 0.61, 0.43].map(|at| (PI * at).sin()).iter().product::<f64>() / (3.0 * PI * PI);
    let u = answer.solution.values_at(&[[0.7, 0.61, 0.43]], 0)[0].unwrap();
    assert!((u / (point + smooth) - 1.0).abs() < 0.02, "{u} {point} {smooth}");
}

#[test]
fn a_hot_spot_on_a_prisms_wall_excites_every_mode() {
    let mut draft = unit_square("NNNN", "sin(pi*z)", Some(1.0));
    draft.outlines[0][3].data = "exp(-((y - 0.427)^2 + (z - 0.371)^2)/9e-6)/(pi*9e-6)".into();
    let answer = solved(&draft, 1e-2);
    // By separation of variables, for a point of unit flux.
    let term = |m: f64, n: f64| {
        let k = PI * m.hypot(n);
        let across = if m == 0.0 { 1.0 } else { 2.0 * (m * PI * 0.427).cos().powi(2) };
        2.0 * (n * PI * 0.371).sin().powi(2) * across * (0.7 * k).cosh() / (k * k.sinh())
    };
    let spot: f64 = (0..30).flat_map(|m| (1..30).map(move |n| term(f64::from(m), f64::from(n)))).sum();
    let u = answer.solution.values_at(&[[0.3, 0.427, 0.371]], 0)[0].unwrap();
    assert!((u - spot - (PI * 0.371).sin() / (PI * PI)).abs() < 3e-3, "{u}");
}

/// Green's function of the unit square, between (0.313, 0.427) and (0.7, 0.8).
fn green() -> f64 {
    let term =
        |k: f64| 2.0 * (0.313 * k).sin() * (0.7 * k).sin() * (0.427 * k).sinh() * (0.2 * k).sinh() / (k * k.sinh());
    (1..200).map(|n| term(f64::from(n) * PI)).sum()
}

#[test]
fn a_point_source_is_found_however_it_is_written_and_whatever_it_stands_on() {
    let at_probe = |source: &str| {
        solved(&unit_square("", source, None), 1e-7).solution.values_at(&[[0.7, 0.8, 0.0]], 0)[0].unwrap()
    };
    let square = "(x - 0.313)^2 + (y - 0.427)^2";
    for (background, square, width, mass) in [
        ("1", "x*x - 0.626*x + 0.313^2 + y*y - 0.854*y + 0.427^2", 1e-3, 1.0),
        (
            "1",
            "hypot(x, y)^2 + 0.313^2 + 0.427^2 - 2*hypot(x, y)*hypot(0.313, 0.427)*cos(atan2(y, x) - atan2(0.427, 0.313))",
            1e-3,
            1.0,
        ),
        ("sin(9*x*y)*cos(7*x - y)", square, 2e-3, 1e-5),
    ] {
        let whole = format!("{background} + {mass:e}*exp(-({square})/{width:e}^2)/(pi*{width:e}^2)");
        let added = (at_probe(&whole) - at_probe(background)) / mass;
        assert!((added / green() - 1.0).abs() < 1e-2, "{whole}: {added}");
    }
}

#[test]
fn a_thin_layer_of_source_is_resolved_or_owned_up_to() {
    for (layer, resolved) in [
        ("exp(-((y - 0.427)/2e-3)^2)/(sqrt(pi)*2e-3)", true),
        ("exp(-((y - 0.427)/1e-5)^2)/(sqrt(pi)*1e-5)", false),
        ("exp(-((y - 0.427)/5e-5)^2)/(sqrt(pi)*5e-5)", false),
        ("(sign(y - 0.42699) - sign(y - 0.42701))/4e-5", false),
    ] {
        let answer = solved(&unit_square("DNDN", &format!("1 + {layer}"), None), 1e-3);
        let error = (answer.solution.values_at(&[[0.7, 0.8, 0.0]], 0)[0].unwrap() / (0.08 + 0.427 * 0.2) - 1.0).abs();
        assert_eq!(answer.stopped == Stopped::Converged, resolved, "{layer}");
        assert!(
            error < 3.0 * answer.estimate && (resolved || (answer.worst.im - 0.427).abs() < 1e-3),
            "{layer}: {error}"
        );
    }
}

#[test]
fn weakly_held_solutions_keep_their_mean() {
    for top in [200.0, 2000.0] {
        let draft = Draft { exact: Some(format!("z*({top} - z)/2")), ..unit_square("NNNN", "1", Some(top)) };
        let answer = solved(&draft, 1e-4);
        assert!(
            answer.solution.exact_errors().unwrap()[0].unwrap() < 1e-4 && answer.stopped == Stopped::Converged,
            "{top}"
        );
    }
    let draft =
        Draft { kind: Kind::Screened, screening: 1e-4, ..Draft::l_shape("NNNNNN", "0").manufactured("x*y + cos(x)") };
    assert!(solved(&draft, 1e-3).solution.exact_errors().unwrap()[0].unwrap() < 1e-3);
}

#[test]
fn a_constant_in_the_data_costs_gamma_no_digits() {
    let mut draft = Draft::l_shape("", "1");
    draft.outlines[0].iter_mut().for_each(|vertex| vertex.data = "1e9".into());
    let solution = solved(&draft, 1e-7).solution;
    assert!((solution.intensities[0].gammas[0].value - 0.401_931_031).abs() < 1e-6);
    assert!((solution.values_at(&[[1.0, 0.5, 0.0]], 0)[0].unwrap() - 1e9).abs() < 1e-5);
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
        random_problem(outlines, rng)
    });
}

/// Each is 10% wrong if the feature between the samples is left out.
#[test]
fn data_that_no_sample_lands_on_are_found() {
    let at = |answer: &Answer, place| answer.solution.values_at(&[place], 0)[0].unwrap();
    let across = "sin(pi*z/0.02) + 0.1*sin(33*pi*z/0.02)";
    let plate = solved(&unit_square("", "0", Some(0.02)).manufactured(across), 1e-5);
    let flux = solved(&unit_square("NDDD", "0", None).manufactured("x + 0.1*ln(hypot(x - 0.313, y + 1e-6))"), 1e-5);
    for answer in [plate, flux] {
        let error = answer.solution.exact_errors().unwrap()[0].unwrap();
        assert!(answer.stopped == Stopped::Converged && error < 1e-5, "{:?} {error}", answer.stopped);
    }
    let tent = |axis, at| {
        format!("(abs({axis} - {at} + 0.003) - 2*abs({axis} - {at}) + abs({axis} - {at} - 0.003))/(2*0.003^2)")
    };
    let [loaded, plain] = [format!("1 + {}*{}", tent("x", 0.313), tent("y", 0.427)), "1".into()]
        .map(|source| at(&solved(&unit_square("", &source, None), 1e-4), [0.7, 0.8, 0.0]));
    assert!(((loaded - plain) / green() - 1.0).abs() < 1e-3, "{loaded}");
}

#[test]
fn both_gammas_of_a_wide_mixed_corner_are_within_their_errors() {
    let theta = "(5*pi/6 + atan2(-y*sqrt(3) - x, y - x*sqrt(3)))";
    let singular = format!("1.5*hypot(x, y)^0.3*sin(0.3*{theta}) - 0.7*hypot(x, y)^0.9*sin(0.9*{theta})");
    let corners = [[0., 0.], [1., 0.], [1., 1.], [-1., 1.], [-1., -1.], [0.5, -1.], [0.5, -0.5 * 3_f64.sqrt()]];
    for smooth in ["0", "sin(3*x)*cos(2*y)*exp(x*y)"] {
        let answer =
            solved(&Draft::polygon(&corners, "DDDDDDN", "0").manufactured(&format!("{singular} + {smooth}")), 1e-7);
        for (term, wanted) in answer.solution.intensities.iter().zip([1.5, -0.7]) {
            let Gamma { value, error } = term.gammas[0];
            assert!((value - wanted).abs() < 3.0 * error && error < 1e-5, "{smooth}: {value} ± {error}");
        }
    }
}
