//! The collocation points inside the domain: evenly spread ones, and crowds where u changes fast.
//!
//! With ρ for the density of all of them together, a point p stands for the area 1/ρ(p). So
//!
//! ```text
//! Σ r(p)²/ρ(p) ≈ ∫ r²
//! ```
//!
//! for any residual r, however the points are crowded.

use super::crowd::{Crowd, CrowdShape};
use super::sampling::{LAYERED, Sampler, layer_rate, sequence};
use crate::math::{Point, Site, length, panel, quadrature::MAX_ORDER};
use crate::numerics::train::{Enrichment, Method, Recipe};
use crate::physics::diffusion::Extent;
use crate::physics::survey::Peak;
use crate::physics::{Collocation, Locus, LossPart};

/// A grading says how many interior points go into the singular corners' sectors, and where.
struct Grading {
    /// This share of the interior points is divided among the sectors.
    share: f64,
    /// This is the power of [`CrowdShape::Sector`]. A lower one crowds them towards the vertex.
    power: f64,
}

/// These points cover a cut-off's sector, in which the data are steepest.
const EVEN: Grading = Grading {
    share: 0.35,
    power: 2.0,
};
/// Without these points a network could fake a singularity, by a source that no point sees.
const GRADED: Grading = Grading {
    share: 0.15,
    power: 1.0,
};
/// These points lie nearer still to the vertex. A cut-off tempts Newton's method to fake a
/// singularity at any scale, and so does a trained γ that is off.
const STEEP: Grading = Grading {
    share: 0.15,
    power: 0.5,
};

/// A lens's points and emphasis reach this far.
const LENS_REACH: f64 = 0.5;
/// At most this many peaks without a lens get points of their own.
const MOST_PEAKS: usize = 100;
/// A wider peak than this gets none, since evenly spread points see it.
const WIDEST_PEAK: f64 = 0.3;
/// SEPINN-N counts this share of the points as outliers, by their loss for u = 0.
const FEW: f64 = 0.01;
/// No point's loss may exceed that of the least outlier by more than this factor.
const OUTLYING: f64 = 3.0;
/// To that end, a point's emphasis is lowered by no more than this factor.
const LEAST_EMPHASIS: f64 = 1e-4;

impl<'a> Sampler<'a> {
    /// Draws all the interior points.
    pub(crate) fn interior(&mut self) -> Vec<Collocation> {
        let problem = self.problem;
        let mut crowds = self.at_corners();
        let at_corners: usize = crowds.iter().map(|crowd| crowd.count).sum();
        let mut sites = self.even_sites(self.plan.points - at_corners);
        let even_density = sites.len() as f64 / problem.domain.area();

        crowds.extend(self.at_lenses());
        crowds.extend(self.at_bare_peaks());
        crowds.extend(self.in_boundary_layer());
        crowds.extend(self.in_parts());
        for crowd in &crowds {
            let cube = sequence(problem.extent.dimension(), &mut self.rng);
            for [s, t, height] in cube.take(crowd.count) {
                if let Some(at) = crowd.point(&problem.domain, s, t) {
                    sites.push(self.site(at, height));
                }
            }
        }
        let is_flat = problem.extent == Extent::Plane;
        if self.has_newton() && is_flat {
            sites.extend(self.rim_sites());
        }

        let mut collocations = Vec::with_capacity(sites.len());
        for site in sites {
            let crowded: f64 = crowds.iter().map(|crowd| crowd.density(site.at)).sum();
            collocations.push(self.inside(site, 1.0 / (even_density + crowded)));
        }
        if self.has_newton() && !is_flat && self.plan.method == Method::SepinnN {
            self.temper(&mut collocations);
        }
        collocations
    }

    /// Returns the collocation point of a site inside the domain.
    pub(crate) fn inside(&self, site: Site, measure: f64) -> Collocation {
        // A residual changes u by its integral, but counts in the loss by its square. Where it is
        // as narrow as a peak, or as large as the screening, it is therefore scaled down.
        let magnified = self
            .lenses
            .iter()
            .map(|lens| lens.spread(site.at) / LENS_REACH.powi(2))
            .fold(1.0, f64::min);
        let emphasis = magnified * (LAYERED / self.problem.reaction().sqrt()).min(1.0).powi(3);
        Collocation {
            site,
            measure,
            emphasis,
            part: if self.is_near(site.at) {
                LossPart::Near
            } else {
                LossPart::Interior
            },
            face: Locus::Inside,
        }
    }

    fn is_near(&self, at: Point) -> bool {
        self.sectors
            .iter()
            .any(|(corner, radius)| length(at - corner.at) < *radius)
    }

    fn has_newton(&self) -> bool {
        self.plan.recipe != Recipe::Paper
    }

    /// Draws up to `count` sites that cover the whole domain, and at least one.
    fn even_sites(&mut self, count: usize) -> Vec<Site> {
        let mesh = self.problem.base_mesh().rule(1).points;
        let mut sites = Vec::new();
        if self.has_newton() {
            // The mesh's points reach parts that are too thin to be hit.
            let thinned = mesh
                .iter()
                .step_by(mesh.len().div_ceil(self.plan.points / 4));
            for (&at, [height, ..]) in thinned.zip(sequence(2, &mut self.rng)) {
                sites.push(self.site(at, height));
            }
        }
        sites.extend(self.spread(count - sites.len(), self.problem.extent.dimension()));
        if sites.is_empty() {
            sites.push(self.site(mesh[0], 0.5));
        }
        sites
    }

    /// Returns sites a hair inside every face. Newton's method fits so closely that it would
    /// exploit a rim that is left to extrapolation.
    fn rim_sites(&self) -> Vec<Site> {
        let domain = &self.problem.domain;
        let mut sites = Vec::new();
        for face in 0..domain.face_count() {
            let curve = domain.face(face).0;
            let count = (self.share(curve) / 4).clamp(1, MAX_ORDER);
            for (t, _) in panel(0.0, 1.0, count) {
                let at = domain.beside(face, curve.point(t));
                sites.push(Site { at, z: 0.0 });
            }
        }
        sites
    }

    /// Returns the gradings that this kind of run needs at its singular corners.
    fn gradings(&self) -> &'static [Grading] {
        let is_flat = self.problem.extent == Extent::Plane;
        match (self.plan.enrichment, self.plan.recipe) {
            (Enrichment::Series | Enrichment::Patches, Recipe::Staged) if is_flat => {
                &[GRADED, STEEP]
            }
            (Enrichment::Series | Enrichment::Patches, _) => &[GRADED],
            // SEPINN-N reads γ from Φ on the edge itself, where only points close by hold it.
            (Enrichment::Cutoff, Recipe::Newton | Recipe::Staged)
                if is_flat || self.plan.method == Method::SepinnN =>
            {
                &[EVEN, STEEP]
            }
            (Enrichment::Cutoff, _) => &[EVEN],
        }
    }

    /// Returns the crowds in the singular corners' sectors. They are part of the plan's `points`,
    /// and all other crowds come on top of those.
    fn at_corners(&self) -> Vec<Crowd<'a>> {
        let mut crowds = Vec::new();
        for &(corner, radius) in &self.sectors {
            for &Grading { share, power } in self.gradings() {
                crowds.push(Crowd {
                    shape: CrowdShape::Sector {
                        corner,
                        radius,
                        power,
                    },
                    count: (share * self.plan.points as f64) as usize / self.sectors.len(),
                });
            }
        }
        crowds
    }

    /// Returns a crowd round each peak that has a lens.
    fn at_lenses(&self) -> Vec<Crowd<'a>> {
        let each = self.plan.points / self.lenses.len().max(2);
        self.lenses
            .iter()
            .map(|lens| Crowd::disc(lens.at, lens.width, LENS_REACH, each))
            .collect()
    }

    /// Returns whether a peak is a narrow one of the source that no other crowd covers.
    fn is_bare(&self, peak: &Peak) -> bool {
        let at = peak.site.at;
        // A cut-off's sector is crowded already.
        let is_under_cutoff = self.plan.enrichment == Enrichment::Cutoff && self.is_near(at);
        let is_clear_of_lenses = self
            .lenses
            .iter()
            .all(|lens| length(at - lens.at) > peak.size + 4.0 * lens.width);
        peak.edge.is_none() && peak.size < WIDEST_PEAK && !is_under_cutoff && is_clear_of_lenses
    }

    /// Returns crowds round the peaks that no other crowd covers.
    fn at_bare_peaks(&self) -> Vec<Crowd<'a>> {
        let peaks = self.problem.peaks.iter();
        let bare: Vec<_> = peaks.filter(|peak| self.is_bare(peak)).collect();
        let each = self.plan.points / bare.len().clamp(4, MOST_PEAKS);
        let thinned = bare.iter().step_by(bare.len().div_ceil(MOST_PEAKS).max(1));
        thinned
            .map(|peak| Crowd::disc(peak.site.at, peak.size / 8.0, peak.size, each))
            .collect()
    }

    /// Returns crowds along the edges and round the corners, if screening makes a layer there.
    fn in_boundary_layer(&self) -> Vec<Crowd<'a>> {
        let Some(screening) = layer_rate(self.problem) else {
            return Vec::new();
        };
        let domain = &self.problem.domain;
        let count = self.plan.points;
        let shape = CrowdShape::Rim {
            domain,
            depth: 1.5 / screening,
        };
        let mut crowds = vec![Crowd { shape, count }];
        let each = count / 2 / domain.corners.len();
        for corner in &domain.corners {
            crowds.push(Crowd::disc(
                corner.at,
                1.0 / screening,
                5.0 / screening,
                each,
            ));
        }
        crowds
    }

    /// Returns a crowd for each part of a general problem, if it has several. Its functions do not solve
    /// the equation, so even a small part needs more points than it has functions.
    fn in_parts(&self) -> Vec<Crowd<'a>> {
        let parts = self.problem.parts();
        if parts.len() == 1 || !self.problem.is_general() {
            return Vec::new();
        }
        let each = self.plan.points / parts.len();
        parts
            .iter()
            .map(|part| Crowd::in_part(&part.domain, each))
            .collect()
    }

    /// Returns what a point adds to the loss of u = 0.
    fn loss_of_zero(&self, point: &Collocation) -> f64 {
        let row = point.row(self.problem, self.problem.reaction());
        row.map_or(0.0, |row| row.weight * row.target.powi(2))
    }

    /// Lowers the emphasis of outliers. Where an edge meets a cap, the source may not be square
    /// integrable. A point that happens to fall close by would outweigh all the others, and Φ would
    /// bend to it alone.
    fn temper(&self, points: &mut [Collocation]) {
        let loads: Vec<_> = points
            .iter()
            .map(|point| self.loss_of_zero(point))
            .collect();
        let mut sorted = loads.clone();
        sorted.sort_by(|a, b| b.total_cmp(a));
        let most = OUTLYING * sorted[(FEW * loads.len() as f64) as usize];
        for (point, load) in points.iter_mut().zip(loads) {
            if load > most && most > 0.0 {
                point.emphasis *= (most / load).max(LEAST_EMPHASIS);
            }
        }
    }
}
