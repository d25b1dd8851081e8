//! Gauss points on the edges, dense enough that no combination of a series' functions can hide
//! between them.
//!
//! A point's *leverage* is the squared norm of its row in an orthonormal basis of the functions. It
//! is the share of a degree of freedom that the point alone holds. Near one, a fit passes through
//! the point whatever it does beside it.

use std::ops::Range;

use faer::MatRef;
use rayon::prelude::*;

use crate::math::{Jet, Point, algebra::Span, length, panel, quadrature::MAX_ORDER};
use crate::numerics::enrichment::{Lens, Series};
use crate::physics::diffusion::Domain;
use crate::physics::survey::Peak;

/// Harmonic polynomials up to this degree stand in for the network.
const DEGREE: usize = 8;
/// Each half of a panel that is split gets at least this many points.
const LEAST: usize = 8;
/// A panel is split where [`WINDOW`] neighbouring points have a greater mean leverage.
const MOST_LEVERAGE: f64 = 0.7;
const WINDOW: usize = 5;
/// Splitting ends once it has added this many points.
const MOST_ADDED: usize = 2500;
/// Leverage is worked out only if the points times the square of the functions are at most this
/// many.
const MOST_WORK: usize = 3_000_000_000;
/// Points are no further apart than this share of the distance to a singularity, so that they see
/// its peak.
const SPACING: f64 = 0.6;

/// This is a quadrature point on an edge.
#[derive(Clone, Copy)]
pub(super) struct BoundaryPoint {
    pub(super) edge: usize,
    pub(super) at: Point,
    /// This lies a hair inside the domain, which tells a crack's faces apart.
    pub(super) inside: Point,
    /// The point stands for this length of the edge.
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

    /// Returns the edge's condition as a row of a least-squares fit.
    pub(super) fn stencil(&self, domain: &Domain) -> Jet {
        domain.edges[self.edge].fitting_stencil(self.at, self.length)
    }
}

/// A panel is a stretch of an edge with one Gauss rule.
#[derive(Clone)]
struct FacetPanel {
    edge: usize,
    fractions: Range<f64>,
    count: usize,
}

/// These are the panels of all edges of a domain.
pub(super) struct BoundaryFacets<'a> {
    domain: &'a Domain,
    panels: Vec<FacetPanel>,
    /// The panels may have this many points in all.
    most: usize,
}

/// Replaces `jets` by those of a series' functions, and then of the harmonic polynomials.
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

/// Returns the leverage of each point.
pub(super) fn leverages(span: &Span) -> Vec<f64> {
    let mut own = vec![0.0; span.top().nrows()];
    for column in span.top().col_iter() {
        for (sum, entry) in own.iter_mut().zip(column.iter()) {
            *sum += entry * entry;
        }
    }
    own
}

/// Returns whether some neighbouring points of a panel have too great a mean leverage.
fn is_sparse(leverages: &[f64]) -> bool {
    leverages
        .windows(WINDOW)
        .any(|window| window.iter().sum::<f64>() > MOST_LEVERAGE * WINDOW as f64)
}

impl<'a> BoundaryFacets<'a> {
    /// Lays panels with `counts[edge]` points on each edge.
    pub(super) fn new(domain: &'a Domain, counts: &[usize]) -> Self {
        let mut panels = Vec::new();
        for (edge, &count) in counts.iter().enumerate() {
            let pieces = count.div_ceil(MAX_ORDER);
            for k in 0..pieces {
                let start = k as f64 / pieces as f64;
                let end = (k + 1) as f64 / pieces as f64;
                panels.push(FacetPanel {
                    edge,
                    fractions: start..end,
                    count: count.div_ceil(pieces),
                });
            }
        }
        Self {
            domain,
            panels,
            most: counts.iter().sum::<usize>() + MOST_ADDED,
        }
    }

    /// Returns the points in the order of the edges, and along each.
    pub(super) fn points(&self) -> Vec<BoundaryPoint> {
        let mut points = Vec::new();
        for FacetPanel {
            edge,
            fractions,
            count,
        } in &self.panels
        {
            for (fraction, weight) in panel(fractions.start, fractions.end, *count) {
                points.push(BoundaryPoint::new(self.domain, *edge, fraction, weight));
            }
        }
        points
    }

    /// Halves each panel for whose points' indices `is_wanting` holds, and gives each half a share
    /// of its points. Returns whether any was split. None is if the points would be too many.
    fn split(&mut self, share: f64, is_wanting: impl Fn(Range<usize>) -> bool) -> bool {
        let mut panels = Vec::new();
        let mut first = 0;
        for panel in &self.panels {
            let Range { start, end } = panel.fractions;
            if is_wanting(first..first + panel.count) && end - start > 1e-6 {
                let middle = start.midpoint(end);
                let count = ((share * panel.count as f64).ceil() as usize).max(LEAST);
                for fractions in [start..middle, middle..end] {
                    panels.push(FacetPanel {
                        edge: panel.edge,
                        fractions,
                        count,
                    });
                }
            } else {
                panels.push(panel.clone());
            }
            first += panel.count;
        }
        let points: usize = panels.iter().map(|panel| panel.count).sum();
        let is_split = panels.len() > self.panels.len() && points <= self.most;
        if is_split {
            self.panels = panels;
        }
        is_split
    }

    /// Splits panels until each point is well nearer to the next than to any pole or foreign
    /// vertex.
    fn grade(&mut self, series: &Series) {
        let domain = self.domain;
        self.split_coarse(|point| {
            let ends = domain.edges[point.edge].curve.ends();
            let foreign = domain
                .corners
                .iter()
                .filter(|corner| !ends.contains(&corner.at));
            let to_vertices = foreign.map(|corner| length(point.at - corner.at));
            let to_poles = series.clearance(domain, point.inside);
            point.length > SPACING * to_vertices.fold(to_poles, f64::min)
        });
    }

    /// Does the same for the peaks of the data. `faces` has the whole domain's face for each edge
    /// of this part.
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

    /// Halves the panels that have a coarse point, until none has.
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

    /// Returns the span of the [`functions`] at all points, unless that would take too long.
    fn span(&self, series: &Series) -> Option<Span> {
        let points = self.points();
        let columns = series.len() + 2 * DEGREE + 1;
        if points.len() * columns * columns > MOST_WORK {
            return None;
        }
        let mut entries = vec![0.0; points.len() * columns];
        entries
            .par_chunks_mut(columns)
            .zip(&points)
            .with_min_len(64)
            .for_each_init(Vec::new, |jets, (row, point)| {
                functions(self.domain, series, point.inside, jets);
                let stencil = point.stencil(self.domain);
                for (entry, jet) in row.iter_mut().zip(&*jets) {
                    *entry = jet.weighted(stencil);
                }
            });
        Some(Span::new(
            MatRef::from_row_major_slice(&entries, points.len(), columns),
            1e-10,
        ))
    }

    /// Adds the points that a harmonic series needs. Returns the span of its [`functions`] at all
    /// points, unless that would take too long.
    pub(super) fn resolve(&mut self, series: &Series) -> Option<Span> {
        self.grade(series);
        for _ in 0..3 {
            let span = self.span(series)?;
            let leverages = leverages(&span);
            if !self.split(0.8, |range| is_sparse(&leverages[range])) {
                return Some(span);
            }
        }
        self.span(series)
    }
}
