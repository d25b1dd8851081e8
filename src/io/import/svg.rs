//! The painted shapes of an SVG drawing, as usvg resolves them, in the drawing's own units and with y upwards.

use kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape};
use roxmltree::{Document, ParsingOptions};
use svgtypes::{Length, LengthUnit, ViewBox};
use usvg::tiny_skia_path::{PathSegment, Transform};
use usvg::{Color, FillRule, Group, Node, Paint};

use super::typed::{Typed, decimal};
use super::{Complaint, Drawing, MOST_DEPTH};
use crate::notation::quoted;

/// A path that ends within this share of the drawing's size of its start, and within this share of its own, was meant to
/// end there. Relative coordinates, each rounded, add up to such a miss.
const MISS: [f64; 2] = [2.5e-3, 0.03];
const PIXELS_PER_INCH: f64 = 96.0;
/// The values of `clip-path` that usvg passes over.
const CLIP_SHAPES: [&str; 7] = [
    "inset", "circle", "ellipse", "polygon", "path", "rect", "xywh",
];

fn subpaths(path: &BezPath) -> impl Iterator<Item = &[PathEl]> {
    path.elements()
        .chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)))
}

/// A subpath with its end moved onto its start, if it only just misses that.
fn mended(subpath: &[PathEl], drawing_size: f64) -> Option<BezPath> {
    let mut elements = subpath.to_vec();
    let start = subpath[0].end_point()?;
    let most = (MISS[0] * drawing_size).min(MISS[1] * subpath.bounding_box().size().max_side());
    match elements[1..]
        .iter_mut()
        .rfind(|element| **element != PathEl::ClosePath)?
    {
        PathEl::LineTo(end) | PathEl::QuadTo(_, end) | PathEl::CurveTo(_, _, end)
            if *end != start && end.distance(start) <= most =>
        {
            *end = start;
        }
        _ => return None,
    }
    Some(BezPath::from_vec(elements))
}

struct TreeReader<'a> {
    typed: Typed,
    page: Option<Rect>,
    drawing: &'a mut Drawing,
}

impl TreeReader<'_> {
    fn placement(
        &self,
        Transform {
            sx,
            ky,
            kx,
            sy,
            tx,
            ty,
        }: Transform,
    ) -> Affine {
        self.typed.transform([sx, ky, kx, sy, tx, ty])
    }

    /// With whether it was given in plain numbers.
    fn outline(&self, path: &usvg::Path) -> (BezPath, bool) {
        let point = |p: usvg::tiny_skia_path::Point| Point::new(decimal(p.x), decimal(p.y));
        let element = |segment| match segment {
            PathSegment::MoveTo(p) => PathEl::MoveTo(point(p)),
            PathSegment::LineTo(p) => PathEl::LineTo(point(p)),
            PathSegment::QuadTo(p, q) => PathEl::QuadTo(point(p), point(q)),
            PathSegment::CubicTo(p, q, r) => PathEl::CurveTo(point(p), point(q), point(r)),
            PathSegment::Close => PathEl::ClosePath,
        };
        let rounded = path.data().segments().map(element).collect();
        self.typed
            .shape(&rounded)
            .cloned()
            .map_or((rounded, false), |typed| (typed, true))
    }

    fn path(&mut self, path: &usvg::Path, placement: Affine) -> Result<(), Complaint> {
        let fill = path.fill().filter(|fill| fill.opacity().get() > 0.0);
        let stroke = path.stroke().filter(|stroke| stroke.opacity().get() > 0.0);
        if !path.is_visible() || fill.is_none() && stroke.is_none() {
            self.drawing
                .note("Shapes that are not painted were left out.");
            return Ok(());
        }
        let (outline, is_typed) = self.outline(path);
        let outline = placement * outline;
        let is_white = fill.is_some_and(
            |fill| matches!(fill.paint(), Paint::Color(colour) if *colour == Color::white()),
        );
        let fills_page = |page: Rect| {
            outline.area().abs() > 0.9999 * page.area()
                && outline
                    .bounding_box()
                    .contains_rect(page.inset(-1e-4 * page.width()))
        };
        if self.page.is_some_and(fills_page) && (is_white && stroke.is_none() || !is_typed) {
            self.drawing.note("The page's background was left out.");
            return Ok(());
        }
        self.drawing.is_dashed =
            fill.is_none() && stroke.is_some_and(|stroke| stroke.dasharray().is_some());
        self.drawing.body += usize::from(fill.is_some());
        let parts: Vec<_> = subpaths(&outline)
            .filter(|part| part.len() > 1)
            .map(|part| BezPath::from_vec(part.into()))
            .collect();
        let closed: Vec<BezPath> = parts
            .iter()
            .map(|part| part.iter().chain([PathEl::ClosePath]).collect())
            .collect();
        for (k, part) in parts.iter().enumerate() {
            let others = |p| {
                (0..parts.len())
                    .filter(|&j| j != k)
                    .map(|j| closed[j].winding(p))
                    .sum::<i32>()
            };
            let is_buried = |p| ![0, -(closed[k].area().signum() as i32)].contains(&others(p));
            if fill.is_some_and(|fill| fill.rule() == FillRule::NonZero)
                && part
                    .iter()
                    .filter_map(|element| element.end_point())
                    .all(is_buried)
            {
                self.drawing.note(
                    "A loop that the fill rule `nonzero` paints on both sides was left out. `evenodd` makes it a hole.",
                );
            } else {
                self.drawing.add(part.clone(), fill.is_some())?;
            }
        }
        Ok(())
    }

    fn visit(&mut self, group: &Group, outer: Affine, depth: usize) -> Result<(), Complaint> {
        self.drawing.visit(depth)?;
        if group.opacity().get() == 0.0 {
            self.drawing
                .note("Shapes that are not painted were left out.");
            return Ok(());
        }
        let placement = outer * self.placement(group.transform());
        let first = self.drawing.strokes.len();
        for child in group.children() {
            match child {
                Node::Group(inner) => self.visit(inner, placement, depth + 1)?,
                Node::Path(path) => self.path(path, placement)?,
                Node::Image(_) | Node::Text(_) => {}
            }
        }
        if group.mask().is_some() {
            self.drawing
                .note("A mask was ignored, so the shapes under it are whole.");
        }
        group
            .clip_path()
            .map_or(Ok(()), |clip| self.clip(clip, placement, first, depth))
    }

    /// Clips the strokes from `first` on, where the one shape lies within the other.
    fn clip(
        &mut self,
        clip: &usvg::ClipPath,
        placement: Affine,
        first: usize,
        depth: usize,
    ) -> Result<(), Complaint> {
        let content = self.drawing.strokes.split_off(first);
        let page = self.page.take();
        self.visit(
            clip.root(),
            placement * self.placement(clip.transform()),
            depth + 1,
        )?;
        self.page = page;
        let window = self.drawing.strokes.split_off(first);
        let holds = |outer: &[super::Stroke], inner: &[super::Stroke]| {
            let closed: Vec<BezPath> = outer
                .iter()
                .map(|stroke| stroke.path.iter().chain([PathEl::ClosePath]).collect())
                .collect();
            let is_inside = |p| closed.iter().filter(|part| part.winding(p) != 0).count() % 2 == 1;
            let is_within = |stroke: &super::Stroke| {
                let centre = stroke.path.bounding_box().center();
                let mut inside = true;
                // A shape may touch its clip.
                kurbo::flatten(&stroke.path, 1e-3 * stroke.size(), |element| {
                    inside &= element
                        .end_point()
                        .is_none_or(|p| is_inside(p) || is_inside(p.lerp(centre, 1e-3)));
                });
                inside
            };
            inner.iter().all(is_within)
        };
        let kept = if holds(&window, &content) {
            content
        } else if holds(&content, &window) && holds(&content[..1], &window) && content.len() == 1 {
            window
        } else {
            return Err((
                None,
                "has a clip path that cuts through a shape: apply the clip in the drawing program"
                    .into(),
            ));
        };
        self.drawing.strokes.extend(kept);
        Ok(())
    }
}

/// The XML parser recurses, so the depth is found before it runs.
fn check_depth(text: &str) -> Result<(), Complaint> {
    let mut depth = 0_usize;
    for tag in text
        .split('<')
        .skip(1)
        .filter(|tag| !tag.starts_with(['!', '?']))
    {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag
            .split('>')
            .next()
            .is_some_and(|inside| inside.ends_with('/'))
        {
            depth += 1;
        }
        Drawing::default().visit(depth)?;
    }
    Ok(())
}

/// The text with the transforms of its styles written without `px` and `deg`, which usvg would pass over.
fn with_plain_transforms(text: &str) -> Result<String, Complaint> {
    let mut parts = text.split("transform:");
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (value, rest) = part.split_at(part.find([';', '}', '"', '\'']).unwrap_or(part.len()));
        let numbers = value.replace("px", "").replace("deg", "");
        if numbers.contains('(')
            && !plain.ends_with('-')
            && numbers.trim().parse::<svgtypes::Transform>().is_err()
        {
            let line = plain.lines().count();
            return Err((
                Some(line),
                format!(
                    "the style's transform {} cannot be read: save it as plain SVG",
                    quoted(value)
                ),
            ));
        }
        plain.extend(["transform:", &numbers, rest]);
    }
    Ok(plain)
}

/// The text with one unit of its view box to a pixel, so that usvg scales nothing, and in SVG's namespace.
fn unscaled(text: &str, root: roxmltree::Node) -> String {
    let mut text = text.to_owned();
    let is_size = |attribute: &roxmltree::Attribute| {
        root.has_attribute("viewBox") && matches!(attribute.name(), "width" | "height")
    };
    for range in root
        .attributes()
        .filter(is_size)
        .map(|attribute| attribute.range())
        .rev()
    {
        text.replace_range(range, "");
    }
    if root.tag_name().namespace().is_none() {
        text = text.replacen("<svg", r#"<svg xmlns="http://www.w3.org/2000/svg""#, 1);
    }
    text
}

/// The physical unit of the page's width, and how many of it make one unit of the coordinates.
fn unit(root: roxmltree::Node, view: Option<ViewBox>) -> Option<(&'static str, f64)> {
    let length = |name| root.attribute(name)?.parse::<Length>().ok();
    let width = length("width")?;
    let (name, per_inch) = match width.unit {
        LengthUnit::Mm => ("mm", 25.4),
        LengthUnit::Cm => ("cm", 2.54),
        LengthUnit::In => ("inches", 1.0),
        _ => return None,
    };
    let Some(view) = view else {
        return Some((name, per_inch / PIXELS_PER_INCH));
    };
    // The view box keeps its shape, and is fitted into the page.
    let by_height = length("height")
        .filter(|height| height.unit == width.unit)
        .map(|height| height.number / view.h);
    let scale = by_height
        .unwrap_or(f64::INFINITY)
        .min(width.number / view.w);
    (scale.is_normal() && scale > 0.0).then_some((name, scale))
}

pub(super) fn read(text: &str) -> Result<Drawing, Complaint> {
    let text = text.trim_start();
    check_depth(text)?;
    // Entities are expanded as they are read, and some programs declare a few short ones.
    if text.contains("<!ENTITY") && text.matches('&').count().saturating_mul(text.len()) > 1 << 30 {
        return Err((
            None,
            "uses too many XML entities: save it as plain SVG".into(),
        ));
    }
    let invalid = |error: &dyn std::fmt::Display| {
        (
            None,
            format!("is not valid SVG ({error}): save it again as plain SVG"),
        )
    };
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: 500_000,
        ..ParsingOptions::default()
    };
    let document = Document::parse_with_options(text, options).map_err(|error| invalid(&error))?;
    let root = document.root_element();
    let typed = Typed::new(&document)?;

    // No other file is opened.
    let images = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _| None),
        resolve_string: Box::new(|_, _| None),
    };
    let style_sheet = Some("* { marker: none !important }".into());
    let options = usvg::Options {
        image_href_resolver: images,
        style_sheet,
        max_depth: 3 * MOST_DEPTH as u32,
        ..usvg::Options::default()
    };
    let tree = usvg::Tree::from_str(&with_plain_transforms(&unscaled(text, root))?, &options)
        .map_err(|error| invalid(&error))?;

    let view = root
        .attribute("viewBox")
        .and_then(|text| text.parse::<ViewBox>().ok());
    let height = if root.has_attribute("height") {
        decimal(tree.size().height())
    } else {
        0.0
    };
    let (left, top, width, height) = view
        .map_or((0.0, 0.0, decimal(tree.size().width()), height), |view| {
            (view.x, view.y, view.w, view.h)
        });
    let [shift_x, shift_y] = [left, top].map(|shift| decimal(shift as f32));
    let placement = Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, top + height])
        * Affine::translate((shift_x, shift_y));
    let mut drawing = Drawing::default();
    let page = (height > 0.0).then(|| Rect::new(left, 0.0, left + width, height));
    if document
        .descendants()
        .any(|node| matches!(node.tag_name().name(), "text" | "image"))
    {
        drawing.note("Text and images were left out.");
    }
    let is_shape = |rest: &str| {
        rest.split([';', '}', '>', '('])
            .next()
            .is_some_and(|name| CLIP_SHAPES.iter().any(|shape| name.ends_with(shape)))
    };
    if text.split("clip-path").skip(1).any(is_shape) {
        drawing.note("A clip by a CSS shape was ignored, so the shapes under it are whole.");
    }
    TreeReader {
        typed,
        page,
        drawing: &mut drawing,
    }
    .visit(tree.root(), placement, 0)?;

    let whole = drawing.strokes.iter().filter(|stroke| {
        stroke.closes
            || stroke
                .path
                .iter()
                .any(|element| element == PathEl::ClosePath)
    });
    let size = whole.map(super::Stroke::size).fold(0.0, f64::max);
    let mend = |stroke: &mut super::Stroke| {
        mended(stroke.path.elements(), size).map(|path| stroke.path = path)
    };
    if drawing.strokes.iter_mut().filter_map(mend).count() > 0 {
        drawing.note("A path that just missed its start was closed there.");
    }
    drawing.page = page;
    if let Some((name, scale)) = unit(root, view) {
        drawing
            .strokes
            .iter_mut()
            .for_each(|stroke| stroke.path.apply_affine(Affine::scale(scale)));
        drawing.page = page.map(|page| page.scale_from_origin(scale));
        drawing.note_unit(name);
    }
    Ok(drawing)
}

#[cfg(test)]
#[test]
fn masks_that_refer_to_each_other_in_a_circle_are_passed_over() {
    let masks = [("a", "b"), ("b", "c"), ("c", "a")].map(|(id, next)| {
        format!("<mask id='{id}'><rect width='5' height='5' mask='url(#{next})'/></mask>")
    });
    let shape = "<rect width='5' height='5' mask='url(#a)'/>";
    let text = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 9 9'>{}{shape}</svg>",
        masks.concat()
    );
    assert_eq!(read(&text).unwrap().strokes.len(), 1);
}
