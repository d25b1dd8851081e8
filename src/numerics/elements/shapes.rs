//! The hierarchical shape functions on [0, 1]: two hats, and integrated Legendre polynomials.
//!
//! ```text
//! N₀ = 1 − x,    N₁ = x,    Nₖ = √(2k − 1) ∫₀ˣ Pₖ₋₁(2t − 1) dt.
//! ```
//!
//! The higher ones vanish at both ends, and their slopes are orthonormal.

use std::sync::OnceLock;

use faer::Mat;

use crate::math::gauss;

/// No element has a higher degree.
pub(crate) const MOST_DEGREE: usize = 16;

/// This has one number for each shape function.
pub(super) type PerShape = [f64; MOST_DEGREE + 1];

/// The shape functions at one point.
pub(super) struct Shapes {
    pub(super) values: PerShape,
    pub(super) slopes: PerShape,
    curvatures: PerShape,
}

impl Shapes {
    pub(super) fn at(degree: usize, x: f64) -> Self {
        let mut shapes = Self {
            values: PerShape::default(),
            slopes: PerShape::default(),
            curvatures: PerShape::default(),
        };
        shapes.values[..2].copy_from_slice(&[1.0 - x, x]);
        shapes.slopes[..2].copy_from_slice(&[-1.0, 1.0]);
        let t = 2.0 * x - 1.0;
        let mut before = 1.0;
        let mut legendre = t;
        let mut legendre_slope = 1.0;
        for k in 2..=degree {
            let n = (k - 1) as f64;
            let norm = (2.0 * n + 1.0).sqrt();
            // Written as a product, the function keeps its digits near both ends.
            shapes.values[k] = -2.0 * norm * x * (1.0 - x) * legendre_slope / (n * (n + 1.0));
            shapes.slopes[k] = norm * legendre;
            shapes.curvatures[k] = 2.0 * norm * legendre_slope;
            legendre_slope = (n + 1.0) * legendre + t * legendre_slope;
            let next = ((2.0 * n + 1.0) * t * legendre - n * before) / (n + 1.0);
            before = std::mem::replace(&mut legendre, next);
        }
        shapes
    }
}

/// The shape functions at the points of a rule.
pub(super) struct Table {
    /// Each point comes with its weight.
    pub(super) rule: Vec<(f64, f64)>,
    /// These are the values and the slopes, with a row for each function and a column for each point.
    pub(super) functions: [Mat<f64>; 2],
    /// These are the products of two of those matrices, with a row for each pair of functions.
    pub(super) products: [[Mat<f64>; 2]; 2],
}

impl Table {
    fn new(degree: usize, rule: &[(f64, f64)]) -> Self {
        let count = degree + 1;
        let shapes: Vec<_> = rule.iter().map(|&(x, _)| Shapes::at(degree, x)).collect();
        let functions = [
            Mat::from_fn(count, rule.len(), |k, q| shapes[q].values[k]),
            Mat::from_fn(count, rule.len(), |k, q| shapes[q].slopes[k]),
        ];
        let products = functions.each_ref().map(|test| {
            functions.each_ref().map(|trial| {
                Mat::from_fn(count * count, rule.len(), |pair, q| {
                    test[(pair / count, q)] * trial[(pair % count, q)]
                })
            })
        });
        Self {
            rule: rule.into(),
            functions,
            products,
        }
    }
}

/// All that the elements of one degree need to know of their shape functions.
pub(super) struct Tables {
    pub(super) inside: Table,
    /// These have one point each, at 0 and at 1.
    pub(super) ends: [Table; 2],
    /// A function is projected from its values here: at 0, at 1, and at the points of `inside`.
    pub(super) nodes: Vec<f64>,
    /// This turns those values into the polynomial with the same ends and the nearest slope.
    pub(super) projection: Mat<f64>,
}

impl Tables {
    pub(super) fn of(degree: usize) -> &'static Self {
        static ALL: [OnceLock<Tables>; MOST_DEGREE + 1] =
            [const { OnceLock::new() }; MOST_DEGREE + 1];
        ALL[degree].get_or_init(|| Self::new(degree))
    }

    fn new(degree: usize) -> Self {
        let rule = gauss(degree + 2);
        let mut projection = Mat::identity(2, rule.len() + 2);
        projection.resize_with(degree + 1, rule.len() + 2, |_, _| 0.0);
        // The coefficient ∫ g′ Nₖ′ is −∫ (g − its chord) Nₖ″.
        for (q, &(x, weight)) in rule.iter().enumerate() {
            let shapes = Shapes::at(degree, x);
            for k in 2..=degree {
                let share = weight * shapes.curvatures[k];
                projection[(k, q + 2)] = -share;
                projection[(k, 0)] += share * (1.0 - x);
                projection[(k, 1)] += share * x;
            }
        }
        Self {
            inside: Table::new(degree, rule),
            ends: [0.0, 1.0].map(|x| Table::new(degree, &[(x, 1.0)])),
            nodes: [0.0, 1.0]
                .into_iter()
                .chain(rule.iter().map(|&(x, _)| x))
                .collect(),
            projection,
        }
    }
}
