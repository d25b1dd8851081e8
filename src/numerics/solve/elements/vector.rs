//! One fit of a solid or a flow, with the K and T that are extracted from it.

use std::sync::Arc;

use super::fit::{ALGEBRAIC_SHARE, Fit, Fitter};
use super::refinement::Plan;
use crate::math::{Measured, Point};
use crate::numerics::elements::{self, ElementField, Space};
use crate::numerics::patches::Halt;
use crate::numerics::solution::{Mechanics, states_of_elements};
use crate::physics::elasticity::{Drift, Elastic, Elasticity, Reach};

impl Fitter<'_> {
    /// Returns the two components of u, and the pressure if the form is mixed.
    fn components(
        &self,
        elastic: Elastic<'_>,
        form: &Elasticity<'_>,
        space: &Space,
    ) -> Result<Vec<ElementField>, Halt> {
        let Self {
            work, interrupt, ..
        } = *self;
        let precision = ALGEBRAIC_SHARE * self.tolerance;
        let Some(laws) = form.volume_laws() else {
            let precision = precision / self.meshed.conditioning();
            let vector =
                elements::solve(space, form, space.zero::<2>(), precision, work, interrupt)?;
            return Ok(space.fields::<2>(&vector).into());
        };
        let (vector, pressure) = elements::solve_mixed(
            (space, form),
            &laws,
            elastic.is_sealed(),
            precision,
            work,
            interrupt,
        )?;
        Ok(space
            .fields::<2>(&vector)
            .into_iter()
            .chain([pressure])
            .collect())
    }

    pub(super) fn vector_fit(&self, elastic: Elastic<'_>, plan: &Plan) -> Result<Fit, Halt> {
        let domain = &self.meshed.domain;
        let form = Elasticity::new(elastic);
        let space = Space::new(domain, &plan.grading, plan.degree, &form);
        let fields: Vec<_> = self
            .components(elastic, &form, &space)?
            .into_iter()
            .map(Arc::new)
            .collect();
        let states =
            |drift: Drift, points: &[Point]| states_of_elements(elastic, &fields, drift, points);
        let mut drift = Drift::default();
        if elastic.drifts() {
            let tiling = &fields[0].tiling;
            let order = plan.degree / 2 + 3;
            // A pressure is singular at a corner, where u is not.
            let rule = if elastic.is_sealed() {
                tiling.quantity_rules(domain, order).area
            } else {
                tiling.rule(order)
            };
            drift = elastic.drift(&rule, &states(drift, &rule.points));
        }
        let whole = self.problem.elastic().unwrap_or(elastic);
        let reaches: Vec<_> = (0..self.problem.domain.corners.len())
            .map(|corner| {
                let [nearest, room] = self.reach(corner, &fields[0]);
                Reach {
                    order: plan.degree,
                    nearest,
                    room,
                }
            })
            .collect();
        let found = whole.intensities(&|points| states(drift, points), &|corner| reaches[corner]);
        let exact = |value: f64| Measured { value, error: 0.0 };
        let t_stresses = found
            .t_stresses
            .iter()
            .map(|&(corner, value)| (corner, exact(value * whole.unit_of_stress())));
        Ok(Fit {
            shift: 0.0,
            eigenvalues: Vec::new(),
            unsettled: 0.0,
            gammas: vec![found.factors.into_iter().map(exact).collect()],
            term_sizes: whole.term_sizes(),
            unknowns: 2 * space.unknowns(),
            mechanics: Mechanics {
                drift,
                t_stresses: t_stresses.collect(),
            },
            fields,
        })
    }
}
