//! An input is any number of a problem that the user can type, and so can make a formula.

use super::naming::{is_formula, is_unknown, names_in};
use crate::geometry::{Bend, Role, VertexId};
use crate::math::Point;
use crate::model::{Draft, DraftNumber, Fillet, Slot};
use crate::notation::{exact, quoted, rounded};
use crate::physics::diffusion::{Coefficient, Property, VertexNumber};
use crate::studio::outline::{self, Outlines};

/// A formula is tried out with this value for each unknown name. Hardly any divides by zero there.
const STAND_IN: &str = "0.7319";

/// An axis is 0 for x and 1 for y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::studio) enum Input {
    Slot(Slot),
    /// This is the radius of the fillet on an edge.
    Fillet(VertexId),
    Source,
    /// This is the body force along an axis.
    Force(usize),
    /// This is an edge's data along an axis. Data that are no vector have the first.
    Data(VertexId, usize),
    /// This is the flux, the strength or the source of the outline with this index.
    Load(usize),
    /// This is the body force of the region with this index, along an axis.
    RegionForce(usize, usize),
    /// This is a property of an outline's material. The entries of a matrix are numbered by rows.
    Property(usize, Property, usize),
}

impl Input {
    pub(in crate::studio) fn of_vertex(id: VertexId, which: VertexNumber) -> Self {
        Self::Slot(Slot::Vertex(id, which))
    }

    /// Lists the inputs that a draft has now.
    pub(super) fn all(draft: &Draft) -> Vec<Self> {
        let mut inputs = Self::of_equation(draft);
        for id in outline::ids(&draft.outlines) {
            inputs.extend([VertexNumber::X, VertexNumber::Y].map(|own| Self::of_vertex(id, own)));
            inputs.extend(Self::of_edge(draft, id));
            if id.outline > 0 && id.index == 0 {
                inputs.extend(Self::of_part(draft, id.outline));
            }
        }
        inputs
    }

    /// Lists the coefficients, the properties of the outer material, and a prism's heights.
    pub(super) fn of_equation(draft: &Draft) -> Vec<Self> {
        let mut inputs = Vec::new();
        if draft.kind.reads(Coefficient::Source) {
            inputs.push(Self::Source);
        }
        if draft.kind.reads(Coefficient::Force) {
            inputs.extend([0, 1].map(Self::Force));
        }
        inputs.extend(Self::of_material(draft, 0));
        let numbers = [
            DraftNumber::Screening,
            DraftNumber::Bottom,
            DraftNumber::Top,
        ];
        inputs.extend(Self::in_use(draft, numbers.map(Slot::Draft)));
        inputs
    }

    /// Lists the inputs of an edge's shape and of its condition, but for a fillet's radius.
    pub(super) fn of_edge(draft: &Draft, id: VertexId) -> Vec<Self> {
        use VertexNumber::{Alpha, Radius, ThroughX, ThroughY};
        let ring = &draft.outlines[id.outline];
        let slots = [Radius, ThroughX, ThroughY, Alpha].map(|which| Slot::Vertex(id, which));
        let mut inputs: Vec<_> = Self::in_use(draft, slots).collect();
        if ring.role == Role::Boundary && !draft.is_axis(id) {
            let axes = 0..ring[id.index].condition.entry().data;
            inputs.extend(axes.map(|axis| Self::Data(id, axis)));
        }
        inputs
    }

    /// Lists the inputs that belong to a hole, a region or a point source as a whole.
    pub(super) fn of_part(draft: &Draft, part: usize) -> Vec<Self> {
        let ring = &draft.outlines[part];
        match ring.role {
            Role::Floating | Role::Well => vec![Self::Load(part)],
            Role::Region => {
                let mut inputs = Self::of_material(draft, part);
                if draft.kind.reads(Coefficient::Source) {
                    inputs.push(Self::Load(part));
                }
                if draft.kind.reads(Coefficient::Force) && ring.force.is_some() {
                    inputs.extend([0, 1].map(|axis| Self::RegionForce(part, axis)));
                }
                inputs
            }
            Role::Boundary => Vec::new(),
        }
    }

    fn of_material(draft: &Draft, part: usize) -> Vec<Self> {
        let mut inputs = Vec::new();
        for &property in draft.kind.entry().properties {
            let count = draft
                .outlines
                .get(part)
                .map_or(0, |ring| property.of(ring).texts().len());
            // The third entry of a matrix repeats the second.
            let entries = (0..count).filter(|&entry| entry != 2);
            inputs.extend(entries.map(|entry| Self::Property(part, property, entry)));
        }
        inputs
    }

    fn in_use(draft: &Draft, slots: impl IntoIterator<Item = Slot>) -> impl Iterator<Item = Self> {
        let slots = slots.into_iter();
        slots
            .filter(|&slot| draft.number_in(slot).is_some())
            .map(Self::Slot)
    }

    /// Returns its formula, unless it is a plain number of the drawing or the draft lacks it.
    pub(in crate::studio) fn formula(self, draft: &Draft) -> Option<&str> {
        let outlines = &draft.outlines;
        let formula = match self {
            Self::Slot(Slot::Vertex(id, which)) => {
                outline::get(outlines, id)?.formulas.get(&which)?
            }
            Self::Slot(Slot::Draft(which)) => draft.formulas.get(&which)?,
            Self::Fillet(id) => return formula_of_fillet(draft, id),
            Self::Source => &draft.source,
            Self::Force(axis) => &draft.force[axis],
            Self::Data(id, 0) => &outline::get(outlines, id)?.data,
            Self::Data(id, _) => &outline::get(outlines, id)?.data_y,
            Self::Load(part) => &outlines.get(part)?.load,
            Self::RegionForce(part, axis) => &outlines.get(part)?.force.as_ref()?[axis],
            Self::Property(part, property, entry) => {
                property.of(outlines.get(part)?).texts().get(entry)?
            }
        };
        Some(formula)
    }

    /// Returns its value, if that is one number.
    pub(in crate::studio) fn value(self, draft: &Draft) -> Option<f64> {
        match self {
            Self::Slot(slot) => draft.number_in(slot),
            Self::Fillet(id) => {
                Some(Fillet::of_edge(&draft.outlines[id.outline], id.index)?.radius)
            }
            _ => draft.value_of(self.formula(draft)?).ok(),
        }
    }

    /// Makes it a plain number. What is attached to it follows, as it follows a drag.
    pub(in crate::studio) fn set_number(self, draft: &mut Draft, value: f64) {
        self.write(draft, None, value);
    }

    /// Gives it a formula that must be one number. One with an unknown name is kept too, so that
    /// the name can become a parameter.
    pub(in crate::studio) fn set_formula(
        self,
        draft: &mut Draft,
        text: &str,
    ) -> Result<(), String> {
        let text = text.trim();
        let mut completed = draft.clone();
        for name in names_in(text).filter(|name| is_unknown(draft, name)) {
            completed.names.push((name.into(), STAND_IN.into()));
        }
        let value = completed.value_of(text);
        let mut value = value.map_err(|predicate| format!("{} {predicate}", quoted(text)))?;
        if completed.names.len() > draft.names.len() {
            value = self.value(draft).unwrap_or(value);
        }
        if let Self::Fillet(id) = self
            && let Some(fillet) = Fillet::of_edge(&draft.outlines[id.outline], id.index)
            && !(value > 0.0 && value < fillet.largest())
        {
            let largest = rounded(fillet.largest(), 3);
            return Err(format!(
                "{} does not fit: give a radius between 0 and {largest}",
                quoted(text)
            ));
        }
        self.write(draft, Some(text), value);
        // The study shows any fault that is left.
        _ = draft.evaluate_slots();
        Ok(())
    }

    /// Leaves a slot's number as it is, with no formula.
    pub(super) fn forget_formula(self, draft: &mut Draft) {
        match self {
            Self::Slot(Slot::Vertex(id, which)) => bind(&mut draft.outlines, id, which, None),
            Self::Slot(Slot::Draft(which)) => drop(draft.formulas.remove(&which)),
            _ => {}
        }
    }

    /// Stores a formula with its value, or with `None` the value alone.
    pub(super) fn write(self, draft: &mut Draft, formula: Option<&str>, value: f64) {
        let text = formula.map_or_else(|| exact(value), String::from);
        let outlines = &mut draft.outlines;
        match self {
            Self::Slot(Slot::Vertex(id, which)) => {
                let id = move_number(outlines, id, which, value);
                for sharer in sharers(outlines, id, which) {
                    bind(outlines, sharer, which, formula);
                }
            }
            Self::Slot(Slot::Draft(which)) => {
                draft.set_number(Slot::Draft(which), value);
                draft.formulas.remove(&which);
                draft.formulas.extend(formula.map(|_| (which, text)));
            }
            Self::Fillet(id) => write_fillet(outlines, id, formula, value),
            Self::Source => draft.source = text,
            Self::Force(axis) => draft.force[axis] = text,
            Self::Data(id, 0) => outlines[id.outline][id.index].data = text,
            Self::Data(id, _) => outlines[id.outline][id.index].data_y = text,
            Self::Load(part) => outlines[part].load = text,
            Self::RegionForce(part, axis) => {
                outlines[part].force.get_or_insert_default()[axis] = text;
            }
            Self::Property(part, property, entry) => {
                let texts = property.of_mut(&mut outlines[part]).texts_mut();
                if entry == 1 {
                    texts[2].clone_from(&text);
                }
                texts[entry] = text;
            }
        }
    }
}

fn bind(outlines: &mut Outlines, id: VertexId, which: VertexNumber, formula: Option<&str>) {
    let formulas = &mut outlines[id.outline][id.index].formulas;
    formulas.remove(&which);
    formulas.extend(formula.map(|formula| (which, formula.into())));
}

/// Changes one number of a vertex or its edge. Returns the vertex, whose index may have changed.
fn move_number(outlines: &mut Outlines, id: VertexId, which: VertexNumber, value: f64) -> VertexId {
    let mut changed = outlines[id.outline][id.index].clone();
    changed.set_number(which, value);
    match which {
        VertexNumber::X | VertexNumber::Y => return outline::move_vertex(outlines, id, changed.at),
        VertexNumber::Alpha => outlines[id.outline][id.index] = changed,
        _ => outline::bend(outlines, id, changed.bend),
    }
    id
}

/// Lists the vertices that must have the same formula for a number, so that a crack stays closed
/// and a region keeps to its neighbour.
fn sharers(outlines: &Outlines, id: VertexId, which: VertexNumber) -> Vec<VertexId> {
    match which {
        VertexNumber::X | VertexNumber::Y => outline::twins(outlines, id),
        VertexNumber::ThroughX | VertexNumber::ThroughY => {
            let arc = outline::curve(outlines, id);
            let tolerance = 1e-9 * arc.length();
            let runs_along = |other: &VertexId| {
                let curve = outline::curve(outlines, *other);
                curve.matches(arc, tolerance) || curve.matches(arc.reversed(), tolerance)
            };
            outline::ids(outlines)
                .filter(|other| *other == id || runs_along(other))
                .collect()
        }
        VertexNumber::Radius | VertexNumber::Alpha => vec![id],
    }
}

/// Gives a fillet a radius. The ends and the middle of its arc each lie at `corner + slope*(radius)`,
/// so those become their formulas.
fn write_fillet(outlines: &mut Outlines, edge: VertexId, formula: Option<&str>, radius: f64) {
    use VertexNumber::{ThroughX, ThroughY, X, Y};
    let Some(fillet) = Fillet::of_edge(&outlines[edge.outline], edge.index) else {
        return;
    };
    outline::round(outlines, edge.outline, &fillet, radius);
    let corner = fillet.sharp[fillet.index].at;
    let arc = VertexId {
        index: fillet.index,
        ..edge
    };
    let end = VertexId {
        index: fillet.index + 1,
        ..edge
    };
    let [first, last] = outline::ends(outlines, arc);
    let Bend::Through(middle) = outlines[arc.outline][arc.index].bend else {
        return;
    };
    let points = [
        (arc, first, [X, Y]),
        (arc, middle, [ThroughX, ThroughY]),
        (end, last, [X, Y]),
    ];
    for (id, point, numbers) in points {
        let origins = written_parts(corner, radius);
        let slopes = written_parts((point - corner) / radius, 1.0);
        for (axis, which) in numbers.into_iter().enumerate() {
            let line = formula.map(|text| format!("{} + {}*({text})", origins[axis], slopes[axis]));
            for sharer in sharers(outlines, id, which) {
                bind(outlines, sharer, which, line.as_deref());
            }
        }
    }
}

/// Writes the parts of a point without the noise of rounding in a point of some size.
fn written_parts(point: Point, size: f64) -> [String; 2] {
    [point.re, point.im].map(|part| rounded(if part.abs() < 1e-12 * size { 0.0 } else { part }, 12))
}

/// Finds the formula that [`write_fillet`] has given a radius.
fn formula_of_fillet(draft: &Draft, edge: VertexId) -> Option<&str> {
    let line = Input::of_vertex(edge, VertexNumber::ThroughX).formula(draft)?;
    let (numbers, rest) = line.split_once("*(")?;
    rest.strip_suffix(')').filter(|_| !is_formula(numbers))
}
