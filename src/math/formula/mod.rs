//! Formulas in x, y and z: parsed into a shared graph, differentiated there, and run as a tape.

mod derive;
mod graph;
mod interval;
mod parse;
mod roughness;

use serde::{Deserialize, Serialize};

pub(crate) use graph::{Binary, Id};

pub(crate) use parse::{Mistake, Parser, Pole, is_built_in};
pub(crate) use roughness::Roughness;

use graph::{Node, Unary};

/// A compiled formula. Each step reads only earlier steps, and the last is the result.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Formula {
    steps: Vec<Node>,
}

impl Formula {
    /// The value at `[x, y, z]`.
    pub(crate) fn value(&self, at: [f64; 3]) -> f64 {
        let (mut small, mut large);
        let values: &mut [f64] = if self.steps.len() <= 24 {
            small = [0.0; 24];
            &mut small
        } else {
            large = vec![0.0; self.steps.len()];
            &mut large
        };
        for (i, step) in self.steps.iter().enumerate() {
            values[i] = match *step {
                Node::Constant(bits) => f64::from_bits(bits),
                Node::Variable(axis) => at[axis],
                Node::Unary(op, a) => op.apply(values[a]),
                Node::Binary(op, a, b) => op.apply(values[a], values[b]),
            };
        }
        values[self.steps.len() - 1]
    }

    /// The values at `[x, y, z]` for several z. Steps that do not read z are taken once, and those whose result is
    /// only multiplied by zero not at all, as happens outside a cut-off.
    pub(crate) fn along(&self, x: f64, y: f64, heights: &[f64]) -> Vec<f64> {
        const LANES: usize = 12;
        let mut fixed: Vec<Option<f64>> = Vec::with_capacity(self.cost());
        let mut needed = vec![false; self.cost()];
        for step in &self.steps {
            fixed.push(match *step {
                Node::Constant(bits) => Some(f64::from_bits(bits)),
                Node::Variable(axis) => [Some(x), Some(y), None][axis],
                Node::Unary(op, a) => fixed[a].map(|a| op.apply(a)),
                Node::Binary(op, a, b) => match (op, fixed[a], fixed[b]) {
                    (_, Some(a), Some(b)) => Some(op.apply(a, b)),
                    (Binary::Mul, Some(0.0), _) | (Binary::Mul, _, Some(0.0)) => Some(0.0),
                    _ => None,
                },
            });
        }
        let last = self.cost() - 1;
        let mut varying = Vec::new();
        needed[last] = true;
        for (i, step) in self.steps.iter().enumerate().rev() {
            if needed[i] && fixed[i].is_none() {
                varying.push(i);
                match *step {
                    Node::Unary(_, a) => needed[a] = true,
                    Node::Binary(_, a, b) => (needed[a], needed[b]) = (true, true),
                    _ => {}
                }
            }
        }
        let mut values: Vec<[f64; LANES]> = fixed
            .iter()
            .map(|value| [value.unwrap_or(0.0); LANES])
            .collect();
        let run = |chunk: &[f64]| {
            for &i in varying.iter().rev() {
                values[i] = match self.steps[i] {
                    Node::Unary(op, a) => values[a].map(|a| op.apply(a)),
                    Node::Binary(Binary::Add, a, b) => {
                        std::array::from_fn(|k| values[a][k] + values[b][k])
                    }
                    Node::Binary(Binary::Mul, a, b) => {
                        std::array::from_fn(|k| values[a][k] * values[b][k])
                    }
                    Node::Binary(op, a, b) => {
                        std::array::from_fn(|k| op.apply(values[a][k], values[b][k]))
                    }
                    _ => std::array::from_fn(|k| *chunk.get(k).unwrap_or(&chunk[0])),
                };
            }
            values[last]
        };
        heights
            .chunks(LANES)
            .flat_map(run)
            .take(heights.len())
            .collect()
    }

    /// The value, if it is the same everywhere.
    pub(crate) fn constant(&self) -> Option<f64> {
        match self.steps[..] {
            [Node::Constant(bits)] => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// The degree in x and y, if the formula is a polynomial in them.
    pub(crate) fn degree(&self) -> Option<usize> {
        let mut degrees: Vec<Option<usize>> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let degree = match *step {
                Node::Constant(_) => Some(0),
                Node::Variable(axis) => Some(usize::from(axis < 2)),
                Node::Unary(op, a) => match (op, degrees[a]) {
                    (Unary::Square, degree) => degree.map(|d| 2 * d),
                    (Unary::Neg, degree) | (_, degree @ Some(0)) => degree,
                    _ => None,
                },
                Node::Binary(op, a, b) => match (op, degrees[a].zip(degrees[b]), self.steps[b]) {
                    (Binary::Add | Binary::Sub, Some((a, b)), _) => Some(a.max(b)),
                    (Binary::Mul, Some((a, b)), _) => Some(a + b),
                    (Binary::Div, Some((a, 0)), _) | (_, Some((a @ 0, 0)), _) => Some(a),
                    (Binary::Pow, Some((a, 0)), Node::Constant(bits)) => (0..30)
                        .find(|&n| (n as f64).to_bits() == bits)
                        .map(|n| a * n),
                    _ => None,
                },
            };
            degrees.push(degree.filter(|&d| d < 100));
        }
        degrees[self.steps.len() - 1]
    }

    /// The number of operations in one evaluation.
    pub(crate) fn cost(&self) -> usize {
        self.steps.len()
    }

    pub(crate) fn depends_on_z(&self) -> bool {
        self.steps.contains(&Node::Variable(2))
    }
}

#[cfg(test)]
mod tests;
