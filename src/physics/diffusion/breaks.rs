//! Cuts a problem along the lines and circles where its source changes its branch. The direct
//! solve's patches end at the cuts, so that each sees a smooth source.

use super::{Domain, Problem, Slice};
use crate::geometry::breaks;
use crate::math::{Curve, Point, length};

impl Problem {
    pub(crate) fn has_breaks(&self) -> bool {
        !self.formulas.switches.is_empty()
    }

    /// Finds a place between two points where the source changes its branch.
    pub(crate) fn break_between(&self, ends: [Point; 2]) -> Option<Point> {
        breaks::between(&self.domain, &self.formulas.switches, ends)
    }

    /// Returns the same problem, cut along the breaks of its formulas, if it has any and can be cut.
    pub(crate) fn cut_along_breaks(&self) -> Option<Self> {
        let cuts = self.domain.stretches(&self.breaks());
        if cuts.is_empty() {
            return None;
        }
        self.cut(&cuts).ok()
    }

    /// Returns the same problem, cut along the breaks of its source. There is none if the cuts
    /// would graze an arc, meet a point source, or change a singular function.
    pub(crate) fn fitted(&self) -> Option<Self> {
        let fitted = self.cut_along_breaks()?;
        if self.elastic().is_some() {
            return Some(fitted);
        }
        let before = singular_marks(&self.domain);
        let after = singular_marks(&fitted.domain);
        let is_unchanged = before.len() == after.len()
            && before.iter().zip(after).all(|(a, b)| (a - b).abs() < 1e-10);
        is_unchanged.then_some(fitted)
    }

    /// Finds the lines and circles. Other curves, and a break that moves with z, are left to
    /// refinement.
    fn breaks(&self) -> Vec<Curve> {
        if self.has_breaks()
            && let Ok(mesh) = self.solver_mesh()
        {
            breaks::find(&self.domain, &mesh, &self.formulas.switches)
        } else {
            Vec::new()
        }
    }
}

/// Lists numbers that tell one singular function from another: its vertex, λ, and one value of φ.
fn singular_marks(domain: &Domain) -> Vec<f64> {
    let mut marks = Vec::new();
    for corner in &domain.corners {
        for exponent in corner.exponents(1.0) {
            let (phi, _) = corner.profile(exponent, 0.7 * corner.angle);
            marks.extend([corner.at.re, corner.at.im, exponent, phi]);
        }
    }
    marks
}

impl Slice<'_> {
    /// Returns the mean, between two points, of what the source has beyond its branch at the inner
    /// one. Samples that keep to the inner side would miss that.
    pub(crate) fn source_beyond_break(&self, [outer, inner]: [Point; 2]) -> f64 {
        let Some(at) = self.problem.break_between([outer, inner]) else {
            return 0.0;
        };
        // The inner branch is carried across the break along the line through `far` and `near`.
        let [beyond, near, far] =
            [1.0, -1.0, -3.0].map(|steps| self.source(at + 0.5 * steps * (outer - at)));
        let mean = (beyond - 2.0 * near + far) * length(outer - at) / length(outer - inner);
        if mean.is_finite() { mean } else { 0.0 }
    }
}
