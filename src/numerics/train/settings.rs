//! The settings of training, each declared once.
//!
//! An entry of the table below is a key under `[solver]`, a flag, and a row of the window's
//! details. Its comment is its help and its tooltip. An entry reads
//!
//! ```text
//! key: Type = default, "Label", limits, if it has any effect, sweep [usual values];
//! ```
//!
//! The default and the last two parts may be left out. `on` is the [`Situation`].

use std::{fmt::Display, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

use super::{Enrichment, Method, Phase, Recipe};
use crate::notation::Choice;
use crate::numerics::network::{Activation, Engine};
use crate::physics::diffusion::{Corner, Equation, Extent};
use crate::physics::{Fault, Place};

/// This is a setting's value, of whichever type.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Whole(u64),
    Real(f64),
    Widths(Vec<usize>),
    Choice(&'static str),
}

/// The limits give the type of a setting, and the values that it may take.
pub(crate) enum Limits {
    Whole(RangeInclusive<u64>),
    Real(RangeInclusive<f64>),
    /// A length is any positive number, in the user's units.
    Length,
    Widths,
    Choices(fn() -> Vec<&'static str>),
}

/// This describes one entry of the table.
pub(crate) struct Setting {
    pub(crate) key: &'static str,
    pub(crate) about: &'static str,
    pub(crate) limits: Limits,
    /// This reads the value that the user has given, if any.
    pub(crate) given: fn(&Settings) -> Option<Value>,
    pub(crate) set: fn(&mut Settings, Option<Value>),
    #[cfg(feature = "gui")]
    pub(crate) label: &'static str,
    /// This reads the value that a plan uses.
    pub(crate) in_force: fn(&Plan) -> Option<Value>,
    /// This tells whether the setting has any effect. Only then do the window's details and the
    /// reports show it.
    pub(crate) is_shown: fn(Situation) -> bool,
    /// These are the usual values of a sweep, if the setting is a number.
    pub(crate) sweep: &'static [f64],
}

/// The situation is what the defaults depend on. They are the same for every method, so that
/// methods are compared on equal terms.
#[derive(Clone, Copy)]
pub(crate) struct Situation {
    method: Method,
    recipe: Option<Recipe>,
    enrichment: Option<Enrichment>,
    equation: Equation,
    extent: Extent,
}

/// These defaults are chosen together, since more weights need more points.
struct DefaultSizes {
    layers: &'static [usize],
    points: usize,
    boundary_points: usize,
}

impl Situation {
    fn paper(self) -> bool {
        self.recipe.map_or(self.method == Method::Ritz, |recipe| {
            recipe == Recipe::Paper
        })
    }

    fn staged(self) -> bool {
        self.recipe == Some(Recipe::Staged)
    }

    fn has_network(self) -> bool {
        self.method != Method::SeriesOnly
    }

    /// Returns whether Adam and L-BFGS take part.
    fn descends(self) -> bool {
        (self.paper() || self.staged()) && self.has_network()
    }

    /// Returns whether there is a series, with one coefficient for each function and z-mode.
    fn series(self) -> bool {
        matches!(self.method, Method::Sepinn | Method::SeriesOnly)
    }

    fn cutoff(self) -> bool {
        self.enrichment == Some(Enrichment::Cutoff)
    }

    fn prism(self) -> bool {
        self.extent != Extent::Plane
    }

    fn vector(self) -> bool {
        self.equation == Equation::Mechanics
    }

    fn eigen(self) -> bool {
        matches!(self.equation, Equation::Eigen { .. })
    }

    /// Returns the steps of a phase of `staged`, given those for one network. Each eigenmode has a
    /// network of its own, so many modes get fewer steps. So does a vector, whose steps cost the most.
    fn staged_steps(self, steps: usize) -> usize {
        if self.vector() {
            return steps / 5;
        }
        2 * steps / self.equation.unknowns().max(2)
    }

    /// Returns the default sizes of the network and of the sets of points.
    fn sizes(self) -> DefaultSizes {
        let (layers, points, boundary_points): (&[usize], _, _) = match (self.paper(), self.prism())
        {
            // Each point of a vector problem has three rows, and its network has three functions to learn.
            _ if self.vector() => (&[20, 20], 500, 240),
            (false, true) => (&[14, 14, 14], 4000, 1500),
            (false, false) if self.cutoff() => (&[14, 14, 14], 1500, 400),
            (false, false) if self.staged() => (&[16, 16], 2000, 400),
            (false, false) => (&[16, 16], 700, 300),
            (true, true) => (&[14, 14, 14], 6000, 2000),
            (true, false) => (&[20, 20, 20], 2500, 400),
        };
        DefaultSizes {
            layers,
            points,
            boundary_points,
        }
    }
}

macro_rules! settings {
    (@in_force $type:ty) => { Option<$type> };
    (@in_force $type:ty, $usual:expr) => { $type };
    ($on:ident; $(
        #[doc = $about:literal]
        $key:ident: $type:ty $(= $usual:expr)?, $label:literal, $limits:expr $(, if $shown:expr)? $(, sweep $sweep:expr)?;
    )+) => {
        /// These are the settings as the user gave them. [`Self::plan`] fills in the rest.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        pub(crate) struct Settings {
            $(pub(crate) $key: Option<$type>,)+
        }

        /// A plan holds the settings in force.
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) struct Plan {
            $(pub(crate) $key: settings!(@in_force $type $(, $usual)?),)+
            /// The vertices with these numbers get no singular functions.
            pub(crate) corners_off: Vec<usize>,
            /// The user has set these. The rest may grow with a run's needs.
            pub(crate) given: Settings,
        }

        impl Settings {
            pub(crate) fn plan(&self, $on: Situation, corners_off: Vec<usize>) -> Plan {
                Plan { $($key: self.$key.clone()$(.unwrap_or_else(|| $usual))?,)+ corners_off, given: self.clone() }
            }
        }

        pub(crate) static SETTINGS: &[Setting] = &[$(Setting {
            key: stringify!($key),
            about: $about.trim_ascii(),
            limits: $limits,
            given: |settings| settings.$key.clone().map(SettingType::value),
            set: |settings, value| settings.$key = value.and_then(SettingType::read),
            #[cfg(feature = "gui")]
            label: $label,
            in_force: |plan| Option::<$type>::from(plan.$key.clone()).map(SettingType::value),
            is_shown: |#[allow(unused_variables)] $on| true $(&& $shown)?,
            sweep: { const VALUES: &[&[f64]] = &[$(&$sweep,)? &[]]; VALUES[0] },
        },)+];
    };
}

const PENALTY: Limits = Limits::Real(1e-6..=1e12);
const RATE: Limits = Limits::Real(1e-9..=1e3);
const PENALTIES: [f64; 6] = [1.0, 10.0, 100.0, 1e3, 1e4, 1e5];
const RATES: [f64; 5] = [3e-4, 1e-3, 3e-3, 1e-2, 3e-2];

settings! { on;
    /// A network with singular functions (sepinn, and on prisms sepinn-n), either alone (pinn, series-only), or another baseline
    method: Method = on.method, "Method", choices::<Method>(), if false;
    /// series: each corner's harmonic series. patches: short series on a mesh. cutoff: the paper's terms times a cut-off η. Unless it is set, a run moves from series to patches where it must
    enrichment: Enrichment = Enrichment::Series,
        "Enrichment", choices::<Enrichment>(), if on.method.is_enriched();
    /// Where η reaches zero. Unless it is set, each corner takes half the distance to the nearest other edge
    cutoff_radius: f64, "Cut-off radius", Limits::Length, if on.method.is_enriched() && on.cutoff();
    /// Each corner's series holds the exponents below this
    series_order: f64 = if on.vector() { 10.5 } else if on.paper() { 1.0 } else if on.prism() { 3.5 } else { 8.5 },
        "Series order", Limits::Real(1.0..=40.0), if on.series() && !on.cutoff(),
        sweep [1.0, 2.5, 4.5, 6.5, 8.5, 12.5];
    /// The width of each hidden layer of Φ, the edge flux of sepinn-n
    flux_layers: Vec<usize> = vec![10, 10],
        "Flux layers", Limits::Widths, if on.method == Method::SepinnN,
        sweep [4.0, 8.0, 12.0, 16.0];
    /// How many modes in z each singular function has on a prism
    truncation: usize = if on.cutoff() { 40 } else { 10 },
        "Truncation", Limits::Whole(1..=500), if on.series() && on.prism(),
        sweep [2.0, 5.0, 10.0, 20.0, 40.0];
    /// The width of each hidden layer, as in 20,20
    layers: Vec<usize> = on.sizes().layers.into(),
        "Hidden layers", Limits::Widths, if on.has_network();
    /// The function of each hidden neuron
    activation: Activation = Activation::Tanh,
        "Activation", choices::<Activation>(), if on.has_network();
    /// The collocation points inside the domain, where the equation is enforced
    points: usize = on.sizes().points,
        "Interior points", Limits::Whole(10..=1_000_000),
        sweep [50.0, 100.0, 200.0, 400.0, 800.0, 1600.0];
    /// The collocation points on the edges, where their conditions are enforced
    boundary_points: usize = on.sizes().boundary_points,
        "Boundary points", Limits::Whole(10..=100_000),
        sweep [25.0, 50.0, 100.0, 200.0, 400.0, 800.0];
    /// The weight of the Dirichlet edges in the loss, against 1 for the equation
    dirichlet_penalty: f64 = if on.paper() || on.staged() { 100.0 } else { 900.0 },
        "Dirichlet penalty", PENALTY, sweep PENALTIES;
    /// The weight of the Neumann edges in the loss, against 1 for the equation
    neumann_penalty: f64 = 100.0, "Neumann penalty", PENALTY, sweep PENALTIES;
    /// Picks the first weights and the points. The same seed repeats a run
    seed: u64 = 0, "Seed", Limits::Whole(0..=i64::MAX as u64), sweep [0.0, 1.0, 2.0, 3.0, 4.0];
    /// How the loss is minimised. newton: Levenberg-Marquardt. paper: Adam, then L-BFGS with growing penalties. staged: those two, then newton
    recipe: Recipe = if on.paper() { Recipe::Paper } else { Recipe::Newton },
        "Recipe", choices::<Recipe>(), if on.has_network();
    /// L-BFGS ends before a penalty would pass this
    max_penalty: f64 = 1200.0,
        "Last penalty", PENALTY, if on.descends(), sweep [100.0, 300.0, 1200.0, 5000.0];
    /// Adam's rate for the weights
    learning_rate: f64 = if on.eigen() { 2e-3 } else if on.staged() { 5e-3 } else { 3e-3 },
        "Learning rate", RATE, if on.descends(), sweep RATES;
    /// Adam's rate for γ
    gamma_learning_rate: f64 = if on.eigen() { 2e-3 } else if on.staged() { 5e-3 } else { 8e-3 },
        "Rate for γ", RATE, if on.descends(), sweep RATES;
    /// The steps of Adam. In the paper recipe it goes on from there until γ settles
    adam_iterations: usize = if on.staged() && !on.prism() { on.staged_steps(2000) } else { 1000 },
        "Adam steps", Limits::Whole(0..=10_000_000), if on.descends(),
        sweep [100.0, 300.0, 1000.0, 3000.0];
    /// The most steps of each stage of L-BFGS
    stage_iterations: usize =
        if !on.staged() { 300 } else if on.prism() { 100 } else { on.staged_steps(300) },
        "L-BFGS steps", Limits::Whole(1..=10_000_000), if on.descends(),
        sweep [30.0, 100.0, 300.0, 1000.0];
    /// fused: a fast vector kernel. burn: automatic differentiation, to the same numbers
    engine: Engine = Engine::Fused, "Engine", choices::<Engine>(), if on.has_network();
}

const fn choices<T: Choice>() -> Limits {
    Limits::Choices(|| T::names().collect())
}

/// A setting can have any type that converts to and from a [`Value`].
trait SettingType: Sized {
    fn value(self) -> Value;
    fn read(value: Value) -> Option<Self>;
}

macro_rules! typed {
    ($($type:ty: $variant:ident($into:expr, $from:expr);)+) => {$(
        impl SettingType for $type {
            fn value(self) -> Value {
                Value::$variant($into(self))
            }

            fn read(value: Value) -> Option<Self> {
                if let Value::$variant(inner) = value { $from(inner) } else { None }
            }
        }
    )+};
}

typed! {
    u64: Whole(u64::from, Some);
    // In a browser a size has 32 bits. One that needs more stays beyond every limit.
    usize: Whole(|count| count as u64, |count| Some(usize::try_from(count).unwrap_or(usize::MAX)));
    f64: Real(f64::from, Some);
    Vec<usize>: Widths(Vec::from, Some);
    Method: Choice(Choice::name, Choice::named);
    Recipe: Choice(Choice::name, Choice::named);
    Enrichment: Choice(Choice::name, Choice::named);
    Engine: Choice(Choice::name, Choice::named);
    Activation: Choice(Choice::name, Choice::named);
}

fn objection_to_range<T: Display + PartialOrd>(
    range: &RangeInclusive<T>,
    value: &T,
) -> Option<String> {
    let low = range.start();
    let high = range.end();
    (!range.contains(value)).then(|| format!("is {value}: the limits are {low} and {high}"))
}

fn are_allowed_widths(widths: &[usize]) -> bool {
    (1..=16).contains(&widths.len()) && widths.iter().all(|width| (1..=512).contains(width))
}

impl Limits {
    /// Says what is wrong with a value, if anything is.
    pub(crate) fn objection(&self, value: &Value) -> Option<String> {
        match (self, value) {
            (Self::Whole(range), Value::Whole(n)) => objection_to_range(range, n),
            (Self::Real(range), Value::Real(x)) => objection_to_range(range, x),
            (Self::Length, Value::Real(x)) if !(*x > 0.0 && x.is_finite()) => {
                Some(format!("is {x}: give a positive length, or leave it out"))
            }
            (_, Value::Widths(widths)) if !are_allowed_widths(widths) => {
                let message = "is outside its limits: give 1 to 16 widths, each from 1 to 512, \
                               such as [16, 16]";
                Some(message.into())
            }
            _ => None,
        }
    }
}

impl Settings {
    pub(crate) fn situation(&self, equation: Equation, extent: Extent) -> Situation {
        let method = self.method.unwrap_or(Method::Sepinn);
        Situation {
            method,
            recipe: self.recipe,
            enrichment: self.enrichment,
            equation,
            extent,
        }
    }

    /// Refuses a value outside its limits.
    pub(crate) fn check(&self) -> Result<(), Fault> {
        for setting in SETTINGS {
            if let Some(value) = (setting.given)(self)
                && let Some(objection) = setting.limits.objection(&value)
            {
                return Err(Fault::new(Place::Setting(setting.key), objection));
            }
        }
        Ok(())
    }
}

impl Plan {
    /// Lists each phase with the steps that it is planned to take.
    pub(crate) fn phases(&self) -> Vec<(Phase, usize)> {
        let stages = super::paper::stages(self);
        let mut phases: Vec<_> = [0, 1, stages + 1].map(|stage| self.phase(stage)).into();
        phases.dedup();
        phases
            .into_iter()
            .map(|phase| (phase, self.planned_steps(phase).max(1)))
            .collect()
    }

    fn planned_steps(&self, phase: Phase) -> usize {
        match phase {
            Phase::Adam => self.adam_iterations,
            Phase::Lbfgs => super::paper::stages(self) * self.stage_iterations,
            // These two have no planned number, and get a small one.
            Phase::Newton => 10,
            Phase::LeastSquares => 4,
        }
    }

    /// Returns the phase that a stage belongs to.
    pub(crate) fn phase(&self, stage: usize) -> Phase {
        match (self.method, self.recipe) {
            (Method::SeriesOnly, _) => Phase::LeastSquares,
            (_, Recipe::Newton) => Phase::Newton,
            _ if stage == 0 => Phase::Adam,
            (_, Recipe::Staged) if stage > super::paper::stages(self) => Phase::Newton,
            _ => Phase::Lbfgs,
        }
    }

    /// Returns whether a corner gets singular functions.
    pub(crate) fn enriches(&self, corner: &Corner) -> bool {
        !self.corners_off.contains(&corner.number)
    }
}
