//! Where the rows sit. The points depend on the settings and the seed, but not on the method, except for SEPINN-N.

use std::f64::consts::PI;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::boundary_facets::{BoundaryFacets, BoundaryPoint};
use super::crowd::{Crowd, Shape};
use super::{Collocation, Face, Part};
use crate::math::{Curve, Point, Site, bounds, length, panel, quadrature::MAX_ORDER};
use crate::model::{Corner, Domain, Extent, Peak, Problem};
use crate::numerics::enrichment::{Lens, Series};
use crate::numerics::train::{Enrichment, Method, Plan, Recipe, Setup};

/// A share of the interior points that goes into the singular corners' sectors, and the power of [`Shape::Sector`].
type Grading = (f64, f64);
/// For a cut-off, under which the data are steepest.
const EVEN: Grading = (0.35, 2.0);
/// Without these a network could fake a singularity between the points, by a source that none of them sees.
const GRADED: Grading = (0.15, 1.0);
/// A cut-off tempts Newton's method to do just that in its place, at any scale. So does a trained γ that is off.
const STEEP: Grading = (0.15, 0.5);
/// Screening above this, in unit coordinates, makes a layer along the edges.
const LAYERED: f64 = 8.0;
/// A lens's points and emphasis reach this far.
const LENS_REACH: f64 = 0.5;
/// The most peaks without a lens that get points of their own.
const MOST_PEAKS: usize = 100;
/// Evenly spread points see a wider one.
const WIDEST_PEAK: f64 = 0.3;
/// No point's share of the first loss is above that which this part of them exceed, times `OUTLYING`.
const FEW: f64 = 0.01;
const OUTLYING: f64 = 3.0;
const LEAST_EMPHASIS: f64 = 1e-4;

/// The screening in unit coordinates, if it is so strong that u has a layer along the edges.
pub(crate) fn layer_rate(problem: &Problem) -> Option<f64> {
    Some(problem.reaction().sqrt()).filter(|&screening| screening > LAYERED)
}

/// Roberts' sequence in the unit square or cube, from a random start: evenly spread at every length.
fn sequence(dimension: usize, rng: &mut ChaCha8Rng) -> impl Iterator<Item = [f64; 3]> + use<> {
    let root: f64 = if dimension == 2 {
        1.324_717_957_244_746
    } else {
        1.220_744_084_605_759_5
    };
    let start: [f64; 3] = rng.random();
    let steps = [1, 2, 3].map(|k| root.powi(-k));
    (0..u32::MAX).map(move |n| [0, 1, 2].map(|k| (start[k] + f64::from(n) * steps[k]).fract()))
}

pub(crate) struct Sampler<'a> {
    problem: &'a Problem,
    plan: &'a Plan,
    /// Each singular corner with its cut-off radius.
    sectors: Vec<(&'a Corner, f64)>,
    lenses: &'a [Lens],
    rng: ChaCha8Rng,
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

    /// One that gives other points for each `draw`.
    pub(crate) fn again(setup: &'a Setup, draw: usize) -> Self {
        Self {
            rng: setup.rng((1 << 32) + draw as u64),
            ..Self::new(setup)
        }
    }

    fn site(&self, at: Point, share: f64) -> Site {
        Site {
            at,
            z: self.problem.extent.height_at(share),
        }
    }

    fn is_near(&self, at: Point) -> bool {
        self.sectors
            .iter()
            .any(|(corner, radius)| length(at - corner.at) < *radius)
    }

    /// The collocation point of a site inside the domain.
    pub(crate) fn inside(&self, site: Site, measure: f64) -> Collocation {
        // A residual harms u by its integral, but counts in the loss by its square. Where it is as narrow as a peak, or as
        // large as the screening, it is therefore scaled down.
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
                Part::Near
            } else {
                Part::Interior
            },
            face: Face::Inside,
        }
    }

    /// Up to `count` evenly spread sites. A very thin domain may be hit by fewer.
    fn spread(&mut self, count: usize, dimension: usize) -> Vec<Site> {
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

    /// The points in the singular corners' sectors. They are part of the count.
    fn at_corners(&self) -> Vec<Crowd<'a>> {
        let gradings: &[Grading] =
            match (self.plan.enrichment, self.plan.recipe, self.problem.extent) {
                (Enrichment::Series | Enrichment::Patches, Recipe::Staged, Extent::Plane) => {
                    &[GRADED, STEEP]
                }
                (Enrichment::Series | Enrichment::Patches, ..) => &[GRADED],
                (Enrichment::Cutoff, Recipe::Newton | Recipe::Staged, Extent::Plane) => {
                    &[EVEN, STEEP]
                }
                // γ is read from Φ on the edge itself, where only points close by hold it.
                (Enrichment::Cutoff, Recipe::Newton | Recipe::Staged, _)
                    if self.plan.method == Method::SepinnN =>
                {
                    &[EVEN, STEEP]
                }
                (Enrichment::Cutoff, ..) => &[EVEN],
            };
        let of_sector = |&(corner, radius): &(&'a Corner, f64)| {
            gradings.iter().map(move |&(share, power)| Crowd {
                shape: Shape::Sector {
                    corner,
                    radius,
                    power,
                },
                count: (share * self.plan.points as f64) as usize / self.sectors.len(),
            })
        };
        self.sectors.iter().flat_map(of_sector).collect()
    }

    /// The points in the source's peaks, and in the layer that screening makes. They come on top of the count.
    fn at_data(&self) -> Vec<Crowd<'a>> {
        let problem = self.problem;
        let count = self.plan.points;
        let disc = |centre, inner, outer, count| Crowd {
            shape: Shape::Disc {
                centre,
                inner,
                outer,
            },
            count,
        };
        let each = count / self.lenses.len().max(2);
        let mut crowds: Vec<_> = self
            .lenses
            .iter()
            .map(|lens| disc(lens.at, lens.width, LENS_REACH, each))
            .collect();
        // A cut-off's sector is crowded already.
        let is_cut = |at: Point| self.plan.enrichment == Enrichment::Cutoff && self.is_near(at);
        let is_bare = |peak: &&Peak| {
            peak.edge.is_none()
                && peak.size < WIDEST_PEAK
                && !is_cut(peak.site.at)
                && self
                    .lenses
                    .iter()
                    .all(|lens| length(peak.site.at - lens.at) > peak.size + 4.0 * lens.width)
        };
        let bare: Vec<_> = problem.peaks.iter().filter(is_bare).collect();
        let each = count / bare.len().clamp(4, MOST_PEAKS);
        let thinned = bare.iter().step_by(bare.len().div_ceil(MOST_PEAKS).max(1));
        crowds.extend(thinned.map(|peak| disc(peak.site.at, peak.size / 8.0, peak.size, each)));
        if let Some(screening) = layer_rate(problem) {
            crowds.push(Crowd {
                shape: Shape::Rim {
                    domain: &problem.domain,
                    depth: 1.5 / screening,
                },
                count,
            });
            let each = count / 2 / problem.domain.corners.len();
            crowds.extend(
                problem
                    .domain
                    .corners
                    .iter()
                    .map(|corner| disc(corner.at, 1.0 / screening, 5.0 / screening, each)),
            );
        }
        crowds
    }

    pub(crate) fn interior(&mut self) -> Vec<Collocation> {
        let problem = self.problem;
        let count = self.plan.points;
        let dimension = self.problem.extent.dimension();
        let mut crowds = self.at_corners();
        let has_newton = self.plan.recipe != Recipe::Paper;
        // The mesh's points reach parts that are too thin to be hit.
        let mesh = problem.base_mesh().rule(1).points;
        let thinned = mesh.iter().step_by(mesh.len().div_ceil(count / 4));
        let mut sites = Vec::new();
        if has_newton {
            sites.extend(
                thinned
                    .zip(sequence(2, &mut self.rng))
                    .map(|(&at, [u, ..])| self.site(at, u)),
            );
        }
        let even = count - crowds.iter().map(|crowd| crowd.count).sum::<usize>();
        sites.extend(self.spread(even - sites.len(), dimension));
        if sites.is_empty() {
            sites.push(self.site(mesh[0], 0.5));
        }
        let evenly = sites.len() as f64 / problem.domain.area();
        crowds.extend(self.at_data());
        for crowd in &crowds {
            let cube = sequence(dimension, &mut self.rng).take(crowd.count);
            sites.extend(
                cube.filter_map(|[s, t, u]| {
                    Some(self.site(crowd.point(&problem.domain, s, t)?, u))
                }),
            );
        }
        let density = |p: Point| evenly + crowds.iter().map(|crowd| crowd.density(p)).sum::<f64>();
        let mut collocations: Vec<_> = sites
            .into_iter()
            .map(|site| self.inside(site, 1.0 / density(site.at)))
            .collect();
        if has_newton && problem.extent == Extent::Plane {
            // Newton's method fits so closely that it would exploit a rim that is left to extrapolation.
            for face in 0..problem.domain.face_count() {
                let curve = problem.domain.face(face).0;
                for (t, _) in panel(0.0, 1.0, (self.share(curve) / 4).clamp(1, MAX_ORDER)) {
                    let at = problem.domain.beside(face, curve.point(t));
                    collocations.push(self.inside(Site { at, z: 0.0 }, 1.0 / density(at)));
                }
            }
        } else if has_newton && self.plan.method == Method::SepinnN {
            self.temper(&mut collocations);
        }
        collocations
    }

    /// Where an edge meets a cap, the source may not be square integrable. A point that happens to fall close by would
    /// outweigh all the others, and Φ would bend to it alone.
    fn temper(&self, points: &mut [Collocation]) {
        let load = |point: &Collocation| {
            point
                .row(self.problem, self.problem.reaction())
                .map_or(0.0, |row| row.weight * row.target.powi(2))
        };
        let loads: Vec<_> = points.iter().map(load).collect();
        let mut sorted = loads.clone();
        sorted.sort_by(|a, b| b.total_cmp(a));
        let most = OUTLYING * sorted[(FEW * loads.len() as f64) as usize];
        for (point, load) in points
            .iter_mut()
            .zip(loads)
            .filter(|&(_, load)| load > most && most > 0.0)
        {
            point.emphasis *= (most / load).max(LEAST_EMPHASIS);
        }
    }

    /// The area of one cap, over the height.
    fn cap(&self) -> f64 {
        let domain = &self.problem.domain;
        self.problem
            .extent
            .prism()
            .map_or(0.0, |prism| domain.area() * domain.scale / prism.height())
    }

    /// The boundary points that fall to a length, or to an area over the height.
    fn portion(&self, measure: f64) -> usize {
        let whole = self.problem.domain.perimeter() + 2.0 * self.cap();
        (self.plan.boundary_points as f64 * measure / whole) as usize
    }

    fn share(&self, curve: Curve) -> usize {
        self.portion(curve.length())
    }

    /// The number of points on each edge, before any are added for a series.
    pub(crate) fn counts(&self, domain: &Domain, least_per_edge: usize) -> Vec<usize> {
        domain
            .curves()
            .map(|curve| self.share(curve).max(least_per_edge))
            .collect()
    }

    /// Every collocation point. Each edge gets at least `least_per_edge` points, and in the plane as many as the series
    /// of its part needs.
    pub(crate) fn collocations(
        &mut self,
        least_per_edge: usize,
        series: &[Series],
    ) -> Vec<Collocation> {
        let problem = self.problem;
        let domain = &self.problem.domain;
        let mut collocations = self.interior();
        let mut places: Vec<(BoundaryPoint, f64)> = Vec::new();
        if problem.extent == Extent::Plane {
            for (k, part) in problem.parts().iter().enumerate() {
                let mut boundary_facets =
                    BoundaryFacets::new(&part.domain, &self.counts(&part.domain, least_per_edge));
                boundary_facets.grade_to_peaks(self.lenses, &problem.peaks, &part.faces);
                if let Some(series) = series.get(k) {
                    boundary_facets.resolve(&series.harmonic());
                }
                places.extend(boundary_facets.points().into_iter().map(|point| {
                    (
                        BoundaryPoint {
                            edge: part.faces[point.edge],
                            ..point
                        },
                        0.0,
                    )
                }));
            }
        } else {
            for (edge, count) in self.counts(domain, least_per_edge).into_iter().enumerate() {
                // Crowded towards the ends of the edge, like Gauss points.
                let place = |[s, u, _]: [f64; 3]| {
                    let fraction = 0.5 - 0.5 * (PI * s).cos();
                    let weight = 0.5 * PI * (PI * s).sin() / count as f64;
                    (
                        BoundaryPoint::new(&problem.domain, edge, fraction, weight),
                        u,
                    )
                };
                places.extend(sequence(2, &mut self.rng).take(count).map(place));
            }
        }
        for (point, level) in places {
            let site = self.site(point.inside, level);
            let face = Face::BoundaryFacet(point.edge, point.at);
            let facet = |part, share: f64| Collocation {
                site,
                measure: share * point.length,
                emphasis: 1.0,
                part,
                face,
            };
            match domain.edges.get(point.edge) {
                Some(edge) => collocations.push(facet(edge.operator.into(), 1.0)),
                // Both sides of an interface bring their points.
                None => collocations
                    .extend([Part::Essential, Part::Natural].map(|part| facet(part, 0.5))),
            }
        }
        for edge in domain.floating.iter().map(|&hole| domain.loops[hole].start) {
            let at = domain.edges[edge].curve.middle();
            let site = self.site(domain.beside(edge, at), 0.0);
            collocations.push(Collocation {
                part: Part::Natural,
                face: Face::BoundaryFacet(edge, at),
                ..Collocation::inside(site)
            });
        }
        if let Some(prism) = problem.extent.prism() {
            for (cap, operator) in prism.caps().into_iter().enumerate() {
                let sites = self.spread(
                    self.portion(self.cap()).max(self.plan.boundary_points / 20),
                    2,
                );
                let measure = self.cap() / sites.len() as f64;
                let part = operator.into();
                let face = Face::Cap(cap);
                collocations.extend(sites.into_iter().map(|site| Collocation {
                    site: Site {
                        z: prism.z[cap],
                        ..site
                    },
                    measure,
                    emphasis: 1.0,
                    part,
                    face,
                }));
            }
        }
        collocations
    }
}
