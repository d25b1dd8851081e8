//! The u that a nonlinear solve starts from, and the points at which a drawing's k is sampled.
//!
//! With no `guess`, the start is zero. It is another constant only if zero would not do: if a
//! formula is undefined there, or if nothing but the nonlinear terms holds u.

use super::{Condition, Formulas, Outline, Problem};
use crate::geometry::{Geometry, Role};
use crate::math::formula::Formula;
use crate::math::{Point, gauss};
use crate::physics::diffusion::spectrum::bisect;

/// A constant that balances the inflow is sought up to 2 to this power.
const WIDEST_SEARCH: i32 = 60;

/// Lists some points of each material, in the user's units. They lie just inside its borders.
pub(super) fn samples(geometry: &Geometry) -> Vec<Vec<Point>> {
    let mut points = vec![Vec::new(); geometry.material_count()];
    for face in 0..geometry.face_count() {
        let (curve, material) = geometry.face(face);
        for &(t, _) in gauss(3) {
            let p = curve.point(t);
            let inside = p - curve.normal(p) * geometry.resolution();
            points[material].push(geometry.user_from_unit(inside));
        }
    }
    points
}

/// Returns the mean of the values that the edges of a drawing draw u towards.
fn mean_held_value(outlines: &[Outline], formulas: &Formulas) -> f64 {
    let mut values = Vec::new();
    for (outline, data) in outlines.iter().zip(&formulas.edges) {
        for (vertex, data) in outline
            .iter()
            .zip(data)
            .filter(|_| outline.role == Role::Boundary)
        {
            let value = data.value.value([vertex.at.re, vertex.at.im, 0.0]);
            match vertex.condition {
                Condition::Dirichlet => values.push(value),
                Condition::Robin => values.push(value / vertex.alpha),
                _ => {}
            }
        }
    }
    values.retain(|value| value.is_finite());
    values.iter().sum::<f64>() / values.len() as f64
}

impl Formulas {
    /// Returns the u that a solve starts from at a point. Both are in the user's units.
    pub(super) fn start_at(&self, p: Point) -> f64 {
        self.start.value([p.re, p.im, 0.0])
    }

    /// Tells whether every formula of u is defined at a constant u, with a positive k.
    fn is_defined_at(&self, samples: &[Vec<Point>], u: f64) -> bool {
        let edges = self.edges.iter().flatten();
        let mut nonlinear: Vec<_> = self
            .sources
            .iter()
            .map(|own| [&own.formula, &own.by_u])
            .collect();
        nonlinear.extend(edges.map(|own| [&own.value, &own.by_u]));
        nonlinear.retain(|[value, _]| value.reads_third());
        samples.iter().zip(&self.media).all(|(points, medium)| {
            let are_data_defined = points.first().is_none_or(|p| {
                let mut formulas = nonlinear.iter().flatten();
                formulas.all(|formula| formula.value([p.re, p.im, u]).is_finite())
            });
            are_data_defined && points.iter().all(|&p| medium.checked(p, u).is_ok())
        })
    }

    /// Chooses a constant start at which the formulas are defined, unless the user has given one.
    pub(crate) fn choose_start(&mut self, outlines: &[Outline], geometry: &Geometry) {
        if !self.is_nonlinear || self.has_guess {
            return;
        }
        let samples = samples(geometry);
        let candidates = [0.0, mean_held_value(outlines, self), 1.0];
        let usable = candidates
            .into_iter()
            .find(|&u| u.is_finite() && self.is_defined_at(&samples, u));
        self.start = Formula::of_number(usable.unwrap_or(0.0));
    }
}

impl Problem {
    /// Returns all that flows in if u is a constant, for a problem whose magnitude is still one.
    fn net_inflow(&self, u: f64) -> f64 {
        let domain = &self.domain;
        let v = u - self.level;
        let rule = self.coarsest.rule(3);
        let sources = rule.points.iter().map(|&p| {
            let source = self.source_at(domain.material_at(p), p, v);
            source.map_or(f64::NAN, |source| source.value * domain.girth(p))
        });
        let mut net = rule.integral(sources);
        net += self
            .wells
            .iter()
            .map(|well| well.strength)
            .chain(self.floating_fluxes())
            .sum::<f64>();
        for (index, edge) in domain
            .edges
            .iter()
            .enumerate()
            .filter(|(_, edge)| !edge.is_essential())
        {
            for &(t, weight) in gauss(4) {
                let p = edge.curve.point(t);
                let inflow = self
                    .inflow_at(index, p, v)
                    .map_or(f64::NAN, |inflow| inflow.value);
                net += inflow * weight * edge.curve.length() * domain.girth(p);
            }
        }
        net
    }

    /// Starts from the constant at which the inflow balances, if only nonlinear terms hold u. A
    /// body that only radiates is one such, and Newton's method could not leave u = 0 there.
    pub(super) fn balance_start(&mut self) {
        let is_held = self.domain.is_held() || self.reaction() > 0.0;
        if !self.is_nonlinear() || self.formulas.has_guess || is_held {
            return;
        }
        let start = self.formulas.start_at(Point::ZERO);
        let is_filling = self.net_inflow(start) > 0.0;
        // More inflow raises u, so that way is searched first.
        for sign in if is_filling { [1.0, -1.0] } else { [-1.0, 1.0] } {
            let is_past = |distance: f64| {
                let net = self.net_inflow(start + sign * distance);
                if is_filling { net <= 0.0 } else { net >= 0.0 }
            };
            let mut distances = (-WIDEST_SEARCH..WIDEST_SEARCH).map(|power| 2_f64.powi(power));
            if let Some(beyond) = distances.find(|&distance| is_past(distance)) {
                let root = start + sign * bisect([0.0, beyond], is_past);
                self.formulas.start = Formula::of_number(root);
                return;
            }
        }
    }
}
