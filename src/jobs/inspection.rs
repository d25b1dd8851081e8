//! What the window's inspectors ask about some solutions, and what is found.

use std::sync::Arc;

use super::anatomy::{self, Neurons, Sum};
use crate::io::picture::{Detail, Field, Picture, Renderer, Subject};
use crate::math::Point;
use crate::model::{Fault, VertexId};
use crate::numerics::measure::{Closeup, Cut, closeup, cut};
use crate::numerics::solution::{Solution, View};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Topic {
    /// A vertex, magnified by a power of ten.
    Corner(VertexId, u8),
    /// A line, in the user's units.
    Line([Point; 2]),
    Modes,
    /// This and the next are of the last solution.
    Sum,
    Neurons,
}

#[derive(Clone)]
pub(crate) struct Question {
    /// All of one problem, each with the ticket of its run. The direct solve comes first, with zero.
    pub(crate) solutions: Vec<(u64, Arc<Solution>)>,
    pub(crate) view: View,
    pub(crate) topic: Topic,
}

impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        let addresses = |question: &Self| question.solutions.iter().map(|(_, s)| Arc::as_ptr(s)).collect::<Vec<_>>();
        (self.view, self.topic) == (other.view, other.topic) && addresses(self) == addresses(other)
    }
}

/// Lists have an entry for each solution, and the modes are those of the last.
pub(crate) enum Finding {
    Corner(Vec<Closeup>),
    Line(Vec<Cut>),
    Modes(Vec<Picture>),
    Sum(Sum),
    Neurons(Option<Neurons>),
}

fn modes(solution: &Arc<Solution>, view: View) -> Result<Vec<Picture>, Fault> {
    let (mut renderer, detail) = (Renderer::default(), Detail { quick: true, region: None });
    let subject = |mode| Subject { detail, ..Subject::new(solution, Field::Solution, View { mode, ..view }) };
    (0..solution.eigenvalues.len()).map(|mode| renderer.paint(&subject(mode))).collect()
}

impl Question {
    pub(crate) fn answer(&self) -> Result<Finding, Fault> {
        let solutions = self.solutions.iter().map(|(_, solution)| solution);
        let last = solutions.clone().next_back().expect("a question is about some solution");
        Ok(match self.topic {
            Topic::Corner(id, depth) => {
                let near = |solution: &Arc<Solution>| {
                    let corner = solution.problem.domain.corners.iter().find(|corner| corner.id == id)?;
                    Some(closeup(solution, corner, depth, self.view))
                };
                Finding::Corner(solutions.filter_map(near).collect())
            }
            Topic::Line(line) => {
                Finding::Line(solutions.map(|solution| cut(solution, line, self.view)).collect::<Result<_, _>>()?)
            }
            Topic::Sum => Finding::Sum(anatomy::sum(last, self.view)?),
            Topic::Neurons => Finding::Neurons(anatomy::neurons(last, self.view)),
            Topic::Modes => Finding::Modes(modes(last, self.view)?),
        })
    }
}
