//! Formulas of numbers that are measured later, such as `flux(2)/area`.
//!
//! The parser lists each such [`Call`], and its owner finds out what they are worth. Their errors
//! go through the formula by interval arithmetic, so they add up as in the worst case.

use super::Formula;
use super::graph::{Binary, Operation};
use super::interval::Interval;
use crate::math::Measured;

/// The variables x, y and z come first, and the calls are numbered after them.
pub(super) const FIRST_CALL: usize = 3;

/// A call is one use of a word whose value the parser does not know.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub(crate) word: &'static str,
    pub(crate) arguments: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Argument {
    /// The argument is a whole number, written in digits alone.
    Digits(usize),
    /// The argument is any other formula with a constant value.
    Number(f64),
    /// The argument is a text in quotes.
    Text(String),
    /// The argument is a question mark, which stands for something that is gone.
    Gap,
}

impl Argument {
    pub(crate) fn number(&self) -> Option<f64> {
        match *self {
            Self::Digits(whole) => Some(whole as f64),
            Self::Number(number) => Some(number),
            Self::Text(_) | Self::Gap => None,
        }
    }
}

/// Returns the values that a measured number may have.
fn range_of(number: Measured) -> Interval {
    Interval::around(&[number.value - number.error, number.value + number.error])
}

/// Returns the range of an operation. A divisor that may be zero leaves it without a bound.
pub(super) fn binary_range(op: Binary, a: Interval, b: Interval) -> Interval {
    if op == Binary::Div && b.holds_zero() {
        Interval::ALL
    } else {
        Interval::binary(op, a, b)
    }
}

/// Gives a value the error that covers a range, and its own rounding.
fn covering(value: f64, range: Interval) -> Measured {
    let error = (range.high - value).max(value - range.low);
    Measured {
        value,
        error: error + f64::EPSILON * value.abs(),
    }
}

impl Formula {
    /// Tells whether the formula reads x, y or z.
    pub(crate) fn varies_in_space(&self) -> bool {
        (0..FIRST_CALL).any(|axis| self.steps.contains(&Operation::Variable(axis)))
    }

    /// Returns the value with its error, given what each call is worth. The formula must not vary
    /// in space.
    pub(crate) fn measured(&self, calls: &[Measured]) -> Measured {
        let mut values: Vec<f64> = Vec::with_capacity(self.steps.len());
        let mut ranges: Vec<Interval> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let (value, range) = match *step {
                Operation::Constant(bits) => {
                    let constant = f64::from_bits(bits);
                    (constant, Interval::around(&[constant]))
                }
                Operation::Variable(index) => {
                    let call = calls[index - FIRST_CALL];
                    (call.value, range_of(call))
                }
                Operation::Unary(op, a) => (op.apply(values[a]), ranges[a].unary(op)),
                Operation::Binary(op, a, b) => {
                    let value = op.apply(values[a], values[b]);
                    let range = binary_range(op, ranges[a], ranges[b]);
                    (value, range.widened(f64::EPSILON * value.abs()))
                }
            };
            values.push(value);
            ranges.push(range);
        }
        covering(values[values.len() - 1], ranges[ranges.len() - 1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::formula::Parser;

    /// Evaluates a formula in which `a(value, error)` is a measured number.
    fn measured(text: &str) -> Measured {
        let mut parser = Parser::new(&[], false);
        parser.words = vec!["a"];
        let root = parser.parse(text, None).unwrap();
        let calls = parser.calls.iter().map(|call| Measured {
            value: call.arguments[0].number().unwrap(),
            error: call.arguments[1].number().unwrap(),
        });
        let calls: Vec<_> = calls.collect();
        parser.graph.compile(root).measured(&calls)
    }

    #[test]
    fn errors_add_up_as_in_the_worst_case() {
        for (text, value, error) in [
            ("a(5, 0.1) - a(4, 0.2)", 1.0, 0.3),
            ("-3*a(5, 0.1)", -15.0, 0.3),
            ("1/a(2, 1)", 0.5, 0.5),
            ("sqrt(a(4, 3))", 2.0, 1.0),
            ("a(0, 0.1)*a(0, 0.2)", 0.0, 0.02),
            ("cos(a(0, pi/2))", 1.0, 1.0),
        ] {
            let found = measured(text);
            assert!((found.value - value).abs() < 1e-14, "{text}: {found:?}");
            assert!((found.error - error).abs() < 1e-13, "{text}: {found:?}");
        }
    }

    #[test]
    fn what_may_be_anything_has_no_finite_error() {
        for text in ["1/a(1, 2)", "a(1, 2)^-2", "2*a(1, 0/0)"] {
            assert!(!measured(text).error.is_finite(), "{text}");
        }
    }
}
