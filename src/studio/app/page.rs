//! This module opens the window on a web page. The scripts in `assets/web` call what is public
//! here.
#![expect(unreachable_pub, reason = "the scripts reach it")]

use std::cell::RefCell;
use std::path::Path;

use egui::Context;
use egui::accesskit::Node;
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

use super::App;
use crate::jobs::worker::TaskWorker;
use crate::platform::worker_pool::Hand;
use crate::platform::{disk, host};
use crate::studio::opening::Opening;

thread_local! {
    static HAND: RefCell<Hand<TaskWorker>> = RefCell::default();
    static CONTROLS: RefCell<(Option<Context>, Vec<Node>)> = RefCell::default();
}

/// Runs on the page and in each worker, once the module is loaded.
#[must_use]
pub fn run() -> std::process::ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        host::panicked(panic.payload_as_str().unwrap_or("no message"));
    }));
    std::process::ExitCode::SUCCESS
}

/// Opens the window on a link, or else on the first screen.
#[wasm_bindgen]
pub async fn start(
    canvas: web_sys::HtmlCanvasElement,
    link: Option<String>,
) -> Result<(), JsValue> {
    let opening = Opening::at_start(link.as_deref());
    let create: eframe::AppCreator = Box::new(|creation| {
        CONTROLS.with_borrow_mut(|(ctx, _)| *ctx = Some(creation.egui_ctx.clone()));
        let app = App::launch(creation, opening, Some(Path::new(disk::STORE)))?;
        creation
            .egui_ctx
            .set_zoom_factor(app.viewer.preferences.page_zoom);
        Ok(Box::new(app))
    });
    eframe::WebRunner::new()
        .start(canvas, eframe::WebOptions::default(), create)
        .await
}

/// Gives a worker its turn, as [`Hand::serve`] describes.
#[wasm_bindgen]
#[expect(
    clippy::needless_pass_by_value,
    reason = "a script cannot lend what may be missing"
)]
pub fn serve(mail: Option<Vec<u8>>) -> Option<f64> {
    HAND.with_borrow_mut(|hand| hand.serve(mail.as_deref()))
}

/// Returns the words and the box of each control, in JSON, for a program that drives the page. They
/// are noted from the first call on.
#[wasm_bindgen]
pub fn controls() -> String {
    CONTROLS.with_borrow(|(ctx, nodes)| {
        if let Some(ctx) = ctx {
            ctx.enable_accesskit();
            ctx.request_repaint();
        }
        let entry = |node: &Node| {
            let words = node.label().or(node.value())?;
            let rect = node.bounds()?;
            Some(serde_json::json!({ "words": words, "box": [rect.x0, rect.y0, rect.x1, rect.y1] }))
        };
        nodes
            .iter()
            .filter_map(entry)
            .collect::<serde_json::Value>()
            .to_string()
    })
}

pub(super) fn note_controls(output: &mut egui::FullOutput) {
    if let Some(tree) = output.platform_output.accesskit_update.take() {
        super::reading::mirror_tree(&tree);
        CONTROLS.with_borrow_mut(|(_, nodes)| {
            *nodes = tree.nodes.into_iter().map(|(_, node)| node).collect();
        });
    }
}

impl App {
    /// Opens what the page has been given, and tells it what a reload should bring back.
    pub(super) fn tend_page(&mut self, ctx: &Context, frame: &mut eframe::Frame) {
        if self.viewer.preferences.page_zoom != ctx.zoom_factor() && ctx.cumulative_frame_nr() > 1 {
            self.viewer.preferences.page_zoom = ctx.zoom_factor();
            if let Some(storage) = frame.storage_mut() {
                eframe::App::save(self, storage);
            }
        }
        if let Some(name) = host::delivery() {
            self.shell.dialogs.forget_bad_link();
            let opened = self.open_dropped(Path::new(&name));
            self.shell.dialogs.report(opened);
            ctx.request_repaint();
        }
        self.study.uncopied = self.study.uncopied.take().or_else(host::storage_fault);
        if !ctx.input(|input| input.pointer.any_down()) {
            self.keep_copies(ctx);
            // The first screen is what an address with no link opens.
            let fragment = if self.viewer.is_welcoming {
                Some(String::new())
            } else {
                self.fragment().ok()
            };
            let is_at_risk = fragment.is_none() || self.shell.writing > 0;
            host::show(&self.shell.title, &fragment.unwrap_or_default(), is_at_risk);
        }
    }
}
