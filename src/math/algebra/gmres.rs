//! GMRES (Saad and Schultz, 1986), for a matrix that is near the identity but for a few directions.
//!
//! It finds the x in the span of b, Ab, A²b and so on that makes ‖b − Ax‖ least.

use super::squared_norm;
use crate::math::Point;

fn add_multiple(target: &mut [f64], factor: f64, vector: &[f64]) {
    for (entry, other) in target.iter_mut().zip(vector) {
        *entry += factor * other;
    }
}

fn scaled(vector: &[f64], factor: f64) -> Vec<f64> {
    vector.iter().map(|entry| entry * factor).collect()
}

/// Applies a Givens rotation to the entries `k` and `k + 1`.
fn rotate(column: &mut [f64], k: usize, rotation: Point) {
    let turned = Point::new(column[k], column[k + 1]) * rotation;
    column[k] = turned.re;
    column[k + 1] = turned.im;
}

/// Solves Ax = b until the residual is this `share` of b, or for at most so many steps.
pub(crate) fn gmres(
    apply: &dyn Fn(&[f64]) -> Vec<f64>,
    b: &[f64],
    share: f64,
    most_steps: usize,
) -> Vec<f64> {
    let size = squared_norm(b).sqrt();
    let mut x = vec![0.0; b.len()];
    if size == 0.0 {
        return x;
    }
    let mut basis = vec![scaled(b, size.recip())];
    // The rotations turn Arnoldi's Hessenberg matrix into the columns of a triangular one.
    let mut rotations: Vec<Point> = Vec::new();
    let mut columns: Vec<Vec<f64>> = Vec::new();
    let mut right = vec![size];
    for step in 0..most_steps {
        let mut image = apply(&basis[step]);
        let mut column = Vec::with_capacity(step + 2);
        for vector in &basis {
            let along: f64 = vector.iter().zip(&image).map(|(a, b)| a * b).sum();
            add_multiple(&mut image, -along, vector);
            column.push(along);
        }
        let rest = squared_norm(&image).sqrt();
        column.push(rest);
        for (k, &rotation) in rotations.iter().enumerate() {
            rotate(&mut column, k, rotation);
        }
        let rotation = Point::new(column[step], -rest) / column[step].hypot(rest);
        rotate(&mut column, step, rotation);
        right.push(0.0);
        rotate(&mut right, step, rotation);
        rotations.push(rotation);
        columns.push(column);
        if right[step + 1].abs() <= share * size || rest == 0.0 || !rest.is_finite() {
            break;
        }
        basis.push(scaled(&image, rest.recip()));
    }
    for (k, column) in columns.iter().enumerate().rev() {
        let coefficient = right[k] / column[k];
        add_multiple(&mut right[..k], -coefficient, column);
        add_multiple(&mut x, coefficient, &basis[k]);
    }
    x
}

#[cfg(test)]
#[test]
fn a_system_that_is_neither_symmetric_nor_definite_is_solved() {
    let apply = |v: &[f64]| vec![2.0 * v[0] + v[2], v[0] - v[1], 3.0 * v[1] + v[2]];
    let x = gmres(&apply, &[5.0, -1.0, 9.0], 1e-14, 10);
    assert!(
        x.iter()
            .zip([1.0, 2.0, 3.0])
            .all(|(a, b)| (a - b).abs() < 1e-12),
        "{x:?}"
    );
}
