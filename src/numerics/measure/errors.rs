//! How far a solution is from the direct solve: in L², in its gradient, and at its worst.

use std::ops::Index;

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::math::{Jet3, Rule, Site, relative};
use crate::model::{Fault, Mesh};
use crate::numerics::solution::Solution;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Norm {
    #[default]
    L2,
    /// The L² norm of the gradient.
    H1,
    Max,
}

impl Norm {
    /// For a chart.
    pub(crate) fn title(self) -> &'static str {
        ["Error", "Error of $∇u$", "Largest error"][self as usize]
    }

    pub(crate) fn full_title(self) -> &'static str {
        [
            "Relative L² error of $u$",
            "Relative L² error of $∇u$",
            "Largest error / max $|u|$",
        ][self as usize]
    }
}

/// Each is relative to the same norm of u, and undefined where that is infinite.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Errors([f64; 3]);

impl Errors {
    pub(crate) const UNKNOWN: Self = Self([f64::NAN; 3]);
}

impl Index<Norm> for Errors {
    type Output = f64;

    fn index(&self, norm: Norm) -> &f64 {
        &self.0[norm as usize]
    }
}

/// The direct solve at the points of a rule that is graded towards the corners, and then at the nodes of its mesh.
pub(crate) struct Truth {
    sites: Vec<Site>,
    /// The nodes have no weight.
    rule: Rule,
    jets: Vec<Jet3>,
    mode: usize,
    level: f64,
    floats: bool,
    is_finite: [bool; 3],
}

impl Truth {
    pub(crate) fn new(direct: &Solution, mode: usize) -> Result<Self, Fault> {
        let problem = &direct.problem;
        let mesh = direct.problem.mesh(0.25)?;
        Ok(Self::on(
            direct,
            &mesh,
            mesh.energy_rule(&problem.domain, 3, problem.layer_depth()),
            mode,
        ))
    }

    pub(crate) fn on(direct: &Solution, mesh: &Mesh, mut rule: Rule, mode: usize) -> Self {
        let problem = &*direct.problem;
        rule.points
            .extend(mesh.nodes.iter().map(|node| node.inside));
        rule.weights.resize(rule.points.len(), 0.0);
        let (sites, rule) = problem.stacked(&rule, 2);
        let is_finite = [true, problem.has_energy(), problem.wells.is_empty()];
        Self {
            jets: direct.jets_at(&sites, mode),
            sites,
            rule,
            mode,
            level: problem.level,
            floats: problem.floats(),
            is_finite,
        }
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = f64> {
        self.jets.iter().map(|u| u.plane.value)
    }

    pub(crate) fn errors(&self, solution: &Solution) -> Errors {
        self.compare(&solution.jets_at(&self.sites, self.mode)).0
    }

    /// The errors of some jets at the same points, and how far each value is off.
    pub(crate) fn compare(&self, jets: &[Jet3]) -> (Errors, Vec<f64>) {
        let weighted = |value: &dyn Fn(usize) -> f64| {
            self.rule.integral(
                self.rule
                    .weights
                    .iter()
                    .enumerate()
                    .map(|(i, &w)| if w == 0.0 { 0.0 } else { value(i) }),
            )
        };
        let gap = |i: usize| jets[i] + self.jets[i] * -1.0;
        let shift = if self.floats {
            weighted(&|i| gap(i).plane.value) / weighted(&|_| 1.0)
        } else {
            0.0
        };
        let misses: Vec<f64> = (0..jets.len())
            .map(|i| gap(i).plane.value - shift)
            .collect();
        let norms = |value: &dyn Fn(usize) -> f64, jet: &dyn Fn(usize) -> Jet3| {
            let largest = (0..jets.len()).fold(0.0, |most, i| value(i).abs().max(most));
            [
                weighted(&|i| value(i).powi(2)).sqrt(),
                weighted(&|i| jet(i).steepness().powi(2)).sqrt(),
                largest,
            ]
        };
        let errors = norms(&|i| misses[i], &gap);
        let sizes = norms(&|i| self.jets[i].plane.value - self.level, &|i| {
            self.jets[i]
        });
        (
            Errors([0, 1, 2].map(|k| {
                if self.is_finite[k] {
                    relative(errors[k], sizes[k])
                } else {
                    f64::NAN
                }
            })),
            misses,
        )
    }
}
