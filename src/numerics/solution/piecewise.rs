//! A short series on each patch of a layout, in unit coordinates.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::LEAST_SHARE;
use super::basis::{BasisSum, PatchBasis};
use super::layout::Layout;
use crate::math::{Jet, Point};
use crate::physics::diffusion::Well;
use crate::platform::wire;

/// A function that is one series on each patch, and may jump a little between them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Piecewise {
    #[serde(with = "wire::Shared")]
    pub(crate) layout: Arc<Layout>,
    /// The series are indexed like the layout's patches.
    pub(crate) pieces: Vec<(PatchBasis, BasisSum)>,
    /// For each patch, this lists the wells whose fields are added to its series. An empty list
    /// adds none anywhere.
    pub(crate) wells: Vec<Vec<Well>>,
}

/// What one thread keeps from point to point.
#[derive(Default)]
struct Scratch {
    harmonics: Vec<Jet>,
    /// This triangle held the last point, and is likely to hold the next.
    triangle: usize,
}

impl Piecewise {
    pub(crate) fn jets(&self, points: &[Point]) -> Vec<Jet> {
        self.located_jets(points)
            .into_iter()
            .map(|(_, jet)| jet)
            .collect()
    }

    /// Returns the patch that holds a point, and the jet there.
    fn located_jet(&self, p: Point, scratch: &mut Scratch) -> (usize, Jet) {
        let (index, beside) = self.layout.locate(p, &mut scratch.triangle);
        let patch = &self.layout.patches[index];
        let (basis, expansion) = &self.pieces[index];
        let zeta = patch.zeta(p);
        basis.evaluate(zeta, patch.zeta(beside), &mut scratch.harmonics);
        let mut jet = expansion.jet(zeta, &scratch.harmonics).in_frame(patch.unit);
        for well in self.wells.get(index).into_iter().flatten() {
            jet = jet + well.jet(p);
        }
        (index, jet)
    }

    /// Returns the patch that holds each point, and the jet there.
    pub(super) fn located_jets(&self, points: &[Point]) -> Vec<(usize, Jet)> {
        points
            .par_iter()
            .with_min_len(LEAST_SHARE)
            .map_init(Scratch::default, |scratch, &p| self.located_jet(p, scratch))
            .collect()
    }

    /// Returns for each patch the places of its wells among `all` those of the problem.
    pub(crate) fn well_numbers(&self, all: &[Well]) -> Vec<Vec<usize>> {
        let mut numbers = Vec::with_capacity(self.wells.len());
        for own in &self.wells {
            let places = own
                .iter()
                .filter_map(|well| all.iter().position(|other| other.at == well.at));
            numbers.push(places.collect());
        }
        numbers
    }

    pub(crate) fn values(&self, points: &[Point]) -> Vec<f64> {
        self.jets(points).into_iter().map(|jet| jet.value).collect()
    }
}
