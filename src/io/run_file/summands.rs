//! The functions of a solution, to and from a run file.

use std::sync::Arc;

use super::layouts::Layouts;
use super::stored::{self, Sheet};
use super::tensors::{Damage, Tensors, damaged, misfit};
use super::tilings;
use super::vector;
use crate::numerics::elements::{ElementField, MOST_DEGREE};
use crate::numerics::network::{Activation, Weights};
use crate::numerics::solution::{
    Body, Coupling, Enriched, Patches, Piecewise, Solution, Summand, basis::BasisSum,
    layout::Layout,
};
use crate::numerics::train::{Method, Setup};
use crate::physics::diffusion::{Extent, Well};

fn put_network(tensors: &mut Tensors, name: &str, model: &Enriched) {
    tensors.put(&format!("{name}.factor"), &[model.factor]);
    tensors.put(&format!("{name}.coefficients"), &model.coefficients);
    for (n, network) in model.networks.iter().enumerate() {
        for (l, (inputs, matrix, biases)) in network.layers().into_iter().enumerate() {
            tensors.put_rows(
                &format!("{name}.network{n}.layer{l}.weight"),
                inputs,
                matrix,
            );
            tensors.put(&format!("{name}.network{n}.layer{l}.bias"), biases);
        }
    }
}

/// Reads the weights of the network whose arrays' names start with `name`, layer by layer. Returns
/// `None` if the layers do not fit together.
fn take_weights(
    tensors: &Tensors,
    name: &str,
    activation: Activation,
) -> Result<Option<Weights>, Damage> {
    let mut layers = Vec::new();
    loop {
        let weight = format!("{name}.layer{}.weight", layers.len());
        let bias = format!("{name}.layer{}.bias", layers.len());
        if !tensors.has(&weight) {
            break;
        }
        layers.push((
            tensors.width(&weight),
            tensors.list(&weight)?,
            tensors.list(&bias)?,
        ));
    }
    let layers: Vec<_> = layers
        .iter()
        .map(|(inputs, matrix, biases)| (*inputs, &matrix[..], &biases[..]))
        .collect();
    Ok(Weights::from_layers(&layers, activation))
}

fn take_network(
    tensors: &Tensors,
    name: &str,
    ansatz: stored::Ansatz,
    setup: &Setup,
) -> Result<Enriched, Damage> {
    let Setup { problem, plan, .. } = setup;
    let ansatz = Arc::new(ansatz.restore(problem).ok_or_else(|| misfit(name))?);
    // The main network comes first, and then one with two inputs for each flux.
    let main = (plan.method != Method::SeriesOnly).then(|| ansatz.inputs(problem));
    let inputs: Vec<_> = main
        .into_iter()
        .chain(ansatz.fluxes.iter().map(|_| 2))
        .collect();
    let mut networks = Vec::new();
    for n in 0..inputs.len() {
        let weights = take_weights(tensors, &format!("{name}.network{n}"), plan.activation)?;
        networks.push(weights.ok_or_else(|| misfit(name))?);
    }
    let model = Enriched {
        networks,
        factor: tensors.array::<1>(&format!("{name}.factor"))?[0],
        coefficients: tensors.list(&format!("{name}.coefficients"))?,
        ansatz,
        patches: None,
        vector_patches: None,
    };

    let fits = model.networks.iter().map(Weights::inputs).eq(inputs)
        && model.coefficients.len() == model.ansatz.len();
    if fits { Ok(model) } else { Err(misfit(name)) }
}

/// Writes the coefficients of each patch, and returns the functions that they belong to.
fn put_pieces(tensors: &mut Tensors, name: &str, piecewise: &Piecewise) -> Vec<stored::Harmonics> {
    let mut parts = Vec::new();
    let mut coefficients = Vec::new();
    for (patch, (_, expansion)) in piecewise.pieces.iter().enumerate() {
        for (function, series) in &expansion.0 {
            parts.extend([patch, *function, series.len()].map(|count| count as f64));
            coefficients.extend(series);
        }
    }
    tensors.put_rows(&format!("{name}.parts"), 3, &parts);
    tensors.put(&format!("{name}.coefficients"), &coefficients);
    piecewise
        .pieces
        .iter()
        .map(|(basis, _)| stored::Harmonics::new(basis))
        .collect()
}

fn take_pieces(
    tensors: &Tensors,
    name: &str,
    harmonics: Vec<stored::Harmonics>,
    layout: Arc<Layout>,
) -> Result<Piecewise, Damage> {
    let pieces: Option<Vec<_>> = harmonics
        .into_iter()
        .map(|stored| Some((stored.restore()?, BasisSum::default())))
        .collect();
    let mut pieces = pieces
        .filter(|pieces| pieces.len() == layout.patches.len())
        .ok_or_else(|| misfit(name))?;
    let coefficients = tensors.list(&format!("{name}.coefficients"))?;
    let mut rest = coefficients.as_slice();
    for part in tensors.rows::<3>(&format!("{name}.parts"))? {
        let [patch, function, count] = part.map(|count| count as usize);
        let piece = pieces
            .get_mut(patch)
            .filter(|(harmonics, _)| function < harmonics.len());
        let ((_, expansion), series) = piece
            .zip(rest.split_off(..count))
            .ok_or_else(|| misfit(name))?;
        expansion.0.push((function, series.into()));
    }
    Ok(Piecewise {
        layout,
        pieces,
        wells: Vec::new(),
    })
}

/// Writes which patch has which well's field, unless every patch has all of them.
fn put_wells(tensors: &mut Tensors, name: &str, piecewise: &Piecewise, wells: &[Well]) {
    if piecewise.wells.iter().all(|own| own.len() == wells.len()) {
        return;
    }
    let mut rows = Vec::new();
    for (patch, own) in piecewise.well_numbers(wells).into_iter().enumerate() {
        rows.extend(own.into_iter().flat_map(|well| [patch as f64, well as f64]));
    }
    tensors.put_rows(&format!("{name}.wells"), 2, &rows);
}

fn take_wells(
    tensors: &Tensors,
    name: &str,
    patches: usize,
    wells: &[Well],
) -> Result<Vec<Vec<Well>>, Damage> {
    let name = format!("{name}.wells");
    if !tensors.has(&name) {
        return Ok(vec![wells.to_vec(); patches]);
    }
    let mut lists = vec![Vec::new(); patches];
    for [patch, well] in tensors.rows(&name)? {
        let list = lists.get_mut(patch as usize).ok_or_else(|| misfit(&name))?;
        list.push(*wells.get(well as usize).ok_or_else(|| misfit(&name))?);
    }
    Ok(lists)
}

/// Writes the arrays of one summand, whose names start with `name`.
fn put_summand(
    tensors: &mut Tensors,
    layouts: &mut Layouts,
    name: &str,
    summand: &Summand,
    wells: &[Well],
) -> Sheet {
    tensors.put(
        &format!("{name}.scale_and_offset"),
        &[summand.scale, summand.offset],
    );
    match &summand.body {
        Body::Enriched(model) => {
            put_network(tensors, name, model);
            let ansatz = stored::Ansatz::new(&model.ansatz);
            if let Some(patches) = &model.vector_patches {
                return Sheet::Potentials {
                    ansatz,
                    layout: layouts.put(tensors, &patches.layout),
                    degree: vector::put_patches(tensors, name, patches),
                };
            }
            let Some(patches) = &model.patches else {
                return Sheet::Network(ansatz);
            };
            let gains: Vec<_> = patches
                .couplings
                .iter()
                .map(|coupling| coupling.gain)
                .collect();
            tensors.put(&format!("{name}.gains"), &gains);
            let harmonics = put_pieces(tensors, &format!("{name}.patches"), &patches.series);
            Sheet::Patches {
                ansatz,
                layout: layouts.put(tensors, &patches.series.layout),
                harmonics,
            }
        }
        Body::Elements(field) => {
            tilings::put(tensors, name, &field.tiling);
            tensors.put_rows(
                &format!("{name}.coefficients"),
                (field.degree + 1).pow(2),
                &field.coefficients,
            );
            Sheet::Elements {
                degree: field.degree,
            }
        }
        Body::Piecewise(piecewise) => {
            put_wells(tensors, name, piecewise, wells);
            Sheet::Patchwork {
                layout: layouts.put(tensors, &piecewise.layout),
                z_mode: summand.axial.map(|axial| axial.index),
                harmonics: put_pieces(tensors, name, piecewise),
            }
        }
    }
}

pub(super) fn put(
    tensors: &mut Tensors,
    layouts: &mut Layouts,
    prefix: &str,
    solution: &Solution,
) -> Vec<Sheet> {
    let wells = &solution.problem.wells;
    let mut sheets = Vec::new();
    for (k, summand) in solution.summands.iter().enumerate() {
        let name = format!("{prefix}sheet{k}");
        sheets.push(put_summand(tensors, layouts, &name, summand, wells));
    }
    sheets
}

fn take_summand(
    tensors: &Tensors,
    layouts: &Layouts,
    name: &str,
    sheet: Sheet,
    setup: &Setup,
) -> Result<Summand, Damage> {
    let problem = &*setup.problem;
    let [scale, offset] = tensors.array(&format!("{name}.scale_and_offset"))?;
    let mut axial = None;
    let body = match sheet {
        Sheet::Elements { degree } => {
            let tiling = Arc::new(tilings::take(tensors, name, problem)?);
            let coefficients = tensors.list(&format!("{name}.coefficients"))?;
            if !(1..=MOST_DEGREE).contains(&degree)
                || coefficients.len() != tiling.element_count() * (degree + 1).pow(2)
            {
                return Err(misfit(name));
            }
            Body::Elements(Arc::new(ElementField {
                tiling,
                degree,
                coefficients,
            }))
        }
        Sheet::Potentials {
            ansatz,
            layout,
            degree,
        } => {
            let layout = layouts.get(layout).ok_or_else(|| misfit(name))?;
            let mut model = take_network(tensors, name, ansatz, setup)?;
            model.vector_patches = Some(Arc::new(vector::take_patches(
                tensors,
                name,
                (layout, degree),
                problem,
            )?));
            Body::Enriched(Arc::new(model))
        }
        Sheet::Network(ansatz) => {
            Body::Enriched(Arc::new(take_network(tensors, name, ansatz, setup)?))
        }
        Sheet::Patches {
            ansatz,
            layout,
            harmonics,
        } => {
            let layout = layouts.get(layout).ok_or_else(|| misfit(name))?;
            let series = take_pieces(tensors, &format!("{name}.patches"), harmonics, layout)?;
            let gains = tensors.list(&format!("{name}.gains"))?;
            if gains.len() != series.pieces.len() || problem.extent != Extent::Plane {
                return Err(misfit(name));
            }
            let couplings = Coupling::all(problem, &series.layout, gains);
            let mut model = take_network(tensors, name, ansatz, setup)?;
            model.patches = Some(Arc::new(Patches {
                series,
                couplings,
                rayleigh: None,
            }));
            Body::Enriched(Arc::new(model))
        }
        Sheet::Patchwork {
            layout,
            z_mode,
            harmonics,
        } => {
            let layout = layouts.get(layout).ok_or_else(|| misfit(name))?;
            let mut series = take_pieces(tensors, name, harmonics, layout)?;
            series.wells = take_wells(tensors, name, series.pieces.len(), &problem.wells)?;
            axial = z_mode.and_then(|n| problem.extent.mode(n));
            Body::Piecewise(Arc::new(series))
        }
    };
    Ok(Summand {
        body,
        scale,
        offset,
        axial,
    })
}

pub(super) fn take(
    tensors: &Tensors,
    layouts: &Layouts,
    prefix: &str,
    sheets: Vec<Sheet>,
    setup: &Setup,
) -> Result<Vec<Summand>, Damage> {
    if sheets.is_empty() {
        return Err(damaged("it holds no solution"));
    }
    let mut summands = Vec::new();
    for (k, sheet) in sheets.into_iter().enumerate() {
        let name = format!("{prefix}sheet{k}");
        summands.push(take_summand(tensors, layouts, &name, sheet, setup)?);
    }
    Ok(summands)
}
