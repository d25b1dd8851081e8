//! Measures the data, so that the solvers can work with an unknown v of about unit size:
//!
//! ```text
//! u = level + magnitude · v.
//! ```
//!
//! The magnitude is the largest change in u that any one of the data could make.

use super::{Extent, Problem};
use crate::math::{Point, Site, gauss};
use crate::physics::{Fault, Place};

/// The data of each edge are sampled at so many points.
const EDGE_SAMPLES: usize = 16;

impl Problem {
    /// Finds a constant that is far larger than what varies in the values that the edges hold u to,
    /// such as a temperature in kelvin. If there is none, the level is zero.
    pub(super) fn measure_level(&self) -> f64 {
        if self.extent != Extent::Plane || self.reaction() > 0.0 || self.elastic().is_some() {
            return 0.0;
        }
        let slice = self.slice();
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for (i, edge) in self.domain.edges.iter().enumerate() {
            if !self.domain.holds(i) {
                continue;
            }
            for &(t, _) in gauss(EDGE_SAMPLES) {
                let held_to = slice.data(i, edge.curve.point(t)) / edge.operator.alpha;
                low = low.min(held_to);
                high = high.max(held_to);
            }
        }
        let level = low.midpoint(high);
        if level.abs() > 4.0 * (high - low) && level.abs() < 1e150 {
            level
        } else {
            0.0
        }
    }

    /// Finds the largest of the data at some points, where they must all be finite.
    pub(super) fn measure_data(&self) -> Result<f64, Fault> {
        let points = self.sampling_mesh().rule(3).points;
        let heights = self.extent.heights(8);
        let loads = self
            .wells
            .iter()
            .map(|well| well.logarithm() / self.domain.girth(well.at))
            .chain(
                self.floating_fluxes()
                    .map(|flux| flux / self.domain.girth(Point::ZERO)),
            );
        let mut largest = loads.fold(0.0, |most, load| load.abs().max(most));
        for &(z, _) in &heights {
            let slice = self.slice_at(z);
            for &at in &points {
                largest = largest.max(slice.checked_source(at)?.abs() / (1.0 + self.reaction()));
                self.check_known_solution(Site { at, z })?;
                let start = self.domain.finite(self.start_at(at), &Place::Guess, at)?;
                largest = largest.max(start.abs());
            }
        }
        for &(z, _) in &heights {
            let slice = self.slice_at(z);
            for (i, edge) in self.domain.edges.iter().enumerate() {
                if self.domain.is_axis(i) {
                    continue;
                }
                for &(t, _) in gauss(EDGE_SAMPLES) {
                    let data = slice.checked_data(i, edge.curve.point(t))?;
                    largest = largest.max(data.abs() * edge.operator.response(1.0));
                }
            }
        }
        Ok(largest)
    }

    /// Refuses an exact solution or an exact regular part that is not finite at a site.
    fn check_known_solution(&self, site: Site) -> Result<(), Fault> {
        if let Some(exact) = &self.formulas.exact {
            self.domain
                .finite(self.value(exact, site), &Place::Exact, site.at)?;
        }
        if let Some(regular) = &self.formulas.regular {
            self.domain
                .finite(self.value(regular, site), &Place::Regular, site.at)?;
        }
        Ok(())
    }

    /// Finds the magnitude from the result of [`Self::measure_data`], and from the data at the
    /// places that the survey found.
    pub(super) fn measure_magnitude(&self, sampled: f64) -> Result<f64, Fault> {
        let mut at_peaks = 0.0_f64;
        for peak in &self.peaks {
            at_peaks = at_peaks.max(self.effect_at(peak.site, peak.edge, peak.size)?);
        }
        for part in &self.unresolved {
            at_peaks = at_peaks.max(self.effect_at(part.site, part.edge, 1.0)?);
        }
        let largest = sampled.max(at_peaks);
        if largest > f64::MIN_POSITIVE {
            // Data that are constant but for rounding have nothing smaller to resolve.
            Ok(largest.max(1e-15 * self.level.abs()))
        } else {
            Ok(1.0)
        }
    }

    /// Estimates how much u changes by the source at a site, or by an edge's data if they keep
    /// their value there over the length `size`.
    fn effect_at(&self, site: Site, edge: Option<usize>, size: f64) -> Result<f64, Fault> {
        let slice = self.slice_at(site.z);
        let effect = match edge {
            None => slice.checked_source(site.at)? / (1.0 + self.reaction()),
            Some(edge) => {
                let response = self.domain.edges[edge].operator.response(size.min(1.0));
                slice.checked_data(edge, site.at)? * response
            }
        };
        Ok(effect.abs())
    }
}
