//! Fixed stencils at fixed sites, prepared so that they can be applied to any model of one ansatz.
//!
//! A *stencil* weighs the value, the gradient and the Laplacian of u at one site, so it is linear
//! in u. With the networks' weights θ and the terms' coefficients c, the rows are
//!
//! ```text
//! rows = N(θ) + S c
//! ```
//!
//! The matrix S is computed once. N(θ) takes a pass through the networks.

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;

use crate::math::algebra::{add_product, column, column_mut, product};
use crate::math::{Jet, Jet3, Site};
use crate::numerics::network::{Batch, Engine, Pull, Weights};
use crate::numerics::solution::{
    Ansatz, Enriched,
    enriched::{EdgeFlux, main_batch},
};
use crate::physics::diffusion::Problem;

/// One thread fills this many rows of S at a time.
const BLOCK: usize = 64;

/// This is what one network adds to some of the rows: an edge flux Φ, or the main network at
/// further sites.
struct Extra {
    network: usize,
    rows: Vec<usize>,
    batch: Batch,
}

/// This is a site, beside a row's own, whose stencil adds to that row.
pub(super) struct FurtherSite {
    pub(super) row: usize,
    pub(super) site: Site,
    pub(super) stencil: Jet3,
}

/// Returns the number of parameters of all the networks together.
pub(super) fn weight_count(networks: &[Weights]) -> usize {
    networks.iter().map(|network| network.values.len()).sum()
}

/// This is the linear map from a model's u to its rows.
pub(super) struct Linear {
    engine: Engine,
    /// The main network is evaluated on this batch, which has every row's own site.
    main: Batch,
    extras: Vec<Extra>,
    /// The terms add nothing above this row.
    pub(super) first: usize,
    /// This is S: one column for each term, from the row `first` on.
    pub(super) columns: Mat<f64>,
}

/// Lists the parameters of all the networks, one network after another.
pub(super) fn flatten(networks: &[Weights]) -> Vec<f64> {
    networks
        .iter()
        .flat_map(|network| &network.values)
        .copied()
        .collect()
}

/// Returns the same networks with other parameters, taken from the start of `values`.
pub(super) fn refill(networks: &[Weights], values: impl IntoIterator<Item = f64>) -> Vec<Weights> {
    let mut networks = networks.to_vec();
    let slots = networks.iter_mut().flat_map(|network| &mut network.values);
    for (slot, value) in slots.zip(values) {
        *slot = value;
    }
    networks
}

/// Returns the stencil that gives an edge flux's share of a row from the jet of Φ itself. `carried`
/// is the jet of the singular function that Φ multiplies.
fn stencil_on_flux(
    problem: &Problem,
    flux: &EdgeFlux,
    site: Site,
    carried: Jet,
    stencil: Jet3,
) -> Jet3 {
    // A row is linear in Φ's jet, so each channel's weight is the row's response to that channel.
    let response = |unit: Jet| flux.product(problem, site, carried, unit).weighted(stencil);
    let zero = Jet::default();
    Jet3::flat(Jet {
        value: response(Jet { value: 1.0, ..zero }),
        dx: response(Jet { dx: 1.0, ..zero }),
        dy: response(Jet { dy: 1.0, ..zero }),
        laplacian: response(Jet {
            laplacian: 1.0,
            ..zero
        }),
    })
}

/// Prepares each edge flux of SEPINN-N at the rows that its singular function reaches.
fn flux_batches(
    problem: &Problem,
    ansatz: &Ansatz,
    sites: &[Site],
    stencils: &[Jet3],
) -> Vec<Extra> {
    if ansatz.fluxes.is_empty() {
        return Vec::new();
    }
    let carried = ansatz.carried(problem, sites);
    let mut batches = Vec::new();
    for (k, flux) in ansatz.fluxes.iter().enumerate() {
        let rows: Vec<usize> = (0..sites.len())
            .filter(|&i| carried[i][k] != Jet::default())
            .collect();
        let reached: Vec<_> = rows.iter().map(|&i| sites[i]).collect();
        let on_flux: Vec<_> = rows
            .iter()
            .map(|&i| stencil_on_flux(problem, flux, sites[i], carried[i][k], stencils[i]))
            .collect();
        batches.push(Extra {
            network: k + 1,
            rows,
            batch: flux.batch(problem, &reached, &on_flux),
        });
    }
    batches
}

/// Fills the first rows of `columns` with each stencil applied to each term.
fn fill_columns(
    problem: &Problem,
    ansatz: &Ansatz,
    sites: &[Site],
    stencils: &[Jet3],
    columns: MatMut<'_, f64>,
) {
    let terms = columns.ncols();
    let mut blocks = Vec::new();
    let mut rest = columns;
    for (sites, stencils) in sites.chunks(BLOCK).zip(stencils.chunks(BLOCK)) {
        let (block, later) = rest.split_at_row_mut(sites.len());
        blocks.push((block, sites, stencils));
        rest = later;
    }
    blocks
        .into_par_iter()
        .for_each(|(mut block, sites, stencils)| {
            let mut scratch = Vec::new();
            let mut entries = Vec::with_capacity(sites.len() * terms);
            for (&site, &stencil) in sites.iter().zip(stencils) {
                ansatz.each_term(problem, site, &mut scratch, |term| {
                    entries.push(term.weighted(stencil));
                });
            }
            block.copy_from(MatRef::from_row_major_slice(&entries, sites.len(), terms));
        });
}

impl Linear {
    /// Prepares one row for each site. It pays to put the rows that no term reaches first.
    pub(super) fn new(
        problem: &Problem,
        ansatz: &Ansatz,
        sites: &[Site],
        stencils: &[Jet3],
        engine: Engine,
    ) -> Self {
        let unreached =
            (0..sites.len()).take_while(|&i| !ansatz.reaches(problem, sites[i], stencils[i]));
        Self::joined(
            problem,
            ansatz,
            (sites, stencils),
            &[],
            unreached.count(),
            engine,
        )
    }

    /// Does the same for rows of which some also read u at further sites. The terms add nothing to the
    /// first rows, which are `unreached`.
    pub(super) fn joined(
        problem: &Problem,
        ansatz: &Ansatz,
        (sites, stencils): (&[Site], &[Jet3]),
        further: &[FurtherSite],
        unreached: usize,
        engine: Engine,
    ) -> Self {
        let main = main_batch(problem, ansatz, sites, stencils);
        let first = if unreached < sites.len() {
            unreached
        } else {
            main.len()
        };
        let mut columns = Mat::zeros(main.len() - first, ansatz.len());
        if first < sites.len() {
            fill_columns(
                problem,
                ansatz,
                &sites[first..],
                &stencils[first..],
                columns.as_mut(),
            );
        }
        let mut scratch = Vec::new();
        for &FurtherSite { row, site, stencil } in further.iter().filter(|other| other.row >= first)
        {
            let mut entries = columns.row_mut(row - first).iter_mut();
            ansatz.each_term(problem, site, &mut scratch, |term| {
                if let Some(entry) = entries.next() {
                    *entry += term.weighted(stencil);
                }
            });
        }

        let mut extras = flux_batches(problem, ansatz, sites, stencils);
        let further_sites: Vec<_> = further.iter().map(|other| other.site).collect();
        let further_stencils: Vec<_> = further.iter().map(|other| other.stencil).collect();
        extras.push(Extra {
            network: 0,
            rows: further.iter().map(|other| other.row).collect(),
            batch: main_batch(problem, ansatz, &further_sites, &further_stencils),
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

    /// Returns the number of rows, with the empty ones that fill the last vector.
    pub(super) fn len(&self) -> usize {
        self.main.len()
    }

    /// Adds the share of the edge fluxes and of the further sites to each row.
    fn add_extras(&self, networks: &[Weights], values: &mut [f64]) {
        for extra in &self.extras {
            let Some(network) = networks.get(extra.network) else {
                continue;
            };
            let shares = network.rows(self.engine, &extra.batch);
            for (&row, share) in extra.rows.iter().zip(shares) {
                values[row] += share;
            }
        }
    }

    /// Adds S c to the rows.
    fn add_terms(&self, coefficients: &[f64], values: &mut [f64]) {
        add_product(
            column_mut(&mut values[self.first..]),
            1.0,
            self.columns.as_ref(),
            column(coefficients),
        );
    }

    /// Returns N(θ), the networks' share of each row.
    pub(super) fn network_rows(&self, networks: &[Weights]) -> Vec<f64> {
        let mut values = match networks.first() {
            Some(main) => main.rows(self.engine, &self.main),
            None => vec![0.0; self.len()],
        };
        self.add_extras(networks, &mut values);
        values
    }

    /// Returns the rows of a whole model, its factor included.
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
        for extra in &self.extras {
            let network = &networks[extra.network];
            let first = weight_count(&networks[..extra.network]);
            let mut block = Mat::zeros(extra.batch.len(), network.values.len());
            network.jacobian(self.engine, &extra.batch, block.as_mut());
            for j in 0..block.ncols() {
                for (&row, &entry) in extra.rows.iter().zip(block.col_as_slice(j)) {
                    into[(row, first + j)] += entry;
                }
            }
        }
    }

    /// Returns the rows, and the gradient of a loss by the networks' parameters and then by the
    /// coefficients. `pulls` has a slope and an offset for each row, and the loss's derivative by
    /// that row is `slope · row + offset`.
    pub(super) fn rows_and_gradient(
        &self,
        networks: &[Weights],
        coefficients: &[f64],
        pulls: &[(f64, f64)],
    ) -> (Vec<f64>, Vec<f64>) {
        // All else is added up first, so that the main network needs only one pass.
        let mut others = vec![0.0; self.len()];
        self.add_extras(networks, &mut others);
        self.add_terms(coefficients, &mut others);
        let shifted = pulls
            .iter()
            .zip(&others)
            .map(|(&(slope, offset), other)| (slope, offset + slope * other));
        let pull = Pull::new(shifted);
        let (mut rows, mut gradient) =
            networks[0].rows_and_gradient(self.engine, &self.main, &pull);
        for (row, other) in rows.iter_mut().zip(others) {
            *row += other;
        }

        // The whole rows now give the loss's derivative by each, which the rest is pulled by.
        let mut by_row: Vec<f64> = pulls
            .iter()
            .zip(&rows)
            .map(|(&(slope, offset), row)| slope * row + offset)
            .collect();
        by_row.resize(self.len(), 0.0);
        gradient.resize(weight_count(networks), 0.0);
        for extra in &self.extras {
            let pull = Pull::new(extra.rows.iter().map(|&row| (0.0, by_row[row])));
            let (_, shares) =
                networks[extra.network].rows_and_gradient(self.engine, &extra.batch, &pull);
            let first = weight_count(&networks[..extra.network]);
            for (total, share) in gradient[first..].iter_mut().zip(shares) {
                *total += share;
            }
        }
        let by_coefficient = product(self.columns.transpose(), column(&by_row[self.first..]));
        gradient.extend(by_coefficient.col(0).iter());
        (rows, gradient)
    }
}
