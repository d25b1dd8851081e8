//! The functions that are added to the network of a solid or a flow: Williams' functions of each
//! corner, with no cut-off, and those whose potentials are polynomials. All solve the equation with no
//! body force. Their branch cuts are those of [`Family`].

use serde::{Deserialize, Serialize};

use super::family::{Family, outer_angles};
use super::poles::Holes;
use crate::math::Point;
use crate::math::{Jet, Site};
use crate::physics::diffusion::{Domain, Part};
use crate::physics::elasticity::{CornerLog, Motion};
use crate::physics::elasticity::{Elastic, Potentials, Power};

/// This is one function of a corner, in the sector that a part has of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct WilliamsTerm {
    pub(crate) powers: [Power; 2],
    /// A singular function has its index among those of the problem.
    pub(crate) function: Option<usize>,
}

/// These are the functions of one part.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct WilliamsSeries {
    pub(crate) kappa: f64,
    /// Each corner has its branch cut, and its functions.
    pub(crate) families: Vec<(Family, Vec<WilliamsTerm>)>,
    /// The polynomials have this degree, if there are any.
    pub(crate) degree: Option<usize>,
}

/// Returns the functions below an order at one corner of a part.
fn terms(
    elastic: Elastic<'_>,
    whole: &Domain,
    part: &Part,
    corner: usize,
    order: f64,
) -> Vec<WilliamsTerm> {
    let origin = part.origins[corner];
    let williams = elastic.williams(origin);
    let mut sectors = whole.corners[origin].sectors.iter();
    let sector = sectors
        .position(|own| own.faces[0] == part.faces[corner])
        .unwrap_or(0);
    let first = elastic
        .singular_functions()
        .take_while(|&(own, _)| own < origin)
        .count();
    let singular = williams.functions.iter().zip(first..);
    let mut terms: Vec<_> = singular
        .map(|(own, index)| WilliamsTerm {
            powers: own.sectors[sector],
            function: Some(index),
        })
        .collect();
    if order > 1.0 {
        let higher = williams
            .functions_below(order)
            .into_iter()
            .filter(|own| own.exponent.re > 1.0);
        terms.extend(higher.map(|own| WilliamsTerm {
            powers: own.sectors[sector],
            function: None,
        }));
    }
    terms
}

impl WilliamsSeries {
    /// Makes the series of some corners of a part. Its order is lowered until it has at most `most`
    /// functions, or only the singular ones.
    pub(crate) fn new(
        elastic: Elastic<'_>,
        whole: &Domain,
        (part, corners): (&Part, &[usize]),
        order: f64,
        most: usize,
    ) -> Self {
        let holes = Holes::new(&part.domain);
        let mut families = Vec::new();
        for &corner in corners {
            let terms = terms(elastic, whole, part, corner, order);
            if !terms.is_empty() {
                families.push((
                    Family::new(&part.domain, corner, holes.anchor(&part.domain, corner)),
                    terms,
                ));
            }
        }
        let mut series = Self {
            kappa: elastic.material(part.domain.edges[0].material).kappa,
            families,
            degree: (order > 1.0).then_some((2.0 * order) as usize),
        };
        let mut order = order;
        while series.len() > most && order > 1.0 {
            order = (order - 0.5).max(1.0);
            for (_, terms) in &mut series.families {
                terms.retain(|term| term.powers[0].exponent.re < order);
            }
        }
        series
    }

    fn terms(&self) -> impl Iterator<Item = &WilliamsTerm> {
        self.families.iter().flat_map(|(_, terms)| terms)
    }

    pub(super) fn len(&self) -> usize {
        self.terms().count() + self.degree.map_or(0, Potentials::monomial_count)
    }

    /// Lists the terms that are the problem's singular function with this index. A slit's tip has none,
    /// since the terms of the other tip are singular there too.
    pub(crate) fn holders(&self, function: usize) -> impl Iterator<Item = usize> {
        let families = self.families.iter();
        let held = families.flat_map(|(family, terms)| {
            terms
                .iter()
                .map(|term| term.function.filter(|_| !family.slit))
        });
        held.enumerate()
            .filter(move |&(_, own)| own == Some(function))
            .map(|(index, _)| index)
    }

    /// Returns the sum of the terms, each times its coefficient, as a function of a point.
    pub(crate) fn sum<'a>(
        &'a self,
        domain: &'a Domain,
        coefficients: &[f64],
    ) -> impl Fn(Point) -> Motion + use<'a> {
        let (of_corners, of_monomials) = coefficients.split_at(self.terms().count());
        let mut of_corners = of_corners.iter();
        let mut sums = Vec::with_capacity(self.families.len());
        for (_, terms) in &self.families {
            let mut sum = Potentials::default();
            for (term, &coefficient) in terms.iter().zip(&mut of_corners) {
                term.powers
                    .iter()
                    .for_each(|power| sum.add(power.times(coefficient)));
            }
            sums.push(sum.powers);
        }
        let smooth = Potentials::of_monomials(of_monomials);
        move |p| {
            let angles = outer_angles(domain, p);
            let mut motion = smooth.motion(CornerLog::without_branch(p), self.kappa);
            for ((family, _), powers) in self.families.iter().zip(&sums) {
                let corner = &domain.corners[family.corner];
                let at = family.corner_log(corner, p, &angles);
                let own = powers.iter().fold(Motion::default(), |sum, power| {
                    sum + power.mapped_motion(at, self.kappa)
                });
                motion = motion + own.in_frame(corner.direction);
            }
            motion
        }
    }

    /// Appends the jet of each term, in the component that the site names.
    pub(super) fn push_jets(&self, domain: &Domain, site: Site, jets: &mut Vec<Jet>) {
        let angles = outer_angles(domain, site.at);
        for (family, terms) in &self.families {
            let corner = &domain.corners[family.corner];
            let at = family.corner_log(corner, site.at, &angles);
            for term in terms {
                let [own, conjugate] = term.powers.map(|power| power.mapped_motion(at, self.kappa));
                jets.push((own + conjugate).in_frame(corner.direction).jets()[site.component()]);
            }
        }
        if let Some(degree) = self.degree {
            Potentials::each_monomial(degree, site.at, self.kappa, |motion| {
                jets.push(motion.jets()[site.component()]);
            });
        }
    }
}
