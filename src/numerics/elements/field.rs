//! A function that is a polynomial of ξ and η on each element, in unit coordinates.

use std::ops::{Add, Mul, Sub};
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::fan::{Cell, Fan, Tiling};
use super::shapes::{PerShape, Shapes, rank};

use crate::math::{Jet, Point, Rule, Tensor, gauss, length, panel};
use crate::physics::diffusion::{Domain, QuantityRules};
use crate::platform::wire;

/// Fewer points than this are not worth another thread.
const LEAST_SHARE: usize = 256;
/// Second derivatives come from the gradients this far to each side, in ξ and η.
const DIFFERENCE_STEP: f64 = 1e-5;
/// Second derivatives have no bound at an apex, so they are read at this ξ or beyond.
const LEAST_DEPTH: f64 = 0.05;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ElementField {
    #[serde(with = "wire::Shared")]
    pub(crate) tiling: Arc<Tiling>,
    pub(crate) degree: usize,
    /// Each element has the coefficient of Nᵢ(ξ) Nⱼ(η) at the index (degree + 1) i + j of its own.
    pub(crate) coefficients: Vec<f64>,
}

/// The sizes of an element's highest coefficients, which show what it leaves unresolved.
#[derive(Clone, Copy, Default)]
pub(crate) struct Surplus {
    /// These are the norms of those of the two highest degrees in ξ, and in η.
    pub(crate) highest: [f64; 2],
    /// This is the norm of those of the two degrees below.
    pub(crate) lower: f64,
}

impl Surplus {
    pub(crate) fn size(self) -> f64 {
        self.highest[0].hypot(self.highest[1])
    }
}

impl ElementField {
    fn coefficients_of(&self, cell: Cell) -> &[f64] {
        let count = (self.degree + 1).pow(2);
        &self.coefficients[count * self.tiling.number(cell)..][..count]
    }

    /// Returns Σᵢ aᵢ cᵢⱼ over the coefficients c of an element, for each of some lists a.
    fn combine<const N: usize>(&self, cell: Cell, of_xi: [&PerShape; N]) -> [PerShape; N] {
        let mut sums = [PerShape::default(); N];
        for (i, row) in self
            .coefficients_of(cell)
            .chunks_exact(self.degree + 1)
            .enumerate()
        {
            for (sum, factors) in sums.iter_mut().zip(of_xi) {
                for (entry, coefficient) in sum.iter_mut().zip(row) {
                    *entry += factors[i] * coefficient;
                }
            }
        }
        sums
    }

    fn value_in(&self, cell: Cell, coordinates: [f64; 2]) -> f64 {
        let of_xi = Shapes::at(self.degree, coordinates[0]);
        let of_eta = Shapes::at(self.degree, coordinates[1]);
        let [across] = self.combine(cell, [&of_xi.values]);
        self.sum(&across, &of_eta.values)
    }

    fn sum(&self, coefficients: &PerShape, functions: &PerShape) -> f64 {
        let pairs = coefficients[..=self.degree].iter().zip(functions);
        pairs
            .map(|(coefficient, function)| coefficient * function)
            .sum()
    }

    /// Returns the value and the gradient in an element.
    fn jet_in(&self, cell: Cell, coordinates: [f64; 2]) -> Jet {
        let of_xi = Shapes::at(self.degree, coordinates[0]);
        let of_eta = Shapes::at(self.degree, coordinates[1]);
        let [across, slope] = self.combine(cell, [&of_xi.values, &of_xi.slopes]);
        let by_xi = self.sum(&slope, &of_eta.values);
        let by_eta = self.sum(&across, &of_eta.slopes);
        let gradients = self.tiling.fans[cell.fan]
            .place(cell, coordinates)
            .gradients();
        let gradient = gradients[0] * by_xi + gradients[1] * by_eta;
        Jet::new(self.sum(&across, &of_eta.values), gradient, 0.0)
    }

    fn at_each<T: Send>(
        &self,
        points: &[Point],
        read: impl Fn(Point, Cell, [f64; 2]) -> T + Sync,
    ) -> Vec<T> {
        let points = points.par_iter().with_min_len(LEAST_SHARE);
        points
            .map_init(
                || 0,
                |guess, &p| {
                    let (cell, [xi, eta]) = self.tiling.locate(p, guess);
                    // The apex itself has no gradient, so it takes that of a point beside it.
                    read(p, cell, [xi.max(1e-50), eta])
                },
            )
            .collect()
    }

    /// Returns the value and the gradient at each point. The Laplacian is left at zero.
    pub(crate) fn jets(&self, points: &[Point]) -> Vec<Jet> {
        self.at_each(points, |_, cell, [xi, eta]| {
            let fan = &self.tiling.fans[cell.fan];
            if xi >= fan.least_xi(cell) {
                return self.jet_in(cell, [xi, eta]);
            }
            let gradient = continued(fan, cell, xi, |xi| self.jet_in(cell, [xi, eta]).gradient());
            Jet::new(self.value_in(cell, [xi, eta]), gradient, 0.0)
        })
    }

    /// Returns the surplus of the corner's tip that holds each point, or zero if none does. A tip
    /// converges so slowly that two fits may share its error.
    pub(crate) fn tip_surpluses(&self, points: &[Point]) -> Vec<f64> {
        self.at_each(points, |_, cell, _| {
            if cell.ring > 0 || self.tiling.fans[cell.fan].corner.is_none() {
                return 0.0;
            }
            self.surplus(cell).size()
        })
    }

    pub(crate) fn values(&self, points: &[Point]) -> Vec<f64> {
        self.at_each(points, |_, cell, coordinates| {
            self.value_in(cell, coordinates)
        })
    }

    /// Returns the values of a field that is the pressure of a mixed form. Its coefficients are those
    /// of the slopes of the shape functions, which are Legendre's polynomials.
    pub(crate) fn pressures(&self, points: &[Point]) -> Vec<f64> {
        self.at_each(points, |_, cell, [xi, eta]| {
            let fan = &self.tiling.fans[cell.fan];
            let pressure = |xi: f64| {
                let [across] = self.combine(cell, [&Shapes::at(self.degree, xi).slopes]);
                self.sum(&across, &Shapes::at(self.degree, eta).slopes)
                    / fan.radius(cell.ring, xi)[1]
            };
            continued(fan, cell, xi, pressure)
        })
    }

    /// Returns M : ∇²u at each point, for the metric M there.
    pub(crate) fn laplacians(
        &self,
        points: &[Point],
        metric: &(dyn Fn(Point) -> Tensor + Sync),
    ) -> Vec<f64> {
        self.at_each(points, |p, cell, [xi, eta]| {
            let fan = &self.tiling.fans[cell.fan];
            let xi = xi.max(LEAST_DEPTH).max(2.0 * fan.least_xi(cell));
            let gradients = fan.place(cell, [xi, eta]).gradients();
            let mut laplacian = 0.0;
            for (axis, gradient) in gradients.into_iter().enumerate() {
                let step = DIFFERENCE_STEP * if axis == 0 && cell.ring == 0 { xi } else { 1.0 };
                let [before, after] = [-step, step].map(|step| {
                    let mut coordinates = [xi, eta];
                    coordinates[axis] += step;
                    self.jet_in(cell, coordinates).gradient()
                });
                laplacian += metric(p).between(gradient, after - before) / (2.0 * step);
            }
            laplacian
        })
    }

    pub(crate) fn surplus(&self, cell: Cell) -> Surplus {
        let count = self.degree + 1;
        let mut highest = [0.0_f64; 2];
        let mut lower: f64 = 0.0;
        for (i, row) in self.coefficients_of(cell).chunks(count).enumerate() {
            for (j, coefficient) in row.iter().enumerate() {
                let rank = rank([i, j]);
                if rank >= 2 && rank + 2 >= count {
                    highest[usize::from(j > i)] += coefficient.powi(2);
                } else if rank >= 2 && rank + 4 >= count {
                    lower += coefficient.powi(2);
                }
            }
        }
        Surplus {
            highest: highest.map(f64::sqrt),
            lower: lower.sqrt(),
        }
    }
}

impl Fan {
    /// Returns a rule in r with this many points in each ring. `tip` makes one on [0, 1] for a tip
    /// of some length at a corner.
    fn radial_rule(
        &self,
        order: usize,
        tip: impl Fn(usize, f64) -> Vec<(f64, f64)>,
    ) -> Vec<(f64, f64)> {
        let depth = self.rings[1];
        let reach = depth * length(self.shape.side(0).chord());
        let innermost = self
            .corner
            .map_or_else(|| gauss(order).into(), |corner| tip(corner, reach));
        let mut rule: Vec<_> = innermost
            .into_iter()
            .map(|(r, dr)| (depth * r, depth * dr))
            .collect();
        for ends in self.rings[1..].windows(2) {
            rule.extend(panel(ends[0], ends[1], order));
        }
        rule
    }

    fn angular_rule(&self, order: usize) -> Vec<(f64, f64)> {
        self.slices
            .windows(2)
            .flat_map(|ends| panel(ends[0], ends[1], order))
            .collect()
    }

    fn add_area(&self, rule: &mut Rule, radial: &[(f64, f64)], order: usize) {
        let angular = self.angular_rule(order);
        for &(r, dr) in radial {
            for &(t, dt) in &angular {
                let placement = self.offset(r, t);
                rule.points.push(self.apex() + placement.at);
                rule.weights.push(dr * dt * placement.area());
            }
        }
    }
}

impl Tiling {
    /// Returns a rule with `order`² points in each element, which is good for u.
    pub(crate) fn rule(&self, order: usize) -> Rule {
        let mut rule = Rule::default();
        for fan in &self.fans {
            fan.add_area(
                &mut rule,
                &fan.radial_rule(order, |_, _| gauss(order).into()),
                order,
            );
        }
        rule
    }

    /// Returns rules that are good for |∇u|² and for the fluxes. The domain must have the cuts.
    pub(crate) fn quantity_rules(&self, domain: &Domain, order: usize) -> QuantityRules {
        let mut rules = QuantityRules {
            area: Rule::default(),
            edges: vec![Rule::default(); domain.edges.len()],
            stops: vec![vec![0.0, 1.0]; domain.edges.len()],
        };
        for fan in &self.fans {
            let radial = fan.radial_rule(order, |corner, reach| {
                domain.corners[corner].radial_rule(reach, order)
            });
            fan.add_area(&mut rules.area, &radial, order);
            for (side, face) in fan.faces.into_iter().enumerate() {
                let Some(edge) = face.filter(|&face| face < domain.edges.len()) else {
                    continue;
                };
                let shares = if side == 1 {
                    fan.angular_rule(order)
                } else {
                    fan.radial_rule(order, |corner, reach| {
                        domain.corners[corner].flux_rule(domain, face, reach, order)
                    })
                };
                // The last side arrives at the apex.
                let curve = fan.shape.side(side);
                let outward = if side == 2 { curve.reversed() } else { curve };
                for (share, weight) in shares {
                    rules.edges[edge].points.push(outward.point(share));
                    rules.edges[edge].weights.push(weight * curve.length());
                }
                let stop = domain.edges[edge].curve.fraction(curve.end);
                if curve.end != domain.edges[edge].curve.end {
                    rules.stops[edge].push(stop);
                }
            }
        }
        for stops in &mut rules.stops {
            stops.sort_by(f64::total_cmp);
        }
        rules
    }
}

/// Reads a derivative at ξ. Rounding spoils it next to the apex, so there it is continued along a straight line in r.
fn continued<T>(fan: &Fan, cell: Cell, xi: f64, read: impl Fn(f64) -> T) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
{
    let least = fan.least_xi(cell);
    if xi >= least {
        return read(xi);
    }
    let (near, far) = (read(least), read(2.0 * least));
    let share = ((xi / least).powf(fan.power) - 1.0) / (fan.power.exp2() - 1.0);
    near + (far - near) * share
}
