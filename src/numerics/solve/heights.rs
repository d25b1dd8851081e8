//! The data of a prism as functions of z: piecewise polynomials through a few heights.
//!
//! The coefficient of a z-mode Z in data f is then a weighted sum over those heights, however high
//! the mode is. With the Lagrange polynomials Lⱼ of the heights zⱼ,
//!
//! ```text
//! coefficient = Σ wⱼ f(zⱼ),    wⱼ = ∫ Lⱼ Z dz / ∫ Z² dz
//! ```

use rayon::prelude::*;

use crate::math::{Point, algebra::squared_norm, gauss, panel, relative};
use crate::physics::Fault;
use crate::physics::diffusion::{AxialMode, Prism, Problem};

/// Each panel has this many heights.
const ORDER: usize = 12;
const MOST_HALVINGS: usize = 23;
/// Data with many waves have many first panels, and each may be cut into this many parts.
const PANELS_PER_PEAK: usize = 32;
const MOST_PANELS: usize = 160;
/// A panel is long if it has more than this share of the prism's height.
const LONG_PANEL: f64 = 0.2;
/// The interpolation is checked at this many heights of a long panel, and of a short one.
const LONG_CHECKS: usize = 100;
const SHORT_CHECKS: usize = 24;
/// A z-mode is integrated in pieces of at most this many radians, each by a rule of this order.
const PIECE_PHASE: f64 = 40.0;
const PIECE_ORDER: usize = 32;

/// A point of the cross-section at which the data are sampled at every height.
#[derive(Clone, Copy)]
pub(super) struct Station {
    /// The data of this edge are sampled, or with `None` the source.
    pub(super) edge: Option<usize>,
    at: Point,
    /// This is the square root of the area or the length that the point stands for.
    weight: f64,
}

impl Station {
    fn data(&self, problem: &Problem, heights: &[f64]) -> Result<Vec<f64>, Fault> {
        let Some(edge) = self.edge else {
            return problem.sources_along(self.at, heights);
        };
        heights
            .iter()
            .map(|&z| problem.slice_at(z).checked_data(edge, self.at))
            .collect()
    }
}

/// Places stations over the cross-section, along its edges, and at each peak of the data.
fn stations(problem: &Problem) -> Result<Vec<Station>, Fault> {
    let mut stations = Vec::new();
    let rule = problem.mesh(0.5)?.rule(2);
    for (&at, area) in rule.points.iter().zip(&rule.weights) {
        stations.push(Station {
            edge: None,
            at,
            weight: area.sqrt(),
        });
    }
    for (index, edge) in problem.domain.edges.iter().enumerate() {
        for &(t, dt) in gauss(8) {
            stations.push(Station {
                edge: Some(index),
                at: edge.curve.point(t),
                weight: (dt * edge.curve.length()).sqrt(),
            });
        }
    }
    // The points above may pass a peak by, and then no mode would be solved for it.
    for peak in &problem.peaks {
        let is_on_edge = peak.edge.is_some();
        if is_on_edge || problem.domain.contains(peak.site.at) {
            let width = peak.size.min(1.0) / 8.0;
            stations.push(Station {
                edge: peak.edge,
                at: peak.site.at,
                weight: if is_on_edge { width.sqrt() } else { width },
            });
        }
    }
    Ok(stations)
}

/// An interval of z on which the data are one polynomial.
struct HeightPanel {
    ends: [f64; 2],
    /// For each of its heights, this holds the weighted data at each station.
    data: Vec<Vec<f64>>,
    /// The squared L² norm of what interpolation misses, over the prism's height.
    misfit: f64,
}

impl HeightPanel {
    /// Returns each of its heights with its Gauss weight.
    fn rule(&self) -> impl Iterator<Item = (f64, f64)> {
        panel(self.ends[0], self.ends[1], ORDER)
    }

    /// Returns the squared L² norm of its data, over the prism's height.
    fn squared_size(&self, height: f64) -> f64 {
        let rows = self.rule().zip(&self.data);
        rows.map(|((_, dz), row)| dz / height * squared_norm(row))
            .sum()
    }

    /// Returns the squared distance from the `true_data` to the interpolant at the share `t` of the
    /// panel.
    fn squared_miss(&self, t: f64, true_data: &[f64]) -> f64 {
        let shares = lagrange(t);
        let squares = true_data.iter().enumerate().map(|(station, value)| {
            let terms = shares.iter().zip(&self.data);
            let interpolated: f64 = terms.map(|(share, row)| share * row[station]).sum();
            (value - interpolated).powi(2)
        });
        squares.sum()
    }

    /// Returns the weight of each of its heights in the coefficient of a z-mode.
    fn moments(&self, axial: AxialMode, height: f64) -> [f64; ORDER] {
        let [a, b] = self.ends;
        let pieces = 1 + (axial.wavenumber * (b - a) / PIECE_PHASE) as usize;
        let mut moments = [0.0; ORDER];
        for piece in 0..pieces {
            let from = piece as f64 / pieces as f64;
            let to = (piece + 1) as f64 / pieces as f64;
            for (t, dt) in panel(from, to, PIECE_ORDER) {
                let weight =
                    dt * (b - a) * axial.value(a + (b - a) * t) / (height * axial.mean_square());
                for (moment, share) in moments.iter_mut().zip(lagrange(t)) {
                    *moment += weight * share;
                }
            }
        }
        moments
    }
}

/// The interpolant of a prism's data.
pub(super) struct Heights {
    pub(super) stations: Vec<Station>,
    panels: Vec<HeightPanel>,
    height: f64,
    /// The L² norm of what interpolation misses, relative to the data's.
    pub(super) misfit: f64,
}

/// The weighted data at each station, at one height.
struct DataAtHeight {
    z: f64,
    /// The layer stands for this share of the prism's height.
    share: f64,
    data: Vec<f64>,
}

/// What some z-modes leave of the data.
pub(super) struct RemainingData(Vec<DataAtHeight>);

impl RemainingData {
    /// Takes away a z-mode, which has the coefficients `data` at the stations.
    pub(super) fn remove(&mut self, axial: AxialMode, data: &[f64]) {
        for layer in &mut self.0 {
            let factor = axial.value(layer.z);
            for (rest, value) in layer.data.iter_mut().zip(data) {
                *rest -= factor * value;
            }
        }
    }

    fn size_at(&self, station: usize) -> f64 {
        let squares = self
            .0
            .iter()
            .map(|layer| layer.share * layer.data[station] * layer.data[station]);
        squares.sum::<f64>().sqrt()
    }

    /// Returns the root mean square over the height, at each station.
    pub(super) fn sizes(&self) -> Vec<f64> {
        let stations = 0..self.0[0].data.len();
        stations.map(|station| self.size_at(station)).collect()
    }
}

/// Returns the Lagrange polynomials of the Gauss nodes, at t in [0, 1].
fn lagrange(t: f64) -> [f64; ORDER] {
    let nodes = gauss(ORDER);
    std::array::from_fn(|j| {
        (0..ORDER)
            .filter(|&k| k != j)
            .map(|k| (t - nodes[k].0) / (nodes[j].0 - nodes[k].0))
            .product()
    })
}

/// Tells whether a peak of the data could hide between the heights of a panel.
fn hides_peak(problem: &Problem, [a, b]: [f64; 2]) -> bool {
    let mut peaks = problem.peaks.iter();
    peaks.any(|peak| (a..=b).contains(&peak.site.z) && b - a > 1.01 * peak.height)
}

/// Returns panels that are short enough round each peak of the data for their heights to see it.
fn first_panels(problem: &Problem, prism: Prism) -> Vec<[f64; 2]> {
    let mut panels = vec![prism.z];
    while panels.len() < 2 * MOST_HALVINGS
        && let Some(k) = panels.iter().position(|&ends| hides_peak(problem, ends))
    {
        let [a, b] = panels.remove(k);
        panels.extend([[a, a.midpoint(b)], [a.midpoint(b), b]]);
    }
    panels
}

impl Heights {
    /// Halves the worst panel until the data are met to `tolerance`.
    pub(super) fn new(problem: &Problem, prism: Prism, tolerance: f64) -> Result<Self, Fault> {
        let mut heights = Self {
            stations: stations(problem)?,
            panels: Vec::new(),
            height: prism.z[1] - prism.z[0],
            misfit: f64::INFINITY,
        };
        for ends in first_panels(problem, prism) {
            heights.add_panel(problem, ends)?;
        }
        let first_count = heights.panels.len();
        let most = (PANELS_PER_PEAK * first_count)
            .min(MOST_PANELS)
            .max(first_count + MOST_HALVINGS);
        loop {
            heights.misfit = heights.relative_misfit();
            if heights.misfit <= tolerance || heights.panels.len() >= most {
                return Ok(heights);
            }
            heights.halve_worst(problem)?;
        }
    }

    /// Returns for each height the weighted data at each station.
    fn sample(&self, problem: &Problem, heights: &[f64]) -> Result<Vec<Vec<f64>>, Fault> {
        // All results are gathered first, so that the fault which is reported is always the first.
        let columns: Vec<_> = self
            .stations
            .par_iter()
            .map(|station| station.data(problem, heights))
            .collect();
        let mut rows = vec![Vec::new(); heights.len()];
        for (station, column) in self.stations.iter().zip(columns) {
            for (row, value) in rows.iter_mut().zip(column?) {
                row.push(station.weight * value);
            }
        }
        Ok(rows)
    }

    /// Samples the data on a new panel, and checks their interpolant at other heights.
    fn add_panel(&mut self, problem: &Problem, [a, b]: [f64; 2]) -> Result<(), Fault> {
        let nodes: Vec<_> = panel(a, b, ORDER).map(|(z, _)| z).collect();
        let mut new = HeightPanel {
            ends: [a, b],
            data: self.sample(problem, &nodes)?,
            misfit: 0.0,
        };
        let is_long = b - a > LONG_PANEL * self.height;
        let checks = gauss(if is_long { LONG_CHECKS } else { SHORT_CHECKS });
        let check_heights: Vec<_> = checks.iter().map(|(t, _)| a + (b - a) * t).collect();
        for (&(t, dt), row) in checks.iter().zip(self.sample(problem, &check_heights)?) {
            new.misfit += dt * (b - a) / self.height * new.squared_miss(t, &row);
        }
        self.panels.push(new);
        Ok(())
    }

    fn relative_misfit(&self) -> f64 {
        let misfit: f64 = self.panels.iter().map(|part| part.misfit).sum();
        let size: f64 = self
            .panels
            .iter()
            .map(|part| part.squared_size(self.height))
            .sum();
        relative(misfit.sqrt(), size.sqrt())
    }

    fn halve_worst(&mut self, problem: &Problem) -> Result<(), Fault> {
        let worst = (0..self.panels.len())
            .max_by(|&i, &j| self.panels[i].misfit.total_cmp(&self.panels[j].misfit))
            .unwrap_or(0);
        let [a, b] = self.panels.remove(worst).ends;
        let middle = 0.5 * (a + b);
        self.add_panel(problem, [a, middle])?;
        self.add_panel(problem, [middle, b])
    }

    /// Returns all the data, before any mode is taken from them.
    pub(super) fn whole(&self) -> RemainingData {
        let mut layers = Vec::new();
        for part in &self.panels {
            for ((z, dz), row) in part.rule().zip(&part.data) {
                layers.push(DataAtHeight {
                    z,
                    share: dz / self.height,
                    data: row.clone(),
                });
            }
        }
        RemainingData(layers)
    }

    /// Returns the heights and weights that give the coefficient of a z-mode.
    pub(super) fn weights(&self, axial: AxialMode) -> Vec<(f64, f64)> {
        let mut all = Vec::new();
        for part in &self.panels {
            let heights = part.rule().map(|(z, _)| z);
            all.extend(heights.zip(part.moments(axial, self.height)));
        }
        all
    }

    /// Returns a z-mode's weighted data at each station.
    pub(super) fn data(&self, weights: &[(f64, f64)]) -> Vec<f64> {
        let mut totals = vec![0.0; self.stations.len()];
        let rows = self.panels.iter().flat_map(|part| &part.data);
        for (row, &(_, weight)) in rows.zip(weights) {
            for (total, value) in totals.iter_mut().zip(row) {
                *total += weight * value;
            }
        }
        totals
    }
}
