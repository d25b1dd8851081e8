//! A field as a figure. The colours are one embedded image; the outline, contours and text stay
//! vectors.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use base64::{Engine, engine::general_purpose::STANDARD};
use kurbo::{Point, Rect, Size, Vec2};
use resvg::tiny_skia::{ColorU8, Pixmap};

use super::raster;
use super::svg::{Axis, INK, Svg, path, text_width};
use crate::io::chart::EdgeStyle;
use crate::io::picture::{ColourMap, Picture, Pose, Region, Relief, Scale};
use crate::math::{self, Curve, bounds};
use crate::model::Domain;
use crate::platform::wire;

/// Pixels of the embedded image to one of the figure.
const FINENESS: f64 = 2.0;
/// The room between two panes.
const GAP: f64 = 26.0;

/// A picture as it is looked at, with the one beside it if there is one.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Panes {
    #[serde(with = "wire::Shared")]
    pub(crate) picture: Arc<Picture>,
    /// Whose each field is.
    pub(crate) captions: [String; 2],
    /// `None` is the whole domain.
    pub(crate) region: Option<Region>,
    pub(crate) contours: bool,
    /// For a view in space.
    pub(crate) pose: Option<Pose>,
}

pub(super) fn whole(domain: &Domain) -> Region {
    let Region { centre, reach } =
        Region::between(bounds(domain.curves()).map(|p| domain.user_from_unit(p)));
    let [x, y] = [reach.re, reach.im].map(|half| half.max(0.3 * domain.scale));
    Region {
        centre,
        reach: math::Point::new(x, y),
    }
    .widened(0.06 * domain.scale)
}

/// The size of the frame within `most` that shows a region undistorted.
pub(super) fn size(Region { reach, .. }: Region, most: Size) -> Size {
    (Size::new(reach.re, reach.im) * (most.width / reach.re).min(most.height / reach.im)).round()
}

fn axes(Region { centre, reach }: Region) -> [Axis; 2] {
    [(centre.re, reach.re), (centre.im, reach.im)].map(|(centre, reach)| Axis {
        low: centre - reach,
        high: centre + reach,
        logarithmic: false,
    })
}

/// The shade of each pixel, spread just past the boundary, where the outline's stroke will cover
/// the steps.
fn shades(picture: &Picture, nodes: &[Point], width: usize, height: usize) -> Vec<f32> {
    let mut shades = vec![f32::NAN; width * height];
    for triangle in &picture.mesh.triangles {
        let [a, b, c] = triangle.map(|node| nodes[node]);
        let bounds = Rect::from_points(a, b).union_pt(c);
        let area = (b - a).cross(c - a);
        for y in bounds.y0 as usize..(bounds.y1 as usize + 1).min(height) {
            for x in bounds.x0 as usize..(bounds.x1 as usize + 1).min(width) {
                let p = Point::new(x as f64 + 0.5, y as f64 + 0.5);
                let weights = [(b, c), (c, a), (a, b)]
                    .map(|(from, to)| ((from - p).cross(to - p) / area) as f32);
                if weights.iter().all(|&weight| weight >= -1e-6) {
                    shades[y * width + x] = (0..3)
                        .map(|k| weights[k] * picture.shades[triangle[k]])
                        .sum();
                }
            }
        }
    }
    let known = shades.clone();
    for (k, shade) in shades
        .iter_mut()
        .enumerate()
        .filter(|(_, shade)| shade.is_nan())
    {
        let beside = [k.wrapping_sub(1), k + 1, k.wrapping_sub(width), k + width]
            .map(|j| known.get(j).copied());
        *shade = beside
            .into_iter()
            .flatten()
            .find(|shade| !shade.is_nan())
            .unwrap_or(f32::NAN);
    }
    shades
}

fn image(svg: &mut Svg, frame: Rect, scale: &Scale, width: usize, shades: &[f32]) {
    let mut pixels =
        Pixmap::new(width as u32, (shades.len() / width) as u32).expect("a frame has an area");
    for (pixel, &shade) in pixels
        .pixels_mut()
        .iter_mut()
        .zip(shades)
        .filter(|(_, shade)| !shade.is_nan())
    {
        let [red, green, blue] = scale.map.colour(f64::from(shade).clamp(0.0, 1.0));
        *pixel = ColorU8::from_rgba(red, green, blue, 255).premultiply();
    }
    let Rect { x0, y0, .. } = frame;
    let Size { width, height } = frame.size();
    let data = STANDARD.encode(raster::png(&pixels));
    svg.add(&format!(
        r#"<image x="{x0}" y="{y0}" width="{width}" height="{height}" preserveAspectRatio="none" xlink:href="data:image/png;base64,{data}"/>"#
    ));
}

/// The field with its lines, its boundary and its singular corners.
pub(super) fn field(
    svg: &mut Svg,
    frame: Rect,
    region: Region,
    picture: &Picture,
    has_contours: bool,
) {
    let problem = &picture.problem;
    let domain = &picture.problem.domain;
    let [x, y] = axes(region);
    let place = |p: math::Point| {
        Point::new(
            frame.x0 + x.share(p.re) * frame.width(),
            frame.y1 - y.share(p.im) * frame.height(),
        )
    };
    let nodes: Vec<_> = picture
        .mesh
        .nodes
        .iter()
        .map(|&p| ((place(p) - frame.origin()) * FINENESS).to_point())
        .collect();
    let [width, height] =
        [frame.width(), frame.height()].map(|length| (length * FINENESS) as usize);
    image(
        svg,
        frame,
        &picture.scale,
        width,
        &shades(picture, &nodes, width, height),
    );

    let inside = |lines: &[Vec<math::Point>]| {
        let pieces = lines
            .iter()
            .flat_map(|line| line.split(|&p| region.distance(p) > 0.0));
        pieces
            .map(|piece| path(piece.iter().copied().map(place)))
            .collect::<String>()
    };
    let ink = if picture.scale.map == ColourMap::Diverging {
        "#000"
    } else {
        "#fff"
    };
    svg.stroke(
        &inside(if has_contours { &picture.contours } else { &[] }),
        "#000",
        0.6,
        r#"stroke-opacity="0.4""#,
    );
    svg.stroke(
        &inside(&picture.flux_lines),
        ink,
        0.9,
        r#"stroke-opacity="0.8""#,
    );
    let wires = picture
        .wires()
        .filter_map(|ends| region.clip(ends))
        .map(|ends| path(ends.map(place)));
    svg.stroke(
        &wires.collect::<String>(),
        ink,
        picture
            .wire_width(2.0 * region.reach.re / frame.width())
            .into(),
        r#"stroke-opacity="0.5""#,
    );

    let line = |curve: Curve| {
        let lines = region.trace(
            curve.mapped(|p| domain.user_from_unit(p)),
            2.0 * region.reach.re / frame.width(),
        );
        lines
            .into_iter()
            .map(|line| path(line.into_iter().map(place)))
            .collect::<String>()
    };
    let borders: String = domain
        .interfaces
        .iter()
        .map(|interface| line(interface.curve))
        .collect();
    for (colour, width) in [("#fff", 2.4), (INK, 1.0)]
        .into_iter()
        .filter(|_| !borders.is_empty())
    {
        svg.stroke(&borders, colour, width, "");
    }
    for condition in domain.conditions() {
        let style = EdgeStyle::of(condition);
        let more = style
            .dashes
            .map_or(r#"stroke-linecap="round""#.into(), |[dash, gap]| {
                format!(r#"stroke-dasharray="{dash} {gap}""#)
            });
        let edges = domain
            .edges
            .iter()
            .filter(|edge| edge.condition == condition);
        let lines: String = edges.map(|edge| line(edge.curve)).collect();
        if style.dashes.is_some() {
            // White gaps set the dashes off from any colour of the field.
            svg.stroke(&lines, "#fff", 2.6, "");
        }
        svg.stroke(&lines, super::curves::colour(style.pen).0, 1.8, &more);
    }
    let singular: Vec<_> = problem.singular_corners().collect();
    let radius = if singular.len() > 20 { 1.8 } else { 4.0 };
    for Point { x, y } in singular
        .iter()
        .map(|corner| place(corner.user_at))
        .filter(|&p| frame.contains(p))
    {
        svg.add(&format!(
            r##"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="#d1217a" stroke="#fff"/>"##
        ));
    }
}

/// A colour bar to the right of a frame.
pub(super) fn colour_bar(svg: &mut Svg, frame: Rect, scale: &Scale, logarithmic: bool, name: &str) {
    let bar = Rect::new(frame.x1 + 16.0, frame.y0, frame.x1 + 32.0, frame.y1);
    // Some renderers fade an image towards its rim, so it is more than a pixel wide.
    image(
        svg,
        bar,
        scale,
        32,
        &(0..=255_u8)
            .rev()
            .flat_map(|k| [f32::from(k) / 255.0; 32])
            .collect::<Vec<_>>(),
    );
    let mut lines = format!("M{} {}H{}V{}H{0}Z", bar.x0, bar.y0, bar.x1, bar.y1);
    let mut widest = 0.0_f64;
    for (share, label) in (Axis {
        low: scale.low,
        high: scale.high,
        logarithmic,
    })
    .ticks(bar.height() / 38.0)
    {
        let y = bar.y1 - share * bar.height();
        lines += &path([Point::new(bar.x1, y), Point::new(bar.x1 + 4.0, y)]);
        svg.text(bar.x1 + 7.0, y, "start", &label, "");
        widest = widest.max(text_width(&label));
    }
    for end in scale.overflows() {
        // The point says that the field goes past the scale.
        let [red, green, blue] = scale.map.colour(end);
        let rise = 10.0 - 20.0 * end;
        let tip = format!(
            "M{} {}l8 {rise}l8 {}Z",
            bar.x0,
            bar.y1 - end * bar.height(),
            -rise
        );
        svg.add(&format!(
            r#"<path d="{tip}" fill="rgb({red},{green},{blue})" stroke="{INK}"/>"#
        ));
    }
    svg.stroke(&lines, INK, 1.0, "");
    let x = (bar.x1 + widest + 22.0).min(svg.width - 10.0);
    let y = bar.center().y;
    svg.text(
        x,
        y,
        "middle",
        name,
        &format!(r#"transform="rotate(-90 {x:.1} {y:.1})""#),
    );
}

impl Panes {
    pub(super) fn figure(&self, heading: &str) -> Svg {
        let pictures: Vec<&Picture> = [Some(&*self.picture), self.picture.beside.as_deref()]
            .into_iter()
            .flatten()
            .collect();
        let region = self
            .region
            .unwrap_or_else(|| whole(&self.picture.problem.domain));
        let scale = &self.picture.scale;
        let most = Size::new(if pictures.len() == 1 { 520.0 } else { 400.0 }, 440.0);
        let [x, y] = axes(region);
        let size = self.pose.map_or_else(|| size(region, most), |_| most);
        let widest = |axis: Axis| {
            axis.ticks(12.0)
                .iter()
                .map(|(_, label)| text_width(label))
                .fold(0.0, f64::max)
                .ceil()
        };
        let top = if self.captions[0].is_empty() {
            40.0
        } else {
            62.0
        };
        let first =
            Rect::from_origin_size((self.pose.map_or(widest(y) + 42.0, |_| 10.0), top), size);
        let frame = |k: usize| first + Vec2::new(k as f64 * (size.width + GAP), 0.0);
        let last = frame(pictures.len() - 1);
        let mut svg = Svg::new(
            last.x1
                + widest(Axis {
                    low: scale.low,
                    high: scale.high,
                    logarithmic: false,
                })
                + 72.0,
            last.y1 + 54.0,
        );
        for (k, picture) in pictures.into_iter().enumerate() {
            if let Some(pose) = self.pose {
                super::relief::draw(&mut svg, frame(k), &Relief::new(picture, pose, true));
            } else {
                field(&mut svg, frame(k), region, picture, self.contours);
                svg.axes(frame(k), [x, y], ["x", if k == 0 { "y" } else { "" }]);
            }
            svg.caption(frame(k), &self.captions[k]);
        }
        colour_bar(&mut svg, last, scale, false, &self.picture.legend);
        svg.heading(
            Rect {
                y0: 40.0,
                ..first.union(last)
            },
            heading,
        );
        svg
    }
}
