//! A triangle as a fan about its first vertex, the *apex*, and the elements that it is cut into.
//!
//! The coordinate r runs from the apex to the far side, and t runs along that side. With the sides
//! A, B and C taken from the apex, and Ā and B̄ for the chords of the first two,
//!
//! ```text
//! point − apex = r C(t) + (1 − t) (A(r) − Ā(r)) + t (B(r) − B̄(r)).
//! ```
//!
//! So arcs are mapped exactly. An element spans a range of r and a range of t, which its own
//! coordinates ξ and η run through evenly. Only in the innermost ring, the *tip*, r goes as ξ^power.

use serde::{Deserialize, Serialize};

use crate::math::{Curve, Locator, Point, Triangle, cross, length};

/// The map is taken no nearer to the apex than this r, where its derivatives would underflow.
const LEAST_R: f64 = 1e-100;
/// Data are read no nearer to the apex than this, since a point there has too few digits.
const NEAREST: f64 = 1e-13;
/// A bounded gradient is read no nearer to the apex than this ξ, where rounding would spoil it.
const LEAST_XI: f64 = 1e-5;
/// A stretched tip magnifies the errors of its slopes towards the apex, so it has this instead.
const LEAST_STRETCHED_XI: f64 = 0.15;
/// Newton's method finds the coordinates of a point in a curved fan within this many steps.
const MOST_STEPS: usize = 12;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Fan {
    pub(crate) shape: Triangle,
    /// For each side, this is the domain's face that it lies on.
    pub(crate) faces: [Option<usize>; 3],
    /// The apex may be this corner of the domain.
    pub(crate) corner: Option<usize>,
    pub(crate) power: f64,
    /// This is true if the gradient has no bound at the apex.
    pub(crate) is_singular: bool,
    /// The rings end at these r, from 0 to 1.
    pub(crate) rings: Vec<f64>,
    /// The slices end at these t, from 0 to 1.
    pub(crate) slices: Vec<f64>,
}

/// This names one element.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub(crate) fan: usize,
    pub(crate) ring: usize,
    pub(crate) slice: usize,
}

/// A point with the derivatives of the map there, by the first coordinate and by the second.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub(super) at: Point,
    pub(super) tangents: [Point; 2],
}

impl Placement {
    pub(super) fn area(self) -> f64 {
        cross(self.tangents[0], self.tangents[1])
    }

    /// Returns the gradients of the two coordinates.
    pub(super) fn gradients(self) -> [Point; 2] {
        let turn = Point::I / self.area();
        [-turn * self.tangents[1], turn * self.tangents[0]]
    }
}

/// Returns the point at a share of an arc that starts at zero, and its derivative by that share.
fn along_arc(chord: Point, bulge: f64, share: f64) -> [Point; 2] {
    if bulge == 0.0 {
        return [chord * share, chord];
    }
    let half_turn = 2.0 * bulge.atan();
    let unit = chord / half_turn.sin();
    [
        unit * Point::from_polar((share * half_turn).sin(), (share - 1.0) * half_turn),
        unit * Point::from_polar(half_turn, (2.0 * share - 1.0) * half_turn),
    ]
}

/// Finds the range between two neighbouring `ends` that holds x.
fn range_of(ends: &[f64], x: f64) -> usize {
    ends[1..ends.len() - 1].partition_point(|&end| end < x)
}

impl Fan {
    pub(super) fn apex(&self) -> Point {
        self.shape.points[0]
    }

    /// Returns the offset from the apex at (r, t), with its derivatives by those.
    pub(super) fn offset(&self, r: f64, t: f64) -> Placement {
        let [apex, a, b] = self.shape.points;
        let [first, far, last] = self.shape.bulges;
        let [across, across_by_t] = along_arc(b - a, far, t);
        let ray = a - apex + across;
        let mut at = ray * r;
        let mut by_r = ray;
        let mut by_t = across_by_t * r;
        for (chord, bulge, share, sign) in
            [(a - apex, first, 1.0 - t, -1.0), (b - apex, -last, t, 1.0)]
        {
            if bulge != 0.0 {
                let [on_arc, velocity] = along_arc(chord, bulge, r);
                let bow = on_arc - chord * r;
                at += bow * share;
                by_r += (velocity - chord) * share;
                by_t += bow * sign;
            }
        }
        Placement {
            at,
            tangents: [by_r, by_t],
        }
    }

    /// Returns r at the coordinate ξ of a ring, and its derivative by ξ.
    pub(super) fn radius(&self, ring: usize, xi: f64) -> [f64; 2] {
        let depth = self.rings[ring + 1] - self.rings[ring];
        if ring > 0 {
            return [self.rings[ring] + depth * xi, depth];
        }
        let xi = xi.max(LEAST_R);
        let share = if self.power == 1.0 {
            xi
        } else {
            xi.powf(self.power)
        };
        let r = (depth * share).max(LEAST_R);
        [r, self.power * r / xi]
    }

    /// Returns the point at the coordinates ξ and η of an element.
    pub(super) fn place(&self, cell: Cell, [xi, eta]: [f64; 2]) -> Placement {
        let [r, r_by_xi] = self.radius(cell.ring, xi);
        let width = self.slices[cell.slice + 1] - self.slices[cell.slice];
        let Placement {
            at: offset,
            tangents: [by_r, by_t],
        } = self.offset(r, self.slices[cell.slice] + width * eta);
        let is_too_near = offset.norm_sqr() < NEAREST * NEAREST;
        Placement {
            at: self.apex()
                + if is_too_near {
                    by_r * (NEAREST / length(by_r))
                } else {
                    offset
                },
            tangents: [by_r * r_by_xi, by_t * width],
        }
    }

    /// Returns the least ξ at which an element's gradient is to be read.
    pub(super) fn least_xi(&self, cell: Cell) -> f64 {
        if cell.ring > 0 || self.is_singular {
            0.0
        } else if self.power > 1.0 {
            LEAST_STRETCHED_XI
        } else {
            LEAST_XI
        }
    }

    /// Returns r and t of a point. One that is outside gets those of a point on the rim.
    fn polar(&self, p: Point) -> [f64; 2] {
        let [apex, a, b] = self.shape.points;
        let offset = p - apex;
        let whole = cross(a - apex, b - apex);
        let of_b = cross(a - apex, offset) / whole;
        let mut r = cross(offset, b - a) / whole;
        if r <= 0.0 || !r.is_finite() {
            return [0.0, 0.5];
        }
        let mut t = of_b / r;
        for _ in (0..MOST_STEPS).take_while(|_| self.shape.bulges != [0.0; 3]) {
            r = r.clamp(LEAST_R, 1.2);
            t = t.clamp(-0.2, 1.2);
            let here = self.offset(r, t);
            let miss = offset - here.at;
            let step_r = cross(miss, here.tangents[1]) / here.area();
            let step_t = cross(here.tangents[0], miss) / here.area();
            r += step_r;
            t += step_t;
            if (step_r / r).abs() + step_t.abs() < 1e-8 {
                break;
            }
        }
        [r.clamp(0.0, 1.0), t.clamp(0.0, 1.0)]
    }

    /// Returns the element of the fan with this index at (r, t), and the coordinates ξ and η there.
    pub(super) fn cell_at(&self, fan: usize, [r, t]: [f64; 2]) -> (Cell, [f64; 2]) {
        let ring = range_of(&self.rings, r);
        let slice = range_of(&self.slices, t);
        let share = (r - self.rings[ring]) / (self.rings[ring + 1] - self.rings[ring]);
        let xi = if ring == 0 {
            share.powf(self.power.recip())
        } else {
            share
        };
        let eta = (t - self.slices[slice]) / (self.slices[slice + 1] - self.slices[slice]);
        (Cell { fan, ring, slice }, [xi, eta])
    }

    /// Returns the face on each side of an element. The sides are η = 0, η = 1, ξ = 0 and ξ = 1.
    pub(crate) fn faces_of(&self, cell: Cell) -> [Option<usize>; 4] {
        [
            self.faces[0].filter(|_| cell.slice == 0),
            self.faces[2].filter(|_| cell.slice + 2 == self.slices.len()),
            None,
            self.faces[1].filter(|_| cell.ring + 2 == self.rings.len()),
        ]
    }

    /// Returns the corners of an element, counter-clockwise from ξ = η = 0.
    pub(crate) fn outline(&self, cell: Cell) -> [Point; 4] {
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[ring, slice]| {
            self.apex()
                + self
                    .offset(
                        self.rings[cell.ring + ring],
                        self.slices[cell.slice + slice],
                    )
                    .at
        })
    }

    /// Tells whether a fan that was read from a file can be evaluated.
    pub(crate) fn is_sound(&self) -> bool {
        let is_partition = |ends: &[f64]| {
            ends.first() == Some(&0.0)
                && ends.last() == Some(&1.0)
                && ends.is_sorted_by(|a, b| a < b)
        };
        let [apex, a, b] = self.shape.points;
        is_partition(&self.rings)
            && is_partition(&self.slices)
            && (1.0..1e6).contains(&self.power)
            && self.shape.points.iter().all(|p| p.l1_norm() < 3.0)
            && self.shape.bulges.iter().all(|bulge| bulge.abs() < 1.0)
            && cross(a - apex, b - apex) > 0.0
    }
}

/// The fans that cover a domain. Their elements are numbered by fan, then by ring, then by slice.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Tiling {
    pub(crate) fans: Vec<Fan>,
    /// These are the cuts of the domain that was meshed.
    pub(crate) cuts: Vec<Curve>,
    /// This has the number of each fan's first element, and then the count of all.
    firsts: Vec<usize>,
    locator: Locator,
}

impl Tiling {
    pub(crate) fn new(fans: Vec<Fan>, cuts: Vec<Curve>) -> Self {
        let mut firsts = vec![0];
        for fan in &fans {
            firsts.push(firsts[firsts.len() - 1] + (fan.rings.len() - 1) * (fan.slices.len() - 1));
        }
        let locator = Locator::new(fans.iter().map(|fan| fan.shape));
        Self {
            fans,
            cuts,
            firsts,
            locator,
        }
    }

    pub(crate) fn element_count(&self) -> usize {
        self.firsts[self.fans.len()]
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell> {
        self.fans.iter().enumerate().flat_map(|(fan, own)| {
            (0..own.rings.len() - 1).flat_map(move |ring| {
                (0..own.slices.len() - 1).map(move |slice| Cell { fan, ring, slice })
            })
        })
    }

    pub(super) fn number(&self, cell: Cell) -> usize {
        self.firsts[cell.fan] + cell.ring * (self.fans[cell.fan].slices.len() - 1) + cell.slice
    }

    /// Finds the element that holds a point, and the coordinates there. `guess` is the fan of the
    /// last point.
    pub(super) fn locate(&self, p: Point, guess: &mut usize) -> (Cell, [f64; 2]) {
        self.locator.locate(p, guess, |fan| self.fans[fan].shape);
        let fan = &self.fans[*guess];
        fan.cell_at(*guess, fan.polar(p))
    }
}
