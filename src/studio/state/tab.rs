//! The pages of the right panel.

use strum::{IntoStaticStr, VariantArray};

/// A page of the right panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Tab {
    /// The curves of training.
    Learning,
    /// The neurons and their weights.
    Network,
    /// Interfering with a run.
    Steer,
    /// The list of runs.
    Runs,
    /// One corner, close up.
    Corner,
    /// A cut along a line, and integrals.
    Probe,
    /// One setting varied.
    Sweep,
    /// The mesh of finite elements varied. It is a page of the tab before.
    Rates,
    /// The eigenmodes.
    Modes,
    /// The singular edges of a prism.
    Edges,
}

impl Tab {
    pub(in crate::studio) fn words(self) -> [&'static str; 2] {
        match self {
            Self::Learning => ["Curves", "The loss, the error and γ, as the network learns"],
            Self::Network => [
                "Neurons",
                "The network itself: what each neuron has learned, and its weights",
            ],
            Self::Steer => [
                "Steer",
                "Hold γ at a wrong value, or change a rate or a penalty, and see the loss answer",
            ],
            Self::Runs => ["Runs", "Every run so far, to compare or go back to"],
            Self::Corner => [
                "Corner",
                "Zoom in on a vertex, see its power law, and take its terms away",
            ],
            Self::Probe => [
                "Probe",
                "u along a line, the flux through each edge, and integrals",
            ],
            Self::Sweep | Self::Rates => [
                "Sweep",
                "Vary a setting, or the mesh of finite elements, and plot the error against it",
            ],
            Self::Modes => ["Modes", "The drum's modes and their eigenvalues"],
            Self::Edges => ["Edges", "How γ varies along the prism's singular edges"],
        }
    }
}
