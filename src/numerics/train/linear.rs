//! Fixed stencils at fixed sites, prepared so that they can be applied to any model of one ansatz.

use faer::{Mat, MatMut};
use rayon::prelude::*;

use crate::math::algebra::{add_product, column, column_mut, product};
use crate::math::{Jet, Jet3, Site};
use crate::model::Problem;
use crate::numerics::network::{Batch, Engine, Pull, Weights};
use crate::numerics::solution::{Ansatz, Enriched, enriched::main_batch};

/// The rows of the terms that one thread fills at a time.
const BLOCK: usize = 64;

/// What a network adds to some rows: a flux, or the main one at further sites.
struct Extra {
    network: usize,
    rows: Vec<usize>,
    batch: Batch,
}

/// Where a network's parameters start among those of all.
fn offset(networks: &[Weights], network: usize) -> usize {
    networks[..network]
        .iter()
        .map(|network| network.values.len())
        .sum()
}

pub(super) struct Linear {
    engine: Engine,
    main: Batch,
    extras: Vec<Extra>,
    /// The terms add nothing above this row.
    pub(super) first: usize,
    /// One column for each term, from the row `first` on.
    pub(super) columns: Mat<f64>,
}

/// The parameters of all the networks, one network after another.
pub(super) fn flatten(networks: &[Weights]) -> Vec<f64> {
    networks
        .iter()
        .flat_map(|network| &network.values)
        .copied()
        .collect()
}

/// The same networks with other parameters, which are taken from the start of `values`.
pub(super) fn refill(networks: &[Weights], values: impl IntoIterator<Item = f64>) -> Vec<Weights> {
    let mut networks = networks.to_vec();
    networks
        .iter_mut()
        .flat_map(|network| &mut network.values)
        .zip(values)
        .for_each(|(slot, value)| *slot = value);
    networks
}

fn flux_batches(
    problem: &Problem,
    ansatz: &Ansatz,
    sites: &[Site],
    stencils: &[Jet3],
) -> Vec<Extra> {
    const NOTHING: Jet = Jet {
        value: 0.0,
        dx: 0.0,
        dy: 0.0,
        laplacian: 0.0,
    };
    let carried = if ansatz.fluxes.is_empty() {
        Vec::new()
    } else {
        ansatz.carried(problem, sites)
    };
    let mut batches = Vec::new();
    for (k, flux) in ansatz.fluxes.iter().enumerate() {
        let rows: Vec<usize> = (0..sites.len())
            .filter(|&i| carried[i][k] != NOTHING)
            .collect();
        // A row is linear in the flux's own jet, so each channel's weight is its response to that channel.
        let own = |&i: &usize| {
            let response = |channel| {
                flux.product(problem, sites[i], carried[i][k], channel)
                    .weighted(stencils[i])
            };
            Jet3::flat(Jet {
                value: response(Jet {
                    value: 1.0,
                    ..NOTHING
                }),
                dx: response(Jet { dx: 1.0, ..NOTHING }),
                dy: response(Jet { dy: 1.0, ..NOTHING }),
                laplacian: response(Jet {
                    laplacian: 1.0,
                    ..NOTHING
                }),
            })
        };
        let reached: Vec<_> = rows.iter().map(|&i| sites[i]).collect();
        let batch = flux.batch(problem, &reached, &rows.iter().map(own).collect::<Vec<_>>());
        batches.push(Extra {
            network: k + 1,
            rows,
            batch,
        });
    }
    batches
}

impl Linear {
    /// It pays to put the rows that no term reaches first.
    pub(super) fn new(
        problem: &Problem,
        ansatz: &Ansatz,
        sites: &[Site],
        stencils: &[Jet3],
        engine: Engine,
    ) -> Self {
        Self::joined(problem, ansatz, sites, stencils, &[], engine)
    }

    /// `more` has further sites with their stencils, each with the row that it adds to.
    pub(super) fn joined(
        problem: &Problem,
        ansatz: &Ansatz,
        sites: &[Site],
        stencils: &[Jet3],
        more: &[(usize, Site, Jet3)],
        engine: Engine,
    ) -> Self {
        let main = main_batch(problem, ansatz, sites, stencils);
        let first = (0..sites.len())
            .find(|&i| ansatz.reaches(problem, sites[i], stencils[i]))
            .unwrap_or(main.len());
        let first = more.iter().fold(first, |first, &(row, ..)| first.min(row));
        let count = main.len() - first;
        let terms = ansatz.len();
        let mut columns = Mat::zeros(count, terms);
        let mut blocks = Vec::new();
        let mut rest = columns.as_mut();
        for sites in (first..sites.len())
            .step_by(BLOCK)
            .map(|start| start..sites.len().min(start + BLOCK))
        {
            let (block, later) = rest.split_at_row_mut(sites.len());
            blocks.push((block, sites));
            rest = later;
        }
        blocks.into_par_iter().for_each(|(mut block, rows)| {
            let mut scratch = Vec::new();
            let mut entries = Vec::with_capacity(rows.len() * terms);
            for i in rows.clone() {
                ansatz.each_term(problem, sites[i], &mut scratch, |term| {
                    entries.push(term.weighted(stencils[i]))
                });
            }
            block.copy_from(faer::MatRef::from_row_major_slice(
                &entries,
                rows.len(),
                terms,
            ));
        });
        let mut extras = flux_batches(problem, ansatz, sites, stencils);
        let mut scratch = Vec::new();
        for &(row, site, stencil) in more {
            let mut entries = columns.row_mut(row - first).iter_mut();
            ansatz.each_term(problem, site, &mut scratch, |term| {
                entries
                    .next()
                    .into_iter()
                    .for_each(|entry| *entry += term.weighted(stencil));
            });
        }
        let (rows, sites, stencils): (Vec<_>, Vec<_>, Vec<_>) = more.iter().copied().collect();
        extras.push(Extra {
            network: 0,
            rows,
            batch: main_batch(problem, ansatz, &sites, &stencils),
        });
        extras.retain(|extra| !extra.rows.is_empty());
        Self {
            engine,
            main,
            extras,
            first,
            columns,
        }
    }

    /// The number of rows, with the empty ones that fill the last vector.
    pub(super) fn len(&self) -> usize {
        self.main.len()
    }

    fn add_extras(&self, networks: &[Weights], values: &mut [f64]) {
        for Extra {
            network,
            rows,
            batch,
        } in self
            .extras
            .iter()
            .filter(|extra| extra.network < networks.len())
        {
            rows.iter()
                .zip(networks[*network].rows(self.engine, batch))
                .for_each(|(&row, value)| values[row] += value);
        }
    }

    fn add_terms(&self, coefficients: &[f64], values: &mut [f64]) {
        add_product(
            column_mut(&mut values[self.first..]),
            1.0,
            self.columns.as_ref(),
            column(coefficients),
        );
    }

    /// The networks' share of each row.
    pub(super) fn network_rows(&self, networks: &[Weights]) -> Vec<f64> {
        let mut values = networks.first().map_or_else(
            || vec![0.0; self.len()],
            |main| main.rows(self.engine, &self.main),
        );
        self.add_extras(networks, &mut values);
        values
    }

    /// The rows of a whole model, its factor included.
    pub(super) fn rows(&self, model: &Enriched) -> Vec<f64> {
        let mut values = self.network_rows(&model.networks);
        self.add_terms(&model.coefficients, &mut values);
        values.iter().map(|value| value * model.factor).collect()
    }

    /// Writes the derivative of each row by each parameter of the networks.
    pub(super) fn jacobian(&self, networks: &[Weights], mut into: MatMut<'_, f64>) {
        let (main, mut rest) = into.as_mut().split_at_col_mut(networks[0].values.len());
        networks[0].jacobian(self.engine, &self.main, main);
        rest.fill(0.0);
        for &Extra {
            network,
            ref rows,
            ref batch,
        } in &self.extras
        {
            let first = offset(networks, network);
            let mut block = Mat::zeros(batch.len(), networks[network].values.len());
            networks[network].jacobian(self.engine, batch, block.as_mut());
            for j in 0..block.ncols() {
                rows.iter()
                    .zip(block.col_as_slice(j))
                    .for_each(|(&row, &entry)| into[(row, first + j)] += entry);
            }
        }
    }

    /// The rows, and the gradient by the networks' parameters and then the coefficients, of a loss whose
    /// derivative by each row is `slope · row + offset`.
    pub(super) fn rows_and_gradient(
        &self,
        networks: &[Weights],
        coefficients: &[f64],
        pulls: &[(f64, f64)],
    ) -> (Vec<f64>, Vec<f64>) {
        let mut others = vec![0.0; self.len()];
        self.add_extras(networks, &mut others);
        self.add_terms(coefficients, &mut others);
        let pull = Pull::new(
            pulls
                .iter()
                .zip(&others)
                .map(|(&(slope, offset), other)| (slope, offset + slope * other)),
        );
        let (mut rows, mut gradient) =
            networks[0].rows_and_gradient(self.engine, &self.main, &pull);
        rows.iter_mut()
            .zip(others)
            .for_each(|(row, other)| *row += other);
        let mut strengths: Vec<f64> = pulls
            .iter()
            .zip(&rows)
            .map(|(&(slope, offset), row)| slope * row + offset)
            .collect();
        strengths.resize(self.len(), 0.0);
        gradient.resize(offset(networks, networks.len()), 0.0);
        for &Extra {
            network,
            rows: ref reached,
            ref batch,
        } in &self.extras
        {
            let pull = Pull::new(reached.iter().map(|&row| (0.0, strengths[row])));
            let own = networks[network]
                .rows_and_gradient(self.engine, batch, &pull)
                .1;
            gradient[offset(networks, network)..]
                .iter_mut()
                .zip(own)
                .for_each(|(total, own)| *total += own);
        }
        gradient.extend(
            product(self.columns.transpose(), column(&strengths[self.first..]))
                .col(0)
                .iter(),
        );
        (rows, gradient)
    }
}
