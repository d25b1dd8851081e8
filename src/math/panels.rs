//! The integral over [0, 1] of data that may have kinks, jumps and poles, as those along an edge may.
//! No fixed rule follows these.
//!
//! Gauss's rule on a panel is compared with Lobatto's, which also sees the panel's ends. The panel
//! on which they differ most is halved, until they agree to rounding.

use super::Measured;
use super::quadrature::panel;

const MOST_HALVINGS: usize = 400;
/// No panel is a smaller share of its edge than this.
const NARROWEST: f64 = 1e-13;
/// A difference of this share of the data is no rounding.
const LEAST_JUMP: f64 = 1e-9;
/// Within this share of an edge from its ends, a jump counts as one at the vertex.
const END_ZONE: f64 = 1e-6;

/// The data at a share of the way along the edge.
type Data<'a> = &'a dyn Fn(f64) -> f64;

#[derive(Clone, Copy)]
struct Panel {
    from: f64,
    to: f64,
    integral: f64,
    error: f64,
}

/// Integrates by Lobatto's rule of five points.
fn lobatto(data: Data<'_>, from: f64, to: f64) -> f64 {
    let middle = from.midpoint(to);
    let offset = 0.5 * (to - from) * (3.0_f64 / 7.0).sqrt();
    let ends = data(from) + data(to);
    let inner = data(middle - offset) + data(middle + offset);
    (to - from) * (9.0 * ends + 49.0 * inner + 64.0 * data(middle)) / 180.0
}

fn change(data: Data<'_>, from: f64, to: f64) -> f64 {
    (data(to) - data(from)).abs()
}

impl Panel {
    fn new(data: Data<'_>, from: f64, to: f64) -> Self {
        let integral: f64 = panel(from, to, 8).map(|(t, weight)| weight * data(t)).sum();
        let check = lobatto(data, from, to);
        // The data may be infinite at an end.
        let error = if check.is_finite() {
            (integral - check).abs()
        } else {
            integral.abs()
        };
        Self {
            from,
            to,
            integral,
            error,
        }
    }

    fn width(&self) -> f64 {
        self.to - self.from
    }
}

/// Panels that cover [0, 1].
pub(crate) struct Panels(Vec<Panel>);

impl Panels {
    /// Halves panels until the rules agree. The first panels end at `stops`, which ascend from 0 to
    /// 1 and resolve any peak of the data.
    pub(crate) fn new(data: Data<'_>, stops: &[f64]) -> Self {
        let mut panels: Vec<_> = stops
            .windows(2)
            .map(|ends| Panel::new(data, ends[0], ends[1]))
            .collect();
        for _ in 0..MOST_HALVINGS {
            let rounding =
                16.0 * f64::EPSILON * panels.iter().map(|panel| panel.integral.abs()).sum::<f64>();
            let open = panels
                .iter_mut()
                .filter(|panel| panel.error > rounding && panel.width() > NARROWEST);
            let Some(worst) = open.max_by(|a, b| a.error.total_cmp(&b.error)) else {
                break;
            };
            let Panel { from, to, .. } = *worst;
            *worst = Panel::new(data, from, from.midpoint(to));
            panels.push(Panel::new(data, from.midpoint(to), to));
        }
        Self(panels)
    }

    /// Returns the mean of the data along the edge.
    pub(crate) fn mean(&self) -> Measured {
        let value = self.0.iter().map(|panel| panel.integral).sum();
        let error = self.0.iter().map(|panel| panel.error).sum();
        Measured { value, error }
    }

    /// Returns the mean size of the data, as far as the panels resolve its sign.
    fn mean_size(&self) -> f64 {
        self.0.iter().map(|panel| panel.integral.abs()).sum()
    }

    /// Tells whether the data jump away from the ends of the edge. The panels are then narrowest
    /// there, and bisection finds the place.
    pub(crate) fn has_jump(&self, data: Data<'_>) -> bool {
        let size = self.mean_size();
        let inner = self
            .0
            .iter()
            .filter(|panel| panel.from > END_ZONE && panel.to < 1.0 - END_ZONE);
        let Some(narrowest) = inner.min_by(|a, b| a.width().total_cmp(&b.width())) else {
            return false;
        };
        let mut from = (narrowest.from - narrowest.width()).max(END_ZONE);
        let mut to = (narrowest.to + narrowest.width()).min(1.0 - END_ZONE);
        while to - from > NARROWEST {
            let middle = from.midpoint(to);
            if change(data, from, middle) > change(data, middle, to) {
                to = middle;
            } else {
                from = middle;
            }
        }
        // What is merely steep changes far more over a longer stretch.
        let over_longer = change(data, from - 1e-10, to + 1e-10);
        change(data, from, to) > (LEAST_JUMP * size).max(0.9 * over_longer)
    }
}
