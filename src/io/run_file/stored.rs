//! The functions of a solution as a run file and the Python module describe them.
//!
//! These structs *are* the format: their names and shapes never change, whatever becomes of the
//! types that they are converted from. A key may be added if a file can do without it. Restoring
//! one checks that it can be evaluated.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::math::Point;
use crate::model::{CornerMode, Domain, Problem};
use crate::numerics::solution::{basis::PatchBasis, enriched};
use crate::numerics::{enrichment, solution, train};

/// No count in a sound file comes near this, and a larger one could take for ever.
const MOST: usize = 1000;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Contents {
    pub(super) stopped: String,
    pub(super) iterations: usize,
    pub(super) sheets: Vec<Sheet>,
    /// The name of each column of `history`. The first release left them out.
    #[serde(default)]
    pub(super) columns: Vec<String>,
    /// The sheets of each frame, or `None` if they are those of the frame before. Its arrays' names
    /// start with `frameK.`.
    #[serde(default)]
    pub(super) frames: Vec<Option<Vec<Sheet>>>,
    /// From format 2.
    #[serde(default)]
    pub(super) interventions: Vec<Intervention>,
    /// From format 3: the sheets of each witness. Its arrays' names start with `witnessK.`.
    #[serde(default)]
    pub(super) witnesses: Vec<Vec<Sheet>>,
}

/// The commands report it in this form too.
#[derive(Serialize, Deserialize)]
pub(crate) struct Intervention {
    pub(super) iteration: usize,
    /// A key under `[solver]`, or `gamma`.
    pub(super) setting: String,
    /// Of a γ: its place among the singular functions, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) term: Option<usize>,
    pub(super) value: Option<f64>,
}

impl Intervention {
    pub(in crate::io) fn new(
        &train::Intervention {
            iteration,
            control,
            value,
        }: &train::Intervention,
    ) -> Self {
        let term = if let train::Control::Gamma(term) = control {
            Some(term + 1)
        } else {
            None
        };
        Self {
            iteration,
            setting: control.key().into(),
            term,
            value,
        }
    }
}

/// One summand of a solution. Its numbers are in the arrays named `sheet0.…`, `sheet1.…` and so on.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Sheet {
    Network(Ansatz),
    Patchwork {
        layout: usize,
        z_mode: Option<usize>,
        harmonics: Vec<Harmonics>,
    },
    /// From format 3: a network with a series on each patch.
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
    /// From format 2.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    more: Vec<Mode>,
}

/// Any corner function, in full.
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

/// A power, perhaps divided by the nearest whole one.
fn mode(exponent: f64, sine: bool, divided: bool) -> CornerMode {
    CornerMode {
        exponent,
        sine,
        confluent: divided.then(|| exponent.round()).into_iter().collect(),
    }
}

impl Harmonics {
    pub(in crate::io) fn new(
        &PatchBasis {
            degree,
            angle,
            ref modes,
        }: &PatchBasis,
    ) -> Self {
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
    /// From format 2: the x, y and width of each.
    #[serde(default)]
    lenses: Vec<[f64; 3]>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Band {
    terms: Terms,
    modes: Range<usize>,
    /// From format 2.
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

impl Ansatz {
    pub(in crate::io) fn new(ansatz: &solution::Ansatz) -> Self {
        let band = |band: &enriched::Band| Band {
            terms: Terms::new(&band.terms),
            modes: band.modes.clone(),
            part: band.part,
        };
        let flux = |&enriched::EdgeFlux {
                        corner,
                        exponent,
                        carrier,
                        reach,
                    }| Flux {
            corner,
            exponent,
            carrier,
            reach,
        };
        Self {
            bands: ansatz.bands.iter().map(band).collect(),
            carriers: Terms::new(&ansatz.carriers),
            fluxes: ansatz.fluxes.iter().map(flux).collect(),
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
        let band = |Band { terms, modes, part }| {
            let terms = terms.restore(&problem.parts().get(part)?.domain)?;
            (modes.end <= MOST).then_some(enriched::Band { terms, modes, part })
        };
        let flux = |Flux {
                        corner,
                        exponent,
                        carrier,
                        reach,
                    }| {
            (corner < domain.corners.len() && carrier < carriers.len()).then_some(
                enriched::EdgeFlux {
                    corner,
                    exponent,
                    carrier,
                    reach,
                },
            )
        };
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
            bands: all(self.bands, band)?,
            fluxes: all(self.fluxes, flux)?,
            carriers,
        })
    }
}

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
    /// From format 2.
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

impl Terms {
    fn new(terms: &enrichment::Terms) -> Self {
        let cutoff = |&enrichment::Cutoff {
                          corner,
                          exponent,
                          radius,
                          decay,
                      }| Cutoff {
            corner,
            exponent,
            radius,
            decay,
        };
        let pole = |&enrichment::Pole {
                        chart,
                        at,
                        size,
                        orders,
                        logarithm,
                    }| Pole {
            chart,
            at: [at.re, at.im],
            size,
            orders,
            logarithm,
        };
        match terms {
            &enrichment::Terms::Polynomials(enrichment::Polynomials { degree, reach }) => {
                Self::Polynomials { degree, reach }
            }
            enrichment::Terms::Cutoff(terms) => Self::Cutoff(terms.iter().map(cutoff).collect()),
            enrichment::Terms::Series(series) => Self::Series {
                order: series.order,
                families: series.families.iter().map(Family::new).collect(),
                poles: series.poles.iter().map(pole).collect(),
            },
        }
    }

    fn restore(self, domain: &Domain) -> Option<enrichment::Terms> {
        let cutoff = |Cutoff {
                          corner,
                          exponent,
                          radius,
                          decay,
                      }| {
            (corner < domain.corners.len()).then_some(enrichment::Cutoff {
                corner,
                exponent,
                radius,
                decay,
            })
        };
        Some(match self {
            Self::Polynomials { degree, reach } => (degree <= MOST).then_some(
                enrichment::Terms::Polynomials(enrichment::Polynomials { degree, reach }),
            )?,
            Self::Cutoff(terms) => enrichment::Terms::Cutoff(all(terms, cutoff)?),
            Self::Series {
                order,
                families,
                poles,
            } => {
                let families = all(families, |family| family.restore(domain))?;
                let pole = |Pole {
                                chart,
                                at: [x, y],
                                size,
                                orders,
                                logarithm,
                            }| {
                    let at = Point::new(x, y);
                    (orders <= MOST && chart <= families.len()).then_some(enrichment::Pole {
                        chart,
                        at,
                        size,
                        orders,
                        logarithm,
                    })
                };
                enrichment::Terms::Series(enrichment::Series {
                    order,
                    poles: all(poles, pole)?,
                    families,
                })
            }
        })
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Family {
    corner: usize,
    anchor: Option<[f64; 2]>,
    /// From format 2.
    #[serde(default)]
    slit: bool,
    offset: f64,
    powers: Vec<Power>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Power {
    exponent: f64,
    divided: bool,
    /// From format 2: the function, where the two keys above do not describe it.
    #[serde(skip_serializing_if = "Option::is_none")]
    mode: Option<Mode>,
    corrections: usize,
    companions: usize,
}

impl Family {
    fn new(
        &enrichment::Family {
            corner,
            anchor,
            slit,
            offset,
            ref powers,
        }: &enrichment::Family,
    ) -> Self {
        // A corner with both parts spells all its functions out.
        let is_uniform = powers
            .iter()
            .all(|power| power.mode.sine == powers[0].mode.sine);
        let power = |&enrichment::Power {
                         mode: ref own,
                         corrections,
                         companions,
                     }| {
            let divided = !own.confluent.is_empty();
            let is_plain = is_uniform && *own == mode(own.exponent, powers[0].mode.sine, divided);
            Power {
                exponent: own.exponent,
                divided,
                mode: (!is_plain).then(|| Mode::new(own)),
                corrections,
                companions,
            }
        };
        Self {
            corner,
            anchor: anchor.map(|p| [p.re, p.im]),
            slit,
            offset,
            powers: powers.iter().map(power).collect(),
        }
    }

    fn restore(self, domain: &Domain) -> Option<enrichment::Family> {
        let Self {
            corner,
            anchor,
            slit,
            offset,
            powers,
        } = self;
        let sine = domain
            .corners
            .get(corner)
            .filter(|_| anchor.is_some() || corner < domain.loops[0].end)?
            .is_sine();
        let power = |Power {
                         exponent,
                         divided,
                         mode: full,
                         corrections,
                         companions,
                     }| {
            let mode = full.map_or_else(|| mode(exponent, sine, divided), |full| full.restore());
            (mode.is_sound() && corrections.max(companions) <= MOST).then_some(enrichment::Power {
                mode,
                corrections,
                companions,
            })
        };
        Some(enrichment::Family {
            corner,
            anchor: anchor.map(|[x, y]| Point::new(x, y)),
            slit,
            offset,
            powers: all(powers, power)?,
        })
    }
}
