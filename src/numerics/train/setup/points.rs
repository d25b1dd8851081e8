//! The number of collocation points that an ansatz needs.

use super::Setup;
use crate::numerics::enrichment::{Series, Terms};
use crate::numerics::solution::Ansatz;
use crate::numerics::train::Enrichment;
use crate::numerics::train::collocation::Sampler;
use crate::physics::diffusion::Extent;
use crate::physics::{Collocation, Fault};

/// Returns the number of points that each edge needs for a series of this order.
pub(super) fn least_per_edge(order: f64) -> usize {
    4 + (3.0 * order) as usize
}

impl Setup {
    /// Draws the points of a run with this ansatz. They are refused if they would not fit in
    /// memory.
    pub(in crate::numerics::train) fn collocations(
        &self,
        ansatz: &Ansatz,
    ) -> Result<Vec<Collocation>, Fault> {
        let Self { problem, plan, .. } = self;
        self.check_memory(ansatz, plan.points + plan.boundary_points)?;
        let series = self.series_to_resolve(ansatz);
        let highest_order = series.iter().map(|series| series.order).reduce(f64::max);
        let least = match (highest_order, problem.extent) {
            (Some(order), _) => least_per_edge(order) * self.axial_modes(),
            (None, Extent::Prism(_)) => least_per_edge(1.0),
            (None, Extent::Plane) if problem.elastic().is_some() && ansatz.len() > 0 => {
                least_per_edge(2.0 * plan.series_order.max(2.0))
            }
            (None, Extent::Plane) => least_per_edge(4.0),
        };
        let boundary_points = plan
            .boundary_points
            .max(least * problem.domain.face_count());
        self.check_memory(ansatz, plan.points + boundary_points)?;
        Ok(Sampler::new(self).collocations(least, &series))
    }

    /// Returns each part's series, which the points on its edges must resolve. A baseline has no
    /// series, but gets the points that one would need, so that all methods have the same.
    fn series_to_resolve(&self, ansatz: &Ansatz) -> Vec<Series> {
        if self.plan.enrichment == Enrichment::Cutoff || self.problem.elastic().is_some() {
            return Vec::new();
        }
        (0..self.problem.parts().len())
            .map(
                |part| match ansatz.bands.get(part).map(|band| &band.terms) {
                    Some(Terms::Series(series)) => series.clone(),
                    _ => self.series(part),
                },
            )
            .collect()
    }
}
