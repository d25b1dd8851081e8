//! Turns the suspects of a finished search into peaks, and into what is left unresolved.

use super::cell::Cell;
use super::search::{NEGLIGIBLE, Search, Suspect};
use super::{Findings, Peak, Unresolved};
use crate::math::Site;

/// Peaks that together make no more than this share of the data are left out.
const FAINT: f64 = 1e-11;
/// Points on a mesh with sides this many times a halved cell's see all that is tame on its parts.
const VISIBLE: f64 = 2.5;
/// Cells within this many of their own size of a singular point are halved for its sake.
const REACH: f64 = 4.0;
/// Parts with less than this share of a cell's roughness have shown what was in it.
const FOUND: f64 = 0.2;

impl Suspect {
    /// Tells whether the search ended here, on a singular point of the formula.
    fn is_singular_end(&self) -> bool {
        !self.is_halved && (!self.roughness.singular.is_empty() || self.is_smallest)
    }

    /// Tells whether the singular point in this cell is what makes another cell rough.
    fn explains(&self, other: &Self) -> bool {
        let reach = REACH * other.cell.diameter();
        let singular = &self.roughness.singular;
        (self.cell.centre() - other.cell.centre()).norm_sqr() <= reach * reach
            && (self.cell.z[0] - other.cell.z[0]).abs() <= REACH * other.cell.height()
            && self.cell.diameter() <= 2.0 * other.cell.diameter()
            // Rounding may have moved the point just off the smallest cell.
            && (singular.is_empty() || singular.contains(&other.roughness.cause))
    }
}

impl Search<'_> {
    /// Adds this search's peaks to the findings, and its unresolved part if that matters.
    pub(super) fn report(&self, edge: Option<usize>, findings: &mut Findings) {
        let mut ranked = self.without_singularities();
        ranked.sort_by(|&a, &b| self.suspects[b].effect.total_cmp(&self.suspects[a].effect));
        let left: Vec<_> = ranked
            .iter()
            .map(|&k| &self.suspects[k])
            .filter(|suspect| !suspect.is_halved)
            .collect();
        let is_resolved = self.is_resolved(&left);
        let left_effect: f64 = left.iter().map(|suspect| suspect.effect).sum();
        let mut effect = left_effect + self.abandoned_effect(&ranked, &is_resolved);
        let is_unresolved = effect > FAINT * self.size;

        // Beside what stays unresolved anyway, the faintest peaks are not worth a finer mesh.
        let mut resolved: Vec<_> = ranked
            .iter()
            .filter(|&&k| is_resolved[k])
            .map(|&k| &self.suspects[k])
            .collect();
        let most = (10.0 * effect).max(FAINT * self.size);
        while let Some(faint) = resolved.pop_if(|suspect| effect + suspect.effect <= most) {
            effect += faint.effect;
        }

        for cell in finest_cells(resolved) {
            findings.peaks.push(Peak {
                site: self.summit(cell),
                size: VISIBLE * cell.diameter() / self.geometry.scale,
                height: if cell.height() > 0.0 {
                    VISIBLE * cell.height()
                } else {
                    f64::INFINITY
                },
                edge,
            });
        }
        if is_unresolved && let Some(worst) = left.first() {
            findings.unresolved.push(Unresolved {
                site: self.summit(worst.cell),
                edge,
                effect,
            });
        }
    }

    /// Lists the suspects, without those that are rough because of a singular point. Such a point
    /// has no size of its own, so samples see it from afar.
    fn without_singularities(&self) -> Vec<usize> {
        let ends: Vec<_> = self
            .suspects
            .iter()
            .filter(|suspect| suspect.is_singular_end())
            .collect();
        (0..self.suspects.len())
            .filter(|&k| {
                let suspect = &self.suspects[k];
                suspect.effect.is_finite() && !ends.iter().any(|end| end.explains(suspect))
            })
            .collect()
    }

    /// Tells of each suspect whether it was halved until nothing was left to hide. A feature that
    /// is resolved in part is no better known, and costs far more.
    fn is_resolved(&self, left: &[&Suspect]) -> Vec<bool> {
        let all = &self.suspects;
        let mut is_resolved: Vec<_> = all.iter().map(|suspect| suspect.is_halved).collect();
        for suspect in left
            .iter()
            .filter(|suspect| suspect.effect > NEGLIGIBLE * self.size)
        {
            for ancestor in std::iter::successors(suspect.parent, |&k| all[k].parent) {
                is_resolved[ancestor] = false;
            }
        }
        is_resolved
    }

    /// Sums the effect of the features that the search has found, but has not finished with. No mesh
    /// is made for them, so they are missed whole, however little was left to find. A feature lies in
    /// a cell whose parts are far less rough than the cell itself.
    fn abandoned_effect(&self, ranked: &[usize], is_resolved: &[bool]) -> f64 {
        let mut roughest_part = vec![0.0_f64; self.suspects.len()];
        for part in &self.suspects {
            if let Some(parent) = part.parent {
                roughest_part[parent] = roughest_part[parent].max(part.roughness.size);
            }
        }
        let mut effect = 0.0;
        for &k in ranked {
            let suspect = &self.suspects[k];
            let holds_feature = roughest_part[k] < FOUND * suspect.roughness.size;
            if suspect.is_halved && !is_resolved[k] && holds_feature {
                effect += suspect.effect;
            }
        }
        effect
    }

    fn summit(&self, cell: Cell) -> Site {
        let (at, z) = cell.summit(self.formula);
        Site {
            at: self.geometry.unit_from_user(at),
            z,
        }
    }
}

/// Takes the cells from the smallest up, and leaves out each that has a finer one near its centre.
fn finest_cells(mut suspects: Vec<&Suspect>) -> Vec<Cell> {
    suspects.sort_by(|a, b| {
        let by_height = a.cell.height().total_cmp(&b.cell.height());
        a.cell
            .diameter()
            .total_cmp(&b.cell.diameter())
            .then(by_height)
    });
    let mut cells: Vec<Cell> = Vec::new();
    for &Suspect { cell, .. } in suspects {
        let centre = cell.centre();
        let reach = 0.75 * cell.diameter();
        let has_finer = cells.iter().rev().any(|finer| {
            (finer.centre() - centre).norm_sqr() < reach * reach
                && cell.z[0] <= finer.z[0]
                && finer.z[1] <= cell.z[1]
        });
        if !has_finer {
            cells.push(cell);
        }
    }
    cells
}
