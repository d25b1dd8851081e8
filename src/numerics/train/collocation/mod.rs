//! Collocation for training. Each row is a stencil applied to u at one site, and the loss is
//!
//! ```text
//! ‖−Δu + mass·u − f‖² + σ_D ‖u − g‖² + σ_N ‖∂ₙu − h‖²
//! ```
//!
//! in unit coordinates, with norms as integrals. On a prism they are divided by its height.

mod growth;
mod sampling;
mod walls;

pub(crate) use growth::grow;
use rayon::prelude::*;

use crate::math::{Jet3, Point, Site};
use crate::model::{Condition, Fault, Problem};

pub(crate) use sampling::Sampler;

/// The loss, by the kind of row.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Loss {
    /// Of Deep Ritz this is twice the energy, and so usually negative.
    pub(crate) interior: f64,
    pub(crate) dirichlet: f64,
    pub(crate) neumann: f64,
}

impl Loss {
    pub(crate) fn total(&self) -> f64 {
        self.interior + self.dirichlet + self.neumann
    }

    pub(crate) fn parts(&self) -> [f64; 3] {
        [self.interior, self.dirichlet, self.neumann]
    }

    /// From the sums over each [`Part`].
    pub(crate) fn of_parts([interior, near, dirichlet, neumann]: [f64; 4]) -> Self {
        Self { interior: interior + near, dirichlet, neumann }
    }
}

/// The kinds of row, which are weighted separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Interior,
    /// Inside, and within the cut-off radius of a singular corner.
    Near,
    Dirichlet,
    Neumann,
}

impl Part {
    pub(crate) fn is_inside(self) -> bool {
        matches!(self, Self::Interior | Self::Near)
    }
}

/// Where a row sits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Collocation {
    pub(crate) site: Site,
    /// The area or length that it stands for.
    pub(crate) measure: f64,
    pub(crate) part: Part,
    pub(crate) face: Face,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Face {
    Inside,
    /// The edge, and the point on it. The site is a hair inside.
    Wall(usize, Point),
    /// The z-component of the outward normal.
    Cap(f64),
}

/// A row adds `measure · (v − target)²` to the loss, where v is its stencil applied to u.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub(crate) site: Site,
    pub(crate) stencil: Jet3,
    pub(crate) target: f64,
    pub(crate) measure: f64,
    pub(crate) part: Part,
    /// With this k, the row adds `measure · v (k v − 2 target)` instead: its share of an energy.
    pub(crate) stiffness: Option<f64>,
}

impl Collocation {
    /// The row of the equation with this mass, or of the boundary's condition.
    pub(crate) fn row(&self, problem: &Problem, mass: f64) -> Result<Row, Fault> {
        let (slice, site) = (problem.slice_at(self.site.z), self.site);
        let (normal, target) = match self.face {
            Face::Inside => (Jet3::equation(mass), slice.checked_source(site.at)?),
            Face::Wall(edge, at) => {
                (Jet3::slope(problem.domain.edges[edge].normal(), 0.0), slice.checked_data(edge, at)?)
            }
            Face::Cap(outward) => (Jet3::slope(Point::ZERO, outward), 0.0),
        };
        let stencil = if self.part == Part::Dirichlet { Jet3::VALUE } else { normal };
        Ok(Row { site, stencil, target, measure: self.measure, part: self.part, stiffness: None })
    }
}

impl From<Condition> for Part {
    fn from(condition: Condition) -> Self {
        match condition {
            Condition::Dirichlet => Self::Dirichlet,
            Condition::Neumann => Self::Neumann,
        }
    }
}

pub(crate) fn rows(problem: &Problem, collocations: &[Collocation], mass: f64) -> Result<Vec<Row>, Fault> {
    let rows: Vec<_> =
        collocations.par_iter().with_min_len(256).map(|collocation| collocation.row(problem, mass)).collect();
    rows.into_iter().collect()
}

/// Turns residuals into twice the energy, ∫ |∇u|² + mass·u² − 2fu − 2∮ hu. The Dirichlet penalty stays.
pub(crate) fn energy_rows(problem: &Problem, rows: &[Row]) -> Vec<Row> {
    let slopes = [Jet3::slope(Point::ONE, 0.0), Jet3::slope(Point::I, 0.0), Jet3::slope(Point::ZERO, 1.0)];
    let mut energy = Vec::new();
    for &row in rows {
        let load = |stiffness| Row { stencil: Jet3::VALUE, part: Part::Interior, stiffness: Some(stiffness), ..row };
        match row.part {
            Part::Dirichlet => energy.push(row),
            Part::Neumann => energy.push(load(0.0)),
            Part::Interior | Part::Near => {
                energy.push(load(problem.mass()));
                energy.extend(slopes[..problem.extent.dimension()].iter().map(|&stencil| Row {
                    stencil,
                    target: 0.0,
                    ..load(1.0)
                }));
            }
        }
    }
    energy
}
