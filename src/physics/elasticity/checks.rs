//! Refuses what a solid or a flow cannot be combined with, and loads that have no solution.
//!
//! ```text
//! ∫ f · r + ∮ σn · r = 0   for each rigid motion r that no edge resists,
//! ∮ u · n = 0              in a sealed vessel.
//! ```

use super::rigid::RigidMotion;
use super::{Elastic, Support};
use crate::geometry::{Owner, Role, VertexId};
use crate::math::quadrature::adaptive;
use crate::math::{Point, Rule, coordinates, dot, length};
use crate::notation::{Choice, rounded};
use crate::physics::diffusion::{Outline, panel_ends};
use crate::physics::{Fault, Kind, Place};

/// An imbalance of this share of all the loads is rounding.
const IMBALANCE: f64 = 1e-9;
/// An imbalance within so many times the error of the quadrature is let pass too.
const DOUBTS: f64 = 5.0;

/// Refuses all that only diffusion has, with the reason.
pub(crate) fn combination(
    kind: Kind,
    outlines: &[Outline],
    is_prism: bool,
    is_revolved: bool,
) -> Result<(), Fault> {
    let subject = if kind == Kind::Stokes {
        "a flow"
    } else {
        "a solid"
    };
    if is_prism {
        let why = format!(
            "has modes along z only for diffusion, and {subject} is solved in its plane: remove it"
        );
        return Err(Fault::new(Place::Prism, why));
    }
    if is_revolved {
        let why = format!(
            "would need a hoop stress, and {subject} is solved in its plane: remove `revolved`"
        );
        return Err(Fault::new(Place::Revolved, why));
    }
    for (index, outline) in outlines.iter().enumerate() {
        let why = match outline.role {
            Role::Floating => format!(
                "floats, which only a hole in diffusion can. In {subject}, give it edges, or draw a stiff region"
            ),
            Role::Well => format!(
                "belongs to diffusion. In {subject}, remove it, and spread a `force` over a small region"
            ),
            Role::Boundary | Role::Region => continue,
        };
        return Err(Fault::new(Place::Outline(Owner::of(outlines, index)), why).at(outline[0].at));
    }
    for id in VertexId::all(outlines).filter(|id| outlines[id.outline].role == Role::Boundary) {
        let condition = outlines[id.outline][id.index].condition;
        if !kind.entry().conditions.contains(&condition) {
            let names: Vec<_> = kind
                .entry()
                .conditions
                .iter()
                .map(|each| each.name())
                .collect();
            let why = format!(
                "is {}, which {subject} does not have: use {}",
                condition.name(),
                names.join(", ")
            );
            return Err(Fault::new(Place::Edge(id), why));
        }
    }
    Ok(())
}

/// This is a sum that must vanish, with the size of all that it is made of.
#[derive(Clone, Copy, Default)]
struct Balance {
    net: f64,
    gross: f64,
}

impl Balance {
    /// Tells whether a finer balance misses zero by more than the coarser ones can explain.
    fn fails([fine, coarse, coarser]: [Self; 3]) -> bool {
        let doubt = (fine.net - coarse.net)
            .abs()
            .max((fine.net - coarser.net).abs());
        fine.net.abs() > IMBALANCE * fine.gross + DOUBTS * doubt
    }
}

/// This is a rule on the area, with the depth of an adaptive rule on the edges.
type Quadrature = (Rule, usize);

impl Elastic<'_> {
    /// Integrates the data of the edges with one support against a vector that depends on the edge and
    /// the point.
    fn along_edges(
        self,
        support: Support,
        depth: usize,
        against: &dyn Fn(usize, Point) -> Point,
    ) -> Balance {
        let mut balance = Balance::default();
        for (index, edge) in self.domain().edges.iter().enumerate() {
            if self.support(index) != support || self.is_idle(index) {
                continue;
            }
            let data = |share| {
                self.edge_data(index, edge.curve.point(share))
                    .unwrap_or_default()
                    * edge.curve.length()
            };
            let density = |share| dot(data(share), against(index, edge.curve.point(share)));
            for &[from, to] in panel_ends(edge.curve, &self.problem.peaks).array_windows() {
                balance.net += adaptive(&density, from, to, 1e-11, depth);
                balance.gross += adaptive(&|share| length(data(share)), from, to, 1e-3, 2);
            }
        }
        balance
    }

    /// Returns the work that all the loads do on a rigid motion.
    fn work_on(self, motion: RigidMotion, (area, depth): &Quadrature) -> Balance {
        let mut balance = self.along_edges(Support::Loaded, *depth, &|_, p| motion.at(p));
        for (&p, weight) in area.points.iter().zip(&area.weights) {
            let force = self
                .force(self.domain().material_at(p), p)
                .unwrap_or_default();
            balance.net += weight * dot(force, motion.at(p));
            balance.gross += weight * length(force);
        }
        balance
    }

    fn quadratures(self) -> Result<[Quadrature; 3], Fault> {
        let mut quadratures = [24, 12, 16].map(|depth| (Rule::default(), depth));
        if self.has_force() {
            let cut = self.problem.cut_along_breaks();
            let mesh = cut.as_ref().unwrap_or(self.problem).mesh(0.25)?;
            for ((rule, _), order) in quadratures.iter_mut().zip([10, 7, 6]) {
                *rule = mesh.rule(order);
            }
        }
        Ok(quadratures)
    }

    /// Says by how much the loads fail to balance.
    fn unbalanced(self, quadratures: &[Quadrature; 3], free_motions: usize) -> Fault {
        let scale = self.domain().scale;
        let [x, y, moment] =
            [(Point::ONE, 0.0), (Point::I, 0.0), (Point::ZERO, 1.0)].map(|(shift, turn)| {
                let balances = quadratures
                    .each_ref()
                    .map(|quadrature| self.work_on(RigidMotion { shift, turn }, quadrature));
                if Balance::fails(balances) {
                    balances[0].net * self.unit_of_stress() * scale
                } else {
                    0.0
                }
            });
        let hold = if free_motions == 3 {
            "no edge holds the body"
        } else {
            "its sliding edges do not hold the body against that"
        };
        let cure = if self.is_flow() {
            "Make an edge a wall"
        } else {
            "Clamp an edge"
        };
        let why = format!(
            "has loads that do not balance: they add up to the force ({}, {}) and the moment {} about {}, and \
             {hold}. {cure}, or change the loads",
            rounded(x, 4),
            rounded(y, 4),
            rounded(moment * scale, 4),
            coordinates(self.domain().user_from_unit(Point::ZERO)),
        );
        Fault::new(Place::Whole, why)
    }

    fn check_inflow(self) -> Result<(), Fault> {
        let inward = |edge: usize, p: Point| -self.domain().edges[edge].curve.normal(p);
        let balances = [24, 12, 16].map(|depth| self.along_edges(Support::Held, depth, &inward));
        if !Balance::fails(balances) {
            return Ok(());
        }
        let inflow = balances[0].net * self.problem.magnitude * self.domain().scale;
        let why = format!(
            "has a net {} of {} through the edges of a sealed vessel, and the fluid cannot change its volume. \
             Make an edge free, or change the velocities",
            if inflow > 0.0 { "inflow" } else { "outflow" },
            rounded(inflow.abs(), 4)
        );
        Err(Fault::new(Place::Whole, why))
    }

    /// Refuses loads for which there is no solution.
    pub(in crate::physics) fn check_balance(self) -> Result<(), Fault> {
        if self.is_sealed() {
            self.check_inflow()?;
        }
        let motions = self.free_motions();
        if motions.is_empty() {
            return Ok(());
        }
        let quadratures = self.quadratures()?;
        for &motion in &motions {
            if Balance::fails(
                quadratures
                    .each_ref()
                    .map(|quadrature| self.work_on(motion, quadrature)),
            ) {
                return Err(self.unbalanced(&quadratures, motions.len()));
            }
        }
        Ok(())
    }
}
