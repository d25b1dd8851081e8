use faer::Mat;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use strum::VariantArray;

use super::*;
use crate::math::{Jet, Jet3, Point};

const RATES: [f64; 3] = [1.0, 0.7, 2.5];

/// The first inputs are coordinates, each at its own rate. The last is x·x + y, whose Laplacian is not zero.
fn batch(axes: usize, points: &[[f64; 3]], stencils: &[Jet3]) -> Batch {
    let input = |axis: usize| {
        let of_point = |p: &[f64; 3]| match axis {
            _ if axis == axes => Jet3::flat(Jet::new(
                p[0] * p[0] + p[1],
                Point::new(2.0 * p[0], 1.0),
                2.0,
            )),
            2 => {
                Jet3 {
                    plane: Jet::new(p[2], Point::ZERO, 0.0),
                    dz: 1.0,
                } * RATES[2]
            }
            _ => Jet3::flat(Jet::new(p[axis], [Point::ONE, Point::I][axis], 0.0)) * RATES[axis],
        };
        points.iter().map(of_point).collect()
    };
    Batch::new(axes, &(0..=axes).map(input).collect::<Vec<_>>(), stencils)
}

fn kinds() -> impl Iterator<Item = (usize, Activation)> {
    Activation::VARIANTS
        .iter()
        .flat_map(|&activation| [(2, activation), (3, activation)])
}

/// A network whose every parameter matters, with random rows and a random loss.
fn sample(
    (axes, activation): (usize, Activation),
    hidden: &[usize],
    count: usize,
) -> (Weights, Batch, Pull) {
    let mut rng = ChaCha8Rng::seed_from_u64(count as u64);
    let mut weights = Weights::random(axes + 1, hidden, activation, &mut rng);
    let mut random = || rng.random_range(-1.0..1.0);
    weights.values.iter_mut().for_each(|w| *w += 0.3 * random());
    let points: Vec<_> = (0..count).map(|_| [random(), random(), random()]).collect();
    let stencils: Vec<_> = (0..count)
        .map(|_| Jet3 {
            plane: Jet {
                value: random(),
                dx: random(),
                dy: random(),
                laplacian: random(),
            },
            dz: random(),
        })
        .collect();
    let pairs: Vec<_> = (0..count).map(|_| (random(), random())).collect();
    (
        weights,
        batch(axes, &points, &stencils),
        Pull::new(pairs.into_iter()),
    )
}

fn assert_close(a: &[f64], b: &[f64], bound: f64) {
    let size = b.iter().fold(0.0_f64, |most, v| most.max(v.abs()));
    assert!(a.len() == b.len() && size > 0.0);
    assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() <= bound * size));
}

#[test]
fn the_fused_kernel_equals_burns_autodiff() {
    for kind in kinds() {
        for (hidden, count) in [(&[20, 20, 20][..], 70), (&[7, 1, 10, 5, 6], 531), (&[3], 1)] {
            let (weights, batch, pull) = sample(kind, hidden, count);
            assert_eq!(weights.values.len(), Weights::count(kind.0 + 1, hidden));
            let [fused, burn] = [Engine::Fused, Engine::Burn].map(|engine| {
                let mut jacobian = Mat::zeros(batch.len(), weights.values.len());
                weights.jacobian(engine, &batch, jacobian.as_mut());
                let (rows, gradient) = weights.rows_and_gradient(engine, &batch, &pull);
                let entries = (0..jacobian.ncols())
                    .flat_map(|j| jacobian.col_as_slice(j).to_vec())
                    .collect();
                let jets = weights
                    .jets(engine, &batch)
                    .into_iter()
                    .flat_map(|jet| {
                        [
                            jet.plane.value,
                            jet.plane.dx,
                            jet.plane.dy,
                            jet.dz,
                            jet.plane.laplacian,
                        ]
                    })
                    .collect();
                [weights.rows(engine, &batch), rows, gradient, entries, jets]
            });
            for (fused, burn) in fused.iter().zip(&burn) {
                assert_close(fused, burn, 1e-12);
            }
        }
    }
}

#[test]
fn jets_match_finite_differences() {
    for kind in kinds() {
        let weights = sample(kind, &[6, 5], 20).0;
        let h = 1e-4;
        let at = |axis: usize, shift: f64, stencil: Jet3| {
            let mut point = [0.3, -0.4, 0.1];
            point[axis] += shift;
            weights.rows(Engine::Fused, &batch(kind.0, &[point], &[stencil]))[0]
        };
        let value = |axis, shift| at(axis, shift, Jet3::VALUE);
        let slopes = [
            Jet3::slope(1.0.into(), 0.0),
            Jet3::slope(num_complex::Complex::I, 0.0),
            Jet3::slope(0.0.into(), 1.0),
        ];
        let mut laplacian = 0.0;
        for (axis, slope) in slopes.into_iter().enumerate().take(kind.0) {
            assert_close(
                &[at(0, 0.0, slope)],
                &[(value(axis, h) - value(axis, -h)) / (2.0 * h)],
                1e-6,
            );
            laplacian += (value(axis, h) + value(axis, -h) - 2.0 * value(0, 0.0)) / (h * h);
        }
        assert_close(&[at(0, 0.0, Jet3::equation(0.0))], &[-laplacian], 1e-5);
    }
}

#[test]
fn gradients_match_finite_differences() {
    for kind in kinds() {
        let (weights, batch, pull) = sample(kind, &[6, 5], 20);
        let loss = |k: usize, shift: f64| -> f64 {
            let mut moved = weights.clone();
            moved.values[k] += shift;
            let rows = moved.rows(Engine::Fused, &batch);
            rows.iter()
                .enumerate()
                .map(|(i, row)| (0.5 * pull.slopes[i] * row + pull.offsets[i]) * row)
                .sum()
        };
        let differences: Vec<_> = (0..weights.values.len())
            .map(|k| (loss(k, 1e-6) - loss(k, -1e-6)) / 2e-6)
            .collect();
        assert_close(
            &weights.rows_and_gradient(Engine::Fused, &batch, &pull).1,
            &differences,
            1e-7,
        );
    }
}

#[test]
fn a_widened_network_is_the_same_function() {
    let (weights, batch, _) = sample((2, Activation::Tanh), &[6, 5], 20);
    let wider = weights.widened(&[9, 7], &mut ChaCha8Rng::seed_from_u64(0));
    assert_eq!(wider.hidden(), [9, 7]);
    assert_close(
        &wider.rows(Engine::Fused, &batch),
        &weights.rows(Engine::Fused, &batch),
        1e-14,
    );
}

#[test]
fn each_activation_has_its_textbook_value() {
    let gelu =
        0.4 * (1.0 + ((2.0 / std::f64::consts::PI).sqrt() * (0.8 + 0.044_715 * 0.512)).tanh());
    let wanted = [
        0.8_f64.tanh(),
        0.8_f64.sin(),
        gelu,
        0.8 / (1.0 + (-0.8_f64).exp()),
    ];
    for (&activation, wanted) in Activation::VARIANTS.iter().zip(wanted) {
        let weights = Weights::from_layers(
            &[(3, &[1.0, 0.0, 0.0], &[0.0]), (1, &[1.0], &[0.0])],
            activation,
        )
        .unwrap();
        let rows = weights.rows(Engine::Fused, &batch(2, &[[0.8, 0.0, 0.0]], &[Jet3::VALUE]));
        assert_close(&rows[..1], &[wanted], 1e-14);
    }
}
