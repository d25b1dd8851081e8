//! How far a solution is from the direct solve: in L², in its gradient, and at its worst.

use std::ops::Index;

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::geometry::Mesh;
use crate::math::{Jet3, Rule, Site, relative};
use crate::numerics::solution::Solution;
use crate::physics::Fault;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Norm {
    #[default]
    L2,
    /// This is the L² norm of the gradient.
    H1,
    Max,
}

impl Norm {
    /// Returns the short title for a chart.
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

/// An error in each [`Norm`]. It is relative to the same norm of u, and undefined where that is
/// infinite.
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

/// The direct solve at the points of a rule that is graded towards the corners, and then at the
/// nodes of its mesh.
pub(crate) struct Truth {
    sites: Vec<Site>,
    /// The nodes have no weight in this rule.
    rule: Rule,
    jets: Vec<Jet3>,
    mode: usize,
    level: f64,
    floats: bool,
    /// This tells for each [`Norm`] whether u has a finite one.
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
        // A mode with the eigenvalue zero is constant, so its gradient has no size to compare with.
        let has_gradient = problem.has_energy() && direct.eigenvalues.get(mode) != Some(&0.0);
        let is_finite = [true, has_gradient, problem.wells.is_empty()];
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

    /// Integrates a function of a point's index. It is not asked at the nodes, where it may be
    /// infinite.
    fn integral(&self, integrand: impl Fn(usize) -> f64) -> f64 {
        let weights = self.rule.weights.iter().enumerate();
        let values = weights.map(|(i, &weight)| if weight == 0.0 { 0.0 } else { integrand(i) });
        self.rule.integral(values)
    }

    /// Returns each [`Norm`] of the function with these values, and with the gradients of these
    /// jets.
    fn norms(&self, values: &[f64], jet: impl Fn(usize) -> Jet3) -> [f64; 3] {
        let l2 = self.integral(|i| values[i].powi(2)).sqrt();
        let h1 = self.integral(|i| jet(i).steepness().powi(2)).sqrt();
        let max = values.iter().fold(0.0, |most, u| u.abs().max(most));
        [l2, h1, max]
    }

    /// Returns the errors of some jets at the same points, and how far each value is off.
    pub(crate) fn compare(&self, jets: &[Jet3]) -> (Errors, Vec<f64>) {
        let gap = |i: usize| jets[i] + self.jets[i] * -1.0;
        // A floating u is known only up to a constant.
        let shift = if self.floats {
            self.integral(|i| gap(i).plane.value) / self.integral(|_| 1.0)
        } else {
            0.0
        };
        let misses: Vec<f64> = (0..jets.len())
            .map(|i| gap(i).plane.value - shift)
            .collect();
        let absolute = self.norms(&misses, gap);
        let variations: Vec<f64> = self.values().map(|u| u - self.level).collect();
        let sizes = self.norms(&variations, |i| self.jets[i]);
        let mut errors = Errors::UNKNOWN;
        for (k, error) in errors.0.iter_mut().enumerate() {
            if self.is_finite[k] {
                *error = relative(absolute[k], sizes[k]);
            }
        }
        (errors, misses)
    }
}
