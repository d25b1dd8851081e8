//! This module draws the measurements with their misfits, and the outlines that a fit tries. It also
//! turns a click into placing or removing a sensor.

use egui::{Color32, CursorIcon, Mesh, PointerButton, Pos2, Rect, Response, Shape, Stroke, Vec2};

use super::labels::Labels;
use super::{Canvas, Overlay, Scene};
use crate::geometry::Role;
use crate::io::dataset::Dataset;
use crate::math::Point;
use crate::model::Draft;
use crate::notation::short;
use crate::numerics::fit::Measurement;
use crate::studio::state::{Command, Tool};
use crate::studio::study::{Attempt, MethodSearch, Study};

/// Up to so many measurements are drawn as diamonds, which no vertex looks like. They explain
/// themselves under the pointer.
const MOST_DIAMONDS: usize = 400;
const DIAMOND_RADIUS: f32 = 6.5;
/// Of more measurements, one is drawn in each square of so many screen points.
const CELL: f32 = 10.0;
/// A misfit of so many times the noise has the full colour.
const FULL_COLOUR: f64 = 5.0;
/// If the noise is not known, one of so many times the root mean square has it.
const FULL_COLOUR_OF_MEAN: f64 = 2.0;
const TOO_HIGH: Color32 = Color32::from_rgb(225, 30, 30);
const TOO_LOW: Color32 = Color32::from_rgb(20, 110, 255);
const UNREAD: Color32 = Color32::from_gray(130);
const RIM: Color32 = Color32::from_gray(20);

fn place_of(measurement: &Measurement) -> Point {
    Point::new(measurement.at[0], measurement.at[1])
}

impl Canvas {
    pub(super) fn places_sensors(&self) -> bool {
        self.is_placing_sensors && self.overlay == Overlay::Sensors && self.tool == Tool::Select
    }

    /// Lets a click place a sensor, or remove the one under the pointer. Returns where one would go.
    pub(super) fn place_sensors(
        &mut self,
        response: &Response,
        study: &Study,
        snap: bool,
        commands: &mut Vec<Command>,
    ) -> Option<Point> {
        if self.pan_while_drawing(response) {
            return None;
        }
        let position = response.interact_pointer_pos().or(response.hover_pos())?;
        let sensors = study.datasets.current()?.measurements.iter();
        let distances = sensors.map(|sensor| self.camera.distance(place_of(sensor), position));
        let pointed = distances
            .enumerate()
            .filter(|&(_, distance)| distance <= self.reach())
            .min_by(|(_, a), (_, b)| a.total_cmp(b));
        let at = self.point_at(position, snap);
        let (cursor, command) = match pointed {
            Some((index, _)) => (CursorIcon::PointingHand, Command::RemoveSensor(index)),
            None => (CursorIcon::Crosshair, Command::AddSensor(at)),
        };
        response.ctx.set_cursor_icon(cursor);
        if response.clicked_by(PointerButton::Primary)
            || response.drag_stopped_by(PointerButton::Primary)
        {
            commands.push(command);
        }
        pointed.is_none().then_some(at)
    }
}

/// These are the misfits of one search, with the size that has the full colour.
#[derive(Clone, Copy)]
struct Misfits<'a> {
    search: &'a MethodSearch,
    full: f64,
}

impl<'a> Misfits<'a> {
    fn of(search: &'a MethodSearch, dataset: &Dataset) -> Option<Self> {
        let own_sigma = dataset.measurements.iter().find_map(|each| each.sigma);
        let noise = dataset.origin.noise.or(own_sigma);
        let full = match noise {
            Some(noise) => FULL_COLOUR * noise,
            None => FULL_COLOUR_OF_MEAN * search.steps.last()?.misfit,
        };
        let is_complete = search.misfits.len() == dataset.measurements.len();
        is_complete.then_some(Self { search, full })
    }

    /// Returns one misfit. That of a vector is its length, and that of a point left out is undefined.
    fn at(self, index: usize, dataset: &Dataset) -> f64 {
        match self.search.misfits[index] {
            [misfit, _] if dataset.origin.shape.components == 1 => misfit,
            [x, y] if x.is_nan() || y.is_nan() => x.abs().max(y.abs()),
            [x, y] => x.hypot(y),
        }
    }

    fn colour(self, misfit: f64) -> Color32 {
        let end = if misfit > 0.0 { TOO_HIGH } else { TOO_LOW };
        let share = (misfit.abs() / self.full).min(1.0);
        // Squaring keeps a misfit that the noise explains close to white.
        Color32::WHITE.lerp_to_gamma(end, share.powi(2) as f32)
    }
}

/// A dot is a measurement as it is drawn.
struct Dot {
    index: usize,
    at: Pos2,
    misfit: Option<f64>,
    colour: Color32,
}

/// Lists the measurements in view. Where they crowd, each cell of the screen keeps its first.
fn dots(scene: Scene, dataset: &Dataset, misfits: Option<Misfits>) -> Vec<Dot> {
    let view = scene.camera.rect;
    let columns = (view.width().max(0.0) / CELL) as usize + 1;
    let rows = (view.height().max(0.0) / CELL) as usize + 1;
    let mut is_taken = vec![false; columns * rows];
    let mut dots = Vec::new();
    for (index, measurement) in dataset.measurements.iter().enumerate() {
        let at = scene.camera.screen_from_user(place_of(measurement));
        if !view.contains(at) {
            continue;
        }
        let cell = (at - view.min) / CELL;
        let cell = cell.y as usize * columns + cell.x as usize;
        if std::mem::replace(&mut is_taken[cell], true)
            && dataset.measurements.len() > MOST_DIAMONDS
        {
            continue;
        }
        let misfit = misfits.map(|misfits| misfits.at(index, dataset));
        let colour = match misfits.zip(misfit) {
            Some((misfits, misfit)) if misfit.is_finite() => misfits.colour(misfit),
            None if measurement.has_reading() => Color32::WHITE,
            _ => UNREAD,
        };
        dots.push(Dot {
            index,
            at,
            misfit,
            colour,
        });
    }
    dots
}

fn note(dot: &Dot, dataset: &Dataset) -> String {
    let values = &dataset.measurements[dot.index].values[..dataset.origin.shape.components];
    if values.iter().all(|value| value.is_nan()) {
        return "This point has no reading.".into();
    }
    let values: Vec<_> = values.iter().map(|&value| short(value, 4)).collect();
    let reading = format!("The reading here is {}.", values.join(" and "));
    match dot.misfit {
        Some(misfit) if misfit.is_finite() => {
            format!("{reading} The model is off by {}.", short(misfit, 2))
        }
        Some(_) => format!("{reading} The fit has left it out."),
        None => reading,
    }
}

fn paint_dots(scene: Scene, labels: &mut Labels, dots: &[Dot], dataset: &Dataset) {
    if dots.len() <= MOST_DIAMONDS {
        for dot in dots {
            let corners = [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT];
            let corners = corners.map(|way| dot.at + DIAMOND_RADIUS * way).into();
            scene.painter.add(Shape::convex_polygon(
                corners,
                dot.colour,
                Stroke::new(1.2, RIM),
            ));
            labels.keep_clear(dot.at, DIAMOND_RADIUS, note(dot, dataset));
        }
        return;
    }
    let mut mesh = Mesh::default();
    for dot in dots {
        mesh.add_colored_rect(
            Rect::from_center_size(dot.at.round(), Vec2::splat(4.0)),
            dot.colour,
        );
    }
    scene.painter.add(Shape::mesh(mesh));
}

/// Paints those edges and point sources of another draft that lie elsewhere than in this one.
fn paint_moved_parts(scene: Scene, other: &Draft, draft: &Draft, colour: Color32) {
    let halo = Stroke::new(4.5, scene.palette.paper);
    for (ring, own) in other.outlines.iter().zip(&draft.outlines) {
        for index in 0..ring.len().min(own.len()) {
            let next = (index + 1) % ring.len().min(own.len());
            let has_moved = ring[index].at != own[index].at;
            if has_moved && ring.radius().is_none() {
                let at = scene.camera.screen_from_user(ring[index].at);
                scene.painter.circle_stroke(at, 7.0, halo);
                scene
                    .painter
                    .circle_stroke(at, 7.0, Stroke::new(2.2, colour));
            }
            let is_same =
                !has_moved && ring[next].at == own[next].at && ring[index].bend == own[index].bend;
            if is_same || ring.role == Role::Well {
                continue;
            }
            for line in ring.edge(index).flat_map(|curve| scene.camera.trace(curve)) {
                scene.painter.line(line.clone(), halo);
                scene.painter.line(line, Stroke::new(2.2, colour));
            }
        }
    }
}

/// Paints where each search has got to, and the truth once that is revealed.
fn paint_trials(scene: Scene, attempt: &Attempt, draft: &Draft) {
    for search in &attempt.searches {
        if let Some(trial) = &search.trial {
            paint_moved_parts(scene, trial, draft, scene.palette.pen(search.pen()));
        }
    }
    if let Some(truth) = attempt.revealed_truth() {
        paint_moved_parts(scene, truth, draft, scene.palette.good);
    }
}

/// Says what the colours of the dots mean, or what a click does.
fn legend(
    dataset: &Dataset,
    unit: &str,
    misfits: Option<Misfits>,
    is_placing: bool,
) -> Option<String> {
    let Some(misfits) = misfits else {
        return is_placing.then(|| "Click to place a sensor, or to remove one".into());
    };
    let full = super::wording::with_unit(&short(misfits.full, 1), unit);
    let whose = misfits.search.title();
    Some(if dataset.origin.shape.components == 1 {
        format!("{whose}: red is {full} too high, and blue too low")
    } else {
        format!("{whose}: red is off by {full} or more")
    })
}

pub(super) fn paint(
    scene: Scene,
    labels: &mut Labels,
    study: &Study,
    draft: &Draft,
    is_placing: bool,
) {
    let Some(dataset) = study.datasets.current() else {
        return;
    };
    let attempt = study.present_fit();
    let search = attempt.and_then(Attempt::search_in_view);
    let misfits = search.and_then(|search| Misfits::of(search, dataset));
    paint_dots(scene, labels, &dots(scene, dataset, misfits), dataset);
    if let Some(attempt) = attempt {
        paint_trials(scene, attempt, draft);
    }
    if let Some(words) = legend(dataset, &draft.meaning.unit, misfits, is_placing) {
        super::overlays::footnote(scene, labels, words);
    }
}
