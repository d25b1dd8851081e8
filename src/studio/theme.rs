//! This module sets the fonts, colours and spacing of the light and the dark theme.

use std::sync::Arc;

use egui::{
    Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Stroke, TextStyle, Theme, Ui,
    Visuals, vec2,
};

use crate::io::chart::{EdgeStyle, Pen};
use crate::io::export::FONTS;
use crate::physics::diffusion::Condition;

pub(super) const BODY: f32 = 13.5;
pub(super) const SMALL: f32 = 11.5;

/// A palette holds the colours that carry meaning.
pub(super) struct Palette {
    pub(super) ink: Color32,
    pub(super) weak: Color32,
    pub(super) line: Color32,
    pub(super) panel: Color32,
    /// The canvas, the cards and the plots have this background.
    pub(super) paper: Color32,
    pub(super) control: Color32,
    pub(super) accent: Color32,
    /// This pale accent lies behind what is selected.
    pub(super) tint: Color32,
    pub(super) natural: Color32,
    pub(super) singular: Color32,
    pub(super) good: Color32,
    pub(super) warning: Color32,
    pub(super) fault: Color32,
    series: [Color32; 9],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

#[expect(
    clippy::unreadable_literal,
    reason = "colours are read as six hexadecimal digits"
)]
const LIGHT: Palette = Palette {
    ink: rgb(0x1c2430),
    weak: rgb(0x5f6b7a),
    line: rgb(0xd9dee5),
    panel: rgb(0xf4f6f9),
    paper: rgb(0xffffff),
    control: rgb(0xe6eaf0),
    accent: rgb(0x1f62d0),
    tint: rgb(0xdbe8fd),
    natural: rgb(0xdd6b00),
    singular: rgb(0xd1217a),
    good: rgb(0x17875a),
    warning: rgb(0xa86400),
    fault: rgb(0xcf2a27),
    series: [
        rgb(0xd1217a),
        rgb(0x1f62d0),
        rgb(0x17875a),
        rgb(0xb87800),
        rgb(0x7a48c8),
        rgb(0x0a8da3),
        rgb(0x8a5a3c),
        rgb(0x6b8e00),
        rgb(0x46536b),
    ],
};

#[expect(
    clippy::unreadable_literal,
    reason = "colours are read as six hexadecimal digits"
)]
const DARK: Palette = Palette {
    ink: rgb(0xe7ebf1),
    weak: rgb(0x9aa5b4),
    line: rgb(0x343b47),
    panel: rgb(0x1d222a),
    paper: rgb(0x13171d),
    control: rgb(0x2d3440),
    accent: rgb(0x74a9ff),
    tint: rgb(0x213a61),
    natural: rgb(0xffa24a),
    singular: rgb(0xff6fb5),
    good: rgb(0x4ccb95),
    warning: rgb(0xf0b54d),
    fault: rgb(0xff7570),
    series: [
        rgb(0xff6fb5),
        rgb(0x74a9ff),
        rgb(0x4ccb95),
        rgb(0xf0b54d),
        rgb(0xb493f5),
        rgb(0x4cc9de),
        rgb(0xd9a583),
        rgb(0xb5d94c),
        rgb(0xb8c2d9),
    ],
};

impl Palette {
    pub(super) fn of(ui: &Ui) -> &'static Self {
        if ui.visuals().dark_mode {
            &DARK
        } else {
            &LIGHT
        }
    }

    pub(super) fn condition(&self, condition: Condition) -> Color32 {
        self.pen(EdgeStyle::of(condition).pen)
    }

    pub(super) fn pen(&self, pen: Pen) -> Color32 {
        match pen {
            Pen::Ink => self.ink,
            Pen::Weak => self.weak,
            Pen::Faint => self.weak.gamma_multiply(0.35),
            Pen::Accent => self.accent,
            Pen::Natural => self.natural,
            Pen::Transfer => self.good,
            Pen::Singular => self.singular,
            Pen::Warning => self.warning,
            Pen::Nth(index, opacity) => self.series(index).gamma_multiply(opacity),
        }
    }

    /// Returns the colour of the `index`-th curve of a plot.
    pub(super) fn series(&self, index: usize) -> Color32 {
        self.series[index % self.series.len()]
    }
}

pub(super) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

pub(super) fn maths(size: f32, italic: bool) -> FontId {
    FontId::new(
        size,
        FontFamily::Name(if italic { "maths-italic" } else { "maths" }.into()),
    )
}

/// Returns whether a family of fonts is one of those that [`maths`] gives.
pub(super) fn is_maths(family: &FontFamily) -> bool {
    matches!(family, FontFamily::Name(name) if name.starts_with("maths"))
}

pub(super) fn install(ctx: &Context) {
    ctx.set_fonts(fonts());
    ctx.options_mut(|options| {
        options.fallback_theme = Theme::Light;
        // egui would take a finger that rests before it drags for a right-click, and drop the drag.
        options.input_options.max_click_duration = f64::INFINITY;
    });
    ctx.style_mut_of(Theme::Light, |style| colour(&mut style.visuals, &LIGHT));
    ctx.style_mut_of(Theme::Dark, |style| colour(&mut style.visuals, &DARK));
    ctx.all_styles_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Small, FontId::proportional(SMALL)),
            (TextStyle::Body, FontId::proportional(BODY)),
            (TextStyle::Button, FontId::proportional(BODY)),
            (TextStyle::Heading, bold(17.0)),
            (TextStyle::Monospace, FontId::monospace(13.0)),
        ]);
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size.y = 24.0;
        style.spacing.tooltip_width = 320.0;
        style.interaction.selectable_labels = false;
    });
}

fn fonts() -> FontDefinitions {
    let files: [(&str, &'static [u8]); 5] = [
        ("text", FONTS[0]),
        ("bold", FONTS[1]),
        ("maths", include_bytes!("../../assets/fonts/maths.ttf")),
        (
            "maths-italic",
            include_bytes!("../../assets/fonts/maths-italic.ttf"),
        ),
        ("signs", FONTS[2]),
    ];
    let mut fonts = FontDefinitions::default();
    for (name, bytes) in files {
        fonts
            .font_data
            .insert(name.into(), Arc::new(FontData::from_static(bytes)));
    }
    #[cfg(target_family = "wasm")]
    {
        fonts.font_data.insert(
            "code".into(),
            Arc::new(FontData::from_static(epaint_default_fonts::HACK_REGULAR)),
        );
        fonts
            .families
            .insert(FontFamily::Monospace, vec!["code".into()]);
    }
    let ours = ["text", "signs"].map(String::from);
    fonts
        .families
        .entry(FontFamily::Monospace)
        .or_default()
        .extend(ours.clone());
    let text = fonts.families.entry(FontFamily::Proportional).or_default();
    text.splice(0..0, ours);
    let text = text.clone();
    for name in ["bold", "maths", "maths-italic"] {
        let family = std::iter::once(name.into())
            .chain(text.iter().cloned())
            .collect();
        fonts.families.insert(FontFamily::Name(name.into()), family);
    }
    fonts
}

fn colour(visuals: &mut Visuals, palette: &Palette) {
    let line = Stroke::new(1.0, palette.line);
    visuals.panel_fill = palette.panel;
    visuals.window_fill = if visuals.dark_mode {
        palette.panel
    } else {
        palette.paper
    };
    visuals.window_stroke = line;
    visuals.extreme_bg_color = palette.paper;
    visuals.weak_text_color = Some(palette.weak);
    visuals.hyperlink_color = palette.accent;
    visuals.error_fg_color = palette.fault;
    visuals.warn_fg_color = palette.warning;
    visuals.selection.bg_fill = palette.tint;
    visuals.selection.stroke = Stroke::new(1.0, palette.accent);
    visuals.slider_trailing_fill = true;
    visuals.indent_has_left_vline = false;
    // A blinking cursor would redraw an idle window.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    for (widget, fill, stroke) in [
        (&mut widgets.noninteractive, palette.panel, line),
        (&mut widgets.inactive, palette.control, line),
        (
            &mut widgets.hovered,
            palette.line,
            Stroke::new(1.0, palette.weak),
        ),
        (
            &mut widgets.active,
            palette.tint,
            Stroke::new(1.0, palette.accent),
        ),
        (&mut widgets.open, palette.control, line),
    ] {
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.bg_stroke = stroke;
        widget.fg_stroke.color = palette.ink;
        widget.corner_radius = 5.into();
        widget.expansion = 0.0;
    }
}
