//! Text to graph, by recursive descent.
//!
//! ```text
//! formula = sum {("<" | "<=" | ">" | ">=") sum}
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | atom [("^" | "**") signed]
//! atom    = number | name | function "(" formula {"," formula} ")" | "(" formula ")"
//! ```
//!
//! In a result, an atom may also be a [`Call`] of one of the parser's `words`.

use std::collections::HashMap;
use std::f64::consts::{E, PI};

use super::THIRD;
use super::calls::{Argument, Call, FIRST_CALL};
use super::graph::{Binary, Graph, Id, Unary};
use crate::math::Point;
use crate::notation::{nearest, quoted};

const MAX_LENGTH: usize = 20_000;
/// Brackets and the names that a formula goes through both count.
const MAX_DEPTH: usize = 200;
const MAX_NODES: usize = 20_000;

#[derive(Clone, Copy)]
enum Function {
    One(Unary),
    Two(Binary),
    Clamp,
}

const FUNCTIONS: [(&str, Function); 20] = {
    use Function::{Clamp, One, Two};
    [
        ("sin", One(Unary::Sin)),
        ("cos", One(Unary::Cos)),
        ("tan", One(Unary::Tan)),
        ("asin", One(Unary::Asin)),
        ("acos", One(Unary::Acos)),
        ("atan", One(Unary::Atan)),
        ("sinh", One(Unary::Sinh)),
        ("cosh", One(Unary::Cosh)),
        ("tanh", One(Unary::Tanh)),
        ("exp", One(Unary::Exp)),
        ("ln", One(Unary::Ln)),
        ("log", One(Unary::Ln)),
        ("sqrt", One(Unary::Sqrt)),
        ("abs", One(Unary::Abs)),
        ("sign", One(Unary::Sign)),
        ("atan2", Two(Binary::Atan2)),
        ("hypot", Two(Binary::Hypot)),
        ("min", Two(Binary::Min)),
        ("max", Two(Binary::Max)),
        ("clamp", Clamp),
    ]
};

/// Names from other languages, for which the nearest of ours would be a wrong guess.
const FOREIGN: [(&str, &str); 10] = [
    ("t", "write u for the temperature, or define it under [let]"),
    ("log10", "write ln(a)/ln(10)"),
    ("log2", "write ln(a)/ln(2)"),
    ("lg", "write ln(a)/ln(10)"),
    ("pow", "write a^b"),
    ("cot", "write 1/tan(a)"),
    ("sec", "write 1/cos(a)"),
    ("sinc", "write sin(a)/a"),
    ("step", STEP),
    ("heaviside", STEP),
];
const STEP: &str = "write a step as (a > 0), which is 1 where it holds and else 0";

const SYMBOLS: [&str; 6] = ["x", "y", "z", "pi", "π", "e"];

fn function(name: &str) -> Option<Function> {
    FUNCTIONS
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))
        .map(|&(_, f)| f)
}

/// A polar coordinate about a vertex, such as `r1` or `theta_4`.
#[derive(Clone, Copy)]
struct PolarName {
    is_angle: bool,
    /// The vertices are numbered from 1.
    vertex: usize,
}

impl PolarName {
    fn parse(name: &str) -> Option<Self> {
        let (stem, number) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
        let is_angle = match stem.trim_end_matches('_') {
            "r" => false,
            "theta" | "θ" => true,
            _ => return None,
        };
        Some(Self {
            is_angle,
            vertex: number.parse().ok()?,
        })
    }
}

/// Tells whether a name is so close to a known one that it is likely to be mistyped.
fn is_slip(name: &str, known: &str) -> bool {
    let distance = strsim::damerau_levenshtein(&name.to_lowercase(), &known.to_lowercase());
    distance == 0 || name.chars().count() > 2 && distance <= name.len() / 3
}

/// Tells whether `name` is taken. A user's name that differs from a built-in one by case, such as
/// `E`, is free.
pub(crate) fn is_built_in(name: &str) -> bool {
    SYMBOLS.contains(&name) || name == "exact" || FUNCTIONS.iter().any(|&(known, _)| known == name)
}

/// Tells whether a character can be part of a name.
pub(crate) fn is_in_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}

/// Each sign that opens a quotation is listed with the sign that closes it.
const QUOTES: [[char; 2]; 4] = [['"', '"'], ['\'', '\''], ['“', '”'], ['‘', '’']];

/// Splits a text that starts with a quotation into what is quoted and what follows.
pub(crate) fn quotation(text: &str) -> Option<(&str, &str)> {
    QUOTES
        .iter()
        .find_map(|&[opening, closing]| text.strip_prefix(opening)?.split_once(closing))
}

/// What is wrong with a formula.
#[derive(Clone, Debug)]
pub(crate) struct Mistake {
    /// The named formula that holds it, which may be one that the parsed formula uses.
    pub(crate) name: Option<String>,
    /// This is what to say of that formula, with the cure.
    pub(crate) predicate: String,
}

/// The origin of polar coordinates. θ is `half_angle` along the bisector, and jumps opposite to it.
#[derive(Clone, Copy)]
pub(crate) struct PolarOrigin {
    pub(crate) at: Point,
    pub(crate) bisector: Point,
    pub(crate) half_angle: f64,
}

/// Parses the formulas of one problem into one graph.
pub(crate) struct Parser<'a> {
    pub(crate) graph: Graph,
    /// These are the poles of `r1` and `theta1`, of `r2` and `theta2`, and so on.
    pub(crate) poles: Vec<PolarOrigin>,
    /// These words stand for numbers that are measured later. Only a result has any.
    pub(crate) words: Vec<&'static str>,
    /// These are the uses of those words so far, each listed once.
    pub(crate) calls: Vec<Call>,
    names: &'a [(String, String)],
    /// An entry is `None` while its name is being parsed, which is how a cycle shows.
    resolved: HashMap<&'a str, Option<Result<Id, Mistake>>>,
    has_z: bool,
    depth: usize,
}

/// The unread rest of one formula.
struct Cursor<'t> {
    text: &'t str,
    rest: &'t str,
    name: Option<&'t str>,
}

impl<'t> Cursor<'t> {
    /// Consumes the next sign if it is one of `signs`.
    fn eat(&mut self, signs: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        let rest = signs.iter().find_map(|sign| self.rest.strip_prefix(sign));
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'t str {
        let (taken, rest) = self
            .rest
            .split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn fault(&self, what: impl std::fmt::Display) -> Mistake {
        Mistake {
            name: self.name.map(String::from),
            predicate: what.to_string(),
        }
    }

    fn unexpected(&self, cure: &str) -> Mistake {
        let column = self.text[..self.text.len() - self.rest.len()]
            .chars()
            .count()
            + 1;
        match self.rest.chars().next() {
            None => self.fault(format!("ends too early: {cure}")),
            Some(c) => self.fault(format!(
                "has an unexpected {} at character {column}: {cure}",
                quoted(&c.to_string())
            )),
        }
    }

    /// Returns the fault for whatever follows a complete expression.
    fn leftover(&self, otherwise: &str) -> Mistake {
        self.unexpected(match self.rest.chars().next() {
            Some('²' | '³') => "write a power with `^`, as in x^2",
            Some('&' | '|' | '?' | '=') => {
                "compare with `<` or `>`, and multiply the results, as in (x > 0)*(y < 1)"
            }
            Some(',') => "write decimals with a point, as in 0.5",
            Some(c) if c.is_alphanumeric() || c == '(' => "write `*` between factors, as in 2*x",
            _ => otherwise,
        })
    }

    fn number(&mut self) -> Result<f64, Mistake> {
        let start = self.rest;
        self.take_while(|c| c.is_ascii_digit() || c == '.');
        if let Some(after) = self.rest.strip_prefix(['e', 'E']) {
            let digits = after.strip_prefix(['+', '-', '−']).unwrap_or(after);
            if digits.starts_with(|c: char| c.is_ascii_digit()) {
                self.rest = digits;
                self.take_while(|c| c.is_ascii_digit());
            }
        }
        let text = &start[..start.len() - self.rest.len()];
        let value = text
            .replace('−', "-")
            .parse()
            .ok()
            .filter(|v: &f64| v.is_finite());
        value.ok_or_else(|| {
            self.fault(format!(
                "has {}, which is not a finite number",
                quoted(text)
            ))
        })
    }
}

/// One of <, ≤, > and ≥.
struct Relation {
    signs: &'static [&'static str],
    is_strict: bool,
    /// This is true if the right side is the larger.
    rises: bool,
}

/// A longer sign comes before the one that it starts with.
const RELATIONS: [Relation; 4] = [
    Relation {
        signs: &["<=", "≤"],
        is_strict: false,
        rises: true,
    },
    Relation {
        signs: &[">=", "≥"],
        is_strict: false,
        rises: false,
    },
    Relation {
        signs: &["<"],
        is_strict: true,
        rises: true,
    },
    Relation {
        signs: &[">"],
        is_strict: true,
        rises: false,
    },
];

impl Relation {
    /// Adds the node that is one where the relation holds, and else zero.
    fn holds(&self, graph: &mut Graph, left: Id, right: Id) -> Id {
        // a ≥ b is one less b > a.
        let gap = if self.rises == self.is_strict {
            graph.binary(Binary::Sub, right, left)
        } else {
            graph.binary(Binary::Sub, left, right)
        };
        let one = graph.constant(1.0);
        let step = graph.unary(Unary::Step, gap);
        if self.is_strict {
            step
        } else {
            graph.binary(Binary::Sub, one, step)
        }
    }
}

const MINUS: &[&str] = &["-", "−", "–"];

impl<'a> Parser<'a> {
    pub(crate) fn new(names: &'a [(String, String)], has_z: bool) -> Self {
        Self {
            graph: Graph::default(),
            poles: Vec::new(),
            words: Vec::new(),
            calls: Vec::new(),
            names,
            resolved: HashMap::new(),
            has_z,
            depth: 0,
        }
    }

    pub(crate) fn parse(&mut self, text: &str, name: Option<&str>) -> Result<Id, Mistake> {
        let mut cursor = Cursor {
            text,
            rest: text,
            name,
        };
        if text.len() > MAX_LENGTH {
            return Err(cursor.fault(format!("is too long: the limit is {MAX_LENGTH} characters")));
        }
        if text.trim().is_empty() {
            return Err(cursor.fault("is empty: give a number or a formula"));
        }
        let id = self.comparison(&mut cursor)?;
        if cursor.rest.trim().is_empty() {
            Ok(id)
        } else {
            Err(cursor.leftover("remove it"))
        }
    }

    /// Returns the formula that `[let]` gives this name, if it gives one.
    pub(crate) fn named(&mut self, name: &str) -> Option<Result<Id, Mistake>> {
        let (name, text) = self.names.iter().find(|(known, _)| known == name)?;

        if let Some(state) = self.resolved.get(name.as_str()) {
            let predicate = "refers to itself, directly or through other names: break the cycle";
            return Some(state.clone().unwrap_or_else(|| {
                Err(Mistake {
                    name: Some(name.clone()),
                    predicate: predicate.into(),
                })
            }));
        }
        self.resolved.insert(name, None);
        let result = self.parse(text, Some(name));
        self.resolved.insert(name, Some(result.clone()));
        Some(result)
    }

    /// Parses a chain of comparisons. That is one where all of them hold, and else zero.
    fn comparison(&mut self, cursor: &mut Cursor<'_>) -> Result<Id, Mistake> {
        let mut left = self.sum(cursor)?;
        let mut all = None;
        while let Some(relation) = RELATIONS.iter().find(|relation| cursor.eat(relation.signs)) {
            let right = self.sum(cursor)?;
            let graph = &mut self.graph;
            let holds = relation.holds(graph, left, right);
            all = Some(all.map_or(holds, |all| graph.binary(Binary::Mul, all, holds)));
            left = right;
        }
        Ok(all.unwrap_or(left))
    }

    fn sum(&mut self, cursor: &mut Cursor<'_>) -> Result<Id, Mistake> {
        self.chain(
            cursor,
            Self::product,
            [(&["+"], Binary::Add), (MINUS, Binary::Sub)],
        )
    }

    fn product(&mut self, cursor: &mut Cursor<'_>) -> Result<Id, Mistake> {
        self.chain(
            cursor,
            Self::signed,
            [
                (&["*", "×", "·", "⋅"], Binary::Mul),
                (&["/", "÷"], Binary::Div),
            ],
        )
    }

    /// Parses operands that are joined from the left by either of two operators.
    fn chain(
        &mut self,
        cursor: &mut Cursor<'_>,
        operand: fn(&mut Self, &mut Cursor<'_>) -> Result<Id, Mistake>,
        operators: [(&[&str], Binary); 2],
    ) -> Result<Id, Mistake> {
        let mut left = operand(self, cursor)?;
        while let Some(&(_, op)) = operators.iter().find(|(signs, _)| cursor.eat(signs)) {
            let right = operand(self, cursor)?;
            left = self.graph.binary(op, left, right);
        }
        Ok(left)
    }

    fn signed(&mut self, cursor: &mut Cursor<'_>) -> Result<Id, Mistake> {
        if self.depth >= MAX_DEPTH {
            return Err(cursor.fault(format!(
                "is nested too deeply: the limit is {MAX_DEPTH} levels of brackets and names"
            )));
        }
        if self.graph.nodes.len() > MAX_NODES {
            return Err(cursor.fault(format!(
                "takes the formulas past their limit of {MAX_NODES} operations in all"
            )));
        }
        self.depth += 1;
        let result = if cursor.eat(MINUS) {
            self.signed(cursor)
                .map(|id| self.graph.unary(Unary::Neg, id))
        } else if cursor.eat(&["+"]) {
            self.signed(cursor)
        } else {
            self.power(cursor)
        };
        self.depth -= 1;
        result
    }

    fn power(&mut self, cursor: &mut Cursor<'_>) -> Result<Id, Mistake> {
        let base = self.atom(cursor)?;
        if !cursor.eat(&["^", "**"]) {
            return Ok(base);
        }
        let exponent = self.signed(cursor)?;
        Ok(self.graph.binary(Binary::Pow, base, exponent))
    }

    fn atom(&mut self, cursor: &mut Cursor<'_>) -> Result<Id, Mistake> {
        if cursor.eat(&["("]) {
            let inner = self.comparison(cursor)?;
            return if cursor.eat(&[")"]) {
                Ok(inner)
            } else {
                Err(cursor.leftover("close the bracket with `)`"))
            };
        }
        if cursor
            .rest
            .starts_with(|c: char| c.is_ascii_digit() || c == '.')
        {
            return Ok(self.graph.constant(cursor.number()?));
        }
        let name = cursor.take_while(is_in_name);
        if name.is_empty() {
            return Err(cursor.unexpected("a number, a name or `(` must come here"));
        }
        // A name of the user's wins over a word, unless it is followed by arguments.
        let word = self
            .words
            .iter()
            .copied()
            .find(|word| word.eq_ignore_ascii_case(name));
        let is_called = word.is_some() && cursor.rest.trim_start().starts_with('(');
        if !is_called && let Some(result) = self.named(name) {
            return result;
        }
        if let Some(word) = word {
            return self.word(cursor, word);
        }
        if let Some(function) = function(name) {
            return self.call(cursor, name, function);
        }
        self.symbol(cursor, name)
    }

    /// Lists a call of a word, with any arguments that follow, and returns its variable.
    fn word(&mut self, cursor: &mut Cursor<'_>, word: &'static str) -> Result<Id, Mistake> {
        let mut arguments = Vec::new();
        if cursor.eat(&["("]) {
            arguments.push(self.argument(cursor, word)?);
            while cursor.eat(&[","]) {
                arguments.push(self.argument(cursor, word)?);
            }
            if !cursor.eat(&[")"]) {
                return Err(cursor.leftover("close the bracket with `)`"));
            }
        }
        let call = Call { word, arguments };
        let known = self.calls.iter().position(|earlier| *earlier == call);
        let index = known.unwrap_or(self.calls.len());
        if known.is_none() {
            self.calls.push(call);
        }
        Ok(self.graph.variable(FIRST_CALL + index))
    }

    fn argument(&mut self, cursor: &mut Cursor<'_>, word: &str) -> Result<Argument, Mistake> {
        if cursor.eat(&["?"]) {
            return Ok(Argument::Gap);
        }
        let start = cursor.rest;
        if let Some((text, rest)) = quotation(start) {
            cursor.rest = rest;
            return Ok(Argument::Text(text.into()));
        }
        if start.starts_with(QUOTES.map(|[opening, _]| opening)) {
            return Err(cursor.fault("has a name that does not end: close the quotes"));
        }
        let id = self.comparison(cursor)?;
        let written = start[..start.len() - cursor.rest.len()].trim();
        match (written.parse(), self.graph.value_of(id)) {
            (Ok(whole), _) if !written.starts_with('+') => Ok(Argument::Digits(whole)),
            (_, Some(number)) => Ok(Argument::Number(number)),
            (_, None) => Err(cursor.fault(format!(
                "gives `{word}` the argument {}, which is not constant: write numbers there",
                quoted(written)
            ))),
        }
    }

    /// Resolves a name that is neither the user's nor a function's.
    fn symbol(&mut self, cursor: &mut Cursor<'_>, name: &str) -> Result<Id, Mistake> {
        let lower = name.to_lowercase();
        if let Some(polar) = PolarName::parse(&lower) {
            let count = self.poles.len();
            return self.polar(polar).ok_or_else(|| {
                cursor.fault(format!(
                    "has {}, but the vertices are numbered 1 to {count}",
                    quoted(name)
                ))
            });
        }
        let cure = match lower.as_str() {
            "x" => return Ok(self.graph.variable(0)),
            "y" => return Ok(self.graph.variable(1)),
            "z" if self.has_z => return Ok(self.graph.variable(THIRD)),
            "u" if self.has_z => {
                return Err(cursor.fault(
                    "uses `u`, but the modes along a prism need a linear equation: take u out, or \
                     remove the prism",
                ));
            }
            "u" => return Ok(self.graph.variable(THIRD)),
            "pi" | "π" => return Ok(self.graph.constant(PI)),
            "e" => return Ok(self.graph.constant(E)),
            "z" => {
                return Err(cursor.fault(
                    "uses `z`, but the domain is flat: use x and y, or make the domain a prism",
                ));
            }
            "r" | "theta" | "θ" if !self.poles.is_empty() => format!(
                "write {name}1 for the polar coordinate about vertex 1, or define it under [let]. \
                 In a body of revolution, the radius is x"
            ),
            _ => self.cure_for_unknown(cursor, name),
        };
        Err(cursor.fault(format!("has the unknown name {}: {cure}", quoted(name))))
    }

    /// Says what to write in place of an unknown name.
    fn cure_for_unknown(&self, cursor: &mut Cursor<'_>, name: &str) -> String {
        let mut foreign = FOREIGN.iter();
        if let Some(&(_, cure)) = foreign.find(|(foreign, _)| foreign.eq_ignore_ascii_case(name)) {
            return cure.into();
        }
        let functions = FUNCTIONS.map(|(name, _)| name);
        let own = self.names.iter().map(|(name, _)| name.as_str());
        let known = functions.into_iter().chain(SYMBOLS).chain(own);
        let known = known.chain(self.words.iter().copied());
        let mut in_other_case = self.names.iter().map(|(own, _)| own.as_str());
        let similar = in_other_case
            .find(|own| own.eq_ignore_ascii_case(name))
            .or_else(|| nearest(name, known));
        if let Some(known) = similar.filter(|known| is_slip(name, known)) {
            format!("did you mean `{known}`?")
        } else if !self.words.is_empty() {
            let words = self.words.join(", ");
            format!("use {words}, a parameter or a name of [let], and put an edge's name in quotes")
        } else if cursor.eat(&["("]) {
            format!("the functions are {}", functions.join(", "))
        } else {
            "use x and y, with `*` between factors, or define it under [let] or [parameters]".into()
        }
    }

    /// Adds the node of a polar coordinate, if its vertex exists.
    fn polar(&mut self, name: PolarName) -> Option<Id> {
        let PolarOrigin {
            at,
            bisector,
            half_angle,
        } = *self.poles.get(name.vertex.checked_sub(1)?)?;
        let graph = &mut self.graph;
        let [x, y] = [(0, at.re), (1, at.im)].map(|(axis, origin)| {
            let variable = graph.variable(axis);
            let origin = graph.constant(origin);
            graph.binary(Binary::Sub, variable, origin)
        });
        if !name.is_angle {
            return Some(graph.binary(Binary::Hypot, x, y));
        }
        // A crack along an axis must be θ's jump exactly.
        let [cos, sin] = [bisector.re, bisector.im]
            .map(|part| graph.constant(if part.abs() < 1e-15 { 0.0 } else { part }));
        let [across, along] =
            [(Binary::Sub, y, x), (Binary::Add, x, y)].map(|(op, first, second)| {
                let first = graph.binary(Binary::Mul, first, cos);
                let second = graph.binary(Binary::Mul, second, sin);
                graph.binary(op, first, second)
            });
        let turn = graph.binary(Binary::Atan2, across, along);
        let middle = graph.constant(half_angle);
        Some(graph.binary(Binary::Add, middle, turn))
    }

    fn call(
        &mut self,
        cursor: &mut Cursor<'_>,
        name: &str,
        function: Function,
    ) -> Result<Id, Mistake> {
        if !cursor.eat(&["("]) {
            return Err(cursor.fault(format!("uses `{name}` without brackets: write {name}(…)")));
        }
        let mut arguments = vec![self.comparison(cursor)?];
        while cursor.eat(&[","]) {
            arguments.push(self.comparison(cursor)?);
        }
        if !cursor.eat(&[")"]) {
            return Err(cursor.leftover("close the bracket with `)`"));
        }
        let wanted = match (function, &arguments[..]) {
            (Function::One(op), &[a]) => return Ok(self.graph.unary(op, a)),
            (Function::Two(op), &[a, b]) => return Ok(self.graph.binary(op, a, b)),
            (Function::Clamp, &[a, low, high]) => {
                let raised = self.graph.binary(Binary::Max, a, low);
                return Ok(self.graph.binary(Binary::Min, raised, high));
            }
            (Function::One(_), _) => 1,
            (Function::Two(_), _) => 2,
            (Function::Clamp, _) => 3,
        };
        Err(cursor.fault(format!(
            "gives `{name}` the wrong number of arguments: it takes {wanted}, not {}",
            arguments.len()
        )))
    }
}
