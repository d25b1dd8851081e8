//! A short series on each patch of a layout, in unit coordinates.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::LEAST_SHARE;
use super::basis::{Expansion, PatchBasis};
use super::layout::Layout;
use crate::math::{Jet, Point};
use crate::model::Well;
use crate::platform::wire;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Piecewise {
    #[serde(with = "wire::Shared")]
    pub(crate) layout: Arc<Layout>,
    /// Indexed like the layout's patches.
    pub(crate) pieces: Vec<(PatchBasis, Expansion)>,
    /// For each patch, the wells whose fields are added to its series. An empty list adds none anywhere.
    pub(crate) wells: Vec<Vec<Well>>,
}

impl Piecewise {
    pub(crate) fn jets(&self, points: &[Point]) -> Vec<Jet> {
        self.located_jets(points)
            .into_iter()
            .map(|(_, jet)| jet)
            .collect()
    }

    /// The patch that holds each point, and the jet there.
    pub(super) fn located_jets(&self, points: &[Point]) -> Vec<(usize, Jet)> {
        let at = |(scratch, guess): &mut (Vec<Jet>, usize), &p: &Point| {
            let (index, beside) = self.layout.locate(p, guess);
            let patch = &self.layout.patches[index];
            let (basis, expansion) = &self.pieces[index];
            let zeta = patch.zeta(p);
            basis.evaluate(zeta, patch.zeta(beside), scratch);
            let own = expansion.jet(zeta, scratch).in_frame(patch.unit);
            (
                index,
                self.wells
                    .get(index)
                    .into_iter()
                    .flatten()
                    .fold(own, |sum, well| sum + well.jet(p)),
            )
        };
        points
            .par_iter()
            .with_min_len(LEAST_SHARE)
            .map_init(Default::default, at)
            .collect()
    }

    /// For each patch, the places of its wells among all those of the problem.
    pub(crate) fn well_numbers(&self, all: &[Well]) -> Vec<Vec<usize>> {
        let number = |well: &Well| all.iter().position(|other| other.at == well.at);
        self.wells
            .iter()
            .map(|own| own.iter().filter_map(number).collect())
            .collect()
    }

    pub(crate) fn values(&self, points: &[Point]) -> Vec<f64> {
        self.jets(points).into_iter().map(|jet| jet.value).collect()
    }
}
