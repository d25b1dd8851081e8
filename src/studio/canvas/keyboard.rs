//! This module turns the arrow keys and their like into moving, drawing, panning and zooming.
//!
//! The keys work while the canvas has the focus, or nothing has. The keys of commands, such as J
//! and Delete, work then too.

use egui::{Context, Event, EventFilter, FocusDirection, Key, Modifiers, Response, Ui};

use super::boundary::on_screen;
use super::pointer::Device;
use super::{Canvas, canvas_id, nudging, probe, surface};
use crate::math::Point;
use crate::studio::document::Document;
use crate::studio::outline;
use crate::studio::state::{Selection, Tool};
use crate::studio::study::Study;

/// With Shift, an arrow goes so many steps.
const STRIDE: f64 = 10.0;
/// One step pans or turns the view as a drag over so many screen points does.
const PAN_STEP: f32 = 20.0;
const ZOOM_STEP: f32 = 1.25;

#[derive(Default)]
pub(super) struct Keyboard {
    pub(super) has_focus: bool,
    /// A drawing tool places its next point here, while the canvas has the focus.
    pub(super) cursor: Option<Point>,
    /// This says whether a key was pressed since the pointer's button last was.
    is_in_use: bool,
    /// This tool was in hand in the last frame.
    tool: Tool,
}

#[derive(Clone, Copy)]
enum KeyAction {
    /// This moves whatever is in hand, or else the view, by so many steps along x and y.
    Move(Point),
    /// This moves the view, whatever is in hand.
    Pan(Point),
    Zoom(f32),
    /// This puts a point of the sketch at the cursor.
    Place,
}

/// Returns whether the keys belong to a control, and not to the canvas or to nothing.
pub(in crate::studio) fn is_control_focused(ctx: &Context) -> bool {
    let own = [canvas_id(), probe::end_id(0), probe::end_id(1)];
    let focused = ctx.memory(egui::Memory::focused);
    focused.is_some_and(|id| !own.contains(&id))
}

/// Returns whether the user is going from control to control with the keyboard.
pub(in crate::studio) fn is_tabbing(ctx: &Context) -> bool {
    let is_tab_pressed = ctx.input(|input| input.key_pressed(Key::Tab));
    is_tab_pressed || is_control_focused(ctx) && !ctx.text_edit_focused()
}

fn arrow_action(key: Key, modifiers: Modifiers) -> Option<KeyAction> {
    let direction = match key {
        Key::ArrowUp if modifiers.alt => return Some(KeyAction::Zoom(ZOOM_STEP)),
        Key::ArrowDown if modifiers.alt => return Some(KeyAction::Zoom(ZOOM_STEP.recip())),
        Key::ArrowLeft => -Point::ONE,
        Key::ArrowRight => Point::ONE,
        Key::ArrowUp => Point::I,
        Key::ArrowDown => -Point::I,
        _ => return None,
    };
    let steps = direction * if modifiers.shift { STRIDE } else { 1.0 };
    Some(if modifiers.command {
        KeyAction::Pan(steps)
    } else {
        KeyAction::Move(steps)
    })
}

impl Canvas {
    pub(in crate::studio) fn has_focus(&self) -> bool {
        self.keyboard.has_focus
    }

    /// Takes the canvas's keys out of the input, and acts on them. This must come before the keys
    /// of commands are read, since Space is one of both.
    pub(in crate::studio) fn follow_keys(
        &mut self,
        ctx: &Context,
        document: &mut Document,
        study: &Study,
    ) {
        self.end_finished_burst(ctx, document);
        if is_control_focused(ctx) || self.is_dragging() {
            return;
        }
        let mut actions = Vec::new();
        ctx.input_mut(|input| {
            input.events.retain(|event| {
                let action = self.action_of(event);
                actions.extend(action);
                action.is_none()
            });
        });
        for action in actions {
            take_focus(ctx);
            self.device = Device::Mouse;
            if self.is_surface(study) {
                self.steer_surface(action);
            } else {
                self.act(ctx, action, document);
            }
        }
    }

    fn action_of(&self, event: &Event) -> Option<KeyAction> {
        let &Event::Key {
            key,
            modifiers,
            pressed: true,
            ..
        } = event
        else {
            return None;
        };
        // With Ctrl, + and − size the whole window. They may also start the selection's formula.
        let signs_zoom = !modifiers.command && self.data_field.is_none();
        match key {
            Key::Space if self.keyboard.cursor.is_some() => Some(KeyAction::Place),
            Key::Plus | Key::Equals if signs_zoom => Some(KeyAction::Zoom(ZOOM_STEP)),
            Key::Minus if signs_zoom => Some(KeyAction::Zoom(ZOOM_STEP.recip())),
            _ => arrow_action(key, modifiers),
        }
    }

    fn steer_surface(&mut self, action: KeyAction) {
        match action {
            KeyAction::Move(steps) | KeyAction::Pan(steps) => {
                surface::turn(&mut self.pose, PAN_STEP * on_screen(steps));
            }
            KeyAction::Zoom(factor) => surface::zoom(&mut self.pose, factor),
            KeyAction::Place => {}
        }
    }

    fn act(&mut self, ctx: &Context, action: KeyAction, document: &mut Document) {
        let outlines = &mut document.case.draft.outlines;
        let focused = ctx.memory(egui::Memory::focused);
        let probe_end = (0..2).find(|&end| focused == Some(probe::end_id(end)));
        match action {
            KeyAction::Move(steps) if let Some(end) = probe_end => {
                self.probe[end] = self.stepped(self.probe[end], steps);
            }
            KeyAction::Move(steps) if self.tool != Tool::Select => {
                self.keyboard.cursor = Some(self.stepped(self.cursor_or_start(), steps));
            }
            KeyAction::Move(steps) if self.can_nudge(outlines) => self.nudge(ctx, document, steps),
            KeyAction::Move(steps) | KeyAction::Pan(steps) => {
                self.camera.pan(-PAN_STEP * on_screen(steps));
            }
            KeyAction::Zoom(factor) => {
                let in_hand = probe_end.map(|end| self.probe[end]);
                let in_hand = in_hand.or(self.keyboard.cursor);
                self.zoom_towards(in_hand.or(self.selected_point(outlines)), factor);
                self.end_burst(document);
            }
            KeyAction::Place => self.place_at_cursor(document),
        }
    }

    /// Moves a point along the grid, and keeps it in view.
    fn stepped(&mut self, point: Point, steps: Point) -> Point {
        let moved = nudging::along_grid(point, steps, self.camera.grid_step());
        self.camera.keep_in_view(moved);
        moved
    }

    /// Returns the cursor. A new one starts at the sketch's last point, or in the view's middle.
    fn cursor_or_start(&self) -> Point {
        let known = self.keyboard.cursor.or(self.sketch.last().copied());
        known.unwrap_or_else(|| self.point_at(self.camera.room().center(), true))
    }

    /// Zooms about a point if that is in view, and otherwise about the view's middle.
    fn zoom_towards(&mut self, point: Option<Point>, factor: f32) {
        let pivot = point
            .map(|point| self.camera.screen_from_user(point))
            .filter(|&at| self.camera.rect.contains(at))
            .unwrap_or(self.camera.room().center());
        self.camera.zoom_about(pivot, factor);
    }

    fn place_at_cursor(&mut self, document: &mut Document) {
        if let Some(aim) = self.aim_of_cursor(&document.case.draft.outlines)
            && self.place_point(aim)
        {
            self.finish(document);
        }
    }

    /// Returns where Space would put a point. What attracts a click attracts this too.
    pub(super) fn aim_of_cursor(&mut self, outlines: &outline::Outlines) -> Option<Point> {
        let cursor = self.keyboard.cursor.filter(|_| self.tool != Tool::Select)?;
        Some(self.aim(outlines, self.camera.screen_from_user(cursor), true))
    }

    /// Gives the canvas the focus when a key has chosen a drawing tool, and takes it away when the
    /// pointer takes over.
    pub(super) fn watch_focus(&mut self, ui: &Ui, response: &Response) {
        let is_pressed = ui.input(|input| input.pointer.any_pressed());
        let is_moved = ui.input(|input| input.pointer.delta() != egui::Vec2::ZERO);
        let is_keyed = ui.input(|input| {
            let mut events = input.events.iter();
            !input.keys_down.is_empty() || events.any(|event| matches!(event, Event::Key { .. }))
        });
        self.keyboard.is_in_use = !is_pressed && (is_keyed || self.keyboard.is_in_use);
        let is_drawing = self.tool != Tool::Select;
        let is_new_tool = std::mem::replace(&mut self.keyboard.tool, self.tool) != self.tool;
        if response.hovered() && (is_pressed || is_drawing && is_moved) {
            response.surrender_focus();
        } else if is_drawing && is_new_tool && self.keyboard.is_in_use {
            response.request_focus();
        }
        let kept_keys = EventFilter {
            tab: false,
            horizontal_arrows: true,
            vertical_arrows: true,
            // Escape first gives up what is in hand, and only then the focus.
            escape: is_drawing || self.selection != Selection::Nothing,
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, kept_keys));
        self.keyboard.has_focus = ui.memory(|memory| memory.has_focus(response.id));
        self.keyboard.cursor = (is_drawing && self.has_focus()).then(|| self.cursor_or_start());
    }
}

/// Gives the canvas the focus if nothing has it, and stops egui from passing it on with the arrow.
fn take_focus(ctx: &Context) {
    ctx.memory_mut(|memory| {
        if memory.focused().is_none() {
            memory.request_focus(canvas_id());
        }
        memory.move_focus(FocusDirection::None);
    });
}
