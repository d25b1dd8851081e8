//! A corner's expansion u = Σ γ r^λ φ + the data's own terms, past λ = 1.
//!
//! On an arc of radius r, the share a of one profile φ solves an ordinary differential equation:
//!
//! ```text
//! a = ∫kφu dθ / ∫kφ² dθ,    r²a″ + ra′ − (λ² + reaction · r²) a = G
//! ```
//!
//! G holds the source and the edges' data. For smooth data G is a power series, and so is one
//! solution. The rest of a is γ r^λ, or with a reaction coefficient γ times the Bessel function
//! that starts so. If λ is a whole number, G may force r^λ log r.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use crate::math::{Measured, Point, length, panel, polynomial::interpolate};
use crate::physics::diffusion::{Corner, Extent, Flank, Problem, Sector, Slice};

/// This is the highest exponent that can be asked for. A rule on the arc resolves no more.
pub(crate) const HIGHEST_ORDER: f64 = 20.0;
const ARC_POINTS: usize = 128;
/// Arcs are tried at these shares of the corner's clearance. A wide one suits u, and a narrow one
/// rough data.
const REACHES: [f64; 4] = [0.8, 0.4, 0.2, 0.05];
/// The widest arc has a radius of this many lengths of decay, or radians of an eigenmode.
const MOST_DECAY: f64 = 3.0;
/// G is interpolated at the first number of radii. The second number shows the error of that.
const NODES: [u8; 2] = [14, 11];
/// This many terms of a Bessel series are enough for [`MOST_DECAY`].
const TERMS: u8 = 40;
/// A peak of the data within this share of the clearance could lie inside the innermost ring.
const CLOSE: f64 = 0.1;
/// The error of u on an arc is within this many times its mean.
const ARC_ERROR: f64 = 3.0;

/// This gives u, in the user's units, at points in unit coordinates.
type Values<'a> = &'a dyn Fn(&[Point]) -> Vec<f64>;

/// One term of a corner's expansion, in the user's units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct ExpansionTerm {
    pub(crate) exponent: f64,
    /// The γ is undefined where the terms are not told apart: on a prism, an arc or a Robin edge,
    /// between screened materials, or close to a break of the source that is no ray.
    pub(crate) gamma: Measured,
    /// The coefficient of r^λ log r φ.
    pub(crate) logarithm: f64,
}

/// A point of the rule along an arc.
struct ArcPoint {
    theta: f64,
    dtheta: f64,
    conductivity: f64,
}

/// The data on the arc of one radius.
struct ArcData {
    r: f64,
    /// This is the source at the rule's points.
    sources: Vec<f64>,
    /// These are the data at the arc's two ends.
    edges: [f64; 2],
}

/// The data on the arcs at which G is interpolated.
struct RadialSamples {
    /// The radii are Chebyshev's nodes on [0, 1], as shares of the outer one.
    nodes: Vec<f64>,
    arcs: Vec<ArcData>,
}

/// The coefficients of tᵖ and of tᵖ log t, for some power p.
#[derive(Clone, Copy, Default)]
struct Coefficients {
    plain: f64,
    with_log: f64,
}

/// What the terms are projected from, for data of unit size.
struct Projector<'a> {
    corner: &'a Corner,
    slice: Slice<'a>,
    rule: Vec<ArcPoint>,
    /// This is the reaction coefficient over the conductivity.
    reaction: f64,
    /// This is the constant of a floating hole, or else zero.
    lift: f64,
    /// This is the typical error of u, in the user's units.
    noise: f64,
}

impl Projector<'_> {
    fn points(&self, r: f64) -> impl Iterator<Item = Point> {
        self.rule
            .iter()
            .map(move |point| self.corner.at + self.corner.ray(point.theta) * r)
    }

    /// Tells whether the source changes its branch along any ray between two radii.
    fn breaks_between(&self, far: f64, near: f64) -> bool {
        let mut rays = self.points(far).zip(self.points(near));
        rays.any(|(p, q)| self.slice.problem.break_between([p, q]).is_some())
    }

    /// Tells whether the source keeps its branch along each ray, as far as a radius.
    fn is_unbroken(&self, radius: f64) -> bool {
        let radii: Vec<_> = (1..=20)
            .rev()
            .map(|k| radius * (f64::from(k) / 20.0).powi(4))
            .collect();
        !radii
            .array_windows()
            .any(|&[far, near]| self.breaks_between(far, near))
    }

    /// Returns the data of an edge at the distance r from the vertex. `sign` is −1 if the edge ends
    /// there.
    fn edge_data(&self, edge: usize, sign: f64, r: f64) -> f64 {
        let vertex = self.corner.at;
        let way = sign * self.slice.domain().edges[edge].curve.tangent(vertex);
        self.slice.data(edge, vertex + way * r) + self.lift
    }

    fn arc_data(&self, r: f64) -> ArcData {
        let edges = self.corner.flanks.map_or([0.0; 2], |[leaving, arriving]| {
            [
                self.edge_data(leaving.edge, 1.0, r),
                self.edge_data(arriving.edge, -1.0, r),
            ]
        });
        let sources = self.points(r).map(|p| self.slice.source(p)).collect();
        ArcData { r, sources, edges }
    }

    fn radial_samples(&self, radius: f64, count: u8) -> RadialSamples {
        let angles = (0..count).map(|k| PI * (f64::from(k) + 0.5) / f64::from(count));
        let nodes: Vec<_> = angles.map(|angle| 0.5 - 0.5 * angle.cos()).collect();
        let arcs = nodes.iter().map(|t| self.arc_data(t * radius)).collect();
        RadialSamples { nodes, arcs }
    }

    /// Returns what the edge at one end of an arc adds to [`Self::load`]. The first `side` has θ =
    /// 0.
    fn edge_load(&self, exponent: f64, side: usize, flank: &Flank, arc: &ArcData) -> f64 {
        let corner = self.corner;
        let (theta, outwards, sector) = if side == 0 {
            (0.0, -1.0, &corner.sectors[0])
        } else {
            (corner.angle, 1.0, &corner.sectors[corner.sectors.len() - 1])
        };
        let (phi, slope) = corner.profile(exponent, theta);
        let factor = if flank.operator.is_essential() {
            outwards * exponent * slope
        } else {
            -phi * arc.r
        };
        sector.conductivity * factor * arc.edges[side]
    }

    /// Returns G times ∫kφ² dθ on one arc. `profile` is φ at the rule's points.
    fn load(&self, exponent: f64, profile: &[f64], arc: &ArcData) -> f64 {
        let samples = self.rule.iter().zip(profile).zip(&arc.sources);
        let of_source: f64 = samples
            .map(|((point, phi), f)| point.dtheta * phi * f)
            .sum();
        let flanks = self.corner.flanks.iter().flatten().enumerate();
        let of_edges: f64 = flanks
            .map(|(side, flank)| self.edge_load(exponent, side, flank, arc))
            .sum();
        of_edges - arc.r * arc.r * of_source
    }

    /// Returns the coefficients of t^λ and of t^λ log t in a, with t = r/radius. `share` is a at t
    /// = 1, and `loads` is the power series of G.
    fn coefficients(&self, exponent: f64, radius: f64, share: f64, loads: &[f64]) -> Coefficients {
        let reaction = self.reaction * radius * radius;
        let mut logarithm = 0.0;
        // This is the solution that G forces, by powers of t from −2 on.
        let mut series = vec![Coefficients::default(); 2];
        for m in 0..TERMS {
            let power = f64::from(m);
            let two_below = series[usize::from(m)];
            let right = loads.get(usize::from(m)).unwrap_or(&0.0) + reaction * two_below.plain;
            let gap = power * power - exponent * exponent;
            if (power - exponent).abs() < 1e-8 {
                logarithm = right / (2.0 * power);
                series.push(Coefficients {
                    plain: 0.0,
                    with_log: logarithm,
                });
            } else {
                series.push(Coefficients {
                    plain: (right - 2.0 * power * reaction * two_below.with_log / gap) / gap,
                    with_log: reaction * two_below.with_log / gap,
                });
            }
        }
        let forced: f64 = series.iter().map(|term| term.plain).sum();
        let mut bessel = 1.0;
        for j in (1..TERMS).rev().map(f64::from) {
            bessel = 1.0 + bessel * reaction / (4.0 * j * (j + exponent));
        }
        Coefficients {
            plain: (share - forced) / bessel,
            with_log: logarithm,
        }
    }

    /// Finds one term from the `values` of u on the arc of one radius, in the user's units.
    fn term(
        &self,
        exponent: f64,
        radius: f64,
        values: &[f64],
        samples: &[RadialSamples; 2],
    ) -> ExpansionTerm {
        let problem = self.slice.problem;
        let profile: Vec<f64> = self
            .rule
            .iter()
            .map(|point| self.corner.profile(exponent, point.theta).0)
            .collect();
        let norm = self.corner.squared_norm(exponent);
        let points = self.rule.iter().zip(&profile);
        let weights = points.map(|(point, phi)| point.dtheta * point.conductivity * phi / norm);
        let weighted = weights.clone().zip(values);
        let share = weighted
            .map(|(weight, u)| weight * (u - problem.level) / problem.magnitude)
            .sum();

        let [fine, rough] = samples.each_ref().map(|samples| {
            let arcs = samples.arcs.iter();
            let loads: Vec<f64> = arcs
                .map(|arc| self.load(exponent, &profile, arc) / norm)
                .collect();
            self.coefficients(
                exponent,
                radius,
                share,
                &interpolate(&samples.nodes, &loads),
            )
        });
        let gamma = fine.plain * problem.magnitude;
        let change = gamma - rough.plain * problem.magnitude;
        // An error of u on the arc is magnified by this much in γ.
        let gain = weights.map(f64::abs).sum::<f64>()
            * self.coefficients(exponent, radius, 1.0, &[]).plain.abs();
        let error = 2.0 * change.abs() + ARC_ERROR * self.noise * gain;

        // The coefficients so far are those of t, which is the user's r over this.
        let reach = radius * problem.domain.scale;
        let unit = reach.powf(-exponent);
        // A logarithm that may be only noise is left out, and its share of γ counts as an error.
        let found = fine.with_log * problem.magnitude;
        let logarithm = if found.abs() > error { found } else { 0.0 };
        let value = gamma - logarithm * reach.ln();
        let error = error + ((found - logarithm) * reach.ln()).abs();
        ExpansionTerm {
            exponent,
            gamma: Measured { value, error }.times(unit),
            logarithm: logarithm * unit,
        }
    }

    /// Replaces each of the `terms` for which the arc of this radius gives a smaller error.
    fn improve(&self, terms: &mut [ExpansionTerm], u: Values<'_>, radius: f64) {
        let points: Vec<_> = self.points(radius).collect();
        let values = u(&points);
        let samples = NODES.map(|count| self.radial_samples(radius, count));
        for best in terms {
            let term = self.term(best.exponent, radius, &values, &samples);
            if best.gamma.error.is_nan() || term.gamma.error < best.gamma.error {
                *best = term;
            }
        }
    }
}

/// Returns the ends of a sector, and between them each θ at which the source changes its branch on
/// the arc of one radius.
fn panel_ends(problem: &Problem, corner: &Corner, sector: &Sector, radius: f64) -> Vec<f64> {
    let end = sector.from + sector.angle;
    let thetas: Vec<_> = panel(sector.from, end, ARC_POINTS)
        .map(|(theta, _)| theta)
        .collect();
    let mut ends = vec![sector.from];
    for pair in thetas.array_windows::<2>() {
        let points = pair.map(|theta| corner.at + corner.ray(theta) * radius);
        if let Some(at) = problem.break_between(points) {
            ends.push(pair[0] + ((at - corner.at) / corner.ray(pair[0])).arg());
        }
    }
    ends.push(end);
    ends
}

/// Returns a rule along the arc of one radius, in panels on which the source is smooth.
fn arc_rule(problem: &Problem, corner: &Corner, radius: f64) -> Vec<ArcPoint> {
    let mut rule = Vec::new();
    for sector in &corner.sectors {
        for &[from, to] in panel_ends(problem, corner, sector, radius).array_windows() {
            for (theta, dtheta) in panel(from, to, ARC_POINTS) {
                rule.push(ArcPoint {
                    theta,
                    dtheta,
                    conductivity: sector.conductivity,
                });
            }
        }
    }
    rule
}

/// Returns how far from a corner the data may be taken for polynomials in r.
fn smooth_reach(problem: &Problem, corner: &Corner) -> f64 {
    let peaks = problem
        .peaks
        .iter()
        .map(|peak| length(peak.site.at - corner.at).max(0.2 * peak.size));
    peaks
        .filter(|&reach| reach < CLOSE * corner.clearance)
        .fold(corner.clearance, f64::min)
}

/// Gives each term the γ of its best arc, if the equation separates in r and θ at the corner. That
/// comes with its index, and has the profiles of all the terms. `noise` is the typical error of u.
pub(crate) fn project(
    terms: &mut [ExpansionTerm],
    problem: &Problem,
    (index, corner): (usize, &Corner),
    eigenvalue: Option<f64>,
    noise: f64,
    u: Values<'_>,
) {
    let domain = &problem.domain;
    let reaction = eigenvalue.map_or(problem.reaction(), |mu| domain.unit_eigenvalue(-mu));
    let is_separable = problem.extent == Extent::Plane
        && !problem.is_general()
        && !corner.is_perturbed()
        && (reaction == 0.0 || !corner.joins_materials());
    let Some(first) = corner.sectors.first().filter(|_| is_separable) else {
        return;
    };
    let decay_length = (first.conductivity / reaction.abs()).sqrt();
    let widest = smooth_reach(problem, corner).min(MOST_DECAY * decay_length);
    let radii = REACHES.map(|share| share * widest);
    let lift = if corner.flanks.is_some() && domain.floating_of(index).is_some() {
        (u(&[corner.at])[0] - problem.level) / problem.magnitude
    } else {
        0.0
    };
    let projector = Projector {
        corner,
        slice: problem.slice(),
        rule: arc_rule(problem, corner, radii[radii.len() - 1]),
        reaction: reaction / first.conductivity,
        lift,
        noise,
    };
    for radius in radii {
        if projector.is_unbroken(radius) {
            projector.improve(terms, u, radius);
        }
    }
}
