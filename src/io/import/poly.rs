//! The `.poly` files of Shewchuk's Triangle: numbered vertices, the segments between them, and a
//! point in each hole.

use super::{Complaint, Drawing, loops, polyline};
use crate::math::Point;

/// The lines that hold anything, with their numbers and without their remarks.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let numbered = (1..).zip(
        text.lines()
            .map(|line| line.split('#').next().unwrap_or_default()),
    );
    numbered.filter(|(_, line)| !line.trim().is_empty())
}

/// A count, and then as many rows, of which the first three numbers are kept.
fn section<'a>(
    lines: &mut impl Iterator<Item = (usize, &'a str)>,
    things: &str,
) -> Result<Vec<(usize, [f64; 3])>, Complaint> {
    let mut next = |least: usize| {
        let (line, text) = lines
            .next()
            .ok_or_else(|| (None, format!("ends within its {things}: check their count")))?;
        let words = text.split([' ', '\t', ',']).filter(|word| !word.is_empty());
        let numbers = words
            .map(str::parse)
            .collect::<Result<Vec<f64>, _>>()
            .ok()
            .filter(|numbers| numbers.len() >= least);
        let refuse = || {
            (
                Some(line),
                format!(
                    "this is no line of the {things} of Triangle's .poly: correct it, or the count"
                ),
            )
        };
        Ok((line, numbers.ok_or_else(refuse)?))
    };
    let count = next(1)?.1[0] as usize;
    loops::check_count(count)?;
    (0..count)
        .map(|_| next(3).map(|(line, numbers)| (line, [numbers[0], numbers[1], numbers[2]])))
        .collect()
}

/// `nodes` is the `.node` file beside it, which has the vertices if this has none.
pub(super) fn read(text: &str, nodes: Option<&str>) -> Result<Drawing, Complaint> {
    let mut rest = lines(text).peekable();
    let mut drawing = Drawing::default();
    let mut vertices = section(&mut rest, "vertices")?;
    if vertices.is_empty() {
        let nodes = nodes.ok_or((
            None,
            "has no vertices of its own: put its .node file beside it".to_owned(),
        ))?;
        vertices = section(&mut lines(nodes), "vertices")
            .map_err(|(_, why)| (None, format!("has a faulty .node file: {why}")))?;
    }
    for (line, [_, from, to]) in section(&mut rest, "segments")? {
        let vertex = |number: f64| {
            let found = vertices
                .iter()
                .find(|(_, row)| row[0] == number)
                .map(|(_, row)| (row[1], row[2]));
            found.ok_or_else(|| {
                (
                    Some(line),
                    format!("this segment names vertex {number}, which is not listed: correct it"),
                )
            })
        };
        drawing.add(polyline([vertex(from)?, vertex(to)?]), false)?;
    }
    let holes = if rest.peek().is_some() {
        section(&mut rest, "holes")?
    } else {
        Vec::new()
    };
    drawing.hole_marks = Some(
        holes
            .into_iter()
            .map(|(_, [_, x, y])| Point::new(x, y))
            .collect(),
    );
    Ok(drawing)
}
