//! The expression graph. Equal subexpressions are stored once, and constants are folded on entry.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use super::Formula;

/// The index of a node. Operands always come before the nodes that use them.
pub(crate) type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Unary {
    Neg,
    Square,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Ln,
    Sqrt,
    Abs,
    Sign,
    /// The step is one for a positive argument, and else zero.
    Step,
}

impl Unary {
    pub(super) fn apply(self, a: f64) -> f64 {
        match self {
            Self::Neg => -a,
            Self::Square => a * a,
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Sqrt => a.sqrt(),
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Step => f64::from(a > 0.0),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Atan2,
    Hypot,
    Min,
    Max,
}

impl Binary {
    pub(super) fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => a.powf(b),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
            // An undefined operand must stay undefined, which `f64::min` would hide.
            Self::Min | Self::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }
}

/// One node of a graph, or one step of a compiled formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Operation {
    /// A constant is stored as its bits, so that nodes can be hashed.
    Constant(u64),
    Variable(usize),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
}

impl Operation {
    /// Marks the nodes that this one reads.
    pub(super) fn mark_operands(self, needed: &mut [bool]) {
        match self {
            Self::Unary(_, a) => needed[a] = true,
            Self::Binary(_, a, b) => {
                needed[a] = true;
                needed[b] = true;
            }
            Self::Constant(_) | Self::Variable(_) => {}
        }
    }

    fn renumbered(self, new_id: impl Fn(Id) -> Id) -> Self {
        match self {
            Self::Unary(op, a) => Self::Unary(op, new_id(a)),
            Self::Binary(op, a, b) => Self::Binary(op, new_id(a), new_id(b)),
            leaf => leaf,
        }
    }
}

/// The nodes of all the formulas of one problem.
#[derive(Default)]
pub(crate) struct Graph {
    pub(super) nodes: Vec<Operation>,
    known: HashMap<Operation, Id>,
}

impl Graph {
    fn intern(&mut self, node: Operation) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub(crate) fn constant(&mut self, value: f64) -> Id {
        self.intern(Operation::Constant(value.to_bits()))
    }

    pub(crate) fn variable(&mut self, axis: usize) -> Id {
        self.intern(Operation::Variable(axis))
    }

    pub(crate) fn value_of(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Operation::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(super) fn unary(&mut self, op: Unary, a: Id) -> Id {
        match self.value_of(a) {
            Some(a) => self.constant(op.apply(a)),
            None => self.intern(Operation::Unary(op, a)),
        }
    }

    /// Adds a node, unless its operands are constants or it has a simpler form, as a + 0 and a · 1
    /// have.
    pub(crate) fn binary(&mut self, op: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Div, Mul, Pow, Sub};
        match (op, self.value_of(a), self.value_of(b)) {
            (_, Some(a), Some(b)) => self.constant(op.apply(a, b)),
            (Add | Sub, _, Some(0.0)) | (Mul | Div | Pow, _, Some(1.0)) | (Mul, Some(0.0), _) => a,
            (Add, Some(0.0), _) | (Mul, Some(1.0), _) | (Mul, _, Some(0.0)) => b,
            (Pow, _, Some(2.0)) => self.unary(Unary::Square, a),
            (Mul, ..) if a == b => self.unary(Unary::Square, a),
            _ => self.intern(Operation::Binary(op, a, b)),
        }
    }

    /// Returns the nodes that `root` depends on, in order, itself last.
    pub(super) fn ancestry(&self, root: Id) -> Vec<Id> {
        let mut needed = vec![false; root + 1];
        needed[root] = true;
        for id in (0..=root).rev() {
            if needed[id] {
                self.nodes[id].mark_operands(&mut needed);
            }
        }
        (0..=root).filter(|&id| needed[id]).collect()
    }

    /// Returns `root` with another node in the place of one variable.
    pub(crate) fn substituted(&mut self, root: Id, axis: usize, replacement: Id) -> Id {
        let mut images: Vec<Id> = (0..=root).collect();
        for id in self.ancestry(root) {
            images[id] = match self.nodes[id] {
                Operation::Variable(own) if own == axis => replacement,
                Operation::Unary(op, a) => self.unary(op, images[a]),
                Operation::Binary(op, a, b) => self.binary(op, images[a], images[b]),
                _ => id,
            };
        }
        images[root]
    }

    /// Returns the formula of just the nodes that `root` depends on.
    pub(crate) fn compile(&self, root: Id) -> Formula {
        let ancestry = self.ancestry(root);
        let mut steps = Vec::with_capacity(ancestry.len());
        for &id in &ancestry {
            steps.push(
                self.nodes[id]
                    .renumbered(|operand| ancestry.partition_point(|&earlier| earlier < operand)),
            );
        }
        Formula { steps }
    }
}

impl Formula {
    /// Returns the functions of x and y at whose zeros the formula changes from one branch to
    /// another.
    pub(crate) fn switches(&self) -> Vec<Self> {
        let mut graph = Graph {
            nodes: self.steps.clone(),
            known: HashMap::new(),
        };
        let mut arguments = BTreeSet::new();
        for step in &self.steps {
            let argument = match *step {
                Operation::Unary(Unary::Abs | Unary::Sign | Unary::Step, a) => a,
                Operation::Binary(Binary::Min | Binary::Max, a, b) => {
                    graph.binary(Binary::Sub, a, b)
                }
                _ => continue,
            };
            arguments.insert(argument);
        }
        let switches = arguments.into_iter().map(|id| graph.compile(id));
        switches.filter(|switch| !switch.reads_third()).collect()
    }
}
