//! The `.poly` files of Shewchuk's Triangle: numbered vertices, the segments between them, and a
//! point in each hole.

use super::{Complaint, Drawing, loops, polyline};
use crate::math::Point;

/// Lists the lines that hold anything, with their numbers and without their remarks.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let numbered = (1..).zip(
        text.lines()
            .map(|line| line.split('#').next().unwrap_or_default()),
    );
    numbered.filter(|(_, line)| !line.trim().is_empty())
}

/// Reads the next line, which must hold at least `least` numbers, and returns them after the line's
/// own number.
fn next_numbers<'a>(
    lines: &mut impl Iterator<Item = (usize, &'a str)>,
    least: usize,
    things: &str,
) -> Result<(usize, Vec<f64>), Complaint> {
    let Some((line, text)) = lines.next() else {
        return Err((None, format!("ends within its {things}: check their count")));
    };
    let words = text.split([' ', '\t', ',']).filter(|word| !word.is_empty());
    match words.map(str::parse).collect::<Result<Vec<f64>, _>>() {
        Ok(numbers) if numbers.len() >= least => Ok((line, numbers)),
        _ => {
            let cure = "correct it, or the count";
            let why = format!("this is no line of the {things} of Triangle's .poly: {cure}");
            Err((Some(line), why))
        }
    }
}

/// Reads a count, and then as many rows. Each row keeps its line and its first three numbers.
fn section<'a>(
    lines: &mut impl Iterator<Item = (usize, &'a str)>,
    things: &str,
) -> Result<Vec<(usize, [f64; 3])>, Complaint> {
    let (_, heading) = next_numbers(lines, 1, things)?;
    let count = heading[0] as usize;
    loops::check_count(count)?;
    let mut rows = Vec::new();
    for _ in 0..count {
        let (line, numbers) = next_numbers(lines, 3, things)?;
        rows.push((line, [numbers[0], numbers[1], numbers[2]]));
    }
    Ok(rows)
}

/// Finds the vertex that the segment on `line` names by its number.
fn vertex(
    vertices: &[(usize, [f64; 3])],
    number: f64,
    line: usize,
) -> Result<(f64, f64), Complaint> {
    let Some(&(_, [_, x, y])) = vertices.iter().find(|(_, row)| row[0] == number) else {
        let why = format!("this segment names vertex {number}, which is not listed: correct it");
        return Err((Some(line), why));
    };
    Ok((x, y))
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
        let ends = [vertex(&vertices, from, line)?, vertex(&vertices, to, line)?];
        drawing.add(polyline(ends), false)?;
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
