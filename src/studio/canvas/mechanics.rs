//! This module says what happens at a corner of a solid or a flow, and paints the signs on their edges
//! and the arrow along which a crack would grow.

use egui::{Color32, Rect, Stroke};

use super::Scene;
use super::boundary::on_screen;
use super::labels::Labels;
use crate::geometry::VertexId;
use crate::io::picture::names::eddies;
use crate::io::picture::signs::{self, Signs};
use crate::math::{Measured, Point};
use crate::notation::{printed, short};
use crate::numerics::solution::Solution;
use crate::physics::diffusion::{Corner, Problem};
use crate::physics::elasticity::{Loading, Support, Williams, growth_angle};
use crate::studio::state::Hidden;
use crate::studio::study::Study;

/// The arrow of a crack's growth runs between these distances from the tip, in screen points.
const GROWTH_ARROW: [f64; 2] = [5.0, 58.0];

const GROWTH_NOTE: &str = "The arrow shows the way in which a brittle crack would grow. It is the way in which the material is pulled apart most.";

/// Finds the place of a corner among those of a solution, which may be a step behind the drawing.
fn place_of(solution: &Solution, id: VertexId) -> Option<usize> {
    let mut corners = solution.problem.domain.corners.iter();
    corners.position(|corner| corner.id == id)
}

/// Returns the K of a corner that stands for one way of loading it.
fn factor(solution: &Solution, corner: usize, loading: Loading) -> Option<Measured> {
    let mut terms = solution.intensities.iter().enumerate();
    let (_, term) =
        terms.find(|&(k, term)| term.corner == corner && solution.loading(k) == Some(loading))?;
    Some(term.gammas[0])
}

/// This is what a solution says of a crack's tip, beside its K.
pub(in crate::studio) struct CrackTip {
    pub(in crate::studio) t_stress: Option<Measured>,
    /// The crack would grow at this angle from straight ahead, counter-clockwise.
    angle: Option<f64>,
    is_pressed_shut: bool,
    at: Point,
    ahead: Point,
}

impl CrackTip {
    pub(in crate::studio) fn of(solution: &Solution, id: VertexId) -> Option<Self> {
        let index = place_of(solution, id)?;
        let corner = &solution.problem.domain.corners[index];
        if !corner.williams.as_ref()?.is_crack() {
            return None;
        }
        let opening = factor(solution, index, Loading::Opening)?;
        let shearing = factor(solution, index, Loading::Shearing)?;
        Some(Self {
            t_stress: solution.t_stress(index),
            angle: growth_angle(opening, shearing),
            is_pressed_shut: opening.significant().0 < 0.0,
            at: corner.user_at,
            ahead: corner.ray(0.5 * corner.angle),
        })
    }

    /// Says which way the crack would grow, or why it would not. The words are for typesetting.
    pub(in crate::studio) fn fate(&self) -> Option<String> {
        if self.is_pressed_shut {
            let words = "$K_{I}$ is negative, so the faces would overlap. Real faces would touch, which this model leaves out.";
            return Some(words.into());
        }
        let degrees = (10.0 * self.angle?.to_degrees()).round() / 10.0;
        if degrees == 0.0 {
            return Some("It would grow straight ahead.".into());
        }
        let side = if degrees > 0.0 { "left" } else { "right" };
        Some(format!(
            "It would grow {}° to the {side} of straight ahead.",
            short(degrees.abs(), 3)
        ))
    }
}

/// Names the two edges of a corner by what they fix.
fn edges_in_words(supports: [Support; 2], is_flow: bool) -> String {
    let [first, last] = supports.map(|support| match support {
        Support::Held if is_flow => "no-slip",
        Support::Held => "held",
        Support::Loaded => "unheld",
        Support::Sliding => "sliding",
    });
    match (first, last) {
        _ if first == last => format!("Two {first} edges"),
        ("unheld", other) | (other, "unheld") => {
            format!("A {other} edge and one that nothing holds")
        }
        _ => format!("A {first} edge and a {last} one"),
    }
}

/// Says what gives a corner its exponents, for typesetting.
pub(in crate::studio) fn reason(corner: &Corner, williams: &Williams, is_flow: bool) -> String {
    let degrees = short(corner.angle.to_degrees(), 5);
    let count = corner.sectors.len();
    let moduli = (0..count).map(|sector| williams.material(sector).shear);
    let contrast = moduli.clone().fold(0.0, f64::max) / moduli.fold(f64::INFINITY, f64::min);
    let stiff = if is_flow { "viscous" } else { "stiff in shear" };
    let materials = format!("one is {} times as {stiff} as another", short(contrast, 3));
    let cause = match williams.supports() {
        _ if williams.is_crack() => {
            "A crack's tip has one exponent for opening and for shearing.".into()
        }
        _ if williams.is_notch() && williams.functions.len() == 1 => {
            format!(
                "A notch of {degrees}° is singular when it is opened, but too blunt for that when it is sheared."
            )
        }
        _ if williams.is_notch() => format!(
            "A notch of {degrees}° is more singular when it is opened than when it is sheared."
        ),
        None => format!("Materials meet here, and {materials}."),
        Some(supports) if count > 1 => format!(
            "{} meet at {degrees}°, with {count} materials between them, of which {materials}.",
            edges_in_words(supports, is_flow)
        ),
        Some(supports) if !is_flow && supports.contains(&Support::Held) => format!(
            "{} meet at {degrees}°. That and $ν$ decide $λ$.",
            edges_in_words(supports, is_flow)
        ),
        Some(supports) => format!("{} meet at {degrees}°.", edges_in_words(supports, is_flow)),
    };
    if williams.oscillates() {
        format!(
            "{cause} $λ$ is complex, so the stress changes its sign ever more often towards the vertex."
        )
    } else {
        cause
    }
}

/// Gives the exponent and the ratios of a corner's eddies, for typesetting.
pub(in crate::studio) fn eddies_in_words(corner: &Corner) -> Option<String> {
    let eddies = eddies(corner)?;
    Some(format!(
        "$λ = {} ± {}i$ is complex, so eddies follow each other without end. Each is {} times smaller and {} times weaker than the last.",
        printed(eddies.exponent.re, 4),
        printed(eddies.exponent.im, 4),
        short(eddies.size_ratio, 4),
        short(eddies.strength_ratio, 5),
    ))
}

fn paint_line(scene: Scene, line: &[Point], width: f32, colour: Color32) {
    let points = line.iter().map(|&p| scene.camera.screen_from_user(p));
    scene
        .painter
        .line(points.collect(), Stroke::new(width, colour));
}

/// Paints the hatching, the rollers and the arrows. The arrows come once the problem is solved. Returns
/// the places that they take.
pub(super) fn paint_signs(scene: Scene, study: &Study) -> Vec<Rect> {
    let problem = study
        .solved()
        .map(|solved| &*solved.answer.solution.problem);
    let Some(domain) = problem
        .map(|problem| &problem.domain)
        .or(study.domain.as_ref())
    else {
        return Vec::new();
    };
    let signs = Signs {
        domain,
        elastic: problem.and_then(Problem::elastic),
        region: scene.camera.surroundings(),
        pixel: scene.camera.pixel(),
    };
    let mut arrows = Vec::new();
    for (condition, line) in signs.lines() {
        paint_line(scene, &line, 1.3, scene.palette.condition(condition));
        if let [tail, tip] = line[..]
            && condition.entry().data > 0
        {
            let [tail, tip] = [tail, tip].map(|end| scene.camera.screen_from_user(end));
            arrows.push(Rect::from_two_pos(tail, tip));
        }
    }
    arrows
}

/// Paints an arrow from each crack's tip, in the direction in which the direct solve says it would grow.
pub(super) fn paint_growth(scene: Scene, labels: &mut Labels, study: &Study) {
    let look = &study.look;
    let is_hidden = look.hides(Hidden::Corners) || look.hides(Hidden::Picture);
    let Some(solved) = study.solved().filter(|_| !is_hidden) else {
        return;
    };
    let solution = &solved.answer.solution;
    let pixel = scene.camera.pixel();
    for corner in &solution.problem.domain.corners {
        let Some(CrackTip {
            angle: Some(angle),
            at,
            ahead,
            ..
        }) = CrackTip::of(solution, corner.id)
        else {
            continue;
        };
        let direction = ahead * Point::cis(angle);
        let [tail, tip] = GROWTH_ARROW.map(|distance| direction * distance);
        for (width, colour) in [(4.5, scene.palette.ink), (2.2, scene.palette.paper)] {
            for line in signs::arrow(tail, tip) {
                let line: Vec<_> = line.iter().map(|offset| at + offset * pixel).collect();
                paint_line(scene, &line, width, colour);
            }
        }
        let head = scene.camera.screen_from_user(at) + on_screen(0.8 * tip);
        labels.keep_clear(head, 13.0, GROWTH_NOTE);
    }
}
