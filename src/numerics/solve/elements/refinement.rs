//! The degree and the grading of each level of elements.
//!
//! A tip with a large indicator gets more rings, and a strip more strips. Elsewhere the degree rises
//! if the coefficients fall quickly with it, and the triangle is halved if they do not. If the reason
//! is a layer along one of its faces, that face gets strips instead.

use super::fit::Fit;
use super::indicators::{Indicator, faces_with_layers, indicators};
use crate::geometry::CornerKind;
use crate::numerics::Stopped;
use crate::numerics::elements::{Grading, MOST_DEGREE, RING_RATIO};
use crate::numerics::patches::Halt;
use crate::numerics::solution::singular_terms;
use crate::physics::diffusion::Corner;
use crate::physics::diffusion::Problem;
use crate::physics::elasticity::Williams;
use crate::physics::{Fault, Place};

/// The two fits of a level differ by this many degrees.
const STEP: usize = 2;
const LEAST_DEGREE: usize = 4;
/// The first degree is this much above the number of digits that are asked for.
const DEGREES_OVER_DIGITS: f64 = 4.0;
/// A solid or a flow meets its tolerance with one degree fewer.
const DEGREES_OVER_DIGITS_OF_VECTOR: f64 = 3.0;
/// For few digits, this many degrees for each are enough.
const DEGREES_PER_DIGIT: f64 = 1.7;
/// A mesh with more triangles than this is large.
const MANY_TRIANGLES: usize = 1000;
/// Peaks that need a large mesh will need smaller triangles yet. The first level is then planned for
/// only this many digits, since a high degree would leave no room for those.
const DIGITS_ON_MANY_PEAKS: f64 = 3.0;
/// An eigenvalue converges faster than a field, so its plan is made for this share of its digits.
const SHARE_OF_EIGENVALUE_DIGITS: f64 = 0.75;
/// A stretched tip gives about this many digits by itself.
const DIGITS_OF_TIP: f64 = 5.0;
/// It gives only this many if it is stretched to r^λ and u has a term like r too.
const DIGITS_OF_MIXED_TIP: f64 = 3.0;
/// In a solid or a flow it gives only this many where the data jump, or where λ is tiny.
const DIGITS_OF_POOR_TIP: f64 = 0.0;
/// For a λ below this, the tip is stretched so far that it holds none of the corner's other terms.
const TINY_EXPONENT: f64 = 0.2;
/// For up to this many digits, a corner that is not singular needs no ring.
const DIGITS_WITHOUT_RINGS: f64 = 3.5;
/// Where the data jump, γ is read far from the tip, and that takes this many rings.
const LEAST_RINGS_AT_JUMP: usize = 10;
/// A solve for more digits than this gives a corner the rings for some of its eddies.
const DIGITS_WITHOUT_EDDIES: f64 = 6.5;
const EDDIES: f64 = 4.0;
const MOST_RINGS_FOR_EDDIES: f64 = 10.0;
/// The error of a tip goes with a power of its size that lies between these.
const LEAST_RING_RATE: f64 = 2.0;
const MOST_RING_RATE: f64 = 4.0;
/// An inner ring raises the degree if its indicator is above this share of the largest.
const WEIGHTY: f64 = 0.3;
/// If fewer than this share of the triangles want a higher degree, halving them is cheaper.
const WIDESPREAD: f64 = 0.1;
/// No element is refined whose indicator is below this share of the largest.
const NEGLIGIBLE: f64 = 0.01;
/// A large mesh has little room left, so it is refined only down to this share.
const NEGLIGIBLE_AMONG_MANY: f64 = 0.1;
/// Of a marked triangle, the sides above this share of its longest are halved.
const LONG_SIDE: f64 = 0.6;
/// A layer that is first seen in a fit gets this many strips.
const FIRST_STRIPS: usize = 3;
/// One level adds at most this many rings or strips.
const MOST_NEW_CUTS: f64 = 6.0;
/// A load that is not integrable at a face counts as converging with this power of a strip's depth.
const LEAST_STRIP_RATE: f64 = 0.005;
/// A first level that finds no solution is tried again on this many finer meshes.
const MOST_RETRIES: usize = 1;

/// This says by what factors a level misses its goals. None is above one if it meets them.
pub(super) struct Shortfall {
    pub(super) of_u: f64,
    pub(super) of_gammas: Vec<f64>,
}

impl Shortfall {
    /// Returns the largest factor. A γ that does not exist does not count.
    pub(super) fn largest(&self) -> f64 {
        self.of_gammas.iter().copied().fold(self.of_u, f64::max)
    }
}

/// This says how fine a fit is.
#[derive(Clone)]
pub(super) struct Plan {
    pub(super) degree: usize,
    pub(super) grading: Grading,
    /// Where a formula is rough along a face, the error of a strip goes with this power of its depth.
    strip_rate: Option<f64>,
    retries: usize,
}

/// Returns how many cuts it takes to shrink a length by a factor.
fn cuts_for(factor: f64) -> f64 {
    -factor.log(RING_RATIO)
}

fn oscillates(corner: &Corner) -> bool {
    corner.williams.as_ref().is_some_and(Williams::oscillates)
}

/// Returns the rings that it takes to show a corner's eddies, if it has any.
fn rings_for_eddies(corner: &Corner) -> usize {
    let eddies = corner.williams.as_ref().and_then(Williams::eddies);
    eddies.map_or(0, |eddies| {
        (EDDIES * cuts_for(eddies.size_ratio))
            .min(MOST_RINGS_FOR_EDDIES)
            .ceil() as usize
    })
}

/// Returns the power of its size that the error of a corner's tip goes with.
fn ring_rate(problem: &Problem, index: usize) -> f64 {
    let corner = &problem.domain.corners[index];
    let exponent = corner.leading_exponent();
    if corner.kind == CornerKind::Well || problem.jump(index) != 0.0 {
        exponent.min(1.0)
    } else if oscillates(corner) {
        // No stretch of the tip holds a term that oscillates.
        2.0 * exponent
    } else {
        // The tip holds the leading term of a singular corner, so the next one counts.
        (2.0 * exponent).clamp(LEAST_RING_RATE, MOST_RING_RATE)
    }
}

/// Returns the rings that a corner is likely to need for some digits.
fn first_rings(problem: &Problem, index: usize, digits: f64) -> usize {
    let corner = &problem.domain.corners[index];

    let rate = ring_rate(problem, index);
    let is_rough = corner.is_singular() || rate <= 1.0;
    // Beside a Robin edge, u takes on the corner's own form only within 1/α.
    let for_transfer = cuts_for(corner.transfer() * corner.clearance).max(0.0);
    if !is_rough && (!corner.is_listed() || digits <= DIGITS_WITHOUT_RINGS) {
        return for_transfer as usize;
    }
    let is_mixed = corner.is_singular() && !problem.is_pure(corner);
    let is_poor = problem.jump(index) != 0.0 || corner.leading_exponent() < TINY_EXPONENT;
    let of_tip = if problem.elastic().is_some() && is_poor {
        DIGITS_OF_POOR_TIP
    } else if is_mixed {
        DIGITS_OF_MIXED_TIP
    } else {
        DIGITS_OF_TIP
    };
    let rings = cuts_for(10_f64.powf(digits - of_tip)) / rate;
    let least = if corner.is_singular() && problem.jump(index) != 0.0 {
        LEAST_RINGS_AT_JUMP
    } else {
        // With two, the coarse fit has one fewer, and so shows what the tip misses.
        1 + usize::from(is_mixed && digits > DIGITS_WITHOUT_RINGS)
    };
    let for_eddies = if digits > DIGITS_WITHOUT_EDDIES {
        rings_for_eddies(corner)
    } else {
        0
    };
    (rings.ceil() as usize).max(least).max(for_eddies) + for_transfer as usize
}

impl Plan {
    /// Plans a first level that is likely to meet the tolerance.
    pub(super) fn first(problem: &Problem, tolerance: f64) -> Result<Self, Fault> {
        let domain = &problem.domain;
        let mut digits = -tolerance.log10();
        if problem.equation.is_eigen() {
            digits *= SHARE_OF_EIGENVALUE_DIGITS;
        }
        let mut grading = Grading::new(domain, problem.element_mesh()?);
        if grading.mesh.triangles.len() > MANY_TRIANGLES && !problem.peaks.is_empty() {
            digits = digits.min(DIGITS_ON_MANY_PEAKS);
        }
        let degree = (digits
            + if problem.elastic().is_some() {
                DEGREES_OVER_DIGITS_OF_VECTOR
            } else {
                DEGREES_OVER_DIGITS
            })
        .min(DEGREES_PER_DIGIT * digits);
        let degree = (degree.round() as usize).clamp(LEAST_DEGREE, MOST_DEGREE - 2 * STEP);
        for (index, rings) in grading.rings.iter_mut().enumerate() {
            *rings = first_rings(problem, index, digits);
        }

        let rough_faces = problem.rough_faces();
        grading.is_layered = rough_faces.iter().map(Option::is_some).collect();
        let strip_rate = rough_faces
            .into_iter()
            .flatten()
            .reduce(f64::min)
            .map(|rate| rate.max(LEAST_STRIP_RATE));
        if let Some(rate) = strip_rate {
            grading.strips = (cuts_for(10_f64.powf(digits - 2.0)) / rate).ceil().max(1.0) as usize;
        }
        // An element follows a layer that is about as many depths thick as it has degrees.
        let for_layer = cuts_for(
            domain.area() / domain.perimeter() / (degree as f64 * problem.element_layer_depth()),
        );
        if for_layer > -0.5 {
            grading.is_layered = (0..domain.face_count())
                .map(|face| !domain.is_axis(face))
                .collect();
            grading.strips = grading.strips.max((for_layer + 1.5) as usize);
        }
        grading.narrow_fans(domain)?;
        let mut plan = Self {
            degree,
            grading,
            strip_rate,
            retries: 0,
        };
        plan.settle_rings(problem);
        Ok(plan)
    }

    pub(super) fn coarser(&self) -> Self {
        Self {
            degree: self.degree - STEP,
            grading: self.grading.coarser(),
            ..*self
        }
    }

    /// Tells whether a fit on an earlier plan can serve as the coarse one. It cannot if the rings or
    /// the strips have reached their limit, since both fits would then share the error that those leave.
    pub(super) fn refines(&self, earlier: &Self) -> bool {
        let most = self.grading.coarser();
        let mut rings = earlier.grading.rings.iter().zip(&most.rings);
        earlier.degree < self.degree
            && earlier.grading.strips <= most.strips
            && rings.all(|(own, most)| own <= most)
    }

    /// Returns the share of a rough formula's error that one more strip leaves. The indicators do not
    /// see what the rules miss of such a load.
    pub(super) fn fall_of_strips(&self) -> f64 {
        self.strip_rate.map_or(0.0, |rate| RING_RATIO.powf(rate))
    }

    /// Gives each corner of a face with strips as many rings, and none more than its digits allow.
    fn settle_rings(&mut self, problem: &Problem) {
        let domain = &problem.domain;
        let grading = &mut self.grading;
        grading.strips = grading.strips.min(Grading::most_cuts(domain, 0.01));
        let sides = grading.shortest_sides();
        for ((rings, corner), side) in grading.rings.iter_mut().zip(&domain.corners).zip(sides) {
            let mut faces = corner.sectors.iter().flat_map(|sector| sector.faces);
            if faces.any(|face| grading.is_layered[face]) && corner.is_listed() {
                *rings = grading.strips.max(*rings);
            }
            *rings = Grading::most_cuts(domain, side).min(*rings);
        }
    }

    /// Lists the longer sides of a triangle.
    fn long_sides(&self, triangle: usize) -> impl Iterator<Item = [usize; 2]> {
        let nodes = self.grading.mesh.triangles[triangle];
        let shape = self.grading.mesh.shape(triangle);
        let lengths = [0, 1, 2].map(|k| shape.side(k).length());
        let longest = lengths[0].max(lengths[1]).max(lengths[2]);
        (0..3)
            .filter(move |&k| lengths[k] > LONG_SIDE * longest)
            .map(move |k| [nodes[k], nodes[(k + 1) % 3]])
    }

    /// Changes a plan that has failed, and tells whether it is worth another try. A mesh may be too
    /// coarse to have a solution, and a large one may fit in memory at a lower degree.
    pub(super) fn retry_after(&mut self, problem: &Problem, halt: &Halt) -> bool {
        match halt {
            Halt::Fault(fault) if fault.place == Place::Unsolved && self.retries < MOST_RETRIES => {
                self.retries += 1;
                let triangles = 0..self.grading.mesh.triangles.len();
                let sides: Vec<_> = triangles
                    .flat_map(|triangle| self.long_sides(triangle))
                    .collect();
                self.grading.halve(&problem.domain, &sides).is_ok()
            }
            Halt::Stopped(Stopped::Budget) if self.degree > STEP + 1 => {
                self.degree -= 1;
                self.grading = self.grading.coarser();
                true
            }
            _ => false,
        }
    }

    /// Gives strips to the faces whose layers make some marked triangles rough, and takes the marks
    /// off those. It tells whether there were any.
    fn take_up_layers(&mut self, problem: &Problem, fit: &Fit, marks: &mut [Option<bool>]) -> bool {
        let before = self.grading.is_layered.clone();
        for (triangle, mark) in marks.iter_mut().enumerate() {
            if *mark != Some(false) {
                continue;
            }
            for face in faces_with_layers(fit, triangle) {
                if !before[face] && !problem.domain.is_axis(face) {
                    self.grading.is_layered[face] = true;
                    *mark = None;
                }
            }
        }
        self.grading.is_layered != before
    }

    /// Makes the plan finer where a fit falls short, and tells whether it could. `problem` has the
    /// cuts that the elements follow, and `whole` has the corners that the γ belong to.
    pub(super) fn refine(
        &mut self,
        problem: &Problem,
        whole: &Problem,
        fit: &Fit,
        shortfall: &Shortfall,
        is_stuck: bool,
    ) -> bool {
        let before = (self.grading.rings.clone(), self.grading.strips);
        let tiling = &fit.fields[0].tiling;
        let indicators = indicators(problem, fit);
        let largest = indicators.iter().map(Indicator::size).fold(0.0, f64::max);
        let factor = if problem.equation.is_eigen() {
            shortfall.of_u.sqrt()
        } else {
            shortfall.largest()
        };
        let is_large = tiling.fans.len() > MANY_TRIANGLES;
        let negligible = if is_large {
            NEGLIGIBLE_AMONG_MANY
        } else {
            NEGLIGIBLE
        };
        let threshold = largest * (0.5 / factor).clamp(negligible, 0.5);
        let new_cuts = |size: f64, rate: f64| {
            (cuts_for(size / largest * factor * 2.0) / rate)
                .ceil()
                .clamp(1.0, MOST_NEW_CUTS) as usize
        };

        let mut more_rings = vec![0; self.grading.rings.len()];
        let mut more_strips = 0;
        let mut wants_degree = is_stuck;
        // A marked triangle has whether all its marked elements are smooth.
        let mut marks: Vec<Option<bool>> = vec![None; tiling.fans.len()];
        for Indicator {
            cell,
            mut sizes,
            is_smooth,
            ..
        } in indicators
        {
            let fan = &tiling.fans[cell.fan];
            if let Some(corner) = fan.corner.filter(|_| cell.ring == 0)
                && sizes[0] > threshold
            {
                more_rings[corner] =
                    more_rings[corner].max(new_cuts(sizes[0], ring_rate(problem, corner)));
                sizes = [0.0; 2];
            }
            for (side, face) in fan.faces_of(cell).into_iter().enumerate() {
                let across = 1 - side / 2;
                if face.is_some_and(|face| self.grading.is_layered[face])
                    && sizes[across] > threshold
                {
                    more_strips =
                        more_strips.max(new_cuts(sizes[across], self.strip_rate.unwrap_or(1.0)));
                    sizes = [0.0; 2];
                }
            }
            // The inner rings of a corner look the same on any mesh, so only the degree helps them.
            if fan.corner.is_some() && cell.ring + 2 < fan.rings.len() && sizes[0] > threshold {
                wants_degree |= sizes[0] > WEIGHTY * largest;
                sizes[0] = 0.0;
            }
            if sizes[0].hypot(sizes[1]) > threshold {
                *marks[cell.fan].get_or_insert(true) &= is_smooth;
            }
        }

        for ((corner, _), &missed) in singular_terms(whole).into_iter().zip(&shortfall.of_gammas) {
            let at = whole.domain.corners[corner].at;
            for (rings, _) in more_rings
                .iter_mut()
                .zip(&problem.domain.corners)
                .filter(|(_, own)| missed > 1.0 && own.at == at)
            {
                *rings = (*rings).max(new_cuts(largest * missed / factor, 2.0));
                wants_degree |= missed > shortfall.of_u;
            }
        }
        let has_new_layers = self.take_up_layers(problem, fit, &mut marks);
        if has_new_layers {
            more_strips = more_strips.max(FIRST_STRIPS.saturating_sub(self.grading.strips));
        }
        let smooth = marks.iter().filter(|&&mark| mark == Some(true)).count();
        let is_widespread = smooth as f64 >= WIDESPREAD * marks.len() as f64;
        let raises = (wants_degree || is_widespread) && self.degree + STEP <= MOST_DEGREE;

        // After a rise of the degree, this fit is the coarse one, so each corner needs a new ring.
        for (rings, more) in self.grading.rings.iter_mut().zip(more_rings) {
            *rings += more.max(usize::from(raises && *rings > 0));
        }
        self.grading.strips += more_strips.max(usize::from(raises && self.grading.strips > 0));
        self.degree += if raises { STEP } else { 0 };
        let halved =
            (0..marks.len()).filter(|&k| marks[k].is_some_and(|is_smooth| !(is_smooth && raises)));
        let sides: Vec<_> = halved
            .flat_map(|triangle| self.long_sides(triangle))
            .collect();
        let domain = &problem.domain;
        let halved = self.grading.halve(domain, &sides);
        if halved
            .and_then(|()| self.grading.narrow_fans(domain))
            .is_err()
        {
            return false;
        }
        self.settle_rings(problem);
        raises
            || has_new_layers
            || !sides.is_empty()
            || (&self.grading.rings, self.grading.strips) != (&before.0, before.1)
    }
}
