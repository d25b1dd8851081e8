//! Seeded random solids and flows.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::{attempt, random_curved_outlines, random_outlines};
use crate::geometry::Role;
use crate::math::Point;
use crate::model::Draft;
use crate::physics::Kind;
use crate::physics::diffusion::{Condition, Domain, Outline, Vertex};
use crate::physics::elasticity::Plane;

/// Finds the root between ½ and 0.95 of sin λω + sign · λ sin ω, if there is one.
fn notch_exponent(angle: f64, sign: f64) -> Option<f64> {
    let equation = |exponent: f64| (exponent * angle).sin() + sign * exponent * angle.sin();
    let mut low = 0.499;
    let mut high = 0.95;
    if equation(low) * equation(high) > 0.0 {
        return None;
    }
    for _ in 0..60 {
        let middle = f64::midpoint(low, high);
        *(if equation(middle) * equation(low) > 0.0 {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    Some(low)
}

/// Returns a solid with a notch or a crack at the origin, and its K. The solution is Williams' two
/// fields and a smooth part, and 2G is one.
pub(in crate::numerics) fn random_notch(rng: &mut ChaCha8Rng) -> (Draft, Vec<f64>) {
    let mut outlines = random_outlines(rng);
    let corner = Domain::of(&outlines).unwrap().corners.swap_remove(0);
    let ratio = [0.0, 0.3, 0.45, 0.4999][rng.random_range(0..4)];
    let last = outlines[0].len() - 1;
    for (index, vertex) in outlines.iter_mut().flatten().enumerate() {
        let is_held = vertex.condition == Condition::Dirichlet && index != 0 && index != last;
        vertex.condition = if is_held {
            Condition::Displacement
        } else {
            Condition::Traction
        };
        vertex.data_y = "exact".into();
    }
    outlines[0].young = (1.0 + ratio).into();
    outlines[0].poisson_ratio = ratio.into();
    let half = 0.5 * corner.angle;
    // The smooth part keeps the volume, so that its stress stays small in rubber.
    let mut parts = [
        vec!["sin(x)*exp(y) + y^2".to_owned()],
        vec!["1 - cos(x)*exp(y)".to_owned()],
    ];
    let mut factors = Vec::new();
    for (sign, a) in [(1.0, Point::new(0.7, 0.0)), (-1.0, Point::new(0.0, 0.4))] {
        let Some(exponent) = notch_exponent(corner.angle, sign) else {
            continue;
        };
        // φ = a z^λ and ψ = b z^λ, for z along the bisector.
        let b = -(a * Point::cis(exponent * corner.angle)
            + exponent * a.conj() * Point::cis(corner.angle))
        .conj();
        let waves = [
            ((3.0 - 4.0 * ratio) * a, exponent),
            (-exponent * a.conj(), 2.0 - exponent),
            (-b.conj(), -exponent),
        ];
        for (amplitude, frequency) in waves {
            let (size, phase) = (amplitude * corner.ray(half)).to_polar();
            for (own, function) in parts.iter_mut().zip(["cos", "sin"]) {
                own.push(format!("{size:?}*r1^{exponent:?}*{function}(({frequency:?})*(theta1 - {half:?}) + ({phase:?}))"));
            }
        }
        // Ahead of the tip, σyy + iσxy is 2 Re φ′ + zφ″ + ψ′.
        let ahead = exponent * (2.0 * a.re + a * (exponent - 1.0) + b) * TAU.sqrt();
        factors.push(ahead.re + ahead.im);
    }
    let draft = Draft {
        kind: Kind::Elastic,
        plane: Plane::Strain,
        force: ["exact".into(), "exact".into()],
        exact_y: parts[1].join(" + "),
        outlines,
        ..Draft::default()
    };
    (draft.manufactured(&parts[0].join(" + ")), factors)
}

/// Returns a solid or a flow with every kind of edge. It may have arcs, holes, a slit, a region and a force.
pub(in crate::numerics) fn random_body(rng: &mut ChaCha8Rng) -> Draft {
    let kind = if rng.random_bool(0.3) {
        Kind::Stokes
    } else {
        Kind::Elastic
    };
    let mut outlines = if rng.random_bool(0.4) {
        random_curved_outlines(rng).0
    } else {
        random_outlines(rng)
    };
    if rng.random_bool(0.4) {
        let wedge = outlines[0][..3].iter().map(|vertex| Vertex {
            at: vertex.at,
            bend: vertex.bend,
            ..Vertex::new(Point::ZERO)
        });
        let mut region = Outline::new(Role::Region, wedge.collect());
        region[2].bend = crate::geometry::Bend::Straight;
        region.young = 10_f64.powf(rng.random_range(-2.0..2.0)).into();
        region.viscosity = region.young.clone();
        attempt(&mut outlines, |outlines| outlines.push(region));
    }
    outlines[0].poisson_ratio = [0.1, 0.3, 0.4999][rng.random_range(0..3)].into();
    let held = if kind == Kind::Stokes {
        Condition::Wall
    } else {
        Condition::Clamped
    };
    let conditions = [
        held,
        Condition::Free,
        Condition::Free,
        Condition::Sliding,
        Condition::Pressure,
        Condition::Traction,
    ];
    for vertex in outlines.iter_mut().flatten() {
        vertex.condition = conditions[rng.random_range(0..conditions.len())];
        vertex.data = format!("{:.2} + x", rng.random_range(-1.0..1.0));
        vertex.data_y = format!("cos({:.2}*y)", rng.random_range(0.0..3.0));
    }
    outlines[0][2].condition = held;
    outlines[0][3].condition = Condition::Traction;
    let force = if rng.random_bool(0.3) {
        ["y", "-1"]
    } else {
        ["0"; 2]
    };
    Draft {
        kind,
        plane: Plane::Strain,
        force: force.map(String::from),
        outlines,
        ..Draft::default()
    }
}
