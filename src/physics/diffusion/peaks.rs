//! Has the survey search the source and the data of each edge, and tells it what each does to u.

use super::Problem;
use crate::math::Point;
use crate::math::formula::Formula;
use crate::physics::survey::{Datum, Findings, Survey};

/// This is about the L² norm of Green's function on a domain of unit size, rounded up.
const SOURCE_RESPONSE: f64 = 0.3;

impl Problem {
    /// Finds the peaks of all the data, and what is too fine to be listed as peaks. `size` is that
    /// of the data at some points.
    pub(super) fn survey(&self, size: f64) -> Findings {
        let domain = &self.domain;
        let z = if self.is_nonlinear() {
            // The third variable is u here. Its start shows where the formulas are rough.
            [self.formulas.start_at(domain.user_from_unit(Point::ZERO)); 2]
        } else {
            [0.0, 1.0].map(|share| self.extent.height_at(share))
        };
        let mut survey = Survey::new(domain, self.sampling_mesh(), z, size);
        let response = SOURCE_RESPONSE * domain.scale.powi(2)
            / (domain.conductivity * (1.0 + self.reaction()).sqrt());
        for (material, formula) in self.formulas.source_formulas().enumerate() {
            survey.search_material(material, Datum { formula, response });
        }
        for (material, medium) in self.formulas.media.iter().enumerate() {
            // A change of k by some share of itself changes u by at most about that share.
            let typical = domain.conductivity * domain.materials[material].conductivity;
            for formula in medium.formulas() {
                survey.search_material(material, datum(formula, size / typical));
            }
            // A dip of k is a far narrower peak of the resistance, which is what u feels across it.
            for formula in medium.diagonal().filter(|k| k.constant().is_none()) {
                survey.search_material(material, datum(&formula.reciprocal(), size * typical));
            }
        }
        // The edges are taken in the order of the corners that they arrive at.
        for wedge in &domain.wedges {
            let Some([_, edge]) = wedge.edges else {
                continue;
            };
            if domain.is_axis(edge) {
                continue;
            }
            let ends = [domain.wedges[edge].user_at, wedge.user_at];
            let may_be_cut = domain.edges[edge].is_crack || self.edge_data(edge).is_exact;
            for datum in self.data_of_edge(edge) {
                survey.search_edge(edge, ends, may_be_cut, datum);
            }
        }
        survey.finish()
    }

    /// Lists the formulas that an edge's data are made of.
    fn data_of_edge(&self, edge: usize) -> Vec<Datum<'_>> {
        let data = self.edge_data(edge);
        let curve = self.domain.edges[edge].curve;
        let operator = self.domain.edges[edge].operator;
        if operator.is_essential() {
            return vec![datum(&data.value, 1.0)];
        }
        let of_slope = self.domain.scale * operator.response(1.0);
        if !data.is_exact {
            let conductivity = self.domain.conductivity * self.domain.conductivity_by(edge);
            return vec![datum(&data.value, of_slope / conductivity)];
        }
        // On an arc, either part of the normal may reach one.
        let normal = if curve.is_straight() {
            curve.normal(curve.start)
        } else {
            Point::new(1.0, 1.0)
        };
        vec![
            datum(&data.value, operator.alpha * operator.response(1.0)),
            datum(&data.gradient[0], of_slope * normal.re.abs()),
            datum(&data.gradient[1], of_slope * normal.im.abs()),
        ]
    }
}

fn datum(formula: &Formula, response: f64) -> Datum<'_> {
    Datum { formula, response }
}
