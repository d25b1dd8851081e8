//! The data of a prism as functions of z: piecewise polynomials through a few heights.
//!
//! A z-mode's data are then a weighted sum over those heights, however high the mode is.

use rayon::prelude::*;

use crate::math::{Point, algebra::squared_norm, gauss, panel, relative};
use crate::model::{AxialMode, Fault, Prism, Problem};

const ORDER: usize = 12;
const MOST_HALVINGS: usize = 23;
/// Data with many waves have many first panels, and each may need so many parts.
const PANELS_PER_PEAK: usize = 32;
const MOST_PANELS: usize = 160;

/// A point at which the data are watched, and the square root of the area or length that it stands for.
#[derive(Clone, Copy)]
pub(super) struct Monitor {
    /// `None` for the source.
    pub(super) edge: Option<usize>,
    at: Point,
    weight: f64,
}

struct Panel {
    ends: [f64; 2],
    /// For each of its heights, the weighted data at each monitor.
    data: Vec<Vec<f64>>,
    /// The squared L² norm, over the mean height, of what interpolation misses.
    misfit: f64,
}

pub(super) struct Heights {
    pub(super) monitors: Vec<Monitor>,
    panels: Vec<Panel>,
    height: f64,
    /// The L² norm of what interpolation misses, relative to the data's.
    pub(super) misfit: f64,
}

/// What some z-modes leave of the data: each height, its share of the prism's, and the weighted data at each monitor.
pub(super) struct Remainder(Vec<(f64, f64, Vec<f64>)>);

impl Remainder {
    pub(super) fn remove(&mut self, axial: AxialMode, data: &[f64]) {
        for (z, _, row) in &mut self.0 {
            let share = axial.value(*z);
            row.iter_mut()
                .zip(data)
                .for_each(|(rest, value)| *rest -= share * value);
        }
    }

    /// The root mean square over the height, at each monitor.
    pub(super) fn sizes(&self) -> Vec<f64> {
        let size = |k: usize| {
            self.0
                .iter()
                .map(|(_, share, row)| share * row[k] * row[k])
                .sum::<f64>()
                .sqrt()
        };
        (0..self.0[0].2.len()).map(size).collect()
    }
}

/// The Lagrange polynomials of the Gauss nodes, at t in [0, 1].
fn lagrange(t: f64) -> [f64; ORDER] {
    let nodes = gauss(ORDER);
    std::array::from_fn(|j| {
        (0..ORDER)
            .filter(|&k| k != j)
            .map(|k| (t - nodes[k].0) / (nodes[j].0 - nodes[k].0))
            .product()
    })
}

/// Panels that are short enough round each peak of the data for their heights to see it.
fn first_panels(problem: &Problem, prism: Prism) -> Vec<[f64; 2]> {
    let mut panels = vec![prism.z];
    let hides = |&[a, b]: &[f64; 2]| {
        problem
            .peaks
            .iter()
            .any(|peak| (a..=b).contains(&peak.site.z) && b - a > 1.01 * peak.height)
    };
    while let Some(k) = panels
        .iter()
        .position(hides)
        .filter(|_| panels.len() < 2 * MOST_HALVINGS)
    {
        let [a, b] = panels.remove(k);
        panels.extend([[a, a.midpoint(b)], [a.midpoint(b), b]]);
    }
    panels
}

impl Heights {
    /// Halves the worst panel until the data are met to `tolerance`.
    pub(super) fn new(problem: &Problem, prism: Prism, tolerance: f64) -> Result<Self, Fault> {
        let rule = problem.mesh(0.5)?.rule(2);
        let mut monitors: Vec<_> = rule
            .points
            .iter()
            .zip(&rule.weights)
            .map(|(&at, w)| Monitor {
                edge: None,
                at,
                weight: w.sqrt(),
            })
            .collect();
        for (i, edge) in problem.domain.edges.iter().enumerate() {
            monitors.extend(gauss(8).iter().map(|&(t, w)| Monitor {
                edge: Some(i),
                at: edge.curve.point(t),
                weight: (w * edge.curve.length()).sqrt(),
            }));
        }
        // The points above may pass a peak by, and then no mode would be solved for it.
        for peak in &problem.peaks {
            let width = peak.size.min(1.0) / 8.0;
            let weight = if peak.edge.is_some() {
                width.sqrt()
            } else {
                width
            };
            let is_inside = peak.edge.is_some() || problem.domain.contains(peak.site.at);
            monitors.extend(is_inside.then_some(Monitor {
                edge: peak.edge,
                at: peak.site.at,
                weight,
            }));
        }
        let height = prism.z[1] - prism.z[0];
        // For each height, the weighted data at each monitor.
        let data_at = |heights: Vec<f64>| -> Result<Vec<Vec<f64>>, Fault> {
            let column = |monitor: &Monitor| match monitor.edge {
                None => problem.sources_along(monitor.at, &heights),
                Some(edge) => heights
                    .iter()
                    .map(|&z| problem.slice_at(z).checked_data(edge, monitor.at))
                    .collect(),
            };
            let columns: Vec<Vec<f64>> = monitors
                .par_iter()
                .map(column)
                .collect::<Vec<_>>()
                .into_iter()
                .collect::<Result<_, _>>()?;
            Ok((0..heights.len())
                .map(|k| {
                    monitors
                        .iter()
                        .zip(&columns)
                        .map(|(monitor, column)| monitor.weight * column[k])
                        .collect()
                })
                .collect())
        };
        let make = |ends @ [a, b]: [f64; 2]| -> Result<Panel, Fault> {
            let data = data_at(panel(a, b, ORDER).map(|(z, _)| z).collect())?;
            let checks = gauss(if b - a > 0.2 * height { 100 } else { 24 });
            let mut misfit = 0.0;
            for (&(t, w), row) in checks.iter().zip(data_at(
                checks.iter().map(|(t, _)| a + (b - a) * t).collect(),
            )?) {
                let shares = lagrange(t);
                let miss = |(i, value): (usize, f64)| {
                    (value
                        - shares
                            .iter()
                            .zip(&data)
                            .map(|(share, row)| share * row[i])
                            .sum::<f64>())
                    .powi(2)
                };
                misfit += w * (b - a) / height * row.into_iter().enumerate().map(miss).sum::<f64>();
            }
            Ok(Panel { ends, data, misfit })
        };
        let mut panels: Vec<_> = first_panels(problem, prism)
            .into_iter()
            .map(&make)
            .collect::<Result<_, _>>()?;
        let most = (PANELS_PER_PEAK * panels.len())
            .min(MOST_PANELS)
            .max(panels.len() + MOST_HALVINGS);
        loop {
            let size = |part: &Panel| -> f64 {
                let weights = panel(part.ends[0], part.ends[1], ORDER).map(|(_, w)| w / height);
                weights
                    .zip(&part.data)
                    .map(|(w, row)| w * squared_norm(row))
                    .sum()
            };
            let total = |of: &dyn Fn(&Panel) -> f64| panels.iter().map(of).sum::<f64>().sqrt();
            let misfit = relative(total(&|part| part.misfit), total(&size));
            if misfit <= tolerance || panels.len() >= most {
                return Ok(Self {
                    monitors,
                    panels,
                    height,
                    misfit,
                });
            }
            let worst = (0..panels.len())
                .max_by(|&i, &j| panels[i].misfit.total_cmp(&panels[j].misfit))
                .unwrap_or(0);
            let [a, b] = panels.remove(worst).ends;
            panels.extend([make([a, 0.5 * (a + b)])?, make([0.5 * (a + b), b])?]);
        }
    }

    /// All the data, before any mode is taken from them.
    pub(super) fn whole(&self) -> Remainder {
        let rows = |part: &Panel| {
            let rule = panel(part.ends[0], part.ends[1], ORDER);
            rule.zip(part.data.clone())
                .map(|((z, weight), row)| (z, weight / self.height, row))
                .collect::<Vec<_>>()
        };
        Remainder(self.panels.iter().flat_map(rows).collect())
    }

    /// The heights and weights that give the coefficient of a z-mode.
    pub(super) fn weights(&self, axial: AxialMode) -> Vec<(f64, f64)> {
        let mut all = Vec::new();
        for &Panel { ends: [a, b], .. } in &self.panels {
            let pieces = 1 + (axial.wavenumber * (b - a) / 40.0) as usize;
            let mut moments = [0.0; ORDER];
            for (t, w) in (0..pieces)
                .flat_map(|k| panel(k as f64 / pieces as f64, (k + 1) as f64 / pieces as f64, 32))
            {
                let weight = w * (b - a) * axial.value(a + (b - a) * t)
                    / (self.height * axial.mean_square());
                moments
                    .iter_mut()
                    .zip(lagrange(t))
                    .for_each(|(moment, share)| *moment += weight * share);
            }
            all.extend(panel(a, b, ORDER).map(|(z, _)| z).zip(moments));
        }
        all
    }

    /// A z-mode's weighted data at each monitor.
    pub(super) fn data(&self, weights: &[(f64, f64)]) -> Vec<f64> {
        let mut totals = vec![0.0; self.monitors.len()];
        for (row, &(_, weight)) in self.panels.iter().flat_map(|part| &part.data).zip(weights) {
            totals
                .iter_mut()
                .zip(row)
                .for_each(|(total, value)| *total += weight * value);
        }
        totals
    }
}
