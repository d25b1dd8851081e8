//! From strokes to closed loops.

use kurbo::{CubicBez, PathEl, QuadBez};

use super::arcs::{self, point};
use super::shapes::{self, Loop};
use super::{Complaint, Drawing, Options, Stroke};
use crate::geometry::MAX_VERTICES;
use crate::math::{Curve, Point, bounding_box, bounds, coordinates, length};
use crate::notation::rounded;
use crate::physics::diffusion::Outline;

/// By default, the arcs that stand for a curve stray by at most this share of the outline's size.
const FLATNESS: f64 = 2e-3;
/// Ends that are nearer than this share of the outline's size meet.
const REACH: f64 = 1e-5;
/// Ends that meet no other then get this many times the reach, since their digits may have been
/// rounded.
const LOOSE: f64 = 100.0;
/// Arcs that are this near, likewise, to one circle are joined.
const ROUNDNESS: f64 = 1e-4;

/// A chain is a run of curves, each of which starts where the one before ends.
#[derive(Clone)]
struct Chain {
    curves: Vec<Curve>,
    closed: bool,
    /// If this is set, the chain closes by itself where it meets no other.
    closes: bool,
    layer: String,
    body: usize,
}

impl Chain {
    fn ends(&self) -> [Point; 2] {
        [self.curves[0].start, self.curves[self.curves.len() - 1].end]
    }

    fn reverse(&mut self) {
        self.curves = self
            .curves
            .iter()
            .rev()
            .map(|curve| curve.reversed())
            .collect();
    }

    fn extent(&self) -> f64 {
        size(bounds(self.curves.iter().copied()))
    }

    fn is_line(&self) -> bool {
        self.curves.len() <= 1 + usize::from(self.closed)
            && self.curves.iter().all(|curve| curve.is_straight())
    }

    /// Bridges any gap between its ends that is wider than `reach`, and else moves its last point.
    fn close(&mut self, reach: f64) {
        let [first, last] = self.ends();
        let count = self.curves.len();
        if length(first - last) > reach {
            self.curves.push(Curve::segment(last, first));
        } else {
            self.curves[count - 1].end = first;
        }
        self.closed = true;
    }

    /// Turns a closed chain into a loop. No point is moved by much more than `slack` to save an
    /// arc.
    fn into_loop(self, slack: f64) -> Loop {
        let flatness = ROUNDNESS * self.extent();
        let mut points = vec![self.curves[0].start];
        for curve in &self.curves {
            points.extend(curve.flattened(flatness).skip(1));
        }
        Loop {
            points,
            outline: arcs::outline(&self.curves, slack),
            layer: self.layer,
            body: self.body,
        }
    }
}

fn size(points: impl IntoIterator<Item = Point>) -> f64 {
    let [low, high] = bounding_box(points);
    (high.re - low.re).max(high.im - low.im)
}

pub(super) fn too_many(count: usize) -> Complaint {
    let cure = "simplify it, or follow its curves with a larger --tolerance";
    (
        None,
        format!("has at least {count} vertices: the limit is {MAX_VERTICES}, so {cure}"),
    )
}

/// Joining removes at most every second point, and a copy of each stroke as many again.
pub(super) fn check_count(points: usize) -> Result<(), Complaint> {
    if points > 5 * MAX_VERTICES {
        Err(too_many(points / 4))
    } else {
        Ok(())
    }
}

fn control_points(element: PathEl) -> Vec<kurbo::Point> {
    match element {
        PathEl::MoveTo(p) | PathEl::LineTo(p) => vec![p],
        PathEl::QuadTo(p, q) => vec![p, q],
        PathEl::CurveTo(p, q, r) => vec![p, q, r],
        PathEl::ClosePath => Vec::new(),
    }
}

fn all_control_points(strokes: &[Stroke]) -> impl Iterator<Item = Point> {
    let elements = strokes.iter().flat_map(|stroke| &stroke.path);
    elements.flat_map(control_points).map(point)
}

/// Turns each subpath of the strokes into a chain of segments and arcs.
fn chains(strokes: &[Stroke], tolerance: f64) -> Result<Vec<Chain>, Complaint> {
    let mut chains = Vec::<Chain>::new();
    let mut count = 0;
    for stroke in strokes {
        let mut pen = kurbo::Point::ZERO;
        for element in &stroke.path {
            if let PathEl::MoveTo(_) = element {
                chains.push(Chain {
                    curves: Vec::new(),
                    closed: false,
                    closes: stroke.closes,
                    layer: stroke.layer.clone(),
                    body: stroke.body,
                });
            }
            let Some(Chain { curves, closed, .. }) = chains.last_mut() else {
                continue;
            };
            let before = curves.len();
            match element {
                PathEl::MoveTo(_) => {}
                PathEl::LineTo(p) => curves.push(Curve::segment(point(pen), point(p))),
                PathEl::QuadTo(p, q) => {
                    arcs::follow(QuadBez::new(pen, p, q).raise(), tolerance, 0, curves);
                }
                PathEl::CurveTo(p, q, r) => {
                    arcs::follow(CubicBez::new(pen, p, q, r), tolerance, 0, curves);
                }
                PathEl::ClosePath => *closed = true,
            }
            count += (curves.len() - before).max(1);
            check_count(count)?;
            pen = element.end_point().unwrap_or(pen);
        }
    }
    Ok(chains)
}

/// Drops curves of no length, and closes a chain that says so or ends where it began.
fn tidy(chain: &mut Chain, reach: f64) {
    // A polygon that says it is closed may have edges of any length.
    let is_polygon = chain.closed && chain.curves.iter().all(|curve| curve.is_straight());
    let reach = if is_polygon { 1e-7 * reach } else { reach };
    chain
        .curves
        .retain(|curve| length(curve.chord()) > 1e-7 * reach);
    for k in 1..chain.curves.len() {
        chain.curves[k].start = chain.curves[k - 1].end;
    }
    let returns = |chain: &Chain| length(chain.ends()[0] - chain.ends()[1]) <= reach;
    let encloses = chain.curves.len() > 2
        || chain.curves.len() == 2 && !chain.curves.iter().all(|curve| curve.is_straight());
    if !chain.curves.is_empty() && (chain.closed || encloses && returns(chain)) {
        chain.close(reach);
    }
}

/// Returns whether two curves have their ends and their middles within `reach` of each other.
fn coincide(a: Curve, b: Curve, reach: f64) -> bool {
    let misses = [a.start - b.start, a.middle() - b.middle(), a.end - b.end];
    misses.iter().all(|miss| miss.l1_norm() <= reach)
}

/// Returns whether two chains are the same, in either direction.
fn is_copy(a: &Chain, b: &Chain, reach: f64) -> bool {
    let mut forwards = a.curves.iter().zip(&b.curves);
    let mut backwards = a.curves.iter().zip(b.curves.iter().rev());
    a.curves.len() == b.curves.len()
        && (forwards.all(|(&p, &q)| coincide(p, q, reach))
            || backwards.all(|(&p, q)| coincide(p, q.reversed(), reach)))
}

/// Lengthens a chain at its end by the open chains that continue it.
fn extend(chain: &mut Chain, open: &mut Vec<Chain>, reach: f64) -> Result<(), Complaint> {
    while !chain.closed {
        let end = chain.ends()[1];
        let meets = |k: &usize| open[*k].ends().iter().any(|p| (p - end).l1_norm() <= reach);
        let candidates: Vec<_> = (0..open.len()).filter(meets).collect();
        // A stroke that is shorter than the reach is no branch. It only carries the end on.
        if let Some(&k) = candidates.iter().find(|&&k| open[k].extent() <= reach) {
            let [near, far] = open.remove(k).ends();
            let count = chain.curves.len();
            chain.curves[count - 1].end = if length(near - end) < length(far - end) {
                far
            } else {
                near
            };
            tidy(chain, reach);
            continue;
        }
        let mut next = match candidates[..] {
            [] => break,
            [k] => open.remove(k),
            _ => {
                return Err((
                    None,
                    format!(
                        "has lines that branch at {}: leave only two there",
                        coordinates(end)
                    ),
                ));
            }
        };
        if (next.ends()[0] - end).l1_norm() > reach {
            next.reverse();
        }
        chain.curves.extend(next.curves);
        tidy(chain, reach);
    }
    Ok(())
}

/// Joins chains end to end. Returns the closed loops, and then the chains that stay open.
fn join(chains: Vec<Chain>, reach: f64) -> Result<(Vec<Chain>, Vec<Chain>), Complaint> {
    let mut distinct: Vec<Chain> = Vec::new();
    for mut chain in chains {
        tidy(&mut chain, reach);
        if !chain.curves.is_empty() && !distinct.iter().any(|other| is_copy(&chain, other, reach)) {
            distinct.push(chain);
        }
    }
    let (mut joined, mut open): (Vec<_>, Vec<_>) =
        distinct.into_iter().partition(|chain| chain.closed);
    while let Some(first) = open.iter().position(|chain| chain.extent() > reach) {
        let mut chain = open.remove(first);
        for _ in 0..2 {
            extend(&mut chain, &mut open, reach)?;
            chain.reverse();
        }
        if chain.closes && !chain.closed && !chain.is_line() {
            chain.close(reach);
        }
        joined.push(chain);
    }
    Ok(joined.into_iter().partition(|chain| chain.closed))
}

/// Returns the start of a chain, and the loose end that is nearest to it.
fn gap(chain: &Chain, open: &[Chain]) -> [Point; 2] {
    let [start, end] = chain.ends();
    let others = open
        .iter()
        .flat_map(Chain::ends)
        .filter(|&other| other != start);
    [
        start,
        others
            .min_by(|a, b| length(a - start).total_cmp(&length(b - start)))
            .unwrap_or(end),
    ]
}

fn nothing() -> Complaint {
    (
        None,
        "has no outline: draw a closed polygon of at least three vertices".into(),
    )
}

/// Returns the outline and its holes, with curves followed and ends joined as suits an outline of
/// the size `whole`.
fn outlines(
    drawing: &mut Drawing,
    options: &Options,
    whole: f64,
) -> Result<Vec<Outline>, Complaint> {
    let tolerance = options
        .tolerance
        .map_or(FLATNESS * whole, |asked| asked.max(1e-9 * whole));
    let mut elements = drawing.strokes.iter().flat_map(|stroke| &stroke.path);
    if elements.any(|element| matches!(element, PathEl::QuadTo(..) | PathEl::CurveTo(..))) {
        drawing.note(&format!(
            "Curves became circular arcs: circles exactly, and others to within {}.",
            rounded(tolerance, 2)
        ));
    }
    let (mut closed, mut open) = join(chains(&drawing.strokes, tolerance)?, REACH * whole)?;
    let loose = LOOSE * REACH * whole;
    if let Ok((mended, rest)) = join(open.clone(), loose)
        && !mended.is_empty()
    {
        drawing.note(&format!(
            "Ends that missed each other by under {} were joined.",
            rounded(loose, 2)
        ));
        closed.extend(mended);
        open = rest;
    }
    let (closed, flat): (Vec<_>, Vec<_>) = closed.into_iter().partition(|chain| !chain.is_line());
    if let Some(longest) = open
        .iter()
        .chain(&flat)
        .max_by(|a, b| a.extent().total_cmp(&b.extent()))
    {
        // A straight line, such as an axis, cannot be the outline with a gap in it.
        let may_be_outline = !longest.is_line() && options.shape.is_none();
        let outranks_loops = closed
            .iter()
            .all(|chain| may_be_outline && longest.extent() > chain.extent());
        if outranks_loops && !open.is_empty() {
            let [from, to] = gap(longest, &open).map(coordinates);
            let why = format!("has an outline that is open between {from} and {to}: close the gap");
            return Err((None, why));
        }
        let [from, to] = longest.ends().map(coordinates);
        let count = open.len() + flat.len();
        drawing.note(&format!(
            "Lines that close no loop were left out ({count}), such as from {from} to {to}."
        ));
    }
    if closed.is_empty() {
        return Err(nothing());
    }
    let slack = tolerance.min(ROUNDNESS * whole);
    let loops = closed.into_iter().map(|chain| chain.into_loop(slack));
    shapes::choose(loops.collect(), options, drawing)
}

/// Makes an outline and its holes from a drawing's strokes.
pub(super) fn assemble(
    drawing: &mut Drawing,
    options: &Options,
) -> Result<Vec<Outline>, Complaint> {
    let solid = drawing
        .strokes
        .iter()
        .filter(|stroke| !stroke.is_dashed)
        .count();
    if (1..drawing.strokes.len()).contains(&solid) {
        drawing.strokes.retain(|stroke| !stroke.is_dashed);
        drawing.note(
            "Dashed lines, such as centre lines and hidden edges, were left out. A solid line \
             type keeps them.",
        );
    }
    if !all_control_points(&drawing.strokes).all(|p| p.l1_norm() < 1e60) {
        return Err((
            None,
            "has a coordinate that is not a finite number below 1e60: correct it".into(),
        ));
    }
    // A short stroke that lies far away adds little to the sum.
    let whole = size(all_control_points(&drawing.strokes))
        .min(drawing.strokes.iter().map(Stroke::size).sum());
    if whole <= 1e-60 {
        return Err(nothing());
    }
    let [low, high] = bounding_box(all_control_points(&drawing.strokes));
    if low.re == high.re || low.im == high.im {
        return Err((
            None,
            "is a single line, seen from above: draw the outline in the xy plane".into(),
        ));
    }
    // What is left out must not make the outline coarser, so a first pass finds the outline's own
    // size.
    let first_pass = outlines(&mut drawing.clone(), options, whole);
    let own_size = first_pass
        .ok()
        .map(|outlines| size(bounds(outlines[0].curves())))
        .filter(|own| (1e-60..0.95 * whole).contains(own));
    outlines(drawing, options, own_size.unwrap_or(whole))
}
