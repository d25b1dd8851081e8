//! The ladder of hp elements. It starts with linear elements on the coarsest mesh. Each step adds a
//! ring at every corner, and raises the degree.

use std::sync::Arc;

use super::ElementLevel;
use crate::geometry::{Mesh, Node};
use crate::math::Jet3;
use crate::numerics::elements::{self, Grading, Space, Tiling};
use crate::numerics::measure::Truth;
use crate::numerics::patches::{Halt, work::Work};
use crate::numerics::solution::Solution;
use crate::physics::Fault;
use crate::physics::diffusion::{Diffusion, Domain};

/// These are the degrees of the levels. Any further level keeps the last.
const DEGREES: [usize; 7] = [1, 2, 3, 5, 7, 8, 9];
/// The linear solves are precise to this share of u.
const PRECISION: f64 = 1e-10;

/// Returns a mesh to draw, in which each element is one triangle or two.
fn drawn_mesh(domain: &Domain, tiling: &Tiling) -> Mesh {
    let mut nodes = Vec::new();
    let mut triangles = Vec::new();
    for cell in tiling.cells() {
        let outline = tiling.fans[cell.fan].outline(cell);
        let centre = outline.iter().sum::<crate::math::Point>() / 4.0;
        let first = nodes.len();
        nodes.extend(outline.map(|at| Node {
            at,
            inside: at + (centre - at) * 1e-9,
            corner: None,
        }));
        triangles.push([first, first + 1, first + 2]);
        if cell.ring > 0 {
            triangles.push([first, first + 2, first + 3]);
        }
    }
    let facets = vec![[None; 3]; triangles.len()];
    Mesh::fixed(domain, nodes, triangles, facets)
}

/// Solves the level with this number, counted from 1, and measures it against the direct solve.
pub(super) fn level(direct: &Solution, number: usize) -> Result<ElementLevel, Fault> {
    let problem = &*direct.problem;
    let domain = &problem.domain;
    let degree = DEGREES[number.min(DEGREES.len()) - 1];
    let mut grading = Grading::new(domain, problem.solver_mesh()?);
    grading.rings.fill(number - 1);

    let form = Diffusion::new(problem, 1.0);
    let space = Space::new(domain, &grading, degree, &form);
    let vector = elements::solve(
        &space,
        &form,
        space.zero::<1>(),
        PRECISION,
        &Work::new(1),
        &|| false,
    );
    let [field] = space.fields(&vector.map_err(Halt::into_fault)?);

    let mesh = Arc::new(drawn_mesh(domain, &field.tiling));
    let rule = field.tiling.quantity_rules(domain, degree + 2).area;
    let nodes = mesh.nodes.iter().map(|node| node.inside);
    let points: Vec<_> = rule.points.iter().copied().chain(nodes).collect();
    let jets: Vec<_> = field
        .jets(&points)
        .into_iter()
        .map(|jet| Jet3::flat(problem.in_user_units(jet)))
        .collect();
    let truth = Truth::on(direct, &mesh, rule, 0);
    Ok(ElementLevel::measured(
        &mesh,
        space.unknowns(),
        &truth,
        &jets,
    ))
}
