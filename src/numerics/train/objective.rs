//! The rows of a boundary value problem, as one run weighs and extends them.

use std::sync::Arc;

use super::collocation::{Collocation, Row, Sampler};
use super::linear::Linear;
use super::{Loss, Marker, Method, OptimiserState, Part, Setup, collocation, failure};
use crate::math::{Jet3, Point, Site};
use crate::model::Fault;
use crate::numerics::solution::{Ansatz, Enriched};

/// SAPINN's ε², which bounds each part's weight, as a share of the loss of u = 0. With a lower floor the easy parts
/// outweigh the corner, and the network gives the corner up. With a higher one the weights hardly move.
const SAPINN_FLOOR: f64 = 1e-2;
/// The usual penalties. The factor uses these, so that changing a penalty does not change the first network.
const SCALING_WEIGHTS: [f64; 4] = [1.0, 1.0, 900.0, 100.0];
/// The size of u for a unit of the root of the loss of u = 0: without the rows near corners, and with them.
const NETWORK_SHARE: f64 = 0.1;
const NEAR_SHARE: f64 = 0.003;

/// A model overfits when its interior loss at fresh points is this many times that at its own.
const OVERFIT: f64 = 4.0;
/// The most draws of interior points that are in use at once.
const MOST_DRAWS: usize = 4;

/// Rows with their weights multiplied in.
pub(super) struct Weighted {
    pub(super) linear: Linear,
    pub(super) rows: Vec<Row>,
    /// The root of each row's weight.
    pub(super) roots: Vec<f64>,
}

impl Weighted {
    /// `weights` has one for each [`Part`]. The rows that terms reach are moved to the end.
    pub(super) fn new(
        setup: &Setup,
        ansatz: &Ansatz,
        mut rows: Vec<Row>,
        weights: [f64; 4],
    ) -> Self {
        rows.sort_by_cached_key(|row| {
            !row.more.is_empty() || ansatz.reaches(&setup.problem, row.site, row.stencil)
        });
        let roots: Vec<f64> = rows
            .iter()
            .map(|row| (weights[row.part as usize] * row.weight).sqrt())
            .collect();
        let (sites, stencils): (Vec<_>, Vec<_>) = rows
            .iter()
            .zip(&roots)
            .map(|(row, &root)| (row.site, row.stencil * root))
            .unzip();
        let mut more = Vec::new();
        for (i, (row, &root)) in rows.iter().zip(&roots).enumerate() {
            more.extend(
                row.more
                    .iter()
                    .map(|&(site, stencil)| (i, site, stencil * root)),
            );
        }
        Self {
            linear: Linear::joined(
                &setup.problem,
                ansatz,
                &sites,
                &stencils,
                &more,
                setup.plan.engine,
            ),
            rows,
            roots,
        }
    }

    pub(super) fn targets(&self, factor: f64) -> Vec<f64> {
        self.rows
            .iter()
            .zip(&self.roots)
            .map(|(row, root)| row.target * root / factor)
            .collect()
    }

    /// The sum of a value from each row, by [`Part`].
    pub(super) fn by_part(&self, values: impl Iterator<Item = f64>) -> [f64; 4] {
        let mut sums = [0.0; 4];
        self.rows
            .iter()
            .zip(values)
            .for_each(|(row, value)| sums[row.part as usize] += value);
        sums
    }

    pub(super) fn loss(&self, residuals: &[f64]) -> Loss {
        Loss::of_parts(self.by_part(residuals.iter().map(|r| r * r)))
    }
}

pub(super) struct Objective {
    pub(super) setup: Setup,
    points: Arc<[Collocation]>,
    /// How many draws the interior points are from, and how many reviews they have had.
    draws: usize,
    reviews: usize,
    /// The rows at the points.
    drawn: Vec<Row>,
    /// FIPINN's.
    added: Vec<Row>,
}

impl Objective {
    pub(super) fn new(
        setup: &Setup,
        points: &[Collocation],
        memory: &OptimiserState,
    ) -> Result<Self, Fault> {
        let drawn = collocation::rows(&setup.problem, points, setup.problem.reaction())?;
        let [draws, reviews] = memory
            .array("draws")
            .unwrap_or([1.0, 0.0])
            .map(|count| count as usize);
        let mut objective = Self {
            setup: setup.clone(),
            points: points.into(),
            draws: draws.clamp(1, MOST_DRAWS),
            reviews,
            drawn,
            added: Vec::new(),
        };
        let sites = memory.list("added").chunks_exact(3).map(|p| Site {
            at: Point::new(p[0], p[1]),
            z: p[2],
        });
        objective.add(&sites.collect::<Vec<_>>());
        Ok(objective)
    }

    pub(super) fn method(&self) -> Method {
        self.setup.plan.method
    }

    /// The size of u that puts the network's share of it near one. The steep data under a cut-off hardly count.
    pub(super) fn factor(&self) -> f64 {
        let weights = SCALING_WEIGHTS;
        let size = |near: bool| {
            let counted = self
                .drawn
                .iter()
                .filter(|row| near || row.part != Part::Near);
            counted
                .map(|row| weights[row.part as usize] * row.weight * row.target.powi(2))
                .sum::<f64>()
                .sqrt()
        };
        (NETWORK_SHARE * size(false))
            .max(NEAR_SHARE * size(true))
            .max(1e-100)
    }

    /// SAPINN's least variance, for a model with this factor.
    pub(super) fn least_variance(&self, factor: f64) -> f64 {
        let weights = self.setup.penalties();
        let loss: f64 = self
            .drawn
            .iter()
            .map(|row| weights[row.part as usize] * row.weight * (row.target / factor).powi(2))
            .sum();
        SAPINN_FLOOR * loss.max(1.0)
    }

    fn add(&mut self, sites: &[Site]) {
        let problem = &*self.setup.problem;
        let sampler = Sampler::new(&self.setup);
        let measure = problem.domain.area() / self.setup.plan.points as f64;
        self.added.extend(sites.iter().filter_map(|&site| {
            sampler
                .inside(site, measure)
                .row(problem, problem.reaction())
                .ok()
        }));
    }

    /// For FIPINN, adds points where the model fails the equation. Returns whether there are any new ones.
    pub(super) fn refine(&mut self, model: &Enriched, round: usize) -> bool {
        let before = self.added.len();
        if self.method() == Method::Fipinn && before < self.setup.plan.points {
            self.add(&failure::failing_sites(&self.setup, model, round));
        }
        self.added.len() > before
    }

    /// Tries the model at fresh interior points. If it does much worse there, they join its own, and in time replace the
    /// oldest. Points that the user has counted stay, except that Deep Ritz always needs new ones: its energy has no
    /// lower bound on any fixed set. Returns whether the points have changed.
    pub(super) fn review(&mut self, model: &Enriched) -> bool {
        let problem = &*self.setup.problem;
        let is_ritz = self.method() == Method::Ritz;
        let most = if self.setup.plan.given.points.is_some() || is_ritz {
            1
        } else {
            MOST_DRAWS
        };
        if most == 1 && !is_ritz {
            return false;
        }
        self.reviews += 1;
        let fresh = Sampler::again(&self.setup, self.reviews).interior();
        let Ok(rows) = collocation::rows(problem, &fresh, problem.reaction()) else {
            return false;
        };
        let loss = |rows: &[Row]| {
            let inside: Vec<_> = rows.iter().filter(|row| row.part.is_inside()).collect();
            let sites: Vec<_> = inside.iter().map(|row| row.site).collect();
            let jets = model.jets_for(problem, &sites, Jet3::equation(problem.reaction()));
            inside
                .iter()
                .zip(jets)
                .map(|(row, jet)| row.weight * (jet.weighted(row.stencil) - row.target).powi(2))
                .sum::<f64>()
        };
        if !is_ritz && loss(&rows) <= OVERFIT * loss(&self.drawn) {
            return false;
        }
        let (own, boundary_facets): (Vec<_>, Vec<_>) =
            self.points.iter().partition(|point| point.part.is_inside());
        let draws = most.min(self.draws + 1);
        let kept = &own[own.len() - own.len() * (draws - 1) / self.draws..];
        let shared = |point: &Collocation, factor: usize| Collocation {
            measure: point.measure * factor as f64 / draws as f64,
            ..*point
        };
        let inside = kept
            .iter()
            .map(|point| shared(point, self.draws))
            .chain(fresh.iter().map(|point| shared(point, 1)));
        let points: Arc<[Collocation]> = inside.chain(boundary_facets).collect();
        let rows = self
            .setup
            .check_memory(&model.ansatz, points.len())
            .and_then(|()| collocation::rows(problem, &points, problem.reaction()));
        rows.map(|rows| (self.points, self.drawn, self.draws) = (points, rows, draws))
            .is_ok()
    }

    pub(super) fn weighted(&self, ansatz: &Ansatz, mut weights: [f64; 4]) -> Weighted {
        let problem = &*self.setup.problem;
        // The interior loss stays a mean over all its points.
        let points = self.setup.plan.points as f64;
        weights[..2]
            .iter_mut()
            .for_each(|weight| *weight *= points / (points + self.added.len() as f64));
        let rows = match self.method() {
            Method::Ritz => collocation::energy_rows(problem, &self.drawn),
            _ => [&self.drawn[..], &self.added].concat(),
        };
        Weighted::new(&self.setup, ansatz, rows, weights)
    }

    /// `balance` holds SAPINN's weight for each [`Part`].
    pub(super) fn markers(&self, balance: [f64; 4]) -> Vec<Marker> {
        let marker = |row: &Row, added| Marker {
            site: row.site,
            part: row.part,
            added,
            weight: balance[row.part as usize],
        };
        self.drawn
            .iter()
            .map(|row| marker(row, false))
            .chain(self.added.iter().map(|row| marker(row, true)))
            .collect()
    }

    pub(super) fn remember(&self, memory: &mut OptimiserState) {
        memory.points = Arc::clone(&self.points);
        memory.put("draws", vec![self.draws as f64, self.reviews as f64]);
        memory.put(
            "added",
            self.added
                .iter()
                .flat_map(|row| [row.site.at.re, row.site.at.im, row.site.z])
                .collect(),
        );
    }
}
