//! Compiles the formula of a result, and says what it needs to be read from a solution.
//!
//! A formula that cannot be compiled gets a *predicate*: words with a cure, which follow the
//! formula's name in a message.

use super::formulas::poles;
use super::words::{Operand, Word};
use super::{Draft, ResultFormula};
use crate::geometry::{Contour, Role, VertexId};
use crate::math::formula::{Argument, Call, Formula, Mistake, Parser};
use crate::math::{Measured, Point, coordinates};
use crate::notation::{exact, nearest, quoted};
use crate::physics::diffusion::Field;
use crate::physics::diffusion::{Domain, Quantity};
use crate::physics::elasticity::Loading;
use crate::physics::{Fault, Kind, Place};

pub(crate) const MAX_RESULTS: usize = 100;
/// The area and the exponents are right to within this many roundings.
const ROUNDINGS: f64 = 16.0;

/// A reading is one number that a result takes from the solution. A flat problem lies at z = 0.
#[derive(Clone, Debug)]
pub(crate) enum Reading {
    /// The drawing alone decides this number.
    Known(Measured),
    /// This is the sum of a quantity's values on these edges. One of the whole domain has none.
    Quantity {
        quantity: Quantity,
        edges: Vec<VertexId>,
        z: f64,
    },
    /// This is the γ of the domain's corner with this index. Its singular functions count from 0.
    Gamma {
        corner: usize,
        function: usize,
        z: f64,
    },
    /// This is the T of the crack at the domain's corner with this index.
    TStress(usize),
    /// This is a field of a solid or a flow, at a point in the user's units.
    Field(Field, Point),
    /// This is u at `[x, y, z]`.
    Value([f64; 3]),
    /// The modes count from 0.
    Eigenvalue(usize),
}

/// A compiled result is a formula of its readings.
pub(crate) struct CompiledResult {
    pub(crate) formula: Formula,
    pub(crate) readings: Vec<Reading>,
}

pub(super) fn predicate_of(mistake: Mistake) -> String {
    match mistake.name {
        Some(name) => format!("uses {}, which {}", quoted(&name), mistake.predicate),
        None => mistake.predicate,
    }
}

impl CompiledResult {
    /// Compiles a formula for a draft and its domain, or returns a predicate.
    pub(crate) fn new(text: &str, draft: &Draft, domain: &Domain) -> Result<Self, String> {
        let definitions = draft.definitions();
        let mut parser = Parser::new(&definitions, true);
        parser.poles = poles(draft, None);
        parser.words = Word::all(draft.kind).map(Word::name).collect();
        let root = parser.parse(text, None).map_err(predicate_of)?;
        let formula = parser.graph.compile(root);
        if formula.varies_in_space() {
            let why = "varies from point to point, but a result is one number: for the solution \
                       at a point, write u(0.5, 0.5)";
            return Err(why.into());
        }
        let resolver = CallResolver { draft, domain };
        let readings = parser.calls.iter().map(|call| resolver.reading(call));
        Ok(Self {
            formula,
            readings: readings.collect::<Result<_, _>>()?,
        })
    }

    /// Compiles one of a list of results, which must be short and have no name twice.
    pub(crate) fn listed(
        results: &[ResultFormula],
        index: usize,
        draft: &Draft,
        domain: &Domain,
    ) -> Result<Self, String> {
        if index >= MAX_RESULTS {
            return Err(format!(
                "is past the limit of {MAX_RESULTS} results: remove some"
            ));
        }
        let name = results[index].name.trim();
        if results[..index]
            .iter()
            .any(|other| other.name.trim() == name)
        {
            return Err("has the same name as an earlier result: rename one of them".into());
        }
        Self::new(&results[index].formula, draft, domain)
    }
}

impl Draft {
    /// Finds the first fault in the results that shows without a solution.
    pub(crate) fn check_results(&self, domain: &Domain) -> Result<(), Fault> {
        let results = &self.meaning.results;
        for index in 0..results.len() {
            CompiledResult::listed(results, index, self, domain)
                .map_err(|predicate| Fault::new(Place::Result(index), predicate))?;
        }
        Ok(())
    }

    /// Returns the draft's own results or, if it has none, those that suit most problems.
    #[cfg(feature = "gui")]
    pub(crate) fn results_or_usual(&self, domain: &Domain) -> Vec<ResultFormula> {
        /// More eigenvalues than these are left to the page of modes.
        const MOST_MODES: usize = 6;
        if !self.meaning.results.is_empty() {
            return self.meaning.results.clone();
        }
        let mut results = Vec::new();
        if self.kind == Kind::Eigen {
            for mode in 1..=self.modes.min(MOST_MODES) {
                let name = format!("Eigenvalue {mode}");
                results.push(self.usual(&name, Word::Eigenvalue, Some(mode)));
            }
        }
        let singular = domain.corners.iter().filter(|corner| corner.is_singular());
        let worst = singular.min_by(|a, b| a.leading_exponent().total_cmp(&b.leading_exponent()));
        if let Some(corner) = worst {
            let number = corner.number;
            match &corner.williams {
                Some(williams) if williams.is_notch() => {
                    for (function, word) in williams.functions.iter().zip([Word::K1, Word::K2]) {
                        let name = format!("{} at corner {number}", function.loading.name());
                        results.push(self.usual(&name, word, Some(number)));
                    }
                }
                _ => {
                    let symbol = if self.kind.is_mechanical() { "K" } else { "γ" };
                    let name = format!("Strength {symbol} of corner {number}");
                    results.push(self.usual(&name, Word::Gamma, Some(number)));
                }
            }
        }
        for &quantity in self.kind.entry().quantities {
            let word = Word::Quantity(quantity);
            if self.kind != Kind::Eigen && word.operand() == Operand::Nothing {
                results.push(self.usual(quantity.entry().title, word, None));
            }
        }
        results
    }

    /// Makes a result of one word. On a prism it is read at the height of the usual picture.
    #[cfg(feature = "gui")]
    fn usual(&self, name: &str, word: Word, number: Option<usize>) -> ResultFormula {
        let mut name = name.to_owned();
        let mut arguments: Vec<_> = number.iter().map(usize::to_string).collect();
        if self.prism.is_some() && word.varies_with_height() {
            let z = crate::notation::rounded(self.extent().usual_height(), 12);
            name = format!("{name} at z = {z}");
            arguments.push(z);
        }
        let formula = if arguments.is_empty() {
            word.name().into()
        } else {
            format!("{}({})", word.name(), arguments.join(", "))
        };
        ResultFormula {
            name,
            formula,
            unit: String::new(),
        }
    }
}

/// The resolver finds what the calls in a formula refer to.
struct CallResolver<'a> {
    draft: &'a Draft,
    domain: &'a Domain,
}

impl CallResolver<'_> {
    fn reading(&self, call: &Call) -> Result<Reading, String> {
        let word = Word::named(call.word, self.draft.kind).expect("the parser was given the words");
        if call.arguments.contains(&Argument::Gap) {
            return Err(format!(
                "has `{}(?)`, since an edit took away what it named: put a number in place of \
                 the question mark",
                word.name()
            ));
        }
        let (arguments, z) = self.split_height(word, &call.arguments)?;
        match (word, arguments) {
            (Word::Quantity(quantity), _) => Ok(Reading::Quantity {
                quantity,
                edges: self.edges(word, arguments)?,
                z,
            }),
            (Word::Area, []) => Ok(self.known(self.domain.area() * self.domain.scale.powi(2))),
            (Word::Gamma, &[Argument::Digits(number)]) => self.gamma(number, z),
            (Word::Exponent, &[Argument::Digits(number)]) => {
                let corner = &self.domain.corners[self.corner(number)?];
                Ok(self.known(corner.leading_exponent()))
            }
            (Word::K1 | Word::K2 | Word::TStress, &[Argument::Digits(number)]) => {
                self.of_notch(word, number)
            }
            (Word::Value | Word::Field(_), [x, y]) => match x.number().zip(y.number()) {
                Some((x, y)) => self.value(word, Point::new(x, y), z),
                None => Err(self.misuse(word)),
            },
            (Word::Eigenvalue, &[Argument::Digits(number)]) => self.eigenvalue(number),
            _ => Err(self.misuse(word)),
        }
    }

    /// Says how a word is written.
    fn misuse(&self, word: Word) -> String {
        let what = match word.operand() {
            Operand::Nothing => "",
            Operand::Edge => ", with the edge's number in digits or its name in quotes",
            Operand::Hole | Operand::Vertex | Operand::Mode => ", with that number in digits",
            Operand::Point => ", with numbers for the coordinates",
        };
        let usage = word.usage(self.draft.prism.is_some());
        format!(
            "gives `{}` the wrong arguments: write {usage}{what}",
            word.name()
        )
    }

    /// Takes the height from the end of a word's arguments, if it needs one.
    fn split_height<'b>(
        &self,
        word: Word,
        arguments: &'b [Argument],
    ) -> Result<(&'b [Argument], f64), String> {
        let Some(prism) = self.draft.prism.filter(|_| word.varies_with_height()) else {
            return Ok((arguments, 0.0));
        };
        let others = match word.operand() {
            Operand::Nothing => 0,
            Operand::Point => 2,
            _ => 1,
        };
        let height = arguments.last().filter(|_| arguments.len() == others + 1);
        let z = height
            .and_then(Argument::number)
            .ok_or_else(|| self.misuse(word))?;
        let [bottom, top] = prism.z;
        if !(bottom..=top).contains(&z) {
            return Err(format!(
                "asks for z = {}: give a height from {} to {}",
                exact(z),
                exact(bottom),
                exact(top)
            ));
        }
        Ok((&arguments[..others], z))
    }

    fn known(&self, value: f64) -> Reading {
        let error = ROUNDINGS * f64::EPSILON.max(self.domain.rounding) * value.abs();
        Reading::Known(Measured { value, error })
    }

    /// Lists the edges on which a quantity is asked for.
    fn edges(&self, word: Word, arguments: &[Argument]) -> Result<Vec<VertexId>, String> {
        match (word.operand(), arguments) {
            (Operand::Nothing, []) => Ok(Vec::new()),
            (Operand::Edge, &[Argument::Digits(number)]) => Ok(vec![self.numbered_edge(number)?]),
            (Operand::Edge, [Argument::Text(name)]) => self.named_edges(name.trim()),
            (Operand::Hole, &[Argument::Digits(number)]) => self.floating_hole(number),
            _ => Err(self.misuse(word)),
        }
    }

    /// Lists the edges of the outline and of the holes.
    fn boundary(&self) -> impl Iterator<Item = VertexId> {
        let outlines = &self.draft.outlines;
        VertexId::all(outlines).filter(|id| outlines[id.outline].role.is_boundary())
    }

    fn numbered_edge(&self, number: usize) -> Result<VertexId, String> {
        let Some(id) = self.boundary().nth(number.wrapping_sub(1)) else {
            return Err(format!(
                "names edge {number}, but the edges of the outline and its holes are numbered 1 \
                 to {}",
                self.boundary().count()
            ));
        };
        let outline = &self.draft.outlines[id.outline];
        if outline.len() > 1 && outline.point(id.index) == outline.point(outline.after(id.index)) {
            return Err(format!(
                "names edge {number}, which has no length: remove the repeated vertex"
            ));
        }
        Ok(id)
    }

    fn name_of(&self, id: VertexId) -> &str {
        self.draft.outlines[id.outline][id.index].name.trim()
    }

    fn named_edges(&self, name: &str) -> Result<Vec<VertexId>, String> {
        let edges: Vec<_> = self
            .boundary()
            .filter(|&id| !name.is_empty() && self.name_of(id) == name)
            .collect();
        if !edges.is_empty() {
            return Ok(edges);
        }
        let names = self.boundary().map(|id| self.name_of(id));
        let cure = match nearest(name, names.filter(|known| !known.is_empty())) {
            Some(known) => format!("did you mean {}?", quoted(known)),
            None => "give an edge that name, or write an edge's number".into(),
        };
        Err(format!(
            "asks for the edges named {}, but there are none: {cure}",
            quoted(name)
        ))
    }

    fn floating_hole(&self, number: usize) -> Result<Vec<VertexId>, String> {
        let hole = self.draft.outlines.get(number);
        if hole.is_none_or(|hole| hole.role != Role::Floating) {
            return Err(format!(
                "names hole {number}, but no floating hole has that number: count the holes from 1"
            ));
        }
        Ok(self.boundary().filter(|id| id.outline == number).collect())
    }

    /// Returns the index of a vertex's corner. Vertices on one point may share a corner.
    fn corner(&self, number: usize) -> Result<usize, String> {
        let outlines = &self.draft.outlines;
        let Some(own) = self.draft.numbered(number) else {
            let count = outlines.iter().flatten().count();
            return Err(format!(
                "names vertex {number}, but the vertices are numbered 1 to {count}"
            ));
        };
        let at = outlines[own.outline][own.index].at;
        let sharing = VertexId::all(outlines).filter(|id| outlines[id.outline][id.index].at == at);
        let corners = &self.domain.corners;
        std::iter::once(own)
            .chain(sharing)
            .find_map(|id| {
                corners
                    .iter()
                    .position(|corner| corner.id == id && corner.is_listed())
            })
            .ok_or_else(|| format!("names vertex {number}, which is no corner: choose another"))
    }

    fn gamma(&self, number: usize, z: f64) -> Result<Reading, String> {
        let corner = self.corner(number)?;
        if self.domain.corners[corner].is_singular() {
            Ok(Reading::Gamma {
                corner,
                function: 0,
                z,
            })
        } else if let Some(caveat) = self.domain.corners[corner].caveat {
            Err(format!(
                "asks for the γ of vertex {number}, which has none. {}",
                caveat.sentence()
            ))
        } else {
            Err(format!(
                "asks for the γ of vertex {number}, which is not singular: choose a vertex whose \
                 exponent is below 1"
            ))
        }
    }

    /// Finds `K_I`, `K_II` or T at a vertex.
    fn of_notch(&self, word: Word, number: usize) -> Result<Reading, String> {
        let corner = self.corner(number)?;
        let found = self.domain.corners[corner]
            .williams
            .as_ref()
            .and_then(|williams| {
                if word == Word::TStress {
                    return williams.is_crack().then_some(Reading::TStress(corner));
                }
                let wanted = if word == Word::K1 {
                    Loading::Opening
                } else {
                    Loading::Shearing
                };
                let function = williams
                    .functions
                    .iter()
                    .position(|own| own.loading == wanted)?;
                Some(Reading::Gamma {
                    corner,
                    function,
                    z: 0.0,
                })
            });
        let angle = match word {
            Word::K1 => "above 180°",
            Word::K2 => "above 257.5°",
            _ => "of 360°",
        };
        found.ok_or_else(|| format!("asks for `{}` at vertex {number}, which has none: choose a vertex between two free edges of one \
solid, with an angle {angle}", word.name()))
    }

    fn value(&self, word: Word, at: Point, z: f64) -> Result<Reading, String> {
        if at.is_finite() && self.domain.admit(self.domain.unit_from_user(at)).is_some() {
            Ok(match word {
                Word::Field(field) => Reading::Field(field, at),
                _ => Reading::Value([at.re, at.im, z]),
            })
        } else {
            Err(format!(
                "asks for u at {}, which is outside the domain: choose a point inside",
                coordinates(at)
            ))
        }
    }

    fn eigenvalue(&self, number: usize) -> Result<Reading, String> {
        let modes = self.draft.modes;
        if self.draft.kind != Kind::Eigen {
            Err("asks for an eigenvalue, but this is no eigenproblem: remove it".into())
        } else if (1..=modes).contains(&number) {
            Ok(Reading::Eigenvalue(number - 1))
        } else {
            Err(format!(
                "asks for eigenvalue {number}: choose one from 1 to {modes}, or raise `modes`"
            ))
        }
    }
}
