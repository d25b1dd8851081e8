//! What a drawing of a solid or a flow shows beside its fields: the arrows on its edges, and the
//! stress that a corner's singular terms have by themselves.

use super::Elastic;
#[cfg(feature = "gui")]
use super::State;
use crate::math::Point;

impl Elastic<'_> {
    /// Returns the vector that is given at a point of an edge, in unit size. It is zero where it has no
    /// value.
    pub(crate) fn given(self, edge: usize, p: Point) -> Point {
        self.edge_data(edge, p).unwrap_or_default()
    }

    /// Adds up a corner's singular functions, each times its K, at r and θ in unit coordinates. The K
    /// and the state are in the user's units.
    #[cfg(feature = "gui")]
    pub(crate) fn singular_state(self, corner: usize, factors: &[f64], polar: [f64; 2]) -> State {
        let domain = self.domain();
        let wedge = &domain.wedges[corner];
        let williams = self.williams(corner);
        let sectors = wedge.sectors.iter();
        let sector = sectors
            .take_while(|sector| sector.from <= polar[1])
            .count()
            .max(1)
            - 1;
        let mut sum = State::default();
        for (function, factor) in williams.functions.iter().zip(factors) {
            let weight = factor * domain.scale.powf(function.exponent.re) / self.problem.magnitude;
            sum = sum + williams.state(function, wedge, sector, polar) * weight;
        }
        self.in_user_units(sum)
    }
}
