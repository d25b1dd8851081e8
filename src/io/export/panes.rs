//! The layout of a picture as a figure: one pane or two, with their axes, labels and colour bar.

use std::sync::Arc;

use kurbo::{Point, Rect, Size, Vec2};
use serde::{Deserialize, Serialize};

use super::annotation::Annotation;
use super::heatmap::{self, ColourBar, Viewport, with_unit};
use super::legend::LegendEntry;
use super::placement::PlacedLabel;
use super::sheet::Sheet;
use super::svg::{AXIS_HEIGHT, DIGIT_WIDTH, LINE_HEIGHT, Svg, text_width, widest, wrapped};
use super::{FigureOptions, relief};
use crate::io::picture::{LARGEST_MOVE, Picture, Pose, Region, Relief};
use crate::model::Draft;
use crate::platform::wire;

/// Two panes stand this many pixels apart.
const GAP: f64 = 40.0;
/// Unless a size is asked for, a pane is at most this large when it is alone, and this when not.
const ALONE: Size = Size::new(560.0, 480.0);
const PAIRED: Size = Size::new(440.0, 440.0);
/// A frame has at least this width and height, so that its axes and its caption have room.
const LEAST_FRAME: Size = Size::new(150.0, 90.0);
/// A frame keeps this far from the labels within it.
const PADDING: f64 = 6.0;
/// The signs on the edges get this share of half the domain's size.
const ROOM_FOR_SIGNS: f64 = 0.09;

/// Panes are a picture as it is looked at, with the one beside it if there is one.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Panes {
    #[serde(with = "wire::Shared")]
    pub(crate) picture: Arc<Picture>,
    /// The labels take their names, units and data from this draft of the picture's problem.
    pub(crate) draft: Box<Draft>,
    /// The captions say whose each field is.
    pub(crate) captions: [String; 2],
    /// The panes show this region, or with `None` the whole domain.
    pub(crate) region: Option<Region>,
    pub(crate) contours: bool,
    /// A view in space has a pose.
    pub(crate) pose: Option<Pose>,
}

/// This is what each flat pane shows: a viewport, and the labels that are placed in it.
struct LabelledView {
    viewport: Viewport,
    labels: Vec<PlacedLabel>,
}

impl Panes {
    fn annotation(&self) -> Annotation<'_> {
        Annotation {
            problem: &self.picture.problem,
            draft: &self.draft,
        }
    }

    fn legend_entries(&self) -> Vec<LegendEntry> {
        match self.pose {
            None => self.annotation().legend_entries(),
            Some(_) if self.picture.is_solid() => self.annotation().boundary_entries(),
            // A surface has all its edges in one style.
            Some(_) => Vec::new(),
        }
    }

    fn shown_region(&self) -> Region {
        let problem = &self.picture.problem;
        let margin = match self.picture.exaggeration {
            Some(_) => LARGEST_MOVE,
            None if problem.elastic().is_some() => ROOM_FOR_SIGNS,
            None => 0.0,
        };
        let whole = heatmap::whole(&problem.domain).widened(margin * problem.domain.scale);
        self.region.unwrap_or(whole)
    }

    /// Labels the picture at the size that fits into `most`. If it shows the whole domain, its
    /// frame then grows to take in the labels that stand outside.
    fn labelled(&self, most: Size) -> LabelledView {
        let region = self.shown_region();
        let frame = heatmap::size(region, most).to_rect();
        let mut viewport = Viewport { frame, region };
        if self.region.is_some() {
            let labels = self.annotation().labels(viewport, frame);
            return LabelledView { viewport, labels };
        }
        let labels = self
            .annotation()
            .labels(viewport, frame.inflate(170.0, 40.0));
        let least = Rect::from_center_size(frame.center(), LEAST_FRAME);
        let rects = labels
            .iter()
            .map(|label| label.rect.inflate(PADDING, PADDING));
        let grown = rects
            .fold(frame.union(least), |all, rect| all.union(rect))
            .expand();
        viewport = Viewport {
            frame: grown,
            region: viewport.region_of(grown),
        };
        LabelledView { viewport, labels }
    }

    /// Shrinks the picture until it fits into `most` with its labels, or nearly so.
    fn fitted(&self, most: Size) -> LabelledView {
        let mut room = heatmap::size(self.shown_region(), most);
        let mut view = self.labelled(room);
        for _ in 0..3 {
            let excess = view.viewport.frame.size() - most;
            if excess.max_side() <= 2.0 {
                break;
            }
            room *= (1.0 - (excess.width / room.width).max(excess.height / room.height)).max(0.7);
            view = self.labelled(room);
        }
        view
    }

    fn axis_name(&self, letter: &str) -> String {
        wrapped(&with_unit(letter, &self.draft.meaning.length), 110.0, 1).concat()
    }

    /// Returns the width that the vertical axis needs.
    fn left_margin(&self) -> f64 {
        if self.pose.is_some() {
            return 10.0;
        }
        let viewport = Viewport {
            frame: Rect::ZERO,
            region: self.shown_region(),
        };
        let [_, y] = viewport.axes();
        // The frame may yet grow to a number that has a sign, or one more digit.
        let numbers = widest(&y.ticks(20.0)) + DIGIT_WIDTH;
        (numbers.max(text_width(&self.axis_name("y"))) + 20.0).ceil()
    }

    fn draw_axes(&self, svg: &mut Svg, viewport: Viewport, is_first: bool) {
        let frame = viewport.frame;
        let [x, y] = viewport.axes();
        svg.lower_axis(frame, x, &x.ticks_across(frame.width() / DIGIT_WIDTH), 5.0);
        svg.left_axis(frame, y, is_first);
        svg.text(
            frame.center().x,
            frame.y1 + 38.0,
            "middle",
            &self.axis_name("x"),
            "",
        );
        if is_first {
            svg.text(
                frame.x0 - 8.0,
                frame.y0 - 21.0,
                "end",
                &self.axis_name("y"),
                "",
            );
        }
    }

    /// Draws one flat pane in a frame of the view's own size.
    fn draw_flat(
        &self,
        svg: &mut Svg,
        frame: Rect,
        picture: &Picture,
        view: &LabelledView,
        sheet: &Sheet,
    ) {
        let mut pane = Svg::new(frame.width(), frame.height());
        view.viewport
            .draw(&mut pane, picture, self.contours, sheet.zoom());
        for label in &view.labels {
            label.draw(&mut pane);
        }
        svg.insert(
            &pane,
            frame.origin() - view.viewport.frame.origin().to_vec2(),
        );
    }

    pub(super) fn figure(&self, usual_title: &str, options: &FigureOptions) -> Svg {
        let picture = match options.range {
            Some(range) => Arc::new(self.picture.with_range(range.ends())),
            None => Arc::clone(&self.picture),
        };
        let mut pictures = vec![&*picture];
        pictures.extend(picture.beside.as_deref());
        let count = pictures.len() as f64;
        let name = picture.field_names().in_words(&self.draft.meaning);
        let bar = ColourBar::new(picture.scale, false, &name);
        let sheet = Sheet::new(usual_title, self.legend_entries(), options);

        let subtitle_height = if picture.view_in_words.is_empty() {
            0.0
        } else {
            LINE_HEIGHT
        };
        let corner = Point::new(self.left_margin(), subtitle_height + bar.headroom());
        let margins = Size::new(
            corner.x + GAP * (count - 1.0) + bar.width(),
            corner.y + AXIS_HEIGHT,
        );
        let most = match sheet.room().map(|room| room - margins) {
            Some(room) => Size::new(room.width / count, room.height)
                .max(LEAST_FRAME)
                .floor(),
            None if pictures.len() == 1 => ALONE,
            None => PAIRED,
        };
        let view = self.pose.is_none().then(|| self.fitted(most));
        let size = view
            .as_ref()
            .map_or(most, |view| view.viewport.frame.size());

        let mut svg = Svg::new(
            margins.width + count * size.width,
            margins.height + size.height,
        );
        let mut frame = Rect::from_origin_size(corner, size);
        for (k, picture) in pictures.into_iter().enumerate() {
            if k > 0 {
                frame = frame + Vec2::new(size.width + GAP, 0.0);
            }
            if let Some(pose) = self.pose {
                relief::draw(&mut svg, frame, &Relief::new(picture, pose, true));
            } else if let Some(view) = &view {
                self.draw_flat(&mut svg, frame, picture, view, &sheet);
                self.draw_axes(
                    &mut svg,
                    Viewport {
                        frame,
                        ..view.viewport
                    },
                    k == 0,
                );
            }
            svg.caption(frame, &self.captions[k]);
        }
        bar.draw(&mut svg, frame);
        if !picture.view_in_words.is_empty() {
            svg.text(
                0.5 * svg.width,
                0.5 * LINE_HEIGHT,
                "middle",
                &picture.view_in_words,
                "",
            );
        }
        sheet.finish(&svg)
    }
}
