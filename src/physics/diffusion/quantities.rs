//! The quantities of diffusion, which are integrals of a solution by rules that are graded towards
//! the vertices. They are in the user's units. On a prism they are over one cross-section, and on a
//! revolved outline over the whole body. What a jump in the data or a point source makes unbounded
//! is infinite.
//!
//! The fluxes must balance the load,
//!
//! ```text
//! ∮ k ∂u/∂n + ∫ (f − A²u) + Σ strengths of the point sources = 0,
//! ```
//!
//! and what they miss of that adds to the error of each flux that no condition fixes.

use serde::{Deserialize, Serialize};
use strum::VariantArray;

use super::{Domain, Extent, Problem, Slice};
use crate::geometry::{Mesh, VertexId};
use crate::math::{Jet3, Measured, Panels, Point, Rule, Tensor};
use crate::physics::elasticity::tables;
use crate::physics::{QuantityEntry, Scope};

/// This is a kind of number that is integrated from a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, Serialize, Deserialize)]
pub(crate) enum Quantity {
    Integral,
    Energy,
    Floating,
    Flux,
    /// This and the rest are those of a solid or a flow.
    StrainEnergy,
    Dissipation,
    ForceX,
    ForceY,
    Outflow,
}

impl Quantity {
    pub(crate) fn entry(self) -> &'static QuantityEntry {
        match self {
            Self::StrainEnergy => &tables::STRAIN_ENERGY,
            Self::Dissipation => &tables::DISSIPATION,
            Self::ForceX => &tables::FORCE_X,
            Self::ForceY => &tables::FORCE_Y,
            Self::Outflow => &tables::OUTFLOW,
            Self::Integral => &QuantityEntry {
                keys: ["integral", "integral_error"],
                word: "integral",
                title: "Integral of u",
                label: "$∫ u$",
                meaning: "The integral of u over the domain",
                scope: Scope::Domain,
            },
            Self::Energy => &QuantityEntry {
                keys: ["energy", "energy_error"],
                word: "energy",
                title: "Energy",
                label: "Energy $∫ k|∇u|^{2}$",
                meaning: "The integral of k times the square of the slope. It is finite at a \
                    singular corner, but not at a jump in the data or a point source",
                scope: Scope::Domain,
            },
            Self::Floating => &QuantityEntry {
                keys: ["floating", "floating_errors"],
                word: "floating",
                title: "u on",
                label: "$u$ on",
                meaning: "The constant that this floating hole takes",
                scope: Scope::Hole,
            },
            Self::Flux => &QuantityEntry {
                keys: ["fluxes", "flux_errors"],
                word: "flux",
                title: "Flux through",
                label: "Flux $∫ k ∂u/∂n$",
                meaning: "What flows in through the edge, such as heat: the integral of k times \
                    the outward slope of u. An outflow is negative",
                scope: Scope::Edge,
            },
        }
    }
}

/// This is one value of a quantity as a rule gives it, with what its error is made from.
pub(crate) struct RawQuantity {
    pub(crate) quantity: Quantity,
    /// This is its edge, or the first edge of its hole.
    pub(crate) edge: Option<VertexId>,
    pub(crate) value: f64,
    /// The relative error of the solution is taken of this size.
    pub(crate) size: f64,
    /// The solution misses a balance by this much, which may all be in this value.
    pub(crate) imbalance: f64,
    /// The rule and rounding may leave this error in it.
    pub(crate) rounding: f64,
}

impl RawQuantity {
    pub(in crate::physics) fn new(quantity: Quantity, value: f64, size: f64) -> Self {
        Self {
            quantity,
            edge: None,
            value,
            size,
            imbalance: 0.0,
            rounding: 0.0,
        }
    }
}

/// This gives the jets of u, in the user's units, at points in unit coordinates.
type Jets<'a> = &'a dyn Fn(&[Point]) -> Vec<Jet3>;

/// The flux through one edge.
#[derive(Clone, Copy, Default)]
struct EdgeOutflow {
    value: f64,
    /// On an essential edge, the flux is read from the gradient of u.
    is_essential: bool,
    /// A unit of u on the edge adds this much to the flux.
    transfer: f64,
    /// The rule and rounding may leave this error in it.
    rounding: f64,
}

/// What is found along one edge.
struct EdgeSums {
    mean_u: f64,
    flux: EdgeOutflow,
    /// This is true if Dirichlet data jump between the edge's ends.
    has_jump: bool,
}

/// These rules resolve a solution.
pub(crate) struct QuantityRules {
    pub(crate) area: Rule,
    /// There is one rule for each edge.
    pub(crate) edges: Vec<Rule>,
    /// The pieces of each edge's rule end at these shares of the way along it.
    pub(crate) stops: Vec<Vec<f64>>,
}

impl QuantityRules {
    pub(crate) fn on_mesh(problem: &Problem, mesh: &Mesh, order: usize) -> Self {
        let domain = &problem.domain;
        Self {
            area: mesh.energy_rule(domain, order, problem.reaction().sqrt().recip()),
            edges: mesh.edge_rules(domain, order),
            stops: stops(mesh, domain),
        }
    }
}

/// Returns k at a point, over the least conductivity, where u has this value in the user's units.
fn conductivity_for(problem: &Problem, material: usize, p: Point, u: f64) -> Tensor {
    problem.conductivity_or_nan(material, p, (u - problem.level) / problem.magnitude)
}

/// Returns the shares of the way along each edge at which the mesh has its nodes.
fn stops(mesh: &Mesh, domain: &Domain) -> Vec<Vec<f64>> {
    let mut stops = vec![vec![0.0, 1.0]; domain.edges.len()];
    for (nodes, faces) in mesh.triangles.iter().zip(&mesh.boundary_facets) {
        for (&node, &face) in nodes.iter().zip(faces) {
            let node = &mesh.nodes[node];
            if let Some(face) = face
                && let Some(edge) = domain.edges.get(face)
                && node.corner.is_none()
            {
                stops[face].push(edge.curve.fraction(node.at));
            }
        }
    }
    for of_edge in &mut stops {
        of_edge.sort_by(f64::total_cmp);
    }
    stops
}

/// Returns the data of an edge at a point, for u in the user's units.
fn data_at(slice: &Slice<'_>, edge: usize, p: Point) -> f64 {
    slice.data(edge, p) * slice.problem.magnitude
}

/// Integrates along one edge. A natural edge has its flux from its condition, which needs no
/// derivative.
fn along(slice: &Slice<'_>, u: Jets<'_>, index: usize, rule: &Rule, stops: &[f64]) -> EdgeSums {
    let problem = slice.problem;
    let domain = &problem.domain;
    let edge = &domain.edges[index];
    if domain.is_axis(index) {
        return EdgeSums {
            mean_u: 0.0,
            flux: EdgeOutflow::default(),
            has_jump: false,
        };
    }
    let length = edge.curve.length();
    let is_essential = edge.is_essential();
    let is_nonlinear = problem.is_nonlinear() && problem.edge_data(index).value.reads_third();
    let alpha = edge.operator.transfer();
    let typical = domain.conductivity_by(index);
    let data = |share| {
        let p = edge.curve.point(share);
        data_at(slice, index, p) * domain.girth(p)
    };
    let panels = Panels::new(&data, stops);

    let inside: Vec<_> = rule.points.iter().map(|&p| edge.just_inside(p)).collect();
    let jets: Vec<_> = u(&inside).into_iter().map(|jet| jet.plane).collect();
    let rule_length: f64 = rule.weights.iter().sum();
    let mean_u = rule.integral(jets.iter().map(|u| u.value)) / rule_length;
    let rule = &domain.swept(rule);
    let girth = rule.weights.iter().sum::<f64>() / rule_length;

    // These are the flux over the typical conductivity, and what a unit of u takes from that.
    let mut slopes = Vec::with_capacity(jets.len());
    let mut steepest_transfer = alpha;
    for (u, &p) in jets.iter().zip(&rule.points) {
        slopes.push(if is_essential {
            let k = conductivity_for(problem, edge.material, p, u.value);
            k.between(edge.curve.normal(p), u.gradient()) * domain.scale / typical
        } else if is_nonlinear {
            let inflow = problem.inflow_at(index, p, problem.scaled(*u).value);
            let inflow = inflow.map_or([f64::NAN; 2], |inflow| [inflow.value, inflow.by_v]);
            steepest_transfer = steepest_transfer.max(inflow[1].abs() / typical);
            inflow[0] * problem.magnitude / typical
        } else {
            data_at(slice, index, p) - alpha * (u.value - problem.level)
        });
    }
    let by_rule = rule.integral(slopes.iter().copied());
    let found = if is_essential || is_nonlinear {
        Measured {
            value: by_rule,
            error: 0.0,
        }
    } else if alpha == 0.0 {
        panels.mean().times(length)
    } else {
        // The data and αu may nearly cancel, so both take the same rule, and its error on the data
        // alone is counted.
        let data_by_rule = rule.integral(rule.points.iter().map(|&p| data_at(slice, index, p)));
        let missed = panels.mean().value - data_by_rule / rule_length;
        let cancelled = 2.0 * f64::EPSILON * alpha * girth * mean_u.abs();
        Measured {
            value: by_rule * length / rule_length,
            error: length * (missed.abs() + panels.mean().error + cancelled),
        }
    };
    // Far from the origin, the edge's length is rounded too.
    let gross = rule.integral(slopes.iter().map(|slope| slope.abs()));
    let rounding = gross * (4.0 * f64::EPSILON + domain.rounding / length);
    let conductivity = domain.conductivity * typical;
    let flux = EdgeOutflow {
        value: conductivity * found.value,
        transfer: conductivity * steepest_transfer * length * girth,
        rounding: conductivity * (found.error + rounding),
        is_essential,
    };
    EdgeSums {
        mean_u,
        flux,
        has_jump: is_essential && panels.has_jump(&data),
    }
}

/// Returns the flux through each edge. It is infinite on both sides of a jump of the Dirichlet
/// data.
fn edge_fluxes(slice: &Slice<'_>, on_edges: &[EdgeSums]) -> Vec<EdgeOutflow> {
    let domain = slice.domain();
    let mut fluxes: Vec<_> = on_edges.iter().map(|edge| edge.flux).collect();
    let jumps = (0..domain.edges.len()).filter(|&i| slice.jump(i) != 0.0);
    for flank in jumps.filter_map(|i| domain.corners[i].flanks).flatten() {
        fluxes[flank.edge].value = f64::INFINITY;
    }
    fluxes
}

/// Returns the mean of u round a hole.
fn mean_on_hole(domain: &Domain, hole: usize, on_edges: &[EdgeSums]) -> f64 {
    let edges = domain.loops[hole].clone();
    let lengths = edges.clone().map(|i| domain.edges[i].curve.length());
    let integrals = edges
        .zip(lengths.clone())
        .map(|(i, length)| on_edges[i].mean_u * length);
    integrals.sum::<f64>() / lengths.sum::<f64>()
}

/// Returns the mean of |u − level| over the domain, from u at a rule's points.
fn mean_distance(domain: &Domain, rule: &Rule, values: &[f64], level: f64) -> f64 {
    rule.integral(values.iter().map(|u| (u - level).abs())) / domain.area()
}

/// Sums the fluxes over the pieces of each edge of the draft. An edge of no length has zero.
fn by_edge(domain: &Domain, pieces: &[EdgeOutflow]) -> Vec<(VertexId, EdgeOutflow)> {
    let sums = domain.drawn_edges().map(|id| {
        let mut sum = EdgeOutflow::default();
        for (piece, _) in pieces
            .iter()
            .zip(&domain.edges)
            .filter(|(_, edge)| edge.id == id)
        {
            sum.value += piece.value;
            sum.transfer += piece.transfer;
            sum.rounding += piece.rounding;
            sum.is_essential = piece.is_essential;
        }
        (id, sum)
    });
    sums.collect()
}

/// Returns ∫ (f − A²u) with the point sources, from u at a rule's points.
fn load(problem: &Problem, rule: &Rule, values: &[f64]) -> f64 {
    let samples = rule.points.iter().zip(values);
    let densities = samples.map(|(&p, u)| {
        let v = (u - problem.level) / problem.magnitude;
        let source = problem.source_at(problem.domain.material_at(p), p, v);
        problem.magnitude * source.map_or(f64::NAN, |source| source.value) - problem.reaction() * u
    });
    let wells: f64 = problem
        .wells
        .iter()
        .map(|well| problem.magnitude * well.strength)
        .sum();
    problem.domain.conductivity * (rule.integral(densities) + wells)
}

/// Lists the flux through each edge of the draft. The error of an essential edge's is relative to
/// the largest flux, and that of a Robin edge's to the size of u.
fn raw_fluxes(
    domain: &Domain,
    pieces: &[EdgeOutflow],
    size_of_u: f64,
    imbalance: f64,
) -> Vec<RawQuantity> {
    let fluxes = by_edge(domain, pieces);
    let sizes = fluxes.iter().map(|(_, flux)| flux.value.abs());
    let largest = sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);
    let mut raws = Vec::with_capacity(fluxes.len());
    for (id, flux) in fluxes {
        let mut raw = RawQuantity::new(Quantity::Flux, flux.value, flux.transfer * size_of_u);
        raw.edge = Some(id);
        if flux.is_essential {
            raw.size = domain.amplification() * largest;
            raw.imbalance = imbalance;
        } else {
            raw.rounding = flux.rounding;
        }
        raws.push(raw);
    }
    raws
}

/// Integrates every quantity of u at the height z.
pub(crate) fn integrate(
    problem: &Problem,
    z: f64,
    rules: &QuantityRules,
    u: Jets<'_>,
) -> Vec<RawQuantity> {
    let domain = &problem.domain;
    let slice = problem.slice_at(z);
    let rule = domain.swept(&rules.area);
    let jets = u(&rule.points);
    let values: Vec<_> = jets.iter().map(|u| u.plane.value).collect();
    // A constant that was taken out of the data does not count, if u is smaller without it.
    let variation = mean_distance(domain, &rules.area, &values, problem.level);
    let size_of_u = variation.min(mean_distance(domain, &rules.area, &values, 0.0));

    let on_edges: Vec<_> = (0..rules.edges.len())
        .map(|edge| along(&slice, u, edge, &rules.edges[edge], &rules.stops[edge]))
        .collect();

    let integral = rule.integral(values.iter().copied()) * domain.scale.powi(2);
    let volume = rule.weights.iter().sum::<f64>() * domain.scale.powi(2);
    let energy = if problem.has_energy() && !on_edges.iter().any(|edge| edge.has_jump) {
        let samples = jets.iter().zip(&rule.points);
        let densities = samples.map(|(u, &p)| {
            let k = conductivity_for(problem, domain.material_at(p), p, u.plane.value);
            k.between(u.plane.gradient(), u.plane.gradient()) + k.xx * u.dz * u.dz
        });
        rule.integral(densities) * domain.conductivity * domain.scale.powi(2)
    } else {
        f64::INFINITY
    };
    let mut raws = vec![
        RawQuantity::new(Quantity::Integral, integral, volume * size_of_u),
        RawQuantity::new(Quantity::Energy, energy, domain.amplification() * energy),
    ];

    for &hole in &domain.floating {
        let constant = mean_on_hole(domain, hole, &on_edges);
        raws.push(RawQuantity {
            edge: Some(domain.edges[domain.loops[hole].start].id),
            ..RawQuantity::new(Quantity::Floating, constant, size_of_u)
        });
    }

    let fluxes = edge_fluxes(&slice, &on_edges);
    let outflow: f64 = fluxes.iter().map(|flux| flux.value).sum();
    let has_balance =
        outflow.is_finite() && problem.extent == Extent::Plane && !problem.equation.is_eigen();
    let imbalance = if has_balance {
        (outflow + load(problem, &rule, &values)).abs()
    } else {
        0.0
    };
    raws.extend(raw_fluxes(domain, &fluxes, size_of_u, imbalance));
    raws
}
