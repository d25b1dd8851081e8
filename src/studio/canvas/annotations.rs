//! This module labels the edges, the fillets, the materials and the point sources.

use egui::text::LayoutJob;
use egui::{Color32, Stroke, Vec2};

use super::boundary::on_screen;
use super::labels::{Freedom, Label, Labels, Site};
use super::{Scene, notes, wording};
use crate::geometry::{Role, VertexId};
use crate::io::picture::names::{edge_data, has_data};
use crate::io::picture::signs;
use crate::math::{Curve, dot};
use crate::model::{Draft, Fillet};
use crate::physics::diffusion::Vertex;
use crate::studio::outline::Outlines;
use crate::studio::study::Study;
use crate::studio::{outline, text};

/// An edge shows its formula only if so many screen points of it are in view.
const ROOM_FOR_DATA: f32 = 70.0;
/// A label has at most so many letters of a formula.
const FORMULA_LETTERS: usize = 16;
/// A name that is wider than this goes on in a second line.
const NAME_WIDTH: f32 = 140.0;
/// At most so many fillets show their peaks.
const MOST_PEAKS: usize = 6;

/// Numbers the edges of a faulty drawing, since the message about it names them.
pub(super) fn number_edges(scene: Scene, labels: &mut Labels, draft: &Draft) {
    let outlines = &draft.outlines;
    let edges = outline::ids(outlines).filter(|id| outlines[id.outline].role != Role::Well);
    for id in edges.take(200) {
        let number = format!("edge {id}");
        labels.place(Label {
            words: text::typeset(&number, 11.0, scene.palette.weak),
            sites: sites_outside(scene, outlines, id),
            gap: 5.0,
            freedom: Freedom::AlongEdge,
            border: None,
            note: notes::edge(draft, id),
        });
    }
}

/// Returns the part of an edge that is in view. An arc is returned whole.
fn visible_part(scene: Scene, outlines: &Outlines, id: VertexId) -> Option<Curve> {
    let curve = outline::curve(outlines, id);
    if !curve.is_straight() {
        return Some(curve);
    }
    let ends = scene.camera.clip(curve.ends())?;
    let [start, end] = ends.map(|at| scene.camera.user_from_screen(at));
    Some(Curve::segment(start, end))
}

fn visible_length(scene: Scene, outlines: &Outlines, id: VertexId) -> f32 {
    let length = visible_part(scene, outlines, id).map_or(0.0, Curve::length);
    (length / scene.camera.pixel()) as f32
}

/// Returns the edge of which most is in view.
fn most_visible(scene: Scene, outlines: &Outlines, edges: &[VertexId]) -> VertexId {
    let lengths = edges
        .iter()
        .map(|&id| (id, visible_length(scene, outlines, id)));
    let longest = lengths.max_by(|(_, a), (_, b)| a.total_cmp(b));
    longest.map_or(edges[0], |(id, _)| id)
}

/// Lists some points of an edge, the middle first, with the direction out of its domain or region.
fn sites_outside(scene: Scene, outlines: &Outlines, id: VertexId) -> Vec<Site> {
    let Some(curve) = visible_part(scene, outlines, id) else {
        return Vec::new();
    };
    // Beyond a crack's face lies the other face, so its label stays on its own side.
    let is_crack = outline::twin_edge(outlines, id).is_some();
    let side = if is_crack { 1.0 } else { -1.0 };
    let sites = [0.5, 0.7, 0.3].map(|fraction| {
        let at = curve.point(fraction);
        Site {
            anchor: scene.camera.screen_from_user(at),
            direction: side * on_screen(outline::inward(outlines, id, at)),
        }
    });
    sites.into()
}

/// Sets a name that the user gave, in at most three lines.
fn name_words(name: &str, colour: Color32) -> LayoutJob {
    let mut words = wording::verbatim(&wording::name(name), 12.0, colour);
    words.wrap.max_width = NAME_WIDTH;
    words.wrap.max_rows = 3;
    words
}

/// Sets some of the program's words, and then the start of a user's formula.
fn formula_words(lead: &str, formula: &str, colour: Color32) -> LayoutJob {
    let mut words = text::typeset(&format!("{lead} "), 12.0, colour);
    let start = wording::excerpt(formula, FORMULA_LETTERS);
    wording::append_verbatim(&mut words, &start, 12.0, colour);
    words
}

fn is_named(edge: &Vertex) -> bool {
    !edge.name.trim().is_empty()
}

/// Groups the edges of the boundary. Edges that follow each other under one name are one group.
fn named_runs(outlines: &Outlines) -> Vec<Vec<VertexId>> {
    let mut runs: Vec<Vec<VertexId>> = Vec::new();
    let mut first_of_ring = 0;
    for id in outline::ids(outlines).filter(|id| outlines[id.outline].role.is_boundary()) {
        let ring = &outlines[id.outline];
        let edge = &ring[id.index];
        if id.index == 0 {
            first_of_ring = runs.len();
        }
        let goes_on = id.index > 0 && is_named(edge) && ring[id.index - 1].name == edge.name;
        match runs.last_mut() {
            Some(run) if goes_on => run.push(id),
            _ => runs.push(vec![id]),
        }
        let closes = id.index + 1 == ring.len() && is_named(edge) && ring[0].name == edge.name;
        if closes && runs.len() > first_of_ring + 1 {
            let last = runs.pop().unwrap_or_default();
            runs[first_of_ring].extend(last);
        }
    }
    runs
}

/// Writes each edge's name beside it. An edge with no name shows its data, if it has any.
pub(super) fn edges(scene: Scene, labels: &mut Labels, draft: &Draft) {
    let outlines = &draft.outlines;
    for run in named_runs(outlines) {
        let id = most_visible(scene, outlines, &run);
        let ring = &outlines[id.outline];
        let edge = &ring[id.index];
        let colour = match ring.role {
            Role::Boundary => scene.palette.condition(edge.condition),
            _ => scene.palette.ink,
        };
        let words = if is_named(edge) {
            name_words(&edge.name, colour)
        } else if ring.role == Role::Boundary
            && has_data(edge)
            && visible_length(scene, outlines, id) >= ROOM_FOR_DATA
        {
            let subject = wording::condition_subject(outlines, edge);
            formula_words(&subject, &edge_data(edge), colour)
        } else {
            continue;
        };
        labels.place(Label {
            words,
            sites: sites_outside(scene, outlines, id),
            gap: 7.0 + signs::depth(edge.condition) as f32,
            freedom: Freedom::AlongEdge,
            border: Some(scene.palette.line),
            note: notes::edge(draft, id),
        });
    }
}

/// Writes the peak of |∇u| beside each fillet that rounds a re-entrant corner.
pub(super) fn peaks(scene: Scene, labels: &mut Labels, draft: &Draft, study: &Study) {
    let outlines = &draft.outlines;
    let fillets = outline::ids(outlines).filter(|&id| is_reentrant_fillet(outlines, id));
    for id in fillets.take(MOST_PEAKS) {
        let Some(peak) = wording::peak(draft, study, id) else {
            continue;
        };
        let mut sites = sites_outside(scene, outlines, id);
        sites.truncate(1);
        labels.place(Label {
            words: wording::verbatim(&peak, 12.0, scene.palette.ink),
            sites,
            gap: 24.0,
            freedom: Freedom::Roaming,
            border: Some(scene.palette.singular),
            note: notes::PEAK.into(),
        });
    }
}

fn is_reentrant_fillet(outlines: &Outlines, id: VertexId) -> bool {
    let ring = &outlines[id.outline];
    if !ring.role.is_boundary() || Fillet::of_edge(ring, id.index).is_none() {
        return false;
    }
    let arc = outline::curve(outlines, id);
    let bulge = arc.middle() - 0.5 * (arc.start + arc.end);
    dot(bulge, outline::inward(outlines, id, arc.middle())) > 0.0
}

/// Rings each point source, and keeps labels off it.
pub(super) fn point_sources(scene: Scene, labels: &mut Labels, draft: &Draft) {
    let outlines = &draft.outlines;
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    for id in outline::ids(outlines).filter(|id| outlines[id.outline].role == Role::Well) {
        let at = camera.screen_from_user(outlines[id.outline][id.index].at);
        painter.circle_stroke(at, 7.0, Stroke::new(4.0, palette.paper));
        painter.circle_stroke(at, 7.0, Stroke::new(2.0, palette.singular));
        labels.keep_clear(at, 9.0, notes::edge(draft, id));
    }
}

/// Names what each region, floating hole and point source holds.
pub(super) fn media(scene: Scene, labels: &mut Labels, draft: &Draft) {
    let outlines = &draft.outlines;
    let ink = scene.palette.ink;
    for first in outline::ids(outlines).filter(|id| id.index == 0) {
        let ring = &outlines[first.outline];
        let words = match ring.role {
            Role::Boundary => continue,
            Role::Floating if ring.iter().any(is_named) => continue,
            Role::Floating => formula_words("Flux", &ring.load, ink),
            Role::Well => formula_words("Strength", &ring.load, ink),
            Role::Region if ring.material.trim().is_empty() => {
                text::typeset(&wording::properties(ring, draft.kind), 12.0, ink)
            }
            Role::Region => {
                let mut words = name_words(&ring.material, ink);
                // Several properties would be broken in the middle, so they get a line of their own.
                let has_several = draft.kind.entry().properties.len() > 1;
                let separator = if has_several { "\n" } else { ", " };
                words.break_on_newline = true;
                let properties = format!("{separator}{}", wording::properties(ring, draft.kind));
                text::append(&mut words, &properties, 12.0, ink);
                words
            }
        };
        let id = most_visible(scene, outlines, &outline::ids_of(outlines, first.outline));
        let (sites, gap) = match ring.role {
            Role::Region => (sites_within(scene, outlines, id), 0.0),
            Role::Well => {
                let anchor = scene.camera.screen_from_user(ring[0].at);
                let direction = Vec2::UP;
                (vec![Site { anchor, direction }], 13.0)
            }
            _ => (sites_outside(scene, outlines, id), 8.0),
        };
        labels.place(Label {
            words,
            sites,
            gap,
            freedom: Freedom::Roaming,
            border: Some(scene.palette.line),
            note: notes::edge(draft, id),
        });
    }
}

/// Lists some points just inside an edge of a region, with the direction into the region.
fn sites_within(scene: Scene, outlines: &Outlines, id: VertexId) -> Vec<Site> {
    let ring = &outlines[id.outline];
    let perimeter: f64 = ring.curves().map(Curve::length).sum();
    // A thin strip's area over its perimeter is half its width.
    let depth = (ring.area().abs() / perimeter / scene.camera.pixel()).min(10.0) as f32;
    let mut sites = sites_outside(scene, outlines, id);
    for site in &mut sites {
        site.direction = -site.direction;
        site.anchor += depth * site.direction;
    }
    sites
}
