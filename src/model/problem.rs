//! The checked problem, with what is known of its data.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::survey::{Peak, Unresolved};
use super::{
    Corner, Domain, Draft, Extent, Fault, Formulas, Mesh, Place, Prism, Slice, balance, formulas,
    slice,
};
use super::{CornerKind, Growth, Part, Role, VertexId, Well};
use crate::math::{Curve, Jet, Point, Rule, Site, formula::Formula, geometry, quadrature};
use crate::notation::rounded;

/// No side in unit coordinates is longer.
const WIDEST: f64 = 3.0;
/// A corner's series is in powers of αr. Its first few terms serve for sides up to this many times 1/α.
const SERIES_REACH: f64 = 4.0;
/// About how many of the data's own scales the size of a peak may span.
const PEAK_SCALES: f64 = 80.0;
pub(crate) const MAX_MODES: usize = 50;
/// The largest screening, times half the domain's size.
pub(crate) const MAX_SCREENING: f64 = 2000.0;

/// The differential equation, in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Equation {
    /// −div(k∇u) + A²u = f. With A = 0 it is Poisson's.
    Source { screening: f64 },
    /// −div(k∇u) = μu, for so many of the lowest μ.
    Eigen { modes: usize },
}

impl Equation {
    pub(crate) fn is_eigen(self) -> bool {
        matches!(self, Self::Eigen { .. })
    }

    /// The number of functions that are sought.
    pub(crate) fn unknowns(self) -> usize {
        if let Self::Eigen { modes } = self {
            modes
        } else {
            1
        }
    }

    /// A.
    pub(crate) fn screening(self) -> f64 {
        if let Self::Source { screening } = self {
            screening
        } else {
            0.0
        }
    }
}

/// A problem that has passed every check.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Problem {
    pub(crate) equation: Equation,
    pub(crate) extent: Extent,
    pub(crate) domain: Domain,
    /// The size of the data in the units of u. Solvers work with u divided by it.
    pub(crate) magnitude: f64,
    /// A constant that is taken off the Dirichlet data before anything else, so that it costs no digits.
    pub(crate) level: f64,
    /// The direct solve's mesh for smooth data. That it exists shows that the domain can be meshed.
    pub(crate) coarsest: Mesh,
    #[serde(skip)]
    base_mesh: OnceLock<Mesh>,
    pub(super) formulas: Formulas,
    pub(crate) wells: Vec<Well>,
    #[serde(skip)]
    parts: OnceLock<Vec<Part>>,
    pub(crate) peaks: Vec<Peak>,
    /// The parts of the data that no mesh can resolve, the largest first.
    pub(crate) unresolved: Vec<Unresolved>,
}

impl Problem {
    pub(crate) fn new(draft: &Draft) -> Result<Self, Fault> {
        let domain = Domain::new(&draft.outlines)?;
        let mut problem = Self {
            equation: draft.equation(),
            extent: draft.extent(),
            formulas: Formulas::new(draft, &domain)?,
            coarsest: Mesh::grown(&domain, &|_| f64::INFINITY, Growth::Sparing)?,
            base_mesh: OnceLock::new(),
            domain,
            magnitude: 1.0,
            level: 0.0,
            wells: Vec::new(),
            parts: OnceLock::new(),
            peaks: Vec::new(),
            unresolved: Vec::new(),
        };
        check_combination(draft)?;
        problem.check_extent()?;
        problem.check_equation()?;
        problem.level = problem.measure_level();
        problem.wells = problem.find_wells();
        let sampled = problem.measure_data()?;
        (problem.peaks, problem.unresolved) = problem.survey(sampled);
        let largest = sampled.max(problem.measure_peaks()?);
        // Data that are constant but for rounding have nothing smaller to resolve.
        problem.magnitude = if largest > f64::MIN_POSITIVE {
            largest.max(1e-15 * problem.level.abs())
        } else {
            1.0
        };
        problem.wells = problem.find_wells();
        problem.check_balance()?;
        Ok(problem)
    }

    /// The same with another [`Self::magnitude`]: that which the numbers of a saved run are relative to.
    pub(crate) fn with_magnitude(mut self, magnitude: f64) -> Self {
        self.magnitude = magnitude;
        self.wells = self.find_wells();
        self
    }

    /// The same on [`Domain::cut`].
    pub(crate) fn cut(&self, cuts: &[Curve]) -> Result<Self, Fault> {
        let domain = self.domain.cut(cuts)?;
        let moved = |peak: &Peak| {
            let pieces = |edge: usize| {
                (0..domain.edges.len())
                    .filter(|&k| domain.edges[k].id == self.domain.edges[edge].id)
                    .collect::<Vec<_>>()
            };
            let distance = |k: usize| domain.edges[k].curve.distance(peak.site.at);
            let edge = peak.edge.and_then(|edge| {
                pieces(edge)
                    .into_iter()
                    .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            });
            Peak { edge, ..*peak }
        };
        Ok(Self {
            coarsest: Mesh::grown(&domain, &|_| f64::INFINITY, Growth::Sparing)?,
            base_mesh: OnceLock::new(),
            formulas: self.formulas.clone(),
            wells: self.wells.clone(),
            parts: OnceLock::new(),
            peaks: self.peaks.iter().map(moved).collect(),
            unresolved: self.unresolved.clone(),
            domain,
            ..*self
        })
    }

    /// A coarse mesh, for samples of the data.
    pub(crate) fn base_mesh(&self) -> &Mesh {
        self.base_mesh.get_or_init(|| {
            Mesh::new(&self.domain, &|_| f64::INFINITY).unwrap_or_else(|_| self.coarsest.clone())
        })
    }

    /// The same, unless all the data are constant. Then any mesh will do.
    pub(super) fn sampling_mesh(&self) -> &Mesh {
        if self
            .formulas
            .all()
            .all(|formula| formula.constant().is_some())
        {
            &self.coarsest
        } else {
            self.base_mesh()
        }
    }

    /// For data of unit size.
    fn load(&self, outline: usize) -> f64 {
        self.formulas.loads[outline] / (self.magnitude * self.domain.conductivity)
    }

    fn find_wells(&self) -> Vec<Well> {
        let well = |corner: &Corner| {
            let conductivity = self.domain.conductivity_at(corner.at);
            Well {
                at: corner.at,
                strength: self.load(corner.id.outline),
                conductivity,
                decay: (self.reaction() / conductivity).sqrt(),
            }
        };
        self.domain.wells().map(well).collect()
    }

    /// ∮ k ∂u/∂n of each floating hole, for data of unit size.
    pub(crate) fn floating_fluxes(&self) -> impl Iterator<Item = f64> {
        self.domain.floating.iter().map(|&hole| self.load(hole))
    }

    /// The sum of the wells' own fields.
    pub(crate) fn wells_at(&self, p: Point) -> Jet {
        Well::field(&self.wells, p)
    }

    pub(crate) fn parts(&self) -> &[Part] {
        self.parts.get_or_init(|| self.domain.parts())
    }

    /// The part that holds a point, or else the nearest.
    pub(crate) fn part_at(&self, p: Point) -> usize {
        let parts = self.parts();
        let nearest = || {
            (0..parts.len()).min_by(|&a, &b| {
                parts[a]
                    .domain
                    .distance(p)
                    .total_cmp(&parts[b].domain.distance(p))
            })
        };
        parts
            .iter()
            .position(|part| parts.len() == 1 || part.domain.contains(p))
            .or_else(nearest)
            .unwrap_or(0)
    }

    fn check_extent(&self) -> Result<(), Fault> {
        match self.extent {
            Extent::Prism(Prism {
                z: [bottom, top], ..
            }) if !(1e-2..=1e4).contains(&((top - bottom) / self.domain.scale)) => {
                let cure = "put the bottom first, and keep the height within the limits of 0.005 and 5000 widths";
                Err(Fault::new(
                    Place::Prism,
                    format!("runs from z = {bottom} to {top}: {cure}"),
                ))
            }
            _ => Ok(()),
        }
    }

    fn check_equation(&self) -> Result<(), Fault> {
        let most = MAX_SCREENING * self.domain.conductivity.sqrt() / self.domain.scale;
        match self.equation {
            Equation::Source { screening } if (0.0..=most).contains(&screening) => Ok(()),
            Equation::Source { screening } => {
                let message = format!(
                    "is {screening}: on this domain its limits are 0 and {}",
                    rounded(most, 3)
                );
                Err(Fault::new(Place::Screening, message))
            }
            Equation::Eigen {
                modes: 1..=MAX_MODES,
            } => self.check_homogeneous(),
            Equation::Eigen { modes } => Err(Fault::new(
                Place::Modes,
                format!("is {modes}: the limits are 1 and {MAX_MODES}"),
            )),
        }
    }

    fn check_homogeneous(&self) -> Result<(), Fault> {
        let is_zero = |edge| self.edge_data(edge).value.constant() == Some(0.0);
        match (0..self.domain.edges.len()).find(|&edge| !is_zero(edge)) {
            None => Ok(()),
            Some(edge) => {
                let edge = &self.domain.edges[edge];
                let fault = Fault::new(
                    Place::Edge(edge.id),
                    "has data, but an eigenproblem has none: set it to 0",
                );
                Err(fault.at(self.domain.user_from_unit(edge.curve.point(0.5))))
            }
        }
    }

    /// About the most that the unresolved data add to the L² norm of u, for data of unit size.
    pub(crate) fn hidden(&self) -> f64 {
        self.unresolved
            .iter()
            .map(|part| part.effect / self.magnitude)
            .sum()
    }

    /// A constant that is far larger than what varies in the values that the edges hold u to, such as a temperature in kelvin.
    fn measure_level(&self) -> f64 {
        if self.extent != Extent::Plane || self.reaction() > 0.0 {
            return 0.0;
        }
        let fixed =
            self.domain.edges.iter().enumerate().filter(|&(i, edge)| {
                edge.operator.alpha > 0.0 && self.domain.floating_of(i).is_none()
            });
        let data = fixed.flat_map(|(i, edge)| {
            quadrature::gauss(16)
                .iter()
                .map(move |&(t, _)| self.slice().data(i, edge.curve.point(t)) / edge.operator.alpha)
        });
        let [low, high] = data.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
            [low.min(value), high.max(value)]
        });
        Some(low.midpoint(high))
            .filter(|level| level.abs() > 4.0 * (high - low) && level.abs() < 1e150)
            .unwrap_or(0.0)
    }

    /// The largest of the data at some points, where they must all be finite.
    fn measure_data(&self) -> Result<f64, Fault> {
        let points = self.sampling_mesh().rule(3).points;
        let heights = self.extent.heights(8);
        let sites: Vec<_> = heights
            .iter()
            .flat_map(|&(z, _)| Site::all(&points, z))
            .collect();

        let loads = self
            .wells
            .iter()
            .map(|well| well.logarithm())
            .chain(self.floating_fluxes());
        let mut largest = loads.fold(0.0, |most, load| load.abs().max(most));
        for site in sites {
            largest = largest.max(
                Slice::new(self, vec![(site.z, 1.0)], 0.0)
                    .checked_source(site.at)?
                    .abs()
                    / (1.0 + self.reaction()),
            );
            for (formula, place) in [
                (&self.formulas.exact, Place::Exact),
                (&self.formulas.regular, Place::Regular),
            ] {
                if let Some(formula) = formula {
                    slice::finite(
                        &self.domain,
                        self.values(formula, &[site])[0],
                        place,
                        site.at,
                    )?;
                }
            }
        }
        for slice in heights.iter().map(|&(z, _)| self.slice_at(z)) {
            for (i, edge) in self.domain.edges.iter().enumerate() {
                for &(t, _) in quadrature::gauss(16) {
                    largest = largest.max(
                        slice.checked_data(i, edge.curve.point(t))?.abs()
                            * edge.operator.response(1.0),
                    );
                }
            }
        }
        Ok(largest)
    }

    /// The same at the peaks.
    fn measure_peaks(&self) -> Result<f64, Fault> {
        let peaks = self
            .peaks
            .iter()
            .map(|peak| (peak.site, peak.edge, peak.size));
        let mut largest = 0.0_f64;
        for (Site { at, z }, edge, size) in peaks.chain(
            self.unresolved
                .iter()
                .map(|part| (part.site, part.edge, 1.0)),
        ) {
            let value = match edge {
                None => self.slice_at(z).checked_source(at)? / (1.0 + self.reaction()),
                Some(edge) => {
                    self.slice_at(z).checked_data(edge, at)?
                        * self.domain.edges[edge].operator.response(size.min(1.0))
                }
            };
            largest = largest.max(value.abs());
        }
        Ok(largest)
    }

    /// Whether u is fixed only up to a constant. It is then given zero mean.
    pub(crate) fn floats(&self) -> bool {
        let capped = self
            .extent
            .prism()
            .is_some_and(|prism| prism.essential_caps() > 0);
        !self.equation.is_eigen() && !capped && self.slice().floats()
    }

    fn check_balance(&self) -> Result<(), Fault> {
        if !self.floats() || !self.unresolved.is_empty() {
            return Ok(());
        }
        balance::check(self, &Slice::new(self, self.extent.heights(64), 0.0))
    }

    pub(super) fn edge_data(&self, edge: usize) -> &formulas::EdgeData {
        let id = self.domain.edges[edge].id;
        &self.formulas.edges[id.outline][id.index]
    }

    /// A² in unit coordinates.
    pub(crate) fn reaction(&self) -> f64 {
        (self.equation.screening() * self.domain.scale).powi(2) / self.domain.conductivity
    }

    /// The problem as the solvers see it. For a prism, use one [`Slice`] for each z-mode instead.
    pub(crate) fn slice(&self) -> Slice<'_> {
        self.slice_at(0.0)
    }

    /// The data at one height.
    pub(crate) fn slice_at(&self, z: f64) -> Slice<'_> {
        Slice::new(self, vec![(z, 1.0)], 0.0)
    }

    /// The jump of the Dirichlet data at a corner, in the user's units.
    pub(crate) fn jump(&self, corner: usize) -> f64 {
        self.slice_at(self.extent.height_at(0.5)).jump(corner) * self.magnitude
    }

    /// The corners at which |∇u| may be unbounded: by an exponent below one, a jump in the data or a point source.
    pub(crate) fn singular_corners(&self) -> impl Iterator<Item = &Corner> {
        let corners = self.domain.corners.iter().enumerate();
        corners
            .filter(|&(i, corner)| {
                corner.is_singular() || self.jump(i) != 0.0 || corner.kind == CornerKind::Well
            })
            .map(|(_, corner)| corner)
    }

    /// Whether ∫|∇u|² is finite. A jump in the data or a point source makes it infinite.
    pub(crate) fn has_energy(&self) -> bool {
        self.wells.iter().all(|well| well.strength == 0.0)
            && (0..self.domain.edges.len()).all(|i| self.jump(i) == 0.0)
    }

    /// The least depth over which u may settle from the boundary inwards, in unit coordinates.
    pub(crate) fn layer_depth(&self) -> f64 {
        let of_data = self
            .peaks
            .iter()
            .filter(|peak| peak.edge.is_some())
            .map(|peak| peak.size / PEAK_SCALES);
        let across = self
            .extent
            .mode(2)
            .map_or(0.0, |mode| mode.wavenumber * self.domain.scale);
        of_data
            .map(|depth| depth.max(1.0 / MAX_SCREENING))
            .fold(self.reaction().sqrt().hypot(across).recip(), f64::min)
    }

    /// The places round which a mesh is finer, each with its longest side: the peaks of the data, and the corners whose
    /// series hold only nearby.
    fn fine_places(&self) -> Vec<(Point, f64)> {
        let corners = self
            .domain
            .corners
            .iter()
            .map(|corner| (corner.at, SERIES_REACH / corner.transfer()));
        let peaks = self.peaks.iter().map(|peak| (peak.site.at, peak.size));
        peaks
            .chain(corners.filter(|&(_, size)| size < WIDEST))
            .collect()
    }

    /// A graded mesh with sides no longer than `size`, and shorter at those places.
    pub(crate) fn mesh(&self, size: f64) -> Result<Mesh, Fault> {
        let places = self.fine_places();
        Mesh::new(&self.domain, &|p| size_at(&places, p).min(size))
    }

    /// The first mesh of the direct solve, which pays dearly for each node.
    pub(crate) fn solver_mesh(&self) -> Result<Mesh, Fault> {
        let places = self.fine_places();
        if places.is_empty() {
            Ok(self.coarsest.clone())
        } else {
            Mesh::grown(&self.domain, &|p| size_at(&places, p), Growth::Sparing)
        }
    }

    /// Sites for a rule's points, with their weights. On a prism each point gets `heights` of them, evenly
    /// spread and shifted from one point to the next, and the weights give the mean over the height.
    pub(crate) fn stacked(&self, rule: &Rule, heights: usize) -> (Vec<Site>, Rule) {
        let Extent::Prism(prism) = self.extent else {
            return (Site::all(&rule.points, 0.0), rule.clone());
        };
        let mut sites = Vec::new();
        let mut stack = Rule::default();
        for (i, (&at, weight)) in rule.points.iter().zip(&rule.weights).enumerate() {
            for k in 0..heights {
                let share =
                    (k as f64 + (0.5 + quadrature::GOLDEN * i as f64).fract()) / heights as f64;
                sites.push(Site {
                    at,
                    z: prism.height_at(share),
                });
                stack.points.push(at);
                stack.weights.push(weight / heights as f64);
            }
        }
        (sites, stack)
    }

    fn values(&self, formula: &Formula, sites: &[Site]) -> Vec<f64> {
        let value = |site: &Site| {
            let p = self.domain.user_from_unit(site.at);
            formula.value([p.re, p.im, site.z])
        };
        sites.iter().map(value).collect()
    }

    pub(crate) fn has_exact(&self) -> bool {
        self.formulas.exact.is_some()
    }

    pub(crate) fn has_regular(&self) -> bool {
        self.formulas.regular.is_some()
    }

    /// The exact solution, if the problem gives one. No solver calls this.
    pub(crate) fn exact_values(&self, sites: &[Site]) -> Option<Vec<f64>> {
        self.formulas
            .exact
            .as_ref()
            .map(|formula| self.values(formula, sites))
    }

    /// Likewise the exact regular part.
    pub(crate) fn regular_values(&self, sites: &[Site]) -> Option<Vec<f64>> {
        self.formulas
            .regular
            .as_ref()
            .map(|formula| self.values(formula, sites))
    }
}

fn size_at(places: &[(Point, f64)], p: Point) -> f64 {
    places
        .iter()
        .map(|&(at, size)| size + geometry::length(p - at))
        .fold(f64::INFINITY, f64::min)
}

/// Refuses what the solvers leave out, with the reason.
fn check_combination(draft: &Draft) -> Result<(), Fault> {
    for (outline, ring) in draft.outlines.iter().enumerate() {
        let why = match (
            ring.role,
            draft.prism.is_some(),
            draft.equation().is_eigen(),
        ) {
            (Role::Region, true, _) => {
                "is in a prism, whose modes along z need one material: remove it, or the prism"
            }
            (Role::Floating, true, _) => {
                "floats in a prism, where its one constant would tie all the modes along z together: give it edges, or remove the prism"
            }
            (Role::Well, true, _) => {
                "is in a prism, where it would be a line: remove it, or the prism"
            }
            (Role::Floating, _, true) => {
                "floats in an eigenproblem, whose modes would depend on its mass: give it edges"
            }
            (Role::Well, _, true) => {
                "is in an eigenproblem, which has no source: remove it, or change the equation"
            }
            _ => continue,
        };
        let place = Place::Outline(VertexId::new(&draft.outlines, outline, 0).owner);
        return Err(Fault::new(place, why).at(ring[0].at));
    }
    Ok(())
}
