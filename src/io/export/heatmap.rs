//! A field as a figure. The colours are one embedded image; the outline, contours and text stay vectors.

use base64::{Engine, engine::general_purpose::STANDARD};
use kurbo::{Point, Rect, Size};
use resvg::tiny_skia::{ColorU8, Pixmap};

use super::raster;
use super::svg::{Axis, INK, Svg, path, text_width};
use crate::io::chart::EdgeStyle;
use crate::io::picture::{Picture, Scale};
use crate::math::{self, Curve, bounds};
use crate::model::{Domain, Problem};

/// Pixels of the embedded image to one of the figure.
const FINENESS: f64 = 2.0;
/// How far an arc's polygon may stray, in unit coordinates: a small part of a pixel.
const FLATNESS: f64 = 2e-4;

/// The axes that show a domain undistorted, and the size of their frame within `most`.
pub(super) fn framing(domain: &Domain, most: Size) -> ([Axis; 2], Size) {
    let [low, high] = bounds(domain.curves()).map(|p| domain.user_from_unit(p));
    let (centre, half) = (0.5 * (low + high), 0.5 * (high - low));
    let reach = [half.re, half.im].map(|half| half.max(0.3 * domain.scale) + 0.06 * domain.scale);
    let zoom = (most.width / reach[0]).min(most.height / reach[1]);
    let axis = |centre: f64, reach: f64| Axis { low: centre - reach, high: centre + reach, logarithmic: false };
    ([axis(centre.re, reach[0]), axis(centre.im, reach[1])], Size::new(zoom * reach[0], zoom * reach[1]).round())
}

/// The shade of each pixel, spread a little past the boundary, where the outline will cut it off cleanly.
fn shades(picture: &Picture, nodes: &[Point], width: usize, height: usize) -> Vec<f32> {
    let mut shades = vec![f32::NAN; width * height];
    for triangle in &picture.mesh.triangles {
        let [a, b, c] = triangle.map(|node| nodes[node]);
        let (bounds, area) = (Rect::from_points(a, b).union_pt(c), (b - a).cross(c - a));
        for y in bounds.y0 as usize..(bounds.y1 as usize + 1).min(height) {
            for x in bounds.x0 as usize..(bounds.x1 as usize + 1).min(width) {
                let p = Point::new(x as f64 + 0.5, y as f64 + 0.5);
                let weights = [(b, c), (c, a), (a, b)].map(|(from, to)| ((from - p).cross(to - p) / area) as f32);
                if weights.iter().all(|&weight| weight >= -1e-6) {
                    shades[y * width + x] = (0..3).map(|k| weights[k] * picture.shades[triangle[k]]).sum();
                }
            }
        }
    }
    for _ in 0..3 {
        let known = shades.clone();
        for (k, shade) in shades.iter_mut().enumerate().filter(|(_, shade)| shade.is_nan()) {
            let beside = [k.wrapping_sub(1), k + 1, k.wrapping_sub(width), k + width].map(|j| known.get(j).copied());
            *shade = beside.into_iter().flatten().find(|shade| !shade.is_nan()).unwrap_or(f32::NAN);
        }
    }
    shades
}

fn image(svg: &mut Svg, frame: Rect, scale: &Scale, width: usize, shades: &[f32], more: &str) {
    let mut pixels = Pixmap::new(width as u32, (shades.len() / width) as u32).expect("a frame has an area");
    for (pixel, &shade) in pixels.pixels_mut().iter_mut().zip(shades).filter(|(_, shade)| !shade.is_nan()) {
        let [red, green, blue] = scale.map.colour(f64::from(shade).clamp(0.0, 1.0));
        *pixel = ColorU8::from_rgba(red, green, blue, 255).premultiply();
    }
    let (Rect { x0, y0, .. }, Size { width, height }) = (frame, frame.size());
    let data = STANDARD.encode(raster::png(&pixels));
    svg.add(&format!(
        r#"<image x="{x0}" y="{y0}" width="{width}" height="{height}" preserveAspectRatio="none" {more} xlink:href="data:image/png;base64,{data}"/>"#
    ));
}

/// The field with its contours, its boundary and its singular corners.
pub(super) fn field(svg: &mut Svg, frame: Rect, [x, y]: [Axis; 2], picture: &Picture, problem: &Problem) {
    let domain = &problem.domain;
    let place = |p: math::Point| {
        Point::new(frame.x0 + x.share(p.re) * frame.width(), frame.y1 - y.share(p.im) * frame.height())
    };
    let from_unit = |p| place(domain.user_from_unit(p));
    let outline = |range: &std::ops::Range<usize>| {
        path(domain.edges[range.clone()].iter().flat_map(|edge| edge.curve.flattened(FLATNESS).skip(1)).map(from_unit))
            + "Z"
    };
    let (id, data) = (format!("domain-{:.0}", frame.x0), domain.loops.iter().map(outline).collect::<String>());
    svg.add(&format!(r#"<clipPath id="{id}"><path clip-rule="evenodd" d="{data}"/></clipPath>"#));

    let nodes: Vec<_> =
        picture.mesh.nodes.iter().map(|&p| ((place(p) - frame.origin()) * FINENESS).to_point()).collect();
    let [width, height] = [frame.width(), frame.height()].map(|length| (length * FINENESS) as usize);
    let clip = format!(r#"clip-path="url(#{id})""#);
    image(svg, frame, &picture.scale, width, &shades(picture, &nodes, width, height), &clip);
    let contours: String = picture.contours.iter().map(|line| path(line.iter().copied().map(place))).collect();
    svg.stroke(&contours, "#000", 0.6, r#"stroke-opacity="0.4""#);

    let line = |curve: Curve| path(curve.flattened(FLATNESS).map(from_unit));
    let borders: String = domain.interfaces.iter().map(|interface| line(interface.curve)).collect();
    for (colour, width) in [("#fff", 2.4), (INK, 1.0)].into_iter().filter(|_| !borders.is_empty()) {
        svg.stroke(&borders, colour, width, "");
    }
    for condition in domain.conditions() {
        let style = EdgeStyle::of(condition);
        let more = style
            .dashes
            .map_or(r#"stroke-linecap="round""#.into(), |[dash, gap]| format!(r#"stroke-dasharray="{dash} {gap}""#));
        let edges = domain.edges.iter().filter(|edge| edge.condition == condition);
        let lines: String = edges.map(|edge| line(edge.curve)).collect();
        if style.dashes.is_some() {
            // White gaps set the dashes off from any colour of the field.
            svg.stroke(&lines, "#fff", 2.6, "");
        }
        svg.stroke(&lines, super::curves::colour(style.pen).0, 1.8, &more);
    }
    let singular: Vec<_> = problem.singular_corners().collect();
    let radius = if singular.len() > 20 { 1.8 } else { 4.0 };
    for Point { x, y } in singular.iter().map(|corner| from_unit(corner.at)) {
        svg.add(&format!(r##"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="#d1217a" stroke="#fff"/>"##));
    }
}

/// A colour bar to the right of a frame.
pub(super) fn colour_bar(svg: &mut Svg, frame: Rect, scale: &Scale, logarithmic: bool, name: &str) {
    let bar = Rect::new(frame.x1 + 16.0, frame.y0, frame.x1 + 32.0, frame.y1);
    // Some renderers fade an image towards its rim, so it is more than a pixel wide.
    image(svg, bar, scale, 32, &(0..=255_u8).rev().flat_map(|k| [f32::from(k) / 255.0; 32]).collect::<Vec<_>>(), "");
    let mut lines = format!("M{} {}H{}V{}H{0}Z", bar.x0, bar.y0, bar.x1, bar.y1);
    let mut widest = 0.0_f64;
    for (share, label) in (Axis { low: scale.low, high: scale.high, logarithmic }).ticks(bar.height() / 38.0) {
        let y = bar.y1 - share * bar.height();
        lines += &path([Point::new(bar.x1, y), Point::new(bar.x1 + 4.0, y)]);
        svg.text(bar.x1 + 7.0, y, "start", &label, "");
        widest = widest.max(text_width(&label));
    }
    for end in scale.overflows() {
        // The point says that the field goes past the scale.
        let [red, green, blue] = scale.map.colour(end);
        let rise = 10.0 - 20.0 * end;
        let tip = format!("M{} {}l8 {rise}l8 {}Z", bar.x0, bar.y1 - end * bar.height(), -rise);
        svg.add(&format!(r#"<path d="{tip}" fill="rgb({red},{green},{blue})" stroke="{INK}"/>"#));
    }
    svg.stroke(&lines, INK, 1.0, "");
    let (x, y) = ((bar.x1 + widest + 22.0).min(svg.width - 10.0), bar.center().y);
    svg.text(x, y, "middle", name, &format!(r#"transform="rotate(-90 {x:.1} {y:.1})""#));
}

pub(super) fn figure(picture: &Picture, problem: &Problem, title: &str, name: &str) -> Svg {
    let (axes, size) = framing(&problem.domain, Size::new(520.0, 440.0));
    let widest = |axis: Axis| axis.ticks(12.0).iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max).ceil();
    let bar = Axis { low: picture.scale.low, high: picture.scale.high, logarithmic: false };
    let frame = Rect::from_origin_size((widest(axes[1]) + 42.0, 40.0), size);
    let mut svg = Svg::new(frame.x1 + widest(bar) + 72.0, frame.y1 + 54.0);
    field(&mut svg, frame, axes, picture, problem);
    svg.axes(frame, axes, ["x", "y"]);
    colour_bar(&mut svg, frame, &picture.scale, false, name);
    svg.heading(frame, title);
    svg
}
