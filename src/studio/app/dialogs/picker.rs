//! This module opens the system's file dialog, or the browser's, and waits for its answer in the
//! background.

use std::path::{Path, PathBuf};

use crossbeam_channel::Receiver;
use egui::Context;

use super::{Dialogs, Purpose};

pub(super) enum Pick {
    Chosen(PathBuf),
    Cancelled,
    Unavailable,
}

#[cfg(not(target_family = "wasm"))]
impl Dialogs {
    pub(super) fn pick(&self, ctx: &Context, purpose: Purpose) -> Receiver<Pick> {
        /// A dialog that returns nothing within so many seconds, before a person could cancel it,
        /// has never opened.
        const REACTION: f64 = 0.5;
        let picker = self.picker;
        let suggestion = self.suggestion.clone();
        let ctx = ctx.clone();
        let ask = move || {
            let started = crate::platform::Stopwatch::start();
            match picker(purpose, &suggestion) {
                Some(path) => Pick::Chosen(path),
                None if started.seconds() > REACTION => Pick::Cancelled,
                None => Pick::Unavailable,
            }
        };
        crate::platform::worker_pool::in_background(ask, move || ctx.request_repaint())
    }
}

#[cfg(not(target_family = "wasm"))]
pub(super) fn system_dialog(purpose: Purpose, suggestion: &Path) -> Option<PathBuf> {
    let extensions = purpose.extensions();
    let mut dialog = rfd::FileDialog::new().set_title(purpose.title());
    if let Some(folder) = suggestion.parent() {
        dialog = dialog.set_directory(folder);
    }
    if purpose.writes() {
        // Windows gives the file the extension of the chosen filter, so each format has its own.
        let dialog = extensions.iter().fold(dialog, |dialog, name| {
            dialog.add_filter(name.to_uppercase(), &[name])
        });
        dialog
            .set_file_name(suggestion.file_name().unwrap_or_default().to_string_lossy())
            .save_file()
    } else if cfg!(target_os = "macos") {
        // There all filters are merged into one, and `*` is no wildcard. Only with none can any
        // file be chosen.
        dialog.pick_file()
    } else {
        dialog
            .add_filter(extensions.join(", "), &extensions)
            .add_filter("All files", &["*"])
            .pick_file()
    }
}

#[cfg(target_family = "wasm")]
impl Dialogs {
    /// Opens the browser's file dialog. A page can only ask for a file to read.
    #[expect(clippy::unused_self, reason = "a desktop's has a suggestion")]
    pub(super) fn pick(&self, ctx: &Context, purpose: Purpose) -> Receiver<Pick> {
        let (sender, answer) = crossbeam_channel::bounded(1);
        let ctx = ctx.clone();
        if purpose.writes() {
            _ = sender.send(Pick::Unavailable);
            return answer;
        }
        let choice = wasm_bindgen_futures::JsFuture::from(crate::platform::host::choose());
        wasm_bindgen_futures::spawn_local(async move {
            let name = choice.await.ok().and_then(|name| name.as_string());
            _ = sender.send(name.map_or(Pick::Cancelled, |name| {
                Pick::Chosen(Path::new(&name).into())
            }));
            ctx.request_repaint();
        });
        answer
    }
}
