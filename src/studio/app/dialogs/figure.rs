//! The fields in which the user gives an exported figure a title, a size and a range.

use egui::{Grid, Id, TextEdit, Ui};

use crate::io::export::{FigureOptions, Illustration, LONGEST_TITLE, ValueRange};
use crate::notation::rounded;
use crate::studio::number;

/// The form holds what has been typed. An empty field leaves the choice to the program.
#[derive(Default)]
pub(in crate::studio::app) struct FigureForm {
    /// The field starts with the usual title, and then holds this.
    title: Option<String>,
    size: String,
    ends: [String; 2],
}

/// Returns the range that a figure has unless another is asked for.
fn usual_range(illustration: &Illustration) -> [f64; 2] {
    match illustration {
        Illustration::Panes(_, panes) => [panes.picture.scale.low, panes.picture.scale.high],
        Illustration::Chart(_, chart) => {
            let drawn = chart.clone().scaled().vertical_range();
            if chart.logarithmic {
                drawn.map(|power| 10_f64.powf(power))
            } else {
                drawn
            }
        }
    }
}

/// Makes a field that keeps the focus while messages come and go above it.
fn field<'a>(text: &'a mut String, name: &str) -> TextEdit<'a> {
    TextEdit::singleline(text).id(Id::unique(("figure", name)))
}

impl FigureForm {
    /// Clears the form for another figure. The size stays, since figures for one document share it.
    pub(super) fn start_afresh(&mut self) {
        *self = Self {
            size: std::mem::take(&mut self.size),
            ..Self::default()
        };
    }

    /// Shows the fields, and returns whether any has changed.
    pub(super) fn show(&mut self, ui: &mut Ui, illustration: &Illustration) -> bool {
        let (Illustration::Chart(usual_title, _) | Illustration::Panes(usual_title, _)) =
            illustration;
        let mut has_changed = false;
        Grid::new("figure").num_columns(2).show(ui, |ui| {
            ui.label("Title");
            let title = field(
                self.title.get_or_insert_with(|| usual_title.clone()),
                "title",
            )
            .hint_text("None")
            .char_limit(LONGEST_TITLE)
            .desired_width(f32::INFINITY);
            has_changed |= ui
                .add(title)
                .accessible_name("Title of the figure")
                .changed();
            ui.end_row();

            ui.label("Size");
            let size = field(&mut self.size, "size")
                .hint_text("Automatic, or pixels such as 1600x1200")
                .desired_width(f32::INFINITY);
            has_changed |= ui.add(size).accessible_name("Size of the figure").changed();
            ui.end_row();

            ui.label(match illustration {
                Illustration::Panes(..) => "Colours from",
                Illustration::Chart(..) => "Axis from",
            });
            has_changed |= ui.horizontal(|ui| self.show_ends(ui, illustration)).inner;
            ui.end_row();
        });
        has_changed
    }

    fn show_ends(&mut self, ui: &mut Ui, illustration: &Illustration) -> bool {
        let usual = usual_range(illustration);
        let mut has_changed = false;
        for (k, name) in ["Lower end of the range", "Upper end of the range"]
            .into_iter()
            .enumerate()
        {
            if k > 0 {
                ui.label("to");
            }
            let end = field(&mut self.ends[k], name)
                .hint_text(rounded(usual[k], 4))
                .desired_width(110.0);
            has_changed |= ui.add(end).accessible_name(name).changed();
        }
        has_changed
    }

    fn range(&self, illustration: &Illustration) -> Result<Option<ValueRange>, String> {
        if self.ends.iter().all(|end| end.trim().is_empty()) {
            return Ok(None);
        }
        let mut ends = usual_range(illustration);
        for (end, typed) in ends.iter_mut().zip(&self.ends) {
            if !typed.trim().is_empty() {
                *end = number::read(typed).map_err(|why| format!("`{typed}` {why}"))?;
            }
        }
        let range = ValueRange::new(ends[0], ends[1])?;
        if let Illustration::Chart(_, chart) = illustration {
            range.drawn_on(chart)?;
        }
        Ok(Some(range))
    }

    /// Reads the fields, or says which one is wrong.
    pub(in crate::studio::app) fn options(
        &self,
        illustration: &Illustration,
    ) -> Result<FigureOptions, String> {
        let size = Some(self.size.trim()).filter(|size| !size.is_empty());
        let size = size.map(str::parse).transpose();
        let range = self.range(illustration);
        Ok(FigureOptions {
            title: self.title.clone(),
            size: size.map_err(|why| format!("the size cannot be used: {why}"))?,
            range: range.map_err(|why| format!("the range cannot be used: {why}"))?,
        })
    }
}
