//! The rows of the loss for training a solid or a flow. Each is divided by its material's modulus.
//!
//! | Point | Rows |
//! |---|---|
//! | Inside | the two of −Δu + ∇q − f/G, and div u + (κ − 1) q/2 |
//! | On an edge that is held | the two of u − g |
//! | On an edge with a load | the two of σn − t |
//! | On a sliding edge | u · n, and the shear stress |
//! | On an interface | the two of the jump of u, or of σn |
//!
//! A row reads each component of the unknown at a site of its own.

use super::{COMPONENTS, Elastic, Material, State, Support};
use crate::math::{Jet, Jet3, Point, Site, dot};
use crate::physics::{Collocation, Fault, Locus, LossPart, LossRow};

/// The change of volume has one derivative fewer than the other rows inside, so it is multiplied by
/// about the inverse of a length over which u varies.
const VOLUME_WEIGHT: f64 = 3.0;

/// This is one scalar condition at a point of a face.
#[derive(Clone, Copy)]
pub(crate) struct EdgeRow {
    /// It reads u if this is true, and else the traction.
    pub(crate) is_essential: bool,
    /// It reads the part along this unit vector.
    direction: Point,
    normal: Point,
    pub(crate) target: f64,
}

impl EdgeRow {
    /// Returns the two rows that make u, or the traction, equal to a vector.
    pub(crate) fn pair(is_essential: bool, normal: Point, data: Point) -> [Self; 2] {
        [Point::ONE, Point::I].map(|direction| Self {
            is_essential,
            direction,
            normal,
            target: dot(direction, data),
        })
    }

    pub(crate) fn read(self, state: State) -> f64 {
        dot(
            self.direction,
            if self.is_essential {
                state.u
            } else {
                state.traction(self.normal)
            },
        )
    }

    /// Returns the weight that the row gives to each channel of each component.
    fn stencils(self, material: Material) -> [Jet; COMPONENTS] {
        [0, 1, 2].map(|component| {
            let response = |unit: Jet| {
                let mut jets = [Jet::default(); COMPONENTS];
                jets[component] = unit;
                self.read(State::of_jets(jets, material))
            };
            let [by_x, by_y] =
                [Point::ONE, Point::I].map(|slope| response(Jet::new(0.0, slope, 0.0)));
            Jet::new(
                response(Jet::new(1.0, Point::ZERO, 0.0)),
                Point::new(by_x, by_y),
                0.0,
            )
        })
    }

    fn part(self) -> LossPart {
        if self.is_essential {
            LossPart::Essential
        } else {
            LossPart::Natural
        }
    }
}

/// Lists the sites at a point whose stencils are not zero, each stencil times a factor.
fn sites(at: Point, stencils: [Jet; COMPONENTS], factor: f64) -> Vec<(Site, Jet3)> {
    let read = stencils
        .into_iter()
        .enumerate()
        .filter(|(_, stencil)| *stencil != Jet::default());
    read.map(|(component, stencil)| {
        (
            Site::of_component(at, component),
            Jet3::flat(stencil * factor),
        )
    })
    .collect()
}

fn row(point: &Collocation, part: LossPart, mut sites: Vec<(Site, Jet3)>, target: f64) -> LossRow {
    let (site, stencil) = sites.remove(0);
    LossRow {
        site,
        stencil,
        more: sites,
        target,
        measure: point.measure,
        weight: point.emphasis * point.measure,
        part,
        stiffness: None,
    }
}

impl Elastic<'_> {
    /// Returns the two conditions at a point of an edge.
    pub(crate) fn edge_rows(self, edge: usize, at: Point) -> Result<[EdgeRow; 2], Fault> {
        let normal = self.domain().edges[edge].curve.normal(at);
        let support = self.support(edge);
        if support != Support::Sliding {
            return Ok(EdgeRow::pair(
                support == Support::Held,
                normal,
                self.edge_data(edge, at)?,
            ));
        }
        let across = EdgeRow {
            is_essential: true,
            direction: normal,
            normal,
            target: 0.0,
        };
        Ok([
            across,
            EdgeRow {
                is_essential: false,
                direction: normal * Point::I,
                ..across
            },
        ])
    }

    fn equation_rows(self, point: &Collocation) -> Result<Vec<LossRow>, Fault> {
        let at = point.site.at;
        let index = self.domain().material_at(at);
        let material = self.material(index);
        let force = self.force(index, at)? / material.shear;
        let none = Jet::default();
        let diffusion = Jet::new(0.0, Point::ZERO, -1.0);
        let [by_x, by_y] = [Point::ONE, Point::I].map(|direction| Jet::new(0.0, direction, 0.0));
        let of_q = Jet::new(material.compressibility(), Point::ZERO, 0.0);
        Ok(vec![
            row(
                point,
                point.part,
                sites(at, [diffusion, none, by_x], 1.0),
                force.re,
            ),
            row(
                point,
                point.part,
                sites(at, [none, diffusion, by_y], 1.0),
                force.im,
            ),
            row(
                point,
                point.part,
                sites(at, [by_x, by_y, of_q], VOLUME_WEIGHT),
                0.0,
            ),
        ])
    }

    fn boundary_rows(
        self,
        point: &Collocation,
        edge: usize,
        at: Point,
    ) -> Result<Vec<LossRow>, Fault> {
        let material = self.material(self.domain().edges[edge].material);
        let rows = self.edge_rows(edge, at)?.map(|condition| {
            let unit = if condition.is_essential {
                1.0
            } else {
                material.shear.recip()
            };
            let read = sites(point.site.at, condition.stencils(material), unit);
            row(point, condition.part(), read, condition.target * unit)
        });
        Ok(rows.into())
    }

    fn interface_rows(
        self,
        point: &Collocation,
        [face, twin]: [usize; 2],
        at: Point,
    ) -> Vec<LossRow> {
        let domain = self.domain();
        let [own, other] = [face, twin].map(|face| self.material(domain.face(face).1));
        let is_essential = point.part == LossPart::Essential;
        let unit = if is_essential {
            1.0
        } else {
            (own.shear * other.shear).sqrt().recip()
        };
        let conditions = EdgeRow::pair(is_essential, domain.face(face).0.normal(at), Point::ZERO);
        let rows = conditions.map(|condition| {
            let mut read = sites(point.site.at, condition.stencils(own), unit);
            read.extend(sites(
                domain.beside(twin, at),
                condition.stencils(other),
                -unit,
            ));
            row(point, point.part, read, 0.0)
        });
        rows.into()
    }

    /// Returns the rows of some points, or the fault of the first at which the data are undefined.
    pub(crate) fn rows(self, points: &[Collocation]) -> Result<Vec<LossRow>, Fault> {
        let mut rows = Vec::with_capacity(COMPONENTS * points.len());
        for point in points {
            rows.extend(match point.face {
                Locus::BoundaryFacet(face, at) => match self.domain().twin(face) {
                    Some(twin) => self.interface_rows(point, [face, twin], at),
                    None => self.boundary_rows(point, face, at)?,
                },
                Locus::Inside | Locus::Cap(_) => self.equation_rows(point)?,
            });
        }
        Ok(rows)
    }
}
