//! A field as a figure. The colours are one embedded image; the outline, contours and text stay
//! vectors.

use base64::{Engine, engine::general_purpose::STANDARD};
use kurbo::{Point, Rect, Size};
use resvg::tiny_skia::{ColorU8, Pixmap};

use super::raster;
use super::svg::{INK, LINE_HEIGHT, Svg, path, text_width, upright_ticks, widest, wrapped};
use crate::io::chart::{Axis, EdgeStyle, Tick};
use crate::io::picture::signs::Signs;
use crate::io::picture::{ColourMap, Picture, Region, Scale};
use crate::math::{self, Curve, bounds};
use crate::physics::diffusion::{Condition, Domain, Edge, Field};

/// The embedded image has at least this many pixels to one of the figure.
const FINENESS: f64 = 2.0;
/// A colour bar stands this far from its frame, and is this wide.
const BAR: f64 = 16.0;
/// The name of a colour bar is broken into lines of this width.
const NAME_WIDTH: f64 = 124.0;

/// Writes the name of a quantity with its unit, if that is not empty.
pub(super) fn with_unit(name: &str, unit: &str) -> String {
    match unit.trim() {
        "" => name.into(),
        unit => format!("{name} ({unit})"),
    }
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
    (Size::new(reach.re, reach.im) * (most.width / reach.re).min(most.height / reach.im)).ceil()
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
pub(super) struct Viewport {
    pub(super) frame: Rect,
    pub(super) region: Region,
}

impl Viewport {
    pub(super) fn axes(self) -> [Axis; 2] {
        let low = self.region.centre - self.region.reach;
        let high = self.region.centre + self.region.reach;
        [[low.re, high.re], [low.im, high.im]].map(Axis::linear)
    }

    /// Returns the region that any rectangle of the figure shows, within the frame or not.
    pub(super) fn region_of(self, rect: Rect) -> Region {
        let Region { centre, reach } = self.region;
        let across = reach.re / self.frame.width();
        let up = reach.im / self.frame.height();
        let offset = 2.0 * (rect.center() - self.frame.center());
        Region {
            centre: centre + math::Point::new(across * offset.x, -up * offset.y),
            reach: math::Point::new(across * rect.width(), up * rect.height()),
        }
    }

    pub(super) fn place(self, p: math::Point) -> Point {
        let [x, y] = self.axes();
        let frame = self.frame;
        Point::new(
            frame.x0 + x.share(p.re) * frame.width(),
            frame.y1 - y.share(p.im) * frame.height(),
        )
    }

    /// Returns the width of a pixel in the user's units.
    pub(super) fn pixel(self) -> f64 {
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

    fn draw_colours(self, svg: &mut Svg, picture: &Picture, zoom: Option<f64>) {
        let frame = self.frame;
        // A figure that is scaled up gets a finer image.
        let fineness = zoom.map_or(FINENESS, |zoom| zoom.ceil().max(FINENESS));
        let nodes: Vec<_> = picture
            .mesh
            .nodes
            .iter()
            .map(|&p| ((self.place(p) - frame.origin()) * fineness).to_point())
            .collect();
        let width = (frame.width() * fineness) as usize;
        let height = (frame.height() * fineness) as usize;
        let shades = spread(&shades(picture, &nodes, width, height), width);
        image(svg, frame, &picture.scale, width, &shades);
    }

    /// Draws the contours, the flux lines and the wires of the mesh.
    fn draw_lines(self, svg: &mut Svg, picture: &Picture, has_contours: bool) {
        let contours = self.visible_path(&picture.contours);
        if picture.field == Field::Stream {
            svg.stroke(&contours, "#000", 0.7, r#"stroke-opacity="0.75""#);
        } else if has_contours {
            svg.stroke(&contours, "#000", 0.6, r#"stroke-opacity="0.4""#);
        }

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
            interface_line(svg, &lines);
        }
    }

    /// Draws each edge in the style of its condition.
    fn draw_edges(self, svg: &mut Svg, domain: &Domain) {
        for condition in domain.conditions() {
            let lines: String = surface_edges(domain)
                .filter(|edge| edge.condition == condition)
                .map(|edge| self.curve_path(domain, edge.curve))
                .collect();
            styled_edge(svg, &lines, condition);
        }
        for (index, edge) in domain.edges.iter().enumerate() {
            if domain.is_axis(index) {
                axis_line(svg, &self.curve_path(domain, edge.curve));
            }
        }
    }

    fn draw_signs(self, svg: &mut Svg, picture: &Picture) {
        let domain = &picture.problem.domain;
        let signs = Signs {
            domain,
            elastic: picture.problem.elastic(),
            region: self.region,
            pixel: self.pixel(),
        };
        let lines = signs.lines();
        for condition in domain.conditions() {
            let own = lines.iter().filter(|(own, _)| *own == condition);
            let path: String = own.map(|(_, line)| self.path(line)).collect();
            sign_lines(svg, &path, condition);
        }
    }

    /// Draws the outline of a deformed solid.
    fn draw_rim(self, svg: &mut Svg, picture: &Picture) {
        let sides = picture
            .mesh
            .rim()
            .into_iter()
            .filter_map(|ends| self.region.clip(ends));
        let lines: String = sides.map(|ends| self.path(&ends)).collect();
        svg.stroke(&lines, INK, 1.0, r#"stroke-linecap="round""#);
    }

    fn draw_singular_corners(self, svg: &mut Svg, picture: &Picture) {
        let singular: Vec<_> = picture.problem.singular_corners().collect();
        let radius = if singular.len() > 20 { 1.8 } else { 4.0 };
        for corner in singular {
            let centre = self.place(corner.user_at);
            if self.frame.contains(centre) {
                singular_dot(svg, centre, radius);
            }
        }
    }

    /// Draws the field with its lines, its boundary and its singular corners. `zoom` is that of the
    /// sheet.
    pub(super) fn draw(
        self,
        svg: &mut Svg,
        picture: &Picture,
        has_contours: bool,
        zoom: Option<f64>,
    ) {
        self.draw_colours(svg, picture, zoom);
        self.draw_lines(svg, picture, has_contours);
        if picture.exaggeration.is_some() {
            self.draw_rim(svg, picture);
        }
        self.draw_signs(svg, picture);
        self.draw_interfaces(svg, &picture.problem.domain);
        self.draw_edges(svg, &picture.problem.domain);
        self.draw_singular_corners(svg, picture);
    }
}

pub(super) fn interface_line(svg: &mut Svg, lines: &str) {
    svg.stroke(lines, "#fff", 2.4, "");
    svg.stroke(lines, INK, 1.0, "");
}

/// Lists the edges that bound the body, which are all but those on an axis of revolution.
pub(super) fn surface_edges(domain: &Domain) -> impl Iterator<Item = &Edge> {
    let edges = domain.edges.iter().enumerate();
    edges.filter_map(|(index, edge)| (!domain.is_axis(index)).then_some(edge))
}

/// Draws an axis of revolution in dashes and dots, as a technical drawing has it.
pub(super) fn axis_line(svg: &mut Svg, lines: &str) {
    svg.stroke(lines, "#fff", 2.0, "");
    svg.stroke(lines, INK, 1.0, r#"stroke-dasharray="12 3 2 3""#);
}

/// Draws some lines in the style of the edges that have a condition.
pub(super) fn styled_edge(svg: &mut Svg, lines: &str, condition: Condition) {
    let style = EdgeStyle::of(condition);
    let (colour, _) = super::curves::colour(style.pen);
    if let Some([dash, gap]) = style.dashes {
        // White gaps set the dashes off from any colour of the field.
        svg.stroke(lines, "#fff", 2.6, "");
        let dashes = format!(r#"stroke-dasharray="{dash} {gap}""#);
        svg.stroke(lines, colour, 1.8, &dashes);
    } else {
        svg.stroke(lines, colour, 1.8, r#"stroke-linecap="round""#);
    }
}

/// Draws the hatching, the rollers or the arrows of a condition.
pub(super) fn sign_lines(svg: &mut Svg, lines: &str, condition: Condition) {
    if !lines.is_empty() {
        let (colour, _) = super::curves::colour(EdgeStyle::of(condition).pen);
        svg.stroke(
            lines,
            colour,
            1.1,
            r#"class="signs" stroke-linecap="round""#,
        );
    }
}

pub(super) fn singular_dot(svg: &mut Svg, Point { x, y }: Point, radius: f64) {
    svg.add(&format!(
        r##"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="#d1217a" stroke="#fff"/>"##
    ));
}

/// A colour bar stands to the right of a frame, with its name above it.
pub(super) struct ColourBar {
    scale: Scale,
    axis: Axis,
    /// These are the lines of its name.
    name: Vec<String>,
}

impl ColourBar {
    pub(super) fn new(scale: Scale, logarithmic: bool, name: &str) -> Self {
        Self {
            scale,
            axis: Axis {
                logarithmic,
                ..Axis::linear([scale.low, scale.high])
            },
            name: wrapped(name, NAME_WIDTH, 5),
        }
    }

    /// Returns the width that it needs beside its frame.
    pub(super) fn width(&self) -> f64 {
        let labels = BAR + 7.0 + widest(&self.axis.ticks(20.0));
        let names = self.name.iter().map(|line| text_width(line));
        (BAR + names.fold(labels, f64::max) + 12.0).ceil()
    }

    /// Returns the height that its name needs above the frame.
    pub(super) fn headroom(&self) -> f64 {
        LINE_HEIGHT * self.name.len() as f64 + 14.0
    }

    pub(super) fn draw(&self, svg: &mut Svg, frame: Rect) {
        let bar = Rect::new(frame.x1 + BAR, frame.y0, frame.x1 + 2.0 * BAR, frame.y1);
        // Some renderers fade an image towards its rim, so it is more than a pixel wide.
        let shades: Vec<_> = (0..=255_u8)
            .rev()
            .flat_map(|k| [f32::from(k) / 255.0; 32])
            .collect();
        image(svg, bar, &self.scale, 32, &shades);
        let mut lines = format!("M{} {}H{}V{}H{0}Z", bar.x0, bar.y0, bar.x1, bar.y1);
        for Tick { at, label } in upright_ticks(self.axis, bar.height()) {
            let y = bar.y1 - self.axis.share(at) * bar.height();
            lines += &path([Point::new(bar.x1, y), Point::new(bar.x1 + 4.0, y)]);
            svg.text(bar.x1 + 7.0, y, "start", &label, "");
        }
        self.draw_tips(svg, bar);
        svg.stroke(&lines, INK, 1.0, "");
        for (k, line) in self.name.iter().rev().enumerate() {
            svg.text(
                bar.x0,
                bar.y0 - 21.0 - LINE_HEIGHT * k as f64,
                "start",
                line,
                "",
            );
        }
    }

    /// Draws a point at each end of the bar that the field goes past.
    fn draw_tips(&self, svg: &mut Svg, bar: Rect) {
        for end in self.scale.overflows() {
            let [red, green, blue] = self.scale.map.colour(end);
            let rise = 10.0 - 20.0 * end;
            let base = bar.y1 - end * bar.height();
            let tip = format!("M{} {base}l8 {rise}l8 {}Z", bar.x0, -rise);
            svg.add(&format!(
                r#"<path d="{tip}" fill="rgb({red},{green},{blue})" stroke="{INK}"/>"#
            ));
        }
    }
}
