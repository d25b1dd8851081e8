//! Forward automatic differentiation, as a transformation of the graph.
//!
//! Each node gets its derivative by the chain rule: op(a, b)′ = ∂op/∂a · a′ + ∂op/∂b · b′.

use super::graph::{
    Binary::{self, Add, Atan2, Div, Hypot, Max, Min, Mul, Pow, Sub},
    Graph, Id, Operation, Unary,
};

impl Graph {
    /// Returns the derivative of `root` along `axis` (0, 1 or 2).
    pub(crate) fn derivative(&mut self, root: Id, axis: usize) -> Id {
        let zero = self.constant(0.0);
        let mut slopes = vec![zero; root + 1];
        for id in self.ancestry(root) {
            slopes[id] = match self.nodes[id] {
                Operation::Variable(own) if own == axis => self.constant(1.0),
                Operation::Unary(op, a) if slopes[a] != zero => {
                    let outer = self.unary_slope(op, a, id);
                    self.binary(Mul, outer, slopes[a])
                }
                Operation::Binary(op, a, b) if slopes[a] != zero || slopes[b] != zero => {
                    let [by_a, by_b] = self.binary_slopes(op, a, b, id);
                    let first = self.binary(Mul, by_a, slopes[a]);
                    let second = self.binary(Mul, by_b, slopes[b]);
                    self.binary(Add, first, second)
                }
                _ => zero,
            };
        }
        slopes[root]
    }

    /// Returns 1 + a² or 1 − a², by the `sign`.
    fn one_and_square(&mut self, sign: Binary, a: Id) -> Id {
        let one = self.constant(1.0);
        let square = self.unary(Unary::Square, a);
        self.binary(sign, one, square)
    }

    /// Returns the derivative of `result = op(a)` by `a`.
    fn unary_slope(&mut self, op: Unary, a: Id, result: Id) -> Id {
        let one = self.constant(1.0);
        match op {
            Unary::Tan => self.one_and_square(Add, result),
            Unary::Tanh => self.one_and_square(Sub, result),
            Unary::Atan => {
                let below = self.one_and_square(Add, a);
                self.binary(Div, one, below)
            }
            Unary::Asin | Unary::Acos => {
                let rest = self.one_and_square(Sub, a);
                let below = self.unary(Unary::Sqrt, rest);
                let above = self.constant(if op == Unary::Asin { 1.0 } else { -1.0 });
                self.binary(Div, above, below)
            }
            Unary::Neg => self.constant(-1.0),
            Unary::Square => self.binary(Add, a, a),
            Unary::Sin => self.unary(Unary::Cos, a),
            Unary::Cos => {
                let sine = self.unary(Unary::Sin, a);
                self.unary(Unary::Neg, sine)
            }
            Unary::Sinh => self.unary(Unary::Cosh, a),
            Unary::Cosh => self.unary(Unary::Sinh, a),
            Unary::Exp => result,
            Unary::Ln => self.binary(Div, one, a),
            Unary::Sqrt => {
                let half = self.constant(0.5);
                self.binary(Div, half, result)
            }
            Unary::Abs => self.unary(Unary::Sign, a),
            Unary::Sign | Unary::Step => self.constant(0.0),
        }
    }

    /// Returns the derivatives of `result = op(a, b)` by `a` and by `b`.
    fn binary_slopes(&mut self, op: Binary, a: Id, b: Id, result: Id) -> [Id; 2] {
        let one = self.constant(1.0);
        match op {
            Add => [one, one],
            Sub => [one, self.constant(-1.0)],
            Mul => [b, a],
            Div => {
                let ratio = self.binary(Div, result, b);
                [self.binary(Div, one, b), self.unary(Unary::Neg, ratio)]
            }
            Pow => {
                let lowered = self.binary(Sub, b, one);
                let power = self.binary(Pow, a, lowered);
                let log = self.unary(Unary::Ln, a);
                [self.binary(Mul, b, power), self.binary(Mul, result, log)]
            }
            Atan2 => {
                let a2 = self.unary(Unary::Square, a);
                let b2 = self.unary(Unary::Square, b);
                let norm = self.binary(Add, a2, b2);
                let minus_a = self.unary(Unary::Neg, a);
                [self.binary(Div, b, norm), self.binary(Div, minus_a, norm)]
            }
            Hypot => [self.binary(Div, a, result), self.binary(Div, b, result)],
            Min | Max => {
                let lead = if op == Max {
                    self.binary(Sub, a, b)
                } else {
                    self.binary(Sub, b, a)
                };
                let chosen = self.unary(Unary::Step, lead);
                [chosen, self.binary(Sub, one, chosen)]
            }
        }
    }
}
