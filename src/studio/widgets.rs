//! The panels share these small controls.

use egui::{
    Atom, Button, EventFilter, Frame, Id, Key, Rect, Response, RichText, Role, Sense, Stroke,
    TextEdit, TextStyle, Ui, Widget as _, WidgetInfo, WidgetText, pos2, vec2,
};

use crate::physics::Fault;
use crate::studio::theme::Palette;
use crate::studio::{text, theme};

pub(super) fn heading(ui: &mut Ui, title: &str) -> Response {
    ui.label(RichText::new(title).font(theme::bold(theme::BODY)))
}

pub(super) fn remark(ui: &mut Ui, source: &str) -> Response {
    ui.label(text::remark(ui, source))
}

pub(super) fn card(ui: &Ui) -> Frame {
    let palette = Palette::of(ui);
    Frame::new()
        .fill(palette.paper)
        .stroke(Stroke::new(1.0, palette.line))
        .corner_radius(8)
        .inner_margin(10)
}

/// Shows a row of [`segment`]s, of which one is chosen.
pub(super) fn segments<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new()
        .fill(Palette::of(ui).control)
        .corner_radius(7)
        .inner_margin(2);
    let shown = frame.show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.horizontal(contents).inner
    });
    shown.inner
}

/// Shows one choice of a row. Its label is typeset.
pub(super) fn segment(ui: &mut Ui, chosen: bool, label: &str) -> Response {
    wide_segment(ui, chosen, label, 28.0)
}

pub(super) fn wide_segment(ui: &mut Ui, chosen: bool, label: &str, width: f32) -> Response {
    let palette = Palette::of(ui);
    let label: WidgetText = text::typeset(
        label,
        13.0,
        if chosen { palette.accent } else { palette.ink },
    )
    .into();
    let mut button = Button::new((Atom::grow(), label, Atom::grow()))
        .gap(0.0)
        .selected(chosen)
        .stroke(Stroke::NONE);
    if chosen {
        button = button.fill(palette.paper);
    }
    button.min_size(vec2(width, 24.0)).ui(ui)
}

/// Shows a row of buttons, and returns whether each was clicked.
pub(super) fn buttons<const N: usize>(ui: &mut Ui, labels: [&str; N]) -> [bool; N] {
    ui.horizontal(|ui| labels.map(|label| ui.button(label).clicked()))
        .inner
}

/// Shows an on-off switch.
pub(super) fn switch(ui: &mut Ui, on: &mut bool, name: &str) -> Response {
    let (rect, mut response) = ui.allocate_exact_size(vec2(30.0, 17.0), Sense::click());
    if response.clicked() {
        *on = !*on;
        response.mark_changed();
    }
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), *on, name));
    let palette = Palette::of(ui);
    let along = ui.ctx().animate_bool_responsive(response.id, *on);
    let radius = rect.height() / 2.0;
    let track = if *on {
        palette.accent
    } else {
        palette.weak.gamma_multiply(0.5)
    };
    if response.has_focus() {
        ui.painter()
            .rect_filled(rect.expand(3.0), radius + 3.0, palette.tint);
    }
    ui.painter().rect_filled(rect, radius, track);
    let knob = egui::lerp(rect.left() + radius..=rect.right() - radius, along);
    ui.painter()
        .circle_filled(pos2(knob, rect.center().y), radius - 2.0, palette.paper);
    response
}

/// Shows a field for a formula that fills the row, outlined in red while it has a fault.
pub(super) fn formula(
    ui: &mut Ui,
    source: &mut String,
    name: &str,
    hint: &'static str,
    faulty: bool,
) -> Response {
    let edit = TextEdit::singleline(source)
        .id_salt(name)
        .font(TextStyle::Monospace)
        .hint_text(hint);
    let response = edit
        .margin(vec2(6.0, 4.0))
        .desired_width(ui.available_width())
        .ui(ui)
        .accessible_name(name);
    if faulty {
        mark_faulty(ui, response.rect);
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(Id::unique("formula"), response.id));
    }
    response
}

/// Shows the formulas of a vector's parts along x and y, which share the rest of the row.
pub(super) fn vector(
    ui: &mut Ui,
    [x, y]: [&mut String; 2],
    name: &str,
    hint: &'static str,
    faulty: bool,
) -> [Response; 2] {
    const LABEL_WIDTH: f32 = 18.0;
    let width = 0.5 * ui.available_width() - LABEL_WIDTH - ui.spacing().item_spacing.x;
    [("x", x), ("y", y)].map(|(axis, source)| {
        remark(ui, &format!("${axis}$:"));
        let name = format!("{name}, along {axis}");
        let size = vec2(width, ui.spacing().interact_size.y);
        let field = ui.allocate_ui(size, |ui| formula(ui, source, &name, hint, faulty));
        field.inner.on_hover_text(format!(
            "The part along {axis}, as a number or a formula in x and y"
        ))
    })
}

/// Takes the focus from a formula when Undo is pressed. In a formula, Undo is the document's, which
/// takes back all that was typed. The field's own would stop half-way.
pub(super) fn leave_formula_to_undo(ctx: &egui::Context) {
    let undoes = ctx.input(|input| input.modifiers.command && input.key_pressed(egui::Key::Z));
    if let Some(field) = ctx
        .data(|data| data.get_temp(Id::unique("formula")))
        .filter(|_| undoes)
    {
        ctx.memory_mut(|memory| memory.surrender_focus(field));
    }
}

/// Frames a part of a panel while it has the focus, and scrolls to it when it gets the focus.
pub(super) fn mark_focus(ui: &Ui, response: &Response) {
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    if response.has_focus() {
        let stroke = Stroke::new(2.0, Palette::of(ui).accent);
        ui.painter()
            .rect_stroke(response.rect, 4, stroke, egui::StrokeKind::Inside);
    }
}

/// Stops the arrow keys from passing the focus on, while the widget with this id has it.
pub(super) fn keep_arrows(ui: &Ui, id: Id) {
    let filter = EventFilter {
        horizontal_arrows: true,
        vertical_arrows: true,
        ..EventFilter::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(id, filter));
}

/// Counts this frame's presses of the key `forward`, less those of the key `back`.
pub(super) fn net_presses(ui: &Ui, back: Key, forward: Key) -> isize {
    let count = |key| ui.input(|input| input.num_presses(key).cast_signed());
    count(forward) - count(back)
}

pub(super) fn mark_faulty(ui: &Ui, rect: Rect) {
    ui.painter().rect_stroke(
        rect,
        5,
        Stroke::new(1.5, Palette::of(ui).fault),
        egui::StrokeKind::Inside,
    );
}

pub(super) fn complaint(ui: &mut Ui, fault: Option<&Fault>) {
    if let Some(fault) = fault {
        ui.label(
            RichText::new(text::sentence(&fault.message))
                .size(12.0)
                .color(Palette::of(ui).fault),
        );
    }
}
