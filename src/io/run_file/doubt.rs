//! What a run file keeps for the errors of its numbers: the solution's witness, and that one's own.

use std::sync::Arc;

use super::layouts::Layouts;
use super::solution;
use super::stored::Sheet;
use super::tensors::{Damage, Tensors, misfit};
use crate::numerics::solution::{Doubt, Solution, Witness};
use crate::numerics::train::Setup;

/// A network has the direct solve, and that has its fit of a lower degree.
const MOST_WITNESSES: usize = 2;

/// Writes a row for each doubt along the chain of witnesses, and returns the sheets of each
/// witness.
pub(super) fn put(
    tensors: &mut Tensors,
    layouts: &mut Layouts,
    mut doubt: &Doubt,
) -> Vec<Vec<Sheet>> {
    let mut rows = Vec::new();
    let mut sheets = Vec::new();
    while let Some(witness) = &doubt.witness {
        rows.extend([doubt.floor, witness.remainder.unwrap_or(f64::NAN)]);
        let prefix = format!("witness{}.", sheets.len());
        sheets.push(solution::put(tensors, layouts, &prefix, &witness.solution));
        doubt = &witness.solution.doubt;
    }
    rows.extend([doubt.floor, f64::NAN]);
    tensors.put_rows("doubts", 2, &rows);
    sheets
}

pub(super) fn take(
    tensors: &Tensors,
    layouts: &Layouts,
    sheets: Vec<Vec<Sheet>>,
    setup: &Setup,
) -> Result<Doubt, Damage> {
    let rows = tensors.rows::<2>("doubts")?;
    if rows.len() != sheets.len() + 1 || sheets.len() > MOST_WITNESSES {
        return Err(misfit("doubts"));
    }
    let mut doubt = Doubt {
        floor: rows[sheets.len()][0],
        witness: None,
    };
    for (k, sheets) in sheets.into_iter().enumerate().rev() {
        let [floor, remainder] = rows[k];
        let solution = Arc::new(Solution {
            doubt,
            ..solution::take(tensors, layouts, &format!("witness{k}."), sheets, setup)?
        });
        doubt = Doubt {
            floor,
            witness: Some(Witness {
                solution,
                remainder: (!remainder.is_nan()).then_some(remainder),
            }),
        };
    }
    Ok(doubt)
}
