//! Compiles the materials and the loads of a solid or a flow.

use super::{Compiler, says_exact};
use crate::geometry::{Owner, Role, VertexId};
use crate::math::formula::{Binary, Formula, Id};
use crate::physics::diffusion::{
    EdgeData, Formulas, Outline, Property, PropertyValue, Source, Vertex,
};
use crate::physics::elasticity::{BLEND, EdgeLoad, ElasticData, ExactState, Material, Support};
use crate::physics::{Fault, Kind, Place};

/// This is the exact solution, with the stresses σxx, σyy and σxy that it has in each material.
struct Exact {
    u: [Id; 2],
    stresses: Vec<[Id; 3]>,
}

impl Compiler<'_> {
    pub(super) fn mechanics(&mut self) -> Formulas {
        let draft = self.draft;
        let owned =
            (0..draft.outlines.len()).map(|k| (&draft.outlines[k], Owner::of(&draft.outlines, k)));
        let bodies: Vec<_> = owned
            .filter(|(_, owner)| matches!(owner, Owner::Outline | Owner::Region(_)))
            .collect();
        let materials = self.materials(&bodies);
        let exact = self.exact_state(&materials);
        let mut formulas = Formulas {
            sources: Vec::new(),
            media: Vec::new(),
            is_nonlinear: false,
            start: Formula::of_number(0.0),
            has_guess: false,
            switches: Vec::new(),
            loads: vec![0.0; draft.outlines.len()],
            edges: Vec::new(),
            exact: exact
                .as_ref()
                .map(|exact| self.blend(exact.u))
                .map(|id| self.parser.graph.compile(id)),
            regular: None,
            elastic: None,
        };
        let mut forces = Vec::new();
        for (index, &(outline, owner)) in bodies.iter().enumerate() {
            let (force, place) = self.force(
                outline,
                owner,
                exact.as_ref().map(|exact| exact.stresses[index]),
            );
            let blend = self.blend(force);
            let formula = self.parser.graph.compile(blend);
            formulas.switches.extend(formula.switches());
            formulas.sources.push(Source {
                formula,
                by_u: Formula::of_number(0.0),
                place: place.clone(),
            });
            let shear = self.parser.graph.constant(materials[index].shear);
            formulas.media.push(self.medium(&[shear], owner));
            forces.push((self.compiled(force), place));
        }
        let mut edges = Vec::new();
        for (k, outline) in draft.outlines.iter().enumerate() {
            let (loads, surveyed) = outline
                .iter()
                .enumerate()
                .map(|(index, vertex)| {
                    let place = Place::Edge(VertexId::new(&draft.outlines, k, index));
                    let count = if outline.role == Role::Boundary {
                        vertex.condition.entry().data
                    } else {
                        0
                    };
                    self.edge_load(vertex, count, &place, exact.as_ref())
                })
                .unzip();
            edges.push(loads);
            formulas.edges.push(surveyed);
        }
        // A load on part of an edge needs a vertex at each of its ends, and a cut makes one.
        let data = formulas
            .edges
            .iter()
            .flatten()
            .filter(|data| !data.is_exact);
        formulas
            .switches
            .extend(data.flat_map(|data| data.value.switches()));
        let exact = exact.map(|exact| ExactState {
            u: self.compiled(exact.u),
            stresses: exact
                .stresses
                .into_iter()
                .map(|stress| self.compiled(stress))
                .collect(),
        });
        formulas.elastic = Some(ElasticData {
            is_flow: draft.kind == Kind::Stokes,
            materials,
            forces,
            edges,
            exact,
        });
        formulas
    }

    fn compiled<const N: usize>(&self, ids: [Id; N]) -> [Formula; N] {
        ids.map(|id| self.parser.graph.compile(id))
    }

    /// Returns the sum of some formulas, each times a number.
    fn sum(&mut self, terms: &[(f64, Id)]) -> Id {
        let graph = &mut self.parser.graph;
        let mut sum = graph.constant(0.0);
        for &(factor, id) in terms {
            let factor = graph.constant(factor);
            let term = graph.binary(Binary::Mul, factor, id);
            sum = graph.binary(Binary::Add, sum, term);
        }
        sum
    }

    fn blend(&mut self, [x, y]: [Id; 2]) -> Id {
        self.sum(&[(1.0, x), (BLEND, y)])
    }

    /// Parses a formula of x and y alone.
    fn parse_linear(&mut self, text: &str, place: &Place) -> Id {
        let id = self.parse(text, place);
        if self.parser.graph.compile(id).reads_third() {
            let why =
                "depends on u, but a solid or a flow must be linear: write it with x and y alone";
            return self.refuse(Fault::new(place.clone(), why));
        }
        id
    }

    /// Evaluates a property, which must be one number.
    fn number(
        &mut self,
        property: Property,
        outline: &Outline,
        owner: Owner,
    ) -> Result<f64, Fault> {
        let entries = self.property(property, outline, owner);
        let number = self.parser.graph.compile(entries[0]).constant();
        number
            .filter(|_| matches!(property.of(outline), PropertyValue::Scalar(_)))
            .ok_or_else(|| {
                let why = "must be one number in each material: draw a region where it differs";
                Fault::new(property.place(owner), why)
            })
    }

    fn material(&mut self, outline: &Outline, owner: Owner) -> Result<Material, Fault> {
        if self.draft.kind == Kind::Stokes {
            return Material::fluid(self.number(Property::Viscosity, outline, owner)?, owner);
        }
        let young = self.number(Property::Young, outline, owner)?;
        let poisson_ratio = self.number(Property::PoissonRatio, outline, owner)?;
        Material::solid(self.draft.plane, young, poisson_ratio, owner)
    }

    /// Checks the material of each outline that has one. If any has a fault, all get a stand-in.
    fn materials(&mut self, bodies: &[(&Outline, Owner)]) -> Vec<Material> {
        let modulus = self.draft.kind.entry().properties[0];
        let given: Result<Vec<_>, _> = bodies
            .iter()
            .map(|&(outline, owner)| self.material(outline, owner))
            .collect();
        let checked = given.and_then(|materials| {
            let least = materials
                .iter()
                .fold(f64::INFINITY, |least, material| material.shear.min(least));
            for (material, &(_, owner)) in materials.iter().zip(bodies) {
                material.check_contrast(least, modulus.place(owner))?;
            }
            Ok(materials)
        });
        checked.unwrap_or_else(|fault| {
            self.refuse(fault);
            vec![Material::STAND_IN; bodies.len()]
        })
    }

    fn exact_state(&mut self, materials: &[Material]) -> Option<Exact> {
        let draft = self.draft;
        let u = [draft.exact.as_ref()?, &draft.exact_y]
            .map(|text| self.parse_linear(text, &Place::Exact));
        let pressure = (draft.kind == Kind::Stokes)
            .then(|| self.parse_linear(&draft.exact_pressure, &Place::Exact));
        let [[x_by_x, x_by_y], [y_by_x, y_by_y]] =
            u.map(|part| [0, 1].map(|axis| self.parser.graph.derivative(part, axis)));
        let stresses = materials.iter().map(|material| {
            let shear = material.shear;
            let bulk = shear / material.compressibility();
            let mean = match pressure {
                Some(pressure) => self.sum(&[(-1.0, pressure)]),
                None => self.sum(&[(bulk, x_by_x), (bulk, y_by_y)]),
            };
            [
                self.sum(&[(1.0, mean), (shear, x_by_x), (-shear, y_by_y)]),
                self.sum(&[(1.0, mean), (-shear, x_by_x), (shear, y_by_y)]),
                self.sum(&[(shear, x_by_y), (shear, y_by_x)]),
            ]
        });
        Some(Exact {
            u,
            stresses: stresses.collect(),
        })
    }

    /// Compiles the body force in the material of an outline. One marked "exact" is −div σ.
    fn force(
        &mut self,
        outline: &Outline,
        owner: Owner,
        stress: Option<[Id; 3]>,
    ) -> ([Id; 2], Place) {
        let (texts, place) = match &outline.force {
            Some(own) if owner != Owner::Outline => (own, Place::Force(owner)),
            _ => (&self.draft.force, Place::Force(Owner::Outline)),
        };
        let force = [0, 1].map(|axis| match stress {
            _ if !says_exact(&texts[axis]) => self.parse_linear(&texts[axis], &place),
            Some([xx, yy, xy]) => {
                let row = [[xx, xy], [xy, yy]][axis];
                let slopes = [0, 1].map(|by| (-1.0, self.parser.graph.derivative(row[by], by)));
                self.sum(&slopes)
            }
            None => self.exact_for(&place),
        });
        (force, place)
    }

    /// Compiles the data of an edge that has `count` formulas, and their blend for the survey.
    fn edge_load(
        &mut self,
        vertex: &Vertex,
        count: usize,
        place: &Place,
        exact: Option<&Exact>,
    ) -> (EdgeLoad, EdgeData) {
        let is_held = vertex.condition.support() == Support::Held;
        let texts = [&vertex.data, &vertex.data_y];
        let are_exact = [0, 1].map(|axis| axis < count && says_exact(texts[axis]));
        let parts = [0, 1].map(|axis| match exact {
            _ if axis >= count => self.parser.graph.constant(0.0),
            _ if !are_exact[axis] => self.parse_linear(texts[axis], place),
            _ if count == 1 => {
                let why = "has a pressure marked \"exact\", which leaves out the shear: mark a traction instead";
                self.refuse(Fault::new(place.clone(), why))
            }
            Some(exact) => exact.u[axis],
            None => self.exact_for(place),
        });
        let load = if count == 1 {
            EdgeLoad::Pressure(self.parser.graph.compile(parts[0]))
        } else {
            EdgeLoad::Vector([0, 1].map(|axis| {
                (is_held || !are_exact[axis]).then(|| self.parser.graph.compile(parts[axis]))
            }))
        };
        let blend = self.blend(parts);
        let surveyed = EdgeData {
            value: self.parser.graph.compile(blend),
            gradient: [0, 1].map(|axis| self.derivative(blend, axis)),
            by_u: Formula::of_number(0.0),
            is_exact: are_exact.contains(&true),
        };
        (load, surveyed)
    }
}
