use super::*;
use crate::model::Draft;
use crate::numerics::solve::solve;
use crate::physics::diffusion::{Problem, Vertex};

/// The square [2, 4] × [0, 2] with u = x − 2y on its edges, and so everywhere.
fn plane() -> Picture {
    let outline = [(2.0, 0.0), (4.0, 0.0), (4.0, 2.0), (2.0, 2.0)].map(|(x, y)| Vertex {
        data: "x - 2*y".into(),
        ..Vertex::new(Point::new(x, y))
    });
    let draft = Draft {
        source: "0".into(),
        outlines: vec![Vec::from(outline).into()],
        ..Draft::default()
    };
    let solution = solve(&Arc::new(Problem::new(&draft).unwrap()), 1e-3)
        .unwrap()
        .solution;
    Renderer::default()
        .paint(&Subject::new(&solution, Field::Solution, View::default()))
        .unwrap()
}

#[test]
fn a_picture_holds_the_solution_in_user_units() {
    let picture = plane();
    assert!((picture.value_at(Point::new(3.3, 0.4)).unwrap() - 2.5).abs() < 0.01);
    assert_eq!(picture.value_at(Point::new(1.9, 1.0)), None);
}

#[test]
fn a_signed_field_is_centred_on_zero() {
    let scale = plane().scale;
    assert_eq!((scale.map, scale.low), (ColourMap::Diverging, -scale.high));
    assert!((scale.high - 4.0).abs() < 0.02);
}

#[test]
fn the_strongest_singularity_leaves_the_gradients_scale_to_the_rest() {
    let problem = Arc::new(Problem::new(&Draft::l_shape("NDDDDD", "1")).unwrap());
    let solution = solve(&problem, 1e-4).unwrap().solution;
    let picture = Renderer::default()
        .paint(&Subject::new(&solution, Field::Gradient, View::default()))
        .unwrap();
    assert!(
        picture.scale.clipped
            && picture.scale.low == 0.0
            && (0.5..3.0).contains(&picture.scale.high)
    );
    assert!(picture.value_at(Point::new(-1e-4, 1e-4)).unwrap() < 100.0);
}

#[test]
fn flux_lines_of_a_saddle_are_hyperbolas() {
    let draft = Draft::polygon(&[[1., 1.], [3., 1.], [3., 2.], [1., 2.]], "", "0")
        .manufactured("x^2 - y^2");
    let solution = solve(&Arc::new(Problem::new(&draft).unwrap()), 1e-6)
        .unwrap()
        .solution;
    let lines = flux::trace(&solution, View::default());
    assert!((50..=60).contains(&lines.len()), "{}", lines.len());
    for line in lines {
        assert!(
            line.iter()
                .all(|p| (p.re * p.im - line[0].re * line[0].im).abs() < 2e-3),
            "{line:?}"
        );
    }
}

#[test]
fn contours_follow_their_levels() {
    let picture = plane();
    let levels = picture.scale.levels(12);
    // Each level that u reaches crosses the square in one piece.
    assert_eq!(
        picture.contours.len(),
        levels.iter().filter(|&&level| level > -2.0).count()
    );
    for point in picture.contours.iter().flatten() {
        let value = point.re - 2.0 * point.im;
        assert!(levels.iter().any(|level| (level - value).abs() < 0.02));
    }
}
