//! All the formulas of a draft, compiled, with `"exact"` data derived from the exact solution.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::{CornerKind, Domain, Draft, Fault, Kind, Outline, Owner, Place, Role, VertexId};
use crate::math::Point;
use crate::math::formula::{Binary, Formula, Id, Mistake, Parser, Pole, is_built_in};

const MAX_NAMES: usize = 500;

/// The data on one edge.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct EdgeData {
    /// The data or, where they are marked "exact", the solution that they are taken from.
    pub(super) value: Formula,
    pub(super) gradient: [Formula; 2],
    pub(super) is_exact: bool,
}

/// The compiled formulas of a draft.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Formulas {
    /// Of each material, with the place where it was written.
    pub(super) sources: Vec<(Formula, Place)>,
    /// The functions at whose zeros these change their branch.
    pub(super) switches: Vec<Formula>,
    /// For each outline: a floating hole's flux, a well's strength, or else zero.
    pub(super) loads: Vec<f64>,
    /// Indexed like the draft's outlines.
    pub(super) edges: Vec<Vec<EdgeData>>,
    pub(super) exact: Option<Formula>,
    pub(super) regular: Option<Formula>,
}

impl Formulas {
    /// Every fault of syntax or naming in the draft. Nothing is evaluated, so this is cheap.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn check(draft: &Draft) -> Vec<Fault> {
        Self::compile(draft, None).1
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Formula> {
        let data = self.edges.iter().flatten().map(|edge| &edge.value);
        self.sources
            .iter()
            .map(|(source, _)| source)
            .chain(data)
            .chain(&self.exact)
            .chain(&self.regular)
    }

    pub(super) fn new(draft: &Draft, domain: &Domain) -> Result<Self, Fault> {
        let (formulas, faults) = Self::compile(draft, Some(domain));
        faults.into_iter().next().map_or(Ok(formulas), Err)
    }

    /// A faulty formula is compiled as zero, so that the others are still checked. With no domain, θ is only a stand-in.
    fn compile(draft: &Draft, domain: Option<&Domain>) -> (Self, Vec<Fault>) {
        let names = &draft.names[..draft.names.len().min(MAX_NAMES)];
        let mut compiler = Compiler {
            parser: Parser::new(names, draft.prism.is_some()),
            faults: Vec::new(),
            exact: None,
        };
        compiler.parser.poles = poles(draft, domain);
        compiler.names(&draft.names);
        compiler.exact = draft
            .exact
            .as_ref()
            .map(|text| compiler.parse(text, &Place::Exact));
        let regular = draft
            .regular
            .as_ref()
            .map(|text| compiler.parse(text, &Place::Regular));
        let mut sources = Vec::new();
        let mut loads = Vec::new();
        let mut edges = Vec::new();
        for (outline, ring) in draft.outlines.iter().enumerate() {
            let first = VertexId::new(&draft.outlines, outline, 0);
            match first.owner {
                Owner::Region(_) if !ring.load.trim().is_empty() => {
                    sources.push(compiler.source(
                        draft,
                        ring,
                        &ring.load,
                        Place::Load(first.owner),
                    ));
                }
                Owner::Outline | Owner::Region(_) => {
                    sources.push(compiler.source(draft, ring, &draft.source, Place::Source));
                }
                _ => {}
            }
            let has_load = matches!(ring.role, Role::Floating | Role::Well);
            loads.push(if has_load {
                compiler.load(names, ring, Place::Load(first.owner))
            } else {
                0.0
            });
            let data = |(index, vertex): (usize, &super::Vertex)| {
                let text = if ring.role == Role::Boundary {
                    &vertex.data
                } else {
                    "0"
                };
                compiler.edge(text, &Place::Edge(VertexId { index, ..first }))
            };
            edges.push(ring.iter().enumerate().map(data).collect());
        }
        let compile = |id| compiler.parser.graph.compile(id);
        let formulas = Self {
            switches: sources
                .iter()
                .flat_map(|(source, _)| source.switches())
                .collect(),
            sources,
            loads,
            edges,
            exact: compiler.exact.map(compile),
            regular: regular.map(compile),
        };
        (formulas, compiler.faults)
    }
}

/// One for each vertex of the draft.
fn poles(draft: &Draft, domain: Option<&Domain>) -> Vec<Pole> {
    let plain = |vertex: &super::Vertex| Pole {
        at: vertex.at,
        bisector: -Point::ONE,
        half_angle: PI,
    };
    let mut poles: Vec<_> = draft.outlines.iter().flatten().map(plain).collect();
    for corner in domain
        .iter()
        .flat_map(|domain| &domain.corners)
        .filter(|corner| corner.kind != CornerKind::Seam)
    {
        let half_angle = 0.5 * corner.angle;
        poles[corner.number - 1] = Pole {
            at: corner.user_at,
            bisector: corner.ray(half_angle),
            half_angle,
        };
    }
    poles
}

struct Compiler<'a> {
    parser: Parser<'a>,
    faults: Vec<Fault>,
    exact: Option<Id>,
}

fn located(Mistake { name, predicate }: Mistake, place: &Place) -> Fault {
    Fault::new(name.map_or_else(|| place.clone(), Place::Name), predicate)
}

fn says_exact(text: &str) -> bool {
    text.trim().eq_ignore_ascii_case("exact")
}

impl Compiler<'_> {
    fn or_zero(&mut self, result: Result<Id, Fault>) -> Id {
        result.unwrap_or_else(|fault| {
            if !self.faults.contains(&fault) {
                self.faults.push(fault);
            }
            self.parser.graph.constant(0.0)
        })
    }

    fn parse(&mut self, text: &str, place: &Place) -> Id {
        let result = self
            .parser
            .parse(text, None)
            .map_err(|mistake| located(mistake, place));
        self.or_zero(result)
    }

    fn exact_for(&mut self, place: &Place) -> Id {
        let missing = || {
            Fault::new(
                place.clone(),
                "is marked \"exact\", but there is no exact solution: give `u` under [exact]",
            )
        };
        self.or_zero(self.exact.ok_or_else(missing))
    }

    fn names(&mut self, names: &[(String, String)]) {
        if names.len() > MAX_NAMES {
            let message = format!(
                "has {} named formulas: the limit is {MAX_NAMES}",
                names.len()
            );
            self.faults.push(Fault::new(Place::Whole, message));
            return;
        }
        for (i, (name, _)) in names.iter().enumerate() {
            let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name
                    .chars()
                    .all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
            let refuse = |why| Err(Fault::new(Place::Name(name.clone()), why));
            let result = if !is_word {
                refuse("needs another name: use letters, digits and `_`, and start with a letter")
            } else if is_built_in(name) {
                refuse("needs another name: that one is built in")
            } else if names[..i].iter().any(|(earlier, _)| earlier == name) {
                refuse("is defined twice: rename or remove one")
            } else {
                let parsed = self
                    .parser
                    .named(name)
                    .map(|parsed| parsed.map_err(|mistake| located(mistake, &Place::Whole)));
                parsed.unwrap_or_else(|| refuse("is not defined"))
            };
            self.or_zero(result);
        }
    }

    /// f in the material that an outline describes.
    fn source(
        &mut self,
        draft: &Draft,
        material: &Outline,
        text: &str,
        place: Place,
    ) -> (Formula, Place) {
        let id = if draft.kind == Kind::Eigen {
            self.parser.graph.constant(0.0)
        } else if says_exact(text) {
            let u = self.exact_for(&place);
            let graph = &mut self.parser.graph;
            let [reaction, conductivity] =
                [draft.equation().screening().powi(2), material.conductivity]
                    .map(|value| graph.constant(value));
            (0..3).fold(graph.binary(Binary::Mul, reaction, u), |sum, axis| {
                let slope = graph.derivative(u, axis);
                let curvature = graph.derivative(slope, axis);
                let curvature = graph.binary(Binary::Mul, conductivity, curvature);
                graph.binary(Binary::Sub, sum, curvature)
            })
        } else {
            self.parse(text, &place)
        };
        (self.parser.graph.compile(id), place)
    }

    /// A number, in which `area` is the outline's own.
    fn load(&mut self, names: &[(String, String)], ring: &Outline, place: Place) -> f64 {
        let own = (ring.role == Role::Floating)
            .then(|| ("area".into(), format!("{:e}", ring.area().abs())));
        let names: Vec<_> = own.into_iter().chain(names.iter().cloned()).collect();
        let mut parser = Parser::new(&names, false);
        let parsed = parser
            .parse(&ring.load, None)
            .map_err(|mistake| located(mistake, &place));
        let value = parsed.and_then(|id| {
            let value = parser
                .graph
                .compile(id)
                .constant()
                .filter(|value| value.abs() < 1e150);
            value.ok_or_else(|| {
                Fault::new(place, "must be one finite number: write it without x and y")
            })
        });
        value
            .map_err(|fault| self.or_zero(Err(fault)))
            .unwrap_or(0.0)
    }

    fn edge(&mut self, text: &str, place: &Place) -> EdgeData {
        let is_exact = says_exact(text);
        let id = if is_exact {
            self.exact_for(place)
        } else {
            self.parse(text, place)
        };
        let graph = &mut self.parser.graph;
        EdgeData {
            value: graph.compile(id),
            gradient: [0, 1].map(|axis| {
                let slope = graph.derivative(id, axis);
                graph.compile(slope)
            }),
            is_exact,
        }
    }
}
