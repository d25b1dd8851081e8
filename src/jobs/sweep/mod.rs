//! One parameter or setting varied over a list of values. Each value gets a direct solve, or a run
//! for every method and seed.

mod angle;
mod charts;
mod named;
mod remarks;
mod results;
mod sample;
#[cfg(feature = "gui")]
mod stored;
mod sweeper;
#[cfg(test)]
mod tests;
mod varied;

use serde::{Deserialize, Serialize};

use super::race::{has_repeats, rival};
use crate::geometry::{CornerKind, VertexId};
use crate::io::Case;
use crate::io::export::parameters::ParameterReport;
use crate::model::{Draft, Fillet};
use crate::notation::rounded;
use crate::numerics::train::{Budget, Method, Recipe, ReferenceSolver, Run};
use crate::physics::diffusion::{Domain, Outline, VertexNumber};
use crate::physics::{Fault, Place};

pub(crate) use angle::AngleMotion;
pub(crate) use charts::Plotted;
pub(crate) use named::result_heading;
pub(crate) use results::SeedGroup;
pub(crate) use sample::Sample;
#[cfg(feature = "gui")]
pub(crate) use stored::Stored;
pub(crate) use sweeper::Sweeper;
pub(crate) use varied::Varied;
#[cfg(feature = "gui")]
pub(crate) use varied::spanning;

/// Each run of the `newton` recipe takes this many steps, unless others are asked for.
pub(crate) const USUAL_STEPS: usize = 60;
/// The table quotes the direct solve's γ, so that is at least this accurate.
const QUOTED_TOLERANCE: f64 = 1e-7;
const MOST_VALUES: usize = 200;
pub(crate) const MOST_SEEDS: u64 = 100;

/// A sweep is the plan of what to vary, and of the runs at each value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub(crate) case: Case,
    pub(crate) varied: Varied,
    /// This is the vertex whose angle is varied, and whose γ is reported.
    pub(crate) vertex: VertexId,
    pub(crate) values: Vec<f64>,
    /// This matters only if the angle is varied. [`Self::choose_motion`] sets it.
    pub(crate) motion: AngleMotion,
    /// With no method of training, each value is solved directly.
    pub(crate) methods: Vec<Method>,
    /// Each method runs with this many seeds, which count up from the case's own.
    pub(crate) seeds: u64,
    pub(crate) budget: Budget,
}

/// A sweep plans one run for each value, method and seed.
#[derive(Clone, Copy)]
pub(crate) struct PlannedRun {
    pub(crate) value: f64,
    /// A direct solve has no method.
    pub(crate) method: Option<Method>,
    pub(crate) seed: u64,
}

/// Returns the vertex with the lowest exponent. Point sources and unlisted corners come last.
pub(crate) fn sharpest(domain: &Domain) -> VertexId {
    let sharpest = domain.corners.iter().min_by_key(|corner| {
        let comes_last = corner.kind == CornerKind::Well || !corner.is_listed();
        // The bits of positive floats have the order of their values.
        (comes_last, corner.leading_exponent().to_bits())
    });
    sharpest.unwrap_or(&domain.corners[0]).id
}

/// Takes the formulas off the coordinates of an outline, which no longer follow them once it is reshaped.
fn free_coordinates(outline: &mut Outline) {
    for vertex in outline {
        vertex
            .formulas
            .retain(|&number, _| number == VertexNumber::Alpha);
    }
}

impl Sweep {
    /// Returns whether the sweep solves directly, and trains nothing. That of a radius always does.
    pub(crate) fn is_direct(&self) -> bool {
        self.methods.is_empty() || self.varied == Varied::Radius
    }

    /// Lists the methods that train.
    fn trained_methods(&self) -> &[Method] {
        if self.is_direct() { &[] } else { &self.methods }
    }

    /// Lists the runs value by value, and within a value method by method. Samples come in the same
    /// order.
    pub(crate) fn planned_runs(&self) -> impl Iterator<Item = PlannedRun> {
        let first_seed = self.case.plan().seed;
        let varies_seed = self.varied == Varied::SEED;
        let pairs = self.values.iter().flat_map(|&value| {
            let trained = self.trained_methods().iter().copied().map(Some);
            let direct = self.is_direct().then_some(None);
            trained.chain(direct).map(move |method| (value, method))
        });
        pairs.flat_map(move |(value, method)| {
            (first_seed..first_seed + self.seeds).map(move |seed| PlannedRun {
                value,
                method,
                seed: if varies_seed { value as u64 } else { seed },
            })
        })
    }

    pub(crate) fn count(&self) -> usize {
        self.values.len() * self.methods.len().max(1) * self.seeds as usize
    }

    /// Chooses what moves in a sweep of an angle, so that it reaches as many values as it can.
    pub(crate) fn choose_motion(&mut self) {
        if self.varied == Varied::Angle {
            self.motion = AngleMotion::best_for(&self.case.draft, self.vertex, &self.values);
        }
    }

    /// Returns the case with a method. Unless that is its own and the only one, it is on the terms
    /// of a race.
    pub(crate) fn side(&self, method: Method) -> Case {
        if self.methods == [self.case.plan().method] {
            self.case.clone()
        } else {
            rival(&self.case, method)
        }
    }

    /// Returns whether varying the parameter changes what a method does.
    fn affects(&self, method: Method) -> bool {
        if self.varied == Varied::CUTOFF_RADIUS {
            return method.is_enriched();
        }
        let setting = self.varied.setting();
        setting.is_none_or(|setting| (setting.is_shown)(self.side(method).situation()))
    }

    fn check_values(&self) -> Result<(), String> {
        for value in &self.values {
            let is_in_range = (0.0..1e15).contains(value);
            if self.varied.counts() && (!is_in_range || value.fract() != 0.0) {
                return Err(format!(
                    "{value} is no count: give whole numbers, such as 4,8,16"
                ));
            }
            if !value.is_finite() {
                return Err(format!("{value} is out of range: give finite numbers"));
            }
            if !is_in_range && !self.varied.is_parameter() {
                return Err(format!("{value} is out of range: give positive numbers"));
            }
        }
        if !(1..=MOST_VALUES).contains(&self.values.len()) {
            return Err(format!("give 1 to {MOST_VALUES} values"));
        }
        Ok(())
    }

    /// Refuses what has no meaning for a direct solve.
    fn check_direct(&self) -> Result<(), String> {
        if self.count() > self.values.len() {
            return Err("it trains nothing, so it takes no methods or seeds".into());
        }
        if !self.varied.changes_problem() {
            return Err("it has no effect on the direct solve: choose a method of training".into());
        }
        if self.varied == Varied::Radius {
            self.fillet().map_err(|fault| fault.message)?;
        }
        Ok(())
    }

    /// Refuses what cannot be meant.
    pub(crate) fn check(&self) -> Result<(), String> {
        self.check_values()?;
        if !(1..=MOST_SEEDS).contains(&self.seeds) {
            return Err(format!("give 1 to {MOST_SEEDS} seeds"));
        }
        if has_repeats(&self.methods) {
            return Err("name each method once, as in sepinn,pinn".into());
        }
        if self.varied == Varied::SEED && self.seeds > 1 {
            return Err("its values are the seeds, so ask for no others".into());
        }
        if self.is_direct() {
            return self.check_direct();
        }
        if self.methods.iter().any(|&method| self.affects(method)) {
            return Ok(());
        }
        let method = self.methods[0].title();
        Err(if self.varied == Varied::CUTOFF_RADIUS {
            format!("{method} has no cut-off: use the method sepinn")
        } else {
            format!(
                "it has no effect on {method} with this recipe and problem: change those, or vary \
                 another"
            )
        })
    }

    fn fillet(&self) -> Result<Fillet, Fault> {
        if angle::cone_neighbours(&self.case.draft, self.vertex).is_some() {
            let why = "is on the axis, where a fillet would draw the tip out into a needle: choose \
                       another vertex, or draw the round tip as an arc";
            return Err(Fault::new(Place::Vertex(self.vertex), why));
        }
        let ring = &self.case.draft.outlines[self.vertex.outline];
        let cure =
            "choose a corner between two straight edges of the boundary, or an end of a fillet";
        let fillet = Fillet::of_vertex(ring, self.vertex.index).filter(|_| ring.role.is_boundary());
        fillet.ok_or_else(|| {
            Fault::new(
                Place::Vertex(self.vertex),
                format!("cannot be rounded: {cure}"),
            )
        })
    }

    /// Returns the drawing with the vertex rounded.
    fn rounded_draft(&self, radius: f64) -> Result<Draft, Fault> {
        let fillet = self.fillet()?;
        if !(1e-6..0.999).contains(&(radius / fillet.largest())) {
            let why = format!(
                "takes radii from {} to below {}",
                rounded(1e-6 * fillet.largest(), 2),
                rounded(fillet.largest(), 4)
            );
            return Err(Fault::new(Place::Vertex(self.vertex), why));
        }
        let mut draft = self.case.draft.clone();
        draft.outlines[self.vertex.outline] = fillet.rounded(radius);
        free_coordinates(&mut draft.outlines[self.vertex.outline]);
        draft.renumber_results(&self.case.draft.outlines);
        Ok(draft)
    }

    /// Returns the case that one run solves.
    fn case_at(&self, planned: PlannedRun) -> Result<Case, Fault> {
        let PlannedRun {
            value,
            method,
            seed,
        } = planned;
        let mut case = method.map_or_else(|| self.case.clone(), |method| self.side(method));
        case.settings.seed = Some(seed);
        match &self.varied {
            Varied::Parameter(name) => {
                let index = case.draft.parameter_named(name)?;
                case.draft = case.draft.with_parameters([(index, value)])?;
            }
            Varied::Angle => {
                case.draft = self.motion.reshaped(&case.draft, self.vertex, value)?;
            }
            Varied::Radius => case.draft = self.rounded_draft(value)?,
            setting => setting.set(&mut case, value),
        }
        case.settings.check().map(|()| case)
    }

    /// Returns whether the sweep is of a problem, as [`Case::posed`] gives it. The value of the
    /// parameter that is varied does not matter.
    #[cfg(feature = "gui")]
    pub(crate) fn is_of(&self, posed: &Draft) -> bool {
        let own = self.case.posed();
        let Some(index) = self.varied.index_in(posed) else {
            return own == *posed;
        };
        let value = posed.parameters[index].value;
        self.varied.index_in(&own) == Some(index)
            && own
                .with_parameters([(index, value)])
                .is_ok_and(|moved| moved == *posed)
    }

    /// Lists the parameters that keep their values throughout.
    pub(crate) fn given_parameters(&self) -> Vec<ParameterReport> {
        let mut parameters = ParameterReport::all(&self.case.draft);
        if let Some(index) = self.varied.index_in(&self.case.draft) {
            parameters.remove(index);
        }
        parameters
    }

    /// Sets a run up. `shared` is the reference solver of the last run, if that had the same
    /// problem.
    fn begin_run(
        &self,
        planned: PlannedRun,
        shared: Option<ReferenceSolver>,
    ) -> Result<Run, Fault> {
        let setup = self.case_at(planned)?.setup()?;
        let mut budget = self.budget;
        if budget == Budget::default() && setup.plan.recipe == Recipe::Newton {
            budget.iterations = Some(USUAL_STEPS);
        }
        let reference_solver =
            shared.unwrap_or_else(|| setup.reference_solver(None).at_least(QUOTED_TOLERANCE));
        Run::new(&setup, reference_solver, budget)
    }
}

/// A sweep's results are its plan and the samples that it has so far.
#[derive(Clone)]
pub(crate) struct Swept {
    pub(crate) plan: Sweep,
    pub(crate) samples: Vec<Sample>,
}
