//! γ from the values of any solution, by the dual singular function (Blum and Dobrowolski, Computing 28, 1982).
//!
//! In a sector of radius R, s* = (r^−λ − r^λ/R^2λ) φ(λθ)/(λω) is harmonic and vanishes on the arc. Green's formula gives
//!
//! ```text
//! γ = 2/(ω R^λ) ∫ (u − u₀) φ dθ + ∬ (f − reaction·u) s* + ∫ (g − αu) s* − ∫ (g − u₀) ∂s*/∂n
//! ```
//!
//! over the arc, the sector, its natural edges and its essential edges. u₀ is the essential data's limit at the vertex,
//! linear in θ across a jump. So γ is a weighted sum of values of u, plus a constant from the data.
//!
//! Where materials meet, 2/ω becomes k/∫kφ², and the terms on the interfaces cancel. An arc leaves the ray on which s* meets
//! its condition. What s* and its conjugate differ by between the two is then integrated against ∇u along the arc.

use super::{Corner, Domain, Sector, Slice};
use crate::math::quadrature::{adaptive, crowded};
use crate::math::{Jet, Point, panel, polynomial::interpolate};

const ARC_POINTS: usize = 32;
/// Points on an edge lie at r = R t⁶, which smooths (u − u₀) s* even for a corner's second exponent.
const EDGE_POINTS: usize = 32;
/// The radius in lengths of decay. In a larger sector, the terms of the formula would cancel.
const MOST_DECAY: f64 = 3.0;
/// The most octaves of r over which data are summed, and the places whose values give the polynomial for the rest.
const OCTAVES: usize = 30;
const NODES: [f64; 6] = [1.0, 0.5, 0.25, 0.125, 0.0625, 0.03125];
/// The most powers of r, beside the whole ones, that data are taken to have at a vertex.
const MOST_POWERS: usize = 4;
/// A sum that changes by less than this share of u has settled. One that grows, and never changes by less than the
/// second, has no limit.
const SETTLED: f64 = 1e-11;
const UNSETTLED: f64 = 1e-4;
/// Nearer to a vertex than the first of these, points have too few digits. There u is taken from its values at both.
const NEAREST: [f64; 2] = [1e-10, 1e-11];

/// Where a term of the formula reads u.
#[derive(Clone, Copy)]
enum Term {
    Arc,
    Sector,
    /// With its α.
    Edge(f64),
    /// One of two that make such an edge's sum exact for a constant and the leading power. With α, and the other's r.
    Vertex(f64, f64),
    /// A component of ∇u on an arc: along it, or with the factor −i across it. The last point stands for all nearer ones.
    Slope {
        way: Point,
        is_last: bool,
    },
    /// u where an arc leaves the sector.
    Rim,
    /// The constant of a floating hole, as the mean along its edge.
    Level,
}

#[derive(Clone, Copy)]
struct Sample {
    term: Term,
    /// The sector, and on a face which of its two.
    place: [usize; 2],
    r: f64,
    theta: f64,
    measure: f64,
}

/// One γ, as a function of u at the extractor's points.
pub(crate) struct Functional {
    pub(crate) corner: usize,
    pub(crate) exponent: f64,
    /// Where its weights start among the points.
    first: usize,
    weights: Vec<f64>,
    constant: f64,
    /// The error of the constant.
    pub(crate) doubt: f64,
}

impl Functional {
    /// The most that an error of one in u changes γ by.
    pub(crate) fn gain(&self) -> f64 {
        self.weights.iter().map(|weight| weight.abs()).sum()
    }

    /// γ in unit coordinates. It is undefined where the data allow none.
    pub(crate) fn gamma(&self, values: &[f64]) -> f64 {
        self.constant
            + self
                .weights
                .iter()
                .zip(&values[self.first..])
                .map(|(w, u)| w * u)
                .sum::<f64>()
    }
}

/// The points round all singular corners at which u is read.
#[derive(Default)]
pub(crate) struct Extractor {
    pub(crate) points: Vec<Point>,
    /// What is read at each.
    pub(crate) stencils: Vec<Jet>,
    /// Each corner with its radius and its samples, in the order of the points.
    sectors: Vec<(usize, f64, Vec<Sample>)>,
}

impl Extractor {
    /// The rings inside a sector, and the points on each, that keep all the digits of the direct solve.
    pub(crate) const FINE: [usize; 2] = [20, ARC_POINTS];

    /// For equations whose mass is at most about `reaction` in size. `most` may limit each corner's radius.
    pub(crate) fn new(
        domain: &Domain,
        reaction: f64,
        [rings, across]: [usize; 2],
        most: &dyn Fn(usize) -> f64,
    ) -> Self {
        let mut extractor = Self::default();
        for (index, corner) in domain
            .corners
            .iter()
            .enumerate()
            .filter(|(_, corner)| corner.is_singular())
        {
            let radius = (0.5 * corner.clearance)
                .min(MOST_DECAY / (reaction.abs().sqrt() + corner.transfer()))
                .min(most(index));
            let mut samples = Vec::new();
            for (k, sector) in corner.sectors.iter().enumerate() {
                let ring = |term, r: f64, weight: f64, count| {
                    let [from, to] = sector.span(r);
                    panel(from, to, count).map(move |(theta, dtheta)| Sample {
                        term,
                        place: [k, 0],
                        r,
                        theta,
                        measure: weight * dtheta,
                    })
                };
                samples.extend(ring(Term::Arc, radius, 1.0, ARC_POINTS));
                for (t, dt) in crowded(3, rings).filter(|_| reaction != 0.0) {
                    samples.extend(ring(
                        Term::Sector,
                        radius * t,
                        radius * t * radius * dt,
                        across,
                    ));
                }
                samples.extend(
                    [0, 1]
                        .into_iter()
                        .flat_map(|side| face_samples(domain, sector, [k, side], radius)),
                );
            }
            if corner.flanks.is_some() && domain.floating_of(index).is_some() {
                let sample = |(t, measure)| Sample {
                    term: Term::Level,
                    place: [0, 0],
                    r: t * radius,
                    theta: corner.sectors[0].span(t * radius)[0],
                    measure,
                };
                samples.extend(panel(0.0, 1.0, ARC_POINTS).map(sample));
            }
            for &Sample {
                term,
                place: [k, side],
                r,
                theta,
                ..
            } in &samples
            {
                let at = corner.at + corner.ray(theta) * r;
                let face = corner.sectors[k].faces[side];
                let is_inside = matches!(term, Term::Arc | Term::Sector);
                extractor.points.push(if is_inside {
                    at
                } else {
                    domain.beside(face, at)
                });
                extractor.stencils.push(match term {
                    Term::Slope { way, .. } => {
                        Jet::new(0.0, way * domain.face(face).0.tangent(at), 0.0)
                    }
                    _ => Jet::new(1.0, Point::ZERO, 0.0),
                });
            }
            extractor.sectors.push((index, radius, samples));
        }
        extractor
    }

    /// That of a singular corner's sector.
    pub(crate) fn radius(&self, corner: usize) -> f64 {
        self.sectors
            .iter()
            .find(|(index, ..)| *index == corner)
            .map_or(f64::INFINITY, |&(_, radius, _)| radius)
    }

    /// What the functionals take, from the jets at the points. `shift` is added to u.
    pub(crate) fn read(&self, jets: Vec<Jet>, shift: f64) -> Vec<f64> {
        jets.into_iter()
            .zip(&self.stencils)
            .map(|(jet, stencil)| jet.weighted(*stencil) + shift * stencil.value)
            .collect()
    }

    /// One for each singular function. `reaction` replaces the slice's, so that it can be −μ for an eigenfunction.
    /// `size` is about that of u, which beside a narrow source is far below one.
    pub(crate) fn functionals(
        &self,
        slice: &Slice<'_>,
        reaction: f64,
        size: f64,
    ) -> Vec<Functional> {
        let mut functionals = Vec::new();
        let mut first = 0;
        for &(index, radius, ref samples) in &self.sectors {
            let corner = &slice.domain().corners[index];
            for exponent in corner.exponents(1.0) {
                let norm = corner.squared_norm(exponent);
                let dual = DualFunction {
                    slice,
                    index,
                    corner,
                    radius,
                    exponent,
                    norm,
                    size,
                };
                let edges = corner
                    .flanks
                    .iter()
                    .flat_map(|_| [[0, 0], [corner.sectors.len() - 1, 1]]);
                let parts = [dual.source_term()]
                    .into_iter()
                    .chain(edges.map(|place| dual.edge_term(place)));
                let [first_value, last_value] = slice.corner_values(index);
                let vertex =
                    dual.vertex_term(first_value.or(last_value).unwrap_or(0.0), slice.jump(index));
                let [constant, doubt] = parts.fold([vertex, 0.0], |[sum, doubt], part| {
                    [
                        sum + part[0],
                        doubt + part[1].abs() + f64::EPSILON * part[0].abs(),
                    ]
                });
                let weights = samples
                    .iter()
                    .map(|&sample| dual.weight(sample, reaction))
                    .collect();
                functionals.push(Functional {
                    corner: index,
                    exponent,
                    first,
                    weights,
                    constant,
                    doubt,
                });
            }
            first += samples.len();
        }
        functionals
    }
}

/// The distances from the vertex at which u is read on an edge, with their weights.
fn edge_rule(radius: f64) -> impl Iterator<Item = (f64, f64)> {
    crowded(6, EDGE_POINTS)
        .map(move |(t, dt)| (radius * t, radius * dt))
        .filter(|&(r, _)| r > NEAREST[0])
}

/// The length of an arc from the vertex for each unit of r.
fn stretch(curvature: f64, r: f64) -> f64 {
    (1.0 - (0.5 * curvature * r).powi(2)).sqrt().recip()
}

/// What is read on one face of a sector, if it is a Robin edge or an arc.
fn face_samples(
    domain: &Domain,
    sector: &Sector,
    place @ [_, side]: [usize; 2],
    radius: f64,
) -> Vec<Sample> {
    let curvature = sector.curvatures[side];
    let [near, nearer] = NEAREST;
    let mut terms = Vec::new();
    let rule = |term| edge_rule(radius).map(move |(r, dr)| (term, r, dr * stretch(curvature, r)));
    if let Some(alpha) = domain
        .edges
        .get(sector.faces[side])
        .map(|edge| edge.operator.transfer())
        .filter(|&alpha| alpha > 0.0)
    {
        terms.extend(rule(Term::Edge(alpha)));
        terms.extend([
            (Term::Vertex(alpha, nearer), near, 0.0),
            (Term::Vertex(alpha, near), nearer, 0.0),
        ]);
    }
    if curvature != 0.0 {
        for way in [Point::ONE, -Point::I] {
            terms.extend(
                rule(Term::Slope {
                    way,
                    is_last: false,
                })
                .chain([(Term::Slope { way, is_last: true }, near, 0.0)]),
            );
        }
        terms.push((Term::Rim, radius, 1.0));
    }
    terms
        .into_iter()
        .map(|(term, r, measure)| Sample {
            term,
            place,
            r,
            theta: sector.span(r)[side],
            measure,
        })
        .collect()
}

/// s* of one exponent of one corner.
struct DualFunction<'a> {
    slice: &'a Slice<'a>,
    index: usize,
    corner: &'a Corner,
    radius: f64,
    exponent: f64,
    /// ∫ kφ² dθ.
    norm: f64,
    size: f64,
}

impl DualFunction<'_> {
    fn weight(
        &self,
        Sample {
            term,
            place: [k, side],
            r,
            theta,
            measure,
        }: Sample,
        reaction: f64,
    ) -> f64 {
        let &Self {
            radius, exponent, ..
        } = self;
        let sector = self.corner.sectors[k];
        let radial = |r: f64| self.kernel(r) / r;
        let own = self.mode(k, theta);
        let straight = self.mode(k, sector.span(0.0)[side]);
        // The analytic function whose real part is s*, less its value on the tangent.
        let departure = || {
            ((own - straight).conj() - (own - straight) * (r / radius).powf(2.0 * exponent))
                / (2.0 * exponent * r.powf(exponent))
        };
        match term {
            Term::Arc => own.re * measure * radius.powf(-exponent),
            Term::Sector => -reaction / sector.conductivity * own.re * measure * radial(r),
            Term::Edge(alpha) => -alpha * straight.re * measure * radial(r),
            Term::Vertex(alpha, other) => {
                let summed = |power| {
                    edge_rule(radius)
                        .map(|(r, dr)| dr * radial(r) * r.powf(power))
                        .sum::<f64>()
                };
                let power = self.corner.leading_exponent();
                // Where an edge holds u at the vertex, `edge_term` has that value's share.
                let level = if self.corner.is_mixed() {
                    0.0
                } else {
                    self.moment(0.0)
                } - summed(0.0);
                -alpha
                    * straight.re
                    * (self.moment(power) - summed(power) - level * other.powf(power))
                    / (r.powf(power) - other.powf(power))
            }
            Term::Slope { way, is_last } => {
                let missed = || {
                    let power = if self.slice.jump(self.index) == 0.0 {
                        self.corner.leading_exponent()
                    } else {
                        0.0
                    } - exponent;
                    let summed: f64 = edge_rule(radius).map(|(r, dr)| dr * r.powf(power)).sum();
                    (radius.powf(power + 1.0) / (power + 1.0) - summed) / r.powf(power)
                };
                (departure() * way.conj()).im * if is_last { missed() } else { measure }
            }
            Term::Rim => [-1.0, 1.0][side] * departure().im,
            Term::Level => measure * self.vertex_term(1.0, 0.0),
        }
    }

    /// Its real part is kφ/∫kφ², which is s* without its radial factor.
    fn mode(&self, sector: usize, theta: f64) -> Point {
        self.corner.phasor(self.exponent, sector, theta)
            * (self.corner.sectors[sector].conductivity / self.norm)
    }

    /// r times the radial factor.
    fn kernel(&self, r: f64) -> f64 {
        r.powf(1.0 - self.exponent) * (1.0 - (r / self.radius).powf(2.0 * self.exponent))
            / (2.0 * self.exponent)
    }

    /// The integral of the radial factor times r^power, along an edge.
    fn moment(&self, power: f64) -> f64 {
        self.radius.powf(power + 1.0 - self.exponent)
            / ((power + 1.0).powi(2) - self.exponent.powi(2))
    }

    /// The share of u₀, which rises across each sector in proportion to its resistance.
    fn vertex_term(&self, mut start: f64, jump: f64) -> f64 {
        let resistance = |sector: &Sector| sector.angle / sector.conductivity;
        let whole: f64 = self.corner.sectors.iter().map(resistance).sum();
        let mut mean = 0.0;
        for (k, sector) in self.corner.sectors.iter().enumerate() {
            let rise = jump * resistance(sector) / whole;
            let term = |(t, w): (f64, f64)| {
                w * sector.angle
                    * (start + rise * t)
                    * self.mode(k, sector.from + t * sector.angle).re
            };
            mean += panel(0.0, 1.0, ARC_POINTS).map(term).sum::<f64>();
            start += rise;
        }
        -mean / self.radius.powf(self.exponent)
    }

    /// This and the next come with their error.
    fn source_term(&self) -> [f64; 2] {
        let corner = self.corner;
        let radius = self.radius;
        let exponent = self.exponent;
        // A ring's error counts by its weight, so the rounding noise of a source near the vertex is not chased.
        let depth = if self.slice.source_cost() > 1000 {
            2
        } else {
            6
        };
        let ring = |r: f64| {
            let of_sector = |(k, sector): (usize, &Sector)| {
                let integrand = |theta| {
                    self.slice.source(corner.at + corner.ray(theta) * r) * self.mode(k, theta).re
                        / sector.conductivity
                };
                let [from, to] = sector.span(r);
                adaptive(
                    &integrand,
                    from,
                    to,
                    10.0 * SETTLED * self.size / r.powf(2.0 - exponent),
                    depth,
                )
            };
            corner
                .sectors
                .iter()
                .enumerate()
                .map(of_sector)
                .sum::<f64>()
        };
        if self.slice.source_degree() == Some(0) && !corner.is_curved() {
            return [
                ring(radius) * radius.powf(2.0 - exponent) / (4.0 - exponent * exponent),
                0.0,
            ];
        }
        self.weakly_singular(&|r| r * ring(r), [1.0, 0.0, -1.0], depth - 2)
            .map(|integral| integral / (2.0 * exponent))
    }

    /// The share of one edge's data. Essential data are integrated by parts, which leaves
    /// their slope and avoids the cancellation in u − u₀.
    fn edge_term(&self, [k, side]: [usize; 2]) -> [f64; 2] {
        let sector = self.corner.sectors[k];
        let sense = [1.0, -1.0][side];
        let edge = sector.faces[side];
        let curvature = sector.curvatures[side];
        let super::Edge {
            curve, operator, ..
        } = self.slice.domain().edges[edge];
        let mode = self.mode(k, sector.span(0.0)[side]);
        let at = |r: f64| {
            self.corner.at
                + curve.tangent(self.corner.at)
                    * Point::from_polar(sense * r, (0.5 * curvature * r).asin())
        };
        let (factor, integral) = if operator.is_essential() {
            let slope = |r: f64| {
                self.slice.slope(edge, at(r), sense * curve.tangent(at(r))) * stretch(curvature, r)
            };
            (
                -sense * mode.im,
                self.weakly_singular(&slope, [1.0, -2.0, 1.0], 6),
            )
        } else {
            // Rounding soon spoils a derivative near the vertex, and must not hide the powers of r in the rest.
            let [given, flux] = [Slice::given, Slice::exact_flux].map(|part| {
                self.weakly_singular(
                    &|r| part(self.slice, edge, at(r)) * stretch(curvature, r),
                    [1.0, 0.0, -1.0],
                    6,
                )
            });
            let held = self.slice.corner_values(self.index)[1 - side].unwrap_or(0.0);
            let cooling = operator.transfer() * held * 2.0 * self.exponent * self.moment(0.0);
            (mode.re, [given[0] + flux[0] - cooling, given[1] + flux[1]])
        };
        integral.map(|integral| factor * integral / (2.0 * self.exponent))
    }

    /// ∫₀ᴿ h(r) w(r) r^−λ dr and its error, where `w` is a polynomial in (r/R)^λ. Undefined if h grows so fast that no γ
    /// exists.
    ///
    /// With λ near one, most of the integral lies where rounding has spoiled h. So it is summed octave by octave, and
    /// what is left is that of a model of h: a polynomial, and a few powers of r beside it. Their number and the octave
    /// are those at which the total changes least.
    fn weakly_singular(&self, h: &dyn Fn(f64) -> f64, w: [f64; 3], depth: usize) -> [f64; 2] {
        let exponent = self.exponent;
        let radius = self.radius;
        let rounding = self.slice.domain().rounding;
        let weight = |r: f64| {
            let rising = (r / radius).powf(exponent);
            w[0] + rising * (w[1] + rising * w[2])
        };
        let in_logs = |s: f64| h(s.exp()) * weight(s.exp()) * (s * (1.0 - exponent)).exp();
        let mut values: Vec<f64> = NODES[..NODES.len() - 1]
            .iter()
            .map(|node| h(radius * node))
            .collect();
        let mut outer = 0.0;
        let mut sums = Vec::new();
        let mut best = [f64::NAN, f64::INFINITY];
        for (k, inner) in std::iter::successors(Some(radius), |r| Some(0.5 * r))
            .take(OCTAVES)
            .enumerate()
        {
            values.push(h(inner * NODES[NODES.len() - 1]));
            // The integral up to `inner`, for h = (r/inner)^power.
            let moment = |power: f64| {
                let part = |m: f64| {
                    (inner / radius).powf(m * exponent) / (power + 1.0 + (m - 1.0) * exponent)
                };
                inner.powf(1.0 - exponent)
                    * (w[0] * part(0.0) + w[1] * part(1.0) + w[2] * part(2.0))
            };
            let terms = interpolate(&NODES, &values[k..]).into_iter().zip(0..);
            sums.push(
                outer
                    + terms
                        .map(|(c, power)| c * moment(f64::from(power)))
                        .sum::<f64>(),
            );
            for powers in 0..=MOST_POWERS {
                let [a, b, c] =
                    [2, 1, 0].map(|back| limit(&sums[..sums.len().saturating_sub(back)], powers));
                let change = (a - b).abs() + (b - c).abs();
                if change < best[1] {
                    best = [b, change];
                }
            }
            if best[1] <= SETTLED * self.size || inner < 1e4 * rounding {
                break;
            }
            outer += adaptive(
                &in_logs,
                (0.5 * inner).ln(),
                inner.ln(),
                SETTLED * self.size,
                depth,
            );
        }
        if !shrinks(&sums) && best[1] > (UNSETTLED + 1e4 * rounding) * self.size {
            [f64::NAN; 2]
        } else {
            best
        }
    }
}

/// Whether the last step of a sequence is shorter than the one before. If its steps never are, it has no limit.
fn shrinks(sums: &[f64]) -> bool {
    !matches!(*sums, [.., a, b, c] if (c - b).abs() >= 0.999 * (b - a).abs())
}

/// The limit of a sequence whose error is a sum of so many geometric ones, by Wynn's ε-algorithm. Undefined if it is
/// too short, or has none.
fn limit(sums: &[f64], powers: usize) -> f64 {
    let Some(first) = sums
        .len()
        .checked_sub(2 * powers + 1)
        .filter(|_| powers == 0 || shrinks(sums))
    else {
        return f64::NAN;
    };
    let mut before = vec![0.0; sums.len()];
    let mut column = sums[first..].to_vec();
    while column.len() > 1 {
        let next = column
            .windows(2)
            .zip(&before[1..])
            .map(|(pair, old)| old + (pair[1] - pair[0]).recip())
            .collect();
        before = std::mem::replace(&mut column, next);
    }
    column[0]
}
