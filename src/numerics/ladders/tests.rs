use super::*;
use crate::numerics::solve::solve;

fn ladders_of(text: &str) -> Vec<Convergence> {
    let problem = crate::io::parse_problem("test.toml", text)
        .unwrap()
        .setup()
        .unwrap()
        .problem;
    ladders(&solve(&problem, 1e-8).unwrap().solution).unwrap()
}

const L_SHAPE: &str = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]\n";

/// The values are held to the closed form, which no solver has seen inside the domain.
#[test]
fn the_l_shape_loses_the_rate_that_grading_and_enrichment_win_back() {
    let edges = [r#"{ dirichlet = "r1^(2/3)*sin(2*theta1/3)" }"#; 6].join(", ");
    let found = ladders_of(&format!(
        "[equation]\nsource = 0\n{L_SHAPE}edges = [{edges}]"
    ));
    for (ladder, (rate, most)) in found
        .iter()
        .zip([(2.0 / 3.0, 6e-3), (1.0, 3e-4), (1.0, 3e-4)])
    {
        assert!(
            (ladder.rate(Norm::H1) - rate).abs() < 0.05,
            "{:?}: {}",
            ladder.elements,
            ladder.rate(Norm::H1)
        );
        assert!(
            (ladder.rate(Norm::L2) - 2.0 * rate).abs() < 0.1,
            "{:?}: {}",
            ladder.elements,
            ladder.rate(Norm::L2)
        );
        assert!((ladder.expected(Norm::L2) - 2.0 * rate).abs() < 1e-9);
        let ElementLevel { mesh, values, .. } = ladder.levels.last().unwrap();
        for (node, u) in mesh.nodes.iter().zip(values) {
            let theta = node.inside.arg().rem_euclid(std::f64::consts::TAU);
            let wanted = node.at.norm().powf(2.0 / 3.0) * (2.0 * theta / 3.0).sin();
            assert!(
                (u - wanted).abs() < most,
                "{:?} at {}: {u} {wanted}",
                ladder.elements,
                node.at
            );
        }
    }
}

/// For f = 1, Galerkin's u has |∇(u − uₕ)|² = ∫u − ∫uₕ, and ∫u is 0.21407580269 by hp finite elements.
#[test]
fn the_error_of_the_gradient_is_the_energy_that_is_missing() {
    for level in ladders_of(&format!("[equation]\nsource = 1\n{L_SHAPE}"))[..2]
        .iter()
        .flat_map(|ladder| &ladder.levels)
    {
        let part = |triangle: &[usize; 3]| {
            let [a, b, c] = triangle.map(|node| level.mesh.nodes[node].at);
            crate::math::cross(b - a, c - a)
                * triangle.iter().map(|&node| level.values[node]).sum::<f64>()
                / 6.0
        };
        let wanted =
            (1.0 - level.mesh.triangles.iter().map(part).sum::<f64>() / 0.214_075_802_69).sqrt();
        assert!(
            (level.errors[Norm::H1] / wanted - 1.0).abs() < 0.02,
            "{} {wanted}",
            level.errors[Norm::H1]
        );
    }
}

#[test]
fn every_kind_of_edge_and_medium_converges_to_the_direct_solve() {
    let square = "[domain]\nvertices = [[0, 0], [4, 0], [4, 4], [0, 4]]\n";
    for text in [
        format!(
            "[equation]\nkind = \"screened\"\nscreening = 1\nsource = \"x\"\n{square}edges = [{{ R = 3, alpha = 2 }}, {{ N = \"y\" }}, \"N\", {{ D = 1 }}]\n\
                 [[domain.regions]]\nvertices = [[2, 0], [4, 0], [4, 2], [2, 2]]\nconductivity = 5"
        ),
        format!(
            "[equation]\nsource = 1\n{square}arcs = [{{ edge = 1, through = [2, -1] }}]\n\
                 [[domain.holes]]\ncircle = {{ centre = [1, 1], radius = 0.5 }}\nfloating = 3\n\
                 [[domain.holes]]\nvertices = [[2, 2.5], [3, 3]]\nedges = [\"N\", \"N\"]"
        ),
        format!(
            "[equation]\nsource = \"x + y\"\n{L_SHAPE}edges = [\"N\", \"N\", \"N\", \"N\", \"N\", \"N\"]"
        ),
    ] {
        for ladder in &ladders_of(&text)[1..] {
            let rates = [Norm::H1, Norm::L2].map(|norm| ladder.rate(norm));
            assert!(
                rates[0] > 0.9 && rates[1] > 1.75,
                "{text}\n{:?}: {rates:?}",
                ladder.elements
            );
        }
    }
    let well = &ladders_of(&format!(
        "[equation]\npoint_sources = [{{ at = [1, 2], strength = 2 }}]\n{square}"
    ))[0];
    assert!(
        well.rate(Norm::H1).is_nan() && (well.rate(Norm::L2) - 1.0).abs() < 0.1,
        "{}",
        well.rate(Norm::L2)
    );
}
