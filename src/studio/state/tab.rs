//! A tab is one page of the right panel.

use strum::{IntoStaticStr, VariantArray};

/// A tab is a page of the right panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Tab {
    /// This shows what the problem means, and its headline results.
    Results,
    /// This shows the curves of training.
    Learning,
    /// This shows the neurons and their weights.
    Network,
    /// This lets the user interfere with a run.
    Steer,
    /// This lists the runs.
    Runs,
    /// This shows one corner close up.
    Corner,
    /// This shows a cut along a line, and integrals.
    Probe,
    /// This varies one setting.
    Sweep,
    /// This varies the mesh of finite elements. It is a page of the tab before.
    Rates,
    /// This shows the eigenmodes.
    Modes,
    /// This shows the singular edges of a prism.
    Edges,
}

impl Tab {
    pub(in crate::studio) fn label(self) -> &'static str {
        match self {
            Self::Results => "Numbers",
            Self::Learning => "Curves",
            Self::Network => "Neurons",
            Self::Steer => "Steer",
            Self::Runs => "Runs",
            Self::Corner => "Corner",
            Self::Probe => "Probe",
            Self::Sweep | Self::Rates => "Sweep",
            Self::Modes => "Modes",
            Self::Edges => "Edges",
        }
    }

    /// Returns the words of the tab's tooltip.
    pub(in crate::studio) fn meaning(self) -> &'static str {
        match self {
            Self::Results => "What the problem is about, and its headline results",
            Self::Learning => "The loss, the error and γ, as the network learns",
            Self::Network => "The network itself: what each neuron has learned, and its weights",
            Self::Steer => {
                "Hold γ at a wrong value, or change a rate or a penalty, and see the loss answer"
            }
            Self::Runs => "Every run so far, to compare or go back to",
            Self::Corner => "Zoom in on a vertex, see its power law, and take its terms away",
            Self::Probe => "u along a line, the flux through each edge, and integrals",
            Self::Sweep | Self::Rates => {
                "Vary a setting, or the mesh of finite elements, and plot the error against it"
            }
            Self::Modes => "The drum's modes and their eigenvalues",
            Self::Edges => "How γ varies along the prism's singular edges",
        }
    }
}
