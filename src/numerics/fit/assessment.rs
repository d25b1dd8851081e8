//! All that a report says of a fit: the errors of the unknowns, and whether the data bear the model out.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::forward::ForwardModel;
use super::measurements::{LeftOut, root_mean_square};
use super::noise::Leftover;
use super::remarks::remark_on_bias;
use super::slopes::Linearisation;
use super::uncertainty::Uncertainty;
use crate::math::Measured;
use crate::model::Draft;
use crate::numerics::measure::{NamedResult, results};
use crate::numerics::solution::Solution;

/// An unknown is too vague to count as found if, within its error, its own effect changes by this share of
/// all of u. Another unknown must then be making up for it.
const VAGUE_EFFECT: f64 = 0.5;
/// So it is if the model's slope changes by this share within its error, since then no error bar holds.
const VAGUE_BEND: f64 = 1.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Unknown {
    pub(crate) name: String,
    /// The error is one standard deviation. It is infinite if the data leave the value open.
    pub(crate) number: Measured,
    /// A network's value is this far above the one that the direct solve would find.
    pub(crate) bias: Option<f64>,
}

/// An assessment says how well the measurements fix the unknowns, and how well they are explained.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Assessment {
    pub(crate) unknowns: Vec<Unknown>,
    /// Those of an unknown that is left open are undefined.
    pub(crate) correlations: Vec<Vec<f64>>,
    /// These are the names of the unknowns that the data cannot fix.
    pub(crate) undetermined: Vec<String>,
    /// This is the root mean square of the model less the measurements.
    pub(crate) misfit: f64,
    /// This has that difference for each measurement. Those that are left out are undefined.
    pub(crate) misfits: Vec<[f64; 2]>,
    /// This is false if the misfit is far above the noise that was given, or is a large pattern.
    pub(crate) is_explained: bool,
    /// This many measurements were used.
    pub(crate) used: usize,
    pub(crate) left_out: LeftOut,
    /// The errors of these results include what they inherit from the unknowns.
    pub(crate) results: Vec<NamedResult>,
    /// These sentences name what the data cannot fix or the model cannot explain, with the cure.
    pub(crate) remarks: Vec<String>,
    /// This holds many solutions, and so is not sent from a worker to the window.
    #[serde(skip)]
    uncertainty: Option<Arc<Uncertainty>>,
}

/// A finding is what is to be reported: values of the unknowns, with the draft and the solution for them.
pub(crate) struct Finding<'a> {
    pub(crate) values: &'a [f64],
    pub(crate) draft: &'a Draft,
    pub(crate) solution: &'a mut Solution,
}

/// Lists each γ or K of a solution, and then each T.
fn strengths(solution: &Solution) -> Vec<Measured> {
    let gammas = solution
        .intensities
        .iter()
        .flat_map(|term| term.gammas.iter().copied());
    let t_stresses = solution
        .mechanics
        .t_stresses
        .iter()
        .map(|&(_, stress)| stress);
    gammas.chain(t_stresses).collect()
}

/// The assessor holds the best direct fit, which every finding is judged by.
pub(super) struct Assessor<'a> {
    pub(super) model: &'a ForwardModel,
    pub(super) at: &'a Linearisation,
    pub(super) leftover: Leftover,
    uncertainty: Uncertainty,
}

impl Assessment {
    /// Assesses a finding, and adds to the errors of its γ what they inherit.
    pub(crate) fn new(model: &ForwardModel, at: &Linearisation, finding: Finding<'_>) -> Self {
        let Finding {
            values,
            draft,
            solution,
        } = finding;
        let leftover = Leftover::new(model, &at.middle);
        let uncertainty = Uncertainty::new(model, at, &leftover, values);
        let assessor = Assessor {
            model,
            at,
            leftover,
            uncertainty,
        };
        let is_trained = solution.solver().is_none();
        let unknowns = assessor.unknowns(values, is_trained);
        let undetermined: Vec<_> = (0..values.len())
            .filter(|&index| assessor.is_undetermined(index))
            .collect();
        let misfits = model.misfits(solution);
        let left_out = LeftOut::count(&solution.problem, &model.measurements);
        let results = assessor.results(draft, solution);
        assessor.widen_strengths(solution);
        let has_missed = is_trained && assessor.leftover.is_missed_by(model.norm_of(&misfits));
        let mut remarks = Vec::from_iter(assessor.remark_on_outlier());
        remarks.extend(assessor.remark_on_misfit());
        remarks.extend(assessor.remark_on_excluded());
        remarks.extend(assessor.remarks_on_unknowns(&undetermined));
        remarks.extend(remark_on_bias(&unknowns, has_missed));
        Self {
            undetermined: undetermined
                .iter()
                .map(|&index| unknowns[index].name.clone())
                .collect(),
            correlations: assessor.correlations(),
            misfit: root_mean_square(misfits.as_flattened()),
            is_explained: !has_missed
                && !assessor.leftover.is_far_above_noise()
                && !assessor.leftover.has_gross_pattern(),
            used: misfits.len() - left_out.total(),
            unknowns,
            misfits,
            left_out,
            results,
            remarks,
            uncertainty: Some(Arc::new(assessor.uncertainty)),
        }
    }

    /// Adds to the errors of some numbers of the solution what they inherit from the unknowns. `read` finds
    /// the same numbers in any solution.
    pub(crate) fn widen(
        &self,
        numbers: &mut [Measured],
        read: &dyn Fn(&Solution) -> Vec<Measured>,
    ) {
        if let Some(uncertainty) = &self.uncertainty {
            uncertainty.widen(numbers, read);
        }
    }
}

impl Assessor<'_> {
    fn unknowns(&self, values: &[f64], is_trained: bool) -> Vec<Unknown> {
        let mut unknowns = Vec::with_capacity(values.len());
        for (index, &value) in values.iter().enumerate() {
            let error = self.uncertainty.error(&self.uncertainty.unit(index));
            unknowns.push(Unknown {
                name: self.model.unknown(index).name.clone(),
                number: Measured { value, error },
                bias: is_trained.then_some(self.uncertainty.offset[index]),
            });
        }
        unknowns
    }

    fn correlation(&self, row: usize, column: usize) -> f64 {
        let uncertainty = &self.uncertainty;
        let [a, b] = [row, column].map(|index| uncertainty.unit(index));
        if row == column {
            1.0
        } else if uncertainty.is_open(&a) || uncertainty.is_open(&b) {
            f64::NAN
        } else {
            uncertainty.product(&a, &b)
                / (uncertainty.product(&a, &a).sqrt() * uncertainty.product(&b, &b).sqrt())
        }
    }

    fn correlations(&self) -> Vec<Vec<f64>> {
        let indices = 0..self.model.unknowns.len();
        indices
            .clone()
            .map(|row| {
                indices
                    .clone()
                    .map(|column| self.correlation(row, column))
                    .collect()
            })
            .collect()
    }

    fn is_undetermined(&self, index: usize) -> bool {
        let unit = self.uncertainty.unit(index);
        let error = self.uncertainty.of_noise(&unit);
        let difference = &self.at.differences[index];
        let range = self.model.unknown(index).range;
        let length = self.at.lengths[index];
        let is_entangled = error * length > 10.0 * self.leftover.deviation();
        self.uncertainty.is_open(&unit)
            || range.is_some_and(|[low, high]| 2.0 * error > high - low)
            || is_entangled && error * length > VAGUE_EFFECT * self.at.middle.size
            || 4.0 * difference.bend * error > VAGUE_BEND * difference.width
    }

    fn results(&self, draft: &Draft, solution: &Solution) -> Vec<NamedResult> {
        let mut own = results(draft, solution);
        let differences = self.at.differences.iter();
        let on_sides: Vec<_> = differences
            .map(|difference| {
                difference
                    .sides
                    .each_ref()
                    .map(|side| results(&side.draft, &side.answer.solution))
            })
            .collect();
        for (index, result) in own.iter_mut().enumerate() {
            let sides: Vec<_> = on_sides
                .iter()
                .map(|pair| pair.each_ref().map(|side| side[index].number.clone().ok()))
                .collect();
            if let Ok(number) = &mut result.number {
                number.error = number.error.hypot(self.uncertainty.inherited(&sides));
            }
        }
        own
    }

    fn widen_strengths(&self, solution: &mut Solution) {
        let mut widened = strengths(solution);
        self.uncertainty.widen(&mut widened, &strengths);
        let gammas = solution
            .intensities
            .iter_mut()
            .flat_map(|term| &mut term.gammas);
        let t_stresses = solution
            .mechanics
            .t_stresses
            .iter_mut()
            .map(|(_, stress)| stress);
        for (number, wider) in gammas.chain(t_stresses).zip(widened) {
            *number = wider;
        }
    }
}
