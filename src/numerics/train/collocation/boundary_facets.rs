//! Gauss points on the edges, dense enough that no combination of a series' functions can hide between them.
//!
//! A point's *leverage* is the squared norm of its row in an orthonormal basis of the functions. It is the share of a
//! degree of freedom that the point alone holds. Near one, a fit passes through the point whatever it does beside it.

use std::ops::Range;

use faer::MatRef;
use rayon::prelude::*;

use super::SLOPE_LENGTH;
use crate::math::{Jet, Point, algebra::Span, length, panel, quadrature::MAX_ORDER};
use crate::model::{Domain, Peak};
use crate::numerics::enrichment::{Lens, Series};

/// Harmonic polynomials up to this degree stand in for the network.
const DEGREE: usize = 8;
/// The fewest points of a panel that was split.
const LEAST: usize = 8;
/// A panel is split where [`WINDOW`] neighbouring points have a greater mean leverage.
const MOST_LEVERAGE: f64 = 0.7;
const WINDOW: usize = 5;
/// Splitting ends once it has added this many points.
const MOST_ADDED: usize = 2500;
/// The greatest number of points times the square of the number of functions, for leverage to be worked out.
const MOST_WORK: usize = 3_000_000_000;
/// Points are no further apart than this share of the distance to a singularity, so that they see its peak.
const SPACING: f64 = 0.6;

#[derive(Clone, Copy)]
pub(super) struct BoundaryPoint {
    pub(super) edge: usize,
    pub(super) at: Point,
    /// A hair inside, which tells a crack's faces apart.
    pub(super) inside: Point,
    /// Of the edge, that it stands for.
    pub(super) length: f64,
}

impl BoundaryPoint {
    pub(super) fn new(domain: &Domain, edge: usize, fraction: f64, weight: f64) -> Self {
        let side = &domain.edges[edge];
        let at = side.curve.point(fraction);
        Self {
            edge,
            at,
            inside: side.just_inside(at),
            length: weight * side.curve.length(),
        }
    }

    /// The edge's condition as a row of a least-squares fit.
    pub(super) fn stencil(&self, domain: &Domain) -> Jet {
        let edge = &domain.edges[self.edge];
        edge.operator.stencil(edge.curve.normal(self.at))
            * (edge.operator.response(SLOPE_LENGTH) * self.length.sqrt())
    }
}

/// A stretch of an edge with one Gauss rule.
#[derive(Clone)]
struct Panel {
    edge: usize,
    fractions: Range<f64>,
    count: usize,
}

pub(super) struct BoundaryFacets<'a> {
    domain: &'a Domain,
    panels: Vec<Panel>,
    most: usize,
}

/// The jets of a series' functions, and then of the harmonic polynomials.
pub(super) fn functions(domain: &Domain, series: &Series, p: Point, jets: &mut Vec<Jet>) {
    jets.clear();
    series.push_jets(domain, p, jets);
    jets.push(Jet::new(1.0, Point::ZERO, 0.0));
    let mut lower = Point::ONE;
    for k in 1..=DEGREE {
        jets.extend([false, true].map(|sine| Jet::harmonic(lower * p, lower * k as f64, sine)));
        lower *= p;
    }
}

/// The leverage of each point.
pub(super) fn leverages(span: &Span) -> Vec<f64> {
    let mut own = vec![0.0; span.top().nrows()];
    for column in span.top().col_iter() {
        own.iter_mut()
            .zip(column.iter())
            .for_each(|(sum, entry)| *sum += entry * entry);
    }
    own
}

impl<'a> BoundaryFacets<'a> {
    /// With so many points on each edge.
    pub(super) fn new(domain: &'a Domain, counts: &[usize]) -> Self {
        let of_edge = |(edge, &count): (usize, &usize)| {
            let pieces = count.div_ceil(MAX_ORDER);
            let end = move |k: usize| k as f64 / pieces as f64;
            (0..pieces).map(move |k| Panel {
                edge,
                fractions: end(k)..end(k + 1),
                count: count.div_ceil(pieces),
            })
        };
        let panels = counts.iter().enumerate().flat_map(of_edge).collect();
        Self {
            domain,
            panels,
            most: counts.iter().sum::<usize>() + MOST_ADDED,
        }
    }

    /// In the order of the edges, and along each.
    pub(super) fn points(&self) -> Vec<BoundaryPoint> {
        let of_panel = |&Panel {
                            edge,
                            ref fractions,
                            count,
                        }: &Panel| {
            panel(fractions.start, fractions.end, count)
                .map(move |(t, w)| BoundaryPoint::new(self.domain, edge, t, w))
        };
        self.panels.iter().flat_map(of_panel).collect()
    }

    /// Halves the panels whose points' indices are `wanting`, and gives each half a share of the points. Returns
    /// whether any were.
    fn split(&mut self, share: f64, wanting: impl Fn(Range<usize>) -> bool) -> bool {
        let mut panels = Vec::new();
        let mut first = 0;
        for Panel {
            edge,
            fractions,
            count,
        } in self.panels.clone()
        {
            let middle = fractions.start.midpoint(fractions.end);
            if wanting(first..first + count) && fractions.end - fractions.start > 1e-6 {
                let count = ((share * count as f64).ceil() as usize).max(LEAST);
                panels.extend(
                    [fractions.start..middle, middle..fractions.end].map(|fractions| Panel {
                        edge,
                        fractions,
                        count,
                    }),
                );
            } else {
                panels.push(Panel {
                    edge,
                    fractions,
                    count,
                });
            }
            first += count;
        }
        let done = panels.len() > self.panels.len()
            && panels.iter().map(|panel| panel.count).sum::<usize>() <= self.most;
        if done {
            self.panels = panels;
        }
        done
    }

    /// Splits panels until each point is well nearer to the next than to any pole or foreign vertex.
    fn grade(&mut self, series: &Series) {
        let domain = self.domain;
        let is_coarse = |point: &BoundaryPoint| {
            let ends = domain.edges[point.edge].curve.ends();
            let foreign = domain
                .corners
                .iter()
                .filter(|corner| !ends.contains(&corner.at));
            let nearest = foreign.map(|corner| length(point.at - corner.at));
            point.length > SPACING * nearest.fold(series.clearance(domain, point.inside), f64::min)
        };
        self.split_coarse(is_coarse);
    }

    /// The same for the peaks of the data. `faces` has the whole domain's for each edge.
    pub(super) fn grade_to_peaks(&mut self, lenses: &[Lens], peaks: &[Peak], faces: &[usize]) {
        self.split_coarse(|point| {
            let own = peaks
                .iter()
                .filter(|peak| peak.edge == Some(faces[point.edge]));
            let distances = own.map(|peak| length(point.at - peak.site.at) + 0.25 * peak.size);
            let distances =
                distances.chain(lenses.iter().map(|lens| 0.5 * lens.spread(point.at).sqrt()));
            point.length > SPACING * distances.fold(f64::INFINITY, f64::min)
        });
    }

    fn split_coarse(&mut self, is_coarse: impl Fn(&BoundaryPoint) -> bool + Sync) {
        loop {
            let coarse: Vec<bool> = self
                .points()
                .par_iter()
                .with_min_len(64)
                .map(&is_coarse)
                .collect();
            if !self.split(0.5, |range| coarse[range].contains(&true)) {
                return;
            }
        }
    }

    fn span(&self, series: &Series) -> Option<Span> {
        let points = self.points();
        let columns = series.len() + 2 * DEGREE + 1;
        (points.len() * columns * columns <= MOST_WORK).then_some(())?;
        let mut entries = vec![0.0; points.len() * columns];
        entries
            .par_chunks_mut(columns)
            .zip(&points)
            .with_min_len(64)
            .for_each_init(Vec::new, |jets, (row, point)| {
                functions(self.domain, series, point.inside, jets);
                let stencil = point.stencil(self.domain);
                row.iter_mut()
                    .zip(&*jets)
                    .for_each(|(entry, jet)| *entry = jet.weighted(stencil));
            });
        Some(Span::new(
            MatRef::from_row_major_slice(&entries, points.len(), columns),
            1e-10,
        ))
    }

    /// Adds the points that a harmonic series needs. Returns the span of its [`functions`] at all points, unless
    /// that would take too long.
    pub(super) fn resolve(&mut self, series: &Series) -> Option<Span> {
        self.grade(series);
        for _ in 0..3 {
            let span = self.span(series)?;
            let leverages = leverages(&span);
            let is_sparse =
                |window: &[f64]| window.iter().sum::<f64>() > MOST_LEVERAGE * WINDOW as f64;
            if !self.split(0.8, |range| leverages[range].windows(WINDOW).any(is_sparse)) {
                return Some(span);
            }
        }
        self.span(series)
    }
}
