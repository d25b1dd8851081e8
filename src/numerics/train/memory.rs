//! What an optimiser keeps between steps, as named lists of numbers that a run file can store.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};

use super::collocation::Collocation;
use crate::platform::wire;

/// An entry that is missing, or has the wrong length, starts afresh.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct OptimiserState {
    pub(crate) lists: BTreeMap<String, Vec<f64>>,
    /// burn's own record of L-BFGS.
    pub(crate) lbfgs: Vec<u8>,
    /// The points as they were drawn, so that a better way to draw them changes no saved run.
    #[serde(with = "wire::Shared")]
    pub(crate) points: Arc<[Collocation]>,
}

impl OptimiserState {
    pub(super) fn at(points: Vec<Collocation>) -> Self {
        Self {
            points: points.into(),
            ..Self::default()
        }
    }

    /// Tells a learner that starts afresh that its models do not.
    pub(super) fn of_trained_models(mut self) -> Self {
        self.put("trained", vec![1.0]);
        self
    }

    pub(super) fn has_trained_models(&self) -> bool {
        self.lists.contains_key("trained")
    }

    pub(super) fn put(&mut self, name: &str, values: Vec<f64>) {
        if !values.is_empty() {
            self.lists.insert(name.into(), values);
        }
    }

    pub(super) fn list(&self, name: &str) -> &[f64] {
        self.lists.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn array<const N: usize>(&self, name: &str) -> Option<[f64; N]> {
        self.list(name).try_into().ok()
    }
}
