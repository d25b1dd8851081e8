//! What `solve` and `train` both yield, so that pictures, reports and files are written once.
//!
//! Points go in in unit coordinates, and results come out in the user's units.

pub(crate) mod basis;
mod doubt;
pub(crate) mod enriched;
mod errors;
pub(crate) mod layout;
mod patched;
mod piecewise;

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::enrichment::{Cutoff, Terms};
use crate::math::{Jet, Jet3, Point, Site, length};
use crate::model::{AxialMode, CornerKind, Equation, Extent, Fault, Problem};
use crate::platform::wire;

use layout::Layout;

pub(crate) use doubt::{Doubt, Measured, Witness};
pub(crate) use enriched::{Ansatz, Enriched};
pub(crate) use patched::{Coupling, Patches};
pub(crate) use piecewise::Piecewise;

/// Fewer points than this are not worth another thread.
const LEAST_SHARE: usize = 256;

/// Which plane picture of a solution is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct View {
    /// Of an eigenproblem, from 0.
    pub(crate) mode: usize,
    /// Of a prism, in the user's units.
    pub(crate) z: f64,
}

/// The strength of one singular function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Intensity {
    pub(crate) corner: usize,
    pub(crate) exponent: f64,
    /// One, or one for each eigenmode or z-mode.
    pub(crate) gammas: Vec<Measured>,
    /// The coefficient that training gave the function itself, on a flat boundary value problem.
    pub(crate) trained: Option<f64>,
}

/// A function in unit coordinates.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Body {
    Piecewise(#[serde(with = "wire::Shared")] Arc<Piecewise>),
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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Solution {
    #[serde(with = "wire::Shared")]
    pub(crate) problem: Arc<Problem>,
    /// The modes of an eigenproblem, or else the summands of u.
    pub(crate) summands: Vec<Summand>,
    /// Ascending, with multiplicity.
    pub(crate) eigenvalues: Vec<f64>,
    /// The eigenmodes, from 0, that are not told apart from another with nearly the same eigenvalue.
    pub(crate) mixed_modes: Vec<usize>,
    /// By corner, then by exponent.
    pub(crate) intensities: Vec<Intensity>,
    /// Of the η in the singular part, as [`Cutoff::radius`] takes it.
    pub(crate) cutoff_radius: Option<f64>,
    pub(crate) doubt: Doubt,
}

/// The corner and exponent of each singular function, in the order of [`Solution::intensities`].
pub(crate) fn singular_terms(problem: &Problem) -> Vec<(usize, f64)> {
    let corners = problem.domain.corners.iter().enumerate();
    corners
        .flat_map(|(i, corner)| {
            corner
                .exponents(1.0)
                .into_iter()
                .map(move |exponent| (i, exponent))
        })
        .collect()
}

impl Solution {
    /// `gammas` has a list for each eigenmode or z-mode, for u in the user's units and r in unit coordinates.
    pub(crate) fn new(
        problem: Arc<Problem>,
        summands: Vec<Summand>,
        gammas: &[Vec<Measured>],
        eigenvalues: Vec<f64>,
    ) -> Self {
        let intensity = |(k, (corner, exponent)): (usize, (usize, f64))| {
            let in_user_units =
                |list: &Vec<Measured>| list[k].times(problem.domain.scale.powf(-exponent));
            Intensity {
                corner,
                exponent,
                gammas: gammas.iter().map(in_user_units).collect(),
                trained: None,
            }
        };
        let intensities = singular_terms(&problem)
            .into_iter()
            .enumerate()
            .map(intensity)
            .collect();
        Self {
            problem,
            summands,
            eigenvalues,
            mixed_modes: Vec::new(),
            intensities,
            cutoff_radius: None,
            doubt: Doubt::UNKNOWN,
        }
    }

    /// Makes it that of a problem which differs from its own only by cuts.
    pub(super) fn assign_to(&mut self, problem: &Arc<Problem>) {
        for (intensity, (corner, _)) in self.intensities.iter_mut().zip(singular_terms(problem)) {
            intensity.corner = corner;
        }
        self.problem = Arc::clone(problem);
        self.doubt
            .witness
            .iter_mut()
            .for_each(|witness| Arc::make_mut(&mut witness.solution).assign_to(problem));
    }

    /// The same u, on the problem with the cuts that its patches follow.
    pub(super) fn on_cut_problem(&self) -> Result<Self, Fault> {
        let cuts = self
            .layout()
            .map(|layout| &layout.cuts)
            .filter(|cuts| !cuts.is_empty());
        let cut = cuts.map(|cuts| self.problem.cut(cuts)).transpose()?;
        Ok(Self {
            problem: cut.map_or_else(|| Arc::clone(&self.problem), Arc::new),
            ..self.clone()
        })
    }

    /// How many weights and coefficients training has set.
    pub(crate) fn trained_numbers(&self) -> usize {
        let count = |summand: &Summand| match &summand.body {
            Body::Enriched(model) => {
                let weights: usize = model
                    .networks
                    .iter()
                    .map(|network| network.values.len())
                    .sum();
                let on_patches = model
                    .patches
                    .as_ref()
                    .map_or(0, |patches| patches.coefficient_count());
                weights + model.coefficients.len() + on_patches
            }
            Body::Piecewise(_) => 0,
        };
        self.summands.iter().map(count).sum()
    }

    /// The summands that make up u, or one eigenmode.
    fn shown(&self, mode: usize) -> &[Summand] {
        let mode = mode.min(self.summands.len() - 1);
        if self.problem.equation.is_eigen() {
            &self.summands[mode..=mode]
        } else {
            &self.summands
        }
    }

    pub(crate) fn jets_at(&self, sites: &[Site], mode: usize) -> Vec<Jet3> {
        let problem = &*self.problem;
        let scale = self.problem.domain.scale;
        let points: Vec<Point> = sites.iter().map(|site| site.at).collect();
        let mut totals = vec![Jet3::default(); sites.len()];
        for summand in self.shown(mode) {
            let jets = match &summand.body {
                Body::Enriched(model) => {
                    let jets = model.jets(problem, sites).into_iter().zip(&points);
                    jets.map(|(jet, &p)| jet + Jet3::flat(problem.wells_at(p)))
                        .collect::<Vec<_>>()
                }
                Body::Piecewise(piecewise) => piecewise
                    .jets(&points)
                    .into_iter()
                    .map(Jet3::flat)
                    .collect(),
            };
            for ((total, jet), site) in totals.iter_mut().zip(jets).zip(sites) {
                let mut jet = Jet3 {
                    plane: jet.plane.in_frame(Point::from(scale)),
                    dz: jet.dz / scale,
                } * summand.scale;
                jet.plane.value += summand.offset;
                *total = *total
                    + summand.axial.map_or(jet, |axial| {
                        Jet3::extruded(jet.plane, axial.jet(site.z, 1.0))
                    });
            }
        }
        totals
    }

    /// |∇u|, which on a prism includes ∂u/∂z.
    pub(crate) fn slopes(&self, points: &[Point], view: View) -> Vec<f64> {
        self.jets_at(&Site::all(points, view.z), view.mode)
            .into_iter()
            .map(Jet3::steepness)
            .collect()
    }

    /// The gradient is that in the plane; on a prism the Laplacian includes ∂²/∂z².
    pub(crate) fn jets(&self, points: &[Point], view: View) -> Vec<Jet> {
        self.jets_at(&Site::all(points, view.z), view.mode)
            .into_iter()
            .map(|jet| jet.plane)
            .collect()
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn values(&self, points: &[Point], view: View) -> Vec<f64> {
        self.jets(points, view)
            .into_iter()
            .map(|jet| jet.value)
            .collect()
    }

    /// Jets at points `[x, y, z]` in the user's units, and `None` outside the domain. The boundary is inside.
    pub(crate) fn probe(&self, points: &[[f64; 3]], mode: usize) -> Vec<Option<Jet3>> {
        let domain = &self.problem.domain;
        let between_caps = |z: f64| {
            self.problem.extent.prism().is_none_or(|prism| {
                (prism.height_at(-1e-9)..=prism.height_at(1.0 + 1e-9)).contains(&z)
            })
        };
        let admit = |&[x, y, z]: &[f64; 3]| {
            domain
                .admit(domain.unit_from_user(Point::new(x, y)))
                .filter(|_| between_caps(z))
                .map(|at| Site { at, z })
        };
        let admitted: Vec<_> = points
            .par_iter()
            .with_min_len(LEAST_SHARE)
            .map(admit)
            .collect();
        let mut jets = self
            .jets_at(
                &admitted.iter().flatten().copied().collect::<Vec<_>>(),
                mode,
            )
            .into_iter();
        admitted
            .iter()
            .map(|site| site.and_then(|_| jets.next()))
            .collect()
    }

    /// u and then its gradient at each point. All are undefined outside, and so is what is unbounded at a corner or a well.
    pub(crate) fn samples(&self, points: &[[f64; 3]], mode: usize) -> Vec<Vec<f64>> {
        let problem = &self.problem;
        let domain = &self.problem.domain;
        let rough: Vec<_> = problem.singular_corners().collect();
        let sample = |(jet, &[x, y, _]): (Option<Jet3>, &[f64; 3])| {
            let at = domain.unit_from_user(Point::new(x, y));
            let mut row = jet.map_or([f64::NAN; 4], |jet| {
                [jet.plane.value, jet.plane.dx, jet.plane.dy, jet.dz]
            });
            if let Some(corner) = rough
                .iter()
                .find(|corner| length(at - corner.at) < domain.resolution())
            {
                row[usize::from(corner.kind != CornerKind::Well)..].fill(f64::NAN);
            }
            row[..=problem.extent.dimension()].into()
        };
        self.probe(points, mode)
            .into_iter()
            .zip(points)
            .map(sample)
            .collect()
    }

    /// u at points, as in [`Self::probe`].
    pub(crate) fn values_at(&self, points: &[[f64; 3]], mode: usize) -> Vec<Option<f64>> {
        self.probe(points, mode)
            .into_iter()
            .map(|jet| Some(jet?.plane.value))
            .collect()
    }

    /// The γ that make up an intensity in u or in one eigenmode, each with its z-mode.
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

    /// The γ of one of [`Self::intensities`] in a view: that of its eigenmode, or at its height.
    pub(crate) fn gamma(&self, term: usize, view: View) -> Measured {
        let part = |(gamma, axial): (Measured, Option<AxialMode>)| {
            gamma.times(axial.map_or(1.0, |axial| axial.value(view.z)))
        };
        let sum = |a: Measured, b: Measured| Measured {
            value: a.value + b.value,
            error: a.error.hypot(b.error),
        };
        self.spectrum(&self.intensities[term], view.mode)
            .into_iter()
            .map(part)
            .fold(
                Measured {
                    value: 0.0,
                    error: 0.0,
                },
                sum,
            )
    }

    /// The paper's singular part Σ γ η s, with the trained γ where training had that cut-off.
    fn cut_off_part(&self, sites: &[Site], mode: usize) -> Vec<f64> {
        let problem = &*self.problem;
        let domain = &self.problem.domain;
        let is_cut = |model: &Enriched| match &model.ansatz.bands[..] {
            [] => matches!(&model.ansatz.carriers, Terms::Cutoff(carriers) if !carriers.is_empty()),
            [first, ..] => matches!(first.terms, Terms::Cutoff(_)),
        };
        let cut = self
            .model(mode)
            .filter(|model| is_cut(model) && self.eigenvalues.is_empty());
        let mut terms = Vec::new();
        for intensity in &self.intensities {
            let own = cut.map(|model| {
                model.intensity(
                    problem,
                    intensity.corner,
                    intensity.exponent,
                    intensity.gammas.len(),
                )
            });
            for (n, (gamma, axial)) in self.spectrum(intensity, mode).into_iter().enumerate() {
                let wavenumber = axial
                    .filter(|_| self.eigenvalues.is_empty())
                    .map_or(0.0, |axial| axial.wavenumber);
                let reaction = problem.reaction() + (wavenumber * domain.scale).powi(2);
                let extracted = gamma.value * domain.scale.powf(intensity.exponent);
                let weight = own
                    .as_ref()
                    .map_or(extracted, |own| own[n] * self.summands[0].scale);
                if weight.is_finite() && weight != 0.0 {
                    let radius = Cutoff::radius(
                        domain,
                        &domain.corners[intensity.corner],
                        self.cutoff_radius,
                    );
                    terms.push((
                        Cutoff::new(intensity.corner, intensity.exponent, radius, reaction),
                        weight,
                        axial,
                    ));
                }
            }
        }
        let at = |site: &Site| {
            let part = |(term, weight, axial): &(Cutoff, f64, Option<AxialMode>)| match term
                .jet(domain, site.at)
                .value
            {
                0.0 => 0.0,
                value => weight * value * axial.map_or(1.0, |axial| axial.value(site.z)),
            };
            terms.iter().map(part).sum::<f64>()
        };
        sites.par_iter().with_min_len(LEAST_SHARE).map(at).collect()
    }

    /// What training has made of u or of one eigenmode. The direct solve has none.
    pub(crate) fn model(&self, mode: usize) -> Option<&Enriched> {
        match &self.shown(mode)[0].body {
            Body::Enriched(model) => Some(model),
            Body::Piecewise(_) => None,
        }
    }

    /// Whether it is a trained model with a series on each patch.
    pub(crate) fn is_on_patches(&self) -> bool {
        self.model(0).is_some_and(|model| model.patches.is_some())
    }

    /// The patches of a direct solve of a flat problem, or of a model that has any.
    pub(crate) fn layout(&self) -> Option<&Layout> {
        match &self.summands[0].body {
            Body::Piecewise(u) => self.problem.extent.prism().is_none().then_some(&u.layout),
            Body::Enriched(model) => model
                .patches
                .as_ref()
                .map(|patches| &*patches.series.layout),
        }
    }

    /// The main network's own part of u, with any constant that was taken out of the data. In a model with no
    /// network, the polynomials stand in its place.
    pub(crate) fn network_part(&self, sites: &[Site], mode: usize) -> Vec<f64> {
        let Summand { scale, offset, .. } = self.shown(mode)[0];
        let jets = self
            .model(mode)
            .map(|model| model.smooth_part().jets(&self.problem, sites));
        jets.map_or_else(
            || vec![0.0; sites.len()],
            |jets| {
                jets.iter()
                    .map(|jet| scale * jet.plane.value + offset)
                    .collect()
            },
        )
    }

    /// All that a run has added to its network. If it has added nothing, or for the direct solve, it is Σ γ η s.
    pub(crate) fn singular_part(&self, sites: &[Site], mode: usize) -> Vec<f64> {
        let is_bare = |model: &Enriched| {
            model.ansatz.len() + model.ansatz.fluxes.len() == 0 && model.patches.is_none()
        };
        if self.model(mode).is_none_or(is_bare) {
            return self.cut_off_part(sites, mode);
        }
        self.jets_at(sites, mode)
            .iter()
            .zip(self.network_part(sites, mode))
            .map(|(u, network)| u.plane.value - network)
            .collect()
    }

    /// −kΔu + A²u − f, or −kΔu − μu.
    pub(crate) fn residuals(&self, points: &[Point], view: View) -> Vec<f64> {
        let problem = &*self.problem;
        let eigenvalue = self.eigenvalues.get(view.mode).or(self.eigenvalues.last());
        let reaction = eigenvalue.map_or(problem.equation.screening().powi(2), |mu| -mu);
        let slice = problem.slice_at(view.z);
        let unit = problem.magnitude * problem.domain.conductivity / problem.domain.scale.powi(2);
        let conductivity = |p| problem.domain.conductivity * problem.domain.conductivity_at(p);
        self.jets(points, view)
            .into_iter()
            .zip(points)
            .map(|(jet, &p)| {
                reaction * jet.value - conductivity(p) * jet.laplacian - unit * slice.source(p)
            })
            .collect()
    }
}
