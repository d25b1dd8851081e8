//! A race as a figure or an animated GIF: each network's error on one logarithmic scale, above
//! their curves.

use std::sync::Arc;

use kurbo::{Rect, Size};

use super::{Format, heatmap, raster, svg::Svg};
use crate::io::Outcome;
use crate::io::chart::{Chart, Pen, Style, Trace};
use crate::io::picture::{ColourMap, Field, Picture, Renderer, Scale, Subject};
use crate::model::{Fault, Place};
use crate::numerics::solution::{Solution, View};

const FRAMES: usize = 20;
/// The pixels from one side's picture to the next.
const PITCH: f64 = 305.0;
/// Exponents of ten, of the error over the largest |u|.
const SCALE: Scale = Scale {
    map: ColourMap::Heat,
    low: -8.0,
    high: 0.0,
    clipped: false,
    clipped_below: false,
};

/// With no `format` it is the animation, and else its last frame.
pub(crate) fn write(
    contenders: &[Outcome],
    reference_solver: &Arc<Solution>,
    format: Option<Format>,
) -> Result<Vec<u8>, Fault> {
    let problem = &reference_solver.problem;
    let mut renderers: Vec<_> = contenders.iter().map(|_| Renderer::default()).collect();
    let view = View {
        mode: 0,
        z: problem.extent.usual_height(),
    };
    let subject = |solution, field| Subject {
        reference_solver: Some(Arc::clone(reference_solver)),
        ..Subject::new(solution, field, view)
    };
    let truth = Renderer::default().paint(&subject(reference_solver, Field::Solution))?;
    let peak = truth
        .values
        .iter()
        .fold(f64::MIN_POSITIVE, |most, u| most.max(u.abs()));
    let line = |(outcome, k): (&Outcome, usize)| {
        let points = outcome
            .history
            .records
            .iter()
            .map(|record| [record.seconds, record.error]);
        Trace::new(
            outcome.case.plan().method.title(),
            Pen::of_run(k),
            Style::Solid,
            points,
        )
    };
    let series = contenders.iter().zip(0..).map(line).collect();
    let chart = Chart {
        title: "error".into(),
        across: "seconds of training",
        logarithmic: true,
        series,
        ..Chart::default()
    }
    .keyed()
    .scaled();
    let end = contenders
        .iter()
        .map(|outcome| outcome.termination.seconds)
        .fold(0.0, f64::max);
    let region = heatmap::whole(&problem.domain);
    let size = heatmap::size(region, Size::new(290.0, 290.0));
    let mut frames = Vec::new();
    for k in format.map_or(1, |_| FRAMES)..=FRAMES {
        // Most happens at the start, so time runs slowly there.
        let now = end * (k as f64 / FRAMES as f64).powi(2);
        let mut svg = Svg::new(150.0 + PITCH * contenders.len() as f64, size.height + 270.0);
        for (side, (outcome, renderer)) in contenders.iter().zip(&mut renderers).enumerate() {
            let Some((record, solution)) = outcome.history.timeline.at_time(now) else {
                continue;
            };
            let error = renderer.paint(&subject(solution, Field::Error))?;
            let shades = error
                .values
                .iter()
                .map(|miss| SCALE.shade((miss.abs() / peak).max(1e-30).log10()))
                .collect();
            let frame = Rect::from_center_size(
                (195.0 + PITCH * side as f64, 36.0 + 0.5 * size.height),
                size,
            )
            .round();
            heatmap::field(
                &mut svg,
                frame,
                region,
                &Picture {
                    shades,
                    scale: SCALE,
                    ..error
                },
                false,
            );
            svg.heading(
                frame,
                &format!(
                    "{}: error {:.0e}",
                    outcome.case.plan().method.title(),
                    record.error
                ),
            );
            if side + 1 == contenders.len() {
                heatmap::colour_bar(&mut svg, frame, &SCALE, true, "|error| / max |u|");
            }
        }
        let frame = Rect::new(
            80.0,
            size.height + 56.0,
            svg.width - 140.0,
            size.height + 216.0,
        );
        chart.draw(&mut svg, frame, now);
        frames.push(svg);
    }
    if let Some(format) = format {
        return Ok(raster::encode(&frames[0], format));
    }
    raster::gif(&frames)
        .map_err(|error| Fault::new(Place::Whole, format!("cannot be animated: {error}")))
}
