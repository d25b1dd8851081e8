//! The conditions on an edge. Users name them, and the solvers see only the operator in
//!
//! ```text
//! αu + β ∂u/∂n = g.
//! ```

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::geometry::VertexId;
use crate::math::{Jet, Point};
use crate::notation::rounded;
use crate::physics::elasticity::{Support, tables};
use crate::physics::{ConditionEntry, EdgeLine, Fault, Place, Statement};

/// In unit coordinates α is at most this. A mesh is graded down to 1/α, which must stay far above
/// rounding.
const MAX_ALPHA: f64 = 1e8;

/// What is prescribed on an edge.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Condition {
    /// The value.
    Dirichlet,
    /// The outward normal derivative.
    Neumann,
    /// The outward normal derivative, plus α times the value.
    Robin,
    /// This and the rest are those of a solid or a flow.
    Clamped,
    Wall,
    Free,
    Sliding,
    Displacement,
    Velocity,
    Traction,
    Pressure,
}

impl Condition {
    /// These have no coefficient. Only they suit a prism's cap, where the modes along z are sines
    /// and cosines.
    pub(crate) const PLAIN: [Self; 2] = [Self::Dirichlet, Self::Neumann];

    pub(crate) fn has_alpha(self) -> bool {
        self == Self::Robin
    }

    pub(crate) fn entry(self) -> &'static ConditionEntry {
        match self {
            Self::Dirichlet => &ConditionEntry {
                title: "Dirichlet",
                meaning: "Prescribe the value of u on the edge",
                subject: Statement {
                    uniform: "$u =$",
                    general: "$u =$",
                },
                key: "D",
                line: EdgeLine::Solid,
                data: 1,
            },
            Self::Neumann => &ConditionEntry {
                title: "Neumann",
                meaning: "Prescribe the outward normal derivative",
                subject: Statement {
                    uniform: "$∂u/∂n =$",
                    general: "$k ∂u/∂n =$",
                },
                key: "N",
                line: EdgeLine::Dashed,
                data: 1,
            },
            Self::Robin => &ConditionEntry {
                title: "Robin",
                meaning: "Prescribe ∂u/∂n + αu, as on a wall cooled by the air",
                subject: Statement {
                    uniform: "$∂u/∂n + αu =$",
                    general: "$k ∂u/∂n + αu =$",
                },
                key: "B",
                line: EdgeLine::Dotted,
                data: 1,
            },
            Self::Clamped => &tables::CLAMPED,
            Self::Wall => &tables::WALL,
            Self::Free => &tables::FREE,
            Self::Sliding => &tables::SLIDING,
            Self::Displacement => &tables::DISPLACEMENT,
            Self::Velocity => &tables::VELOCITY,
            Self::Traction => &tables::TRACTION,
            Self::Pressure => &tables::PRESSURE,
        }
    }

    pub(crate) fn title(self) -> &'static str {
        self.entry().title
    }

    pub(crate) fn support(self) -> Support {
        match self {
            Self::Dirichlet | Self::Clamped | Self::Wall | Self::Displacement | Self::Velocity => {
                Support::Held
            }
            Self::Neumann | Self::Robin | Self::Free | Self::Traction | Self::Pressure => {
                Support::Loaded
            }
            Self::Sliding => Support::Sliding,
        }
    }

    /// `alpha` is the edge's coefficient in unit coordinates, for a condition that has one.
    pub(crate) fn operator(self, alpha: f64) -> BoundaryOperator {
        if self.support() == Support::Held {
            return BoundaryOperator {
                alpha: 1.0,
                beta: 0.0,
            };
        }
        BoundaryOperator {
            alpha: if self.has_alpha() { alpha } else { 0.0 },
            beta: 1.0,
        }
    }
}

/// αu + β ∂u/∂n in unit coordinates. β is 1, or else it is 0 and α is 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct BoundaryOperator {
    pub(crate) alpha: f64,
    pub(crate) beta: f64,
}

impl BoundaryOperator {
    /// Tells whether it fixes the value. Any other operator is *natural*, and is Neumann's to
    /// leading order at a corner.
    pub(crate) fn is_essential(self) -> bool {
        self.beta == 0.0
    }

    /// Returns α/β of a natural condition, and zero for an essential one. Over lengths beyond its
    /// inverse, the condition acts as Dirichlet's.
    pub(crate) fn transfer(self) -> f64 {
        self.alpha * self.beta
    }

    /// Returns the weights that the operator gives to the value and the gradient of u.
    pub(crate) fn stencil(self, normal: Point) -> Jet {
        Jet::new(self.alpha, normal * self.beta, 0.0)
    }

    /// Estimates the change in u for a unit of data that vary over this length.
    pub(crate) fn response(self, length: f64) -> f64 {
        length / (self.alpha * length + self.beta)
    }
}

/// Refuses the user's α if it passes its limits. `unit` takes it to unit coordinates.
pub(super) fn check_alpha(alpha: f64, unit: f64, edge: VertexId) -> Result<(), Fault> {
    let most = MAX_ALPHA / unit;
    if (0.0..=most).contains(&alpha) {
        return Ok(());
    }
    let cure = if alpha > most {
        "beyond that, make it a Dirichlet edge"
    } else {
        "∂u/∂n points outward, so cooling has α > 0"
    };
    let why = format!(
        "has alpha = {}: on this domain its limits are 0 and {most:.2e}; {cure}",
        rounded(alpha, 10)
    );
    Err(Fault::new(Place::Edge(edge), why))
}
