//! Where the rows sit. The points depend on the settings and the seed, but not on the method.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::walls::{WallPoint, Walls};
use super::{Collocation, Face, Part};
use crate::math::{Point, Site, bounding_box, length, panel, quadrature::MAX_ORDER};
use crate::model::{Corner, Edge, Extent, Problem};
use crate::numerics::enrichment::Series;
use crate::numerics::train::{Enrichment, Plan, Recipe, Setup};

/// A share of the interior points that goes into the singular corners' sectors. Of these, the part within a share t of
/// the sector's radius is t to the given power.
type Crowd = (f64, f64);
/// For a cut-off, under which the data are steepest.
const EVEN: Crowd = (0.35, 2.0);
/// Without these a network could fake a singularity between the points, by a source that none of them sees.
const GRADED: Crowd = (0.15, 1.0);
/// A cut-off tempts Newton's method to do just that in its place, at any scale.
const STEEP: Crowd = (0.15, 0.5);

/// Roberts' sequence in the unit square or cube, from a random start: evenly spread at every length.
fn sequence(dimension: usize, rng: &mut ChaCha8Rng) -> impl Iterator<Item = [f64; 3]> + use<> {
    let root: f64 = if dimension == 2 { 1.324_717_957_244_746 } else { 1.220_744_084_605_759_5 };
    let (start, steps): ([f64; 3], _) = (rng.random(), [1, 2, 3].map(|k| root.powi(-k)));
    (0..u32::MAX).map(move |n| [0, 1, 2].map(|k| (start[k] + f64::from(n) * steps[k]).fract()))
}

pub(crate) struct Sampler<'a> {
    problem: &'a Problem,
    plan: &'a Plan,
    /// Each singular corner with its cut-off radius.
    sectors: Vec<(&'a Corner, f64)>,
    rng: ChaCha8Rng,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(setup: &'a Setup) -> Self {
        let Setup { problem, plan } = setup;
        let singular = problem.domain.corners.iter().filter(|corner| corner.is_singular());
        let mut rng = ChaCha8Rng::seed_from_u64(plan.seed);
        rng.set_stream(1);
        let sectors = singular.map(|corner| (corner, setup.cutoff_radius(corner))).collect();
        Self { problem, plan, sectors, rng }
    }

    fn site(&self, at: Point, share: f64) -> Site {
        Site { at, z: self.problem.extent.height_at(share) }
    }

    /// The collocation point of a site inside the domain.
    pub(crate) fn inside(&self, site: Site, measure: f64) -> Collocation {
        let near = self.sectors.iter().any(|(corner, radius)| length(site.at - corner.at) < *radius);
        Collocation { site, measure, part: if near { Part::Near } else { Part::Interior }, face: Face::Inside }
    }

    /// Up to `count` evenly spread sites. A very thin domain may be hit by fewer.
    fn spread(&mut self, count: usize, dimension: usize) -> Vec<Site> {
        let domain = &self.problem.domain;
        let [low, high] = bounding_box(domain.edges.iter().map(|edge| edge.curve.start));
        let cube = sequence(dimension, &mut self.rng).take(200 * count);
        let sites = cube.map(|[s, t, u]| self.site(low + Point::new(s * (high - low).re, t * (high - low).im), u));
        sites.filter(|site| domain.contains(site.at)).take(count).collect()
    }

    fn interior(&mut self) -> Vec<Collocation> {
        let (problem, count) = (self.problem, self.plan.points);
        let crowds: &[Crowd] = match (self.plan.enrichment, self.plan.recipe) {
            (Enrichment::Series, _) => &[GRADED],
            (Enrichment::Cutoff, Recipe::Newton) if problem.extent == Extent::Plane => &[EVEN, STEEP],
            (Enrichment::Cutoff, _) => &[EVEN],
        };
        let sectors = self.sectors.len().max(1);
        let crowds: Vec<_> =
            crowds.iter().map(|&(share, power)| ((share * count as f64) as usize / sectors, power)).collect();
        // The mesh's points reach parts that are too thin to be hit.
        let mesh = problem.base_mesh.rule(1).points;
        let thinned = mesh.iter().step_by(mesh.len().div_ceil(count / 4));
        let mut sites = Vec::new();
        if self.plan.recipe == Recipe::Newton {
            sites.extend(thinned.zip(sequence(2, &mut self.rng)).map(|(&at, [u, ..])| self.site(at, u)));
        }
        let even = count - crowds.iter().map(|(each, _)| each * self.sectors.len()).sum::<usize>();
        sites.extend(self.spread(even - sites.len(), problem.extent.dimension()));
        if sites.is_empty() {
            sites.push(self.site(mesh[0], 0.5));
        }
        let evenly = sites.len() as f64 / problem.domain.area();
        for ((corner, radius), &(each, power)) in
            self.sectors.clone().into_iter().flat_map(|sector| crowds.iter().map(move |crowd| (sector, crowd)))
        {
            let cube = sequence(problem.extent.dimension(), &mut self.rng).take(each);
            sites.extend(cube.map(|[s, t, u]| {
                self.site(corner.at + corner.ray(corner.angle * t) * (radius * s.powf(1.0 / power)), u)
            }));
        }
        let density = |p: Point| {
            let within = |&&(corner, radius): &&(&Corner, f64)| {
                length(p - corner.at) < radius && (0.0..=corner.angle).contains(&corner.theta(p - corner.at))
            };
            let crowd = |(corner, radius): &(&Corner, f64)| {
                let part = |&(each, power): &(usize, f64)| {
                    power * each as f64 * (length(p - corner.at) / radius).powf(power - 2.0)
                };
                crowds.iter().map(part).sum::<f64>() / (corner.angle * radius * radius)
            };
            evenly + self.sectors.iter().filter(within).map(crowd).sum::<f64>()
        };
        let mut collocations: Vec<_> =
            sites.into_iter().map(|site| self.inside(site, 1.0 / density(site.at))).collect();
        if self.plan.recipe == Recipe::Newton && problem.extent == Extent::Plane {
            // Newton's method fits so closely that it would exploit a rim that is left to extrapolation.
            for edge in &problem.domain.edges {
                for (t, _) in panel(0.0, 1.0, (self.share(edge) / 4).clamp(1, MAX_ORDER)) {
                    let at = edge.just_inside(edge.curve.point(t));
                    collocations.push(self.inside(Site { at, z: 0.0 }, 1.0 / density(at)));
                }
            }
        }
        collocations
    }

    /// The area of one cap, over the height.
    fn cap(&self) -> f64 {
        let domain = &self.problem.domain;
        self.problem.extent.prism().map_or(0.0, |prism| domain.area() * domain.scale / prism.height())
    }

    /// The boundary points that fall to a length, or to an area over the height.
    fn portion(&self, measure: f64) -> usize {
        let whole = self.problem.domain.perimeter() + 2.0 * self.cap();
        (self.plan.boundary_points as f64 * measure / whole) as usize
    }

    fn share(&self, edge: &Edge) -> usize {
        self.portion(edge.curve.length())
    }

    /// The number of points on each edge, before any are added for a series.
    pub(crate) fn counts(&self, least_per_edge: usize) -> Vec<usize> {
        self.problem.domain.edges.iter().map(|edge| self.share(edge).max(least_per_edge)).collect()
    }

    /// Every collocation point. Each edge gets at least `least_per_edge` points, and in the plane as many as `series` needs.
    pub(crate) fn collocations(&mut self, least_per_edge: usize, series: Option<&Series>) -> Vec<Collocation> {
        let (problem, counts, mut collocations) = (self.problem, self.counts(least_per_edge), self.interior());
        let mut places: Vec<(WallPoint, f64)> = Vec::new();
        if problem.extent == Extent::Plane {
            let mut walls = Walls::new(&problem.domain, &counts);
            if let Some(series) = series {
                walls.resolve(&series.harmonic());
            }
            places.extend(walls.points().into_iter().map(|point| (point, 0.0)));
        } else {
            for (edge, count) in counts.into_iter().enumerate() {
                // Crowded towards the ends of the edge, like Gauss points.
                let place = |[s, u, _]: [f64; 3]| {
                    let (fraction, weight) = (0.5 - 0.5 * (PI * s).cos(), 0.5 * PI * (PI * s).sin() / count as f64);
                    (WallPoint::new(&problem.domain, edge, fraction, weight), u)
                };
                places.extend(sequence(2, &mut self.rng).take(count).map(place));
            }
        }
        collocations.extend(places.into_iter().map(|(point, level)| Collocation {
            site: self.site(point.inside, level),
            measure: point.length,
            part: problem.domain.edges[point.edge].operator.into(),
            face: Face::Wall(point.edge, point.at),
        }));
        if let Some(prism) = problem.extent.prism() {
            for (cap, operator) in prism.caps().into_iter().enumerate() {
                let sites = self.spread(self.portion(self.cap()).max(self.plan.boundary_points / 20), 2);
                let (measure, part, face) = (self.cap() / sites.len() as f64, operator.into(), Face::Cap(cap));
                collocations.extend(sites.into_iter().map(|site| Collocation {
                    site: Site { z: prism.z[cap], ..site },
                    measure,
                    part,
                    face,
                }));
            }
        }
        collocations
    }
}
