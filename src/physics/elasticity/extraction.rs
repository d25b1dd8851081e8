//! Finds each K by Betti's reciprocal theorem. With a dual function v = r^−λ V(θ), and on the part of a
//! corner within a radius R,
//!
//! ```text
//! Σ K ⟨s, v⟩ = ⟨u, v⟩ on the arc at R  +  ⟨u, v⟩ on the faces  +  ∫ f · v,
//! ⟨u, v⟩ = ∫ σ(u)n · v − σ(v)n · u.
//! ```
//!
//! The sum runs over the singular functions s with the exponent λ, since all others give zero. u is
//! taken less its value at the vertex. A straight face with no data adds nothing.

use std::f64::consts::{FRAC_PI_4, PI};

use rayon::prelude::*;

use super::{CornerLog, Elastic, Power, State, States, Support, Williams, WilliamsFunction};
use crate::geometry::Wedge;
use crate::math::Measured;
use crate::math::cross;
use crate::math::quadrature::oscillating_towards_zero;
use crate::math::{Point, SmallMatrix, dot, length, panel};

/// The results of several radii are averaged, between these shares of the room.
const RADII: [f64; 2] = [0.25, 0.6];
const RADIUS_COUNT: usize = 3;
/// Where only an edge's traction is read, a face is followed to this share of the radius.
const NEAREST_FOR_LOADS: f64 = 1e-16;

/// A displacement less that of the vertex cancels badly, and so does a traction that is derived from a
/// singular solution. Neither is read nearer than this.
const NEAREST_FOR_DIFFERENCES: f64 = 1e-6;

/// Two edges that meet at a smaller angle than this let their vertex slide.
const PARALLEL: f64 = 1e-9;

/// This says how finely a solution is read.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// Each panel of a rule has this many points.
    pub(crate) order: usize,
    /// The solution is read down to this share of the radius.
    pub(crate) nearest: f64,
    /// No radius is larger than this.
    pub(crate) room: f64,
}

/// These are the numbers of all corners, in unit coordinates and for data of unit size.
#[derive(Clone, Default)]
pub(crate) struct Intensities {
    /// Each singular function has its K. That is undefined where the data jump.
    pub(crate) factors: Vec<f64>,
    /// Each crack's corner has the stress T along the crack.
    pub(crate) t_stresses: Vec<(usize, f64)>,
}

/// Returns the angle from straight ahead at which the hoop stress of a crack is largest. A brittle
/// crack grows that way (Erdogan and Sih, J. Basic Eng. 85, 1963). One that is pressed shut, or has no
/// load, has no such angle.
pub(crate) fn growth_angle(k1: Measured, k2: Measured) -> Option<f64> {
    let [(k1, _), (k2, _)] = [k1.significant(), k2.significant()];
    let angle = 2.0 * (-2.0 * k2).atan2(k1 + k1.hypot(8_f64.sqrt() * k2));
    (k1 > 0.0 || k1 == 0.0 && k2 != 0.0).then_some(angle + 0.0)
}

/// This gives a state in one sector of a wedge, at r and θ.
type Local<'a> = &'a dyn Fn(usize, [f64; 2]) -> State;

/// This is one point of the path, with what the solution does there.
struct Sample {
    sector: usize,
    polar: [f64; 2],
    normal: Point,
    weight: f64,
    u: Point,
    traction: Point,
}

/// Reads data at r. With λ near one, much of K comes from below the least r, so they are continued there along a line.
fn continued(data_at: impl Fn(f64) -> Point, least_r: f64, r: f64) -> Point {
    if r >= least_r {
        return data_at(r);
    }
    let [near, far] = [least_r, 2.0 * least_r].map(data_at);
    near + (far - near) * (r / least_r - 1.0)
}

/// Lists θ and its weight across one sector.
fn across([from, to]: [f64; 2], order: usize) -> impl Iterator<Item = (f64, f64)> {
    let count = ((to - from) / FRAC_PI_4).ceil();
    let width = (to - from) / count;
    (0..count as u32).flat_map(move |k| {
        panel(
            from + width * f64::from(k),
            from + width * f64::from(k + 1),
            order,
        )
    })
}

/// Returns ⟨u, v⟩ on the unit arc of a wedge that is taken as straight.
fn reciprocal_work(wedge: &Wedge, u: Local<'_>, v: Local<'_>) -> f64 {
    let mut sum = 0.0;
    for (sector, shape) in wedge.sectors.iter().enumerate() {
        for (theta, weight) in across(shape.span(0.0), 8) {
            let polar = [1.0, theta];
            sum += weight * u(sector, polar).reciprocal(v(sector, polar), wedge.ray(theta));
        }
    }
    sum
}

/// This reads a solution round one corner.
struct CornerReader<'a> {
    elastic: Elastic<'a>,
    wedge: &'a Wedge,
    williams: &'a Williams,
    states: States<'a>,
    reach: Reach,
    at_vertex: Point,
    /// Each radius comes with its share of the mean.
    radii: Vec<(f64, f64)>,
    /// These lie on the arcs, and serve every exponent.
    on_arcs: Vec<Sample>,
}

impl<'a> CornerReader<'a> {
    fn new(elastic: Elastic<'a>, corner: usize, states: States<'a>, reach: Reach) -> Self {
        let wedge = &elastic.domain().wedges[corner];
        let room = wedge.clearance.min(reach.room);
        let radii = panel(RADII[0], RADII[1], RADIUS_COUNT)
            .map(|(share, weight)| (share * room, weight / (RADII[1] - RADII[0])));
        let mut reader = Self {
            elastic,
            wedge,
            williams: elastic.williams(corner),
            states,
            reach,
            at_vertex: elastic.at_vertex(corner, states),
            radii: radii.collect(),
            on_arcs: Vec::new(),
        };
        reader.on_arcs = reader.arcs();
        reader
    }

    fn point(&self, [r, theta]: [f64; 2]) -> Point {
        self.wedge.at + self.wedge.ray(theta) * r
    }

    fn blank(sector: usize, polar: [f64; 2], normal: Point, weight: f64) -> Sample {
        Sample {
            sector,
            polar,
            normal,
            weight,
            u: Point::ZERO,
            traction: Point::ZERO,
        }
    }

    /// Gives samples the solution's displacement and traction.
    fn read(&self, samples: &mut [Sample], states: impl IntoIterator<Item = State>) {
        for (sample, state) in samples.iter_mut().zip(states) {
            sample.u = state.u - self.at_vertex;
            sample.traction = state.traction(sample.normal);
        }
    }

    fn arcs(&self) -> Vec<Sample> {
        let mut samples = Vec::new();
        for &(radius, share) in &self.radii {
            for (sector, shape) in self.wedge.sectors.iter().enumerate() {
                for (theta, weight) in across(shape.span(radius), self.reach.order) {
                    samples.push(Self::blank(
                        sector,
                        [radius, theta],
                        self.wedge.ray(theta),
                        share * weight * radius,
                    ));
                }
            }
        }
        let points: Vec<_> = samples
            .iter()
            .map(|sample| self.point(sample.polar))
            .collect();
        self.read(&mut samples, (self.states)(&points));
        samples
    }

    /// Returns a rule in r for the mean over the radii. The integrand goes as r^(power − 1).
    fn radial_rule(&self, power: Point, nearest: f64) -> Vec<(f64, f64)> {
        let order = self.reach.order;
        let inner = self.radii[0].0;
        let mut rule: Vec<_> = oscillating_towards_zero(power, nearest, order)
            .into_iter()
            .map(|(t, dt)| (t * inner, dt * inner))
            .collect();
        let mut share = 1.0;
        for &[(from, used), (to, _)] in self.radii.array_windows() {
            share -= used;
            rule.extend(panel(from, to, order).map(|(r, dr)| (r, dr * share)));
        }
        rule
    }

    /// Samples one of the two faces of a sector. An edge's data take the place of what they give.
    fn face(&self, sector: usize, side: usize, power: Point) -> Vec<Sample> {
        let Self { elastic, wedge, .. } = *self;
        let domain = elastic.domain();
        let shape = &wedge.sectors[sector];
        let face = shape.faces[side];
        let (curve, _) = domain.face(face);
        let support = (face < domain.edges.len()).then(|| elastic.support(face));
        let is_straight = curve.is_straight();
        if is_straight && (support.is_none() || elastic.is_idle(face)) {
            return Vec::new();
        }
        let has_only_loads = is_straight && support == Some(Support::Loaded);
        let nearest = if has_only_loads {
            NEAREST_FOR_LOADS
        } else {
            self.reach.nearest
        };
        let is_derived = has_only_loads && elastic.problem.edge_data(face).is_exact;
        let is_held = support == Some(Support::Held);
        let least_r = 1e3 * domain.rounding;
        let mut samples = Vec::new();
        let mut points = Vec::new();
        for (r, dr) in self.radial_rule(power, nearest) {
            let theta = shape.span(r)[side];
            let at = self.point([r.max(least_r), theta]);
            let stretch = (1.0 - (0.5 * shape.curvatures[side] * r).powi(2))
                .sqrt()
                .recip();
            samples.push(Self::blank(
                sector,
                [r, theta],
                curve.normal(at),
                dr * stretch,
            ));
            points.push(at);
        }
        if !is_straight {
            // Both sides of an interface take the same mean, so that only the dual function's jump counts.
            let sides = [face, domain.twin(face).unwrap_or(face)];
            let [own, other] = sides.map(|side| {
                (self.states)(
                    &points
                        .iter()
                        .map(|&p| domain.beside(side, p))
                        .collect::<Vec<_>>(),
                )
            });
            self.read(
                &mut samples,
                own.into_iter()
                    .zip(other)
                    .map(|(own, other)| (own + other) * 0.5),
            );
        }
        // This is the traction, or the displacement from the vertex over r.
        let data_at = |r: f64| {
            let at = self.point([r, shape.span(r)[side]]);
            let data = elastic.edge_data(face, at).unwrap_or(f64::NAN.into());
            if is_held {
                (data - self.at_vertex) / r
            } else {
                data
            }
        };
        let least_r = if is_held || is_derived {
            least_r.max(NEAREST_FOR_DIFFERENCES)
        } else {
            least_r
        };
        for sample in &mut samples {
            let [r, _] = sample.polar;
            match support {
                Some(Support::Held) => sample.u = r * continued(data_at, least_r, r),
                Some(Support::Loaded) => sample.traction = continued(data_at, least_r, r),
                Some(Support::Sliding) => {
                    sample.traction = sample.normal * dot(sample.traction, sample.normal);
                    sample.u -= sample.normal * dot(sample.u + self.at_vertex, sample.normal);
                }
                None => {}
            }
        }
        samples
    }

    /// Samples the body force. It does its work on a dual function as a traction would.
    fn body(&self, power: Point) -> Vec<Sample> {
        let mut samples = Vec::new();
        for (r, dr) in self.radial_rule(power + 1.0, self.reach.nearest) {
            for (sector, shape) in self.wedge.sectors.iter().enumerate() {
                let (_, material) = self.elastic.domain().face(shape.faces[0]);
                for (theta, weight) in across(shape.span(r), self.reach.order / 2 + 2) {
                    let force = self.elastic.force(material, self.point([r, theta]));
                    let blank = Self::blank(sector, [r, theta], Point::ZERO, r * dr * weight);
                    samples.push(Sample {
                        traction: force.unwrap_or(f64::NAN.into()),
                        ..blank
                    });
                }
            }
        }
        samples
    }

    /// Returns the right side of the formula, for dual functions that go as r^(power − 1).
    fn works(&self, duals: &[Local<'_>], power: Point) -> Vec<f64> {
        let mut inner = if self.elastic.has_force() {
            self.body(power)
        } else {
            Vec::new()
        };
        for sector in 0..self.wedge.sectors.len() {
            inner.extend(
                [0, 1]
                    .into_iter()
                    .flat_map(|side| self.face(sector, side, power)),
            );
        }
        let work = |dual: Local<'_>, sample: &Sample| {
            let v = dual(sample.sector, sample.polar);
            sample.weight * (dot(sample.traction, v.u) - dot(v.traction(sample.normal), sample.u))
        };
        duals
            .iter()
            .map(|dual| {
                self.on_arcs
                    .iter()
                    .chain(&inner)
                    .map(|sample| work(dual, sample))
                    .sum()
            })
            .collect()
    }

    fn local(&self, function: &'a WilliamsFunction) -> impl Fn(usize, [f64; 2]) -> State {
        move |sector, polar| self.williams.state(function, self.wedge, sector, polar)
    }

    /// Returns the K of the functions that share one exponent.
    fn factors(&self, group: &[WilliamsFunction]) -> Vec<f64> {
        let duals = self.williams.duals(group);
        let duals: Vec<_> = duals.iter().map(|dual| self.local(dual)).collect();
        let duals: Vec<Local<'_>> = duals.iter().map(|dual| dual as Local<'_>).collect();
        let gram = SmallMatrix::from_fn(group.len(), |i, j| {
            reciprocal_work(self.wedge, &self.local(&group[j]), duals[i]).into()
        });
        let mut right = [Point::ZERO; 4];
        for (entry, work) in right
            .iter_mut()
            .zip(self.works(&duals, 1.0 - group[0].exponent))
        {
            *entry = work.into();
        }
        gram.factor().solve(right)[..group.len()]
            .iter()
            .map(|factor| factor.re)
            .collect()
    }

    /// Returns the T of a crack. Its dual function has φ = 1/z, for z along the bisector.
    fn t_stress(&self) -> f64 {
        let Self { elastic, wedge, .. } = *self;
        let material = self.williams.material(0);
        let ahead = wedge.ray(PI);
        let local = |power: Power| {
            move |_: usize, [r, theta]: [f64; 2]| {
                power
                    .motion(CornerLog::polar(r, theta - PI), material.kappa)
                    .in_frame(ahead)
                    .state(material)
            }
        };
        let uniform = |stress: [f64; 3]| {
            let state = State::of_stress(stress) * material.shear.recip();
            local(Power {
                exponent: Point::ONE,
                has_log: false,
                phi: (0.5 * state.mean).into(),
                psi: -state.deviator.conj(),
            })
        };
        let dual = local(Power::all(-Point::ONE, false)[0]);
        // The load on the faces adds a uniform stress of its own. The first face has the normal +y.
        let [first, last] = wedge.sectors[0]
            .faces
            .map(|face| elastic.edge_data(face, wedge.at).unwrap_or_default());
        let load = 0.5 * (first - last) * ahead.conj();
        let of_load = reciprocal_work(wedge, &uniform([0.0, load.im, load.re]), &dual);
        (self.works(&[&dual], Point::ONE)[0] - of_load)
            / reciprocal_work(wedge, &uniform([1.0, 0.0, 0.0]), &dual)
    }
}

impl Elastic<'_> {
    /// Extracts each K and T from a solution. `reach` is asked for each corner.
    pub(crate) fn intensities(
        self,
        states: States<'_>,
        reach: &(dyn Fn(usize) -> Reach + Sync),
    ) -> Intensities {
        let corners = (0..self.domain().corners.len()).into_par_iter();
        let of_corners: Vec<_> = corners
            .map(|corner| self.intensities_at(corner, states, reach))
            .collect();
        let mut all = Intensities::default();
        for own in of_corners {
            all.factors.extend(own.factors);
            all.t_stresses.extend(own.t_stresses);
        }
        all
    }

    /// Returns u at a vertex. It meets the edges' conditions exactly, since a dual function would
    /// magnify any misfit.
    fn at_vertex(self, corner: usize, states: States<'_>) -> Point {
        if let Some(held) = self.held_at_corner(corner) {
            return held;
        }
        let wedge = &self.domain().wedges[corner];
        let u = states(&[wedge.at])[0].u;
        let edges = wedge.edges.into_iter().flatten();
        let sliding = edges.filter(|&edge| self.support(edge) == Support::Sliding);
        let tangents: Vec<_> = sliding
            .map(|edge| self.domain().edges[edge].curve.tangent(wedge.at))
            .collect();
        match tangents[..] {
            [] => u,
            [first, last] if cross(first, last).abs() > PARALLEL => Point::ZERO,
            [tangent, ..] => tangent * dot(tangent, u),
        }
    }

    fn intensities_at(
        self,
        corner: usize,
        states: States<'_>,
        reach: &dyn Fn(usize) -> Reach,
    ) -> Intensities {
        let williams = self.williams(corner);
        let mut found = Intensities::default();
        if williams.functions.is_empty() || self.jump(corner) != 0.0 {
            found.factors = vec![f64::NAN; williams.functions.len()];
            return found;
        }
        let reader = CornerReader::new(self, corner, states, reach(corner));
        for group in williams.functions.chunk_by(|a, b| a.exponent == b.exponent) {
            found.factors.extend(reader.factors(group));
        }
        if williams.is_crack() {
            found.t_stresses.push((corner, reader.t_stress()));
        }
        found
    }

    /// Returns about the largest displacement of each singular function at r = 1.
    pub(crate) fn term_sizes(self) -> Vec<f64> {
        let sizes = self.singular_functions().map(|(corner, function)| {
            let wedge = &self.domain().wedges[corner];
            let mut largest: f64 = 0.0;
            for (sector, shape) in wedge.sectors.iter().enumerate() {
                for (theta, _) in across(shape.span(0.0), 1) {
                    let state = self
                        .williams(corner)
                        .state(function, wedge, sector, [1.0, theta]);
                    largest = largest.max(length(state.u));
                }
            }
            largest
        });
        sizes.collect()
    }
}
