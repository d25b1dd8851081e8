//! Progress bars.

use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle, WeakProgressBar};

use crate::numerics::train::Run;

static LATEST: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// Takes the bar off the terminal for good, from any thread.
pub(super) fn clear() {
    if let Some(bar) = LATEST
        .lock()
        .ok()
        .and_then(|latest| latest.as_ref()?.upgrade())
    {
        bar.finish_and_clear();
    }
}

/// A bar shows progress on standard error, if that is a terminal.
pub(super) struct Bar(ProgressBar);

impl Bar {
    pub(super) fn new(stage: impl Into<String>) -> Self {
        let style =
            ProgressStyle::with_template("{spinner} {prefix} {bar:28} {elapsed}  {wide_msg}")
                .expect("the template is valid");
        let bar = ProgressBar::new(1000)
            .with_style(style)
            .with_prefix(stage.into())
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        if let Ok(mut latest) = LATEST.lock() {
            *latest = Some(bar.downgrade());
        }
        Self(bar)
    }

    pub(super) fn show(&self, share: f64, message: String) {
        self.0.set_position((1000.0 * share) as u64);
        self.0.set_message(message);
    }

    /// Takes the bar out of the way while something else is written.
    pub(super) fn hidden(&self, write: impl FnOnce()) {
        self.0.suspend(write);
    }

    pub(super) fn show_run(&self, share: f64, run: &Run) {
        let record = run.record();
        let error = if record.error.is_finite() {
            format!(", error {:.1e}", record.error)
        } else {
            String::new()
        };
        self.show(
            share,
            format!(
                "step {}, loss {:.1e}{error}",
                record.iteration,
                record.loss.total()
            ),
        );
    }
}

/// Returns the share of its digits that an error has gained on its way from one to the tolerance.
pub(super) fn share_of_digits(error: f64, tolerance: f64) -> f64 {
    (error.ln() / tolerance.ln()).clamp(0.0, 1.0)
}
