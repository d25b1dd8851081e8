//! Makes sure that no part of the data lies hidden between a solver's points.
//!
//! The domain, and each edge, is cut into cells, and [`Formula::roughness`] bounds what samples on a cell could miss.
//! The cell that could hide the most is halved, until none hides anything or the budget is used. Each cell that had to
//! be halved marks a *peak*, round which meshes are finer. What the others may still hide goes into the error estimate.

use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use super::{Domain, Problem};
use crate::math::formula::{Formula, Roughness};
use crate::math::{Curve, Point, Site, cross, gauss, length};

/// The cells that may be added for one formula, and the operations on all of them.
const BUDGET: (usize, usize) = (30_000, 4_000_000);
/// Cells that are cut along z too need this many times the operations.
const FOR_HEIGHT: usize = 5;
/// A cell that hides less than this share of the data is left alone, and peaks of this share in all are left out.
const NEGLIGIBLE: f64 = 1e-14;
const FAINT: f64 = 1e-11;
/// Points on a mesh with sides this many times a halved cell's see all that is tame on its parts.
const VISIBLE: f64 = 2.5;
/// No cell is smaller: in any case, where the formula is unbounded, and where it is so in the area round a vertex.
const SMALLEST: [f64; 3] = [1e-13, 1e-10, 1e-5];
/// A cell with no bound takes its turn as if it hid this many times the data.
const UNBOUNDED: f64 = 1e3;
/// Cells within this many of their own size of a singular point are halved for its sake.
const REACH: f64 = 4.0;
/// A break that only grazes a cell cuts well into one that is this many times as wide.
const WIDER: f64 = 1.5;
/// A share of a height that no symmetry singles out.
const ASKEW: f64 = 0.382;

/// A place where the data vary within `size` in the plane, and within `height` in z.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Peak {
    pub(crate) site: Site,
    pub(crate) size: f64,
    pub(crate) height: f64,
    /// The edge whose data it is of, or `None` for the source.
    pub(crate) edge: Option<usize>,
}

/// Data that are too fine to be resolved.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Unresolved {
    /// Where most of them lie.
    pub(crate) site: Site,
    pub(crate) edge: Option<usize>,
    /// About the most that they add to the L² norm of u, in its own units over unit coordinates.
    pub(crate) effect: f64,
}

/// A triangle, or a piece of an edge with its end given twice, between two heights. All are in the user's units.
#[derive(Clone, Copy)]
struct Cell {
    corners: [Point; 3],
    z: [f64; 2],
    /// Of a piece of an edge.
    bulge: f64,
    /// Which of its sides lie on the boundary or, on an edge, which of its ends. Then come its bottom and its top.
    boundary_facets: [bool; 5],
}

impl Cell {
    fn is_segment(self) -> bool {
        self.corners[1] == self.corners[2]
    }

    fn curve(self) -> Curve {
        Curve {
            start: self.corners[0],
            end: self.corners[1],
            bulge: self.bulge,
        }
    }

    fn centre(self) -> Point {
        if self.bulge == 0.0 {
            self.corners.iter().sum::<Point>() / 3.0
        } else {
            self.curve().middle()
        }
    }

    fn diameter(self) -> f64 {
        let [a, b, c] = self.corners;
        (a - b).norm().max((b - c).norm()).max((c - a).norm())
    }

    fn height(self) -> f64 {
        self.z[1] - self.z[0]
    }

    fn level(self, share: f64) -> f64 {
        self.z[0] + share * self.height()
    }

    fn halved_across(self) -> Vec<Self> {
        let [a, b, c] = self.corners;
        let [first, second, third, bottom, top] = self.boundary_facets;
        let [ab, bc, ca] = [a + b, b + c, c + a].map(|sum| 0.5 * sum);
        let part = |corners, [i, j, k]: [bool; 3]| Self {
            corners,
            boundary_facets: [i, j, k, bottom, top],
            ..self
        };
        if self.is_segment() {
            let ab = self.curve().middle();
            let bulge = (0.5 * self.bulge.atan()).tan();
            let halves = [
                part([a, ab, ab], [first, false, false]),
                part([ab, b, b], [false, second, false]),
            ];
            return halves.map(|half| Self { bulge, ..half }).into();
        }
        vec![
            part([a, ab, ca], [first, false, third]),
            part([ab, b, bc], [first, second, false]),
            part([ca, bc, c], [false, second, third]),
            part([ab, bc, ca], [false; 3]),
        ]
    }

    fn halved_along(self) -> [Self; 2] {
        let mut halves = [self; 2];
        halves[0].z[1] = self.level(0.5);
        halves[0].boundary_facets[4] = false;
        halves[1].z[0] = self.level(0.5);
        halves[1].boundary_facets[3] = false;
        halves
    }

    /// A wider one that keeps to the same boundary facets.
    fn widened(self) -> Self {
        let [a, b, c] = self.corners;
        let fixed = match (
            self.is_segment(),
            [0, 1, 2].map(|side| self.boundary_facets[side]),
        ) {
            (true, [true, true, _]) | (false, [true, true, true]) => return self,
            (true, [true, ..]) | (false, [true, _, true]) => a,
            (true, [_, true, _]) | (false, [true, true, _]) => b,
            (false, [_, true, true]) => c,
            (true, _) | (false, [true, ..]) => 0.5 * (a + b),
            (false, [_, true, _]) => 0.5 * (b + c),
            (false, [.., true]) => 0.5 * (c + a),
            (false, _) => self.centre(),
        };
        Self {
            corners: self.corners.map(|p| fixed + WIDER * (p - fixed)),
            ..self
        }
    }

    fn roughness(self, formula: &Formula) -> Roughness {
        let [a, b, c] = if self.bulge == 0.0 {
            self.corners
        } else {
            hull(self.curve())
        };
        let [bottom, top] = self.z;
        let coordinates = [
            [a.re, b.re, c.re, a.re],
            [a.im, b.im, c.im, a.im],
            [bottom, bottom, bottom, top],
        ];
        formula.roughness(coordinates, self.boundary_facets.contains(&true))
    }

    /// The one of a few points at which a formula stands out the most.
    fn summit(self, formula: &Formula) -> (Point, f64) {
        let [_, b, c] = self.corners;
        let mut samples = Vec::new();
        for &(s, _) in gauss(if self.is_segment() { 16 } else { 7 }) {
            for &(t, _) in gauss(if self.is_segment() { 1 } else { 7 }) {
                for &(share, _) in gauss(if self.height() > 0.0 { 5 } else { 1 }) {
                    let p = self.curve().point(s) + (c - b) * (t * s);
                    let z = self.level(share);
                    samples.extend(
                        Some((p, z, formula.value([p.re, p.im, z])))
                            .filter(|sample| sample.2.is_finite()),
                    );
                }
            }
        }
        let mean = samples.iter().map(|sample| sample.2).sum::<f64>() / samples.len() as f64;
        let summit = samples
            .into_iter()
            .max_by(|a, b| (a.2 - mean).abs().total_cmp(&(b.2 - mean).abs()));
        summit.map_or((self.centre(), self.level(0.5)), |(p, z, _)| (p, z))
    }
}

/// The triangle between a short arc's chord and its tangents.
fn hull(arc: Curve) -> [Point; 3] {
    [
        arc.start,
        arc.start + 0.5 * arc.chord() * Point::new(1.0, -arc.half_turn().tan()),
        arc.end,
    ]
}

/// A cell on which the formula is not tame.
struct Suspect {
    cell: Cell,
    roughness: Roughness,
    /// The most that it may add to u.
    effect: f64,
    is_halved: bool,
    /// Whether it is too small to be halved.
    is_smallest: bool,
    /// The one that it is a part of.
    parent: Option<usize>,
}

/// One formula on the domain or on one edge.
struct Search<'a> {
    domain: &'a Domain,
    formula: &'a Formula,
    /// What a unit of the formula adds to u, on a unit of area or length in unit coordinates.
    response: f64,
    /// Of the prism.
    height: f64,
    /// Moves the points of an edge off a branch cut that may follow it, as `Slice::on_edge` does.
    hair: Point,
    /// The size of u, as far as it is known.
    size: f64,
    suspects: Vec<Suspect>,
    /// Those that are yet to be halved, by their urgency.
    queue: BinaryHeap<(u64, usize)>,
    visits: usize,
}

impl Search<'_> {
    fn visit(&mut self, cell: Cell, parent: Option<usize>) {
        self.visits += 1;
        let [from, to] = [0, 1].map(|end| {
            if cell.boundary_facets[end] {
                Point::ZERO
            } else {
                self.hair
            }
        });
        let corners = [
            cell.corners[0] + from,
            cell.corners[1] + to,
            cell.corners[2] + to,
        ];
        let roughness = Cell { corners, ..cell }.roughness(self.formula);
        if roughness.is_sliver && self.is_tame_around(Cell { corners, ..cell }) {
            return;
        }
        let [a, b, c] = cell
            .corners
            .map(|p| (p - cell.corners[0]) / self.domain.scale);
        let measure = if cell.is_segment() {
            length(b - a)
        } else {
            0.5 * cross(b, c).abs()
        };
        let share = measure
            * if cell.height() > 0.0 {
                cell.height() / self.height
            } else {
                1.0
            };
        if roughness.size > 0.0 {
            let value = self
                .formula
                .value([cell.centre().re, cell.centre().im, cell.level(ASKEW)]);
            self.size = self.size.max(if value.is_finite() {
                self.response * share * value.abs().min(roughness.size)
            } else {
                0.0
            });
            let effect = self.response * share * roughness.size;
            let urgency = if effect.is_finite() {
                effect
            } else {
                UNBOUNDED * share * self.size
            };
            self.queue.push((urgency.to_bits(), self.suspects.len()));
            self.suspects.push(Suspect {
                cell,
                roughness,
                effect,
                is_halved: false,
                is_smallest: false,
                parent,
            });
        }
    }

    /// Whether samples beside a cell see what a break cuts off it.
    fn is_tame_around(&self, cell: Cell) -> bool {
        let wider = cell.widened();
        let domain = self.domain;
        let is_inside = |p| {
            domain.contains(p) || domain.distance(p) < 100.0 * domain.rounding.max(f64::EPSILON)
        };
        wider.roughness(self.formula).size == 0.0
            && wider
                .corners
                .iter()
                .all(|&p| is_inside(domain.unit_from_user(p)))
    }

    /// Halves only the directions that the roughness lies in, so that a sheet or a line costs no more than a point.
    fn parts(&mut self, suspect: usize) -> Vec<Cell> {
        let Suspect {
            cell,
            roughness: Roughness { size, .. },
            ..
        } = self.suspects[suspect];
        let mut across = true;
        let mut along = false;
        if cell.height() > 0.0 {
            let plane = Cell {
                z: [cell.level(ASKEW); 2],
                ..cell
            };
            let line = Cell {
                corners: [cell.centre(); 3],
                ..cell
            };
            let [in_plane, on_line] =
                [plane, line].map(|part| part.roughness(self.formula).size >= 1e-3 * size);
            [across, along] = [in_plane || !on_line, on_line || !in_plane];
            self.visits += 2;
        }
        let is_vertex = |p: &Point| {
            self.domain
                .corners
                .iter()
                .any(|corner| corner.user_at == *p)
        };
        let kind = if size.is_finite() {
            0
        } else {
            1 + usize::from(!cell.is_segment() && cell.corners.iter().any(is_vertex))
        };
        let smallest = SMALLEST[kind].max(100.0 * self.domain.rounding);
        if across && cell.diameter() < smallest * self.domain.scale
            || along && cell.height() < smallest * self.height
        {
            return Vec::new();
        }
        let parts = if across {
            cell.halved_across()
        } else {
            vec![cell]
        };
        if along {
            parts.into_iter().flat_map(Cell::halved_along).collect()
        } else {
            parts
        }
    }

    fn run(&mut self, cells: impl Iterator<Item = Cell>) {
        cells.for_each(|cell| self.visit(cell, None));
        self.visits = 0;
        let budget = BUDGET.0.min(
            BUDGET.1
                * if self.formula.depends_on_z() {
                    FOR_HEIGHT
                } else {
                    1
                }
                / self.formula.cost(),
        );
        while let Some((_, next)) = self.queue.pop().filter(|_| self.visits < budget) {
            let effect = self.suspects[next].effect;
            // Along a singular line the cells with no bound never end, so they leave the others time to finish.
            if effect > NEGLIGIBLE * self.size && (effect.is_finite() || 2 * self.visits < budget) {
                let parts = self.parts(next);
                self.suspects[next].is_halved = !parts.is_empty();
                self.suspects[next].is_smallest = parts.is_empty();
                for part in parts {
                    self.visit(part, Some(next));
                }
            }
        }
    }

    /// Leaves out the cells that are rough because of a singular point. That has no size of its own, so samples see
    /// it from afar.
    fn without_singularities(&self) -> Vec<usize> {
        let is_end = |end: &&Suspect| {
            !end.is_halved && (!end.roughness.singular.is_empty() || end.is_smallest)
        };
        let ends: Vec<_> = self.suspects.iter().filter(is_end).collect();
        let explains = |end: &Suspect,
                        Suspect {
                            cell, roughness, ..
                        }: &Suspect| {
            let reach = REACH * cell.diameter();
            (end.cell.centre() - cell.centre()).norm_sqr() <= reach * reach
                && (end.cell.z[0] - cell.z[0]).abs() <= REACH * cell.height()
                && end.cell.diameter() <= 2.0 * cell.diameter()
                // Rounding may have moved the point just off the smallest cell.
                && (end.roughness.singular.is_empty() || end.roughness.singular.contains(&roughness.cause))
        };

        let counts = |suspect: &Suspect| {
            suspect.effect.is_finite() && !ends.iter().any(|end| explains(end, suspect))
        };
        (0..self.suspects.len())
            .filter(|&k| counts(&self.suspects[k]))
            .collect()
    }

    fn findings(&self, edge: Option<usize>) -> (Vec<Peak>, Option<Unresolved>) {
        let site = |cell: Cell| {
            let (at, z) = cell.summit(self.formula);
            Site {
                at: self.domain.unit_from_user(at),
                z,
            }
        };
        let all = &self.suspects;
        let mut order = self.without_singularities();
        order.sort_by(|&a, &b| all[b].effect.total_cmp(&all[a].effect));
        let left: Vec<_> = order
            .iter()
            .map(|&k| &all[k])
            .filter(|suspect| !suspect.is_halved)
            .collect();
        let mut effect: f64 = left.iter().map(|suspect| suspect.effect).sum();

        // A feature that is resolved in part is no better known, and costs far more.
        let mut is_finished: Vec<_> = all.iter().map(|suspect| suspect.is_halved).collect();
        for suspect in left
            .iter()
            .filter(|suspect| suspect.effect > NEGLIGIBLE * self.size)
        {
            std::iter::successors(suspect.parent, |&k| all[k].parent)
                .for_each(|k| is_finished[k] = false);
        }
        let mut halved: Vec<_> = order
            .iter()
            .filter(|&&k| is_finished[k])
            .map(|&k| &all[k])
            .collect();
        let is_unresolved = effect > FAINT * self.size;
        let most = (10.0 * effect).max(FAINT * self.size);
        while let Some(faint) = halved.pop_if(|suspect| effect + suspect.effect <= most) {
            effect += faint.effect;
        }

        halved.sort_by(|a, b| {
            a.cell
                .diameter()
                .total_cmp(&b.cell.diameter())
                .then(a.cell.height().total_cmp(&b.cell.height()))
        });
        let mut cells: Vec<Cell> = Vec::new();
        for &Suspect { cell, .. } in halved {
            let centre = cell.centre();
            let reach = 0.75 * cell.diameter();
            let covers = |finer: &Cell| {
                (finer.centre() - centre).norm_sqr() < reach * reach
                    && cell.z[0] <= finer.z[0]
                    && finer.z[1] <= cell.z[1]
            };
            if !cells.iter().rev().any(covers) {
                cells.push(cell);
            }
        }
        let peak = |cell: Cell| Peak {
            site: site(cell),
            size: VISIBLE * cell.diameter() / self.domain.scale,
            height: if cell.height() > 0.0 {
                VISIBLE * cell.height()
            } else {
                f64::INFINITY
            },
            edge,
        };
        let unresolved = left
            .first()
            .filter(|_| is_unresolved)
            .map(|worst| Unresolved {
                site: site(worst.cell),
                edge,
                effect,
            });
        (cells.into_iter().map(peak).collect(), unresolved)
    }
}

/// A cell's corners, bulge and boundary facets in the plane.
type Shape = ([Point; 3], f64, [bool; 3]);

/// About the L² norm of Green's function on a domain of unit size, rounded up.
const SOURCE_RESPONSE: f64 = 0.3;

impl Problem {
    /// The formulas that an edge's data are made of, each with what a unit of it adds to u.
    fn parts_of_edge(&self, edge: usize) -> Vec<(&Formula, f64)> {
        let data = self.edge_data(edge);
        let super::Edge {
            curve, operator, ..
        } = &self.domain.edges[edge];
        let flux = self.domain.scale * operator.response(1.0);
        let conductivity = self.domain.conductivity * self.domain.conductivity_by(edge);
        let normal = if curve.is_straight() {
            curve.normal(curve.start)
        } else {
            Point::new(1.0, 1.0)
        };
        match (operator.is_essential(), data.is_exact) {
            (true, _) => vec![(&data.value, 1.0)],
            (false, false) => vec![(&data.value, flux / conductivity)],
            (false, true) => vec![
                (&data.value, operator.alpha * operator.response(1.0)),
                (&data.gradient[0], flux * normal.re.abs()),
                (&data.gradient[1], flux * normal.im.abs()),
            ],
        }
    }

    /// The peaks of all the data, and what is too fine to be listed as peaks. `size` is that of the data at some points.
    pub(super) fn survey(&self, size: f64) -> (Vec<Peak>, Vec<Unresolved>) {
        let domain = &self.domain;
        let mesh = self.sampling_mesh();
        let z = [0.0, 1.0].map(|share| self.extent.height_at(share));
        let mut peaks = Vec::new();
        let mut unresolved = Vec::<Unresolved>::new();
        let mut search = |formula: &Formula, response: f64, edge, shapes: &[Shape]| {
            if response == 0.0 || formula.constant().is_some() {
                return;
            }
            let caps = formula.depends_on_z();
            let is_cut = |&edge: &usize| {
                domain.edges[edge].curve.is_straight()
                    && (domain.edges[edge].is_crack || self.edge_data(edge).is_exact)
            };
            let outward = Option::filter(edge, is_cut).map_or(Point::ZERO, |edge| {
                domain.edges[edge].curve.normal(Point::ZERO)
            });
            let hair = -8.0 * domain.rounding.max(f64::EPSILON) * domain.scale * outward;
            let cell = |&(corners, bulge, [a, b, c]): &Shape| Cell {
                corners,
                bulge,
                z: [z[0], z[usize::from(caps)]],
                boundary_facets: [a, b, c, caps, caps],
            };
            let suspects = Vec::new();
            let queue = BinaryHeap::new();
            let mut search = Search {
                domain,
                formula,
                response,
                height: z[1] - z[0],
                hair,
                size,
                suspects,
                queue,
                visits: 0,
            };
            search.run(shapes.iter().map(cell));
            let (found, left) = search.findings(edge);
            peaks.extend(found);
            unresolved.extend(left);
        };

        // A vertex keeps the user's digits, so that a formula which is singular there is exactly so.
        let place = |node: usize| {
            let node = &mesh.nodes[node];
            node.corner
                .map_or(domain.user_from_unit(node.at), |corner| {
                    domain.corners[corner].user_at
                })
        };
        let mut of_materials = vec![Vec::<Shape>::new(); domain.materials.len()];
        let mut of_arcs = vec![Vec::<Shape>::new(); domain.edges.len()];
        for (t, (nodes, boundary_facets)) in
            mesh.triangles.iter().zip(&mesh.boundary_facets).enumerate()
        {
            let corners = nodes.map(place);
            let shape = mesh.shape(t);
            let cells = &mut of_materials[domain.material_at(shape.incentre())];
            cells.push((corners, 0.0, boundary_facets.map(|facet| facet.is_some())));
            for k in (0..3).filter(|&k| shape.bulges[k] != 0.0) {
                let arc = Curve {
                    start: corners[k],
                    end: corners[(k + 1) % 3],
                    bulge: shape.bulges[k],
                };
                cells.extend((arc.bulge > 0.0).then(|| (hull(arc), 0.0, [true, true, false])));
                if let Some(pieces) = boundary_facets[k].and_then(|edge| of_arcs.get_mut(edge)) {
                    pieces.push((
                        [arc.start, arc.end, arc.end],
                        arc.bulge,
                        [true, true, false],
                    ));
                }
            }
        }
        let response = SOURCE_RESPONSE * domain.scale.powi(2)
            / (domain.conductivity * (1.0 + self.reaction()).sqrt());
        for ((source, _), cells) in self.formulas.sources.iter().zip(&of_materials) {
            search(source, response, None, cells);
        }
        for (end, [_, last]) in domain
            .corners
            .iter()
            .filter_map(|corner| Some((corner, corner.flanks?)))
        {
            let from = domain.corners[last.edge].user_at;
            let to = end.user_at;
            let whole = [([from, to, to], 0.0, [true, true, false])];
            for (formula, response) in self.parts_of_edge(last.edge) {
                search(
                    formula,
                    response,
                    Some(last.edge),
                    if of_arcs[last.edge].is_empty() {
                        &whole
                    } else {
                        &of_arcs[last.edge]
                    },
                );
            }
        }
        unresolved.sort_by(|a, b| b.effect.total_cmp(&a.effect));
        (peaks, unresolved)
    }
}
