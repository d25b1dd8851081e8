//! A function that is a polynomial of ξ and η on each element, in unit coordinates.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::fan::{Cell, Fan, Tiling};
use super::shapes::Shapes;
use crate::math::algebra::squared_norm;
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

impl ElementField {
    fn coefficients_of(&self, cell: Cell) -> &[f64] {
        let count = (self.degree + 1).pow(2);
        &self.coefficients[count * self.tiling.number(cell)..][..count]
    }

    /// Returns the value and the gradient in an element.
    fn jet_in(&self, cell: Cell, coordinates: [f64; 2]) -> Jet {
        let [of_xi, of_eta] = coordinates.map(|x| Shapes::at(self.degree, x));
        let mut value = 0.0;
        let mut by_xi = 0.0;
        let mut by_eta = 0.0;
        for (i, row) in self
            .coefficients_of(cell)
            .chunks(self.degree + 1)
            .enumerate()
        {
            let mut across = 0.0;
            let mut slope = 0.0;
            for (j, coefficient) in row.iter().enumerate() {
                across += coefficient * of_eta.values[j];
                slope += coefficient * of_eta.slopes[j];
            }
            value += of_xi.values[i] * across;
            by_xi += of_xi.slopes[i] * across;
            by_eta += of_xi.values[i] * slope;
        }
        let gradients = self.tiling.fans[cell.fan]
            .place(cell, coordinates)
            .gradients();
        Jet::new(value, gradients[0] * by_xi + gradients[1] * by_eta, 0.0)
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
        self.at_each(points, |_, cell, coordinates| {
            self.jet_in(cell, coordinates)
        })
    }

    pub(crate) fn values(&self, points: &[Point]) -> Vec<f64> {
        self.jets(points).iter().map(|jet| jet.value).collect()
    }

    /// Returns M : ∇²u at each point, for the metric M there.
    pub(crate) fn laplacians(
        &self,
        points: &[Point],
        metric: &(dyn Fn(Point) -> Tensor + Sync),
    ) -> Vec<f64> {
        self.at_each(points, |p, cell, [xi, eta]| {
            let xi = xi.max(LEAST_DEPTH);
            let gradients = self.tiling.fans[cell.fan]
                .place(cell, [xi, eta])
                .gradients();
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
        let mut highest = [Vec::new(), Vec::new()];
        let mut lower = Vec::new();
        for (index, &coefficient) in self.coefficients_of(cell).iter().enumerate() {
            let degrees = [index / count, index % count];
            let degree = degrees[0].max(degrees[1]);
            if degree >= 2 && degree + 2 >= count {
                highest[usize::from(degrees[1] > degrees[0])].push(coefficient);
            } else if degree >= 2 && degree + 4 >= count {
                lower.push(coefficient);
            }
        }
        Surplus {
            highest: highest.map(|own| squared_norm(&own).sqrt()),
            lower: squared_norm(&lower).sqrt(),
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
