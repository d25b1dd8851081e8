//! This module finds the right answer to a question again, by solving its problem as the window
//! does.

use std::collections::HashMap;
use std::sync::Arc;

use crate::io;
use crate::io::Case;
use crate::io::lesson::{
    Circumstances, LessonReading, LessonStep, NumberAnswer, Observable, ProblemValues,
};
use crate::jobs::sweep::sharpest;
use crate::notation::{Choice, quoted};
use crate::numerics::ladders::{Convergence, Elements, ladders};
use crate::numerics::measure::{Norm, result_of};
use crate::numerics::solution::{Solution, View};
use crate::numerics::solve::Solver;
use crate::numerics::{Stopped, drive};
use crate::physics::diffusion::{Corner, Domain};
use crate::platform::Stopwatch;

/// A solve is given up after so many seconds, so that one student's drawing cannot hold up the rest.
const MOST_SECONDS: f64 = 60.0;
/// So many solved problems are kept. With drawn parameters, each student has others.
const MOST_KEPT: usize = 32;

pub(super) enum Recomputed {
    /// The remark says where the answer rests on more than the lesson.
    Answer {
        wanted: f64,
        remark: Option<&'static str>,
    },
    /// The student's drawing is not one that the step asks for.
    Unmet,
    /// The answer cannot be found. The hand-in's own readings may claim one.
    Unknown { why: String, claimed: Option<f64> },
}

/// A recomputer solves each of the lesson's problems once, however many students there are.
#[derive(Default)]
pub(super) struct Recomputer {
    of_lesson: Vec<SolvedProblem>,
    /// Only the last of the students' own problems is kept.
    of_student: Option<SolvedProblem>,
}

impl Recomputer {
    pub(super) fn answer(
        &mut self,
        step: &LessonStep,
        answer: &NumberAnswer,
        recorded: &Circumstances,
    ) -> Recomputed {
        let readings = answer.expression.readings();
        // A plain number needs no problem.
        if let Some(wanted) = answer.expression.value(|_| None) {
            return Recomputed::Answer {
                wanted,
                remark: None,
            };
        }
        let trusted = trusted(step, recorded);
        let solved = match self.solved(step, &trusted) {
            Ok(solved) => solved,
            Err(why) => return Recomputed::Unknown { why, claimed: None },
        };
        let has_own_values = step.has_drawn_values(&solved.case.draft);
        if trusted.problem.is_some() && !(has_own_values && solved.meets(step, &trusted)) {
            return Recomputed::Unmet;
        }
        let mut failure = None;
        let value =
            answer
                .expression
                .value(|reading| match solved.value(reading, step, &trusted) {
                    Ok(value) => Some(value),
                    Err(why) => {
                        failure = Some(why);
                        claim(reading, recorded)
                    }
                });
        match (value, failure) {
            (Some(wanted), None) => Recomputed::Answer {
                wanted,
                remark: remark(&readings, &trusted),
            },
            (claimed, why) => Recomputed::Unknown {
                why: why.unwrap_or("its formula has no value".into()),
                claimed,
            },
        }
    }

    /// Returns the problem that a try was about.
    fn solved(
        &mut self,
        step: &LessonStep,
        trusted: &Circumstances,
    ) -> Result<&mut SolvedProblem, String> {
        if let Some(text) = &trusted.problem {
            let file = io::parse_problem("the student's drawing", text);
            let case = file.map_err(|error| error.to_string())?.case;
            self.of_student.take_if(|solved| solved.case != case);
            return Ok(self
                .of_student
                .get_or_insert_with(|| SolvedProblem::new(case)));
        }
        let case = step.posed_case();
        let case = case
            .filter(|_| !step.subject.is_students_own)
            .ok_or("it is about the student's own drawing, which the hand-in does not record")?;
        let known = self
            .of_lesson
            .iter()
            .position(|solved| solved.case == *case);
        let place = known.unwrap_or_else(|| {
            if self.of_lesson.len() == MOST_KEPT {
                self.of_lesson.remove(0);
            }
            self.of_lesson.push(SolvedProblem::new(case.clone()));
            self.of_lesson.len() - 1
        });
        Ok(&mut self.of_lesson[place])
    }
}

/// Returns those circumstances that the lesson has left to the student. All else is the lesson's.
fn trusted(step: &LessonStep, recorded: &Circumstances) -> Circumstances {
    let mut trusted = recorded.clone();
    if step.subject.is_pinned {
        trusted.vertex = None;
        trusted.mode = None;
        trusted.z = None;
    }
    if step.subject.is_pinned || step.case.is_some() && step.until.is_empty() {
        trusted.problem = None;
    }
    trusted
}

/// Returns the value that the hand-in gives for a quantity of the student's own run.
fn claim(reading: &LessonReading, recorded: &Circumstances) -> Option<f64> {
    recorded.readings.get(reading.name()).copied()
}

/// Says what an answer rests on, if that is more than the lesson.
fn remark(readings: &[LessonReading], trusted: &Circumstances) -> Option<&'static str> {
    let has_own_view = trusted.vertex.is_some() || trusted.mode.is_some() || trusted.z.is_some();
    if trusted.problem.is_some() {
        Some("is marked on the student's own drawing")
    } else if has_own_view && readings.iter().any(LessonReading::is_of_viewpoint) {
        Some("is marked at the vertex, mode and height that the student had in view")
    } else {
        None
    }
}

/// This is a problem with all that has been computed of it so far.
struct SolvedProblem {
    case: Case,
    domain: Result<Domain, String>,
    direct: Option<Result<Arc<Solution>, String>>,
    convergences: Option<Result<Vec<Convergence>, String>>,
    /// The results are listed by their formulas.
    results: HashMap<String, Result<Option<f64>, String>>,
}

/// Solves a problem to the same tolerance as the window.
fn solve(case: &Case) -> Result<Arc<Solution>, String> {
    let setup = Case::from(case.posed())
        .setup()
        .map_err(|fault| fault.message)?;
    let tolerance = setup.plan.reference_tolerance(&setup.problem);
    let mut solver = Solver::new(&setup.problem, tolerance).map_err(|fault| fault.message)?;
    let clock = Stopwatch::start();
    let is_late = || clock.seconds() > MOST_SECONDS;
    let ending = drive(&mut solver, &is_late, |_| {
        is_late().then_some(Stopped::Cancelled)
    });
    if is_late() {
        return Err(format!(
            "its problem takes more than {MOST_SECONDS} s to solve"
        ));
    }
    ending.map_err(|fault| fault.message)?;
    Ok(solver.into_answer().solution)
}

impl SolvedProblem {
    fn new(case: Case) -> Self {
        Self {
            domain: case.draft.domain().map_err(|fault| fault.message),
            case,
            direct: None,
            convergences: None,
            results: HashMap::new(),
        }
    }

    fn direct(&mut self) -> Result<Arc<Solution>, String> {
        self.direct.get_or_insert_with(|| solve(&self.case)).clone()
    }

    /// Returns whether the problem meets those of a step's conditions that can be checked.
    fn meets(&mut self, step: &LessonStep, trusted: &Circumstances) -> bool {
        step.until.iter().all(|criterion| {
            let reading = criterion.reading();
            let value = reading.and_then(|reading| self.value(reading, step, trusted).ok());
            value.is_none_or(|value| criterion.admits(value))
        })
    }

    /// Finds the value of a reading, or says why it cannot be found.
    fn value(
        &mut self,
        reading: &LessonReading,
        step: &LessonStep,
        trusted: &Circumstances,
    ) -> Result<f64, String> {
        let name = quoted(reading.name());
        let value = match *reading {
            LessonReading::Result(ref name) => self.result(name, step)?,
            LessonReading::Quantity(Observable::H1Rate) => self.rate(Norm::H1, trusted)?,
            LessonReading::Quantity(Observable::L2Rate) => self.rate(Norm::L2, trusted)?,
            LessonReading::Quantity(quantity) if quantity.is_of_problem() => {
                self.quantity(quantity, step, trusted)?
            }
            LessonReading::Quantity(_) => {
                return Err(format!("{name} comes from the student's own run or view"));
            }
        };
        value.ok_or_else(|| format!("its problem has no {name}"))
    }

    fn result(&mut self, name: &str, step: &LessonStep) -> Result<Option<f64>, String> {
        let draft = step.with_results(&self.case);
        let named = draft
            .meaning
            .results
            .iter()
            .find(|result| result.name == name);
        let formula = named.map_or(name, |result| &result.formula);
        let direct = self.direct()?;
        let known = self.results.entry(formula.into());
        known
            .or_insert_with(|| result_of(formula, &draft, &direct).map(LessonReading::value_of))
            .clone()
    }

    fn rate(&mut self, norm: Norm, trusted: &Circumstances) -> Result<Option<f64>, String> {
        let elements = trusted.elements.as_deref().and_then(Elements::named);
        let elements = elements.ok_or("the hand-in does not record which elements were in view")?;
        let direct = self.direct()?;
        let convergences = self
            .convergences
            .get_or_insert_with(|| ladders(&direct).map_err(|fault| fault.message));
        let rate = convergences.as_ref().map_err(String::clone)?[elements as usize].rate(norm);
        Ok(rate.is_finite().then_some(rate))
    }

    fn quantity(
        &mut self,
        quantity: Observable,
        step: &LessonStep,
        trusted: &Circumstances,
    ) -> Result<Option<f64>, String> {
        let direct = match quantity {
            Observable::Gamma | Observable::Eigenvalue | Observable::Peak => Some(self.direct()?),
            _ => None,
        };
        let domain = self.domain.as_ref().map_err(String::clone)?;
        let draft = &self.case.draft;
        let mode = trusted.mode.unwrap_or(1).saturating_sub(1);
        if direct
            .as_ref()
            .is_some_and(|direct| mode >= direct.eigenvalues.len().max(1))
        {
            return Err(format!("its problem has no mode {}", mode + 1));
        }
        let values = ProblemValues {
            domain: Some(domain),
            direct: direct.as_deref(),
            corner: self.corner(domain, trusted.vertex.or(step.subject.vertex)),
            view: View {
                mode,
                z: trusted.z.unwrap_or(draft.extent().usual_height()),
            },
        };
        Ok(values.quantity(quantity))
    }

    /// Returns the corner at the vertex with this number, or else the most singular.
    fn corner<'a>(&self, domain: &'a Domain, vertex: Option<usize>) -> Option<&'a Corner> {
        let named = vertex.and_then(|number| self.case.draft.numbered(number));
        named.into_iter().chain([sharpest(domain)]).find_map(|id| {
            let mut corners = domain.corners.iter();
            corners.find(|corner| corner.id == id && !corner.sectors.is_empty())
        })
    }
}
