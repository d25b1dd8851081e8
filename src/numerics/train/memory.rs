//! What an optimiser keeps between steps, as named lists of numbers that a run file can store.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};

use crate::physics::Collocation;
use crate::platform::wire;

/// This is the saved state of a learner. If an entry is missing or has the wrong length, the
/// learner starts that part afresh.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct OptimiserState {
    pub(crate) lists: BTreeMap<String, Vec<f64>>,
    /// This is burn's own record of L-BFGS.
    pub(crate) lbfgs: Vec<u8>,
    /// The points are kept as they were drawn, so that a better way to draw them changes no saved
    /// run.
    #[serde(with = "wire::Shared")]
    pub(crate) points: Arc<[Collocation]>,
}

impl OptimiserState {
    /// Returns the state of a learner that starts afresh on these points.
    pub(super) fn at(points: Vec<Collocation>) -> Self {
        Self {
            points: points.into(),
            ..Self::default()
        }
    }

    /// Tells a learner that starts afresh that its models are already trained.
    pub(super) fn of_trained_models(mut self) -> Self {
        self.put("trained", vec![1.0]);
        self
    }

    pub(super) fn has_trained_models(&self) -> bool {
        self.lists.contains_key("trained")
    }

    /// Stores a list under a name, unless it is empty.
    pub(super) fn put(&mut self, name: &str, values: Vec<f64>) {
        if !values.is_empty() {
            self.lists.insert(name.into(), values);
        }
    }

    /// Returns the list of this name, which is empty if there is none.
    pub(super) fn list(&self, name: &str) -> &[f64] {
        self.lists.get(name).map_or(&[], Vec::as_slice)
    }

    /// Returns the list of this name if it has the expected length.
    pub(super) fn list_of_length(&self, name: &str, length: usize) -> Option<&[f64]> {
        Some(self.list(name)).filter(|list| list.len() == length)
    }

    /// Returns the list of this name cut into `count` vectors of one length, if it has that size.
    pub(super) fn vectors(&self, name: &str, count: usize, length: usize) -> Option<Vec<Vec<f64>>> {
        let list = self.list_of_length(name, count * length)?;
        Some(list.chunks(length).map(<[f64]>::to_vec).collect())
    }

    /// Returns the first `count` numbers of a list, with `usual` for any that are missing.
    pub(super) fn padded_list(&self, name: &str, count: usize, usual: f64) -> Vec<f64> {
        let mut list = self.list(name).to_vec();
        list.resize(count, usual);
        list
    }

    /// Returns the list of this name if it has exactly `N` numbers.
    pub(super) fn array<const N: usize>(&self, name: &str) -> Option<[f64; N]> {
        self.list(name).try_into().ok()
    }
}
