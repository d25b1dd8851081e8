//! Drawings as pixels or as a PDF page, set in the built-in fonts, so that no display or installed
//! font is needed.

use krilla::{Document, geom::Size, page::PageSettings};
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use super::{Format, svg::Svg};

/// A PNG has this many pixels to one of the SVG, which gives about 300 dots an inch across a page.
const PNG_ZOOM: f64 = 3.0;
/// An inch has 72 points of a PDF, and 96 pixels of an SVG.
const POINTS_PER_PIXEL: f64 = 0.75;
/// A PDF whose size is asked for in pixels is as large as that PNG, at 300 dots an inch.
const POINTS_PER_DOT: f64 = 72.0 / 300.0;

/// The fonts are for text, for bold text, and for the signs that those lack.
pub(crate) static FONTS: [&[u8]; 3] = [
    include_bytes!("../../../assets/fonts/text.otf"),
    include_bytes!("../../../assets/fonts/text-bold.otf"),
    include_bytes!("../../../assets/fonts/signs.ttf"),
];

/// Writes a drawing in one of [`Format::FIGURES`].
pub(super) fn encode(svg: &Svg, format: Format) -> Vec<u8> {
    match format {
        Format::Svg => svg.markup().into(),
        Format::Pdf => pdf(svg),
        _ if svg.pixels.is_some() => png(&render(svg, 1.0)),
        _ => png(&render(svg, PNG_ZOOM)),
    }
}

pub(super) fn tree(svg: &Svg) -> Tree {
    let mut options = Options::default();
    for font in FONTS {
        options.fontdb_mut().load_font_data(font.into());
    }
    Tree::from_str(&svg.markup(), &options).expect("all text is escaped")
}

fn pdf(svg: &Svg) -> Vec<u8> {
    let unit = if svg.pixels.is_some() {
        POINTS_PER_DOT
    } else {
        POINTS_PER_PIXEL
    };
    let points = svg.outer_size() * unit;
    let size =
        Size::from_wh(points.width as f32, points.height as f32).expect("a figure has an area");
    let mut document = Document::new();
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(&tree(svg), size, SvgSettings::default());
    surface.finish();
    page.finish();
    document.finish().expect("the fonts and images are our own")
}

fn render(svg: &Svg, zoom: f64) -> Pixmap {
    let size = svg.outer_size() * zoom;
    let mut pixels =
        Pixmap::new(size.width as u32, size.height as u32).expect("a figure has an area");
    // Scaling may leave a rim that the drawing's own ground covers only in part.
    pixels.fill(Color::WHITE);
    resvg::render(
        &tree(svg),
        Transform::from_scale(zoom as f32, zoom as f32),
        &mut pixels.as_mut(),
    );
    pixels
}

/// Writes a PNG at 300 dots an inch. Each pixel must be opaque or clear.
pub(super) fn png(pixels: &Pixmap) -> Vec<u8> {
    const DOTS_PER_METRE: u32 = 11_811;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixels.width(), pixels.height());
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: DOTS_PER_METRE,
        yppu: DOTS_PER_METRE,
        unit: png::Unit::Meter,
    }));
    let written = encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(pixels.data()));
    written.expect("writing to memory does not fail");
    bytes
}

/// Writes an animation that rests on its last frame, and then starts again.
pub(super) fn gif(frames: &[Svg]) -> Result<Vec<u8>, gif::EncodingError> {
    let size = frames.first().map_or((1.0, 1.0).into(), Svg::outer_size);
    let width = size.width as u16;
    let height = size.height as u16;
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[])?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    for (k, svg) in frames.iter().enumerate() {
        let mut frame = gif::Frame::from_rgba_speed(width, height, render(svg, 1.0).data_mut(), 3);
        frame.delay = if k + 1 == frames.len() { 300 } else { 25 };
        encoder.write_frame(&frame)?;
    }
    encoder.into_inner()
}
