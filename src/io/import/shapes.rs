//! From closed loops to one outline with its holes, and the other outlines that could be meant.

use super::{Alternative, Complaint, Drawing, Options, area};
use crate::geometry::MAX_VERTICES;
use crate::math::{Curve, Point, bounding_box, coordinates, winding};
use crate::notation::{quoted, rounded};
use crate::physics::diffusion::Outline;

/// No longer list of choices is offered.
const MOST_CHOICES: usize = 12;
/// The name of a layer that holds a sheet's border contains one of these.
const BORDERS: [&str; 6] = ["BORDER", "FRAME", "SHEET", "TITLE", "RAHMEN", "CADRE"];

pub(super) struct Loop {
    pub(super) outline: Outline,
    /// These points make a polygon that is close to the outline.
    pub(super) points: Vec<Point>,
    /// The layer and the body are those of the loop's first stroke.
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

    /// Returns whether the loop is a rectangle on a layer that is named like a sheet's border.
    fn is_border(&self) -> bool {
        let layer = self.layer.to_uppercase();
        self.is_rectangle() && BORDERS.iter().any(|name| layer.contains(name))
    }

    /// Returns whether the loop is a rectangle like a border, like the drawing's page, or like a
    /// sheet of paper.
    fn may_be_frame(&self, page: Option<kurbo::Rect>) -> bool {
        let is_page = page.is_some_and(|page| (page.area() / self.area() - 1.0).abs() < 1e-3);
        let sides = self.extent();
        let aspect = sides.re.max(sides.im) / sides.re.min(sides.im);
        let is_paper = (aspect - 2.0_f64.sqrt()).abs() < 0.05 && sides.re > 100.0;
        self.is_rectangle() && (self.is_border() || is_page || is_paper)
    }

    /// Names a point of the loop, for a message.
    fn place(&self) -> String {
        coordinates(self.points[0])
    }

    fn words(&self) -> String {
        let [width, height] = [self.extent().re, self.extent().im].map(|side| rounded(side, 4));
        format!(
            "{width} by {height}, through {}",
            coordinates(self.points[0])
        )
    }
}

/// A nest holds the loops, and knows the smallest one round each.
struct Nest {
    loops: Vec<Loop>,
    parents: Vec<Option<usize>>,
}

impl Nest {
    fn new(loops: Vec<Loop>) -> Self {
        let areas: Vec<_> = loops.iter().map(Loop::area).collect();
        let mut parents = Vec::new();
        for (inner, &area) in loops.iter().zip(&areas) {
            // A larger loop encloses this one if it holds most of its points.
            let enclosing = (0..loops.len()).filter(|&j| {
                areas[j] > area && 2 * loops[j].count_within(&inner.points) > inner.points.len()
            });
            parents.push(enclosing.min_by(|&a, &b| areas[a].total_cmp(&areas[b])));
        }
        Self { loops, parents }
    }

    fn depth(&self, k: usize) -> usize {
        std::iter::successors(self.parents[k], |&j| self.parents[j]).count()
    }

    fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        (0..self.loops.len()).filter(move |&k| self.parents[k] == Some(parent))
    }

    /// Returns whether a point is inside a loop, and inside none within that.
    fn owns(&self, k: usize, point: Point) -> bool {
        self.loops[k].count_within(&[point]) == 1
            && self
                .children(k)
                .all(|j| self.loops[j].count_within(&[point]) == 0)
    }

    /// Orders the loops as `--shape` numbers them: the outermost first, and of those the largest.
    fn ranked(&self) -> Vec<usize> {
        let mut ranked: Vec<_> = (0..self.loops.len()).collect();
        // Copies of one shape keep their order, however their curves are flattened.
        ranked
            .sort_by_cached_key(|&k| (self.depth(k), (-100.0 * self.loops[k].area().ln()) as i64));
        ranked
    }

    /// Offers the loops that lie within at most `depth` others as alternative outlines.
    fn offer(&self, depth: usize, options: &Options, drawing: &mut Drawing) {
        let shapes = self
            .ranked()
            .into_iter()
            .zip(1..)
            .filter(|&(k, _)| self.depth(k) <= depth)
            .take(MOST_CHOICES);
        drawing
            .choices
            .extend(shapes.map(|(k, number)| Alternative {
                flag: format!("--shape {number}"),
                words: format!("The shape {}", self.loops[k].words()),
                options: Options {
                    shape: Some(number),
                    ..options.clone()
                },
            }));
    }

    /// Refuses a drawing with a second outermost loop, or one that marks its outermost region as a
    /// hole.
    fn check_outermost(
        &self,
        ranked: &[usize],
        options: &Options,
        drawing: &mut Drawing,
    ) -> Result<(), Complaint> {
        let first = ranked[0];
        if let Some(&second) = ranked.get(1)
            && self.depth(second) == 0
        {
            self.offer(0, options, drawing);
            let other = &self.loops[second];
            let what = if self.loops[first].count_within(&other.points) == 0 {
                "a second, separate shape"
            } else {
                "a shape across the outline"
            };
            let cure = "choose one, or keep one outline with holes inside it";
            return Err((None, format!("has {what} at {}: {cure}", other.place())));
        }
        let mut marks = drawing.hole_marks.iter().flatten();
        if let Some(&mark) = marks.find(|&&mark| self.owns(first, mark)) {
            self.offer(1, options, drawing);
            let place = coordinates(mark);
            let cure = "move the mark into a hole, or choose a shape inside";
            let why = format!("marks the outermost region as a hole, at {place}: {cure}");
            return Err((None, why));
        }
        Ok(())
    }

    /// Returns the loop that is the outline, if there is no doubt of it.
    fn outline(&self, options: &Options, drawing: &mut Drawing) -> Result<usize, Complaint> {
        let ranked = self.ranked();
        if let Some(number) = options.shape {
            self.offer(usize::from(ranked.len() < number), options, drawing);
            let why = format!("has no shape {number}: choose one that it has");
            return ranked.get(number - 1).copied().ok_or((None, why));
        }
        self.check_outermost(&ranked, options, drawing)?;

        let first = ranked[0];
        let outermost = &self.loops[first];
        let island = ranked
            .iter()
            .find(|&&k| self.depth(k) == 2)
            .filter(|_| drawing.hole_marks.is_none());
        let may_be_frame = self.loops.len() > 1 && outermost.may_be_frame(drawing.page);
        if may_be_frame || island.is_some() {
            self.offer(1, options, drawing);
        }
        let parts: Vec<_> = self
            .children(first)
            .filter(|&k| self.loops[k].layer != outermost.layer)
            .collect();
        if let [part] = parts[..]
            && outermost.is_border()
        {
            let layer = quoted(&outermost.layer);
            drawing.note(&format!("The border on layer {layer} was left out."));
            return Ok(part);
        }
        if let Some(&island) = island {
            let place = self.loops[island].place();
            let cure = "choose the outline, or remove any frame";
            return Err((
                None,
                format!("has a shape at {place} inside a hole: {cure}"),
            ));
        }
        if may_be_frame {
            drawing.note(
                "The outline is a rectangle like a sheet's. If it is only a frame, choose the \
                 shape inside.",
            );
        }
        Ok(first)
    }

    /// Returns whether loop `k` is a hole in the outline. In a format with `marks`, a hole must
    /// have one.
    fn is_hole(&self, k: usize, outline: usize, marks: Option<&[Point]>) -> bool {
        let Some(marks) = marks else {
            return self.parents[k] == Some(outline);
        };
        self.depth(k) > self.depth(outline)
            && self.loops[outline].count_within(&self.loops[k].points) > 0
            && marks.iter().any(|&mark| self.owns(k, mark))
    }
}

/// Returns the outline, and then its holes.
pub(super) fn choose(
    loops: Vec<Loop>,
    options: &Options,
    drawing: &mut Drawing,
) -> Result<Vec<Outline>, Complaint> {
    let nest = Nest::new(loops);
    let outline = nest.outline(options, drawing)?;
    let marks = drawing.hole_marks.as_deref();
    let mut kept = vec![outline];
    kept.extend((0..nest.loops.len()).filter(|&k| nest.is_hole(k, outline, marks)));
    if let Some(other) = (0..nest.loops.len()).find(|k| !kept.contains(k)) {
        let count = nest.loops.len() - kept.len();
        drawing.note(&format!(
            "Loops that are neither the outline nor its holes were left out ({count}), such as \
             the one {}.",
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
