//! This dialog makes a link for the user to copy.

use egui::{Context, TextEdit, Ui};
use strum::VariantArray;
use xml::escape::escape_str_attribute;

use super::Dialog;
use crate::platform::IN_BROWSER;
use crate::studio::app::App;
use crate::studio::state::Chrome;
use crate::studio::{text, widgets};

/// The page is published at this address. Unless the build is told another, it is where
/// `scripts/web` serves it.
const PAGE: &str = match option_env!("SEPINN_PAGE") {
    Some(address) => address,
    None => "http://localhost:8080/",
};
/// Some mail and chat programs cut longer links short.
const SAFE_LENGTH: usize = 2000;

/// This is a link as the dialog offers it.
pub(super) struct SharedLink {
    /// This is what follows the `#`.
    fragment: String,
    chrome: Chrome,
    /// This says whether it is wrapped in the HTML that embeds it in a course page.
    is_framed: bool,
}

/// Writes the HTML that embeds a link in another page.
fn iframe(link: &str, title: &str, chrome: Chrome) -> String {
    let height = if chrome == Chrome::Figure { 480 } else { 720 };
    format!(
        "<iframe src=\"{}\" title=\"{}\" width=\"100%\" height=\"{height}\" \
         allow=\"clipboard-write; fullscreen\"></iframe>",
        escape_str_attribute(link),
        escape_str_attribute(title)
    )
}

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

    /// Returns the text that is copied: the link, or the HTML round it.
    fn shared_text(&self, shared: &SharedLink) -> String {
        let link = self.link(&shared.fragment);
        if shared.is_framed {
            iframe(&link, text::title(&self.document.case.draft), shared.chrome)
        } else {
            link
        }
    }

    /// Returns what follows the `#` in a link to all that is in sight.
    pub(in crate::studio) fn fragment(&mut self) -> Result<String, String> {
        self.fragment_with(self.viewer.chrome)
    }

    fn fragment_with(&mut self, chrome: Chrome) -> Result<String, String> {
        self.shell.packed.fragment(
            &self.document.case,
            self.walkthrough.as_ref(),
            &self.viewer,
            &self.study.look,
            chrome,
        )
    }

    pub(in crate::studio) fn copy_link(&mut self, ctx: &Context) {
        match self.fragment() {
            Ok(fragment) => {
                ctx.copy_text(self.link(&fragment));
                self.shell.dialogs.show(Dialog::Link(SharedLink {
                    fragment,
                    chrome: self.viewer.chrome,
                    is_framed: false,
                }));
            }
            Err(why) => self.shell.dialogs.report(Err(why)),
        }
    }

    /// Lets the user choose how much the link shows, and copies it again after each choice.
    fn choose_form(&mut self, ui: &mut Ui, shared: &mut SharedLink) {
        let mut is_changed = false;
        widgets::segments(ui, |ui| {
            for &chrome in Chrome::VARIANTS {
                let segment = widgets::segment(ui, shared.chrome == chrome, chrome.label());
                if segment.on_hover_text(chrome.meaning()).clicked()
                    && let Ok(fragment) = self.fragment_with(chrome)
                {
                    shared.fragment = fragment;
                    shared.chrome = chrome;
                    is_changed = true;
                }
            }
        });
        let framed = ui.checkbox(&mut shared.is_framed, "As HTML, to embed in a course page");
        if is_changed || framed.changed() {
            ui.ctx().copy_text(self.shared_text(shared));
        }
    }

    pub(super) fn copied(&mut self, ui: &mut Ui, shared: &mut SharedLink) -> bool {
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
        self.choose_form(ui, shared);
        let link = self.shared_text(shared);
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
            widgets::remark(
                ui,
                "The browser's address bar always holds a link to what is in sight.",
            );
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
                ui.ctx().copy_text(self.shared_text(shared));
            }
        }
        ui.button("Close").clicked()
    }
}
