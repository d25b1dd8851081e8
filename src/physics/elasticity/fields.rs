//! The values of the fields of a solid or a flow, in the user's units.

use super::{Elastic, State, States};
use crate::math::Point;
use crate::physics::diffusion::Field;

impl Elastic<'_> {
    /// Returns a field at a point, from the state there. A field that is a vector gives its length.
    pub(crate) fn read(self, field: Field, at: Point, state: State) -> f64 {
        let state = self.in_user_units(state);
        match field {
            Field::AlongX => state.u.re,
            Field::AlongY => state.u.im,
            Field::StressXx => state.stress()[0],
            Field::StressYy => state.stress()[1],
            Field::StressXy => state.stress()[2],
            Field::VonMises => state.von_mises(self.material_at(at)),
            Field::Fringes => 2.0 * state.deviator.norm(),
            Field::Pressure => -state.mean,
            _ => state.u.norm(),
        }
    }

    /// Evaluates a field at some points. `order` is that of the rules for the stream function.
    pub(crate) fn field(
        self,
        field: Field,
        states: States<'_>,
        points: &[Point],
        order: usize,
    ) -> Vec<f64> {
        if field == Field::Stream {
            return self.stream(states, points, order);
        }
        let samples = points.iter().zip(states(points));
        samples
            .map(|(&at, state)| self.read(field, at, state))
            .collect()
    }
}
