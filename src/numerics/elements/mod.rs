//! Linear finite elements on a ladder of meshes: the baseline whose rate a corner spoils.
//!
//! With the mesh size h = unknowns^(−1/2), the errors of ∇u and u fall as h and h² where u is smooth. A singular term
//! r^λ leaves h^λ and h^2λ, until the mesh is graded towards the corner or the term joins the elements.

mod meshes;
mod space;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::measure::{Errors, Norm, Truth};
use super::solution::Solution;
use crate::math::Rule;
use crate::model::{Extent, Fault, Mesh, Place, Problem};
use crate::platform::wire;
use space::Space;

/// A ladder ends before a mesh would have more triangles than the first, but has three meshes if the second allows.
const MOST_TRIANGLES: [usize; 2] = [70_000, 400_000];
/// Gauss points along a side: exact for the square of a quadratic.
const ORDER: usize = 3;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Elements {
    /// Each mesh halves every side of the last.
    #[default]
    Uniform,
    /// The same nodes, drawn in towards each singular corner (Babuška, Kellogg and Pitkäranta, Numer. Math. 33, 1979).
    Graded,
    /// Uniform meshes, and each singular function times a cut-off (Fix, Gulati and Wakoff, J. Comput. Phys. 13, 1973).
    Enriched,
}

impl Elements {
    pub(crate) fn title(self) -> &'static str {
        ["Uniform", "Graded", "Enriched"][self as usize]
    }
}

/// The solution on one mesh.
#[derive(Serialize, Deserialize)]
#[cfg_attr(
    not(feature = "gui"),
    allow(dead_code, reason = "only the window draws it")
)]
pub(crate) struct Level {
    #[serde(with = "wire::Shared")]
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) unknowns: usize,
    /// u and its error at each node, in the user's units.
    pub(crate) values: Vec<f64>,
    pub(crate) misses: Vec<f64>,
    pub(crate) errors: Errors,
}

/// The h of so many unknowns.
pub(crate) fn mesh_size(unknowns: usize) -> f64 {
    (unknowns as f64).sqrt().recip()
}

/// One kind of element on all the meshes, the coarsest first.
#[derive(Serialize, Deserialize)]
pub(crate) struct Convergence {
    pub(crate) elements: Elements,
    pub(crate) levels: Vec<Level>,
    /// The powers of h that best approximation gives the gradients of u, and of any other solution.
    orders: [f64; 2],
}

impl Convergence {
    /// The power of h between the last two meshes. It is undefined where the error is only rounding.
    pub(crate) fn rate(&self, norm: Norm) -> f64 {
        match &self.levels[..] {
            [.., coarse, fine] if coarse.errors[norm] > 1e-11 => (fine.errors[norm]
                / coarse.errors[norm])
                .log(mesh_size(fine.unknowns) / mesh_size(coarse.unknowns)),
            _ => f64::NAN,
        }
    }

    /// That of the theory, which for u itself is Aubin and Nitsche's.
    pub(crate) fn expected(&self, norm: Norm) -> f64 {
        match norm {
            Norm::H1 => self.orders[0],
            Norm::L2 => self.orders[0] + self.orders[1],
            Norm::Max => f64::NAN,
        }
    }
}

fn orders(direct: &Solution, elements: Elements) -> [f64; 2] {
    [true, false].map(|of_u| {
        let terms = direct
            .intensities
            .iter()
            .filter(|term| !of_u || term.gammas[0].significant().0 != 0.0);
        let order = |term: &super::solution::Intensity| match elements {
            Elements::Uniform => term.exponent,
            Elements::Graded => {
                term.exponent * meshes::grading(&direct.problem.domain.corners[term.corner])
            }
            Elements::Enriched => 1.0,
        };
        if direct.problem.has_energy() {
            terms.map(order).fold(1.0, f64::min)
        } else {
            f64::NAN
        }
    })
}

/// Refuses a problem that these elements do not solve.
pub(crate) fn check(problem: &Problem) -> Result<(), Fault> {
    let why = match (problem.extent, problem.equation.is_eigen()) {
        (Extent::Prism(_), _) => "is on a prism, and the elements are triangles: remove the prism",
        (_, true) => "is an eigenproblem, and the elements need a source: choose another equation",
        _ => return Ok(()),
    };
    Err(Fault::new(Place::Whole, why))
}

/// A mesh with its rule of integration, and the direct solve there.
struct Grid {
    mesh: Arc<Mesh>,
    rule: Rule,
    /// Where each triangle's points start, and where the last one's end.
    starts: Vec<usize>,
    truth: Truth,
}

impl Grid {
    fn new(direct: &Solution, mesh: &Arc<Mesh>) -> Self {
        let mut rule = Rule::default();
        let mut starts = vec![0];
        for triangle in 0..mesh.triangles.len() {
            mesh.add_energy_rule(
                &mut rule,
                &direct.problem.domain,
                triangle,
                ORDER,
                f64::INFINITY,
            );
            starts.push(rule.points.len());
        }
        Self {
            truth: Truth::on(direct, mesh, rule.clone(), 0),
            mesh: Arc::clone(mesh),
            rule,
            starts,
        }
    }

    fn solve(&self, problem: &Problem, elements: Elements) -> Result<Level, Fault> {
        let space = Space::new(problem, self, elements == Elements::Enriched)?;
        let jets = space.jets(&space.solve()?);
        let (errors, misses) = self.truth.compare(&jets);
        let nodes = self.rule.points.len()..;
        let values = self
            .truth
            .values()
            .zip(&misses)
            .skip(nodes.start)
            .map(|(u, miss)| u + miss)
            .collect();
        Ok(Level {
            mesh: Arc::clone(&self.mesh),
            unknowns: space.unknowns,
            values,
            misses: misses[nodes].into(),
            errors,
        })
    }
}

/// Each kind of element, measured against a direct solve.
pub(crate) fn ladders(direct: &Solution) -> Result<Vec<Convergence>, Fault> {
    check(&direct.problem)?;
    let ladder = |&elements: &Elements| Convergence {
        elements,
        levels: Vec::new(),
        orders: orders(direct, elements),
    };
    let mut ladders: Vec<_> = Elements::VARIANTS.iter().map(ladder).collect();
    // The meshes follow any jump of the source, or their rules would miss some of the load.
    let direct = &direct.on_cut_problem()?;
    let problem = &*direct.problem;
    let domain = &direct.problem.domain;
    let coarsest = Arc::new(meshes::coarsest(domain)?);
    let mut pair = [false, true]
        .map(|is_graded| meshes::Nested::new(domain, Arc::clone(&coarsest), is_graded));
    for count in 1.. {
        let [uniform, graded] = pair
            .each_ref()
            .map(|nested| Grid::new(direct, &nested.mesh));
        for ladder in &mut ladders {
            let grid = if ladder.elements == Elements::Graded {
                &graded
            } else {
                &uniform
            };
            ladder.levels.push(grid.solve(problem, ladder.elements)?);
        }
        if count > 1 && 4 * uniform.mesh.triangles.len() > MOST_TRIANGLES[usize::from(count < 3)] {
            break;
        }
        pair = pair.map(|nested| nested.quartered(domain));
    }
    Ok(ladders)
}

#[cfg(test)]
mod tests;
