//! These functions give edges their conditions, and carry a drawing from one kind of equation to another.

use super::{Outlines, as_typed, curve, ids, inward, twin_edge};
use crate::geometry::{Role, VertexId};
use crate::io::picture::names::has_data;
use crate::math::Point;
use crate::model::{Draft, Meaning};
use crate::notation::exact;
use crate::physics::Kind;
use crate::physics::diffusion::{Condition, Outline, Vertex};
use crate::physics::elasticity::Support;

/// Returns the condition of a kind of equation that has the same key as another.
pub(in crate::studio) fn keyed_like(condition: Condition, kind: Kind) -> Option<Condition> {
    let key = condition.entry().key;
    let mut conditions = kind.entry().conditions.iter().copied();
    conditions.find(|own| *own == condition || !key.is_empty() && own.entry().key == key)
}

/// Gives an edge a condition. A load of zero would change nothing, so one with no data yet starts as a
/// pull, a push or a sliding lid of unit size.
pub(in crate::studio) fn tag(outlines: &mut Outlines, id: VertexId, condition: Condition) {
    let outward = -inward(outlines, id, curve(outlines, id).middle());
    let edge = &mut outlines[id.outline][id.index];
    let is_new = std::mem::replace(&mut edge.condition, condition) != condition;
    let data = match condition {
        _ if has_data(edge) || edge.data.trim() == "exact" || !is_new => return,
        Condition::Traction => outward,
        Condition::Displacement => 0.01 * outward,
        Condition::Velocity => -Point::I * outward,
        Condition::Pressure => Point::ONE,
        _ => return,
    };
    let tidy = |part: f64| {
        if part.abs() < 1e-14 {
            0.0
        } else {
            as_typed(part)
        }
    };
    edge.data = exact(tidy(data.re));
    edge.data_y = exact(tidy(data.im));
}

fn clear_data(edge: &mut Vertex) {
    edge.data = "0".into();
    edge.data_y = "0".into();
}

/// Gives an edge the condition of another kind of equation that fixes the same thing. Its data stay if
/// they still make sense.
fn convert(edge: &mut Vertex, kind: Kind) {
    let old = edge.condition;
    if kind.entry().conditions.contains(&old) {
        if edge.data.trim() == "exact" {
            clear_data(edge);
        }
        return;
    }
    if !has_data(edge) || matches!(old, Condition::Robin | Condition::Pressure) {
        clear_data(edge);
    }
    let is_zero = [&edge.data, &edge.data_y]
        .iter()
        .all(|formula| formula.trim() == "0");
    edge.condition = match (old.support(), kind, !is_zero) {
        (Support::Held, Kind::Elastic, false) => Condition::Clamped,
        (Support::Held, Kind::Elastic, true) => Condition::Displacement,
        (Support::Held, Kind::Stokes, false) => Condition::Wall,
        (Support::Held, Kind::Stokes, true) => Condition::Velocity,
        (Support::Held, ..) => Condition::Dirichlet,
        (_, Kind::Elastic | Kind::Stokes, false) => Condition::Free,
        (_, Kind::Elastic | Kind::Stokes, true) => Condition::Traction,
        _ => Condition::Neumann,
    };
}

/// Converts the conditions of all edges. If the user has set none yet, all get the usual one.
fn convert_edges(outlines: &mut Outlines, old: Kind, new: Kind) {
    let edges: Vec<_> = ids(outlines).collect();
    let is_crack = |id| twin_edge(outlines, id).is_some();
    let cracks: Vec<_> = edges.iter().map(|&id| is_crack(id)).collect();
    let is_untouched = edges.iter().zip(&cracks).all(|(id, &is_crack)| {
        let ring = &outlines[id.outline];
        let edge = &ring[id.index];
        let is_usual = edge.condition == old.usual_condition() && !has_data(edge);
        is_usual || is_crack || ring.role != Role::Boundary
    });
    for (id, is_crack) in edges.into_iter().zip(cracks) {
        let edge = &mut outlines[id.outline][id.index];
        if is_untouched || is_crack && new == Kind::Elastic {
            edge.condition = new.usual_condition();
            clear_data(edge);
        } else {
            convert(edge, new);
        }
    }
}

/// Takes out of a draft what only diffusion has, and names what there was of it.
fn drop_diffusion(draft: &mut Draft) -> Vec<&'static str> {
    let has_role = |role| draft.outlines.iter().any(|ring| ring.role == role);
    let parts = [
        (has_role(Role::Well), "the point sources"),
        (has_role(Role::Floating), "the floating of holes"),
        (draft.prism.take().is_some(), "the prism"),
        (std::mem::take(&mut draft.is_revolved), "the revolution"),
    ];
    draft.outlines.retain(|ring| ring.role != Role::Well);
    for ring in &mut draft.outlines {
        if ring.role == Role::Floating {
            ring.role = Role::Boundary;
        }
    }
    parts
        .into_iter()
        .filter_map(|(was_there, name)| was_there.then_some(name))
        .collect()
}

/// Gives a region a material of its own, if it had one and the new kind would not tell it from the rest.
fn keep_regions_apart(outlines: &mut [Outline], kinds: [Kind; 2]) {
    let Some((outer, others)) = outlines.split_first_mut() else {
        return;
    };
    let [old, new] = kinds.map(|kind| kind.entry().properties[0]);
    for region in others.iter_mut().filter(|ring| ring.role == Role::Region) {
        if old.of(region) != old.of(outer) && new.of(region) == new.of(outer) {
            let mut contrasting = region.clone();
            contrasting.contrast_with(outer);
            new.of_mut(region).clone_from(new.of(&contrasting));
        }
    }
}

/// Changes the kind of equation. Returns a sentence that says what had to go, if anything had.
pub(in crate::studio) fn change_kind(draft: &mut Draft, kind: Kind) -> Option<String> {
    let old = std::mem::replace(&mut draft.kind, kind);
    if old.entry().conditions == kind.entry().conditions {
        return None;
    }
    let mut dropped = if kind.is_mechanical() {
        drop_diffusion(draft)
    } else {
        Vec::new()
    };
    convert_edges(&mut draft.outlines, old, kind);
    keep_regions_apart(&mut draft.outlines, [old, kind]);
    draft.regular = None;
    if draft.exact.take().is_some() {
        dropped.push("the exact solution");
    }
    let formulas = draft.force.iter_mut().chain([&mut draft.source]);
    for formula in formulas.filter(|formula| formula.trim() == "exact") {
        *formula = "0".into();
    }
    let meaning = Meaning {
        length: draft.meaning.length.clone(),
        ..Meaning::default()
    };
    if std::mem::replace(&mut draft.meaning, meaning) != draft.meaning {
        dropped.push("the description and results");
    }
    (!dropped.is_empty()).then(|| {
        format!(
            "Left out, since this equation has no use for them: {}. Undo brings them back.",
            dropped.join(", ")
        )
    })
}

/// Tells whether anything pushes or pulls on a solid or a flow.
pub(in crate::studio) fn is_driven(draft: &Draft) -> bool {
    let regions = draft.outlines.iter().filter_map(|ring| ring.force.as_ref());
    let mut forces = regions.chain([&draft.force]).flatten();
    let boundaries = draft
        .outlines
        .iter()
        .filter(|ring| ring.role == Role::Boundary);
    draft.exact.is_some()
        || forces.any(|formula| formula.trim() != "0")
        || boundaries.flatten().any(has_data)
}

/// Gives a new outline of a solid or a flow the material of the drawing that it replaces.
pub(in crate::studio) fn copy_material(old: &[Outline], new: &mut Outline, kind: Kind) {
    let Some(outer) = old.first().filter(|_| kind.is_mechanical()) else {
        return;
    };
    for property in kind.entry().properties {
        property.of_mut(new).clone_from(property.of(outer));
    }
}
