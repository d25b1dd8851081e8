//! Galerkin's method with a hat function at each node, and perhaps the singular functions.
//! The physics gives the weak form.

use faer::sparse::{SparseColMat, Triplet};
use faer::{Side, linalg::solvers::Solve};
use rayon::prelude::*;

use super::element::{Element, EnrichmentFunction};
use super::meshes::side_ends;
use super::{Grid, ORDER};
use crate::geometry::{Mesh, Node};
use crate::math::algebra::column_mut;
use crate::math::{Jet, Jet3, Point};
use crate::physics::diffusion::{Diffusion, Edge, Problem, Slice};
use crate::physics::{Channels, Fault, Integrand, Place, WeakForm};

/// What a function's coefficient is.
#[derive(Clone, Copy)]
enum Amplitude {
    /// It is the unknown with this number.
    Unknown(usize),
    /// An essential edge holds it at this value.
    Held(f64),
}

impl Amplitude {
    /// Returns the coefficient of a node on an essential edge. Where the data jump, it is their
    /// mean.
    fn on_edge(slice: &Slice<'_>, edge: usize, node: &Node) -> Result<Self, Fault> {
        if let Some(hole) = slice.domain().floating_of(edge) {
            return Ok(Self::Unknown(hole));
        }
        let Some(corner) = node.corner else {
            return Ok(Self::Held(slice.checked_data(edge, node.at)?));
        };
        let [first, last] = slice.corner_values(corner);
        Ok(Self::Held(
            first.or(last).unwrap_or(0.0) + 0.5 * slice.jump(corner),
        ))
    }
}

/// Returns the coefficient of each node that lies on an essential edge.
fn essential_nodes(slice: &Slice<'_>, mesh: &Mesh) -> Result<Vec<Option<Amplitude>>, Fault> {
    let edges = &slice.domain().edges;
    let mut given = vec![None; mesh.nodes.len()];
    for (&triangle, faces) in mesh.triangles.iter().zip(&mesh.boundary_facets) {
        for (side, node) in side_ends(triangle) {
            if let Some(face) = faces[side]
                && edges.get(face).is_some_and(Edge::is_essential)
            {
                given[node] = Some(Amplitude::on_edge(slice, face, &mesh.nodes[node])?);
            }
        }
    }
    Ok(given)
}

fn weighted(jet: &Jet, [value, dx, dy]: Channels) -> f64 {
    jet.value * value + jet.dx * dx + jet.dy * dy
}

/// One triangle's share of the linear system.
struct ElementSystem {
    functions: Vec<usize>,
    /// The matrix is stored by rows.
    matrix: Vec<f64>,
    loads: Vec<f64>,
}

impl ElementSystem {
    /// Adds one point, at which the functions have these jets.
    fn add(&mut self, jets: &[Jet], integrand: &Integrand<1>, weight: f64) {
        let [[tangent]] = integrand.tangent;
        for (i, u) in jets.iter().enumerate() {
            self.loads[i] -= weight * weighted(u, integrand.residual[0]);
            let factors = tangent.map(|row| weighted(u, row));
            for (j, v) in jets.iter().enumerate() {
                self.matrix[i * jets.len() + j] += weight * weighted(v, factors);
            }
        }
    }
}

/// The linear system of all triangles.
struct GlobalSystem {
    /// These are the entries of the lower triangle. Those in the same place add up.
    entries: Vec<Triplet<usize, usize, f64>>,
    right: Vec<f64>,
}

impl GlobalSystem {
    /// Adds one triangle. The columns of held functions go to the right side.
    fn add(&mut self, local: &ElementSystem, coefficients: &[Amplitude]) {
        let rows = local.matrix.chunks(local.functions.len());
        for ((&own, products), load) in local.functions.iter().zip(rows).zip(&local.loads) {
            let Amplitude::Unknown(row) = coefficients[own] else {
                continue;
            };
            self.right[row] += load;
            for (&other, &product) in local.functions.iter().zip(products) {
                match coefficients[other] {
                    Amplitude::Unknown(column) if column <= row => {
                        self.entries.push(Triplet::new(row, column, product));
                    }
                    Amplitude::Unknown(_) => {}
                    Amplitude::Held(value) => self.right[row] -= product * value,
                }
            }
        }
    }

    /// Returns the unknowns, unless the matrix is not positive definite.
    fn solve(mut self) -> Option<Vec<f64>> {
        let size = self.right.len();
        if size > 0 {
            let matrix =
                SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &self.entries)
                    .ok()?;
            let factor = matrix.sp_cholesky(Side::Lower).ok()?;
            factor.solve_in_place(column_mut(&mut self.right));
        }
        Some(self.right)
    }
}

/// The finite element space on one mesh.
pub(super) struct ElementSpace<'a> {
    problem: &'a Problem,
    grid: &'a Grid,
    singular: Vec<EnrichmentFunction<'a>>,
    /// The coefficients of the hats come first, and then those of the singular functions.
    coefficients: Vec<Amplitude>,
    pub(super) unknowns: usize,
}

impl<'a> ElementSpace<'a> {
    /// Numbers the unknowns. The first are the constants of the floating holes.
    pub(super) fn new(
        problem: &'a Problem,
        grid: &'a Grid,
        is_enriched: bool,
    ) -> Result<Self, Fault> {
        let slice = problem.slice();
        let singular = if is_enriched {
            EnrichmentFunction::all(problem)
        } else {
            Vec::new()
        };
        let mut given = essential_nodes(&slice, &grid.mesh)?;
        given.resize(given.len() + singular.len(), None);
        if slice.floats()
            && let Some(pinned) = given.iter_mut().find(|given| given.is_none())
        {
            *pinned = Some(Amplitude::Held(0.0));
        }
        let mut unknowns = problem.domain.floating.len();
        let mut coefficients = Vec::with_capacity(given.len());
        for given in given {
            coefficients.push(given.unwrap_or(Amplitude::Unknown(unknowns)));
            if given.is_none() {
                unknowns += 1;
            }
        }
        Ok(Self {
            problem,
            grid,
            singular,
            coefficients,
            unknowns,
        })
    }

    /// Integrates over one triangle, and along those of its sides that lie on natural edges.
    fn element_system(&self, triangle: usize) -> Result<ElementSystem, Fault> {
        let Grid { mesh, rule, .. } = self.grid;
        let domain = &self.problem.domain;
        let form = Diffusion::new(self.problem, 1.0);
        let element = Element::new(mesh, triangle, &self.singular);
        let material = domain.material_at(mesh.shape(triangle).incentre());
        let count = element.functions.len();
        let mut system = ElementSystem {
            functions: Vec::new(),
            matrix: vec![0.0; count * count],
            loads: vec![0.0; count],
        };
        let mut jets = Vec::new();
        for i in self.grid.points_of(triangle) {
            let p = rule.points[i];
            let integrand = form.inside(material, p, [[0.0; 3]])?;
            element.evaluate(p, &mut jets);
            system.add(&jets, &integrand, rule.weights[i]);
        }
        for (side, face) in mesh.boundary_facets[triangle].into_iter().enumerate() {
            if let Some(face) = face
                && let Some(edge) = domain.edges.get(face)
                && !edge.is_essential()
            {
                for (p, weight) in mesh.side_rule(domain, triangle, side, ORDER) {
                    let integrand = form.on_edge(face, p, [0.0])?;
                    element.evaluate(p, &mut jets);
                    system.add(&jets, &integrand, weight);
                }
            }
        }
        system.functions = element.functions;
        Ok(system)
    }

    /// Returns the loads that no triangle has: the fluxes of floating holes, and the point sources.
    fn concentrated_loads(&self) -> Vec<f64> {
        let mut loads = vec![0.0; self.unknowns];
        for (load, flux) in loads.iter_mut().zip(self.problem.floating_fluxes()) {
            *load = flux;
        }
        let nodes = &self.grid.mesh.nodes;
        for well in &self.problem.wells {
            if let Some(node) = nodes.iter().position(|node| node.at == well.at)
                && let Amplitude::Unknown(row) = self.coefficients[node]
            {
                loads[row] += well.strength;
            }
        }
        loads
    }

    /// Returns the coefficient of each function.
    pub(super) fn solve(&self) -> Result<Vec<f64>, Fault> {
        let locals: Vec<ElementSystem> = (0..self.grid.mesh.triangles.len())
            .into_par_iter()
            .map(|triangle| self.element_system(triangle))
            .collect::<Result<_, _>>()?;
        let mut system = GlobalSystem {
            entries: Vec::new(),
            right: self.concentrated_loads(),
        };
        for local in &locals {
            system.add(local, &self.coefficients);
        }
        let why = "is held too weakly for linear elements in double precision: hold an edge, or widen its thinnest parts";
        let unknowns = system
            .solve()
            .ok_or_else(|| Fault::new(Place::Whole, why))?;
        let values = self
            .coefficients
            .iter()
            .map(|coefficient| match *coefficient {
                Amplitude::Unknown(row) => unknowns[row],
                Amplitude::Held(value) => value,
            });
        Ok(values.collect())
    }

    /// Returns u at the rule's points in one triangle.
    fn jets_in(&self, triangle: usize, coefficients: &[f64]) -> impl Iterator<Item = Jet> {
        let element = Element::new(&self.grid.mesh, triangle, &self.singular);
        let points = &self.grid.rule.points[self.grid.points_of(triangle)];
        let mut jets = Vec::new();
        points.iter().map(move |&p| {
            element.evaluate(p, &mut jets);
            let terms = jets.iter().zip(&element.functions);
            terms.fold(Jet::default(), |sum, (&jet, &k)| {
                sum + jet * coefficients[k]
            })
        })
    }

    /// Returns u at the rule's points and then at the nodes, in the user's units.
    pub(super) fn jets(&self, coefficients: &[f64]) -> Vec<Jet3> {
        let mesh = &self.grid.mesh;
        let inside: Vec<Jet> = (0..mesh.triangles.len())
            .into_par_iter()
            .flat_map_iter(|triangle| self.jets_in(triangle, coefficients))
            .collect();
        let at_nodes = coefficients[..mesh.nodes.len()]
            .iter()
            .map(|&value| Jet::new(value, Point::ZERO, 0.0));
        let all = inside.into_iter().chain(at_nodes);
        all.map(|jet| Jet3::flat(self.problem.in_user_units(jet)))
            .collect()
    }
}
