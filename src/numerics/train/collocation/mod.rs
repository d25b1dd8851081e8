//! Collocation for training. Each row is a stencil applied to u at one site, and the loss is
//!
//! ```text
//! ‖−Δu + reaction·u − f‖² + σ_D ‖u − g‖² + σ_N ‖(∂ₙu + αu − g)/(1 + αℓ)‖²
//! ```
//!
//! over the domain, its essential edges and its natural edges, in unit coordinates and with norms as integrals. On
//! a prism they are divided by its height. Each material's equation and conditions are divided by its conductivity. The
//! jump of u across an interface, or along a floating hole, counts as essential, and that of the flux as natural.

mod boundary_facets;
mod crowd;
mod growth;
mod sampling;

use std::iter::Sum;
use std::ops::{Add, Mul};

pub(crate) use growth::{Goal, grow};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::math::{Jet3, Point, Site};
use crate::model::{BoundaryOperator, Edge, Fault, Problem};

pub(crate) use sampling::{Sampler, layer_rate};

/// ℓ, the length over which a slope counts as much as a value. The usual penalties stand in this ratio, squared.
const SLOPE_LENGTH: f64 = 1.0 / 3.0;
/// Of the rule for a floating hole's flux.
const FLUX_ORDER: usize = 6;

/// The loss, by the kind of row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Loss {
    /// Of Deep Ritz this is twice the energy, and so usually negative.
    pub(crate) interior: f64,
    pub(crate) essential: f64,
    pub(crate) natural: f64,
}

impl Loss {
    pub(crate) fn total(&self) -> f64 {
        self.interior + self.essential + self.natural
    }

    pub(crate) fn parts(&self) -> [f64; 3] {
        [self.interior, self.essential, self.natural]
    }

    /// From the sums over each [`Part`].
    pub(crate) fn of_parts([interior, near, essential, natural]: [f64; 4]) -> Self {
        Self {
            interior: interior + near,
            essential,
            natural,
        }
    }
}

impl Add for Loss {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            interior: self.interior + other.interior,
            essential: self.essential + other.essential,
            natural: self.natural + other.natural,
        }
    }
}

impl Mul<f64> for Loss {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            interior: self.interior * factor,
            essential: self.essential * factor,
            natural: self.natural * factor,
        }
    }
}

impl Sum for Loss {
    fn sum<I: Iterator<Item = Self>>(losses: I) -> Self {
        losses.fold(Self::default(), Add::add)
    }
}

/// The kinds of row, which are weighted separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Part {
    Interior,
    /// Inside, and within the cut-off radius of a singular corner.
    Near,
    Essential,
    Natural,
}

impl Part {
    pub(crate) fn is_inside(self) -> bool {
        matches!(self, Self::Interior | Self::Near)
    }
}

/// Where a row sits.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Collocation {
    pub(crate) site: Site,
    /// The area or length that it stands for.
    pub(crate) measure: f64,
    /// The share of that which counts in the loss.
    pub(crate) emphasis: f64,
    pub(crate) part: Part,
    pub(crate) face: Face,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Face {
    Inside,
    /// The domain's face, and the point on it. The site is a hair inside.
    BoundaryFacet(usize, Point),
    /// The bottom is 0 and the top 1.
    Cap(usize),
}

/// A row adds `weight · (v − target)²` to the loss, where v is its stencil applied to u.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) site: Site,
    pub(crate) stencil: Jet3,
    /// Further sites, whose stencils add to v.
    pub(crate) more: Vec<(Site, Jet3)>,
    pub(crate) target: f64,
    pub(crate) measure: f64,
    /// The measure, less where a large α, strong screening or a peak would outweigh the other rows.
    pub(crate) weight: f64,
    pub(crate) part: Part,
    /// With this k, the row adds `measure · v (k v − 2 target)` instead: its share of an energy.
    pub(crate) stiffness: Option<f64>,
}

impl Collocation {
    pub(crate) fn inside(site: Site) -> Self {
        Self {
            site,
            measure: 1.0,
            emphasis: 1.0,
            part: Part::Interior,
            face: Face::Inside,
        }
    }

    /// The row of the equation with this reaction coefficient, or of the boundary's condition, for u less the fields of its wells.
    pub(crate) fn row(&self, problem: &Problem, reaction: f64) -> Result<Row, Fault> {
        let Self {
            site,
            measure,
            emphasis,
            part,
            face,
        } = *self;
        let slice = problem.slice_at(site.z);
        let domain = &problem.domain;
        let row = |stencil, target| Row {
            site,
            stencil,
            more: Vec::new(),
            target,
            measure,
            weight: emphasis * measure,
            part,
            stiffness: None,
        };
        let beside = |face: usize, at: Point| Site {
            at: domain.beside(face, at),
            ..site
        };
        let flux = |face: usize, at: Point| {
            Jet3::slope(
                domain.face(face).0.normal(at) * domain.conductivity_by(face),
                0.0,
            )
        };
        let mut row = match face {
            Face::Inside => {
                let conductivity = domain.conductivity_at(site.at);
                row(
                    Jet3::equation(reaction / conductivity),
                    slice.checked_source(site.at)? / conductivity,
                )
            }
            Face::BoundaryFacet(face, at) if let Some(twin) = domain.twin(face) => {
                let mean = (domain.conductivity_by(face) * domain.conductivity_by(twin)).sqrt();
                let [own, other] = if part == Part::Essential {
                    [1.0, -1.0].map(|sign| Jet3::VALUE * sign)
                } else {
                    [face, twin].map(|side| flux(side, at) * mean.recip())
                };
                Row {
                    more: vec![(beside(twin, at), other)],
                    ..row(own, 0.0)
                }
            }
            Face::BoundaryFacet(edge, _) if let Some(hole) = domain.floating_of(edge) => {
                let edges = domain.loops[domain.floating[hole]].clone();
                if part == Part::Essential {
                    Row {
                        more: vec![(
                            beside(edges.start, domain.edges[edges.start].curve.middle()),
                            Jet3::VALUE * -1.0,
                        )],
                        ..row(Jet3::VALUE, 0.0)
                    }
                } else {
                    let rules = problem.mesh(0.3)?.edge_rules(domain, FLUX_ORDER);
                    let unit = domain.conductivity_by(edge).recip();
                    let of_edge =
                        |i: usize| {
                            rules[i].points.iter().zip(&rules[i].weights).map(
                                move |(&at, weight)| (beside(i, at), flux(i, at) * (weight * unit)),
                            )
                        };
                    let wanted = problem.floating_fluxes().nth(hole).unwrap_or_default();
                    Row {
                        more: edges.flat_map(of_edge).collect(),
                        ..row(Jet3::VALUE * 0.0, wanted * unit)
                    }
                }
            }
            Face::BoundaryFacet(edge, at) => {
                let Edge {
                    curve, operator, ..
                } = domain.edges[edge];
                let weight =
                    emphasis * measure / (1.0 + operator.transfer() * SLOPE_LENGTH).powi(2);
                Row {
                    weight,
                    ..row(
                        Jet3::flat(operator.stencil(curve.normal(at))),
                        slice.checked_data(edge, at)?,
                    )
                }
            }
            Face::Cap(cap) => {
                let operator = problem
                    .extent
                    .prism()
                    .expect("only a prism has caps")
                    .caps()[cap];
                row(
                    Jet3 {
                        plane: operator.stencil(Point::ZERO),
                        dz: operator.beta * [-1.0, 1.0][cap],
                    },
                    0.0,
                )
            }
        };
        let known =
            |&(site, stencil): &(Site, Jet3)| problem.wells_at(site.at).weighted(stencil.plane);
        row.target -= known(&(site, row.stencil)) + row.more.iter().map(known).sum::<f64>();
        Ok(row)
    }
}

impl From<BoundaryOperator> for Part {
    fn from(operator: BoundaryOperator) -> Self {
        if operator.is_essential() {
            Self::Essential
        } else {
            Self::Natural
        }
    }
}

pub(crate) fn rows(
    problem: &Problem,
    collocations: &[Collocation],
    reaction: f64,
) -> Result<Vec<Row>, Fault> {
    let rows: Vec<_> = collocations
        .par_iter()
        .with_min_len(256)
        .map(|collocation| collocation.row(problem, reaction))
        .collect();
    rows.into_iter().collect()
}

/// Turns residuals into twice the energy, ∫ |∇u|² + reaction·u² − 2fu + ∮ αu² − 2gu. The essential penalty stays.
pub(crate) fn energy_rows(problem: &Problem, rows: &[Row]) -> Vec<Row> {
    let slopes = [
        Jet3::slope(Point::ONE, 0.0),
        Jet3::slope(Point::I, 0.0),
        Jet3::slope(Point::ZERO, 1.0),
    ];
    let mut energy = Vec::new();
    for row in rows {
        let load = |stiffness| Row {
            stencil: Jet3::VALUE,
            weight: row.measure,
            part: Part::Interior,
            stiffness: Some(stiffness),
            ..row.clone()
        };
        match row.part {
            Part::Essential => energy.push(row.clone()),
            Part::Natural => energy.push(load(row.stencil.plane.value)),
            Part::Interior | Part::Near => {
                energy.push(load(problem.reaction()));
                energy.extend(
                    slopes[..problem.extent.dimension()]
                        .iter()
                        .map(|&stencil| Row {
                            stencil,
                            target: 0.0,
                            ..load(1.0)
                        }),
                );
            }
        }
    }
    energy
}
