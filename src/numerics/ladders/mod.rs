//! Finite elements on a sequence of meshes: the baseline whose rate a corner spoils.
//!
//! With the mesh size h = unknowns^(−1/2), the errors of ∇u and u fall as h and h² where u is
//! smooth. A singular term r^λ leaves h^λ and h^2λ, until the mesh is graded towards the corner or
//! the term joins the elements. Those three ladders have linear elements. On the fourth the degree
//! rises too, and the error falls faster than any power of h.

mod element;
mod hp;
mod meshes;
mod space;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::measure::{Errors, Norm, Truth};
use super::solution::{Intensity, Solution};
use crate::geometry::Mesh;
use crate::math::{Jet3, Rule};
use crate::physics::diffusion::{Corner, Extent, Problem};
use crate::physics::{Fault, Place};
use crate::platform::wire;
use space::ElementSpace;

/// The sequence ends before a mesh would have more triangles than this.
const MOST_TRIANGLES: usize = 70_000;
/// The third mesh may have up to this many, however.
const MOST_TRIANGLES_OF_THIRD: usize = 400_000;
/// A smaller relative error than this is only rounding.
const ROUNDING: f64 = 1e-11;
/// A rule has this many Gauss points along a side, which is exact for the square of a quadratic.
const ORDER: usize = 3;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Elements {
    /// Each mesh halves every side of the last.
    #[default]
    Uniform,
    /// The same nodes are drawn in towards each singular corner (Babuška, Kellogg and Pitkäranta,
    /// Numer. Math. 33, 1979).
    Graded,
    /// The meshes are uniform, and each singular function times a cut-off joins the elements (Fix,
    /// Gulati and Wakoff, J. Comput. Phys. 13, 1973).
    Enriched,
    /// The degree rises, and each corner gets more rings. See [`super::elements`].
    Hp,
}

impl Elements {
    pub(crate) fn title(self) -> &'static str {
        ["Uniform", "Graded", "Enriched", "hp"][self as usize]
    }
}

/// The solution on one mesh.
#[derive(Serialize, Deserialize)]
#[cfg_attr(
    not(feature = "gui"),
    allow(dead_code, reason = "only the window draws it")
)]
pub(crate) struct ElementLevel {
    #[serde(with = "wire::Shared")]
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) unknowns: usize,
    /// These are the values of u at the nodes, in the user's units.
    pub(crate) values: Vec<f64>,
    /// These are their errors.
    pub(crate) misses: Vec<f64>,
    pub(crate) errors: Errors,
}

/// Returns the mesh size h for a number of unknowns.
pub(crate) fn mesh_size(unknowns: usize) -> f64 {
    (unknowns as f64).sqrt().recip()
}

/// One kind of element on all the meshes, the coarsest first.
#[derive(Serialize, Deserialize)]
pub(crate) struct Convergence {
    pub(crate) elements: Elements,
    pub(crate) levels: Vec<ElementLevel>,
    /// The powers of h that best approximation gives the gradients of u, and of any other solution.
    orders: [f64; 2],
}

impl Convergence {
    /// Returns the power of h between the last two meshes. It is undefined where the error is only
    /// rounding.
    pub(crate) fn rate(&self, norm: Norm) -> f64 {
        match &self.levels[..] {
            [.., coarse, fine] if coarse.errors[norm] > ROUNDING => {
                let fall_of_error = fine.errors[norm] / coarse.errors[norm];
                let fall_of_size = mesh_size(fine.unknowns) / mesh_size(coarse.unknowns);
                fall_of_error.log(fall_of_size)
            }
            _ => f64::NAN,
        }
    }

    /// Returns the power of h that theory predicts. For u itself, it is Aubin and Nitsche's.
    pub(crate) fn expected(&self, norm: Norm) -> f64 {
        match norm {
            Norm::H1 => self.orders[0],
            Norm::L2 => self.orders[0] + self.orders[1],
            Norm::Max => f64::NAN,
        }
    }
}

/// Returns the power of h with which the elements approximate the gradient of a function that has
/// some singular terms.
fn order<'a>(
    problem: &Problem,
    elements: Elements,
    terms: impl Iterator<Item = &'a Intensity>,
) -> f64 {
    // The norms here are those of the plane, in which a conical point has no simple law.
    let has_cone = problem.singular_corners().any(Corner::is_conical);
    if !problem.has_energy() || has_cone || elements == Elements::Hp {
        return f64::NAN;
    }
    let orders = terms.map(|term| match elements {
        Elements::Uniform => term.exponent,
        Elements::Graded => term.exponent * meshes::grading(&problem.domain.corners[term.corner]),
        Elements::Enriched | Elements::Hp => 1.0,
    });
    orders.fold(1.0, f64::min)
}

/// Returns the order for u, in which some γ may vanish, and for a solution that has every singular
/// term.
fn orders(direct: &Solution, elements: Elements) -> [f64; 2] {
    let all = direct.intensities.iter();
    let present = all
        .clone()
        .filter(|term| term.gammas[0].significant().0 != 0.0);
    [
        order(&direct.problem, elements, present),
        order(&direct.problem, elements, all),
    ]
}

/// Refuses a problem that these elements do not solve.
pub(crate) fn check(problem: &Problem) -> Result<(), Fault> {
    let why = match (problem.extent, problem.equation.is_eigen()) {
        _ if problem.elastic().is_some() => {
            "is a solid or a flow, and the rates are those of diffusion: choose another equation"
        }
        (Extent::Prism(_), _) => "is on a prism, and the elements are triangles: remove the prism",
        (_, true) => "is an eigenproblem, and the elements need a source: choose another equation",
        _ if problem.is_nonlinear() => {
            "is nonlinear, and the rates are those of a linear equation: take u out of its formulas"
        }
        _ => return Ok(()),
    };
    Err(Fault::new(Place::Whole, why))
}

/// A mesh with its rule of integration, and the direct solve there.
struct Grid {
    mesh: Arc<Mesh>,
    rule: Rule,
    /// Each triangle's points start at these places of the rule. The last is its length.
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

    /// Returns the places in the rule of a triangle's points.
    fn points_of(&self, triangle: usize) -> std::ops::Range<usize> {
        self.starts[triangle]..self.starts[triangle + 1]
    }

    fn solve(&self, problem: &Problem, elements: Elements) -> Result<ElementLevel, Fault> {
        let space = ElementSpace::new(problem, self, elements == Elements::Enriched)?;
        let jets = space.jets(&space.solve()?);
        Ok(ElementLevel::measured(
            &self.mesh,
            space.unknowns,
            &self.truth,
            &jets,
        ))
    }
}

impl ElementLevel {
    /// `jets` has u at the points of the truth, of which the last are the mesh's nodes.
    fn measured(mesh: &Arc<Mesh>, unknowns: usize, truth: &Truth, jets: &[Jet3]) -> Self {
        let (errors, misses) = truth.compare(jets);
        let first_node = jets.len() - mesh.nodes.len();
        let values = truth
            .values()
            .zip(&misses)
            .skip(first_node)
            .map(|(u, miss)| u + miss)
            .collect();
        Self {
            mesh: Arc::clone(mesh),
            unknowns,
            values,
            misses: misses[first_node..].into(),
            errors,
        }
    }
}

/// Solves with each kind of element on ever finer meshes, and measures the errors against a direct
/// solve.
pub(crate) fn ladders(direct: &Solution) -> Result<Vec<Convergence>, Fault> {
    check(&direct.problem)?;
    let mut studies: Vec<_> = Elements::VARIANTS
        .iter()
        .map(|&elements| Convergence {
            elements,
            levels: Vec::new(),
            orders: orders(direct, elements),
        })
        .collect();
    // The meshes follow any jump of the source, or their rules would miss some of the load.
    let direct = &direct.on_cut_problem()?;
    let problem = &*direct.problem;
    let domain = &problem.domain;
    let coarsest = Arc::new(meshes::coarsest(domain)?);
    let mut uniform = meshes::Nested::new(domain, Arc::clone(&coarsest), false);
    let mut graded = meshes::Nested::new(domain, coarsest, true);
    for count in 1.. {
        let uniform_grid = Grid::new(direct, &uniform.mesh);
        let graded_grid = Grid::new(direct, &graded.mesh);
        for study in &mut studies {
            study.levels.push(match study.elements {
                Elements::Graded => graded_grid.solve(problem, study.elements)?,
                Elements::Uniform | Elements::Enriched => {
                    uniform_grid.solve(problem, study.elements)?
                }
                Elements::Hp => hp::level(direct, count)?,
            });
        }
        let most = if count < 3 {
            MOST_TRIANGLES_OF_THIRD
        } else {
            MOST_TRIANGLES
        };
        if count > 1 && 4 * uniform.mesh.triangles.len() > most {
            break;
        }
        uniform = uniform.quartered(domain);
        graded = graded.quartered(domain);
    }
    Ok(studies)
}

#[cfg(test)]
mod tests;
