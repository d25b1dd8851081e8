//! What the window's inspectors ask about some solutions, and what is found.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::anatomy::{self, Neurons, Sum};
use crate::io::picture::{Detail, Field, Picture, Renderer, Subject};
use crate::math::Point;
use crate::model::{Fault, VertexId};
use crate::numerics::elements::{self, Convergence};
use crate::numerics::measure::{
    Closeup, Cut, Errors, Expansion, HIGHEST_ORDER, Magnifier, Truth, cut,
};
use crate::numerics::solution::{Solution, View};
use crate::platform::wire;

/// The terms that a corner's expansion lists.
pub(crate) const TERMS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Topic {
    Corner(VertexId, Magnifier),
    /// Finite elements beside the direct solve.
    Rates,
    /// Of each solution after the first.
    Errors,
    /// A line, in the user's units.
    Line([Point; 2]),
    Modes,
    /// This and the next are of the last solution.
    Sum,
    Neurons,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Question {
    /// All of one problem, each with the ticket of its run. The direct solve comes first, with zero.
    #[serde(with = "wire::SharedPairs")]
    pub(crate) solutions: Vec<(u64, Arc<Solution>)>,
    pub(crate) view: View,
    /// The relative error of the direct solve's values.
    pub(crate) error: f64,
    pub(crate) topic: Topic,
}

impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        let addresses = |question: &Self| {
            question
                .solutions
                .iter()
                .map(|(_, s)| Arc::as_ptr(s))
                .collect::<Vec<_>>()
        };
        (self.view, self.topic) == (other.view, other.topic) && addresses(self) == addresses(other)
    }
}

/// Lists have an entry for each solution, and the modes are those of the last.
#[derive(Serialize, Deserialize)]
pub(crate) enum Finding {
    Corner(Option<(Box<Expansion>, Vec<Closeup>)>),
    Rates(Vec<Convergence>),
    Errors(Vec<Errors>),
    Line(Vec<Cut>),
    Modes(Vec<Picture>),
    Sum(Sum),
    Neurons(Option<Neurons>),
}

fn modes(solution: &Arc<Solution>, view: View) -> Result<Vec<Picture>, Fault> {
    let mut renderer = Renderer::default();
    let detail = Detail {
        quick: true,
        region: None,
    };
    let subject = |mode| Subject {
        detail,
        ..Subject::new(solution, Field::Solution, View { mode, ..view })
    };
    (0..solution.eigenvalues.len())
        .map(|mode| renderer.paint(&subject(mode)))
        .collect()
}

impl Question {
    pub(crate) fn answer(&self) -> Result<Finding, Fault> {
        let solutions = self.solutions.iter().map(|(_, solution)| solution);
        let direct = &self.solutions[0].1;
        let last = solutions
            .clone()
            .next_back()
            .expect("a question is about some solution");
        Ok(match self.topic {
            Topic::Corner(id, magnifier) => {
                let corners = &direct.problem.domain.corners;
                Finding::Corner(
                    corners
                        .iter()
                        .position(|corner| corner.id == id)
                        .map(|index| {
                            let exponents = corners[index].exponents(HIGHEST_ORDER);
                            let order = exponents
                                .iter()
                                .take(TERMS)
                                .next_back()
                                .copied()
                                .unwrap_or(1.0);
                            let expansion =
                                Expansion::new(direct, index, order, self.view, self.error);
                            let closeups = solutions
                                .map(|solution| {
                                    Closeup::new(solution, &expansion, magnifier, self.view)
                                })
                                .collect();
                            (Box::new(expansion), closeups)
                        }),
                )
            }
            Topic::Rates => Finding::Rates(elements::ladders(direct)?),
            Topic::Errors => {
                let truth = Truth::new(direct, 0)?;
                Finding::Errors(
                    solutions
                        .skip(1)
                        .map(|solution| truth.errors(solution))
                        .collect(),
                )
            }
            Topic::Line(line) => Finding::Line(
                solutions
                    .map(|solution| cut(solution, line, self.view))
                    .collect::<Result<_, _>>()?,
            ),
            Topic::Sum => Finding::Sum(anatomy::sum(last, self.view)?),
            Topic::Neurons => Finding::Neurons(anatomy::neurons(last, self.view)),
            Topic::Modes => Finding::Modes(modes(last, self.view)?),
        })
    }
}
