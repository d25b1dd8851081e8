//! Paints the outlines: edges by their condition, vertices, singular corners and faults.

use std::f64::consts::TAU;

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use super::labels::Labels;
use super::pointer::Hit;
use super::{Canvas, Scene};
use crate::io::chart::EdgeStyle;
use crate::math::Point;
use crate::model::{Condition, Corner, Domain, Fault, Outline, Place, Role, VertexId};
use crate::studio::outline::Outlines;
use crate::studio::state::{Hidden, Selection, Tool};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{outline, text};

/// With more singular corners than this, only the one in hand shows its exponent.
const FEW_CORNERS: usize = 8;
const RING: f32 = 11.0;

impl Canvas {
    pub(super) fn paint_boundary(
        &self,
        scene: Scene,
        labels: &mut Labels,
        outlines: &Outlines,
        study: &Study,
        hover: Option<Hit>,
    ) {
        self.paint_edges(scene, outlines, study, hover);
        let in_hand = |id: VertexId| {
            self.selection == Selection::Vertex(id)
                || self.spotlight == Some(id)
                || hover == Some(Hit::Vertex(id))
        };
        let Scene {
            painter,
            camera,
            palette,
        } = scene;
        for id in outline::ids(outlines) {
            let [at, next] = outline::ends(outlines, id).map(|end| camera.screen_from_user(end));
            let radius = if outlines[id.outline].len() == 1 {
                3.0
            } else {
                (at.distance(next) / 5.0).clamp(2.0, 4.0)
            };
            if camera.rect.expand(10.0).contains(at) {
                painter.circle(at, radius, palette.paper, Stroke::new(1.5, palette.ink));
            }
        }
        let chosen = if let Selection::Edges(ids) = &self.selection
            && ids.len() == 1
        {
            Some(ids[0])
        } else {
            None
        };
        for id in chosen
            .into_iter()
            .chain(if let Some(Hit::Edge(id)) = hover {
                Some(id)
            } else {
                None
            })
        {
            let at = camera.screen_from_user(outline::curve(outlines, id).middle());
            let diamond = [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT].map(|way| at + 6.5 * way);
            painter.add(Shape::convex_polygon(
                diamond.into(),
                palette.accent,
                Stroke::new(1.5, palette.paper),
            ));
        }
        media(scene, labels, outlines);
        for id in outline::ids(outlines).filter(|&id| in_hand(id)) {
            let at = camera.screen_from_user(outline::ends(outlines, id)[0]);
            painter.circle(at, 6.0, palette.accent, Stroke::new(2.0, palette.paper));
        }
        if let (Some(domain), Tool::Select) = (&study.domain, self.tool) {
            let is_open = !study.look.hides(Hidden::Corners);
            let (singular, plain): (Vec<&Corner>, _) = domain
                .corners
                .iter()
                .partition(|corner| is_open && corner.is_singular());
            let mut order: Vec<(usize, &Corner)> = singular.iter().copied().enumerate().collect();
            order.sort_by_key(|(_, corner)| !in_hand(corner.id));
            let position =
                |corner: &Corner| camera.screen_from_user(domain.user_from_unit(corner.at));
            for corner in &singular {
                labels.reserve(Rect::from_center_size(position(corner), Vec2::splat(RING)));
            }
            for (rank, corner) in order {
                let full = singular.len() <= FEW_CORNERS || in_hand(corner.id);
                let enriched =
                    outline::get(outlines, corner.id).is_none_or(|vertex| vertex.enriched);
                singular_corner(
                    scene,
                    labels,
                    domain,
                    corner,
                    if enriched {
                        palette.series(rank)
                    } else {
                        palette.weak
                    },
                    full,
                );
            }
            let jumps = study.jumps();
            for corner in plain
                .iter()
                .filter(|corner| is_open && jumps.iter().any(|jump| jump.id == corner.id))
            {
                painter.circle_stroke(position(corner), 8.0, Stroke::new(2.0, palette.singular));
            }
            edge_data(scene, labels, outlines, domain);
            for corner in plain
                .into_iter()
                .filter(|corner| corner.is_listed() && domain.corners.len() <= 40)
            {
                let job = text::typeset(&text::tag(corner.id), 11.0, palette.weak);
                labels.place(position(corner), outward(domain, corner), 6.0, job, None);
            }
        }
        // A message about a faulty outline names its edges.
        for id in outline::ids(outlines)
            .filter(|id| study.domain.is_none() && outlines[id.outline].role != Role::Well)
            .take(200)
        {
            let middle = outline::curve(outlines, id).middle();
            let job = text::typeset(&format!("edge {}", text::tag(id)), 11.0, palette.weak);
            labels.place(
                camera.screen_from_user(middle),
                -on_screen(outline::inward(outlines, id, middle)),
                5.0,
                job,
                None,
            );
        }
        for fault in study.faults.iter().chain(&study.mishap) {
            fault_mark(scene, fault);
        }
        if let Some(answer) = study.shortfall() {
            let at = camera.screen_from_user(answer.worst);
            let job = text::typeset("largest residual", 11.5, palette.warning);
            painter.add(Shape::rect_stroke(
                Rect::from_center_size(at, Vec2::splat(14.0)),
                2,
                Stroke::new(2.0, palette.warning),
                egui::StrokeKind::Middle,
            ));
            labels.place(at, Vec2::UP, 12.0, job, Some(palette.warning));
        }
    }

    fn paint_edges(&self, scene: Scene, outlines: &Outlines, study: &Study, hover: Option<Hit>) {
        let Scene {
            painter,
            camera,
            palette,
        } = scene;
        let cracks: Vec<VertexId> = study
            .domain
            .iter()
            .flat_map(|domain| &domain.edges)
            .filter(|edge| edge.is_crack)
            .map(|edge| edge.id)
            .collect();
        for id in back_to_front(outlines) {
            // The faces of a crack are drawn side by side, each on its own side of the cut.
            let aside = |at: Pos2| {
                at + 2.0 * on_screen(outline::inward(outlines, id, camera.user_from_screen(at)))
            };
            let mut lines = lines(scene, outlines, id);
            lines
                .iter_mut()
                .flatten()
                .filter(|_| cracks.contains(&id))
                .for_each(|at| *at = aside(*at));
            let faulty = |fault: &Fault| {
                [Place::Edge(id), Place::Outline(id.owner)].contains(&fault.place)
                    || fault.partner == Some(id)
            };
            let glow = if matches!(&self.selection, Selection::Edges(ids) if ids.contains(&id)) {
                Some(palette.accent.gamma_multiply(0.6))
            } else if study.faults.iter().any(faulty) {
                Some(palette.fault.gamma_multiply(0.4))
            } else {
                (hover == Some(Hit::Edge(id))).then(|| palette.accent.gamma_multiply(0.3))
            };
            if let Some(colour) = glow {
                painter.extend(
                    lines
                        .iter()
                        .map(|line| Shape::line(line.clone(), Stroke::new(12.0, colour))),
                );
            }
            styled(scene, &outlines[id.outline], id.index, &lines);
        }
    }
}

/// The edges of regions lie under those of the boundary.
fn back_to_front(outlines: &Outlines) -> Vec<VertexId> {
    let mut ids: Vec<_> = outline::ids(outlines).collect();
    ids.sort_by_key(|id| outlines[id.outline].role.is_boundary());
    ids
}

fn lines(scene: Scene, outlines: &Outlines, id: VertexId) -> Vec<Vec<Pos2>> {
    outlines[id.outline]
        .edge(id.index)
        .flat_map(|curve| scene.camera.trace(curve))
        .collect()
}

fn styled(
    Scene {
        painter, palette, ..
    }: Scene,
    ring: &Outline,
    index: usize,
    lines: &[Vec<Pos2>],
) {
    let strokes = match ring.role {
        Role::Boundary => {
            return lines
                .iter()
                .for_each(|line| edge(painter, palette, line, ring[index].condition));
        }
        Role::Floating => [
            Stroke::new(4.5, palette.condition(Condition::Dirichlet)),
            Stroke::new(1.5, palette.paper),
        ],
        Role::Region | Role::Well => [
            Stroke::new(3.0, palette.paper.gamma_multiply(0.8)),
            Stroke::new(1.2, palette.ink),
        ],
    };
    painter.extend(strokes.into_iter().flat_map(|stroke| {
        lines
            .iter()
            .map(move |line| Shape::line(line.clone(), stroke))
    }));
}

/// The edges alone, for the second pane.
pub(super) fn plain(scene: Scene, outlines: &Outlines) {
    for id in back_to_front(outlines) {
        styled(
            scene,
            &outlines[id.outline],
            id.index,
            &lines(scene, outlines, id),
        );
    }
}

pub(in crate::studio) fn edge(
    painter: &Painter,
    palette: &Palette,
    line: &[Pos2],
    condition: Condition,
) {
    let colour = palette.condition(condition);
    if let Some([dash, gap]) = EdgeStyle::of(condition).dashes {
        painter.line(line.into(), Stroke::new(3.0, palette.paper));
        painter.extend(Shape::dashed_line(
            line,
            Stroke::new(3.0, colour),
            dash,
            gap,
        ));
    } else {
        painter.line(line.into(), Stroke::new(2.5, colour));
    }
}

/// Names what each region, floating hole and well holds.
fn media(
    Scene {
        painter,
        camera,
        palette,
    }: Scene,
    labels: &mut Labels,
    outlines: &Outlines,
) {
    for id in outline::ids(outlines).filter(|id| id.index == 0) {
        let ring = &outlines[id.outline];
        let words = match ring.role {
            Role::Boundary => continue,
            Role::Floating => format!("Flux {}", excerpt(&ring.load)),
            Role::Region => format!("$k =$ {}", crate::notation::short(ring.conductivity, 4)),
            Role::Well => format!("Strength {}", excerpt(&ring.load)),
        };
        let length = |index: &usize| {
            outline::curve(
                outlines,
                VertexId {
                    index: *index,
                    ..id
                },
            )
            .length()
            .to_bits()
        };
        let id = VertexId {
            index: (0..ring.len()).max_by_key(length).unwrap_or(0),
            ..id
        };
        let middle = outline::curve(outlines, id).middle();
        let at = camera.screen_from_user(middle);
        let inward = on_screen(outline::inward(outlines, id, middle));
        let way = match ring.role {
            Role::Well => Vec2::UP,
            Role::Region => inward,
            // It would cover a small hole.
            _ if ring
                .iter()
                .all(|vertex| camera.screen_from_user(vertex.at).distance(at) < 70.0) =>
            {
                inward
            }
            _ => -inward,
        };
        if ring.role == Role::Well {
            painter.circle_stroke(at, 7.0, Stroke::new(4.0, palette.paper));
            painter.circle_stroke(at, 7.0, Stroke::new(2.0, palette.singular));
        }
        labels.place(
            at,
            way,
            12.0,
            text::typeset(&words, 12.0, palette.ink),
            Some(palette.line),
        );
    }
}

/// The start of a user's formula, as plain text.
fn excerpt(formula: &str) -> String {
    let shown = formula
        .trim()
        .chars()
        .filter(|&c| c != '$' && !c.is_control())
        .take(16);
    shown
        .chain((formula.trim().chars().count() > 16).then_some('…'))
        .collect()
}

/// Writes the data beside each edge that has any, and room for it.
fn edge_data(
    Scene {
        camera, palette, ..
    }: Scene,
    labels: &mut Labels,
    outlines: &Outlines,
    domain: &Domain,
) {
    // An edge in several pieces is named once.
    for edge in domain
        .edges
        .chunk_by(|a, b| a.id == b.id)
        .map(|pieces| &pieces[(pieces.len() - 1) / 2])
    {
        let Some(vertex) = outline::get(outlines, edge.id)
            .filter(|_| outlines[edge.id.outline].role == Role::Boundary)
        else {
            continue;
        };
        let data = vertex.data.trim();
        let curve = edge.curve.mapped(|p| domain.user_from_unit(p));
        let Some([start, end]) = camera.clip(curve.ends()) else {
            continue;
        };
        if ["", "0", "exact"].contains(&data) && !edge.condition.has_alpha()
            || start.distance(end) < 70.0
        {
            continue;
        }
        let colour = palette.condition(edge.condition);
        let shown = excerpt(data);
        let middle = if curve.is_straight() {
            start.lerp(end, 0.5)
        } else {
            camera.screen_from_user(curve.middle())
        };
        let side =
            edge.curve.normal(edge.curve.point(0.5)) * if edge.is_crack { -1.0 } else { 1.0 };
        let subject = edge
            .condition
            .subject(outlines.iter().all(Outline::is_uniform))
            .replace('α', &crate::notation::short(vertex.alpha, 3));
        let job = text::typeset(&format!("{subject} {shown}"), 12.0, colour);
        labels.place(middle, on_screen(side), 7.0, job, Some(palette.line));
    }
}

/// Rings a singular corner, and names it. A `full` label adds the leading exponent.
pub(super) fn singular_corner(
    Scene {
        painter,
        camera,
        palette,
    }: Scene,
    labels: &mut Labels,
    domain: &Domain,
    corner: &Corner,
    colour: Color32,
    full: bool,
) {
    let at = camera.screen_from_user(domain.user_from_unit(corner.at));
    let room = corner.clearance * domain.scale / camera.pixel();
    let radius = (0.5 * room as f32).clamp(6.0, RING);

    // Rings and numbers would bury a small feature. They come back as the user zooms in.
    if room < 28.0 && !full {
        painter.circle(
            at,
            (0.25 * room as f32).clamp(2.0, 4.5),
            colour,
            Stroke::new(1.0, palette.paper),
        );
        return;
    }
    painter.circle_stroke(at, radius, Stroke::new(4.5, palette.paper));
    painter.circle_stroke(at, radius, Stroke::new(2.5, colour));
    let mut job = text::typeset(&text::tag(corner.id), 11.5, colour);
    if let Some(leading) = corner.singular_functions().first().filter(|_| full) {
        let source = format!(
            "{}  $λ = {}$",
            text::tag(corner.id),
            text::exponent(leading)
        );
        job = text::typeset(&source, 13.0, palette.ink);
        job.sections[0].format.color = colour;
    }
    // At a crack's tip the outer bisector is the crack itself.
    let direction = if corner.angle > 0.95 * TAU && corner.flanks.is_some() {
        outward(domain, corner).rot90()
    } else {
        outward(domain, corner)
    };
    labels.place(at, direction, radius + 4.0, job, full.then_some(colour));
}

pub(super) fn fault_mark(
    Scene {
        painter,
        camera,
        palette,
    }: Scene,
    fault: &Fault,
) {
    let Some(at) = fault.at.map(|at| camera.screen_from_user(at)) else {
        return;
    };
    painter.circle(at, 10.0, palette.fault, Stroke::new(2.0, palette.paper));
    for arm in [vec2(4.0, 4.0), vec2(4.0, -4.0)] {
        painter.line_segment([at - arm, at + arm], Stroke::new(2.0, palette.paper));
    }
}

/// The drawing that a new outline is about to replace.
pub(super) fn ghost(scene: Scene, outlines: &Outlines) {
    for line in outline::ids(outlines).flat_map(|id| lines(scene, outlines, id)) {
        scene.painter.line(
            line,
            Stroke::new(1.5, scene.palette.weak.gamma_multiply(0.35)),
        );
    }
}

fn outward(domain: &Domain, corner: &Corner) -> Vec2 {
    // Two corners share a point on a crack, and each label keeps to its own side of that.
    let is_shared = domain
        .corners
        .iter()
        .any(|other| other.at == corner.at && other.id != corner.id);
    let cracks = corner
        .flanks
        .filter(|_| is_shared)
        .map(|flanks| flanks.map(|flank| domain.edges[flank.edge].is_crack));
    let inward = corner.ray(0.5 * corner.angle);
    match cracks {
        Some([true, true]) => return on_screen(inward),
        Some([first, last]) if first || last => {
            return on_screen(
                -corner.ray(if first { 0.0 } else { corner.angle }).powi(2) * inward.conj(),
            );
        }
        _ => {}
    }
    // Round an inner point there is no outside, and the widest sector has the most room.
    let widest = corner
        .sectors
        .iter()
        .filter(|_| corner.flanks.is_none())
        .max_by(|a, b| a.angle.total_cmp(&b.angle));
    on_screen(widest.map_or(-corner.ray(corner.angle / 2.0), |sector| {
        corner.ray(sector.from + 0.5 * sector.angle)
    }))
}

fn on_screen(direction: Point) -> Vec2 {
    vec2(direction.re as f32, -direction.im as f32)
}
