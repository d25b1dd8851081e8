//! The modes in z of a prism: the eigenfunctions of −d²/dz² with the caps' conditions.

use std::f64::consts::PI;

use super::{Condition, Prism};

/// Z(z) = sin or cos of ξ(z − bottom), in the user's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AxialMode {
    pub(crate) index: usize,
    pub(crate) wavenumber: f64,
    prism: Prism,
}

impl AxialMode {
    /// The modes are numbered from 0, by rising ξ. Between two Neumann caps the first is constant.
    pub(crate) fn new(prism: Prism, index: usize) -> Self {
        let dirichlet_caps = [prism.bottom, prism.top].iter().filter(|&&cap| cap == Condition::Dirichlet).count();
        Self { index, wavenumber: (index as f64 + 0.5 * dirichlet_caps as f64) * PI / (prism.z[1] - prism.z[0]), prism }
    }

    pub(crate) fn value(&self, z: f64) -> f64 {
        self.jet(z, 1.0)[0]
    }

    /// Z and two derivatives, by a coordinate whose unit is `scale` of the user's.
    pub(crate) fn jet(&self, z: f64, scale: f64) -> [f64; 3] {
        let ((sin, cos), rate) = ((self.wavenumber * (z - self.prism.z[0])).sin_cos(), self.wavenumber * scale);
        let (value, slope) = if self.prism.bottom == Condition::Dirichlet { (sin, cos) } else { (cos, -sin) };
        [value, rate * slope, -rate * rate * value]
    }

    /// The mean of Z² between the caps.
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
    for (bottom, top, first) in
        [(Dirichlet, Dirichlet, 1.0), (Dirichlet, Neumann, 0.5), (Neumann, Dirichlet, 0.5), (Neumann, Neumann, 0.0)]
    {
        let modes = [0, 1, 2, 3].map(|n| AxialMode::new(Prism { z: [-1.0, 2.0], bottom, top }, n));
        for (n, mode) in modes.iter().enumerate() {
            assert!((mode.wavenumber - (n as f64 + first) * PI / 3.0).abs() < 1e-14);
            for (cap, z) in [(bottom, -1.0), (top, 2.0)] {
                let miss = if cap == Dirichlet { mode.value(z) } else { mode.value(z + 0.1) - mode.value(z - 0.1) };
                assert!(miss.abs() < 1e-14);
            }
            for (m, other) in modes.iter().enumerate() {
                let mean: f64 = panel(-1.0, 2.0, 30).map(|(z, w)| w * mode.value(z) * other.value(z) / 3.0).sum();
                assert!((mean - if m == n { mode.mean_square() } else { 0.0 }).abs() < 1e-13);
            }
        }
    }
}
