//! Chooses the functions of a general problem's [`FrozenSeries`].
//!
//! A corner's function ζ^λ solves only the frozen equation. Where the coefficients vary, what it
//! leaves over is taken up by its products with polynomials. Where the equation is nonlinear, its
//! powers are needed too. All of these are parts of
//!
//! ```text
//! ζ^α conj(ζ)^β = ρ^(α + β) e^(i(α − β)ϑ),      α + β < order.
//! ```
//!
//! If α is a whole number, that is a polynomial, and its product with log ζ takes its place.

use super::frozen::{
    Angular, BranchCut, FrozenFamily, FrozenSeries, Logarithm, PolarFunction, SAME,
};
use super::poles::{Holes, circle_of};
use crate::geometry::CornerKind;
use crate::math::{Point, Tensor};
use crate::physics::diffusion::{Corner, Domain, Edge, Part, Problem};

/// The order of too long a series is multiplied by this.
const ORDER_STEP: f64 = 0.9;
/// An exponent this near to a whole number counts as that.
const WHOLE: f64 = 1e-5;
/// The powers of a nonlinear problem's singular functions end below this. They are very many.
const HIGHEST_POWER: f64 = 3.2;
/// A conical point's function is raised to powers up to this.
const MOST_FACTORS: u8 = 8;
/// A pole or a logarithm is multiplied by polynomials up to this degree.
const POLE_DEGREE: u8 = 2;
/// Multipoles at its centre suffice for an ellipse whose axes have a lower ratio than this.
const LEAST_OVAL: f64 = 1.2;

fn is_whole(exponent: f64) -> bool {
    (exponent - exponent.round()).abs() < WHOLE
}

fn wholes() -> impl Iterator<Item = f64> + Clone {
    (0..=u8::MAX).map(f64::from)
}

impl FrozenFamily {
    /// Adds a function, unless the family has it already.
    fn add(&mut self, function: PolarFunction) {
        let is_same = |other: &PolarFunction| {
            (other.power - function.power).abs() + (other.frequency - function.frequency).abs()
                < SAME
                && (other.angular, other.logarithm) == (function.angular, function.logarithm)
        };
        if !self.functions.iter().any(is_same) {
            self.functions.push(function);
        }
    }

    /// Adds the real and the imaginary part of ζ^α conj(ζ)^β, times a logarithm.
    fn add_product(&mut self, [alpha, beta]: [f64; 2], logarithm: Logarithm) {
        // With a complex logarithm, a function differs from its conjugate.
        let is_complex = logarithm == Logarithm::Complex;
        let frequency = if is_complex {
            alpha - beta
        } else {
            (alpha - beta).abs()
        };
        for angular in [Angular::Cosine, Angular::Sine] {
            let vanishes = angular == Angular::Sine && frequency.abs() < SAME && !is_complex;
            let is_unbounded = angular == Angular::Cosine && is_complex && alpha + beta < SAME;
            if !vanishes && !is_unbounded {
                self.add(PolarFunction {
                    power: alpha + beta,
                    frequency,
                    angular,
                    logarithm,
                });
            }
        }
    }

    /// Adds the products of log ρ with low polynomials, from one degree up to another.
    fn add_logarithms(&mut self, degrees: std::ops::RangeInclusive<u8>) {
        for degree in degrees {
            for beta in 0..=degree / 2 {
                self.add_product([degree - beta, beta].map(f64::from), Logarithm::Real);
            }
        }
    }
}

/// Lists all sums of some exponents and of whole numbers, from zero up to a bound.
fn sums(exponents: &[f64], below: f64) -> Vec<f64> {
    let mut all = vec![0.0];
    let mut next = 0;
    // A very low exponent has too many multiples for all to be of use.
    while next < all.len().min(40) {
        for step in exponents.iter().chain(&[1.0]) {
            let sum = all[next] + step;
            if sum < below && all.iter().all(|other: &f64| (other - sum).abs() > SAME) {
                all.push(sum);
            }
        }
        next += 1;
    }
    all
}

/// This chooses the functions of one part, for one order.
struct Chooser<'a> {
    problem: &'a Problem,
    order: f64,
    /// This is true unless the frozen equation is the equation itself.
    has_products: bool,
}

impl Chooser<'_> {
    /// Lists the β that go with one α.
    fn betas(&self, alpha: f64) -> impl Iterator<Item = f64> {
        wholes().take_while(move |&beta| {
            alpha + beta < self.order && (beta == 0.0 || self.has_products)
        })
    }

    fn add_plane(&self, family: &mut FrozenFamily, origin: usize) {
        let corner = &self.problem.domain.corners[origin];
        let mut exponents = corner.exponents(self.order);
        let is_slit = matches!(family.cut, BranchCut::Slit(_));
        for &exponent in exponents
            .iter()
            .filter(|&&exponent| !is_whole(exponent) || is_slit)
        {
            if corner.joins_materials() || is_slit {
                family.add_product([exponent, 0.0], Logarithm::None);
            } else {
                let angular = if corner.is_sine() {
                    Angular::Sine
                } else {
                    Angular::Cosine
                };
                family.add(PolarFunction {
                    power: exponent,
                    frequency: exponent,
                    angular,
                    logarithm: Logarithm::None,
                });
            }
        }
        if self.problem.jump(origin) != 0.0 {
            exponents.push(0.0);
        }
        let has_steps =
            self.has_products || corner.is_perturbed() || family.cut != BranchCut::Outside;
        for &exponent in &exponents {
            for step in wholes()
                .take_while(|&step| step == 0.0 || has_steps && exponent + step < self.order)
            {
                let alpha = exponent + step;
                for beta in self.betas(alpha) {
                    if is_whole(alpha) && !is_slit {
                        family.add_product([alpha.round(), beta], Logarithm::Complex);
                    } else if step + beta > 0.0 {
                        family.add_product([alpha, beta], Logarithm::None);
                    }
                }
            }
        }
        if self.problem.is_nonlinear() {
            exponents.retain(|&exponent| !is_whole(exponent));
            self.add_powers(family, &exponents);
        }
    }

    /// Adds the products of the singular functions with each other.
    fn add_powers(&self, family: &mut FrozenFamily, exponents: &[f64]) {
        let below = self.order.min(HIGHEST_POWER);
        let sums = sums(exponents, below);
        let is_simple =
            |alpha: f64, beta: f64| beta == 0.0 && alpha < 1.0 && exponents.contains(&alpha);
        for &alpha in &sums {
            for &beta in sums
                .iter()
                .filter(|&&beta| beta <= alpha && alpha + beta < below)
            {
                if !(is_whole(alpha) && is_whole(beta) || is_simple(alpha, beta)) {
                    family.add_product([alpha, beta], Logarithm::None);
                }
            }
        }
    }

    /// A conical point's function is exact for a constant k. Each step of a varying one multiplies it
    /// by ρ cos ψ or ρ², which moves the degree of `P_ν` by one either way.
    fn add_conical(&self, family: &mut FrozenFamily, corner: &Corner, own: &Corner) {
        let bisector = own.ray(0.5 * own.angle);
        let (sector, _) = corner.sector_at(corner.theta(bisector));
        let [from, to] = corner.polar_span(sector).unwrap_or_default();
        let mut angulars = Vec::new();
        if to < std::f64::consts::PI - WHOLE || from < WHOLE {
            angulars.push(Angular::LegendreBelow);
        }
        if from > WHOLE {
            angulars.push(Angular::LegendreAbove);
        }
        let problem = self.problem;
        let has_steps = problem.has_varying_conductivity()
            || problem.is_nonlinear()
            || problem.reaction() > 0.0
            || problem.equation.is_eigen()
            || corner.is_perturbed()
            || family.cut != BranchCut::Outside;
        let exponents = corner.exponents(self.order);
        for &exponent in exponents.iter().filter(|&&exponent| !is_whole(exponent)) {
            for step in (0..=u8::MAX).take_while(|&step| {
                step == 0 || has_steps && exponent + f64::from(step) < self.order
            }) {
                for lowered in 0..=step {
                    let power = exponent + f64::from(step);
                    for &angular in &angulars {
                        family.add(PolarFunction {
                            power,
                            frequency: power - 2.0 * f64::from(lowered),
                            angular,
                            logarithm: Logarithm::None,
                        });
                    }
                }
            }
        }
        if problem.is_nonlinear()
            && let Some(&leading) = exponents.first()
        {
            self.add_conical_powers(family, leading, angulars[0]);
        }
    }

    /// Adds the powers of a conical point's leading function. Its products with other functions are no
    /// Legendre functions, so a few of whole degree stand for those with ρ.
    fn add_conical_powers(&self, family: &mut FrozenFamily, leading: f64, angular: Angular) {
        let raised = if angular == Angular::LegendreBelow {
            Angular::RaisedBelow
        } else {
            Angular::RaisedAbove
        };
        let below = self.order.min(HIGHEST_POWER);
        for times in 2..=MOST_FACTORS {
            let power = f64::from(times) * leading;
            if power < below {
                family.add(PolarFunction {
                    power,
                    frequency: leading,
                    angular: raised,
                    logarithm: Logarithm::None,
                });
            }
            if power + 1.0 < below {
                for frequency in [0.0, 1.0, 2.0, leading] {
                    family.add(PolarFunction {
                        power: power + 1.0,
                        frequency,
                        angular,
                        logarithm: Logarithm::None,
                    });
                }
            }
        }
    }

    /// A grain makes a round hole an ellipse, whose field is a series in 1/w. Here w is Joukowski's
    /// coordinate of the line between the foci. The powers of 1 − 1/w span the same functions.
    fn oval(&self, edges: &[Edge], map: Tensor) -> Option<FrozenFamily> {
        let (centre, radius) = circle_of(edges)?;
        let [short, long] = map.eigenvalues();
        if long < LEAST_OVAL * short {
            return None;
        }
        let reach = radius * (1.0 - (short / long).powi(2)).sqrt();
        let to_focus = Point::from_polar(reach, 0.5 * (2.0 * map.xy).atan2(map.xx - map.yy));
        let mut family = FrozenFamily::about(centre + to_focus, map);
        family.cut = BranchCut::Slit(centre - to_focus);
        let degree = if self.has_products { POLE_DEGREE } else { 0 };
        for alpha in wholes()
            .skip(1)
            .take_while(|&alpha| alpha < 2.0 * self.order)
        {
            for beta in 0..=degree {
                family.add_product([0.5 * alpha, 0.5 * f64::from(beta)], Logarithm::None);
            }
        }
        Some(family)
    }

    fn pole(&self, centre: Point, map: Tensor, orders: usize) -> FrozenFamily {
        let mut family = FrozenFamily::about(centre, map);
        let degree = if self.has_products { POLE_DEGREE } else { 0 };
        family.add_logarithms(0..=degree);
        for order in 1..=orders {
            for beta in 0..=degree {
                family.add_product([-(order as f64), f64::from(beta)], Logarithm::None);
            }
        }
        family
    }
}

/// Returns a point of the axis between a conical point and the next stretch of the body, if the axis
/// meets the body again beyond the vertex. `P_ν` has a logarithm there, so its cut must end sooner.
fn axial_anchor(domain: &Domain, corner: &Corner, whole: &Domain) -> Option<Point> {
    [1.0, -1.0].into_iter().find_map(|sign| {
        let rise = |p: Point| sign * (p - corner.at).im;
        let is_ahead = |p: &Point| whole.touches_axis(*p) && rise(*p) > 0.0;
        let flanks = corner.flanks.into_iter().flatten();
        let mut middles = flanks.map(|flank| domain.edges[flank.edge].curve.middle());
        if middles.any(|middle| is_ahead(&middle)) {
            return None;
        }
        let vertices = domain.corners.iter().map(|other| other.at);
        let first = vertices
            .filter(is_ahead)
            .min_by(|&a, &b| rise(a).total_cmp(&rise(b)))?;
        Some(0.5 * (corner.at + first))
    })
}

/// Lays the branch cut of a part's corner. A corner on a slit that bends has none that would do.
pub(super) fn empty_family(
    domain: &Domain,
    index: usize,
    holes: &Holes,
    (whole, origin): (&Domain, usize),
) -> Option<FrozenFamily> {
    let hole = domain.loops[1..]
        .iter()
        .find(|edges| edges.contains(&index));
    if hole.is_some_and(|edges| {
        edges.len() > 2 && domain.edges[edges.clone()].iter().any(|edge| edge.is_crack)
    }) {
        return None;
    }
    let corner = &whole.corners[origin];
    let anchor = if corner.is_conical() {
        axial_anchor(domain, &domain.corners[index], whole)
    } else {
        holes.anchor(domain, index)
    };
    Some(FrozenFamily::of_corner(domain, index, corner, anchor))
}

impl FrozenSeries {
    /// Builds the series of some corners of a part, with powers below `order`. The order is lowered
    /// until there are at most `most` functions.
    pub(crate) fn new(
        problem: &Problem,
        part: &Part,
        corners: &[usize],
        order: f64,
        most: usize,
    ) -> Self {
        let domain = &part.domain;
        let holes = Holes::new(domain);
        let has_products = problem.has_varying_conductivity()
            || problem.is_nonlinear()
            || problem.domain.is_revolved()
            || problem.reaction() > 0.0
            || problem.equation.is_eigen();
        let first_edge = domain.edges[0].curve;
        let map = problem
            .metric(domain.edges[0].just_inside(first_edge.middle()))
            .root()
            .inverse();
        let frozen_holes = Holes::stretched(domain, map);
        let mut chooser = Chooser {
            problem,
            order,
            has_products,
        };
        loop {
            let mut families = Vec::new();
            for &index in corners {
                let origin = part.origins[index];
                let corner = &problem.domain.corners[origin];
                let family = empty_family(domain, index, &holes, (&problem.domain, origin));
                let Some(mut family) = family.filter(|_| {
                    corner.is_listed() || corner.kind == CornerKind::Junction && corner.is_curved()
                }) else {
                    continue;
                };
                if corner.is_conical() {
                    chooser.add_conical(&mut family, corner, &domain.corners[index]);
                } else {
                    chooser.add_plane(&mut family, origin);
                }
                families.push(family);
            }
            if chooser.order > 1.0 {
                for pole in frozen_holes.poles(chooser.order) {
                    let centre = map.inverse().apply(pole.at);
                    families.push(chooser.pole(centre, map, pole.orders));
                }
                for hole in &domain.loops[1..] {
                    families.extend(chooser.oval(&domain.edges[hole.clone()], map));
                }
                for well in &problem.wells {
                    families.push(well_family(&chooser, domain, well.at));
                }
            }
            let series = Self {
                order: chooser.order,
                families,
            };
            if series.len() <= most || chooser.order <= 1.0 {
                return series;
            }
            chooser.order = (ORDER_STEP * chooser.order).max(1.0);
        }
    }
}

/// Returns what the frozen field of a point source needs beside it. In another part, where that
/// field has the wrong k, it needs a pole.
fn well_family(chooser: &Chooser<'_>, domain: &Domain, at: Point) -> FrozenFamily {
    let map = chooser.problem.metric(at).root().inverse();
    if !domain.contains(at) {
        return chooser.pole(at, map, usize::from(POLE_DEGREE) + 1);
    }
    let mut family = FrozenFamily::about(at, map);
    family.add_logarithms(1..=POLE_DEGREE + 1);
    if chooser.problem.has_grain() {
        for product in [[2.0, -1.0], [3.0, -1.0], [4.0, -2.0]] {
            family.add_product(product, Logarithm::None);
        }
    }
    family
}
