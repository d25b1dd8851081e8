//! Web workers, each of which loads the program again.
//!
//! A worker that computes cannot look at its mail. So what follows an order that gives way waits on
//! the page, and if that order is slow to end, its worker is started afresh.

use std::cell::RefCell;
use std::collections::VecDeque;

use crossbeam_channel::{Receiver, bounded};

use super::host;
use crate::platform::Stopwatch;
use crate::platform::wire::Line;
use crate::platform::worker::{Claim, Crash, Post, Worker};

/// An order that is overtaken may go on for so many seconds, which is about what a fresh start
/// costs.
const GRACE: f64 = 0.15;

/// A desk is the page's end of one worker.
struct Desk<W: Worker> {
    name: &'static str,
    waiting: VecDeque<(u64, W::Order)>,
    /// These are the tickets of the orders that are posted and not done. Only the last can give
    /// way.
    posted: VecDeque<(u64, Claim)>,
    overtaken: Option<Stopwatch>,
    crashes: Vec<Crash>,
    line: Line,
}

impl<W: Worker> Desk<W> {
    fn restart(&mut self, index: usize) {
        host::restart(index, self.name);
        (self.posted, self.line) = Default::default();
    }

    fn claim(&self) -> Claim {
        self.posted
            .back()
            .map_or(Claim::ToTheEnd, |&(_, claim)| claim)
    }

    fn dispatch(&mut self, index: usize) {
        while self.claim() == Claim::ToTheEnd
            && let Some(mail) = self.waiting.pop_front()
        {
            self.posted.push_back((mail.0, W::claim(&mail.1)));
            self.overtaken = None;
            host::post(index, self.line.encode(&mail));
        }
    }

    fn next_report(&mut self, index: usize) -> Option<Result<W::Report, Crash>> {
        while self.crashes.is_empty() {
            let mail = host::receive(index);
            if mail.is_undefined() {
                if self.claim() == Claim::Nothing && !self.waiting.is_empty() {
                    match GRACE
                        - self
                            .overtaken
                            .get_or_insert_with(Stopwatch::start)
                            .seconds()
                    {
                        left if left > 0.0 => host::wake_after(left),
                        _ => self.restart(index),
                    }
                }
                self.dispatch(index);
                return None;
            } else if let Some(message) = mail.as_string() {
                // With no order in hand, it was a step that failed.
                let tickets = self
                    .posted
                    .iter()
                    .map(|&(ticket, _)| ticket)
                    .chain(self.posted.is_empty().then_some(0));
                self.crashes = tickets
                    .map(|ticket| Crash {
                        worker: index,
                        ticket,
                        message: message.clone(),
                    })
                    .collect();
                self.restart(index);
            } else if mail == true {
                self.posted.pop_front();
            } else {
                if let Some((_, claim @ Claim::OneReport)) = self.posted.front_mut() {
                    *claim = Claim::Nothing;
                }
                return Some(Ok(self
                    .line
                    .decode(&js_sys::Uint8Array::from(mail).to_vec())));
            }
        }
        self.crashes.pop().map(Err)
    }
}

/// The window talks to its workers through a pool. No method waits.
pub(crate) struct WorkerPool<W: Worker>(RefCell<Vec<Desk<W>>>);

impl<W: Worker> WorkerPool<W> {
    /// Starts one worker for each name. `wake` is called after each report.
    #[expect(clippy::unnecessary_wraps, reason = "threads can fail to start")]
    pub(crate) fn start(
        names: impl Iterator<Item = &'static str>,
        wake: impl Fn() + 'static,
    ) -> std::io::Result<Self> {
        host::listen(wake);
        let desk = |(index, name)| {
            host::restart(index, name);
            let (waiting, posted, crashes) = Default::default();
            Desk {
                name,
                waiting,
                posted,
                overtaken: None,
                crashes,
                line: Line::default(),
            }
        };
        Ok(Self(RefCell::new(names.enumerate().map(desk).collect())))
    }

    pub(crate) fn send(&self, worker: usize, ticket: u64, order: W::Order) {
        let desk = &mut self.0.borrow_mut()[worker];
        desk.waiting
            .retain(|(_, earlier)| W::claim(earlier) == Claim::ToTheEnd);
        desk.waiting.push_back((ticket, order));
        desk.dispatch(worker);
        if !desk.waiting.is_empty() {
            host::wake_after(0.0);
        }
    }

    pub(crate) fn next_report(&self) -> Option<Result<W::Report, Crash>> {
        self.0
            .borrow_mut()
            .iter_mut()
            .enumerate()
            .find_map(|(index, desk)| desk.next_report(index))
    }
}

/// This is the worker's end of the line.
#[derive(Default)]
pub(crate) struct Hand<W> {
    worker: W,
    line: RefCell<Line>,
}

impl<W: Worker> Hand<W> {
    /// Obeys an order, or else takes a step. Gives the seconds until the next step, if there is
    /// work in hand.
    pub(crate) fn serve(&mut self, mail: Option<&[u8]>) -> Option<f64> {
        let post = Post {
            send: &|report| host::report(self.line.borrow_mut().encode(&report)),
            has_mail: &|| false,
        };
        match mail.map(|bytes| self.line.borrow_mut().decode(bytes)) {
            Some((ticket, order)) => self.worker.obey(ticket, order, &post),
            None => self.worker.step(&post),
        }
        self.worker.rest()
    }
}

/// A page has one thread, so this does the work at once.
pub(crate) fn in_background<T>(work: impl FnOnce() -> T, wake: impl FnOnce()) -> Receiver<T> {
    let (sender, answer) = bounded(1);
    _ = sender.send(work());
    wake();
    answer
}
