//! Where the rows sit. The points depend on the settings and the seed, but not on the method,
//! except for SEPINN-N.

use std::f64::consts::PI;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::boundary_facets::{BoundaryFacets, BoundaryPoint};
use crate::math::{Curve, Point, Site, bounds};
use crate::numerics::enrichment::{Lens, Series};
use crate::numerics::train::{Plan, Setup};
use crate::physics::diffusion::{Corner, Domain, Extent, Problem};
use crate::physics::{Collocation, Locus, LossPart};

/// Screening above this, in unit coordinates, makes a layer along the edges.
pub(super) const LAYERED: f64 = 8.0;
/// An arc of a general problem's hole needs this many times the points of another edge.
const MORE_ON_ROUND_HOLES: usize = 3;

/// Returns the screening in unit coordinates, if it is so strong that u has a layer along the
/// edges.
pub(crate) fn layer_rate(problem: &Problem) -> Option<f64> {
    Some(problem.reaction().sqrt()).filter(|&screening| screening > LAYERED)
}

/// Returns Roberts' sequence in the unit square or cube, from a random start. It is evenly spread
/// at every length.
pub(super) fn sequence(
    dimension: usize,
    rng: &mut ChaCha8Rng,
) -> impl Iterator<Item = [f64; 3]> + use<> {
    let root: f64 = if dimension == 2 {
        1.324_717_957_244_746
    } else {
        1.220_744_084_605_759_5
    };
    let start: [f64; 3] = rng.random();
    let steps = [1, 2, 3].map(|k| root.powi(-k));
    (0..u32::MAX).map(move |n| [0, 1, 2].map(|k| (start[k] + f64::from(n) * steps[k]).fract()))
}

/// The sampler draws the collocation points of one setup.
pub(crate) struct Sampler<'a> {
    pub(super) problem: &'a Problem,
    pub(super) plan: &'a Plan,
    /// This lists each singular corner with its cut-off radius.
    pub(super) sectors: Vec<(&'a Corner, f64)>,
    pub(super) lenses: &'a [Lens],
    pub(super) rng: ChaCha8Rng,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(setup: &'a Setup) -> Self {
        let Setup {
            problem,
            plan,
            lenses,
            ..
        } = setup;
        let singular = problem
            .domain
            .corners
            .iter()
            .filter(|corner| corner.is_singular());
        let sectors = singular
            .map(|corner| (corner, setup.cutoff_radius(corner)))
            .collect();
        Self {
            problem,
            plan,
            sectors,
            lenses,
            rng: setup.rng(1),
        }
    }

    /// Returns a sampler that gives other points for each `draw`.
    pub(crate) fn again(setup: &'a Setup, draw: usize) -> Self {
        Self {
            rng: setup.rng((1 << 32) + draw as u64),
            ..Self::new(setup)
        }
    }

    /// Returns the site over a point, at a share of a prism's height.
    pub(super) fn site(&self, at: Point, share: f64) -> Site {
        Site {
            at,
            z: self.problem.extent.height_at(share),
        }
    }

    /// Draws up to `count` evenly spread sites. A very thin domain may be hit by fewer.
    pub(super) fn spread(&mut self, count: usize, dimension: usize) -> Vec<Site> {
        let domain = &self.problem.domain;
        let [low, high] = bounds(domain.curves());
        let cube = sequence(dimension, &mut self.rng).take(200 * count);
        let sites = cube.map(|[s, t, u]| {
            self.site(
                low + Point::new(s * (high - low).re, t * (high - low).im),
                u,
            )
        });
        sites
            .filter(|site| domain.contains(site.at))
            .take(count)
            .collect()
    }

    /// Returns the area of one cap, divided by the prism's height.
    fn cap(&self) -> f64 {
        let domain = &self.problem.domain;
        self.problem
            .extent
            .prism()
            .map_or(0.0, |prism| domain.area() * domain.scale / prism.height())
    }

    /// Returns the number of boundary points that fall to a length, or to an area over the height.
    fn portion(&self, measure: f64) -> usize {
        let whole = self.problem.domain.perimeter() + 2.0 * self.cap();
        (self.plan.boundary_points as f64 * measure / whole) as usize
    }

    /// Returns the number of boundary points that fall to an edge.
    pub(super) fn share(&self, curve: Curve) -> usize {
        self.portion(curve.length())
    }

    /// Returns the number of points on each edge, before any are added for a series.
    pub(crate) fn counts(&self, domain: &Domain, least_per_edge: usize) -> Vec<usize> {
        let counts = domain.curves().enumerate().map(|(edge, curve)| {
            let is_on_hole = !domain.loops[0].contains(&edge);
            let has_multipoles = self.problem.is_general() && is_on_hole && !curve.is_straight();
            let least = if has_multipoles {
                MORE_ON_ROUND_HOLES * least_per_edge
            } else {
                least_per_edge
            };
            self.share(curve).max(least)
        });
        counts.collect()
    }

    /// Draws every collocation point. Each edge gets at least `least_per_edge` points, and in the
    /// plane as many as the series of its part needs.
    pub(crate) fn collocations(
        &mut self,
        least_per_edge: usize,
        series: &[Series],
    ) -> Vec<Collocation> {
        let mut collocations = self.interior();
        if self.problem.extent == Extent::Plane {
            for point in self.flat_boundary(least_per_edge, series) {
                self.add_on_face(point, 0.0, &mut collocations);
            }
        } else {
            self.add_on_sides(least_per_edge, &mut collocations);
        }
        self.add_on_floating_holes(&mut collocations);
        self.add_on_caps(&mut collocations);
        collocations
    }

    /// Returns the Gauss points on the faces of every part of a flat problem.
    fn flat_boundary(&self, least_per_edge: usize, series: &[Series]) -> Vec<BoundaryPoint> {
        let mut points = Vec::new();
        for (k, part) in self.problem.parts().iter().enumerate() {
            let counts = self.counts(&part.domain, least_per_edge);
            let mut facets = BoundaryFacets::new(&part.domain, &counts);
            facets.grade_to_peaks(self.lenses, &self.problem.peaks, &part.faces);
            if let Some(series) = series.get(k) {
                facets.resolve(&series.harmonic());
            }
            for point in facets.points() {
                let edge = part.faces[point.edge];
                points.push(BoundaryPoint { edge, ..point });
            }
        }
        points
    }

    /// Adds the points on a prism's sides. Like Gauss points, they crowd towards the vertices.
    fn add_on_sides(&mut self, least_per_edge: usize, collocations: &mut Vec<Collocation>) {
        let domain = &self.problem.domain;
        for (edge, count) in self.counts(domain, least_per_edge).into_iter().enumerate() {
            for [s, height, _] in sequence(2, &mut self.rng).take(count) {
                let fraction = 0.5 - 0.5 * (PI * s).cos();
                let weight = 0.5 * PI * (PI * s).sin() / count as f64;
                let point = BoundaryPoint::new(domain, edge, fraction, weight);
                self.add_on_face(point, height, collocations);
            }
        }
    }

    /// Adds the collocation of a point on an edge, or the two of a point on an interface. `height`
    /// is a share of a prism's.
    fn add_on_face(&self, point: BoundaryPoint, height: f64, collocations: &mut Vec<Collocation>) {
        let essential = Collocation {
            site: self.site(point.inside, height),
            measure: point.length,
            emphasis: 1.0,
            part: LossPart::Essential,
            face: Locus::BoundaryFacet(point.edge, point.at),
        };
        if let Some(edge) = self.problem.domain.edges.get(point.edge) {
            let part = edge.loss_part();
            collocations.push(Collocation { part, ..essential });
        } else {
            // Both sides of an interface bring their points, so each stands for half its length.
            let measure = 0.5 * point.length;
            for part in [LossPart::Essential, LossPart::Natural] {
                collocations.push(Collocation {
                    measure,
                    part,
                    ..essential
                });
            }
        }
    }

    /// Adds one point for the total flux of each floating hole.
    fn add_on_floating_holes(&self, collocations: &mut Vec<Collocation>) {
        let domain = &self.problem.domain;
        for &hole in &domain.floating {
            let edge = domain.loops[hole].start;
            let at = domain.edges[edge].curve.middle();
            let site = self.site(domain.beside(edge, at), 0.0);
            collocations.push(Collocation {
                part: LossPart::Natural,
                face: Locus::BoundaryFacet(edge, at),
                ..Collocation::inside(site)
            });
        }
    }

    /// Adds evenly spread points on the bottom and the top of a prism.
    fn add_on_caps(&mut self, collocations: &mut Vec<Collocation>) {
        let Some(prism) = self.problem.extent.prism() else {
            return;
        };
        for (cap, operator) in prism.caps().into_iter().enumerate() {
            let count = self.portion(self.cap()).max(self.plan.boundary_points / 20);
            let sites = self.spread(count, 2);
            let measure = self.cap() / sites.len() as f64;
            for site in sites {
                collocations.push(Collocation {
                    site: Site {
                        z: prism.z[cap],
                        ..site
                    },
                    measure,
                    emphasis: 1.0,
                    part: operator.into(),
                    face: Locus::Cap(cap),
                });
            }
        }
    }
}
