//! Formulas in x, y and z: parsed into a shared graph, differentiated there, and run as a tape.
//!
//! A flat problem has no z. There the third variable is the unknown u.

mod calls;
mod derive;
mod enclosure;
mod graph;
mod interval;
mod parse;
mod positivity;
mod roughness;

use std::array::from_fn;

use serde::{Deserialize, Serialize};

pub(crate) use calls::{Argument, Call};
pub(crate) use graph::{Binary, Id};

pub(crate) use parse::{Mistake, Parser, PolarOrigin, is_built_in, is_in_name, quotation};
pub(crate) use roughness::Roughness;

use graph::{Operation, Unary};

/// This is the index of the third variable.
pub(crate) const THIRD: usize = 2;
/// A formula of up to this many steps is evaluated without allocating.
const SHORT: usize = 24;
/// This many heights are evaluated side by side.
const LANES: usize = 12;
/// A power with a whole exponent below this counts as a polynomial.
const POWER_LIMIT: usize = 30;
/// A polynomial's degree must be below this for it to count as one.
const DEGREE_LIMIT: usize = 100;

/// These are the values of one step at several heights.
type AtHeights = [f64; LANES];

/// The cheap operations are spelt out here and below, so that they become vector instructions.
fn unary_lanes(op: Unary, a: &AtHeights) -> AtHeights {
    match op {
        Unary::Neg => from_fn(|k| -a[k]),
        Unary::Square => from_fn(|k| a[k] * a[k]),
        _ => from_fn(|k| op.apply(a[k])),
    }
}

fn binary_lanes(op: Binary, a: &AtHeights, b: &AtHeights) -> AtHeights {
    match op {
        Binary::Add => from_fn(|k| a[k] + b[k]),
        Binary::Sub => from_fn(|k| a[k] - b[k]),
        Binary::Mul => from_fn(|k| a[k] * b[k]),
        Binary::Div => from_fn(|k| a[k] / b[k]),
        _ => from_fn(|k| op.apply(a[k], b[k])),
    }
}

/// A compiled formula. Each step reads only earlier steps, and the last is the result.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Formula {
    steps: Vec<Operation>,
}

impl Formula {
    /// Returns the value at `[x, y, z]`.
    pub(crate) fn value(&self, at: [f64; 3]) -> f64 {
        if let Some(constant) = self.constant() {
            return constant;
        }
        let (mut small, mut large);
        let values: &mut [f64] = if self.steps.len() <= SHORT {
            small = [0.0; SHORT];
            &mut small
        } else {
            large = vec![0.0; self.steps.len()];
            &mut large
        };
        for (i, step) in self.steps.iter().enumerate() {
            values[i] = match *step {
                Operation::Constant(bits) => f64::from_bits(bits),
                Operation::Variable(axis) => at[axis],
                Operation::Unary(op, a) => op.apply(values[a]),
                Operation::Binary(op, a, b) => op.apply(values[a], values[b]),
            };
        }
        values[self.steps.len() - 1]
    }

    /// Returns the value of each step that is the same at every z. A product with zero is, whatever
    /// its other factor.
    fn fixed_steps(&self, x: f64, y: f64) -> Vec<Option<f64>> {
        let mut fixed: Vec<Option<f64>> = vec![None; self.steps.len()];
        for (i, step) in self.steps.iter().enumerate() {
            fixed[i] = match *step {
                Operation::Constant(bits) => Some(f64::from_bits(bits)),
                Operation::Variable(axis) => [Some(x), Some(y), None][axis],
                Operation::Unary(op, a) => fixed[a].map(|a| op.apply(a)),
                Operation::Binary(op, a, b) => match (op, fixed[a], fixed[b]) {
                    (_, Some(a), Some(b)) => Some(op.apply(a, b)),
                    (Binary::Mul, Some(0.0), _) | (Binary::Mul, _, Some(0.0)) => Some(0.0),
                    _ => None,
                },
            };
        }
        fixed
    }

    /// Returns the steps that the result needs, in order. Those that are `fixed` need no others.
    fn needed_steps(&self, fixed: &[Option<f64>]) -> Vec<Id> {
        let mut is_needed = vec![false; self.steps.len()];
        is_needed[self.steps.len() - 1] = true;
        let mut needed = Vec::with_capacity(self.steps.len());
        for (i, step) in self.steps.iter().enumerate().rev() {
            if is_needed[i] {
                needed.push(i);
                if fixed[i].is_none() {
                    step.mark_operands(&mut is_needed);
                }
            }
        }
        needed.reverse();
        needed
    }

    /// Returns the values at `[x, y, z]` for several z. Steps that do not read z are taken once,
    /// and those whose result is only multiplied by zero not at all, as happens outside a cut-off.
    pub(crate) fn along(&self, x: f64, y: f64, heights: &[f64]) -> Vec<f64> {
        let fixed = self.fixed_steps(x, y);
        let needed = self.needed_steps(&fixed);
        // Only the needed steps get a slot among the values.
        let mut slots = vec![0; self.steps.len()];
        let mut values: Vec<AtHeights> = Vec::with_capacity(needed.len());
        let mut varying = Vec::with_capacity(needed.len());
        for i in needed {
            slots[i] = values.len();
            values.push([fixed[i].unwrap_or(0.0); LANES]);
            if fixed[i].is_none() {
                varying.push(i);
            }
        }
        let mut results = Vec::with_capacity(heights.len());
        for chunk in heights.chunks(LANES) {
            for &i in &varying {
                values[slots[i]] = match self.steps[i] {
                    Operation::Unary(op, a) => unary_lanes(op, &values[slots[a]]),
                    Operation::Binary(op, a, b) => {
                        binary_lanes(op, &values[slots[a]], &values[slots[b]])
                    }
                    // The only leaf that varies is z.
                    _ => from_fn(|k| *chunk.get(k).unwrap_or(&chunk[0])),
                };
            }
            results.extend_from_slice(&values[values.len() - 1][..chunk.len()]);
        }
        results
    }

    /// Returns the value, if it is the same everywhere.
    pub(crate) fn constant(&self) -> Option<f64> {
        match self.steps[..] {
            [Operation::Constant(bits)] => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// Returns the degree in x and y, if the formula is a polynomial in them.
    pub(crate) fn degree(&self) -> Option<usize> {
        let mut degrees: Vec<Option<usize>> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let degree = match *step {
                Operation::Constant(_) => Some(0),
                Operation::Variable(axis) => Some(usize::from(axis < 2)),
                Operation::Unary(op, a) => match (op, degrees[a]) {
                    (Unary::Square, degree) => degree.map(|d| 2 * d),
                    (Unary::Neg, degree) | (_, degree @ Some(0)) => degree,
                    _ => None,
                },
                Operation::Binary(op, a, b) => {
                    match (op, degrees[a].zip(degrees[b]), self.steps[b]) {
                        (Binary::Add | Binary::Sub, Some((a, b)), _) => Some(a.max(b)),
                        (Binary::Mul, Some((a, b)), _) => Some(a + b),
                        (Binary::Div, Some((a, 0)), _) | (_, Some((a @ 0, 0)), _) => Some(a),
                        (Binary::Pow, Some((a, 0)), Operation::Constant(bits)) => (0..POWER_LIMIT)
                            .find(|&n| (n as f64).to_bits() == bits)
                            .map(|n| a * n),
                        _ => None,
                    }
                }
            };
            degrees.push(degree.filter(|&d| d < DEGREE_LIMIT));
        }
        degrees[self.steps.len() - 1]
    }

    /// Returns the number of operations in one evaluation.
    pub(crate) fn cost(&self) -> usize {
        self.steps.len()
    }

    /// Tells whether the formula reads its third variable, which is z or u.
    pub(crate) fn reads_third(&self) -> bool {
        self.steps.contains(&Operation::Variable(THIRD))
    }

    /// Makes the formula of one over this one.
    pub(crate) fn reciprocal(&self) -> Self {
        let last = self.steps.len() - 1;
        let mut steps = self.steps.clone();
        steps.push(Operation::Constant(1_f64.to_bits()));
        steps.push(Operation::Binary(Binary::Div, last + 1, last));
        Self { steps }
    }

    /// Makes the formula of a number.
    pub(crate) fn of_number(value: f64) -> Self {
        Self {
            steps: vec![Operation::Constant(value.to_bits())],
        }
    }
}

#[cfg(test)]
mod tests;
