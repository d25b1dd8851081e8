//! These notes explain the marks of the canvas under the pointer, for someone who has not met them.
//! They cover what is drawn, such as a ring or a dashed edge, and not the single terms of a text.

use super::wording;
use crate::geometry::{Role, VertexId};
use crate::model::Draft;
use crate::physics::diffusion::Property;
use crate::physics::diffusion::{Condition, Corner};
use crate::studio::text;

pub(in crate::studio) const SINGULAR_CORNER: &str = "A ring marks a singular corner. The \
    solution gets steeper without limit towards it, so heat flow, electric field or stress crowds \
    there, and ordinary methods lose their accuracy.";

pub(in crate::studio) const ALPHA: &str = "α says how easily heat, or whatever flows, crosses a \
    Robin edge. At 0 the edge is insulated. A large α holds u close to the value outside, which is \
    the edge's data divided by α.";

const CONDUCTIVITY: &str = "k is the conductivity, which says how easily \
    heat, or whatever flows, passes through the material. An insulator has a small k.";

pub(in crate::studio) const AXIS: &str =
    "The drawing turns about this axis, so an edge on it takes no data.";

pub(in crate::studio) const FLOATING: &str = "A floating hole has one value of u on all its \
    edges, as a piece of metal has. You give the total flux that enters the domain from it, and \
    the solve finds the value.";

pub(in crate::studio) const POINT_SOURCE: &str = "A point source feeds heat, charge or water in \
    at one point. Its strength says how much, and is negative for a sink.";

pub(in crate::studio) const PEAK: &str = "This is the largest value along the arc of the stress, or \
    of the steepness |∇u|. Rounding a singular corner makes that finite. The smaller the radius, the \
    higher the peak.";

pub(super) const PROBE_END: &str = "This is an end of the probe line, along which the solution is \
    plotted. Drag it, or reach it with Tab and move it with the arrow keys.";

pub(super) const LARGEST_RESIDUAL: &str = "The solve fell short of its usual accuracy. It misses \
    the equation or the edges' conditions most at this point.";

pub(super) const COLOUR_BAR: &str = "The colour bar gives the value that each colour stands for. \
    A pointed end means that some values lie beyond it.";

pub(in crate::studio) fn condition(condition: Condition) -> &'static str {
    match condition {
        Condition::Dirichlet => {
            "On a Dirichlet edge the value of u is given, as on a wall that is held at a fixed \
             temperature."
        }
        Condition::Neumann => {
            "On a Neumann edge the flow across the edge is given. ∂u/∂n is the slope of u towards \
             the outside, and 0 means that the edge is insulated."
        }
        Condition::Robin => {
            "On a Robin edge the flow across the edge depends on u, as on a wall that the air \
             cools or warms. ∂u/∂n is the slope of u towards the outside, and α says how easily \
             the flow crosses."
        }
        _ => condition.entry().meaning,
    }
}

pub(in crate::studio) fn property(property: Property) -> &'static str {
    if property == Property::Conductivity {
        CONDUCTIVITY
    } else {
        property.entry().meaning
    }
}

/// Explains the ring round a corner, and the exponent beside it.
pub(super) fn ring(corner: &Corner) -> String {
    let name = text::item("Vertex", corner.id);
    let reason = match corner.singular_functions().first() {
        Some(leading) => format!(
            "λ = {} is its exponent: u changes as the distance from the corner to the power λ. \
             The further λ is below 1, the stronger the singularity.",
            text::exponent(leading)
        ),
        None => {
            "Here the cause is that the given values of u jump from one edge to the next.".into()
        }
    };
    format!("{name}. {SINGULAR_CORNER}\n{reason}")
}

pub(super) fn vertex(id: VertexId) -> String {
    let name = text::item("Vertex", id);
    format!("{name}. Drag it, or click it and type where it should be.")
}

/// Says what holds on an edge, and what that means.
pub(super) fn edge(draft: &Draft, id: VertexId) -> String {
    let ring = &draft.outlines[id.outline];
    let meaning = match ring.role {
        Role::Boundary => condition(ring[id.index].condition),
        Role::Floating => FLOATING,
        Role::Region => property(draft.kind.entry().properties[0]),
        Role::Well => POINT_SOURCE,
    };
    format!("{}.\n{meaning}", wording::edge(draft, id))
}
