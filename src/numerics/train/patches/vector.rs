//! A solid or a flow on patches. The network learns the body force, by the rows inside the domain. The
//! series then take whatever it leaves on the edges. With no body force, the network is zero.

use std::sync::Arc;

use faer::Mat;

use super::level::PatchLevel;
use super::schedule::{Schedule, is_finished};
use super::vector_fit::{SeriesFit, SeriesSystem};
use crate::math::algebra::squared_norm;
use crate::numerics::driver::{Interrupt, Stopped};
use crate::numerics::network::Weights;
use crate::numerics::patches::Halt;
use crate::numerics::solution::{Ansatz, Enriched};
use crate::numerics::train::collocation::Sampler;
use crate::numerics::train::learner::Learner;
use crate::numerics::train::linear::weight_count;
use crate::numerics::train::marquardt::Marquardt;
use crate::numerics::train::newton::FIRST_DAMPING;
use crate::numerics::train::objective::{Weighted, rows_at};
use crate::numerics::train::{Loss, Marker, OptimiserState, Setup};
use crate::physics::Fault;
use crate::physics::diffusion::Problem;
use crate::physics::elasticity::{Drift, Elastic};

/// A network whose output is near one can carry a body force of about this size.
const NETWORK_CURVATURE: f64 = 3.0;
/// The loss is that of u divided by this share of its peak, as it is for diffusion.
const SIZE_SHARE: f64 = 0.1;
/// The network has its turn while the residual inside holds this share of the loss.
const NETWORK_SHARE: f64 = 0.3;
/// A residual inside changes u over about this length, and is weighed by that.
const RESIDUAL_LENGTH: f64 = 0.1;
/// A network that has not yet seen the force takes this many steps before any series is fitted.
const FIRST_STEPS: usize = 8;

/// These are the rows inside the domain, which only the network has a share in.
struct ForceRows {
    weighted: Weighted,
    marquardt: Marquardt,
    jacobian: Mat<f64>,
}

impl ForceRows {
    fn new(setup: &Setup, ansatz: &Ansatz) -> Result<Self, Fault> {
        let rows = rows_at(&setup.problem, &Sampler::new(setup).interior())?;
        setup.check_memory(ansatz, setup.plan.points)?;
        Ok(Self {
            weighted: Weighted::new(setup, ansatz, rows, [1.0; 4]),
            marquardt: Marquardt::default(),
            jacobian: Mat::new(),
        })
    }

    fn residual(weighted: &Weighted, networks: &[Weights], factor: f64) -> Vec<f64> {
        let mut values = weighted.linear.network_rows(networks);
        for (value, target) in values.iter_mut().zip(weighted.targets(factor)) {
            *value -= target;
        }
        values
    }

    fn loss(&self, model: &Enriched) -> f64 {
        squared_norm(&Self::residual(
            &self.weighted,
            &model.networks,
            model.factor,
        )) * model.factor.powi(2)
    }

    fn step(&mut self, model: &mut Enriched, damping: &mut f64) -> Result<(), Stopped> {
        let linear = &self.weighted.linear;
        self.jacobian
            .resize_with(linear.len(), weight_count(&model.networks), |_, _| 0.0);
        linear.jacobian(&model.networks, self.jacobian.as_mut());
        let residual =
            |networks: &[Weights]| Self::residual(&self.weighted, networks, model.factor);
        let now = residual(&model.networks);
        (model.networks, _) = self.marquardt.step(
            &model.networks,
            self.jacobian.as_ref(),
            &now,
            damping,
            residual,
        )?;
        Ok(())
    }
}

pub(super) struct VectorOnPatches {
    setup: Setup,
    system: SeriesSystem,
    force_rows: Option<ForceRows>,
    model: Enriched,
    /// This has the loss of each patch's series.
    losses: Vec<Loss>,
    interior_loss: f64,
    /// In the loss, u is divided by this.
    size: f64,
    schedule: Schedule,
    damping: f64,
}

/// Gives a model that has no patches yet a network that suits the body force, and no other terms.
fn first_model(
    setup: &Setup,
    ansatz: Ansatz,
    force_rows: Option<&mut ForceRows>,
    damping: &mut f64,
) -> Result<Enriched, Fault> {
    let mut model = setup.first_models(ansatz)?.remove(0);
    let Some(rows) = force_rows else {
        model
            .networks
            .iter_mut()
            .for_each(|network| network.amplify(0.0, 0.0));
        return Ok(model);
    };
    let mean_square = squared_norm(&rows.weighted.targets(1.0)) / setup.problem.domain.area();
    model.factor = (mean_square.sqrt() / NETWORK_CURVATURE).max(1e-100);
    for _ in 0..FIRST_STEPS {
        if rows.step(&mut model, damping).is_err() {
            break;
        }
    }
    Ok(model)
}

impl VectorOnPatches {
    /// Resumes a model that has patches, and gives any other its first ones.
    pub(super) fn new(
        setup: &Setup,
        model: Enriched,
        memory: &OptimiserState,
    ) -> Result<Self, Fault> {
        let problem = &*setup.problem;
        let ansatz = model.ansatz.without_terms();
        let has_force = problem.elastic().is_some_and(Elastic::has_force);
        let mut force_rows = has_force
            .then(|| ForceRows::new(setup, &ansatz))
            .transpose()?;
        let [size, mut damping] = memory
            .array("patches.field")
            .unwrap_or([f64::NAN, FIRST_DAMPING]);
        let (level, model) = match model.layout() {
            Some(layout) => (PatchLevel::resumed(layout, memory), model),
            None => (
                PatchLevel::first(problem, &setup.plan, None)?,
                first_model(setup, ansatz, force_rows.as_mut(), &mut damping)?,
            ),
        };
        let mut learner = Self {
            setup: setup.clone(),
            system: SeriesSystem::new(problem, level, &|| false).map_err(Halt::into_fault)?,
            force_rows,
            model,
            losses: Vec::new(),
            interior_loss: 0.0,
            size,
            schedule: Schedule::resumed(memory),
            damping,
        };
        learner.fit();
        if size.is_nan() {
            learner.size = SIZE_SHARE * peak(problem, &learner.model);
        }
        Ok(learner)
    }

    /// Fits the best series for the present network.
    fn fit(&mut self) {
        let SeriesFit { patches, losses } = self.system.fit(&self.setup.problem, &self.model);
        self.model.vector_patches = Some(Arc::new(patches));
        self.losses = losses;
        self.interior_loss = self
            .force_rows
            .as_ref()
            .map_or(0.0, |rows| rows.loss(&self.model))
            * RESIDUAL_LENGTH.powi(2);
    }

    /// Goes on to a finer level.
    fn refine(&mut self, interrupt: Interrupt<'_>) -> Result<(), Stopped> {
        let Setup { problem, plan, .. } = &self.setup;
        let need = self.schedule.need().ok_or(Stopped::Stalled)?;
        let level = self
            .system
            .level
            .finer(problem, plan, &self.losses, need)
            .ok_or(Stopped::Stalled)?;
        let system = SeriesSystem::new(problem, level, interrupt).map_err(Halt::ending)?;
        let before = self.loss().total();
        let earlier = std::mem::replace(&mut self.system, system).level;
        self.fit();
        self.schedule
            .note_level(&earlier, &self.system.level, self.loss().total() / before);
        Ok(())
    }
}

/// Returns the largest |u| among one point of each triangle.
fn peak(problem: &Problem, model: &Enriched) -> f64 {
    let states = model.states(problem, Drift::default(), &problem.coarsest.rule(1).points);
    states
        .iter()
        .fold(1e-100, |most, state| state.u.norm().max(most))
}

impl Learner for VectorOnPatches {
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<(), Stopped> {
        let loss = self.loss();
        if is_finished(&self.setup, loss) {
            return Err(Stopped::Finished);
        }
        if loss.interior > NETWORK_SHARE * loss.total()
            && let Some(rows) = &mut self.force_rows
            && rows.step(&mut self.model, &mut self.damping).is_ok()
        {
            self.fit();
            return Ok(());
        }
        self.refine(interrupt)
    }

    fn models(&self) -> Vec<Enriched> {
        vec![self.model.clone()]
    }

    fn loss(&self) -> Loss {
        let of_series: Loss = self.losses.iter().copied().sum();
        Loss {
            interior: self.interior_loss,
            ..of_series
        } * self.size.powi(-2)
    }

    fn stage(&self) -> usize {
        self.schedule.levels
    }

    fn markers(&self) -> Vec<Marker> {
        let inside = self.force_rows.iter().flat_map(|rows| &rows.weighted.rows);
        inside
            .map(|row| Marker::plain(row.site, row.part))
            .chain(self.system.markers())
            .collect()
    }

    fn remember(&self, memory: &mut OptimiserState) {
        self.system.level.remember(memory);
        self.schedule.remember(memory);
        memory.put("patches.field", vec![self.size, self.damping]);
    }
}
