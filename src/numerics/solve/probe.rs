//! The points at which the fits on one layout are measured. No fit has a row at any of them.

use std::sync::Arc;

use super::boundary_value::largest;
use crate::math::Rule;
use crate::numerics::solution::{Piecewise, layout::Layout};
use crate::physics::diffusion::{Corner, Extractor, Functional, Slice};

/// Extraction uses this share of a corner's patch, since the fit is at its worst on the rim.
const EXTRACTION_REACH: f64 = 0.9;
/// The sectors that check a γ have this share of the radius of those that give it.
const INNER_SECTOR: f64 = 0.1;

/// Makes an extractor that stays within each corner's own patch, where the data are known to be
/// resolved.
pub(super) fn extractor(
    slice: &Slice<'_>,
    layout: &Layout,
    reaction: f64,
    rule: [usize; 2],
) -> Extractor {
    let mut radii = vec![f64::INFINITY; slice.domain().corners.len()];
    for patch in &layout.patches {
        if let Some(corner) = patch.corner {
            radii[corner] = radii[corner].min(EXTRACTION_REACH * patch.inradius());
        }
    }
    Extractor::new(slice.domain(), reaction, rule, &|corner| radii[corner])
}

/// Applies each functional to u = `piecewise + shift`.
fn extract(
    extractor: &Extractor,
    functionals: &[Functional],
    piecewise: &Piecewise,
    shift: f64,
) -> Vec<f64> {
    let near_corners = extractor.read(piecewise.jets(&extractor.points), shift);
    functionals
        .iter()
        .map(|term| term.gamma(&near_corners))
        .collect()
}

/// Tells whether materials meet at an arc or a Robin edge. There both degrees can miss a γ alike.
fn needs_inner_sector(corner: &Corner) -> bool {
    corner.is_singular() && corner.joins_materials() && corner.is_perturbed()
}

/// A second extraction of each γ, closer to its corner.
struct InnerSectors {
    extractor: Extractor,
    functionals: Vec<Functional>,
}

impl InnerSectors {
    fn new(slice: &Slice<'_>, outer: &Extractor, size_of_u: f64) -> Self {
        let extractor =
            Extractor::new(slice.domain(), slice.reaction, Extractor::FINE, &|corner| {
                INNER_SECTOR * outer.radius(corner)
            });
        let functionals = extractor.functionals(slice, slice.reaction, size_of_u);
        Self {
            extractor,
            functionals,
        }
    }
}

/// The rules that measure u and its γ on one layout.
pub(super) struct Probe {
    layout: Arc<Layout>,
    /// This rule gives L² norms over the domain.
    pub(super) rule: Rule,
    extractor: Extractor,
    /// There is one functional for each γ.
    pub(super) functionals: Vec<Functional>,
    inner: Option<InnerSectors>,
}

impl Probe {
    /// Makes the probe for the layout of a first fit. That fit, or `least_norm` if it is larger,
    /// sets the size against which the data are integrated.
    pub(super) fn new(slice: &Slice<'_>, first: &Piecewise, least_norm: f64) -> Self {
        let layout = &first.layout;
        let extractor = extractor(slice, layout, slice.reaction, Extractor::FINE);
        let rule = layout.mesh.layered_rule(3, slice.reaction.sqrt().recip());
        let near_corners = first.values(&extractor.points);
        let size_of_u = largest(near_corners).max(least_norm).min(1.0);
        let functionals = extractor.functionals(slice, slice.reaction, size_of_u);
        let needs_inner = slice.domain().corners.iter().any(needs_inner_sector);
        let inner = needs_inner.then(|| InnerSectors::new(slice, &extractor, size_of_u));
        Self {
            layout: Arc::clone(layout),
            rule,
            extractor,
            functionals,
            inner,
        }
    }

    pub(super) fn is_for(&self, layout: &Arc<Layout>) -> bool {
        Arc::ptr_eq(&self.layout, layout)
    }

    /// Returns u = `piecewise + shift` at the points of the rule.
    pub(super) fn values(&self, piecewise: &Piecewise, shift: f64) -> Vec<f64> {
        let values = piecewise.values(&self.rule.points);
        values.into_iter().map(|u| u + shift).collect()
    }

    /// Returns the norm that errors are relative to. The `values` lack the constant level that was
    /// taken off the data, but a source may carry u so far from that level that u itself is the
    /// smaller.
    pub(super) fn norm(&self, slice: &Slice<'_>, values: &[f64]) -> f64 {
        let level = slice.problem.level / slice.problem.magnitude;
        let without_level = self.rule.norm(values.iter().copied());
        let with_level = self.rule.norm(values.iter().map(|u| u + level));
        without_level.min(with_level)
    }

    /// Extracts each γ of u = `piecewise + shift`.
    pub(super) fn gammas(&self, piecewise: &Piecewise, shift: f64) -> Vec<f64> {
        extract(&self.extractor, &self.functionals, piecewise, shift)
    }

    /// Extracts each γ again in smaller sectors, if any corner needs that.
    pub(super) fn inner_gammas(&self, piecewise: &Piecewise, shift: f64) -> Option<Vec<f64>> {
        let inner = self.inner.as_ref()?;
        Some(extract(
            &inner.extractor,
            &inner.functionals,
            piecewise,
            shift,
        ))
    }
}
