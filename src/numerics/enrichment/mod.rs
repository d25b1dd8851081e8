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
use crate::model::Domain;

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
            Self::Series(series) => !(series.is_harmonic() && Jet { laplacian: 0.0, ..stencil } == Jet::default()),
            Self::Cutoff(terms) => terms.iter().any(|term| length(p - domain.corners[term.corner].at) < term.radius),
            Self::Polynomials(_) => true,
        }
    }

    /// The terms that hold r^λ φ(λθ) at a corner, each with the multiple of it that it holds. The first is
    /// the function itself.
    pub(crate) fn holding(&self, domain: &Domain, corner: usize, exponent: f64) -> Vec<(usize, f64)> {
        match self {
            Self::Series(series) => series.holding(domain, corner, exponent),
            Self::Polynomials(_) => Vec::new(),
            Self::Cutoff(terms) => {
                let is_it = |term: &Cutoff| term.corner == corner && (term.exponent - exponent).abs() < 1e-12;
                terms.iter().position(is_it).map(|k| (k, 1.0)).into_iter().collect()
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
