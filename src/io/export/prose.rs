//! Reports as text for people. Numbers carry about as many digits as the error estimate supports.

mod fit;
mod mechanics;

use std::io::Write;

use super::parameters::assignments;
use super::summary::{CornerReport, Corners, Quantities, Summary, TermReport};
use crate::math::{Measured, Point, coordinates};
use crate::notation::{down_to, rounded, upwards};
use crate::physics::Scope;
use crate::physics::diffusion::Quantity;

/// A true error of so many estimates is no chance.
const DISAGREEMENT: f64 = 20.0;
/// The quantities of more edges than this are left to the JSON.
const MOST_EDGES: usize = 24;

/// Lays rows out in aligned columns.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let mut writer = tabwriter::TabWriter::new(Vec::new()).minwidth(0);
    rows.iter()
        .try_for_each(|row| writeln!(writer, "{}", row.join("\t").trim_end()))
        .expect("writing to memory does not fail");
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default())
        .trim_end()
        .into()
}

pub(crate) fn row<const N: usize>(cells: [&str; N]) -> Vec<String> {
    cells.map(String::from).to_vec()
}

/// Writes a number with no more digits than its error allows.
pub(crate) fn significant(gamma: Measured) -> String {
    let (value, digits) = gamma.significant();
    if value.is_finite() {
        rounded(value, digits)
    } else {
        "none: the data are too rough".into()
    }
}

/// Writes what training has made of an intensity, to follow the one that is extracted from u.
fn beside_trained(extracted: Measured, trained: Option<f64>) -> String {
    let (_, digits) = extracted.significant();
    trained.map_or(String::new(), |trained| {
        format!(" (trained: {})", rounded(trained, digits.max(3)))
    })
}

/// Writes γ of the first few modes, and the largest of their errors.
fn gammas(term: &TermReport) -> [String; 2] {
    let shown = &term.all[..term.all.len().min(6)];
    let mut values: Vec<_> = shown.iter().copied().map(significant).collect();
    if shown.len() < term.all.len() {
        values.push("…".into());
    }
    let mut text = values.join(", ");
    if let Some(&first) = shown.first() {
        text += &beside_trained(first, term.trained_gamma);
    }
    let error = shown
        .iter()
        .map(|gamma| gamma.error)
        .filter(|error| error.is_finite())
        .reduce(f64::max);
    [text, error.map_or(String::new(), upwards)]
}

/// Says which eigenmodes are mixed with others, if any are.
pub(crate) fn mixed(modes: impl Iterator<Item = usize>) -> Option<String> {
    let numbers: Vec<_> = modes.map(|mode| mode.to_string()).collect();
    let (noun, verb) = if numbers.len() == 1 {
        ("mode", "is")
    } else {
        ("modes", "are")
    };
    let cure = "not told apart from others with nearly the same μ, so the shape and γ may be a \
                mixture's. A finer direct solve separates them, unless μ is multiple";
    (!numbers.is_empty()).then(|| format!("{noun} {} {verb} {cure}", numbers.join(", ")))
}

/// Lists the reasons to doubt a result that its estimate does not show.
pub(crate) fn warnings(report: &Summary) -> impl Iterator<Item = String> {
    let is_foreign = report.mixed_modes.is_empty()
        && report
            .error
            .is_some_and(|error| error > DISAGREEMENT * report.value_error + 1e-9);
    let foreign = "u is much further from [exact] than the estimate allows. Check that it solves \
                   this problem: a kink or a pole in it needs a load that \"exact\" cannot give";
    mixed(report.mixed_modes.iter().copied())
        .into_iter()
        .chain(is_foreign.then(|| foreign.into()))
        .chain(mechanics::overlap(&report.corners))
}

/// Keeps a user's text from breaking a table, or from giving orders to a terminal.
fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn title(report: &Corners) -> Option<String> {
    (!report.title.is_empty()).then(|| one_line(&report.title))
}

/// Writes the conditions that meet at a corner, as in `D-N`, `D-axis` or `clamped-free`.
fn conditions(corner: &CornerReport) -> String {
    if corner.conditions[0] == "interface" {
        return "materials".into();
    }
    let names = corner
        .conditions
        .map(|name| match name {
            "dirichlet" | "neumann" | "robin" => name[..1].to_uppercase(),
            _ => name.into(),
        })
        .join("-");
    if corner.materials.is_empty() {
        names
    } else {
        names + ", materials"
    }
}

/// Writes the angle of a corner, and what a grain makes of it.
fn angle(corner: &CornerReport) -> String {
    let own = format!("{}°", rounded(corner.angle.to_degrees(), 7));
    match corner.frozen_angle {
        Some(frozen) if corner.materials.is_empty() && (frozen - corner.angle).abs() > 1e-6 => {
            format!("{own}, stretched to {}°", rounded(frozen.to_degrees(), 4))
        }
        _ => own,
    }
}

/// Makes the cells of each singular function of a corner in diffusion, with its γ and the error of that.
fn function_cells(corner: &CornerReport) -> Vec<Vec<String>> {
    let mut functions = Vec::new();
    if let Some(jump) = corner.jump {
        functions.push(vec![format!("θ, as the data jump by {}", rounded(jump, 6))]);
    }
    for term in &corner.terms {
        let [gamma, error] = gammas(term);
        functions.push(vec![term.function.clone(), gamma, error]);
    }
    functions
}

/// Makes a row for each singular function of a corner. Only the first row describes the corner.
fn corner_rows(corner: &CornerReport, is_mechanical: bool) -> Vec<Vec<String>> {
    let mut functions = if is_mechanical {
        mechanics::function_cells(corner)
    } else {
        function_cells(corner)
    };
    if functions.is_empty() {
        functions.push(row([corner.note.map_or("none", |_| "not listed")]));
    }
    let mut head = vec![
        corner.vertex.to_string(),
        coordinates(Point::new(corner.at[0], corner.at[1])),
        angle(corner),
        conditions(corner),
    ];
    let mut rows = Vec::new();
    for function in functions {
        rows.push([head, function].concat());
        head = row([""; 4]);
    }
    rows
}

/// Lists the vertices. Once they are `solved`, it lists only the singular ones, and with their γ.
pub(super) fn vertices(report: &Corners, solved: bool) -> Vec<Vec<String>> {
    let by_mode = report
        .corners
        .iter()
        .flat_map(|corner| &corner.terms)
        .any(|term| term.gammas.is_some());
    let [gamma, error] = match (solved, by_mode) {
        (true, _) if report.is_mechanical => ["Intensity", "Its error"],
        (false, _) if report.is_mechanical => ["Intensity", ""],
        (true, true) => ["γ by mode", "Its error"],
        (true, false) => ["γ", "Its error"],
        (false, _) => ["", ""],
    };
    let mut rows = vec![row([
        "Vertex",
        "At",
        "Angle",
        "Conditions",
        "Singular function",
        gamma,
        error,
    ])];
    for corner in &report.corners {
        if !solved || corner.singular || corner.jump.is_some() || corner.note.is_some() {
            rows.extend(corner_rows(corner, report.is_mechanical));
        }
    }
    rows
}

/// Returns what a reader must know of a corner to understand its row.
fn remark(corner: &CornerReport) -> Option<&'static str> {
    if corner.terms.is_empty() {
        corner.note
    } else if corner.conical && corner.frozen_angle.is_some() {
        Some("This is a conical point, with θ from the axis. The grain stretches both r and θ.")
    } else if corner.conical {
        Some("This is a conical point, so θ is measured from the axis.")
    } else {
        let stretched = "The grain stretches the corner, so r and θ are those of the coordinates \
                         in which k has no grain.";
        corner.frozen_angle.map(|_| stretched)
    }
}

/// Writes each remark on the corners once, after the vertices that it is about.
pub(super) fn vertex_notes(report: &Corners) -> Vec<String> {
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    for corner in &report.corners {
        let Some(words) = remark(corner)
            .map(String::from)
            .or_else(|| mechanics::remark(corner))
        else {
            continue;
        };
        let vertex = corner.vertex.to_string();
        match groups.iter_mut().find(|(known, _)| *known == words) {
            Some((_, vertices)) => vertices.push(vertex),
            None => groups.push((words, vec![vertex])),
        }
    }
    let notes = groups.into_iter().map(|(words, vertices)| {
        let noun = if vertices.len() == 1 {
            "Vertex"
        } else {
            "Vertices"
        };
        format!("{noun} {}: {words}", vertices.join(", "))
    });
    notes.collect()
}

fn vertex_table(report: &Corners, solved: bool) -> String {
    let rows = vertices(report, solved);
    let head = if rows.len() == 1 {
        "No vertex is singular.".into()
    } else {
        table(&rows)
    };
    [vec![head], vertex_notes(report)].concat().join("\n\n")
}

pub(crate) fn corners(report: &Corners) -> String {
    title(report)
        .into_iter()
        .chain([vertex_table(report, false)])
        .collect::<Vec<_>>()
        .join("\n\n")
}

fn expansions(report: &Corners) -> Option<String> {
    let mut rows = vec![row(["Vertex", "Term", "γ", "Its error"])];
    for corner in &report.corners {
        let mut vertex = corner.vertex.to_string();
        for term in corner.expansion.as_ref()? {
            let gamma = Measured {
                value: term.gamma,
                error: term.gamma_error,
            };
            let [value, error] = if term.gamma.is_finite() {
                [significant(gamma), upwards(gamma.error)]
            } else {
                ["not told apart here".into(), String::new()]
            };
            rows.push(row([
                &std::mem::take(&mut vertex),
                &term.function,
                &value,
                &error,
            ]));
            if let Some(value) = term.logarithm {
                let function = format!("{} log r", term.function);
                let value = significant(Measured { value, ..gamma });
                rows.push(row(["", &function, &value, ""]));
            }
        }
    }
    (rows.len() > 1).then(|| table(&rows))
}

/// Returns how many digits to show of a number with this relative error.
fn digits(error: f64) -> usize {
    (1.0 - error.log10()).clamp(3.0, 14.0).max(3.0) as usize
}

/// Lists how a result was made and how accurate it is, with a name and a value in each row.
pub(super) fn facts(report: &Summary) -> Vec<Vec<String>> {
    let seconds = rounded(report.seconds, 2);
    let stopped = format!(
        "{}, at iteration {} after {seconds} s",
        report.stopped, report.iterations
    );
    let estimate = if report.error_estimate.is_nan() {
        "none".into()
    } else {
        format!("{:.1e}", report.error_estimate)
    };
    let mut rows = vec![
        row(["Method", report.origin.method]),
        row(["Settings", &report.origin.settings()]),
        row(["Stopped", &stopped]),
        row(["Error estimate", &estimate]),
    ];
    if let Some(solver) = report.solver {
        rows.insert(1, row(["Solver", solver]));
    }
    if let Some(values) = assignments(report.given_parameters()) {
        rows.insert(0, row(["Parameters", &values]));
    }
    for (name, error) in [
        ("Error of ∇u", report.error_h1),
        ("Largest error", report.error_max),
    ] {
        if let Some(error) = error
            && error.is_finite()
        {
            rows.push(row([name, &format!("{error:.1e}")]));
        }
    }
    rows.extend(warnings(report).map(|words| row(["Warning", &words])));
    if !report.interventions.is_empty() {
        let count = report.interventions.len().to_string();
        rows.push(row(["Interventions by hand", &count]));
    }
    if let Some(error) = report.error {
        rows.push(row(["Error against [exact]", &format!("{error:.1e}")]));
    }
    if let Some(error) = report.regular_error {
        rows.push(row(["Error of the regular part", &format!("{error:.1e}")]));
    }
    let digits = digits(report.error_estimate);
    let rounding = report
        .eigenvalues
        .last()
        .map_or(0.0, |highest| 1e-12 * highest);
    for (number, &mu) in (1..).zip(&report.eigenvalues) {
        let is_zero = report.has_constant_mode && mu.abs() < rounding;
        let mu = if is_zero { 0.0 } else { mu };
        rows.push(row([&format!("Eigenvalue {number}"), &rounded(mu, digits)]));
    }
    rows
}

/// Only a number that is exact has no error beside it.
fn with_error(number @ Measured { value, error }: Measured) -> String {
    match value {
        _ if !value.is_finite() => "unbounded".into(),
        _ if error <= 100.0 * f64::EPSILON * value.abs() => rounded(value, 13),
        _ if !error.is_finite() => format!("{} ± unknown", significant(number)),
        _ if number.may_be_zero() => format!("0 ± {}", upwards(error + value.abs())),
        _ => format!("{} ± {}", down_to(value, error), upwards(error)),
    }
}

/// Lists the results that the problem defines, each with its name.
pub(super) fn results(report: &Summary) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for result in &report.results {
        let number = Measured {
            value: result.value,
            error: result.error,
        };
        let text = match &result.fault {
            Some(fault) => format!("none: {fault}"),
            None => format!("{} {}", with_error(number), result.unit),
        };
        rows.push(row([&one_line(&result.name), one_line(&text).trim_end()]));
    }
    rows
}

/// Lists the integrals, each with its name. The name of an edge follows its value.
pub(super) fn quantities(found: &Quantities) -> Vec<Vec<String>> {
    let integrals = &found.integrals;
    let mut rows = Vec::new();
    if found.is_revolved {
        rows.push(row(["Integrals and fluxes", "of the whole body"]));
    }
    for quantity in integrals.listed() {
        let entry = quantity.entry();
        // The two parts of a force share a row.
        let is_too_long = entry.scope == Scope::Edge && integrals.of(quantity).count() > MOST_EDGES;
        if is_too_long || quantity == Quantity::ForceY {
            continue;
        }
        for (index, integral) in integrals.of(quantity).enumerate() {
            let name = match (entry.scope, integral.edge) {
                (_, Some(edge)) if quantity == Quantity::ForceX => format!("Force on edge {edge}"),
                (Scope::Hole, Some(edge)) => format!("{} {}", entry.title, edge.owner),
                (Scope::Edge, Some(edge)) => format!("{} edge {edge}", entry.title),
                _ => entry.title.into(),
            };
            let text = if quantity == Quantity::ForceX {
                mechanics::force(integral.number, integrals.numbers(Quantity::ForceY)[index])
            } else {
                with_error(integral.number)
            };
            let mut cells = vec![name, text];
            if entry.scope == Scope::Edge && !found.edge_names[index].is_empty() {
                cells.push(one_line(&found.edge_names[index]));
            }
            rows.push(cells);
        }
    }
    rows
}

fn values(report: &Summary, points: &[[f64; 3]], dimension: usize) -> Option<String> {
    if let Some(samples) = &report.vector_samples {
        return Some(table(&mechanics::samples(samples, points)));
    }
    let values = report.values.as_ref()?;
    let errors = report.value_errors.as_ref()?;
    let mut rows = vec![[&row(["x", "y", "z"])[..dimension], &row(["u"])].concat()];
    for ((point, &value), &error) in points.iter().zip(values).zip(errors) {
        let mut cells: Vec<_> = point[..dimension].iter().map(|&x| rounded(x, 15)).collect();
        cells.push(match value {
            Some(value) => with_error(Measured { value, error }),
            None => "outside".into(),
        });
        rows.push(cells);
    }
    Some(table(&rows))
}

pub(crate) fn summary(report: &Summary, points: Option<&[[f64; 3]]>, dimension: usize) -> String {
    let mut parts = Vec::new();
    parts.extend(title(&report.corners));
    if let Some(found) = &report.fit {
        parts.extend(fit::paragraphs(&report.parameters, found));
    }
    if !report.results.is_empty() {
        parts.push(table(&results(report)));
    }
    parts.push(table(&facts(report)));
    parts.push(vertex_table(&report.corners, true));
    parts.extend(expansions(&report.corners));
    parts.extend(report.expansion_note.clone());
    if let Some(found) = &report.quantities {
        parts.push(table(&quantities(found)));
    }
    if let Some(points) = points {
        parts.extend(values(report, points, dimension));
    }
    parts.join("\n\n")
}
