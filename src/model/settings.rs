//! How to train: the `[solver]` table of a problem file.

use std::fmt::Display;

use strum::{IntoStaticStr, VariantArray};

use super::{Draft, Fault, Kind, Place};

/// What is trained.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Method {
    /// A network with singular functions. On a prism each has a truncated series in z: SEPINN-C.
    Sepinn,
    /// On a prism, a second network in place of each series in z.
    SepinnN,
    /// A network alone.
    Pinn,
    /// A network alone, whose loss weighs its own parts.
    Sapinn,
    /// A network alone, with points added where the equation fails.
    Fipinn,
    /// A network alone that minimises the energy.
    Ritz,
}

impl Method {
    /// Whether singular functions are added to the network.
    pub(crate) fn is_enriched(self) -> bool {
        matches!(self, Self::Sepinn | Self::SepinnN)
    }

    /// The name in prose.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Sepinn => "SEPINN",
            Self::SepinnN => "SEPINN-N",
            Self::Pinn => "Plain PINN",
            Self::Sapinn => "SAPINN",
            Self::Fipinn => "FIPINN",
            Self::Ritz => "Deep Ritz",
        }
    }
}

/// How the loss is minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Recipe {
    /// Levenberg-Marquardt with geodesic acceleration.
    Newton,
    /// Adam, then L-BFGS along a path of growing penalties.
    Paper,
}

/// Which singular functions are added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Enrichment {
    /// Each corner's series, with no cut-off.
    Series,
    /// Exponents below one, times a cut-off.
    Cutoff,
}

/// Who differentiates the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Engine {
    /// The hand-written vector kernel.
    Fused,
    /// burn's automatic differentiation.
    Burn,
}

/// Declares each setting that may be left open: optional in [`Settings`], and definite in [`Plan`].
macro_rules! open_settings {
    ($($(#[$doc:meta])* $key:ident: $type:ty,)+) => {
        /// The settings of a training run, as the user gave them. [`Draft::plan`] fills in the rest.
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) struct Settings {
            pub(crate) method: Method,
            pub(crate) enrichment: Enrichment,
            pub(crate) engine: Engine,
            /// In the user's units. Without it, each corner takes half its clearance.
            pub(crate) cutoff_radius: Option<f64>,
            pub(crate) seed: u64,
            $($(#[$doc])* pub(crate) $key: Option<$type>,)+
        }

        impl Default for Settings {
            fn default() -> Self {
                Self {
                    method: Method::Sepinn,
                    enrichment: Enrichment::Series,
                    engine: Engine::Fused,
                    cutoff_radius: None,
                    seed: 0,
                    $($key: None,)+
                }
            }
        }

        /// The value in force of each setting that may be left open.
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) struct Plan {
            $($(#[$doc])* pub(crate) $key: $type,)+
        }

        impl Plan {
            fn overridden_by(self, settings: &Settings) -> Self {
                Self { $($key: settings.$key.clone().unwrap_or(self.$key),)+ }
            }
        }
    };
}

open_settings! {
    recipe: Recipe,
    /// Each corner's series holds the exponents below this.
    series_order: f64,
    /// The number of z-modes of each singular function on a prism.
    truncation: usize,
    /// The widths of the hidden layers.
    layers: Vec<usize>,
    /// Likewise of SEPINN-N's networks for the edge flux.
    flux_layers: Vec<usize>,
    /// Collocation points inside the domain.
    points: usize,
    boundary_points: usize,
    dirichlet_penalty: f64,
    neumann_penalty: f64,
    /// The paper's recipe ends before a penalty would pass this.
    max_penalty: f64,
    /// Adam's, for the weights.
    learning_rate: f64,
    gamma_learning_rate: f64,
    /// The least length of the first stage.
    adam_iterations: usize,
    /// The greatest length of each later stage.
    stage_iterations: usize,
}

impl Draft {
    /// A method's name on this problem.
    pub(crate) fn title_of(&self, method: Method) -> &'static str {
        if method == Method::Sepinn && self.prism.is_some() { "SEPINN-C" } else { method.title() }
    }

    /// The settings in force. What is left open suits the problem, the recipe and the enrichment, and is the
    /// same for every method, so that methods are compared on equal terms.
    pub(crate) fn plan(&self) -> Plan {
        let settings = &self.settings;
        let recipe =
            settings.recipe.unwrap_or(if settings.method == Method::Ritz { Recipe::Paper } else { Recipe::Newton });
        let (prism, eigen) = (self.prism.is_some(), self.kind == Kind::Eigen);
        let (layers, points, boundary_points) = match (recipe, settings.enrichment) {
            (Recipe::Newton, _) if prism => (vec![14, 14, 14], 4000, 1500),
            (Recipe::Newton, Enrichment::Series) => (vec![16, 16], 700, 300),
            (Recipe::Newton, Enrichment::Cutoff) => (vec![14, 14, 14], 1500, 400),
            (Recipe::Paper, _) if prism => (vec![14, 14, 14], 6000, 2000),
            (Recipe::Paper, _) => (vec![20, 20, 20], 2500, 400),
        };
        let [dirichlet_penalty, neumann_penalty] = if recipe == Recipe::Newton { [900.0, 100.0] } else { [100.0; 2] };
        let usual = Plan {
            recipe,
            series_order: match recipe {
                Recipe::Paper => 1.0,
                Recipe::Newton if prism => 3.5,
                Recipe::Newton => 8.5,
            },
            truncation: if settings.enrichment == Enrichment::Series { 10 } else { 40 },
            layers,
            flux_layers: vec![10, 10],
            points,
            boundary_points,
            dirichlet_penalty,
            neumann_penalty,
            max_penalty: 1200.0,
            learning_rate: if eigen { 2e-3 } else { 3e-3 },
            gamma_learning_rate: if eigen { 2e-3 } else { 8e-3 },
            adam_iterations: 1000,
            stage_iterations: 300,
        };
        usual.overridden_by(settings)
    }
}

impl Settings {
    /// Refuses a value outside its limits.
    pub(crate) fn check(&self) -> Result<(), Fault> {
        within("series_order", self.series_order, 1.0, 40.0)?;
        within("truncation", self.truncation, 1, 500)?;
        within("points", self.points, 10, 1_000_000)?;
        within("boundary_points", self.boundary_points, 10, 100_000)?;
        within("dirichlet_penalty", self.dirichlet_penalty, 1e-6, 1e12)?;
        within("neumann_penalty", self.neumann_penalty, 1e-6, 1e12)?;
        within("max_penalty", self.max_penalty, 1e-6, 1e12)?;
        within("learning_rate", self.learning_rate, 1e-9, 1e3)?;
        within("gamma_learning_rate", self.gamma_learning_rate, 1e-9, 1e3)?;
        within("adam_iterations", self.adam_iterations, 0, 10_000_000)?;
        within("stage_iterations", self.stage_iterations, 1, 10_000_000)?;
        within("seed", Some(self.seed), 0, i64::MAX as u64)?;
        for (key, widths) in [("layers", &self.layers), ("flux_layers", &self.flux_layers)] {
            let allowed = |widths: &Vec<usize>| {
                (1..=16).contains(&widths.len()) && widths.iter().all(|width| (1..=512).contains(width))
            };
            if !widths.as_ref().is_none_or(allowed) {
                let cure = "give 1 to 16 widths, each from 1 to 512, such as [16, 16]";
                return Err(Fault::new(Place::Setting(key), format!("is outside its limits: {cure}")));
            }
        }
        match self.cutoff_radius {
            Some(radius) if !(radius > 0.0 && radius.is_finite()) => Err(Fault::new(
                Place::Setting("cutoff_radius"),
                format!("is {radius}: give a positive length, or leave it out"),
            )),
            _ => Ok(()),
        }
    }
}

fn within<T: PartialOrd + Display + Copy>(key: &'static str, value: Option<T>, low: T, high: T) -> Result<(), Fault> {
    match value.filter(|value| !(low..=high).contains(value)) {
        Some(value) => Err(Fault::new(Place::Setting(key), format!("is {value}: the limits are {low} and {high}"))),
        None => Ok(()),
    }
}
