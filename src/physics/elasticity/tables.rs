//! The entries through which the files, the commands and the window know a solid and a flow.

use serde::{Deserialize, Serialize};

use crate::physics::diffusion::{Coefficient, Condition, Field, Property, Quantity};
use crate::physics::{
    CoefficientEntry, ConditionEntry, EdgeLine, FieldEntry, KindEntry, Nature, QuantityEntry,
    Scope, Statement,
};

/// This says what an edge fixes. The corner functions depend on nothing else of its condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Support {
    /// The displacement or the velocity is given.
    Held,
    /// The traction is given.
    Loaded,
    /// There is no motion across the edge, and no shear along it.
    Sliding,
}

pub(in crate::physics) const ELASTIC: KindEntry = KindEntry {
    title: "Elastic",
    meaning: "Plane elasticity finds how a solid deforms under its loads, and where its stress is high",
    statement: Statement {
        uniform: "$−∇·σ = f$",
        general: "$−∇·σ = f$",
    },
    coefficients: &[Coefficient::Plane, Coefficient::Force],
    properties: &[Property::Young, Property::PoissonRatio],
    conditions: &[
        Condition::Free,
        Condition::Clamped,
        Condition::Sliding,
        Condition::Traction,
        Condition::Pressure,
        Condition::Displacement,
    ],
    fields: &[
        Field::VonMises,
        Field::Solution,
        Field::Fringes,
        Field::StressXx,
        Field::StressYy,
        Field::StressXy,
        Field::AlongX,
        Field::AlongY,
        Field::Error,
        Field::Network,
    ],
    quantities: &[Quantity::StrainEnergy, Quantity::ForceX, Quantity::ForceY],
};

pub(in crate::physics) const STOKES: KindEntry = KindEntry {
    title: "Stokes",
    meaning: "Stokes' equations describe a slow, sticky flow, such as that of honey",
    statement: Statement {
        uniform: "$−μΔu + ∇p = f, ∇·u = 0$",
        general: "$−μΔu + ∇p = f, ∇·u = 0$",
    },
    coefficients: &[Coefficient::Force],
    properties: &[Property::Viscosity],
    conditions: &[
        Condition::Wall,
        Condition::Free,
        Condition::Sliding,
        Condition::Velocity,
        Condition::Pressure,
        Condition::Traction,
    ],
    fields: &[
        Field::Stream,
        Field::Solution,
        Field::Pressure,
        Field::AlongX,
        Field::AlongY,
        Field::StressXx,
        Field::StressYy,
        Field::StressXy,
        Field::Error,
        Field::Network,
    ],
    quantities: &[
        Quantity::Dissipation,
        Quantity::ForceX,
        Quantity::ForceY,
        Quantity::Outflow,
    ],
};

pub(in crate::physics) const CLAMPED: ConditionEntry = ConditionEntry {
    title: "Clamped",
    meaning: "The edge cannot move",
    subject: Statement {
        uniform: "$u = 0$",
        general: "$u = 0$",
    },
    key: "D",
    line: EdgeLine::Solid,
    data: 0,
};

pub(in crate::physics) const WALL: ConditionEntry = ConditionEntry {
    title: "Wall",
    meaning: "The fluid sticks to the edge, which stands still",
    subject: Statement {
        uniform: "$u = 0$",
        general: "$u = 0$",
    },
    key: "D",
    line: EdgeLine::Solid,
    data: 0,
};

pub(in crate::physics) const FREE: ConditionEntry = ConditionEntry {
    title: "Free",
    meaning: "No force acts on the edge",
    subject: Statement {
        uniform: "$σn = 0$",
        general: "$σn = 0$",
    },
    key: "N",
    line: EdgeLine::Dashed,
    data: 0,
};

pub(in crate::physics) const SLIDING: ConditionEntry = ConditionEntry {
    title: "Sliding",
    meaning: "Motion along the edge meets no friction, and there is none across it",
    subject: Statement {
        uniform: "$u·n = 0$",
        general: "$u·n = 0$",
    },
    key: "B",
    line: EdgeLine::Dotted,
    data: 0,
};

pub(in crate::physics) const DISPLACEMENT: ConditionEntry = ConditionEntry {
    title: "Displaced",
    meaning: "Prescribe how far the edge moves, along x and y",
    subject: Statement {
        uniform: "$u =$",
        general: "$u =$",
    },
    key: "",
    line: EdgeLine::Solid,
    data: 2,
};

pub(in crate::physics) const VELOCITY: ConditionEntry = ConditionEntry {
    title: "Velocity",
    meaning: "Prescribe the velocity along x and y, as of a moving lid or an inlet",
    subject: Statement {
        uniform: "$u =$",
        general: "$u =$",
    },
    key: "",
    line: EdgeLine::Solid,
    data: 2,
};

pub(in crate::physics) const TRACTION: ConditionEntry = ConditionEntry {
    title: "Loaded",
    meaning: "Prescribe the force on each unit of area, along x and y",
    subject: Statement {
        uniform: "$σn =$",
        general: "$σn =$",
    },
    key: "",
    line: EdgeLine::Dashed,
    data: 2,
};

pub(in crate::physics) const PRESSURE: ConditionEntry = ConditionEntry {
    title: "Pressed",
    meaning: "Prescribe a pressure, which pushes straight on the edge. A negative one pulls",
    subject: Statement {
        uniform: "$p =$",
        general: "$p =$",
    },
    key: "",
    line: EdgeLine::Dashed,
    data: 1,
};

pub(in crate::physics) const PLANE: CoefficientEntry = CoefficientEntry {
    key: "plane",
    label: "Plane",
    title: "Plane",
    meaning: "A thin plate is in plane stress. A long body, such as a dam, is in plane strain",
    if_missing: Some(
        "a solid needs its `plane`: add plane = \"stress\" for a thin plate, or plane = \"strain\" for a long body",
    ),
    if_unread: "`plane` is for a solid: set kind = \"elastic\", or remove it",
};

pub(in crate::physics) const FORCE: CoefficientEntry = CoefficientEntry {
    key: "force",
    label: "$f =$",
    title: "Body force",
    meaning: "The body force acts on each unit of volume, along x and y. A weight is minus the density times g, along y",
    if_missing: None,
    if_unread: "`force` is for a solid or a flow: set kind = \"elastic\" or \"stokes\", or use `source`",
};

pub(in crate::physics) const YOUNG: CoefficientEntry = CoefficientEntry {
    key: "young",
    label: "$E =$",
    title: "Young's modulus",
    meaning: "Young's modulus is the stiffness: the stress that would double a bar's length. Steel has 210,000 MPa",
    if_missing: Some("a solid needs its stiffness: add a line such as young = 210000"),
    if_unread: "`young` is for a solid: set kind = \"elastic\", or remove it",
};

pub(in crate::physics) const POISSON_RATIO: CoefficientEntry = CoefficientEntry {
    key: "poisson_ratio",
    label: "$ν =$",
    title: "Poisson's ratio",
    meaning: "Poisson's ratio says how much a bar thins as it is stretched. Steel has 0.3, and rubber nearly 0.5",
    if_missing: Some("a solid needs its Poisson's ratio: add a line such as poisson_ratio = 0.3"),
    if_unread: "`poisson_ratio` is for a solid: set kind = \"elastic\", or remove it",
};

pub(in crate::physics) const VISCOSITY: CoefficientEntry = CoefficientEntry {
    key: "viscosity",
    label: "$μ =$",
    title: "Viscosity",
    meaning: "The viscosity says how sticky the fluid is. Water has 0.001 Pa s, and honey about 10",
    if_missing: Some("a region needs its fluid: add a line such as viscosity = 10"),
    if_unread: "`viscosity` is for a flow: set kind = \"stokes\", or remove it",
};

pub(in crate::physics) const ALONG_X: FieldEntry = FieldEntry {
    button: "$u_{x}$",
    symbol: "$u_{x}$",
    title: "Part of $u$ along $x$",
    legend: "u along x",
    meaning: "The part of the displacement or the velocity that points along x",
    nature: Nature::Value,
    is_unbounded: false,
};

pub(in crate::physics) const ALONG_Y: FieldEntry = FieldEntry {
    button: "$u_{y}$",
    symbol: "$u_{y}$",
    title: "Part of $u$ along $y$",
    legend: "u along y",
    meaning: "The part of the displacement or the velocity that points along y",
    nature: Nature::Value,
    is_unbounded: false,
};

pub(in crate::physics) const STRESS_XX: FieldEntry = FieldEntry {
    button: "$σ_{xx}$",
    symbol: "$σ_{xx}$",
    title: "Stress $σ_{xx}$",
    legend: "stress σxx",
    meaning: "The pull along x. It is negative where the material is pressed",
    nature: Nature::Value,
    is_unbounded: true,
};

pub(in crate::physics) const STRESS_YY: FieldEntry = FieldEntry {
    button: "$σ_{yy}$",
    symbol: "$σ_{yy}$",
    title: "Stress $σ_{yy}$",
    legend: "stress σyy",
    meaning: "The pull along y. It is negative where the material is pressed",
    nature: Nature::Value,
    is_unbounded: true,
};

pub(in crate::physics) const STRESS_XY: FieldEntry = FieldEntry {
    button: "$σ_{xy}$",
    symbol: "$σ_{xy}$",
    title: "Stress $σ_{xy}$",
    legend: "stress σxy",
    meaning: "The shear stress",
    nature: Nature::Value,
    is_unbounded: true,
};

pub(in crate::physics) const VON_MISES: FieldEntry = FieldEntry {
    button: "von Mises",
    symbol: "von Mises",
    title: "von Mises stress",
    legend: "von Mises stress",
    meaning: "One number for the whole stress. A metal yields where it passes the strength",
    nature: Nature::Magnitude,
    is_unbounded: true,
};

pub(in crate::physics) const FRINGES: FieldEntry = FieldEntry {
    button: "Fringes",
    symbol: "Fringes",
    title: "Photoelastic fringes",
    legend: "σ₁ − σ₂",
    meaning: "What a clear plastic model shows between polarising filters. Each band is one more step of the difference of the principal stresses",
    nature: Nature::Magnitude,
    is_unbounded: true,
};

pub(in crate::physics) const PRESSURE_FIELD: FieldEntry = FieldEntry {
    button: "Pressure",
    symbol: "Pressure",
    title: "Pressure $p$",
    legend: "pressure",
    meaning: "The pressure in the fluid",
    nature: Nature::Value,
    is_unbounded: true,
};

pub(in crate::physics) const STREAM: FieldEntry = FieldEntry {
    button: "Streamlines",
    symbol: "Streamlines",
    title: "Stream function $ψ$",
    legend: "stream function ψ",
    meaning: "The fluid moves along the lines of equal ψ. Zoom into a corner to find its eddies",
    nature: Nature::Value,
    is_unbounded: false,
};

pub(in crate::physics) const STRAIN_ENERGY: QuantityEntry = QuantityEntry {
    keys: ["energy", "energy_error"],
    word: "energy",
    title: "Strain energy",
    label: "Strain energy",
    meaning: "The work that is stored in the solid, for each unit of thickness",
    scope: Scope::Domain,
};

pub(in crate::physics) const DISSIPATION: QuantityEntry = QuantityEntry {
    keys: ["energy", "energy_error"],
    word: "energy",
    title: "Dissipation",
    label: "Dissipation",
    meaning: "The power that the viscosity turns into heat, for each unit of depth",
    scope: Scope::Domain,
};

pub(in crate::physics) const FORCE_X: QuantityEntry = QuantityEntry {
    keys: ["reactions", "reaction_errors"],
    word: "force_x",
    title: "Force along x on",
    label: "Force $F_{x}$",
    meaning: "The force along x that acts on the body through the edge, for each unit of thickness",
    scope: Scope::Edge,
};

pub(in crate::physics) const FORCE_Y: QuantityEntry = QuantityEntry {
    keys: ["reactions", "reaction_errors"],
    word: "force_y",
    title: "Force along y on",
    label: "Force $F_{y}$",
    meaning: "The force along y that acts on the body through the edge, for each unit of thickness",
    scope: Scope::Edge,
};

pub(in crate::physics) const OUTFLOW: QuantityEntry = QuantityEntry {
    keys: ["outflows", "outflow_errors"],
    word: "outflow",
    title: "Outflow through",
    label: "Outflow $∫ u·n$",
    meaning: "The volume that leaves through the edge in a unit of time, for each unit of depth",
    scope: Scope::Edge,
};
