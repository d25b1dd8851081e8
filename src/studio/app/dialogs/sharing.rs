//! This dialog makes a link for the user to copy.

use egui::{Context, TextEdit, Ui};

use super::Dialog;
use crate::platform::IN_BROWSER;
use crate::studio::app::App;
use crate::studio::widgets;

/// The page is published at this address. Unless the build is told another, it is where
/// `scripts/web` serves it.
const PAGE: &str = match option_env!("SEPINN_PAGE") {
    Some(address) => address,
    None => "http://localhost:8080/",
};
/// Some mail and chat programs cut longer links short.
const SAFE_LENGTH: usize = 2000;

impl App {
    #[cfg_attr(
        target_family = "wasm",
        expect(clippy::unused_self, reason = "a page knows its address")
    )]
    fn link(&self, fragment: &str) -> String {
        let page: String = cfg_select! {
            target_family = "wasm" => crate::platform::host::address(),
            _ => self.viewer.preferences.page.split_whitespace().collect(),
        };
        match page.split('#').next().unwrap_or_default() {
            "" => format!("{PAGE}#{fragment}"),
            page if page.contains("://") => format!("{page}#{fragment}"),
            page => format!("https://{page}#{fragment}"),
        }
    }

    /// Returns what follows the `#` in a link to all that is in sight.
    pub(in crate::studio) fn fragment(&mut self) -> Result<String, String> {
        self.shell.packed.fragment(
            &self.document.case,
            self.walkthrough.as_ref(),
            &self.viewer,
            &self.study.look,
        )
    }

    pub(in crate::studio) fn copy_link(&mut self, ctx: &Context) {
        match self.fragment() {
            Ok(fragment) => {
                ctx.copy_text(self.link(&fragment));
                self.shell.dialogs.show(Dialog::Link(fragment));
            }
            Err(why) => self.shell.dialogs.report(Err(why)),
        }
    }

    pub(super) fn copied(&mut self, ui: &mut Ui, fragment: &str) -> bool {
        let is_copied = cfg_select! {
            target_family = "wasm" => crate::platform::host::may_copy(),
            _ => true,
        };
        ui.heading(if is_copied {
            "The link is copied"
        } else {
            "Select this link, and copy it"
        });
        let what = if self.walkthrough.is_some() {
            "this step of the lesson"
        } else {
            "this problem"
        };
        ui.label(format!(
            "It opens {what}, with its settings and this view. It holds no trained run."
        ));
        let link = self.link(fragment);
        ui.add(
            TextEdit::singleline(&mut link.as_str())
                .desired_width(f32::INFINITY)
                .margin(4),
        )
        .accessible_name("Link");
        if link.len() > SAFE_LENGTH {
            widgets::remark(
                ui,
                &format!(
                    "It has {} characters. If a mail cuts it short, send the file.",
                    link.len()
                ),
            );
        }
        if IN_BROWSER {
            widgets::remark(ui, "The browser's address bar always holds it too.");
        } else {
            widgets::remark(
                ui,
                "Paste it into this program, or open it in a browser. For that, say where the \
                 page is:",
            );
            let page = TextEdit::singleline(&mut self.viewer.preferences.page)
                .hint_text(PAGE)
                .char_limit(1000);
            if ui
                .add(page.desired_width(f32::INFINITY).margin(4))
                .accessible_name("Address of the page")
                .changed()
            {
                ui.ctx().copy_text(self.link(fragment));
            }
        }
        ui.button("Close").clicked()
    }
}
