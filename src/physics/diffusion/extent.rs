//! A flat problem or a prism, and a prism's modes in z.
//!
//! The modes solve −Z″ = ξ²Z with the caps' conditions. If e of the two caps are essential,
//!
//! ```text
//! ξₙ = (n + e/2) π / height,   and Z is the sine or the cosine of ξₙ(z − bottom).
//! ```

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::{BoundaryOperator, Condition};
use crate::math::gauss;

/// What the polygon stands for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Extent {
    /// The domain itself, at z = 0.
    Plane,
    Prism(Prism),
}

impl Extent {
    pub(crate) fn prism(self) -> Option<Prism> {
        if let Self::Prism(prism) = self {
            Some(prism)
        } else {
            None
        }
    }

    /// Returns the number of coordinates of a point.
    pub(crate) fn dimension(self) -> usize {
        if self == Self::Plane { 2 } else { 3 }
    }

    /// Returns z at a share of the way from the bottom to the top.
    pub(crate) fn height_at(self, share: f64) -> f64 {
        self.prism().map_or(0.0, |prism| prism.height_at(share))
    }

    /// Returns the height at which a picture cuts, unless it is told. Many solutions vanish
    /// half-way up.
    pub(crate) fn usual_height(self) -> f64 {
        self.height_at(0.75)
    }

    /// Returns heights with weights that give the mean over z: a Gauss rule, or the plane's z = 0.
    pub(crate) fn heights(self, order: usize) -> Vec<(f64, f64)> {
        gauss(if self == Self::Plane { 1 } else { order })
            .iter()
            .map(|&(t, w)| (self.height_at(t), w))
            .collect()
    }

    pub(crate) fn mode(self, index: usize) -> Option<AxialMode> {
        self.prism().map(|prism| AxialMode::new(prism, index))
    }
}

/// The extent and caps of a prism. The caps carry zero data.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Prism {
    pub(crate) z: [f64; 2],
    pub(crate) bottom: Condition,
    pub(crate) top: Condition,
}

impl Prism {
    /// Returns the operators of the bottom and the top.
    pub(crate) fn caps(self) -> [BoundaryOperator; 2] {
        [self.bottom, self.top].map(|cap| cap.operator(0.0))
    }

    pub(crate) fn essential_caps(self) -> usize {
        self.caps().iter().filter(|cap| cap.is_essential()).count()
    }

    pub(crate) fn height(self) -> f64 {
        self.z[1] - self.z[0]
    }

    /// Returns z at a share of the way from the bottom to the top.
    pub(crate) fn height_at(self, share: f64) -> f64 {
        self.z[0] + share * self.height()
    }
}

/// Z(z) = sin or cos of ξ(z − bottom), in the user's units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct AxialMode {
    pub(crate) index: usize,
    pub(crate) wavenumber: f64,
    prism: Prism,
}

impl AxialMode {
    /// The modes are numbered from 0, by rising ξ. Between two Neumann caps the first is constant.
    pub(crate) fn new(prism: Prism, index: usize) -> Self {
        let half_waves = index as f64 + 0.5 * prism.essential_caps() as f64;
        Self {
            index,
            wavenumber: half_waves * PI / prism.height(),
            prism,
        }
    }

    pub(crate) fn value(&self, z: f64) -> f64 {
        self.jet(z, 1.0)[0]
    }

    /// Returns Z and two derivatives, by a coordinate whose unit is `scale` of the user's.
    pub(crate) fn jet(&self, z: f64, scale: f64) -> [f64; 3] {
        let (sin, cos) = (self.wavenumber * (z - self.prism.z[0])).sin_cos();
        let rate = self.wavenumber * scale;
        let (value, slope) = if self.prism.caps()[0].is_essential() {
            (sin, cos)
        } else {
            (cos, -sin)
        };
        [value, rate * slope, -rate * rate * value]
    }

    /// Returns the mean of Z² between the caps.
    pub(crate) fn mean_square(&self) -> f64 {
        if self.wavenumber == 0.0 { 1.0 } else { 0.5 }
    }
}

/// Table 3 of the paper, which like Table 1 is printed transposed.
#[cfg(test)]
#[test]
fn each_pair_of_caps_has_its_orthogonal_basis() {
    use Condition::{Dirichlet, Neumann};

    use crate::math::panel;
    for (bottom, top, first) in [
        (Dirichlet, Dirichlet, 1.0),
        (Dirichlet, Neumann, 0.5),
        (Neumann, Dirichlet, 0.5),
        (Neumann, Neumann, 0.0),
    ] {
        let modes = [0, 1, 2, 3].map(|n| {
            AxialMode::new(
                Prism {
                    z: [-1.0, 2.0],
                    bottom,
                    top,
                },
                n,
            )
        });
        for (n, mode) in modes.iter().enumerate() {
            assert!((mode.wavenumber - (n as f64 + first) * PI / 3.0).abs() < 1e-14);
            for (cap, z) in [(bottom, -1.0), (top, 2.0)] {
                let miss = if cap == Dirichlet {
                    mode.value(z)
                } else {
                    mode.value(z + 0.1) - mode.value(z - 0.1)
                };
                assert!(miss.abs() < 1e-14);
            }
            for (m, other) in modes.iter().enumerate() {
                let mean: f64 = panel(-1.0, 2.0, 30)
                    .map(|(z, w)| w * mode.value(z) * other.value(z) / 3.0)
                    .sum();
                assert!((mean - if m == n { mode.mean_square() } else { 0.0 }).abs() < 1e-13);
            }
        }
    }
}
