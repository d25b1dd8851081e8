//! The choice of the functions that are added to the network.
//!
//! ```text
//! sepinn        u = w + Σ c · s            s runs over a series, or over the paper's cut-offs
//! sepinn-n      u = w + Σ Φ(r, z) · s      Φ is a second network along a prism's edge
//! series-only   u = Σ c · s + polynomials
//! the others    u = w
//! ```
//!
//! On a prism, each coefficient c is a truncated series in z.

use super::Setup;
use super::points::least_per_edge;
use crate::geometry::CornerKind;
use crate::math::Rule;
use crate::notation::rounded;
use crate::numerics::enrichment::WilliamsSeries;
use crate::numerics::enrichment::{Cutoff, FrozenSeries, Lens, Polynomials, Series, Terms};
use crate::numerics::solution::enriched::{Band, EdgeFlux};
use crate::numerics::solution::{Ansatz, singular_terms};
use crate::numerics::train::collocation::{MisfitGoal, Sampler, grow};
use crate::numerics::train::{Enrichment, Method};
use crate::physics::diffusion::{Corner, Extent, Part};
use crate::physics::elasticity::Elastic;
use crate::physics::{Fault, Place};

/// A series' order is lowered until it has at most this many functions, over all z-modes.
const MOST_FUNCTIONS: usize = 700;
/// The corners may take this many of the functions where poles can have the rest.
const MOST_POWERS: usize = 400;
/// A series that needs more functions than this, with its poles, gives way to patches where those
/// are allowed.
const MOST_PLAIN: usize = 400;
/// On a general problem, each part gets the polynomials of this degree beside the network.
const PART_DEGREE: usize = 5;
/// This many interior points are enough to tell the size of a solution.
const INNER_POINTS: usize = 200;

/// This is the series of one part, after poles have been added to it.
struct GrownSeries {
    series: Series,
    /// This is true if the series has kept its full order, and can follow the part's edges.
    suffices: bool,
}

impl Setup {
    /// Returns the ansatz with one series for each part.
    pub(in crate::numerics::train) fn ansatz(&self) -> Result<Ansatz, Fault> {
        self.ansatz_of(|part| self.series(part))
    }

    /// Returns an ansatz with this problem's exponents, and with the poles and the lenses of one for a
    /// problem of the same shape. So its terms change smoothly with the problem's coefficients.
    pub(in crate::numerics::train) fn ansatz_like(&self, other: &Ansatz) -> Result<Ansatz, Fault> {
        let ansatz = self.ansatz_of(|part| match &other.bands[part].terms {
            Terms::Series(series) => Series {
                poles: series.poles.clone(),
                ..self.corner_series(part)
            },
            _ => self.corner_series(part),
        })?;
        Ok(Ansatz {
            lenses: other.lenses.clone(),
            ..ansatz
        })
    }

    /// Returns the ansatz for a least-squares fit of the terms, or `None` if patches are to take
    /// their place. They do so where u is not smooth inside, or where one series cannot follow the
    /// edges.
    pub(in crate::numerics::train) fn ansatz_unless_patches(
        &self,
    ) -> Result<Option<Ansatz>, Fault> {
        let Self { problem, plan, .. } = self;
        if !self.allows_patches() {
            return self.ansatz().map(Some);
        }
        let is_rough = problem.elastic().is_some()
            || problem.parts().len() > 1
            || problem.fitted().is_some()
            || problem.domain.has_bent_slit()
            || Lens::are_used_up(&self.lenses);
        if plan.enrichment == Enrichment::Patches || is_rough {
            return Ok(None);
        }
        let grown = self.grown_series(0, MOST_PLAIN);
        if !grown.suffices {
            return Ok(None);
        }
        self.ansatz_of(|_| grown.series.clone()).map(Some)
    }

    /// Returns the ansatz of the plan's method. `series` gives the series for a part's index.
    fn ansatz_of(&self, series: impl Fn(usize) -> Series) -> Result<Ansatz, Fault> {
        let mut ansatz = Ansatz::bare(self.lenses.clone());
        if let Some(elastic) = self.problem.elastic() {
            if self.plan.method.is_enriched() {
                ansatz.bands =
                    self.bands(|part| Terms::Williams(self.williams_series(elastic, part)));
            }
            return Ok(ansatz);
        }
        match (self.plan.method, self.plan.enrichment) {
            (Method::Sepinn | Method::SeriesOnly, Enrichment::Series)
                if self.problem.is_general() =>
            {
                ansatz.bands = self.bands(|part| Terms::Frozen(self.frozen_series(part)));
                let is_alone = self.plan.method == Method::SeriesOnly;
                let degree = if is_alone { self.degree } else { PART_DEGREE };
                if let Some(polynomials) = self
                    .polynomials(degree)
                    .filter(|_| is_alone || self.plan.series_order > 1.0)
                {
                    ansatz
                        .bands
                        .extend(self.bands(|_| Terms::Polynomials(polynomials)));
                }
                if is_alone {
                    ansatz.lenses.clear();
                }
            }
            (Method::Sepinn, Enrichment::Series | Enrichment::Patches) => {
                ansatz.bands = self.bands(|part| Terms::Series(series(part)));
            }
            (Method::Sepinn, Enrichment::Cutoff) => ansatz.bands = self.cutoff_bands()?,
            (Method::SeriesOnly, _) => {
                ansatz.bands = self.bands(|part| Terms::Series(series(part)));
                if let Some(polynomials) = self.polynomials(self.degree) {
                    ansatz
                        .bands
                        .extend(self.bands(|_| Terms::Polynomials(polynomials)));
                }
                ansatz.lenses.clear();
            }
            (Method::SepinnN, _) => {
                ansatz.carriers = self.flux_carriers()?;
                ansatz.fluxes = self.edge_fluxes(&ansatz.carriers);
            }
            _ => {}
        }
        Ok(ansatz)
    }

    /// Returns one band for each part, with the terms that `terms` gives for the part's index.
    fn bands(&self, terms: impl Fn(usize) -> Terms) -> Vec<Band> {
        (0..self.problem.parts().len())
            .map(|part| Band {
                terms: terms(part),
                modes: 0..self.axial_modes(),
                part,
            })
            .collect()
    }

    /// Returns the indices of those corners of a part that get singular functions.
    fn enriched_corners(&self, part: &Part) -> Vec<usize> {
        let corners = &part.domain.corners;
        (0..corners.len())
            .filter(|&i| self.plan.enriches(&corners[i]) && corners[i].kind != CornerKind::Seam)
            .collect()
    }

    /// Returns the series of the part of a solid or a flow with this index.
    fn williams_series(&self, elastic: Elastic<'_>, index: usize) -> WilliamsSeries {
        let parts = self.problem.parts();
        let corners = self.enriched_corners(&parts[index]);
        WilliamsSeries::new(
            elastic,
            &self.problem.domain,
            (&parts[index], &corners),
            self.plan.series_order,
            MOST_PLAIN / parts.len(),
        )
    }

    /// Returns the series of a general problem's part with this index.
    fn frozen_series(&self, index: usize) -> FrozenSeries {
        let parts = self.problem.parts();
        let corners = self.enriched_corners(&parts[index]);
        // The parts share the points on their borders, which more functions would slip between.
        let most = MOST_FUNCTIONS / parts.len();
        FrozenSeries::new(
            &self.problem,
            &parts[index],
            &corners,
            self.plan.series_order,
            most,
        )
    }

    /// Returns the series of the part with this index, with its poles.
    pub(super) fn series(&self, index: usize) -> Series {
        self.grown_series(index, MOST_FUNCTIONS).series
    }

    /// Tells whether the series of a part gets poles. They would stand in for the functions of a corner that
    /// was switched off on purpose.
    fn has_poles(&self, part: &Part) -> bool {
        let mut corners = part.domain.corners.iter();
        self.problem.extent == Extent::Plane && corners.all(|corner| self.plan.enriches(corner))
    }

    /// With more than two parts, each gets only a share of the allowed functions: one over this number.
    fn sharers(&self) -> usize {
        self.problem.parts().len().div_ceil(2)
    }

    /// Builds the series of the corners of the part with this index.
    fn corner_series(&self, index: usize) -> Series {
        let problem = &*self.problem;
        let part = &problem.parts()[index];
        let most = if self.has_poles(part) {
            MOST_POWERS
        } else {
            MOST_FUNCTIONS / self.axial_modes()
        };
        let screened = problem.reaction() > 0.0
            || problem.equation.is_eigen()
            || problem.extent != Extent::Plane;
        let enriched = self.enriched_corners(part);
        Series::new(
            problem,
            part,
            &enriched,
            self.plan.series_order,
            screened,
            most / self.sharers(),
        )
    }

    /// Builds the series of a part, and adds poles to it up to `most_with_poles` functions.
    fn grown_series(&self, index: usize, most_with_poles: usize) -> GrownSeries {
        let problem = &*self.problem;
        let part = &problem.parts()[index];
        let order = self.plan.series_order;
        let mut series = self.corner_series(index);
        series.mirror_wells(problem, &part.domain);

        let mut suffices = series.order == order;
        if self.has_poles(part) && (suffices || most_with_poles == MOST_FUNCTIONS) {
            let counts = Sampler::new(self).counts(&part.domain, least_per_edge(series.order));
            let inner = self.rule_in_part(index);
            let goal = MisfitGoal::new(order, self.tolerance);
            let most = most_with_poles / self.sharers();
            suffices &= grow(&mut series, &part.domain, &inner, &counts, goal, most);
        }
        GrownSeries { series, suffices }
    }

    /// Returns a rough quadrature rule over the part with this index.
    fn rule_in_part(&self, index: usize) -> Rule {
        let mut rule = self.problem.base_mesh().rule(1);
        let weighted_points = rule.points.iter().zip(&rule.weights);
        (rule.points, rule.weights) = weighted_points
            .filter(|&(&p, _)| self.problem.part_at(p) == index)
            .unzip();
        rule.thinned(INNER_POINTS)
    }

    /// Returns the polynomials of a degree, or of a lower one if they would be too many.
    fn polynomials(&self, degree: usize) -> Option<Polynomials> {
        let copies = self.axial_modes() * self.problem.parts().len();
        (0..=degree)
            .rev()
            .map(|degree| Polynomials::new(&self.problem.domain, degree))
            .find(|all| all.degree <= 2 || all.len() * copies <= 2 * MOST_FUNCTIONS)
    }

    /// Returns one band of cut-off functions for each z-mode, since each decays at its own rate.
    fn cutoff_bands(&self) -> Result<Vec<Band>, Fault> {
        let problem = &*self.problem;
        let mut bands = Vec::new();
        for mode in 0..self.axial_modes() {
            let axial = problem.extent.mode(mode);
            let rate = axial.map_or(0.0, |axial| axial.wavenumber * problem.domain.scale);
            bands.push(Band {
                terms: self.cutoffs(problem.reaction() + rate * rate)?,
                modes: mode..mode + 1,
                part: 0,
            });
        }
        Ok(bands)
    }

    /// Returns the paper's singular functions, each with its cut-off, for a reaction coefficient.
    fn cutoffs(&self, reaction: f64) -> Result<Terms, Fault> {
        let mut terms = Vec::new();
        for (index, exponent) in singular_terms(&self.problem) {
            let corner = &self.problem.domain.corners[index];
            if self.plan.enriches(corner) {
                self.check_cutoff_radius(corner)?;
                terms.push(Cutoff::new(
                    index,
                    exponent,
                    self.cutoff_radius(corner),
                    reaction,
                ));
            }
        }
        Ok(Terms::Cutoff(terms))
    }

    /// Refuses a given cut-off radius that reaches from this corner past another edge.
    fn check_cutoff_radius(&self, corner: &Corner) -> Result<(), Fault> {
        let room = corner.clearance * self.problem.domain.scale;
        if let Some(radius) = self.plan.cutoff_radius
            && radius > room * (1.0 + 1e-9)
        {
            let most = rounded(room, 10);
            let message = format!(
                "is {radius}, which reaches from vertex {} past another edge: use at most {most}",
                corner.id
            );
            return Err(Fault::new(Place::Setting("cutoff_radius"), message).at(corner.user_at));
        }
        Ok(())
    }

    /// Returns the singular functions that the networks Φ of SEPINN-N multiply.
    fn flux_carriers(&self) -> Result<Terms, Fault> {
        if self.plan.enrichment == Enrichment::Cutoff {
            return self.cutoffs(0.0);
        }
        let whole = &self.problem.parts()[0];
        let corners = self.enriched_corners(whole);
        let series = Series::new(&self.problem, whole, &corners, 1.0, false, 0);
        Ok(Terms::Series(series))
    }

    /// Returns one edge flux Φ for each singular function that is among the carriers.
    fn edge_fluxes(&self, carriers: &Terms) -> Vec<EdgeFlux> {
        let problem = &*self.problem;
        let band = Band {
            terms: carriers.clone(),
            modes: 0..1,
            part: 0,
        };
        let mut fluxes = Vec::new();
        for (corner, exponent) in singular_terms(problem) {
            let reach = if self.plan.enrichment == Enrichment::Cutoff {
                self.cutoff_radius(&problem.domain.corners[corner])
            } else {
                2.0
            };
            if let Some(held) = band.holding(problem, corner, exponent).first() {
                fluxes.push(EdgeFlux {
                    corner,
                    exponent,
                    carrier: held.term,
                    reach,
                });
            }
        }
        fluxes
    }
}
