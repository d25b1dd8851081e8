//! General problems beside their closed forms.

use super::*;
use crate::io::parse_problem;
use crate::math::Tensor;
use crate::numerics::measure::Integrals;
use crate::numerics::solution::View;
use crate::physics::Place;
use crate::physics::diffusion::Quantity;

fn problem_of(text: &str) -> Result<Arc<Problem>, Fault> {
    Ok(parse_problem("test", text).unwrap().case.setup()?.problem)
}

fn solution_of(text: &str, tolerance: f64) -> Arc<Solution> {
    let answer = solve(&problem_of(text).unwrap(), tolerance).unwrap();
    assert_eq!(answer.stopped, Stopped::Converged, "{text}");
    answer.solution
}

fn value(solution: &Solution, x: f64, y: f64) -> f64 {
    solution.values_at(&[[x, y, 0.0]], 0)[0].unwrap()
}

#[track_caller]
fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!(
        (found / wanted - 1.0).abs() < tolerance,
        "{found} is not {wanted}"
    );
}

/// Holds a quantity to a value, by its own error and by a tolerance.
#[track_caller]
fn assert_quantity(solution: &Solution, quantity: Quantity, index: usize, wanted: f64) {
    let found = Integrals::new(solution, View::default())
        .unwrap()
        .numbers(quantity)[index];
    assert!(
        (found.value - wanted).abs() < 3.0 * found.error,
        "{found:?} is not {wanted}"
    );
    assert!(found.error < 1e-4 * wanted.abs(), "{found:?}");
}

const SQUARE: &str = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]\n";
const BALL: &str = "[domain]\nrevolved = true\nvertices = [[0, -1], [0, 1]]\narcs = [{ edge = 1, through = [1, 0] }]\n";

#[test]
fn a_spherical_capacitor_has_its_field_its_charge_and_its_energy() {
    let solution = solution_of(
        r#"[domain]
        revolved = true
        vertices = [[0, -3], [0, 3], [0, 1], [0, -1]]
        arcs = [{ edge = 1, through = [3, 0] }, { edge = 3, through = [1, 0] }]
        edges = ["dirichlet", "axis", { dirichlet = 1 }, "axis"]"#,
        1e-7,
    );
    // u = (3/r − 1)/2, and the capacitance is 6π.
    assert_near(value(&solution, 1.2, 1.6), 0.25, 1e-7);
    assert_near(value(&solution, 0.0, 2.0), 0.25, 1e-6);
    assert_quantity(&solution, Quantity::Flux, 2, 6.0 * PI);
    assert_quantity(&solution, Quantity::Energy, 0, 6.0 * PI);
    assert_quantity(&solution, Quantity::Integral, 0, 20.0 * PI / 3.0);
}

#[test]
fn a_ball_and_a_rectangle_with_a_grain_have_their_eigenmodes() {
    let ball = solution_of(
        &format!("[equation]\nkind = 'eigen'\nmodes = 2\n{BALL}"),
        1e-8,
    );
    // The second is the square of the first root of tan x = x.
    assert_near(ball.eigenvalues[0], PI * PI, 1e-8);
    assert_near(ball.eigenvalues[1], 4.493_409_457_909_064_f64.powi(2), 1e-8);
    assert_near(value(&ball, 0.5, 0.0).abs(), 2.0 / (2.0 * PI).sqrt(), 1e-4);

    let square = solution_of(
        &format!(
            "[equation]\nkind = 'eigen'\nmodes = 3\nconductivity = [[4, 0], [0, 1]]\n{SQUARE}"
        ),
        1e-8,
    );
    for (found, wanted) in square.eigenvalues.iter().zip([5.0, 8.0, 13.0]) {
        assert_near(*found, wanted * PI * PI, 1e-8);
    }
}

#[test]
fn a_ball_that_only_radiates_finds_its_temperature_from_no_guess() {
    let edges = "edges = [{ neumann = '-5e-8*u^4' }, 'axis']";
    let solution = solution_of(
        &format!("[equation]\nsource = 3000\nconductivity = 2\n{BALL}{edges}"),
        1e-8,
    );
    let surface = (1000.0_f64 / 5e-8).powf(0.25);
    assert_near(value(&solution, 0.0, 0.0), surface + 250.0, 1e-7);
    assert_quantity(&solution, Quantity::Flux, 0, -4000.0 * PI);
}

/// Kirchhoff's transform, the integral of k, is linear across the slab.
#[test]
fn a_slab_whose_conductivity_depends_on_u_meets_kirchhoffs_solution() {
    let edges = "edges = ['neumann', { dirichlet = 1200 }, 'neumann', { dirichlet = 300 }]";
    for (k, middle) in [
        ("400/u", 600.0),
        ("u", (0.5_f64 * (300.0 * 300.0 + 1200.0 * 1200.0)).sqrt()),
        (
            "exp(u/200)",
            200.0 * (0.5 * (1.5_f64.exp() + 6_f64.exp())).ln(),
        ),
    ] {
        let solution = solution_of(
            &format!("[equation]\nconductivity = '{k}'\n{SQUARE}{edges}"),
            1e-6,
        );
        assert_near(value(&solution, 0.5, 0.3), middle, 2e-6);
    }
}

/// On a unit interval, Bratu's problem has two solutions up to the factor 3.513830719, and then
/// none. They are 2 log(cosh a / cosh(2a(x − ½))), where 8a² = factor · cosh² a.
#[test]
fn bratus_problem_has_two_solutions_below_its_fold_and_none_beyond() {
    let text = |factor: f64, guess: &str| {
        format!(
            "[equation]\nsource = '{factor}*exp(u)'\n{guess}\n{SQUARE}edges = ['n', 'd', 'n', 'd']"
        )
    };
    for (a, guess) in [(0.8_f64, ""), (2.0, "guess = '10*x*(1 - x)'")] {
        let solution = solution_of(&text(8.0 * (a / a.cosh()).powi(2), guess), 1e-7);
        assert_near(value(&solution, 0.5, 0.5), 2.0 * a.cosh().ln(), 1e-6);
    }
    let fault = solve(&problem_of(&text(5.0, "")).unwrap(), 1e-4).unwrap_err();
    assert_eq!(fault.place, Place::Unsolved);
    let (before, _) = fault.message.split_once('%').unwrap();
    let share: f64 = before.rsplit(' ').next().unwrap().parse().unwrap();
    assert_near(share, 351.383 / 5.0, 1e-2);
}

/// The data are those of `r^½ P_½(cos θ)`, summed as a hypergeometric series. It vanishes on Taylor's
/// cone.
#[test]
fn taylors_cone_has_its_exponent_and_the_gamma_of_its_data() {
    let mut series = "1".to_owned();
    for n in (1..=90).rev().map(f64::from) {
        series = format!("1 + ({:?})*t*({series})", (n - 1.5) * (n + 0.5) / (n * n));
    }
    let (x, y) = 130.709_910_7_f64.to_radians().sin_cos();
    let solution = solution_of(
        &format!(
            "[let]\nt = '(1 - y/hypot(x, y))/2'\ng = '3*hypot(x, y)^0.5*({series})'\n[domain]\nrevolved = true\n\
         vertices = [[0, 0], [{x}, {y}], [1, 1], [0, 1]]\nedges = ['d', {{ d = 'g' }}, {{ d = 'g' }}, 'axis']"
        ),
        1e-6,
    );
    let term = &solution.intensities[0];
    assert_near(term.exponent, 0.5, 1e-8);
    assert_near(term.gammas[0].value, 3.0, 1e-5);
    assert_near(value(&solution, 0.0, 0.25), 1.5, 1e-5);
}

/// A linear map of the plane turns plain materials into ones with the same grain.
#[test]
fn a_junction_with_a_grain_is_a_plain_one_in_other_coordinates() {
    let map = Tensor {
        xx: 1.5,
        xy: 0.5,
        yy: 5.0 / 6.0,
    };
    let text = |map: Tensor, matrices: bool| {
        let points = |list: &[[f64; 2]]| {
            format!(
                "{:?}",
                list.iter()
                    .map(|&[x, y]| map.apply(Point::new(x, y)))
                    .map(|p| [p.re, p.im])
                    .collect::<Vec<_>>()
            )
        };
        let k = |size: f64| {
            let rows = [Point::ONE, Point::I].map(|unit| map.apply(map.apply(unit)) * size);
            if matrices {
                format!("{:?}", rows.map(|row| [row.re, row.im]))
            } else {
                size.to_string()
            }
        };
        format!(
            "[equation]\nsource = 1\nconductivity = {}\n[domain]\nvertices = {}\n[[domain.regions]]\nvertices = {}\nconductivity = {}",
            k(1.0),
            points(&[
                [0., 0.],
                [1., 0.],
                [1., 1.],
                [-1., 1.],
                [-1., -1.],
                [0., -1.]
            ]),
            points(&[[0., 0.], [0.3, 0.6], [-0.6, 0.4]]),
            k(8.0),
        )
    };
    let plain = solution_of(&text(Tensor::IDENTITY, false), 1e-6);
    let grained = solution_of(&text(map, true), 1e-6);
    let p = map.apply(Point::new(-0.1, 0.3));
    assert_near(value(&grained, p.re, p.im), value(&plain, -0.1, 0.3), 1e-5);
    assert_eq!(plain.intensities.len(), grained.intensities.len());
    for (found, wanted) in grained.intensities.iter().zip(&plain.intensities) {
        assert_near(found.exponent, wanted.exponent, 1e-10);
    }
    assert_near(
        grained.intensities[0].gammas[0].value,
        plain.intensities[0].gammas[0].value,
        1e-4,
    );
}

/// Near the vertex, the difference of u across it goes as γ times that of the singular function.
#[test]
fn the_corner_of_an_inclusion_with_a_grain_of_its_own_has_its_gamma() {
    let solution = solution_of(
        "[domain]\nvertices = [[-1, -1], [1, -1], [1, 1], [-1, 1]]\nedges = [{ d = 'x + y/3' }, { d = 'x + y/3' }, { d = 'x + y/3' }, { d = 'x + y/3' }]\n\
         [[domain.regions]]\nvertices = [[0, 0], [0.5, 0], [0.5, 0.5], [0, 0.5]]\nconductivity = [[40, 0], [0, 10]]",
        1e-6,
    );
    let term = &solution.intensities[0];
    let corner = &solution.problem.domain.corners[term.corner];
    let offsets = [Point::from_polar(1e-7, 4.0), Point::from_polar(1e-7, 0.7)];
    let [near, far] =
        offsets.map(|offset| solution.values(&[corner.at + offset], View::default())[0]);
    let [s_near, s_far] = offsets.map(|offset| corner.jet(term.exponent, offset).value);
    assert_near((near - far) / (s_near - s_far), term.gammas[0].value, 1e-2);
}

#[test]
fn the_exponent_of_a_junction_follows_u_there() {
    let text = |k: &str| {
        format!(
            "[equation]\nsource = 30\n{SQUARE}[[domain.regions]]\nvertices = [[0.3, 0.3], [0.6, 0.3], [0.3, 0.6]]\nconductivity = '{k}'"
        )
    };
    let nonlinear = solution_of(&text("1 + 5*u"), 1e-4);
    let frozen = problem_of(&text(
        &(1.0 + 5.0 * value(&nonlinear, 0.3, 0.3)).to_string(),
    ))
    .unwrap();
    let term = &nonlinear.intensities[0];
    assert_near(
        term.exponent,
        frozen.domain.corners[term.corner].leading_exponent(),
        1e-4,
    );
}

/// The flux through each ring is the same, so their resistances add up.
#[test]
fn the_inner_of_two_nested_regions_wins_in_either_order() {
    let regions = [(2, 5), (3, 2)].map(|(radius, k)| {
        format!("[[domain.regions]]\ncircle = {{ centre = [0, 0], radius = {radius} }}\nconductivity = {k}\n")
    });
    for [first, second] in [[0, 1], [1, 0]] {
        let solution = solution_of(
            &format!(
                "[domain]\ncircle = {{ centre = [0, 0], radius = 4 }}\n[[domain.holes]]\ncircle = {{ centre = [0, 0], radius = 1 }}\n\
             edges = [{{ d = 1 }}]\n{}{}",
                regions[first], regions[second]
            ),
            1e-7,
        );
        let resistance = 2_f64.ln() / 5.0 + 1.5_f64.ln() / 2.0 + (4.0_f64 / 3.0).ln();
        assert_quantity(&solution, Quantity::Flux, 1, 2.0 * PI / resistance);
    }
}

/// A slit along a level curve of u, held at that level, changes nothing.
#[test]
fn a_slit_that_bends_along_a_level_curve_leaves_u_alone() {
    let solution = solution_of(
        "[equation]\nsource = 'exact'\n[exact]\nu = 'x*y'\n[domain]\nvertices = [[-1, -1], [1, -1], [1, 1], [-1, 1]]\n\
         edges = [{ d = 'exact' }, { d = 'exact' }, { d = 'exact' }, { d = 'exact' }]\n\
         [[domain.holes]]\nvertices = [[0.5, 0], [0, 0], [0, 0.5], [0, 0]]",
        1e-6,
    );
    assert_eq!(solution.intensities.len(), 3);
    assert!(solution.exact_errors().unwrap()[0].unwrap() < 1e-6);
}

#[test]
fn a_conductivity_that_dips_below_zero_between_all_samples_is_refused_there() {
    for k in [
        "1 - 2*exp(-((x - 0.31)^2 + (y - 0.72)^2)/1e-8)",
        "(x - 0.31)^2 + (y - 0.72)^2",
    ] {
        let fault = problem_of(&format!(
            "[equation]\nsource = 1\nconductivity = '{k}'\n{SQUARE}"
        ))
        .unwrap_err();
        assert!(
            (fault.at.unwrap() - Point::new(0.31, 0.72)).norm() < 1e-3,
            "{fault}"
        );
    }
}

#[test]
fn a_conductivity_that_jumps_within_its_formula_is_followed() {
    let edges = "edges = ['neumann', { dirichlet = 1 }, 'neumann', 'dirichlet']";
    let solution = solution_of(
        &format!("[equation]\nconductivity = '1 + 9*(x > 0.37)'\n{SQUARE}{edges}"),
        1e-8,
    );
    assert_near(value(&solution, 0.37, 0.5), 0.37 / (0.37 + 0.063), 1e-8);
}

#[test]
fn a_slit_that_branches_is_the_same_in_both_directions() {
    let [left, right] = [["[1, 0]", "[0, 1]"], ["[0, 1]", "[1, 0]"]].map(|[first, second]| {
        let text = format!(
            "[equation]\nsource = 1\n[domain]\nvertices = [[-2, -2], [2, -2], [2, 2], [-2, 2]]\n\
             [[domain.holes]]\nvertices = [[0, 0], {first}, [0, 0], {second}, [0, 0], [-1, -1]]"
        );
        value(&solution_of(&text, 1e-5), 1.0, -0.5)
    });
    assert_near(left, right, 1e-4);
}

#[test]
fn a_layer_that_only_the_nonlinearity_makes_is_found_and_followed() {
    let edges = "edges = ['neumann', { dirichlet = 1 }, 'neumann', 'dirichlet']";
    let text = format!("[equation]\nconductivity = 'exp(10*u)'\n{SQUARE}{edges}");
    let solution = solution_of(&text, 1e-6);
    for x in [1e-4, 0.01, 0.5] {
        let wanted = 0.1 * (x * 10_f64.exp_m1()).ln_1p();
        assert_near(value(&solution, x, 0.4), wanted, 1e-4);
    }
}

#[test]
fn a_thin_barrier_in_the_conductivity_is_within_the_estimate() {
    let k = |x: f64| 1.0 - 0.999 * (-((x - 0.37) / 0.002).powi(2)).exp();
    let edges = "edges = ['neumann', { dirichlet = 1 }, 'neumann', 'dirichlet']";
    let text = format!(
        "[equation]\nconductivity = '1 - 0.999*exp(-((x - 0.37)/0.002)^2)'\n{SQUARE}{edges}"
    );
    let answer = solve(&problem_of(&text).unwrap(), 0.05).unwrap();
    let resistance: f64 = (0..200_000).map(|n| 5e-6 / k(5e-6 * f64::from(n))).sum();
    let error = (value(&answer.solution, 0.3, 0.5) - 0.3 / resistance).abs();
    assert!(error < answer.estimate, "{error} {}", answer.estimate);
}

#[test]
fn the_gradient_is_right_at_an_ordinary_corner_and_at_the_end_of_an_axis() {
    let gradient = |text: &str, tolerance: f64, x: f64, y: f64| {
        let samples = solution_of(text, tolerance).samples(&[[x, y, 0.0]], 0);
        Point::new(samples[0][1], samples[0][2])
    };
    let quadratic = format!(
        "[equation]\nconductivity = '1 + x'\nsource = 'exact'\n{SQUARE}edges = [{}]\n\
         [exact]\nu = 'x^2 + y^2'",
        ["{ dirichlet = 'exact' }"; 4].join(", ")
    );
    let cylinder = format!("[equation]\nsource = 1\n{SQUARE}revolved = true");
    for tolerance in [1e-2, 1e-4, 1e-6] {
        let found = gradient(&quadratic, tolerance, 1.0, 1.0);
        assert!((found - Point::new(2.0, 2.0)).norm() < 1e-7, "{found}");
        // This is the sum of the series in Bessel's functions.
        let found = gradient(&cylinder, tolerance, 0.0, 0.0);
        assert!(
            (found - Point::I * 0.425_986).norm() < 10.0 * tolerance,
            "{found}"
        );
    }
}

/// u is smooth, so every γ is zero.
#[test]
fn the_corners_of_a_strong_grain_and_a_strong_robin_edge_have_honest_numbers() {
    let solution = solution_of(
        "[equation]\nconductivity = [[1, 0], [0, 100]]\nsource = 'exact'\n\
         [domain]\nvertices = [[0, 0], [1.64, -0.33], [1.1, 1.23], [0, 0.7]]\n\
         edges = [{ robin = 'exact', alpha = 0.1 }, { robin = 'exact', alpha = 1000 }, \
         { dirichlet = 'exact' }, 'neumann']\n[exact]\nu = 'x*x*y + sin(y)'",
        1e-5,
    );
    assert!(!solution.intensities.is_empty());
    for term in &solution.intensities {
        let Measured { value, error } = term.gammas[0];
        assert!(value.abs() < 3.0 * error, "{value} ± {error}");
    }
    for r in [1e-2, 1e-4, 1e-6] {
        let [x, y] = [1.1 - 0.3 * r, 1.23 - r];
        let found = solution.measured_values(&[[x, y, 0.0]], 0)[0];
        assert!(
            (found.value - x * x * y - y.sin()).abs() < 3.0 * found.error,
            "{found:?}"
        );
    }
}
