//! Galerkin's method with a hat function at each node, and perhaps the singular functions.
//!
//! A singular function is taken times the cut-off (1 − r²/R²)², and less its interpolant, so that it vanishes at every
//! node. A narrow cut-off would itself take many meshes to resolve, so R is as large as the function's branch cut allows.
//! A triangle on an arc is curved, and its functions stay linear in x and y.

use std::f64::consts::TAU;

use faer::sparse::{SparseColMat, Triplet};
use faer::{Side, linalg::solvers::Solve};
use rayon::prelude::*;

use super::{Grid, ORDER};
use crate::math::algebra::column_mut;
use crate::math::{Curve, Jet, Jet3, Point, Triangle, cross, dot, length};
use crate::model::{Corner, Domain, Fault, Place, Problem};
use crate::numerics::solution::singular_terms;

/// A cut-off of this radius covers any domain.
const WIDEST: f64 = 3.0;
/// More singular functions than this keep to their corners, or the matrix would be too dense.
const MOST_WIDE: usize = 12;

/// How far the outer bisector of a plain corner runs before it meets an edge.
fn free_reach(domain: &Domain, corner: &Corner) -> Option<f64> {
    let cut = Curve::segment(
        corner.at,
        corner.at - corner.ray(0.5 * corner.angle) * WIDEST,
    );
    let crossings = domain
        .curves()
        .filter(|edge| !edge.ends().contains(&corner.at))
        .filter_map(|edge| edge.crossing(cut));
    let touches = domain
        .curves()
        .map(|edge| edge.start)
        .filter(|&p| p != corner.at && cut.distance(p) < 1e-9);
    let is_alone = domain
        .corners
        .iter()
        .filter(|other| other.at == corner.at)
        .count()
        == 1;
    let reach = crossings
        .chain(touches)
        .map(|p| length(p - corner.at))
        .fold(WIDEST, f64::min);
    (is_alone && !corner.joins_materials() && !corner.is_curved()).then_some(reach)
}

/// What a function's coefficient is.
#[derive(Clone, Copy)]
enum Coefficient {
    Unknown(usize),
    Held(f64),
}

/// One singular function on one triangle.
struct Singular<'a> {
    corner: &'a Corner,
    exponent: f64,
    sector: usize,
    radius: f64,
    /// The offset and the θ of a point of the triangle, which tell the faces of a crack apart.
    anchor: (Point, f64),
}

impl<'a> Singular<'a> {
    /// `None` where it vanishes. With no `reach` it keeps to its own wedge, within the corner's clearance.
    fn on(shape: Triangle, corner: &'a Corner, exponent: f64, reach: Option<f64>) -> Option<Self> {
        let radius = reach.unwrap_or(corner.clearance);
        let span: f64 = (0..3).map(|k| length(shape.side(k).chord())).sum();
        if length(shape.points[0] - corner.at) > radius + span {
            return None;
        }
        let feet = (0..3).map(|k| shape.side(k).nearest(corner.at) - corner.at);
        let foot = feet
            .min_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()))
            .filter(|&foot| length(foot) < radius)?;
        let offset = foot + 0.05 * (shape.incentre() - corner.at - foot);
        [0.0, TAU, -TAU].into_iter().find_map(|turn| {
            let theta = corner.theta(offset) + turn;
            let holds = |[from, to]: [f64; 2]| reach.is_some() || (from..=to).contains(&theta);
            let sector = corner
                .sectors
                .iter()
                .position(|sector| holds(sector.span(length(offset))))?;
            Some(Self {
                corner,
                exponent,
                sector,
                radius,
                anchor: (offset, theta),
            })
        })
    }

    fn jet(&self, p: Point) -> Jet {
        let offset = p - self.corner.at;
        let square = self.radius.powi(2);
        let fade = 1.0 - offset.norm_sqr() / square;
        if fade <= 0.0 || offset == Point::ZERO {
            return Jet::default();
        }
        let theta = self.anchor.1 + (offset / self.anchor.0).arg();
        let value = self.corner.phasor(self.exponent, self.sector, theta)
            * length(offset).powf(self.exponent);
        let cutoff = Jet::new(fade * fade, offset * (-4.0 * fade / square), 0.0);
        Jet::harmonic(value, value * self.exponent / offset, false).times(cutoff)
    }
}

/// The functions that do not vanish on a triangle: its three hats, and then any singular ones.
struct Element<'a> {
    functions: Vec<usize>,
    first: Point,
    slopes: [Point; 3],
    /// With their values at the nodes.
    singular: Vec<(Singular<'a>, [f64; 3])>,
}

impl Element<'_> {
    fn evaluate(&self, p: Point, jets: &mut Vec<Jet>) {
        let hats = [0, 1, 2].map(|k| {
            Jet::new(
                f64::from(k == 0) + dot(self.slopes[k], p - self.first),
                self.slopes[k],
                0.0,
            )
        });
        jets.clear();
        jets.extend(hats);
        jets.extend(
            self.singular.iter().map(|(own, values)| {
                (0..3).fold(own.jet(p), |rest, k| rest + hats[k] * -values[k])
            }),
        );
    }
}

/// A triangle's functions, their matrix by rows, and their loads.
type Local = (Vec<usize>, Vec<f64>, Vec<f64>);

pub(super) struct Space<'a> {
    problem: &'a Problem,
    grid: &'a Grid,
    /// Each with its corner, its exponent and its reach.
    terms: Vec<(usize, f64, Option<f64>)>,
    /// Of the hats, and then of the singular functions.
    coefficients: Vec<Coefficient>,
    pub(super) unknowns: usize,
}

impl<'a> Space<'a> {
    /// The first unknowns are the constants of the floating holes.
    pub(super) fn new(
        problem: &'a Problem,
        grid: &'a Grid,
        is_enriched: bool,
    ) -> Result<Self, Fault> {
        let domain = &problem.domain;
        let slice = problem.slice();
        let mesh = &grid.mesh;
        let terms = if is_enriched {
            singular_terms(problem)
        } else {
            Vec::new()
        };
        let reach = |corner: usize| {
            (terms.len() <= MOST_WIDE)
                .then(|| free_reach(domain, &domain.corners[corner]))
                .flatten()
        };
        let terms: Vec<_> = terms
            .iter()
            .map(|&(corner, exponent)| (corner, exponent, reach(corner)))
            .collect();
        let mut given = vec![None; mesh.nodes.len() + terms.len()];
        for (triangle, boundary_facets) in mesh.triangles.iter().zip(&mesh.boundary_facets) {
            for (k, node) in (0..3).flat_map(|k| [(k, triangle[k]), (k, triangle[(k + 1) % 3])]) {
                let is_essential = |&edge: &usize| {
                    domain
                        .edges
                        .get(edge)
                        .is_some_and(|edge| edge.operator.is_essential())
                };
                let Some(edge) = boundary_facets[k].filter(is_essential) else {
                    continue;
                };
                given[node] = Some(match (domain.floating_of(edge), mesh.nodes[node].corner) {
                    (Some(hole), _) => Coefficient::Unknown(hole),
                    (_, Some(corner)) => {
                        let [first, last] = slice.corner_values(corner);
                        Coefficient::Held(first.or(last).unwrap_or(0.0) + 0.5 * slice.jump(corner))
                    }
                    _ => Coefficient::Held(slice.checked_data(edge, mesh.nodes[node].at)?),
                });
            }
        }
        if let Some(pinned) = given
            .iter_mut()
            .find(|given| given.is_none())
            .filter(|_| slice.floats())
        {
            *pinned = Some(Coefficient::Held(0.0));
        }
        let mut next = domain.floating.len()..;
        let mut number = || Coefficient::Unknown(next.next().unwrap_or_default());
        let coefficients = given
            .into_iter()
            .map(|given| given.unwrap_or_else(&mut number))
            .collect();
        Ok(Self {
            problem,
            grid,
            terms,
            coefficients,
            unknowns: next.start,
        })
    }

    fn element(&self, triangle: usize) -> Element<'a> {
        let mesh = &self.grid.mesh;
        let corners = &self.problem.domain.corners;
        let shape = mesh.shape(triangle);
        let twice_area = cross(shape.side(0).chord(), shape.side(1).chord());
        let slopes = [1, 2, 0].map(|k| Point::I * shape.side(k).chord() / twice_area);
        let mut element = Element {
            functions: mesh.triangles[triangle].into(),
            first: shape.points[0],
            slopes,
            singular: Vec::new(),
        };
        for (term, &(corner, exponent, reach)) in self.terms.iter().enumerate() {
            if let Some(singular) = Singular::on(shape, &corners[corner], exponent, reach) {
                let values = shape.points.map(|p| singular.jet(p).value);
                element.functions.push(mesh.nodes.len() + term);
                element.singular.push((singular, values));
            }
        }
        element
    }

    fn local(&self, triangle: usize) -> Result<Local, Fault> {
        let Grid {
            mesh, rule, starts, ..
        } = self.grid;
        let domain = &self.problem.domain;
        let slice = self.problem.slice();
        let element = self.element(triangle);
        let k = domain.conductivity_at(mesh.shape(triangle).incentre());
        let count = element.functions.len();
        let mut matrix = vec![0.0; count * count];
        let mut loads = vec![0.0; count];
        let mut jets = Vec::new();
        let mut add = |p: Point, [stiffness, reaction, load]: [f64; 3]| {
            element.evaluate(p, &mut jets);
            for (i, u) in jets.iter().enumerate() {
                loads[i] += load * u.value;
                for (j, v) in jets.iter().enumerate() {
                    matrix[i * count + j] +=
                        stiffness * dot(u.gradient(), v.gradient()) + reaction * u.value * v.value;
                }
            }
        };
        for i in starts[triangle]..starts[triangle + 1] {
            add(
                rule.points[i],
                [k, slice.reaction, slice.checked_source(rule.points[i])?]
                    .map(|term| term * rule.weights[i]),
            );
        }
        for (side, edge) in
            (0..3).filter_map(|side| Some((side, mesh.boundary_facets[triangle][side]?)))
        {
            let Some(natural) = domain
                .edges
                .get(edge)
                .filter(|edge| !edge.operator.is_essential())
            else {
                continue;
            };
            for (p, weight) in mesh.side_rule(domain, triangle, side, ORDER) {
                add(
                    p,
                    [0.0, natural.operator.alpha, slice.checked_data(edge, p)?]
                        .map(|term| term * k * weight),
                );
            }
        }
        Ok((element.functions, matrix, loads))
    }

    /// The coefficient of each function.
    pub(super) fn solve(&self) -> Result<Vec<f64>, Fault> {
        let problem = self.problem;
        let mesh = &self.grid.mesh;
        let locals: Vec<Local> = (0..mesh.triangles.len())
            .into_par_iter()
            .map(|triangle| self.local(triangle))
            .collect::<Result<_, _>>()?;
        let mut entries = Vec::new();
        let mut right = vec![0.0; self.unknowns];
        right
            .iter_mut()
            .zip(problem.floating_fluxes())
            .for_each(|(load, flux)| *load = flux);
        for well in &problem.wells {
            let node = mesh.nodes.iter().position(|node| node.at == well.at);
            if let Some(Coefficient::Unknown(row)) = node.map(|node| self.coefficients[node]) {
                right[row] += well.strength;
            }
        }
        for (functions, matrix, loads) in &locals {
            for ((&own, products), load) in functions
                .iter()
                .zip(matrix.chunks(functions.len()))
                .zip(loads)
            {
                let Coefficient::Unknown(row) = self.coefficients[own] else {
                    continue;
                };
                right[row] += load;
                for (&other, &product) in functions.iter().zip(products) {
                    match self.coefficients[other] {
                        Coefficient::Unknown(column) if column <= row => {
                            entries.push(Triplet::new(row, column, product));
                        }
                        Coefficient::Unknown(_) => {}
                        Coefficient::Held(value) => right[row] -= product * value,
                    }
                }
            }
        }
        if self.unknowns > 0 {
            let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(
                self.unknowns,
                self.unknowns,
                &entries,
            )
            .ok();
            let factor = matrix.and_then(|matrix| matrix.sp_cholesky(Side::Lower).ok());
            let why = "is held too weakly for linear elements in double precision: hold an edge, or widen its thinnest parts";
            factor
                .ok_or_else(|| Fault::new(Place::Whole, why))?
                .solve_in_place(column_mut(&mut right));
        }
        let value = |coefficient: &Coefficient| match *coefficient {
            Coefficient::Unknown(row) => right[row],
            Coefficient::Held(value) => value,
        };
        Ok(self.coefficients.iter().map(value).collect())
    }

    /// u at the rule's points and then at the nodes, in the user's units.
    pub(super) fn jets(&self, coefficients: &[f64]) -> Vec<Jet3> {
        let Grid {
            mesh, rule, starts, ..
        } = self.grid;
        let problem = self.problem;
        let of_triangle = |triangle: usize| {
            let element = self.element(triangle);
            let mut jets = Vec::new();
            rule.points[starts[triangle]..starts[triangle + 1]]
                .iter()
                .map(move |&p| {
                    element.evaluate(p, &mut jets);
                    jets.iter()
                        .zip(&element.functions)
                        .fold(Jet::default(), |sum, (&jet, &k)| {
                            sum + jet * coefficients[k]
                        })
                })
        };
        let inside: Vec<Jet> = (0..mesh.triangles.len())
            .into_par_iter()
            .flat_map_iter(of_triangle)
            .collect();
        let nodes = coefficients[..mesh.nodes.len()]
            .iter()
            .map(|&value| Jet::new(value, Point::ZERO, 0.0));
        let in_user_units = |jet: Jet| {
            let gradient = jet.gradient() * problem.magnitude / problem.domain.scale;
            Jet3::flat(Jet::new(
                jet.value * problem.magnitude + problem.level,
                gradient,
                0.0,
            ))
        };
        inside.into_iter().chain(nodes).map(in_user_units).collect()
    }
}
