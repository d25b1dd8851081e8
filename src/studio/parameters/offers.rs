//! This module makes new parameters: from a number that the user chooses, or from a name that the
//! user has typed.

use super::Input;
use super::naming::{free_name, names_in, parameters_in, unknown_names};
use super::pulling::{Target, meet};
use crate::geometry::{Role, VertexId};
use crate::model::{Draft, DraftNumber, Fillet, Parameter, Slot};
use crate::notation::rounded;
use crate::physics::diffusion::{Property, VertexNumber};
use crate::studio::state::Selection;

const LENGTHS: &[&str] = &["a", "b", "c", "d", "h", "w"];
const AXES: [&str; 2] = ["x", "y"];

/// An offer is one number that can be made a parameter. Several selected edges may share it.
pub(in crate::studio) struct Offer {
    pub(in crate::studio) title: String,
    /// The parameter takes the first of these names that is free.
    names: &'static [&'static str],
    inputs: Vec<Input>,
}

impl Offer {
    fn new(draft: &Draft, input: Input) -> Self {
        let (title, names) = title_and_names(draft, input);
        Self {
            title,
            names,
            inputs: vec![input],
        }
    }

    /// Lists the numbers of the equation.
    pub(in crate::studio) fn of_equation(draft: &Draft) -> Vec<Self> {
        Self::of_inputs(draft, Input::of_equation(draft))
    }

    /// Lists the numbers of the selected vertex, or those that all the selected edges share.
    pub(in crate::studio) fn of_selection(draft: &Draft, selection: &Selection) -> Vec<Self> {
        if let Some(id) = selection.vertex() {
            let mut inputs: Vec<_> = [VertexNumber::X, VertexNumber::Y]
                .map(|which| Input::of_vertex(id, which))
                .into();
            if draft.outlines[id.outline].role == Role::Well {
                inputs.push(Input::Load(id.outline));
            }
            return Self::of_inputs(draft, inputs);
        }
        let Some((&first, others)) = selection.edges().split_first() else {
            return Vec::new();
        };
        let mut offers = Self::of_edge(draft, first);
        for &edge in others {
            let theirs = Self::of_edge(draft, edge);
            offers.retain_mut(|offer| {
                let same = theirs.iter().find(|other| {
                    other.title == offer.title && other.text(draft) == offer.text(draft)
                });
                offer
                    .inputs
                    .extend(same.iter().flat_map(|other| &other.inputs));
                same.is_some()
            });
        }
        offers.extend(Self::of_inputs(draft, Input::of_part(draft, first.outline)));
        offers
    }

    fn of_edge(draft: &Draft, edge: VertexId) -> Vec<Self> {
        let mut inputs = Input::of_edge(draft, edge);
        if Fillet::of_edge(&draft.outlines[edge.outline], edge.index).is_some() {
            use VertexNumber::{ThroughX, ThroughY};
            inputs.retain(|input| {
                !matches!(input, Input::Slot(Slot::Vertex(_, ThroughX | ThroughY)))
            });
            inputs.insert(0, Input::Fillet(edge));
        }
        Self::of_inputs(draft, inputs)
    }

    /// Leaves out the inputs that are empty, or are derived from the exact solution.
    fn of_inputs(draft: &Draft, inputs: Vec<Input>) -> Vec<Self> {
        let mut offers: Vec<_> = inputs
            .into_iter()
            .map(|input| Self::new(draft, input))
            .collect();
        offers.retain(|offer| !["", "exact"].contains(&offer.text(draft).to_lowercase().as_str()));
        offers
    }

    /// Returns its formula, or else its number.
    pub(in crate::studio) fn text(&self, draft: &Draft) -> String {
        let input = self.inputs[0];
        match input.formula(draft) {
            Some(formula) => formula.trim().into(),
            None => input
                .value(draft)
                .map(|value| rounded(value, 10))
                .unwrap_or_default(),
        }
    }

    /// Tells whether it follows no parameter yet.
    pub(in crate::studio) fn is_open(&self, draft: &Draft) -> bool {
        parameters_in(draft, &self.text(draft)).is_empty()
    }

    /// Makes the parameter, which leaves the problem as it is. A formula that varies from point to
    /// point gets the parameter as a factor.
    pub(in crate::studio) fn accept(&self, draft: &mut Draft) {
        let name = free_name(draft, self.names);
        let (formula, value) = match self.inputs[0].value(draft) {
            Some(value) if matches!(self.inputs[0], Input::Fillet(_)) => {
                (name.clone(), tidy(value))
            }
            Some(value) => (name.clone(), value),
            None => (format!("{name}*({})", self.text(draft)), 1.0),
        };
        draft.parameters.push(Parameter {
            name,
            value,
            range: None,
        });
        for input in &self.inputs {
            input.write(draft, Some(&formula), value);
        }
        // The study shows any fault that another formula has.
        _ = draft.evaluate_slots();
    }
}

/// Returns what the user calls an input, and the names that suit its parameter.
fn title_and_names(draft: &Draft, input: Input) -> (String, &'static [&'static str]) {
    let (title, names): (&str, &[&str]) = match input {
        Input::Slot(Slot::Vertex(_, which)) => match which {
            VertexNumber::X => ("x", LENGTHS),
            VertexNumber::Y => ("y", LENGTHS),
            VertexNumber::ThroughX => ("The arc's x", LENGTHS),
            VertexNumber::ThroughY => ("The arc's y", LENGTHS),
            VertexNumber::Radius => ("Radius", &["radius"]),
            VertexNumber::Alpha => ("α", &["alpha"]),
        },
        Input::Slot(Slot::Draft(DraftNumber::Screening)) => ("Screening", &["A"]),
        Input::Slot(Slot::Draft(DraftNumber::Bottom)) => ("Bottom height", &["bottom"]),
        Input::Slot(Slot::Draft(DraftNumber::Top)) => ("Top height", &["top"]),
        Input::Fillet(_) => ("Radius", &["radius"]),
        Input::Source => ("Source", &["f"]),
        Input::Load(part) => match draft.outlines[part].role {
            Role::Well => ("Strength", &["q"]),
            Role::Floating => ("Flux", &["q"]),
            _ => ("Source", &["f"]),
        },
        Input::Force(axis) | Input::RegionForce(_, axis) => {
            return (format!("Body force along {}", AXES[axis]), &["f"]);
        }
        Input::Data(id, axis) => {
            if draft.outlines[id.outline][id.index].condition.entry().data > 1 {
                return (format!("Data along {}", AXES[axis]), &["g", "p"]);
            }
            ("Data", &["g", "p"])
        }
        Input::Property(part, property, entry) => {
            let names: &[&str] = match property {
                Property::Conductivity => &["k"],
                Property::Young => &["E"],
                Property::PoissonRatio => &["nu"],
                Property::Viscosity => &["mu"],
            };
            let title = property.entry().title;
            if property.of(&draft.outlines[part]).texts().len() > 1 {
                return (
                    format!("{title}, {}{}", AXES[entry / 2], AXES[entry % 2]),
                    names,
                );
            }
            (title, names)
        }
    };
    (title.into(), names)
}

/// Makes an unknown name a parameter. Where the name has taken the place of a number, it gets the
/// value that brings the number back. `earlier` lists the draft's history, the latest first.
pub(in crate::studio) fn adopt<'a>(
    draft: &mut Draft,
    name: &str,
    earlier: impl Iterator<Item = &'a Draft>,
) {
    let uses_name = |input: &Input| {
        let formula = input.formula(draft).unwrap_or_default();
        names_in(formula).any(|own| own == name)
    };
    let users: Vec<_> = Input::all(draft).into_iter().filter(uses_name).collect();
    let mut earlier = earlier.filter(|old| !unknown_names(old).iter().any(|own| own == name));
    let before = earlier.next();
    let mut targets = Vec::new();
    for input in users {
        let number = match input {
            Input::Slot(slot) => draft.number_in(slot),
            _ => before.and_then(|before| input.value(before)),
        };
        // A source or a load that was zero is better started at one.
        let number = number.filter(|&value| value != 0.0 || matches!(input, Input::Slot(_)));
        targets.extend(
            number
                .zip(input.formula(draft))
                .map(|(value, formula)| Target {
                    formula: formula.into(),
                    value,
                }),
        );
    }
    draft.parameters.push(Parameter {
        name: name.into(),
        value: 1.0,
        range: None,
    });
    let index = draft.parameters.len() - 1;
    meet(draft, &targets, &[index]);
    draft.parameters[index].value = tidy(draft.parameters[index].value);
    // The study shows the fault of any other unknown name.
    _ = draft.evaluate_slots();
}

/// Rounds off the digits that a computation has spoilt.
fn tidy(value: f64) -> f64 {
    rounded(value, 12).parse().unwrap_or(value)
}

/// Gives a new draft the parameters and the named formulas of an old one, if its own formulas use
/// any.
pub(in crate::studio) fn lend(old: &Draft, new: &mut Draft) {
    if !unknown_names(new).is_empty() {
        new.parameters.clone_from(&old.parameters);
        new.names.clone_from(&old.names);
    }
}
