//! The loss of a boundary value problem, as one run weighs its rows and renews its points.
//!
//! ```text
//! loss = Σ over rows of (root · (stencil applied to u − target))²       root = √(penalty · weight)
//! ```
//!
//! The weight is the row's own, and the penalty is that of its [`LossPart`]. Both u and the
//! targets are divided by the model's factor first.
//!
//! The rows of a nonlinear problem are made linear about some u, which follows the model.

use std::sync::Arc;

use super::collocation::{PerPart, Sampler};
use super::linear::{FurtherSite, Linear};
use super::{Loss, Marker, Method, OptimiserState, Setup, failure};
use crate::math::{Jet, Jet3, Point, Site};
use crate::numerics::solution::{Ansatz, Enriched};
use crate::physics::diffusion::Problem;
use crate::physics::{Collocation, Fault, LossPart, LossRow, diffusion};

/// This is SAPINN's ε², which bounds each part's weight, as a share of the loss of u = 0. With a
/// lower floor the easy parts outweigh the corner, and the network gives the corner up. With a
/// higher one the weights hardly move.
const SAPINN_FLOOR: f64 = 1e-2;
/// A model's factor is found with these usual penalties, so that changing a penalty does not change
/// the first network.
const SCALING_WEIGHTS: PerPart = [1.0, 1.0, 900.0, 100.0];
/// The factor is at least this share of the root of the loss of u = 0 away from the corners.
const NETWORK_SHARE: f64 = 0.1;
/// It is also at least this share of the root of that whole loss.
const NEAR_SHARE: f64 = 0.003;

/// A model overfits when its interior loss at fresh points is this many times that at its own.
const OVERFIT: f64 = 4.0;
/// At most this many draws of interior points are in use at once.
const MOST_DRAWS: usize = 4;

/// The u that the rows are linear about moves by at most this share of its size at a time.
const LONGEST_MOVE: f64 = 0.3;
/// A move to a u at which the formulas fail is halved at most this many times.
const MOST_HALVINGS: i32 = 8;

/// These are rows with their weights multiplied in.
pub(super) struct Weighted {
    pub(super) linear: Linear,
    pub(super) rows: Vec<LossRow>,
    /// This holds the root of each row's weight, its penalty included.
    pub(super) roots: Vec<f64>,
}

impl Weighted {
    /// Multiplies each row by its root. The rows that the terms reach are moved to the end.
    pub(super) fn new(
        setup: &Setup,
        ansatz: &Ansatz,
        mut rows: Vec<LossRow>,
        penalties: PerPart,
    ) -> Self {
        let problem = &*setup.problem;
        let is_reached = |row: &LossRow| {
            // The terms of a solid or a flow solve its equation.
            if problem.elastic().is_some() {
                return !row.part.is_inside();
            }
            !row.more.is_empty() || ansatz.reaches(problem, row.site, row.stencil)
        };
        rows.sort_by_cached_key(is_reached);
        let unreached = rows.partition_point(|row| !is_reached(row));
        let mut roots = Vec::with_capacity(rows.len());
        let mut sites = Vec::with_capacity(rows.len());
        let mut stencils = Vec::with_capacity(rows.len());
        let mut further = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let root = (penalties[row.part as usize] * row.weight).sqrt();
            roots.push(root);
            sites.push(row.site);
            stencils.push(row.stencil * root);
            for &(site, stencil) in &row.more {
                further.push(FurtherSite {
                    row: index,
                    site,
                    stencil: stencil * root,
                });
            }
        }
        let engine = setup.plan.engine;
        let linear = Linear::joined(
            problem,
            ansatz,
            (&sites, &stencils),
            &further,
            unreached,
            engine,
        );
        Self {
            linear,
            rows,
            roots,
        }
    }

    /// Returns the weighted target of each row, for a model with this factor.
    pub(super) fn targets(&self, factor: f64) -> Vec<f64> {
        self.rows
            .iter()
            .zip(&self.roots)
            .map(|(row, root)| row.target * root / factor)
            .collect()
    }

    /// Takes one value for each row, and sums them by [`LossPart`].
    pub(super) fn by_part(&self, values: impl Iterator<Item = f64>) -> PerPart {
        let mut sums = [0.0; 4];
        for (row, value) in self.rows.iter().zip(values) {
            sums[row.part as usize] += value;
        }
        sums
    }

    pub(super) fn loss(&self, residuals: &[f64]) -> Loss {
        Loss::of_parts(self.by_part(residuals.iter().map(|r| r * r)))
    }
}

/// Returns the loss of a model in those of the rows that are inside the domain.
fn interior_loss(problem: &Problem, model: &Enriched, rows: &[LossRow]) -> f64 {
    let inside: Vec<_> = rows.iter().filter(|row| row.part.is_inside()).collect();
    let sites: Vec<_> = inside.iter().flat_map(|row| row.sites()).collect();
    let mut jets = model
        .jets_for(problem, &sites, Jet3::equation(problem.reaction()))
        .into_iter();
    let losses = inside.iter().map(|row| {
        let stencils = [row.stencil]
            .into_iter()
            .chain(row.more.iter().map(|&(_, stencil)| stencil));
        let value: f64 = stencils
            .zip(jets.by_ref())
            .map(|(stencil, jet)| jet.weighted(stencil))
            .sum();
        row.weight * (value - row.target).powi(2)
    });
    losses.sum()
}

/// Returns the jets of a model, with the fields of the point sources, at the sites of each row.
fn jets_at_rows(problem: &Problem, model: &Enriched, rows: &[LossRow]) -> Vec<Vec<Jet>> {
    let sites: Vec<_> = rows.iter().flat_map(LossRow::sites).collect();
    let jets = model.jets(problem, &sites).into_iter().zip(&sites);
    let mut jets = jets.map(|(jet, site)| jet.plane + problem.wells_at(site.at));
    rows.iter()
        .map(|row| jets.by_ref().take(1 + row.more.len()).collect())
        .collect()
}

/// Has the problem's physics write the rows at some points.
pub(super) fn rows_at(problem: &Problem, points: &[Collocation]) -> Result<Vec<LossRow>, Fault> {
    match problem.elastic() {
        Some(elastic) => elastic.rows(points),
        None => diffusion::rows(problem, points, problem.reaction()),
    }
}

/// Returns the rows at some points. Those of a nonlinear problem are linear about a model.
fn rows_near(
    problem: &Problem,
    points: &[Collocation],
    model: &Enriched,
) -> Result<Vec<LossRow>, Fault> {
    let rows = rows_at(problem, points)?;
    if !problem.is_nonlinear() {
        return Ok(rows);
    }
    diffusion::rows_about(problem, points, &jets_at_rows(problem, model, &rows))
}

/// The objective holds the present points of a run, and their unweighted rows.
pub(super) struct Objective {
    pub(super) setup: Setup,
    points: Arc<[Collocation]>,
    /// The interior points come from this many draws.
    draws: usize,
    /// They have been reviewed this many times.
    reviews: usize,
    /// These are the rows at the points.
    drawn: Vec<LossRow>,
    /// These are the rows that FIPINN has added.
    added: Vec<LossRow>,
    /// On a nonlinear problem, each drawn row is linear about these jets at its sites.
    about: Vec<Vec<Jet>>,
}

impl Objective {
    pub(super) fn new(
        setup: &Setup,
        points: &[Collocation],
        memory: &OptimiserState,
    ) -> Result<Self, Fault> {
        let drawn = rows_at(&setup.problem, points)?;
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
            about: Vec::new(),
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

    /// Makes the rows of a nonlinear problem linear about a u that is nearer to the model. That u
    /// starts where a solve does, unless the model `is_trained`. Returns the share of its size that it
    /// has moved by.
    pub(super) fn follow(&mut self, model: &Enriched, is_trained: bool) -> f64 {
        let problem = &*self.setup.problem;
        if !problem.is_nonlinear() {
            return 0.0;
        }
        let wanted = jets_at_rows(problem, model, &self.drawn);
        if self.about.is_empty() {
            let start = |site: Site| Jet::new(problem.start_at(site.at), Point::ZERO, 0.0);
            self.about = self
                .drawn
                .iter()
                .map(|row| row.sites().map(start).collect())
                .collect();
        }
        let pairs = self.about.iter().flatten().zip(wanted.iter().flatten());
        let size = pairs.clone().fold(f64::MIN_POSITIVE, |most, (old, new)| {
            most.max(old.value.abs()).max(new.value.abs())
        });
        let distance = pairs.fold(0.0, |most, (old, new)| {
            (new.value - old.value).abs().max(most)
        });
        let longest = if is_trained {
            1.0
        } else {
            (LONGEST_MOVE * size / distance).min(1.0)
        };
        for halvings in 0..MOST_HALVINGS {
            let share = longest * 0.5_f64.powi(halvings);
            let mut about = wanted.clone();
            for (new, old) in about.iter_mut().flatten().zip(self.about.iter().flatten()) {
                *new = *new * share + *old * (1.0 - share);
            }
            if let Ok(rows) = diffusion::rows_about(problem, &self.points, &about) {
                self.drawn = rows;
                self.about = about;
                return share * distance / size;
            }
        }
        0.0
    }

    /// Returns the size of u that puts the network's share of it near one. The steep data under a
    /// cut-off hardly count.
    pub(super) fn factor(&self) -> f64 {
        let far = Self::size_of_data(self.drawn.iter().filter(|row| row.part != LossPart::Near));
        let whole = Self::size_of_data(self.drawn.iter());
        (NETWORK_SHARE * far).max(NEAR_SHARE * whole).max(1e-100)
    }

    /// Returns the root of the loss of u = 0 in some rows, with the usual penalties.
    fn size_of_data<'a>(rows: impl Iterator<Item = &'a LossRow>) -> f64 {
        rows.map(|row| SCALING_WEIGHTS[row.part as usize] * row.weight * row.target.powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// Returns SAPINN's least variance ε², for a model with this factor.
    pub(super) fn least_variance(&self, factor: f64) -> f64 {
        let weights = self.setup.penalties();
        let loss: f64 = self
            .drawn
            .iter()
            .map(|row| weights[row.part as usize] * row.weight * (row.target / factor).powi(2))
            .sum();
        SAPINN_FLOOR * loss.max(1.0)
    }

    /// Adds FIPINN's rows at some sites. A site at which the source is undefined is left out.
    fn add(&mut self, sites: &[Site]) {
        let problem = &*self.setup.problem;
        let sampler = Sampler::new(&self.setup);
        let measure = problem.domain.area() / self.setup.plan.points as f64;
        for &site in sites {
            let point = sampler.inside(site, measure);
            if let Ok(row) = point.row(problem, problem.reaction()) {
                self.added.push(row);
            }
        }
    }

    /// For FIPINN, adds points where the model fails the equation. Returns whether there are any
    /// new ones.
    pub(super) fn refine(&mut self, model: &Enriched, round: usize) -> bool {
        let before = self.added.len();
        if self.method() == Method::Fipinn && before < self.setup.plan.points {
            self.add(&failure::failing_sites(&self.setup, model, round));
        }
        self.added.len() > before
    }

    /// Tries the model at fresh interior points. If it does much worse there, they join its own,
    /// and in time replace the oldest. Points that the user has counted stay, except that Deep Ritz
    /// always needs new ones: its energy has no lower bound on any fixed set. Returns whether the
    /// points have changed.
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
        let Ok(rows) = rows_near(problem, &fresh, model) else {
            return false;
        };
        if !is_ritz
            && interior_loss(problem, model, &rows)
                <= OVERFIT * interior_loss(problem, model, &self.drawn)
        {
            return false;
        }
        let draws = most.min(self.draws + 1);
        let points = self.merged_with(&fresh, draws);
        if self
            .setup
            .check_memory(&model.ansatz, points.len())
            .is_err()
        {
            return false;
        }
        let Ok(rows) = rows_near(problem, &points, model) else {
            return false;
        };
        self.points = points;
        if problem.is_nonlinear() {
            self.about = jets_at_rows(problem, model, &rows);
        }
        self.drawn = rows;
        self.draws = draws;
        true
    }

    /// Returns the points with a fresh draw among them, and with the oldest dropped so that there
    /// are `draws` in all. Each draw stands for an equal share of the domain's measure.
    fn merged_with(&self, fresh: &[Collocation], draws: usize) -> Arc<[Collocation]> {
        let (inside, boundary): (Vec<Collocation>, Vec<Collocation>) =
            self.points.iter().partition(|point| point.part.is_inside());
        let kept = inside.len() * (draws - 1) / self.draws;
        let mut points = Vec::new();
        for point in &inside[inside.len() - kept..] {
            let measure = point.measure * self.draws as f64 / draws as f64;
            points.push(Collocation { measure, ..*point });
        }
        for point in fresh {
            let measure = point.measure / draws as f64;
            points.push(Collocation { measure, ..*point });
        }
        points.extend(boundary);
        points.into()
    }

    /// Returns the present rows, with a weight for each part of the loss multiplied in.
    pub(super) fn weighted(&self, ansatz: &Ansatz, mut weights: PerPart) -> Weighted {
        let problem = &*self.setup.problem;
        // The interior loss stays a mean over all its points.
        let points = self.setup.plan.points as f64;
        let share = points / (points + self.added.len() as f64);
        weights[LossPart::Interior as usize] *= share;
        weights[LossPart::Near as usize] *= share;
        let rows = match self.method() {
            Method::Ritz => diffusion::energy_rows(problem, &self.drawn),
            _ => [&self.drawn[..], &self.added].concat(),
        };
        Weighted::new(&self.setup, ansatz, rows, weights)
    }

    /// Returns the present rows, and some further ones, with the usual penalties multiplied in.
    pub(super) fn weighted_with(&self, ansatz: &Ansatz, further: &[LossRow]) -> Weighted {
        let rows = [&self.drawn[..], &self.added, further].concat();
        Weighted::new(&self.setup, ansatz, rows, self.setup.penalties())
    }

    /// Returns a marker for each row. `balance` holds SAPINN's weight for each [`LossPart`].
    pub(super) fn markers(&self, balance: PerPart) -> Vec<Marker> {
        let mut markers = Vec::with_capacity(self.drawn.len() + self.added.len());
        for (rows, added) in [(&self.drawn, false), (&self.added, true)] {
            markers.extend(rows.iter().map(|row| Marker {
                site: row.site,
                part: row.part,
                added,
                weight: balance[row.part as usize],
            }));
        }
        markers
    }

    pub(super) fn remember(&self, memory: &mut OptimiserState) {
        memory.points = Arc::clone(&self.points);
        if !self.about.is_empty() {
            memory.put("trained", vec![1.0]);
        }
        memory.put("draws", vec![self.draws as f64, self.reviews as f64]);
        let sites = self.added.iter().map(|row| row.site);
        let coordinates = sites.flat_map(|site| [site.at.re, site.at.im, site.z]);
        memory.put("added", coordinates.collect());
    }
}
