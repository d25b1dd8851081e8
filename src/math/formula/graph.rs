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
    /// One for a positive argument, else zero.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Node {
    /// The bits of the value, so that nodes can be hashed.
    Constant(u64),
    Variable(usize),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
}

#[derive(Default)]
pub(crate) struct Graph {
    pub(super) nodes: Vec<Node>,
    known: HashMap<Node, Id>,
}

impl Graph {
    fn intern(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub(crate) fn constant(&mut self, value: f64) -> Id {
        self.intern(Node::Constant(value.to_bits()))
    }

    pub(super) fn variable(&mut self, axis: usize) -> Id {
        self.intern(Node::Variable(axis))
    }

    pub(super) fn value_of(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(super) fn unary(&mut self, op: Unary, a: Id) -> Id {
        match self.value_of(a) {
            Some(a) => self.constant(op.apply(a)),
            None => self.intern(Node::Unary(op, a)),
        }
    }

    pub(crate) fn binary(&mut self, op: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Div, Mul, Pow, Sub};
        match (op, self.value_of(a), self.value_of(b)) {
            (_, Some(a), Some(b)) => self.constant(op.apply(a, b)),
            (Add | Sub, _, Some(0.0)) | (Mul | Div | Pow, _, Some(1.0)) | (Mul, Some(0.0), _) => a,
            (Add, Some(0.0), _) | (Mul, Some(1.0), _) | (Mul, _, Some(0.0)) => b,
            (Pow, _, Some(2.0)) => self.unary(Unary::Square, a),
            (Mul, ..) if a == b => self.unary(Unary::Square, a),
            _ => self.intern(Node::Binary(op, a, b)),
        }
    }

    /// The nodes that `root` depends on, in order, itself last.
    pub(super) fn ancestry(&self, root: Id) -> Vec<Id> {
        let mut needed = vec![false; root + 1];
        needed[root] = true;
        for id in (0..=root).rev() {
            match self.nodes[id] {
                Node::Unary(_, a) if needed[id] => needed[a] = true,
                Node::Binary(_, a, b) if needed[id] => (needed[a], needed[b]) = (true, true),
                _ => {}
            }
        }
        (0..=root).filter(|&id| needed[id]).collect()
    }

    pub(crate) fn compile(&self, root: Id) -> Formula {
        let ancestry = self.ancestry(root);
        let step = |id| ancestry.partition_point(|&earlier| earlier < id);
        let renumbered = |&id: &Id| match self.nodes[id] {
            Node::Unary(op, a) => Node::Unary(op, step(a)),
            Node::Binary(op, a, b) => Node::Binary(op, step(a), step(b)),
            leaf => leaf,
        };
        Formula {
            steps: ancestry.iter().map(renumbered).collect(),
        }
    }
}

impl Formula {
    /// The functions of x and y at whose zeros it changes from one branch to another.
    pub(crate) fn switches(&self) -> Vec<Self> {
        let mut graph = Graph {
            nodes: self.steps.clone(),
            known: HashMap::new(),
        };
        let argument = |step: &Node| match *step {
            Node::Unary(Unary::Abs | Unary::Sign | Unary::Step, a) => Some(a),
            Node::Binary(Binary::Min | Binary::Max, a, b) => Some(graph.binary(Binary::Sub, a, b)),
            _ => None,
        };
        let arguments: BTreeSet<Id> = self.steps.iter().filter_map(argument).collect();
        arguments
            .into_iter()
            .map(|id| graph.compile(id))
            .filter(|switch| !switch.depends_on_z())
            .collect()
    }
}
