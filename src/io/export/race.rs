//! A race as a figure or an animated GIF: each network's error on one logarithmic scale, above
//! their curves.

use std::sync::Arc;

use kurbo::{Rect, Size};

use super::annotation::Annotation;
use super::heatmap::{self, ColourBar, Viewport};
use super::sheet::Sheet;
use super::{FigureOptions, Format, raster, svg::Svg};
use crate::io::Outcome;
use crate::io::chart::{Chart, Pen, Style, Trace};
use crate::io::picture::{ColourMap, Picture, Renderer, Scale, Subject};
use crate::numerics::solution::{Solution, View};
use crate::physics::diffusion::Field;
use crate::physics::{Fault, Place};

const FRAMES: usize = 20;
/// One side's picture starts this many pixels after that of the side before.
const PITCH: f64 = 305.0;
/// The chart takes this much height, with its axes.
const CHART_HEIGHT: f64 = 245.0;
/// The scale is in exponents of ten, of the error over the largest |u|.
const SCALE: Scale = Scale {
    map: ColourMap::Heat,
    low: -8.0,
    high: 0.0,
    clipped: false,
    clipped_below: false,
};

/// Charts each side's error against its time.
fn error_chart(sides: &[Outcome]) -> Chart {
    let mut chart = Chart {
        title: "error".into(),
        across: "seconds of training",
        logarithmic: true,
        ..Chart::default()
    };
    for side in sides {
        let records = &side.history.records;
        let points = records.iter().map(|record| [record.seconds, record.error]);
        let method = side.case.plan().method;
        let pen = Pen::of_method(method);
        chart.add_keyed(Trace::new(method.title(), pen, Style::Solid, points));
    }
    chart.scaled()
}

fn subject(solution: &Arc<Solution>, reference: &Arc<Solution>, field: Field) -> Subject {
    let view = View {
        mode: 0,
        z: reference.problem.extent.usual_height(),
    };
    Subject {
        reference: Some(Arc::clone(reference)),
        ..Subject::new(solution, field, view)
    }
}

/// An animation holds what all frames of a race share.
struct Animation<'a> {
    sides: &'a [Outcome],
    reference: &'a Arc<Solution>,
    /// Each side has a renderer, which keeps its mesh from frame to frame.
    renderers: Vec<Renderer>,
    /// Errors are shown as shares of this, the largest |u|.
    peak: f64,
    chart: Chart,
    sheet: Sheet<'a>,
}

impl<'a> Animation<'a> {
    fn new(
        sides: &'a [Outcome],
        reference: &'a Arc<Solution>,
        options: &'a FigureOptions,
    ) -> Result<Self, Fault> {
        let truth = Renderer::default().paint(&subject(reference, reference, Field::Solution))?;
        let peak = truth
            .values
            .iter()
            .fold(f64::MIN_POSITIVE, |most, u| most.max(u.abs()));
        let chart = error_chart(sides);
        let draft = &sides[0].case.draft;
        let problem = &reference.problem;
        let mut entries = chart.legend_entries();
        entries.extend(Annotation { problem, draft }.legend_entries());
        Ok(Self {
            sides,
            reference,
            renderers: sides.iter().map(|_| Renderer::default()).collect(),
            peak,
            chart,
            sheet: Sheet::new(&draft.title, entries, options),
        })
    }

    /// Paints the error of one side's solution on the logarithmic [`SCALE`].
    fn error_picture(&mut self, side: usize, solution: &Arc<Solution>) -> Result<Picture, Fault> {
        let subject = subject(solution, self.reference, Field::Error);
        let error = self.renderers[side].paint(&subject)?;
        let shades = error
            .values
            .iter()
            .map(|miss| SCALE.shade((miss.abs() / self.peak).max(1e-30).log10()))
            .collect();
        Ok(Picture {
            shades,
            scale: SCALE,
            ..error
        })
    }

    /// Draws the race as it stood after so many seconds.
    fn frame(&mut self, now: f64) -> Result<Svg, Fault> {
        let sides = self.sides;
        let region = heatmap::whole(&self.reference.problem.domain);
        let size = heatmap::size(region, Size::new(290.0, 290.0));
        let bar = ColourBar::new(SCALE, true, "|error| / max |u|");
        let top = bar.headroom();
        let width = 40.0 + PITCH * sides.len() as f64 + bar.width();
        let mut svg = Svg::new(width, top + size.height + CHART_HEIGHT);
        for (side, outcome) in sides.iter().enumerate() {
            let Some((record, solution)) = outcome.history.timeline.at_time(now) else {
                continue;
            };
            let picture = self.error_picture(side, solution)?;
            let centre = (195.0 + PITCH * side as f64, top + 0.5 * size.height);
            let frame = Rect::from_center_size(centre, size).round();
            Viewport { frame, region }.draw(&mut svg, &picture, false, self.sheet.zoom());
            let method = outcome.case.plan().method.title();
            let column = Rect::from_center_size(centre, (PITCH - 15.0, size.height));
            svg.caption(column, &format!("{method}: error {:.0e}", record.error));
            if side + 1 == sides.len() {
                bar.draw(&mut svg, frame);
            }
        }
        let below = Rect::new(0.0, svg.height - CHART_HEIGHT, svg.width, svg.height);
        self.chart.draw(&mut svg, below, now);
        Ok(self.sheet.finish(&svg))
    }
}

/// Writes the animation if there is no `format`, and else its last frame.
pub(crate) fn write(
    sides: &[Outcome],
    reference: &Arc<Solution>,
    format: Option<Format>,
    options: &FigureOptions,
) -> Result<Vec<u8>, Fault> {
    let mut animation = Animation::new(sides, reference, options)?;
    let end = sides
        .iter()
        .map(|side| side.termination.seconds)
        .fold(0.0, f64::max);
    if let Some(format) = format {
        return Ok(raster::encode(&animation.frame(end)?, format));
    }
    let mut frames = Vec::new();
    for k in 1..=FRAMES {
        // Most happens at the start, so time runs slowly there.
        frames.push(animation.frame(end * (k as f64 / FRAMES as f64).powi(2))?);
    }
    raster::gif(&frames)
        .map_err(|error| Fault::new(Place::Whole, format!("cannot be animated: {error}")))
}
