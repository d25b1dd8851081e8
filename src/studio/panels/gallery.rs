//! The gallery offers the presets by subject, each with a picture of its solution and a sentence.

use std::io::Cursor;
use std::sync::Arc;

use egui::containers::menu::MenuConfig;
use egui::{
    CollapsingHeader, Color32, ColorImage, FontId, Galley, PopupCloseBehavior, Pos2, Rect, Role,
    ScrollArea, Sense, TextureHandle, TextureOptions, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use crate::io::{Preset, presets};
use crate::studio::theme::Palette;
use crate::studio::{theme, widgets};

const PICTURE: Vec2 = vec2(88.0, 66.0);
/// A card keeps this distance round its picture and its words.
const MARGIN: f32 = 6.0;
const NARROWEST_CARD: f32 = 300.0;
const WIDEST_CARD: f32 = 360.0;
const MOST_COLUMNS: f32 = 3.0;
/// The gallery leaves this much of the window for the menu's bar, frame and scroll bar.
const SURROUNDINGS: Vec2 = vec2(50.0, 80.0);

/// A card offers one preset.
struct Card {
    /// This is its place in the list of presets.
    index: usize,
    preset: &'static Preset,
    title: String,
    description: String,
    /// The picture is unpacked when it first comes into view.
    picture: Option<TextureHandle>,
}

/// These are the words of a card, laid out for its width.
struct Caption {
    title: Arc<Galley>,
    sentence: Arc<Galley>,
}

/// The cards stand in columns of equal width.
#[derive(Clone, Copy)]
struct Columns {
    count: usize,
    width: f32,
}

#[derive(Default)]
pub(in crate::studio) struct Gallery {
    /// They are made when the gallery first opens.
    cards: Option<Vec<Card>>,
}

impl Gallery {
    /// The gallery's menu stays open on a click inside it, which may only unfold a group.
    pub(super) fn menu() -> MenuConfig {
        MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside)
    }

    /// Returns the preset that was clicked, and then closes the menu.
    pub(super) fn show(&mut self, ui: &mut Ui) -> Option<usize> {
        let cards = self
            .cards
            .get_or_insert_with(|| (0..presets().len()).map(Card::new).collect());
        let room = ui.ctx().content_rect().size() - SURROUNDINGS;
        let columns = Columns::within(room.x);
        ui.set_width(columns.width * columns.count as f32 + 2.0 * MARGIN);
        let mut chosen = None;
        ScrollArea::vertical()
            .max_height(room.y)
            .min_scrolled_height(room.y)
            .show(ui, |ui| {
                for group in cards.chunk_by_mut(|a, b| a.preset.group == b.preset.group) {
                    chosen = show_group(ui, group, columns).or(chosen);
                }
            });
        if chosen.is_some() {
            ui.close();
        }
        chosen
    }
}

impl Columns {
    fn within(room: f32) -> Self {
        let count = (room / NARROWEST_CARD).floor().clamp(1.0, MOST_COLUMNS);
        Self {
            count: count as usize,
            width: (room / count).min(WIDEST_CARD).floor(),
        }
    }
}

/// Shows the cards of one group under its heading, and returns the preset that was clicked.
fn show_group(ui: &mut Ui, cards: &mut [Card], columns: Columns) -> Option<usize> {
    let group = cards[0].preset.group;
    ui.add_space(MARGIN);
    if !group.is_for_specialists() {
        widgets::heading(ui, group.title());
        return show_rows(ui, cards, columns);
    }
    let folded = CollapsingHeader::new(group.title())
        .show_unindented(ui, |ui| show_rows(ui, cards, columns));
    // The group is at the gallery's end, so it unfolds out of sight. Only once it is fully open is
    // there room to scroll to it.
    let header = &folded.header_response;
    let is_open = folded.fully_open();
    let was_open = ui.data_mut(|data| {
        std::mem::replace(
            data.get_temp_mut_or_default(header.id.with("open")),
            is_open,
        )
    });
    if is_open && !was_open {
        header.scroll_to_me(Some(egui::Align::TOP));
    }
    folded.body_returned.flatten()
}

fn show_rows(ui: &mut Ui, cards: &mut [Card], columns: Columns) -> Option<usize> {
    let mut chosen = None;
    for row in cards.chunks_mut(columns.count) {
        let captions: Vec<_> = row
            .iter()
            .map(|card| card.caption(ui, columns.width))
            .collect();
        let height = captions
            .iter()
            .map(Caption::height)
            .fold(PICTURE.y, f32::max);
        let size = vec2(columns.width, height + 2.0 * MARGIN);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            for (card, caption) in row.iter_mut().zip(captions) {
                if card.show(ui, size, caption) {
                    chosen = Some(card.index);
                }
            }
        });
    }
    chosen
}

fn first_sentence(text: &str) -> &str {
    text.find(". ").map_or(text, |stop| &text[..=stop])
}

fn unpacked(png: &[u8]) -> Result<ColorImage, png::DecodingError> {
    let mut decoder = png::Decoder::new(Cursor::new(png));
    decoder.set_transformations(png::Transformations::ALPHA);
    let mut reader = decoder.read_info()?;
    let mut pixels = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut pixels)?;
    let size = [frame.width as usize, frame.height as usize];
    Ok(ColorImage::from_rgba_unmultiplied(size, &pixels))
}

impl Caption {
    fn height(&self) -> f32 {
        self.title.size().y + self.sentence.size().y
    }

    /// Paints the words with the middle of their left side at a point.
    fn paint(self, ui: &Ui, left: Pos2) {
        let top = left - vec2(0.0, 0.5 * self.height());
        let below_title = top + vec2(0.0, self.title.size().y);
        let ink = Palette::of(ui).ink;
        ui.painter().galley(top, self.title, ink);
        ui.painter().galley(below_title, self.sentence, ink);
    }
}

impl Card {
    fn new(index: usize) -> Self {
        let preset = &presets()[index];
        let draft = preset.case().draft;
        Self {
            index,
            preset,
            title: draft.title,
            description: draft.meaning.description,
            picture: None,
        }
    }

    fn caption(&self, ui: &Ui, card_width: f32) -> Caption {
        let palette = Palette::of(ui);
        let painter = ui.painter();
        let width = card_width - PICTURE.x - 3.0 * MARGIN;
        let sentence = first_sentence(&self.description).to_owned();
        let small = FontId::proportional(theme::SMALL + 0.5);
        Caption {
            title: painter.layout(self.title.clone(), theme::bold(13.0), palette.ink, width),
            sentence: painter.layout(sentence, small, palette.weak, width),
        }
    }

    /// Returns whether the card was clicked.
    fn show(&mut self, ui: &mut Ui, size: Vec2, caption: Caption) -> bool {
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &self.title));
        if response.gained_focus() {
            response.scroll_to_me(None);
        }
        if ui.is_rect_visible(rect) {
            if response.hovered() || response.has_focus() {
                ui.painter().rect_filled(rect, 8, Palette::of(ui).control);
            }
            let centre = rect.left_center() + vec2(MARGIN + 0.5 * PICTURE.x, 0.0);
            let frame = Rect::from_center_size(centre, PICTURE);
            self.paint_picture(ui, frame);
            caption.paint(ui, frame.right_center() + vec2(MARGIN, 0.0));
        }
        response.on_hover_text(&self.description).clicked()
    }

    fn paint_picture(&mut self, ui: &Ui, frame: Rect) {
        let preset = self.preset;
        let picture = self.picture.get_or_insert_with(|| {
            let image = unpacked(preset.picture).expect("a test unpacks every picture");
            ui.ctx()
                .load_texture(preset.name, image, TextureOptions::LINEAR)
        });
        let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
        ui.painter()
            .image(picture.id(), frame, whole, Color32::WHITE);
    }
}

#[cfg(test)]
#[test]
fn every_preset_has_a_small_coloured_picture_and_a_short_sentence() {
    for card in (0..presets().len()).map(Card::new) {
        let name = card.preset.name;
        let image = unpacked(card.preset.picture).unwrap();
        assert_eq!(
            image.resolution(),
            [2.0 * PICTURE.x, 2.0 * PICTURE.y].map(|side| side as usize)
        );
        let colours: std::collections::BTreeSet<_> = image
            .pixels()
            .iter()
            .filter(|pixel| pixel.is_opaque() && pixel.r().abs_diff(pixel.b()) > 20)
            .map(Color32::to_array)
            .collect();
        assert!(colours.len() > 10, "run scripts/thumbnails {name}");
        assert!(
            first_sentence(&card.description).chars().count() < 90,
            "{name}"
        );
    }
    let bytes: usize = presets().iter().map(|preset| preset.picture.len()).sum();
    assert!(bytes < 300_000, "{bytes}");
}
