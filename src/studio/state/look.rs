//! The look holds what the user has asked to see in the picture and in the plots.

use std::sync::LazyLock;

use strum::{IntoStaticStr, VariantArray};

use crate::io;
use crate::model::Draft;
use crate::numerics::ladders::Elements;
use crate::numerics::measure::Norm;
use crate::numerics::solution::View;
use crate::physics::Kind;
use crate::physics::diffusion::Field;

/// This says whose field is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum FieldSource {
    Solve,
    Network,
}

/// This says whose field is shown in a second pane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum Beside {
    Solve,
    /// A run is named by its ticket.
    Run(u64),
}

/// A lesson's question can keep these parts out of sight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Hidden {
    /// This hides which corners are singular, with their exponents and γ.
    Corners,
    /// This hides the tabs, and a run's error.
    Plots,
    Picture,
}

/// A look holds what the user has asked to see.
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub(in crate::studio) struct Look {
    pub(in crate::studio) source: FieldSource,
    pub(in crate::studio) beside: Option<Beside>,
    pub(in crate::studio) field: Field,
    pub(in crate::studio) view: View,
    /// The user looks back at the run after so many seconds. With `None`, it is seen as it stands.
    pub(in crate::studio) moment: Option<f64>,
    pub(in crate::studio) flux_lines: bool,
    /// This says whether a solid is drawn in its deformed shape.
    pub(in crate::studio) deformed: bool,
    /// This says whether the collocation points are drawn.
    pub(in crate::studio) points: bool,
    /// This says whether the field is drawn as a surface in space.
    pub(in crate::studio) surface: bool,
    /// This says whether a prism or a revolved outline is then drawn as a solid instead. `section`
    /// is the θ of a prism's upright section, as a share of the edge's angle.
    pub(in crate::studio) solid: bool,
    pub(in crate::studio) section: f64,
    /// This says whether u and the error are those of finite elements. Their kind and their mesh
    /// follow, and the meshes count from 0.
    pub(in crate::studio) on_mesh: bool,
    pub(in crate::studio) elements: Elements,
    pub(in crate::studio) level: usize,
    /// The errors of runs and sweeps are plotted in this norm.
    pub(in crate::studio) norm: Norm,
    /// The sweep with this number is in view.
    pub(in crate::studio) sweep: Option<usize>,
    pub(in crate::studio) hidden: Vec<Hidden>,
    /// A lesson's step compares with the run of this number.
    pub(in crate::studio) baseline: Option<usize>,
}

/// Returns the field that a kind of equation is first shown with.
pub(in crate::studio) fn usual_field(kind: Kind) -> Field {
    kind.entry().fields[0]
}

impl Look {
    /// Makes the look that a kind of equation starts with.
    pub(in crate::studio) fn of(kind: Kind) -> Self {
        Self {
            field: usual_field(kind),
            ..Self::default()
        }
    }

    /// Returns a problem's description. While a lesson hides anything it hides that of a preset,
    /// which may quote an exponent or a result, and which the lecturer cannot reword.
    pub(in crate::studio) fn description<'a>(&self, draft: &'a Draft) -> &'a str {
        static OF_PRESETS: LazyLock<Vec<String>> = LazyLock::new(|| {
            let cases = io::presets().iter().map(io::Preset::case);
            cases.map(|case| case.draft.meaning.description).collect()
        });
        let description = &draft.meaning.description;
        if !self.hidden.is_empty() && OF_PRESETS.contains(description) {
            ""
        } else {
            description.trim()
        }
    }

    /// Tells whether the picture is to be that of finite elements.
    pub(in crate::studio) fn shows_elements(&self) -> bool {
        self.on_mesh && matches!(self.field, Field::Solution | Field::Error)
    }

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
            deformed: false,
            points: false,
            surface: false,
            solid: true,
            section: io::picture::USUAL_SECTION,
            on_mesh: false,
            elements: Elements::Uniform,
            level: 2,
            norm: Norm::L2,
            sweep: None,
            hidden: Vec::new(),
            baseline: None,
        }
    }
}
