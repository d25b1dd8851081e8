//! A corner's expansion u = Σ γ r^λ φ + the data's own terms, past λ = 1.
//!
//! On an arc of radius r, the share a = ∫kφu dθ / ∫kφ² dθ of one profile solves r²a″ + ra′ − (λ² + reaction·r²) a = G, where
//! G holds the source and the edges' data. For smooth data G is a power series, and so is one solution. The rest of a is
//! γ r^λ, or with a reaction coefficient γ times the Bessel function that starts so. If λ is a whole number, G may force r^λ log r.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use crate::math::{Point, length, panel, polynomial::interpolate};
use crate::model::{Corner, Extent, Problem, Sector, Slice};
use crate::numerics::solution::{Measured, Solution, View};

/// The highest exponent that can be asked for. A rule on the arc resolves no more.
pub(crate) const HIGHEST_ORDER: f64 = 20.0;
const ARC_POINTS: usize = 128;
/// The arcs that are tried, as shares of the corner's clearance. A wide one suits u, and a narrow one rough data.
const REACHES: [f64; 4] = [0.8, 0.4, 0.2, 0.05];
/// The widest arc in lengths of decay, or in radians of an eigenmode.
const MOST_DECAY: f64 = 3.0;
/// G is taken for a polynomial through so many points. The second count shows the error of that.
const NODES: [u8; 2] = [14, 11];
/// Enough terms of a Bessel series for `MOST_DECAY`.
const TERMS: u8 = 40;
/// A peak of the data within this share of the clearance could lie inside the innermost ring.
const CLOSE: f64 = 0.1;
/// The error of u on an arc is within this many times its mean.
const ARC_ERROR: f64 = 3.0;

/// In the user's units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Term {
    pub(crate) exponent: f64,
    /// Undefined where the terms are not told apart: on a prism, an arc or a Robin edge, between screened materials, or
    /// close to a break of the source that is no ray.
    pub(crate) gamma: Measured,
    /// The coefficient of r^λ log r φ.
    pub(crate) logarithm: f64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Expansion {
    /// With the profiles of all the terms.
    pub(crate) corner: Corner,
    pub(crate) terms: Vec<Term>,
    /// The typical error of u, in the user's units.
    pub(crate) noise: f64,
}

/// What the terms are projected from, for data of unit size.
struct Wedge<'a> {
    corner: &'a Corner,
    slice: Slice<'a>,
    /// θ, dθ and k along an arc.
    rule: Vec<[f64; 3]>,
    /// Over k.
    reaction: f64,
    /// The constant of a floating hole, or else zero.
    lift: f64,
}

/// The data on one arc.
struct Ring {
    r: f64,
    sources: Vec<f64>,
    edges: [f64; 2],
}

impl Wedge<'_> {
    fn points(&self, r: f64) -> impl Iterator<Item = Point> {
        self.rule
            .iter()
            .map(move |&[theta, ..]| self.corner.at + self.corner.ray(theta) * r)
    }

    /// Whether the source keeps its branch along each ray, as far as a radius.
    fn is_unbroken(&self, radius: f64) -> bool {
        let radii: Vec<_> = (1..=20)
            .rev()
            .map(|k| radius * (f64::from(k) / 20.0).powi(4))
            .collect();
        let breaks = |&[far, near]: &[f64; 2]| {
            self.points(far)
                .zip(self.points(near))
                .any(|(p, q)| self.slice.problem.break_between([p, q]).is_some())
        };
        !radii.array_windows().any(breaks)
    }

    fn ring(&self, r: f64) -> Ring {
        let corner = self.corner;
        let domain = self.slice.domain();
        let data = |side: usize, edge: usize| {
            let way = [1.0, -1.0][side] * domain.edges[edge].curve.tangent(corner.at);
            self.slice.data(edge, corner.at + way * r) + self.lift
        };
        let edges = corner.flanks.map_or([0.0; 2], |flanks| {
            [0, 1].map(|side| data(side, flanks[side].edge))
        });
        Ring {
            r,
            sources: self.points(r).map(|p| self.slice.source(p)).collect(),
            edges,
        }
    }

    /// G times ∫kφ² dθ. `profile` is φ at the rule's points.
    fn load(&self, exponent: f64, profile: &[f64], Ring { r, sources, edges }: &Ring) -> f64 {
        let corner = self.corner;
        let last = self.corner.sectors.len() - 1;
        let of_edge = |(side, flank): (usize, &crate::model::Flank)| {
            let (phi, slope) = corner.profile(exponent, [0.0, corner.angle][side]);
            let factor = if flank.operator.is_essential() {
                [-1.0, 1.0][side] * exponent * slope
            } else {
                -phi * r
            };
            corner.sectors[side * last].conductivity * factor * edges[side]
        };
        let inside: f64 = self
            .rule
            .iter()
            .zip(profile)
            .zip(sources)
            .map(|(([_, dtheta, _], phi), f)| dtheta * phi * f)
            .sum();
        corner
            .flanks
            .iter()
            .flatten()
            .enumerate()
            .map(of_edge)
            .sum::<f64>()
            - r * r * inside
    }

    /// With t = r/radius: the coefficients of t^λ and of t^λ log t in a, from a at t = 1 and the series of G.
    fn coefficients(&self, exponent: f64, radius: f64, share: f64, loads: &[f64]) -> [f64; 2] {
        let reaction = self.reaction * radius * radius;
        let mut logarithm = 0.0;
        // Of tᵐ and of tᵐ log t, from m = −2.
        let mut series = vec![[0.0; 2]; 2];
        for m in 0..TERMS {
            let power = f64::from(m);
            let [plain, with_log] = series[usize::from(m)];
            let right = loads.get(usize::from(m)).unwrap_or(&0.0) + reaction * plain;
            let gap = power * power - exponent * exponent;
            if (power - exponent).abs() < 1e-8 {
                logarithm = right / (2.0 * power);
                series.push([0.0, logarithm]);
            } else {
                series.push([
                    (right - 2.0 * power * reaction * with_log / gap) / gap,
                    reaction * with_log / gap,
                ]);
            }
        }
        let bessel = (1..TERMS).rev().map(f64::from).fold(1.0, |rest, j| {
            1.0 + rest * reaction / (4.0 * j * (j + exponent))
        });
        [
            (share - series.iter().map(|term| term[0]).sum::<f64>()) / bessel,
            logarithm,
        ]
    }

    /// Each term from the arc of one radius, for u in the user's units.
    fn project(&self, exponents: &[f64], radius: f64, values: &[f64], noise: f64) -> Vec<Term> {
        let problem = self.slice.problem;
        let reach = radius * self.slice.domain().scale;
        let nodes = NODES.map(|count| {
            (0..count)
                .map(|k| 0.5 - 0.5 * (PI * (f64::from(k) + 0.5) / f64::from(count)).cos())
                .collect::<Vec<_>>()
        });
        let rings = nodes.each_ref().map(|nodes| {
            nodes
                .iter()
                .map(|t| self.ring(t * radius))
                .collect::<Vec<_>>()
        });
        let term = |&exponent: &f64| {
            let profile: Vec<f64> = self
                .rule
                .iter()
                .map(|&[theta, ..]| self.corner.profile(exponent, theta).0)
                .collect();
            let norm = self.corner.squared_norm(exponent);
            let weights = || {
                self.rule
                    .iter()
                    .zip(&profile)
                    .map(|([_, dtheta, k], phi)| dtheta * k * phi / norm)
            };
            let share = weights()
                .zip(values)
                .map(|(w, u)| w * (u - problem.level) / problem.magnitude)
                .sum();
            let [[gamma, logarithm], [rougher, _]] = [0, 1].map(|k| {
                let loads: Vec<f64> = rings[k]
                    .iter()
                    .map(|ring| self.load(exponent, &profile, ring) / norm)
                    .collect();
                self.coefficients(exponent, radius, share, &interpolate(&nodes[k], &loads))
                    .map(|c| c * problem.magnitude)
            });
            let gain = weights().map(f64::abs).sum::<f64>()
                * self.coefficients(exponent, radius, 1.0, &[])[0].abs();
            let error = 2.0 * (gamma - rougher).abs() + ARC_ERROR * noise * gain;
            let logarithm = if logarithm.abs() > error {
                logarithm
            } else {
                0.0
            };
            let unit = reach.powf(-exponent);
            let gamma = Measured {
                value: gamma - logarithm * reach.ln(),
                error,
            }
            .times(unit);
            Term {
                exponent,
                gamma,
                logarithm: logarithm * unit,
            }
        };
        exponents.iter().map(term).collect()
    }
}

/// θ, dθ and k along an arc, in panels that end where the source changes its branch on the arc of one radius.
fn arc_rule(problem: &Problem, corner: &Corner, radius: f64) -> Vec<[f64; 3]> {
    let of_sector = |&Sector {
                         from,
                         angle,
                         conductivity,
                         ..
                     }: &Sector| {
        let thetas: Vec<_> = panel(from, from + angle, ARC_POINTS)
            .map(|(theta, _)| theta)
            .collect();
        let stop = |ends: &[f64; 2]| {
            let at =
                problem.break_between(ends.map(|theta| corner.at + corner.ray(theta) * radius))?;
            Some(ends[0] + ((at - corner.at) / corner.ray(ends[0])).arg())
        };
        let stops: Vec<_> = [from]
            .into_iter()
            .chain(thetas.array_windows().filter_map(stop))
            .chain([from + angle])
            .collect();
        let points = stops
            .array_windows()
            .flat_map(|&[from, to]| panel(from, to, ARC_POINTS));
        points
            .map(|(theta, dtheta)| [theta, dtheta, conductivity])
            .collect::<Vec<_>>()
    };
    corner.sectors.iter().flat_map(of_sector).collect()
}

/// How far from a corner the data may be taken for polynomials in r.
fn smooth_reach(problem: &Problem, corner: &Corner) -> f64 {
    let peaks = problem
        .peaks
        .iter()
        .map(|peak| length(peak.site.at - corner.at).max(0.2 * peak.size));
    peaks
        .filter(|&reach| reach < CLOSE * corner.clearance)
        .fold(corner.clearance, f64::min)
}

impl Expansion {
    /// The terms of a corner with exponents up to `order`. `error` is the relative error of u.
    pub(crate) fn new(
        solution: &Solution,
        index: usize,
        order: f64,
        view: View,
        error: f64,
    ) -> Self {
        let problem = &*solution.problem;
        let domain = &solution.problem.domain;
        let corner = domain.corners[index]
            .clone()
            .with_profiles(order.max(1.0) + 1e-6);
        let exponents = corner.exponents(order + 1e-6);
        let samples = problem.base_mesh().rule(2).thinned(100);
        let size = samples.norm(
            solution
                .values(&samples.points, view)
                .into_iter()
                .map(|u| u - problem.level),
        );
        let noise = error * size / domain.area().sqrt() + f64::EPSILON * problem.level.abs();

        let unknown = |&exponent: &f64| Term {
            exponent,
            gamma: Measured::unmeasured(f64::NAN),
            logarithm: 0.0,
        };
        let mut terms: Vec<Term> = exponents.iter().map(unknown).collect();
        let eigenvalue = solution.eigenvalues.get(view.mode);
        let reaction = eigenvalue.map_or(problem.reaction(), |mu| {
            -mu * domain.scale.powi(2) / domain.conductivity
        });
        let is_separable = problem.extent == Extent::Plane
            && !corner.is_perturbed()
            && (reaction == 0.0 || !corner.joins_materials());
        if let Some(first) = corner.sectors.first().filter(|_| is_separable) {
            let widest = smooth_reach(problem, &corner)
                .min(MOST_DECAY * (first.conductivity / reaction.abs()).sqrt());
            let radii = REACHES.map(|share| share * widest);
            let floats = corner.flanks.is_some() && domain.floating_of(index).is_some();
            let wedge = Wedge {
                corner: &corner,
                slice: problem.slice(),
                rule: arc_rule(problem, &corner, radii[radii.len() - 1]),
                reaction: reaction / first.conductivity,
                lift: if floats {
                    (solution.values(&[corner.at], view)[0] - problem.level) / problem.magnitude
                } else {
                    0.0
                },
            };
            for radius in radii
                .into_iter()
                .filter(|&radius| wedge.is_unbroken(radius))
            {
                let values = solution.values(&wedge.points(radius).collect::<Vec<_>>(), view);
                for (best, term) in terms
                    .iter_mut()
                    .zip(wedge.project(&exponents, radius, &values, noise))
                {
                    if best.gamma.error.is_nan() || term.gamma.error < best.gamma.error {
                        *best = term;
                    }
                }
            }
        }
        let singular =
            (0..solution.intensities.len()).filter(|&k| solution.intensities[k].corner == index);
        terms
            .iter_mut()
            .zip(singular)
            .for_each(|(term, k)| term.gamma = solution.gamma(k, view));
        Self {
            corner,
            terms,
            noise,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::solve::solve;

    fn terms(text: &str, order: f64) -> Vec<Term> {
        let problem = crate::io::parse_problem("test.toml", text)
            .unwrap()
            .setup()
            .unwrap()
            .problem;
        let answer = solve(&problem, 1e-9).unwrap();
        let error = if problem.equation.is_eigen() {
            answer.estimate.sqrt()
        } else {
            answer.estimate
        };
        Expansion::new(&answer.solution, 0, order, View::default(), error).terms
    }

    #[track_caller]
    fn assert_gammas(terms: &[Term], wanted: &[f64], tolerance: f64) {
        assert_eq!(terms.len(), wanted.len());
        for (term, wanted) in terms.iter().zip(wanted) {
            let miss = (term.gamma.value - wanted).abs();
            assert!(
                miss < tolerance && miss < 3.0 * term.gamma.error + 1e-9,
                "{term:?} is not {wanted}"
            );
        }
    }

    /// Lu, Hu and Li, Eng. Anal. Bound. Elem. 28 (2004).
    #[test]
    fn motzs_problem_has_its_published_coefficients() {
        let text = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, 0]]\nedges = [\"N\", { D = 500 }, \"N\", \"N\", \"D\"]";
        let wanted = [
            401.162_453_745,
            87.655_920_195,
            17.237_915_079,
            -8.071_215_260,
            1.440_272_717,
            0.331_054_886,
            0.275_437_345,
            -0.086_932_995,
        ];
        assert_gammas(
            &terms(&format!("[equation]\nsource = 0\n{text}"), 7.5),
            &wanted,
            1e-6,
        );
    }

    #[test]
    fn smooth_data_and_screening_leave_the_terms_as_they_were_made() {
        let edges = [r#"{ N = "exact" }"#]
            .into_iter()
            .chain([r#"{ D = "exact" }"#; 4])
            .collect::<Vec<_>>()
            .join(", ");
        let text = format!(
            "[equation]\nkind = \"screened\"\nscreening = 0.5\nsource = \"0.25*s\"\n[let]\ns = \"exp(x/3)*cos(y/3)\"\n\
             [domain]\nvertices = [[0, 0], [3, 0], [3, 3], [-3, 3], [-3, 0]]\nedges = [{edges}]\n\
             [exact]\nu = \"s + 2*sinh(r1/2)/sqrt(r1)*cos(theta1/2) - 24*(cosh(r1/2) - 2*sinh(r1/2)/r1)/sqrt(r1)*cos(1.5*theta1)\""
        );
        assert_gammas(&terms(&text, 3.5), &[1.0, -2.0, 0.0, 0.0], 1e-6);
    }

    /// Near a right angle −Δu = 1 forces −(1/π) r² log r sin 2θ, whatever the unit of length.
    #[test]
    fn a_source_forces_a_logarithm_at_a_whole_exponent() {
        let [small, large] = [1, 10].map(|side| {
            terms(
                &format!(
                    "[equation]\nsource = 1\n[domain]\nvertices = [[0, 0], [{side}, 0], [{side}, {side}], [0, {side}]]"
                ),
                2.0,
            )[0]
        });
        assert!(
            [small, large]
                .iter()
                .all(|term| (term.logarithm * PI + 1.0).abs() < 1e-9),
            "{small:?}"
        );
        assert!((large.gamma.value - small.gamma.value - 10_f64.ln() / PI).abs() < 1e-7);
    }

    /// On a sector of radius one, each term of the source's sine series in θ has its own solution.
    #[test]
    fn a_source_that_jumps_at_or_near_the_corner_has_its_terms() {
        let sector = |source: &str| {
            let domain =
                "vertices = [[0, 0], [1, 0], [0, -1]]\narcs = [{ edge = 2, through = [-1, 0] }]";
            terms(
                &format!("[equation]\nsource = \"{source}\"\n[domain]\n{domain}"),
                1.5,
            )
        };
        let of_ray = |lambda: f64| {
            4.0 * (1.0 - (0.5 * lambda * PI).cos()) / (3.0 * PI * lambda * (4.0 - lambda * lambda))
        };
        assert_gammas(&sector("x > 0"), &[2.0 / 3.0, 4.0 / 3.0].map(of_ray), 1e-7);
        // Inside a disc of radius a, the term is a^(2 − λ) times as large, but for the far boundary.
        let Measured { value, error } = sector("(x > 0)*(hypot(x, y) < 0.01)")[1].gamma;
        let lambda = 4.0 / 3.0;
        let wanted = of_ray(lambda) * 0.01_f64.powf(2.0 - lambda) * (2.0 + lambda) / (2.0 * lambda);
        assert!(
            (value - wanted).abs() < 3.0 * error + 1e-7,
            "{value} ± {error}, not {wanted}"
        );
    }

    /// The first mode of the unit square is 2 sin πx sin πy.
    #[test]
    fn an_eigenmode_has_its_taylor_coefficient() {
        let found = terms(
            "[equation]\nkind = \"eigen\"\n[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]",
            4.0,
        );
        assert_gammas(&found, &[PI * PI, 0.0], 1e-3);
    }
}
