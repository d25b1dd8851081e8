//! What `solve` and `train` both yield, so that pictures, reports and files are written once.
//!
//! Points go in in unit coordinates, and results come out in the user's units. A solution is a sum
//! of summands, or has one for each eigenmode:
//!
//! ```text
//! u(x, y, z) = Σ (scale · body(x, y) + offset) · Z(z)
//! ```

pub(crate) mod basis;
mod doubt;
pub(crate) mod enriched;
mod errors;
pub(crate) mod layout;
mod parts;
mod patched;
mod piecewise;
mod readings;
mod sampling;
mod vector;
mod vector_patches;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::elements::{ElementField, Tiling};
use super::solve::SolverKind;
use crate::math::Measured;
use crate::physics::Fault;
use crate::physics::diffusion::{AxialMode, Equation, Extent, Problem};
use crate::platform::wire;

use layout::Layout;

pub(crate) use doubt::{Doubt, Witness};
pub(crate) use enriched::{Ansatz, Enriched};
pub(crate) use parts::Split;
pub(crate) use patched::{Coupling, Patches};
pub(crate) use piecewise::Piecewise;
pub(crate) use sampling::admit;
pub(crate) use vector::{Mechanics, states_of_elements};
pub(crate) use vector_patches::{VectorPatches, log_in_patch};

/// Fewer points than this are not worth another thread.
const LEAST_SHARE: usize = 256;

/// Which plane picture of a solution is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct View {
    /// This is the eigenmode of an eigenproblem, counted from 0.
    pub(crate) mode: usize,
    /// This is the height in a prism, in the user's units.
    pub(crate) z: f64,
}

/// The strength of one singular function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Intensity {
    pub(crate) corner: usize,
    pub(crate) exponent: f64,
    /// There is one γ, or one for each eigenmode or z-mode.
    pub(crate) gammas: Vec<Measured>,
    /// The coefficient that training gave the function itself, on a flat boundary value problem.
    pub(crate) trained: Option<f64>,
}

/// A function in unit coordinates.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Body {
    Piecewise(#[serde(with = "wire::Shared")] Arc<Piecewise>),
    Elements(#[serde(with = "wire::Shared")] Arc<ElementField>),
    Enriched(#[serde(with = "wire::Shared")] Arc<Enriched>),
}

/// `(scale · body + offset) · Z(z)`, in the user's units.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Summand {
    pub(crate) body: Body,
    pub(crate) scale: f64,
    pub(crate) offset: f64,
    pub(crate) axial: Option<AxialMode>,
}

/// The u of a problem, or its eigenmodes, with their γ and what is known of their errors.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Solution {
    #[serde(with = "wire::Shared")]
    pub(crate) problem: Arc<Problem>,
    /// The modes of an eigenproblem, the components that elements give a vector, or else the summands of u.
    pub(crate) summands: Vec<Summand>,
    /// The eigenvalues ascend, and a multiple one is repeated.
    pub(crate) eigenvalues: Vec<f64>,
    /// The eigenmodes, from 0, that are not told apart from another with nearly the same
    /// eigenvalue.
    pub(crate) mixed_modes: Vec<usize>,
    /// These are sorted by corner, and then by exponent.
    pub(crate) intensities: Vec<Intensity>,
    /// This is the radius of the cut-off η in the singular part, as `Cutoff::radius` takes it.
    pub(crate) cutoff_radius: Option<f64>,
    pub(crate) doubt: Doubt,
    pub(crate) mechanics: Mechanics,
}

/// Returns the corner and the exponent of each singular function, in the order of
/// [`Solution::intensities`].
pub(crate) fn singular_terms(problem: &Problem) -> Vec<(usize, f64)> {
    let mut terms = Vec::new();
    for (index, corner) in problem.domain.corners.iter().enumerate() {
        for exponent in corner.exponents(1.0) {
            terms.push((index, exponent));
        }
    }
    terms
}

impl Solution {
    /// `gammas` has a list for each eigenmode or z-mode, for u in the user's units and r in unit
    /// coordinates.
    pub(crate) fn new(
        problem: Arc<Problem>,
        summands: Vec<Summand>,
        gammas: &[Vec<Measured>],
        eigenvalues: Vec<f64>,
    ) -> Self {
        let mut intensities = Vec::new();
        for (k, (corner, exponent)) in singular_terms(&problem).into_iter().enumerate() {
            let user_from_unit = problem.domain.scale.powf(-exponent);
            intensities.push(Intensity {
                corner,
                exponent,
                gammas: gammas
                    .iter()
                    .map(|of_mode| of_mode[k].times(user_from_unit))
                    .collect(),
                trained: None,
            });
        }
        Self {
            problem,
            summands,
            eigenvalues,
            mixed_modes: Vec::new(),
            intensities,
            cutoff_radius: None,
            doubt: Doubt::UNKNOWN,
            mechanics: Mechanics::default(),
        }
    }

    /// Makes this the solution of a problem which differs from its own only by cuts.
    pub(super) fn assign_to(&mut self, problem: &Arc<Problem>) {
        for (intensity, (corner, _)) in self.intensities.iter_mut().zip(singular_terms(problem)) {
            intensity.corner = corner;
        }
        self.problem = Arc::clone(problem);
        if let Some(witness) = &mut self.doubt.witness {
            Arc::make_mut(&mut witness.solution).assign_to(problem);
        }
    }

    /// Returns the same u, on the problem with the cuts that its patches follow.
    pub(super) fn on_cut_problem(&self) -> Result<Self, Fault> {
        let of_patches = self.layout().map(|layout| &layout.cuts);
        let problem = match of_patches.or(self.tiling().map(|tiling| &tiling.cuts)) {
            Some(cuts) if !cuts.is_empty() => Arc::new(self.problem.cut(cuts)?),
            _ => Arc::clone(&self.problem),
        };
        Ok(Self {
            problem,
            ..self.clone()
        })
    }

    /// Counts the weights and coefficients that training has set.
    pub(crate) fn trained_numbers(&self) -> usize {
        let counts = self.summands.iter().map(|summand| match &summand.body {
            Body::Enriched(model) => model.parameter_count(),
            Body::Piecewise(_) | Body::Elements(_) => 0,
        });
        counts.sum()
    }

    /// Returns the summands that make up u, or one eigenmode.
    fn shown(&self, mode: usize) -> &[Summand] {
        let mode = mode.min(self.summands.len() - 1);
        if self.problem.equation.is_eigen() {
            &self.summands[mode..=mode]
        } else {
            &self.summands
        }
    }

    /// Returns the γ that make up an intensity in u or in one eigenmode, each with its z-mode.
    fn spectrum(&self, intensity: &Intensity, mode: usize) -> Vec<(Measured, Option<AxialMode>)> {
        match (self.problem.equation, self.problem.extent) {
            (Equation::Eigen { .. }, _) => {
                let mode = mode.min(self.summands.len() - 1);
                vec![(intensity.gammas[mode], self.summands[mode].axial)]
            }
            (_, Extent::Prism(prism)) => intensity
                .gammas
                .iter()
                .enumerate()
                .map(|(n, &gamma)| (gamma, Some(AxialMode::new(prism, n))))
                .collect(),
            (_, Extent::Plane) => vec![(intensity.gammas[0], None)],
        }
    }

    /// Returns the γ of one of [`Self::intensities`] in a view: that of its eigenmode, or the sum
    /// over the z-modes at its height.
    pub(crate) fn gamma(&self, term: usize, view: View) -> Measured {
        let mut sum = Measured {
            value: 0.0,
            error: 0.0,
        };
        for (gamma, axial) in self.spectrum(&self.intensities[term], view.mode) {
            let part = gamma.times(axial.map_or(1.0, |axial| axial.value(view.z)));
            sum.value += part.value;
            sum.error = sum.error.hypot(part.error);
        }
        sum
    }

    /// Returns what training has made of u or of one eigenmode. The direct solve has no model.
    pub(crate) fn model(&self, mode: usize) -> Option<&Enriched> {
        match &self.shown(mode)[0].body {
            Body::Enriched(model) => Some(model),
            Body::Piecewise(_) | Body::Elements(_) => None,
        }
    }

    /// Tells whether this is a trained model with a series on each patch.
    pub(crate) fn is_on_patches(&self) -> bool {
        self.model(0).is_some_and(Enriched::is_on_patches)
    }

    /// Returns the elements of a direct solve that has any.
    pub(crate) fn tiling(&self) -> Option<&Tiling> {
        match &self.summands[0].body {
            Body::Elements(field) => Some(&field.tiling),
            _ => None,
        }
    }

    /// Returns the solver of a direct solve.
    pub(crate) fn solver(&self) -> Option<SolverKind> {
        match self.summands[0].body {
            Body::Piecewise(_) => Some(SolverKind::Trefftz),
            Body::Elements(_) => Some(SolverKind::Elements),
            Body::Enriched(_) => None,
        }
    }

    /// Returns the patches of a direct solve of a flat problem, or of a model that has any.
    pub(crate) fn layout(&self) -> Option<&Layout> {
        match &self.summands[0].body {
            Body::Piecewise(u) => self.problem.extent.prism().is_none().then_some(&u.layout),
            Body::Elements(_) => None,
            Body::Enriched(model) => model.layout().map(Arc::as_ref),
        }
    }
}
