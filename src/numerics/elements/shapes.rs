//! The hierarchical shape functions on [0, 1]: two hats, and integrated Legendre polynomials.
//!
//! ```text
//! N₀ = 1 − x,    N₁ = x,    Nₖ = √(2k − 1) ∫₀ˣ Pₖ₋₁(2t − 1) dt.
//! ```
//!
//! The higher ones vanish at both ends, and their slopes are orthonormal.

use std::sync::{LazyLock, OnceLock};

use faer::Mat;

use crate::math::gauss;

/// No element has a higher degree.
pub(crate) const MOST_DEGREE: usize = 16;

/// In an element of degree p, the two degrees of a function add up to at most p and this.
const EXCESS: usize = 3;

/// Returns the least degree of an element that has the function Nᵢ Nⱼ. The coefficients of u fall
/// with i + j, so the functions in which both are high would cost much and gain little.
pub(super) fn rank([i, j]: [usize; 2]) -> usize {
    i.max(j).max((i + j).saturating_sub(EXCESS))
}

/// This has one number for each shape function.
pub(super) type PerShape = [f64; MOST_DEGREE + 1];

/// The factors in the recurrence of one shape function, which are too slow to work out each time.
#[derive(Clone, Copy)]
struct Recurrence {
    /// The function is the integral of the Legendre polynomial of this degree n.
    degree: f64,
    /// This is √(2n + 1).
    norm: f64,
    /// The function is this times x (1 − x) Pₙ′.
    size: f64,
    /// This is 1/(n + 1).
    share: f64,
}

static RECURRENCES: LazyLock<[Recurrence; MOST_DEGREE - 1]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let n = (index + 1) as f64;
        let norm = (2.0 * n + 1.0).sqrt();
        Recurrence {
            degree: n,
            norm,
            size: -2.0 * norm / (n * (n + 1.0)),
            share: (n + 1.0).recip(),
        }
    })
});

/// The shape functions at one point.
pub(super) struct Shapes {
    pub(super) values: PerShape,
    pub(super) slopes: PerShape,
}

impl Shapes {
    #[inline]
    pub(super) fn at(degree: usize, x: f64) -> Self {
        let mut values = PerShape::default();
        let mut slopes = PerShape::default();
        values[..2].copy_from_slice(&[1.0 - x, x]);
        slopes[..2].copy_from_slice(&[-1.0, 1.0]);
        let t = 2.0 * x - 1.0;
        let mut before = 1.0;
        let mut legendre = t;
        let mut legendre_slope = 1.0;
        for (k, own) in (2..=degree).zip(&*RECURRENCES) {
            let n = own.degree;
            // Written as a product, the function keeps its digits near both ends.
            values[k] = own.size * x * (1.0 - x) * legendre_slope;
            slopes[k] = own.norm * legendre;
            legendre_slope = (n + 1.0) * legendre + t * legendre_slope;
            let next = ((2.0 * n + 1.0) * t * legendre - n * before) * own.share;
            before = std::mem::replace(&mut legendre, next);
        }
        Self { values, slopes }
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
    /// This has those four side by side, and only the pairs whose second function is not the higher.
    pub(super) lower_products: Mat<f64>,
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
        let pairs: Vec<_> = (0..count)
            .flat_map(|test| (0..=test).map(move |trial| count * test + trial))
            .collect();
        let lower_products = Mat::from_fn(pairs.len(), 4 * rule.len(), |pair, column| {
            products.as_flattened()[column / rule.len()][(pairs[pair], column % rule.len())]
        });
        Self {
            rule: rule.into(),
            functions,
            products,
            lower_products,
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
        let rule = gauss(degree + 1);
        let mut projection = Mat::identity(2, rule.len() + 2);
        projection.resize_with(degree + 1, rule.len() + 2, |_, _| 0.0);
        // The coefficient ∫ g′ Nₖ′ is −∫ (g − its chord) Nₖ″, and Nₖ″ = −k(k − 1) Nₖ/(x (1 − x)).
        for (q, &(x, weight)) in rule.iter().enumerate() {
            let shapes = Shapes::at(degree, x);
            for k in 2..=degree {
                let share = -weight * (k * (k - 1)) as f64 * shapes.values[k] / (x * (1.0 - x));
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
