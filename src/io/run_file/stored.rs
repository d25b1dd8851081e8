//! The functions of a solution as a run file and the Python module describe them.
//!
//! These structs *are* the format: their names and shapes never change, whatever becomes of the
//! types that they are converted from. A key may be added if a file can do without it. Restoring
//! one checks that it can be evaluated.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::stored_frozen::FrozenFamily;
use super::vector::WilliamsSeries;
use crate::math::Point;
use crate::numerics::solution::{basis::PatchBasis, enriched};
use crate::numerics::{enrichment, solution, train};
use crate::physics::diffusion::{CornerMode, Domain, Problem};

/// No count in a sound file comes near this, and a larger one could take for ever.
pub(super) const MOST: usize = 1000;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Contents {
    pub(super) stopped: String,
    pub(super) iterations: usize,
    pub(super) sheets: Vec<Sheet>,
    /// These name the columns of `history`. The first release left them out.
    #[serde(default)]
    pub(super) columns: Vec<String>,
    /// Each frame has its sheets, or `None` if they are those of the frame before. Its arrays'
    /// names start with `frameK.`.
    #[serde(default)]
    pub(super) frames: Vec<Option<Vec<Sheet>>>,
    /// Format 2 added this.
    #[serde(default)]
    pub(super) interventions: Vec<Intervention>,
    /// Since format 3, each witness has its sheets here. Its arrays' names start with `witnessK.`.
    #[serde(default)]
    pub(super) witnesses: Vec<Vec<Sheet>>,
}

/// The commands report an intervention in this form too.
#[derive(Serialize, Deserialize)]
pub(crate) struct Intervention {
    pub(super) iteration: usize,
    /// The setting is a key under `[solver]`, or `gamma`.
    pub(super) setting: String,
    /// A γ has its place among the singular functions here, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) term: Option<usize>,
    pub(super) value: Option<f64>,
}

impl Intervention {
    pub(in crate::io) fn new(intervention: &train::Intervention) -> Self {
        let term = match intervention.control {
            train::Control::Gamma(term) => Some(term + 1),
            _ => None,
        };
        Self {
            iteration: intervention.iteration,
            setting: intervention.control.key().into(),
            term,
            value: intervention.value,
        }
    }
}

/// A sheet is one summand of a solution. Its numbers are in the arrays named `sheet0.…`, `sheet1.…`
/// and so on.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Sheet {
    Network(Ansatz),
    Patchwork {
        layout: usize,
        z_mode: Option<usize>,
        harmonics: Vec<Harmonics>,
    },
    /// Format 3 added this: the finite elements of a direct solve.
    Elements {
        degree: usize,
    },
    /// Format 3 added this: the network of a solid or a flow, with potentials on each patch.
    Potentials {
        ansatz: Ansatz,
        layout: usize,
        degree: usize,
    },
    /// Format 3 added this: a network with a series on each patch.
    Patches {
        ansatz: Ansatz,
        layout: usize,
        harmonics: Vec<Harmonics>,
    },
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(in crate::io) struct Harmonics {
    degree: usize,
    wedge: Option<Wedge>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Wedge {
    angle: f64,
    sine: bool,
    exponents: Vec<f64>,
    jumps: bool,
    /// Format 2 added this.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    more: Vec<Mode>,
}

/// A mode describes any corner function in full.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Mode {
    exponent: f64,
    sine: bool,
    confluent: Vec<f64>,
}

impl Mode {
    fn new(mode: &CornerMode) -> Self {
        Self {
            exponent: mode.exponent,
            sine: mode.sine,
            confluent: mode.confluent.clone(),
        }
    }

    fn restore(&self) -> CornerMode {
        CornerMode {
            exponent: self.exponent,
            sine: self.sine,
            confluent: self.confluent.clone(),
        }
    }
}

impl Wedge {
    fn listed(exponent: f64, sine: bool) -> CornerMode {
        mode(exponent, sine, (exponent - exponent.round()).abs() < 0.05)
    }

    fn modes(&self) -> Vec<CornerMode> {
        let series = self
            .exponents
            .iter()
            .map(|&exponent| Self::listed(exponent, self.sine));
        series
            .chain(self.jumps.then(CornerMode::angle))
            .chain(self.more.iter().map(Mode::restore))
            .collect()
    }
}

/// Returns a power, perhaps divided by the nearest whole one.
fn mode(exponent: f64, sine: bool, divided: bool) -> CornerMode {
    CornerMode {
        exponent,
        sine,
        confluent: divided.then(|| exponent.round()).into_iter().collect(),
    }
}

impl Harmonics {
    /// Format 1 could list only a series of powers, and the angle θ after them. Any other modes are
    /// spelled out in `more`.
    pub(in crate::io) fn new(basis: &PatchBasis) -> Self {
        let PatchBasis {
            degree,
            angle,
            ref modes,
        } = *basis;
        let sine = modes.first().is_none_or(|mode| mode.sine);
        let is_listed = |mode: &&CornerMode| {
            mode.exponent > 0.0 && **mode == Wedge::listed(mode.exponent, sine)
        };
        let exponents: Vec<_> = modes
            .iter()
            .take_while(is_listed)
            .map(|mode| mode.exponent)
            .collect();
        let jumps = modes.get(exponents.len()) == Some(&CornerMode::angle());
        let more = modes[exponents.len() + usize::from(jumps)..]
            .iter()
            .map(Mode::new)
            .collect();
        Self {
            degree,
            wedge: (!modes.is_empty()).then_some(Wedge {
                angle,
                sine,
                exponents,
                jumps,
                more,
            }),
        }
    }

    pub(super) fn restore(self) -> Option<PatchBasis> {
        let (angle, modes) = self
            .wedge
            .map_or((0.0, Vec::new()), |wedge| (wedge.angle, wedge.modes()));
        (self.degree <= MOST && modes.iter().all(CornerMode::is_sound)).then_some(PatchBasis {
            degree: self.degree,
            angle,
            modes,
        })
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(in crate::io) struct Ansatz {
    bands: Vec<Band>,
    carriers: Terms,
    fluxes: Vec<Flux>,
    /// Since format 2, each lens has its x, y and width here.
    #[serde(default)]
    lenses: Vec<[f64; 3]>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Band {
    terms: Terms,
    modes: Range<usize>,
    /// Format 2 added this.
    #[serde(default)]
    part: usize,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Flux {
    corner: usize,
    exponent: f64,
    carrier: usize,
    reach: f64,
}

impl Band {
    fn new(band: &enriched::Band) -> Self {
        Self {
            terms: Terms::new(&band.terms),
            modes: band.modes.clone(),
            part: band.part,
        }
    }

    fn restore(self, problem: &Problem) -> Option<enriched::Band> {
        let Self { terms, modes, part } = self;
        let suits = matches!(terms, Terms::Williams(_)) == problem.elastic().is_some();
        let terms = terms.restore(&problem.parts().get(part)?.domain)?;
        (suits && modes.end <= MOST).then_some(enriched::Band { terms, modes, part })
    }
}

impl Flux {
    fn new(flux: &enriched::EdgeFlux) -> Self {
        Self {
            corner: flux.corner,
            exponent: flux.exponent,
            carrier: flux.carrier,
            reach: flux.reach,
        }
    }

    fn restore(self, domain: &Domain, carriers: usize) -> Option<enriched::EdgeFlux> {
        let is_sound = self.corner < domain.corners.len() && self.carrier < carriers;
        is_sound.then_some(enriched::EdgeFlux {
            corner: self.corner,
            exponent: self.exponent,
            carrier: self.carrier,
            reach: self.reach,
        })
    }
}

impl Ansatz {
    pub(in crate::io) fn new(ansatz: &solution::Ansatz) -> Self {
        Self {
            bands: ansatz.bands.iter().map(Band::new).collect(),
            carriers: Terms::new(&ansatz.carriers),
            fluxes: ansatz.fluxes.iter().map(Flux::new).collect(),
            lenses: ansatz
                .lenses
                .iter()
                .map(|lens| [lens.at.re, lens.at.im, lens.width])
                .collect(),
        }
    }

    pub(super) fn restore(self, problem: &Problem) -> Option<solution::Ansatz> {
        let domain = &problem.parts()[0].domain;
        let carriers = self.carriers.restore(domain)?;
        let lenses = self
            .lenses
            .iter()
            .map(|&[x, y, width]| enrichment::Lens {
                at: Point::new(x, y),
                width,
            })
            .collect();
        Some(solution::Ansatz {
            lenses,
            bands: all(self.bands, |band| band.restore(problem))?,
            fluxes: all(self.fluxes, |flux| flux.restore(domain, carriers.len()))?,
            carriers,
        })
    }
}

/// Restores each item of a list, or returns `None` if any cannot be restored.
fn all<S, T>(stored: Vec<S>, restore: impl FnMut(S) -> Option<T>) -> Option<Vec<T>> {
    stored.into_iter().map(restore).collect()
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Terms {
    Series {
        order: f64,
        families: Vec<Family>,
        poles: Vec<Pole>,
    },
    Cutoff(Vec<Cutoff>),
    /// Format 3 added this, for a solid or a flow.
    Williams(WilliamsSeries),
    /// Format 3 added this, for general problems.
    Frozen {
        order: f64,
        families: Vec<FrozenFamily>,
    },
    /// Format 2 added this.
    Polynomials {
        degree: usize,
        reach: [f64; 2],
    },
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Cutoff {
    corner: usize,
    exponent: f64,
    radius: f64,
    decay: f64,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Pole {
    #[serde(default)]
    chart: usize,
    at: [f64; 2],
    size: f64,
    orders: usize,
    logarithm: bool,
}

impl Cutoff {
    fn new(cutoff: &enrichment::Cutoff) -> Self {
        Self {
            corner: cutoff.corner,
            exponent: cutoff.exponent,
            radius: cutoff.radius,
            decay: cutoff.decay,
        }
    }

    fn restore(self, domain: &Domain) -> Option<enrichment::Cutoff> {
        let is_sound = self.corner < domain.corners.len();
        is_sound.then_some(enrichment::Cutoff {
            corner: self.corner,
            exponent: self.exponent,
            radius: self.radius,
            decay: self.decay,
        })
    }
}

impl Pole {
    fn new(pole: &enrichment::Pole) -> Self {
        Self {
            chart: pole.chart,
            at: [pole.at.re, pole.at.im],
            size: pole.size,
            orders: pole.orders,
            logarithm: pole.logarithm,
        }
    }

    fn restore(self, families: usize) -> Option<enrichment::Pole> {
        let [x, y] = self.at;
        let is_sound = self.orders <= MOST && self.chart <= families;
        is_sound.then_some(enrichment::Pole {
            chart: self.chart,
            at: Point::new(x, y),
            size: self.size,
            orders: self.orders,
            logarithm: self.logarithm,
        })
    }
}

impl Terms {
    fn new(terms: &enrichment::Terms) -> Self {
        match terms {
            enrichment::Terms::Williams(series) => Self::Williams(WilliamsSeries::new(series)),
            enrichment::Terms::Polynomials(polynomials) => Self::Polynomials {
                degree: polynomials.degree,
                reach: polynomials.reach,
            },
            enrichment::Terms::Frozen(series) => Self::Frozen {
                order: series.order,
                families: series.families.iter().map(FrozenFamily::new).collect(),
            },
            enrichment::Terms::Cutoff(terms) => {
                Self::Cutoff(terms.iter().map(Cutoff::new).collect())
            }
            enrichment::Terms::Series(series) => Self::Series {
                order: series.order,
                families: series.families.iter().map(Family::new).collect(),
                poles: series.poles.iter().map(Pole::new).collect(),
            },
        }
    }

    fn restore(self, domain: &Domain) -> Option<enrichment::Terms> {
        match self {
            Self::Williams(series) => series.restore(domain).map(enrichment::Terms::Williams),
            Self::Polynomials { degree, reach } => {
                let polynomials = enrichment::Polynomials { degree, reach };
                (degree <= MOST).then_some(enrichment::Terms::Polynomials(polynomials))
            }
            Self::Frozen { order, families } => {
                let families = all(families, |family| family.restore(domain))?;
                Some(enrichment::Terms::Frozen(enrichment::FrozenSeries {
                    order,
                    families,
                }))
            }
            Self::Cutoff(terms) => {
                all(terms, |term| term.restore(domain)).map(enrichment::Terms::Cutoff)
            }
            Self::Series {
                order,
                families,
                poles,
            } => {
                let families = all(families, |family| family.restore(domain))?;
                let poles = all(poles, |pole| pole.restore(families.len()))?;
                Some(enrichment::Terms::Series(enrichment::Series {
                    order,
                    families,
                    poles,
                }))
            }
        }
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Family {
    corner: usize,
    anchor: Option<[f64; 2]>,
    /// Format 2 added this.
    #[serde(default)]
    slit: bool,
    offset: f64,
    powers: Vec<Power>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Power {
    exponent: f64,
    divided: bool,
    /// Since format 2, this gives the function where the two keys above do not describe it.
    #[serde(skip_serializing_if = "Option::is_none")]
    mode: Option<Mode>,
    corrections: usize,
    companions: usize,
}

impl Power {
    /// `common_sine` is `None` at a corner that has both sines and cosines. Such a corner spells
    /// all its functions out.
    fn new(power: &enrichment::Power, common_sine: Option<bool>) -> Self {
        let own = &power.mode;
        let divided = !own.confluent.is_empty();
        let is_plain = common_sine.is_some_and(|sine| *own == mode(own.exponent, sine, divided));
        Self {
            exponent: own.exponent,
            divided,
            mode: (!is_plain).then(|| Mode::new(own)),
            corrections: power.corrections,
            companions: power.companions,
        }
    }

    fn restore(self, sine: bool) -> Option<enrichment::Power> {
        let mode = match self.mode {
            Some(in_full) => in_full.restore(),
            None => mode(self.exponent, sine, self.divided),
        };
        let is_sound = mode.is_sound() && self.corrections.max(self.companions) <= MOST;
        is_sound.then_some(enrichment::Power {
            mode,
            corrections: self.corrections,
            companions: self.companions,
        })
    }
}

impl Family {
    pub(super) fn new(family: &enrichment::Family) -> Self {
        let powers = &family.powers;
        let first_sine = powers.first().map(|power| power.mode.sine);
        let common_sine =
            first_sine.filter(|&sine| powers.iter().all(|power| power.mode.sine == sine));
        Self {
            corner: family.corner,
            anchor: family.anchor.map(|p| [p.re, p.im]),
            slit: family.slit,
            offset: family.offset,
            powers: powers
                .iter()
                .map(|power| Power::new(power, common_sine))
                .collect(),
        }
    }

    pub(super) fn restore(self, domain: &Domain) -> Option<enrichment::Family> {
        let corner = domain.corners.get(self.corner)?;
        // Only a corner of the outer boundary can do without an anchor.
        if self.anchor.is_none() && self.corner >= domain.loops[0].end {
            return None;
        }
        let sine = corner.is_sine();
        Some(enrichment::Family {
            corner: self.corner,
            anchor: self.anchor.map(|[x, y]| Point::new(x, y)),
            slit: self.slit,
            offset: self.offset,
            powers: all(self.powers, |power| power.restore(sine))?,
        })
    }
}
