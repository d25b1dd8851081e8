//! The tables through which the files, the commands, the exports and the window know a physics.
//!
//! This file has the [`Kind`] of equation and the form of each table's entries. A physics fills
//! the entries in. Text between dollar signs is mathematics, as in [`crate::notation::maths`].
#![cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::diffusion::{self, Coefficient, Condition, Field, Outline, Property, Quantity};
use super::elasticity;

/// The differential equation. Its name is the `kind` of a problem file.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Kind {
    Poisson,
    Screened,
    Eigen,
    Elastic,
    Stokes,
}

impl Kind {
    pub(crate) fn entry(self) -> &'static KindEntry {
        match self {
            Self::Poisson => &diffusion::POISSON,
            Self::Screened => &diffusion::SCREENED,
            Self::Eigen => &diffusion::EIGEN,
            Self::Elastic => &elasticity::tables::ELASTIC,
            Self::Stokes => &elasticity::tables::STOKES,
        }
    }

    /// Tells whether u is a vector: the displacement of a solid, or the velocity of a flow.
    pub(crate) fn is_mechanical(self) -> bool {
        matches!(self, Self::Elastic | Self::Stokes)
    }

    /// Returns the condition of an edge that is given none.
    pub(crate) fn usual_condition(self) -> Condition {
        self.entry().conditions[0]
    }

    /// Tells whether each property of an outline's material is one, as it is by default.
    pub(crate) fn has_unit_material(self, outline: &Outline) -> bool {
        let mut properties = self.entry().properties.iter();
        properties.all(|property| property.of(outline).number() == Some(1.0))
    }

    /// Tells whether the equation has this coefficient.
    pub(crate) fn reads(self, coefficient: Coefficient) -> bool {
        self.entry().coefficients.contains(&coefficient)
    }
}

/// This describes one kind of equation, and lists its entries in the other tables.
pub(crate) struct KindEntry {
    pub(crate) title: &'static str,
    pub(crate) meaning: &'static str,
    pub(crate) statement: Statement,
    /// These have one value for the whole problem.
    pub(crate) coefficients: &'static [Coefficient],
    /// These have one value in each material.
    pub(crate) properties: &'static [Property],
    pub(crate) conditions: &'static [Condition],
    pub(crate) fields: &'static [Field],
    pub(crate) quantities: &'static [Quantity],
}

/// A piece of mathematics, which is shorter where there is one material and its properties are one.
pub(crate) struct Statement {
    pub(crate) uniform: &'static str,
    pub(crate) general: &'static str,
}

impl Statement {
    pub(crate) fn text(&self, is_uniform: bool) -> &'static str {
        if is_uniform {
            self.uniform
        } else {
            self.general
        }
    }
}

/// This describes a coefficient of an equation, or a property of a material.
pub(crate) struct CoefficientEntry {
    /// This is its key in a problem file.
    pub(crate) key: &'static str,
    /// This stands before its value in the window.
    pub(crate) label: &'static str,
    /// A screen reader calls it this.
    pub(crate) title: &'static str,
    pub(crate) meaning: &'static str,
    /// If it has no default, a file that lacks it is refused with these words.
    pub(crate) if_missing: Option<&'static str>,
    /// A file that gives it to an equation without it is refused with these words.
    pub(crate) if_unread: &'static str,
}

/// This describes a condition on an edge.
pub(crate) struct ConditionEntry {
    pub(crate) title: &'static str,
    pub(crate) meaning: &'static str,
    /// This says what the edge's data give.
    pub(crate) subject: Statement,
    /// This key gives the condition to the selected edges, unless it is empty.
    pub(crate) key: &'static str,
    pub(crate) line: EdgeLine,
    /// Its data are this many formulas: none, one, or the two of a vector.
    pub(crate) data: usize,
}

/// An edge is drawn with one of these lines.
#[derive(Clone, Copy)]
pub(crate) enum EdgeLine {
    Solid,
    Dashed,
    Dotted,
}

/// This describes a field that a picture can show.
pub(crate) struct FieldEntry {
    pub(crate) button: &'static str,
    pub(crate) symbol: &'static str,
    pub(crate) title: &'static str,
    /// This plain text stands beside the colour bar of a figure.
    pub(crate) legend: &'static str,
    pub(crate) meaning: &'static str,
    pub(crate) nature: Nature,
    /// This is true if the field may have no bound at a corner.
    pub(crate) is_unbounded: bool,
}

/// The nature of a field decides its colour scale.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nature {
    /// The field is a value of the solution, of either sign.
    Value,
    /// The field is one side of a sum that each solution splits in its own way.
    Part,
    /// The field is a length, and so never negative.
    Magnitude,
    /// The field is signed and noisy, and has no size of its own.
    Misfit,
}

/// This describes a number that is integrated from a solution.
pub(crate) struct QuantityEntry {
    /// These are the JSON fields of its value and of its error.
    pub(crate) keys: [&'static str; 2],
    /// This is its name in the formula of a result.
    pub(crate) word: &'static str,
    /// This is its name in a report. The name of its edge or hole follows, if it has one.
    pub(crate) title: &'static str,
    /// This is its name in the window.
    pub(crate) label: &'static str,
    pub(crate) meaning: &'static str,
    pub(crate) scope: Scope,
}

/// A problem has one value of a quantity for each of these.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    Domain,
    Hole,
    Edge,
}
