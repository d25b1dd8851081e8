//! The work that the benchmark times inside the process, because no command does it alone.
//! This is no part of the stable interface.

use std::hint::black_box;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::math::{Jet, Jet3, Point};
use crate::numerics::network::{Activation, Batch, Engine, Pull, Weights};

/// Prepares the loss and its gradient for −Δu = 1 with zero edge values and a penalty of 100, by a
/// 2-20-20-20-1 network at random points. Each call of the result computes both once, with burn or
/// else the fused kernel.
pub fn loss_and_gradient(interior: usize, boundary: usize, with_burn: bool) -> impl Fn() + Send {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let weights = Weights::random(2, &[20, 20, 20], Activation::Tanh, &mut rng);
    let count = interior + boundary;
    let inputs = [Point::ONE, Point::I].map(|axis| {
        (0..count)
            .map(|_| Jet3::flat(Jet::new(rng.random(), axis, 0.0)))
            .collect()
    });
    let engine = if with_burn {
        Engine::Burn
    } else {
        Engine::Fused
    };
    let inside = (1.0 / interior as f64).sqrt();
    let edge = (100.0 / boundary as f64).sqrt();
    let mut stencils = vec![Jet3::equation(0.0) * inside; interior];
    stencils.resize(count, Jet3::VALUE * edge);
    let mut targets = vec![inside; interior];
    targets.resize(count, 0.0);
    let batch = Batch::new(2, &inputs, &stencils);
    let pull = Pull::new(targets.iter().map(|target| (2.0, -2.0 * target)));
    move || {
        let (rows, gradient) = weights.rows_and_gradient(engine, &batch, &pull);
        let misses = rows.iter().zip(&targets).map(|(row, target)| row - target);
        let loss: f64 = misses.map(|miss| miss.powi(2)).sum();
        black_box((loss, gradient));
    }
}

/// Times a job that a browser does too: `solve` on four presets to 1e-6, or one step on the L-shape
/// of the recipe `staged`, which starts with Adam, or of `newton`.
///
/// # Panics
///
/// If there is no such job.
#[cfg_attr(target_family = "wasm", wasm_bindgen::prelude::wasm_bindgen)]
#[must_use]
pub fn seconds_of(job: &str) -> f64 {
    use crate::numerics::train::{Budget, Recipe, ReferenceSolver, Run};
    use crate::numerics::{Job, solve::solve};
    use crate::{notation::Choice, platform::Stopwatch};

    let preset =
        |name| crate::io::load_problem(format!("preset:{name}")).expect("the preset exists");
    if job == "solve" {
        let cases = ["l-shape", "motz", "star", "u-channel"].map(preset);
        let clock = Stopwatch::start();
        assert!(cases.iter().all(|case| {
            case.setup()
                .and_then(|setup| solve(&setup.problem, 1e-6))
                .is_ok()
        }));
        return clock.seconds();
    }
    let mut case = preset("l-shape");
    case.settings.recipe = Some(Recipe::named(job).expect("the job exists"));
    let run = case
        .setup()
        .and_then(|setup| Run::new(&setup, ReferenceSolver::given(None), Budget::default()));
    let mut run = run.expect("the preset trains");
    let clock = Stopwatch::start();
    assert!((0..5).all(|_| run.step(&|| false) == Ok(None)));
    clock.seconds() / run.record().iteration as f64
}

/// Does the work of one picture of the L-shape with its re-entrant vertex dragged to `(x, y)`.
///
/// # Panics
///
/// If the outline then crosses itself.
#[cfg(feature = "gui")]
pub fn drag_picture(x: f64, y: f64) {
    picture(|outlines| outlines[0][0].at = Point::new(x, y));
}

/// Does the same with the conductivity of `benches/general/graded-l.toml`, which varies.
///
/// # Panics
///
/// If the outline then crosses itself.
#[cfg(feature = "gui")]
pub fn graded_picture(x: f64, y: f64) {
    use crate::physics::diffusion::PropertyValue;

    picture(|outlines| {
        outlines[0].conductivity = PropertyValue::Scalar("exp(x + 0.5*sin(2*y))".into());
        outlines[0][0].at = Point::new(x, y);
    });
}

/// Does the work of one picture of the L-shape with its re-entrant vertex rounded.
///
/// # Panics
///
/// If the radius does not fit.
#[cfg(feature = "gui")]
pub fn fillet_picture(radius: f64) {
    picture(|outlines| {
        let fillet = crate::model::Fillet::of_vertex(&outlines[0], 0);
        outlines[0] = fillet.expect("the vertex is sharp").rounded(radius);
    });
}

/// Does the same with a square region round `(x, y)`, which conducts ten times better.
#[cfg(feature = "gui")]
pub fn region_picture(x: f64, y: f64) {
    use crate::geometry::Role;
    use crate::physics::diffusion::{Outline, Vertex};

    let vertices =
        (0..4).map(|k| Vertex::new(Point::new(x, y) + Point::new(0.2, 0.2) * Point::I.powi(k)));
    let region = Outline {
        conductivity: 10.0.into(),
        ..Outline::new(Role::Region, vertices.collect())
    };
    picture(|outlines| outlines.push(region));
}

/// Does the same for a gear of 38 vertices with three square holes, and its first vertex at
/// `(x, y)`.
#[cfg(feature = "gui")]
pub fn holes_picture(x: f64, y: f64) {
    use crate::geometry::Role;
    use crate::physics::diffusion::{Outline, Vertex};

    /// Returns the k-th of `count` points that are spread round a circle.
    fn around(k: i32, count: f64, radius: f64) -> Point {
        Point::from_polar(radius, std::f64::consts::TAU * f64::from(k) / count)
    }

    let mut rim = vec![Vertex::new(Point::new(x, y))];
    for k in 1..38 {
        let radius = if k % 2 == 0 { 0.85 } else { 1.0 };
        rim.push(Vertex::new(around(k, 38.0, radius)));
    }
    let mut gear = vec![Outline::new(Role::Boundary, rim)];
    for hole in 0..3 {
        let centre = around(hole, 3.0, 0.4);
        let square = (0..4).map(|k| Vertex::new(centre + around(k, 4.0, 0.18)));
        gear.push(Outline::new(Role::Boundary, square.collect()));
    }
    picture(|outlines| *outlines = gear);
}

/// Does the work of one picture of `shear-crack` with the crack's tip dragged to `(x, y)`.
///
/// # Panics
///
/// If the tip then lies outside the plate.
#[cfg(feature = "gui")]
pub fn crack_picture(x: f64, y: f64) {
    picture_of("shear-crack", |outlines| {
        outlines[0][5].at = Point::new(x, y);
    });
}

#[cfg(feature = "gui")]
fn picture(edit: impl FnOnce(&mut Vec<crate::physics::diffusion::Outline>)) {
    picture_of("l-shape", edit);
}

/// Does all that follows an edit of a preset during a drag: check, solve, mesh, colours and
/// contours.
#[cfg(feature = "gui")]
fn picture_of(preset: &str, edit: impl FnOnce(&mut Vec<crate::physics::diffusion::Outline>)) {
    use crate::io::picture::{Renderer, Subject};
    use crate::numerics::{solution::View, solve::solve};
    let mut case = crate::io::load_problem(format!("preset:{preset}")).expect("the preset exists");
    edit(&mut case.draft.outlines);
    let answer = case
        .setup()
        .and_then(|setup| solve(&setup.problem, crate::jobs::worker::DRAG_TOLERANCE));
    let solution = answer.expect("the outline stays simple").solution;
    let subject = Subject::quick(
        &solution,
        case.draft.kind.entry().fields[0],
        View::default(),
    );
    black_box(Renderer::default().paint(&subject).is_ok());
}
