//! From strokes to one outline with its holes.

use kurbo::{BezPath, PathEl};

use super::{Complaint, Drawing, area};
use crate::math::{Curve, Point, bounding_box, coordinates, length, winding};
use crate::model::MAX_VERTICES;
use crate::notation::rounded;

/// How far a flattened curve strays by default, as a share of the drawing's size.
const FLATNESS: f64 = 2e-3;
/// Ends that are nearer than this share of the drawing's size meet.
const REACH: f64 = 1e-5;

struct Chain {
    points: Vec<Point>,
    closed: bool,
    /// Whether it closes by itself if it meets no other.
    closes: bool,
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

fn too_many(count: usize) -> Complaint {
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

fn flatten(strokes: &[(BezPath, bool)], tolerance: f64) -> Result<Vec<Chain>, Complaint> {
    let (mut chains, mut count) = (Vec::<Chain>::new(), 0);
    for (path, closes) in strokes {
        check_count(count + path.elements().len())?;
        kurbo::flatten(path, tolerance, |element| {
            count += 1;
            match (element, chains.last_mut()) {
                _ if check_count(count).is_err() => {}
                (PathEl::MoveTo(p), _) => chains.push(Chain { points: vec![point(p)], closed: false, closes: *closes }),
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

/// How many of the points lie within a loop.
fn count_within(outer: &[Point], points: &[Point]) -> usize {
    points.iter().filter(|&&p| winding(Curve::sides(outer), p) != 0).count()
}

fn encloses(outer: &[Point], inner: &[Point]) -> bool {
    2 * count_within(outer, inner) > inner.len()
}

/// Puts the largest loop first, and refuses one that would not be a hole of it.
fn nest(mut loops: Vec<Vec<Point>>) -> Result<Vec<Vec<Point>>, Complaint> {
    let count = loops.iter().map(Vec::len).sum();
    if count > MAX_VERTICES {
        return Err(too_many(count));
    }
    let largest = (0..loops.len()).max_by(|&a, &b| area(&loops[a]).abs().total_cmp(&area(&loops[b]).abs()));
    loops[..=largest.unwrap_or(0)].rotate_right(1);
    for (k, hole) in loops.iter().enumerate().skip(1) {
        let at = coordinates(hole[0]);
        if !encloses(&loops[0], hole) {
            let what = if count_within(&loops[0], hole) == 0 {
                "a second, separate shape"
            } else {
                "a shape across the outline"
            };
            return Err((None, format!("has {what} at {at}: keep one outline, and holes inside it")));
        }
        if (1..loops.len()).any(|other| other != k && encloses(&loops[other], hole)) {
            return Err((
                None,
                format!("has a shape at {at} inside a hole: remove it, or any frame round the drawing"),
            ));
        }
    }
    Ok(loops)
}

pub(super) fn assemble(drawing: &mut Drawing, tolerance: Option<f64>) -> Result<Vec<Vec<Point>>, Complaint> {
    let Drawing { strokes, notices, .. } = drawing;
    let points = || strokes.iter().flat_map(|(path, _)| control_points(path));
    if !points().all(|p| p.l1_norm() < 1e60) {
        return Err((None, "has a coordinate that is not a finite number below 1e60: correct it".into()));
    }
    let whole = size(points());
    let nothing = || (None, "has no outline: draw a closed polygon of at least three vertices".to_owned());
    if whole <= 1e-60 {
        return Err(nothing());
    }
    let [low, high] = bounding_box(points());
    if low.re == high.re || low.im == high.im {
        return Err((None, "is a single line, seen from above: draw the outline in the xy plane".into()));
    }
    let tolerance = tolerance.map_or(FLATNESS * whole, |asked| asked.max(1e-9 * whole));
    if strokes.iter().flat_map(|(path, _)| path).any(|el| matches!(el, PathEl::QuadTo(..) | PathEl::CurveTo(..))) {
        notices.push(format!(
            "Curves were flattened to within {}. That adds corners, and each one that bends inwards is weakly singular.",
            rounded(tolerance, 2)
        ));
    }
    let (closed, open) = join(flatten(strokes, tolerance)?, REACH * whole)?;
    let loops: Vec<_> = closed.into_iter().map(|chain| chain.points).filter(|points| points.len() > 2).collect();
    let extent = |points: &[Point]| size(points.iter().copied());
    if let Some(longest) = open.iter().max_by(|a, b| extent(&a.points).total_cmp(&extent(&b.points))) {
        let [from, to] = longest.ends().map(coordinates);
        // A straight line, such as an axis, cannot be the outline with a gap in it.
        let rivals = |points: &Vec<Point>| longest.points.len() > 2 && extent(&longest.points) > extent(points);
        if loops.iter().all(rivals) {
            return Err((None, format!("has an outline that is open between {from} and {to}: close the gap")));
        }
        notices.push(format!("Lines that close no loop were left out ({}), such as from {from} to {to}.", open.len()));
    }
    if loops.is_empty() { Err(nothing()) } else { nest(loops) }
}
