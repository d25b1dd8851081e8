//! How the solution of a solid or a flow is read. A model gives each component at a site of its own,
//! and the finite elements have one summand for each.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::LEAST_SHARE;
use super::enriched::main_batch;
use super::{Body, Enriched, Solution};
use crate::math::Jet3;
use crate::math::{Jet, Measured, Point, Site, length};
use crate::numerics::elements::ElementField;
use crate::numerics::enrichment::Terms;
use crate::numerics::network::Engine;
use crate::physics::diffusion::{Field, Problem};
use crate::physics::elasticity::Motion;
use crate::physics::elasticity::{COMPONENTS, Drift, Elastic, Loading, State};

/// The stream function takes this many points on its way from a wall, in a picture and for a number.
const PICTURE_ORDER: usize = 10;
const NUMBER_ORDER: usize = 48;
/// A stress counts as at least this many times less accurate than u.
const STRESS_LOSS: f64 = 10.0;
/// The size of a field is found at this many points of the domain.
const SAMPLES: usize = 300;

/// This is what only the solution of a solid or a flow has.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Mechanics {
    pub(crate) drift: Drift,
    /// Each crack's corner has its T, in the user's units.
    pub(crate) t_stresses: Vec<(usize, Measured)>,
}

type Jets = [Jet; COMPONENTS];

fn jets_of_elements(
    elastic: Elastic<'_>,
    fields: &[Arc<ElementField>],
    points: &[Point],
) -> Vec<Jets> {
    let [x, y] = [0, 1].map(|component| fields[component].jets(points));
    let pressures = fields.get(2).map(|field| field.pressures(points));
    let jets = (0..points.len()).map(|k| match &pressures {
        Some(q) => [x[k], y[k], Jet::new(q[k], Point::ZERO, 0.0)],
        None => elastic.with_pressure(points[k], [x[k], y[k]]),
    });
    jets.collect()
}

/// Adds a drift to the jets at some points, and returns their states.
fn states(elastic: Elastic<'_>, jets: Vec<Jets>, drift: Drift, points: &[Point]) -> Vec<State> {
    let states = jets.into_iter().zip(points).map(|(jets, &p)| {
        let material = elastic.material_at(p);
        State::of_jets(jets, material) + State::of_jets(drift.jets(p, material.shear), material)
    });
    states.collect()
}

pub(crate) fn states_of_elements(
    elastic: Elastic<'_>,
    fields: &[Arc<ElementField>],
    drift: Drift,
    points: &[Point],
) -> Vec<State> {
    states(
        elastic,
        jets_of_elements(elastic, fields, points),
        drift,
        points,
    )
}

impl Enriched {
    /// Returns the sum of the terms that are added to the network, at some points.
    fn motions(&self, problem: &Problem, points: &[Point]) -> Vec<Motion> {
        if let Some(patches) = &self.vector_patches {
            return patches.motions(points);
        }
        let mut sums = Vec::new();
        let mut coefficients = self.coefficients.as_slice();
        for band in &self.ansatz.bands {
            if let Terms::Williams(series) = &band.terms
                && let Some(own) = coefficients.split_off(..band.terms.len())
            {
                sums.push((
                    band.part,
                    series.sum(&problem.parts()[band.part].domain, own),
                ));
            }
        }
        let motions = points.par_iter().with_min_len(LEAST_SHARE).map(|&p| {
            let part = problem.part_at(p);
            sums.iter()
                .find(|(own, _)| *own == part)
                .map_or_else(Motion::default, |(_, sum)| sum(p))
        });
        motions.collect()
    }

    fn vector_jets(&self, problem: &Problem, points: &[Point]) -> Vec<Jets> {
        let mut all: Vec<_> = self
            .motions(problem, points)
            .into_iter()
            .map(Motion::jets)
            .collect();
        if let Some(network) = self.networks.first().filter(|network| !network.is_zero()) {
            let sites: Vec<_> = points
                .iter()
                .flat_map(|&at| (0..COMPONENTS).map(move |c| Site::of_component(at, c)))
                .collect();
            let batch = main_batch(
                problem,
                &self.ansatz,
                &sites,
                &vec![Jet3::default(); sites.len()],
            );
            for (jet, own) in all
                .as_flattened_mut()
                .iter_mut()
                .zip(network.jets(Engine::Fused, &batch))
            {
                *jet = *jet + own.plane;
            }
        }
        all.into_iter()
            .map(|jets| jets.map(|jet| jet * self.factor))
            .collect()
    }

    /// Returns the states of a model of a solid or a flow.
    pub(crate) fn states(&self, problem: &Problem, drift: Drift, points: &[Point]) -> Vec<State> {
        let jets = self.vector_jets(problem, points);
        problem
            .elastic()
            .map_or_else(Vec::new, |elastic| states(elastic, jets, drift, points))
    }
}

impl Solution {
    /// Returns the jets of a vector's components, of unit size and without the drift.
    fn vector_jets(&self, elastic: Elastic<'_>, points: &[Point]) -> Vec<Jets> {
        if let Some(model) = self.model(0) {
            return model.vector_jets(&self.problem, points);
        }
        let fields = self
            .summands
            .iter()
            .filter_map(|summand| match &summand.body {
                Body::Elements(field) => Some(Arc::clone(field)),
                _ => None,
            });
        jets_of_elements(elastic, &fields.collect::<Vec<_>>(), points)
    }

    /// Returns the jet of the component of u that each site names, in the user's units.
    pub(super) fn component_jets(&self, elastic: Elastic<'_>, sites: &[Site]) -> Vec<Jet> {
        let points: Vec<_> = sites.iter().map(|site| site.at).collect();
        let jets = self
            .vector_jets(elastic, &points)
            .into_iter()
            .zip(sites)
            .map(|(jets, site)| {
                let drift = self.mechanics.drift.jets(site.at, 1.0);
                self.problem
                    .in_user_units(jets[site.component()] + drift[site.component()])
            });
        jets.collect()
    }

    /// Returns the states of a solid or a flow, in unit coordinates and of unit size. Any other
    /// solution has none.
    pub(crate) fn states(&self, points: &[Point]) -> Vec<State> {
        self.problem.elastic().map_or_else(Vec::new, |elastic| {
            states(
                elastic,
                self.vector_jets(elastic, points),
                self.mechanics.drift,
                points,
            )
        })
    }

    /// Evaluates a field of a solid or a flow, for a picture.
    pub(super) fn vector_field(
        &self,
        elastic: Elastic<'_>,
        field: Field,
        points: &[Point],
    ) -> Vec<f64> {
        if field != Field::Network {
            return elastic.field(field, &|points| self.states(points), points, PICTURE_ORDER);
        }
        let Some(model) = self.model(0).map(Enriched::smooth_part) else {
            return vec![0.0; points.len()];
        };
        elastic.field(
            field,
            &|points| model.states(&self.problem, Drift::default(), points),
            points,
            0,
        )
    }

    /// Returns a field of a solid or a flow at points in the user's units. It is undefined outside the
    /// domain, and where it is unbounded.
    pub(crate) fn field_at(&self, field: Field, points: &[Point]) -> Vec<f64> {
        let problem = &*self.problem;
        let domain = &problem.domain;
        let Some(elastic) = problem.elastic() else {
            return vec![f64::NAN; points.len()];
        };
        let singular: Vec<_> = problem
            .singular_corners()
            .filter(|_| field.entry().is_unbounded)
            .collect();
        let is_regular = |p: &Point| {
            singular
                .iter()
                .all(|corner| length(p - corner.at) > domain.resolution())
        };
        let admitted: Vec<_> = points
            .iter()
            .map(|&p| domain.admit(domain.unit_from_user(p)).filter(is_regular))
            .collect();
        let inside: Vec<_> = admitted.iter().flatten().copied().collect();
        let mut values = elastic
            .field(field, &|points| self.states(points), &inside, NUMBER_ORDER)
            .into_iter();
        admitted
            .iter()
            .map(|p| p.and_then(|_| values.next()).unwrap_or(f64::NAN))
            .collect()
    }

    /// Returns points in the user's units that are spread over the whole domain.
    fn survey_points(&self) -> Vec<Point> {
        let rule = self.problem.coarsest.rule(2).thinned(SAMPLES);
        rule.points
            .iter()
            .map(|&p| self.problem.domain.user_from_unit(p))
            .collect()
    }

    /// Returns the size that the least error of a field is relative to.
    fn size_of(&self, field: Field, survey: &[Point]) -> f64 {
        let largest = |field| {
            self.field_at(field, survey)
                .into_iter()
                .fold(0.0, |most, value| value.abs().max(most))
        };
        match field {
            Field::Stream => largest(Field::Solution) * self.problem.domain.scale,
            _ if field.entry().is_unbounded => {
                STRESS_LOSS * largest(Field::Fringes).max(largest(Field::Pressure))
            }
            _ => largest(Field::Solution),
        }
    }

    /// Returns [`Self::field_at`] with its errors.
    pub(crate) fn measured_field(&self, field: Field, points: &[Point]) -> Vec<Measured> {
        let survey = self.survey_points();
        let size = self.size_of(field, &survey);
        let mut least = 0.0;
        let witnessed = self.doubt.witness.as_ref().map(|witness| {
            let Some(remainder) = witness.remainder else {
                return witness.solution.measured_field(field, points);
            };
            // Two fits cross here and there, so no point counts as better than they agree in the mean.
            let pairs = self
                .field_at(field, &survey)
                .into_iter()
                .zip(witness.solution.field_at(field, &survey));
            let gaps: Vec<_> = pairs
                .map(|(own, other)| (own - other).powi(2))
                .filter(|gap| gap.is_finite())
                .collect();
            least = remainder * (gaps.iter().sum::<f64>() / survey.len() as f64).sqrt();
            witness
                .solution
                .field_at(field, points)
                .into_iter()
                .map(Measured::unmeasured)
                .collect()
        });
        let values = self
            .field_at(field, points)
            .into_iter()
            .enumerate()
            .map(|(k, value)| {
                let found =
                    self.doubt
                        .measure(value, size, witnessed.as_ref().map(|others| others[k]));
                Measured {
                    error: found.error + least,
                    ..found
                }
            });
        values.collect()
    }

    pub(crate) fn t_stress(&self, corner: usize) -> Option<Measured> {
        let mut cracks = self.mechanics.t_stresses.iter();
        cracks
            .find(|(own, _)| *own == corner)
            .map(|&(_, stress)| stress)
    }

    /// Gives each T its error, once the solution has its doubt.
    pub(crate) fn measure_t_stresses(&mut self) {
        let domain = &self.problem.domain;
        for (corner, stress) in &mut self.mechanics.t_stresses {
            // T is read from what the singular terms leave, so their errors go into it too.
            let radius = 0.25 * domain.corners[*corner].clearance * domain.scale;
            let terms = self
                .intensities
                .iter()
                .filter(|term| term.corner == *corner);
            let of_terms: f64 = terms.map(|term| term.gammas[0].error / radius.sqrt()).sum();
            let witnessed = self
                .doubt
                .witness
                .as_ref()
                .and_then(|witness| witness.solution.t_stress(*corner));
            *stress = self
                .doubt
                .measure(stress.value, stress.value.abs(), witnessed);
            stress.error += of_terms;
        }
    }

    /// Says what the K of one of [`Self::intensities`] stands for. That of diffusion is a γ.
    pub(crate) fn loading(&self, term: usize) -> Option<Loading> {
        let (_, function) = self.problem.elastic()?.singular_functions().nth(term)?;
        Some(function.loading)
    }
}
