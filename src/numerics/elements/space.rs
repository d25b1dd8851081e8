//! The continuous functions of one degree p on a tiling, with their numbers.
//!
//! An element has the products Nᵢ(ξ) Nⱼ(η) whose [`rank`] is at most p. Four of them belong to its
//! vertices, p − 1 to each side, and the rest to its interior. Those of one vertex or one side make a
//! *block*, and all the blocks together make the *skeleton*, which is numbered first. A vector has `C`
//! components for each number. A tip has a side of no length, whose functions are held at zero.

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::fan::{Cell, Fan, Placement, Tiling};
use super::field::ElementField;
use super::grading::Grading;
use super::shapes::{Tables, rank};
use crate::math::Point;
use crate::math::algebra::{column, product};
use crate::physics::diffusion::Domain;
use crate::physics::{Fault, Hold, WeakForm};

/// These are the vertices at the two ends of each side. Vertex i + 2j is at ξ = i and η = j.
const SIDE_ENDS: [[usize; 2]; 4] = [[0, 1], [2, 3], [0, 2], [1, 3]];
/// A function is read this far inside an element's sides, to tell the faces of a crack apart.
const INSET: f64 = 1e-9;

/// Where strips meet a corner, a point is moved this share of the way to the middle of its fan.
const OFF_FACE: f64 = 1e-14;

/// A pin is so much stiffer than any element that it holds its entry to rounding.
pub(super) const PIN: f64 = 1e40;

/// The functions of one vertex or one side.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) first: usize,
    pub(super) len: usize,
    /// This is true if their coefficients are given, and so are no unknowns.
    pub(super) is_held: bool,
}

pub(super) struct Element {
    pub(super) cell: Cell,
    pub(super) material: usize,
    /// These are the blocks of the four vertices, and then those of the four sides.
    pub(super) blocks: [usize; 8],
    /// Each of its functions in those blocks has its number here, and the sign that it has there.
    pub(super) skeleton: Vec<(usize, f64)>,
    pub(super) first_interior: usize,
    /// For each side, this is the domain's edge that it lies on.
    pub(super) edges: [Option<usize>; 4],
}

impl Element {
    /// Returns the number and the sign of the function in a slot. The skeleton's come first.
    pub(super) fn number(&self, slot: usize) -> (usize, f64) {
        match self.skeleton.get(slot) {
            Some(&number) => number,
            None => (self.first_interior + slot - self.skeleton.len(), 1.0),
        }
    }
}

/// Returns the coordinates ξ and η at a share of the way along a side.
pub(super) fn on_side(side: usize, share: f64) -> [f64; 2] {
    if side < 2 {
        [share, side as f64]
    } else {
        [(side - 2) as f64, share]
    }
}

pub(crate) struct Space {
    pub(super) tiling: Arc<Tiling>,
    pub(super) degree: usize,
    pub(super) elements: Vec<Element>,
    pub(super) blocks: Vec<Block>,
    /// This has the pair (i, j) of the function Nᵢ Nⱼ in each slot of an element.
    pub(super) functions: Vec<[usize; 2]>,
    /// These entries of a vector are pinned to zero by a spring of the stiffness [`PIN`].
    pub(super) pins: Vec<usize>,
    /// This counts all the functions.
    len: usize,
}

/// This names a block alike from every element that has it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum BlockName {
    Vertex(usize),
    /// All the vertices on one body share a block.
    Body(usize),
    Side([usize; 2]),
    Collapsed,
}

/// Gives each block its numbers when it is first named.
#[derive(Default)]
struct Numbering {
    indices: FxHashMap<BlockName, usize>,
    blocks: Vec<Block>,
    len: usize,
}

impl Numbering {
    fn block(&mut self, name: BlockName, len: usize, is_held: bool) -> usize {
        let index = *self.indices.entry(name).or_insert(self.blocks.len());
        if index == self.blocks.len() {
            self.blocks.push(Block {
                first: self.len,
                len,
                is_held: len == 0,
            });
            self.len += len;
        }
        self.blocks[index].is_held |= is_held;
        index
    }
}

/// Lists the pair (i, j) of the function Nᵢ Nⱼ in each slot of an element.
fn functions(degree: usize) -> Vec<[usize; 2]> {
    let higher = 2..=degree;
    let mut functions = vec![[0, 0], [1, 0], [0, 1], [1, 1]];
    for j in [0, 1] {
        functions.extend(higher.clone().map(|i| [i, j]));
    }
    for i in [0, 1] {
        functions.extend(higher.clone().map(|j| [i, j]));
    }
    for i in higher.clone() {
        let pairs = higher.clone().map(|j| [i, j]);
        functions.extend(pairs.filter(|&pair| rank(pair) <= degree));
    }
    functions
}

/// An element before its functions are numbered.
struct Outline {
    cell: Cell,
    vertices: [usize; 4],
    edges: [Option<usize>; 4],
}

fn outlines(domain: &Domain, tiling: &Tiling, vertices: &[Vec<usize>]) -> Vec<Outline> {
    let outlines = tiling.cells().map(|cell| {
        let fan = &tiling.fans[cell.fan];
        let index = |k: usize| (cell.ring + k % 2) * fan.slices.len() + cell.slice + k / 2;
        Outline {
            cell,
            vertices: [0, 1, 2, 3].map(|k| vertices[cell.fan][index(k)]),
            edges: fan
                .faces_of(cell)
                .map(|face| face.filter(|&face| face < domain.edges.len())),
        }
    });
    outlines.collect()
}

/// Chooses one entry for each of a form's free motions, so that pinning them leaves none free. They
/// are the pivots of an elimination, and so lie far apart.
fn pins<const C: usize>(
    tiling: &Tiling,
    elements: &[Element],
    form: &impl WeakForm<C>,
) -> Vec<usize> {
    let mut candidates = Vec::new();
    for element in elements {
        let fan = &tiling.fans[element.cell.fan];
        if element.cell.ring + 2 == fan.rings.len() {
            let motions = form.free_motions(fan.outline(element.cell)[2]);
            for c in 0..C {
                let values: Vec<_> = motions.iter().map(|motion| motion[c]).collect();
                candidates.push((C * element.skeleton[3].0 + c, values));
            }
        }
    }
    let mut pins = Vec::new();
    for motion in 0..candidates[0].1.len() {
        let largest = candidates
            .iter()
            .max_by(|a, b| a.1[motion].abs().total_cmp(&b.1[motion].abs()));
        let Some((entry, pivot)) = largest.cloned() else {
            break;
        };
        pins.push(entry);
        for (_, values) in &mut candidates {
            let share = values[motion] / pivot[motion];
            for (value, of_pivot) in values.iter_mut().zip(&pivot) {
                *value -= share * of_pivot;
            }
        }
    }
    pins
}

impl Space {
    pub(crate) fn new<const C: usize>(
        domain: &Domain,
        grading: &Grading,
        degree: usize,
        form: &impl WeakForm<C>,
    ) -> Self {
        let (tiling, vertices) = grading.tile(domain);
        let outlines = outlines(domain, &tiling, &vertices);
        let side_holds = |outline: &Outline| {
            outline
                .edges
                .map(|edge| edge.map_or(Hold::Free, |edge| form.hold(edge)))
        };
        let mut vertex_holds = FxHashMap::default();
        for outline in &outlines {
            for (hold, ends) in side_holds(outline).into_iter().zip(SIDE_ENDS) {
                if hold != Hold::Free {
                    vertex_holds.extend(ends.map(|end| (outline.vertices[end], hold)));
                }
            }
        }

        let materials: Vec<_> = tiling
            .fans
            .iter()
            .map(|fan| domain.material_at(fan.offset(0.6, 0.5).at + fan.apex()))
            .collect();
        let mut numbering = Numbering::default();
        let mut elements = Vec::with_capacity(outlines.len());
        for outline in &outlines {
            let mut blocks = [0; 8];
            let mut skeleton = Vec::with_capacity(4 * degree);
            for (k, vertex) in outline.vertices.into_iter().enumerate() {
                blocks[k] = match vertex_holds.get(&vertex) {
                    Some(&Hold::Body(body)) => numbering.block(BlockName::Body(body), 1, false),
                    hold => numbering.block(BlockName::Vertex(vertex), 1, hold.is_some()),
                };
                skeleton.push((numbering.blocks[blocks[k]].first, 1.0));
            }
            for (side, hold) in side_holds(outline).into_iter().enumerate() {
                let [from, to] = SIDE_ENDS[side].map(|end| outline.vertices[end]);
                let name = if from == to {
                    BlockName::Collapsed
                } else {
                    BlockName::Side([from.min(to), from.max(to)])
                };
                blocks[4 + side] =
                    numbering.block(name, degree - 1, from == to || hold != Hold::Free);
                let first = numbering.blocks[blocks[4 + side]].first;
                // The odd functions change their sign with the direction of the side.
                let sign = |k: usize| if from > to && k % 2 == 1 { -1.0 } else { 1.0 };
                skeleton.extend((0..degree - 1).map(|k| (first + k, sign(k))));
            }
            let material = materials[outline.cell.fan];
            elements.push(Element {
                cell: outline.cell,
                material,
                blocks,
                skeleton,
                first_interior: 0,
                edges: outline.edges,
            });
        }
        let Numbering {
            blocks, mut len, ..
        } = numbering;
        let functions = functions(degree);
        for element in &mut elements {
            element.first_interior = len;
            len += functions.len() - element.skeleton.len();
        }
        let pins = pins(&tiling, &elements, form);
        Self {
            pins,
            tiling: Arc::new(tiling),
            functions,
            degree,
            elements,
            blocks,
            len,
        }
    }

    /// Counts the functions whose coefficients are unknown.
    pub(crate) fn unknowns(&self) -> usize {
        let held = self.blocks.iter().filter(|block| block.is_held);
        self.len - held.map(|block| block.len).sum::<usize>()
    }

    pub(crate) fn zero<const C: usize>(&self) -> Vec<f64> {
        vec![0.0; C * self.len]
    }

    pub(super) fn tables(&self) -> &'static Tables {
        Tables::of(self.degree)
    }

    pub(super) fn fan(&self, element: &Element) -> &Fan {
        &self.tiling.fans[element.cell.fan]
    }

    /// Returns a point of an element. One that is inside stays a hair off the element's faces, so that
    /// rounding does not put it where a formula has no value.
    pub(super) fn place(&self, element: &Element, coordinates: [f64; 2]) -> Placement {
        let fan = self.fan(element);
        let mut placement = fan.place(element.cell, coordinates);
        let is_inside = coordinates.iter().all(|&x| 0.0 < x && x < 1.0);
        if is_inside && fan.slices.len() > 2 {
            placement.at += (fan.shape.incentre() - placement.at) * OFF_FACE;
        }
        placement
    }

    /// Lists the entries of a vector that are held.
    pub(super) fn held_entries<const C: usize>(&self) -> impl Iterator<Item = usize> {
        let held = self.blocks.iter().filter(|block| block.is_held);
        held.flat_map(|block| C * block.first..C * (block.first + block.len))
    }

    /// Returns an element's coefficients of Nᵢ Nⱼ in each component of a vector.
    pub(super) fn gather<const C: usize>(
        &self,
        element: &Element,
        vector: &[f64],
    ) -> [Mat<f64>; C] {
        std::array::from_fn(|c| {
            let mut coefficients = Mat::zeros(self.degree + 1, self.degree + 1);
            for (slot, &[i, j]) in self.functions.iter().enumerate() {
                let (number, sign) = element.number(slot);
                coefficients[(i, j)] = sign * vector[C * number + c];
            }
            coefficients
        })
    }

    /// Puts each element's matrices of the same form into one vector, by `merge`.
    pub(super) fn scatter<const C: usize>(
        &self,
        locals: &[[Mat<f64>; C]],
        merge: impl Fn(&mut f64, f64),
    ) -> Vec<f64> {
        let mut vector = self.zero::<C>();
        for (element, local) in self.elements.iter().zip(locals) {
            for (slot, &[i, j]) in self.functions.iter().enumerate() {
                let (number, sign) = element.number(slot);
                for (c, matrix) in local.iter().enumerate() {
                    merge(&mut vector[C * number + c], sign * matrix[(i, j)]);
                }
            }
        }
        vector
    }

    /// Returns the vector whose held entries are what the edges give.
    pub(super) fn given<const C: usize>(&self, form: &impl WeakForm<C>) -> Result<Vec<f64>, Fault> {
        let tables = self.tables();
        let mut vector = self.zero::<C>();
        for element in &self.elements {
            for (side, edge) in element.edges.into_iter().enumerate() {
                let Some(edge) = edge.filter(|&edge| form.hold(edge) == Hold::Given) else {
                    continue;
                };
                let corner = self
                    .fan(element)
                    .corner
                    .filter(|_| element.cell.ring == 0 && side < 2);
                let mut values = Vec::with_capacity(tables.nodes.len());
                for &share in &tables.nodes {
                    values.push(match corner {
                        Some(corner) if share == 0.0 => form.given_at_corner(corner),
                        _ => form.given(edge, self.place(element, on_side(side, share)).at)?,
                    });
                }
                let of_side = (0..self.degree - 1).map(|k| 4 + side * (self.degree - 1) + k);
                let slots: Vec<_> = SIDE_ENDS[side].into_iter().chain(of_side).collect();
                for c in 0..C {
                    let component: Vec<_> = values.iter().map(|value| value[c]).collect();
                    let coefficients = product(tables.projection.as_ref(), column(&component));
                    for (&slot, coefficient) in slots.iter().zip(coefficients.col_as_slice(0)) {
                        let (number, sign) = element.number(slot);
                        vector[C * number + c] = sign * coefficient;
                    }
                }
            }
        }
        Ok(vector)
    }

    /// Returns a vector that is near a function, which is given at many points at once.
    pub(crate) fn approximate<const C: usize>(
        &self,
        function: &(dyn Fn(&[Point]) -> Vec<[f64; C]> + Sync),
    ) -> Vec<f64> {
        let Tables {
            nodes, projection, ..
        } = self.tables();
        let locals: Vec<_> = self
            .elements
            .par_iter()
            .with_min_len(16)
            .map(|element| {
                let mut points = Vec::with_capacity(nodes.len().pow(2));
                for &xi in nodes {
                    let row = nodes
                        .iter()
                        .map(|&eta| [xi, eta].map(|x| x.clamp(INSET, 1.0 - INSET)));
                    points.extend(row.map(|coordinates| self.place(element, coordinates).at));
                }
                let values = function(&points);
                std::array::from_fn(|c| {
                    let samples = Mat::from_fn(nodes.len(), nodes.len(), |i, j| {
                        values[nodes.len() * i + j][c]
                    });
                    product(
                        product(projection.as_ref(), samples.as_ref()).as_ref(),
                        projection.transpose(),
                    )
                })
            })
            .collect();
        let mut vector = self.scatter::<C>(&locals, |entry, value| *entry = value);
        // The first element is a tip, and all tips share the block of their collapsed side.
        let collapsed = self.blocks[self.elements[0].blocks[6]];
        vector[C * collapsed.first..][..C * collapsed.len].fill(0.0);
        vector
    }

    /// Returns the number of the function at each corner.
    pub(super) fn corner_numbers(&self) -> FxHashMap<usize, usize> {
        let tips = self
            .elements
            .iter()
            .filter(|element| element.cell.ring == 0);
        tips.filter_map(|tip| Some((self.fan(tip).corner?, tip.skeleton[0].0)))
            .collect()
    }

    /// Returns each component of a vector as a function that can be evaluated.
    pub(crate) fn fields<const C: usize>(&self, vector: &[f64]) -> [ElementField; C] {
        std::array::from_fn(|c| {
            let count = self.degree + 1;
            let mut coefficients = vec![0.0; self.elements.len() * count * count];
            for (element, own) in self
                .elements
                .iter()
                .zip(coefficients.chunks_mut(count * count))
            {
                for (slot, &[i, j]) in self.functions.iter().enumerate() {
                    let (number, sign) = element.number(slot);
                    own[count * i + j] = sign * vector[C * number + c];
                }
            }
            ElementField {
                tiling: Arc::clone(&self.tiling),
                degree: self.degree,
                coefficients,
            }
        })
    }
}
