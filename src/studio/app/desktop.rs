//! This module opens the window on a desktop.

use egui::{Context, ViewportCommand, vec2};

use super::App;
use crate::studio::opening::{FIRST_PROBLEM, Opening};
use crate::studio::state::NAME;

const SIZE: egui::Vec2 = vec2(1400.0, 880.0);

/// Opens the window, and returns when it is closed. It tells why an opening has failed.
pub(crate) fn run(opening: Result<Opening, String>) -> Result<(), String> {
    let icon =
        eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/package/icon.png"));
    let viewport = egui::ViewportBuilder::default()
        .with_title(NAME)
        .with_app_id("sepinn")
        .with_icon(icon.unwrap_or_default())
        .with_inner_size(SIZE)
        // With large type this still fits a projector of 1024 by 768.
        .with_min_inner_size([760.0, 530.0]);
    let options = eframe::NativeOptions {
        viewport,
        // The Quit of the system's menu would end the program unasked. Without it, Cmd+Q reaches
        // the window.
        #[cfg(target_os = "macos")]
        event_loop_builder: Some(Box::new(|builder| {
            winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
        })),
        ..Default::default()
    };
    let create: eframe::AppCreator = Box::new(|creation| {
        Ok(Box::new(App::launch(
            creation,
            opening,
            eframe::storage_dir("sepinn").as_deref(),
        )?))
    });
    // The windowing libraries panic when a system library is missing.
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        eframe::run_native("sepinn", options, create)
    }));
    let reason = match outcome {
        Ok(Ok(())) => return Ok(()),
        Ok(Err(eframe::Error::WinitEventLoop(_))) => "there is no display".into(),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "see the message above".into(),
    };
    Err(format!(
        "the window cannot run: {reason}. The commands need no display: try `sepinn solve \
         {FIRST_PROBLEM}` or `sepinn --help`"
    ))
}

/// Shows a message box, for a user who has started the program with a click and sees no console.
pub(crate) fn alert(message: &str) {
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title(NAME)
        .set_description(message)
        .show();
}

/// Returns the zoom at which type has its usual size. A 4K screen that the system does not scale
/// needs more than one.
fn usual_zoom(ctx: &Context) -> f32 {
    let height = ctx
        .input(|input| input.viewport().monitor_size)
        .map_or(0.0, egui::Vec2::min_elem);
    if height * ctx.zoom_factor() >= 2000.0 {
        2.0
    } else {
        1.0
    }
}

impl App {
    /// Follows a change of screen, and keeps the user's own zoom on top of that.
    pub(super) fn fit_the_screen(&mut self, ctx: &Context) {
        let (screen, window) =
            ctx.input(|input| (input.viewport().monitor_size, input.viewport().inner_rect));
        let Some(screen) = screen else { return };
        let usual = usual_zoom(ctx);
        let growth = usual / std::mem::replace(&mut self.viewer.preferences.usual_zoom, usual);
        if growth != 1.0 {
            ctx.set_zoom_factor(ctx.zoom_factor() * growth);
            ctx.send_viewport_cmd(ViewportCommand::InnerSize(SIZE * growth));
        } else if ctx.cumulative_frame_nr() == 1
            && window.is_some_and(|window| screen.y - window.height() < 20.0)
        {
            // A window that opens as tall as the screen has its status bar pushed off it by the
            // title bar.
            ctx.send_viewport_cmd(ViewportCommand::Maximized(true));
        }
    }
}
