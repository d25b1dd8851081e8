//! This module typesets formulas and numbers, and finds the letter that is painted under the
//! pointer.

use std::sync::Arc;

use egui::emath::Rot2;
use egui::text::{ByteIndex, LayoutJob};
use egui::{
    Align, Color32, Context, FontFamily, FontId, Galley, LayerId, Pos2, Shape, TextFormat, Ui,
};

use crate::geometry::{Owner, VertexId};
use crate::math::{Measured, Point};
use crate::notation::maths::Typesetting;
use crate::notation::{maths, short};
use crate::physics::Kind;
use crate::physics::diffusion::ProfileKind;
use crate::physics::diffusion::SingularFunction;
use crate::physics::elasticity::Loading;
use crate::studio::theme;
use crate::studio::theme::Palette;

pub(super) use crate::io::picture::names::{exponent, tag};

/// Sets prose with [formulas](maths). In those, a letter that stands alone is italic.
pub(super) fn typeset(source: &str, size: f32, colour: Color32) -> LayoutJob {
    let mut job = LayoutJob::default();
    append(&mut job, source, size, colour);
    job
}

/// Adds [`typeset`] text to the end of other text.
pub(super) fn append(job: &mut LayoutJob, source: &str, size: f32, colour: Color32) {
    // The serif face looks smaller than the text face at the same size.
    let serif = 1.06 * size;
    for (part, setting) in maths::spans(source) {
        match setting {
            Typesetting::Prose => job.append(
                part,
                0.0,
                TextFormat::simple(FontId::proportional(size), colour),
            ),
            Typesetting::Formula => append_maths(job, part, serif, Align::BOTTOM, colour),
            Typesetting::Above => append_maths(job, part, 0.68 * serif, Align::TOP, colour),
            Typesetting::Below => append_maths(job, part, 0.68 * serif, Align::BOTTOM, colour),
        }
    }
}

fn append_maths(job: &mut LayoutJob, text: &str, size: f32, valign: Align, colour: Color32) {
    let letters: Vec<char> = text.chars().collect();
    let is_latin = |index: usize| letters.get(index).is_some_and(char::is_ascii_alphabetic);
    let styled: Vec<(char, bool)> = (letters.iter().enumerate())
        .map(|(index, &letter)| {
            let alone = is_latin(index) && !is_latin(index + 1) && !is_latin(index.wrapping_sub(1));
            (letter, alone || ('α'..='ω').contains(&letter))
        })
        .collect();
    for run in styled.chunk_by(|a, b| a.1 == b.1) {
        let format = TextFormat {
            valign,
            ..TextFormat::simple(theme::maths(size, run[0].1), colour)
        };
        job.append(
            &run.iter().map(|pair| pair.0).collect::<String>(),
            0.0,
            format,
        );
    }
}

/// Does [`typeset`] for body text.
pub(super) fn body(ui: &Ui, source: &str) -> LayoutJob {
    typeset(source, theme::BODY, Palette::of(ui).ink)
}

/// Does [`typeset`] for a small, quiet remark.
pub(super) fn remark(ui: &Ui, source: &str) -> LayoutJob {
    typeset(source, theme::SMALL + 0.5, Palette::of(ui).weak)
}

/// This is one letter of a painted text.
pub(super) struct PointedLetter {
    pub(super) galley: Arc<Galley>,
    /// The letter starts at this byte of the text.
    pub(super) byte: usize,
}

impl PointedLetter {
    pub(super) fn family(&self) -> &FontFamily {
        let format = self.galley.job.format_at_byte(ByteIndex(self.byte));
        &format.font_id.family
    }
}

/// Finds the topmost letter that this frame has painted at a point of a layer.
pub(super) fn letter_at(ctx: &Context, layer: LayerId, at: Pos2) -> Option<PointedLetter> {
    ctx.graphics(|graphics| {
        let painted = graphics.get(layer)?.all_entries();
        painted
            .filter(|clipped| clipped.clip_rect.contains(at))
            .filter_map(|clipped| letter_of_shape(&clipped.shape, at))
            .last()
    })
}

fn letter_of_shape(shape: &Shape, at: Pos2) -> Option<PointedLetter> {
    match shape {
        Shape::Vec(shapes) => shapes.iter().find_map(|shape| letter_of_shape(shape, at)),
        Shape::Text(text) => {
            let within = Rot2::from_angle(-text.angle) * (at - text.pos);
            letter_of_galley(&text.galley, within.to_pos2())
        }
        _ => None,
    }
}

fn letter_of_galley(galley: &Arc<Galley>, at: Pos2) -> Option<PointedLetter> {
    let mut letters_above = 0;
    for row in &galley.rows {
        if row.rect().contains(at) {
            let x = at.x - row.pos.x;
            let mut glyphs = row.glyphs.iter();
            let column = glyphs.position(|glyph| (glyph.pos.x..glyph.max_x()).contains(&x))?;
            let (byte, _) = galley.text().char_indices().nth(letters_above + column)?;
            let galley = Arc::clone(galley);
            return Some(PointedLetter { galley, byte });
        }
        letters_above += row.char_count_including_newline().0;
    }
    None
}

/// Returns how many digits of a result deserve to be shown, given its relative error.
pub(super) fn trusted_digits(estimate: f64) -> usize {
    (-estimate.log10()).clamp(2.0, 8.0) as usize
}

/// Writes a number with no more digits than its error allows.
pub(super) fn measured(number: Measured, most_digits: usize) -> String {
    let (value, digits) = number.significant();
    crate::notation::printed(value, digits.min(most_digits))
}

/// Writes a value down to the second digit of an error.
pub(super) fn down_to_error(value: f64, error: f64) -> String {
    if !error.is_normal() {
        return short(value, 4);
    }
    let digits = value.abs().log10().floor() - error.log10().floor() + 2.0;
    crate::notation::printed(value, digits.clamp(1.0, 10.0) as usize)
}

/// Writes a number with its error, as in 49.87 ± 0.12.
pub(super) fn with_error(number: Measured) -> String {
    let value = down_to_error(number.value, number.error);
    if number.error.is_finite() {
        format!("{value} ± {}", crate::notation::printed(number.error, 2))
    } else {
        value
    }
}

pub(super) fn point(at: Point) -> String {
    format!("({}, {})", short(at.re, 6), short(at.im, 6))
}

/// Names a vertex or an edge, as in "Vertex 3" or "Hole 1, edge 2".
pub(super) fn item(noun: &str, id: VertexId) -> String {
    match id.owner {
        Owner::Outline => format!("{noun} {}", id.index + 1),
        Owner::Well(_) => owner(id),
        _ => format!("{}, {} {}", owner(id), noun.to_lowercase(), id.index + 1),
    }
}

pub(super) fn title(draft: &crate::model::Draft) -> &str {
    Some(draft.title.trim())
        .filter(|title| !title.is_empty())
        .unwrap_or("Untitled")
}

/// Names the part that a vertex belongs to, as in "Region 2".
pub(super) fn owner(id: VertexId) -> String {
    sentence(&id.owner.to_string()).trim_end_matches('.').into()
}

/// Returns the program's own words for a kind of equation. A solid or a flow has K in place of γ.
pub(super) fn worded(words: &str, kind: Kind) -> String {
    if kind.is_mechanical() {
        words.replace('γ', "K")
    } else {
        words.into()
    }
}

/// Names the K of a solid or a flow, for [`typeset`].
pub(super) fn factor(loading: Loading) -> &'static str {
    match loading {
        Loading::Opening => "$K_{I}$",
        Loading::Shearing => "$K_{II}$",
        Loading::General => "$K$",
        Loading::RealPart => "$Re K$",
        Loading::ImaginaryPart => "$Im K$",
    }
}

/// Writes a singular function, for [`typeset`].
pub(super) fn singular_function(function: &SingularFunction) -> String {
    let sine = match function.profile {
        ProfileKind::Sine => true,
        ProfileKind::Cosine => false,
        ProfileKind::Legendre => return format!("r^{{{0}}} P_{{{0}}}(cos θ)", exponent(function)),
        ProfileKind::Pieced => return format!("r^{{{}}} φ(θ)", exponent(function)),
        ProfileKind::Williams => return format!("r^{{{}}} U(θ)", exponent(function)),
    };
    let angle = match function.fraction {
        Some((1, 1)) => "θ".into(),
        Some((whole, 1)) => format!("{whole}θ"),
        Some((1, below)) => format!("θ/{below}"),
        Some((above, below)) => format!("{above}θ/{below}"),
        None => format!("{}θ", exponent(function)),
    };
    format!(
        "r^{{{}}} {}({angle})",
        exponent(function),
        if sine { "sin" } else { "cos" }
    )
}

/// Returns the text with its first letter in upper case, if that is a Latin one, and with quotation
/// marks.
pub(super) fn sentence(text: &str) -> String {
    // A message quotes with backticks, for a terminal.
    let mut parts = text.split('`');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for (part, mark) in parts.zip(['“', '”'].into_iter().cycle()) {
        text.push(mark);
        text.push_str(part);
    }
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variables_are_italic_and_function_names_are_not() {
        let job = typeset("$r^{2/3} sin(θ)$", 10.0, Color32::BLACK);
        assert_eq!(job.text, "r2/3 sin(θ)");
        let italic = theme::maths(1.0, true).family;
        let styles: Vec<_> = (job.sections.iter())
            .map(|section| {
                (
                    section.format.font_id.family == italic,
                    section.format.valign == Align::TOP,
                )
            })
            .skip_while(|style| !style.0)
            .take(4)
            .collect();
        assert_eq!(
            styles,
            [(true, false), (false, true), (false, false), (true, false)]
        );
    }
}
