//! The functions that are added to a network.
//!
//! Near a corner with the polar coordinates (r, θ), u is a smooth function plus
//!
//! ```text
//! Σ γ r^λ φ(λθ)
//! ```
//!
//! where φ is a sine or a cosine. `series.rs` and `family.rs` have these singular functions with no
//! cut-off, and `cutoff.rs` has the paper's. `poles.rs` adds harmonic functions with poles outside
//! the domain. `frozen.rs` and `products.rs` take the place of the series on a general problem.
//! `williams.rs` has those of a solid or a flow. `polynomials.rs` stands in for the network, and `lens.rs` gives it further inputs.

mod continued;
mod cutoff;
mod family;
mod frozen;
mod lens;
mod poles;
mod polynomials;
mod products;
mod series;
mod williams;

use serde::{Deserialize, Serialize};

pub(crate) use continued::SingularFunctions;
pub(crate) use cutoff::Cutoff;
pub(crate) use family::{Family, Power, leftmost};
pub(crate) use frozen::{Angular, BranchCut, FrozenFamily, FrozenSeries, Logarithm, PolarFunction};
pub(crate) use lens::Lens;
pub(crate) use poles::{Charted, Pole};
pub(crate) use polynomials::Polynomials;
pub(crate) use series::Series;
pub(crate) use williams::{WilliamsSeries, WilliamsTerm};

use crate::math::Site;
use crate::math::{Jet, Point, Tensor, length};
use crate::physics::diffusion::{Domain, Wave};

/// A holding is a term that contains some of a singular function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Holding {
    /// This is the term's index.
    pub(crate) term: usize,
    /// A coefficient of one adds this much to γ.
    pub(crate) share: f64,
    /// This is the term's coefficient in the singular function itself, whose γ is one.
    pub(crate) amplitude: f64,
}

/// The terms are the functions that are added to a network.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Terms {
    Series(Series),
    Frozen(FrozenSeries),
    Cutoff(Vec<Cutoff>),
    Polynomials(Polynomials),
    Williams(WilliamsSeries),
}

impl Terms {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Series(series) => series.len(),
            Self::Frozen(series) => series.len(),
            Self::Cutoff(terms) => terms.len(),
            Self::Polynomials(all) => all.len(),
            Self::Williams(series) => series.len(),
        }
    }

    /// Returns whether a stencil may give something other than zero for some term at `p`.
    pub(crate) fn reach(&self, domain: &Domain, p: Point, stencil: Jet) -> bool {
        match self {
            Self::Series(series) => {
                let lower_orders = Jet {
                    laplacian: 0.0,
                    ..stencil
                };
                !series.is_harmonic() || lower_orders != Jet::default()
            }
            Self::Cutoff(terms) => terms
                .iter()
                .any(|term| length(p - domain.corners[term.corner].at) < term.radius),
            Self::Polynomials(_) | Self::Frozen(_) | Self::Williams(_) => true,
        }
    }

    /// Returns the terms that hold r^λ φ(λθ) at a corner, where φ is this wave. The first is the
    /// function itself.
    pub(crate) fn holding(
        &self,
        domain: &Domain,
        corner: usize,
        exponent: f64,
        wave: Wave,
    ) -> Vec<Holding> {
        match self {
            Self::Series(series) => series.holding(domain, corner, exponent, wave),
            Self::Frozen(series) => series.holding(corner, exponent, wave),
            Self::Polynomials(_) | Self::Williams(_) => Vec::new(),
            Self::Cutoff(terms) => {
                let found = terms.iter().position(|term| {
                    term.corner == corner && (term.exponent - exponent).abs() < 1e-12
                });
                let Some(term) = found else {
                    return Vec::new();
                };
                vec![Holding {
                    term,
                    share: 1.0,
                    amplitude: 1.0,
                }]
            }
        }
    }

    /// Replaces `jets` by those of all the terms at a site, which must be inside the domain or a
    /// vertex. Only the terms that serve a matrix conductivity read the `metric` there.
    pub(crate) fn jets(&self, domain: &Domain, site: Site, metric: Tensor, jets: &mut Vec<Jet>) {
        let p = site.at;
        jets.clear();
        match self {
            Self::Williams(series) => series.push_jets(domain, site, jets),
            Self::Series(series) => series.push_jets(domain, p, jets),
            Self::Frozen(series) => series.push_jets(domain, p, metric, jets),
            Self::Polynomials(all) => all.push_jets(p, metric, jets),
            Self::Cutoff(terms) => jets.extend(terms.iter().map(|term| term.jet(domain, p))),
        }
    }
}

#[cfg(test)]
mod tests;
