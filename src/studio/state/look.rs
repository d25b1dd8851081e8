//! What the user has asked to see in the picture and in the plots.

use strum::{IntoStaticStr, VariantArray};

use crate::io::picture::Field;
use crate::numerics::elements::Elements;
use crate::numerics::measure::Norm;
use crate::numerics::solution::View;

/// Whose field is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum FieldSource {
    Solve,
    Network,
}

/// Whose field is shown in a second pane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum Beside {
    Solve,
    /// By its ticket.
    Run(u64),
}

/// What a lesson's question can keep out of sight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Hidden {
    /// Which corners are singular, with their exponents and γ.
    Corners,
    /// The tabs, and a run's error.
    Plots,
    Picture,
}

/// What the viewer has asked to see.
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub(in crate::studio) struct Look {
    pub(in crate::studio) source: FieldSource,
    pub(in crate::studio) beside: Option<Beside>,
    pub(in crate::studio) field: Field,
    pub(in crate::studio) view: View,
    /// Seconds into the run, to look back at; `None` is the present.
    pub(in crate::studio) moment: Option<f64>,
    pub(in crate::studio) flux_lines: bool,
    /// Whether the collocation points are drawn.
    pub(in crate::studio) points: bool,
    /// Whether the field is drawn as a surface in space.
    pub(in crate::studio) surface: bool,
    /// Whether a prism is then drawn as a solid instead, and the θ of its upright section as a share of the edge's angle.
    pub(in crate::studio) solid: bool,
    pub(in crate::studio) section: f64,
    /// Whether u and the error are those of finite elements, with their kind and their mesh from 0.
    pub(in crate::studio) on_mesh: bool,
    pub(in crate::studio) elements: Elements,
    pub(in crate::studio) level: usize,
    /// Of the errors of runs and sweeps.
    pub(in crate::studio) norm: Norm,
    /// By its number.
    pub(in crate::studio) sweep: Option<usize>,
    pub(in crate::studio) hidden: Vec<Hidden>,
}

impl Look {
    pub(in crate::studio) fn hides(&self, part: Hidden) -> bool {
        self.hidden.contains(&part)
    }
}

impl Default for Look {
    fn default() -> Self {
        let source = FieldSource::Solve;
        let field = Field::Solution;
        let view = View::default();
        Self {
            source,
            beside: None,
            field,
            view,
            moment: None,
            flux_lines: false,
            points: false,
            surface: false,
            solid: true,
            section: 0.68,
            on_mesh: false,
            elements: Elements::Uniform,
            level: 2,
            norm: Norm::L2,
            sweep: None,
            hidden: Vec::new(),
        }
    }
}
