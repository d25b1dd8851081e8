//! What the window's inspectors ask about some solutions, and what is found.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::anatomy::{self, Neurons, Sum};
use crate::geometry::VertexId;
use crate::io::picture::{Picture, Renderer, Subject};
use crate::math::Point;
use crate::model::Draft;
use crate::numerics::ladders::{self, Convergence};
use crate::numerics::measure::{
    Closeup, Cut, Errors, Expansion, Magnifier, NamedResult, StressCloseup, Truth, cut, results,
    steepest,
};
use crate::numerics::solution::{Solution, View};
use crate::physics::Fault;
use crate::physics::diffusion::{Field, HIGHEST_ORDER};
use crate::platform::wire;

/// A corner's expansion lists this many terms.
pub(crate) const TERMS: usize = 6;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Topic {
    Corner(VertexId, Magnifier),
    /// This topic puts finite elements beside the direct solve.
    Rates,
    /// This topic measures each solution after the first.
    Errors,
    /// This topic follows a line, whose ends are in the user's units.
    Line([Point; 2]),
    Modes,
    /// This topic finds the largest |∇u| on each arc.
    Peaks,
    /// This topic and those after it concern the last solution.
    Sum,
    Neurons,
    /// This topic works out the results that a draft defines.
    Results(Box<Draft>),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Question {
    /// The solutions are all of one problem, and each has the ticket of its run. The direct solve
    /// comes first, with zero.
    #[serde(with = "wire::SharedPairs")]
    pub(crate) solutions: Vec<(u64, Arc<Solution>)>,
    pub(crate) view: View,
    /// This is the relative error of the direct solve's values.
    pub(crate) error: f64,
    pub(crate) topic: Topic,
}

/// Solutions are compared by their addresses.
impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        let own = self.each_solution().map(Arc::as_ptr);
        let others = other.each_solution().map(Arc::as_ptr);
        self.view == other.view && self.topic == other.topic && own.eq(others)
    }
}

/// Lists have an entry for each solution, and the modes are those of the last.
#[derive(Serialize, Deserialize)]
pub(crate) enum Finding {
    Corner(Option<(Box<Expansion>, Vec<Closeup>)>),
    /// This is what is found at a corner of a solid or a flow.
    Stresses(Vec<StressCloseup>),
    Rates(Vec<Convergence>),
    Errors(Vec<Errors>),
    Line(Vec<Cut>),
    Modes(Vec<Picture>),
    Peaks(Vec<(VertexId, f64)>),
    Sum(Sum),
    Neurons(Option<Neurons>),
    Results(Vec<NamedResult>),
}

/// Paints a quick picture of each eigenmode.
fn modes(solution: &Arc<Solution>, view: View) -> Result<Vec<Picture>, Fault> {
    let mut renderer = Renderer::default();
    (0..solution.eigenvalues.len())
        .map(|mode| {
            renderer.paint(&Subject::quick(
                solution,
                Field::Solution,
                View { mode, ..view },
            ))
        })
        .collect()
}

/// Finds the largest |∇u| on each of the boundary's first arcs.
fn peaks(solution: &Solution) -> Vec<(VertexId, f64)> {
    let edges = solution.problem.domain.edges.iter();
    let arcs = edges.filter(|edge| !edge.curve.is_straight());
    let mut ids: Vec<_> = arcs.map(|edge| edge.id).collect();
    ids.dedup();
    ids.truncate(64);
    ids.iter().map(|&id| (id, steepest(solution, id))).collect()
}

impl Question {
    fn each_solution(&self) -> impl Iterator<Item = &Arc<Solution>> {
        self.solutions.iter().map(|(_, solution)| solution)
    }

    /// Expands the direct solve at a vertex, and compares each solution with that expansion.
    fn corner(&self, id: VertexId, magnifier: Magnifier) -> Option<(Box<Expansion>, Vec<Closeup>)> {
        let (_, direct) = &self.solutions[0];
        let corners = &direct.problem.domain.corners;
        let index = corners.iter().position(|corner| corner.id == id)?;
        let exponents = corners[index].exponents(HIGHEST_ORDER);
        let order = exponents
            .iter()
            .take(TERMS)
            .next_back()
            .copied()
            .unwrap_or(1.0);
        let expansion = Expansion::new(direct, index, order, self.view, self.error);
        let closeups = self
            .each_solution()
            .map(|solution| Closeup::new(solution, &expansion, magnifier, self.view))
            .collect();
        Some((Box::new(expansion), closeups))
    }

    /// Looks at a vertex of each solution of a solid or a flow.
    fn stresses(&self, id: VertexId, magnifier: Magnifier) -> Vec<StressCloseup> {
        let closeups = self.each_solution().map_while(|solution| {
            let corners = &solution.problem.domain.corners;
            let index = corners.iter().position(|corner| corner.id == id)?;
            StressCloseup::new(solution, index, magnifier)
        });
        closeups.collect()
    }

    pub(crate) fn answer(&self) -> Result<Finding, Fault> {
        let (_, direct) = &self.solutions[0];
        let (_, last) = &self.solutions[self.solutions.len() - 1];
        Ok(match self.topic {
            Topic::Corner(id, magnifier) if direct.problem.elastic().is_some() => {
                Finding::Stresses(self.stresses(id, magnifier))
            }
            Topic::Corner(id, magnifier) => Finding::Corner(self.corner(id, magnifier)),
            Topic::Rates => Finding::Rates(ladders::ladders(direct)?),
            Topic::Errors => {
                let truth = Truth::new(direct, 0)?;
                let runs = self.each_solution().skip(1);
                Finding::Errors(runs.map(|solution| truth.errors(solution)).collect())
            }
            Topic::Line(line) => {
                let cuts = self
                    .each_solution()
                    .map(|solution| cut(solution, line, self.view));
                Finding::Line(cuts.collect::<Result<_, _>>()?)
            }
            Topic::Peaks => Finding::Peaks(peaks(direct)),
            Topic::Sum => Finding::Sum(anatomy::sum(last, self.view)?),
            Topic::Neurons => Finding::Neurons(anatomy::neurons(last, self.view)),
            Topic::Results(ref draft) => Finding::Results(results(draft, last)),
            Topic::Modes => Finding::Modes(modes(last, self.view)?),
        })
    }
}
