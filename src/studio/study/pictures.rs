//! Asks the painter for the picture that the window should show, one at a time.

use std::sync::Arc;

use super::Study;
use crate::io::picture::{Detail, Field, Picture, Region, Subject};
use crate::jobs::worker::Order;
use crate::model::Kind;
use crate::numerics::solution::{Solution, View};
use crate::platform::Stopwatch;

/// For how many seconds a picture of an older revision may pass for current.
const GRACE: f64 = 0.4;

/// Whose field is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum Source {
    Solve,
    Network,
}

/// Whose field is shown in a second pane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum Beside {
    Solve,
    /// By its ticket.
    Run(u64),
}

/// What the viewer has asked to see.
pub(in crate::studio) struct Look {
    pub(in crate::studio) source: Source,
    pub(in crate::studio) beside: Option<Beside>,
    pub(in crate::studio) field: Field,
    pub(in crate::studio) view: View,
    /// Seconds into the run, to look back at; `None` is the present.
    pub(in crate::studio) moment: Option<f64>,
    pub(in crate::studio) flux_lines: bool,
    /// Whether the collocation points are drawn.
    pub(in crate::studio) points: bool,
    /// Whether the field is drawn as a surface in space.
    pub(in crate::studio) surface: bool,
}

impl Default for Look {
    fn default() -> Self {
        let (source, field, view) = (Source::Solve, Field::Solution, View::default());
        Self { source, beside: None, field, view, moment: None, flux_lines: false, points: false, surface: false }
    }
}

pub(in crate::studio) struct Shown {
    pub(in crate::studio) picture: Picture,
    /// Whose field it is, and whose is beside it.
    pub(in crate::studio) captions: [String; 2],
    revision: u64,
    arrived: Stopwatch,
}

struct Request {
    ticket: u64,
    source: Source,
    revision: u64,
    captions: [String; 2],
}

#[derive(Default)]
pub(super) struct Pictures {
    /// By source. The direct solve's picture is kept during a run, to stand in when the run ends.
    shown: [Option<Shown>; 2],
    subject: Option<Subject>,
    /// The request being painted; `None` if its picture is no longer wanted.
    request: Option<Request>,
    busy: bool,
    count: usize,
}

impl Pictures {
    pub(super) fn clear(&mut self, source: Source) {
        self.shown[source as usize] = None;
        self.request.take_if(|request| request.source == source);
        if source == Source::Solve || self.shown[Source::Solve as usize].is_none() {
            self.subject = None;
        }
    }
}

impl Study {
    /// The source in effect: the network only if there is one.
    pub(in crate::studio) fn source(&self) -> Source {
        if self.training.as_ref().is_some_and(|run| run.snapshot.is_some()) { self.look.source } else { Source::Solve }
    }

    pub(in crate::studio) fn shown(&self) -> Option<&Shown> {
        let shown = &self.pictures.shown;
        shown[self.source() as usize].as_ref().or(shown[Source::Solve as usize].as_ref())
    }

    /// Whether a picture shows an earlier state of the problem, and has for long enough to mislead.
    pub(in crate::studio) fn is_outdated(&self, shown: &Shown) -> bool {
        let waited = shown.arrived.seconds().min(if self.quick { f64::INFINITY } else { self.revised.seconds() });
        shown.revision != self.revision && (!self.faults.is_empty() || waited > GRACE)
    }

    /// Whether the picture in sight is the one asked for.
    #[cfg(test)]
    pub(in crate::studio) fn is_painted(&self) -> bool {
        !self.pictures.busy && self.shown().is_some()
    }

    pub(in crate::studio) fn pictures_painted(&self) -> usize {
        self.pictures.count
    }

    /// Whether there is anything to measure the shown solution's error against.
    pub(in crate::studio) fn has_error_field(&self) -> bool {
        // Two rungs may differ in an eigenfunction's sign, or mix those of a multiple eigenvalue.
        self.case.draft.kind != Kind::Eigen || self.source() == Source::Network
    }

    /// Orders the next picture, if the one in sight is not the one asked for.
    pub(in crate::studio) fn request_picture(&mut self, region: Option<Region>) {
        if self.look.field == Field::Error && !self.has_error_field() {
            self.look.field = Field::Solution;
        }
        let view = &mut self.look.view;
        view.mode = view.mode.min(self.case.draft.modes.saturating_sub(1));
        if let Some([bottom, top]) = self.case.draft.prism.as_ref().map(|prism| prism.z)
            && !(bottom..=top).contains(&view.z)
        {
            view.z = 0.25 * bottom + 0.75 * top;
        }
        let Some((revision, subject, captions)) = self.subject(region) else { return };
        if self.pictures.busy || self.pictures.subject.as_ref() == Some(&subject) {
            return;
        }
        let ticket = self.next_ticket();
        self.pictures.request = Some(Request { ticket, source: self.source(), revision, captions });
        self.pictures.subject = Some(subject.clone());
        self.pictures.busy = true;
        self.workers.send(ticket, Order::Paint(Box::new(subject)));
    }

    /// A run of this problem at the moment in sight, with its caption.
    fn network(&self, ticket: u64) -> Option<(&Arc<Solution>, String)> {
        let run = self.runs().find(|run| run.ticket == ticket && self.is_of_this_problem(run))?;
        let (record, solution) = run.at(self.look.moment)?;
        Some((solution, format!("{}, iteration {}", run.name, record.iteration)))
    }

    fn subject(&self, region: Option<Region>) -> Option<(u64, Subject, [String; 2])> {
        let (revision, solved) = self.solved.as_ref()?;
        let Look { field, mut view, flux_lines, surface, .. } = self.look;
        let direct = || (&solved.answer.solution, "Direct solve".to_owned());
        let network = self
            .training
            .as_ref()
            .filter(|_| self.source() == Source::Network)
            .and_then(|run| self.network(run.ticket));
        let beside = match self.look.beside.filter(|_| *revision == self.revision) {
            Some(Beside::Run(ticket)) => self.network(ticket),
            Some(Beside::Solve) => network.is_some().then(direct),
            None => None,
        };
        let compares = network.is_some() || beside.is_some();
        let (yardstick, truth) = match field {
            _ if compares => (Some(&solved.answer.solution), "the direct solve"),
            Field::Error if self.case.draft.exact.is_none() => {
                (Some(solved.answer.previous.as_ref()?), "its previous rung")
            }
            _ => (None, "the exact solution"),
        };
        let (solution, mut caption) = network.unwrap_or_else(direct);
        if field == Field::Error && beside.is_none() {
            caption = format!("{caption}, minus {truth}");
        }
        if !solution.eigenvalues.is_empty() {
            view.mode = view.mode.min(solution.eigenvalues.len() - 1);
            caption = format!("{caption}, mode {}", view.mode + 1);
        }
        let (beside, second) = beside.unzip();
        let subject = Subject {
            yardstick: yardstick.cloned(),
            borrow_scale: compares,
            detail: Detail { quick: solved.quick, region: region.filter(|_| !surface) },
            flux_lines: flux_lines && !surface,
            beside: beside.cloned(),
            ..Subject::new(solution, field, view)
        };
        Some((*revision, subject, [caption, second.unwrap_or_default()]))
    }

    pub(super) fn accept_picture(&mut self, ticket: u64, picture: Option<Picture>) {
        let pictures = &mut self.pictures;
        pictures.busy = false;
        let wanted = |request: &Request| request.ticket == ticket && request.revision >= self.floor;
        if let Some(Request { source, revision, captions, .. }) = pictures.request.take().filter(wanted) {
            pictures.count += 1;
            pictures.shown[source as usize] =
                picture.map(|picture| Shown { picture, captions, revision, arrived: Stopwatch::start() });
        }
    }
}
