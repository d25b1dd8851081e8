//! Williams' exponents: the λ for which a wedge has a solution r^λ U(θ) that meets its conditions.
//!
//! On a ray, such a solution has the *vector* (`U_r`, `U_θ`, `F_r`, `F_θ`), where r^λ F is the function whose
//! change along a line gives the force across it. The vector is continuous from one material to the
//! next. Within a material the potentials are A z^λ and B z^λ, and with W = `U_r` + `iU_θ`,
//!
//! ```text
//! 2W = κA − λA* − B*,      (F_r + iF_θ)/G = A + λA* + B*.
//! ```
//!
//! A* and B* stand in for the conjugates, so that all is analytic in λ. Across the angle θ, A turns by
//! (λ − 1)θ and B by (λ + 1)θ, and their partners turn back by as much. Each edge sets two entries of the
//! vector to zero. That leaves a matrix of two rows, or of four round an inner point, and λ makes it
//! singular.

use serde::{Deserialize, Serialize};

use super::{Material, Support};
use crate::math::{Point, Root, RootSearch, SmallMatrix, SmallVector};

/// No exponent below this is sought at an edge. Nearer to zero, rounding hides the determinant.
const LEAST_EXPONENT: f64 = 1e-4;
/// Round an inner point, the determinant vanishes twice as fast.
const LEAST_INNER_EXPONENT: f64 = 1e-3;
/// A wedge of one material and a smaller angle than this has no exponent below 0.5/ω, apart from 1.
const NARROW: f64 = 0.3;
/// The search goes this much further than is asked, so that it ends at no usual exponent.
const MARGIN: f64 = 0.0371;
/// An exponent this close to a multiple of ½ is that multiple.
const ROUNDING: f64 = 1e-11;

/// These are A, A*, B and B* in one sector, for θ from the sector's start.
pub(super) type Amplitudes = [Point; 4];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Layer {
    pub(super) angle: f64,
    pub(super) material: Material,
}

impl Layer {
    fn amplitudes(self, exponent: Point, [u_r, u_theta, f_r, f_theta]: SmallVector) -> Amplitudes {
        let Material { shear, kappa, .. } = self.material;
        let [force, partner] = [Point::I, -Point::I].map(|i| (f_r + i * f_theta) / shear);
        let a = (2.0 * (u_r + Point::I * u_theta) + force) / (kappa + 1.0);
        let a_star = (2.0 * (u_r - Point::I * u_theta) + partner) / (kappa + 1.0);
        [
            a,
            a_star,
            partner - a_star - exponent * a,
            force - a - exponent * a_star,
        ]
    }

    /// Returns the turns of A and of B across the layer.
    fn turns(self, exponent: Point) -> [Point; 2] {
        let of_a = (Point::I * (exponent - 1.0) * self.angle).exp();
        [of_a, of_a * Point::cis(2.0 * self.angle)]
    }

    /// Carries a vector across the layer.
    fn carry(self, exponent: Point, turns: [Point; 2], vector: SmallVector) -> SmallVector {
        let Material { shear, kappa, .. } = self.material;
        let [a, a_star, b, b_star] = self.amplitudes(exponent, vector);
        let [a, a_star] = [a * turns[0], a_star / turns[0]];
        let rest = exponent * a_star + b_star / turns[1];
        let rest_star = exponent * a + b * turns[1];
        let parts =
            |own: Point, partner: Point| [0.5 * (own + partner), -0.5 * Point::I * (own - partner)];
        let [u_r, u_theta] = parts(0.5 * (kappa * a - rest), 0.5 * (kappa * a_star - rest_star));
        let [f_r, f_theta] = parts(shear * (a + rest), shear * (a_star + rest_star));
        [u_r, u_theta, f_r, f_theta]
    }
}

/// Lists the entries of the vector that an edge sets to zero, and those that it leaves open.
fn entries(support: Support) -> [&'static [usize]; 2] {
    match support {
        Support::Held => [&[0, 1], &[2, 3]],
        Support::Loaded => [&[2, 3], &[0, 1]],
        Support::Sliding => [&[1, 3], &[0, 2]],
    }
}

/// This is all that the exponents of a wedge depend on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Spectrum {
    /// Their moduli are in a unit of the wedge's own, which puts them round one.
    layers: Vec<Layer>,
    /// These are the supports at θ = 0 and at θ = ω. An inner point has none.
    pub(super) supports: Option<[Support; 2]>,
}

impl Spectrum {
    pub(super) fn new(layers: &[Layer], supports: Option<[Support; 2]>) -> Self {
        let logarithms = layers.iter().map(|layer| layer.material.shear.ln());
        let typical = (logarithms.sum::<f64>() / layers.len() as f64).exp();
        let layers = layers.iter().map(|&layer| Layer {
            material: layer.material.in_units_of(typical),
            ..layer
        });
        Self {
            layers: layers.collect(),
            supports,
        }
    }

    pub(super) fn angle(&self) -> f64 {
        self.layers.iter().map(|layer| layer.angle).sum()
    }

    /// Lists the entries of the vector that are unknown at θ = 0.
    fn unknowns(&self) -> &'static [usize] {
        self.supports
            .map_or(&[0, 1, 2, 3], |[first, _]| entries(first)[1])
    }

    fn matrix(&self, exponent: Point) -> SmallMatrix {
        let unknowns = self.unknowns();
        let mut columns = [[Point::ZERO; 4]; 4];
        for (column, &entry) in columns.iter_mut().zip(unknowns) {
            column[entry] = Point::ONE;
        }
        for layer in &self.layers {
            let turns = layer.turns(exponent);
            for column in &mut columns[..unknowns.len()] {
                *column = layer.carry(exponent, turns, *column);
            }
        }
        SmallMatrix::from_fn(unknowns.len(), |i, j| match self.supports {
            Some([_, last]) => columns[j][entries(last)[0][i]],
            None => columns[j][i] - f64::from(i == j),
        })
    }

    /// Lists the exponents whose real parts are below a bound.
    pub(super) fn roots(&self, below: f64) -> Vec<Root> {
        let angle = self.angle();
        let least = match self.supports {
            None => LEAST_INNER_EXPONENT,
            Some(_) if angle < NARROW && self.layers.len() == 1 => 0.5 / angle,
            Some(_) => LEAST_EXPONENT,
        };
        if below <= least {
            return Vec::new();
        }
        let search = RootSearch {
            matrix: &|exponent| self.matrix(exponent),
            span: [least, below + MARGIN],
            // The imaginary parts grow as the logarithm of the real ones.
            height: 0.6 + 1.3 * (4.0 + 4.0 * below * angle.min(1.0)).ln() / angle,
            spacing: 0.5 / angle,
        };
        let mut roots = search.roots();
        for root in &mut roots {
            let simple = 0.5 * (2.0 * root.value.re).round();
            if (root.value.re - simple).abs() < ROUNDING {
                root.value.re = simple;
            }
        }
        roots.retain(|root| root.value.re < below);
        roots
    }

    /// Returns the independent solutions of a root. Each has its amplitudes in every sector.
    pub(super) fn modes(&self, root: Root) -> Vec<Vec<Amplitudes>> {
        let exponent = root.value;
        let mut modes = Vec::new();
        for null in self.matrix(exponent).factor().null_vectors(root.nullity) {
            let mut vector = [Point::ZERO; 4];
            for (&entry, value) in self.unknowns().iter().zip(null) {
                vector[entry] = value;
            }
            let mut mode = Vec::with_capacity(self.layers.len());
            for layer in &self.layers {
                mode.push(layer.amplitudes(exponent, vector));
                vector = layer.carry(exponent, layer.turns(exponent), vector);
            }
            modes.push(mode);
        }
        modes
    }
}
