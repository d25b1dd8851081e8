//! Arcs, materials, floating holes, slits and wells, against closed forms and published values.

use super::*;
use crate::io::Outcome;
use crate::numerics::{measure::Integrals, solution::View};
use crate::physics::diffusion::Quantity;

fn read(text: &str) -> Draft {
    crate::io::parse_problem("test.toml", text)
        .unwrap()
        .case
        .draft
}

fn integrals(text: &str) -> Integrals {
    let answer = solved(&read(text), 1e-8);
    assert_eq!(answer.stopped, Stopped::Converged);
    Integrals::new(&answer.solution, View::default()).unwrap()
}

#[track_caller]
fn assert_close(found: f64, wanted: f64) {
    assert!(
        (found / wanted - 1.0).abs() < 3e-8,
        "{found} is not {wanted}"
    );
}

const DISC: &str = "[domain]\ncircle = { centre = [0, 0], radius = 2 }\n";
const CORE: &str = "circle = { centre = [0, 0], radius = 1 }\n";

/// The zeros come from the power series, which is held to that of J₂ in Abramowitz and Stegun, table 9.5.
#[test]
fn a_sector_sounds_at_the_zeros_of_bessel_functions() {
    let bessel = |order: f64, x: f64| {
        let ratio = |m: f64| -0.25 * x * x / (m * (m + order));
        (1..40)
            .map(f64::from)
            .scan(1.0, |term, m| {
                Some(std::mem::replace(term, *term * ratio(m)))
            })
            .sum::<f64>()
    };
    let zero = |order: f64| {
        let halve = |[low, high]: [f64; 2], _| {
            if bessel(order, low.midpoint(high)) > 0.0 {
                [low.midpoint(high), high]
            } else {
                [low, low.midpoint(high)]
            }
        };
        (0..60).fold([2.0, 6.0], halve)[0]
    };
    assert!((zero(2.0) - 5.135_622_301_8).abs() < 1e-10);
    let sector = read(
        "[domain]\nvertices = [[0, 0], [1, 0], [0, -1]]\narcs = [{ edge = 2, through = [-1, 0] }]",
    );
    assert_eigenvalues(
        sector,
        &[2.0, 4.0, 6.0].map(|thirds| zero(thirds / 3.0).powi(2)),
        1e-8,
    );
}

/// The value is from hp finite elements.
#[test]
fn the_l_shape_has_its_known_energy() {
    let found = Integrals::new(
        &solved(&Draft::l_shape("", "1"), 1e-9).solution,
        View::default(),
    )
    .unwrap();
    assert!(
        [
            found.total(Quantity::Energy).value,
            found.total(Quantity::Integral).value
        ]
        .iter()
        .all(|value| (value - 0.214_075_802_69).abs() < 2e-10),
        "{}",
        found.total(Quantity::Energy).value
    );
}

#[test]
fn a_tube_has_the_torsion_constant_of_its_two_discs() {
    let found = integrals(&format!(
        "[equation]\nsource = 2\n{DISC}[[domain.holes]]\n{CORE}floating = \"2*area\""
    ));
    assert_close(found.total(Quantity::Energy).value, 0.5 * PI * 15.0);
    assert_close(found.numbers(Quantity::Floating)[0].value, 1.5);
    assert_close(found.numbers(Quantity::Flux)[1].value, 2.0 * PI);
}

#[test]
fn a_layered_cable_with_a_cooled_skin_has_its_resistances_in_series() {
    let text = format!(
        "[equation]\nconductivity = 0.5\n{DISC}edges = [{{ robin = 0, alpha = 3 }}]\n[[domain.holes]]\n\
         circle = {{ centre = [0, 0], radius = 0.25 }}\nedges = [{{ dirichlet = 1 }}]\n[[domain.regions]]\n{CORE}conductivity = 40"
    );
    let found = integrals(&text);
    let wanted = 2.0 * PI / (4_f64.ln() / 40.0 + 2_f64.ln() / 0.5 + 1.0 / 6.0);
    assert_close(found.numbers(Quantity::Flux)[0].value, -wanted);
    assert_close(found.numbers(Quantity::Flux)[1].value, wanted);
}

#[test]
fn a_well_beside_the_rim_of_a_disc_has_greens_function() {
    let draft = read(&format!(
        "[equation]\nconductivity = 4\npoint_sources = [{{ at = [1.99, 0], strength = 3 }}]\n{DISC}"
    ));
    let solution = solved(&draft, 1e-8).solution;
    for p in [Point::new(1.98, 0.001), Point::new(1.0, 0.5)] {
        let wanted = 3.0 / (8.0 * PI) * ((4.0 - 1.99 * p).norm() / (2.0 * (p - 1.99).norm())).ln();
        assert!(
            (solution.values_at(&[[p.re, p.im, 0.0]], 0)[0].unwrap() / wanted - 1.0).abs() < 1e-6
        );
    }
    let found = Integrals::new(&solution, View::default()).unwrap();
    assert!(
        found.total(Quantity::Energy).value.is_infinite()
            && (found.numbers(Quantity::Flux)[0].value + 3.0).abs() < 1e-6
    );
    assert!(solution.samples(&[[1.99, 0.0, 0.0]], 0)[0][0].is_nan());
}

/// Each patch takes only its nearest wells off u.
#[test]
fn many_wells_add_up_also_in_a_saved_run() {
    let places: Vec<_> = (1..=30)
        .map(|k| Point::from_polar(0.06 * f64::from(k), 2.4 * f64::from(k)))
        .collect();
    let wells: Vec<_> = places
        .iter()
        .map(|p| format!("{{ at = [{}, {}], strength = 1 }}", p.re, p.im))
        .collect();
    let case: Arc<crate::io::Case> = Arc::new(
        read(&format!(
            "[equation]\npoint_sources = [{}]\n{DISC}",
            wells.join(", ")
        ))
        .into(),
    );
    // Another version may find another size of the data.
    let problem = Problem::new(&case.draft).unwrap().with_magnitude(0.7);
    let outcome = Outcome::of_answer(&case, &solve(&Arc::new(problem), 1e-8).unwrap(), 0.0);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("wells.sepinn");
    crate::io::save_run(&outcome, &path).unwrap();
    for solution in [
        outcome.solution,
        crate::io::load_run(&path).unwrap().solution,
    ] {
        for p in [
            Point::new(1.9, 0.1),
            Point::new(0.01, 0.0),
            places[7] + 1e-4,
        ] {
            let green = |&well: &Point| {
                ((4.0 - well.conj() * p).norm() / (2.0 * (p - well).norm())).ln() / (2.0 * PI)
            };
            let found = solution.measured_values(&[[p.re, p.im, 0.0]], 0)[0];
            let miss = (found.value - places.iter().map(green).sum::<f64>()).abs();
            assert!(
                miss < 3.0 * found.error && found.error < 1e-6,
                "{found:?} misses by {miss:e}"
            );
        }
    }
}

/// With no other flux, all that the well and the floating slit give is taken up by the screening.
#[test]
fn screening_takes_up_the_loads_of_an_insulated_domain() {
    let text = format!(
        "[equation]\nkind = \"screened\"\nscreening = 2\npoint_sources = [{{ at = [0.9, 0.1], strength = 3 }}]\n{DISC}edges = [\"neumann\"]\n\
         [[domain.holes]]\ncircle = {{ centre = [0, 1.5], radius = 0.2 }}\nfloating = 5\n[[domain.regions]]\n{CORE}conductivity = 0.1"
    );
    assert_close(integrals(&text).total(Quantity::Integral).value, 2.0);
}

/// In two layers, u = sin(ax)/sin(a) and then sin(b(2 − x))/sin(b), with μ = a² = 4b² and a cot a = −4b cot b.
#[test]
fn a_string_of_two_materials_has_its_closed_form() {
    let text = "[domain]\nvertices = [[0, 0], [2, 0], [2, 0.5], [0, 0.5]]\nedges = [\"N\", \"D\", \"N\", \"D\"]\n\
                [[domain.regions]]\nvertices = [[1, 0], [2, 0], [2, 0.5], [1, 0.5]]\nconductivity = 4";
    assert_eigenvalues(read(text), &[4.0 * 5_f64.sqrt().atan().powi(2)], 1e-8);
}

#[test]
fn bad_drawings_are_refused_with_their_place_and_cure() {
    let square = "[domain]\nvertices = [[0, 0], [4, 0], [4, 4], [0, 4]]\n";
    let region = |shape: &str| format!("[[domain.regions]]\n{shape}\nconductivity = 2\n");
    let low = region("vertices = [[1, 1], [3, 1], [3, 3], [1, 3]]");
    let high = region("circle = { centre = [3, 2], radius = 0.5 }");
    let well = |at: &str, more: &str| {
        format!("[equation]\n{more}\npoint_sources = [{{ at = {at}, strength = 1 }}]\n{square}")
    };
    for (text, words) in [
        (
            format!(
                "{}arcs = [{{ edge = 1, through = [2, 1.5] }}]",
                square.replace("4]", "1]")
            ),
            "edge 1 crosses edge 3",
        ),
        (
            format!("{square}arcs = [{{ edge = 1, through = [2, 2] }}]"),
            "a cusp",
        ),
        (
            format!("{square}arcs = [{{ edge = 1, through = [5, 0] }}]"),
            "edge 1 is no arc",
        ),
        (
            format!("{square}arcs = [{{ edge = 5, through = [5, 0] }}]"),
            "numbered 1 to 4",
        ),
        (
            format!("{square}[[domain.holes]]\ncircle = {{ centre = [2, 1], radius = 1 }}"),
            "touches edge 1 of hole 1 at (2, 0)",
        ),
        (
            format!("{square}[[domain.holes]]\ncircle = {{ centre = [2, 1], radius = 0 }}"),
            "hole 1 has a radius",
        ),
        (
            format!("{square}[[domain.holes]]\ncircle = {{ center = [2, 1], radius = 1 }}"),
            "did you mean \"centre\"",
        ),
        (
            format!("{square}[[domain.holes]]\nvertices = [[1, 1], [2, 2]]\nfloating = \"x\""),
            "the flux of hole 1 must be one",
        ),
        (
            format!("{square}{low}{high}"),
            "edge 1 of region 2 crosses edge 2 of region 1",
        ),
        (format!("{square}{low}{low}"), "region 1 overlaps region 2"),
        (
            format!("{square}{}", region("vertices = [[3, 1], [5, 1], [3, 3]]")),
            "of region 1 crosses edge 2",
        ),
        (
            format!("{square}{}", region("vertices = [[4, 1], [5, 1], [4, 3]]")),
            "region 1 lies outside",
        ),
        (
            format!("{square}{}", low.replace("= 2", "= 0")),
            "line 5: the conductivity of region 1 is 0",
        ),
        (
            format!("{square}{low}[domain.prism]\nz = [0, 1]"),
            "region 1 is in a prism",
        ),
        (
            well("[5, 1]", ""),
            "line 3: point source 1 is at (5, 1), outside",
        ),
        (well("[4, 1]", ""), "on an edge"),
        (
            well("[1, 1]", "kind = \"eigen\""),
            "point source 1 is in an eigenproblem",
        ),
        (
            well("[1, 1]", "") + "edges = [\"N\", \"N\", \"N\", \"N\"]",
            "add up to 1, not 0",
        ),
    ] {
        let message = crate::io::parse_problem("test.toml", &text)
            .and_then(|file| file.setup())
            .unwrap_err()
            .to_string();
        assert!(message.contains(words), "{text}\n{message}");
    }
}

/// A checkerboard conducts as the geometric mean of its materials (Keller, J. Math. Phys. 5, 1964).
#[test]
fn high_contrasts_cost_no_digits() {
    for k in [1e-4, 1e3, 1e7] {
        let square = |side: i32| {
            format!(
                "[[domain.regions]]\nvertices = [[0, 0], [{side}, 0], [{side}, {side}], [0, {side}]]\nconductivity = {k:e}\n"
            )
        };
        let plate = "[domain]\nvertices = [[-1, -1], [1, -1], [1, 1], [-1, 1]]\nedges = [\"N\", { D = 1 }, \"N\", \"D\"]\n";
        let board = read(&[plate, &square(1), &square(-1)].concat());
        let found = Integrals::new(&solved(&board, 1e-7).solution, View::default()).unwrap();
        let misses = [
            found.total(Quantity::Energy).value,
            found.numbers(Quantity::Flux)[1].value,
        ]
        .map(|value| value / f64::sqrt(k) - 1.0);
        assert!(
            misses.iter().all(|miss| miss.abs() < 1e-6),
            "{k}: {misses:?}"
        );
        let core = integrals(&format!(
            "[equation]\nsource = 4\n{DISC}[[domain.regions]]\n{CORE}conductivity = {k:e}"
        ));
        assert_close(
            core.total(Quantity::Integral).value,
            0.5 * PI * (15.0 + 1.0 / k),
        );
    }
}
