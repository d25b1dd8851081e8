//! The gallery offers the presets, each with a thumbnail.

use egui::{Align, FontId, Grid, Pos2, Rect, Role, Sense, Shape, Ui, WidgetInfo, vec2};

use crate::geometry::Mesh;
use crate::io::{Preset, presets};
use crate::math::{Curve, Point};
use crate::notation::Choice;
use crate::numerics::train::Method;
use crate::physics::Kind;
use crate::physics::diffusion::Domain;
use crate::studio::theme::Palette;
use crate::studio::{theme, widgets};

/// The second group starts with this preset.
const FIRST_OF_PAPER: &str = "pinn";

struct Thumbnail {
    /// This is its place in the list of presets.
    index: usize,
    title: String,
    /// The badge sets it apart from others of the same shape.
    badge: &'static str,
    domain: Domain,
    mesh: Mesh,
}

#[derive(Default)]
pub(in crate::studio) struct Gallery {
    /// They are made when the gallery first opens.
    thumbnails: Option<Vec<Thumbnail>>,
}

impl Gallery {
    /// Returns the preset that was clicked.
    pub(super) fn show(&mut self, ui: &mut Ui) -> Option<usize> {
        let thumbnails = self.thumbnails.get_or_insert_with(|| {
            presets()
                .iter()
                .enumerate()
                .filter_map(Thumbnail::new)
                .collect()
        });
        let mut chosen = None;
        let room = ui.ctx().content_rect().size();
        let columns = ((room.x - 60.0) / 130.0).clamp(3.0, 7.0) as usize;
        ui.set_max_width(130.0 * columns as f32 + 16.0);
        egui::ScrollArea::vertical()
            .max_height(room.y - 80.0)
            .min_scrolled_height(room.y - 80.0)
            .show(ui, |ui| {
                let split = thumbnails
                    .iter()
                    .position(|thumbnail| presets()[thumbnail.index].name == FIRST_OF_PAPER);
                let (problems, paper) = thumbnails.split_at(split.unwrap_or(0));
                for (title, group) in [
                    ("Problems", problems),
                    ("The paper's methods and examples", paper),
                ] {
                    widgets::heading(ui, title);
                    let clicked = grid(ui, title, group, columns);
                    chosen = clicked.or(chosen);
                }
            });
        chosen
    }
}

/// Shows one group of presets, and returns the one that was clicked.
fn grid(ui: &mut Ui, title: &str, group: &[Thumbnail], columns: usize) -> Option<usize> {
    let mut chosen = None;
    Grid::new(title).spacing([2.0, 2.0]).show(ui, |ui| {
        for row in group.chunks(columns) {
            for thumbnail in row {
                if thumbnail.show(ui) {
                    chosen = Some(thumbnail.index);
                }
            }
            ui.end_row();
        }
    });
    chosen
}

impl Thumbnail {
    fn new((index, preset): (usize, &Preset)) -> Option<Self> {
        let case = preset.case();
        let domain = Domain::new(&case.draft.outlines).ok()?;
        let is_polygon = domain.curves().all(Curve::is_straight);
        let size = if is_polygon { 4.0 } else { 0.25 };
        let mesh = Mesh::new(&domain, &|_| size).ok()?;
        let badge = match (case.plan().method, case.draft.kind) {
            (Method::Sepinn, _) if case.draft.prism.is_some() => "3D",
            (Method::Sepinn, Kind::Poisson) => "",
            (Method::Sepinn, kind) => kind.name(),
            (method, _) => method.title(),
        };
        Some(Self {
            index,
            badge,
            title: case.draft.title,
            domain,
            mesh,
        })
    }

    fn show(&self, ui: &mut Ui) -> bool {
        let (rect, response) = ui.allocate_exact_size(vec2(128.0, 134.0), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &self.title));
        let palette = Palette::of(ui);
        let painter = ui.painter();
        if response.hovered() || response.has_focus() {
            painter.rect_filled(rect, 8, palette.control);
        }
        let place = |at: Point| -> Pos2 {
            rect.center_top() + vec2(0.0, 46.0) + 36.0 * vec2(at.re as f32, -at.im as f32)
        };
        let mut fill = egui::Mesh::default();
        for node in &self.mesh.nodes {
            fill.colored_vertex(place(node.at), palette.tint);
        }
        fill.indices = self
            .mesh
            .triangles
            .as_flattened()
            .iter()
            .map(|&node| node as u32)
            .collect();
        painter.add(Shape::mesh(fill));
        super::thumbnail::edges(ui, &self.domain, place);
        for corner in self
            .domain
            .corners
            .iter()
            .filter(|corner| corner.is_singular())
            .chain(self.domain.wells())
        {
            painter.circle_filled(
                place(corner.at),
                (18.0 * corner.clearance as f32).clamp(1.5, 3.0),
                palette.singular,
            );
        }
        painter.text(
            place(Point::new(0.0, 0.55)),
            egui::Align2::CENTER_CENTER,
            self.badge,
            theme::bold(11.0),
            palette.accent,
        );
        let font = FontId::proportional(theme::SMALL);
        let mut job = egui::text::LayoutJob::simple(
            self.title.clone(),
            font,
            palette.ink,
            rect.width() - 8.0,
        );
        job.halign = Align::Center;
        job.wrap.max_rows = 3;
        let caption = Rect::from_min_max(rect.min + vec2(0.0, 89.0), rect.max);
        painter.galley(caption.center_top(), painter.layout_job(job), palette.ink);
        response.on_hover_text(&self.title).clicked()
    }
}
