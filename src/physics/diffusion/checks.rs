//! Refuses a problem whose numbers pass their limits, or whose features the solvers cannot combine.

use super::equation::MAX_MODES;
use super::{Equation, Extent, MAX_SCREENING, Medium, Outline, Problem};
use crate::geometry::{Owner, Role};
use crate::notation::rounded;
use crate::physics::{Fault, Place};

/// Refuses what the solvers leave out, with the reason.
pub(super) fn combination(
    outlines: &[Outline],
    equation: Equation,
    extent: Extent,
) -> Result<(), Fault> {
    let is_prism = extent.prism().is_some();
    for (k, outline) in outlines.iter().enumerate() {
        let why = match outline.role {
            Role::Region if is_prism => {
                "is in a prism, whose modes along z need one material: remove it, or the prism"
            }
            Role::Floating if is_prism => {
                "floats in a prism, where its one constant would tie all the modes along z \
                 together: give it edges, or remove the prism"
            }
            Role::Well if is_prism => {
                "is in a prism, where it would be a line: remove it, or the prism"
            }
            Role::Floating if equation.is_eigen() => {
                "floats in an eigenproblem, whose modes would depend on its mass: give it edges"
            }
            Role::Well if equation.is_eigen() => {
                "is in an eigenproblem, which has no source: remove it, or change the equation"
            }
            _ => continue,
        };
        return Err(Fault::new(Place::Outline(Owner::of(outlines, k)), why).at(outline[0].at));
    }
    Ok(())
}

/// Refuses a prism that is upside down, or too flat or too tall for its width.
pub(super) fn extent(problem: &Problem) -> Result<(), Fault> {
    let Some(prism) = problem.extent.prism() else {
        return Ok(());
    };
    if (1e-2..=1e4).contains(&(prism.height() / problem.domain.scale)) {
        return Ok(());
    }
    let [bottom, top] = prism.z;
    let cure =
        "put the bottom first, and keep the height within the limits of 0.005 and 5000 widths";
    Err(Fault::new(
        Place::Prism,
        format!("runs from z = {bottom} to {top}: {cure}"),
    ))
}

/// Refuses a screening or a number of modes beyond its limits, and an eigenproblem with data.
pub(super) fn equation(problem: &Problem) -> Result<(), Fault> {
    let most = MAX_SCREENING * problem.domain.conductivity.sqrt() / problem.domain.scale;
    match problem.equation {
        Equation::Mechanics => Ok(()),
        Equation::Source { screening } if (0.0..=most).contains(&screening) => Ok(()),
        Equation::Source { screening } => Err(Fault::new(
            Place::Screening,
            format!(
                "is {screening}: on this domain its limits are 0 and {}",
                rounded(most, 3)
            ),
        )),
        Equation::Eigen {
            modes: 1..=MAX_MODES,
        } => homogeneity(problem),
        Equation::Eigen { modes } => Err(Fault::new(
            Place::Modes,
            format!("is {modes}: the limits are 1 and {MAX_MODES}"),
        )),
    }
}

fn homogeneity(problem: &Problem) -> Result<(), Fault> {
    for (i, edge) in problem.domain.edges.iter().enumerate() {
        if problem.edge_data(i).value.constant() != Some(0.0) {
            let why = "has data, but an eigenproblem has none: set it to 0";
            let middle = problem.domain.user_from_unit(edge.curve.point(0.5));
            return Err(Fault::new(Place::Edge(edge.id), why).at(middle));
        }
    }
    Ok(())
}

/// Refuses a general problem that the solvers leave out, with the reason.
pub(super) fn generality(problem: &Problem) -> Result<(), Fault> {
    let formulas = &problem.formulas;
    let Some(generality) = problem.generality() else {
        return Ok(());
    };
    let medium_place = |wanted: fn(&Medium) -> bool| {
        let found = formulas.media.iter().find(|medium| wanted(medium));
        found.map_or(Place::Whole, |medium| medium.place.clone())
    };
    if problem.extent != Extent::Plane {
        let why = format!(
            "needs a plain cross-section for its modes along z, but the problem {generality}: \
             remove one of the two"
        );
        return Err(Fault::new(Place::Prism, why));
    }
    if problem.is_nonlinear() && problem.equation.is_eigen() {
        let why = "depends on u, but an eigenproblem must be linear, since its modes can have any \
                   size: take u out";
        return Err(Fault::new(medium_place(Medium::reads_third), why));
    }
    if problem.is_nonlinear() && problem.floats() {
        let why = "depends on u, but with only Neumann edges nothing fixes the level of u: make one \
                   edge Dirichlet or Robin";
        return Err(Fault::new(medium_place(Medium::reads_third), why));
    }
    Ok(())
}

/// Refuses a conductivity that all but vanishes anywhere, however small the place.
pub(super) fn conductivities(problem: &Problem) -> Result<(), Fault> {
    let domain = &problem.domain;
    for (material, medium) in problem.formulas.media.iter().enumerate() {
        // A guess that varies has no one value at which to search. The solver checks its own points.
        let start = problem.formulas.start.constant();
        if let Some(u) = start.or((!medium.reads_third()).then_some(0.0))
            && medium.varies()
        {
            let typical = domain.conductivity * domain.materials[material].conductivity;
            medium.check_dips((domain, &problem.coarsest), material, typical, u)?;
        }
    }
    Ok(())
}
