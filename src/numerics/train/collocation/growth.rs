//! Adds poles to a series where its polygon needs them: in thin parts, by narrow gaps, and round small features.
//!
//! The need is read off one fixed problem, −Δu = 1 with the polygon's kinds of edge, so it depends on neither the data
//! nor any solution. Its harmonic part is fitted on the edges, and poles go behind the places of the largest misfit.

use faer::Mat;
use rayon::prelude::*;

use super::boundary_facets::{BoundaryFacets, BoundaryPoint, functions, leverages};
use crate::math::algebra::{Span, squared_norm};
use crate::math::{Curve, Jet, Point, Rule, length, winding};
use crate::model::Domain;
use crate::numerics::enrichment::{Charted, Pole, Series};

/// What a series gives on a plain polygon, such as the L-shape.
const DIGITS_PER_ORDER: f64 = 0.6;
/// So few functions cost little beside the network.
const FEW_FUNCTIONS: usize = 200;
/// The misfit that is allowed, as a share of a tolerance.
const TOLERANCE_SHARE: f64 = 0.3;
const MOST_ROUNDS: usize = 8;
const MOST_CHARTS: usize = 12;
/// A pole must keep this share of its distance from every other side, or it would spoil the fit there.
const POLE_CLEARANCE: f64 = 0.6;
/// A place with less than this share of the worst misfit gets no pole yet.
const NEGLIGIBLE_HARM: f64 = 0.02;

/// The solution −|z|²/4 of the equation.
fn particular(p: Point) -> Jet {
    Jet::new(-0.25 * p.norm_sqr(), -0.5 * p, -1.0)
}

/// The weighted misfit at each point, relative to the size of u.
fn misfits(
    domain: &Domain,
    inner: &Rule,
    series: &Series,
    points: &[BoundaryPoint],
    span: &Span,
) -> Vec<f64> {
    let perimeter: f64 = domain.perimeter();
    // If no edge holds u, the source leaves evenly through the whole boundary.
    let outflow = if domain.is_held() {
        0.0
    } else {
        domain.area() / perimeter
    };
    let mut target = Mat::zeros(span.q.nrows(), 1);
    for (i, point) in points.iter().enumerate() {
        let leaving = Jet::new(
            0.0,
            domain.edges[point.edge].curve.normal(point.at) * outflow,
            0.0,
        );
        target[(i, 0)] = (particular(point.at) + leaving).weighted(point.stencil(domain));
    }
    let coefficients = span.coefficients(span.remove_from(target.as_mut(), 2).as_ref());
    let u = |jets: &mut Vec<Jet>, &p: &Point| {
        functions(domain, series, p, jets);
        particular(p).value
            - jets
                .iter()
                .zip(coefficients.col(0).iter())
                .map(|(jet, c)| jet.value * c)
                .sum::<f64>()
    };
    let values: Vec<f64> = inner
        .points
        .par_iter()
        .with_min_len(64)
        .map_init(Vec::new, u)
        .collect();
    let mean = if outflow == 0.0 {
        0.0
    } else {
        inner.integral(values.iter().copied()) / domain.area()
    };
    let size = inner.norm(values.iter().map(|u| u - mean)) * (perimeter / domain.area()).sqrt();
    (0..points.len()).map(|i| target[(i, 0)] / size).collect()
}

/// The boundary as one chart has it.
struct Outline {
    chart: usize,
    points: Vec<Charted>,
    sides: Vec<Curve>,
}

impl Outline {
    fn all(domain: &Domain, series: &Series, points: &[BoundaryPoint]) -> Vec<Self> {
        let atlases: Vec<_> = points
            .iter()
            .map(|point| series.atlas(domain, point.inside))
            .collect();
        let outline = |chart| {
            let charted: Vec<Charted> = atlases.iter().map(|atlas| atlas(chart)).collect();
            let mut sides = Vec::new();
            for edges in &domain.loops {
                let [first, end] = [edges.start, edges.end]
                    .map(|edge| points.partition_point(|point| point.edge < edge));
                let vertices: Vec<_> = charted[first..end].iter().map(|point| point.at).collect();
                sides.extend(Curve::sides(&vertices));
            }
            Self {
                chart,
                points: charted,
                sides,
            }
        };
        series
            .charts(domain)
            .into_iter()
            .take(MOST_CHARTS)
            .map(outline)
            .collect()
    }

    /// A pole at an offset from one of the points, if it is outside and hardly nearer to any other part of the boundary.
    fn pole(&self, point: usize, offset: Point) -> Option<Pole> {
        let step = self.points[point].rate * offset;
        let at = self.points[point].at + step;
        let is_clear = self
            .sides
            .iter()
            .all(|side| side.distance(at) > POLE_CLEARANCE * length(step));
        (is_clear && winding(self.sides.iter().copied(), at) == 0)
            .then(|| Pole::simple(self.chart, at, length(step)))
    }
}

/// Poles behind the points of the largest misfit, as far apart as the functions' wiggles there.
fn new_poles(
    domain: &Domain,
    series: &Series,
    points: &[BoundaryPoint],
    span: &Span,
    misfits: &[f64],
) -> Vec<Pole> {
    let leverages = leverages(span);
    let outlines = Outline::all(domain, series, points);
    let sum_near = |i: usize, of: &dyn Fn(usize) -> f64| {
        (i.saturating_sub(2)..points.len().min(i + 3))
            .filter(|&k| points[k].edge == points[i].edge)
            .map(of)
            .sum::<f64>()
    };
    // The length and the squared misfit that fall to one degree of freedom.
    let per_freedom =
        |i: usize, of: &dyn Fn(usize) -> f64| sum_near(i, of) / sum_near(i, &|k| leverages[k]);
    let harms: Vec<f64> = (0..points.len())
        .map(|i| per_freedom(i, &|k| misfits[k].powi(2)))
        .collect();
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| harms[b].total_cmp(&harms[a]));
    let mut poles = Vec::new();
    let mut taken = Vec::<usize>::new();
    for &i in order
        .iter()
        .take_while(|&&i| harms[i] > NEGLIGIBLE_HARM * harms[order[0]])
    {
        let spacing = per_freedom(i, &|k| points[k].length).min(0.2);
        if taken.iter().any(|&k| {
            points[k].edge == points[i].edge && length(points[k].at - points[i].at) < 2.0 * spacing
        }) {
            continue;
        }
        let offsets = [4.0, 2.0, 1.0].map(|depth| {
            domain.edges[points[i].edge].curve.normal(points[i].at) * (depth * spacing)
        });
        poles.extend(
            offsets
                .iter()
                .find_map(|&offset| outlines.iter().find_map(|outline| outline.pole(i, offset))),
        );
        taken.push(i);
    }
    poles
}

/// The misfit at which no more poles are added. What the series leaves on the edges, the network can only trade for a
/// residual inside, so this is where Newton's method comes to rest.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    while_few: f64,
    beyond: f64,
}

impl Goal {
    /// With no tolerance, a series gets the digits that its order gives on a plain polygon. One that is more than the
    /// singular functions goes on to a digit for each unit of its order, while that is cheap.
    pub(crate) fn new(order: f64, tolerance: Option<f64>) -> Self {
        let usual = 10_f64.powf(-DIGITS_PER_ORDER * order);
        match tolerance.map(|tolerance| TOLERANCE_SHARE * tolerance) {
            Some(asked) => Self {
                while_few: asked.min(usual),
                beyond: asked,
            },
            None => Self {
                while_few: if order > 1.0 {
                    10_f64.powf(-order)
                } else {
                    usual
                },
                beyond: usual,
            },
        }
    }
}

/// Adds poles until the series meets its goal, or has `most` functions. `counts` holds the number of points on each edge.
/// Returns whether the series is good enough.
pub(crate) fn grow(
    series: &mut Series,
    domain: &Domain,
    inner: &Rule,
    counts: &[usize],
    goal: Goal,
    most: usize,
) -> bool {
    let mut trial = series.harmonic();
    let mut boundary_facets = BoundaryFacets::new(domain, counts);
    for _ in 0..MOST_ROUNDS {
        let room = most.saturating_sub(series.len()) / 2;
        let Some(span) = (room > 0)
            .then(|| boundary_facets.resolve(&trial))
            .flatten()
        else {
            return false;
        };
        let points = boundary_facets.points();
        let misfits = misfits(domain, inner, &trial, &points, &span);
        let goal = if series.len() < FEW_FUNCTIONS {
            goal.while_few
        } else {
            goal.beyond
        };
        if squared_norm(&misfits) <= goal * goal {
            return true;
        }
        for pole in new_poles(domain, &trial, &points, &span, &misfits)
            .into_iter()
            .take(room)
        {
            trial.add(pole);
            series.add(pole);
        }
    }
    false
}
