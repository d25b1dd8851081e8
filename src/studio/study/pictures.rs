//! This module asks the painter for the picture that the window should show, one at a time.

use std::sync::Arc;

use super::Study;
use crate::geometry::VertexId;
use crate::io::picture::{Detail, Picture, Region, Subject};
use crate::jobs::worker::Order;
use crate::numerics::ladders::Elements;
use crate::numerics::solution::Solution;
use crate::physics::Kind;
use crate::physics::diffusion::Field;
use crate::platform::Stopwatch;
use crate::studio::state::usual_field;
use crate::studio::state::{Beside, FieldSource, Hidden, Look};

/// A picture of an older revision may pass for current for so many seconds.
const GRACE: f64 = 0.4;

pub(in crate::studio) struct Shown {
    pub(in crate::studio) picture: Arc<Picture>,
    /// The captions say whose field it is, and whose is beside it.
    pub(in crate::studio) captions: [String; 2],
    revision: u64,
    arrived: Stopwatch,
}

/// This is a picture of finite elements, with what it was made for.
struct ElementPicture {
    elements: Elements,
    level: usize,
    field: Field,
    shown: Shown,
}

/// This is what should be painted next, with its revision and the captions of both panes.
struct WantedPicture {
    subject: Subject,
    revision: u64,
    captions: [String; 2],
}

/// This is what the window remembers of the picture that is being painted.
struct PictureOrder {
    ticket: u64,
    source: FieldSource,
    revision: u64,
    captions: [String; 2],
}

#[derive(Default)]
pub(super) struct Pictures {
    /// Each [`FieldSource`] has its picture. The direct solve's is kept during a run, to stand in
    /// when the run ends.
    shown: [Option<Shown>; 2],
    subject: Option<Subject>,
    /// A picture of finite elements takes the place of both.
    of_elements: Option<ElementPicture>,
    /// This picture is being painted. There is `None` if it is no longer wanted.
    request: Option<PictureOrder>,
    busy: bool,
    count: usize,
}

impl Pictures {
    pub(super) fn clear(&mut self, source: FieldSource) {
        self.shown[source as usize] = None;
        self.request.take_if(|request| request.source == source);
        if source == FieldSource::Solve || self.shown[FieldSource::Solve as usize].is_none() {
            self.subject = None;
        }
    }
}

impl Study {
    /// Returns whose field is shown. That is the network only if there is one.
    pub(in crate::studio) fn source(&self) -> FieldSource {
        if self
            .training
            .as_ref()
            .is_some_and(|run| run.snapshot.is_some())
        {
            self.look.source
        } else {
            FieldSource::Solve
        }
    }

    pub(in crate::studio) fn shown(&self) -> Option<&Shown> {
        let shown = &self.pictures.shown;
        let of_elements = self.pictures.of_elements.as_ref().map(|made| &made.shown);
        let shown = of_elements
            .or(shown[self.source() as usize].as_ref())
            .or(shown[FieldSource::Solve as usize].as_ref());
        shown.filter(|_| !self.look.hides(Hidden::Picture))
    }

    /// Returns whether a picture shows an earlier state of the problem, and has for long enough to
    /// mislead.
    pub(in crate::studio) fn is_outdated(&self, shown: &Shown) -> bool {
        let waited = shown.arrived.seconds().min(if self.quick {
            f64::INFINITY
        } else {
            self.revised.seconds()
        });
        shown.revision != self.revision && (!self.faults.is_empty() || waited > GRACE)
    }

    /// Returns whether the picture in sight is the one asked for.
    #[cfg(test)]
    pub(in crate::studio) fn is_painted(&self) -> bool {
        !self.pictures.busy && self.shown().is_some()
    }

    pub(in crate::studio) fn pictures_painted(&self) -> usize {
        self.pictures.count
    }

    /// Returns whether there is anything to measure the shown solution's error against.
    pub(in crate::studio) fn has_error_field(&self) -> bool {
        // Two levels may differ in an eigenfunction's sign, or mix those of a multiple eigenvalue.
        self.case.draft.kind != Kind::Eigen || self.source() == FieldSource::Network
    }

    /// Paints the finite elements at once, since their values are at hand. The picture has the
    /// uniform mesh's colour scale.
    fn paint_elements(&mut self) -> Option<ElementPicture> {
        let Look {
            elements,
            level,
            field,
            ..
        } = self.look;
        let last = self.pictures.of_elements.take();
        let convergences = self.convergences().filter(|_| self.look.shows_elements())?;
        let level = level.min(convergences[0].levels.len() - 1);
        if let Some(last) = last
            && (last.elements, last.level, last.field) == (elements, level, field)
            && last.shown.revision == self.revision
        {
            return Some(last);
        }
        let [own, uniform] =
            [elements, Elements::Uniform].map(|kind| &convergences[kind as usize].levels[level]);
        let picture = Arc::new(Picture::of_elements(
            &self.solved()?.answer.solution.problem,
            own,
            uniform,
            field,
        ));
        let captions = [
            format!("{} elements, {} unknowns", elements.title(), own.unknowns),
            String::new(),
        ];
        let shown = Shown {
            picture,
            captions,
            revision: self.revision,
            arrived: Stopwatch::start(),
        };
        Some(ElementPicture {
            elements,
            level,
            field,
            shown,
        })
    }

    /// Orders the next picture, if the one in sight is not the one asked for. A solid's section is
    /// hinged on `edge`.
    pub(in crate::studio) fn request_picture(
        &mut self,
        region: Option<Region>,
        edge: Option<VertexId>,
    ) {
        self.pictures.of_elements = self.paint_elements();
        self.keep_look_possible();
        let Some(WantedPicture {
            subject,
            revision,
            captions,
        }) = self.subject(region, edge)
        else {
            return;
        };
        if self.pictures.busy || self.pictures.subject.as_ref() == Some(&subject) {
            return;
        }
        let ticket = self.next_ticket();
        self.pictures.request = Some(PictureOrder {
            ticket,
            source: self.source(),
            revision,
            captions,
        });
        self.pictures.subject = Some(subject.clone());
        self.pictures.busy = true;
        self.workers.send(ticket, Order::Paint(Box::new(subject)));
    }

    /// Moves the field, the mode and the height to ones that the problem has.
    fn keep_look_possible(&mut self) {
        if !self.kind().entry().fields.contains(&self.look.field) {
            self.look.field = usual_field(self.kind());
        }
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
    }

    /// Returns a run of this problem at the moment in sight, with its caption.
    fn network(&self, ticket: u64) -> Option<(&Arc<Solution>, String)> {
        let run = self
            .runs()
            .find(|run| run.ticket == ticket && self.is_of_this_problem(run))?;
        let (record, solution) = run.at(self.look.moment)?;
        Some((
            solution,
            format!("{}, iteration {}", run.name, record.iteration),
        ))
    }

    /// Returns what should be painted, once there is a solution to paint.
    fn subject(&self, region: Option<Region>, edge: Option<VertexId>) -> Option<WantedPicture> {
        let (revision, solved) = self.solved.as_ref()?;
        let Look {
            field,
            mut view,
            flux_lines,
            surface,
            ..
        } = self.look;
        let direct = || (&solved.answer.solution, "Direct solve".to_owned());
        let network = self
            .training
            .as_ref()
            .filter(|_| self.source() == FieldSource::Network)
            .and_then(|run| self.network(run.ticket));
        let beside = match self.look.beside.filter(|_| *revision == self.revision) {
            Some(Beside::Run(ticket)) => self.network(ticket),
            Some(Beside::Solve) => network.is_some().then(direct),
            None => None,
        };
        let compares = network.is_some() || beside.is_some();
        let (reference, truth) = match field {
            _ if compares => (Some(&solved.answer.solution), "the direct solve"),
            Field::Error if self.case.draft.exact.is_none() => {
                (Some(solved.answer.previous.as_ref()?), "its previous level")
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
            reference: reference.cloned(),
            borrow_scale: compares,
            split: self.case.split(),
            detail: Detail {
                quick: solved.quick,
                region: region.filter(|_| !surface),
            },
            flux_lines: flux_lines && !surface,
            deformed: self.look.deformed && !surface,
            beside: beside.cloned(),
            hinge: edge
                .filter(|_| surface && self.look.solid)
                .map(|edge| (edge, self.look.section)),
            as_solid: surface && self.look.solid,
            ..Subject::new(solution, field, view)
        };
        Some(WantedPicture {
            subject,
            revision: *revision,
            captions: [caption, second.unwrap_or_default()],
        })
    }

    pub(super) fn accept_picture(&mut self, ticket: u64, picture: Option<Picture>) {
        let pictures = &mut self.pictures;
        pictures.busy = false;
        if let Some(order) = pictures.request.take()
            && order.ticket == ticket
            && order.revision >= self.floor
        {
            let PictureOrder {
                source,
                revision,
                captions,
                ..
            } = order;
            pictures.count += 1;
            pictures.shown[source as usize] = picture.map(|picture| Shown {
                picture: Arc::new(picture),
                captions,
                revision,
                arrived: Stopwatch::start(),
            });
        }
    }
}
