//! The functions of a general problem's series, as a run file and the Python module describe them.
//! Like those of `stored`, these structs are the format.

use serde::{Deserialize, Serialize};

use crate::math::{Point, Tensor};
use crate::numerics::enrichment::{self, Angular, BranchCut, Logarithm, PolarFunction};
use crate::physics::diffusion::Domain;

/// No power or frequency in a sound file comes near this.
const HIGHEST: f64 = 1000.0;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Cut {
    Anywhere,
    Outside,
    Anchor([f64; 2]),
    Slit([f64; 2]),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct FrozenFamily {
    centre: [f64; 2],
    corner: Option<usize>,
    /// These are the entries xx, xy and yy.
    map: [f64; 3],
    cut: Cut,
    offset: f64,
    axis_angle: f64,
    /// Each function has its power, its frequency, its angular part and its logarithm.
    functions: Vec<(f64, f64, Angular, Logarithm)>,
}

impl FrozenFamily {
    pub(super) fn new(family: &enrichment::FrozenFamily) -> Self {
        let functions = family.functions.iter();
        Self {
            centre: [family.centre.re, family.centre.im],
            corner: family.corner,
            map: [family.map.xx, family.map.xy, family.map.yy],
            cut: match family.cut {
                BranchCut::Anywhere => Cut::Anywhere,
                BranchCut::Outside => Cut::Outside,
                BranchCut::Anchor(p) => Cut::Anchor([p.re, p.im]),
                BranchCut::Slit(p) => Cut::Slit([p.re, p.im]),
            },
            offset: family.offset,
            axis_angle: family.axis_angle,
            functions: functions
                .map(|own| (own.power, own.frequency, own.angular, own.logarithm))
                .collect(),
        }
    }

    pub(super) fn restore(self, domain: &Domain) -> Option<enrichment::FrozenFamily> {
        // Only a corner of the outer outline has a cut that follows it.
        let corners = if self.cut == Cut::Outside {
            domain.loops[0].end
        } else {
            domain.corners.len()
        };
        let is_sound = self.corner.is_none_or(|corner| corner < corners)
            && self
                .functions
                .iter()
                .all(|&(power, frequency, ..)| power.abs() + frequency.abs() < HIGHEST);
        let [xx, xy, yy] = self.map;
        let functions = self.functions.into_iter();
        is_sound.then(|| enrichment::FrozenFamily {
            centre: Point::new(self.centre[0], self.centre[1]),
            corner: self.corner,
            map: Tensor { xx, xy, yy },
            cut: match self.cut {
                Cut::Anywhere => BranchCut::Anywhere,
                Cut::Outside => BranchCut::Outside,
                Cut::Anchor([x, y]) => BranchCut::Anchor(Point::new(x, y)),
                Cut::Slit([x, y]) => BranchCut::Slit(Point::new(x, y)),
            },
            offset: self.offset,
            axis_angle: self.axis_angle,
            functions: functions
                .map(|(power, frequency, angular, logarithm)| PolarFunction {
                    power,
                    frequency,
                    angular,
                    logarithm,
                })
                .collect(),
        })
    }
}
