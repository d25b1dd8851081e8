//! The visible shapes of an SVG drawing, in its own units and with y upwards.

use std::{collections::HashMap, str::FromStr};

use kurbo::{Affine, BezPath, Ellipse, Rect, Shape};
use roxmltree::{Document, Node, ParsingOptions};
use svgtypes::{Length, LengthUnit, NumberListParser, SimplePathSegment, SimplifyingPathParser, Transform, ViewBox};

use super::{Complaint, Drawing, MOST_DEPTH, loops, polyline, style::Styles};
use crate::notation::quoted;

fn fault(node: Node, name: &str) -> Complaint {
    unreadable(node, name, node.attribute(name).unwrap_or_default())
}

fn unreadable(node: Node, name: &str, value: &str) -> Complaint {
    let (line, value) = (node.document().text_pos_at(node.range().start).row as usize, quoted(value));
    (
        Some(line),
        format!("the `{name}` of this <{}> is {value}, which cannot be read: correct it", node.tag_name().name()),
    )
}

/// In user units; zero if it is not given.
fn length(node: Node, name: &str) -> Result<f64, Complaint> {
    let Some(text) = node.attribute(name) else { return Ok(0.0) };
    let length = Length::from_str(text.trim()).map_err(|_| fault(node, name))?;
    let unit = match length.unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::In => 96.0,
        LengthUnit::Cm => 96.0 / 2.54,
        LengthUnit::Mm => 96.0 / 25.4,
        LengthUnit::Pt => 96.0 / 72.0,
        LengthUnit::Pc => 16.0,
        _ => return Err(fault(node, name)),
    };
    Some(length.number * unit).filter(|value| value.abs() < 1e60).ok_or_else(|| fault(node, name))
}

fn pair(node: Node, x: &str, y: &str) -> Result<(f64, f64), Complaint> {
    Ok((length(node, x)?, length(node, y)?))
}

fn view_box(node: Node) -> Option<ViewBox> {
    node.attribute("viewBox")?.parse().ok()
}

fn path(node: Node) -> Result<BezPath, Complaint> {
    let (mut path, mut count) = (BezPath::new(), 0);
    for segment in SimplifyingPathParser::from(node.attribute("d").unwrap_or_default()) {
        count += 1;
        loops::check_count(count)?;
        match segment.map_err(|_| fault(node, "d"))? {
            SimplePathSegment::MoveTo { x, y } => path.move_to((x, y)),
            SimplePathSegment::LineTo { x, y } => path.line_to((x, y)),
            SimplePathSegment::Quadratic { x1, y1, x, y } => path.quad_to((x1, y1), (x, y)),
            SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => path.curve_to((x1, y1), (x2, y2), (x, y)),
            SimplePathSegment::ClosePath => path.close_path(),
        }
    }
    Ok(path)
}

fn points(node: Node) -> Result<BezPath, Complaint> {
    let numbers: Result<Vec<f64>, _> =
        NumberListParser::from(node.attribute("points").unwrap_or_default().trim()).collect();
    let numbers = numbers.ok().filter(|numbers| numbers.len() % 2 == 0).ok_or_else(|| fault(node, "points"))?;
    loops::check_count(numbers.len() / 2)?;
    let mut path = polyline(numbers.chunks(2).map(|xy| (xy[0], xy[1])));
    if node.has_tag_name("polygon") && !numbers.is_empty() {
        path.close_path();
    }
    Ok(path)
}

fn shape(node: Node) -> Result<Option<BezPath>, Complaint> {
    let ellipse = |radii: (f64, f64)| {
        let ellipse = Ellipse::new(pair(node, "cx", "cy")?, radii, 0.0);
        Ok::<_, Complaint>(ellipse.to_path(1e-3 * radii.0.abs().max(radii.1.abs()).max(1e-60)))
    };
    Ok(Some(match node.tag_name().name() {
        "path" => path(node)?,
        "polygon" | "polyline" => points(node)?,
        "line" => polyline([pair(node, "x1", "y1")?, pair(node, "x2", "y2")?]),
        "circle" => ellipse(pair(node, "r", "r")?)?,
        "ellipse" => ellipse(pair(node, "rx", "ry")?)?,
        // A rectangle as wide as the page is its background.
        "rect" if node.attribute("width") != Some("100%") => {
            let rect = Rect::from_origin_size(pair(node, "x", "y")?, pair(node, "width", "height")?);
            match length(node, if node.has_attribute("rx") { "rx" } else { "ry" })? {
                radius if radius > 0.0 => rect.to_rounded_rect(radius).to_path(1e-3 * radius),
                _ => rect.to_path(1.0),
            }
        }
        _ => return Ok(None),
    }))
}

/// Fits one element's `viewBox` into the width and height of another, or of itself.
fn viewport(content: Node, frame: Node) -> Result<Affine, Complaint> {
    let Some(view) = view_box(content).filter(|_| frame.has_attribute("width") && frame.has_attribute("height")) else {
        return Ok(Affine::IDENTITY);
    };
    let (width, height) = pair(frame, "width", "height")?;
    let (across, up) = (width / view.w, height / view.h);
    let stretched = content.attribute("preserveAspectRatio") == Some("none");
    Ok(Affine::translate((0.5 * width, 0.5 * height))
        * if stretched { Affine::scale_non_uniform(across, up) } else { Affine::scale(across.min(up)) }
        * Affine::translate((-view.x - 0.5 * view.w, -view.y - 0.5 * view.h)))
}

struct Walk<'a, 'input> {
    named: HashMap<&'a str, Node<'a, 'input>>,
    styles: Styles<'a>,
    drawing: Drawing,
}

impl<'a, 'input> Walk<'a, 'input> {
    /// What an element does to the coordinates of its content.
    fn placement(&mut self, node: Node<'a, 'input>) -> Result<Affine, Complaint> {
        let text = self.styles.own(node, "transform").filter(|&text| !matches!(text, "" | "none"));
        let parse = |text: &str| {
            text.replace("px", "").replace("deg", "").parse().map_err(|_| unreadable(node, "transform", text))
        };
        let t: Transform = text.map(parse).transpose()?.unwrap_or_default();
        if text.is_some() && self.styles.own(node, "transform-origin").is_some() {
            self.drawing.note("A `transform-origin` was ignored: check the outline, or save it as plain SVG.");
        }
        let mut placement = Affine::new([t.a, t.b, t.c, t.d, t.e, t.f]);
        if node.has_tag_name("use") || node.has_tag_name("svg") && node.parent_element().is_some() {
            placement *= Affine::translate(pair(node, "x", "y")?) * viewport(node, node)?;
        }
        Ok(placement)
    }

    fn is_hidden(&self, node: Node<'a, 'input>) -> bool {
        let own = |name| self.styles.own(node, name);
        own("display") == Some("none")
            || own("visibility") == Some("hidden")
            || own("opacity").is_some_and(|opacity| opacity.parse() == Ok(0.0))
    }

    fn visit(&mut self, node: Node<'a, 'input>, outer: Affine, depth: usize, used: bool) -> Result<(), Complaint> {
        self.drawing.visit(depth)?;
        if self.is_hidden(node) {
            return Ok(());
        }
        let (placement, tag) = (outer * self.placement(node)?, node.tag_name().name());
        if let Some(path) = shape(node)? {
            let [filled, stroked] = ["fill", "stroke"].map(|name| self.styles.inherited(node, name) != Some("none"));
            if filled || stroked {
                self.drawing.add(placement * path, filled && tag != "line")?;
            }
        } else if tag == "use" {
            let link = node.attributes().find(|attribute| attribute.name() == "href");
            if let Some(&target) = link.and_then(|link| self.named.get(link.value().strip_prefix('#')?)) {
                let frame = if node.has_attribute("width") { node } else { target };
                let fit = if target.has_tag_name("symbol") { viewport(target, frame)? } else { Affine::IDENTITY };
                self.visit(target, placement * fit, depth + 1, true)?;
            }
        } else if matches!(tag, "svg" | "g" | "a" | "switch") || used && tag == "symbol" {
            for child in node.children().filter(Node::is_element) {
                self.visit(child, placement, depth + 1, false)?;
            }
        }
        Ok(())
    }
}

/// The XML parser recurses, so the depth is found before it runs.
fn check_depth(text: &str) -> Result<(), Complaint> {
    let mut depth = 0_usize;
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['!', '?'])) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.split('>').next().is_some_and(|inside| inside.ends_with('/')) {
            depth += 1;
        }
        if depth > 2 * MOST_DEPTH {
            return Drawing::default().visit(depth);
        }
    }
    Ok(())
}

pub(super) fn read(text: &str) -> Result<Drawing, Complaint> {
    check_depth(text)?;
    // Entities are expanded as they are read, and some programs declare a few short ones.
    if text.matches("<!ENTITY").count() > 0 && text.matches('&').count().saturating_mul(text.len()) > 1 << 30 {
        return Err((None, "uses too many XML entities: save it as plain SVG".into()));
    }
    let options = ParsingOptions { allow_dtd: true, nodes_limit: 500_000, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text.trim_start(), options)
        .map_err(|error| (None, format!("is not valid SVG ({error}): save it again as plain SVG")))?;
    let root = document.root_element();
    let named = root.descendants().filter_map(|node| Some((node.attribute("id")?, node))).collect();
    let bottom = view_box(root).map_or_else(|| length(root, "height").unwrap_or(0.0), |view| view.y + view.h);
    let (styles, is_whole) = Styles::new(root);
    let mut walk = Walk { named, styles, drawing: Drawing::default() };
    if !is_whole {
        walk.drawing.note("Some rules of the style sheet were not read, so hidden shapes may be among the holes.");
    }
    walk.visit(root, Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, bottom]), 0, false)?;
    let page = view_box(root).map(|view| Rect::new(view.x, 0.0, view.x + view.w, view.h));
    if let [(first, _), _, ..] = &walk.drawing.strokes[..]
        && page.is_some_and(|page| first.bounding_box() == page && first.area().abs() == page.area())
    {
        walk.drawing.note("The outline fills the page. If it is only a background, remove it and import again.");
    }
    Ok(walk.drawing)
}
