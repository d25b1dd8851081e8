//! The least-squares fit of the series of a solid or a flow, on the patches of one level. It minimises
//!
//! ```text
//! Σ over facets of    G ‖jump of u, or u − g‖²/ℓ  +  ℓ ‖jump of σn, or its misfit‖²/G,
//! ```
//!
//! where ℓ is a length of the patch's own. Each patch's columns are first made orthonormal. The normal
//! equations are then sparse and well scaled, and their factors precondition conjugate gradients, which
//! win back the digits that a slender part costs.

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

use super::level::PatchLevel;
use crate::math::algebra::{
    BlockCholesky, Elimination, Span, add_product, column, product, squared_norm,
};
use crate::math::quadrature::crowded;
use crate::math::{Curve, Point, Site};
use crate::numerics::driver::{Interrupt, Stopped};
use crate::numerics::patches::Halt;
use crate::numerics::patches::work::Work;
use crate::numerics::solution::layout::Patch;
use crate::numerics::solution::{Enriched, VectorPatches, log_in_patch};
use crate::numerics::train::{Loss, Marker};
use crate::physics::diffusion::{Domain, Problem};
use crate::physics::elasticity::{Drift, EdgeRow, Elastic, Material, Potentials, Power, State};
use crate::physics::{Fault, LossPart};

/// This keeps the coefficients of nearly dependent functions bounded.
const RIDGE: f64 = 1e-11;
/// This is added to the normal equations, which a rigid motion would make singular.
const SHIFT: f64 = 1e-13;
/// ℓ is this share of a patch's radius.
const LENGTH_SHARE: f64 = 0.3;
const MOST_STEPS: usize = 60;
/// The steps end once one gains less than this share of the loss.
const LEAST_GAIN: f64 = 1e-4;

/// These are the functions of one patch: the monomials of the level's degree, and then some sums of powers.
struct Basis {
    material: Material,
    sums: Vec<Vec<Power>>,
}

impl Basis {
    fn new(elastic: Elastic<'_>, domain: &Domain, patch: &Patch, degree: usize) -> Self {
        let material = elastic.material_at(patch.inside());
        let mut sums = Vec::new();
        if let Some(index) = patch
            .corner
            .filter(|&index| domain.corners[index].is_listed())
        {
            let corner = &domain.corners[index];
            let is_own = |face: usize| patch.boundary_facets.iter().any(|facet| facet.face == face);
            let sector = corner
                .sectors
                .iter()
                .position(|own| is_own(own.faces[0]))
                .unwrap_or(0);
            let functions = elastic.williams(index).functions_below(degree as f64);
            sums.extend(
                functions
                    .iter()
                    .map(|function| function.sectors[sector].to_vec()),
            );
            // Data that no polynomial meets at the vertex bring logarithms, and an arc higher powers.
            let mut single: Vec<_> = [1.0, 2.0]
                .into_iter()
                .flat_map(|whole| Power::all(whole.into(), true))
                .collect();
            if elastic.jump(index) != 0.0 {
                single.extend(Power::of_jump(material.kappa));
            }
            for function in functions
                .iter()
                .filter(|own| corner.is_curved() && own.exponent.re < 1.0)
            {
                for exponent in [function.exponent, function.exponent.conj()] {
                    if single.iter().all(|power| power.exponent != exponent + 1.0) {
                        single.extend(
                            [1.0, 2.0]
                                .into_iter()
                                .flat_map(|rise| Power::all(exponent + rise, false)),
                        );
                    }
                }
            }
            sums.extend(single.into_iter().map(|power| vec![power]));
        }
        Self { material, sums }
    }

    /// Returns the state of each function at a point.
    fn states(&self, patch: &Patch, degree: usize, side: &Side, p: Point) -> Vec<State> {
        let at = log_in_patch(patch, p, side.beside);
        let kappa = self.material.kappa;
        let mut motions = Vec::with_capacity(Potentials::monomial_count(degree) + self.sums.len());
        Potentials::each_monomial(degree, at.z, kappa, |motion| motions.push(motion));
        for sum in &self.sums {
            motions.extend(
                sum.iter()
                    .map(|power| power.motion(at, kappa))
                    .reduce(|a, b| a + b),
            );
        }
        motions
            .into_iter()
            .map(|motion| motion.in_frame(patch.unit).state(self.material))
            .collect()
    }

    fn potentials(&self, coefficients: &[f64]) -> Potentials {
        let (of_monomials, of_sums) = coefficients.split_at(coefficients.len() - self.sums.len());
        let mut potentials = Potentials::of_monomials(of_monomials);
        for (sum, &coefficient) in self.sums.iter().zip(of_sums) {
            for power in sum {
                potentials.add(power.times(coefficient));
            }
        }
        potentials
    }
}

/// This is a patch on one side of a facet.
struct Side {
    patch: usize,
    /// This point is well inside the triangle there.
    beside: Point,
    /// A facet on an edge or an interface has this face of the domain.
    face: Option<usize>,
}

/// A facet has one side on an edge, and two anywhere else. Its rows read the first less the second.
struct Facet {
    sides: Vec<Side>,
    /// Each point has its conditions, with the root of their weights.
    points: Vec<(Point, Vec<(EdgeRow, f64)>)>,
}

impl Facet {
    fn new(
        elastic: Elastic<'_>,
        level: &PatchLevel,
        curve: Curve,
        sides: Vec<Side>,
    ) -> Result<Self, Fault> {
        let patches = || sides.iter().map(|side| &level.layout.patches[side.patch]);
        let least = |read: fn(&Patch) -> f64| patches().map(read).fold(f64::INFINITY, f64::min);
        let reach = LENGTH_SHARE * least(Patch::radius);
        let of_motion = least(|patch| patch.conductivity) / reach;
        let of_force = reach / patches().fold(0.0, |most, patch| patch.bottleneck.max(most));
        let is_at_corner =
            patches().any(|patch| patch.corner.is_some() && patch.centre == curve.start);
        let rule = if is_at_corner {
            crowded(2, 2 * level.degree + 6)
        } else {
            crowded(1, level.degree + 2)
        };
        let mut points = Vec::new();
        for (share, weight) in rule {
            let at = curve.point(share);
            let rows = match sides[..] {
                [
                    Side {
                        face: Some(edge), ..
                    },
                ] => elastic.edge_rows(edge, at)?.to_vec(),
                _ => [true, false]
                    .map(|is_essential| EdgeRow::pair(is_essential, curve.normal(at), Point::ZERO))
                    .concat(),
            };
            // A traction may have no bound at a corner, where it does its work over a short length only.
            let taper = if is_at_corner { share } else { 1.0 };
            let weighted = rows.into_iter().map(|row| {
                let factor = if row.is_essential {
                    of_motion
                } else {
                    of_force * taper
                };
                (row, (factor * weight * curve.length()).sqrt())
            });
            points.push((at, weighted.collect()));
        }
        Ok(Self { sides, points })
    }

    fn rows(&self) -> impl Iterator<Item = &(EdgeRow, f64)> {
        self.points.iter().flat_map(|(_, rows)| rows)
    }

    fn len(&self) -> usize {
        self.points.len() * self.points[0].1.len()
    }
}

/// Lists each facet of a level once.
fn facets(elastic: Elastic<'_>, domain: &Domain, level: &PatchLevel) -> Result<Vec<Facet>, Fault> {
    let patches = &level.layout.patches;
    let mut facets = Vec::new();
    for (index, patch) in patches.iter().enumerate() {
        for quad in &patch.quads {
            let sides = [index, quad.neighbours[0]].map(|patch| Side {
                patch,
                beside: quad.triangle.incentre(),
                face: None,
            });
            facets.push(Facet::new(
                elastic,
                level,
                Curve::segment(quad.from, quad.middle),
                sides.into(),
            )?);
        }
        for facet in patch
            .boundary_facets
            .iter()
            .filter(|facet| facet.across.is_none_or(|other| other > index))
        {
            let mut sides = vec![Side {
                patch: index,
                beside: facet.beside,
                face: Some(facet.face),
            }];
            if let Some(other) = facet.across {
                let face = domain.twin(facet.face);
                let mut twins = patches[other].boundary_facets.iter();
                let beside = twins
                    .find(|twin| Some(twin.face) == face && twin.leaves != facet.leaves)
                    .map_or(facet.beside, |twin| twin.beside);
                sides.push(Side {
                    patch: other,
                    beside,
                    face,
                });
            }
            facets.push(Facet::new(elastic, level, facet.curve, sides)?);
        }
    }
    Ok(facets)
}

/// These are the orthonormal columns of one patch.
struct Local {
    basis: Basis,
    span: Span,
    /// Each of its facets has its index, and its first row in the span.
    facets: Vec<(usize, usize)>,
}

impl Local {
    fn new(
        basis: Basis,
        index: usize,
        level: &PatchLevel,
        own: &[usize],
        facets: &[Facet],
    ) -> Self {
        let patch = &level.layout.patches[index];
        let height = own.iter().map(|&facet| facets[facet].len()).sum();
        let mut matrix = Mat::zeros(
            height,
            Potentials::monomial_count(level.degree) + basis.sums.len(),
        );
        let mut firsts = Vec::with_capacity(own.len());
        let mut next = 0;
        for &facet in own {
            firsts.push((facet, next));
            let Facet { sides, points } = &facets[facet];
            let (side, sign) = if sides[0].patch == index {
                (&sides[0], 1.0)
            } else {
                (&sides[1], -1.0)
            };
            for (at, rows) in points {
                for (j, state) in basis
                    .states(patch, level.degree, side, *at)
                    .into_iter()
                    .enumerate()
                {
                    for (entry, (row, root)) in
                        matrix.col_as_slice_mut(j)[next..].iter_mut().zip(rows)
                    {
                        *entry = sign * root * row.read(state);
                    }
                }
                next += rows.len();
            }
        }
        Self {
            basis,
            span: Span::new(matrix.as_ref(), RIDGE).polished(),
            facets: firsts,
        }
    }
}

pub(super) struct SeriesFit {
    pub(super) patches: VectorPatches,
    /// Each patch has half the loss of the facets that it shares, and all that of its edges.
    pub(super) losses: Vec<Loss>,
}

pub(super) struct SeriesSystem {
    pub(super) level: PatchLevel,
    facets: Vec<Facet>,
    locals: Vec<Local>,
    factors: BlockCholesky,
}

/// This has one list for each facet, with a number for each of its rows.
type PerFacet = Vec<Vec<f64>>;

impl SeriesSystem {
    pub(super) fn new(
        problem: &Problem,
        level: PatchLevel,
        interrupt: Interrupt<'_>,
    ) -> Result<Self, Halt> {
        let elastic = problem.elastic().ok_or(Stopped::Diverged)?;
        let domain = &problem.domain;
        let facets = facets(elastic, domain, &level)?;
        let patches = &level.layout.patches;
        let mut owned = vec![Vec::new(); patches.len()];
        for (index, facet) in facets.iter().enumerate() {
            facet
                .sides
                .iter()
                .for_each(|side| owned[side.patch].push(index));
        }
        let bases: Vec<_> = patches
            .par_iter()
            .map(|patch| Basis::new(elastic, domain, patch, level.degree))
            .collect();
        let sizes: Vec<_> = bases
            .iter()
            .map(|basis| Potentials::monomial_count(level.degree) + basis.sums.len())
            .collect();
        let shared = facets.iter().filter(|facet| facet.sides.len() == 2);
        let plan = Elimination::new(
            &sizes,
            shared.map(|facet| [facet.sides[0].patch, facet.sides[1].patch]),
        );
        let entries = facets.iter().flat_map(|facet| {
            facet
                .sides
                .iter()
                .map(|side| facet.len() * sizes[side.patch])
        });
        // The last level is kept until this one stands.
        Work::new(1).spend(
            0,
            2 * (entries.sum::<usize>() as u64 + plan.entries()),
            interrupt,
        )?;
        let locals: Vec<_> = bases
            .into_par_iter()
            .enumerate()
            .map(|(index, basis)| Local::new(basis, index, &level, &owned[index], &facets))
            .collect();
        let factors = BlockCholesky::new(plan, |[down, across], mut target| {
            if down == across {
                return target.diagonal_mut().column_vector_mut().fill(1.0 + SHIFT);
            }
            for &(facet, first) in &locals[down].facets {
                if let Some(&(_, other)) =
                    locals[across].facets.iter().find(|(own, _)| *own == facet)
                {
                    let count = facets[facet].len();
                    let left = locals[down].span.q.subrows(first, count);
                    add_product(
                        target.as_mut(),
                        1.0,
                        left.transpose(),
                        locals[across].span.q.subrows(other, count),
                    );
                }
            }
        });
        Ok(Self {
            factors: factors.ok_or(Stopped::Stalled)?,
            level,
            facets,
            locals,
        })
    }

    /// Returns what the series must give on each facet: the data, less what the network gives.
    fn targets(&self, problem: &Problem, model: &Enriched) -> PerFacet {
        let network = Enriched {
            vector_patches: None,
            ..model.clone()
        };
        let targets = self.facets.par_iter().map(|facet| {
            let mut targets: Vec<_> = facet.rows().map(|(row, root)| root * row.target).collect();
            for (side, sign) in facet.sides.iter().zip([1.0, -1.0]) {
                // The network is smooth within a material, so it cancels on any other facet.
                let Some(face) = side.face else {
                    continue;
                };
                let points: Vec<_> = facet
                    .points
                    .iter()
                    .map(|&(at, _)| problem.domain.beside(face, at))
                    .collect();
                let states = network
                    .states(problem, Drift::default(), &points)
                    .into_iter()
                    .zip(&facet.points);
                let readings = states.flat_map(|(state, (_, rows))| {
                    rows.iter().map(move |(row, root)| root * row.read(state))
                });
                for (target, reading) in targets.iter_mut().zip(readings) {
                    *target -= sign * reading;
                }
            }
            targets
        });
        targets.collect()
    }

    /// Returns the rows of some coordinates, and the squared norm of their ridge rows.
    fn apply(&self, coordinates: &[Mat<f64>]) -> (PerFacet, f64) {
        let mut rows: PerFacet = self
            .facets
            .iter()
            .map(|facet| vec![0.0; facet.len()])
            .collect();
        let mut ridge = 0.0;
        for (local, own) in self.locals.iter().zip(coordinates) {
            let values = product(local.span.q.as_ref(), own.as_ref());
            for &(facet, first) in &local.facets {
                for (row, value) in rows[facet].iter_mut().zip(&values.col_as_slice(0)[first..]) {
                    *row += value;
                }
            }
            ridge += squared_norm(&values.col_as_slice(0)[local.span.top().nrows()..]);
        }
        (rows, ridge)
    }

    /// Returns half the downhill gradient of the loss, from the coordinates and what they miss.
    fn descent(&self, coordinates: &[Mat<f64>], misses: &PerFacet) -> Vec<Mat<f64>> {
        let descents = self.locals.par_iter().zip(coordinates).map(|(local, own)| {
            let q = local.span.q.as_ref();
            let mut rows: Vec<_> = local
                .facets
                .iter()
                .flat_map(|&(facet, _)| &misses[facet])
                .copied()
                .collect();
            let ridge = product(q.get(rows.len().., ..), own.as_ref());
            rows.extend(ridge.col_as_slice(0).iter().map(|value| -value));
            product(q.transpose(), column(&rows))
        });
        descents.collect()
    }

    /// Returns the best coordinates for some targets, and what they miss.
    fn solve(&self, mut misses: PerFacet) -> (Vec<Mat<f64>>, PerFacet) {
        let total = |rows: &PerFacet| rows.iter().map(|own| squared_norm(own)).sum::<f64>();
        let mut coordinates: Vec<_> = self
            .locals
            .iter()
            .map(|local| Mat::zeros(local.span.len(), 1))
            .collect();
        let mut direction = coordinates.clone();
        let mut last_slope = f64::INFINITY;
        for _ in 0..MOST_STEPS {
            let descent = self.descent(&coordinates, &misses);
            let mut step = descent.clone();
            self.factors.solve(&mut step);
            let products = step
                .iter()
                .zip(&descent)
                .map(|(a, b)| product(a.transpose(), b.as_ref())[(0, 0)]);
            let slope: f64 = products.sum();
            for (own, step) in direction.iter_mut().zip(step) {
                *own = step + &*own * (slope / last_slope);
            }
            let (rows, ridge) = self.apply(&direction);
            let length = slope / (total(&rows) + ridge);
            if !length.is_finite() {
                break;
            }
            for (own, direction) in coordinates.iter_mut().zip(&direction) {
                *own += direction * length;
            }
            for (miss, row) in misses.iter_mut().flatten().zip(rows.iter().flatten()) {
                *miss -= length * row;
            }
            if length * slope < LEAST_GAIN * total(&misses) {
                break;
            }
            last_slope = slope;
        }
        (coordinates, misses)
    }

    /// Fits the best series for a model's network.
    pub(super) fn fit(&self, problem: &Problem, model: &Enriched) -> SeriesFit {
        let (coordinates, misses) = self.solve(self.targets(problem, model));
        let mut losses = vec![Loss::default(); self.locals.len()];
        for (facet, misses) in self.facets.iter().zip(misses) {
            for ((row, _), miss) in facet.rows().zip(misses) {
                for side in &facet.sides {
                    let loss = &mut losses[side.patch];
                    let part = if row.is_essential {
                        &mut loss.essential
                    } else {
                        &mut loss.natural
                    };
                    *part += miss * miss / facet.sides.len() as f64;
                }
            }
        }
        let pieces = self.locals.iter().zip(coordinates).map(|(local, own)| {
            let coefficients = local.span.coefficients(own.as_ref()) / model.factor;
            (
                local.basis.potentials(coefficients.col_as_slice(0)),
                local.basis.material.kappa,
            )
        });
        SeriesFit {
            patches: VectorPatches {
                layout: Arc::clone(&self.level.layout),
                pieces: pieces.collect(),
            },
            losses,
        }
    }

    /// Lists the points on the domain's edges and interfaces.
    pub(super) fn markers(&self) -> impl Iterator<Item = Marker> {
        let on_faces = self
            .facets
            .iter()
            .filter(|facet| facet.sides[0].face.is_some());
        on_faces.flat_map(|facet| &facet.points).map(|(at, rows)| {
            let part = if rows[0].0.is_essential {
                LossPart::Essential
            } else {
                LossPart::Natural
            };
            Marker::plain(Site { at: *at, z: 0.0 }, part)
        })
    }
}
