//! These types say how much of the interface shows round the picture.

use strum::{IntoStaticStr, VariantArray};

/// The chrome is all that surrounds the picture. A link names it with its key `show`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Chrome {
    /// Every menu and panel is there.
    #[default]
    Full,
    /// A projector shows the picture, one plot, the lesson's text and Train.
    #[strum(serialize = "present")]
    Presenting,
    /// A course page shows the picture alone.
    Figure,
}

impl Chrome {
    /// Returns the words by which a link's dialog offers it.
    pub(in crate::studio) fn label(self) -> &'static str {
        match self {
            Self::Full => "All the controls",
            Self::Presenting => "Presenting",
            Self::Figure => "The figure alone",
        }
    }

    pub(in crate::studio) fn meaning(self) -> &'static str {
        match self {
            Self::Full => "The link opens the whole window",
            Self::Presenting => "The link opens the picture, one plot, Train and any lesson's text",
            Self::Figure => "The link opens only the picture, whose vertices can be dragged",
        }
    }
}

/// A lesson's step names the groups of controls that it needs, and the others are put away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum ControlGroup {
    /// This is Train, with Step, Reset and the pace.
    Train,
    /// This is the method, the way to train, and their settings.
    Method,
    /// This is Race, with its menu.
    Race,
    /// This is the choice of the field, and of whose field it is.
    Fields,
    /// This is Fit, Show and 3D.
    View,
    /// These are the drawing tools.
    Tools,
    /// This is the card of the equation.
    Equation,
    /// These are the sliders of the parameters.
    Sliders,
    /// These are the cards of the singular corners.
    Corners,
    /// These are the tabs and the choice of their pages. The open page shows in any case.
    Tabs,
}
