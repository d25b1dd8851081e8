//! What a run starts from: the checks on its settings, its singular functions, its first weights and its points.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::collocation::{Collocation, Goal, Sampler, grow, layer_rate};
use super::{Enrichment, Method, Plan, Recipe, ReferenceSolver, SETTINGS};
use crate::math::dot;
use crate::model::{Corner, CornerKind, Domain, Equation, Extent, Fault, Part, Place, Problem};
use crate::notation::rounded;
use crate::numerics::enrichment::{Cutoff, Lens, Polynomials, Series, Terms};

use crate::numerics::network::Weights;
use crate::numerics::solution::{
    Ansatz, Enriched,
    enriched::{Band, EdgeFlux},
    singular_terms,
};

/// A series' order is lowered until it has no more functions than this, over all z-modes.
const MOST_FUNCTIONS: usize = 700;
/// The corners' share of those, where poles can have the rest.
const MOST_POWERS: usize = 400;
/// A series that needs more functions than this, with its poles, gives way to patches where those are allowed.
const MOST_PLAIN: usize = 400;

/// The order of a series for each digit of a tolerance.
const ORDER_PER_DIGIT: f64 = 1.4;
const MOST_BYTES: f64 = 2e9;
/// Enough to tell the size of a solution.
const INNER_POINTS: usize = 200;
/// Each eigenmode has a network of its own.
const MOST_TRAINED_MODES: usize = 12;

/// The finest reference solution is this far below the tolerance.
const REFERENCE_LEAD: f64 = 0.25;

/// A checked problem, and how to train on it.
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub(crate) problem: Arc<Problem>,
    pub(crate) plan: Plan,
    pub(super) lenses: Vec<Lens>,
    /// Of the polynomials that stand in for the network in `series-only`.
    pub(super) degree: usize,
    /// The error that the series must allow, if one was asked for.
    pub(super) tolerance: Option<f64>,
}

impl Plan {
    /// Refuses a combination that makes no sense. This is cheap, and needs no valid outline.
    pub(crate) fn check(&self, equation: Equation, extent: Extent) -> Result<(), Fault> {
        let refuse = |why: &str| {
            Err(Fault::new(
                Place::Setting("method"),
                format!("is {}, {why}", self.method.title()),
            ))
        };
        match (self.method, equation, extent) {
            (_, Equation::Eigen { .. }, Extent::Prism(_)) => Err(Fault::new(
                Place::Prism,
                "needs no training for its eigenmodes, which are those of the cross-section times sines: remove the prism, or use `solve`",
            )),
            (_, Equation::Eigen { modes }, _) if modes > MOST_TRAINED_MODES => Err(Fault::new(
                Place::Modes,
                format!(
                    "is {modes}, and each needs its own network: train at most {MOST_TRAINED_MODES}, or use `solve`"
                ),
            )),
            (Method::SepinnN, _, Extent::Plane) => {
                refuse("which learns how γ varies along a prism's edge: add a prism, or use sepinn")
            }
            (
                Method::Sapinn | Method::Fipinn | Method::Ritz | Method::SeriesOnly,
                Equation::Eigen { .. },
                _,
            ) => {
                refuse("which is defined for problems with data: for eigenmodes use sepinn or pinn")
            }
            (Method::Ritz, ..) if self.recipe != Recipe::Paper => refuse(
                "whose energy is no sum of squares, as Newton's method needs: use the paper recipe",
            ),
            (Method::SeriesOnly, ..) if self.enrichment == Enrichment::Cutoff => {
                refuse("whose polynomials cannot undo a cut-off: use the enrichment series")
            }
            _ if self.enrichment == Enrichment::Patches && self.method.is_enriched() => {
                let cure = "use the enrichment series";
                let fault = |why| {
                    Fault::new(
                        Place::Setting("enrichment"),
                        format!("is patches, {why}: {cure}"),
                    )
                };
                self.objection_to_patches(extent)
                    .map_or(Ok(()), |why| Err(fault(why)))
            }
            _ => Ok(()),
        }
    }

    /// Why an enriched method cannot be trained on patches, if it cannot.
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

    /// Whether patches were asked for, or the enrichment was left open and they can serve.
    pub(super) fn allows_patches(&self, extent: Extent) -> bool {
        let is_wanted = self
            .given
            .enrichment
            .is_none_or(|enrichment| enrichment == Enrichment::Patches);
        is_wanted && self.method.is_enriched() && self.objection_to_patches(extent).is_none()
    }

    /// The keys of the settings that the user has given, and that keep a slow run from moving to patches. Whoever sets
    /// one of them wants to see what it does.
    pub(super) fn fixed_keys(&self) -> Vec<&'static str> {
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

    /// What to change after a run that has stalled, or has run out of time, short of its goal.
    pub(crate) fn cure(&self, equation: Equation, extent: Extent, is_out_of_time: bool) -> String {
        let fixed = self.fixed_keys();
        let freedom = if !self.method.is_enriched()
            || extent != Extent::Plane
            || self.enrichment == Enrichment::Patches
        {
            None
        } else if !self.corners_off.is_empty() {
            Some("switch all corners on".to_owned())
        } else {
            (!fixed.is_empty()).then(|| {
                format!(
                    "leave `{}` open, so that the run can choose",
                    fixed.join("`, `")
                )
            })
        };
        match freedom {
            Some(freedom) if is_out_of_time => format!("give more seconds, or {freedom}"),
            Some(freedom) => freedom,
            None if is_out_of_time => "give more seconds".into(),
            None if self.allows_patches(extent) && equation.is_eigen() => "ask for fewer modes, or use `solve`".into(),
            None if self.allows_patches(extent) => {
                "smooth the data where the residual is largest, or put a vertex or a region's border where they jump"
                    .into()
            }
            None if extent == Extent::Plane => "give wider `layers` and more `points`".into(),
            None => "give a larger `truncation`, or wider `layers` and more `points`".into(),
        }
    }

    /// Refuses what does not suit the drawing.
    pub(crate) fn check_media(&self, equation: Equation, domain: &Domain) -> Result<(), Fault> {
        let has_materials = domain.materials.len() > 1;
        let (key, why) = match self.method {
            _ if has_materials && equation.is_eigen() && !self.allows_patches(Extent::Plane) => {
                return Err(Fault::new(
                    Place::Whole,
                    "has regions, and a drum with those trains only on patches, which no baseline has: use sepinn with all its corners, the newton \
                     or staged recipe, and the enrichment left open",
                ));
            }
            Method::Ritz if has_materials || domain.floating.len() + domain.wells().count() > 0 => {
                (
                    "method",
                    "is Deep Ritz, whose energy here leaves out regions, floating holes and point sources: use sepinn or pinn",
                )
            }
            method
                if has_materials
                    && method.is_enriched()
                    && self.enrichment == Enrichment::Cutoff =>
            {
                (
                    "enrichment",
                    "is cutoff, which leaves the kinks between materials to the network: use series",
                )
            }
            _ => return Ok(()),
        };
        Err(Fault::new(Place::Setting(key), why))
    }

    /// The accuracy of a direct solve that is far below the error of training.
    pub(crate) fn reference_tolerance(&self, problem: &Problem) -> f64 {
        match (problem.extent, problem.equation, self.enrichment) {
            (Extent::Prism(_), ..) => 1e-4,
            (_, Equation::Eigen { .. }, _) => 1e-7,
            (.., Enrichment::Cutoff) => 1e-6,
            (.., Enrichment::Series | Enrichment::Patches) => 1e-9,
        }
    }
}

/// The points that each edge needs for series of this order.
fn least_per_edge(order: f64) -> usize {
    4 + (3.0 * order) as usize
}

impl Setup {
    pub(crate) fn new(problem: Arc<Problem>, plan: Plan) -> Self {
        // The paper's network has the coordinates alone for its inputs.
        let lenses = if plan.enrichment == Enrichment::Cutoff {
            Vec::new()
        } else {
            Lens::find(&problem)
        };
        Self {
            lenses,
            problem,
            plan,
            degree: 0,
            tolerance: None,
        }
    }

    /// Refuses a combination of settings that makes no sense, before any time goes into a run.
    pub(crate) fn check(&self) -> Result<(), Fault> {
        self.plan
            .check(self.problem.equation, self.problem.extent)?;
        self.plan
            .check_media(self.problem.equation, &self.problem.domain)
    }

    /// One for a run that is to reach a tolerance, or to get as far as it can.
    pub(crate) fn reference_solver(&self, tolerance: Option<f64>) -> ReferenceSolver {
        let usual = self.plan.reference_tolerance(&self.problem);
        ReferenceSolver::down_to(
            tolerance.map_or(usual, |tolerance| (REFERENCE_LEAD * tolerance).min(1e-4)),
        )
    }

    /// One of the seed's streams of random numbers.
    pub(super) fn rng(&self, stream: u64) -> ChaCha8Rng {
        let mut rng = ChaCha8Rng::seed_from_u64(self.plan.seed);
        rng.set_stream(stream);
        rng
    }

    /// Lengthens a series whose order was left out, as far as a tolerance calls for.
    pub(super) fn grow_to(&mut self, tolerance: Option<f64>) {
        self.tolerance = tolerance;
        if let (Some(tolerance), None, Extent::Plane) =
            (tolerance, self.plan.given.series_order, self.problem.extent)
        {
            self.plan.series_order = self
                .plan
                .series_order
                .max(-tolerance.max(1e-10).log10() * ORDER_PER_DIGIT);
        }
    }

    /// Takes up wider layers, with points in proportion to their weights unless the user has counted them.
    pub(super) fn widen_to(&mut self, hidden: &[usize]) {
        let [before, after] = [&self.plan.layers, hidden].map(|layers| Weights::count(2, layers));
        self.plan.points = self
            .plan
            .given
            .points
            .unwrap_or(self.plan.points * after / before);
        self.plan.layers = hidden.into();
    }

    /// The weight of each [`super::Part`].
    pub(super) fn penalties(&self) -> [f64; 4] {
        [
            1.0,
            1.0,
            self.plan.dirichlet_penalty,
            self.plan.neumann_penalty,
        ]
    }

    /// The number of z-modes of each singular function. The plane has one.
    pub(super) fn axial_modes(&self) -> usize {
        self.problem
            .extent
            .prism()
            .map_or(1, |_| self.plan.truncation)
    }

    pub(super) fn cutoff_radius(&self, corner: &Corner) -> f64 {
        Cutoff::radius(&self.problem.domain, corner, self.plan.cutoff_radius)
    }

    fn enriched_corners(&self, part: &Part) -> Vec<usize> {
        let corners = &part.domain.corners;
        (0..corners.len())
            .filter(|&i| self.plan.enriches(&corners[i]) && corners[i].kind != CornerKind::Seam)
            .collect()
    }

    fn cutoffs(&self, reaction: f64) -> Result<Terms, Fault> {
        let domain = &self.problem.domain;
        let mut terms = Vec::new();
        for (i, exponent) in singular_terms(&self.problem)
            .into_iter()
            .filter(|&(i, _)| self.plan.enriches(&domain.corners[i]))
        {
            let corner = &domain.corners[i];
            let room = corner.clearance * domain.scale;
            if let Some(radius) = self
                .plan
                .cutoff_radius
                .filter(|&radius| radius > room * (1.0 + 1e-9))
            {
                let most = rounded(room, 10);
                let message = format!(
                    "is {radius}, which reaches from vertex {} past another edge: use at most {most}",
                    corner.id
                );
                return Err(Fault::new(Place::Setting("cutoff_radius"), message).at(corner.user_at));
            }
            terms.push(Cutoff::new(
                i,
                exponent,
                self.cutoff_radius(corner),
                reaction,
            ));
        }
        Ok(Terms::Cutoff(terms))
    }

    fn series(&self, index: usize) -> Series {
        self.grown_series(index, MOST_FUNCTIONS).0
    }

    /// The series of a part, and whether it fits the part's edges with at most so many functions and its full order.
    fn grown_series(&self, index: usize, most_with_poles: usize) -> (Series, bool) {
        let problem = &*self.problem;
        let part = &self.problem.parts()[index];
        let is_flat = problem.extent == Extent::Plane;
        // Poles would stand in for the functions of a corner that was switched off on purpose.
        let has_poles = is_flat
            && part
                .domain
                .corners
                .iter()
                .all(|corner| self.plan.enriches(corner));
        let sharers = problem.parts().len().div_ceil(2);
        let most = if has_poles {
            MOST_POWERS
        } else {
            MOST_FUNCTIONS / self.axial_modes()
        } / sharers;
        let screened = problem.reaction() > 0.0 || problem.equation.is_eigen() || !is_flat;
        let mut series = Series::new(
            problem,
            part,
            &self.enriched_corners(part),
            self.plan.series_order,
            screened,
            most,
        );
        series.mirror_wells(problem, &part.domain);
        let mut suffices = series.order == self.plan.series_order;
        if has_poles && (suffices || most_with_poles == MOST_FUNCTIONS) {
            let counts = Sampler::new(self).counts(&part.domain, least_per_edge(series.order));
            let mut inner = problem.base_mesh().rule(1);
            (inner.points, inner.weights) = inner
                .points
                .iter()
                .zip(&inner.weights)
                .filter(|&(&p, _)| problem.part_at(p) == index)
                .unzip();
            let goal = Goal::new(self.plan.series_order, self.tolerance);
            let inner = inner.thinned(INNER_POINTS);
            suffices &= grow(
                &mut series,
                &part.domain,
                &inner,
                &counts,
                goal,
                most_with_poles / sharers,
            );
        }
        (series, suffices)
    }

    /// One for each part.
    fn bands(&self, terms: impl Fn(usize) -> Terms) -> Vec<Band> {
        (0..self.problem.parts().len())
            .map(|part| Band {
                terms: terms(part),
                modes: 0..self.axial_modes(),
                part,
            })
            .collect()
    }

    /// The ansatz for a least-squares fit of the terms. Returns `None` if patches are to take their place: where u is
    /// not smooth inside, or where one series cannot follow the edges.
    pub(super) fn ansatz_unless_patches(&self) -> Result<Option<Ansatz>, Fault> {
        let Self { problem, plan, .. } = self;
        if !plan.allows_patches(problem.extent) {
            return self.ansatz().map(Some);
        }
        let is_rough = problem.parts().len() > 1
            || problem.fitted().is_some()
            || Lens::are_used_up(&self.lenses);
        if plan.enrichment == Enrichment::Patches || is_rough {
            return Ok(None);
        }
        let (series, suffices) = self.grown_series(0, MOST_PLAIN);
        suffices
            .then(|| self.ansatz_of(|_| series.clone()))
            .transpose()
    }

    /// The ansatz with one series for each part.
    pub(super) fn ansatz(&self) -> Result<Ansatz, Fault> {
        self.ansatz_of(|part| self.series(part))
    }

    fn ansatz_of(&self, series: impl Fn(usize) -> Series) -> Result<Ansatz, Fault> {
        let Self { problem, plan, .. } = self;
        let mut ansatz = Ansatz::bare(self.lenses.clone());
        match (plan.method, plan.enrichment) {
            (Method::Sepinn, Enrichment::Series | Enrichment::Patches) => {
                ansatz.bands = self.bands(|part| Terms::Series(series(part)));
            }
            (Method::SeriesOnly, _) => {
                let copies = self.axial_modes() * problem.parts().len();
                let degrees = (0..=self.degree)
                    .rev()
                    .map(|degree| Polynomials::new(&problem.domain, degree));
                let polynomials = degrees
                    .into_iter()
                    .find(|all| all.degree <= 2 || all.len() * copies <= 2 * MOST_FUNCTIONS);
                ansatz.bands = self.bands(|part| Terms::Series(series(part)));
                ansatz.bands.extend(
                    polynomials
                        .into_iter()
                        .flat_map(|all| self.bands(|_| Terms::Polynomials(all))),
                );
                ansatz.lenses.clear();
            }
            (Method::Sepinn, Enrichment::Cutoff) => {
                for mode in 0..self.axial_modes() {
                    let rate = problem
                        .extent
                        .mode(mode)
                        .map_or(0.0, |axial| axial.wavenumber * problem.domain.scale);
                    ansatz.bands.push(Band {
                        terms: self.cutoffs(problem.reaction() + rate * rate)?,
                        modes: mode..mode + 1,
                        part: 0,
                    });
                }
            }
            (Method::SepinnN, enrichment) => {
                let cut = enrichment == Enrichment::Cutoff;
                ansatz.carriers = if cut {
                    self.cutoffs(0.0)?
                } else {
                    let whole = &problem.parts()[0];
                    Terms::Series(Series::new(
                        problem,
                        whole,
                        &self.enriched_corners(whole),
                        1.0,
                        false,
                        0,
                    ))
                };
                for (corner, exponent) in singular_terms(problem) {
                    let reach = if cut {
                        self.cutoff_radius(&problem.domain.corners[corner])
                    } else {
                        2.0
                    };
                    let carriers = Band {
                        terms: ansatz.carriers.clone(),
                        modes: 0..1,
                        part: 0,
                    };
                    let carrier = carriers
                        .holding(problem, corner, exponent)
                        .first()
                        .map(|held| held.term);
                    ansatz.fluxes.extend(carrier.map(|carrier| EdgeFlux {
                        corner,
                        exponent,
                        carrier,
                        reach,
                    }));
                }
            }
            _ => {}
        }
        Ok(ansatz)
    }

    pub(super) fn check_memory(&self, ansatz: &Ansatz, rows: usize) -> Result<(), Fault> {
        let Self { problem, plan, .. } = self;
        let modes = problem.equation.unknowns() as f64;
        let weights = Weights::count(ansatz.inputs(problem), &plan.layers)
            + ansatz.fluxes.len() * Weights::count(2, &plan.flux_layers);
        // Deep Ritz has four rows at each point, and FIPINN may double the points.
        let rows = rows
            * match plan.method {
                Method::Ritz => 4,
                Method::Fipinn => 2,
                _ => 1,
            };
        let terms = ansatz.len() as f64;
        let count = weights as f64;
        let (per_row, besides) = match plan.recipe {
            Recipe::Newton | Recipe::Staged => (count, 2.0 * count * count),
            // The gradients of each 512 rows, and the history of L-BFGS.
            Recipe::Paper => (count / 512.0, 150.0 * count * modes),
        };
        let bytes = 8.0
            * ((rows as f64 + terms)
                * (per_row + 5.0 * terms + 60.0 * modes + 4.0 * ansatz.fluxes.len() as f64)
                + besides);
        if bytes <= MOST_BYTES {
            return Ok(());
        }
        let message = format!(
            "needs {:.1} GB to train {weights} weights and {terms} singular terms on {rows} rows: the limit is {} GB, so use \
         narrower `layers`, fewer `points` or a smaller `truncation`",
            bytes / 1e9,
            MOST_BYTES / 1e9
        );
        Err(Fault::new(Place::Whole, message))
    }

    /// The points of a run with this ansatz. They are refused if they would not fit in memory.
    pub(super) fn collocations(&self, ansatz: &Ansatz) -> Result<Vec<Collocation>, Fault> {
        let Self { problem, plan, .. } = self;
        self.check_memory(ansatz, plan.points + plan.boundary_points)?;
        // A baseline gets the points that the series would need, so that all methods have the same.
        let of_part = |part: usize| match ansatz.bands.get(part) {
            Some(Band {
                terms: Terms::Series(series),
                ..
            }) => series.clone(),
            _ => self.series(part),
        };
        let series: Vec<_> = (0..problem.parts().len())
            .filter(|_| plan.enrichment != Enrichment::Cutoff)
            .map(of_part)
            .collect();
        let least = match (
            series.iter().map(|series| series.order).reduce(f64::max),
            problem.extent,
        ) {
            (Some(order), _) => least_per_edge(order) * self.axial_modes(),
            (None, Extent::Prism(_)) => least_per_edge(1.0),
            (None, Extent::Plane) => least_per_edge(4.0),
        };
        self.check_memory(
            ansatz,
            plan.points
                + plan
                    .boundary_points
                    .max(least * problem.domain.face_count()),
        )?;
        Ok(Sampler::new(self).collocations(least, &series))
    }

    /// Under strong screening u falls off as e^(−Ad) with the distance d from an edge, and so does 1 − tanh(Ad/2). Most
    /// of the first neurons start as that, each along one of the longest edges. An edge's later ones are less steep.
    fn line_edges(&self, network: &mut Weights) {
        let Some(screening) = layer_rate(&self.problem) else {
            return;
        };
        let mut curves: Vec<_> = self.problem.domain.curves().collect();
        curves.sort_by(|a, b| b.length().total_cmp(&a.length()));
        let count = 3 * network.hidden()[0] / 4;
        for (neuron, curve) in curves.iter().cycle().take(count).enumerate() {
            let slope = curve.normal(curve.middle())
                * (-screening * 0.5_f64.powi(1 + (neuron / curves.len()) as i32));
            network.aim(
                neuron,
                [slope.re, slope.im],
                1.0 - dot(slope, curve.middle()),
            );
        }
    }

    /// One untrained model, or one for each eigenmode. Their factor is yet to be set.
    pub(super) fn first_models(&self, ansatz: Ansatz) -> Result<Vec<Enriched>, Fault> {
        let Self { problem, plan, .. } = self;
        let ansatz = Arc::new(ansatz);
        self.check_memory(&ansatz, plan.points + plan.boundary_points)?;
        let mut rng = self.rng(0);
        let model = |_| {
            let main = (plan.method != Method::SeriesOnly)
                .then_some((ansatz.inputs(problem), &plan.layers));
            let shapes = main
                .into_iter()
                .chain(ansatz.fluxes.iter().map(|_| (2, &plan.flux_layers)));
            let mut networks: Vec<_> = shapes
                .map(|(inputs, hidden)| Weights::random(inputs, hidden, plan.activation, &mut rng))
                .collect();
            networks
                .iter_mut()
                .take(1)
                .for_each(|network| self.line_edges(network));
            let coefficients = vec![0.0; ansatz.len()];
            Enriched {
                ansatz: Arc::clone(&ansatz),
                factor: 1.0,
                networks,
                coefficients,
                patches: None,
            }
        };
        Ok((0..problem.equation.unknowns()).map(model).collect())
    }
}
