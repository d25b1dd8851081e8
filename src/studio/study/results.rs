//! This module says which results exist, and may be exported.

use super::{FitWork, Study};
use crate::io::export::Table;
use crate::studio::state::{FieldSource, Hidden, Product};

impl Study {
    /// Returns whether there is a result, and no question hides it.
    pub(in crate::studio) fn has_result(&self) -> bool {
        self.faults.is_empty()
            && (self.source() == FieldSource::Network || self.solved().is_some())
            && self.look.hidden.is_empty()
    }

    pub(in crate::studio) fn can_export(&self, product: Product) -> bool {
        let is_open = !self.look.hides(Hidden::Plots);
        match product {
            Product::Picture => self.shown().is_some() && self.look.hidden.is_empty(),
            Product::Plot(_) | Product::Answers => true,
            Product::Measurements => {
                self.measurement_count() > 0 && self.fit_work() != Some(FitWork::Simulating)
            }
            Product::Table(Table::History) => {
                is_open
                    && self
                        .training
                        .as_ref()
                        .is_some_and(|run| run.outcome().is_some())
            }
            Product::Sweep => {
                is_open
                    && self
                        .shown_sweep()
                        .is_some_and(|sweep| !sweep.swept.samples.is_empty())
            }
            _ => self.has_result(),
        }
    }
}
