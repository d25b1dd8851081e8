//! The threads of parallel loops, the signals that interrupt a command, and the console.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

/// Sets how many threads a parallel loop may use, and whether the calling thread is one of them.
pub(crate) fn limit_threads(
    threads: usize,
    with_this_one: bool,
) -> Result<(), impl std::error::Error> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(4 * cores));
    if with_this_one {
        pool = pool.use_current_thread();
    }
    pool.build_global()
}

/// Does some work on a thread of its own, if one can be started.
pub(crate) fn in_background(work: impl FnOnce() + Send + 'static) {
    _ = std::thread::Builder::new().spawn(work);
}

pub(crate) fn sleep(seconds: f64) {
    std::thread::sleep(std::time::Duration::from_secs_f64(seconds));
}

/// Does some work whose parallel loops must not wait for the usual threads, which may all be busy.
pub(crate) fn with_own_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match rayon::ThreadPoolBuilder::new()
        .num_threads(rayon::current_num_threads())
        .build()
    {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    }
}

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Returns whether the process was started with a signal ignored, as `nohup` does. Only Linux tells
/// safe code.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}

/// From now on Ctrl-C, SIGTERM, SIGHUP or closing the console only asks the command to stop. Only a
/// second Ctrl-C ends it at once: a terminal that closes, or `timeout`, sends its signal twice.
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
    #[cfg(windows)]
    in_background(|| _ = wait_for_console());
}

/// Windows ends a process as soon as it has dealt with the closing of its console. tokio's handler
/// never returns, which leaves the command five seconds.
#[cfg(windows)]
fn wait_for_console() -> std::io::Result<()> {
    use tokio::signal::windows::{ctrl_break, ctrl_close};

    tokio::runtime::Builder::new_current_thread()
        .build()?
        .block_on(async {
            let mut close = ctrl_close()?;
            let mut pause = ctrl_break()?;
            std::future::poll_fn(|task| {
                if close.poll_recv(task).is_ready() {
                    Some(()).into()
                } else {
                    pause.poll_recv(task)
                }
            })
            .await;
            INTERRUPTED.store(true, Ordering::Relaxed);
            std::future::pending().await
        })
}

/// Returns whether nothing that is printed can be read, as in a Windows program that has no
/// console.
#[cfg(feature = "gui")]
pub(crate) fn is_mute() -> bool {
    cfg_select! {
        windows => std::os::windows::io::AsRawHandle::as_raw_handle(&std::io::stderr()).is_null(),
        _ => false,
    }
}

pub(crate) fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}
