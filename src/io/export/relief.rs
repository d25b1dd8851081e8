//! A picture in space as vectors.

use kurbo::{Point, Rect, Vec2};

use super::curves::stroke;
use super::svg::{INK, Svg, formula_width, path};
use crate::io::picture::{Primitive, Relief};

/// Returns the mean of the colours at a facet's three points, as `#rrggbb`.
fn mean_colour(colours: &[[u8; 3]; 3]) -> String {
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let sum: u16 = colours
            .iter()
            .map(|colour| u16::from(colour[channel]))
            .sum();
        (sum / 3) as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Writes a label above a point, on a white ground. It rises above the places that are `taken`.
fn label(svg: &mut Svg, Point { x, y }: Point, words: &str, taken: &mut Vec<Rect>) {
    let width = formula_width(words) + 8.0;
    let mut rect = Rect::from_center_size((x, y - 15.0), (width, 18.0));
    while taken.iter().any(|other| other.overlaps(rect)) {
        rect = rect - Vec2::new(0.0, 4.0);
    }
    taken.push(rect);
    let left = rect.x0;
    let top = rect.y0;
    svg.add(&format!(
        r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="18" rx="3" fill="white"/>"#
    ));
    svg.formula(x, rect.center().y, "middle", words, "");
}

fn draw_primitive(
    svg: &mut Svg,
    primitive: &Primitive,
    place: impl Fn(&[f32; 2]) -> Point,
    labels: &mut Vec<Rect>,
) {
    match primitive {
        Primitive::Facet(spots, colours) => {
            let data = path(spots.iter().map(place));
            let colour = mean_colour(colours);
            // The stroke closes the gaps between facets.
            svg.add(&format!(
                r#"<path d="{data}Z" fill="{colour}" stroke="{colour}" stroke-width="0.6"/>"#
            ));
        }
        Primitive::Wall(spots) => {
            let data = path(spots.iter().map(place));
            svg.add(&format!(
                r#"<path d="{data}Z" fill="{INK}" fill-opacity="0.04"/>"#
            ));
        }
        Primitive::Line(ends, pen, width) => {
            let data = path(ends.iter().map(place));
            stroke(svg, &data, *pen, f64::from(*width), None);
        }
        Primitive::Silhouette(..) => {}
        Primitive::Label(spot, words) => label(svg, place(spot), words, labels),
    }
}

pub(super) fn draw(svg: &mut Svg, frame: Rect, relief: &Relief) {
    let fitted = relief.fitted([frame.width() as f32, frame.height() as f32 - 40.0]);
    let place = |&spot: &[f32; 2]| {
        let [x, y] = fitted(spot).map(f64::from);
        frame.center() + Vec2::new(x, y)
    };
    svg.clipped(frame, |svg| {
        let mut labels = Vec::new();
        for primitive in &relief.primitives {
            draw_primitive(svg, primitive, place, &mut labels);
        }
    });
}
