//! From strokes to closed loops.

use kurbo::{BezPath, PathEl};

use super::shapes::{self, Loop};
use super::{Complaint, Drawing, Options, Stroke};
use crate::math::{Point, bounding_box, coordinates, length};
use crate::model::MAX_VERTICES;
use crate::notation::rounded;

/// How far a flattened curve strays by default, as a share of the outline's size.
const FLATNESS: f64 = 2e-3;
/// Ends that are nearer than this share of the outline's size meet.
const REACH: f64 = 1e-5;

struct Chain {
    points: Vec<Point>,
    closed: bool,
    /// Whether it closes by itself if it meets no other.
    closes: bool,
    layer: String,
    body: usize,
}

impl Chain {
    fn ends(&self) -> [Point; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }
}

fn point(p: kurbo::Point) -> Point {
    Point::new(p.x, p.y)
}

fn size(points: impl IntoIterator<Item = Point>) -> f64 {
    let [low, high] = bounding_box(points);
    (high.re - low.re).max(high.im - low.im)
}

pub(super) fn too_many(count: usize) -> Complaint {
    let cure = "simplify it, or flatten its curves with a larger --tolerance";
    (None, format!("has at least {count} vertices: the limit is {MAX_VERTICES}, so {cure}"))
}

/// Joining removes at most every second point, and a copy of each stroke as many again.
pub(super) fn check_count(points: usize) -> Result<(), Complaint> {
    if points > 5 * MAX_VERTICES { Err(too_many(points / 4)) } else { Ok(()) }
}

fn control_points(path: &BezPath) -> impl Iterator<Item = Point> {
    let points = |element: PathEl| match element {
        PathEl::MoveTo(p) | PathEl::LineTo(p) => vec![p],
        PathEl::QuadTo(p, q) => vec![p, q],
        PathEl::CurveTo(p, q, r) => vec![p, q, r],
        PathEl::ClosePath => Vec::new(),
    };
    path.iter().flat_map(points).map(point)
}

fn flatten(strokes: &[Stroke], tolerance: f64) -> Result<Vec<Chain>, Complaint> {
    let (mut chains, mut count) = (Vec::<Chain>::new(), 0);
    for Stroke { path, closes, layer, body, .. } in strokes {
        check_count(count + path.elements().len())?;
        kurbo::flatten(path, tolerance, |element| {
            count += 1;
            match (element, chains.last_mut()) {
                _ if check_count(count).is_err() => {}
                (PathEl::MoveTo(p), _) => chains.push(Chain {
                    points: vec![point(p)],
                    closed: false,
                    closes: *closes,
                    layer: layer.clone(),
                    body: *body,
                }),
                (PathEl::LineTo(p), Some(chain)) => chain.points.push(point(p)),
                (PathEl::ClosePath, Some(chain)) => chain.closed = true,
                _ => {}
            }
        });
    }
    check_count(count).map(|()| chains)
}

/// Marks a chain that ends where it began as closed, and drops repeated points.
fn tidy(chain: &mut Chain, reach: f64) {
    // A polygon that says it is closed may have edges of any length.
    let reach = if chain.closed { 1e-7 * reach } else { reach };
    chain.points.dedup_by(|a, b| length(*a - *b) <= 1e-7 * reach);
    let [first, last] = chain.ends();
    if chain.points.len() > 3 && length(first - last) <= reach {
        chain.points.pop();
        chain.closed = true;
    }
}

fn is_copy(a: &Chain, b: &Chain, reach: f64) -> bool {
    let near = |(p, q): (&Point, &Point)| (p - q).l1_norm() <= reach;
    a.points.len() == b.points.len()
        && (a.points.iter().zip(&b.points).all(near) || a.points.iter().zip(b.points.iter().rev()).all(near))
}

/// Lengthens a chain at its end by the open chains that continue it.
fn extend(chain: &mut Chain, open: &mut Vec<Chain>, reach: f64) -> Result<(), Complaint> {
    while !chain.closed {
        let end = chain.ends()[1];
        let meets = |k: &usize| open[*k].ends().iter().any(|p| (p - end).l1_norm() <= reach);
        let mut next = match (0..open.len()).filter(meets).collect::<Vec<_>>()[..] {
            [] => break,
            [k] => open.remove(k),
            _ => return Err((None, format!("has lines that branch at {}: leave only two there", coordinates(end)))),
        };
        if (next.points[0] - end).l1_norm() > reach {
            next.points.reverse();
        }
        chain.points.extend(&next.points[1..]);
        tidy(chain, reach);
    }
    Ok(())
}

/// The closed loops, and the chains that stay open.
fn join(chains: Vec<Chain>, reach: f64) -> Result<(Vec<Chain>, Vec<Chain>), Complaint> {
    let mut distinct: Vec<Chain> = Vec::new();
    for mut chain in chains {
        tidy(&mut chain, reach);
        if chain.points.len() > 1 && !distinct.iter().any(|other| is_copy(&chain, other, reach)) {
            distinct.push(chain);
        }
    }
    let (mut joined, mut open): (Vec<_>, Vec<_>) = distinct.into_iter().partition(|chain| chain.closed);
    while !open.is_empty() {
        let mut chain = open.remove(0);
        for _ in 0..2 {
            extend(&mut chain, &mut open, reach)?;
            chain.points.reverse();
        }
        chain.closed |= chain.closes && chain.points.len() > 2;
        joined.push(chain);
    }
    Ok(joined.into_iter().partition(|chain| chain.closed))
}

fn nothing() -> Complaint {
    (None, "has no outline: draw a closed polygon of at least three vertices".into())
}

/// The outline and its holes, with curves flattened and ends joined as suits an outline of this size.
fn outlines(drawing: &mut Drawing, options: &Options, whole: f64) -> Result<Vec<Vec<Point>>, Complaint> {
    let tolerance = options.tolerance.map_or(FLATNESS * whole, |asked| asked.max(1e-9 * whole));
    if drawing
        .strokes
        .iter()
        .flat_map(|stroke| &stroke.path)
        .any(|el| matches!(el, PathEl::QuadTo(..) | PathEl::CurveTo(..)))
    {
        drawing.note(&format!(
            "Curves were flattened to within {}. That adds corners, and each one that bends inwards is weakly singular.",
            rounded(tolerance, 2)
        ));
    }
    let (closed, open) = join(flatten(&drawing.strokes, tolerance)?, REACH * whole)?;
    let (closed, flat): (Vec<_>, Vec<_>) = closed.into_iter().partition(|chain| chain.points.len() > 2);
    let extent = |chain: &Chain| size(chain.points.iter().copied());
    if let Some(longest) = open.iter().chain(&flat).max_by(|a, b| extent(a).total_cmp(&extent(b))) {
        let [from, to] = longest.ends().map(coordinates);
        // A straight line, such as an axis, cannot be the outline with a gap in it.
        let rivals =
            |chain: &Chain| longest.points.len() > 2 && extent(longest) > extent(chain) && options.shape.is_none();
        if closed.iter().all(rivals) && !open.is_empty() {
            return Err((None, format!("has an outline that is open between {from} and {to}: close the gap")));
        }
        let count = open.len() + flat.len();
        drawing.note(&format!("Lines that close no loop were left out ({count}), such as from {from} to {to}."));
    }
    let loops: Vec<_> =
        closed.into_iter().map(|Chain { points, layer, body, .. }| Loop { points, layer, body }).collect();
    if loops.is_empty() { Err(nothing()) } else { shapes::choose(loops, options, drawing) }
}

pub(super) fn assemble(drawing: &mut Drawing, options: &Options) -> Result<Vec<Vec<Point>>, Complaint> {
    let solid = drawing.strokes.iter().filter(|stroke| !stroke.is_dashed).count();
    if (1..drawing.strokes.len()).contains(&solid) {
        drawing.strokes.retain(|stroke| !stroke.is_dashed);
        drawing
            .note("Dashed lines, such as centre lines and hidden edges, were left out. A solid line type keeps them.");
    }
    let points = || drawing.strokes.iter().flat_map(|stroke| control_points(&stroke.path));
    if !points().all(|p| p.l1_norm() < 1e60) {
        return Err((None, "has a coordinate that is not a finite number below 1e60: correct it".into()));
    }
    // A short stroke that lies far away adds little to the sum.
    let whole = size(points()).min(drawing.strokes.iter().map(Stroke::size).sum());
    if whole <= 1e-60 {
        return Err(nothing());
    }
    let [low, high] = bounding_box(points());
    if low.re == high.re || low.im == high.im {
        return Err((None, "is a single line, seen from above: draw the outline in the xy plane".into()));
    }
    // What is left out must not make the outline coarser, so a first pass finds the outline's own size.
    let own = outlines(&mut drawing.clone(), options, whole).map(|outlines| size(outlines[0].iter().copied()));
    outlines(drawing, options, own.ok().filter(|own| (1e-60..0.95 * whole).contains(own)).unwrap_or(whole))
}
