//! The singular functions that are added to a network: each corner's series, or the paper's with a cut-off.

mod cutoff;
mod lens;
mod poles;
mod polynomials;
mod series;

use serde::{Deserialize, Serialize};

pub(crate) use cutoff::Cutoff;
pub(crate) use lens::Lens;
pub(crate) use poles::{Charted, Pole};
pub(crate) use polynomials::Polynomials;
pub(crate) use series::{Family, Power, Series, leftmost};

use crate::math::{Jet, Point, length};
use crate::model::{Domain, Wave};

/// A term that holds some of a singular function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Holding {
    pub(crate) term: usize,
    /// What a coefficient of one adds to γ.
    pub(crate) share: f64,
    /// Its coefficient in the singular function itself, whose γ is one.
    pub(crate) amplitude: f64,
}

/// The functions that are added to a network.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Terms {
    Series(Series),
    Cutoff(Vec<Cutoff>),
    Polynomials(Polynomials),
}

impl Terms {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Series(series) => series.len(),
            Self::Cutoff(terms) => terms.len(),
            Self::Polynomials(all) => all.len(),
        }
    }

    /// Whether a stencil may give something other than zero for some term at `p`.
    pub(crate) fn reach(&self, domain: &Domain, p: Point, stencil: Jet) -> bool {
        match self {
            Self::Series(series) => {
                !(series.is_harmonic()
                    && Jet {
                        laplacian: 0.0,
                        ..stencil
                    } == Jet::default())
            }
            Self::Cutoff(terms) => terms
                .iter()
                .any(|term| length(p - domain.corners[term.corner].at) < term.radius),
            Self::Polynomials(_) => true,
        }
    }

    /// The terms that hold r^λ φ(λθ) at a corner, where φ is this wave. The first is the function itself.
    pub(crate) fn holding(
        &self,
        domain: &Domain,
        corner: usize,
        exponent: f64,
        wave: Wave,
    ) -> Vec<Holding> {
        match self {
            Self::Series(series) => series.holding(domain, corner, exponent, wave),
            Self::Polynomials(_) => Vec::new(),
            Self::Cutoff(terms) => {
                let is_it = |term: &Cutoff| {
                    term.corner == corner && (term.exponent - exponent).abs() < 1e-12
                };
                let found = terms.iter().position(is_it);
                found
                    .map(|term| Holding {
                        term,
                        share: 1.0,
                        amplitude: 1.0,
                    })
                    .into_iter()
                    .collect()
            }
        }
    }

    /// Replaces `jets` by those of all the terms at `p`, which must be inside the domain or a vertex.
    pub(crate) fn jets(&self, domain: &Domain, p: Point, jets: &mut Vec<Jet>) {
        jets.clear();
        match self {
            Self::Series(series) => series.push_jets(domain, p, jets),
            Self::Polynomials(all) => all.push_jets(p, jets),
            Self::Cutoff(terms) => jets.extend(terms.iter().map(|term| term.jet(domain, p))),
        }
    }
}

#[cfg(test)]
mod tests;
