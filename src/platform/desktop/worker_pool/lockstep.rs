//! A test can run workers on its own thread, and say when each takes a turn. Nothing then depends
//! on the scheduler or on the machine's speed, so the test replays exactly.

use std::sync::atomic::{AtomicUsize, Ordering};

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::{WorkerPool, relay};
use crate::platform::simulated_clock;
use crate::platform::worker::{Crash, Post, Worker};

/// Runs a test on one thread, which has a simulated clock and also does all parallel loops.
pub(crate) fn repeatably(test: impl FnOnce() + Send) {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1);
    one_thread.build().unwrap().install(|| {
        simulated_clock::start();
        test();
    });
}

/// This is the workers' end of a pool. They work only during [`Self::take_turn`].
pub(crate) struct Lockstep<W: Worker> {
    workers: Vec<W>,
    orders: Vec<Receiver<(u64, W::Order)>>,
    reports: Sender<Result<W::Report, Crash>>,
    inward: Box<dyn Fn(W::Order) -> W::Order>,
    outward: Box<dyn Fn(W::Report) -> W::Report>,
}

impl<W: Worker> Lockstep<W> {
    /// Makes so many workers, and the pool through which the window talks to them.
    pub(crate) fn new(count: usize) -> (WorkerPool<W>, Self) {
        let (order_senders, order_receivers) = (0..count).map(|_| unbounded()).unzip();
        let (report_sender, report_receiver) = unbounded();
        let pool = WorkerPool {
            orders: order_senders,
            reports: report_receiver,
        };
        let lockstep = Self {
            workers: (0..count).map(|_| W::default()).collect(),
            orders: order_receivers,
            reports: report_sender,
            inward: Box::new(relay()),
            outward: Box::new(relay()),
        };
        (pool, lockstep)
    }

    /// Lets one worker obey the orders that wait, and take one step of the work in hand.
    ///
    /// Long work keeps asking whether another order waits. During the first order and the last, the
    /// answer is no for `patience` times and then yes, so the work is overtaken while it is under
    /// way. The orders between them are overtaken before they begin.
    pub(crate) fn take_turn(&mut self, index: usize, patience: usize) {
        let questions = AtomicUsize::new(0);
        let post = Post {
            send: &|report| _ = self.reports.send(Ok((self.outward)(report))),
            has_mail: &|| questions.fetch_add(1, Ordering::Relaxed) >= patience,
        };
        let worker = &mut self.workers[index];
        let orders = &self.orders[index];
        for (place, (ticket, order)) in orders.try_iter().enumerate() {
            let is_between = place > 0 && !orders.is_empty();
            questions.store(if is_between { patience } else { 0 }, Ordering::Relaxed);
            worker.obey(ticket, (self.inward)(order), &post);
        }
        if worker.rest().is_some() {
            worker.step(&post);
        }
    }
}
