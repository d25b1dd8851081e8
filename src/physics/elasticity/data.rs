//! The materials and the loads of a problem, and their values in unit coordinates.
//!
//! The solvers see u divided by the problem's magnitude, and each modulus divided by the least. So a
//! unit of stress is `magnitude · least modulus / scale` of the user's.

use serde::{Deserialize, Serialize};

use super::{Material, State, Support};
use crate::math::formula::Formula;
use crate::math::{Point, Site, cross, dot, length};
use crate::physics::diffusion::{Domain, Problem};
use crate::physics::{Fault, Place};

/// The survey reads x + `BLEND` · y of each load. No simple ratio of the two makes that vanish.
pub(crate) const BLEND: f64 = 0.618_033_988_749_894_9;
/// Data of unit size that differ by more than this at a corner jump there.
const JUMP: f64 = 1e-11;
/// Two edges whose normals have a larger cross product than this fix a vector by its normal parts.
const LEAST_TURN: f64 = 0.3;

/// These are the data of one edge.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum EdgeLoad {
    /// This is the displacement, the velocity or the traction. A component with no formula is the exact
    /// solution's traction.
    Vector([Option<Formula>; 2]),
    Pressure(Formula),
}

/// This is the solution that a problem says it has. No solver reads it, but for data marked "exact".
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ExactState {
    pub(crate) u: [Formula; 2],
    /// Each material has σxx, σyy and σxy.
    pub(crate) stresses: Vec<[Formula; 3]>,
}

/// These are the compiled data of a solid or a flow, in the user's units.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ElasticData {
    pub(crate) is_flow: bool,
    pub(crate) materials: Vec<Material>,
    /// Each material has a body force, with the place where the user wrote it.
    pub(crate) forces: Vec<([Formula; 2], Place)>,
    /// The loads are indexed by outline, and then by vertex.
    pub(crate) edges: Vec<Vec<EdgeLoad>>,
    pub(crate) exact: Option<ExactState>,
}

/// This is a problem of elasticity or of Stokes flow, as the solvers see it.
#[derive(Clone, Copy)]
pub(crate) struct Elastic<'a> {
    pub(super) problem: &'a Problem,
    pub(super) data: &'a ElasticData,
}

fn is_zero(formula: &Formula) -> bool {
    formula.constant() == Some(0.0)
}

impl EdgeLoad {
    pub(super) fn is_zero(&self) -> bool {
        match self {
            Self::Vector(parts) => parts.iter().all(|part| part.as_ref().is_some_and(is_zero)),
            Self::Pressure(pressure) => is_zero(pressure),
        }
    }
}

impl ElasticData {
    pub(super) fn load(&self, domain: &Domain, edge: usize) -> &EdgeLoad {
        let id = domain.edges[edge].id;
        &self.edges[id.outline][id.index]
    }
}

impl<'a> Elastic<'a> {
    pub(in crate::physics) fn new(problem: &'a Problem, data: &'a ElasticData) -> Self {
        Self { problem, data }
    }

    pub(super) fn domain(self) -> &'a Domain {
        &self.problem.domain
    }

    pub(crate) fn is_flow(self) -> bool {
        self.data.is_flow
    }

    /// Returns a material, with its modulus in units of the least.
    pub(crate) fn material(self, index: usize) -> Material {
        self.data.materials[index].in_units_of(self.domain().conductivity)
    }

    pub(crate) fn material_at(self, p: Point) -> Material {
        self.material(self.domain().material_at(p))
    }

    /// Returns the user's stress that is one in unit coordinates.
    pub(crate) fn unit_of_stress(self) -> f64 {
        self.problem.magnitude * self.domain().conductivity / self.domain().scale
    }

    pub(crate) fn in_user_units(self, state: State) -> State {
        State {
            u: state.u * self.problem.magnitude,
            ..state * self.unit_of_stress()
        }
    }

    fn evaluate(self, formula: &Formula, p: Point) -> f64 {
        let p = self.domain().user_from_unit(p);
        formula.value([p.re, p.im, 0.0])
    }

    fn finite(self, vector: Point, place: &Place, p: Point) -> Result<Point, Fault> {
        self.domain()
            .finite(vector.l1_norm(), place, p)
            .map(|_| vector)
    }

    pub(crate) fn has_force(self) -> bool {
        !self
            .data
            .forces
            .iter()
            .all(|(force, _)| force.iter().all(is_zero))
    }

    /// Returns the body force in a material, or a fault if it is not finite.
    pub(super) fn force(self, material: usize, p: Point) -> Result<Point, Fault> {
        let ([x, y], place) = &self.data.forces[material];
        let force = Point::new(self.evaluate(x, p), self.evaluate(y, p));
        self.finite(
            force * (self.domain().scale / self.unit_of_stress()),
            place,
            p,
        )
    }

    pub(crate) fn support(self, edge: usize) -> Support {
        self.domain().edges[edge].condition.support()
    }

    /// Tells whether an edge's data are zero.
    pub(crate) fn is_idle(self, edge: usize) -> bool {
        self.data.load(self.domain(), edge).is_zero()
    }

    /// Returns one component of an edge's data.
    fn component(self, edge: usize, p: Point, axis: usize) -> f64 {
        let shape = &self.domain().edges[edge];
        let normal = shape.curve.normal(p);
        let part = |vector: Point| [vector.re, vector.im][axis];
        let value = self
            .problem
            .on_edge(edge, p, |p| match self.data.load(self.domain(), edge) {
                EdgeLoad::Pressure(pressure) => -self.evaluate(pressure, p) * part(normal),
                EdgeLoad::Vector(parts) => match &parts[axis] {
                    Some(formula) => self.evaluate(formula, p),
                    None => part(
                        self.exact_state(shape.material, p)
                            .unwrap_or_default()
                            .traction(normal),
                    ),
                },
            });
        if self.support(edge) == Support::Held {
            value / self.problem.magnitude
        } else {
            value / self.unit_of_stress()
        }
    }

    /// Returns u on an edge that is held, and the traction on any other.
    pub(super) fn edge_data(self, edge: usize, p: Point) -> Result<Point, Fault> {
        let data = Point::new(self.component(edge, p, 0), self.component(edge, p, 1));
        self.finite(data, &Place::Edge(self.domain().edges[edge].id), p)
    }

    /// Returns the outward normal at each side of a corner, with the limit of u if the edge holds that.
    fn flanks(self, corner: usize) -> Option<[(Point, Option<Point>); 2]> {
        let domain = self.domain();
        let at = domain.corners[corner].at;
        let [first, last] = domain.corners[corner].edges?;
        let away = [
            (first, domain.edges[first].curve),
            (last, domain.edges[last].curve.reversed()),
        ];
        Some(away.map(|(edge, curve)| {
            let limit = |axis| domain.limit_along(curve, |p| self.component(edge, p, axis));
            let is_held = self.support(edge) == Support::Held;
            (
                domain.edges[edge].curve.normal(at),
                is_held.then(|| Point::new(limit(0), limit(1))),
            )
        }))
    }

    /// Returns the size of the jump that the two edges of a corner force on u.
    pub(crate) fn jump(self, corner: usize) -> f64 {
        let slides = self
            .williams(corner)
            .supports()
            .is_some_and(|both| both.contains(&Support::Sliding));
        let gap = match self.flanks(corner) {
            Some([(_, Some(first)), (_, Some(last))]) => length(last - first),
            Some([(_, Some(held)), (normal, None)] | [(normal, None), (_, Some(held))])
                if slides =>
            {
                dot(held, normal).abs()
            }
            _ => 0.0,
        };
        if gap > JUMP + 10.0 * self.domain().rounding {
            gap
        } else {
            0.0
        }
    }

    /// Returns u at a corner of an edge that is held. Where the data jump, it is the vector that lets
    /// nothing leak through either edge, or else their mean.
    pub(super) fn held_at_corner(self, corner: usize) -> Option<Point> {
        let [(first_normal, first), (last_normal, last)] = self.flanks(corner)?;
        let Some((first, last)) = first.zip(last) else {
            return first.or(last);
        };
        let turn = cross(first_normal, last_normal);
        if self.jump(corner) == 0.0 || turn.abs() < LEAST_TURN {
            return Some(0.5 * (first + last));
        }
        Some(first + Point::I * first_normal * (dot(last - first, last_normal) / turn))
    }

    /// Returns the exact solution in a material, in the user's units, if the problem gives one.
    pub(crate) fn exact_state(self, material: usize, p: Point) -> Option<State> {
        let exact = self.data.exact.as_ref()?;
        let [x, y] = exact.u.each_ref().map(|formula| self.evaluate(formula, p));
        let stress = exact.stresses[material]
            .each_ref()
            .map(|formula| self.evaluate(formula, p));
        Some(State {
            u: Point::new(x, y),
            ..State::of_stress(stress)
        })
    }

    /// Returns the component of the exact u that each site names, if the problem gives one.
    pub(in crate::physics) fn exact_values(self, sites: &[Site]) -> Option<Vec<f64>> {
        let exact = self.data.exact.as_ref()?;
        Some(
            sites
                .iter()
                .map(|site| self.evaluate(&exact.u[site.component()], site.at))
                .collect(),
        )
    }
}
