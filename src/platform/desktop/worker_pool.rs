//! Workers on threads.

#[cfg(test)]
pub(crate) mod lockstep;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};

use crate::platform::worker::{Crash, Post, Worker};

/// This many reports may wait for the window before the workers must wait too.
const BACKLOG: usize = 16;

/// The window talks to its workers through a pool. No method waits. The workers end once it is
/// dropped, and their orders are done.
pub(crate) struct WorkerPool<W: Worker> {
    orders: Vec<Sender<(u64, W::Order)>>,
    reports: Receiver<Result<W::Report, Crash>>,
}

impl<W: Worker> WorkerPool<W> {
    /// Starts one worker for each name. They call `wake` after each report.
    ///
    /// Each has a pool of threads of its own. In a shared pool a long solve would hold them all,
    /// and pictures would wait.
    pub(crate) fn start(
        names: impl Iterator<Item = &'static str>,
        wake: impl Fn() + Clone + Send + 'static,
    ) -> std::io::Result<Self> {
        let (sender, reports) = bounded(BACKLOG);
        let mut senders = Vec::new();
        for (index, name) in names.enumerate() {
            let (post, orders) = unbounded();
            let sender = sender.clone();
            let wake = wake.clone();
            let send = move |report| {
                if sender.send(report).is_ok() {
                    wake();
                }
            };
            // The threads live until their job ends.
            worker_threads(name)?.spawn(move || serve::<W>(index, &orders, &send));
            senders.push(post);
        }
        Ok(Self {
            orders: senders,
            reports,
        })
    }

    pub(crate) fn send(&self, worker: usize, ticket: u64, order: W::Order) {
        _ = self.orders[worker].send((ticket, order));
    }

    pub(crate) fn next_report(&self) -> Option<Result<W::Report, Crash>> {
        self.reports.try_recv().ok()
    }
}

/// Starts the threads that one worker has for its parallel loops.
fn worker_threads(name: &'static str) -> std::io::Result<rayon::ThreadPool> {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
    // There are more workers than cores, and a frame must not queue behind them. Only on Linux is a
    // nice value one thread's own; elsewhere it would slow the window too.
    #[cfg(target_os = "linux")]
    let builder = builder.start_handler(|_| _ = rustix::process::nice(5));
    builder
        .thread_name(move |_| name.into())
        .build()
        .map_err(std::io::Error::other)
}

/// Obeys a worker's orders, and takes its steps between them. A panic is reported, and the worker
/// starts afresh.
fn serve<W: Worker>(
    index: usize,
    orders: &Receiver<(u64, W::Order)>,
    send: &dyn Fn(Result<W::Report, Crash>),
) {
    let mut worker = W::default();
    let mut ticket = 0;
    let inward = relay();
    let outward = relay();
    let post = Post {
        send: &|report| send(Ok(outward(report))),
        has_mail: &|| !orders.is_empty(),
    };
    loop {
        let mail = match worker.rest() {
            Some(seconds) => orders.recv_timeout(Duration::from_secs_f64(seconds)),
            None => orders.recv().map_err(Into::into),
        };
        let served = match mail {
            Ok((own, order)) => {
                ticket = own;
                catch_unwind(AssertUnwindSafe(|| {
                    worker.obey(ticket, inward(order), &post);
                }))
            }
            Err(RecvTimeoutError::Timeout) => catch_unwind(AssertUnwindSafe(|| worker.step(&post))),
            Err(RecvTimeoutError::Disconnected) => return,
        };
        if let Err(panic) = served {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            send(Err(Crash {
                worker: index,
                ticket,
                message: text.unwrap_or("no message").into(),
            }));
            worker = W::default();
        }
    }
}

#[cfg(not(test))]
fn relay<T>() -> impl Fn(T) -> T {
    std::convert::identity
}

/// Every test of the window sends its messages as a browser would.
#[cfg(test)]
fn relay<T: serde::Serialize + serde::de::DeserializeOwned>() -> impl Fn(T) -> T {
    let [sender, receiver]: [std::cell::RefCell<crate::platform::wire::Line>; 2] =
        Default::default();
    move |message| {
        receiver
            .borrow_mut()
            .decode(&sender.borrow_mut().encode(&message))
    }
}

/// Waits for something on a thread of its own. If that cannot start, or panics, the channel is
/// closed.
pub(crate) fn in_background<T: Send + 'static>(
    wait: impl FnOnce() -> T + Send + 'static,
    wake: impl FnOnce() + Send + 'static,
) -> Receiver<T> {
    let (sender, answer) = bounded(1);
    _ = std::thread::Builder::new().spawn(move || {
        _ = catch_unwind(AssertUnwindSafe(move || sender.send(wait()).is_ok()));
        wake();
    });
    answer
}

#[cfg(all(test, target_os = "linux"))]
#[test]
fn workers_give_way_to_the_thread_that_started_them() {
    fn niceness() -> i32 {
        rustix::process::getpriority_process(None).unwrap()
    }
    #[derive(Default)]
    struct NicenessReporter;
    impl Worker for NicenessReporter {
        type Order = ();
        type Report = i32;
        fn obey(&mut self, _: u64, (): (), post: &Post<'_, i32>) {
            (post.send)(niceness());
        }
        fn rest(&self) -> Option<f64> {
            None
        }
        fn step(&mut self, _: &Post<'_, i32>) {}
    }
    let before = niceness();
    let worker_pool = WorkerPool::<NicenessReporter>::start(["test"].into_iter(), || ()).unwrap();
    worker_pool.send(0, 0, ());
    assert_eq!(
        (worker_pool.reports.recv().unwrap().ok(), niceness()),
        (Some((before + 5).min(19)), before)
    );
}
