//! The sheet that every figure is drawn on: a title above the drawing, and a legend below it.

use kurbo::{Point, Size};

use super::legend::{Legend, LegendEntry};
use super::svg::{FONT_SIZE, Svg, wrapped};
use super::{FigureOptions, FigureSize};

/// A figure of a given size is laid out on a sheet of its shape that just covers this, and is then
/// scaled. So its type grows with it.
const USUAL: Size = Size::new(720.0, 540.0);
/// A narrower drawing still gets this width for its title and its legend.
const LEAST_WIDTH: f64 = 560.0;
const MARGIN: f64 = 12.0;
/// The title's type is this much larger than all other.
const TITLE_SCALE: f64 = 1.1;
/// Bold type is this much wider.
const BOLD_SCALE: f64 = 1.04;
const TITLE_LINE: f64 = 22.0;
const MOST_TITLE_LINES: usize = 4;
/// A drawing is offered at least this height, however long the legend is.
const LEAST_HEIGHT: f64 = 300.0;

pub(super) struct Sheet<'a> {
    title: &'a str,
    entries: Vec<LegendEntry>,
    size: Option<FigureSize>,
}

impl<'a> Sheet<'a> {
    /// The sheet has the `usual_title`, unless the options have another.
    pub(super) fn new(
        usual_title: &'a str,
        entries: Vec<LegendEntry>,
        options: &'a FigureOptions,
    ) -> Self {
        Self {
            title: options.title.as_deref().unwrap_or(usual_title),
            entries,
            size: options.size,
        }
    }

    /// Returns the size that was asked for, scaled so that it just covers another.
    fn covering(&self, covered: Size) -> Option<Size> {
        let size = self.size?;
        let shape = Size::new(size.width.into(), size.height.into());
        Some(shape * (covered.width / shape.width).max(covered.height / shape.height))
    }

    /// Returns how many pixels of the file there are to one of the drawing, if a size was asked for.
    pub(super) fn zoom(&self) -> Option<f64> {
        Some(f64::from(self.size?.width) / self.covering(USUAL)?.width)
    }

    fn title_lines(&self, width: f64) -> Vec<String> {
        let room = (width - 2.0 * MARGIN) / (TITLE_SCALE * BOLD_SCALE);
        wrapped(self.title, room, MOST_TITLE_LINES)
    }

    fn legend(&self, width: f64) -> Legend {
        Legend::new(&self.entries, width - 2.0 * MARGIN)
    }

    /// Returns the height of all but the drawing, on a sheet of this width.
    fn surround(&self, width: f64) -> f64 {
        let title = TITLE_LINE * self.title_lines(width).len() as f64;
        2.0 * MARGIN + title + self.legend(width).height()
    }

    /// Returns the room for the drawing, if a size was asked for.
    pub(super) fn room(&self) -> Option<Size> {
        let sheet = self.covering(USUAL)?;
        let height = sheet.height - self.surround(sheet.width);
        Some(Size::new(sheet.width, height.max(LEAST_HEIGHT)).floor())
    }

    /// Puts a drawing on the sheet. One that is larger than its [`Self::room`] makes all smaller.
    pub(super) fn finish(&self, drawing: &Svg) -> Svg {
        let width = drawing
            .width
            .max(self.room().map_or(LEAST_WIDTH, |room| room.width));
        let content = Size::new(width, drawing.height + self.surround(width));
        let whole = self.covering(content).unwrap_or(content);
        let mut svg = Svg::new(content.width, content.height);
        svg.width = whole.width;
        svg.height = whole.height;
        svg.pixels = self.size;

        let middle = 0.5 * whole.width;
        let mut top = 0.5 * (whole.height - content.height) + MARGIN;
        let style = format!(
            r#"font-weight="600" font-size="{:.1}""#,
            TITLE_SCALE * FONT_SIZE
        );
        for line in self.title_lines(width) {
            svg.text(middle, top + 0.5 * TITLE_LINE, "middle", &line, &style);
            top += TITLE_LINE;
        }
        svg.insert(drawing, Point::new(middle - 0.5 * drawing.width, top));
        self.legend(width)
            .draw(&mut svg, middle, top + drawing.height);
        svg
    }
}
