//! The threads of parallel loops, the signals that interrupt a command, and workers that only exchange messages.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

#[cfg(feature = "gui")]
use crossbeam_channel::{Receiver, Select, Sender, bounded, unbounded};

/// Sets how many threads a parallel loop may use, and whether the calling thread is one of them.
pub(crate) fn limit(threads: usize, with_this_one: bool) -> Result<(), impl std::error::Error> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(4 * cores));
    if with_this_one { pool.use_current_thread() } else { pool }.build_global()
}

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Whether the process was started with a signal ignored, as `nohup` does. Only Linux tells safe code.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}

/// From now on Ctrl-C, SIGTERM or SIGHUP only asks the command to stop. Only a second Ctrl-C ends it at once: a
/// terminal that closes, or `timeout`, sends its signal twice.
pub(crate) fn catch_interrupts() {
    use signal_hook::{consts, flag};
    // Where no handler can be set, the signal keeps its usual meaning.
    let pressed = Arc::default();
    _ = flag::register_conditional_shutdown(consts::SIGINT, 130, Arc::clone(&pressed));
    _ = flag::register(consts::SIGINT, pressed);
    for signal in [consts::SIGINT, consts::SIGTERM] {
        _ = flag::register(signal, Arc::clone(&INTERRUPTED));
    }
    #[cfg(unix)]
    if !is_ignored(consts::SIGHUP) {
        _ = flag::register(consts::SIGHUP, Arc::clone(&INTERRUPTED));
    }
}

pub(crate) fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Waits for something on a thread of its own. If that cannot start, or panics, the channel is closed.
#[cfg(feature = "gui")]
pub(crate) fn in_background<T: Send + 'static>(
    wait: impl FnOnce() -> T + Send + 'static,
    wake: impl FnOnce() + Send + 'static,
) -> Receiver<T> {
    let (sender, answer) = bounded(1);
    _ = std::thread::Builder::new().spawn(move || {
        _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(move || sender.send(wait()).is_ok()));
        wake();
    });
    answer
}

/// What a worker sees of the world.
#[cfg(feature = "gui")]
pub(crate) struct Post<'a, Report> {
    pub(crate) send: &'a dyn Fn(Report),
    /// Whether another order waits.
    pub(crate) has_mail: &'a (dyn Fn() -> bool + Sync),
    /// The same, after waiting up to so many seconds for one.
    pub(crate) wait_for_mail: &'a dyn Fn(f64) -> bool,
}

/// Starts a worker, which gives `serve` one order after another until the sender is dropped. It calls `wake` after each report.
///
/// Each has a pool of threads of its own. In a shared pool a long solve would hold them all, and pictures would wait.
#[cfg(feature = "gui")]
pub(crate) fn spawn<Order: Send + 'static, Report: Send + 'static>(
    name: &'static str,
    reports: Sender<Report>,
    wake: impl Fn() + Send + 'static,
    mut serve: impl FnMut(Order, &Post<'_, Report>) + Send + 'static,
) -> std::io::Result<Sender<Order>> {
    let (sender, orders) = unbounded();
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).thread_name(move |_| name.into());
    // There are more workers than cores, and a frame must not queue behind them. Only on Linux is a nice value one
    // thread's own; elsewhere it would slow the window too.
    #[cfg(target_os = "linux")]
    let pool = pool.start_handler(|_| _ = rustix::process::nice(5));
    // Without a handler, a panic would end the whole program. The pool lives until its job ends.
    pool.panic_handler(drop).build().map_err(std::io::Error::other)?.spawn(move || {
        let wait = |seconds: f64| {
            let mut select = Select::new();
            select.recv(&orders);
            select.ready_timeout(std::time::Duration::from_secs_f64(seconds)).is_ok()
        };
        let post = Post {
            send: &|report| _ = reports.send(report).map(|()| wake()),
            has_mail: &|| !orders.is_empty(),
            wait_for_mail: &wait,
        };
        orders.iter().for_each(|order| serve(order, &post));
    });
    Ok(sender)
}

#[cfg(all(test, feature = "gui", target_os = "linux"))]
#[test]
fn workers_give_way_to_the_thread_that_started_them() {
    let niceness = || rustix::process::getpriority_process(None).unwrap();
    let before = niceness();
    let (reports, answer) = bounded(1);
    spawn("test", reports, || (), move |(), post| (post.send)(niceness())).unwrap().send(()).unwrap();
    assert_eq!((answer.recv().unwrap(), niceness()), ((before + 5).min(19), before));
}
