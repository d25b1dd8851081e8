//! This module tells apart the runs of one method that are drawn together.

use super::{Study, Training};
use crate::io::chart::Pen;

impl Study {
    /// Counts the newer runs of the same method that are drawn with a run.
    pub(in crate::studio) fn repeat_of(&self, run: &Training) -> usize {
        let newer = self.runs().take_while(|other| other.ticket != run.ticket);
        let drawn = newer.filter(|other| other.overlaid && self.is_of_this_problem(other));
        drawn.filter(|other| other.pen() == run.pen()).count()
    }

    /// Returns a run's pen. The newest run of a method has the method's own colour, and the older
    /// ones have paler shades of it.
    pub(in crate::studio) fn pen_of(&self, run: &Training) -> Pen {
        Pen::of_repeat(run.case.plan().method, self.repeat_of(run))
    }
}
