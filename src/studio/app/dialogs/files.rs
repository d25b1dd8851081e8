//! The user chooses a file here, in the system's dialog or by typing its path.

use std::path::{Path, PathBuf};

use crossbeam_channel::{Receiver, TryRecvError};
use egui::{Context, TextEdit, Ui};

use super::figure::Typing;
use super::{Dialog, Dialogs, Pick};
use crate::io;
use crate::io::export::{Format, Table};
use crate::io::{OUTLINE_EXTENSIONS, RUN_EXTENSION};
use crate::notation::Choice;
use crate::platform::{IN_BROWSER, disk};
use crate::studio::app::App;
use crate::studio::app::fits::TABLE_EXTENSIONS;
use crate::studio::state::Product;
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

const EXISTS: &str = "This file exists. Replace it?";

#[derive(Clone, Copy, PartialEq)]
pub(in crate::studio) enum Purpose {
    Open,
    Import,
    /// The user chooses the table of points at which values are exported.
    Points,
    Measurements,
    Save,
    SaveRun,
    Export(Product),
}

impl Purpose {
    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a problem, a run or a lesson",
            Self::Import => "Import an outline",
            Self::Points => "Choose the table of points",
            Self::Measurements => "Open a table of measurements",
            Self::Save => "Save the problem",
            Self::SaveRun => "Save the run",
            Self::Export(product) => product.label().trim_end_matches('…'),
        }
    }

    /// Lists the extensions that suit the purpose. The first is the usual one.
    pub(super) fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Open => vec!["toml", RUN_EXTENSION],
            Self::Import => OUTLINE_EXTENSIONS.into(),
            Self::Points | Self::Measurements => TABLE_EXTENSIONS.into(),
            Self::Save => vec!["toml"],
            Self::SaveRun => vec![RUN_EXTENSION],
            Self::Export(product) => product.formats().into_iter().map(Choice::name).collect(),
        }
    }

    pub(super) fn writes(self) -> bool {
        matches!(self, Self::Save | Self::SaveRun | Self::Export(_))
    }

    /// Returns the picture or the plot that is to be exported, if that is the purpose.
    fn figure(self) -> Option<Product> {
        match self {
            Self::Export(product @ (Product::Picture | Product::Plot(_))) => Some(product),
            _ => None,
        }
    }

    /// Returns the path with the extension that says what it will hold.
    fn completed(self, path: PathBuf) -> PathBuf {
        let fits = !self.writes() || self.extensions().contains(&io::extension(&path).as_str());
        if fits {
            path
        } else {
            path.with_added_extension(self.extensions()[0])
        }
    }
}

pub(super) struct PathField {
    purpose: Purpose,
    path: String,
    failure: Option<String>,
    /// The user has been told that this path exists.
    warned: bool,
}

impl PathField {
    fn forget_failure(&mut self) {
        self.failure = None;
        self.warned = false;
    }

    /// Offers each format that can be written. Choosing one changes the path's extension.
    fn choose_format(&mut self, ui: &mut Ui) {
        let path = self.purpose.completed(self.path.trim().into());
        widgets::segments(ui, |ui| {
            for name in self.purpose.extensions() {
                let chosen = io::extension(&path) == name;
                if widgets::wide_segment(ui, chosen, &name.to_uppercase(), 56.0).clicked() {
                    self.path = path.with_extension(name).display().to_string();
                    self.forget_failure();
                }
            }
        });
    }
}

/// Reads a path that was typed. Windows puts quotes round a path that is copied. A download has
/// only a name.
fn typed_path(text: &str) -> PathBuf {
    let path = Path::new(text.trim().trim_matches('"'));
    if IN_BROWSER {
        path.file_name().unwrap_or("file".as_ref()).into()
    } else {
        disk::absolute(path)
    }
}

impl Dialogs {
    /// Opens the system's file dialog, or for a figure our own, which has its title, size and range.
    /// `current` is the problem's file. Other files are suggested in the folder that was last used.
    pub(in crate::studio) fn choose_file(
        &mut self,
        ctx: &Context,
        purpose: Purpose,
        current: Option<PathBuf>,
    ) {
        let stem = match purpose {
            Purpose::Export(product) => product.stem(),
            Purpose::SaveRun => "run",
            Purpose::Points => "points",
            Purpose::Measurements => "measurements",
            Purpose::Import => "outline",
            Purpose::Open | Purpose::Save => "problem",
        };
        let beside = Some(&self.suggestion)
            .filter(|last| last.is_absolute())
            .or(current.as_ref())
            .cloned()
            .unwrap_or_default();
        let usual = beside
            .with_file_name(stem)
            .with_extension(purpose.extensions()[0]);
        let path = current
            .filter(|_| matches!(purpose, Purpose::Open | Purpose::Save))
            .unwrap_or(usual);
        self.suggestion = disk::absolute(&path);

        self.open = Some(if purpose.figure().is_some() {
            self.figure.start_afresh();
            self.path_field(purpose)
        } else {
            Dialog::Waiting(purpose, self.pick(ctx, purpose))
        });
    }

    fn path_field(&self, purpose: Purpose) -> Dialog {
        Dialog::Path(PathField {
            purpose,
            path: self.suggestion.display().to_string(),
            failure: None,
            warned: false,
        })
    }
}

impl App {
    fn use_path(&mut self, ctx: &Context, purpose: Purpose, path: PathBuf) -> Result<(), String> {
        self.shell.dialogs.suggestion = disk::absolute(&path);
        match purpose {
            Purpose::Open | Purpose::Import => self.open_path(&path),
            Purpose::Points => {
                self.shell
                    .choose_points(&path, self.document.case.draft.extent())?;
                self.shell.dialogs.choose_file(
                    ctx,
                    Purpose::Export(Product::Table(Table::Values)),
                    None,
                );
                Ok(())
            }
            Purpose::Measurements => self.open_measurements(&path),
            Purpose::Save => self.save_to(path),
            Purpose::SaveRun => self
                .shell
                .save_run(&mut self.study, &path)
                .map(|()| self.viewer.preferences.remember(&path)),
            Purpose::Export(product) => self.export(product, path),
        }
    }

    pub(super) fn take_chosen(&mut self, ctx: &Context, purpose: Purpose, chosen: &Path) {
        let path = purpose.completed(chosen.into());
        // The system's dialog has not asked about a name that was completed afterwards.
        if path != chosen && disk::exists(&path) {
            let path = path.display().to_string();
            let failure = Some(EXISTS.into());
            self.shell.dialogs.show(Dialog::Path(PathField {
                purpose,
                path,
                failure,
                warned: true,
            }));
        } else {
            let outcome = self.use_path(ctx, purpose, path);
            self.shell.dialogs.report(outcome);
        }
    }

    pub(super) fn waiting(
        &mut self,
        ui: &mut Ui,
        purpose: Purpose,
        answer: &Receiver<Pick>,
    ) -> bool {
        ui.label("Choose a file in the system's dialog.");
        let (type_instead, cancel) = ui
            .horizontal(|ui| {
                (
                    !IN_BROWSER && ui.button("Type a path instead…").clicked(),
                    ui.button("Cancel").clicked(),
                )
            })
            .inner;
        match answer.try_recv() {
            Ok(Pick::Chosen(chosen)) => self.take_chosen(ui.ctx(), purpose, &chosen),
            Ok(Pick::Cancelled) => {}
            Err(TryRecvError::Empty) if !type_instead => return cancel,
            Ok(Pick::Unavailable) | Err(_) => {
                self.shell.dialogs.open = Some(self.shell.dialogs.path_field(purpose));
            }
        }
        true
    }

    /// Shows the fields of a figure, if the path is that of one.
    fn figure_fields(&mut self, ui: &mut Ui, field: &PathField, typing: &mut Typing) {
        let path = field.purpose.completed(field.path.trim().into());
        let mut form = std::mem::take(&mut self.shell.dialogs.figure);
        if let Some(product) = field.purpose.figure()
            && let Ok(illustration) = self.shell.illustration_of(product)
            && Format::of(&path) != Some(Format::Csv)
        {
            form.show(ui, illustration, typing);
        }
        self.shell.dialogs.figure = form;
    }

    /// Hands a figure's path to the system's dialog, unless one of its fields is wrong.
    fn browse(&mut self, ctx: &Context, field: &PathField, product: Product) -> Result<(), String> {
        let illustration = self.shell.illustration_of(product)?;
        self.shell.dialogs.figure.options(illustration)?;
        let dialogs = &mut self.shell.dialogs;
        dialogs.suggestion = field.purpose.completed(typed_path(&field.path));
        dialogs.open = Some(Dialog::Waiting(
            field.purpose,
            dialogs.pick(ctx, field.purpose),
        ));
        Ok(())
    }

    pub(super) fn path(&mut self, ui: &mut Ui, field: &mut PathField) -> bool {
        let saving = field.purpose.writes();
        ui.heading(field.purpose.title());
        if field.failure.is_none() && !IN_BROWSER {
            let other_way = if field.purpose.figure().is_some() {
                ", or browse for it"
            } else {
                ""
            };
            let words = format!(
                "Type the file's path{other_way}. On Linux the system's own dialog needs a desktop \
                 portal or zenity."
            );
            widgets::remark(ui, &words);
        }
        let edit = ui
            .add(TextEdit::singleline(&mut field.path).desired_width(f32::INFINITY))
            .accessible_name("Path");
        let mut typing = Typing::default();
        typing.note(&edit);
        // On a tablet that would bring the keyboard up, over the buttons.
        if ui.memory(egui::Memory::focused).is_none()
            && !ui.input(egui::InputState::has_touch_screen)
        {
            edit.request_focus();
        }
        if saving && field.purpose.extensions().len() > 1 {
            field.choose_format(ui);
        }
        self.figure_fields(ui, field, &mut typing);
        if typing.has_changed {
            field.forget_failure();
        }
        if let Some(failure) = &field.failure {
            ui.colored_label(Palette::of(ui).fault, text::sentence(failure));
        }
        let verb = if field.warned {
            "Replace"
        } else if IN_BROWSER {
            "Download"
        } else if saving {
            "Save"
        } else {
            "Open"
        };
        let figure = field.purpose.figure().filter(|_| !IN_BROWSER);
        let buttons = ui.horizontal(|ui| {
            [
                ui.button(verb).clicked(),
                figure.is_some() && ui.button("Browse…").clicked(),
                ui.button("Cancel").clicked(),
            ]
        });
        let [confirm, browse, cancel] = buttons.inner;
        if browse && let Some(product) = figure {
            field.failure = self.browse(ui.ctx(), field, product).err();
            return field.failure.is_none();
        }
        if !(confirm || typing.is_entered) || field.path.trim().is_empty() {
            return cancel;
        }
        let path = field.purpose.completed(typed_path(&field.path));
        field.failure = if saving && !IN_BROWSER && !field.warned && disk::is_file(&path) {
            field.warned = true;
            Some(EXISTS.into())
        } else {
            self.use_path(ui.ctx(), field.purpose, path).err()
        };
        ui.ctx().request_repaint();
        field.failure.is_none()
    }
}
