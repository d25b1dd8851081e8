//! A picture in space as vectors.

use kurbo::{Point, Rect, Vec2};

use super::curves::stroke;
use super::svg::{INK, Svg, path, text_width};
use crate::io::picture::{Piece, Relief};
use crate::notation::maths::plain;

pub(super) fn draw(svg: &mut Svg, frame: Rect, relief: &Relief) {
    let fitted = relief.fitted([frame.width() as f32, frame.height() as f32 - 40.0]);
    let place = |&spot: &[f32; 2]| {
        frame.center() + Vec2::from(<(f64, f64)>::from(fitted(spot).map(f64::from)))
    };
    let rgb = |[red, green, blue]: [u8; 3]| format!("#{red:02x}{green:02x}{blue:02x}");
    svg.clipped(frame, |svg| {
        for piece in &relief.pieces {
            match piece {
                Piece::Facet(spots, colours) => {
                    let colour =
                        rgb([0, 1, 2]
                            .map(|k| (colours.iter().map(|colour| u16::from(colour[k])).sum::<u16>() / 3) as u8));
                    // The stroke closes the seams between facets.
                    svg.add(&format!(
                        r#"<path d="{}Z" fill="{colour}" stroke="{colour}" stroke-width="0.6"/>"#,
                        path(spots.iter().map(place))
                    ));
                }
                Piece::Wall(spots) => svg.add(&format!(
                    r#"<path d="{}Z" fill="{INK}" fill-opacity="0.04"/>"#,
                    path(spots.iter().map(place))
                )),
                Piece::Line(ends, pen, width) => {
                    stroke(svg, &path(ends.iter().map(place)), *pen, f64::from(*width), false);
                }
                Piece::Silhouette(..) => {}
                Piece::Label(spot, words) => {
                    let Point { x, y } = place(spot);
                    let width = text_width(&plain(words)) + 8.0;
                    let left = x - 0.5 * width;
let top = y - 24.0;
                    svg.add(&format!(
                        r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="18" rx="3" fill="white"/>"#
                    ));
                    svg.formula(x, y - 15.0, "middle", words, "");
                }
            }
        }
    });
}
