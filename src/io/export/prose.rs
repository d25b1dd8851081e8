//! Reports as text for people. Numbers carry about as many digits as the error estimate supports.

use std::io::Write;

use super::summary::{Corners, Quantities, Summary, Term};
use crate::math::{Point, coordinates};
use crate::notation::{down_to, rounded, upwards};
use crate::numerics::solution::Measured;

/// A true error of so many estimates is no chance.
const DISAGREEMENT: f64 = 20.0;
/// The fluxes of more edges than this are left to the JSON.
const MOST_FLUXES: usize = 24;

/// Rows as columns of equal width.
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

/// With no more digits than its error allows.
pub(crate) fn significant(gamma: Measured) -> String {
    let (value, digits) = gamma.significant();
    if value.is_finite() {
        rounded(value, digits)
    } else {
        "none: the data are too rough".into()
    }
}

/// γ of the first few modes, and the largest of their errors.
fn gammas(term: &Term) -> [String; 2] {
    let shown = &term.all[..term.all.len().min(6)];
    let mut text = shown
        .iter()
        .copied()
        .map(significant)
        .collect::<Vec<_>>()
        .join(", ");
    if shown.len() < term.all.len() {
        text += ", …";
    }
    text.extend(term.trained_gamma.map(|trained| {
        format!(
            " (trained: {})",
            rounded(trained, shown[0].significant().1.max(3))
        )
    }));
    let error = shown
        .iter()
        .map(|gamma| gamma.error)
        .filter(|error| error.is_finite())
        .reduce(f64::max);
    [text, error.map_or(String::new(), upwards)]
}

/// What to say of eigenmodes that are mixed with others.
pub(crate) fn mixed(modes: impl Iterator<Item = usize>) -> Option<String> {
    let numbers: Vec<_> = modes.map(|mode| mode.to_string()).collect();
    let (noun, verb) = if numbers.len() == 1 {
        ("mode", "is")
    } else {
        ("modes", "are")
    };
    let cure = "not told apart from others with nearly the same μ, so the shape and γ may be a mixture's. A finer direct solve separates them, unless μ is multiple";
    (!numbers.is_empty()).then(|| format!("{noun} {} {verb} {cure}", numbers.join(", ")))
}

/// Reasons to doubt a result that its estimate does not show.
pub(crate) fn warnings(report: &Summary) -> impl Iterator<Item = String> {
    let is_foreign = report.mixed_modes.is_empty()
        && report
            .error
            .is_some_and(|error| error > DISAGREEMENT * report.value_error + 1e-9);
    let foreign = "u is much further from [exact] than the estimate allows. Check that it solves this problem: a kink or a pole in it needs a load that \"exact\" cannot give";
    mixed(report.mixed_modes.iter().copied())
        .into_iter()
        .chain(is_foreign.then(|| foreign.into()))
}

fn title(report: &Corners) -> Option<String> {
    (!report.title.is_empty()).then(|| report.title.replace(char::is_control, " "))
}

/// Once they are `solved`, only the singular vertices, and with their γ.
pub(super) fn vertices(report: &Corners, solved: bool) -> Vec<Vec<String>> {
    let by_mode = report
        .corners
        .iter()
        .flat_map(|corner| &corner.terms)
        .any(|term| term.gammas.is_some());
    let [gamma, error] = if solved {
        [if by_mode { "γ by mode" } else { "γ" }, "Its error"]
    } else {
        [""; 2]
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
    for corner in report
        .corners
        .iter()
        .filter(|corner| !solved || corner.singular || corner.jump.is_some())
    {
        let mut head = vec![
            corner.vertex.to_string(),
            coordinates(Point::new(corner.at[0], corner.at[1])),
            format!("{}°", rounded(corner.angle.to_degrees(), 7)),
            match corner.conditions {
                ["interface", _] => "materials".into(),
                names => {
                    names.map(|name| name[..1].to_uppercase()).join("-")
                        + if corner.materials.is_empty() {
                            ""
                        } else {
                            ", materials"
                        }
                }
            },
        ];
        let jump = corner
            .jump
            .map(|jump| vec![format!("θ, as the data jump by {}", rounded(jump, 6))]);
        let terms = corner
            .terms
            .iter()
            .map(|term| [&[term.function.clone()][..], &gammas(term)].concat());
        let tails: Vec<_> = jump.into_iter().chain(terms).collect();
        for tail in if tails.is_empty() {
            vec![row(["none"])]
        } else {
            tails
        } {
            rows.push([std::mem::replace(&mut head, row([""; 4])), tail].concat());
        }
    }
    rows
}

fn vertex_table(report: &Corners, solved: bool) -> String {
    let rows = vertices(report, solved);
    if rows.len() == 1 {
        "No vertex is singular.".into()
    } else {
        table(&rows)
    }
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
            rows.extend(term.logarithm.map(|value| {
                row([
                    "",
                    &format!("{} log r", term.function),
                    &significant(Measured { value, ..gamma }),
                    "",
                ])
            }));
        }
    }
    (rows.len() > 1).then(|| table(&rows))
}

fn digits(error: f64) -> usize {
    (1.0 - error.log10()).clamp(3.0, 14.0).max(3.0) as usize
}

pub(super) fn facts(report: &Summary) -> Vec<Vec<String>> {
    let digits = digits(report.error_estimate);
    let mut summary = vec![
        row(["Method", report.origin.method]),
        row(["Settings", &report.origin.settings()]),
        row([
            "Stopped",
            &format!(
                "{}, at iteration {} after {} s",
                report.stopped,
                report.iterations,
                rounded(report.seconds, 2)
            ),
        ]),
        row([
            "Error estimate",
            &if report.error_estimate.is_nan() {
                "none".into()
            } else {
                format!("{:.1e}", report.error_estimate)
            },
        ]),
    ];
    for (name, error) in [
        ("Error of ∇u", report.error_h1),
        ("Largest error", report.error_max),
    ] {
        summary.extend(
            error
                .filter(|error| error.is_finite())
                .map(|error| row([name, &format!("{error:.1e}")])),
        );
    }
    summary.extend(warnings(report).map(|words| row(["Warning", &words])));
    let interventions = report.interventions.len();
    summary.extend(
        (interventions > 0).then(|| row(["Interventions by hand", &interventions.to_string()])),
    );
    summary.extend(
        report
            .error
            .map(|error| row(["Error against [exact]", &format!("{error:.1e}")])),
    );
    summary.extend(
        report
            .regular_error
            .map(|error| row(["Error of the regular part", &format!("{error:.1e}")])),
    );
    summary.extend(
        report
            .eigenvalues
            .iter()
            .enumerate()
            .map(|(k, &mu)| row([&format!("Eigenvalue {}", k + 1), &rounded(mu, digits)])),
    );
    summary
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

/// The integrals, each with its name.
pub(super) fn quantities(Quantities { all, holes, .. }: &Quantities) -> Vec<Vec<String>> {
    let mut rows = vec![
        row(["Integral of u", &with_error(all.total)]),
        row(["Energy", &with_error(all.energy)]),
    ];
    for (hole, &u) in holes.iter().zip(&all.floating) {
        rows.push(row([&format!("u on hole {hole}"), &with_error(u)]));
    }
    for &(edge, flux) in all
        .fluxes
        .iter()
        .filter(|_| all.fluxes.len() <= MOST_FLUXES)
    {
        rows.push(row([
            &format!("Flux through edge {edge}"),
            &with_error(flux),
        ]));
    }
    rows
}

fn values(report: &Summary, points: &[[f64; 3]], dimension: usize) -> Option<String> {
    let mut rows = vec![[&row(["x", "y", "z"])[..dimension], &row(["u"])].concat()];
    for ((point, value), &error) in points
        .iter()
        .zip(report.values.as_ref()?)
        .zip(report.value_errors.as_ref()?)
    {
        let u = value.map_or("outside".into(), |value| {
            with_error(Measured { value, error })
        });
        rows.push(
            point[..dimension]
                .iter()
                .map(|&v| rounded(v, 15))
                .chain([u])
                .collect(),
        );
    }
    Some(table(&rows))
}

pub(crate) fn summary(report: &Summary, points: Option<&[[f64; 3]]>, dimension: usize) -> String {
    let parts = title(&report.corners)
        .into_iter()
        .chain([table(&facts(report)), vertex_table(&report.corners, true)])
        .chain(expansions(&report.corners))
        .chain(
            report
                .quantities
                .as_ref()
                .map(|found| table(&quantities(found))),
        )
        .chain(points.and_then(|points| values(report, points, dimension)));
    parts.collect::<Vec<_>>().join("\n\n")
}
