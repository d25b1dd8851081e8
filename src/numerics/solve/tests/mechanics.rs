//! Solids and flows against closed forms and published values.

use Condition::{Clamped, Displacement, Free, Pressure, Sliding, Traction, Velocity, Wall};

use super::*;
use crate::geometry::{Bend, Role};
use crate::math::Point;
use crate::numerics::measure::{Integrals, result_of};
use crate::numerics::solution::View;
use crate::physics::diffusion::{Field, Outline, Quantity, Vertex};

const NONE: [&str; 2] = ["0"; 2];
const EXACT: [&str; 2] = ["exact"; 2];
const SQUARE: [[f64; 2]; 4] = [[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]];

/// Checks that each formula of results is within its own error of a value, and that this is small.
#[track_caller]
fn assert_results(draft: &Draft, tolerance: f64, wanted: &[(&str, f64)]) -> Answer {
    let answer = solved(draft, tolerance);
    assert_eq!(answer.stopped, Stopped::Converged);
    for &(formula, value) in wanted {
        let found = result_of(formula, draft, &answer.solution).unwrap();
        let is_sharp = found.error < 3e3 * tolerance * value.abs().max(1.0);
        assert!(
            (found.value - value).abs() <= found.error && is_sharp,
            "{formula}: {found:?}, not {value}"
        );
    }
    answer
}

/// A quarter of a ring between the radii 1 and 2.
fn quarter_ring(
    outer: (Condition, [&str; 2]),
    inner: (Condition, [&str; 2]),
    poisson_ratio: f64,
) -> Draft {
    let edges = [(Sliding, NONE), outer, (Sliding, NONE), inner];
    let mut draft = Draft::body(
        &[[1., 0.], [2., 0.], [0., 2.], [0., 1.]],
        &edges,
        Some(poisson_ratio),
    );
    draft.outlines[0][1].bend = Bend::Through(Point::new(1.2, 1.6));
    draft.outlines[0][3].bend = Bend::Through(Point::new(0.6, 0.8));
    draft
}

/// The hoop stress is (1 + 4/r²)/3, and u = (1 + ν)((1 − 2ν) r + 4/r)/3.
#[test]
fn lames_tube_has_its_closed_form_at_any_poissons_ratio() {
    for ratio in [-0.5, 0.3, 0.4999] {
        let draft = quarter_ring((Free, NONE), (Pressure, ["1", "0"]), ratio);
        let inner = (1.0 + ratio) * (5.0 - 2.0 * ratio) / 3.0;
        let wanted = [
            ("ux(1, 0)", inner),
            ("syy(1, 0)", 5.0 / 3.0),
            ("force_y(1)", -1.0),
            ("energy", 0.25 * PI * inner),
        ];
        assert_results(&draft, 1e-7, &wanted);
    }
}

/// Between a sliding arc and a pressure, u = c (r − 4/r). The arc leaves the body free to turn.
#[test]
fn a_tube_slides_in_a_round_bore() {
    let mut draft = Draft::body(&[[0., 0.]], &[(Sliding, NONE)], Some(0.25));
    draft.outlines[0][0].bend = Bend::Circle(2.0);
    let bore = Vertex {
        condition: Pressure,
        data: "1".into(),
        ..Vertex::circle(Point::ZERO, 1.0)
    };
    draft.outlines.push(vec![bore].into());
    let c = -1.0 / (1.6 + 0.8 * 4.0);
    assert_results(&draft, 1e-6, &[("ux(1, 0)", -3.0 * c), ("uy(1.5, 0)", 0.0)]);
}

#[test]
fn kirschs_hole_triples_the_stress() {
    let mut draft = quarter_ring((Traction, EXACT), (Free, NONE), 0.25);
    let polar = [("r", "hypot(x, y)"), ("t", "atan2(y, x)")];
    draft.names = polar
        .map(|(name, formula)| (format!("own_{name}"), formula.into()))
        .into();
    // κ is 2, and 8G is 3.2.
    draft.exact =
        Some("(3*x + 2/own_r*(3*cos(own_t) + cos(3*own_t)) - 2*cos(3*own_t)/own_r^3)/3.2".into());
    draft.exact_y =
        "(-y + 2/own_r*(sin(3*own_t) - sin(own_t)) - 2*sin(3*own_t)/own_r^3)/3.2".into();
    let answer = assert_results(&draft, 1e-7, &[("sxx(0, 1)", 3.0), ("syy(1, 0)", -1.0)]);
    assert!(answer.solution.exact_errors().unwrap()[0].unwrap() < 1e-7);
}

/// The rim is moved as the first three of Williams' terms say, with 2G = 1 and κ = 2.
#[test]
fn a_crack_has_the_k_and_the_t_of_its_williams_field_at_any_size() {
    for (size, pressure) in [(1.0, 0.0), (250.0, 0.7)] {
        let points = [
            [0., 0.],
            [-1., 0.],
            [-1., -1.],
            [1., -1.],
            [1., 1.],
            [-1., 1.],
            [-1., 0.],
        ]
        .map(|p| p.map(|x| size * x));
        let text = pressure.to_string();
        let mut edges = [(Displacement, EXACT); 7];
        edges[0] = (Pressure, [&text, "0"]);
        edges[6] = edges[0];
        let mut draft = Draft::body(&points, &edges, Some(0.25));
        draft.outlines[0].young = 1.25.into();
        draft.names = vec![
            ("t".into(), "theta1 - pi".into()),
            ("root".into(), "sqrt(r1/(2*pi))".into()),
        ];
        draft.exact = Some(format!(
            "root*(3*cos(t/2)*(2 - cos(t)) - 2*sin(t/2)*(4 + cos(t))) + (0.3*0.75 + {pressure}/4)*x"
        ));
        draft.exact_y = format!(
            "root*(3*sin(t/2)*(2 - cos(t)) + 2*cos(t/2)*cos(t)) - (0.3/4 + {pressure}*0.75)*y"
        );
        assert_results(
            &draft,
            1e-7,
            &[("k1(1)", 3.0), ("k2(1)", -2.0), ("t_stress(1)", 0.3)],
        );
    }
}

/// Independent hp elements give 2.82458 for `K_I/σ√(πa)`, where the handbooks' fit has 2.83.
#[test]
fn an_edge_crack_in_a_strip_that_nothing_holds_has_its_k() {
    let points = [
        [0., -2.],
        [1., -2.],
        [1., 2.],
        [0., 2.],
        [0., 0.],
        [0.5, 0.],
        [0., 0.],
    ];
    let mut edges = [(Free, NONE); 7];
    edges[0] = (Traction, ["0", "-1"]);
    edges[2] = (Traction, ["0", "1"]);
    let draft = Draft::body(&points, &edges, Some(0.33));
    assert_results(
        &draft,
        1e-6,
        &[
            ("k1(6)", 3.540_085_16),
            ("k2(6)", 0.0),
            ("uy(0.75, 0)", 0.0),
        ],
    );
}

#[test]
fn half_a_model_has_the_k_of_the_whole_crack() {
    let points = [[0., 0.], [0.5, 0.], [1., 0.], [1., 2.], [0., 2.]];
    let mut edges = [(Free, NONE); 5];
    edges[1] = (Sliding, NONE);
    edges[3] = (Traction, ["0", "1"]);
    assert_results(
        &Draft::body(&points, &edges, Some(0.33)),
        1e-6,
        &[("k1(2)", 3.540_085_16)],
    );
}

#[test]
fn a_load_on_a_narrow_part_of_an_edge_is_that_of_an_edge_of_its_own() {
    let clamped = (Clamped, NONE);
    let free = (Free, NONE);
    let points = [
        [0., 0.],
        [4., 0.],
        [4., 1.],
        [2.01, 1.],
        [1.99, 1.],
        [0., 1.],
    ];
    let drawn = Draft::body(
        &points,
        &[free, free, free, (Traction, ["0", "-50"]), free, clamped],
        Some(0.3),
    );
    let sag = result_of("uy(4, 0)", &drawn, &solved(&drawn, 1e-7).solution).unwrap();
    let load = (Traction, ["0", "-50*(1.99 < x < 2.01)"]);
    let typed = Draft::body(
        &[[0., 0.], [4., 0.], [4., 1.], [0., 1.]],
        &[free, free, load, clamped],
        Some(0.3),
    );
    assert_results(&typed, 1e-5, &[("uy(4, 0)", sag.value)]);
}

#[test]
fn water_at_rest_has_its_hydrostatic_pressure() {
    let wall = (Wall, NONE);
    let mut draft = Draft::body(&SQUARE, &[wall, wall, (Free, NONE), wall], None);
    draft.outlines[0].viscosity = 1e-3.into();
    draft.force = ["0".into(), "-9810".into()];
    assert_results(&draft, 1e-6, &[("pressure(0.3, 0)", 9810.0)]);
}

/// Each layer is strained along y alone, by σ (1 + ν)(1 − 2ν)/(E (1 − ν)).
#[test]
fn two_layers_between_smooth_walls_carry_a_load_and_their_weight() {
    let edges = [
        (Clamped, NONE),
        (Sliding, NONE),
        (Pressure, ["2", "0"]),
        (Sliding, NONE),
    ];
    let mut draft = Draft::body(&SQUARE, &edges, Some(0.25));
    let upper =
        [[-1., 0.], [1., 0.], [1., 1.], [-1., 1.]].map(|[x, y]| Vertex::new(Point::new(x, y)));
    draft.outlines.push(Outline {
        young: 1000.0.into(),
        poisson_ratio: 0.0.into(),
        force: Some(["0".into(), "-1".into()]),
        ..Outline::new(Role::Region, upper.into())
    });
    assert_results(
        &draft,
        1e-6,
        &[
            ("uy(0.3, 1)", -2.5 - 0.0025),
            ("force_y(1)", 6.0),
            ("sxx(0, -0.5)", -1.0),
        ],
    );
}

#[test]
fn poiseuille_flow_has_its_pressure_its_drag_and_its_stream_function() {
    let profile = (Velocity, ["1 - y^2", "0"]);
    let mut draft = Draft::body(
        &SQUARE,
        &[(Wall, NONE), profile, (Wall, NONE), profile],
        None,
    );
    draft.outlines[0].viscosity = 3.0.into();
    let wanted = [
        ("ux(0.2, 0.5)", 0.75),
        ("pressure(0.5, 0.1)", -3.0),
        ("stream(0.1, 0)", 2.0 / 3.0),
        ("force_x(1)", -12.0),
        ("outflow(2)", 4.0 / 3.0),
        ("energy", 16.0),
    ];
    assert_results(&draft, 1e-7, &wanted);
}

/// Between cylinders of the radii 1 and 2, the speed is (4/r − r)/3 if the inner one turns.
#[test]
fn a_turning_cylinder_has_couettes_flow_and_its_own_level_of_the_stream_function() {
    let mut draft = Draft::body(&[[0., 0.]], &[(Wall, NONE)], None);
    draft.outlines[0][0].bend = Bend::Circle(2.0);
    let inner = Vertex {
        condition: Velocity,
        data: "-y".into(),
        data_y: "x".into(),
        ..Vertex::circle(Point::ZERO, 1.0)
    };
    draft.outlines.push(vec![inner].into());
    assert_results(
        &draft,
        1e-6,
        &[
            ("uy(1.5, 0)", 7.0 / 18.0),
            ("stream(0, 1)", (4.0 * 2_f64.ln() - 1.5) / 3.0),
        ],
    );
}

#[test]
fn the_driven_cavity_has_its_published_stream_function() {
    let draft = Draft::body(
        &SQUARE,
        &[
            (Wall, NONE),
            (Wall, NONE),
            (Velocity, ["1", "0"]),
            (Wall, NONE),
        ],
        None,
    );
    let answer = assert_results(&draft, 1e-5, &[("stream(0, 0)", -0.117_902_311_184_43)]);
    let integrals = Integrals::new(&answer.solution, View::default()).unwrap();
    assert!(integrals.total(Quantity::Dissipation).value.is_infinite());
    let eddies = answer
        .solution
        .problem
        .domain
        .corners
        .iter()
        .map(|corner| corner.williams.as_ref().unwrap().eddies().is_some());
    assert_eq!(eddies.collect::<Vec<_>>(), [true, true, false, false]);
}

#[test]
fn each_eddy_of_a_wedge_is_as_much_smaller_and_weaker_as_moffatt_says() {
    let edges = [(Wall, NONE), (Velocity, ["(1 - x^2)^2", "0"]), (Wall, NONE)];
    let solution = solved(
        &Draft::body(&[[0., 0.], [1., 4.], [-1., 4.]], &edges, None),
        1e-7,
    )
    .solution;
    let eddies = solution
        .problem
        .elastic()
        .unwrap()
        .williams(0)
        .eddies()
        .unwrap();
    // These lie in the second to the fourth eddy. In the fifth, ψ is 1e-16, which is rounding.
    let points: Vec<_> = (0..3)
        .map(|k| Point::I * eddies.size_ratio.powi(-k))
        .collect();
    for &[outer, inner] in solution.field_at(Field::Stream, &points).array_windows() {
        assert!(
            (outer / inner / eddies.strength_ratio + 1.0).abs() < 1e-2,
            "{outer} {inner}"
        );
    }
}

#[test]
fn loads_that_have_no_solution_are_refused_with_their_amount() {
    let refusal = |edges: [(Condition, [&str; 2]); 4], ratio| {
        Problem::new(&Draft::body(&SQUARE, &edges, ratio))
            .unwrap_err()
            .message
    };
    let free = (Free, NONE);
    let pulled = refusal([free, free, (Traction, ["3", "0"]), free], Some(0.3));
    assert!(
        pulled.contains("force (6, 0) and the moment -6"),
        "{pulled}"
    );
    let sliding = refusal(
        [(Sliding, NONE), (Pressure, ["1", "0"]), free, free],
        Some(0.3),
    );
    assert!(
        sliding.contains("force (-2, 0)") && sliding.contains("sliding"),
        "{sliding}"
    );
    let filled = refusal(
        [
            (Wall, NONE),
            (Sliding, NONE),
            (Wall, NONE),
            (Velocity, ["0.25", "0"]),
        ],
        None,
    );
    assert!(filled.contains("net inflow of 0.5"), "{filled}");
    let rubber = refusal([(Clamped, NONE); 4], Some(0.5));
    assert!(rubber.starts_with("Poisson's ratio is 0.5"), "{rubber}");
}
