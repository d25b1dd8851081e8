//! Reports on one HTML page, with no scripts and nothing to fetch.

use super::heatmap::surface_edges;
use super::{Figure, Plot, Request, prose, summary::Summary, svg::escaped};
use crate::io::{self, chart::EdgeStyle};
use crate::model::{Draft, Meaning};
use crate::notation::Choice;
use crate::notation::maths;
use crate::physics::diffusion::{Domain, Field, Problem, Property};
use crate::physics::{Fault, Kind};

const STYLE: &str = include_str!("../../../assets/export/report.css");

/// `is_heading` says which cells are headings, by row and column.
fn table(rows: &[Vec<String>], is_heading: fn(usize, usize) -> bool) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut html = "<table>".to_owned();
    for (i, row) in rows.iter().enumerate() {
        html += "\n<tr>";
        for j in 0..columns {
            let text = row.get(j).map_or("", String::as_str);
            let tag = if is_heading(i, j) { "th" } else { "td" };
            html.extend(["<", tag, ">", &escaped(text), "</", tag, ">"]);
        }
    }
    html + "\n</table>"
}

/// States the plane and the material of a solid, or the viscosity of a flow.
fn mechanical_material(draft: &Draft, problem: &Problem) -> String {
    let mut values = Vec::new();
    for property in draft.kind.entry().properties {
        let label = maths::plain(property.entry().label);
        values.push(format!(
            "{label} {}",
            property.of(&draft.outlines[0]).label()
        ));
    }
    let place = if problem.domain.material_count() > 1 {
        "Outside the regions,"
    } else {
        "Here"
    };
    let sentence = format!(" {place} {}.", values.join(" and "));
    if draft.kind == Kind::Elastic {
        format!(" The solid is in plane {}.{sentence}", draft.plane.name())
    } else {
        sentence
    }
}

/// States the equation, its domain and its coefficients.
fn equation(draft: &Draft, problem: &Problem) -> String {
    let shape = match draft.prism {
        Some(prism) => format!("a prism from z = {} to {}", prism.z[0], prism.z[1]),
        None if draft.is_revolved => "the body that the outline sweeps about the y axis".into(),
        None => "a polygon".into(),
    };
    let entry = draft.kind.entry();
    let statement = entry
        .statement
        .text(draft.is_uniform())
        .replace("^{2}", "²");
    let mut sentence = format!("{} on {shape}", maths::plain(&statement));
    let symbols = entry
        .coefficients
        .iter()
        .filter(|each| each.entry().label.starts_with('$'));
    for (k, &coefficient) in symbols.enumerate() {
        let link = if k == 0 { ", with" } else { " and" };
        let label = maths::plain(coefficient.entry().label);
        sentence.extend([link, " ", &label, " ", &draft.coefficient_text(coefficient)]);
    }
    sentence += ".";
    if draft.kind.is_mechanical() {
        sentence += &mechanical_material(draft, problem);
    }
    if problem.has_grain() || problem.has_varying_conductivity() {
        let has_regions = problem.domain.material_count() > 1;
        let start = if has_regions {
            " Outside the regions, k = "
        } else {
            " Here k = "
        };
        let conductivity = Property::Conductivity.of(&draft.outlines[0]);
        sentence.extend([start, &conductivity.label(), "."]);
    }
    if problem.is_nonlinear() {
        sentence += " The problem is nonlinear, since a formula of it depends on u, so it may have \
                     other solutions too.";
    }
    sentence
}

/// Wraps a title and a body, which are both markup already, in a whole page.
fn page(title: &str, body: &str) -> String {
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
<h1>{title}</h1>
{body}
</html>
"#
    )
}

/// Makes a page of a line of text, and a table whose first row is its header. The `record` is
/// folded away below them.
pub(crate) fn of_table(title: &str, words: &str, rows: &[Vec<String>], record: &str) -> String {
    let record: Vec<_> = record.lines().map(escaped).collect();
    page(
        &escaped(title),
        &format!(
            "<p>{}</p>\n{}\n<details><summary>For marking</summary><pre>{}</pre></details>",
            escaped(words),
            table(rows, |row, _| row == 0),
            record.join("\n")
        ),
    )
}

/// Draws the usual field and one more, and the plots of training if the outcome has them.
fn figures(request: &Request) -> Result<String, Fault> {
    let kind = request.outcome.case.draft.kind;
    let second = match kind {
        Kind::Elastic => Figure::Deformed,
        Kind::Stokes => Figure::Field(Field::Pressure),
        Kind::Poisson | Kind::Screened | Kind::Eigen => Figure::Field(Field::Gradient),
    };
    let fields = [Figure::usual(kind), second];
    let plots = [Plot::Convergence, Plot::Gamma].map(Figure::Plot);
    let mut markup = String::new();
    for figure in fields.into_iter().chain(plots) {
        if figure.lack(&request.outcome).is_none() {
            markup += &request.draw(figure, "", None)?.markup();
        }
    }
    Ok(markup)
}

/// Says how the edges are drawn, as the start of a sentence.
fn line_key(domain: &Domain) -> String {
    let mut key = String::new();
    for condition in domain.conditions() {
        if surface_edges(domain).any(|edge| edge.condition == condition) {
            let look = EdgeStyle::of(condition).look;
            key.extend([condition.title(), " edges are ", look, ", "]);
        }
    }
    if surface_edges(domain).count() < domain.edges.len() {
        key += "the axis has dashes and dots, ";
    }
    key
}

/// Writes the description and the results, with which a report begins.
fn lead(meaning: &Meaning, summary: &Summary) -> String {
    let mut parts = Vec::new();
    if !meaning.description.trim().is_empty() {
        parts.push(format!("<p>{}</p>\n", escaped(&meaning.description)));
    }
    if !summary.results.is_empty() {
        parts.push(table(&prose::results(summary), |_, column| column == 0) + "\n");
    }
    parts.concat()
}

pub(super) fn write(request: &Request) -> Result<String, Fault> {
    let outcome = &request.outcome;
    let draft = &request.outcome.case.draft;
    let summary = Summary::new(outcome)?;
    let mut facts = prose::facts(&summary);
    facts.extend(summary.quantities.iter().flat_map(prose::quantities));
    let mut corners = match prose::vertices(&summary.corners, true) {
        rows if rows.len() > 1 => table(&rows, |row, _| row == 0),
        _ => "<p>No vertex is singular.</p>".into(),
    };
    for note in prose::vertex_notes(&summary.corners) {
        corners.extend(["\n<p class=\"note\">", &escaped(&note), "</p>"]);
    }
    let figures = figures(request)?;
    let title = escaped(if draft.title.trim().is_empty() {
        "Untitled problem"
    } else {
        &draft.title
    });
    let key = if draft.kind.is_mechanical() {
        "The legends explain the signs on the edges, ".into()
    } else {
        line_key(&outcome.solution.problem.domain)
    };
    let problem: Vec<_> = io::problem_text(&outcome.case)
        .lines()
        .map(escaped)
        .collect();
    let lead = lead(&draft.meaning, &summary);
    let statement = format!(
        "{} {}",
        equation(draft, &outcome.solution.problem),
        draft.meaning.legend()
    );
    let expansion = if draft.kind.is_mechanical() {
        "Re(K r<sup>λ</sup> U(θ))"
    } else {
        "γ r<sup>λ</sup> φ(λθ)"
    };
    let body = format!(
        r#"{lead}<p>{}</p>
<div class="figures">
{figures}</div>
<p class="note">{key}and dots mark the singular vertices.</p>
<h2>Details</h2>
{}
<h2>Singular vertices</h2>
{corners}
<p class="note">Near a vertex, u ≈ u(vertex) + Σ {expansion}. Made with SEPINN Studio {}.</p>
<details><summary>The problem file</summary><pre>{}</pre></details>"#,
        escaped(statement.trim_end()),
        table(&facts, |_, column| column == 0),
        env!("CARGO_PKG_VERSION"),
        problem.join("\n"),
    );
    Ok(page(&title, &body))
}
