//! The functions of a solution, to and from a run file.

use std::sync::Arc;

use super::stored;
use super::stored::Sheet;
use super::tensors::{Flaw, Tensors, damaged, misfit};
use crate::math::{Curve, Point};
use crate::model::{Extent, Mesh, Node, Problem, Well};
use crate::numerics::network::Weights;
use crate::numerics::solution::{
    Body, Coupling, Enriched, Patches, Piecewise, Solution, Summand, basis::Expansion,
    layout::Layout,
};
use crate::numerics::train::{Method, Setup};

/// An index as a number of an array, with −1 for none.
fn number(index: Option<usize>) -> f64 {
    index.map_or(-1.0, |index| index as f64)
}

fn index(number: f64) -> Option<usize> {
    (number >= 0.0).then_some(number as usize)
}

fn put_layout(tensors: &mut Tensors, name: &str, Layout { mesh, cuts, .. }: &Layout) {
    let nodes: Vec<_> = mesh
        .nodes
        .iter()
        .flat_map(|node| [node.at.re, node.at.im, number(node.corner)])
        .collect();
    let row = |(nodes, boundary_facets): (&[usize; 3], &[Option<usize>; 3])| {
        nodes
            .map(Some)
            .into_iter()
            .chain(*boundary_facets)
            .map(number)
    };
    let triangles: Vec<_> = mesh
        .triangles
        .iter()
        .zip(&mesh.boundary_facets)
        .flat_map(row)
        .collect();
    tensors.put_rows(&format!("{name}.nodes"), 3, &nodes);
    tensors.put_rows(&format!("{name}.triangles"), 6, &triangles);
    if !cuts.is_empty() {
        let row = |&Curve { start, end, bulge }| [start.re, start.im, end.re, end.im, bulge];
        tensors.put_rows(
            &format!("{name}.cuts"),
            5,
            &cuts.iter().flat_map(row).collect::<Vec<_>>(),
        );
    }
}

fn take_layout(tensors: &Tensors, name: &str, problem: &Problem) -> Result<Layout, Flaw> {
    let cut = |[a, b, c, d, bulge]: [f64; 5]| Curve {
        start: Point::new(a, b),
        end: Point::new(c, d),
        bulge,
    };
    let cuts: Vec<_> = tensors
        .rows(&format!("{name}.cuts"))
        .unwrap_or_default()
        .into_iter()
        .map(cut)
        .collect();
    if !cuts
        .iter()
        .all(|cut| (f64::MIN_POSITIVE..10.0).contains(&cut.length()) && cut.start.l1_norm() < 3.0)
    {
        return Err(misfit(name));
    }
    let fitted = (!cuts.is_empty())
        .then(|| problem.cut(&cuts))
        .transpose()
        .map_err(|_| misfit(name))?;
    let problem = fitted.as_ref().unwrap_or(problem);
    let node = |[x, y, corner]: [f64; 3]| Node {
        at: Point::new(x, y),
        inside: Point::new(x, y),
        corner: index(corner),
    };
    let nodes: Vec<_> = tensors
        .rows(&format!("{name}.nodes"))?
        .into_iter()
        .map(node)
        .collect();
    let triangle = |[a, b, c, boundary_facets @ ..]: [f64; 6]| {
        (
            [a, b, c].map(|node| node as usize),
            boundary_facets.map(index),
        )
    };
    let (triangles, boundary_facets): (Vec<_>, Vec<[Option<usize>; 3]>) = tensors
        .rows(&format!("{name}.triangles"))?
        .into_iter()
        .map(triangle)
        .unzip();
    let sound = |node: &Node| {
        node.at.l1_norm() < 3.0 && node.corner.is_none_or(|i| i < problem.domain.corners.len())
    };
    let is_stray = boundary_facets
        .iter()
        .flatten()
        .flatten()
        .any(|&face: &usize| face >= problem.domain.face_count());
    if is_stray
        || triangles.is_empty()
        || !nodes.iter().all(sound)
        || triangles.iter().flatten().any(|&i| i >= nodes.len())
    {
        return Err(misfit(name));
    }
    let layout = Layout::new(
        &problem.domain,
        Mesh::fixed(&problem.domain, nodes, triangles, boundary_facets),
    );
    if layout.patches.iter().any(|patch| patch.quads.is_empty()) {
        Err(misfit(name))
    } else {
        Ok(layout)
    }
}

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

fn take_network(
    tensors: &Tensors,
    name: &str,
    ansatz: stored::Ansatz,
    setup: &Setup,
) -> Result<Enriched, Flaw> {
    let Setup { problem, plan, .. } = setup;
    let ansatz = Arc::new(ansatz.restore(problem).ok_or_else(|| misfit(name))?);
    let network = |n: usize| {
        let mut layers = Vec::new();
        let names = (0..)
            .map(|l| ["weight", "bias"].map(|part| format!("{name}.network{n}.layer{l}.{part}")));
        for [weight, bias] in names.take_while(|[weight, _]| tensors.has(weight)) {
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
        Weights::from_layers(&layers, plan.activation).ok_or_else(|| misfit(name))
    };
    let main = (plan.method != Method::SeriesOnly).then(|| ansatz.inputs(problem));
    let inputs: Vec<_> = main
        .into_iter()
        .chain(ansatz.fluxes.iter().map(|_| 2))
        .collect();
    let model = Enriched {
        networks: (0..inputs.len()).map(network).collect::<Result<_, _>>()?,
        factor: tensors.array::<1>(&format!("{name}.factor"))?[0],
        coefficients: tensors.list(&format!("{name}.coefficients"))?,
        ansatz,
        patches: None,
    };

    let fits = model.networks.iter().map(Weights::inputs).eq(inputs)
        && model.coefficients.len() == model.ansatz.len();
    if fits { Ok(model) } else { Err(misfit(name)) }
}

/// Returns the functions that the numbers belong to.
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
) -> Result<Piecewise, Flaw> {
    let pieces: Option<Vec<_>> = harmonics
        .into_iter()
        .map(|stored| Some((stored.restore()?, Expansion::default())))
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
) -> Result<Vec<Vec<Well>>, Flaw> {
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

/// The layouts of a file. Its solution and its frames share them, by their places in this list.
#[derive(Default)]
pub(super) struct Layouts(Vec<Arc<Layout>>);

impl Layouts {
    pub(super) fn take(tensors: &Tensors, problem: &Problem) -> Result<Self, Flaw> {
        let names = (0..)
            .map(|k| format!("layout{k}"))
            .take_while(|name| tensors.has(&format!("{name}.nodes")));
        names
            .map(|name| take_layout(tensors, &name, problem).map(Arc::new))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    /// Writes a layout unless it is known, and returns its place.
    fn put(&mut self, tensors: &mut Tensors, layout: &Arc<Layout>) -> usize {
        self.0
            .iter()
            .position(|known| Arc::ptr_eq(known, layout))
            .unwrap_or_else(|| {
                put_layout(tensors, &format!("layout{}", self.0.len()), layout);
                self.0.push(Arc::clone(layout));
                self.0.len() - 1
            })
    }
}

pub(super) fn put(
    tensors: &mut Tensors,
    layouts: &mut Layouts,
    prefix: &str,
    solution: &Solution,
) -> Vec<Sheet> {
    let mut entries = Vec::new();
    for (k, summand) in solution.summands.iter().enumerate() {
        let name = format!("{prefix}sheet{k}");
        tensors.put(
            &format!("{name}.scale_and_offset"),
            &[summand.scale, summand.offset],
        );
        entries.push(match &summand.body {
            Body::Enriched(model) => {
                put_network(tensors, &name, model);
                let ansatz = stored::Ansatz::new(&model.ansatz);
                if let Some(patches) = &model.patches {
                    let gains: Vec<_> = patches
                        .couplings
                        .iter()
                        .map(|coupling| coupling.gain)
                        .collect();
                    tensors.put(&format!("{name}.gains"), &gains);
                    let harmonics =
                        put_pieces(tensors, &format!("{name}.patches"), &patches.series);
                    Sheet::Patches {
                        ansatz,
                        layout: layouts.put(tensors, &patches.series.layout),
                        harmonics,
                    }
                } else {
                    Sheet::Network(ansatz)
                }
            }
            Body::Piecewise(piecewise) => {
                put_wells(tensors, &name, piecewise, &solution.problem.wells);
                Sheet::Patchwork {
                    layout: layouts.put(tensors, &piecewise.layout),
                    z_mode: summand.axial.map(|axial| axial.index),
                    harmonics: put_pieces(tensors, &name, piecewise),
                }
            }
        });
    }
    entries
}

pub(super) fn take(
    tensors: &Tensors,
    layouts: &Layouts,
    prefix: &str,
    entries: Vec<Sheet>,
    setup: &Setup,
) -> Result<Vec<Summand>, Flaw> {
    let problem = &*setup.problem;
    if entries.is_empty() {
        return Err(damaged("it holds no solution"));
    }
    let summand = |(k, entry): (usize, Sheet)| {
        let name = format!("{prefix}sheet{k}");
        let [scale, offset] = tensors.array(&format!("{name}.scale_and_offset"))?;
        let layout_at = |place: usize| layouts.0.get(place).cloned().ok_or_else(|| misfit(&name));
        let (body, z_mode) = match entry {
            Sheet::Network(ansatz) => (
                Body::Enriched(Arc::new(take_network(tensors, &name, ansatz, setup)?)),
                None,
            ),
            Sheet::Patches {
                ansatz,
                layout,
                harmonics,
            } => {
                let series = take_pieces(
                    tensors,
                    &format!("{name}.patches"),
                    harmonics,
                    layout_at(layout)?,
                )?;
                let gains = tensors.list(&format!("{name}.gains"))?;
                if gains.len() != series.pieces.len() || problem.extent != Extent::Plane {
                    return Err(misfit(&name));
                }
                let couplings = Coupling::all(problem, &series.layout, gains);
                let patches = Some(Arc::new(Patches {
                    series,
                    couplings,
                    rayleigh: None,
                }));
                (
                    Body::Enriched(Arc::new(Enriched {
                        patches,
                        ..take_network(tensors, &name, ansatz, setup)?
                    })),
                    None,
                )
            }
            Sheet::Patchwork {
                layout,
                z_mode,
                harmonics,
            } => {
                let series = take_pieces(tensors, &name, harmonics, layout_at(layout)?)?;
                let wells = take_wells(tensors, &name, series.pieces.len(), &problem.wells)?;
                (
                    Body::Piecewise(Arc::new(Piecewise { wells, ..series })),
                    z_mode,
                )
            }
        };
        Ok(Summand {
            body,
            scale,
            offset,
            axial: z_mode.and_then(|n| problem.extent.mode(n)),
        })
    };
    entries.into_iter().enumerate().map(summand).collect()
}
