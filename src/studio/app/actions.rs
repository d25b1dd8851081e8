//! This module says when each command is possible, and carries it out.

use egui::{Context, ViewportCommand};

use super::App;
use super::dialogs::Purpose;
use crate::geometry::Bend;
use crate::io;
use crate::io::export::Table;
use crate::model::Draft;
use crate::numerics::measure::DEEPEST;
use crate::physics::Kind;
use crate::physics::diffusion::Condition;
use crate::studio::panels::plot::shrink;
use crate::studio::state::{Chrome, Command, Product, Tab, Tool};
use crate::studio::study::{Playback, Study, watched};
use crate::studio::{lesson, outline};

impl App {
    pub(in crate::studio) fn is_enabled(&self, command: Command) -> bool {
        let canvas = &self.viewer.canvas;
        let selection = &canvas.selection;
        let study = &self.study;
        let outlines = &self.document.case.draft.outlines;
        let sketching = !canvas.sketch.is_empty();
        let has_drawing = outline::ids(outlines).next().is_some();
        match command {
            Command::Undo => sketching || self.document.can_undo() || canvas.can_restore(outlines),
            Command::Redo => !sketching && self.document.can_redo(),
            Command::Tag(_) => selection
                .edges()
                .iter()
                .any(|id| outlines[id.outline].role.is_boundary()),
            Command::Round => selection
                .vertex()
                .is_some_and(|id| outline::sharp_vertex(outlines, id).is_some()),
            Command::Straighten => selection
                .single_edge()
                .is_some_and(|id| matches!(outlines[id.outline][id.index].bend, Bend::Through(_))),
            Command::Split => selection.single_edge().is_some(),
            Command::Delete => canvas.can_delete(outlines),
            Command::Use(Tool::Well) if study.kind().is_mechanical() => false,
            Command::Use(tool) => tool == Tool::Outline || has_drawing,
            Command::SelectEdges | Command::SelectNext | Command::SelectPrevious => has_drawing,
            Command::Finish => canvas.can_finish(),
            Command::Train => self.can_train() || study.playback() == Some(Playback::Playing),
            Command::Step => self.can_train() && study.playback() != Some(Playback::Over),
            Command::Race | Command::Prepare => self.can_train(),
            Command::Reset => study.training.is_some(),
            Command::SaveRun => study.has_result(),
            Command::Export(product) => study.can_export(product),
            Command::ZoomIn => study.domain.is_some() && self.viewer.magnifier.depth < DEEPEST,
            Command::ZoomOut => self.viewer.magnifier.depth > 0,
            Command::NextStep | Command::EndLesson => self.walkthrough.is_some(),
            Command::Answer => self.candidate().is_some(),
            Command::HandIn => self.homework.last().is_some_and(lesson::Answers::is_begun),
            Command::PreviousStep => self
                .walkthrough
                .as_ref()
                .is_some_and(|walkthrough| walkthrough.place > 0 || walkthrough.ending.is_some()),
            _ => true,
        }
    }

    fn can_train(&self) -> bool {
        self.study.faults.is_empty()
            && self.viewer.canvas.tool != Tool::Outline
            && self.study.objection().is_none()
    }

    /// Magnifies the corner in hand by a power of ten. At zero the whole drawing is in view.
    pub(super) fn magnify(&mut self, depth: u8) {
        let outlines = &self.document.case.draft.outlines;
        self.viewer.magnify(depth, &mut self.study, outlines);
    }

    /// Makes a run the present one, with its problem and settings. That can be undone.
    pub(super) fn recall(&mut self, ticket: u64) {
        let Some(mut run) = self.study.take_run(ticket) else {
            return;
        };
        if self.study.is_of_this_problem(&run) {
            run.case.draft.take_labels(&self.document.case.draft);
            if watched(&self.document.case) != run.case {
                self.document.case = run.case.clone();
            }
            self.study.follow(&self.document.case, false);
        } else {
            self.open(run.case.clone(), None);
        }
        self.study.recall(run);
    }

    fn ask_for(&mut self, ctx: &Context, purpose: Purpose) {
        self.shell
            .dialogs
            .choose_file(ctx, purpose, self.document.path());
    }

    /// Notes what is on the screen just now, and asks where to write it.
    fn ask_to_export(&mut self, ctx: &Context, product: Product) {
        let illustration = self.illustration(product);
        let illustrations = &mut self.shell.illustrations;
        illustrations.retain(|(earlier, _)| *earlier != product);
        if let Some(illustration) = illustration {
            illustrations.push((product, illustration));
        }
        self.ask_for(ctx, Purpose::Export(product));
    }

    /// Brings a dropped sketch back, or takes back a sketch's last point, or else undoes the last
    /// edit.
    fn undo(&mut self) {
        let canvas = &mut self.viewer.canvas;
        let outlines = &self.document.case.draft.outlines;
        if canvas.can_restore(outlines) {
            canvas.restore(outlines);
        } else if canvas.sketch.pop().is_none() {
            self.travel(true);
        }
    }

    /// Goes one step back or forth in the undo history.
    fn travel(&mut self, back: bool) {
        if self.document.travel(back) {
            self.greet_problem();
        }
        let outlines = &self.document.case.draft.outlines;
        self.viewer.canvas.recover(outlines);
    }

    /// Closes an enlarged plot or the settings, or ends the placing of sensors, or else gives up the
    /// drag, the sketch or the selection. Unless a drag or a sketch was under way, it also leaves
    /// presenting.
    fn cancel(&mut self, ctx: &Context) {
        if shrink(ctx) || std::mem::take(&mut self.viewer.shows_settings) {
            return;
        }
        if std::mem::take(&mut self.viewer.canvas.is_placing_sensors) {
            return;
        }
        let canvas = &self.viewer.canvas;
        let is_editing = canvas.is_dragging() || !canvas.sketch.is_empty();
        if self.viewer.chrome == Chrome::Presenting && !is_editing {
            self.viewer.chrome = Chrome::Full;
        }
        if self.viewer.canvas.is_dragging() {
            self.document.revert();
        }
        let outlines = &self.document.case.draft.outlines;
        self.viewer.canvas.take(Tool::Select, outlines);
    }

    fn tag(&mut self, condition: Condition) {
        let draft = &mut self.document.case.draft;
        if let Some(own) = outline::keyed_like(condition, draft.kind) {
            self.viewer.canvas.tag(&mut draft.outlines, own);
        }
    }

    /// Changes the kind of equation, and says what that has left out.
    fn pose(&mut self, kind: Kind) {
        let draft = &mut self.document.case.draft;
        self.shell.notice = outline::change_kind(draft, kind);
        if self.shell.notice.is_some() || self.viewer.canvas.tool == Tool::Well {
            self.viewer.canvas.recover(&draft.outlines);
        }
        self.document.follow_edit();
        if let Some(notice) = &mut self.shell.notice
            && let Some(remark) = self.document.remark.take()
        {
            *notice = format!("{notice} {}", crate::studio::text::sentence(&remark));
        }
    }

    /// Starts a new drawing. A solid stays a solid and a flow a flow, with their material.
    fn start(&mut self, mut draft: Draft) {
        let old = &self.document.case.draft;
        if old.kind.is_mechanical() {
            outline::change_kind(&mut draft, old.kind);
            draft.plane = old.plane;
            outline::copy_material(&old.outlines, &mut draft.outlines[0], old.kind);
            crate::studio::parameters::lend(old, &mut draft);
        }
        self.introduce(draft.into(), None);
    }

    fn set_chrome(&mut self, chrome: Chrome) {
        self.viewer.chrome = chrome;
        self.viewer.is_welcoming = false;
        self.viewer.shows_problem = false;
    }

    fn race(&mut self) {
        let form = &self.viewer.race_form;
        form.start(&mut self.study, &self.document.case);
        self.viewer.turn_to(Tab::Learning, &mut self.study.look);
        self.viewer.preferences.against_time = true;
    }

    /// Does what starts a run or takes it further. A run that is new shows its curves.
    fn train(&mut self, action: fn(&mut Study)) {
        let is_new = self
            .study
            .training
            .as_ref()
            .is_none_or(|run| run.is_untrained() || run.playback == Playback::Over);
        action(&mut self.study);
        if is_new {
            self.show_learning();
        }
    }

    pub(super) fn perform(&mut self, ctx: &Context, command: Command) {
        let outlines = &mut self.document.case.draft.outlines;
        match command {
            Command::New => {
                let draft = Draft {
                    source: "1".into(),
                    ..Draft::default()
                };
                self.start(draft);
            }
            Command::Preset(index) => self.introduce(io::presets()[index].case(), None),
            Command::Start(shape) => self.start(shape.draft()),
            Command::Open => self.ask_for(ctx, Purpose::Open),
            Command::Import => self.ask_for(ctx, Purpose::Import),
            Command::ShowMeasurements => {
                self.viewer.turn_to(Tab::Measurements, &mut self.study.look);
            }
            Command::OpenMeasurements => self.ask_for(ctx, Purpose::Measurements),
            Command::AddSensor(at) => self.add_sensor(at),
            Command::RemoveSensor(index) => self.study.remove_sensor(index),
            Command::Save => self.save(ctx),
            Command::SaveAs => self.ask_for(ctx, Purpose::Save),
            Command::SaveRun => self.ask_for(ctx, Purpose::SaveRun),
            Command::CopyLink => self.copy_link(ctx),
            Command::Export(Product::Table(Table::Values)) => self.ask_for(ctx, Purpose::Points),
            Command::Export(product) => self.ask_to_export(ctx, product),
            Command::Reopen(index) => {
                let path = self.viewer.preferences.recent.remove(index);
                let opened = self.open_path(path.as_ref());
                self.shell.dialogs.report(opened);
            }
            Command::Quit => ctx.send_viewport_cmd(ViewportCommand::Close),
            Command::Undo => self.undo(),
            Command::Redo => self.travel(false),
            Command::SelectEdges => self.viewer.canvas.select_boundary(outlines),
            Command::SelectNext => self.viewer.canvas.select_next(outlines),
            Command::SelectPrevious => self.viewer.canvas.select_previous(outlines),
            Command::Tag(condition) => self.tag(condition),
            Command::Pose(kind) => self.pose(kind),
            Command::Split => self.viewer.canvas.split(outlines),
            Command::Round => self.viewer.canvas.round(outlines),
            Command::Straighten => self.viewer.canvas.straighten(outlines),
            Command::Delete => self.viewer.canvas.delete(outlines),
            Command::Use(tool) => {
                self.viewer.canvas.take(tool, outlines);
                self.study.look.surface = false;
            }
            Command::Finish => self.viewer.canvas.finish(&mut self.document),
            Command::Cancel => self.cancel(ctx),
            Command::Fit => self.magnify(0),
            Command::ZoomIn => self.magnify(self.viewer.magnifier.depth + 1),
            Command::ZoomOut => self.magnify(self.viewer.magnifier.depth - 1),
            Command::Surface => {
                self.study.look.surface ^= true;
                self.viewer.canvas.take(Tool::Select, outlines);
            }
            Command::Train => self.train(Study::play_or_pause),
            Command::Step => self.train(Study::step),
            Command::Reset => self.study.retire_run(),
            Command::Race => self.race(),
            Command::Prepare => self.study.prepare(),
            Command::Recall(ticket) => self.recall(ticket),
            Command::Forget(ticket) => drop(self.study.take_run(ticket)),
            Command::Lesson(index) => self.begin_lesson(lesson::built_in()[index].clone()),
            Command::NextStep => self.turn_page(true),
            Command::PreviousStep => self.turn_page(false),
            Command::EndLesson => self.walkthrough = None,
            Command::RestartStep => self.restart_step(),
            Command::Answer => self.answer(),
            Command::HandIn => self.shell.dialogs.show_answers(),
            Command::Present if self.viewer.chrome == Chrome::Presenting => {
                self.set_chrome(Chrome::Full);
            }
            Command::Present => self.set_chrome(Chrome::Presenting),
            Command::Explore => self.set_chrome(Chrome::Full),
            Command::Welcome => self.return_to_welcome(),
            Command::Glossary => self.shell.dialogs.show_glossary(),
            Command::Help => self.shell.dialogs.show_help(),
        }
    }
}
