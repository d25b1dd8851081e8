//! A point source, and the field that it would make in an endless plane of its own material.
//!
//! With the strength Q and the conductivity k, that field is
//!
//! ```text
//! u = −Q/(2πk) · log r,   or with screening   u = Q/(2πk) · K₀(decay · r).
//! ```

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::Problem;
use crate::math::{Jet, LogPolar, Point, Tensor, bessel_k, length};

/// A point source in unit coordinates, and for data of unit size.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Well {
    pub(crate) at: Point,
    /// What it adds to the integral of the source.
    pub(crate) strength: f64,
    pub(crate) conductivity: f64,
    /// The inverse of the length over which screening makes it fade.
    pub(crate) decay: f64,
}

impl Well {
    /// Returns the multiple of log r in u.
    pub(crate) fn logarithm(self) -> f64 {
        -self.strength / (TAU * self.conductivity)
    }

    /// Returns the sum of the fields of some wells.
    pub(crate) fn field(wells: &[Self], p: Point) -> Jet {
        wells
            .iter()
            .fold(Jet::default(), |sum, well| sum + well.jet(p))
    }

    pub(crate) fn jet(self, p: Point) -> Jet {
        let r = length(p - self.at).max(1e-100);
        let [value, slope] = if self.decay == 0.0 {
            [r.ln(), r.recip()]
        } else {
            let [zeroth, first] = bessel_k(self.decay * r);
            [-zeroth, self.decay * first]
        };
        let gradient = (p - self.at) * (slope / r);
        let laplacian = self.decay * self.decay * value;
        Jet::new(value, gradient, laplacian) * self.logarithm()
    }
}

impl Problem {
    /// Returns the multiple of log ρ in a well's field, and the map that takes an offset from the
    /// well to the coordinates in which ρ is its length.
    pub(crate) fn well_logarithm(&self, well: &Well) -> (f64, Tensor) {
        if !self.is_general() {
            return (well.logarithm(), Tensor::IDENTITY);
        }
        let k = self.starting_conductivity(well.at);
        let multiple = -well.strength / (TAU * k.mean() * self.domain.girth(well.at));
        (multiple, k.shape().root().inverse())
    }

    /// Returns the field of a well of a general problem, for the equation frozen at the well.
    pub(super) fn frozen_field(&self, well: &Well, p: Point) -> Jet {
        let (multiple, map) = self.well_logarithm(well);
        let offset = if p == well.at {
            Point::from(1e-100)
        } else {
            p - well.at
        };
        LogPolar::plain(offset, 0.0, map, self.metric(p)).log_radius * multiple
    }
}
