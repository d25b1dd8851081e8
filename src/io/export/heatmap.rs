//! A field as a figure. The colours are one embedded image; the outline, contours and text stay
//! vectors.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use base64::{Engine, engine::general_purpose::STANDARD};
use kurbo::{Point, Rect, Size, Vec2};
use resvg::tiny_skia::{ColorU8, Pixmap};

use super::raster;
use super::svg::{Axis, INK, Svg, path, widest};
use crate::io::chart::EdgeStyle;
use crate::io::picture::{ColourMap, Picture, Pose, Region, Relief, Scale};
use crate::math::{self, Curve, bounds};
use crate::physics::diffusion::Domain;
use crate::platform::wire;

/// The embedded image has this many pixels to one of the figure.
const FINENESS: f64 = 2.0;
/// Two panes stand this many pixels apart.
const GAP: f64 = 26.0;

/// Panes are a picture as it is looked at, with the one beside it if there is one.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Panes {
    #[serde(with = "wire::Shared")]
    pub(crate) picture: Arc<Picture>,
    /// The captions say whose each field is.
    pub(crate) captions: [String; 2],
    /// The panes show this region, or with `None` the whole domain.
    pub(crate) region: Option<Region>,
    pub(crate) contours: bool,
    /// A view in space has a pose.
    pub(crate) pose: Option<Pose>,
}

/// Returns the region that shows all of a domain, with a margin.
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

/// Returns the size of the frame within `most` that shows a region undistorted.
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

/// Returns the shade of each pixel, interpolated on the mesh. It is NaN outside the domain.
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
    shades
}

/// Spreads the shades one pixel past the boundary, where the outline's stroke will cover the steps.
fn spread(known: &[f32], width: usize) -> Vec<f32> {
    let mut shades = known.to_vec();
    for (k, shade) in shades.iter_mut().enumerate() {
        if shade.is_nan() {
            let beside = [k.wrapping_sub(1), k + 1, k.wrapping_sub(width), k + width];
            let mut neighbours = beside.into_iter().filter_map(|j| known.get(j).copied());
            *shade = neighbours.find(|shade| !shade.is_nan()).unwrap_or(f32::NAN);
        }
    }
    shades
}

/// Embeds shades as an image that fills a frame. They come row by row, `width` to a row.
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

/// A viewport shows a region of the user's plane in a frame of the figure.
#[derive(Clone, Copy)]
struct Viewport {
    frame: Rect,
    region: Region,
}

impl Viewport {
    fn place(self, p: math::Point) -> Point {
        let [x, y] = axes(self.region);
        let frame = self.frame;
        Point::new(
            frame.x0 + x.share(p.re) * frame.width(),
            frame.y1 - y.share(p.im) * frame.height(),
        )
    }

    /// Returns the width of a pixel in the user's units.
    fn pixel(self) -> f64 {
        2.0 * self.region.reach.re / self.frame.width()
    }

    fn path(self, points: &[math::Point]) -> String {
        path(points.iter().map(|&p| self.place(p)))
    }

    /// Returns the path of those parts of some polylines that are in view.
    fn visible_path(self, lines: &[Vec<math::Point>]) -> String {
        lines
            .iter()
            .flat_map(|line| line.split(|&p| self.region.distance(p) > 0.0))
            .map(|part| self.path(part))
            .collect()
    }

    /// Returns the path of a curve of the domain, which is in unit coordinates.
    fn curve_path(self, domain: &Domain, curve: Curve) -> String {
        let curve = curve.mapped(|p| domain.user_from_unit(p));
        let lines = self.region.trace(curve, self.pixel());
        lines.iter().map(|line| self.path(line)).collect()
    }

    fn draw_colours(self, svg: &mut Svg, picture: &Picture) {
        let frame = self.frame;
        let nodes: Vec<_> = picture
            .mesh
            .nodes
            .iter()
            .map(|&p| ((self.place(p) - frame.origin()) * FINENESS).to_point())
            .collect();
        let width = (frame.width() * FINENESS) as usize;
        let height = (frame.height() * FINENESS) as usize;
        let shades = spread(&shades(picture, &nodes, width, height), width);
        image(svg, frame, &picture.scale, width, &shades);
    }

    /// Draws the contours, the flux lines and the wires of the mesh.
    fn draw_lines(self, svg: &mut Svg, picture: &Picture, has_contours: bool) {
        let contours = self.visible_path(if has_contours { &picture.contours } else { &[] });
        svg.stroke(&contours, "#000", 0.6, r#"stroke-opacity="0.4""#);

        let ink = if picture.scale.map == ColourMap::Diverging {
            "#000"
        } else {
            "#fff"
        };
        let flux_lines = self.visible_path(&picture.flux_lines);
        svg.stroke(&flux_lines, ink, 0.9, r#"stroke-opacity="0.8""#);

        let wires: String = picture
            .wires()
            .filter_map(|ends| self.region.clip(ends))
            .map(|ends| self.path(&ends))
            .collect();
        let width = picture.wire_width(self.pixel()).into();
        svg.stroke(&wires, ink, width, r#"stroke-opacity="0.5""#);
    }

    fn draw_interfaces(self, svg: &mut Svg, domain: &Domain) {
        let lines: String = domain
            .interfaces
            .iter()
            .map(|interface| self.curve_path(domain, interface.curve))
            .collect();
        if !lines.is_empty() {
            svg.stroke(&lines, "#fff", 2.4, "");
            svg.stroke(&lines, INK, 1.0, "");
        }
    }

    /// Draws each edge in the style of its condition.
    fn draw_edges(self, svg: &mut Svg, domain: &Domain) {
        for condition in domain.conditions() {
            let style = EdgeStyle::of(condition);
            let lines: String = domain
                .edges
                .iter()
                .filter(|edge| edge.condition == condition)
                .map(|edge| self.curve_path(domain, edge.curve))
                .collect();
            let (colour, _) = super::curves::colour(style.pen);
            if let Some([dash, gap]) = style.dashes {
                // White gaps set the dashes off from any colour of the field.
                svg.stroke(&lines, "#fff", 2.6, "");
                let dashes = format!(r#"stroke-dasharray="{dash} {gap}""#);
                svg.stroke(&lines, colour, 1.8, &dashes);
            } else {
                svg.stroke(&lines, colour, 1.8, r#"stroke-linecap="round""#);
            }
        }
    }

    fn draw_singular_corners(self, svg: &mut Svg, picture: &Picture) {
        let singular: Vec<_> = picture.problem.singular_corners().collect();
        let radius = if singular.len() > 20 { 1.8 } else { 4.0 };
        for corner in singular {
            let centre = self.place(corner.user_at);
            if self.frame.contains(centre) {
                let Point { x, y } = centre;
                svg.add(&format!(
                    r##"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="#d1217a" stroke="#fff"/>"##
                ));
            }
        }
    }
}

/// Draws the field with its lines, its boundary and its singular corners.
pub(super) fn field(
    svg: &mut Svg,
    frame: Rect,
    region: Region,
    picture: &Picture,
    has_contours: bool,
) {
    let viewport = Viewport { frame, region };
    viewport.draw_colours(svg, picture);
    viewport.draw_lines(svg, picture, has_contours);
    viewport.draw_interfaces(svg, &picture.problem.domain);
    viewport.draw_edges(svg, &picture.problem.domain);
    viewport.draw_singular_corners(svg, picture);
}

fn scale_axis(scale: &Scale, logarithmic: bool) -> Axis {
    Axis {
        low: scale.low,
        high: scale.high,
        logarithmic,
    }
}

/// Returns the room that the labels of an upright axis need.
fn label_room(axis: Axis) -> f64 {
    widest(&axis.ticks(12.0)).ceil()
}

/// Draws a colour bar to the right of a frame.
pub(super) fn colour_bar(svg: &mut Svg, frame: Rect, scale: &Scale, logarithmic: bool, name: &str) {
    let bar = Rect::new(frame.x1 + 16.0, frame.y0, frame.x1 + 32.0, frame.y1);
    // Some renderers fade an image towards its rim, so it is more than a pixel wide.
    let shades: Vec<_> = (0..=255_u8)
        .rev()
        .flat_map(|k| [f32::from(k) / 255.0; 32])
        .collect();
    image(svg, bar, scale, 32, &shades);
    let mut lines = format!("M{} {}H{}V{}H{0}Z", bar.x0, bar.y0, bar.x1, bar.y1);
    let ticks = scale_axis(scale, logarithmic).ticks(bar.height() / 38.0);
    for (share, label) in &ticks {
        let y = bar.y1 - share * bar.height();
        lines += &path([Point::new(bar.x1, y), Point::new(bar.x1 + 4.0, y)]);
        svg.text(bar.x1 + 7.0, y, "start", label, "");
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
    let x = (bar.x1 + widest(&ticks) + 22.0).min(svg.width - 10.0);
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
        let mut pictures = vec![&*self.picture];
        pictures.extend(self.picture.beside.as_deref());
        let region = self
            .region
            .unwrap_or_else(|| whole(&self.picture.problem.domain));
        let scale = &self.picture.scale;
        let most = Size::new(if pictures.len() == 1 { 520.0 } else { 400.0 }, 440.0);
        let [x, y] = axes(region);
        let size = self.pose.map_or_else(|| size(region, most), |_| most);
        let left = if self.pose.is_some() {
            10.0
        } else {
            label_room(y) + 42.0
        };
        let top = if self.captions[0].is_empty() {
            40.0
        } else {
            62.0
        };
        let first = Rect::from_origin_size((left, top), size);
        let frame = |k: usize| first + Vec2::new(k as f64 * (size.width + GAP), 0.0);
        let last = frame(pictures.len() - 1);
        let width = last.x1 + label_room(scale_axis(scale, false)) + 72.0;
        let mut svg = Svg::new(width, last.y1 + 54.0);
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
