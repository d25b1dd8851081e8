//! Compiles all the formulas of a draft. Data marked `"exact"` are derived from the exact solution.

mod mechanics;

use std::f64::consts::PI;

use super::Draft;
use crate::geometry::{CornerKind, Geometry, Owner, Role, VertexId};
use crate::math::Point;
use crate::math::formula::{
    Binary, Formula, Id, Mistake, Parser, PolarOrigin, THIRD, is_built_in, is_in_name,
};
use crate::physics::diffusion::{
    Coefficient, Condition, EdgeData, Formulas, Medium, Outline, Property, Sloped, Source,
    manufactured_source,
};
use crate::physics::{Fault, Kind, Place};

const MAX_NAMES: usize = 500;

impl Formulas {
    /// Finds every fault of syntax or naming in the draft. Nothing is evaluated, so this is cheap.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn check(draft: &Draft) -> Vec<Fault> {
        let definitions = draft.definitions();
        let mut compiler = Compiler::new(draft, &definitions, None);
        compiler.compile();
        compiler.faults
    }

    /// Compiles the formulas, and lists their faults.
    pub(super) fn compile(draft: &Draft, geometry: &Geometry) -> (Self, Vec<Fault>) {
        let definitions = draft.definitions();
        let mut compiler = Compiler::new(draft, &definitions, Some(geometry));
        let mut formulas = compiler.compile();
        formulas.choose_start(&draft.outlines, geometry);
        (formulas, compiler.faults)
    }
}

impl Draft {
    /// Tells whether u appears in the conductivity, the source or an edge's data.
    #[cfg(feature = "gui")]
    pub(crate) fn is_nonlinear(&self) -> bool {
        Compiler::new(self, &self.definitions(), None)
            .compile()
            .is_nonlinear
    }
}

/// Gives each vertex of the draft its polar coordinates. With no domain, θ is only a stand-in.
pub(super) fn poles(draft: &Draft, domain: Option<&Geometry>) -> Vec<PolarOrigin> {
    let vertices = draft.outlines.iter().flatten();
    let mut poles: Vec<_> = vertices
        .map(|vertex| PolarOrigin {
            at: vertex.at,
            bisector: -Point::ONE,
            half_angle: PI,
        })
        .collect();
    let wedges = domain.iter().flat_map(|domain| &domain.wedges);
    for wedge in wedges.filter(|wedge| wedge.kind != CornerKind::Seam) {
        let half_angle = 0.5 * wedge.angle;
        poles[wedge.number - 1] = PolarOrigin {
            at: wedge.user_at,
            bisector: wedge.ray(half_angle),
            half_angle,
        };
    }
    poles
}

/// Places a mistake at the named formula that holds it, or else at `place`.
fn located(mistake: Mistake, place: &Place) -> Fault {
    Fault::new(
        mistake.name.map_or_else(|| place.clone(), Place::Name),
        mistake.predicate,
    )
}

fn says_exact(text: &str) -> bool {
    text.trim().eq_ignore_ascii_case("exact")
}

fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_') && name.chars().all(is_in_name)
}

/// It compiles a faulty formula as zero, so that the others are still checked.
struct Compiler<'a> {
    draft: &'a Draft,
    /// The draft's parameters and named formulas, up to their limit.
    names: &'a [(String, String)],
    parser: Parser<'a>,
    faults: Vec<Fault>,
    exact: Option<Id>,
}

impl<'a> Compiler<'a> {
    fn new(
        draft: &'a Draft,
        definitions: &'a [(String, String)],
        domain: Option<&Geometry>,
    ) -> Self {
        let names = &definitions[..definitions.len().min(MAX_NAMES)];
        let mut parser = Parser::new(names, draft.prism.is_some());
        parser.poles = poles(draft, domain);
        Self {
            draft,
            names,
            parser,
            faults: Vec::new(),
            exact: None,
        }
    }

    fn compile(&mut self) -> Formulas {
        let draft = self.draft;
        self.check_names();
        if draft.kind.is_mechanical() {
            return self.mechanics();
        }

        self.exact = draft
            .exact
            .as_ref()
            .map(|text| self.parse_without_u(text, &Place::Exact));
        let regular = draft
            .regular
            .as_ref()
            .map(|text| self.parse_without_u(text, &Place::Regular));
        let has_guess = draft.kind.reads(Coefficient::Guess) && !draft.guess.trim().is_empty();
        let start = self.parse_without_u(if has_guess { &draft.guess } else { "0" }, &Place::Guess);

        let mut media = Vec::new();
        let mut sources = Vec::new();
        let mut loads = Vec::new();
        let mut edges = Vec::new();
        for (k, outline) in draft.outlines.iter().enumerate() {
            let first = VertexId::new(&draft.outlines, k, 0);
            if matches!(first.owner, Owner::Outline | Owner::Region(_)) {
                let entries = self.property(Property::Conductivity, outline, first.owner);
                media.push(self.medium(&entries, first.owner));
                sources.push(self.source_of(outline, first.owner, &entries));
            }
            loads.push(self.load_of(outline, first.owner));
            edges.push(self.edges_of(outline, first));
        }
        let graph = &self.parser.graph;
        let entries = media.iter().flat_map(|medium| &medium.entries);
        let inside: Vec<_> = sources
            .iter()
            .map(|source| &source.formula)
            .chain(entries.map(|entry| &entry.value))
            .collect();
        let on_edges = edges.iter().flatten().map(|edge| &edge.value);
        let reads_third = inside
            .iter()
            .copied()
            .chain(on_edges)
            .any(Formula::reads_third);
        Formulas {
            switches: inside
                .iter()
                .flat_map(|formula| formula.switches())
                .collect(),
            is_nonlinear: reads_third && draft.prism.is_none(),
            start: graph.compile(start),
            has_guess,
            media,
            sources,
            loads,
            edges,
            exact: self.exact.map(|id| graph.compile(id)),
            regular: regular.map(|id| graph.compile(id)),
            elastic: None,
        }
    }

    /// Records a fault once, and returns the zero that stands for the faulty formula.
    fn refuse(&mut self, fault: Fault) -> Id {
        if !self.faults.contains(&fault) {
            self.faults.push(fault);
        }
        self.parser.graph.constant(0.0)
    }

    fn parse(&mut self, text: &str, place: &Place) -> Id {
        let parsed = self.parser.parse(text, None);
        parsed.unwrap_or_else(|mistake| self.refuse(located(mistake, place)))
    }

    /// Parses a formula that gives u, and so cannot depend on it.
    fn parse_without_u(&mut self, text: &str, place: &Place) -> Id {
        let id = self.parse(text, place);
        if self.draft.prism.is_none() && self.parser.graph.compile(id).reads_third() {
            let why = "gives u, and so cannot depend on it: use `u` only in the conductivity, the source, \
                       and Neumann or Robin data";
            return self.refuse(Fault::new(place.clone(), why));
        }
        id
    }

    /// Parses each entry of a material's property. A faulty property is taken for one.
    fn property(&mut self, property: Property, outline: &Outline, owner: Owner) -> Vec<Id> {
        let mut entries = Vec::new();
        for text in property.of(outline).texts() {
            // A number that is not finite is refused later, with the limits of the property.
            let parsed = match text.trim().parse() {
                Ok(number) => Ok(self.parser.graph.constant(number)),
                Err(_) => self.parser.parse(text, None),
            };
            match parsed {
                Ok(id) => entries.push(id),
                Err(mistake) => {
                    self.refuse(located(mistake, &property.place(owner)));
                    return vec![self.parser.graph.constant(1.0)];
                }
            }
        }
        entries
    }

    fn medium(&mut self, entries: &[Id], owner: Owner) -> Medium {
        let mut determinant = None;
        if let [a, b, c, d] = *entries {
            let graph = &mut self.parser.graph;
            let diagonal = graph.binary(Binary::Mul, a, d);
            let rest = graph.binary(Binary::Mul, b, c);
            let difference = graph.binary(Binary::Sub, diagonal, rest);
            determinant = Some(graph.compile(difference));
        }
        let entries = entries.iter().map(|&id| Sloped {
            value: self.parser.graph.compile(id),
            slopes: [0, 1, THIRD].map(|axis| self.derivative(id, axis)),
        });
        Medium {
            entries: entries.collect(),
            determinant,
            place: Property::Conductivity.place(owner),
        }
    }

    /// Returns the derivative of a formula by u. That of a prism has none.
    fn by_u(&mut self, id: Id) -> Formula {
        if self.draft.prism.is_some() {
            Formula::of_number(0.0)
        } else {
            self.derivative(id, THIRD)
        }
    }

    /// Returns the exact solution, which the data at `place` ask for.
    fn exact_for(&mut self, place: &Place) -> Id {
        let why = "is marked \"exact\", but there is no exact solution: give `u` under [exact]";
        self.exact
            .unwrap_or_else(|| self.refuse(Fault::new(place.clone(), why)))
    }

    fn check_names(&mut self) {
        let count = self.draft.parameters.len() + self.draft.names.len();
        if count > MAX_NAMES {
            let why =
                format!("has {count} parameters and named formulas: the limit is {MAX_NAMES}");
            self.faults.push(Fault::new(Place::Whole, why));
            return;
        }
        for index in 0..count {
            if let Err(fault) = self.check_name(index) {
                self.refuse(fault);
            }
        }
        if let Err(fault) = self.draft.slot_values() {
            self.refuse(fault);
        }
    }

    fn check_name(&mut self, index: usize) -> Result<(), Fault> {
        let (name, _) = &self.names[index];
        let parameter = self.draft.parameters.get(index);
        let why = if !is_word(name) {
            "needs another name: use letters, digits and `_`, and start with a letter"
        } else if is_built_in(name) {
            "needs another name: that one is built in"
        } else if self.names[..index]
            .iter()
            .any(|(earlier, _)| earlier == name)
        {
            "is defined twice: rename or remove one"
        } else if let Some(parameter) = parameter {
            return parameter.check();
        } else {
            match self.parser.named(name) {
                Some(Ok(_)) => return Ok(()),
                Some(Err(mistake)) => return Err(located(mistake, &Place::Whole)),
                None => "is not defined",
            }
        };
        let place = if parameter.is_some() {
            Place::Parameter(name.clone())
        } else {
            Place::Name(name.clone())
        };
        Err(Fault::new(place, why))
    }

    /// Compiles the source in the material that an outline describes, whose k has these entries.
    fn source_of(&mut self, outline: &Outline, owner: Owner, k: &[Id]) -> Source {
        let draft = self.draft;
        let (text, place) = match owner {
            Owner::Region(_) if !outline.load.trim().is_empty() => {
                (&outline.load, Place::Load(owner))
            }
            _ => (&draft.source, Place::Source),
        };
        let id = if draft.kind == Kind::Eigen {
            self.parser.graph.constant(0.0)
        } else if says_exact(text) {
            let u = self.exact_for(&place);
            manufactured_source(
                &mut self.parser,
                u,
                k,
                draft.equation(),
                draft.extent(),
                draft.is_revolved,
            )
        } else {
            self.parse(text, &place)
        };
        Source {
            formula: self.parser.graph.compile(id),
            by_u: self.by_u(id),
            place,
        }
    }

    /// Evaluates a floating hole's flux or a well's strength. Any other outline has zero.
    fn load_of(&mut self, outline: &Outline, owner: Owner) -> f64 {
        if !matches!(outline.role, Role::Floating | Role::Well) {
            return 0.0;
        }
        self.evaluate_load(outline, Place::Load(owner))
            .unwrap_or_else(|fault| {
                self.refuse(fault);
                0.0
            })
    }

    /// A load is one number. In that of a floating hole, `area` is the hole's own.
    fn evaluate_load(&self, outline: &Outline, place: Place) -> Result<f64, Fault> {
        let mut names = Vec::new();
        if outline.role == Role::Floating {
            names.push(("area".into(), format!("{:e}", outline.area().abs())));
        }
        names.extend_from_slice(self.names);
        let mut parser = Parser::new(&names, false);
        let id = parser
            .parse(&outline.load, None)
            .map_err(|mistake| located(mistake, &place))?;
        match parser.graph.compile(id).constant() {
            Some(value) if value.abs() < 1e150 => Ok(value),
            _ => Err(Fault::new(
                place,
                "must be one finite number: write it without x, y and u",
            )),
        }
    }

    /// Compiles the data on each edge of an outline, whose first vertex is given.
    fn edges_of(&mut self, outline: &Outline, first: VertexId) -> Vec<EdgeData> {
        let mut edges = Vec::with_capacity(outline.len());
        for (index, vertex) in outline.iter().enumerate() {
            let text = if outline.role == Role::Boundary {
                &vertex.data
            } else {
                "0"
            };
            edges.push(self.edge(
                text,
                vertex.condition,
                &Place::Edge(VertexId { index, ..first }),
            ));
        }
        edges
    }

    fn edge(&mut self, text: &str, condition: Condition, place: &Place) -> EdgeData {
        let is_exact = says_exact(text);
        let id = if is_exact {
            self.exact_for(place)
        } else if condition == Condition::Dirichlet {
            self.parse_without_u(text, place)
        } else {
            self.parse(text, place)
        };
        EdgeData {
            value: self.parser.graph.compile(id),
            gradient: [0, 1].map(|axis| self.derivative(id, axis)),
            by_u: self.by_u(id),
            is_exact,
        }
    }

    fn derivative(&mut self, id: Id, axis: usize) -> Formula {
        let slope = self.parser.graph.derivative(id, axis);
        self.parser.graph.compile(slope)
    }
}
