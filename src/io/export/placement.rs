//! Finds each label of a picture a place where it covers no other label, and if possible neither an
//! edge nor the field. The first to ask has the first choice.

use kurbo::{Line, ParamCurveNearest, Point, Rect, Size, Vec2};

use super::curves::colour;
use super::heatmap::Viewport;
use super::svg::{FONT_SIZE, INK, Svg, path, text_width};
use crate::io::chart::Pen;
use crate::physics::diffusion::Domain;

/// A label's type has this size.
const TYPE_SIZE: f64 = 12.0;
/// A label keeps this far from other labels, and from edges.
const CLEARANCE: f64 = 2.0;
/// A leader starts this far from its anchor, clear of a dot there.
const LEADER_START: f64 = 4.0;
/// A label with a leader tries these distances from its anchor, and these turns from its direction.
const DISTANCES: [f64; 6] = [12.0, 24.0, 38.0, 54.0, 72.0, 92.0];
const TURNS: [f64; 12] = [
    0.0, 0.4, -0.4, 0.8, -0.8, 1.2, -1.2, 1.57, -1.57, 2.36, -2.36, 3.1,
];

/// A berth is a place that a label may take: some way from an anchor, in a direction.
#[derive(Clone, Copy)]
pub(super) struct Berth {
    pub(super) anchor: Point,
    /// This is a unit vector, or zero for a label that is centred on its anchor.
    pub(super) direction: Vec2,
    pub(super) distance: f64,
}

impl Berth {
    pub(super) fn turned(self, angle: f64) -> Self {
        Self {
            direction: Vec2::from_angle(self.direction.atan2() + angle),
            ..self
        }
    }

    /// Returns the rectangle whose nearest side or corner is at this berth.
    fn rect(self, size: Size) -> Rect {
        let [x, y] = [self.direction.x, self.direction.y].map(|part| (4.0 * part).clamp(-1.0, 1.0));
        let offset = Vec2::new(0.5 * x * size.width, 0.5 * y * size.height);
        Rect::from_center_size(self.tip() + offset, size)
    }

    fn tip(self) -> Point {
        self.anchor + self.distance * self.direction
    }

    fn leader(self) -> Line {
        Line::new(self.anchor + LEADER_START * self.direction, self.tip())
    }
}

pub(super) struct Label {
    pub(super) words: String,
    pub(super) pen: Pen,
    /// A framed label stands on a plate with a rim.
    pub(super) is_framed: bool,
}

impl Label {
    fn size(&self) -> Size {
        let width = text_width(&self.words) * TYPE_SIZE / FONT_SIZE;
        if self.is_framed {
            Size::new(width + 9.0, 18.0)
        } else {
            Size::new(width + 2.0, 13.0)
        }
    }
}

pub(super) struct PlacedLabel {
    label: Label,
    pub(super) rect: Rect,
    /// A leader is a line from the label to what it names.
    leader: Option<Line>,
}

impl PlacedLabel {
    pub(super) fn draw(&self, svg: &mut Svg) {
        let (colour, _) = colour(self.label.pen);
        if let Some(leader) = self.leader {
            let line = path([leader.p0, leader.p1]);
            svg.stroke(&line, "#fff", 2.2, r#"stroke-opacity="0.7""#);
            svg.stroke(&line, colour, 0.9, "");
        }
        let Rect { x0, y0, .. } = self.rect;
        let Size { width, height } = self.rect.size();
        let rim = if self.label.is_framed { colour } else { "none" };
        svg.add(&format!(
            r##"<rect class="label" x="{x0:.1}" y="{y0:.1}" width="{width:.1}" height="{height:.1}" rx="4" fill="#fff" fill-opacity="0.92" stroke="{rim}" stroke-width="0.8"/>"##
        ));
        let Point { x, y } = self.rect.center();
        let style = format!(r#"font-size="{TYPE_SIZE}" fill="{INK}""#);
        svg.text(x, y - 0.6, "middle", &self.label.words, &style);
    }
}

/// This says what a label would hide.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cover {
    Nothing,
    Field,
    Edge,
}

/// Lists points along a line, which are closer together than a label is high.
fn along(line: Line) -> impl Iterator<Item = Point> {
    (0..=12).map(move |k| line.p0.lerp(line.p1, f64::from(k) / 12.0))
}

pub(super) struct Placement<'a> {
    domain: &'a Domain,
    viewport: Viewport,
    /// Labels stay within these bounds.
    bounds: Rect,
    /// No label covers these.
    reserved: Vec<Rect>,
    pub(super) labels: Vec<PlacedLabel>,
}

impl<'a> Placement<'a> {
    pub(super) fn new(domain: &'a Domain, viewport: Viewport, bounds: Rect) -> Self {
        Self {
            domain,
            viewport,
            bounds,
            reserved: Vec::new(),
            labels: Vec::new(),
        }
    }

    pub(super) fn reserve(&mut self, rect: Rect) {
        self.reserved.push(rect);
    }

    fn is_free(&self, rect: Rect, leader: Option<Line>) -> bool {
        let wide = rect.inflate(CLEARANCE, CLEARANCE);
        let collides = |other: &PlacedLabel| {
            let mut on_own = leader.into_iter().flat_map(along);
            let mut on_other = other.leader.into_iter().flat_map(along);
            other.rect.overlaps(wide)
                || on_own.any(|p| other.rect.contains(p))
                || on_other.any(|p| wide.contains(p))
        };
        self.bounds.contains_rect(wide)
            && !self.reserved.iter().any(|other| other.overlaps(rect))
            && !self.labels.iter().any(collides)
            && !leader.is_some_and(|leader| self.passes_another_dot(leader))
    }

    /// Tells whether a leader would seem to belong to another corner than its own.
    fn passes_another_dot(&self, leader: Line) -> bool {
        let dots = self.reserved.iter().map(Rect::center);
        let mut others = dots.filter(|dot| dot.distance(leader.p0) > 2.0 * LEADER_START);
        others.any(|dot| leader.nearest(dot, 0.1).distance_sq < LEADER_START.powi(2))
    }

    fn cover(&self, rect: Rect) -> Cover {
        let domain = self.domain;
        let region = self.viewport.region_of(rect.inflate(CLEARANCE, CLEARANCE));
        let interfaces = domain.interfaces.iter().map(|interface| interface.curve);
        let covers_edge = domain.curves().chain(interfaces).any(|curve| {
            let curve = curve.mapped(|p| domain.user_from_unit(p));
            !region.trace(curve, self.viewport.pixel()).is_empty()
        });
        if covers_edge {
            Cover::Edge
        } else if domain.contains(domain.unit_from_user(region.centre)) {
            Cover::Field
        } else {
            Cover::Nothing
        }
    }

    /// Puts a label at the first of the berths where it hides the first of the `covers`, or else
    /// the second, and so on. Returns whether it has found a place.
    fn put(&mut self, label: Label, berths: &[Berth], covers: &[Cover], has_leader: bool) -> bool {
        let size = label.size();
        for &cover in covers {
            for berth in berths {
                let rect = berth.rect(size);
                let leader = has_leader.then(|| berth.leader());
                let is_in_view = self.viewport.frame.contains(berth.anchor);
                if is_in_view && self.is_free(rect, leader) && self.cover(rect) == cover {
                    self.labels.push(PlacedLabel {
                        label,
                        rect,
                        leader,
                    });
                    return true;
                }
            }
        }
        false
    }

    /// Puts a label at one of the berths, and returns whether there was room.
    pub(super) fn put_beside(&mut self, label: Label, berths: &[Berth], covers: &[Cover]) -> bool {
        self.put(label, berths, covers, false)
    }

    /// Puts a label near a point, with a leader to it, and returns whether there was room.
    pub(super) fn put_near(&mut self, label: Label, anchor: Point, direction: Vec2) -> bool {
        let mut berths = Vec::new();
        for distance in DISTANCES {
            let straight = Berth {
                anchor,
                direction,
                distance,
            };
            berths.extend(TURNS.map(|turn| straight.turned(turn)));
        }
        self.put(
            label,
            &berths,
            &[Cover::Nothing, Cover::Field, Cover::Edge],
            true,
        )
    }
}
