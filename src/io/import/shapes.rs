//! From closed loops to one outline with its holes, and the other outlines that could be meant.

use super::{Choice, Complaint, Drawing, Options, area};
use crate::math::{Curve, Point, bounding_box, coordinates, winding};
use crate::model::{MAX_VERTICES, Outline};
use crate::notation::{quoted, rounded};

/// No longer list of choices is offered.
const MOST_CHOICES: usize = 12;
/// Parts of the names of layers that hold a sheet's border.
const BORDERS: [&str; 6] = ["BORDER", "FRAME", "SHEET", "TITLE", "RAHMEN", "CADRE"];

pub(super) struct Loop {
    pub(super) outline: Outline,
    /// A polygon that is close to it.
    pub(super) points: Vec<Point>,
    /// These two are of its first stroke.
    pub(super) layer: String,
    pub(super) body: usize,
}

impl Loop {
    fn count_within(&self, points: &[Point]) -> usize {
        points
            .iter()
            .filter(|&&p| winding(Curve::sides(&self.points), p) != 0)
            .count()
    }

    fn area(&self) -> f64 {
        0.5 * area(&self.points).abs()
    }

    fn extent(&self) -> Point {
        let [low, high] = bounding_box(self.points.iter().copied());
        high - low
    }

    fn is_rectangle(&self) -> bool {
        self.area() > 0.9999 * self.extent().re * self.extent().im
    }

    fn words(&self) -> String {
        let [width, height] = [self.extent().re, self.extent().im].map(|side| rounded(side, 4));
        format!(
            "{width} by {height}, through {}",
            coordinates(self.points[0])
        )
    }
}

/// The loops, each with the smallest one round it.
struct Nest {
    loops: Vec<Loop>,
    parents: Vec<Option<usize>>,
}

impl Nest {
    fn new(loops: Vec<Loop>) -> Self {
        let areas: Vec<_> = loops.iter().map(Loop::area).collect();
        let parent = |k: usize| {
            let encloses = |&j: &usize| {
                areas[j] > areas[k]
                    && 2 * loops[j].count_within(&loops[k].points) > loops[k].points.len()
            };
            (0..loops.len())
                .filter(encloses)
                .min_by(|&a, &b| areas[a].total_cmp(&areas[b]))
        };
        Self {
            parents: (0..loops.len()).map(parent).collect(),
            loops,
        }
    }

    fn depth(&self, k: usize) -> usize {
        std::iter::successors(self.parents[k], |&j| self.parents[j]).count()
    }

    fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        (0..self.loops.len()).filter(move |&k| self.parents[k] == Some(parent))
    }

    /// Whether a point is inside a loop, and inside none within that.
    fn owns(&self, k: usize, point: Point) -> bool {
        self.loops[k].count_within(&[point]) == 1
            && self
                .children(k)
                .all(|j| self.loops[j].count_within(&[point]) == 0)
    }

    /// The loops as `--shape` numbers them: the outermost first, and of those the largest.
    fn ranked(&self) -> Vec<usize> {
        let mut ranked: Vec<_> = (0..self.loops.len()).collect();
        // Copies of one shape keep their order, however their curves are flattened.
        ranked
            .sort_by_cached_key(|&k| (self.depth(k), (-100.0 * self.loops[k].area().ln()) as i64));
        ranked
    }

    fn offer(&self, depth: usize, options: &Options, drawing: &mut Drawing) {
        let shapes = self
            .ranked()
            .into_iter()
            .zip(1..)
            .filter(|&(k, _)| self.depth(k) <= depth)
            .take(MOST_CHOICES);
        drawing.choices.extend(shapes.map(|(k, number)| Choice {
            flag: format!("--shape {number}"),
            words: format!("The shape {}", self.loops[k].words()),
            options: Options {
                shape: Some(number),
                ..options.clone()
            },
        }));
    }

    /// The outline, if there is no doubt of it.
    fn outline(&self, options: &Options, drawing: &mut Drawing) -> Result<usize, Complaint> {
        let ranked = self.ranked();
        let loops = &self.loops;
        let at = |k: usize| coordinates(loops[k].points[0]);
        if let Some(number) = options.shape {
            self.offer(usize::from(ranked.len() < number), options, drawing);
            return ranked.get(number - 1).copied().ok_or_else(|| {
                (
                    None,
                    format!("has no shape {number}: choose one that it has"),
                )
            });
        }
        let first = ranked[0];
        if let Some(&other) = ranked.get(1).filter(|&&k| self.depth(k) == 0) {
            self.offer(0, options, drawing);
            let what = if loops[first].count_within(&loops[other].points) == 0 {
                "a second, separate shape"
            } else {
                "a shape across the outline"
            };
            return Err((
                None,
                format!(
                    "has {what} at {}: choose one, or keep one outline with holes inside it",
                    at(other)
                ),
            ));
        }
        if let Some(&mark) = drawing
            .hole_marks
            .iter()
            .flatten()
            .find(|&&mark| self.owns(first, mark))
        {
            self.offer(1, options, drawing);
            let cure = "move the mark into a hole, or choose a shape inside";
            return Err((
                None,
                format!(
                    "marks the outermost region as a hole, at {}: {cure}",
                    coordinates(mark)
                ),
            ));
        }
        let is_border = loops[first].is_rectangle()
            && BORDERS
                .iter()
                .any(|name| loops[first].layer.to_uppercase().contains(name));
        let parts: Vec<_> = self
            .children(first)
            .filter(|&k| loops[k].layer != loops[first].layer)
            .collect();
        let island = ranked
            .iter()
            .find(|&&k| self.depth(k) == 2)
            .filter(|_| drawing.hole_marks.is_none());
        let sides = loops[first].extent();
        let is_page = drawing
            .page
            .is_some_and(|page| (page.area() / loops[first].area() - 1.0).abs() < 1e-3);
        let is_paper = (sides.re.max(sides.im) / sides.re.min(sides.im) - 2.0_f64.sqrt()).abs()
            < 0.05
            && sides.re > 100.0;
        let may_be_frame =
            loops.len() > 1 && loops[first].is_rectangle() && (is_border || is_page || is_paper);
        if may_be_frame || island.is_some() {
            self.offer(1, options, drawing);
        }
        match (&parts[..], island) {
            (&[part], _) if is_border => {
                drawing.note(&format!(
                    "The border on layer {} was left out.",
                    quoted(&loops[first].layer)
                ));
                Ok(part)
            }
            (_, Some(&k)) => Err((
                None,
                format!(
                    "has a shape at {} inside a hole: choose the outline, or remove any frame",
                    at(k)
                ),
            )),
            _ => {
                if may_be_frame {
                    drawing.note(
                        "The outline is a rectangle like a sheet's. If it is only a frame, choose the shape inside.",
                    );
                }
                Ok(first)
            }
        }
    }
}

/// The outline, and then its holes.
pub(super) fn choose(
    loops: Vec<Loop>,
    options: &Options,
    drawing: &mut Drawing,
) -> Result<Vec<Outline>, Complaint> {
    let nest = Nest::new(loops);
    let outline = nest.outline(options, drawing)?;
    let is_hole = |k: usize| match &drawing.hole_marks {
        None => nest.parents[k] == Some(outline),
        Some(marks) => {
            nest.depth(k) > nest.depth(outline)
                && nest.loops[outline].count_within(&nest.loops[k].points) > 0
                && marks.iter().any(|&mark| nest.owns(k, mark))
        }
    };
    let kept: Vec<_> = [outline]
        .into_iter()
        .chain((0..nest.loops.len()).filter(|&k| is_hole(k)))
        .collect();
    if let Some(other) = (0..nest.loops.len()).find(|k| !kept.contains(k)) {
        let count = nest.loops.len() - kept.len();
        drawing.note(&format!(
            "Loops that are neither the outline nor its holes were left out ({count}), such as the one {}.",
            nest.loops[other].words()
        ));
    }
    if kept
        .iter()
        .any(|&k| nest.loops[k].layer != nest.loops[outline].layer)
    {
        drawing.note("The outline and its holes are on several layers. All of them were taken.");
    }
    if let Some(&k) = kept
        .iter()
        .find(|&&k| nest.loops[k].body != nest.loops[outline].body)
    {
        let shape = nest.loops[k].words();
        drawing.note(&format!(
            "Separate shapes inside the outline were taken as holes, such as the one {shape}."
        ));
    }
    match kept.iter().map(|&k| nest.loops[k].outline.len()).sum() {
        count if count > MAX_VERTICES => Err(super::loops::too_many(count)),
        _ => Ok(kept
            .into_iter()
            .map(|k| nest.loops[k].outline.clone())
            .collect()),
    }
}
