//! The rows of diffusion's loss for training, which is
//!
//! ```text
//! ‖−Δu + reaction·u − f‖² + σ_D ‖u − g‖² + σ_N ‖(∂ₙu + αu − g)/(1 + αℓ)‖²
//! ```
//!
//! over the domain, its essential edges and its natural edges, in unit coordinates and with norms
//! as integrals. On a prism they are divided by its height. Each material's equation and conditions
//! are divided by its conductivity. The jump of u across an interface, or along a floating hole,
//! counts as essential, and that of the flux as natural.
//!
//! | Point | Row |
//! |---|---|
//! | Inside | −Δu + (reaction·u − f)/k |
//! | On an edge | αu + β ∂ₙu − g |
//! | On an interface | the jump of u, or that of the flux k ∂ₙu |
//! | On a floating hole | u less its value at one point, or the total flux less its data |
//! | On a prism's cap | αu + β ∂ₙu |
//!
//! A general problem takes the same rows from [`super::residuals`], made linear about the last u.

use rayon::prelude::*;

use super::residuals::Linearised;
use super::{BoundaryOperator, Domain, Edge, Problem};
use crate::geometry::CornerKind;
use crate::math::{Jet, Jet3, Point, Site, length};
use crate::physics::{Collocation, Fault, Locus, LossPart, LossRow};

/// This is ℓ, the length over which a slope counts as much as a value. The usual penalties stand in
/// this ratio, squared.
const SLOPE_LENGTH: f64 = 1.0 / 3.0;
/// Within this distance of a corner or of the axis, a general equation's residual may have no
/// bound. There it is multiplied by its share of this distance.
const TAPER: f64 = 0.25;
/// The flux of a floating hole is integrated by a rule of this order.
const FLUX_ORDER: usize = 6;

impl From<BoundaryOperator> for LossPart {
    fn from(operator: BoundaryOperator) -> Self {
        if operator.is_essential() {
            Self::Essential
        } else {
            Self::Natural
        }
    }
}

impl Edge {
    /// Returns the part of the loss that the edge's rows belong to.
    pub(crate) fn loss_part(&self) -> LossPart {
        self.operator.into()
    }

    /// Returns the edge's condition at a point, as a row of a least-squares fit. The point stands
    /// for this length of the edge.
    pub(crate) fn fitting_stencil(&self, at: Point, length: f64) -> Jet {
        let weight = self.operator.response(SLOPE_LENGTH) * length.sqrt();
        self.operator.stencil(self.curve.normal(at)) * weight
    }
}

impl LossRow {
    /// Returns the factor by which the row's equation or condition has been divided. With it, the
    /// rows add up to the energy.
    pub(crate) fn energy_factor(&self, problem: &Problem) -> f64 {
        problem.diffusivity(self.site.at)
    }

    /// Returns the row of the energy `stiffness · u² − 2 target · u` at this row's site.
    fn energy_of_value(&self, stiffness: f64) -> Self {
        Self {
            stencil: Jet3::VALUE,
            weight: self.measure,
            part: LossPart::Interior,
            stiffness: Some(stiffness),
            ..self.clone()
        }
    }
}

/// Returns the flux k ∂ₙu through a face, made linear about a jet.
fn flux(
    problem: &Problem,
    face: usize,
    at: Point,
    about: Option<&Jet>,
) -> Result<Linearised, Fault> {
    problem.linearised(at, about, &|v| problem.face_flux(face, at, v))
}

/// Returns the factor by which a general equation's residual is tapered at a point.
fn taper(domain: &Domain, at: Point) -> f64 {
    let to_corners = domain
        .corners
        .iter()
        .filter(|corner| corner.kind != CornerKind::Seam)
        .map(|corner| length(at - corner.at));
    to_corners.chain(domain.radius_at(at)).fold(TAPER, f64::min) / TAPER
}

/// Returns what a stencil reads of the point sources' known fields.
fn read_wells(problem: &Problem, site: Site, stencil: Jet3) -> f64 {
    problem.wells_at(site.at).weighted(stencil.plane)
}

impl Collocation {
    /// Returns the row of the equation with this reaction coefficient, or that of the boundary
    /// condition. The row is for u less the fields of the point sources.
    pub(crate) fn row(&self, problem: &Problem, reaction: f64) -> Result<LossRow, Fault> {
        self.row_about(problem, reaction, &[])
    }

    /// Returns the same row of a nonlinear problem, made linear about the jets of u at the row's
    /// sites. With no jets, it is made linear about the start.
    pub(crate) fn row_about(
        &self,
        problem: &Problem,
        reaction: f64,
        about: &[Jet],
    ) -> Result<LossRow, Fault> {
        let domain = &problem.domain;
        let mut row = match self.face {
            Locus::Inside => self.equation_row(problem, reaction, about.first())?,
            Locus::BoundaryFacet(face, at) => {
                if let Some(twin) = domain.twin(face) {
                    self.interface_row(problem, [face, twin], at, about)?
                } else if let Some(hole) = domain.floating_of(face) {
                    self.floating_row(problem, hole, face, about)?
                } else {
                    self.edge_row(problem, face, at, about.first())?
                }
            }
            Locus::Cap(cap) => self.cap_row(problem, cap),
        };
        let at_own_site = read_wells(problem, self.site, row.stencil);
        let at_further_sites = row
            .more
            .iter()
            .map(|&(site, stencil)| read_wells(problem, site, stencil));
        row.target -= at_own_site + at_further_sites.sum::<f64>();
        Ok(row)
    }

    /// Returns a row that reads u at this point alone, with the point's own weight.
    fn plain_row(&self, stencil: Jet3, target: f64) -> LossRow {
        LossRow {
            site: self.site,
            stencil,
            more: Vec::new(),
            target,
            measure: self.measure,
            weight: self.emphasis * self.measure,
            part: self.part,
            stiffness: None,
        }
    }

    /// Returns the site a hair inside a point of a face, at this point's height.
    fn site_beside(&self, domain: &Domain, face: usize, at: Point) -> Site {
        Site {
            at: domain.beside(face, at),
            ..self.site
        }
    }

    fn equation_row(
        &self,
        problem: &Problem,
        reaction: f64,
        about: Option<&Jet>,
    ) -> Result<LossRow, Fault> {
        if problem.is_general() {
            let at = self.site.at;
            let residual = |v| Ok(problem.equation_residual(at, reaction, v)?[0]);
            let Linearised { stencil, target } = problem.linearised(at, about, &residual)?;
            let mut row = self.plain_row(Jet3::flat(stencil), target);
            row.weight *= taper(&problem.domain, at).powi(2);
            return Ok(row);
        }
        let conductivity = problem.domain.conductivity_at(self.site.at);
        let source = problem.slice_at(self.site.z).checked_source(self.site.at)?;
        let stencil = Jet3::equation(reaction / conductivity);
        Ok(self.plain_row(stencil, source / conductivity))
    }

    fn edge_row(
        &self,
        problem: &Problem,
        edge: usize,
        at: Point,
        about: Option<&Jet>,
    ) -> Result<LossRow, Fault> {
        let operator = problem.domain.edges[edge].operator;
        if problem.is_general() && !operator.is_essential() {
            let residual = |v| problem.edge_residual(edge, at, v);
            let Linearised { stencil, target } = problem.linearised(at, about, &residual)?;
            let mut row = self.plain_row(Jet3::flat(stencil), target);
            row.weight /= (1.0 + operator.transfer() * SLOPE_LENGTH).powi(2);
            return Ok(row);
        }
        let normal = problem.domain.edges[edge].curve.normal(at);
        let stencil = Jet3::flat(operator.stencil(normal));
        let target = problem.slice_at(self.site.z).checked_data(edge, at)?;
        let mut row = self.plain_row(stencil, target);
        // A large α would otherwise swamp the rest of the loss.
        row.weight /= (1.0 + operator.transfer() * SLOPE_LENGTH).powi(2);
        Ok(row)
    }

    /// Returns the jump of u, or of the flux, between a face and its twin in the other material.
    fn interface_row(
        &self,
        problem: &Problem,
        [face, twin]: [usize; 2],
        at: Point,
        about: &[Jet],
    ) -> Result<LossRow, Fault> {
        let domain = &problem.domain;
        let beyond = self.site_beside(domain, twin, at);
        if self.part == LossPart::Essential {
            let mut row = self.plain_row(Jet3::VALUE, 0.0);
            row.more = vec![(beyond, Jet3::VALUE * -1.0)];
            return Ok(row);
        }
        // The two normals are opposite, so the sum of the fluxes is their jump.
        let own = flux(problem, face, at, about.first())?;
        let other = flux(problem, twin, at, about.get(1))?;
        let unit = (domain.conductivity_by(face) * domain.conductivity_by(twin))
            .sqrt()
            .recip();
        let mut row = self.plain_row(
            Jet3::flat(own.stencil * unit),
            (own.target + other.target) * unit,
        );
        row.more = vec![(beyond, Jet3::flat(other.stencil * unit))];
        Ok(row)
    }

    /// Returns a row of a floating hole. An essential one holds u to its value in the middle of the
    /// hole's first edge, and the natural one sets the total flux.
    fn floating_row(
        &self,
        problem: &Problem,
        hole: usize,
        edge: usize,
        about: &[Jet],
    ) -> Result<LossRow, Fault> {
        let domain = &problem.domain;
        let edges = domain.loops[domain.floating[hole]].clone();
        if self.part == LossPart::Essential {
            let middle = domain.edges[edges.start].curve.middle();
            let anchor = self.site_beside(domain, edges.start, middle);
            let mut row = self.plain_row(Jet3::VALUE, 0.0);
            row.more = vec![(anchor, Jet3::VALUE * -1.0)];
            return Ok(row);
        }
        let rules = problem.mesh(0.3)?.edge_rules(domain, FLUX_ORDER);
        let unit = (domain.conductivity_by(edge) * domain.girth(self.site.at)).recip();
        let wanted = problem.floating_fluxes().nth(hole).unwrap_or_default();
        let mut row = self.plain_row(Jet3::VALUE * 0.0, wanted * unit);
        for face in edges {
            for (&at, weight) in rules[face].points.iter().zip(&rules[face].weights) {
                let share = weight * unit * domain.girth(at);
                let Linearised { stencil, target } =
                    flux(problem, face, at, about.get(row.more.len() + 1))?;
                row.more.push((
                    self.site_beside(domain, face, at),
                    Jet3::flat(stencil * share),
                ));
                row.target += target * share;
            }
        }
        Ok(row)
    }

    fn cap_row(&self, problem: &Problem, cap: usize) -> LossRow {
        let prism = problem.extent.prism().expect("only a prism has caps");
        let operator = prism.caps()[cap];
        let outward = [-1.0, 1.0][cap];
        let stencil = Jet3 {
            plane: operator.stencil(Point::ZERO),
            dz: operator.beta * outward,
        };
        self.plain_row(stencil, 0.0)
    }
}

/// Returns the row of each point, or the fault of the first at which the data are undefined.
pub(crate) fn rows(
    problem: &Problem,
    collocations: &[Collocation],
    reaction: f64,
) -> Result<Vec<LossRow>, Fault> {
    let rows: Vec<_> = collocations
        .par_iter()
        .with_min_len(256)
        .map(|collocation| collocation.row(problem, reaction))
        .collect();
    rows.into_iter().collect()
}

/// Does the same for a nonlinear problem. `about` has the jets of u at the sites of each row.
pub(crate) fn rows_about(
    problem: &Problem,
    collocations: &[Collocation],
    about: &[Vec<Jet>],
) -> Result<Vec<LossRow>, Fault> {
    let rows: Vec<_> = collocations
        .par_iter()
        .zip(about)
        .with_min_len(256)
        .map(|(collocation, about)| collocation.row_about(problem, problem.reaction(), about))
        .collect();
    rows.into_iter().collect()
}

/// Turns rows of residuals into rows of twice the energy, ∫ |∇u|² + reaction·u² − 2fu + ∮ αu² −
/// 2gu. The penalty on the essential edges stays.
pub(crate) fn energy_rows(problem: &Problem, rows: &[LossRow]) -> Vec<LossRow> {
    let slopes = [
        Jet3::slope(Point::ONE, 0.0),
        Jet3::slope(Point::I, 0.0),
        Jet3::slope(Point::ZERO, 1.0),
    ];
    let mut energy = Vec::new();
    for row in rows {
        match row.part {
            LossPart::Essential => energy.push(row.clone()),
            LossPart::Natural => energy.push(row.energy_of_value(row.stencil.plane.value)),
            LossPart::Interior | LossPart::Near => {
                energy.push(row.energy_of_value(problem.reaction()));
                for &stencil in &slopes[..problem.extent.dimension()] {
                    energy.push(LossRow {
                        stencil,
                        target: 0.0,
                        ..row.energy_of_value(1.0)
                    });
                }
            }
        }
    }
    energy
}
