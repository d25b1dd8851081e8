//! The checks that refuse a run before it starts, and the advice after one that has fallen short.

use super::Setup;
use crate::numerics::network::Weights;
use crate::numerics::solution::Ansatz;
use crate::numerics::train::{Enrichment, Method, Plan, Recipe, SETTINGS};
use crate::physics::diffusion::{Domain, Equation, Extent, Problem};
use crate::physics::elasticity::Elastic;
use crate::physics::{Fault, Place};

/// A run that would need more memory than this is refused.
const MOST_BYTES: f64 = 2e9;
/// At most this many eigenmodes are trained, since each has a network of its own.
const MOST_TRAINED_MODES: usize = 12;

impl Plan {
    /// Refuses a combination that makes no sense. This is cheap, and needs no valid outline.
    pub(crate) fn check(&self, equation: Equation, extent: Extent) -> Result<(), Fault> {
        match (self.method, equation, extent) {
            (_, Equation::Eigen { .. }, Extent::Prism(_)) => Err(Fault::new(
                Place::Prism,
                "needs no training for its eigenmodes, which are those of the cross-section times \
                 sines: remove the prism, or use `solve`",
            )),
            (_, Equation::Eigen { modes }, _) if modes > MOST_TRAINED_MODES => Err(Fault::new(
                Place::Modes,
                format!(
                    "is {modes}, and each needs its own network: train at most \
                     {MOST_TRAINED_MODES}, or use `solve`"
                ),
            )),
            (Method::SepinnN, _, Extent::Plane) => self.refuse_method(
                "which learns how γ varies along a prism's edge: add a prism, or use sepinn",
            ),
            (
                Method::Sapinn | Method::Fipinn | Method::Ritz | Method::SeriesOnly,
                Equation::Eigen { .. },
                _,
            ) => self.refuse_method(
                "which is defined for problems with data: for eigenmodes use sepinn or pinn",
            ),
            (Method::Ritz | Method::Fipinn, Equation::Mechanics, _) => self.refuse_method("which is written for diffusion: for a solid or a flow use sepinn, pinn or sapinn"),
(_, Equation::Mechanics, _) if self.enrichment == Enrichment::Cutoff && self.method.is_enriched() => Err(Fault::new(Place::Setting("enrichment"),
"is cutoff, which has the paper's functions for diffusion: for a solid or a flow leave it out")),
(Method::SeriesOnly, Equation::Mechanics, _) if !self.allows_patches(extent) => self.refuse_method("which fits a solid or a flow on patches: leave the enrichment open, and switch all corners on"),
(Method::Ritz, ..) if self.recipe != Recipe::Paper => self.refuse_method(
                "whose energy is no sum of squares, as Newton's method needs: use the paper recipe",
            ),
            (Method::SeriesOnly, ..) if self.enrichment == Enrichment::Cutoff => self
                .refuse_method(
                    "whose polynomials cannot undo a cut-off: use the enrichment series",
                ),
            _ if self.enrichment == Enrichment::Patches && self.method.is_enriched() => {
                let Some(why) = self.objection_to_patches(extent) else {
                    return Ok(());
                };
                let message = format!("is patches, {why}: use the enrichment series");
                Err(Fault::new(Place::Setting("enrichment"), message))
            }
            _ => Ok(()),
        }
    }

    /// Refuses the plan's method, for a reason.
    fn refuse_method(&self, why: &str) -> Result<(), Fault> {
        let message = format!("is {}, {why}", self.method.title());
        Err(Fault::new(Place::Setting("method"), message))
    }

    /// Refuses what does not suit the drawing.
    pub(crate) fn check_media(&self, equation: Equation, domain: &Domain) -> Result<(), Fault> {
        let has_materials = domain.materials.len() > 1;
        if has_materials && equation.is_eigen() && !self.allows_patches(Extent::Plane) {
            return Err(Fault::new(
                Place::Whole,
                "has regions, and a drum with those trains only on patches, which no baseline has: \
                 use sepinn with all its corners, the newton or staged recipe, and the enrichment \
                 left open",
            ));
        }
        let has_holes_or_wells = domain.floating.len() + domain.wells().count() > 0;
        if self.method == Method::Ritz && (has_materials || has_holes_or_wells) {
            return Err(Fault::new(
                Place::Setting("method"),
                "is Deep Ritz, whose energy here leaves out regions, floating holes and point \
                 sources: use sepinn or pinn",
            ));
        }
        if has_materials && self.method.is_enriched() && self.enrichment == Enrichment::Cutoff {
            return Err(Fault::new(
                Place::Setting("enrichment"),
                "is cutoff, which leaves the kinks between materials to the network: use series",
            ));
        }
        Ok(())
    }

    /// Returns the reason why an enriched method cannot be trained on patches, if there is one.
    fn objection_to_patches(&self, extent: Extent) -> Option<&'static str> {
        if extent != Extent::Plane {
            Some("which are for flat problems")
        } else if self.recipe == Recipe::Paper && self.method != Method::SeriesOnly {
            Some("whose series are fitted by least squares, which the paper recipe never does")
        } else if !self.corners_off.is_empty() {
            Some("which would stand in for the corners that are switched off")
        } else {
            None
        }
    }

    /// Returns whether patches can serve, and were asked for or the enrichment was left open.
    pub(in crate::numerics::train) fn allows_patches(&self, extent: Extent) -> bool {
        let is_wanted = self
            .given
            .enrichment
            .is_none_or(|enrichment| enrichment == Enrichment::Patches);
        is_wanted && self.method.is_enriched() && self.objection_to_patches(extent).is_none()
    }

    /// Returns the keys of those given settings that keep a slow run from moving to patches. A user
    /// who sets one of them wants to see what it does.
    pub(in crate::numerics::train) fn fixed_keys(&self) -> Vec<&'static str> {
        const KEYS: [&str; 7] = [
            "enrichment",
            "series_order",
            "layers",
            "points",
            "boundary_points",
            "dirichlet_penalty",
            "neumann_penalty",
        ];
        let given = SETTINGS
            .iter()
            .filter(|setting| (setting.given)(&self.given).is_some());
        given
            .map(|setting| setting.key)
            .filter(|key| KEYS.contains(key))
            .collect()
    }

    /// Returns what to change after a run that has stalled, or has run out of time, short of its
    /// goal.
    pub(crate) fn cure(&self, problem: &Problem, is_out_of_time: bool) -> String {
        let extent = problem.extent;
        let is_plain = !problem.is_general();
        if is_plain && let Some(way) = self.way_to_patches(extent) {
            return if is_out_of_time {
                format!("give more seconds, or {way}")
            } else {
                way
            };
        }
        let has_patches = is_plain && self.allows_patches(extent);
        let advice = if is_out_of_time {
            "give more seconds"
        } else if has_patches && problem.equation.is_eigen() {
            "ask for fewer modes, or use `solve`"
        } else if has_patches {
            "smooth the data where the residual is largest, or put a vertex or a region's border \
             where they jump"
        } else if extent == Extent::Plane {
            "give wider `layers` and more `points`"
        } else {
            "give a larger `truncation`, or wider `layers` and more `points`"
        };
        advice.into()
    }

    /// Returns what the user could do to let the run move to patches, if a setting prevents that.
    fn way_to_patches(&self, extent: Extent) -> Option<String> {
        if !self.method.is_enriched()
            || extent != Extent::Plane
            || self.enrichment == Enrichment::Patches
        {
            return None;
        }
        if !self.corners_off.is_empty() {
            return Some("switch all corners on".to_owned());
        }
        let fixed = self.fixed_keys();
        if fixed.is_empty() {
            return None;
        }
        let keys = fixed.join("`, `");
        Some(format!("leave `{keys}` open, so that the run can choose"))
    }
}

impl Setup {
    /// Refuses a combination of settings that makes no sense, before any time goes into a run.
    pub(crate) fn check(&self) -> Result<(), Fault> {
        self.plan
            .check(self.problem.equation, self.problem.extent)?;
        self.plan
            .check_media(self.problem.equation, &self.problem.domain)?;
        self.check_generality()
    }

    /// Refuses the settings that only a plain problem can be trained with.
    fn check_generality(&self) -> Result<(), Fault> {
        let Self { problem, plan, .. } = self;
        if plan.method.is_enriched() && problem.domain.has_bent_slit() && !self.allows_patches() {
            let why = "has a slit that bends, across which only patches let u jump. They need a plain \
                       equation and the usual settings: straighten the slit, or use `solve`";
            return Err(Fault::new(Place::Whole, why));
        }
        if plan.method == Method::SeriesOnly && problem.elastic().is_some_and(Elastic::has_force) {
            return plan.refuse_method(
                "whose series carry no body force: use sepinn, whose network learns it",
            );
        }
        let Some(generality) = problem.generality() else {
            return Ok(());
        };
        let has_cone = problem
            .domain
            .corners
            .iter()
            .any(|corner| corner.is_conical() && corner.is_singular());
        let refuse = |place: Place, why: &str| Err(Fault::new(place, why));
        if problem.has_shifting_grain() {
            let why = "has a conductivity whose grain changes with u, and a network differentiates \
                       along a fixed one: multiply a fixed matrix by one formula of u, or use `solve`";
            return refuse(Place::Whole, why);
        }
        let has_wells = !problem.wells.is_empty();
        if problem.is_nonlinear() && problem.has_varying_conductivity() && has_wells {
            let why = "is nonlinear, and has a point source in a conductivity that varies. Training \
                       needs that source's field beforehand: spread it over a small region, or use \
                       `solve`";
            return refuse(Place::Whole, why);
        }
        if plan.method == Method::Ritz {
            let why = format!(
                "is Deep Ritz, whose energy here is that of a plain equation, but the problem \
                 {generality}: use sepinn or pinn"
            );
            return refuse(Place::Setting("method"), &why);
        }
        if plan.method == Method::Fipinn && problem.is_nonlinear() {
            let why =
                "is FIPINN, whose search for points needs a linear equation: use sepinn or pinn";
            return refuse(Place::Setting("method"), why);
        }
        if problem.equation.is_eigen() && plan.recipe != Recipe::Newton {
            let why = format!(
                "starts with the paper's loss for a plain drum, but the problem {generality}: use \
                 the recipe newton"
            );
            return refuse(Place::Setting("recipe"), &why);
        }
        if plan.method.is_enriched() && plan.enrichment == Enrichment::Patches {
            let why = format!(
                "is patches, whose series solve a plain equation, but the problem {generality}: \
                 use the enrichment series"
            );
            return refuse(Place::Setting("enrichment"), &why);
        }
        let is_cut_off = plan.method.is_enriched() && plan.enrichment == Enrichment::Cutoff;
        if is_cut_off && (problem.has_grain() || has_cone) {
            let why = "is cutoff, which has the paper's functions, and none for a grain or a conical \
                       point: use the enrichment series";
            return refuse(Place::Setting("enrichment"), why);
        }
        Ok(())
    }

    /// Refuses a run of this ansatz on this many points if it would not fit in memory.
    pub(in crate::numerics::train) fn check_memory(
        &self,
        ansatz: &Ansatz,
        points: usize,
    ) -> Result<(), Fault> {
        let Self { problem, plan, .. } = self;
        let modes = problem.equation.unknowns() as f64;
        let weights = Weights::count(ansatz.inputs(problem), &plan.layers)
            + ansatz.fluxes.len() * Weights::count(2, &plan.flux_layers);
        // A vector is read at seven sites for each point. Deep Ritz has four rows there, and FIPINN may
        // double the points.
        let rows = match plan.method {
            _ if problem.elastic().is_some() => 7 * points,
            Method::Ritz => 4 * points,
            Method::Fipinn => 2 * points,
            _ => points,
        };
        let terms = ansatz.len() as f64;
        let count = weights as f64;
        let (derivatives_per_row, optimiser) = match plan.recipe {
            // Newton's method keeps the Jacobian, the Gram matrix and its factor.
            Recipe::Newton | Recipe::Staged => (count, 2.0 * count * count),
            // The others keep a gradient for each 512 rows, and the history of L-BFGS.
            Recipe::Paper => (count / 512.0, 150.0 * count * modes),
        };
        let per_row =
            derivatives_per_row + 5.0 * terms + 60.0 * modes + 4.0 * ansatz.fluxes.len() as f64;
        let bytes = 8.0 * ((rows as f64 + terms) * per_row + optimiser);
        if bytes <= MOST_BYTES {
            return Ok(());
        }
        let message = format!(
            "needs {:.1} GB to train {weights} weights and {terms} singular terms on {rows} rows: \
             the limit is {} GB, so use narrower `layers`, fewer `points` or a smaller \
             `truncation`",
            bytes / 1e9,
            MOST_BYTES / 1e9
        );
        Err(Fault::new(Place::Whole, message))
    }
}
