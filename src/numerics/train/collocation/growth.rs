//! Adds poles to a series where its polygon needs them: in thin parts, by narrow gaps, and round
//! small features.
//!
//! The need is read off one fixed problem, −Δu = 1 with the polygon's kinds of edge, so it depends
//! on neither the data nor any solution. Its harmonic part is fitted on the edges, and poles go
//! behind the places of the largest misfit.

use faer::Mat;
use rayon::prelude::*;

use super::boundary_facets::{BoundaryFacets, BoundaryPoint, functions, leverages};
use crate::math::algebra::{Span, squared_norm};
use crate::math::{Curve, Jet, Point, Rule, length, winding};
use crate::numerics::enrichment::{Charted, Pole, Series};
use crate::physics::diffusion::Domain;

/// On a plain polygon, such as the L-shape, each unit of a series' order gives this many digits.
const DIGITS_PER_ORDER: f64 = 0.6;
/// Fewer functions than this cost little beside the network.
const FEW_FUNCTIONS: usize = 200;
/// The misfit may be this share of a tolerance.
const TOLERANCE_SHARE: f64 = 0.3;
/// Poles are added in at most this many rounds.
const MOST_ROUNDS: usize = 8;
/// At most this many charts are searched for room for a pole.
const MOST_CHARTS: usize = 12;
/// A pole must keep this share of its distance from every other side, or it would spoil the fit
/// there.
const POLE_CLEARANCE: f64 = 0.6;
/// A place with less than this share of the worst misfit gets no pole yet.
const NEGLIGIBLE_MISFIT: f64 = 0.02;

/// Returns the particular solution −|z|²/4 of −Δu = 1.
fn particular(p: Point) -> Jet {
    Jet::new(-0.25 * p.norm_sqr(), -0.5 * p, -1.0)
}

/// Fits the series to the edges, and returns the weighted misfit at each point, relative to the
/// size of u.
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
    let values: Vec<f64> = inner
        .points
        .par_iter()
        .with_min_len(64)
        .map_init(Vec::new, |jets, &p| {
            functions(domain, series, p, jets);
            let terms = jets.iter().zip(coefficients.col(0).iter());
            let harmonic: f64 = terms.map(|(jet, c)| jet.value * c).sum();
            particular(p).value - harmonic
        })
        .collect();
    let mean = if outflow == 0.0 {
        0.0
    } else {
        inner.integral(values.iter().copied()) / domain.area()
    };
    let size = inner.norm(values.iter().map(|u| u - mean)) * (perimeter / domain.area()).sqrt();
    (0..points.len()).map(|i| target[(i, 0)] / size).collect()
}

/// This is the boundary in the coordinate of one chart, as a polygon through its points.
struct ChartedBoundary {
    chart: usize,
    points: Vec<Charted>,
    sides: Vec<Curve>,
}

impl ChartedBoundary {
    /// Returns the boundary in each chart of a series.
    fn all(domain: &Domain, series: &Series, points: &[BoundaryPoint]) -> Vec<Self> {
        let atlases: Vec<_> = points
            .iter()
            .map(|point| series.atlas(domain, point.inside))
            .collect();
        let mut boundaries = Vec::new();
        for chart in series.charts(domain).into_iter().take(MOST_CHARTS) {
            let charted: Vec<Charted> = atlases.iter().map(|atlas| atlas(chart)).collect();
            let mut sides = Vec::new();
            for edges in &domain.loops {
                let first = points.partition_point(|point| point.edge < edges.start);
                let end = points.partition_point(|point| point.edge < edges.end);
                let vertices: Vec<_> = charted[first..end].iter().map(|point| point.at).collect();
                sides.extend(Curve::sides(&vertices));
            }
            boundaries.push(Self {
                chart,
                points: charted,
                sides,
            });
        }
        boundaries
    }

    /// Returns a pole at an offset from one of the points, if it is outside the domain and hardly
    /// nearer to any other part of the boundary.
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

/// Returns how much of a quantity falls to one degree of freedom of the fit, round the point `i`.
/// That is its sum over the nearest points of the same edge, divided by that of their leverages.
fn per_freedom(
    points: &[BoundaryPoint],
    leverages: &[f64],
    i: usize,
    quantity: impl Fn(usize) -> f64,
) -> f64 {
    let window = i.saturating_sub(2)..points.len().min(i + 3);
    let neighbours = window.filter(|&k| points[k].edge == points[i].edge);
    let amount: f64 = neighbours.clone().map(quantity).sum();
    let freedoms: f64 = neighbours.map(|k| leverages[k]).sum();
    amount / freedoms
}

/// Returns the deepest pole behind the point `i` for which some chart has room.
fn pole_behind(
    boundaries: &[ChartedBoundary],
    i: usize,
    normal: Point,
    spacing: f64,
) -> Option<Pole> {
    [4.0, 2.0, 1.0].into_iter().find_map(|depth| {
        let offset = normal * (depth * spacing);
        boundaries
            .iter()
            .find_map(|boundary| boundary.pole(i, offset))
    })
}

/// Returns poles behind the points of the largest misfit, as far apart as the functions' wiggles
/// there.
fn new_poles(
    domain: &Domain,
    series: &Series,
    points: &[BoundaryPoint],
    span: &Span,
    misfits: &[f64],
) -> Vec<Pole> {
    let leverages = leverages(span);
    let boundaries = ChartedBoundary::all(domain, series, points);
    let indicators: Vec<f64> = (0..points.len())
        .map(|i| per_freedom(points, &leverages, i, |k| misfits[k].powi(2)))
        .collect();
    let mut worst_first: Vec<usize> = (0..points.len()).collect();
    worst_first.sort_by(|&a, &b| indicators[b].total_cmp(&indicators[a]));
    let marked = worst_first
        .iter()
        .take_while(|&&i| indicators[i] > NEGLIGIBLE_MISFIT * indicators[worst_first[0]]);

    let mut poles = Vec::new();
    let mut served: Vec<BoundaryPoint> = Vec::new();
    for &i in marked {
        let point = points[i];
        let spacing = per_freedom(points, &leverages, i, |k| points[k].length).min(0.2);
        let is_served = served
            .iter()
            .any(|other| other.edge == point.edge && length(other.at - point.at) < 2.0 * spacing);
        if !is_served {
            let normal = domain.edges[point.edge].curve.normal(point.at);
            poles.extend(pole_behind(&boundaries, i, normal, spacing));
            served.push(point);
        }
    }
    poles
}

/// This is the misfit at which no more poles are added. The network can only trade what the series
/// leaves on the edges for a residual inside, so this is where Newton's method comes to rest.
#[derive(Clone, Copy)]
pub(crate) struct MisfitGoal {
    /// This goal holds while the series has few functions.
    while_few: f64,
    /// This one holds once it has many.
    beyond: f64,
}

impl MisfitGoal {
    /// With no tolerance, a series gets the digits that its order gives on a plain polygon. One
    /// that is more than the singular functions goes on to a digit for each unit of its order,
    /// while that is cheap.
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

/// Adds poles until the series meets its goal, or has `most` functions. `counts` holds the number
/// of points on each edge. Returns whether the series is good enough.
pub(crate) fn grow(
    series: &mut Series,
    domain: &Domain,
    inner: &Rule,
    counts: &[usize],
    goal: MisfitGoal,
    most: usize,
) -> bool {
    let mut trial = series.harmonic();
    let mut boundary_facets = BoundaryFacets::new(domain, counts);
    for _ in 0..MOST_ROUNDS {
        let room = most.saturating_sub(series.len()) / 2;
        if room == 0 {
            return false;
        }
        let Some(span) = boundary_facets.resolve(&trial) else {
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
        let poles = new_poles(domain, &trial, &points, &span, &misfits);
        for pole in poles.into_iter().take(room) {
            trial.add(pole);
            series.add(pole);
        }
    }
    false
}
